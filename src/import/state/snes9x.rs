//! Parses Snes9x's states, formats 6 to 12.

use std::collections::HashMap;

use super::fields::{ByteReader, damaged};
use super::{Hardware, Screenshot, Snapshot};
use crate::files::{Error, Result};
use crate::hardware::snes::cartridge::Board;
use crate::hardware::snes::cpu::{Activity, Cpu};
use crate::hardware::snes::{CartridgeRam, SavedChannel, SavedProcessor, SnesState};
use crate::hardware::{Colour, Region};

/// The blocks that only a cartridge with an add-on chip has.
const ADD_ON_BLOCKS: [&str; 12] = ["SFX", "SA1", "DP1", "DP2", "DP4", "CX4", "ST0", "OBC", "S71", "SRT", "BSX", "MSU"];

/// The blocks of a state, by their three-letter names.
struct Blocks<'a>(HashMap<&'a [u8], &'a [u8]>);

impl<'a> Blocks<'a> {
    fn read(mut rest: ByteReader<'a>) -> Result<Self> {
        let mut blocks = HashMap::new();
        // Libretro pads a state with zeros.
        while rest.bytes.first().is_some_and(|&first| first != 0) {
            let header = ByteReader::new("a block's header", rest.take(11)?);
            let length = match header.byte(4)? {
                b'-' => Some(header.big_endian(6, 4)? as usize),
                _ => decimal(header.slice(4, 6)?),
            };
            blocks.insert(header.slice(0, 3)?, rest.take(length.ok_or_else(|| damaged("a block has no length"))?)?);
        }
        Ok(Self(blocks))
    }

    fn get(&self, name: &'a str) -> Result<ByteReader<'a>> {
        let bytes = self.0.get(name.as_bytes()).ok_or_else(|| damaged(&format!("it has no {name} block")))?;
        Ok(ByteReader::new(name, bytes))
    }
}

fn decimal(digits: &[u8]) -> Option<usize> {
    str::from_utf8(digits).ok()?.parse().ok()
}

pub fn read(bytes: &[u8]) -> Result<Snapshot> {
    let mut rest = ByteReader::new("the file", bytes);
    let version = decimal(&rest.take(14)?[9..13]).ok_or_else(|| damaged("it has no version"))?;
    let blocks = Blocks::read(rest)?;
    let (ppu, last_writes) = (blocks.get("PPU")?, blocks.get("FIL")?.slice(0, 0x8000)?);
    // Format 11 has one more byte before the palette.
    let shift = match (version, ppu.bytes.len()) {
        (6..=10, 2649) => 0,
        (11.., 2652) => 1,
        (_, length) => {
            return Err(Error::new(format!(
                "is in Snes9x's format {version} with a PPU block of {length} bytes, which is not supported"
            )));
        }
    };
    let word = |offset: usize| ppu.big_endian(offset, 2).map(|word| word as u16);
    let mut state = SnesState {
        region: if blocks.get("TIM")?.big_endian(8, 4)? > 300 { Region::Pal } else { Region::Ntsc },
        registers: last_writes[0x2100..0x2134].to_vec(),
        fixed_colour: Colour::from_components([
            ppu.byte(2636 + shift)?,
            ppu.byte(2637 + shift)?,
            ppu.byte(2638 + shift)?,
        ]),
        scroll_latch: ppu.byte(2643 + shift)?,
        mode7_latch: ppu.byte(2644 + shift)?,
        wram_address: ppu.big_endian(10, 4)?,
        hdmaen: last_writes[0x420C],
        // Snes9x toggles the interlace field when V-blank ends, whereas we toggle it when V-blank begins.
        is_odd_field: last_writes[0x213F] & 0x80 == 0,
        processor: processor(&blocks, version, last_writes)?,
        clock: blocks.get("CPU")?.big_endian(0, 4)?,
        line: blocks.get("CPU")?.big_endian(8, 4)?,
        vram: blocks.get("VRA")?.slice(0, 0x1_0000)?.to_vec(),
        cgram: ppu.slice(63 + shift, 512)?.as_chunks().0.iter().flat_map(|&[high, low]| [low, high]).collect(),
        oam: ppu.slice(2002 + shift, 544)?.to_vec(),
        wram: blocks.get("RAM")?.slice(0, 0x2_0000)?.to_vec(),
        cartridge: cartridge_ram(&blocks, last_writes),
        ..SnesState::default()
    };
    state.registers[0x16..0x18].copy_from_slice(&word(2)?.to_le_bytes());
    state.registers[0x21] = ppu.byte(62)?;
    for index in 0..8 {
        state.scrolls[index] = word(16 + 11 * (index / 2) + 2 * (index % 2))?;
        state.mode7[index] = word(2572 + shift + 2 * index)?;
        state.channels[index] = channel(blocks.get("DMA")?.slice(19 * index, 19)?);
    }
    let screenshot = blocks.get("SHO").and_then(screenshot).ok().filter(|_| state.is_frame_finished());
    Ok(Snapshot { hardware: Hardware::Snes(Box::new(state)), screenshot })
}

fn processor(blocks: &Blocks<'_>, version: usize, last_writes: &[u8]) -> Result<SavedProcessor> {
    let (registers, cpu_block) = (blocks.get("REG")?, blocks.get("CPU")?);
    let word = |offset: usize| registers.big_endian(offset, 2).map(|word| word as u16);
    // Format 6 has one more byte early in the block, and keeps its interrupts among the flags.
    let (is_waiting, is_nmi_due, irq_flag) = match (version, cpu_block.big_endian(12, 4)?) {
        (6, flags) => (cpu_block.byte(43)? != 0, flags & 1 << 7 != 0, flags & 1 << 11 != 0),
        _ => (cpu_block.byte(42)? != 0, cpu_block.byte(43)? != 0, cpu_block.byte(44)? != 0),
    };
    let cpu = Cpu {
        program_bank: registers.byte(0)?,
        data_bank: registers.byte(1)?,
        is_emulating: registers.byte(2)? & 1 != 0,
        status: registers.byte(3)?,
        a: word(4)?,
        direct: word(6)?,
        stack: word(8)?,
        x: word(10)?,
        y: word(12)?,
        // Snes9x waits by repeating the WAI instruction, so its PC still points at the WAI.
        pc: word(14)?.wrapping_add(is_waiting.into()),
        activity: if is_waiting { Activity::Waiting } else { Activity::Running },
    };
    // The sound CPU's ports are at $F4 to $F7 of its memory.
    let sound_port = |port: usize| blocks.get("SND").and_then(|sound| sound.byte(0xF4 + port)).unwrap_or_default();
    Ok(SavedProcessor {
        cpu,
        controls: std::array::from_fn(|index| last_writes[0x4200 + index]),
        results: [0x4214, 0x4216].map(|low| u16::from_le_bytes([last_writes[low], last_writes[low + 1]])),
        nmi_flag: last_writes[0x4210] & 0x80 != 0,
        irq_flag,
        is_nmi_due,
        sound_ports: std::array::from_fn(sound_port),
    })
}

fn channel(record: &[u8]) -> SavedChannel {
    let flags = record.iter().zip([7, 6, 5, 3, 4]).map(|(&flag, bit)| u8::from(flag != 0) << bit);
    SavedChannel {
        dmap: flags.sum::<u8>() | record[5] & 7,
        bbad: record[6],
        table: u32::from_be_bytes([0, record[9], record[7], record[8]]),
        count: u16::from_be_bytes([record[10], record[11]]),
        indirect_bank: record[12],
        reached: u16::from_be_bytes([record[13], record[14]]),
        line_counter: record[16] ^ if record[15] == 0 { 0x80 } else { 0 },
        spare: record[17],
    }
}

fn cartridge_ram(blocks: &Blocks<'_>, last_writes: &[u8]) -> CartridgeRam {
    let copy = |name: &'static str| blocks.0.get(name.as_bytes()).map(|bytes| bytes.to_vec());
    let (board, chip) = if blocks.get("SA1").is_ok() {
        let banks = std::array::from_fn(|quarter| last_writes[0x2220 + quarter]);
        (Some(Board::Sa1 { banks, window: last_writes[0x2224] }), last_writes[0x3000..0x3800].to_vec())
    } else if let Some(ram) = copy("CX4") {
        (Some(Board::Cx4), ram)
    } else {
        (blocks.get("SFX").is_ok().then_some(Board::SuperFx), Vec::new())
    };
    let has_add_on_chip = ADD_ON_BLOCKS.iter().any(|name| blocks.get(name).is_ok());
    CartridgeRam { board, has_add_on_chip, main: copy("SRA").unwrap_or_default(), chip }
}

fn screenshot(block: ByteReader<'_>) -> Result<Screenshot> {
    let (width, height) = (block.big_endian(0, 2)? as usize, block.big_endian(2, 2)? as usize);
    let pixels = block.slice(5, (width * height).saturating_mul(3))?.as_chunks().0;
    Ok(Screenshot { width, pixels: pixels.iter().copied().map(Colour::from_components).collect() })
}
