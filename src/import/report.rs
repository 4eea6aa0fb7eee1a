//! The report that tells the user what was imported, guessed or left out.

/// The kind of a report line, in display order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Remark {
    Imported,
    /// The file leaves something open, and the importer chose a value.
    Guessed,
    /// Data was left out, or the preview will differ from the game.
    Warning,
}

impl Remark {
    pub fn name(self) -> &'static str {
        match self {
            Self::Imported => "imported",
            Self::Guessed => "guessed",
            Self::Warning => "warning",
        }
    }
}

/// Unique sentences, sorted by [`Remark`] so that warnings come last.
#[derive(Debug, Clone, Default)]
pub struct Report(Vec<(Remark, String)>);

impl Report {
    pub fn add(&mut self, remark: Remark, text: String) {
        let line = (remark, text);
        if !self.0.contains(&line) {
            self.0.insert(self.0.partition_point(|earlier| earlier.0 <= remark), line);
        }
    }

    pub fn guess(&mut self, text: String) {
        self.add(Remark::Guessed, text);
    }

    pub fn warn(&mut self, text: String) {
        self.add(Remark::Warning, text);
    }

    pub fn lines(&self) -> &[(Remark, String)] {
        &self.0
    }
}
