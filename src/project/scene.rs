//! The state that tables act on: registers, palette, art and raw memory.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::art::{Art, Surface, Treatment};
use crate::files::Result;
use crate::files::defaults::is_default;
use crate::files::hex::{self, Bytes, Hex};
use crate::files::library::{Library, PictureSource};
use crate::hardware::{Block, Colour, Console, Register, RegisterBits, RegisterValues, Space, snes};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scene {
    /// Register values by name. Any other register has its power-on value.
    pub registers: BTreeMap<String, Hex<u32>>,
    /// 15-bit colours by palette index. They override the colours from `art` and `memory`.
    #[serde(skip_serializing_if = "is_default")]
    pub palette: BTreeMap<u16, Hex<u16>>,
    #[serde(skip_serializing_if = "is_default")]
    pub art: Vec<Art>,
    #[serde(skip_serializing_if = "is_default")]
    pub memory: Vec<Memory>,
    /// How far the preview scrolls every layer, in pixels, as a game's camera would. Exports for a game leave it out.
    #[serde(skip_serializing_if = "is_default")]
    pub camera: [i16; 2],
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

impl RegisterValues for Scene {
    fn value_of(&self, register: &'static Register) -> u32 {
        self.value(register)
    }
}

impl Scene {
    /// Returns a scene with no art: the screen is on, and three layers are scrolled to centre an SNES-sized picture.
    pub fn plain(console: Console) -> Self {
        let mut scene = Self::default();
        let (offset_x, offset_y) = crop(console);
        for screen in 0..console.screens() {
            for &(name, value) in console.default_screen_writes() {
                scene.set(console.known_register_on(screen, name), value);
            }
            let offset_y = offset_y + console.scroll_at_top();
            for (vertical, offset) in
                [(false, offset_x), (true, offset_y)].into_iter().filter(|&(_, offset)| offset != 0)
            {
                for layer in 0..4 {
                    scene.set(console.scroll_register(screen, layer, vertical), offset as u32);
                }
            }
        }
        scene
    }

    /// Returns the default scene, with built-in trees, mountains, water and sky.
    pub fn landscape(console: Console) -> Self {
        let mut scene = Self::plain(console);
        for screen in 0..console.screens() {
            for (layer, names) in [&["trees"][..], &["mountains", "water"], &["sky"]].into_iter().enumerate() {
                scene.set_art(
                    screen,
                    Surface::Layer(layer),
                    names.iter().map(|name| PictureSource::built_in(name)).collect(),
                );
            }
            scene.palette.insert(console.backdrop(screen), Hex(Colour::from_components([12, 19, 29]).0));
        }
        scene
    }

    pub fn value(&self, register: &Register) -> u32 {
        self.registers.get(&register.name).map_or(register.power_on, |value| value.0)
    }

    /// The registers that the scene gives a value, with their values.
    pub fn given_registers(&self, console: Console) -> impl Iterator<Item = (&'static Register, u32)> {
        self.registers.iter().filter_map(move |(name, value)| Some((console.register(name)?, value.0)))
    }

    pub fn set(&mut self, register: &Register, value: u32) {
        self.registers.insert(register.name.clone(), Hex(value & register.max()));
    }

    pub fn set_bits(&mut self, bits: RegisterBits) {
        self.set(bits.register, bits.over(self.value(bits.register)));
    }

    pub fn has_sprites(&self) -> bool {
        self.memory.iter().any(|memory| memory.space == Space::Oam)
    }

    /// SNES: moves every sprite off the screen, so that the sprite layer can be on. A scene with its own OAM keeps it.
    pub fn hide_sprites(&mut self) {
        if !self.has_sprites() {
            let Block { space, address, bytes } = snes::hidden_sprites();
            self.memory.push(Memory { space, address, data: Content::Bytes(bytes) });
        }
    }

    pub fn art_at(&self, screen: usize, surface: Surface) -> Option<&Art> {
        self.art.iter().find(|art| (art.screen, art.surface) == (screen, surface))
    }

    /// Returns a layer's name with its pictures' names, such as `BG2: mountains + water`.
    pub fn layer_label(&self, console: Console, screen: usize, layer: usize) -> String {
        let name = console.layer_name(layer);
        self.art_at(screen, Surface::Layer(layer)).map_or(name.clone(), |art| format!("{name}: {}", art.name()))
    }

    /// Sets a surface's pictures, keeping its other settings. An empty list removes the art.
    pub fn set_art(&mut self, screen: usize, surface: Surface, pictures: Vec<PictureSource>) {
        let blank = Art { screen, surface, pictures: Vec::new(), in_front: false, treatment: Treatment::default() };
        let old = self.art_at(screen, surface).cloned().unwrap_or(blank);
        self.art.retain(|art| (art.screen, art.surface) != (screen, surface));
        self.art.extend((!pictures.is_empty()).then_some(Art { pictures, ..old }));
        self.art.sort_by_key(|art| (art.screen, art.surface));
    }

    /// Replaces a surface's art with one of the user's pictures, and turns its layer on.
    pub fn show_picture(
        &mut self,
        console: Console,
        screen: usize,
        surface: Surface,
        picture: PictureSource,
        treatment: Treatment,
    ) {
        self.set_art(screen, surface, vec![picture]);
        if let Some(art) = self.art.iter_mut().find(|art| (art.screen, art.surface) == (screen, surface)) {
            art.treatment = treatment;
        }
        if let Surface::Layer(layer) = surface {
            self.show_from_corner(console, screen, layer);
        }
    }

    /// Turns a layer on, with its picture's top left corner at the screen's.
    pub fn show_from_corner(&mut self, console: Console, screen: usize, layer: usize) {
        let switches = console.layer_switches(screen);
        self.set(switches, switches.known_field(&console.layer_name(layer)).with(self.value(switches), 1));
        self.set(console.scroll_register(screen, layer, false), 0);
        self.set(console.scroll_register(screen, layer, true), console.scroll_at_top() as u32);
    }
}

/// Returns the pixels cropped from the left and the top of an SNES-sized picture that is centred on this console.
pub fn crop(console: Console) -> (i32, i32) {
    let (full_width, full_height) = Console::Snes.screen_size();
    let (width, height) = console.screen_size();
    ((full_width - width) as i32 / 2, (full_height - height) as i32 / 2)
}
