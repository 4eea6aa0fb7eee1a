//! Sets a scene so that imported tables have something to act on.

use crate::art::Surface;
use crate::files::hex::Hex;
use crate::files::library::PictureSource;
use crate::hardware::{Colour, Console, Probe, Register, Role, VideoMemory};
use crate::project::Project;
use crate::project::scene::{Content, Memory, Scene};

const HALF_GREY: u32 = 0x294A;

/// `video_writes` are the file's own, of which the window and colour settings are kept.
pub fn dress(project: &mut Project, video_writes: &[(u16, u8)]) {
    let console = project.console;
    let addresses: Vec<u32> =
        project.tables.iter().flat_map(|hand_table| hand_table.table.target.addresses()).collect();
    let written: Vec<&Register> = addresses.iter().filter_map(|&address| console.register_at(address)).collect();
    let screen = written.iter().map(|register| register.screen).max().unwrap_or_default();
    let writes = |name: &str| written.contains(&console.known_on(screen, name));
    let has_role = |is_it: &dyn Fn(Role) -> bool| written.iter().any(|register| is_it(register.role));
    let has_edges =
        |wanted: usize| has_role(&|role| matches!(role, Role::WindowEdges { window, .. } if window == wanted));
    let has_last_layer = has_role(&|role| role.layer() == Some(3));
    let has_fixed_colour = console == Console::Snes && writes("COLDATA");
    if let Some(entry) = palette_entry(project).filter(|&entry| entry != 0) {
        project.scene = flooded(console, entry);
    }
    let mut settings: Vec<(&str, u32)> = Vec::new();
    let mut when = |applies: bool, wanted: &[(&'static str, u32)]| settings.extend(wanted.iter().filter(|_| applies));
    let plane = has_role(&|role| matches!(role, Role::Matrix { layer: 0..3, .. }));
    if console == Console::Snes {
        when(plane, &[("BGMODE", 7), ("TM", 1), ("M7A", 0x100), ("M7D", 0x100), ("M7X", 128), ("M7Y", 112)]);
        when(has_last_layer, &[("BGMODE", 0), ("TM", 0x0F)]);
        when(has_fixed_colour, &[("CGADSUB", 0x20)]);
        when(
            writes("CGADSUB") || writes("CGWSEL") || writes("WOBJSEL") || writes("WOBJLOG"),
            &[("FIXED_COLOUR", HALF_GREY), ("CGADSUB", 0xBF), ("WOBJSEL", 0x20)],
        );
        when(
            has_edges(0) || has_edges(1),
            &[
                ("FIXED_COLOUR", HALF_GREY),
                ("CGADSUB", 0xBF),
                ("CGWSEL", 0x20),
                ("WOBJSEL", if has_edges(1) { 0xA0 } else { 0x20 }),
            ],
        );
        when(
            has_role(&|role| matches!(role, Role::WindowUse | Role::WindowEdges { .. })),
            &[("WH0", 64), ("WH1", 191), ("WH2", 255), ("TMW", 0x1F)],
        );
        when(writes("TS"), &[("CGWSEL", 2), ("CGADSUB", 0x7F)]);
    } else {
        let display = project.scene.value(console.known_on(screen, "DISPCNT"));
        let windows =
            u32::from(has_edges(0) || writes("WIN0V")) << 13 | u32::from(has_edges(1) || writes("WIN1V")) << 14;
        when(plane, &[("DISPCNT", display | if console == Console::Gba { 1 } else { 2 })]);
        when(
            windows != 0,
            &[("DISPCNT", display | windows), ("WIN0V", 192), ("WIN1V", 192), ("WININ", 0x1F1F), ("WINOUT", 0x3F)],
        );
        when(windows != 0 || writes("BLDY") || writes("BLDCNT"), &[("BLDCNT", 0xFF), ("BLDY", 8)]);
        when(writes("BLDALPHA"), &[("BLDCNT", 0x3E41)]);
        when(has_last_layer, &[("DISPCNT", display | 0x800)]);
        when(writes("MOSAIC"), &[("BG0CNT", 0x40), ("BG1CNT", 0x40), ("BG2CNT", 0x40)]);
    }
    let scene = &mut project.scene;
    for (name, value) in settings {
        scene.set(console.known_on(screen, name), value);
    }
    for (applies, surface, picture) in [(plane, Surface::Plane, "fields"), (has_last_layer, Surface::Layer(3), "grid")]
    {
        if applies {
            scene.set_art(screen, surface, vec![PictureSource::built_in(picture)]);
        }
    }
    if has_fixed_colour {
        scene.palette.insert(0, Hex(Colour::default().0));
    }
    for &(address, value) in video_writes.iter().filter(|&&(address, value)| {
        value != 0 && matches!(address, 0x2123..=0x2125 | 0x212A..=0x212B | 0x212E..=0x2131)
    }) {
        if let Some(register) = console.register_at(address.into()) {
            scene.set(register, value.into());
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
