//! The compiler. All that is the same on every frame is worked out once, in [`Program::new`].

use std::sync::Arc;

use super::action::When;
use super::art::{ArtCache, Report};
use super::{Layout, Place, Project, Wiring};
use crate::effects::{Camera, Canvas, Lane, Rgb, Stage, Storage};
use crate::files::library::Library;
use crate::hardware::{Console, Register, Setup, Target, Write, arm, snes};
use crate::table::Encoded;

/// A part of a project.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Owner {
    #[default]
    Scene,
    Effect(usize),
    Table(usize),
    Action(usize),
}

/// Why a project cannot be compiled, and the part to mend.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    pub owner: Owner,
    pub message: String,
}

impl Owner {
    pub(super) fn blame<E: ToString>(self) -> impl Fn(E) -> Fault {
        move |cause| Fault { owner: self, message: cause.to_string() }
    }
}

/// What is kept between compiles: files, and art that has been made into tiles.
#[derive(Clone, Default)]
pub struct Resources {
    pub library: Library,
    art: ArtCache,
}

/// A channel in use.
#[derive(Debug, Clone)]
pub struct Slot {
    pub channel: u8,
    pub name: String,
    pub colour: Rgb,
    pub owners: Vec<Owner>,
    pub target: Target,
    pub wiring: Wiring,
    /// For each value of a unit, the camera that it follows in a game. Empty if none does.
    pub camera: Vec<Option<Camera>>,
    content: Content,
    /// Where its table is, if that never changes.
    pub(super) place: Option<Place>,
}

impl Slot {
    pub(super) fn still_table(&self) -> Option<&Encoded> {
        if let Content::Still(table) = &self.content { Some(table) } else { None }
    }
}

#[derive(Debug, Clone)]
enum Content {
    Still(Arc<Encoded>),
    Table(usize),
    Lane((u32, usize)),
}

/// One frame's tables, a slot each, and the registers that are written for it in V-blank.
#[derive(Debug, Clone)]
pub struct Plan {
    pub tables: Vec<Arc<Encoded>>,
    pub registers: Vec<(&'static Register, u32)>,
}

#[derive(Debug, Clone)]
pub struct Program {
    pub project: Project,
    pub stage: Stage,
    /// In channel order.
    pub slots: Vec<Slot>,
    pub art_reports: Vec<Report>,
    /// Everything but what changes from frame to frame.
    pub(super) base: Setup,
    pub(super) layout: Layout,
    /// The effects that are painted for every frame, and whether each moves.
    live_effects: Vec<(usize, bool)>,
}

impl Program {
    pub fn new(project: &Project, resources: &mut Resources) -> Result<Self, Fault> {
        Self::avoiding(project, resources, 0)
    }

    /// Effects take the channels in `avoid`, a bit each, only if there are no others.
    pub fn avoiding(project: &Project, resources: &mut Resources, avoid: u8) -> Result<Self, Fault> {
        let console = project.console;
        let art = resources.art.build(console, &project.scene, &mut resources.library).map_err(Owner::Scene.blame())?;
        let memory =
            project.scene.blocks(console, &art.blocks, &mut resources.library).map_err(Owner::Scene.blame())?;
        let mut state = project.scene.state(console, &memory);
        for patch in &art.patches {
            let old = state.value(console, crate::hardware::Probe::Register(patch.register));
            state.set(console, patch.register, old & !patch.mask | patch.value);
        }
        let mut program = Self {
            project: project.clone(),
            stage: Stage {
                console,
                loop_length: project.loop_length,
                state,
                patches: Vec::new(),
                images: Default::default(),
                screen: 0,
            },
            slots: Vec::new(),
            art_reports: art.reports.clone(),
            layout: Layout::new(console, &memory),
            base: Setup { console, region: project.region, memory, ..Setup::default() },
            live_effects: Vec::new(),
        };
        program.add_effects(&mut resources.library, avoid)?;
        program.add_tables()?;
        program.place_still_tables()?;
        program.write_scene(art.patches.iter().map(|patch| patch.register));
        program.add_actions(&mut resources.library)?;
        let set_up = program.channel_set_up();
        program.base.writes.extend(set_up);
        Ok(program)
    }

    pub fn slot(&self, channel: u8) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.channel == channel)
    }

    fn add_effects(&mut self, library: &mut Library, avoid: u8) -> Result<(), Fault> {
        let moving = self.project.loop_length > 1;
        for (index, effect) in self.project.effects.iter_mut().enumerate().filter(|(_, effect)| effect.enabled) {
            if let Some(source) = effect.kind.source_mut() {
                self.stage.images.insert(source.clone(), library.image(source).map_err(Owner::Effect(index).blame())?);
            }
            self.stage.screen = effect.screen;
            effect.kind.design().prepare(&mut self.stage).map_err(Owner::Effect(index).blame())?;
            self.live_effects.push((index, moving && effect.kind.is_animated()));
        }
        let canvas = self.paint(0)?;
        let (lanes, still_values) = (canvas.lanes(), canvas.still_values);
        let channels = self.project.allocate(&lanes, avoid)?;
        // An iris that starts shut says little about its tables, so the middle of the loop is looked at too.
        let midway = if lanes.iter().any(|lane| lane.animated) {
            self.paint(self.project.loop_length / 2)?.lanes()
        } else {
            Vec::new()
        };
        self.slots =
            lanes.iter().zip(channels).map(|(lane, channel)| self.slot_of(lane, &midway, &lanes, channel)).collect();
        still_values.into_iter().for_each(|(register, value)| self.stage.patch(register, register.max(), value));
        self.keep_live_effects(&lanes);
        Ok(())
    }

    /// A still effect is painted again only if it shares a channel with a moving one.
    fn keep_live_effects(&mut self, lanes: &[Lane]) {
        let mut live: Vec<usize> =
            self.live_effects.iter().filter(|(_, moves)| *moves).map(|&(index, _)| index).collect();
        live.extend(lanes.iter().filter(|lane| lane.animated).flat_map(|lane| &lane.owners));
        self.live_effects.retain(|(index, _)| live.contains(index));
    }

    fn slot_of(&self, lane: &Lane, midway: &[Lane], all: &[Lane], channel: u8) -> Slot {
        let effects = || lane.owners.iter().map(|&index| &self.project.effects[index]);
        let indirect = lane.may_be_indirect()
            && match effects().map(|effect| effect.storage).find(|&storage| storage != Storage::Smallest) {
                Some(storage) => storage == Storage::Indirect,
                None if lane.animated => {
                    let frames = self.project.loop_length.min(32) as usize;
                    let samples = std::iter::once(lane).chain(midway.iter().filter(|other| other.id == lane.id));
                    samples.map(|lane| lane.saving_if_indirect(frames)).sum::<isize>() > 0
                }
                None => lane.saving_if_indirect(1) > 0,
            };
        let mut name = effects().map(|effect| effect.name.as_str()).collect::<Vec<_>>().join(" + ");
        if all.iter().filter(|other| other.owners == lane.owners).count() > 1 {
            name = format!("{name} {}", lane.part_name(self.project.console));
        }
        Slot {
            channel,
            name,
            colour: effects().next_back().map(|effect| effect.colour).unwrap_or_default(),
            owners: lane.owners.iter().map(|&index| Owner::Effect(index)).collect(),
            target: lane.target.with_indirect(indirect),
            wiring: Wiring::default(),
            camera: lane.camera.clone(),
            content: if lane.animated {
                Content::Lane(lane.id)
            } else {
                Content::Still(Arc::new(lane.encode(indirect)))
            },
            place: None,
        }
    }

    fn add_tables(&mut self) -> Result<(), Fault> {
        for (index, channel) in self.project.channels.iter().enumerate().filter(|(_, channel)| channel.enabled) {
            let first = self.encode_table(index, 0)?;
            self.slots.push(Slot {
                channel: channel.number,
                name: channel.name.clone(),
                colour: channel.colour,
                owners: vec![Owner::Table(index)],
                target: channel.table.target,
                wiring: channel.wiring,
                camera: Vec::new(),
                content: if channel.table.is_animated() { Content::Table(index) } else { Content::Still(first) },
                place: None,
            });
        }
        Ok(())
    }

    fn encode_table(&self, index: usize, frame: u32) -> Result<Arc<Encoded>, Fault> {
        self.project.channels[index]
            .table
            .encode(frame, &self.project.blocks)
            .map(Arc::new)
            .map_err(Owner::Table(index).blame())
    }

    fn place_still_tables(&mut self) -> Result<(), Fault> {
        // Those that wish for an address go first.
        self.slots.sort_by_key(|slot| (slot.wiring.address.is_none(), slot.channel));
        for slot in &mut self.slots {
            if let Content::Still(table) = &slot.content {
                slot.place =
                    Some(self.layout.place(slot, table, &mut self.base.memory).map_err(slot.owners[0].blame())?);
            }
        }
        self.slots.sort_by_key(|slot| slot.channel);
        Ok(())
    }

    fn write_scene(&mut self, set_by_art: impl Iterator<Item = &'static Register>) {
        let patched: Vec<&Register> = set_by_art.chain(self.stage.patches.iter().map(|patch| patch.register)).collect();
        for (register, &value) in self.project.console.registers().iter().zip(&self.stage.state.registers) {
            if patched.contains(&register) || self.project.scene.registers.contains_key(&register.name) {
                self.base.writes.extend(register.writes(value));
            }
        }
        if let (Console::Gba, Some(rate)) = (self.project.console, self.project.sound_rate) {
            self.base.writes.extend(arm::sound_writes(rate));
        }
    }

    fn add_actions(&mut self, library: &mut Library) -> Result<(), Fault> {
        let project = &self.project;
        // An event must not turn on a channel whose table has been switched off.
        let off = project
            .channels
            .iter()
            .filter(|channel| !channel.enabled)
            .fold(0, |mask, channel| mask | 1 << channel.number);
        let muted = |write: Write| {
            if write.address == snes::HDMAEN { Write { value: write.value & !off, ..write } } else { write }
        };
        for (index, action) in project.actions.iter().enumerate().filter(|(_, action)| action.enabled) {
            let writes = action
                .writes(project.console, library, &mut self.layout, &mut self.base.memory)
                .map_err(Owner::Action(index).blame())?;
            let writes = writes.into_iter().map(muted);
            match action.when {
                When::Once => self.base.writes.extend(writes),
                When::Vblank => self.base.frame.vblank.extend(writes),
                When::Line(line) => self.base.frame.lines.extend(writes.map(|write| (line, write))),
            }
        }
        self.base.frame.lines.sort_by_key(|&(line, _)| line);
        Ok(())
    }

    fn paint(&self, frame: u32) -> Result<Canvas<'_>, Fault> {
        let mut canvas = Canvas::new(&self.stage, frame);
        for &(index, moves) in &self.live_effects {
            canvas.paint(index, &self.project.effects[index], moves).map_err(Owner::Effect(index).blame())?;
        }
        Ok(canvas)
    }

    /// Frames past the end of the loop go round it again.
    pub fn plan(&self, frame: u32) -> Result<Plan, Fault> {
        let frame = frame % self.project.loop_length;
        let canvas = self.paint(frame)?;
        let lanes = canvas.lanes();
        let table_of = |slot: &Slot| match &slot.content {
            Content::Still(table) => Ok(table.clone()),
            Content::Table(index) => self.encode_table(*index, frame),
            Content::Lane(id) => {
                let lane = lanes
                    .iter()
                    .find(|lane| lane.id == *id)
                    .ok_or("its registers change during the loop")
                    .map_err(slot.owners[0].blame())?;
                Ok(Arc::new(lane.encode(slot.target.is_indirect())))
            }
        };
        Ok(Plan { tables: self.slots.iter().map(table_of).collect::<Result<_, _>>()?, registers: canvas.frame_values })
    }
}
