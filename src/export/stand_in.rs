//! A stand-in for the user's game. It starts in the toolchain's usual state, and calls an export's machine code as the
//! header tells a programmer to.

use super::ExportError;
use super::assembly::Program;
use super::bundle::Bundle;
use super::hosts::{GameSide, Mirror};
use super::routines::Entry;
use crate::compile::{NamedInput, RoutineCost};
use crate::hardware::snes::{self, System};
use crate::hardware::{Block, Detail, Frame, Picture, Setup, Space};
use crate::project::binding::Binding;
use crate::project::facts::SourceVariable;

/// `init` may make a frame's tables and then wait for V-blank. No routine takes longer than this many frames.
const MOST_FRAMES_IN_A_CALL: u32 = 8;
/// Candidate addresses for the top of the stack, the best first.
const STACK_TOPS: [u32; 4] = [0x1FF, 0x1FFF, 0x17FF, 0xFFF];
const STACK_BYTES: u32 = 0x40;
/// Extra frames are run with other input values, to find the slowest path through the routines. The first 27 try each
/// combination of minimum, design value and maximum for three inputs. The rest try values in between.
const EXTREME_FRAMES: usize = 27;
const VARIED_FRAMES: usize = EXTREME_FRAMES + 21;

/// Returns the value of an input.
pub type Inputs<'a> = &'a dyn Fn(&NamedInput) -> i32;

pub struct StandIn<'a> {
    pub system: System,
    bundle: &'a Bundle<'a>,
    side: &'a GameSide,
    entries: [u32; 4],
    /// The frame of the loop that the next V-blank shows.
    pub next_frame: usize,
}

/// The results of running an export.
#[derive(Debug, Clone)]
pub struct Measured {
    /// The picture of the frame that [`Bundle::rehearsed_frame`] names.
    pub picture: Picture,
    pub routines: RoutineCost,
    /// The largest fraction of a frame that the export's HDMA takes.
    pub transfer_share: f64,
}

impl<'a> StandIn<'a> {
    /// Calls `init` and the first `update`, and runs on to the next V-blank.
    pub fn start(
        bundle: &'a Bundle<'a>,
        program: &'a Program,
        game: &Setup,
        inputs: Inputs<'_>,
    ) -> Result<Self, ExportError> {
        let addresses: Vec<u32> = free_banks(game).take(program.sections.len()).collect();
        if addresses.len() < program.sections.len() {
            return Err(ExportError::TooBigToRun);
        }
        let mut setup = game.clone();
        setup
            .memory
            .extend(addresses.iter().zip(program.encode(&addresses)?).map(|(&at, bytes)| Block::on_bus(at, bytes)));
        let mut system = System::new(&setup).map_err(ExportError::File)?;
        let side = &program.game_side;
        system.cpu.stack = stack_top(game, side) as u16;
        side.start.iter().flat_map(|write| write.bytes()).for_each(|(address, byte)| system.poke(address, byte));
        system.set_detail(Detail::Costs);
        let mut stand_in = Self { system, bundle, side, entries: program.entry_addresses(addresses[0]), next_frame: 0 };
        stand_in.store_inputs(inputs);
        stand_in.call(Entry::Init)?;
        // An `init` that calls `vblank` has shown frame 0 already.
        stand_in.next_frame =
            side.frame_counter.is_some_and(|counter| stand_in.system.word_at(counter.address) != 0).into();
        stand_in.store_inputs(inputs);
        stand_in.call(Entry::Update)?;
        stand_in.system.finish_frame();
        Ok(stand_in)
    }

    /// Runs a V-blank and the frame that follows. `update` is called as soon as `vblank` returns, so `inputs` are the
    /// values for the frame after this one.
    pub fn play(&mut self, inputs: Inputs<'_>, detail: Detail) -> Result<(Frame, RoutineCost), ExportError> {
        self.system.set_detail(detail);
        let (early, late) =
            self.side.mirrors.split_at(if self.side.mirrors_after_vblank { 0 } else { self.side.mirrors.len() });
        self.store_mirrors(early);
        let vblank_cycles = self.call(Entry::Vblank)?;
        self.store_mirrors(late);
        self.store_inputs(inputs);
        let update_cycles = self.call(Entry::Update)?;
        self.next_frame = (self.next_frame + 1) % self.bundle.plan.frames;
        Ok((self.system.finish_frame(), RoutineCost { vblank_cycles, update_cycles, ..RoutineCost::default() }))
    }

    /// Calls a routine, and returns the master cycles that it took.
    pub fn call(&mut self, entry: Entry) -> Result<u32, ExportError> {
        let limit = MOST_FRAMES_IN_A_CALL * self.system.timing().frame_cycles();
        self.system.call(self.entries[entry as usize], limit).ok_or(ExportError::RoutineHangs { routine: entry.name() })
    }

    fn store_inputs(&mut self, inputs: Inputs<'_>) {
        let places =
            self.bundle.plan.inputs.iter().zip(&self.side.inputs).filter_map(|(input, place)| Some((input, (*place)?)));
        let mut places: Vec<(&NamedInput, Binding)> = places.collect();
        // Bindings that subtract go last, because the subtracted variable may belong to another input.
        places.sort_by_key(|(_, binding)| binding.minus.is_some());
        for (input, Binding { variable, minus }) in places {
            let mut value = inputs(input) as u16;
            if let Some(minus) = minus {
                let held = self.system.word_at(minus.address.0);
                // RAM that nothing has set would read as open bus.
                self.store(minus, held);
                value = value.wrapping_add(minus.value_from(held));
            }
            self.store(variable, variable.word_for(value));
        }
    }

    fn store(&mut self, variable: SourceVariable, word: u16) {
        let bytes = word.to_le_bytes().into_iter().take(if variable.is_byte { 1 } else { 2 });
        (variable.address.0..).zip(bytes).for_each(|(address, byte)| self.system.poke(address, byte));
    }

    fn store_mirrors(&mut self, mirrors: &[Mirror]) {
        for &Mirror { copy, register } in mirrors {
            let held = self.system.word_at(copy);
            for (address, byte) in
                register.writes(u32::from(held) & register.max()).into_iter().flat_map(|write| write.bytes())
            {
                self.system.poke(address, byte);
            }
        }
    }
}

/// The upper half of each bank that holds none of the game's tables. With MEMSEL clear, all of them are slow ROM.
fn free_banks(game: &Setup) -> impl Iterator<Item = u32> {
    let starts = (0x01..0x40).chain(0x80..0x100).map(|bank: u32| bank << 16 | 0x8000);
    starts.filter(|&start| !holds_memory(game, start..start + 0x8000))
}

pub fn holds_memory(game: &Setup, addresses: std::ops::Range<u32>) -> bool {
    game.memory.iter().filter(|block| block.space == Space::Bus).any(|block| {
        let start = snes::storage_address(block.address).unwrap_or(block.address);
        start < addresses.end && addresses.start < start + block.bytes.len() as u32
    })
}

/// Chooses a stack that is clear of all the RAM in use, since the user may have given the routines low RAM.
pub fn stack_top(game: &Setup, side: &GameSide) -> u32 {
    let is_clear = |&top: &u32| {
        let stack = snes::WRAM + top + 1 - STACK_BYTES..snes::WRAM + top + 1;
        let variables = side.inputs.iter().flatten().flat_map(|binding| binding.variables());
        let inputs = variables.flat_map(|variable| [variable.address.0, variable.address.0 + 1]);
        let mut used = side.ram.clone().chain(inputs).chain(side.mirrors.iter().map(|mirror| mirror.copy));
        !holds_memory(game, stack.clone())
            && !used.any(|address| snes::storage_address(address).is_some_and(|at| stack.contains(&at)))
    };
    STACK_TOPS.into_iter().find(is_clear).unwrap_or(STACK_TOPS[0])
}

/// The value of the plan's input number `place` on one of the extra frames.
fn varied_value(input: &NamedInput, place: usize, frame: usize) -> i32 {
    let [min, max] = input.range;
    if frame < EXTREME_FRAMES {
        return [min, input.value, max][frame / [1, 3, 9][place % 3] % 3];
    }
    // These multipliers have no common period, so the inputs vary independently.
    let share = (frame as f64 * [0.819, 0.671, 0.549][place % 3]).fract();
    min + (f64::from(max - min) * share) as i32
}

/// Plays the whole loop with the design's inputs, and then some frames with others.
pub fn measure(bundle: &Bundle<'_>, program: &Program, game: &Setup) -> Result<Measured, ExportError> {
    let plan = &bundle.plan;
    let designed = |input: &NamedInput| input.value;
    let mut stand_in = StandIn::start(bundle, program, game, &designed)?;
    let mut measured = Measured { picture: Picture::default(), routines: RoutineCost::default(), transfer_share: 0.0 };
    let rehearsed = bundle.rehearsed_frame() as usize % plan.frames;
    for count in 0..plan.frames + if plan.inputs.is_empty() { 0 } else { VARIED_FRAMES } {
        let is_rehearsed = count < plan.frames && stand_in.next_frame == rehearsed;
        let varied = |input: &NamedInput| {
            let place = plan.inputs.iter().position(|own| own == input).unwrap_or_default();
            varied_value(input, place, (count + 1).saturating_sub(plan.frames))
        };
        let inputs: Inputs<'_> = if count + 1 < plan.frames || plan.inputs.is_empty() { &designed } else { &varied };
        let (Frame { trace, picture, .. }, cost) =
            stand_in.play(inputs, if is_rehearsed { Detail::Picture } else { Detail::Costs })?;
        if is_rehearsed {
            measured.picture = picture;
        }
        if cost.cycles() > measured.routines.cycles() {
            measured.routines = cost;
        }
        let others = (0..8).filter(|channel| plan.channel_mask() >> channel & 1 == 0);
        let cycles = trace.total_cycles() - others.map(|channel| trace.cycles_of(channel)).sum::<u32>();
        measured.transfer_share =
            measured.transfer_share.max(f64::from(cycles) / f64::from(trace.timing.frame_cycles()));
    }
    measured.routines.code_bytes = program.code_bytes();
    Ok(measured)
}
