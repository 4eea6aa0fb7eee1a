//! The form for a window effect: its purpose and its shape.

use super::{PictureRequest, layer_names};
use crate::effects::window::{Purpose, Shape, Window, Windows};
use crate::files::library::PictureSource;
use crate::hardware::Console;
use crate::ui::editor::PictureUse;
use crate::ui::widgets::{self, Form, NumberRange};

const SIZE: NumberRange = NumberRange::whole(0.0, 1024.0);
const SHARE: NumberRange = NumberRange::fractional(0.0, 1.0, 0.005);

pub fn show(
    form: &mut Form<'_>,
    window: &mut Window,
    console: Console,
    layers: &[String; 4],
    index: usize,
) -> PictureRequest {
    let purposes = [
        (Purpose::Spotlight, "Spotlight"),
        (Purpose::Iris, "Iris"),
        (Purpose::LayerMask, "Layer mask"),
        (Purpose::Tint, "Tint"),
    ];
    let help = "A spotlight darkens the outside, an iris blackens it, a mask hides layers there, and a tint lights \
                the inside.";
    form.choice("Used as", help, &mut window.purpose, &purposes);
    match window.purpose {
        Purpose::Iris => {}
        Purpose::LayerMask => form.bits(
            "Layers",
            "The layers that show only inside the shape.",
            &mut window.layers,
            &layer_names(layers, false),
        ),
        Purpose::Spotlight | Purpose::Tint => form.number(
            "Strength",
            "How strongly the picture is darkened or tinted, from 0 to 1.",
            &mut window.strength,
            SHARE,
        ),
    }
    if (window.purpose, console) == (Purpose::Tint, Console::Snes) {
        form.row("Colour", "The colour that is added inside the shape.", |ui, keys| {
            keys.colour(ui, "Tint colour", &mut window.tint)
        });
    }
    form.checkbox("Invert", "Swap inside and outside.", &mut window.invert);
    let before = window.shape;
    let shapes = [
        (Shape::Circle, "Circle"),
        (Shape::Ellipse, "Ellipse"),
        (Shape::Rectangle, "Rectangle"),
        (Shape::Polygon, "Polygon"),
        (Shape::Mask, "Mask image"),
    ];
    form.choice("Shape", "Drag the shape's handles on the picture.", &mut window.shape, &shapes);
    if window.shape != before && window.shape == Shape::Polygon && window.corners.is_empty() {
        window.corners =
            [[0.0, -56.0], [56.0, 40.0], [-56.0, 40.0]].map(|corner: [f32; 2]| corner.map(Into::into)).into();
    } else if window.shape != before && window.shape == Shape::Mask {
        window.mask.get_or_insert_with(|| PictureSource::built_in("star-mask"));
    }
    let windows = [(Windows::First, "First"), (Windows::Second, "Second"), (Windows::Both, "Both")];
    form.choice(
        "Window",
        "With both windows, a line can cross the shape twice. With one, the other is free for another effect.",
        &mut window.windows,
        &windows,
    );
    form.pair(
        "Centre",
        "The shape's centre, in pixels of the screen.",
        [("Centre X", &mut window.x), ("Centre Y", &mut window.y)],
        NumberRange::POSITION,
    );
    let is_driven = window.x.direct_input().is_some() && window.y.direct_input().is_some();
    if (window.can_follow() && !is_driven) || window.follow_centre {
        let help = "Reads the centre from two of the game's variables, so that an iris can close on the player.";
        form.checkbox("Follow the game", help, &mut window.follow_centre);
    }
    match window.shape {
        Shape::Circle => form.number("Radius", "The circle's radius, in pixels.", &mut window.half_width, SIZE),
        Shape::Polygon => corners(form, window),
        _ => form.pair(
            "Half size",
            "The distances from the centre to the side, and to the top.",
            [("Half width", &mut window.half_width), ("Half height", &mut window.half_height)],
            SIZE,
        ),
    }
    if window.can_have_hole() {
        form.number("Hole", "The fraction of the shape that is cut out of its middle.", &mut window.hole, SHARE);
    }
    let name = window.mask.as_ref().map_or("Choose…".to_owned(), PictureSource::name);
    (window.shape == Shape::Mask
        && form
            .row("Image", "The image's light, opaque pixels are inside the shape.", |ui, _| ui.button(name).clicked()))
    .then_some(PictureUse::Mask(index))
}

fn corners(form: &mut Form<'_>, window: &mut Window) {
    let mut number = 0;
    let may_remove = window.corners.len() > 3;
    window.corners.retain_mut(|[x, y]| {
        number += 1;
        let name = format!("Corner {number}");
        !form.row(&name, "The corner's offset from the centre.", |ui, keys| {
            for (axis, param) in [("X", x), ("Y", y)] {
                keys.number(ui, &format!("{name} {axis}"), param, NumberRange::POSITION);
            }
            may_remove && widgets::remove_button(ui, &name.to_lowercase())
        })
    });
    form.note("Double-click the picture to add a corner.");
}
