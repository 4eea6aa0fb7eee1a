//! The preferences and layouts that the app keeps between runs.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use strum::{EnumIter, VariantArray};

use crate::files;

const FILE: &str = "preferences.ron";
const MAX_RECENT: usize = 10;

/// The folder for preferences and recovery copies: `HDMA_LAB_HOME`, or else the system's local data folder.
pub fn home_folder() -> Option<PathBuf> {
    let default =
        || directories::ProjectDirs::from("", "", "hdma-lab").map(|folders| folders.data_local_dir().to_owned());
    std::env::var_os("HDMA_LAB_HOME").map(PathBuf::from).or_else(default)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, EnumIter, VariantArray)]
pub enum Tab {
    Line,
    Timeline,
    Registers,
    Bytes,
    Keys,
    Problems,
    Cheaper,
    Game,
}

impl Tab {
    pub fn name(self) -> &'static str {
        match self {
            Self::Line => "This line",
            Self::Timeline => "Frame timeline",
            Self::Registers => "Registers",
            Self::Bytes => "Bytes",
            Self::Keys => "Keys",
            Self::Problems => "Problems",
            Self::Cheaper => "Savings",
            Self::Game => "Game",
        }
    }
}

/// An arrangement of the window that gives most of the space to one job.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, EnumIter, VariantArray)]
pub enum Workspace {
    Design,
    Table,
    Inspect,
}

/// A part of the window that folds away.
#[derive(Debug, Clone, Copy, PartialEq, Eq, EnumIter)]
pub enum Pane {
    Outline,
    Tabs,
    Inspector,
}

/// How one workspace has been arranged. A size that is `None` follows the window.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    /// Whether each pane is open, indexed by [`Pane`].
    pub open: [bool; 3],
    pub outline_width: f32,
    pub inspector_width: f32,
    pub grid_width: Option<f32>,
    pub picture_width: Option<f32>,
    pub cycles_width: Option<f32>,
    pub tabs_height: Option<f32>,
    pub tab: Tab,
    /// Display pixels per console pixel.
    pub zoom: Option<u8>,
}

impl Layout {
    pub fn default_for(workspace: Workspace) -> Self {
        let (open, tab) = match workspace {
            Workspace::Design => ([true; 3], Tab::Keys),
            Workspace::Table => ([true, true, false], Tab::Bytes),
            Workspace::Inspect => ([false, true, false], Tab::Line),
        };
        Self {
            open,
            outline_width: 204.0,
            inspector_width: 296.0,
            grid_width: None,
            picture_width: None,
            cycles_width: None,
            tabs_height: None,
            tab,
            zoom: None,
        }
    }

    fn sizes(&self) -> impl Iterator<Item = f32> {
        let chosen = [self.grid_width, self.picture_width, self.cycles_width, self.tabs_height];
        chosen.into_iter().flatten().chain([self.outline_width, self.inspector_width])
    }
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
    pub workspace: Workspace,
    /// Indexed by [`Workspace`].
    pub layouts: [Layout; 3],
    /// Counts layout resets. egui remembers a panel's size by its ID, so the IDs include this count.
    #[serde(skip)]
    pub resets: u32,
    pub tv_aspect: bool,
    pub cycles_by_kind: bool,
    /// The cycle bars leave room for the console's limits, however cheap the lines are.
    pub cycles_to_limits: bool,
    pub fold_repeats: bool,
    /// Changing the loop's length moves every key in proportion.
    pub stretch_keys: bool,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            recent: Vec::new(),
            theme: ThemeChoice::Dark,
            ui_zoom: 1.0,
            window_size: [1440.0, 840.0],
            workspace: Workspace::Design,
            layouts: std::array::from_fn(|index| Layout::default_for(Workspace::VARIANTS[index])),
            resets: 0,
            tv_aspect: false,
            cycles_to_limits: false,
            cycles_by_kind: false,
            fold_repeats: false,
            stretch_keys: false,
        }
    }
}

impl Preferences {
    /// Falls back silently to the defaults if the file is unreadable or its values are out of range.
    pub fn load(home: Option<&Path>) -> Self {
        let stored =
            home.and_then(|home| ron::from_str::<Self>(&files::text::read(&home.join(FILE)).ok()?.content).ok());
        let is_sane = |stored: &Self| {
            (0.2..=5.0).contains(&stored.ui_zoom)
                && stored.window_size.iter().all(|size| (100.0..=16384.0).contains(size))
                && stored.layouts.iter().flat_map(Layout::sizes).all(|size| (0.0..=16384.0).contains(&size))
        };
        stored.filter(is_sane).unwrap_or_default()
    }

    pub fn store(&self, home: Option<&Path>) {
        if let (Some(home), Ok(text)) = (home, ron::ser::to_string_pretty(self, Default::default())) {
            let _ = std::fs::create_dir_all(home);
            let _ = files::write(&home.join(FILE), text.as_bytes());
        }
    }

    /// The current workspace's layout.
    pub fn layout(&mut self) -> &mut Layout {
        &mut self.layouts[self.workspace as usize]
    }

    pub fn reset_layout(&mut self) {
        *self.layout() = Layout::default_for(self.workspace);
        self.resets += 1;
    }

    pub fn show_tab(&mut self, tab: Tab) {
        self.layout().tab = tab;
        self.layout().open[Pane::Tabs as usize] = true;
    }

    pub fn add_recent(&mut self, path: &Path) {
        self.recent.retain(|known| known != path);
        self.recent.insert(0, path.to_owned());
        self.recent.truncate(MAX_RECENT);
    }
}
