//! Prints lines of source in the syntax of each supported assembler.

use super::{Instruction, Label, Line, Mnemonic, Mode, Value, Width};

const COMMENT_COLUMN: usize = 40;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Ca65,
    Asar,
    Wla,
    Tass64,
    Bass,
}

impl Dialect {
    /// Returns the lines as source text, each ending with a line break.
    pub fn print(self, lines: &[Line]) -> String {
        lines.iter().filter_map(|line| self.line(line)).map(|text| text.trim_end().to_owned() + "\n").collect()
    }

    /// Returns a line's text, or `None` for a directive that this assembler does not need.
    fn line(self, line: &Line) -> Option<String> {
        let (byte, word) = match self {
            Self::Ca65 | Self::Tass64 => (".byte", ".word"),
            Self::Wla => (".db", ".dw"),
            Self::Asar | Self::Bass => ("db", "dw"),
        };
        let marker = if self == Self::Bass { "//" } else { ";" };
        let indented = |text: &str, comment: &str| match comment {
            "" => format!("    {text}"),
            _ => format!("    {text:<0$} {marker} {comment}", COMMENT_COLUMN - 5),
        };
        Some(match line {
            Line::Blank => String::new(),
            Line::Comment(comment) => format!("{marker} {comment}"),
            Line::Label(label) => format!("{label}:"),
            Line::Define(label, address) => match self {
                Self::Wla => format!(".define {label} ${address:06X}"),
                Self::Bass => format!("constant {label} = ${address:06X}"),
                Self::Ca65 | Self::Tass64 | Self::Asar => format!("{label} = ${address:06X}"),
            },
            Line::Bytes(bytes, comment) => {
                let values: Vec<String> = bytes.iter().map(|&value| self.value(&value.into(), 1)).collect();
                indented(&format!("{byte} {}", values.join(", ")), comment)
            }
            Line::Byte(value, comment) => indented(&format!("{byte} {}", self.value(value, 1)), comment),
            Line::Word(value, comment) => indented(&format!("{word} {}", self.value(value, 2)), comment),
            Line::Instruction(instruction, comment) => indented(&self.instruction(instruction), comment),
            Line::Accumulator(width) => {
                let [narrow, wide] = match self {
                    Self::Ca65 => [".a8", ".a16"],
                    Self::Tass64 => [".as", ".al"],
                    Self::Wla => [".accu 8", ".accu 16"],
                    Self::Asar | Self::Bass => return None,
                };
                indented(if *width == Width::Word { wide } else { narrow }, "")
            }
        })
    }

    fn value(self, value: &Value, bytes: usize) -> String {
        let sum = |label: &Label, offset: usize| match offset {
            0 => label.to_string(),
            _ => format!("{label}+{offset}"),
        };
        match (value, self) {
            (Value::Number(number), _) => format!("${number:0digits$X}", digits = 2 * bytes),
            (Value::Remapped(address, by), _) => format!("${address:04X}|{by}"),
            (Value::Low(label, offset), Self::Ca65) => format!(".loword({})", sum(label, *offset)),
            (Value::Low(label, offset), Self::Tass64) => format!("<>({})", sum(label, *offset)),
            (Value::Address(label, offset) | Value::Low(label, offset), _) => sum(label, *offset),
            (Value::Bank(label), Self::Ca65) => format!("^{label}"),
            (Value::Bank(label), Self::Tass64) => format!("`{label}"),
            (Value::Bank(label), Self::Wla) => format!(":{label}"),
            (Value::Bank(label), Self::Asar | Self::Bass) => format!("{label}>>16"),
        }
    }

    /// Prints every operand with an explicit size, so that the encoding does not depend on where the code is placed.
    fn instruction(self, Instruction { mnemonic, mode, value }: &Instruction) -> String {
        let name = mnemonic.name();
        let bytes = mode.operand_bytes();
        let value = self.value(value, bytes);
        let size = ['b', 'b', 'w', 'l'][bytes];
        let sized = |operand: String| match self {
            Self::Ca65 | Self::Tass64 if operand.starts_with('#') => format!("{name} {operand}"),
            Self::Ca65 => format!("{name} {}:{operand}", ['z', 'z', 'a', 'f'][bytes]),
            Self::Tass64 => format!("{name} @{size} {operand}"),
            Self::Asar | Self::Wla | Self::Bass => format!("{name}.{size} {operand}"),
        };
        match mode {
            Mode::Accumulator if self != Self::Bass => format!("{name} a"),
            Mode::Implied | Mode::Accumulator => name,
            Mode::Relative => format!("{name} {value}"),
            Mode::Long if matches!(mnemonic, Mnemonic::Jsl | Mnemonic::Jml) => format!("{name} {value}"),
            Mode::Flags => format!("{name} #{value}"),
            Mode::Immediate8 | Mode::Immediate16 => sized(format!("#{value}")),
            Mode::Direct | Mode::Absolute | Mode::Long => sized(value),
            // Without `,b`, 64tass would check the address against the last data bank that was declared.
            Mode::AbsoluteY if self == Self::Tass64 => format!("{name} #{value},b,y"),
            Mode::AbsoluteY => sized(format!("{value},y")),
            Mode::LongX => sized(format!("{value},x")),
            Mode::Stack => format!("{name} {value},s"),
            Mode::ViaStack => format!("{name} ({value},s),y"),
        }
    }
}
