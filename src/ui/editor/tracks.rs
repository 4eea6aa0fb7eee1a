//! Turns the registers that a frame writes into tracks, each in the form that is easiest to read. Also edits a table by
//! drawing on its track.

use std::ops::Range;

use super::{Editor, Signal};
use crate::hardware::{Colour, Console, Edges, Field, FieldKind, Probe, Role};

pub struct Track {
    pub name: String,
    pub channels: Vec<u8>,
    /// One register, or the two edge registers of an SNES window.
    pub probes: Vec<Probe>,
    /// Whether the value differs between rows.
    pub changes: bool,
    /// The first probe's value on each row.
    values: Vec<u32>,
    pub shape: TrackShape,
}

pub enum TrackShape {
    Colours,
    /// For each row, the first pixel inside and the first after. A window that wraps has its end before its start.
    Window(Vec<[u32; 2]>),
    /// One curve for each of these fields.
    Amounts(Vec<&'static Field>),
    /// Spans of rows, labelled with the states of these fields.
    States(Vec<&'static Field>),
}

pub fn tracks_of(signals: &[Signal], console: Console) -> Vec<Track> {
    let role_of =
        |signal: &Signal| if let Probe::Register(register) = signal.probe { Some(register.role) } else { None };
    let edge = |window: usize, edges: Edges| {
        signals.iter().find(|other| role_of(other) == Some(Role::WindowEdges { window, edges }))
    };
    let mut tracks = Vec::new();
    for signal in signals {
        let mut track = plain_track(signal);
        if let Some(Role::WindowEdges { window, edges }) = role_of(signal) {
            match (edges, edge(window, Edges::Left), edge(window, Edges::Right)) {
                (Edges::Both, ..) => {
                    let width = console.screen_size().0 as u32;
                    let span = |value: &u32| [(value >> 8 & 255).min(width), (value & 255).min(width)];
                    track.shape = TrackShape::Window(signal.values.iter().map(span).collect());
                }
                (Edges::Left, _, Some(right)) => track.join_edges(right),
                (Edges::Right, Some(_), _) => continue,
                _ => {}
            }
        }
        tracks.push(track);
    }
    tracks
}

fn plain_track(signal: &Signal) -> Track {
    let mut fields = signal.changing_fields();
    let changes = !fields.is_empty();
    if !changes {
        fields.push(&signal.probe.fields()[0]);
    }
    let shape = match fields.iter().all(|field| field.is_quantity()) {
        _ if signal.probe.is_colour() => TrackShape::Colours,
        true => TrackShape::Amounts(fields),
        false => TrackShape::States(fields),
    };
    let channels = signal.channels.clone();
    Track {
        name: signal.probe.name(),
        channels,
        probes: vec![signal.probe],
        changes,
        values: signal.values.clone(),
        shape,
    }
}

impl Track {
    fn join_edges(&mut self, right: &Signal) {
        self.name = format!("{}-{}", self.name, right.probe.name());
        self.probes.push(right.probe);
        self.channels
            .extend(right.channels.iter().filter(|channel| !self.channels.contains(channel)).collect::<Vec<_>>());
        self.changes |= !right.changing_fields().is_empty();
        let span = |(&left, &right): (&u32, &u32)| if left > right { [0, 0] } else { [left, right + 1] };
        self.shape = TrackShape::Window(self.values.iter().zip(&right.values).map(span).collect());
    }

    pub fn colour(&self, row: usize) -> Colour {
        Colour(self.values[row] as u16)
    }

    pub fn amounts(&self, field: &Field) -> impl Iterator<Item = f64> {
        self.values.iter().map(|&value| field.amount(value))
    }

    /// The runs of consecutive rows that have the same value.
    pub fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        self.values.chunk_by(|first, second| first == second).scan(0, |end, run| {
            *end += run.len();
            Some(*end - run.len()..*end)
        })
    }

    pub fn raw_text(&self, row: usize) -> String {
        format!("${:01$X}", self.values[row], 2 * self.probes[0].bytes() as usize)
    }

    /// The value on a row, formatted to suit the track's shape.
    pub fn text(&self, row: usize) -> String {
        let value = self.values[row];
        match &self.shape {
            TrackShape::Colours => self.probes[0].text(value),
            TrackShape::Window(spans) => match spans[row] {
                [start, end] if start == end => "empty".to_owned(),
                [start, end] => format!("{start}..{}", end.wrapping_sub(1) & 255),
            },
            TrackShape::Amounts(fields) => fields.iter().map(|field| field.text(value)).collect::<Vec<_>>().join(", "),
            TrackShape::States(fields) => {
                // CGADSUB's flags are named after layers but enable colour math, so "BG1 on" would mislead.
                let is_math = matches!(self.probes[0], Probe::Register(register) if register.role == Role::ColourMath);
                let state = |field: &&Field| match field.kind {
                    FieldKind::Flag if fields.len() == 1 && is_math && field.name.contains(char::is_uppercase) => {
                        Some(format!("{}{} math", ["no ", ""][field.get(value) as usize], field.name))
                    }
                    FieldKind::Flag if fields.len() == 1 => {
                        Some(format!("{} {}", field.name, ["off", "on"][field.get(value) as usize]))
                    }
                    FieldKind::Flag => (field.get(value) != 0).then(|| field.name.to_owned()),
                    _ => Some(format!("{} {}", field.name, field.text(value))),
                };
                let states: Vec<String> = fields.iter().filter_map(state).collect();
                if states.is_empty() { "none".to_owned() } else { states.join(" ") }
            }
        }
    }
}

impl Editor {
    /// Interpolates one field of the open table between two points, each given as (row, amount).
    pub fn draw_on_table(&mut self, probe: Probe, field: &Field, from: (usize, f64), to: (usize, f64)) {
        let ((top, start), (bottom, end)) = if from.0 < to.0 { (from, to) } else { (to, from) };
        self.document.name_step("Draw on a table");
        self.edit_grid(|grid| {
            let target = grid.open.table.target;
            let columns = target.value_columns(grid.console);
            let column = columns
                .iter()
                .find(|column| column.probe == Some(probe))
                .ok_or("This table writes only part of the register, so its track cannot be drawn on.")?;
            grid.open.table.redraw(top..=bottom, grid.frame, &mut grid.open.blocks, |line, unit| {
                let amount = start + (end - start) * (line - top) as f64 / (bottom - top).max(1) as f64;
                column.set(unit, field.with(column.get(unit), field.nearest_raw(amount)));
                target.fill_padding(unit);
            });
            Ok(())
        });
    }

    /// Copies the bytes of row `from` to every row of the open table between `from` and `to`.
    pub fn spread_on_table(&mut self, from: usize, to: usize) {
        self.document.name_step("Draw on a table");
        self.edit_grid(|grid| {
            let mut rows = grid.open.table.rows(grid.frame, &grid.open.blocks).0;
            rows.pad_to(from + 1);
            let lines = from.min(to)..=from.max(to);
            grid.open
                .table
                .redraw(lines, grid.frame, &mut grid.open.blocks, |_, unit| unit.copy_from_slice(rows.span(from, 1)));
            Ok(())
        });
    }
}
