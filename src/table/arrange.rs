//! Arranges an indirect table that a routine builds at run time, where every entry and every unit of data costs time.

use super::{MAX_REPEAT, header};

/// One entry of an indirect table. It has at most 127 lines, so that its header's top bit says whether it repeats.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Span {
    pub lines: usize,
    pub repeat: bool,
    /// The index in the data of the entry's first unit.
    pub start: usize,
}

impl Span {
    pub fn header(self) -> u8 {
        header(self.lines, self.repeat)
    }
}

/// The entries and data of a table that ends at its last changing line. Data that recurs is stored once.
#[derive(Debug, Clone)]
pub struct Arrangement {
    pub entries: Vec<Span>,
    /// For each unit of the data, the line that it is copied from.
    pub data: Vec<usize>,
}

/// The number of lines up to and including the last one that changes.
pub fn changing_lines<T: PartialEq>(lines: &[T]) -> usize {
    lines.windows(2).rposition(|pair| pair[0] != pair[1]).map_or(1, |last| last + 2)
}

impl Arrangement {
    /// A few ways to send the first `end` lines, from the least data to the fewest entries.
    pub fn choices<T: PartialEq>(lines: &[T], end: usize) -> impl Iterator<Item = Self> {
        [3, 8, 16, 28, 48].into_iter().map(move |min_lines| Self::new(&lines[..end], min_lines))
    }

    /// Starts a new entry only for a hold of at least `min_lines`, or for a match with earlier data that is that long
    /// or ends the table.
    fn new<T: PartialEq>(lines: &[T], min_lines: usize) -> Self {
        let (mut entries, mut data): (Vec<Span>, Vec<usize>) = Default::default();
        let mut line = 0;
        while line < lines.len() {
            let rest = &lines[line..lines.len().min(line + MAX_REPEAT)];
            let held = rest.iter().take_while(|&unit| *unit == rest[0]).count();
            let length_at =
                |start: usize| data[start..].iter().zip(rest).take_while(|&(&have, want)| lines[have] == *want).count();
            let known = (0..data.len()).map(|start| (length_at(start), start)).max().filter(|&(length, _)| length > 0);
            let entry = match known {
                Some((length, start)) if length > held && length >= min_lines.min(rest.len()) => {
                    Span { lines: length, repeat: true, start }
                }
                _ if held >= min_lines => {
                    Span { lines: held, repeat: false, start: known.map_or(data.len(), |(_, start)| start) }
                }
                _ => Span { lines: 1, repeat: true, start: data.len() },
            };
            if entry.start == data.len() {
                data.push(line);
            }
            line += entry.lines;
            let is_continued = |last: &&mut Span| {
                last.repeat
                    && entry.repeat
                    && last.start + last.lines == entry.start
                    && last.lines + entry.lines <= MAX_REPEAT
            };
            match entries.last_mut().filter(is_continued) {
                Some(last) => last.lines += entry.lines,
                None => entries.push(entry),
            }
        }
        Self { entries, data }
    }

    /// The line on which each entry starts, and then the line after the last.
    pub fn first_lines(&self) -> Vec<usize> {
        let ends = self.entries.iter().scan(0, |line, entry| {
            *line += entry.lines;
            Some(*line)
        });
        std::iter::once(0).chain(ends).collect()
    }

    /// The most entries that any `height` consecutive lines overlap.
    pub fn most_entries_in(&self, height: usize) -> usize {
        let first_lines = self.first_lines();
        let starts = &first_lines[..self.entries.len()];
        let from_last_line_of =
            |entry: usize| starts.partition_point(|&start| start < first_lines[entry + 1] - 1 + height) - entry;
        (0..starts.len()).map(from_last_line_of).max().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::shortest::tests::any_rows;
    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(100))]

        #[test]
        fn every_choice_sends_the_lines((_, rows) in any_rows()) {
            let lines: Vec<&[u8]> = rows.bytes.chunks(rows.unit_bytes).collect();
            let end = changing_lines(&lines);
            for Arrangement { entries, data } in Arrangement::choices(&lines, end) {
                let units = entries.iter().flat_map(|span| (0..span.lines).map(|line| span.start + line * usize::from(span.repeat)));
                prop_assert_eq!(&units.map(|unit| lines[data[unit]]).collect::<Vec<_>>(), &lines[..end]);
            }
        }
    }
}
