use egui::{Key, Modifiers};

use super::{Window, ZOOM};
use crate::effects::EffectKind;
use crate::hardware::Console;
use crate::keyframes::Param;
use crate::project::Project;

fn with_effect(name: &str) -> Window {
    let mut window = Window::with(Project::new(Console::Snes));
    window.choose("Add effect", name);
    window.editor().go_to_frame(0);
    window.settle();
    window
}

fn kind(window: &mut Window) -> EffectKind {
    window.project().effects[0].kind.clone()
}

/// Drags a handle by some of the console's pixels, and gives the effect.
fn dragged(effect: &str, handle: &str, by: [f32; 2]) -> EffectKind {
    let mut window = with_effect(effect);
    window.drag(&format!("{handle} handle"), by.map(|pixels| ZOOM * pixels));
    kind(&mut window)
}

#[test]
fn handles_shape_every_kind_of_effect() {
    let is = |param: &Param, value: f32| param.at(0) == value;
    assert!(
        matches!(dragged("Gradient", "Stop 2", [0.0, -68.0]), EffectKind::Gradient(gradient) if is(&gradient.stops[1].row, 100.0))
    );
    assert!(matches!(dragged("Wave", "Amplitude", [12.0, 0.0]), EffectKind::Wave(wave) if is(&wave.amplitude, 8.0)));
    assert!(matches!(dragged("Wave", "Wavelength", [0.0, 16.0]), EffectKind::Wave(wave) if is(&wave.wavelength, 64.0)));
    assert!(
        matches!(dragged("Parallax", "Band 2 top", [0.0, 26.0]), EffectKind::Parallax(bands) if is(&bands.bands[1].top, 100.0))
    );
    assert!(
        matches!(dragged("Parallax", "Band 1 speed", [-16.0, 0.0]), EffectKind::Parallax(bands) if is(&bands.bands[0].speed, 2.0))
    );
    assert!(
        matches!(dragged("Window shape", "Centre", [-28.0, 8.0]), EffectKind::Window(shape) if is(&shape.x, 100.0) && is(&shape.y, 120.0))
    );
    assert!(
        matches!(dragged("Window shape", "Radius", [14.0, 0.0]), EffectKind::Window(shape) if is(&shape.half_width, 70.0))
    );
    assert!(
        matches!(dragged("Mode 7 floor", "Angle", [64.0, 0.0]), EffectKind::Perspective(floor) if is(&floor.angle, 90.0))
    );
    assert!(
        matches!(dragged("Bands", "Band 1 bottom", [0.0, 16.0]), EffectKind::Bands(bands) if is(&bands.bands[0].bottom, 40.0))
    );
}

#[test]
fn a_curve_is_drawn_on_its_plot() {
    let mut window = with_effect("Freehand");
    window.drag("BG1HOFS track", [40.0, 60.0]);
    let scroll = window.editor().preview.view.as_ref().unwrap().signals[0].values.clone();
    assert!(scroll[100] == 0 && scroll[122] > 0 && scroll[131] > scroll[122] && scroll[140] == 0, "{scroll:?}");
}

#[test]
fn a_sunset_and_a_moving_wave_take_under_15_actions() {
    let mut window = Window::at_home(None);
    window.key(Modifiers::COMMAND, Key::N);
    window.choose("Add effect", "Gradient");
    window.choose("Ready-made", "Sunset");
    window.choose("Add effect", "Wave");
    window.click("Export tables");
    window.click("Save to a file…");
    window.type_path(&window.path("sunset.s"));
    assert!(window.actions < 15, "{}", window.actions);
    assert!(matches!(kind(&mut window), EffectKind::Gradient(gradient) if gradient.stops.len() == 3));
    let source = std::fs::read_to_string(window.path("sunset.s")).unwrap();
    assert!(["hdma_gradient:", "hdma_wave_31:", "hdma_vblank:"].iter().all(|label| source.contains(label)), "{source}");
}

#[test]
fn a_key_starts_a_loop_and_a_drag_on_another_frame_adds_the_next() {
    let mut window = with_effect("Window shape");
    window.click("Key for Radius");
    window.type_in("Frame", "40");
    window.drag("Radius handle", [ZOOM * 24.0, 0.0]);
    let EffectKind::Window(shape) = kind(&mut window) else { panic!() };
    assert_eq!([0, 20, 40].map(|frame| shape.half_width.at(frame)), [56.0, 68.0, 80.0]);
    window.key(Modifiers::NONE, Key::Space);
    let start = window.editor().selection.frame;
    window.harness.run_steps(12);
    assert!((11..=13).contains(&(window.editor().selection.frame - start)));
}

#[test]
fn a_bad_formula_is_explained_in_place_over_the_last_good_picture() {
    let mut window = with_effect("Formula");
    let picture = window.picture();
    window.type_in("Expression", "line + speed");
    assert!(window.shows("`speed` is not known") && window.shows("Formula has a fault") && window.picture() == picture);
}

#[test]
fn an_effect_shows_what_each_storage_costs_and_converts_to_a_table() {
    let mut window = with_effect("Wave");
    window.wait_until(|window| window.editor().preview.storage_costs.len() == 3);
    let [smallest, direct, indirect] = [0, 1, 2].map(|kind| window.editor().preview.storage_costs[kind].cost.clone());
    let trace = window.editor().preview.view.as_ref().unwrap().trace().clone();
    assert_eq!(smallest.cycles[0], trace.cycles_of(1));
    assert!(smallest.bytes == indirect.bytes && indirect.bytes < direct.bytes / 10);
    let picture = window.picture();
    window.click("Convert to table");
    assert!(window.project().effects.is_empty() && window.project().tables.len() == 1 && window.picture() == picture);
}

#[test]
fn switching_console_lists_its_losses_first() {
    let mut window = Window::preset("lake");
    window.choose("Console", "GBA");
    assert!(window.shows("The table Water shade is removed") && window.project().console == Console::Snes);
    window.click("Switch");
    assert_eq!((window.picture().width(), window.project().effects.len()), (240, 3));
}

#[test]
fn a_new_wave_ripples_the_water_and_its_edge_is_dragged_by_its_line_in_one_step() {
    let mut window = with_effect("Wave");
    let before = window.project();
    assert_eq!(window.node("Layer").value().as_deref(), Some("BG2: mountains + water"));
    window.drag("Top line", [0.0, ZOOM * 160.0]);
    let scroll = window.values("BG2HOFS");
    assert!(scroll[..160] == [0; 160] && scroll[168] == 4 && window.values("BG1HOFS") == [0; 224]);
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.project(), before);
}

#[test]
fn a_gradient_s_handle_opens_a_picker_that_takes_a_word_or_a_pixel() {
    let mut window = with_effect("Gradient");
    window.click("Stop 1 handle");
    window.type_in("Hardware word", "1234");
    assert_eq!(window.values("Colour 0")[0], 0x1234);
    window.click("Eyedropper");
    let wanted = window.picture().pixels()[256 * 200 + 128];
    window.click_in("Picture", [128.5 / 256.0, 200.5 / 224.0], Modifiers::NONE);
    assert_eq!(window.values("Colour 0")[0], wanted as i16);
}

#[test]
fn effects_are_dragged_into_order_duplicated_deleted_pinned_and_added_from_a_preset() {
    let mut window = Window::preset("underwater");
    let names =
        |window: &mut Window| window.project().effects.iter().map(|effect| effect.name.clone()).collect::<Vec<_>>();
    window.drag("Depth", [0.0, 48.0]);
    window.key(Modifiers::COMMAND, Key::D);
    assert_eq!(names(&mut window), ["Sway", "Swell", "Depth", "Depth copy"]);
    window.key(Modifiers::NONE, Key::Delete);
    window.click("Sway");
    window.choose("Channel", "Channel 6");
    let channels = &window.editor().preview.compiled.as_ref().unwrap().channels;
    assert_eq!(
        channels.iter().map(|channel| (channel.number, &channel.name[..])).collect::<Vec<_>>(),
        [(1, "Swell"), (2, "Depth"), (6, "Sway")]
    );
    window.key(Modifiers::COMMAND, Key::G);
    window.click("Add the effects of SNES: Heat haze");
    assert_eq!(names(&mut window).len(), 3 + crate::testing::preset("heat-haze").effects.len());
}
