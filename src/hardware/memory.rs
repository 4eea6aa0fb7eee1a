//! Memory that knows which of its bytes were ever set, so that a table running off its end can be told.

const PAGE: usize = 1 << 12;

#[derive(Clone)]
struct Page {
    bytes: [u8; PAGE],
    set: [bool; PAGE],
}

#[derive(Clone, Default)]
pub struct SparseMemory {
    pages: Vec<Option<Box<Page>>>,
}

impl SparseMemory {
    /// The byte, or `None` if nothing has set it.
    #[inline]
    pub fn get(&self, address: u32) -> Option<u8> {
        let offset = address as usize % PAGE;
        let page = self.pages.get(address as usize / PAGE)?.as_ref()?;
        page.set[offset].then_some(page.bytes[offset])
    }

    pub fn set(&mut self, address: u32, byte: u8) {
        self.copy_in(address, &[byte]);
    }

    fn copy_in(&mut self, address: u32, bytes: &[u8]) {
        let index = address as usize / PAGE;
        let offset = address as usize % PAGE;
        if self.pages.len() <= index {
            self.pages.resize_with(index + 1, || None);
        }
        let page = self.pages[index].get_or_insert_with(|| Box::new(Page { bytes: [0; PAGE], set: [false; PAGE] }));
        page.bytes[offset..][..bytes.len()].copy_from_slice(bytes);
        page.set[offset..][..bytes.len()].fill(true);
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
