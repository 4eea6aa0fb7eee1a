//! An SNES export as sections of assembly lines, without any assembler's directives.

use strum::IntoEnumIterator;

use crate::asm::{Label, Line, Placed, Value, encode, size_of};
use crate::export::ExportError;
use crate::export::bundle::{Bundle, Item, ItemData, SECTION_BYTES};
use crate::export::hosts::{GameSide, Host};
use crate::export::listing::Row;
use crate::export::routines::{Entry, RamPlace, Routines, list_lines};
use crate::table::Encoded;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SectionKind {
    Code,
    /// The lists of frames and steps, which go in the first bank of data.
    Frames,
    /// Holds the number of its data bank, counted from 0.
    Tables(usize),
}

#[derive(Clone)]
pub struct Section {
    pub kind: SectionKind,
    pub lines: Vec<Line>,
}

#[derive(Clone, Default)]
pub struct Program {
    /// The header's lines on how to call the routines.
    pub usage: Vec<String>,
    pub warnings: Vec<String>,
    pub entry_points: Vec<Label>,
    /// The first table of each channel, and the list of frames.
    pub public_data: Vec<Label>,
    /// The variables that a game reads or stores to.
    pub public_variables: Vec<Label>,
    /// The addresses that the file defines.
    pub definitions: Vec<Line>,
    /// Placeholders for symbols that the game's build defines. They are used for encoding, and are not printed.
    pub external_symbols: Vec<Line>,
    /// The sections, in file order.
    pub sections: Vec<Section>,
    /// The number of data banks: more than one if the tables do not all fit beside the list of frames.
    pub banks: usize,
    /// The game's side of the arrangement, besides calling the routines.
    pub game_side: GameSide,
}

impl Program {
    /// Without a host there are no routines. `shares_bank` says that the code goes in the first bank of data.
    pub fn new(bundle: &Bundle<'_>, host: Option<&dyn Host>, shares_bank: bool) -> Result<Self, ExportError> {
        let mut public_data: Vec<Label> = bundle.channels.iter().map(|channel| channel.label_on(0).clone()).collect();
        public_data.dedup();
        let mut program = Self { public_data, ..Self::default() };
        if let Some(host) = host {
            program.add_routines(&Routines::new(bundle, host)?, host);
        }
        let code = program.sections.first().filter(|_| shares_bank);
        let first_bank = bundle.list_bytes() + code.map_or(0, |code| size_of(&code.lines));
        if first_bank > SECTION_BYTES {
            let longest = bundle.lists.iter().map(|list| &list.clocks).max_by_key(|clocks| clocks.steps());
            return Err(match longest.filter(|clocks| !clocks.dials.is_empty()) {
                Some(clocks) => ExportError::StepListTooLong { steps: clocks.steps() },
                None => ExportError::FrameListTooLong { frames: bundle.plan.frames },
            });
        }
        let is_split = first_bank + bundle.data_bytes() > SECTION_BYTES;
        let first_data = program.sections.len();
        for (bank, items) in (usize::from(is_split)..).zip(&bundle.sections) {
            let lines = items.iter().flat_map(|item| item_lines(bundle, item)).collect();
            program.sections.push(Section { kind: SectionKind::Tables(bank), lines });
            program.banks = bank + 1;
        }
        if !bundle.lists.is_empty() {
            let lines = bundle.lists.iter().flat_map(|list| list_lines(bundle, list)).collect();
            let place = if is_split { first_data } else { program.sections.len() };
            program.sections.insert(place, Section { kind: SectionKind::Frames, lines });
            program.public_data.extend(bundle.lists.iter().map(|list| list.label.clone()));
        }
        // A file that our own encoder refuses would fail in the user's assembler.
        program.encode(&vec![0; program.sections.len()])?;
        Ok(program)
    }

    fn add_routines(&mut self, routines: &Routines<'_>, host: &dyn Host) {
        let ram = &routines.ram;
        self.usage = routines.usage();
        self.warnings = host.warnings(routines);
        self.entry_points = Entry::iter().map(|entry| routines.label(entry)).collect();
        self.external_symbols = host.symbols();
        self.game_side = host.game_side(routines);
        match host.ram_place() {
            RamPlace::Chosen => {
                let inputs = host.declared_inputs(routines.bundle).into_iter().map(|input| input.name.clone());
                self.public_variables = inputs.chain(ram.done.clone()).collect();
                self.definitions = ram.definitions();
            }
            RamPlace::Linked => self.external_symbols.extend(ram.definitions()),
        }
        self.definitions.extend(ram.in_registers.clone());
        self.sections.push(Section { kind: SectionKind::Code, lines: routines.code() });
    }

    fn code(&self) -> &[Line] {
        self.sections.iter().find(|section| section.kind == SectionKind::Code).map_or(&[], |section| &section.lines)
    }

    pub fn code_bytes(&self) -> usize {
        size_of(self.code())
    }

    /// The address of each [`Entry`], when the code starts at `start`.
    pub fn entry_addresses(&self, start: u32) -> [u32; 4] {
        std::array::from_fn(|index| {
            let is_entry =
                |line: &Line| matches!(line, Line::Label(label) if Some(label) == self.entry_points.get(index));
            start + size_of(self.code().split(is_entry).next().unwrap_or_default()) as u32
        })
    }

    /// The machine code of each section, when they start at `addresses`.
    pub fn encode(&self, addresses: &[u32]) -> Result<Vec<Vec<u8>>, ExportError> {
        let sections =
            self.sections.iter().zip(addresses).map(|(section, &address)| Placed { address, lines: &section.lines });
        let symbols = [&self.definitions, &self.external_symbols].map(|lines| Placed { address: 0, lines });
        let mut bytes = encode(&sections.chain(symbols).collect::<Vec<_>>())?;
        bytes.truncate(self.sections.len());
        Ok(bytes)
    }
}

fn item_lines(bundle: &Bundle<'_>, item: &Item) -> Vec<Line> {
    let channel = &bundle.channels[item.channel];
    let heading = (item.label == channel.tables[0].0).then(|| Line::Comment(channel.heading(bundle.plan.console)));
    let table = match &item.content {
        ItemData::Table(table, blocks) => Some((&**table, &blocks[..])),
        ItemData::Block(_) => None,
    };
    let data = data_lines(item.bytes(), bundle.rows(item), table);
    [Line::Blank].into_iter().chain(heading).chain([Line::Label(item.label.clone())]).chain(data).collect()
}

/// Turns listing rows into data lines. If the bytes are a table, `table` gives it and the label of each of its blocks,
/// so that pointers are printed as labels.
pub fn data_lines(bytes: &[u8], rows: Vec<Row>, table: Option<(&Encoded, &[Label])>) -> Vec<Line> {
    let pointer_at = |at: usize| {
        let (table, blocks) = table?;
        table.pointer_at(at).map(|pointer| Value::Low(blocks[pointer.block].clone(), pointer.offset))
    };
    let line = |row: Row| match pointer_at(row.range.start) {
        Some(pointer) => Line::Word(pointer, row.comment),
        None => Line::Bytes(bytes[row.range].to_vec(), row.comment),
    };
    rows.into_iter().map(line).collect()
}
