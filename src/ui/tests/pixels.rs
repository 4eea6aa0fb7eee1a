//! Pointing at a pixel, and aiming an effect with a click.

use egui::{Event, Modifiers, Vec2};

use super::Window;
use crate::effects::EffectKind;
use crate::effects::gradient::Output;

/// A pixel's centre, as fractions of the picture's width and height.
fn fraction_at([x, y]: [f32; 2]) -> [f32; 2] {
    [(x + 0.5) / 256.0, (y + 0.5) / 224.0]
}

fn click_pixel(window: &mut Window, pixel: [f32; 2]) {
    window.click_in("Picture", fraction_at(pixel), Modifiers::NONE);
    window.pause();
}

#[test]
fn pointing_at_a_pixel_tells_its_layer_entry_math_and_last_writers() {
    let mut window = Window::preset("lake");
    let position = window.node("Picture").rect().lerp_inside(Vec2::from(fraction_at([200.0, 190.0])));
    window.send(Event::PointerMoved(position));
    window.pause();
    for text in ["Pixel 200, 190", "BG2, tile $", "Entry ", "the fixed colour", "on line 190: BG2HOFS", "(Water shade)"]
    {
        assert!(window.shows(text), "{text}");
    }
    window.editor().document.project.tables[0].enabled = false;
    window.pause();
    assert!(window.shows("BG2, tile $") && window.shows("the fixed colour 0 0 0"));
}

#[test]
fn a_click_aims_a_gradient_at_the_pixel_s_entry_and_at_the_backdrop_again() {
    let mut window = Window::with_effect("Gradient");
    let sky = window.values("Colour 0");
    click_pixel(&mut window, [200.0, 190.0]);
    assert!(matches!(window.kind(), EffectKind::Gradient(gradient) if gradient.output != Output::Palette(0)));
    assert_eq!(window.picture().pixels()[256 * 190 + 200], sky[190] as u16);
    click_pixel(&mut window, [128.0, 2.0]);
    assert!(matches!(window.kind(), EffectKind::Gradient(gradient) if gradient.output == Output::Palette(0)));
}

#[test]
fn a_double_click_adds_a_stop_and_aims_nothing() {
    let mut window = Window::with_effect("Gradient");
    window.pause();
    window.click_in("Picture", fraction_at([200.0, 190.0]), Modifiers::NONE);
    click_pixel(&mut window, [200.0, 190.0]);
    assert!(
        matches!(window.kind(), EffectKind::Gradient(sky) if (sky.stops.len(), sky.output) == (3, Output::Palette(0)))
    );
}

#[test]
fn a_click_aims_a_parallax_at_the_pixel_s_layer() {
    let mut window = Window::with_effect("Parallax");
    click_pixel(&mut window, [200.0, 190.0]);
    assert!(matches!(window.kind(), EffectKind::Parallax(parallax) if parallax.layer == 1));
}

#[test]
fn a_palette_entry_is_chosen_from_swatches() {
    let mut window = Window::with_effect("Gradient");
    window.choose("Output", "Palette entry");
    window.click("Palette entry swatch");
    window.click_in("Palette grid", [3.5 / 16.0, 2.5 / 16.0], Modifiers::NONE);
    assert!(matches!(window.kind(), EffectKind::Gradient(gradient) if gradient.output == Output::Palette(35)));
}
