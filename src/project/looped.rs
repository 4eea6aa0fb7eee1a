//! A whole animation: its tables with equal frames shared, and what it costs.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::{Arc, mpsc};
use std::thread;

use foldhash::fast::RandomState;

use super::{Fault, Owner, Place, Plan, Program, Slot};
use crate::files::hex::Bytes;
use crate::files::size_text;
use crate::hardware::{Detail, FrameSetup, Register, Setup, Target, Trace};
use crate::table::Encoded;

/// Twice the largest cartridge.
const MAX_LOOP_BYTES: usize = 64 << 20;

#[derive(Debug, Clone)]
pub struct Loop {
    pub length: usize,
    /// One for each slot.
    pub channels: Vec<Reel>,
    /// The registers that are written in V-blank, with a value for each frame.
    pub registers: Vec<(&'static Register, Vec<u32>)>,
    blocks: HashSet<Bytes, RandomState>,
    data_bytes: usize,
}

/// One channel's tables.
#[derive(Debug, Clone)]
pub struct Reel {
    pub slot: Slot,
    /// No two are equal.
    pub tables: Vec<Arc<Encoded>>,
    /// Which of them each frame uses.
    pub order: Vec<usize>,
    index: HashMap<Arc<Encoded>, usize, RandomState>,
}

impl Reel {
    pub fn moves(&self) -> bool {
        self.tables.len() > 1
    }

    /// What a frame's pointer to its table takes.
    pub fn pointer_bytes(&self) -> usize {
        match self.slot.target {
            _ if !self.moves() => 0,
            Target::Port { .. } => 3,
            Target::Memory { .. } => 4,
        }
    }
}

impl Loop {
    fn new(program: &Program) -> Self {
        let reel =
            |slot: &Slot| Reel { slot: slot.clone(), tables: Vec::new(), order: Vec::new(), index: HashMap::default() };
        Self {
            length: 0,
            channels: program.slots.iter().map(reel).collect(),
            registers: Vec::new(),
            blocks: HashSet::default(),
            data_bytes: 0,
        }
    }

    fn add(&mut self, plan: Plan) -> Result<(), Fault> {
        for (reel, table) in self.channels.iter_mut().zip(plan.tables) {
            if reel.tables.first().is_some_and(|first| Arc::ptr_eq(first, &table)) {
                reel.order.push(0);
                continue;
            }
            let index = *reel.index.entry(table.clone()).or_insert_with(|| {
                let new_blocks = table.blocks.iter().filter(|block| self.blocks.insert(block.bytes.clone()));
                self.data_bytes += table.bytes.len() + new_blocks.map(|block| block.bytes.len()).sum::<usize>();
                reel.tables.push(table);
                reel.tables.len() - 1
            });
            reel.order.push(index);
        }
        if self.length == 0 {
            self.registers = plan.registers.iter().map(|&(register, _)| (register, Vec::new())).collect();
        }
        self.registers.iter_mut().zip(plan.registers).for_each(|((_, values), (_, value))| values.push(value));
        self.length += 1;
        if self.data_bytes > MAX_LOOP_BYTES {
            return Err(Owner::Scene.blame()(format!(
                "the loop's tables pass the limit of {}",
                size_text(MAX_LOOP_BYTES)
            )));
        }
        Ok(())
    }

    /// The registers whose value is not the same on every frame.
    pub fn changing_registers(&self) -> impl Iterator<Item = &(&'static Register, Vec<u32>)> {
        self.registers.iter().filter(|(_, values)| values.iter().any(|value| *value != values[0]))
    }

    /// The tables, their data, and the list that says which each frame uses.
    pub fn rom_bytes(&self) -> usize {
        let registers = self
            .changing_registers()
            .map(|(register, _)| register.writes(0).iter().map(|write| write.width.bytes() as usize).sum::<usize>());
        self.data_bytes
            + self.length * (self.channels.iter().map(Reel::pointer_bytes).sum::<usize>() + registers.sum::<usize>())
    }

    fn plan(&self, frame: usize) -> Plan {
        Plan {
            tables: self.channels.iter().map(|reel| reel.tables[reel.order[frame]].clone()).collect(),
            registers: self.registers.iter().map(|(register, values)| (*register, values[frame])).collect(),
        }
    }
}

/// The worst that the whole loop does.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Budget {
    pub worst_frame: u32,
    pub worst_line: u16,
    pub worst_cycles: u32,
    /// The most that each line costs on any frame.
    pub lines: Vec<u32>,
    pub worst_share: f64,
    pub rom_bytes: usize,
}

impl Budget {
    fn include(&mut self, frame: u32, trace: &Trace) {
        let (line, cycles) = trace.peak();
        if cycles > self.worst_cycles {
            (self.worst_frame, self.worst_line, self.worst_cycles) = (frame, line, cycles);
        }
        self.lines.resize(self.lines.len().max(trace.lines.len()), 0);
        self.lines.iter_mut().zip(&trace.lines).for_each(|(worst, cost)| *worst = cost.total().max(*worst));
        self.worst_share = self.worst_share.max(trace.share_of_frame());
    }
}

/// Gives `consume` what `make` makes of each frame, in order, while other threads make the next ones.
/// A console must run its frames in turn, but their tables do not depend on each other.
fn work_ahead<T: Send, R>(
    frames: u32,
    make: impl Fn(u32) -> T + Sync,
    consume: impl FnOnce(&mut dyn Iterator<Item = T>) -> R,
) -> R {
    const BATCH: u32 = 16;
    let (batches, make) = (frames.div_ceil(BATCH), &make);
    let workers = thread::available_parallelism().map_or(1, usize::from).min(4);
    thread::scope(|scope| {
        let start_worker = |first: usize| {
            let (sender, receiver) = mpsc::sync_channel(2);
            let batch = move |number: u32| (number * BATCH..frames).take(BATCH as usize).map(make).collect::<Vec<T>>();
            scope.spawn(move || {
                (first as u32..batches).step_by(workers).map(batch).try_for_each(|made| sender.send(made))
            });
            receiver
        };
        let receivers: Vec<_> = (0..workers).map(start_worker).collect();
        consume(&mut receivers.iter().cycle().map_while(|receiver| receiver.recv().ok()).flatten())
    })
}

impl Program {
    pub fn collect(&self, frames: Range<u32>) -> Result<Loop, Fault> {
        let mut all = Loop::new(self);
        frames.into_iter().try_for_each(|frame| all.add(self.plan(frame)?))?;
        Ok(all)
    }

    /// Simulates every frame of the loop. Gives up, with `None`, as soon as `cancelled` says so.
    pub fn budget(&self, cancelled: impl Fn() -> bool) -> Result<Option<Budget>, Fault> {
        let (mut all, mut machine, mut budget) = (Loop::new(self), self.machine()?, Budget::default());
        let prepare = |frame: u32| self.plan(frame).and_then(|plan| Ok((self.link(&plan)?.0, plan)));
        work_ahead(self.project.loop_length, prepare, |prepared| {
            for (frame, prepared) in (0..).zip(prepared).take_while(|_| !cancelled()) {
                let (setup, plan) = prepared?;
                budget.include(frame, &machine.run(&setup, Detail::Costs).trace);
                all.add(plan)?;
            }
            Ok::<_, Fault>(())
        })?;
        Ok((!cancelled()).then(|| Budget { rom_bytes: all.rom_bytes(), ..budget }))
    }

    /// The bytes that one effect's channels take over the loop, and their cycles in a frame halfway through it.
    pub fn cost_of(&self, owner: Owner, cancelled: impl Fn() -> bool) -> Option<(usize, u32)> {
        let is_its: Vec<bool> = self.slots.iter().map(|slot| slot.owners.contains(&owner)).collect();
        let mut all = Loop::new(self);
        all.channels.retain(|reel| reel.slot.owners.contains(&owner));
        for frame in 0..self.project.loop_length {
            let tables = self
                .plan(frame)
                .ok()
                .filter(|_| !cancelled())?
                .tables
                .into_iter()
                .zip(&is_its)
                .filter_map(|(table, is_its)| is_its.then_some(table));
            all.add(Plan { tables: tables.collect(), registers: Vec::new() }).ok()?;
        }
        let trace = self.preview(self.project.loop_length / 2, Detail::Costs).ok()?.frame.trace;
        Some((all.rom_bytes(), all.channels.iter().map(|reel| trace.cycles_of(reel.slot.channel)).sum()))
    }

    /// Every table of `frames` in memory at once, as a ROM has them, and what is done for each frame.
    pub fn link_loop(&self, frames: Range<u32>) -> Result<(Setup, Vec<FrameSetup>), Fault> {
        let (all, mut layout) = (self.collect(frames)?, self.layout.clone());
        let mut setup = Setup { frame: FrameSetup::default(), ..self.base.clone() };
        let mut places: Vec<Vec<Place>> = Vec::new();
        for Reel { slot, tables, .. } in &all.channels {
            let place = |table: &Arc<Encoded>| {
                slot.place.clone().map_or_else(|| layout.place(slot, table, &mut setup.memory), Ok)
            };
            places.push(tables.iter().map(place).collect::<Result<_, _>>().map_err(slot.owners[0].blame())?);
        }
        let frames = (0..all.length).map(|frame| {
            let places: Vec<Place> =
                all.channels.iter().zip(&places).map(|(reel, places)| places[reel.order[frame]].clone()).collect();
            self.frame_writes(&all.plan(frame), &places)
        });
        Ok((setup, frames.collect()))
    }
}
