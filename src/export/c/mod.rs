//! Tables as C arrays, alone or with the code for an SDK.

mod butano;
mod handheld;
mod handheld_tables;
mod pvsneslib;
mod snes;

pub use pvsneslib::write as pvsneslib;

use super::bundle::Bundle;
use super::{ExportError, header};
use crate::asm::Label;
use crate::compile::FrameValues;
use crate::hardware::{Console, Register};
use crate::project::settings::HandheldSdk;

/// With no code.
pub fn arrays(bundle: &Bundle<'_>) -> Result<String, ExportError> {
    match bundle.plan.console {
        Console::Snes => Source::written(|out| snes::write(out, bundle)),
        Console::Gba | Console::Nds => Source::written(|out| handheld::write(out, bundle, None)),
    }
}

pub fn handheld(bundle: &Bundle<'_>, sdk: HandheldSdk) -> Result<String, ExportError> {
    Source::written(|out| handheld::write(out, bundle, Some(sdk)))
}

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

    /// Rows of values, each with a comment or none.
    fn array(&mut self, declaration: &str, rows: impl IntoIterator<Item = (Vec<String>, String)>) {
        self.line(format!("{declaration} = {{"));
        for (values, comment) in rows {
            let values = format!("    {},", values.join(", "));
            self.line(if comment.is_empty() { values } else { format!("{values:<39} /* {comment} */") });
        }
        self.line("};");
    }

    /// A value for each frame.
    fn per_frame(&mut self, declaration: &str, values: impl Iterator<Item = String>) {
        self.line("");
        self.array(declaration, values.collect::<Vec<_>>().chunks(4).map(|row| (row.to_vec(), String::new())));
    }

    /// The list of a moving channel's tables, and of each changing register's values.
    fn frame_lists(&mut self, bundle: &Bundle<'_>, element: &str, word: &str) {
        for channel in bundle.channels.iter().filter(|channel| channel.moves() && channel.strips.is_none()) {
            self.per_frame(
                &format!("const {element} *const {}_frames[{}]", channel.label, bundle.plan.frames),
                (0..bundle.plan.frames).map(|frame| channel.label_on(frame).to_string()),
            );
        }
        for FrameValues { register, values } in &bundle.plan.each_frame {
            self.per_frame(
                &format!("const {word} {}[{}]", values_label(bundle, register), bundle.plan.frames),
                values.iter().map(|value| format!("0x{value:04X}")),
            );
        }
    }

    fn function(&mut self, signature: &str, body: &[String]) {
        self.line(format!("\n{signature}\n{{"));
        for line in body.iter() {
            self.line(format!("    {line}"));
        }
        self.line("}");
    }
}

fn values_label(bundle: &Bundle<'_>, register: &Register) -> Label {
    bundle.labels.fixed(&format!("frames_{}", register.name.to_lowercase()))
}

fn indented(lines: impl IntoIterator<Item = String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("    {line}"))
}
