//! Rebuilds the set-up that draws a frame from a GBA's saved registers and memory.

use std::collections::BTreeMap;

use super::rom::Rom;
use super::{Rebuilt, TableBytes, blocks, video_blocks};
use crate::files::Result;
use crate::files::hex::little_endian;
use crate::hardware::arm::{self, AddressStep, Area, Control, Controller, Start};
use crate::hardware::{Colour, Console, Setup, Space, Target, Write};
use crate::import::Report;
use crate::project::origin::{GameChannel, OriginalBytes, TableByte};

const ROWS: usize = 160;
pub const DISPSTAT: usize = 0x04;
pub const IE: usize = 0x200;

pub struct GbaState {
    /// The I/O registers. Write-only registers hold the last value written.
    pub io: Vec<u8>,
    pub palette: Vec<u8>,
    pub oam: Vec<u8>,
    pub vram: Vec<u8>,
    pub iwram: Vec<u8>,
    pub ewram: Vec<u8>,
    pub rom_checksum: Option<u32>,
    /// Each DMA channel's internal source address, which shows how far it has read.
    pub reached: [u32; 4],
}

/// Where to take row 0's values from. The CPU wrote them during V-blank and DMA has since overwritten them, so they are
/// not in the state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FirstRow {
    /// Choose one of the others by comparing rows.
    Likeliest,
    BeforeTable,
    Last,
    SameAsNext,
}

impl GbaState {
    fn word(&self, address: u32) -> u32 {
        little_endian(self.io[(address - arm::IO) as usize..][..4].iter().copied())
    }

    fn read(&self, address: u32, rom: &Rom<'_>) -> Option<TableByte> {
        let mirrored =
            |memory: &[u8]| Some(TableByte { value: memory[address as usize % memory.len()], rom_offset: None });
        match Area::at(Console::Gba, address) {
            Area::MainRam => mirrored(&self.ewram),
            Area::FastRam => mirrored(&self.iwram),
            Area::Rom => {
                let offset = address & 0x1FF_FFFF;
                Some(TableByte { value: *rom.bytes.get(offset as usize)?, rom_offset: Some(offset) })
            }
            // The scene already holds all of video memory.
            _ => None,
        }
    }

    /// Returns the H-blank channels that the game has not used: their source and destination are still zero.
    pub fn spare_channels(&self) -> Vec<u8> {
        let is_unset =
            |&channel: &u8| [0, 4].iter().all(|offset| self.word(arm::channel_address(channel) + offset) == 0);
        Console::Gba.hblank_channels().iter().copied().filter(is_unset).collect()
    }

    pub fn rebuild(&self, first_row: FirstRow, rom: &mut Rom<'_>, report: &mut Report) -> Result<Rebuilt> {
        let video = [(arm::PALETTE, &self.palette), (arm::VRAM, &self.vram), (arm::OAM, &self.oam)];
        let memory = video.into_iter().flat_map(|(address, bytes)| video_blocks(Space::Bus, address, bytes)).collect();
        let offsets = [0].into_iter().chain((0x08..=0x4C).step_by(2)).chain([0x50, 0x52, 0x54]);
        let writes =
            offsets.map(|offset| Write::halfword(arm::IO + offset, self.word(arm::IO + offset) as u16)).collect();
        let setup = Setup { console: Console::Gba, memory, writes, ..Setup::default() };
        let mut rebuilt = Rebuilt { setup, channels: Vec::new() };
        for channel in 0..4 {
            self.add_channel(channel, first_row, rom, &mut rebuilt, report)?;
        }
        reconcile_first_rows(&mut rebuilt);

        let interrupts = self.io[DISPSTAT] >> 3 & self.io[IE];
        if interrupts & 2 != 0 {
            report.warn("The game uses the H-blank interrupt. An effect made that way has no table, so it cannot be imported from a state.".to_owned());
        } else if interrupts & 4 != 0 {
            report.warn(
                "The game uses the V-count interrupt. Any change that the interrupt makes partway down the screen is not shown."
                    .to_owned(),
            );
        }
        if rom.path.is_some() && self.rom_checksum.is_some_and(|checksum| checksum != crc32fast::hash(&rom.bytes)) {
            report.warn("The ROM is not the one that the state was saved with: its checksum differs.".to_owned());
        }
        Ok(rebuilt)
    }

    fn add_channel(
        &self,
        channel: u8,
        first_row: FirstRow,
        rom: &mut Rom<'_>,
        rebuilt: &mut Rebuilt,
        report: &mut Report,
    ) -> Result<()> {
        let (registers, controller) = (arm::channel_address(channel), Controller::of(Console::Gba, channel));
        let control = Control(self.word(registers + 8));
        let alignment = !(control.width().bytes() - 1);
        let destination = self.word(registers + 4) & controller.destination_mask() & alignment;
        let target = Target::Memory { destination, control };
        let unit = target.unit_bytes();
        let obstacle = match () {
            () if control.start(controller) != Start::HBlank => return Ok(()),
            () if !control.is_enabled() => Some("it was off when the state was saved"),
            () if !control.repeats() => Some("the game starts it again on each line, so there is no table"),
            () if unit > Target::MAX_UNIT_BYTES => Some("its rows are too long for H-blank"),
            () if control.source_step() != AddressStep::Increment => Some("its source does not count up"),
            () => None,
        };
        if let Some(obstacle) = obstacle {
            report.warn(format!("DMA{channel} is set for H-blank, but is left out: {obstacle}."));
            return Ok(());
        }
        let (length, reached) = ((ROWS * unit) as u32, self.reached[usize::from(channel)] & controller.source_mask());
        let mut source = self.word(registers) & controller.source_mask() & alignment;
        if reached > source + length + unit as u32 && reached >> 24 == source >> 24 {
            source = (reached - length) & alignment;
            report.guess(format!(
                "DMA{channel} seems never to be restarted, so the last rows that it read are used as its table."
            ));
        }
        if Area::at(Console::Gba, source) == Area::Rom {
            rom.load(Console::Gba, channel)?;
        }
        let start = source.saturating_sub(unit as u32);
        let found: Vec<_> = (start..).take((ROWS + 1) * unit).map(|address| self.read(address, rom)).collect();
        let bytes: Vec<u8> = found.iter().map(|found| found.map_or(0, |byte| byte.value)).collect();
        let rows: Vec<&[u8]> = bytes.chunks(unit).collect();
        let first = match first_row {
            FirstRow::Likeliest => likeliest_first_row(&rows, target),
            FirstRow::BeforeTable => 0,
            FirstRow::Last => ROWS,
            FirstRow::SameAsNext => 1,
        };
        let mut data = TableBytes::default();
        for (address, found) in (start..).zip(found) {
            if let Some(byte) = found {
                data.add(address, byte);
            }
        }
        rebuilt.setup.memory.extend(blocks(&data.runs()));
        // If row 0 came from elsewhere, the bytes before the table are unrelated data. Drop their ROM offsets so that a
        // patch leaves them alone.
        for (address, &value) in (start..).zip(rows[first]).filter(|_| first != 0) {
            data.add(address, TableByte { value, rom_offset: None });
        }
        let (vblank, addresses) = (&mut rebuilt.setup.frame.vblank, target.addresses());
        vblank.push(Write::halfword(registers + 10, 0));
        let halfwords = addresses.iter().step_by(2).zip(rows[first].as_chunks().0);
        let stores = halfwords.map(|(&address, &value)| Write::halfword(address, u16::from_le_bytes(value)));
        vblank.extend(stores.filter(|store| store.check(Console::Gba).is_ok()));
        vblank.extend(
            [(0, source), (4, destination), (8, control.0)].map(|(at, word)| Write::word(registers + at, word)),
        );
        rebuilt.channels.push(GameChannel { number: channel, target, data: data.runs() });
        Ok(())
    }
}

/// When two channels write the same register, row 0 of both shows the value that the CPU stores last. Record that value
/// as the original, so that a patch does not mistake it for an edit.
fn reconcile_first_rows(rebuilt: &mut Rebuilt) {
    let stores: BTreeMap<u32, u8> = rebuilt.setup.frame.vblank.iter().flat_map(|store| store.bytes()).collect();
    for channel in &mut rebuilt.channels {
        let mut data = TableBytes(channel.data.iter().flat_map(OriginalBytes::table_bytes).collect());
        let has_first_row = data.0.len() == (ROWS + 1) * channel.target.unit_bytes();
        for (byte, register) in data.0.values_mut().zip(channel.target.addresses()).filter(|_| has_first_row) {
            if let Some(&value) = stores.get(&register).filter(|&&value| value != byte.value) {
                *byte = TableByte { value, rom_offset: None };
            }
        }
        channel.data = data.runs();
    }
}

/// Returns the index of the row to use as row 0. `rows[0]` is the row before the table. That row, or else the last row,
/// is chosen if it is close to the table's first row. Otherwise the first row is repeated.
fn likeliest_first_row(rows: &[&[u8]], target: Target) -> usize {
    let addresses = target.addresses();
    let parts = |row: &[u8]| -> Vec<i32> {
        let halfwords = addresses.iter().step_by(2).zip(row.as_chunks().0);
        let split = |(&address, &[low, high]): (&u32, &[u8; 2])| match Area::at(Console::Gba, address) {
            Area::Palette => Colour(u16::from_le_bytes([low, high])).components().map(i32::from),
            _ if matches!(address.wrapping_sub(arm::IO), 0x40..0x48 | 0x52) => [low.into(), high.into(), 0],
            _ => [i16::from_le_bytes([low, high]).into(), 0, 0],
        };
        halfwords.flat_map(split).collect()
    };
    let next = parts(rows[1]);
    let distance = |row: usize| {
        parts(rows[row]).iter().zip(&next).map(|(one, other)| one.abs_diff(*other)).max().unwrap_or_default()
    };
    let near = 2 * (2..6).map(distance).max().unwrap_or_default() + 2;
    [0, ROWS].into_iter().find(|&row| distance(row) <= near).unwrap_or(1)
}
