//! Runs an SNES game from its state, to record a later frame or to capture the CPU's mid-frame writes.

use std::collections::BTreeSet;

use super::rom::Rom;
use super::screenshot::Screenshot;
use super::{Rebuilt, TableBytes, blocks};
use crate::files::Result;
use crate::game::{Event, EventKind, Game, Obstacle, Recording};
use crate::hardware::snes::{self, HDMAEN, SnesState};
use crate::hardware::{Console, Detail, Machine, Picture, Probe, Setup, Target, Write};
use crate::import::Report;
use crate::project::origin::{GameChannel, RowRun, TableByte};

/// How many frames to run to check that the game does not stall or crash.
const TRIAL_FRAMES: u32 = 10;

/// A frame rebuilt from a recording of the running game.
pub struct RecordedFrame {
    pub rebuilt: Rebuilt,
    /// The rows on which the set-up's picture differs from the running game's.
    pub differing_rows: Vec<RowRun>,
    /// The game at the end of the frame.
    pub game: Game,
}

/// Records the frame that is `frames` after the state's own.
pub fn later_frame(game: &Game, frames: u32) -> std::result::Result<Recording, Obstacle> {
    let mut run = game.start()?;
    run.skip_to(frames - 1)?;
    run.record()
}

/// Records the frame after the state's own. Returns `None` if the saved registers alone reproduce the game's picture.
/// Two frames are tried, because a one-off mid-frame write is no reason to abandon the state's own frame.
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

/// Renders two frames of the set-up, so that the second shows any state left over from the first. On an interlaced
/// screen, both pictures show the field that was recorded.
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

/// Returns one address for each group of registers whose writes only make sense together, such as an address port and
/// its data port.
fn register_group(address: u32) -> u32 {
    match address {
        0x2102..=0x2104 => 0x2102,
        0x2115..=0x2119 => 0x2115,
        snes::CGDATA => snes::CGADD,
        0x4300.. => HDMAEN,
        address => address,
    }
}

impl RecordedFrame {
    /// Rebuilds the frame with only the events that affect the picture. Games also make redundant stores, and use the
    /// Mode 7 registers for multiplication.
    pub fn new(game: &Game, recording: Recording, rom: &mut Rom<'_>) -> Result<Self> {
        let mut start = recording.start.clone();
        // A game may fill a table just ahead of the beam, so use the bytes that the channels actually read.
        for (&address, &byte) in recording.reads.iter().flatten() {
            snes::wram_offset(address).into_iter().for_each(|offset| start.wram[offset] = byte);
        }
        let without_events = start.rebuild(rom)?;
        let differing_rows = |events: &[Event]| -> Result<Vec<RowRun>> {
            let wanted = Screenshot::of(&recording.picture);
            let whole = || vec![RowRun { first: 0, last: recording.picture.height().saturating_sub(1) }];
            let rows = pictures(&with_events(&without_events, &recording, events).setup, &recording)?
                .map(|picture| wanted.rows_differing_by(0, &picture).unwrap_or_else(whole));
            Ok(rows.into_iter().find(|rows| !rows.is_empty()).unwrap_or_default())
        };
        let count = |rows: &[RowRun]| rows.iter().map(|run| run.last + 1 - run.first).sum::<usize>();
        let mut events = recording.events.clone();
        let mut differing = differing_rows(&events)?;
        for group in events.iter().map(|event| register_group(event.address())).collect::<BTreeSet<u32>>() {
            let fewer: Vec<Event> =
                events.iter().copied().filter(|event| register_group(event.address()) != group).collect();
            let rows = differing_rows(&fewer)?;
            if count(&rows) <= count(&differing) {
                (events, differing) = (fewer, rows);
            }
        }
        let rebuilt = with_events(&without_events, &recording, &events);
        Ok(Self { rebuilt, differing_rows: differing, game: game.with_state(recording.end) })
    }
}

/// Adds events to a frame, with the memory that they read and the V-blank writes that undo them for the next frame.
fn with_events(without_events: &Rebuilt, recording: &Recording, events: &[Event]) -> Rebuilt {
    let Rebuilt { mut setup, mut channels } = without_events.clone();
    let start = &recording.start;
    let groups: BTreeSet<u32> = events.iter().map(|event| register_group(event.address())).collect();
    let frame = &mut setup.frame;
    frame.lines =
        events.iter().flat_map(|event| event.writes().into_iter().map(|write| (event.moment, write))).collect();
    if groups.contains(&snes::CGADD) {
        let colours = |state: &SnesState| {
            state.cgram.as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes)).collect::<Vec<_>>()
        };
        let changed = (0..).zip(colours(start)).zip(colours(&recording.end)).filter(|((_, first), last)| first != last);
        frame
            .vblank
            .extend(changed.flat_map(|((entry, first), _)| Probe::Colour(entry).writes(Console::Snes, first.into())));
    }
    frame.vblank.extend(
        start.register_writes(|_| true).into_iter().filter(|write| groups.contains(&register_group(write.address))),
    );

    let changes_hdma = groups.contains(&HDMAEN);
    for (number, saved) in (0..).zip(start.channels) {
        let is_changed = changes_hdma && recording.hdma_channels >> number & 1 != 0;
        let does_dma = events.iter().any(|event| matches!(event.kind, EventKind::Dma(dma) if dma.channel == number));
        if !is_changed && !does_dma {
            continue;
        }
        let mut data = TableBytes::default();
        for (&address, &value) in &recording.reads[usize::from(number)] {
            data.add(address, TableByte { value, rom_offset: None });
        }
        let data = data.runs();
        setup.memory.extend(blocks(&data));
        if is_changed {
            setup.frame.vblank.extend(Write::run(snes::channel_address(number), &saved.registers()));
            if channels.iter().all(|channel| channel.number != number) {
                channels.push(GameChannel { number, target: Target::port(saved.dmap, saved.bbad), data });
            }
        }
    }
    setup.frame.vblank.extend(changes_hdma.then_some(Write::byte(HDMAEN, start.hdmaen)));
    channels.sort_by_key(|channel| channel.number);
    Rebuilt { setup, channels }
}
