//! Guesses at what an SNES game's mid-frame interrupt changed for the bottom of the screen, and undoes it. This is the
//! fallback for a game that cannot be run.

use super::Rebuilt;
use super::rom::Rom;
use crate::files::Result;
use crate::hardware::snes::{HDMAEN, SnesState};
use crate::hardware::{Console, Detail, Machine, Moment, Phase, Turn, Write};
use crate::import::Report;

const INIDISP: usize = 0x00;
const TM: usize = 0x2C;
const FORCED_BLANK: u8 = 0x80;
/// A channel that stopped above this line is probably left over from another screen.
const MIN_STOP_LINE: u16 = 100;

impl SnesState {
    /// Rebuilds the frame, first turning HDMA, the screen and the layers back on if an interrupt seems to have turned
    /// them off.
    pub(super) fn rebuild_allowing_for_interrupt(&mut self, rom: &mut Rom<'_>, report: &mut Report) -> Result<Rebuilt> {
        if !self.has_timer_irq() {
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

    /// If HDMA is off, re-enables the channels that stopped partway through their tables, and returns their last line.
    fn restart_channels(&mut self, rom: &Rom<'_>, report: &mut Report) -> Option<u16> {
        if self.hdmaen != 0 {
            return None;
        }
        // Try the channels on a copy, so that the ROM counts as needed only if a restarted channel reads it.
        let mut rom = rom.clone();
        let stops: Vec<(u8, u16)> = Console::Snes
            .channels()
            .filter_map(|number| Some((number, self.last_line_of(number, &mut rom)?)))
            .collect();
        let line = stops.iter().map(|stop| stop.1).max();
        self.hdmaen = stops.iter().filter(|stop| Some(stop.1) == line).map(|stop| 1 << stop.0).sum();
        report.guess(format!("HDMA is turned on, since the interrupt seems to have stopped it after line {}.", line?));
        line
    }

    /// Runs one channel alone, and returns the line after which its table address and line counter match the state.
    fn last_line_of(&mut self, number: u8, rom: &mut Rom<'_>) -> Option<u16> {
        let channel = self.channels[usize::from(number)];
        if !(1..0x1000).contains(&channel.reached.wrapping_sub(channel.table as u16)) {
            return None;
        }
        self.hdmaen = 1 << number;
        // If the ROM is missing, skip the channel: a guess is not worth asking the user for the ROM.
        let setup = self.rebuild(rom).ok()?.setup;
        let trace = Machine::new(&setup).ok()?.run(&setup.frame, Detail::Everything).trace;
        let matches_state = |&line: &u16| {
            let last = trace.steps_on(line).last().filter(|&index| trace.steps[index].phase == Phase::Picture);
            last.is_some_and(|index| {
                let registers = trace.channel_history[index][usize::from(number)].0;
                u16::from_le_bytes([registers[8], registers[9]]) == channel.reached
                    && (registers[10] ^ channel.line_counter) & 0x7F == 0
            })
        };
        (MIN_STOP_LINE..self.rows() as u16).find(matches_state)
    }
}
