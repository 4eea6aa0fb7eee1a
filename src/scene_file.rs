//! A project, a register script or a save state, opened for running.

use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::compile::{Compiled, NamedInput, Playback, Resources, find_input};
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
    state: Option<OpenedState>,
}

impl SceneFile {
    /// Reads the file. An error names it, the line and the cause.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), &StateOptions::default())
    }

    /// `options` are for a save state.
    pub(crate) fn open_with(path: &Path, options: &StateOptions) -> Result<Self> {
        if !state::is_state(path) {
            let opened = file::open(path)?;
            if options.advance > 0 {
                return Err(state::not_an_snes_state().in_file(path));
            }
            let state = match &opened.contents {
                Contents::Script(setup) if state::is_capture(&opened.text.content) => {
                    Some(state::capture_facts(setup).map_err(|error| error.in_file(path))?)
                }
                Contents::Script(_) | Contents::Project(_) => None,
            };
            return Ok(Self { path: path.to_owned(), opened, state });
        }
        let (setup, facts) = state::open(path, options)?;
        let opened = Opened {
            contents: Contents::Script(setup),
            text: Default::default(),
            linked: Vec::from_iter(facts.rom.clone()),
        };
        Ok(Self { path: path.to_owned(), opened, state: Some(facts) })
    }

    /// What there is to say about a save state or a capture.
    pub(crate) fn report(&self) -> Option<&Report> {
        self.state.as_ref().map(|state| &state.report)
    }

    /// Watches the game of an SNES save state, so that the file's project has the facts about it. `goes_on` is told
    /// what share of the work is done, and can cancel the rest.
    pub(crate) fn watch_game(&mut self, goes_on: impl FnMut(f32) -> bool) {
        if let Some(state) = &mut self.state {
            state.watch(goes_on);
        }
    }

    /// For an SNES save state: its game, or why that cannot be run.
    pub(crate) fn game(&self) -> Option<&std::result::Result<Game, Obstacle>> {
        self.state.as_ref()?.game.as_ref()
    }

    /// The game of another save state that was made with `rom`.
    pub(crate) fn other_screen(path: &Path, rom: &Path) -> Result<Game> {
        let refusal = |cause: String| Error::new(cause).in_file(path);
        let options = StateOptions { rom: Some(rom.to_owned()), advance: 0 };
        let opened = if state::is_state(path) { state::open(path, &options)?.1.game } else { None };
        let game = opened.ok_or_else(|| refusal("is not an SNES save state".to_owned()))?;
        game.map_err(|obstacle| refusal(format!("cannot be compared, since {obstacle}")))
    }

    /// The console that the file is for.
    pub fn console(&self) -> Console {
        match self.contents() {
            Contents::Project(project) => project.console,
            Contents::Script(setup) => setup.console,
        }
    }

    /// The picture of a frame, counted from 0 at power-on.
    pub fn render(&self, frame: u32) -> Result<Picture> {
        Ok(self.frame(frame, Detail::Picture)?.picture)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The file itself, and every file that it reads.
    pub(crate) fn linked_files(&self) -> Vec<PathBuf> {
        [std::slice::from_ref(&self.path), &self.opened.linked].concat()
    }

    pub(crate) fn contents(&self) -> &Contents {
        &self.opened.contents
    }

    /// Whether letters outside ASCII had to be guessed at.
    pub(crate) fn guessed_code_page(&self) -> bool {
        self.opened.text.guessed_code_page
    }

    /// A script is turned into one.
    pub(crate) fn project(&self) -> Result<Project> {
        match self.contents() {
            Contents::Project(project) => Ok(*project.clone()),
            Contents::Script(setup) => {
                let mut project = crate::convert::from_setup(setup).map_err(|error| error.in_file(&self.path))?;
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
        let (inputs, refusal) = (self.inputs(resources)?, |cause: String| Error::new(cause).in_file(&self.path));
        let input @ &NamedInput { range: [min, max], .. } = find_input(&inputs, name).map_err(refusal)?;
        let value = i32::try_from(value)
            .ok()
            .filter(|value| (min..=max).contains(value))
            .ok_or_else(|| refusal(format!("the input {name} goes from {min} to {max}, and cannot be {value}")))?;
        if let Contents::Project(project) = &mut self.opened.contents {
            input.set(project, value);
            project.sync_inputs();
        }
        Ok(())
    }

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

    /// Runs from power-on, since state carries from frame to frame, and shows `frames` to `look`.
    pub(crate) fn play(&self, frames: Range<u32>, detail: Detail, mut look: impl FnMut(Frame)) -> Result<()> {
        self.with_playback(|playback| {
            let mut machine = playback.machine()?;
            for number in 0..frames.end {
                let setup = playback.frame_setup(number)?;
                match frames.contains(&number) {
                    true => look(machine.run(&setup, detail)),
                    false => drop(machine.run(&setup, Detail::Costs)),
                }
            }
            Ok(())
        })
    }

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
