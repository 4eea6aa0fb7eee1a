//! Building blocks shared by the SNES's PPU and the 2D engine of the GBA and DS, which both render a line at a time.
//!
//! A line is stored as parallel arrays, one for each property of its pixels, such as palette index or priority. Tiled
//! layers are drawn in slivers: a sliver is one row of a tile, eight pixels packed into a `u64` with the leftmost in
//! the low byte. `map_row` caches a decoded row of a tile map, and `plane` steps through rotated and scaled layers.
//!
//! This is the hottest code in the program, and its shape matters:
//!
//! - Loops over pixels select with masks and do not branch, so that the compiler can vectorise them.
//! - Table lookups do not vectorise, so they are kept in loops of their own.
//! - Arrays are sized so that the compiler can remove bounds checks.
//! - The heaviest loops are compiled a second time for processors with AVX2.

mod map_row;
pub mod plane;

pub use map_row::{MAX_ROW_SLIVERS, MIRRORED, MapRow, ROW_CAPACITY, Sliver, TileRows, extend_wrapped};

/// The width of the widest screen in pixels, not counting the SNES's hires modes.
pub const WIDTH: usize = 256;

/// Copies a byte to all eight pixels of a sliver.
#[inline(always)]
pub fn splat(byte: u8) -> u64 {
    u64::from(byte) * 0x0101_0101_0101_0101
}

/// Returns all ones if `condition` is true and zero if not, for selecting between two values without a branch.
#[inline(always)]
pub fn mask_if<T: Default + std::ops::Not<Output = T>>(condition: bool) -> T {
    if condition { !T::default() } else { T::default() }
}

/// Converts a line of palette indices to colours. Lookups cannot be vectorised, so a group of 16 equal indices is
/// filled from a single lookup.
#[inline]
pub fn look_up(palette: &[u16; 256], indices: &[u8], row: &mut [u16]) {
    for (colours, indices) in row.as_chunks_mut::<16>().0.iter_mut().zip(indices.as_chunks::<16>().0) {
        if indices.as_chunks().0.iter().all(|&eight| u64::from_le_bytes(eight) == splat(indices[0])) {
            *colours = [palette[usize::from(indices[0])]; 16];
        } else {
            for (colour, &index) in colours.iter_mut().zip(indices) {
                *colour = palette[usize::from(index)];
            }
        }
    }
}

/// The length of an array that any `u16` can index without a bounds check.
pub const U16_RANGE: usize = 1 << 16;

/// Allocates a large array directly on the heap, where `Box::new` would build it on the stack first.
pub fn zeroed<T: Clone + Default, const LENGTH: usize>() -> Box<[T; LENGTH]> {
    vec![T::default(); LENGTH].try_into().unwrap_or_else(|_| unreachable!("the length is LENGTH"))
}
