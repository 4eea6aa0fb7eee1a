//! Plays a game with an export in it, and judges each frame.

use std::collections::BTreeSet;

use strum::IntoEnumIterator;

use super::design::{Design, transfers};
use super::faults::{Fault, Idle, Tally};
use super::monitor::{Claims, FrameLog, Monitor};
use super::survey::{PlainFrame, hdma_channels};
use super::{Driver, EditedTable, GameUnderTest, Play, Survey, Trial, TrialFrame};
use crate::export::ExportError;
use crate::game::Run;
use crate::hardware::snes::{SCROLLS, System};
use crate::hardware::{Detail, Frame, Notes, Picture, Trace};
use crate::project::Project;
use crate::project::binding::Condition;
use crate::project::origin::RowRun;

/// A scroll register has ten bits.
const SCROLL_SPAN: i32 = 0x400;
/// A hook gets this many frames to find the game's channels and start the effect.
const FRAMES_TO_START: u32 = 8;

/// The results of both plays.
pub struct Played {
    frames: Vec<TrialFrame>,
    pub tally: Tally,
    /// See [`FrameLog::late_store`].
    pub late_stores: BTreeSet<u32>,
    /// The master cycles that our code took on each frame.
    own_cycles: Vec<u64>,
}

impl Played {
    pub fn into_trial(self, design: Option<&Design<'_>>, project: &Project) -> Trial {
        Trial { frames: self.frames, findings: self.tally.findings(design, project) }
    }

    /// The median number of master cycles that our code took in a frame.
    pub fn median_cycles(&self) -> u64 {
        let mut cycles = self.own_cycles.clone();
        cycles.sort_unstable();
        cycles.get(cycles.len() / 2).copied().unwrap_or_default()
    }
}

/// One play, frame by frame.
struct Player<'a> {
    subject: &'a GameUnderTest<'a>,
    run: Run,
    monitor: Monitor,
    /// The values that the game last stored to each input's scroll register.
    scrolls: Vec<Vec<u16>>,
    /// The inputs of the frame before.
    last_inputs: Vec<i32>,
    /// Whether the game has blanked the screen for a load. Nothing stops the routines for that in a source file's
    /// trial.
    has_loaded: bool,
    was_blanked: bool,
    /// Whether the plain game got through this play.
    plain_game_finished: bool,
}

impl GameUnderTest<'_> {
    /// Runs both plays. Stops early once the tally's score reaches `score_limit`.
    pub fn play(
        &self,
        survey: &Survey,
        mut design: Option<&mut Design<'_>>,
        score_limit: usize,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Result<Played, ExportError> {
        let tally = Tally::new(matches!(self.driver, Driver::Hook(_)));
        let mut played = Played { frames: Vec::new(), tally, late_stores: BTreeSet::new(), own_cycles: Vec::new() };
        let mut unread: Vec<usize> = (0..self.edited_tables.len()).collect();
        let mut had_nmi = false;
        let own_channels = design.as_ref().map_or(0, |design| design.claims().channels);
        for (play, plain) in Play::iter().zip(&survey.plays) {
            let mut player = match self.game.start() {
                Ok(run) => Player::new(self, run, design.as_deref(), plain.len() == play.frames() as usize),
                Err(obstacle) => {
                    played.tally.add(Fault::Stopped(obstacle));
                    break;
                }
            };
            let steady_channels = plain.iter().fold(0xFF, |mask, frame| mask & frame.channels);
            let mut busy_frames = 0;
            for number in 0..plain.len() as u32 {
                if is_cancelled() {
                    return Err(ExportError::Cancelled);
                }
                if played.tally.score() >= score_limit {
                    return Ok(played);
                }
                player.run.system.hold(play.buttons(number));
                let Some(trace) = player.next_frame(play, design.as_deref_mut(), &mut played)? else { break };
                let lost = steady_channels & !hdma_channels(&trace) & !own_channels;
                if lost != 0 && player.monitor.log.is_lit {
                    played.tally.add(Fault::LostGameChannel(lost.trailing_zeros() as u8));
                }
                unread.retain(|&index| {
                    let table = &self.edited_tables[index];
                    !trace
                        .steps
                        .iter()
                        .any(|step| step.channel == Some(table.channel) && (table.is_edited_at)(step.source))
                });
                had_nmi = player.monitor.log.had_nmi;
                busy_frames += usize::from(!survey.is_waiting_at(player.run.system.cpu.program_address()));
            }
            let is_busy = |frame: &&PlainFrame| !survey.is_waiting_at(frame.address);
            let dropped = busy_frames.saturating_sub(plain.iter().filter(is_busy).count());
            played.tally.add_on(dropped, Fault::Dropped { of: plain.len() });
        }
        for index in unread {
            let EditedTable { name, is_moved, .. } = &self.edited_tables[index];
            played.tally.add(Fault::EditUnread { name: name.clone(), lacks_nmi: *is_moved && !had_nmi });
        }
        Ok(played)
    }
}

impl<'a> Player<'a> {
    fn new(
        subject: &'a GameUnderTest<'a>,
        mut run: Run,
        design: Option<&Design<'_>>,
        plain_game_finished: bool,
    ) -> Self {
        run.system.set_detail(Detail::Picture);
        let claims = Claims { code: subject.own_code.clone(), ..design.map(Design::claims).unwrap_or_default() };
        let mut monitor = Monitor::new(claims);
        if let Driver::Calls(caller) = &subject.driver {
            monitor.caller = Some(caller.clone());
        }
        let scrolls = vec![Vec::new(); design.map_or(0, |design| design.inputs.len())];
        Self {
            subject,
            run,
            monitor,
            scrolls,
            last_inputs: Vec::new(),
            has_loaded: false,
            was_blanked: true,
            plain_game_finished,
        }
    }

    fn is_started(&self) -> bool {
        match &self.subject.driver {
            Driver::Hook(hook) => hook
                .started
                .is_some_and(|phase| phase.current_value(|address| self.run.system.word_at(address)) == phase.value),
            Driver::Calls(_) => {
                !self.has_loaded && self.monitor.caller.as_ref().is_some_and(|caller| caller.is_started())
            }
        }
    }

    /// Why the effect is not running.
    fn idleness(&self) -> Idle {
        let Driver::Hook(hook) = &self.subject.driver else {
            return if self.has_loaded { Idle::ScreenOff } else { Idle::NoTurn };
        };
        let held =
            |condition: Condition| (condition, condition.current_value(|address| self.run.system.word_at(address)));
        match hook.conditions.iter().copied().map(held).find(|(condition, held)| condition.value != *held) {
            Some((condition, held)) => Idle::Condition { condition, held },
            None if !self.monitor.log.is_lit => Idle::ScreenOff,
            None if !self.monitor.log.had_nmi => Idle::NoNmi,
            None => Idle::NoTurn,
        }
    }

    /// Runs and judges one frame. Returns its trace, or `None` if the game has stalled or crashed.
    fn next_frame(
        &mut self,
        play: Play,
        design: Option<&mut Design<'_>>,
        played: &mut Played,
    ) -> Result<Option<Trace>, ExportError> {
        let was_started = self.is_started();
        let (before, mut without_export) = (self.run.clone(), Monitor::default());
        without_export.caller = self.monitor.caller.as_ref().map(|caller| caller.silenced());
        if let Driver::Hook(hook) = &self.subject.driver {
            without_export.bypass = Some((hook.jump, hook.handler));
        }
        self.monitor.begin_frame();
        self.monitor.caller.iter_mut().for_each(|caller| caller.begin_frame(&self.run));
        let shown = match self.run.next_frame(&mut self.monitor) {
            Ok(frame) => frame,
            Err(obstacle) => {
                // A stop is not our fault if the plain game also stops, even a few frames later.
                if self.plain_game_finished {
                    played.tally.add(Fault::Stopped(obstacle));
                }
                return Ok(None);
            }
        };
        // A game with a black band is blanked on every frame.
        let was_blanked = std::mem::replace(&mut self.was_blanked, self.monitor.log.is_blanked);
        self.has_loaded |= !self.monitor.log.is_lit || (self.monitor.log.is_blanked && !was_blanked);
        played.own_cycles.push(self.monitor.log.own_cycles);
        let (mut designed, mut faults) = (None, Vec::new());
        if let Some(design) = design {
            let inputs = self.true_inputs(design, &before.system);
            if was_started && self.is_started() && self.monitor.log.is_lit {
                played.tally.frames += 1;
                played.late_stores.extend(self.monitor.log.late_store);
                designed = self.judge(design, &inputs, before, without_export, &shown, &mut faults)?;
            } else if self.run.frames > FRAMES_TO_START {
                // Walking may leave the level, so an idle effect is then a fault only if a condition failed with no
                // load.
                let is_fault = |idle: &Idle| {
                    play == Play::Standing || (matches!(idle, Idle::Condition { .. }) && !self.has_loaded)
                };
                faults.extend(Some(self.idleness()).filter(is_fault).map(Fault::Idle));
            }
            // While a game loads, it may clear all of its RAM.
            let ram_use = self.monitor.log.ram_use.filter(|_| self.monitor.log.is_lit);
            faults.extend(ram_use.map(|(address, is_write)| Fault::UsedRam { address, is_write }));
            self.last_inputs = inputs;
        }
        let Frame { picture: shown, trace, .. } = shown;
        let designed = designed.unwrap_or_else(|| shown.clone());
        played.frames.push(TrialFrame { play, shown, designed, is_wrong: !faults.is_empty() });
        faults.into_iter().for_each(|fault| played.tally.add(fault));
        Ok(Some(trace))
    }

    /// Returns each input's true value on the frame just drawn. A camera's value is what the game wrote to its scroll
    /// register. If it wrote several, as for a status bar, the one nearest to the camera's variable counts.
    fn true_inputs(&mut self, design: &Design<'_>, at_vblank: &System) -> Vec<i32> {
        let inputs = design.inputs.iter().zip(&mut self.scrolls).map(|(input, scrolls)| {
            let stored = input.camera.map_or(&[][..], |register| self.monitor.log.scrolls_of(register));
            if !stored.is_empty() {
                *scrolls = stored.to_vec();
            }
            let read = input.read(at_vblank);
            let distance =
                |&stored: &u16| (i32::from(stored) - read + SCROLL_SPAN / 2).rem_euclid(SCROLL_SPAN) - SCROLL_SPAN / 2;
            read + scrolls.iter().map(distance).min_by_key(|distance| distance.abs()).unwrap_or_default()
        });
        inputs.collect()
    }

    /// Returns the picture that the frame should have had, and adds the frame's faults to `faults`.
    fn judge(
        &self,
        design: &mut Design<'_>,
        inputs: &[i32],
        mut before: Run,
        mut without_export: Monitor,
        shown: &Frame,
        faults: &mut Vec<Fault>,
    ) -> Result<Option<Picture>, ExportError> {
        if let Some(index) = (0..inputs.len()).find(|&index| !design.covers(&design.inputs[index], inputs[index])) {
            faults.push(Fault::OutOfRange { input: index, value: inputs[index] });
            return Ok(None);
        }
        let (channels, frame) = (design.bundle.plan.channel_mask(), design.frame_shown(&self.run.system));
        let read = |system: &System| design.inputs.iter().map(|input| input.read(system)).collect::<Vec<i32>>();
        let (as_read, next) = (read(&before.system), read(&self.run.system));
        let wanted = design.frame(frame, inputs)?;
        before.system.replace_hdma(channels, wanted.script(&shown.trace));
        let Ok(designed) = before.next_frame(&mut without_export) else { return Ok(None) };

        let spoils_uploads = lost_bytes(&shown.trace) > lost_bytes(&designed.trace);
        faults.extend(spoils_uploads.then_some(Fault::SpoiltUpload));
        if shown.picture == designed.picture {
            return Ok(Some(designed.picture));
        }
        let sent = transfers(&shown.trace, |channel| channels >> channel & 1 != 0);
        let intrusions = self.monitor.intrusions;
        if sent != wanted.transfers {
            let mut explanation = None;
            for (values, fault) in [
                (&self.last_inputs, Fault::Behind as fn(usize) -> Fault),
                (&as_read, Fault::WrongVariable),
                (&next, Fault::WrongVariable),
            ] {
                let other = values.iter().zip(inputs).position(|(other, input)| other != input);
                let is_covered = design.inputs.iter().zip(values).all(|(input, &value)| design.covers(input, value));
                if explanation.is_none()
                    && other.is_some()
                    && is_covered
                    && design.frame(frame, values)?.transfers == sent
                {
                    explanation = other.map(fault);
                }
            }
            let FrameLog { was_in_time, was_late, .. } = self.monitor.log;
            let is_late = was_late || (!was_in_time && design.bundle.plan.runs_each_frame());
            let taken = intrusions.channel.map(|(channel, when)| Fault::TookChannel { channel, when });
            let switched_off =
                intrusions.hdmaen.map(|(when, is_with_mdmaen)| Fault::SwitchedOff { when, is_with_mdmaen });
            faults.push(match explanation {
                Some(_) if is_late => Fault::Late,
                Some(fault) => fault,
                None => is_late.then_some(Fault::Late).or(taken).or(switched_off).unwrap_or(Fault::WrongTables),
            });
        } else if !spoils_uploads {
            let scrolls = design.bundle.plan.written().iter().any(|register| SCROLLS.contains(&register.address));
            faults.push(match (intrusions.port, self.monitor.log.scroll_in_picture.filter(|_| scrolls)) {
                (Some((port, when)), _) => Fault::Overwrote { port, when },
                (None, Some((port, when))) => Fault::TornScroll { port, when },
                (None, None) => Fault::Differs(differing_rows(&shown.picture, &designed.picture)),
            });
        }
        Ok(Some(designed.picture))
    }
}

/// The bytes that were sent to video memory while the PPU was using it.
fn lost_bytes(trace: &Trace) -> u32 {
    trace.steps.iter().filter(|step| step.notes.contains(Notes::VIDEO_MEMORY_BUSY)).map(|step| step.bytes).sum()
}

/// The first and last rows on which the pictures differ.
fn differing_rows(shown: &Picture, designed: &Picture) -> RowRun {
    let rows = || shown.pixels().chunks(shown.width().max(1)).zip(designed.pixels().chunks(designed.width().max(1)));
    let differs = |(shown, designed): (&[u16], &[u16])| shown != designed;
    RowRun { first: rows().position(differs).unwrap_or_default(), last: rows().rposition(differs).unwrap_or_default() }
}
