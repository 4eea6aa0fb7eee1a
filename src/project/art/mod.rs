//! Pictures to real tiles, maps and palettes, laid out in video memory.

mod canvas;
mod encode;
mod palettes;
mod tiles;

use std::sync::Arc;

use encode::Format;
use tiles::Sheet;

use super::scene::{Art, Scene, Surface, palette_block};
use crate::effects::Patch;
use crate::effects::perspective::HANDHELD_LAYER;
use crate::files::Result;
use crate::files::library::Library;
use crate::files::text::counted;
use crate::hardware::arm::{ENGINE_B_VRAM, VRAM, screen_register};
use crate::hardware::{Block, Console, Space, snes};

/// The video memory that art may use on each screen. A plane takes the first half.
const VRAM_BYTES: usize = 0x1_0000;
const PLANE_BYTES: usize = 0x8000;
/// A 32x32 map, and the step between map bases.
const SCREEN_BYTES: usize = 0x800;
const MAX_TILES: usize = 1024;

/// What became of one layer's pictures.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Report {
    pub screen: usize,
    pub surface: Surface,
    pub summary: String,
    /// A sentence for each way in which the art had to be changed.
    pub losses: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Built {
    pub blocks: Vec<Block>,
    pub patches: Vec<Patch>,
    pub reports: Vec<Report>,
}

/// The art itself, the SNES's mode, and the layers whose memory the scene has chosen.
type Recipe = (Console, Vec<Art>, u8, Vec<bool>);

#[derive(Clone, Default)]
pub struct ArtCache(Option<(Recipe, Arc<Built>)>);

impl ArtCache {
    pub fn build(&mut self, console: Console, scene: &Scene, library: &mut Library) -> Result<Arc<Built>> {
        let mode = if console == Console::Snes { scene.value(console.known("BGMODE")) as u8 & 7 } else { 0 };
        let placed = (0..4 * console.screens())
            .map(|index| scene.registers.contains_key(&map_register(console, index / 4, index % 4).name));
        let recipe = (console, scene.art.clone(), mode, placed.collect::<Vec<_>>());
        if let Some((_, built)) = self.0.as_ref().filter(|(known, _)| *known == recipe) {
            return Ok(built.clone());
        }
        let mut built = Built::default();
        for screen in (0..console.screens()).filter(|&screen| scene.art.iter().any(|art| art.screen == screen)) {
            let mut builder = Builder { console, screen, mode, built: &mut built, free: 0..VRAM_BYTES };
            builder.build(scene, &recipe.3[4 * screen..][..4], library)?;
        }
        Ok(self.0.insert((recipe, Arc::new(built))).1.clone())
    }
}

fn map_register(console: Console, screen: usize, layer: usize) -> &'static crate::hardware::Register {
    screen_register(console, screen, &(console.layer_name(layer) + if console == Console::Snes { "SC" } else { "CNT" }))
}

struct Builder<'a> {
    console: Console,
    screen: usize,
    mode: u8,
    built: &'a mut Built,
    /// Tiles are taken from the bottom and maps from the top.
    free: std::ops::Range<usize>,
}

/// A layer's art on its way into memory.
struct Job<'a> {
    art: &'a Art,
    format: Format,
    sheet: Sheet,
    losses: Vec<String>,
}

impl Builder<'_> {
    fn build(&mut self, scene: &Scene, placed_by_scene: &[bool], library: &mut Library) -> Result<()> {
        let has_plane = scene.art_at(self.screen, Surface::Plane).is_some();
        let mut jobs = Vec::new();
        let screen = self.screen;
        for art in scene.art.iter().filter(|art| art.screen == screen) {
            match self.format(art.surface, has_plane) {
                Ok(format) => {
                    let (pixels, losses) = canvas::compose(art, library)?;
                    jobs.push(Job { art, format, sheet: Sheet::cut(&pixels, art.surface != Surface::Plane), losses });
                }
                Err(reason) => self.report(art, "not shown".to_owned(), vec![reason]),
            }
        }
        let palettes = self.share_palettes(&jobs);
        // Layers without art show this empty map, whose tile 0 is the same zeros.
        let blank = if has_plane { PLANE_BYTES } else { 0 };
        self.free.start = blank + SCREEN_BYTES;
        (0..4)
            .filter(|&layer| !placed_by_scene[layer])
            .for_each(|layer| self.point_layer(layer, blank, blank, [false; 2], false));
        let mut jobs: Vec<_> = jobs.into_iter().zip(palettes).collect();
        // The modest go first, and leave what they do not need to the rest.
        jobs.sort_by_key(|(job, _)| {
            (job.art.surface != Surface::Plane, job.sheet.tiles.len() * job.format.tile_bytes())
        });
        let mut map_bytes: usize = jobs
            .iter()
            .filter(|(job, _)| job.art.surface != Surface::Plane)
            .map(|(job, _)| 2 * job.sheet.cells.len())
            .sum();
        let count = jobs.len();
        for (index, (job, palettes)) in jobs.into_iter().enumerate() {
            let share = (self.free.len().saturating_sub(map_bytes)) / (count - index);
            map_bytes -= if job.art.surface == Surface::Plane { 0 } else { 2 * job.sheet.cells.len() };
            self.store(job, palettes, share);
        }
        Ok(())
    }

    fn format(&self, surface: Surface, has_plane: bool) -> std::result::Result<Format, String> {
        let snes = self.console == Console::Snes;
        match surface {
            Surface::Plane => Ok(Format::Linear(8)),
            Surface::Layer(HANDHELD_LAYER) if !snes && has_plane => Err("The plane takes this layer.".to_owned()),
            Surface::Layer(_) if !snes => Ok(Format::Linear(4)),
            Surface::Layer(layer) => match snes::layer_depths(self.mode).get(layer).filter(|_| self.mode != 7) {
                Some(&depth) => Ok(Format::Planar(depth.into())),
                None => Err(format!("Mode {} has no tiles for {}.", self.mode, self.console.layer_name(layer))),
            },
        }
    }

    /// For each job, the first colour of each of its palettes.
    fn share_palettes(&self, jobs: &[Job<'_>]) -> Vec<Vec<usize>> {
        let at_depth = |depth: usize| jobs.iter().filter(move |job| job.format.depth() == depth);
        let palettes_of = |job: &Job<'_>| {
            let depth = job.format.depth();
            let area = match (depth, job.art.surface) {
                (8, _) => return vec![if jobs.len() == 1 { 0 } else { 128 }],
                (2, Surface::Layer(layer)) if self.mode == 0 => return (32 * layer..).step_by(4).take(8).collect(),
                (2, _) => 0..32,
                _ if at_depth(2).next().is_some() => 32..128,
                _ if self.console == Console::Snes || at_depth(8).next().is_some() => 0..128,
                _ => 0..256,
            };
            let (position, sharers) =
                (at_depth(depth).take_while(|other| other.art != job.art).count(), at_depth(depth).count());
            area.step_by(1 << depth).skip(position).step_by(sharers).collect()
        };
        jobs.iter().map(palettes_of).collect()
    }

    fn store(&mut self, mut job: Job<'_>, firsts: Vec<usize>, share: usize) {
        let (tile_bytes, wanted) = (job.format.tile_bytes(), job.sheet.tiles.len());
        // A layer's tile numbers count from a base, and bases are far apart.
        let base_step = if self.console == Console::Snes { 0x2000 } else { 0x4000 };
        let start = self.free.start.next_multiple_of(tile_bytes);
        let room_from = |at: usize| {
            (MAX_TILES - at % base_step / tile_bytes).min(share.saturating_sub(at - self.free.start) / tile_bytes)
        };
        let start = Some(start.next_multiple_of(base_step))
            .filter(|&next| room_from(start) < wanted.min(room_from(next)))
            .unwrap_or(start);
        let room = if job.art.surface == Surface::Plane { 256 } else { room_from(start).max(1) };
        if wanted > room {
            job.sheet.reduce(room);
            job.losses.push(format!("Its {wanted} different tiles were reduced to {room}."));
        }
        let size = (1 << job.format.depth()).min(256 - firsts[0]) - 1;
        let fitted = palettes::fit(&job.sheet.tiles, firsts.len(), size);
        if !fitted.is_exact {
            job.losses.push(format!(
                "Its {} colours were reduced to fit {} of {size}.",
                fitted.colours_wanted,
                counted(firsts.len(), "palette")
            ));
        }
        for (palette, first) in fitted.palettes.iter().zip(&firsts).filter(|(palette, _)| !palette.is_empty()) {
            self.built.blocks.push(palette_block(self.console, (512 * self.screen + first + 1) as u16, palette));
        }
        // At eight bits a pixel is its colour's number; at fewer, the map names the palette.
        let deep = job.format.depth() == 8;
        let tiles: Vec<u8> = (0..job.sheet.tiles.len())
            .flat_map(|tile| {
                job.format.tile(&fitted.indices(&job.sheet.tiles, tile, if deep { firsts[0] as u8 } else { 0 }))
            })
            .collect();
        match job.art.surface {
            Surface::Plane => self.store_plane(&job.sheet, tiles),
            Surface::Layer(layer) => {
                let numbers: Vec<usize> = fitted
                    .of_tile
                    .iter()
                    .map(|&palette| if deep { 0 } else { firsts[palette] >> job.format.depth() })
                    .collect();
                let map = job.format.map(&job.sheet, start % base_step / tile_bytes, &numbers, job.art.in_front);
                self.free = start + tiles.len()..self.free.end - map.len();
                self.point_layer(
                    layer,
                    self.free.end,
                    start - start % base_step,
                    [job.sheet.columns > 32, job.sheet.cells.len() / job.sheet.columns > 32],
                    job.art.in_front,
                );
                self.put(start, tiles);
                self.put(self.free.end, map);
            }
        }
        let colours = fitted.palettes.iter().map(Vec::len).sum();
        self.report(
            job.art,
            format!("{}, {}", counted(job.sheet.tiles.len(), "tile"), counted(colours, "colour")),
            job.losses,
        );
    }

    fn store_plane(&mut self, sheet: &Sheet, mut tiles: Vec<u8>) {
        let map = sheet.cells.iter().map(|cell| cell.tile as u8);
        tiles.resize(PLANE_BYTES / 2, 0);
        if self.console == Console::Snes {
            return self.put(0, map.zip(tiles).flat_map(|(cell, pixel)| [cell, pixel]).collect());
        }
        self.put(0, tiles.into_iter().chain(map).collect());
        // In front, 256 colours, the map after the tiles, wrapping, 1024 pixels square.
        self.patch(map_register(self.console, self.screen, HANDHELD_LAYER), 0xFFBF, 0xE880);
    }

    fn point_layer(&mut self, layer: usize, map: usize, tiles: usize, [wide, tall]: [bool; 2], in_front: bool) {
        let (register, size) =
            (map_register(self.console, self.screen, layer), usize::from(wide) | usize::from(tall) << 1);
        if self.console != Console::Snes {
            let priority = if in_front { 0 } else { (layer + 1).min(3) };
            return self.patch(
                register,
                0xFFBF,
                size << 14 | (map / SCREEN_BYTES) << 8 | (tiles / 0x4000) << 2 | priority,
            );
        }
        self.patch(register, 0xFF, (map / SCREEN_BYTES) << 2 | size);
        self.patch(
            self.console.known(["BG12NBA", "BG34NBA"][layer / 2]),
            15 << (layer % 2 * 4),
            (tiles / 0x2000) << (layer % 2 * 4),
        );
        if in_front && layer == 2 {
            self.patch(self.console.known("BGMODE"), 8, 8);
        }
    }

    fn patch(&mut self, register: &'static crate::hardware::Register, mask: u32, value: usize) {
        self.built.patches.push(Patch { register, mask, value: value as u32 });
    }

    fn put(&mut self, offset: usize, bytes: Vec<u8>) {
        let (space, base) = if self.console == Console::Snes {
            (Space::Vram, 0)
        } else {
            (Space::Bus, VRAM + ENGINE_B_VRAM * self.screen as u32)
        };
        self.built.blocks.push(Block { space, address: base + offset as u32, bytes: bytes.into() });
    }

    fn report(&mut self, art: &Art, summary: String, losses: Vec<String>) {
        self.built.reports.push(Report { screen: art.screen, surface: art.surface, summary, losses });
    }
}
