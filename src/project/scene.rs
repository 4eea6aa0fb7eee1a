//! The state that tables act on: registers, palette, art and raw memory.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::files::Result;
use crate::files::defaults::is_default;
use crate::files::hex::{self, Bytes, Hex};
use crate::files::library::{Library, Source};
use crate::hardware::arm::{PALETTE, screen_register};
use crate::hardware::{Block, Colour, Console, Register, RowState, Space};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scene {
    /// By name. Any other is as the console starts.
    pub registers: BTreeMap<String, Hex<u32>>,
    /// Colours that replace those of the art and the memory.
    #[serde(skip_serializing_if = "is_default")]
    pub palette: BTreeMap<u16, Hex<u16>>,
    #[serde(skip_serializing_if = "is_default")]
    pub art: Vec<Art>,
    #[serde(skip_serializing_if = "is_default")]
    pub memory: Vec<Memory>,
}

/// Pictures that become the tiles, map and palettes of one layer.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Art {
    #[serde(default, skip_serializing_if = "is_default")]
    pub screen: usize,
    pub surface: Surface,
    /// Back to front.
    pub pictures: Vec<Source>,
    /// Has priority over the layers that do not.
    #[serde(default, skip_serializing_if = "is_default")]
    pub in_front: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Surface {
    /// From 0, whatever the console calls it.
    Layer(usize),
    /// Mode 7, or the handhelds' affine BG2.
    Plane,
}

impl Surface {
    pub const ALL: [Self; 5] = [Self::Layer(0), Self::Layer(1), Self::Layer(2), Self::Layer(3), Self::Plane];

    pub fn name(self, console: Console) -> String {
        match self {
            Self::Layer(layer) => console.layer_name(layer),
            Self::Plane if console == Console::Snes => "Mode 7".to_owned(),
            Self::Plane => "Affine".to_owned(),
        }
    }
}

/// Bytes put in memory as they are, such as a dump from an emulator.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Memory {
    pub space: Space,
    #[serde(with = "hex")]
    pub address: u32,
    pub data: Content,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Content {
    Bytes(Bytes),
    File(PathBuf),
}

impl Content {
    pub fn load(&self, library: &mut Library) -> Result<Bytes> {
        match self {
            Self::Bytes(bytes) => Ok(bytes.clone()),
            Self::File(path) => library.data(path),
        }
    }
}

impl Scene {
    /// The screen on, with three layers that show their pictures' centres.
    pub fn plain(console: Console) -> Self {
        let mut scene = Self::default();
        let (offset_x, offset_y) = crop(console);
        for screen in 0..console.screens() {
            let settings: &[(&str, u32)] = match console {
                Console::Snes => &[("INIDISP", 0x0F), ("BGMODE", 0x01), ("TM", 0x07)],
                Console::Gba => &[("DISPCNT", 0x0700)],
                Console::Nds => &[("DISPCNT", 0x1_0700)],
            };
            settings.iter().for_each(|&(name, value)| scene.set(screen_register(console, screen, name), value));
            // The SNES never shows line 0.
            let offset_y = offset_y - i32::from(console == Console::Snes);
            for (vertical, offset) in
                [(false, offset_x), (true, offset_y)].into_iter().filter(|&(_, offset)| offset != 0)
            {
                (0..4).for_each(|layer| scene.set(console.scroll_register(screen, layer, vertical), offset as u32));
            }
        }
        scene
    }

    pub fn landscape(console: Console) -> Self {
        let mut scene = Self::plain(console);
        for screen in 0..console.screens() {
            for (layer, names) in [&["trees"][..], &["mountains", "water"], &["sky"]].into_iter().enumerate() {
                scene.set_art(screen, Surface::Layer(layer), names.iter().map(|name| Source::built_in(name)).collect());
            }
            scene.palette.insert(512 * screen as u16, Hex(Colour::from_components([12, 19, 29]).0));
        }
        scene
    }

    pub fn value(&self, register: &Register) -> u32 {
        // The handhelds' matrices start as the identity.
        let at_power_on =
            if ["PA", "PD"].iter().any(|factor| register.name.get(3..5) == Some(factor)) { 0x100 } else { 0 };
        self.registers.get(&register.name).map_or(at_power_on, |value| value.0)
    }

    pub fn set(&mut self, register: &Register, value: u32) {
        self.registers.insert(register.name.clone(), Hex(value & register.max()));
    }

    pub fn art_at(&self, screen: usize, surface: Surface) -> Option<&Art> {
        self.art.iter().find(|art| (art.screen, art.surface) == (screen, surface))
    }

    /// No pictures takes the art away.
    pub fn set_art(&mut self, screen: usize, surface: Surface, pictures: Vec<Source>) {
        let in_front = self.art_at(screen, surface).is_some_and(|art| art.in_front);
        self.art.retain(|art| (art.screen, art.surface) != (screen, surface));
        self.art.extend((!pictures.is_empty()).then_some(Art { screen, surface, pictures, in_front }));
        self.art.sort_by_key(|art| (art.screen, art.surface));
    }

    /// Turns a layer on, with its picture's top left corner at the screen's.
    pub fn show_from_corner(&mut self, console: Console, screen: usize, layer: usize) {
        let switches = console.layer_switches(screen);
        self.set(switches, switches.known(&console.layer_name(layer)).with(self.value(switches), 1));
        self.set(console.scroll_register(screen, layer, false), 0);
        self.set(console.scroll_register(screen, layer, true), if console == Console::Snes { u32::MAX } else { 0 });
    }

    /// The raw memory, then `art`, then the palette's own colours.
    pub(super) fn blocks(&self, console: Console, art: &[Block], library: &mut Library) -> Result<Vec<Block>> {
        let mut blocks = Vec::new();
        for Memory { space, address, data } in &self.memory {
            let bytes = data.load(library)?;
            space.check(console, *address, bytes.len())?;
            blocks.push(Block { space: *space, address: *address, bytes });
        }
        blocks.extend_from_slice(art);
        blocks.extend(self.palette.iter().map(|(&index, colour)| palette_block(console, index, &[colour.0])));
        Ok(blocks)
    }

    /// The registers, and the palette that `blocks` make.
    pub(super) fn state(&self, console: Console, blocks: &[Block]) -> RowState {
        let mut bytes = vec![0; 2 * console.palette_size()];
        let start = palette_block(console, 0, &[]);
        for block in blocks.iter().filter(|block| block.space == start.space) {
            let place = block.address.checked_sub(start.address).and_then(|offset| bytes.get_mut(offset as usize..));
            place.into_iter().flatten().zip(block.bytes.iter()).for_each(|(byte, new)| *byte = *new);
        }
        RowState {
            registers: console.registers().iter().map(|register| self.value(register)).collect(),
            palette: bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair) & 0x7FFF).collect(),
        }
    }
}

pub(super) fn palette_block(console: Console, first: u16, colours: &[u16]) -> Block {
    let (space, base) = if console == Console::Snes { (Space::Cgram, 0) } else { (Space::Bus, PALETTE) };
    Block {
        space,
        address: base + 2 * u32::from(first),
        bytes: colours.iter().flat_map(|colour| colour.to_le_bytes()).collect::<Vec<_>>().into(),
    }
}

/// How much of an SNES-sized picture lies left of, and above, the console's screen.
pub(super) fn crop(console: Console) -> (i32, i32) {
    let ((full_width, full_height), (width, height)) = (Console::Snes.screen_size(), console.screen_size());
    ((full_width - width) as i32 / 2, (full_height - height) as i32 / 2)
}
