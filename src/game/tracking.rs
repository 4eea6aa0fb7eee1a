//! Finds the variables that track a sprite or a layer: the game is played in each direction, and a variable must move
//! by as much as the sprite or the layer does, from each frame to the next.

use std::ops::Range;

use super::{Game, Obstacle};
use crate::hardware::snes::{Buttons, System, WRAM, WRAM_BYTES};
use crate::hardware::{Console, Detail, Drawn, Frame, Probe, Role};
use crate::project::binding::Binding;
use crate::project::facts::{GameFacts, SourceVariable};

/// What is held in each play, and for how many frames. A level may start to scroll only after a long walk. Most games
/// jump with A or B.
const PLAYS: [(Buttons, u32); 5] = [
    (Buttons::RIGHT, 300),
    (Buttons::LEFT, 120),
    (Buttons::DOWN, 40),
    (Buttons::UP, 40),
    (Buttons::A.union(Buttons::B), 50),
];
/// A sprite moves no further than this in a frame. Further away, its number has gone to another sprite.
const LONGEST_STEP: i32 = 6;
/// A sprite that has changed its number is looked for this far away.
const LONGEST_SEARCH: i32 = 24;
/// A sprite also moves when its character turns round or takes another pose, so no variable explains every move.
const LEAST_PERCENT: usize = 60;
const FEWEST_MOVES: usize = 4;
/// A variable that holds a position is no further than this from the pixel that was clicked.
const USUAL_OFFSET: u16 = 64;
/// OAM without its upper table, which some games keep apart.
const OAM_ENTRY_BYTES: usize = 512;
const MOST_TRACKERS: usize = 6;

/// What the user has clicked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tracked {
    /// With the pixel that is to be followed.
    Sprite { number: u8, pixel: [i32; 2] },
    /// Its scroll on a row.
    Layer { layer: usize, row: usize },
}

impl Tracked {
    /// What is in front at a pixel of a frame whose rows have been explained, unless that is the backdrop.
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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tracker {
    /// It gives the pixel's place on the screen, or the layer's scroll.
    pub binding: Binding,
    /// Of the frames on which either moved, those on which both moved alike.
    pub percent: usize,
    /// It is in the game's copy of OAM, and so follows the sprite's number and not its character.
    pub is_in_oam_copy: bool,
}

/// One frame: RAM as its V-blank began, and where the picture then had what is tracked.
struct Sample {
    wram: Vec<u8>,
    position: [i32; 2],
    /// The sample before it is of the frame before.
    follows_on: bool,
}

fn word_in(wram: &[u8], address: u32) -> u16 {
    u16::from_le_bytes([0, 1].map(|byte| wram[(address as usize + byte) % WRAM_BYTES]))
}

/// The sprite that is at about `last` now, and where it is.
fn follow_sprite(system: &System, number: u8, last: [i32; 2]) -> Option<(u8, [i32; 2])> {
    let distance = |number: u8| {
        let [x, y] = system.sprite_position(number);
        (x - last[0]).abs().max(i32::from((y - last[1]) as i8).abs())
    };
    let nearest = || (0..128).min_by_key(|&other| distance(other)).filter(|&other| distance(other) <= LONGEST_SEARCH);
    let number = if distance(number) <= LONGEST_STEP { number } else { nearest()? };
    Some((number, system.sprite_position(number)))
}

impl Game {
    /// Gives the likeliest variables first, for X and for Y. `goes_on` is told what share of the work is done, and can
    /// cancel the rest.
    pub fn track(
        &self,
        tracked: Tracked,
        facts: &GameFacts,
        mut goes_on: impl FnMut(f32) -> bool,
    ) -> Result<[Vec<Tracker>; 2], Obstacle> {
        let samples = self.samples(tracked, &mut goes_on)?;
        let has_moved = |first: &&Sample| samples.iter().any(|sample| sample.position != first.position);
        let Some(first) = samples.first().filter(has_moved) else { return Ok(Default::default()) };
        let changing: Vec<usize> = (0..WRAM_BYTES)
            .filter(|&offset| samples.iter().any(|sample| sample.wram[offset] != first.wram[offset]))
            .collect();
        Ok([0, 1].map(|axis| self.trackers(tracked, axis, &samples, &changing, facts)))
    }

    fn samples(&self, tracked: Tracked, goes_on: &mut impl FnMut(f32) -> bool) -> Result<Vec<Sample>, Obstacle> {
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
                if !goes_on((index as f32 + run.frames as f32 / frames as f32) / PLAYS.len() as f32) {
                    return Err(Obstacle::Cancelled);
                }
                let wram = run.system.wram();
                let Ok(frame) = run.next_frame(&mut ()) else { break };
                sprite = sprite.and_then(|(number, last)| follow_sprite(&run.system, number, last));
                let position = match tracked {
                    Tracked::Sprite { .. } => sprite.map(|(_, position)| position),
                    Tracked::Layer { layer, row } => frame.trace.rows.get(row).map(|state| {
                        ["H", "V"].map(|axis| {
                            let register = Console::Snes.known(&format!("BG{}{axis}OFS", layer % 4 + 1));
                            state.value(Console::Snes, Probe::Register(register)) as i32
                        })
                    }),
                };
                let Some(position) = position else { break };
                samples.push(Sample { wram, position, follows_on: run.frames > 1 });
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
        let is_far = |tracker: &Tracker| tracker.binding.variable.offset.unsigned_abs() > USUAL_OFFSET;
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
            // With a camera that has stood still, only the user can know whether a variable counts from it.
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
        trackers.truncate(MOST_TRACKERS);
        trackers
    }

    /// The offsets in WRAM of the game's copy of OAM, if it has one.
    fn oam_copy(&self, tracked: Tracked) -> Option<Range<usize>> {
        let (Tracked::Sprite { number, .. }, Some(oam)) = (tracked, self.state.oam.get(..OAM_ENTRY_BYTES)) else {
            return None;
        };
        // The game has moved its sprites in the copy already, and has seldom changed a tile.
        let tile = 4 * usize::from(number % 128) + 2;
        let copies = self
            .state
            .wram
            .windows(OAM_ENTRY_BYTES)
            .enumerate()
            .filter(|(_, copy)| copy[tile..][..2] == oam[tile..][..2]);
        let alike = |copy: &[u8]| copy.iter().zip(oam).filter(|(ours, theirs)| ours == theirs).count();
        let (count, start) = copies.map(|(start, copy)| (alike(copy), start)).max()?;
        (2 * count > OAM_ENTRY_BYTES).then_some(start..start + OAM_ENTRY_BYTES)
    }
}

/// The variables behind the scroll registers of an axis.
fn cameras(facts: &GameFacts, axis: usize) -> Vec<Option<SourceVariable>> {
    let is_of_axis = |role: Role| matches!(role, Role::Scroll { vertical, .. } if usize::from(vertical) == axis);
    let mut cameras = Vec::new();
    for register in GameFacts::registers().filter(|register| is_of_axis(register.role)) {
        let camera = facts.source_of(register).variable().map(|camera| SourceVariable { offset: 0, ..camera });
        cameras.extend((camera.is_some() && !cameras.contains(&camera)).then_some(camera));
    }
    cameras
}

/// The percentage of moves that a binding makes too, if that is enough.
fn agreement(binding: Binding, axis: usize, samples: &[Sample]) -> Option<usize> {
    let value = |sample: &Sample| binding.value(|address| word_in(&sample.wram, address));
    let (mut moves, mut alike) = (0, 0);
    for [last, next] in samples.array_windows().filter(|[_, next]| next.follows_on) {
        let (moved, changed) =
            ((next.position[axis] - last.position[axis]) as u8, value(next).wrapping_sub(value(last)));
        // A byte wraps, and so do a sprite's Y and a scroll. A word that leaps by 256 has another variable in its top.
        let is_small = binding.variable.is_byte || changed.cast_signed().unsigned_abs() < 0x80;
        if moved != 0 || changed != 0 {
            moves += 1;
            alike += usize::from(is_small && changed as u8 == moved);
        }
    }
    (alike >= FEWEST_MOVES && 100 * alike >= LEAST_PERCENT * moves).then(|| 100 * alike / moves)
}
