//! Exports as C: tables as arrays, alone or with the code for an SDK.
//!
//! - `snes.rs` prints SNES tables with no routines.
//! - `pvsneslib.rs` prints declarations, and puts the 65816 routines in an assembly file beside the C file.
//! - `handheld.rs` prints the GBA's and DS's routines, with `butano.rs` for the parts that Butano does differently.
//! - `print.rs` turns the typed code from `export::handheld` into text.
//!
//! Code that computes rows belongs in `export::handheld`, where the demo ROM can run it too. This folder adds only
//! declarations, register set-up and each SDK's way of starting DMA.

mod butano;
mod handheld;
mod print;
mod pvsneslib;
mod snes;

pub use pvsneslib::write as pvsneslib;

use super::bundle::Bundle;
use super::{ExportError, header};
use crate::hardware::Console;
use crate::project::settings::HandheldSdk;

/// Prints the tables as arrays, with no routines.
pub fn arrays(bundle: &Bundle<'_>) -> Result<String, ExportError> {
    match bundle.plan.console {
        Console::Snes => Source::written(|out| snes::write(out, bundle)),
        Console::Gba | Console::Nds => Source::written(|out| handheld::write(out, bundle, None)),
    }
}

pub fn handheld(bundle: &Bundle<'_>, sdk: HandheldSdk) -> Result<String, ExportError> {
    Source::written(|out| handheld::write(out, bundle, Some(sdk)))
}

/// The text of a C file, as it is being written.
#[derive(Default)]
struct Source(String);

impl Source {
    fn written(write: impl FnOnce(&mut Self) -> Result<(), ExportError>) -> Result<String, ExportError> {
        let mut out = Self::default();
        write(&mut out)?;
        Ok(out.0)
    }

    fn line(&mut self, text: impl AsRef<str>) {
        self.0 += text.as_ref().trim_end();
        self.0.push('\n');
    }

    fn header(&mut self, bundle: &Bundle<'_>, usage: Vec<String>, includes: &[&str]) {
        self.line("/*");
        for line in header::lines(bundle, usage) {
            self.line(format!(" * {line}"));
        }
        self.line(" */\n");
        self.line("");
        for header in includes.iter() {
            self.line(format!("#include {header}"));
        }
    }

    /// Prints an array from rows of values. Each row has a comment, which may be empty.
    fn array(&mut self, declaration: &str, rows: impl IntoIterator<Item = (Vec<String>, String)>) {
        self.line(format!("{declaration} = {{"));
        for (values, comment) in rows {
            let values = format!("    {},", values.join(", "));
            self.line(if comment.is_empty() { values } else { format!("{values:<39} /* {comment} */") });
        }
        self.line("};");
    }

    fn function(&mut self, signature: &str, body: &[String]) {
        self.line(format!("\n{signature}\n{{"));
        for line in body.iter() {
            self.line(format!("    {line}"));
        }
        self.line("}");
    }
}

fn indented(lines: impl IntoIterator<Item = String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("    {line}"))
}
