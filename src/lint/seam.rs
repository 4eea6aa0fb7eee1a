//! Finds effects and tables that jump when the loop starts again.
//!
//! A seam is a step from the last frame to the first that is far larger than any other step of the loop. It is reported
//! only if it shows, since repeating art or a covered layer can hide it.

use super::{Code, Problem, Problems};
use crate::compile::Compiled;
use crate::effects::perspective::PLANE_PIXELS;
use crate::effects::{Axis, Effect, EffectKind, LineValues, SceneState};
use crate::files::text::{counted, quoted};
use crate::hardware::{Console, Probe, Register, Role, Term};
use crate::keyframes::Param;
use crate::project::{DEFAULT_LOOP_LENGTH, Part, Project};

/// The longest loop that is tried as a fix. Every frame of a loop may need a table of its own.
const MAX_CLOSING_LOOP: u32 = 2048;
/// The frames for which values must repeat to count as a cycle, since a slow value stays the same for a few frames.
const REPEATED_FRAMES: u32 = 8;

/// A change that makes a loop end where it begins.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SeamFix {
    /// The wave's speed is rounded to travel a whole number of wavelengths in the loop.
    WaveSpeed,
    /// Keyed values go back to where they started.
    Keys,
    LoopLength(u32),
    /// Each parallax band goes a whole number of times round a layer of this width.
    BandSpeeds {
        width: i64,
    },
}

/// One number that an effect or a table has on a frame.
#[derive(Clone, Copy)]
struct Reading {
    /// A table's readings are the lines on which its entries end, and have no register.
    probe: Option<Probe>,
    value: i64,
    /// Values that are this far apart look the same.
    period: Option<i64>,
}

impl Reading {
    fn distance(&self, other: &Self) -> i64 {
        let gap = (self.value - other.value).abs();
        self.period.map_or(gap, |period| (gap % period).min(period - gap % period))
    }
}

fn distance(first: &[Reading], second: &[Reading]) -> i64 {
    first.iter().zip(second).map(|(first, second)| first.distance(second)).sum()
}

/// Returns the distance after which a scroll or an origin wraps round the layer, in the register's own units.
fn period_of(scene: &SceneState, register: &Register, has_plane: bool) -> Option<i64> {
    let console = scene.console;
    let field = |name: &str, field: &str| {
        let register = console.known_register_on(register.screen, name);
        register.known_field(field).get(scene.value(Probe::Register(register)))
    };
    match register.role {
        Role::Scroll { layer, vertical } if console == Console::Snes => {
            let name = console.layer_name(layer);
            let doublings = field(&format!("{name}SC"), if vertical { "tall" } else { "wide" })
                + field("BGMODE", &format!("{name} 16px"));
            Some(if layer == 0 && (has_plane || field("BGMODE", "mode") == 7) {
                PLANE_PIXELS.into()
            } else {
                256 << doublings
            })
        }
        Role::Scroll { layer, vertical } => {
            Some(256 << (field(&format!("{}CNT", console.layer_name(layer)), "size") >> u8::from(vertical) & 1))
        }
        Role::Matrix { term: Term::X | Term::Y, .. } => {
            Some(i64::from(PLANE_PIXELS) * register.fields[0].scale() as i64)
        }
        _ => None,
    }
}

/// Returns every number that an effect writes on a frame, or `None` if the effect has a fault.
fn effect_readings(scene: &SceneState, effect: &Effect, frame: u32) -> Option<Vec<Reading>> {
    let mut lines = LineValues::new(scene, frame);
    lines.set_frame_values(effect);
    lines.paint(0, effect, true).ok()?;
    let for_frame =
        lines.frame_values.iter().map(|(register, value)| (Probe::Register(register), std::slice::from_ref(value)));
    let mut readings = Vec::new();
    for (probe, values) in lines.painted().chain(for_frame) {
        let has_plane = matches!(effect.kind, EffectKind::Perspective(_));
        let period = if let Probe::Register(register) = probe { period_of(scene, register, has_plane) } else { None };
        for field in probe.number_fields() {
            readings.extend(values.iter().map(|&value| Reading {
                probe: Some(probe),
                value: field.get(value),
                period,
            }));
        }
    }
    Some(readings)
}

/// An effect or a table that changes from frame to frame.
struct AnimatedPart<'a> {
    compiled: &'a Compiled,
    part: Part,
    name: &'a str,
    effect: Option<&'a Effect>,
    /// The part's keyed values, other than speeds, with their names.
    keyed: Vec<(String, Param)>,
    /// Nothing else in the project moves, so any loop length may be offered as a fix.
    is_alone: bool,
}

pub fn check(compiled: &Compiled, problems: &mut Problems, cancelled: &dyn Fn() -> bool) {
    let project = &compiled.project;
    let effects = project.effects.iter().enumerate().filter(|(_, effect)| effect.enabled && effect.is_animated());
    let tables = project.tables.iter().enumerate().filter(|(_, table)| table.enabled && table.table.is_animated());
    let moving: Vec<(Part, &str, Option<&Effect>)> = effects
        .map(|(index, effect)| (Part::Effect(index), effect.name.as_str(), Some(effect)))
        .chain(tables.map(|(index, table)| (Part::Table(index), table.name.as_str(), None)))
        .collect();
    // `Project::params` needs a mutable project, so it is called on a copy.
    let mut copy = None;
    for &(part, name, effect) in &moving {
        let params = copy.get_or_insert_with(|| Project::clone(project)).params(part).into_iter();
        let keyed = params
            .filter(|param| param.axis != Axis::Speed && param.value.is_animated())
            .map(|param| (param.name(), param.value.clone()))
            .collect();
        let animated = AnimatedPart { compiled, part, name, effect, keyed, is_alone: moving.len() == 1 };
        let found = match project.loop_length {
            1 => Some(animated.one_frame_loop(cancelled)),
            _ if project.export.once => None,
            _ => animated.seam(cancelled),
        };
        if let Some((cause, closing)) = found {
            let message = format!("{} {cause}", quoted(animated.name));
            problems.include(Problem {
                seam_fix: closing,
                ..Problem::warning(Code::LoopSeam, None, Some(animated.part), message)
            });
        }
    }
}

impl AnimatedPart<'_> {
    fn readings(&self, frame: u32) -> Option<Vec<Reading>> {
        match self.part {
            Part::Table(index) => {
                let spans = self.compiled.project.tables[index].table.spans(frame);
                Some(spans.map(|span| Reading { probe: None, value: span.end as i64, period: None }).collect())
            }
            _ => effect_readings(&self.compiled.scene, self.effect?, frame),
        }
    }

    /// Returns the message and the fix for a part that is animated in a loop of one frame.
    fn one_frame_loop(&self, cancelled: &dyn Fn() -> bool) -> (String, Option<SeamFix>) {
        let cause = "is animated but cannot move, since the loop has one frame. Make the loop longer.";
        let by_length = || SeamFix::LoopLength(self.closing_loop_length(cancelled).unwrap_or(DEFAULT_LOOP_LENGTH));
        (cause.to_owned(), Some(if self.keyed.is_empty() { by_length() } else { SeamFix::Keys }))
    }

    /// If the part has a seam, returns the message that follows the part's name, and the fix if one was found.
    fn seam(&self, cancelled: &dyn Fn() -> bool) -> Option<(String, Option<SeamFix>)> {
        let length = self.compiled.project.loop_length;
        let by_length = || self.closing_loop_length(cancelled).map(SeamFix::LoopLength);
        if let Some(EffectKind::Wave(wave)) = self.effect.map(|effect| &effect.kind)
            && let Some(jump) = wave.seam(length)
        {
            let cause = format!(
                "is part of the way through a period when the loop starts again, so it jumps by {}. Make it travel a whole number of wavelengths in the loop.",
                counted(jump.round() as usize, "line")
            );
            return Some((cause, wave.seamless_speed(length).map(|_| SeamFix::WaveSpeed).or_else(by_length)));
        }
        let (first, next) = (self.readings(0)?, self.readings(length)?);
        if distance(&first, &next) == 0 || !self.is_seam_the_largest_step(&first, cancelled)? || !self.shows()? {
            return None;
        }
        if let Some((name, param)) = self.keyed.iter().find(|(_, param)| param.at(length) != param.at(0)) {
            let [end, start] = [length - 1, 0].map(|frame| (param.at(frame) * 100.0).round() / 100.0);
            let cause = format!(
                "jumps when the loop starts again, since {name} ends at {end} and starts at {start}. Add a key that returns to the start value, or export the animation to play once."
            );
            return Some((cause, Some(SeamFix::Keys)));
        }
        let (widest, jump) =
            first.iter().zip(&next).map(|(first, next)| (first, first.distance(next))).max_by_key(|pair| pair.1)?;
        let probe = widest.probe?;
        let (amount, advice, by_speed) = match (&self.effect?.kind, widest.period) {
            (EffectKind::Parallax(parallax), Some(width)) => {
                let has_floor = parallax.bands.iter().any(|band| band.floor_speed.is_some());
                let advice = if has_floor {
                    "Every line of a floor must travel a whole number of its pattern's widths in the loop."
                } else {
                    "Each band must travel a whole number of the layer's widths in the loop."
                };
                (counted(jump as usize, "pixel"), advice, (!has_floor).then_some(SeamFix::BandSpeeds { width }))
            }
            _ => {
                let amount = jump as f64 / probe.number_fields()[0].scale();
                (
                    format!("{} in {}", (amount * 100.0).round() / 100.0, probe.name()),
                    "Make the effect end the loop with the values that it starts with.",
                    None,
                )
            }
        };
        Some((format!("jumps by up to {amount} when the loop starts again. {advice}"), by_length().or(by_speed)))
    }

    /// Whether the step from the last frame to the first is over twice as large as any other. Twice is allowed, since
    /// keys may return to their start on the last frame or on the one after it.
    fn is_seam_the_largest_step(&self, first: &[Reading], cancelled: &dyn Fn() -> bool) -> Option<bool> {
        let (mut last, mut largest) = (first.to_vec(), 0);
        for frame in 1..self.compiled.project.loop_length {
            let now = self.readings(frame).filter(|_| !cancelled())?;
            largest = largest.max(distance(&std::mem::replace(&mut last, now), &last));
        }
        Some(distance(&last, first) > 2 * largest)
    }

    /// Whether the seam is visible: the picture would differ if the part ran on for a frame instead of starting again.
    fn shows(&self) -> Option<bool> {
        let picture = |frame: u32| self.compiled.picture_with_part_at(self.part, frame).ok();
        let (first, next) = (picture(0)?, picture(self.compiled.project.loop_length)?);
        // A floor's art is drawn to whole pixels, so it repeats only to within one.
        let rows = first.pixels().chunks(first.width()).zip(next.pixels().chunks(next.width()));
        let mut pixels = rows.flat_map(|(first, next)| first[1..].iter().zip(next.windows(3)));
        Some(pixels.any(|(pixel, near)| !near.contains(pixel)))
    }

    /// Finds a loop length after which the effect repeats. Multiples of the present length come first, since they give
    /// the other animated parts no new seam.
    fn closing_loop_length(&self, cancelled: &dyn Fn() -> bool) -> Option<u32> {
        let (effect, mut scene) = (self.effect?, self.compiled.scene.clone());
        let step = if scene.loop_length == 1 { DEFAULT_LOOP_LENGTH } else { scene.loop_length };
        let multiples = (step..=MAX_CLOSING_LOOP).step_by(step as usize);
        let others = (2..=MAX_CLOSING_LOOP).filter(|_| self.is_alone);
        multiples.chain(others).take_while(|_| !cancelled()).find(|&length| {
            scene.loop_length = length;
            let repeats = |frame: u32| {
                let [early, late] = [frame, frame + length].map(|frame| effect_readings(&scene, effect, frame));
                early.zip(late).is_some_and(|(early, late)| distance(&early, &late) == 0)
            };
            (0..REPEATED_FRAMES).all(repeats)
        })
    }
}
