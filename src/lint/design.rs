//! Finds mistakes in a project that the simulation cannot show.

use super::{Code, Problems, Severity, table_end};
use crate::compile::Compiled;
use crate::files::text::{counted, quoted};
use crate::hardware::StepKind;
use crate::project::{HandTable, Part, Project};

/// Must run after the frame rules, since it removes some of the problems that they find.
pub fn check(compiled: &Compiled, problems: &mut Problems) {
    let project = &compiled.project;
    for hand_table in project.tables.iter().filter(|hand_table| hand_table.enabled) {
        check_ends(project, hand_table, problems);
        check_channel(project, hand_table, problems);
        if hand_table.wiring.data_from_game && hand_table.table.target.is_indirect() {
            allow_game_data(hand_table.channel, problems);
        }
    }
    for found in compiled.overrides() {
        let [loser, winner] = [found.loser, found.winner].map(|index| quoted(&project.effects[index].name));
        let register = found.probe.name();
        let message = format!(
            "{winner} overrides what {loser} needs in {register}, so {loser} does not look as it would alone. Give one of them another output, purpose or window."
        );
        problems.warn_without_step(Code::EffectOverridden, None, Some(Part::Effect(found.loser)), message);
    }
    for lost in compiled.lost_follows() {
        problems.warn_without_step(
            Code::EffectOverridden,
            Some(lost.channel),
            Some(Part::Effect(lost.effect)),
            lost.message,
        );
    }
    if let Some(origin) = project.origin.as_ref().filter(|origin| !origin.caveats.is_empty()) {
        let message = format!("The picture may differ from the game's screen. {}", origin.caveats.join(" "));
        problems.warn_without_step(Code::StateIncomplete, None, Some(Part::Scene), message);
    }
    for (index, probe) in compiled.taken_from_game() {
        let message = format!(
            "{} takes {} from the game, which is using it on this screen. Give it another output, purpose, layer or window, unless that is what you want.",
            quoted(&project.effects[index].name),
            probe.name()
        );
        problems.warn_without_step(Code::GameOverridden, None, Some(Part::Effect(index)), message);
    }
}

fn check_ends(project: &Project, hand_table: &HandTable, problems: &mut Problems) {
    let channel = Some(hand_table.channel);
    let unread = hand_table.table.unread_bytes();
    if unread > 0 {
        problems.warn_without_step(Code::BytesAfterEnd, channel, None, table_end::message(unread));
    }
    if let Some(next) = &hand_table.runs_into
        && hand_table.table.encode(0, &project.blocks).is_ok_and(|encoded| encoded.bytes.len() == next.length)
    {
        let message = format!(
            "The table has not ended where {} starts in its source, so it reads {} from that label on as table data. It may lack its final zero, or have a count above $80, which needs data for every line.",
            quoted(&next.label),
            counted(next.length.saturating_sub(next.offset), "byte")
        );
        problems.warn_without_step(Code::TableRunsPastLabel, channel, None, message);
    }
}

fn check_channel(project: &Project, hand_table: &HandTable, problems: &mut Problems) {
    if let Some(toolchain) = project.toolchain
        && let Some(purpose) = toolchain.reserves(hand_table.channel)
    {
        let message = format!(
            "{} uses channel {} for {purpose}, and will overwrite this table's set-up. Move the table to a free channel.",
            toolchain.name(),
            hand_table.channel
        );
        problems.warn_without_step(Code::ReservedChannel, Some(hand_table.channel), None, message);
    }
}

/// Replaces a channel's errors about unset indirect data with a note, since the game supplies that data.
fn allow_game_data(channel: u8, problems: &mut Problems) {
    problems.0.retain(|problem| {
        let is_data = problem.step.is_some_and(|step| step.kind == StepKind::Data);
        !(problem.code == Code::ReadsUnsetMemory && problem.channel == Some(channel) && is_data)
    });
    problems.add(Code::DataFromGame, Severity::Info, Some(channel), None, || {
        "The table points at data that the game makes as it runs. The preview uses zeros for any of that data that the project does not hold.".to_owned()
    });
}
