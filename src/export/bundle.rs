//! A plan with labels: its tables and their data in one order, and a name for each input.

use std::collections::HashMap;
use std::sync::Arc;

use super::guest::Guest;
use super::inputs::{Variable, variables};
use super::learnt::Learnt;
use super::listing::{Row, plain_rows, table_rows};
use super::names::{Labels, comment};
use super::{ExportError, Purpose, frames_of, hosts, rehearsed_frame};
use crate::asm::Label;
use crate::compile::{
    ChannelAnimation, Compiled, CompiledChannel, ExportCost, GameAlone, Plan, PlanRequest, RoutineCost,
    frame_list_bytes,
};
use crate::effects::{Input, Routine};
use crate::files::text::counted;
use crate::hardware::{Console, Picture, Target};
use crate::project::Part;
use crate::project::settings::{ExportSettings, Format, HandheldSdk, Output, Toolchain};
use crate::table::{DataBlock, Encoded, Strip, strip_bytes, strips};

/// A LoROM bank, less the tag that Asar puts before free space.
pub const SECTION_BYTES: usize = 0x7FF0;

pub struct Bundle<'a> {
    pub plan: Plan,
    pub compiled: &'a Compiled,
    pub toolchain: Option<Toolchain>,
    pub purpose: Purpose,
    /// The user's, completed from what is known of the game.
    pub settings: ExportSettings,
    pub learnt: Learnt<'a>,
    /// SNES, with routines: what they start from.
    pub game: Option<&'a GameAlone>,
    pub labels: Labels,
    /// The plan's channels, in the same order, with their labels.
    pub channels: Vec<ExportedChannel>,
    /// Each fits in a bank, and holds all the blocks that its tables point into.
    pub sections: Vec<Vec<Item>>,
    pub variables: Vec<Variable>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// Of a file with routines. An SNES writer fills these in, once it has code to run.
    pub cost: Option<ExportCost>,
    pub picture: Option<Picture>,
}

pub struct ExportedChannel {
    pub compiled: CompiledChannel,
    pub label: Label,
    /// Each different table, with its label.
    pub tables: Vec<(Label, Arc<Encoded>)>,
    /// Which of them each frame uses.
    pub order: Vec<usize>,
    /// GBA and DS: strips of rows that the frames share, where the file holds those in place of whole tables.
    pub strips: Option<Vec<Strip>>,
}

pub struct Item {
    pub label: Label,
    /// An index into [`Bundle::channels`].
    pub channel: usize,
    pub content: ItemData,
}

pub enum ItemData {
    /// A table, and the label of each data block that it points into.
    Table(Arc<Encoded>, Vec<Label>),
    Block(DataBlock),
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
    fn new(animation: &ChannelAnimation, rows: usize, format: Format, has_routines: bool, labels: &mut Labels) -> Self {
        let compiled = animation.compiled.clone();
        let strips = match (&compiled.routine, format.output()) {
            (Some(Routine::Scroll(_)), Output::Handheld(_)) => {
                let tables: Vec<&[u8]> = animation.tables.iter().map(|table| &table.bytes[..]).collect();
                Some(strips(&tables, tables[0].len() / rows, rows))
            }
            (None, Output::Handheld(_)) if has_routines => animation.strips(rows),
            // With no routine to put the halfwords of a row together, or to rotate the rows, only one will do.
            (None, Output::Arrays | Output::Handheld(HandheldSdk::Tonc | HandheldSdk::Libnds)) => {
                animation.strips(rows).filter(|strips| strips.len() == 1)
            }
            _ => None,
        };
        let label = labels.unique(&compiled.name);
        let name = |index: usize| if animation.moves() { label.inner(&index.to_string()) } else { label.clone() };
        let tables = animation.tables.iter().enumerate().map(|(index, table)| (name(index), table.clone())).collect();
        Self { compiled, label, tables, order: animation.order.clone(), strips }
    }

    pub fn moves(&self) -> bool {
        self.tables.len() > 1
    }

    pub fn label_on(&self, frame: usize) -> &Label {
        &self.tables[self.order[frame]].0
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

impl<'a> Bundle<'a> {
    pub fn new(guest: &'a Guest, settings: &ExportSettings, format: Format) -> Result<Self, ExportError> {
        let (compiled, has_routines) = (&guest.compiled, guest.has_routines);
        let mut plan = compiled.plan(&PlanRequest {
            channels: guest.channels.clone(),
            frames: frames_of(&compiled.project, settings),
            has_routines,
            plays_once: settings.once,
            sets_up_every_frame: settings.every_frame,
            host_needs: hosts::needs(format, &compiled.project),
        })?;
        let mut labels = Labels::new(&settings.prefix);
        let labelled = |channel| ExportedChannel::new(channel, plan.rows, format, has_routines, &mut labels);
        let channels = plan.channels.iter().map(labelled).collect();
        let learnt = if has_routines { Learnt::new(&compiled.project, format) } else { Learnt::default() };
        let repeating = learnt.need_to_repeat(&plan, settings, &labels).filter(|_| !settings.every_frame);
        plan.sets_up_every_frame |= repeating.is_some();
        let mut bundle = Self {
            variables: variables(&plan, settings, learnt.addresses(), &labels),
            plan,
            compiled,
            toolchain: guest.toolchain,
            purpose: Purpose::File,
            settings: learnt.complete(settings),
            learnt,
            game: guest.game.as_ref(),
            labels,
            channels,
            sections: Vec::new(),
            notes: guest.notes.iter().cloned().chain(repeating).collect(),
            warnings: Vec::new(),
            cost: None,
            picture: None,
        };
        bundle.fill_sections();
        if has_routines && bundle.plan.console != Console::Snes {
            let exported =
                compiled.channels.iter().filter(|channel| guest.channels.iter().any(|&(id, _)| id == channel.id));
            let numbers: Vec<u8> = exported.map(|channel| channel.number).collect();
            bundle.set_cost(compiled.transfer_share(&numbers, frames_of(&compiled.project, settings))?, None);
        }
        if compiled.project.actions.iter().any(|action| action.enabled && !action.of_game) {
            bundle.notes.push("DMA jobs and events stand for the game's own code, and are not exported.".to_owned());
        }
        Ok(bundle)
    }

    pub fn set_cost(&mut self, transfer_share: f64, routines: Option<RoutineCost>) {
        let (data_bytes, timing) =
            (self.data_bytes() + self.list_bytes(), self.plan.console.timing(self.compiled.project.region));
        self.cost = Some(ExportCost { data_bytes, transfer_share, routines, timing });
    }

    /// The frame of the loop that the rehearsal shows.
    pub fn rehearsed_frame(&self) -> u32 {
        rehearsed_frame(&self.compiled.project, &self.settings)
    }

    fn fill_sections(&mut self) {
        let (mut section, mut size, mut known) = (Vec::new(), 0, HashMap::<&DataBlock, Label>::new());
        for (index, channel) in self.channels.iter().enumerate() {
            let mut count = 0;
            for (label, table) in &channel.tables {
                let new_bytes = table
                    .blocks
                    .iter()
                    .filter(|block| !known.contains_key(block))
                    .map(|block| block.bytes.len())
                    .sum::<usize>();
                if size > 0
                    && size + table.bytes.len() + new_bytes > SECTION_BYTES
                    && self.plan.console == Console::Snes
                {
                    self.sections.push(std::mem::take(&mut section));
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
                            channel.label.inner(&format!("{}{count}", block.name))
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
                    section.push(item);
                }
            }
        }
        self.sections.push(section);
    }

    pub fn variable(&self, input: Input) -> &Variable {
        let variable = self.variables.iter().find(|variable| variable.input == input);
        variable.expect("the plan lists every input that its routines read")
    }

    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.sections.iter().flatten()
    }

    pub fn data_bytes(&self) -> usize {
        let whole = self.items().filter(|item| self.channels[item.channel].strips.is_none());
        let strips = self.channels.iter().filter_map(|channel| channel.strips.as_deref());
        whole.map(|item| item.bytes().len()).chain(strips.map(strip_bytes)).sum()
    }

    /// What the list of frames takes.
    pub fn list_bytes(&self) -> usize {
        let moving = self.channels.iter().filter(|channel| channel.moves()).flat_map(|channel| {
            std::iter::repeat_n(channel.compiled.target, channel.strips.as_ref().map_or(1, Vec::len))
        });
        self.plan.frames * frame_list_bytes(moving, self.plan.each_frame.iter().map(|values| values.register))
    }

    pub fn rows(&self, item: &Item) -> Vec<Row> {
        let channel = &self.channels[item.channel].compiled;
        // A table is listed entry by entry so that each has a comment, and so that each pointer can become a label.
        let needs_entries = |table: &Encoded| self.purpose == Purpose::File || !table.pointers.is_empty();
        match &item.content {
            ItemData::Table(table, _) if channel.routine.is_none() && needs_entries(table) => {
                table_rows(item.bytes(), channel.target)
            }
            ItemData::Table(..) | ItemData::Block(_) => plain_rows(0..item.bytes().len()).collect(),
        }
    }
}
