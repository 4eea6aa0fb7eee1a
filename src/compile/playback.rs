//! Runs a loop from power-on in the same way for a project and for a register script.

use std::borrow::Cow;

use super::Compiled;
use crate::hardware::{FrameSetup, Machine, Setup};
use crate::project::{Fault, Part};

#[derive(Clone, Copy)]
pub enum Playback<'a> {
    Script(&'a Setup),
    Project(&'a Compiled),
}

impl<'a> Playback<'a> {
    pub fn loop_length(self) -> u32 {
        match self {
            Self::Script(_) => 1,
            Self::Project(compiled) => compiled.project.loop_length,
        }
    }

    /// The console just before frame 0.
    pub fn machine(self) -> Result<Machine, Fault> {
        match self {
            Self::Script(setup) => Machine::new(setup).map_err(Part::Scene.blame()),
            Self::Project(compiled) => compiled.machine(),
        }
    }

    pub fn frame_setup(self, frame: u32) -> Result<Cow<'a, FrameSetup>, Fault> {
        match self {
            Self::Script(setup) => Ok(Cow::Borrowed(&setup.frame)),
            Self::Project(compiled) => compiled.frame_setup(frame).map(Cow::Owned),
        }
    }
}
