//! The consoles. A [`Machine`] is given a [`Setup`] and gives back a [`Frame`]; it knows nothing else.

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
