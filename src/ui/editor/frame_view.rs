//! One simulated frame, with what the views need worked out from it once.

use std::ops::Range;
use std::sync::Arc;

use crate::compile::{Compiled, CompiledChannel, Placement, SimulatedFrame};
use crate::hardware::{Console, Field, MAX_CHANNELS, Phase, Probe, StepKind, Trace};
use crate::lint::Problems;
use crate::table::Encoded;

/// More registers than this in one frame are a block copy, which curves would not explain.
const MAX_PROBES: usize = 40;

bitflags::bitflags! {
    /// What a channel does for one row.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Marks: u8 {
        const ACTIVE = 1;
        const SENDS = 2;
        const STARTS_ENTRY = 4;
        const GENERAL_DMA = 8;
    }
}

/// A register that is written during the frame.
pub struct Curve {
    pub probe: Probe,
    /// The last channel to write it.
    pub channel: Option<u8>,
    /// One for each row.
    pub values: Vec<u32>,
}

impl Curve {
    /// The fields that are not the same on every row, or else the first.
    pub fn changing_fields(&self) -> Vec<&'static Field> {
        let changing_bits = self.values.iter().fold(0, |bits, value| bits | value ^ self.values[0]);
        let fields: Vec<_> = self.probe.fields().iter().filter(|field| changing_bits & field.mask() != 0).collect();
        if fields.is_empty() { vec![&self.probe.fields()[0]] } else { fields }
    }
}

pub struct FrameView {
    pub compiled: Arc<Compiled>,
    pub simulated: SimulatedFrame,
    pub problems: Problems,
    pub curves: Vec<Curve>,
    /// For each channel, for each row and for the line after the last.
    pub marks: [Vec<Marks>; MAX_CHANNELS],
}

impl FrameView {
    pub fn new(simulated: SimulatedFrame, compiled: Arc<Compiled>) -> Self {
        let trace = &simulated.frame.trace;
        let mut problems = Problems::default();
        problems.check_project(&compiled.project);
        problems.check_frame(trace);
        Self { problems, curves: curves_of(trace), marks: marks_of(trace), simulated, compiled }
    }

    pub fn trace(&self) -> &Trace {
        &self.simulated.frame.trace
    }

    pub fn console(&self) -> Console {
        self.trace().console
    }

    pub fn rows(&self) -> usize {
        self.trace().rows.len()
    }

    pub fn table_on(&self, number: u8) -> Option<(&CompiledChannel, &Encoded, &Placement)> {
        let index = self.compiled.channels.iter().position(|channel| channel.number == number)?;
        Some((
            &self.compiled.channels[index],
            &self.simulated.frame_tables.tables[index],
            &self.simulated.places[index],
        ))
    }

    /// The steps that first show on a row. Row 0's include the V-blank before it.
    pub fn steps_of_row(&self, row: usize) -> Range<usize> {
        let trace = self.trace();
        let own = trace.timing.line_of_row(row).map_or(0..trace.steps_on(0).start, |line| trace.steps_on(line));
        if row == 0 { 0..own.end } else { own }
    }
}

fn curves_of(trace: &Trace) -> Vec<Curve> {
    let mut curves = Vec::<Curve>::new();
    let mut seen = Vec::new();
    for step in trace
        .steps
        .iter()
        .filter(|step| step.phase == Phase::Picture && matches!(step.kind, StepKind::Data | StepKind::CpuWrite))
    {
        // Looking a register up is slow, and most steps go where one on the line before went.
        let key = (step.destination(trace.console), step.channel);
        if seen.contains(&key) || seen.len() > 4 * MAX_PROBES {
            continue;
        }
        seen.push(key);
        for probe in step
            .probes(trace.console)
            .filter(|probe| !matches!(probe, Probe::Register(register) if !register.holds_state))
        {
            match curves.iter().position(|curve| curve.probe == probe) {
                Some(known) => curves[known].channel = step.channel.or(curves[known].channel),
                None if curves.len() < MAX_PROBES => {
                    curves.push(Curve {
                        probe,
                        channel: step.channel,
                        values: trace.rows.iter().map(|row| row.value(trace.console, probe)).collect(),
                    });
                }
                None => {}
            }
        }
    }
    curves
}

fn marks_of(trace: &Trace) -> [Vec<Marks>; MAX_CHANNELS] {
    let mut marks: [Vec<Marks>; MAX_CHANNELS] = std::array::from_fn(|_| vec![Marks::empty(); trace.rows.len() + 1]);
    for (step, channel) in
        trace.steps.iter().filter(|step| step.phase != Phase::VBlank).filter_map(|step| Some((step, step.channel?)))
    {
        let row = trace.row_of(step);
        let marks = &mut marks[usize::from(channel)];
        let mut mark = |row: usize, mark: Marks| {
            if let Some(marks) = marks.get_mut(row) {
                *marks |= mark;
            }
        };
        match step.kind {
            StepKind::Data => mark(row, Marks::ACTIVE | Marks::SENDS),
            StepKind::Count => mark(row, Marks::ACTIVE),
            StepKind::Dma => mark(row, Marks::GENERAL_DMA),
            StepKind::Header if step.phase == Phase::Init => mark(0, Marks::STARTS_ENTRY),
            // A header is read at the end of the line before its entry.
            StepKind::Header => {
                mark(row, Marks::ACTIVE);
                mark(row + 1, Marks::STARTS_ENTRY);
            }
            _ => {}
        }
    }
    marks
}
