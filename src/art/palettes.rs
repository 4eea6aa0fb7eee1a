//! Chooses palettes for a set of tiles, where each tile can use only one palette.

use std::collections::{BTreeMap, BTreeSet};

use super::surface::TRANSPARENT;
use super::tiles::Tile;
use crate::hardware::Colour;

pub struct FittedPalettes {
    pub palettes: Vec<Vec<u16>>,
    pub palette_of_tile: Vec<usize>,
    /// Whether every colour was kept.
    pub is_exact: bool,
    /// The number of distinct colours in the tiles, before any reduction.
    pub source_colours: usize,
}

impl FittedPalettes {
    /// Returns a tile's pixels as colour indices: 0 for transparent, and `first` + 1 for its palette's first colour.
    pub fn indices(&self, tiles: &[Tile], tile: usize, first: u8) -> [u8; 64] {
        tiles[tile].map(|colour| {
            if colour == TRANSPARENT {
                0
            } else {
                first + 1 + nearest(&self.palettes[self.palette_of_tile[tile]], colour).0 as u8
            }
        })
    }
}

/// Fits the tiles to at most `count` palettes of `size` colours, reducing the colours only if packing them fails.
pub fn fit(tiles: &[Tile], count: usize, size: usize) -> FittedPalettes {
    let sets: Vec<BTreeSet<u16>> = tiles.iter().map(|tile| opaque(tile).collect()).collect();
    let source_colours = sets.iter().flatten().collect::<BTreeSet<_>>().len();
    let exact = pack(&sets, count, size);
    let is_exact = exact.is_some();
    let (palettes, palette_of_tile) = exact.unwrap_or_else(|| cluster(tiles, count, size));
    FittedPalettes { palettes, palette_of_tile, is_exact, source_colours }
}

fn opaque(tile: &Tile) -> impl Iterator<Item = u16> {
    tile.iter().copied().filter(|&colour| colour != TRANSPARENT)
}

/// Packs the tiles' colour sets without loss: the largest set first, each into the palette that it adds fewest colours
/// to. Returns the palettes and each tile's palette, or `None` if a set does not fit.
fn pack(sets: &[BTreeSet<u16>], count: usize, size: usize) -> Option<(Vec<Vec<u16>>, Vec<usize>)> {
    let mut palettes = vec![BTreeSet::new(); count];
    let mut palette_of_tile = vec![0; sets.len()];
    let mut order: Vec<usize> = (0..sets.len()).collect();
    order.sort_by_key(|&tile| std::cmp::Reverse(sets[tile].len()));
    for tile in order {
        let added = |palette: usize| sets[tile].difference(&palettes[palette]).count();
        palette_of_tile[tile] = (0..count)
            .filter(|&palette| palettes[palette].len() + added(palette) <= size)
            .min_by_key(|&palette| added(palette))?;
        palettes[palette_of_tile[tile]].extend(&sets[tile]);
    }
    Some((palettes.into_iter().map(Vec::from_iter).collect(), palette_of_tile))
}

/// Groups tiles by their mean colour. It then alternates between making a palette for each group, and moving each tile
/// to the group whose palette suits it best.
fn cluster(tiles: &[Tile], count: usize, size: usize) -> (Vec<Vec<u16>>, Vec<usize>) {
    const ROUNDS: usize = 4;
    let means = tiles.iter().flat_map(|tile| median_cut(opaque(tile), 1));
    let mut palettes: Vec<Vec<u16>> = median_cut(means, count).into_iter().map(|colour| vec![colour]).collect();
    let assign = |palettes: &[Vec<u16>]| -> Vec<usize> {
        let error =
            |tile: &Tile, palette: usize| opaque(tile).map(|colour| nearest(&palettes[palette], colour).1).sum::<u32>();
        tiles
            .iter()
            .map(|tile| (0..palettes.len()).min_by_key(|&palette| error(tile, palette)).unwrap_or_default())
            .collect()
    };
    for _ in 0..ROUNDS {
        let palette_of_tile = assign(&palettes);
        let members = |palette: usize| {
            tiles
                .iter()
                .zip(&palette_of_tile)
                .filter(move |&(_, &group)| group == palette)
                .flat_map(|(tile, _)| opaque(tile))
        };
        palettes = (0..palettes.len())
            .map(|palette| median_cut(members(palette), size))
            .filter(|palette| !palette.is_empty())
            .collect();
    }
    let palette_of_tile = assign(&palettes);
    (palettes, palette_of_tile)
}

/// Returns the index of the nearest colour, and its distance. The eye is most sensitive to green, and least to blue.
fn nearest(palette: &[u16], colour: u16) -> (usize, u32) {
    let distance = |other: u16| {
        [(0, 3), (5, 4), (10, 2)]
            .iter()
            .map(|(shift, weight)| weight * u32::from((colour >> shift & 31).abs_diff(other >> shift & 31)).pow(2))
            .sum()
    };
    palette.iter().map(|&other| distance(other)).enumerate().min_by_key(|&(_, distance)| distance).unwrap_or_default()
}

/// Splits the most varied box of colours at its mean until there are `count`, and returns each box's mean.
fn median_cut(colours: impl Iterator<Item = u16>, count: usize) -> Vec<u16> {
    type Weighted = Vec<([u8; 3], f32)>;
    let mut weights = BTreeMap::new();
    for colour in colours {
        *weights.entry(colour).or_insert(0.0) += 1.0;
    }
    let mean = |colours: &Weighted, axis: usize| {
        colours.iter().map(|(rgb, weight)| f32::from(rgb[axis]) * weight).sum::<f32>()
            / colours.iter().map(|(_, weight)| weight).sum::<f32>()
    };
    let measured = |colours: Weighted| {
        let spread = |axis: usize| {
            let middle = mean(&colours, axis);
            (colours.iter().map(|(rgb, weight)| weight * (f32::from(rgb[axis]) - middle).powi(2)).sum::<f32>() * 16.0)
                as u64
        };
        ((0..3).map(|axis| (spread(axis), axis)).max().unwrap_or_default(), colours)
    };
    let mut boxes =
        vec![measured(weights.into_iter().map(|(colour, weight)| (Colour(colour).components(), weight)).collect())];
    while boxes.len() < count {
        boxes.sort_by_key(|&(spread, _)| spread);
        let Some(((_, axis), widest)) = boxes.pop_if(|((spread, _), _)| *spread > 0) else { break };
        let middle = mean(&widest, axis);
        let (low, high) = widest.into_iter().partition(|(rgb, _)| f32::from(rgb[axis]) <= middle);
        boxes.extend([measured(low), measured(high)]);
    }
    let filled = boxes.iter().filter(|(_, colours)| !colours.is_empty());
    filled
        .map(|(_, colours)| Colour::from_components([0, 1, 2].map(|axis| mean(colours, axis).round() as u8)).0)
        .collect()
}
