//! Finds a background's map entries in VRAM, and decodes them into slivers and ranks.

use multiversion::multiversion;

use super::WIDTH;
use super::screen::Rank;
use super::vram::Vram;
use crate::hardware::drawing::{MAX_ROW_SLIVERS, MapRow, ROW_CAPACITY, Sliver, extend_wrapped, splat};

/// The eight-pixel columns that a scrolled line can touch. In hires, each column is two slivers wide.
pub const COLUMNS: usize = WIDTH / 8 + 1;

/// A background's addresses in VRAM and the size of its map.
#[derive(Debug, Clone, Copy, Default)]
pub struct Layout {
    /// The word address of the map.
    map: u16,
    /// The word address of the tiles.
    tiles: u16,
    wide: bool,
    tall: bool,
}

impl Layout {
    /// Writes BGnSC.
    pub fn set_map(&mut self, value: u8) {
        (self.map, self.wide, self.tall) = (u16::from(value >> 2) * 0x400, value & 1 != 0, value & 2 != 0);
    }

    pub fn set_tiles(&mut self, nibble: u8) {
        self.tiles = u16::from(nibble) * 0x1000;
    }

    /// The address of a row of the map, in the leftmost of its 32x32 screens.
    #[inline(always)]
    pub fn map_row(&self, row: usize) -> usize {
        let lower_screens = if self.tall && row & 32 != 0 { 0x400 << usize::from(self.wide) } else { 0 };
        usize::from(self.map) + row % 32 * 32 + lower_screens
    }

    #[inline(always)]
    pub fn entry(&self, vram: &Vram, map_row: usize, column: usize) -> MapEntry {
        let right_screen = (column & usize::from(self.wide) << 5) * 32;
        MapEntry(vram.word(map_row + column % 32 + right_screen))
    }
}

/// One word of a tile map.
///
/// ```text
/// 15      14      13        12-10    9-0
/// flip Y  flip X  priority  palette  tile
/// ```
#[derive(Clone, Copy)]
pub struct MapEntry(pub u16);

impl MapEntry {
    const TILE: u16 = 0x3FF;

    pub fn tile(self) -> u16 {
        self.0 & Self::TILE
    }

    fn flip_y(self) -> bool {
        self.0 & 0x8000 != 0
    }

    fn flip_x(self) -> bool {
        self.0 & 0x4000 != 0
    }

    fn priority(self) -> usize {
        usize::from(self.0 >> 13 & 1)
    }

    fn palette(self) -> u8 {
        (self.0 >> 10) as u8 & 7
    }
}

/// All the settings that affect how a background's map entries are decoded.
#[derive(Clone, Copy)]
pub struct Tiling {
    pub layout: Layout,
    pub hires: bool,
    pub wide_tiles: bool,
    pub tall_tiles: bool,
    pub first_colour: u8,
    /// The ranks of low-priority and high-priority tiles.
    pub ranks: [Rank; 2],
}

impl Tiling {
    /// The map's width in slivers.
    fn width(&self) -> usize {
        32 << (u8::from(self.layout.wide) + u8::from(self.wide_tiles))
    }

    /// The map entry at `x` and `y`, both in units of eight pixels. For a large tile, the tile number is that of the
    /// 8x8 part at that position.
    #[inline(always)]
    pub fn entry(&self, vram: &Vram, x: usize, y: usize) -> MapEntry {
        let (wide, tall) = (u16::from(self.wide_tiles), u16::from(self.tall_tiles));
        let entry = self.layout.entry(vram, self.layout.map_row(y >> tall), x >> wide);
        // A large tile is tiles n, n + 1, n + 16 and n + 17, flipped as a whole.
        let part =
            ((x as u16 ^ u16::from(entry.flip_x())) & wide) + ((y as u16 ^ u16::from(entry.flip_y())) & tall) * 16;
        MapEntry(entry.0 & !MapEntry::TILE | entry.0.wrapping_add(part) & MapEntry::TILE)
    }

    #[inline(always)]
    pub fn sliver<const DEPTH: usize>(&self, entry: MapEntry) -> Sliver {
        Sliver {
            first_row: Vram::first_row::<DEPTH>(self.layout.tiles.into(), entry.tile().into()),
            flip_x: entry.flip_x(),
            flip_y: entry.flip_y(),
            first_colour: self.first_colour + entry.palette().unbounded_shl(DEPTH as u32),
        }
    }

    #[inline(always)]
    pub fn ranks(&self, entry: MapEntry) -> [u8; 8] {
        splat(self.ranks[entry.priority()].0 | entry.palette()).to_le_bytes()
    }
}

/// A background's cached map row, with the ranks of its pixels.
#[derive(Clone)]
pub struct DecodedRow {
    pub slivers: MapRow,
    pub ranks: [[u8; 8]; ROW_CAPACITY],
}

impl DecodedRow {
    pub fn new() -> Self {
        Self { slivers: MapRow::new(), ranks: [[0; 8]; _] }
    }
}

/// Decodes and caches the row at `y`, in units of eight lines.
#[multiversion(targets("x86_64+avx2"))]
pub fn decode_row<const DEPTH: usize>(row: &mut DecodedRow, tiling: Tiling, vram: &Vram, y: usize) {
    let (width, count) = (tiling.width(), COLUMNS << u8::from(tiling.hires));
    let entries = &mut [0; MAX_ROW_SLIVERS][..width];
    if tiling.wide_tiles {
        for (x, entry) in entries.iter_mut().enumerate() {
            *entry = tiling.entry(vram, x, y).0;
        }
    } else {
        for (screen, entries) in entries.as_chunks_mut().0.iter_mut().enumerate() {
            *entries = *vram.map_row(tiling.layout.map_row(y) + 0x400 * screen);
        }
    }
    let sliver = |entry: u16| tiling.sliver::<DEPTH>(MapEntry(entry));
    row.slivers.decode(y, entries, count, sliver, vram.rows::<DEPTH>());
    if !row.slivers.is_blank() {
        for (ranks, &mut entry) in row.ranks.iter_mut().zip(entries) {
            *ranks = tiling.ranks(MapEntry(entry));
        }
        extend_wrapped(&mut row.ranks, width, count);
    }
}
