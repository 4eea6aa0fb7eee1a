//! The handles of each kind of effect.

use egui::{CursorIcon, Pos2, Rect, RectAlign, Response, Vec2, pos2, vec2};

use super::Handles;
use super::grip::Grip;
use crate::effects::gradient::{Gradient, Stop};
use crate::effects::parallax::{Band, Parallax};
use crate::effects::perspective::Perspective;
use crate::effects::rgb_at;
use crate::effects::wave::{WAVELENGTHS, Wave};
use crate::effects::window::{self, Window};
use crate::hardware::Colour;
use crate::ui::{theme, widgets};

impl Handles<'_> {
    pub(super) fn gradient(&mut self, gradient: &mut Gradient) {
        let frame = self.keys.frame;
        let rows = self.size.y as usize;
        if let Some(position) = self.double_click {
            self.selected_item = Some(gradient.add_stop(position.y as usize, frame, rows));
        }
        for (index, Stop { row, colour, .. }) in gradient.stops.iter_mut().enumerate() {
            self.item = Some(index);
            let name = format!("Stop {}", index + 1);
            let rgb = rgb_at(colour, frame);
            self.line(&name, 48.0, row);
            let knob = self.knob(&name, pos2(20.0, self.at(row)), Grip::Swatch(theme::colour(rgb)));
            if let Some(to) = self.dragged_to(&knob) {
                self.keys.set(row, to.y.round().clamp(0.0, self.size.y));
            }
            if let Some(picked) = widgets::colour_popup(&knob, Colour::nearest(rgb), RectAlign::LEFT_START) {
                self.keys.set_colour(colour, picked);
            }
        }
    }

    pub(super) fn wave(&mut self, wave: &mut Wave) {
        /// The guide exaggerates the amplitude by this factor, because a real wave moves only a few pixels.
        const GAIN: f32 = 3.0;
        self.range("", &mut wave.top, &mut wave.bottom);
        let top = self.at(&wave.top).max(0.0);
        let bottom = self.at(&wave.bottom).min(self.size.y);
        let middle = self.size.x / 2.0;
        let amplitude = self.at(&wave.amplitude);
        let wavelength = self.at(&wave.wavelength).max(2.0);
        let start = ((top + bottom - wavelength) / 2.0).max(top);
        self.guide(
            (0..=48)
                .map(|step| {
                    pos2(
                        middle + GAIN * amplitude * wave.height_at(step as f32 / 48.01),
                        start + wavelength * step as f32 / 48.0,
                    )
                })
                .collect(),
        );
        self.slide(
            "Amplitude",
            pos2(middle + GAIN * amplitude, start + wavelength / 4.0),
            Grip::Across,
            &mut wave.amplitude,
            |x| ((x - middle) / GAIN * 2.0).round() / 2.0,
        );
        // The guide's one period is centred in the wave's range, but never starts above the range's top.
        let length =
            |y: f32| (2.0 * y - top - bottom).min(y - top).round().clamp(*WAVELENGTHS.start(), *WAVELENGTHS.end());
        self.slide("Wavelength", pos2(middle - 4.0, start + wavelength), Grip::UpDown, &mut wave.wavelength, length);
        let x = self.size.x - 14.0;
        self.slide("Fade in", pos2(x, top + self.at(&wave.fade_in)), Grip::FadeIn, &mut wave.fade_in, |y| {
            (y - top).round().max(0.0)
        });
        self.slide(
            "Fade out",
            pos2(x - 16.0, bottom - self.at(&wave.fade_out)),
            Grip::FadeOut,
            &mut wave.fade_out,
            |y| (bottom - y).round().max(0.0),
        );
    }

    pub(super) fn parallax(&mut self, parallax: &mut Parallax) {
        /// The arrow's length for a speed of one pixel a frame.
        const GAIN: f32 = 16.0;
        if let Some(position) = self.double_click {
            self.selected_item = Some(parallax.bands.len());
            parallax.bands.push(Band::new(position.y, 1.0));
        }
        let rows = parallax.rows(self.keys.frame, self.size.y as usize);
        let middle = self.size.x / 2.0;
        for ((band, rows), number) in parallax.bands.iter_mut().zip(rows).zip(1..) {
            self.item = Some(number - 1);
            self.edge(&format!("Band {number} top"), Grip::Top, &mut band.top);
            let first = rows.start as f32 + 4.0;
            let last = rows.end as f32 - 4.0;
            let y = if band.floor_speed.is_some() { first } else { (first + last) / 2.0 };
            for (name, y, speed) in [("speed", y, &mut band.speed)]
                .into_iter()
                .chain(band.floor_speed.iter_mut().map(|speed| ("floor speed", last, speed)))
            {
                // The arrow is reversed, because a layer moves left as its scroll value rises.
                let tip = pos2(middle - GAIN * self.at(speed), y);
                self.guide(vec![pos2(middle, y - 3.0), pos2(middle, y), tip]);
                self.slide(&format!("Band {number} {name}"), tip, Grip::Across, speed, |x| {
                    ((middle - x) / GAIN * 4.0).round() / 4.0
                });
            }
        }
    }

    /// Lets the whole shape be dragged. `bounds` is relative to the shape's centre.
    fn body(&mut self, window: &mut Window, bounds: Rect) {
        let centre = pos2(self.at(&window.x), self.at(&window.y));
        let [min, max] = [bounds.min, bounds.max].map(|corner| self.on_screen(centre + corner.to_vec2()));
        let Some(body) = self.drag_area("Shape body", Rect::from_min_max(min, max), CursorIcon::Move) else { return };
        if body.drag_started() {
            self.ui.data_mut(|data| data.insert_temp(body.id, centre));
        }
        let moved = body
            .total_drag_delta()
            .filter(|moved| body.dragged_by(egui::PointerButton::Primary) && moved.length() > 2.0);
        if let Some((moved, start)) = moved.zip(self.ui.data(|data| data.get_temp::<Pos2>(body.id))) {
            let to = (start + moved / self.scale).round();
            self.keys.set(&mut window.x, to.x);
            self.keys.set(&mut window.y, to.y);
        }
    }

    pub(super) fn window(&mut self, window: &mut Window) {
        let half_size = vec2(self.at(&window.half_width), self.at(&window.half_height));
        let bounds = match window.shape {
            window::Shape::Polygon => window
                .corners
                .iter()
                .fold(Rect::NOTHING, |bounds, [x, y]| bounds | Rect::from_pos(pos2(self.at(x), self.at(y)))),
            window::Shape::Circle => Rect::ZERO.expand(half_size.x),
            window::Shape::Ellipse | window::Shape::Rectangle | window::Shape::Mask => Rect::ZERO.expand2(half_size),
        };
        self.body(window, bounds);
        let centre = pos2(self.at(&window.x), self.at(&window.y));
        if window.shape == window::Shape::Polygon {
            self.polygon(window, centre);
        } else {
            let is_round = window.shape == window::Shape::Circle;
            self.slide(
                if is_round { "Radius" } else { "Width" },
                centre + vec2(half_size.x, 0.0),
                Grip::Across,
                &mut window.half_width,
                |x| (x - centre.x).abs().round(),
            );
            if !is_round {
                self.slide("Height", centre + vec2(0.0, half_size.y), Grip::UpDown, &mut window.half_height, |y| {
                    (y - centre.y).abs().round()
                });
            }
        }
        self.item = None;
        self.point("Centre", Pos2::ZERO, [&mut window.x, &mut window.y]);
    }

    fn polygon(&mut self, window: &mut Window, centre: Pos2) {
        let corners: Vec<Pos2> = window.corners.iter().map(|[x, y]| centre + vec2(self.at(x), self.at(y))).collect();
        if let Some(position) = self.double_click {
            // A new corner goes into the side that it lengthens least.
            let detour = |side: usize| {
                let from = corners[side];
                let to = corners[(side + 1) % corners.len()];
                from.distance(position) + position.distance(to) - from.distance(to)
            };
            let side = (0..corners.len()).min_by(|&first, &second| detour(first).total_cmp(&detour(second)));
            let index = side.map_or(0, |side| side + 1);
            self.selected_item = Some(index);
            window.corners.insert(index, [(position.x - centre.x).into(), (position.y - centre.y).into()]);
        }
        self.guide(corners.iter().chain(corners.first()).copied().collect());
        for (corner, number) in window.corners.iter_mut().zip(1..) {
            self.item = Some(number - 1);
            self.point(&format!("Corner {number}"), centre, corner.each_mut());
        }
    }

    pub(super) fn perspective(&mut self, floor: &mut Perspective, picture: &Response) {
        self.edge("Horizon", Grip::Top, &mut floor.horizon);
        let horizon = self.at(&floor.horizon);
        let middle = self.size.x / 2.0;
        let bottom = self.size.y;
        let view = pos2(middle + self.at(&floor.field_of_view) * middle / 180.0, bottom - 10.0);
        self.guide(vec![pos2(2.0 * middle - view.x, view.y), pos2(middle, horizon), view]);
        self.slide("Field of view", view, Grip::Across, &mut floor.field_of_view, |x| {
            ((x - middle) * 180.0 / middle).round().clamp(10.0, 170.0)
        });
        let angle = (floor.degrees(self.keys.frame) as f32 + 180.0).rem_euclid(360.0) - 180.0;
        // When an input drives the angle directly, its range is one full turn.
        let turn = floor.angle.direct_input().map(|_| floor.angle.extremes());
        self.slide("Angle", pos2(middle + angle * middle / 180.0, horizon), Grip::Across, &mut floor.angle, |x| {
            let degrees = ((x - middle) * 180.0 / middle).round();
            turn.map_or(degrees, |[min, max]| min + (degrees.rem_euclid(360.0) / 360.0 * (max - min + 1.0)).floor())
        });
        let height = pos2(self.size.x - 14.0, bottom - self.at(&floor.height));
        self.guide(vec![pos2(height.x, bottom), height]);
        self.slide("Height", height, Grip::UpDown, &mut floor.height, |y| (bottom - y).round().max(1.0));
        // Dragging the floor itself pulls the plane under the camera.
        let pull = if picture.dragged_by(egui::PointerButton::Primary) {
            picture.drag_delta() / self.scale
        } else {
            Vec2::ZERO
        };
        let (sin, cos) = angle.to_radians().sin_cos();
        for (param, change) in
            [(&mut floor.x, pull.y * sin - pull.x * cos), (&mut floor.y, -pull.y * cos - pull.x * sin)]
                .into_iter()
                .filter(|(_, change)| *change != 0.0)
        {
            let moved = self.at(param) + change;
            self.keys.set(param, moved);
        }
    }
}
