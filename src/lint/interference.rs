//! SNES: finds clashes in mid-frame between HDMA and the CPU, general DMA or sprite fetching.

use std::collections::HashMap;
use std::ops::Range;

use super::{Code, Problems, by_line};
use crate::hardware::{Console, Notes, Phase, Step, StepKind, Trace, snes};

const WRAM: u32 = 0x7E_0000;
const WRAM_PORT: u32 = 0x2180;

pub fn check(trace: &Trace, problems: &mut Problems) {
    if let Some(step) = trace.steps.iter().find(|step| step.notes.contains(Notes::SPRITES_MISSED)) {
        problems.warning(Code::SpritesAfterBlank, step, || {
            "Sprite tiles are fetched in H-blank, but not during forced blank, so the sprites on the next line are lost or garbled. Keep sprites off that line, or blank only where there are none.".to_owned()
        });
    }
    let is_other = |step: &Step| matches!(step.kind, StepKind::CpuWrite | StepKind::Dma);
    let has_others = by_line(trace).flatten().any(is_other);
    if has_others {
        check_uploads(trace, problems);
    }
    if has_others || trace.steps.iter().any(|step| (step.kind, step.address) == (StepKind::Data, WRAM_PORT)) {
        check_edits(trace, problems);
    }
}

/// Each memory's name, the registers that set its address, and its data ports.
const PORTS: [(&str, Range<u32>, Range<u32>); 4] = [
    ("CGRAM", 0x2121..0x2122, 0x2122..0x2123),
    ("VRAM", 0x2116..0x2118, 0x2118..0x211A),
    ("OAM", 0x2102..0x2104, 0x2104..0x2105),
    ("WRAM", 0x2181..0x2184, WRAM_PORT..0x2181),
];

/// Finds HDMA that changes a port's address while a general DMA is uploading through that port.
fn check_uploads(trace: &Trace, problems: &mut Problems) {
    for (memory, address, data) in PORTS {
        let mut moved_by = None;
        for step in by_line(trace).flatten() {
            match step.kind {
                StepKind::CpuWrite if address.contains(&step.address) => moved_by = None,
                StepKind::Data if address.contains(&step.address) || data.contains(&step.address) => {
                    moved_by = Some(step);
                }
                StepKind::Dma if let Some(hdma) = moved_by.filter(|_| data.contains(&step.address)) => {
                    problems.warning(Code::SharedLatch, hdma, || {
                        format!("The channel moves the {memory} address while general DMA is uploading there, so the rest lands in the wrong place. Upload in V-blank, or turn the channel off meanwhile.")
                    });
                }
                _ => {}
            }
        }
    }
}

/// Returns the index of each step that changes WRAM during the picture, with the addresses that it changes.
fn edits(trace: &Trace) -> Vec<(usize, Range<u32>)> {
    let mut port_address = [0; 4];
    let mut edits = Vec::new();
    for (index, step) in trace.all_steps().enumerate() {
        let is_reversed = step.notes.contains(Notes::REVERSED);
        let start = match (step.kind, step.address) {
            (StepKind::Dma, _) if is_reversed => step.source,
            (StepKind::CpuWrite | StepKind::Data, address @ 0x2181..=0x2183) => {
                port_address[(address - 0x2181) as usize] = step.value as u8;
                continue;
            }
            (StepKind::CpuWrite | StepKind::Data | StepKind::Dma, WRAM_PORT) if !is_reversed => {
                let offset = u32::from_le_bytes(port_address) & 0x1_FFFF;
                port_address = (offset + step.bytes).to_le_bytes();
                WRAM + offset
            }
            (StepKind::CpuWrite, address) => address,
            _ => continue,
        };
        if step.phase == Phase::Picture && snes::is_wram(start) && !step.notes.contains(Notes::BLOCKED) {
            edits.push((index - trace.set_up.len(), start..start + step.bytes));
        }
    }
    edits
}

/// Finds a table in WRAM that is changed while its channel is still running.
fn check_edits(trace: &Trace, problems: &mut Problems) {
    let edits = edits(trace);
    if edits.is_empty() {
        return;
    }
    let mut last_steps = [0; 8];
    let mut readers = HashMap::new();
    for (index, step) in trace.steps.iter().enumerate() {
        let Some(channel) = step.channel.map(usize::from) else { continue };
        if matches!(step.kind, StepKind::Header | StepKind::Pointer | StepKind::Data) {
            readers.insert(Console::Snes.without_mirrors(step.source), channel);
            last_steps[channel] = index;
        }
    }
    for (index, mut range) in edits {
        // Once a channel has read its last byte, its table is free until the next frame.
        let is_in_use = |address: &u32| {
            readers.get(&Console::Snes.without_mirrors(*address)).is_some_and(|&channel| last_steps[channel] > index)
        };
        if let Some(address) = range.find(is_in_use) {
            problems.warning(Code::TableEditedWhileRunning, &trace.steps[index], || {
                format!("{} is changed while HDMA is reading the table there, so a frame can tear. Fill a second buffer, and swap in V-blank.", Console::Snes.address_text(address))
            });
        }
    }
}
