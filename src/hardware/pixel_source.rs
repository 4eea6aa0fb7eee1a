//! Describes where one pixel of the picture came from: its layer, tile, palette entry and colour math.

use super::SPRITE_LAYER;

/// The layer, and the tile or sprite in it, that drew a pixel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Drawn {
    Backdrop,
    /// `tile` is `None` for a bitmap.
    Background {
        layer: usize,
        tile: Option<u16>,
    },
    /// `tile` is the sprite's first tile.
    Sprite {
        number: u8,
        tile: u16,
    },
}

impl Drawn {
    /// The index of the layer that drew the pixel. The sprites count as the layer after the backgrounds.
    pub fn layer(self) -> Option<usize> {
        match self {
            Self::Backdrop => None,
            Self::Background { layer, .. } => Some(layer),
            Self::Sprite { .. } => Some(SPRITE_LAYER),
        }
    }
}

/// One layer's pixel, before colour math.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LayerPixel {
    pub drawn: Drawn,
    /// The pixel's index in its screen's palette, or `None` for direct colour.
    pub entry: Option<u16>,
}

/// The colour math or blending that was applied to the front pixel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mixing {
    None,
    /// The SNES adds or subtracts the pixel behind, or the fixed colour if there is none.
    Sum {
        subtracts: bool,
        halves: bool,
    },
    /// The GBA's and DS's weighted blend of the front pixel with the one behind.
    Alpha,
    Brighten,
    Darken,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PixelSource {
    pub front: LayerPixel,
    /// The pixel that `front` was mixed with, if any.
    pub behind: Option<LayerPixel>,
    pub mixing: Mixing,
    /// Whether the SNES's colour window clipped the front pixel to black.
    pub is_clipped: bool,
    pub is_backdrop_black: bool,
    /// For each window, whether the pixel is between its edges, or `None` if the window is not in use.
    pub in_windows: [Option<bool>; 2],
}

impl PixelSource {
    /// The frontmost pixel that is not the backdrop, if there is one. Many games show their layers by adding the
    /// subscreen to the backdrop.
    pub fn front_layer(&self) -> LayerPixel {
        self.behind.filter(|_| self.front.drawn == Drawn::Backdrop).unwrap_or(self.front)
    }

    /// The layer pixel that contributes most of the final colour.
    pub fn main_colour(&self) -> LayerPixel {
        if self.is_backdrop_black { self.front_layer() } else { self.front }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hardware::{Detail, Machine};

    /// Returns the pixel sources of one row of a script's second frame. By then a handheld's layers have appeared.
    fn explained(script: &str, row: usize) -> Vec<PixelSource> {
        let setup = crate::testing::setup(script);
        let mut machine = Machine::new(&setup).unwrap().explaining(row..row + 1);
        machine.run(&setup.frame, Detail::Costs);
        machine.run(&setup.frame, Detail::Picture).sources.remove(&row).unwrap()
    }

    #[test]
    fn an_snes_pixel_names_its_tile_sprite_window_and_math() {
        // Tile 5 is solid colour 1. Sprite 1 uses it, and so does column 3, row 1 of BG1's map, with palette 2.
        let tile = "FF 00 ".repeat(8);
        let script = format!(
            "console snes;write 2100 0F;write 2105 01;write 2107 04;write 212C 11;write 210D 04;write 210D 00;\
             vram 00A0 {tile};vram 0846 05 08;oam 0004 40 08 05 3A;\
             write 2125 20;write 2126 10 17;write 2130 10;write 2131 C1"
        );
        let row = explained(&script, 10);
        let tile_5 = LayerPixel { drawn: Drawn::Background { layer: 0, tile: Some(5) }, entry: Some(33) };
        // Scrolled by 4, the tile covers pixels 20 to 27, and colour math is done inside the window, which ends at 23.
        assert_eq!([19, 20, 27, 28].map(|x| row[x].front == tile_5), [false, true, true, false]);
        assert_eq!(
            (row[23].mixing, row[23].in_windows),
            (Mixing::Sum { subtracts: true, halves: true }, [Some(true), None])
        );
        assert_eq!((row[24].mixing, row[24].in_windows), (Mixing::None, [Some(false), None]));
        assert_eq!(
            row[64].front,
            LayerPixel { drawn: Drawn::Sprite { number: 1, tile: 5 }, entry: Some(128 + 5 * 16 + 1) }
        );
    }

    #[test]
    fn a_mode_7_pixel_names_its_tile() {
        // The map is the low bytes, 128 tiles to a row, and tile 2's first pixel is the high byte of word 128.
        let script = "console snes;write 2100 0F;write 2105 07;write 212C 01;write 211B 00;write 211B 01;\
                      write 211E 00;write 211E 01;vram 0106 02;vram 0101 09";
        let wanted = LayerPixel { drawn: Drawn::Background { layer: 0, tile: Some(2) }, entry: Some(9) };
        assert_eq!(explained(script, 7)[24].front, wanted);
    }

    #[test]
    fn a_gba_pixel_names_its_tile_its_sprite_and_what_it_blends_with() {
        let tile = "33 ".repeat(32);
        let script = format!(
            "console gba;write16 04000000 1240;write16 0400000A 0800;write16 04000014 0004;write16 04000050 2042;\
             mem 060000A0 {tile};mem 06004046 05 20;mem 060100E0 {tile};mem 07000010 08 00 40 00 07 10"
        );
        let row = explained(&script, 10);
        assert_eq!(row[20].front, LayerPixel { drawn: Drawn::Background { layer: 1, tile: Some(5) }, entry: Some(35) });
        assert_eq!((row[20].mixing, row[20].behind.map(|pixel| pixel.drawn)), (Mixing::Alpha, Some(Drawn::Backdrop)));
        assert_eq!(
            row[64].front,
            LayerPixel { drawn: Drawn::Sprite { number: 2, tile: 7 }, entry: Some(256 + 16 + 3) }
        );
    }
}
