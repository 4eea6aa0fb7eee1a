//! SNES tables in C, and PVSnesLib's set-up for them.
//!
//! C cannot put an address in a constant byte array. So an indirect table holds offsets into its
//! channel's `_data` array, and a small function copies it to RAM with the address added.

use std::collections::HashMap;

use super::{Source, advance, current_table, values_label};
use crate::export::bundle::{Bundle, ExportedChannel, ItemData, SECTION_BYTES};
use crate::files::hex::Bytes;
use crate::hardware::snes::channel_address;
use crate::hardware::{Access, Register, Target};

fn hex(bytes: &[u8]) -> Vec<String> {
    bytes.iter().map(|byte| format!("0x{byte:02X}")).collect()
}

fn has_data(channel: &ExportedChannel) -> bool {
    channel.tables.iter().any(|(_, table)| !table.blocks.is_empty())
}

pub fn write(out: &mut Source, bundle: &Bundle<'_>, sdk: bool) -> Result<(), String> {
    let name = |routine: &str| bundle.labels.fixed(routine);
    let has_code = sdk && !bundle.settings.tables_only;
    let (byte, word) = if sdk { ("u8", "u16") } else { ("uint8_t", "uint16_t") };
    if sdk && bundle.data_bytes() > SECTION_BYTES {
        return Err(
            "the tables need more than the one bank that a C file has in PVSnesLib; shorten the loop, or export as wla"
                .to_owned(),
        );
    }
    let links = bundle.channels.iter().any(has_data);
    let usage = [
        (has_code, format!("Call {}() once, right after WaitForVBlank(). It writes HDMAEN.", name("init"))),
        (has_code && bundle.frames > 1, format!("Call {}() right after every WaitForVBlank().", name("vblank"))),
        (
            links && !has_code,
            format!(
                "An indirect table holds offsets into its _data array: {}() makes the real table in RAM.",
                name("link")
            ),
        ),
    ];
    out.preamble(
        bundle,
        usage.into_iter().filter_map(|(applies, line)| applies.then_some(line)).collect(),
        &[if sdk { "<snes.h>" } else { "<stdint.h>" }],
    );
    for index in 0..bundle.channels.len() {
        tables(out, bundle, index, byte)?;
    }
    out.frame_lists(bundle, byte, word);
    if links {
        let body = [
            "while ((*to++ = *table++) != 0) {",
            &format!("    {word} address = data_address + (table[0] | (table[1] << 8));"),
            "    *to++ = address & 0xFF;",
            "    *to++ = address >> 8;",
            "    table += 2;",
            "}",
        ];
        out.function(
            &format!("void {}({byte} *to, const {byte} *table, {word} data_address)", name("link")),
            &body.map(str::to_owned),
        );
    }
    if has_code {
        routines(out, bundle);
    }
    Ok(())
}

fn tables(out: &mut Source, bundle: &Bundle<'_>, index: usize, byte: &str) -> Result<(), String> {
    let (channel, mut data, mut offsets) = (&bundle.channels[index], Vec::new(), HashMap::<&Bytes, u32>::new());
    out.line(format!("\n/* {} */", channel.heading(bundle.console)));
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
            return Err(format!(
                "the table of channel {} is empty, and C has no empty arrays",
                channel.compiled.number
            ));
        }
        out.array(&format!("const {byte} {}[]", item.label), rows);
    }
    if data.len() > SECTION_BYTES {
        return Err(format!(
            "the indirect data of channel {} does not fit in a bank; store it as direct tables",
            channel.compiled.number
        ));
    }
    if !data.is_empty() {
        out.array(
            &format!("const {byte} {}_data[]", channel.label),
            data.chunks(16).map(|row| (hex(row), String::new())),
        );
    }
    Ok(())
}

fn store(address: u32, value: &str) -> String {
    format!("*(vuint8 *)0x{address:04X} = {value};")
}

/// Stores a value that is known only at run time.
fn store_register(register: &Register, value: &str) -> Vec<String> {
    let parts: Vec<String> = match register.access {
        Access::Components => {
            (0..3).map(|part| format!("0x{:02X} | (({value} >> {}) & 31)", 0x20 << part, 5 * part)).collect()
        }
        _ => [format!("{value} & 0xFF"), format!("{value} >> 8")].into_iter().take(register.bytes as usize).collect(),
    };
    register.writes(0).iter().zip(parts).map(|(write, part)| store(write.address, &part)).collect()
}

fn point_at(channel: &ExportedChannel, table: &str) -> Vec<String> {
    let number = channel.compiled.number;
    let label = &channel.label;
    let mut lines = Vec::new();
    if has_data(channel) {
        lines.push(format!("pointer.mem.p = (u8 *){label}_data;"));
        lines.push(store(channel_address(number) + 7, "pointer.mem.c.bank"));
    }
    lines.extend([
        format!("pointer.mem.p = (u8 *){table};"),
        format!("REG_A1T{number}LH = pointer.mem.c.addr;"),
        format!("REG_A1B{number} = pointer.mem.c.bank;"),
    ]);
    lines
}

fn routines(out: &mut Source, bundle: &Bundle<'_>) {
    let frame = bundle.labels.fixed("frame");
    let link = bundle.labels.fixed("link");
    let show = |channel: &ExportedChannel, table: &str| {
        if !has_data(channel) {
            return point_at(channel, table);
        }
        let mut lines = point_at(channel, &format!("{}_ram", channel.label));
        lines.insert(2, format!("{link}({}_ram, {table}, pointer.mem.c.addr);", channel.label));
        lines
    };
    out.line("");
    for channel in bundle.channels.iter().filter(|channel| has_data(channel)) {
        out.line(format!(
            "static u8 {}_ram[{}];",
            channel.label,
            channel.tables.iter().map(|(_, table)| table.bytes.len() + 1).max().unwrap_or_default()
        ));
    }
    let mut init = vec!["dmaMemory pointer;".to_owned(), String::new()];
    let mut mask = 0;
    let first_values = bundle.registers.iter().map(|(register, values)| (*register, values[0]));
    for (register, value) in bundle.patches.iter().map(|patch| (patch.register, patch.value)).chain(first_values) {
        init.extend(register.writes(value).iter().map(|write| {
            format!("{} /* {} */", store(write.address, &format!("0x{:02X}", write.value)), register.name)
        }));
    }
    for channel in &bundle.channels {
        let (number, Target::Port { dmap, bbad }) = (channel.compiled.number, channel.compiled.target) else {
            continue;
        };
        init.extend([format!("REG_DMAP{number} = 0x{:02X};", dmap.0), format!("REG_BBAD{number} = 0x{bbad:02X};")]);
        if dmap.is_indirect() && !has_data(channel) {
            init.push(store(
                channel_address(number) + 7,
                &format!("0x{:02X}", channel.compiled.wiring.indirect_bank.map_or(0x7E, |bank| bank.0)),
            ));
        }
        init.extend(show(channel, channel.label_on(0)));
        mask |= u8::from(channel.compiled.wiring.starts_enabled) << number;
    }
    init.push(format!("REG_HDMAEN = 0x{mask:02X};"));
    if bundle.frames > 1 {
        out.line(format!("static u16 {frame};"));
        init.push(format!("{frame} = 0;"));
    }
    out.function(&format!("void {}(void)", bundle.labels.fixed("init")), &init);
    if let Some(advance) = advance(bundle) {
        let tables: Vec<String> = bundle
            .channels
            .iter()
            .filter(|channel| channel.moves())
            .flat_map(|channel| show(channel, &current_table(bundle, channel)))
            .collect();
        let declarations = init.into_iter().take(if tables.is_empty() { 0 } else { 2 });
        let registers = bundle.registers.iter().flat_map(|(register, _)| {
            store_register(register, &format!("{}[{frame}]", values_label(bundle, register)))
        });
        out.function(
            &format!("void {}(void)", bundle.labels.fixed("vblank")),
            &declarations.chain(tables).chain(registers).chain([advance]).collect::<Vec<_>>(),
        );
    }
}
