//! Opens a frame that our Lua script captured in Mesen2. A capture is a register script that holds the game's tables.

use super::{OpenedState, TableBytes, report_channels};
use crate::files::Result;
use crate::hardware::{Detail, Machine, Setup, Step};
use crate::import::Report;
use crate::project::HandTable;
use crate::project::origin::{GameChannel, Origin, TableByte};

pub fn is_capture(script: &str) -> bool {
    script.starts_with("# Captured in Mesen2")
}

/// Records the bytes that each of the game's channels reads, as opening a save state does. `tables` are those
/// that `from_setup` finds in the capture.
pub fn open_capture(setup: &Setup, tables: &[HandTable]) -> Result<OpenedState> {
    let mut machine = Machine::new(setup)?;
    let steps = machine.run(&setup.frame, Detail::Steps).trace.steps;
    let channel_of = |table: &HandTable| {
        let own_steps = steps.iter().filter(|step| step.channel == Some(table.channel));
        let mut data = TableBytes::default();
        for address in own_steps.flat_map(Step::table_addresses) {
            if let Some(value) = machine.peek(address) {
                data.add(address, TableByte { value, rom_offset: None });
            }
        }
        GameChannel { number: table.channel, target: table.table.target, data: data.runs() }
    };
    let channels: Vec<GameChannel> = tables.iter().map(channel_of).collect();
    let mut report = Report::default();
    report_channels(setup, &channels, &mut report);
    Ok(OpenedState {
        origin: Origin { channels, is_capture: true, ..Origin::default() },
        report,
        rom: None,
        game: None,
    })
}
