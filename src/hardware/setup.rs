//! `Setup`, the input to a console: bytes in memory and writes to registers.

use serde::{Deserialize, Serialize};
use strum::{EnumIter, VariantArray};

use super::{Console, Region, arm, snes};
use crate::files::hex::Bytes;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Setup {
    pub console: Console,
    pub region: Region,
    pub memory: Vec<Block>,
    /// Writes that are made once before the first frame, as if in a V-blank with no time limit.
    pub writes: Vec<Write>,
    pub frame: FrameSetup,
}

/// The part of a [`Setup`] that is applied on every frame.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct FrameSetup {
    /// The tables of this frame of an animation, loaded before the frame runs.
    pub memory: Vec<Block>,
    pub vblank: Vec<Write>,
    /// Writes on particular lines, sorted by time.
    pub lines: Vec<(Moment, Write)>,
}

/// The point in a frame at which the CPU makes a write.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    pub line: u16,
    pub turn: Turn,
}

/// Whether a write comes before or after its line's H-blank transfers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, EnumIter, VariantArray)]
pub enum Turn {
    /// Before the transfers. A general DMA started here runs while the line is being drawn.
    Before,
    /// In the rest of H-blank, when general DMA can write the SNES's palette.
    After,
}

impl Turn {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Before => "line",
            Self::After => "hblank",
        }
    }
}

/// Bytes to load at an address.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Block {
    pub space: Space,
    pub address: u32,
    pub bytes: Bytes,
}

impl Block {
    pub fn on_bus(address: u32, bytes: impl Into<Bytes>) -> Self {
        Self { space: Space::Bus, address, bytes: bytes.into() }
    }
}

/// The address space of a [`Block`]. Only the SNES has video memory that is not on the bus.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, EnumIter)]
#[serde(rename_all = "snake_case")]
pub enum Space {
    Bus,
    Vram,
    Cgram,
    Oam,
}

impl Space {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Bus => "mem",
            Self::Vram => "vram",
            Self::Cgram => "cgram",
            Self::Oam => "oam",
        }
    }

    /// Checks that `length` bytes fit at `address`. The error is a message for the user.
    pub fn check(self, console: Console, address: u32, length: usize) -> Result<(), String> {
        let size = match self {
            Self::Bus => return check_bus(console, address, length),
            _ if console != Console::Snes => {
                return Err(format!("`{}` is for the SNES; on the {} use `mem`", self.keyword(), console.name()));
            }
            Self::Vram => 0x1_0000,
            Self::Cgram => 512,
            Self::Oam => 544,
        };
        if address as usize + length > size {
            let name = self.keyword().to_uppercase();
            return Err(format!(
                "{length} bytes at offset ${address:X} run past the end of {name}, which holds {size} bytes"
            ));
        }
        Ok(())
    }
}

fn check_bus(console: Console, address: u32, length: usize) -> Result<(), String> {
    // Every memory region starts and ends on a multiple of this, so one address is checked in each such span.
    const GRAIN: u64 = 0x400;
    let start = u64::from(address);
    let end = u64::from(address) + length as u64;
    let holds_data = |address: u64| match (console, u32::try_from(address)) {
        (_, Err(_)) => false,
        (Console::Snes, Ok(address)) => snes::loadable_address(address).is_some(),
        (_, Ok(address)) => arm::holds_data(console, address),
    };
    let boundaries = (start / GRAIN + 1..end.div_ceil(GRAIN)).map(|grain| grain * GRAIN);
    match std::iter::once(start).chain(boundaries).find(|&address| !holds_data(address)) {
        Some(address) => Err(format!("the {} has no memory at ${address:06X}", console.name())),
        None => Ok(()),
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, EnumIter)]
#[serde(rename_all = "snake_case")]
pub enum Width {
    #[default]
    Byte = 1,
    Halfword = 2,
    Word = 4,
}

impl Width {
    pub fn bytes(self) -> u32 {
        self as u32
    }

    pub fn max(self) -> u32 {
        u32::MAX >> (32 - 8 * self.bytes())
    }
}

/// One store by the CPU.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Write {
    pub address: u32,
    pub value: u32,
    pub width: Width,
}

impl Write {
    pub fn byte(address: u32, value: u8) -> Self {
        Self { address, value: value.into(), width: Width::Byte }
    }

    pub fn halfword(address: u32, value: u16) -> Self {
        Self { address, value: value.into(), width: Width::Halfword }
    }

    pub fn word(address: u32, value: u32) -> Self {
        Self { address, value, width: Width::Word }
    }

    /// Byte writes to consecutive addresses.
    pub fn run(address: u32, bytes: &[u8]) -> impl Iterator<Item = Self> {
        bytes.iter().zip(0..).map(move |(&byte, index)| Self::byte(address.wrapping_add(index), byte))
    }

    /// Checks that the console's CPU could make this write. The error is a message for the user.
    pub fn check(self, console: Console) -> Result<(), String> {
        if console == Console::Snes && self.width != Width::Byte {
            Err("the SNES takes byte writes only".to_owned())
        } else if self.address > console.last_store_address() {
            Err(format!("the {} has no address ${:X}", console.name(), self.address))
        } else if self.value > self.width.max() {
            Err(format!("${:X} does not fit in {} bits", self.value, 8 * self.width.bytes()))
        } else {
            Ok(())
        }
    }

    /// Whether `next` has the same width and the following address, so that one script statement can hold both.
    pub fn is_followed_by(self, next: Self) -> bool {
        self.width == next.width && self.address.wrapping_add(self.width.bytes()) == next.address
    }

    /// Each address that is written, with its byte.
    pub fn bytes(self) -> impl Iterator<Item = (u32, u8)> {
        (0..self.width.bytes()).map(move |index| (self.address.wrapping_add(index), (self.value >> (8 * index)) as u8))
    }
}
