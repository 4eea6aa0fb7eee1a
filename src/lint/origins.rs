//! GBA and DS: finds tables that write the origin of an affine layer in the wrong way.

use super::{Code, Problems, of_kind};
use crate::hardware::arm::{LayerKind, layer_kinds};
use crate::hardware::{Probe, Register, Role, Step, StepKind, Term, Trace};

/// The fewest lines that must repeat one row before that is reported.
const MIN_REPEATED_LINES: usize = 16;

/// One affine layer, on the rows of a frame.
struct Layer<'a> {
    trace: &'a Trace,
    screen: usize,
    number: usize,
}

impl Layer<'_> {
    fn register(&self, ending: &str) -> &'static Register {
        self.trace.console.known_register_on(self.screen, &format!("BG{}{ending}", self.number))
    }

    fn value(&self, register: &'static Register, row: usize) -> u32 {
        self.trace.rows[row].value(self.trace.console, Probe::Register(register))
    }

    fn kind(&self, row: usize) -> LayerKind {
        let console = self.trace.console;
        let display = console.layer_switches(self.screen);
        let field = |name: &str| display.known_field(name).get(self.value(display, row));
        let is_on = field(&console.layer_name(self.number)) != 0;
        if is_on { layer_kinds(console, field("mode") as u8)[self.number] } else { LayerKind::Absent }
    }

    /// Whether moving the layer by 256 pixels, which is the low halfword's range, changes nothing.
    fn repeats_within_low_half(&self, row: usize) -> bool {
        let control = self.register("CNT");
        let [wraps, size] = ["wrap", "size"].map(|field| control.known_field(field).get(self.value(control, row)));
        self.kind(row) != LayerKind::Bitmap && wraps != 0 && size <= 1
    }
}

pub fn check(trace: &Trace, problems: &mut Problems) {
    for origin in trace.console.registers() {
        let Role::Matrix { layer: number, term: term @ (Term::X | Term::Y) } = origin.role else { continue };
        let layer = Layer { trace, screen: origin.screen, number };
        let is_shown = |row: usize| row < trace.rows.len() && layer.kind(row).has_matrix();
        let sent: Vec<&Step> = of_kind(&trace.steps, StepKind::Data)
            .filter(|step| origin.addresses().contains(&step.address) && is_shown(trace.row_of(step)))
            .collect();
        if !sent.is_empty() {
            check_halves(&layer, origin, &sent, problems);
        }
        if term == Term::Y {
            check_repeats(&layer, origin, &sent, problems);
        }
    }
}

/// Finds a table that sends only one halfword of a 32-bit origin.
fn check_halves(layer: &Layer<'_>, origin: &'static Register, sent: &[&Step], problems: &mut Problems) {
    let has_low = sent.iter().any(|step| step.address == origin.address);
    let has_high = sent.iter().any(|step| step.address + step.bytes == origin.addresses().end);
    let name = &origin.name;
    let jumps = |step: &&&Step| {
        let row = layer.trace.row_of(step);
        layer.value(origin, row).abs_diff(layer.value(origin, row.saturating_sub(1))) > 0x8000
            && !layer.repeats_within_low_half(row)
    };
    if !has_low {
        problems.warning(Code::HalfWrittenRegister, sent[0], || {
            format!("Only the high halfword of {name} is sent, which moves the layer in steps of 256 pixels. Send all 32 bits, as a word to ${:08X}.", origin.address)
        });
    } else if let Some(step) = sent.iter().filter(|_| !has_high).find(jumps) {
        problems.warning(Code::HalfWrittenRegister, step, || {
            format!("Only the low halfword of {name} is sent, so rows jump by 256 pixels where the value passes zero or a multiple of 256. Send all 32 bits, as a word.")
        });
    }
}

/// Finds a table that writes the same Y origin on every line, so that one row of the layer repeats.
fn check_repeats(layer: &Layer<'_>, origin: &'static Register, sent: &[&Step], problems: &mut Problems) {
    let mut rows: Vec<usize> = sent.iter().map(|step| layer.trace.row_of(step)).collect();
    rows.dedup();
    if rows.len() < MIN_REPEATED_LINES {
        return;
    }
    let is_always = |register, value: u32| rows.iter().all(|&row| layer.value(register, row) == value);
    let is_constant = |register| is_always(register, layer.value(register, rows[0]));
    let [x, pb, pc, pd] = ["X", "PB", "PC", "PD"].map(|ending| layer.register(ending));
    let walks_one_row = is_always(pc, 0) || (is_constant(pc) && is_constant(x));
    // With PB and PD at zero the layer never steps from line to line, so the repeated row is intended.
    let is_intended = is_always(pd, 0) && is_always(pb, 0);
    if is_constant(origin) && walks_one_row && !is_intended {
        problems.warning(Code::AffineRowRepeats, sent[0], || {
            format!(
                "{} is written with the same value on every line. Each write restarts the layer there, so {} does nothing and one row of the layer repeats. Give each line its own value, or leave the origin out of the table.",
                origin.name, pd.name
            )
        });
    }
}
