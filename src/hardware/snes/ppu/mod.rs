//! The picture unit, as a line renderer: every register is read once, as a line starts.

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
use oam::Oam;
use screen::{LayerLine, Screen};
use sprites::Sprites;
use tile_map::DecodedRow;
use vram::Vram;
use window::Windows;

use super::timing;
use crate::hardware::drawing::WIDTH;
use crate::hardware::{Picture, SPRITE_LAYER, Space};

/// After the backgrounds and the sprites, in the window registers' bits.
const COLOUR_WINDOW: usize = 5;

/// What the PPU is busy with, which decides the memory that a port can reach.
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
    /// BGMODE to BG34NBA, and CGADSUB, as those rows were decoded with.
    tilings: ([u8; 8], u8),
    /// The last byte written to any scroll register, and the last to a horizontal one.
    scroll_latches: (u8, u8),
    mode7: Mode7,
    mosaic: Mosaic,
    sprites: Sprites,
    windows: Windows,
    math: ColourMath,
    odd_field: bool,
    line: u16,
    /// The last byte written to each port, for showing.
    written: [u8; 0x34],
    main: Screen,
    sub: Screen,
    layer: LayerLine,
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
            tilings: Default::default(),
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
        self.forget_stale_rows();
        self.mosaic.begin_line(line);
    }

    pub fn end_frame(&mut self) {
        self.odd_field = !self.odd_field;
        self.line = 0;
        if !self.forced_blank {
            self.oam.reload_address();
        }
    }

    pub fn draw_line(&mut self, line: u16, picture: &mut Picture) {
        if self.forced_blank {
            return picture.push_row(&[0; WIDTH]);
        }
        let hires = self.mode.is_hires() || self.settings.contains(Settings::PSEUDO_HIRES);
        self.main.clear(true, self.math.backdrop_rank());
        self.sub.clear(hires || self.math.needs_subscreen(), screen::Rank::NONE);
        if self.mode.number == 7 {
            self.draw_plane(line);
        } else {
            (0..self.mode.depths().len()).for_each(|layer| self.draw_background(layer, line));
        }
        self.draw_sprites(line);
        if hires {
            let mut row = self.mix_hires();
            self.dim(&mut row);
            return picture.push_row(&row);
        }
        picture.draw_row(|row| {
            self.mix(row);
            self.dim(row);
        });
    }

    /// Only these layers, from either screen, with no colour math.
    pub fn draw_line_of(&mut self, layers: u8, line: u16, picture: &mut Picture) {
        let real = (self.main.layers, self.sub.layers, self.math.layers);
        (self.main.layers, self.sub.layers, self.math.layers) =
            (Layers((real.0.0 | real.1.0) & layers), Layers(real.1.0 & layers), Layers(0));
        self.draw_line(line, picture);
        (self.main.layers, self.sub.layers, self.math.layers) = real;
    }

    fn dim(&self, row: &mut [u16]) {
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

    /// Puts the line in `self.layer`, from `start` on, on both screens.
    fn stack(&mut self, layer: usize, start: usize, opaque_bits: u8) {
        for screen in [&mut self.main, &mut self.sub] {
            screen.stack(layer, self.layer.pixels(start), opaque_bits, &self.windows);
        }
    }
}
