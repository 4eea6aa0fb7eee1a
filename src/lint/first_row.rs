//! GBA and DS: H-blank comes after a line, so DMA cannot set row 0.

use super::{Code, Problems};
use crate::hardware::{Phase, Probe, Step, StepKind, Trace};

/// The rows at the top of a table that tell how fast it changes there.
const SAMPLED_ROWS: usize = 8;

/// `sent` is a channel's transfers, and `armed` the store that started it.
pub fn check(trace: &Trace, sent: &[&Step], armed: Option<&Step>, problems: &mut Problems) {
    let vblank = &trace.steps[..trace.steps_on(0).start];
    let armed = vblank.iter().rposition(|step| Some(step) == armed);
    for first in sent.iter().take_while(|step| step.line == sent[0].line) {
        let Some(probe) = first.probe(trace.console) else { continue };
        let values: Vec<u32> =
            sent.iter().filter(|step| step.address == first.address).map(|step| step.value).collect();
        let leads_in = |value: u32| {
            let steps = values.windows(2).take(SAMPLED_ROWS).map(|pair| distance(probe, pair[0], pair[1]));
            distance(probe, value, values[0]) <= steps.max().unwrap_or_default() + 1
        };
        let covers = |step: &Step| (step.address..step.address.saturating_add(step.bytes)).contains(&first.address);
        let stores: Vec<(usize, &Step)> = vblank.iter().enumerate().filter(|(_, step)| covers(step)).collect();
        let value_of = |step: &Step| step.value >> (8 * ((first.address - step.address) & 3));
        let name = || trace.console.name_at(first.address);
        match stores[..] {
            // A rotated table ends with row 0 of the next frame.
            [] if values.last().is_some_and(|&last| leads_in(last)) => {}
            [] => problems.warning(Code::FirstLineNotSet, first, || {
                format!("H-blank comes after a line, so row 0 keeps the last frame's {} and the table shows a line late. Write row 0 in V-blank, and start DMA from row 1.", name())
            }),
            [ref earlier @ .., (index, last)]
                if armed.is_some_and(|armed| armed < index)
                    && last.kind == StepKind::CpuWrite
                    && !leads_in(value_of(last))
                    && earlier.iter().any(|(_, step)| leads_in(value_of(step))) =>
            {
                problems.warning(Code::FirstLineNotSet, &Step { channel: first.channel, phase: Phase::VBlank, ..*last }, || {
                    format!("Row 0 of {} is written in V-blank, and a later store of ${:04X} replaces it, so the top line stands apart. Write row 0 after the game's own store.", name(), value_of(last))
                });
            }
            _ => {}
        }
    }
}

/// How far apart two values are, field by field. A field wraps round, as a scroll does.
fn distance(probe: Probe, first: u32, second: u32) -> u64 {
    let apart = probe.fields().iter().map(|field| {
        let gap = field.get(first).abs_diff(field.get(second));
        if probe.is_colour() { gap } else { gap.min((1 << field.mask().count_ones()) - gap) }
    });
    apart.max().unwrap_or_default()
}
