//! Finds registers and ports that are written in the wrong way, or at the wrong time.

use super::{Code, Problems, by_line, of_kind};
use crate::hardware::{Console, MAX_CHANNELS, Notes, Step, StepKind, Trace};

pub const INIDISP: u32 = 0x2100;

pub fn check(trace: &Trace, problems: &mut Problems) {
    check_targets(trace, problems);
    for steps in by_line(trace) {
        check_write_twice(steps, problems);
        check_palette(steps, problems);
    }
    for step in trace.steps.iter().filter(|step| step.notes.contains(Notes::VIDEO_MEMORY_BUSY)) {
        problems.error(Code::VideoMemoryClosed, step, || {
            let port = trace.console.name_at(step.address);
            let remedy = if step.address == 0x2122 {
                "in H-blank, V-blank or forced blank"
            } else {
                "in V-blank or forced blank; H-blank is not enough"
            };
            format!(
                "{port} is written while the PPU is using that memory, so the data does not arrive. Write it {remedy}."
            )
        });
    }
}

/// Returns the HDMA transfers that write to a register, leaving out reversed ones.
fn sent(steps: &[Step]) -> impl Iterator<Item = &Step> + Clone {
    steps.iter().filter(|step| step.kind == StepKind::Data && !step.notes.contains(Notes::REVERSED))
}

/// Returns the value that a write replaces, as a key and a mask of the parts written. The key is an address, or an SNES
/// palette index. Two writes conflict if their keys are equal and their masks overlap.
fn replaces(console: Console, step: &Step) -> Option<(u32, u32)> {
    match (console, step.address) {
        (Console::Snes, 0x2122) => Some((step.palette_index.into(), 1)),
        (Console::Snes, 0x2132) => Some((step.address, step.value & 0xE0)),
        // Ports pass their data on, and a second write loses nothing.
        (Console::Snes, 0x2102..=0x2104 | 0x2115..=0x2119 | 0x2121 | 0x2134..) => None,
        (Console::Snes, address) => Some((address, 1)),
        (_, address) => Some((address & !3, ((1 << step.bytes) - 1) << (address & 3))),
    }
}

/// Checks for conflicts between channels, and for targets that are not registers. Both apply to every console.
pub fn check_targets(trace: &Trace, problems: &mut Problems) {
    check_conflicts(trace, problems);
    let console = trace.console;
    let mut first_steps = [None; MAX_CHANNELS];
    let mut arrives = [false; MAX_CHANNELS];
    for step in sent(&trace.steps) {
        let channel = usize::from(step.channel.unwrap_or_default());
        first_steps[channel].get_or_insert(step);
        arrives[channel] = arrives[channel] || !console.ignores_writes(step.address);
    }
    for step in first_steps.into_iter().zip(arrives).filter_map(|(step, arrives)| step.filter(|_| !arrives)) {
        problems.warning(Code::NotARegister, step, || {
            let hint = match console {
                Console::Snes => {
                    "BBAD is the low byte of a register from $2100 to $2133; check that it is not swapped with DMAP"
                }
                Console::Gba | Console::Nds => "Check the destination's address",
            };
            format!("${:04X} is not a register that can be written, so the bytes are lost. {hint}.", step.address)
        });
    }
}

fn check_conflicts(trace: &Trace, problems: &mut Problems) {
    let mut written: Vec<(u32, u32, Option<u8>)> = Vec::new();
    for steps in by_line(trace) {
        written.clear();
        for step in sent(steps) {
            // Forced blank, a write to video memory and a second INIDISP write is a deliberate sequence, not a
            // conflict.
            if step.notes.contains(Notes::FORCED_BLANK) && matches!(step.address, 0x2104 | 0x2118 | 0x2119 | 0x2122) {
                written.retain(|earlier| earlier.0 != INIDISP);
            }
            let Some((key, bits)) = replaces(trace.console, step) else { continue };
            if let Some(&(.., Some(other))) =
                written.iter().find(|earlier| earlier.0 == key && earlier.1 & bits != 0 && earlier.2 != step.channel)
            {
                problems.warning(Code::ChannelConflict, step, || {
                    let name = step.probe(trace.console).map_or_else(|| trace.console.name_at(step.address), |probe| probe.name());
                    format!("Channel {other} writes {name} on the same line, and only the later write shows. Put both effects in one table.")
                });
            }
            written.push((key, bits, step.channel));
        }
    }
}

/// Returns the latches that a write-twice register uses, as a mask: 1 for scroll, 2 for Mode 7 and 4 for CGDATA.
fn latches(address: u32) -> u8 {
    match address {
        0x210D | 0x210E => 3,
        0x210F..=0x2114 => 1,
        0x211B..=0x2120 => 2,
        0x2122 => 4,
        _ => 0,
    }
}

fn check_write_twice(steps: &[Step], problems: &mut Problems) {
    for latch in [1, 2, 4] {
        let mut writes = sent(steps).filter(|step| latches(step.address) & latch != 0);
        let by_cpu = of_kind(steps, StepKind::CpuWrite).find(|step| latches(step.address) & latch != 0);
        if let Some((cpu, hdma)) = by_cpu.zip(writes.clone().next()) {
            problems.warning(Code::SharedLatch, hdma, || {
                let name = Console::Snes.name_at(cpu.address);
                format!("The CPU writes {name} on this line, through a latch that this channel uses too. If HDMA lands between its two bytes, the value is corrupt. Write it in V-blank.")
            });
        }
        while let Some(low) = writes.next() {
            if writes.next().is_none_or(|high| high.address != low.address) {
                problems.error(Code::HalfWrittenRegister, low, || {
                    let name = Console::Snes.name_at(low.address);
                    format!("{name} takes two bytes in a row at one address, and gets only one, so its value is made from a stale byte. Use pattern 2, or 3 for two registers.")
                });
                break;
            }
        }
    }
}

fn check_palette(steps: &[Step], problems: &mut Problems) {
    let mut writes = steps.iter().filter(|step| matches!(step.kind, StepKind::Data | StepKind::CpuWrite));
    if let Some(step) = writes
        .find(|step| matches!(step.address, 0x2121 | 0x2122))
        .filter(|step| (step.kind, step.address) == (StepKind::Data, 0x2122))
    {
        problems.warning(Code::PaletteWithoutAddress, step, || {
            "CGDATA is written with no CGADD before it on the line, so each colour goes to another entry. Send CGADD first: pattern 3 to $2121, or on a lower channel.".to_owned()
        });
    }
}
