//! Binds inputs to the game: the user clicks a sprite or a layer, and picks among the variables that track it.

use egui::{
    ComboBox, CursorIcon, Grid, Image, ProgressBar, RichText, ScrollArea, Sense, Stroke, TextureHandle, TextureOptions,
    Ui, vec2,
};

use super::{Dialog, Outcome, begin, buttons};
use crate::compile::{Compiled, NamedInput, Resources};
use crate::effects::{EffectKind, Input, scroll_axis};
use crate::files::text::listed;
use crate::files::{Error, Result};
use crate::game::{Game, Tracked, Tracker};
use crate::hardware::Frame;
use crate::lint::Severity;
use crate::project::Project;
use crate::ui::editor::{Editor, GameTask, colour_image};
use crate::ui::widgets;

const AXES: [&str; 2] = ["X", "Y"];

pub struct TrackingDialog {
    /// The game's screen without the user's effects, which might hide the player.
    screen: Frame,
    texture: TextureHandle,
    inputs: Vec<NamedInput>,
    /// The index of a shape effect whose centre is offered in `inputs`, although its "Follow the game" box is not
    /// ticked yet. Binding the centre ticks it.
    unticked_shape: Option<usize>,
    /// The clicked pixel as `[x, row]`, and the sprite or layer there.
    clicked: Option<([usize; 2], Tracked)>,
    search: Option<GameTask<[Vec<Tracker>; 2]>>,
    found: Option<Result<[Axis; 2]>>,
}

/// The candidate variables for X or Y, and the user's choices.
struct Axis {
    trackers: Vec<Tracker>,
    chosen: usize,
    /// The input to bind, as an index into the dialog's `inputs`.
    input: Option<usize>,
}

fn is_centre(input: &NamedInput) -> bool {
    matches!(input.input, Input::Centre { .. })
}

fn tick_to_follow(project: &mut Project, shape: usize) {
    if let Some(EffectKind::Window(window)) = project.effects.get_mut(shape).map(|effect| &mut effect.kind) {
        window.follow_centre = true;
    }
}

/// If the project has no inputs but cameras, finds the first shape that could follow the game. Returns its index, and
/// the inputs that the project would then have.
fn with_a_following_shape(compiled: &Compiled, resources: &mut Resources) -> Option<(usize, Vec<NamedInput>)> {
    let has_only_cameras = compiled.inputs().iter().all(|input| input.camera.is_some());
    (0..compiled.project.effects.len()).filter(|_| has_only_cameras).find_map(|shape| {
        let mut project = compiled.project.clone();
        tick_to_follow(&mut project, shape);
        let inputs = Compiled::new(&project, resources).ok()?.inputs();
        inputs.iter().any(is_centre).then_some((shape, inputs))
    })
}

impl TrackingDialog {
    /// Returns this dialog, or an error dialog if the game's screen cannot be drawn.
    pub fn open(editor: &mut Editor) -> Option<Dialog> {
        let compiled = editor.preview.compiled.clone()?;
        let screen = match compiled.game_screen(&mut editor.preview.resources) {
            Ok(screen) => screen,
            Err(fault) => return Some(Dialog::Error(fault.message)),
        };
        let texture = editor.context.load_texture("game", colour_image(&screen.picture), TextureOptions::NEAREST);
        let (unticked_shape, inputs) = match with_a_following_shape(&compiled, &mut editor.preview.resources) {
            Some((shape, inputs)) => (Some(shape), inputs),
            None => (None, compiled.inputs()),
        };
        let dialog = Self { screen, texture, inputs, unticked_shape, clicked: None, search: None, found: None };
        Some(Dialog::Tracking(Box::new(dialog)))
    }

    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) -> Outcome {
        let height = begin(ui, "Follow a sprite or a layer", 900.0);
        if let Some(outcome) = self.search.as_mut().and_then(GameTask::finished) {
            self.found = Some(outcome.map(|[x, y]| [self.axis(0, x), self.axis(1, y)]));
            self.search = None;
        }
        ui.horizontal_top(|ui| {
            let picture_height = self.show_picture(ui, editor, height);
            ui.add_space(6.0);
            ui.vertical(|ui| ScrollArea::vertical().max_height(picture_height).show(ui, |ui| self.show_findings(ui)));
        });
        let axes = self.found.iter().flatten().flatten();
        let bindings: Vec<_> =
            axes.filter_map(|axis| Some((axis.input?, axis.trackers.get(axis.chosen)?.binding))).collect();
        let bind = (!bindings.is_empty()).then_some((true, "Bind"));
        let Some(binds) = buttons(ui, bind.into_iter().chain([(false, "Back")])) else { return Outcome::Stays };
        if binds {
            if let Some(shape) =
                self.unticked_shape.filter(|_| bindings.iter().any(|&(input, _)| is_centre(&self.inputs[input])))
            {
                tick_to_follow(&mut editor.document.project, shape);
            }
            let named: Vec<_> =
                bindings.into_iter().map(|(input, binding)| (self.inputs[input].name.clone(), binding)).collect();
            editor
                .notify(format!("Bound {}.", listed(&named.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>())));
            editor.document.project.export.bind.extend(named);
            editor.document.name_step("Bind inputs");
        }
        Outcome::opens_export()
    }

    /// Preselects the likeliest variable, and the input that the user most probably means.
    fn axis(&self, axis: usize, trackers: Vec<Tracker>) -> Axis {
        let is_meant = |input: &NamedInput| match (self.clicked.map(|(_, tracked)| tracked), input.camera) {
            (Some(Tracked::Layer { layer, .. }), Some(register)) => {
                register.role.layer() == Some(layer) && scroll_axis(register) == axis
            }
            (Some(Tracked::Sprite { .. }), None) => {
                input.name.rsplit('_').next().is_some_and(|end| end.eq_ignore_ascii_case(AXES[axis]))
            }
            _ => false,
        };
        Axis { trackers, chosen: 0, input: self.inputs.iter().position(is_meant) }
    }

    /// Draws the game's screen, starts a search on a click, and returns the picture's height.
    fn show_picture(&mut self, ui: &mut Ui, editor: &Editor, max_height: f32) -> f32 {
        let rows = self.screen.picture.height();
        let zoom = if 2.0 * rows as f32 <= max_height { 2.0 } else { 1.0 };
        let image = Image::new((self.texture.id(), zoom * vec2(256.0, rows as f32))).alt_text("The game's screen");
        let response = ui.add(image.sense(Sense::click())).on_hover_cursor(CursorIcon::Crosshair);
        let corner = response.rect.min;
        if let Some(([x, row], _)) = self.clicked {
            let centre = corner + zoom * vec2(x as f32 + 0.5, row as f32 + 0.5);
            for (width, colour) in [(4.0, egui::Color32::BLACK), (2.0, egui::Color32::WHITE)] {
                ui.painter_at(response.rect).circle_stroke(centre, 9.0 - width / 2.0, Stroke::new(width, colour));
            }
        }
        let pixel =
            response.hover_pos().map(|position| (position - corner) / zoom).map(|at| [at.x as usize, at.y as usize]);
        if let Some(([x, row], tracked)) =
            pixel.and_then(|[x, row]| Some(([x, row], Tracked::at(&self.screen, x, row)?)))
        {
            if response.clicked() {
                self.start_search(editor, tracked);
                self.clicked = Some(([x, row], tracked));
            }
            response.clone().on_hover_text_at_pointer(format!("Follow {}", tracked.name()));
        }
        response.rect.height()
    }

    fn start_search(&mut self, editor: &Editor, tracked: Tracked) {
        let Some((stored, facts)) = editor.project().stored_game().cloned().zip(editor.project().facts().cloned())
        else {
            return;
        };
        self.found = None;
        self.search = Some(GameTask::start(&editor.context, move |progress| {
            let trackers = Game::restored(&stored)?.track(tracked, &facts, progress);
            trackers.map_err(|obstacle| Error::new(format!("the game cannot be played, since {obstacle}")))
        }));
    }

    fn show_findings(&mut self, ui: &mut Ui) {
        let Some((_, tracked)) = self.clicked else {
            ui.label(
                "Click the spot on the player that a shape or an input should follow, or click a layer to find its \
                 camera.",
            );
            ui.weak("The game is then played in each direction, to find the variables that move with that spot.");
            return;
        };
        ui.strong(format!("Variables that track {}", tracked.name()));
        match (&self.search, &mut self.found) {
            (Some(search), _) => drop(ui.add(ProgressBar::new(search.progress()).text("Playing the game…"))),
            (None, Some(Err(error))) => widgets::message(ui, Severity::Error, &error.to_string()),
            (None, Some(Ok(axes))) => {
                axes.iter_mut().zip(AXES).for_each(|(axis, name)| show_axis(ui, axis, name, &self.inputs));
                ui.add_space(8.0);
                if axes.iter().any(|axis| axis.trackers.is_empty()) {
                    ui.weak(
                        "A sprite or layer that stays still on the screen needs no variable. If it can move, try a \
                         save state in which it does.",
                    );
                }
                if axes.iter().any(|axis| !axis.trackers.is_empty()) {
                    ui.weak(
                        "The percentage says how often the variable moved with the sprite or layer. A second \
                         address is a camera, which is subtracted.",
                    );
                }
            }
            (None, None) => {}
        }
    }
}

fn show_axis(ui: &mut Ui, axis: &mut Axis, name: &str, inputs: &[NamedInput]) {
    ui.add_space(8.0);
    if axis.trackers.is_empty() {
        ui.label(format!("{name}: no variable was found."));
        return;
    }
    ui.horizontal(|ui| {
        ui.label(format!("{name} goes to"));
        let named = inputs.iter().enumerate().map(|(index, input)| (Some(index), input.name.as_str()));
        let choices: Vec<_> = [(None, "no input")].into_iter().chain(named).collect();
        let combo = ComboBox::from_id_salt(name).width(140.0);
        ui.name_inputs(format!("Input for {name}"), |ui| widgets::choice(ui, combo, &mut axis.input, &choices));
    });
    Grid::new(("trackers", name)).min_col_width(0.0).spacing([12.0, 3.0]).show(ui, |ui| {
        for (index, tracker) in axis.trackers.iter().enumerate() {
            ui.radio_value(&mut axis.chosen, index, RichText::new(tracker.binding.to_string()).monospace());
            ui.weak(format!("{}%", tracker.percent));
            if tracker.is_in_oam_copy {
                ui.weak("in OAM").on_hover_text(
                    "The variable is in the game's OAM copy, so it is wrong if the sprite's number changes.",
                );
            }
            ui.end_row();
        }
    });
}
