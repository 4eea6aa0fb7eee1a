//! The `export`, `animate` and `preset` commands.

use std::collections::BTreeMap;
use std::path::Path;

use super::{arguments, note, print};
use crate::SceneFile;
use crate::compile::{Compiled, Resources, find_input};
use crate::export::{self, animation};
use crate::files::hex::Hex;
use crate::files::text::quoted;
use crate::files::{self, Error, Result};
use crate::project::binding::Binding;
use crate::project::file::Contents;
use crate::project::settings::{ExportSettings, Format};
use crate::project::{Project, presets};

pub fn export(file: &SceneFile, options: &arguments::Export, rom: Option<&Path>) -> Result<()> {
    if !options.conditions.is_empty() && options.format != Format::Bps {
        return Err(Error::new(
            "--while is for --format bps. Any other export is started and stopped by the game's own code",
        ));
    }
    if options.format == Format::Bps && (options.channel.is_some() || options.tables_only) {
        return Err(Error::new(
            "a BPS patch has routines and every channel, so it takes neither --channel nor --tables-only",
        ));
    }
    let whole_script = match (file.contents(), options.channel) {
        (Contents::Script(setup), None) if options.bind.is_empty() => {
            export::export_setup(setup, options.format, &files::stem(&options.file))
        }
        _ => None,
    };
    let export = match whole_script {
        Some(export) => export.map_err(|cause| Error::new(cause).in_file(&options.file))?,
        None => {
            let project = file.project()?;
            // Addresses and names default to the project's saved settings. The channel, the frame and `tables_only`
            // come from the flags alone.
            let settings = ExportSettings {
                channel: options.channel,
                frame: options.frame,
                tables_only: options.tables_only,
                prefix: options.prefix.clone().unwrap_or_else(|| project.export.prefix.clone()),
                base: options.base.map(Hex).or(project.export.base),
                ram: options.ram.map(Hex).or(project.export.ram),
                camera_x: options.camera_x.map(Hex).or(project.export.camera_x),
                camera_y: options.camera_y.map(Hex).or(project.export.camera_y),
                centre_x: options.centre_x.map(Hex).or(project.export.centre_x),
                centre_y: options.centre_y.map(Hex).or(project.export.centre_y),
                bind: bindings(file, &project, options)?,
                conditions: if options.conditions.is_empty() {
                    &project.export.conditions
                } else {
                    &options.conditions
                }
                .clone(),
                hdmaen: options.hdmaen.map(Hex).or(project.export.hdmaen),
                channels: if options.channels.is_empty() { &project.export.channels } else { &options.channels }
                    .clone(),
                once: options.once || project.export.once,
                every_frame: options.every_frame || project.export.every_frame,
                code_segment: options.code_segment.clone().unwrap_or_else(|| project.export.code_segment.clone()),
                data_segment: options.data_segment.clone().unwrap_or_else(|| project.export.data_segment.clone()),
                rom: rom.map(Path::to_owned),
                ..ExportSettings::default()
            };
            export::export(&project, options.format, &settings, &mut Resources::default())
                .map_err(|error| file.explain(&project, &error.into()))?
        }
    };
    for text in export.notes.iter() {
        note(&format!("note: {text}"));
    }
    for message in export.all_warnings() {
        note(&format!("warning: {message}"));
    }
    if let Some(companion) = export.write(&options.output)? {
        note(&format!("note: The routines and tables are in {}.", companion.display()));
    }
    Ok(())
}

/// Returns the project's saved bindings, overridden by the flags.
fn bindings(file: &SceneFile, project: &Project, options: &arguments::Export) -> Result<BTreeMap<String, Binding>> {
    let mut bindings = project.export.bind.clone();
    let flags = [options.camera_x, options.camera_y, options.centre_x, options.centre_y];
    for (name, _) in
        ["camera_x", "camera_y", "centre_x", "centre_y"].into_iter().zip(flags).filter(|flag| flag.1.is_some())
    {
        bindings.remove(name);
    }
    if options.bind.is_empty() {
        return Ok(bindings);
    }
    // Names are checked with the format's toolchain applied, because a toolchain can add camera inputs.
    let mut in_game = project.clone();
    in_game.set_toolchain(options.format.toolchain(project.console).or(project.toolchain));
    let mut resources = Resources::default();
    let inputs = Compiled::new(&in_game, &mut resources)
        .map_or_else(|_| file.inputs(&mut resources), |compiled| Ok(compiled.inputs()))?;
    for (name, binding) in &options.bind {
        find_input(&inputs, name).map_err(|cause| Error::new(cause).in_file(file.path()))?;
        bindings.insert(name.clone(), *binding);
    }
    Ok(bindings)
}

pub fn animate(file: &SceneFile, scale: usize, output: &Path) -> Result<()> {
    let kind =
        animation::AnimationFormat::of_extension(&files::extension(output)).map_err(|error| error.in_file(output))?;
    let compiled = file.compiled(&mut Resources::default())?;
    let bytes = animation::encode(&compiled, kind, scale, 0..compiled.project.loop_length, |_| true)
        .map_err(|error| error.in_file(file.path()))?;
    files::write(output, &bytes.unwrap_or_default())
}

pub fn preset(name: Option<&str>, output: Option<&Path>) -> Result<()> {
    let (Some(name), Some(output)) = (name, output) else {
        let lines =
            presets::all().map(|preset| preset.project().map(|project| format!("{:<22}{}\n", preset.id, project.note)));
        return print(lines.collect::<Result<String>>()?.as_bytes());
    };
    export::check_not_a_game(output)?;
    let preset = presets::all().find(|preset| preset.id.eq_ignore_ascii_case(name));
    preset
        .ok_or_else(|| Error::new(format!("there is no preset {}; `hdma-lab preset` lists them", quoted(name))))?
        .project()?
        .save(output)
}
