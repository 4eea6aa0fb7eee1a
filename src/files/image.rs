//! Picture files: PNG, JPEG, BMP and GIF in, and PNG out.

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::{Error, Result, signature};

/// The largest width or height of an image that is accepted, in pixels.
pub const MAX_IMAGE_SIDE: u32 = 4096;

pub type Rgba = [u8; 4];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Image {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<Rgba>,
}

/// Detects a supported picture format from a file's signature.
fn format_of(bytes: &[u8]) -> Option<ImageFormat> {
    match image::guess_format(bytes).ok()? {
        // Text can start with `BM` too, but only a bitmap has zeros at bytes 16 and 17, the top of its header size.
        ImageFormat::Bmp if bytes.get(16..18) != Some(&[0, 0]) => None,
        format @ (ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::Bmp | ImageFormat::Gif) => Some(format),
        _ => None,
    }
}

pub fn is_picture(bytes: &[u8]) -> bool {
    format_of(bytes).is_some()
}

fn check_size((width, height): (u32, u32)) -> Result<()> {
    match (width.min(height), width.max(height)) {
        (1.., ..=MAX_IMAGE_SIDE) => Ok(()),
        (0, _) => Err(Error::new("is a picture with no pixels")),
        _ => Err(Error::new(format!("is {width}x{height} pixels; the limit is {MAX_IMAGE_SIDE} a side"))),
    }
}

impl Image {
    /// Decodes a picture by its content, whatever the file's name. Of an animation, only the first frame is read.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let format = match (format_of(bytes), signature::foreign_kind(bytes)) {
            (Some(ImageFormat::Png), _) => return Self::from_png(bytes),
            (Some(format), _) => format,
            (None, cause) => {
                return Err(Error::new(cause.as_deref().unwrap_or("is not a PNG, JPEG, BMP or GIF picture")));
            }
        };
        let broken = |cause: image::ImageError| Error::new(format!("is not a readable picture: {cause}"));
        let mut decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder().map_err(broken)?;
        check_size(decoder.dimensions())?;
        // Photos are often stored rotated, with an EXIF tag that says which way is up.
        let orientation = decoder.orientation().map_err(broken)?;
        let mut picture = DynamicImage::from_decoder(decoder).map_err(broken)?;
        picture.apply_orientation(orientation);
        let pixels = picture.to_rgba8().as_chunks().0.to_vec();
        Ok(Self { width: picture.width() as usize, height: picture.height() as usize, pixels })
    }

    /// Reads a PNG of any colour type and depth.
    pub fn from_png(bytes: &[u8]) -> Result<Self> {
        let broken = |cause: png::DecodingError| Error::new(format!("is not a readable PNG: {cause}"));
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        check_size(decoder.read_header_info().map_err(broken)?.size())?;
        let mut reader = decoder.read_info().map_err(broken)?;
        let mut samples = vec![0; reader.output_buffer_size().unwrap_or_default()];
        let frame = reader.next_frame(&mut samples).map_err(broken)?;
        let pixels =
            samples[..frame.buffer_size()].chunks_exact(frame.color_type.samples()).map(|pixel| match *pixel {
                [red, green, blue, alpha] => [red, green, blue, alpha],
                [red, green, blue] => [red, green, blue, 255],
                [grey, alpha] => [grey, grey, grey, alpha],
                _ => [pixel[0], pixel[0], pixel[0], 255],
            });
        Ok(Self { width: frame.width as usize, height: frame.height as usize, pixels: pixels.collect() })
    }

    pub fn to_png(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut writer = self.png_encoder(&mut bytes).write_header().map_err(Error::new)?;
        writer.write_image_data(&self.rgb()).and_then(|()| writer.finish()).map_err(Error::new)?;
        Ok(bytes)
    }

    /// An encoder for opaque frames of this image's size.
    pub fn png_encoder<'a>(&self, out: &'a mut Vec<u8>) -> png::Encoder<'static, &'a mut Vec<u8>> {
        let mut encoder = png::Encoder::new(out, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder
    }

    pub fn rgb(&self) -> Vec<u8> {
        self.pixels.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect()
    }

    /// Scales the image by nearest neighbour.
    pub fn resized(&self, width: usize, height: usize) -> Self {
        let pixels = (0..height)
            .flat_map(|y| (0..width).map(move |x| self.pixel(x * self.width / width, y * self.height / height)));
        Self { width, height, pixels: pixels.collect() }
    }

    pub fn row(&self, y: usize) -> &[Rgba] {
        &self.pixels[y * self.width..][..self.width]
    }

    /// The average colour of a row, in which each pixel counts as much as it is opaque.
    pub fn row_colour(&self, y: usize) -> [u8; 3] {
        let weighted = |value: &dyn Fn(&Rgba) -> u8| -> u64 {
            self.row(y).iter().map(|pixel| u64::from(value(pixel)) * u64::from(pixel[3])).sum()
        };
        [0, 1, 2].map(|component| (weighted(&|pixel| pixel[component]) / weighted(&|_| 1).max(1)) as u8)
    }

    pub fn pixel(&self, x: usize, y: usize) -> Rgba {
        self.pixels[y * self.width + x]
    }
}

#[cfg(test)]
mod tests {
    use png::BitDepth::*;
    use png::ColorType::*;

    use super::*;

    fn png(size: u32, colour: png::ColorType, depth: png::BitDepth, data: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, size, 1);
        encoder.set_color(colour);
        encoder.set_depth(depth);
        if colour == Indexed {
            encoder.set_palette(vec![255; 6]);
        }
        encoder.write_header().unwrap().write_image_data(data).unwrap();
        bytes
    }

    #[test]
    fn every_colour_type_and_depth_loads() {
        let kinds = [(Grayscale, vec![One, Two, Four, Eight, Sixteen]), (Indexed, vec![One, Two, Four, Eight])];
        let wide = [GrayscaleAlpha, Rgb, Rgba].map(|colour| (colour, vec![Eight, Sixteen]));
        for (colour, depths) in kinds.into_iter().chain(wide) {
            for depth in depths {
                let data =
                    vec![if colour == Indexed { 0 } else { 255 }; (colour.samples() * depth as usize).div_ceil(8)];
                let image = Image::from_png(&png(1, colour, depth, &data)).unwrap();
                assert_eq!(image.pixels, [[255; 4]], "{colour:?} {depth:?}");
            }
        }
    }

    #[test]
    fn an_oversized_image_is_refused_by_its_header() {
        let error = Image::from_png(&png(5000, Grayscale, Eight, &[0; 5000])).unwrap_err();
        assert_eq!(error.to_string(), "is 5000x1 pixels; the limit is 4096 a side");
    }
}
