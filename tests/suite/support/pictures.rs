//! Pictures at five bits a component, whatever made them.

#[derive(Debug, Clone, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub pixels: Vec<[u8; 3]>,
}

/// The one frame of a PNG, or all those of an animated one.
pub fn frames(png: &[u8]) -> Vec<Picture> {
    let mut decoder = png::Decoder::new(std::io::Cursor::new(png));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().unwrap();
    let count = reader.info().animation_control.map_or(1, |control| control.num_frames);
    let mut buffer = vec![0; reader.output_buffer_size().unwrap()];
    let mut next = || {
        let info = reader.next_frame(&mut buffer).unwrap();
        let pixels = buffer
            .chunks(info.color_type.samples())
            .map(|pixel| [0, 1, 2].map(|part| pixel[part.min(pixel.len() - 1)] >> 3));
        Picture { width: info.width as usize, pixels: pixels.collect() }
    };
    (0..count).map(|_| next()).collect()
}

impl Picture {
    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    /// Where the two first differ by more than `tolerance`. A picture half as wide has its pixels doubled.
    pub fn difference(&self, other: &Self, tolerance: u8) -> Option<String> {
        let width = self.width.max(other.width);
        if self.height() != other.height() || !width.is_multiple_of(self.width.min(other.width)) {
            return Some(format!("{}x{} against {}x{}", self.width, self.height(), other.width, other.height()));
        }
        (0..self.height()).flat_map(|y| (0..width).map(move |x| (x, y))).find_map(|(x, y)| {
            let [ours, theirs] = [self, other]
                .map(|picture| picture.pixels[y * picture.width + if picture.width == width { x } else { x / 2 }]);
            (0..3)
                .any(|part| ours[part].abs_diff(theirs[part]) > tolerance)
                .then(|| format!("{ours:?} against {theirs:?} at x {x} of {width}, row {y}"))
        })
    }
}
