//! Toolchains, export formats, and the export settings that are saved with a project.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use strum::{EnumIter, VariantArray};

use super::binding::{Binding, Condition};
use crate::asm::Dialect;
use crate::files::defaults::is_default;
use crate::files::hex::Hex;
use crate::hardware::Console;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Toolchain {
    Uberasm,
    Pvsneslib,
    Libsfx,
    Tonc,
    Butano,
    Libnds,
}

impl Toolchain {
    pub fn all_for(console: Console) -> &'static [Self] {
        match console {
            Console::Snes => &[Self::Uberasm, Self::Pvsneslib, Self::Libsfx],
            Console::Gba => &[Self::Tonc, Self::Butano],
            Console::Nds => &[Self::Libnds],
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Uberasm => "UberASM (Super Mario World)",
            Self::Pvsneslib => "PVSnesLib",
            Self::Libsfx => "libSFX",
            Self::Tonc => "libtonc",
            Self::Butano => "Butano",
            Self::Libnds => "libnds",
        }
    }

    /// What the toolchain uses a channel for, if it keeps it for itself.
    pub fn reserves(self, channel: u8) -> Option<&'static str> {
        match (self, channel) {
            (Self::Uberasm, 0..=2) => Some("the game's and SA-1 Pack's own transfers"),
            (Self::Uberasm, 7) => Some("the game's windows"),
            (Self::Pvsneslib, 0) | (Self::Libsfx, 7) => Some("general DMA"),
            (Self::Pvsneslib, 7) => Some("the sprite upload"),
            (Self::Tonc | Self::Butano, 1 | 2) => Some("sound"),
            (Self::Libnds, 0) => Some("3D display lists"),
            (Self::Libnds, 3) => Some("dmaCopy and the sprite upload"),
            _ => None,
        }
    }

    /// The order in which effects take channels, where it is not the console's usual one.
    pub fn preferred_channels(self) -> Option<&'static [u8]> {
        // PVSnesLib's dynamic sprite queue takes channels 1 to 4, in the games that use it.
        (self == Self::Pvsneslib).then_some(&[5, 6, 4, 3, 2, 1, 7, 0])
    }

    pub fn format(self) -> Format {
        match self {
            Self::Uberasm => Format::Uberasm,
            Self::Pvsneslib => Format::Pvsneslib,
            Self::Libsfx => Format::Ca65,
            Self::Tonc => Format::Tonc,
            Self::Butano => Format::Butano,
            Self::Libnds => Format::Libnds,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, EnumIter, VariantArray)]
#[serde(rename_all = "snake_case")]
pub enum Format {
    Bin,
    Ca65,
    Asar,
    Wla,
    Tass64,
    Bass,
    C,
    Uberasm,
    Pvsneslib,
    Tonc,
    Butano,
    Libnds,
    Rom,
    Regs,
    Ips,
    Bps,
}

impl Format {
    /// Returns the kind of file that the format writes.
    pub fn output(self) -> Output {
        match self {
            Self::Ca65 => Output::Assembly(Dialect::Ca65),
            Self::Asar => Output::Assembly(Dialect::Asar),
            Self::Uberasm => Output::Uberasm,
            Self::Wla => Output::Assembly(Dialect::Wla),
            Self::Tass64 => Output::Assembly(Dialect::Tass64),
            Self::Bass => Output::Assembly(Dialect::Bass),
            Self::C => Output::Arrays,
            Self::Pvsneslib => Output::Pvsneslib,
            Self::Tonc => Output::Handheld(HandheldSdk::Tonc),
            Self::Butano => Output::Handheld(HandheldSdk::Butano),
            Self::Libnds => Output::Handheld(HandheldSdk::Libnds),
            Self::Bin => Output::Binary,
            Self::Rom => Output::Rom,
            Self::Regs => Output::Script,
            Self::Ips => Output::TablePatch,
            Self::Bps => Output::GamePatch,
        }
    }

    pub fn all_for(console: Console) -> &'static [Self] {
        use Format::*;
        match console {
            Console::Snes => &[Ca65, Asar, Wla, Tass64, Bass, Uberasm, Pvsneslib, C, Bin, Rom, Regs],
            Console::Gba => &[Tonc, Butano, C, Bin, Rom, Regs],
            Console::Nds => &[Libnds, C, Bin, Rom, Regs],
        }
    }

    /// Returns the format's name on the command line.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Bin => "bin",
            Self::Ca65 => "ca65",
            Self::Asar => "asar",
            Self::Wla => "wla",
            Self::Tass64 => "64tass",
            Self::Bass => "bass",
            Self::C => "c",
            Self::Uberasm => "uberasm",
            Self::Pvsneslib => "pvsneslib",
            Self::Tonc => "tonc",
            Self::Butano => "butano",
            Self::Libnds => "libnds",
            Self::Rom => "rom",
            Self::Regs => "regs",
            Self::Ips => "ips",
            Self::Bps => "bps",
        }
    }

    pub fn extension(self, console: Console) -> &'static str {
        match self {
            Self::Bin => "bin",
            Self::Ca65 => "s",
            Self::Asar | Self::Wla | Self::Tass64 | Self::Bass | Self::Uberasm => "asm",
            Self::C | Self::Pvsneslib | Self::Tonc | Self::Libnds => "c",
            Self::Butano => "cpp",
            Self::Rom => console.rom_extension(),
            Self::Regs => "regs",
            Self::Ips => "ips",
            Self::Bps => "bps",
        }
    }

    /// Returns the toolchain that the format implies. ca65 implies none, since it is also used without libSFX.
    pub fn toolchain(self, console: Console) -> Option<Toolchain> {
        Toolchain::all_for(console).iter().copied().find(|toolchain| toolchain.format() == self && self != Self::Ca65)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Assembly(Dialect),
    /// Asar source, which UberASM Tool places in Super Mario World.
    Uberasm,
    /// C arrays, with no routines.
    Arrays,
    /// C, with an assembly file beside it.
    Pvsneslib,
    Handheld(HandheldSdk),
    Binary,
    Rom,
    Script,
    /// IPS: the edits to a game's own tables, each at its offset in the ROM.
    TablePatch,
    /// BPS: the table edits, and our routines with a hook that calls them.
    GamePatch,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HandheldSdk {
    Tonc,
    Butano,
    Libnds,
}

impl Output {
    pub fn has_routines(self) -> bool {
        matches!(self, Self::Assembly(_) | Self::Uberasm | Self::Pvsneslib | Self::Handheld(_) | Self::GamePatch)
    }

    pub fn is_patch(self) -> bool {
        matches!(self, Self::TablePatch | Self::GamePatch)
    }

    pub fn is_text(self) -> bool {
        match self {
            Self::Assembly(_) | Self::Uberasm | Self::Arrays | Self::Pvsneslib | Self::Handheld(_) | Self::Script => {
                true
            }
            Self::Binary | Self::Rom | Self::TablePatch | Self::GamePatch => false,
        }
    }
}

/// A sentence in the header of a PVSnesLib export's C file. The importer recognises the file by it.
pub const COMPANION_NOTE: &str = "The routines and tables are beside this file, with _routines.asm after its name.";

/// Returns the path of the assembly file that goes with the PVSnesLib export at `path`. It cannot be a plain
/// `NAME.asm`, since the SDK's build makes that file from `NAME.c`, and then deletes it.
pub fn companion_path(path: &Path) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push("_routines.asm");
    path.with_file_name(name)
}

/// The default WRAM address of the routines' variables.
pub const DEFAULT_RAM: u32 = 0x7F_9E00;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ExportSettings {
    #[serde(skip_serializing_if = "is_default")]
    pub format: Option<Format>,
    /// The only channel to export. With `None`, all channels are exported.
    #[serde(skip_serializing_if = "is_default")]
    pub channel: Option<u8>,
    /// The only frame to export. With `None`, the whole loop is exported.
    #[serde(skip_serializing_if = "is_default")]
    pub frame: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub tables_only: bool,
    /// The prefix of every label. If it is empty, the default is used.
    #[serde(skip_serializing_if = "is_default")]
    pub prefix: String,
    /// The address at which a binary export will be loaded, which its indirect pointers depend on.
    #[serde(skip_serializing_if = "is_default")]
    pub base: Option<Hex<u32>>,
    /// The start of the WRAM that the routines may use.
    #[serde(skip_serializing_if = "is_default")]
    pub ram: Option<Hex<u32>>,
    /// The addresses of the game's scroll variables, which serve as every layer's camera.
    #[serde(skip_serializing_if = "is_default")]
    pub camera_x: Option<Hex<u32>>,
    #[serde(skip_serializing_if = "is_default")]
    pub camera_y: Option<Hex<u32>>,
    /// The addresses of the game's variables for a window shape's centre on the screen.
    #[serde(skip_serializing_if = "is_default")]
    pub centre_x: Option<Hex<u32>>,
    #[serde(skip_serializing_if = "is_default")]
    pub centre_y: Option<Hex<u32>>,
    /// The game's variable for each input, by the input's name. A binding overrides the four addresses above.
    #[serde(skip_serializing_if = "is_default")]
    pub bind: BTreeMap<String, Binding>,
    /// A patch shows its effects only while all of these hold.
    #[serde(rename = "while", skip_serializing_if = "is_default")]
    pub conditions: Vec<Condition>,
    /// The address of the game's copy of HDMAEN.
    #[serde(skip_serializing_if = "is_default")]
    pub hdmaen: Option<Hex<u32>>,
    /// The only channels that the export may use. If the list is empty, it may use any that the toolchain leaves free.
    #[serde(skip_serializing_if = "is_default")]
    pub channels: Vec<u8>,
    /// The animation plays once, and then stays on its last frame.
    #[serde(skip_serializing_if = "is_default")]
    pub once: bool,
    /// The routines set their channels and registers again in every V-blank, for a game that stores over them.
    #[serde(skip_serializing_if = "is_default")]
    pub every_frame: bool,
    /// ca65's segment for the routines, if it is not `CODE`.
    #[serde(skip_serializing_if = "is_default")]
    pub code_segment: String,
    /// ca65's segment for the tables, if it is not `RODATA`.
    #[serde(skip_serializing_if = "is_default")]
    pub data_segment: String,
    /// The game's ROM, for a patch and for the trial, if it is not the file that the project names.
    #[serde(skip)]
    pub rom: Option<PathBuf>,
    /// The file that was written last.
    #[serde(skip_serializing_if = "is_default")]
    pub path: Option<PathBuf>,
}

impl ExportSettings {
    /// Sets the format. Changing it clears `path`, since the last export's file was in the old format.
    pub fn set_format(&mut self, format: Option<Format>) {
        if format != self.format {
            self.format = format;
            self.path = None;
        }
    }
}
