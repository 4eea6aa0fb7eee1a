//! Turns the notes from watching a game into facts about it.

use std::ops::Range;

use super::Run;
use super::sources::{self, Search};
use super::watch::{FrameNotes, Play};
use crate::files::hex::Hex;
use crate::files::text::counted;
use crate::hardware::Register;
use crate::hardware::snes::{HDMAEN, SnesState, WRAM};
use crate::project::facts::{Certainty, ChannelUse, Fact, FreeRam, GameFacts};

/// WRAM's two banks, without the first 8 KiB, where stacks and direct pages are.
const RAM_BANKS: [Range<usize>; 2] = [0x2000..0x1_0000, 0x1_0000..0x2_0000];
/// The shortest blank run that is trusted. Only its upper half is used, which fits eight channels that follow the game.
const MIN_BLANK_BYTES: usize = 0x2000;

/// `touched` says which bytes of WRAM the game read or wrote.
pub fn facts(state: &SnesState, start: &Run, plays: &[Play], touched: &[bool]) -> GameFacts {
    let frames: Vec<&FrameNotes> = plays.iter().flat_map(|play| &play.frames).collect();
    let channels: [Fact<ChannelUse>; 8] = std::array::from_fn(|channel| channel_use(state, &frames, channel));
    let spare_channel = (0..8).min_by_key(|&channel| channels[usize::from(channel)].value).unwrap_or_default();
    let source = |register: &Register| Search { start, plays, register: register.address, spare_channel }.source();
    GameFacts {
        frames_watched: frames.len() as u32,
        channels,
        free_ram: free_ram(&state.wram, touched),
        sources: sources::traced_registers().map(|register| (register.name.clone(), source(register))).collect(),
        rewritten: rewritten(plays),
        spare_vblank_lines: spare_lines(
            &frames,
            |notes| notes.spare_vblank_lines,
            "left after its last video store or DMA",
        ),
        spare_cpu_lines: spare_lines(&frames, |notes| notes.idle_lines, "spent in WAI or in a loop that only waits"),
    }
}

fn channel_use(state: &SnesState, frames: &[&FrameNotes], channel: usize) -> Fact<ChannelUse> {
    let uses = || frames.iter().filter_map(|notes| notes.channels[channel]);
    let saved = state.channels[channel];
    match uses().max() {
        Some(heaviest) => {
            let count = uses().filter(|&seen| seen == heaviest).count();
            Fact::new(heaviest, Certainty::Sure, format!("Seen on {count} of {}.", counted(frames.len(), "frame")))
        }
        None if saved.is_filled_with(0xFF) => {
            Fact::new(ChannelUse::Free, Certainty::Likely, "Never written, and still as it was at power-on.")
        }
        None if saved.is_filled_with(0) => {
            Fact::new(ChannelUse::Free, Certainty::Likely, "Never written, and still as the game cleared it.")
        }
        None => {
            Fact::new(ChannelUse::UsedEarlier, Certainty::Likely, "Never written, but it holds an earlier transfer.")
        }
    }
}

/// Finds the longest run of WRAM that the game never touched. The free RAM starts in the middle of that run, furthest
/// from any array that may grow into it from either end.
fn free_ram(wram: &[u8], touched: &[bool]) -> Fact<FreeRam> {
    let longest_run = |is_alike: &dyn Fn(usize, usize) -> bool| {
        let mut longest = 0..0;
        for bank in RAM_BANKS {
            let mut start = bank.start;
            for offset in bank {
                if touched[offset] {
                    start = offset + 1;
                } else if !is_alike(start, offset) {
                    start = offset;
                } else if offset + 1 - start >= longest.len() {
                    longest = start..offset + 1;
                }
            }
        }
        longest
    };
    let blank = longest_run(&|first, other| wram.get(first) == wram.get(other));
    let (run, certainty, contents) = match blank.len() >= MIN_BLANK_BYTES {
        true => (blank, Certainty::Likely, "and that all hold one value"),
        false => (longest_run(&|_, _| true), Certainty::Unsure, "though they may hold data for later"),
    };
    let start = ((run.start + run.len() / 2) & !0xFF).max(run.start);
    let method = format!(
        "The upper half of {} from ${:06X} that the game never read or wrote, {contents}.",
        counted(run.len(), "byte"),
        WRAM + run.start as u32
    );
    Fact::new(FreeRam { start: Hex(WRAM + start as u32), bytes: (run.end - start) as u32 }, certainty, method)
}

/// Finds the registers that the game rewrites on every frame, or on every second one if it runs at half speed.
fn rewritten(plays: &[Play]) -> Fact<Vec<String>> {
    let is_stored = |notes: &FrameNotes, register: &Register| match register.address {
        HDMAEN => notes.stores.contains_key(&HDMAEN),
        port => notes.ports >> (port & 0x3F) & 1 != 0,
    };
    let is_rewritten = |register: &&Register| {
        plays
            .iter()
            .any(|play| 3 * play.frames.iter().filter(|notes| is_stored(notes, register)).count() > play.frames.len())
    };
    let names = GameFacts::registers().filter(is_rewritten).map(|register| register.name.clone());
    Fact::new(
        names.collect(),
        Certainty::Sure,
        "Written on more than a third of the frames, with no button or with one direction held.",
    )
}

/// Returns the spare scanlines that 19 frames in 20 have. A game that lags now and then does so with or without an
/// effect, so its busiest frames are left out.
fn spare_lines(frames: &[&FrameNotes], lines: impl Fn(&FrameNotes) -> u16, meaning: &str) -> Fact<u16> {
    let is_ever_lit = frames.iter().any(|notes| notes.is_lit);
    let mut all: Vec<u16> =
        frames.iter().filter(|notes| notes.is_lit == is_ever_lit).map(|notes| lines(notes)).collect();
    all.sort_unstable();
    let at = |index: usize| all.get(index).copied().unwrap_or_default();
    let method = format!(
        "The scanlines {meaning}, on 19 frames in 20. The usual frame had {}, and the busiest {}.",
        at(all.len() / 2),
        at(0)
    );
    Fact::new(at(all.len() / 20), Certainty::Likely, method)
}
