//! The reasons for refusing an export, and their messages.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use crate::asm::EncodeError;
use crate::files::text::{counted, quoted};
use crate::files::{self, size_text};
use crate::hardware::Console;
use crate::project::binding::Binding;
use crate::project::settings::Format;
use crate::project::{Fault, Part};

#[derive(Debug)]
pub enum ExportError {
    /// The project does not compile.
    Project(Fault),
    File(files::Error),
    /// The routines do not assemble, which is a bug in HDMA Lab.
    Code(EncodeError),
    TooBigToRun,
    RoutineHangs {
        routine: &'static str,
    },
    WrongFormat {
        format: Format,
        console: Console,
    },
    NoTables,
    OnlyGameTables,
    NoTableOn {
        channel: u8,
        used: Vec<u8>,
    },
    EmptyTable {
        channel: u8,
    },
    NoSuchChannel {
        console: Console,
        channel: u8,
    },
    TooFewChannels {
        needed: usize,
        usable: usize,
    },
    /// `purpose` says what the address was given for.
    NotRam {
        address: u32,
        purpose: &'static str,
    },
    Misaligned {
        address: u32,
        purpose: &'static str,
    },
    NoRoomInRam {
        start: u32,
        bytes: u32,
    },
    RamOverlaps {
        ram: Range<u32>,
        address: u32,
        purpose: &'static str,
    },
    HdmaenOverlaps {
        address: u32,
        purpose: &'static str,
    },
    BadSegmentName(String),
    FrameListTooLong {
        frames: usize,
    },
    StepListTooLong {
        steps: usize,
    },
    TooBigForLevelFile,
    TooBigForCFile,
    DataTooBig {
        channel: u8,
    },
    BinaryCrossesBank {
        base: u32,
        bytes: u32,
    },
    NotForButano {
        name: String,
        channel: u8,
    },
    FitsNoCartridge,
    RomTooLarge {
        most_bytes: usize,
    },
    DataInRomHeader {
        address: u32,
    },
    NoRoomForPlayer {
        start: u32,
    },
    NoRoomForDriver,
    BindingIsForSnes(Binding),
    PatchNeedsState,
    PatchNeedsRom,
    /// Holds the project's explanation of why its game was not watched.
    PatchNeedsWatch(String),
    NothingToPatch,
    TooManyConditions {
        most: usize,
    },
    UnusableRom {
        path: PathBuf,
        cause: UnusableRom,
    },
    Cancelled,
    WrongRom {
        path: PathBuf,
        address: u32,
    },
    GameTableGone {
        channel: u8,
    },
    Unpatchable {
        name: String,
        channel: u8,
        cause: Unpatchable,
    },
    BeyondIps {
        offset: u32,
    },
    LinkIsForSnes,
    UnknownData {
        name: String,
    },
}

/// Why a patch cannot hold an edit to one of the game's tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unpatchable {
    NeedsCode,
    InRam,
    /// GBA: the game's code writes row 0.
    FirstRow,
    Outgrown,
    /// The table would have to move to a new bank, and cannot.
    Immovable,
    Shared {
        with_channel: u8,
    },
}

impl fmt::Display for Unpatchable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NeedsCode => write!(out, "has a new target or is animated, which needs code"),
            Self::InRam => write!(out, "is edited, but it lives in RAM, which a patch cannot change"),
            Self::FirstRow => write!(out, "is edited in row 0, which the game's code writes from an unknown place"),
            Self::Outgrown => write!(out, "has outgrown its place in the game"),
            Self::Immovable => write!(
                out,
                "cannot be edited in place or moved. To move, a table must be at the channel's start address, fit in \
                 a bank, and point at either edited data blocks or addresses"
            ),
            Self::Shared { with_channel } => write!(
                out,
                "shares its bytes in the ROM with the table of channel {with_channel}, which would change too unless \
                 it is given the same edit"
            ),
        }
    }
}

/// Why a ROM cannot be patched, or the trial be run in it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum UnusableRom {
    Missing,
    AnotherGame,
    Patched { title: String, is_of_state: bool },
    AddOnChip,
    Full { bytes: usize },
    NoRoomForJump,
}

/// The advice for a game that cannot take a hook.
const WITHOUT_HOOK: &str =
    "Export `asar` or `uberasm` and add it with your assembler, or `ips` for edits to the game's tables";

impl UnusableRom {
    /// The rest of a sentence whose subject is the ROM's path.
    pub fn reason(&self) -> String {
        match self {
            Self::Missing => "is not there".to_owned(),
            Self::AnotherGame => "is not the ROM that the save state was made with".to_owned(),
            Self::Patched { title, .. } => format!("already has HDMA Lab's patch {}", quoted(title)),
            Self::AddOnChip => "has an add-on chip, which is not simulated".to_owned(),
            Self::Full { bytes } => {
                format!("is {}, and has no room to grow within the 4 MiB that a LoROM or HiROM maps", size_text(*bytes))
            }
            Self::NoRoomForJump => {
                "uses the bytes at both $00FFE0 and $00FFF0, where the jump to the hook would go".to_owned()
            }
        }
    }

    fn advice(&self) -> &'static str {
        match self {
            Self::Missing => "Choose the game's ROM, or name it with --rom",
            Self::AnotherGame => "Choose that ROM, or open a save state made with this one and keep your effects on it",
            Self::Patched { is_of_state: false, .. } => {
                "Choose the ROM without it: the new patch takes the old one's place"
            }
            Self::Patched { is_of_state: true, .. } => {
                "Save a state in the game without that patch, open it, and keep your effects on it"
            }
            Self::AddOnChip | Self::Full { .. } | Self::NoRoomForJump => WITHOUT_HOOK,
        }
    }
}

impl fmt::Display for ExportError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Project(fault) => write!(out, "{}", fault.message),
            Self::File(error) => write!(out, "{error}"),
            Self::Code(error) => write!(out, "the routines do not assemble, which is a bug in HDMA Lab: {error}"),
            Self::RoutineHangs { routine } => write!(
                out,
                "the {routine} routine does not return when it is run. The game's own events may be writing over its \
                 RAM; otherwise this is a bug in HDMA Lab"
            ),
            Self::TooBigToRun => write!(out, "the tables take more banks than a cartridge has"),
            Self::WrongFormat { format, console } => {
                let formats: Vec<&str> = Format::all_for(*console).iter().map(|format| format.keyword()).collect();
                write!(
                    out,
                    "{} is not a format for the {}; choose from {}",
                    format.keyword(),
                    console.name(),
                    formats.join(", ")
                )
            }
            Self::NoTables => write!(out, "there are no tables to export; add an effect or a table first"),
            Self::OnlyGameTables => {
                write!(out, "every table is the game's own; add an effect, choose one channel, or export `ips`")
            }
            Self::NoTableOn { channel, used } => {
                let used: Vec<String> = used.iter().map(u8::to_string).collect();
                let used = if used.is_empty() { "none".to_owned() } else { used.join(", ") };
                write!(out, "channel {channel} has no table; the channels in use are: {used}")
            }
            Self::EmptyTable { channel } => {
                write!(out, "the table of channel {channel} is empty, and C has no empty arrays")
            }
            Self::NoSuchChannel { console, channel } => {
                write!(out, "the {} has no channel {channel} for H-blank transfers", console.name())
            }
            Self::TooFewChannels { needed, usable } => {
                write!(out, "the export needs {}, and may use only {usable}", counted(*needed, "channel"))
            }
            Self::NotRam { address, purpose } => {
                write!(out, "${address:06X} is given for {purpose}, but is not in RAM")
            }
            Self::Misaligned { address, purpose } => {
                write!(out, "${address:06X} is given for {purpose}, but a 16-bit variable needs an even address")
            }
            Self::NoRoomInRam { start, bytes } => {
                write!(
                    out,
                    "the routines need {bytes} bytes of RAM in one bank, and there is no such RAM from ${start:06X}"
                )
            }
            Self::RamOverlaps { ram, address, purpose } => write!(
                out,
                "the routines' RAM, ${:06X} to ${:06X}, overlaps {purpose} at ${address:06X}; give them other RAM",
                ram.start,
                ram.end - 1
            ),
            Self::HdmaenOverlaps { address, purpose } => {
                write!(out, "the copy of HDMAEN overlaps {purpose} at ${address:06X}")
            }
            Self::BadSegmentName(name) => write!(
                out,
                "{} is not a valid segment name; use letters, digits and underscores, and do not start with a digit",
                quoted(name)
            ),
            Self::FrameListTooLong { frames } => {
                write!(out, "the list of {frames} frames does not fit in a bank; shorten the loop")
            }
            Self::StepListTooLong { steps } => write!(
                out,
                "the list of {steps} steps does not fit in a bank; give an input a larger step or a smaller range, or \
                 shorten the loop"
            ),
            Self::TooBigForLevelFile => {
                write!(
                    out,
                    "the tables need more than the one bank that a level file has; shorten the loop, or give an input \
                     a larger step"
                )
            }
            Self::TooBigForCFile => write!(
                out,
                "the tables need more than the one bank that a C file has in PVSnesLib; shorten the loop, or export \
                 them with their routines"
            ),
            Self::DataTooBig { channel } => {
                write!(out, "the indirect data of channel {channel} does not fit in a bank; store it as direct tables")
            }
            Self::BinaryCrossesBank { base, bytes } => write!(
                out,
                "from ${base:06X}, the {bytes} bytes would cross a bank, which indirect tables must not do; choose \
                 another base address"
            ),
            Self::NotForButano { name, channel } => write!(
                out,
                "Butano has plain H-blank transfers on DMA3 and DMA0 only, and {name} needs more than that on \
                 DMA{channel}"
            ),
            Self::FitsNoCartridge => write!(
                out,
                "the data in cartridge space fits neither a LoROM nor a HiROM: two addresses share a byte, or one is \
                 in the ROM's header"
            ),
            Self::RomTooLarge { most_bytes } => {
                write!(out, "the ROM would be over {}; shorten the loop", size_text(*most_bytes))
            }
            Self::DataInRomHeader { address } => {
                write!(out, "the data at {address:08X} is where the ROM's header goes")
            }
            Self::NoRoomForPlayer { start } => write!(
                out,
                "the ROM's player needs the main RAM from {start:08X} on, and the data does not leave it room"
            ),
            Self::NoRoomForDriver => write!(out, "the scene and the tables leave the routines too little RAM"),
            Self::PatchNeedsState => write!(out, "a patch needs a project that was made from a save state"),
            Self::BindingIsForSnes(binding) => {
                write!(out, "{binding} is not a plain address, and only the SNES's routines can compute such a binding")
            }
            Self::PatchNeedsRom => write!(
                out,
                "a BPS patch needs the game's ROM. Open the save state again with its ROM, or name the ROM with --rom"
            ),
            Self::PatchNeedsWatch(why) => {
                write!(out, "a patch adds code only to a game that has been watched. {why} {WITHOUT_HOOK}")
            }
            Self::NothingToPatch => {
                write!(out, "there is nothing to patch in; add an effect, or edit one of the game's tables")
            }
            Self::UnusableRom { path, cause } => {
                write!(out, "{} {}. {}", path.display(), cause.reason(), cause.advice())
            }
            Self::TooManyConditions { most } => write!(out, "a patch can have at most {most} conditions"),
            Self::Cancelled => write!(out, "the export was cancelled"),
            Self::WrongRom { path, address } => {
                write!(out, "{} does not have the table that the state had at ${address:06X}", path.display())
            }
            Self::GameTableGone { channel } => {
                write!(
                    out,
                    "the game's table on channel {channel} is deleted or disabled, and a patch cannot remove a table"
                )
            }
            Self::Unpatchable { name, channel, cause } => {
                let can_move = matches!(cause, Unpatchable::Outgrown | Unpatchable::Shared { .. });
                let or_bps = if can_move { ". On the SNES, a `bps` patch can also move the table" } else { "" };
                write!(
                    out,
                    "{} {cause}; export channel {channel} for an assembler or SDK instead{or_bps}",
                    quoted(name)
                )
            }
            Self::BeyondIps { offset } => write!(out, "an IPS patch cannot reach offset ${offset:X}"),
            Self::LinkIsForSnes => write!(out, "the live link is for the SNES"),
            Self::UnknownData { name } => write!(out, "{} points at data that the project does not hold", quoted(name)),
        }
    }
}

impl From<Fault> for ExportError {
    fn from(fault: Fault) -> Self {
        Self::Project(fault)
    }
}

impl From<files::Error> for ExportError {
    fn from(error: files::Error) -> Self {
        Self::File(error)
    }
}

impl From<EncodeError> for ExportError {
    fn from(error: EncodeError) -> Self {
        Self::Code(error)
    }
}

impl From<ExportError> for Fault {
    fn from(error: ExportError) -> Self {
        match error {
            ExportError::Project(fault) => fault,
            other => Part::Scene.blame()(other),
        }
    }
}
