//! The 2D engine, as a line renderer. The GBA has one and the DS two. The DS's sprites and 3D are not drawn.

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
use crate::hardware::{Colour, Console, SPRITE_LAYER};

const DISPCNT: usize = 0x00;
const BG0CNT: usize = 0x08;
const BG0HOFS: usize = 0x10;
/// BG2's PA, PB, PC, PD, X and Y. BG3's follow.
const AFFINE: usize = 0x20;
const MOSAIC: usize = 0x4C;

/// One line of sprites or of a direct-colour bitmap: colours, with this bit set where they are opaque.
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

    /// Whether a sprite's rows of tiles follow each other.
    fn packs_sprites(self) -> bool {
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

    /// WIN0, WIN1 and the sprite window.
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
    /// The row of its map that each text layer was last drawn from.
    text_rows: [MapRow; 4],
    /// DISPCNT to BG3CNT, as those rows were decoded with.
    tilings: [u16; 8],
    oam: [u16; 512],
    /// How many more lines it takes for a change to OAM to be fetched.
    oam_delay: u8,
    /// OAM as this line and the last began. Sprites are drawn a line ahead, so from the second.
    fetched_oam: [[u16; 512]; 2],
    /// Where BG2's and BG3's next line starts: X and Y.
    references: [[i32; 2]; 2],
    /// The layers that were enabled on this line and the three before.
    enabled: [u8; 4],
    /// Whether the line counter is between each window's top and bottom.
    in_window: [bool; 2],
    /// Lines since the mosaic block began.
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
            tilings: [0; 8],
            oam: [0; 512],
            oam_delay: 0,
            fetched_oam: [[0; 512]; 2],
            references: [[0; 2]; 2],
            enabled: [0; 4],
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

    /// The step in X and Y for a pixel across, and for a line down.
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
        self.enabled = [self.display().layers(), self.enabled[0], self.enabled[1], self.enabled[2]];
        self.track_windows(line);
        if self.oam_delay > 0 {
            self.oam_delay -= 1;
            self.fetched_oam = [self.oam, self.fetched_oam[0]];
        }
        let tilings = self.registers.as_chunks().0[0];
        let is_retiled = std::mem::replace(&mut self.tilings, tilings) != tilings;
        if std::mem::take(&mut self.vram.changed) || is_retiled || line == 0 {
            self.text_rows.iter_mut().for_each(MapRow::forget);
        }
        if line == 0 {
            self.mosaic_line = 0;
            (0..4).for_each(|index| self.reload_reference(index / 2, index % 2));
        }
    }

    /// Called after every picture line, before its H-blank transfers.
    pub fn end_line(&mut self) {
        // A layer's origin moves down only on the lines where it is shown through its matrix, forced blank or not.
        let shown = self.shown_layers();
        let is_drawn_affine = [2, 3].map(|layer| shown >> layer & 1 != 0 && self.layer_kind(layer).has_matrix());
        for matrix in (0..2).filter(|matrix| is_drawn_affine[*matrix]) {
            let down = self.steps(matrix).1;
            self.references[matrix] = [0, 1].map(|axis| self.references[matrix][axis].wrapping_add(down[axis]));
        }
        self.mosaic_line =
            if self.mosaic_line == self.register(MOSAIC) >> 4 & 15 { 0 } else { (self.mosaic_line + 1) % 16 };
    }

    /// A bit for each background that has been enabled for long enough to appear. That takes two lines, and three for the
    /// GBA's affine layers, as in mGBA.
    fn shown_layers(&self) -> u8 {
        let is_slow = |&layer: &usize| self.console == Console::Gba && self.layer_kind(layer) == LayerKind::Affine;
        let slow_layers = (2..4).filter(is_slow).fold(0, |mask, layer| mask | 1 << layer);
        self.enabled[0] & self.enabled[1] & self.enabled[2] & (self.enabled[3] | !slow_layers)
    }

    fn is_blanked(&self) -> bool {
        self.display().is_blank() || !self.display().shows_layers()
    }

    #[inline(always)]
    fn sprite_line(&self, line: u16) -> Option<SpriteLine> {
        (self.console == Console::Gba && self.display().shows_sprites()).then(|| self.draw_sprites(line))
    }

    /// Puts the layers on the stack from back to front. Leaves out what is not among `layers`, a bit each.
    #[inline(always)]
    fn stack_layers(&mut self, layers: u8, line: u16, sprites: Option<&SpriteLine>, stack: &mut Stack) {
        let shown = layers & self.shown_layers();
        let priorities = [0, 1, 2, 3].map(|layer| self.layer_control(layer).priority());
        for priority in (0..4).rev() {
            for layer in (0..4).rev().filter(|&layer| shown >> layer & 1 != 0 && priorities[layer] == priority) {
                self.draw_layer(layer, line, stack);
            }
            if layers >> SPRITE_LAYER & 1 != 0
                && let Some(sprites) = sprites
                && let Some(opaque) = sprites.at_priority(priority)
            {
                stack.put_direct(SPRITE_LAYER, &opaque, &sprites.colours);
            }
        }
    }

    /// Leaves out what is not among `layers`, a bit each.
    pub fn draw_line(&mut self, layers: u8, line: u16, row: &mut [u16]) {
        if self.is_blanked() {
            row.fill(Colour::WHITE.0);
        } else {
            let sprites = self.sprite_line(line);
            let mut stack = Stack::new(self.allowed(sprites.as_ref()), self.blends_two(sprites.as_ref()));
            self.stack_layers(layers, line, sprites.as_ref(), &mut stack);
            self.blend(&stack, sprites.as_ref(), row);
        }
        if self.console == Console::Nds {
            self.apply_master_brightness(row);
        }
    }
}
