//! The form for a hand-made table: its channel, its target, its set-up and its data blocks.

use super::{channel_choices, fault, title};
use crate::files::hex::Hex;
use crate::files::text::counted;
use crate::hardware::{Console, Target};
use crate::project::{Part, Wiring};
use crate::table::DataBlock;
use crate::ui::editor::{Command, Editor, Workspace};
use crate::ui::widgets::{self, Form};

pub fn show(form: &mut Form<'_>, editor: &mut Editor, index: usize) {
    let console = editor.project().console;
    let before = editor.project().clone();
    let size = editor.preview.view.as_ref().and_then(|view| {
        view.table_on(before.tables[index].channel)
            .map(|(channel, table, _)| (table.size(), view.trace().cycles_of(channel.number)))
    });
    let project = &mut editor.document.project;
    let hand_table = &mut project.tables[index];
    let removes = title(form.ui, "Table", Some((&mut hand_table.name, &mut hand_table.colour)));
    let about = size.map_or("The table is off.".to_owned(), |(bytes, cycles)| {
        let (frame, bytes) = (form.keys.frame, counted(bytes, "byte"));
        format!(
            "In frame {frame} the table is {bytes}, and its channel takes {cycles} cycles plus the shared overhead."
        )
    });
    form.note(&about);
    if editor.preferences.workspace != Workspace::Table && form.ui.button("Edit the rows").clicked() {
        editor.queue.push(Command::Workspace(Workspace::Table));
    }
    let number = hand_table.channel;
    let choices =
        channel_choices(console, |other| other == number || before.tables.iter().all(|table| table.channel != other));
    form.choice("Channel", "Lower channels go first on each line.", &mut hand_table.channel, &choices);
    let mut target = hand_table.table.target;
    let mut lost_bytes = 0;
    if let Some(chosen) =
        form.row("Writes", "The register to write. Choosing one also sets the transfer pattern.", |ui, _| {
            widgets::target_picker(ui, console, Some(target))
        })
    {
        if hand_table.name == target.name(console) {
            hand_table.name = chosen.name(console);
        }
        target = chosen.with_indirect(target.is_indirect());
    }
    widgets::raw_target(form, console, number, &mut target, widgets::Transfer::Table);
    if target != hand_table.table.target && target.unit_bytes() <= Target::MAX_UNIT_BYTES {
        lost_bytes = hand_table.table.target.unit_bytes().saturating_sub(target.unit_bytes());
        hand_table.table.retarget(target, &hand_table.name, &mut project.blocks);
    }
    wiring(form, console, &mut hand_table.wiring, target);
    let number = hand_table.channel;

    project.tables.sort_by_key(|hand_table| hand_table.channel);
    project.drop_blocks_unused_since(&before);
    editor.selection.part =
        project.tables.iter().position(|table| table.channel == number).map_or(Part::Scene, Part::Table);
    if removes {
        return editor.remove_part();
    }
    if lost_bytes > 0 {
        editor.notify(format!("Each row has lost its last {}. Undo brings them back.", counted(lost_bytes, "byte")));
    }
    if target.is_indirect() {
        blocks(form, editor, target.unit_bytes());
    }
    fault(form.ui, editor);
    super::driven::show(form, editor, Part::Table(index));
}

fn wiring(form: &mut Form<'_>, console: Console, wiring: &mut Wiring, target: Target) {
    form.section("Set-up");
    let last_address = console.last_address();
    form.optional_hex(
        "Address",
        "The table's preferred address. The table is moved if other data is in the way.",
        &mut wiring.address,
        last_address,
        "anywhere",
    );
    if target.is_indirect() {
        let mut bank = wiring.indirect_bank.map(|bank| Hex(bank.0.into()));
        form.optional_hex("Data bank", "$43x7, for pointers to the game's own memory.", &mut bank, 0xFF, "automatic");
        wiring.indirect_bank = bank.map(|bank| Hex(bank.0 as u8));
    }
    if console.has_flat_tables() {
        form.checkbox("CPU writes row 0", "Without this, every row shows one line late.", &mut wiring.sets_first_row);
        form.checkbox(
            "Restart each frame",
            "Without this, the second frame reads past the table.",
            &mut wiring.rewinds,
        );
        form.note(
            "H-blank comes after a line, so each transfer sets the next one. Row 0 is written in V-blank, DMA starts \
             at row 1, and the last row is never seen.",
        );
    } else {
        form.checkbox(
            "On from line 0",
            "Untick it to turn the channel on with an event instead.",
            &mut wiring.starts_enabled,
        );
        if target.is_indirect() {
            let help =
                "The table points at memory that the game fills as it runs. The preview reads that memory as zero.";
            form.checkbox("Data from the game", help, &mut wiring.data_from_game);
        }
    }
}

fn blocks(form: &mut Form<'_>, editor: &mut Editor, unit_bytes: usize) {
    form.section("Data blocks");
    let project = &mut editor.document.project;
    let mut removed = None;
    for index in 0..project.blocks.len() {
        let name = project.blocks[index].name.clone();
        let size = project.blocks[index].bytes.len();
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
    if let Some(index) = removed {
        project.blocks.remove(index);
    }
    if form
        .ui
        .button("Add block")
        .on_hover_text("Point entries at the new block in the Table workspace, and edit its values there.")
        .clicked()
    {
        project.blocks.push(DataBlock::new(DataBlock::free_name(&project.blocks, "data"), vec![0; unit_bytes]));
    }
}
