//! A cache of the pictures and data files that a project refers to, so that each is read once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::hex::Bytes;
use super::image::Image;
use super::mask::Mask;
use super::text::quoted;
use super::{Error, MAX_FILE_BYTES, Result};

macro_rules! built_in {
    ($($name:literal),*) => {
        pub const BUILT_IN: &[(&str, &[u8])] = &[$(($name, include_bytes!(concat!("../../assets/", $name, ".png")))),*];
    };
}
built_in!(
    "sky",
    "sun",
    "stars",
    "mountains",
    "trees",
    "water",
    "dunes",
    "reef",
    "deck",
    "swirl",
    "text-box",
    "grid",
    "fields",
    "star-mask"
);

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PictureSource {
    BuiltIn(String),
    /// The path is relative to the project's folder in a saved project, and absolute in memory.
    File(PathBuf),
}

impl PictureSource {
    pub fn built_in(name: &str) -> Self {
        Self::BuiltIn(name.to_owned())
    }

    pub fn name(&self) -> String {
        match self {
            Self::BuiltIn(name) => name.clone(),
            Self::File(path) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        }
    }
}

/// A file's size and modification time, for detecting that it has changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stamp(Option<(SystemTime, u64)>);

impl Stamp {
    pub fn of(path: &Path) -> Self {
        Self(path.metadata().ok().and_then(|about| Some((about.modified().ok()?, about.len()))))
    }
}

/// The limit on the decoded size of all the files that one project refers to.
const MAX_HELD_BYTES: usize = 512 << 20;

#[derive(Clone, Default)]
pub struct Library {
    images: HashMap<PictureSource, Arc<Image>>,
    masks: HashMap<PictureSource, Arc<Mask>>,
    data: HashMap<PathBuf, Bytes>,
    stamps: HashMap<PathBuf, Stamp>,
    held_bytes: usize,
}

impl Library {
    pub fn image(&mut self, source: &PictureSource) -> Result<Arc<Image>> {
        if let Some(image) = self.images.get(source) {
            return Ok(image.clone());
        }
        let image = Arc::new(match source {
            PictureSource::BuiltIn(name) => {
                let found = BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
                Image::from_png(
                    found.ok_or_else(|| Error::new(format!("there is no built-in picture {}", quoted(name))))?.1,
                )?
            }
            PictureSource::File(path) => Image::decode(&self.read(path)?).map_err(|error| error.in_file(path))?,
        });
        self.held_bytes += 4 * image.pixels.len();
        self.images.insert(source.clone(), image.clone());
        Ok(image)
    }

    pub fn mask(&mut self, source: &PictureSource) -> Result<Arc<Mask>> {
        if !self.masks.contains_key(source) {
            let mask = Arc::new(Mask::of(&*self.image(source)?));
            self.masks.insert(source.clone(), mask);
        }
        Ok(self.masks[source].clone())
    }

    pub fn data(&mut self, path: &Path) -> Result<Bytes> {
        if !self.data.contains_key(path) {
            let bytes = self.read(path)?;
            self.held_bytes += bytes.len();
            self.data.insert(path.to_owned(), bytes.into());
        }
        Ok(self.data[path].clone())
    }

    fn read(&mut self, path: &Path) -> Result<Vec<u8>> {
        if self.held_bytes > MAX_HELD_BYTES {
            return Err(Error::new(format!(
                "takes the project's files past the limit of {}",
                super::size_text(MAX_HELD_BYTES)
            ))
            .in_file(path));
        }
        self.stamps.insert(path.to_owned(), Stamp::of(path));
        super::read_linked(path, MAX_FILE_BYTES)
    }

    /// Returns every file that has been requested, with its stamp from the time it was read.
    pub fn stamps(&self) -> Vec<(PathBuf, Stamp)> {
        self.stamps.iter().map(|(path, stamp)| (path.clone(), *stamp)).collect()
    }
}
