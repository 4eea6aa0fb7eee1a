//! One channel of an export: its labelled tables, or the data that its routine reads.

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
    /// Each distinct table, with its label. A channel with a routine has the routine's source data here instead.
    pub tables: Vec<(Label, Arc<Encoded>)>,
    /// For each step, an index into `tables`.
    pub order: Vec<usize>,
    /// SNES: how the channel's routine builds its table, if it has a routine.
    pub method: Option<Method>,
    /// SNES: the listing's comment for each word of a record.
    pub record_contents: Vec<String>,
    /// GBA and DS: strips of rows that the steps share, where the file holds those in place of whole tables.
    pub strips: Option<Vec<Strip>>,
    /// GBA and DS: the routine's arguments that do not come from an input.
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
                // Without a routine to interleave strips or rotate rows, strips are usable only if there is just one.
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

    /// Fills in `arguments` and `strips`, and returns the distinct arrays that the routine reads. Sources that differ
    /// only in their arguments share an array.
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

    pub fn has_several_tables(&self) -> bool {
        self.tables.len() > 1
    }

    pub fn label_on(&self, step: usize) -> &Label {
        &self.tables[self.order[step]].0
    }

    /// Whether any of the channel's tables points into a data block of the export.
    pub fn has_data(&self) -> bool {
        self.tables.iter().any(|(_, table)| !table.blocks.is_empty())
    }

    /// The bank for indirect pointers that are plain addresses, not data blocks.
    pub fn indirect_bank(&self) -> u8 {
        self.compiled.wiring.indirect_bank.map_or(0x7E, |bank| bank.0)
    }

    /// The comment above the channel's tables.
    pub fn heading(&self, console: Console) -> String {
        let CompiledChannel { name, number, target, .. } = &self.compiled;
        let how = match target {
            Target::Port { dmap, bbad } => format!("DMAP ${:02X}, BBAD ${bbad:02X}", dmap.0),
            Target::Memory { .. } => format!("{} a line", counted(target.unit_bytes(), "byte")),
        };
        comment(&format!("{name}: {} to {} ({how})", console.channel_name(*number), target.name(console)))
    }
}

/// Encodes a routine's source data as halfwords.
/// - Scrolled rows: each row's values, followed by the camera ratio of each column that has more than one ratio.
/// - A shape: the number of rows below its centre, followed by each row's horizontal reach.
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
