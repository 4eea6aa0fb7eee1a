//! Retargets an effect to the layer or palette entry that produced a clicked pixel.

use super::suit_game::backdrop_output;
use crate::effects::gradient::{BACKDROP, Output};
use crate::effects::window::Purpose;
use crate::effects::{Effect, EffectKind};
use crate::hardware::{Drawn, LayerPixel, PixelSource, Probe, Role};
use crate::project::Project;
use crate::project::game::SKY;

/// Returns the effect retargeted to a pixel of `screen`, and the name of its new target. The error says why the effect
/// cannot act on that pixel.
pub fn aim(project: &Project, index: usize, screen: usize, source: &PixelSource) -> Result<(Effect, String), String> {
    let console = project.console;
    let mut effect = project.effects[index].clone();
    let (drawn, coloured) = (source.front_layer().drawn, source.main_colour());
    let scrolled_layer = || match drawn {
        Drawn::Background { layer, .. } => Ok(layer),
        Drawn::Backdrop => Err("The backdrop does not scroll. Click a background layer.".to_owned()),
        Drawn::Sprite { .. } => Err("Sprites do not scroll. Click a background layer.".to_owned()),
    };
    let name = match &mut effect.kind {
        EffectKind::Gradient(gradient) => match gradient.output {
            Output::Brightness => return Err("A brightness gradient acts on every layer at once.".to_owned()),
            Output::FixedColour { blend, .. } if gradient.output != SKY => {
                let layer = source.front.drawn.layer();
                gradient.output = Output::FixedColour { blend, layers: layer.map_or(BACKDROP, |layer| 1 << layer) };
                layer.map_or("the backdrop".to_owned(), |layer| console.layer_name(layer))
            }
            _ if coloured.drawn == Drawn::Backdrop => {
                // The fixed colour does not show where the subscreen is added in its place.
                gradient.output = if source.behind.is_none() { backdrop_output(project) } else { Output::Palette(0) };
                "the backdrop".to_owned()
            }
            _ => {
                let entry = entry_of(coloured)?;
                gradient.output = Output::Palette(entry);
                format!("palette entry {entry}")
            }
        },
        EffectKind::Wave(wave) => {
            wave.set_layers(&[scrolled_layer()?]);
            console.layer_name(wave.layer)
        }
        EffectKind::Parallax(parallax) => {
            parallax.layer = scrolled_layer()?;
            console.layer_name(parallax.layer)
        }
        EffectKind::Window(window) if window.purpose == Purpose::LayerMask => {
            let layer = drawn.layer().ok_or("A mask cannot hide the backdrop. Click a layer.")?;
            window.layers = 1 << layer;
            console.layer_name(layer)
        }
        EffectKind::Window(_) => return Err("This shape acts on every layer. Drag it to move it.".to_owned()),
        EffectKind::Perspective(_) => return Err("Only one layer can be a floor.".to_owned()),
        kind @ (EffectKind::Bands(_) | EffectKind::Freehand(_) | EffectKind::Formula(_)) => {
            let name = kind.register_mut().ok_or("This effect has no register.")?;
            let probe = match Probe::named(console, name) {
                Some(Probe::Colour(_)) => Probe::Colour(entry_of(coloured)?),
                Some(Probe::Register(register)) if let Role::Scroll { vertical, .. } = register.role => {
                    Probe::Register(console.scroll_register(0, scrolled_layer()?, vertical))
                }
                _ => return Err(format!("{name} does not belong to one layer or colour.")),
            };
            *name = probe.name();
            name.clone()
        }
    };
    effect.move_to_screen(console, screen);
    Ok((effect, name))
}

fn entry_of(pixel: LayerPixel) -> Result<u16, String> {
    match pixel.entry {
        Some(entry @ ..256) => Ok(entry),
        Some(_) => Err("This pixel belongs to a sprite, and effects change only the background palette.".to_owned()),
        None => Err("This pixel has a direct colour, which no palette entry holds.".to_owned()),
    }
}
