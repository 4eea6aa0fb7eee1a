//! GBA and DS tables in C, and the code that gives a frame's rows.

use std::fmt::Display;

use super::{Source, indented};
use crate::effects::{Input, Ratio, Routine, Scrolled};
use crate::export::ExportError;
use crate::export::bundle::{Bundle, ExportedChannel};
use crate::files::hex::little_endian;
use crate::project::settings::HandheldSdk::{self, Butano, Libnds, Tonc};
use crate::table::Strip;

/// Where a frame's rows are.
pub enum Rows {
    /// At this expression, as the SDK wants them.
    At(String),
    /// After the statements, each halfword of `row` is one of the expressions.
    Made { statements: Vec<String>, cells: Vec<String> },
}

fn halfwords(channel: &ExportedChannel) -> usize {
    channel.compiled.target.unit_bytes() / 2
}

fn hex_rows(values: impl Iterator<Item = u16>) -> Vec<(Vec<String>, String)> {
    let values: Vec<String> = values.map(|value| format!("0x{value:04X}")).collect();
    values.chunks(8).map(|row| (row.to_vec(), String::new())).collect()
}

fn declaration(storage: &str, label: impl Display, length: usize) -> String {
    format!("{storage} uint16_t {label}[{length}] __attribute__((aligned(4)))")
}

pub fn write(
    out: &mut Source,
    bundle: &Bundle<'_>,
    channel: &ExportedChannel,
    sdk: Option<HandheldSdk>,
) -> Result<(), ExportError> {
    let unit = channel.compiled.target.unit_bytes();
    let height = bundle.plan.console.screen_size().1;
    let is_sent = matches!(rows(bundle, channel, sdk), Rows::At(_));
    // Constants are in the cartridge.
    let storage = match sdk.filter(|_| is_sent && !bundle.plan.console.reads_rom(channel.compiled.number)) {
        Some(Tonc) => "EWRAM_DATA",
        Some(Butano) => "BN_DATA_EWRAM",
        Some(Libnds) | None => "const",
    };
    out.line(format!("\n/* {} */", channel.heading(bundle.plan.console)));
    if let Some(strips) = &channel.strips {
        for (index, strip) in strips.iter().enumerate() {
            write_strip(out, channel, &strip_label(channel, index), strip, storage);
        }
        return Ok(());
    }
    for (label, table) in &channel.tables {
        if let Some(Routine::Shape { .. }) = channel.compiled.routine {
            out.array(
                &declaration(storage, label, table.bytes.len()),
                hex_rows(table.bytes.iter().map(|&byte| byte.into())),
            );
            continue;
        }
        let mut rows: Vec<(usize, &[u8])> = table.bytes.chunks_exact(unit).enumerate().collect();
        let &(_, last) = rows.last().ok_or(ExportError::EmptyTable { channel: channel.compiled.number })?;
        if sdk.is_some() {
            let needed = if channel.compiled.routine.is_some() { rows.len() } else { height };
            rows.extend((rows.len()..=needed).map(|line| (line, last)));
        }
        if sdk == Some(Butano) && is_sent {
            rows.truncate(height);
            rows.rotate_left(1);
        }
        let lines = rows.chunks((16 / unit).max(1)).map(|rows| {
            let values = rows
                .iter()
                .flat_map(|(_, bytes)| bytes.chunks(2))
                .map(|pair| format!("0x{:04X}", little_endian(pair.iter().copied())));
            (values.collect(), format!("line{} {}", if rows.len() > 1 { "s from" } else { "" }, rows[0].0))
        });
        out.array(&declaration(storage, label, rows.len() * unit / 2), lines);
    }
    Ok(())
}

fn strip_label(channel: &ExportedChannel, index: usize) -> String {
    match channel.strips.as_deref() {
        Some([_]) => channel.label.to_string(),
        _ => format!("{}_column{index}", channel.label),
    }
}

fn write_strip(out: &mut Source, channel: &ExportedChannel, label: &str, strip: &Strip, storage: &str) {
    out.array(&declaration(storage, label, strip.values.len()), hex_rows(strip.values.iter().copied()));
    if channel.moves() {
        let starts = channel.order.iter().map(|&table| format!("{label} + {}", strip.starts[table]));
        out.per_frame(&format!("const uint16_t *const {label}_frames[{}]", channel.order.len()), starts);
    }
}

/// The expression for the table that a channel has on the present frame.
fn current_table(bundle: &Bundle<'_>, channel: &ExportedChannel) -> String {
    if channel.moves() {
        format!("{}_frames[{}]", channel.label, bundle.labels.fixed("frame"))
    } else {
        channel.label.to_string()
    }
}

/// The expression for an input.
pub fn input(bundle: &Bundle<'_>, input: Input) -> String {
    let variable = bundle.variable(input);
    variable.address.map_or(variable.name.to_string(), |address| format!("*(volatile int16_t *)0x{address:06X}"))
}

pub fn rows(bundle: &Bundle<'_>, channel: &ExportedChannel, sdk: Option<HandheldSdk>) -> Rows {
    let input = |wanted: Input| input(bundle, wanted);
    let table = current_table(bundle, channel);
    let width = halfwords(channel);
    let (columns, height) = bundle.plan.console.screen_size();
    let clamp = bundle.labels.fixed("vblank_clamp");
    match (&channel.compiled.routine, &channel.strips) {
        (None, Some(strips)) if strips.len() == 1 && sdk != Some(Butano) => Rows::At(table),
        (routine, Some(strips)) => {
            let values = if let Some(Routine::Scroll(values)) = routine { &values[..] } else { &[] };
            from_strips(bundle, channel, strips.len(), values)
        }
        (Some(Routine::Slide(slide)), None) => {
            let row =
                format!("{clamp}({}, {})", scaled(&input(Input::Scroll(slide.camera)), slide.ratio), slide.spare_rows);
            let start = format!("{table} + {width} * {row}");
            if sdk != Some(Butano) {
                return Rows::At(start);
            }
            let cells = (0..width).map(|index| format!("from[{width} * row + {index}]")).collect();
            Rows::Made { statements: vec![format!("const uint16_t *from = {start};")], cells }
        }
        (Some(Routine::Shape { .. }), None) => {
            let x = format!("int x = {clamp}({}, {});", input(Input::Centre { axis: 0 }), columns - 1);
            let y = format!("int y = {clamp}({}, {height});", input(Input::Centre { axis: 1 }));
            let cell = format!("{}(shape, x, row - y)", bundle.labels.fixed("vblank_edges"));
            Rows::Made { statements: vec![format!("const uint16_t *shape = {table};"), x, y], cells: vec![cell] }
        }
        (None | Some(Routine::Scroll(_)), None) => Rows::At(table),
    }
}

fn scaled(camera: &str, ratio: Ratio) -> String {
    if ratio == Ratio::ONE { camera.to_owned() } else { format!("({camera} * {}) >> 4", ratio.0) }
}

/// After a row's own halfwords come the ratios of those that have several.
fn from_strips(bundle: &Bundle<'_>, channel: &ExportedChannel, count: usize, values: &[Option<Scrolled>]) -> Rows {
    let frame = bundle.labels.fixed("frame");
    let start = |index: usize| {
        let label = strip_label(channel, index);
        let start = if channel.moves() { format!("{label}_frames[{frame}]") } else { label };
        format!("const uint16_t *column{index} = {start};")
    };
    let mut statements: Vec<String> = (0..count).map(start).collect();
    let mut ratios = halfwords(channel)..;
    let mut cells = Vec::new();
    for index in 0..halfwords(channel) {
        let mut cell = format!("column{index}[row]");
        if let Some(Some(value)) = values.get(index) {
            statements.push(format!("int scroll{index} = {};", input(bundle, Input::Scroll(value.register))));
            match ratios.by_ref().take(usize::from(value.ratios.len() > 1)).next() {
                Some(column) => cell += &format!(" + ((scroll{index} * column{column}[row]) >> 4)"),
                None => cell += &format!(" + scroll{index}"),
            }
        }
        cells.push(cell);
    }
    Rows::Made { statements, cells }
}

/// The statements that leave `rows` pointing at the frame's rows. `buffer` is where any that must be made go.
pub fn prepare(bundle: &Bundle<'_>, rows: Rows, buffer: &str, is_rotated: bool) -> Vec<String> {
    let (mut statements, cells) = match rows {
        Rows::At(table) => return vec![format!("const uint16_t *rows = {table};")],
        Rows::Made { statements, cells } => (statements, cells),
    };
    let height = bundle.plan.console.screen_size().1;
    let place = if is_rotated { format!("(row == 0 ? {} : row - 1)", height - 1) } else { "row".to_owned() };
    let place = if cells.len() == 1 { place } else { format!("{} * {place}", cells.len()) };
    statements.push(format!("uint16_t *rows = {buffer};"));
    statements.push(format!("for (int row = 0; row < {height}; row++) {{"));
    statements.push(format!("    uint16_t *to = rows + {place};"));
    statements
        .extend(indented(cells.iter().enumerate().map(|(index, cell)| format!("to[{index}] = (uint16_t)({cell});"))));
    statements.push("}".to_owned());
    statements
}

pub fn helpers(out: &mut Source, bundle: &Bundle<'_>) {
    let routines = || bundle.channels.iter().filter_map(|channel| channel.compiled.routine.as_ref());
    let clamp = bundle.labels.fixed("vblank_clamp");
    if routines().any(|routine| !matches!(routine, Routine::Scroll(_))) {
        out.function(
            &format!("static inline int {clamp}(int value, int most)"),
            &["return value < 0 ? 0 : value > most ? most : value;".to_owned()],
        );
    }
    if routines().any(|routine| matches!(routine, Routine::Shape { .. })) {
        let width = bundle.plan.console.screen_size().0;
        let body = [
            "int distance = down < 0 ? ~down : down;".to_owned(),
            "if (distance >= shape[0]) return 0;".to_owned(),
            format!("int left = {clamp}(x - 1 - shape[1 + distance], {width});"),
            format!("int right = {clamp}(x + 1 + shape[1 + distance], {width});"),
            // A right edge of 256 is written as 0, which cannot be told from empty if the left is 0 too.
            if width == 256 {
                "return left << 8 | (left == 0 && right == 256 ? 255 : right & 255);"
            } else {
                "return left << 8 | right;"
            }
            .to_owned(),
        ];
        out.function(
            &format!(
                "static inline int {}(const uint16_t *shape, int x, int down)",
                bundle.labels.fixed("vblank_edges")
            ),
            &body,
        );
    }
}
