//! MOSAIC: the block size, and the vertical counter that all backgrounds share.

use super::Layers;

#[derive(Clone)]
pub struct Mosaic {
    pub size: usize,
    pub(super) layers: Layers,
    /// The lines left in the current block, including this one.
    counter: usize,
}

impl Mosaic {
    pub fn new() -> Self {
        Self { size: 1, layers: Layers(0), counter: 0 }
    }

    /// Writes MOSAIC. Turning mosaic on starts a new block on the next line, but changing only the size does not.
    pub fn write(&mut self, value: u8) {
        let was_off = self.layers.0 == 0;
        (self.size, self.layers) = (usize::from(value >> 4) + 1, Layers(value & 15));
        if was_off {
            self.counter = 0;
        }
    }

    pub fn begin_line(&mut self, line: u16) {
        self.counter = if line == 1 || self.counter <= 1 { self.size } else { self.counter - 1 };
    }

    /// The line that a layer shows in place of `line`. It can be a later line if the block size has just shrunk.
    pub fn line(&self, layer: usize, line: u16) -> usize {
        if self.layers.has(layer) { (usize::from(line) + self.counter).wrapping_sub(self.size) } else { line.into() }
    }
}
