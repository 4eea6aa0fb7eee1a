//! Source for the SNES's assemblers: the routines are made once, and each dialect spells them its own way.

mod assembler;
mod code;
mod following;
mod frames;
mod level;
mod ram;
mod routines;

use std::fmt::Write;

use assembler::Layout;
use code::{Line, Value};
use routines::Routines;

use super::bundle::{Bundle, Item, ItemData, Row, SECTION_BYTES};
use super::names::Labels;
use crate::project::settings::{Assembler, Toolchain};
use crate::table::Encoded;

/// More than the routines ever take. With a linker they have a section of their own.
const CODE_BYTES: usize = 0x800;

pub fn write(bundle: &mut Bundle<'_>, assembler: Assembler) -> Result<String, String> {
    // What does not all fit in one bank has the code and the list of frames in a bank of their own.
    let frame_list = frames::frame_list(bundle);
    let code_bytes = if matches!(assembler, Assembler::Ca65 | Assembler::Wla) { 0 } else { CODE_BYTES };
    let is_split = bundle.data_bytes() + frame_list.bytes + code_bytes > SECTION_BYTES;
    let bank_name = if bundle.toolchain == Some(Toolchain::Libsfx) { "ROM" } else { "RODATA" };
    if is_split {
        bundle.notes.push(assembler.many_banks_note(bundle.sections.len() + 1, bank_name)?);
    }
    let note = Routines::new(bundle, assembler == Assembler::Uberasm).note().filter(|_| !bundle.settings.tables_only);
    bundle.notes.extend(note);
    let routines = (!bundle.settings.tables_only).then(|| Routines::new(bundle, assembler == Assembler::Uberasm));
    routines.iter().try_for_each(Routines::check)?;
    if frame_list.bytes + code_bytes > SECTION_BYTES {
        return Err(format!("the list of {} frames does not fit in a bank; shorten the loop", bundle.frames));
    }
    let mut out = Writer { assembler, text: String::new() };
    let layout = Layout { prefix: bundle.labels.fixed("section"), bank_name };
    for line in bundle.preamble(routines.as_ref().map(Routines::usage).unwrap_or_default()) {
        out.line(&Line::Comment(line));
    }
    let mut public: Vec<String> = bundle.channels.iter().map(|channel| channel.label_on(0).to_owned()).collect();
    public.extend(routines.iter().flat_map(Routines::entry_points).chain(frame_list.label.clone()));
    out.raw(&assembler.opening(&public, &layout));
    if let Some(routines) = &routines {
        if routines.ram.has_names() {
            out.line(&Line::Blank);
        }
        for line in routines.ram.definitions() {
            out.line(&line);
        }
        out.raw(&assembler.exports(&routines.public_variables()));
        out.section(&layout, "code", None, |out| {
            for line in routines.code().iter() {
                out.line(line);
            }
        });
    }
    let write_frames = |out: &mut Writer| {
        if frame_list.label.is_some() {
            out.section(&layout, "frames", Some(0), |out| {
                for line in frame_list.lines.iter() {
                    out.line(line);
                }
            });
        }
    };
    if is_split {
        write_frames(&mut out);
    }
    for (number, items) in (usize::from(is_split)..).zip(&bundle.sections) {
        out.section(&layout, &number.to_string(), Some(number), |out| {
            for item in items.iter() {
                out.item(bundle, item);
            }
            out.raw(&assembler.guard(&items[0].label, items.iter().map(|item| item.bytes().len()).sum()));
        });
    }
    if !is_split {
        write_frames(&mut out);
    }
    let entry_points = routines.as_ref().map(Routines::entry_points).unwrap_or_default();
    out.raw(&assembler.closing(&entry_points, &layout));
    Ok(out.text)
}

pub fn snippet(table: &Encoded, rows: Vec<Row>, assembler: Assembler) -> String {
    let mut labels = Labels::new("");
    let blocks: Vec<String> = table.blocks.iter().map(|block| labels.unique(&block.name)).collect();
    let mut out = Writer { assembler, text: String::new() };
    out.data(&table.bytes, rows, |at| pointer_in(table, &blocks, at));
    out.text
}

/// `blocks` has the label of each of the table's blocks.
fn pointer_in(table: &Encoded, blocks: &[String], at: usize) -> Option<Value> {
    table.pointer_at(at).map(|pointer| Value::Low(blocks[pointer.block].clone(), pointer.offset))
}

struct Writer {
    assembler: Assembler,
    text: String,
}

impl Writer {
    /// A paragraph in the dialect's own words.
    fn raw(&mut self, text: &str) {
        if !text.is_empty() {
            let _ = writeln!(self.text, "\n{text}");
        }
    }

    fn line(&mut self, line: &Line) {
        if !self.assembler.skips(line) {
            let _ = writeln!(self.text, "{}", self.assembler.line(line).trim_end());
        }
    }

    /// `data` numbers a bank of data; without it, the section is code.
    fn section(&mut self, layout: &Layout, name: &str, data: Option<usize>, fill: impl FnOnce(&mut Self)) {
        let (start, end) = self.assembler.section(layout, name, data);
        self.raw(&start);
        fill(self);
        self.raw(end);
    }

    fn item(&mut self, bundle: &Bundle<'_>, item: &Item) {
        let channel = &bundle.channels[item.channel];
        self.line(&Line::Blank);
        if item.label == channel.tables[0].0 {
            self.line(&Line::Comment(channel.heading(bundle.console)));
        }
        self.line(&Line::Label(item.label.clone()));
        self.data(item.bytes(), bundle.rows(item), |at| match &item.content {
            ItemData::Table(table, blocks) => pointer_in(table, blocks, at),
            ItemData::Block(_) => None,
        });
    }

    fn data(&mut self, bytes: &[u8], rows: Vec<Row>, pointer_at: impl Fn(usize) -> Option<Value>) {
        for row in rows {
            self.line(&match pointer_at(row.range.start) {
                Some(pointer) => Line::Word(pointer),
                None => Line::Bytes(bytes[row.range].iter().map(|&byte| Value::byte(byte)).collect(), row.comment),
            });
        }
    }
}
