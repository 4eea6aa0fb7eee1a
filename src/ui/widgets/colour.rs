//! A colour picker in the palette's own depth.

use egui::ecolor::HsvaGamma;
use egui::{
    Button, Color32, Context, DragValue, Id, Key, Mesh, Popup, PopupCloseBehavior, Rect, Response, Stroke, StrokeKind,
    Ui, Vec2, vec2,
};

use super::{area, cell, parsed_text};
use crate::hardware::Colour;
use crate::ui::editor::parse_colour;
use crate::ui::theme;

const LEVELS: usize = 32;
const STEP: f32 = 7.0;

/// A colour is wanted from the picture. The picker has closed by then, so its button collects the answer.
#[derive(Clone, Copy)]
pub struct Eyedropper {
    asker: Id,
    picked: Option<Colour>,
}

impl Eyedropper {
    fn id() -> Id {
        Id::unique("eyedropper")
    }

    fn get(context: &Context) -> Option<Self> {
        context.data(|data| data.get_temp(Self::id()))
    }

    fn set(context: &Context, state: Option<Self>) {
        context.data_mut(|data| match state {
            Some(state) => drop(data.insert_temp(Self::id(), state)),
            None => data.remove::<Self>(Self::id()),
        });
    }

    pub fn is_waiting(context: &Context) -> bool {
        if context.input(|input| input.key_pressed(Key::Escape)) {
            Self::set(context, None);
        }
        Self::get(context).is_some_and(|state| state.picked.is_none())
    }

    pub fn answer(context: &Context, colour: Colour) {
        Self::set(context, Self::get(context).map(|state| Self { picked: Some(colour), ..state }));
        context.request_repaint();
    }
}

/// Opens the picker when `button` is clicked. Gives the colour if it has been changed.
pub fn colour_popup(button: &Response, old: Colour) -> Option<Colour> {
    if let Some(Eyedropper { picked: Some(colour), .. }) =
        Eyedropper::get(&button.ctx).filter(|state| state.asker == button.id)
    {
        Eyedropper::set(&button.ctx, None);
        return Some(colour);
    }
    let mut colour = old;
    let popup = Popup::from_toggle_button_response(button).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    popup.accessible_name("Colour picker").show(|ui| picker(ui, button.id, &mut colour));
    (colour != old).then_some(colour)
}

pub fn colour_button(ui: &mut Ui, name: &str, colour: Colour) -> Option<Colour> {
    let button =
        ui.add(Button::new("").fill(theme::colour(colour.rgb())).min_size(vec2(36.0, 16.0))).accessible_name(name);
    colour_popup(&button, colour)
}

fn picker(ui: &mut Ui, asker: Id, colour: &mut Colour) {
    ui.set_width(LEVELS as f32 * STEP);
    shades(ui, asker.with("hue"), colour);
    let mut levels = colour.components();
    for (component, name) in ["Red", "Green", "Blue"].into_iter().enumerate() {
        ui.horizontal(|ui| {
            cell(ui, 34.0, |ui| ui.weak(name));
            let rect = ui.allocate_space(vec2(LEVELS as f32 * 4.5, 14.0)).1;
            let with_level = |level: usize, _| {
                let mut levels = levels;
                levels[component] = level as u8;
                Colour::from_components(levels)
            };
            if let Some([level, _]) = swatches(ui, rect, name, [LEVELS, 1], [levels[component].into(), 0], with_level) {
                levels[component] = level as u8;
            }
            ui.add(DragValue::new(&mut levels[component]).range(0..=31).speed(0.15))
                .accessible_name(format!("{name} level"));
        });
    }
    *colour = Colour::from_components(levels);
    ui.horizontal(|ui| {
        let [red, green, blue] = colour.rgb();
        let forms = [
            ("Hardware word", format!("${:04X}", colour.0), "$"),
            ("Hex colour", format!("#{red:02X}{green:02X}{blue:02X}"), "#"),
        ];
        for (name, text, mark) in forms {
            let parse = |text: &str| parse_colour(&format!("{mark}{}", text.trim().trim_start_matches(mark))).ok();
            let width = 8.0 + 7.3 * text.len() as f32;
            *colour = parsed_text(ui, name, text, (width, 1), parse).unwrap_or(*colour);
        }
        if ui.button("Eyedropper").on_hover_text("Then click a pixel of the picture.").clicked() {
            Eyedropper::set(ui.ctx(), Some(Eyedropper { asker, picked: None }));
            Popup::close_all(ui.ctx());
        }
    });
}

/// Saturation across and brightness up, with the hues below.
fn shades(ui: &mut Ui, id: Id, colour: &mut Colour) {
    const HUES: usize = 56;
    let nearest = |shade: HsvaGamma| {
        let [red, green, blue, _] = Color32::from(shade).to_array();
        Colour::from_rgb([red, green, blue])
    };
    // A grey has no hue, and many shades are one colour, so the last shade is kept while it still fits.
    let kept = ui.data(|data| data.get_temp::<HsvaGamma>(id)).filter(|&shade| nearest(shade) == *colour);
    let mut shade = kept.unwrap_or_else(|| theme::colour(colour.rgb()).into());
    let last = (LEVELS - 1) as f32;
    let with_place = |x: usize, y: usize| HsvaGamma { s: x as f32 / last, v: 1.0 - y as f32 / last, ..shade };
    let rect = ui.allocate_space(vec2(LEVELS as f32 * STEP, LEVELS as f32 * 4.0)).1;
    let place = [shade.s, 1.0 - shade.v].map(|share| (share * last).round() as usize);
    let moved = swatches(ui, rect, "Shade", [LEVELS; 2], place, |x, y| nearest(with_place(x, y)))
        .map(|[x, y]| with_place(x, y));
    let rect = ui.allocate_space(vec2(LEVELS as f32 * STEP, 14.0)).1;
    let hue = |x: usize| x as f32 / HUES as f32;
    let place = [(shade.h * HUES as f32).round() as usize % HUES, 0];
    let turned =
        swatches(ui, rect, "Hue", [HUES, 1], place, |x, _| nearest(HsvaGamma { h: hue(x), s: 1.0, v: 1.0, a: 1.0 }));
    if let Some(new) = moved.or(turned.map(|[x, _]| HsvaGamma { h: hue(x), ..shade })) {
        shade = new;
        *colour = nearest(shade);
    }
    ui.data_mut(|data| data.insert_temp(id, shade));
}

/// A grid of colours with one marked. Gives the one that is being pressed.
fn swatches(
    ui: &mut Ui,
    rect: Rect,
    name: &str,
    count: [usize; 2],
    marked: [usize; 2],
    colour_at: impl Fn(usize, usize) -> Colour,
) -> Option<[usize; 2]> {
    let size = rect.size() / vec2(count[0] as f32, count[1] as f32);
    let swatch = |[x, y]: [usize; 2]| Rect::from_min_size(rect.min + size * vec2(x as f32, y as f32), size);
    let mut mesh = Mesh::default();
    for (x, y) in (0..count[1]).flat_map(|y| (0..count[0]).map(move |x| (x, y))) {
        mesh.add_colored_rect(swatch([x, y]), theme::colour(colour_at(x, y).rgb()));
    }
    ui.painter().add(mesh);
    for (colour, kind) in [(Color32::BLACK, StrokeKind::Outside), (Color32::WHITE, StrokeKind::Inside)] {
        ui.painter().rect_stroke(swatch(marked).expand(1.0), 1.0, Stroke::new(1.0, colour), kind);
    }
    let place: Vec2 = (area(ui, rect, &format!("{name} swatches")).interact_pointer_pos()? - rect.min) / size;
    Some([(place.x as usize).min(count[0] - 1), (place.y as usize).min(count[1] - 1)])
}
