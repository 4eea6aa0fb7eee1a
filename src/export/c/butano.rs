//! The parts of a Butano export that differ from other SDKs. Butano numbers its backgrounds itself, and rewrites the
//! window and blending registers from its own copies, so the export must call its API for them.

use super::handheld::{has_default_control, register_expression, set_bits};
use super::{Source, indented};
use crate::asm::Label;
use crate::compile::written;
use crate::export::ExportError;
use crate::export::bundle::Bundle;
use crate::export::channel::ExportedChannel;
use crate::files::text::listed;
use crate::hardware::arm::{Blend, Blending, Shown};
use crate::hardware::{Console, Register, RegisterBits, RegisterValues, Role, Target};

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
const BLENDING: Blending = Blending { console: Console::Gba, screen: 0 };

/// The scene's register values, overridden by the bits that the effect sets.
#[derive(Clone, Copy)]
struct Settings<'a> {
    bundle: &'a Bundle<'a>,
    bits: &'a [RegisterBits],
}

impl RegisterValues for Settings<'_> {
    fn value_of(&self, register: &'static Register) -> u32 {
        self.bits_of(register).map_or_else(|| self.bundle.compiled.scene.value_of(register), |bits| bits.value)
    }
}

impl Settings<'_> {
    fn bits_of(self, register: &Register) -> Option<RegisterBits> {
        self.bits.iter().copied().find(|bits| bits.register == register)
    }

    /// The windows that the effect's bits turn on.
    fn windows(self) -> Vec<usize> {
        let is_turned_on = |&window: &usize| {
            let switch = BLENDING.window_switch(window);
            self.bits_of(switch.register).is_some_and(|bits| switch.extract(bits.over(0)))
        };
        (0..2).filter(is_turned_on).collect()
    }

    fn blend_kind(self) -> Blend {
        self.bits_of(BLENDING.control()).map_or(Blend::Off, |bits| BLENDING.kind().extract(bits.value))
    }
}

/// The register values after the plan's starting writes.
fn start_values<'a>(bundle: &'a Bundle<'_>) -> Settings<'a> {
    Settings { bundle, bits: &bundle.plan.start }
}

/// The layer that a channel acts on and its first register, if all its registers belong to one layer.
fn layer_of(channel: &ExportedChannel) -> Option<(usize, &'static Register)> {
    let registers = written(Console::Gba, [&channel.compiled]);
    let layer = registers.first()?.role.layer()?;
    registers.iter().all(|register| register.role.layer() == Some(layer)).then_some((layer, registers[0]))
}

/// The design's layers that the tables act on, each with the number that Butano gives it in a game with no others.
/// Regular backgrounds are numbered from 3 down, or from 1 down beside an affine one. A lone affine one is BG2.
fn layers(bundle: &Bundle<'_>) -> Vec<(usize, usize)> {
    let switches = Console::Gba.layer_switches(0);
    let has_affine = switches.known_field("mode").get(start_values(bundle).value_of(switches)) != 0;
    let is_used = |layer: &usize| bundle.channels.iter().filter_map(layer_of).any(|own| own.0 == *layer);
    let (affine, regular): (Vec<usize>, Vec<usize>) =
        (0..4).rev().filter(is_used).partition(|&layer| has_affine && layer >= 2);
    let affine_numbers = (2..2 + affine.len()).rev();
    let regular_numbers = (0..if has_affine { 2 } else { 4 }).rev();
    affine.into_iter().zip(affine_numbers).chain(regular.into_iter().zip(regular_numbers)).collect()
}

fn layer_variable(bundle: &Bundle<'_>, layer: usize) -> Label {
    bundle.labels.fixed(&format!("hw_bg{layer}"))
}

/// The C expression for `address` in a layer's register, adjusted to the background that Butano uses for the layer.
fn moved_address(bundle: &Bundle<'_>, register: &Register, address: u32) -> Option<String> {
    let layer = register.role.layer().filter(|&layer| layers(bundle).iter().any(|known| known.0 == layer))?;
    let stride = match register.role {
        Role::Scroll { .. } => 4,
        Role::Matrix { .. } => 16,
        _ => 2,
    };
    Some(format!("0x{:08X} + {stride} * {}", address - stride * layer as u32, layer_variable(bundle, layer)))
}

fn register_lvalue(bundle: &Bundle<'_>, register: &Register) -> String {
    match moved_address(bundle, register, register.address) {
        Some(address) => format!("*(volatile uint{}_t *)({address})", 8 * register.bytes),
        None => register_expression(register),
    }
}

pub fn variables(out: &mut Source, bundle: &Bundle<'_>) {
    for (layer, number) in layers(bundle) {
        out.line(format!("int {} = {number};", layer_variable(bundle, layer)));
    }
}

pub fn usage(bundle: &Bundle<'_>) -> Vec<String> {
    let values = start_values(bundle);
    let mut usage = Vec::new();
    if bundle.plan.channel_mask() & 1 << 3 != 0 {
        usage.push(
            "Butano's AAS audio takes DMA3, and bn::hdma::start then asserts. With AAS, export with --channels 0."
                .to_owned(),
        );
    }
    for (layer, _) in layers(bundle) {
        let variable = layer_variable(bundle, layer);
        usage.push(format!(
            "If the game has other backgrounds too, set int {variable} to the hw_id() of the \
             design's BG{layer}."
        ));
    }
    let scrolls: Vec<String> = bundle.plan.input_writes.iter().map(|write| write.register.name.clone()).collect();
    if !scrolls.is_empty() {
        usage.push(format!(
            "Butano scrolls its backgrounds itself, so set the camera through Butano for {}.",
            listed(&scrolls)
        ));
    }
    for bits in &bundle.plan.start {
        let Role::Memory(Some(layer)) = bits.register.role else { continue };
        for (field, setter) in [("wrap", "set_wrapping_enabled"), ("mosaic", "set_mosaic_enabled")] {
            let mask = bits.register.known_field(field).mask();
            if bits.mask & mask != 0 {
                usage.push(format!("Call {setter}({}) on the design's BG{layer}.", bits.value & mask != 0));
            }
        }
    }
    if values.blend_kind() != Blend::Off {
        usage
            .push("Call set_blending_enabled(true) on each background or sprite that should blend or fade.".to_owned());
    }
    let always_shown = values.get(BLENDING.inside(0)) & values.get(BLENDING.outside());
    if !values.windows().is_empty() && !always_shown.contains(Shown::BACKGROUNDS) {
        usage.push(
            "Hide the masked backgrounds with set_show_bg() on bn::window::outside(), or on the rect_window."
                .to_owned(),
        );
    }
    usage
}

fn fade(intensity: &str) -> String {
    format!("bn::blending::set_fade_alpha(bn::fixed({intensity}) / 16);")
}

/// Whether Butano writes a register from a copy of its own, so that it must be asked to change it.
fn is_owned_by_butano(register: &Register) -> bool {
    matches!(
        register.role,
        Role::WindowEdges { .. } | Role::WindowUse | Role::ColourMath | Role::LayerSwitches | Role::Memory(Some(_))
    )
}

pub fn set_up(bundle: &Bundle<'_>) -> Vec<String> {
    let others = bundle.plan.start.iter().filter(|bits| !is_owned_by_butano(bits.register));
    let others = others.map(|&bits| set_bits(&register_lvalue(bundle, bits.register), bits));
    set_windows_and_blending(start_values(bundle)).into_iter().chain(others).collect()
}

fn set_windows_and_blending(values: Settings<'_>) -> Vec<String> {
    let bundle = values.bundle;
    let mut statements = Vec::new();
    let edges = |register: &'static Register, middle: i32| {
        let [end, start] = (values.value_of(register) as u16).to_le_bytes().map(|edge| i32::from(edge) - middle);
        if start < end { [start, end] } else { [-middle, middle] }
    };
    for window in values.windows() {
        let [top, bottom] = edges(BLENDING.window_rows(window), 80);
        let [left, right] = edges(BLENDING.window_columns(window), 120);
        let blends = values.get(BLENDING.inside(window)).contains(Shown::BLENDING);
        statements.push(format!("{}.set_boundaries({top}, {left}, {bottom}, {right});", WINDOWS[window]));
        statements.push(format!("{}.set_show_blending({blends});", WINDOWS[window]));
    }
    if !statements.is_empty() {
        let blends = values.get(BLENDING.outside()).contains(Shown::BLENDING);
        statements.push(format!("bn::window::outside().set_show_blending({blends});"));
    }
    let sixteenths = |register: &'static Register| (values.value_of(register) & 31).min(16);
    match values.blend_kind() {
        Blend::Off => {}
        Blend::Mix => statements
            .push(format!("bn::blending::set_transparency_alpha(bn::fixed({}) / 16);", sixteenths(BLENDING.weights()))),
        kind @ (Blend::Brighten | Blend::Darken) => {
            let colour = if kind == Blend::Brighten { "white" } else { "black" };
            statements.push(format!("bn::blending::set_{colour}_fade_color();"));
            // Butano turns off a fade of intensity 0, so use at least 1 if a table sets the intensity.
            let least = u32::from(bundle.plan.written().contains(&BLENDING.fade()));
            statements.push(fade(&sixteenths(BLENDING.fade()).max(least).to_string()));
        }
    }
    statements
}

/// The statements that set this frame's registers. `registers` pairs each with the C expression for its value.
pub fn set_for_frame(bundle: &Bundle<'_>, registers: &[(&Register, String)]) -> Vec<String> {
    let mut statements = follow_switches(bundle, registers);
    for (register, value) in registers {
        if *register == BLENDING.fade() {
            statements.push(fade(&format!("int({value})")));
        } else if !is_owned_by_butano(register) {
            statements.push(format!("{} = {value};", register_lvalue(bundle, register)));
        }
    }
    statements
}

/// Handles window and blending registers that change from step to step. Butano sets these through calls, so each
/// combination of their values gets an `if` with its own calls.
fn follow_switches(bundle: &Bundle<'_>, registers: &[(&Register, String)]) -> Vec<String> {
    let mut states: Vec<Vec<RegisterBits>> = vec![Vec::new()];
    for list in &bundle.lists {
        let owned = || {
            bundle.registers_in(list).filter(|own| is_owned_by_butano(own.register) && own.register != BLENDING.fade())
        };
        let mut own_states: Vec<Vec<RegisterBits>> = Vec::new();
        for step in 0..list.clocks.steps() {
            let state = owned()
                .map(|own| RegisterBits { register: own.register, mask: own.mask, value: own.values[step] })
                .collect();
            own_states.extend((!own_states.contains(&state)).then_some(state));
        }
        states =
            states.iter().flat_map(|before| own_states.iter().map(move |own| [&before[..], own].concat())).collect();
    }
    let mut statements = if states.len() > 1 { clear_windows_and_blending(bundle) } else { return Vec::new() };
    for state in states {
        let test = |bits: &RegisterBits| {
            registers
                .iter()
                .find(|own| own.0 == bits.register)
                .map(|(_, value)| format!("{value} == 0x{:04X}", bits.value))
        };
        let calls = set_windows_and_blending(Settings { bundle, bits: &[&state[..], &bundle.plan.start].concat() });
        if !calls.is_empty() {
            statements.push(format!("if ({}) {{", state.iter().filter_map(test).collect::<Vec<_>>().join(" && ")));
            statements.extend(indented(calls).chain(["}".to_owned()]));
        }
    }
    statements
}

fn clear_windows_and_blending(bundle: &Bundle<'_>) -> Vec<String> {
    let values = start_values(bundle);
    let windows = values.windows();
    let mut statements: Vec<String> = windows.iter().map(|&window| format!("{}.restore();", WINDOWS[window])).collect();
    statements.extend((!windows.is_empty()).then(|| "bn::window::outside().set_show_blending(true);".to_owned()));
    match values.blend_kind() {
        Blend::Off => {}
        Blend::Mix => statements.push("bn::blending::set_transparency_alpha(1);".to_owned()),
        Blend::Brighten | Blend::Darken => statements.push("bn::blending::set_fade_alpha(0);".to_owned()),
    }
    statements
}

pub fn undo(bundle: &Bundle<'_>) -> Vec<String> {
    let mut statements = clear_windows_and_blending(bundle);
    if bundle.plan.kept_colours.iter().any(|colour| colour.entry == 0) {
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

/// The statement that starts the channel on the C variable `rows`.
pub fn start(bundle: &Bundle<'_>, channel: &ExportedChannel) -> Result<String, ExportError> {
    let number = channel.compiled.number;
    let (Target::Memory { destination, .. }, true) =
        (channel.compiled.target, has_default_control(bundle, channel) && matches!(number, 0 | 3))
    else {
        return Err(ExportError::NotForButano { name: channel.compiled.name.clone(), channel: number });
    };
    let moved = layer_of(channel).and_then(|(_, register)| moved_address(bundle, register, destination));
    let address = moved.unwrap_or_else(|| format!("0x{destination:08X}"));
    let halfwords = bundle.plan.console.screen_size().1 * channel.compiled.target.unit_bytes() / 2;
    let start = if number == 0 { "high_priority_start" } else { "start" };
    Ok(format!(
        "bn::hdma::{start}(bn::span<const uint16_t>(rows, {halfwords}), *reinterpret_cast<uint16_t *>({address}));"
    ))
}
