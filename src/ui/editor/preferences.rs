//! What the app remembers from one run to the next.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::files;

const FILE: &str = "preferences.ron";
const MAX_RECENT: usize = 10;

/// Where preferences and unsaved work are kept: `HDMA_LAB_HOME`, or the system's place for such things.
pub fn home_folder() -> Option<PathBuf> {
    let usual =
        || directories::ProjectDirs::from("", "", "hdma-lab").map(|folders| folders.data_local_dir().to_owned());
    std::env::var_os("HDMA_LAB_HOME").map(PathBuf::from).or_else(usual)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tab {
    Table,
    Bytes,
    Registers,
    Line,
    Timeline,
    Problems,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum ThemeChoice {
    Dark,
    Light,
    System,
}

impl ThemeChoice {
    pub fn preference(self) -> egui::ThemePreference {
        match self {
            Self::Dark => egui::ThemePreference::Dark,
            Self::Light => egui::ThemePreference::Light,
            Self::System => egui::ThemePreference::System,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub recent: Vec<PathBuf>,
    pub theme: ThemeChoice,
    pub ui_zoom: f32,
    pub window_size: [f32; 2],
    pub panel_widths: [f32; 2],
    pub tab: Tab,
    /// Without one, the largest that fits.
    pub picture_zoom: Option<u8>,
    pub tv_aspect: bool,
    pub cycles_by_kind: bool,
    pub fold_repeats: bool,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            recent: Vec::new(),
            theme: ThemeChoice::Dark,
            ui_zoom: 1.0,
            window_size: [1440.0, 840.0],
            panel_widths: [196.0, 290.0],
            tab: Tab::Table,
            picture_zoom: None,
            tv_aspect: false,
            cycles_by_kind: false,
            fold_repeats: false,
        }
    }
}

impl Preferences {
    /// Preferences that cannot be read, or make no sense, are not worth a message.
    pub fn load(home: Option<&Path>) -> Self {
        let stored =
            home.and_then(|home| ron::from_str::<Self>(&files::text::read(&home.join(FILE)).ok()?.content).ok());
        let is_sane = |stored: &Self| {
            (0.2..=5.0).contains(&stored.ui_zoom)
                && stored.window_size.iter().chain(&stored.panel_widths).all(|size| (100.0..=16384.0).contains(size))
        };
        stored.filter(is_sane).unwrap_or_default()
    }

    pub fn store(&self, home: Option<&Path>) {
        if let (Some(home), Ok(text)) = (home, ron::ser::to_string_pretty(self, Default::default())) {
            let _ = std::fs::create_dir_all(home);
            let _ = files::write(&home.join(FILE), text.as_bytes());
        }
    }

    pub fn remember(&mut self, path: &Path) {
        self.recent.retain(|known| known != path);
        self.recent.insert(0, path.to_owned());
        self.recent.truncate(MAX_RECENT);
    }
}
