//! One channel of an export: what the file holds for it, with labels.

use std::sync::Arc;

use super::names::{Labels, comment};
use super::records::Method;
use crate::asm::Label;
use crate::compile::{Clocks, CompiledChannel, Numbering, PlannedChannel, shared_strips};
use crate::effects::{Argument, Routine, Source};
use crate::files::text::counted;
use crate::hardware::{Console, Target};
use crate::project::settings::{HandheldSdk, Output};
use crate::table::{Encoded, Strip, strips};

pub struct ExportedChannel {
    pub compiled: CompiledChannel,
    pub label: Label,
    pub clocks: Clocks,
    /// Each different table, with its label. For a channel with a routine, these are what the routine reads.
    pub tables: Vec<(Label, Arc<Encoded>)>,
    /// Which of them each step uses.
    pub order: Vec<usize>,
    /// SNES: how its routine works, and what each word of a record is.
    pub method: Option<Method>,
    pub record_contents: Vec<String>,
    /// GBA and DS: strips of rows that the steps share, where the file holds those in place of whole tables.
    pub strips: Option<Vec<Strip>>,
    /// GBA and DS: the arguments that no input gives its routine.
    pub arguments: Vec<ArgumentValues>,
}

/// An argument's value on each step of its own clocks, which may be fewer than its channel's.
pub struct ArgumentValues {
    pub argument: Argument,
    pub clocks: Clocks,
    pub values: Vec<i32>,
}

impl ExportedChannel {
    /// `rows` is the height of the screen.
    pub fn new(planned: &PlannedChannel, rows: usize, output: Output, has_routines: bool, labels: &mut Labels) -> Self {
        let PlannedChannel { compiled, clocks, tables, sources, order } = planned;
        let mut channel = Self {
            compiled: compiled.clone(),
            label: labels.unique(&compiled.name),
            clocks: clocks.clone(),
            tables: Vec::new(),
            order: order.clone(),
            method: None,
            record_contents: Vec::new(),
            strips: None,
            arguments: Vec::new(),
        };
        let tables = if sources.is_empty() {
            channel.strips = match output {
                Output::Handheld(_) if has_routines => shared_strips(tables, compiled.target, rows),
                // With no routine to put the halfwords of a row together, or to rotate the rows, only one will do.
                Output::Arrays | Output::Handheld(HandheldSdk::Tonc | HandheldSdk::Libnds) => {
                    shared_strips(tables, compiled.target, rows).filter(|strips| strips.len() == 1)
                }
                _ => None,
            };
            tables.clone()
        } else if let Target::Memory { .. } = compiled.target {
            channel.take_handheld_sources(sources)
        } else {
            let (method, records) =
                Method::of(sources, compiled.target.unit_bytes(), rows).expect("only handhelds compute floors");
            (channel.method, channel.record_contents) = (Some(method), records.contents);
            records.tables.into_iter().map(Arc::new).collect()
        };
        let name = |index: usize| {
            if tables.len() > 1 { channel.label.inner(&index.to_string()) } else { channel.label.clone() }
        };
        channel.tables = tables.iter().enumerate().map(|(index, table)| (name(index), table.clone())).collect();
        channel
    }

    /// Gives the different arrays that the routine reads. Sources that differ only in their arguments share one.
    fn take_handheld_sources(&mut self, sources: &[Source]) -> Vec<Arc<Encoded>> {
        for &(argument, _) in &sources[0].arguments {
            let mut values = self.order.iter().map(|&source| sources[source].argument(argument)).collect();
            let mut clocks = self.clocks.clone();
            clocks.drop_unneeded(&mut values);
            self.arguments.push(ArgumentValues { argument, clocks, values });
        }
        let (mut tables, mut numbering, mut of_source) = (Vec::new(), Numbering::default(), Vec::new());
        for source in sources {
            let table = Arc::new(Encoded { bytes: handheld_bytes(source), ..Encoded::default() });
            let (number, is_new) = numbering.number(table.clone());
            tables.extend(is_new.then_some(table));
            of_source.push(number);
        }
        self.order.iter_mut().for_each(|number| *number = of_source[*number]);
        self.clocks.drop_unneeded(&mut self.order);
        if matches!(&sources[0].routine, Routine::Rows { scrolled, .. } if !scrolled.is_empty()) {
            let rows = sources[0].data.bytes.len() / self.compiled.target.unit_bytes();
            let tables: Vec<&[u8]> = tables.iter().map(|table| &table.bytes[..]).collect();
            self.strips = Some(strips(&tables, tables[0].len() / rows, rows));
        }
        tables
    }

    pub fn moves(&self) -> bool {
        self.tables.len() > 1
    }

    pub fn label_on(&self, step: usize) -> &Label {
        &self.tables[self.order[step]].0
    }

    /// Whether any of its tables points into data that the export holds.
    pub fn has_data(&self) -> bool {
        self.tables.iter().any(|(_, table)| !table.blocks.is_empty())
    }

    /// The bank that the table's own addresses are in.
    pub fn indirect_bank(&self) -> u8 {
        self.compiled.wiring.indirect_bank.map_or(0x7E, |bank| bank.0)
    }

    pub fn heading(&self, console: Console) -> String {
        let CompiledChannel { name, number, target, .. } = &self.compiled;
        let how = match target {
            Target::Port { dmap, bbad } => format!("DMAP ${:02X}, BBAD ${bbad:02X}", dmap.0),
            Target::Memory { .. } => format!("{} a line", counted(target.unit_bytes(), "byte")),
        };
        comment(&format!("{name}: {} to {} ({how})", console.channel_name(*number), target.name(console)))
    }
}

/// A source as halfwords.
/// - Rows with a scroll: after a row's own halfwords come the ratios of those that have several.
/// - A shape: how many rows it has below its centre, and then how far each reaches.
fn handheld_bytes(Source { routine, data, .. }: &Source) -> Vec<u8> {
    match routine {
        Routine::Rows { scrolled, .. } if !scrolled.is_empty() => {
            let mut bytes = Vec::new();
            for (row, ratios) in data.bytes.chunks(2 * scrolled.len()).zip(data.ratios.chunks(scrolled.len())) {
                bytes.extend_from_slice(row);
                let varied =
                    scrolled.iter().zip(ratios).filter(|(own, _)| own.as_ref().is_some_and(|own| own.ratios.len() > 1));
                bytes.extend(varied.flat_map(|(_, ratio)| [ratio.0, 0]));
            }
            bytes
        }
        Routine::Shape(shape) if shape.radius.is_none() => {
            [data.bytes.len() as u8].iter().chain(&data.bytes).flat_map(|&byte| [byte, 0]).collect()
        }
        Routine::Rows { .. } | Routine::Shape(_) | Routine::Floor { .. } => data.bytes.clone(),
    }
}
