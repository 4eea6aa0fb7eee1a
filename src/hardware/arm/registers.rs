//! The names, fields and help text of the GBA's and DS's video and DMA registers.

use std::sync::LazyLock;

use super::{ENGINE_B_IO, IO, channel_address};
use crate::hardware::{Console, Edges, Field, FieldKind, Register, Role, Term};

const LAYERS: [&str; 6] = ["BG0", "BG1", "BG2", "BG3", "OBJ", "Backdrop"];
/// The suffix that libnds adds to the names of engine B's registers.
const ENGINE_B_SUFFIX: &str = "_SUB";

fn halfword(name: impl Into<String>, offset: u32, help: &'static str, fields: &[Field]) -> Register {
    Register::new(name, IO + offset, 2, help, fields)
}

#[rustfmt::skip]
fn display_control(console: Console) -> Register {
    let shown = ["BG0", "BG1", "BG2", "BG3", "OBJ", "WIN0", "WIN1", "OBJ window"];
    let mut fields = vec![Field::number("mode", 0, 3, "Decides which layers are text, affine or bitmaps.")];
    fields.extend(Field::flags(&shown, 8, "Enables this layer or window. A layer enabled mid-picture shows two or three lines late."));
    fields.push(Field::flag("blank", 7, "Forced blank: the screen is white."));
    let free = "H-Blank Interval Free: lets DMA reach OAM in H-blank, at the cost of sprite time.";
    if console == Console::Gba {
        fields.extend([Field::flag("page", 4, "The bitmap page in modes 4 and 5."), Field::flag("H-blank free", 5, free)]);
    } else {
        fields.extend([
            Field::flag("3D", 3, "Engine A: BG0 shows the 3D picture, which is not simulated."),
            Field::choice("display", 16, &["off", "layers", "VRAM", "main memory"], "Only off and layers are simulated."),
            Field::flag("H-blank free", 23, free),
            Field::number("tile offset", 24, 3, "Engine A: added to every tile base, in steps of 64 KiB."),
            Field::number("map offset", 27, 3, "Engine A: added to every map base, in steps of 64 KiB."),
        ]);
    }
    Register::new("DISPCNT", IO, if console == Console::Gba { 2 } else { 4 }, "The video mode, and the enabled layers and windows.", &fields)
        .with_role(Role::LayerSwitches)
}

#[rustfmt::skip]
fn backgrounds(console: Console) -> Vec<Register> {
    let scroll = [Field::new("scroll", 0, 16, FieldKind::Signed, "In pixels. Only the low nine bits are used.")];
    let factor = [Field::new("factor", 0, 16, FieldKind::Fixed, "Signed 8.8 fixed point.")];
    let origin = [Field::new("origin", 0, 28, FieldKind::Fixed, "In pixels, with eight fractional bits.")];
    let mut registers = Vec::new();
    for (layer, name) in (0..).zip(&LAYERS[..4]) {
        let scrolls = |vertical| Role::Scroll { layer: layer as usize, vertical };
        registers.extend([
            halfword(format!("{name}CNT"), 8 + 2 * layer, "The layer's priority, memory and size.", &[
                Field::number("priority", 0, 2, "Lower values are in front."),
                Field::number("tiles", 2, if console == Console::Gba { 2 } else { 4 }, "The tiles' address, in steps of 16 KiB."),
                Field::number("map", 8, 5, "The map's address, in steps of 2 KiB."),
                Field::number("size", 14, 2, "Text: 256 or 512 each way. Affine: 128 to 1024 square."),
                Field::flag("mosaic", 6, "Draws the layer in blocks."),
                Field::flag("256 colours", 7, "Eight bits a pixel instead of four."),
                Field::flag("wrap", 13, "An affine layer repeats beyond its edges.")]).with_role(Role::Memory(Some(layer as usize))),
            halfword(format!("{name}HOFS"), 0x10 + 4 * layer, "Horizontal scroll of a text layer.", &scroll).with_role(scrolls(false)),
            halfword(format!("{name}VOFS"), 0x12 + 4 * layer, "Vertical scroll of a text layer.", &scroll).with_role(scrolls(true)),
        ]);
    }
    for (layer, base, name) in [(2, 0x20, "BG2"), (3, 0x30, "BG3")] {
        // The matrices start as the identity.
        let as_term = |(register, term): (Register, Term)| Register {
            role: Role::Matrix { layer, term },
            power_on: if matches!(term, Term::A | Term::D) { 0x100 } else { 0 },
            ..register
        };
        registers.extend([
            halfword(format!("{name}PA"), base, "Affine: the step in the layer's X for each pixel across.", &factor),
            halfword(format!("{name}PB"), base + 2, "Affine: the step in the layer's X for each line down.", &factor),
            halfword(format!("{name}PC"), base + 4, "Affine: the step in the layer's Y for each pixel across.", &factor),
            halfword(format!("{name}PD"), base + 6, "Affine: the step in the layer's Y for each line down.", &factor),
            Register::new(format!("{name}X"), IO + base + 8, 4, "Affine: the layer's X where the next line starts.", &origin),
            Register::new(format!("{name}Y"), IO + base + 12, 4, "Affine: the layer's Y where the next line starts.", &origin),
        ].into_iter().zip([Term::A, Term::B, Term::C, Term::D, Term::X, Term::Y]).map(as_term));
    }
    registers
}

#[rustfmt::skip]
fn effects() -> Vec<Register> {
    let span = |name, offset, help| halfword(name, offset, help, &[
        Field::number("start", 8, 8, "The first pixel inside the window."),
        Field::number("end", 0, 8, "The first pixel past the window. If it is before the start, the window wraps.")]);
    let allow = |low: &[&'static str], high: &[&'static str]| {
        [Field::flags(low, 0, "Enables this layer, or blending, in this region."), Field::flags(high, 8, "Enables this layer, or blending, in this region.")].concat()
    };
    let size = |name, shift| Field::number(name, shift, 4, "The block size in pixels, minus one.");
    let weight = |name, shift| Field::number(name, shift, 5, "In sixteenths; more than 16 counts as 16.");
    vec![
        span("WIN0H", 0x40, "Window 0's left and right edges.").with_role(Role::WindowEdges { window: 0, edges: Edges::Both }),
        span("WIN1H", 0x42, "Window 1's left and right edges.").with_role(Role::WindowEdges { window: 1, edges: Edges::Both }),
        span("WIN0V", 0x44, "Window 0's top and bottom edges.").with_role(Role::WindowUse),
        span("WIN1V", 0x46, "Window 1's top and bottom edges.").with_role(Role::WindowUse),
        halfword("WININ", 0x48, "The layers and blending enabled inside each window.", &allow(
            &["0: BG0", "0: BG1", "0: BG2", "0: BG3", "0: OBJ", "0: blend"],
            &["1: BG0", "1: BG1", "1: BG2", "1: BG3", "1: OBJ", "1: blend"])).with_role(Role::WindowUse),
        halfword("WINOUT", 0x4A, "The layers and blending enabled outside the windows.", &allow(&["BG0", "BG1", "BG2", "BG3", "OBJ", "blend"], &[]))
            .with_role(Role::WindowUse),
        halfword("MOSAIC", 0x4C, "The size of mosaic blocks.", &[size("width", 0), size("height", 4), size("OBJ width", 8), size("OBJ height", 12)]),
        halfword("BLDCNT", 0x50, "The blend mode and its target layers.", &[
            vec![Field::choice("blend", 6, &["none", "alpha", "brighten", "darken"], "The effect applied to the top layers.")],
            Field::flags(&LAYERS, 0, "Applies the effect where this layer is in front."),
            Field::flags(&["over BG0", "over BG1", "over BG2", "over BG3", "over OBJ", "over backdrop"], 8, "Allows alpha blending where this layer is directly behind.")].concat())
            .with_role(Role::ColourMath),
        halfword("BLDALPHA", 0x52, "The weights of an alpha blend.", &[weight("top", 0), weight("lower", 8)]).with_role(Role::ColourMath),
        halfword("BLDY", 0x54, "How much to brighten or darken.", &[weight("amount", 0)]).with_role(Role::ColourMath),
    ]
}

#[rustfmt::skip]
fn engine(console: Console) -> Vec<Register> {
    let mut registers: Vec<_> = [display_control(console)].into_iter().chain(backgrounds(console)).chain(effects()).collect();
    if console == Console::Nds {
        registers.push(halfword("MASTER_BRIGHT", 0x6C, "Fades the whole screen, after everything else.", &[
            Field::number("amount", 0, 5, "In sixteenths; more than 16 counts as 16."),
            Field::choice("toward", 14, &["off", "white", "black", "off (3)"], "The direction of the fade.")]));
    }
    registers.sort_by_key(|register| register.address);
    registers
}

pub static GBA_REGISTERS: LazyLock<Vec<Register>> = LazyLock::new(|| engine(Console::Gba));

pub static NDS_REGISTERS: LazyLock<Vec<Register>> = LazyLock::new(|| {
    let lower = |upper: Register| Register {
        name: upper.name + ENGINE_B_SUFFIX,
        address: upper.address + ENGINE_B_IO,
        screen: 1,
        ..upper
    };
    engine(Console::Nds).into_iter().chain(engine(Console::Nds).into_iter().map(lower)).collect()
});

#[rustfmt::skip]
fn dma(count_bits: u32, start: Field) -> Vec<Register> {
    let address = [Field::number("address", 0, 28, "Rounded down to a whole unit.")];
    [
        Register::new("DMAxSAD", channel_address(0), 4, "The source address. It is latched only at the moment the channel is enabled.", &address),
        Register::new("DMAxDAD", channel_address(0) + 4, 4, "The destination address.", &address),
        Register::new("DMAxCNT", channel_address(0) + 8, 4, "The count and the control bits.", &[
            Field::number("count", 0, count_bits, "The units moved on each trigger. 0 means the channel's maximum."),
            Field::choice("unit", 26, &["halfword", "word"], "Two bytes or four."),
            Field::choice("destination", 21, &["rising", "falling", "fixed", "rising, reloaded"], "How the destination address changes after each unit."),
            Field::choice("source", 23, &["rising", "falling", "fixed", "invalid"], "How the source address changes after each unit."),
            start,
            Field::flag("repeat", 25, "Keeps the channel enabled, so that it runs on every trigger."),
            Field::flag("interrupt", 30, "Raises the channel's interrupt flag when a transfer ends."),
            Field::flag("enable", 31, "Enabling the channel latches the addresses and the count.")]),
    ].map(|register| register.with_role(Role::Dma { per_channel: true })).into()
}

pub static GBA_DMA_REGISTERS: LazyLock<Vec<Register>> = LazyLock::new(|| {
    let help = "When the channel runs. Special is the sound FIFO on DMA1 and DMA2, and video capture on DMA3.";
    dma(16, Field::choice("start", 28, &["at once", "V-blank", "H-blank", "special"], help))
});

pub static NDS_DMA_REGISTERS: LazyLock<Vec<Register>> = LazyLock::new(|| {
    let starts =
        &["at once", "V-blank", "H-blank", "display start", "main-memory display", "DS card", "GBA slot", "3D FIFO"];
    dma(
        21,
        Field::choice(
            "start",
            27,
            starts,
            "When the channel runs. The ARM7 reads only bits 28 and 29, and has no H-blank start.",
        ),
    )
});
