//! The script for Mesen2, and the text from which it plays a project in the running game.
//!
//! Addresses, masks and bytes are hex, and all else is decimal. Inputs count from 1, and 0 is none.
//!
//! | Line | Means |
//! |---|---|
//! | `input VALUE`, `input scroll REGISTER` | The next input, and where its value comes from |
//! | `input at ADDRESS MASK SHIFT OFFSET...` | The same, from one of the game's variables, less a second if one follows |
//! | `clocks FRAMES INPUT:FIRST:STEPS:SHIFT:WRAPS...` | What chooses the step of each list below |
//! | `set ADDRESS MASK VALUE...` | For each step, bits that replace the game's |
//! | `each ADDRESS BYTES...` | For each step, bytes to store there in turn |
//! | `write ADDRESS MASK INPUT OFFSET` | Bits of an input, with an offset, to store there as two bytes |
//! | `channel DMAP BBAD` | Starts a channel, to which the lines below belong |
//! | `replace N` | It takes the place of the game's channel |
//! | `table BYTES`, `order N...` | Each different table, and which one each step has |
//! | `source BYTES RATIOS ARGUMENT=VALUE...` | In place of a table, what a routine reads. `-` is no bytes |
//! | `argument ARGUMENT INPUT` | An argument that an input gives |
//! | `rows HEIGHT INPUT...` | The routine adds an input to each halfword |
//! | `slide INPUT SIXTEENTHS BIAS SPARE_ROWS` | It also chooses the first row |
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

/// `folder` is where it and the app leave their files for each other.
pub fn script(folder: &Path) -> String {
    let escape = |byte: u8| match byte {
        b' '..=b'~' if !b"\"\\".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:03}"),
    };
    include_str!("../../assets/mesen2.lua")
        .replace("@FOLDER@", &folder.to_string_lossy().bytes().map(escape).collect::<String>())
}

pub fn text(project: &Project, resources: &mut Resources) -> Result<String, ExportError> {
    if project.console != Console::Snes {
        return Err(ExportError::LinkIsForSnes);
    }
    let mut project = project.clone();
    let has_centre =
        project.export.centre_x.is_some() || project.export.bind.keys().any(|name| name.starts_with("centre"));
    for effect in &mut project.effects {
        // With no variable of the game's to follow, a shape plays as it is designed.
        if let EffectKind::Window(window) = &mut effect.kind {
            window.follow_centre &= has_centre;
        }
    }
    let designed = Compiled::new(&project, resources)?;
    let has_own = designed.channels.iter().any(|channel| !project.is_game_channel(channel.number));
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
            let bytes = if target.is_indirect() { direct(table, target) } else { Some(table.bytes.clone()) };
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

/// An indirect table with its data in place of its pointers.
fn direct(table: &Encoded, target: Target) -> Option<Vec<u8>> {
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
mod tests {
    use super::*;

    /// What each channel sends on each line of a frame, in hex.
    fn sent_rows(project: &Project, frame: u32) -> String {
        let compiled = crate::testing::compile(project);
        let tables = compiled.frame_tables(frame).unwrap().tables;
        let rows = compiled.channels.iter().zip(tables).map(|(channel, table)| {
            let mut rows = table.to_table(channel.target).rows(0, &table.blocks).0;
            rows.pad_to(224);
            hex(rows.span(0, 224).iter().copied()) + "\n"
        });
        rows.collect()
    }

    #[test]
    #[ignore = "needs Debian's lua5.4"]
    fn the_script_sends_the_preview_s_rows_for_the_game_s_inputs() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("link.lua"), script(folder.path())).unwrap();
        let presets =
            ["river", "tide", "side-scroller", "lantern", "kart", "day-and-night"].map(crate::testing::preset);
        for mut project in presets.into_iter().chain(crate::testing::driven(Console::Snes)) {
            let inputs = crate::testing::compile(&project).inputs();
            let addresses = (0x7E_0100..).step_by(2).map(crate::project::binding::Binding::word_at);
            project.export.bind = inputs.iter().map(|input| input.name.clone()).zip(addresses).collect();
            std::fs::write(folder.path().join(LINK_FILE), text(&project, &mut Resources::default()).unwrap()).unwrap();
            for tenths in [0, 3, 4, 6, 10] {
                let values: Vec<i32> =
                    inputs.iter().map(|own| own.range[0] + (own.range[1] - own.range[0]) * tenths / 10).collect();
                let mut wanted = project.clone();
                inputs.iter().zip(&values).for_each(|(input, &value)| input.set(&mut wanted, value));
                let mut lua = std::process::Command::new("lua5.4");
                lua.arg(crate::testing::data("mesen-stand-in.lua")).arg(folder.path().join("link.lua"));
                let output =
                    lua.args(values.iter().map(i32::to_string)).output().expect("lua5.4 is needed for this test");
                assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
                assert!(
                    String::from_utf8(output.stdout).unwrap() == sent_rows(&wanted, 3),
                    "{}: {values:?}",
                    project.title
                );
            }
        }
    }

    #[test]
    fn a_folder_s_name_stays_text_in_the_script() {
        assert!(script(Path::new("C:\\é\"\n")).contains(r#"local FOLDER = "C:\092\195\169\034\010""#));
    }

    #[test]
    fn an_indirect_table_is_linked_as_its_direct_form() {
        let project = r#"(version: 2, console: snes, loop_length: 1, blocks: [(name: "b", bytes: "01 02 03")], channels: [
            (number: 3, name: "T", colour: (0, 0, 0), table: (target: port(dmap: "40", bbad: "26"), entries: [
                (lines: 2, repeat: true, data: block(name: "b", offset: 1)), (lines: 9, data: block(name: "b", offset: 0))]))])"#;
        let link = text(&Project::from_ron(project, Path::new(".")).unwrap(), &mut Resources::default()).unwrap();
        assert!(link.ends_with("channel 00 26\ntable 820203090100\norder 0\n"), "{link}");
    }

    #[test]
    fn only_an_edited_table_of_the_game_is_replaced() {
        let state = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/states/sa1-bwram.000");
        let (setup, facts) = crate::import::state::open(Path::new(state), &Default::default()).unwrap();
        let mut project = Project { origin: Some(facts.origin), ..crate::convert::from_setup(&setup).unwrap() };
        assert_eq!(text(&project, &mut Resources::default()).unwrap(), "link 2\n");
        project.tables[1].table.entries.remove(0);
        let link = text(&project, &mut Resources::default()).unwrap();
        let replaced: Vec<&str> = link.lines().filter(|line| line.starts_with("replace")).collect();
        assert_eq!(replaced, [format!("replace {}", project.tables[1].channel)]);
    }
}
