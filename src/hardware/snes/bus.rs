//! The A-bus (memory) and the B-bus (`$21xx`).

use super::cartridge::{Cartridge, may_be_ram};
use super::ppu::{Beam, Ppu};
use crate::hardware::memory::SparseMemory;
use crate::hardware::{Block, Notes, Space};

pub const WRAM: u32 = 0x7E_0000;
pub const WRAM_BYTES: usize = 0x2_0000;
const WRAM_PORT: u8 = 0x80;

/// Where the byte at a bus address is kept: WRAM's mirrors resolved, and nothing for registers and gaps.
#[inline]
pub fn storage_address(address: u32) -> Option<u32> {
    match address {
        0x100_0000.. => None,
        // The upper half of any bank, or all of banks $40 to $7F and $C0 to $FF.
        _ if address & 0x40_8000 != 0 => Some(address),
        _ => (address & 0x6000 == 0).then_some(WRAM + (address & 0x1FFF)),
    }
}

/// As [`storage_address`], with the gaps in which some cartridges have RAM.
pub fn loadable_address(address: u32) -> Option<u32> {
    storage_address(address).or(super::cartridge::is_ram_window(address).then_some(address))
}

/// How far into WRAM an address leads, through any mirror.
#[inline]
pub fn wram_offset(address: u32) -> Option<usize> {
    storage_address(address).filter(|address| address & !0x1_FFFF == WRAM).map(|address| (address - WRAM) as usize)
}

#[inline]
pub fn is_wram(address: u32) -> bool {
    wram_offset(address).is_some()
}

/// The address without its bank, if the bank shows registers there.
#[inline]
pub fn register_address(address: u32) -> Option<u32> {
    (address & !0xBF_FFFF == 0 && storage_address(address).is_none()).then_some(address & 0xFFFF)
}

/// The DMA unit cannot put a B-bus or a CPU register on the A-bus.
fn is_blocked(address: u32) -> bool {
    matches!(register_address(address), Some(0x2100..0x2200 | 0x4000..0x4220 | 0x4300..0x4380))
}

#[derive(Clone)]
pub(super) struct Bus {
    pub ppu: Ppu,
    /// The last byte on the data bus, which is what an unanswered read gives.
    pub open_bus: u8,
    /// WRAM, and without a cartridge whatever a set-up has put anywhere else.
    memory: SparseMemory,
    pub cartridge: Option<Cartridge>,
    /// `$2181` to `$2183`.
    pub wram_port_address: u32,
}

impl Bus {
    pub fn new() -> Self {
        Self { ppu: Ppu::new(), open_bus: 0, memory: SparseMemory::default(), cartridge: None, wram_port_address: 0 }
    }

    pub fn load(&mut self, block: &Block) {
        match block.space {
            Space::Bus => self.memory.load(block.address, &block.bytes, loadable_address),
            space => self.ppu.load(space, block.address as usize, &block.bytes),
        }
    }

    #[inline(always)]
    pub fn peek(&self, address: u32) -> Option<u8> {
        self.peek_cartridge(address).or_else(|| self.memory.get(loadable_address(address)?))
    }

    pub fn wram(&self) -> Vec<u8> {
        self.memory.pages(WRAM, WRAM_BYTES)
    }

    #[inline(always)]
    fn peek_cartridge(&self, address: u32) -> Option<u8> {
        self.cartridge.as_ref()?.get(address)
    }

    #[inline(always)]
    pub fn read_a(&mut self, address: u32) -> (u8, Notes) {
        let (value, notes) = match storage_address(address).map(|address| self.memory.get(address)) {
            Some(Some(value)) => (value, Notes::empty()),
            Some(None) => {
                self.peek_cartridge(address).map_or((0, Notes::UNSET_MEMORY), |value| (value, Notes::empty()))
            }
            None if is_blocked(address) => (self.open_bus, Notes::BLOCKED),
            None => self.peek(address).map_or((self.open_bus, Notes::UNSET_MEMORY), |value| (value, Notes::empty())),
        };
        self.open_bus = value;
        (value, notes)
    }

    pub fn write_memory(&mut self, address: u32, value: u8) {
        if let Some(address) = storage_address(address).filter(|_| is_wram(address)) {
            self.memory.set(address, value);
        }
    }

    /// As [`Self::write_memory`], with the cartridge's RAM too. Without a cartridge, there is RAM wherever any has it.
    #[inline]
    pub fn write_any_ram(&mut self, address: u32, value: u8) {
        match (&mut self.cartridge, loadable_address(address)) {
            (Some(cartridge), _) if !is_wram(address) => cartridge.set(address, value),
            (_, Some(kept)) if may_be_ram(address) => self.memory.set(kept, value),
            _ => {}
        }
    }

    #[inline(always)]
    pub fn write_b(&mut self, port: u8, value: u8, beam: Beam) -> Notes {
        match port {
            ..0x34 => return self.ppu.write(port, value, beam),
            WRAM_PORT => {
                let address = self.next_wram_port_address();
                self.memory.set(address, value);
            }
            0x81..=0x83 => {
                let mut bytes = self.wram_port_address.to_le_bytes();
                bytes[usize::from(port - 0x81)] = value;
                self.wram_port_address = u32::from_le_bytes(bytes) & 0x1_FFFF;
            }
            _ => {}
        }
        Notes::empty()
    }

    pub fn read_b(&mut self, port: u8, beam: Beam) -> u8 {
        if port == WRAM_PORT {
            let address = self.next_wram_port_address();
            return self.memory.get(address).unwrap_or_default();
        }
        self.ppu.read(port, beam).unwrap_or(self.open_bus)
    }

    fn next_wram_port_address(&mut self) -> u32 {
        let address = self.wram_port_address;
        self.wram_port_address = (address + 1) & 0x1_FFFF;
        WRAM + address
    }

    /// Moves one byte between the two buses. WRAM cannot be at both ends at once.
    #[inline(always)]
    pub fn transfer(&mut self, address: u32, port: u8, reversed: bool, beam: Beam) -> (u8, Notes) {
        let wram_twice = port == WRAM_PORT && is_wram(address);
        if reversed {
            return self.transfer_to_memory(address, port, wram_twice, beam);
        }
        let before = self.open_bus;
        let (value, mut notes) = self.read_a(address);
        notes.set(Notes::BUS_CHANGED, value != before);
        (value, notes | if wram_twice { Notes::BLOCKED } else { self.write_b(port, value, beam) })
    }

    fn transfer_to_memory(&mut self, address: u32, port: u8, wram_twice: bool, beam: Beam) -> (u8, Notes) {
        // The junk that WRAM gives itself is zero in the one console log there is.
        let value = if wram_twice { 0 } else { self.read_b(port, beam) };
        self.open_bus = value;
        self.write_memory(address, value);
        let lost = wram_twice || !is_wram(address);
        (value, Notes::REVERSED | if lost { Notes::BLOCKED } else { Notes::empty() })
    }
}
