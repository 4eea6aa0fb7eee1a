//! Records one frame of a running game: the state, stores and DMA that a register script needs to draw it.

use std::collections::BTreeMap;

use super::run::Follower;
use super::{Obstacle, Run};
use crate::hardware::snes::{self, HDMAEN, MDMAEN, Observer, SnesState, StartedDma, Stepped, System};
use crate::hardware::{Detail, Moment, Notes, Phase, Picture, Step, StepKind, Timing, Turn, Write};

pub struct Recording {
    /// The state at the start of the picture. Its video memory is from when forced blank first ended.
    pub start: SnesState,
    /// The state at the start of the next V-blank, which is where emulators save.
    pub end: SnesState,
    pub picture: Picture,
    /// The CPU's stores to the PPU and the DMA unit while the picture was drawn, in order of time.
    pub events: Vec<Event>,
    /// The bytes that each channel read, by address. An address that is read twice keeps its first value.
    pub reads: [BTreeMap<u32, u8>; 8],
    /// A bit mask of the channels that did HDMA.
    pub hdma_channels: u8,
}

#[derive(Debug, Clone, Copy)]
pub struct Event {
    pub moment: Moment,
    pub kind: EventKind,
}

#[derive(Debug, Clone, Copy)]
pub enum EventKind {
    Store(Write),
    Dma(StartedDma),
}

impl Event {
    /// Returns the address of the register that the event writes.
    pub fn address(&self) -> u32 {
        match self.kind {
            EventKind::Store(write) => write.address,
            EventKind::Dma(dma) => 0x2100 | u32::from(dma.bbad),
        }
    }

    /// Returns the stores that replay the event.
    pub fn writes(&self) -> Vec<Write> {
        match self.kind {
            EventKind::Store(write) => vec![write],
            EventKind::Dma(StartedDma { channel, dmap, bbad, address, count }) => {
                let ([low, high, bank, _], [count_low, count_high]) = (address.to_le_bytes(), count.to_le_bytes());
                let registers = [dmap.0, bbad, low, high, bank, count_low, count_high];
                Write::run(snes::channel_address(channel), &registers)
                    .chain([Write::byte(MDMAEN, 1 << channel)])
                    .collect()
            }
        }
    }

    fn fills_video_memory(&self) -> bool {
        matches!(self.address(), 0x2104 | 0x2118 | 0x2119 | snes::CGDATA)
    }
}

#[derive(Default)]
struct Recorder {
    start: Option<SnesState>,
    /// Whether forced blank has ended in this frame's picture.
    is_lit: bool,
    steps_seen: usize,
    events: Vec<Event>,
    reads: [BTreeMap<u32, u8>; 8],
}

impl Observer for Recorder {}

impl Follower for Recorder {
    fn stepped(&mut self, system: &System, _: Stepped) {
        if system.now().is_vblank {
            return;
        }
        if self.start.is_none() {
            (self.start, self.steps_seen) = (Some(system.saved()), system.steps().len());
        }
        for step in &system.steps()[self.steps_seen..] {
            self.note(system, step);
        }
        self.steps_seen = system.steps().len();
        // A game with forced blank at the top of the screen goes on uploading there, so take video memory when it ends.
        if let Some(start) = self.start.as_mut().filter(|_| !self.is_lit && !system.is_forced_blank()) {
            self.is_lit = true;
            SnesState { vram: start.vram, cgram: start.cgram, oam: start.oam, .. } = system.saved();
            self.events.retain(|event| !event.fills_video_memory());
        }
    }
}

impl Recorder {
    fn note(&mut self, system: &System, step: &Step) {
        if step.kind != StepKind::CpuWrite || step.notes.contains(Notes::VIDEO_MEMORY_BUSY) {
            return;
        }
        match step.address {
            MDMAEN => {
                for dma in system.started_dma().filter(|dma| dma.bbad < 0x34 && !dma.dmap.is_reversed()) {
                    for address in dma.addresses() {
                        let reads = &mut self.reads[usize::from(dma.channel)];
                        system.peek(address).into_iter().for_each(|byte| _ = reads.entry(address).or_insert(byte));
                    }
                    // A game times its DMA to land in H-blank, and a script's would start with the line.
                    self.add(Moment { turn: Turn::After, ..moment_of(step, system.timing()) }, EventKind::Dma(dma));
                }
            }
            0x2100..0x2134 | HDMAEN | 0x4300..0x4380 => {
                self.add(
                    moment_of(step, system.timing()),
                    EventKind::Store(Write::byte(step.address, step.value as u8)),
                );
            }
            _ => {}
        }
    }

    fn add(&mut self, moment: Moment, deed: EventKind) {
        let moment = self.events.last().map_or(moment, |last| last.moment.max(moment));
        self.events.push(Event { moment, kind: deed });
    }
}

/// Returns the moment at which a script's write would first show on the same row as this store does.
fn moment_of(step: &Step, timing: &Timing) -> Moment {
    match step.line.checked_sub(1) {
        Some(line) if step.clock < snes::ROW_DRAWN => Moment { line, turn: Turn::After },
        _ if step.clock < timing.transfer_start => Moment { line: step.line, turn: Turn::Before },
        _ => Moment { line: step.line, turn: Turn::After },
    }
}

impl Run {
    /// Runs and records the next frame.
    pub fn record(&mut self) -> Result<Recording, Obstacle> {
        let mut recorder = Recorder::default();
        self.system.set_detail(Detail::Picture);
        let frame = self.next_frame(&mut recorder)?;
        self.system.set_detail(Detail::Costs);
        let Recorder { start, mut events, mut reads, .. } = recorder;
        let mut hdma_channels = 0;
        let is_read = |step: &&Step| matches!(step.kind, StepKind::Header | StepKind::Pointer | StepKind::Data);
        for step in frame.trace.steps.iter().filter(|step| step.phase != Phase::VBlank).filter(is_read) {
            let channel = step.channel.unwrap_or_default();
            hdma_channels |= 1 << channel;
            if !step.notes.intersects(Notes::REVERSED | Notes::UNSET_MEMORY | Notes::BLOCKED) {
                reads[usize::from(channel)].entry(step.source).or_insert(step.value as u8);
            }
        }
        // Drop the stores to a general DMA channel's registers, since the DMA's event already holds their values.
        let is_for_dma = |event: &Event| {
            snes::channel_register(event.address()).is_some_and(|(channel, _)| hdma_channels >> channel & 1 == 0)
        };
        events.retain(|event| !is_for_dma(event) && usize::from(event.moment.line) < frame.picture.height());
        let end = self.system.saved();
        Ok(Recording {
            start: start.unwrap_or_else(|| end.clone()),
            end,
            picture: frame.picture,
            events,
            reads,
            hdma_channels,
        })
    }
}
