//! Builds a scene in which the effect of imported tables is visible.

use super::{Remark, Report};
use crate::art::Surface;
use crate::compile::{Compiled, Resources};
use crate::convert::set_up_scene;
use crate::files::hex::Hex;
use crate::files::library::PictureSource;
use crate::hardware::snes::math;
use crate::hardware::{Colour, Console, Detail, Probe, Register, Role, Target, VideoMemory};
use crate::project::scene::{Content, Memory, Scene};
use crate::project::{HandTable, Project};

/// Sets up the project's scene and art. `video_writes` are the source's own register stores, of which only those for
/// layers, windows, colour math and the palette are applied.
pub fn build(
    project: &mut Project,
    video_writes: &[(u16, Option<u8>)],
    resources: &mut Resources,
    report: &mut Report,
) {
    let console = project.console;
    if let Some(entry) = palette_entry(project).filter(|&entry| entry != 0) {
        project.scene = single_colour_scene(console, entry);
        report.guess(format!("The screen is filled with colour {entry}, to make the table's effect visible."));
    }
    let targets: Vec<Target> = project.tables.iter().map(|hand_table| hand_table.table.target).collect();
    let default_scene = project.scene.clone();
    if console == Console::Snes {
        apply_video_writes(&mut project.scene, video_writes, &targets);
    }
    let source_scene = project.scene.clone();
    if let Some(changes) = describe_changes(console, &default_scene, &source_scene) {
        report.add(Remark::Imported, format!("Scene settings from the source's code: {changes}."));
    }
    set_up_scene(project, &targets);
    if let Some(changes) = describe_changes(console, &source_scene, &project.scene) {
        report.guess(format!("To make the effect visible, the scene sets {changes}."));
    }
    choose_art(project, resources);
}

/// Lists the registers and colours that differ, for the report. Returns `None` if the scenes agree.
fn describe_changes(console: Console, before: &Scene, after: &Scene) -> Option<String> {
    let registers = console.registers().iter().filter(|register| before.value(register) != after.value(register));
    let registers = registers.map(|register| format!("{} = ${:02X}", register.name, after.value(register)));
    let colours = after.palette.iter().filter(|&(entry, colour)| before.palette.get(entry) != Some(colour));
    let all: Vec<String> =
        registers.chain(colours.map(|(entry, colour)| format!("colour {entry} = ${:04X}", colour.0))).collect();
    (!all.is_empty()).then(|| crate::files::text::some_of(all.into_iter(), 8))
}

fn apply_video_writes(scene: &mut Scene, writes: &[(u16, Option<u8>)], targets: &[Target]) {
    let known = |name: &str| Console::Snes.known_register(name);
    let fixed_colour = math::fixed_colour().register;
    let default_backdrop = scene.palette.get(&0).copied();
    let default_layers = scene.value(known("TM"));
    // The CGRAM byte address of the next write. `low` latches a colour's low byte until its high byte arrives.
    let mut palette_byte: Option<u16> = None;
    let mut low = None;
    for &(address, value) in writes {
        match (address, value) {
            (0x2121, _) => palette_byte = value.map(|entry| 2 * u16::from(entry)),
            (0x2122, _) => {
                if let (Some(byte), Some(low), Some(high)) = (palette_byte.filter(|byte| byte % 2 == 1), low, value) {
                    scene.palette.insert(byte / 2, Hex(u16::from_le_bytes([low, high]) & 0x7FFF));
                }
                low = value;
                palette_byte = palette_byte.map(|byte| (byte + 1) % 512);
            }
            (0x2132, Some(value)) => {
                let old = Colour(scene.value(fixed_colour) as u16).components();
                let new =
                    std::array::from_fn(|index| if value >> (5 + index) & 1 == 0 { old[index] } else { value & 31 });
                scene.set(fixed_colour, Colour::from_components(new).0.into());
            }
            (0x2123..=0x2131, Some(value)) if let Some(register) = Console::Snes.register_at(address.into()) => {
                scene.set(register, value.into());
            }
            _ => {}
        }
    }
    // If the source enables no layer, the game must do so elsewhere, so keep the default layers.
    if (scene.value(known("TM")) | scene.value(known("TS"))) & 0x0F == 0 {
        scene.set(known("TM"), default_layers);
    }
    // A COLDATA gradient that is added to the backdrop is designed for a black backdrop.
    let is_sky = targets.iter().any(|target| target.addresses().contains(&math::colour_port().address));
    if is_sky && math::adds_to_backdrop(scene) && scene.palette.get(&0).copied() == default_backdrop {
        scene.palette.insert(0, Hex(0));
    }
}

/// Replaces a layer's art with a grid, if the default landscape is empty or hidden where the tables take effect.
fn choose_art(project: &mut Project, resources: &mut Resources) {
    let console = project.console;
    let addresses = project.tables.iter().flat_map(|hand_table| hand_table.table.target.addresses());
    let scrolled = |register: &Register| match register.role {
        Role::Scroll { layer, .. } => Some((register.screen, layer)),
        _ => None,
    };
    let mut layers: Vec<_> = addresses.filter_map(|address| scrolled(console.register_at(address)?)).collect();
    layers.dedup();
    if !project.scene.memory.is_empty() {
        return;
    }
    // The landscape looks better, so a grid must show the effect on over twice as many rows to replace it.
    let mut best = 2 * changed_rows(project, resources);
    if best == 0 && layers.is_empty() {
        layers.extend([(0, 0), (0, 1)]);
    }
    for (screen, layer) in layers {
        let mut gridded = project.clone();
        for in_front in 0..layer {
            gridded.scene.set_art(screen, Surface::Layer(in_front), Vec::new());
        }
        gridded.scene.set_art(screen, Surface::Layer(layer), vec![PictureSource::built_in("grid")]);
        let rows = changed_rows(&gridded, resources);
        if rows > best {
            best = rows;
            *project = gridded;
        }
    }
}

/// Counts the picture rows that each table visibly changes before it ends, and returns the smallest count.
fn changed_rows(project: &Project, resources: &mut Resources) -> usize {
    let Ok(compiled) = Compiled::new(project, resources) else { return 0 };
    let picture = |muted: u8| {
        Some(compiled.machine().ok()?.muting(muted).run(&compiled.frame_setup(0).ok()?, Detail::Picture).picture)
    };
    let Some(whole) = picture(0) else { return 0 };
    let rows = |hand_table: &HandTable| {
        let without = picture(1 << hand_table.channel)?;
        let lines = hand_table.table.spans(0).last()?.end;
        let pairs = without.pixels().chunks(without.width()).zip(whole.pixels().chunks(whole.width()));
        let screen_rows = whole.height() / project.console.screens();
        Some(pairs.enumerate().filter(|(row, (first, second))| row % screen_rows < lines && first != second).count())
    };
    project.tables.iter().filter_map(rows).min().unwrap_or(0)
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

/// Returns a scene filled with one palette entry, using a single 256-colour tile and a zeroed tilemap.
fn single_colour_scene(console: Console, entry: u8) -> Scene {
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
        scene.set(console.known_register(name), value);
    }
    scene.memory.push(memory);
    scene
}
