//! The live link: the Lua script for Mesen, and the text file from which that script plays a project in a game.
//!
//! The file starts with `link 2`, and an empty file turns the link off.
//! Addresses, masks and bytes are hex, and all else is decimal. Inputs count from 1, and 0 is none.
//!
//! | Line | Means |
//! |---|---|
//! | `input VALUE`, `input scroll REGISTER` | The next input, and where its value comes from |
//! | `input at ADDRESS MASK SHIFT OFFSET...` | An input from a variable of the game, minus a second variable if one follows |
//! | `clocks FRAMES INPUT:FIRST:STEPS:SHIFT:WRAPS...` | The frame count and the inputs that index the lists below |
//! | `set ADDRESS MASK VALUE...` | For each step, bits that replace the game's |
//! | `each ADDRESS BYTES...` | For each step, bytes to store there in turn |
//! | `write ADDRESS MASK INPUT OFFSET` | Bits of an input, with an offset, to store there as two bytes |
//! | `channel DMAP BBAD` | Starts a channel, to which the lines below belong |
//! | `replace N` | The channel replaces the game's channel N |
//! | `table BYTES`, `order N...` | Each different table, and which one each step has |
//! | `source BYTES RATIOS ARGUMENT=VALUE...` | The data from which a routine makes the table. `-` is no bytes |
//! | `argument ARGUMENT INPUT` | An argument that an input gives |
//! | `rows HEIGHT INPUT...` | The routine adds an input to each halfword |
//! | `slide INPUT SIXTEENTHS BIAS SPARE_ROWS` | A camera also chooses the routine's first row |
//! | `shape HEIGHT MOST_RADIUS KEEPS_CENTRE` | The routine draws a shape, which is a circle if the radius is above 0 |

use std::path::Path;

use super::bundle::Bundle;
use super::guest::Guest;
use super::{ExportError, patch};
use crate::compile::{Clocks, Compiled, PlannedChannel, Resources};
use crate::effects::{EffectKind, Input, InputWrite, Routine, Source};
use crate::hardware::{Console, Register, Target};
use crate::project::Project;
use crate::project::facts::SourceVariable;
use crate::project::settings::{ExportSettings, Format};
use crate::table::{Encoded, pieces};

pub const LINK_FILE: &str = "link.txt";
pub const CAPTURE_FILE: &str = "capture.regs";
/// The key that captures a frame, by Mesen's name for it. Mesen has a default use for every function key.
pub const CAPTURE_KEY: &str = "Home";

/// Returns the Lua script's text. The script and the app exchange their files in `folder`.
pub fn script(folder: &Path) -> String {
    let escape = |byte: u8| match byte {
        b' '..=b'~' if !b"\"\\".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:03}"),
    };
    include_str!("../../../assets/mesen2.lua")
        .replace("@CAPTURE_KEY@", CAPTURE_KEY)
        .replace("@FOLDER@", &folder.to_string_lossy().bytes().map(escape).collect::<String>())
}

/// Returns the contents of the link file for a project.
pub fn text(project: &Project, resources: &mut Resources) -> Result<String, ExportError> {
    if project.console != Console::Snes {
        return Err(ExportError::LinkIsForSnes);
    }
    let mut project = project.clone();
    let has_centre =
        project.export.centre_x.is_some() || project.export.bind.keys().any(|name| name.starts_with("centre"));
    for effect in &mut project.effects {
        // If the centre is not bound to a variable of the game, the shape stays where the design puts it.
        if let EffectKind::Window(window) = &mut effect.kind {
            window.follow_centre &= has_centre;
        }
    }
    let designed = Compiled::new(&project, resources)?;
    let has_own = designed.channels.iter().any(|channel| !project.is_game_channel(channel.number));
    // `None` stands for the user's own effects, and a number for an edited table of the game.
    let mut wanted = Vec::from_iter(has_own.then_some(None));
    for channel in project.origin.iter().flat_map(|origin| &origin.channels) {
        // A table that has not been edited is left to the game, which may animate it.
        if designed.channel(channel.number).is_some() && patch::is_edited(channel, &project, resources) {
            wanted.push(Some(channel.number));
        }
    }
    let mut link = Link { lines: vec!["link 2".to_owned()], inputs: Vec::new() };
    for channel in wanted {
        let ExportSettings { bind, centre_x, centre_y, .. } = project.export.clone();
        let settings = ExportSettings { channel, bind, centre_x, centre_y, ..ExportSettings::default() };
        let guest = Guest::new(&designed, Format::Ca65, &settings, resources)?;
        let bundle = Bundle::new(&guest, &settings, Format::Ca65)?;
        link.add_inputs(&bundle);
        if channel.is_none() {
            link.add_registers(&bundle);
        }
        for planned in &bundle.plan.channels {
            link.add_channel(&bundle, planned, channel)?;
        }
    }
    Ok(link.lines.join("\n") + "\n")
}

fn hex(bytes: impl IntoIterator<Item = u8>) -> String {
    let text: String = bytes.into_iter().map(|byte| format!("{byte:02X}")).collect();
    if text.is_empty() { "-".to_owned() } else { text }
}

fn words<T>(items: impl IntoIterator<Item = T>, word: impl Fn(T) -> String) -> String {
    items.into_iter().map(|item| format!(" {}", word(item))).collect()
}

struct Link {
    lines: Vec<String>,
    inputs: Vec<Input>,
}

impl Link {
    fn number_of(&self, input: Input) -> usize {
        self.inputs.iter().position(|&known| known == input).map_or(0, |index| index + 1)
    }

    /// An input that is neither bound nor a camera has the value of its slider.
    fn add_inputs(&mut self, bundle: &Bundle<'_>) {
        for variable in &bundle.variables {
            if self.number_of(variable.input) == 0 {
                self.inputs.push(variable.input);
                self.lines.push(match (variable.bound, variable.camera) {
                    (Some(binding), _) => {
                        let term = |SourceVariable { address, is_byte, shift, offset, .. }| {
                            format!(" {:X} {} {shift} {offset}", address.0, if is_byte { "FF" } else { "FFFF" })
                        };
                        format!("input at{}", binding.variables().map(term).collect::<String>())
                    }
                    (None, Some(register)) => format!("input scroll {:X}", register.address),
                    (None, None) => format!("input {}", variable.design_value),
                });
            }
        }
    }

    fn add_clocks(&mut self, clocks: &Clocks) {
        let dials = words(&clocks.dials, |dial| {
            let input = self.number_of(Input::Declared(dial.input));
            format!("{input}:{}:{}:{}:{}", dial.first, dial.steps, dial.shift, u8::from(dial.wraps))
        });
        self.lines.push(format!("clocks {}{dials}", clocks.frames));
    }

    fn add_registers(&mut self, bundle: &Bundle<'_>) {
        let plan = &bundle.plan;
        let line = |register: &Register, mask: u32, values: &[u32]| {
            let values = words(values, |&value| hex(register.writes(value).iter().map(|write| write.value as u8)));
            match register.writes(0)[..] {
                [_] => format!("set {:X} {mask:X}{values}", register.address),
                _ => format!("each {:X}{values}", register.address),
            }
        };
        let unchanging =
            plan.start.iter().filter(|bits| plan.each_frame.iter().all(|own| own.register != bits.register));
        self.lines.extend(unchanging.map(|bits| line(bits.register, bits.mask, &[bits.value])));
        for changing in &plan.each_frame {
            self.add_clocks(&changing.clocks);
            self.lines.push(line(changing.register, changing.mask, &changing.values));
        }
        for &InputWrite { register, input, mask, offset } in &plan.input_writes {
            self.lines.push(format!("write {:X} {mask:X} {} {offset}", register.address, self.number_of(input)));
        }
    }

    fn add_channel(
        &mut self,
        bundle: &Bundle<'_>,
        channel: &PlannedChannel,
        replaced: Option<u8>,
    ) -> Result<(), ExportError> {
        let target = channel.compiled.target;
        let Target::Port { dmap, bbad } = target.with_indirect(false) else { return Ok(()) };
        self.add_clocks(&channel.clocks);
        self.lines.push(format!("channel {:02X} {bbad:02X}", dmap.0));
        self.lines.extend(replaced.map(|number| format!("replace {number}")));
        for table in &channel.tables {
            let bytes = if target.is_indirect() { to_direct(table, target) } else { Some(table.bytes.clone()) };
            let unknown = || ExportError::UnknownData { name: channel.compiled.name.clone() };
            self.lines.push(format!("table {}", hex(bytes.ok_or_else(unknown)?)));
        }
        for Source { data, arguments, .. } in &channel.sources {
            let (bytes, ratios) = (hex(data.bytes.iter().copied()), hex(data.ratios.iter().map(|ratio| ratio.0)));
            self.lines.push(format!(
                "source {bytes} {ratios}{}",
                words(arguments, |(name, value)| format!("{}={value}", name.name()))
            ));
        }
        self.lines.push(format!("order{}", words(&channel.order, usize::to_string)));
        channel.compiled.routine.iter().for_each(|routine| self.add_routine(bundle, routine));
        Ok(())
    }

    fn add_routine(&mut self, bundle: &Bundle<'_>, routine: &Routine) {
        let (height, mut lines) = (bundle.plan.rows, Vec::new());
        let camera = |register: &'static Register| self.number_of(bundle.compiled.scene.camera_of(register));
        for (argument, input) in routine.driven_arguments() {
            lines.push(format!("argument {} {}", argument.name(), self.number_of(input)));
        }
        match routine {
            Routine::Rows { slide, scrolled } => {
                let cameras = words(scrolled, |own| own.as_ref().map_or(0, |own| camera(own.register)).to_string());
                lines.push(format!("rows {height}{cameras}"));
                lines.extend(slide.map(|own| {
                    format!("slide {} {} {} {}", camera(own.camera), own.ratio.0, own.bias, own.spare_rows)
                }));
            }
            Routine::Shape(shape) => {
                let most_radius = shape.radius.map_or(0, |(_, [_, most])| most);
                lines.push(format!("shape {height} {most_radius} {}", u8::from(shape.keeps_centre_on_screen)));
            }
            Routine::Floor { .. } => {}
        }
        self.lines.extend(lines);
    }
}

/// Converts an indirect table to a direct one. Returns `None` if it points to data that the project does not hold.
fn to_direct(table: &Encoded, target: Target) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    for piece in pieces(&table.bytes, target) {
        let pointer = table.pointer_at(piece.data.start)?;
        let data = table.blocks[pointer.block].bytes.iter().copied().skip(pointer.offset);
        bytes.push(table.bytes[piece.data.start - 1]);
        bytes.extend(data.chain(std::iter::repeat(0)).take(piece.sent_bytes(target)));
    }
    bytes.push(0);
    Some(bytes)
}

#[cfg(test)]
mod tests;
