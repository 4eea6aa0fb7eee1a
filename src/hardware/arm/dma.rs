//! The DMA channels of the GBA and DS. A lower-numbered channel has priority, and interrupts a higher one between
//! units.

use super::bus::{Area, Decoded};
use super::{ARM7_BUS, AddressStep, Control, Controller, Handheld, Start, cost, merge};
use crate::hardware::{ChannelState, Console, Notes, Step, StepKind, Width, Write};

const FIRST_CHANNEL: u32 = 0x0400_00B0;
const CHANNEL_BYTES: u32 = 12;
const FIFO_WORDS: u32 = 4;

/// The address of a channel's source register. The destination and control registers follow, a word each.
pub fn channel_address(channel: u8) -> u32 {
    (FIRST_CHANNEL + CHANNEL_BYTES * u32::from(channel % 4)) | if channel >= 4 { ARM7_BUS } else { 0 }
}

/// The channel that `address` belongs to, and the address of the same register in channel 0.
pub fn channel_register(address: u32) -> Option<(u8, u32)> {
    let offset = (address & !ARM7_BUS).checked_sub(FIRST_CHANNEL).filter(|&offset| offset < 4 * CHANNEL_BYTES)?;
    let first = if address & ARM7_BUS == 0 { 0 } else { 4 };
    Some((first + (offset / CHANNEL_BYTES) as u8, FIRST_CHANNEL + offset % CHANNEL_BYTES))
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Channel {
    controller: Controller,
    /// The source, destination and control registers as the CPU wrote them. Transfers work on copies of the addresses.
    programmed: [u32; 3],
    /// The control word's start mode, cached because it is checked on every line.
    start: Start,
    source: u32,
    destination: u32,
    units_left: u32,
    /// The units moved since the channel last got the bus.
    burst_length: u32,
    /// The channel has been triggered, and its start-up cycles have not been spent yet.
    starting: bool,
    /// The channel was already enabled on line 2, where video capture and display start begin.
    follows_display: bool,
    /// The last unit read, which is sent again if the source is unreadable.
    data: u32,
    /// The channel's flag in the IF register.
    pub interrupt: bool,
}

impl Channel {
    pub fn new(controller: Controller) -> Self {
        Self {
            controller,
            programmed: [0; 3],
            start: Start::Immediate,
            source: 0,
            destination: 0,
            units_left: 0,
            burst_length: 0,
            starting: false,
            follows_display: false,
            data: 0,
            interrupt: false,
        }
    }

    fn control(&self) -> Control {
        Control(self.programmed[2])
    }

    /// The unit width, unit count and destination step of one transfer. Sound FIFO mode always sends four words to a
    /// fixed address, whatever the control word says.
    #[inline(always)]
    fn transfer_settings(&self) -> (Width, u32, AddressStep) {
        let control = self.control();
        match self.start {
            Start::SoundFifo => (Width::Word, FIFO_WORDS, AddressStep::Fixed),
            _ => (control.width(), control.count(self.controller), control.destination_step()),
        }
    }

    fn latch_destination(&mut self) {
        self.destination = self.programmed[1] & self.controller.destination_mask();
    }

    /// Whether the source or destination uses address bits that this channel lacks, and so points somewhere unintended.
    fn truncates_address(&self) -> bool {
        let lost = self.programmed[0] & !self.controller.source_mask()
            | self.programmed[1] & !self.controller.destination_mask();
        lost & 0x0FFF_FFFF != 0
    }

    fn finish_count(&mut self) {
        self.interrupt |= self.control().interrupts();
        if !self.control().repeats() || self.start == Start::Immediate {
            self.programmed[2] &= !Control::ENABLE;
        } else if self.transfer_settings().2 == AddressStep::Reload {
            self.latch_destination();
        }
    }

    pub fn state(self) -> ChannelState {
        let words =
            [self.source, self.destination, self.programmed[2], self.units_left | u32::from(self.interrupt) << 31];
        ChannelState(std::array::from_fn(|index| words[index / 4].to_le_bytes()[index % 4]))
    }
}

pub fn describe_channel(controller: Controller, state: ChannelState) -> Vec<(&'static str, String)> {
    let [source, destination, control, left] = state.words();
    let yes_no = |flag: bool| if flag { "yes" } else { "no" }.to_owned();
    vec![
        ("Source", format!("{source:08X}")),
        ("Destination", format!("{destination:08X}")),
        ("Control", format!("{control:08X}")),
        ("Start", Control(control).start(controller).name().to_owned()),
        ("Left", (left << 1 >> 1).to_string()),
        ("Enabled", yes_no(Control(control).is_enabled())),
        ("IRQ flag", yes_no(left >> 31 != 0)),
    ]
}

impl Handheld {
    /// Writes a halfword of a channel's registers. `offset` is in bytes from its source register.
    pub(super) fn write_channel(&mut self, number: u8, offset: u32, value: u16, mask: u16) {
        let channel = &mut self.channels[usize::from(number)];
        let was_enabled = channel.control().is_enabled();
        let (word, shift) = (&mut channel.programmed[offset as usize / 4], 8 * (offset & 2));
        *word = *word & !(0xFFFF << shift) | u32::from(merge((*word >> shift) as u16, value, mask)) << shift;
        channel.start = channel.control().start(channel.controller);
        if !channel.control().is_enabled() {
            self.running &= !(1 << number);
        } else if !was_enabled {
            // The source is latched only here, when the channel is enabled. A repeat never reloads it.
            channel.source = channel.programmed[0] & channel.controller.source_mask();
            channel.latch_destination();
            channel.follows_display = false;
            self.trigger_channel(number, Start::Immediate);
        }
    }

    pub(super) fn trigger(&mut self, start: Start) {
        self.console.channels().for_each(|number| self.trigger_channel(number, start));
    }

    #[inline(always)]
    fn trigger_channel(&mut self, number: u8, start: Start) {
        let channel = &mut self.channels[usize::from(number)];
        if channel.control().is_enabled() && channel.start == start && self.running & 1 << number == 0 {
            (channel.units_left, channel.starting) = (channel.transfer_settings().1, true);
            self.running |= 1 << number;
        }
    }

    /// Triggers the video capture and display start modes, which run two lines behind the picture and then disable
    /// their channel.
    pub(super) fn start_display_channels(&mut self, line: u16, height: u16) {
        for number in self.console.channels() {
            let channel = &mut self.channels[usize::from(number)];
            let start @ (Start::VideoCapture | Start::DisplaySync) = channel.start else { continue };
            channel.follows_display |= line == 2;
            if channel.follows_display && line == height + 2 {
                self.write_channel(number, 10, 0, 0x8000);
            } else if channel.follows_display {
                self.trigger_channel(number, start);
            }
        }
    }

    /// Moves units for the running channel with the highest priority, until its count ends or `clock` is reached. It
    /// also returns after a store that could have changed the DMA registers.
    pub(super) fn run_burst(&mut self, clock: u32) {
        // Each arm gets its own copy of the loop, in which the console's memory map and the width are constants.
        match (self.console, self.channels[self.running.trailing_zeros() as usize].transfer_settings().0) {
            (Console::Gba, Width::Word) => self.move_units(Console::Gba, Width::Word, clock),
            (Console::Gba, _) => self.move_units(Console::Gba, Width::Halfword, clock),
            (_, Width::Word) => self.move_units(Console::Nds, Width::Word, clock),
            _ => self.move_units(Console::Nds, Width::Halfword, clock),
        }
    }

    #[inline(always)]
    fn move_units(&mut self, console: Console, width: Width, clock: u32) {
        let number = self.running.trailing_zeros() as u8 % 8;
        let interrupted = self.last_channel.replace(number) != Some(number);
        let channel = &mut self.channels[usize::from(number)];
        let (controller, destination_step) = (channel.controller, channel.transfer_settings().2);
        let bus = if matches!(controller, Controller::Arm7(_)) { ARM7_BUS } else { 0 };
        let per_line = matches!(channel.start, Start::HBlank | Start::VideoCapture | Start::DisplaySync);
        let is_muted = per_line && self.progress.muted >> number & 1 != 0;
        let truncates_address = channel.truncates_address();
        if interrupted || channel.starting {
            channel.burst_length = 0;
        }
        if std::mem::take(&mut channel.starting) {
            let areas = [channel.source, channel.destination].map(|address| Area::at(console, address));
            let kind = if per_line { StepKind::Overhead } else { StepKind::DmaOverhead };
            self.spend(Step::new(kind, Some(number), cost::start(areas)));
        }
        loop {
            let channel = &mut self.channels[usize::from(number)];
            let (from, to) = (channel.source & !(width.bytes() - 1), channel.destination & !(width.bytes() - 1));
            let (source, destination) = (Decoded::new(console, from | bus), Decoded::new(console, to | bus));
            let (data, mut notes) = self.bus.read(source, width);
            let source_step =
                if source.area == Area::Rom { AddressStep::Increment } else { channel.control().source_step() };
            let areas = [source.area, destination.area];
            let cycles = cost::unit(console, self.bus.wait_states, areas, width, channel.burst_length, source_step);
            channel.data = data.unwrap_or(channel.data);
            channel.source = from.wrapping_add(source_step.stride(width)) & controller.source_mask();
            channel.destination = to.wrapping_add(destination_step.stride(width)) & controller.destination_mask();
            channel.burst_length += 1;
            channel.units_left -= 1;
            if truncates_address || !destination.is_writable() {
                notes |= Notes::BLOCKED;
            }
            let mut is_over = channel.units_left == 0;
            if is_over {
                channel.finish_count();
                self.running &= !(1 << number);
            }
            let (address, value) = (destination.address, channel.data & width.max());
            if destination.is_writable() && !is_muted && !self.bus.write_video_unit(destination, value, width) {
                self.store(Write { address, value, width });
                is_over = true;
            }
            let step = Step::new(if per_line { StepKind::Data } else { StepKind::Dma }, Some(number), cycles);
            self.spend(Step { source: from, address, value, bytes: width.bytes(), notes, ..step });
            if is_over || self.progress.clock >= clock {
                return;
            }
        }
    }
}
