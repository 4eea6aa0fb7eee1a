//! The commands that bring tables in and take them out.

use std::path::Path;

use super::{arguments, note, print};
use crate::export::{self, animation};
use crate::files::hex::Hex;
use crate::files::text::quoted;
use crate::files::{self, Error, Result};
use crate::hardware::{Probe, Target};
use crate::import::{Location, Material, Request};
use crate::project::SceneFile;
use crate::project::file::Input;
use crate::project::settings::ExportSettings;
use crate::project::{Resources, presets};

pub fn export(options: &arguments::Export) -> Result<()> {
    let file = SceneFile::open(&options.file)?;
    let whole_script = match (file.input(), options.channel) {
        (Input::Script(setup), None) => export::export_setup(setup, options.format, &files::stem(&options.file)),
        _ => None,
    };
    let export = match whole_script {
        Some(export) => export.map_err(|cause| Error::new(cause).in_file(&options.file))?,
        None => {
            let project = file.project()?;
            // The project remembers the game's addresses and names. What to export is for each call to say.
            let settings = ExportSettings {
                channel: options.channel,
                frame: options.frame,
                tables_only: options.tables_only,
                prefix: options.prefix.clone().unwrap_or_else(|| project.export.prefix.clone()),
                base: options.base.map(Hex).or(project.export.base),
                ram: options.ram.map(Hex).or(project.export.ram),
                camera_x: options.camera_x.map(Hex).or(project.export.camera_x),
                camera_y: options.camera_y.map(Hex).or(project.export.camera_y),
                ..ExportSettings::default()
            };
            export::export(&project, options.format, &settings, &mut Resources::default())
                .map_err(|fault| file.explain(&project, &fault))?
        }
    };
    export.notes.iter().for_each(|text| note(&format!("note: {text}")));
    files::write(&options.output, &export.bytes)
}

fn request_of(options: &arguments::Import) -> Result<Request> {
    let console = options.console;
    let target = options.register.as_ref().map(|name| {
        let probe = Probe::named(console, name)
            .ok_or_else(|| Error::new(format!("the {} has no register {}", console.name(), quoted(name))))?;
        let wider = options.count.filter(|_| console.has_flat_tables());
        Ok::<_, Error>(
            wider.map_or(Target::of(console, probe), |count| Target::hblank(console, probe.address(), 2 * count)),
        )
    });
    if let Some(channel) = options.channel.filter(|channel| !console.channels().contains(channel)) {
        return Err(Error::new(format!("the {} has no channel {channel}", console.name())));
    }
    Ok(Request {
        console,
        label: options.label.clone(),
        dmap: options.dmap,
        bbad: options.bbad,
        target: target.transpose()?,
        channel: options.channel,
        dialect: options.dialect,
        defines: options.define.clone(),
        location: Location {
            offset: options.offset,
            address: options.address,
            mapping: options.map,
            base: options.base,
            indirect_bank: options.indirect_bank,
        },
    })
}

pub fn import(options: &arguments::Import) -> Result<()> {
    let (request, path) = (request_of(options)?, &options.source);
    let material = Material::read(path, options.offset.or(options.address).is_some())?;
    let Some(output) = options.output.as_ref().filter(|_| !options.list) else {
        let survey = material
            .survey(&request)
            .and_then(|survey| survey.ok_or_else(|| Error::new("is not source code, so it has no labels")));
        let (dialect, candidates) = survey.map_err(|error| error.in_file(path))?;
        let lines = candidates.iter().map(|found| format!("{}\n", found.describe()));
        return print([format!("{} source\n", dialect.name())].into_iter().chain(lines).collect::<String>().as_bytes());
    };
    let imported =
        material.import(&files::stem(path), &request).and_then(|imported| imported.to_project(request.console));
    imported.map_err(|error| error.in_file(path))?.save(output)
}

pub fn animate(file: &SceneFile, scale: usize, output: &Path) -> Result<()> {
    let kind = animation::Kind::of_extension(&files::extension(output)).map_err(|error| error.in_file(output))?;
    let bytes = animation::encode(&file.program(&mut Resources::default())?, kind, scale, |_| true)
        .map_err(|error| error.in_file(file.path()))?;
    files::write(output, &bytes.unwrap_or_default())
}

pub fn preset(name: Option<&str>, output: Option<&Path>) -> Result<()> {
    let (Some(name), Some(output)) = (name, output) else {
        let lines =
            presets::all().map(|preset| preset.project().map(|project| format!("{:<22}{}\n", preset.id, project.note)));
        return print(lines.collect::<Result<String>>()?.as_bytes());
    };
    let preset = presets::all().find(|preset| preset.id.eq_ignore_ascii_case(name));
    preset
        .ok_or_else(|| Error::new(format!("there is no preset {}; `hdma-lab preset` lists them", quoted(name))))?
        .project()?
        .save(output)
}
