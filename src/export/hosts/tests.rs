//! Each host's machine code, run on our own CPU, against the preview. The preview shares none of that code: it draws a
//! project whose camera and shapes have been moved to where the inputs say.

use proptest::prelude::*;

use super::{Host, Plain, Pvsneslib, Smw};
use crate::compile::{PlannedInput, Resources};
use crate::effects::{EffectKind, Input};
use crate::export::assembly::Program;
use crate::export::bundle::Bundle;
use crate::export::guest::Guest;
use crate::export::routines::Entry;
use crate::export::stand_in::StandIn;
use crate::files::hex::Hex;
use crate::hardware::{Console, Detail, Picture, Role};
use crate::project::settings::{ExportSettings, Format};
use crate::project::{Project, presets};
use crate::testing::{compile, faulty, seeded};

const FORMATS: [Format; 3] = [Format::Ca65, Format::Uberasm, Format::Pvsneslib];

/// What the game gives the routines on one frame.
#[derive(Debug, Clone, Copy)]
struct Moment {
    camera: [i16; 2],
    centre: [i16; 2],
}

impl Moment {
    const AT_REST: Self = Self { camera: [0; 2], centre: [128, 112] };

    fn value(self, PlannedInput { input, design_value }: PlannedInput) -> i32 {
        match input {
            Input::Scroll(_) => design_value + i32::from(self.camera[input.axis()]),
            Input::Centre { axis } => self.centre[axis].into(),
        }
    }

    fn preview(self, project: &Project, frame: usize) -> Picture {
        let mut project = project.clone();
        project.scene.camera = self.camera;
        for effect in &mut project.effects {
            if let EffectKind::Window(window) = &mut effect.kind
                && window.follow_centre
            {
                // The routines keep a centre on the screen.
                let [x, y] = self.centre.map(f32::from);
                (window.x, window.y) = (x.clamp(0.0, 255.0).into(), y.clamp(0.0, 224.0).into());
            }
        }
        compile(&project).simulate(frame as u32, Detail::Picture).unwrap().frame.picture
    }

    /// The game scrolls its layers itself, in V-blank. An effect then replaces that on its own rows.
    fn store_scrolls(self, guest: &Guest, stand_in: &mut StandIn<'_>) {
        for register in Console::Snes.registers() {
            if let Role::Scroll { vertical, .. } = register.role {
                let value = guest.compiled.scene.scroll(register) + i32::from(self.camera[usize::from(vertical)]);
                let bytes = register.writes(value as u32 & register.max()).into_iter().flat_map(|write| write.bytes());
                bytes.for_each(|(address, byte)| stand_in.system.poke(address, byte));
            }
        }
    }
}

/// Shows a frame for each moment, and then stops the effect.
fn assert_plays(project: &Project, format: Format, settings: &ExportSettings, moments: &[Moment]) {
    let name = format!("{} as {format:?}", project.title);
    let guest = Guest::new(&compile(project), format, settings, &mut Resources::default()).unwrap();
    let bundle = Bundle::new(&guest, settings, format).unwrap();
    let host: Box<dyn Host> = match format {
        Format::Uberasm => Box::new(Smw::new(&bundle)),
        Format::Pvsneslib => Box::new(Pvsneslib { follows_game: bundle.plan.follows_game() }),
        _ => Box::new(Plain),
    };
    let program = Program::new(&bundle, Some(&*host), false).unwrap();
    let game = &guest.game.as_ref().unwrap().setup;
    let mut stand_in = StandIn::start(&bundle, &program, game, &|input| moments[0].value(input)).unwrap();
    let follows_game = bundle.plan.follows_game();
    for (moment, next) in moments.iter().zip(moments.iter().cycle().skip(1)) {
        let frame = stand_in.next_frame;
        if follows_game {
            moment.store_scrolls(&guest, &mut stand_in);
        }
        let shown = stand_in.play(&|input| next.value(input), Detail::Picture).unwrap().0.picture;
        let wanted = if follows_game { *moment } else { Moment::AT_REST }.preview(&guest.compiled.project, frame);
        assert!(shown == wanted, "{name}: frame {frame}, {moment:?}");
    }

    stand_in.call(Entry::Stop).unwrap();
    stand_in.system.finish_frame();
    let stopped = stand_in.play(&|input| moments[0].value(input), Detail::Picture).unwrap().0;
    assert_eq!(stopped.trace.total_cycles(), 0, "{name} goes on after it is stopped");
}

#[test]
fn every_host_plays_every_preset() {
    let projects = presets::all().map(|preset| preset.project().unwrap());
    // A DMA job stands for the game's own code, and is not exported.
    for project in projects.filter(|project| project.console == Console::Snes && project.actions.is_empty()) {
        for format in FORMATS {
            assert_plays(&project, format, &ExportSettings::default(), &[Moment::AT_REST; 6]);
        }
    }
}

/// Between them, these have every routine that follows the game.
fn followers() -> Vec<Project> {
    let with = |kind: &str| {
        let mut project = faulty("every-routine");
        project.effects.truncate(1);
        project.effects[0].kind = ron::from_str(kind).unwrap();
        Project { title: kind.to_owned(), ..project }
    };
    let others = [
        "wave((direction: vertical, follow_camera: true))",
        "wave((layer: 1, direction: interleaved, top: 90, fade_in: 30, follow_camera: true))",
        "parallax((bands: [(top: 0, camera: Some(0.0)), (top: 40, camera: Some(0.5)), (top: 100, speed: 2), \
         (top: 180, shear: 0.25, camera: Some(1.5))], follow_camera: true))",
        "window((purpose: spotlight, shape: ellipse, half_width: 200, half_height: 30, follow_centre: true))",
        "window((purpose: layer_mask, shape: rectangle, follow_centre: true))",
    ];
    [faulty("every-routine")].into_iter().chain(others.map(with)).collect()
}

fn moments() -> impl Strategy<Value = Vec<Moment>> {
    let camera = prop::array::uniform2(-2000..6000_i16);
    let centre = prop::array::uniform2(prop_oneof![-60..320_i16, -300..600_i16]);
    prop::collection::vec((camera, centre).prop_map(|(camera, centre)| Moment { camera, centre }), 10)
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(4) })]

    #[test]
    fn every_host_follows_any_inputs(moments in moments(), every_frame: bool, has_copy: bool) {
        let settings = ExportSettings { every_frame, hdmaen: has_copy.then_some(Hex(0x0D9F)), ..ExportSettings::default() };
        for project in followers() {
            FORMATS.into_iter().for_each(|format| assert_plays(&project, format, &settings, &moments));
        }
    }
}
