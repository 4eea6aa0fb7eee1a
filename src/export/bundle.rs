//! What every table format writes: labelled data in one order, and which table each frame uses.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::names::{Labels, comment};
use super::refusal;
use crate::compile::{Animation, Compiled, CompiledChannel, frame_list_bytes};
use crate::effects::Patch;
use crate::files::text::counted;
use crate::hardware::{Column, Console, Register, Target};
use crate::project::settings::{ExportSettings, Toolchain};
use crate::project::{Fault, Part};
use crate::table::{DataBlock, Encoded, pieces};

/// A LoROM bank, less the tag that Asar puts before free space.
pub const SECTION_BYTES: usize = 0x7FF0;

pub struct Bundle<'a> {
    pub compiled: &'a Compiled,
    pub console: Console,
    pub settings: &'a ExportSettings,
    pub labels: Labels,
    pub frames: usize,
    pub channels: Vec<ExportedChannel>,
    /// Each fits in a bank, and holds all the blocks that its tables point into.
    pub sections: Vec<Vec<Item>>,
    /// Set once.
    pub patches: Vec<Patch>,
    /// Set for every frame.
    pub registers: Vec<(&'static Register, Vec<u32>)>,
    pub notes: Vec<String>,
}

pub struct ExportedChannel {
    pub compiled: CompiledChannel,
    pub label: String,
    /// Each different table, with its label.
    pub tables: Vec<(String, Arc<Encoded>)>,
    /// Which of them each frame uses.
    pub order: Vec<usize>,
}

pub struct Item {
    pub label: String,
    /// Into `channels`.
    pub channel: usize,
    pub content: ItemData,
}

pub enum ItemData {
    /// With the label of each of its blocks.
    Table(Arc<Encoded>, Vec<String>),
    Block(DataBlock),
}

/// One line of a listing.
pub struct Row {
    pub range: Range<usize>,
    pub comment: String,
}

impl Item {
    pub fn bytes(&self) -> &[u8] {
        match &self.content {
            ItemData::Table(table, _) => &table.bytes,
            ItemData::Block(block) => &block.bytes,
        }
    }
}

impl ExportedChannel {
    pub fn moves(&self) -> bool {
        self.tables.len() > 1
    }

    pub fn label_on(&self, frame: usize) -> &str {
        &self.tables[self.order[frame]].0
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

impl<'a> Bundle<'a> {
    pub fn new(
        compiled: &'a Compiled,
        chosen: Option<&CompiledChannel>,
        frames: Range<u32>,
        settings: &'a ExportSettings,
        toolchain: Option<Toolchain>,
    ) -> Result<Self, Fault> {
        let Animation { length, channels: animations, registers, .. } = compiled.collect(frames)?;
        let mut labels = Labels::new(&settings.prefix);
        let channels = animations
            .into_iter()
            .filter(|animation| chosen.is_none_or(|channel| channel.number == animation.compiled.number))
            .map(|animation| {
                let label = labels.unique(&animation.compiled.name);
                let moves = animation.moves();
                let tables = animation
                    .tables
                    .into_iter()
                    .enumerate()
                    .map(|(index, table)| (if moves { format!("{label}_{index}") } else { label.clone() }, table));
                ExportedChannel {
                    tables: tables.collect(),
                    label,
                    compiled: animation.compiled,
                    order: animation.order,
                }
            });
        let channels: Vec<ExportedChannel> = channels.collect();
        if channels.is_empty() {
            return Err(refusal("there are no tables to export; add an effect or a table first"));
        }
        // One channel brings only the registers that its own effect depends on.
        let needed = chosen.map(|channel| compiled.registers_needed_by(&channel.parts));
        let is_needed = |register: &Register| needed.as_ref().is_none_or(|needed| needed.contains(&register));
        let (registers, steady): (Vec<_>, Vec<_>) = registers
            .into_iter()
            .filter(|(register, _)| is_needed(register))
            .partition(|(_, values)| values.iter().any(|value| *value != values[0]));
        let mut patches: Vec<Patch> =
            compiled.scene.patches.iter().copied().filter(|patch| is_needed(patch.register)).collect();
        patches.extend(steady.into_iter().map(|(register, values)| Patch {
            register,
            mask: register.max(),
            value: values[0],
        }));
        let moves = channels.iter().any(ExportedChannel::moves) || !registers.is_empty();
        let console = compiled.project.console;
        let frames = if moves { length } else { 1 };
        let mut bundle = Self {
            compiled,
            console,
            settings,
            labels,
            frames,
            channels,
            sections: vec![Vec::new()],
            patches,
            registers,
            notes: Vec::new(),
        };
        bundle.fill_sections();
        bundle.add_notes(toolchain);
        Ok(bundle)
    }

    fn fill_sections(&mut self) {
        let (mut size, mut known) = (0, HashMap::<&DataBlock, String>::new());
        for (index, channel) in self.channels.iter().enumerate() {
            let mut count = 0;
            for (label, table) in &channel.tables {
                let new_bytes = table
                    .blocks
                    .iter()
                    .filter(|block| !known.contains_key(block))
                    .map(|block| block.bytes.len())
                    .sum::<usize>();
                if size > 0 && size + table.bytes.len() + new_bytes > SECTION_BYTES && self.console == Console::Snes {
                    self.sections.push(Vec::new());
                    size = 0;
                    known = HashMap::new();
                }
                let mut blocks = Vec::new();
                let labels = table.blocks.iter().map(|block| {
                    let label = known.entry(block).or_insert_with(|| {
                        count += 1;
                        let is_hand_made = matches!(channel.compiled.parts[0], Part::Table(_));
                        let label = if is_hand_made {
                            self.labels.unique(&block.name)
                        } else {
                            format!("{}_{}{count}", channel.label, block.name)
                        };
                        blocks.push(Item {
                            label: label.clone(),
                            channel: index,
                            content: ItemData::Block(block.clone()),
                        });
                        label
                    });
                    label.clone()
                });
                let item = Item {
                    label: label.clone(),
                    channel: index,
                    content: ItemData::Table(table.clone(), labels.collect()),
                };
                for item in [item].into_iter().chain(blocks) {
                    size += item.bytes().len();
                    for (section, item) in self.sections.last_mut().into_iter().zip([item]) {
                        section.push(item);
                    }
                }
            }
        }
    }

    fn add_notes(&mut self, toolchain: Option<Toolchain>) {
        for channel in self.channels.iter().map(|channel| channel.compiled.number) {
            let purpose = toolchain.and_then(|toolchain| Some((toolchain.name(), toolchain.reserves(channel)?)));
            self.notes.extend(purpose.map(|(name, purpose)| {
                format!("{name} uses channel {channel} for {purpose}, so that table may not work there.")
            }));
        }
        if self.compiled.project.actions.iter().any(|action| action.enabled) {
            self.notes.push("DMA jobs and events stand for the game's own code, and are not exported.".to_owned());
        }
    }

    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.sections.iter().flatten()
    }

    pub fn data_bytes(&self) -> usize {
        self.items().map(|item| item.bytes().len()).sum()
    }

    /// What the list of frames takes. With the tables, it is what the app and `budget` give for the loop.
    pub fn list_bytes(&self) -> usize {
        let moving = self.channels.iter().filter(|channel| channel.moves()).map(|channel| channel.compiled.target);
        self.frames * frame_list_bytes(moving, self.registers.iter().map(|(register, _)| *register))
    }

    /// The lines of the comment that a file starts with.
    pub fn preamble(&self, usage: Vec<String>) -> Vec<String> {
        let project = &self.compiled.project;
        let title = if project.title.is_empty() { "HDMA tables" } else { &project.title };
        let (tables, list) = (self.data_bytes(), self.list_bytes());
        let size = format!(
            "{} in {}, for a loop of {}{}.",
            counted(tables + list, "byte"),
            counted(self.channels.len(), "channel"),
            counted(self.frames, "frame"),
            if list == 0 { String::new() } else { format!(": {tables} of tables and {list} for the list of frames") }
        );
        let about = [format!("{title}, exported by HDMA Lab.")]
            .into_iter()
            .chain(project.note.lines().take(20).map(str::to_owned))
            .chain([size]);
        about
            .chain(self.notes.iter().cloned())
            .chain((!usage.is_empty()).then(String::new))
            .chain(usage)
            .map(|line| comment(&line))
            .collect()
    }

    pub fn rows(&self, item: &Item) -> Vec<Row> {
        match item.content {
            ItemData::Block(_) => plain(0..item.bytes().len()).collect(),
            ItemData::Table(..) => table_rows(item.bytes(), self.channels[item.channel].compiled.target),
        }
    }
}

fn plain(range: Range<usize>) -> impl Iterator<Item = Row> {
    const BYTES_PER_ROW: usize = 16;
    let end = range.end;
    range
        .step_by(BYTES_PER_ROW)
        .map(move |start| Row { range: start..end.min(start + BYTES_PER_ROW), comment: String::new() })
}

/// An SNES table, a line for each entry. A pointer has a line of its own, and long data is broken up.
pub fn table_rows(bytes: &[u8], target: Target) -> Vec<Row> {
    let columns = target.value_columns(Console::Snes);
    let mut rows = Vec::new();
    let mut end = 0;
    for piece in pieces(bytes, target) {
        let lines = format!("line{} {}", if piece.lines == 1 { "" } else { "s" }, piece.lines_text());
        if piece.repeat || target.is_indirect() {
            rows.push(Row { range: end..end + 1, comment: lines + if piece.repeat { ", one value each" } else { "" } });
            rows.extend(plain(piece.data.clone()));
        } else {
            let values: Vec<String> =
                columns.iter().map(|column| value_text(column, &bytes[piece.data.clone()])).collect();
            rows.push(Row {
                range: end..piece.data.end,
                comment: comment(&format!("{lines}: {}", values.join(" / "))),
            });
        }
        end = piece.data.end;
    }
    rows.extend(
        plain(end..bytes.len())
            .map(|row| Row { comment: if bytes[end] == 0 { "end" } else { "not a whole entry" }.to_owned(), ..row }),
    );
    rows
}

fn value_text(column: &Column, unit: &[u8]) -> String {
    column.probe.map_or_else(|| format!("${:02X}", column.get(unit)), |probe| probe.text(column.get(unit)))
}
