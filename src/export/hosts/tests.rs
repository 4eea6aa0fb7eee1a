//! Runs each host's machine code on our own CPU, and compares the picture with the preview. The preview shares none of
//! that code: it draws a project whose inputs have been given the same values.

use proptest::prelude::*;

use super::{Host, Plain, Pvsneslib, Smw};
use crate::compile::{NamedInput, Resources};
use crate::effects::Input;
use crate::export::assembly::Program;
use crate::export::bundle::Bundle;
use crate::export::guest::Guest;
use crate::export::routines::Entry;
use crate::export::stand_in::StandIn;
use crate::files::hex::Hex;
use crate::hardware::{Console, Detail, Picture};
use crate::project::settings::{ExportSettings, Format};
use crate::project::{Project, presets};
use crate::testing::{compile, driven, faulty, seeded};

const FORMATS: [Format; 3] = [Format::Ca65, Format::Uberasm, Format::Pvsneslib];

/// The inputs on one frame: for each, a fraction of its range, or `None` for the design's value.
#[derive(Debug, Clone, Copy)]
struct Moment([Option<f64>; 8]);

impl Moment {
    const AT_REST: Self = Self([None; 8]);

    fn value(self, all: &[NamedInput], &NamedInput { input, value, range: [min, max], .. }: &NamedInput) -> i32 {
        let share = self.0[all.iter().position(|own| own.input == input).unwrap()];
        share.map_or(value, |share| min + (share * f64::from(max - min)) as i32)
    }

    fn preview(self, project: &Project, all: &[NamedInput], frame: usize) -> Picture {
        let mut project = project.clone();
        all.iter().for_each(|input| input.set(&mut project, self.value(all, input)));
        compile(&project).simulate(frame as u32, Detail::Picture).unwrap().frame.picture
    }

    /// The game scrolls a layer that has no declared camera itself, in V-blank.
    fn store_scrolls(self, all: &[NamedInput], stand_in: &mut StandIn<'_>) {
        for input in all {
            if let Input::Scroll(register) = input.input {
                let writes = register.writes(self.value(all, input) as u32 & register.max());
                writes
                    .into_iter()
                    .flat_map(|write| write.bytes())
                    .for_each(|(address, byte)| stand_in.system.poke(address, byte));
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
    let all = guest.compiled.inputs();
    let mut stand_in = StandIn::start(&bundle, &program, game, &|input| moments[0].value(&all, input)).unwrap();
    for (moment, next) in moments.iter().zip(moments.iter().cycle().skip(1)) {
        let frame = stand_in.next_frame;
        moment.store_scrolls(&all, &mut stand_in);
        let shown = stand_in.play(&|input| next.value(&all, input), Detail::Picture).unwrap().0.picture;
        let wanted = moment.preview(&guest.compiled.project, &all, frame);
        assert!(shown == wanted, "{name}: frame {frame}, {moment:?}");
    }

    stand_in.call(Entry::Stop).unwrap();
    stand_in.system.finish_frame();
    let stopped = stand_in.play(&|input| moments[0].value(&all, input), Detail::Picture).unwrap().0;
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
    let presets = presets::all().map(|preset| preset.project().unwrap());
    let presets = presets.filter(|project| project.console == Console::Snes && !project.inputs.is_empty());
    [faulty("every-routine")].into_iter().chain(others.map(with)).chain(presets).chain(driven(Console::Snes)).collect()
}

fn moments() -> impl Strategy<Value = Vec<Moment>> {
    let share = prop_oneof![1 => Just(0.0), 1 => Just(1.0), 3 => 0.3..0.7, 3 => 0.0..1.0];
    prop::collection::vec(prop::array::uniform8(prop::option::weighted(0.8, share)).prop_map(Moment), 16)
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
