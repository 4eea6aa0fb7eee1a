//! Prints SNES tables as C arrays.
//!
//! C cannot put an address in a constant byte array. So an indirect table holds offsets into its channel's `_data`
//! array, and a small function copies the table to RAM with the array's address added.

use std::collections::HashMap;

use super::Source;
use crate::export::ExportError;
use crate::export::bundle::{Bundle, ItemData, SECTION_BYTES};
use crate::export::channel::ExportedChannel;
use crate::files::hex::Bytes;

fn hex(bytes: &[u8]) -> Vec<String> {
    bytes.iter().map(|byte| format!("0x{byte:02X}")).collect()
}

pub fn write(out: &mut Source, bundle: &Bundle<'_>) -> Result<(), ExportError> {
    out.header(bundle, link_usage(bundle), &["<stdint.h>"]);
    data(out, bundle, "uint8_t", "uint16_t")
}

pub fn link_usage(bundle: &Bundle<'_>) -> Vec<String> {
    let link = bundle.labels.fixed("link");
    let usage =
        format!("An indirect table holds offsets into its _data array. Call {link}() to build the real table in RAM.");
    bundle.channels.iter().any(ExportedChannel::has_data).then_some(usage).into_iter().collect()
}

/// Prints the tables, their lists of frames, and the link function. `byte` and `word` are C type names.
pub fn data(out: &mut Source, bundle: &Bundle<'_>, byte: &str, word: &str) -> Result<(), ExportError> {
    for index in 0..bundle.channels.len() {
        tables(out, bundle, index, byte)?;
    }
    frame_lists(out, bundle, byte, word);
    if bundle.channels.iter().any(ExportedChannel::has_data) {
        let body = [
            "while ((*to++ = *table++) != 0) {",
            &format!("    {word} address = data_address + (table[0] | (table[1] << 8));"),
            "    *to++ = address & 0xFF;",
            "    *to++ = address >> 8;",
            "    table += 2;",
            "}",
        ];
        out.function(
            &format!("void {}({byte} *to, const {byte} *table, {word} data_address)", bundle.labels.fixed("link")),
            &body.map(str::to_owned),
        );
    }

    Ok(())
}

/// Prints the per-frame lists: of tables for each animated channel, and of values for each changing register.
fn frame_lists(out: &mut Source, bundle: &Bundle<'_>, byte: &str, word: &str) {
    let mut write = |declaration: String, values: Vec<String>| {
        out.line("");
        out.array(
            &format!("{declaration}[{}]", values.len()),
            values.chunks(4).map(|row| (row.to_vec(), String::new())),
        );
    };
    for list in &bundle.lists {
        for channel in bundle.channels_in(list) {
            let tables = (0..bundle.plan.frames).map(|frame| channel.label_on(frame).to_string());
            write(format!("const {byte} *const {}_frames", channel.label), tables.collect());
        }
        for changing in bundle.registers_in(list) {
            let values = changing.values.iter().map(|value| format!("0x{value:04X}"));
            write(format!("const {word} {}", list.values_of(changing.register).0), values.collect());
        }
    }
}

fn tables(out: &mut Source, bundle: &Bundle<'_>, index: usize, byte: &str) -> Result<(), ExportError> {
    let (channel, mut data, mut offsets) = (&bundle.channels[index], Vec::new(), HashMap::<&Bytes, u32>::new());
    out.line(format!("\n/* {} */", channel.heading(bundle.plan.console)));
    for item in bundle.items().filter(|item| item.channel == index) {
        let ItemData::Table(table, _) = &item.content else { continue };
        let starts = table.blocks.iter().map(|block| {
            *offsets.entry(&block.bytes).or_insert_with(|| {
                data.extend_from_slice(&block.bytes);
                (data.len() - block.bytes.len()) as u32
            })
        });
        let bytes = table.linked(&starts.collect::<Vec<_>>());
        let rows = bundle.rows(item).into_iter().map(|row| (hex(&bytes[row.range]), row.comment));
        if bytes.is_empty() {
            return Err(ExportError::EmptyTable { channel: channel.compiled.number });
        }
        out.array(&format!("const {byte} {}[]", item.label), rows);
    }
    if data.len() > SECTION_BYTES {
        return Err(ExportError::DataTooBig { channel: channel.compiled.number });
    }
    if !data.is_empty() {
        out.array(
            &format!("const {byte} {}_data[]", channel.label),
            data.chunks(16).map(|row| (hex(row), String::new())),
        );
    }
    Ok(())
}
