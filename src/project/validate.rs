//! Checks that the editors can show a project. A mistake that they can show is left for the compiler to report.

use super::action::ActionKind;
use super::ron_text::Selector;
use super::settings::Toolchain;
use super::{MAX_LOOP_LENGTH, Project};
use crate::art::Surface;
use crate::files::text::quoted;
use crate::hardware::{Console, Target};
use crate::table::MAX_ENTRY_LINES;

/// The limit on effects, blocks, a layer's pictures, and any other list that is processed on every frame.
const MAX_ITEMS: usize = 1000;
const MAX_INPUTS: usize = 64;

/// Why a project cannot be opened, and where in its file.
#[derive(Debug)]
pub struct Flaw {
    pub location: Vec<Selector>,
    pub cause: String,
}

fn require(holds: bool, location: &[Selector], cause: impl FnOnce() -> String) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(Flaw { location: location.to_vec(), cause: cause() }) }
}

impl Project {
    /// The one set of rules for loading, editing and saving.
    pub fn validate(&self) -> Result<(), Flaw> {
        let console = self.console;
        let field = Selector::fields;
        require(self.version > 0, &field(&["version"]), || "format versions count from 1".to_owned())?;
        require((1..=MAX_LOOP_LENGTH).contains(&self.loop_length), &field(&["loop_length"]), || {
            format!("a loop has 1 to {MAX_LOOP_LENGTH} frames")
        })?;
        let toolchain_fits = self.toolchain.is_none_or(|toolchain| Toolchain::all_for(console).contains(&toolchain));
        require(toolchain_fits, &field(&["toolchain"]), || format!("the toolchain is not for the {}", console.name()))?;
        let most_pictures = self.scene.art.iter().map(|art| art.pictures.len()).max().unwrap_or_default();
        for (location, noun, count, limit) in [
            (&["effects"][..], "effects", self.effects.len(), MAX_ITEMS),
            (&["inputs"], "inputs", self.inputs.len(), MAX_INPUTS),
            (&["blocks"], "blocks", self.blocks.len(), MAX_ITEMS),
            (&["scene", "art"], "pictures on a layer", most_pictures, MAX_ITEMS),
            (&["scene", "memory"], "pieces of memory", self.scene.memory.len(), 101 * MAX_ITEMS),
        ] {
            require(count <= limit, &field(location), || format!("there are too many {noun}; the limit is {limit}"))?;
        }
        for index in 0..self.inputs.len() {
            if let Some(cause) = self.input_flaw(index) {
                return Err(Flaw { location: Selector::item("inputs", index), cause });
            }
        }
        for (index, effect) in self.effects.iter().enumerate() {
            let location = Selector::item("effects", index);
            require(effect.screen < console.screens(), &location, || {
                format!("the {} has no screen {}", console.name(), effect.screen)
            })?;
            let params = effect.kind.clone().generator_mut().params().len();
            require(params <= 10 * MAX_ITEMS, &location, || "the effect has too many parts".to_owned())?;
        }
        for (index, block) in self.blocks.iter().enumerate() {
            let unique = self.blocks[..index].iter().all(|earlier| earlier.name != block.name);
            require(unique, &Selector::item("blocks", index), || {
                format!("two blocks are named {}", quoted(&block.name))
            })?;
        }
        self.validate_scene()?;
        self.validate_tables()?;
        self.validate_actions()
    }

    /// Splits GBA and DS arrays that exceed an entry's line limit. Version 1 saved an array of any length as one entry.
    pub(super) fn split_long_arrays(&mut self) {
        for hand_table in &mut self.tables {
            hand_table.table.split_long_array();
        }
    }

    /// Gives a valid project's register names their standard case, and sorts its art and tables.
    pub(super) fn normalise(&mut self) {
        for (name, value) in std::mem::take(&mut self.scene.registers) {
            self.scene.set(self.console.known_register(&name), value.0);
        }
        self.scene.art.sort_by_key(|art| (art.screen, art.surface));
        self.tables.sort_by_key(|table| table.channel);
    }

    fn validate_scene(&self) -> Result<(), Flaw> {
        let console = self.console;
        let scene = &self.scene;
        for (name, value) in &scene.registers {
            let location = Selector::fields(&["scene", "registers", name]);
            let Some(register) = console.register(name).filter(|register| register.holds_state) else {
                let cause = format!("{} is not a register that a {} scene can set", quoted(name), console.name());
                return Err(Flaw { location, cause });
            };
            require(value.0 <= register.max(), &location, || {
                format!("${:X} does not fit in {}", value.0, register.name)
            })?;
        }
        let palette_fits = scene.palette.keys().all(|&index| usize::from(index) < console.palette_size());
        require(palette_fits, &Selector::fields(&["scene", "palette"]), || {
            format!("the {} has {} colours", console.name(), console.palette_size())
        })?;
        for (index, art) in scene.art.iter().enumerate() {
            let exists = art.screen < console.screens() && Surface::ALL.contains(&art.surface);
            let once =
                scene.art[..index].iter().all(|other| (other.screen, other.surface) != (art.screen, art.surface));
            let location = [Selector::fields(&["scene"]), Selector::item("art", index)].concat();
            require(exists && once, &location, || {
                "art must be on layers 0 to 3 or the plane, of a screen that exists, and only once on each".to_owned()
            })?;
        }
        Ok(())
    }

    fn validate_tables(&self) -> Result<(), Flaw> {
        for (index, hand_table) in self.tables.iter().enumerate() {
            let location = Selector::item("channels", index);
            let table = &hand_table.table;
            check_channel_and_target(self.console, hand_table.channel, table.target, &location)?;
            let unique = self.tables[..index].iter().all(|earlier| earlier.channel != hand_table.channel);
            require(unique, &location, || format!("two tables are on channel {}", hand_table.channel))?;
            require(table.target.unit_bytes() <= Target::MAX_UNIT_BYTES, &location, || {
                format!("a table can send at most {} bytes a line", Target::MAX_UNIT_BYTES)
            })?;
            let lines_fit =
                table.entries.iter().all(|entry| (0.0..=MAX_ENTRY_LINES as f32).contains(&entry.lines.at(0)));
            require(lines_fit, &location, || format!("an entry covers 0 to {MAX_ENTRY_LINES} lines"))?;
        }
        Ok(())
    }

    fn validate_actions(&self) -> Result<(), Flaw> {
        let lines = self.console.timing(self.region).lines;
        for (index, action) in self.actions.iter().enumerate() {
            let location = Selector::item("actions", index);
            if let Some(line) = action.when.line() {
                require(line < lines, &location, || format!("the lines of a frame are 0 to {}", lines - 1))?;
            }
            if let ActionKind::Dma(job) = &action.kind {
                check_channel_and_target(self.console, job.channel, job.target, &location)?;
            }
        }
        Ok(())
    }
}

fn check_channel_and_target(console: Console, channel: u8, target: Target, location: &[Selector]) -> Result<(), Flaw> {
    require(console.channels().contains(&channel), location, || {
        format!("the {} has no channel {channel}", console.name())
    })?;
    require(target.suits(console), location, || format!("that kind of target is not for the {}", console.name()))
}
