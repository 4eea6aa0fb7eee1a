//! Builds tables that send one colour per line, from a list of colours or a picture of a gradient.

use super::{Imported, Remark, Report, Request};
use crate::files::image::Image;
use crate::files::{Error, Need, Result};
use crate::hardware::snes::{fixed_colour_bytes, math};
use crate::hardware::{Colour, Column, Console, Probe, Target};
use crate::table::Rows;

/// Where colours are sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    /// The SNES's fixed colour. Each write to COLDATA sets one component.
    Fixed,
    /// A target whose last value is a whole colour.
    Palette(Target),
}

/// Whether the column writes a palette entry or COLDATA.
pub fn takes_colours(column: &Column) -> bool {
    column.probe.is_some_and(|probe| probe.is_colour() || probe == Probe::Register(math::colour_port()))
}

impl Destination {
    /// Returns `None` if the target does not take exactly one colour per line.
    pub fn of(target: Target, request: &Request) -> Option<Self> {
        let columns = target.value_columns(request.console);
        if target.addresses().iter().all(|&address| address == math::colour_port().address) {
            return Some(Self::Fixed);
        }
        let has_one_colour = columns.iter().filter(|column| takes_colours(column)).count() == 1;
        let writes_only_colour = columns.len() == 1 || target == Target::of(Console::Snes, Probe::Colour(0));
        (has_one_colour && writes_only_colour).then_some(Self::Palette(target))
    }
}

pub fn import(colours: &[Colour], destination: Destination, name: &str, request: &Request, report: Report) -> Imported {
    let rows = |target: Target, unit: &dyn Fn(Colour) -> Vec<u8>| Rows {
        unit_bytes: target.unit_bytes(),
        bytes: colours.iter().flat_map(|&colour| unit(colour)).collect(),
    };
    let Destination::Palette(target) = destination else {
        // A channel can write COLDATA at most twice per line, so three components need two channels (three with pattern
        // 0).
        let parts: &[(&str, &[usize])] = match request.route(0).dmap {
            Some(0) => &[("red", &[0]), ("green", &[1]), ("blue", &[2])],
            _ => &[("red and green", &[0, 1]), ("blue", &[2])],
        };
        let table = |&(part, components): &(&str, &[usize])| {
            let target = Target::port(if components.len() == 2 { 2 } else { 0 }, math::colour_port().address as u8);
            let unit =
                |colour: Colour| components.iter().map(|&component| fixed_colour_bytes(colour)[component]).collect();
            (format!("{name} {part}"), target, rows(target, &unit))
        };
        return Imported::from_rows(parts.iter().map(table), request, report);
    };
    let address = vec![request.palette_entry.unwrap_or_default(); target.unit_bytes() - size_of::<Colour>()];
    let unit = |colour: Colour| [&address[..], &colour.0.to_le_bytes()].concat();
    let mut imported = Imported::from_rows([(name.to_owned(), target, rows(target, &unit))], request, report);
    imported.tables[0].is_colour_list = true;
    imported
}

/// Whether each row is one colour, allowing for a JPEG's noise.
fn has_plain_rows(image: &Image) -> bool {
    const NOISE: u8 = 12;
    (0..image.height).all(|y| {
        let colour = image.row_colour(y);
        image.row(y).iter().all(|pixel| pixel[3] == 0 || (0..3).all(|part| pixel[part].abs_diff(colour[part]) <= NOISE))
    })
}

fn transposed(image: &Image) -> Image {
    let pixels = (0..image.width).flat_map(|x| (0..image.height).map(move |y| image.pixel(x, y)));
    Image { width: image.height, height: image.width, pixels: pixels.collect() }
}

pub fn import_picture(image: &Image, name: &str, request: &Request) -> Result<Imported> {
    let target = request.route(0).target(request.console, None, None).ok();
    let Some(destination) = target.and_then(|target| Destination::of(target.with_indirect(false), request)) else {
        return Err(Error::new("is a picture, which gives a colour for each line").needing(Need::ColourTarget));
    };
    let mut report = Report::default();
    let is_plain = has_plain_rows(image);
    let rotated = (!is_plain || image.height == 1).then(|| transposed(image)).filter(has_plain_rows);
    match rotated {
        Some(_) => report.guess(
            "The gradient runs across the picture, so its left edge is used as the top of the screen.".to_owned(),
        ),
        None if !is_plain => {
            report.warn("The colour varies within the picture's rows, so each line gets its row's average.".to_owned())
        }
        None => {}
    }
    let image = rotated.as_ref().unwrap_or(image);
    let (rows, screen) = (image.height, request.console.screen_size().1);
    // A picture up to 16 rows taller than the screen may be meant for SNES overscan, so it is not scaled.
    let lines = if rows > screen + 16 { screen } else { rows };
    if lines == rows {
        report.add(Remark::Imported, format!("The picture's {rows} rows are scanlines 0 to {}.", rows - 1));
    } else {
        report.guess(format!("The picture's {rows} rows are scaled to the screen's {screen} lines."));
    }
    let colours: Vec<Colour> = (0..lines).map(|line| Colour::from_rgb(image.row_colour(line * rows / lines))).collect();
    Ok(import(&colours, destination, name, request, report))
}
