//! The `import` command.

use super::{arguments, print};
use crate::compile::Resources;
use crate::files::text::quoted;
use crate::files::{self, Error, Need, Result};
use crate::hardware::{Probe, Target};
use crate::import::state::StateOptions;
use crate::import::{Location, Material, Report, Request, Route, state};

fn build_request(options: &arguments::Import) -> Result<Request> {
    let console = options.console;
    let targets = options.register.iter().map(|name| {
        let probe = Probe::named(console, name)
            .ok_or_else(|| Error::new(format!("the {} has no register {}", console.name(), quoted(name))))?;
        let halfwords = options.count.filter(|_| console.has_flat_tables());
        Ok::<_, Error>(
            halfwords.map_or(Target::of(console, probe), |count| Target::hblank(console, probe.address(), 2 * count)),
        )
    });
    let targets = targets.collect::<Result<Vec<_>>>()?;
    let count = targets.len().max(options.dmap.len()).max(options.bbad.len());
    if count > options.label.len().max(1) {
        return Err(Error::new("there are more targets than tables; give a --label for each"));
    }
    let nth_or_last = |bytes: &[u8], index: usize| bytes.get(index).or(bytes.last()).copied();
    let route = |index: usize| Route {
        dmap: nth_or_last(&options.dmap, index),
        bbad: nth_or_last(&options.bbad, index),
        target: targets.get(index).copied(),
    };
    if let Some(folder) = options.include.iter().find(|folder| !folder.is_dir()) {
        return Err(Error::new("is not a folder").in_file(folder));
    }
    if let Some(channel) = options.channel.filter(|channel| !console.channels().contains(channel)) {
        return Err(Error::new(format!("the {} has no channel {channel}", console.name())));
    }
    Ok(Request {
        console,
        labels: options.label.clone(),
        routes: (0..count).map(route).collect(),
        folders: options.include.clone(),
        channel: options.channel,
        palette_entry: options.register.first().and_then(|name| match Probe::named(console, name)? {
            Probe::Colour(entry) => u8::try_from(entry).ok(),
            Probe::Register(_) => None,
        }),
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

/// Adds advice to an error, naming the flags that would supply the missing information.
pub fn with_flag_advice(error: Error) -> Error {
    let advice = match error.need() {
        None => return error,
        Some(Need::Port) => "give --dmap and --bbad, or --register".to_owned(),
        Some(Need::Destination) => "give --register, and --count for more than one".to_owned(),
        Some(Need::ColourTarget) => "give --register \"Colour 0\" for the backdrop, or COLDATA on the SNES".to_owned(),
        Some(Need::Label(labels)) => format!("choose one with --label: {}", labels.join(", ")),
        Some(Need::Symbol(symbol)) => format!("define it as {symbol}=VALUE (--define)"),
        Some(Need::Folder(None)) => "name its folder with --include".to_owned(),
        Some(Need::Folder(Some(symbol))) => {
            format!("name its folder with --include, or define it as {symbol}=VALUE (--define)")
        }
        Some(Need::Rom) => "name it with --rom".to_owned(),
        Some(Need::Mapping) => "give --map lorom or --map hirom".to_owned(),
    };
    error.with_advice(&advice)
}

pub fn import(options: &arguments::Import, state_options: &StateOptions) -> Result<()> {
    let request = build_request(options)?;
    let path = &options.source;
    let is_located = options.offset.or(options.address).is_some();
    if !is_located && state::is_state(path) {
        let file = super::open_watched(path, state_options)?;
        let Some(output) = options.output.as_ref().filter(|_| !options.list) else { return Ok(()) };
        super::check_output(&file, state_options, output)?;
        return file.project()?.save(output);
    }
    if state_options.advance > 0 {
        return Err(state::not_an_snes_state().in_file(path));
    }
    let material = Material::read(path, is_located)?;
    let Some(output) = options.output.as_ref().filter(|_| !options.list) else {
        let survey = material
            .survey(&request)
            .and_then(|survey| survey.ok_or_else(|| Error::new("is not source code, so it has no labels")));
        let survey = survey.map_err(|error| with_flag_advice(error).in_file(path))?;
        let lines = survey.tables.iter().map(|found| format!("{}\n", found.describe()));
        let heading = format!("{} source\n", survey.dialect.name());
        return print([heading].into_iter().chain(lines).collect::<String>().as_bytes());
    };
    files::check_not_an_input(output, std::slice::from_ref(path))?;
    crate::export::check_not_a_game(output)?;
    let name = files::stem(path);
    let explain = |error| with_flag_advice(error).in_file(path);
    let imported = material.import(&name, &request).map_err(explain)?;
    files::check_not_an_input(output, &imported.included)?;
    let (project, report) = imported.to_project(&name, request.console, &mut Resources::default()).map_err(explain)?;
    project.save(output)?;
    print_report(&report);
    Ok(())
}

pub fn print_report(report: &Report) {
    for (remark, text) in report.lines() {
        super::note(&format!("{}: {text}", remark.name()));
    }
}
