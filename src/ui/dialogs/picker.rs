//! Asks for a file: with the system's dialog, or by its typed path where there is none.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::text::CCursorRange;
use egui::{Key, TextEdit, Ui};

use super::{Dialog, PictureUse, begin, buttons};
use crate::files;
use crate::hardware::Space;
use crate::project::settings::Format;
use crate::ui::Session;
use crate::ui::opening::Next;

/// No person cancels a dialog this fast, so an answer within it means that none was shown.
const TOO_QUICK: Duration = Duration::from_millis(400);

/// What a file is wanted for.
pub enum Purpose {
    Open,
    SaveAs(Option<Next>),
    Import,
    Export,
    Rom,
    Animation,
    Dump(Space),
    Picture(PictureUse),
    JobData(usize),
}

struct Question {
    title: &'static str,
    /// The usual extensions. A file that is written gets the first, if it has none.
    extensions: Vec<&'static str>,
    writes: bool,
}

impl Session {
    fn question(&self, purpose: &Purpose) -> Question {
        let console = self.project().console;
        let (title, extensions, writes) = match purpose {
            Purpose::Open => ("Open a file", vec!["ron", "regs"], false),
            Purpose::SaveAs(_) => ("Save the project", vec!["ron"], true),
            Purpose::Import => ("Import tables", vec![], false),
            Purpose::Export => ("Export to a file", vec![self.export_format().extension(console)], true),
            Purpose::Rom => ("Export a ROM", vec![Format::Rom.extension(console)], true),
            Purpose::Animation => ("Export an animation, as .gif or .png", vec!["gif", "png"], true),
            Purpose::Dump(_) => ("Load a dump", vec![], false),
            Purpose::Picture(_) => ("Choose a PNG", vec!["png"], false),
            Purpose::JobData(_) => ("Choose the job's data", vec![], false),
        };
        Question { title, extensions, writes }
    }

    /// The folder to start in, and for a file that is written, a name.
    fn suggestion(&self, purpose: &Purpose, question: &Question) -> (PathBuf, String) {
        let last_export = self.project().export.path.as_ref().filter(|_| matches!(purpose, Purpose::Export));
        let near = last_export.or(self.document.path.as_ref()).or(self.preferences.recent.first());
        let folder =
            near.map_or_else(|| std::env::current_dir().unwrap_or_default(), |path| files::folder_of(path).to_owned());
        let stem = last_export.map_or_else(
            || self.document.name().replace(|letter: char| !letter.is_alphanumeric() && letter != '_', "-"),
            |path| files::stem(path),
        );
        (folder, if question.writes { format!("{stem}.{}", question.extensions[0]) } else { String::new() })
    }

    pub fn pick(&mut self, purpose: Purpose) {
        let question = self.question(&purpose);
        let (folder, name) = self.suggestion(&purpose, &question);
        let mut dialog = rfd::FileDialog::new().set_title(question.title).set_directory(folder);
        if !question.extensions.is_empty() {
            dialog =
                dialog.add_filter(question.extensions.join(", "), &question.extensions).add_filter("All files", &["*"]);
        }
        let start = Instant::now();
        match self
            .native_dialogs
            .then(|| if question.writes { dialog.set_file_name(name).save_file() } else { dialog.pick_file() })
            .flatten()
        {
            Some(path) => self.accept(purpose, &path, true),
            None if start.elapsed() < TOO_QUICK => self.ask_for_path(purpose),
            None => {}
        }
    }

    pub fn ask_for_path(&mut self, purpose: Purpose) {
        let (folder, name) = self.suggestion(&purpose, &self.question(&purpose));
        self.dialog = Some(Dialog::TypePath(purpose, folder.join(name).display().to_string()));
    }

    /// `confirmed` says that the system's dialog has asked about replacing this very file.
    fn accept(&mut self, purpose: Purpose, chosen: &Path, confirmed: bool) {
        let (question, mut path) =
            (self.question(&purpose), std::path::absolute(chosen).unwrap_or_else(|_| chosen.to_owned()));
        if question.writes && path.extension().is_none() && !path.is_dir() {
            path.set_extension(question.extensions[0]);
        }
        if question.writes && path.is_file() && !(confirmed && path == chosen) {
            self.dialog = Some(Dialog::Replace(purpose, path));
        } else {
            self.use_path(purpose, path);
        }
    }
}

pub fn type_path(ui: &mut Ui, session: &mut Session, purpose: Purpose, mut text: String) -> Option<Dialog> {
    begin(ui, session.question(&purpose).title, 560.0);
    let entered = ui.input(|input| input.key_pressed(Key::Enter));
    let mut field = TextEdit::singleline(&mut text).desired_width(f32::INFINITY).show(ui);
    let response = field.response.response.accessible_name("Path");
    if ui.memory(|memory| memory.focused().is_none()) {
        // Selected, so that typing a whole path replaces the folder that is offered.
        response.request_focus();
        field.state.cursor.set_char_range(Some(CCursorRange::select_all(&field.galley)));
        field.state.store(ui.ctx(), response.id);
    }
    match buttons(ui, &[(true, "OK"), (false, "Cancel")]).or(entered.then_some(true)) {
        None => return Some(Dialog::TypePath(purpose, text)),
        Some(true) => session.accept(purpose, Path::new(text.trim().trim_matches('"')), false),
        Some(false) => {}
    }
    None
}
