//! The script for Mesen2, and the text from which it plays a project in the running game.
//!
//! Counts and orders are decimal, and all else is hex.
//!
//! | Line | Means |
//! |---|---|
//! | `frames N` | The loop's length |
//! | `set ADDRESS MASK VALUE` | Bits that replace the game's |
//! | `each ADDRESS BYTES...` | For each frame, bytes to store there in turn |
//! | `channel DMAP BBAD` | Starts a channel, to which the lines below belong |
//! | `replace N` | It takes the place of the game's channel |
//! | `table BYTES`, `order N...` | Each different table, and which one each frame has |
//! | `scroll REGISTER:SIXTEENTHS...` | The tables are recipes, and these are their terms |
//! | `slide REGISTER SIXTEENTHS SPARE_ROWS` | The tables are rows, of which the scroll chooses the first |

use std::path::Path;

use super::bundle::Bundle;
use super::guest::Guest;
use super::{ExportError, patch};
use crate::compile::{ChannelAnimation, Compiled, Plan, Resources};
use crate::effects::{EffectKind, Routine};
use crate::hardware::{Console, Register, Target};
use crate::project::Project;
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
    for effect in &mut project.effects {
        // The script is not told of the game's variables.
        if let EffectKind::Window(window) = &mut effect.kind {
            window.follow_centre = false;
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
    let mut lines = vec!["link 1".to_owned(), format!("frames {}", project.loop_length)];
    for channel in wanted {
        let settings = ExportSettings { channel, ..ExportSettings::default() };
        let guest = Guest::new(&designed, Format::Ca65, &settings, resources)?;
        let plan = Bundle::new(&guest, &settings, Format::Ca65)?.plan;
        if channel.is_none() {
            add_registers(&plan, &mut lines);
        }
        for planned in &plan.channels {
            add_channel(planned, channel, &mut lines)?;
        }
    }
    Ok(lines.join("\n") + "\n")
}

fn hex(bytes: impl IntoIterator<Item = u8>) -> String {
    bytes.into_iter().map(|byte| format!("{byte:02X}")).collect()
}

fn add_registers(plan: &Plan, lines: &mut Vec<String>) {
    let each = |register: &Register, values: &[u32]| {
        let stores = |&value: &u32| hex(register.writes(value).iter().map(|write| write.value as u8));
        format!("each {:X} {}", register.address, values.iter().map(stores).collect::<Vec<_>>().join(" "))
    };
    lines.extend(plan.start.iter().map(|bits| match bits.register.writes(bits.value)[..] {
        [write] => format!("set {:X} {:X} {:X}", write.address, bits.mask, write.value),
        _ => each(bits.register, &[bits.value]),
    }));
    lines.extend(plan.each_frame.iter().map(|changing| each(changing.register, &changing.values)));
}

fn add_channel(channel: &ChannelAnimation, replaced: Option<u8>, lines: &mut Vec<String>) -> Result<(), ExportError> {
    let (target, routine) = (channel.compiled.target, &channel.compiled.routine);
    let Target::Port { dmap, bbad } = target.with_indirect(false) else { return Ok(()) };
    lines.push(format!("channel {:02X} {bbad:02X}", dmap.0));
    lines.extend(replaced.map(|number| format!("replace {number}")));
    for table in &channel.tables {
        let bytes =
            if routine.is_none() && target.is_indirect() { direct(table, target) } else { Some(table.bytes.clone()) };
        let unknown = || ExportError::UnknownData { name: channel.compiled.name.clone() };
        lines.push(format!("table {}", hex(bytes.ok_or_else(unknown)?)));
    }
    lines.push(format!("order {}", channel.order.iter().map(usize::to_string).collect::<Vec<_>>().join(" ")));
    match routine {
        Some(scroll @ Routine::Scroll(_)) => {
            let terms = scroll
                .terms()
                .into_iter()
                .map(|term| format!(" {:X}:{:X}", term.register.map_or(0, |register| register.address), term.ratio.0));
            lines.push(format!("scroll{}", terms.collect::<String>()));
        }
        Some(Routine::Slide(slide)) => {
            lines.push(format!("slide {:X} {:X} {:X}", slide.camera.address, slide.ratio.0, slide.spare_rows));
        }
        Some(Routine::Shape { .. }) | None => {}
    }
    Ok(())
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
        assert_eq!(text(&project, &mut Resources::default()).unwrap(), "link 1\nframes 1\n");
        project.tables[1].table.entries.remove(0);
        let link = text(&project, &mut Resources::default()).unwrap();
        let replaced: Vec<&str> = link.lines().filter(|line| line.starts_with("replace")).collect();
        assert_eq!(replaced, [format!("replace {}", project.tables[1].channel)]);
    }
}
