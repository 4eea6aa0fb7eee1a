//! An editor for the DMA registers that define a channel's target.

use super::Form;
use crate::hardware::arm::{Control, Controller};
use crate::hardware::{Console, Field, FieldKind, Register, Target};
use crate::ui::widgets;

const INIDISP_NOTE: &str = "Each value is sent twice, to the unused $21FF and then to INIDISP at $2100. Sending it to \
                            $2100 alone causes glitches and failed DMA on some consoles.";

/// The kind of transfer that a target is for, which decides which register fields are shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Transfer {
    Table,
    Job,
    /// An imported table, which needs only the fields that say how its bytes are laid out.
    Import,
}

impl Transfer {
    fn fields(self, target: Target, control: &Register) -> Vec<&Field> {
        let names: &[&str] = match (target, self) {
            (Target::Port { .. }, Self::Table) => &["pattern", "indirect", "B to A"],
            (Target::Port { .. }, Self::Job) => &["pattern", "address", "B to A"],
            (Target::Port { .. }, Self::Import) => &["pattern", "indirect"],
            (Target::Memory { .. }, Self::Import) => &["count", "unit"],
            (Target::Memory { .. }, Self::Table) => return control.fields.iter().collect(),
            // The count field is left out, because a job's count comes from its size.
            (Target::Memory { .. }, Self::Job) => return control.fields[1..].iter().collect(),
        };
        names.iter().map(|name| control.known_field(name)).collect()
    }
}

/// Edits a target's DMA registers, both as raw numbers and field by field.
pub fn raw_target(form: &mut Form<'_>, console: Console, channel: u8, target: &mut Target, transfer: Transfer) {
    let (register, mut value) = match target {
        Target::Port { dmap, bbad } => {
            let mut port = u32::from(*bbad);
            form.row("BBAD", console.dma_registers()[1].help, |ui, _| widgets::hex_number(ui, "BBAD", &mut port, 0xFF));
            *bbad = port as u8;
            if (*bbad, dmap.pattern()) == (0xFF, &[0, 1][..]) {
                form.note(INIDISP_NOTE);
            }
            (&console.dma_registers()[0], u32::from(dmap.0))
        }
        Target::Memory { destination, control } => {
            form.row("Destination", "Any address on the bus.", |ui, _| {
                widgets::hex_number(ui, "Destination", destination, console.last_address())
            });
            (&console.dma_registers()[2], control.0)
        }
    };
    let name = register.name.replace('x', "");
    form.row(&name, register.help, |ui, _| widgets::hex_number(ui, &name, &mut value, register.max()));
    for field in transfer.fields(*target, register) {
        match field.kind {
            FieldKind::Flag => form.row("", "", |ui, _| widgets::field(ui, field.name, field, &mut value)),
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
                "On {}, the start timing is {}. {}",
                console.channel_name(channel),
                start.name(),
                start.help()
            ));
        }
    }
}
