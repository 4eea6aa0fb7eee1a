//! Fills and shows the two RAM buffers, in which the channels that follow the game have their tables.
//!
//! Each kind of routine is given the data bank and Y pointing at its source in ROM, and in X the offset of its channel's
//! part of the buffers. That part starts with a byte for the bank of the data, and then has the indirect table.

use super::ChannelRegister::{DataBank, Table};
use super::{Entry, READY, RUNNING, Routines};
use crate::asm::{Code, Label, Operand};
use crate::compile::BufferPart;
use crate::effects::{Ratio, Routine};
use crate::export::bundle::ExportedChannel;
use crate::table::MAX_REPEAT;

/// Where the table starts in a channel's part.
pub const TABLE: usize = 1;

/// Multiplies the accumulator by a ratio. The low twelve bits are right, which is more than any scroll has.
pub fn scale(code: &mut Code, ratio: Ratio) {
    let zeros = ratio.0.trailing_zeros();
    let odd = ratio.0 >> zeros;
    if odd > 1 {
        let value = code.pha();
        code.because(format!("times {}/16", ratio.0));
        for bit in (0..odd.ilog2()).rev() {
            code.asl();
            if odd >> bit & 1 != 0 {
                code.clc().adc(value);
            }
        }
        code.sta(value).pla();
    }
    for _ in 0..zeros.abs_diff(4) {
        if zeros < 4 {
            code.lsr()
        } else {
            code.asl()
        };
    }
}

/// Keeps the signed accumulator from 0 to `most`. Its labels start with `name`.
pub fn clamp(code: &mut Code, most: usize, name: &Label) {
    let [positive, within] = ["positive", "within"].map(|step| name.inner(step));
    code.cmp(Operand::immediate(0_u16)).bpl(&positive).lda(Operand::immediate(0_u16));
    code.bind(&positive).cmp(Operand::immediate(most)).bcc(&within).lda(Operand::immediate(most)).bind(&within);
}

impl Routines<'_> {
    fn followers(&self) -> impl Iterator<Item = (BufferPart, &ExportedChannel, &Routine)> {
        self.plan.ram.buffer.iter().filter_map(|&part| {
            let channel = &self.bundle.channels[part.channel];
            Some((part, channel, channel.compiled.routine.as_ref()?))
        })
    }

    pub(super) fn fill_subroutine(&self, code: &mut Code) {
        let (Some(state), Some(back), Some(frame)) = (&self.ram.state, &self.ram.back, &self.ram.frame) else { return };
        code.enter_subroutine(&self.step(Entry::Update, "fill"), "Makes the next frame's tables in the back buffer.");
        code.store_byte(state, RUNNING as u8).because("a lag frame must not show half of it");
        code.phb();
        for (part, channel, routine) in self.followers() {
            if channel.moves() {
                let [low, bank] = self.table_in_row(channel);
                code.wide().lda(frame).tax().lda(low).tay().narrow().lda(bank);
            } else {
                code.ldy(Operand::immediate(channel.label.low()))
                    .narrow()
                    .lda(Operand::immediate(channel.label.bank()));
            }
            code.pha();
            code.plb().because(format!("channel {}", channel.compiled.number)).wide().lda(back);
            if part.offset > 0 {
                code.clc().adc(Operand::immediate(part.offset));
            }
            code.tax();
            match routine {
                Routine::Scroll(_) => self.add_scroll(code, &routine.terms()),
                Routine::Slide(slide) => self.slide(code, channel, *slide),
                Routine::Shape { .. } => self.place_shape(code, channel),
            }
        }
        code.store_byte(state, READY as u8).plb().leave_subroutine();
        if self.plan.ram.terms > 0 {
            self.add_subroutine(code);
        }
    }

    /// Writes at X a table that sends a screen of rows, from the address in the accumulator.
    pub(super) fn point_at_rows(&self, code: &mut Code, channel: &ExportedChannel) {
        let table = |offset: usize| self.ram.buffers.at_x(TABLE + offset);
        code.sta(table(1))
            .clc()
            .adc(Operand::immediate(MAX_REPEAT * channel.compiled.target.unit_bytes()))
            .sta(table(4));
        for (offset, header) in [(0, 0x80 | MAX_REPEAT), (3, 0x80 | (self.plan.rows - MAX_REPEAT)), (6, 0)] {
            code.store_byte(table(offset), header);
        }
    }

    /// Swaps the buffers and moves on a frame, if `update` has filled one. After a lag frame it has not, and the
    /// channels keep their tables.
    pub(super) fn take_filled_buffer(&self, code: &mut Code) {
        let (Some(state), Some(back)) = (&self.ram.state, &self.ram.back) else { return };
        let [swap, swapped] = ["swap", "swapped"].map(|step| self.step(Entry::Vblank, step));
        code.wide().lda(state).cmp(Operand::immediate(READY));
        if self.plan.sets_up_every_frame {
            code.bne(&swapped);
        } else {
            code.beq(&swap).leave().bind(&swap);
        }
        code.store_word(state, RUNNING).lda(back).eor(Operand::immediate(self.plan.ram.buffer_bytes())).sta(back);
        if self.plan.sets_up_every_frame {
            self.advance(code);
            code.bind(&swapped);
        }
    }

    /// Points the channels at the buffer that is not being filled. Leaves the frame's row in X, as `advance` does.
    pub(super) fn point_at_shown_buffer(&self, code: &mut Code) {
        let Some(back) = &self.ram.back else { return };
        for (part, channel, routine) in self.followers() {
            code.wide().lda(back).eor(Operand::immediate(self.plan.ram.buffer_bytes()));
            let is_data_in_rom = matches!(routine, Routine::Slide(_));
            if is_data_in_rom {
                code.tax();
            }
            code.clc().adc(Operand::immediate(self.ram.buffers_low(part.offset + TABLE))).sta(channel.register(Table));
            code.because(format!("channel {}", channel.compiled.number));
            if is_data_in_rom {
                code.narrow().lda(self.ram.buffers.at_x(part.offset)).sta(channel.register(DataBank));
            }
        }
        match &self.ram.shown {
            Some(shown) => _ = code.wide().lda(shown).tax(),
            None if self.plan.sets_up_every_frame => {}
            None => self.advance(code),
        }
    }
}
