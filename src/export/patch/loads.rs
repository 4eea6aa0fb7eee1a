//! Finds the places in a game's code that start loading a new screen.
//!
//! HDMA keeps running in forced blank, where a table that writes the palette corrupts the game's own upload. Most games
//! turn the NMI off to load, or upload before the next NMI, so the hook cannot step in by itself. A store that starts a
//! load is therefore replaced with a call that stops the effect and makes the same store.
//!
//! The ROM is searched for these stores, since a few seconds of play seldom include a load. A store counts only
//! together with a related instruction, so that five or more bytes must match, which data is unlikely to do by chance.

use std::ops::Range;

const LDA_IMMEDIATE: u8 = 0xA9;
const STA_LONG: u8 = 0x8F;
/// `sta.l $002121`
pub const PALETTE_STORE: [u8; 4] = [STA_LONG, 0x21, 0x21, 0x00];
const BRA: u8 = 0x80;
/// BPL to BEQ, and BRA.
const BRANCHES: [u8; 9] = [0x10, 0x30, 0x50, 0x70, 0x90, 0xB0, 0xD0, 0xF0, BRA];
const JMP: u8 = 0x4C;
const JSR: u8 = 0x20;
/// Load opcodes whose two-byte or three-byte operand could end in bytes that look like `LDA #$8x`.
const ABSOLUTE_LOADS: [u8; 3] = [0xAD, 0xB9, 0xBD];
const LONG_LOADS: [u8; 2] = [0xAF, 0xBF];

/// The rest of a routine that uploads colours is within this many bytes of its store to CGADD.
const UPLOAD_REACH: usize = 64;

/// The kind of store that starts a load.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum LoadSign {
    /// A long store to INIDISP.
    Brightness,
    /// An absolute store to INIDISP, with the `LDA` of this value before it. The store alone is a byte too short for a
    /// JSL.
    ForcedBlank(u8),
    /// A long store to CGADD, which starts a load if it comes outside V-blank.
    PaletteAddress,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LoadStart {
    /// The offsets in the ROM of the instructions that the call replaces.
    pub bytes: Range<usize>,
    pub sign: LoadSign,
}

/// Returns every load start that can safely be replaced, in ROM order.
pub fn load_starts(rom: &[u8]) -> Vec<LoadStart> {
    let brightness_at = |at: usize| {
        matches!(rom.get(at..), Some([STA_LONG, 0x00, 0x21, 0x00 | 0x80, ..]))
            .then_some(LoadStart { bytes: at..at + 4, sign: LoadSign::Brightness })
    };
    let start_from = |at: usize| match rom[at..] {
        [LDA_IMMEDIATE, value @ 0x80..=0x8F, 0x8D, 0x00, 0x21, ..] => {
            let is_operand =
                (at >= 1 && ABSOLUTE_LOADS.contains(&rom[at - 1])) || (at >= 2 && LONG_LOADS.contains(&rom[at - 2]));
            (!is_operand && !may_be_jumped_to(rom, at + 2))
                .then_some(LoadStart { bytes: at..at + 5, sign: LoadSign::ForcedBlank(value) })
        }
        // A routine that sets either a brightness or forced blank.
        [LDA_IMMEDIATE, 0x80..=0x8F, BRA, distance @ ..0x10, ..] => brightness_at(at + 4 + usize::from(distance)),
        [LDA_IMMEDIATE, 0x80..=0x8F, ..] => brightness_at(at + 2),
        [STA_LONG, 0x21, 0x21, 0x00 | 0x80, ..] => {
            let near = &rom[at.saturating_sub(UPLOAD_REACH)..rom.len().min(at + UPLOAD_REACH)];
            near.windows(6)
                .any(aims_dma_at_palette)
                .then_some(LoadStart { bytes: at..at + 4, sign: LoadSign::PaletteAddress })
        }
        _ => None,
    };
    let mut starts: Vec<LoadStart> = (0..rom.len()).filter_map(start_from).collect();
    starts.sort_by_key(|start| start.bytes.start);
    starts.dedup();
    starts
}

/// Whether the bytes store `#$22` to a channel's BBAD, or `#$22xx` to its DMAP and BBAD.
fn aims_dma_at_palette(bytes: &[u8]) -> bool {
    match *bytes {
        [LDA_IMMEDIATE, 0x22, STA_LONG, low, 0x43, 0x00] => low & 0x8F == 1,
        [LDA_IMMEDIATE, _, 0x22, STA_LONG, low, 0x43] => low & 0x8F == 0,
        _ => false,
    }
}

/// Whether any bytes near `target` decode as a branch to it, or any bytes in its bank as a jump to it.
fn may_be_jumped_to(rom: &[u8], target: usize) -> bool {
    let is_branch = |at: usize| match rom[at..] {
        [opcode, distance, ..] if BRANCHES.contains(&opcode) => {
            (at + 2).wrapping_add_signed(distance.cast_signed().into()) == target
        }
        _ => false,
    };
    // The top bit of an address depends on the mapping.
    let is_jump = |bytes: &[u8]| {
        [JMP, JSR].contains(&bytes[0])
            && usize::from(u16::from_le_bytes([bytes[1], bytes[2]])) & 0x7FFF == target & 0x7FFF
    };
    let bank = &rom[target & !0xFFFF..rom.len().min((target | 0xFFFF) + 1)];
    (target.saturating_sub(129)..rom.len().min(target + 127)).any(is_branch) || bank.windows(3).any(is_jump)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_store_that_can_safely_be_replaced_is_found() {
        let found =
            |code: &[u8]| load_starts(code).into_iter().map(|start| (start.bytes, start.sign)).collect::<Vec<_>>();
        assert_eq!(found(&[0x78, 0xA9, 0x8F, 0x8D, 0x00, 0x21]), [(1..6, LoadSign::ForcedBlank(0x8F))]);
        assert_eq!(found(&[0xA9, 0x80, 0x8F, 0x00, 0x21, 0x00]), [(2..6, LoadSign::Brightness)]);
        // lda #$80, bra +, and #$0F, + sta.l $2100
        assert_eq!(
            found(&[0xA9, 0x80, 0x80, 0x02, 0x29, 0x0F, 0x8F, 0x00, 0x21, 0x00]),
            [(6..10, LoadSign::Brightness)]
        );
        // sta.l $2121, lda #$22, sta.l $4301
        assert_eq!(
            found(&[0x8F, 0x21, 0x21, 0x00, 0xA9, 0x22, 0x8F, 0x01, 0x43, 0x00]),
            [(0..4, LoadSign::PaletteAddress)]
        );
        assert_eq!(found(&[0x8F, 0x21, 0x21, 0x00, 0x8F, 0x21, 0x21, 0x00]), []);
        // The screen is turned on.
        assert_eq!(found(&[0xA9, 0x0F, 0x8D, 0x00, 0x21]), []);
        // lda #$0F, bra +, lda #$80, + sta $2100
        assert_eq!(found(&[0xA9, 0x0F, 0x80, 0x02, 0xA9, 0x80, 0x8D, 0x00, 0x21]), []);
        assert_eq!(found(&[0xA9, 0x80, 0x8D, 0x00, 0x21, 0x4C, 0x02, 0x80]), []);
        // lda $80A900,x, sta $2100
        assert_eq!(found(&[0xBF, 0x00, 0xA9, 0x80, 0x8D, 0x00, 0x21]), []);
    }
}
