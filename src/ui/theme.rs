//! The window's colours, fonts and spacing.

use egui::{Color32, CornerRadius, FontId, Stroke, TextStyle, Theme, Ui, Visuals, vec2};

use crate::effects::Rgb;
use crate::lint::Severity;
use crate::ui::editor::{FrameView, Preferences};

/// The height of a row in the tables.
pub const ROW_HEIGHT: f32 = 20.0;
/// The colour for anything that does not belong to a single channel.
pub const NEUTRAL: Color32 = Color32::from_rgb(128, 132, 148);

pub fn install(context: &egui::Context, preferences: &Preferences) {
    context.all_styles_mut(|style| {
        style.spacing.item_spacing = vec2(6.0, 4.0);
        style.spacing.button_padding = vec2(6.0, 2.0);
        style.spacing.interact_size = vec2(36.0, ROW_HEIGHT - 2.0);
        style.spacing.scroll = egui::style::ScrollStyle::thin();
        style.spacing.combo_height = 380.0;
        style.interaction.selectable_labels = false;
        style.drag_value_text_style = TextStyle::Monospace;
        style.text_styles.extend([
            (TextStyle::Monospace, FontId::monospace(12.0)),
            (TextStyle::Small, FontId::proportional(11.0)),
            (TextStyle::Heading, FontId::proportional(17.0)),
        ]);
    });
    context.set_visuals_of(Theme::Dark, visuals(Visuals::dark(), [0x22242B, 0x17181D, 0x363945, 0xD4D6DE, 0x3B5590]));
    context.set_visuals_of(Theme::Light, visuals(Visuals::light(), [0xF4F4F7, 0xFFFFFF, 0xDEDFE6, 0x202228, 0xB4CCF8]));
    // Focus is lost on the press, so a field commits its text before the click selects something that replaces it.
    context.options_mut(|options| options.input_options.surrender_focus_on = egui::SurrenderFocusOn::Presses);
    context.set_theme(preferences.theme.preference());
    context.set_zoom_factor(preferences.ui_zoom);
}

fn visuals(mut visuals: Visuals, colours: [u32; 5]) -> Visuals {
    let [panel, plot_background, control, text, selection] =
        colours.map(|rgb| Color32::from_rgb((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8));
    visuals.panel_fill = panel;
    visuals.window_fill = panel;
    visuals.extreme_bg_color = plot_background;
    visuals.selection.bg_fill = selection;
    visuals.selection.stroke = Stroke::new(1.0, if visuals.dark_mode { Color32::WHITE } else { Color32::BLACK });
    visuals.weak_text_alpha = 0.68;
    visuals.widgets.noninteractive.fg_stroke.color = text;
    visuals.widgets.noninteractive.bg_stroke.color = control;
    let idle = &mut visuals.widgets.inactive;
    idle.bg_fill = control;
    idle.weak_bg_fill = control;
    idle.fg_stroke.color = text;
    idle.corner_radius = CornerRadius::same(3);
    visuals
}

pub fn colour([red, green, blue]: Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// Returns a channel's colour, which is the same in every view.
pub fn channel(view: &FrameView, number: Option<u8>) -> Color32 {
    number.and_then(|number| view.compiled.channel(number)).map_or(NEUTRAL, |channel| colour(channel.colour))
}

/// Darkens `colour` in the light theme, so that text and lines in it stay readable.
pub fn readable(ui: &Ui, colour: Color32) -> Color32 {
    if ui.visuals().dark_mode { colour } else { colour.lerp_to_gamma(Color32::BLACK, 0.45) }
}

pub fn severity(ui: &Ui, severity: Severity) -> Color32 {
    readable(ui, colour([[255, 112, 104], [240, 184, 72], [120, 176, 240]][severity as usize]))
}

pub fn small_number_font() -> FontId {
    FontId::monospace(10.0)
}

pub fn number_font() -> FontId {
    FontId::monospace(12.0)
}

pub fn small_text_font() -> FontId {
    FontId::proportional(11.0)
}

/// Returns black or white, whichever is readable on `background`.
pub fn contrasting(background: Color32) -> Color32 {
    if background.intensity() > 0.5 { Color32::BLACK } else { Color32::WHITE }
}
