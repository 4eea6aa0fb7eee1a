//! The state of the console in a game before an export's routines have run.

use super::Compiled;
use crate::hardware::{Probe, RegisterBits, RowState, Setup, Write, snes};
use crate::project::Fault;

/// The console state from which an export's routines start.
#[derive(Debug, Clone)]
pub struct GameAlone {
    pub setup: Setup,
    pub video: RowState,
}

impl Compiled {
    /// SNES: returns the scene's art and registers without the effects' changes, and with only the game's own tables
    /// running. `start_up` holds the bits that the toolchain's start-up code sets.
    pub fn game_alone(&self, start_up: &[RegisterBits], frame: u32) -> Result<GameAlone, Fault> {
        let console = self.project.console;
        let mut video = self.before_effects.clone();
        for bits in start_up {
            video.set(console, bits.register, bits.over(video.value(console, Probe::Register(bits.register))));
        }
        // A declared camera is the game's, so the game has scrolled its layers to it.
        for register in self.project.inputs.iter().flat_map(|input| input.scroll_registers(console)) {
            video.set(console, register, self.scene.scroll(register) as u32 & register.max());
        }
        let (linked, places) = self.link(&self.frame_tables(frame)?)?;
        let mut setup = self.base.clone();
        setup.memory.extend(linked.memory);
        let registers = console.registers().iter().zip(&video.registers);
        let registers = registers.filter(|(register, _)| register.holds_state && register.address < snes::MDMAEN);
        // Write only the registers that differ, because a Mode 7 scroll has more bits than `video` may hold.
        let with_effects = self.machine()?.video_state();
        let changed =
            registers.filter(|&(register, &value)| with_effects.value(console, Probe::Register(register)) != value);
        setup.writes.extend(changed.flat_map(|(register, &value)| register.writes(value)));
        let mut enabled = 0;
        for (channel, place) in self.channels.iter().zip(&places) {
            if self.is_run_by_game(channel) {
                setup.writes.extend(channel.point_at(place));
                enabled |= u8::from(channel.wiring.starts_enabled) << channel.number;
            } else {
                setup.writes.extend(Write::run(snes::channel_address(channel.number), &[0xFF; 8]));
            }
        }
        setup.writes.push(Write::byte(snes::HDMAEN, enabled));
        Ok(GameAlone { setup, video })
    }
}
