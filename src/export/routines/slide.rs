//! The routines that choose a screen of rows from a taller table, by the game's camera.

use super::Routines;
use super::arithmetic::{add, clamp, multiply, scale};
use super::buffers::{Follower, table_bytes};
use crate::asm::Code;
use crate::asm::Operand::{self, AtY};
use crate::effects::{Argument, Ratio, Slide};
use crate::export::records::{SLIDING_ENTRY_BYTES, TableKind, Word};
use crate::table::{MAX_REPEAT, REPEAT_BIT, header};

const ENTRY_BYTES: usize = 3;

/// The offset, in a sliding channel's part of the buffer, of the byte that holds its data bank. It follows the table.
pub(super) fn bank_offset(table_kind: &TableKind) -> usize {
    let entries = if let TableKind::Entries { copied, .. } = table_kind { *copied } else { 2 };
    ENTRY_BYTES * entries + 1
}

impl Routines<'_> {
    /// Makes the table of a channel that slides. X is the buffer's offset, and Y points at the record.
    pub(super) fn slide(&self, code: &mut Code, follower: Follower<'_>, table_kind: &TableKind) {
        match *table_kind {
            TableKind::Fixed(_) | TableKind::Recipe { .. } => return,
            TableKind::Flat { slide, rows } => self.point_at_rows(code, follower, slide, rows),
            TableKind::Entries { slide, entries, data, copied } => {
                match data {
                    Some(data) => _ = code.lda(data),
                    None => self.load_address(code, follower.part + table_bytes(table_kind)),
                }
                self.copy_entries(code, follower, slide, entries, copied);
            }
        }
        if follower.has_data_in_rom() && follower.channel.has_several_tables() {
            code.phb();
            code.narrow().pla().sta(self.ram.buffers.at_x(follower.part + bank_offset(table_kind)));
            code.comment("the bank of the data, which stays in ROM").wide();
        }
    }

    fn load_first_row(&self, code: &mut Code, follower: Follower<'_>, slide: Slide) {
        let (label, camera) = (&follower.channel.label, self.bundle.compiled.scene.camera_of(slide.camera));
        let level =
            follower.method.arguments.iter().find(|(argument, _)| *argument == Argument::Level).map(|own| own.1);
        let from_input = slide.level.map(|input| {
            self.load(code, input);
            code.pha()
        });
        self.load(code, camera);
        if slide.ratio != Ratio::ONE {
            clamp(code, (16 * slide.spare_rows).div_ceil(slide.ratio.0.into()), &label.inner("camera"));
            scale(code, slide.ratio);
        }
        match (from_input, level) {
            (Some(level), _) => _ = code.sec().sbc(level).sta(level).pla(),
            (None, Some(word @ Word::At(_))) => _ = code.sec().sbc(word).comment("the effect's row in the level"),
            (None, Some(Word::Constant(_)) | None) => {}
        }
        add(code, slide.bias - if let Some(Word::Constant(row)) = level { row.cast_signed().into() } else { 0 });
        clamp(code, slide.spare_rows, &label.inner("first_row"));
    }

    fn point_at_rows(&self, code: &mut Code, follower: Follower<'_>, slide: Slide, rows: Word) {
        let table = |offset: usize| self.ram.buffers.at_x(follower.part + offset);
        let unit_bytes = follower.channel.compiled.target.unit_bytes();
        self.load_first_row(code, follower, slide);
        multiply(code, unit_bytes);
        code.clc().adc(rows).sta(table(1)).adc(Operand::immediate(MAX_REPEAT * unit_bytes)).sta(table(4));
        for (offset, byte) in [(0, header(MAX_REPEAT, true)), (3, header(self.plan.rows - MAX_REPEAT, true)), (6, 0)] {
            code.store_byte(table(offset), byte);
        }
        code.wide();
    }

    /// Copies the visible entries into the table. The accumulator must hold the data's address. Entries past the
    /// terminator are copied too, but HDMA never reads them.
    fn copy_entries(&self, code: &mut Code, follower: Follower<'_>, slide: Slide, entries: Word, copied: usize) {
        let [seek, found, held] = ["seek", "found", "held"].map(|step| follower.channel.label.inner(step));
        let table = |entry: usize, byte: usize| self.ram.buffers.at_x(follower.part + ENTRY_BYTES * entry + byte);
        let [first_row, header, offset] =
            [0, 2, 3].map(|byte| move |entry: usize| AtY((SLIDING_ENTRY_BYTES * entry + byte) as u16));
        let data = code.pha();
        self.load_first_row(code, follower, slide);
        let skipped = code.pha();
        code.lda(entries).tay().lda(skipped).cmp(first_row(1)).comment("find the entry that has this row").bcc(&found);
        code.bind(&seek);
        for _ in 0..SLIDING_ENTRY_BYTES {
            code.iny();
        }
        code.cmp(first_row(1)).bcs(&seek);
        code.bind(&found).sec().sbc(first_row(0)).sta(skipped).comment("the entry's rows that are above the screen");
        code.lda(header(0))
            .sbc(skipped)
            .sta(table(0, 0))
            .and(Operand::immediate(u16::from(REPEAT_BIT)))
            .beq(&held)
            .lda(skipped);
        multiply(code, follower.channel.compiled.target.unit_bytes());
        code.bind(&held).clc().adc(offset(0)).adc(data).sta(table(0, 1));
        for entry in 1..copied {
            code.lda(header(entry)).sta(table(entry, 0)).lda(offset(entry)).adc(data).sta(table(entry, 1));
        }
        code.store_word(table(copied, 0), 0_u16).pla().pla();
    }
}
