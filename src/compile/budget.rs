//! Measures the cycles and ROM bytes that a whole loop costs.

use std::sync::mpsc;
use std::thread;

use super::{Animation, Compiled, FrameTables};
use crate::hardware::{Detail, Trace};
use crate::project::{Fault, Part};

/// The costliest line of a loop, or the earliest if several cost the same.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Peak {
    pub frame: u32,
    pub line: u16,
    pub cycles: u32,
}

/// The costs of a whole loop.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Budget {
    pub worst: Peak,
    /// The costliest line after line 0. Every SNES channel must send on line 0, so a design cannot improve that line.
    pub worst_after_line_0: Peak,
    /// The highest cycle count of each line over all frames.
    pub lines: Vec<u32>,
    /// The cycle count of each frame, from line 0 until V-blank.
    pub frames: Vec<u32>,
    /// The largest fraction of a frame that the transfers take.
    pub worst_share: f64,
    pub rom_bytes: usize,
}

/// The cost of the channels of one effect or table.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct PartCost {
    /// The ROM bytes for the whole loop.
    pub bytes: usize,
    /// The cycles on each frame, without the overhead that all channels share.
    pub cycles: Vec<u32>,
}

impl Budget {
    fn include(&mut self, frame: u32, trace: &Trace) {
        for (worst, first_line) in [(&mut self.worst, 0), (&mut self.worst_after_line_0, 1)] {
            let (line, cycles) = trace.peak_from(first_line);
            if cycles > worst.cycles {
                *worst = Peak { frame, line, cycles };
            }
        }
        self.frames.push(trace.total_cycles());
        self.lines.resize(self.lines.len().max(trace.lines.len()), 0);
        for (worst, cost) in self.lines.iter_mut().zip(&trace.lines) {
            *worst = cost.total().max(*worst);
        }
        self.worst_share = self.worst_share.max(trace.share_of_frame());
    }
}

/// Runs `make` for each frame on worker threads, and passes the results to `consume` in frame order. The console must
/// run frames in order, but their tables can be built in parallel.
fn work_ahead<T: Send, R>(
    frames: u32,
    make: impl Fn(u32) -> T + Sync,
    consume: impl FnOnce(&mut dyn Iterator<Item = T>) -> R,
) -> R {
    const BATCH: u32 = 16;
    let batches = frames.div_ceil(BATCH);
    let make = &make;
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

impl Compiled {
    /// Simulates every frame of the loop. Returns `None` as soon as `cancelled` returns true.
    pub fn budget(&self, cancelled: impl Fn() -> bool) -> Result<Option<Budget>, Fault> {
        let mut all = Animation::new(self);
        let mut machine = self.machine()?;
        let mut budget = Budget::default();
        let prepare = |frame: u32| {
            self.frame_tables(frame).and_then(|frame_tables| Ok((self.link(&frame_tables)?.0, frame_tables)))
        };
        work_ahead(self.project.loop_length, prepare, |prepared| {
            for (frame, prepared) in (0..).zip(prepared).take_while(|_| !cancelled()) {
                let (setup, frame_tables) = prepared?;
                budget.include(frame, &machine.run(&setup, Detail::Costs).trace);
                all.add(frame_tables)?;
            }
            Ok::<_, Fault>(())
        })?;
        Ok((!cancelled()).then(|| Budget { rom_bytes: all.rom_bytes(), ..budget }))
    }

    /// Measures one effect or table. Returns `None` on a fault, or as soon as `cancelled` returns true.
    pub fn cost_of(&self, part: Part, cancelled: impl Fn() -> bool) -> Option<PartCost> {
        let own: Vec<usize> =
            (0..self.channels.len()).filter(|&index| self.channels[index].parts.contains(&part)).collect();
        let mut all = Animation::new(self);
        all.channels.retain(|animation| animation.compiled.parts.contains(&part));
        let mut machine = self.machine().ok()?;
        let mut cycles = Vec::new();
        for frame in 0..self.project.loop_length {
            let frame_tables = self.frame_tables(frame).ok().filter(|_| !cancelled())?;
            let trace = machine.run(&self.link(&frame_tables).ok()?.0, Detail::Costs).trace;
            cycles.push(own.iter().map(|&index| trace.cycles_of(self.channels[index].number)).sum());
            let tables = own.iter().map(|&index| frame_tables.tables[index].clone()).collect();
            all.add(FrameTables { tables, registers: Vec::new() }).ok()?;
        }
        Some(PartCost { bytes: all.rom_bytes(), cycles })
    }
}
