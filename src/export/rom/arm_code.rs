//! Compiles the GBA's and DS's routines to ARM, for the demo ROM. Every variable is in memory, and an expression is
//! evaluated in registers from r0 upwards.

use std::collections::HashMap;

use crate::asm::Label;
use crate::export::handheld::code::{Element, Expression, Operator, Statement};

/// The register that points at the variables. The first two slots save the caller's r4 and return address.
const VARIABLES: u32 = 11;
const KEPT_REGISTERS: [u32; 2] = [4, 14];
pub const VARIABLE_BYTES: u32 = 0x400;

/// An instruction's top four bits.
#[derive(Clone, Copy)]
enum Condition {
    Equal = 0x0,
    Less = 0xB,
    Greater = 0xC,
    AtLeast = 0xA,
    Always = 0xE,
}

/// Data-processing instructions, without their conditions and registers.
const AND: u32 = 0x0000_0000;
const SUB: u32 = 0x0040_0000;
const ADD: u32 = 0x0080_0000;
const CMP: u32 = 0x0150_0000;
const ORR: u32 = 0x0180_0000;
const MOV: u32 = 0x01A0_0000;
const IMMEDIATE: u32 = 0x0200_0000;
const MULTIPLY: u32 = 0x0000_0090;
const SHIFT_LEFT: u32 = MOV | 0x10;
const SHIFT_RIGHT: u32 = MOV | 0x50;
const BRANCH: u32 = 0x0A00_0000;
/// Loads and stores, at a register's address plus an offset.
const LDR: u32 = 0x0590_0000;
const STR: u32 = 0x0580_0000;
const LDRH: u32 = 0x01D0_00B0;
const LDRSH: u32 = 0x01D0_00F0;
const STRH: u32 = 0x01C0_00B0;

pub struct Compiler<'a> {
    pub words: Vec<u32>,
    arrays: &'a HashMap<Label, u32>,
    /// The address of the variables.
    variables_at: u32,
    /// The variables' names, in slot order.
    variables: Vec<Label>,
}

impl<'a> Compiler<'a> {
    pub fn new(arrays: &'a HashMap<Label, u32>, variables_at: u32) -> Self {
        Self { words: Vec::new(), arrays, variables_at, variables: Vec::new() }
    }

    /// Compiles a routine, and returns its byte offset in `words`.
    pub fn routine(&mut self, body: &[Statement]) -> u32 {
        let start = 4 * self.words.len() as u32;
        self.constant(VARIABLES, self.variables_at);
        (0..)
            .step_by(4)
            .zip(KEPT_REGISTERS)
            .for_each(|(offset, register)| self.emit(STR, [VARIABLES, register, offset]));
        self.statements(body);
        (0..).step_by(4).zip([4, 15]).for_each(|(offset, register)| self.emit(LDR, [VARIABLES, register, offset]));
        start
    }

    /// Emits an instruction. The operands are the registers at bits 16 and 12, and the low twelve bits.
    fn emit_if(&mut self, condition: Condition, instruction: u32, [first, target, low]: [u32; 3]) {
        self.words.push((condition as u32) << 28 | instruction | first << 16 | target << 12 | low);
    }

    fn emit(&mut self, instruction: u32, operands: [u32; 3]) {
        self.emit_if(Condition::Always, instruction, operands);
    }

    fn constant(&mut self, register: u32, value: u32) {
        self.emit(MOV | IMMEDIATE, [0, register, value & 0xFF]);
        for byte in (1..4).filter(|byte| value >> (8 * byte) & 0xFF != 0) {
            self.emit(ORR | IMMEDIATE, [register, register, (16 - 4 * byte) << 8 | value >> (8 * byte) & 0xFF]);
        }
    }

    fn offset_of(&mut self, name: &Label) -> u32 {
        let index = self.variables.iter().position(|known| known == name).unwrap_or_else(|| {
            self.variables.push(name.clone());
            self.variables.len() - 1
        });
        4 * (KEPT_REGISTERS.len() + index) as u32
    }

    /// Loads `register` with the address of an array item or a volatile access.
    fn address(&mut self, register: u32, place: &Expression) {
        match place {
            Expression::Item(operands) => self.binary(register, Operator::Add, operands),
            Expression::Volatile(address, _) => self.constant(register, *address),
            _ => self.value(register, place),
        }
    }

    /// Evaluates an expression into `register`. Higher registers may be overwritten.
    fn value(&mut self, register: u32, expression: &Expression) {
        let next = register + 1;
        match expression {
            Expression::Number(number) => self.constant(register, number.cast_unsigned()),
            Expression::Hex(number) => self.constant(register, *number),
            Expression::Array(label, _) => self.constant(register, self.arrays[label]),
            Expression::Variable(name, _) => {
                let offset = self.offset_of(name);
                self.emit(LDR, [VARIABLES, register, offset]);
            }
            Expression::Volatile(..) | Expression::Item(_) => {
                self.address(register, expression);
                let load = match expression.element() {
                    Some(Element::Halfword) => LDRH,
                    Some(Element::Signed) => LDRSH,
                    Some(Element::Word | Element::Address) | None => LDR,
                };
                self.emit(load, [register, register, 0]);
            }
            Expression::Cast(_, value) => self.value(register, value),
            Expression::Binary(operator, operands) => self.binary(register, *operator, operands),
            Expression::Clamp(operands) => {
                self.both(register, operands);
                self.emit(CMP, [register, 0, next]);
                self.emit_if(Condition::Greater, MOV, [0, register, next]);
                self.emit(CMP | IMMEDIATE, [register, 0, 0]);
                self.emit_if(Condition::Less, MOV | IMMEDIATE, [0, register, 0]);
            }
        }
    }

    fn both(&mut self, register: u32, [first, second]: &[Expression; 2]) {
        self.value(register, first);
        self.value(register + 1, second);
    }

    fn binary(&mut self, register: u32, operator: Operator, operands: &[Expression; 2]) {
        self.both(register, operands);
        let next = register + 1;
        let in_elements = operands[0].kind().element().map_or(0, |element| element.bytes().ilog2()) << 7 | next;
        let condition = match operator {
            Operator::Add => return self.emit(ADD, [register, register, in_elements]),
            Operator::Subtract => return self.emit(SUB, [register, register, in_elements]),
            Operator::And => return self.emit(AND, [register, register, next]),
            Operator::Or => return self.emit(ORR, [register, register, next]),
            Operator::Multiply => return self.emit(MULTIPLY, [register, 0, register << 8 | next]),
            Operator::ShiftLeft => return self.emit(SHIFT_LEFT, [0, register, next << 8 | register]),
            Operator::ShiftRight => return self.emit(SHIFT_RIGHT, [0, register, next << 8 | register]),
            Operator::Less => Condition::Less,
            Operator::AtLeast => Condition::AtLeast,
            Operator::Equal => Condition::Equal,
        };
        self.emit(CMP, [register, 0, next]);
        self.constant(register, 0);
        self.emit_if(condition, MOV | IMMEDIATE, [0, register, 1]);
    }

    fn assign(&mut self, place: &Expression, value: &Expression) {
        self.value(0, value);
        if let Expression::Variable(name, _) = place {
            let offset = self.offset_of(name);
            return self.emit(STR, [VARIABLES, 0, offset]);
        }
        self.address(1, place);
        self.emit(if place.element().is_some_and(|element| element.bytes() == 2) { STRH } else { STR }, [1, 0, 0]);
    }

    /// Emits a branch with no target yet, and returns its index in `words`.
    fn branch(&mut self, condition: Condition) -> usize {
        self.emit_if(condition, BRANCH, [0; 3]);
        self.words.len() - 1
    }

    fn branch_unless(&mut self, condition: &Expression) -> usize {
        self.value(0, condition);
        self.emit(CMP | IMMEDIATE, [0; 3]);
        self.branch(Condition::Equal)
    }

    fn set_target(&mut self, branch: usize, target: usize) {
        self.words[branch] |= target.wrapping_sub(branch + 2) as u32 & 0xFF_FFFF;
    }

    fn repeat_while(&mut self, condition: &Expression, body: &[Statement]) {
        let (start, exit) = (self.words.len(), self.branch_unless(condition));
        self.statements(body);
        let again = self.branch(Condition::Always);
        self.set_target(again, start);
        self.set_target(exit, self.words.len());
    }

    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Comment(_) => {}
                Statement::Declare(name, value) => self.assign(&Expression::number(name), value),
                Statement::Assign(place, value) => self.assign(place, value),
                Statement::While(condition, body) => self.repeat_while(condition, body),
                Statement::For(name, [first, end], body) => {
                    let counter = Expression::number(name);
                    self.assign(&counter, first);
                    self.repeat_while(&counter.less(end), &[&body[..], &[counter.set(&counter + 1)]].concat());
                }
                Statement::If(condition, then, otherwise) => {
                    let to_otherwise = self.branch_unless(condition);
                    self.statements(then);
                    let to_end = self.branch(Condition::Always);
                    self.set_target(to_otherwise, self.words.len());
                    self.statements(otherwise);
                    self.set_target(to_end, self.words.len());
                }
            }
        }
    }
}
