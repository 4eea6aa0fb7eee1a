//! The shortest direct table for per-line values.

use std::collections::VecDeque;

use super::{MAX_HOLD, MAX_REPEAT, Rows, header};

/// On which lines a unit has to be sent.
#[derive(Debug, Clone, Copy)]
pub enum Sends<'a> {
    /// Where it changes. Sending it again does no harm.
    WhenChanged,
    /// On these lines and no others, as for a port that steps with every write.
    Exactly(&'a [bool]),
}

#[derive(Clone, Copy, Default)]
struct Choice {
    /// The bytes from this line to the end.
    bytes: usize,
    next_line: usize,
    repeat: bool,
}

/// Works back from the last line that needs a unit, taking for each line the cheaper of the longest
/// hold and the best repeat. A shorter hold is never better, since a later start never costs more.
/// The best end for a repeat is a minimum over a sliding window, so the whole takes linear time.
pub fn shortest(rows: &Rows, sends: Sends<'_>) -> Vec<u8> {
    let needed = match sends {
        Sends::WhenChanged => rows.changes(),
        Sends::Exactly(lines) => lines.to_vec(),
    };
    let unit = rows.unit_bytes;
    let end = needed.iter().rposition(|&needed| needed).map_or(0, |last| last + 1);
    let mut best = vec![Choice::default(); end + 1];
    let mut repeat_ends = VecDeque::with_capacity(MAX_REPEAT + 1);
    let mut next_needed = end;
    for line in (0..end).rev() {
        let cost_to = |next: usize| unit * next + best[next].bytes;
        // On a tie the shorter repeat wins, since it sends less.
        while repeat_ends.front().is_some_and(|&next| cost_to(next) >= cost_to(line + 1)) {
            repeat_ends.pop_front();
        }
        repeat_ends.push_front(line + 1);
        // With exact sends, a repeat can neither cover a line that must not send nor hand over to one.
        if matches!(sends, Sends::Exactly(_)) && needed[line..end.min(line + 2)].contains(&false) {
            repeat_ends.clear();
        }
        repeat_ends.pop_back_if(|next| *next > line + MAX_REPEAT);
        let held_to = next_needed.min(line + MAX_HOLD);
        let hold = Choice { bytes: 1 + unit + best[held_to].bytes, next_line: held_to, repeat: false };
        let repeat = repeat_ends.back().map(|&next| Choice {
            bytes: 1 + cost_to(next) - unit * line,
            next_line: next,
            repeat: true,
        });
        best[line] = repeat.filter(|repeat| repeat.bytes < hold.bytes).unwrap_or(hold);
        if needed[line] {
            next_needed = line;
        }
    }
    let mut bytes = Vec::with_capacity(best[0].bytes + 1);
    let mut line = 0;
    while line < end {
        let Choice { next_line, repeat, .. } = best[line];
        bytes.push(header(next_line - line, repeat));
        bytes.extend_from_slice(rows.span(line, if repeat { next_line - line } else { 1 }));
        line = next_line;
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
        let run = (0..4_u8, prop_oneof![4 => 1..4_usize, 1 => 100..140_usize], any::<bool>());
        (0..4_u8, prop::collection::vec(run, 1..12)).prop_map(|(pattern, runs)| {
            let target = Target::port(pattern, 0x26);
            let values = runs.into_iter().flat_map(|(value, length, ramp)| {
                (0..length).map(move |step| value + if ramp { step as u8 } else { 0 })
            });
            let bytes = values.take(300).flat_map(|value| vec![value; target.unit_bytes()]).collect();
            (target, Rows { unit_bytes: target.unit_bytes(), bytes })
        })
    }

    /// Tries every entry that the hardware has at every line.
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
