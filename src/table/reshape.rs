//! Changes to an SNES table's entries that make it cheaper to send. The table must have no keyframes.

use super::{Data, Entry, Table, longest_entry};

impl Entry {
    /// Whether `next` continues this entry's data, so that the two could be merged.
    fn is_continued_by(&self, next: &Self, unit_bytes: usize) -> bool {
        match (self.repeat, next.repeat, &self.data, &next.data) {
            (false, false, own, other) => own == other,
            (true, true, Data::Block { name, offset }, Data::Block { name: next_name, offset: next_offset }) => {
                name == next_name && usize::from(*offset) + self.line_count(0) * unit_bytes == usize::from(*next_offset)
            }
            _ => false,
        }
    }
}

impl Table {
    /// Returns the table cut off at line `end`. A final hold shrinks to one line, since the register keeps its value.
    pub fn ended_at(&self, end: usize) -> Self {
        let mut table = self.clone();
        let Some((last, span)) = self.spans(0).enumerate().take_while(|(_, span)| span.start < end).last() else {
            return table;
        };
        let kept_lines = if self.entries[last].repeat { end - span.start } else { 1 };
        // The split fails only if the entry already ends there, which is fine.
        let _ = table.split(last, kept_lines, 0);
        table.entries.truncate(last + 1);
        table
    }

    /// Where a run of lines is too long for one entry, ends the first entry `lines` lines early. That moves the line on
    /// which the channel loads its next entry.
    pub fn with_reloads_earlier(&self, lines: usize) -> Self {
        let mut table = Self { entries: Vec::new(), ..self.clone() };
        for entry in &self.entries {
            match table.entries.last_mut().filter(|last| last.is_continued_by(entry, self.target.unit_bytes())) {
                Some(last) => last.lines.shift(entry.line_count(0) as f32),
                None => table.entries.push(entry.clone()),
            }
        }
        for index in (0..table.entries.len()).rev() {
            let longest = longest_entry(table.entries[index].repeat);
            if table.entries[index].line_count(0) > longest {
                // Splitting inside an entry that has no keyframes cannot fail.
                let _ = table.split(index, longest - lines, 0);
            }
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::super::{DataBlock, decode};
    use super::*;
    use crate::hardware::Target;

    #[test]
    fn an_earlier_end_cuts_a_repeat_and_leaves_one_line_of_a_hold() {
        let table = decode(&[0x83, 1, 2, 3, 50, 4, 50, 5, 0], Target::port(0, 0x26));
        let bytes = |end| table.ended_at(end).encode(0, &[]).unwrap().bytes;
        assert_eq!(bytes(2), [0x82, 1, 2, 0]);
        assert_eq!(bytes(3), [0x83, 1, 2, 3, 0]);
        assert_eq!(bytes(40), [0x83, 1, 2, 3, 1, 4, 0]);
    }

    #[test]
    fn an_earlier_reload_moves_the_second_pointer_back() {
        let at = |lines, offset| Entry::new(lines, true, Data::Block { name: "sine".into(), offset });
        let table = Table::new(Target::port(0x42, 0x0D), vec![at(127, 0), at(97, 254)]);
        let encoded = table.with_reloads_earlier(3).encode(0, &[DataBlock::new("sine", [0; 448])]).unwrap();
        assert_eq!(encoded.linked(&[0x1000]), [0x80 + 124, 0x00, 0x10, 0x80 + 100, 248, 0x10, 0]);
    }
}
