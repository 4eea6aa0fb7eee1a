//! Splits a list of values into columns, and removes everything that is not a value: titles, a header, an index and
//! notes.

use super::cell::{Number, is_value, number};
use crate::files::text::{counted, quoted};
use crate::files::{Error, Result, hex};
use crate::hardware::{Column, Target};
use crate::import::gradient::takes_colours;
use crate::import::{Remark, Report};

/// Far more lines than any frame has.
pub const MAX_ROWS: usize = 1024;
const INDEX_HEADINGS: [&str; 7] = ["line", "row", "scanline", "index", "idx", "#", "unnamed: 0"];

struct Row {
    line: usize,
    /// The line number of an empty row directly above this one.
    gap: Option<usize>,
    cells: Vec<String>,
}

/// One column of the file.
pub struct Series {
    /// The column's index in the file, from 0.
    position: usize,
    /// Empty if the file has no header.
    pub heading: String,
    pub cells: Vec<String>,
}

impl Series {
    /// The column's name in messages, such as "2 (`offset`)".
    pub fn name(&self) -> String {
        let heading = if self.heading.is_empty() { String::new() } else { format!(" ({})", quoted(&self.heading)) };
        format!("{}{heading}", self.position + 1)
    }

    pub fn has_heading(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.heading.eq_ignore_ascii_case(name))
    }

    fn numbers(&self) -> impl Iterator<Item = Option<f64>> {
        self.cells.iter().map(|cell| number(cell).map(Number::value))
    }

    /// Whether it rises by the same amount on every row.
    fn is_evenly_rising(&self) -> bool {
        let Some(values) = self.numbers().collect::<Option<Vec<f64>>>() else { return false };
        let [first, second, ..] = values[..] else { return false };
        let is_even = values.windows(2).all(|pair| (pair[1] - pair[0] - (second - first)).abs() < 1e-6);
        // Any two numbers are evenly spaced.
        second > first && is_even && (values.len() > 2 || (second - first == 1.0 && first <= 1.0))
    }
}

pub struct Sheet {
    /// The line of the file that each row of values is on.
    pub lines: Vec<usize>,
    /// The columns that may hold values.
    pub columns: Vec<Series>,
}

fn delimiter_of(text: &str, wanted_columns: usize) -> u8 {
    let has_digit = |line: &&str| line.contains(|letter: char| letter.is_ascii_digit());
    let last = text.lines().rfind(has_digit).unwrap_or_default().trim();
    if let Some(delimiter) = [b';', b'\t'].into_iter().find(|&delimiter| last.contains(char::from(delimiter))) {
        return delimiter;
    }
    if last.contains(' ') && last.split_whitespace().all(is_value) && !last.contains(", ") {
        return b' ';
    }
    let starts_as_number =
        |line: &&str| line.starts_with(|first: char| first.is_ascii_digit() || "-\u{2212}".contains(first));
    let rows: Vec<&str> = text.lines().map(str::trim).filter(starts_as_number).collect();
    let header =
        text.lines().map(str::trim).take_while(|line| !starts_as_number(line)).filter(|line| !line.is_empty()).last();
    let counts_from = |first: usize| rows.iter().zip(first..).all(|(row, count)| row.starts_with(&format!("{count},")));
    // If the target takes one value, a comma in a number is a decimal comma, unless the header also has a comma or the
    // rows start with an index.
    let has_columns =
        header.map_or(rows.len() > 1 && (counts_from(0) || counts_from(1)), |header| header.contains(','));
    let is_number = |row: &&str| number(row).is_some() && !row.ends_with(',');
    if wanted_columns == 1 && !has_columns && !rows.is_empty() && rows.iter().all(is_number) { b';' } else { b',' }
}

/// Returns the non-empty rows, with trailing empty cells removed.
fn read_rows(text: &str, delimiter: u8) -> Result<Vec<Row>> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut rows = Vec::new();
    let (mut gap, mut blank) = (None, None);
    for record in reader.records() {
        let record = record.map_err(Error::new)?;
        let mut cells: Vec<String> = record
            .iter()
            .filter(|cell| delimiter != b' ' || !cell.is_empty())
            .take(2 * Target::MAX_UNIT_BYTES)
            .map(|cell| cell.trim().trim_matches('"').to_owned())
            .collect();
        while cells.pop_if(|cell| cell.trim_matches([',', ';']).is_empty()).is_some() {}
        // A record's position is where the blank lines before it start.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let blank_lines = text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        let line = record.position().map_or(0, |position| position.line() as usize) + blank_lines;
        // A spreadsheet writes an empty row with its separators, unless there is only one column.
        if blank_lines > 0 || cells.is_empty() {
            blank = blank.or(Some(line - blank_lines));
        }
        if !cells.is_empty() {
            let blank = blank.take().filter(|_| record.len() == 1);
            rows.push(Row { line, gap: gap.take().or(blank), cells });
        } else if record.len() > 1 && delimiter != b' ' {
            gap = gap.or(Some(line));
        }
        if rows.len() > MAX_ROWS {
            return Err(Error::new(format!("has more than the limit of {MAX_ROWS} rows")).on_line(line));
        }
    }
    Ok(rows)
}

/// If the header names each wanted register exactly once, returns the positions of those columns.
fn named_positions(header: &Row, wanted: &[Column]) -> Option<Vec<usize>> {
    let position = |column: &Column| {
        let name = column.probe?.name();
        header.cells.iter().position(|cell| cell.eq_ignore_ascii_case(&name))
    };
    let positions: Vec<usize> = wanted.iter().map(position).collect::<Option<_>>()?;
    let is_alone = |&at: &usize| header.cells.iter().filter(|cell| **cell == header.cells[at]).count() == 1;
    positions.iter().all(is_alone).then_some(positions)
}

/// Whether a row with no values is a heading, rather than a mistyped first value.
fn is_heading_text(row: &Row) -> bool {
    const PLACEHOLDERS: [&str; 9] = ["nan", "inf", "infinity", "n/a", "na", "null", "none", "true", "false"];
    let is_word = |cell: &String| {
        let is_comment =
            ["# ", "//", ";", "--"].iter().any(|mark| cell.starts_with(mark)) && cell.contains(char::is_alphabetic);
        (cell.starts_with(char::is_alphabetic) || is_comment) && !PLACEHOLDERS.contains(&cell.to_lowercase().as_str())
    };
    let is_bare_hex = |cell: &String| hex::parse::<u32>(cell.trim_end_matches(['h', 'H'])).is_ok();
    row.cells.iter().any(|cell| is_word(cell) && !is_bare_hex(cell))
}

/// Returns the number of heading rows, and the positions of the wanted columns if the last heading row names them.
fn count_headings(rows: &[Row], wanted: &[Column]) -> (usize, Option<Vec<usize>>) {
    if let Some(named) =
        rows.iter().enumerate().find_map(|(index, row)| Some((index + 1, Some(named_positions(row, wanted)?))))
    {
        return named;
    }
    let has_addresses =
        |row: &Row| row.cells.iter().zip(wanted).all(|(cell, column)| hex::parse(cell) == Ok(column.address));
    // pandas leaves the index column's heading empty, and numbers unnamed columns from 0.
    let is_numbered = |row: &Row| {
        row.cells[0].is_empty() && row.cells[1..].iter().zip(0..).all(|(cell, count)| cell.parse() == Ok(count))
    };
    let is_header = |row: &Row| has_addresses(row) || is_numbered(row);
    let count = rows.iter().take_while(|row| is_header(row) || !row.cells.iter().any(|cell| is_value(cell))).count();
    (rows[..count].iter().rposition(|row| is_header(row) || is_heading_text(row)).map_or(0, |header| header + 1), None)
}

/// Rejects an empty row among the values, because skipping it would move every later value up a line. Double-spaced
/// text is accepted.
fn check_gaps(data: &[Row]) -> Result<()> {
    let is_spaced = data.len() > 3 && data.windows(2).all(|pair| pair[1].line == pair[0].line + 2);
    match data.iter().find_map(|row| row.gap).filter(|_| !is_spaced) {
        Some(line) => {
            Err(Error::new("has no value; every row is a scanline, so fill it in or remove it").on_line(line))
        }
        None => Ok(()),
    }
}

impl Sheet {
    /// Parses the text. `wanted` lists the values that the table's target takes.
    pub fn read(text: &str, wanted: &[Column], report: &mut Report) -> Result<Self> {
        let mut above = read_rows(text, delimiter_of(text, wanted.len()))?;
        let (heading_rows, named) = count_headings(&above, wanted);
        let data = above.split_off(heading_rows);
        let Some(first) = data.first() else {
            return Err(Error::new("has no row of numbers; write hexadecimal with `$` or `0x`"));
        };
        check_gaps(&data)?;
        for row in &above {
            let text = quoted(&row.cells.join(", "));
            report.guess(format!("Line {} is read as a heading, not a scanline: {text}.", row.line));
        }
        let headings =
            above.pop().map(|row| row.cells).filter(|cells| cells.len() >= first.cells.len()).unwrap_or_default();
        let width = headings.len().max(first.cells.len());
        if let Some(row) = data.iter().find(|row| row.cells.len() > width) {
            let cause = format!("has {}, but the first row has {width}", counted(row.cells.len(), "value"));
            return Err(Error::new(cause).on_line(row.line));
        }
        let series = |position: usize| Series {
            position,
            heading: headings.get(position).cloned().unwrap_or_default(),
            cells: data.iter().map(|row| row.cells.get(position).cloned().unwrap_or_default()).collect(),
        };
        let mut sheet =
            Self { lines: data.iter().map(|row| row.line).collect(), columns: (0..width).map(series).collect() };
        let named = named.filter(|_| !headings.is_empty());
        sheet.remove_columns(report, "it has no numbers", |column| {
            let is_note = !column.heading.is_empty() && width > 1 && !column.cells.iter().any(|cell| is_value(cell));
            named.is_none() && (is_note || column.cells.iter().all(String::is_empty))
        });
        sheet.remove_index(wanted, named.as_deref(), report)?;
        if let Some(named) = named {
            sheet.remove_columns(report, "its heading is not one of the target's registers", |column| {
                !named.contains(&column.position)
            });
            sheet.columns.sort_by_key(|column| named.iter().position(|&position| position == column.position));
        }
        Ok(sheet)
    }

    /// Removes the unused columns, and reports each with the reason `why`.
    pub fn remove_columns(&mut self, report: &mut Report, why: &str, is_unused: impl Fn(&Series) -> bool) {
        for column in self.columns.extract_if(.., |column| is_unused(column)) {
            report.guess(format!("Column {} is left out, since {why}.", column.name()));
        }
    }

    /// Removes a column that numbers the rows. Fails if the numbers do not count up by one.
    fn remove_index(&mut self, wanted: &[Column], named: Option<&[usize]>, report: &mut Report) -> Result<()> {
        let is_for_colours = wanted.iter().any(takes_colours);
        let wanted = wanted.len();
        let is_unheaded_index = match (&self.columns[..], named) {
            ([first, second, rest @ ..], None) if self.columns.len() > wanted => {
                // Values can look like an index: a ramp's low byte rises beside a zero high byte, and CGADD rises along
                // with its copy.
                let is_low_byte = second.numbers().all(|high| high == Some(0.0))
                    && first.heading.is_empty()
                    && wanted + rest.len() == 1;
                let is_value = first.has_heading(&["lo", "low", "low byte", "r", "red"])
                    || (is_for_colours && wanted > 1 && first.cells == second.cells);
                // Three unheaded columns for a colour are red, green and blue.
                let is_red = rest.len() == 1 && first.heading.is_empty() && is_for_colours;
                first.is_evenly_rising() && !is_low_byte && !is_value && !is_red
            }
            _ => false,
        };
        let headed = self.columns.iter().position(|column| column.has_heading(&INDEX_HEADINGS));
        if let (Some(0), [only]) = (headed, &self.columns[..])
            && only.is_evenly_rising()
        {
            return Err(Error::new(format!("has no values beside column {}, which numbers the rows", only.name())));
        }
        let is_first = is_unheaded_index || self.columns.first().is_some_and(|first| first.has_heading(&["y"]));
        let Some(at) = headed.or(is_first.then_some(0)).filter(|_| self.columns.len() > 1) else { return Ok(()) };
        let index = self.columns.remove(at);
        let start = u16::from(index.numbers().next() == Some(Some(1.0)));
        if let Some(row) = index.numbers().zip(start..).position(|(found, count)| found != Some(count.into())) {
            let cause = format!(
                "column {} numbers the rows, but has {} where {} is expected; give one row for every scanline, starting with the first",
                index.name(),
                quoted(&index.cells[row]),
                row + usize::from(start)
            );
            return Err(Error::new(cause).on_line(self.lines[row]));
        }
        report
            .add(Remark::Imported, format!("Column {} numbers the rows from {start}, and is not sent.", index.name()));
        Ok(())
    }

    /// Parses every cell of a column. An error from `read` must complete a sentence that starts with the cell's text.
    pub fn parse_column<T>(
        &self,
        column: &Series,
        read: impl Fn(&str) -> std::result::Result<T, String>,
    ) -> Result<Vec<T>> {
        let read_at = |(cell, &line): (&String, &usize)| match cell.as_str() {
            "" => Err(Error::new(format!("has no value in column {}", column.name())).on_line(line)),
            cell => read(cell).map_err(|cause| Error::new(format!("{} {cause}", quoted(cell))).on_line(line)),
        };
        column.cells.iter().zip(&self.lines).map(read_at).collect()
    }
}
