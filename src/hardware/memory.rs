//! Sparse memory that tracks which bytes have been written, so that a table that runs past its end can be detected.

const PAGE: usize = 1 << 12;

/// Each cell holds a byte, with [`SET`] added once the byte has been written.
type Page = [u16; PAGE];
const SET: u16 = 0x100;

#[derive(Clone, Default)]
pub struct SparseMemory {
    pages: Vec<Option<Box<Page>>>,
}

impl SparseMemory {
    /// Returns the byte at `address`, or `None` if it has never been written.
    #[inline(always)]
    pub fn get(&self, address: u32) -> Option<u8> {
        let cell = self.pages.get(address as usize / PAGE)?.as_ref()?[address as usize % PAGE];
        (cell >= SET).then_some(cell as u8)
    }

    /// Returns the halfword at an even address, and whether its first byte has been written. Unwritten bytes are zero.
    #[inline(always)]
    pub fn halfword(&self, address: u32) -> (u16, bool) {
        let Some(Some(page)) = self.pages.get(address as usize / PAGE) else { return (0, false) };
        let [low, high] = page.as_chunks().0[address as usize % PAGE / 2];
        (u16::from_le_bytes([low as u8, high as u8]), low >= SET)
    }

    /// Returns `length` bytes from a page-aligned `address`. Unwritten bytes are zero.
    pub fn pages(&self, address: u32, length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length];
        for (bytes, page) in bytes.chunks_mut(PAGE).zip(self.pages.iter().skip(address as usize / PAGE)) {
            let cells = page.as_deref().map_or(&[][..], |cells| cells);
            bytes.iter_mut().zip(cells).for_each(|(byte, &cell)| *byte = cell as u8);
        }
        bytes
    }

    #[inline]
    pub fn set(&mut self, address: u32, byte: u8) {
        match self.pages.get_mut(address as usize / PAGE) {
            Some(Some(page)) => page[address as usize % PAGE] = SET | u16::from(byte),
            _ => self.copy_in(address, &[byte]),
        }
    }

    fn copy_in(&mut self, address: u32, bytes: &[u8]) {
        let index = address as usize / PAGE;
        let offset = address as usize % PAGE;
        if self.pages.len() <= index {
            self.pages.resize_with(index + 1, || None);
        }
        let page = self.pages[index].get_or_insert_with(|| Box::new([0; PAGE]));
        for (cell, &byte) in page[offset..].iter_mut().zip(bytes) {
            *cell = SET | u16::from(byte);
        }
    }

    /// Stores bytes at bus addresses. `locate` resolves mirrors, and is called once a page because no mirror is
    /// smaller.
    pub fn load(&mut self, mut address: u32, mut bytes: &[u8], locate: impl Fn(u32) -> Option<u32>) {
        while !bytes.is_empty() {
            let (piece, rest) = bytes.split_at(bytes.len().min(PAGE - address as usize % PAGE));
            if let Some(start) = locate(address) {
                self.copy_in(start, piece);
            }
            address = address.wrapping_add(piece.len() as u32);
            bytes = rest;
        }
    }
}
