//! GBA and DS tables in C, and the V-blank code for libtonc, Butano and libnds.

use super::{Source, advance, current_table, values_label};
use crate::export::bundle::{Bundle, Channel};
use crate::files::hex::little_endian;
use crate::hardware::arm::{Control, Controller};
use crate::hardware::{Register, Target, Width};
use crate::project::settings::Format;

pub fn write(out: &mut Source, bundle: &Bundle<'_>, format: Format) -> Result<(), String> {
    let has_code = format != Format::C && !bundle.settings.tables_only;
    let (init, vblank) = (bundle.labels.fixed("init"), bundle.labels.fixed("vblank"));
    let (includes, when): (&[&str], _) = match format {
        Format::Tonc => (&["<stdint.h>", "<tonc.h>"], "right after every VBlankIntrWait()"),
        Format::Butano => (&["<stdint.h>", "\"bn_hdma.h\"", "\"bn_span.h\""], "before every bn::core::update()"),
        Format::Libnds => (&["<stdint.h>", "<nds.h>"], "right after every swiWaitForVBlank()"),
        _ => (&["<stdint.h>"], ""),
    };
    let layout = match format {
        Format::Butano => {
            "The tables are rotated, as Butano wants: row i shows on line i + 1, and the last row on line 0."
        }
        _ => "Row 0 is written by the CPU in V-blank. DMA starts at row 1, since each H-blank sets the next line.",
    };
    let calls = has_code.then(|| format!("Call {init}() once, then {vblank}() {when}."));
    out.preamble(bundle, calls.into_iter().chain([layout.to_owned()]).collect(), includes);
    bundle.channels.iter().try_for_each(|channel| tables(out, bundle, channel, format))?;
    out.frame_lists(bundle, "uint16_t", "uint32_t");
    if !has_code {
        return Ok(());
    }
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
        body.extend(restart(bundle, channel, format)?);
    }
    body.extend(advance(bundle));
    out.function(&format!("void {vblank}(void)"), &body);
    Ok(())
}

fn register_expression(register: &Register) -> String {
    format!("*(volatile uint{}_t *)0x{:08X}", 8 * register.bytes, register.address)
}

fn tables(out: &mut Source, bundle: &Bundle<'_>, channel: &Channel, format: Format) -> Result<(), String> {
    let (unit, height) = (channel.slot.target.unit_bytes(), bundle.console.screen_size().1);
    // The GBA's DMA0 cannot read the cartridge, where constants are.
    let storage = match (format, channel.slot.channel) {
        (Format::Tonc, 0) => "EWRAM_DATA",
        (Format::Butano, 0) => "BN_DATA_EWRAM",
        _ => "const",
    };
    out.line(format!("\n/* {} */", channel.heading(bundle.console)));
    for (label, table) in &channel.tables {
        let mut rows: Vec<(usize, &[u8])> = table.bytes.chunks_exact(unit).enumerate().collect();
        let &(_, last) = rows
            .last()
            .ok_or_else(|| format!("the table of {} is empty", bundle.console.channel_name(channel.slot.channel)))?;
        if format != Format::C {
            rows.extend((rows.len()..=height).map(|line| (line, last)));
        }
        if format == Format::Butano {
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

fn restart(bundle: &Bundle<'_>, channel: &Channel, format: Format) -> Result<Vec<String>, String> {
    let Target::Memory { destination, control } = channel.slot.target else { return Ok(Vec::new()) };
    let (number, table, halfwords) =
        (channel.slot.channel, current_table(bundle, channel), channel.slot.target.unit_bytes() / 2);
    let (count, words, height) = (control.0 & 0xFFFF, control.width() == Width::Word, bundle.console.screen_size().1);
    let is_usual = control == Control::hblank(Controller::of(bundle.console, number), control.width(), count);
    let name = bundle.console.channel_name(number);
    if format == Format::Butano {
        let start = match number {
            3 if is_usual => "start",
            0 if is_usual => "high_priority_start",
            _ => {
                return Err(format!(
                    "Butano has plain H-blank transfers on DMA3 and DMA0 only, and {} needs more than that on {name}",
                    channel.slot.name
                ));
            }
        };
        return Ok(vec![format!(
            "bn::hdma::{start}(bn::span<const uint16_t>({table}, {}), *reinterpret_cast<uint16_t *>(0x{destination:08X}));",
            height * halfwords
        )]);
    }
    if number > 3 {
        return Err(format!("{name} cannot do H-blank transfers"));
    }
    let flags = match (is_usual, format, words) {
        (false, ..) => format!("0x{:08X}", control.0 - count),
        (_, Format::Tonc, _) => format!("DMA_HDMA | DMA_{}", if words { 32 } else { 16 }),
        _ => {
            format!("DMA_ENABLE | DMA_START_HBL | DMA_REPEAT | DMA_DST_RESET | DMA_{}_BIT", if words { 32 } else { 16 })
        }
    };
    let addresses = channel.slot.target.addresses();
    let first_row =
        (0..halfwords).map(|index| format!("*(volatile uint16_t *)0x{:08X} = {table}[{index}];", addresses[2 * index]));
    let (source, to) = (format!("&{table}[{halfwords}]"), format!("(void *)0x{destination:08X}"));
    let (stop, start) = match format {
        Format::Tonc => (
            format!("REG_DMA[{number}].cnt = 0;"),
            vec![format!("DMA_TRANSFER({to}, {source}, {count}, {number}, {flags});")],
        ),
        _ => {
            let flush = format!("DC_FlushRange({table}, {});", 2 * (height + 1) * halfwords);
            (
                format!("dmaStopSafe({number});"),
                vec![flush, format!("dmaSetParams({number}, {source}, {to}, {flags} | {count});")],
            )
        }
    };
    Ok([stop].into_iter().chain(first_row).chain(start).collect())
}
