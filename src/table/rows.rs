//! Per-line values: one transfer unit for every line, before encoding.

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rows {
    pub unit_bytes: usize,
    pub bytes: Vec<u8>,
}

fn mark_changes<T: PartialEq>(units: impl Iterator<Item = T> + Clone, changes: &mut [bool]) {
    let mut later = units.clone();
    later.next();
    for ((before, unit), changed) in units.zip(later).zip(changes.get_mut(1..).unwrap_or_default()) {
        *changed = before != unit;
    }
}

impl Rows {
    pub fn new(unit_bytes: usize) -> Self {
        Self { unit_bytes, bytes: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.bytes.len() / self.unit_bytes
    }

    pub fn span(&self, first: usize, count: usize) -> &[u8] {
        &self.bytes[first * self.unit_bytes..][..count * self.unit_bytes]
    }

    /// Whether each row differs from the one before. The first always does.
    pub fn changes(&self) -> Vec<bool> {
        let mut changes = vec![true; self.count()];
        // The SNES's unit sizes get specialised loops, since a `memcmp` call is slow for so few bytes.
        match self.unit_bytes {
            1 => mark_changes(self.bytes.iter(), &mut changes),
            2 => mark_changes(self.bytes.as_chunks::<2>().0.iter(), &mut changes),
            4 => mark_changes(self.bytes.as_chunks::<4>().0.iter(), &mut changes),
            bytes => mark_changes(self.bytes.chunks_exact(bytes), &mut changes),
        }
        changes
    }

    /// Repeats the last row until there are `count`.
    pub fn pad_to(&mut self, count: usize) {
        let last = self.bytes.rchunks(self.unit_bytes).next().map_or_else(|| vec![0; self.unit_bytes], <[u8]>::to_vec);
        for _ in self.count()..count {
            self.bytes.extend(&last);
        }
    }
}
