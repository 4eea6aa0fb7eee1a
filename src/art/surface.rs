//! Stacks a layer's pictures on a surface of a size that the hardware has.

use super::{Art, Surface};
use crate::files::Result;
use crate::files::image::Image;
use crate::files::library::{Library, PictureSource};
use crate::hardware::Colour;

/// The value of a transparent pixel. No 15-bit colour has this bit set.
pub const TRANSPARENT: u16 = 0x8000;

pub struct Pixels {
    pub width: usize,
    pub colours: Vec<u16>,
}

/// Stacks a layer's pictures. Also returns a sentence for each picture that had to be scaled down.
pub fn compose(art: &Art, library: &mut Library) -> Result<(Pixels, Vec<String>)> {
    // A picture too large for the surface is most likely meant to fill the screen, or the plane.
    let (least, most) = if art.surface == Surface::Plane { (1024, 1024) } else { (256, 512) };
    let mut images = Vec::new();
    let mut losses = Vec::new();
    for source in &art.pictures {
        let mut image = library.image(source)?;
        if matches!(source, PictureSource::File(_)) {
            image = art.treatment.apply(&image).into();
        }
        if image.width.max(image.height) > most {
            let scale = (least as f32 / image.width.min(image.height) as f32)
                .min(most as f32 / image.width.max(image.height) as f32);
            let smaller = shrunk(&image, scale);
            losses.push(format!(
                "{} was scaled from {}x{} to {}x{}.",
                source.name(),
                image.width,
                image.height,
                smaller.width,
                smaller.height
            ));
            image = smaller.into();
        }
        images.push(image);
    }
    let side =
        |of: fn(&Image) -> usize| images.iter().map(|image| of(image).next_power_of_two()).fold(least, usize::max);
    let width = side(|image| image.width);
    let height = side(|image| image.height);
    let mut colours = vec![TRANSPARENT; width * height];
    for image in images {
        // A picture is tiled along each axis on which its size divides the surface's size.
        let reach = |own: usize, surface: usize| if surface.is_multiple_of(own) { surface } else { own };
        for (y, row) in colours.chunks_mut(width).enumerate().take(reach(image.height, height)) {
            for (x, colour) in row.iter_mut().enumerate().take(reach(image.width, width)) {
                if let [red, green, blue, 128..=255] = image.pixel(x % image.width, y % image.height) {
                    *colour = Colour::from_rgb([red, green, blue]).0;
                }
            }
        }
    }
    Ok((Pixels { width, colours }, losses))
}

/// Scales an image down. Each new pixel is the mean of the pixels that it covers.
fn shrunk(image: &Image, scale: f32) -> Image {
    let [width, height] = [image.width, image.height].map(|side| ((side as f32 * scale).round() as usize).max(1));
    let mean = |index: usize| {
        let span = |position: usize, new: usize, old: usize| position * old / new..(position + 1) * old / new;
        let columns = span(index % width, width, image.width);
        let rows = span(index / width, height, image.height);
        let pixels = rows.flat_map(|y| columns.clone().map(move |x| image.pixel(x, y)));
        let (sums, count) = pixels.fold(([0; 4], 0), |(sums, count), pixel| {
            (std::array::from_fn(|part| sums[part] + usize::from(pixel[part])), count + 1)
        });
        sums.map(|sum: usize| (sum / usize::max(count, 1)) as u8)
    };
    Image { width, height, pixels: (0..width * height).map(mean).collect() }
}
