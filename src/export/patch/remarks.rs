//! The notes and warnings for a BPS patch, besides the trial's findings.

use super::Attempt;
use super::supervisor::Supervisor;
use super::table_edits::TableEdits;
use crate::compile::{Resources, written};
use crate::export::game_rom::GameRom;
use crate::export::guest::Guest;
use crate::files::size_text;
use crate::files::text::{counted, listed, quoted};
use crate::hardware::{Console, Detail, Role};
use crate::project::Fault;
use crate::project::facts::Source;

pub fn on_rom(rom: &GameRom, patched_bytes: usize) -> String {
    let name = rom.path.file_name().unwrap_or_default().display();
    let header = if rom.header_bytes > 0 { " with its copier header, which the patched ROM will not have" } else { "" };
    let growth = match patched_bytes > rom.bytes().len() {
        true => format!(
            " To make room for its code, it grows the ROM from {} to {}.",
            size_text(rom.bytes().len()),
            size_text(patched_bytes)
        ),
        false => String::new(),
    };
    format!("The patch is for {name}{header}.{growth}")
}

pub fn on_tables(edits: &TableEdits<'_>) -> Vec<String> {
    let in_place = (!edits.bytes.is_empty()).then(|| {
        format!(
            "The patch changes {} of the game's tables, which affects every screen that uses them.",
            counted(edits.bytes.len(), "byte")
        )
    });
    let moved = edits.moved.iter().map(|moved| {
        format!(
            "{} moves to a new bank. The hook points channel {} there whenever the game has pointed it at the old \
             address.",
            quoted(&moved.table.name),
            moved.table.channel
        )
    });
    in_place.into_iter().chain(moved).collect()
}

pub(super) fn on_effects(supervisor: &Supervisor<'_>, chosen: &Attempt) -> Vec<String> {
    let (routines, plan) = (supervisor.routines, supervisor.routines.plan);
    let channels: Vec<String> = plan.channels.iter().map(|channel| channel.compiled.number.to_string()).collect();
    let line_cycles = Console::Snes.timing(routines.bundle.compiled.project.region).usable_line_cycles();
    let takes = format!(
        "The patch takes channel{} {}, {}, and {:.1} scanlines of CPU time a frame, {}.",
        if channels.len() > 1 { "s" } else { "" },
        listed(&channels),
        routines.ram.describe().replace("bytes", "bytes of RAM"),
        chosen.played.median_cycles() as f64 / f64::from(line_cycles),
        chosen.order.describe()
    );
    let conditions: Vec<String> = supervisor.conditions.iter().map(ToString::to_string).collect();
    let screens = if conditions.is_empty() {
        "The effect shows on every screen of the game, but only this screen was tried. Give the patch a condition to \
         keep it to one level."
            .to_owned()
    } else {
        format!("The effect shows only while {}.", listed(&conditions))
    };
    let stores = supervisor.load_starts.len();
    let signs = [
        (stores > 0).then(|| format!("at {} where the game starts a load", counted(stores, "place"))),
        supervisor.brightness.map(|copy| format!("while the game's brightness, at ${copy:06X}, hides the screen")),
    ];
    let signs: Vec<String> = signs.into_iter().flatten().collect();
    let loading = (!signs.is_empty())
        .then(|| format!("To keep the game's palette safe, the effect pauses {}.", signs.join(", and ")));
    let late = (chosen.late_stores > 0).then(|| {
        let places = counted(chosen.late_stores, "place");
        format!(
            "The game stores HDMAEN or starts DMA after its NMI, so the patch sets the effect up again at {places} in \
             its code."
        )
    });
    [takes, screens].into_iter().chain(late).chain(loading).collect()
}

pub fn warnings(guest: &Guest, supervisor: &Supervisor<'_>, resources: &mut Resources) -> Result<Vec<String>, Fault> {
    let bundle = supervisor.routines.bundle;
    let mut warnings = unseen_effects(guest, resources)?;
    for variable in bundle.variables.iter().filter(|variable| variable.in_game().is_none() && !variable.is_fixed()) {
        let name =
            bundle.plan.inputs.iter().find(|input| input.input == variable.input).map_or("", |input| &input.name);
        warnings.push(format!(
            "No game variable is known for {}, so it stays at {}. Bind {name} to the variable that tracks a sprite or \
             a layer.",
            variable.meaning, variable.design_value
        ));
    }
    for channel in bundle.channels.iter().map(|channel| &channel.compiled).filter(|channel| channel.routine.is_none()) {
        let mut scrolls =
            written(Console::Snes, [channel]).into_iter().filter(|own| matches!(own.role, Role::Scroll { .. }));
        if let Some(register) = scrolls.find(|register| supervisor.facts.source_of(register) != Source::Fixed) {
            warnings.push(format!(
                "{} replaces the game's {}, so its layer will not move with the camera.",
                quoted(&channel.name),
                register.name
            ));
        }
    }
    if bundle.plan.writes_palette() && supervisor.load_starts.is_empty() && supervisor.brightness.is_none() {
        warnings.push(
            "The patch cannot tell when the game is loading, so the effect may corrupt the next screen's palette. \
             Give the patch a condition that ends before the load, or put the sky in the fixed colour."
                .to_owned(),
        );
    }
    Ok(warnings)
}

/// Warns of effects and tables that change no pixel of the design, judging by a few frames of the loop.
fn unseen_effects(guest: &Guest, resources: &mut Resources) -> Result<Vec<String>, Fault> {
    let (compiled, mut warnings) = (&guest.compiled, Vec::new());
    let mut frames: Vec<u32> = (0..8).map(|eighth| eighth * compiled.project.loop_length / 8).collect();
    frames.dedup();
    'parts: for part in guest.parts() {
        let others =
            compiled.channels.iter().flat_map(|channel| channel.parts.iter().copied()).filter(|&other| other != part);
        let without = compiled.solo(&others.collect::<Vec<_>>(), resources)?;
        for &frame in &frames {
            if without.simulate(frame, Detail::Picture)?.frame.picture
                != compiled.simulate(frame, Detail::Picture)?.frame.picture
            {
                continue 'parts;
            }
        }
        warnings.push(format!(
            "{} changes no pixel of this screen in the design, so the patch will not show it here. Choose a layer or \
             a colour that is visible on this screen.",
            quoted(&compiled.project.name_of(part))
        ));
    }
    Ok(warnings)
}
