//! Makes a new hand-made table whose starting values are visible as soon as it is added.

use super::reveal::set_up_scene_for;
use crate::compile::{Compiled, Resources};
use crate::hardware::{
    Colour, Column, Console, Detail, Edges, Field, FieldKind, Picture, Probe, Role, RowState, Target, Term,
};
use crate::project::{Fault, Part, Project};
use crate::table::{Entry, Table};

/// A new table divides the screen into this many bands.
const BANDS: usize = 4;
/// An upper bound on the number of fields in a register.
const MAX_FIELDS: usize = 16;

pub struct NewTable {
    pub project: Project,
    pub part: Part,
    /// Whether the table changes the picture. Some registers, such as those for sprites, have nothing to act on.
    pub is_visible: bool,
}

pub fn with_new_table(
    project: &Project,
    channel: u8,
    target: Target,
    resources: &mut Resources,
) -> Result<NewTable, Fault> {
    let console = project.console;
    let mut project = project.clone();
    let mut set_up = project.clone();
    set_up_scene_for(&mut set_up, target);
    // Test with the scene alone, so that a fault in another part cannot block the new table.
    let bare = Project { scene: set_up.scene, ..Project::blank(console) };
    let without = Compiled::new(&bare, resources)?;
    let plain = picture_of(&without)?;
    let table_varying = |field: usize| starter(console, target, &without.scene.state, field);
    let visible = (0..MAX_FIELDS).map(table_varying).find(|table| {
        let mut trial = bare.clone();
        trial.add_table(channel, "", table.clone());
        Compiled::new(&trial, resources).and_then(|trial| picture_of(&trial)).is_ok_and(|picture| picture != plain)
    });
    let is_visible = visible.is_some();
    let table = visible.unwrap_or_else(|| table_varying(0));
    let part = add_shown_table(&mut project, channel, &target.name(console), table);
    Ok(NewTable { project, part, is_visible })
}

/// Adds a table, and sets up the scene so that it is visible. Removing the table restores the scene.
pub fn add_shown_table(project: &mut Project, channel: u8, name: &str, table: Table) -> Part {
    let scene_changes = set_up_scene_for(project, table.target);
    let part = project.add_table(channel, name, table);
    if let Part::Table(index) = part {
        project.tables[index].scene_changes = scene_changes;
    }
    part
}

fn picture_of(compiled: &Compiled) -> Result<Picture, Fault> {
    Ok(compiled.simulate(0, Detail::Picture)?.frame.picture)
}

/// Makes a table with a different value in each band. `field` selects the field to vary, for registers whose role does
/// not decide that.
fn starter(console: Console, target: Target, state: &RowState, field: usize) -> Table {
    let columns = target.value_columns(console);
    let unit_of = |band: usize| {
        let mut unit = target.neutral_unit(console, state);
        for (position, column) in columns.iter().enumerate() {
            let value = value_for_band(console, column, column.get(&unit), band as u32, position + field);
            column.set(&mut unit, value);
        }
        target.fill_padding(&mut unit);
        unit
    };
    let height = console.screen_size().1;
    if console.has_flat_tables() {
        Table::flat(target, (0..=height).flat_map(|row| unit_of((row * BANDS / height).min(BANDS - 1))).collect())
    } else {
        Table::new(target, (0..BANDS).map(|band| Entry::hold(height / BANDS, &unit_of(band))).collect())
    }
}

fn value_for_band(console: Console, column: &Column, resting: u32, band: u32, choice: usize) -> u32 {
    const DUSK: [[u8; 3]; BANDS] = [[5, 5, 15], [14, 9, 20], [27, 14, 17], [31, 24, 15]];
    let register = match column.probe {
        Some(probe) if probe.is_colour() => return Colour::from_components(DUSK[band as usize]).0.into(),
        Some(Probe::Register(register)) => register,
        _ => return resting,
    };
    let reach = [24, 56, 56, 24][band as usize];
    match register.role {
        Role::Scroll { .. } => resting.wrapping_add(8 * band),
        Role::Matrix { term: Term::X | Term::Y, .. } if console.has_flat_tables() => resting + 0x2000 * band,
        Role::Matrix { term: Term::A | Term::B | Term::C | Term::D | Term::X | Term::Y, .. } => resting + 0x40 * band,
        Role::WindowEdges { edges: Edges::Left, .. } => 128 - reach,
        Role::WindowEdges { edges: Edges::Right, .. } => 127 + reach,
        Role::WindowEdges { edges: Edges::Both, .. } => (120 - reach) << 8 | (120 + reach),
        // COLDATA: blue that fades, and then red that grows.
        Role::ColourMath if !register.holds_state => [0x80 | (31 - 6 * band), 0x20 | (9 * band)][choice % 2],
        _ if !register.holds_state => resting,
        _ => {
            let field = &register.fields[choice % register.fields.len()];
            // An amount has no effect unless the register's layer flags are set too.
            let layers = register.fields.iter().filter(|other| field.is_quantity() && is_layer_flag(console, other));
            stepped(field, layers.fold(resting, |value, flag| flag.with(value, 1)), band)
        }
    }
}

fn is_layer_flag(console: Console, field: &Field) -> bool {
    field.kind == FieldKind::Flag && (0..4).any(|layer| console.layer_name(layer) == field.name)
}

fn stepped(field: &Field, resting: u32, band: u32) -> u32 {
    let (now, most, band) = (field.get(resting), *field.range().end(), i64::from(band));
    let value = match field.is_quantity() {
        true if now > most / 2 => now - 4 * band,
        true => now + 4 * band,
        false => (now - band).rem_euclid(most + 1),
    };
    field.with(resting, value)
}
