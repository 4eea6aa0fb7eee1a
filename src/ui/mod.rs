//! The app. Views edit the project directly and queue [`Command`](command::Command)s; the rest follows from that.

mod app;
mod command;
mod dialogs;
mod execute;
mod inspector;
mod menu;
mod opening;
mod outline;
mod stage;
mod state;
mod status;
mod tabs;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;

use std::path::PathBuf;

pub use app::App;
use state::Session;

use crate::files::image::Image;
use crate::files::{Error, Result};

const NAME: &str = "HDMA Lab";

pub(crate) fn launch(file: Option<PathBuf>) -> Result<()> {
    let icon = Image::from_png(include_bytes!("../../assets/icon.png"))?;
    let icon =
        egui::IconData { width: icon.width as u32, height: icon.height as u32, rgba: icon.pixels.into_flattened() };
    let home = state::home_folder();
    let size = state::Preferences::load(home.as_deref()).window_size;
    let viewport = egui::ViewportBuilder::default()
        .with_title(NAME)
        .with_app_id("hdma-lab")
        .with_icon(icon)
        .with_inner_size(size)
        .with_min_inner_size([900.0, 560.0]);
    let options = eframe::NativeOptions { viewport, renderer: eframe::Renderer::Glow, ..Default::default() };
    let start: eframe::AppCreator<'_> =
        Box::new(|creation| Ok(Box::new(App::with_home(&creation.egui_ctx, home, file.as_deref()))));
    eframe::run_native(NAME, options, start).map_err(|cause| {
        let reason = if matches!(cause, eframe::Error::WinitEventLoop(_)) {
            "there is no display".to_owned()
        } else {
            cause.to_string()
        };
        Error::new(format!(
            "the window cannot be opened: {reason}. The commands need none; `hdma-lab --help` lists them"
        ))
    })
}
