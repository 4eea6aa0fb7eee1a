//! Chooses a layer, output or window for a new effect, so that it shows on a game's screen without disturbing the game.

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

/// A variant is visible enough if it changes at least one pixel in this many.
const VISIBLE_ONE_IN: usize = 32;
const MAX_SKY_ENTRIES: usize = 8;
/// A palette entry counts as sky if it has over this many times more pixels in the screen's top third than in the
/// bottom third.
const SKY_RATIO: usize = 4;

/// Tries variants of the project's last effect, the usual one first. Keeps the first that is visible enough and takes
/// nothing from the game, or failing that, the one that changes the most pixels.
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
    for variant in variants(&project.effects[index].kind, &without) {
        trial.effects[index].kind = variant.clone();
        let Some((after, compiled)) = draw(&trial) else { continue };
        let changed = before.pixels().iter().zip(after.pixels()).filter(|(old, new)| old != new).count();
        let disturbs_game = compiled.taken_from_game().iter().any(|taken| taken.0 == index);
        let is_good = !disturbs_game && changed * VISIBLE_ONE_IN >= before.pixels().len();
        if is_good || changed > most_changed {
            project.effects[index].kind = variant;
            most_changed = changed;
        }
        if is_good {
            return;
        }
    }
}

fn variants(kind: &EffectKind, game: &Compiled) -> Vec<EffectKind> {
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

/// The output for a gradient on the backdrop. A game that adds the fixed colour to a black backdrop keeps its sky
/// there, so the gradient must use the fixed colour too.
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
    let mut entries: Vec<usize> = (1..256).filter(|&entry| top[entry] > SKY_RATIO * bottom[entry]).collect();
    entries.sort_by_key(|&entry| std::cmp::Reverse(top[entry]));
    entries.into_iter().take(MAX_SKY_ENTRIES).map(|entry| entry as u16)
}
