//! The raw binary export: the tables one after another, each followed by the data blocks that it is the first to use.

use std::collections::HashMap;

use super::ExportError;
use super::bundle::{Bundle, ItemData};
use crate::hardware::snes::DEFAULT_BASE;

pub fn build(bundle: &mut Bundle<'_>) -> Result<Vec<u8>, ExportError> {
    let own_address = bundle.channels[0].compiled.wiring.address.filter(|_| bundle.channels.len() == 1);
    let base = bundle.settings.base.or(own_address).map_or(DEFAULT_BASE, |base| base.0);
    // A table that came from a ROM goes back to its place, so its pointers must stay as they were.
    let keeps_addresses = own_address.is_some() && bundle.settings.base.is_none();
    let mut addresses = HashMap::new();
    let mut included = Vec::new();
    let mut next = base;
    let mut left_out = false;
    for item in bundle.items() {
        match &item.content {
            ItemData::Block(block) if keeps_addresses && block.address.is_some_and(|address| address.0 != next) => {
                addresses.insert(&item.label, block.address.unwrap_or_default().0);
                left_out = true;
            }
            _ => {
                addresses.insert(&item.label, next);
                included.push(item);
                next = next.wrapping_add(item.bytes().len() as u32);
            }
        }
    }
    let has_blocks = included.iter().any(|item| matches!(item.content, ItemData::Block(_)));
    if has_blocks && base >> 16 != next.wrapping_sub(1) >> 16 {
        return Err(ExportError::BinaryCrossesBank { base, bytes: next.wrapping_sub(base) });
    }
    let bytes = included.iter().flat_map(|item| match &item.content {
        ItemData::Table(table, blocks) => {
            table.linked(&blocks.iter().map(|label| addresses[label]).collect::<Vec<_>>())
        }
        ItemData::Block(block) => block.bytes.to_vec(),
    });
    let bytes = bytes.collect();
    let starts: Vec<String> = bundle
        .channels
        .iter()
        .map(|channel| {
            format!("channel {} at ${:X}", channel.compiled.number, addresses[&channel.tables[0].0].wrapping_sub(base))
        })
        .collect();
    let notes = [
        (starts.len() > 1, format!("Offsets in the file: {}.", starts.join(", "))),
        (
            bundle.plan.frames > 1,
            "Each channel's distinct tables follow one another. To get the list of which table each frame uses, \
             export a source format."
                .to_owned(),
        ),
        (has_blocks, format!("The tables' pointers expect the file to be at ${base:06X}.")),
        (
            left_out,
            "The indirect data stays at its own address and is not in the file. Give a base address to include it."
                .to_owned(),
        ),
    ];
    bundle.notes.extend(notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)));
    Ok(bytes)
}
