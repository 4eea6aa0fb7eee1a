//! Everything that a menu, a button or a key can ask for.

use egui::{Key, KeyboardShortcut, Modifiers};

use crate::art::Surface;
use crate::hardware::{Console, Region, VideoMemory};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Command {
    New,
    NewFor(Console),
    Gallery,
    OpenPreset(&'static str),
    OpenRecent(usize),
    /// Asks for a file, and then uses it.
    Pick(FileUse),
    OpenByPath,
    Save,
    Export,
    ExportAgain,
    Quit,
    SwitchTo(Console, Region),
    Undo,
    Redo,
    Rows(RowCommand),
    Optimise,
    ConvertToTable,
    PlayPause,
    NextFrame,
    PreviousFrame,
    NextLine,
    PreviousLine,
    NextTransfer,
    PreviousTransfer,
    GoToPeak,
    NextPeak,
    Before,
    Reference,
    Shortcuts,
}

/// What is done to the selected rows of a table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RowCommand {
    Insert,
    Duplicate,
    Delete,
    MoveUp,
    MoveDown,
    Split,
    Merge,
    Copy,
    Cut,
    SelectAll,
}

/// What a file is wanted for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileUse {
    Open,
    SaveAs,
    Import,
    Export,
    Rom,
    Animation,
    Dump(VideoMemory),
    Picture(PictureUse),
    /// With the action's index.
    JobData(usize),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PictureUse {
    /// With the screen.
    Art(usize, Surface),
    /// These two have the effect's index.
    Stops(usize),
    Mask(usize),
}

impl FileUse {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a file",
            Self::SaveAs => "Save the project",
            Self::Import => "Import tables",
            Self::Export => "Export to a file",
            Self::Rom => "Export a ROM",
            Self::Animation => "Export an animation, as .gif or .png",
            Self::Dump(_) => "Load a dump",
            Self::Picture(_) => "Choose a PNG",
            Self::JobData(_) => "Choose the job's data",
        }
    }

    pub fn writes(self) -> bool {
        matches!(self, Self::SaveAs | Self::Export | Self::Rom | Self::Animation)
    }
}

struct About {
    label: &'static str,
    shortcut: Option<KeyboardShortcut>,
    help: &'static str,
}

impl Command {
    /// Shortcuts with more modifiers come before those with fewer, which would otherwise take their keys.
    #[rustfmt::skip]
    pub const ALL: [Self; 38] = {
        use Command::*;
        use RowCommand::*;
        [
            New, Gallery, OpenByPath, Pick(FileUse::Open), Pick(FileUse::SaveAs), Save, Pick(FileUse::Import),
            Export, ExportAgain, Pick(FileUse::Rom), Pick(FileUse::Animation),
            Quit, Redo, Undo, Rows(Insert), Rows(Duplicate), Rows(Delete), Rows(MoveUp), Rows(MoveDown), Rows(Split),
            Rows(Merge), Rows(Copy), Rows(Cut), Rows(SelectAll), Optimise, ConvertToTable, PlayPause, NextFrame,
            PreviousFrame, NextLine, PreviousLine, NextTransfer, PreviousTransfer, NextPeak, GoToPeak, Before,
            Reference, Shortcuts,
        ]
    };

    fn about(self) -> About {
        let with = |modifiers: Modifiers, key: Key| Some(KeyboardShortcut::new(modifiers, key));
        let plain = |key| with(Modifiers::NONE, key);
        let ctrl = |key| with(Modifiers::COMMAND, key);
        let ctrl_shift = |key| with(Modifiers::COMMAND | Modifiers::SHIFT, key);
        let alt = |key| with(Modifiers::ALT, key);
        let (label, shortcut, help) = match self {
            Self::New => ("New", ctrl(Key::N), "An empty project for the same console."),
            Self::NewFor(console) => (console.name(), None, "An empty project for this console."),
            Self::Gallery => ("Gallery…", ctrl(Key::G), "Start from a finished effect."),
            Self::OpenPreset(_) => ("Open a preset", None, "Start from a finished effect."),
            Self::OpenRecent(_) => ("Open recent", None, "A file that was open before."),
            Self::SwitchTo(console, _) => (console.name(), None, "Move the project to this console."),
            Self::Pick(FileUse::Open) => ("Open…", ctrl(Key::O), "A project or a register script."),
            Self::OpenByPath => ("Open by path…", ctrl_shift(Key::O), "Type the name of any file we can read."),
            Self::Save => ("Save", ctrl(Key::S), "Write the project to its file."),
            Self::Pick(FileUse::SaveAs) => ("Save as…", ctrl_shift(Key::S), "Write the project to another file."),
            Self::Pick(FileUse::Import) => {
                ("Import tables…", ctrl(Key::I), "From source code, a binary, a ROM or CSV.")
            }
            Self::Export => ("Export…", ctrl(Key::E), "Tables and routines for your toolchain."),
            Self::ExportAgain => ("Export again", plain(Key::F5), "The last export once more, to the same file."),
            Self::Pick(FileUse::Rom) => {
                ("Export ROM…", None, "A ROM that plays the loop in an emulator or on a flash cart.")
            }
            Self::Pick(FileUse::Animation) => ("Export animation…", None, "The loop as an animated GIF or PNG."),
            Self::Pick(usage) => (usage.title(), None, "Choose a file."),
            Self::Quit => ("Quit", ctrl(Key::Q), "Close the window."),
            Self::Undo => ("Undo", ctrl(Key::Z), "Take back the last change."),
            Self::Redo => ("Redo", ctrl_shift(Key::Z), "Do again what was undone."),
            Self::Rows(RowCommand::Insert) => ("Insert", plain(Key::Insert), "Add a row after the selection."),
            Self::Rows(RowCommand::Duplicate) => ("Duplicate", ctrl(Key::D), "Repeat the selected rows."),
            Self::Rows(RowCommand::Delete) => ("Delete", plain(Key::Delete), "Remove the selected rows."),
            Self::Rows(RowCommand::MoveUp) => ("Up", alt(Key::ArrowUp), "Move the selected rows up."),
            Self::Rows(RowCommand::MoveDown) => ("Down", alt(Key::ArrowDown), "Move the selected rows down."),
            Self::Rows(RowCommand::Split) => ("Split", plain(Key::S), "Cut the entry at the cursor, or else in half."),
            Self::Rows(RowCommand::Merge) => {
                ("Merge", plain(Key::M), "Join the selected entries, or one and the next.")
            }
            Self::Rows(RowCommand::Copy) => ("Copy", ctrl(Key::C), "Copy the selected rows."),
            Self::Rows(RowCommand::Cut) => ("Cut", ctrl(Key::X), "Copy the selected rows and remove them."),
            Self::Rows(RowCommand::SelectAll) => ("Select all", ctrl(Key::A), "Select every row of the table."),
            Self::Optimise => ("Optimise…", None, "Compare the table with its shortest forms."),
            Self::ConvertToTable => ("Convert to table", None, "Replace the effect with this frame's tables."),
            Self::PlayPause => ("Play or pause", plain(Key::Space), "Run the loop at the console's rate."),
            Self::NextFrame => ("Next frame", plain(Key::ArrowRight), "One frame on."),
            Self::PreviousFrame => ("Previous frame", plain(Key::ArrowLeft), "One frame back."),
            Self::NextLine => ("Next line", plain(Key::PageDown), "Move the cursor down a line."),
            Self::PreviousLine => ("Previous line", plain(Key::PageUp), "Move the cursor up a line."),
            Self::NextTransfer => ("Next transfer", plain(Key::Period), "Step to the next use of the bus."),
            Self::PreviousTransfer => ("Previous transfer", plain(Key::Comma), "Step back to the last use of the bus."),
            Self::GoToPeak => ("Go to the costliest line", plain(Key::P), "Go to the worst line of the whole loop."),
            Self::NextPeak => (
                "Go to the next costliest",
                with(Modifiers::SHIFT, Key::P),
                "Go to the worst line that costs less than the cursor's.",
            ),
            Self::Before => ("Before", plain(Key::B), "Show the scene without its effects and tables."),
            Self::Reference => ("Register reference", plain(Key::F1), "Look up any register or field."),
            Self::Shortcuts => ("Shortcuts", plain(Key::F2), "List the keys."),
        };
        About { label, shortcut, help }
    }

    pub fn label(self) -> &'static str {
        self.about().label
    }

    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        self.about().shortcut
    }

    pub fn help(self) -> &'static str {
        self.about().help
    }

    /// Keys that a text field has no use for work even while one has the focus.
    pub fn works_while_typing(self) -> bool {
        let has_ctrl = self.shortcut().is_some_and(|shortcut| shortcut.modifiers.command);
        matches!(self, Self::ExportAgain | Self::Reference)
            || (has_ctrl && !matches!(self, Self::Undo | Self::Redo | Self::Rows(_)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_shortcut_takes_the_keys_of_a_later_one() {
        let shortcuts: Vec<_> =
            Command::ALL.iter().filter_map(|command| Some((command, command.shortcut()?))).collect();
        for (index, (first, earlier)) in shortcuts.iter().enumerate() {
            for (second, later) in &shortcuts[index + 1..] {
                let takes =
                    earlier.logical_key == later.logical_key && later.modifiers.matches_logically(earlier.modifiers);
                assert!(!takes, "{first:?} hides {second:?}");
            }
        }
    }
}
