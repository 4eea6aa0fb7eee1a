//! The comment that starts an exported file: what the file holds, how to call it, and which resources it uses.

use super::bundle::Bundle;
use super::names::comment;
use crate::compile::written;
use crate::files::text::counted;
use crate::hardware::{Register, Role};

/// Appears in the first line of every export, which is how our own files are recognised.
pub const SIGNATURE: &str = "exported by HDMA Lab";

/// The lines of the comment. `usage` says how to call the routines.
pub fn lines(bundle: &Bundle<'_>, usage: Vec<String>) -> Vec<String> {
    let project = &bundle.compiled.project;
    let (tables, list) = (bundle.data_bytes(), bundle.list_bytes());
    let lists =
        if bundle.lists.iter().all(|list| list.clocks.dials.is_empty()) { "list of frames" } else { "lists of steps" };
    let (channels, frames) = (counted(bundle.channels.len(), "channel"), counted(bundle.plan.frames, "frame"));
    let size = if tables + list == 0 && bundle.plan.follows_game() {
        format!("{channels}, for a loop of {frames}. The routines compute the tables, so none is stored in ROM.")
    } else {
        let split = if list == 0 { String::new() } else { format!(": {tables} of tables and {list} for the {lists}") };
        format!("{} in {channels}, for a loop of {frames}{split}.", counted(tables + list, "byte"))
    };
    let mut lines = vec![title_line(bundle)];
    lines.extend(project.note.lines().take(20).map(str::to_owned));
    lines.push(size);
    lines.extend(bundle.notes.iter().cloned());
    for warning in &bundle.warnings {
        lines.extend(format!("Warning: {warning}").split_inclusive(". ").map(str::to_owned));
    }
    lines.extend((!usage.is_empty()).then(String::new));
    lines.extend(usage);
    if let Some(cost) = &bundle.cost {
        lines.extend(
            cost.routines
                .map(|routines| format!("ROM in use: {} bytes, {} of them code.", cost.bytes(), routines.code_bytes)),
        );
        lines.extend(cost.describe_time());
    }
    lines.iter().map(|line| comment(line)).collect()
}

pub fn title_line(bundle: &Bundle<'_>) -> String {
    let title: String = bundle.compiled.project.title.chars().take(200).collect();
    comment(&format!("{}, {SIGNATURE}.", if title.is_empty() { "HDMA tables" } else { &title }))
}

fn channel_list(bundle: &Bundle<'_>) -> String {
    bundle.channels.iter().map(|channel| channel.compiled.number.to_string()).collect::<Vec<_>>().join(", ")
}

/// The header's lines on what the game must not do while the effect runs.
pub fn rules(bundle: &Bundle<'_>) -> Vec<String> {
    let channels = format!("channel{} {}", if bundle.channels.len() > 1 { "s" } else { "" }, channel_list(bundle));
    match (bundle.plan.console.has_flat_tables(), bundle.plan.sets_up_every_frame) {
        (true, _) => vec![format!("The game must do no DMA on {channels} while the effect runs.")],
        (false, true) => vec![format!(
            "The game must do no DMA on {channels} between {} and the next V-blank.",
            bundle.labels.fixed("vblank")
        )],
        (false, false) => vec![
            format!("The game must do no DMA on {channels} while the effect runs."),
            "If the game writes $43xx, HDMAEN or the registers below in every V-blank, export".to_owned(),
            "with --every-frame, or tick \"Set up on every frame\" in the export dialog.".to_owned(),
        ],
    }
}

/// The header's lines on the channels, registers and RAM that the export uses.
pub fn resources_used(bundle: &Bundle<'_>, ram: &str) -> Vec<String> {
    let plan = &bundle.plan;
    let names = |registers: Vec<&Register>| {
        registers.iter().map(|register| register.name.as_str()).collect::<Vec<_>>().join(", ")
    };
    let mut registers = Vec::new();
    for register in bundle.whole_frame_registers() {
        registers.extend((!registers.contains(&register)).then_some(register));
    }
    let set = Some(names(registers)).filter(|set| !set.is_empty());
    let columns = plan.channels.iter().flat_map(|channel| channel.compiled.target.value_columns(plan.console));
    let mut targets: Vec<String> = columns.map(|column| column.name(plan.console)).collect();
    targets.dedup();
    let baked = bundle.channels.iter().map(|channel| &channel.compiled).filter(|channel| channel.routine.is_none());
    let mut replaced = written(plan.console, baked);
    replaced.retain(|register| matches!(register.role, Role::Scroll { .. }));
    [
        Some(format!("Channels: {}.", channel_list(bundle))),
        Some(format!("Written on each line: {}.", targets.join(", "))),
        set.map(|set| format!("Other registers set: {set}.")),
        (!replaced.is_empty()).then(|| format!("The game's own scroll in {} is replaced.", names(replaced))),
        Some(format!("RAM in use: {ram}.")),
    ]
    .into_iter()
    .flatten()
    .collect()
}
