//! Parses and prints register scripts, the text form of a [`Setup`].

use std::fmt::Write as _;
use std::path::{Path, PathBuf};

use strum::IntoEnumIterator;

use super::arm::ARM7_BUS;
use super::{Block, Console, Moment, Region, Setup, Space, Turn, Width, Write};
use crate::files::text::quoted;
use crate::files::{self, Error, Result, hex};

/// The limit on the total size of a script's memory statements.
const MAX_DATA_BYTES: usize = 64 << 20;
const MAX_WRITES: usize = 1 << 20;

/// Parses a script. `@FILE` paths are relative to `folder`.
#[cfg(test)]
pub fn parse(text: &str, folder: &Path) -> Result<Setup> {
    parse_with_files(text, folder).map(|(setup, _)| setup)
}

/// Parses a script, and also returns the paths of the files that it read. `@FILE` paths are relative to `folder`.
pub fn parse_with_files(text: &str, folder: &Path) -> Result<(Setup, Vec<PathBuf>)> {
    let mut statements = (1..).zip(text.lines().map(without_comment)).filter(|(_, line)| !line.is_empty());
    let (number, first) =
        statements.next().ok_or_else(|| Error::new("is empty; a script starts with `console snes`, `gba` or `nds`"))?;
    let console = parse_console(first).map_err(|cause| Error::new(cause).on_line(number))?;
    let mut reader = Reader { setup: Setup { console, ..Setup::default() }, folder, data_bytes: 0, files: Vec::new() };
    for (number, line) in statements {
        reader.statement(line).map_err(|cause| Error::new(cause).on_line(number))?;
    }
    reader.setup.frame.lines.sort_by_key(|&(moment, _)| moment);
    Ok((reader.setup, reader.files))
}

/// Whether the first statement names a console.
pub fn is_script(text: &str) -> bool {
    text.lines().map(without_comment).find(|line| !line.is_empty()).is_some_and(|first| parse_console(first).is_ok())
}

fn without_comment(line: &str) -> &str {
    let mut in_quotes = false;
    let comment = line.find(|letter| {
        in_quotes ^= letter == '"';
        letter == '#' && !in_quotes
    });
    line[..comment.unwrap_or(line.len())].trim()
}

/// Splits off the first word, in lower case, from the rest of the text.
fn split_word(text: &str) -> (String, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word.to_ascii_lowercase(), rest.trim_start())
}

fn parse_console(statement: &str) -> std::result::Result<Console, String> {
    let (word, name) = split_word(statement);
    let console = Console::iter().find(|console| word == "console" && name.eq_ignore_ascii_case(console.keyword()));
    console.ok_or_else(|| format!("a script starts with `console snes`, `gba` or `nds`, not {}", quoted(statement)))
}

struct Reader<'a> {
    setup: Setup,
    folder: &'a Path,
    data_bytes: usize,
    files: Vec<PathBuf>,
}

impl Reader<'_> {
    fn statement(&mut self, statement: &str) -> std::result::Result<(), String> {
        let (word, rest) = split_word(statement);
        if let Some(space) = Space::iter().find(|space| space.keyword() == word) {
            return self.memory(space, rest);
        }
        let console = self.setup.console;
        let setup = &mut self.setup;
        match word.as_str() {
            "console" => return Err("`console` is allowed only once, as the first statement".to_owned()),
            "region" if console == Console::Snes && rest.eq_ignore_ascii_case("pal") => setup.region = Region::Pal,
            "region" if console == Console::Snes && rest.eq_ignore_ascii_case("ntsc") => setup.region = Region::Ntsc,
            "region" => return Err("`region` is for the SNES, and takes `ntsc` or `pal`".to_owned()),
            "vblank" => setup.frame.vblank.extend(parse_writes(console, rest)?),
            _ if let Some(turn) = Turn::iter().find(|turn| turn.keyword() == word) => {
                let (number, rest) = split_word(rest);
                let lines = console.timing(setup.region).lines;
                let line = number.parse().ok().filter(|&line| line < lines);
                let line: u16 = line.ok_or_else(|| {
                    format!("{} is not a decimal line number from 0 to {}", quoted(&number), lines - 1)
                })?;
                setup
                    .frame
                    .lines
                    .extend(parse_writes(console, rest)?.into_iter().map(|write| (Moment { line, turn }, write)));
            }
            _ => setup.writes.extend(parse_writes(console, statement)?),
        }
        if setup.writes.len() + setup.frame.vblank.len() + setup.frame.lines.len() > MAX_WRITES {
            return Err(format!("the script exceeds the limit of {MAX_WRITES} writes"));
        }
        Ok(())
    }

    fn memory(&mut self, space: Space, rest: &str) -> std::result::Result<(), String> {
        let (address, data) = split_word(rest);
        if data.is_empty() {
            return Err(format!("`{}` takes an address, then bytes or @FILE", space.keyword()));
        }
        let address = hex::parse(&address)?;
        let bytes = match data.strip_prefix('@').or_else(|| data.strip_prefix("\"@")) {
            Some(name) => {
                let path = self.folder.join(name.trim().trim_matches('"').replace('\\', "/"));
                self.files.push(path.clone());
                files::read_linked(&path, files::MAX_FILE_BYTES).map_err(|error| error.to_string())?
            }
            None => hex::parse_bytes(data)?,
        };
        self.data_bytes += bytes.len();
        if self.data_bytes > MAX_DATA_BYTES {
            return Err(format!("the script's data exceeds the limit of {}", files::size_text(MAX_DATA_BYTES)));
        }
        space.check(self.setup.console, address, bytes.len())?;
        self.setup.memory.push(Block { space, address, bytes: bytes.into() });
        Ok(())
    }
}

fn write_keyword(width: Width) -> &'static str {
    match width {
        Width::Byte => "write",
        Width::Halfword => "write16",
        Width::Word => "write32",
    }
}

fn parse_writes(console: Console, statement: &str) -> std::result::Result<Vec<Write>, String> {
    let (bus, (word, rest)) = match split_word(statement) {
        (word, rest) if word == "arm7" && console == Console::Nds => (ARM7_BUS, split_word(rest)),
        other => (0, other),
    };
    let width = Width::iter().find(|&width| write_keyword(width) == word).ok_or_else(|| {
        format!(
            "{} is not a statement here; try `mem`, `write`, `vblank write`, `line N write` or `hblank N write`",
            quoted(&word)
        )
    })?;
    let (address, values) = split_word(rest);
    if values.is_empty() {
        return Err(format!("`{word}` takes an address, then at least one value"));
    }
    let start: u32 = hex::parse(&address)?;
    let writes = values.split_whitespace().zip(0..).map(|(value, index)| {
        let write = Write { address: start.saturating_add(index * width.bytes()), value: hex::parse(value)?, width };
        if write.address >= ARM7_BUS {
            return Err(format!("the {} has no address ${:X}", console.name(), write.address));
        }
        let write = Write { address: write.address | bus, ..write };
        write.check(console).map(|()| write)
    });
    writes.collect()
}

/// Prints a set-up as a script with all its data inline. Lines of zeros in the SNES's video memory are left out.
pub fn format(setup: &Setup) -> String {
    const BYTES_PER_LINE: usize = 32;
    let mut text = format!("console {}\n", setup.console.keyword());
    if setup.region == Region::Pal && setup.console == Console::Snes {
        text += "region pal\n";
    }
    let mut spaces_begun = Vec::new();
    for block in setup.memory.iter().chain(&setup.frame.memory) {
        let starts_blank = block.space != Space::Bus && !spaces_begun.contains(&block.space);
        for (bytes, address) in block.bytes.chunks(BYTES_PER_LINE).zip((block.address..).step_by(BYTES_PER_LINE)) {
            if !starts_blank || bytes.iter().any(|&byte| byte != 0) {
                let _ = writeln!(text, "{} {address:04X} {}", block.space.keyword(), hex::spaced(bytes));
            }
        }
        if starts_blank {
            spaces_begun.push(block.space);
        }
    }
    format_writes(&mut text, "", &setup.writes);
    format_writes(&mut text, "vblank ", &setup.frame.vblank);
    for run in setup.frame.lines.chunk_by(|first, second| first.0 == second.0) {
        let Moment { line, turn } = run[0].0;
        let writes: Vec<Write> = run.iter().map(|&(_, write)| write).collect();
        format_writes(&mut text, &format!("{} {line} ", turn.keyword()), &writes);
    }
    text
}

fn format_writes(text: &mut String, prefix: &str, writes: &[Write]) {
    for run in writes.chunk_by(|first, second| first.is_followed_by(*second)) {
        let Write { address, width, .. } = run[0];
        let bus = if address & ARM7_BUS == 0 { "" } else { "arm7 " };
        let digits = if width == Width::Byte { 4 } else { 8 };
        let _ = write!(text, "{prefix}{bus}{} {:0digits$X}", write_keyword(width), address & !ARM7_BUS);
        for write in run.iter() {
            let _ = write!(text, " {:01$X}", write.value, 2 * width.bytes() as usize);
        }
        text.push('\n');
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Setup> {
        parse(text, Path::new("."))
    }

    #[test]
    fn case_prefixes_and_comments_do_not_matter() {
        let setup =
            read("# a\n\nCONSOLE Snes\nMEM $7e2000\t0x20 13 # b\nLine 100 WRITE 420c $00\nvblank write 2126 1 2")
                .unwrap();
        assert_eq!(setup.memory, [Block::on_bus(0x7E2000, [0x20, 0x13])]);
        assert_eq!(setup.frame.lines, [(Moment { line: 100, turn: Turn::Before }, Write::byte(0x420C, 0))]);
        assert_eq!(setup.frame.vblank, [Write::byte(0x2126, 1), Write::byte(0x2127, 2)]);
    }

    #[test]
    fn a_formatted_script_reads_back_the_same() {
        for text in [
            "console snes\nregion pal\nmem 7E2000 01 02\nwrite 4300 00 2C\nvblank write 420C 01\nline 300 write 2100 0F\n",
            "console snes\nline 7 write 2121 00\nhblank 7 write 420B 01\nline 8 write 2121 00\n",
            "console nds\nwrite16 04000008 1800 1901\nvblank arm7 write32 040000B0 02000000\n",
        ] {
            assert_eq!(format(&read(text).unwrap()), text);
        }
    }

    #[test]
    fn mistakes_name_their_line_and_cause() {
        for (text, message) in [
            ("write 2100 0F", "line 1: a script starts with `console snes`"),
            ("console snes\n\nwrite 2100 1FF", "line 3: $1FF does not fit in 8 bits"),
            ("console snes\nwrite 2100 G", "line 2: `G` is not a hexadecimal number"),
            ("console snes\ncgram 1FF 1 2", "line 2: 2 bytes at offset $1FF run past the end of CGRAM"),
            ("console snes\nmem 1FFF 1 2", "line 2: the SNES has no memory at $002000"),
            ("console snes\nline 262 write 2100 0", "line 2: `262` is not a decimal line number from 0 to 261"),
            ("console snes\nwrite16 2100 0", "line 2: the SNES takes byte writes only"),
            ("console gba\nvram 0 1", "line 2: `vram` is for the SNES"),
            ("console snes\nvram 0 @\"no such #.bin\"", "no such #.bin: cannot be read"),
        ] {
            let error = read(text).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
