//! Finds the shortest direct table for per-line values.

use super::{MAX_HOLD, MAX_REPEAT, Rows, header};

/// On which lines a unit has to be sent.
#[derive(Debug, Clone, Copy)]
pub enum Sends<'a> {
    /// On lines where the value changes. Resending it on other lines is allowed.
    WhenChanged,
    /// On exactly these lines, as for a port whose address increments with every write.
    Exactly(&'a [bool]),
}

/// A cost higher than any table's, which means that no repeat entry is possible.
const NO_REPEAT: usize = usize::MAX / 2;

#[derive(Clone, Copy, Default)]
struct Choice {
    /// The table's byte count from this line to the end.
    bytes: u32,
    lines: u8,
    repeat: bool,
}

/// Returns the shortest direct table for `rows`, found by dynamic programming.
///
/// It works back from the last line that needs a unit, and for each line takes the cheaper of the longest hold and the
/// best repeat. A shorter hold is never better, since a later start never costs more. The best end for a repeat carries
/// over from line to line, and is searched for again only when it falls out of range.
pub fn shortest(rows: &Rows, sends: Sends<'_>) -> Vec<u8> {
    let (needed, is_exact) = match sends {
        Sends::WhenChanged => (rows.changes(), false),
        Sends::Exactly(lines) => (lines.to_vec(), true),
    };
    let unit = rows.unit_bytes;
    let end = needed.iter().rposition(|&needed| needed).map_or(0, |last| last + 1);
    let mut best = vec![Choice::default(); end + 1];
    let cost_to = |best: &[Choice], next: usize| unit * next + best[next].bytes as usize;
    // The best line on which to end a repeat, and the cost of that repeat as if it had started on line 0.
    let (mut repeat_cost, mut repeat_end) = (NO_REPEAT, 0);
    let mut next_needed = end;
    let mut line = end;
    while line > 0 {
        line -= 1;
        let held_to = next_needed.min(line + MAX_HOLD);
        let hold_bytes = 1 + unit + best[held_to].bytes as usize;
        // Fast path: most lines are deep in a run with no change, where a repeat is not worth starting or extending.
        if !is_exact && line + 2 <= next_needed && line >= 3 && needed[line - 3..][..4] == [false; 4] {
            // The run's earlier lines that can hold to the same line all cost the same.
            let earliest = held_to.saturating_sub(MAX_HOLD + 3);
            let run_start = needed[earliest..line].iter().rposition(|&needed| needed).map_or(0, |last| last + 1);
            let first = earliest + run_start + 3;
            for (choice, line) in best[first..=line].iter_mut().zip(first..) {
                *choice = Choice { bytes: hold_bytes as u32, lines: (held_to - line) as u8, repeat: false };
            }
            line = first;
            (repeat_cost, repeat_end) = (NO_REPEAT, 0);
            continue;
        }
        // On a tie the shorter repeat wins, since it sends less.
        if cost_to(&best, line + 1) <= repeat_cost {
            (repeat_cost, repeat_end) = (cost_to(&best, line + 1), line + 1);
        }
        // With exact sends, a repeat can neither cover a line that must not send nor end just before one.
        if is_exact && needed[line..end.min(line + 2)].contains(&false) {
            (repeat_cost, repeat_end) = (NO_REPEAT, 0);
        }
        if repeat_end > line + MAX_REPEAT {
            let ends = (line + 1..repeat_end).map(|next| (cost_to(&best, next), next));
            (repeat_cost, repeat_end) = ends.min().unwrap_or((NO_REPEAT, 0));
        }
        let repeat_bytes = 1 + repeat_cost - unit * line;
        let repeat = repeat_bytes < hold_bytes;
        let next_line = if repeat { repeat_end } else { held_to };
        best[line] = Choice { bytes: repeat_bytes.min(hold_bytes) as u32, lines: (next_line - line) as u8, repeat };
        if needed[line] {
            next_needed = line;
        }
    }
    let mut bytes = Vec::with_capacity(best[0].bytes as usize + 1);
    let mut line = 0;
    while line < end {
        let Choice { lines, repeat, .. } = best[line];
        bytes.push(header(lines.into(), repeat));
        bytes.extend_from_slice(rows.span(line, if repeat { lines.into() } else { 1 }));
        line += usize::from(lines);
    }
    bytes.push(0);
    bytes
}

#[cfg(test)]
pub mod tests {
    use proptest::prelude::*;

    use super::super::decode;
    use super::*;
    use crate::hardware::Target;

    /// Runs of random length, so that both kinds of entry and both length limits come up.
    pub fn any_rows() -> impl Strategy<Value = (Target, Rows)> {
        let run = (0..4_u8, prop_oneof![4 => 1..4_usize, 2 => 4..10_usize, 1 => 100..140_usize], any::<bool>());
        (0..4_u8, prop::collection::vec(run, 1..12)).prop_map(|(pattern, runs)| {
            let target = Target::port(pattern, 0x26);
            let values = runs.into_iter().flat_map(|(value, length, ramp)| {
                (0..length).map(move |step| value + if ramp { step as u8 } else { 0 })
            });
            let bytes = values.take(300).flat_map(|value| vec![value; target.unit_bytes()]).collect();
            (target, Rows { unit_bytes: target.unit_bytes(), bytes })
        })
    }

    /// The shortest table's byte count, found by trying every possible entry on every line.
    fn brute_force(rows: &Rows) -> usize {
        let count = rows.count();
        let mut cost = vec![usize::MAX / 2; count + 1];
        for line in (0..=count).rev() {
            if line > 0 && (line..count).all(|later| rows.span(later, 1) == rows.span(line - 1, 1)) {
                cost[line] = 1;
            }
            for length in 1..=(count - line).min(128) {
                if (line..line + length).all(|later| rows.span(later, 1) == rows.span(line, 1)) {
                    cost[line] = cost[line].min(1 + rows.unit_bytes + cost[line + length]);
                }
                if length < 128 {
                    cost[line] = cost[line].min(1 + length * rows.unit_bytes + cost[line + length]);
                }
            }
        }
        cost[0]
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]

        #[test]
        fn no_table_is_shorter_and_the_values_come_back((target, rows) in any_rows()) {
            let bytes = shortest(&rows, Sends::WhenChanged);
            prop_assert_eq!(bytes.len(), brute_force(&rows));
            let mut back = decode(&bytes, target).rows(0, &[]).0;
            back.pad_to(rows.count());
            prop_assert_eq!(back, rows);
        }

        #[test]
        fn exact_sends_are_kept((target, rows) in any_rows()) {
            let wanted = decode(&shortest(&rows, Sends::WhenChanged), target).rows(0, &[]).1;
            let constant = Rows { unit_bytes: 1, bytes: vec![7; wanted.len()] };
            let sent = decode(&shortest(&constant, Sends::Exactly(&wanted)), Target::port(0, 0x21)).rows(0, &[]).1;
            prop_assert_eq!(sent, wanted);
        }
    }
}
