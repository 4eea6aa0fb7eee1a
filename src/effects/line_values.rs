//! The values of one frame, register by register and line by line.

use std::ops::Range;

use super::{Effect, Outcome, SceneState};
use crate::hardware::{Probe, Register};

/// One register's value on every row.
#[derive(Debug, Clone)]
pub struct RegisterValues {
    pub probe: Probe,
    pub values: Vec<u32>,
    /// The effects that have painted it.
    pub effects: Vec<usize>,
    pub animated: bool,
    /// A colour is to be spread over more channels.
    pub split: bool,
    pub follows_camera: bool,
    pub travel: Option<Travel>,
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
    pub(super) tracks: Vec<RegisterValues>,
    pub(super) screen: usize,
    effect: usize,
    animated: bool,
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
    pub(super) fn track(&mut self, probe: Probe) -> &mut RegisterValues {
        let index = self.tracks.iter().position(|track| track.probe == probe).unwrap_or_else(|| {
            let for_frame = self.frame_values.iter().find(|&&(register, _)| Probe::Register(register) == probe);
            let values = vec![for_frame.map_or_else(|| self.scene.value(probe), |&(_, value)| value); self.height];
            self.tracks.push(RegisterValues {
                probe,
                values,
                effects: Vec::new(),
                animated: for_frame.is_some(),
                split: false,
                follows_camera: false,
                travel: None,
            });
            self.tracks.len() - 1
        });
        let track = &mut self.tracks[index];
        if !track.effects.contains(&self.effect) {
            track.effects.push(self.effect);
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

    pub(super) fn scroll(&mut self, layer: usize, vertical: bool) -> &mut RegisterValues {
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
