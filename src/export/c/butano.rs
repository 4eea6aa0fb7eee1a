//! Butano numbers its backgrounds itself, and rewrites the window and blending registers from copies of its own.

use super::Source;
use super::handheld::{is_usual, register_expression, set_bits};
use crate::export::bundle::{Bundle, ExportedChannel};
use crate::hardware::{Console, Probe, Register, Role, Target};

pub const INCLUDES: [&str; 7] = [
    "<stdint.h>",
    "\"bn_bg_palettes.h\"",
    "\"bn_blending.h\"",
    "\"bn_color.h\"",
    "\"bn_hdma.h\"",
    "\"bn_rect_window.h\"",
    "\"bn_span.h\"",
];

/// Butano's names for WIN0 and WIN1.
const WINDOWS: [&str; 2] = ["bn::rect_window::internal()", "bn::rect_window::external()"];
/// In WININ and WINOUT.
const BLENDS: u32 = 0x20;

fn is(register: &Register, name: &str) -> bool {
    register == Console::Gba.known(name)
}

fn value(bundle: &Bundle<'_>, name: &str) -> u32 {
    let patch = bundle.patches.iter().find(|patch| is(patch.register, name));
    patch.map_or_else(|| bundle.compiled.scene.value(Probe::Register(Console::Gba.known(name))), |patch| patch.value)
}

/// The layer that a channel acts on, and how far apart that kind of register is from one layer to the next.
fn layer_of(channel: &ExportedChannel) -> Option<(usize, u32)> {
    let registers = crate::export::needs::written(Console::Gba, [&channel.compiled]);
    let first = registers.first()?;
    let layer =
        first.role.layer().filter(|&layer| registers.iter().all(|register| register.role.layer() == Some(layer)))?;
    Some(match first.role {
        Role::Scroll { .. } => (layer, 4),
        Role::Matrix { .. } => (layer, 16),
        _ => (layer, 2),
    })
}

/// The design's layers that the tables act on, from the back, as Butano gives out its numbers.
fn layers(bundle: &Bundle<'_>) -> Vec<usize> {
    (0..4).rev().filter(|&layer| bundle.channels.iter().filter_map(layer_of).any(|own| own.0 == layer)).collect()
}

fn layer_variable(bundle: &Bundle<'_>, layer: usize) -> String {
    bundle.labels.fixed(&format!("hw_bg{layer}"))
}

pub fn variables(out: &mut Source, bundle: &Bundle<'_>, has_buffers: bool) {
    if has_buffers {
        out.line(format!("static unsigned {};", bundle.labels.fixed("ram_back")));
    }
    for (layer, number) in layers(bundle).into_iter().zip((0..4).rev()) {
        out.line(format!("int {} = {number};", layer_variable(bundle, layer)));
    }
}

fn windows(bundle: &Bundle<'_>) -> Vec<usize> {
    let switches =
        bundle.switches().into_iter().find(|(register, _)| is(register, "DISPCNT")).map_or(0, |switch| switch.1);
    (0..2).filter(|window| switches & value(bundle, "DISPCNT") & 0x2000 << window != 0).collect()
}

/// 1 mixes layers, 2 brightens and 3 darkens.
fn blend_kind(bundle: &Bundle<'_>) -> u32 {
    if bundle.patches.iter().any(|patch| is(patch.register, "BLDCNT")) { value(bundle, "BLDCNT") >> 6 & 3 } else { 0 }
}

pub fn usage(bundle: &Bundle<'_>) -> Vec<String> {
    let numbers = layers(bundle).into_iter().map(|layer| {
        format!(
            "With more backgrounds than it acts on, store in int {} the hw_id() of the design's BG{layer}.",
            layer_variable(bundle, layer)
        )
    });
    let blends = (blend_kind(bundle) != 0)
        .then(|| "Call set_blending_enabled(true) on whatever is to blend or fade.".to_owned());
    let masks =
        (!windows(bundle).is_empty() && value(bundle, "WININ") & value(bundle, "WINOUT") & 0x0F != 0x0F).then(|| {
            "Hide the masked backgrounds with set_show_bg() on bn::window::outside(), or on the rect_window.".to_owned()
        });
    numbers.chain(blends).chain(masks).collect()
}

fn fade(intensity: &str) -> String {
    format!("bn::blending::set_fade_alpha(bn::fixed({intensity}) / 16);")
}

pub fn set_up(bundle: &Bundle<'_>) -> Vec<String> {
    let mut statements = Vec::new();
    let edges = |name: String, middle: i32| {
        let [end, start] = (value(bundle, &name) as u16).to_le_bytes().map(|edge| i32::from(edge) - middle);
        if start < end { [start, end] } else { [-middle, middle] }
    };
    for window in windows(bundle) {
        let [top, bottom] = edges(format!("WIN{window}V"), 80);
        let [left, right] = edges(format!("WIN{window}H"), 120);
        statements.push(format!("{}.set_boundaries({top}, {left}, {bottom}, {right});", WINDOWS[window]));
        statements.push(format!(
            "{}.set_show_blending({});",
            WINDOWS[window],
            value(bundle, "WININ") >> (8 * window) & BLENDS != 0
        ));
    }
    if !statements.is_empty() {
        statements.push(format!("bn::window::outside().set_show_blending({});", value(bundle, "WINOUT") & BLENDS != 0));
    }
    match blend_kind(bundle) {
        0 => {}
        1 => statements.push(format!(
            "bn::blending::set_transparency_alpha(bn::fixed({}) / 16);",
            (value(bundle, "BLDALPHA") & 31).min(16)
        )),
        kind => {
            statements.push(format!("bn::blending::set_{}_fade_color();", if kind == 2 { "white" } else { "black" }));
            // With no intensity Butano would turn the fade off, though a table gives it one.
            let least = u32::from(bundle.written().iter().any(|register| is(register, "BLDY")));
            statements.push(fade(&(value(bundle, "BLDY") & 31).clamp(least, 16).to_string()));
        }
    }
    let is_butano_s = |register: &Register| {
        matches!(register.role, Role::WindowEdges { .. } | Role::WindowUse | Role::ColourMath)
            || is(register, "DISPCNT")
    };
    let others = bundle.patches.iter().filter(|patch| !is_butano_s(patch.register));
    statements.extend(others.map(|patch| set_bits(patch.register, patch.mask, patch.value)));
    statements
}

pub fn set_for_frame(register: &Register, value: &str) -> String {
    if is(register, "BLDY") {
        fade(&format!("int({value})"))
    } else {
        format!("{} = {value};", register_expression(register))
    }
}

pub fn undo(bundle: &Bundle<'_>) -> Vec<String> {
    let windows = windows(bundle);
    let mut statements: Vec<String> = windows.iter().map(|&window| format!("{}.restore();", WINDOWS[window])).collect();
    statements.extend((!windows.is_empty()).then(|| "bn::window::outside().set_show_blending(true);".to_owned()));
    match blend_kind(bundle) {
        0 => {}
        1 => statements.push("bn::blending::set_transparency_alpha(1);".to_owned()),
        _ => statements.push("bn::blending::set_fade_alpha(0);".to_owned()),
    }
    if bundle.colours.iter().any(|colour| colour.0 == 0) {
        let lines = [
            "/* Butano writes the backdrop again only when it has changed. */",
            "bn::optional<bn::color> backdrop = bn::bg_palettes::transparent_color();",
            "bn::bg_palettes::set_transparent_color(bn::nullopt);",
            "bn::bg_palettes::set_transparent_color(backdrop);",
        ];
        statements.extend(lines.map(str::to_owned));
    }
    statements
}

pub fn stop_channel(number: u8) -> String {
    format!("bn::hdma::{}stop();", if number == 0 { "high_priority_" } else { "" })
}

/// Starts the channel on `rows`.
pub fn start(bundle: &Bundle<'_>, channel: &ExportedChannel) -> Result<String, String> {
    let number = channel.compiled.number;
    let (Target::Memory { destination, .. }, true) =
        (channel.compiled.target, is_usual(bundle, channel) && matches!(number, 0 | 3))
    else {
        return Err(format!(
            "Butano has plain H-blank transfers on DMA3 and DMA0 only, and {} needs more than that on DMA{number}",
            channel.compiled.name
        ));
    };
    let address = match layer_of(channel) {
        Some((layer, stride)) => {
            format!("0x{:08X} + {stride} * {}", destination - stride * layer as u32, layer_variable(bundle, layer))
        }
        None => format!("0x{destination:08X}"),
    };
    let halfwords = bundle.console.screen_size().1 * channel.compiled.target.unit_bytes() / 2;
    let start = if number == 0 { "high_priority_start" } else { "start" };
    Ok(format!(
        "bn::hdma::{start}(bn::span<const uint16_t>(rows, {halfwords}), *reinterpret_cast<uint16_t *>({address}));"
    ))
}
