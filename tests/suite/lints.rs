use crate::support::{Lab, files_in, in_crate, name_of};

/// The codes of the errors and warnings.
fn alarms(lab: &Lab, file: &str) -> Vec<String> {
    let problems = lab.json(&["check", file, "--format", "json"]);
    let problems = problems.as_array().unwrap();
    let has_error = problems.iter().any(|problem| problem["severity"] == "error");
    assert_eq!(lab.try_run(&["check", file]).status.code(), Some(has_error.into()), "{file}");
    problems
        .iter()
        .filter(|problem| problem["severity"] != "info")
        .map(|problem| problem["code"].as_str().unwrap().to_owned())
        .collect()
}

/// A script's first line names the lint that must fire, or says that none may.
#[test]
fn each_mistake_is_found_and_clean_scripts_are_left_alone() {
    let lab = Lab::new();
    for script in ["regs", "ron", "asm"].into_iter().flat_map(|extension| files_in("tests/data/lints", extension)) {
        let text = std::fs::read_to_string(&script).unwrap();
        let wanted = text.lines().next().unwrap().split_once("expect: ").unwrap().1.to_owned();
        let found = if script.ends_with(".asm") {
            let own_flags = text.lines().nth(1).and_then(|line| line.strip_prefix("; import ")?.split_once(", then"));
            let flags = own_flags.map_or("--label Sky --dmap 00 --bbad 32", |(flags, _)| flags);
            lab.import(&script, &flags.split(' ').collect::<Vec<_>>());
            alarms(&lab, "imported.ron")
        } else {
            alarms(&lab, &script)
        };
        assert!(
            if wanted == "clean" { found.is_empty() } else { found.contains(&wanted) },
            "{}: {found:?}",
            name_of(&script)
        );
    }
}

#[test]
fn what_is_only_worth_knowing_is_told_as_info() {
    let lab = Lab::new();
    let fade =
        "console snes\ncgram 0 1F 00\nmem 7E2000 20 0F 0F 01 02 02 00\nwrite 4370 01 FF 00 20 7E\nwrite 420C 80\n";
    let card = "console nds\nwrite32 040000B0 04100010 02000000 AF000001\n";
    let oam = std::fs::read_to_string(in_crate("tests/data/lints/clean-gba-oam-in-hblank.regs")).unwrap();
    for (script, code) in [(&*oam, "oam-not-free"), (fade, "brightness-fade-erratum"), (card, "start-not-simulated")] {
        lab.write("info.regs", script);
        let problems = lab.json(&["check", "info.regs", "--format", "json"]);
        assert_eq!([&problems[0]["code"], &problems[0]["severity"]], [code, "info"]);
    }
}

#[test]
fn no_frame_of_any_preset_raises_a_warning() {
    let lab = Lab::new();
    for preset in files_in("presets", "ron") {
        assert_eq!(alarms(&lab, &preset), [""; 0], "{preset}");
    }
}

#[test]
fn a_table_on_a_channel_that_the_toolchain_keeps_is_flagged() {
    let lab = Lab::new();
    lab.run(&["preset", "text-box", "-o", "box.ron"]);
    lab.write("box.ron", lab.text("box.ron").replace("loop_length", "toolchain: uberasm, loop_length"));
    assert_eq!(alarms(&lab, "box.ron"), ["reserved-channel"]);
}
