//! Tells the time that a game spends waiting from the time that it spends working.
//!
//! A game waits with WAI, or in a loop that polls a flag. Such a loop touches the same addresses on every lap, which a
//! loop that works through an array does not.

/// A short loop that multiplies or shifts also repeats itself, but not this often.
const FEWEST_LAPS: u32 = 24;

#[derive(Default)]
pub struct Idleness {
    /// A hash of the addresses that this lap has touched, and of those of the last lap.
    lap: u64,
    last_lap: u64,
    /// How many laps running were alike.
    laps: u32,
    /// The CPU's cycle count when time was last counted as idle or as work.
    counted_until: u64,
    idle_cycles: u64,
}

impl Idleness {
    #[inline]
    pub fn touch(&mut self, address: u32) {
        self.lap = self.lap.wrapping_mul(0x100_0000_01B3) ^ u64::from(address);
    }

    /// The program has branched back. `now` counts the CPU's cycles.
    pub fn end_lap(&mut self, now: u64) {
        let lap = std::mem::take(&mut self.lap);
        self.laps = if std::mem::replace(&mut self.last_lap, lap) == lap { self.laps + 1 } else { 0 };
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
