//! The command that brings tables in.

use super::{arguments, print};
use crate::files::text::quoted;
use crate::files::{self, Error, Need, Result};
use crate::hardware::{Probe, Target};
use crate::import::{Location, Material, Request};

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

/// Says which flags supply what is missing.
fn with_flags(error: Error) -> Error {
    let advice = match error.need() {
        None => return error,
        Some(Need::Port) => "give --dmap and --bbad, or --register".to_owned(),
        Some(Need::Destination) => "give --register, and --count for more than one".to_owned(),
        Some(Need::Label(labels)) => format!("choose one with --label: {}", labels.join(", ")),
        Some(Need::Symbol(symbol)) => format!("define it as {symbol}=VALUE (--define)"),
        Some(Need::Mapping) => "give --map lorom or --map hirom".to_owned(),
    };
    error.with_advice(&advice)
}

pub fn import(options: &arguments::Import) -> Result<()> {
    let request = request_of(options)?;
    let path = &options.source;
    let material = Material::read(path, options.offset.or(options.address).is_some())?;
    let Some(output) = options.output.as_ref().filter(|_| !options.list) else {
        let survey = material
            .survey(&request)
            .and_then(|survey| survey.ok_or_else(|| Error::new("is not source code, so it has no labels")));
        let (dialect, candidates) = survey.map_err(|error| with_flags(error).in_file(path))?;
        let lines = candidates.iter().map(|found| format!("{}\n", found.describe()));
        return print([format!("{} source\n", dialect.name())].into_iter().chain(lines).collect::<String>().as_bytes());
    };
    files::check_not_an_input(output, std::slice::from_ref(path))?;
    let imported =
        material.import(&files::stem(path), &request).and_then(|imported| imported.to_project(request.console));
    imported.map_err(|error| with_flags(error).in_file(path))?.save(output)
}
