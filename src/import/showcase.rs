//! Sets a scene so that imported tables have something to act on.

use crate::files::hex::Hex;
use crate::files::library::Source;
use crate::hardware::arm::{ENGINE_B_IO, VRAM, screen_register};
use crate::hardware::{Colour, Console, Probe, Space};
use crate::project::Project;
use crate::project::scene::{Content, Memory, Scene, Surface};

const HALF_GREY: u32 = 0x294A;

/// `video_writes` are the file's own, of which the window and colour settings are kept.
pub fn dress(project: &mut Project, video_writes: &[(u16, u8)]) {
    let console = project.console;
    let addresses: Vec<u32> = project.channels.iter().flat_map(|channel| channel.table.target.addresses()).collect();
    let names: Vec<String> = addresses.iter().map(|&address| console.name_at(address)).collect();
    let writes = |prefix: &str| names.iter().any(|name| name.starts_with(prefix));
    let screen = usize::from(
        console == Console::Nds && addresses.iter().any(|&address| address >> 24 == 4 && address & ENGINE_B_IO != 0),
    );
    if let Some(entry) = palette_entry(project).filter(|&entry| entry != 0) {
        project.scene = flooded(console, entry);
    }
    let mut settings: Vec<(&str, u32)> = Vec::new();
    let mut when = |applies: bool, wanted: &[(&'static str, u32)]| settings.extend(wanted.iter().filter(|_| applies));
    let plane = writes("M7") || ["BG2P", "BG2X", "BG2Y"].into_iter().any(writes);
    if console == Console::Snes {
        when(plane, &[("BGMODE", 7), ("TM", 1), ("M7A", 0x100), ("M7D", 0x100), ("M7X", 128), ("M7Y", 112)]);
        when(writes("BG4"), &[("BGMODE", 0), ("TM", 0x0F)]);
        when(writes("COLDATA"), &[("CGADSUB", 0x20)]);
        when(
            writes("CGADSUB") || writes("CGWSEL") || writes("WOBJ"),
            &[("FIXED_COLOUR", HALF_GREY), ("CGADSUB", 0xBF), ("WOBJSEL", 0x20)],
        );
        when(
            writes("WH"),
            &[
                ("FIXED_COLOUR", HALF_GREY),
                ("CGADSUB", 0xBF),
                ("CGWSEL", 0x20),
                ("WOBJSEL", if writes("WH2") || writes("WH3") { 0xA0 } else { 0x20 }),
            ],
        );
        when(
            names.iter().any(|name| name.starts_with(['W']) || name.ends_with('W')),
            &[("WH0", 64), ("WH1", 191), ("WH2", 255), ("TMW", 0x1F)],
        );
        when(writes("TS"), &[("CGWSEL", 2), ("CGADSUB", 0x7F)]);
    } else {
        let display = project.scene.value(screen_register(console, screen, "DISPCNT"));
        let windows = u32::from(writes("WIN0")) << 13 | u32::from(writes("WIN1")) << 14;
        when(plane, &[("DISPCNT", display | if console == Console::Gba { 1 } else { 2 })]);
        when(
            windows != 0,
            &[("DISPCNT", display | windows), ("WIN0V", 192), ("WIN1V", 192), ("WININ", 0x1F1F), ("WINOUT", 0x3F)],
        );
        when(windows != 0 || writes("BLDY") || writes("BLDCNT"), &[("BLDCNT", 0xFF), ("BLDY", 8)]);
        when(writes("BLDALPHA"), &[("BLDCNT", 0x3E41)]);
        when(writes("BG3"), &[("DISPCNT", display | 0x800)]);
        when(writes("MOSAIC"), &[("BG0CNT", 0x40), ("BG1CNT", 0x40), ("BG2CNT", 0x40)]);
    }
    let scene = &mut project.scene;
    settings.into_iter().for_each(|(name, value)| scene.set(screen_register(console, screen, name), value));
    for (applies, surface, picture) in
        [(plane, Surface::Plane, "fields"), (writes(&console.layer_name(3)), Surface::Layer(3), "grid")]
    {
        if applies {
            scene.set_art(screen, surface, vec![Source::built_in(picture)]);
        }
    }
    if writes("COLDATA") {
        scene.palette.insert(0, Hex(Colour::default().0));
    }
    for &(address, value) in video_writes.iter().filter(|&&(address, value)| {
        value != 0 && matches!(address, 0x2123..=0x2125 | 0x212A..=0x212B | 0x212E..=0x2131)
    }) {
        console.register_at(address.into()).into_iter().for_each(|register| scene.set(register, value.into()));
    }
}

/// The first palette entry that the tables write.
fn palette_entry(project: &Project) -> Option<u8> {
    project.channels.iter().find_map(|channel| {
        channel.table.target.value_columns(project.console).iter().find_map(|column| match column.probe? {
            Probe::Colour(entry) => u8::try_from(entry).ok(),
            Probe::Register(register) if register.name == "CGADD" => Some(
                column.get(&channel.table.entries.first()?.unit(0, channel.table.target.unit_bytes(), &project.blocks))
                    as u8,
            ),
            Probe::Register(_) => None,
        })
    })
}

/// A screen filled with one palette entry: a single 256-colour tile under an empty map.
fn flooded(console: Console, entry: u8) -> Scene {
    let mut scene = Scene::plain(console);
    let (settings, memory): (&[(&str, u32)], _) = if console == Console::Snes {
        let planes = (0..64).map(|index| if entry >> (index / 16 * 2 + index % 2) & 1 == 0 { 0 } else { 0xFF });
        (
            &[("BGMODE", 3), ("TM", 1), ("BG1SC", 0x40)],
            Memory { space: Space::Vram, address: 0, data: Content::Bytes(planes.collect::<Vec<u8>>().into()) },
        )
    } else {
        (&[("BG0CNT", 0x1080)], Memory { space: Space::Bus, address: VRAM, data: Content::Bytes([entry; 64].into()) })
    };
    settings.iter().for_each(|&(name, value)| scene.set(console.known(name), value));
    scene.memory.push(memory);
    scene
}
