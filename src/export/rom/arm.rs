//! The GBA and DS player: a few ARM instructions that work through a list of orders.
//!
//! Each order is four words, which one load puts in r0, r1, r2 and the program counter.

use super::arm_driver::Driver;
use super::{Order, header_title, orders};
use crate::export::ExportError;
use crate::hardware::arm::{ARM7_BUS, Area, ENGINE_B_IO, IO};
use crate::hardware::{Console, FrameSetup, Machine, Setup, Width, Write};

const DISPSTAT: u32 = IO + 4;
const VCOUNT: u32 = IO + 6;
/// ldmia r4!, {r0, r1, r2, pc}
const NEXT: u32 = 0xE8B4_8007;

#[derive(Clone, Copy)]
enum Handler {
    Byte,
    Halfword,
    Word,
    /// Copies r2 bytes from r1 to r0. It copies halfwords, since video memory cannot be written in bytes.
    Copy,
    /// Waits until the halfword at r0, masked with r2, equals r1.
    Await,
    /// Continues with the order at r1.
    Jump,
    /// Calls the routine at r0, which must preserve r4.
    Call,
}

const HANDLERS: [&[u32]; 7] = [
    &[0xE5C0_1000, NEXT],                                        // strb r1, [r0]
    &[0xE1C0_10B0, NEXT],                                        // strh r1, [r0]
    &[0xE580_1000, NEXT],                                        // str r1, [r0]
    &[0xE0D1_30B2, 0xE0C0_30B2, 0xE252_2002, 0xCAFF_FFFB, NEXT], // ldrh, strh, subs r2, #2, bgt
    &[0xE1D0_30B0, 0xE003_3002, 0xE153_0001, 0x1AFF_FFFB, NEXT], // ldrh, and, cmp, bne
    &[0xE1A0_4001, NEXT],                                        // mov r4, r1
    &[0xE1A0_E00F, 0xE1A0_F000, NEXT],                           // mov lr, pc; mov pc, r0
];

/// The player, its data and its orders, for running at `base`.
struct Player {
    base: u32,
    words: Vec<u32>,
    handlers: Vec<u32>,
}

impl Player {
    fn build(
        setup: &Setup,
        frames: &[FrameSetup],
        base: u32,
        power_on: Vec<Write>,
        driver: Option<Driver>,
    ) -> Result<Vec<u8>, ExportError> {
        // ldr r4, [pc]: the word after the next holds the address of the first order.
        let mut player = Self { base, words: vec![0xE59F_4000, NEXT, 0], handlers: Vec::new() };
        for handler in HANDLERS {
            player.handlers.push(player.here());
            player.words.extend(handler);
        }
        let mut copies = player.add_data(setup)?;
        let prepare = driver.as_ref().map(|driver| {
            let start = player.here();
            player.words.extend(&driver.prepare);
            start
        });
        for (address, words) in driver.iter().flat_map(|driver| &driver.memory) {
            copies.push([*address, player.here(), 4 * words.len() as u32]);
            player.words.extend(words);
        }
        player.words[2] = player.here();
        let height = setup.console.screen_size().1 as u16;
        for write in power_on {
            player.order(&Order::Store(write));
        }
        prepare.into_iter().for_each(|routine| player.order(&Order::Call(routine)));
        for arguments in copies.into_iter().filter(|&[.., bytes]| bytes > 0) {
            player.push(Handler::Copy, arguments);
        }
        driver.iter().for_each(|driver| player.order(&Order::Call(driver.start)));
        let start =
            [Order::AwaitPicture, Order::AwaitVblank].into_iter().chain(setup.writes.iter().copied().map(Order::Store));
        for order in start {
            player.order(&order);
        }
        let first_frame = player.here();
        for order in
            frames.iter().flat_map(|frame| orders(setup.console, frame, height, driver.as_ref().map(|own| own.frame)))
        {
            match order {
                Order::AwaitVblank => player.order(&Order::AwaitLine(height)),
                order => player.order(&order),
            };
        }
        player.push(Handler::Jump, [0, first_frame, 0]);
        Ok(player.words.into_iter().flat_map(u32::to_le_bytes).collect())
    }

    fn here(&self) -> u32 {
        self.base + 4 * self.words.len() as u32
    }

    fn push(&mut self, handler: Handler, arguments: [u32; 3]) {
        self.words.extend(arguments.into_iter().chain([self.handlers[handler as usize]]));
    }

    /// Adds the data that must be copied to RAM, and returns the destination, source and byte count of each copy.
    fn add_data(&mut self, setup: &Setup) -> Result<Vec<[u32; 3]>, ExportError> {
        // Blocks are widened to whole words, with the bytes that really lie beside them.
        let loaded = Machine::new(&Setup { writes: Vec::new(), ..setup.clone() })?;
        let copied = setup.memory.iter().filter(|block| {
            !block.bytes.is_empty()
                && !matches!(Area::at(setup.console, block.address), Area::Rom | Area::Sram | Area::Unreachable)
        });
        let copies =
            copied.map(|block| {
                let range = block.address & !3..(block.address + block.bytes.len() as u32).next_multiple_of(4);
                let source = self.here();
                self.words.extend(range.clone().step_by(4).map(|word| {
                    u32::from_le_bytes([0, 1, 2, 3].map(|byte| loaded.peek(word + byte).unwrap_or_default()))
                }));
                [range.start, source, range.len() as u32]
            });
        Ok(copies.collect())
    }

    fn order(&mut self, order: &Order) {
        match *order {
            // The ARM7 only idles.
            Order::Store(write) if write.address & ARM7_BUS != 0 => {}
            Order::Store(Write { address, value, width }) => match width {
                Width::Byte => self.push(Handler::Byte, [address, value, 0]),
                Width::Halfword => self.push(Handler::Halfword, [address, value, 0]),
                Width::Word => self.push(Handler::Word, [address, value, 0]),
            },
            Order::AwaitLine(line) => self.push(Handler::Await, [VCOUNT, line.into(), 0x1FF]),
            Order::Call(routine) => self.push(Handler::Call, [routine, 0, 0]),
            Order::SetStack(_) => {}
            Order::AwaitPicture => self.order(&Order::AwaitLine(0)),
            Order::AwaitHblank => self.push(Handler::Await, [DISPSTAT, 2, 2]),
            Order::AwaitVblank => self.push(Handler::Await, [DISPSTAT, 1, 1]),
        }
    }
}

/// Resets the video registers, which a BIOS or loader may have set: the matrices to the identity, and the rest to 0.
fn reset_video(console: Console) -> Vec<Write> {
    let value = |address: u32| if matches!(address % ENGINE_B_IO, 0x20 | 0x26 | 0x30 | 0x36) { 0x100 } else { 0 };
    console.registers().iter().flat_map(|register| register.writes(value(register.address))).collect()
}

/// The game code and maker code, which follow the title in a header.
const GBA_CODE: &[u8] = b"HDMA00\x96";
const NDS_CODE: &[u8] = b"####00";
/// Where the DS's player is loaded.
const PLAYER: std::ops::Range<u32> = 0x021C_0000..0x023B_F000;

/// Recognises our ROMs by their game code. Other DS homebrew has the same code, so the load address is checked too.
pub fn is_demo(rom: &[u8]) -> bool {
    let has = |offset: usize, bytes: &[u8]| rom.get(offset..).is_some_and(|rest| rest.starts_with(bytes));
    has(0xAC, GBA_CODE) || (has(0x0C, NDS_CODE) && has(0x24, &PLAYER.start.to_le_bytes()))
}

/// Neither header has the vendor's logo, so real hardware needs `gbafix` or `ndstool -f` first.
pub fn build_gba(
    setup: &Setup,
    frames: &[FrameSetup],
    title: &str,
    driver: Option<Driver>,
) -> Result<Vec<u8>, ExportError> {
    const ROM: u32 = 0x0800_0000;
    const HEADER_BYTES: usize = 0xC0;
    const MAX_BYTES: usize = 32 << 20;
    let mut rom = vec![0; HEADER_BYTES];
    for block in setup.memory.iter().filter(|block| Area::at(Console::Gba, block.address) == Area::Rom) {
        let start = (block.address - ROM) as usize % MAX_BYTES;
        if start < HEADER_BYTES {
            return Err(ExportError::DataInRomHeader { address: block.address });
        }
        rom.resize(rom.len().max(start + block.bytes.len()), 0);
        rom[start..][..block.bytes.len()].copy_from_slice(&block.bytes);
    }
    let entry = rom.len().next_multiple_of(4);
    rom.resize(entry, 0);
    rom.extend(Player::build(setup, frames, ROM + entry as u32, reset_video(Console::Gba), driver)?);
    if rom.len() > MAX_BYTES {
        return Err(ExportError::RomTooLarge { most_bytes: MAX_BYTES });
    }
    // Emulators treat a smaller image as a multiboot program.
    rom.resize(rom.len().next_power_of_two().max(512 << 10), 0);
    rom[..4].copy_from_slice(&(0xEA00_0000 | ((entry as u32 - 8) / 4)).to_le_bytes());
    rom[0xA0..0xB3].copy_from_slice(&[&header_title::<12>(title, 0)[..], GBA_CODE].concat());
    rom[0xBD] = rom[0xA0..0xBD].iter().fold(0x19_u8, |sum, byte| sum.wrapping_add(*byte)).wrapping_neg();
    Ok(rom)
}

pub fn build_nds(
    setup: &Setup,
    frames: &[FrameSetup],
    title: &str,
    driver: Option<Driver>,
) -> Result<Vec<u8>, ExportError> {
    const ARM7_RAM: u32 = 0x0380_0000;
    const HEADER_BYTES: u32 = 0x200;
    const IDLE: u32 = 0xEAFF_FFFE;
    // Both engines on with A above, and VRAM banks A and C as their backgrounds.
    let power = [Write::word(IO + 0x304, 0x8203), Write::byte(IO + 0x240, 0x81), Write::byte(IO + 0x242, 0x84)];
    let arm9 = Player::build(
        setup,
        frames,
        PLAYER.start,
        power.into_iter().chain(reset_video(Console::Nds)).collect(),
        driver,
    )?;
    let size = arm9.len() as u32;
    let in_ram = setup.memory.iter().filter(|block| Area::at(Console::Nds, block.address) == Area::MainRam);
    let mut starts = in_ram.map(|block| (0x0200_0000 | (block.address % 0x40_0000), block.bytes.len() as u32));
    if arm9.len() > PLAYER.len()
        || starts.any(|(start, length)| start < PLAYER.start + size && PLAYER.start < start + length)
    {
        return Err(ExportError::NoRoomForPlayer { start: PLAYER.start });
    }
    let mut rom = vec![0; HEADER_BYTES as usize];
    let arm7_offset = (HEADER_BYTES + size).next_multiple_of(0x200).max(0x8000);
    rom[..0x12].copy_from_slice(&[&header_title::<12>(title, 0)[..], NDS_CODE].concat());
    let binaries = [HEADER_BYTES, PLAYER.start, PLAYER.start, size, arm7_offset, ARM7_RAM, ARM7_RAM, 4];
    rom[0x20..0x40].copy_from_slice(binaries.map(u32::to_le_bytes).as_flattened());
    rom[0x80..0x88].copy_from_slice([arm7_offset + 4, HEADER_BYTES].map(u32::to_le_bytes).as_flattened());
    rom.extend(arm9);
    rom.resize(arm7_offset as usize, 0);
    rom.extend(IDLE.to_le_bytes());
    rom.resize(rom.len().next_power_of_two().max(512 << 10), 0);
    rom[0x14] = (rom.len() >> 17).ilog2() as u8;
    let checksum = crc16(&rom[..0x15E]);
    rom[0x15E..0x160].copy_from_slice(&checksum.to_le_bytes());
    Ok(rom)
}

/// CRC-16/MODBUS.
fn crc16(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0xFFFF, |crc, &byte| {
        (0..8).fold(crc ^ u16::from(byte), |crc, _| crc >> 1 ^ if crc & 1 == 0 { 0 } else { 0xA001 })
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_checksum_has_the_catalogued_check_value() {
        assert_eq!(super::crc16(b"123456789"), 0x4B37);
    }
}
