//! From a frame's tables to the writes that put them to work, and running the result.

use super::{Fault, Owner, Place, Plan, Program, Slot};
use crate::files::hex::little_endian;
use crate::hardware::{Detail, Frame, FrameSetup, Machine, Setup, Step, StepKind, Target, Write, arm, snes};
use crate::table::Encoded;

/// A frame of a project as the app shows it.
#[derive(Debug, Clone)]
pub struct Preview {
    pub frame: Frame,
    pub plan: Plan,
    /// One for each slot.
    pub places: Vec<Place>,
}

impl Slot {
    /// GBA and DS: stops the channel, writes row 0, and starts it again on the rows after.
    fn restart(&self, table: &Encoded, place: &Place) -> Vec<Write> {
        let Target::Memory { destination, control } = self.target else { return Vec::new() };
        let (base, width) = (arm::channel_address(self.channel), control.width());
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
    fn point_at(&self, place: &Place) -> Vec<Write> {
        let base = snes::channel_address(self.channel);
        let bank = self.target.is_indirect().then(|| Write::byte(base + 7, place.indirect_bank));
        Write::run(base + 2, &place.table.to_le_bytes()[..3]).chain(bank).collect()
    }
}

impl Program {
    /// The writes that are made once for the channels.
    pub(super) fn channel_set_up(&self) -> Vec<Write> {
        let (mut writes, mut enabled) = (Vec::new(), None);
        for slot in &self.slots {
            if let Target::Port { dmap, bbad } = slot.target {
                writes.extend(Write::run(snes::channel_address(slot.channel), &[dmap.0, bbad]));
                writes.extend(slot.place.iter().flat_map(|place| slot.point_at(place)));
                *enabled.get_or_insert(0) |= u8::from(slot.wiring.starts_enabled) << slot.channel;
            } else if let (Some((table, place)), false) =
                (slot.still_table().zip(slot.place.as_ref()), slot.wiring.rewinds)
            {
                writes.extend(slot.restart(table, place));
            }
        }
        writes.extend(enabled.map(|mask| Write::byte(snes::HDMAEN, mask)));
        writes
    }

    /// What is done for a frame whose tables are in memory already.
    pub fn frame_writes(&self, plan: &Plan, places: &[Place]) -> FrameSetup {
        let mut vblank: Vec<Write> =
            plan.registers.iter().flat_map(|(register, value)| register.writes(*value)).collect();
        for ((slot, table), place) in self.slots.iter().zip(&plan.tables).zip(places) {
            match slot.target {
                Target::Port { .. } if slot.place.is_none() => vblank.extend(slot.point_at(place)),
                Target::Memory { .. } if slot.place.is_none() || slot.wiring.rewinds => {
                    vblank.extend(slot.restart(table, place))
                }
                _ => {}
            }
        }
        vblank.extend_from_slice(&self.base.frame.vblank);
        FrameSetup { memory: Vec::new(), vblank, lines: self.base.frame.lines.clone() }
    }

    /// Gives a frame's changing tables addresses of their own.
    pub fn link(&self, plan: &Plan) -> Result<(FrameSetup, Vec<Place>), Fault> {
        let (mut layout, mut memory) = (None, Vec::new());
        let places = self.slots.iter().zip(&plan.tables).map(|(slot, table)| match &slot.place {
            Some(place) => Ok(place.clone()),
            None => layout
                .get_or_insert_with(|| self.layout.clone())
                .place(slot, table, &mut memory)
                .map_err(slot.owners[0].blame()),
        });
        let places = places.collect::<Result<Vec<_>, _>>()?;
        Ok((FrameSetup { memory, ..self.frame_writes(plan, &places) }, places))
    }

    pub fn frame_setup(&self, frame: u32) -> Result<FrameSetup, Fault> {
        Ok(self.link(&self.plan(frame)?)?.0)
    }

    /// One frame of the loop, for ever.
    pub fn setup(&self, frame: u32) -> Result<Setup, Fault> {
        Ok(Setup { frame: self.frame_setup(frame)?, ..self.base.clone() })
    }

    /// The console just before frame 0.
    pub fn machine(&self) -> Result<Machine, Fault> {
        Machine::new(&self.base).map_err(Owner::Scene.blame())
    }

    /// A frame as the running loop shows it: after the one before it, whose leavings it starts from.
    pub fn preview(&self, frame: u32, detail: Detail) -> Result<Preview, Fault> {
        let mut machine = self.machine()?;
        machine.run(&self.frame_setup(frame + self.project.loop_length - 1)?, Detail::Costs);
        let plan = self.plan(frame)?;
        let (setup, places) = self.link(&plan)?;
        Ok(Preview { frame: machine.run(&setup, detail), plan, places })
    }
}

impl Preview {
    /// The slot of the channel that made a step, and the offset in its table of the entry that it was in.
    pub fn source_of(&self, program: &Program, step_index: usize) -> Option<(usize, usize)> {
        let steps = &self.frame.trace.steps;
        let channel = steps.get(step_index)?.channel?;
        let slot = program.slots.iter().position(|slot| slot.channel == channel)?;
        let table = self.places[slot].table;
        if program.project.console.has_flat_tables() {
            return Some((slot, steps[step_index].source.wrapping_sub(table) as usize));
        }
        let is_header = |step: &&Step| step.channel == Some(channel) && step.kind == StepKind::Header;
        let header = steps[..=step_index].iter().rev().find(is_header)?;
        Some((slot, usize::from(header.source.wrapping_sub(table) as u16)))
    }
}
