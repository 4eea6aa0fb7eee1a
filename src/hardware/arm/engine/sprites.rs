//! Draws the GBA's sprites, a line at a time.

use super::{Engine, Line, MOSAIC, OPAQUE};
use crate::hardware::{Drawn, LayerPixel};

/// The offset of the sprite tiles in VRAM.
const TILES: usize = 0x1_0000;
const TILE_BYTES: usize = 0x8000;
/// The cycles available for drawing a line's sprites, without and with H-Blank Interval Free.
const LINE_CYCLES: [i32; 2] = [1210, 954];
/// The first entry of the sprite palette, which follows the background palette.
const FIRST_ENTRY: u16 = 256;
const NO_PRIORITY: u8 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Normal,
    SemiTransparent,
    Window,
}

/// The first three halfwords of an OAM entry, and the entry's number.
#[derive(Clone, Copy)]
struct Sprite([u16; 3], u8);

impl Sprite {
    fn bit(self, halfword: usize, bit: u8) -> bool {
        self.0[halfword] >> bit & 1 != 0
    }

    fn matrix(self) -> Option<usize> {
        self.bit(0, 8).then_some(usize::from(self.0[1] >> 9 & 31))
    }

    fn mode(self) -> Mode {
        [Mode::Normal, Mode::SemiTransparent, Mode::Window, Mode::Normal][usize::from(self.0[0] >> 10 & 3)]
    }

    fn has_mosaic(self) -> bool {
        self.bit(0, 12)
    }

    fn has_256_colours(self) -> bool {
        self.bit(0, 13)
    }

    /// The width and height in pixels, or `None` if the sprite is hidden or has the invalid shape 3.
    fn size(self) -> Option<[i32; 2]> {
        let size = usize::from(self.0[1] >> 14);
        let [long, short] = [[16, 8], [32, 8], [32, 16], [64, 32]][size];
        let shapes = [[8 << size; 2], [long, short], [short, long]];
        shapes.get(usize::from(self.0[0] >> 14)).copied().filter(|_| self.bit(0, 8) || !self.bit(0, 9))
    }

    fn is_double_size(self) -> bool {
        self.bit(0, 8) && self.bit(0, 9)
    }

    fn left(self) -> i32 {
        i32::from(self.0[1]) << 23 >> 23
    }

    fn row_on(self, line: u16) -> i32 {
        i32::from(line.wrapping_sub(self.0[0]) as u8)
    }

    fn tile(self) -> usize {
        usize::from(self.0[2] & 0x3FF)
    }

    fn priority(self) -> u8 {
        (self.0[2] >> 10) as u8 & 3
    }
}

/// The frontmost sprite pixels of a line, and the sprite window.
pub struct SpriteLine {
    pub colours: Line,
    priorities: [u8; 256],
    /// For each pixel, the sprite's number and its entry in the sprite palette.
    origins: [(u8, u8); 256],
    pub semi_transparent: [bool; 256],
    pub window: [bool; 256],
}

impl SpriteLine {
    /// Returns 1 for each pixel with this priority and 0 for the rest, or `None` if no pixel has it.
    pub fn at_priority(&self, priority: usize) -> Option<[u8; 256]> {
        let priority = priority as u8;
        self.priorities.contains(&priority).then(|| self.priorities.map(|own| u8::from(own == priority)))
    }
}

impl Engine {
    pub(super) fn draw_sprites(&self, line: u16) -> SpriteLine {
        let mut drawn = SpriteLine {
            colours: [0; 256],
            priorities: [NO_PRIORITY; 256],
            origins: [(0, 0); 256],
            semi_transparent: [false; 256],
            window: [false; 256],
        };
        let mut cycles = LINE_CYCLES[usize::from(self.display().frees_hblank())];
        for (&[first, second, third, _], number) in self.fetched_oam[1].as_chunks().0.iter().zip(0..) {
            let sprite = Sprite([first, second, third], number);
            let Some(size) = sprite.size() else { continue };
            let bounds = size.map(|side| side << u8::from(sprite.is_double_size()));
            // Pixels left of the screen take no time, and games park their idle sprites there.
            let timed_pixels = bounds[0] + sprite.left().min(0);
            if sprite.row_on(line) < bounds[1] && timed_pixels > 0 && cycles > 0 {
                cycles -= if sprite.matrix().is_some() { 10 + 2 * timed_pixels } else { timed_pixels };
                self.draw_sprite(sprite, size, bounds, line, &mut drawn);
            }
        }
        drawn
    }

    /// Draws one line of a sprite. `bounds` is the size of its box on screen, which is twice `size` for a double-size
    /// sprite.
    fn draw_sprite(&self, sprite: Sprite, size: [i32; 2], bounds: [i32; 2], line: u16, drawn: &mut SpriteLine) {
        let block =
            |shift: u16| if sprite.has_mosaic() { i32::from(self.register(MOSAIC) >> shift & 15) + 1 } else { 1 };
        let row = (sprite.row_on(line) - i32::from(line) % block(12)).max(0);
        let (left, block_width) = (sprite.left(), if sprite.mode() == Mode::Window { 1 } else { block(8) });
        // The last mosaic block is drawn in full, even past the sprite's right edge.
        let right = (left + bounds[0] + block_width - 1).div_euclid(block_width) * block_width;
        for x in left.max(0)..right.min(240) {
            let column = (x - x % block_width - left).max(0);
            let [across, down] = match sprite.matrix() {
                Some(matrix) => {
                    let term = |index: usize| i32::from(self.fetched_oam[1][16 * matrix + 4 * index + 3] as i16);
                    let (dx, dy) = (column - bounds[0] / 2, row - bounds[1] / 2);
                    [0, 1].map(|axis| ((term(2 * axis) * dx + term(2 * axis + 1) * dy) >> 8) + size[axis] / 2)
                }
                None => [(0, column), (1, row)]
                    .map(|(axis, at)| if sprite.bit(1, 12 + axis as u8) { size[axis] - 1 - at } else { at }),
            };
            let is_inside = (0..size[0]).contains(&across) && (0..size[1]).contains(&down);
            let entry =
                if is_inside { self.sprite_pixel(sprite, size[0] as usize, across as usize, down as usize) } else { 0 };
            let x = x as usize;
            if entry != 0 && sprite.mode() == Mode::Window {
                drawn.window[x] = true;
            } else if entry != 0 && sprite.priority() < drawn.priorities[x] {
                drawn.colours[x] = self.palette[usize::from(FIRST_ENTRY + u16::from(entry))] | OPAQUE;
                drawn.origins[x] = (sprite.1, entry);
                drawn.priorities[x] = sprite.priority();
                drawn.semi_transparent[x] = sprite.mode() == Mode::SemiTransparent;
            }
        }
    }

    pub(super) fn sprite_at(&self, sprites: &SpriteLine, x: usize) -> LayerPixel {
        let (number, entry) = sprites.origins[x];
        let tile = self.fetched_oam[1][4 * usize::from(number) + 2] & 0x3FF;
        LayerPixel { drawn: Drawn::Sprite { number, tile }, entry: Some(FIRST_ENTRY + u16::from(entry)) }
    }

    /// The pixel's entry in the sprites' palette, or 0 if it is transparent.
    fn sprite_pixel(&self, sprite: Sprite, width: usize, x: usize, y: usize) -> u8 {
        let (display, depth_shift) = (self.display(), usize::from(sprite.has_256_colours()));
        // In the bitmap modes, the bitmap occupies the first half of the sprite tiles.
        if display.mode() >= 3 && sprite.tile() < 512 {
            return 0;
        }
        let (first, stride) = if display.has_1d_sprite_mapping() {
            (sprite.tile(), (width / 8) << depth_shift)
        } else {
            (sprite.tile() & !depth_shift, 32)
        };
        let tile = first + y / 8 * stride + ((x / 8) << depth_shift);
        let byte = self.vram.byte(TILES + (tile * 32 + ((y % 8 * 8 + x % 8) << depth_shift) / 2) % TILE_BYTES);
        let (pixel, palette) = if depth_shift == 1 { (byte, 0) } else { (byte >> (x % 2 * 4) & 15, sprite.0[2] >> 12) };
        if pixel == 0 { 0 } else { 16 * palette as u8 + pixel }
    }
}
