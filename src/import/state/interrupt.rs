//! Undoes what an SNES game's mid-frame interrupt seems to have done for the foot of the screen. These guesses are all
//! that there is for a game that cannot be run.

use super::Rebuilt;
use super::rom::Rom;
use crate::files::Result;
use crate::hardware::snes::{HDMAEN, SnesState};
use crate::hardware::{Console, Detail, Machine, Moment, Phase, Turn, Write};
use crate::import::Report;

const INIDISP: usize = 0x00;
const TM: usize = 0x2C;
const FORCED_BLANK: u8 = 0x80;
/// A channel that stopped above this line is more likely left over from another screen.
const FIRST_STOP_LINE: u16 = 100;

impl SnesState {
    pub(super) fn rebuild_allowing_for_interrupt(&mut self, rom: &mut Rom<'_>, report: &mut Report) -> Result<Rebuilt> {
        if !self.has_interrupt() {
            return self.rebuild(rom);
        }
        let stop_line = self.restart_channels(rom, report);
        if self.registers[INIDISP] & FORCED_BLANK != 0 && !self.tables_write(INIDISP..=INIDISP) {
            self.registers[INIDISP] = Some(self.registers[INIDISP] & 15).filter(|&level| level != 0).unwrap_or(15);
            report.guess("The screen is turned on, since the interrupt seems to have blanked it early.".to_owned());
        }
        if self.registers[TM] == 0 && !self.tables_write(TM..=TM) {
            self.registers[TM] = 0x13;
            report.guess(
                "BG1, BG2 and the sprites are shown, since the interrupt seems to have hidden every layer.".to_owned(),
            );
        }
        let mut rebuilt = self.rebuild(rom)?;
        if let Some(line) = stop_line {
            let frame = &mut rebuilt.setup.frame;
            frame.vblank.push(Write::byte(HDMAEN, self.hdmaen));
            frame.lines.push((Moment { line, turn: Turn::After }, Write::byte(HDMAEN, 0)));
        }
        Ok(rebuilt)
    }

    /// If HDMA is off, turns on the channels that stand in the middle of their tables. Gives their last line.
    fn restart_channels(&mut self, rom: &mut Rom<'_>, report: &mut Report) -> Option<u16> {
        if self.hdmaen != 0 {
            return None;
        }
        let stops: Vec<(u8, u16)> =
            Console::Snes.channels().filter_map(|number| Some((number, self.last_line_of(number, rom)?))).collect();
        let line = stops.iter().map(|stop| stop.1).max();
        self.hdmaen = stops.iter().filter(|stop| Some(stop.1) == line).map(|stop| 1 << stop.0).sum();
        report.guess(format!("HDMA is turned on, since the interrupt seems to have stopped it after line {}.", line?));
        line
    }

    /// The line after which a channel, run alone, is where the state has it.
    fn last_line_of(&mut self, number: u8, rom: &Rom<'_>) -> Option<u16> {
        let channel = self.channels[usize::from(number)];
        if !(1..0x1000).contains(&channel.reached.wrapping_sub(channel.table as u16)) {
            return None;
        }
        self.hdmaen = 1 << number;
        // A guess is no reason to ask for the ROM.
        let setup = self.rebuild(&mut rom.clone()).ok()?.setup;
        let trace = Machine::new(&setup).ok()?.run(&setup.frame, Detail::Everything).trace;
        let is_there = |&line: &u16| {
            let last = trace.steps_on(line).last().filter(|&index| trace.steps[index].phase == Phase::Picture);
            last.is_some_and(|index| {
                let registers = trace.channel_history[index][usize::from(number)].0;
                u16::from_le_bytes([registers[8], registers[9]]) == channel.reached
                    && (registers[10] ^ channel.line_counter) & 0x7F == 0
            })
        };
        (FIRST_STOP_LINE..self.rows() as u16).find(is_there)
    }
}
