//! Finds SNES window edges that go past the side of the screen, so that their 8-bit value wraps round.

use super::{Code, Problems, of_kind};
use crate::hardware::snes::windows;
use crate::hardware::{Probe, Step, StepKind, Trace};

/// The most pixels that an edge of one shape is assumed to move from one line to the next.
const SMOOTH_STEP: u8 = 32;

/// A window on one row.
#[derive(Clone, Copy)]
struct Span {
    left: u8,
    right: u8,
}

impl Span {
    fn is_empty(self) -> bool {
        self.left > self.right
    }

    /// Flips the span horizontally, so that the test for a left edge also works for a right edge.
    fn mirrored(self) -> Self {
        Self { left: !self.right, right: !self.left }
    }

    /// Whether the span could be the next row of the same shape, if the left edge is allowed to wrap.
    fn follows(self, earlier: Self) -> bool {
        let left_step = self.left.wrapping_sub(earlier.left).cast_signed().unsigned_abs();
        left_step <= SMOOTH_STEP && self.right.abs_diff(earlier.right) <= SMOOTH_STEP
    }
}

pub fn check(trace: &Trace, problems: &mut Problems) {
    for window in 0..2 {
        let edges = windows::edges(window);
        let sent =
            |edge: usize| of_kind(&trace.steps, StepKind::Data).filter(move |step| step.address == edges[edge].address);
        for edge in (0..2).filter(|&edge| sent(edge).next().is_some()) {
            let spans = trace.rows.iter().enumerate().map(|(row, state)| {
                let [left, right] = edges.map(|edge| state.value(trace.console, Probe::Register(edge)) as u8);
                (row, if edge == 0 { Span { left, right } } else { Span { left, right }.mirrored() })
            });
            let mut spans: Vec<(usize, Span)> = spans.collect();
            let from_the_top = row_where_left_wraps(&spans);
            spans.reverse();
            let Some(row) = from_the_top.or_else(|| row_where_left_wraps(&spans)) else { continue };
            let step: Option<&Step> = sent(edge).take_while(|step| trace.row_of(step) <= row).last();
            if let Some(step) = step {
                problems.warning(Code::WindowEdgeWraps, step, || {
                    format!(
                        "{} passes the side of the screen and wraps round to {}, so the window is empty where the shape is widest. Clamp the edge to {}.",
                        edges[edge].name,
                        step.value,
                        [0, 255][edge]
                    )
                });
            }
        }
    }
}

fn row_where_left_wraps(spans: &[(usize, Span)]) -> Option<usize> {
    (1..spans.len()).find_map(|index| {
        let [(_, before), (row, after)] = [spans[index - 1], spans[index]];
        let is_across = !before.is_empty() && after.left.abs_diff(before.left) > SMOOTH_STEP;
        let mut beyond =
            spans[index - 1..].windows(2).take_while(|pair| pair[1].1.is_empty() && pair[1].1.follows(pair[0].1));
        // A left edge of 255, or a right edge of 0, is the usual way to empty a window.
        (is_across && beyond.any(|pair| pair[1].1.left != u8::MAX && pair[1].1.right != 0)).then_some(row)
    })
}
