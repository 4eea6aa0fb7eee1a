//! Designing effects with the handles, the inspector and the colour picker.

use egui::{Key, Modifiers};

use super::{Window, ZOOM};
use crate::effects::EffectKind;
use crate::hardware::{Colour, Console};
use crate::keyframes::Param;

/// Drags a new effect's handle by a distance in console pixels, and returns the effect.
fn dragged(effect: &str, handle: &str, by: [f32; 2]) -> EffectKind {
    let mut window = Window::with_effect(effect);
    window.drag(&format!("{handle} handle"), by.map(|pixels| ZOOM * pixels));
    window.kind()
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
    let mut window = Window::with_effect("Freehand");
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
    assert!(matches!(window.kind(), EffectKind::Gradient(gradient) if gradient.stops.len() == 3));
    let source = std::fs::read_to_string(window.path("sunset.s")).unwrap();
    assert!(["hdma_gradient:", "hdma_wave_31:", "hdma_vblank:"].iter().all(|label| source.contains(label)), "{source}");
}

#[test]
fn a_key_starts_a_loop_and_a_drag_on_another_frame_adds_the_next() {
    let mut window = Window::with_effect("Window shape");
    window.click("Key for Radius");
    window.type_in("Frame", "40");
    window.drag("Radius handle", [ZOOM * 24.0, 0.0]);
    let EffectKind::Window(shape) = window.kind() else { panic!() };
    assert_eq!([0, 20, 40].map(|frame| shape.half_width.at(frame)), [56.0, 68.0, 80.0]);
    window.key(Modifiers::NONE, Key::Space);
    let start = window.editor().selection.frame;
    window.harness.run_steps(12);
    assert!((11..=13).contains(&(window.editor().selection.frame - start)));
}

#[test]
fn a_bad_formula_is_explained_in_place_over_the_last_good_picture() {
    let mut window = Window::with_effect("Formula");
    let picture = window.picture();
    window.type_in("Expression", "line + speed");
    assert!(window.shows("`speed` is not known") && window.shows("Formula has a fault") && window.picture() == picture);
}

#[test]
fn an_effect_shows_what_each_storage_costs_and_converts_to_a_table() {
    // A new wave covers only the water. One that covers the screen shows the most difference between the storages.
    let mut project = Window::with_effect("Wave").project();
    let EffectKind::Wave(wave) = &mut project.effects[0].kind else { panic!("the effect is no wave") };
    wave.top = 0.0.into();
    let mut window = Window::with(project);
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
    let mut window = Window::with_effect("Wave");
    let before = window.project();
    // The mountains are on the same layer, above row 152.
    let scroll = window.values("BG2HOFS");
    assert!(scroll[..152] == [0; 152] && scroll[152..].contains(&4) && window.values("BG1HOFS") == [0; 224]);
    window.drag("Top line", [0.0, ZOOM * 24.0]);
    assert_eq!(window.values("BG2HOFS")[..176], [0; 176]);
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.project(), before);
}

#[test]
fn a_gradient_s_handle_opens_a_picker_that_takes_a_word_or_a_pixel() {
    let mut window = Window::with_effect("Gradient");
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

#[test]
fn five_exact_colours_are_on_a_sky_in_20_actions_from_launch() {
    let mut window = Window::launched(None);
    window.click("New for SNES");
    window.choose("Add effect", "Gradient");
    for (stop, colour) in [("Stop 1 marker", "282060"), ("Stop 2 handle", "#F8E0A0")] {
        window.click(stop);
        window.enter(colour);
    }
    for (row, colour) in [(42.0, "783880"), (84.0, "c85070"), (126.0, "F89058")] {
        window.click_in("Gradient bar", [row / 224.0, 0.3], Modifiers::NONE);
        window.enter(colour);
    }
    assert!(window.actions <= 20, "{}", window.actions);
    let levels = |row: usize| Colour(window.values("Colour 0")[row] as u16).components();
    assert_eq!([0, 42, 84, 126, 168].map(levels), [[5, 4, 12], [15, 7, 16], [25, 10, 14], [31, 18, 11], [31, 28, 20]]);
}

#[test]
fn the_picker_offers_the_scene_s_colours_and_the_last_ones_picked() {
    let mut window = Window::with_effect("Gradient");
    window.click("Stop 1 marker");
    window.enter("F80000");
    window.click("Stop 2 marker");
    window.click_in("Recent row 1 swatches", [0.1, 0.5], Modifiers::NONE);
    assert_eq!(window.values("Colour 0")[200], 31);
    window.click_in("Scene row 1 swatches", [1.5 / 16.0, 0.5], Modifiers::NONE);
    let palette = window.editor().preview.compiled.as_ref().unwrap().scene.state.palette.clone();
    assert_eq!(window.values("Colour 0")[200] as u16, *palette.iter().find(|&&colour| colour != palette[0]).unwrap());
}

#[test]
fn one_wave_moves_several_layers() {
    let mut window = Window::with_effect("Wave");
    let label = window.project().scene.layer_label(Console::Snes, 0, 0);
    window.click(&label);
    assert!(window.values("BG1HOFS") == window.values("BG2HOFS") && window.values("BG1HOFS").contains(&4));
}

#[test]
fn a_shape_is_dragged_by_its_body() {
    let mut window = Window::with_effect("Window shape");
    let inside = window.node("Centre handle").rect().center() + ZOOM * egui::vec2(-20.0, 25.0);
    window.drag_from(inside, [30.0 * ZOOM, -12.0 * ZOOM]);
    assert!(matches!(window.kind(), EffectKind::Window(shape) if (shape.x.at(0), shape.y.at(0)) == (158.0, 100.0)));
}

#[test]
fn a_saving_is_one_click_from_the_cycle_view_and_shows_in_the_inspector() {
    let mut window = Window::with_effect("Gradient");
    window.type_in("Stop 2 row", "223");
    let picture = window.picture();
    window.key(Modifiers::COMMAND, Key::Num3);
    window.click("Make it cheaper");
    window.wait_until(|window| window.shows("End Gradient at line"));
    let found = window.editor().preview.suggestions().unwrap().unwrap();
    let ending = found.list.iter().find(|suggestion| suggestion.change.starts_with("End")).unwrap();
    assert!(window.shows(&format!("-{}", found.costs_now.bytes - ending.costs.bytes)));
    window.click(&format!("Apply: {}", ending.change));
    let cost = crate::export::cost(&window.project(), &mut Default::default()).unwrap().unwrap();
    assert_eq!(cost.data_bytes, ending.costs.bytes as usize);
    window.wait_until(|window| window.shows(&format!("{} bytes exported", cost.bytes())));
    assert!(window.picture() == picture);
    window.key(Modifiers::COMMAND, Key::Num1);
    assert!(window.shows("Ends at line") && window.shows("no problems"));
    // Hiding the hills reveals the bottom of the sky, where the gradient now ends too early.
    window.click("Scene and art");
    window.click("Show BG2");
    window.click("Problems (1)");
    window.click("Fix: Remove the early end");
    assert_eq!(window.project().effects[0].savings.end, None);
}
