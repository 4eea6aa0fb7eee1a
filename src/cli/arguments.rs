//! The commands and their flags. Doc comments on them are the text of `--help`.

use std::path::PathBuf;

use clap::builder::PossibleValue;
use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use strum::{IntoEnumIterator, VariantArray};

use crate::export::animation::MAX_SCALE;
use crate::files::hex;
use crate::game::MAX_ADVANCE;
use crate::hardware::Console;
use crate::hardware::snes::Mapping;
use crate::import::{Dialect, parse_define};
use crate::project::binding::{Binding, Condition};
use crate::project::settings::Format;

/// The highest value of `--frame`: ten minutes at 60 frames a second.
const LAST_FRAME: i64 = 36_000;

/// Design, simulate and export HDMA effects for the SNES, GBA and DS.
///
/// FILE is a project (.ron), a register script (.regs) or a save state. With no command, the app opens.
#[derive(Parser)]
#[command(name = "hdma-lab", version, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// A file to open in the app
    pub file: Option<PathBuf>,
    /// The game's ROM, for a save state, a patch or a trial [default: the one beside the state]
    #[arg(long, global = true)]
    pub rom: Option<PathBuf>,
    /// Advance an SNES save state's game by N frames, with no button held. The frame reached becomes frame 0
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u32).range(..=i64::from(MAX_ADVANCE)))]
    pub advance: Option<u32>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write one frame's picture as a PNG
    Render {
        file: PathBuf,
        #[arg(long, default_value_t = 0, value_parser = value_parser!(u32).range(..=LAST_FRAME))]
        frame: u32,
        #[arg(short, long)]
        output: PathBuf,
        #[command(flatten)]
        inputs: InputValues,
    },
    /// Print every transfer of one frame, and its cost
    Trace {
        file: PathBuf,
        #[arg(long, default_value_t = 0, value_parser = value_parser!(u32).range(..=LAST_FRAME))]
        frame: u32,
        #[arg(long, default_value = "json")]
        format: TraceFormat,
        #[command(flatten)]
        inputs: InputValues,
    },
    /// List the problems that would occur on the console; exit 1 if any is an error
    Check {
        file: PathBuf,
        #[arg(long, default_value = "text")]
        format: CheckFormat,
        #[command(flatten)]
        inputs: InputValues,
    },
    /// Write tables for a toolchain, a patch for a save state's game, a ROM, or a register script
    Export(Export),
    /// Make a project from a save state, or from tables in source, in a binary or a ROM, or in a CSV file
    Import(Import),
    /// Write the loop as an animated GIF or PNG
    Animate {
        file: PathBuf,
        #[arg(long, default_value_t = 1, value_parser = value_parser!(u8).range(1..=MAX_SCALE as i64))]
        scale: u8,
        #[command(flatten)]
        inputs: InputValues,
        #[arg(short, long)]
        output: PathBuf,
    },
    /// Print the loop's costliest scanline, and the export's size and CPU time, as JSON
    Budget { file: PathBuf },
    /// Print the project's inputs (whole numbers that the game sets) and their ranges, as JSON
    Inputs { file: PathBuf },
    /// Run an SNES save state's game for a few seconds, and print the channels, RAM and time it uses, as JSON
    Watch(Watch),
    /// List the built-in projects, or write one out
    Preset {
        #[arg(requires = "output")]
        name: Option<String>,
        #[arg(short, long, requires = "name")]
        output: Option<PathBuf>,
    },
    /// Build the tables, simulate and draw frames, and print the time per frame
    Bench {
        file: PathBuf,
        #[arg(long, default_value_t = 1000, value_parser = value_parser!(u32).range(1..=1_000_000))]
        frames: u32,
        /// Time an SNES save state's game (CPU, DMA and picture) instead of its tables
        #[arg(long)]
        game: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum TraceFormat {
    Json,
    Csv,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum CheckFormat {
    Text,
    Json,
}

#[derive(Args)]
pub struct InputValues {
    /// Override an input's default value. Can be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_input_value)]
    pub set: Vec<(String, i64)>,
}

#[derive(Args)]
pub struct Export {
    pub file: PathBuf,
    #[arg(long)]
    pub format: Format,
    #[arg(short, long)]
    pub output: PathBuf,
    /// Export only this channel
    #[arg(long, value_parser = value_parser!(u8).range(..8))]
    pub channel: Option<u8>,
    /// Export only this frame of an animation
    #[arg(long, value_parser = value_parser!(u32).range(..=LAST_FRAME))]
    pub frame: Option<u32>,
    /// Leave out the routines
    #[arg(long)]
    pub tables_only: bool,
    /// The prefix for every label [default: hdma]
    #[arg(long)]
    pub prefix: Option<String>,
    /// The address at which a binary will be loaded, for its indirect pointers [default: 008000]
    #[arg(long, value_name = "HEX", value_parser = hex::parse_address)]
    pub base: Option<u32>,
    /// The start of the RAM that the routines may use [default: 7F9E00]
    #[arg(long, value_name = "HEX", value_parser = hex::parse_address)]
    pub ram: Option<u32>,
    #[command(flatten)]
    pub inputs: InputValues,
    /// The game's variable for an input, such as x=7E0094, or on the SNES x=7E0094-7E001A+8. Can be repeated
    #[arg(long, value_name = "NAME=HEX", value_parser = parse_binding)]
    pub bind: Vec<(String, Binding)>,
    /// bps: show the effects only while a variable has a hexadecimal value, such as 7E0100=14. Can be repeated
    #[arg(long = "while", value_name = "ADDRESS=VALUE")]
    pub conditions: Vec<Condition>,
    /// The game's horizontal scroll variable, for every horizontal camera input that has no --bind
    #[arg(long, value_name = "HEX", value_parser = hex::parse_address)]
    pub camera_x: Option<u32>,
    /// The game's vertical scroll variable
    #[arg(long, value_name = "HEX", value_parser = hex::parse_address)]
    pub camera_y: Option<u32>,
    /// The game's variable for the X of a window shape's centre
    #[arg(long, value_name = "HEX", value_parser = hex::parse_address)]
    pub centre_x: Option<u32>,
    /// The game's variable for the Y of a window shape's centre
    #[arg(long, value_name = "HEX", value_parser = hex::parse_address)]
    pub centre_y: Option<u32>,
    /// The only channels that the export may use, such as 3,4
    #[arg(long, value_delimiter = ',', value_parser = value_parser!(u8).range(..8))]
    pub channels: Vec<u8>,
    /// The game's copy of HDMAEN, in which the routines set and clear their own bits
    #[arg(long, value_name = "HEX", value_parser = hex::parse_address)]
    pub hdmaen: Option<u32>,
    /// Play the animation once, and hold its last frame
    #[arg(long)]
    pub once: bool,
    /// Set the channels and registers again in every V-blank, for a game that overwrites them from copies in RAM
    #[arg(long)]
    pub every_frame: bool,
    /// ca65's segment for the routines [default: CODE]
    #[arg(long, value_name = "NAME")]
    pub code_segment: Option<String>,
    /// ca65's segment for the tables [default: RODATA]
    #[arg(long, value_name = "NAME")]
    pub data_segment: Option<String>,
}

#[derive(Args)]
pub struct Watch {
    pub file: PathBuf,
    /// A save state of another screen. Lists the RAM bytes that tell the two apart, for --while. Can be repeated
    #[arg(long, value_name = "STATE")]
    pub other: Vec<PathBuf>,
    /// A save state from elsewhere in this level. Only bytes with the same value there are listed. Can be repeated
    #[arg(long, value_name = "STATE", requires = "other")]
    pub same: Vec<PathBuf>,
    /// A pixel of a sprite or a layer. Lists the variables that track its position, for --bind
    #[arg(long, value_name = "X,Y", value_parser = parse_pixel)]
    pub track: Option<[usize; 2]>,
}

#[derive(Args)]
pub struct Import {
    pub source: PathBuf,
    #[arg(short, long, required_unless_present = "list")]
    pub output: Option<PathBuf>,
    /// Only list the tables of a source file
    #[arg(long)]
    pub list: bool,
    /// The label of a table, or of a routine that sets tables up. Can be repeated, with a target for each
    #[arg(long)]
    pub label: Vec<String>,
    /// A folder to look for included files in
    #[arg(long, value_name = "FOLDER")]
    pub include: Vec<PathBuf>,
    /// The channel's DMAP register ($43x0), which holds the transfer pattern
    #[arg(long, value_name = "HH", value_parser = hex::parse::<u8>)]
    pub dmap: Vec<u8>,
    /// The channel's BBAD register ($43x1), which holds the B-bus address
    #[arg(long, value_name = "HH", value_parser = hex::parse::<u8>)]
    pub bbad: Vec<u8>,
    /// The target by name, such as BG1HOFS or "Colour 0"
    #[arg(long, conflicts_with_all = ["dmap", "bbad"])]
    pub register: Vec<String>,
    /// GBA and DS: the number of halfwords in each row, if a row is wider than the register
    #[arg(long, requires = "register", value_parser = value_parser!(u32).range(1..=512))]
    pub count: Option<u32>,
    #[arg(long, default_value = "snes")]
    pub console: Console,
    #[arg(long, value_parser = value_parser!(u8).range(..8))]
    pub channel: Option<u8>,
    /// asar, ca65, wla, 64tass, bass or c [default: detected]
    #[arg(long, value_parser = parse_dialect)]
    pub dialect: Option<Dialect>,
    /// Define a symbol that the source uses but does not define
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_define)]
    pub define: Vec<(String, i64)>,
    /// The table's offset in a binary file
    #[arg(long, value_name = "HEX", value_parser = hex::parse::<u32>)]
    pub offset: Option<u32>,
    /// The table's address on the console's bus
    #[arg(long, value_name = "HEX", value_parser = hex::parse_address, conflicts_with = "offset")]
    pub address: Option<u32>,
    /// The ROM's memory mapping [default: read from its header]
    #[arg(long)]
    pub map: Option<Mapping>,
    /// The bus address of a plain binary's first byte [default: 008000]
    #[arg(long, value_name = "HEX", value_parser = hex::parse_address)]
    pub base: Option<u32>,
    /// The bank of indirect data [default: the table's bank]
    #[arg(long, value_name = "HH", value_parser = hex::parse::<u8>)]
    pub indirect_bank: Option<u8>,
}

fn parse_input_value(text: &str) -> Result<(String, i64), String> {
    let (name, value) =
        text.split_once('=').ok_or("expected a name, an equals sign and a whole number, such as x=120")?;
    Ok((name.to_owned(), value.parse().map_err(|_| "an input's value must be a whole decimal number")?))
}

fn parse_binding(text: &str) -> Result<(String, Binding), String> {
    let (name, address) =
        text.split_once('=').ok_or("expected a name, an equals sign and an address, such as x=7E0094")?;
    Ok((name.to_owned(), address.parse()?))
}

fn parse_pixel(text: &str) -> Result<[usize; 2], String> {
    let pixel = text.split_once(',').and_then(|(x, y)| Some([x.trim().parse().ok()?, y.trim().parse().ok()?]));
    pixel.ok_or_else(|| "expected two decimal numbers, such as 120,96".to_owned())
}

fn parse_dialect(name: &str) -> Result<Dialect, String> {
    Dialect::iter().find(|dialect| dialect.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
        format!("the dialects are {}", Dialect::iter().map(Dialect::name).collect::<Vec<_>>().join(", "))
    })
}

impl ValueEnum for Console {
    fn value_variants<'a>() -> &'a [Self] {
        Self::VARIANTS
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.keyword()))
    }
}

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        Self::VARIANTS
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.keyword()))
    }
}

impl ValueEnum for Mapping {
    fn value_variants<'a>() -> &'a [Self] {
        Self::VARIANTS
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match self {
            Self::LoRom => "lorom",
            Self::HiRom => "hirom",
        }))
    }
}
