//! The A-bus (memory) and the B-bus (`$21xx`).

use super::cartridge::{Cartridge, may_be_ram};
use super::ppu::{Beam, Ppu};
use crate::hardware::memory::SparseMemory;
use crate::hardware::{Block, Notes, Space};

pub const WRAM: u32 = 0x7E_0000;
pub const WRAM_BYTES: usize = 0x2_0000;
const WRAM_PORT: u8 = 0x80;

/// Resolves WRAM's mirrors to the address at which a byte is stored. Returns `None` for registers and unmapped areas.
#[inline]
pub fn storage_address(address: u32) -> Option<u32> {
    match address {
        0x100_0000.. => None,
        // The upper half of any bank, or all of banks $40 to $7F and $C0 to $FF.
        _ if address & 0x40_8000 != 0 => Some(address),
        _ => (address & 0x6000 == 0).then_some(WRAM + (address & 0x1FFF)),
    }
}

/// Like [`storage_address`], but also accepts the areas in which some cartridges have RAM.
pub fn loadable_address(address: u32) -> Option<u32> {
    storage_address(address).or(super::cartridge::is_ram_window(address).then_some(address))
}

/// The offset in WRAM of an address or any of its mirrors.
#[inline]
pub fn wram_offset(address: u32) -> Option<usize> {
    storage_address(address).filter(|address| address & !0x1_FFFF == WRAM).map(|address| (address - WRAM) as usize)
}

#[inline]
pub fn is_wram(address: u32) -> bool {
    wram_offset(address).is_some()
}

/// The low 16 bits of `address`, if it is in the register area (`$2000` to `$7FFF`) of a system bank.
#[inline]
pub fn register_address(address: u32) -> Option<u32> {
    (address & !0xBF_FFFF == 0 && storage_address(address).is_none()).then_some(address & 0xFFFF)
}

/// Whether `address` is a B-bus, CPU or DMA register, none of which DMA can reach through the A-bus.
fn is_blocked(address: u32) -> bool {
    matches!(register_address(address), Some(0x2100..0x2200 | 0x4000..0x4220 | 0x4300..0x4380))
}

#[derive(Clone)]
pub(super) struct Bus {
    pub ppu: Ppu,
    /// The last byte on the data bus, which is returned by a read of an unmapped address.
    pub open_bus: u8,
    /// WRAM, and any other memory that a set-up has loaded when there is no cartridge.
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

    pub fn write_wram(&mut self, address: u32, value: u8) {
        if let Some(address) = storage_address(address).filter(|_| is_wram(address)) {
            self.memory.set(address, value);
        }
    }

    /// Like [`Self::write_wram`], but also writes cartridge RAM. With no cartridge, every address at which some
    /// cartridge has RAM is writable.
    #[inline]
    pub fn write_any_ram(&mut self, address: u32, value: u8) {
        match (&mut self.cartridge, loadable_address(address)) {
            (Some(cartridge), _) if !is_wram(address) => cartridge.set(address, value),
            (_, Some(stored_at)) if may_be_ram(address) => self.memory.set(stored_at, value),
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

    /// Moves one byte between the two buses. A transfer between WRAM and its own port fails, as on the console.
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
        // Reading $2180 into WRAM writes junk. It is zero in the only known log from a real console.
        let value = if wram_twice { 0 } else { self.read_b(port, beam) };
        self.open_bus = value;
        self.write_wram(address, value);
        let lost = wram_twice || !is_wram(address);
        (value, Notes::REVERSED | if lost { Notes::BLOCKED } else { Notes::empty() })
    }
}
