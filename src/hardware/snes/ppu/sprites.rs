//! Draws sprites, within the hardware's limits of 32 sprites and 34 eight-pixel slivers on a line.

use super::mode::Mode;
use super::oam::{Oam, Sprite};
use super::screen::Rank;
use super::vram::Vram;
use super::{Layers, Ppu, SPRITE_LAYER, Settings, WIDTH};
use crate::hardware::Drawn;
use crate::hardware::drawing::{MIRRORED, splat};

const MAX_SPRITES: usize = 32;
const MAX_SLIVERS: usize = 34;
/// Padding on each side of the line buffer, for a sliver that is partly off the screen.
const MARGIN: usize = 8;

/// Width and height of a small and of a large sprite.
type Sizes = [(i32, i32); 2];

#[derive(Clone)]
pub struct Sprites {
    sizes: Sizes,
    /// The word addresses of the two tile pages.
    pages: [usize; 2],
    /// For each picture row, a mask of the sprites on that row.
    on_row: [u128; 256],
    /// The sprite sizes and interlace setting that `on_row` was built for.
    sorted_for: Option<(Sizes, bool)>,
}

impl Sprites {
    pub fn new() -> Self {
        Self { sizes: [(8, 8), (16, 16)], pages: [0, 0x1000], on_row: [0; 256], sorted_for: None }
    }

    /// Writes OBSEL.
    pub fn select(&mut self, value: u8) {
        const SMALL: [(i32, i32); 8] = [(8, 8), (8, 8), (8, 8), (16, 16), (16, 16), (32, 32), (16, 32), (16, 32)];
        const LARGE: [(i32, i32); 8] = [(16, 16), (32, 32), (64, 64), (32, 32), (64, 64), (64, 64), (32, 64), (32, 32)];
        self.sizes = [SMALL, LARGE].map(|sizes| sizes[usize::from(value >> 5)]);
        let base = usize::from(value & 7) * 0x2000;
        self.pages = [base, base + (usize::from(value >> 3 & 3) + 1) * 0x1000];
    }

    fn sort_into_rows(&mut self, oam: &mut Oam, interlace: bool) {
        if !std::mem::take(&mut oam.changed) && self.sorted_for == Some((self.sizes, interlace)) {
            return;
        }
        (self.on_row, self.sorted_for) = ([0; 256], Some((self.sizes, interlace)));
        for index in 0..128 {
            let sprite = oam.sprite(index);
            let (width, height) = self.sizes[usize::from(sprite.large)];
            if counts_towards_limits(sprite, sprite.x, width) {
                (0..height >> i32::from(interlace))
                    .for_each(|row| self.on_row[usize::from(sprite.y.wrapping_add(row as u8))] |= 1 << index);
            }
        }
    }
}

/// Whether a sprite, or one of its slivers, counts towards the line's limits. It does not if it is wholly off the
/// screen, unless the sprite is at X = -256.
fn counts_towards_limits(sprite: Sprite, x: i32, width: i32) -> bool {
    sprite.x == -256 || (x + width > 0 && x < WIDTH as i32)
}

impl Ppu {
    pub(super) fn next_line_has_sprites(&mut self) -> bool {
        let [main, sub] = [0x2C, 0x2D].map(|port| Layers(self.written[port]).has(SPRITE_LAYER));
        self.sprites.sort_into_rows(&mut self.oam, self.settings.contains(Settings::SPRITE_INTERLACE));
        let is_drawn = self.line + 1 < self.first_vblank_line();
        (main || sub) && is_drawn && self.sprites.on_row[usize::from(self.line as u8)] != 0
    }

    /// Returns the numbers of the sprites that the PPU selects for a row, frontmost first, and their count.
    #[inline(always)]
    fn find_sprites(&mut self, row: u8) -> ([u8; MAX_SPRITES], usize) {
        self.sprites.sort_into_rows(&mut self.oam, self.settings.contains(Settings::SPRITE_INTERLACE));
        let first = self.oam.first_sprite();
        let mut candidates = self.sprites.on_row[usize::from(row)].rotate_right(first);
        let (mut found, mut count) = ([0; MAX_SPRITES], 0);
        while candidates != 0 && count < MAX_SPRITES {
            found[count] = ((candidates.trailing_zeros() + first) % 128) as u8;
            candidates &= candidates - 1;
            count += 1;
        }
        (found, count)
    }

    pub(super) fn draw_sprites(&mut self, line: u16) {
        if !self.is_shown(SPRITE_LAYER) {
            return;
        }
        let row = (line - 1) as u8;
        let (found, count) = self.find_sprites(row);
        if count == 0 {
            return;
        }
        self.layer.colours[..WIDTH + 2 * MARGIN].fill(0);
        // The PPU fetches the last sprite first. So earlier sprites are drawn on top, and are the first to lose
        // slivers.
        let mut slivers_left = MAX_SLIVERS;
        for &index in found[..count].iter().rev() {
            self.draw_sprite(self.oam.sprite(index.into()), row, &mut slivers_left);
        }
        self.add_layer(SPRITE_LAYER, MARGIN, 15);
    }

    /// The frontmost sprite at each pixel of a line, found by drawing the sprites one at a time.
    pub(super) fn front_sprites(&mut self, line: u16) -> [Option<Drawn>; WIDTH] {
        let row = (line - 1) as u8;
        let (found, count) = self.find_sprites(row);
        let (mut fronts, mut slivers_left) = ([None; WIDTH], MAX_SLIVERS);
        for &number in found[..count].iter().rev() {
            let sprite = self.oam.sprite(number.into());
            self.layer.colours.fill(0);
            self.draw_sprite(sprite, row, &mut slivers_left);
            let tile = u16::from_le_bytes([sprite.tile, sprite.second_page.into()]);
            for (front, _) in fronts.iter_mut().zip(&self.layer.colours[MARGIN..]).filter(|(_, colour)| **colour != 0) {
                *front = Some(Drawn::Sprite { number, tile });
            }
        }
        fronts
    }

    fn draw_sprite(&mut self, sprite: Sprite, row: u8, slivers_left: &mut usize) {
        let width = self.sprites.sizes[usize::from(sprite.large)].0;
        let mut y = usize::from(row.wrapping_sub(sprite.y));
        if self.settings.contains(Settings::SPRITE_INTERLACE) {
            y = 2 * y + usize::from(self.odd_field);
        }
        if sprite.flip_y {
            // Each square half of a tall sprite is flipped separately, without swapping the halves.
            y ^= width as usize - 1;
        }
        let tile = usize::from(sprite.tile);
        let (page, row_start) = (self.sprites.pages[usize::from(sprite.second_page)], (tile / 16 + y / 8) % 16 * 16);
        let first_colour = splat(128 + 16 * sprite.palette);
        let rank = splat(
            Rank::new(
                Mode::SPRITE_Z_ORDERS[sprite.priority],
                self.math.layers.has(SPRITE_LAYER) && sprite.palette >= 4,
            )
            .0,
        );
        for sliver in 0..width / 8 {
            let x = sprite.x + 8 * sliver;
            if *slivers_left == 0 || !counts_towards_limits(sprite, x, 8) {
                continue;
            }
            *slivers_left -= 1;
            let Ok(start) = usize::try_from(x + MARGIN as i32) else { continue };
            let column = if sprite.flip_x { width / 8 - 1 - sliver } else { sliver } as usize;
            let tile_row = Vram::first_row::<4>(page, row_start + (tile + column) % 16) + y as u32 % 8;
            let pixels = self.vram.rows::<4>()(tile_row | if sprite.flip_x { MIRRORED } else { 0 });
            // Adding 15 carries into bit 4 of every pixel that is not zero.
            let opaque = ((pixels + splat(15)) >> 4 & splat(1)) * 0xFF;
            for (plane, new) in [(&mut self.layer.colours, pixels | first_colour), (&mut self.layer.ranks, rank)] {
                let old = &mut plane[start..].as_chunks_mut().0[0];
                *old = (u64::from_le_bytes(*old) & !opaque | new & opaque).to_le_bytes();
            }
        }
    }
}
