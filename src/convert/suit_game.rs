//! Gives a new effect the form in which it shows on a game's screen, and spoils nothing there.

use std::ops::Range;

use crate::compile::{Compiled, Resources};
use crate::effects::EffectKind;
use crate::effects::gradient::{Gradient, Output};
use crate::effects::parallax::Parallax;
use crate::effects::wave::Wave;
use crate::effects::window::{Purpose, Window, Windows};
use crate::hardware::snes::math;
use crate::hardware::{Console, Detail, Drawn, PixelSource, Role, SPRITE_LAYER};
use crate::project::Project;
use crate::project::game::SKY;

/// A form shows well enough if it changes one pixel in this many.
const ENOUGH: usize = 32;
const MOST_SKY_ENTRIES: usize = 8;
/// A sky's entry has more than this many pixels in the top third of the screen for each one in the bottom third.
const SKY_SHARE: usize = 4;

/// Tries the forms of the project's last effect, the usual one first.
pub fn suit_game(project: &mut Project, resources: &mut Resources) {
    let Some(index) = project.effects.len().checked_sub(1).filter(|_| project.origin.is_some()) else { return };
    let mut draw = |project: &Project| {
        let compiled = Compiled::new(project, resources).ok()?;
        Some((compiled.simulate(project.loop_length / 4, Detail::Picture).ok()?.frame.picture, compiled))
    };
    let mut trial = project.clone();
    trial.effects[index].enabled = false;
    let Some((before, without)) = draw(&trial) else { return };
    trial.effects[index].enabled = true;
    let mut most_changed = 0;
    for form in forms(&project.effects[index].kind, &without) {
        trial.effects[index].kind = form.clone();
        let Some((after, compiled)) = draw(&trial) else { continue };
        let changed = before.pixels().iter().zip(after.pixels()).filter(|(old, new)| old != new).count();
        let spoils = compiled.taken_from_game().iter().any(|taken| taken.0 == index);
        let is_good = !spoils && changed * ENOUGH >= before.pixels().len();
        if is_good || changed > most_changed {
            project.effects[index].kind = form;
            most_changed = changed;
        }
        if is_good {
            return;
        }
    }
}

fn forms(kind: &EffectKind, game: &Compiled) -> Vec<EffectKind> {
    let layers = 0..SPRITE_LAYER;
    match kind {
        EffectKind::Gradient(gradient) => {
            let outputs = [backdrop_output(&game.project)].into_iter().chain(sky_entries(game).map(Output::Palette));
            outputs.map(|output| EffectKind::Gradient(Gradient { output, ..gradient.clone() })).collect()
        }
        EffectKind::Wave(wave) => layers.map(|layer| EffectKind::Wave(Wave { layer, ..wave.clone() })).collect(),
        EffectKind::Parallax(parallax) => {
            layers.map(|layer| EffectKind::Parallax(Parallax { layer, ..parallax.clone() })).collect()
        }
        EffectKind::Window(window) => {
            let on_either = |purpose: Purpose| {
                [Windows::First, Windows::Second]
                    .map(|windows| EffectKind::Window(Window { purpose, windows, ..window.clone() }))
            };
            [window.purpose, Purpose::Iris].into_iter().flat_map(on_either).collect()
        }
        EffectKind::Perspective(_) | EffectKind::Bands(_) | EffectKind::Freehand(_) | EffectKind::Formula(_) => {
            Vec::new()
        }
    }
}

/// A game that adds to its backdrop keeps that black, and has its sky in the fixed colour.
pub(super) fn backdrop_output(project: &Project) -> Output {
    let adds = project.console == Console::Snes
        && project.game_uses(Role::ColourMath)
        && math::adds_to_backdrop(&project.scene);
    if adds { SKY } else { Output::Palette(0) }
}

/// The palette entries that backgrounds use most at the top of the screen. An entry that the bottom uses too is
/// left out, since a gradient on it would recolour the ground or the water.
fn sky_entries(game: &Compiled) -> impl Iterator<Item = u16> {
    let height = game.scene.height();
    let sources = game.explain(0, 0..height).map(|frame| frame.sources).unwrap_or_default();
    let counts_in = |rows: Range<usize>| {
        let mut counts = [0_usize; 256];
        for pixel in sources.range(rows).flat_map(|(_, row)| row).map(PixelSource::main_colour) {
            if let (Drawn::Background { .. }, Some(entry)) = (pixel.drawn, pixel.entry) {
                counts[usize::from(entry)] += 1;
            }
        }
        counts
    };
    let (top, bottom) = (counts_in(0..height / 3), counts_in(height * 2 / 3..height));
    let mut entries: Vec<usize> = (1..256).filter(|&entry| top[entry] > SKY_SHARE * bottom[entry]).collect();
    entries.sort_by_key(|&entry| std::cmp::Reverse(top[entry]));
    entries.into_iter().take(MOST_SKY_ENTRIES).map(|entry| entry as u16)
}
