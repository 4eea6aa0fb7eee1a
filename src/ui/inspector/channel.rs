//! A hand-made table's channel: where it sends, how it is set up, and its data blocks.

use super::{channel_choices, deselect, fault, title};
use crate::files::hex::Hex;
use crate::files::text::counted;
use crate::hardware::arm::{Control, Controller};
use crate::hardware::{Console, Field, Target};
use crate::project::{Owner, Wiring};
use crate::table::DataBlock;
use crate::ui::Session;
use crate::ui::widgets::{self, Form};

pub fn show(form: &mut Form<'_>, session: &mut Session, index: usize) {
    let (console, before) = (session.project().console, session.project().clone());
    let size = session.live.shown.as_ref().and_then(|shown| {
        shown
            .table_on(before.channels[index].number)
            .map(|(slot, table, place)| (table.size(), shown.trace().cycles_of(slot.channel), place.clone()))
    });
    let project = &mut session.document.project;
    let channel = &mut project.channels[index];
    let removes = title(form.ui, "Table", Some((&mut channel.name, &mut channel.colour)));
    form.note(&size.as_ref().map_or("It is off.".to_owned(), |(bytes, cycles, _)| {
        format!("{}, and {cycles} cycles a frame.", counted(*bytes, "byte"))
    }));
    let number = channel.number;
    let choices =
        channel_choices(console, |other| other == number || before.channels.iter().all(|table| table.number != other));
    form.choice("Channel", "Lower channels go first on each line.", &mut channel.number, &choices);
    let mut target = channel.table.target;
    if let Some(chosen) = form.row("Writes", "The register, with the pattern that suits it.", |ui, _| {
        widgets::target_picker(ui, console, Some(target))
    }) {
        if channel.name == target.name(console) {
            channel.name = chosen.name(console);
        }
        target = chosen.with_indirect(target.is_indirect());
    }
    raw_target(form, console, number, &mut target, |field| field.name != "address");
    if target != channel.table.target && target.unit_bytes() <= Target::MAX_UNIT_BYTES {
        channel.table.retarget(target, &channel.name, session.view.frame, &mut project.blocks);
    }
    wiring(form, console, &mut channel.wiring, target, size.map(|(_, _, place)| place).unwrap_or_default());
    let number = channel.number;
    if removes {
        project.channels.remove(index);
    }
    project.channels.sort_by_key(|channel| channel.number);
    project.drop_blocks_unused_since(&before);
    match project.channels.iter().position(|channel| channel.number == number) {
        Some(index) => session.view.selected = Owner::Table(index),
        None => return deselect(session),
    }
    if target.is_indirect() {
        blocks(form, session, target.unit_bytes());
    }
    fault(form.ui, session);
}

/// The registers behind a target, by their fields and as numbers. `wanted` picks the fields that apply.
pub fn raw_target(
    form: &mut Form<'_>,
    console: Console,
    channel: u8,
    target: &mut Target,
    wanted: impl Fn(&Field) -> bool,
) {
    let (register, mut value) = match target {
        Target::Port { dmap, bbad } => {
            let mut port = u32::from(*bbad);
            form.row("BBAD", console.dma_registers()[1].help, |ui, _| widgets::hex_number(ui, &mut port, 0xFF));
            *bbad = port as u8;
            (&console.dma_registers()[0], u32::from(dmap.0))
        }
        Target::Memory { destination, control } => {
            form.row("Destination", "Any address on the bus.", |ui, _| {
                widgets::hex_number(ui, destination, 0x0FFF_FFFF)
            });
            (&console.dma_registers()[2], control.0)
        }
    };
    form.row(register.name.replace('x', "").as_str(), register.help, |ui, _| {
        widgets::hex_number(ui, &mut value, register.max())
    });
    for field in register.fields.iter().filter(|field| wanted(field)) {
        match field.kind {
            crate::hardware::FieldKind::Flag => {
                form.row("", "", |ui, _| widgets::field(ui, field.name, field, &mut value))
            }
            _ => form.row(&format!("   {}", field.name), field.help, |ui, _| {
                widgets::field(ui, field.name, field, &mut value)
            }),
        }
    }
    match target {
        Target::Port { dmap, .. } => dmap.0 = value as u8,
        Target::Memory { control, .. } => {
            *control = Control(value);
            let start = control.start(Controller::of(console, channel));
            form.note(&format!(
                "On {}, this start is {}. {}",
                console.channel_name(channel),
                start.name(),
                start.help()
            ));
        }
    }
}

fn wiring(form: &mut Form<'_>, console: Console, wiring: &mut Wiring, target: Target, place: crate::project::Place) {
    form.section("Set-up");
    let last_address = if console.has_flat_tables() { 0x0FFF_FFFF } else { 0xFF_FFFF };
    form.optional_hex(
        "Address",
        "Where the table should be. It moves if other data is in the way.",
        &mut wiring.address,
        [place.table, last_address],
        "anywhere",
    );
    if target.is_indirect() {
        let mut bank = wiring.indirect_bank.map(|bank| Hex(bank.0.into()));
        form.optional_hex(
            "Data bank",
            "$43x7, for pointers to the game's own memory.",
            &mut bank,
            [place.indirect_bank.into(), 0xFF],
            "automatic",
        );
        wiring.indirect_bank = bank.map(|bank| Hex(bank.0 as u8));
    }
    if console.has_flat_tables() {
        form.tick("CPU writes row 0", "Without this, every row shows one line late.", &mut wiring.sets_first_row);
        form.tick("Restart each frame", "Without this, the second frame reads past the table.", &mut wiring.rewinds);
        form.note("H-blank comes after a line, so each transfer sets the next one. Row 0 is written in V-blank, DMA starts at row 1, and the last row is never seen.");
    } else {
        form.tick(
            "On from line 0",
            "Untick it to turn the channel on with an event instead.",
            &mut wiring.starts_enabled,
        );
    }
}

fn blocks(form: &mut Form<'_>, session: &mut Session, unit_bytes: usize) {
    form.section("Data blocks");
    let project = &mut session.document.project;
    let mut removed = None;
    for index in 0..project.blocks.len() {
        let (name, size) = (project.blocks[index].name.clone(), project.blocks[index].bytes.len());
        let uses = project.uses_of_block(&name);
        form.ui.horizontal(|ui| {
            let is_free = |new: &str| {
                (new == name || (!new.is_empty() && project.blocks.iter().all(|block| block.name != new)))
                    .then(|| new.to_owned())
            };
            if let Some(new) =
                widgets::parsed_text(ui, &format!("Block {} name", index + 1), name.clone(), (120.0, 1), is_free)
            {
                project.rename_block(index, &new);
            }
            ui.small(format!("{size} B, {}", counted(uses, "entry")));
            removed = removed.or((uses == 0 && widgets::remove_button(ui, &name)).then_some(index));
        });
    }
    removed.into_iter().for_each(|index| _ = project.blocks.remove(index));
    if form
        .ui
        .button("Add block")
        .on_hover_text("Point entries at it in the Table tab, and edit its values there.")
        .clicked()
    {
        project.blocks.push(DataBlock::new(DataBlock::free_name(&project.blocks, "data"), vec![0; unit_bytes]));
    }
}
