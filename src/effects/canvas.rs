//! The values of one frame, register by register and line by line.

use std::ops::Range;

use super::{Effect, Outcome, Stage};
use crate::hardware::arm::screen_register;
use crate::hardware::{Probe, Register};

/// One register's value on every row.
#[derive(Debug, Clone)]
pub struct Track {
    pub probe: Probe,
    pub values: Vec<u32>,
    /// The effects that have painted it.
    pub owners: Vec<usize>,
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

pub struct Canvas<'a> {
    pub stage: &'a Stage,
    pub frame: u32,
    pub width: usize,
    pub height: usize,
    /// Registers that keep one value for the whole frame: those of still effects, and those of moving ones.
    pub still_values: Vec<(&'static Register, u32)>,
    pub frame_values: Vec<(&'static Register, u32)>,
    pub(super) tracks: Vec<Track>,
    pub(super) screen: usize,
    owner: usize,
    animated: bool,
}

impl<'a> Canvas<'a> {
    pub fn new(stage: &'a Stage, frame: u32) -> Self {
        let (width, height) = (stage.console.screen_size().0, stage.height());
        Self {
            stage,
            frame,
            width,
            height,
            still_values: Vec::new(),
            frame_values: Vec::new(),
            tracks: Vec::new(),
            screen: 0,
            owner: 0,
            animated: false,
        }
    }

    pub fn paint(&mut self, index: usize, effect: &Effect, animated: bool) -> Outcome {
        (self.owner, self.screen, self.animated) = (index, effect.screen, animated);
        effect.kind.design().paint(self)
    }

    pub(super) fn register(&self, name: &str) -> &'static Register {
        screen_register(self.stage.console, self.screen, name)
    }

    /// The track as earlier effects left it, or filled with the scene's value.
    pub(super) fn track(&mut self, probe: Probe) -> &mut Track {
        let index = self.tracks.iter().position(|track| track.probe == probe).unwrap_or_else(|| {
            let values = vec![self.stage.value(probe); self.height];
            self.tracks.push(Track {
                probe,
                values,
                owners: Vec::new(),
                animated: false,
                split: false,
                follows_camera: false,
                travel: None,
            });
            self.tracks.len() - 1
        });
        let track = &mut self.tracks[index];
        if !track.owners.contains(&self.owner) {
            track.owners.push(self.owner);
        }
        (track.animated, track.travel) = (track.animated || self.animated, None);
        track
    }

    pub(super) fn values(&mut self, name: &str) -> &mut [u32] {
        &mut self.track(Probe::Register(self.register(name))).values
    }

    pub(super) fn scroll_register(&self, layer: usize, vertical: bool) -> &'static Register {
        self.stage.console.scroll_register(self.screen, layer, vertical)
    }

    pub(super) fn scroll(&mut self, layer: usize, vertical: bool) -> &mut Track {
        self.track(Probe::Register(self.scroll_register(layer, vertical)))
    }

    pub(super) fn set_for_frame(&mut self, register: &'static Register, value: u32) {
        let values = if self.animated { &mut self.frame_values } else { &mut self.still_values };
        values.retain(|&(other, _)| other != register);
        values.push((register, value & register.max()));
    }
}

/// A scroll value moved by some pixels.
pub fn scrolled(value: u32, pixels: i32) -> u32 {
    value.wrapping_add_signed(pixels) & 0xFFFF
}
