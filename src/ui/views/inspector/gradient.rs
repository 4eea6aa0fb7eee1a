//! The form for a gradient: its stops, its mixing and its output.

use egui::{ComboBox, RichText};

use super::{PictureRequest, gradient_bar, layer_names};
use crate::effects::Rgb;
use crate::effects::gradient::{BACKDROP, Blend, ColourSpace, Gradient, Output, Stop};
use crate::hardware::Console;
use crate::keyframes::Easing;
use crate::ui::editor::PictureUse;
use crate::ui::theme;
use crate::ui::widgets::{self, Form, NumberRange};

/// Ready-made gradients. Their colours are spread over the top two thirds of the screen, down to a typical horizon.
const READY_MADE: [(&str, &[Rgb]); 5] = [
    ("Sunset", &[[40, 32, 96], [232, 96, 120], [255, 208, 128]]),
    ("Noon", &[[48, 104, 208], [192, 232, 248]]),
    ("Night", &[[8, 8, 32], [32, 40, 96], [88, 80, 144]]),
    ("Deep water", &[[112, 208, 232], [40, 136, 192], [16, 40, 88]]),
    ("Embers", &[[16, 8, 16], [128, 24, 24], [248, 136, 40]]),
];

pub fn show(
    form: &mut Form<'_>,
    gradient: &mut Gradient,
    console: Console,
    labels: &[String; 4],
    index: usize,
    height: usize,
) -> PictureRequest {
    let frame = form.keys.frame;
    let rows = height + gradient.spare_rows(height);
    gradient_bar::show(form, gradient, rows);
    stops(form, gradient);
    let mut request = None;
    form.ui.horizontal(|ui| {
        if ui
            .button("Add stop")
            .on_hover_text("Add a stop in the widest gap. A double-click on the picture adds one there.")
            .clicked()
        {
            let mut rows: Vec<usize> = gradient
                .stops
                .iter()
                .map(|stop| (stop.row.at(frame) as usize).min(height))
                .chain([0, height])
                .collect();
            rows.sort_unstable();
            let widest =
                rows.windows(2).max_by_key(|pair| pair[1] - pair[0]).map_or(0, |pair| pair[0].midpoint(pair[1]));
            form.item = Some(gradient.add_stop(widest, frame, height));
        }
        ui.menu_button("Ready-made", |ui| {
            for (_, colours) in READY_MADE.iter().filter(|(name, _)| ui.button(*name).clicked()) {
                gradient.stops = colours
                    .iter()
                    .enumerate()
                    .map(|(step, &colour)| Stop::new((step * height * 2 / 3 / (colours.len() - 1)) as f32, colour))
                    .collect();
            }
        });
        request = ui
            .button("From image…")
            .on_hover_text("Take stops from the rows of a picture.")
            .clicked()
            .then_some(PictureUse::Stops(index));
    });
    form.ui.add_space(4.0);
    let spaces = [
        (ColourSpace::Oklab, "OKLab"),
        (ColourSpace::Rgb, "RGB"),
        (ColourSpace::LinearLight, "Linear light"),
        (ColourSpace::Hsv, "HSV"),
    ];
    form.choice("Mix in", "OKLab looks the most even; HSV goes round the hues.", &mut gradient.space, &spaces);
    form.checkbox(
        "Dither lines",
        "Alternates between levels to hide the steps. The table gets longer.",
        &mut gradient.dither,
    );
    let mut scrolls = gradient.camera.is_some();
    form.checkbox(
        "Scroll with the camera",
        "Stops below the screen come into view as the camera goes down.",
        &mut scrolls,
    );
    gradient.camera = scrolls.then(|| gradient.camera.unwrap_or(1.0));
    if let Some(share) = &mut gradient.camera {
        form.row("Share", "The gradient's share of the camera's movement.", |ui, _| {
            super::motion::camera_share(ui, "Camera share", share)
        });
        if rows == height {
            form.note(&format!("The gradient stays still until a stop has a row past {height}."));
        }
    }
    output(form, gradient, console, labels);
    request
}

fn stops(form: &mut Form<'_>, gradient: &mut Gradient) {
    let mut number = 0;
    let may_remove = gradient.stops.len() > 1;
    gradient.stops.retain_mut(|stop| {
        number += 1;
        let name = format!("Stop {number}");
        let row = form.ui.horizontal(|ui| {
            form.keys.colour(ui, &format!("{name} colour"), &mut stop.colour);
            let is_selected = form.item == Some(number - 1);
            ui.label(if is_selected {
                RichText::new("row").color(theme::readable(ui, widgets::KEY_COLOUR))
            } else {
                RichText::new("row").weak()
            });
            form.keys.number(ui, &format!("{name} row"), &mut stop.row, NumberRange::POSITION);
            ui.name_inputs(format!("{name} easing"), |ui| {
                widgets::choice(ui, ComboBox::from_id_salt(&name).width(76.0), &mut stop.easing, &Easing::NAMES)
            });
            may_remove && widgets::remove_button(ui, &name.to_lowercase())
        });
        !row.inner
    });
}

fn output(form: &mut Form<'_>, gradient: &mut Gradient, console: Console, labels: &[String; 4]) {
    let entry = if let Output::Palette(entry @ 1..) = gradient.output { entry } else { 1 };
    let fixed = if let Output::FixedColour { .. } = gradient.output {
        gradient.output
    } else {
        Output::FixedColour { blend: Blend::Add, layers: BACKDROP }
    };
    let outputs = [
        (Output::Palette(0), "Backdrop"),
        (Output::Palette(entry), "Palette entry"),
        (Output::Brightness, "Brightness"),
        (fixed, "Fixed colour"),
    ];
    let is_snes = console == Console::Snes;
    form.choice("Output", "What the gradient changes.", &mut gradient.output, &outputs[..3 + usize::from(is_snes)]);
    match &mut gradient.output {
        Output::Palette(entry) => {
            if *entry > 0 {
                form.row("Entry", "The colour's place in the palette.", |ui, _| widgets::entry_picker(ui, entry, 256));
            }
            if is_snes {
                form.checkbox(
                    "On two channels",
                    "Sends CGADD and CGDATA on separate channels: fewer bytes a line, but one more channel.",
                    &mut gradient.split,
                );
            }
        }
        Output::FixedColour { blend, layers } => {
            form.choice(
                "Colour math",
                "How the colour is combined with the layers.",
                blend,
                &[(Blend::Add, "Add"), (Blend::Subtract, "Subtract"), (Blend::Average, "Average")],
            );
            form.bits(
                "On",
                "The layers that the gradient tints. Add it to a black backdrop to make a sky.",
                layers,
                &layer_names(labels, true),
            );
            form.checkbox(
                "On three channels",
                "Uses a channel each for red, green and blue, instead of the fewest that give the same picture.",
                &mut gradient.split,
            );
        }
        Output::Brightness => form.note("White is full brightness and black is none."),
    }
}
