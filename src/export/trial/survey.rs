//! Runs the trial's plays in the unmodified game, as a baseline for the trial and to guide a patch's hook.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use strum::IntoEnumIterator;

use super::Play;
use super::monitor::Monitor;
use crate::export::ExportError;
use crate::files::Error;
use crate::game::Game;
use crate::hardware::{Detail, Phase, StepKind, Trace};

/// A loop that waits for V-blank is no longer than this.
const LONGEST_LOOP_BYTES: u32 = 24;
/// A loop counts as the waiting loop only if V-blank finds the game there on at least one frame in this many.
const RAREST_WAIT: usize = 4;
/// A store that blanks the screen on more frames than this is part of normal play, not a load.
const MOST_LOADS: u32 = 8;

pub struct Survey {
    /// The frames of each [`Play`], up to any stall or crash.
    pub(super) plays: [Vec<PlainFrame>; 2],
    /// The bus addresses at which V-blank finds the game waiting for it.
    pub waiting_loop: Option<RangeInclusive<u32>>,
    /// Every value that the game stored to HDMAEN.
    pub hdmaen_values: BTreeSet<u8>,
    /// The bus addresses of stores that look like the start of a load, but are part of normal play: either the whole
    /// picture was still shown, or they recur frame after frame.
    pub stores_in_play: BTreeSet<u32>,
    /// Whether the game uses the PPU or DMA in V-blank after its NMI handler has returned.
    pub uploads_after_nmi: bool,
}

pub(super) struct PlainFrame {
    /// Where the CPU was as the frame ended.
    pub address: u32,
    /// A bit mask of the channels that did HDMA.
    pub channels: u8,
}

pub(super) fn hdma_channels(trace: &Trace) -> u8 {
    let headers = trace.steps.iter().filter(|step| step.kind == StepKind::Header && step.phase != Phase::VBlank);
    headers.filter_map(|step| step.channel).fold(0, |mask, channel| mask | 1 << channel)
}

impl Survey {
    pub fn new(game: &Game, is_cancelled: &dyn Fn() -> bool) -> Result<Self, ExportError> {
        let mut start =
            game.start().map_err(|obstacle| Error::new(format!("the game cannot be run, since {obstacle}")))?;
        start.system.set_detail(Detail::Steps);
        let (plays, hdmaen_values, stores_in_play) = Default::default();
        let mut survey = Self { plays, waiting_loop: None, hdmaen_values, stores_in_play, uploads_after_nmi: false };
        let mut frames_with_store = BTreeMap::<u32, u32>::new();
        for play in Play::iter() {
            let (mut run, mut monitor) = (start.clone(), Monitor::default());
            while run.frames < play.frames() {
                if is_cancelled() {
                    return Err(ExportError::Cancelled);
                }
                run.system.hold(play.buttons(run.frames));
                monitor.begin_frame();
                let Ok(frame) = run.next_frame(&mut monitor) else { break };
                survey.uploads_after_nmi |= monitor.log.stores_after_nmi;
                survey.hdmaen_values.extend(&monitor.log.hdmaen_values);
                for address in monitor.log.load_signs.iter().copied().collect::<BTreeSet<u32>>() {
                    let frames = frames_with_store.entry(address).or_default();
                    *frames += 1;
                    survey.stores_in_play.extend((!monitor.log.is_blanked || *frames > MOST_LOADS).then_some(address));
                }
                let (address, channels) = (run.system.cpu.program_address(), hdma_channels(&frame.trace));
                survey.plays[play as usize].push(PlainFrame { address, channels });
            }
        }
        survey.waiting_loop = find_waiting_loop(survey.plays.iter().flatten().map(|frame| frame.address).collect());
        Ok(survey)
    }

    pub(super) fn is_waiting_at(&self, address: u32) -> bool {
        self.waiting_loop.as_ref().is_some_and(|waiting| waiting.contains(&address))
    }
}

/// Returns the short stretch of code that holds the most of `addresses`, if it holds enough to be a waiting loop.
fn find_waiting_loop(mut addresses: Vec<u32>) -> Option<RangeInclusive<u32>> {
    addresses.sort_unstable();
    let stretch = |first: usize| {
        &addresses[first..addresses.partition_point(|&other| other < addresses[first] + LONGEST_LOOP_BYTES)]
    };
    let fullest = (0..addresses.len()).map(stretch).max_by_key(|stretch| stretch.len())?;
    (RAREST_WAIT * fullest.len() >= addresses.len()).then(|| fullest[0]..=fullest[fullest.len() - 1])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::saved_program;

    const BLANK: [u8; 5] = [0xA9, 0x80, 0x8D, 0x00, 0x21];
    const LIGHT: [u8; 5] = [0xA9, 0x0F, 0x8D, 0x00, 0x21];
    const ENABLE_NMI: [u8; 5] = [0xA9, 0x80, 0x8D, 0x00, 0x42];
    const WAI: u8 = 0xCB;
    const WAIT_FOR_EVER: [u8; 3] = [WAI, 0x80, 0xFD];
    const RTI: [u8; 1] = [0x40];

    fn stores_in_play(code: &[&[u8]], handler: &[&[u8]]) -> usize {
        let (state, rom) = saved_program(&code.concat(), &handler.concat());
        Survey::new(&Game::new(state, rom, Default::default()).unwrap(), &|| false).unwrap().stores_in_play.len()
    }

    #[test]
    fn a_load_of_one_frame_is_no_part_of_play_and_a_blank_in_every_v_blank_is() {
        let short_load = [&LIGHT[..], &ENABLE_NMI, &[WAI; 3], &BLANK, &[WAI], &LIGHT, &WAIT_FOR_EVER];
        assert_eq!(stores_in_play(&short_load, &[&RTI]), 0);
        assert_eq!(stores_in_play(&[&LIGHT, &ENABLE_NMI, &WAIT_FOR_EVER], &[&BLANK, &LIGHT, &RTI]), 1);
    }
}
