//! Lays one screen's layers out in video memory.

use super::encode::TileFormat;
use super::tiles::Sheet;
use super::{Art, ArtReport, BuiltArt, Recipe, Surface, palettes, surface};
use crate::effects::perspective::HANDHELD_LAYER;
use crate::files::Result;
use crate::files::library::Library;
use crate::files::text::counted;
use crate::hardware::{Block, Console, Register, RegisterBits, VideoMemory, snes};

/// The video memory that art may use on each screen. A plane takes the first half.
const VRAM_BYTES: usize = 0x1_0000;
const PLANE_BYTES: usize = 0x8000;
/// A 32x32 map, and the step between map bases.
const SCREEN_BYTES: usize = 0x800;
const MAX_TILES: usize = 1024;

pub fn build_screen(recipe: &Recipe, screen: usize, library: &mut Library, built: &mut BuiltArt) -> Result<()> {
    let mut builder = Builder { console: recipe.console, screen, mode: recipe.mode, built, free: 0..VRAM_BYTES };
    builder.build(recipe, library)
}

struct Builder<'a> {
    console: Console,
    screen: usize,
    mode: u8,
    built: &'a mut BuiltArt,
    /// The VRAM offsets that are still free. Tiles are allocated from the bottom, and maps from the top.
    free: std::ops::Range<usize>,
}

/// A layer's art, cut into tiles but not yet placed in memory.
struct LayerArt<'a> {
    art: &'a Art,
    format: TileFormat,
    sheet: Sheet,
    losses: Vec<String>,
}

impl Builder<'_> {
    fn build(&mut self, recipe: &Recipe, library: &mut Library) -> Result<()> {
        let on_screen: Vec<&Art> = recipe.art.iter().filter(|art| art.screen == self.screen).collect();
        let has_plane = on_screen.iter().any(|art| art.surface == Surface::Plane);
        let placed_by_scene = recipe.placed_by_scene[self.screen];
        let mut layers = Vec::new();
        for art in on_screen {
            match self.format(art.surface, has_plane) {
                Ok(format) => {
                    let (pixels, losses) = surface::compose(art, library)?;
                    layers.push(LayerArt {
                        art,
                        format,
                        sheet: Sheet::cut(&pixels, art.surface != Surface::Plane),
                        losses,
                    });
                }
                Err(reason) => self.report(art, "not shown".to_owned(), vec![reason]),
            }
        }
        let palettes = self.share_palettes(&layers);
        // Layers without art show this empty map, whose tile 0 is the same zeros.
        let blank = if has_plane { PLANE_BYTES } else { 0 };
        self.free.start = blank + SCREEN_BYTES;
        for layer in (0..4).filter(|&layer| !placed_by_scene[layer]) {
            self.point_layer(layer, blank, blank, [false; 2], false);
        }
        let mut layers: Vec<_> = layers.into_iter().zip(palettes).collect();
        // The plane goes first, then the layers from smallest to largest, so that unused room passes to the larger.
        layers.sort_by_key(|(layer_art, _)| {
            (layer_art.art.surface != Surface::Plane, layer_art.sheet.tiles.len() * layer_art.format.tile_bytes())
        });
        let mut map_bytes: usize = layers
            .iter()
            .filter(|(layer_art, _)| layer_art.art.surface != Surface::Plane)
            .map(|(layer_art, _)| 2 * layer_art.sheet.cells.len())
            .sum();
        let count = layers.len();
        for (index, (layer_art, palettes)) in layers.into_iter().enumerate() {
            let share = (self.free.len().saturating_sub(map_bytes)) / (count - index);
            map_bytes -= if layer_art.art.surface == Surface::Plane { 0 } else { 2 * layer_art.sheet.cells.len() };
            self.store(layer_art, palettes, share);
        }
        Ok(())
    }

    /// Returns a surface's tile format, or the reason why its art cannot be shown.
    fn format(&self, surface: Surface, has_plane: bool) -> std::result::Result<TileFormat, String> {
        let snes = self.console == Console::Snes;
        match surface {
            Surface::Plane => Ok(TileFormat::Linear(8)),
            Surface::Layer(HANDHELD_LAYER) if !snes && has_plane => Err("The affine plane uses this layer.".to_owned()),
            Surface::Layer(_) if !snes => Ok(TileFormat::Linear(4)),
            Surface::Layer(layer) => match snes::layer_depths(self.mode).get(layer).filter(|_| self.mode != 7) {
                Some(&depth) => Ok(TileFormat::Planar(depth.into())),
                None => Err(format!("Mode {} has no tiles for {}.", self.mode, self.console.layer_name(layer))),
            },
        }
    }

    /// Divides the palette between the layers. Returns, for each layer, the index at which each of its palettes starts.
    fn share_palettes(&self, layers: &[LayerArt<'_>]) -> Vec<Vec<usize>> {
        let at_depth = |depth: usize| layers.iter().filter(move |layer_art| layer_art.format.depth() == depth);
        let palettes_of = |layer_art: &LayerArt<'_>| {
            let depth = layer_art.format.depth();
            let area = match (depth, layer_art.art.surface) {
                (8, _) => return vec![if layers.len() == 1 { 0 } else { 128 }],
                (2, Surface::Layer(layer)) if self.mode == 0 => return (32 * layer..).step_by(4).take(8).collect(),
                (2, _) => 0..32,
                _ if at_depth(2).next().is_some() => 32..128,
                _ if self.console == Console::Snes || at_depth(8).next().is_some() => 0..128,
                _ => 0..256,
            };
            let position = at_depth(depth).take_while(|other| other.art != layer_art.art).count();
            let sharers = at_depth(depth).count();
            area.step_by(1 << depth).skip(position).step_by(sharers).collect()
        };
        layers.iter().map(palettes_of).collect()
    }

    /// Writes a layer's tiles, map and palettes to memory. `share` is the most bytes that its tiles may take.
    fn store(&mut self, mut layer_art: LayerArt<'_>, palette_starts: Vec<usize>, share: usize) {
        let tile_bytes = layer_art.format.tile_bytes();
        let wanted = layer_art.sheet.tiles.len();
        // A layer's tile numbers count from a base, and bases are far apart.
        let base_step = self.console.tile_base_step();
        let start = self.free.start.next_multiple_of(tile_bytes);
        let room_from = |at: usize| {
            (MAX_TILES - at % base_step / tile_bytes).min(share.saturating_sub(at - self.free.start) / tile_bytes)
        };
        let start = Some(start.next_multiple_of(base_step))
            .filter(|&next| room_from(start) < wanted.min(room_from(next)))
            .unwrap_or(start);
        let room = if layer_art.art.surface == Surface::Plane { 256 } else { room_from(start).max(1) };
        if wanted > room {
            layer_art.sheet.reduce(room);
            layer_art.losses.push(format!("The art's {wanted} different tiles were reduced to {room}."));
        }
        let size = (1 << layer_art.format.depth()).min(256 - palette_starts[0]) - 1;
        let fitted = palettes::fit(&layer_art.sheet.tiles, palette_starts.len(), size);
        if !fitted.is_exact {
            layer_art.losses.push(format!(
                "The art's {} colours were reduced to fit {} of {size}.",
                fitted.source_colours,
                counted(palette_starts.len(), "palette")
            ));
        }
        for (palette, first) in fitted.palettes.iter().zip(&palette_starts).filter(|(palette, _)| !palette.is_empty()) {
            self.built
                .blocks
                .push(self.console.palette_block(self.console.backdrop(self.screen) + *first as u16 + 1, palette));
        }
        // At 8 bits per pixel, a pixel is a full palette index. At fewer, the map entry selects the palette.
        let is_8bpp = layer_art.format.depth() == 8;
        let tiles: Vec<u8> = (0..layer_art.sheet.tiles.len())
            .flat_map(|tile| {
                layer_art.format.tile(&fitted.indices(
                    &layer_art.sheet.tiles,
                    tile,
                    if is_8bpp { palette_starts[0] as u8 } else { 0 },
                ))
            })
            .collect();
        match layer_art.art.surface {
            Surface::Plane => self.store_plane(&layer_art.sheet, tiles),
            Surface::Layer(layer) => {
                let numbers: Vec<usize> = fitted
                    .palette_of_tile
                    .iter()
                    .map(|&palette| if is_8bpp { 0 } else { palette_starts[palette] >> layer_art.format.depth() })
                    .collect();
                let map = layer_art.format.map(
                    &layer_art.sheet,
                    start % base_step / tile_bytes,
                    &numbers,
                    layer_art.art.in_front,
                );
                self.free = start + tiles.len()..self.free.end - map.len();
                self.point_layer(
                    layer,
                    self.free.end,
                    start - start % base_step,
                    [layer_art.sheet.columns > 32, layer_art.sheet.cells.len() / layer_art.sheet.columns > 32],
                    layer_art.art.in_front,
                );
                self.put(start, tiles);
                self.put(self.free.end, map);
            }
        }
        let colours = fitted.palettes.iter().map(Vec::len).sum();
        self.report(
            layer_art.art,
            format!("{}, {}", counted(layer_art.sheet.tiles.len(), "tile"), counted(colours, "colour")),
            layer_art.losses,
        );
    }

    fn store_plane(&mut self, sheet: &Sheet, mut tiles: Vec<u8>) {
        let map = sheet.cells.iter().map(|cell| cell.tile as u8);
        tiles.resize(PLANE_BYTES / 2, 0);
        if self.console == Console::Snes {
            return self.put(0, map.zip(tiles).flat_map(|(cell, pixel)| [cell, pixel]).collect());
        }
        self.put(0, tiles.into_iter().chain(map).collect());
        // BG2CNT: top priority, 256 colours, the map after the tiles, wrapping, and 1024 pixels square.
        self.set_bits(self.console.layer_register(self.screen, HANDHELD_LAYER), 0xFFBF, 0xE880);
    }

    /// Points a layer's registers at a map and tiles, given as VRAM byte offsets, and sets its size and priority.
    fn point_layer(&mut self, layer: usize, map: usize, tiles: usize, [wide, tall]: [bool; 2], in_front: bool) {
        let register = self.console.layer_register(self.screen, layer);
        let size = usize::from(wide) | usize::from(tall) << 1;
        if self.console != Console::Snes {
            let priority = if in_front { 0 } else { (layer + 1).min(3) };
            return self.set_bits(
                register,
                0xFFBF,
                size << 14 | (map / SCREEN_BYTES) << 8 | (tiles / 0x4000) << 2 | priority,
            );
        }
        self.set_bits(register, 0xFF, (map / SCREEN_BYTES) << 2 | size);
        self.set_bits(
            self.console.known_register(["BG12NBA", "BG34NBA"][layer / 2]),
            15 << (layer % 2 * 4),
            (tiles / 0x2000) << (layer % 2 * 4),
        );
        if in_front && layer == 2 {
            self.set_bits(self.console.known_register("BGMODE"), 8, 8);
        }
    }

    fn set_bits(&mut self, register: &'static Register, mask: u32, value: usize) {
        self.built.register_bits.push(RegisterBits { register, mask, value: value as u32 });
    }

    fn put(&mut self, offset: usize, bytes: Vec<u8>) {
        let (space, base) = self.console.start_of(VideoMemory::Vram, self.screen);
        self.built.blocks.push(Block { space, address: base + offset as u32, bytes: bytes.into() });
    }

    fn report(&mut self, art: &Art, summary: String, losses: Vec<String>) {
        self.built.reports.push(ArtReport { screen: art.screen, surface: art.surface, summary, losses });
    }
}
