//! Adapts a project to its toolchain, and assigns it channels that are free in the game.

use super::{ExportError, rehearsed_frame, start_up};
use crate::compile::{ChannelId, Compiled, CompiledChannel, GameAlone, Resources, written};
use crate::effects::EffectKind;
use crate::hardware::{Console, Register, Role};
use crate::project::settings::{ExportSettings, Format, Toolchain};
use crate::project::{Part, Project};

/// A project as it will be in the user's game.
pub struct Guest {
    pub toolchain: Option<Toolchain>,
    /// If false, the tables are exported exactly as designed.
    pub has_routines: bool,
    /// The project, adapted to the toolchain.
    pub project: Project,
    /// A sentence on each change that adapting made.
    pub changes: Vec<String>,
    /// `project` compiled with the camera at rest.
    pub compiled: Compiled,
    /// The channels that are exported, with the number that each has in the game.
    pub channels: Vec<(ChannelId, u8)>,
    pub notes: Vec<String>,
    /// SNES, with routines: the console's state before `init` is called.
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
        guest.assign_channels(designed, wanted, settings)?;
        if has_routines && guest.project.console == Console::Snes {
            guest.game = Some(start_up::game_alone(&guest, rehearsed_frame(&guest.project, settings), resources)?);
        }
        Ok(guest)
    }

    /// Makes the demo ROM's guest: the project as designed, with only the channels that inputs drive. Returns `None` if
    /// there are no such channels.
    pub fn for_demo(designed: &Compiled, resources: &mut Resources) -> Result<Option<Self>, ExportError> {
        let mut project = designed.project.clone();
        for effect in &mut project.effects {
            // An animated centre keeps its keyframes, which the pad would otherwise override.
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
    fn usable_channels(&self, settings: &ExportSettings) -> Vec<u8> {
        let mut usable_channels = self.project.ranked_channels(self.toolchain);
        usable_channels.retain(|&channel| !self.project.is_game_channel(channel) || settings.channel == Some(channel));
        // A channel that the game was seen to use is still allowed if the user asks for it.
        usable_channels.retain(|&channel| {
            !self.project.is_taken_by_game(channel)
                || settings.channels.contains(&channel)
                || settings.channel == Some(channel)
        });
        usable_channels.sort_by_key(|&channel| self.is_reserved(channel));
        usable_channels.retain(|channel| settings.channels.is_empty() || settings.channels.contains(channel));
        usable_channels
    }

    fn is_reserved(&self, channel: u8) -> bool {
        self.toolchain.is_some_and(|toolchain| toolchain.reserves(channel).is_some())
    }

    /// Returns the indices of the channels that correspond to `wanted`. Without `wanted`, returns every channel that
    /// the game does not run itself.
    fn exported(&self, wanted: Option<&CompiledChannel>) -> Vec<usize> {
        let all = &self.compiled.channels;
        let is_exported = |channel: &CompiledChannel| match wanted {
            Some(wanted) if all.iter().any(|other| other.id == wanted.id) => channel.id == wanted.id,
            // Adapting changed the effect's form, and with it the channel's id.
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

    /// Whether this is the channel with which a floor turns wrapping off above its horizon. Butano exports omit it.
    fn is_left_to_butano(&self, channel: &CompiledChannel) -> bool {
        let is_floor = |part: &Part| match *part {
            Part::Effect(index) => matches!(self.project.effects[index].kind, EffectKind::Perspective(_)),
            _ => false,
        };
        self.register_owned_by_butano(channel).is_some() && channel.parts.iter().all(is_floor)
    }

    /// Returns the game's channel number for each index in `placed`. The design's numbers are kept if all are suitable.
    fn channel_numbers(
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
        let mut channel_numbers = self.usable_channels(settings);
        if placed.len() > channel_numbers.len() {
            return Err(ExportError::TooFewChannels { needed: placed.len(), usable: channel_numbers.len() });
        }
        // Keep the channels in order: a later channel's write wins, and may depend on an earlier one's.
        channel_numbers.truncate(placed.len());
        channel_numbers.sort_unstable();
        Ok(channel_numbers)
    }

    fn assign_channels(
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
        if placed.len()
            > self.usable_channels(settings).into_iter().filter(|&channel| !self.is_reserved(channel)).count()
        {
            placed.clear();
        }
        placed.extend(&exported);
        placed.sort_unstable();
        placed.dedup();
        let channel_numbers = self.channel_numbers(&placed, designed, settings)?;
        for (index, number) in placed.into_iter().zip(channel_numbers).filter(|(index, _)| exported.contains(index)) {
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
