//! Replaces an effect with tables that can be edited by hand.

use crate::art::Surface;
use crate::compile::{Compiled, Resources};
use crate::effects::EffectKind;
use crate::project::{Fault, HandTable, Part, Project, SceneChange};
use crate::table::Encoded;

/// Returns the project with an effect, and any effects that share its channels, replaced by their tables for `frame`.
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
    // The registers that the effect set become part of the scene, and so does a floor's sample plane.
    if matches!(compiled.project.effects[effect].kind, EffectKind::Perspective(_)) {
        let screen = compiled.project.effects[effect].screen;
        if let Some(plane) = compiled.project.shown_scene().art_at(screen, Surface::Plane) {
            project.scene.set_art(screen, Surface::Plane, plane.pictures.clone());
        }
    }
    let rest = Compiled::new(&project, resources)?;
    let still_written = rest.frame_tables(frame)?.registers;
    let required = compiled
        .scene
        .required_bits
        .iter()
        .filter(|bits| !rest.scene.required_bits.contains(bits))
        .map(|bits| (bits.register, bits.value));
    for (register, value) in
        required.chain(frame_tables.registers.into_iter().filter(|value| !still_written.contains(value)))
    {
        project.scene.set(register, value);
    }
    // Record the scene changes, so that removing the new tables restores the scene as removing the effect would.
    let scene_changes = SceneChange::between(&compiled.project.scene, &project.scene);
    let is_new = |table: &&mut HandTable| compiled.project.tables.iter().all(|old| old.channel != table.channel);
    for table in project.tables.iter_mut().filter(is_new) {
        table.scene_changes.clone_from(&scene_changes);
    }
    Ok(project)
}
