//! Warnings about parts of a project that its export lacks, and about problems that are likely in the game.

use super::bundle::Bundle;
use super::channel::ExportedChannel;
use super::guest::Guest;
use super::inputs::Variable;
use super::patch;
use crate::compile::{CompiledChannel, Resources};
use crate::files::text::quoted;
use crate::lint::spare_time_warning;
use crate::project::facts::Source;
use crate::project::{Part, Project};
use crate::table::{Encoded, pieces};

/// The warnings that hold for any host. A host adds its own.
pub fn for_any_host(guest: &Guest, bundle: &Bundle<'_>) -> Vec<String> {
    let mut warnings: Vec<String> = bundle.channels.iter().filter_map(data_in_two_banks).collect();
    if guest.has_routines {
        let parts = guest.parts();
        let lost = guest.compiled.lost_follows().into_iter().filter(|lost| parts.contains(&Part::Effect(lost.effect)));
        warnings.extend(lost.map(|lost| lost.message));
        warnings.extend(busy_channels(bundle));
        let of_parts = guest.compiled.channels.iter().filter(|channel| parts.contains(&channel.parts[0]));
        warnings.extend(of_parts.filter_map(|channel| clash_with_butano(guest, channel)));
    }
    warnings
}

/// The warnings for a file that the game's own code uses. The extra ones do not apply to a patch, which finds its
/// cameras itself and includes edits to the game's tables.
pub fn for_source_file(guest: &Guest, bundle: &Bundle<'_>, resources: &mut Resources) -> Vec<String> {
    let mut warnings = for_any_host(guest, bundle);
    warnings.extend(unknown_cameras(bundle));
    if bundle.settings.channel.is_none() {
        warnings.extend(edits_to_the_game(&guest.project, resources));
    }
    warnings
}

/// Warns if the game has too little spare CPU time. The routines' cost must have been measured already.
pub fn for_cost(bundle: &Bundle<'_>) -> Option<String> {
    spare_time_warning(bundle.compiled.project.facts()?, bundle.cost.as_ref()?)
}

/// Warns of each followed scroll for which watching the game found no variable.
fn unknown_cameras(bundle: &Bundle<'_>) -> Vec<String> {
    let unknown = bundle.variables.iter().filter(|variable| variable.learnt == Some(Source::Unknown));
    let warning = |variable: &Variable| {
        format!(
            "No game variable was found for {}. The game must store it in {}, unless you name the camera's address.",
            variable.meaning, variable.name
        )
    };
    unknown.map(warning).collect()
}

/// An indirect channel has one bank for all its data, so it cannot read both the export's and the game's.
fn data_in_two_banks(channel: &ExportedChannel) -> Option<String> {
    let has_own_address = |table: &Encoded| {
        pieces(&table.bytes, channel.compiled.target).any(|piece| table.pointer_at(piece.data.start).is_none())
    };
    // A channel with a routine is exempt: its `tables` are the routine's data, which HDMA never reads.
    let has_blocks = channel.method.is_none() && channel.has_data();
    (has_blocks && channel.tables.iter().any(|(_, table)| has_own_address(table))).then(|| {
        format!(
            "{} points both at data blocks and at addresses, and a channel has one bank for all its data. The blocks \
             go into ROM, so the addresses will be read from the ROM's bank, not from bank ${:02X}. Use only blocks \
             or only addresses.",
            quoted(&channel.compiled.name),
            channel.indirect_bank()
        )
    })
}

fn busy_channels(bundle: &Bundle<'_>) -> Vec<String> {
    let (project, console) = (&bundle.compiled.project, bundle.plan.console);
    let numbers = bundle.channels.iter().map(|channel| channel.compiled.number);
    if let Some(facts) = project.facts() {
        let taken = numbers.filter(|&number| facts.use_of(number).is_taken() && !project.is_game_channel(number));
        let warning = |number: u8| {
            format!(
                "The game was seen to use channel {number} while the picture is drawn, so the effect will be lost. \
                 Choose other channels."
            )
        };
        return taken.map(warning).collect();
    }
    // On the SNES, a game's DMA in V-blank does no harm to routines that set their channels again after it.
    let can_repair = !console.has_flat_tables();
    let Some(spare) = project.spare_channels().filter(|_| !(can_repair && bundle.plan.sets_up_every_frame)) else {
        return Vec::new();
    };
    let warning = |number: u8| {
        format!(
            "{} has been used by the game, as its save state shows. If the game uses it again, the effect is lost. \
             Choose other channels{}.",
            console.channel_name(number),
            if can_repair { ", or set the effect up on every frame" } else { "" }
        )
    };
    numbers.filter(|&number| !spare.contains(&number) && !project.is_game_channel(number)).map(warning).collect()
}

fn clash_with_butano(guest: &Guest, channel: &CompiledChannel) -> Option<String> {
    let register = &guest.register_owned_by_butano(channel)?.name;
    let name = quoted(&guest.project.name_of(channel.parts[0]));
    Some(match guest.channels.iter().any(|&(id, _)| id == channel.id) {
        true => format!(
            "Butano owns {register}. {name} writes over it, and shows garbage unless Butano puts the layer's tiles \
             and map where the design has them."
        ),
        false => format!(
            "Butano owns {register}, so {name} cannot turn wrapping off above its horizon. Call \
             set_wrapping_enabled(false) on the floor, which then ends at its edges. Or hide the floor above the \
             horizon with a bn::rect_window."
        ),
    })
}

fn edits_to_the_game(project: &Project, resources: &mut Resources) -> Vec<String> {
    let channels = project.origin.iter().flat_map(|origin| &origin.channels);
    let edited = channels.filter(|channel| patch::is_edited(channel, project, resources));
    let warning = |number: u8| match project.tables.iter().find(|table| table.channel == number && table.enabled) {
        Some(table) => format!(
            "Your edit to {} is not in this file, which does not change the game's own tables. Export a patch too, or \
             channel {number} alone.",
            quoted(&table.name)
        ),
        None => format!(
            "The game's own table on channel {number} is deleted or disabled in the design, but still runs in the \
             game."
        ),
    };
    edited.map(|channel| warning(channel.number)).collect()
}
