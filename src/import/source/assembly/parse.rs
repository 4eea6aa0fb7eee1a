//! Splits source into statements, and links each block's opening statement to its branches and its end.

use super::super::limits::{Budget, Meter};
use super::super::text::{code_bytes, excerpt, is_among, line_breaks, split_word, strip_prefix_any_case};
use super::super::{Dialect, SourceError};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Block {
    If,
    Loop,
    Macro,
    Enum,
    Struct,
    /// bass's namespaces, functions and bare braces.
    Braces,
    Ram,
    /// Emits nothing: unions, memory maps and headers.
    Skipped,
    Comment,
    /// May emit data that the importer cannot work out.
    Unsupported,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    Open(Block),
    /// An `else`, or an else-if when the statement's text is a condition.
    Else,
    End,
}

pub struct Statement<'a> {
    pub line: usize,
    pub role: Role,
    /// The keyword of a block's statement; for a 64tass macro, its name.
    pub head: &'a str,
    /// The text after the keyword. For a plain statement, the whole text including its indentation.
    pub text: &'a str,
    /// The index of the block's next branch or end.
    pub link: usize,
}

/// Lists each kind of block with the words that open it and the words that close it.
fn block_words(dialect: Dialect) -> &'static [(&'static str, Block, &'static str)] {
    match dialect {
        Dialect::Asar => &[
            ("if", Block::If, "endif"),
            ("while", Block::Loop, "endwhile endif"),
            ("for", Block::Loop, "endfor"),
            ("macro", Block::Macro, "endmacro"),
            ("struct", Block::Struct, "endstruct"),
        ],
        Dialect::Ca65 => &[
            (".if", Block::If, ".endif"),
            (".repeat", Block::Loop, ".endrep .endrepeat"),
            (".macro .mac", Block::Macro, ".endmacro .endmac"),
            (".enum", Block::Enum, ".endenum"),
            (".struct", Block::Struct, ".endstruct"),
            (".union", Block::Skipped, ".endunion"),
        ],
        Dialect::Wla => &[
            (".if", Block::If, ".endif"),
            (".repeat .rept .while", Block::Loop, ".endr"),
            (".macro", Block::Macro, ".endm"),
            (".enum", Block::Enum, ".ende"),
            (".ramsection", Block::Ram, ".ends"),
            (".struct", Block::Struct, ".endst"),
            (
                ".memorymap .rombankmap .snesheader .snesnativevector .snesemuvector .asciitable",
                Block::Skipped,
                ".endme .endro .endsnes .endnativevector .endemuvector .enda",
            ),
        ],
        Dialect::Tass64 => &[
            (".if", Block::If, ".endif .fi"),
            (".for .bfor .rept .brept .while .bwhile", Block::Loop, ".next .endfor .endrept .endwhile"),
            (".macro .segment", Block::Macro, ".endm .endmacro .endsegment"),
            (
                ".struct .union .function .virtual",
                Block::Skipped,
                ".ends .endstruct .endu .endunion .endf .endfunction .endv .endvirtual",
            ),
            (".comment", Block::Comment, ".endc .endcomment"),
            (".switch", Block::Unsupported, ".endswitch"),
        ],
        Dialect::Bass => &[("if", Block::If, ""), ("while", Block::Loop, ""), ("macro inline", Block::Macro, "")],
        Dialect::C => &[],
    }
}

/// Splits one line into its statements.
pub fn separate(line: &str, dialect: Dialect) -> impl Iterator<Item = &str> {
    let bytes = line.as_bytes();
    let is_separator = move |&(index, byte): &(usize, u8)| match (dialect, byte) {
        (Dialect::Asar, b':') => {
            index > 0
                && bytes[index - 1].is_ascii_whitespace()
                && bytes.get(index + 1).is_none_or(u8::is_ascii_whitespace)
        }
        (Dialect::Bass, b';') => true,
        _ => false,
    };
    let mut start = 0;
    let ends = code_bytes(line).filter(is_separator).map(|(index, _)| index).chain([line.len()]);
    ends.map(move |end| line[std::mem::replace(&mut start, end + 1)..end].trim_end()).filter(|text| !text.is_empty())
}

struct Unclosed {
    opening: usize,
    /// The statement whose link is still to be filled in.
    branch: usize,
    closing_words: &'static str,
}

struct Parser<'a> {
    dialect: Dialect,
    meter: Meter,
    statements: Vec<Statement<'a>>,
    unclosed: Vec<Unclosed>,
}

pub fn parse(code: &str, first_line: usize, dialect: Dialect) -> Result<Vec<Statement<'_>>, SourceError> {
    let mut parser = Parser { dialect, meter: Meter::default(), statements: Vec::new(), unclosed: Vec::new() };
    let mut number = first_line;
    for line in code.split('\n') {
        parser.meter.line.set(number);
        parser.line(line);
        parser.meter.check()?;
        number += 1 + line_breaks(line);
    }
    if let Some(block) = parser.unclosed.last() {
        let opening = &parser.statements[block.opening];
        parser.meter.line.set(opening.line);
        return Err(parser.meter.fault(format!("the block that {} opens is never closed", excerpt(opening.head))));
    }
    Ok(parser.statements)
}

impl<'a> Parser<'a> {
    fn line(&mut self, line: &'a str) {
        let first = self.statements.len();
        let outside = self.unclosed.len();
        for text in separate(line, self.dialect) {
            let repeats = self.is_in(|block| block.head.eq_ignore_ascii_case("rep"));
            if self.dialect == Dialect::Bass {
                self.brace_statement(text)
            } else {
                self.keyword_statement(text)
            }
            if repeats {
                self.close("");
            }
            if !self.meter.is_running() {
                return;
            }
        }
        // Asar's `if x : a : b` ends with its line.
        let last = self.statements.len().saturating_sub(1);
        let one_line_if = self.unclosed.len() == outside + 1 && self.unclosed[outside].opening == first && last > first;
        if self.dialect == Dialect::Asar && one_line_if && self.is_in(|block| is_among(block.head, "if while")) {
            self.close("");
        }
    }

    fn is_in(&self, test: impl Fn(&Statement) -> bool) -> bool {
        self.unclosed.last().is_some_and(|block| test(&self.statements[block.opening]))
    }

    fn push(&mut self, role: Role, head: &'a str, text: &'a str) {
        self.meter.spend(Budget::Statements, 1);
        self.statements.push(Statement { line: self.meter.line.get(), role, head, text, link: 0 });
    }

    fn open(&mut self, block: Block, closing_words: &'static str, head: &'a str, text: &'a str) {
        let index = self.statements.len();
        self.unclosed.push(Unclosed { opening: index, branch: index, closing_words });
        self.meter.allows_nesting(self.unclosed.len());
        self.push(Role::Open(block), head, text);
    }

    fn branch(&mut self, role: Role, condition: &'a str) {
        let index = self.statements.len();
        if let Some(block) = self.unclosed.last_mut() {
            self.statements[std::mem::replace(&mut block.branch, index)].link = index;
            self.push(role, "if", condition);
        }
    }

    /// Closes the innermost block. `text` is the text after the closing word.
    fn close(&mut self, text: &'a str) {
        self.branch(Role::End, text);
        self.unclosed.pop();
    }

    fn opening(&self, word: &str) -> Option<(Block, &'static str)> {
        // All three dotted dialects have a family of words that start with `.if`.
        let word = strip_prefix_any_case(word, ".if").map_or(word, |_| ".if");
        let found = block_words(self.dialect).iter().find(|(openers, ..)| is_among(word, openers));
        found.map(|&(_, block, closing_words)| (block, closing_words))
    }

    fn closes(&self, word: &str) -> bool {
        self.unclosed.last().is_some_and(|block| !word.is_empty() && is_among(word, block.closing_words))
    }

    /// Splits off a label that precedes a block's keyword. The label is empty if there is none.
    fn split_label(&self, text: &'a str) -> (&'a str, &'a str) {
        let (label, rest) = text.trim_start().split_once([' ', '\t']).unwrap_or_default();
        let needs_no_colon = matches!(self.dialect, Dialect::Tass64 | Dialect::Wla) && !label.starts_with('.');
        let (keyword, _) = split_word(rest);
        let is_label = label.ends_with(':') || needs_no_colon;
        if is_label && (self.closes(keyword) || self.opening(keyword).is_some()) { (label, rest) } else { ("", text) }
    }

    /// Parses a statement in a dialect that delimits blocks with keywords.
    fn keyword_statement(&mut self, whole: &'a str) {
        let (label, text) = self.split_label(whole);
        let (word, rest) = split_word(text);
        if self.is_in(|block| block.role == Role::Open(Block::Comment)) && !self.closes(word) {
            return;
        }
        let opening = self.opening(word).filter(|_| self.dialect != Dialect::Asar || !rest.starts_with([':', '=']));
        if let (Dialect::Tass64, Some((block @ (Block::Macro | Block::Skipped), closing))) = (self.dialect, opening) {
            let scope = if word.eq_ignore_ascii_case(".segment") { text.trim_start() } else { rest };
            return self.open(block, closing, label.trim_end_matches(':'), scope);
        }
        if !label.is_empty() {
            self.push(Role::Plain, "", label);
        }
        if let Some((block, closing_words)) = opening {
            self.open(block, closing_words, word, rest);
        } else if self.closes(word) {
            self.close(rest);
        } else if self.is_in(|block| block.role == Role::Open(Block::If))
            && is_among(word.trim_start_matches('.'), "else elseif elsif elif")
            && word.starts_with('.') != (self.dialect == Dialect::Asar)
        {
            self.branch(Role::Else, rest);
        } else if self.dialect == Dialect::Asar && word.eq_ignore_ascii_case("rep") && !rest.starts_with(['#', ':']) {
            self.open(Block::Loop, "", word, rest);
        } else {
            self.push(Role::Plain, "", text);
        }
    }

    /// Parses a bass statement, where braces delimit blocks.
    fn brace_statement(&mut self, text: &'a str) {
        let text = text.trim_start();
        let Some(header) = text.strip_suffix('{').map(str::trim_end) else {
            return if text == "}" { self.close("") } else { self.push(Role::Plain, "", text) };
        };
        if let Some(branch) = header.strip_prefix('}') {
            let (_, after_else) = split_word(branch);
            return self.branch(Role::Else, split_word(after_else).1);
        }
        let (word, rest) = split_word(header.strip_prefix("global ").unwrap_or(header));
        match self.opening(word) {
            Some((block, _)) => self.open(block, "", word, rest),
            None => self.open(Block::Braces, "", "{", header),
        }
    }
}
