//! The routine that adds the game's scroll to a table. [`crate::table::recipe`] describes what it reads.

use super::buffers::{TABLE, scale};
use super::{Entry, Routines};
use crate::asm::Code;
use crate::asm::Operand::{self, AtY};
use crate::effects::{Input, Ratio, Term};

impl Routines<'_> {
    pub(super) fn add_scroll(&self, code: &mut Code, terms: &[Term]) {
        for (index, term) in terms.iter().enumerate() {
            match term.register.filter(|_| term.ratio != Ratio(0)) {
                Some(register) => {
                    self.load(code, Input::Scroll(register));
                    scale(code, term.ratio);
                }
                None => _ = code.lda(Operand::immediate(0_u16)),
            }
            code.sta(self.ram.terms.at(2 * index));
        }
        code.call_subroutine(&self.step(Entry::Update, "add"));
    }

    pub(super) fn add_subroutine(&self, code: &mut Code) {
        let [add, entry, data, stretch, value, end] =
            ["add", "entry", "data", "stretch", "value", "end"].map(|step| self.step(Entry::Update, step));
        let output = || self.ram.buffers.at_x(TABLE);
        code.enter_subroutine(
            &add,
            "Copies the table and data at Y to the buffers at X, with the game's scroll added.",
        );
        code.txa().clc().adc(Operand::immediate(self.ram.buffers_low(TABLE)));
        let table_start = code.pha();

        code.bind(&entry).lda(AtY(0)).sta(output()).inx().iny().and(Operand::immediate(0xFF_u16)).beq(&data);
        code.lda(AtY(0)).because("the pointer counts from the table's start").clc().adc(table_start).sta(output());
        code.inx().inx().iny().iny().bra(&entry);

        code.bind(&data);
        let (stretch_end, term) = (table_start, code.pha());
        code.because("1,s is the amount to add, and 3,s where to stop");
        code.bind(&stretch).lda(AtY(0)).beq(&end).tya().clc().adc(AtY(0)).sta(stretch_end);
        code.phx();
        code.lda(AtY(2)).tax().lda(self.ram.terms.at_x(0)).plx().sta(term).iny().iny().iny().iny().clc();
        code.bind(&value).lda(AtY(0)).adc(term).sta(output()).inx().inx().iny().iny().tya().cmp(stretch_end);
        code.bcc(&value).because("with the carry clear for the next").bra(&stretch);
        code.bind(&end).pla().pla().leave_subroutine();
    }
}
