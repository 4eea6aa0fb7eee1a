//! HDMA Lab designs, simulates and exports the per-scanline effects of the SNES, GBA and DS.
//!
//! The library's surface is small, since it is kept working from release to release: [`run`] is the whole
//! program, [`SceneFile`] opens a project or a register script and draws its frames, and with the `gui`
//! feature `App` is the window's contents.

#![warn(missing_docs)]
// Many functions are called only by the window's editors, so they are unused in a build without `gui`.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod art;
mod asm;
mod cli;
mod compile;
mod convert;
mod diagnostics;
mod effects;
mod export;
mod files;
mod game;
mod hardware;
mod import;
mod keyframes;
mod lint;
mod part_id;
mod project;
mod scene_file;
mod table;
#[cfg(test)]
mod testing;
#[cfg(feature = "gui")]
mod ui;

pub use files::{Error, Result};
pub use hardware::{Console, Picture};
pub use scene_file::SceneFile;
use std::ffi::OsString;
use std::process::ExitCode;
#[cfg(feature = "gui")]
pub use ui::App;

/// Does what the `hdma-lab` program does with these arguments, the first of which is its own name.
///
/// The exit code is 0 on success, 1 for bad input and 2 for a bad call.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    #[cfg(feature = "gui")]
    let open_app = ui::launch;
    #[cfg(not(feature = "gui"))]
    let open_app =
        |_: Option<&_>, _: &_| Err(Error::new("this build has no window; `hdma-lab --help` lists the commands"));
    diagnostics::install();
    cli::run(arguments, open_app)
}
