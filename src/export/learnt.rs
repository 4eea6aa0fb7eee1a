//! Fills in the settings that the user has left open, from what watching their game told.

use super::names::Labels;
use crate::compile::Plan;
use crate::files::text::listed;
use crate::hardware::snes;
use crate::project::Project;
use crate::project::facts::{ChannelUse, GameFacts, Source};
use crate::project::settings::{ExportSettings, Format};

/// The facts about the game, as far as they hold for an export in some format.
#[derive(Clone, Copy, Default)]
pub struct Learnt<'a> {
    facts: Option<&'a GameFacts>,
    /// Whether the game's variables stay where they are once the export has been added to it.
    keeps_addresses: bool,
}

impl<'a> Learnt<'a> {
    /// Super Mario World's host knows that whole game, which is more than a few seconds of it tell. PVSnesLib's linker
    /// moves the game's variables to make room for the export's. The demo ROM has no game.
    pub fn new(project: &'a Project, format: Format) -> Self {
        let facts = project.facts().filter(|_| !matches!(format, Format::Uberasm | Format::Rom));
        Self { facts, keeps_addresses: format != Format::Pvsneslib }
    }

    /// The facts, if their addresses can be used.
    pub fn addresses(self) -> Option<&'a GameFacts> {
        self.facts.filter(|_| self.keeps_addresses)
    }

    fn hdmaen(self) -> Source {
        self.addresses().map_or(Source::Unknown, |facts| facts.source_of(snes::hdmaen()))
    }

    /// `settings`, with the game's free RAM and its copy of HDMAEN where the user has named none. Variables that a
    /// linker places are in that RAM only for the trial.
    pub fn complete(self, settings: &ExportSettings) -> ExportSettings {
        ExportSettings {
            ram: settings.ram.or(self.facts.map(|facts| facts.free_ram.value.start)),
            hdmaen: settings.hdmaen.or(self.hdmaen().variable().map(|copy| copy.address)),
            ..settings.clone()
        }
    }

    /// A note on why the plan must be set up again in every V-blank, if it must. `settings` are the user's own.
    pub(super) fn need_to_repeat(self, plan: &Plan, settings: &ExportSettings, labels: &Labels) -> Option<String> {
        let facts = self.facts?;
        let has_lasting_copy =
            settings.hdmaen.is_some() || self.hdmaen().variable().is_some_and(|copy| !copy.is_recomputed);
        let hdmaen = (!has_lasting_copy).then(snes::hdmaen);
        let registers =
            plan.start.iter().map(|bits| bits.register).chain(hdmaen).filter(|register| facts.rewrites(register));
        let channels = plan.channels.iter().map(|channel| channel.compiled.number);
        let channels = channels.filter(|&number| facts.use_of(number) != ChannelUse::Free);
        let stored: Vec<String> = registers
            .map(|register| register.name.clone())
            .chain(channels.map(|number| format!("channel {number}")))
            .collect();
        (!stored.is_empty()).then(|| {
            format!(
                "The game itself stores {}, so {} sets the effect up again on every frame.",
                listed(&stored),
                labels.fixed("vblank")
            )
        })
    }
}
