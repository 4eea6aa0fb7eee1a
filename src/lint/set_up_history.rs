//! Follows the set-ups that an SNES channel is given before HDMA reads it, and finds any that are overwritten, or are
//! meant for general DMA.

use super::{Code, Problems};
use crate::hardware::snes::{Dmap, channel_address};
use crate::hardware::{Console, Step, StepKind, Target, Trace};

/// The number of registers that define a transfer: DMAP, BBAD and the three bytes of the table's address.
const TRANSFER_REGISTERS: usize = 5;

/// A run of stores to a channel's registers. It ends where one of the first five is stored to again.
#[derive(Clone, Copy)]
pub struct SetUp<'a> {
    /// The registers from `$43x0` on. Any that this set-up does not write keep the values from earlier set-ups.
    registers: [u8; 16],
    stored: [bool; 16],
    first_store: &'a Step,
    /// The first step of the general DMA that used this set-up, and that DMA's byte count.
    pub dma: Option<(&'a Step, u32)>,
}

impl SetUp<'_> {
    pub fn target_name(&self) -> String {
        Target::port(self.registers[0], self.registers[1]).name(Console::Snes)
    }

    /// Whether the set-up moves data to or from one of the memories through a port, which is typical of general DMA.
    pub fn is_upload(&self) -> bool {
        Dmap(self.registers[0]).is_reversed() || matches!(self.registers[1], 0x04 | 0x18 | 0x19 | 0x22 | 0x40..=0x80)
    }

    /// Whether the set-up writes a byte count, which only general DMA needs. Code that restores every register, up to
    /// the line counter, does not count.
    pub fn has_byte_count(&self) -> bool {
        self.stored[5] && self.stored[6] && !self.stored[0xA] && !Dmap(self.registers[0]).is_indirect()
    }

    /// Whether the set-up gives a port and a table. Start-up code that fills the registers with one value does not.
    fn is_complete(&self) -> bool {
        self.stored[1] && self.stored[2] && self.registers[..4].iter().any(|&value| value != self.registers[0])
    }

    /// Whether `later` is for another effect. The same port with a new table in every V-blank is double buffering.
    fn is_replaced_by(&self, later: &Self) -> bool {
        let is_other_table = self.registers[2..TRANSFER_REGISTERS] != later.registers[2..TRANSFER_REGISTERS];
        self.registers[1] != later.registers[1]
            || (is_other_table && later.is_complete() && self.first_store.phase == later.first_store.phase)
    }
}

/// Returns a channel's set-ups, in order, until HDMA first reads its table.
pub fn set_ups<'a>(steps: impl IntoIterator<Item = &'a Step>, channel: u8) -> Vec<SetUp<'a>> {
    let mut all: Vec<SetUp<'_>> = Vec::new();
    for step in steps {
        let register = step.address.wrapping_sub(channel_address(channel)) as usize;
        match step.kind {
            StepKind::Header if step.channel == Some(channel) => break,
            StepKind::Dma if step.channel == Some(channel) => {
                if let Some(last) = all.last_mut() {
                    last.dma.get_or_insert((step, 0)).1 += step.bytes;
                }
            }
            StepKind::CpuWrite if register < 16 => {
                let is_over =
                    |last: &SetUp<'_>| last.dma.is_some() || (register < TRANSFER_REGISTERS && last.stored[register]);
                if all.last().is_none_or(is_over) {
                    let registers = all.last().map_or([0xFF; 16], |last| last.registers);
                    all.push(SetUp { registers, stored: [false; 16], first_store: step, dma: None });
                }
                if let Some(last) = all.last_mut() {
                    (last.registers[register], last.stored[register]) = (step.value as u8, true);
                }
            }
            _ => {}
        }
    }
    all
}

/// Checks the set-ups of a channel that does HDMA in this frame.
pub fn check(trace: &Trace, channel: u8, problems: &mut Problems) {
    let all = set_ups(trace.all_steps(), channel);
    // `scheduling.rs` deals with a set-up that general DMA has used as well.
    let Some((running, earlier)) = all.split_last().filter(|(running, _)| running.dma.is_none()) else { return };
    let is_lost = |set_up: &&SetUp<'_>| {
        set_up.is_complete() && set_up.dma.is_none() && !set_up.is_upload() && set_up.is_replaced_by(running)
    };
    let step = Step { channel: Some(channel), ..*running.first_store };
    match earlier.iter().rfind(is_lost) {
        Some(lost) if running.is_upload() => problems.warning(Code::DmaOnHdmaChannel, &step, || {
            format!(
                "An upload to {} is set up on this channel, which replaces the set-up of its table for {}. Give the upload another channel.",
                running.target_name(),
                lost.target_name()
            )
        }),
        Some(lost) => problems.warning(Code::ChannelSetUpTwice, &step, || {
            format!(
                "The channel is set up for {}, and then again for {}, so the first table never runs. Give each table a channel of its own.",
                lost.target_name(),
                running.target_name()
            )
        }),
        None if running.is_upload() && running.has_byte_count() => problems.warning(Code::DmaJobInHdmaen, &step, || {
            format!(
                "The channel is set up for a copy, with a byte count, and is turned on in HDMAEN ($420C), so HDMA reads the data as a table. Start the copy with ${:02X} in MDMAEN ($420B).",
                1 << channel
            )
        }),
        None => {}
    }
}
