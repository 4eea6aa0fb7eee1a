//! The plan: everything that an export or the live link does in a game, independent of any output language.
//!
//! A plan lists the channels and their tables, the inputs that the game supplies, the values kept in RAM, and the
//! writes that start the effect, repeat on each frame and stop it. Writers only print the plan.

use std::ops::Range;

use super::needs::{add_bits, written};
use super::restore::{KeptColour, Restored};
use super::{ChannelId, Clocks, Compiled, CompiledChannel, FrameValues, NamedInput, PlannedChannel};
use crate::effects::{Input, InputWrite};
use crate::hardware::{Console, Detail, Register, RegisterBits, RegisterValues, snes};
use crate::project::Fault;

/// The channels, frames and options for which to make a plan.
pub struct PlanRequest {
    /// The channels to include, each with the number that it has in the game.
    pub channels: Vec<(ChannelId, u8)>,
    pub frames: Range<u32>,
    /// Whether the export can contain routines. Without them nothing follows the game, and the tables are the
    /// preview's.
    pub has_routines: bool,
    pub plays_once: bool,
    pub sets_up_every_frame: bool,
    /// Registers and masks that the host needs set to the scene's values, besides those that the tables need.
    pub host_needs: Vec<(&'static Register, u32)>,
}

#[derive(Debug, Clone)]
pub struct Plan {
    pub console: Console,
    /// The height of the screen.
    pub rows: usize,
    /// The length of the loop, or 1 if nothing moves.
    pub frames: usize,
    /// Whether the animation stops on its last frame and signals the game, instead of looping.
    pub plays_once: bool,
    /// In channel order.
    pub channels: Vec<PlannedChannel>,
    /// A bit mask of the channels that a save state's game runs itself. A write to HDMAEN must leave them enabled.
    pub game_channels: u8,
    pub inputs: Vec<NamedInput>,
    /// The bits that are written when the effect starts. Each `value` is the whole register's.
    pub start: Vec<RegisterBits>,
    /// The registers that are written in every V-blank.
    pub each_frame: Vec<FrameValues>,
    pub input_writes: Vec<InputWrite>,
    /// Whether the channel registers and `start` are also rewritten in every V-blank, because the game overwrites them.
    pub sets_up_every_frame: bool,
    pub stop: Vec<Restored>,
    pub kept_colours: Vec<KeptColour>,
}

impl Plan {
    pub fn follows_game(&self) -> bool {
        !self.inputs.is_empty()
    }

    /// Whether an input's range is one full turn, so that its value wraps around.
    pub fn wraps(&self, input: Input) -> bool {
        let mut dials = self.channels.iter().flat_map(|channel| &channel.clocks.dials);
        dials.any(|dial| dial.wraps && Input::Declared(dial.input) == input)
    }

    /// Whether there is work to do in every V-blank.
    pub fn runs_each_frame(&self) -> bool {
        self.frames > 1 || self.follows_game() || self.sets_up_every_frame
    }

    /// The plan's channels, as the bits of HDMAEN.
    pub fn channel_mask(&self) -> u8 {
        self.channels.iter().fold(0, |mask, channel| mask | 1 << channel.compiled.number)
    }

    /// A bit mask of the channels that are enabled when the effect starts. The game enables the others itself.
    pub fn enabled_mask(&self) -> u8 {
        let enabled = self.channels.iter().filter(|channel| channel.compiled.wiring.starts_enabled);
        enabled.fold(0, |mask, channel| mask | 1 << channel.compiled.number)
    }

    /// The registers that the tables write.
    pub fn written(&self) -> Vec<&'static Register> {
        written(self.console, self.channels.iter().map(|channel| &channel.compiled))
    }

    /// SNES: whether a table writes colours, and so moves CGADD.
    pub fn writes_palette(&self) -> bool {
        self.written().iter().any(|register| register.address == snes::CGDATA)
    }

    /// The bits of `register` that are written when the effect starts, if any.
    pub fn start_of(&self, register: &Register) -> Option<RegisterBits> {
        self.start.iter().copied().find(|bits| bits.register == register)
    }
}

impl Compiled {
    pub fn plan(&self, request: &PlanRequest) -> Result<Plan, Fault> {
        let console = self.project.console;
        let frames = request.frames.len();
        // Without routines nothing can read a dial, so each dial stays at its design value.
        let usable =
            |clocks: Clocks| if request.has_routines { clocks } else { Clocks { dials: Vec::new(), ..clocks } };
        let mut previewed_numbers = Vec::new();
        let mut channels = Vec::new();
        for own in &self.channels {
            let Some(&(_, number)) = request.channels.iter().find(|(id, _)| *id == own.id) else { continue };
            previewed_numbers.push(own.number);
            let routine = own.routine.clone().filter(|_| request.has_routines);
            let target = own.target.with_indirect(own.target.is_indirect() || routine.is_some());
            let compiled = CompiledChannel { number, routine, target, ..own.clone() };
            let (tables, sources, order) = Default::default();
            channels.push(PlannedChannel {
                compiled,
                clocks: usable(self.clocks_of_channel(own, frames)),
                tables,
                sources,
                order,
            });
        }
        let planned: Vec<CompiledChannel> = channels.iter().map(|channel| channel.compiled.clone()).collect();
        let planned: Vec<&CompiledChannel> = planned.iter().collect();
        let mut needs = self.needs(&planned);
        for &(register, mask) in &request.host_needs {
            add_bits(&mut needs, RegisterBits { register, mask, value: self.scene.value_of(register) });
        }
        let mut input_writes = if request.has_routines { self.floor_writes(&planned) } else { Vec::new() };
        let mut start = needs.clone();
        start.retain(|bits| input_writes.iter().all(|write| write.register != bits.register));
        let changing = |&(register, _): &(&'static Register, u32)| {
            let mask = start.iter().find(|bits| bits.register == register)?.mask;
            Some(FrameValues {
                register,
                mask,
                clocks: usable(self.clocks_of_register(register, frames)),
                values: Vec::new(),
            })
        };
        let set_for_frame = self.frame_values(self.clock(request.frames.start), true).frame_values;
        let mut each_frame: Vec<FrameValues> = set_for_frame.iter().filter_map(changing).collect();
        self.sweep(&request.frames, &mut channels, &mut each_frame)?;
        split_start_and_each_frame(&mut start, &mut each_frame);

        let clocks = || channels.iter().map(|channel| &channel.clocks).chain(each_frame.iter().map(|own| &own.clocks));
        let frames = clocks().map(|clocks| clocks.frames).max().unwrap_or(1);
        let mut inputs = self.read_by_routines(&planned);
        inputs.extend(input_writes.iter().map(|write| write.input));
        inputs.extend(clocks().flat_map(|clocks| &clocks.dials).map(|dial| Input::Declared(dial.input)));
        // The declared inputs keep their own order, whichever channel reads them.
        inputs.sort_by_key(|input| if let Input::Declared(index) = input { *index } else { usize::MAX });
        let inputs = self.named(inputs);
        input_writes.extend(self.camera_writes(&inputs, &needs));
        let mut plan = Plan {
            console,
            rows: self.scene.height(),
            frames,
            plays_once: request.plays_once && frames > 1,
            game_channels: 0,
            start,
            each_frame,
            input_writes,
            sets_up_every_frame: request.sets_up_every_frame,
            stop: self.restored(&planned, &needs, &inputs),
            inputs,
            kept_colours: self.kept_colours(&previewed_numbers)?,
            channels,
        };
        plan.game_channels = self.running_game_channels() & !plan.channel_mask();
        Ok(plan)
    }

    /// A declared camera scrolls all its layers, as it does in the preview. Returns writes for those of its scroll
    /// registers that no table or effect sets.
    fn camera_writes(&self, inputs: &[NamedInput], needs: &[RegisterBits]) -> Vec<InputWrite> {
        let console = self.project.console;
        let mut taken = written(console, &self.channels);
        taken.extend(needs.iter().map(|bits| bits.register));
        let mut writes = Vec::new();
        for &NamedInput { input, .. } in inputs {
            let Input::Declared(index) = input else { continue };
            let free =
                self.project.inputs[index].scroll_registers(console).filter(|register| !taken.contains(register));
            writes.extend(free.map(|register| InputWrite { register, input, mask: u16::MAX, offset: 0 }));
        }
        writes
    }

    fn running_game_channels(&self) -> u8 {
        let project = &self.project;
        let running =
            project.tables.iter().filter(|table| project.is_game_channel(table.channel) && table.wiring.starts_enabled);
        running.fold(0, |mask, table| mask | 1 << table.channel)
    }

    /// The largest fraction of a frame's cycles that the channels in `numbers` take. A long loop is sampled.
    pub fn transfer_share(&self, numbers: &[u8], frames: Range<u32>) -> Result<f64, Fault> {
        const MAX_SAMPLES: usize = 256;
        let mut machine = self.machine()?;
        let mut share: f64 = 0.0;
        for frame in frames.clone().step_by(frames.len().div_ceil(MAX_SAMPLES)) {
            let trace = machine.run(&self.frame_setup(frame)?, Detail::Costs).trace;
            let others = self.channels.iter().filter(|channel| !numbers.contains(&channel.number));
            let cycles = trace.total_cycles() - others.map(|channel| trace.cycles_of(channel.number)).sum::<u32>();
            share = share.max(f64::from(cycles) / f64::from(trace.timing.frame_cycles()));
        }
        Ok(share)
    }
}

/// Decides whether each register belongs in `start`, `each_frame` or both. A constant register is only set at the
/// start, and one that changes with time alone is only set on each frame. One that a dial changes is in both, since
/// some hosts configure themselves from `start`.
fn split_start_and_each_frame(start: &mut Vec<RegisterBits>, each_frame: &mut Vec<FrameValues>) {
    for FrameValues { register, clocks, values, .. } in each_frame.iter().filter(|own| own.clocks.dials.is_empty()) {
        if clocks.frames > 1 {
            start.retain(|bits| bits.register != *register);
        }
        start.iter_mut().filter(|bits| bits.register == *register).for_each(|bits| bits.value = values[0]);
    }
    each_frame.retain(|changing| changing.clocks.steps() > 1);
}
