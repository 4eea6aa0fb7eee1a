//! The forms for the effects that move layers: waves, parallax and perspective.

use egui::{Sense, Shape, Stroke, Ui, pos2, vec2};

use crate::effects::Ratio;
use crate::effects::parallax::{Band, Parallax};
use crate::effects::perspective::Perspective;
use crate::effects::wave::{self, Direction, WAVELENGTHS, Wave};
use crate::ui::widgets::{self, Form, NumberRange};

const SPEED: NumberRange = NumberRange::fractional(-64.0, 64.0, 0.01);
const DRAWN_POINTS: usize = 32;

fn camera(form: &mut Form<'_>, follows: &mut bool) {
    form.checkbox(
        "Follow the camera",
        "The export adds the game's scroll to the table. Without this, the table replaces the game's scroll.",
        follows,
    );
}

/// Edits a multiplier for the camera's movement, rounded to the sixteenths that a routine can compute.
pub fn camera_share(ui: &mut Ui, name: &str, share: &mut f32) {
    if widgets::number(ui, name, share, NumberRange::fractional(0.0, Ratio::MAX.into(), 1.0 / 160.0).with_unit(" ×"))
        .changed()
    {
        *share = f32::from(Ratio::nearest(*share).0) / 16.0;
    }
}

pub fn wave(form: &mut Form<'_>, wave: &mut Wave, layers: &[String; 4], loop_length: u32) {
    use wave::Shape::{Drawn, Saw, Sine, Square, Triangle};
    let before =
        wave.layers().into_iter().filter(|&layer| layer < layers.len()).fold(0, |mask, layer| mask | 1 << layer);
    let mut moved = before;
    form.bits("Layers", "The backgrounds that the wave moves. Each takes a channel.", &mut moved, layers);
    if moved == 0 && before != 0 {
        form.notice = Some("A wave needs a layer. Tick another one first.".to_owned());
    } else if moved != before {
        wave.set_layers(&(0..layers.len()).filter(|layer| moved >> layer & 1 != 0).collect::<Vec<_>>());
    }
    let directions = [
        (Direction::Horizontal, "Horizontal"),
        (Direction::Vertical, "Vertical"),
        (Direction::Interleaved, "Interleaved"),
    ];
    form.choice("Direction", "Interleaved moves odd and even lines opposite ways.", &mut wave.direction, &directions);
    let mut shape = wave.shape;
    form.choice(
        "Shape",
        "The shape of one period of the wave.",
        &mut shape,
        &[(Sine, "Sine"), (Triangle, "Triangle"), (Square, "Square"), (Saw, "Saw"), (Drawn, "Drawn")],
    );
    if shape == Drawn && wave.drawn.is_empty() {
        wave.drawn = (0..DRAWN_POINTS)
            .map(|point| round_to_hundredths(wave.height_at(point as f32 / DRAWN_POINTS as f32)))
            .collect();
    }
    wave.shape = shape;
    if shape == Drawn {
        drawing_pad(form.ui, &mut wave.drawn);
    }
    form.number(
        "Amplitude",
        "How far a line moves either way.",
        &mut wave.amplitude,
        NumberRange::fractional(-256.0, 256.0, 0.05).with_unit(" px"),
    );
    form.number(
        "Wavelength",
        "The length of one period, in lines.",
        &mut wave.wavelength,
        NumberRange::whole((*WAVELENGTHS.start()).into(), (*WAVELENGTHS.end()).into()).with_unit(" lines"),
    );
    form.number(
        "Phase",
        "Where in its period the wave starts.",
        &mut wave.phase,
        NumberRange::whole(-3600.0, 3600.0).with_unit("°"),
    );
    form.number("Speed", "Lines a frame. Positive is upwards.", &mut wave.speed, SPEED);
    if let Some(speed) = wave.seamless_speed(loop_length) {
        let fit = form.row("", "", |ui, _| {
            ui.button("Fit speed to the loop").on_hover_text("At this speed the wave jumps when the loop starts again.")
        });
        if fit.clicked() {
            wave.speed = speed.into();
        }
    }
    form.pair(
        "Lines",
        "The wave's first line, and the first line after the wave.",
        [("Top", &mut wave.top), ("Bottom", &mut wave.bottom)],
        NumberRange::POSITION,
    );
    form.pair(
        "Fade in, out",
        "The number of lines over which the wave fades in at the top, and out at the bottom.",
        [("Fade in", &mut wave.fade_in), ("Fade out", &mut wave.fade_out)],
        NumberRange::whole(0.0, 256.0),
    );
    camera(form, &mut wave.follow_camera);
}

fn round_to_hundredths(value: f32) -> f32 {
    (value * 100.0).round() / 100.0
}

fn drawing_pad(ui: &mut Ui, points: &mut [f32]) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 64.0), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "Drawn shape"));
    let last = points.len() - 1;
    if let Some(position) = response.interact_pointer_pos() {
        let [from, to] = [position - response.drag_delta(), position]
            .map(|point| egui::remap_clamp(point.x, rect.x_range(), 0.0..=last as f32).round() as usize);
        points[from.min(to)..=from.max(to)].fill(round_to_hundredths(egui::remap_clamp(
            position.y,
            rect.y_range(),
            1.0..=-1.0,
        )));
    }
    ui.painter().rect_filled(rect, 3.0, ui.visuals().extreme_bg_color);
    let place = |(index, value): (usize, &f32)| {
        pos2(
            egui::lerp(rect.x_range(), index as f32 / last.max(1) as f32),
            rect.center().y - value.clamp(-1.0, 1.0) * 30.0,
        )
    };
    ui.painter().add(Shape::line(
        points.iter().enumerate().map(place).collect(),
        Stroke::new(1.5, ui.visuals().strong_text_color()),
    ));
    response.on_hover_cursor(egui::CursorIcon::Crosshair);
}

pub fn parallax(form: &mut Form<'_>, parallax: &mut Parallax, layers: &[String; 4], height: usize) {
    let choices: Vec<_> = layers.iter().enumerate().collect();
    form.choice("Layer", "The background that is scrolled.", &mut parallax.layer, &choices);
    camera(form, &mut parallax.follow_camera);
    let follows = parallax.follow_camera;
    let mut number = 0;
    parallax.bands.retain_mut(|band| {
        number += 1;
        let name = format!("Band {number}");
        let mut is_floor = band.floor_speed.is_some();
        form.ui.add_space(4.0);
        let removed = form.row(&name, "The band's first line. The band reaches down to the next one.", |ui, keys| {
            keys.number(ui, &format!("{name} top"), &mut band.top, NumberRange::POSITION)
                .on_hover_text("The band's first line.");
            ui.checkbox(&mut is_floor, "Floor")
                .accessible_name(format!("{name} floor"))
                .on_hover_text("The speed changes on every line, for depth.");
            widgets::remove_button(ui, &name.to_lowercase())
        });
        band.floor_speed = is_floor.then(|| band.floor_speed.take().unwrap_or_else(|| (2.0 * band.speed.at(0)).into()));
        form.row("   speed", "Pixels a frame. A floor has two speeds, for its first and last lines.", |ui, keys| {
            keys.number(ui, &format!("{name} speed"), &mut band.speed, SPEED);
            for speed in band.floor_speed.iter_mut() {
                keys.number(ui, &format!("{name} floor speed"), speed, SPEED);
            }
        });
        form.row("   shear", "Pixels added for each line down.", |ui, keys| {
            keys.number(ui, &format!("{name} shear"), &mut band.shear, SPEED)
        });
        if follows {
            let mut share = band.camera.unwrap_or(1.0);
            form.row("   camera", "The band's share of the camera's movement.", |ui, _| {
                camera_share(ui, &format!("{name} camera"), &mut share)
            });
            if share != band.camera.unwrap_or(1.0) {
                band.camera = (Ratio::nearest(share) != Ratio::ONE).then_some(share);
            }
        }
        !removed
    });
    if form.ui.button("Add band").on_hover_text("A double-click on the picture adds one there.").clicked() {
        let tallest =
            parallax.rows(form.keys.frame, height).into_iter().max_by_key(|rows| rows.len()).unwrap_or_default();
        parallax.bands.push(Band::new(tallest.start.midpoint(tallest.end) as f32, 1.0));
    }
}

pub fn perspective(form: &mut Form<'_>, floor: &mut Perspective) {
    form.number("Horizon", "The first row of the floor.", &mut floor.horizon, NumberRange::whole(0.0, 240.0));
    form.number(
        "Height",
        "The camera's height, in pixels of the plane.",
        &mut floor.height,
        NumberRange::whole(1.0, 400.0).with_unit(" px"),
    );
    form.number(
        "Field of view",
        "The camera's horizontal viewing angle.",
        &mut floor.field_of_view,
        NumberRange::whole(10.0, 170.0).with_unit("°"),
    );
    let (help, unit) = match floor.angle.direct_input() {
        Some(_) => ("The input's range is one whole turn, clockwise from the top of the plane.", ""),
        None => ("The camera's heading, clockwise from the top of the plane.", "°"),
    };
    form.number("Angle", help, &mut floor.angle, NumberRange::whole(-3600.0, 3600.0).with_unit(unit));
    form.pair(
        "Position",
        "The camera's position on the plane. Drag the floor to move it.",
        [("X", &mut floor.x), ("Y", &mut floor.y)],
        NumberRange::whole(-8192.0, 8192.0),
    );
    form.checkbox("Sky above", "The other layers show above the horizon, and turn with the camera.", &mut floor.sky);
    form.checkbox(
        "Sample plane",
        "Shows a built-in picture of fields while the scene has no art for the plane.",
        &mut floor.sample_plane,
    );
    form.note("Choose your own picture for the plane under Scene and art.");
}
