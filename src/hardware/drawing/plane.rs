//! Finds where each pixel of a screen line falls on a rotated and scaled layer: Mode 7, or an affine background.

use std::ops::Range;

use multiversion::multiversion;

use super::WIDTH;

/// The straight path that one screen line takes across the plane. Both fields are X and Y in fixed point, with eight
/// fractional bits.
#[derive(Clone, Copy)]
pub struct Walk {
    pub start: [i32; 2],
    /// The distance moved for each screen pixel.
    pub step: [i32; 2],
}

/// Two coordinates for each pixel of a line, such as X and Y, or a map cell and an offset within its tile.
pub type Coordinates = [[u16; WIDTH]; 2];

/// Fills `out` with `convert(x, y)` for each pixel's position on the plane. X and Y wrap at 4,096.
///
/// This loop vectorises and memory lookups do not, so the caller does its lookups in a separate loop.
#[multiversion(targets("x86_64+avx2"))]
pub fn fill_coordinates(walk: Walk, out: &mut Coordinates, convert: impl Fn(u16, u16) -> (u16, u16)) {
    let (Walk { start, step }, [firsts, seconds]) = (walk, out);
    // Each lane advances 16 pixels at a time, which is always a whole number of sixteenths of a pixel. So four
    // fractional bits lose no precision, and with 12 integer bits a position fits a 16-bit lane.
    let (mut across, mut down) = ([0_u16; 16], [0_u16; 16]);
    for x in 0..16 {
        across[x] = (start[0].wrapping_add(x as i32 * step[0]) >> 4) as u16;
        down[x] = (start[1].wrapping_add(x as i32 * step[1]) >> 4) as u16;
    }
    for (firsts, seconds) in firsts.as_chunks_mut::<16>().0.iter_mut().zip(seconds.as_chunks_mut::<16>().0) {
        for x in 0..16 {
            (firsts[x], seconds[x]) = convert(across[x] >> 4, down[x] >> 4);
            across[x] = across[x].wrapping_add(step[0] as u16);
            down[x] = down[x].wrapping_add(step[1] as u16);
        }
    }
}

impl Walk {
    /// The column and row of the 8x8 tile that a pixel lands on. The caller wraps them to the plane's size.
    pub fn tile_at(self, x: usize) -> [usize; 2] {
        [0, 1].map(|axis| (self.start[axis].wrapping_add(x as i32 * self.step[axis]) >> 11) as usize)
    }

    /// The range of screen pixels that fall inside a plane of `size` pixels. A straight line crosses a rectangle only
    /// once, so one range is enough.
    pub fn inside(self, size: [usize; 2]) -> Range<usize> {
        let (mut first, mut end) = (0, WIDTH as i32);
        for (axis, size) in size.into_iter().enumerate() {
            let last = 256 * size as i32 - 1;
            // Mirror the axis if the step is negative, so that only positive steps need handling.
            let start = if self.step[axis] < 0 { last - self.start[axis] } else { self.start[axis] };
            match self.step[axis].abs() {
                0 if (0..=last).contains(&start) => {}
                0 => end = 0,
                step => {
                    first = first.max(-start.div_euclid(step));
                    end = end.min((last - start).div_euclid(step) + 1);
                }
            }
        }
        if first < end { first as usize..end as usize } else { 0..0 }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]

        #[test]
        fn every_pixel_is_where_stepping_puts_it(
            start in [-80_000..150_000, -80_000..150_000],
            step in [prop_oneof![-2..3, -900..900], prop_oneof![-900..900, -32768..32768]],
        ) {
            let walk = Walk { start, step };
            let mut found = [[0; WIDTH]; 2];
            fill_coordinates(walk, &mut found, |x, y| (x, y));
            let ([across, down], inside) = (found, walk.inside([256, 512]));
            for pixel in 0..WIDTH {
                let [x, y] = [0, 1].map(|axis| (start[axis] + pixel as i32 * step[axis]) >> 8);
                prop_assert_eq!([across[pixel], down[pixel]].map(i32::from), [x & 4095, y & 4095]);
                prop_assert_eq!(inside.contains(&pixel), (0..256).contains(&x) && (0..512).contains(&y));
            }
        }
    }
}
