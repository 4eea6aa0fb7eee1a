//! Fills and shows the two RAM buffers. `update` fills one while HDMA reads the other.
//!
//! A buffer holds all that `vblank` needs to show one frame: the frame's offset in each list, the values of registers
//! that come from inputs, and a part for each channel that has a routine. A channel's routine starts with Y and the
//! data bank pointing at its record, and loads the buffer's offset into X.

use super::ChannelRegister::{DataBank, Table};
use super::arithmetic::add;
use super::{Entry, READY, RUNNING, Routines, shape, slide};
use crate::asm::{Code, Operand, Value};
use crate::effects::{Argument, InputWrite};
use crate::export::bundle::Bundle;
use crate::export::channel::ExportedChannel;
use crate::export::records::{Form, Method, RowsForm, TableKind, Word};

/// The byte offset of each field in a buffer.
#[derive(Debug, Clone, Default)]
pub struct BufferLayout {
    /// Where the current row's offset is kept for each of the bundle's lists, if `vblank` reads that list.
    pub lists: Vec<Option<usize>>,
    /// Where the value is kept for each register that is written from an input.
    pub input_writes: Vec<usize>,
    /// For each channel, where its part starts.
    pub parts: Vec<usize>,
    pub bytes: usize,
}

impl BufferLayout {
    pub fn new(bundle: &Bundle<'_>) -> Self {
        if !bundle.plan.follows_game() {
            return Self::default();
        }
        let mut bytes = 0;
        let mut take = |length: usize| {
            bytes += length;
            bytes - length
        };
        let lists = bundle.lists.iter().map(|list| {
            let has_baked = bundle.channels_in(list).any(|channel| channel.method.is_none());
            (has_baked || bundle.registers_in(list).next().is_some()).then(|| take(2))
        });
        let lists = lists.collect();
        let input_writes = bundle.plan.input_writes.iter().map(|_| take(2)).collect();
        let parts = bundle.channels.iter().map(|channel| match channel.method.as_ref().map(|method| &method.form) {
            Some(Form::Rows(form)) => take(table_bytes(&form.table_kind) + form.data_bytes),
            Some(Form::Shape(_, outline)) => take(shape::part_bytes(*outline)),
            None => take(0),
        });
        let parts = parts.collect();
        Self { lists, input_writes, parts, bytes }
    }
}

/// The byte count of the table that starts a channel's part, before the data of its pieces. The table's last byte is
/// stored as a word, so it needs one extra byte.
pub fn table_bytes(table_kind: &TableKind) -> usize {
    match table_kind {
        TableKind::Fixed(_) => 0,
        TableKind::Recipe { ram_bytes, .. } => ram_bytes + 1,
        TableKind::Flat { .. } | TableKind::Entries { .. } => slide::bank_offset(table_kind) + 1,
    }
}

impl From<Word> for Operand {
    fn from(word: Word) -> Self {
        match word {
            Word::Constant(value) => Self::immediate(value),
            Word::At(offset) => Self::AtY(offset),
        }
    }
}

/// A channel whose table a routine builds, so that it follows the game.
#[derive(Clone, Copy)]
pub(super) struct Follower<'a> {
    pub channel: &'a ExportedChannel,
    pub method: &'a Method,
    /// The offset of the channel's part in a buffer.
    pub part: usize,
}

impl Follower<'_> {
    /// Whether the data that HDMA sends is in ROM, beside the record.
    pub fn has_data_in_rom(self) -> bool {
        matches!(
            self.method.form,
            Form::Rows(RowsForm { table_kind: TableKind::Flat { .. } | TableKind::Entries { data: Some(_), .. }, .. })
        )
    }
}

pub(super) fn set_data_bank(code: &mut Code, bank: Operand) {
    code.narrow().lda(bank).pha();
    code.plb().wide();
}

impl Routines<'_> {
    pub(super) fn followers(&self) -> impl Iterator<Item = Follower<'_>> {
        let channels = self.bundle.channels.iter().zip(&self.ram.layout.parts);
        channels.filter_map(|(channel, &part)| Some(Follower { channel, method: channel.method.as_ref()?, part }))
    }

    /// Puts the offset of the buffer that is being filled in the accumulator and in X.
    pub(super) fn load_back(&self, code: &mut Code) {
        if let Some(back) = &self.ram.back {
            code.wide().lda(back).tax();
        }
    }

    /// Puts in the accumulator the address that is `offset` bytes into the buffer at X.
    pub(super) fn load_address(&self, code: &mut Code, offset: usize) {
        code.wide().txa().clc().adc(Operand::immediate(self.ram.buffers_low(offset)));
    }

    /// Loads one of the routine's arguments into the accumulator. Y must still point at the record.
    pub(super) fn load_argument(&self, code: &mut Code, follower: Follower<'_>, argument: Argument) {
        let routine = follower.channel.compiled.routine.as_ref();
        if let Some(input) = routine.and_then(|routine| routine.input_for(argument)) {
            self.load(code, input);
        } else if let Some(&(_, word)) = follower.method.arguments.iter().find(|(own, _)| *own == argument) {
            code.wide().lda(word).comment(argument.name());
        }
    }

    pub(super) fn fill_subroutine(&self, code: &mut Code) {
        let (Some(state), true) = (&self.ram.state, self.plan.follows_game()) else { return };
        let layout = &self.ram.layout;
        code.enter_subroutine(&self.inner_label(Entry::Update, "fill"), "Builds the next frame in the back buffer.");
        code.store_byte(state, RUNNING as u8).comment("mark the buffer as not ready, in case of a lag frame");
        if layout.lists.iter().flatten().chain(&layout.input_writes).next().is_some() {
            self.load_back(code);
        }
        for (list, offset) in self.bundle.lists.iter().zip(&layout.lists) {
            if let Some(offset) = *offset {
                self.find_step(code, list, &list.label);
                code.sta(self.ram.buffers.at_x(offset));
            }
        }
        for (&InputWrite { register, input, mask, offset }, &place) in
            self.plan.input_writes.iter().zip(&layout.input_writes)
        {
            self.load(code, input);
            if mask != u16::MAX {
                code.and(Operand::immediate(mask));
            }
            add(code, offset);
            code.sta(self.ram.buffers.at_x(place)).comment(format!("for {}", register.name));
        }
        if self.followers().next().is_some() {
            code.phb();
            self.followers().for_each(|follower| self.fill_part(code, follower));
            code.plb();
        }
        code.store_byte(state, READY as u8).leave_subroutine();
        self.recipe_subroutine(code);
    }

    fn fill_part(&self, code: &mut Code, follower: Follower<'_>) {
        let channel = follower.channel;
        code.comment_line(channel.heading(self.plan.console));
        if let Some(list) = self.bundle.lists.iter().find(|list| list.clocks == channel.clocks) {
            self.find_step(code, list, &channel.label);
            let [low, bank] = self.table_in_step(list, channel);
            code.tax().lda(low).comment("this step's record").tay();
            set_data_bank(code, bank);
        } else if !channel.record_contents.is_empty() {
            code.ldy(Operand::immediate(channel.label.low()));
            set_data_bank(code, Operand::immediate(channel.label.bank()));
        }
        match &follower.method.form {
            Form::Rows(form) => self.make_rows(code, follower, form),
            Form::Shape(routine, outline) => self.draw_shape(code, follower, *routine, *outline),
        }
    }

    /// Swaps the buffers and advances a frame, if `update` has filled one. After a lag frame it has not, so the same
    /// frame is shown again.
    pub(super) fn take_filled_buffer(&self, code: &mut Code) {
        let (Some(state), Some(back)) = (&self.ram.state, &self.ram.back) else { return };
        let swapped = self.inner_label(Entry::Vblank, "swapped");
        code.wide().lda(state).lsr().bcc(&swapped).comment("skip if no new frame is ready");
        code.store_word(state, RUNNING).lda(back).eor(Operand::immediate(self.ram.layout.bytes)).sta(back);
        self.ram.counters.iter().for_each(|(list, _)| self.advance(code, *list));
        code.bind(&swapped);
    }

    /// Sets the channels and registers from the buffer that is not being filled.
    pub(super) fn show_buffer(&self, code: &mut Code) {
        let Some(back) = &self.ram.back else { return };
        let (layout, buffers) = (&self.ram.layout, &self.ram.buffers);
        let load_shown = |code: &mut Code| _ = code.wide().lda(back).eor(Operand::immediate(layout.bytes)).tax();
        load_shown(code);
        for follower @ Follower { channel, method, part } in self.followers() {
            let table_kind = if let Form::Rows(form) = &method.form { Some(&form.table_kind) } else { None };
            if let Some(TableKind::Fixed(_)) = table_kind {
                let chosen = channel.label.inner("chosen");
                let [first, second] =
                    [0, 1].map(|buffer| Operand::immediate(Value::Low(channel.fixed_table(buffer), 0)));
                code.wide().lda(first).cpx(Operand::immediate(0_u16)).beq(&chosen).lda(second).bind(&chosen);
            } else {
                self.load_address(code, part);
            }
            code.sta(channel.register(Table)).comment(format!("channel {}", channel.compiled.number));
            if let Some(table_kind) = table_kind.filter(|_| follower.has_data_in_rom() && channel.has_several_tables())
            {
                code.narrow().lda(buffers.at_x(part + slide::bank_offset(table_kind))).sta(channel.register(DataBank));
            }
        }
        for (write, &place) in self.plan.input_writes.iter().zip(&layout.input_writes) {
            for byte in 0..2 {
                code.narrow().lda(buffers.at_x(place + byte)).sta(Operand::long(write.register.address));
                code.comment(&write.register.name);
            }
        }
        let shown_lists =
            self.bundle.lists.iter().zip(&layout.lists).filter_map(|(list, offset)| Some((list, (*offset)?)));
        for (index, (list, offset)) in shown_lists.enumerate() {
            if index > 0 {
                load_shown(code);
            }
            code.wide().lda(buffers.at_x(offset)).comment(format!("this frame's offset in {}", list.label)).tax();
            self.write_step(code, list);
        }
    }
}
