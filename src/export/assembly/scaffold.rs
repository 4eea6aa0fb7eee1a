//! The directives that each assembler needs around a program: sections, exported names and bank checks.

use super::program::SectionKind;
use crate::asm::{Dialect, Label, Line};
use crate::export::ExportError;
use crate::export::bundle::Bundle;
use crate::project::settings::Toolchain;

const CROSSES: &str = "HDMA tables must not cross a bank";

pub struct Scaffold {
    pub dialect: Dialect,
    /// Whether a tool such as UberASM includes the file and places it, in one bank.
    pub is_placed_by_tool: bool,
    /// The prefix of section names and of the file's helper symbols.
    pub(super) prefix: Label,
    /// ca65's segment names: for the code, for the first data bank, and the stem that further banks add a number to.
    pub(super) segments: [String; 3],
}

/// The user's name for a segment, or else `usual`.
fn segment(name: &str, usual: &str) -> Result<String, ExportError> {
    let is_identifier = name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        && !name.starts_with(|first: char| first.is_ascii_digit());
    match name {
        "" => Ok(usual.to_owned()),
        _ if is_identifier => Ok(name.to_owned()),
        _ => Err(ExportError::BadSegmentName(name.to_owned())),
    }
}

impl Scaffold {
    pub fn new(bundle: &Bundle<'_>, dialect: Dialect) -> Result<Self, ExportError> {
        let settings = &bundle.settings;
        let further_banks = if bundle.toolchain == Some(Toolchain::Libsfx) { "ROM" } else { "RODATA" };
        let segments = match dialect {
            Dialect::Ca65 => [
                segment(&settings.code_segment, "CODE")?,
                segment(&settings.data_segment, "RODATA")?,
                segment(&settings.data_segment, further_banks)?,
            ],
            Dialect::Asar | Dialect::Wla | Dialect::Tass64 | Dialect::Bass => Default::default(),
        };
        Ok(Self { dialect, is_placed_by_tool: false, prefix: bundle.labels.fixed("section"), segments })
    }

    /// Whether the code is placed apart from the data.
    pub fn has_linker(&self) -> bool {
        matches!(self.dialect, Dialect::Ca65 | Dialect::Wla)
    }

    /// A hash of the prefix, which tells this export's blocks of Asar free space from any others.
    fn signature(&self) -> String {
        format!(
            "${:08X}",
            self.prefix
                .to_string()
                .bytes()
                .fold(0x811C_9DC5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
                >> 1
        )
    }

    /// A patch with no hook has nothing to `autoclean` through, so it looks for its own earlier blocks.
    fn asar_opening(&self) -> String {
        let name = format!("!{}", self.prefix);
        let signature = self.signature();
        format!(
            "; This file needs Asar 1.90 or later.
; If included, it assembles in place. As a patch, it frees its earlier copy and finds free space.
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
                {name}_at #= {name}_at+8 ; no RATS tag starts in between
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

    pub fn many_banks_note(&self, banks: usize) -> Result<String, ExportError> {
        let [_, _, further] = &self.segments;
        Ok(match self.dialect {
            _ if self.is_placed_by_tool => return Err(ExportError::TooBigForLevelFile),
            Dialect::Ca65 => {
                format!("The tables need {banks} banks: give the linker segments {further}1 to {further}{}.", banks - 1)
            }
            Dialect::Asar | Dialect::Wla => format!("The tables need {banks} banks, which the assembler finds."),
            Dialect::Tass64 | Dialect::Bass => {
                format!("The tables need {banks} banks: set the origin at each comment that starts another bank.")
            }
        })
    }

    /// The directives that start the file. They save the including file's assembler state, which [`Self::closing`]
    /// restores.
    pub fn opening(&self, public: &[Label]) -> String {
        let name = &self.prefix;
        match self.dialect {
            _ if self.is_placed_by_tool => String::new(),
            Dialect::Ca65 => format!(
                "; Use .include on this file, or assemble it alone and .import the routines.\n\
                 .ifp816\n    {name}_a = .asize\n    {name}_i = .isize\n.endif\n.p816\n.i16\n.pushseg\n{}",
                self.exports(public)
            ),
            Dialect::Asar => self.asar_opening(),
            Dialect::Wla => ".include \"hdr.asm\"\n.index 16".to_owned(),
            Dialect::Tass64 => {
                format!("    .cpu \"65816\"\n    .virtual\n{name}_a lda #0\n{name}_i ldx #0\n    .endv\n    .xl")
            }
            Dialect::Bass => "architecture wdc65816".to_owned(),
        }
    }

    /// Exports the names to other files, for assemblers that have a linker.
    pub fn exports(&self, names: &[Label]) -> String {
        names.iter().filter(|_| self.has_linker()).map(|name| format!(".export {name}\n")).collect()
    }

    pub fn closing(&self, entry_points: &[Label]) -> String {
        let name = &self.prefix;
        match self.dialect {
            Dialect::Ca65 => format!(
                ".popseg\n.a8\n.i8\n.ifdef {name}_a\n    .if {name}_a = 16\n        .a16\n    .endif\n    .if {name}_i = 16\n        .i16\n    .endif\n.else\n    .p02\n.endif"
            ),
            Dialect::Tass64 => format!(
                "    .as\n    .xs\n    .if size({name}_a) == 3\n    .al\n    .endif\n    .if size({name}_i) == 3\n    .xl\n    .endif"
            ),
            Dialect::Wla => ".accu 8\n.index 8".to_owned(),
            Dialect::Asar if !entry_points.is_empty() && !self.is_placed_by_tool => {
                let prints = entry_points.iter().map(|label| format!("    print \"{label} is at $\", hex({label})\n"));
                format!("if !{name}_is_patch\n{}endif", prints.collect::<String>())
            }
            Dialect::Asar | Dialect::Bass => String::new(),
        }
    }

    /// The directives that start and end a section.
    pub fn section(&self, kind: SectionKind) -> (String, &'static str) {
        let [code, data, further] = &self.segments;
        let (name, bank) = match kind {
            SectionKind::Code => ("code".to_owned(), 0),
            SectionKind::Frames => ("frames".to_owned(), 0),
            SectionKind::Tables(bank) => (bank.to_string(), bank),
        };
        let start = match (self.dialect, bank) {
            (Dialect::Wla, _) => return (format!(".section \"{}_{name}\" superfree", self.prefix), ".ends"),
            (Dialect::Ca65, 0) => format!(".segment \"{}\"", if kind == SectionKind::Code { code } else { data }),
            (Dialect::Ca65, _) => format!(".segment \"{further}{bank}\""),
            (_, 0) => String::new(),
            (Dialect::Asar, _) => format!(
                "if canread1($00FFD5)\n    freedata cleaned\n    dd {}\nelse\n    org ${bank:02X}8000\nendif",
                self.signature()
            ),
            (Dialect::Tass64 | Dialect::Bass, _) => {
                self.dialect.print(&[Line::Comment("Start another bank here.".to_owned())])
            }
        };
        (start, "")
    }

    /// An assertion that the `length` bytes from `label` are in one bank. WLA-DX needs none, as a section always is.
    pub fn bank_check(&self, label: &Label, length: usize) -> String {
        let crosses = format!("({label} & $FFFF) + {length} > $10000");
        match self.dialect {
            Dialect::Ca65 => format!(".assert .loword({label}) + {length} <= $10000, lderror, \"{CROSSES}\""),
            Dialect::Asar => format!("assert ({label}&$FFFF)+{length} <= $10000, \"{CROSSES}\""),
            Dialect::Wla => String::new(),
            Dialect::Tass64 => format!("    .cerror {crosses}, \"{CROSSES}\""),
            Dialect::Bass => format!("if {crosses} {{\n    error \"{CROSSES}\"\n}}"),
        }
    }
}
