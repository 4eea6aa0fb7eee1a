//! Tests of following the code that sets up HDMA channels.

use strum::{IntoEnumIterator, VariantArray};

use super::super::Dialect::{self, Asar, Bass, C, Ca65, Tass64, Wla};
use super::listing;

/// Each sets channel 3 to $42, $0D, the table `t` and indirect bank $7E, in the order of the variants of [`Dialect`].
pub const SOURCES: [&str; 6] = [
    "REP #$20 : LDA #$0D42 : STA $004330\nLDA #t : STA $4332\nLDY.b #$7E : STY $4337\nRTL\nt: db 0",
    "BASE = $4300\n.a8\n.i16\nldx #$30\nlda #$42\nsta a:BASE,x\nlda #$0d\nsta f:BASE+$31\nldy #.loword(t)\n\
     sty $4332\nlda #$7e\nsta $4337\nt: .byte 0",
    " pea $4300\n pld\n ldx #$0d42.w\n stx $30\n ldx #t\n stx $32\n lda.b #$7e\n sta $37\nt: .db 0",
    " rep #$30\n lda #$420d\n xba\n tax\n stx $4330\n sep #$20\n lda #<t\n sta $4332\n lda #>t\n sta $4333\n\
     lda #$7e\n sta $4337\nt .byte 0",
    "lda.b #$42; sta.w REG_DMAP3; lda.b #REG_BG1HOFS; sta.w BBAD3\nldx.w #t; stx.w REG_A1T3L\n\
     lda.b #0x7e; sta.w DASB3\nt:; db 0",
    "const u8 t[] = {0}; dmaMemory p;\nvoid start() { REG_DMAP3 = 0x42;\n\
     REG_BBAD3 = 0x0D; REG_A1T3LH = p.mem.c.addr; REG_A1B3 = p.mem.c.bank; *(vuint8 *)0x4337 = 0x7E; }\n\
     int main() { p.mem.p = (u8 *)&t; start(); }",
];

/// A channel's number, DMAP, BBAD and the offset of its table.
type Summary = (u8, Option<u8>, Option<u8>, Option<usize>);

fn channels(source: &str) -> Vec<Summary> {
    let listing = listing(Asar, &format!("{source}\nrts\nt: db 0\nu: db 0"));
    let offset = |table: Option<super::super::Place>| table.map(|place| place.offset);
    listing.channels.iter().map(|setup| (setup.channel, setup.dmap, setup.bbad, offset(setup.table))).collect()
}

fn set_up(registers: &str, table: &str) -> String {
    format!("rep #$20 : lda #{registers} : sta $4310 : lda #{table} : sta $4312 : sep #$20\n")
}

#[test]
fn set_up_code_is_followed_in_every_dialect() {
    assert_eq!(Dialect::VARIANTS, [Asar, Ca65, Wla, Tass64, Bass, C]);
    for (dialect, source) in Dialect::iter().zip(SOURCES) {
        let listing = listing(dialect, source);
        let [setup] = &listing.channels[..] else { panic!("{source}: {:?}", listing.channels) };
        let found = (setup.channel, setup.dmap, setup.bbad, setup.indirect_bank, setup.table);
        assert_eq!(found, (3, Some(0x42), Some(0x0D), Some(0x7E), Some(listing.labels[0].place)), "{source}");
    }
}

#[test]
fn every_set_up_of_a_table_is_kept_in_order() {
    let source = set_up("$1801", "$9E00") + &set_up("$3200", "t") + &set_up("$0D02", "u");
    assert_eq!(channels(&source), [(1, Some(0), Some(0x32), Some(0)), (1, Some(2), Some(0x0D), Some(1))]);
}

/// General DMA never targets CGADD, so the first set-up must be for an HDMA table in another file.
#[test]
fn a_set_up_with_no_table_is_kept_if_its_register_is_one_for_lines() {
    let source = set_up("$2100", "$9E00") + &set_up("$3200", "t") + &set_up("$0D02", "u");
    let with_tables = [(1, Some(0), Some(0x32), Some(0)), (1, Some(2), Some(0x0D), Some(1))];
    assert_eq!(channels(&source), [&[(1, Some(0), Some(0x21), None)], &with_tables[..]].concat());
}

#[test]
fn a_set_up_that_a_loop_copies_is_followed() {
    let source = "ldx #4\n- lda block,x : sta $4370,x : dex : bpl -\nrts\nblock: db $41, $26 : dl u\nrts";
    assert_eq!(channels(source), [(7, Some(0x41), Some(0x26), Some(1))]);
}

#[test]
fn general_dma_is_not_reported() {
    let transfer = set_up("$1801", "t") + "lda #2 : sta $420B\n";
    assert_eq!(channels(&transfer), []);
    assert_eq!(channels(&(transfer + &set_up("$0D02", "u"))), [(1, Some(2), Some(0x0D), Some(1))]);
}

#[test]
fn a_register_is_forgotten_wherever_it_may_change() {
    for change in ["inc", "ora $10", "jsr x", "pla", "%elsewhere()", "+", "lda $10"] {
        let source = format!("ldx.w #t : stx $4302\nlda #1\n{change}\nsta $4300");
        assert_eq!(channels(&source), [(0, None, None, Some(0))], "{change}");
    }
}

#[test]
fn video_writes_are_listed_in_order() {
    let source =
        "lda #1 : sta $2105 : stz $2121 : lda $10 : sta $2122 : rep #$20 : lda #$0213 : sta $212C : sta $7E2100";
    let writes = [(0x2105, Some(1)), (0x2121, Some(0)), (0x2122, None), (0x212C, Some(0x13)), (0x212D, Some(2))];
    assert_eq!(listing(Asar, source).routines[0].video_writes, writes);
}

#[test]
fn only_a_loop_whose_indices_go_along_together_is_a_copy() {
    for (code, is_copy) in [
        ("- lda t,x : sta $0900,x : dex : bpl -", true),
        ("- dex : lda t,x : sta $0900,x : txa : bne -", true),
        (".next lda t,y : sta $0900,x : beq .done : inx : iny : bra .next\n.done", true),
        ("- lda t-1,x : sta $08FF,x : dex : bne -", true),
        ("lda t,x : sta $0900,x", false),
        ("lda t,x : sta $0900,x : inx : bne +\n+", false),
        ("- lda t,y : sta $0900,x : inx #2 : iny : bne -", false),
        ("- tay : lda t,y : sta $0900,x : inx : bne -", false),
    ] {
        let found = channels(&format!("start:\n{code}\n{}", set_up("$3200", "$0900")));
        assert_eq!(found, [(1, Some(0), Some(0x32), is_copy.then_some(0))], "{code}");
    }
}
