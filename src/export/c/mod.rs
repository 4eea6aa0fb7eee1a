//! Tables as C arrays, alone or with the code for an SDK.

mod handheld;
mod snes;

use super::bundle::{Bundle, ExportedChannel};
use crate::hardware::Console;
use crate::project::settings::HandheldSdk;

/// With no code.
pub fn arrays(bundle: &Bundle<'_>) -> Result<String, String> {
    match bundle.console {
        Console::Snes => Source::written(|out| snes::write(out, bundle, false)),
        Console::Gba | Console::Nds => Source::written(|out| handheld::write(out, bundle, None)),
    }
}

pub fn pvsneslib(bundle: &Bundle<'_>) -> Result<String, String> {
    Source::written(|out| snes::write(out, bundle, true))
}

pub fn handheld(bundle: &Bundle<'_>, sdk: HandheldSdk) -> Result<String, String> {
    Source::written(|out| handheld::write(out, bundle, Some(sdk)))
}

#[derive(Default)]
struct Source(String);

impl Source {
    fn written(write: impl FnOnce(&mut Self) -> Result<(), String>) -> Result<String, String> {
        let mut out = Self::default();
        write(&mut out)?;
        Ok(out.0)
    }
    fn line(&mut self, text: impl AsRef<str>) {
        self.0 += text.as_ref().trim_end();
        self.0.push('\n');
    }

    fn preamble(&mut self, bundle: &Bundle<'_>, mut usage: Vec<String>, includes: &[&str]) {
        if bundle.channels.iter().any(|channel| !channel.compiled.camera.is_empty()) {
            usage.push(
                "These tables do not follow the camera: only the assembler exports have that routine.".to_owned(),
            );
        }
        self.line("/*");
        for line in bundle.preamble(usage).iter() {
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
        for channel in bundle.channels.iter().filter(|channel| channel.moves()) {
            self.per_frame(
                &format!("const {element} *const {}_frames[{}]", channel.label, bundle.frames),
                (0..bundle.frames).map(|frame| channel.label_on(frame).to_owned()),
            );
        }
        for (register, values) in &bundle.registers {
            self.per_frame(
                &format!("const {word} {}[{}]", values_label(bundle, register), bundle.frames),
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

fn values_label(bundle: &Bundle<'_>, register: &crate::hardware::Register) -> String {
    bundle.labels.fixed(&format!("frames_{}", register.name.to_lowercase()))
}

/// The expression for the table that a channel has on the present frame.
fn current_table(bundle: &Bundle<'_>, channel: &ExportedChannel) -> String {
    if channel.moves() {
        format!("{}_frames[{}]", channel.label, bundle.labels.fixed("frame"))
    } else {
        channel.label.clone()
    }
}

/// The statement that moves on to the next frame, if there is more than one.
fn advance(bundle: &Bundle<'_>) -> Option<String> {
    let frame = bundle.labels.fixed("frame");
    (bundle.frames > 1).then(|| format!("if (++{frame} == {}) {frame} = 0;", bundle.frames))
}
