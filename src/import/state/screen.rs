//! Chooses how a state's frame is rebuilt, and compares the result with a picture of that frame.

use std::collections::BTreeSet;

use super::Rebuilt;
use super::gba::{FirstRow, GbaState};
use super::rom::Rom;
use super::running::{self, RecordedFrame};
use super::screenshot::Screenshot;
use crate::files::{self, Result};
use crate::game::{Game, Obstacle};
use crate::hardware::snes::SnesState;
use crate::hardware::{Detail, Frame, Machine, Setup};
use crate::import::{Remark, Report};
use crate::project::origin::RowRun;

const EMULATOR_PICTURE: &str = "the emulator's own picture";

/// A state's frame, rebuilt either from its registers or from a recording of the game.
pub struct Screen {
    pub rebuilt: Rebuilt,
    /// If there was a reference picture: the rows that differ from it, and its name for the report.
    pub differing_rows: Option<(Vec<RowRun>, &'static str)>,
    pub spare_channels: Vec<u8>,
    pub game: Option<std::result::Result<Game, Obstacle>>,
}

fn first_frame(setup: &Setup) -> Result<Frame> {
    Ok(Machine::new(setup)?.run(&setup.frame, Detail::Picture))
}

/// Rebuilds an SNES frame from the state's registers. Runs the game instead if a later frame is wanted, or if the
/// picture depends on mid-frame writes.
pub fn snes_screen(
    state: SnesState,
    screenshot: Option<&Screenshot>,
    advance: u32,
    rom: &mut Rom<'_>,
    report: &mut Report,
) -> Result<Screen> {
    let (mut game_rom, mut own_report, mut guessed) = (rom.clone(), Report::default(), state.clone());
    let rebuilt = guessed.rebuild_allowing_for_interrupt(rom, &mut own_report)?;
    let frame = first_frame(&rebuilt.setup)?;
    guessed.check_ends(&frame.trace, rom.path.is_some(), &mut own_report);
    let differing_rows = screenshot.and_then(|screenshot| screenshot.differing_rows(&frame.picture));
    let matches_screenshot = differing_rows.as_ref().is_some_and(Vec::is_empty);

    let game = game_rom.game(&state);
    let recording = game.as_ref().map_err(Obstacle::clone).and_then(|game| match advance {
        0 => running::next_frame_if_needed(game, &game_rom).map(|recording| recording.filter(|_| !matches_screenshot)),
        frames => running::later_frame(game, frames).map(Some),
    });
    match (&game, recording) {
        (Ok(game), Ok(Some(recording))) => {
            *rom = game_rom;
            let RecordedFrame { rebuilt, differing_rows, game } = RecordedFrame::new(game, recording, rom)?;
            report_run(advance, &rebuilt.setup, report);
            let differing_rows = Some((differing_rows, "the running game's picture"));
            return Ok(Screen {
                rebuilt,
                differing_rows,
                spare_channels: game.state.spare_channels(),
                game: Some(Ok(game)),
            });
        }
        (_, Err(obstacle)) => {
            *report = own_report;
            if advance > 0 {
                report
                    .warn(format!("The game could not be advanced, since {obstacle}. This is the state's own frame."));
            }
            if state.has_timer_irq() {
                report.warn(format!(
                    "The game uses a mid-frame interrupt. A state does not record the interrupt's writes, so part of the screen may \
                     be wrong. The game could not be run to find out, since {obstacle}."
                ));
            }
        }
        _ => *report = own_report,
    }
    let differing_rows = differing_rows.map(|rows| (rows, EMULATOR_PICTURE));
    Ok(Screen { rebuilt, differing_rows, spare_channels: state.spare_channels(), game: Some(game) })
}

fn report_run(advance: u32, setup: &Setup, report: &mut Report) {
    let text = match advance {
        0 => "This is the frame after the state's own. The game was run to record its mid-frame writes, which a state does not hold.".to_owned(),
        frames => format!("The game was advanced by {}.", files::text::counted(frames as usize, "frame")),
    };
    report.add(Remark::Imported, text);
    let lines: BTreeSet<u16> = setup.frame.lines.iter().map(|(moment, _)| moment.line).collect();
    if !lines.is_empty() {
        let lines = files::text::counted(lines.len(), "line");
        report.add(Remark::Imported, format!("The CPU's writes on {lines} were imported as events."));
    }
}

/// Rebuilds a GBA frame. If row 0 differs from the screenshot, tries the other sources for that row.
pub fn gba_screen(
    state: &GbaState,
    screenshot: Option<&Screenshot>,
    rom: &mut Rom<'_>,
    report: &mut Report,
) -> Result<Screen> {
    let mut attempt = |first_row: FirstRow| -> Result<(Rebuilt, Option<Vec<RowRun>>)> {
        let rebuilt = state.rebuild(first_row, rom, report)?;
        let picture = first_frame(&rebuilt.setup)?.picture;
        Ok((rebuilt, screenshot.and_then(|screenshot| screenshot.differing_rows(&picture))))
    };
    let misses_row_0 = |rows: &Option<Vec<RowRun>>| rows.iter().flatten().any(|run| run.first == 0);
    let mut best = attempt(FirstRow::Likeliest)?;
    for first_row in [FirstRow::BeforeTable, FirstRow::Last, FirstRow::SameAsNext] {
        if misses_row_0(&best.1) {
            best = Some(attempt(first_row)?).filter(|other| !misses_row_0(&other.1)).unwrap_or(best);
        }
    }
    let differing_rows = best.1.map(|rows| (rows, EMULATOR_PICTURE));
    Ok(Screen { rebuilt: best.0, differing_rows, spare_channels: state.spare_channels(), game: None })
}
