//! An SNES state whose game can be run: a later frame of it, or one with what the CPU writes in mid-frame.

use std::collections::BTreeSet;

use super::rom::Rom;
use super::screenshot::Screenshot;
use super::{Rebuilt, TableBytes, blocks};
use crate::files::Result;
use crate::game::{Deed, Event, Game, Obstacle, Recording};
use crate::hardware::snes::{self, HDMAEN, SnesState};
use crate::hardware::{Console, Detail, Machine, Picture, Probe, Setup, Target, Write};
use crate::import::Report;
use crate::project::origin::{GameChannel, RowRun, TableByte};

/// A stall or a crash shows within this many frames.
const TRIAL_FRAMES: u32 = 10;

/// A frame that the game was run for.
pub struct RunFrame {
    pub rebuilt: Rebuilt,
    /// Where the set-up does not draw what the running game did.
    pub differing_rows: Vec<RowRun>,
    /// The game as that frame ends.
    pub game: Game,
}

/// Records the frame that is `frames` after the state's own.
pub fn later_frame(game: &Game, frames: u32) -> std::result::Result<Recording, Obstacle> {
    let mut run = game.start()?;
    run.skip_to(frames - 1)?;
    run.record()
}

/// Records the frame after the state's own, unless a state's registers are all that this game's frames need. A
/// mid-frame write that is made only once is no reason to leave the state's own frame, so two frames are tried.
pub fn next_frame_if_needed(game: &Game, rom: &Rom<'_>) -> std::result::Result<Option<Recording>, Obstacle> {
    let mut run = game.start()?;
    let [first, second] = [run.record()?, run.record()?];
    run.skip_to(TRIAL_FRAMES)?;
    let is_drawn_from_registers = |recording: &Recording| {
        let rebuilt = recording.end.clone().rebuild_allowing_for_interrupt(&mut rom.clone(), &mut Report::default());
        rebuilt
            .and_then(|rebuilt| pictures(&rebuilt.setup, recording))
            .is_ok_and(|[picture, _]| picture == recording.picture)
    };
    Ok((!is_drawn_from_registers(&first) && !is_drawn_from_registers(&second)).then_some(first))
}

/// The set-up's first picture, and one that starts from what a frame has left behind. Of an interlaced screen, both
/// are of the field that was recorded.
fn pictures(setup: &Setup, recording: &Recording) -> Result<[Picture; 2]> {
    let mut machine = Machine::new(setup)?;
    let is_interlaced = recording.start.is_interlaced();
    let skips = [is_interlaced && recording.start.is_odd_field, is_interlaced];
    Ok(skips.map(|skips_field| {
        if skips_field {
            machine.run(&setup.frame, Detail::Costs);
        }
        machine.run(&setup.frame, Detail::Picture).picture
    }))
}

/// Registers whose writes only make sense together, such as an address and its data, have the same family.
fn family(address: u32) -> u32 {
    match address {
        0x2102..=0x2104 => 0x2102,
        0x2115..=0x2119 => 0x2115,
        snes::CGDATA => snes::CGADD,
        0x4300.. => HDMAEN,
        address => address,
    }
}

impl RunFrame {
    /// Keeps only the events that the picture needs. Games also store values that a register has already, and
    /// multiply with Mode 7's registers.
    pub fn new(game: &Game, recording: Recording, rom: &mut Rom<'_>) -> Result<Self> {
        let mut start = recording.start.clone();
        // A game may fill a table just ahead of the beam.
        for (&address, &byte) in recording.reads.iter().flatten() {
            snes::wram_offset(address).into_iter().for_each(|offset| start.wram[offset] = byte);
        }
        let still = start.rebuild(rom)?;
        let differing_rows = |events: &[Event]| -> Result<Vec<RowRun>> {
            let wanted = Screenshot::of(&recording.picture);
            let whole = || vec![RowRun { first: 0, last: recording.picture.height().saturating_sub(1) }];
            let rows = pictures(&with_events(&still, &recording, events).setup, &recording)?
                .map(|picture| wanted.rows_differing_by(0, &picture).unwrap_or_else(whole));
            Ok(rows.into_iter().find(|rows| !rows.is_empty()).unwrap_or_default())
        };
        let count = |rows: &[RowRun]| rows.iter().map(|run| run.last + 1 - run.first).sum::<usize>();
        let mut events = recording.events.clone();
        let mut differing = differing_rows(&events)?;
        for unneeded in events.iter().map(|event| family(event.address())).collect::<BTreeSet<u32>>() {
            let fewer: Vec<Event> =
                events.iter().copied().filter(|event| family(event.address()) != unneeded).collect();
            let rows = differing_rows(&fewer)?;
            if count(&rows) <= count(&differing) {
                (events, differing) = (fewer, rows);
            }
        }
        let rebuilt = with_events(&still, &recording, &events);
        Ok(Self { rebuilt, differing_rows: differing, game: game.at(recording.end) })
    }
}

/// Adds events to a frame, with the memory that they read and the V-blank writes that undo them for the next frame.
fn with_events(still: &Rebuilt, recording: &Recording, events: &[Event]) -> Rebuilt {
    let Rebuilt { mut setup, mut channels } = still.clone();
    let start = &recording.start;
    let families: BTreeSet<u32> = events.iter().map(|event| family(event.address())).collect();
    let frame = &mut setup.frame;
    frame.lines =
        events.iter().flat_map(|event| event.writes().into_iter().map(|write| (event.moment, write))).collect();
    if families.contains(&snes::CGADD) {
        let colours = |state: &SnesState| {
            state.cgram.as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes)).collect::<Vec<_>>()
        };
        let changed = (0..).zip(colours(start)).zip(colours(&recording.end)).filter(|((_, first), last)| first != last);
        frame
            .vblank
            .extend(changed.flat_map(|((entry, first), _)| Probe::Colour(entry).writes(Console::Snes, first.into())));
    }
    frame
        .vblank
        .extend(start.register_writes(|_| true).into_iter().filter(|write| families.contains(&family(write.address))));

    let steers_hdma = families.contains(&HDMAEN);
    for (number, saved) in (0..).zip(start.channels) {
        let is_steered = steers_hdma && recording.hdma_channels >> number & 1 != 0;
        let does_dma = events.iter().any(|event| matches!(event.deed, Deed::Dma(dma) if dma.channel == number));
        if !is_steered && !does_dma {
            continue;
        }
        let mut data = TableBytes::default();
        for (&address, &value) in &recording.reads[usize::from(number)] {
            data.add(address, TableByte { value, rom_offset: None });
        }
        let data = data.runs();
        setup.memory.extend(blocks(&data));
        if is_steered {
            setup.frame.vblank.extend(Write::run(snes::channel_address(number), &saved.registers()));
            if channels.iter().all(|channel| channel.number != number) {
                channels.push(GameChannel { number, target: Target::port(saved.dmap, saved.bbad), data });
            }
        }
    }
    setup.frame.vblank.extend(steers_hdma.then_some(Write::byte(HDMAEN, start.hdmaen)));
    channels.sort_by_key(|channel| channel.number);
    Rebuilt { setup, channels }
}
