//! Plays an animation from its list of frames. A frame's row in the list has the address of each moving channel's
//! table, then the bytes of the registers that change.

use super::ChannelRegister::{DataBank, Table, TableBank};
use super::{Entry, Routines};
use crate::asm::{Code, Label, Line, Operand};
use crate::export::bundle::{Bundle, ExportedChannel};
use crate::hardware::Write;

const ADDRESS_BYTES: usize = 3;

fn register_writes(bundle: &Bundle<'_>, frame: usize) -> Vec<Write> {
    bundle.plan.each_frame.iter().flat_map(|changing| changing.register.writes(changing.values[frame])).collect()
}

fn moving<'a>(bundle: &'a Bundle<'_>) -> impl Iterator<Item = &'a ExportedChannel> {
    bundle.channels.iter().filter(|channel| channel.moves())
}

fn list_label(bundle: &Bundle<'_>) -> Label {
    bundle.labels.fixed("frames")
}

/// The list's label and lines, unless nothing moves.
pub fn frame_list(bundle: &Bundle<'_>) -> Option<(Label, Vec<Line>)> {
    if bundle.plan.frames == 1 {
        return None;
    }
    let about = "For each frame: its tables, then its register bytes.";
    let mut lines = vec![Line::Blank, Line::Comment(about.to_owned()), Line::Label(list_label(bundle))];
    for frame in 0..bundle.plan.frames {
        for table in moving(bundle).map(|channel| channel.label_on(frame)) {
            lines.extend([Line::Word(table.low()), Line::Byte(table.bank(), format!("frame {frame}"))]);
        }
        let values: Vec<u8> = register_writes(bundle, frame).iter().map(|write| write.value as u8).collect();
        lines.extend((!values.is_empty()).then(|| Line::Bytes(values, format!("frame {frame}"))));
    }
    Some((list_label(bundle), lines))
}

impl Routines<'_> {
    /// The low word and the bank of a moving channel's table, in the row at X.
    pub(super) fn table_in_row(&self, channel: &ExportedChannel) -> [Operand; 2] {
        let before = moving(self.bundle).take_while(|other| other.label != channel.label).count();
        [0, 2].map(|byte| list_label(self.bundle).at_x(ADDRESS_BYTES * before + byte))
    }

    /// Leaves the offset of the row to show in X, and moves on to the next.
    pub(super) fn advance(&self, code: &mut Code) {
        let Some(frame) = self.ram.frame.as_ref().filter(|_| self.plan.frames > 1) else { return };
        let (list_bytes, next) = (self.bundle.list_bytes(), self.step(Entry::Vblank, "next"));
        code.wide().lda(frame).tax();
        if let Some(shown) = &self.ram.shown {
            code.sta(shown);
        }
        code.clc().adc(Operand::immediate(list_bytes / self.plan.frames));
        code.cmp(Operand::immediate(list_bytes)).bcc(&next);
        match &self.ram.done {
            Some(done) => code.store_word(done, 1_u16).txa().because("stay on the last frame"),
            None => code.lda(Operand::immediate(0_u16)),
        };
        code.bind(&next).sta(frame);
    }

    /// Copies the row at X to the registers.
    pub(super) fn write_frame(&self, code: &mut Code) {
        let bundle = self.bundle;
        let baked = || moving(bundle).filter(|channel| channel.compiled.routine.is_none());
        for channel in baked() {
            let [low, _] = self.table_in_row(channel);
            code.wide().lda(low).sta(channel.register(Table)).because(format!("channel {}", channel.compiled.number));
        }
        for channel in baked() {
            let [_, bank] = self.table_in_row(channel);
            code.narrow().lda(bank).sta(channel.register(TableBank));
            if channel.has_data() {
                code.sta(channel.register(DataBank));
            }
        }
        for (write, offset) in register_writes(bundle, 0).iter().zip(ADDRESS_BYTES * moving(bundle).count()..) {
            code.narrow().lda(list_label(bundle).at_x(offset)).sta(Operand::long(write.address));
            code.because(self.plan.console.name_at(write.address));
        }
    }
}
