//! The number field.

use egui::{Event, Key, Modifiers};

use super::Window;
use crate::effects::EffectKind;

const NONE: Modifiers = Modifiers::NONE;

fn amplitude(window: &mut Window) -> f32 {
    let EffectKind::Wave(wave) = window.kind() else { panic!() };
    wave.amplitude.at(0)
}

#[test]
fn a_field_takes_decimal_commas_hex_and_arithmetic_and_refuses_the_rest() {
    let mut window = Window::with_effect("Wave");
    for (text, value) in [("1,5", 1.5), ("40+8", 48.0), ("$10 px", 16.0), ("9999", 256.0), ("NaN", 256.0)] {
        window.type_in("Amplitude", text);
        assert_eq!(amplitude(&mut window), value, "{text}");
    }
    assert!(window.shows("is not a number"));
}

#[test]
fn escape_keeps_the_old_value_and_a_click_elsewhere_keeps_the_new_one() {
    let mut window = Window::with_effect("Wave");
    window.click("Amplitude");
    window.send(Event::Text("77".to_owned()));
    window.key(NONE, Key::Escape);
    assert_eq!(amplitude(&mut window), 4.0);
    window.click("Amplitude");
    window.send(Event::Text("9".to_owned()));
    window.click("Scene and art");
    assert_eq!(amplitude(&mut window), 9.0);
}

#[test]
fn escape_in_a_dialog_s_field_leaves_the_dialog_open() {
    let mut window = Window::preset("sunset");
    window.key(Modifiers::COMMAND, Key::E);
    window.click("HDMAEN");
    window.send(Event::Text("7E0100".to_owned()));
    window.key(NONE, Key::Escape);
    assert!(window.app().dialog.is_some() && window.project().export.hdmaen.is_none());
}

#[test]
fn the_wheel_turns_the_field_that_the_pointer_was_moved_onto() {
    let mut window = Window::with_effect("Wave");
    let centre = window.node("Wavelength").rect().center();
    for offset in [3.0, 0.0] {
        window.send(Event::PointerMoved(centre + egui::vec2(offset, 0.0)));
    }
    let (unit, phase) = (egui::MouseWheelUnit::Line, egui::TouchPhase::Move);
    window.send(Event::MouseWheel {
        unit,
        delta: egui::vec2(0.0, 3.0),
        phase,
        source: egui::MouseWheelSource::Wheel,
        modifiers: NONE,
    });
    assert!(matches!(window.kind(), EffectKind::Wave(wave) if wave.wavelength.at(0) == 35.0));
}

#[test]
fn a_click_selects_the_hex_field_s_text_and_escape_brings_its_colour_back() {
    let mut window = Window::with_effect("Gradient");
    let before = window.values("Colour 0")[0];
    window.click("Stop 1 handle");
    window.click("Hex colour");
    window.send(Event::Text("F8E0A0".to_owned()));
    assert_eq!(window.values("Colour 0")[0], 31 | 28 << 5 | 20 << 10);
    window.key(NONE, Key::Escape);
    assert_eq!(window.values("Colour 0")[0], before);
}

#[test]
fn a_tap_that_is_over_within_one_frame_keeps_what_was_typed() {
    let mut window = Window::with_effect("Wave");
    window.click("Amplitude");
    window.send(Event::Text("9".to_owned()));
    let pos = window.node("Scene and art").rect().center();
    window.send(Event::PointerMoved(pos));
    let tap = [true, false].map(|pressed| Event::PointerButton {
        pos,
        button: egui::PointerButton::Primary,
        pressed,
        modifiers: NONE,
    });
    window.harness.input_mut().events.extend(tap);
    window.settle();
    assert_eq!((amplitude(&mut window), window.editor().selection.part), (9.0, crate::project::Part::Scene));
}
