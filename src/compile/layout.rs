//! Chooses where tables and data go in the console's memory.

use std::collections::HashMap;
use std::ops::Range;

use foldhash::fast::RandomState;

use super::CompiledChannel;
use crate::files::hex::Bytes;
use crate::files::size_text;
use crate::hardware::{Block, Console, Space};
use crate::table::Encoded;

const BANK: u32 = 0x1_0000;

/// The addresses of one table and of its data blocks.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Placement {
    pub table: u32,
    pub blocks: Vec<u32>,
    pub indirect_bank: u8,
}

/// An allocator for tables and data, which works around the memory that has fixed addresses.
#[derive(Debug, Clone)]
pub struct Layout {
    console: Console,
    /// The data that has a fixed address, with mirrors resolved.
    pinned: Vec<(u32, Bytes)>,
    /// The unallocated ranges of ROM and of RAM, in that order.
    free: [Range<u32>; 2],
    /// The address of the latest copy of each data block, so that tables can share it.
    blocks: HashMap<Bytes, u32, RandomState>,
}

impl Layout {
    /// Makes a layout in which `memory` is already occupied.
    pub fn new(console: Console, memory: &[Block]) -> Self {
        let free = [console.table_rom(), console.table_ram()];
        let pinned = memory
            .iter()
            .filter(|block| block.space == Space::Bus)
            .map(|block| (console.without_mirrors(block.address), block.bytes.clone()));
        Self { console, pinned: pinned.collect(), free, blocks: HashMap::default() }
    }

    /// The pinned data that overlaps `range`.
    fn overlapping(&self, range: Range<u32>) -> impl Iterator<Item = &(u32, Bytes)> {
        self.pinned.iter().filter(move |(start, bytes)| *start < range.end && range.start < start + bytes.len() as u32)
    }

    /// Places bytes at a fixed address. Returns false if that memory does not exist or holds different bytes.
    fn pin(&mut self, address: u32, bytes: &Bytes, out: &mut Vec<Block>) -> bool {
        let start = self.console.without_mirrors(address);
        let agrees = |(other_start, other): &(u32, Bytes)| {
            let skip = other_start.saturating_sub(start);
            let other_skip = start.saturating_sub(*other_start);
            bytes[skip as usize..].iter().zip(&other[other_skip as usize..]).all(|(ours, theirs)| ours == theirs)
        };
        let exists = || Space::Bus.check(self.console, address, bytes.len()).is_ok();
        let fits = bytes.is_empty() || (exists() && self.overlapping(start..start + bytes.len() as u32).all(agrees));
        if fits && !bytes.is_empty() {
            self.pinned.push((start, bytes.clone()));
            out.push(Block::on_bus(address, bytes.clone()));
        }
        fits
    }

    /// Finds the first gap of `length` bytes in `range`. It lies within one bank on the SNES, and is word-aligned
    /// elsewhere.
    fn find(&self, mut range: Range<u32>, length: usize) -> Result<u32, String> {
        let length = length as u32;
        while range.start.saturating_add(length) <= range.end {
            let start = range.start;
            range.start =
                match self.overlapping(start..start + length).map(|(other, bytes)| other + bytes.len() as u32).max() {
                    // The lower half of a LoROM bank is mirrors and registers.
                    _ if self.console == Console::Snes && start >= 0x80_0000 && start % BANK < 0x8000 => start | 0x8000,
                    _ if self.console == Console::Snes && start % BANK + length > BANK => {
                        (start + 1).next_multiple_of(BANK)
                    }
                    _ if self.console != Console::Snes && !start.is_multiple_of(4) => start.next_multiple_of(4),
                    Some(end) => end,
                    None => return Ok(start),
                };
        }
        let hint = if self.console == Console::Snes {
            "; a table, or all the data of an indirect one, must fit in a 32 KiB bank"
        } else {
            ""
        };
        Err(format!("the {} has no room for {} more{hint}", self.console.name(), size_text(length as usize)))
    }

    fn allocate(&mut self, length: usize, needs_ram: bool) -> Result<u32, String> {
        let area = usize::from(needs_ram || self.free[0].end == 0);
        let start = self.find(self.free[area].clone(), length)?;
        self.free[area].start = start + length as u32;
        Ok(start)
    }

    /// Places bytes at the `requested` address if possible, and otherwise in free memory. Returns their address.
    pub fn place_data(
        &mut self,
        bytes: Bytes,
        requested: Option<u32>,
        needs_ram: bool,
        out: &mut Vec<Block>,
    ) -> Result<u32, String> {
        if let Some(address) = requested.filter(|&address| self.pin(address, &bytes, out)) {
            return Ok(address);
        }
        // Only WRAM has more than 32 KiB in one bank.
        let address =
            self.allocate(bytes.len(), needs_ram || (self.console == Console::Snes && bytes.len() > 0x8000))?;
        out.push(Block::on_bus(address, bytes));
        Ok(address)
    }

    /// Places a table and its data blocks, and appends any newly placed memory to `out`.
    pub fn place(
        &mut self,
        channel: &CompiledChannel,
        table: &Encoded,
        out: &mut Vec<Block>,
    ) -> Result<Placement, String> {
        // A reversed channel writes to its table, so the table must be in RAM.
        let needs_ram = channel.target.is_reversed() || !self.console.reads_rom(channel.number);
        let requested_bank = table.blocks.iter().find_map(|block| block.address).map(|address| (address.0 >> 16) as u8);
        let bank = channel.wiring.indirect_bank.map(|bank| bank.0).or(requested_bank);
        let blocks = match bank {
            Some(bank) => self.place_in_bank(table, bank, out)?,
            None => self.place_together(table, needs_ram, out)?,
        };
        let indirect_bank = bank.or(blocks.first().map(|address| (address >> 16) as u8)).unwrap_or(0x7E);
        let address = self.place_data(
            table.linked(&blocks).into(),
            channel.wiring.address.map(|address| address.0),
            needs_ram,
            out,
        )?;
        Ok(Placement { table: address, blocks, indirect_bank })
    }

    fn place_in_bank(&mut self, table: &Encoded, bank: u8, out: &mut Vec<Block>) -> Result<Vec<u32>, String> {
        let base = u32::from(bank) << 16;
        let mut place = |block: &crate::table::DataBlock| {
            if let Some(address) = block
                .address
                .map(|requested| base + requested.0 % BANK)
                .filter(|&address| self.pin(address, &block.bytes, out))
            {
                return Ok(address);
            }
            let first_free = self
                .free
                .iter()
                .map(|free| free.start)
                .find(|start| start >> 16 == base >> 16)
                .unwrap_or(base + 0x2000);
            let address = self.find(first_free..base + BANK, block.bytes.len())?;
            self.pin(address, &block.bytes, out);
            Ok(address)
        };
        table.blocks.iter().map(&mut place).collect()
    }

    /// Places a table's data blocks in one bank, as indirect HDMA requires. Copies already in that bank are reused.
    fn place_together(&mut self, table: &Encoded, needs_ram: bool, out: &mut Vec<Block>) -> Result<Vec<u32>, String> {
        if table.blocks.is_empty() {
            return Ok(Vec::new());
        }
        let area = usize::from(needs_ram);
        let start = self.find(self.free[area].clone(), table.size() - table.bytes.len())?;
        self.free[area].start = start;
        let mut addresses = Vec::new();
        for block in &table.blocks {
            let address = match self.blocks.get(&block.bytes) {
                Some(&address) if address >> 16 == start >> 16 => address,
                _ => self.place_data(block.bytes.clone(), None, needs_ram, out)?,
            };
            self.blocks.insert(block.bytes.clone(), address);
            addresses.push(address);
        }
        Ok(addresses)
    }
}
