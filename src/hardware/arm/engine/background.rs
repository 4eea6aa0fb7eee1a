//! Text, affine and bitmap backgrounds.

use super::{BG0CNT, BG0HOFS, Engine, Line, MOSAIC, OPAQUE};
use crate::hardware::Console;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum LayerKind {
    Absent,
    Text,
    Affine,
    /// DS: an affine layer with text-style entries, or a bitmap.
    Extended,
    /// GBA modes 3 to 5.
    Bitmap,
}

fn layer_kinds(console: Console, mode: u8) -> [LayerKind; 4] {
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

    /// In an extended bitmap, the lowest bit of the tile base.
    fn is_direct_colour(self) -> bool {
        self.0 & 1 << 2 != 0
    }

    fn has_mosaic(self) -> bool {
        self.0 & 1 << 6 != 0
    }

    /// In an extended layer, this means a bitmap.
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

impl Engine {
    pub(super) fn layer_control(&self, layer: usize) -> LayerControl {
        LayerControl(self.register(BG0CNT + 2 * layer).into())
    }

    /// Engine B's 128 KiB repeat; beyond engine A's there is nothing.
    #[inline(always)]
    fn byte(&self, address: usize) -> u8 {
        self.vram.get(if self.screen == 0 { address } else { address % Self::VRAM_BYTES }).copied().unwrap_or_default()
    }

    #[inline(always)]
    fn halfword(&self, address: usize) -> u16 {
        u16::from_le_bytes([self.byte(address), self.byte(address + 1)])
    }

    #[inline(always)]
    fn colour(&self, pixel: u8, first: usize) -> u16 {
        if pixel == 0 { 0 } else { self.palette[(first + usize::from(pixel)) % 256] | OPAQUE }
    }

    /// A pixel of the tile that a halfword map entry names.
    #[inline(always)]
    fn tile_pixel(&self, tiles: usize, entry: u16, deep: bool, x: usize, y: usize) -> u16 {
        let flip = |bit: u16| if entry & 1 << bit != 0 { 7 } else { 0 };
        let dot = usize::from(entry & 0x3FF) * 64 + ((y % 8) ^ flip(11)) * 8 + ((x % 8) ^ flip(10));
        let address = tiles + if deep { dot } else { dot / 2 };
        // The rest of the GBA's VRAM belongs to sprites.
        let byte = if self.console == Console::Gba && address >= 0x1_0000 { 0 } else { self.byte(address) };
        if deep { self.colour(byte, 0) } else { self.colour(byte >> (dot % 2 * 4) & 15, usize::from(entry >> 12) * 16) }
    }

    pub(super) fn draw_layer(&self, layer: usize, line: u16) -> Line {
        let (display, control) = (self.display(), self.layer_control(layer));
        let tiles = control.tile_base(self.console) + display.tile_offset();
        let map = control.map_block() * 0x800 + display.map_offset();
        let lines_back = if control.has_mosaic() { self.mosaic_line } else { 0 };
        let side = 128 << control.size();
        let cell = |x: usize, y: usize| y / 8 * (side / 8) + x / 8;
        let mut pixels = match layer_kinds(self.console, display.mode())[layer] {
            LayerKind::Absent => [0; 256],
            LayerKind::Text if layer == 0 && self.console == Console::Nds && display.shows_3d() => [0; 256],
            LayerKind::Text => self.draw_text(layer, tiles, map, line.wrapping_sub(lines_back)),
            LayerKind::Affine => self.transform(layer, lines_back, [side; 2], control.wraps(), |x, y| {
                self.tile_pixel(tiles, self.byte(map + cell(x, y)).into(), true, x, y)
            }),
            LayerKind::Extended if !control.has_256_colours() => {
                self.transform(layer, lines_back, [side; 2], control.wraps(), |x, y| {
                    self.tile_pixel(tiles, self.halfword(map + 2 * cell(x, y)), true, x, y)
                })
            }
            LayerKind::Extended => {
                let size = [[128, 128], [256, 256], [512, 256], [512, 512]][control.size()];
                let pixel = self.bitmap(control.map_block() * 0x4000, size[0], control.is_direct_colour());
                self.transform(layer, lines_back, size, control.wraps(), pixel)
            }
            LayerKind::Bitmap => {
                let size = if display.mode() == 5 { [160, 128] } else { [240, 160] };
                let page = if display.mode() != 3 && display.second_page() { 0xA000 } else { 0 };
                self.transform(layer, lines_back, size, false, self.bitmap(page, size[0], display.mode() != 4))
            }
        };
        if control.has_mosaic() {
            pixels.chunks_mut(usize::from(self.register(MOSAIC) & 15) + 1).for_each(|block| block.fill(block[0]));
        }
        pixels
    }

    fn bitmap(&self, base: usize, width: usize, direct: bool) -> impl Fn(usize, usize) -> u16 {
        // The GBA has no transparent direct colours.
        let always = if self.console == Console::Gba { OPAQUE } else { 0 };
        move |x, y| {
            if direct {
                self.halfword(base + 2 * (y * width + x)) | always
            } else {
                self.colour(self.byte(base + y * width + x), 0)
            }
        }
    }

    fn draw_text(&self, layer: usize, tiles: usize, map: usize, line: u16) -> Line {
        let control = self.layer_control(layer);
        let (wide, tall) = (control.size() & 1, control.size() >> 1);
        let scroll_x = usize::from(self.register(BG0HOFS + 4 * layer));
        let y = usize::from(line.wrapping_add(self.register(BG0HOFS + 4 * layer + 2)));
        let map_row = map + (y >> 8 & tall) * (0x800 << wide) + y / 8 % 32 * 64;
        let mut pixels = [0; 256 + 8];
        for (sliver, column) in pixels.chunks_exact_mut(8).zip(scroll_x / 8..) {
            let entry = self.halfword(map_row + (column >> 5 & wide) * 0x800 + column % 32 * 2);
            for (x, pixel) in sliver.iter_mut().enumerate() {
                *pixel = self.tile_pixel(tiles, entry, control.has_256_colours(), x, y);
            }
        }
        std::array::from_fn(|x| pixels[x + scroll_x % 8])
    }

    /// Samples a plane along the line that the layer's matrix gives.
    fn transform(
        &self,
        layer: usize,
        lines_back: u16,
        size: [usize; 2],
        wraps: bool,
        pixel: impl Fn(usize, usize) -> u16,
    ) -> Line {
        let (across, down) = self.steps(layer - 2);
        let start =
            [0, 1].map(|axis| self.references[layer - 2][axis].wrapping_sub(down[axis] * i32::from(lines_back)));
        std::array::from_fn(|column| {
            let [x, y] = [0, 1].map(|axis| (start[axis].wrapping_add(across[axis] * column as i32) >> 8) as usize);
            match wraps {
                true => pixel(x & (size[0] - 1), y & (size[1] - 1)),
                false if x < size[0] && y < size[1] => pixel(x, y),
                false => 0,
            }
        })
    }
}
