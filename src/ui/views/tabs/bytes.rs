//! The Bytes tab: a hex editor for the open table and its data blocks, with each byte coloured by its meaning.

use egui::{
    Align2, Color32, Event, EventFilter, Key, Rect, Role, ScrollArea, Sense, Stroke, TextStyle, Ui, WidgetInfo, vec2,
};

use super::nothing_here;
use crate::compile::Placement;
use crate::hardware::{Console, Target};
use crate::lint::Severity;
use crate::table::{Encoded, decode, pieces};
use crate::ui::editor::{Editor, FrameView, OpenTable};
use crate::ui::theme;

const CELL: egui::Vec2 = vec2(22.0, 17.0);
const ADDRESS_WIDTH: f32 = 72.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Hold,
    Repeat,
    Pointer,
    Data,
    End,
    Leftover,
}

impl Meaning {
    const NAMES: [(Self, &str); 6] = [
        (Self::Hold, "hold"),
        (Self::Repeat, "repeat"),
        (Self::Pointer, "pointer"),
        (Self::Data, "data"),
        (Self::End, "end"),
        (Self::Leftover, "stray"),
    ];

    fn colour(self, ui: &Ui) -> Color32 {
        match self {
            Self::Hold => theme::readable(ui, Color32::from_rgb(244, 176, 80)),
            Self::Repeat => theme::readable(ui, Color32::from_rgb(104, 212, 152)),
            Self::Pointer => theme::readable(ui, Color32::from_rgb(196, 148, 248)),
            Self::Data => ui.visuals().text_color(),
            Self::End => theme::severity(ui, Severity::Info),
            Self::Leftover => theme::severity(ui, Severity::Error),
        }
    }
}

fn meanings(bytes: &[u8], target: Target) -> Vec<Meaning> {
    if matches!(target, Target::Memory { .. }) {
        return vec![Meaning::Data; bytes.len()];
    }
    let mut meanings = Vec::new();
    for piece in pieces(bytes, target) {
        meanings.push(if piece.repeat { Meaning::Repeat } else { Meaning::Hold });
        meanings.resize(piece.data.end, if target.is_indirect() { Meaning::Pointer } else { Meaning::Data });
    }
    meanings.extend((bytes.get(meanings.len()) == Some(&0)).then_some(Meaning::End));
    meanings.resize(bytes.len(), Meaning::Leftover);
    meanings
}

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView) {
    let Some((mut open, (channel, encoded, place))) =
        editor.open_table().and_then(|open| view.table_on(open.channel).map(|placed| (open, placed)))
    else {
        return nothing_here(
            ui,
            if editor.open_table().is_some() {
                "The table is off, so it has no bytes."
            } else {
                "Select an effect or a table."
            },
        );
    };
    let has_keys = open.table.has_keys();
    let editable = open.index.is_some() && !has_keys && editor.preview.fault.is_none();
    ui.horizontal_wrapped(|ui| {
        for (meaning, name) in Meaning::NAMES.iter().filter(|_| !open.table.is_flat()) {
            ui.colored_label(meaning.colour(ui), *name);
        }
        ui.weak(if editable {
            "Click a byte and type over it."
        } else {
            "Read-only: generated from an effect or keys."
        })
        .on_hover_text("Where bytes can be edited, Enter adds one, and Backspace removes one.");
    });
    let console = view.console();
    let before = open.clone();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let bytes = encoded.linked(&place.blocks);
        let start_of = |entry: usize| {
            if open.table.is_flat() {
                Some(entry * channel.target.unit_bytes())
            } else {
                encoded.entry_starts.get(entry).copied()
            }
        };
        let entries = editor.selection.cells.and_then(|cells| Some(editor.grid()?.entries_of(cells)));
        let marked =
            entries.and_then(|entries| Some(start_of(entries.start)?..start_of(entries.end)?)).unwrap_or_default();
        let grid = ByteGrid {
            name: "Table bytes",
            console,
            address: place.table,
            meanings: meanings(&bytes, channel.target),
            marked,
            editable,
        };
        if let Some(edited) = grid.show(ui, bytes) {
            apply_bytes(&mut open, &edited, encoded, place);
        }
        for (block, &address) in encoded.blocks.iter().zip(&place.blocks) {
            ui.weak(&block.name);
            let grid = ByteGrid {
                name: &block.name,
                console,
                address,
                meanings: vec![Meaning::Data; block.bytes.len()],
                marked: 0..0,
                editable,
            };
            if let Some((edited, open_block)) = grid
                .show(ui, block.bytes.to_vec())
                .zip(open.blocks.iter_mut().find(|open_block| open_block.name == block.name))
            {
                open_block.bytes = edited.into();
            }
        }
    });
    if open != before {
        editor.edit_grid(|grid| {
            grid.open = open;
            Ok(())
        });
    }
}

/// Replaces the open table with the decoded `bytes`, and turns pointers back into references to data blocks.
fn apply_bytes(open: &mut OpenTable, bytes: &[u8], encoded: &Encoded, place: &Placement) {
    let mut bytes = bytes.to_vec();
    if open.table.is_flat() {
        bytes.resize(bytes.len().next_multiple_of(open.table.target.unit_bytes()), 0);
    }
    open.table = decode(&bytes, open.table.target);
    open.table.name_pointers(|pointer| {
        let offsets = encoded
            .blocks
            .iter()
            .zip(&place.blocks)
            .map(|(block, &address)| (block, pointer.wrapping_sub(address as u16)));
        offsets
            .filter(|(block, offset)| usize::from(*offset) < block.bytes.len())
            .map(|(block, offset)| (block.name.clone(), offset))
            .next()
    });
}

struct ByteGrid<'a> {
    name: &'a str,
    console: Console,
    address: u32,
    meanings: Vec<Meaning>,
    /// The bytes of the entries that are selected in the table editor.
    marked: std::ops::Range<usize>,
    editable: bool,
}

/// The index of the byte being edited, and its first hex digit once that has been typed.
#[derive(Clone, Copy, Default)]
struct Caret {
    at: usize,
    high_digit: Option<u8>,
}

impl ByteGrid<'_> {
    /// Draws the grid, and returns the bytes if the user changed them.
    fn show(&self, ui: &mut Ui, mut bytes: Vec<u8>) -> Option<Vec<u8>> {
        let bytes_per_row = (((ui.available_width() - ADDRESS_WIDTH - 12.0) / CELL.x) as usize / 8 * 8).clamp(8, 32);
        let rect = ui
            .allocate_space(vec2(
                ADDRESS_WIDTH + bytes_per_row as f32 * CELL.x,
                bytes.len().div_ceil(bytes_per_row).max(1) as f32 * CELL.y,
            ))
            .1;
        let response = ui.interact(rect, ui.make_persistent_id(("bytes", self.name)), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Grid, true, self.name));
        let cell = |index: usize| {
            Rect::from_min_size(
                rect.min
                    + vec2(ADDRESS_WIDTH, 0.0)
                    + vec2((index % bytes_per_row) as f32, (index / bytes_per_row) as f32) * CELL,
                CELL,
            )
        };
        let mut caret = ui.data(|data| data.get_temp::<Caret>(response.id)).unwrap_or_default();
        let old = bytes.clone();
        if let Some(position) = response.interact_pointer_pos().filter(|_| self.editable) {
            let place = (position - cell(0).min) / CELL;
            caret = Caret {
                at: place.y as usize * bytes_per_row + (place.x as usize).min(bytes_per_row - 1),
                high_digit: None,
            };
            response.request_focus();
        }
        if response.has_focus() && self.editable {
            ui.memory_mut(|memory| {
                memory.set_focus_lock_filter(
                    response.id,
                    EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() },
                )
            });
            for event in ui.input(|input| input.events.clone()) {
                caret.handle_event(&event, &mut bytes, bytes_per_row);
            }
        }
        caret.at = caret.at.min(bytes.len().saturating_sub(1));
        ui.data_mut(|data| data.insert_temp(response.id, caret));
        let painter = ui.painter();
        let font = TextStyle::Monospace.resolve(ui.style());
        let first = ((ui.clip_rect().top() - rect.top()) / CELL.y) as usize * bytes_per_row;
        for (index, byte) in
            old.iter().enumerate().skip(first).take_while(|&(index, _)| cell(index).top() < ui.clip_rect().bottom())
        {
            if index % bytes_per_row == 0 {
                let address = self.console.address_text(self.address + index as u32);
                painter.text(
                    egui::pos2(rect.left(), cell(index).center().y),
                    Align2::LEFT_CENTER,
                    address,
                    font.clone(),
                    ui.visuals().weak_text_color(),
                );
            }
            if self.marked.contains(&index) {
                painter.rect_filled(cell(index), 0.0, ui.visuals().selection.bg_fill.gamma_multiply(0.6));
            }
            let is_caret = response.has_focus() && index == caret.at;
            let text = caret.high_digit.filter(|_| is_caret).map_or(format!("{byte:02X}"), |high| format!("{high:X}_"));
            painter.text(
                cell(index).center(),
                Align2::CENTER_CENTER,
                text,
                font.clone(),
                self.meanings[index].colour(ui),
            );
            if is_caret {
                painter.rect_stroke(
                    cell(index),
                    2.0,
                    Stroke::new(1.5, ui.visuals().strong_text_color()),
                    egui::StrokeKind::Inside,
                );
            }
        }
        (bytes != old).then_some(bytes)
    }
}

impl Caret {
    fn handle_event(&mut self, event: &Event, bytes: &mut Vec<u8>, bytes_per_row: usize) {
        self.at = self.at.min(bytes.len().saturating_sub(1));
        match event {
            Event::Text(text) => {
                for digit in text.chars().filter_map(|letter| letter.to_digit(16)) {
                    match self.high_digit.take().zip(bytes.get_mut(self.at)) {
                        Some((high, byte)) => (*byte, self.at) = (high << 4 | digit as u8, self.at + 1),
                        None => self.high_digit = Some(digit as u8),
                    }
                }
            }
            Event::Key { key, pressed: true, .. } => {
                let step = match key {
                    Key::ArrowLeft => -1,
                    Key::ArrowRight => 1,
                    Key::ArrowUp => -(bytes_per_row as isize),
                    Key::ArrowDown => bytes_per_row as isize,
                    Key::Insert | Key::Enter => return bytes.insert(self.at, 0),
                    Key::Delete | Key::Backspace if !bytes.is_empty() => return drop(bytes.drain(self.at..=self.at)),
                    _ => return,
                };
                *self = Self { at: self.at.saturating_add_signed(step), high_digit: None };
            }
            _ => {}
        }
    }
}
