//! The table editor: a row for each entry, and under a repeat entry a row for each of its lines.

use std::ops::Range;

use egui::{Button, ComboBox, DragValue, Rect, RichText, Sense, Ui};

use super::{NO_TABLE, list, nothing_here, strip};
use crate::files::hex;
use crate::hardware::{Column, Console, FieldKind};
use crate::table::{Data, MAX_ENTRY_LINES};
use crate::ui::editor::{Command, Editor, FrameView, OpenTable, RowCommand, Selection};
use crate::ui::theme;
use crate::ui::widgets::{self, KeyEditor, cell};

const LINES_WIDTH: f32 = 62.0;
const COUNT_WIDTH: f32 = 54.0;
const KIND_WIDTH: f32 = 54.0;
const POINTER_WIDTH: f32 = 212.0;

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, reveal: bool) {
    let Some(before) = editor.open_table() else { return nothing_here(ui, NO_TABLE) };
    toolbar(ui, editor, &before);
    let (frame, console) = (editor.selection.frame, view.console());
    let spans: Vec<Range<usize>> = before.table.spans(frame).collect();
    let units = |entry: usize| {
        if editor.preferences.fold_repeats { 1 } else { before.table.entries[entry].unit_count(frame).max(1) }
    };
    let rows: Vec<(usize, usize)> =
        (0..spans.len()).flat_map(|entry| (0..units(entry)).map(move |unit| (entry, unit))).collect();
    let reveal =
        rows.iter().rposition(|&(entry, unit)| spans[entry].start + unit <= editor.selection.cursor).filter(|_| reveal);
    let columns =
        before.table.target.value_columns(console).into_iter().map(|column| (width_of(&column), column)).collect();
    let mut grid = TableGrid {
        open: before.clone(),
        console,
        columns,
        spans,
        keys: KeyEditor::new(frame),
        selection: &mut editor.selection,
    };
    if before.index.is_none() {
        ui.multiply_opacity(0.8);
    }
    let is_open_ended = !before.table.is_flat() && !before.table.is_terminated();
    list(ui, "table", (grid.width(), rows.len() + usize::from(is_open_ended)), reveal, |ui, index, rect| {
        match index.map(|index| rows.get(index)) {
            None => grid.heading(&mut strip(ui, rect, "heading")),
            Some(Some(&(entry, unit))) => grid.row(ui, rect, entry, unit),
            Some(None) => grid.missing_end(&mut strip(ui, rect, "end")),
        }
    });
    let TableGrid { open, keys, .. } = grid;
    editor.selection.keys_touched |= keys.touched;
    editor.selection.focus_row = false;
    if open != before {
        editor.store_table(open);
    }
}

fn toolbar(ui: &mut Ui, editor: &mut Editor, open: &OpenTable) {
    use RowCommand::*;
    ui.horizontal(|ui| {
        if open.index.is_none() {
            Command::ConvertToTable.button(ui, &mut editor.queue);
            ui.weak(format!(
                "{} makes this table. Convert it to edit it by hand.",
                editor.project().name_of(editor.selection.part)
            ));
            return;
        }
        let commands = [Insert, Duplicate, Delete, MoveUp, MoveDown, Split, Merge]
            .map(Command::Rows)
            .into_iter()
            .chain([Command::Optimise]);
        commands
            .take(if open.table.is_flat() { 5 } else { 8 })
            .for_each(|command| command.button(ui, &mut editor.queue));
        if open.table.entries.iter().any(|entry| entry.repeat) {
            ui.checkbox(&mut editor.preferences.fold_repeats, "Fold repeats")
                .on_hover_text("Show only the first line of each repeat entry.");
        }
    });
}

/// Enough for the widgets of a value, from a typical letter's width.
fn width_of(column: &Column) -> f32 {
    let Some(fields) = column.probe.map(|probe| probe.fields()) else { return 76.0 };
    let text = |text: &str| 6.9 * text.len() as f32;
    let widths = fields.iter().map(|field| {
        let label = if fields.len() > 1 { text(field.name) + 6.0 } else { 0.0 };
        match field.kind {
            FieldKind::Flag => 22.0 + label,
            FieldKind::Colour => 170.0,
            FieldKind::Choice(options) => label + 38.0 + options.iter().map(|option| text(option)).fold(0.0, f32::max),
            FieldKind::Fixed => label + 84.0,
            FieldKind::Signed | FieldKind::Unsigned => label + if field.bits > 8 { 60.0 } else { 42.0 },
        }
    });
    widths.sum::<f32>().max(62.0) + 8.0
}

struct TableGrid<'a> {
    open: OpenTable,
    console: Console,
    columns: Vec<(f32, Column)>,
    spans: Vec<Range<usize>>,
    keys: KeyEditor,
    selection: &'a mut Selection,
}

impl TableGrid<'_> {
    /// The columns before the values.
    fn leading(&self) -> Vec<(&'static str, f32)> {
        let target = self.open.table.target;
        let all = [("Lines", LINES_WIDTH), ("Count", COUNT_WIDTH), ("Kind", KIND_WIDTH), ("Points at", POINTER_WIDTH)];
        all.into_iter()
            .take(if self.open.table.is_flat() { 1 } else { 3 + usize::from(target.is_indirect()) })
            .collect()
    }

    fn hex_width(&self) -> f32 {
        22.0 * self.open.table.target.unit_bytes().min(16) as f32
    }

    fn width(&self) -> f32 {
        let widths =
            self.leading().into_iter().map(|(_, width)| width).chain(self.columns.iter().map(|(width, _)| *width));
        widths.map(|width| width + 6.0).sum::<f32>() + self.hex_width() + 16.0
    }

    fn heading(&self, ui: &mut Ui) {
        ui.add_space(4.0);
        self.leading().into_iter().for_each(|(name, width)| _ = cell(ui, width, |ui| ui.weak(name)));
        for (width, column) in &self.columns {
            let help = column.probe.map_or("Part of a register, or no register at all.", |probe| probe.help());
            cell(ui, *width, |ui| ui.weak(column.name(self.console)).on_hover_text(help));
        }
        ui.weak("Hex");
    }

    fn missing_end(&mut self, ui: &mut Ui) {
        let leftover = if self.open.table.ending.is_empty() {
            String::new()
        } else {
            format!(
                " It stops part-way through an entry: {}",
                hex::spaced(&self.open.table.ending[..self.open.table.ending.len().min(12)])
            )
        };
        if self.open.index.is_some() && ui.button("End the table").clicked() {
            self.open.table.terminate();
        }
        ui.colored_label(
            theme::severity(ui, crate::lint::Severity::Warning),
            format!("The table has no terminator.{leftover}"),
        );
    }

    fn row(&mut self, ui: &mut Ui, rect: Rect, entry: usize, unit: usize) {
        let (span, is_flat) = (self.spans[entry].clone(), self.open.table.is_flat());
        let name = if is_flat {
            format!("Row {entry}")
        } else if unit == 0 {
            format!("Entry {}", entry + 1)
        } else {
            format!("Line {}", span.start + unit)
        };
        let response = ui.interact(rect, ui.make_persistent_id(("row", entry, unit)), Sense::CLICK);
        widgets::row_background(ui, rect, &response, self.selection.entries.contains(&entry), &name);
        if response.clicked() {
            match ui.input(|input| input.modifiers) {
                keys if keys.shift => self.selection.extend_to(entry),
                keys if keys.command => {
                    _ = self.selection.entries.remove(&entry) || self.selection.entries.insert(entry)
                }
                _ => self.selection.select_entries([entry]),
            }
            self.selection.cursor = (span.start + unit).min(self.console.screen_size().1);
        }
        let ui = &mut strip(ui, rect, (entry, unit));
        ui.add_space(4.0);
        let lines = match span.len() {
            0 => "none".to_owned(),
            _ if unit > 0 => format!("  {}", span.start + unit),
            1 => span.start.to_string(),
            _ => format!("{}-{}", span.start, span.end - 1),
        };
        cell(ui, LINES_WIDTH, |ui| {
            ui.label(if unit > 0 { RichText::new(lines).monospace().weak() } else { RichText::new(lines).monospace() })
        });
        if self.open.index.is_none() {
            ui.visuals_mut().disabled_alpha = 0.8;
            ui.disable();
        }
        let before = self.open.table.entries[entry].clone();
        if unit == 0 && !is_flat {
            self.header_cells(ui, &name, entry);
        } else {
            self.leading().into_iter().skip(1).for_each(|(_, width)| cell(ui, width, |_| ()));
        }
        if self.value_cells(ui, &name, entry, unit) || before != self.open.table.entries[entry] {
            self.selection.select_entries([entry]);
        }
    }

    fn header_cells(&mut self, ui: &mut Ui, name: &str, index: usize) {
        let entry = &mut self.open.table.entries[index];
        let count = cell(ui, COUNT_WIDTH, |ui| {
            self.keys.number(
                ui,
                &format!("{name} lines"),
                &mut entry.lines,
                widgets::NumberRange::whole(0.0, MAX_ENTRY_LINES as f32),
            )
        });
        if self.selection.focus_row && self.selection.lead == index {
            count.request_focus();
        }
        count.on_hover_text("An entry longer than the hardware allows is split for you.");
        let (kind, help) = if entry.repeat {
            ("repeat", "Sends a new value on every line.")
        } else {
            ("hold", "Sends one value, which then stays.")
        };
        let toggle = cell(ui, KIND_WIDTH, |ui| ui.add(Button::new(kind).min_size(egui::vec2(KIND_WIDTH, 0.0))));
        entry.repeat ^= toggle.accessible_name(format!("{name} kind")).on_hover_text(help).clicked();
        if !self.open.table.target.is_indirect() {
            return;
        }
        cell(ui, POINTER_WIDTH, |ui| {
            let current = if let Data::Block { name, .. } = &entry.data { name.clone() } else { "address".to_owned() };
            ui.name_inputs(format!("{name} block"), |ui| {
                cell(ui, 106.0, |ui| {
                    ComboBox::from_id_salt("block").width(150.0).truncate().selected_text(&current).show_ui(ui, |ui| {
                        for block in self
                            .open
                            .blocks
                            .iter()
                            .filter(|block| ui.selectable_label(block.name == current, &block.name).clicked())
                        {
                            entry.data = Data::Block { name: block.name.clone(), offset: 0 };
                        }
                        if ui
                            .selectable_label(matches!(entry.data, Data::Address(_)), "an address in the game")
                            .clicked()
                        {
                            entry.data = Data::Address(0);
                        }
                    })
                })
            });
            match &mut entry.data {
                Data::Block { offset, .. } => {
                    _ = ui
                        .add(DragValue::new(offset).prefix("+").speed(0.3))
                        .accessible_name(format!("{name} offset"))
                        .on_hover_text("Bytes into the block.")
                }
                Data::Address(address) => {
                    let mut wide = u32::from(*address);
                    widgets::hex_number(ui, &mut wide, 0xFFFF).accessible_name(format!("{name} address"));
                    *address = wide as u16;
                }
                Data::Bytes(_) => {}
            }
        });
    }

    /// Says whether a value changed.
    fn value_cells(&mut self, ui: &mut Ui, name: &str, index: usize, line: usize) -> bool {
        let (target, hex_width) = (self.open.table.target, self.hex_width());
        let entry = &mut self.open.table.entries[index];
        if matches!(entry.data, Data::Address(_)) {
            ui.weak("The game supplies this data.");
            return false;
        }
        let old = entry.unit(line, target.unit_bytes(), &self.open.blocks);
        let mut unit = old.clone();
        for (number, (width, column)) in self.columns.iter().enumerate() {
            let is_repeated = self.columns[..number].iter().any(|(_, earlier)| earlier.address == column.address);
            let (mut value, name) = (
                column.get(&unit),
                format!("{name} {}{}", if is_repeated { "second " } else { "" }, column.name(self.console)),
            );
            cell(ui, *width, |ui| match column.probe {
                _ if !ui.is_rect_visible(ui.max_rect()) => {}
                Some(probe) => widgets::fields(ui, &name, probe.fields(), &mut value),
                None => {
                    _ = widgets::hex_number(ui, &mut value, u32::MAX >> (32 - 8 * column.offsets.len()))
                        .accessible_name(&name)
                }
            });
            column.set(&mut unit, value);
        }
        if unit != old {
            target.fill_copies(&mut unit);
        }
        let parse = |text: &str| hex::parse_bytes(text).ok().filter(|bytes| bytes.len() == old.len());
        let unit = widgets::parsed_text(ui, &format!("{name} hex"), hex::spaced(&unit), (hex_width + 4.0, 1), parse)
            .unwrap_or(unit);
        if unit != old {
            entry.set_unit(line, &unit, &mut self.open.blocks);
        }
        unit != old
    }
}
