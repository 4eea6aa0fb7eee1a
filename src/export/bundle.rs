//! What every table format writes: labelled data in one order, and which table each frame uses.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::guest::Guest;
use super::names::{Labels, comment};
use super::needs::{WINDOW_SWITCHES, needs, written};
use super::refusal;
use super::variables::{Input, Variable, variables};
use crate::compile::{Animation, ChannelAnimation, Compiled, CompiledChannel, frame_list_bytes};
use crate::effects::{Follow, Patch};
use crate::files::text::counted;
use crate::hardware::{Column, Console, Detail, Probe, Register, Role, StepKind, Target};
use crate::project::game::LAYER_2;
use crate::project::settings::{ExportSettings, Format, HandheldSdk, Output, Toolchain};
use crate::project::{Fault, Part};
use crate::table::{DataBlock, Encoded, Strip, pieces, strip_bytes, strips};

/// A LoROM bank, less the tag that Asar puts before free space.
pub const SECTION_BYTES: usize = 0x7FF0;

pub struct Bundle<'a> {
    pub compiled: &'a Compiled,
    pub toolchain: Option<Toolchain>,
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
    pub variables: Vec<Variable>,
    /// The palette entries that the tables write, each with its channel's index, unless they are many.
    pub colours: Vec<(u16, usize)>,
    /// The most that the transfers take of a frame.
    transfer_share: f64,
    pub notes: Vec<String>,
}

pub struct ExportedChannel {
    pub compiled: CompiledChannel,
    pub label: String,
    /// Each different table, with its label.
    pub tables: Vec<(String, Arc<Encoded>)>,
    /// Which of them each frame uses.
    pub order: Vec<usize>,
    /// GBA and DS: what the file has in place of the tables, if it is not them.
    pub strips: Option<Vec<Strip>>,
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
    fn new(animation: &ChannelAnimation, number: u8, all: &Compiled, format: Format, labels: &mut Labels) -> Self {
        let mut compiled = animation.compiled.clone();
        compiled.number = number;
        compiled.follow.take_if(|_| !all.scene.is_for_routines);
        compiled.target = compiled.target.with_indirect(compiled.target.is_indirect() || compiled.follow.is_some());
        let rows = all.scene.height();
        let strips = match (&compiled.follow, format.output()) {
            (Some(Follow::Scroll(_)), Output::Handheld(_)) => {
                let tables: Vec<&[u8]> = animation.tables.iter().map(|table| &table.bytes[..]).collect();
                Some(strips(&tables, tables[0].len() / rows, rows))
            }
            (None, Output::Handheld(_)) if all.scene.is_for_routines => animation.strips(rows),
            // With no routine to put the halfwords of a row together, or to rotate the rows, only one will do.
            (None, Output::Arrays | Output::Handheld(HandheldSdk::Tonc | HandheldSdk::Libnds)) => {
                animation.strips(rows).filter(|strips| strips.len() == 1)
            }
            _ => None,
        };
        let label = labels.unique(&compiled.name);
        let name = |index: usize| if animation.moves() { format!("{label}_{index}") } else { label.clone() };
        let tables = animation.tables.iter().enumerate().map(|(index, table)| (name(index), table.clone())).collect();
        Self { compiled, label, tables, order: animation.order.clone(), strips }
    }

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
        guest: &'a Guest,
        frames: Range<u32>,
        settings: &'a ExportSettings,
        format: Format,
    ) -> Result<Self, Fault> {
        let compiled = &guest.compiled;
        let transfer_share = transfer_share(guest, frames.clone())?;
        let Animation { length, channels: animations, registers, .. } = compiled.collect(frames)?;
        let mut labels = Labels::new(&settings.prefix);
        let channels: Vec<ExportedChannel> = guest
            .channels
            .iter()
            .map(|&(index, number)| ExportedChannel::new(&animations[index], number, compiled, format, &mut labels))
            .collect();
        if channels.is_empty() {
            return Err(refusal("there are no tables to export; add an effect or a table first"));
        }
        let mut patches = needs(compiled, &channels.iter().map(|channel| &channel.compiled).collect::<Vec<_>>());
        let is_needed = |register: &Register| patches.iter().any(|patch| patch.register == register);
        let (registers, steady): (Vec<_>, Vec<_>) = registers
            .into_iter()
            .filter(|(register, _)| is_needed(register))
            .partition(|(_, values)| values.iter().any(|value| *value != values[0]));
        patches.retain(|patch| registers.iter().all(|(register, _)| *register != patch.register));
        for patch in &mut patches {
            patch.value = steady
                .iter()
                .find(|(register, _)| *register == patch.register)
                .map_or(patch.value, |steady| steady.1[0]);
        }
        if format == Format::Uberasm && !compiled.project.has_subscreen_layer() {
            take_main_screen(compiled, &mut patches);
        }
        let moves = channels.iter().any(ExportedChannel::moves) || !registers.is_empty();
        let console = compiled.project.console;
        let frames = if moves { length } else { 1 };
        let mut bundle = Self {
            compiled,
            toolchain: guest.toolchain,
            console,
            settings,
            labels,
            frames,
            channels,
            sections: vec![Vec::new()],
            patches,
            registers,
            variables: Vec::new(),
            colours: colours(guest)?,
            transfer_share,
            notes: guest.notes.clone(),
        };
        bundle.variables = variables(&bundle);
        bundle.fill_sections();
        if compiled.project.actions.iter().any(|action| action.enabled && !action.of_game) {
            bundle.notes.push("DMA jobs and events stand for the game's own code, and are not exported.".to_owned());
        }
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

    pub fn variable(&self, input: Input) -> &Variable {
        &self.variables[self.variables.iter().position(|variable| variable.input == input).unwrap_or_default()]
    }

    /// Whether the animation stays on its last frame.
    pub fn plays_once(&self) -> bool {
        self.settings.once && self.frames > 1
    }

    /// A bit each.
    pub fn all_channels(&self) -> u8 {
        self.channels.iter().fold(0, |mask, channel| mask | 1 << channel.compiled.number)
    }

    /// The channels that the routines turn on, a bit each.
    pub fn mask(&self) -> u8 {
        let enabled = self.channels.iter().filter(|channel| channel.compiled.wiring.starts_enabled);
        enabled.fold(0, |mask, channel| mask | 1 << channel.compiled.number)
    }

    /// The channels that a save state's game runs itself, a bit each. A store to HDMAEN must leave them on.
    pub fn game_mask(&self) -> u8 {
        let project = &self.compiled.project;
        let running =
            project.tables.iter().filter(|table| project.is_game_channel(table.channel) && table.wiring.starts_enabled);
        running.fold(0, |mask, table| mask | 1 << table.channel) & !self.all_channels()
    }

    /// A sentence on how the SNES's routines turn their channels on.
    pub fn enabling(&self) -> String {
        match (self.settings.hdmaen, self.game_mask()) {
            (Some(copy), _) => format!("It adds its channels to the copy of HDMAEN at ${:06X}.", copy.0),
            (None, 0) => "It writes HDMAEN.".to_owned(),
            (None, mask) => format!("It writes HDMAEN, with the game's own channels (${mask:02X}) on."),
        }
    }

    /// The registers that the tables write.
    pub fn written(&self) -> Vec<&'static Register> {
        written(self.console, self.channels.iter().map(|channel| &channel.compiled))
    }

    /// The registers that turn colour math or a window on, with the bits that the export sets.
    pub fn switches(&self) -> Vec<(&'static Register, u32)> {
        let patched = self.patches.iter().map(|patch| (patch.register, patch.mask));
        let mut switches: Vec<(&Register, u32)> = Vec::new();
        for (register, mask) in self.written().into_iter().map(|register| (register, register.max())).chain(patched) {
            let is = |name: &str| {
                self.console
                    .register(name)
                    .is_some_and(|named| self.console.on_screen(named, register.screen) == register)
            };
            let mask = match register.role {
                Role::WindowUse if self.console == Console::Snes => mask,
                _ if ["CGWSEL", "CGADSUB", "BLDCNT", "MASTER_BRIGHT"].into_iter().any(is) => mask,
                _ if is("DISPCNT") => mask & WINDOW_SWITCHES,
                _ => 0,
            };
            if mask != 0 && switches.iter().all(|known| known.0 != register) {
                switches.push((register, mask));
            }
        }
        switches
    }

    /// What else the tables would leave at their last line's value, with the scene's. Most cannot be read and kept.
    pub fn left_over(&self) -> Vec<(&'static Register, u32)> {
        let scene = &self.compiled.scene;
        let is_left = |register: &&Register| {
            matches!(register.role, Role::Screen | Role::LayerSwitches | Role::Scroll { .. } | Role::Memory(_))
                && register.holds_state
                && self.switches().iter().all(|switch| switch.0 != *register)
        };
        let value = |register: &'static Register| match scene.value(Probe::Register(register)) {
            value if scene.keeps_sprites_on && register == self.console.layer_switches(0) => {
                register.known("OBJ").with(value, 1)
            }
            value => value,
        };
        self.written().into_iter().filter(is_left).map(|register| (register, value(register))).collect()
    }

    /// What the export takes from the game. `routine_share` is of a frame, where the routines' work is worth telling.
    pub fn takes(&self, ram: String, routine_share: Option<f64>) -> Vec<String> {
        let names = |registers: Vec<&Register>| {
            registers.iter().map(|register| register.name.as_str()).collect::<Vec<_>>().join(", ")
        };
        let channels: Vec<String> = self.channels.iter().map(|channel| channel.compiled.number.to_string()).collect();
        let set =
            self.patches.iter().map(|patch| patch.register).chain(self.registers.iter().map(|(register, _)| *register));
        let set = Some(names(set.collect())).filter(|set| !set.is_empty());
        let fixed = self.channels.iter().filter(|channel| channel.compiled.follow.is_none());
        let mut replaced = written(self.console, fixed.map(|channel| &channel.compiled));
        replaced.retain(|register| matches!(register.role, Role::Scroll { .. }));
        let routines = routine_share
            .map_or(String::new(), |share| format!(", and about {:.1}% for making the tables", 100.0 * share));
        [
            Some(format!("Channels: {}.", channels.join(", "))),
            Some(format!("Registers written on each line: {}.", names(self.written()))),
            set.map(|set| format!("Registers set for them: {set}.")),
            (!replaced.is_empty()).then(|| format!("The game's own scroll in {} is replaced.", names(replaced))),
            Some(format!("RAM in use: {ram}.")),
            Some(format!(
                "CPU time: up to {:.1}% of a frame for the transfers{routines}.",
                100.0 * self.transfer_share
            )),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.sections.iter().flatten()
    }

    pub fn data_bytes(&self) -> usize {
        let whole = self.items().filter(|item| self.channels[item.channel].strips.is_none());
        let strips = self.channels.iter().filter_map(|channel| channel.strips.as_deref());
        whole.map(|item| item.bytes().len()).chain(strips.map(strip_bytes)).sum()
    }

    /// What the list of frames takes. With the tables, it is what the app and `budget` give for the loop.
    pub fn list_bytes(&self) -> usize {
        let moving = self.channels.iter().filter(|channel| channel.moves()).flat_map(|channel| {
            std::iter::repeat_n(channel.compiled.target, channel.strips.as_ref().map_or(1, Vec::len))
        });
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
        let channel = &self.channels[item.channel].compiled;
        match item.content {
            ItemData::Table(..) if channel.follow.is_none() => table_rows(item.bytes(), channel.target),
            ItemData::Table(..) | ItemData::Block(_) => plain(0..item.bytes().len()).collect(),
        }
    }
}

/// The most that the exported channels take of a frame. A long loop is sampled.
fn transfer_share(guest: &Guest, frames: Range<u32>) -> Result<f64, Fault> {
    const MOST_FRAMES: usize = 256;
    let simulated = &guest.simulated;
    let mut machine = simulated.machine()?;
    let mut share: f64 = 0.0;
    for frame in frames.clone().step_by(frames.len().div_ceil(MOST_FRAMES)) {
        let trace = machine.run(&simulated.frame_setup(frame)?, Detail::Costs).trace;
        let others = (0..simulated.channels.len()).filter(|index| guest.channels.iter().all(|(own, _)| own != index));
        let cycles =
            trace.total_cycles() - others.map(|index| trace.cycles_of(simulated.channels[index].number)).sum::<u32>();
        share = share.max(f64::from(cycles) / f64::from(trace.timing.frame_cycles()));
    }
    Ok(share)
}

fn colours(guest: &Guest) -> Result<Vec<(u16, usize)>, Fault> {
    const MOST_COLOURS: usize = 16;
    let simulated = &guest.simulated;
    let trace = simulated.simulate(0, Detail::Steps)?.frame.trace;
    let mut colours: Vec<(u16, usize)> = Vec::new();
    for step in trace.steps.iter().filter(|step| step.kind == StepKind::Data) {
        let own = guest.channels.iter().position(|&(index, _)| Some(simulated.channels[index].number) == step.channel);
        for probe in step.probes(trace.console) {
            if let (Probe::Colour(entry), Some(own)) = (probe, own)
                && colours.iter().all(|known| known.0 != entry)
            {
                colours.push((entry, own));
            }
        }
    }
    Ok(if colours.len() > MOST_COLOURS { Vec::new() } else { colours })
}

/// A level has layer 2 on the subscreen, where a design that needs colour math for itself cannot show it.
fn take_main_screen(compiled: &Compiled, patches: &mut Vec<Patch>) {
    for (name, mask) in [("TM", LAYER_2), ("CGWSEL", 2), ("CGADSUB", 0xFF)] {
        let register = Console::Snes.known(name);
        match patches.iter_mut().find(|patch| patch.register == register) {
            Some(patch) => patch.mask |= mask,
            None => patches.push(Patch { register, mask, value: compiled.scene.value(Probe::Register(register)) }),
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
