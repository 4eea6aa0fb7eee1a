//! Finds code that triggers hardware bugs of particular SNES revisions. The preview shows a console without those bugs.

use super::ports::INIDISP;
use super::{Code, Problems, Severity, by_line, hdma_channels, of_kind};
use crate::hardware::{Notes, Phase, StepKind, Trace};

const SETINI: u32 = 0x2133;

pub fn check(trace: &Trace, problems: &mut Problems) {
    check_display_writes(trace, problems);
    for steps in by_line(trace) {
        let has_hdma = steps.iter().any(|step| (step.kind, step.phase) == (StepKind::Overhead, Phase::Picture));
        if let Some(step) = of_kind(steps, StepKind::Dma).next().filter(|_| has_hdma) {
            problems.warning(Code::DmaBeforeHdmaErratum, step, || {
                "General DMA runs on a line that has HDMA. If it ends just as HDMA starts, the first CPU revision can crash. Keep DMA in V-blank.".to_owned()
            });
        }
    }
    check_init(trace, problems);
}

fn check_display_writes(trace: &Trace, problems: &mut Problems) {
    let mut brightness = None;
    for (step, channels) in
        trace.steps.iter().zip(&trace.channel_history).filter(|(step, _)| step.kind == StepKind::Data)
    {
        if channels[usize::from(step.channel.unwrap_or_default())].0[1] == 0 {
            problems.warning(Code::PortZeroErratum, step, || {
                "After HDMA with BBAD = $00, a general DMA can do nothing at all on the S-CPU-A. Use BBAD = $FF with pattern 1, and send each value twice.".to_owned()
            });
        }
        if matches!(step.address, INIDISP | SETINI) && step.notes.contains(Notes::BUS_CHANGED) {
            problems.warning(Code::BusGlitchErratum, step, || {
                let remedy = if step.address == INIDISP { "Send the value twice: pattern 1 with BBAD = $FF" } else { "Send the value twice, with pattern 2, or only in V-blank" };
                format!("{} briefly takes the byte that was on the bus before, which can flash a pixel or corrupt sprites. {remedy}.", trace.console.name_at(step.address))
            });
        }
        if step.address == INIDISP
            && brightness.replace(step.value & 15).is_some_and(|before| before.abs_diff(step.value & 15) > 1)
        {
            problems.add(Code::BrightnessFadeErratum, Severity::Info, step.channel, Some(step), || {
                "On 1-CHIP consoles a jump in brightness fades in over 72 pixels or more. For a sharp black edge, blank with $8F.".to_owned()
            });
        }
    }
}

fn check_init(trace: &Trace, problems: &mut Problems) {
    /// How near to HDMA's init, in master cycles, a DMA must end. No source gives a figure, so this is a cautious
    /// guess.
    const MARGIN_CYCLES: u32 = 128;
    let Some(last) =
        of_kind(&trace.steps, StepKind::Dma).take_while(|step| step.phase == Phase::VBlank || step.line == 0).last()
    else {
        return;
    };
    let end = last.clock + last.cycles + if last.line == 0 { trace.timing.line_cycles } else { 0 };
    let is_near = (last.line == 0 || last.line + 1 == trace.timing.lines)
        && end.abs_diff(trace.timing.line_cycles) < MARGIN_CYCLES + trace.init.total();
    if is_near && last.value == 0 && hdma_channels(trace) != 0 {
        problems.warning(Code::DmaAtInitErratum, last, || {
            "This DMA ends, on a zero byte, just as HDMA is initialised. That can leave an HDMA channel dead for the frame. Finish it earlier.".to_owned()
        });
    }
}
