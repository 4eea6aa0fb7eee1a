//! Source for the SNES's assemblers.
//!
//! A [`Program`] is an export's code and data as typed lines, and knows no assembler. It can be printed, or encoded to
//! machine code for the rehearsal, the trial and patches, so the code that is tested is the code that the user gets.
//!
//! A [`Scaffold`] supplies one assembler's directives around those lines: sections, exported names and bank checks.
//! Directives belong there, and the spelling of instructions belongs in [`Dialect`].

mod program;
mod scaffold;

pub use program::{Program, Section, SectionKind, data_lines};
pub use scaffold::Scaffold;

use super::bundle::Bundle;
use super::hosts::{Host, Plain, Smw};
use super::listing::Row;
use super::names::Labels;
use super::stand_in::{Measured, measure};
use super::{ExportError, Purpose, header, warnings};
use crate::asm::{Dialect, Label, Line, size_of};
use crate::table::Encoded;

pub fn for_assembler(bundle: &mut Bundle<'_>, dialect: Dialect) -> Result<String, ExportError> {
    with_header(bundle, &Scaffold::new(bundle, dialect)?, &Plain)
}

pub fn for_uberasm(bundle: &mut Bundle<'_>) -> Result<String, ExportError> {
    let scaffold = Scaffold { is_placed_by_tool: true, ..Scaffold::new(bundle, Dialect::Asar)? };
    with_header(bundle, &scaffold, &Smw::new(bundle))
}

fn with_header(bundle: &mut Bundle<'_>, scaffold: &Scaffold, host: &dyn Host) -> Result<String, ExportError> {
    let program = program(bundle, scaffold, Some(host).filter(|_| !bundle.settings.tables_only))?;
    Ok(print(&program, scaffold, header::lines(bundle, program.usage.clone())))
}

/// Builds the program and runs its routines. Adds their cost, picture, notes and warnings to the bundle.
pub fn program(bundle: &mut Bundle<'_>, scaffold: &Scaffold, host: Option<&dyn Host>) -> Result<Program, ExportError> {
    let program = Program::new(bundle, host, !scaffold.has_linker())?;
    if program.banks > 1 {
        bundle.notes.push(scaffold.many_banks_note(program.banks)?);
    }
    bundle.warnings.extend(program.warnings.clone());
    if let Some(game) = bundle.game.filter(|_| host.is_some()) {
        let Measured { picture, routines, transfer_share } = measure(bundle, &program, &game.setup)?;
        bundle.picture = Some(picture);
        bundle.set_cost(transfer_share, program.game_side.ram.len(), Some(routines));
        bundle.warnings.extend(warnings::for_cost(bundle));
        bundle.program = (bundle.purpose == Purpose::File).then(|| program.clone());
    }
    Ok(program)
}

pub fn print(program: &Program, scaffold: &Scaffold, header: Vec<String>) -> String {
    let dialect = scaffold.dialect;
    let paragraph = |text: &str| if text.is_empty() { String::new() } else { format!("\n{}\n", text.trim_end()) };
    let mut text = dialect.print(&header.into_iter().map(Line::Comment).collect::<Vec<_>>());
    text += &paragraph(&scaffold.opening(&[&program.public_data[..], &program.entry_points].concat()));
    text += &paragraph(&dialect.print(&program.definitions));
    text += &paragraph(&scaffold.exports(&program.public_variables));
    for section in &program.sections {
        let (start, end) = scaffold.section(section.kind);
        text += &paragraph(&start);
        text += &dialect.print(&section.lines);
        let first_label =
            section.lines.iter().find_map(|line| if let Line::Label(label) = line { Some(label) } else { None });
        if let (SectionKind::Tables(_), Some(label)) = (section.kind, first_label) {
            text += &paragraph(&scaffold.bank_check(label, size_of(&section.lines)));
        }
        text += &paragraph(end);
    }
    text + &paragraph(&scaffold.closing(&program.entry_points))
}

pub fn snippet(table: &Encoded, rows: Vec<Row>, dialect: Dialect) -> String {
    let mut labels = Labels::new("");
    let blocks: Vec<Label> = table.blocks.iter().map(|block| labels.unique(&block.name)).collect();
    dialect.print(&data_lines(&table.bytes, rows, Some((table, &blocks))))
}
