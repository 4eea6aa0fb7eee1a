//! The compiler: turns a [`Project`] into a [`Setup`] that a console can run, and into a [`Plan`] for exports.
//!
//! [`Compiled::new`] does the work that is the same on every frame. It builds the scene's memory and registers
//! (`scene.rs`), gives each effect's lanes their channels (`allocate.rs`), and places the tables that never change
//! (`layout.rs`). For each frame, [`Compiled::frame_tables`] then repaints the effects that change and encodes their
//! tables, and `link.rs` gives those tables addresses. `animation.rs` and `budget.rs` cover a whole loop.
//!
//! `plan.rs` describes what an export does in a game. It takes its tables from `sweep.rs`, the registers to set at the
//! start from `needs.rs`, and the registers to restore at the end from `restore.rs`.
//!
//! Rules to keep:
//!
//! - A channel keeps its number, target and table mode for the whole loop.
//! - A frame's tables do not depend on earlier frames, so frames can be built in any order and on any thread.
//! - The preview and the plan get their tables from the same code, so they cannot disagree.
//! - Every error is a [`Fault`] that names the part of the project to fix.

mod actions;
mod allocate;
mod animation;
mod budget;
mod dials;
mod export_cost;
mod game_alone;
mod inputs;
mod layout;
mod link;
mod needs;
mod numbering;
mod overrides;
mod plan;
mod playback;
mod restore;
mod scene;
mod solo;
mod sweep;
mod switches;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use animation::Animation;
pub use animation::{frame_list_bytes, shared_strips};
pub use budget::{Budget, PartCost, Peak};
use dials::Dials;
pub use dials::{Clocks, Dial};
pub use export_cost::{ExportCost, RoutineCost};
pub use game_alone::GameAlone;
pub use inputs::{NamedInput, find_input};
use layout::Layout;
pub use layout::Placement;
pub use link::SimulatedFrame;
pub use needs::written;
pub use numbering::Numbering;
use overrides::Claims;
pub use plan::{Plan, PlanRequest};
pub use playback::Playback;
pub use restore::{Restored, RestoredValue};
pub use sweep::{FrameValues, PlannedChannel};

use crate::art::{ArtCache, ArtReport};
use crate::effects::{Input, Lane, LaneId, LineValues, Rgb, Routine, SceneState, Source, Storage};
use crate::files::library::Library;
use crate::hardware::{Probe, Register, RegisterBits, Role, RowState, Setup, Target, Write, arm, snes};
use crate::project::action::When;
use crate::project::{Fault, Part, Project, Wiring};
use crate::table::Encoded;

/// Caches that last between compiles: loaded files, and art that has been converted to tiles.
#[derive(Clone, Default)]
pub struct Resources {
    pub library: Library,
    art: ArtCache,
}

/// A channel in use.
#[derive(Debug, Clone)]
pub struct CompiledChannel {
    pub id: ChannelId,
    pub number: u8,
    pub name: String,
    pub colour: Rgb,
    pub parts: Vec<Part>,
    pub target: Target,
    pub wiring: Wiring,
    /// The routine that builds the table at run time, if the channel follows the game.
    pub routine: Option<Routine>,
    /// The routine's source data, if it is the same on every frame.
    still_source: Option<Arc<Source>>,
    /// The channel's table, if it is the same on every frame.
    still_table: Option<Arc<Encoded>>,
    /// The addresses of `still_table`.
    place: Option<Placement>,
}

/// Identifies a channel by its contents, whichever channel number it is given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChannelId {
    Table(usize),
    Lane(LaneId),
}

/// The frame that each part of the project is at.
#[derive(Debug, Clone, Copy)]
struct Clock {
    frame: u32,
    /// One part that is at a different frame, which may lie past the end of the loop.
    exception: Option<(Part, u32)>,
}

impl Clock {
    fn at(frame: u32) -> Self {
        Self { frame, exception: None }
    }

    fn frame_of(self, part: Part) -> u32 {
        self.exception.filter(|exception| exception.0 == part).map_or(self.frame, |exception| exception.1)
    }
}

/// One frame's tables, one for each channel, and the registers that are written for it in V-blank.
#[derive(Debug, Clone)]
pub struct FrameTables {
    pub tables: Vec<Arc<Encoded>>,
    pub registers: Vec<(&'static Register, u32)>,
}

#[derive(Debug, Clone)]
pub struct Compiled {
    pub project: Project,
    pub scene: SceneState,
    /// In channel order.
    pub channels: Vec<CompiledChannel>,
    pub art_reports: Vec<ArtReport>,
    /// The scene's registers and palette, before any effect has changed them.
    before_effects: RowState,
    /// The memory and writes that are the same on every frame.
    base: Setup,
    layout: Layout,
    /// The effects that are repainted for every frame: each one's index, and whether it changes with time or a dial.
    live_effects: Vec<(usize, bool)>,
    dials: Dials,
    /// The registers that are set by effects with a switch.
    switched: Vec<&'static Register>,
    /// A cache of the registers that each enabled effect sets, which more than one lint reads.
    claims: OnceLock<Vec<Claims>>,
}

impl Compiled {
    pub fn new(project: &Project, resources: &mut Resources) -> Result<Self, Fault> {
        Self::avoiding(project, resources, 0)
    }

    /// Like [`Self::new`], but effects use the channels in the bit mask `avoid` only if no others are free.
    pub fn avoiding(project: &Project, resources: &mut Resources, avoid: u8) -> Result<Self, Fault> {
        let console = project.console;
        let shown = project.shown_scene();
        let art = resources
            .art
            .build(scene::art_recipe(&shown, console), &mut resources.library)
            .map_err(Part::Scene.blame())?;
        let memory =
            scene::blocks(&shown, console, &art.blocks, &mut resources.library).map_err(Part::Scene.blame())?;
        let mut state = scene::state(&shown, console, &memory);
        for bits in &art.register_bits {
            let old = state.value(console, Probe::Register(bits.register));
            state.set(console, bits.register, bits.over(old));
        }
        let mut synced = project.clone();
        synced.sync_inputs();
        let mut compiled = Self {
            dials: Dials::of(&mut synced)?,
            before_effects: state.clone(),
            scene: SceneState {
                console,
                loop_length: project.loop_length,
                state,
                required_bits: Vec::new(),
                masks: Default::default(),
                camera: project.scene.camera,
                inputs: synced.inputs.clone(),
                levels: Vec::new(),
                keeps_sprites_on: scene::lacks_sprites(project),
                screen: 0,
            },
            channels: Vec::new(),
            art_reports: art.reports.clone(),
            layout: Layout::new(console, &memory),
            base: Setup { console, region: project.region, memory, ..Setup::default() },
            live_effects: Vec::new(),
            switched: Vec::new(),
            claims: OnceLock::new(),
            project: synced,
        };
        compiled.add_effects(&mut resources.library, avoid)?;
        if compiled.channels.iter().any(|channel| compiled.leaves_sprites_on(channel)) {
            compiled.base.memory.push(snes::hidden_sprites());
        }
        compiled.add_tables()?;
        compiled.place_still_tables()?;
        compiled.write_scene(art.register_bits.iter().map(|bits| bits.register));
        compiled.add_actions(&mut resources.library)?;
        let set_up = compiled.channel_set_up();
        compiled.base.writes.extend(set_up);
        Ok(compiled)
    }

    pub fn channel(&self, number: u8) -> Option<&CompiledChannel> {
        self.channels.iter().find(|channel| channel.number == number)
    }

    /// Whether a channel is one of the game's own tables, which an export leaves to the game.
    pub fn is_run_by_game(&self, channel: &CompiledChannel) -> bool {
        self.project.is_game_channel(channel.number) && matches!(channel.parts[..], [Part::Table(_)])
    }

    fn add_effects(&mut self, library: &mut Library, avoid: u8) -> Result<(), Fault> {
        let moving = self.project.loop_length > 1;
        for (index, effect) in self.project.effects.iter_mut().enumerate().filter(|(_, effect)| effect.enabled) {
            if let Some(source) = effect.kind.source_mut() {
                self.scene.masks.insert(source.clone(), library.mask(source).map_err(Part::Effect(index).blame())?);
            }
            self.scene.prepare(effect).map_err(Part::Effect(index).blame())?;
            self.live_effects
                .push((index, (moving && effect.is_animated_in_place()) || self.dials.turns(Part::Effect(index))));
        }
        self.check_input_registers()?;
        // A static effect's whole-frame values never change, so they become part of the scene.
        for (register, value) in self.frame_values(Clock::at(0), false).frame_values {
            self.scene.require(RegisterBits::whole(register, value));
        }
        self.switched = self.switched_registers();
        let lanes = self.paint(Clock::at(0))?.lanes();
        self.check_computed_inputs(&lanes)?;
        let channels = allocate::allocate(&self.project, &lanes, avoid)?;
        self.keep_live_effects(&lanes);
        // Frame 0 can be a poor sample for choosing a table mode, as with an iris that starts shut. The middle of the
        // loop is then sampled too.
        let is_in_doubt = |lane: &Lane| {
            let mut of_its_effects = lanes.iter().filter(|other| other.effects == lane.effects);
            lane.animated && self.storage_of(lane) == Storage::Smallest && of_its_effects.all(Lane::is_nearly_empty)
        };
        let midway = if lanes.iter().any(is_in_doubt) {
            let sampled: Vec<&Lane> = lanes.iter().filter(|lane| lane.animated && lane.is_nearly_empty()).collect();
            let is_sampled = |effect: usize| sampled.iter().any(|lane| lane.effects.contains(&effect));
            self.paint_only(Clock::at(self.project.loop_length / 2), is_sampled)?.lanes()
        } else {
            Vec::new()
        };
        self.channels =
            lanes.iter().zip(channels).map(|(lane, channel)| self.channel_of(lane, &midway, &lanes, channel)).collect();
        Ok(())
    }

    /// Whether a channel writes TM with sprites enabled for the game's sake. The preview must then hide its own
    /// sprites.
    pub fn leaves_sprites_on(&self, channel: &CompiledChannel) -> bool {
        self.scene.keeps_sprites_on
            && channel.target.addresses().contains(&self.project.console.layer_switches(0).address)
    }

    /// Drops static effects from `live_effects`, unless they share a channel with an animated one.
    fn keep_live_effects(&mut self, lanes: &[Lane]) {
        let mut live: Vec<usize> =
            self.live_effects.iter().filter(|(_, moves)| *moves).map(|&(index, _)| index).collect();
        live.extend(lanes.iter().filter(|lane| lane.animated).flat_map(|lane| &lane.effects));
        self.live_effects.retain(|(index, _)| live.contains(index));
    }

    /// The lane's table mode: the first explicit choice among its effects, or direct if the lane cannot be indirect.
    fn storage_of(&self, lane: &Lane) -> Storage {
        let mut choices = lane.effects.iter().map(|&index| self.project.effects[index].storage);
        let chosen = choices.find(|&storage| storage != Storage::Smallest).unwrap_or_default();
        if lane.may_be_indirect() { chosen } else { Storage::Direct }
    }

    /// Returns whether a lane uses indirect mode, and its table if that is the same on every frame.
    fn choose_table_mode(&self, lane: &Lane, midway: &[Lane]) -> (bool, Option<Encoded>) {
        let is_indirect = match self.storage_of(lane) {
            Storage::Smallest if lane.animated => {
                let steps = self.dials.all().map(|dial| dial.steps).chain([self.project.loop_length as usize]);
                let frames = steps.max().unwrap_or(1).min(32);
                let later = midway.iter().filter(|other| other.id == lane.id && lane.is_nearly_empty());
                let samples = std::iter::once(lane).chain(later);
                samples.map(|lane| lane.saving_if_indirect(frames)).sum::<isize>() > 0
            }
            Storage::Smallest => {
                let [direct, indirect] = [false, true].map(|is_indirect| lane.encode(is_indirect));
                return if indirect.size() < direct.size() { (true, Some(indirect)) } else { (false, Some(direct)) };
            }
            storage => storage == Storage::Indirect,
        };
        (is_indirect, (!lane.animated).then(|| lane.encode(is_indirect)))
    }

    fn channel_of(&self, lane: &Lane, midway: &[Lane], all: &[Lane], number: u8) -> CompiledChannel {
        let effects = || lane.effects.iter().map(|&index| &self.project.effects[index]);
        let (indirect, still_table) = self.choose_table_mode(lane, midway);
        let target = lane.target.with_indirect(indirect);
        let mut name = effects().map(|effect| effect.name.as_str()).collect::<Vec<_>>().join(" + ");
        if all.iter().filter(|other| other.effects == lane.effects).count() > 1 {
            name = format!("{name} {}", lane.part_name(self.project.console));
        }
        CompiledChannel {
            id: ChannelId::Lane(lane.id),
            number,
            name,
            colour: effects().next_back().map(|effect| effect.colour).unwrap_or_default(),
            parts: lane.effects.iter().map(|&index| Part::Effect(index)).collect(),
            target,
            wiring: Wiring::default(),
            routine: lane.source.as_ref().map(|source| source.routine.clone()),
            still_source: lane.source.clone().filter(|_| !lane.animated),
            still_table: still_table.map(|table| Arc::new(lane.with_reloads_placed(table, target, number))),
            place: None,
        }
    }

    fn add_tables(&mut self) -> Result<(), Fault> {
        for (index, hand_table) in self.project.tables.iter().enumerate().filter(|(_, hand_table)| hand_table.enabled) {
            let first = self.encode_table(index, 0)?;
            self.channels.push(CompiledChannel {
                id: ChannelId::Table(index),
                number: hand_table.channel,
                name: hand_table.name.clone(),
                colour: hand_table.colour,
                parts: vec![Part::Table(index)],
                target: hand_table.table.target,
                wiring: hand_table.wiring,
                routine: None,
                still_source: None,
                still_table: (!hand_table.table.varies()).then_some(first),
                place: None,
            });
        }
        Ok(())
    }

    fn encode_table(&self, index: usize, frame: u32) -> Result<Arc<Encoded>, Fault> {
        self.project.tables[index]
            .table
            .encode(frame, &self.project.blocks)
            .map(Arc::new)
            .map_err(Part::Table(index).blame())
    }

    fn place_still_tables(&mut self) -> Result<(), Fault> {
        // Tables that ask for a specific address are placed first.
        self.channels.sort_by_key(|channel| (channel.wiring.address.is_none(), channel.number));
        for channel in &mut self.channels {
            if let Some(table) = &channel.still_table {
                channel.place =
                    Some(self.layout.place(channel, table, &mut self.base.memory).map_err(channel.parts[0].blame())?);
            }
        }
        self.channels.sort_by_key(|channel| channel.number);
        Ok(())
    }

    fn write_scene(&mut self, set_by_art: impl Iterator<Item = &'static Register>) {
        let set_by_scene = self.project.scene.given_registers(self.project.console).map(|(register, _)| register);
        let set_by_effects = self.scene.required_bits.iter().map(|bits| bits.register);
        let required: Vec<&Register> = set_by_scene.chain(set_by_art).chain(set_by_effects).collect();
        for (register, &value) in self.project.console.registers().iter().zip(&self.scene.state.registers) {
            let is_scroll = matches!(register.role, Role::Scroll { .. });
            if is_scroll && (self.scene.camera != [0, 0] || self.scene.camera_of(register) != Input::Scroll(register)) {
                self.base.writes.extend(register.writes(self.scene.scroll(register) as u32 & register.max()));
            } else if required.contains(&register) {
                self.base.writes.extend(register.writes(value));
            }
        }
        if let Some(rate) = self.project.console.sound_channel().and(self.project.sound_rate) {
            self.base.writes.extend(arm::sound_writes(rate));
        }
    }

    fn add_actions(&mut self, library: &mut Library) -> Result<(), Fault> {
        let project = &self.project;
        // An event must not enable a channel whose table is disabled.
        let off = project
            .tables
            .iter()
            .filter(|hand_table| !hand_table.enabled)
            .fold(0, |mask, hand_table| mask | 1 << hand_table.channel);
        let muted = |write: Write| {
            if write.address == snes::HDMAEN { Write { value: write.value & !off, ..write } } else { write }
        };
        for (index, action) in project.actions.iter().enumerate().filter(|(_, action)| action.enabled) {
            let writes = actions::writes(action, project.console, library, &mut self.layout, &mut self.base.memory)
                .map_err(Part::Action(index).blame())?;
            let writes = writes.into_iter().map(muted);
            match action.when.moment() {
                Some(moment) => self.base.frame.lines.extend(writes.map(|write| (moment, write))),
                None if action.when == When::Once => self.base.writes.extend(writes),
                None => self.base.frame.vblank.extend(writes),
            }
        }
        self.base.frame.lines.sort_by_key(|&(moment, _)| moment);
        Ok(())
    }

    /// Returns a frame that holds only whole-frame values: those of the animated effects if `moving`, and otherwise
    /// those of the static effects.
    fn frame_values(&self, clock: Clock, moving: bool) -> LineValues<'_> {
        let mut lines = LineValues::new(&self.scene, clock.frame);
        if moving {
            self.set_switched_registers(&mut lines);
        }
        for &(index, _) in self.live_effects.iter().filter(|&&(_, moves)| moves == moving) {
            let effect = &self.project.effects[index];
            lines.frame = clock.frame_of(Part::Effect(index));
            if effect.is_switched_on(lines.frame) {
                lines.set_frame_values(effect);
            }
        }
        lines
    }

    fn paint(&self, clock: Clock) -> Result<LineValues<'_>, Fault> {
        self.paint_only(clock, |_| true)
    }

    /// Paints the effects whose indices `is_wanted` accepts.
    fn paint_only(&self, clock: Clock, is_wanted: impl Fn(usize) -> bool) -> Result<LineValues<'_>, Fault> {
        let mut lines = self.frame_values(clock, true);
        for &(index, moves) in self.live_effects.iter().filter(|&&(index, _)| is_wanted(index)) {
            lines.frame = clock.frame_of(Part::Effect(index));
            lines.paint(index, &self.project.effects[index], moves).map_err(Part::Effect(index).blame())?;
        }
        Ok(lines)
    }

    /// Builds one frame's tables. Frame numbers wrap at the end of the loop.
    pub fn frame_tables(&self, frame: u32) -> Result<FrameTables, Fault> {
        self.frame_tables_at(self.clock(frame))
    }

    fn clock(&self, frame: u32) -> Clock {
        Clock::at(frame % self.project.loop_length)
    }

    fn frame_tables_at(&self, clock: Clock) -> Result<FrameTables, Fault> {
        let lines = self.paint(clock)?;
        let lanes = lines.lanes();
        let tables = self.channels.iter().map(|channel| self.table_of(channel, &lanes, clock));
        Ok(FrameTables { tables: tables.collect::<Result<_, _>>()?, registers: lines.frame_values })
    }

    /// Returns a channel's table, with the inputs at their design values. `lanes` must have been painted for `clock`.
    fn table_of(&self, channel: &CompiledChannel, lanes: &[Lane], clock: Clock) -> Result<Arc<Encoded>, Fault> {
        match (&channel.still_table, channel.id) {
            (Some(table), _) => Ok(table.clone()),
            (None, ChannelId::Table(index)) => self.encode_table(index, clock.frame_of(Part::Table(index))),
            (None, ChannelId::Lane(id)) => {
                let lane = lanes.iter().find(|lane| lane.id == id);
                let lane = lane
                    .ok_or("this effect does not write the same registers on every frame")
                    .map_err(channel.parts[0].blame())?;
                let table = lane.encode(channel.target.is_indirect());
                Ok(Arc::new(lane.with_reloads_placed(table, channel.target, channel.number)))
            }
        }
    }
}
