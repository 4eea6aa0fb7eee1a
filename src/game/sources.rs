//! Finds the RAM variable that a game copies to a register.
//!
//! The trails of the game's stores, from `flow.rs`, suggest candidates. Each is then tested: a copy of the game gets
//! another value in the variable as V-blank begins, and the register must follow.

use super::Run;
use super::watch::{FrameNotes, Play, Watcher};
use crate::files::hex::Hex;
use crate::files::text::counted;
use crate::hardware::Register;
use crate::hardware::snes::{HDMAEN, INIDISP, SCROLLS};
use crate::project::facts::{Certainty, Fact, GameFacts, Source, SourceVariable};

/// Testing a variable replays the game, so only the first few candidates are tested.
const MAX_CANDIDATES: usize = 6;
/// The amounts added to a scroll's variable to test it. The second shows whether the variable has a high byte.
const SCROLL_CHANGES: [u16; 2] = [0x40, 0x1C0];
/// The bits of a scroll that every mode uses.
const SCROLL_BITS: u16 = 0x3FF;
/// A bit that is still in HDMAEN after this many frames is there to stay.
const LASTING_FRAMES: u32 = 4;

pub fn is_scroll(address: u32) -> bool {
    SCROLLS.contains(&address)
}

/// Whether the source of the register at this address is looked for.
pub fn is_traced(address: u32) -> bool {
    is_scroll(address) || matches!(address, INIDISP | 0x2130..=0x2132 | HDMAEN)
}

pub fn traced_registers() -> impl Iterator<Item = &'static Register> {
    GameFacts::registers().filter(|register| is_traced(register.address))
}

/// A variable's value, and the value that the game then stored to the register.
#[derive(Debug, Clone, Copy)]
struct Sample {
    held: u16,
    stored: u16,
}

/// A variable on a trail, with the first frame on which it was seen there.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    address: u32,
    play: &'a Play,
    frame: u32,
}

/// The search for the source of the register whose address is `register`.
pub struct Search<'a> {
    pub start: &'a Run,
    pub plays: &'a [Play],
    pub register: u32,
    /// A channel that the game does not use. Its bit is toggled to test a candidate for HDMAEN's copy.
    pub spare_channel: u8,
}

impl<'a> Search<'a> {
    pub fn source(&self) -> Fact<Source> {
        let candidates = self.candidates();
        let found = candidates.iter().find_map(|&candidate| self.by_trial(candidate));
        found.or_else(|| candidates.iter().find_map(|&candidate| self.by_agreement(candidate))).unwrap_or_else(|| {
            let stores = || self.frames().filter_map(|notes| notes.stores.get(&self.register));
            let values: Vec<Vec<u16>> =
                stores().map(|stores| stores.iter().map(|store| store.value).collect()).collect();
            match values.first() {
                None => Fact::new(Source::Fixed, Certainty::Likely, "The game never wrote the register."),
                Some(first) if values.iter().all(|values| values == first) => {
                    Fact::new(Source::Fixed, Certainty::Likely, "The game always wrote the same value.")
                }
                Some(_) => {
                    Fact::new(Source::Unknown, Certainty::Unsure, "It changes, and no single variable explains how.")
                }
            }
        })
    }

    fn frames(&self) -> impl Iterator<Item = &'a FrameNotes> {
        self.plays.iter().flat_map(|play| &play.frames)
    }

    /// Returns the candidates in the order in which they were seen. Within a trail, the nearest to the register is
    /// first.
    fn candidates(&self) -> Vec<Candidate<'a>> {
        let mut candidates: Vec<Candidate<'a>> = Vec::new();
        for play in self.plays {
            for (frame, notes) in (0..).zip(&play.frames) {
                for &(address, _) in
                    notes.stores.get(&self.register).into_iter().flatten().flat_map(|store| &store.trail)
                {
                    if candidates.len() < MAX_CANDIDATES && candidates.iter().all(|known| known.address != address) {
                        candidates.push(Candidate { address, play, frame });
                    }
                }
            }
        }
        candidates
    }

    fn sample(&self, notes: &FrameNotes, address: u32) -> Option<Sample> {
        notes.stores.get(&self.register)?.iter().find_map(|store| {
            let &(_, held) = store.trail.iter().find(|step| step.0 == address)?;
            Some(Sample { held, stored: store.value })
        })
    }

    fn watched_samples(&self, candidate: Candidate<'_>) -> Vec<Sample> {
        self.frames().filter_map(|notes| self.sample(notes, candidate.address)).collect()
    }

    fn explains(&self, variable: SourceVariable, sample: Sample) -> bool {
        let bits = if is_scroll(self.register) { SCROLL_BITS } else { 0xFF };
        (variable.value_from(sample.held) ^ sample.stored) & bits == 0
    }

    /// Returns each size, shift and offset that could make the register's value from the variable, the simplest first.
    fn forms(&self, address: u32, Sample { held, stored }: Sample) -> Vec<SourceVariable> {
        let plain = SourceVariable { address: Hex(address), ..SourceVariable::default() };
        if !is_scroll(self.register) {
            return vec![SourceVariable { is_byte: true, ..plain }];
        }
        let form = |is_byte: bool, shift: u8| {
            let form = SourceVariable { is_byte, shift, ..plain };
            let offset = (stored.wrapping_sub(form.value_from(held)) << 6).cast_signed() >> 6;
            SourceVariable { offset, ..form }
        };
        (0..=SourceVariable::MAX_SHIFT).flat_map(|shift| [form(false, shift), form(true, shift)]).collect()
    }

    /// Tests a candidate by changing it in a copy of the game, and checking that the register follows.
    fn by_trial(&self, candidate: Candidate<'_>) -> Option<Fact<Source>> {
        let Candidate { address, play, frame } = candidate;
        let mut before = self.start.holding(play.buttons);
        before.skip_to(frame).ok()?;
        let unchanged = self.sample(&play.frames[frame as usize], address)?;
        let changed = match self.register {
            HDMAEN => vec![unchanged.held ^ 1 << self.spare_channel],
            register if is_scroll(register) => SCROLL_CHANGES.map(|change| unchanged.held.wrapping_add(change)).into(),
            _ => vec![unchanged.held ^ 1],
        };
        let (mut samples, mut run) = (vec![unchanged], before.clone());
        for word in changed {
            run = before.clone();
            (address..).zip(word.to_le_bytes()).for_each(|(address, byte)| run.system.poke(address, byte));
            let mut watcher = Watcher::new();
            watcher.begin(&run);
            samples.push(self.sample(&watcher.next_frame(&mut run).ok()?, address)?);
        }
        let mut forms = self.forms(address, unchanged).into_iter();
        let mut variable = forms.find(|&form| samples.iter().all(|&sample| self.explains(form, sample)))?;
        let mut method =
            "The game loads it from there, and the register followed when the variable was changed.".to_owned();
        if self.register == HDMAEN {
            let lasts =
                run.skip_to(frame + LASTING_FRAMES).is_ok() && run.system.hdma_enabled() >> self.spare_channel & 1 != 0;
            variable.is_recomputed = !lasts;
            method += if lasts { "" } else { " The change did not last, so the game recomputes this copy." };
        }
        let watched = self.watched_samples(candidate);
        let misses = watched.iter().filter(|&&sample| !self.explains(variable, sample)).count();
        if misses > 0 {
            method += &format!(" The two differed on {}: the game may change it in V-blank.", counted(misses, "frame"));
        }
        Some(Fact::new(
            Source::Variable(variable),
            if misses == 0 { Certainty::Sure } else { Certainty::Likely },
            method,
        ))
    }

    /// Accepts a candidate that always moved with the register while the game was watched. This is the fallback for a
    /// variable that fails the trial, as it does if the game overwrites the changed value.
    fn by_agreement(&self, candidate: Candidate<'_>) -> Option<Fact<Source>> {
        let samples = self.watched_samples(candidate);
        let first = *samples.first().filter(|first| samples.iter().any(|sample| sample.stored != first.stored))?;
        let mut forms = self.forms(candidate.address, first).into_iter();
        let variable = forms.find(|&form| samples.iter().all(|&sample| self.explains(form, sample)))?;
        let method =
            format!("The game loads it from there, and the two agreed on {}.", counted(samples.len(), "frame"));
        let variable = SourceVariable { is_recomputed: self.register == HDMAEN, ..variable };
        Some(Fact::new(Source::Variable(variable), Certainty::Likely, method))
    }
}
