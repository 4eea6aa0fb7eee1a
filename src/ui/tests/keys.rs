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

#[test]
fn keys_are_dragged_copied_and_deleted_even_past_the_end_of_the_loop() {
    let mut window = keyed_window();
    let per_frame = window.node("Keys of Window shape Radius").rect().width() / 200.0;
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
