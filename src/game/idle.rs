//! Measures how much CPU time a game spends waiting instead of working.
//!
//! A game waits with WAI, or in a loop that polls a flag. A polling loop touches the same addresses on every lap,
//! unlike a loop that works through an array. A loop that only counts also touches the same addresses, but it ends by
//! itself, so it counts as work.

use crate::hardware::snes::cpu::{Change, Mode, Operation};

/// The identical laps in a row that mark a loop as waiting. A short loop that multiplies or shifts has fewer.
const MIN_IDLE_LAPS: u32 = 24;
/// The most addresses that are remembered for a lap. A waiting loop has only a few operands.
const MAX_OPERANDS: usize = 16;

/// One iteration of a loop, which ends at a backward branch or jump.
#[derive(Default)]
struct Lap {
    /// A hash of every address that the lap has touched, including its own code.
    hash: u64,
    /// Whether the lap adds, subtracts, increments or decrements.
    counts: bool,
    /// The addresses that the lap has loaded, compared or tested.
    tested: Vec<u32>,
    written: Vec<u32>,
}

impl Lap {
    /// A waiting loop may count too, to stir a random number or to measure spare time. It then still tests an address
    /// that it does not write, which is the flag that it waits for.
    fn is_waiting(&self) -> bool {
        !self.counts || self.tested.iter().any(|address| !self.written.contains(address))
    }
}

#[derive(Default)]
pub struct IdleMeter {
    lap: Lap,
    last_read: u32,
    last_hash: u64,
    /// The number of identical laps in a row.
    laps: u32,
    /// The CPU's cycle count when time was last counted as idle or as work.
    counted_until: u64,
    idle_cycles: u64,
}

impl IdleMeter {
    #[inline]
    pub fn read(&mut self, address: u32) {
        self.lap.hash = self.lap.hash.wrapping_mul(0x100_0000_01B3) ^ u64::from(address);
        self.last_read = address;
    }

    pub fn write(&mut self, address: u32) {
        self.read(address);
        if self.lap.written.len() < MAX_OPERANDS {
            self.lap.written.push(address);
        }
    }

    /// Notes an instruction that has just ended. `now` is the CPU's cycle count.
    #[inline]
    pub fn executed(&mut self, (operation, mode): (Operation, Mode), jumped_back: bool, now: u64) {
        match operation {
            Operation::Add
            | Operation::Subtract
            | Operation::Modify(Change::Inc | Change::Dec)
            | Operation::Adjust(Change::Inc | Change::Dec, _) => self.lap.counts = true,
            Operation::Load(_) | Operation::Compare(_) | Operation::Test | Operation::And
                if mode != Mode::Immediate && self.lap.tested.len() < MAX_OPERANDS =>
            {
                self.lap.tested.push(self.last_read);
            }
            Operation::If(_) | Operation::Unless(_) | Operation::Branch | Operation::Jump if jumped_back => {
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
            MIN_IDLE_LAPS.. => self.idle_cycles += now - std::mem::replace(&mut self.counted_until, now),
            _ => {}
        }
    }

    /// Notes that the CPU was halted for `cycles`, until the cycle count `now`.
    pub fn rest(&mut self, cycles: u64, now: u64) {
        self.idle_cycles += cycles;
        (self.counted_until, self.laps) = (now, 0);
    }

    /// Returns the idle cycles since the last call.
    pub fn take(&mut self) -> u64 {
        std::mem::take(&mut self.idle_cycles)
    }
}
