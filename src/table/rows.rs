//! A unit for every line.

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rows {
    pub unit_bytes: usize,
    pub bytes: Vec<u8>,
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
        let units = || self.bytes.chunks_exact(self.unit_bytes);
        // Units are too short for a call to `memcmp` to pay.
        let later =
            units().zip(units().skip(1)).map(|(before, unit)| before.iter().zip(unit).any(|(old, new)| old != new));
        units().next().map(|_| true).into_iter().chain(later).collect()
    }

    /// Repeats the last row until there are `count`.
    pub fn pad_to(&mut self, count: usize) {
        let last = self.bytes.rchunks(self.unit_bytes).next().map_or_else(|| vec![0; self.unit_bytes], <[u8]>::to_vec);
        for _ in self.count()..count {
            self.bytes.extend(&last);
        }
    }
}
