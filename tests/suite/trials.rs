//! What the trial finds, and the variables that are found for a patch. The expected faults and addresses are read from
//! the source of `tests/data/games/two-screens.s`.

use serde_json::{Value, json};

use crate::support::two_screens::*;

#[test]
fn each_fault_of_a_patch_is_told_in_the_game_s_terms() {
    for (quirks, options, wanted) in [
        (TAKES_CHANNEL, &["--channels", "5,6"][..], "The game took channel 5 back on line 2"),
        (0, &["--ram", "7E3FF0"], "The game wrote to the patch's RAM, at $7E4000"),
        (LATE_UPLOAD, &[], "V-blank ran out on"),
        (BUSY, &[], "frames in 120 that the plain game does not"),
        (NO_NMI, &[], "the game has its NMI off"),
        (0, &["--while", "7E0300=1"], "the patch waits for $7E0300=$01, and the game has $02 there"),
        // The camera's low byte, which holds only while the player stands.
        (0, &["--while", "7E0304=08"], "the patch waits for $7E0304=$08"),
        // The player's place in the level, in pixels.
        (0, &["--bind", "camera_x=7E0308"], "$7E0308 is not what the game stores"),
    ] {
        let said = lab(&rom(quirks), &[SKY, WAVE]).export_warnings("mine.ron", "bps", options);
        assert!(said.contains(wanted), "{wanted}: {said}");
    }
}

#[test]
fn a_project_keeps_its_conditions_and_bindings() {
    let lab = lab(&rom(0), &[WAVE]);
    let settings = r#"export: (bind: {"camera_x": "$7E0302 >> 5 + 200"}, while: ["$7E0300=$02"]), origin:"#;
    lab.write("kept.ron", lab.text("mine.ron").replacen("origin:", settings, 1));
    assert_eq!(lab.export_warnings("kept.ron", "bps", &[]), "");
    let kept = lab.read("export.out");
    assert!(kept == lab.export("mine.ron", "bps", &["--bind", "camera_x=7E0302>>5+200", "--while", "7E0300=2"]));
    assert!(kept != lab.export("mine.ron", "bps", &IN_LEVEL));
}

#[test]
fn an_effect_that_would_not_show_or_not_follow_is_warned_of() {
    for (effect, wanted) in [
        ("wave((layer: 2))", "changes no pixel of this screen"),
        ("wave((layer: 0))", "replaces the game's BG1HOFS"),
        ("window((purpose: iris, follow_centre: true))", "Bind centre_x"),
    ] {
        let said = lab(&rom(0), &[effect]).export_warnings("mine.ron", "bps", &[]);
        assert!(said.contains(wanted), "{wanted}: {said}");
    }
}

#[test]
fn a_file_for_an_assembler_or_an_sdk_is_tried_as_its_header_says_to_call_it() {
    for format in ["ca65", "pvsneslib"] {
        for quirks in [0, CAMERA_IN_NMI, LATE_HDMAEN, SLOW_HANDLER | CAMERA_IN_NMI, NO_NMI] {
            assert_eq!(
                lab(&rom(quirks), &[SKY, WAVE]).export_warnings("mine.ron", format, &[]),
                "",
                "{format} {quirks}"
            );
        }
        let said = lab(&rom(TAKES_CHANNEL), &[WAVE]).export_warnings("mine.ron", format, &["--channels", "5"]);
        assert!(said.contains("The game took channel 5 back on line 2"), "{said}");
    }
    // The file is the same whether or not the ROM is there to try it in.
    let lab = lab(&rom(0), &[SKY]);
    let tried = lab.export("mine.ron", "ca65", &[]);
    lab.write("game.sfc", rom(BUSY));
    let said = lab.try_run(&["export", "mine.ron", "--format", "ca65", "-o", "untried.s"]).stderr;
    assert!(String::from_utf8(said).unwrap().contains("was not tried in the game") && lab.read("untried.s") == tried);
}

#[test]
fn the_variables_behind_a_sprite_a_layer_and_a_screen_are_found() {
    let lab = lab(&rom(0), &[]);
    let bindings = |found: &Value| {
        found["track"]["x"].as_array().unwrap().iter().map(|own| own["binding"].clone()).collect::<Vec<_>>()
    };
    let found = lab.json(&["watch", "imported.ron", "--track", "123,103", "--other", "title.000"]);
    assert_eq!(found["track"]["of"], "sprite 0");
    assert!(bindings(&found)[..3].contains(&json!("$7E0302 >> 4 - $7E0304 + 3")), "{found}");
    assert_eq!(found["track"]["y"], json!([]));
    assert_eq!(found["while"][0], json!({"condition": "$7E0300=$02", "elsewhere": ["$01"], "is_read": true}));

    assert_eq!(lab.json(&["watch", "imported.ron", "--other", "title.000", "--same", "title.000"])["while"], json!([]));

    let is_on_layer =
        |x: &usize| lab.try_run(&["watch", "imported.ron", "--track", &format!("{x},40")]).status.success();
    let found = lab.json(&["watch", "imported.ron", "--track", &format!("{},40", (0..16).find(is_on_layer).unwrap())]);
    assert_eq!((&found["track"]["of"], &bindings(&found)[0]), (&json!("BG1"), &json!("$7E0304")));
    assert!(
        lab.refusal(&["watch", "imported.ron", "--other", "game.sfc"]).contains("game.sfc: is not an SNES save state")
    );
}
