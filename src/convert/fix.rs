//! Automatic fixes for the lint problems that have one obvious remedy.

use super::close_loop::close_loop;
use super::set_up_scene;
use crate::compile::Compiled;
use crate::files::hex::Hex;
use crate::hardware::arm::{AddressStep, Control};
use crate::hardware::{Notes, StepKind, Target, snes};
use crate::lint::{Code, Problem};
use crate::project::action::{Action, ActionKind, When};
use crate::project::{HandTable, Part, Project};
use crate::table::{Data, Table};

pub struct Fix {
    /// The label of the fix's button.
    pub label: String,
    pub project: Project,
}

pub fn fix(problem: &Problem, compiled: &Compiled) -> Option<Fix> {
    let mut project = compiled.project.clone();
    let label = fix_design(problem, compiled, &mut project).or_else(|| fix_project(problem, compiled, &mut project));
    let label = label.or_else(|| {
        let hand_table = project.tables.iter_mut().find(|table| Some(table.channel) == problem.channel)?;
        fix_table(problem, hand_table).map(str::to_owned)
    })?;
    project.tables.sort_by_key(|hand_table| hand_table.channel);
    (project != compiled.project).then_some(Fix { label, project })
}

/// Fixes a problem with an effect or with a table's intent. Returns the fix's label.
fn fix_design(problem: &Problem, compiled: &Compiled, project: &mut Project) -> Option<String> {
    match (problem.code, problem.part) {
        (Code::LoopSeam, Some(part)) => close_loop(project, part, problem.seam_fix?),
        (Code::EndsTooEarly, Some(Part::Effect(index))) => {
            project.effects.get_mut(index)?.savings.end = None;
            Some("Remove the early end".to_owned())
        }
        (Code::NoVisibleEffect, Some(part)) => {
            let theirs = compiled.channels.iter().filter(|channel| channel.parts.contains(&part));
            set_up_scene(project, &theirs.map(|channel| channel.target).collect::<Vec<_>>());
            Some("Set up the scene".to_owned())
        }
        (Code::StateIncomplete, _) => {
            let origin = project.origin.as_mut()?;
            origin.caveats.clear();
            origin.differing_rows.clear();
            Some("Dismiss the warning".to_owned())
        }
        (Code::TableRunsPastLabel, _) => {
            let hand_table = project.tables.iter_mut().find(|table| Some(table.channel) == problem.channel)?;
            let next = hand_table.runs_into.take()?;
            let own = hand_table.table.encode(0, &project.blocks).ok()?;
            hand_table.table = own.cut_at(next.offset, hand_table.table.target);
            Some(format!("End the table before {}", next.label))
        }
        _ => None,
    }
}

/// Applies `change` to each of the project's writes to HDMAEN that happens before the frame is drawn.
fn change_hdmaen_writes(project: &mut Project, change: impl Fn(u32) -> u32) {
    for action in project.actions.iter_mut().filter(|action| action.when.line().is_none()) {
        if let ActionKind::Write { address, values, .. } = &mut action.kind
            && let Some(mask) = snes::HDMAEN.checked_sub(*address).and_then(|index| values.get_mut(index as usize))
        {
            mask.0 = change(mask.0);
        }
    }
}

/// Fixes a problem whose remedy involves channel numbers, actions or the scene. Returns the fix's label.
fn fix_project(problem: &Problem, compiled: &Compiled, project: &mut Project) -> Option<String> {
    let number = problem.channel?;
    let free = project.free_channels(0).into_iter().find(|&channel| compiled.channel(channel).is_none());
    let table = project.tables.iter().position(|table| table.channel == number);
    match problem.code {
        Code::ReservedChannel | Code::HblankOnArm7 => {
            project.tables[table?].channel = free?;
            Some(format!("Move to {}", project.console.channel_name(free?)))
        }
        Code::BytesAfterEnd | Code::HalfWrittenRegister | Code::ReadsUnsetMemory => {
            let table = &mut project.tables[table?].table;
            *table = table.as_intended()?;
            let Target::Port { dmap, .. } = table.target else { return None };
            Some(format!("Read the same bytes with pattern {}", dmap.0 & 7))
        }
        Code::ChannelNotEnabled if problem.step.is_none_or(|step| step.kind != StepKind::Dma) => {
            if let Some(hand_table) = table.map(|index| &mut project.tables[index]) {
                hand_table.wiring.starts_enabled = true;
                if let Target::Memory { control, .. } = &mut hand_table.table.target {
                    control.0 |= Control::ENABLE;
                }
            }
            change_hdmaen_writes(project, |mask| mask | 1 << number);
            Some("Enable the channel".to_owned())
        }
        Code::ChannelNotSetUp => {
            change_hdmaen_writes(project, |mask| mask & !(1 << number));
            Some("Disable the channel".to_owned())
        }
        Code::DmaOnHdmaChannel => {
            for action in &mut project.actions {
                match &mut action.kind {
                    ActionKind::Dma(job) if job.channel == number => job.channel = free?,
                    _ => {}
                }
            }
            Some(format!("Move the DMA job to channel {}", free?))
        }
        Code::PaletteWithoutAddress => {
            let sets_address = |other: &HandTable| {
                other.channel > number
                    && matches!(other.table.target, Target::Port { bbad: 0x21, .. })
                    && other.table.target.unit_bytes() == 1
            };
            let later = project.tables.iter().position(sets_address)?;
            project.tables[table?].channel = project.tables[later].channel;
            project.tables[later].channel = number;
            Some("Swap with the CGADD channel".to_owned())
        }
        // A channel that sends immediately needs its first unit chosen by the user, so that case has no fix.
        Code::StartedMidFrame if problem.step?.kind != StepKind::Data => {
            let start = compiled.link(&compiled.frame_tables(0).ok()?).ok()?.1
                [compiled.channels.iter().position(|channel| channel.number == number)?]
            .table;
            let wiring = &mut project.tables[table?].wiring;
            wiring.address = Some(Hex(start));
            // A count of 1 makes the channel load its first entry at the end of the line.
            let values = [start & 0xFF, start >> 8 & 0xFF, 1].map(Hex).into();
            let write =
                ActionKind::Write { address: snes::channel_address(number) + 8, width: Default::default(), values };
            project.actions.insert(0, Action::new(When::Line(problem.line?), write));
            Some("Set the table address and count first".to_owned())
        }
        Code::OamNotFree => {
            let display =
                project.console.known_register_on(project.console.screen_at(problem.step?.address), "DISPCNT");
            project.scene.set(display, display.known_field("H-blank free").with(project.scene.value(display), 1));
            Some("Set H-Blank Interval Free".to_owned())
        }
        _ => None,
    }
}

/// Fixes a problem within one hand-made table. Returns the fix's label.
fn fix_table(problem: &Problem, hand_table: &mut HandTable) -> Option<&'static str> {
    let table = &mut hand_table.table;
    let wiring = &mut hand_table.wiring;
    let step = problem.step?;
    match (problem.code, table.target) {
        (Code::ReadsUnsetMemory, Target::Port { .. }) if table.ending.is_empty() => {
            table.terminate();
            Some("End the table")
        }
        (Code::TableCrossesBank, _) | (Code::BlockedAddress, Target::Memory { .. })
            if !step.notes.contains(Notes::REVERSED) =>
        {
            wiring.address = None;
            Some("Move the table")
        }
        (Code::DestinationMode, Target::Memory { destination, control }) => {
            table.target = Target::Memory { destination, control: control.with_destination_step(AddressStep::Reload) };
            Some("Increment and reload")
        }
        (Code::HblankWithoutRepeat, Target::Memory { destination, control }) => {
            table.target = Target::Memory { destination, control: Control(control.0 | Control::REPEAT) };
            Some("Set the repeat bit")
        }
        (Code::SourceNotRewound, _) => {
            wiring.rewinds = true;
            Some("Restart the DMA each V-blank")
        }
        (Code::FirstLineNotSet, _) if step.kind == StepKind::Data => {
            wiring.sets_first_row = true;
            table.entries.extend(table.entries.last().map(|last| {
                crate::table::Entry::hold(
                    1,
                    &last.unit(last.unit_count(0).saturating_sub(1), table.target.unit_bytes(), &[]),
                )
            }));
            Some("Write row 0 in V-blank")
        }
        (Code::PortZeroErratum | Code::BusGlitchErratum, Target::Port { bbad: 0, .. })
            if table.target.unit_bytes() == 1 =>
        {
            reshape(table, Target::port(1, 0xFF), |unit| vec![unit[0]; 2]).then_some("Send through $21FF")
        }
        (Code::HalfWrittenRegister, Target::Port { dmap, bbad }) => {
            let pattern = if table.target.unit_bytes() == 4 { 3 } else { 2 };
            let widen = |unit: &[u8]| match *unit {
                [only] => vec![only, 0],
                [a, b, c, d] if dmap.0 & 7 == 5 => vec![a, c, b, d],
                _ => unit.to_vec(),
            };
            reshape(table, Target::port(dmap.0 & !7 | pattern, bbad), widen).then_some(if pattern == 2 {
                "Use pattern 2"
            } else {
                "Use pattern 3"
            })
        }
        (Code::PaletteWithoutAddress, Target::Port { bbad: 0x22, .. }) if table.target.unit_bytes() == 2 => {
            reshape(table, Target::port(3, 0x21), |unit| [&[0, 0], unit].concat())
                .then_some("Send CGADD = 0 with each colour")
        }
        _ => None,
    }
}

/// Rewrites every unit of a direct table for another target. Returns false, and changes nothing, if it is indirect.
fn reshape(table: &mut Table, target: Target, change: impl Fn(&[u8]) -> Vec<u8>) -> bool {
    if table.target.is_indirect() {
        return false;
    }
    let unit_bytes = std::mem::replace(&mut table.target, target).unit_bytes();
    for entry in &mut table.entries {
        entry.data = Data::Bytes(
            (0..entry.kept_units(unit_bytes))
                .flat_map(|index| change(&entry.unit(index, unit_bytes, &[])))
                .collect::<Vec<_>>()
                .into(),
        );
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{compile, problems as problems_of, scripts};

    #[test]
    fn a_table_read_with_the_wrong_pattern_keeps_its_bytes_when_mended() {
        let bytes = [0x20, 0, 0, 0x20, 8, 0, 0x20, 0x10, 0, 0];
        let mut project = Project::new(crate::hardware::Console::Snes);
        project.add_table(3, "Wave", crate::table::decode(&bytes, Target::port(0, 0x0D)));
        let mut problems = problems_of(&project);
        problems.retain(|problem| problem.code != Code::NoVisibleEffect);
        let codes: Vec<Code> = problems.iter().map(|problem| problem.code).collect();
        assert_eq!(codes, [Code::HalfWrittenRegister, Code::BytesAfterEnd]);
        for problem in &problems {
            let fixed = fix(problem, &compile(&project)).unwrap().project;
            assert_eq!(fixed.tables[0].table, crate::table::decode(&bytes, Target::port(2, 0x0D)));
        }
    }

    #[test]
    fn mechanical_mistakes_are_mended_until_nothing_is_left() {
        let scripts = scripts("lints");
        for name in [
            "missing-terminator",
            "half-written-register",
            "half-written-register-pair",
            "half-written-register-interleaved",
            "palette-without-address",
            "palette-address-too-late",
            "port-zero-erratum",
            "dma-on-hdma-channel",
            "started-mid-frame",
            "table-crosses-bank",
            "gba-source-not-rewound",
            "gba-first-line-not-set",
            "nds-first-line-not-set",
            "channel-not-enabled",
            "no-visible-effect",
            "window-not-applied",
            "gba-fixed-destination",
            "gba-destination-walks",
        ] {
            let mut project =
                crate::convert::from_setup(&scripts.iter().find(|script| script.0 == name).unwrap().1).unwrap();
            let first = [problems_of(&project)[0].code];
            for _ in 0..3 {
                project = problems_of(&project)
                    .iter()
                    .find_map(|problem| fix(problem, &compile(&project)))
                    .map_or(project, |fix| fix.project);
            }
            // Some of these scripts have nothing on the screen.
            let may_stay = |problem: &Problem| problem.code == Code::NoVisibleEffect && !first.contains(&problem.code);
            assert_eq!(problems_of(&project).into_iter().find(|problem| !may_stay(problem)), None, "{name}");
        }
    }
}
