//! Plays a game for a few seconds, with no button and with each direction held, and notes what it does.

use std::collections::BTreeMap;

use super::flow::{Flow, Stored};
use super::idle::IdleMeter;
use super::run::Follower;
use super::{Game, Obstacle, Run, conclusions, sources};
use crate::hardware::snes::cpu::decode;
use crate::hardware::snes::{self, Buttons, MDMAEN, Observer, StartedDma, Stepped, System, WMDATA};
use crate::project::facts::{ChannelUse, GameFacts};

/// The buttons held in each play, and its frame count. Every play starts from the save state.
const PLAYS: [(Buttons, u32); 5] =
    [(Buttons::empty(), 180), (Buttons::RIGHT, 120), (Buttons::LEFT, 120), (Buttons::DOWN, 120), (Buttons::UP, 120)];
/// Watching fails if the first play, with no button held, ends before this many frames.
const MIN_FRAMES: usize = 30;
/// The most stores to one register that are kept for a frame. A split screen needs a few, and any more are dropped.
const MAX_STORES: usize = 8;

/// One run of the game from its save state, with some buttons held.
pub(super) struct Play {
    pub buttons: Buttons,
    pub frames: Vec<FrameNotes>,
    /// The reason why the play ended early, if it did.
    pub obstacle: Option<Obstacle>,
}

#[derive(Default)]
pub(super) struct FrameNotes {
    /// A bit mask of the PPU ports that were written. Bit 0 is `$2100`.
    pub ports: u64,
    /// The stores to the registers whose sources are looked for, by the register's address.
    pub stores: BTreeMap<u32, Vec<TracedStore>>,
    /// The heaviest use of each channel.
    pub channels: [Option<ChannelUse>; 8],
    /// Whether any of the picture was shown. A frame with none is a level being loaded.
    pub is_lit: bool,
    pub spare_vblank_lines: u16,
    pub idle_lines: u16,
}

/// A complete value that was written to a register, with both bytes if the register is a scroll.
pub(super) struct TracedStore {
    pub value: u16,
    /// The address and value of each variable that the low byte passed through, the most recent first. The value is the
    /// word at the start of V-blank, which is when an export's `update` would have read it.
    pub trail: Vec<(u32, u16)>,
    /// A scroll's high byte is still to come.
    is_half: bool,
}

pub(super) struct Watcher {
    flow: Flow,
    idle_meter: IdleMeter,
    /// Whether each byte of WRAM has been read or written.
    touched: Vec<bool>,
    /// WRAM at the start of this frame's V-blank.
    wram: Vec<u8>,
    /// The current instruction's writes outside WRAM.
    stored: Vec<Stored>,
    /// The program's address and the CPU's cycle count after the last step.
    last_step: (u32, u64),
    /// The last line of this V-blank on which the game used the PPU or the DMA unit.
    busy_line: Option<u16>,
    /// A bit mask of the channels that were on in HDMAEN at any time in this frame's picture.
    hdma_channels: u8,
    notes: FrameNotes,
}

impl Observer for Watcher {
    #[inline]
    fn read(&mut self, address: u32) {
        self.touch(address);
        self.flow.read(address);
        self.idle_meter.read(address);
    }

    #[inline]
    fn write(&mut self, address: u32, value: u8) {
        self.touch(address);
        self.flow.write(address, value);
        self.idle_meter.write(address);
    }
}

impl Follower for Watcher {
    #[inline]
    fn stepped(&mut self, system: &System, stepped: Stepped) {
        let (address, cycles) = (system.cpu.program_address(), system.cpu_cycles());
        let (last_address, last_cycles) = std::mem::replace(&mut self.last_step, (address, cycles));
        match stepped {
            Stepped::Instruction(opcode) => {
                self.flow.finish(Some(decode(opcode).0), &system.cpu, &mut self.stored);
                self.idle_meter.executed(decode(opcode), address <= last_address, cycles);
            }
            Stepped::Interrupt(_) => self.flow.finish(None, &system.cpu, &mut self.stored),
            Stepped::Idle => self.idle_meter.rest(cycles - last_cycles, cycles),
            Stepped::Transfer => self.note_busy(system),
        }
        for index in 0..self.stored.len() {
            self.note_store(system, self.stored[index]);
        }
        self.stored.clear();
        if !system.now().is_vblank {
            self.notes.is_lit |= !system.is_forced_blank();
            self.hdma_channels |= system.hdma_enabled();
        }
    }
}

impl Watcher {
    pub fn new() -> Self {
        Self {
            flow: Flow::new(),
            idle_meter: IdleMeter::default(),
            touched: vec![false; snes::WRAM_BYTES],
            wram: Vec::new(),
            stored: Vec::new(),
            last_step: (0, 0),
            busy_line: None,
            hdma_channels: 0,
            notes: FrameNotes::default(),
        }
    }

    /// Resets the trails and the idle meter, for a run that does not continue the last one.
    pub fn begin(&mut self, run: &Run) {
        (self.flow, self.idle_meter) = (Flow::new(), IdleMeter::default());
        self.last_step = (run.system.cpu.program_address(), run.system.cpu_cycles());
    }

    pub fn next_frame(&mut self, run: &mut Run) -> Result<FrameNotes, Obstacle> {
        self.wram = run.system.wram();
        (self.notes, self.busy_line, self.hdma_channels) = Default::default();
        let trace = run.next_frame(self)?.trace;
        let is_read = |channel: u8| trace.cycles_of(channel) > 0 && self.hdma_channels >> channel & 1 != 0;
        for channel in (0..8).filter(|&channel| is_read(channel)) {
            self.notes.channels[usize::from(channel)] = Some(ChannelUse::Hdma);
        }
        let first_spare = self.busy_line.map_or(trace.vblank_lines.start, |line| line + 1);
        Ok(FrameNotes {
            spare_vblank_lines: trace.vblank_lines.end.saturating_sub(first_spare),
            idle_lines: (self.idle_meter.take() / u64::from(trace.timing.usable_line_cycles())) as u16,
            ..std::mem::take(&mut self.notes)
        })
    }

    #[inline]
    fn touch(&mut self, address: u32) {
        if let Some(offset) = snes::wram_offset(address) {
            self.touched[offset] = true;
        }
    }

    fn note_busy(&mut self, system: &System) {
        self.busy_line = Some(system.now()).filter(|now| now.is_vblank).map(|now| now.line).max(self.busy_line);
    }

    fn note_use(&mut self, channel: u8, used_for: ChannelUse) {
        let known = &mut self.notes.channels[usize::from(channel)];
        *known = (*known).max(Some(used_for));
    }

    fn note_store(&mut self, system: &System, stored: Stored) {
        let Some(address) = snes::register_address(stored.address) else { return };
        if snes::is_vblank_work(address) {
            self.note_busy(system);
        }
        match address {
            0x2100..0x2134 => self.notes.ports |= 1 << (address & 0x3F),
            WMDATA => self.touch(system.wram_port_address() - 1),
            MDMAEN => system.started_dma().for_each(|dma| self.note_dma(system, dma)),
            0x4300..0x4380 => self.note_use((address >> 4 & 7) as u8, ChannelUse::Overwritten),
            _ => {}
        }
        if sources::is_traced(address) {
            self.trace(address, stored);
        }
    }

    fn note_dma(&mut self, system: &System, dma: StartedDma) {
        let is_blank = system.now().is_vblank || system.is_forced_blank();
        self.note_use(dma.channel, if is_blank { ChannelUse::VblankDma } else { ChannelUse::PictureDma });
        for ((source, port), index) in dma.addresses().zip(dma.ports()).zip(0..) {
            self.touch(source);
            match port {
                WMDATA => self.touch(system.wram_port_address() + index),
                // Some games keep copies of several registers in a block, and send the block by DMA.
                ..0x2134 if index < 64 && !dma.dmap.is_reversed() => {
                    self.note_store(system, Stored::copied(source, port, system.peek(source).unwrap_or_default()));
                }
                _ => {}
            }
        }
    }

    fn trace(&mut self, register: u32, stored: Stored) {
        let stores = self.notes.stores.entry(register).or_default();
        if let Some(low) = stores.last_mut().filter(|last| last.is_half) {
            (low.value, low.is_half) = (low.value | u16::from(stored.value) << 8, false);
        } else if stores.len() < MAX_STORES {
            let byte = |address: u32| self.wram[address as usize % snes::WRAM_BYTES];
            let with_word = |address: u32| (address, u16::from_le_bytes([byte(address), byte(address + 1)]));
            let trail = self.flow.trail(stored).into_iter().map(with_word).collect();
            stores.push(TracedStore { value: stored.value.into(), trail, is_half: sources::is_scroll(register) });
        }
    }
}

impl Game {
    /// Plays the game, and returns the facts found. `progress` is called with the share of the work that is done, from
    /// 0 to 1, and returns false to cancel.
    pub fn watch(&self, mut progress: impl FnMut(f32) -> bool) -> Result<GameFacts, Obstacle> {
        let (start, mut watcher) = (self.start()?, Watcher::new());
        let (all_frames, mut done) = (PLAYS.iter().map(|play| play.1).sum::<u32>(), 0);
        let mut plays = Vec::new();
        for (buttons, length) in PLAYS {
            let (mut run, mut play) = (start.holding(buttons), Play { buttons, frames: Vec::new(), obstacle: None });
            watcher.begin(&run);
            while play.obstacle.is_none() && run.frames < length {
                if !progress((done + run.frames) as f32 / all_frames as f32) {
                    return Err(Obstacle::Cancelled);
                }
                match watcher.next_frame(&mut run) {
                    Ok(notes) => play.frames.push(notes),
                    Err(obstacle) => play.obstacle = Some(obstacle),
                }
            }
            // The frames in which the game was already stalled say nothing about it.
            if let Some(Obstacle::Stalls { frame }) = play.obstacle {
                play.frames.truncate((frame as usize).saturating_sub(1));
            }
            if let Some(obstacle) = play.obstacle.clone().filter(|_| plays.is_empty() && play.frames.len() < MIN_FRAMES)
            {
                return Err(obstacle);
            }
            done += length;
            plays.push(play);
        }
        Ok(conclusions::facts(&self.state, &start, &plays, &watcher.touched))
    }
}
