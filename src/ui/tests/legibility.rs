//! Checks that no text overlaps other text or is cut off.

use egui::epaint::ClippedShape;
use egui::{Rect, Shape};
use strum::{IntoEnumIterator, VariantArray};

use super::Window;
use crate::project::{Part, presets};
use crate::ui::editor::{Document, Tab, Workspace};

/// A scrolling list clips its first and last rows, which is no flaw. Any clip area this tall is assumed to be one.
const SCROLLING_HEIGHT: f32 = 36.0;

fn flaws(shapes: &[ClippedShape], window: Rect) -> Vec<String> {
    let mut flaws = Vec::new();
    let mut seen: Vec<(Rect, String)> = Vec::new();
    let mut shapes: Vec<(Rect, &Shape)> =
        shapes.iter().map(|clipped| (clipped.clip_rect.intersect(window), &clipped.shape)).collect();
    while let Some((clip, shape)) = shapes.pop() {
        let text = match shape {
            Shape::Text(text) => text,
            Shape::Vec(inner) => {
                shapes.extend(inner.iter().map(|shape| (clip, shape)));
                continue;
            }
            _ => continue,
        };
        for row in text.galley.rows.iter().filter(|row| !row.text().trim().is_empty()) {
            let rect = row.visuals.mesh_bounds.translate(text.pos.to_vec2() + row.pos.to_vec2()).shrink(0.5);
            let name = format!("{:?}", row.text());
            if !clip.y_range().intersects(rect.y_range()) {
                continue;
            }
            let is_cut_across = rect.left() < clip.left() || rect.right() > clip.right();
            let is_cut_down = !clip.contains_rect(rect) && clip.height() < SCROLLING_HEIGHT;
            if text.galley.elided || row.text() == "…" || is_cut_across || is_cut_down {
                flaws.push(format!("{name} is cut off"));
            }
            let rect = rect.intersect(clip);
            flaws.extend(
                seen.iter()
                    .filter(|(other, _)| other.intersects(rect))
                    .map(|(_, other)| format!("{name} overlaps {other}")),
            );
            seen.push((rect, name));
        }
    }
    assert!(seen.len() >= 3, "no text was drawn");
    flaws
}

#[test]
fn the_check_finds_text_that_overlaps_or_is_cut_off() {
    let window = Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(200.0, 100.0));
    let mut output = egui::Context::default().run_ui(Default::default(), |ui| {
        for (x, text) in [(0.0, "BG0HOFS_SUB"), (60.0, "Hex"), (190.0, "Edge")] {
            ui.painter().text(
                egui::pos2(x, 20.0),
                egui::Align2::LEFT_TOP,
                text,
                egui::FontId::monospace(12.0),
                egui::Color32::WHITE,
            );
        }
    });
    output.textures_delta.clear();
    assert_eq!(flaws(&output.shapes, window), [r#""Edge" is cut off"#, r#""BG0HOFS_SUB" overlaps "Hex""#]);
}

fn assert_legible(size: [f32; 2]) {
    let mut window = Window::at_home(None);
    window.harness.set_size(size.into());
    let mut found = std::collections::BTreeMap::new();
    for preset in presets::all() {
        let project = preset.project().unwrap();
        window.editor().show_document(Document::untitled(project.clone()));
        window.editor().go_to_frame(project.loop_length / 3);
        window.wait_until(|window| window.editor().preview.budget.is_some());
        let parts = [project.parts(), vec![Part::Scene]].concat();
        for workspace in Workspace::iter() {
            // Every tab and every part, though not every tab with every part.
            for turn in 0..parts.len().max(Tab::VARIANTS.len()) {
                let (part, tab) = (parts[turn % parts.len()], Tab::VARIANTS[turn % Tab::VARIANTS.len()]);
                let editor = window.editor();
                editor.preferences.workspace = workspace;
                editor.preferences.show_tab(tab);
                editor.select(part);
                editor.select_at(20 * turn, None);
                window.harness.run_steps(3);
                for flaw in flaws(&window.harness.output().shapes, Rect::from_min_size(egui::Pos2::ZERO, size.into())) {
                    found.entry(flaw).or_insert_with(|| format!("{} {workspace:?} {tab:?} {part:?}", preset.id));
                }
            }
        }
    }
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn every_preset_workspace_and_tab_is_legible_at_1280x720() {
    assert_legible([1280.0, 720.0]);
}

#[test]
fn every_preset_workspace_and_tab_is_legible_at_1920x1080() {
    assert_legible([1920.0, 1080.0]);
}
