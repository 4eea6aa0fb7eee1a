//! A list of values, one row a line and one column a register, made into the shortest direct table.

use super::Request;
use crate::files::text::{counted, quoted};
use crate::files::{Error, Result, hex};
use crate::hardware::{Colour, Column, Console, FieldKind, Probe, Target};
use crate::table::{Rows, Sends, Table, decode, shortest};

/// Far more lines than any frame has.
const MAX_ROWS: usize = 1024;

struct Row {
    line: usize,
    /// The line of an empty row just above it.
    gap: Option<usize>,
    cells: Vec<String>,
}

/// A cell, as far as it can be read without knowing its column.
#[derive(Clone, Copy)]
enum Number {
    Whole(i64),
    /// Written with a point, so in the register's own terms if it has fractions.
    Real(f64),
}

pub fn looks_like_values(text: &str) -> bool {
    let is_numbers = |line: &str| line.split([',', ';', '\t']).all(|cell| number(cell.trim()).is_some());
    let last: Vec<&str> = text.lines().rev().filter(|line| !line.trim().is_empty()).take(3).collect();
    !last.is_empty() && last.into_iter().all(is_numbers)
}

fn number(cell: &str) -> Option<Number> {
    // Spreadsheets can write a real minus sign, and a comma for the point.
    let cell = cell.replace('\u{2212}', "-").replace(',', ".");
    let (sign, digits) = cell.strip_prefix('-').map_or((1, cell.trim_start_matches('+')), |digits| (-1, digits));
    if let Some(rgb) = digits.strip_prefix('#').filter(|rgb| rgb.len() == 6) {
        let [_, red, green, blue] = hex::parse::<u32>(rgb).ok()?.to_be_bytes();
        return Some(Number::Whole(Colour::from_rgb([red, green, blue]).0.into()));
    }
    if digits.starts_with('$') || digits.to_ascii_lowercase().starts_with("0x") {
        return Some(Number::Whole(sign * i64::from(hex::parse::<u32>(digits).ok()?)));
    }
    // An exponent needs its sign, since `1E2` may be hexadecimal.
    let mantissa =
        ["e+", "e-", "E+", "E-"].iter().find_map(|mark| digits.split_once(mark)).map_or(digits, |parts| parts.0);
    if !mantissa.bytes().all(|digit| digit.is_ascii_digit() || digit == b'.') {
        return None;
    }
    cell.parse().map(Number::Whole).or_else(|_| cell.parse().map(Number::Real)).ok()
}

/// The rows that hold anything, without empty columns at their ends.
fn read_rows(text: &str, columns: usize) -> Result<Vec<Row>> {
    let last =
        text.lines().rev().find(|line| line.contains(|letter: char| letter.is_ascii_digit())).unwrap_or_default();
    // With one column, a comma in a number is a point, unless a header has one too.
    let above = text.lines().take_while(|line| !line.starts_with(|first: char| first.is_ascii_digit())).last();
    let is_point = columns == 1
        && last.contains(',')
        && number(last.trim()).is_some()
        && !last.ends_with(',')
        && !above.is_some_and(|header| header.contains(',') && number(header).is_none());
    let fallback = if is_point { b';' } else { b',' };
    let delimiter =
        [b';', b'\t'].into_iter().find(|&delimiter| last.trim().contains(char::from(delimiter))).unwrap_or(fallback);
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut rows = Vec::new();
    let mut gap = None;
    for record in reader.records() {
        let record = record.map_err(Error::new)?;
        let mut cells: Vec<String> = record
            .iter()
            .take(2 * Target::MAX_UNIT_BYTES)
            .map(|cell| cell.trim().trim_matches('"').to_owned())
            .collect();
        while cells.pop_if(|cell| cell.trim_matches([',', ';']).is_empty()).is_some() {}
        // A record's position is where the blank lines before it start.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let blank_lines = text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        let line = record.position().map_or(0, |position| position.line() as usize) + blank_lines;
        // A spreadsheet writes an empty row with its separators, unless there is only one column.
        if cells.is_empty() && record.len() > 1 {
            gap = gap.or(Some(line));
        } else if record.len() == 1 && (cells.is_empty() || blank_lines > 0) {
            gap = gap.or(Some(line - blank_lines));
        }
        if !cells.is_empty() {
            rows.push(Row { line, gap: gap.take(), cells });
        }
        if rows.len() > MAX_ROWS {
            return Err(Error::new(format!("passes the limit of {MAX_ROWS} rows")).on_line(line));
        }
    }
    Ok(rows)
}

/// A header that names every register says which columns to take, whatever else is beside them.
fn named_columns(header: &Row, columns: &[Column]) -> Option<Vec<usize>> {
    let position = |column: &Column| {
        let name = column.probe?.name();
        header.cells.iter().position(|cell| cell.eq_ignore_ascii_case(&name))
    };
    let positions: Vec<usize> = columns.iter().map(position).collect::<Option<_>>()?;
    let is_alone = |&at: &usize| header.cells.iter().filter(|cell| **cell == header.cells[at]).count() == 1;
    positions.iter().all(is_alone).then_some(positions)
}

/// A first row with a slip in it must not be taken for a header.
fn is_spoilt_value(cell: &str) -> bool {
    let starts_as_number = cell.starts_with(|first: char| first.is_numeric() || "-+$#".contains(first));
    let is_hex = cell.len() <= 4 && hex::parse::<u32>(cell).is_ok();
    let stands_in = ["nan", "inf", "infinity", "n/a", "na", "null", "none"].contains(&cell.to_lowercase().as_str());
    (starts_as_number || is_hex || stands_in) && !cell.contains(' ')
}

/// Skipping an empty row would move every later value up a line. Text with one after every row is only widely spaced.
fn check_gaps(data: &[Row]) -> Result<()> {
    let is_spaced = data.len() > 3 && data.windows(2).all(|pair| pair[1].line == pair[0].line + 2);
    match data[1..].iter().find_map(|row| row.gap).filter(|_| !is_spaced) {
        Some(line) => {
            Err(Error::new("has no value; every row is a scanline, so fill it in or remove it").on_line(line))
        }
        None => Ok(()),
    }
}

/// Drops a title and a header, and a column of line numbers if the header names one.
fn without_headings(mut rows: Vec<Row>, columns: &[Column]) -> Result<Vec<Row>> {
    let has_addresses =
        |row: &Row| row.cells.iter().zip(columns).all(|(cell, column)| hex::parse(cell) == Ok(column.address));
    let is_data = |row: &Row| row.cells.iter().any(|cell| number(cell).is_some()) && !has_addresses(row);
    let headings = rows.iter().take_while(|row| !is_data(row)).count();
    let named = rows.iter().enumerate().find_map(|(index, row)| Some((index, named_columns(row, columns)?)));
    let is_header = |row: &Row| has_addresses(row) || !row.cells.iter().any(|cell| is_spoilt_value(cell));
    let header = named.as_ref().map(|named| named.0).or_else(|| rows[..headings].iter().rposition(is_header));
    let mut data = rows.split_off(header.map_or(0, |header| header + 1));
    if data.is_empty() {
        return Err(Error::new("has no row of numbers; write hexadecimal with `$` or `0x`"));
    }
    check_gaps(&data)?;
    let counts_lines = rows.last().is_some_and(|header| {
        header.cells.len() > 1 && ["line", "row", "scanline", "y"].contains(&header.cells[0].to_lowercase().as_str())
    });
    for (index, row) in data.iter_mut().enumerate() {
        if counts_lines && !matches!(number(&row.cells[0]), Some(Number::Whole(line)) if line == index as i64) {
            let cause = format!("the first column must count the lines from 0, and this is line {index}");
            return Err(Error::new(cause).on_line(row.line));
        }
        row.cells = match &named {
            Some((_, positions)) if row.cells.len() <= rows[rows.len() - 1].cells.len() => {
                positions.iter().filter_map(|&position| row.cells.get(position).cloned()).collect()
            }
            _ => row.cells.split_off(counts_lines.into()),
        };
    }
    Ok(data)
}

fn value_of(cell: &str, column: &Column, in_own_terms: bool) -> std::result::Result<u32, String> {
    let value = match number(cell)
        .ok_or_else(|| format!("{} is not a number; write hexadecimal with `$` or `0x`", quoted(cell)))?
    {
        Number::Whole(whole) if in_own_terms && !cell.contains(['$', 'x', 'X']) => whole.saturating_mul(256),
        Number::Whole(whole) => whole,
        Number::Real(real) if in_own_terms => (real * 256.0).round() as i64,
        // "1,000" could be one or a thousand.
        Number::Real(real)
            if real.fract() == 0.0
                && !cell.rsplit(['.', ',']).next().is_some_and(|digits| digits.len() == 3 && real != 0.0) =>
        {
            real as i64
        }
        Number::Real(_) => return Err(format!("{} is not a plain whole number", quoted(cell))),
    };
    let bits = 8 * column.offsets.len();
    if (-(1 << (bits - 1))..1 << bits).contains(&value) {
        Ok(value as u32)
    } else {
        Err(format!("{} does not fit in {bits} bits", quoted(cell)))
    }
}

/// The usual target whose values a header names, all of them and no others.
pub fn named_target(text: &str, console: Console) -> Option<Target> {
    let headings = text.lines().take_while(|line| !line.trim_start().starts_with(|first: char| first.is_ascii_digit()));
    headings.take(MAX_ROWS).find_map(|line| {
        let cells = line.split([',', ';', '\t']).map(|cell| cell.trim().trim_matches('"'));
        let named: Vec<Probe> =
            cells.filter(|cell| number(cell).is_none()).filter_map(|cell| Probe::named(console, cell)).collect();
        let has_them = |target: &Target| {
            let columns = target.value_columns(console);
            columns.len() == named.len()
                && columns.iter().all(|column| column.probe.is_some_and(|probe| named.contains(&probe)))
        };
        let choices = Target::choices(console).into_iter().map(|choice| choice.0);
        std::iter::once(Target::of(console, *named.first()?)).chain(choices).find(has_them)
    })
}

pub fn import(text: &str, request: &Request) -> Result<Table> {
    let asked = request.route(0).target(request.console, None, None);
    let target = asked.or_else(|error| named_target(text, request.console).ok_or(error))?.with_indirect(false);
    let usual = target.value_columns(request.console);
    let data = without_headings(read_rows(text, usual.len())?, &usual)?;
    let bytes = target.addresses().into_iter().enumerate().map(|(offset, address)| Column {
        address,
        probe: None,
        offsets: vec![offset],
    });
    let layouts = [usual, target.columns(request.console), bytes.collect()];
    let layout = layouts.iter().position(|columns| columns.len() == data[0].cells.len()).unwrap_or(0);
    let is_fixed =
        |column: &Column| column.probe.map(Probe::fields).is_some_and(|fields| fields[0].kind == FieldKind::Fixed);
    let has_point = |index: usize| {
        data.iter().any(|row| matches!(row.cells.get(index).and_then(|cell| number(cell)), Some(Number::Real(_))))
    };
    let columns: Vec<(&Column, bool)> = layouts[layout]
        .iter()
        .enumerate()
        .map(|(index, column)| (column, is_fixed(column) && has_point(index)))
        .collect();
    let mut rows = Rows::new(target.unit_bytes());
    for row in &data {
        if row.cells.len() != columns.len() {
            let cause = format!(
                "has {}, and {} takes {}",
                counted(row.cells.len(), "value"),
                target.name(request.console),
                columns.len()
            );
            return Err(Error::new(cause).on_line(row.line));
        }
        let mut unit = vec![0; rows.unit_bytes];
        for (cell, &(column, in_own_terms)) in row.cells.iter().zip(&columns) {
            column.set(
                &mut unit,
                value_of(cell, column, in_own_terms).map_err(|cause| Error::new(cause).on_line(row.line))?,
            );
        }
        if layout == 0 {
            target.fill_copies(&mut unit);
        }
        rows.bytes.extend(unit);
    }
    if request.console.has_flat_tables() {
        rows.pad_to(request.console.screen_size().1 + 1);
        return Ok(Table::flat(target, rows.bytes));
    }
    Ok(decode(&shortest(&rows, Sends::WhenChanged), target))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(text: &str, dmap: u8) -> Result<Vec<u8>> {
        let request = Request {
            routes: vec![crate::import::Route { dmap: Some(dmap), bbad: Some(0x0D), target: None }],
            ..Request::default()
        };
        Ok(import(text, &request)?.encode(0, &[]).unwrap().bytes)
    }

    #[test]
    fn columns_are_taken_by_name_from_among_others() {
        assert_eq!(table("BG1VOFS,note,BG1HOFS\n1,top,2\n", 3).unwrap(), [1, 2, 0, 1, 0, 0]);
        assert_eq!(table("BG1HOFS,note\n1.20E+01,top\n12,\n", 2).unwrap(), [1, 12, 0, 0]);
    }

    #[test]
    fn an_empty_row_among_the_values_is_named() {
        for (text, dmap) in
            [("x\n1\n\n3\n", 2), ("x\n1\n\"\"\n3\n", 2), ("x\n1\n \n\n3\n", 2), ("x,y\n1,2\n,\n3,4\n", 3)]
        {
            assert!(table(text, dmap).unwrap_err().to_string().starts_with("line 3: has no value"), "{text:?}");
        }
        for text in ["x\n\n1\n1\n1\n2\n\n\n", "1\n\n1\n\n1\n\n2\n"] {
            assert_eq!(table(text, 2).unwrap(), [3, 1, 0, 1, 2, 0, 0]);
        }
    }

    #[test]
    fn a_spoilt_first_value_is_not_taken_for_a_header() {
        for text in ["BG1HOFS\nabout 3\n4\n", "scroll\nNaN\n4\n", "scroll\n#DIV/0!\n4\n", "scroll\n３\n4\n"] {
            let message = table(text, 2).unwrap_err().to_string();
            assert!(message.contains("2") && message.contains("is not a number"), "{message}");
        }
    }
}
