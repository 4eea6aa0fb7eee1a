//! Detects a source's dialect from the keywords and punctuation that only some dialects use.

use strum::{IntoEnumIterator, VariantArray};

use super::Dialect::{self, Asar, Bass, C, Ca65, Tass64, Wla};
use super::text::{is_among, split_word, starts_with_name};

/// Detection reads at most this many lines, to save scanning a huge file twice.
const LINES_SAMPLED: usize = 20_000;
/// The score of a clue that points clearly at a dialect.
const STRONG: usize = 8;

/// Keywords that start a statement, the dialects that use them, and the score that they add.
const WORDS: &[(&str, &[Dialect], usize)] = &[
    ("db dw dl dd", &[Asar, Bass], STRONG),
    (".byte .word .dword .addr", &[Ca65, Tass64], STRONG),
    (".db .dw .dl", &[Wla], 2 * STRONG),
    (
        "org lorom hirom sa1rom freecode freedata incsrc endmacro endif endwhile endfor fillbyte math asar",
        &[Asar],
        STRONG,
    ),
    (
        ".p816 .a8 .a16 .i8 .i16 .smart .res .byt .faraddr .endrep .endrepeat .endmacro .endmac .scope .importzp \
         .global .setcpu .rodata .code .lobytes .hibytes .dbyt .endenum .local .set .feature",
        &[Ca65],
        STRONG,
    ),
    (".segment .proc .endproc", &[Ca65], STRONG / 2),
    (".define .repeat .macro .export .import", &[Ca65, Wla], 2),
    (
        ".ends .endr .dsb .dsw .ramsection .memorymap .accu .index .bank .redefine .def .dbsin .dwsin .ende",
        &[Wla],
        STRONG,
    ),
    (
        ".for .next .endfor .endrept .fill .char .sint .long .text .block .bend .pend .logical .as .al .xs .xl .cpu \
         .cerror .var .databank .dpage .send .binary .fi .elsif",
        &[Tass64],
        STRONG,
    ),
    ("constant variable architecture arch origin evaluate define insert scope inline output", &[Bass], STRONG / 2),
    ("const static unsigned constexpr extern typedef void uint8_t uint16_t u8 u16 s16 u32 alignas", &[C], 2 * STRONG),
];

/// Directives that, alone on a line, are as likely to be Asar's sublabels.
const ALSO_SUBLABELS: &str =
    ".next .code .block .scope .fill .text .long .index .bank .set .local .global .send .char .byte .word .addr";

/// The score of each dialect. A clue counts only once, so that a long table cannot outweigh a few distinctive lines.
#[derive(Default)]
struct Clues {
    seen: Vec<&'static str>,
    scores: [usize; Dialect::VARIANTS.len()],
}

impl Clues {
    fn note(&mut self, found: bool, clue: &'static str, dialects: &[Dialect], weight: usize) {
        if found && !self.seen.contains(&clue) {
            self.seen.push(clue);
            for &dialect in dialects.iter() {
                self.scores[dialect as usize] += weight;
            }
        }
    }

    fn read_line(&mut self, line: &str) {
        let slashes = line.split(';').next().is_some_and(|code| code.contains("//"));
        self.note(slashes, "// comment", &[Bass, C], STRONG / 2);
        let line = line.split("//").next().unwrap_or(line);
        let (code, after) = line.split_once(';').unwrap_or((line, ""));
        let data_follows = is_among(split_word(after).0, "db dw dl") && !code.ends_with([' ', '\t']);
        let code = code.trim();
        let separated = data_follows && !code.is_empty();
        self.note(separated, "; separator", &[Bass], STRONG / 2);
        self.note(!separated && !after.trim().is_empty(), "; comment", &[Asar, Ca65, Wla, Tass64], 3);

        let (first, rest) = split_word(code);
        let (second, _) = split_word(rest.trim_start_matches(':'));
        let labelled = starts_with_name(first) && (rest.starts_with(':') || second.starts_with('.'));
        let sublabelled = first.starts_with('.') && is_among(second, "db dw dl dd");
        self.note(sublabelled, "sublabel", &[Asar], 2 * STRONG);
        let keyword = if labelled && !second.is_empty() { second } else { first };
        let may_be_sublabel = rest.is_empty() && is_among(first, ALSO_SUBLABELS);
        if labelled || !(rest.starts_with([':', '=']) || may_be_sublabel || sublabelled) {
            for &(words, dialects, weight) in WORDS {
                self.note(is_among(keyword, words), words, dialects, weight);
            }
        }
        let bare_label = labelled && !rest.starts_with(':') && is_among(second, ".byte .word .macro .proc .block");
        let lone_name = starts_with_name(line) && rest.is_empty() && first.len() > 3;
        let is_call =
            first.len() > 3 && starts_with_name(first) && code[first.len()..].starts_with('(') && code.ends_with(')');
        let directive = code.strip_prefix('#').map_or("", |rest| split_word(rest).0);
        self.note(bare_label, "label without a colon", &[Tass64], STRONG);
        self.note(lone_name, "name alone", &[Tass64, Wla], 1);
        self.note(is_among(first, ".rept .endm .while"), "shared block", &[Tass64, Wla], 2);
        self.note(is_among(first, ".section"), "section", &[Tass64, Wla], 2);
        self.note(code.starts_with("* =") || code.starts_with("*="), "origin", &[Tass64], STRONG);
        self.note(code.contains("range(") || code.contains("#`"), "64tass operator", &[Tass64], STRONG / 2);
        self.note(code.contains(".loword") || code.contains("#^"), "ca65 operator", &[Ca65], STRONG / 2);
        self.note(is_among(directive, "include define pragma ifndef ifdef"), "preprocessor", &[C], 2 * STRONG);
        self.note(code.contains("] =") && code.contains('{') || code.contains("[]"), "array", &[C], 2 * STRONG);
        self.note(code.starts_with(['!', '%']), "define or macro call", &[Asar], STRONG);
        self.note(code.contains("|!") || code.contains("#!"), "define in an operand", &[Asar], STRONG);
        self.note(code.contains(" : ") && !code.contains('?'), ": separator", &[Asar], STRONG);
        self.note(code.len() > 1 && code.ends_with('{'), "brace", &[Bass, C], STRONG / 2);
        self.note(first == "include" && rest.starts_with('"'), "include with a file", &[Bass], STRONG);
        self.note(is_call, "call with no sign", &[Bass], STRONG / 2);
        self.note(code.contains("0x"), "0x", &[Bass, C, Wla], 4);
    }
}

pub fn dialect(text: &str, extension: &str) -> Dialect {
    let mut clues = Clues::default();
    clues.note(is_among(extension, "c h cpp hpp cc cxx"), "C extension", &[C], 4 * STRONG);
    clues.note(extension == "s", "ca65 extension", &[Ca65], 1);
    let mut in_comment = false;
    for line in text.lines().take(LINES_SAMPLED) {
        in_comment |= line.trim_start().starts_with("/*");
        if !in_comment {
            clues.read_line(line);
        }
        in_comment &= !line.contains("*/");
    }
    // The last maximum wins, so reversing gives ties to the more common dialect.
    Dialect::iter().rev().max_by_key(|&dialect| clues.scores[dialect as usize]).unwrap_or(Asar)
}
