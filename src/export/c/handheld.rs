//! The routines for libtonc, Butano and libnds.

use super::handheld_tables::{self, Rows};
use super::{Source, butano, indented, values_label};
use crate::asm::Label;
use crate::compile::{Restored, RestoredValue};
use crate::export::bundle::{Bundle, ExportedChannel};
use crate::export::{ExportError, addresses, header};
use crate::hardware::arm::{Control, Controller, channel_address};
use crate::hardware::{Probe, Register, RegisterBits, Role, Target, Width};
use crate::project::settings::HandheldSdk::{self, Butano, Libnds, Tonc};

/// Without an SDK there is no code.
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
            "The tables are sent rotated, as Butano wants: row i shows on line i + 1, and the last row on line 0."
        }
        Some(Tonc | Libnds) | None => {
            "Row 0 is written by the CPU in V-blank. DMA starts at row 1, since each H-blank sets the next line."
        }
    };
    let usage = code_for.map(|sdk| usage(bundle, sdk)).unwrap_or_default();
    out.header(bundle, usage.into_iter().chain([layout.to_owned()]).collect(), includes);
    for channel in &bundle.channels {
        handheld_tables::write(out, bundle, channel, sdk)?;
    }
    out.frame_lists(bundle, "uint16_t", "uint32_t");
    let Some(sdk) = code_for else { return Ok(()) };
    addresses::check(bundle, None, &[])?;
    variables(out, bundle);
    for (channel, halfwords) in buffers(bundle, sdk) {
        out.line(format!("static uint16_t {}_ram[{halfwords}] __attribute__((aligned(4)));", channel.label));
    }
    if sdk == Butano {
        butano::variables(out, bundle, buffers(bundle, sdk).next().is_some());
    }
    for Kept { variable, bits, .. } in kept(bundle, sdk) {
        out.line(format!("static uint{bits}_t {variable};"));
    }
    handheld_tables::helpers(out, bundle);
    init(out, bundle, sdk);
    out.line("\n/* The handhelds make their tables in V-blank. This is here so that a game can call it. */");
    out.line(format!("void {}(void) {{}}", bundle.labels.fixed("update")));
    vblank(out, bundle, sdk)?;
    stop(out, bundle, sdk);
    Ok(())
}

/// The channels whose rows are made in RAM, with the halfwords that takes. Butano sends one copy while we fill another.
fn buffers<'a>(bundle: &'a Bundle<'_>, sdk: HandheldSdk) -> impl Iterator<Item = (&'a ExportedChannel, usize)> {
    let height = bundle.plan.console.screen_size().1;
    let rows = if sdk == Butano { 2 * height } else { height + 1 };
    let is_made = move |channel: &&ExportedChannel| {
        matches!(handheld_tables::rows(bundle, channel, Some(sdk)), Rows::Made { .. })
    };
    bundle
        .channels
        .iter()
        .filter(is_made)
        .map(move |channel| (channel, rows * channel.compiled.target.unit_bytes() / 2))
}

/// The routines' own state, and the variables that the game stores to or reads.
fn variables(out: &mut Source, bundle: &Bundle<'_>) {
    out.line(format!("\nstatic volatile unsigned {};", bundle.labels.fixed("ram_running")));
    if bundle.plan.frames > 1 {
        out.line(format!("static unsigned {};", bundle.labels.fixed("frame")));
    }
    if bundle.plan.plays_once {
        out.line(format!("volatile unsigned {};", bundle.labels.fixed("done")));
    }
    for variable in bundle.variables.iter().filter(|variable| variable.address.is_none()) {
        out.line(format!("int {} = {};", variable.name, variable.design_value));
    }
}

/// A register or a colour of the game's, which `init` reads and `stop` gives back.
struct Kept {
    variable: Label,
    bits: u32,
    /// The expression for where it belongs.
    place: String,
    /// The bits to give back, if not all.
    mask: Option<u32>,
}

/// What `init` keeps for `stop`. With Butano that is nothing, since it has its own copies of registers and colours.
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
    let colours = bundle.plan.ram.colours.iter().map(|colour| Kept {
        variable: bundle.labels.fixed(&format!("ram_colour_{}", colour.entry)),
        bits: 16,
        place: format!("*(volatile uint16_t *)0x{:08X}", Probe::Colour(colour.entry).address()),
        mask: None,
    });
    registers.chain(colours).filter(|_| sdk != Butano).collect()
}

fn usage(bundle: &Bundle<'_>, sdk: HandheldSdk) -> Vec<String> {
    let [init, vblank, stop, done] = ["init", "vblank", "stop", "done"].map(|name| bundle.labels.fixed(name));
    let from_interrupt = |install: String| {
        vec![
            format!("Call {init}() to start, then {vblank}() from the V-blank interrupt: {install}."),
            "From the main loop it works too, until a slow frame lets the DMA run on past its table.".to_owned(),
        ]
    };
    let mut usage = match sdk {
        Tonc => from_interrupt(format!("irq_add(II_VBLANK, {vblank})")),
        Libnds => from_interrupt(format!("irqSet(IRQ_VBLANK, {vblank})")),
        Butano => vec![format!("Call {init}() to start, then {vblank}() before every bn::core::update().")],
    };
    usage.push(format!(
        "Call {stop}() to end it, in V-blank. Do so before loading a level or a palette, and start again after."
    ));
    usage.extend(header::rules(bundle));
    for variable in bundle.variables.iter().filter(|variable| variable.address.is_none()) {
        usage.push(format!("On every frame, store in int {} {}.", variable.name, variable.input.meaning()));
    }
    usage.extend(bundle.plan.plays_once.then(|| format!("It plays once and holds. {done} is then 1.")));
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
    let bytes: usize = buffers(bundle, sdk).map(|(_, halfwords)| 2 * halfwords).sum();
    let ram = if bytes == 0 { "a few static variables".to_owned() } else { format!("{bytes} bytes of static buffers") };
    usage.push(String::new());
    usage.extend(header::takes(bundle, &ram));
    usage
}

pub fn register_expression(register: &Register) -> String {
    format!("*(volatile uint{}_t *)0x{:08X}", 8 * register.bytes, register.address)
}

/// Sets bits of the register at `place`, and keeps the game's others. Every register that is set in part can be read.
pub fn set_bits(place: &str, RegisterBits { register, mask, value }: RegisterBits) -> String {
    let value = match value & mask {
        value if mask == register.max() => format!("0x{value:04X}"),
        0 => format!("{place} & ~0x{mask:04X}"),
        value => format!("({place} & ~0x{mask:04X}) | 0x{value:04X}"),
    };
    format!("{place} = {value}; /* {} */", register.name)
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

fn init(out: &mut Source, bundle: &Bundle<'_>, sdk: HandheldSdk) {
    let [running, frame, done] = ["ram_running", "frame", "done"].map(|name| bundle.labels.fixed(name));
    let (plan, kept) = (&bundle.plan, kept(bundle, sdk));
    let mut body = Vec::new();
    if !kept.is_empty() {
        body.push(format!("if (!{running}) {{"));
        body.extend(indented(kept.iter().map(|kept| format!("{} = {};", kept.variable, kept.place))));
        body.push("}".to_owned());
    }
    body.extend(set_up(bundle, sdk));
    body.extend((plan.frames > 1).then(|| format!("{frame} = 0;")));
    body.extend(plan.plays_once.then(|| format!("{done} = 0;")));
    body.push(format!("{running} = 1;"));
    out.function(&format!("void {}(void)", bundle.labels.fixed("init")), &body);
}

fn vblank(out: &mut Source, bundle: &Bundle<'_>, sdk: HandheldSdk) -> Result<(), ExportError> {
    let [frame, back, done] = ["frame", "ram_back", "done"].map(|name| bundle.labels.fixed(name));
    let plan = &bundle.plan;
    let mut body = vec![format!("if (!{}) return;", bundle.labels.fixed("ram_running"))];
    if plan.sets_up_every_frame {
        body.extend(set_up(bundle, sdk));
    }
    for register in plan.each_frame.iter().map(|changing| changing.register) {
        let value = format!("{}[{frame}]", values_label(bundle, register));
        body.push(match sdk {
            Butano => butano::set_for_frame(bundle, register, &value),
            Tonc | Libnds => format!("{} = {value};", register_expression(register)),
        });
    }
    for channel in &bundle.channels {
        let number = channel.compiled.number;
        if !bundle.plan.console.hblank_channels().contains(&number) {
            return Err(ExportError::NoSuchChannel { console: plan.console, channel: number });
        }
        let mut buffer = format!("{}_ram", channel.label);
        if let Some((_, halfwords)) =
            buffers(bundle, sdk).find(|(other, _)| other.label == channel.label && sdk == Butano)
        {
            buffer += &format!(" + {back} * {}", halfwords / 2);
        }
        let rows = handheld_tables::rows(bundle, channel, Some(sdk));
        let mut statements = handheld_tables::prepare(bundle, rows, &buffer, sdk == Butano);
        statements.extend(if sdk == Butano {
            vec![butano::start(bundle, channel)?]
        } else {
            restart(bundle, channel, sdk)
        });
        body.push(format!("{{ /* {} */", bundle.plan.console.channel_name(number)));
        body.extend(indented(statements));
        body.push("}".to_owned());
    }
    if sdk == Butano && buffers(bundle, sdk).next().is_some() {
        body.push(format!("{back} ^= 1;"));
    }
    body.extend((plan.frames > 1).then(|| match plan.plays_once {
        true => format!("if ({frame} < {}) {frame}++; else {done} = 1;", plan.frames - 1),
        false => format!("if (++{frame} == {}) {frame} = 0;", plan.frames),
    }));
    out.function(&format!("void {}(void)", bundle.labels.fixed("vblank")), &body);
    Ok(())
}

pub fn is_usual(bundle: &Bundle<'_>, channel: &ExportedChannel) -> bool {
    let Target::Memory { control, .. } = channel.compiled.target else { return false };
    control
        == Control::hblank(
            Controller::of(bundle.plan.console, channel.compiled.number),
            control.width(),
            control.0 & 0xFFFF,
        )
}

/// BlocksDS and devkitPro each have functions for this that the other lacks, so libnds's channels are set by address.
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

/// Writes row 0 of `rows`, and starts the channel on the rest.
fn restart(bundle: &Bundle<'_>, channel: &ExportedChannel, sdk: HandheldSdk) -> Vec<String> {
    let Target::Memory { destination, control } = channel.compiled.target else { return Vec::new() };
    let number = channel.compiled.number;
    let halfwords = channel.compiled.target.unit_bytes() / 2;
    let count = control.0 & 0xFFFF;
    let bits = if control.width() == Width::Word { 32 } else { 16 };
    let flags = |usual: String| if is_usual(bundle, channel) { usual } else { format!("0x{:08X}", control.0 - count) };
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

fn stop(out: &mut Source, bundle: &Bundle<'_>, sdk: HandheldSdk) {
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
                        Some(format!("{place} = {};", handheld_tables::input(bundle, scroll)))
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
