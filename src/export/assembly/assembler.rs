//! How each assembler spells things.

use super::code::{Line, Operand, Value};
use crate::project::settings::Assembler;

const COMMENT_COLUMN: usize = 40;
const CROSSES: &str = "HDMA tables must not cross a bank";

/// What a file calls its sections.
pub struct Layout {
    /// What their names start with, and the names of whatever else the file needs for itself.
    pub prefix: String,
    /// ca65's segments after the first, without their numbers.
    pub bank_name: &'static str,
}

impl Layout {
    /// Marks the free space that Asar gives this export, and no other.
    fn signature(&self) -> String {
        format!(
            "${:08X}",
            self.prefix.bytes().fold(0x811C_9DC5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
                >> 1
        )
    }

    /// A patch with no hook has nothing to `autoclean` through, so it looks for its own earlier blocks.
    fn asar_opening(&self) -> String {
        let name = format!("!{}", self.prefix);
        let signature = self.signature();
        format!(
            "; Included, it goes where it is put. As a patch of its own, it frees its earlier copy and finds free space.
{name}_is_patch = 0
if pc() < 0
    if canread1($00FFD5)
        {name}_is_patch = 1
        {name}_at = $80000
        {name}_end = $80000
        while read1(pctosnes(min({name}_at, $3FFFF0)), 256) < 256 && {name}_at < $3FFFF0
            if read4(pctosnes({name}_at), 0) == $52415453
                if read4(pctosnes({name}_at+8)) == {signature}
                    autoclean pctosnes({name}_at+8)
                endif
                {name}_at #= {name}_at+read2(pctosnes({name}_at+4))+9
                {name}_end #= {name}_at
            elseif {name}_at > {name}_end+$10000
                {name}_at #= ({name}_at|$1FFFFF)+1 ; each 2 MiB fills from its start
                {name}_end #= {name}_at
            elseif read4(pctosnes({name}_at+8), 0) == 0
                {name}_at #= {name}_at+8 ; no tag starts in between
            else
                {name}_at #= {name}_at+1
            endif
        endwhile
        freecode cleaned
        dd {signature}
    else
        org $008000
    endif
endif"
        )
    }
}

impl Assembler {
    pub fn many_banks_note(self, banks: usize, bank_name: &str) -> Result<String, String> {
        Ok(match self {
            Self::Uberasm => {
                return Err("the tables need more than the one bank that a level file has; shorten the loop".to_owned());
            }
            Self::Ca65 => {
                format!(
                    "The tables need {banks} banks: give the linker segments {bank_name}1 to {bank_name}{}.",
                    banks - 1
                )
            }
            Self::Asar | Self::Wla => format!("The tables need {banks} banks, which the assembler finds."),
            Self::Tass64 | Self::Bass => format!("The tables need {banks} banks: set the origin where each is marked."),
        })
    }

    /// Notes the state of the including file, which [`Self::closing`] gives back.
    pub fn opening(self, public: &[String], layout: &Layout) -> String {
        let name = &layout.prefix;
        match self {
            Self::Ca65 => format!(
                ".ifp816\n    {name}_a = .asize\n    {name}_i = .isize\n.endif\n.p816\n.i16\n.pushseg\n{}",
                self.exports(public)
            ),
            Self::Asar => layout.asar_opening(),
            Self::Uberasm => String::new(),
            Self::Wla => ".include \"hdr.asm\"\n.index 16".to_owned(),
            Self::Tass64 => {
                format!("    .cpu \"65816\"\n    .virtual\n{name}_a lda #0\n{name}_i ldx #0\n    .endv\n    .xl")
            }
            Self::Bass => "architecture wdc65816".to_owned(),
        }
    }

    /// Lets other files use these names, where they cannot anyway.
    pub fn exports(self, names: &[String]) -> String {
        let lines =
            names.iter().filter(|_| matches!(self, Self::Ca65 | Self::Wla)).map(|name| format!(".export {name}"));
        lines.collect::<Vec<_>>().join("\n")
    }

    pub fn closing(self, entry_points: &[String], layout: &Layout) -> String {
        let name = &layout.prefix;
        match self {
            Self::Ca65 => format!(
                ".popseg\n.a8\n.i8\n.ifdef {name}_a\n    .if {name}_a = 16\n        .a16\n    .endif\n    .if {name}_i = 16\n        .i16\n    .endif\n.else\n    .p02\n.endif"
            ),
            Self::Tass64 => format!(
                "    .as\n    .xs\n    .if size({name}_a) == 3\n    .al\n    .endif\n    .if size({name}_i) == 3\n    .xl\n    .endif"
            ),
            Self::Wla => ".accu 8\n.index 8".to_owned(),
            Self::Asar if !entry_points.is_empty() => {
                let prints = entry_points.iter().map(|label| format!("    print \"{label} is at $\", hex({label})\n"));
                format!("if !{name}_is_patch\n{}endif", prints.collect::<String>())
            }
            Self::Asar | Self::Uberasm | Self::Bass => String::new(),
        }
    }

    /// What starts and what ends a section of code, or the numbered bank of data.
    pub fn section(self, layout: &Layout, name: &str, data: Option<usize>) -> (String, &'static str) {
        let start = match (self, data) {
            (Self::Wla, _) => return (format!(".section \"{}_{name}\" superfree", layout.prefix), ".ends"),
            (Self::Ca65, None) => ".segment \"CODE\"".to_owned(),
            (Self::Ca65, Some(0)) => ".segment \"RODATA\"".to_owned(),
            (Self::Ca65, Some(number)) => format!(".segment \"{}{number}\"", layout.bank_name),
            (_, None | Some(0)) => String::new(),
            (Self::Asar, Some(number)) => {
                format!(
                    "if canread1($00FFD5)\n    freedata cleaned\n    dd {}\nelse\n    org ${number:02X}8000\nendif",
                    layout.signature()
                )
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
            Line::Define(name, address) => match self {
                Self::Wla => format!(".define {name} ${address:06X}"),
                Self::Bass => format!("constant {name} = ${address:06X}"),
                Self::Ca65 | Self::Tass64 | Self::Asar | Self::Uberasm => format!("{name} = ${address:06X}"),
            },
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
            Operand::AtY(offset) if self == Self::Tass64 => format!("{mnemonic} #${offset:04X},b,y"),
            Operand::AtY(offset) => sized('w', format!("${offset:04X},y")),
            Operand::Long(value) => sized('l', self.value(value)),
            Operand::LongX(value) => sized('l', format!("{},x", self.value(value))),
            Operand::Stack(offset) => format!("{mnemonic} ${offset:02X},s"),
            Operand::ViaStack(offset) => format!("{mnemonic} (${offset:02X},s),y"),
            Operand::Branch(label) => format!("{mnemonic} {label}"),
        }
    }
}
