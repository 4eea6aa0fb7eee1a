//! Opens the native window.

use std::path::Path;

use super::{App, NAME};
use crate::files::image::Image;
use crate::files::{Error, Result};
use crate::import::state::StateOptions;
use crate::ui::editor::{Preferences, home_folder};

/// Whether winit will use Wayland, where it does not support dropping files on the window.
fn is_wayland() -> bool {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(all(unix, not(target_os = "macos"))) && (is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET"))
}

pub fn launch(file: Option<&Path>, state: &StateOptions) -> Result<()> {
    let icon = Image::from_png(include_bytes!("../../../assets/icon.png"))?;
    let icon =
        egui::IconData { width: icon.width as u32, height: icon.height as u32, rgba: icon.pixels.into_flattened() };
    let home = home_folder();
    if let Some(home) = &home {
        crate::diagnostics::keep_panics_in(home.join("last-panic.txt"));
    }
    let viewport = egui::ViewportBuilder::default()
        .with_title(NAME)
        .with_app_id("hdma-lab")
        .with_icon(icon)
        .with_inner_size(Preferences::load(home.as_deref()).window_size)
        .with_min_inner_size([1024.0, 600.0]);
    let options = eframe::NativeOptions {
        viewport,
        renderer: eframe::Renderer::Glow,
        // The system's own Quit item would take Cmd+Q, and exit without asking to save.
        #[cfg(target_os = "macos")]
        event_loop_builder: Some(Box::new(|builder| {
            winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(builder, false);
        })),
        ..Default::default()
    };
    let start: eframe::AppCreator<'_> = Box::new(|creation| {
        let mut app = App::with_home(&creation.egui_ctx, home);
        app.editor.accepts_drops = !is_wayland();
        app.start(file, state);
        app.system_dialog = Some(rfd::AsyncFileDialog::new().set_parent(creation));
        Ok(Box::new(app))
    });
    eframe::run_native(NAME, options, start).map_err(|cause| {
        let reason = match cause {
            eframe::Error::WinitEventLoop(_) => "there is no display".to_owned(),
            cause => cause.to_string(),
        };
        let message =
            format!("the window cannot be opened: {reason}. The commands need none; `hdma-lab --help` lists them");
        // On Windows, a program that is started from its icon has no console to print to.
        if cfg!(windows) {
            let dialog = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error);
            dialog.set_title(NAME).set_description(&message).show();
        }
        Error::new(message)
    })
}
