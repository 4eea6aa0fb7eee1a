//! One simulated frame, with the data that views derive from it computed once.

use std::ops::Range;
use std::sync::Arc;

use super::tracks::{Track, tracks_of};
use crate::compile::{Compiled, CompiledChannel, Placement, SimulatedFrame};
use crate::hardware::{Console, Field, MAX_CHANNELS, Phase, Probe, StepKind, Trace};
use crate::table::Encoded;

/// The most registers that get a track. A frame that writes more is doing a block copy, which tracks would not explain.
const MAX_PROBES: usize = 40;

bitflags::bitflags! {
    /// A channel's activity on one row.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Marks: u8 {
        const ACTIVE = 1;
        const SENDS = 2;
        const STARTS_ENTRY = 4;
        const GENERAL_DMA = 8;
    }
}

/// A register that is written during the frame.
pub struct Signal {
    pub probe: Probe,
    /// The channels that write the register, in order of first write. Empty if only the CPU writes it.
    pub channels: Vec<u8>,
    /// The register's value on each row.
    pub values: Vec<u32>,
}

impl Signal {
    /// The fields that are not the same on every row.
    pub fn changing_fields(&self) -> Vec<&'static Field> {
        let changing_bits = self.values.iter().fold(0, |bits, value| bits | value ^ self.values[0]);
        self.probe.fields().iter().filter(|field| changing_bits & field.mask() != 0).collect()
    }
}

pub struct FrameView {
    pub tracks: Vec<Track>,
    pub compiled: Arc<Compiled>,
    pub simulated: SimulatedFrame,
    pub signals: Vec<Signal>,
    /// Indexed by channel and then by row, with one extra row for the line after the last.
    pub marks: [Vec<Marks>; MAX_CHANNELS],
}

impl FrameView {
    pub fn new(simulated: SimulatedFrame, compiled: Arc<Compiled>) -> Self {
        let trace = &simulated.frame.trace;
        let signals = signals_of(trace);
        Self { tracks: tracks_of(&signals, trace.console), signals, marks: marks_of(trace), simulated, compiled }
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

    /// The indices of the steps whose effect first shows on `row`. For row 0, that includes the V-blank before it.
    pub fn steps_of_row(&self, row: usize) -> Range<usize> {
        let trace = self.trace();
        let own = trace.timing.line_of_row(row).map_or(0..trace.steps_on(0).start, |line| trace.steps_on(line));
        if row == 0 { 0..own.end } else { own }
    }
}

fn signals_of(trace: &Trace) -> Vec<Signal> {
    let mut signals = Vec::<Signal>::new();
    let mut seen = Vec::new();
    for step in trace
        .steps
        .iter()
        .filter(|step| step.phase == Phase::Picture && matches!(step.kind, StepKind::Data | StepKind::CpuWrite))
    {
        // Register lookup is slow, and most steps repeat a destination and channel from an earlier line.
        let key = (step.destination(trace.console), step.channel);
        if seen.contains(&key) || seen.len() > 4 * MAX_PROBES {
            continue;
        }
        seen.push(key);
        for probe in step
            .probes(trace.console)
            .filter(|probe| !matches!(probe, Probe::Register(register) if !register.holds_state))
        {
            match signals.iter().position(|signal| signal.probe == probe) {
                Some(known) => {
                    let channels = &mut signals[known].channels;
                    channels.extend(step.channel.filter(|channel| !channels.contains(channel)));
                }
                None if signals.len() < MAX_PROBES => signals.push(Signal {
                    probe,
                    channels: step.channel.into_iter().collect(),
                    values: trace.rows.iter().map(|row| row.value(trace.console, probe)).collect(),
                }),
                None => {}
            }
        }
    }
    signals.sort_by_key(|signal| signal.channels.first().copied().unwrap_or(u8::MAX));
    signals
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
