//! Rebuilds the set-up that draws a frame from an SNES's saved registers and memory.

use super::rom::Rom;
use super::{Rebuilt, TableBytes, blocks, video_blocks};
use crate::files::Result;
use crate::hardware::snes::cartridge::{Board, Place, mirrored};
use crate::hardware::snes::{self, HDMAEN, SavedChannel, SnesState};
use crate::hardware::{Console, Setup, Space, Target, Trace, Write};
use crate::import::Report;
use crate::project::origin::{GameChannel, TableByte};
use crate::table::{pieces, table_bytes};

const OAMADD: usize = 0x02;
const BGMODE: usize = 0x05;
const VMAIN: usize = 0x15;
const CGADD: usize = 0x21;
const SETINI: usize = 0x33;

impl SavedChannel {
    fn target(self) -> Target {
        Target::port(self.dmap, self.bbad)
    }
}

impl SnesState {
    pub(super) fn rows(&self) -> usize {
        if self.registers[SETINI] & 4 == 0 { 224 } else { 239 }
    }

    pub(super) fn is_interlaced(&self) -> bool {
        self.registers[SETINI] & 3 != 0
    }

    /// Whether the state was saved as V-blank began, before the game could change anything for the next frame.
    pub(super) fn is_frame_finished(&self) -> bool {
        self.line as usize == self.rows() + 1
    }

    fn enabled_channels(&self) -> impl Iterator<Item = (u8, SavedChannel)> {
        (0..).zip(self.channels).filter(|(number, _)| self.hdmaen >> number & 1 != 0)
    }

    /// Returns the channels that look unused: first those that still hold their power-on `$FF`, then those that the
    /// game has only cleared. Games allocate channels from 0 up, so higher numbers come first.
    pub(super) fn spare_channels(&self) -> Vec<u8> {
        let holding =
            |byte: u8| (0..8).rev().filter(move |&number| self.channels[usize::from(number)].is_filled_with(byte));
        holding(0xFF).chain(holding(0)).filter(|number| self.hdmaen >> number & 1 == 0).collect()
    }

    /// Whether an enabled channel writes any of these B-bus ports.
    pub(super) fn tables_write(&self, ports: std::ops::RangeInclusive<usize>) -> bool {
        let mut addresses = self.enabled_channels().flat_map(|(_, channel)| channel.target().addresses());
        addresses.any(|address| ports.contains(&(address as usize & 0xFF)))
    }

    pub(super) fn rebuild(&self, rom: &mut Rom<'_>) -> Result<Rebuilt> {
        let video = [(Space::Vram, &self.vram), (Space::Cgram, &self.cgram), (Space::Oam, &self.oam)];
        let memory = video.into_iter().flat_map(|(space, bytes)| video_blocks(space, 0, bytes)).collect();
        let mut setup = Setup { region: self.region, memory, writes: self.video_writes(), ..Setup::default() };
        let mut channels = Vec::new();
        for (number, channel) in self.enabled_channels() {
            let mut data = TableBytes::default();
            if self.copy_table(channel, rom, &mut data) == CopyOutcome::NeedsRom {
                rom.load(Console::Snes, number)?;
                self.copy_table(channel, rom, &mut data);
            }
            let data = data.runs();
            setup.memory.extend(blocks(&data));
            channels.push(GameChannel { number, target: channel.target(), data });
            let ([low, high, bank, _], first) = (channel.table.to_le_bytes(), snes::channel_address(number));
            setup.writes.extend(Write::run(first, &[channel.dmap, channel.bbad, low, high, bank]));
            setup.writes.push(Write::byte(first + 7, channel.indirect_bank));
        }
        setup.writes.extend((self.hdmaen != 0).then_some(Write::byte(HDMAEN, self.hdmaen)));
        Ok(Rebuilt { setup, channels })
    }

    /// Copies the bytes that a channel reads in one frame into `data`.
    fn copy_table(&self, channel: SavedChannel, rom: &Rom<'_>, data: &mut TableBytes) -> CopyOutcome {
        let board = self.cartridge.board.or_else(|| rom.path.as_ref().map(|_| Board::of_rom(&rom.bytes)));
        let outcome = std::cell::Cell::new(CopyOutcome::Done);
        let read = |start: u32, offset: usize| {
            let address = start & 0xFF_0000 | (start + offset as u32) & 0xFFFF;
            let kept = snes::loadable_address(address)?;
            if snes::is_wram(address) {
                return Some((address, TableByte { value: self.wram[kept as usize & 0x1_FFFF], rom_offset: None }));
            }
            let place = board.map(|board| board.place(address));
            if rom.path.is_none() && matches!(place, None | Some(Some(Place::Rom(_)))) {
                outcome.set(CopyOutcome::NeedsRom);
            }
            let (memory, offset, is_rom) = match place?? {
                Place::Rom(offset) => (&rom.bytes[..], mirrored(offset, rom.bytes.len()), true),
                Place::ChipRam(offset) => (&self.cartridge.chip[..], offset, false),
                Place::MainRam(offset) => {
                    let size = board?.ram_size(&rom.bytes).unwrap_or(self.cartridge.main.len());
                    (&self.cartridge.main[..], offset.checked_rem(size)?, false)
                }
            };
            Some((address, TableByte { value: *memory.get(offset)?, rom_offset: is_rom.then_some(offset as u32) }))
        };
        let target = channel.target();
        // The hardware also reads the header that follows the last line.
        let table =
            table_bytes(target, self.rows() + 2, |offset| read(channel.table, offset).map(|(_, byte)| byte.value));
        let mut runs = vec![(channel.table, table.len())];
        for piece in pieces(&table, target).filter(|_| target.is_indirect()) {
            if let Some(&[low, high]) = table.get(piece.data.clone()) {
                runs.push((u32::from_le_bytes([low, high, channel.indirect_bank, 0]), piece.sent_bytes(target)));
            }
        }
        for (start, length) in runs {
            for (address, byte) in (0..length).filter_map(|offset| read(start, offset)) {
                data.add(address, byte);
            }
        }
        outcome.get()
    }

    /// Returns the writes that restore the PPU's registers. The OAM, VRAM and CGRAM address registers are included only
    /// if `is_used` accepts `OAMADD`, `VMAIN` or `CGADD` respectively.
    pub(super) fn register_writes(&self, is_used: impl Fn(usize) -> bool) -> Vec<Write> {
        let mut ports: Vec<usize> =
            [0x00, 0x01, 0x1A, SETINI].into_iter().chain(0x05..=0x0C).chain(0x23..=0x31).collect();
        ports.extend(
            [OAMADD..=0x03, VMAIN..=0x17, CGADD..=CGADD].into_iter().filter(|ports| is_used(*ports.start())).flatten(),
        );
        let store = |port: usize, value: u8| Write::byte(0x2100 + port as u32, value);
        let mut writes: Vec<Write> = ports.into_iter().map(|port| store(port, self.registers[port])).collect();
        let mut scrolls = self.scrolls;
        for (scroll, &mode7_scroll) in scrolls.iter_mut().zip(&self.mode7[6..]) {
            // BG1 and Mode 7 share their scroll registers, and BG1's value may have been saved without the upper bits.
            if self.registers[BGMODE] & 7 == 7 || (*scroll ^ mode7_scroll) & 0x3FF == 0 {
                *scroll = mode7_scroll;
            }
        }
        for (port, value) in (0x0D..).zip(scrolls).chain((0x1B..=0x20).zip(self.mode7)) {
            writes.extend(value.to_le_bytes().map(|byte| store(port, byte)));
        }
        writes.extend(snes::fixed_colour_bytes(self.fixed_colour).map(|byte| store(0x32, byte)));
        writes
    }

    fn video_writes(&self) -> Vec<Write> {
        // Set an address register only if the frame depends on it. Otherwise it would show up as a needless event.
        let mut writes = self.register_writes(|port| match port {
            OAMADD => self.tables_write(0x04..=0x04) || self.registers[0x03] & 0x80 != 0,
            VMAIN => self.tables_write(0x18..=0x19),
            _ => self.tables_write(0x22..=0x22) && !self.tables_write(CGADD..=CGADD),
        });
        if self.tables_write(0x80..=0x80) {
            writes.extend(Write::run(0x2181, &self.wram_address.to_le_bytes()[..3]));
        }
        // A table that sends one byte of a write-twice register gets the other byte from a latch, so restore the latch.
        for addresses in self.enabled_channels().map(|(_, channel)| channel.target().addresses()) {
            let halves =
                addresses.iter().filter(|&address| addresses.iter().filter(|&other| other == address).count() == 1);
            writes.extend(halves.filter_map(|&address| match address {
                0x210D..=0x2114 => Some(Write::byte(address, self.scroll_latch)),
                0x211B..=0x2120 => Some(Write::byte(address, self.mode7_latch)),
                _ => None,
            }));
        }
        writes
    }

    /// Warns about each channel whose final table address in our simulation differs from the emulator's.
    pub(super) fn check_ends(&self, trace: &Trace, has_rom: bool, report: &mut Report) {
        for (number, channel) in self.enabled_channels().filter(|_| self.is_frame_finished()) {
            let registers = trace.channels[usize::from(number)].0;
            // Emulators differ in how much of a pointer they read after the terminator.
            let slack = if channel.target().is_indirect() { 2 } else { 0 };
            if u16::from_le_bytes([registers[8], registers[9]]).abs_diff(channel.reached) > slack {
                let opening = if has_rom { "The ROM may be the wrong one, or the" } else { "The" };
                report.warn(format!(
                    "The table of channel {number} does not end where it did in the emulator. {opening} game may have changed the table or started it mid-frame."
                ));
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum CopyOutcome {
    Done,
    NeedsRom,
}
