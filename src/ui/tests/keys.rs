//! Editing keyframes in the curve editor.

use egui::{Event, Key, Modifiers};

use super::Window;
use crate::effects::EffectKind;
use crate::hardware::Console;
use crate::keyframes::{self, Easing, Param};
use crate::project::Project;

const NONE: Modifiers = Modifiers::NONE;

/// A circle in a loop of 100 frames, with a key past its end.
fn keyed_window() -> Window {
    let mut project = Project { loop_length: 100, ..Project::new(Console::Snes) };
    let key = |frame, value| keyframes::Key { frame, value, easing: Easing::Smooth };
    let half_width = Param::Keyed(vec![key(0, 10.0), key(40, 50.0), key(200, 90.0)]);
    project.add_effect(EffectKind::Window(crate::effects::window::Window { half_width, ..Default::default() }));
    Window::with(project)
}

fn keys(window: &mut Window) -> Vec<(u32, f32)> {
    window.editor().key_rows()[0].keys().iter().map(|key| (key.frame, key.value)).collect()
}

/// The width of one frame on the plot. Valid only while the keys have not been moved.
fn per_frame(window: &Window) -> f32 {
    let [first, last] =
        ["Window shape Radius key 1", "Window shape Radius key 3"].map(|key| window.node(key).rect().center());
    (last.x - first.x) / 200.0
}

/// Drags a box around the first two keys.
fn select_two(window: &mut Window) {
    let (plot, second) = (window.node("Curves").rect(), window.node("Window shape Radius key 2").rect());
    let start = second.center() + egui::vec2(30.0, -15.0);
    window.drag_from(start, (plot.left_bottom() + egui::vec2(2.0, -2.0) - start).into());
}

#[test]
fn several_keys_are_boxed_moved_and_scaled_in_one_step_each() {
    let mut window = keyed_window();
    let per_frame = per_frame(&window);
    select_two(&mut window);
    window.drag("Window shape Radius key 2", [10.0 * per_frame, 0.0]);
    assert_eq!(keys(&mut window), [(10, 10.0), (50, 50.0), (200, 90.0)]);
    window.drag("Right scale grip", [40.0 * per_frame, 0.0]);
    assert_eq!(keys(&mut window), [(10, 10.0), (90, 50.0), (200, 90.0)]);
    let [low, high] =
        ["Window shape Radius key 1", "Window shape Radius key 2"].map(|key| window.node(key).rect().center().y);
    window.drag("Top scale grip", [0.0, (low - high) / 2.0]);
    assert_eq!(keys(&mut window), [(10, 10.0), (90, 30.0), (200, 90.0)]);
    window.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(keys(&mut window), [(10, 10.0), (90, 50.0), (200, 90.0)]);
}

#[test]
fn several_keys_go_by_their_earliest_and_keep_their_spacing_at_frame_0() {
    let mut window = keyed_window();
    let per_frame = per_frame(&window);
    window.click("Window shape Radius key 3");
    window.click_in("Window shape Radius key 2", [0.5, 0.5], Modifiers::SHIFT);
    window.type_in("Key frame", "30");
    assert_eq!(keys(&mut window), [(0, 10.0), (30, 50.0), (190, 90.0)]);
    window.send(Event::Copy);
    assert!(window.shows("Copied 2 keys."));
    window.click_in("Window shape Radius key 1", [0.5, 0.5], Modifiers::SHIFT);
    window.drag("Window shape Radius key 2", [-20.0 * per_frame, 0.0]);
    assert_eq!(keys(&mut window), [(0, 10.0), (30, 50.0), (190, 90.0)]);
}

#[test]
fn a_key_that_lands_on_another_is_not_lost() {
    let mut window = keyed_window();
    window.click("Window shape Radius key 1");
    window.type_in("Key frame", "40");
    assert_eq!(keys(&mut window), [(40, 50.0), (41, 10.0), (200, 90.0)]);
}

#[test]
fn keys_stretch_with_the_loop_only_when_that_is_ticked() {
    let mut window = keyed_window();
    window.type_in("Loop length", "200");
    window.click("Stretch with the loop");
    window.type_in("Loop length", "50");
    assert_eq!(keys(&mut window), [(0, 10.0), (10, 50.0), (50, 90.0)]);
}

#[test]
fn an_easing_is_shaped_by_its_handle() {
    let mut window = keyed_window();
    window.click("Window shape Radius key 1");
    let [low, high] =
        ["Window shape Radius key 1", "Window shape Radius key 2"].map(|key| window.node(key).rect().center().y);
    window.drag("Speed out of the key", [0.0, (high - low) * 2.5 / 3.0]);
    assert_eq!(window.editor().key_rows()[0].keys()[0].easing, Easing::Speeds(250, 0));
}

#[test]
fn keys_are_dragged_copied_and_deleted_even_past_the_end_of_the_loop() {
    let mut window = keyed_window();
    let per_frame = per_frame(&window);
    window.drag("Window shape Radius key 3", [-120.0 * per_frame, 0.0]);
    assert_eq!(keys(&mut window), [(0, 10.0), (40, 50.0), (80, 90.0)]);
    window.click("Window shape Radius key 2");
    window.harness.event(Event::Copy);
    window.act();
    window.type_in("Frame", "95");
    window.paste(window.clipboard.clone());
    window.click("Window shape Radius key 1");
    window.key(NONE, Key::Delete);
    assert_eq!(keys(&mut window), [(40, 50.0), (80, 90.0), (95, 50.0)]);
}

#[test]
fn brackets_go_from_key_to_key_and_the_easing_is_changed_there() {
    let mut window = keyed_window();
    window.key(NONE, Key::CloseBracket);
    assert_eq!(window.editor().selection.frame, 40);
    window.choose("Key easing", "hold");
    window.key(NONE, Key::CloseBracket);
    window.type_in("Key value", "7");
    assert_eq!(keys(&mut window)[2], (200, 7.0));
    assert_eq!(window.editor().key_rows()[0].values[0].at(99), 50.0);
}

#[test]
fn clicking_a_selected_stop_again_takes_delete_back_from_the_keys() {
    let mut project = Window::with_effect("Gradient").project();
    let EffectKind::Gradient(gradient) = &mut project.effects[0].kind else { panic!("the effect is no gradient") };
    gradient.stops[0].row = Param::Keyed(
        [(0, 0.0), (9, 20.0)].map(|(frame, value)| keyframes::Key { frame, value, easing: Easing::Smooth }).into(),
    );
    let mut window = Window::with(Project { loop_length: 10, ..project });
    window.click("Stop 2 handle");
    window.click("Gradient Stop 1 row key 2");
    window.pause();
    window.click("Stop 2 handle");
    window.key(NONE, Key::Delete);
    assert_eq!((window.kind().item_count(), keys(&mut window).len()), (1, 2));
}
