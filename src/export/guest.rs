//! A project as a guest in a game: in the form that works under its toolchain, on channels that are free there.

use super::refusal;
use crate::compile::{Compiled, CompiledChannel, Resources};
use crate::files::text::counted;
use crate::project::settings::{ExportSettings, Toolchain};
use crate::project::{Fault, Part, Project};

pub struct Guest {
    pub toolchain: Option<Toolchain>,
    /// With the toolchain chosen, and what that changed.
    pub project: Project,
    pub changes: Vec<String>,
    /// Of `project`, with the camera at rest: as the preview would run it, and as the file has it.
    pub simulated: Compiled,
    pub compiled: Compiled,
    /// Indices into the channels of either, with the number that each has in the game.
    pub channels: Vec<(usize, u8)>,
    pub notes: Vec<String>,
}

impl Guest {
    /// Without routines, the tables are wanted just as they are designed.
    pub fn new(
        designed: &Compiled,
        toolchain: Option<Toolchain>,
        has_routines: bool,
        settings: &ExportSettings,
        resources: &mut Resources,
    ) -> Result<Self, Fault> {
        let mut project = designed.project.clone();
        let changes = if has_routines { project.set_toolchain(toolchain) } else { Vec::new() };
        let mut at_rest = Project { toolchain: designed.project.toolchain, ..project.clone() };
        at_rest.scene.camera = [0, 0];
        // Effects in another form may need more channels than the toolchain leaves.
        let simulated = Compiled::new(&at_rest, resources).or_else(|_| {
            at_rest.toolchain = None;
            Compiled::new(&at_rest, resources)
        })?;
        let compiled = if has_routines { Compiled::for_routines(&at_rest, resources)? } else { simulated.clone() };
        let wanted = settings.channel.map(|number| channel_on(designed, number)).transpose()?;
        let mut guest =
            Self { toolchain, project, changes, simulated, compiled, channels: Vec::new(), notes: Vec::new() };
        guest.give_channels(designed, wanted, settings)?;
        Ok(guest)
    }

    /// The channels that the export may use, the best first.
    fn usable(&self, settings: &ExportSettings) -> Vec<u8> {
        let console = self.project.console;
        let mut usable =
            self.toolchain.and_then(Toolchain::preferred_channels).unwrap_or(console.hblank_channels()).to_vec();
        usable.retain(|&channel| !self.project.is_game_channel(channel) || settings.channel == Some(channel));
        usable.sort_by_key(|&channel| self.is_reserved(channel));
        usable.retain(|channel| settings.channels.is_empty() || settings.channels.contains(channel));
        usable
    }

    pub fn is_reserved(&self, channel: u8) -> bool {
        self.toolchain.is_some_and(|toolchain| toolchain.reserves(channel).is_some())
    }

    /// Indices of the channels that stand for `wanted`, or else of all but those that the game runs itself.
    fn exported(&self, wanted: Option<&CompiledChannel>) -> Vec<usize> {
        let all = &self.compiled.channels;
        let is_exported = |channel: &CompiledChannel| match wanted {
            Some(wanted) if all.iter().any(|other| other.id == wanted.id) => channel.id == wanted.id,
            // Its effect has taken another form.
            Some(wanted) => channel.parts == wanted.parts,
            None => !(self.project.is_game_channel(channel.number) && matches!(channel.parts[..], [Part::Table(_)])),
        };
        (0..all.len()).filter(|&index| is_exported(&all[index])).collect()
    }

    /// The number in the game of each channel in `placed`. They keep their own if every one suits.
    fn numbers(&self, placed: &[usize], designed: &Compiled, settings: &ExportSettings) -> Result<Vec<u8>, Fault> {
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
            let need = counted(placed.len(), "channel");
            return Err(refusal(format!("the export needs {need}, and may use only {}", numbers.len())));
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
    ) -> Result<(), Fault> {
        let exported = self.exported(wanted);
        if exported.is_empty() && !self.compiled.channels.is_empty() {
            return Err(refusal("every table is the game's own; add an effect, choose one channel, or export `ips`"));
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
        self.channels = placed.into_iter().zip(numbers).filter(|(index, _)| exported.contains(index)).collect();
        for &(index, number) in &self.channels {
            let channel = &self.compiled.channels[index];
            let before = designed.channels.iter().find(|before| before.id == channel.id).map(|before| before.number);
            if let Some(before) = before.filter(|&before| before != number) {
                self.notes.push(format!("{} has moved from channel {before} to {number}.", channel.name));
            }
        }
        Ok(())
    }

    /// The effects and tables that are exported.
    pub fn parts(&self) -> Vec<Part> {
        let mut parts = Vec::new();
        for &part in self.channels.iter().flat_map(|&(index, _)| &self.compiled.channels[index].parts) {
            if !parts.contains(&part) {
                parts.push(part);
            }
        }
        parts
    }
}

pub fn channel_on(compiled: &Compiled, number: u8) -> Result<&CompiledChannel, Fault> {
    compiled.channel(number).ok_or_else(|| {
        let used: Vec<String> = compiled.channels.iter().map(|channel| channel.number.to_string()).collect();
        let used = if used.is_empty() { "none".to_owned() } else { used.join(", ") };
        refusal(format!("channel {number} has no table; those in use are: {used}"))
    })
}
