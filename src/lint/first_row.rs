//! GBA and DS: finds tables whose row 0 is not set. H-blank comes after a line, so the CPU must write that row.

use super::{Code, Peek, Problems};
use crate::files::hex::little_endian;
use crate::hardware::{Notes, Phase, Probe, Step, StepKind, Trace};

/// The number of rows at the top of a table that are used to measure how fast its values change.
const SAMPLED_ROWS: usize = 8;

/// `sent` holds a channel's transfers, and `armed` is the store that started the channel.
pub fn check(trace: &Trace, sent: &[&Step], armed: Option<&Step>, peek: Peek<'_>, problems: &mut Problems) {
    let vblank = &trace.steps[..trace.steps_on(0).start];
    let armed = vblank.iter().rposition(|step| Some(step) == armed);
    let first_unit = || sent.iter().take_while(|step| step.line == 0);
    let unit_bytes: u32 = first_unit().map(|step| step.bytes).sum();
    for (first, probe) in first_unit().flat_map(|step| step.probes(trace.console).map(move |probe| (step, probe))) {
        let shown: Vec<u32> =
            trace.rows.iter().take(SAMPLED_ROWS + 2).map(|row| row.value(trace.console, probe)).collect();
        let [top, second, ..] = shown[..] else { continue };
        let steepest = shown[1..].windows(2).map(|pair| distance(probe, pair[0], pair[1])).max().unwrap_or_default();
        // A value suits row 0 if the step from it to row 1 is about as small as the steps that follow.
        let suits_row_0 = |value: u32| distance(probe, value, second) <= steepest + 1;
        let sets_row_0 = |step: &Step| step.kind != StepKind::Dma && suits_row_0(value_after(step, probe, second));
        let address = probe.address().max(first.address);
        let covers = |step: &Step| (step.address..step.address.saturating_add(step.bytes)).contains(&address);
        let stores: Vec<(usize, &Step)> = vblank.iter().enumerate().filter(|(_, step)| covers(step)).collect();
        let Some((&(index, last), earlier)) = stores.split_last() else {
            // A rotated table ends with row 0 of the next frame.
            let last_sent = sent.iter().rfind(|step| covers(step));
            if !last_sent.is_some_and(|last| sets_row_0(last) && !last.notes.contains(Notes::UNSET_MEMORY)) {
                problems.warning(Code::FirstLineNotSet, first, || {
                    format!("H-blank comes after a line, so row 0 keeps the {} that the last frame left. Write row 0 in every V-blank, and start DMA from row 1.", probe.name())
                });
            }
            continue;
        };
        let table_row_0 = || {
            let bytes = (0..first.bytes).map(|byte| peek(first.source.wrapping_sub(unit_bytes).wrapping_add(byte)));
            Some(Step { value: little_endian(bytes.collect::<Option<Vec<u8>>>()?), ..**first })
        };
        let is_upload = last.kind == StepKind::Dma && last.bytes > unit_bytes;
        let is_late_store =
            armed.is_some_and(|armed| armed < index) && earlier.iter().any(|(_, step)| sets_row_0(step));
        if !suits_row_0(top) && (is_upload || is_late_store || table_row_0().is_some_and(|row| sets_row_0(&row))) {
            problems.warning(Code::FirstLineNotSet, &Step { channel: first.channel, phase: Phase::VBlank, ..*last }, || {
                let writer = if last.kind == StepKind::Dma { "upload" } else { "store" };
                format!("Row 0 of {} has ${top:04X} from the last {writer} in V-blank, and not the table's value, so the top line does not match the rest. Write row 0 after that {writer}.", probe.name())
            });
        }
    }
}

/// Returns the new value of a register or colour that held `value`, after a store or a transfer.
fn value_after(step: &Step, probe: Probe, value: u32) -> u32 {
    let mut bytes = value.to_le_bytes();
    for (address, byte) in (step.address..).zip(step.value.to_le_bytes()).take(step.bytes as usize) {
        if let Some(offset) = address.checked_sub(probe.address()).filter(|&offset| offset < probe.bytes()) {
            bytes[offset as usize] = byte;
        }
    }
    u32::from_le_bytes(bytes)
}

/// Returns the largest difference between any field of two values. A register's fields wrap round, as a scroll does.
fn distance(probe: Probe, first: u32, second: u32) -> u64 {
    let apart = probe.number_fields().iter().map(|field| {
        let gap = field.get(first).abs_diff(field.get(second));
        if probe.is_colour() { gap } else { gap.min((1 << field.mask().count_ones()) - gap) }
    });
    apart.max().unwrap_or_default()
}
