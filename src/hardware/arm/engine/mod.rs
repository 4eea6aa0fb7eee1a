//! The 2D engine, rendered a line at a time. The GBA has one engine and the DS has two. The DS's sprites and 3D are not
//! drawn.
//!
//! A line is drawn in four stages. `sprites` renders the sprites, `window` finds the layers allowed at each pixel, the
//! backgrounds and sprites are pushed on a `Stack` from back to front, and `blend` turns the two frontmost pixels into
//! colours. `explain` repeats those stages to report where each pixel came from.
//!
//! - `begin_line` must be called on every line and `end_line` on every picture line, even when no picture is wanted.
//!   They keep the hidden state: affine reference points, window flags, the mosaic counter and the delays on OAM and on
//!   enabling a layer.
//! - Text layers cache their current map row. `begin_line` invalidates the cache when VRAM or a control register has
//!   changed.

mod background;
mod blend;
mod explain;
mod sprites;
mod stack;
mod vram;
mod window;

pub use background::{LayerKind, layer_kinds};
use sprites::SpriteLine;
use stack::Stack;
pub use vram::Vram;

use super::merge;
use crate::hardware::drawing::{MapRow, WIDTH};
use crate::hardware::{Colour, Console, SPRITE_LAYER, Width};

const DISPCNT: usize = 0x00;
const BG0CNT: usize = 0x08;
const BG0HOFS: usize = 0x10;
/// The offset of BG2's PA, PB, PC, PD, X and Y. BG3's follow.
const AFFINE: usize = 0x20;
const MOSAIC: usize = 0x4C;

/// One line of colours from the sprites or a direct-colour bitmap. Opaque pixels have [`OPAQUE`] set.
type Line = [u16; WIDTH];
const OPAQUE: u16 = 0x8000;

/// DISPCNT.
#[derive(Clone, Copy)]
struct Display(u32);

impl Display {
    fn mode(self) -> u8 {
        self.0 as u8 & 7
    }

    fn shows_3d(self) -> bool {
        self.0 & 1 << 3 != 0
    }

    fn second_page(self) -> bool {
        self.0 & 1 << 4 != 0
    }

    fn frees_hblank(self) -> bool {
        self.0 & 1 << 5 != 0
    }

    /// Whether sprite tiles use 1D mapping, in which a sprite's rows of tiles are consecutive in VRAM.
    fn has_1d_sprite_mapping(self) -> bool {
        self.0 & 1 << 6 != 0
    }

    fn shows_sprites(self) -> bool {
        self.0 & 1 << 12 != 0
    }

    fn is_blank(self) -> bool {
        self.0 & 1 << 7 != 0
    }

    fn layers(self) -> u8 {
        (self.0 >> 8) as u8 & 15
    }

    /// The enable bits of WIN0, WIN1 and the sprite window.
    fn windows(self) -> u8 {
        (self.0 >> 13) as u8 & 7
    }

    fn shows_layers(self) -> bool {
        self.0 >> 16 & 3 == 1
    }

    fn tile_offset(self) -> usize {
        (self.0 as usize >> 24 & 7) << 16
    }

    fn map_offset(self) -> usize {
        (self.0 as usize >> 27 & 7) << 16
    }
}

pub struct Engine {
    console: Console,
    screen: usize,
    registers: [u16; Self::REGISTER_BYTES / 2],
    pub palette: [u16; 512],
    pub vram: Vram,
    /// The cached map row of each text layer.
    text_rows: [MapRow; 4],
    /// The values of DISPCNT to BG3CNT when `text_rows` were decoded.
    cached_controls: [u16; 8],
    oam: [u16; 512],
    /// The lines left until the last change to OAM has reached both copies in `fetched_oam`.
    oam_delay: u8,
    /// OAM at the start of this line and of the previous one. Sprites are prepared a line ahead, so they are drawn from
    /// the second copy.
    fetched_oam: [[u16; 512]; 2],
    /// The internal reference points of BG2 and BG3: the X and Y at which the next line starts.
    references: [[i32; 2]; 2],
    /// DISPCNT's background enable bits on this line and the three before it.
    enable_history: [u8; 4],
    /// Whether the line counter is between each window's top and bottom.
    in_window: [bool; 2],
    /// The lines since the current mosaic block began.
    mosaic_line: u16,
}

impl Engine {
    pub const REGISTER_BYTES: usize = 0x70;

    pub fn new(console: Console, screen: usize) -> Self {
        let mut registers = [0; Self::REGISTER_BYTES / 2];
        // Both matrices start as the identity.
        [0, 6, 0x10, 0x16].into_iter().for_each(|offset| registers[(AFFINE + offset) / 2] = 0x100);
        Self {
            console,
            screen,
            registers,
            palette: [0; 512],
            vram: Vram::new(screen > 0),
            text_rows: std::array::from_fn(|_| MapRow::new()),
            cached_controls: [0; 8],
            oam: [0; 512],
            oam_delay: 0,
            fetched_oam: [[0; 512]; 2],
            references: [[0; 2]; 2],
            enable_history: [0; 4],
            in_window: [false; 2],
            mosaic_line: 0,
        }
    }

    pub fn register(&self, offset: usize) -> u16 {
        self.registers[offset / 2]
    }

    pub fn register_pair(&self, offset: usize) -> u32 {
        u32::from(self.register(offset)) | u32::from(self.register(offset + 2)) << 16
    }

    pub fn write(&mut self, offset: usize, value: u16, mask: u16) {
        self.registers[offset / 2] = merge(self.register(offset), value, mask);
        self.follow_origin(offset);
    }

    /// Writes a whole halfword or word at an aligned offset.
    #[inline(always)]
    pub fn write_unit(&mut self, offset: usize, value: u32, width: Width) {
        match width {
            Width::Word => self.registers.as_chunks_mut().0[offset / 4] = [value as u16, (value >> 16) as u16],
            Width::Halfword | Width::Byte => self.registers[offset / 2] = value as u16,
        }
        self.follow_origin(offset);
    }

    /// A write to an affine origin also sets the internal reference point.
    #[inline(always)]
    fn follow_origin(&mut self, offset: usize) {
        if matches!(offset, 0x28..0x30 | 0x38..0x40) {
            self.reload_reference(offset / 0x10 - 2, offset / 4 % 2);
        }
    }

    pub fn oam(&self, offset: usize) -> u16 {
        self.oam[offset / 2]
    }

    pub fn write_oam(&mut self, offset: usize, value: u16, mask: u16) {
        self.oam[offset / 2] = merge(self.oam(offset), value, mask);
        self.oam_delay = 2;
    }

    fn reload_reference(&mut self, matrix: usize, axis: usize) {
        self.references[matrix][axis] = (self.register_pair(AFFINE + 0x10 * matrix + 8 + 4 * axis) as i32) << 4 >> 4;
    }

    /// Returns a matrix's X and Y steps per pixel (PA, PC) and per line (PB, PD). Matrix 0 is BG2's.
    fn steps(&self, matrix: usize) -> ([i32; 2], [i32; 2]) {
        let [a, b, c, d] = [0, 2, 4, 6].map(|offset| i32::from(self.register(AFFINE + 0x10 * matrix + offset) as i16));
        ([a, c], [b, d])
    }

    fn display(&self) -> Display {
        let upper_half =
            if self.console == Console::Gba { 1 << 16 } else { u32::from(self.register(DISPCNT + 2)) << 16 };
        // Engine B has no 3D and no base offsets.
        let missing = if self.screen == 0 { 0 } else { 0x3F00_0008 };
        Display((upper_half | u32::from(self.register(DISPCNT))) & !missing)
    }

    /// Called on every line, V-blank included.
    pub fn begin_line(&mut self, line: u16) {
        self.enable_history =
            [self.display().layers(), self.enable_history[0], self.enable_history[1], self.enable_history[2]];
        self.track_windows(line);
        if self.oam_delay > 0 {
            self.oam_delay -= 1;
            self.fetched_oam = [self.oam, self.fetched_oam[0]];
        }
        let controls = self.registers.as_chunks().0[0];
        let controls_changed = std::mem::replace(&mut self.cached_controls, controls) != controls;
        if std::mem::take(&mut self.vram.changed) || controls_changed || line == 0 {
            self.text_rows.iter_mut().for_each(MapRow::invalidate);
        }
        if line == 0 {
            self.mosaic_line = 0;
            (0..4).for_each(|index| self.reload_reference(index / 2, index % 2));
        }
    }

    /// Called after every picture line, before its H-blank transfers.
    pub fn end_line(&mut self) {
        // A reference point advances only on lines where its layer is shown as affine, even during forced blank.
        let shown = self.shown_layers();
        let is_drawn_affine = [2, 3].map(|layer| shown >> layer & 1 != 0 && self.layer_kind(layer).has_matrix());
        for matrix in (0..2).filter(|matrix| is_drawn_affine[*matrix]) {
            let down = self.steps(matrix).1;
            self.references[matrix] = [0, 1].map(|axis| self.references[matrix][axis].wrapping_add(down[axis]));
        }
        self.mosaic_line =
            if self.mosaic_line == self.register(MOSAIC) >> 4 & 15 { 0 } else { (self.mosaic_line + 1) % 16 };
    }

    /// A mask of the backgrounds that have been enabled for long enough to appear. The delay is two lines, or three for
    /// the GBA's affine layers, as in mGBA.
    fn shown_layers(&self) -> u8 {
        let is_slow = |&layer: &usize| self.console == Console::Gba && self.layer_kind(layer) == LayerKind::Affine;
        let slow_layers = (2..4).filter(is_slow).fold(0, |mask, layer| mask | 1 << layer);
        self.enable_history[0]
            & self.enable_history[1]
            & self.enable_history[2]
            & (self.enable_history[3] | !slow_layers)
    }

    fn is_blanked(&self) -> bool {
        self.display().is_blank() || !self.display().shows_layers()
    }

    #[inline(always)]
    fn sprite_line(&self, line: u16) -> Option<SpriteLine> {
        (self.console == Console::Gba && self.display().shows_sprites()).then(|| self.draw_sprites(line))
    }

    /// Pushes the layers in the mask `layers` on the stack, from back to front.
    #[inline(always)]
    fn stack_layers(&mut self, layers: u8, line: u16, sprites: Option<&SpriteLine>, stack: &mut Stack) {
        let shown = layers & self.shown_layers();
        // One byte for each priority, with a bit for each shown layer that has it.
        let at_priority = (0..4).fold(0, |bytes, layer| {
            bytes | u32::from(shown & 1 << layer) << (8 * self.layer_control(layer).priority())
        });
        for (priority, mut waiting) in at_priority.to_le_bytes().into_iter().enumerate().rev() {
            // Of layers with equal priority, the highest-numbered is at the back.
            while let Some(layer) = waiting.checked_ilog2() {
                self.draw_layer(layer as usize, line, stack);
                waiting ^= 1 << layer;
            }
            if layers >> SPRITE_LAYER & 1 != 0
                && let Some(sprites) = sprites
                && let Some(opaque) = sprites.at_priority(priority)
            {
                stack.push_direct(SPRITE_LAYER, &opaque, &sprites.colours);
            }
        }
    }

    /// Draws a line into `row`, showing only the layers in the mask `layers`.
    pub fn draw_line(&mut self, layers: u8, line: u16, row: &mut [u16]) {
        if self.is_blanked() {
            row.fill(Colour::WHITE.0);
        } else {
            let sprites = self.sprite_line(line);
            let mut stack = Stack::new(self.window_masks(sprites.as_ref()), self.may_alpha_blend(sprites.as_ref()));
            self.stack_layers(layers, line, sprites.as_ref(), &mut stack);
            self.blend(&stack, sprites.as_ref(), row);
        }
        if self.console == Console::Nds {
            self.apply_master_brightness(row);
        }
    }
}
