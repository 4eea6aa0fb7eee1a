//! The writes that the design expects on one frame of the trial, given the game's inputs on that frame. They come from
//! the compiler, as the preview does, and share no code with the routines.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use super::monitor::Claims;
use crate::compile::{Compiled, CompiledChannel, NamedInput, Resources};
use crate::effects::{INPUT_LIMIT, Input};
use crate::export::bundle::Bundle;
use crate::export::guest::Guest;
use crate::export::hosts::GameSide;
use crate::export::inputs::Variable;
use crate::export::{ExportError, frames_of};
use crate::hardware::snes::{self, SCROLLS, System};
use crate::hardware::{Detail, FrameSetup, Moment, Phase, Step, StepKind, Trace, Turn, Write};
use crate::project::binding::Binding;

#[derive(Clone)]
pub struct TrialInput {
    pub named: NamedInput,
    /// The game's variable that holds the value. Without one, the input keeps its design value.
    pub source: Option<Binding>,
    /// The address of the routines' own variable for the input, if the game is meant to write it.
    pub own_address: Option<u32>,
    /// For a camera: the address of the scroll register whose writes give its true value.
    pub camera: Option<u32>,
}

impl TrialInput {
    pub fn read(&self, system: &System) -> i32 {
        self.source
            .map_or(self.named.value, |source| source.value(|address| system.word_at(address)).cast_signed().into())
    }
}

/// The bytes that one channel sends on one line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Transfer {
    line: u16,
    /// Pairs of port address and value.
    bytes: Vec<(u32, u8)>,
}

/// Returns the wanted channels' transfers, in channel order. Repeated lines and the unused bits of scroll registers are
/// dropped, so that two tables that draw the same picture compare equal.
pub fn transfers(trace: &Trace, is_wanted: impl Fn(u8) -> bool) -> Vec<Transfer> {
    let mut sent: Vec<&Step> =
        trace.steps.iter().filter(|step| step.kind == StepKind::Data && step.channel.is_some_and(&is_wanted)).collect();
    sent.sort_by_key(|step| step.channel);
    let byte = |(index, step): (usize, &&Step)| {
        let is_scroll_high_byte = SCROLLS.contains(&step.address) && index % 2 == 1;
        (step.address, step.value as u8 & if is_scroll_high_byte { 3 } else { 0xFF })
    };
    let units = sent.chunk_by(|step, next| (step.channel, step.line) == (next.channel, next.line));
    let mut transfers: Vec<Transfer> =
        units.map(|unit| Transfer { line: unit[0].line, bytes: unit.iter().enumerate().map(byte).collect() }).collect();
    transfers.dedup_by(|next, last| next.bytes == last.bytes);
    transfers
}

pub struct DesignedFrame {
    pub transfers: Vec<Transfer>,
    /// The registers that are set for the whole frame.
    registers: Vec<Write>,
    channels: Vec<DesignedChannel>,
}

struct DesignedChannel {
    number: u8,
    /// A script's writes come before or after all of a line's HDMA. Ours go first if a later channel overrides them.
    turn: Turn,
    /// The channel's writes, by scanline.
    units: BTreeMap<u16, Vec<Write>>,
}

impl DesignedFrame {
    /// The design's writes as a register script. Where the routines' tables, in `shown`, repeat a value on a later
    /// line, the script repeats it too. That matters only if the game writes the same register in mid-frame.
    pub fn script(&self, shown: &Trace) -> FrameSetup {
        let top = Moment { line: 0, turn: Turn::Before };
        let mut lines: Vec<(Moment, Write)> = self.registers.iter().map(|&write| (top, write)).collect();
        for DesignedChannel { number, turn, units } in &self.channels {
            let sent = shown.steps.iter().filter(|step| step.kind == StepKind::Data && step.channel == Some(*number));
            for line in sent.map(|step| step.line).chain(units.keys().copied()).collect::<BTreeSet<u16>>() {
                let unit = units.range(..=line).next_back().into_iter().flat_map(|(_, unit)| unit);
                lines.extend(unit.map(|&write| (Moment { line, turn: *turn }, write)));
            }
        }
        lines.sort_by_key(|&(moment, _)| moment);
        FrameSetup { lines, ..FrameSetup::default() }
    }
}

/// Computes and caches the frames that the design expects.
pub struct Design<'a> {
    guest: &'a Guest,
    pub(super) bundle: &'a Bundle<'a>,
    pub(super) side: &'a GameSide,
    resources: &'a mut Resources,
    pub inputs: Vec<TrialInput>,
    /// A cache, keyed by the frame of the loop and the inputs' values.
    cache: HashMap<(u32, Vec<i32>), Rc<DesignedFrame>>,
    last_compiled: Option<(Vec<i32>, Compiled)>,
}

impl<'a> Design<'a> {
    pub fn new(guest: &'a Guest, bundle: &'a Bundle<'a>, side: &'a GameSide, resources: &'a mut Resources) -> Self {
        let facts = guest.project.facts();
        let input = |((named, variable), &place): ((&NamedInput, &Variable), &Option<Binding>)| {
            let in_own_ram = place.map(|place| place.variable.address.0).filter(|address| side.ram.contains(address));
            let own_address = in_own_ram.filter(|_| !variable.is_fixed());
            let watched = named.camera.zip(facts).and_then(|(register, facts)| facts.source_of(register).variable());
            let source = if in_own_ram.is_some() { watched.map(Binding::from) } else { place };
            // A programmer will store a camera that nobody has found, so the trial cannot fault the file for it.
            let camera =
                named.camera.map(|register| register.address).filter(|_| own_address.is_none() || source.is_some());
            TrialInput { named: named.clone(), source, own_address, camera }
        };
        let inputs = bundle.plan.inputs.iter().zip(&bundle.variables).zip(&side.inputs).map(input).collect();
        Self { guest, bundle, side, resources, inputs, cache: HashMap::new(), last_compiled: None }
    }

    /// A bit mask of the PPU ports that the plan sets for the whole frame.
    fn ports(&self) -> u64 {
        let registers = self.bundle.whole_frame_registers();
        let ports = registers.flat_map(|register| register.addresses()).filter(|port| (0x2100..0x2134).contains(port));
        ports.fold(0, |mask, port| mask | 1 << (port & 0x3F))
    }

    pub(super) fn claims(&self) -> Claims {
        let start = snes::wram_offset(self.side.ram.start);
        let ram = start.map_or(0..0, |start| start..start + self.side.ram.len());
        Claims { code: 0..0, ram, channels: self.bundle.plan.enabled_mask(), ports: self.ports() }
    }

    /// The frame of the project's loop that the routines have last shown.
    pub(super) fn frame_shown(&self, system: &System) -> u32 {
        let frames = self.bundle.plan.frames;
        let shown = self.side.frame_counter.map_or(0, |counter| {
            let next = usize::from(system.word_at(counter.address)) / counter.step.max(1);
            if counter.done.is_some_and(|done| system.word_at(done) != 0) {
                frames - 1
            } else {
                (next + frames - 1) % frames
            }
        });
        frames_of(&self.guest.project, &self.bundle.settings).start + shown as u32
    }

    /// Whether the design defines the picture for this value of an input. A dial is clamped or wrapped, so any value
    /// counts, and a camera may go beyond its declared range.
    pub(super) fn covers(&self, input: &TrialInput, value: i32) -> bool {
        let [min, max] = input.named.range;
        let reach = if input.named.camera.is_some() { -INPUT_LIMIT..=INPUT_LIMIT } else { min..=max };
        self.is_dial(input.named.input) || reach.contains(&value)
    }

    fn is_dial(&self, input: Input) -> bool {
        self.bundle.lists.iter().flat_map(|list| &list.clocks.dials).any(|dial| Input::Declared(dial.input) == input)
    }

    fn compile(&mut self, values: &[i32]) -> Result<Compiled, ExportError> {
        let mut project = self.guest.compiled.project.clone();
        for (TrialInput { named, .. }, &value) in
            self.inputs.iter().zip(values).filter(|(input, value)| input.named.value != **value)
        {
            let [min, max] = named.range;
            let value =
                if self.bundle.plan.wraps(named.input) { min + (value - min).rem_euclid(max + 1 - min) } else { value };
            let range = if named.camera.is_some() && !self.is_dial(named.input) {
                [min.min(value), max.max(value)]
            } else {
                named.range
            };
            if let Input::Declared(index) = named.input {
                [project.inputs[index].min, project.inputs[index].max] = range;
            }
            NamedInput { range, ..named.clone() }.set(&mut project, value);
        }
        project.sync_inputs();
        Ok(Compiled::new(&project, self.resources)?)
    }

    pub(super) fn frame(&mut self, frame: u32, values: &[i32]) -> Result<Rc<DesignedFrame>, ExportError> {
        let key = (frame, values.to_vec());
        if let Some(cached) = self.cache.get(&key) {
            return Ok(cached.clone());
        }
        let compiled = match self.last_compiled.take() {
            Some((last, compiled)) if last == values => compiled,
            _ => self.compile(values)?,
        };
        let designed = Rc::new(self.writes_of(&compiled, &compiled.simulate(frame, Detail::Steps)?.frame.trace));
        self.last_compiled = Some((values.to_vec(), compiled));
        self.cache.insert(key, designed.clone());
        Ok(designed)
    }

    fn writes_of(&self, compiled: &Compiled, trace: &Trace) -> DesignedFrame {
        let write = |step: &Step| Write::byte(step.address, step.value as u8);
        let ports = self.ports();
        let sets_port = |step: &&Step| {
            step.kind == StepKind::CpuWrite
                && matches!(step.phase, Phase::SetUp | Phase::VBlank)
                && (0x2100..0x2134).contains(&step.address)
                && ports >> (step.address & 0x3F) & 1 != 0
        };
        let number_in_game = |channel: &CompiledChannel| {
            self.guest.channels.iter().find(|&&(id, _)| id == channel.id).map(|&(_, number)| number)
        };
        let designed = |channel: &CompiledChannel| {
            let (number, ports) = (number_in_game(channel)?, channel.target.addresses());
            let mut later =
                compiled.channels.iter().filter(|other| compiled.is_run_by_game(other) && other.number > number);
            let is_overridden = later.any(|other| other.target.addresses().iter().any(|port| ports.contains(port)));
            let mut units = BTreeMap::<u16, Vec<Write>>::new();
            for step in
                trace.steps.iter().filter(|step| step.kind == StepKind::Data && step.channel == Some(channel.number))
            {
                units.entry(step.line).or_default().push(write(step));
            }
            Some(DesignedChannel { number, turn: if is_overridden { Turn::Before } else { Turn::After }, units })
        };
        DesignedFrame {
            transfers: transfers(trace, |number| compiled.channel(number).and_then(number_in_game).is_some()),
            registers: trace.all_steps().filter(sets_port).map(write).collect(),
            channels: compiled.channels.iter().filter_map(designed).collect(),
        }
    }
}
