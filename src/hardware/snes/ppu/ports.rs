//! Reads and writes of the PPU's registers, `$2100` to `$213F`.

use super::{Beam, Layers, Mode, Ppu, Settings};
use crate::hardware::snes::REGISTERS;
use crate::hardware::{Access, Notes, Register, RowState};

impl Ppu {
    /// Whether the ports can reach VRAM and OAM.
    fn is_memory_accessible(&self, beam: Beam) -> bool {
        self.forced_blank || beam == Beam::VBlank
    }

    #[inline(always)]
    pub fn write(&mut self, port: u8, value: u8, beam: Beam) -> Notes {
        let mut notes = if self.forced_blank { Notes::FORCED_BLANK } else { Notes::empty() };
        let accessible = self.is_memory_accessible(beam);
        let lost_unless = |accessible: bool| if accessible { Notes::empty() } else { Notes::VIDEO_MEMORY_BUSY };
        let index = usize::from(port);
        self.written[index] = value;
        match port {
            0x00 => {
                let ends_blank_mid_frame = self.forced_blank && value & 0x80 == 0 && beam != Beam::VBlank;
                notes.set(Notes::SPRITES_MISSED, ends_blank_mid_frame && self.next_line_has_sprites());
                self.forced_blank = value & 0x80 != 0;
                self.brightness = u16::from(value & 15);
            }
            0x01 => self.sprites.select(value),
            0x02 | 0x03 => self.oam.set_address(u16::from_le_bytes([self.written[2], self.written[3]])),
            0x04 => {
                self.oam.write(value, accessible);
                notes |= lost_unless(accessible);
            }
            0x05 => self.mode = Mode::new(value),
            0x06 => self.mosaic.write(value),
            0x07..=0x0A => self.backgrounds[index - 0x07].layout.set_map(value),
            0x0B | 0x0C => {
                self.backgrounds[2 * (index - 0x0B)].layout.set_tiles(value & 15);
                self.backgrounds[2 * (index - 0x0B) + 1].layout.set_tiles(value >> 4);
            }
            0x0D..=0x14 => self.write_scroll(index - 0x0D, value),
            0x15 => self.vram.control = value,
            0x16 | 0x17 => self.vram.set_address_byte(port == 0x17, value, accessible),
            0x18 | 0x19 => {
                self.vram.write(port == 0x19, value, accessible);
                notes |= lost_unless(accessible);
            }
            0x1A => self.mode7.select(value),
            0x1B..=0x1E => self.mode7.matrix[index - 0x1B] = self.mode7.latch(value),
            0x1F | 0x20 => self.mode7.centre[index - 0x1F] = self.mode7.latch(value),
            0x21 => self.cgram.set_address(value),
            0x22 => {
                let accessible = accessible || beam == Beam::HBlank;
                self.cgram.write(value, accessible);
                notes |= lost_unless(accessible);
            }
            0x23..=0x25 => self.windows.select(2 * (index - 0x23), value),
            0x26..=0x29 => self.windows.edges[index - 0x26] = value,
            0x2A | 0x2B => self.windows.set_logic(4 * (index - 0x2A), value),
            0x2C => self.main.layers = Layers(value),
            0x2D => self.sub.layers = Layers(value),
            0x2E => self.main.windowed = Layers(value),
            0x2F => self.sub.windowed = Layers(value),
            0x30 => self.math.select(value),
            0x31 => self.math.set_operation(value),
            0x32 => self.math.set_fixed_colour(value),
            _ => self.settings = Settings::from_bits_truncate(value),
        }
        notes
    }

    /// Writes a byte to a scroll register. There is no low/high toggle: every write updates the whole register, using
    /// latches that all layers share.
    fn write_scroll(&mut self, register: usize, value: u8) {
        let (previous, previous_horizontal) = self.scroll_latches;
        let background = &mut self.backgrounds[register / 2];
        if register.is_multiple_of(2) {
            background.scroll_x = u16::from_le_bytes([previous & 0xF8 | previous_horizontal & 7, value]);
            self.scroll_latches = (value, value);
        } else {
            background.scroll_y = u16::from_le_bytes([previous, value]);
            self.scroll_latches.0 = value;
        }
        if register < 2 {
            self.mode7.scroll[register] = self.mode7.latch(value);
        }
    }

    /// Reads a port, or returns `None` for open bus. The beam counters and status ports are handled by `System`,
    /// because only the CPU reads them.
    pub fn read(&mut self, port: u8, beam: Beam) -> Option<u8> {
        let accessible = self.is_memory_accessible(beam);
        match port {
            0x34..=0x36 => Some(self.mode7.product().to_le_bytes()[usize::from(port - 0x34)]),
            0x38 => Some(self.oam.read()),
            0x39 | 0x3A => Some(self.vram.read(port == 0x3A, accessible)),
            0x3B => Some(self.cgram.read()),
            _ => None,
        }
    }

    pub fn state(&self) -> RowState {
        RowState {
            registers: REGISTERS.iter().map(|register| self.value_of(register)).collect(),
            palette: self.cgram.colours.to_vec(),
        }
    }

    fn value_of(&self, register: &Register) -> u32 {
        let port = register.address as usize & 0xFF;
        match port {
            0x0D | 0x0E if self.mode.number == 7 => self.mode7.scroll[port - 0x0D] as u16,
            0x0D..=0x14 if port % 2 == 1 => self.backgrounds[(port - 0x0D) / 2].scroll_x,
            0x0D..=0x14 => self.backgrounds[(port - 0x0D) / 2].scroll_y,
            0x1B..=0x1E => self.mode7.matrix[port - 0x1B] as u16,
            0x1F | 0x20 => self.mode7.centre[port - 0x1F] as u16,
            _ if register.access == Access::Components => self.math.fixed_colour,
            _ => self.written.get(port).copied().unwrap_or_default().into(),
        }
        .into()
    }
}
