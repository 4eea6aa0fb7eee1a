//! Adapts a project to its toolchain, and assigns it channels that are free in the game.

use super::{ExportError, rehearsed_frame, start_up};
use crate::compile::{ChannelId, Compiled, CompiledChannel, GameAlone, Resources, written};
use crate::effects::EffectKind;
use crate::hardware::{Console, Register, Role};
use crate::project::settings::{ExportSettings, Format, Toolchain};
use crate::project::{Part, Project};

pub struct Guest {
    pub toolchain: Option<Toolchain>,
    /// Without routines, the tables are wanted just as they are designed.
    pub has_routines: bool,
    /// The project with the toolchain chosen. `changes` says what choosing it changed.
    pub project: Project,
    pub changes: Vec<String>,
    /// `project` compiled with the camera at rest.
    pub compiled: Compiled,
    /// The channels that are exported, with the number that each has in the game.
    pub channels: Vec<(ChannelId, u8)>,
    pub notes: Vec<String>,
    /// SNES, with routines: what they start from.
    pub game: Option<GameAlone>,
}

impl Guest {
    pub fn new(
        designed: &Compiled,
        format: Format,
        settings: &ExportSettings,
        resources: &mut Resources,
    ) -> Result<Self, ExportError> {
        let has_routines = !settings.tables_only && format.output().has_routines();
        let mut project = designed.project.clone();
        let toolchain = format.toolchain(project.console).or(project.toolchain);
        let changes = if has_routines { project.set_toolchain(toolchain) } else { Vec::new() };
        let mut at_rest = Project { toolchain: designed.project.toolchain, ..project.clone() };
        at_rest.scene.camera = [0, 0];
        let compiled = match at_rest == designed.project {
            true => designed.clone(),
            // Effects in another form may need more channels than the toolchain leaves.
            false => Compiled::new(&at_rest, resources)
                .or_else(|_| Compiled::new(&Project { toolchain: None, ..at_rest }, resources))?,
        };
        let wanted = settings.channel.map(|number| channel_on(designed, number)).transpose()?;
        let (channels, notes) = Default::default();
        let mut guest = Self { toolchain, has_routines, project, changes, compiled, channels, notes, game: None };
        guest.give_channels(designed, wanted, settings)?;
        if has_routines && guest.project.console == Console::Snes {
            guest.game = Some(start_up::game_alone(&guest, rehearsed_frame(&guest.project, settings), resources)?);
        }
        Ok(guest)
    }

    /// For the demo ROM: the project just as it is designed, and those of its channels that inputs drive, if any.
    pub fn for_demo(designed: &Compiled, resources: &mut Resources) -> Result<Option<Self>, ExportError> {
        let mut project = designed.project.clone();
        for effect in &mut project.effects {
            // The pad would take the place of the keys.
            if let EffectKind::Window(window) = &mut effect.kind {
                window.follow_centre &= !window.x.is_animated() && !window.y.is_animated();
            }
        }
        // Only a declared camera scrolls a layer that no table does.
        for input in designed.inputs().iter().filter(|input| input.camera.is_some()) {
            input.set(&mut project, input.value);
        }
        let compiled = if project == designed.project { designed.clone() } else { Compiled::new(&project, resources)? };
        let driven = compiled.channels.iter().filter(|channel| compiled.is_driven(channel));
        let channels: Vec<(ChannelId, u8)> = driven.map(|channel| (channel.id, channel.number)).collect();
        let (changes, notes) = Default::default();
        let guest =
            Self { toolchain: None, has_routines: true, project, changes, compiled, channels, notes, game: None };
        Ok(Some(guest).filter(|guest| !guest.channels.is_empty()))
    }

    /// The channels that the export may use, the best first.
    fn usable(&self, settings: &ExportSettings) -> Vec<u8> {
        let mut usable = self.project.ranked_channels(self.toolchain);
        usable.retain(|&channel| !self.project.is_game_channel(channel) || settings.channel == Some(channel));
        // The user may know better than the watch did.
        usable.retain(|&channel| {
            !self.project.is_taken_by_game(channel)
                || settings.channels.contains(&channel)
                || settings.channel == Some(channel)
        });
        usable.sort_by_key(|&channel| self.is_reserved(channel));
        usable.retain(|channel| settings.channels.is_empty() || settings.channels.contains(channel));
        usable
    }

    fn is_reserved(&self, channel: u8) -> bool {
        self.toolchain.is_some_and(|toolchain| toolchain.reserves(channel).is_some())
    }

    /// Indices of the channels that stand for `wanted`, or else of all but those that the game runs itself.
    fn exported(&self, wanted: Option<&CompiledChannel>) -> Vec<usize> {
        let all = &self.compiled.channels;
        let is_exported = |channel: &CompiledChannel| match wanted {
            Some(wanted) if all.iter().any(|other| other.id == wanted.id) => channel.id == wanted.id,
            // Its effect has taken another form.
            Some(wanted) => channel.parts == wanted.parts,
            None => !self.compiled.is_run_by_game(channel),
        };
        (0..all.len())
            .filter(|&index| is_exported(&all[index]) && (wanted.is_some() || !self.is_left_to_butano(&all[index])))
            .collect()
    }

    /// The layer control register that a channel writes, if Butano owns it. Butano chooses where a layer's
    /// tiles and map are, so a table of the design's values would show garbage.
    pub fn register_owned_by_butano(&self, channel: &CompiledChannel) -> Option<&'static Register> {
        let mut registers = written(self.project.console, [channel]).into_iter();
        let is_butano = self.toolchain == Some(Toolchain::Butano) && self.has_routines;
        registers.find(|register| is_butano && matches!(register.role, Role::Memory(Some(_))))
    }

    /// Whether it is the channel by which a floor turns wrapping off above its horizon, which is not exported to Butano.
    fn is_left_to_butano(&self, channel: &CompiledChannel) -> bool {
        let is_floor = |part: &Part| matches!(part, Part::Effect(index) if matches!(self.project.effects[*index].kind, EffectKind::Perspective(_)));
        self.register_owned_by_butano(channel).is_some() && channel.parts.iter().all(is_floor)
    }

    /// The number in the game of each channel in `placed`. They keep their own if every one suits.
    fn numbers(
        &self,
        placed: &[usize],
        designed: &Compiled,
        settings: &ExportSettings,
    ) -> Result<Vec<u8>, ExportError> {
        let is_chosen =
            |part: &Part| !matches!(part, Part::Effect(index) if self.project.effects[*index].channel.is_none());
        let suits = |channel: &CompiledChannel| match settings.channels.is_empty() {
            true => {
                !self.is_reserved(channel.number)
                    && (designed.project.toolchain == self.toolchain || channel.parts.iter().any(is_chosen))
            }
            false => settings.channels.contains(&channel.number),
        };
        let channels = placed.iter().map(|&index| &self.compiled.channels[index]);
        if channels.clone().all(suits) {
            return Ok(channels.map(|channel| channel.number).collect());
        }
        let mut numbers = self.usable(settings);
        if placed.len() > numbers.len() {
            return Err(ExportError::TooFewChannels { needed: placed.len(), usable: numbers.len() });
        }
        // A later channel's write wins, and may count on an earlier one's, so the order stays.
        numbers.truncate(placed.len());
        numbers.sort_unstable();
        Ok(numbers)
    }

    fn give_channels(
        &mut self,
        designed: &Compiled,
        wanted: Option<&CompiledChannel>,
        settings: &ExportSettings,
    ) -> Result<(), ExportError> {
        let exported = self.exported(wanted);
        if exported.is_empty() {
            return Err(if self.compiled.channels.is_empty() {
                ExportError::NoTables
            } else {
                ExportError::OnlyGameTables
            });
        }
        // A channel that is exported alone gets the number that it would have with the others, if there is room.
        let mut placed = self.exported(None);
        if placed.len() > self.usable(settings).into_iter().filter(|&channel| !self.is_reserved(channel)).count() {
            placed.clear();
        }
        placed.extend(&exported);
        placed.sort_unstable();
        placed.dedup();
        let numbers = self.numbers(&placed, designed, settings)?;
        for (index, number) in placed.into_iter().zip(numbers).filter(|(index, _)| exported.contains(index)) {
            let channel = &self.compiled.channels[index];
            self.channels.push((channel.id, number));
            let before = designed.channels.iter().find(|before| before.id == channel.id).map(|before| before.number);
            if let Some(before) = before.filter(|&before| before != number) {
                self.notes.push(format!("{} has moved from channel {before} to {number}.", channel.name));
            }
        }
        Ok(())
    }

    /// The effects and tables that are exported.
    pub fn parts(&self) -> Vec<Part> {
        let is_exported = |channel: &&CompiledChannel| self.channels.iter().any(|&(id, _)| id == channel.id);
        let mut parts = Vec::new();
        for &part in self.compiled.channels.iter().filter(is_exported).flat_map(|channel| &channel.parts) {
            if !parts.contains(&part) {
                parts.push(part);
            }
        }
        parts
    }
}

pub fn channel_on(compiled: &Compiled, number: u8) -> Result<&CompiledChannel, ExportError> {
    let used = || compiled.channels.iter().map(|channel| channel.number).collect();
    compiled.channel(number).ok_or_else(|| ExportError::NoTableOn { channel: number, used: used() })
}
