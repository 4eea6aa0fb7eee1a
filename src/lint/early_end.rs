//! Finds effects whose early end now changes the picture. The end was chosen because it changed no pixel, but a later
//! edit can make that untrue.

use super::{Code, Problems};
use crate::compile::{Compiled, Resources};
use crate::project::Part;

pub fn check(compiled: &Compiled, problems: &mut Problems, cancelled: &impl Fn() -> bool) {
    let mut resources = Resources::default();
    for (index, effect) in compiled.project.effects.iter().enumerate().filter(|(_, effect)| effect.enabled) {
        let Some(end) = effect.savings.end else { continue };
        let mut whole = compiled.project.clone();
        whole.effects[index].savings.end = None;
        if Compiled::new(&whole, &mut resources).is_ok_and(|whole| pictures_differ(compiled, &whole, cancelled)) {
            let message = format!(
                "{} is set to end at line {end}, to save cycles, but it would now show below that line. Remove the early end.",
                effect.name
            );
            problems.warn_without_step(Code::EndsTooEarly, None, Some(Part::Effect(index)), message);
        }
    }
}

fn pictures_differ(first: &Compiled, second: &Compiled, cancelled: &impl Fn() -> bool) -> bool {
    first.pictures().zip(second.pictures()).take_while(|_| !cancelled()).any(|(first, second)| first != second)
}
