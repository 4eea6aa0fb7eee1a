//! A DMA job, or a register write by the CPU.

use super::{channel_choices, fault, title};
use crate::files::hex::{self, Hex};
use crate::hardware::arm::{OAM, PALETTE, VRAM};
use crate::hardware::{Console, Probe, Target, Width};
use crate::project::action::{Action, ActionKind, Job, When};
use crate::project::scene::Content;
use crate::ui::editor::{Command, Editor, FileUse};
use crate::ui::widgets::{self, Form, NumberRange};

/// Longer data than this is for a file, not a text field.
const MAX_TYPED_BYTES: usize = 2048;

pub fn show(form: &mut Form<'_>, editor: &mut Editor, index: usize) {
    let console = editor.project().console;
    let region = editor.project().region;
    let action = &mut editor.document.project.actions[index];
    let removes = title(form.ui, if matches!(action.kind, ActionKind::Dma(_)) { "DMA job" } else { "Event" }, None);
    let line = action.when.line().unwrap_or(editor.selection.cursor as u16);
    form.choice(
        "When",
        "Actions at the same time go in the order of the list.",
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
            "On a line is before its HDMA. In H-blank is after it, when DMA can reach the palette.",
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

/// A mid-frame write holds into the next frame, which surprises anyone who has not met it.
fn offer_reset(form: &mut Form<'_>, editor: &mut Editor, index: usize) {
    let project = editor.project();
    let Action { when: When::Line(_) | When::Hblank(_), kind: ActionKind::Set { register, .. }, .. } =
        &project.actions[index]
    else {
        return;
    };
    let sets_it =
        |action: &&Action| matches!(&action.kind, ActionKind::Set { register: other, .. } if other == register);
    let is_alone = project.actions.iter().filter(sets_it).all(|action| action.when != When::Vblank);
    let first_value = Probe::named(project.console, register)
        .zip(editor.preview.compiled.as_ref())
        .map(|(probe, compiled)| compiled.scene.state.value(project.console, probe));
    let Some(value) = first_value.filter(|_| is_alone) else { return };
    form.note("Nothing sets it back, so the lines above show this value too, from the frame before.");
    if form.ui.button("Set it back in V-blank").clicked() {
        let reset = Action::new(When::Vblank, ActionKind::Set { register: register.clone(), value });
        editor.document.project.actions.push(reset);
    }
}

fn write(form: &mut Form<'_>, console: Console, kind: &mut ActionKind) {
    let width = console.widest_store();
    let mut is_raw = matches!(kind, ActionKind::Write { .. });
    form.choice(
        "Writes",
        "What the CPU stores to.",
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
        ActionKind::Write { address, width, values } => stores(form, console, address, width, values),
        ActionKind::Dma(_) => {}
    }
}

fn stores(form: &mut Form<'_>, console: Console, address: &mut u32, width: &mut Width, values: &mut Vec<Hex<u32>>) {
    let every_copy = || {
        console.channels().flat_map(|channel| {
            console
                .dma_registers()
                .iter()
                .map(move |register| (register, console.channel_address(register, channel), channel))
        })
    };
    let picked = form.row("Register", "One of the DMA unit's.", |ui, _| {
        widgets::register_picker(ui, "Register", &console.name_at(*address), Some(*address), |_| {
            widgets::dma_choices(console)
        })
    });
    if let Some((register, at, _)) = every_copy().find(|&(_, at, _)| Some(at) == picked) {
        *address = at;
        *width = console.widest_store();
        values.resize(values.len().max((register.bytes / width.bytes()) as usize), Hex(0));
    }
    form.row("Address", "Of the first value.", |ui, _| {
        widgets::hex_number(ui, "Address", address, console.last_store_address())
    });
    if console.has_flat_tables() {
        form.choice(
            "Width",
            "Of each value.",
            width,
            &[(Width::Byte, "Bytes"), (Width::Halfword, "Halfwords"), (Width::Word, "Words")],
        );
    }
    let digits = 2 * width.bytes() as usize;
    let most = width.max();
    let text = values.iter().map(|value| format!("{:0digits$X}", value.0)).collect::<Vec<_>>().join(" ");
    let parse = |text: &str| {
        text.split_whitespace()
            .map(|word| hex::parse(word).ok().filter(|&value| value <= most).map(Hex))
            .collect::<Option<Vec<_>>>()
    };
    if let Some(new) = form.row("Values", "In hexadecimal, for consecutive addresses.", |ui, _| {
        widgets::parsed_text(ui, "Values", text, (160.0, 1), parse)
    }) {
        *values = new;
    }
    if let (Some((register, ..)), [value]) = (
        every_copy()
            .find(|&(register, at, _)| at == *address && register.bytes == width.bytes() && register.fields.len() > 1),
        &mut values[..],
    ) {
        widgets::register_editor(form.ui, register, &mut value.0);
    }
}

/// Says whether the user wants to choose a file.
fn dma(form: &mut Form<'_>, console: Console, job: &mut Job) -> bool {
    form.text("Name", "", &mut job.name);
    form.choice("Channel", "It must not be one that HDMA uses.", &mut job.channel, &channel_choices(console, |_| true));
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
    form.row("Size", "In bytes.", |ui, _| {
        let sizes = NumberRange::whole(1.0, (1 << 23).into()).of(" bytes");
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
        "Goes to",
        "Any other is set below.",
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
