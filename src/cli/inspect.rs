//! The commands that simulate a file and report on it: `render`, `check`, `budget` and `inputs`.

use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use serde_json::{Value, json};

use super::arguments::CheckFormat;
use super::{note, print};
use crate::SceneFile;
use crate::compile::Resources;
use crate::export;
use crate::files::text::counted;
use crate::files::{self, Error, Result};
use crate::hardware::Console;
use crate::lint::{Problems, Severity};
use crate::project::file::Contents;

pub fn render(file: &SceneFile, frame: u32, output: &Path) -> Result<()> {
    files::write(output, &file.render(frame)?.to_image().to_png()?)
}

pub fn check(file: &SceneFile, format: CheckFormat) -> Result<ExitCode> {
    let mut problems = file.with_playback(|playback| Problems::of_loop(playback, || false))?.unwrap_or_default();
    // Export errors are ignored here, because the `export` command reports them.
    if let Contents::Project(project) = file.contents()
        && project.facts().is_some()
        && let Ok(Some(cost)) = export::cost(project, &mut Resources::default())
    {
        problems.check_spare_time(project, &cost);
    }
    let text = if format == CheckFormat::Json {
        serde_json::to_string_pretty(&problems.0).map_err(Error::new)? + "\n"
    } else {
        let lines = problems.0.iter().map(|problem| {
            let places = [
                problem.channel.map(|channel| format!("channel {channel}: ")),
                problem.frame.map(|frame| format!("frame {frame}: ")),
                problem.line.map(|line| format!("line {line}: ")),
            ];
            format!(
                "{} [{}] {}{}\n",
                problem.severity.name(),
                problem.code.name(),
                places.into_iter().flatten().collect::<String>(),
                problem.message
            )
        });
        let [errors, warnings] =
            [Severity::Error, Severity::Warning].map(|severity| counted(problems.count(severity), severity.name()));
        lines.chain([format!("{errors}, {warnings}\n")]).collect()
    };
    print(text.as_bytes())?;
    Ok(if problems.count(Severity::Error) == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

pub fn budget(file: &SceneFile) -> Result<()> {
    let mut resources = Resources::default();
    let compiled = file.compiled(&mut resources)?;
    let start = Instant::now();
    let budget =
        compiled.budget(|| false).map_err(|fault| file.explain(&compiled.project, &fault))?.unwrap_or_default();
    let milliseconds = start.elapsed().as_secs_f64() * 1e3;
    let is_snes = compiled.project.console == Console::Snes;
    let (export_bytes, ram_bytes, routine_lines, export_share) = match export::cost(&compiled.project, &mut resources) {
        Ok(Some(cost)) => (Some(cost.bytes()), Some(cost.ram_bytes), cost.routine_lines(), Some(cost.share())),
        Ok(None) => (Some(0), Some(0), is_snes.then_some(0.0), Some(0.0)),
        Err(error) => {
            note(&format!("note: The export's cost is not known: {}", file.explain(&compiled.project, &error.into())));
            (None, None, None, None)
        }
    };
    let report = json!({
        "frames": compiled.project.loop_length,
        "worst_frame": budget.worst.frame,
        "worst_line": budget.worst.line,
        "worst_line_cycles": budget.worst.cycles,
        "worst_after_line_0": {
            "frame": budget.worst_after_line_0.frame,
            "line": budget.worst_after_line_0.line,
            "cycles": budget.worst_after_line_0.cycles,
        },
        "frame_cycles": budget.frames,
        "worst_share_of_frame": budget.worst_share,
        "rom_bytes": budget.rom_bytes,
        "export_bytes": export_bytes,
        "export_ram_bytes": ram_bytes,
        "routine_lines": routine_lines,
        "export_share_of_frame": export_share,
        "export_is_estimate": !is_snes,
        "milliseconds": milliseconds,
    });
    print(format!("{report:#}\n").as_bytes())
}

pub fn inputs(file: &SceneFile) -> Result<()> {
    let inputs = file.inputs(&mut Resources::default())?.into_iter();
    let list = inputs.map(
        |input| json!({ "name": input.name, "min": input.range[0], "max": input.range[1], "default": input.value }),
    );
    print(format!("{:#}\n", Value::from_iter(list)).as_bytes())
}
