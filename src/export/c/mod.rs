//! Tables as C arrays, alone or with the code for an SDK.

mod butano;
mod handheld;
mod handheld_tables;
mod pvsneslib;
mod snes;

use super::bundle::{Bundle, ExportedChannel};
use super::variables::Input;
use crate::hardware::Console;
use crate::project::settings::HandheldSdk;

/// With no code.
pub fn arrays(bundle: &Bundle<'_>) -> Result<String, String> {
    match bundle.console {
        Console::Snes => Source::written(|out| snes::write(out, bundle)),
        Console::Gba | Console::Nds => Source::written(|out| handheld::write(out, bundle, None)),
    }
}

pub fn pvsneslib(bundle: &Bundle<'_>) -> Result<String, String> {
    Source::written(|out| pvsneslib::write(out, bundle))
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

    fn preamble(&mut self, bundle: &Bundle<'_>, usage: Vec<String>, includes: &[&str]) {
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
        for channel in bundle.channels.iter().filter(|channel| channel.moves() && channel.strips.is_none()) {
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

    /// The routines' own state, and the variables that the game stores to or reads.
    fn variables(&mut self, bundle: &Bundle<'_>, signed: &str, unsigned: &str) {
        self.line(format!("\nstatic volatile {unsigned} {};", bundle.labels.fixed("ram_running")));
        if bundle.frames > 1 {
            self.line(format!("static {unsigned} {};", bundle.labels.fixed("frame")));
        }
        if bundle.plays_once() {
            self.line(format!("volatile {unsigned} {};", bundle.labels.fixed("done")));
        }
        for variable in bundle.variables.iter().filter(|variable| variable.address.is_none()) {
            self.line(format!("{signed} {} = {};", variable.name, variable.start));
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
    let [frame, done] = ["frame", "done"].map(|name| bundle.labels.fixed(name));
    let frames = bundle.frames;
    (frames > 1).then(|| match bundle.plays_once() {
        true => format!("if ({frame} < {}) {frame}++; else {done} = 1;", frames - 1),
        false => format!("if (++{frame} == {frames}) {frame} = 0;"),
    })
}

/// The statements that go back to the first frame.
fn rewind(bundle: &Bundle<'_>) -> Vec<String> {
    let names = [("frame", bundle.frames > 1), ("done", bundle.plays_once())];
    names.into_iter().filter(|name| name.1).map(|(name, _)| format!("{} = 0;", bundle.labels.fixed(name))).collect()
}

/// The expression for what the game says. `signed` is a type of 16 bits.
fn input(bundle: &Bundle<'_>, input: Input, signed: &str) -> String {
    let variable = bundle.variable(input);
    variable.address.map_or(variable.name.clone(), |address| format!("*(volatile {signed} *)0x{address:06X}"))
}

/// What the game does besides starting and running it.
fn other_usage(bundle: &Bundle<'_>, signed: &str) -> Vec<String> {
    let own = bundle.variables.iter().filter(|variable| variable.address.is_none());
    let stores =
        own.map(|variable| format!("On every frame, store in {signed} {} {}.", variable.name, variable.meaning()));
    let done =
        bundle.plays_once().then(|| format!("It plays once and holds. {} is then 1.", bundle.labels.fixed("done")));
    [format!("Call {}() to end it, in V-blank.", bundle.labels.fixed("stop"))]
        .into_iter()
        .chain(stores)
        .chain(done)
        .collect()
}

/// Where the game's own colour waits for `stop`.
fn kept_colour(bundle: &Bundle<'_>, entry: u16) -> String {
    bundle.labels.fixed(&format!("ram_colour_{entry}"))
}

fn indented(lines: impl IntoIterator<Item = String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("    {line}"))
}
