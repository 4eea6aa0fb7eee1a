//! Finds palettes for tiles, each of which can use only one.

use std::collections::{BTreeMap, BTreeSet};

use super::surface::CLEAR;
use super::tiles::Tile;
use crate::hardware::Colour;

pub struct Fitted {
    pub palettes: Vec<Vec<u16>>,
    pub of_tile: Vec<usize>,
    pub is_exact: bool,
    pub colours_wanted: usize,
}

impl Fitted {
    /// A tile's pixels as numbers: 0 for clear, and `first` + 1 for its palette's first colour.
    pub fn indices(&self, tiles: &[Tile], tile: usize, first: u8) -> [u8; 64] {
        tiles[tile].map(|colour| {
            if colour == CLEAR { 0 } else { first + 1 + nearest(&self.palettes[self.of_tile[tile]], colour).0 as u8 }
        })
    }
}

/// At most `count` palettes of `size` colours.
pub fn fit(tiles: &[Tile], count: usize, size: usize) -> Fitted {
    let sets: Vec<BTreeSet<u16>> = tiles.iter().map(|tile| opaque(tile).collect()).collect();
    let colours_wanted = sets.iter().flatten().collect::<BTreeSet<_>>().len();
    let exact = pack(&sets, count, size);
    let is_exact = exact.is_some();
    let (palettes, of_tile) = exact.unwrap_or_else(|| cluster(tiles, count, size));
    Fitted { palettes, of_tile, is_exact, colours_wanted }
}

fn opaque(tile: &Tile) -> impl Iterator<Item = u16> {
    tile.iter().copied().filter(|&colour| colour != CLEAR)
}

/// The most colourful tiles first, each into the palette that it adds least to.
fn pack(sets: &[BTreeSet<u16>], count: usize, size: usize) -> Option<(Vec<Vec<u16>>, Vec<usize>)> {
    let mut palettes = vec![BTreeSet::new(); count];
    let mut of_tile = vec![0; sets.len()];
    let mut order: Vec<usize> = (0..sets.len()).collect();
    order.sort_by_key(|&tile| std::cmp::Reverse(sets[tile].len()));
    for tile in order {
        let added = |palette: usize| sets[tile].difference(&palettes[palette]).count();
        of_tile[tile] = (0..count)
            .filter(|&palette| palettes[palette].len() + added(palette) <= size)
            .min_by_key(|&palette| added(palette))?;
        palettes[of_tile[tile]].extend(&sets[tile]);
    }
    Some((palettes.into_iter().map(Vec::from_iter).collect(), of_tile))
}

/// Groups tiles by their mean colour, then by turns makes each group a palette and lets each tile change groups.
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
        let of_tile = assign(&palettes);
        let members = |palette: usize| {
            tiles.iter().zip(&of_tile).filter(move |&(_, &group)| group == palette).flat_map(|(tile, _)| opaque(tile))
        };
        palettes = (0..palettes.len())
            .map(|palette| median_cut(members(palette), size))
            .filter(|palette| !palette.is_empty())
            .collect();
    }
    let of_tile = assign(&palettes);
    (palettes, of_tile)
}

/// The index of the nearest colour, and how far off it is. The eye minds green most and blue least.
fn nearest(palette: &[u16], colour: u16) -> (usize, u32) {
    let distance = |other: u16| {
        [(0, 3), (5, 4), (10, 2)]
            .iter()
            .map(|(shift, weight)| weight * u32::from((colour >> shift & 31).abs_diff(other >> shift & 31)).pow(2))
            .sum()
    };
    palette.iter().map(|&other| distance(other)).enumerate().min_by_key(|&(_, distance)| distance).unwrap_or_default()
}

/// Splits the most varied box of colours at its mean until there are `count`, and gives each box's mean.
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
