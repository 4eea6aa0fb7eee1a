//! Collects the emitted cells into runs, and attaches labels to them.

use super::limits::{Budget, Meter};
use super::value::{Address, Outcome, Value};
use super::{Cell, Label, LabelKind, Place, Run, SourceError};
use std::sync::Arc;

/// The range of numbers that a data directive accepts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    /// Any number is accepted, and its high bits are dropped.
    Wrap,
    Unsigned,
    Signed,
    SignedOrUnsigned,
}

impl Fit {
    pub fn check(self, value: &Value, width: u8) -> Outcome<()> {
        let end = 1_i64 << (8 * width);
        let (range, kind) = match (self, value) {
            (Self::Wrap, _) => return Ok(()),
            (_, Value::Address(address)) if width == 1 && address.lanes[1].is_some() => {
                return Err("an address does not fit in a byte".into());
            }
            (_, Value::Address(_)) => return Ok(()),
            (_, Value::Bits(_)) => (-end..end, ""),
            (Self::Unsigned, _) => (0..end, " unsigned"),
            (Self::Signed, _) => (-end / 2..end / 2, " signed"),
            (Self::SignedOrUnsigned, _) => (-end / 2..end, ""),
        };
        match value.int()? {
            number if range.contains(&number) => Ok(()),
            number => Err(format!("{number} does not fit in {}{kind} bits", 8 * width).into()),
        }
    }
}

/// Returns byte `index` of a value as a cell. An address's `run` is a stretch number until [`Output::resolve`] converts
/// it.
pub fn cell(value: &Value, index: u8) -> Outcome<Cell> {
    let Value::Address(address) = value else {
        return Ok(Cell::Byte((value.int()? >> (8 * index)) as u8));
    };
    Ok(address.lanes[usize::from(index)].map_or(Cell::Byte(0), |part| Cell::Address(address.place(), part)))
}

/// One byte that code stores to the source's own data.
pub struct DataStore {
    pub place: Place,
    pub value: Option<Cell>,
    pub line: usize,
}

/// The data emitted so far. Output is divided into numbered stretches, and a stretch becomes a run once it has data.
#[derive(Default)]
pub struct Output {
    runs: Vec<Run>,
    /// The stretch number of each run, in ascending order.
    stretches: Vec<usize>,
    /// The current stretch number.
    stretch: usize,
    labels: Vec<Label>,
    /// Labels with no data yet. They are kept only if data follows.
    pending_labels: Vec<Label>,
    /// The index of the first label that so far has only unknown statements after it, and so may yet prove to be code.
    first_undecided_label: Option<usize>,
    last_fault: Option<Arc<SourceError>>,
}

impl Output {
    fn length(&self) -> usize {
        self.runs.last().filter(|_| self.stretches.last() == Some(&self.stretch)).map_or(0, |run| run.cells.len())
    }

    pub fn here(&self) -> Address {
        Address::at(Place { run: self.stretch, offset: self.length() })
    }

    pub fn label(&mut self, name: String, kind: LabelKind, level: usize, meter: &Meter) {
        self.first_undecided_label = None;
        if meter.allows_name(&name) && meter.spend(Budget::Symbols, 1) {
            self.pending_labels.push(Label {
                name,
                kind,
                level,
                line: meter.line.get(),
                place: Place { run: 0, offset: 0 },
            });
        }
    }

    /// Removes the latest pending label, because it turned out to name a function.
    pub fn withdraw_label(&mut self) {
        self.pending_labels.pop();
    }

    /// Sets the kind of the pending labels, to match the data that is about to follow.
    pub fn set_pending_kind(&mut self, kind: LabelKind) {
        for label in self.pending_labels.iter_mut().filter(|label| label.kind == LabelKind::Data) {
            label.kind = kind;
        }
    }

    /// Reserves RAM at an address that only the linker knows.
    pub fn reserve(&mut self, length: usize, meter: &Meter) {
        let starts_run = self.length() == 0;
        let kept = meter.bulk_bytes_to_keep(length);
        self.set_pending_kind(LabelKind::Ram);
        for _ in 0..kept {
            self.push(Cell::Byte(0), meter);
        }
        if let Some(run) = self.runs.last_mut().filter(|_| starts_run && kept > 0) {
            run.is_ram = true;
        }
        if kept < length {
            self.end_run();
        }
    }

    /// Records the code's stores to the data. A stored constant replaces a cell only in a run that is all zeros.
    pub fn apply_stores(&mut self, stores: Vec<DataStore>) {
        let is_blank = |run: &Run| run.cells.iter().all(|cell| *cell == Cell::Byte(0));
        let blank: Vec<bool> = self.runs.iter().map(is_blank).collect();
        // Going backwards lets the first store to a byte win.
        for store in stores.into_iter().rev() {
            let Some(place) = self.resolve(store.place) else { continue };
            let run = &mut self.runs[place.run];
            run.stores.push((place.offset, store.line));
            if let Some(value) = store.value.filter(|_| blank[place.run]) {
                run.cells[place.offset] = value;
            }
        }
    }

    /// Returns the cells from an address to the end of its run, or none if there is no data there.
    pub fn cells_at(&self, place: Place) -> &[Cell] {
        self.resolve(place).map_or(&[], |place| &self.runs[place.run].cells[place.offset..])
    }

    pub fn push(&mut self, cell: Cell, meter: &Meter) {
        let offset = self.length();
        if !meter.spend(Budget::Cells, 1) || (offset == 0 && !meter.spend(Budget::Runs, 1)) {
            return;
        }
        if offset == 0 {
            self.runs.push(Run::default());
            self.stretches.push(self.stretch);
        }
        let cell = match cell {
            Cell::Unknown(fault) => self.unknown(fault, meter),
            known => known,
        };
        let place = Place { run: self.runs.len() - 1, offset };
        self.labels.extend(self.pending_labels.drain(..).map(|label| Label { place, ..label }));
        self.first_undecided_label = None;
        self.runs[place.run].cells.push(cell);
        self.runs[place.run].lines.push(meter.line.get());
        self.runs[place.run].widths.push(1);
    }

    /// Records that the last `width` cells are one value. `cut_value` is the full value, if its high bits were dropped.
    pub fn note_value(&mut self, width: u8, cut_value: Option<i64>) {
        let Some(run) = self.runs.last_mut() else { return };
        let Some(start) = run.widths.len().checked_sub(width.into()) else { return };
        run.widths[start..].fill(width);
        run.truncated_values.extend(cut_value.map(|value| (start, value)));
    }

    /// Generates a label for each run if no data has one. Returns whether it did.
    pub fn label_bare_data(&mut self) -> bool {
        // A run of one cell may stand for a statement that was not understood.
        let runs: Vec<usize> =
            (0..self.runs.len()).filter(|&run| !matches!(self.runs[run].cells[..], [Cell::Unknown(_)])).collect();
        if !self.labels.is_empty() || runs.is_empty() {
            return false;
        }
        for &run in &runs {
            let line = self.runs[run].lines[0];
            let name = if runs.len() == 1 { "table".to_owned() } else { format!("line_{line}") };
            self.labels.push(Label { name, kind: LabelKind::Data, level: 0, line, place: Place { run, offset: 0 } });
        }
        true
    }

    pub fn has_label_at(&self, place: Place) -> bool {
        self.resolve(place).is_some_and(|place| self.labels.iter().any(|label| label.place == place))
    }

    /// Makes an unknown cell. Consecutive cells with the same error share one copy of it.
    fn unknown(&mut self, fault: Arc<SourceError>, meter: &Meter) -> Cell {
        let shared = self.last_fault.take().filter(|last| *last == fault).unwrap_or_else(|| {
            meter.spend(Budget::Unknowns, 1);
            fault
        });
        Cell::Unknown(self.last_fault.insert(shared).clone())
    }

    /// Marks output of unknown size. The run ends there, since no distance across it is known.
    pub fn gap(&mut self, fault: Arc<SourceError>, meter: &Meter) {
        let starts_run = self.length() == 0;
        if !starts_run || !self.pending_labels.is_empty() {
            let first_label = self.labels.len();
            self.push(Cell::Unknown(fault), meter);
            self.first_undecided_label = starts_run.then_some(first_label);
        }
        self.stretch += 1;
    }

    /// Makes the current run unknown from `offset` on.
    pub fn mark_unknown_from(&mut self, offset: usize, fault: &Arc<SourceError>) {
        let cells = self.runs.last_mut().and_then(|run| run.cells.get_mut(offset..));
        cells.unwrap_or_default().fill(Cell::Unknown(fault.clone()));
    }

    pub fn end_run(&mut self) {
        self.stretch += 1;
        self.pending_labels.clear();
        self.first_undecided_label = None;
    }

    /// Ends the run at an instruction. Labels followed only by unknown macros turn out to label code, and are dropped.
    pub fn instruction(&mut self) {
        self.labels.truncate(self.first_undecided_label.unwrap_or(usize::MAX));
        self.end_run();
    }

    /// Converts a stretch-based place to a run-based one. Returns `None` if there is no data at that place.
    pub fn resolve(&self, place: Place) -> Option<Place> {
        let run = self.stretches.binary_search(&place.run).ok()?;
        (place.offset < self.runs[run].cells.len()).then_some(Place { run, ..place })
    }

    pub fn finish(mut self, meter: &Meter) -> (Vec<Run>, Vec<Label>) {
        for run in 0..self.runs.len() {
            for offset in 0..self.runs[run].cells.len() {
                let Cell::Address(place, part) = self.runs[run].cells[offset] else { continue };
                self.runs[run].cells[offset] = match self.resolve(place) {
                    Some(place) => Cell::Address(place, part),
                    None if !meter.is_running() => break,
                    None => {
                        meter.line.set(self.runs[run].lines[offset]);
                        self.unknown(Arc::new(meter.fault("the address does not point at data in this file")), meter)
                    }
                };
            }
        }
        (self.runs, self.labels)
    }
}
