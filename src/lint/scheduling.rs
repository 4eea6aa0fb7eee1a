//! Finds channels that are used at the wrong time.

use super::{Code, Problems, hdma_channels, of_kind};
use crate::hardware::arm::SOUND_FIFO;
use crate::hardware::snes::{Dmap, channel_address};
use crate::hardware::{Notes, Phase, Step, StepKind, Trace};

pub fn check(trace: &Trace, problems: &mut Problems) {
    check_vblank(trace, problems);
    let served = hdma_channels(trace);
    let has_dma = trace.all_steps().any(|step| matches!(step.kind, StepKind::Dma | StepKind::DmaCancelled));
    for channel in (0..8).filter(|channel| served >> channel & 1 != 0) {
        if has_dma {
            check_general_dma(trace, channel, problems);
        }
        check_start(trace, channel, problems);
    }
}

/// Finds a general DMA that is still running when V-blank ends.
pub fn check_vblank(trace: &Trace, problems: &mut Problems) {
    let (vblank, picture) = trace.steps.split_at(trace.steps_on(0).start);
    let is_running =
        |step: &&Step| step.line + 1 == trace.timing.lines && step.clock + step.cycles >= trace.timing.line_cycles;
    let Some(last) = of_kind(vblank, StepKind::Dma).last().filter(is_running) else { return };
    let next = picture.iter().find(|step| matches!(step.kind, StepKind::Dma | StepKind::CpuWrite));
    // Sound DMA may run at any time, and video memory stays writable under forced blank.
    let harmless = last.notes.contains(Notes::FORCED_BLANK) || last.address & !4 == SOUND_FIFO;
    if let Some(step) = next.filter(|_| !harmless) {
        let late: u32 = of_kind(picture, StepKind::Dma)
            .filter(|other| other.channel == last.channel)
            .map(|other| other.bytes)
            .sum();
        problems.add(Code::VblankOverrun, super::Severity::Error, last.channel, Some(step), || {
            let budget = trace.vblank_byte_budget();
            format!("V-blank has room for {budget} bytes at most, and {late} more run on into the picture. Spread the upload over several frames, or use forced blank.")
        });
    }
}

/// DMA on an HDMA channel is harmless if it comes before line 0 and the channel is set up again after it.
fn check_general_dma(trace: &Trace, channel: u8, problems: &mut Problems) {
    let mut clash = None;
    for step in trace.all_steps() {
        match step.kind {
            StepKind::Dma | StepKind::DmaCancelled if step.channel == Some(channel) => clash = clash.or(Some(step)),
            StepKind::CpuWrite if step.address == channel_address(channel) + 2 => clash = None,
            StepKind::Header | StepKind::Count if step.channel == Some(channel) && clash.is_some() => {
                let step = clash.unwrap_or(step);
                return problems.error(Code::DmaOnHdmaChannel, step, || {
                    "General DMA overwrites the registers that HDMA needs on this channel, and HDMA cuts it short. Give each its own channel.".to_owned()
                });
            }
            _ => {}
        }
    }
}

/// Finds a channel that is enabled in mid-frame without the registers that HDMA's init would have loaded.
fn check_start(trace: &Trace, channel: u8, problems: &mut Problems) {
    let is_hdma = |step: &Step| {
        step.channel == Some(channel) && matches!(step.kind, StepKind::Header | StepKind::Count | StepKind::Data)
    };
    let Some(first) = trace.steps.iter().position(is_hdma).filter(|&first| trace.steps[first].phase != Phase::Init)
    else {
        return;
    };
    let was_set = |register: u32| {
        of_kind(&trace.steps[..first], StepKind::CpuWrite)
            .any(|step| step.address == channel_address(channel) + register)
    };
    // With a count of 1 and nothing to send yet, the pointer is loaded before it is used.
    let needs_pointer = Dmap(trace.channel_history[first][usize::from(channel)].0[0]).is_indirect()
        && trace.steps[first].kind == StepKind::Data;
    if !(was_set(0x8) && was_set(0xA) && (was_set(0x5) || !needs_pointer)) {
        problems.error(Code::StartedMidFrame, &trace.steps[first], || {
            format!("The channel is turned on after line 0, so it is not initialised and sends junk. First write $43{channel}8 to $43{channel}A (and $43{channel}5 if indirect), or turn it on in V-blank.")
        });
    }
}
