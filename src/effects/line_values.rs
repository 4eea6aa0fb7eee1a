//! The values of one frame, register by register and line by line.

use std::borrow::Cow;
use std::ops::Range;

use super::follow::{Ratio, TrackFollow};
use super::{Effect, Outcome, Savings, SceneState};
use crate::hardware::{Console, Probe, Register};

/// One register's value on every row.
#[derive(Debug, Clone)]
pub struct Track {
    pub probe: Probe,
    pub values: Vec<u32>,
    /// The effects that have painted it.
    pub effects: Vec<usize>,
    pub animated: bool,
    /// A colour is to be spread over more channels.
    pub split: bool,
    pub follow: Option<TrackFollow>,
    pub travel: Option<Travel>,
    pub savings: Savings,
}

impl Track {
    /// Makes a scroll follow the camera, one for one where nothing has said otherwise, and `rows` by `ratio`.
    pub(super) fn follow_camera(&mut self, rows: Range<usize>, ratio: Ratio) {
        let whole = || TrackFollow::Scroll { ratios: vec![Ratio::ONE; self.values.len()], used: vec![Ratio::ONE] };
        if let TrackFollow::Scroll { ratios, used } = self.follow.get_or_insert_with(whole) {
            ratios[rows].fill(ratio);
            if !used.contains(&ratio) {
                used.push(ratio);
            }
        }
    }

    /// The values that go into a table. Rows past an early end repeat the last row before it. A scroll that follows the
    /// camera becomes offsets, to which a routine adds the game's scroll.
    pub(super) fn as_sent(&self, scene: &SceneState) -> Cow<'_, Self> {
        match (&self.follow, self.savings.end) {
            (Some(TrackFollow::Scroll { used, .. }), _) => Cow::Owned(self.as_offsets(scene, used)),
            (None, Some(end)) if (1..self.values.len()).contains(&end) => Cow::Owned(self.ended_at(end)),
            _ => Cow::Borrowed(self),
        }
    }

    fn ended_at(&self, end: usize) -> Self {
        let mut track = self.clone();
        track.values[end..].fill(self.values[end - 1]);
        let clipped = |travel: Travel| Travel { rows: travel.rows.start..travel.rows.end.min(end), ..travel };
        track.travel = track.travel.map(clipped).filter(|travel| !travel.rows.is_empty());
        track
    }

    fn as_offsets(&self, scene: &SceneState, used: &[Ratio]) -> Self {
        let own = i32::from(scene.value(self.probe) as i16);
        let mut track = self.clone();
        track.travel = track.travel.filter(|_| used.len() == 1);
        for value in track.values.iter_mut().chain(track.travel.iter_mut().flat_map(|travel| &mut travel.values)) {
            *value = scrolled(*value, -own);
        }
        track
    }
}

/// Says that `rows` are a stretch of `values`, from `first` on, and that only `first` differs between frames.
#[derive(Debug, Clone)]
pub struct Travel {
    pub values: Vec<u32>,
    pub rows: Range<usize>,
    pub first: usize,
}

pub struct LineValues<'a> {
    pub scene: &'a SceneState,
    pub frame: u32,
    pub width: usize,
    pub height: usize,
    /// Registers that keep one value for the whole frame.
    pub frame_values: Vec<(&'static Register, u32)>,
    pub(super) tracks: Vec<Track>,
    pub(super) screen: usize,
    effect: usize,
    animated: bool,
    savings: Savings,
}

impl<'a> LineValues<'a> {
    pub fn new(scene: &'a SceneState, frame: u32) -> Self {
        let width = scene.console.screen_size().0;
        let height = scene.height();
        Self {
            scene,
            frame,
            width,
            height,
            frame_values: Vec::new(),
            tracks: Vec::new(),
            screen: 0,
            effect: 0,
            animated: false,
            savings: Savings::default(),
        }
    }

    pub fn set_frame_values(&mut self, effect: &Effect) {
        self.screen = effect.screen;
        effect.kind.generator().set_frame_values(self);
    }

    /// The register or colour that a user has named, on the effect's screen.
    pub(super) fn probe(&self, name: &str) -> Result<Probe, String> {
        self.scene.probe(self.screen, name)
    }

    pub fn paint(&mut self, index: usize, effect: &Effect, animated: bool) -> Outcome {
        self.effect = index;
        self.screen = effect.screen;
        self.animated = animated;
        self.savings = if self.scene.console == Console::Snes { effect.savings } else { Savings::default() };
        effect.kind.generator().paint(self)
    }

    /// Each register or colour that has been painted, with its value on every row.
    pub fn painted(&self) -> impl Iterator<Item = (Probe, &[u32])> {
        self.tracks.iter().map(|track| (track.probe, &track.values[..]))
    }

    pub(super) fn register(&self, name: &str) -> &'static Register {
        self.scene.console.known_on(self.screen, name)
    }

    /// The track as earlier effects left it, or filled with the value that the frame starts with.
    pub(super) fn track(&mut self, probe: Probe) -> &mut Track {
        let index = self.tracks.iter().position(|track| track.probe == probe).unwrap_or_else(|| {
            let for_frame = self.frame_values.iter().find(|&&(register, _)| Probe::Register(register) == probe);
            let mut value = for_frame.map_or_else(|| self.scene.value(probe), |&(_, value)| value);
            if self.scene.keeps_sprites_on && probe == Probe::Register(self.scene.console.layer_switches(0)) {
                value = self.scene.console.layer_switches(0).known("OBJ").with(value, 1);
            }
            let values = vec![value; self.height];
            self.tracks.push(Track {
                probe,
                values,
                effects: Vec::new(),
                animated: for_frame.is_some(),
                split: false,
                follow: None,
                travel: None,
                savings: self.savings,
            });
            self.tracks.len() - 1
        });
        let track = &mut self.tracks[index];
        if !track.effects.contains(&self.effect) {
            track.effects.push(self.effect);
            track.savings = track.savings.together_with(self.savings);
            // Only a scroll can follow the game with another effect's values on top.
            let lost = track.follow.take_if(|follow| !matches!(follow, TrackFollow::Scroll { .. }));
            if let Some(TrackFollow::Slide(slide)) = lost {
                track.values.drain(..slide.first_row(self.scene));
            }
            track.values.truncate(self.height);
        }
        track.animated = track.animated || self.animated;
        track.travel = None;
        track
    }

    pub(super) fn values(&mut self, name: &str) -> &mut [u32] {
        &mut self.track(Probe::Register(self.register(name))).values
    }

    pub(super) fn scroll_register(&self, layer: usize, vertical: bool) -> &'static Register {
        self.scene.console.scroll_register(self.screen, layer, vertical)
    }

    pub(super) fn scroll(&mut self, layer: usize, vertical: bool) -> &mut Track {
        self.track(Probe::Register(self.scroll_register(layer, vertical)))
    }

    pub(super) fn set_for_frame(&mut self, register: &'static Register, value: u32) {
        self.frame_values.retain(|&(other, _)| other != register);
        self.frame_values.push((register, value & register.max()));
    }
}

/// A scroll value moved by some pixels.
pub fn scrolled(value: u32, pixels: i32) -> u32 {
    value.wrapping_add_signed(pixels) & 0xFFFF
}
