//! A DMA channel's count and control registers, treated as one 32-bit word, and the limits of each channel.

use serde::{Deserialize, Serialize};

use crate::files::hex;
use crate::hardware::{Console, Width};

/// The DMA controller that a channel belongs to, with the channel's number where that affects its abilities.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Controller {
    Gba(u8),
    Arm9,
    Arm7(u8),
}

impl Controller {
    pub fn of(console: Console, channel: u8) -> Self {
        match (console, channel) {
            (Console::Nds, 0..4) => Self::Arm9,
            (Console::Nds, _) => Self::Arm7(channel % 4),
            _ => Self::Gba(channel % 4),
        }
    }

    pub fn source_mask(self) -> u32 {
        if matches!(self, Self::Gba(0) | Self::Arm7(0)) { 0x07FF_FFFF } else { 0x0FFF_FFFF }
    }

    pub fn destination_mask(self) -> u32 {
        if matches!(self, Self::Gba(..3) | Self::Arm7(..3)) { 0x07FF_FFFF } else { 0x0FFF_FFFF }
    }

    /// The largest unit count, which is written as 0.
    pub fn max_count(self) -> u32 {
        match self {
            Self::Arm9 => 1 << 21,
            Self::Gba(3) | Self::Arm7(3) => 1 << 16,
            Self::Gba(_) | Self::Arm7(_) => 1 << 14,
        }
    }

    /// The start modes, in the order of the field's values.
    pub fn starts(self) -> &'static [Start] {
        use Start::*;
        match self {
            Self::Gba(0) => &[Immediate, VBlank, HBlank, Invalid],
            Self::Gba(3) => &[Immediate, VBlank, HBlank, VideoCapture],
            Self::Gba(_) => &[Immediate, VBlank, HBlank, SoundFifo],
            Self::Arm9 => &[Immediate, VBlank, HBlank, DisplaySync, MainMemoryDisplay, Card, GbaSlot, GeometryFifo],
            Self::Arm7(0 | 2) => &[Immediate, VBlank, Card, Wireless],
            Self::Arm7(_) => &[Immediate, VBlank, Card, GbaSlot],
        }
    }

    fn start_shift(self) -> u32 {
        if self == Self::Arm9 { 27 } else { 28 }
    }
}

/// The event that triggers a channel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Immediate,
    VBlank,
    HBlank,
    SoundFifo,
    VideoCapture,
    DisplaySync,
    MainMemoryDisplay,
    Card,
    GbaSlot,
    GeometryFifo,
    Wireless,
    Invalid,
}

impl Start {
    pub fn name(self) -> &'static str {
        self.describe().0
    }

    pub fn help(self) -> &'static str {
        self.describe().1
    }

    fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::Immediate => ("at once", "Runs as soon as the channel is enabled."),
            Self::VBlank => ("V-blank", "Runs as V-blank starts."),
            Self::HBlank => ("H-blank", "Runs after each picture line, so it changes the next one."),
            Self::SoundFifo => ("sound FIFO", "Sends four words whenever the sound FIFO runs low."),
            Self::VideoCapture => ("video capture", "Runs at the start of lines 2 to 161, then turns itself off."),
            Self::DisplaySync => ("display start", "Runs at the start of lines 2 to 193, then turns itself off."),
            Self::MainMemoryDisplay => {
                ("main-memory display", "Feeds the main-memory display mode, which is not simulated.")
            }
            Self::Card => ("DS card", "Waits for data from the game card, which is not simulated."),
            Self::GbaSlot => ("GBA slot", "Waits for a request from the GBA slot, which is not simulated."),
            Self::GeometryFifo => ("3D FIFO", "Waits for room in the 3D command FIFO, which is not simulated."),
            Self::Wireless => ("wireless", "Waits for the wireless chip, which is not simulated."),
            Self::Invalid => ("invalid", "DMA0 has no special start, so the channel never runs."),
        }
    }

    /// Whether the simulation ever produces this trigger.
    pub fn is_simulated(self) -> bool {
        matches!(
            self,
            Self::Immediate | Self::VBlank | Self::HBlank | Self::SoundFifo | Self::VideoCapture | Self::DisplaySync
        )
    }
}

/// How an address changes after each unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AddressStep {
    Increment,
    Decrement,
    Fixed,
    /// Increments, and is reloaded on each repeat. This is invalid for a source, where it acts as `Increment`.
    Reload,
}

impl AddressStep {
    fn new(bits: u32) -> Self {
        match bits & 3 {
            0 => Self::Increment,
            1 => Self::Decrement,
            2 => Self::Fixed,
            _ => Self::Reload,
        }
    }

    /// The amount added to the address after each unit, as a wrapping offset.
    pub fn stride(self, width: Width) -> u32 {
        match self {
            Self::Increment | Self::Reload => width.bytes(),
            Self::Decrement => width.bytes().wrapping_neg(),
            Self::Fixed => 0,
        }
    }
}

/// DMAxCNT.
///
/// ```text
/// 31      30   29-28 (ARM9: 29-27)  26     25      24-23   22-21        20-0
/// enable  IRQ  start                words  repeat  source  destination  count
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Control(#[serde(with = "hex")] pub u32);

impl Control {
    pub const ENABLE: u32 = 1 << 31;
    pub const REPEAT: u32 = 1 << 25;
    const RELOAD: u32 = 3 << 21;

    /// The control word for a copy that runs once, as soon as it is enabled.
    pub fn immediate(width: Width, count: u32) -> Self {
        Self(Self::ENABLE | u32::from(width == Width::Word) << 26 | count)
    }

    /// The control word for a transfer that repeats in every H-blank and reloads its destination.
    pub fn hblank(controller: Controller, width: Width, count: u32) -> Self {
        Self(Self::immediate(width, count).0 | Self::REPEAT | Self::RELOAD).with_start(controller, Start::HBlank)
    }

    pub fn is_enabled(self) -> bool {
        self.0 & Self::ENABLE != 0
    }

    pub fn interrupts(self) -> bool {
        self.0 & 1 << 30 != 0
    }

    pub fn repeats(self) -> bool {
        self.0 & Self::REPEAT != 0
    }

    pub fn width(self) -> Width {
        if self.0 & 1 << 26 == 0 { Width::Halfword } else { Width::Word }
    }

    pub fn destination_step(self) -> AddressStep {
        AddressStep::new(self.0 >> 21)
    }

    pub fn source_step(self) -> AddressStep {
        AddressStep::new(self.0 >> 23)
    }

    pub fn with_source_step(self, step: AddressStep) -> Self {
        Self(self.0 & !(3 << 23) | (step as u32) << 23)
    }

    pub fn with_destination_step(self, step: AddressStep) -> Self {
        Self(self.0 & !(3 << 21) | (step as u32) << 21)
    }

    pub fn start(self, controller: Controller) -> Start {
        let starts = controller.starts();
        starts[(self.0 >> controller.start_shift()) as usize % starts.len()]
    }

    /// Sets the start mode, or returns the word unchanged if the channel does not support that mode.
    pub fn with_start(self, controller: Controller, start: Start) -> Self {
        let (starts, shift) = (controller.starts(), controller.start_shift());
        let Some(index) = starts.iter().position(|&other| other == start) else { return self };
        Self(self.0 & !((starts.len() as u32 - 1) << shift) | (index as u32) << shift)
    }

    pub fn count(self, controller: Controller) -> u32 {
        self.0.wrapping_sub(1) % controller.max_count() + 1
    }
}
