//! The table editor's cells. The sheet scrolls by whole rows and columns, so no cell is ever clipped.

use std::ops::Range;

use egui::{Align2, Rangef, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::columns::{self, DIAMOND_WIDTH, SWATCH_WIDTH};
use crate::hardware::snes::math;
use crate::hardware::{Colour, FieldKind, Probe};
use crate::lint::Severity;
use crate::ui::editor::{Cell, Cells, Command, EditCommand, Editor, Grid, GridColumn, TableCommand};
use crate::ui::theme::{self, ROW_HEIGHT};
use crate::ui::widgets::{self, KeyEditor};

const HEADING_HEIGHT: f32 = 30.0;
const LINES_WIDTH: f32 = 62.0;
const SCROLL_BAR_WIDTH: f32 = 8.0;

/// The layout of the visible cells.
struct Sheet<'a> {
    grid: &'a Grid,
    body: Rect,
    rows: Range<usize>,
    /// Each visible column's index and horizontal extent.
    columns: Vec<(usize, Rangef)>,
}

pub fn show(ui: &mut Ui, editor: &mut Editor, grid: &Grid, reveal: bool) {
    let whole = ui.max_rect();
    let body = Rect::from_min_max(whole.min + vec2(0.0, HEADING_HEIGHT), whole.max - Vec2::splat(SCROLL_BAR_WIDTH));
    widgets::plot_background(ui, body);
    let response = widgets::area(ui, body, "Table cells");
    let sheet = scroll_and_lay_out(ui, editor, grid, body, reveal);
    sheet.handle_pointer(ui, editor, &response);
    sheet.headings(ui);
    let screen_rows = editor.preview.view.as_ref().map_or(usize::MAX, |view| view.rows());
    for row in sheet.rows.clone() {
        let mut ui = ui.new_child(egui::UiBuilder::new().id_salt(("row", row)));
        if grid.rows[row].lines.start >= screen_rows || grid.is_new_row(row) {
            ui.multiply_opacity(0.4);
        }
        sheet.row(&mut ui, editor, row);
    }
    sheet.cursor(ui, editor);
    response.context_menu(|ui| context_menu(ui, editor, grid));
}

/// Applies the wheel, the scroll bars and `reveal`, and returns the layout of the cells that are then visible.
fn scroll_and_lay_out<'a>(ui: &mut Ui, editor: &Editor, grid: &'a Grid, body: Rect, reveal: bool) -> Sheet<'a> {
    let id = ui.make_persistent_id(("scroll", grid.open.channel));
    let mut first: Vec2 = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    if ui.rect_contains_pointer(ui.max_rect()) {
        first -= ui.input(|input| input.smooth_scroll_delta()) / vec2(50.0, ROW_HEIGHT);
    }
    let widths: Vec<f32> = grid.columns.iter().map(|column| columns::width(ui.painter(), grid, column)).collect();
    let first_column_to_show = |last: usize| {
        (0..last).find(|&first| widths[first..=last].iter().sum::<f32>() <= body.width() - LINES_WIDTH).unwrap_or(last)
    };
    let visible = (body.height() / ROW_HEIGHT).floor().max(1.0);
    if let Some(lead) = editor.selection.cells.map(|cells| grid.nearest(cells.lead)).filter(|_| reveal) {
        first.y = first.y.min(lead.row as f32).max(lead.row as f32 + 1.0 - visible);
        first.x = first.x.min(lead.column as f32).max(first_column_to_show(lead.column) as f32);
    }
    let (across, hidden) = (widths.len() as f32, first_column_to_show(widths.len() - 1) as f32);
    let rail = Rect::from_x_y_ranges(body.right()..=body.right() + SCROLL_BAR_WIDTH, body.y_range());
    widgets::scroll_bar(ui, rail, "Scroll the rows", &mut first.y, visible, grid.rows.len() as f32);
    let rail = Rect::from_x_y_ranges(body.x_range(), body.bottom()..=body.bottom() + SCROLL_BAR_WIDTH);
    widgets::scroll_bar(ui, rail, "Scroll the columns", &mut first.x, across - hidden, across);
    ui.data_mut(|data| data.insert_temp(id, first));

    let mut columns = Vec::new();
    let mut left = body.left() + LINES_WIDTH;
    for (column, width) in widths.iter().enumerate().skip(first.x.round() as usize) {
        if left + width > body.right() && !columns.is_empty() {
            break;
        }
        columns.push((column, Rangef::new(left, left + width)));
        left += width;
    }
    let top = first.y.round() as usize;
    Sheet { grid, body, rows: top..(top + visible as usize).min(grid.rows.len()), columns }
}

impl Sheet<'_> {
    fn rect(&self, x: impl Into<Rangef>, row: usize) -> Rect {
        let top = self.body.top() + (row - self.rows.start) as f32 * ROW_HEIGHT;
        Rect::from_x_y_ranges(x, top..=top + ROW_HEIGHT)
    }

    /// Returns the cell at `position`. Above or below the sheet that is the next hidden row, so that a drag scrolls.
    fn cell_at(&self, position: egui::Pos2) -> Cell {
        let row = self.rows.start as f32
            + ((position.y - self.body.top()) / ROW_HEIGHT).floor().clamp(-1.0, self.rows.len() as f32);
        let inside = self.columns.iter().find(|(_, x)| position.x < x.max).or(self.columns.last());
        self.grid.nearest(Cell { row: row as usize, column: inside.map_or(0, |(column, _)| *column) })
    }

    fn handle_pointer(&self, ui: &Ui, editor: &mut Editor, response: &Response) {
        let grid = self.grid;
        let Some(position) = response.interact_pointer_pos() else { return };
        let cell = self.cell_at(position);
        let (is_press, shift, origin) =
            ui.input(|input| (input.pointer.any_pressed(), input.modifiers.shift, input.pointer.press_origin()));
        let is_selected = editor.selection.cells.is_some_and(|cells| {
            grid.rows_of(cells).contains(&cell.row) && grid.columns_of(cells).contains(&cell.column)
        });
        let is_menu = ui.input(|input| input.pointer.secondary_down()) || response.secondary_clicked();
        let by_rows = origin.unwrap_or(position).x < self.body.left() + LINES_WIDTH;
        if grid.rows.is_empty() {
            editor.enter_table();
        } else if is_menu && is_selected {
            // A right-click inside the selection keeps it, so that the context menu acts on it.
        } else if by_rows && (is_press || response.dragged()) {
            let start =
                editor.selection.cells.filter(|_| shift || !is_press).map_or(cell.row, |cells| cells.anchor.row);
            let mut cells =
                Cells { anchor: Cell { row: start, column: grid.columns.len() - 1 }, lead: Cell { column: 0, ..cell } };
            // Clicking an entry's first row selects the whole entry.
            if is_press && !shift && grid.rows[cell.row].unit == 0 {
                cells = grid.whole_rows(grid.rows_of_entries(grid.entries_of(cells)));
            }
            editor.select_cells(grid, cells);
        } else if is_press || response.dragged() {
            editor.go_to_cell(cell, shift || !is_press);
        }
        if by_rows || shift || grid.rows.is_empty() {
            return;
        }
        let is_flag = matches!(grid.columns[cell.column], GridColumn::Field(..));
        match grid.toggled(cell) {
            Some(other) if response.double_clicked() || (is_flag && response.clicked()) => editor.set_cell(cell, other),
            None if response.double_clicked() && grid.has_value(cell) => editor.start_draft(&grid.text(cell)),
            _ => {}
        }
    }

    fn headings(&self, ui: &mut Ui) {
        let (weak, font) = (ui.visuals().weak_text_color(), theme::small_text_font());
        let line = |x: Rangef, line: f32| {
            Rect::from_x_y_ranges(
                x.shrink(5.0),
                Rangef::point(self.body.top() - HEADING_HEIGHT + 7.0 + 14.0 * line).expand(7.0),
            )
        };
        let lines = Rangef::new(self.body.left(), self.body.left() + LINES_WIDTH);
        widgets::fitted_text(ui.painter(), line(lines, 1.0), Align2::LEFT_CENTER, &["Lines"], &font, weak);
        let register_of = |column: usize| {
            if let GridColumn::Field(value, _) = &self.grid.columns[column] { Some(value) } else { None }
        };
        for group in self.columns.chunk_by(|first, second| register_of(first.0) == register_of(second.0)) {
            let x = Rangef::new(group[0].1.min, group[group.len() - 1].1.max);
            if let Some(value) = register_of(group[0].0) {
                widgets::fitted_text(
                    ui.painter(),
                    line(x, 0.0),
                    Align2::LEFT_CENTER,
                    &[&value.name(self.grid.console)],
                    &font,
                    weak,
                );
                ui.painter().vline(
                    x.min,
                    self.body.top() - HEADING_HEIGHT..=self.body.bottom(),
                    ui.visuals().widgets.noninteractive.bg_stroke,
                );
            }
        }
        for &(index, x) in &self.columns {
            let column = &self.grid.columns[index];
            let [_, name] = columns::heading(column, self.grid.console);
            let foreground =
                if matches!(column, GridColumn::Value(_)) { ui.visuals().strong_text_color() } else { weak };
            widgets::fitted_text(ui.painter(), line(x, 1.0), Align2::RIGHT_CENTER, &[&name], &font, foreground);
            let response = ui.interact(line(x, 1.0), ui.make_persistent_id(("heading", index)), Sense::hover());
            response.on_hover_ui(|ui| drop(ui.label(columns::help(column))));
        }
    }

    fn row_name(&self, row: usize) -> String {
        let place = &self.grid.rows[row];
        match place.unit {
            _ if self.grid.open.table.is_flat() => format!("Row {}", place.entry),
            0 => format!("Entry {}", place.entry + 1),
            _ => format!("Line {}", place.lines.start),
        }
    }

    fn row(&self, ui: &mut Ui, editor: &mut Editor, row: usize) {
        let place = &self.grid.rows[row];
        let visuals = ui.visuals().clone();
        let selected = editor.selection.cells.filter(|&cells| self.grid.rows_of(cells).contains(&row));
        let number = self.rect(self.body.left()..=self.body.left() + LINES_WIDTH, row);
        ui.painter().rect_filled(
            number,
            0.0,
            if selected.is_some() { visuals.widgets.inactive.bg_fill } else { visuals.panel_fill },
        );
        if place.unit == 0 {
            ui.painter().hline(self.body.x_range(), number.top(), visuals.widgets.noninteractive.bg_stroke);
        }
        let lines = match place.lines.len() {
            _ if self.grid.is_new_row(row) => "new".to_owned(),
            0 => "none".to_owned(),
            1 => place.lines.start.to_string(),
            _ => format!("{}-{}", place.lines.start, place.lines.end - 1),
        };
        let texts = [&lines[..], &place.lines.start.to_string()];
        widgets::fitted_text(
            ui.painter(),
            number.shrink2(vec2(4.0, 0.0)),
            Align2::LEFT_CENTER,
            &texts,
            &theme::number_font(),
            visuals.weak_text_color(),
        );
        name_cell(ui, number, None, || self.row_name(row));
        for &(column, x) in &self.columns {
            let rect = self.rect(x, row);
            if selected.is_some_and(|cells| self.grid.columns_of(cells).contains(&column)) {
                ui.painter().rect_filled(rect, 0.0, visuals.selection.bg_fill.gamma_multiply(0.6));
            }
            self.cell(ui, editor, Cell { row, column }, rect);
        }
    }

    fn cell(&self, ui: &mut Ui, editor: &mut Editor, cell: Cell, rect: Rect) {
        let grid = self.grid;
        let column = &grid.columns[cell.column];
        let name = || {
            let [register, name] = columns::heading(column, grid.console);
            [self.row_name(cell.row), register, name]
                .into_iter()
                .filter(|part| !part.is_empty())
                .collect::<Vec<_>>()
                .join(" ")
        };
        name_cell(ui, rect, Some(cell.column), name);
        if editor.selection.draft.is_some()
            && editor.selection.cells.is_some_and(|cells| grid.nearest(cells.lead) == cell)
        {
            return;
        }
        let mut room = rect.shrink2(vec2(5.0, 0.0));
        let mut foreground = ui.visuals().text_color();
        match column {
            GridColumn::Colour => {
                let view =
                    editor.preview.view.as_ref().filter(|view| view.compiled.channel(grid.open.channel).is_some());
                if let Some(state) = view.and_then(|view| view.trace().rows.get(grid.rows[cell.row].lines.start)) {
                    let colour =
                        Colour(state.value(grid.console, Probe::Register(math::fixed_colour().register)) as u16);
                    ui.painter().rect_filled(rect.shrink2(vec2(4.0, 2.0)), 2.0, theme::colour(colour.rgb()));
                }
                return;
            }
            _ if !grid.has_value(cell) => return,
            GridColumn::Field(value, field) if field.kind == FieldKind::Flag => {
                let mark = Rect::from_center_size(pos2(room.right() - 5.0, room.center().y), Vec2::splat(9.0));
                let fill =
                    if field.get(grid.value(cell.row, value)) != 0 { foreground } else { egui::Color32::TRANSPARENT };
                ui.painter().rect(
                    mark,
                    2.0,
                    fill,
                    Stroke::new(1.0, ui.visuals().weak_text_color()),
                    StrokeKind::Inside,
                );
                return;
            }
            GridColumn::Value(value) if value.probe.is_some_and(Probe::is_colour) => {
                let swatch = Rect::from_min_size(room.min + vec2(0.0, 2.0), vec2(SWATCH_WIDTH - 4.0, ROW_HEIGHT - 4.0));
                let colour = Colour(grid.value(cell.row, value) as u16 & 0x7FFF);
                ui.painter().rect_filled(swatch, 2.0, theme::colour(colour.rgb()));
                if let Some(colour) = widgets::colour_popup(
                    &widgets::area(ui, swatch, &format!("{} swatch", name())),
                    colour,
                    egui::RectAlign::BOTTOM_START,
                ) {
                    editor.set_cell(cell, &format!("${:04X}", colour.0));
                }
            }
            GridColumn::Count => {
                room.max.x -= DIAMOND_WIDTH - 2.0;
                self.count_key(ui, editor, cell.row, rect.with_min_x(rect.right() - DIAMOND_WIDTH));
            }
            GridColumn::Kind | GridColumn::Bytes => foreground = ui.visuals().weak_text_color(),
            _ => {}
        }
        widgets::fitted_text(
            ui.painter(),
            room,
            Align2::RIGHT_CENTER,
            &[&grid.text(cell), "…"],
            &theme::number_font(),
            foreground,
        );
    }

    /// Draws the keyframe button for an entry's line count.
    fn count_key(&self, ui: &mut Ui, editor: &mut Editor, row: usize, rect: Rect) {
        let Some(table) = self.grid.open.index.and_then(|index| editor.document.project.tables.get_mut(index)) else {
            return;
        };
        let Some(entry) = table.table.entries.get_mut(self.grid.rows[row].entry) else { return };
        let mut keys = KeyEditor::new(self.grid.frame);
        let builder = egui::UiBuilder::new()
            .max_rect(rect.translate(vec2(4.0, 0.0)))
            .layout(egui::Layout::left_to_right(egui::Align::Center));
        keys.diamond(
            &mut ui.new_child(builder),
            &format!("{} lines", self.row_name(row)),
            std::slice::from_mut(&mut entry.lines),
        );
        editor.selection.keys_touched |= keys.touched;
    }

    /// Outlines the cursor's cell, and draws any text that is being typed into it.
    fn cursor(&self, ui: &Ui, editor: &Editor) {
        let Some(cells) = editor.selection.cells else { return };
        let lead = self.grid.nearest(cells.lead);
        let x =
            self.columns.iter().find(|(column, _)| *column == lead.column).filter(|_| self.rows.contains(&lead.row));
        let Some(&(_, x)) = x else { return };
        let mut rect = self.rect(x, lead.row);
        let mut foreground = ui.visuals().strong_text_color();
        if let Some(draft) = &editor.selection.draft {
            let is_refused = editor.grid().is_some_and(|mut trial| trial.enter(cells, draft).is_err());
            if is_refused && draft.len() > 2 {
                foreground = theme::severity(ui, Severity::Error);
            }
            rect.max.x =
                rect.right().max(rect.left() + 12.0 + widgets::text_width(ui.painter(), draft, &theme::number_font()));
            ui.painter().rect_filled(rect, 0.0, ui.visuals().extreme_bg_color);
            let text = ui.painter().text(
                rect.left_center() + vec2(5.0, 0.0),
                Align2::LEFT_CENTER,
                draft,
                theme::number_font(),
                foreground,
            );
            ui.painter().vline(text.right() + 1.0, rect.y_range().shrink(4.0), Stroke::new(1.0, foreground));
        }
        ui.painter().rect_stroke(rect, 0.0, Stroke::new(1.5, foreground), StrokeKind::Inside);
    }
}

/// Gives a cell an accessible name. Clicks are handled by the sheet as a whole.
fn name_cell(ui: &Ui, rect: Rect, column: Option<usize>, name: impl Fn() -> String) {
    let response = ui.interact(rect, ui.make_persistent_id(("cell", column)), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Cell, true, name()));
}

fn context_menu(ui: &mut Ui, editor: &mut Editor, grid: &Grid) {
    use EditCommand::{Copy, Cut, Delete, Duplicate, MoveDown, MoveUp, Paste};
    use TableCommand::{Add, CopyAsSource, DeleteRows, Fill, Insert, Merge, Ramp, Scale, Split};
    let lead = editor.selection.cells.map(|cells| grid.nearest(cells.lead));
    if let Some(lead) = lead.filter(|&lead| grid.is_editable() && !grid.rows.is_empty() && grid.has_value(lead)) {
        let options: Vec<&str> = match &grid.columns[lead.column] {
            GridColumn::Kind => vec!["hold", "repeat"],
            GridColumn::Pointer => grid.open.blocks.iter().map(|block| block.name.as_str()).collect(),
            GridColumn::Field(_, crate::hardware::Field { kind: FieldKind::Choice(options), .. }) => options.to_vec(),
            _ => Vec::new(),
        };
        for option in &options {
            if ui.radio(grid.text(lead) == *option, *option).clicked() {
                editor.set_cell(lead, option);
            }
        }
        if !options.is_empty() {
            ui.separator();
        }
    }
    let groups: [&[Command]; 4] = [
        &[
            Command::Edit(Cut),
            Command::Edit(Copy),
            Command::Table(CopyAsSource),
            Command::Edit(Paste),
            Command::Edit(Delete),
        ],
        &[Fill, Ramp, Add, Scale].map(Command::Table),
        &[Command::Table(Insert), Command::Edit(Duplicate), Command::Table(DeleteRows)],
        &[Command::Edit(MoveUp), Command::Edit(MoveDown), Command::Table(Split), Command::Table(Merge)],
    ];
    for (index, group) in groups.into_iter().enumerate() {
        if index > 0 {
            ui.separator();
        }
        for &command in group {
            command.menu_item(ui, editor.is_enabled(command), &mut editor.queue);
        }
    }
}
