//! A colour picker that works in the consoles' 15-bit colour.

use egui::ecolor::HsvaGamma;
use egui::{
    Button, Color32, Context, Event, Id, Key, Mesh, Popup, PopupCloseBehavior, Rect, RectAlign, Response, Stroke,
    StrokeKind, Ui, Vec2, vec2,
};

use super::{NumberRange, ScenePalette, area, cell, number, parsed_text};
use crate::hardware::Colour;
use crate::ui::editor::parse_colour;
use crate::ui::theme;

/// The number of levels in a 5-bit component.
const LEVELS: usize = 32;
/// The width of one level in the shade grid, in points.
const STEP: f32 = 7.0;
pub const LEVEL: NumberRange = NumberRange::whole(0.0, 31.0);
/// The number of swatches in a row of scene colours or recent colours.
const SWATCHES_PER_ROW: usize = 16;

/// A pending request to pick a colour from the picture. The picker closes first, so its button collects the result.
#[derive(Clone, Copy)]
pub struct Eyedropper {
    button_id: Id,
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

/// Opens the picker when `button` is clicked, on `side` if there is room. Returns the colour if it changed.
pub fn colour_popup(button: &Response, old: Colour, side: RectAlign) -> Option<Colour> {
    if let Some(Eyedropper { picked: Some(colour), .. }) =
        Eyedropper::get(&button.ctx).filter(|state| state.button_id == button.id)
    {
        Eyedropper::set(&button.ctx, None);
        return Some(colour);
    }
    let mut colour = old;
    let popup = Popup::from_toggle_button_response(button).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    popup.align(side).accessible_name("Colour picker").show(|ui| picker(ui, button.id, &mut colour));
    if colour != old {
        RecentColours::record(&button.ctx, button.id, colour);
    }
    (colour != old).then_some(colour)
}

/// Recently picked colours, newest first, each with the id of the button that it was picked for.
#[derive(Clone, Default)]
struct RecentColours(Vec<(Id, Colour)>);

impl RecentColours {
    fn with<R>(context: &Context, use_list: impl FnOnce(&mut Vec<(Id, Colour)>) -> R) -> R {
        context.data_mut(|data| use_list(&mut data.get_temp_mut_or_default::<Self>(Id::unique("recent colours")).0))
    }

    /// Records a colour. It replaces the newest entry if that is from the same button, as a drag passes many colours.
    fn record(context: &Context, button: Id, colour: Colour) {
        Self::with(context, |list| {
            list.drain(..usize::from(list.first().is_some_and(|(last, _)| *last == button)));
            list.retain(|(_, known)| *known != colour);
            list.insert(0, (button, colour));
            list.truncate(SWATCHES_PER_ROW);
        });
    }
}

pub fn colour_button(ui: &mut Ui, name: &str, colour: Colour) -> Option<Colour> {
    let button =
        ui.add(Button::new("").fill(theme::colour(colour.rgb())).min_size(vec2(36.0, 16.0))).accessible_name(name);
    colour_popup(&button, colour, RectAlign::BOTTOM_START)
}

fn picker(ui: &mut Ui, button_id: Id, colour: &mut Colour) {
    ui.set_width(LEVELS as f32 * STEP);
    text_fields(ui, button_id, colour);
    shades(ui, button_id.with("hue"), colour);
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
            if let Some([level, _]) =
                swatches(ui, rect, name, [LEVELS, 1], Some([levels[component].into(), 0]), with_level)
            {
                levels[component] = level as u8;
            }
            number(ui, &format!("{name} level"), &mut levels[component], LEVEL);
        });
    }
    *colour = Colour::from_components(levels);
    let mut seen = std::collections::HashSet::new();
    let ScenePalette(palette) = ScenePalette::load(ui.ctx());
    let scene: Vec<Colour> =
        palette.iter().take(256).map(|&word| Colour(word & 0x7FFF)).filter(|&colour| seen.insert(colour)).collect();
    swatch_section(ui, "Scene", &scene, colour);
    let recent: Vec<Colour> = RecentColours::with(ui.ctx(), |list| list.iter().map(|&(_, colour)| colour).collect());
    swatch_section(ui, "Recent", &recent, colour);
}

fn swatch_section(ui: &mut Ui, name: &str, colours: &[Colour], colour: &mut Colour) {
    if colours.is_empty() {
        return;
    }
    ui.small(name);
    // A game's whole palette gets smaller swatches, so that the picker still fits in the window.
    let per_row = if colours.len() > 6 * SWATCHES_PER_ROW { 2 * SWATCHES_PER_ROW } else { SWATCHES_PER_ROW };
    let side = LEVELS as f32 * STEP / per_row as f32;
    let whole = ui.allocate_space(side * vec2(per_row as f32, colours.len().div_ceil(per_row) as f32)).1;
    for (index, row) in colours.chunks(per_row).enumerate() {
        let rect = Rect::from_min_size(whole.min + vec2(0.0, side * index as f32), side * vec2(row.len() as f32, 1.0));
        let marked = row.iter().position(|other| other == colour).map(|x| [x, 0]);
        if let Some([x, _]) =
            swatches(ui, rect, &format!("{name} row {}", index + 1), [row.len(), 1], marked, |x, _| row[x])
        {
            *colour = row[x];
        }
    }
}

/// Shows the colour's two text fields and the eyedropper. Typing goes to the first field unless another has the focus,
/// and Enter closes the picker.
fn text_fields(ui: &mut Ui, button_id: Id, colour: &mut Colour) {
    ui.horizontal(|ui| {
        let hex_field = ui.next_auto_id();
        let is_typed =
            ui.input(|input| input.events.iter().any(|event| matches!(event, Event::Text(_) | Event::Paste(_))));
        let focus = ui.memory(|memory| memory.focused()).filter(|&id| id != button_id);
        if is_typed && focus.is_none() {
            ui.memory_mut(|memory| memory.request_focus(hex_field));
        }
        let [red, green, blue] = colour.rgb();
        // Short bare numbers are refused, or a half-typed RRGGBB would be read as a 15-bit colour word.
        let parse = |text: &str| parse_colour(text).ok().filter(|_| text.trim().len() > 5 || text.contains([' ', '$']));
        *colour = parsed_text(ui, "Hex colour", format!("#{red:02X}{green:02X}{blue:02X}"), (60.0, 1), parse)
            .unwrap_or(*colour);
        if focus.is_none_or(|id| id == hex_field) && ui.input(|input| input.key_pressed(Key::Enter)) {
            Popup::close_all(ui.ctx());
        }
        let parse = |text: &str| parse_colour(&format!("${}", text.trim().trim_start_matches('$'))).ok();
        *colour = parsed_text(ui, "Hardware word", format!("${:04X}", colour.0), (45.0, 1), parse).unwrap_or(*colour);
        if ui.button("Eyedropper").on_hover_text("Pick a colour by clicking a pixel of the picture.").clicked() {
            Eyedropper::set(ui.ctx(), Some(Eyedropper { button_id, picked: None }));
            Popup::close_all(ui.ctx());
        }
    });
}

/// Shows a grid of saturation (across) and brightness (up), with a strip of hues below it.
fn shades(ui: &mut Ui, id: Id, colour: &mut Colour) {
    const HUES: usize = 56;
    let nearest = |shade: HsvaGamma| {
        let [red, green, blue, _] = Color32::from(shade).to_array();
        Colour::nearest([red, green, blue])
    };
    // Greys have no hue and many shades round to one colour, so the last shade is reused while it matches the colour.
    let kept = ui.data(|data| data.get_temp::<HsvaGamma>(id)).filter(|&shade| nearest(shade) == *colour);
    let mut shade = kept.unwrap_or_else(|| theme::colour(colour.rgb()).into());
    let last = (LEVELS - 1) as f32;
    let with_place = |x: usize, y: usize| HsvaGamma { s: x as f32 / last, v: 1.0 - y as f32 / last, ..shade };
    let rect = ui.allocate_space(vec2(LEVELS as f32 * STEP, LEVELS as f32 * 4.0)).1;
    let place = [shade.s, 1.0 - shade.v].map(|share| (share * last).round() as usize);
    let moved = swatches(ui, rect, "Shade", [LEVELS; 2], Some(place), |x, y| nearest(with_place(x, y)))
        .map(|[x, y]| with_place(x, y));
    let rect = ui.allocate_space(vec2(LEVELS as f32 * STEP, 14.0)).1;
    let hue = |x: usize| x as f32 / HUES as f32;
    let place = [(shade.h * HUES as f32).round() as usize % HUES, 0];
    let turned = swatches(ui, rect, "Hue", [HUES, 1], Some(place), |x, _| {
        nearest(HsvaGamma { h: hue(x), s: 1.0, v: 1.0, a: 1.0 })
    });
    if let Some(new) = moved.or(turned.map(|[x, _]| HsvaGamma { h: hue(x), ..shade })) {
        shade = new;
        *colour = nearest(shade);
    }
    ui.data_mut(|data| data.insert_temp(id, shade));
}

/// Paints a grid of `count` columns and rows, with `marked` outlined. Returns the swatch that is being pressed.
fn swatches(
    ui: &mut Ui,
    rect: Rect,
    name: &str,
    count: [usize; 2],
    marked: Option<[usize; 2]>,
    colour_at: impl Fn(usize, usize) -> Colour,
) -> Option<[usize; 2]> {
    let size = rect.size() / vec2(count[0] as f32, count[1] as f32);
    let swatch = |[x, y]: [usize; 2]| Rect::from_min_size(rect.min + size * vec2(x as f32, y as f32), size);
    let mut mesh = Mesh::default();
    for (x, y) in (0..count[1]).flat_map(|y| (0..count[0]).map(move |x| (x, y))) {
        mesh.add_colored_rect(swatch([x, y]), theme::colour(colour_at(x, y).rgb()));
    }
    ui.painter().add(mesh);
    if let Some(marked) = marked {
        for (colour, kind) in [(Color32::BLACK, StrokeKind::Outside), (Color32::WHITE, StrokeKind::Inside)] {
            ui.painter().rect_stroke(swatch(marked).expand(1.0), 1.0, Stroke::new(1.0, colour), kind);
        }
    }
    let place: Vec2 = (area(ui, rect, &format!("{name} swatches")).interact_pointer_pos()? - rect.min) / size;
    Some([(place.x as usize).min(count[0] - 1), (place.y as usize).min(count[1] - 1)])
}
