//! Finds SNES channels that are set up but not enabled, enabled in the wrong register, or enabled but not set up.

use super::set_up_history::SetUp;
use super::{Code, Problems, hdma_channels, of_kind, set_up_history};
use crate::hardware::snes::{HDMAEN, channel_address};
use crate::hardware::{Phase, Step, StepKind, Trace};

pub fn check(trace: &Trace, problems: &mut Problems) {
    let served = hdma_channels(trace);
    let is_set_up = |step: &&Step| matches!(step.kind, StepKind::CpuWrite | StepKind::Dma);
    let steps: Vec<&Step> = trace.all_steps().filter(is_set_up).collect();
    for channel in trace.console.channels() {
        if served >> channel & 1 == 0 {
            check_enable_register(&steps, channel, problems);
            check_enabled(&steps, channel, problems);
        } else {
            set_up_history::check(trace, channel, problems);
            check_registers(trace, &steps, channel, problems);
        }
    }
}

/// Finds an HDMA table that is started in MDMAEN. The signs are a general DMA that was given no byte count, or one that
/// sends many bytes to a register which keeps only the last.
fn check_enable_register(steps: &[&Step], channel: u8, problems: &mut Problems) {
    /// A DMA of up to this many bytes is not reported, since it may set a group of registers, such as the windows'.
    const MAX_REGISTER_COPY_BYTES: u32 = 8;
    let set_ups = set_up_history::set_ups(steps.iter().copied(), channel);
    let is_ever_counted = set_ups.iter().any(SetUp::has_byte_count);
    if let Some(last) = set_ups.last().filter(|last| !last.is_upload() || !is_ever_counted)
        && let Some((dma, _)) = last.dma.filter(|&(_, bytes)| bytes > MAX_REGISTER_COPY_BYTES)
    {
        problems.warning(Code::ChannelNotEnabled, dma, || {
            format!(
                "The channel is started in MDMAEN ($420B), so general DMA sends its whole table to {} at once. For HDMA, set bit {channel} (${:02X}) of HDMAEN ($420C) instead.",
                last.target_name(),
                1 << channel
            )
        });
    }
}

/// Finds a channel that is given a table address but is never enabled in HDMAEN, or is disabled again.
fn check_enabled(steps: &[&Step], channel: u8, problems: &mut Problems) {
    let stores = || of_kind(steps.iter().copied(), StepKind::CpuWrite);
    let is_dma = |step: &&Step| step.kind == StepKind::Dma && step.channel == Some(channel);
    let is_address_store =
        |step: &&Step| step.kind == StepKind::CpuWrite && step.address == channel_address(channel) + 2;
    let Some(address_store) = steps.iter().rposition(is_address_store) else { return };
    // The channel is meant for general DMA if it does any during the frame, or after its address was written.
    if steps
        .iter()
        .enumerate()
        .any(|(index, step)| is_dma(step) && (index > address_store || step.phase != Phase::SetUp))
    {
        return;
    }
    let bit = 1 << channel;
    let masks = || stores().filter(|step| step.address == HDMAEN);
    let turned_off = masks().skip_while(|step| step.value & bit == 0).find(|step| step.value & bit == 0);
    let step = turned_off.map_or(*steps[address_store], |step| *step);
    problems.warning(Code::ChannelNotEnabled, &Step { channel: Some(channel), ..step }, || match turned_off {
        Some(store) => format!(
            "The channel is enabled, and then a store of ${:02X} to HDMAEN turns it off, so it sends nothing. Add ${bit:02X} to that mask, or to the game's copy of it.",
            store.value
        ),
        None => format!("The channel is set up and never enabled, so it sends nothing. Set bit {channel} (${bit:02X}) of HDMAEN."),
    });
}

/// Finds a running channel for which one of `$43x0` to `$43x4` was never written.
fn check_registers(trace: &Trace, steps: &[&Step], channel: u8, problems: &mut Problems) {
    let mut inits = trace.steps[trace.steps_on(0)].iter().filter(|step| step.phase == Phase::Init);
    let Some(init) = inits.find(|step| step.channel == Some(channel)) else { return };
    let is_written =
        |address: &u32| of_kind(steps.iter().copied(), StepKind::CpuWrite).any(|step| step.address == *address);
    let registers = (0..5).map(|offset| channel_address(channel) + offset);
    let missing: Vec<String> =
        registers.filter(|address| !is_written(address)).map(|address| format!("${address:04X}")).collect();
    if !missing.is_empty() {
        problems.warning(Code::ChannelNotSetUp, init, || {
            format!(
                "The channel is enabled, but nothing has written {}, so it runs with power-on values there. Bit {channel} (${:02X}) of HDMAEN goes with $43{channel}0 to $43{channel}4.",
                missing.join(", "),
                1 << channel
            )
        });
    }
}
