//! Gives a frame's tables addresses, makes the writes that point the channels at them, and simulates the result.

use std::ops::Range;

use super::{Clock, Compiled, CompiledChannel, FrameTables, Placement};
use crate::files::hex::little_endian;
use crate::hardware::{Detail, Frame, FrameSetup, Machine, Picture, Setup, Step, StepKind, Target, Write, arm, snes};
use crate::project::{Fault, Part};
use crate::table::Encoded;

/// A frame of a project as the app shows it.
#[derive(Debug, Clone)]
pub struct SimulatedFrame {
    pub frame: Frame,
    pub frame_tables: FrameTables,
    /// One for each channel.
    pub places: Vec<Placement>,
}

impl CompiledChannel {
    /// GBA and DS: the writes that stop the channel, set row 0 with the CPU, and restart the channel on the next row.
    fn restart(&self, table: &Encoded, place: &Placement) -> Vec<Write> {
        let Target::Memory { destination, control } = self.target else { return Vec::new() };
        let base = arm::channel_address(self.number);
        let width = control.width();
        let first_row =
            table.bytes.get(..self.target.unit_bytes()).filter(|_| self.wiring.sets_first_row).unwrap_or_default();
        let by_cpu = first_row.chunks(width.bytes() as usize).zip(0..).map(|(bytes, index): (_, u32)| {
            let address = destination.wrapping_add(index.wrapping_mul(control.destination_step().stride(width)));
            Write { address, value: little_endian(bytes.iter().copied()), width }
        });
        let start = [(0, place.table + first_row.len() as u32), (4, destination), (8, control.0)]
            .map(|(offset, value)| Write::word(base + offset, value));
        [Write::word(base + 8, 0)].into_iter().chain(by_cpu).chain(start).collect()
    }

    /// SNES: points the channel at a table.
    pub(super) fn point_at(&self, place: &Placement) -> Vec<Write> {
        let base = snes::channel_address(self.number);
        let bank = self.target.is_indirect().then(|| Write::byte(base + 7, place.indirect_bank));
        Write::run(base + 2, &place.table.to_le_bytes()[..3]).chain(bank).collect()
    }
}

impl Compiled {
    /// The one-time writes that set up the channels.
    pub(super) fn channel_set_up(&self) -> Vec<Write> {
        let mut writes = Vec::new();
        let mut enabled = None;
        for channel in &self.channels {
            if let Target::Port { dmap, bbad } = channel.target {
                writes.extend(Write::run(snes::channel_address(channel.number), &[dmap.0, bbad]));
                writes.extend(channel.place.iter().flat_map(|place| channel.point_at(place)));
                *enabled.get_or_insert(0) |= u8::from(channel.wiring.starts_enabled) << channel.number;
            } else if let (Some((table, place)), false) =
                (channel.still_table.as_ref().zip(channel.place.as_ref()), channel.wiring.rewinds)
            {
                writes.extend(channel.restart(table, place));
            }
        }
        writes.extend(enabled.map(|mask| Write::byte(snes::HDMAEN, mask)));
        writes
    }

    /// The writes for a frame whose tables are already in memory.
    pub fn frame_writes(&self, frame_tables: &FrameTables, places: &[Placement]) -> FrameSetup {
        let mut vblank: Vec<Write> =
            frame_tables.registers.iter().flat_map(|(register, value)| register.writes(*value)).collect();
        for ((channel, table), place) in self.channels.iter().zip(&frame_tables.tables).zip(places) {
            match channel.target {
                Target::Port { .. } if channel.place.is_none() => vblank.extend(channel.point_at(place)),
                Target::Memory { .. } if channel.place.is_none() || channel.wiring.rewinds => {
                    vblank.extend(channel.restart(table, place))
                }
                _ => {}
            }
        }
        vblank.extend_from_slice(&self.base.frame.vblank);
        FrameSetup { memory: Vec::new(), vblank, lines: self.base.frame.lines.clone() }
    }

    /// Allocates addresses for a frame's changing tables. Returns the frame's setup and each channel's placement.
    pub fn link(&self, frame_tables: &FrameTables) -> Result<(FrameSetup, Vec<Placement>), Fault> {
        let mut layout = None;
        let mut memory = Vec::new();
        let places = self.channels.iter().zip(&frame_tables.tables).map(|(channel, table)| match &channel.place {
            Some(place) => Ok(place.clone()),
            None => layout
                .get_or_insert_with(|| self.layout.clone())
                .place(channel, table, &mut memory)
                .map_err(channel.parts[0].blame()),
        });
        let places = places.collect::<Result<Vec<_>, _>>()?;
        Ok((FrameSetup { memory, ..self.frame_writes(frame_tables, &places) }, places))
    }

    pub fn frame_setup(&self, frame: u32) -> Result<FrameSetup, Fault> {
        Ok(self.link(&self.frame_tables(frame)?)?.0)
    }

    /// A setup that shows one frame of the loop for ever.
    pub fn setup(&self, frame: u32) -> Result<Setup, Fault> {
        Ok(Setup { frame: self.frame_setup(frame)?, ..self.base.clone() })
    }

    /// The console just before frame 0.
    pub fn machine(&self) -> Result<Machine, Fault> {
        Machine::new(&self.base).map_err(Part::Scene.blame())
    }

    /// Simulates a frame as the running loop shows it. The previous frame runs first, since its register values carry
    /// over.
    pub fn simulate(&self, frame: u32, detail: Detail) -> Result<SimulatedFrame, Fault> {
        self.simulate_on(self.machine()?, frame, detail)
    }

    /// The loop's pictures from power-on, and then frame 0 again as it looks after the last. A frame with a fault is
    /// `None`.
    pub fn pictures(&self) -> impl Iterator<Item = Option<Picture>> {
        let mut machine = self.machine().ok();
        (0..=self.project.loop_length)
            .map(move |frame| Some(machine.as_mut()?.run(&self.frame_setup(frame).ok()?, Detail::Picture).picture))
    }

    /// The picture of frame 0, with one effect or table at `frame` instead. That frame does not wrap at the loop's end.
    pub fn picture_with_part_at(&self, part: Part, frame: u32) -> Result<Picture, Fault> {
        let clock = Clock { frame: 0, exception: Some((part, frame)) };
        let (setup, _) = self.link(&self.frame_tables_at(clock)?)?;
        let mut machine = self.machine()?;
        machine.run(&setup, Detail::Costs);
        Ok(machine.run(&setup, Detail::Picture).picture)
    }

    /// Simulates a frame, and records the source of each pixel in `rows`.
    pub fn explain(&self, frame: u32, rows: Range<usize>) -> Result<Frame, Fault> {
        Ok(self.simulate_on(self.machine()?.explaining(rows), frame, Detail::Picture)?.frame)
    }

    pub fn simulate_on(&self, mut machine: Machine, frame: u32, detail: Detail) -> Result<SimulatedFrame, Fault> {
        let length = self.project.loop_length;
        machine.run(&self.frame_setup(frame % length + length - 1)?, Detail::Costs);
        let frame_tables = self.frame_tables(frame)?;
        let (setup, places) = self.link(&frame_tables)?;
        Ok(SimulatedFrame { frame: machine.run(&setup, detail), frame_tables, places })
    }
}

impl SimulatedFrame {
    /// Traces a step to its source. Returns the index of its channel, and the byte offset of its entry in that table.
    pub fn source_of(&self, compiled: &Compiled, step_index: usize) -> Option<(usize, usize)> {
        let steps = &self.frame.trace.steps;
        let number = steps.get(step_index)?.channel?;
        let index = compiled.channels.iter().position(|channel| channel.number == number)?;
        let table = self.places[index].table;
        if compiled.project.console.has_flat_tables() {
            return Some((index, steps[step_index].source.wrapping_sub(table) as usize));
        }
        let is_header = |step: &&Step| step.channel == Some(number) && step.kind == StepKind::Header;
        let header = steps[..=step_index].iter().rev().find(is_header)?;
        Some((index, usize::from(header.source.wrapping_sub(table) as u16)))
    }
}
