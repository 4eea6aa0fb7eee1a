//! Computes the tables and register values for every step: each combination of a frame and the dials' positions.

use std::ops::Range;
use std::sync::Arc;

use super::animation::check_loop_bytes;
use super::{ChannelId, Clocks, Compiled, CompiledChannel, Numbering};
use crate::effects::{Lane, Source};
use crate::files::text::listed;
use crate::hardware::Register;
use crate::project::{Fault, Part};
use crate::table::Encoded;

/// The most steps that one channel or register can have.
const MAX_STEPS: usize = 40_000;

/// A channel, with its tables for all its steps.
#[derive(Debug, Clone)]
pub struct PlannedChannel {
    pub compiled: CompiledChannel,
    pub clocks: Clocks,
    /// The distinct tables. A channel with a routine has `sources` instead.
    pub tables: Vec<Arc<Encoded>>,
    /// The distinct sources. They hold only the arguments that no input drives.
    pub sources: Vec<Source>,
    /// For each step, an index into `tables` or `sources`.
    pub order: Vec<usize>,
}

/// A register's value on each step.
#[derive(Debug, Clone)]
pub struct FrameValues {
    pub register: &'static Register,
    /// The bits that the effects need.
    pub mask: u32,
    pub clocks: Clocks,
    pub values: Vec<u32>,
}

impl Compiled {
    /// Fills in the tables of `channels` and the values of `registers`, which so far have only their clocks.
    pub(super) fn sweep(
        &self,
        frames: &Range<u32>,
        channels: &mut [PlannedChannel],
        registers: &mut [FrameValues],
    ) -> Result<(), Fault> {
        let mut all: Vec<Clocks> = Vec::new();
        for clocks in channels.iter().map(|channel| &channel.clocks).chain(registers.iter().map(|own| &own.clocks)) {
            all.extend((!all.contains(clocks)).then(|| clocks.clone()));
        }
        for clocks in &all {
            let channels = channels.iter_mut().filter(|channel| channel.clocks == *clocks).collect();
            let registers = registers.iter_mut().filter(|register| register.clocks == *clocks).collect();
            self.sweep_over(clocks, frames.start, channels, registers)?;
        }
        channels.iter_mut().for_each(|channel| channel.clocks.drop_unneeded(&mut channel.order));
        registers.iter_mut().for_each(|register| register.clocks.drop_unneeded(&mut register.values));
        Ok(())
    }

    fn sweep_over(
        &self,
        clocks: &Clocks,
        first_frame: u32,
        mut channels: Vec<&mut PlannedChannel>,
        mut registers: Vec<&mut FrameValues>,
    ) -> Result<(), Fault> {
        if clocks.steps() > MAX_STEPS {
            let part = channels.first().map_or(Part::Scene, |channel| channel.compiled.parts[0]);
            return Err(part.blame()(self.too_many_steps(clocks)));
        }
        let mut turned = std::borrow::Cow::Borrowed(self);
        let mut known: Vec<_> = channels.iter().map(|_| (Numbering::default(), Numbering::default())).collect();
        let mut bytes = 0;
        for step in 0..clocks.steps() {
            for (dial, stride) in clocks.strides().filter(|&(_, stride)| step.is_multiple_of(stride)) {
                self.dials.turn(&mut turned.to_mut().project, dial, step / stride % dial.steps);
            }
            let clock = self.clock(first_frame + (step % clocks.frames) as u32);
            let lines = turned.paint(clock)?;
            let lanes = lines.lanes();
            for (channel, (tables, sources)) in channels.iter_mut().zip(&mut known) {
                // Encode with the preview's channel, because the planned channel may have another number.
                let own = self.channels.iter().find(|own| own.id == channel.compiled.id).unwrap_or(&channel.compiled);
                let number = match own.source_in(&lanes).filter(|_| channel.compiled.routine.is_some()) {
                    Some(source) => {
                        let source = source.without_inputs();
                        let (number, is_new) = sources.number((source.data.clone(), source.arguments.clone()));
                        bytes += if is_new { source.data.bytes.len() } else { 0 };
                        channel.sources.extend(is_new.then_some(source));
                        number
                    }
                    None => {
                        let table = turned.table_of(own, &lanes, clock)?;
                        let (number, is_new) = tables.number(table.clone());
                        bytes += if is_new { table.bytes.len() } else { 0 };
                        channel.tables.extend(is_new.then_some(table));
                        number
                    }
                };
                channel.order.push(number);
            }
            for changing in &mut registers {
                let set = lines.frame_values.iter().find(|(register, _)| *register == changing.register);
                changing.values.push(set.map_or(0, |&(_, value)| value));
            }
            check_loop_bytes(bytes)?;
        }
        Ok(())
    }

    fn too_many_steps(&self, clocks: &Clocks) -> String {
        let dials = clocks
            .dials
            .iter()
            .map(|dial| format!("{} values of {}", dial.steps, self.project.inputs[dial.input].name));
        let counts: Vec<String> =
            dials.chain((clocks.frames > 1).then(|| format!("{} frames", clocks.frames))).collect();
        format!(
            "a table is needed for every combination of {}, and the limit is {MAX_STEPS} tables. Give an input a \
             larger step or a smaller range",
            listed(&counts)
        )
    }
}

impl CompiledChannel {
    /// The source that the channel's routine reads on the frame for which `lanes` were painted.
    fn source_in<'a>(&'a self, lanes: &'a [Lane]) -> Option<&'a Source> {
        let painted = || lanes.iter().find(|lane| ChannelId::Lane(lane.id) == self.id)?.source.as_deref();
        self.still_source.as_deref().or_else(painted)
    }
}
