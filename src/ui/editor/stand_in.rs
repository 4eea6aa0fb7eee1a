//! Builds the stand-in that the preview shows while the project has a fault.
//!
//! A stand-in has the project's console and the same parts at the same indices, so any part that a view finds in the
//! preview is also in the document.

use crate::effects::Effect;
use crate::project::scene::Content;
use crate::project::{Part, Project};

/// Takes one step towards a project that compiles: restores the faulty `part` from `last_good`, or else disables it. A
/// fault in the scene drops its art and memory. Returns `None` once there is nothing left to remove.
pub fn without_fault(project: &Project, part: Part, last_good: Option<&Project>) -> Option<Project> {
    let mut stand_in = project.clone();
    if let Part::Effect(index) = part
        && let Some(last_good) = last_good.filter(|last_good| last_good.console == project.console)
        && let Some(Part::Effect(old)) = last_good.follow(project, part)
    {
        let Effect { kind, switch, level, .. } = last_good.effects[old].clone();
        stand_in.effects[index] = Effect { kind, switch, level, ..project.effects[index].clone() };
        if stand_in != *project {
            return Some(stand_in);
        }
    }
    match stand_in.enabled_mut(part) {
        Some(enabled) => *enabled = false,
        None => {
            stand_in.scene.art.clear();
            stand_in.scene.memory.retain(|memory| matches!(memory.data, Content::Bytes(_)));
        }
    }
    if stand_in == *project {
        stand_in.scene.memory.clear();
        for action in &mut stand_in.actions {
            action.enabled = false;
        }
    }
    (stand_in != *project).then_some(stand_in)
}
