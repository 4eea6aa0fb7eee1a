//! The SNES's PPU, rendered a line at a time. A whole line is drawn from one snapshot of the registers, so changes in
//! the middle of a line are not shown.
//!
//! `ports` decodes register writes into the other files' state. To draw a line, each layer (`background`, `mode7`,
//! `sprites`) produces palette indices and ranks, `screen` merges them into the main screen and the subscreen, and
//! `colour_math` turns the two screens into colours.
//!
//! - The pixel with the highest `Rank` wins, so layers can be drawn in any order.
//! - `Vram` keeps decoded copies of its contents. Every write must go through it so that they stay in step.
//! - Each background caches its current map row. Any register that affects decoding must be checked in
//!   `invalidate_stale_rows`.
//! - `explain` reads the screens that `draw_line` leaves behind, so it must be called straight afterwards.

mod background;
mod cgram;
mod colour_math;
mod explain;
mod mode;
mod mode7;
mod mosaic;
mod oam;
mod ports;
mod saving;
mod screen;
mod sprites;
mod tile_map;
mod vram;
mod window;

use background::Background;
use cgram::Cgram;
use colour_math::ColourMath;
pub use colour_math::fixed_colour_bytes;
use mode::Mode;
pub use mode::layer_depths;
use mode7::Mode7;
use mosaic::Mosaic;
use multiversion::multiversion;
use oam::Oam;
use screen::{LayerLine, Screen, add_to_both};
use sprites::Sprites;
use tile_map::DecodedRow;
use vram::Vram;
use window::Windows;

use super::timing;
use crate::hardware::drawing::WIDTH;
use crate::hardware::{Picture, SPRITE_LAYER, Space};

/// The colour window's position in the window registers, after the four backgrounds and the sprites.
const COLOUR_WINDOW: usize = 5;

/// The part of the frame that the PPU is in, which decides whether its ports can reach VRAM, OAM and CGRAM.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Beam {
    VBlank,
    HBlank,
    Pixels,
}

bitflags::bitflags! {
    /// SETINI.
    #[derive(Debug, Clone, Copy)]
    struct Settings: u8 {
        const INTERLACE = 1;
        const SPRITE_INTERLACE = 1 << 1;
        const OVERSCAN = 1 << 2;
        const PSEUDO_HIRES = 1 << 3;
        const EXTBG = 1 << 6;
    }
}

/// One bit for each layer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Layers(u8);

impl Layers {
    fn has(self, layer: usize) -> bool {
        self.0 >> layer & 1 != 0
    }
}

#[derive(Clone)]
pub struct Ppu {
    vram: Vram,
    cgram: Cgram,
    oam: Oam,
    forced_blank: bool,
    brightness: u16,
    settings: Settings,
    mode: Mode,
    backgrounds: [Background; 4],
    decoded_rows: [DecodedRow; 4],
    /// The values of BGMODE to BG34NBA, and of CGADSUB, when `decoded_rows` were decoded.
    cached_registers: ([u8; 8], u8),
    /// The last byte written to any scroll register, and the last to a horizontal one.
    scroll_latches: (u8, u8),
    mode7: Mode7,
    mosaic: Mosaic,
    sprites: Sprites,
    windows: Windows,
    math: ColourMath,
    odd_field: bool,
    line: u16,
    /// The last byte written to each port from `$2100` to `$2133`.
    written: [u8; 0x34],
    main: Screen,
    sub: Screen,
    /// Scratch space for the layer that is being drawn.
    layer: LayerLine,
}

/// Compiles the whole line's drawing a second time for AVX2, which `multiversion` cannot do for a method.
#[multiversion(targets("x86_64+avx2"))]
fn draw_visible_line(ppu: &mut Ppu, line: u16, hires: bool, picture: &mut Picture) {
    ppu.draw_and_mix(line, hires, picture);
}

impl Ppu {
    pub fn new() -> Self {
        Self {
            vram: Vram::new(),
            cgram: Cgram::new(),
            oam: Oam::new(),
            forced_blank: false,
            brightness: 0,
            settings: Settings::empty(),
            mode: Mode::new(0),
            backgrounds: Default::default(),
            decoded_rows: std::array::from_fn(|_| DecodedRow::new()),
            cached_registers: Default::default(),
            scroll_latches: (0, 0),
            mode7: Mode7::default(),
            mosaic: Mosaic::new(),
            sprites: Sprites::new(),
            windows: Windows::default(),
            math: ColourMath::default(),
            odd_field: false,
            line: 0,
            written: [0; 0x34],
            main: Screen::new(),
            sub: Screen::new(),
            layer: LayerLine::new(),
        }
    }

    pub fn load(&mut self, space: Space, offset: usize, bytes: &[u8]) {
        let each = (offset..).zip(bytes.iter().copied());
        match space {
            Space::Vram => self.vram.load(offset, bytes),
            Space::Cgram => each.for_each(|(address, byte)| self.cgram.set_byte(address, byte)),
            Space::Oam => each.for_each(|(address, byte)| self.oam.set_byte(address, byte)),
            Space::Bus => {}
        }
    }

    pub fn palette_index(&self) -> u8 {
        self.cgram.address
    }

    pub fn is_forced_blank(&self) -> bool {
        self.forced_blank
    }

    pub fn sprite_position(&self, number: u8) -> [i32; 2] {
        let sprite = self.oam.sprite(number.into());
        [sprite.x, sprite.y.into()]
    }

    pub fn is_odd_field(&self) -> bool {
        self.odd_field
    }

    pub fn first_vblank_line(&self) -> u16 {
        if self.settings.contains(Settings::OVERSCAN) { timing::OVERSCAN_VBLANK_START } else { timing::VBLANK_START }
    }

    pub fn begin_line(&mut self, line: u16) {
        self.line = line;
        self.invalidate_stale_rows();
        self.mosaic.begin_line(line);
    }

    pub fn end_frame(&mut self) {
        self.odd_field = !self.odd_field;
        self.line = 0;
        if !self.forced_blank {
            self.oam.reload_address();
        }
    }

    /// Adds a row to `picture`. Set `is_explained` if `explain_line` will follow, since it needs the layers of even a line
    /// that is clipped to black.
    pub fn draw_line(&mut self, line: u16, picture: &mut Picture, is_explained: bool) {
        let hires = self.mode.is_hires() || self.settings.contains(Settings::PSEUDO_HIRES);
        if self.forced_blank || (!hires && !is_explained && self.math_on_line().is_all_black()) {
            return picture.push_row(&[0; WIDTH]);
        }
        draw_visible_line(self, line, hires, picture);
    }

    #[inline(always)]
    fn draw_and_mix(&mut self, line: u16, hires: bool, picture: &mut Picture) {
        self.main.clear(true, self.math.backdrop_rank());
        self.sub.clear(hires || self.math.needs_subscreen(), screen::Rank::NONE);
        if self.mode.number == 7 {
            self.draw_mode7(line);
        } else {
            for layer in 0..self.mode.depths().len() {
                self.draw_background(layer, line);
            }
        }
        self.draw_sprites(line);
        if hires {
            let mut row = self.mix_hires();
            self.apply_brightness(&mut row);
            return picture.push_row(&row);
        }
        picture.draw_row(
            #[inline(always)]
            |row| {
                self.mix(row);
                self.apply_brightness(row);
            },
        );
    }

    /// Draws a line with only the layers in the mask `layers`, from either screen, and with no colour math.
    pub fn draw_only_layers(&mut self, layers: u8, line: u16, picture: &mut Picture) {
        let saved = (self.main.layers, self.sub.layers, self.math.layers);
        (self.main.layers, self.sub.layers, self.math.layers) =
            (Layers((saved.0.0 | saved.1.0) & layers), Layers(saved.1.0 & layers), Layers(0));
        self.draw_line(line, picture, true);
        (self.main.layers, self.sub.layers, self.math.layers) = saved;
    }

    /// Applies INIDISP's brightness.
    #[inline(always)]
    fn apply_brightness(&self, row: &mut [u16]) {
        if self.brightness < 15 {
            let scale = |component: u16| ((component & 31) * self.brightness + 7) / 15;
            for pixel in row {
                *pixel = scale(*pixel) | scale(*pixel >> 5) << 5 | scale(*pixel >> 10) << 10;
            }
        }
    }

    fn is_shown(&self, layer: usize) -> bool {
        self.main.shows(layer) || self.sub.shows(layer)
    }

    /// Merges the line in `self.layer`, starting at pixel `start`, into both screens.
    fn add_layer(&mut self, layer: usize, start: usize, opaque_bits: u8) {
        add_to_both([&mut self.main, &mut self.sub], layer, self.layer.pixels(start), opaque_bits, &self.windows);
    }
}
