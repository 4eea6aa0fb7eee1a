//! The other ways in which a hand-made table could be stored.

use crate::compile::{Compiled, Resources};
use crate::hardware::Detail;
use crate::project::{Fault, Part, Project};
use crate::table::{Data, Encoded, Sends, indirect, shortest};

/// One way to store a hand-made table, and what it costs.
#[derive(Debug, Clone)]
pub struct Encoding {
    pub name: &'static str,
    pub bytes: usize,
    /// The channel's own, in a frame.
    pub cycles: u32,
    pub project: Project,
}

/// An SNES table as it is, then its shortest direct and its indirect form. Each gives the same picture.
pub fn encodings(compiled: &Compiled, index: usize, resources: &mut Resources) -> Result<Vec<Encoding>, Fault> {
    let hand_table = &compiled.project.tables[index];
    let refuse = |reason: &str| Err(Part::Table(index).blame()(reason));
    match &hand_table.table {
        table if table.is_flat() => return refuse("A flat array has only one form."),
        table if table.is_animated() => {
            return refuse("Optimising would lose the keys on this table's line counts.");
        }
        table if table.entries.iter().any(|entry| matches!(entry.data, Data::Address(_))) => {
            return refuse("Some of this table's data is outside the project.");
        }
        _ if !hand_table.enabled => return refuse("Turn the table on first."),
        _ => {}
    }
    let mut measure = |name: &'static str, project: Project| -> Result<_, Fault> {
        let frame = Compiled::new(&project, resources)?.simulate(0, Detail::Picture)?.frame;
        let cycles = frame.trace.cycles_of(hand_table.channel);
        let bytes = project.tables[index].table.encode(0, &project.blocks).map_err(Part::Table(index).blame())?.size();
        Ok((Encoding { name, bytes, cycles, project }, frame.picture))
    };
    let (current, picture) = measure("As it is", compiled.project.clone())?;
    let (rows, sent) = hand_table.table.rows(0, &compiled.project.blocks);
    let direct = |sends: Sends<'_>| Encoded { bytes: shortest(&rows, sends), ..Encoded::default() };
    let mut found = vec![current];
    // Sending only the changes is shortest, but a port that steps, or a second channel, can tell.
    for (name, tries) in [
        ("Shortest direct", vec![direct(Sends::WhenChanged), direct(Sends::Exactly(&sent))]),
        ("Indirect", vec![indirect(&rows, None)]),
    ] {
        for encoded in tries {
            let (encoding, new_picture) = measure(name, with_table(&compiled.project, index, encoded))?;
            if new_picture == picture {
                found.push(encoding);
                break;
            }
        }
    }
    Ok(found)
}

fn with_table(original: &Project, index: usize, encoded: Encoded) -> Project {
    let mut project = original.clone();
    let hand_table = &mut project.tables[index];
    let target = hand_table.table.target.with_indirect(!encoded.pointers.is_empty());
    hand_table.table = encoded.adopt(target, &hand_table.name, &mut project.blocks);
    project.drop_blocks_unused_since(original);
    project
}
