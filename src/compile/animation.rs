//! Collects the tables of a whole loop, stores equal ones once, and counts their size in ROM.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use foldhash::fast::RandomState;

use super::{Compiled, CompiledChannel, FrameTables, Numbering, Placement};
use crate::files::hex::Bytes;
use crate::files::size_text;
use crate::hardware::{FrameSetup, Register, Setup, Target};
use crate::project::{Fault, Part};
use crate::table::{Encoded, Strip, strip_bytes, worthwhile_strips};

/// The limit on a loop's table data, which is twice the size of the largest cartridge.
const MAX_LOOP_BYTES: usize = 64 << 20;

#[derive(Debug, Clone)]
pub struct Animation {
    pub length: usize,
    /// The height of the screen.
    rows: usize,
    pub channels: Vec<ChannelAnimation>,
    /// The registers that are written in V-blank, with a value for each frame.
    pub registers: Vec<(&'static Register, Vec<u32>)>,
    blocks: HashSet<Bytes, RandomState>,
    data_bytes: usize,
}

/// One channel's tables.
#[derive(Debug, Clone)]
pub struct ChannelAnimation {
    pub compiled: CompiledChannel,
    /// The distinct tables.
    pub tables: Vec<Arc<Encoded>>,
    /// For each frame, an index into `tables`.
    pub order: Vec<usize>,
    numbering: Numbering<Arc<Encoded>>,
}

impl ChannelAnimation {
    pub fn moves(&self) -> bool {
        self.tables.len() > 1
    }
}

/// GBA and DS: returns a channel's tables as one shared array for each halfword of a row, if that is much smaller.
pub fn shared_strips(tables: &[Arc<Encoded>], target: Target, rows: usize) -> Option<Vec<Strip>> {
    let tables: Vec<&[u8]> = tables.iter().map(|table| &table.bytes[..]).collect();
    matches!(target, Target::Memory { .. }).then(|| worthwhile_strips(&tables, target.unit_bytes(), rows))?
}

pub(super) fn check_loop_bytes(bytes: usize) -> Result<(), Fault> {
    match bytes > MAX_LOOP_BYTES {
        true => {
            Err(Part::Scene.blame()(format!("the loop's tables exceed the limit of {}", size_text(MAX_LOOP_BYTES))))
        }
        false => Ok(()),
    }
}

/// The byte count of one item of the frame list: a pointer for each changing table, and each changing register's value.
pub fn frame_list_bytes(
    moving: impl Iterator<Item = Target>,
    registers: impl Iterator<Item = &'static Register>,
) -> usize {
    let pointers = moving.map(|target| match target {
        Target::Port { .. } => 3,
        Target::Memory { .. } => 4,
    });
    let values = registers.flat_map(|register| register.writes(0)).map(|write| write.width.bytes() as usize);
    pointers.chain(values).sum()
}

impl Animation {
    pub(super) fn new(compiled: &Compiled) -> Self {
        let animation = |channel: &CompiledChannel| ChannelAnimation {
            compiled: channel.clone(),
            tables: Vec::new(),
            order: Vec::new(),
            numbering: Numbering::default(),
        };
        Self {
            length: 0,
            rows: compiled.scene.height(),
            channels: compiled.channels.iter().map(animation).collect(),
            registers: Vec::new(),
            blocks: HashSet::default(),
            data_bytes: 0,
        }
    }

    pub(super) fn add(&mut self, frame_tables: FrameTables) -> Result<(), Fault> {
        for (animation, table) in self.channels.iter_mut().zip(frame_tables.tables) {
            if animation.tables.first().is_some_and(|first| Arc::ptr_eq(first, &table)) {
                animation.order.push(0);
                continue;
            }
            let (index, is_new) = animation.numbering.number(table.clone());
            if is_new {
                let new_blocks = table.blocks.iter().filter(|block| self.blocks.insert(block.bytes.clone()));
                self.data_bytes += table.bytes.len() + new_blocks.map(|block| block.bytes.len()).sum::<usize>();
                animation.tables.push(table);
            }
            animation.order.push(index);
        }
        if self.length == 0 {
            self.registers = frame_tables.registers.iter().map(|&(register, _)| (register, Vec::new())).collect();
        }
        for ((_, values), (_, value)) in self.registers.iter_mut().zip(frame_tables.registers) {
            values.push(value);
        }
        self.length += 1;
        check_loop_bytes(self.data_bytes)
    }

    /// The registers whose value is not the same on every frame.
    pub fn changing_registers(&self) -> impl Iterator<Item = &(&'static Register, Vec<u32>)> {
        self.registers.iter().filter(|(_, values)| values.iter().any(|value| *value != values[0]))
    }

    /// The total size of the tables, their data blocks and the frame list.
    pub fn rom_bytes(&self) -> usize {
        let mut data_bytes = self.data_bytes;
        let mut moving = Vec::new();
        for channel in self.channels.iter().filter(|channel| channel.moves()) {
            let strips = shared_strips(&channel.tables, channel.compiled.target, self.rows);
            if let Some(strips) = &strips {
                data_bytes -= channel.tables.iter().map(|table| table.bytes.len()).sum::<usize>() - strip_bytes(strips);
            }
            moving.extend(std::iter::repeat_n(channel.compiled.target, strips.map_or(1, |strips| strips.len())));
        }
        let moving = moving.into_iter();
        data_bytes + self.length * frame_list_bytes(moving, self.changing_registers().map(|(register, _)| *register))
    }

    fn frame_tables(&self, frame: usize) -> FrameTables {
        FrameTables {
            tables: self.channels.iter().map(|animation| animation.tables[animation.order[frame]].clone()).collect(),
            registers: self.registers.iter().map(|(register, values)| (*register, values[frame])).collect(),
        }
    }
}

impl Compiled {
    pub fn collect(&self, frames: Range<u32>) -> Result<Animation, Fault> {
        let mut all = Animation::new(self);
        frames.into_iter().try_for_each(|frame| all.add(self.frame_tables(frame)?))?;
        Ok(all)
    }

    /// Places the tables of all `frames` in memory at once, as a ROM has them. Returns that setup and each frame's
    /// writes.
    pub fn link_animation(&self, frames: Range<u32>) -> Result<(Setup, Vec<FrameSetup>), Fault> {
        let all = self.collect(frames)?;
        let mut layout = self.layout.clone();
        let mut setup = Setup { frame: FrameSetup::default(), ..self.base.clone() };
        let mut places: Vec<Vec<Placement>> = Vec::new();
        for ChannelAnimation { compiled: channel, tables, .. } in &all.channels {
            let place = |table: &Arc<Encoded>| {
                channel.place.clone().map_or_else(|| layout.place(channel, table, &mut setup.memory), Ok)
            };
            places.push(tables.iter().map(place).collect::<Result<_, _>>().map_err(channel.parts[0].blame())?);
        }
        let frames = (0..all.length).map(|frame| {
            let places: Vec<Placement> = all
                .channels
                .iter()
                .zip(&places)
                .map(|(animation, places)| places[animation.order[frame]].clone())
                .collect();
            self.frame_writes(&all.frame_tables(frame), &places)
        });
        Ok((setup, frames.collect()))
    }
}
