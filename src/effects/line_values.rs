//! The values that effects paint for one frame, with a track of rows for each register.

use std::borrow::Cow;
use std::ops::Range;

use super::follow::{Level, Ratio, Slide, TrackFollow};
use super::{Effect, Input, Outcome, Savings, SceneState, nearest};
use crate::hardware::{Console, Probe, Register};
use crate::keyframes::Param;

/// One register's value on every row.
#[derive(Debug, Clone)]
pub struct Track {
    pub probe: Probe,
    pub values: Vec<u32>,
    /// The value that the frame starts with.
    base: u32,
    /// The indices of the effects that have painted this track.
    pub effects: Vec<usize>,
    /// Whether the values change with time, or with an input for which tables are baked.
    pub animated: bool,
    /// Whether to spread a colour over more channels: three for the fixed colour, or two for a palette entry.
    pub split: bool,
    pub follow: Option<TrackFollow>,
    pub sliding: Option<Sliding>,
    /// Set for a shape whose centre is between pixels. A routine would round the centre, so the preview shows the
    /// painted rows instead of the routine's.
    pub keeps_painted_rows: bool,
    pub travel: Option<Travel>,
    pub savings: Savings,
}

/// How the camera chooses the rows to show, for a track that has more rows than the screen.
#[derive(Debug, Clone)]
pub struct Sliding {
    pub slide: Slide,
    /// For a track that is fixed in the level: its position, and the value of [`Level::row`] on this frame.
    pub level: Option<(Level, i32)>,
}

impl Sliding {
    pub fn level_row(&self) -> i32 {
        self.level.as_ref().map_or(0, |&(_, row)| row)
    }
}

impl Track {
    /// Whether a routine builds the track's table at run time.
    pub(super) fn is_computed(&self) -> bool {
        self.follow.is_some() || self.sliding.is_some()
    }

    fn level(&self) -> Option<&Level> {
        Some(&self.sliding.as_ref()?.level.as_ref()?.0)
    }

    /// Whether the two tracks always scroll together, so that a given row of each lands on the same scanline.
    pub(super) fn slides_with(&self, other: &Self) -> bool {
        match (self.level(), other.level()) {
            (Some(own), Some(theirs)) => own.is_same_place(theirs),
            _ => self.sliding.is_none() && other.sliding.is_none(),
        }
    }

    /// Undoes the values painted by an effect that is switched off. The track keeps its length and its routine, so that
    /// its channel is set up the same way on every frame.
    fn undo_paint(&mut self, earlier: Option<&Self>) {
        let earlier = earlier.filter(|earlier| earlier.values.len() == self.values.len());
        match earlier {
            Some(earlier) => self.values.clone_from(&earlier.values),
            None => self.values.fill(self.base),
        }
        if let Some(TrackFollow::Scroll { ratios, .. }) = &mut self.follow {
            match earlier.and_then(|earlier| earlier.follow.as_ref()) {
                Some(TrackFollow::Scroll { ratios: before, .. }) => ratios.clone_from(before),
                _ => ratios.fill(Ratio::ONE),
            }
        }
        self.travel = None;
    }

    /// Makes a scroll track follow the camera, by `ratio` on `rows`. Rows with no ratio yet follow it one for one.
    pub(super) fn follow_camera(&mut self, rows: Range<usize>, ratio: Ratio) {
        let whole = || TrackFollow::Scroll { ratios: vec![Ratio::ONE; self.values.len()], used: vec![Ratio::ONE] };
        if let TrackFollow::Scroll { ratios, used } = self.follow.get_or_insert_with(whole) {
            ratios[rows].fill(ratio);
            if !used.contains(&ratio) {
                used.push(ratio);
            }
        }
    }

    /// Returns the track as it goes into a table:
    ///
    /// - A track that is fixed in the level gains a screen of unchanged rows above its row 0.
    /// - A scroll that follows the camera becomes offsets, to which a routine adds the game's scroll.
    /// - If the table ends early, the remaining rows repeat the last row that was sent.
    pub(super) fn as_sent(&self, scene: &SceneState) -> Cow<'_, Self> {
        let mut track = Cow::Borrowed(self);
        if self.level().is_some() {
            track.to_mut().add_rows_above(scene.height());
        }
        match (&self.follow, self.savings.end) {
            (Some(TrackFollow::Scroll { used, .. }), _) => track.to_mut().make_offsets(scene, used),
            (_, Some(end)) if !self.is_computed() && (1..self.values.len()).contains(&end) => {
                track = Cow::Owned(self.ended_at(end));
            }
            _ => {}
        }
        track
    }

    fn add_rows_above(&mut self, rows: usize) {
        self.values.splice(..0, std::iter::repeat_n(self.base, rows));
        if let Some(TrackFollow::Scroll { ratios, .. }) = &mut self.follow {
            ratios.splice(..0, std::iter::repeat_n(Ratio::ONE, rows));
        }
    }

    fn ended_at(&self, end: usize) -> Self {
        let mut track = self.clone();
        track.values[end..].fill(self.values[end - 1]);
        let clipped = |travel: Travel| Travel { rows: travel.rows.start..travel.rows.end.min(end), ..travel };
        track.travel = track.travel.map(clipped).filter(|travel| !travel.rows.is_empty());
        track
    }

    fn make_offsets(&mut self, scene: &SceneState, used: &[Ratio]) {
        let scene_scroll = i32::from(scene.value(self.probe) as i16);
        self.travel.take_if(|_| used.len() > 1);
        for value in self.values.iter_mut().chain(self.travel.iter_mut().flat_map(|travel| &mut travel.values)) {
            *value = scrolled(*value, -scene_scroll);
        }
    }
}

/// Describes a travelling wave: the track's `rows` are a slice of `values` that starts at `first`. Only `first` changes
/// between frames, so the indirect tables of all frames can share one data block.
#[derive(Debug, Clone)]
pub struct Travel {
    pub values: Vec<u32>,
    pub rows: Range<usize>,
    pub first: usize,
}

/// One frame's register values, which the effects paint in turn.
pub struct LineValues<'a> {
    pub scene: &'a SceneState,
    pub frame: u32,
    pub width: usize,
    /// The rows to paint: the screen's, or more for an effect that is fixed in the level.
    pub height: usize,
    /// Registers that keep one value for the whole frame.
    pub frame_values: Vec<(&'static Register, u32)>,
    pub(super) tracks: Vec<Track>,
    pub(super) screen: usize,
    /// The index of the effect that is being painted.
    pub(super) effect: usize,
    /// How that effect scrolls with the camera, if it is fixed in the level.
    pub(super) in_level: Option<Sliding>,
    animated: bool,
    savings: Savings,
    /// A register that this effect shares with an effect at a different position in the level, which is an error.
    clash: Option<Probe>,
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
            in_level: None,
            clash: None,
            animated: false,
            savings: Savings::default(),
        }
    }

    pub fn set_frame_values(&mut self, effect: &Effect) {
        self.screen = effect.screen;
        effect.kind.generator().set_frame_values(self);
    }

    /// Looks up a register or palette entry by the user's name for it, on the effect's screen.
    pub(super) fn probe(&self, name: &str) -> Result<Probe, String> {
        self.scene.probe(self.screen, name)
    }

    pub fn paint(&mut self, index: usize, effect: &Effect, animated: bool) -> Outcome {
        self.effect = index;
        self.screen = effect.screen;
        self.animated = animated;
        self.savings = if self.scene.console == Console::Snes { effect.savings } else { Savings::default() };
        self.in_level = effect.level.as_ref().map(|level| self.sliding_in(level));
        self.height = self.in_level.as_ref().map_or(self.scene.height(), |sliding| sliding.slide.spare_rows);
        let before = (!effect.is_switched_on(self.frame)).then(|| self.tracks.clone());
        effect.kind.generator().paint(self)?;
        if let Some(probe) = self.clash.take() {
            return Err(format!(
                "this effect shares {} with an effect that is not fixed at the same place in the level. Give both the \
                 same layer and row under \"Fixed in the level\", or give one another register",
                probe.name()
            ));
        }
        if let Some(before) = before {
            for track in self.tracks.iter_mut().filter(|track| track.effects.contains(&index)) {
                let probe = track.probe;
                track.undo_paint(before.iter().find(|earlier| earlier.probe == probe));
            }
        }
        Ok(())
    }

    /// Returns how an effect at `level` scrolls. A screen of rows is added above the effect's own, so its own row count
    /// is the slide's `spare_rows`.
    fn sliding_in(&self, level: &Level) -> Sliding {
        let (scene, screen_rows) = (self.scene, self.scene.height());
        let known = scene.levels.iter().find(|(known, _)| known.is_same_place(level));
        let slide = Slide {
            camera: self.scroll_register(level.layer, true),
            ratio: Ratio::ONE,
            bias: screen_rows as i32 - scene.console.scroll_at_top(),
            level: self.direct_input(&level.row),
            spare_rows: known.map_or(screen_rows, |&(_, rows)| rows),
        };
        let row = nearest(level.row.at(self.frame)).clamp(-super::INPUT_LIMIT, super::INPUT_LIMIT);
        Sliding { slide, level: Some((level.clone(), row)) }
    }

    /// The input that drives `param` directly, without keyframes.
    pub(super) fn direct_input(&self, param: &Param) -> Option<Input> {
        self.scene.input_named(param.direct_input()?)
    }

    /// Each register or colour that has been painted, with its value on every row.
    pub fn painted(&self) -> impl Iterator<Item = (Probe, &[u32])> {
        self.tracks.iter().map(|track| (track.probe, &track.values[..]))
    }

    pub(super) fn register(&self, name: &str) -> &'static Register {
        self.scene.console.known_register_on(self.screen, name)
    }

    /// Returns the track for `probe` as earlier effects left it. A new track is filled with the frame's starting value.
    pub(super) fn track(&mut self, probe: Probe) -> &mut Track {
        let index = self.tracks.iter().position(|track| track.probe == probe).unwrap_or_else(|| {
            let for_frame = self.frame_values.iter().find(|&&(register, _)| Probe::Register(register) == probe);
            let mut value = for_frame.map_or_else(|| self.scene.value(probe), |&(_, value)| value);
            if self.scene.keeps_sprites_on && probe == Probe::Register(self.scene.console.layer_switches(0)) {
                value = self.scene.console.layer_switches(0).known_field("OBJ").with(value, 1);
            }
            let values = vec![value; self.height];
            self.tracks.push(Track {
                probe,
                values,
                base: value,
                effects: Vec::new(),
                animated: for_frame.is_some(),
                split: false,
                follow: None,
                sliding: self.in_level.clone(),
                keeps_painted_rows: false,
                travel: None,
                savings: self.savings,
            });
            self.tracks.len() - 1
        });
        let track = &mut self.tracks[index];
        if !track.effects.contains(&self.effect) {
            track.effects.push(self.effect);
            track.savings = track.savings.together_with(self.savings);
            let is_in_place = match (track.level(), self.in_level.as_ref().and_then(|own| own.level.as_ref())) {
                (Some(theirs), Some((own, _))) => own.is_same_place(theirs),
                (theirs, own) => theirs.is_none() && own.is_none(),
            };
            if !is_in_place {
                (self.clash, track.follow) = (Some(probe), None);
            }
            // Once a second effect paints on a track, only a scroll can still follow the game.
            track.follow.take_if(|follow| !matches!(follow, TrackFollow::Scroll { .. }));
            if let Some(lost) = track.sliding.take_if(|sliding| sliding.level.is_none()) {
                track.values.drain(..lost.slide.first_row(self.scene, 0));
            }
            track.values.resize(self.height, track.base);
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

    /// Sets a register for the whole frame. A register that is set again keeps its position in the list, so that every
    /// frame lists the registers in the same order.
    pub fn set_for_frame(&mut self, register: &'static Register, value: u32) {
        let value = value & register.max();
        match self.frame_values.iter_mut().find(|(known, _)| *known == register) {
            Some((_, old)) => *old = value,
            None => self.frame_values.push((register, value)),
        }
    }
}

/// Adds `pixels` to a scroll value, wrapping at 16 bits.
pub fn scrolled(value: u32, pixels: i32) -> u32 {
    value.wrapping_add_signed(pixels) & 0xFFFF
}
