//! The PVSnesLib export: a C file that declares the routines and holds their variables, and an assembly file with the
//! routines and tables. The SDK builds every file of either kind in a game's folder.

use super::{Source, snes};
use crate::asm::{Dialect, Label};
use crate::export::assembly::{self, Scaffold};
use crate::export::bundle::{Bundle, SECTION_BYTES};
use crate::export::hosts::Pvsneslib;
use crate::export::routines::Ram;
use crate::export::{Export, ExportError, header};
use crate::hardware::Console;
use crate::project::settings::COMPANION_NOTE;

const INCLUDES: [&str; 1] = ["<snes.h>"];

pub fn write(bundle: &mut Bundle<'_>) -> Result<Export, ExportError> {
    if bundle.settings.tables_only {
        return tables_alone(bundle).map(Export::plain);
    }
    let (host, scaffold) =
        (Pvsneslib { follows_game: bundle.plan.follows_game() }, Scaffold::new(bundle, Dialect::Wla)?);
    let program = assembly::program(bundle, &scaffold, Some(&host))?;
    let mut out = Source::default();
    let companion =
        [COMPANION_NOTE, "Keep both files in the game's folder, where the SDK builds them."].map(str::to_owned);
    out.header(bundle, [&companion[..], &program.usage].concat(), &INCLUDES);
    out.line("");
    for routine in &program.entry_points {
        out.line(format!("void {routine}(void);"));
    }
    for channel in &bundle.channels {
        out.line(format!("\n/* {} */", channel.heading(Console::Snes)));
        out.line(format!("extern const u8 {}[];", channel.label_on(0)));
    }
    variables(&mut out, bundle, &Ram::new(bundle, &host));
    let about = [
        header::title_line(bundle),
        "This file holds the routines and tables. The header of the C file beside it says how to call them.".to_owned(),
    ];
    Ok(Export { companion: Some(assembly::print(&program, &scaffold, about.to_vec())), ..Export::plain(out.0) })
}

/// Declares the routines' variables. They cannot be static, since the assembly file uses them.
fn variables(out: &mut Source, bundle: &Bundle<'_>, ram: &Ram) {
    let input = |label: &Label| bundle.variables.iter().find(|variable| variable.name == *label);
    if !ram.fields.is_empty() {
        out.line("");
    }
    for field in &ram.fields {
        let label = &field.label;
        out.line(match input(label) {
            Some(variable) => format!("s16 {label} = {};", variable.design_value),
            None if ram.done.as_ref() == Some(label) => format!("volatile u16 {label};"),
            None => format!("u8 {label}[{}];", field.bytes),
        });
    }
}

fn tables_alone(bundle: &Bundle<'_>) -> Result<String, ExportError> {
    if bundle.data_bytes() > SECTION_BYTES {
        return Err(ExportError::TooBigForCFile);
    }
    Source::written(|out| {
        out.header(bundle, snes::link_usage(bundle), &INCLUDES);
        snes::data(out, bundle, "u8", "u16")
    })
}
