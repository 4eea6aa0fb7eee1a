//! Prints the typed code and arrays of the GBA's and DS's routines as C.

use std::cell::Cell;

use super::{Source, indented};
use crate::asm::Label;
use crate::export::handheld::arrays::Array;
use crate::export::handheld::code::{Element, Expression, Kind, Operator, Statement};
use crate::export::names::Labels;

/// Prints the routines as C, and notes which helpers the printed code needs.
pub struct Printer {
    clamp: Label,
    /// The type through which words are stored into an array of halfwords.
    word: Label,
    needs_clamp: Cell<bool>,
    needs_word: Cell<bool>,
}

fn type_name(element: Element) -> &'static str {
    match element {
        Element::Halfword => "uint16_t",
        Element::Signed => "int16_t",
        Element::Word => "uint32_t",
        Element::Address => "uint16_t *const",
    }
}

fn sign(operator: Operator) -> &'static str {
    use Operator::*;
    match operator {
        Add => "+",
        Subtract => "-",
        Multiply => "*",
        ShiftLeft => "<<",
        ShiftRight => ">>",
        And => "&",
        Or => "|",
        Less => "<",
        AtLeast => ">=",
        Equal => "==",
    }
}

impl Printer {
    pub fn new(labels: &Labels) -> Self {
        let [clamp, word] = ["vblank_clamp", "vblank_word"].map(|name| labels.fixed(name));
        Self { clamp, word, needs_clamp: Cell::new(false), needs_word: Cell::new(false) }
    }

    /// Prints the helpers that the code printed so far needs. They must come before that code in the file.
    pub fn helpers(&self, out: &mut Source) {
        if self.needs_word.get() {
            out.line(format!("\ntypedef uint32_t __attribute__((may_alias)) {};", self.word));
        }
        if self.needs_clamp.get() {
            let body = ["return (unsigned)value <= (unsigned)most ? value : value < 0 ? 0 : most;".to_owned()];
            out.function(&format!("static inline int {}(int value, int most)", self.clamp), &body);
        }
    }

    /// Prints an array. `storage` is `const`, or the SDK's attribute that puts the array in RAM.
    pub fn array(&self, out: &mut Source, storage: &str, array: &Array) {
        let alignment = if array.element == Element::Halfword { " __attribute__((aligned(4)))" } else { "" };
        let declaration =
            format!("{storage} {} {}[{}]{alignment}", type_name(array.element), array.label, array.items().count());
        let line = |(items, comment): &(Vec<Expression>, String)| {
            (items.iter().map(|item| self.expression(item)).collect(), comment.clone())
        };
        out.array(&declaration, array.lines.iter().map(line));
    }

    /// The C type, ending in the space or star that goes before a name.
    fn kind(&self, kind: Kind) -> String {
        match kind {
            Kind::Number => "int ".to_owned(),
            Kind::ReadOnly(element) => format!("const {} *", type_name(element)),
            Kind::Writable(Element::Word) => {
                self.needs_word.set(true);
                format!("{} *", self.word)
            }
            Kind::Writable(element) => format!("{} *", type_name(element)),
        }
    }

    pub fn expression(&self, expression: &Expression) -> String {
        match expression {
            Expression::Number(number) => number.to_string(),
            Expression::Hex(number) => format!("0x{number:04X}"),
            Expression::Variable(name, _) | Expression::Array(name, _) => name.to_string(),
            Expression::Volatile(address, element) => format!("*(volatile {} *)0x{address:08X}", type_name(*element)),
            Expression::Item(operands) => {
                format!("{}[{}]", self.bracketed(&operands[0]), self.expression(&operands[1]))
            }
            Expression::Clamp(operands) => {
                self.needs_clamp.set(true);
                format!("{}({}, {})", self.clamp, self.expression(&operands[0]), self.expression(&operands[1]))
            }
            Expression::Cast(kind, value) if kind.element() == value.kind().element() => self.expression(value),
            Expression::Cast(kind, value) => format!("({}){}", self.kind(*kind).trim_end(), self.bracketed(value)),
            Expression::Binary(operator, operands) => {
                let [first, second] = [0, 1].map(|side| self.operand(*operator, &operands[side], side));
                format!("{first} {} {second}", sign(*operator))
            }
        }
    }

    fn bracketed(&self, expression: &Expression) -> String {
        let text = self.expression(expression);
        if let Expression::Binary(..) = expression { format!("({text})") } else { text }
    }

    /// Prints an operand, with brackets unless C's precedence is obvious to any reader.
    fn operand(&self, outer: Operator, operand: &Expression, side: usize) -> String {
        use Operator::*;
        match (operand, outer, side) {
            (Expression::Binary(Multiply, _), Add | Subtract, _)
            | (Expression::Binary(Add | Subtract, _), Add | Subtract, 0)
            | (Expression::Binary(Add | Subtract | Multiply, _), Less | AtLeast | Equal, _) => self.expression(operand),
            _ => self.bracketed(operand),
        }
    }

    fn assignment(&self, place: &Expression, value: &Expression) -> String {
        let target = self.expression(place);
        match value {
            Expression::Binary(operator, operands) if operands[0] == *place => match (operator, &operands[1]) {
                (Operator::Add | Operator::Subtract, Expression::Number(1)) => {
                    format!("{target}{};", sign(*operator).repeat(2))
                }
                (_, amount) => format!("{target} {}= {};", sign(*operator), self.expression(amount)),
            },
            _ => format!("{target} = {};", self.expression(value)),
        }
    }

    pub fn statements(&self, statements: &[Statement]) -> Vec<String> {
        let mut lines = Vec::new();
        for statement in statements {
            let mut nest = |start: String, bodies: [&[Statement]; 2]| {
                lines.push(format!("{start} {{"));
                lines.extend(indented(self.statements(bodies[0])));
                lines.extend((!bodies[1].is_empty()).then(|| "} else {".to_owned()));
                lines.extend(indented(self.statements(bodies[1])));
                "}".to_owned()
            };
            let last_line = match statement {
                Statement::Comment(text) => format!("/* {text} */"),
                Statement::Declare(name, value) => {
                    format!("{}{name} = {};", self.kind(value.kind()), self.expression(value))
                }
                Statement::Assign(place, value) => self.assignment(place, value),
                Statement::If(condition, then, otherwise) => {
                    nest(format!("if ({})", self.expression(condition)), [then, otherwise])
                }
                Statement::While(condition, body) => {
                    nest(format!("while ({})", self.expression(condition)), [body, &[]])
                }
                Statement::For(name, range, body) => {
                    let [first, end] = range.each_ref().map(|bound| self.expression(bound));
                    nest(format!("for (int {name} = {first}; {name} < {end}; {name}++)"), [body, &[]])
                }
            };
            lines.push(last_line);
        }
        lines
    }
}
