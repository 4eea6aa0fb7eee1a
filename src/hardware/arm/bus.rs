//! The memory map of the GBA and of the DS.

use super::engine::{Engine, Vram};
use super::{ARM7_BUS, ENGINE_B_IO, ENGINE_B_VRAM, IO, merge};
use crate::hardware::memory::SparseMemory;
use crate::hardware::{Console, Notes, RowState, Width};

const WAITCNT: u32 = 0x0400_0204;

/// A region of the address space.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Area {
    /// The BIOS, the DS's tightly coupled memory, and gaps.
    Unreachable,
    /// The GBA's EWRAM, or the DS's main RAM.
    MainRam,
    /// The GBA's IWRAM, or the DS's shared RAM.
    FastRam,
    Io,
    Palette,
    Vram,
    Oam,
    Rom,
    Sram,
}

impl Area {
    #[inline(always)]
    pub fn at(console: Console, address: u32) -> Self {
        use Area::{FastRam, Io, MainRam, Oam, Palette, Rom, Sram, Unreachable as No, Vram};
        const GBA: [Area; 16] =
            [No, No, MainRam, FastRam, Io, Palette, Vram, Oam, Rom, Rom, Rom, Rom, Rom, Rom, Sram, Sram];
        const NDS: [Area; 11] = [No, No, MainRam, FastRam, Io, Palette, Vram, Oam, No, No, Sram];
        let areas: &[Area] = if console == Console::Gba { &GBA } else { &NDS };
        areas.get(address as usize >> 24).copied().filter(|_| !Self::is_tcm(console, address)).unwrap_or(No)
    }

    /// Whether `address` is in the DS's ITCM, or where the SDKs put DTCM. A program can move DTCM elsewhere.
    pub fn is_tcm(console: Console, address: u32) -> bool {
        console == Console::Nds
            && matches!(address, ..0x0200_0000 | 0x02FF_0000..0x02FF_8000 | 0x0B00_0000..0x0B00_4000)
    }
}

/// Whether a `mem` statement can put a byte at `address`.
pub fn holds_data(console: Console, address: u32) -> bool {
    Area::is_tcm(console, address) || !matches!(Area::at(console, address), Area::Unreachable | Area::Io)
}

/// Where a byte is stored, once mirrors are resolved.
#[derive(Clone, Copy)]
enum Location {
    Memory(u32),
    /// This variant and the next three hold an engine's index and a byte offset.
    Register(usize, usize),
    Palette(usize, usize),
    Vram(usize, usize),
    Oam(usize, usize),
    Nowhere,
}

#[inline(always)]
fn locate(console: Console, address: u32) -> Location {
    let gba = console == Console::Gba;
    let (arm7, address) = (!gba && address & ARM7_BUS != 0, address & !ARM7_BUS);
    let mirrored = |size: u32| Location::Memory(address & (0xFF00_0000 | (size - 1)));
    let offset = address as usize & 0xFF_FFFF;
    match Area::at(console, address) {
        Area::MainRam => mirrored(if gba { 0x4_0000 } else { 0x40_0000 }),
        Area::FastRam => mirrored(0x8000),
        Area::Io | Area::Palette | Area::Vram | Area::Oam if arm7 => Location::Nowhere,
        Area::Io
            if offset % ENGINE_B_IO as usize >= Engine::REGISTER_BYTES
                || offset / ENGINE_B_IO as usize >= console.screens() =>
        {
            // The DS's fill registers are plain storage. Registers that are not simulated are treated the same way.
            Location::Memory(address)
        }
        Area::Io => Location::Register(offset / ENGINE_B_IO as usize, offset % ENGINE_B_IO as usize),
        Area::Palette => Location::Palette((offset / 0x400) & (console.screens() - 1), offset % 0x400),
        Area::Vram if gba => Location::Vram(0, offset & if offset & 0x1_0000 == 0 { 0xFFFF } else { 0x1_7FFF }),
        Area::Vram if offset < Vram::BYTES => Location::Vram(0, offset),
        Area::Vram if offset / ENGINE_B_VRAM as usize == 1 => Location::Vram(1, offset % Vram::BYTES),
        Area::Vram => Location::Memory(address),
        Area::Oam => Location::Oam((offset / 0x400) & (console.screens() - 1), offset % 0x400),
        Area::Rom => Location::Memory(0x0800_0000 | (address % 0x200_0000)),
        Area::Sram => mirrored(0x1_0000),
        Area::Unreachable => Location::Nowhere,
    }
}

/// An address with its area and location worked out, so that a DMA unit decodes each of its two addresses only once.
#[derive(Clone, Copy)]
pub(super) struct Decoded {
    pub address: u32,
    pub area: Area,
    location: Location,
}

impl Decoded {
    #[inline(always)]
    pub fn new(console: Console, address: u32) -> Self {
        Self { address, area: Area::at(console, address & !ARM7_BUS), location: locate(console, address) }
    }

    #[inline(always)]
    pub fn is_writable(self) -> bool {
        !matches!(self.area, Area::Rom | Area::Sram) && !matches!(self.location, Location::Nowhere)
    }
}

pub(super) struct Bus {
    console: Console,
    memory: SparseMemory,
    pub engines: Vec<Engine>,
    /// The GBA's WAITCNT.
    pub wait_states: u16,
}

impl Bus {
    pub fn new(console: Console) -> Self {
        let engines = (0..console.screens()).map(|screen| Engine::new(console, screen)).collect();
        Self { console, memory: SparseMemory::default(), engines, wait_states: 0 }
    }

    pub fn load(&mut self, address: u32, bytes: &[u8]) {
        if matches!(Area::at(self.console, address), Area::MainRam | Area::Rom) {
            let in_memory = |address: u32| {
                if let Location::Memory(address) = locate(self.console, address) { Some(address) } else { None }
            };
            return self.memory.load(address, bytes, in_memory);
        }
        for (address, &byte) in (address..=u32::MAX).zip(bytes) {
            self.write(address & !1, u16::from(byte) * 0x101, 0xFF << (8 * (address & 1)));
        }
    }

    pub fn peek(&self, address: u32) -> Option<u8> {
        let half = |halfword: u16, offset: usize| Some(halfword.to_le_bytes()[offset % 2]);
        match locate(self.console, address) {
            Location::Memory(address) => self.memory.get(address),
            Location::Register(engine, offset) => half(self.engines[engine].register(offset), offset),
            Location::Palette(engine, offset) => half(self.engines[engine].palette[offset / 2], offset),
            Location::Vram(engine, offset) => Some(self.engines[engine].vram.byte(offset)),
            Location::Oam(engine, offset) => half(self.engines[engine].oam(offset), offset),
            Location::Nowhere => None,
        }
    }

    /// Reads one unit for DMA. A halfword is returned in both halves of the word. `None` means that the address cannot
    /// be read, so the channel sends its previous data again.
    #[inline(always)]
    pub fn read(&self, Decoded { address, area, location }: Decoded, width: Width) -> (Option<u32>, Notes) {
        if matches!(location, Location::Nowhere) {
            return (None, Notes::BLOCKED);
        }
        if area == Area::Sram {
            // SRAM has an 8-bit bus, so one byte is repeated across the unit.
            return (Some(u32::from(self.peek(address).unwrap_or_default()) * 0x0101_0101), Notes::BLOCKED);
        }
        let second = width.bytes() - 2;
        let [(low, is_set), (high, _)] = match location {
            Location::Memory(start) => [self.memory.halfword(start), self.memory.halfword(start + second)],
            _ => [address, address + second].map(|address| (self.peek_halfword(address), true)),
        };
        let notes = if is_set || area == Area::Io { Notes::empty() } else { Notes::UNSET_MEMORY };
        (Some(u32::from(low) | u32::from(high) << 16), notes)
    }

    fn peek_halfword(&self, address: u32) -> u16 {
        u16::from_le_bytes([address, address + 1].map(|address| self.peek(address).unwrap_or_default()))
    }

    /// Writes a whole unit to a video register or to the palette, where nearly every H-blank transfer goes. Returns false,
    /// and writes nothing, for any other destination, since a store there may also concern the DMA unit or the timers.
    #[inline(always)]
    pub fn write_video_unit(&mut self, destination: Decoded, value: u32, width: Width) -> bool {
        let halfwords = &[value as u16, (value >> 16) as u16][..width.bytes() as usize / 2];
        match destination.location {
            Location::Register(engine, offset) => self.engines[engine].write_unit(offset, value, width),
            Location::Palette(engine, offset) => {
                self.engines[engine].palette[offset / 2..].iter_mut().zip(halfwords).for_each(|(old, &new)| *old = new)
            }
            _ => return false,
        }
        true
    }

    /// Writes the bits in `mask` of the halfword at `address`.
    #[inline]
    pub fn write(&mut self, address: u32, value: u16, mask: u16) {
        if address == WAITCNT {
            self.wait_states = merge(self.wait_states, value, mask);
        }
        let bytes = (0..2).zip(value.to_le_bytes()).filter(|(index, _)| mask >> (8 * index) & 1 != 0);
        match locate(self.console, address) {
            Location::Memory(address) => bytes.for_each(|(index, byte)| self.memory.set(address + index, byte)),
            Location::Register(engine, offset) => self.engines[engine].write(offset, value, mask),
            Location::Palette(engine, offset) => {
                let colour = &mut self.engines[engine].palette[offset / 2];
                *colour = merge(*colour, value, mask);
            }
            Location::Vram(engine, offset) => {
                bytes.for_each(|(index, byte)| self.engines[engine].vram.set_byte(offset + index as usize, byte))
            }
            Location::Oam(engine, offset) => self.engines[engine].write_oam(offset, value, mask),
            Location::Nowhere => {}
        }
    }

    pub fn state(&self) -> RowState {
        let value = |address: u32, bytes: u32| {
            let (engine, offset) =
                (&self.engines[((address - IO) / ENGINE_B_IO) as usize], (address % ENGINE_B_IO) as usize);
            if bytes == 4 { engine.register_pair(offset) } else { engine.register(offset).into() }
        };
        RowState {
            registers: self
                .console
                .registers()
                .iter()
                .map(|register| value(register.address, register.bytes))
                .collect(),
            palette: self.engines.iter().flat_map(|engine| engine.palette.map(|colour| colour & 0x7FFF)).collect(),
        }
    }
}
