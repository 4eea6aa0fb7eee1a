//! The link's text, and the script under Debian's Lua, with `tests/data/mesen-stand-in.lua` in place of Mesen.

use std::fs;
use std::io::Read;
use std::process::Command;

use super::*;
use crate::files::image::Image;
use crate::testing::{data, preset};

/// A game with sprites, windows and colour math, whose own tables are on channels 0, 1, 5 and 6.
const BUSY_GAME: &str = "ppu-mode1-random-0";

/// A folder that holds the script, its link file, and the save state that the stand-in plays.
struct Session(tempfile::TempDir);

impl Session {
    fn new(state: &str) -> Self {
        let session = Self(tempfile::Builder::new().prefix("Zoë 太郎").tempdir().unwrap());
        let state = fs::read(data(&format!("states/{state}.mss"))).unwrap();
        let after_counted = |at: usize| at + 4 + u32::from_le_bytes(state[at..at + 4].try_into().unwrap()) as usize;
        // The header is followed by the picture, the ROM's name, a flag and two sizes.
        let packed_body = &state[after_counted(after_counted(31)) + 9..];
        let mut body = Vec::new();
        flate2::read::ZlibDecoder::new(packed_body).read_to_end(&mut body).unwrap();
        session.write("state.mss", &state);
        session.write("body.bin", body);
        session.write("script.lua", script(session.0.path()));
        session.write(LINK_FILE, "");
        session
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    fn link(&self, project: &Project) {
        self.write(LINK_FILE, text(project, &mut Resources::default()).unwrap());
    }

    /// Starts the script, runs the Lua code in `steps`, and returns what that code prints.
    fn run(&self, steps: &str) -> String {
        self.write("steps.lua", format!("dofile 'script.lua'\n{steps}"));
        fs::copy(data("mesen-stand-in.lua"), self.0.path().join("mesen.lua")).unwrap();
        let mut lua = Command::new("lua5.4");
        lua.current_dir(self.0.path()).args(["-e", "dofile 'mesen.lua'", "steps.lua"]);
        let output = lua.output().expect("lua5.4 is needed for this test");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Presses the capture key, runs three frames with `on_line` as the game's code, and returns the capture.
    fn capture(&self, on_line: &str) -> String {
        let steps = format!("heldKey = '{CAPTURE_KEY}'; for _ = 1, 3 do frame {{ {on_line} }} end; print(log[#log])");
        assert_eq!(self.run(&steps), "Captured a frame.\n");
        fs::read_to_string(self.0.path().join(CAPTURE_FILE)).unwrap()
    }
}

/// The rows in which a capture's picture differs from Mesen's own picture of the state.
fn rows_unlike_mesen(capture: &str, state: &str) -> Vec<usize> {
    let ours = crate::testing::run(capture, 1).picture.to_image();
    let theirs = Image::from_png(&fs::read(data(&format!("states/{state}.png"))).unwrap()).unwrap();
    let row = |image: &Image, y: usize| -> Vec<[u8; 4]> {
        image.pixels[y * image.width..][..image.width].iter().map(|pixel| pixel.map(|level| level >> 3)).collect()
    };
    (0..theirs.height).filter(|&y| row(&ours, y) != row(&theirs, y)).collect()
}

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
    let session = Session::new(BUSY_GAME);
    let presets = ["river", "tide", "side-scroller", "lantern", "kart", "day-and-night"].map(preset);
    for mut project in presets.into_iter().chain(crate::testing::driven(Console::Snes)) {
        let inputs = crate::testing::compile(&project).inputs();
        let addresses = (0x7E_0100..).step_by(2).map(crate::project::binding::Binding::word_at);
        project.export.bind = inputs.iter().map(|input| input.name.clone()).zip(addresses).collect();
        session.link(&project);
        for tenths in [0, 3, 4, 6, 10] {
            let values: Vec<i32> =
                inputs.iter().map(|own| own.range[0] + (own.range[1] - own.range[0]) * tenths / 10).collect();
            let mut wanted = project.clone();
            inputs.iter().zip(&values).for_each(|(input, &value)| input.set(&mut wanted, value));
            let steps = format!(
                "gameWrite(0x420C, 0)
                for index, value in ipairs {{ {} }} do
                  bus[0x7E00FE + 2 * index], bus[0x7E00FF + 2 * index] = value & 0xFF, value >> 8 & 0xFF
                end
                frames(3)
                for number = 0, 7 do if sent[number] then print(table.concat(sent[number])) end end",
                values.iter().map(i32::to_string).collect::<Vec<_>>().join(", ")
            );
            assert!(session.run(&steps) == sent_rows(&wanted, 3), "{}: {values:?}", project.title);
        }
    }
}

/// Runs `steps` in the busy game, after three frames with a one-channel effect linked.
fn with_effect_on(steps: &str) -> String {
    let session = Session::new(BUSY_GAME);
    session.write(LINK_FILE, "link 2\nchannel 00 26\ntable 7F1161220100\norder 0\n");
    session.run(&format!("frames(3); {steps}"))
}

#[test]
#[ignore = "needs Debian's lua5.4"]
fn the_effect_borrows_a_free_channel_and_gives_it_back_for_v_blank() {
    let steps = "bus[0x4371] = 0x18; frame(); print(sent[7][1], sent[7][128], bus[0x420C], bus[0x4371])";
    assert_eq!(with_effect_on(steps), format!("11\t22\t{}\t{}\n", 0b0110_0011, 0x18));
}

#[test]
#[ignore = "needs Debian's lua5.4"]
fn a_channel_that_the_game_uses_in_mid_frame_is_given_up_and_then_avoided() {
    let steps = "frame { [50] = function() gameWrite(0x4371, 0x04); gameWrite(0x420B, 0x80); print(bus[0x4371]) end }
        print(#sent[7]); frame(); print(sent[7], #sent[4])";
    assert_eq!(with_effect_on(steps), "4\n50\nnil\t224\n");
}

#[test]
#[ignore = "needs Debian's lua5.4"]
fn a_failed_read_keeps_the_effect_and_an_empty_file_ends_it() {
    let steps = "os.remove 'link.txt'; frames(4); print(#sent[7], log[#log])
        io.open('link.txt', 'w'):close(); frames(2); print(sent[7], log[#log])";
    assert_eq!(with_effect_on(steps), "224\tThe link is on.\nnil\tThe link is off.\n");
}

#[test]
#[ignore = "needs Debian's lua5.4"]
fn the_script_says_why_nothing_shows() {
    assert!(with_effect_on("gameWrite(0x420C, 0xFF); frame(); print(log[#log])").contains("too few HDMA channels"));
    let session = Session::new(BUSY_GAME);
    session.write(LINK_FILE, "link 2\nchannel 00 18\n");
    assert!(session.run("frames(2); print(log[#log])").contains("$2118 cannot be restored"));
    fs::remove_file(session.0.path().join(LINK_FILE)).unwrap();
    assert!(session.run("print(log[1])").contains("folder cannot be read"));
    assert!(session.run("io = nil; dofile 'script.lua'; print(log[#log])").contains("Allow access to I/O"));
}

#[test]
#[ignore = "needs Debian's lua5.4"]
fn a_capture_draws_mesen_s_own_picture() {
    assert_eq!(rows_unlike_mesen(&Session::new(BUSY_GAME).capture(""), BUSY_GAME), [0; 0]);
    // The stand-in has the registers as the last line left them, where Mesen has those of row 0.
    let gba = "gba-two-on-one-register";
    assert_eq!(rows_unlike_mesen(&Session::new(gba).capture(""), gba), [0]);
}

#[test]
#[ignore = "needs Debian's lua5.4"]
fn a_capture_has_the_game_s_mid_frame_writes() {
    let blank = "[100] = function() gameWrite(0x2100, 0x80) end, [110] = function() gameWrite(0x2100, 0x0F) end";
    // Line 101 is row 100.
    assert_eq!(rows_unlike_mesen(&Session::new(BUSY_GAME).capture(blank), BUSY_GAME), Vec::from_iter(100..110));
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
