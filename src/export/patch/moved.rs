//! Moves one of the game's tables that cannot be edited in place. The table goes into a new bank. In every V-blank, the
//! hook points the channel at it if the game has pointed the channel at the old address. The game's code is not
//! changed.

use std::collections::BTreeMap;

use super::tables::refusal;
use crate::asm::{Code, Label, Line, Operand, size_of};
use crate::export::ExportError;
use crate::export::assembly::data_lines;
use crate::export::bundle::SECTION_BYTES;
use crate::export::error::Unpatchable;
use crate::export::listing::table_rows;
use crate::export::routines::ChannelRegister::{self, DataBank, Table, TableBank};
use crate::hardware::snes::SavedChannel;
use crate::project::origin::{GameChannel, OriginalBytes, TableByte};
use crate::project::{HandTable, Part, Project};
use crate::table::{DataBlock, pieces};

pub struct MovedTable<'a> {
    pub table: &'a HandTable,
    /// The table, and its data blocks if they move too.
    pub lines: Vec<Line>,
    label: Label,
    /// The channel as the game had it.
    before: SavedChannel,
    moves_data: bool,
}

impl<'a> MovedTable<'a> {
    pub fn new(
        table: &'a HandTable,
        channel: &GameChannel,
        before: SavedChannel,
        project: &Project,
    ) -> Result<Self, ExportError> {
        let original: BTreeMap<u32, TableByte> = channel.data.iter().flat_map(OriginalBytes::table_bytes).collect();
        let encoded = table.table.encode(0, &project.blocks).map_err(Part::Scene.blame())?;
        // Data that has not been edited stays where it is, so that the game can go on animating it.
        let unedited_address = |block: &DataBlock| {
            let is_same = |(address, &value): (u32, &u8)| original.get(&address).is_some_and(|old| old.value == value);
            block.address.map(|address| address.0).filter(|&start| (start..).zip(block.bytes.iter()).all(is_same))
        };
        let staying: Option<Vec<u32>> = encoded.blocks.iter().map(unedited_address).collect();
        let is_in_ram = |byte: &TableByte| byte.rom_offset.is_none();
        if original.get(&before.table).is_some_and(is_in_ram) || (staying.is_none() && original.values().any(is_in_ram))
        {
            return Err(refusal(table, Unpatchable::InRam));
        }
        let label = Label::new(format!("moved.{}", channel.number));
        let mut lines = vec![Line::Label(label.clone())];
        if let Some(addresses) = &staying {
            lines.push(Line::Bytes(encoded.linked(addresses), String::new()));
        } else {
            let blocks: Vec<Label> = (0..encoded.blocks.len()).map(|index| label.inner(&index.to_string())).collect();
            lines.extend(data_lines(
                &encoded.bytes,
                table_rows(&encoded.bytes, channel.target),
                Some((&encoded, &blocks)),
            ));
            for (label, block) in blocks.into_iter().zip(&encoded.blocks) {
                lines.extend([Line::Label(label), Line::Bytes(block.bytes.to_vec(), String::new())]);
            }
        }
        // A channel has one bank for its data, so moved blocks cannot be mixed with addresses in the game's bank.
        let has_addresses = staying.is_none()
            && pieces(&encoded.bytes, channel.target).any(|piece| encoded.pointer_at(piece.data.start).is_none());
        if has_addresses || !original.contains_key(&before.table) || size_of(&lines) > SECTION_BYTES {
            return Err(refusal(table, Unpatchable::Immovable));
        }
        Ok(Self { table, lines, label, before, moves_data: staying.is_none() })
    }

    /// Emits the V-blank code that points the channel at the moved table. If the game has switched to another table by
    /// writing only the address's low word, the code restores the game's banks.
    pub fn repoint(&self, code: &mut Code) {
        let register = |register: ChannelRegister| register.of(self.table.channel);
        let [in_our_bank, repoint, done] = ["in_our_bank", "repoint", "done"].map(|step| self.label.inner(step));
        let (old, old_bank) = (Operand::immediate(self.before.table as u16), (self.before.table >> 16) as u8);
        code.narrow().lda(register(TableBank)).cmp(Operand::immediate(self.label.bank())).beq(&in_our_bank);
        code.cmp(Operand::immediate(old_bank)).bne(&done);
        code.wide().lda(register(Table)).cmp(old.clone()).beq(&repoint).bra(&done);

        code.bind(&in_our_bank).wide().lda(register(Table)).cmp(old).beq(&repoint);
        code.cmp(Operand::immediate(self.label.low())).beq(&repoint).store_byte(register(TableBank), old_bank);
        if self.moves_data {
            code.store_byte(register(DataBank), self.before.indirect_bank);
        }
        code.bra(&done);

        code.bind(&repoint).store_word(register(Table), self.label.low());
        code.store_byte(register(TableBank), self.label.bank());
        if self.moves_data {
            code.sta(register(DataBank));
        }
        code.bind(&done);
    }
}
