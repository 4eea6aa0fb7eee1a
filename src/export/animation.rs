//! Encodes the loop as an animated GIF or PNG.

use std::ops::Range;

use crate::compile::Compiled;
use crate::files::image::Image;
use crate::files::{Error, Result};
use crate::hardware::Detail;

pub const MAX_SCALE: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AnimationFormat {
    Gif,
    Png,
}

impl AnimationFormat {
    pub fn of_extension(extension: &str) -> Result<Self> {
        match extension {
            "gif" => Ok(Self::Gif),
            "png" | "apng" => Ok(Self::Png),
            _ => Err(Error::new("an animation's name must end in .gif or .png")),
        }
    }
}

/// Calls `progress` with the fraction done, from 0 to 1. If it returns false, encoding stops and returns `None`.
pub fn encode(
    compiled: &Compiled,
    kind: AnimationFormat,
    scale: usize,
    frames: Range<u32>,
    mut progress: impl FnMut(f32) -> bool,
) -> Result<Option<Vec<u8>>> {
    // A GIF counts in hundredths of a second, and viewers slow down anything shorter than two.
    const GIF_RATE: f64 = 50.0;
    let failed = |fault: crate::project::Fault| Error::new(fault.message);
    let length = frames.len() as u32;
    let rate = compiled.project.console.timing(compiled.project.region).frames_per_second();
    let first = compiled.simulate(frames.start, Detail::Picture).map_err(failed)?.frame.picture;
    let width = first.width() * scale;
    let height = first.height() * scale * (first.width() / 512 + 1);
    let mut machine = compiled.machine().map_err(failed)?;
    machine.run(&compiled.frame_setup(frames.start + compiled.project.loop_length - 1).map_err(failed)?, Detail::Costs);
    let mut draw = |frame: u32| -> Result<Option<Image>> {
        let picture =
            machine.run(&compiled.frame_setup(frames.start + frame).map_err(failed)?, Detail::Picture).picture;
        Ok(progress(frame as f32 / length as f32).then(|| picture.to_image().resized(width, height)))
    };
    let mut bytes = Vec::new();
    if kind == AnimationFormat::Gif {
        let mut encoder = gif::Encoder::new(&mut bytes, width as u16, height as u16, &[]).map_err(Error::new)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(Error::new)?;
        let shown_by = |frame: u32| (f64::from(frame) * GIF_RATE / rate).ceil() as u32;
        for frame in 0..length {
            let Some(image) = draw(frame)? else { return Ok(None) };
            if shown_by(frame + 1) > shown_by(frame) {
                let still = gif::Frame::from_rgb_speed(width as u16, height as u16, &image.rgb(), 10);
                encoder.write_frame(&gif::Frame { delay: 2, ..still }).map_err(Error::new)?;
            }
        }
    } else {
        let mut encoder = Image { width, height, pixels: Vec::new() }.png_encoder(&mut bytes);
        encoder
            .set_animated(length, 0)
            .and_then(|()| encoder.set_frame_delay(1000, (rate * 1000.0).round() as u16))
            .map_err(Error::new)?;
        let mut writer = encoder.write_header().map_err(Error::new)?;
        for frame in 0..length {
            let Some(image) = draw(frame)? else { return Ok(None) };
            writer.write_image_data(&image.rgb()).map_err(Error::new)?;
        }
        writer.finish().map_err(Error::new)?;
    }
    Ok(Some(bytes))
}
