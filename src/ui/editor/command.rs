//! The commands behind menus, buttons and shortcuts, with their labels, keys and help texts.

use egui::os::OperatingSystem;
use egui::{Key, KeyboardShortcut, Modifiers};

use super::{Pane, Workspace};
use crate::art::Surface;
use crate::hardware::{Console, Region, VideoMemory};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Start,
    Tutorial,
    Palette,
    New,
    NewFor(Console),
    Gallery,
    OpenPreset(&'static str),
    AddPreset(&'static str),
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
    /// Adds a table on the given channel, or else on the best free one.
    AddTable(Option<u8>),
    Edit(EditCommand),
    Table(TableCommand),
    /// Adds an effect, given by its index in `Project::starters`.
    AddEffect(usize),
    Rename,
    MakeCheaper,
    ConvertToTable,
    GoToLine(usize),
    GoToFrame(u32),
    PlayPause,
    NextFrame,
    PreviousFrame,
    NextKey,
    PreviousKey,
    NextLine,
    PreviousLine,
    NextTransfer,
    PreviousTransfer,
    GoToPeak,
    NextPeak,
    Before,
    Workspace(Workspace),
    Fold(Pane),
    ResetLayout,
    Reference,
    Shortcuts,
}

/// A command that acts on the selection: table cells, keys, an item of an effect, or a whole part.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EditCommand {
    Copy,
    Cut,
    Paste,
    Duplicate,
    Delete,
    MoveUp,
    MoveDown,
}

/// A command that acts on the selected cells of a table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TableCommand {
    SelectAll,
    CopyAsSource,
    Insert,
    DeleteRows,
    Split,
    Merge,
    Fill,
    Ramp,
    Add,
    Scale,
}

/// The purpose for which the user is asked to choose a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileUse {
    Open,
    SaveAs,
    Import,
    Export,
    Rom,
    /// The ROM that a save state needs.
    StateRom,
    /// The new location of the game's ROM, after it has moved.
    GameRom,
    /// A copy of the game's ROM with the patch applied.
    PatchedRom,
    /// A save state to compare the project's own with.
    OtherScreen,
    MesenScript,
    Animation,
    Dump(VideoMemory),
    Picture(PictureUse),
    /// The data for the DMA job at this action index.
    JobData(usize),
}

/// The purpose of a picture file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PictureUse {
    /// Art for a surface of the screen with this index.
    Art(usize, Surface),
    /// The stops of the gradient at this effect index.
    Stops(usize),
    /// The mask of the window shape at this effect index.
    Mask(usize),
}

impl FileUse {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a project or a save state",
            Self::SaveAs => "Save the project",
            Self::Import => "Import tables",
            Self::Export => "Export to a file",
            Self::Rom => "Export a demo ROM",
            Self::MesenScript => "Save the script for Mesen2",
            Self::StateRom | Self::GameRom => "Choose the game's ROM",
            Self::PatchedRom => "Save a patched copy of the ROM",
            Self::OtherScreen => "Choose a save state of another screen",
            Self::Animation => "Export an animation, as .gif or .png",
            Self::Dump(_) => "Load a dump",
            Self::Picture(_) => "Choose a picture",
            Self::JobData(_) => "Choose the job's data",
        }
    }

    pub fn writes(self) -> bool {
        matches!(self, Self::SaveAs | Self::Export | Self::Rom | Self::PatchedRom | Self::Animation | Self::MesenScript)
    }
}

/// Where the user is typing. Each variant leaves fewer keys for shortcuts than the one before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Typing {
    No,
    /// The table or a popup takes the plain keys.
    InTable,
    InField,
}

struct Description {
    label: &'static str,
    shortcut: Option<KeyboardShortcut>,
    help: &'static str,
}

impl Command {
    /// The commands that have shortcuts, in matching order. egui ignores an extra Shift or Alt when it matches, so
    /// Ctrl+Shift+S must come before Ctrl+S.
    #[rustfmt::skip]
    pub const WITH_KEYS: [Self; 52] = {
        use Command::*;
        use EditCommand::*;
        use TableCommand::*;
        use super::Workspace as Space;
        [
            Palette, MakeCheaper, Table(DeleteRows),
            New, Gallery, OpenByPath, Pick(FileUse::Open), Pick(FileUse::SaveAs), Save, Pick(FileUse::Import), Export,
            ExportAgain, Quit, Redo, Undo, AddTable(None), Table(CopyAsSource), Edit(Copy), Edit(Cut), Edit(Duplicate),
            Edit(Delete), Edit(MoveUp), Edit(MoveDown), Table(SelectAll), Table(Insert), Table(Split), Table(Merge),
            Table(Fill), Table(Ramp), Table(Add), Table(Scale), PlayPause, NextFrame, PreviousFrame, NextKey,
            PreviousKey, NextLine, PreviousLine, NextTransfer, PreviousTransfer, NextPeak, GoToPeak, Before,
            Workspace(Space::Design), Workspace(Space::Table), Workspace(Space::Inspect), Fold(Pane::Outline),
            Fold(Pane::Tabs), Fold(Pane::Inspector), ConvertToTable, Reference, Shortcuts,
        ]
    };

    #[rustfmt::skip]
    fn description(self) -> Description {
        use EditCommand::*;
        use TableCommand::*;
        let with = |modifiers: Modifiers, key: Key| Some(KeyboardShortcut::new(modifiers, key));
        let plain = |key| with(Modifiers::NONE, key);
        let ctrl = |key| with(Modifiers::COMMAND, key);
        let ctrl_shift = |key| with(Modifiers::COMMAND | Modifiers::SHIFT, key);
        let alt = |key| with(Modifiers::ALT, key);
        let (label, shortcut, help) = match self {
            Self::Start => ("Start screen…", None, "New projects, recent ones, the presets and the tutorial."),
            Self::Tutorial => ("Tutorial", None, "Make a sunset and a wave, a step at a time."),
            Self::Palette => ("Find a command…", ctrl(Key::P), "Search commands, effects and presets."),
            Self::New => ("New", ctrl(Key::N), "An empty project for the same console."),
            Self::NewFor(console) => (console.name(), None, "An empty project for this console."),
            Self::Gallery => ("Gallery…", ctrl(Key::G), "Start from a finished effect, or add one to the project."),
            Self::OpenPreset(_) => ("Open a preset", None, "Start from a finished effect."),
            Self::AddPreset(_) => ("Add to project", None, "Add this preset's effects to the open project."),
            Self::OpenRecent(_) => ("Open recent", None, "Reopen a recent file."),
            Self::SwitchTo(console, _) => (console.name(), None, "Move the project to this console."),
            Self::Pick(FileUse::Open) => ("Open project or state…", ctrl(Key::O), "A project, a save state or a register script."),
            Self::OpenByPath => ("Open by path…", ctrl_shift(Key::O), "Type the path of a file to open."),
            Self::Save => ("Save", ctrl(Key::S), "Write the project to its file."),
            Self::Pick(FileUse::SaveAs) => ("Save as…", ctrl_shift(Key::S), "Write the project to another file."),
            Self::Pick(FileUse::Import) => ("Import tables…", ctrl(Key::I), "From source code, a binary, a ROM or CSV."),
            Self::Export => ("Export…", ctrl(Key::E), "Tables and routines for your toolchain."),
            Self::ExportAgain => ("Export again", plain(Key::F5), "Repeat the last export to the same file."),
            Self::Pick(FileUse::Rom) => ("Export demo ROM…", None, "A small ROM that plays the scene and its effects."),
            Self::Pick(FileUse::Animation) => ("Export animation…", None, "The loop as an animated GIF or PNG."),
            Self::Pick(FileUse::MesenScript) => ("Save Mesen2 script…", None, "For the live link, and for captures."),
            Self::Pick(usage) => (usage.title(), None, "Choose a file."),
            Self::Quit => ("Quit", ctrl(Key::Q), "Close the window."),
            Self::Undo => ("Undo", ctrl(Key::Z), "Undo the last change."),
            Self::Redo => ("Redo", ctrl_shift(Key::Z), "Redo the last undone change."),
            Self::AddTable(_) => ("Add table…", ctrl(Key::T), "A table to type by hand, for any register."),
            Self::AddEffect(_) => ("Add an effect", None, "Add an effect to the project."),
            Self::Rename => ("Rename", None, "Give the selected effect or table another name."),
            Self::Edit(Copy) => ("Copy", ctrl(Key::C), "Copy the selected cells, rows, keys, effect or table."),
            Self::Edit(Cut) => ("Cut", ctrl(Key::X), "Copy the selection, and then delete it."),
            Self::Edit(Paste) => ("Paste", ctrl(Key::V), "Paste copied items, spreadsheet cells or source."),
            Self::Edit(Duplicate) => ("Duplicate", ctrl(Key::D), "Repeat the selected rows, keys or effect."),
            Self::Edit(Delete) => ("Delete", plain(Key::Delete), "Clear cells, or remove the selection."),
            Self::Edit(MoveUp) => ("Move up", alt(Key::ArrowUp), "Move the selected rows or effect up."),
            Self::Edit(MoveDown) => ("Move down", alt(Key::ArrowDown), "Move the selected rows or effect down."),
            Self::Table(SelectAll) => ("Select all", ctrl(Key::A), "Select every row of the table."),
            Self::Table(CopyAsSource) => ("Copy as source", ctrl_shift(Key::C), "Copy rows in your export's syntax."),
            Self::Table(Insert) => ("Insert", ctrl(Key::Enter), "Add a row after the selection."),
            Self::Table(DeleteRows) => ("Delete rows", ctrl(Key::Backspace), "Remove the selected rows."),
            Self::Table(Split) => ("Split", ctrl(Key::K), "Cut the entry at the cursor's line, or else in half."),
            Self::Table(Merge) => ("Merge", ctrl(Key::J), "Join the selected entries, or one and the next."),
            Self::Table(Fill) => ("Fill", ctrl(Key::F), "Copy the first row down the range or repeat entry."),
            Self::Table(Ramp) => ("Ramp", ctrl(Key::R), "Interpolate over the range, or to the next hold."),
            Self::Table(Add) => ("Add…", ctrl(Key::U), "Add a number to the range. Typing += does the same."),
            Self::Table(Scale) => ("Scale…", ctrl(Key::L), "Multiply the range by a number. Typing *= does the same."),
            Self::MakeCheaper => ("Make it cheaper", plain(Key::M), "Find savings that change no pixel."),
            Self::GoToLine(_) => ("Go to line", None, "Move the cursor to a line."),
            Self::GoToFrame(_) => ("Go to frame", None, "Show one frame of the loop."),
            Self::ConvertToTable => ("Convert to table", ctrl(Key::B), "Replace the effect with this frame's tables."),
            Self::PlayPause => ("Play or pause", plain(Key::Space), "Run the loop at the console's rate."),
            Self::NextFrame => ("Next frame", plain(Key::ArrowRight), "Go forward one frame."),
            Self::PreviousFrame => ("Previous frame", plain(Key::ArrowLeft), "Go back one frame."),
            Self::NextKey => ("Next key", plain(Key::CloseBracket), "Go to the next frame with a key."),
            Self::PreviousKey => ("Previous key", plain(Key::OpenBracket), "Go to the previous frame with a key."),
            Self::NextLine => ("Next line", plain(Key::ArrowDown), "Move the cursor down a line."),
            Self::PreviousLine => ("Previous line", plain(Key::ArrowUp), "Move the cursor up a line."),
            Self::NextTransfer => ("Next transfer", plain(Key::Period), "Step to the next bus transfer."),
            Self::PreviousTransfer => ("Previous transfer", plain(Key::Comma), "Step back one bus transfer."),
            Self::GoToPeak => ("Go to the costliest line", plain(Key::P), "Go to the worst line of the whole loop."),
            Self::NextPeak => ("Go to the next costliest", with(Modifiers::SHIFT, Key::P), "The next worst line."),
            Self::Before => ("Before", plain(Key::B), "Show the scene without its effects and tables."),
            Self::Workspace(Workspace::Design) => ("Design", ctrl(Key::Num1), "Shape effects on a large picture."),
            Self::Workspace(Workspace::Table) => ("Table", ctrl(Key::Num2), "Edit the selected table."),
            Self::Workspace(Workspace::Inspect) => ("Inspect", ctrl(Key::Num3), "Every register and each line's cost."),
            Self::Fold(Pane::Outline) => ("Outline", plain(Key::F6), "Show or fold the list on the left."),
            Self::Fold(Pane::Tabs) => ("Tabs", plain(Key::F7), "Show or fold the tabs at the bottom."),
            Self::Fold(Pane::Inspector) => ("Inspector", plain(Key::F8), "Show or fold the settings on the right."),
            Self::ResetLayout => ("Reset this workspace", None, "Restore the default panels and splitters."),
            Self::Reference => ("Register reference", plain(Key::F1), "Look up any register or field."),
            Self::Shortcuts => ("Shortcuts", plain(Key::F2), "List the keyboard shortcuts."),
        };
        Description { label, shortcut, help }
    }

    pub fn label(self) -> &'static str {
        self.description().label
    }

    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        self.description().shortcut
    }

    /// The shortcut as text, in this operating system's notation. Where two keys work, it names the customary one.
    pub fn keys(self, context: &egui::Context) -> String {
        let shortcut = match (self, context.os()) {
            (Self::Edit(EditCommand::Delete), OperatingSystem::Mac) => {
                Some(KeyboardShortcut::new(Modifiers::NONE, Key::Backspace))
            }
            (Self::Redo, OperatingSystem::Windows) => Some(KeyboardShortcut::new(Modifiers::COMMAND, Key::Y)),
            _ => self.shortcut(),
        };
        let Some(shortcut) = shortcut else { return String::new() };
        let (text, key) = (context.format_shortcut(&shortcut), shortcut.logical_key);
        // egui spells out punctuation keys, such as "CloseBracket", so the symbol is substituted.
        if key.symbol_or_name().is_ascii() { text.replace(key.name(), key.symbol_or_name()) } else { text }
    }

    pub fn help(self) -> &'static str {
        self.description().help
    }

    /// Whether the shortcut is active. It is not if the table or text field that has the keyboard needs the same keys.
    pub fn shortcut_is_active(self, typing: Typing) -> bool {
        let is_function_key = |key: Key| matches!(key, Key::F1 | Key::F2 | Key::F5 | Key::F6 | Key::F7 | Key::F8);
        let types_nothing =
            |keys: KeyboardShortcut| keys.modifiers.command || keys.modifiers.alt || is_function_key(keys.logical_key);
        let limit = match self {
            _ if !self.shortcut().is_some_and(types_nothing) => Typing::No,
            Self::Undo | Self::Redo | Self::Edit(_) | Self::Table(_) => Typing::InTable,
            _ => Typing::InField,
        };
        typing <= limit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mac_is_told_of_no_key_that_it_lacks() {
        let context = egui::Context::default();
        context.set_os(OperatingSystem::Mac);
        let mut all = Vec::new();
        context
            .run_ui(Default::default(), |ui| all = Command::WITH_KEYS.map(|command| command.keys(ui)).into())
            .drop_without_applying_deltas();
        assert!(all.contains(&"Backspace".to_owned()));
        assert_eq!(all.iter().find(|keys| ["Ctrl", "Insert", "Delete"].iter().any(|key| keys.contains(key))), None);
    }

    #[test]
    fn no_shortcut_takes_the_keys_of_a_later_one() {
        let shortcuts: Vec<_> =
            Command::WITH_KEYS.iter().filter_map(|command| Some((command, command.shortcut()?))).collect();
        for (index, (first, earlier)) in shortcuts.iter().enumerate() {
            for (second, later) in &shortcuts[index + 1..] {
                let takes =
                    earlier.logical_key == later.logical_key && later.modifiers.matches_logically(earlier.modifiers);
                assert!(!takes, "{first:?} hides {second:?}");
            }
        }
    }
}
