//! The routines for libtonc, Butano and libnds.

use super::handheld_tables::{self, Rows};
use super::{Source, advance, butano, indented, kept_colour, other_usage, rewind, values_label};
use crate::export::bundle::{Bundle, ExportedChannel};
use crate::hardware::arm::{Control, Controller, channel_address};
use crate::hardware::{Probe, Register, Target, Width};
use crate::project::settings::HandheldSdk::{self, Butano, Libnds, Tonc};

/// Without an SDK there is no code.
pub fn write(out: &mut Source, bundle: &Bundle<'_>, sdk: Option<HandheldSdk>) -> Result<(), String> {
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
    out.preamble(bundle, usage.into_iter().chain([layout.to_owned()]).collect(), includes);
    for channel in &bundle.channels {
        handheld_tables::write(out, bundle, channel, sdk)?;
    }
    out.frame_lists(bundle, "uint16_t", "uint32_t");
    let Some(sdk) = code_for else { return Ok(()) };
    out.variables(bundle, "int", "unsigned");
    for (channel, halfwords) in buffers(bundle, sdk) {
        out.line(format!("static uint16_t {}_ram[{halfwords}] __attribute__((aligned(4)));", channel.label));
    }
    if sdk == Butano {
        butano::variables(out, bundle, buffers(bundle, sdk).next().is_some());
    }
    for (kept, _) in colours(bundle, sdk) {
        out.line(format!("static uint16_t {kept};"));
    }
    handheld_tables::helpers(out, bundle);
    init(out, bundle, sdk);
    vblank(out, bundle, sdk)?;
    stop(out, bundle, sdk);
    Ok(())
}

/// The channels whose rows are made in RAM, with the halfwords that takes. Butano sends one copy while we fill another.
fn buffers<'a>(bundle: &'a Bundle<'_>, sdk: HandheldSdk) -> impl Iterator<Item = (&'a ExportedChannel, usize)> {
    let height = bundle.console.screen_size().1;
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

/// Each of the game's colours that `stop` gives back: where it is kept, and where it belongs. Butano has its own copy.
fn colours(bundle: &Bundle<'_>, sdk: HandheldSdk) -> impl Iterator<Item = (String, String)> {
    let place = |entry: u16| format!("*(volatile uint16_t *)0x{:08X}", Probe::Colour(entry).address());
    bundle
        .colours
        .iter()
        .filter(move |_| sdk != Butano)
        .map(move |&(entry, _)| (kept_colour(bundle, entry), place(entry)))
}

fn usage(bundle: &Bundle<'_>, sdk: HandheldSdk) -> Vec<String> {
    let [init, vblank] = ["init", "vblank"].map(|name| bundle.labels.fixed(name));
    let from_interrupt = |install: String| {
        vec![
            format!("Call {init}() once, then {vblank}() from the V-blank interrupt: {install}."),
            "From the main loop it works too, until a slow frame lets the DMA run on past its table.".to_owned(),
        ]
    };
    let mut usage = match sdk {
        Tonc => from_interrupt(format!("irq_add(II_VBLANK, {vblank})")),
        Libnds => from_interrupt(format!("irqSet(IRQ_VBLANK, {vblank})")),
        Butano => vec![format!("Call {init}() once, then {vblank}() before every bn::core::update().")],
    };
    usage.extend(other_usage(bundle, "int"));
    if sdk == Butano {
        usage.extend(butano::usage(bundle));
    }
    let bytes: usize = buffers(bundle, sdk).map(|(_, halfwords)| 2 * halfwords).sum();
    let ram = if bytes == 0 { "a few static variables".to_owned() } else { format!("{bytes} bytes of static buffers") };
    usage.push(String::new());
    usage.extend(bundle.takes(ram, None));
    usage
}

pub fn register_expression(register: &Register) -> String {
    format!("*(volatile uint{}_t *)0x{:08X}", 8 * register.bytes, register.address)
}

/// The game's other bits are kept. Every register that is set in part can be read.
pub fn set_bits(register: &Register, mask: u32, value: u32) -> String {
    let target = register_expression(register);
    let value = match value & mask {
        value if mask == register.max() => format!("0x{value:04X}"),
        0 => format!("{target} & ~0x{mask:04X}"),
        value => format!("({target} & ~0x{mask:04X}) | 0x{value:04X}"),
    };
    format!("{target} = {value}; /* {} */", register.name)
}

fn init(out: &mut Source, bundle: &Bundle<'_>, sdk: HandheldSdk) {
    let mut body = match sdk {
        Butano => butano::set_up(bundle),
        Tonc | Libnds => bundle.patches.iter().map(|patch| set_bits(patch.register, patch.mask, patch.value)).collect(),
    };
    body.extend(colours(bundle, sdk).map(|(kept, colour)| format!("{kept} = {colour};")));
    body.extend(rewind(bundle));
    body.push(format!("{} = 1;", bundle.labels.fixed("ram_running")));
    out.function(&format!("void {}(void)", bundle.labels.fixed("init")), &body);
}

fn vblank(out: &mut Source, bundle: &Bundle<'_>, sdk: HandheldSdk) -> Result<(), String> {
    let [frame, back] = ["frame", "ram_back"].map(|name| bundle.labels.fixed(name));
    let mut body = vec![format!("if (!{}) return;", bundle.labels.fixed("ram_running"))];
    for (register, _) in &bundle.registers {
        let value = format!("{}[{frame}]", values_label(bundle, register));
        body.push(match sdk {
            Butano => butano::set_for_frame(register, &value),
            Tonc | Libnds => format!("{} = {value};", register_expression(register)),
        });
    }
    for channel in &bundle.channels {
        let number = channel.compiled.number;
        if !bundle.console.hblank_channels().contains(&number) {
            return Err(format!("{} cannot do H-blank transfers", bundle.console.channel_name(number)));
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
        body.push(format!("{{ /* {} */", bundle.console.channel_name(number)));
        body.extend(indented(statements));
        body.push("}".to_owned());
    }
    if sdk == Butano && buffers(bundle, sdk).next().is_some() {
        body.push(format!("{back} ^= 1;"));
    }
    body.extend(advance(bundle));
    out.function(&format!("void {}(void)", bundle.labels.fixed("vblank")), &body);
    Ok(())
}

pub fn is_usual(bundle: &Bundle<'_>, channel: &ExportedChannel) -> bool {
    let Target::Memory { control, .. } = channel.compiled.target else { return false };
    control
        == Control::hblank(Controller::of(bundle.console, channel.compiled.number), control.width(), control.0 & 0xFFFF)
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
            format!("DC_FlushRange(rows, {});", 2 * (bundle.console.screen_size().1 + 1) * halfwords),
            format!("{} = (uintptr_t)(rows + {halfwords});", dma_register(number, 0)),
            format!("{} = 0x{destination:08X};", dma_register(number, 4)),
            format!("{} = {flags} | {count};", dma_register(number, 8)),
        ]);
    }
    statements
}

fn stop(out: &mut Source, bundle: &Bundle<'_>, sdk: HandheldSdk) {
    let mut body = vec![format!("{} = 0;", bundle.labels.fixed("ram_running"))];
    body.extend(bundle.channels.iter().map(|channel| stop_channel(channel.compiled.number, sdk)));
    match sdk {
        Butano => body.extend(butano::undo(bundle)),
        Tonc | Libnds => {
            body.extend(bundle.switches().into_iter().map(|(register, mask)| set_bits(register, mask, 0)));
            body.extend(
                bundle.left_over().into_iter().map(|(register, value)| set_bits(register, register.max(), value)),
            );
        }
    }
    body.extend(colours(bundle, sdk).map(|(kept, colour)| format!("{colour} = {kept};")));
    out.function(&format!("void {}(void)", bundle.labels.fixed("stop")), &body);
}
