//! Patches for a game that has no source.
//!
//! An [`ips`] patch holds only in-place edits to the game's own tables. A BPS patch can also hold code: it grows the
//! ROM, puts the routines in the new banks, and points the NMI at a [`hook`]. The hook's [`supervisor`] starts, shows
//! and stops the effect, as the game's own code would.
//!
//! The right hook for a game is found by trial. The game is played with each [`Order`] of the hook in turn, and then
//! with its [`late_stores`] replaced too. A more intrusive hook is chosen only if it does much better.
//!
//! A patch must not hold the game's own bytes, or use space in the game's banks, since none can be trusted to be free.
//! Only the header, the vectors, edited tables and single stores (see [`loads`] and [`late_stores`]) change in place.

mod bps;
mod hook;
mod image;
pub mod ips;
mod late_stores;
mod loads;
mod moved;
mod remarks;
mod supervisor;
mod table_edits;
mod tables;

use std::collections::HashMap;

use hook::{Hook, Order};
use image::{Image, Vector};
use late_stores::LateStore;
use loads::{LoadSign, LoadStart};
use supervisor::Supervisor;
use table_edits::TableEdits;
pub use tables::is_edited;

use super::assembly::Program;
use super::bundle::Bundle;
use super::game_rom::GameRom;
use super::guest::Guest;
use super::hosts::Patched;
use super::routines::Routines;
use super::stand_in::measure;
use super::trial::{Design, Driver, GameUnderTest, Hooked, Played, Survey};
use super::{Export, ExportError, rehearsal, warnings};
use crate::compile::{Compiled, Plan, Resources};
use crate::effects::scroll_axis;
use crate::files::hex::Hex;
use crate::game::{Game, Tracked, Tracker};
use crate::hardware::Console;
use crate::hardware::snes::{self, cartridge};
use crate::project::Project;
use crate::project::binding::Condition;
use crate::project::facts::{Certainty, GameFacts, NEVER_WATCHED, Source};
use crate::project::settings::{ExportSettings, Format};

/// The limit keeps the hook's test of the conditions within the range of a branch.
const MOST_CONDITIONS: usize = 6;
/// A variable that explains this percentage of a layer's movement is taken as its camera, without asking the user.
const SURE_PERCENT: usize = 90;

/// The state that every attempt at a hook shares.
struct Patcher<'a> {
    project: &'a Project,
    rom: &'a GameRom,
    game: &'a Game,
    edits: &'a TableEdits<'a>,
    survey: &'a Survey,
    is_cancelled: &'a dyn Fn() -> bool,
}

/// A patched ROM, with the result of its trial.
struct Attempt {
    order: Order,
    /// The number of the game's stores that were replaced.
    late_stores: usize,
    image: Image,
    played: Played,
}

pub fn build(
    project: &Project,
    designed: &Compiled,
    settings: &ExportSettings,
    resources: &mut Resources,
    is_cancelled: &dyn Fn() -> bool,
) -> Result<Export, ExportError> {
    let origin =
        project.origin.as_ref().filter(|_| project.is_from_snes_state()).ok_or(ExportError::PatchNeedsState)?;
    let why_unwatched =
        || ExportError::PatchNeedsWatch(origin.why_unwatched.as_deref().unwrap_or(NEVER_WATCHED).to_owned());
    let has_effects = designed.channels.iter().any(|channel| !designed.is_run_by_game(channel));
    if !has_effects && !origin.channels.iter().any(|channel| is_edited(channel, project, resources)) {
        return Err(ExportError::NothingToPatch);
    }
    if settings.conditions.len() > MOST_CONDITIONS {
        return Err(ExportError::TooManyConditions { most: MOST_CONDITIONS });
    }
    let rom = match GameRom::read(project, settings.rom.as_deref()) {
        Err(ExportError::PatchNeedsRom) if has_effects => Err(why_unwatched()),
        rom => rom,
    }?;
    tables::check_rom(origin, rom.bytes(), &rom.path)?;
    let game = project.stored_game().map(|stored| Game::restored_with(stored, rom.bytes())).transpose()?;
    let edits = TableEdits::new(project, origin, game.as_ref(), resources)?;
    if !has_effects && edits.moved.is_empty() {
        return Ok(without_hook(&rom, &edits));
    }
    let (game, facts) = game.as_ref().zip(project.facts()).ok_or_else(why_unwatched)?;
    let survey = Survey::new(game, is_cancelled)?;
    let patcher = Patcher { project, rom: &rom, game, edits: &edits, survey: &survey, is_cancelled };
    if has_effects {
        return patcher.with_effects(designed, facts, settings, resources);
    }
    let chosen = patcher.choose(&Program::default(), None, 0, None)?;
    Ok(patcher.finish(chosen, None, Export::default()))
}

fn without_hook(rom: &GameRom, edits: &TableEdits<'_>) -> Export {
    let mut patched = edits.applied_to(rom.bytes());
    cartridge::correct_header(&mut patched, rom.mapping);
    with_rom(rom, patched, Export { notes: remarks::on_tables(edits), ..Export::default() })
}

/// Completes an export with a patched ROM, and the patch that makes it.
fn with_rom(rom: &GameRom, patched: Vec<u8>, mut export: Export) -> Export {
    let origin = |offset: usize| Some(rom.header_bytes + rom.original_offset(offset)?);
    export.bytes = bps::encode(&rom.file, &patched, origin);
    export.notes.insert(0, remarks::on_rom(rom, patched.len()));
    Export { patched_rom: Some(patched), ..export }
}

impl Patcher<'_> {
    fn with_effects(
        &self,
        designed: &Compiled,
        facts: &GameFacts,
        settings: &ExportSettings,
        resources: &mut Resources,
    ) -> Result<Export, ExportError> {
        // A part of the game that was not watched may use the channels, so they are set up in every V-blank.
        let mut for_plan = ExportSettings { every_frame: true, tables_only: false, channel: None, ..settings.clone() };
        let guest = Guest::new(designed, Format::Bps, &for_plan, resources)?;
        let tracked = self.bind_missing_cameras(&guest, facts, &mut for_plan);
        let bundle = Bundle::new(&guest, &for_plan, Format::Bps)?;
        let (routines, program) = (Routines::new(&bundle, &Patched)?, Program::new(&bundle, Some(&Patched), false)?);
        let measured = guest.game.as_ref().map(|game| measure(&bundle, &program, &game.setup)).transpose()?;
        let update_cycles = measured.map_or(0, |measured| measured.routines.update_cycles);
        let load_starts = self.load_starts(&bundle.plan);
        let supervisor = Supervisor {
            routines: &routines,
            facts,
            first: Supervisor::first_phase(&program.encode(&vec![0; program.sections.len()])?.concat()),
            conditions: &settings.conditions,
            brightness: self.brightness_copy(facts),
            rewrites_hdmaen: settings.every_frame
                || facts.rewrites(snes::hdmaen())
                || self.survey.hdmaen_values.len() == 1,
            load_starts: &load_starts,
        };
        let mut warnings = [warnings::for_any_host(&guest, &bundle), program.warnings.clone()].concat();
        warnings.extend(remarks::warnings(&guest, &supervisor, resources)?);
        let rehearsal = rehearsal::rehearse(&guest, &bundle, self.project, resources)?;
        let mut design = Design::new(&guest, &bundle, &program.game_side, resources);
        let chosen = self.choose(&program, Some(supervisor), update_cycles, Some(&mut design))?;
        let notes = [remarks::on_effects(&supervisor, &chosen), bundle.notes.clone(), tracked].concat();
        let channels = guest.channels.iter().map(|&(_, number)| number).collect();
        let export = Export { rehearsal: Some(rehearsal), channels, notes, warnings, ..Export::default() };
        Ok(self.finish(chosen, Some(&design), export))
    }

    /// Binds each camera that watching did not find or never saw move, since a patched game will not store it for us.
    /// The game is played for longer, and the variable that best tracks the layer is taken. Returns notes for the user.
    fn bind_missing_cameras(&self, guest: &Guest, facts: &GameFacts, settings: &mut ExportSettings) -> Vec<String> {
        let (mut notes, mut of_layers) = (Vec::new(), HashMap::new());
        for input in guest.compiled.inputs() {
            let Some(register) = input.camera else { continue };
            let (axis, layer) = (scroll_axis(register), register.role.layer().unwrap_or_default());
            let Some(fact) = facts.sources.get(&register.name) else { continue };
            let is_named =
                settings.bind.contains_key(&input.name) || [settings.camera_x, settings.camera_y][axis].is_some();
            if is_named || fact.value.variable().is_some() || fact.certainty == Certainty::Corrected {
                continue;
            }
            let trackers = of_layers.entry(layer).or_insert_with(|| {
                let tracked = Tracked::Layer { layer, row: guest.compiled.scene.height() / 2 };
                self.game.track(tracked, facts, |_| !(self.is_cancelled)()).unwrap_or_default()
            });
            let name = &register.name;
            if let Some(Tracker { binding, .. }) = trackers[axis].first().filter(|best| best.percent >= SURE_PERCENT) {
                notes.push(format!(
                    "The patch reads the camera of {name} from {binding}, which moves as that layer does."
                ));
                settings.bind.insert(input.name, *binding);
            } else if fact.value == Source::Fixed {
                notes.push(format!(
                    "{name} was never seen to scroll, so the patch holds it at {}. If it scrolls further on in the \
                     level, open a state from there.",
                    input.value
                ));
            }
        }
        notes
    }

    /// The stores that start a load and matter to this plan. Stores that the game was seen to make in normal play are
    /// left out.
    fn load_starts(&self, plan: &Plan) -> Vec<LoadStart> {
        let in_rom = |&address: &u32| self.rom.offset_of(address);
        let in_play: Vec<usize> = self.survey.stores_in_play.iter().filter_map(in_rom).collect();
        let mut starts = loads::load_starts(self.rom.bytes());
        starts.retain(|start| in_play.iter().all(|offset| !start.bytes.contains(offset)));
        starts.retain(|start| start.sign != LoadSign::PaletteAddress || plan.writes_palette());
        starts
    }

    /// The address of the game's copy of INIDISP, if it can be trusted to say when the screen is hidden.
    fn brightness_copy(&self, facts: &GameFacts) -> Option<u32> {
        let fact = facts.sources.get(&Console::Snes.known_register("INIDISP").name)?;
        let address = fact
            .value
            .variable()
            .filter(|_| matches!(fact.certainty, Certainty::Sure | Certainty::Corrected))?
            .address
            .0;
        let held = *self.game.state.wram.get(snes::wram_offset(address)?)?;
        (held & 0x80 == 0 && held & 0x0F != 0).then_some(address)
    }

    /// Tries each hook in the game, and returns the best.
    fn choose(
        &self,
        program: &Program,
        supervisor: Option<Supervisor<'_>>,
        update_cycles: u32,
        mut design: Option<&mut Design<'_>>,
    ) -> Result<Attempt, ExportError> {
        let ((nmi, cop), timing) = (Vector::find(self.rom)?, Console::Snes.timing(self.project.region));
        let usual = Hook {
            order: Order::After,
            nmi,
            late_stores: None,
            waiting_loop: self.survey.waiting_loop.as_ref().map(|own| *own.start() as u16..=*own.end() as u16),
            skips_loads: self.survey.uploads_after_nmi && supervisor.is_some_and(|own| own.lasts_without_vblank()),
            lines: timing.lines,
            update_lines: update_cycles.div_ceil(timing.line_cycles) as u16,
            moved_tables: &self.edits.moved,
            supervisor,
        };
        let mut best = self.attempt(program, &usual, design.as_deref_mut(), usize::MAX)?;
        let orders = Order::all(supervisor.is_some_and(|own| own.routines.plan.follows_game()));
        let mut others: Vec<Hook<'_>> = orders[1..].iter().map(|&order| Hook { order, ..usual.clone() }).collect();
        let late_stores = LateStore::all(self.rom, best.played.late_stores.iter().copied());
        if let (Some(late_stores), Some(supervisor)) = (cop.zip(late_stores.as_deref()), supervisor) {
            let supervisor = Some(Supervisor { rewrites_hdmaen: true, ..supervisor });
            others.extend(orders.iter().map(|&order| Hook {
                order,
                late_stores: Some(late_stores),
                skips_loads: false,
                supervisor,
                ..usual.clone()
            }));
        }
        for hook in others {
            // A more intrusive hook must halve the score, so that it does not win by luck.
            let score_limit = best.played.tally.score().div_ceil(2);
            if score_limit > 0 {
                let other = self.attempt(program, &hook, design.as_deref_mut(), score_limit)?;
                best = if other.played.tally.score() < score_limit { other } else { best };
            }
        }
        Ok(best)
    }

    /// Patches the ROM with one hook and plays it. The play stops early once its score reaches `score_limit`.
    fn attempt(
        &self,
        program: &Program,
        hook: &Hook<'_>,
        design: Option<&mut Design<'_>>,
        score_limit: usize,
    ) -> Result<Attempt, ExportError> {
        let image = Image::new(self.rom, &self.edits.applied_to(self.rom.bytes()), program, hook, &self.project.title)?;
        let started = hook.supervisor.and_then(|own| {
            Some(Condition {
                address: Hex(own.routines.ram.address(own.phase())?),
                value: own.started(),
                is_word: true,
            })
        });
        let conditions = hook.supervisor.map_or(&[][..], |own| own.conditions);
        let subject = GameUnderTest {
            game: self.game.with_rom(image.bytes.as_slice().into()),
            own_code: image.banks.clone(),
            driver: Driver::Hook(Hooked { jump: hook.nmi.jump, handler: hook.nmi.handler, started, conditions }),
            edited_tables: self.edits.for_trial(self.rom, &image),
        };
        let played = subject.play(self.survey, design, score_limit, self.is_cancelled)?;
        Ok(Attempt {
            order: hook.order,
            late_stores: hook.late_stores.map_or(0, |(_, stores)| stores.len()),
            image,
            played,
        })
    }

    fn finish(
        &self,
        Attempt { image, played, .. }: Attempt,
        design: Option<&Design<'_>>,
        mut export: Export,
    ) -> Export {
        export.notes.extend(remarks::on_tables(self.edits));
        export.trial = Some(played.into_trial(design, self.project));
        with_rom(self.rom, image.bytes, export)
    }
}
