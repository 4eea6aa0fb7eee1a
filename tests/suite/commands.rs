use serde_json::json;

use crate::support::{Lab, in_crate};

const LAYERS: &str =
    "console snes\nmem 7E2000 20 13 40 04 01 13 00\nwrite 4370 00 2C 00 20 7E\nwrite 420C 80\nwrite 2100 0F\n";

fn lab_with_script() -> Lab {
    let lab = Lab::new();
    lab.write("layers.regs", LAYERS);
    lab
}

/// Three lines of 34 cycles and 94 of 26, after an init of 26.
#[test]
fn a_json_trace_has_the_promised_keys() {
    let trace = lab_with_script().json(&["trace", "layers.regs", "--format", "json"]);
    assert_eq!(
        [&trace["total_cycles"], &trace["init_cycles"], &trace["lines"][0]["cycles"], &trace["lines"][0]["line"]],
        [2572, 26, 34, 0]
    );
    assert_eq!(["channel", "address", "value"].map(|key| &trace["lines"][0]["writes"][0][key]), [7, 8492, 19]);
    assert_eq!(trace["channels"][7]["registers"], json!([0, 44, 0, 32, 126, 255, 255, 255, 7, 32, 0]));
}

#[test]
fn a_csv_trace_adds_up_to_the_same_cost() {
    let text = lab_with_script().run(&["trace", "layers.regs", "--format", "csv"]);
    assert!(text.contains("picture,0,1122,data,7,8265729,8492,TM,19,1,8\n"), "{text}");
    assert_eq!(
        text.lines().skip(1).map(|line| line.rsplit(',').next().unwrap().parse::<u32>().unwrap()).sum::<u32>(),
        2572
    );
}

#[test]
fn a_script_s_table_exports_as_it_is() {
    assert_eq!(
        lab_with_script().export("layers.regs", "bin", &["--channel", "7"]),
        [0x20, 0x13, 0x40, 0x04, 0x01, 0x13, 0]
    );
}

#[test]
fn bench_prints_a_time() {
    for file in ["layers.regs".to_owned(), in_crate("presets/lake.ron")] {
        assert!(lab_with_script().run(&["bench", &file, "--frames", "2"]).contains(" us per frame, over 2 frames"));
    }
}

#[test]
fn a_bad_call_exits_with_2_and_bad_input_with_1() {
    let lab = lab_with_script();
    for call in [
        &["render", "layers.regs"][..],
        &["export", "layers.regs", "--format", "nasm", "-o", "x"],
        &["bench", "layers.regs", "--frames", "0"],
        &["--nonsense"],
    ] {
        assert_eq!(lab.try_run(call).status.code(), Some(2), "{call:?}");
    }
    lab.write("broken.regs", "console snes\nwrite 2100 GG\n");
    assert_eq!(
        lab.refusal(&["render", "broken.regs", "-o", "x.png"]),
        "error: broken.regs:2: `GG` is not a hexadecimal number\n"
    );
    assert!(lab.refusal(&["trace", "absent.ron"]).starts_with("error: absent.ron: cannot be read"));
    assert!(
        lab.refusal(&["export", "layers.regs", "--format", "bin", "--channel", "2", "-o", "x"])
            .contains("channel 2 has no table")
    );
    assert!(
        lab.refusal(&["export", "layers.regs", "--format", "tonc", "-o", "x"]).contains("not a format for the SNES")
    );
    assert!(
        lab.refusal(&["render", "layers.regs", "-o", "no/such/folder.png"]).contains("folder.png: cannot be written")
    );
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_the_app_points_to_the_commands() {
    assert!(Lab::new().refusal(&[]).contains("hdma-lab --help"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported() {
    assert!(lab_with_script().refusal(&["render", "layers.regs", "-o", "/dev/full"]).contains("No space left"));
}

#[test]
fn a_gif_lasts_as_long_as_the_loop() {
    let lab = Lab::new();
    lab.run(&["animate", &in_crate("presets/text-box-wipe.ron"), "--scale", "2", "-o", "wipe.gif"]);
    let bytes = lab.read("wipe.gif");
    let frames: Vec<_> = gif::Decoder::new(&bytes[..]).unwrap().into_iter().map(Result::unwrap).collect();
    assert_eq!((frames[0].width, frames[0].height), (512, 448));
    // 96 frames at 60.1 a second.
    assert_eq!(frames.iter().map(|frame| frame.delay).sum::<u16>(), 160);
}

#[test]
fn no_command_writes_over_a_file_that_it_reads() {
    let lab = lab_with_script();
    lab.write("tiles.png", [0; 32]);
    lab.write("linked.regs", "console snes\nvram 0 @tiles.png\n");
    lab.write("values.csv", "1\n2\n");
    for call in [
        &["render", "layers.regs", "-o", "./layers.regs"][..],
        &["export", "layers.regs", "--format", "bin", "-o", "layers.regs"],
        &["import", "values.csv", "--register", "WH0", "-o", "values.csv"],
        &["animate", "linked.regs", "-o", "tiles.png"],
    ] {
        let output = call[call.len() - 1];
        let before = lab.read(output);
        assert!(lab.refusal(call).contains("would be lost") && lab.read(output) == before, "{call:?}");
    }
}

#[test]
fn a_channel_is_exported_by_the_number_that_trace_shows() {
    let lab = Lab::new();
    let preset = in_crate("presets/underwater.ron");
    assert!(
        lab.transfers(&preset).iter().filter(|write| write[1] == 3).all(|write| matches!(write[2], 0x2121 | 0x2122))
    );
    let source = String::from_utf8(lab.export(&preset, "uberasm", &["--channel", "3"])).unwrap();
    assert!(
        source.contains(": Channel 5 to COLDATA") && source.contains("Depth") && !source.contains("Sway"),
        "{source}"
    );
    let source = String::from_utf8(lab.export(&preset, "pvsneslib", &["--channel", "3"])).unwrap();
    assert!(source.contains("Depth: Channel 6 to CGADD") && source.contains("Depth has moved from channel 3 to 6"));
}
