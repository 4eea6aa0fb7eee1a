//! Chooses a scene in which imported tables can be seen to work.

use crate::convert::set_up_scene;
use crate::hardware::{Console, Probe, Target, VideoMemory};
use crate::project::Project;
use crate::project::scene::{Content, Memory, Scene};

/// `video_writes` are the file's own, of which the window and colour settings are kept.
pub fn dress(project: &mut Project, video_writes: &[(u16, u8)]) {
    let console = project.console;
    if let Some(entry) = palette_entry(project).filter(|&entry| entry != 0) {
        project.scene = flooded(console, entry);
    }
    let targets: Vec<Target> = project.tables.iter().map(|hand_table| hand_table.table.target).collect();
    set_up_scene(project, &targets);
    for &(address, value) in video_writes {
        if value != 0
            && matches!(address, 0x2123..=0x2125 | 0x212A..=0x212B | 0x212E..=0x2131)
            && let Some(register) = console.register_at(address.into())
        {
            project.scene.set(register, value.into());
        }
    }
}

/// The first palette entry that the tables write.
fn palette_entry(project: &Project) -> Option<u8> {
    project.tables.iter().find_map(|hand_table| {
        hand_table.table.target.value_columns(project.console).iter().find_map(|column| match column.probe? {
            Probe::Colour(entry) => u8::try_from(entry).ok(),
            Probe::Register(register) if Some(register) == project.console.register("CGADD") => {
                Some(column.get(&hand_table.table.entries.first()?.unit(
                    0,
                    hand_table.table.target.unit_bytes(),
                    &project.blocks,
                )) as u8)
            }
            Probe::Register(_) => None,
        })
    })
}

/// A screen filled with one palette entry: a single 256-colour tile under an empty map.
fn flooded(console: Console, entry: u8) -> Scene {
    let mut scene = Scene::plain(console);
    let (settings, tile): (&[(&str, u32)], Vec<u8>) = if console == Console::Snes {
        let planes = (0..64).map(|index| if entry >> (index / 16 * 2 + index % 2) & 1 == 0 { 0 } else { 0xFF });
        (&[("BGMODE", 3), ("TM", 1), ("BG1SC", 0x40)], planes.collect())
    } else {
        (&[("BG0CNT", 0x1080)], vec![entry; 64])
    };
    let (space, address) = console.start_of(VideoMemory::Vram, 0);
    let memory = Memory { space, address, data: Content::Bytes(tile.into()) };
    for &(name, value) in settings.iter() {
        scene.set(console.known(name), value);
    }
    scene.memory.push(memory);
    scene
}
