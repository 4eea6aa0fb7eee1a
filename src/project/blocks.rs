//! The data blocks that hand-made tables share.

use super::Project;
use crate::table::Data;

impl Project {
    pub fn uses_of_block(&self, name: &str) -> usize {
        let entries = self.tables.iter().flat_map(|hand_table| &hand_table.table.entries);
        entries.filter(|entry| matches!(&entry.data, Data::Block { name: used, .. } if used == name)).count()
    }

    /// Removes the blocks that were used in `before` and no longer are. A new block that has never been used is kept.
    pub fn drop_blocks_unused_since(&mut self, before: &Self) {
        let mut blocks = std::mem::take(&mut self.blocks);
        blocks.retain(|block| self.uses_of_block(&block.name) > 0 || before.uses_of_block(&block.name) == 0);
        self.blocks = blocks;
    }

    pub fn rename_block(&mut self, index: usize, new_name: &str) {
        let old = std::mem::replace(&mut self.blocks[index].name, new_name.to_owned());
        for entry in self.tables.iter_mut().flat_map(|hand_table| &mut hand_table.table.entries) {
            match &mut entry.data {
                Data::Block { name, .. } if *name == old => new_name.clone_into(name),
                _ => {}
            }
        }
    }
}
