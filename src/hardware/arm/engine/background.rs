//! Draws text, affine and bitmap backgrounds.

use super::stack::Stack;
use super::vram::Vram;
use super::{BG0CNT, BG0HOFS, Engine, MOSAIC, OPAQUE};
use crate::hardware::Console;
use crate::hardware::drawing::plane::{Walk, fill_coordinates};
use crate::hardware::drawing::{Sliver, WIDTH};

/// The size of the GBA's background VRAM. The rest of VRAM belongs to sprites.
const GBA_TILE_BYTES: usize = 0x1_0000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LayerKind {
    Absent,
    Text,
    Affine,
    /// DS: an affine layer with text-style entries, or a bitmap.
    Extended,
    /// GBA modes 3 to 5.
    Bitmap,
}

impl LayerKind {
    /// Whether the layer is placed by its matrix and origin, and not by its scroll registers.
    pub fn has_matrix(self) -> bool {
        matches!(self, Self::Affine | Self::Extended | Self::Bitmap)
    }
}

pub fn layer_kinds(console: Console, mode: u8) -> [LayerKind; 4] {
    use LayerKind::*;
    match (console == Console::Gba, mode) {
        (_, 0) => [Text; 4],
        (true, 1) => [Text, Text, Affine, Absent],
        (true, 2) => [Absent, Absent, Affine, Affine],
        (true, 3..=5) => [Absent, Absent, Bitmap, Absent],
        (false, 1) => [Text, Text, Text, Affine],
        (false, 2) => [Text, Text, Affine, Affine],
        (false, 3) => [Text, Text, Text, Extended],
        (false, 4) => [Text, Text, Affine, Extended],
        (false, 5) => [Text, Text, Extended, Extended],
        _ => [Absent; 4],
    }
}

/// BGnCNT.
#[derive(Clone, Copy)]
pub(super) struct LayerControl(usize);

impl LayerControl {
    pub fn priority(self) -> usize {
        self.0 & 3
    }

    fn tile_base(self, console: Console) -> usize {
        (self.0 >> 2 & if console == Console::Gba { 3 } else { 15 }) * 0x4000
    }

    /// Whether an extended bitmap holds colours instead of palette indices. The flag reuses the tile base's low bit.
    fn is_direct_colour(self) -> bool {
        self.0 & 1 << 2 != 0
    }

    fn has_mosaic(self) -> bool {
        self.0 & 1 << 6 != 0
    }

    /// In an extended layer, this bit selects a bitmap instead.
    fn has_256_colours(self) -> bool {
        self.0 & 1 << 7 != 0
    }

    fn map_block(self) -> usize {
        self.0 >> 8 & 31
    }

    fn wraps(self) -> bool {
        self.0 & 1 << 13 != 0
    }

    fn size(self) -> usize {
        self.0 >> 14
    }
}

/// Decodes a map entry. `tiles` is the address of the layer's tiles.
#[inline(always)]
fn sliver<const DEPTH: usize>(vram: &Vram, console: Console, tiles: usize, entry: u16) -> Sliver {
    let address = tiles + usize::from(entry & 0x3FF) * 8 * DEPTH;
    let is_out_of_reach = console == Console::Gba && address >= GBA_TILE_BYTES;
    Sliver {
        first_row: vram.first_row::<DEPTH>(if is_out_of_reach { Vram::BYTES } else { address }),
        flip_x: entry & 1 << 10 != 0,
        flip_y: entry & 1 << 11 != 0,
        first_colour: if DEPTH == 4 { (entry >> 8) as u8 & 0xF0 } else { 0 },
    }
}

/// Samples a bitmap along `walk`. `pixel` reads a pixel by its index in the bitmap. Pixels outside the bitmap are zero.
fn sample_bitmap<T: Copy + Default>(
    walk: Walk,
    size: [usize; 2],
    wraps: bool,
    pixel: impl Fn(usize) -> T,
) -> [T; WIDTH] {
    let [right, bottom] = size.map(|side| side.next_power_of_two() as u16 - 1);
    let mut coordinates = [[0; WIDTH]; 2];
    fill_coordinates(walk, &mut coordinates, move |x, y| (x & right, y & bottom));
    let [across, down] = &coordinates;
    let mut pixels = [T::default(); WIDTH];
    for x in if wraps { 0..WIDTH } else { walk.inside(size) } {
        pixels[x] = pixel(usize::from(down[x]) * size[0] + usize::from(across[x]));
    }
    pixels
}

impl Engine {
    pub(super) fn layer_control(&self, layer: usize) -> LayerControl {
        LayerControl(self.register(BG0CNT + 2 * layer).into())
    }

    pub(super) fn layer_kind(&self, layer: usize) -> LayerKind {
        layer_kinds(self.console, self.display().mode())[layer]
    }

    /// The addresses of a layer's tiles and of its map.
    fn bases(&self, layer: usize) -> (usize, usize) {
        let (display, control) = (self.display(), self.layer_control(layer));
        (control.tile_base(self.console) + display.tile_offset(), control.map_block() * 0x800 + display.map_offset())
    }

    /// How many lines above the current one the layer's mosaic block began.
    fn mosaic_offset(&self, layer: usize) -> u16 {
        if self.layer_control(layer).has_mosaic() { self.mosaic_line } else { 0 }
    }

    fn apply_mosaic<T: Copy>(&self, layer: usize, pixels: &mut [T; WIDTH]) {
        if self.layer_control(layer).has_mosaic() {
            pixels.chunks_mut(usize::from(self.register(MOSAIC) & 15) + 1).for_each(|block| block.fill(block[0]));
        }
    }

    pub(super) fn draw_layer(&mut self, layer: usize, line: u16, stack: &mut Stack) {
        let (display, control) = (self.display(), self.layer_control(layer));
        match self.layer_kind(layer) {
            LayerKind::Absent => {}
            LayerKind::Text if layer == 0 && self.console == Console::Nds && display.shows_3d() => {}
            LayerKind::Text if control.has_256_colours() => self.draw_text::<8>(layer, line, stack),
            LayerKind::Text => self.draw_text::<4>(layer, line, stack),
            LayerKind::Affine => self.draw_affine(layer, false, stack),
            LayerKind::Extended if !control.has_256_colours() => self.draw_affine(layer, true, stack),
            LayerKind::Extended => {
                let size = [[128, 128], [256, 256], [512, 256], [512, 512]][control.size()];
                let base = control.map_block() * 0x4000;
                self.draw_bitmap(layer, base, size, control.wraps(), control.is_direct_colour(), stack);
            }
            LayerKind::Bitmap => {
                let size = if display.mode() == 5 { [160, 128] } else { [240, 160] };
                let page = if display.mode() != 3 && display.second_page() { 0xA000 } else { 0 };
                self.draw_bitmap(layer, page, size, false, display.mode() != 4, stack);
            }
        }
    }

    /// Returns the X and Y at which a line starts in a text layer, and the address of that row of the map.
    #[inline(always)]
    fn text_line_start(&self, layer: usize, line: u16) -> ([usize; 2], usize) {
        let size = self.layer_control(layer).size();
        let (wide, tall) = (size & 1, size >> 1);
        let y = line.wrapping_sub(self.mosaic_offset(layer)).wrapping_add(self.register(BG0HOFS + 4 * layer + 2));
        let [x, y] = [self.register(BG0HOFS + 4 * layer), y].map(usize::from);
        ([x, y], self.bases(layer).1 + (y >> 8 & tall) * (0x800 << wide) + y / 8 % 32 * 64)
    }

    /// The number of the layer's tile at a screen pixel, or `None` for a bitmap.
    pub(super) fn tile_at(&self, layer: usize, line: u16, x: usize) -> Option<u16> {
        let (control, map) = (self.layer_control(layer), self.bases(layer).1);
        let x = if control.has_mosaic() { x - x % (usize::from(self.register(MOSAIC) & 15) + 1) } else { x };
        let affine_cell = || {
            let side = 16 << control.size();
            let [across, down] = self.walk(layer).tile_at(x).map(|tile| tile % side);
            down * side + across
        };
        match self.layer_kind(layer) {
            LayerKind::Text => {
                let ([left, _], row) = self.text_line_start(layer, line);
                let column = (left + x) / 8;
                Some(self.vram.halfword(row + 0x800 * (column >> 5 & control.size() & 1) + column % 32 * 2) & 0x3FF)
            }
            LayerKind::Affine => Some(self.vram.byte(map + affine_cell()).into()),
            LayerKind::Extended if !control.has_256_colours() => {
                Some(self.vram.halfword(map + 2 * affine_cell()) & 0x3FF)
            }
            LayerKind::Extended | LayerKind::Bitmap | LayerKind::Absent => None,
        }
    }

    fn draw_text<const DEPTH: usize>(&mut self, layer: usize, line: u16, stack: &mut Stack) {
        let (wide, tiles) = (self.layer_control(layer).size() & 1, self.bases(layer).0);
        let ([x, y], address) = self.text_line_start(layer, line);
        let (vram, console, decoded) = (&self.vram, self.console, &mut self.text_rows[layer]);
        let mut slivers = [[0; 8]; WIDTH / 8 + 1];
        if !decoded.holds_row(y / 8) {
            let entries = &mut [0; 64][..32 << wide];
            for (screen, entries) in entries.chunks_mut(32).enumerate() {
                for (entry, &bytes) in entries.iter_mut().zip(vram.bytes_from(address + 0x800 * screen).as_chunks().0) {
                    *entry = u16::from_le_bytes(bytes);
                }
            }
            let sliver = |entry: u16| sliver::<DEPTH>(vram, console, tiles, entry);
            decoded.decode(y / 8, entries, slivers.len(), sliver, vram.rows::<DEPTH>());
        }
        if decoded.is_blank() {
            return;
        }
        decoded.draw(y % 8, x / 8, &mut slivers, vram.rows::<DEPTH>());
        let pixels = &mut slivers.as_flattened_mut()[x % 8..].as_chunks_mut().0[0];
        self.apply_mosaic(layer, pixels);
        stack.push(layer, pixels, u8::MAX >> (8 - DEPTH));
    }

    fn walk(&self, layer: usize) -> Walk {
        let (step, down) = self.steps(layer - 2);
        let mosaic_offset = i32::from(self.mosaic_offset(layer));
        Walk {
            start: [0, 1].map(|axis| self.references[layer - 2][axis].wrapping_sub(down[axis] * mosaic_offset)),
            step,
        }
    }

    /// Draws a tiled affine layer. `text_entries` selects the 16-bit map entries of the DS's extended layers, which
    /// allow flips and 1,024 tiles.
    fn draw_affine(&self, layer: usize, text_entries: bool, stack: &mut Stack) {
        let (control, (tiles, map), walk) = (self.layer_control(layer), self.bases(layer), self.walk(layer));
        let inside = if control.wraps() { 0..WIDTH } else { walk.inside([128 << control.size(); 2]) };
        let inside = inside.start..inside.end.min(self.console.screen_size().0);
        if inside.is_empty() {
            return;
        }
        let (last, row_bits) = ((16 << control.size()) - 1, 4 + control.size());
        let mut coordinates = [[0; WIDTH]; 2];
        fill_coordinates(walk, &mut coordinates, move |x, y| {
            ((y >> 3 & last) << row_bits | x >> 3 & last, y << 3 & 0x38 | x & 7)
        });
        let [cells, tile_offsets] = &coordinates;
        let mut pixels = [0; WIDTH];
        if text_entries {
            for x in inside {
                let entry = self.vram.halfword(map + 2 * usize::from(cells[x]));
                let row = sliver::<8>(&self.vram, self.console, tiles, entry)
                    .pixels(usize::from(tile_offsets[x] / 8), self.vram.rows::<8>());
                pixels[x] = row[usize::from(tile_offsets[x] % 8)];
            }
        } else {
            let (map, tiles) = (self.vram.bytes_from(map), self.vram.bytes_from(tiles));
            // Whole groups of eight let the compiler unroll the loop. Their pixels outside the layer are cleared after.
            let groups = pixels.as_chunks_mut::<8>().0.iter_mut().enumerate();
            for (group, pixels) in groups.take(inside.end.div_ceil(8)).skip(inside.start / 8) {
                for (x, pixel) in (8 * group..).zip(pixels) {
                    *pixel = tiles[64 * usize::from(map[usize::from(cells[x])]) + usize::from(tile_offsets[x] as u8)];
                }
            }
            (inside.start / 8 * 8..inside.start)
                .chain(inside.end..inside.end.next_multiple_of(8))
                .for_each(|x| pixels[x] = 0);
        }
        self.apply_mosaic(layer, &mut pixels);
        stack.push(layer, &pixels, u8::MAX);
    }

    fn draw_bitmap(
        &self,
        layer: usize,
        base: usize,
        size: [usize; 2],
        wraps: bool,
        is_direct: bool,
        stack: &mut Stack,
    ) {
        if is_direct {
            // The GBA has no transparent direct colours.
            let forced_opaque = if self.console == Console::Gba { OPAQUE } else { 0 };
            let mut colours =
                sample_bitmap(self.walk(layer), size, wraps, |at| self.vram.halfword(base + 2 * at) | forced_opaque);
            self.apply_mosaic(layer, &mut colours);
            stack.push_direct(layer, &colours.map(|colour| u8::from(colour & OPAQUE != 0)), &colours);
        } else {
            let mut indices = sample_bitmap(self.walk(layer), size, wraps, |at| self.vram.byte(base + at));
            self.apply_mosaic(layer, &mut indices);
            stack.push(layer, &indices, u8::MAX);
        }
    }
}
