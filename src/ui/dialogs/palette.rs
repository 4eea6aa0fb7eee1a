//! The command palette: every command, effect and preset by name, and going to a line or a frame.

use egui::Ui;
use strum::IntoEnumIterator;

use super::Outcome;
use crate::hardware::Console;
use crate::project::presets;
use crate::ui::editor::{Command, EditCommand, Editor, FileUse};
use crate::ui::widgets::{Choice, SearchList};

const LIST: SearchList = SearchList {
    name: "Command search",
    hint: "Type a command, an effect, a preset or a line number",
    nothing_found: "No command matches.",
    names_are_code: false,
};

#[derive(Clone, Copy, PartialEq)]
enum Pick {
    Run(Command),
    /// Puts these words in the search field, for the user to add a number.
    Ask(&'static str),
}

pub struct Palette {
    /// Each command with its name and help. The list is built once, because getting the presets' titles parses them
    /// all.
    fixed: Vec<(Command, String, String)>,
}

impl Palette {
    pub fn new(editor: &Editor) -> Self {
        use Command::{Edit, Pick};
        let without_keys = [
            Command::Start,
            Command::Tutorial,
            Command::Rename,
            Command::ResetLayout,
            Edit(EditCommand::Paste),
            Pick(FileUse::Rom),
            Pick(FileUse::Animation),
            Pick(FileUse::MesenScript),
        ];
        let commands =
            Command::WITH_KEYS.into_iter().chain(without_keys).filter(|&command| command != Command::Palette);
        let mut fixed: Vec<_> =
            commands.map(|command| (command, command.label().to_owned(), command.help().to_owned())).collect();
        let project = editor.project();
        for (index, kind) in project.starters().iter().enumerate() {
            let (name, help) = kind.describe(project.console);
            fixed.push((Command::AddEffect(index), format!("Add effect: {name}"), help.to_owned()));
        }
        for console in Console::iter() {
            let command = Command::NewFor(console);
            fixed.push((command, format!("New {} project", console.name()), command.help().to_owned()));
        }
        for (index, path) in editor.preferences.recent.iter().enumerate() {
            fixed.push((
                Command::OpenRecent(index),
                format!("Open recent: {}", crate::files::stem(path)),
                path.display().to_string(),
            ));
        }
        for (id, preset) in presets::all().filter_map(|preset| Some((preset.id, preset.project().ok()?))) {
            fixed.push((
                Command::OpenPreset(id),
                format!("{} preset: {}", preset.console.name(), preset.title),
                preset.note,
            ));
        }
        fixed.retain(|(command, ..)| editor.is_enabled(*command));
        Self { fixed }
    }

    pub fn show(&self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        let context = ui.ctx().clone();
        let choices = |search: &str| {
            let fixed = self.fixed.iter().map(|(command, name, help)| Choice {
                value: Pick::Run(*command),
                name: name.clone(),
                code: command.keys(&context),
                help: help.clone(),
                is_common: matches!(
                    command,
                    Command::AddEffect(_) | Command::AddTable(_) | Command::MakeCheaper | Command::Export
                ),
            });
            go_to_choices(editor, search).into_iter().chain(fixed).collect()
        };
        match LIST.show(ui, None, choices) {
            None => return Outcome::Stays,
            Some(Pick::Ask(words)) => {
                LIST.start_with(ui, words);
                return Outcome::Stays;
            }
            Some(Pick::Run(command)) => editor.queue.push(command),
        }
        Outcome::Closed
    }
}

/// The "Go to line" and "Go to frame" choices, using the number at the end of the search text.
fn go_to_choices(editor: &Editor, search: &str) -> Vec<Choice<Pick>> {
    let rows = editor.preview.view.as_ref().map_or(1, |view| view.rows() as u32);
    let number: Option<u32> = search.rsplit(' ').next().and_then(|word| word.parse().ok());
    let go_to = |words: &'static str, count: u32, command: fn(u32) -> Command| Choice {
        value: number.map_or(Pick::Ask(words), |number| Pick::Run(command(number.min(count - 1)))),
        name: number.map_or(format!("{}…", words.trim()), |number| format!("{words}{number}")),
        code: String::new(),
        help: format!("From 0 to {}", count - 1),
        is_common: true,
    };
    vec![
        go_to("Go to line ", rows, |line| Command::GoToLine(line as usize)),
        go_to("Go to frame ", editor.project().loop_length, Command::GoToFrame),
    ]
}
