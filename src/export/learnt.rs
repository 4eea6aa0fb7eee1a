//! Fills in the settings that the user has left blank, using the facts learnt by watching their game.

use super::names::Labels;
use crate::compile::Plan;
use crate::files::text::listed;
use crate::hardware::snes;
use crate::project::Project;
use crate::project::facts::{ChannelUse, GameFacts, Source};
use crate::project::settings::{ExportSettings, Format};

/// The facts about the game that apply to one export format.
#[derive(Clone, Copy, Default)]
pub struct Learnt<'a> {
    facts: Option<&'a GameFacts>,
    /// Whether the game's variables stay where they are once the export has been added to it.
    keeps_addresses: bool,
}

impl<'a> Learnt<'a> {
    /// UberASM ignores the facts, because its host knows Super Mario World better than a few seconds of watching can.
    /// The demo ROM has no game. With PVSnesLib the addresses are unusable, because its linker moves the game's
    /// variables.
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

    /// Returns `settings`, with the game's free RAM and its copy of HDMAEN as defaults. If a linker places the
    /// routines' variables, only the trial uses that RAM.
    pub fn complete(self, settings: &ExportSettings) -> ExportSettings {
        ExportSettings {
            ram: settings.ram.or(self.facts.map(|facts| facts.free_ram.value.start)),
            hdmaen: settings.hdmaen.or(self.hdmaen().variable().map(|copy| copy.address)),
            ..settings.clone()
        }
    }

    /// If the game overwrites the effect's set-up, returns a note saying that it is repeated in every V-blank.
    /// `settings` must be the user's own, before [`Self::complete`].
    pub(super) fn reason_to_repeat(self, plan: &Plan, settings: &ExportSettings, labels: &Labels) -> Option<String> {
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
                "The game itself writes {}, so {} sets the effect up again on every frame.",
                listed(&stored),
                labels.fixed("vblank")
            )
        })
    }
}
