//! What happens as a game plays the effect: everything that an export or the live link does, in no language.
//!
//! A plan says which channels run and from which tables, which inputs the game gives, what is remembered in RAM, and
//! what is written to start the effect, on each frame, and to stop it. A writer only prints it.

use std::ops::Range;

use super::needs::{add_bits, written};
use super::restore::{KeptColour, Restored};
use super::{Animation, ChannelAnimation, ChannelId, Compiled, CompiledChannel, TableForm};
use crate::effects::{Input, Routine};
use crate::hardware::{Console, Detail, Register, RegisterBits, RegisterValues};
use crate::project::Fault;
use crate::table::RecipeSize;

/// A bank byte, two repeat entries that cover the screen, and the terminator.
pub const ROWS_TABLE_BYTES: usize = 8;

/// What to make a plan of.
pub struct PlanRequest {
    /// The channels to include, each with the number that it has in the game.
    pub channels: Vec<(ChannelId, u8)>,
    pub frames: Range<u32>,
    /// Without routines nothing follows the game, and the tables are those that the preview sends.
    pub has_routines: bool,
    pub plays_once: bool,
    pub sets_up_every_frame: bool,
    /// Bits that the host needs to be the scene's, besides those that the tables need.
    pub host_needs: Vec<(&'static Register, u32)>,
}

#[derive(Debug, Clone)]
pub struct Plan {
    pub console: Console,
    /// The height of the screen.
    pub rows: usize,
    /// The length of the loop, or 1 if nothing moves.
    pub frames: usize,
    /// The animation stays on its last frame, and tells the game.
    pub plays_once: bool,
    /// In channel order. The tables of a channel with a routine are the sources that the routine reads.
    pub channels: Vec<ChannelAnimation>,
    /// The channels that a save state's game runs itself, a bit each. A store to HDMAEN must leave them on.
    pub game_channels: u8,
    pub inputs: Vec<PlannedInput>,
    /// Written as the effect starts. Each value is of the whole register.
    pub start: Vec<RegisterBits>,
    /// Written in every V-blank.
    pub each_frame: Vec<FrameValues>,
    /// The channels and `start` are written in every V-blank too, since the game stores over them.
    pub sets_up_every_frame: bool,
    pub stop: Vec<Restored>,
    pub ram: PlannedRam,
}

#[derive(Debug, Clone, Copy)]
pub struct PlannedInput {
    pub input: Input,
    pub design_value: i32,
}

/// A register's value on each frame.
#[derive(Debug, Clone)]
pub struct FrameValues {
    pub register: &'static Register,
    pub values: Vec<u32>,
}

/// What the routines keep in RAM, besides their inputs and their place in the loop.
#[derive(Debug, Clone, Default)]
pub struct PlannedRam {
    pub colours: Vec<KeptColour>,
    /// SNES: the amounts that the scroll routine works out for one channel, at most.
    pub terms: usize,
    /// SNES: where each routine makes its table. There are two buffers, so that one is filled while HDMA reads the
    /// other.
    pub buffer: Vec<BufferPart>,
}

/// One channel's part of a buffer: the bank of its data, then its indirect table, then any data that is made for it.
#[derive(Debug, Clone, Copy)]
pub struct BufferPart {
    /// An index into [`Plan::channels`].
    pub channel: usize,
    pub offset: usize,
    pub bytes: usize,
}

impl PlannedRam {
    pub fn buffer_bytes(&self) -> usize {
        self.buffer.iter().map(|part| part.bytes).sum()
    }
}

impl Plan {
    pub fn follows_game(&self) -> bool {
        self.channels.iter().any(|channel| channel.compiled.routine.is_some())
    }

    /// Whether there is work to do in every V-blank.
    pub fn runs_each_frame(&self) -> bool {
        self.frames > 1 || self.follows_game() || self.sets_up_every_frame
    }

    /// The plan's channels, as the bits of HDMAEN.
    pub fn channel_mask(&self) -> u8 {
        self.channels.iter().fold(0, |mask, channel| mask | 1 << channel.compiled.number)
    }

    /// The channels that starting turns on, a bit each. The game turns the others on itself.
    pub fn enabled_mask(&self) -> u8 {
        let enabled = self.channels.iter().filter(|channel| channel.compiled.wiring.starts_enabled);
        enabled.fold(0, |mask, channel| mask | 1 << channel.compiled.number)
    }

    /// The registers that the tables write.
    pub fn written(&self) -> Vec<&'static Register> {
        written(self.console, self.channels.iter().map(|channel| &channel.compiled))
    }

    /// What starting sets of a register, if anything.
    pub fn start_of(&self, register: &Register) -> Option<RegisterBits> {
        self.start.iter().copied().find(|bits| bits.register == register)
    }
}

impl Compiled {
    pub fn plan(&self, request: &PlanRequest) -> Result<Plan, Fault> {
        let console = self.project.console;
        let form = if request.has_routines { TableForm::InRom } else { TableForm::Sent };
        let Animation { length, channels: all, registers, .. } = self.collect_in(request.frames.clone(), form)?;
        let mut previewed_numbers = Vec::new();
        let mut channels = Vec::new();
        for mut channel in all {
            let compiled = &mut channel.compiled;
            let Some(&(_, number)) = request.channels.iter().find(|(id, _)| *id == compiled.id) else { continue };
            previewed_numbers.push(std::mem::replace(&mut compiled.number, number));
            compiled.routine.take_if(|_| !request.has_routines);
            compiled.target =
                compiled.target.with_indirect(compiled.target.is_indirect() || compiled.routine.is_some());
            channels.push(channel);
        }
        let compiled: Vec<&CompiledChannel> = channels.iter().map(|channel| &channel.compiled).collect();
        let mut needs = self.needs(&compiled);
        for &(register, mask) in &request.host_needs {
            add_bits(&mut needs, RegisterBits { register, mask, value: self.scene.value_of(register) });
        }
        let (start, each_frame) = split_off_changing(&needs, registers);
        let moves = channels.iter().any(ChannelAnimation::moves) || !each_frame.is_empty();
        let frames = if moves { length } else { 1 };
        let rows = self.scene.height();
        let inputs = self.inputs_of(&compiled);
        let mut plan = Plan {
            console,
            rows,
            frames,
            plays_once: request.plays_once && frames > 1,
            game_channels: 0,
            start,
            each_frame,
            sets_up_every_frame: request.sets_up_every_frame,
            stop: self.restored(&compiled, &needs, &inputs),
            inputs,
            ram: PlannedRam { colours: self.kept_colours(&previewed_numbers)?, ..snes_ram(console, &channels, rows) },
            channels,
        };
        plan.game_channels = self.running_game_channels() & !plan.channel_mask();
        Ok(plan)
    }

    fn inputs_of(&self, channels: &[&CompiledChannel]) -> Vec<PlannedInput> {
        let routines = channels.iter().filter_map(|channel| channel.routine.as_ref());
        let mut inputs: Vec<PlannedInput> = Vec::new();
        for (input, design_value) in routines.flat_map(|routine| routine.inputs(&self.scene)) {
            if inputs.iter().all(|known| known.input != input) {
                inputs.push(PlannedInput { input, design_value });
            }
        }
        inputs
    }

    fn running_game_channels(&self) -> u8 {
        let project = &self.project;
        let running =
            project.tables.iter().filter(|table| project.is_game_channel(table.channel) && table.wiring.starts_enabled);
        running.fold(0, |mask, table| mask | 1 << table.channel)
    }

    /// The most that some channels take of a frame. A long loop is sampled.
    pub fn transfer_share(&self, numbers: &[u8], frames: Range<u32>) -> Result<f64, Fault> {
        const MOST_FRAMES: usize = 256;
        let mut machine = self.machine()?;
        let mut share: f64 = 0.0;
        for frame in frames.clone().step_by(frames.len().div_ceil(MOST_FRAMES)) {
            let trace = machine.run(&self.frame_setup(frame)?, Detail::Costs).trace;
            let others = self.channels.iter().filter(|channel| !numbers.contains(&channel.number));
            let cycles = trace.total_cycles() - others.map(|channel| trace.cycles_of(channel.number)).sum::<u32>();
            share = share.max(f64::from(cycles) / f64::from(trace.timing.frame_cycles()));
        }
        Ok(share)
    }
}

/// Splits what the tables need into what is set once and what changes from frame to frame. `registers` has the values
/// that moving effects give registers on each frame.
fn split_off_changing(
    needs: &[RegisterBits],
    registers: Vec<(&'static Register, Vec<u32>)>,
) -> (Vec<RegisterBits>, Vec<FrameValues>) {
    let mut start = needs.to_vec();
    let mut each_frame = Vec::new();
    for (register, values) in registers {
        let Some(index) = start.iter().position(|bits| bits.register == register) else { continue };
        if values.iter().all(|value| *value == values[0]) {
            start[index].value = values[0];
        } else {
            start.remove(index);
            each_frame.push(FrameValues { register, values });
        }
    }
    (start, each_frame)
}

fn snes_ram(console: Console, channels: &[ChannelAnimation], rows: usize) -> PlannedRam {
    let mut ram = PlannedRam::default();
    for (index, channel) in channels.iter().enumerate().filter(|_| console == Console::Snes) {
        let Some(routine) = &channel.compiled.routine else { continue };
        let bytes = match routine {
            // After the bank byte; and the last entry is copied with a byte to spare.
            Routine::Scroll(_) => {
                2 + channel
                    .tables
                    .iter()
                    .map(|table| RecipeSize::of(&table.bytes).ram_bytes())
                    .max()
                    .unwrap_or_default()
            }
            Routine::Slide(_) => ROWS_TABLE_BYTES,
            Routine::Shape { .. } => ROWS_TABLE_BYTES + 2 * rows,
        };
        ram.terms = ram.terms.max(routine.terms().len());
        ram.buffer.push(BufferPart { channel: index, offset: ram.buffer_bytes(), bytes });
    }
    ram
}
