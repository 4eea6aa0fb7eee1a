//! The SNES's timing constants, in master cycles.

use std::ops::Range;

use crate::hardware::{Region, Timing};

pub const LINE: u32 = 1364;
pub const PIXELS: Range<u32> = 88..1096;
pub const REFRESH: Range<u32> = 538..578;
pub const INIT_START: u32 = 12;
/// The cycle at which a row samples the registers when the CPU is running. A real console would change mid-row. A write
/// before about the middle affects most of the row there, so here it affects all of it.
pub const ROW_DRAWN: u32 = 512;
pub const HDMA_START: u32 = 1104;
pub const VBLANK_START: u16 = 225;
pub const OVERSCAN_VBLANK_START: u16 = 240;

/// The length of one access by the DMA unit.
pub const SLOT: u32 = 8;
/// The nominal cost of starting DMA or HDMA: one slot, plus aligning with the CPU's clock before and after, which
/// really takes from 4 to 16 cycles.
pub const OVERHEAD: u32 = 18;

/// The length of an internal CPU cycle, or of an access to the fastest memory.
pub const FAST_CYCLE: u32 = 6;

/// The time that the CPU takes to read or write an address. `has_fast_rom` is bit 0 of MEMSEL.
#[inline(always)]
pub fn access_cycles(address: u32, has_fast_rom: bool) -> u32 {
    const SLOW_CYCLE: u32 = 8;
    const PAD_CYCLE: u32 = 12;
    if address & 0x40_8000 != 0 {
        return if has_fast_rom && address & 0x80_0000 != 0 { FAST_CYCLE } else { SLOW_CYCLE };
    }
    match address as u16 {
        0x4000..0x4200 => PAD_CYCLE,
        0x2000..0x6000 => FAST_CYCLE,
        _ => SLOW_CYCLE,
    }
}

pub fn timing(region: Region) -> Timing {
    let (clock_hz, lines) = match region {
        Region::Ntsc => (21_477_272, 262),
        Region::Pal => (21_281_370, 312),
    };
    Timing {
        clock_hz,
        lines,
        line_cycles: LINE,
        first_picture_line: 1,
        pixels: PIXELS,
        transfer_start: HDMA_START,
        refresh: REFRESH,
        hblank_budget: LINE - HDMA_START + PIXELS.start,
        // Eight channels each take a slot for the line counter, four for data and two for a pointer.
        max_line_cost: Some(OVERHEAD + 8 * (1 + 4 + 2) * SLOT),
        first_fetch: Some(LINE - HDMA_START),
        cycles_per_byte: (SLOT, 1),
    }
}
