//! HDMA Lab designs, simulates and exports the per-scanline effects of the SNES, GBA and DS.
//!
//! The library's surface is small, since it is kept working from release to release: [`run`] is the whole
//! program, [`SceneFile`] opens a project or a register script and draws its frames, and with the `gui`
//! feature `App` is the window's contents.

#![warn(missing_docs)]
// Without the app, much that only its editors call is left over.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod cli;
mod effects;
mod export;
mod files;
mod hardware;
mod import;
mod keyframes;
mod lint;
mod project;
mod table;
#[cfg(test)]
mod testing;
#[cfg(feature = "gui")]
mod ui;

pub use cli::run;
pub use files::{Error, Result};
pub use hardware::{Console, Picture};
pub use project::SceneFile;
#[cfg(feature = "gui")]
pub use ui::App;
