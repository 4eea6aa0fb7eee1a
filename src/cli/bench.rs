//! The `bench` command.

use std::hint::black_box;
use std::time::{Duration, Instant};

use super::print;
use crate::SceneFile;
use crate::compile::{Compiled, Resources};
use crate::files::text::counted;
use crate::files::{Error, Result};
use crate::game::Obstacle;
use crate::hardware::{Detail, Machine};
use crate::import::state::not_an_snes_state;
use crate::project::file::Contents;

/// Times compiling, simulating and drawing a frame. Only decoded art is cached between frames.
pub fn tables(file: &SceneFile, frames: u32) -> Result<()> {
    let elapsed = match file.contents() {
        Contents::Script(setup) => {
            let mut machine = Machine::new(setup).map_err(|error| error.in_file(file.path()))?;
            let start = Instant::now();
            for _ in 0..frames {
                drop(black_box(machine.run(&setup.frame, Detail::Picture)));
            }
            start.elapsed()
        }
        Contents::Project(project) => {
            let mut resources = Resources::default();
            let explain = |fault| file.explain(project, &fault);
            let mut machine =
                Compiled::new(project, &mut resources).and_then(|compiled| compiled.machine()).map_err(explain)?;
            let start = Instant::now();
            for frame in 0..frames {
                let setup = Compiled::new(project, &mut resources)
                    .and_then(|compiled| compiled.frame_setup(frame))
                    .map_err(explain)?;
                black_box(machine.run(&setup, Detail::Picture));
            }
            start.elapsed()
        }
    };
    report(elapsed, frames)
}

/// Times a save state's game. Every frame is drawn, as it would be in an emulator.
pub fn game(file: &SceneFile, frames: u32) -> Result<()> {
    let cannot_run =
        |obstacle: Obstacle| Error::new(format!("the game cannot be run, since {obstacle}")).in_file(file.path());
    let game = file.game().ok_or_else(|| not_an_snes_state().in_file(file.path()))?;
    let mut run = game.clone().and_then(|game| game.start()).map_err(cannot_run)?;
    run.system.set_detail(Detail::Picture);
    let start = Instant::now();
    for _ in 0..frames {
        black_box(run.next_frame(&mut ()).map_err(cannot_run)?);
    }
    report(start.elapsed(), frames)
}

fn report(elapsed: Duration, frames: u32) -> Result<()> {
    let microseconds = elapsed.as_secs_f64() * 1e6 / f64::from(frames);
    print(format!("{microseconds:.1} us per frame, over {}\n", counted(frames as usize, "frame")).as_bytes())
}
