//! `SceneFile`: a project, a register script or a save state, opened so that its frames can be simulated.

use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::compile::{Compiled, NamedInput, Playback, Resources, find_input};
use crate::convert::from_setup;
use crate::files::{Error, Result};
use crate::game::{Game, Obstacle};
use crate::hardware::{Console, Detail, Frame, Picture, Trace};
use crate::import::Report;
use crate::import::state::{self, OpenedState, StateOptions};
use crate::project::file::{self, Contents, Opened};
use crate::project::{Fault, Project};

/// A project (`.ron`), a register script (`.regs`) or an emulator's save state.
///
/// ```
/// let file = hdma_lab::SceneFile::open("presets/sunset.ron")?;
/// assert_eq!(file.console(), hdma_lab::Console::Snes);
/// assert_eq!(file.render(0)?.height(), 224);
/// # Ok::<(), hdma_lab::Error>(())
/// ```
pub struct SceneFile {
    path: PathBuf,
    opened: Opened,
    /// Set for a save state, and for a register script that was captured in Mesen2.
    state: Option<OpenedState>,
    /// A capture's set-up as a project. Opening a capture needs its tables, so the conversion is kept.
    converted: Option<Project>,
}

impl SceneFile {
    /// Reads the file. An error gives the file's name, the line and the cause.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), &StateOptions::default())
    }

    /// Like [`Self::open`], with options that apply to save states.
    pub(crate) fn open_with(path: &Path, options: &StateOptions) -> Result<Self> {
        if !state::is_state(path) {
            let opened = file::open(path)?;
            if options.advance > 0 {
                return Err(state::not_an_snes_state().in_file(path));
            }
            let (state, converted) = match &opened.contents {
                Contents::Script(setup) if state::is_capture(&opened.text.content) => {
                    let project = from_setup(setup).map_err(|error| error.in_file(path))?;
                    let state = state::open_capture(setup, &project.tables).map_err(|error| error.in_file(path))?;
                    (Some(state), Some(project))
                }
                Contents::Script(_) | Contents::Project(_) => (None, None),
            };
            return Ok(Self { path: path.to_owned(), opened, state, converted });
        }
        let (setup, facts) = state::open(path, options)?;
        let opened = Opened {
            contents: Contents::Script(setup),
            text: Default::default(),
            linked: Vec::from_iter(facts.rom.clone()),
        };
        Ok(Self { path: path.to_owned(), opened, state: Some(facts), converted: None })
    }

    /// Returns the import report of a save state or a capture.
    pub(crate) fn report(&self) -> Option<&Report> {
        self.state.as_ref().map(|state| &state.report)
    }

    /// Runs an SNES save state's game for a few seconds, so that [`Self::project`] includes facts about it.
    /// `on_progress` receives the fraction done, and returns false to cancel.
    pub(crate) fn watch_game(&mut self, on_progress: impl FnMut(f32) -> bool) {
        if let Some(state) = &mut self.state {
            state.watch(on_progress);
        }
    }

    /// Returns an SNES save state's game, or the reason that it cannot be run. Returns `None` for any other file.
    pub(crate) fn game(&self) -> Option<&std::result::Result<Game, Obstacle>> {
        self.state.as_ref()?.game.as_ref()
    }

    /// Opens the game in a second save state of the same `rom`, to compare its screen with the first.
    pub(crate) fn open_other_game(path: &Path, rom: &Path) -> Result<Game> {
        let file_error = |cause: String| Error::new(cause).in_file(path);
        let options = StateOptions { rom: Some(rom.to_owned()), advance: 0 };
        let opened = if state::is_state(path) { state::open(path, &options)?.1.game } else { None };
        let game = opened.ok_or_else(|| file_error("is not an SNES save state".to_owned()))?;
        game.map_err(|obstacle| file_error(format!("cannot be compared, since {obstacle}")))
    }

    /// The console that the file is for.
    pub fn console(&self) -> Console {
        match self.contents() {
            Contents::Project(project) => project.console,
            Contents::Script(setup) => setup.console,
        }
    }

    /// Draws a frame. Frames count from 0 at power-on.
    pub fn render(&self, frame: u32) -> Result<Picture> {
        Ok(self.frame(frame, Detail::Picture)?.picture)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Returns the paths of this file and of every file that it reads.
    pub(crate) fn linked_files(&self) -> Vec<PathBuf> {
        [std::slice::from_ref(&self.path), &self.opened.linked].concat()
    }

    pub(crate) fn contents(&self) -> &Contents {
        &self.opened.contents
    }

    /// Whether the file was not Unicode, so that the encoding of its non-ASCII letters had to be guessed.
    pub(crate) fn guessed_code_page(&self) -> bool {
        self.opened.text.guessed_code_page
    }

    /// Returns the file as a project, converting a register script or a save state.
    pub(crate) fn project(&self) -> Result<Project> {
        match self.contents() {
            Contents::Project(project) => Ok(*project.clone()),
            Contents::Script(setup) => {
                let converted = self.converted.clone().map_or_else(|| from_setup(setup), Ok);
                let mut project = converted.map_err(|error| error.in_file(&self.path))?;
                let Some(state) = &self.state else { return Ok(project) };
                for hand_table in &mut project.tables {
                    hand_table.name.insert_str(0, "Game: ");
                }
                for action in &mut project.actions {
                    action.of_game = true;
                }
                Ok(Project { title: crate::files::stem(&self.path), origin: Some(state.origin.clone()), ..project })
            }
        }
    }

    pub(crate) fn compiled(&self, resources: &mut Resources) -> Result<Compiled> {
        let project = self.project()?;
        Compiled::new(&project, resources).map_err(|fault| self.explain(&project, &fault))
    }

    pub(crate) fn inputs(&self, resources: &mut Resources) -> Result<Vec<NamedInput>> {
        match self.contents() {
            Contents::Project(_) => Ok(self.compiled(resources)?.inputs()),
            Contents::Script(_) => Ok(Vec::new()),
        }
    }

    pub(crate) fn set_input(&mut self, name: &str, value: i64, resources: &mut Resources) -> Result<()> {
        let (inputs, file_error) = (self.inputs(resources)?, |cause: String| Error::new(cause).in_file(&self.path));
        let input @ &NamedInput { range: [min, max], .. } = find_input(&inputs, name).map_err(file_error)?;
        let value = i32::try_from(value)
            .ok()
            .filter(|value| (min..=max).contains(value))
            .ok_or_else(|| file_error(format!("the input {name} goes from {min} to {max}, and cannot be {value}")))?;
        if let Contents::Project(project) = &mut self.opened.contents {
            input.set(project, value);
            project.sync_inputs();
        }
        Ok(())
    }

    /// Turns a fault into an error that points at its place in the file.
    pub(crate) fn explain(&self, project: &Project, fault: &Fault) -> Error {
        project.explain(fault, &self.opened.text.content).in_file(&self.path)
    }

    pub(crate) fn trace(&self, frame: u32) -> Result<Trace> {
        Ok(self.frame(frame, Detail::Steps)?.trace)
    }

    fn frame(&self, frame: u32, detail: Detail) -> Result<Frame> {
        let mut last = None;
        self.play(frame..frame.saturating_add(1), detail, |frame| last = Some(frame))?;
        last.ok_or_else(|| Error::new(format!("there is no frame {frame}")))
    }

    /// Simulates `frames` and passes each to `on_frame`. It starts at power-on, because state carries over between
    /// frames.
    pub(crate) fn play(&self, frames: Range<u32>, detail: Detail, mut on_frame: impl FnMut(Frame)) -> Result<()> {
        self.with_playback(|playback| {
            let mut machine = playback.machine()?;
            for number in 0..frames.end {
                let setup = playback.frame_setup(number)?;
                match frames.contains(&number) {
                    true => on_frame(machine.run(&setup, detail)),
                    false => drop(machine.run(&setup, Detail::Costs)),
                }
            }
            Ok(())
        })
    }

    /// Calls `run` with the script or the compiled project, and turns any fault into an error about this file.
    pub(crate) fn with_playback<T>(
        &self,
        run: impl FnOnce(Playback<'_>) -> std::result::Result<T, Fault>,
    ) -> Result<T> {
        match self.contents() {
            Contents::Script(setup) => {
                run(Playback::Script(setup)).map_err(|fault| Error::new(fault.message).in_file(&self.path))
            }
            Contents::Project(project) => {
                let compiled = self.compiled(&mut Resources::default())?;
                run(Playback::Project(&compiled)).map_err(|fault| self.explain(project, &fault))
            }
        }
    }
}
