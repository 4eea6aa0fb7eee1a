//! The facts about each console, kept here so that other folders do not need to know them.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

use foldhash::fast::RandomState;
use serde::{Deserialize, Serialize};
use strum::{EnumIter, IntoEnumIterator, VariantArray};

use super::{ChannelState, Probe, Register, Role, RowState, arm, snes};

pub const MAX_CHANNELS: usize = 8;
/// The sprites' layer index, after the four backgrounds. It is also their bit in every layer mask.
pub const SPRITE_LAYER: usize = 4;

/// A games console that can be simulated.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize, EnumIter, VariantArray)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Console {
    /// Super Nintendo Entertainment System.
    #[default]
    Snes,
    /// Game Boy Advance.
    Gba,
    /// Nintendo DS.
    Nds,
}

/// The SNES's television standard.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Region {
    #[default]
    Ntsc,
    Pal,
}

/// The timing of a frame and its lines, in the console's own bus cycles.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Timing {
    pub clock_hz: u32,
    pub lines: u16,
    pub line_cycles: u32,
    /// The line that draws picture row 0.
    pub first_picture_line: u16,
    /// The cycles of a line during which pixels are output.
    pub pixels: Range<u32>,
    /// The cycle of a line at which H-blank transfers start.
    pub transfer_start: u32,
    /// The cycles of every line during which memory refresh stops both the CPU and DMA.
    pub refresh: Range<u32>,
    /// The cycles from the start of H-blank transfers to the next line's first pixel.
    pub hblank_budget: u32,
    /// The cycles from the start of H-blank transfers to the next line's first tile fetch, if that comes earlier.
    pub first_fetch: Option<u32>,
    /// The most cycles that one line's HDMA can take. The GBA and DS have no such limit.
    pub max_line_cost: Option<u32>,
    /// The cycles that general DMA takes for each byte of video memory, as a numerator and a denominator.
    pub cycles_per_byte: (u32, u32),
}

impl Timing {
    /// The thresholds for the cost of a line's transfers, in ascending order, each with its label.
    pub fn limits(&self) -> Vec<(u32, &'static str)> {
        let limits = [
            (self.first_fetch, "next line's first tile fetch"),
            (Some(self.hblank_budget), "next line's first pixel"),
            (self.max_line_cost, "most a line can cost"),
        ];
        limits.into_iter().filter_map(|(cycles, meaning)| Some((cycles?, meaning))).collect()
    }

    pub fn frame_cycles(&self) -> u32 {
        u32::from(self.lines) * self.line_cycles
    }

    pub fn frames_per_second(&self) -> f64 {
        f64::from(self.clock_hz) / f64::from(self.frame_cycles())
    }

    /// The cycles of a line that the CPU or DMA can use.
    pub fn usable_line_cycles(&self) -> u32 {
        self.line_cycles - self.refresh.len() as u32
    }

    /// The picture row on which a transfer made on `line` first shows.
    pub fn row_of_line(&self, line: u16) -> usize {
        usize::from(line + 1 - self.first_picture_line)
    }

    /// The line whose transfers first show on `row`. The GBA and DS have none for row 0.
    pub fn line_of_row(&self, row: usize) -> Option<u16> {
        (row as u16 + self.first_picture_line).checked_sub(1)
    }

    /// The bytes that general DMA can move to video memory in `cycles`.
    pub fn bytes_in(&self, cycles: u32) -> u32 {
        cycles * self.cycles_per_byte.1 / self.cycles_per_byte.0
    }
}

impl Console {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Snes => "SNES",
            Self::Gba => "GBA",
            Self::Nds => "DS",
        }
    }

    /// The name in scripts and on the command line.
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Snes => "snes",
            Self::Gba => "gba",
            Self::Nds => "nds",
        }
    }

    /// Width and height of one screen, without overscan.
    pub(crate) fn screen_size(self) -> (usize, usize) {
        match self {
            Self::Snes => (256, 224),
            Self::Gba => (240, 160),
            Self::Nds => (256, 192),
        }
    }

    /// The picture's height for the registers in `state`, allowing for the SNES's overscan.
    pub(crate) fn rows(self, state: &RowState) -> usize {
        const OVERSCAN_ROWS: usize = 239;
        let has_overscan = self == Self::Snes && {
            let register = self.known_register("SETINI");
            register.known_field("overscan").get(state.value(self, Probe::Register(register))) != 0
        };
        if has_overscan { OVERSCAN_ROWS } else { self.screen_size().1 }
    }

    /// The vertical scroll that puts a layer's first line on row 0. The SNES never shows line 0.
    pub(crate) fn scroll_at_top(self) -> i32 {
        -i32::from(self == Self::Snes)
    }

    /// The register values that turn a screen on with three tiled background layers.
    pub(crate) fn default_screen_writes(self) -> &'static [(&'static str, u32)] {
        match self {
            Self::Snes => &[("INIDISP", 0x0F), ("BGMODE", 0x01), ("TM", 0x07)],
            Self::Gba => &[("DISPCNT", 0x0700)],
            Self::Nds => &[("DISPCNT", 0x1_0700)],
        }
    }

    pub(crate) fn cycle_name(self) -> &'static str {
        if self == Self::Snes { "master cycles" } else { "bus cycles" }
    }

    /// Whether effects often change a register from line to line.
    pub(crate) fn is_common_target(self, register: &Register) -> bool {
        let others = match self {
            Self::Snes => vec![
                self.known_register("INIDISP"),
                self.layer_switches(0),
                snes::math::colour_port(),
                snes::math::fixed_colour().register,
                snes::math::operation(),
            ],
            Self::Gba | Self::Nds => vec![self.blending(0).fade(), self.blending(0).weights()],
        };
        let by_role = matches!(register.role, Role::Scroll { layer: 0..3, .. } | Role::WindowEdges { window: 0, .. });
        register.screen == 0 && (by_role || register == self.known_register("MOSAIC") || others.contains(&register))
    }

    pub(crate) fn rom_extension(self) -> &'static str {
        self.rom_extensions()[0]
    }

    /// The file extensions of the console's ROMs, with the usual one first.
    pub(crate) fn rom_extensions(self) -> &'static [&'static str] {
        match self {
            Self::Snes => &["sfc", "smc", "swc", "fig"],
            Self::Gba => &["gba", "agb"],
            Self::Nds => &["nds"],
        }
    }

    pub(crate) fn is_rom_extension(extension: &str) -> bool {
        Self::iter().any(|console| console.rom_extensions().contains(&extension))
    }

    /// The indices of the layers that are drawn: the backgrounds, and the sprites except on the DS.
    pub(crate) fn drawn_layers(self) -> std::ops::Range<usize> {
        0..SPRITE_LAYER + usize::from(self != Self::Nds)
    }

    /// The channels that can do H-blank transfers, starting with the ones that games are least likely to use.
    pub(crate) fn hblank_channels(self) -> &'static [u8] {
        match self {
            Self::Snes => &[1, 2, 3, 4, 5, 6, 7, 0],
            Self::Gba => &[3, 0, 2, 1],
            Self::Nds => &[1, 2, 0, 3],
        }
    }

    /// The channel that feeds the sound hardware, on a console that uses DMA for sound.
    pub(crate) fn sound_channel(self) -> Option<u8> {
        (self == Self::Gba).then_some(1)
    }

    pub(crate) fn screens(self) -> usize {
        if self == Self::Nds { 2 } else { 1 }
    }

    /// A pixel's width divided by its height, on the console's usual display.
    pub(crate) fn pixel_aspect(self, region: Region) -> f32 {
        match (self, region) {
            (Self::Snes, Region::Ntsc) => 8.0 / 7.0,
            (Self::Snes, Region::Pal) => 1.386,
            _ => 1.0,
        }
    }

    /// The channel numbers. On the DS, channels 4 to 7 are the ARM7's.
    pub(crate) fn channels(self) -> Range<u8> {
        0..if self == Self::Gba { 4 } else { 8 }
    }

    pub(crate) fn channel_name(self, channel: u8) -> String {
        match (self, channel) {
            (Self::Snes, _) => format!("Channel {channel}"),
            (_, 0..4) => format!("DMA{channel}"),
            _ => format!("ARM7 DMA{}", channel - 4),
        }
    }

    /// Whether tables are plain arrays with a row for every line, not lists of entries.
    pub(crate) fn has_flat_tables(self) -> bool {
        self != Self::Snes
    }

    /// A layer's name. Nintendo numbers backgrounds from 1 on the SNES, and from 0 on the GBA and DS.
    pub(crate) fn layer_name(self, layer: usize) -> String {
        if layer == SPRITE_LAYER {
            "Sprites".to_owned()
        } else {
            format!("BG{}", layer + usize::from(self == Self::Snes))
        }
    }

    /// Formats an address in the notation that the console's programmers use.
    pub(crate) fn address_text(self, address: u32) -> String {
        match (self, address) {
            (Self::Snes, 0x2100..0x4400) => format!("${address:04X}"),
            (Self::Snes, _) => format!("${:02X}:{:04X}", address >> 16, address & 0xFFFF),
            _ => format!("{:08X}", address & !arm::ARM7_BUS),
        }
    }

    /// The size of the copier header in a ROM file of this size, or 0 if it has none.
    pub(crate) fn copier_header_bytes(self, file_bytes: usize) -> usize {
        if self == Self::Snes { snes::cartridge::copier_header_bytes(file_bytes) } else { 0 }
    }

    /// Converts a mirror of the SNES's low RAM to its address in bank `$7E`. Other addresses are unchanged.
    pub(crate) fn without_mirrors(self, address: u32) -> u32 {
        if self == Self::Snes { snes::storage_address(address).unwrap_or(address) } else { address }
    }

    pub(crate) fn timing(self, region: Region) -> Timing {
        match self {
            Self::Snes => snes::timing(region),
            Self::Gba => arm::GBA_TIMING,
            Self::Nds => arm::NDS_TIMING,
        }
    }

    /// The video registers, in address order.
    pub(crate) fn registers(self) -> &'static [Register] {
        match self {
            Self::Snes => &snes::REGISTERS,
            Self::Gba => &arm::GBA_REGISTERS,
            Self::Nds => &arm::NDS_REGISTERS,
        }
    }

    /// The registers that drive DMA, for channel 0.
    pub(crate) fn dma_registers(self) -> &'static [Register] {
        match self {
            Self::Snes => &snes::DMA_REGISTERS,
            Self::Gba => &arm::GBA_DMA_REGISTERS,
            Self::Nds => &arm::NDS_DMA_REGISTERS,
        }
    }

    /// One of [`Self::dma_registers`], by the name that [`Self::describe_channel`] gives it.
    pub(crate) fn dma_register(self, name: &str) -> Option<&'static Register> {
        self.dma_registers().iter().find(|register| register.name.strip_suffix('x') == Some(name))
    }

    pub(crate) fn register(self, name: &str) -> Option<&'static Register> {
        // Compiling a project looks up hundreds of names, nearly all spelt exactly as the register's own.
        static BY_NAME: LazyLock<Vec<HashMap<&str, &Register, RandomState>>> = LazyLock::new(|| {
            let by_name =
                |console: Console| console.registers().iter().map(|register| (&*register.name, register)).collect();
            Console::iter().map(by_name).collect()
        });
        let in_any_case = || self.registers().iter().find(|register| register.name.eq_ignore_ascii_case(name));
        BY_NAME[self as usize].get(name).copied().or_else(in_any_case)
    }

    /// Looks up a register whose name is written in this program's source. Panics if there is no such register.
    pub(crate) fn known_register(self, name: &str) -> &'static Register {
        self.register(name).unwrap_or_else(|| unreachable!("the {} has no {name}", self.name()))
    }

    /// Like [`Self::known_register`], for either screen. `name` is the upper screen's name for the register.
    pub(crate) fn known_register_on(self, screen: usize, name: &str) -> &'static Register {
        self.on_screen(self.known_register(name), screen)
    }

    /// Returns the lower screen's copy of an upper screen register if `screen` is 1, and otherwise `register` itself.
    pub(crate) fn on_screen(self, register: &'static Register, screen: usize) -> &'static Register {
        if screen <= register.screen {
            return register;
        }
        self.register_at(register.address + arm::ENGINE_B_IO).unwrap_or(register)
    }

    fn register_with_role(self, screen: usize, role: Role) -> &'static Register {
        let found = self.registers().iter().find(|register| (register.screen, register.role) == (screen, role));
        found.unwrap_or_else(|| unreachable!("the {} has no {role:?} on screen {screen}", self.name()))
    }

    /// The register that enables layers: TM or DISPCNT.
    pub(crate) fn layer_switches(self, screen: usize) -> &'static Register {
        self.register_with_role(screen, Role::LayerSwitches)
    }

    /// The register that holds the address of a layer's map.
    pub(crate) fn layer_register(self, screen: usize, layer: usize) -> &'static Register {
        self.register_with_role(screen, Role::Memory(Some(layer)))
    }

    pub(crate) fn scroll_register(self, screen: usize, layer: usize, vertical: bool) -> &'static Register {
        self.register_with_role(screen, Role::Scroll { layer, vertical })
    }

    /// The register whose first field fades a screen, and that field's values for black and for full brightness.
    pub(crate) fn brightness(self, screen: usize) -> (&'static Register, [i32; 2]) {
        match self {
            Self::Snes => (self.known_register("INIDISP"), [0, 15]),
            Self::Gba => (self.blending(screen).fade(), [16, 0]),
            Self::Nds => (self.known_register_on(screen, "MASTER_BRIGHT"), [16, 0]),
        }
    }

    /// The address of a channel's copy of one of [`Self::dma_registers`].
    pub(crate) fn channel_address(self, register: &Register, channel: u8) -> u32 {
        let first = if self == Self::Snes { snes::channel_address } else { arm::channel_address };
        if register.is_per_channel() { register.address - first(0) + first(channel) } else { register.address }
    }

    /// The video register that a byte written to `address` goes to.
    pub(crate) fn register_at(self, address: u32) -> Option<&'static Register> {
        self.registers().iter().find(|register| register.addresses().contains(&address))
    }

    /// The name of the register or colour at `address`, or the formatted address if there is none.
    pub(crate) fn name_at(self, address: u32) -> String {
        if let Some(register) = self.register_at(address) {
            return register.name.clone();
        }
        if let Some(index) = self.palette_index(address) {
            return format!("Colour {index}");
        }
        let (channel, first) = match self {
            Self::Snes => snes::channel_register(address),
            _ => arm::channel_register(address),
        }
        .map_or((None, address), |(channel, first)| (Some(channel), first));
        match self.dma_registers().iter().find(|register| register.addresses().contains(&first)) {
            Some(register) => register.name.replace('x', &channel.unwrap_or_default().to_string()),
            None => self.address_text(address),
        }
    }

    /// A channel's registers and hidden state, as names and values.
    pub(crate) fn describe_channel(self, channel: u8, state: ChannelState) -> Vec<(&'static str, String)> {
        match self {
            Self::Snes => snes::describe_channel(state),
            _ => arm::describe_channel(arm::Controller::of(self, channel), state),
        }
    }
}
