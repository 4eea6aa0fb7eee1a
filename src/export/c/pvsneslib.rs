//! PVSnesLib's routines. Its compiler's code is slow, so tables in RAM are made outside V-blank, in one of two buffers.

use super::snes::{self, has_data};
use super::{Source, advance, current_table, indented, input, kept_colour, other_usage, rewind, values_label};
use crate::effects::{Follow, Ratio};
use crate::export::bundle::{Bundle, ExportedChannel, SECTION_BYTES};
use crate::export::variables::Input;
use crate::hardware::snes::{CGADD, CGDATA, CGDATA_READ, HDMAEN, channel_address};
use crate::hardware::{Access, Register, Target};
use crate::table::RecipeSize;

/// Two repeat entries that cover the screen, and the terminator.
const ROWS_TABLE_BYTES: usize = 7;

/// Its compiler's code against ours, and the master cycles for each byte of any other table that it makes.
const SLOWER: usize = 5;
const CYCLES_A_BYTE: usize = 1800;

const ADD: &str = "u16 *values;
u16 *last;
u16 term;

while ((*to = *from) != 0) {
    *(u16 *)(to + 1) = address + *(const u16 *)(from + 1);
    to += 3;
    from += 3;
}
values = (u16 *)(to + 1);
from++;
while (*(const u16 *)from != 0) {
    last = (u16 *)(from + *(const u16 *)from);
    term = terms[from[2] >> 1];
    for (from += 4; (u16 *)from != last; from += 2)
        *values++ = *(const u16 *)from + term;
}";

pub fn write(out: &mut Source, bundle: &Bundle<'_>) -> Result<(), String> {
    if bundle.data_bytes() > SECTION_BYTES {
        return Err(
            "the tables need more than the one bank that a C file has in PVSnesLib; shorten the loop, or export as wla"
                .to_owned(),
        );
    }
    let has_code = !bundle.settings.tables_only;
    out.preamble(bundle, if has_code { usage(bundle) } else { snes::link_usage(bundle) }, &["<snes.h>"]);
    snes::data(out, bundle, "u8", "u16")?;
    if has_code {
        declarations(out, bundle);
        helpers(out, bundle);
        update(out, bundle);
        vblank(out, bundle);
        init(out, bundle);
        stop(out, bundle);
    }
    Ok(())
}

/// The bytes of one buffer, if the channel's table is made in RAM.
fn buffer_bytes(bundle: &Bundle<'_>, channel: &ExportedChannel) -> Option<usize> {
    let most = |size: fn(&[u8]) -> usize| channel.tables.iter().map(|(_, table)| size(&table.bytes)).max();
    match channel.compiled.follow {
        Some(Follow::Scroll(_)) => most(|recipe| RecipeSize::of(recipe).ram_bytes()),
        Some(Follow::Slide(_)) => Some(ROWS_TABLE_BYTES),
        Some(Follow::Centre(_)) => Some(ROWS_TABLE_BYTES + 2 * bundle.compiled.scene.height()),
        None => most(|table| table.len() + 1).filter(|_| has_data(channel)),
    }
}

/// Those whose table is made anew for every frame.
fn remade<'a>(bundle: &'a Bundle<'_>) -> impl Iterator<Item = (&'a ExportedChannel, usize)> {
    let changing = bundle.channels.iter().filter(|channel| channel.moves() || channel.compiled.follow.is_some());
    changing.filter_map(|channel| Some((channel, buffer_bytes(bundle, channel)?)))
}

fn has_update(bundle: &Bundle<'_>) -> bool {
    remade(bundle).next().is_some()
}

fn has_vblank(bundle: &Bundle<'_>) -> bool {
    bundle.frames > 1 || has_update(bundle)
}

fn usage(bundle: &Bundle<'_>) -> Vec<String> {
    let [init, update, vblank] = ["init", "update", "vblank"].map(|name| bundle.labels.fixed(name));
    let enabling = bundle.enabling();
    let has_shape = bundle.channels.iter().any(|channel| matches!(channel.compiled.follow, Some(Follow::Centre(_))));
    let lines = [
        (true, format!("Call {init}() once, right after WaitForVBlank(). {enabling}")),
        (
            has_update(bundle),
            format!("Call {update}() before every WaitForVBlank(), or {vblank}() does its slow work."),
        ),
        (has_vblank(bundle), format!("Call {vblank}() right after every WaitForVBlank().")),
        (
            has_shape,
            "Placing the shape takes more than a frame in C, so the game lags. The wla export is several times as fast.".to_owned(),
        ),
    ];
    let mut usage: Vec<String> = lines.into_iter().filter_map(|(applies, line)| applies.then_some(line)).collect();
    usage.extend(other_usage(bundle, "s16"));
    usage.push(String::new());
    let once: usize = bundle.channels.iter().filter_map(|channel| buffer_bytes(bundle, channel)).sum();
    let buffers = once + remade(bundle).map(|(_, bytes)| bytes).sum::<usize>();
    let ram =
        if buffers == 0 { "a few static variables".to_owned() } else { format!("{buffers} bytes of static buffers") };
    let cycles = |(channel, bytes): (&ExportedChannel, usize)| match channel.compiled.follow {
        Some(Follow::Scroll(_)) => {
            SLOWER
                * channel
                    .tables
                    .iter()
                    .map(|(_, table)| RecipeSize::of(&table.bytes).master_cycles())
                    .max()
                    .unwrap_or_default()
        }
        Some(Follow::Centre(_) | Follow::Slide(_)) | None => CYCLES_A_BYTE * bytes,
    };
    let frame_cycles = bundle.console.timing(bundle.compiled.project.region).frame_cycles();
    let share = remade(bundle).map(cycles).sum::<usize>() as f64 / f64::from(frame_cycles);
    usage.extend(bundle.takes(ram, has_update(bundle).then_some(share)));
    usage
}

fn declarations(out: &mut Source, bundle: &Bundle<'_>) {
    if has_vblank(bundle) {
        out.variables(bundle, "s16", "u16");
    }
    for (entry, _) in &bundle.colours {
        out.line(format!("static u8 {}[2];", kept_colour(bundle, *entry)));
    }
    if has_update(bundle) {
        let names = ["ram_back", "ram_ready", "ram_is_updated"].map(|name| bundle.labels.fixed(name));
        out.line(format!("static u16 {};", names.join(", ")));
    }
    for channel in &bundle.channels {
        let label = &channel.label;
        match (buffer_bytes(bundle, channel), remade(bundle).any(|(other, _)| other.label == *label)) {
            (Some(bytes), true) => {
                out.line(format!("static u8 {label}_ram[2 * {bytes}];\nstatic u16 {label}_ram_table;"))
            }
            (Some(bytes), false) => out.line(format!("static u8 {label}_ram[{bytes}];")),
            (None, _) => {}
        }
        if matches!(channel.compiled.follow, Some(Follow::Slide(_))) {
            out.line(format!("static u8 {label}_ram_bank;"));
        }
    }
}

fn lines_of(text: &str) -> Vec<String> {
    text.lines().map(str::to_owned).collect()
}

fn helpers(out: &mut Source, bundle: &Bundle<'_>) {
    let has = |test: fn(&Follow) -> bool| {
        bundle.channels.iter().filter_map(|channel| channel.compiled.follow.as_ref()).any(test)
    };
    let name = |step: &str| bundle.labels.fixed(&format!("update_{step}"));
    let rows = bundle.compiled.scene.height();
    if has(|follow| matches!(follow, Follow::Scroll(_))) {
        out.line("\n/* Copies a table, whose pointers count from its start, and then its data with the game's scroll added. */");
        out.function(
            &format!("static void {}(u8 *to, u16 address, const u8 *from, const u16 *terms)", name("add")),
            &lines_of(ADD),
        );
    }
    if has(|follow| !matches!(follow, Follow::Scroll(_))) {
        let body = format!(
            "to[0] = 0xFF;\n*(u16 *)(to + 1) = rows;\nto[3] = 0x{:02X};\n*(u16 *)(to + 4) = rows + 127 * row_bytes;\nto[6] = 0;",
            0x80 | (rows - 127)
        );
        out.function(&format!("static void {}(u8 *to, u16 rows, u16 row_bytes)", name("point")), &lines_of(&body));
        out.function(
            &format!("static s16 {}(s16 value, s16 most)", name("clamp")),
            &lines_of("if (value < 0) return 0;\nif (value > most) return most;\nreturn value;"),
        );
    }
    if has(|follow| matches!(follow, Follow::Centre(_))) {
        let body = format!(
            "s16 row, distance, left, right;

for (row = 0; row < {rows}; row++) {{
    distance = row - y;
    if (distance < 0) distance = ~distance;
    if (distance < shape[0]) {{
        left = x - 1 - shape[distance + 1];
        right = x + shape[distance + 1];
        if (left < 0) left = 0;
        if (right > 255) right = 255;
        *to++ = left | (right << 8);
    }} else {{
        *to++ = 0x00FF;
    }}
}}"
        );
        out.function(
            &format!("static void {}(u16 *to, const u8 *shape, s16 x, s16 y)", name("place")),
            &lines_of(&body),
        );
    }
}

fn scaled(camera: &str, ratio: Ratio) -> String {
    match ratio {
        Ratio(0) => "0".to_owned(),
        Ratio::ONE => camera.to_owned(),
        Ratio(sixteenths) => format!("(u16)({camera} * {sixteenths}) >> 4"),
    }
}

/// Makes a channel's table at `to`, whose address is in its `_ram_table`.
fn make_table(bundle: &Bundle<'_>, channel: &ExportedChannel) -> Vec<String> {
    let name = |step: &str| bundle.labels.fixed(&format!("update_{step}"));
    let input = |wanted: Input| input(bundle, wanted, "s16");
    let label = &channel.label;
    let table = current_table(bundle, channel);
    let [clamp, point] = ["clamp", "point"].map(name);
    match &channel.compiled.follow {
        None => vec![
            format!("pointer.mem.p = (u8 *){label}_data;"),
            format!("{}(to, {table}, pointer.mem.c.addr);", bundle.labels.fixed("link")),
        ],
        Some(Follow::Scroll(values)) => {
            let terms = Follow::terms(values).into_iter().enumerate().map(|(index, (value, ratio))| {
                let camera = values[value].as_ref().map_or(String::new(), |value| input(Input::Scroll(value.register)));
                format!("terms[{index}] = {};", scaled(&camera, ratio))
            });
            terms.chain([format!("{}(to, {label}_ram_table, {table}, terms);", name("add"))]).collect()
        }
        Some(Follow::Slide(slide)) => {
            let most = (16 * slide.spare_rows).div_ceil(slide.ratio.0.into());
            let camera = format!("{clamp}({}, {most})", input(Input::Scroll(slide.camera)));
            let unit = channel.compiled.target.unit_bytes();
            let row = format!("{clamp}({}, {})", scaled(&camera, slide.ratio), slide.spare_rows);
            vec![
                format!("pointer.mem.p = (u8 *){table};"),
                format!("{label}_ram_bank = pointer.mem.c.bank;"),
                format!("{point}(to, pointer.mem.c.addr + {unit} * {row}, {unit});"),
            ]
        }
        Some(Follow::Centre(_)) => {
            let [x, y] = [(0, 255), (1, bundle.compiled.scene.height())]
                .map(|(axis, most)| format!("{clamp}({}, {most})", input(Input::Centre(axis))));
            vec![
                format!("{point}(to, {label}_ram_table + {ROWS_TABLE_BYTES}, 2);"),
                format!("{}((u16 *)(to + {ROWS_TABLE_BYTES}), {table}, {x}, {y});", name("place")),
            ]
        }
    }
}

fn update(out: &mut Source, bundle: &Bundle<'_>) {
    if !has_update(bundle) {
        return;
    }
    let [running, back, ready, is_updated, fill] =
        ["ram_running", "ram_back", "ram_ready", "ram_is_updated", "update_fill"].map(|name| bundle.labels.fixed(name));
    let terms = |(channel, _): (&ExportedChannel, usize)| match &channel.compiled.follow {
        Some(Follow::Scroll(values)) => Some(Follow::terms(values).len()),
        _ => None,
    };
    let mut body = vec!["dmaMemory pointer;".to_owned(), "u8 *to;".to_owned()];
    body.extend(remade(bundle).filter_map(terms).max().map(|most| format!("u16 terms[{most}];")));
    body.extend([String::new(), format!("{ready} = 0;")]);
    for (channel, bytes) in remade(bundle) {
        let label = &channel.label;
        body.extend([
            format!("to = {label}_ram;"),
            format!("if ({back}) to += {bytes};"),
            "pointer.mem.p = to;".to_owned(),
            format!("{label}_ram_table = pointer.mem.c.addr;"),
        ]);
        body.extend(make_table(bundle, channel));
    }
    body.push(format!("{ready} = 1;"));
    out.function(&format!("static void {fill}(void)"), &body);
    out.function(
        &format!("void {}(void)", bundle.labels.fixed("update")),
        &[format!("{is_updated} = 1;"), format!("if ({running}) {fill}();")],
    );
}

fn store(address: u32, value: &str) -> String {
    format!("*(vuint8 *)0x{address:04X} = {value};")
}

fn store_constant(register: &Register, value: u32) -> Vec<String> {
    let line = |write: &crate::hardware::Write| {
        format!("{} /* {} */", store(write.address, &format!("0x{:02X}", write.value)), register.name)
    };
    register.writes(value).iter().map(line).collect()
}

/// Stores a value that is known only at run time.
fn store_variable(register: &Register, value: &str) -> Vec<String> {
    let parts: Vec<String> = match register.access {
        Access::Components => {
            (0..3).map(|part| format!("0x{:02X} | (({value} >> {}) & 31)", 0x20 << part, 5 * part)).collect()
        }
        _ => [format!("{value} & 0xFF"), format!("{value} >> 8")].into_iter().take(register.bytes as usize).collect(),
    };
    register.writes(0).iter().zip(parts).map(|(write, part)| store(write.address, &part)).collect()
}

fn point_at(channel: &ExportedChannel, table: &str) -> [String; 3] {
    let number = channel.compiled.number;
    [
        format!("pointer.mem.p = (u8 *){table};"),
        format!("REG_A1T{number}LH = pointer.mem.c.addr;"),
        format!("REG_A1B{number} = pointer.mem.c.bank;"),
    ]
}

fn vblank(out: &mut Source, bundle: &Bundle<'_>) {
    if !has_vblank(bundle) {
        return;
    }
    let [running, back, ready, is_updated, fill, frame] =
        ["ram_running", "ram_back", "ram_ready", "ram_is_updated", "update_fill", "frame"]
            .map(|name| bundle.labels.fixed(name));
    let in_rom = || bundle.channels.iter().filter(|channel| channel.moves() && buffer_bytes(bundle, channel).is_none());
    let mut body = Vec::new();
    if in_rom().next().is_some() {
        body.extend(["dmaMemory pointer;".to_owned(), String::new()]);
    }
    if !bundle.registers.is_empty() {
        body.insert(0, "u16 value;".to_owned());
    }
    body.push(format!("if (!{running}) return;"));
    if has_update(bundle) {
        body.extend([
            format!("if (!{is_updated}) {fill}();"),
            format!("if (!{ready}) return;"),
            format!("{ready} = 0;"),
            format!("{back} ^= 1;"),
        ]);
    }
    for (channel, _) in remade(bundle) {
        let number = channel.compiled.number;
        body.push(format!("REG_A1T{number}LH = {}_ram_table;", channel.label));
        if matches!(channel.compiled.follow, Some(Follow::Slide(_))) {
            body.push(store(channel_address(number) + 7, &format!("{}_ram_bank", channel.label)));
        }
    }
    body.extend(in_rom().flat_map(|channel| point_at(channel, &current_table(bundle, channel))));
    for (register, _) in &bundle.registers {
        body.push(format!("value = {}[{frame}];", values_label(bundle, register)));
        body.extend(store_variable(register, "value"));
    }
    body.extend(advance(bundle));
    out.function(&format!("void {}(void)", bundle.labels.fixed("vblank")), &body);
}

/// Changes the game's copy of HDMAEN by an operator with `bits`. Without a copy, HDMAEN becomes `alone`
/// and the game's own channels.
fn switch_channels(bundle: &Bundle<'_>, operator: &str, bits: u8, alone: u8) -> Vec<String> {
    match bundle.settings.hdmaen.map(|copy| format!("*(vuint8 *)0x{:06X}", copy.0)) {
        Some(copy) => vec![format!("{copy} {operator} 0x{bits:02X};"), store(HDMAEN, &copy)],
        None => vec![format!("REG_HDMAEN = 0x{:02X};", alone | bundle.game_mask())],
    }
}

fn init(out: &mut Source, bundle: &Bundle<'_>) {
    let mut body = vec!["dmaMemory pointer;".to_owned(), String::new()];
    for &(entry, _) in &bundle.colours {
        body.push(store(CGADD, &entry.to_string()));
        body.extend(
            (0..2).map(|byte| format!("{}[{byte}] = *(vuint8 *)0x{CGDATA_READ:04X};", kept_colour(bundle, entry))),
        );
    }
    let first_values = bundle.registers.iter().map(|(register, values)| (*register, values[0]));
    for (register, value) in bundle.patches.iter().map(|patch| (patch.register, patch.value)).chain(first_values) {
        body.extend(store_constant(register, value));
    }
    for channel in &bundle.channels {
        let Target::Port { dmap, bbad } = channel.compiled.target else { continue };
        let number = channel.compiled.number;
        let label = &channel.label;
        let data_bank = |bank: &str| store(channel_address(number) + 7, bank);
        body.extend([format!("REG_DMAP{number} = 0x{:02X};", dmap.0), format!("REG_BBAD{number} = 0x{bbad:02X};")]);
        if has_data(channel) {
            body.extend([format!("pointer.mem.p = (u8 *){label}_data;"), data_bank("pointer.mem.c.bank")]);
            if !channel.moves() {
                body.push(format!("{}({label}_ram, {label}, pointer.mem.c.addr);", bundle.labels.fixed("link")));
            }
        }
        let in_ram = buffer_bytes(bundle, channel).map(|_| format!("{label}_ram"));
        body.extend(point_at(channel, in_ram.as_deref().unwrap_or(channel.label_on(0))));
        if channel.compiled.follow.is_some() {
            body.push(data_bank("pointer.mem.c.bank"));
        } else if dmap.is_indirect() && !has_data(channel) {
            body.push(data_bank(&format!(
                "0x{:02X}",
                channel.compiled.wiring.indirect_bank.map_or(0x7E, |bank| bank.0)
            )));
        }
    }
    body.extend(rewind(bundle));
    if has_vblank(bundle) {
        body.push(format!("{} = 1;", bundle.labels.fixed("ram_running")));
    }
    if has_update(bundle) {
        body.extend(["ram_back", "ram_is_updated"].map(|name| format!("{} = 0;", bundle.labels.fixed(name))));
        body.push(format!("{}();", bundle.labels.fixed("vblank")));
    }
    body.push("/* A channel that starts outside V-blank sends junk. */".to_owned());
    body.push("while (!(*(vuint8 *)0x4212 & 0x80))".to_owned());
    body.extend(indented([";".to_owned()]));
    body.extend(switch_channels(bundle, "|=", bundle.mask(), bundle.mask()));
    out.function(&format!("void {}(void)", bundle.labels.fixed("init")), &body);
}

fn stop(out: &mut Source, bundle: &Bundle<'_>) {
    let mut body: Vec<String> =
        has_vblank(bundle).then(|| format!("{} = 0;", bundle.labels.fixed("ram_running"))).into_iter().collect();
    body.extend(switch_channels(bundle, "&=", !bundle.all_channels(), 0));
    body.extend(bundle.switches().into_iter().flat_map(|(register, _)| store_constant(register, 0)));
    body.extend(bundle.left_over().into_iter().flat_map(|(register, value)| store_constant(register, value)));
    for &(entry, _) in &bundle.colours {
        body.push(store(CGADD, &entry.to_string()));
        body.extend((0..2).map(|byte| store(CGDATA, &format!("{}[{byte}]", kept_colour(bundle, entry)))));
    }
    out.function(&format!("void {}(void)", bundle.labels.fixed("stop")), &body);
}
