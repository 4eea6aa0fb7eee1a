//! Driving an effect's values with inputs.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::{Window, ZOOM};
use crate::effects::EffectKind;

fn input(window: &mut Window, name: &str) -> Option<i32> {
    window.project().inputs.iter().find(|input| input.name == name).map(|input| input.value)
}

/// The greatest width of window 1 on any row.
fn width(window: &mut Window) -> i16 {
    window.values("WH1").iter().zip(window.values("WH0")).map(|(right, left)| right - left).max().unwrap()
}

#[test]
fn a_radius_is_handed_to_an_input_moved_and_taken_back() {
    let mut window = Window::with_effect("Window shape");
    window.type_in("Radius", "40");
    let before = window.project();
    window.choose("Drive a value", "Radius");
    assert!(window.shows("Centre X") && !window.shows("Half height") && !window.shows("Tint colour"));
    window.harness.get_all_by_label("A new input").next().unwrap().click();
    window.act();
    assert_eq!(input(&mut window, "radius"), Some(40));
    assert!(window.shows("A routine computes the table from radius as the game runs."));
    window.wait_until(|window| window.shows("scanlines a frame"));
    assert!(window.shows("input's range smaller"));

    window.click_in("radius slider", [0.0, 0.5], Modifiers::NONE);
    assert_eq!(input(&mut window, "radius"), Some(0));
    window.type_in("radius", "70");
    assert!((139..=140).contains(&width(&mut window)));

    window.click("Settings of radius");
    window.type_in("Input name", "reach");
    assert!(window.shows("set by reach"));
    window.click("Remove input");
    let EffectKind::Window(shape) = window.kind() else { panic!() };
    assert_eq!((shape.half_width, window.project().inputs.len()), (70.0.into(), 0));
    for _ in 0..5 {
        window.key(Modifiers::COMMAND, Key::Z);
    }
    assert_eq!(window.project(), before);
}

#[test]
fn a_handle_on_the_picture_moves_the_inputs_of_its_values() {
    let mut window = Window::preset("lantern");
    let [x, y] = ["x", "y"].map(|name| input(&mut window, name).unwrap());
    window.drag("Centre handle", [20.0 * ZOOM, -10.0 * ZOOM]);
    assert_eq!([input(&mut window, "x"), input(&mut window, "y")], [Some(x + 20), Some(y - 10)]);
    assert!(!window.shows("Follow the game"));
}

#[test]
fn a_key_that_runs_by_an_input_starts_no_loop() {
    let mut window = Window::preset("day-and-night");
    assert!(window.shows("Tables are baked for 20 values of hour."));
    window.click("Key for Stop 1 colour");
    let EffectKind::Gradient(shade) = window.project().effects[1].kind.clone() else { panic!() };
    assert!(shade.stops[0].colour[0].keys().iter().any(|key| key.frame == 18), "the hour is 18");
    assert_eq!(window.project().loop_length, 1);
}
