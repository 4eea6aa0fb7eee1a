//! Opens a frame that our Lua script captured in Mesen2. A capture is a register script that holds the game's tables.

use super::{OpenedState, TableBytes, report_channels};
use crate::convert::from_setup;
use crate::files::Result;
use crate::hardware::{Detail, Machine, Setup, StepKind};
use crate::import::Report;
use crate::project::HandTable;
use crate::project::origin::{GameChannel, Origin, TableByte};

pub fn is_capture(script: &str) -> bool {
    script.starts_with("# Captured in Mesen2")
}

/// Records the bytes that each of the game's channels reads, as opening a save state does.
pub fn open_capture(setup: &Setup) -> Result<OpenedState> {
    let mut machine = Machine::new(setup)?;
    let steps = machine.run(&setup.frame, Detail::Steps).trace.steps;
    let channel_of = |table: &HandTable| {
        let reads = steps.iter().filter(|step| {
            step.channel == Some(table.channel)
                && matches!(step.kind, StepKind::Header | StepKind::Pointer | StepKind::Data)
        });
        let mut data = TableBytes::default();
        for address in reads.flat_map(|step| (step.source..=u32::MAX).take(step.bytes.max(1) as usize)) {
            if let Some(value) = machine.peek(address) {
                data.add(address, TableByte { value, rom_offset: None });
            }
        }
        GameChannel { number: table.channel, target: table.table.target, data: data.runs() }
    };
    let channels: Vec<GameChannel> = from_setup(setup)?.tables.iter().map(channel_of).collect();
    let mut report = Report::default();
    report_channels(setup, &channels, &mut report);
    Ok(OpenedState {
        origin: Origin { channels, is_capture: true, ..Origin::default() },
        report,
        rom: None,
        game: None,
    })
}
