//! The code that sets the channels' registers.

use super::Routines;
use crate::asm::{Code, Operand};
use crate::export::channel::ExportedChannel;
use crate::export::records::{Form, RowsForm, TableKind};
use crate::hardware::snes::channel_address;
use crate::hardware::{Register, Target};

/// A channel's registers, by their offsets from `$43x0`.
#[derive(Debug, Clone, Copy)]
pub enum ChannelRegister {
    /// DMAP, then BBAD.
    Pattern = 0,
    Port = 1,
    Table = 2,
    TableBank = 4,
    DataBank = 7,
    /// A2A: HDMA's current address in the table.
    CurrentAddress = 8,
}

impl ChannelRegister {
    pub fn of(self, channel: u8) -> Operand {
        Operand::long(channel_address(channel) + self as u32)
    }
}

impl ExportedChannel {
    pub fn register(&self, register: ChannelRegister) -> Operand {
        register.of(self.compiled.number)
    }

    /// DMAP and BBAD as one word.
    pub fn pattern(&self) -> u16 {
        match self.compiled.target {
            Target::Port { dmap, bbad } => u16::from_le_bytes([dmap.0, bbad]),
            Target::Memory { .. } => 0,
        }
    }
}

pub fn store_register(code: &mut Code, register: &Register, value: u32) {
    for write in register.writes(value) {
        code.store_byte(Operand::long(write.address), write.value as u8).comment(&register.name);
    }
}

impl Routines<'_> {
    /// Sets up each channel with its table for frame 0. A channel that follows the game gets its table address from
    /// `vblank` instead.
    pub(super) fn set_channels_up(&self, code: &mut Code) {
        use ChannelRegister::{DataBank, Pattern, Table, TableBank};
        let channels = &self.bundle.channels;
        for channel in channels {
            code.store_word(channel.register(Pattern), channel.pattern());
            code.comment(format!("channel {}: BBAD and DMAP", channel.compiled.number));
            if channel.compiled.routine.is_none() {
                code.store_word(channel.register(Table), channel.label_on(0).low());
            }
        }
        for channel in channels.iter().filter(|channel| channel.method.is_none()) {
            code.store_byte(channel.register(TableBank), channel.label_on(0).bank());
            if !channel.tables[channel.order[0]].1.blocks.is_empty() {
                code.sta(channel.register(DataBank)).comment("the data is in the table's bank");
            } else if channel.compiled.target.is_indirect() {
                code.store_byte(channel.register(DataBank), channel.indirect_bank());
            }
        }
        for follower in self.followers() {
            let (channel, in_ram) = (follower.channel, self.ram.buffers_bank());
            let is_fixed = matches!(follower.method.form, Form::Rows(RowsForm { table_kind: TableKind::Fixed(_), .. }));
            code.store_byte(
                channel.register(TableBank),
                if is_fixed { channel.fixed_table(0).bank() } else { in_ram.clone() },
            );
            code.store_byte(
                channel.register(DataBank),
                if follower.has_data_in_rom() { channel.label_on(0).bank() } else { in_ram },
            );
        }
    }
}
