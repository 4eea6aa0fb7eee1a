//! Changes that might make hand-made tables cheaper.

use super::{Candidate, Trial};
use crate::compile::Compiled;
use crate::hardware::arm::{Control, Controller};
use crate::hardware::{Console, Target, Width};
use crate::project::{HandTable, Part, Project, Wiring};
use crate::table::{Data, Encoded, Rows, Sends, Table, decode, indirect, shortest};

/// Whether a table can be re-encoded. That would lose any keyframes, and cannot include data that only the game has.
pub(super) fn can_change(hand_table: &HandTable) -> bool {
    let table = &hand_table.table;
    let is_whole = table.entries.iter().all(|entry| !matches!(entry.data, Data::Address(_)));
    hand_table.enabled && is_whole && !table.has_keys() && table.is_terminated() && !table.target.is_reversed()
}

pub(super) fn candidates(compiled: &Compiled, trial: &mut Trial<'_>) -> Vec<Candidate> {
    let project = &compiled.project;
    let indices: Vec<usize> = (0..project.tables.len()).filter(|&index| can_change(&project.tables[index])).collect();
    let mut found = Vec::new();
    for &index in &indices {
        let HandTable { name, table, .. } = &project.tables[index];
        if table.is_flat() {
            found.extend(in_words(project, index));
        } else {
            found.extend(encodings(project, index));
            found.push(trial.earliest_end(table.spans(0).last().map_or(0, |span| span.end), |end| {
                let change = format!("End {name} at line {end}. The register keeps the last value sent.");
                Candidate::new(project, Part::Table(index), change, |project| {
                    project.tables[index].table = table.ended_at(end);
                })
            }));
        }
        found.extend(indices.iter().filter_map(|&other| on_one_channel(project, index, other)));
    }
    found
}

fn encodings(project: &Project, index: usize) -> Vec<Candidate> {
    let HandTable { name, table, .. } = &project.tables[index];
    let (rows, sent) = table.rows(0, &project.blocks);
    let direct = |sends: Sends<'_>| Encoded { bytes: shortest(&rows, sends), ..Encoded::default() };
    let forms = [
        (format!("Store {name} as the shortest direct table."), direct(Sends::WhenChanged)),
        (format!("Send {name} only on lines where it changes."), direct(Sends::Exactly(&rows.changes()))),
        // Sending on the same lines matters for a port whose address increments, or if a second channel writes there
        // too.
        (format!("Store {name} in fewer entries, sending on the same lines."), direct(Sends::Exactly(&sent))),
        (format!("Store {name} as an indirect table."), indirect(&rows, None)),
    ];
    let with_form = |(change, encoded): (String, Encoded)| {
        Candidate::new(project, Part::Table(index), change, |project| {
            let target = table.target.with_indirect(!encoded.pointers.is_empty());
            project.tables[index].table = encoded.adopt(target, name, &mut project.blocks);
        })
    };
    forms.into_iter().map(with_form).collect()
}

/// Whether a GBA or DS target has the usual control bits, so that a new target loses none.
fn is_usual_hblank(console: Console, target: Target) -> bool {
    let Target::Memory { control, .. } = target else { return false };
    let width: Width = control.width();
    control == Control::hblank(Controller::of(console, 0), width, target.unit_bytes() as u32 / width.bytes())
}

fn in_words(project: &Project, index: usize) -> Option<Candidate> {
    let HandTable { name, table, .. } = &project.tables[index];
    let target = Target::hblank(project.console, *table.target.addresses().first()?, table.target.unit_bytes() as u32);
    (is_usual_hblank(project.console, table.target) && target != table.target).then(|| {
        let change = format!("Send {name} in words, not halfwords.");
        Candidate::new(project, Part::Table(index), change, |project| project.tables[index].table.target = target)
    })
}

/// Returns the target that sends `first`'s unit and then `second`'s, and how many copies of `first`'s unit it needs.
fn joint_target(console: Console, first: Target, second: Target) -> Option<(Target, usize)> {
    let targets: Vec<Target> = match first {
        Target::Port { bbad, .. } => (1..=4).map(|pattern| Target::port(pattern, bbad)).collect(),
        Target::Memory { destination, .. } if is_usual_hblank(console, first) && is_usual_hblank(console, second) => {
            vec![Target::hblank(console, destination, (first.unit_bytes() + second.unit_bytes()) as u32)]
        }
        Target::Memory { .. } => Vec::new(),
    };
    // CGADD is sent twice before a colour, since no transfer pattern has three bytes.
    [1, 2].into_iter().find_map(|copies| {
        let wanted = [first.addresses().repeat(copies), second.addresses()].concat();
        let fits = |target: &&Target| target.addresses() == wanted && target.unit_bytes() <= Target::MAX_UNIT_BYTES;
        targets.iter().find(fits).map(|&target| (target, copies))
    })
}

fn on_one_channel(project: &Project, index: usize, other: usize) -> Option<Candidate> {
    let (first, second) = (&project.tables[index], &project.tables[other]);
    let start_of = |hand_table: &HandTable| Wiring { address: None, indirect_bank: None, ..hand_table.wiring };
    if index == other || start_of(first) != start_of(second) {
        return None;
    }
    let (target, copies) = joint_target(project.console, first.table.target, second.table.target)?;
    let [mut left, mut right] = [first, second].map(|hand_table| hand_table.table.rows(0, &project.blocks).0);
    let count = left.count().max(right.count());
    left.pad_to(count);
    right.pad_to(count);
    let bytes = (0..count).flat_map(|row| [&left.span(row, 1).repeat(copies), right.span(row, 1)].concat()).collect();
    let table = match target {
        Target::Port { .. } => {
            decode(&shortest(&Rows { unit_bytes: target.unit_bytes(), bytes }, Sends::WhenChanged), target)
        }
        Target::Memory { .. } => Table::flat(target, bytes),
    };
    let change = format!("Send {} and {} on one channel.", first.name, second.name);
    let kept = index.min(other);
    Some(Candidate::new(project, Part::Table(kept), change, |project| {
        let joint = &mut project.tables[kept];
        joint.name = format!("{} + {}", first.name, second.name);
        joint.table = table;
        joint.scene_changes = [&first.scene_changes[..], &second.scene_changes].concat();
        project.tables.remove(index.max(other));
    }))
}
