//! Fixes a visible jump at the end of the loop, by making an effect or table end where it began.

use crate::effects::{Axis, EffectKind, whole_lap_speed};
use crate::keyframes::{Easing, Key, Param};
use crate::lint::SeamFix;
use crate::project::{MAX_LOOP_LENGTH, Part, Project};

/// Returns the name of the change, for its button and the undo history, or `None` if it does not apply to `part`.
pub fn close_loop(project: &mut Project, part: Part, closing: SeamFix) -> Option<String> {
    let length = project.loop_length;
    let kind = if let Part::Effect(index) = part {
        project.effects.get_mut(index).map(|effect| &mut effect.kind)
    } else {
        None
    };
    match (closing, kind) {
        (SeamFix::LoopLength(length), _) => {
            project.loop_length = length;
            Some(format!("Make the loop {length} frames"))
        }
        (SeamFix::WaveSpeed, Some(EffectKind::Wave(wave))) => {
            let speed = wave.seamless_speed(length)?;
            wave.speed = speed.into();
            Some(format!("Set the speed to {}", speed_text(speed)))
        }
        (SeamFix::BandSpeeds { width }, Some(EffectKind::Parallax(parallax))) => {
            let mut speeds = Vec::new();
            for band in &mut parallax.bands {
                let Param::Fixed(speed) = &mut band.speed else { return None };
                if *speed != 0.0 {
                    *speed = whole_lap_speed(*speed, width as f32, length);
                }
                speeds.push(speed_text(*speed));
            }
            Some(format!("Set the speeds to {}", speeds.join(", ")))
        }
        (SeamFix::Keys, _) => add_return_keys(project, part),
        (SeamFix::WaveSpeed | SeamFix::BandSpeeds { .. }, _) => None,
    }
}

fn speed_text(speed: f32) -> String {
    ((speed * 1000.0).round() / 1000.0).to_string()
}

/// Adds a key that returns each value to its start, allowing as long to return as it took to leave. The new loop length
/// is a multiple of the old one, so that waves still loop seamlessly.
fn add_return_keys(project: &mut Project, part: Part) -> Option<String> {
    if !project.has(part) {
        return None;
    }
    let old_length = project.loop_length;
    let params = project.params(part).into_iter();
    let values: Vec<&mut Param> = params
        .filter(|param| param.axis != Axis::Speed && param.value.input().is_none())
        .map(|param| param.value)
        .collect();
    let ends_elsewhere = |param: &Param| param.keys().last().is_some_and(|last| last.value != param.at(0));
    let frames_needed = |param: &Param| {
        param
            .keys()
            .last()
            .map_or(0, |last| if ends_elsewhere(param) { last.frame.saturating_mul(2).max(3) } else { last.frame })
    };
    let needed = values.iter().map(|param| frames_needed(param)).max()?.max(2);
    let length = needed.checked_next_multiple_of(old_length).filter(|&length| length <= MAX_LOOP_LENGTH)?;
    let mut label = format!("Make the loop {length} frames");
    for param in values.into_iter().filter(|param| ends_elsewhere(param)) {
        param.insert(Key { frame: length - 1, value: param.at(0), easing: Easing::default() });
        label = format!("Add return keys and make the loop {length} frames");
    }
    project.loop_length = length;
    Some(label)
}
