//! The form for an action: a DMA job, or an event (a register write by the CPU).

use super::{channel_choices, fault, title};
use crate::files::hex::{self, Hex};
use crate::hardware::arm::{OAM, PALETTE, VRAM};
use crate::hardware::{Console, Probe, Target, Width};
use crate::project::action::{Action, ActionKind, Job, When};
use crate::project::scene::Content;
use crate::ui::editor::{Command, Editor, FileUse};
use crate::ui::widgets::{self, Form, NumberRange};

/// The most bytes that are shown in an editable text field. Longer data shows only its size.
const MAX_TYPED_BYTES: usize = 2048;

pub fn show(form: &mut Form<'_>, editor: &mut Editor, index: usize) {
    let console = editor.project().console;
    let region = editor.project().region;
    let action = &mut editor.document.project.actions[index];
    let removes = title(form.ui, if matches!(action.kind, ActionKind::Dma(_)) { "DMA job" } else { "Event" }, None);
    let line = action.when.line().unwrap_or(editor.selection.cursor as u16);
    form.choice(
        "When",
        "Actions with the same timing run in the order of the list.",
        &mut action.when,
        &[
            (When::Once, "Once"),
            (When::Vblank, "Each V-blank"),
            (When::Line(line), "On a line"),
            (When::Hblank(line), "In H-blank"),
        ],
    );
    if let Some(line) = action.when.line_mut() {
        form.row(
            "Line",
            "\"On a line\" runs before the line's HDMA. \"In H-blank\" runs after it, when DMA can reach the palette.",
            |ui, _| {
                widgets::number(ui, "Line", line, NumberRange::whole(0.0, (console.timing(region).lines - 1).into()))
            },
        );
    }
    let wants_file = match &mut action.kind {
        ActionKind::Dma(job) => dma(form, console, job),
        kind => {
            write(form, console, kind);
            false
        }
    };
    offer_reset(form, editor, index);
    fault(form.ui, editor);
    if wants_file {
        editor.queue.push(Command::Pick(FileUse::JobData(index)));
    }
    if removes {
        editor.remove_part();
    }
}

/// Offers to restore the register in V-blank. A mid-frame write lasts into the next frame, which often surprises
/// people.
fn offer_reset(form: &mut Form<'_>, editor: &mut Editor, index: usize) {
    let project = editor.project();
    let Action { when: When::Line(_) | When::Hblank(_), kind: ActionKind::Set { register, .. }, .. } =
        &project.actions[index]
    else {
        return;
    };
    let sets_same_register =
        |action: &&Action| matches!(&action.kind, ActionKind::Set { register: other, .. } if other == register);
    let has_no_reset = project.actions.iter().filter(sets_same_register).all(|action| action.when != When::Vblank);
    let first_value = Probe::named(project.console, register)
        .zip(editor.preview.compiled.as_ref())
        .map(|(probe, compiled)| compiled.scene.state.value(project.console, probe));
    let Some(value) = first_value.filter(|_| has_no_reset) else { return };
    form.note("Nothing resets this register, so the lines above keep this value from the previous frame.");
    if form.ui.button("Reset in V-blank").clicked() {
        let reset = Action::new(When::Vblank, ActionKind::Set { register: register.clone(), value });
        editor.document.project.actions.push(reset);
    }
}

fn write(form: &mut Form<'_>, console: Console, kind: &mut ActionKind) {
    let width = console.widest_store();
    let mut is_raw = matches!(kind, ActionKind::Write { .. });
    form.choice(
        "Writes",
        "The kind of address that the CPU writes to.",
        &mut is_raw,
        &[(false, "A video register or colour"), (true, "DMA, a port or any address")],
    );
    match kind {
        ActionKind::Set { register, .. } if is_raw => {
            form.notice = Some(format!("The event no longer sets {register}. Undo brings it back."));
            let address = console.dma_registers().last().map_or(0, |register| register.address);
            *kind = ActionKind::Write { address, width, values: vec![Hex(0)] };
        }
        ActionKind::Write { .. } if !is_raw => {
            form.notice = Some("The event's address and values are gone. Undo brings them back.".to_owned());
            *kind = ActionKind::Set { register: Probe::Colour(0).name(), value: 0 };
        }
        ActionKind::Set { register, value } => {
            if let Some(probe) =
                form.row("Register", "", |ui, _| widgets::probe_picker(ui, console, console.screens(), register))
            {
                *value &= u32::MAX >> (32 - 8 * probe.bytes());
            }
            match Probe::named(console, register) {
                Some(Probe::Register(register)) => widgets::register_editor(form.ui, register, value),
                Some(colour) => {
                    form.row("Colour", colour.help(), |ui, _| widgets::fields(ui, "Colour", colour.fields(), value))
                }
                None => {}
            }
        }
        ActionKind::Write { address, width, values } => raw_write(form, console, address, width, values),
        ActionKind::Dma(_) => {}
    }
}

/// Edits a raw write: an address, a width and a list of values.
fn raw_write(form: &mut Form<'_>, console: Console, address: &mut u32, width: &mut Width, values: &mut Vec<Hex<u32>>) {
    let all_dma_registers = || {
        console.channels().flat_map(|channel| {
            console
                .dma_registers()
                .iter()
                .map(move |register| (register, console.channel_address(register, channel), channel))
        })
    };
    let picked = form.row("Register", "A register of the DMA controller.", |ui, _| {
        widgets::register_picker(ui, "Register", &console.name_at(*address), Some(*address), |_| {
            widgets::dma_choices(console)
        })
    });
    if let Some((register, at, _)) = all_dma_registers().find(|&(_, at, _)| Some(at) == picked) {
        *address = at;
        *width = console.widest_store();
        values.resize(values.len().max((register.bytes / width.bytes()) as usize), Hex(0));
    }
    form.row("Address", "The address of the first value.", |ui, _| {
        widgets::hex_number(ui, "Address", address, console.last_store_address())
    });
    if console.has_flat_tables() {
        form.choice(
            "Width",
            "The size of each value.",
            width,
            &[(Width::Byte, "Bytes"), (Width::Halfword, "Halfwords"), (Width::Word, "Words")],
        );
    }
    let digits = 2 * width.bytes() as usize;
    let max_value = width.max();
    let text = values.iter().map(|value| format!("{:0digits$X}", value.0)).collect::<Vec<_>>().join(" ");
    let parse = |text: &str| {
        text.split_whitespace()
            .map(|word| hex::parse(word).ok().filter(|&value| value <= max_value).map(Hex))
            .collect::<Option<Vec<_>>>()
    };
    if let Some(new) = form.row("Values", "In hexadecimal, for consecutive addresses.", |ui, _| {
        widgets::parsed_text(ui, "Values", text, (160.0, 1), parse)
    }) {
        *values = new;
    }
    if let (Some((register, ..)), [value]) = (
        all_dma_registers()
            .find(|&(register, at, _)| at == *address && register.bytes == width.bytes() && register.fields.len() > 1),
        &mut values[..],
    ) {
        widgets::register_editor(form.ui, register, &mut value.0);
    }
}

/// Edits a DMA job. Returns whether the user asked to choose a file for its data.
fn dma(form: &mut Form<'_>, console: Console, job: &mut Job) -> bool {
    form.text("Name", "", &mut job.name);
    form.choice(
        "Channel",
        "Choose a channel that HDMA does not use.",
        &mut job.channel,
        &channel_choices(console, |_| true),
    );
    form.section("Source");
    match &mut job.source {
        Content::File(path) => form.note(&path.display().to_string()),
        Content::Bytes(bytes) if bytes.len() > MAX_TYPED_BYTES => form.note(&crate::files::size_text(bytes.len())),
        Content::Bytes(bytes) => {
            let size = (form.ui.available_width() - 16.0, 3);
            let typed = egui::ScrollArea::vertical().max_height(84.0).show(form.ui, |ui| {
                widgets::parsed_text(ui, "Source bytes", hex::spaced(bytes), size, |text| hex::parse_bytes(text).ok())
            });
            if let Some(typed) = typed.inner {
                *bytes = typed.into();
            }
        }
    }
    let wants_file = form.ui.horizontal(|ui| {
        let wants_file = ui.button("From a file…").clicked();
        if ui
            .button("Clear")
            .on_hover_text("With no data of its own, the job reads whatever is at its address.")
            .clicked()
        {
            job.source = Content::Bytes([].into());
        }
        wants_file
    });
    form.optional_hex("Address", "Where the data is in memory.", &mut job.address, console.last_address(), "anywhere");
    form.row("Size", "The number of bytes to transfer.", |ui, _| {
        let sizes = NumberRange::whole(1.0, (1 << 23).into()).with_unit(" bytes");
        widgets::optional_number(ui, "Size", &mut job.size, sizes, "all of the data")
    });
    form.section("Target");
    let memories = match job.target {
        Target::Port { .. } => [
            (Target::port(1, 0x18), "VRAM"),
            (Target::port(0, 0x22), "Palette"),
            (Target::port(0, 0x04), "Sprite table"),
            (Target::port(0, 0x80), "WRAM"),
        ]
        .into(),
        Target::Memory { control, .. } => Vec::from(
            [(VRAM, "VRAM"), (PALETTE, "Palette"), (OAM, "Sprite table")]
                .map(|(destination, name)| (Target::Memory { destination, control }, name)),
        ),
    };
    let other = memories.iter().all(|(target, _)| *target != job.target).then_some((job.target, "Other"));
    form.choice(
        "Memory",
        "The memory that the job writes. For any other target, set the registers below.",
        &mut job.target,
        &memories.into_iter().chain(other).collect::<Vec<_>>(),
    );
    if let Some(register) = job.target.address_register() {
        job.port_address = job.port_address.map(|address| Hex(address.0 & register.max()));
        form.optional_hex(&register.name, register.help, &mut job.port_address, register.max(), "as it was left");
    }
    widgets::raw_target(form, console, job.channel, &mut job.target, widgets::Transfer::Job);
    wants_file.inner
}
