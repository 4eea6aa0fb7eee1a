//! The cost of DMA transfers, in bus cycles.

use super::AddressStep;
use super::bus::Area;
use crate::hardware::{Console, Width};

/// The cycles of a non-sequential cartridge access, for each value of a two-bit field of WAITCNT.
static FIRST_ACCESS: [u32; 4] = [5, 4, 3, 9];

/// The cycles to take the bus and release it. `areas` are those of the source and the destination.
pub fn start(areas: [Area; 2]) -> u32 {
    if areas == [Area::Rom; 2] { 4 } else { 2 }
}

/// The cycles to read and write one unit. `position` is the number of units moved since the channel took the bus.
#[inline(always)]
pub fn unit(
    console: Console,
    wait_states: u16,
    areas: [Area; 2],
    width: Width,
    position: u32,
    source_step: AddressStep,
) -> u32 {
    let halfwords = width.bytes() / 2;
    let access = |area: Area| match area {
        Area::MainRam if console == Console::Gba => 3 * halfwords,
        Area::MainRam => main_ram_burst(position * halfwords, halfwords, source_step) - halfwords,
        Area::Palette | Area::Vram => halfwords,
        Area::Rom => {
            let (first, later) = (FIRST_ACCESS[usize::from(wait_states >> 2 & 3)], 3 - u32::from(wait_states >> 4 & 1));
            later * (halfwords - 1) + if position == 0 { first } else { later }
        }
        Area::Sram => FIRST_ACCESS[usize::from(wait_states & 3)],
        Area::Unreachable | Area::FastRam | Area::Io | Area::Oam => 1,
    };
    match (console, areas) {
        (Console::Nds, [Area::MainRam, Area::MainRam]) => 14 + 2 * halfwords,
        _ => access(areas[0]) + access(areas[1]),
    }
}

/// The cycles to copy halfwords from the DS's main RAM to a register: 7 for the first, 3 for the second and 2 for each
/// of the rest. The burst only continues while the source address increments.
fn main_ram_burst(first: u32, halfwords: u32, source_step: AddressStep) -> u32 {
    static CYCLES: [u32; 3] = [7, 3, 2];
    let first = if matches!(source_step, AddressStep::Fixed | AddressStep::Decrement) { 0 } else { first };
    (first..first + halfwords).map(|halfword| CYCLES[halfword.min(2) as usize]).sum()
}
