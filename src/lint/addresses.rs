//! Finds transfers that use an address which DMA cannot reach, wrap within a bank, or read unset memory.

use super::{Code, Problems, Severity};
use crate::hardware::arm::{self, ARM7_BUS, Area};
use crate::hardware::{Console, Notes, Phase, Step, StepKind, Trace, snes};

pub fn check(trace: &Trace, problems: &mut Problems) {
    let console = trace.console;
    let last_line = trace.lines.len() as u16 - 1;
    for step in
        trace.all_steps().filter(|step| step.notes.intersects(Notes::BLOCKED | Notes::UNSET_MEMORY | Notes::WRAPPED))
    {
        let source = || console.address_text(step.source);
        if step.notes.contains(Notes::BLOCKED) {
            problems.error(Code::BlockedAddress, step, || blocked_message(console, step));
        } else if step.notes.contains(Notes::WRAPPED) {
            let severity = if step.kind == StepKind::Dma { Severity::Warning } else { Severity::Error };
            problems.add(Code::TableCrossesBank, severity, step.channel, Some(step), || {
                format!("The address wraps round inside bank ${:02X} instead of going on to the next. Move the data so that it lies in one bank.", step.source >> 16)
            });
        }
        // The last line's transfer never shows, so it may read unset memory. Its entry is loaded on the line before.
        let sends_on = step.line + u16::from(matches!(step.kind, StepKind::Header | StepKind::Pointer));
        if !step.notes.contains(Notes::UNSET_MEMORY) || (step.phase == Phase::Picture && sends_on >= last_line) {
            continue;
        }
        let code = Code::ReadsUnsetMemory;
        match step.kind {
            // The simulated sound DMA only takes bus time, so it has no samples to read.
            StepKind::Dma if step.address & !4 == arm::SOUND_FIFO => {}
            StepKind::Dma => problems.warning(code, step, || format!("DMA from {} reads memory that nothing has set, so it copies whatever is there. Check its address and size.", source())),
            StepKind::Header | StepKind::Pointer => problems.error(code, step, || {
                format!("The table runs on into {}, which nothing has set, so the console will read junk as entries. End the table with a zero.", source())
            }),
            _ => problems.error(code, step, || format!("The channel sends junk from {}, which nothing has set. {}", source(), missing_data_advice(trace, step))),
        }
    }
}

fn missing_data_advice(trace: &Trace, step: &Step) -> &'static str {
    let dmap = snes::Dmap(trace.channels[usize::from(step.channel.unwrap_or_default())].0[0]);
    match trace.console {
        Console::Snes if dmap.is_indirect() => {
            "Check the entry's pointer, the bank in $43x7, and that a repeat entry has data for every line."
        }
        Console::Snes => {
            "A count above $80 is a repeat entry, which needs data for every line: to hold a value for 160 lines, use two entries, $80 and $20."
        }
        _ => "Give the table a row for every line, and one more.",
    }
}

fn blocked_message(console: Console, step: &Step) -> String {
    let source = console.address_text(step.source);
    let area = Area::at(console, step.source);
    let destination = Area::at(console, step.address & !ARM7_BUS);
    match console {
        Console::Snes if step.address == 0x2180 && snes::is_wram(step.source) => {
            "WRAM cannot be at both ends of a transfer, so the copy fails. Copy with MVN, or from ROM.".to_owned()
        }
        Console::Snes if step.notes.contains(Notes::REVERSED) => {
            format!("DMA cannot write to {source}, so the bytes are lost. Point the channel at WRAM.")
        }
        Console::Snes => format!(
            "DMA cannot read the register at {source} over the A-bus, and gets open bus. Point the channel at RAM or ROM."
        ),
        _ if step.address & ARM7_BUS != 0
            && matches!(destination, Area::Io | Area::Palette | Area::Vram | Area::Oam) =>
        {
            "The ARM7 cannot reach the 2D engines. Use one of the ARM9's channels.".to_owned()
        }
        _ if Area::is_tcm(console, step.source) => format!(
            "{source} is tightly coupled memory, which DMA cannot see. Make the table static, not a local on the stack."
        ),
        _ if area == Area::Sram => format!(
            "{source} is save RAM, whose bus has eight bits, so DMA gets one byte over and over. Copy the table to work RAM."
        ),
        _ if step.channel == Some(0) && console == Console::Gba && destination != Area::Unreachable => {
            "DMA0 cannot read the cartridge, and sends stale data instead. Use DMA3, or copy the table to work RAM."
                .to_owned()
        }
        _ => format!(
            "DMA cannot move data from {source} to {}. Use work RAM and the video addresses.",
            console.address_text(step.address)
        ),
    }
}
