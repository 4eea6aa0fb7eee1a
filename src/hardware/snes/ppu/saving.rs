//! Restores the PPU from a save state, and saves it to one.

use super::{Beam, Ppu, fixed_colour_bytes};
use crate::hardware::snes::SnesState;
use crate::hardware::{Colour, Space};

impl Ppu {
    pub fn restore(&mut self, state: &SnesState) {
        for (space, bytes) in [(Space::Vram, &state.vram), (Space::Cgram, &state.cgram), (Space::Oam, &state.oam)] {
            self.load(space, 0, bytes);
        }
        // Data ports and write-twice registers cannot be restored by replaying their last byte.
        let is_plain = |port: u8| !matches!(port, 0x04 | 0x0D..=0x14 | 0x18 | 0x19 | 0x1B..=0x20 | 0x22 | 0x32);
        let plain = (0..0x34).zip(state.registers.iter().copied()).filter(|&(port, _)| is_plain(port));
        for (port, value) in plain.chain(fixed_colour_bytes(state.fixed_colour).map(|byte| (0x32, byte))) {
            self.write(port, value, Beam::VBlank);
        }
        for (background, &[x, y]) in self.backgrounds.iter_mut().zip(state.scrolls.as_chunks().0) {
            (background.scroll_x, background.scroll_y) = (x, y);
        }
        let [a, b, c, d, x, y, across, down] = state.mode7.map(u16::cast_signed);
        (self.mode7.matrix, self.mode7.centre, self.mode7.scroll) = ([a, b, c, d], [x, y], [across, down]);
        self.scroll_latches = (state.scroll_latch, state.scroll_latch);
        self.mode7.previous_byte = state.mode7_latch;
        self.odd_field = state.is_odd_field;
    }

    /// Returns a save state with only the PPU's fields filled in.
    pub fn saved(&self) -> SnesState {
        let mut registers = self.written.to_vec();
        registers[0x16..0x18].copy_from_slice(&self.vram.address.to_le_bytes());
        registers[0x21] = self.cgram.address;
        let ([a, b, c, d], [x, y], [across, down]) = (self.mode7.matrix, self.mode7.centre, self.mode7.scroll);
        SnesState {
            registers,
            scrolls: std::array::from_fn(|index| {
                let background = &self.backgrounds[index / 2];
                [background.scroll_x, background.scroll_y][index % 2]
            }),
            mode7: [a, b, c, d, x, y, across, down].map(i16::cast_unsigned),
            fixed_colour: Colour(self.math.fixed_colour),
            scroll_latch: self.scroll_latches.0,
            mode7_latch: self.mode7.previous_byte,
            is_odd_field: self.odd_field,
            vram: (0..0x8000).flat_map(|address| self.vram.word(address).to_le_bytes()).collect(),
            cgram: self.cgram.colours.iter().flat_map(|colour| colour.to_le_bytes()).collect(),
            oam: self.oam.bytes.to_vec(),
            ..SnesState::default()
        }
    }
}
