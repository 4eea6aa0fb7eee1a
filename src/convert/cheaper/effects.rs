//! Changes that might make an effect cheaper. The GBA and DS have none, since their arrays have only one form.

use super::{Candidate, Trial};
use crate::compile::{Compiled, CompiledChannel};
use crate::effects::gradient::Output;
use crate::effects::{Effect, EffectKind, Storage};
use crate::project::Part;

pub(super) fn candidates(compiled: &Compiled, trial: &mut Trial<'_>) -> Vec<Candidate> {
    let project = &compiled.project;
    // Skip channels that inputs drive, because the loop does not show everything that they can draw.
    let is_baked = |channel: &&CompiledChannel| !compiled.is_driven(channel) && !project.console.has_flat_tables();
    let baked: Vec<&CompiledChannel> = compiled.channels.iter().filter(is_baked).collect();
    let mut found = Vec::new();
    for (index, effect) in project.effects.iter().enumerate() {
        let part = Part::Effect(index);
        let own = || compiled.channels.iter().filter(|channel| channel.parts.contains(&part));
        if own().next().is_none() || !own().all(|channel| is_baked(&channel)) {
            continue;
        }
        let with = |change: String, edit: &dyn Fn(&mut Effect)| {
            Candidate::new(project, part, change, |project| edit(&mut project.effects[index]))
        };
        let name = &effect.name;
        for (storage, only_changes, change) in [
            (Storage::Direct, false, format!("Store {name} in the shortest direct tables.")),
            (Storage::Indirect, false, format!("Store {name} in indirect tables.")),
            (Storage::Direct, true, format!("Send {name} only on lines where it changes.")),
        ] {
            found.push(with(change, &|effect| (effect.storage, effect.savings.only_changes) = (storage, only_changes)));
        }
        if let EffectKind::Gradient(gradient) = &effect.kind
            && gradient.output != Output::Brightness
        {
            let change = format!("Send {name} on {} channels.", if gradient.split { "fewer" } else { "more" });
            found.push(with(change, &|effect| {
                if let EffectKind::Gradient(gradient) = &mut effect.kind {
                    gradient.split = !gradient.split;
                }
            }));
        }
        found.push(trial.earliest_end(compiled.scene.height(), |end| {
            let change = format!("End {name} at line {end}. The scene hides its changes below there.");
            with(change, &|effect| effect.savings.end = Some(end))
        }));
    }
    for (first, second) in baked.iter().flat_map(|first| baked.iter().map(move |second| (first, second))) {
        let are_neighbours =
            first.target.addresses().last().map(|last| last + 1) == second.target.addresses().first().copied();
        if let (true, Part::Effect(one), Part::Effect(other)) = (are_neighbours, first.parts[0], second.parts[0]) {
            let change = format!("Send {} and {} on one channel.", first.name, second.name);
            found.push(Candidate::new(project, first.parts[0], change, |project| {
                for index in [one, other] {
                    project.effects[index].savings.shares_channel = true;
                }
            }));
        }
    }
    found
}
