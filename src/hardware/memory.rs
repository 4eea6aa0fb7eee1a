//! Memory that knows which of its bytes were ever set, so that a table running off its end can be told.

const PAGE: usize = 1 << 12;

/// Bytes, each with [`SET`] if anything has set it.
type Page = [u16; PAGE];
const SET: u16 = 0x100;

#[derive(Clone, Default)]
pub struct SparseMemory {
    pages: Vec<Option<Box<Page>>>,
}

impl SparseMemory {
    /// The byte, or `None` if nothing has set it.
    #[inline(always)]
    pub fn get(&self, address: u32) -> Option<u8> {
        let cell = self.pages.get(address as usize / PAGE)?.as_ref()?[address as usize % PAGE];
        (cell >= SET).then_some(cell as u8)
    }

    /// Two bytes from an even address, with zero for one that is not set. Also says whether the first is.
    #[inline(always)]
    pub fn halfword(&self, address: u32) -> (u16, bool) {
        let Some(Some(page)) = self.pages.get(address as usize / PAGE) else { return (0, false) };
        let [low, high] = page.as_chunks().0[address as usize % PAGE / 2];
        (u16::from_le_bytes([low as u8, high as u8]), low >= SET)
    }

    /// The bytes of whole pages, with zero for those that are not set.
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

    /// Stores bytes at bus addresses. `locate` resolves mirrors, which are never finer than a page.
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
