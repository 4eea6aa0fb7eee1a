//! The part of the GBA's and DS's demo ROM that runs an export's routines, and changes their inputs with the pad.

use std::collections::HashMap;
use std::ops::Range;

use super::arm_code::{Compiler, VARIABLE_BYTES};
use super::pad::{Control, SLOW_FRAMES, controls};
use crate::asm::Label;
use crate::export::ExportError;
use crate::export::bundle::Bundle;
use crate::export::channel::ExportedChannel;
use crate::export::handheld::arrays::{Array, RowOrder, register_arrays};
use crate::export::handheld::code::{Block, Element, Expression, Kind};
use crate::export::handheld::{ROWS, Work};
use crate::hardware::arm::{IO, channel_address};
use crate::hardware::{Console, Setup, Target};

const KEYINPUT: u32 = IO + 0x130;
/// mov pc, lr
const RETURN: u32 = 0xE1A0_F00E;
/// Makes the DS's ITCM 32 MiB of mirrors, and turns it on: mov r0, #0x20; mcr c9, c1, 1; mrc c1; orr #1 << 18; mcr c1
const ENABLE_ITCM: [u32; 5] = [0xE3A0_0020, 0xEE09_0F31, 0xEE11_0F10, 0xE380_0701, 0xEE01_0F10];

pub struct Driver {
    /// A routine that runs before `memory` is copied.
    pub prepare: Vec<u32>,
    /// Blocks of words to copy to RAM, each with its address.
    pub memory: Vec<(u32, Vec<u32>)>,
    /// The address of the routine to call once.
    pub start: u32,
    /// The address of the routine to call in every V-blank.
    pub frame: u32,
}

/// The RAM that is fast enough for the code to make a floor in one V-blank: IWRAM, or ITCM.
fn code_ram(console: Console) -> Range<u32> {
    if console == Console::Gba { 0x0300_0000..0x0300_7E00 } else { 0x01FF_8000..0x0200_0000 }
}

/// The part of `ram` after the last of the scene's data.
fn free_end(setup: &Setup, ram: Range<u32>) -> Range<u32> {
    let inside =
        setup.memory.iter().map(|block| (setup.console.without_mirrors(block.address), block.bytes.len() as u32));
    let ends = inside.filter(|(start, _)| ram.contains(start)).map(|(start, length)| start + length);
    ends.max().unwrap_or(ram.start).next_multiple_of(4)..ram.end
}

impl Driver {
    pub fn new(bundle: &Bundle<'_>, setup: &Setup) -> Result<Self, ExportError> {
        let (console, work) = (bundle.plan.console, Work::new(bundle, false));
        let (data_ram, code_ram) = (free_end(setup, console.table_ram()), free_end(setup, code_ram(console)));
        let (addresses, data) = lay_out(bundle, &work, data_ram.start)?;
        let mut start = Block::default();
        for variable in &bundle.variables {
            start.push(Expression::number(&variable.name).set(variable.design_value));
        }
        start.0.extend(work.once.0.iter().cloned());
        let mut compiler = Compiler::new(&addresses, code_ram.start);
        let code_at = code_ram.start + VARIABLE_BYTES;
        let [start, frame] = [start, each_frame(bundle, work)].map(|body| code_at + compiler.routine(&body.0));
        let code = [vec![0; VARIABLE_BYTES as usize / 4], compiler.words].concat();
        if 4 * data.len() > data_ram.len() || 4 * code.len() > code_ram.len() {
            return Err(ExportError::NoRoomForDriver);
        }
        let prepare = ENABLE_ITCM.into_iter().filter(|_| console == Console::Nds).chain([RETURN]).collect();
        Ok(Self { prepare, memory: vec![(data_ram.start, data), (code_ram.start, code)], start, frame })
    }
}

/// Places the buffers and arrays from `start` on. Returns their addresses, and their contents as words.
fn lay_out(bundle: &Bundle<'_>, work: &Work, start: u32) -> Result<(HashMap<Label, u32>, Vec<u32>), ExportError> {
    let (mut addresses, mut bytes) = (HashMap::new(), Vec::new());
    for (label, halfwords) in &work.buffers {
        addresses.insert(label.clone(), start + bytes.len() as u32);
        bytes.resize((bytes.len() + 2 * halfwords).next_multiple_of(4), 0);
    }
    let mut arrays: Vec<Array> = Vec::new();
    for channel in &bundle.channels {
        arrays.extend(channel.row_arrays(bundle.plan.rows, RowOrder::Padded)?);
        arrays.extend(channel.list_arrays());
    }
    // A list comes after the arrays that it points into.
    for array in arrays.into_iter().chain(register_arrays(bundle)) {
        addresses.insert(array.label.clone(), start + bytes.len() as u32);
        bytes.extend(
            array
                .items()
                .flat_map(|item| number_of(item, &addresses).to_le_bytes().into_iter().take(array.element.bytes())),
        );
        bytes.resize(bytes.len().next_multiple_of(4), 0);
    }
    Ok((addresses, bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()))
}

/// Evaluates an array's item, which is a number or an address plus a count of halfwords.
fn number_of(item: &Expression, addresses: &HashMap<Label, u32>) -> u32 {
    match item {
        Expression::Number(number) => number.cast_unsigned(),
        Expression::Hex(number) => *number,
        Expression::Array(label, _) => addresses[label],
        Expression::Binary(_, operands) => number_of(&operands[0], addresses) + 2 * number_of(&operands[1], addresses),
        _ => 0,
    }
}

fn each_frame(bundle: &Bundle<'_>, work: Work) -> Block {
    let mut block = work.find_steps;
    for (register, value) in work.registers {
        let element = if register.bytes == 4 { Element::Word } else { Element::Halfword };
        block.push(Expression::Volatile(register.address, element).set(value));
    }
    for (channel, rows) in bundle.channels.iter().zip(work.channels) {
        block.0.extend(rows.0);
        restart(&mut block, channel);
    }
    block.0.extend(work.advance.0);
    let ticks = Expression::number(&Label::new("ticks"));
    block.push(ticks.set(&ticks + 1));
    for control in controls(&bundle.plan) {
        move_input(&mut block, &control, &bundle.input_expression(control.input.input), &ticks);
    }
    block
}

/// Writes row 0, and starts the channel on the rest.
fn restart(block: &mut Block, channel: &ExportedChannel) {
    let target @ Target::Memory { destination, control } = channel.compiled.target else { return };
    let rows = Expression::Variable(Label::new(ROWS), Kind::ReadOnly(Element::Halfword));
    let register = |offset: u32| Expression::Volatile(channel_address(channel.compiled.number) + offset, Element::Word);
    block.push(register(8).set(0));
    for (index, &address) in target.addresses().iter().step_by(2).enumerate() {
        block.push(Expression::Volatile(address, Element::Halfword).set(rows.at(index)));
    }
    block.push(register(0).set(rows + target.unit_bytes() / 2));
    block.push(register(4).set(Expression::Hex(destination)));
    block.push(register(8).set(Expression::Hex(control.0)));
}

fn move_input(block: &mut Block, control: &Control<'_>, variable: &Expression, ticks: &Expression) {
    let [min, max] = control.input.range;
    for (button, direction) in control.buttons.handheld.into_iter().zip([-1, 1]) {
        // A button's bit is 0 while it is held.
        let waits = ticks & usize::from(if control.is_slow { SLOW_FRAMES } else { 0 });
        let is_held = ((Expression::Volatile(KEYINPUT, Element::Halfword) & usize::from(button)) | waits).equals(0);
        let moved = variable + (direction * control.speed - min);
        let moved = if control.wraps { moved & (max - min) } else { moved.clamped(max - min) };
        block.when(is_held, |body| body.push(variable.set(moved + min)));
    }
}
