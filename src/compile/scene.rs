//! Converts a project's scene to memory blocks and register values.

use crate::art::Recipe;
use crate::files::Result;
use crate::files::library::Library;
use crate::hardware::{Block, Console, RowState};
use crate::project::Project;
use crate::project::scene::{Memory, Scene};

pub fn art_recipe(scene: &Scene, console: Console) -> Recipe {
    let is_placed = |screen, layer| scene.registers.contains_key(&console.layer_register(screen, layer).name);
    Recipe {
        console,
        art: scene.art.clone(),
        mode: if console == Console::Snes { scene.value(console.known_register("BGMODE")) as u8 & 7 } else { 0 },
        placed_by_scene: (0..console.screens())
            .map(|screen| [0, 1, 2, 3].map(|layer| is_placed(screen, layer)))
            .collect(),
    }
}

/// Whether an SNES scene has sprites disabled, and has no sprite data or action that could load any.
pub fn lacks_sprites(project: &Project) -> bool {
    let Project { console, scene, actions, .. } = project;
    let is_off = |name: &str| {
        console.known_register(name).known_field("OBJ").get(scene.value(console.known_register(name))) == 0
    };
    *console == Console::Snes && !scene.has_sprites() && actions.is_empty() && is_off("TM") && is_off("TS")
}

/// Returns the scene's memory in load order: its raw memory, then `art`, then its explicit palette colours.
pub fn blocks(scene: &Scene, console: Console, art: &[Block], library: &mut Library) -> Result<Vec<Block>> {
    let mut blocks = Vec::new();
    for Memory { space, address, data } in &scene.memory {
        let bytes = data.load(library)?;
        space.check(console, *address, bytes.len())?;
        blocks.push(Block { space: *space, address: *address, bytes });
    }
    blocks.extend_from_slice(art);
    blocks.extend(scene.palette.iter().map(|(&index, colour)| console.palette_block(index, &[colour.0])));
    Ok(blocks)
}

/// Returns the scene's registers, and the palette that results from loading `blocks`.
pub fn state(scene: &Scene, console: Console, blocks: &[Block]) -> RowState {
    let mut bytes = vec![0; 2 * console.palette_size()];
    let start = console.palette_block(0, &[]);
    for block in blocks.iter().filter(|block| block.space == start.space) {
        let place = block.address.checked_sub(start.address).and_then(|offset| bytes.get_mut(offset as usize..));
        for (byte, new) in place.into_iter().flatten().zip(block.bytes.iter()) {
            *byte = *new;
        }
    }
    let mut state = RowState {
        registers: console.registers().iter().map(|register| register.power_on).collect(),
        palette: bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair) & 0x7FFF).collect(),
    };
    scene.given_registers(console).for_each(|(register, value)| state.set(console, register, value));
    state
}
