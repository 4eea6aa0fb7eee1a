//! What an import says about itself.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Remark {
    CameIn,
    /// Something that the file does not say was chosen for it.
    Guessed,
    /// Something was left out, or is not as the game will have it.
    Warning,
}

impl Remark {
    pub fn name(self) -> &'static str {
        match self {
            Self::CameIn => "imported",
            Self::Guessed => "guessed",
            Self::Warning => "warning",
        }
    }
}

/// Sentences, with what came in first and the warnings last.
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
