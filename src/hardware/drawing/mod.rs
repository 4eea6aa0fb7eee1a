//! What the consoles' line renderers share.
//!
//! A line is kept as arrays of bytes, one for each fact about its pixels. The loops over them have no branches, so that
//! the compiler works on many pixels at a time. The heaviest have a second copy for processors with AVX2.

mod map_row;
pub mod plane;

pub use map_row::{MIRRORED, MOST_SLIVERS, MapRow, ROOM, Sliver, TileRows, wrap};

/// The widest picture, hires apart.
pub const WIDTH: usize = 256;

/// Copies a byte to all eight pixels of a sliver.
#[inline(always)]
pub fn splat(byte: u8) -> u64 {
    u64::from(byte) * 0x0101_0101_0101_0101
}

/// All ones or zero, which chooses between two values with no branch.
#[inline(always)]
pub fn all_if<T: Default + std::ops::Not<Output = T>>(condition: bool) -> T {
    if condition { !T::default() } else { T::default() }
}

/// The colour of every pixel. This cannot be vectorised, so stretches of one colour are worth spotting.
#[inline]
pub fn look_up(palette: &[u16; 256], indices: &[u8; WIDTH], row: &mut [u16; WIDTH]) {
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

/// Room for any 16-bit index, which spares a check on every look-up.
pub const ANY_INDEX: usize = 1 << 16;

pub fn zeroed<T: Clone + Default, const LENGTH: usize>() -> Box<[T; LENGTH]> {
    vec![T::default(); LENGTH].try_into().unwrap_or_else(|_| unreachable!("the length is LENGTH"))
}
