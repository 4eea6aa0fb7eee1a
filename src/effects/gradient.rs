//! The gradient effect: colour or brightness that changes down the screen.

use palette::convert::FromColorUnclamped;
use palette::{Hsv, LinSrgb, Mix, Oklab, Srgb};
use serde::{Deserialize, Serialize};

use super::follow::{MAX_ROWS, Ratio, Slide};
use super::line_values::Sliding;
use super::{Generator, LineValues, Outcome, Paint, Parameter, Rgb, SceneState, nearest_i16, paint_of, rgb_at};
use crate::files::image::Image;
use crate::hardware::snes::math;
use crate::hardware::{Colour, Console, Layers, Probe, Register, RegisterBits, arm};
use crate::keyframes::{Easing, Param};

/// The backdrop's bit in a mask of layers.
pub const BACKDROP: u8 = 0x20;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Gradient {
    pub stops: Vec<Stop>,
    pub space: ColourSpace,
    pub dither: bool,
    pub output: Output,
    /// SNES: uses three channels for the fixed colour, or two for a palette entry.
    pub split: bool,
    /// The fraction of the camera's vertical movement by which the gradient scrolls, as far as its last stop.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<f32>,
}

impl Default for Gradient {
    fn default() -> Self {
        Self {
            stops: Vec::new(),
            space: ColourSpace::Oklab,
            dither: false,
            output: Output::Palette(0),
            split: false,
            camera: None,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stop {
    pub row: Param,
    pub colour: Paint,
    /// The easing from this stop to the next.
    #[serde(default, skip_serializing_if = "crate::files::defaults::is_default")]
    pub easing: Easing,
}

impl Stop {
    pub fn new(row: f32, colour: Rgb) -> Self {
        Self { row: row.into(), colour: paint_of(colour), easing: Easing::Linear }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ColourSpace {
    Rgb,
    LinearLight,
    Hsv,
    Oklab,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Output {
    /// A palette entry. Entry 0 is the backdrop.
    Palette(u16),
    /// The SNES's colour math, on the layers whose bits are set.
    FixedColour {
        blend: Blend,
        layers: u8,
    },
    Brightness,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Blend {
    Add,
    Subtract,
    Average,
}

impl ColourSpace {
    /// Fills `rows` with blends of the two colours. `shares` says how far each row is from the first, from 0 to 1.
    fn mix(self, ends: [Rgb; 2], shares: &[f32], rows: &mut [Rgb]) {
        let ends = ends.map(|rgb| Srgb::from(rgb).into_format::<f32>());
        let linear: [LinSrgb; 2] = ends.map(Srgb::into_linear);
        match self {
            Self::Rgb => fill(rows, shares, |t| ends[0].mix(ends[1], t), Srgb::into_format),
            Self::LinearLight => fill(rows, shares, |t| linear[0].mix(linear[1], t), Srgb::from_linear),
            Self::Oklab => {
                let [from, to] = linear.map(Oklab::from_color_unclamped);
                fill(rows, shares, |t| LinSrgb::from_color_unclamped(from.mix(to, t)), Srgb::from_linear);
            }
            Self::Hsv => {
                let [mut from, mut to] = ends.map(Hsv::from_color_unclamped);
                // A grey has no hue, and should not drag the mix through red.
                (from.hue, to.hue) = (
                    if from.saturation == 0.0 { to.hue } else { from.hue },
                    if to.saturation == 0.0 { from.hue } else { to.hue },
                );
                fill(rows, shares, |t| Srgb::<f32>::from_color_unclamped(from.mix(to, t)), Srgb::into_format);
            }
        }
    }
}

/// Mixing and reducing to eight bits are separate loops, because only the first can be vectorised.
fn fill<T>(rows: &mut [Rgb], shares: &[f32], mix: impl Fn(f32) -> T, reduce: impl Fn(T) -> Srgb<u8>) {
    let mixed: Vec<T> = shares.iter().map(|&share| mix(share)).collect();
    rows.iter_mut().zip(mixed).for_each(|(row, colour)| *row = reduce(colour).into());
}

impl Gradient {
    pub fn starter(console: Console) -> Self {
        let bottom = console.screen_size().1 as f32 * 0.75;
        Self { stops: vec![Stop::new(0.0, [24, 40, 128]), Stop::new(bottom, [255, 176, 96])], ..Self::default() }
    }

    /// The 24-bit colour of every row.
    pub fn ideal(&self, frame: u32, height: usize) -> Vec<Rgb> {
        let mut stops: Vec<(f32, Rgb, Easing)> =
            self.stops.iter().map(|stop| (stop.row.at(frame), rgb_at(&stop.colour, frame), stop.easing)).collect();
        stops.sort_by(|first, second| first.0.total_cmp(&second.0));
        let mut rows = vec![stops.first().map_or([0; 3], |stop| stop.1); height];
        let first_row = |position: f32| (position.ceil() as usize).min(height);
        for pair in stops.windows(2) {
            let (top, from, easing) = pair[0];
            let (bottom, to, _) = pair[1];
            let span = first_row(top)..first_row(bottom);
            let shares: Vec<f32> = span.clone().map(|row| easing.apply((row as f32 - top) / (bottom - top))).collect();
            self.space.mix([from, to], &shares, &mut rows[span]);
        }
        if let Some(&(top, last, _)) = stops.last() {
            rows[first_row(top)..].fill(last);
        }
        rows
    }

    /// Inserts a stop in row order, with the colour that the gradient already has at `row`. Returns its index.
    pub fn add_stop(&mut self, row: usize, frame: u32, height: usize) -> usize {
        let stop = Stop::new(row as f32, self.ideal(frame, height)[row.min(height - 1)]);
        let index = self.stops.iter().take_while(|stop| stop.row.at(frame) <= row as f32).count();
        self.stops.insert(index, stop);
        index
    }

    /// Reduces an 8-bit component to `0..=most`, dithered by `row` if dithering is on.
    fn quantise(&self, row: usize, component: f32, most: i32) -> u8 {
        const DITHER: [f32; 4] = [-0.375, 0.125, -0.125, 0.375];
        nearest_i16(component / 255.0 * most as f32 + if self.dither { DITHER[row % 4] } else { 0.0 }).clamp(0, most)
            as u8
    }

    /// The 15-bit colour of every row.
    pub fn colours(&self, frame: u32, height: usize) -> Vec<Colour> {
        let reduce = |(row, rgb): (usize, Rgb)| {
            Colour::from_components(rgb.map(|component| self.quantise(row, component.into(), 31)))
        };
        self.ideal(frame, height).iter().copied().enumerate().map(reduce).collect()
    }

    /// Replaces the stops with a few that closely match the average colour of each row of `image`.
    pub fn take_stops_from(&mut self, image: &Image, height: usize) {
        /// The largest error allowed in an 8-bit component, which is less than one of the console's 32 levels.
        const CLOSE_ENOUGH: u8 = 7;
        const MAX_STOPS: usize = 16;
        let average = |row: usize| image.row_colour(row * image.height / height);
        let wanted: Vec<Rgb> = (0..height).map(|row| Colour::from_rgb(average(row)).rgb()).collect();
        self.stops = [0, height - 1].map(|row| Stop::new(row as f32, wanted[row])).into();
        while self.stops.len() < MAX_STOPS {
            let made = self.ideal(0, height);
            let error =
                |row: usize| (0..3).map(|component| made[row][component].abs_diff(wanted[row][component])).max();
            let Some(worst) = (0..height).max_by_key(|&row| error(row)).filter(|&row| error(row) > Some(CLOSE_ENOUGH))
            else {
                break;
            };
            self.stops.push(Stop::new(worst as f32, wanted[worst]));
        }
        self.stops.sort_by(|first, second| first.row.at(0).total_cmp(&second.row.at(0)));
    }

    /// The number of rows by which a scrolling gradient extends below a screen of `height` rows.
    pub fn spare_rows(&self, height: usize) -> usize {
        let last = self.stops.iter().map(|stop| stop.row.extremes()[1]).fold(0.0, f32::max);
        self.camera.map_or(0, |_| (last as usize).min(MAX_ROWS).saturating_sub(height))
    }

    /// How the gradient scrolls with the camera, or `None` if it is static or fits on the screen.
    pub fn slide(&self, scene: &SceneState, screen: usize) -> Option<Slide> {
        let spare_rows = self.spare_rows(scene.height());
        let ratio = Ratio::nearest(self.camera?);
        let camera = scene.console.scroll_register(screen, 0, true);
        (spare_rows > 0 && ratio != Ratio(0)).then_some(Slide { camera, ratio, bias: 0, level: None, spare_rows })
    }

    /// Sets the brightness field in `values`, and keeps the register's other fields.
    fn paint_brightness(&self, values: &mut [u32], frame: u32, (register, [black, full]): (&Register, [i32; 2])) {
        let field = register.fields[0];
        let most = black.max(full);
        let ideal = self.ideal(frame, values.len());
        for (row, (value, [red, green, blue])) in values.iter_mut().zip(ideal).enumerate() {
            let level = i32::from(self.quantise(
                row,
                0.299 * f32::from(red) + 0.587 * f32::from(green) + 0.114 * f32::from(blue),
                most,
            ));
            *value = field.with(*value, (black + level * (full - black).signum()).into());
        }
    }
}

impl Generator for Gradient {
    fn prepare(&self, scene: &mut SceneState) -> Outcome {
        match (self.output, scene.console) {
            _ if self.stops.is_empty() => return Err("a gradient needs at least one stop".to_owned()),
            (Output::Palette(256..), _) => return Err("a palette entry is a number from 0 to 255".to_owned()),
            (Output::FixedColour { blend, layers }, Console::Snes) => {
                // Only set bits, so layers that already have colour math in the scene keep it.
                let chosen = math::layers().to(Layers::from_bits_truncate(layers));
                scene.require(RegisterBits { mask: chosen.value, ..chosen });
                scene.require(math::subtracts().to(blend == Blend::Subtract));
                scene.require(math::halves().to(blend == Blend::Average));
                // An additive backdrop leaves the subscreen on, because games keep layers there, and the fixed colour
                // still shows wherever the subscreen is empty.
                if layers != BACKDROP || blend != Blend::Add {
                    scene.require(math::uses_subscreen().to(false));
                }
            }
            (Output::FixedColour { .. }, console) => {
                return Err(format!("the {} has no fixed colour; use the backdrop", console.name()));
            }
            (Output::Brightness, Console::Gba) => {
                let blending = scene.console.blending(scene.screen);
                scene.require(blending.upper_layers().to(Layers::all()));
                scene.require(blending.kind().to(arm::Blend::Darken));
            }
            (Output::Brightness, Console::Nds) => scene.set("MASTER_BRIGHT", "toward", 2),
            (Output::Brightness | Output::Palette(_), _) => {}
        }
        Ok(())
    }

    fn paint(&self, lines: &mut LineValues<'_>) -> Outcome {
        let LineValues { scene, frame, height, screen, .. } = *lines;
        let slide = self.slide(scene, screen).filter(|_| lines.in_level.is_none());
        let brightness = scene.console.brightness(screen);
        let probe = match self.output {
            Output::Palette(entry) => Probe::Colour(entry + lines.scene.console.backdrop(lines.screen)),
            Output::FixedColour { .. } => Probe::Register(math::fixed_colour().register),
            Output::Brightness => Probe::Register(brightness.0),
        };
        let track = lines.track(probe);
        track.values.resize(height + slide.map_or(0, |slide| slide.spare_rows), track.values[0]);
        if self.output == Output::Brightness {
            self.paint_brightness(&mut track.values, frame, brightness);
        } else {
            track.values = self.colours(frame, track.values.len()).iter().map(|colour| colour.0.into()).collect();
            track.split = self.split;
        }
        if let Some(slide) = slide {
            track.sliding = Some(Sliding { slide, level: None });
        }
        Ok(())
    }

    fn params(&mut self) -> Vec<Parameter<'_>> {
        let params = self.stops.iter_mut().enumerate().flat_map(|(index, Stop { row, colour, .. })| {
            let colour = colour.iter_mut().map(|component| Parameter::new("colour", component));
            colour.chain([Parameter::row("row", row)]).map(move |param| param.of("Stop", index))
        });
        params.collect()
    }
}
