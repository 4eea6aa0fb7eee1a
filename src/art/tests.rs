//! Tests that convert pictures, draw them, and compare the result with the original.

use std::path::Path;

use strum::IntoEnumIterator;

use crate::art::Surface;
use crate::files::image::Image;
use crate::files::library::PictureSource;
use crate::hardware::{Colour, Console};
use crate::project::Project;
use crate::testing::{compile, simulate};

fn with_picture(
    console: Console,
    surface: Surface,
    folder: &Path,
    pixel: impl Fn(usize, usize) -> [u8; 3],
) -> (Project, Image) {
    let pixels =
        (0..256 * 224).map(|index| pixel(index % 256, index / 256)).map(|[red, green, blue]| [red, green, blue, 255]);
    let image = Image { width: 256, height: 224, pixels: pixels.collect() };
    let path = folder.join("art.png");
    std::fs::write(&path, image.to_png().unwrap()).unwrap();
    let mut project = Project { scene: crate::project::scene::Scene::plain(console), ..Project::blank(console) };
    project.scene.set_art(0, surface, vec![PictureSource::File(path)]);
    project.scene.show_from_corner(console, 0, 0);
    (project, image)
}

/// The mean difference from `image`, in five-bit levels.
fn error_of(project: &Project, image: &Image) -> f32 {
    let (picture, (width, height)) = (simulate(project, 0).picture, project.console.screen_size());
    let error = |index: usize| {
        (0..3)
            .map(|part| {
                f32::from(
                    Colour(picture.pixels()[index]).components()[part]
                        .abs_diff(image.pixel(index % width, index / width)[part] >> 3),
                )
            })
            .sum::<f32>()
    };
    (0..width * height).map(error).sum::<f32>() / (3 * width * height) as f32
}

#[test]
fn art_that_fits_comes_out_exactly_and_survives_a_move() {
    let folder = tempfile::tempdir().unwrap();
    let first = folder.path().join("first");
    let second = folder.path().join("second");
    for console in Console::iter() {
        std::fs::create_dir(&first).unwrap();
        let (project, image) =
            with_picture(console, Surface::Layer(0), &first, |x, y| [(x * y % 13 * 16) as u8, (y / 56 * 64) as u8, 8]);
        project.save(&first.join("scene.ron")).unwrap();
        std::fs::rename(&first, &second).unwrap();
        let moved = crate::SceneFile::open(second.join("scene.ron")).unwrap().project().unwrap();
        assert_eq!(
            (error_of(&moved, &image), &compile(&moved).art_reports[0].losses),
            (0.0, &Vec::new()),
            "{console:?}"
        );
        std::fs::remove_dir_all(&second).unwrap();
    }
}

#[test]
fn art_that_does_not_fit_is_reduced_and_reported() {
    let folder = tempfile::tempdir().unwrap();
    let smooth = |x: usize, y: usize| [x as u8, y as u8, ((x + y) / 2) as u8];
    let (layer, image) = with_picture(Console::Snes, Surface::Layer(0), folder.path(), smooth);
    assert!(compile(&layer).art_reports[0].losses[0].contains("colours were reduced to fit 8 palettes of 15"));
    assert!(error_of(&layer, &image) < 1.0);
    let (mut plane, image) = with_picture(Console::Snes, Surface::Plane, folder.path(), smooth);
    for (name, value) in [("BGMODE", 7), ("M7A", 256), ("M7D", 256)] {
        plane.scene.set(Console::Snes.known_register(name), value);
    }
    assert!(compile(&plane).art_reports[0].losses[0].contains("different tiles were reduced to 256"));
    assert!(error_of(&plane, &image) < 1.0);
}
