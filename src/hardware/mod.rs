//! The simulated consoles. A [`Machine`] takes a [`Setup`], which is only bytes in memory and writes to registers, and
//! returns a [`Frame`]: the picture and a [`Trace`] of everything that used the bus.
//!
//! `snes` is the SNES, `arm` is the GBA and the DS, and `drawing` holds what their renderers share. The other files are
//! the vocabulary that the rest of the program uses for any console.
//!
//! - This folder knows nothing of projects, effects or exports. They all reach a console through a `Setup`, so the
//!   preview and the exports cannot disagree.
//! - Facts that differ between consoles are methods of [`Console`], so that other folders need not match on it.
//! - Registers are data. Each [`Register`] has a [`Role`], fields and help text, which drive the editors, the reference
//!   and the comments in exports. Code that reasons about a field uses a typed [`Setting`].
//! - A *line* is a value of the console's line counter, and a *row* is a row of the picture. [`Timing`] converts
//!   between them. Times are in the console's bus cycles, which are master cycles on the SNES.
//! - A frame is a V-blank followed by its picture.
//! - Any bytes and any register values must simulate without a panic. Mistakes are recorded as [`Notes`] for the lints.

pub mod arm;
mod compositing;
mod console;
mod drawing;
mod machine;
mod memory;
mod memory_map;
mod picture;
mod pixel_source;
mod register;
mod role;
pub mod script;
mod setting;
mod setup;
pub mod snes;
mod target;
mod trace;

pub use console::{Console, MAX_CHANNELS, Region, SPRITE_LAYER, Timing};
pub use machine::{Detail, Frame, Machine};
pub use memory_map::VideoMemory;
pub use picture::{Colour, Picture};
pub use pixel_source::{Drawn, LayerPixel, Mixing, PixelSource};
pub use register::{Access, Field, FieldKind, Probe, Register};
pub use role::{Edges, Group, Role, Term};
pub use setting::{Layers, RegisterBits, RegisterValues, Setting, SettingValue};
pub use setup::{Block, FrameSetup, Moment, Setup, Space, Turn, Width, Write};
pub use target::{Column, Target};
pub use trace::{ChannelState, Cost, Notes, Phase, RowState, Step, StepKind, Trace};
