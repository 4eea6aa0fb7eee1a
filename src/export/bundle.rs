//! The input of every writer: a plan whose tables, data blocks and inputs have labels, grouped into bank-sized
//! sections.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::assembly::Program;
use super::channel::ExportedChannel;
use super::guest::Guest;
use super::inputs::{self, Variable};
use super::learnt::Learnt;
use super::listing::{Row, plain_rows, table_rows};
use super::names::Labels;
use super::{ExportError, Purpose, frames_of, hosts, rehearsed_frame};
use crate::asm::Label;
use crate::compile::{
    Clocks, Compiled, ExportCost, FrameValues, GameAlone, Plan, PlanRequest, RoutineCost, frame_list_bytes,
};
use crate::effects::Input;
use crate::hardware::{Console, Picture, Register};
use crate::project::settings::{ExportSettings, Format, Toolchain};
use crate::project::{Part, Project};
use crate::table::{DataBlock, Encoded, strip_bytes};

/// A LoROM bank, less the tag that Asar puts before free space.
pub const SECTION_BYTES: usize = 0x7FF0;

pub struct Bundle<'a> {
    pub plan: Plan,
    pub compiled: &'a Compiled,
    pub toolchain: Option<Toolchain>,
    pub purpose: Purpose,
    /// The user's settings, with gaps filled in from the facts about the game.
    pub settings: ExportSettings,
    pub learnt: Learnt<'a>,
    /// SNES, with routines: the console's state before `init` is called.
    pub game: Option<&'a GameAlone>,
    pub labels: Labels,
    /// The plan's channels, in the same order, with their labels.
    pub channels: Vec<ExportedChannel>,
    pub lists: Vec<List>,
    /// The tables and data blocks. Each section fits in a bank, and holds every block that its tables point into.
    pub sections: Vec<Vec<Item>>,
    pub variables: Vec<Variable>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// The cost of the export, if it has routines. On the SNES, the writer fills in `cost`, `picture` and `program`
    /// after it has run the code.
    pub cost: Option<ExportCost>,
    pub picture: Option<Picture>,
    pub program: Option<Program>,
}

/// A lookup table with a row for each step of `clocks`. A row gives each channel's table and each register's value.
pub struct List {
    pub label: Label,
    pub clocks: Clocks,
}

impl List {
    /// Makes one list for each distinct set of clocks. The list that depends only on time comes first.
    fn all(project: &Project, plan: &Plan, channels: &[ExportedChannel], labels: &mut Labels) -> Vec<Self> {
        let of_arguments = channels.iter().flat_map(|channel| &channel.arguments).map(|argument| &argument.clocks);
        let of_registers = plan.each_frame.iter().map(|changing| &changing.clocks);
        let mut lists: Vec<Self> = Vec::new();
        for clocks in channels.iter().map(|channel| &channel.clocks).chain(of_arguments).chain(of_registers) {
            if clocks.steps() > 1 && lists.iter().all(|list| list.clocks != *clocks) {
                let names: Vec<&str> =
                    clocks.dials.iter().map(|dial| project.inputs[dial.input].name.as_str()).collect();
                let label = if names.is_empty() {
                    labels.fixed("frames")
                } else {
                    labels.unique(&format!("list {}", names.join(" ")))
                };
                lists.push(Self { label, clocks: clocks.clone() });
            }
        }
        lists.sort_by_key(|list| list.clocks.dials.len());
        lists
    }
}

/// A labelled table or data block.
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
        compiled.project.inputs.iter().for_each(|input| labels.reserve(&input.name));
        let labelled = |channel| ExportedChannel::new(channel, plan.rows, format.output(), has_routines, &mut labels);
        let channels: Vec<ExportedChannel> = plan.channels.iter().map(labelled).collect();
        let lists = List::all(&compiled.project, &plan, &channels, &mut labels);
        let learnt = if has_routines { Learnt::new(&compiled.project, format) } else { Learnt::default() };
        let repeating = learnt.reason_to_repeat(&plan, settings, &labels).filter(|_| !settings.every_frame);
        plan.sets_up_every_frame |= repeating.is_some();
        let mut bundle = Self {
            variables: inputs::variables(compiled, &plan, settings, learnt.addresses(), &labels),
            lists,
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
            program: None,
        };
        bundle.notes.extend(inputs::notes(&bundle, has_routines));
        bundle.share_tables();
        bundle.fill_sections();
        if has_routines && bundle.plan.console != Console::Snes {
            let exported =
                compiled.channels.iter().filter(|channel| guest.channels.iter().any(|&(id, _)| id == channel.id));
            let numbers: Vec<u8> = exported.map(|channel| channel.number).collect();
            let transfer_share = compiled.transfer_share(&numbers, frames_of(&compiled.project, settings))?;
            bundle.set_cost(transfer_share, super::handheld::ram_bytes(&bundle, format), None);
        }
        if compiled.project.actions.iter().any(|action| action.enabled && !action.of_game) {
            bundle.notes.push("DMA jobs and events stand for the game's own code, and are not exported.".to_owned());
        }
        Ok(bundle)
    }

    pub fn set_cost(&mut self, transfer_share: f64, ram_bytes: usize, routines: Option<RoutineCost>) {
        let (data_bytes, timing) =
            (self.data_bytes() + self.list_bytes(), self.plan.console.timing(self.compiled.project.region));
        self.cost = Some(ExportCost { data_bytes, ram_bytes, transfer_share, routines, timing });
    }

    /// The frame of the loop that the rehearsal shows.
    pub fn rehearsed_frame(&self) -> u32 {
        rehearsed_frame(&self.compiled.project, &self.settings)
    }

    /// SNES: gives identical input-driven tables one label, so that two channels share one copy, as a turning floor's
    /// do.
    fn share_tables(&mut self) {
        let mut labels: HashMap<Arc<Encoded>, Label> = HashMap::new();
        let is_baked = |channel: &&mut ExportedChannel| channel.method.is_none() && !channel.clocks.dials.is_empty();
        for channel in self.channels.iter_mut().filter(is_baked).filter(|_| self.plan.console == Console::Snes) {
            for (label, table) in &mut channel.tables {
                *label = labels.entry(table.clone()).or_insert_with(|| label.clone()).clone();
            }
        }
    }

    fn fill_sections(&mut self) {
        let mut placed = HashSet::new();
        let (mut section, mut size, mut known) = (Vec::new(), 0, HashMap::<&DataBlock, Label>::new());
        for (index, channel) in self.channels.iter().enumerate() {
            let mut count = 0;
            for (label, table) in channel.tables.iter().filter(|(label, _)| placed.insert(label)) {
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

    /// The channels whose tables a list chooses among.
    pub fn channels_in(&self, list: &List) -> impl Iterator<Item = &ExportedChannel> {
        self.channels.iter().filter(|channel| channel.has_several_tables() && channel.clocks == list.clocks)
    }

    pub fn registers_in(&self, list: &List) -> impl Iterator<Item = &FrameValues> {
        self.plan.each_frame.iter().filter(|changing| changing.clocks == list.clocks)
    }

    /// The registers that the routines set for a whole frame, as opposed to by HDMA. A register may be repeated.
    pub fn whole_frame_registers(&self) -> impl Iterator<Item = &'static Register> {
        let at_start = self.plan.start.iter().map(|bits| bits.register);
        let changing = self.plan.each_frame.iter().map(|values| values.register);
        at_start.chain(changing).chain(self.plan.input_writes.iter().map(|write| write.register))
    }

    /// The byte count of one row of a list.
    pub fn step_bytes(&self, list: &List) -> usize {
        let pointers = self.channels_in(list).flat_map(|channel| {
            std::iter::repeat_n(channel.compiled.target, channel.strips.as_ref().map_or(1, Vec::len))
        });
        let arguments =
            self.channels.iter().flat_map(|channel| &channel.arguments).filter(|own| own.clocks == list.clocks);
        frame_list_bytes(pointers, self.registers_in(list).map(|changing| changing.register)) + 2 * arguments.count()
    }

    /// The byte count of all the lists.
    pub fn list_bytes(&self) -> usize {
        self.lists.iter().map(|list| list.clocks.steps() * self.step_bytes(list)).sum()
    }

    /// Splits an item into the lines of a listing.
    pub fn rows(&self, item: &Item) -> Vec<Row> {
        let channel = &self.channels[item.channel];
        // A table is listed entry by entry so that each has a comment, and so that each pointer can become a label.
        let needs_entries = |table: &Encoded| self.purpose == Purpose::File || !table.pointers.is_empty();
        match &item.content {
            ItemData::Table(..) if channel.method.is_some() => {
                let words = channel.record_contents.iter().enumerate();
                words.map(|(word, content)| Row { range: 2 * word..2 * word + 2, comment: content.clone() }).collect()
            }
            ItemData::Table(table, _) if needs_entries(table) => table_rows(item.bytes(), channel.compiled.target),
            ItemData::Table(..) | ItemData::Block(_) => plain_rows(0..item.bytes().len()).collect(),
        }
    }
}
