//! Turns DMA jobs and events into the register writes that the CPU makes.

use super::layout::Layout;
use crate::files::hex::{Bytes, Hex};
use crate::files::library::Library;
use crate::files::text::quoted;
use crate::hardware::arm::{self, AddressStep, Controller};
use crate::hardware::{Block, Console, Probe, Target, Write, snes};
use crate::project::action::{Action, ActionKind, Job};

/// Returns the writes that an action makes. A DMA job's data is also given an address and added to `memory`.
pub fn writes(
    action: &Action,
    console: Console,
    library: &mut Library,
    layout: &mut Layout,
    memory: &mut Vec<Block>,
) -> Result<Vec<Write>, String> {
    let writes = match &action.kind {
        ActionKind::Set { register, value } => {
            let probe = Probe::named(console, register)
                .ok_or_else(|| format!("the {} has no register {}", console.name(), quoted(register)))?;
            probe.writes(console, *value)
        }
        ActionKind::Write { address, width, values } => {
            let write = |(value, index): (&Hex<u32>, u32)| Write {
                address: address.saturating_add(index * width.bytes()),
                value: value.0,
                width: *width,
            };
            values.iter().zip(0..).map(write).collect()
        }
        ActionKind::Dma(job) => {
            let data = job.source.load(library).map_err(|error| error.to_string())?;
            job_writes(job, console, data, layout, memory)?
        }
    };
    writes.iter().try_for_each(|write| write.check(console))?;
    Ok(writes)
}

fn job_writes(
    job: &Job,
    console: Console,
    data: Bytes,
    layout: &mut Layout,
    memory: &mut Vec<Block>,
) -> Result<Vec<Write>, String> {
    let size = job.size.unwrap_or(data.len() as u32);
    let length = data.len() as u32;
    let (most, unit, decrements) = match job.target {
        Target::Port { dmap, .. } => (0x1_0000, 1, dmap.address_step() < 0),
        Target::Memory { control, .. } => {
            let unit = control.width().bytes();
            (
                Controller::of(console, job.channel).max_count() * unit,
                unit,
                control.source_step() == AddressStep::Decrement,
            )
        }
    };
    if !(1..=most).contains(&size) || !size.is_multiple_of(unit) {
        return Err(format!("the job would move {size} bytes; it can move {unit} to {most}, in steps of {unit}"));
    }
    let source = match job.address {
        Some(address) if data.is_empty() => address.0,
        requested => {
            let data = if data.is_empty() { vec![0; size as usize].into() } else { data };
            let needs_ram = job.target.is_reversed() || !console.reads_rom(job.channel);
            layout.place_data(data, requested.map(|address| address.0), needs_ram, memory)?
                + if decrements { length.saturating_sub(unit) } else { 0 }
        }
    };
    Ok(match job.target {
        Target::Port { dmap, bbad } => {
            let [low, high, bank, _] = source.to_le_bytes();
            let [size_low, size_high, ..] = size.to_le_bytes();
            let start =
                Write::run(snes::channel_address(job.channel), &[dmap.0, bbad, low, high, bank, size_low, size_high])
                    .collect();
            [
                port_writes(job, dmap.pattern().len() > 1 || matches!(bbad, 0x19 | 0x3A)),
                start,
                vec![Write::byte(snes::MDMAEN, 1 << job.channel)],
            ]
            .concat()
        }
        Target::Memory { destination, control } => {
            let base = arm::channel_address(job.channel);
            let count = size % most / unit;
            let words = [(8, 0), (0, source), (4, destination), (8, control.0 & !0x1F_FFFF | count)];
            words.map(|(offset, value)| Write::word(base + offset, value)).into()
        }
    })
}

fn port_writes(job: &Job, steps_after_high_byte: bool) -> Vec<Write> {
    let (Some(register), Some(address)) = (job.target.address_register(), job.port_address) else { return Vec::new() };
    let stepping = (register == Console::Snes.known_register("VMADD"))
        .then(|| Write::byte(0x2115, u8::from(steps_after_high_byte) << 7));
    stepping.into_iter().chain(register.writes(address.0)).collect()
}
