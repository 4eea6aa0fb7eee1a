//! GBA and DS tables in C, and the V-blank code for libtonc, Butano and libnds.

use super::{Source, advance, current_table, values_label};
use crate::export::bundle::{Bundle, ExportedChannel};
use crate::files::hex::little_endian;
use crate::hardware::arm::{Control, Controller};
use crate::hardware::{Register, Target, Width};
use crate::project::settings::HandheldSdk::{self, Butano, Libnds, Tonc};

/// Without an SDK there is no code.
pub fn write(out: &mut Source, bundle: &Bundle<'_>, sdk: Option<HandheldSdk>) -> Result<(), String> {
    let code_for = sdk.filter(|_| !bundle.settings.tables_only);
    let init = bundle.labels.fixed("init");
    let vblank = bundle.labels.fixed("vblank");
    let (includes, when): (&[&str], _) = match sdk {
        Some(Tonc) => (&["<stdint.h>", "<tonc.h>"], "right after every VBlankIntrWait()"),
        Some(Butano) => (&["<stdint.h>", "\"bn_hdma.h\"", "\"bn_span.h\""], "before every bn::core::update()"),
        Some(Libnds) => (&["<stdint.h>", "<nds.h>"], "right after every swiWaitForVBlank()"),
        None => (&["<stdint.h>"], ""),
    };
    let layout = match sdk {
        Some(Butano) => {
            "The tables are rotated, as Butano wants: row i shows on line i + 1, and the last row on line 0."
        }
        Some(Tonc | Libnds) | None => {
            "Row 0 is written by the CPU in V-blank. DMA starts at row 1, since each H-blank sets the next line."
        }
    };
    let calls = code_for.map(|_| format!("Call {init}() once, then {vblank}() {when}."));
    out.preamble(bundle, calls.into_iter().chain([layout.to_owned()]).collect(), includes);
    bundle.channels.iter().try_for_each(|channel| tables(out, bundle, channel, sdk))?;
    out.frame_lists(bundle, "uint16_t", "uint32_t");
    let Some(sdk) = code_for else { return Ok(()) };
    let frame = bundle.labels.fixed("frame");
    if bundle.frames > 1 {
        out.line(format!("\nstatic unsigned {frame};"));
    }
    let patches = bundle.patches.iter().map(|patch| {
        let target = register_expression(patch.register);
        // The game's other bits are kept. Every register that is patched in part can be read.
        let value = if patch.mask == patch.register.max() {
            format!("0x{:04X}", patch.value)
        } else {
            format!("({target} & ~0x{:04X}) | 0x{:04X}", patch.mask, patch.value & patch.mask)
        };
        format!("{target} = {value}; /* {} */", patch.register.name)
    });
    out.function(
        &format!("void {init}(void)"),
        &patches.chain((bundle.frames > 1).then(|| format!("{frame} = 0;"))).collect::<Vec<_>>(),
    );
    let mut body: Vec<String> = bundle
        .registers
        .iter()
        .map(|(register, _)| {
            format!("{} = {}[{frame}];", register_expression(register), values_label(bundle, register))
        })
        .collect();
    for channel in &bundle.channels {
        body.extend(restart(bundle, channel, sdk)?);
    }
    body.extend(advance(bundle));
    out.function(&format!("void {vblank}(void)"), &body);
    Ok(())
}

fn register_expression(register: &Register) -> String {
    format!("*(volatile uint{}_t *)0x{:08X}", 8 * register.bytes, register.address)
}

fn tables(
    out: &mut Source,
    bundle: &Bundle<'_>,
    channel: &ExportedChannel,
    sdk: Option<HandheldSdk>,
) -> Result<(), String> {
    let unit = channel.compiled.target.unit_bytes();
    let height = bundle.console.screen_size().1;
    // Constants are in the cartridge.
    let storage = match sdk.filter(|_| !bundle.console.reads_rom(channel.compiled.number)) {
        Some(Tonc) => "EWRAM_DATA",
        Some(Butano) => "BN_DATA_EWRAM",
        Some(Libnds) | None => "const",
    };
    out.line(format!("\n/* {} */", channel.heading(bundle.console)));
    for (label, table) in &channel.tables {
        let mut rows: Vec<(usize, &[u8])> = table.bytes.chunks_exact(unit).enumerate().collect();
        let &(_, last) = rows
            .last()
            .ok_or_else(|| format!("the table of {} is empty", bundle.console.channel_name(channel.compiled.number)))?;
        if sdk.is_some() {
            rows.extend((rows.len()..=height).map(|line| (line, last)));
        }
        if sdk == Some(Butano) {
            rows.truncate(height);
            rows.rotate_left(1);
        }
        let lines = rows.chunks((16 / unit).max(1)).map(|rows| {
            let values = rows
                .iter()
                .flat_map(|(_, bytes)| bytes.chunks(2))
                .map(|pair| format!("0x{:04X}", little_endian(pair.iter().copied())));
            (values.collect(), format!("line{} {}", if rows.len() > 1 { "s from" } else { "" }, rows[0].0))
        });
        out.array(&format!("{storage} uint16_t {label}[{}] __attribute__((aligned(4)))", rows.len() * unit / 2), lines);
    }
    Ok(())
}

fn restart(bundle: &Bundle<'_>, channel: &ExportedChannel, sdk: HandheldSdk) -> Result<Vec<String>, String> {
    let Target::Memory { destination, control } = channel.compiled.target else { return Ok(Vec::new()) };
    let number = channel.compiled.number;
    let table = current_table(bundle, channel);
    let halfwords = channel.compiled.target.unit_bytes() / 2;
    let count = control.0 & 0xFFFF;
    let words = control.width() == Width::Word;
    let height = bundle.console.screen_size().1;
    let is_usual = control == Control::hblank(Controller::of(bundle.console, number), control.width(), count);
    let name = bundle.console.channel_name(number);
    if !bundle.console.hblank_channels().contains(&number) {
        return Err(format!("{name} cannot do H-blank transfers"));
    }
    let bits = if words { 32 } else { 16 };
    let flags = |usual: &str| if is_usual { usual.to_owned() } else { format!("0x{:08X}", control.0 - count) };
    let addresses = channel.compiled.target.addresses();
    let first_row =
        (0..halfwords).map(|index| format!("*(volatile uint16_t *)0x{:08X} = {table}[{index}];", addresses[2 * index]));
    let source = format!("&{table}[{halfwords}]");
    let to = format!("(void *)0x{destination:08X}");
    let (stop, start) = match sdk {
        Butano => {
            let start = match number {
                3 if is_usual => "start",
                0 if is_usual => "high_priority_start",
                _ => {
                    let table = &channel.compiled.name;
                    return Err(format!(
                        "Butano has plain H-blank transfers on DMA3 and DMA0 only, and {table} needs more than that on {name}"
                    ));
                }
            };
            let span = format!("bn::span<const uint16_t>({table}, {})", height * halfwords);
            return Ok(vec![format!("bn::hdma::{start}({span}, *reinterpret_cast<uint16_t *>(0x{destination:08X}));")]);
        }
        Tonc => {
            let flags = flags(&format!("DMA_HDMA | DMA_{bits}"));
            (
                format!("REG_DMA[{number}].cnt = 0;"),
                vec![format!("DMA_TRANSFER({to}, {source}, {count}, {number}, {flags});")],
            )
        }
        Libnds => {
            let flags = flags(&format!("DMA_ENABLE | DMA_START_HBL | DMA_REPEAT | DMA_DST_RESET | DMA_{bits}_BIT"));
            let flush = format!("DC_FlushRange({table}, {});", 2 * (height + 1) * halfwords);
            (
                format!("dmaStopSafe({number});"),
                vec![flush, format!("dmaSetParams({number}, {source}, {to}, {flags} | {count});")],
            )
        }
    };
    Ok([stop].into_iter().chain(first_row).chain(start).collect())
}
