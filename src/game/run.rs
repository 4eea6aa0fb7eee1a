//! Runs a game a frame at a time, and notices when it stalls or crashes.

use super::{Game, Obstacle};
use crate::hardware::Frame;
use crate::hardware::snes::cpu::{Activity, Operation, decode};
use crate::hardware::snes::{Buttons, Observer, Stepped, System, channel_register, register_address};

/// A loop that waits for the sound CPU reads its ports several thousand times in a frame.
const STALLED_READS: u64 = 1000;
/// The frames of such polling that count as a stall. A game that polls with a timeout moves on sooner.
const STALLED_FRAMES: u32 = 8;
/// The BRKs in a frame that count as a crash. Runaway code soon meets zero bytes, and deliberate BRKs are rare.
const CRASHED_BREAKS: u32 = 64;
const WAI: u8 = 0xCB;

/// An [`Observer`] that also sees the whole system, before and after each step.
pub trait Follower: Observer {
    /// Called before every step of the system, which it may change.
    fn before_step(&mut self, _: &mut System) {}

    /// Called after every step of the system.
    fn stepped(&mut self, _: &System, _: Stepped) {}
}

impl Follower for () {}

/// A running copy of a game. It stands at the start of a V-blank between calls.
#[derive(Clone)]
pub struct Run {
    pub system: System,
    /// The number of frames run so far. The save state's own frame is frame 0.
    pub frames: u32,
    stalled_frames: u32,
}

impl Game {
    /// Starts a run, and advances it to the V-blank after the save state's own frame.
    pub fn start(&self) -> Result<Run, Obstacle> {
        let mut run = Run { system: System::resume(&self.state, self.rom.clone()), frames: 0, stalled_frames: 0 };
        // A CPU that waits has just run a WAI. If the ROM has none there, it is another ROM, or another build.
        let before = run.system.cpu.program_address().wrapping_sub(1);
        if run.system.cpu.activity == Activity::Waiting && run.system.peek(before) != Some(WAI) {
            return Err(Obstacle::Crashes { frame: 0 });
        }
        if !run.system.now().is_vblank {
            run.finish_frame(&mut ())?;
        }
        Ok(run)
    }
}

impl Run {
    /// Runs a V-blank and the picture after it.
    pub fn next_frame(&mut self, follower: &mut impl Follower) -> Result<Frame, Obstacle> {
        self.frames += 1;
        self.finish_frame(follower)
    }

    /// Returns a copy of the run, with these buttons held from now on.
    pub fn holding(&self, buttons: Buttons) -> Self {
        let mut run = self.clone();
        run.system.hold(buttons);
        run
    }

    /// Runs until `frames` have been run in all.
    pub fn skip_to(&mut self, frames: u32) -> Result<(), Obstacle> {
        (self.frames..frames).try_for_each(|_| self.next_frame(&mut ()).map(drop))
    }

    fn finish_frame(&mut self, follower: &mut impl Follower) -> Result<Frame, Obstacle> {
        let (sound_reads, mut breaks) = (self.system.sound_reads(), 0);
        let frame = loop {
            follower.before_step(&mut self.system);
            let stepped = self.system.step(follower);
            follower.stepped(&self.system, stepped);
            breaks +=
                u32::from(matches!(stepped, Stepped::Instruction(opcode) if decode(opcode).0 == Operation::Break));
            if let Some(frame) = self.system.take_frame() {
                break frame;
            }
        };
        let is_stalled = self.system.sound_reads() - sound_reads >= STALLED_READS;
        self.stalled_frames = if is_stalled { self.stalled_frames + 1 } else { 0 };
        if self.stalled_frames >= STALLED_FRAMES {
            return Err(Obstacle::Stalls { frame: self.frames + 1 - STALLED_FRAMES });
        }
        // With the wrong ROM the game crashes at once, so even one BRK counts up to frame 1.
        let next = self.system.cpu.program_address();
        let is_unmapped =
            self.system.peek(next).is_none() && register_address(next).and_then(channel_register).is_none();
        if is_unmapped || breaks >= if self.frames <= 1 { 1 } else { CRASHED_BREAKS } {
            return Err(Obstacle::Crashes { frame: self.frames });
        }
        Ok(frame)
    }
}
