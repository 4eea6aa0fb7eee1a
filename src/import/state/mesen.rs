//! Parses Mesen2's states, which store each register field as a named record.

use std::collections::HashMap;

use super::fields::{ByteReader, damaged};
use super::gba::{DISPSTAT, GbaState, IE};
use super::wrappers::{unsupported, zlib};
use super::{Hardware, Screenshot, Snapshot};
use crate::files::Result;
use crate::files::hex::little_endian;
use crate::hardware::snes::cartridge::Board;
use crate::hardware::snes::cpu::{Activity, Cpu};
use crate::hardware::snes::{CartridgeRam, SavedChannel, SavedProcessor, SnesState};
use crate::hardware::{Colour, Region};

/// Mesen2's numbers for its consoles.
const SNES: usize = 0;
const GBA: usize = 5;

struct Records<'a>(HashMap<&'a [u8], &'a [u8]>);

impl<'a> Records<'a> {
    fn read(body: &'a [u8]) -> Result<Self> {
        let (mut rest, mut records) = (ByteReader::new("a record", body), HashMap::new());
        while let Some(length) = rest.bytes.iter().position(|&byte| byte == 0) {
            let key = &rest.take(length + 1)?[..length];
            records.insert(key, rest.take_length_prefixed()?);
        }
        Ok(Self(records))
    }

    fn bytes(&self, key: &str) -> Option<Vec<u8>> {
        self.0.get(key.as_bytes()).map(|bytes| bytes.to_vec())
    }

    fn memory(&self, key: &str, length: usize) -> Result<Vec<u8>> {
        self.bytes(key)
            .filter(|bytes| bytes.len() == length)
            .ok_or_else(|| damaged(&format!("its {key} record is missing or has the wrong size")))
    }

    fn number(&self, key: &str) -> u32 {
        self.0.get(key.as_bytes()).map_or(0, |bytes| little_endian(bytes.iter().copied().take(4)))
    }

    /// Packs several records into one value. Each field is a key and the bit position to shift its value to.
    fn pack(&self, prefix: &str, fields: &[(&str, u32)]) -> u32 {
        fields.iter().fold(0, |value, (key, bit)| value | self.number(&format!("{prefix}{key}")) << bit)
    }

    fn ppu(&self, key: impl std::fmt::Display) -> u32 {
        self.number(&format!("ppu.{key}"))
    }
}

pub fn read(bytes: &[u8]) -> Result<Snapshot> {
    let mut rest = ByteReader::new("the file", bytes);
    rest.take(7)?;
    match rest.take_u32()? {
        ..3 => return Err(unsupported("is a save state of Mesen-S")),
        3 => rest.take(40)?,
        _ => &[],
    };
    let console = rest.take_u32()?;
    if ![SNES, GBA].contains(&console) {
        return Err(unsupported("is a Mesen2 state of another console"));
    }
    let width = ByteReader::new("the picture", rest.take(16)?).little_endian(4, 4)? as usize;
    let picture = zlib(rest.take_length_prefixed()?)?;
    let _rom_name = rest.take_length_prefixed()?;
    let body = match rest.take(1)? {
        [1] => rest.take(4).and_then(|_| zlib(rest.take_length_prefixed()?))?,
        _ => rest.bytes.to_vec(),
    };
    let records = Records::read(&body)?;
    let mut pixels: Vec<Colour> =
        picture.as_chunks().0.iter().map(|&pixel| Colour(u16::from_le_bytes(pixel))).collect();
    let (hardware, is_finished) = if console == GBA {
        (Hardware::Gba(gba(&records)?), records.ppu("scanline") == 160)
    } else {
        let state = snes(&records)?;
        // Mesen2 centres the picture in an overscan-sized buffer, and doubles the rows when the width is 512.
        let (scale, top) = (if width == 512 { 2 } else { 1 }, if state.rows() == 224 { 7 } else { 0 });
        let rows = pixels.chunks(width.max(1)).step_by(scale).skip(top).take(state.rows());
        pixels = rows.flatten().copied().collect();
        let is_finished = state.is_frame_finished();
        (Hardware::Snes(Box::new(state)), is_finished)
    };
    Ok(Snapshot { hardware, screenshot: is_finished.then_some(Screenshot { width, pixels }) })
}

fn snes(records: &Records<'_>) -> Result<SnesState> {
    let mode7 = ["matrix[0]", "matrix[1]", "matrix[2]", "matrix[3]", "centerX", "centerY", "hscroll", "vscroll"];
    Ok(SnesState {
        region: if records.ppu("baseVblankEndScanline") > 300 { Region::Pal } else { Region::Ntsc },
        registers: (0..0x34).map(|port| snes_register(records, port) as u8).collect(),
        scrolls: std::array::from_fn(|index| {
            records.ppu(format_args!("layers[{}].{}", index / 2, ["hscroll", "vscroll"][index % 2])) as u16
        }),
        mode7: mode7.map(|key| records.ppu(format_args!("mode7.{key}")) as u16),
        fixed_colour: Colour(records.ppu("fixedColor") as u16),
        scroll_latch: records.ppu("hvScrollLatchValue") as u8,
        mode7_latch: records.ppu("mode7.valueLatch") as u8,
        wram_address: records.number("memoryManager.registerHandlerB.wramPosition"),
        hdmaen: records.number("dmaController.hdmaChannels") as u8,
        channels: std::array::from_fn(|number| snes_channel(records, &format!("dmaController.channel[{number}]."))),
        is_odd_field: records.ppu("oddFrame") == 0,
        processor: snes_processor(records),
        clock: records.number("memoryManager.hClock"),
        line: records.ppu("scanline"),
        vram: records.memory("ppu.vram", 0x1_0000)?,
        cgram: records.memory("ppu.cgram", 512)?,
        oam: records.memory("ppu.oamRam", 544)?,
        wram: records.memory("memoryManager.workRam", 0x2_0000)?,
        cartridge: cartridge_ram(records),
    })
}

fn snes_processor(records: &Records<'_>) -> SavedProcessor {
    let of_cpu = |key: &str| records.number(&format!("cpu.{key}"));
    let control = |key: &str| records.number(&format!("internalRegisters.{key}")) as u16;
    let cpu = Cpu {
        a: of_cpu("a") as u16,
        x: of_cpu("x") as u16,
        y: of_cpu("y") as u16,
        stack: of_cpu("sp") as u16,
        direct: of_cpu("d") as u16,
        data_bank: of_cpu("dbr") as u8,
        program_bank: of_cpu("k") as u8,
        pc: of_cpu("pc") as u16,
        status: of_cpu("ps") as u8,
        is_emulating: of_cpu("emulationMode") != 0,
        activity: match of_cpu("stopState") {
            0 => Activity::Running,
            1 => Activity::Stopped,
            _ => Activity::Waiting,
        },
    };
    let enables = [("enableAutoJoypadRead", 0), ("enableHorizontalIrq", 4), ("enableVerticalIrq", 5), ("enableNmi", 7)];
    let mut controls = [0; 14];
    controls[0] = records.pack("internalRegisters.", &enables) as u8;
    for (register, key) in [(1, "ioPortOutput"), (2, "aluMulDiv.multOperand1"), (13, "enableFastRom")] {
        controls[register] = control(key) as u8;
    }
    for (register, key) in [(4, "aluMulDiv.dividend"), (7, "horizontalTimer"), (9, "verticalTimer")] {
        controls[register..][..2].copy_from_slice(&control(key).to_le_bytes());
    }
    SavedProcessor {
        cpu,
        controls,
        results: ["aluMulDiv.divResult", "aluMulDiv.multOrRemainderResult"].map(control),
        nmi_flag: control("nmiFlag") != 0,
        irq_flag: control("irqFlag") != 0,
        is_nmi_due: of_cpu("needNmi") != 0 || of_cpu("nmiFlagCounter") != 0,
        sound_ports: std::array::from_fn(|port| records.number(&format!("spc.outputReg[{port}]")) as u8),
    }
}

/// Reassembles the value of register `$2100 + port` from its fields.
fn snes_register(records: &Records<'_>, port: u32) -> u32 {
    let pack = |fields: &[(&str, u32)]| records.pack("ppu.", fields);
    let layer = |number: u32, key: &str| records.ppu(format_args!("layers[{number}].{key}"));
    let each = |count: u32, bits: u32, field: &dyn Fn(u32) -> u32| {
        (0..count).fold(0, |value, index| value | field(index) << (bits * index))
    };
    let window_settings = |area: u32| {
        let setting = |window: u32, key: &str| records.ppu(format_args!("window[{window}].{key}[{area}]"));
        each(2, 2, &|window| setting(window, "invertedLayers") | setting(window, "activeLayers") << 1)
    };
    match port {
        0x00 => pack(&[("screenBrightness", 0), ("forcedBlank", 7)]),
        0x01 => {
            let gap = (records.ppu("oamAddressOffset") >> 12).saturating_sub(1);
            records.ppu("oamBaseAddress") >> 13 | gap << 3 | pack(&[("oamMode", 5)])
        }
        0x02 | 0x03 => pack(&[("oamRamAddress", 0), ("enableOamPriority", 15)]) >> (8 * (port - 2)),
        0x05 => {
            pack(&[("bgMode", 0), ("mode1Bg3Priority", 3)]) | each(4, 1, &|number| layer(number, "largeTiles")) << 4
        }
        0x06 => records.ppu("mosaicEnabled") | records.ppu("mosaicSize").saturating_sub(1) << 4,
        0x07..=0x0A => {
            let number = port - 7;
            layer(number, "doubleWidth") | layer(number, "doubleHeight") << 1 | layer(number, "tilemapAddress") >> 8
        }
        0x0B | 0x0C => each(2, 4, &|half| layer(2 * (port - 0x0B) + half, "chrAddress") >> 12),
        0x15 => {
            let step = [1, 32, 128].iter().position(|&step| step == records.ppu("vramIncrementValue"));
            step.unwrap_or_default() as u32 | pack(&[("vramAddressRemapping", 2), ("vramAddrIncrementOnSecondReg", 7)])
        }
        0x16 | 0x17 => records.ppu("vramAddress") >> (8 * (port - 0x16)),
        0x1A => records.pack(
            "ppu.mode7.",
            &[("horizontalMirroring", 0), ("verticalMirroring", 1), ("fillWithTile0", 6), ("largeMap", 7)],
        ),
        0x21 => records.ppu("cgramAddress"),
        0x23..=0x25 => each(2, 4, &|half| window_settings(2 * (port - 0x23) + half)),
        0x26..=0x29 => {
            records.ppu(format_args!("window[{}].{}", (port - 0x26) / 2, ["left", "right"][port as usize % 2]))
        }
        0x2A | 0x2B => each(6, 2, &|area| records.ppu(format_args!("maskLogic[{area}]"))) >> (8 * (port - 0x2A)),
        0x2C => records.ppu("mainScreenLayers"),
        0x2D => records.ppu("subScreenLayers"),
        0x2E => each(5, 1, &|area| records.ppu(format_args!("windowMaskMain[{area}]"))),
        0x2F => each(5, 1, &|area| records.ppu(format_args!("windowMaskSub[{area}]"))),
        0x30 => pack(&[
            ("directColorMode", 0),
            ("colorMathAddSubscreen", 1),
            ("colorMathPreventMode", 4),
            ("colorMathClipMode", 6),
        ]),
        0x31 => pack(&[("colorMathEnabled", 0), ("colorMathHalveResult", 6), ("colorMathSubtractMode", 7)]),
        0x33 => pack(&[
            ("screenInterlace", 0),
            ("objInterlace", 1),
            ("overscanMode", 2),
            ("hiResMode", 3),
            ("extBgEnabled", 6),
        ]),
        _ => 0,
    }
}

fn snes_channel(records: &Records<'_>, prefix: &str) -> SavedChannel {
    const DMAP: [(&str, u32); 6] = [
        ("transferMode", 0),
        ("fixedTransfer", 3),
        ("decrement", 4),
        ("unusedControlFlag", 5),
        ("hdmaIndirectAddressing", 6),
        ("invertDirection", 7),
    ];
    let number = |key: &str| records.pack(prefix, &[(key, 0)]);
    SavedChannel {
        dmap: records.pack(prefix, &DMAP) as u8,
        bbad: number("destAddress") as u8,
        table: records.pack(prefix, &[("srcAddress", 0), ("srcBank", 16)]) & 0xFF_FFFF,
        count: number("transferSize") as u16,
        indirect_bank: number("hdmaBank") as u8,
        reached: number("hdmaTableAddress") as u16,
        line_counter: number("hdmaLineCounterAndRepeat") as u8,
        spare: number("unusedRegister") as u8,
    }
}

fn cartridge_ram(records: &Records<'_>) -> CartridgeRam {
    let of_chip = |key: &str| records.bytes(&format!("cart.coprocessor.{key}"));
    let main = records.bytes("cart.saveRam").unwrap_or_default();
    let (board, main, chip) = match (of_chip("iRam"), of_chip("gsuRam"), of_chip("dataRam")) {
        (Some(chip), ..) => {
            let register = |key: &str| records.number(&format!("cart.coprocessor.{key}")) as u8;
            let banks = std::array::from_fn(|quarter| register(&format!("banks[{quarter}]")));
            (Some(Board::Sa1 { banks, window: register("cpuBwBank") }), main, chip)
        }
        (_, Some(main), _) => (Some(Board::SuperFx), main, Vec::new()),
        (.., Some(chip)) => (Some(Board::Cx4), main, chip),
        _ => (None, main, Vec::new()),
    };
    let has_add_on_chip = records.0.keys().any(|key| key.starts_with(b"cart.coprocessor."));
    CartridgeRam { board, has_add_on_chip, main, chip }
}

fn gba(records: &Records<'_>) -> Result<GbaState> {
    let mut io = vec![0; 0x400];
    let mut put = |offset: usize, width: usize, value: u32| {
        io[offset..][..width].copy_from_slice(&value.to_le_bytes()[..width]);
    };
    let bytes: [(usize, &[&str]); 4] = [
        (0x00, &["control", "control2"]),
        (0x48, &["window0Control", "window1Control", "outWindowControl", "objWindowControl"]),
        (0x50, &["blendMainControl", "blendSubControl", "blendMainCoefficient", "blendSubCoefficient"]),
        (0x54, &["brightness"]),
    ];
    for (offset, key) in bytes.into_iter().flat_map(|(first, keys)| (first..).zip(keys)) {
        put(offset, 1, records.ppu(key));
    }
    put(DISPSTAT, 1, records.ppu("dispStat"));
    put(IE, 2, records.number("memoryManager.ie"));
    let mosaic = [("bgMosaicSizeX", 0), ("bgMosaicSizeY", 4), ("objMosaicSizeX", 8), ("objMosaicSizeY", 12)];
    put(0x4C, 2, records.pack("ppu.", &mosaic));
    for index in 0..4 {
        let (layer, channel) = (format!("ppu.bgLayers[{index}]."), format!("dmaController.ch[{index}]."));
        put(0x08 + 2 * index, 2, records.pack(&layer, &[("control", 0)]));
        put(0x10 + 4 * index, 4, records.pack(&layer, &[("scrollX", 0), ("scrollY", 16)]));
        put(0xB0 + 12 * index, 4, records.pack(&channel, &[("source", 0)]));
        put(0xB4 + 12 * index, 4, records.pack(&channel, &[("destination", 0)]));
        put(0xB8 + 12 * index, 4, records.pack(&channel, &[("length", 0), ("control", 16)]));
    }
    for index in 0..2 {
        let term = |key: &str| records.ppu(format_args!("transform[{index}].{key}"));
        (0..4).for_each(|cell| put(0x20 + 0x10 * index + 2 * cell, 2, term(&format!("matrix[{cell}]"))));
        put(0x28 + 0x10 * index, 4, term("originX"));
        put(0x2C + 0x10 * index, 4, term("originY"));
        let window = format!("ppu.window[{index}].");
        put(0x40 + 2 * index, 2, records.pack(&window, &[("rightX", 0), ("leftX", 8)]));
        put(0x44 + 2 * index, 2, records.pack(&window, &[("bottomY", 0), ("topY", 8)]));
    }
    Ok(GbaState {
        io,
        palette: records.memory("paletteRam", 0x400)?,
        oam: records.memory("spriteRam", 0x400)?,
        vram: records.memory("videoRam", 0x1_8000)?,
        iwram: records.memory("intWorkRam", 0x8000)?,
        ewram: records.memory("extWorkRam", 0x4_0000)?,
        rom_checksum: None,
        reached: std::array::from_fn(|index| records.number(&format!("dmaController.ch[{index}].srcLatch"))),
    })
}
