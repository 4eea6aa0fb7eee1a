//! The part of the SNES's demo ROM that runs an export's routines, and changes their inputs with the pad.

use super::pad::{Control, SLOW_FRAMES, controls};
use super::snes_image::Image;
use crate::asm::{Code, Label, Line, Operand, size_of};
use crate::export::ExportError;
use crate::export::assembly::{Program, Section, SectionKind};
use crate::export::bundle::Bundle;
use crate::export::hosts::Plain;
use crate::export::routines::{Entry, add, clamp};
use crate::export::stand_in::{holds_memory, stack_top};
use crate::hardware::Setup;
use crate::hardware::snes::HVBJOY;

const NMITIMEN: u32 = 0x4200;
const READS_PADS: u8 = 1;
const JOY1: u32 = 0x4218;

/// The addresses of the routine that the player calls once, of the one that it calls in every V-blank, and of their
/// stack.
pub struct Driver {
    pub start: u32,
    pub frame: u32,
    pub stack: u16,
}

pub fn add_driver(image: &mut Image, bundle: &Bundle<'_>, setup: &Setup) -> Result<Driver, ExportError> {
    let mut program = Program::new(bundle, Some(&Plain), false)?;
    let (ram, ticks) = (program.game_side.ram.clone(), Label::new("ticks"));
    if holds_memory(setup, ram.start..ram.end + 2) {
        return Err(ExportError::NoRoomForDriver);
    }
    program.definitions.push(Line::Define(ticks.clone(), ram.end));
    let routine = |entry: Entry| program.entry_points[entry as usize].clone();
    let [mut start, mut frame] = [Code::new(), Code::new()];
    start.enter(&Label::new("start"), "");
    for variable in &bundle.variables {
        start.store_word(&variable.name, variable.design_value as u16);
    }
    start.store_byte(Operand::long(NMITIMEN), READS_PADS).jsl(&routine(Entry::Init)).leave();

    let reading = Label::new("reading");
    frame.enter(&Label::new("frame"), "").jsl(&routine(Entry::Vblank));
    frame.narrow().bind(&reading).lda(Operand::long(HVBJOY)).lsr().bcs(&reading);
    add(frame.wide().lda(&ticks), 1);
    frame.sta(&ticks);
    for control in controls(&bundle.plan) {
        move_input(&mut frame, &control, &bundle.variable(control.input.input).name, &ticks);
    }
    frame.jsl(&routine(Entry::Update)).leave();

    program.sections.extend([start, frame].map(|code| Section { kind: SectionKind::Code, lines: code.into_lines() }));
    let room = program.sections.iter().map(|section| image.add(&vec![0; size_of(&section.lines)]));
    let addresses = room.collect::<Result<Vec<u32>, _>>()?;
    for (&address, bytes) in addresses.iter().zip(program.encode(&addresses)?) {
        image.put(address, &bytes);
    }
    let [start, frame] = [2, 1].map(|from_end| addresses[addresses.len() - from_end]);
    Ok(Driver { start, frame, stack: stack_top(setup, &program.game_side) as u16 })
}

fn move_input(code: &mut Code, control: &Control<'_>, variable: &Label, ticks: &Label) {
    let (&Control { input, buttons, speed, is_slow, wraps }, [min, max]) = (control, control.input.range);
    for (button, direction) in buttons.snes.into_iter().zip([-1, 1]) {
        let [within, moved] = ["within", "moved"].map(|step| Label::new(format!("pad_{}_{button}_{step}", input.name)));
        code.lda(Operand::long(JOY1)).and(Operand::immediate(button)).beq(&moved);
        if is_slow {
            code.lda(ticks).and(Operand::immediate(SLOW_FRAMES)).bne(&moved);
        }
        add(code.lda(variable), direction * speed - min);
        if wraps {
            code.and(Operand::immediate((max - min) as u16));
        } else {
            clamp(code, (max - min) as usize, &within);
        }
        add(code, min);
        code.sta(variable).bind(&moved);
    }
}
