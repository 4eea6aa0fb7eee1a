//! Prints a few table entries as source, for the clipboard.

use super::assembly;
use super::listing::table_rows;
use crate::asm::Dialect;
use crate::files::hex::little_endian;
use crate::project::settings::{Format, Output};
use crate::table::{DataBlock, Table};

/// The text has no label and no terminator, so that it can be pasted into the middle of a table.
pub fn snippet(table: &Table, blocks: &[DataBlock], frame: u32, format: Format) -> Result<String, String> {
    let encoded = Table { ending: [].into(), ..table.clone() }.encode(frame, blocks)?;
    if table.is_flat() {
        let halfword = |pair: &[u8]| format!("0x{:04X},", little_endian(pair.iter().copied()));
        let row = |unit: &[u8]| format!("    {}\n", unit.chunks(2).map(halfword).collect::<Vec<_>>().join(" "));
        return Ok(encoded.bytes.chunks(table.target.unit_bytes()).map(row).collect());
    }
    let rows = table_rows(&encoded.bytes, table.target);
    Ok(match format.output() {
        Output::Assembly(dialect) => assembly::snippet(&encoded, rows, dialect),
        Output::Uberasm => assembly::snippet(&encoded, rows, Dialect::Asar),
        Output::Binary | Output::Rom | Output::Script | Output::TablePatch | Output::GamePatch => {
            assembly::snippet(&encoded, rows, Dialect::Ca65)
        }
        Output::Arrays | Output::Pvsneslib | Output::Handheld(_) => {
            let bytes = encoded.linked(&vec![0; encoded.blocks.len()]);
            let line = |range: std::ops::Range<usize>| {
                format!(
                    "    {}\n",
                    bytes[range].iter().map(|byte| format!("0x{byte:02X},")).collect::<Vec<_>>().join(" ")
                )
            };
            rows.into_iter().map(|row| line(row.range)).collect()
        }
    })
}
