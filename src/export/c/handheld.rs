//! Prints a GBA or DS export: its arrays, and its routines for libtonc, Butano or libnds.

use super::print::Printer;
use super::{Source, butano, indented};
use crate::asm::Label;
use crate::compile::{Restored, RestoredValue};
use crate::export::bundle::Bundle;
use crate::export::channel::ExportedChannel;
use crate::export::handheld::Work;
use crate::export::handheld::arrays::{RowOrder, register_arrays};
use crate::export::{ExportError, addresses, header};
use crate::hardware::arm::{Control, Controller, channel_address};
use crate::hardware::{Probe, Register, RegisterBits, Role, Target, Width};
use crate::project::settings::HandheldSdk::{self, Butano, Libnds, Tonc};

/// Prints the whole file. Without an SDK it holds only the arrays.
pub fn write(out: &mut Source, bundle: &Bundle<'_>, sdk: Option<HandheldSdk>) -> Result<(), ExportError> {
    let code_for = sdk.filter(|_| !bundle.settings.tables_only);
    let includes: &[&str] = match sdk {
        Some(Tonc) => &["<stdint.h>", "<tonc.h>"],
        Some(Butano) => &butano::INCLUDES,
        Some(Libnds) => &["<stdint.h>", "<nds.h>"],
        None => &["<stdint.h>"],
    };
    let layout = match sdk {
        Some(Butano) => {
            "The tables are sent rotated, as Butano expects: row i shows on line i + 1, and the last row on line 0."
        }
        Some(Tonc | Libnds) | None => {
            "Row 0 is written by the CPU in V-blank. DMA starts at row 1, since each H-blank sets the next line."
        }
    };
    let (work, printer) = (Work::new(bundle, sdk == Some(Butano)), Printer::new(&bundle.labels));
    let usage = code_for.map(|sdk| usage(bundle, sdk, &work)).unwrap_or_default();
    out.header(bundle, usage.into_iter().chain([layout.to_owned()]).collect(), includes);
    arrays(out, bundle, sdk, &work, &printer)?;
    let Some(sdk) = code_for else { return Ok(()) };
    addresses::check(bundle, None, &[])?;
    variables(out, bundle, sdk, &work);
    let mut functions = Source::default();
    init(&mut functions, bundle, sdk, printer.statements(&work.once.0));
    functions.line("\n/* Does nothing: on the GBA and DS the tables are built in V-blank. Calling it is optional. */");
    functions.line(format!("void {}(void) {{}}", bundle.labels.fixed("update")));
    vblank(&mut functions, bundle, sdk, &work, &printer)?;
    stop(&mut functions, bundle, sdk, &printer);
    printer.helpers(out);
    out.line(functions.0);
    Ok(())
}

fn arrays(
    out: &mut Source,
    bundle: &Bundle<'_>,
    sdk: Option<HandheldSdk>,
    work: &Work,
    printer: &Printer,
) -> Result<(), ExportError> {
    let console = bundle.plan.console;
    let order =
        sdk.map_or(RowOrder::AsDesigned, |sdk| if sdk == Butano { RowOrder::Rotated } else { RowOrder::Padded });
    for channel in &bundle.channels {
        let has_buffer =
            ["ram", "shape"].iter().any(|name| work.buffers.iter().any(|own| own.0 == channel.label.inner(name)));
        // A `const` array is in the cartridge, so a channel that cannot read ROM needs its table in RAM.
        let storage = match sdk.filter(|_| !has_buffer && !console.reads_rom(channel.compiled.number)) {
            Some(Tonc) => "EWRAM_DATA",
            Some(Butano) => "BN_DATA_EWRAM",
            Some(Libnds) | None => "const",
        };
        out.line(format!("\n/* {} */", channel.heading(console)));
        for array in channel.row_arrays(console.screen_size().1, order)? {
            printer.array(out, storage, &array);
        }
    }
    for array in bundle.channels.iter().flat_map(ExportedChannel::list_arrays).chain(register_arrays(bundle)) {
        out.line("");
        printer.array(out, "const", &array);
    }
    Ok(())
}

/// Declares the routines' own state, and the variables that the game writes or reads.
fn variables(out: &mut Source, bundle: &Bundle<'_>, sdk: HandheldSdk, work: &Work) {
    out.line(format!("\nstatic volatile unsigned {};", bundle.labels.fixed("ram_running")));
    for variable in &work.variables {
        out.line(format!("static int {variable};"));
    }
    if bundle.plan.plays_once {
        out.line(format!("volatile unsigned {};", bundle.labels.fixed("done")));
    }
    for variable in bundle.variables.iter().filter(|variable| variable.bound.is_none()) {
        out.line(format!("int {} = {};", variable.name, variable.design_value));
    }
    for (buffer, halfwords) in &work.buffers {
        out.line(format!("static uint16_t {buffer}[{halfwords}] __attribute__((aligned(4)));"));
    }
    if sdk == Butano {
        butano::variables(out, bundle);
    }
    for Kept { variable, bits, .. } in kept(bundle, sdk) {
        out.line(format!("static uint{bits}_t {variable};"));
    }
}

/// One of the game's registers or colours, which `init` saves and `stop` restores.
struct Kept {
    variable: Label,
    bits: u32,
    /// The C expression for the register or palette entry.
    place: String,
    /// The bits to restore, or `None` for all of them.
    mask: Option<u32>,
}

/// The values that `init` saves for `stop`. Butano needs none, since it has its own copies of registers and colours.
fn kept(bundle: &Bundle<'_>, sdk: HandheldSdk) -> Vec<Kept> {
    let registers = bundle.plan.stop.iter().filter(|restored| restored.value == RestoredValue::Kept).map(|restored| {
        let RegisterBits { register, mask, .. } = restored.bits;
        Kept {
            variable: bundle.labels.fixed(&format!("ram_{}", register.name.to_lowercase())),
            bits: 8 * register.bytes,
            place: register_expression(register),
            mask: Some(mask).filter(|&mask| mask != register.max()),
        }
    });
    let colours = bundle.plan.kept_colours.iter().map(|colour| Kept {
        variable: bundle.labels.fixed(&format!("ram_colour_{}", colour.entry)),
        bits: 16,
        place: format!("*(volatile uint16_t *)0x{:08X}", Probe::Colour(colour.entry).address()),
        mask: None,
    });
    registers.chain(colours).filter(|_| sdk != Butano).collect()
}

fn usage(bundle: &Bundle<'_>, sdk: HandheldSdk, work: &Work) -> Vec<String> {
    let [init, vblank, stop, done] = ["init", "vblank", "stop", "done"].map(|name| bundle.labels.fixed(name));
    let from_interrupt = |install: String| {
        vec![
            format!("Call {init}() to start the effect, then {vblank}() from the V-blank interrupt: {install}."),
            "Calling it from the main loop also works, but on a slow frame the DMA then runs past the end of its \
             table."
                .to_owned(),
        ]
    };
    let mut usage = match sdk {
        Tonc => from_interrupt(format!("irq_add(II_VBLANK, {vblank})")),
        Libnds => from_interrupt(format!("irqSet(IRQ_VBLANK, {vblank})")),
        Butano => vec![format!("Call {init}() to start the effect, then {vblank}() before every bn::core::update().")],
    };
    usage.push(format!(
        "Call {stop}() in V-blank to end the effect. Stop it before loading a level or palette, and restart it \
         afterwards."
    ));
    usage.extend(header::rules(bundle));
    for variable in bundle.variables.iter().filter(|variable| variable.bound.is_none()) {
        usage.push(format!("On every frame, set int {} to {}.", variable.name, variable.meaning));
    }
    usage.extend(
        bundle.plan.plays_once.then(|| format!("The effect plays once and holds its last frame. {done} is then 1.")),
    );
    for register in bundle.plan.written().into_iter().filter(|register| matches!(register.role, Role::Memory(Some(_))))
    {
        usage.push(format!(
            "A table writes all of {}, so the game's layer needs the design's tile base, map base and size.",
            register.name
        ));
    }
    match sdk {
        Tonc => {}
        Libnds => usage.extend([
            "glCallList waits until all four DMA channels are idle, so it hangs while the effect runs.".to_owned(),
            "Send display lists with the CPU instead.".to_owned(),
        ]),
        Butano => usage.extend(butano::usage(bundle)),
    }
    let bytes = work.buffer_bytes();
    let ram = if bytes == 0 { "a few static variables".to_owned() } else { format!("{bytes} bytes of static buffers") };
    usage.push(String::new());
    usage.extend(header::resources_used(bundle, &ram));
    usage
}

pub fn register_expression(register: &Register) -> String {
    format!("*(volatile uint{}_t *)0x{:08X}", 8 * register.bytes, register.address)
}

/// The statement that sets some bits of the register at `place` and keeps the rest. Every register that is set in part
/// is readable.
pub fn set_bits(place: &str, RegisterBits { register, mask, value }: RegisterBits) -> String {
    let value = match value & mask {
        value if mask == register.max() => format!("0x{value:04X}"),
        0 => format!("{place} & ~0x{mask:04X}"),
        value => format!("({place} & ~0x{mask:04X}) | 0x{value:04X}"),
    };
    format!("{place} = {value}; /* {} */", register.name)
}

/// The statement that sets a register for this frame. If only some of its bits change, the game's other bits are kept.
fn set_for_frame(bundle: &Bundle<'_>, register: &Register, value: &str) -> String {
    let place = register_expression(register);
    let changing = bundle.plan.each_frame.iter().find(|changing| changing.register == register);
    match changing.map(|changing| changing.mask).filter(|&mask| mask != register.max()) {
        Some(mask) => {
            format!("{place} = ({place} & ~0x{mask:04X}) | ({value} & 0x{mask:04X}); /* {} */", register.name)
        }
        None => format!("{place} = {value}; /* {} */", register.name),
    }
}

/// The plan's starting writes.
fn set_up(bundle: &Bundle<'_>, sdk: HandheldSdk) -> Vec<String> {
    match sdk {
        Butano => butano::set_up(bundle),
        Tonc | Libnds => {
            bundle.plan.start.iter().map(|&bits| set_bits(&register_expression(bits.register), bits)).collect()
        }
    }
}

fn init(out: &mut Source, bundle: &Bundle<'_>, sdk: HandheldSdk, once: Vec<String>) {
    let (running, kept) = (bundle.labels.fixed("ram_running"), kept(bundle, sdk));
    let mut body = Vec::new();
    if !kept.is_empty() {
        body.push(format!("if (!{running}) {{"));
        body.extend(indented(kept.iter().map(|kept| format!("{} = {};", kept.variable, kept.place))));
        body.push("}".to_owned());
    }
    body.extend(set_up(bundle, sdk));
    body.extend(once);
    body.push(format!("{running} = 1;"));
    out.function(&format!("void {}(void)", bundle.labels.fixed("init")), &body);
}

fn vblank(
    out: &mut Source,
    bundle: &Bundle<'_>,
    sdk: HandheldSdk,
    work: &Work,
    printer: &Printer,
) -> Result<(), ExportError> {
    let plan = &bundle.plan;
    let mut body = vec![format!("if (!{}) return;", bundle.labels.fixed("ram_running"))];
    if plan.sets_up_every_frame {
        body.extend(set_up(bundle, sdk));
    }
    body.extend(printer.statements(&work.find_steps.0));
    let registers: Vec<(&Register, String)> =
        work.registers.iter().map(|(register, value)| (*register, printer.expression(value))).collect();
    match sdk {
        Butano => body.extend(butano::set_for_frame(bundle, &registers)),
        Tonc | Libnds => body.extend(registers.iter().map(|(register, value)| set_for_frame(bundle, register, value))),
    }
    for (channel, rows) in bundle.channels.iter().zip(&work.channels) {
        let number = channel.compiled.number;
        if !bundle.plan.console.hblank_channels().contains(&number) {
            return Err(ExportError::NoSuchChannel { console: plan.console, channel: number });
        }
        let start = if sdk == Butano { vec![butano::start(bundle, channel)?] } else { restart(bundle, channel, sdk) };
        body.push(format!("{{ /* {} */", bundle.plan.console.channel_name(number)));
        body.extend(indented(printer.statements(&rows.0).into_iter().chain(start)));
        body.push("}".to_owned());
    }
    body.extend(printer.statements(&work.advance.0));
    out.function(&format!("void {}(void)", bundle.labels.fixed("vblank")), &body);
    Ok(())
}

/// Whether the channel's DMA control word is that of an ordinary H-blank transfer.
pub fn has_default_control(bundle: &Bundle<'_>, channel: &ExportedChannel) -> bool {
    let Target::Memory { control, .. } = channel.compiled.target else { return false };
    control
        == Control::hblank(
            Controller::of(bundle.plan.console, channel.compiled.number),
            control.width(),
            control.0 & 0xFFFF,
        )
}

/// libnds channels are set by address, because BlocksDS and devkitPro have no DMA function in common for this.
fn dma_register(number: u8, offset: u32) -> String {
    format!("*(volatile uint32_t *)0x{:08X}", channel_address(number) + offset)
}

fn stop_channel(number: u8, sdk: HandheldSdk) -> String {
    match sdk {
        Tonc => format!("REG_DMA[{number}].cnt = 0;"),
        Libnds => format!("{} = 0;", dma_register(number, 8)),
        Butano => butano::stop_channel(number),
    }
}

/// The statements that write row 0 of `rows` and start the channel on the rest.
fn restart(bundle: &Bundle<'_>, channel: &ExportedChannel, sdk: HandheldSdk) -> Vec<String> {
    let Target::Memory { destination, control } = channel.compiled.target else { return Vec::new() };
    let number = channel.compiled.number;
    let halfwords = channel.compiled.target.unit_bytes() / 2;
    let count = control.0 & 0xFFFF;
    let bits = if control.width() == Width::Word { 32 } else { 16 };
    let flags = |usual: String| {
        if has_default_control(bundle, channel) { usual } else { format!("0x{:08X}", control.0 - count) }
    };
    let addresses = channel.compiled.target.addresses();
    let mut statements = vec![stop_channel(number, sdk)];
    statements.extend(
        (0..halfwords).map(|index| format!("*(volatile uint16_t *)0x{:08X} = rows[{index}];", addresses[2 * index])),
    );
    if sdk == Tonc {
        let flags = flags(format!("DMA_HDMA | DMA_{bits}"));
        statements.push(format!(
            "DMA_TRANSFER((void *)0x{destination:08X}, rows + {halfwords}, {count}, {number}, {flags});"
        ));
    } else {
        let flags = flags(format!("DMA_ENABLE | DMA_START_HBL | DMA_REPEAT | DMA_DST_RESET | DMA_{bits}_BIT"));
        statements.extend([
            format!("DC_FlushRange(rows, {});", 2 * (bundle.plan.console.screen_size().1 + 1) * halfwords),
            format!("{} = (uintptr_t)(rows + {halfwords});", dma_register(number, 0)),
            format!("{} = 0x{destination:08X};", dma_register(number, 4)),
            format!("{} = {flags} | {count};", dma_register(number, 8)),
        ]);
    }
    statements
}

fn stop(out: &mut Source, bundle: &Bundle<'_>, sdk: HandheldSdk, printer: &Printer) {
    let running = bundle.labels.fixed("ram_running");
    let mut body = vec![format!("if (!{running}) return;"), format!("{running} = 0;")];
    body.extend(bundle.channels.iter().map(|channel| stop_channel(channel.compiled.number, sdk)));
    match sdk {
        Butano => body.extend(butano::undo(bundle)),
        Tonc | Libnds => {
            body.extend(bundle.plan.stop.iter().filter_map(|&Restored { bits, value }| {
                let place = register_expression(bits.register);
                match value {
                    RestoredValue::Scene => Some(set_bits(&place, RegisterBits::whole(bits.register, bits.value))),
                    RestoredValue::Input(scroll) => {
                        Some(format!("{place} = {};", printer.expression(&bundle.input_expression(scroll))))
                    }
                    RestoredValue::Kept => None,
                }
            }));
        }
    }
    body.extend(kept(bundle, sdk).into_iter().map(|Kept { variable, place, mask, .. }| match mask {
        Some(mask) => format!("{place} = ({place} & ~0x{mask:04X}) | ({variable} & 0x{mask:04X});"),
        None => format!("{place} = {variable};"),
    }));
    out.function(&format!("void {}(void)", bundle.labels.fixed("stop")), &body);
}
