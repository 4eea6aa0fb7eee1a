//! Scenes whose pictures, registers and cycle losses were taken from emulators.

use serde_json::Value;

use crate::support::{Lab, files_in, name_of, pictures};

pub fn cases(prefix: &str) -> Vec<(String, Value, pictures::Picture)> {
    let scripts = files_in("tests/data/conformance/cases", "regs")
        .into_iter()
        .filter(|script| name_of(script).starts_with(prefix));
    let beside = |script: &str, extension: &str| std::fs::read(script.replace(".regs", extension)).unwrap();
    let cases: Vec<_> = scripts
        .map(|script| {
            (
                script.clone(),
                serde_json::from_slice(&beside(&script, ".json")).unwrap(),
                pictures::frames(&beside(&script, ".png")).remove(0),
            )
        })
        .collect();
    assert!(!cases.is_empty());
    cases
}

fn check(prefix: &str) {
    let lab = Lab::new();
    for (script, expected, picture) in cases(prefix) {
        let (name, frame) = (name_of(&script), expected["frame"].as_u64().unwrap());
        assert_eq!(
            lab.render(&script, frame).difference(&picture, expected["tolerance"].as_u64().unwrap() as u8),
            None,
            "{name}"
        );
        let Some(channels) = expected["channels"].as_array() else { continue };
        let trace = lab.json(&["trace", &script, "--frame", &frame.to_string(), "--format", "json"]);
        for (number, registers) in channels.iter().enumerate() {
            assert_eq!(&trace["channels"][number]["registers"], registers, "{name}, channel {number}");
        }
        let costs: Vec<u64> =
            trace["lines"].as_array().unwrap().iter().map(|line| line["cycles"].as_u64().unwrap()).collect();
        let total = trace["total_cycles"].as_u64().unwrap();
        assert_eq!(total, trace["init_cycles"].as_u64().unwrap() + costs.iter().sum::<u64>(), "{name}");
        // The nominal overhead stands for an alignment that varies, and the measuring loop has its own grain.
        let slack = 140 + 3 * costs.iter().filter(|&&cost| cost > 0).count() as u64;
        assert!(expected["stall"].as_u64().is_none_or(|stall| stall.abs_diff(total) <= slack), "{name} costs {total}");
    }
}

#[test]
fn snes_effects() {
    check("effect");
}

#[test]
fn snes_hdma_engine() {
    check("engine");
}

#[test]
fn snes_general_dma() {
    check("dma");
}

#[test]
fn snes_ppu() {
    check("ppu");
}

#[test]
fn gba() {
    check("gba");
}

#[test]
fn ds() {
    check("nds");
}
