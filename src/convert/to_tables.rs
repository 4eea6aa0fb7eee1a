//! Replaces an effect with tables that can be edited by hand.

use crate::art::Surface;
use crate::compile::{Compiled, Resources};
use crate::effects::EffectKind;
use crate::project::{Fault, HandTable, Part, Project, SceneChange};
use crate::table::Encoded;

/// The project with an effect, and any that share its channels, replaced by the tables of one frame.
pub fn effect_to_tables(
    compiled: &Compiled,
    effect: usize,
    frame: u32,
    resources: &mut Resources,
) -> Result<Project, Fault> {
    let mut parts = vec![Part::Effect(effect)];
    for _ in &compiled.channels {
        let sharing = compiled.channels.iter().filter(|channel| channel.parts.iter().any(|part| parts.contains(part)));
        let more: Vec<Part> =
            sharing.flat_map(|channel| &channel.parts).filter(|part| !parts.contains(part)).copied().collect();
        parts.extend(more);
    }
    let mut project = compiled.project.clone();
    let frame_tables = compiled.frame_tables(frame)?;
    let kept = compiled.project.effects.iter().enumerate().filter(|&(index, _)| !parts.contains(&Part::Effect(index)));
    project.effects = kept.map(|(_, effect)| effect.clone()).collect();
    for (channel, table) in
        compiled.channels.iter().zip(&frame_tables.tables).filter(|(channel, _)| parts.contains(&channel.parts[0]))
    {
        if compiled.leaves_sprites_on(channel) {
            project.scene.hide_sprites();
        }
        let table = Encoded::clone(table).adopt(channel.target, &channel.name, &mut project.blocks);
        if let Part::Table(index) = project.add_table(channel.number, &channel.name, table) {
            project.tables[index].colour = channel.colour;
        }
    }
    // What the effect had set in the scene becomes the scene's own, and so does a floor's sample plane.
    if matches!(compiled.project.effects[effect].kind, EffectKind::Perspective(_)) {
        let screen = compiled.project.effects[effect].screen;
        if let Some(plane) = compiled.project.shown_scene().art_at(screen, Surface::Plane) {
            project.scene.set_art(screen, Surface::Plane, plane.pictures.clone());
        }
    }
    let rest = Compiled::new(&project, resources)?;
    let still_written = rest.frame_tables(frame)?.registers;
    let patched = compiled
        .scene
        .patches
        .iter()
        .filter(|patch| !rest.scene.patches.contains(patch))
        .map(|patch| (patch.register, patch.value));
    for (register, value) in
        patched.chain(frame_tables.registers.into_iter().filter(|value| !still_written.contains(value)))
    {
        project.scene.set(register, value);
    }
    // Removing the new tables gives the scene back, as removing the effect would have.
    let scene_changes = SceneChange::between(&compiled.project.scene, &project.scene);
    let is_new = |table: &&mut HandTable| compiled.project.tables.iter().all(|old| old.channel != table.channel);
    for table in project.tables.iter_mut().filter(is_new) {
        table.scene_changes.clone_from(&scene_changes);
    }
    Ok(project)
}
