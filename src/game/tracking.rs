//! Finds the variables that track a sprite or a layer: the game is played in each direction, and a variable must move
//! by as much as the sprite or the layer does, from each frame to the next.

use std::ops::Range;

use super::{Game, Obstacle};
use crate::hardware::snes::{Buttons, System, WRAM, WRAM_BYTES};
use crate::hardware::{Console, Detail, Drawn, Frame, Probe, Role};
use crate::project::binding::Binding;
use crate::project::facts::{GameFacts, SourceVariable};

/// The buttons held in each play, and its frame count. A level may start to scroll only after a long walk. Most games
/// jump with A or B.
const PLAYS: [(Buttons, u32); 5] = [
    (Buttons::RIGHT, 300),
    (Buttons::LEFT, 120),
    (Buttons::DOWN, 40),
    (Buttons::UP, 40),
    (Buttons::A.union(Buttons::B), 50),
];
/// The most pixels that a sprite moves in a frame. After a longer jump, its OAM slot is taken to hold another sprite.
const MAX_SPRITE_STEP: i32 = 6;
/// The distance in pixels within which a sprite is looked for, once it has moved to another OAM slot.
const SEARCH_DISTANCE: i32 = 24;
/// The share of moves that a variable must match. A sprite also moves when its character turns round or changes pose,
/// so no variable explains every move.
const MIN_PERCENT: usize = 60;
const MIN_MOVES: usize = 4;
/// A variable that holds a position is normally within this many pixels of the pixel that was clicked.
const MAX_LIKELY_OFFSET: u16 = 64;
/// The size of OAM without its high table, which some games keep separately.
const OAM_LOW_TABLE_BYTES: usize = 512;
const MAX_TRACKERS: usize = 6;

/// The sprite or layer that the user has clicked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tracked {
    /// A sprite's OAM number, and the screen position of the pixel to follow.
    Sprite { number: u8, pixel: [i32; 2] },
    /// A layer, whose scroll is read on this row.
    Layer { layer: usize, row: usize },
}

impl Tracked {
    /// Returns the sprite or layer in front at a pixel, or `None` for the backdrop. `frame` must have that row's
    /// sources.
    pub fn at(frame: &Frame, x: usize, row: usize) -> Option<Self> {
        match frame.sources.get(&row)?.get(x)?.front_layer().drawn {
            Drawn::Backdrop => None,
            Drawn::Background { layer, .. } => Some(Self::Layer { layer, row }),
            Drawn::Sprite { number, .. } => Some(Self::Sprite { number, pixel: [x as i32, row as i32] }),
        }
    }

    pub fn name(self) -> String {
        match self {
            Self::Sprite { number, .. } => format!("sprite {number}"),
            Self::Layer { layer, .. } => Console::Snes.layer_name(layer).to_string(),
        }
    }
}

/// A candidate binding for one axis of a tracked sprite or layer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tracker {
    /// The binding that gives the pixel's position on the screen, or the layer's scroll.
    pub binding: Binding,
    /// The percentage of frames on which the binding and the target moved equally, out of those on which either moved.
    pub percent: usize,
    /// The variable is in the game's copy of OAM, so it follows an OAM slot and not a character.
    pub is_in_oam_copy: bool,
}

/// One frame: WRAM at the start of its V-blank, and the tracked position in the picture that followed.
struct Sample {
    wram: Vec<u8>,
    position: [i32; 2],
    /// Whether the previous sample is of the previous frame. It is false at the start of each play.
    is_consecutive: bool,
}

fn word_in(wram: &[u8], address: u32) -> u16 {
    u16::from_le_bytes([0, 1].map(|byte| wram[(address as usize + byte) % WRAM_BYTES]))
}

/// Finds a sprite that was at `last` on the previous frame. Returns its OAM number and position now.
fn follow_sprite(system: &System, number: u8, last: [i32; 2]) -> Option<(u8, [i32; 2])> {
    let distance = |number: u8| {
        let [x, y] = system.sprite_position(number);
        (x - last[0]).abs().max(i32::from((y - last[1]) as i8).abs())
    };
    let nearest = || (0..128).min_by_key(|&other| distance(other)).filter(|&other| distance(other) <= SEARCH_DISTANCE);
    let number = if distance(number) <= MAX_SPRITE_STEP { number } else { nearest()? };
    Some((number, system.sprite_position(number)))
}

impl Game {
    /// Returns the candidates for X and for Y, the likeliest first. `progress` is called with the share of the work
    /// that is done, from 0 to 1, and returns false to cancel.
    pub fn track(
        &self,
        tracked: Tracked,
        facts: &GameFacts,
        mut progress: impl FnMut(f32) -> bool,
    ) -> Result<[Vec<Tracker>; 2], Obstacle> {
        let samples = self.samples(tracked, &mut progress)?;
        let has_moved = |first: &&Sample| samples.iter().any(|sample| sample.position != first.position);
        let Some(first) = samples.first().filter(has_moved) else { return Ok(Default::default()) };
        let changing: Vec<usize> = (0..WRAM_BYTES)
            .filter(|&offset| samples.iter().any(|sample| sample.wram[offset] != first.wram[offset]))
            .collect();
        Ok([0, 1].map(|axis| self.trackers(tracked, axis, &samples, &changing, facts)))
    }

    fn samples(&self, tracked: Tracked, progress: &mut impl FnMut(f32) -> bool) -> Result<Vec<Sample>, Obstacle> {
        let (mut start, mut samples) = (self.start()?, Vec::new());
        start.system.set_detail(if matches!(tracked, Tracked::Layer { .. }) {
            Detail::Everything
        } else {
            Detail::Costs
        });
        for (index, (buttons, frames)) in PLAYS.into_iter().enumerate() {
            let mut run = start.holding(buttons);
            let mut sprite = if let Tracked::Sprite { number, .. } = tracked {
                Some((number, run.system.sprite_position(number)))
            } else {
                None
            };
            while run.frames < frames {
                if !progress((index as f32 + run.frames as f32 / frames as f32) / PLAYS.len() as f32) {
                    return Err(Obstacle::Cancelled);
                }
                let wram = run.system.wram();
                let Ok(frame) = run.next_frame(&mut ()) else { break };
                sprite = sprite.and_then(|(number, last)| follow_sprite(&run.system, number, last));
                let position = match tracked {
                    Tracked::Sprite { .. } => sprite.map(|(_, position)| position),
                    Tracked::Layer { layer, row } => frame.trace.rows.get(row).map(|state| {
                        ["H", "V"].map(|axis| {
                            let register = Console::Snes.known_register(&format!("BG{}{axis}OFS", layer % 4 + 1));
                            state.value(Console::Snes, Probe::Register(register)) as i32
                        })
                    }),
                };
                let Some(position) = position else { break };
                samples.push(Sample { wram, position, is_consecutive: run.frames > 1 });
            }
        }
        Ok(samples)
    }

    fn trackers(
        &self,
        tracked: Tracked,
        axis: usize,
        samples: &[Sample],
        changing: &[usize],
        facts: &GameFacts,
    ) -> Vec<Tracker> {
        let (wanted, mut cameras) = match tracked {
            Tracked::Sprite { pixel, .. } => (pixel[axis], cameras(facts, axis)),
            Tracked::Layer { .. } => (samples[0].position[axis], Vec::new()),
        };
        cameras.insert(0, None);
        let oam_copy = self.oam_copy(tracked).unwrap_or_default();
        let is_far = |tracker: &Tracker| tracker.binding.variable.offset.unsigned_abs() > MAX_LIKELY_OFFSET;
        let rank = |tracker: &Tracker| {
            let SourceVariable { is_byte, shift, offset, .. } = tracker.binding.variable;
            (
                tracker.is_in_oam_copy,
                is_far(tracker),
                std::cmp::Reverse(tracker.percent / 5),
                is_byte,
                shift,
                offset.unsigned_abs(),
            )
        };
        let mut trackers = Vec::new();
        for &offset in changing {
            let plain = SourceVariable::word_at(WRAM + offset as u32);
            let words = (0..=SourceVariable::MAX_SHIFT).map(|shift| SourceVariable { shift, ..plain });
            let forms: Vec<SourceVariable> = words.chain([SourceVariable { is_byte: true, ..plain }]).collect();
            let best_with = |minus: Option<SourceVariable>| {
                let usable = forms
                    .iter()
                    .filter(|form| minus.is_none_or(|camera| !form.is_byte && camera.address != form.address));
                let tracker = |&variable: &SourceVariable| {
                    let mut binding = Binding { variable, minus };
                    let percent = agreement(binding, axis, samples)?;
                    let held = binding.value(|address| word_in(&samples[0].wram, address));
                    binding.variable.offset = (wanted as u16).wrapping_sub(held).cast_signed();
                    Some(Tracker { binding, percent, is_in_oam_copy: oam_copy.contains(&offset) })
                };
                usable.filter_map(tracker).min_by_key(rank)
            };
            let mut found: Vec<Tracker> = cameras.iter().copied().filter_map(best_with).collect();
            // If the camera never moved, the forms with and without it tie, so both are offered to the user.
            let best = found.iter().map(|tracker| tracker.percent).max();
            found.retain(|tracker| {
                Some(tracker.percent) == best && !(tracker.is_in_oam_copy && tracker.binding.minus.is_some())
            });
            found.sort_by_key(rank);
            trackers.extend(found.into_iter().take(2));
        }
        if trackers.iter().any(|tracker| !is_far(tracker) && !tracker.is_in_oam_copy) {
            trackers.retain(|tracker| !is_far(tracker));
        }
        trackers.sort_by_key(rank);
        trackers.truncate(MAX_TRACKERS);
        trackers
    }

    /// The offsets in WRAM of the game's copy of OAM, if it has one.
    fn oam_copy(&self, tracked: Tracked) -> Option<Range<usize>> {
        let (Tracked::Sprite { number, .. }, Some(oam)) = (tracked, self.state.oam.get(..OAM_LOW_TABLE_BYTES)) else {
            return None;
        };
        // The copy already has the next frame's positions, so match on the tile and attributes, which seldom change.
        let tile = 4 * usize::from(number % 128) + 2;
        let copies = self
            .state
            .wram
            .windows(OAM_LOW_TABLE_BYTES)
            .enumerate()
            .filter(|(_, copy)| copy[tile..][..2] == oam[tile..][..2]);
        let alike = |copy: &[u8]| copy.iter().zip(oam).filter(|(ours, theirs)| ours == theirs).count();
        let (count, start) = copies.map(|(start, copy)| (alike(copy), start)).max()?;
        (2 * count > OAM_LOW_TABLE_BYTES).then_some(start..start + OAM_LOW_TABLE_BYTES)
    }
}

/// Returns the distinct variables that the game copies to the scroll registers of an axis.
fn cameras(facts: &GameFacts, axis: usize) -> Vec<Option<SourceVariable>> {
    let is_of_axis = |role: Role| matches!(role, Role::Scroll { vertical, .. } if usize::from(vertical) == axis);
    let mut cameras = Vec::new();
    for register in GameFacts::registers().filter(|register| is_of_axis(register.role)) {
        let camera = facts.source_of(register).variable().map(|camera| SourceVariable { offset: 0, ..camera });
        cameras.extend((camera.is_some() && !cameras.contains(&camera)).then_some(camera));
    }
    cameras
}

/// Returns the percentage of moves that a binding matches, or `None` if it matches too few.
fn agreement(binding: Binding, axis: usize, samples: &[Sample]) -> Option<usize> {
    let value = |sample: &Sample| binding.value(|address| word_in(&sample.wram, address));
    let (mut moves, mut alike) = (0, 0);
    for [last, next] in samples.array_windows().filter(|[_, next]| next.is_consecutive) {
        let (moved, changed) =
            ((next.position[axis] - last.position[axis]) as u8, value(next).wrapping_sub(value(last)));
        // Moves are compared modulo 256, since a byte, a sprite's Y and a scroll all wrap. A word that jumps by 256 has
        // an unrelated variable in its high byte.
        let is_small = binding.variable.is_byte || changed.cast_signed().unsigned_abs() < 0x80;
        if moved != 0 || changed != 0 {
            moves += 1;
            alike += usize::from(is_small && changed as u8 == moved);
        }
    }
    (alike >= MIN_MOVES && 100 * alike >= MIN_PERCENT * moves).then(|| 100 * alike / moves)
}
