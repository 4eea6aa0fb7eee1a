//! Tells the time that a game spends waiting from the time that it spends working.
//!
//! A game waits with WAI, or in a loop that polls a flag. Such a loop touches the same addresses on every lap, which a
//! loop that works through an array does not. A loop that only counts does too, but it ends by itself, so it is work.

use crate::hardware::snes::cpu::{Change, Mode, Operation};

/// A short loop that multiplies or shifts also repeats itself, but not this often.
const FEWEST_LAPS: u32 = 24;
/// A loop that waits has only a few operands.
const MOST_OPERANDS: usize = 16;

#[derive(Default)]
struct Lap {
    /// Of every address that it has touched, its own code included.
    hash: u64,
    counts: bool,
    tested: Vec<u32>,
    written: Vec<u32>,
}

impl Lap {
    /// A loop that waits may count too, to stir a random number or to measure its own spare time.
    fn is_waiting(&self) -> bool {
        !self.counts || self.tested.iter().any(|address| !self.written.contains(address))
    }
}

#[derive(Default)]
pub struct Idleness {
    lap: Lap,
    last_read: u32,
    last_hash: u64,
    /// How many laps running were alike.
    laps: u32,
    /// The CPU's cycle count when time was last counted as idle or as work.
    counted_until: u64,
    idle_cycles: u64,
}

impl Idleness {
    #[inline]
    pub fn read(&mut self, address: u32) {
        self.lap.hash = self.lap.hash.wrapping_mul(0x100_0000_01B3) ^ u64::from(address);
        self.last_read = address;
    }

    pub fn write(&mut self, address: u32) {
        self.read(address);
        if self.lap.written.len() < MOST_OPERANDS {
            self.lap.written.push(address);
        }
    }

    /// An instruction has ended, when the CPU's cycle count was `now`.
    #[inline]
    pub fn executed(&mut self, (operation, mode): (Operation, Mode), has_gone_back: bool, now: u64) {
        match operation {
            Operation::Add
            | Operation::Subtract
            | Operation::Modify(Change::Inc | Change::Dec)
            | Operation::Adjust(Change::Inc | Change::Dec, _) => self.lap.counts = true,
            Operation::Load(_) | Operation::Compare(_) | Operation::Test | Operation::And
                if mode != Mode::Immediate && self.lap.tested.len() < MOST_OPERANDS =>
            {
                self.lap.tested.push(self.last_read);
            }
            Operation::If(_) | Operation::Unless(_) | Operation::Branch | Operation::Jump if has_gone_back => {
                self.end_lap(now)
            }
            _ => {}
        }
    }

    fn end_lap(&mut self, now: u64) {
        let lap = &mut self.lap;
        let is_alike = std::mem::replace(&mut self.last_hash, lap.hash) == lap.hash && lap.is_waiting();
        (lap.hash, lap.counts) = (0, false);
        lap.tested.clear();
        lap.written.clear();
        self.laps = if is_alike { self.laps + 1 } else { 0 };
        match self.laps {
            0 => self.counted_until = now,
            FEWEST_LAPS.. => self.idle_cycles += now - std::mem::replace(&mut self.counted_until, now),
            _ => {}
        }
    }

    /// The CPU has rested for `cycles`, until `now`.
    pub fn rest(&mut self, cycles: u64, now: u64) {
        self.idle_cycles += cycles;
        (self.counted_until, self.laps) = (now, 0);
    }

    /// The idle cycles since this was last called.
    pub fn take(&mut self) -> u64 {
        std::mem::take(&mut self.idle_cycles)
    }
}
