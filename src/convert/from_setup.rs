//! Makes a project from a register script, and extracts its tables from memory so that they can be edited.

use std::collections::HashSet;

use crate::compile::{Compiled, Resources};
use crate::files::Result;
use crate::files::hex::{Hex, little_endian};
use crate::hardware::arm::{self, Control};
use crate::hardware::{
    Block, Console, Detail, Frame, Machine, Picture, Probe, Setup, Space, Step, StepKind, Target, Width, Write, snes,
};
use crate::project::action::{Action, ActionKind, Job, When};
use crate::project::scene::{Content, Memory};
use crate::project::{Part, Project, Wiring};
use crate::table::{Table, decode, table_bytes};

/// How much of the script becomes tables and scene settings. The rest stays as raw memory and writes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Depth {
    Nothing,
    Tables,
    TablesAndScene,
    Everything,
}

/// Converts as much of the script as it can without changing the pictures or the cycle counts.
pub fn from_setup(setup: &Setup) -> Result<Project> {
    let wanted = behaviour(setup)?;
    for depth in [Depth::Everything, Depth::TablesAndScene, Depth::Tables] {
        let project = Lifter::new(setup, depth)?.lift();
        let compiled = Compiled::new(&project, &mut Resources::default()).and_then(|compiled| compiled.setup(0));
        if compiled.is_ok_and(|compiled| behaviour(&compiled).is_ok_and(|got| got == wanted)) {
            return Ok(project);
        }
    }
    Ok(Lifter::new(setup, Depth::Nothing)?.lift())
}

/// The picture and cycle count of each of the first three frames.
fn behaviour(setup: &Setup) -> Result<[(Picture, u32); 3]> {
    let mut machine = Machine::new(setup)?;
    Ok(std::array::from_fn(|_| machine.run(&setup.frame, Detail::Picture))
        .map(|frame| (frame.picture, frame.trace.total_cycles())))
}

/// Moves a script's memory and writes into a project, at one [`Depth`].
struct Lifter<'a> {
    setup: &'a Setup,
    depth: Depth,
    /// The console after the script's one-time writes.
    machine: Machine,
    first_frame: Frame,
    project: Project,
    /// The writes that no table or scene setting has replaced yet.
    writes: Vec<(When, Write)>,
    /// The addresses whose bytes are now in tables and blocks.
    taken: HashSet<u32>,
}

impl<'a> Lifter<'a> {
    fn new(setup: &'a Setup, depth: Depth) -> Result<Self> {
        let once = setup.writes.iter().map(|&write| (When::Once, write));
        let vblank = setup.frame.vblank.iter().map(|&write| (When::Vblank, write));
        Ok(Self {
            setup,
            depth,
            machine: Machine::new(setup)?,
            first_frame: Machine::new(setup)?.run(&setup.frame, Detail::Everything),
            project: Project { region: setup.region, ..Project::blank(setup.console) },
            writes: once
                .chain(vblank)
                .chain(setup.frame.lines.iter().map(|&(moment, write)| (moment.into(), write)))
                .collect(),
            taken: HashSet::new(),
        })
    }

    fn lift(mut self) -> Project {
        let lifts_tables = self.depth >= Depth::Tables;
        for channel in self.setup.console.channels().filter(|_| lifts_tables) {
            if self.setup.console == Console::Snes {
                self.lift_snes_table(channel)
            } else {
                self.lift_handheld_table(channel)
            };
        }
        if self.depth == Depth::Everything && !self.project.tables.is_empty() {
            self.writes.retain(|&(when, write)| (when, write.address) != (When::Once, snes::HDMAEN));
        }
        if self.depth >= Depth::TablesAndScene {
            self.lift_registers();
        }
        self.keep_memory();
        self.keep_writes();
        self.project
    }

    fn add(&mut self, channel: u8, table: Table, wiring: Wiring) {
        if let Part::Table(index) = self.project.add_table(channel, &table.target.name(self.setup.console), table) {
            self.project.tables[index].wiring = wiring;
        }
    }

    fn lift_snes_table(&mut self, channel: u8) -> Option<()> {
        let starts_dma = |write: &Write| write.address == snes::MDMAEN && write.value >> channel & 1 != 0;
        let is_use = |write: &&Write| starts_dma(write) || write.address == snes::channel_address(channel) + 2;
        // If a DMA upload overwrites the channel's registers, the intended table is the one from before the upload.
        let is_replaced = self.setup.frame.vblank.iter().rfind(is_use).is_some_and(starts_dma);
        let before_upload = is_replaced
            .then(|| Some(Machine::new(self.setup).ok()?.run(&Default::default(), Detail::Everything)))
            .flatten();
        let is_read =
            |step: &Step| step.channel == Some(channel) && matches!(step.kind, StepKind::Header | StepKind::Count);
        let (trace, first) = before_upload
            .iter()
            .chain([&self.first_frame])
            .find_map(|frame| Some((&frame.trace, frame.trace.steps.iter().position(is_read)?)))?;
        let [dmap, bbad, low, high, bank, _, _, indirect_bank, ..] =
            trace.channel_history[first][usize::from(channel)].0;
        let target = Target::port(dmap, bbad);
        // A table that crosses a bank boundary is read as its author wrote it, although the console wraps in the bank.
        let address_of = |offset: usize| little_endian([low, high, bank]) + offset as u32;
        let bytes = table_bytes(target, crate::table::ENOUGH_LINES, |offset| self.machine.peek(address_of(offset)));
        let mut table = decode(&bytes, target);
        table.gather_blocks(indirect_bank, |address| self.machine.peek(address), &mut self.project.blocks);
        let in_blocks = self
            .project
            .blocks
            .iter()
            .flat_map(|block| (block.address.unwrap_or_default().0..).take(block.bytes.len()));
        let taken: Vec<u32> = (0..bytes.len())
            .map(address_of)
            .chain(in_blocks)
            .map(|address| self.setup.console.without_mirrors(address))
            .collect();
        self.taken.extend(taken);
        let enabled =
            self.setup.writes.iter().rfind(|write| write.address == snes::HDMAEN).map_or(0, |write| write.value);
        let indirect_bank = target.is_indirect().then_some(Hex(indirect_bank));
        self.add(
            channel,
            table,
            Wiring {
                address: Some(Hex(address_of(0))),
                indirect_bank,
                starts_enabled: enabled >> channel & 1 != 0,
                ..Wiring::default()
            },
        );
        let does_dma = self.writes.iter().any(|(_, write)| starts_dma(write));
        if self.depth == Depth::Everything && !does_dma {
            let registers = snes::channel_address(channel)..snes::channel_address(channel) + 8;
            self.writes.retain(|(when, write)| when.line().is_some() || !registers.contains(&write.address));
        }
        Some(())
    }

    fn lift_handheld_table(&mut self, channel: u8) -> Option<()> {
        self.first_frame
            .trace
            .steps
            .iter()
            .find(|step| step.channel == Some(channel) && step.kind == StepKind::Data)?;
        let base = arm::channel_address(channel);
        let stores = |when: Option<When>| {
            self.writes
                .iter()
                .filter(move |write| when.is_none_or(|when| when == write.0))
                .flat_map(|(_, write)| write.bytes())
        };
        let last = |when: Option<When>, address: u32| {
            stores(when).filter(|store| store.0 == address).last().map(|store| store.1)
        };
        let [source, destination, control] =
            [0, 4, 8].map(|word| little_endian((0..4).map(|byte| last(None, base + word + byte).unwrap_or_default())));
        let target = Some(Target::Memory { destination, control: Control(control) })
            .filter(|target| target.unit_bytes() <= Target::MAX_UNIT_BYTES)?;
        let rewinds = last(Some(When::Vblank), base + 11).is_some();
        let when = if rewinds { When::Vblank } else { When::Once };
        let first_row: Option<Vec<u8>> =
            target.addresses().into_iter().map(|address| last(Some(when), address)).collect();
        let sets_first_row = first_row.is_some();
        let mut bytes = first_row.unwrap_or_default();
        let start = source.wrapping_sub(bytes.len() as u32);
        bytes.extend(
            (source..=u32::MAX)
                .take(self.setup.console.screen_size().1 * target.unit_bytes())
                .map_while(|address| self.machine.peek(address)),
        );
        bytes.truncate(bytes.len() - bytes.len() % target.unit_bytes());
        self.taken.extend((start..=u32::MAX).take(bytes.len()));
        let addresses = target.addresses();
        let is_ours = |write: &(When, Write)| {
            (base..base + 12).contains(&write.1.address)
                || (sets_first_row && write.0 == when && addresses.contains(&write.1.address))
        };
        self.writes.retain(|write| !is_ours(write));
        self.add(
            channel,
            Table::flat(target, bytes),
            Wiring { address: Some(Hex(start)), sets_first_row, rewinds, ..Wiring::default() },
        );
        Some(())
    }

    fn lift_registers(&mut self) {
        let console = self.setup.console;
        let state = self.machine.video_state();
        let register_at = |address: u32| {
            console.registers().iter().find(|register| register.holds_state && register.addresses().contains(&address))
        };
        self.writes.retain(|&(when, write)| {
            let registers = write
                .bytes()
                .map(|(address, _)| register_at(address))
                .collect::<Option<Vec<_>>>()
                .filter(|_| when == When::Once);
            for register in registers.iter().flatten() {
                self.project.scene.set(register, state.value(console, Probe::Register(register)));
            }
            registers.is_none()
        });
    }

    fn keep_memory(&mut self) {
        let mut runs: Vec<Block> = Vec::new();
        for block in &self.setup.memory {
            for (address, &byte) in (block.address..=u32::MAX).zip(block.bytes.iter()) {
                match runs.last_mut() {
                    _ if block.space == Space::Bus
                        && self.taken.contains(&self.setup.console.without_mirrors(address)) => {}
                    Some(run) if (run.space, run.address + run.bytes.len() as u32) == (block.space, address) => {
                        run.bytes.edit().push(byte)
                    }
                    _ => runs.push(Block { space: block.space, address, bytes: [byte].into() }),
                }
            }
        }
        self.project.scene.memory = runs
            .into_iter()
            .map(|Block { space, address, bytes }| Memory { space, address, data: Content::Bytes(bytes) })
            .collect();
    }

    fn keep_writes(&mut self) {
        let mut runs =
            self.writes.chunk_by(|first, second| first.0 == second.0 && first.1.is_followed_by(second.1)).peekable();
        while let Some(run) = runs.next() {
            let (when, Write { address, width, .. }) = run[0];
            let job = runs.peek().filter(|next| next[0].0 == when).and_then(|next| job_of(run, next));
            if job.is_some() {
                runs.next();
            }
            let kind = job.map_or_else(
                || ActionKind::Write {
                    address,
                    width,
                    values: run.iter().map(|(_, write)| Hex(write.value)).collect(),
                },
                ActionKind::Dma,
            );
            self.project.actions.push(Action::new(when, kind));
        }
    }
}

/// Recognises a DMA job: writes to a channel's first seven registers, and then to MDMAEN for that channel alone.
fn job_of(registers: &[(When, Write)], start: &[(When, Write)]) -> Option<Job> {
    let (channel, _) =
        snes::channel_register(registers[0].1.address).filter(|&(_, first)| first == snes::channel_address(0))?;
    let bytes: Vec<u8> =
        registers.iter().filter(|(_, write)| write.width == Width::Byte).map(|(_, write)| write.value as u8).collect();
    let &[dmap, bbad, low, high, bank, size_low, size_high] = &bytes[..] else { return None };
    let target = Target::port(dmap, bbad);
    let size = u32::from(u16::from_le_bytes([size_low, size_high]).wrapping_sub(1)) + 1;
    matches!(start, [(_, write)] if *write == Write::byte(snes::MDMAEN, 1 << channel)).then(|| Job {
        name: format!("DMA {} {}", if target.is_reversed() { "from" } else { "to" }, target.name(Console::Snes)),
        channel,
        source: Content::Bytes([].into()),
        address: Some(Hex(little_endian([low, high, bank]))),
        size: Some(size),
        target,
        port_address: None,
    })
}
