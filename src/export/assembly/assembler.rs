//! How each assembler spells things.

use super::code::{Line, Operand, Value};
use crate::project::settings::Assembler;

const COMMENT_COLUMN: usize = 40;
const CROSSES: &str = "HDMA tables must not cross a bank";

impl Assembler {
    pub fn many_banks_note(self, banks: usize) -> Result<String, String> {
        Ok(match self {
            Self::Uberasm => {
                return Err("the tables need more than the one bank that a level file has; shorten the loop".to_owned());
            }
            Self::Ca65 => {
                format!("The tables need {banks} banks: give the linker segments RODATA1 to RODATA{}.", banks - 1)
            }
            Self::Asar | Self::Wla => format!("The tables need {banks} banks, which the assembler finds."),
            Self::Tass64 | Self::Bass => format!("The tables need {banks} banks: set the origin where each is marked."),
        })
    }

    pub fn opening(self, public: &[String]) -> String {
        match self {
            Self::Ca65 => format!(".p816\n.i16\n.pushseg\n{}", public.iter().map(|label| format!(".export {label}")).collect::<Vec<_>>().join("\n")),
            Self::Asar => "; Included, it goes where it is put. As a patch of its own, it finds free space.\n\
                if pc() < 0\n    if canread1($00FFD5)\n        freecode cleaned\n    else\n        org $008000\n    endif\nendif"
                .to_owned(),
            Self::Uberasm => String::new(),
            Self::Wla => ".include \"hdr.asm\"\n.index 16".to_owned(),
            Self::Tass64 => "    .cpu \"65816\"\n    .xl".to_owned(),
            Self::Bass => "architecture wdc65816".to_owned(),
        }
    }

    pub fn closing(self) -> &'static str {
        if self == Self::Ca65 { ".popseg" } else { "" }
    }

    /// What starts and what ends a section of code, or the numbered bank of data.
    pub fn section(self, name: &str, data: Option<usize>) -> (String, &'static str) {
        let start = match (self, data) {
            (Self::Wla, _) => return (format!(".section \"{name}\" superfree"), ".ends"),
            (Self::Ca65, None) => ".segment \"CODE\"".to_owned(),
            (Self::Ca65, Some(0)) => ".segment \"RODATA\"".to_owned(),
            (Self::Ca65, Some(number)) => format!(".segment \"RODATA{number}\""),
            (_, None | Some(0)) => String::new(),
            (Self::Asar, Some(number)) => {
                format!("if canread1($00FFD5)\n    freedata cleaned\nelse\n    org ${number:02X}8000\nendif")
            }
            (Self::Uberasm | Self::Tass64 | Self::Bass, Some(_)) => {
                self.line(&Line::Comment("Start another bank here.".to_owned()))
            }
        };
        (start, "")
    }

    /// Stops the build unless the `length` bytes from `label` on are in one bank. A WLA-DX section always is.
    pub fn guard(self, label: &str, length: usize) -> String {
        let crosses = format!("({label} & $FFFF) + {length} > $10000");
        match self {
            Self::Ca65 => format!(".assert .loword({label}) + {length} <= $10000, lderror, \"{CROSSES}\""),
            Self::Asar | Self::Uberasm => format!("assert ({label}&$FFFF)+{length} <= $10000, \"{CROSSES}\""),
            Self::Wla => String::new(),
            Self::Tass64 => format!("    .cerror {crosses}, \"{CROSSES}\""),
            Self::Bass => format!("if {crosses} {{\n    error \"{CROSSES}\"\n}}"),
        }
    }

    pub fn line(self, line: &Line) -> String {
        let (byte, word) = match self {
            Self::Ca65 | Self::Tass64 => (".byte", ".word"),
            Self::Wla => (".db", ".dw"),
            Self::Asar | Self::Uberasm | Self::Bass => ("db", "dw"),
        };
        let marker = if self == Self::Bass { "//" } else { ";" };
        let indented = |text: String, comment: &str| match comment {
            "" => format!("    {text}"),
            _ => format!("    {text:<0$} {marker} {comment}", COMMENT_COLUMN - 5),
        };
        match line {
            Line::Blank => String::new(),
            Line::Comment(comment) => format!("{marker} {comment}"),
            Line::Label(label) => format!("{label}:"),
            Line::Bytes(values, comment) => indented(
                format!("{byte} {}", values.iter().map(|value| self.value(value)).collect::<Vec<_>>().join(", ")),
                comment,
            ),
            Line::Word(value) => indented(format!("{word} {}", self.value(value)), ""),
            Line::Op(mnemonic, operand, comment) => indented(self.instruction(mnemonic, operand), comment),
            Line::WideAccumulator(wide) => match self {
                Self::Ca65 => indented(if *wide { ".a16" } else { ".a8" }.to_owned(), ""),
                Self::Tass64 => indented(if *wide { ".al" } else { ".as" }.to_owned(), ""),
                Self::Wla => indented(if *wide { ".accu 16" } else { ".accu 8" }.to_owned(), ""),
                Self::Asar | Self::Uberasm | Self::Bass => String::new(),
            },
        }
    }

    /// Whether a line means nothing in this dialect.
    pub fn skips(self, line: &Line) -> bool {
        matches!(line, Line::WideAccumulator(_)) && self.line(line).is_empty()
    }

    fn value(self, value: &Value) -> String {
        let sum = |label: &str, offset: usize| if offset == 0 { label.to_owned() } else { format!("{label}+{offset}") };
        match (value, self) {
            (Value::Number(number, digits), _) => format!("${number:0digits$X}"),
            (Value::Text(text), _) => text.clone(),
            (Value::Low(label, offset), Self::Ca65) => format!(".loword({})", sum(label, *offset)),
            (Value::Low(label, offset), Self::Tass64) => format!("<>({})", sum(label, *offset)),
            (Value::Address(label, offset) | Value::Low(label, offset), _) => sum(label, *offset),
            (Value::Bank(label), Self::Ca65) => format!("^{label}"),
            (Value::Bank(label), Self::Tass64) => format!("`{label}"),
            (Value::Bank(label), Self::Wla) => format!(":{label}"),
            (Value::Bank(label), Self::Asar | Self::Uberasm | Self::Bass) => format!("{label}>>16"),
        }
    }

    /// Every operand states its size, so that nothing depends on where the code ends up.
    fn instruction(self, mnemonic: &str, operand: &Operand) -> String {
        let sized = |size: char, text: String| match (self, size) {
            (Self::Ca65 | Self::Tass64, _) if text.starts_with('#') => format!("{mnemonic} {text}"),
            (Self::Ca65, 'l') => format!("{mnemonic} f:{text}"),
            (Self::Ca65, _) => format!("{mnemonic} a:{text}"),
            (Self::Tass64, _) => format!("{mnemonic} @{size} {text}"),
            (Self::Asar | Self::Uberasm | Self::Wla | Self::Bass, _) => format!("{mnemonic}.{size} {text}"),
        };
        match operand {
            Operand::Accumulator if self != Self::Bass => format!("{mnemonic} a"),
            Operand::None | Operand::Accumulator => mnemonic.to_owned(),
            Operand::Immediate8(value) => sized('b', format!("#{}", self.value(value))),
            Operand::Immediate16(value) => sized('w', format!("#{}", self.value(value))),
            Operand::Flags(mask) => format!("{mnemonic} #${mask:02X}"),
            Operand::Direct(value) => sized('b', self.value(value)),
            Operand::Absolute(value) => sized('w', self.value(value)),
            Operand::AtY if self == Self::Tass64 => format!("{mnemonic} #$0000,b,y"),
            Operand::AtY => sized('w', "$0000,y".to_owned()),
            Operand::Long(value) => sized('l', self.value(value)),
            Operand::LongX(value) => sized('l', format!("{},x", self.value(value))),
            Operand::TopOfStack => format!("{mnemonic} $01,s"),
            Operand::Branch(label) => format!("{mnemonic} {label}"),
        }
    }
}
