//! Helpers for painted text and axis labels. Text that does not fit is left out instead of being clipped.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, FontId, Painter, Rect};

pub fn text_width(painter: &Painter, text: &str, font: &FontId) -> f32 {
    painter.layout_no_wrap(text.to_owned(), font.clone(), Color32::PLACEHOLDER).size().x
}

/// Paints the first of `texts` that fits in `room`, and returns its rectangle.
pub fn fitted_text(
    painter: &Painter,
    room: Rect,
    align: Align2,
    texts: &[&str],
    font: &FontId,
    colour: Color32,
) -> Option<Rect> {
    if room.height() < font.size || room.width() < font.size / 2.0 {
        return None;
    }
    let mut galleys = texts.iter().map(|&text| painter.layout_no_wrap(text.to_owned(), font.clone(), colour));
    let galley = galleys.find(|galley| galley.size().x <= room.width())?;
    let rect = align.align_size_within_rect(galley.size(), room);
    painter.galley(rect.min, galley, colour);
    Some(rect)
}

/// Returns axis ticks: round whole numbers in `range`, at least `min_step` apart.
pub fn ticks(range: RangeInclusive<f32>, min_step: f32) -> impl Iterator<Item = u32> {
    let mut steps = (0..8).flat_map(|power| [1, 2, 5].map(|first| first * 10_u32.pow(power)));
    let step = steps.find(|&step| step as f32 >= min_step).unwrap_or(u32::MAX / 2);
    ((range.start().ceil() as u32).next_multiple_of(step)..=*range.end() as u32).step_by(step as usize)
}

/// Returns the name of this platform's shortcut modifier.
pub fn command_key(ui: &egui::Ui) -> &'static str {
    if ui.ctx().os().is_mac() { "Cmd" } else { "Ctrl" }
}
