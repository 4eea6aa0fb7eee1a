//! Imports a list of values, such as a CSV file, as the shortest direct table.
//!
//! Each row is one scanline and each column is one register. `sheet` splits the text into columns and removes headings,
//! an index and notes. `cell` parses single values, and `colours` handles columns that together give a colour.
//!
//! No row or column may be dropped or reinterpreted silently, because one lost row moves every later value up a line.
//! The report says how each was read, and anything ambiguous is an error with its line number.

mod cell;
mod colours;
mod sheet;
#[cfg(test)]
mod tests;

use cell::{Number, colour, is_value, number, without_rgb_brackets};
use sheet::{MAX_ROWS, Series, Sheet};

use super::gradient::{self, Destination};
use super::{Imported, Remark, Report, Request};
use crate::files::text::{counted, quoted};
use crate::files::{Error, Need, Result};
use crate::hardware::{Column, Console, FieldKind, Probe, Target};
use crate::table::Rows;

/// Whether the last three non-blank lines hold only numbers and colours.
pub fn looks_like_values(text: &str) -> bool {
    let is_values = |line: &str| {
        line.split([',', ';', '\t']).all(|cell| is_value(cell.trim())) || line.split_whitespace().all(is_value)
    };
    let text = without_rgb_brackets(text);
    let last: Vec<&str> = text.lines().rev().filter(|line| !line.trim().is_empty()).take(3).collect();
    !last.is_empty() && last.into_iter().all(is_values)
}

/// Finds the standard target whose registers are exactly the ones named in a header line.
fn named_target(text: &str, console: Console) -> Option<Target> {
    let headings = text.lines().take_while(|line| !line.trim_start().starts_with(|first: char| first.is_ascii_digit()));
    headings.take(MAX_ROWS).find_map(|line| {
        let cells = line.split([',', ';', '\t']).map(|cell| cell.trim().trim_matches('"'));
        let named: Vec<Probe> =
            cells.filter(|cell| number(cell).is_none()).filter_map(|cell| Probe::named(console, cell)).collect();
        let matches_header = |target: &Target| {
            let columns = target.value_columns(console);
            columns.len() == named.len()
                && columns.iter().all(|column| column.probe.is_some_and(|probe| named.contains(&probe)))
        };
        let choices = Target::choices(console).into_iter().map(|choice| choice.0);
        std::iter::once(Target::of(console, *named.first()?)).chain(choices).find(matches_header)
    })
}

pub fn import(text: &str, name: &str, request: &Request) -> Result<Imported> {
    let console = request.console;
    let asked = request.route(0).target(console, None, None);
    let target = asked.or_else(|error| named_target(text, console).ok_or(error))?.with_indirect(false);
    let mut report = Report::default();
    let mut sheet = Sheet::read(&without_rgb_brackets(text), &target.value_columns(console), &mut report)?;
    report_rows(&sheet, console, &mut report);
    if let Some(destination) = Destination::of(target, request)
        && let Some(colours) = colours::read(&mut sheet, destination, &mut report)?
    {
        return Ok(gradient::import(&colours, destination, name, request, report));
    }
    let columns = layout(&sheet, target, console, &mut report)?;
    let mut rows = Rows { unit_bytes: target.unit_bytes(), bytes: vec![0; sheet.lines.len() * target.unit_bytes()] };
    for (series, column) in sheet.columns.iter().zip(&columns) {
        let values = values_of(&sheet, series, column, console, &mut report)?;
        for (unit, value) in rows.bytes.chunks_mut(rows.unit_bytes).zip(values) {
            column.set(unit, value);
        }
    }
    if columns == target.value_columns(console) {
        rows.bytes.chunks_mut(rows.unit_bytes).for_each(|unit| target.fill_padding(unit));
    }
    Ok(Imported::from_rows([(name.to_owned(), target, rows)], request, report))
}

fn report_rows(sheet: &Sheet, console: Console, report: &mut Report) {
    let (count, height) = (sheet.lines.len(), console.screen_size().1);
    let (first, last) = (sheet.lines[0], sheet.lines[count - 1]);
    report.add(Remark::Imported, format!("Lines {first} to {last} of the file are scanlines 0 to {}.", count - 1));
    // Do not warn about one extra row, which is common, or about an SNES table made for overscan.
    if count > height + if console == Console::Snes { 16 } else { 1 } {
        report
            .warn(format!("The screen has {height} lines, so the last {} never show.", counted(count - height, "row")));
    }
}

/// Maps the sheet's columns onto the target's values, or onto its single bytes, whichever matches in number.
fn layout(sheet: &Sheet, target: Target, console: Console, report: &mut Report) -> Result<Vec<Column>> {
    let bytes = target.addresses().into_iter().enumerate().map(|(offset, address)| Column {
        address,
        probe: None,
        offsets: vec![offset],
    });
    let layouts = [target.value_columns(console), target.columns(console), bytes.collect()];
    let (name, wanted) = (target.name(console), layouts[0].len());
    let Some(index) = layouts.iter().position(|columns| columns.len() == sheet.columns.len()) else {
        let advice = match sheet.lines.len() {
            1 => "give each scanline a row of its own",
            _ => "remove the other columns, or put register names above the columns to import",
        };
        let cause = format!("has {}, but {name} takes {wanted}", counted(sheet.columns.len(), "value"));
        let error = Error::new(cause).on_line(sheet.lines[0]);
        return Err(if sheet.columns.len() > wanted { error.with_advice(advice) } else { error });
    };
    let may_be_byte_column = |series: &Series| {
        let heading = series.heading.to_lowercase();
        heading.is_empty() || ["lo", "hi", "byte", "lsb", "msb", "21"].iter().any(|word| heading.contains(word))
    };
    if index == 2 && !sheet.columns.iter().all(may_be_byte_column) {
        report.warn(format!(
            "{name} takes {}, but the file has {} columns, so each column is read as one byte, low byte first. If that is wrong, put the register's name above the column to import.",
            counted(wanted, "value"),
            sheet.columns.len()
        ));
    }
    Ok(layouts[index].clone())
}

/// Whether every use of `separator` in the column could be a thousands separator, as in `1,024`.
fn may_have_thousands(series: &Series, separator: char) -> bool {
    let parts = series.cells.iter().filter_map(|cell| cell.trim_start_matches(['-', '\u{2212}']).split_once(separator));
    parts
        .into_iter()
        .all(|(before, after)| after.len() == 3 && (1..=2).contains(&before.len()) && !before.starts_with('0'))
}

fn values_of(
    sheet: &Sheet,
    series: &Series,
    column: &Column,
    console: Console,
    report: &mut Report,
) -> Result<Vec<u32>> {
    let field = column.probe.map(|probe| probe.fields()[0]);
    let numbers = || series.cells.iter().filter_map(|cell| number(cell));
    let is_fixed = field.is_some_and(|field| field.kind == FieldKind::Fixed);
    // If any cell of a fixed-point register's column has a decimal point, the whole column is scaled so that 1.0 is
    // 256.
    let is_scaled = is_fixed && numbers().any(|number| matches!(number, Number::Real(_)));
    let bits = 8 * column.offsets.len();
    let is_ambiguous = |&separator: &char| !is_fixed && bits > 8 && may_have_thousands(series, separator);
    let ambiguous: Vec<char> = ['.', ','].into_iter().filter(is_ambiguous).collect();
    let takes_colours = column.probe.is_some_and(Probe::is_colour);
    let value_of = |cell: &str| {
        let value = match (number(cell), colour(cell)) {
            (None, Some(colour)) if takes_colours => colour.0.into(),
            (None, _) => return Err("is not a number; write hexadecimal with `$` or `0x`".to_owned()),
            (Some(Number::Bits(bits)), _) => bits as f64,
            (Some(number), _) if is_scaled => number.value() * 256.0,
            (Some(Number::Real(_)), _) if cell.contains(&ambiguous[..]) => {
                return Err("could be a fraction or thousands; save it with no thousands separator, or with more or fewer decimals".to_owned());
            }
            (Some(Number::Real(real)), _) if real.fract() != 0.0 && !field.is_some_and(|field| field.is_quantity()) => {
                return Err(format!("is a fraction, and {} takes whole numbers", column.name(console)));
            }
            (Some(number), _) => number.value(),
        };
        let fits = (-(1_i64 << (bits - 1))..1 << bits).contains(&(value.round() as i64));
        if fits { Ok(value.round() as i64 as u32) } else { Err(format!("does not fit in {bits} bits")) }
    };
    if !takes_colours && series.cells.iter().all(|cell| cell.starts_with('#') && colour(cell).is_some()) {
        let cause = format!("holds colours, and {} takes numbers", column.name(console));
        return Err(Error::new(cause).on_line(sheet.lines[0]).needing(Need::ColourTarget));
    }
    let values = sheet.parse_column(series, value_of)?;
    let role = match (column.probe, is_scaled, is_fixed) {
        (None, ..) => format!("byte {} of each line, to {}", column.offsets[0] + 1, column.name(console)),
        (_, true, _) => format!("{}, where 1.0 is $0100", column.name(console)),
        (_, _, true) => format!("{}, in 256ths", column.name(console)),
        _ => column.name(console),
    };
    report.add(Remark::Imported, format!("Column {} is {role}.", series.name()));
    let is_fraction = |cell: &&String| !is_scaled && number(cell).is_some_and(|number| number.value().fract() != 0.0);
    if let Some(first) = series.cells.iter().find(is_fraction) {
        let count = counted(series.cells.iter().filter(is_fraction).count(), "fraction");
        report.guess(format!(
            "Column {} has {count}, such as {}. Each is rounded to the nearest whole number.",
            series.name(),
            quoted(first)
        ));
    }
    Ok(values)
}
