//! Effects: parameters and a frame number in, per-line register values out.
//!
//! Each kind of effect implements [`Generator`], and is run in three steps:
//!
//! 1. `prepare` sets the register bits that the effect depends on in the [`SceneState`], once for the whole loop.
//! 2. `set_frame_values` sets the registers that keep one value for a whole frame.
//! 3. `paint` writes the effect's rows into [`LineValues`], which holds a track of values for each register.
//!
//! Effects paint in order on the same tracks, so a wave adds to the parallax before it. The tracks are then packed into
//! [`Lane`]s, one for each channel. A lane that follows the game also has a [`Source`]: the ROM data from which a
//! [`Routine`] builds the table at run time.
//!
//! Rules to keep:
//!
//! - An effect only sets registers. It never draws a pixel, so the preview shows what the hardware would.
//! - An effect paints the same registers on every frame, even while switched off, as channels are allocated once.
//! - [`Source::run`] defines each routine's result, and the exported code must produce the same rows.

pub mod bands;
pub mod curve;
mod follow;
pub mod formula;
pub mod gradient;
mod inputs;
mod items;
mod lanes;
mod line_values;
pub mod parallax;
pub mod perspective;
mod routine;
mod savings;
mod scene_state;
#[cfg(test)]
mod tests;
pub mod wave;
pub mod window;

pub use follow::{Level, MAX_ROWS, Ratio, Scrolled, Slide};
pub use inputs::{DeclaredInput, INPUT_LIMIT, Input, scroll_axis};
pub use lanes::{Lane, LaneId};
pub use line_values::LineValues;
pub use routine::{Argument, FAR_OUTSIDE, InputWrite, MAX_COMPUTED_RADIUS, Routine, ShapeRoutine, Source, SourceData};
pub use savings::Savings;
pub use scene_state::SceneState;
use serde::{Deserialize, Serialize};

use crate::files::defaults;
use crate::files::library::PictureSource;
use crate::hardware::{Console, Probe};
use crate::keyframes::Param;
use crate::part_id::PartId;

/// A 24-bit colour.
pub type Rgb = [u8; 3];

/// A 24-bit colour whose components can be keyframed.
pub type Paint = [Param; 3];

pub fn paint_of(rgb: Rgb) -> Paint {
    rgb.map(|component| f32::from(component).into())
}

pub fn rgb_at(paint: &Paint, frame: u32) -> Rgb {
    paint.each_ref().map(|component| component.at(frame).round() as u8)
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Effect {
    #[serde(skip, default = "PartId::fresh")]
    pub id: PartId,
    pub name: String,
    /// The colour of the effect's channels in the app.
    pub colour: Rgb,
    #[serde(default = "defaults::yes", skip_serializing_if = "defaults::is_yes")]
    pub enabled: bool,
    /// On the DS: 0 is the upper screen and 1 the lower.
    #[serde(default, skip_serializing_if = "defaults::is_default")]
    pub screen: usize,
    /// The effect's first channel, if the user has pinned it. Any others follow in order.
    #[serde(default, skip_serializing_if = "defaults::is_default")]
    pub channel: Option<u8>,
    #[serde(default, skip_serializing_if = "defaults::is_default")]
    pub storage: Storage,
    #[serde(default, skip_serializing_if = "defaults::is_default")]
    pub savings: Savings,
    /// An input that switches the effect: it is on while the value is above 0.
    #[serde(default, skip_serializing_if = "defaults::is_default")]
    pub switch: Option<Param>,
    /// Set if the effect is fixed in the level instead of on the screen.
    #[serde(default, skip_serializing_if = "defaults::is_default")]
    pub level: Option<Level>,
    pub kind: EffectKind,
}

impl EffectKind {
    /// The `follow_camera` flag of a wave or parallax: true adds to the game's scroll, and false replaces it.
    pub fn follow_camera_mut(&mut self) -> Option<&mut bool> {
        match self {
            Self::Wave(wave) => Some(&mut wave.follow_camera),
            Self::Parallax(parallax) => Some(&mut parallax.follow_camera),
            Self::Gradient(_)
            | Self::Window(_)
            | Self::Perspective(_)
            | Self::Bands(_)
            | Self::Freehand(_)
            | Self::Formula(_) => None,
        }
    }
}

impl Effect {
    /// All the effect's parameters, including its level row and its switch.
    pub fn params(&mut self) -> Vec<Parameter<'_>> {
        let mut params = self.kind.generator_mut().params();
        params.extend(self.level.iter_mut().map(|level| Parameter::new("Level row", &mut level.row).computed()));
        params.extend(self.switch.iter_mut().map(|switch| Parameter::along(Axis::Switch, "Switch", switch)));
        params
    }

    /// Whether the effect changes with time.
    pub fn is_animated(&self) -> bool {
        self.kind.generator().moves() || self.clone().is_animated_in_place()
    }

    /// Like [`Self::is_animated`], without the copy that listing the parameters of a shared effect needs.
    pub fn is_animated_in_place(&mut self) -> bool {
        self.kind.generator().moves() || self.params().iter().any(|param| param.value.is_animated())
    }

    /// Whether a declared input drives any of the effect's parameters.
    pub fn has_inputs(&self) -> bool {
        self.clone().params().iter().any(|param| param.value.input().is_some())
    }

    pub fn is_switched_on(&self, frame: u32) -> bool {
        self.switch.as_ref().is_none_or(|switch| switch.at(frame) > 0.0)
    }

    /// The row count that the effect needs when fixed in the level: down to its lowest edge, plus one screen.
    pub fn rows_in_level(&self, height: usize) -> usize {
        let mut kind = self.kind.clone();
        let params = kind.generator_mut().params();
        let edges = params.iter().filter(|param| param.axis == Axis::Row).map(|param| param.value.extremes()[1]);
        let faded_in = match &self.kind {
            EffectKind::Wave(wave) => wave.top.extremes()[1] + wave.fade_in.extremes()[1],
            EffectKind::Freehand(curve) => curve.values.len() as f32,
            _ => 0.0,
        };
        let reached = edges.chain([faded_in]).filter(|&row| row < MAX_ROWS as f32);
        reached.fold(0.0, f32::max).ceil() as usize + height
    }

    /// The screen that the effect acts on. Naming a register of the DS's lower screen overrides `screen`.
    pub fn drawn_screen(&self, console: Console) -> usize {
        let named = self.kind.clone().register_mut().and_then(|name| Probe::named(console, name));
        self.screen.max(named.map_or(0, |probe| probe.screen(console)))
    }

    pub fn move_to_screen(&mut self, console: Console, screen: usize) {
        self.screen = screen;
        if let Some(name) = self.kind.register_mut()
            && let Some(probe) = Probe::named(console, name)
        {
            *name = probe.on_upper_screen(console).name();
        }
    }
}

/// The kind of SNES table that an effect compiles to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Storage {
    #[default]
    Smallest,
    Direct,
    Indirect,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EffectKind {
    Gradient(gradient::Gradient),
    Wave(wave::Wave),
    Parallax(parallax::Parallax),
    Window(window::Window),
    Perspective(perspective::Perspective),
    Bands(bands::Bands),
    Freehand(curve::Freehand),
    Formula(formula::Formula),
}

/// What a parameter measures. Rows and columns change when an effect moves to a screen of another size.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Row,
    Column,
    /// A distance per frame.
    Speed,
    /// A floor's angle. If an input drives it directly, the input's range is one full turn.
    Turn,
    /// Whether an effect is on.
    Switch,
    Other,
}

/// A named value that can be keyframed. A colour is three parameters with the same name.
pub struct Parameter<'a> {
    /// The stop, band, corner or table entry that owns the parameter, as a noun and an index from 0.
    item: Option<(&'static str, usize)>,
    name: &'a str,
    pub axis: Axis,
    /// Whether a routine can take the value straight from an input. Otherwise an input needs baked tables.
    can_be_computed: bool,
    /// False if the effect's other settings make it ignore the value, as a circle ignores its half height.
    pub is_used: bool,
    pub value: &'a mut Param,
}

impl<'a> Parameter<'a> {
    pub fn new(name: &'a str, value: &'a mut Param) -> Self {
        Self::along(Axis::Other, name, value)
    }

    fn along(axis: Axis, name: &'a str, value: &'a mut Param) -> Self {
        Self { item: None, name, axis, can_be_computed: false, is_used: true, value }
    }

    fn row(name: &'a str, value: &'a mut Param) -> Self {
        Self::along(Axis::Row, name, value)
    }

    fn speed(name: &'a str, value: &'a mut Param) -> Self {
        Self::along(Axis::Speed, name, value)
    }

    fn computed(self) -> Self {
        self.computed_if(true)
    }

    fn computed_if(self, can_be_computed: bool) -> Self {
        Self { can_be_computed, ..self }
    }

    fn used_if(self, is_used: bool) -> Self {
        Self { is_used, ..self }
    }

    /// Whether a routine reads the parameter's input at run time.
    pub fn is_computed(&self) -> bool {
        self.can_be_computed && self.value.direct_input().is_some()
    }

    /// The input that drives the parameter, if a table has to be baked for each of that input's values.
    pub fn baked_input(&self) -> Option<&str> {
        self.value.input().filter(|_| !self.is_computed())
    }

    /// Marks the parameter as part of an item, such as a stop, which then appears in its name.
    pub fn of(self, item: &'static str, index: usize) -> Self {
        Self { item: Some((item, index)), ..self }
    }

    pub fn name(&self) -> String {
        self.item.map_or(self.name.to_owned(), |(item, index)| format!("{item} {} {}", index + 1, self.name))
    }
}

/// The speed nearest to `speed` that travels `lap` a whole number of times in the loop, and at least once.
pub(crate) fn whole_lap_speed(speed: f32, lap: f32, loop_length: u32) -> f32 {
    let one_lap = lap / loop_length as f32;
    one_lap * (speed / one_lap).abs().round().max(1.0).copysign(speed)
}

/// Success, or an error message that is shown beside the effect.
pub type Outcome = Result<(), String>;

/// The steps by which one kind of effect produces register values.
pub trait Generator {
    /// Sets the scene registers that the effect depends on. They are the same on every frame.
    fn prepare(&self, _scene: &mut SceneState) -> Outcome {
        Ok(())
    }

    /// Sets the registers that keep one value for a whole frame. Every effect's lines start from these.
    fn set_frame_values(&self, _lines: &mut LineValues<'_>) {}

    /// The whole-frame registers that a routine sets from an input at run time.
    fn input_writes(&self, _scene: &SceneState) -> Vec<InputWrite> {
        Vec::new()
    }

    /// Paints one frame. It must touch the same registers on every frame.
    fn paint(&self, lines: &mut LineValues<'_>) -> Outcome;

    fn params(&mut self) -> Vec<Parameter<'_>>;

    /// Whether the effect changes from frame to frame even without keyframes.
    fn moves(&self) -> bool {
        false
    }
}

macro_rules! each_kind {
    ($kind:expr) => {
        match $kind {
            EffectKind::Gradient(design) => design,
            EffectKind::Wave(design) => design,
            EffectKind::Parallax(design) => design,
            EffectKind::Window(design) => design,
            EffectKind::Perspective(design) => design,
            EffectKind::Bands(design) => design,
            EffectKind::Freehand(design) => design,
            EffectKind::Formula(design) => design,
        }
    };
}

impl EffectKind {
    /// One of each kind, with settings that show at once what it does.
    pub fn starters(console: Console) -> [Self; 8] {
        [
            Self::Gradient(gradient::Gradient::starter(console)),
            Self::Wave(wave::Wave::starter(console)),
            Self::Parallax(parallax::Parallax::starter(console)),
            Self::Window(window::Window::starter(console)),
            Self::Perspective(perspective::Perspective::starter(console)),
            Self::Bands(bands::Bands::starter(console)),
            Self::Freehand(curve::Freehand::starter(console)),
            Self::Formula(formula::Formula::starter(console)),
        ]
    }

    /// A name, and a sentence on what the kind is for.
    pub fn describe(&self, console: Console) -> (&'static str, &'static str) {
        match self {
            Self::Gradient(_) => ("Gradient", "Colour or brightness that changes down the screen."),
            Self::Wave(_) => ("Wave", "Ripples a layer, for water, heat and battles."),
            Self::Parallax(_) => ("Parallax", "Bands of one layer that scroll at their own speeds."),
            Self::Window(_) => ("Window shape", "A spotlight, an iris, a mask or a tint."),
            Self::Perspective(_) if console == Console::Snes => {
                ("Mode 7 floor", "A plane seen in perspective, under a sky.")
            }
            Self::Perspective(_) => ("Affine floor", "A plane seen in perspective, under a sky."),
            Self::Bands(_) => ("Bands", "Any register, changed for ranges of lines."),
            Self::Freehand(_) => ("Freehand", "Any register, drawn as a curve with the mouse."),
            Self::Formula(_) => ("Formula", "Any register, as an expression of the line and the frame."),
        }
    }

    pub fn generator(&self) -> &dyn Generator {
        each_kind!(self)
    }

    pub fn generator_mut(&mut self) -> &mut dyn Generator {
        each_kind!(self)
    }

    /// The picture that the effect reads.
    pub fn source_mut(&mut self) -> Option<&mut PictureSource> {
        match self {
            Self::Window(window) => window.mask.as_mut(),
            Self::Gradient(_)
            | Self::Wave(_)
            | Self::Parallax(_)
            | Self::Perspective(_)
            | Self::Bands(_)
            | Self::Freehand(_)
            | Self::Formula(_) => None,
        }
    }

    /// The name of the register or palette entry that the effect writes, for the kinds that let the user choose it.
    pub fn register_mut(&mut self) -> Option<&mut String> {
        match self {
            Self::Bands(bands) => Some(&mut bands.register),
            Self::Freehand(freehand) => Some(&mut freehand.destination.register),
            Self::Formula(formula) => Some(&mut formula.destination.register),
            Self::Gradient(_) | Self::Wave(_) | Self::Parallax(_) | Self::Window(_) | Self::Perspective(_) => None,
        }
    }
}

/// The rows from `top` up to but not including `bottom`, clipped to `height`.
fn row_range(top: &Param, bottom: &Param, frame: u32, height: usize) -> std::ops::Range<usize> {
    let [top, bottom] = [top, bottom].map(|edge| (edge.at(frame).round() as usize).min(height));
    top..bottom.max(top)
}

/// Rounds to the nearest integer. Halves always round up, so adding an integer before or after gives the same result.
#[inline]
fn nearest(value: f32) -> i32 {
    let truncated = (value + 0.5) as i32;
    truncated.saturating_sub(i32::from(truncated as f32 > value + 0.5))
}

/// Like [`nearest`], but clamped to the range of an `i16`. It avoids a float-to-int cast so that loops vectorise.
#[inline]
fn nearest_i16(value: f32) -> i32 {
    /// Adding this constant pushes the fraction out of the mantissa, and leaves the integer in its low bits.
    const SHIFT: f32 = (3 << 22) as f32;
    let raised = (value + 0.5).clamp(i16::MIN.into(), i16::MAX.into());
    let rounded = raised + SHIFT;
    rounded.to_bits().wrapping_sub(SHIFT.to_bits()) as i32 - i32::from(rounded - SHIFT > raised)
}
