//! The names, fields and help text of the SNES's video and DMA registers.

use std::sync::LazyLock;

use crate::hardware::{Access, Edges, Field, FieldKind, Probe, Register, Role, Term};

pub const MDMAEN: u32 = 0x420B;
pub const HDMAEN: u32 = 0x420C;
/// The port to WRAM.
pub const WMDATA: u32 = 0x2180;
/// BG1HOFS to BG4VOFS.
pub const SCROLLS: std::ops::Range<u32> = 0x210D..0x2115;

const SPRITE_SIZES: &[&str] = &["8/16", "8/32", "8/64", "16/32", "16/64", "32/64", "16x32/32x64", "16x32/32"];
const LOGIC: &[&str] = &["OR", "AND", "XOR", "XNOR"];
const WINDOW_USE: &[&str] = &["off", "off (inverted)", "inside", "outside"];
const REGIONS: &[&str] = &["never", "outside window", "inside window", "always"];
const LAYERS: [&str; 6] = ["BG1", "BG2", "BG3", "BG4", "OBJ", "Backdrop"];

fn choices(names: &[&'static str], options: &'static [&'static str], help: &'static str) -> Vec<Field> {
    names.iter().zip(0..).map(|(name, index)| Field::choice(name, 2 * index, options, help)).collect()
}

fn byte(name: impl Into<String>, port: u32, help: &'static str, fields: &[Field]) -> Register {
    Register::new(name, 0x2100 + port, 1, help, fields)
}

fn word(name: impl Into<String>, port: u32, help: &'static str, field: Field) -> Register {
    Register::new(name, 0x2100 + port, 2, help, &[field])
}

fn data(bits: u32) -> Field {
    Field::number("value", 0, bits, "The raw value.")
}

#[rustfmt::skip]
fn display() -> Vec<Register> {
    vec![
        byte("INIDISP", 0x00, "Brightness and forced blank.", &[
            Field::number("brightness", 0, 4, "0 is black and 15 is full."),
            Field::flag("blank", 7, "Forced blank: the screen is black and video memory can be written.")]),
        byte("OBSEL", 0x01, "The sprite sizes, and the address of the sprite tiles.", &[
            Field::number("base", 0, 3, "The first tile page, in steps of $2000 words."),
            Field::number("gap", 3, 2, "The gap before the second page, in steps of $1000 words."),
            Field::choice("sizes", 5, SPRITE_SIZES, "The small and the large sprite size.")]).with_role(Role::Memory(None)),
        Register::new("OAMADD", 0x2102, 2, "The sprite table's word address.", &[
            Field::number("address", 0, 9, "In words."),
            Field::flag("rotate", 15, "Gives the sprite at this address the highest priority.")]).port(),
        byte("OAMDATA", 0x04, "Writes the sprite table. Works only in V-blank or forced blank.", &[data(8)]).port(),
        byte("BGMODE", 0x05, "The background mode and tile sizes.", &[
            vec![Field::number("mode", 0, 3, "Sets the number of layers and their colour depths."),
                 Field::flag("BG3 in front", 3, "In mode 1, puts BG3's high-priority tiles above everything.")],
            Field::flags(&["BG1 16px", "BG2 16px", "BG3 16px", "BG4 16px"], 4, "Uses 16x16 tiles.")].concat()),
        byte("MOSAIC", 0x06, "Draws layers in blocks.", &[
            vec![Field::number("size", 4, 4, "The block size in pixels, minus one.")],
            Field::flags(&LAYERS[..4], 0, "Draws this layer in blocks.")].concat()),
        byte("SETINI", 0x33, "Screen modes.", &[
            Field::flag("interlace", 0, "Doubles the height of modes 5 and 6."),
            Field::flag("OBJ interlace", 1, "Shows sprites at half height."),
            Field::flag("overscan", 2, "239 rows instead of 224, and a shorter V-blank."),
            Field::flag("pseudo-hires", 3, "Interleaves the subscreen with the main screen."),
            Field::flag("EXTBG", 6, "Shows the Mode 7 plane as BG2 too, with a priority bit.")]),
    ]
}

#[rustfmt::skip]
fn backgrounds() -> Vec<Register> {
    let scroll = Field::new("scroll", 0, 16, FieldKind::Signed, "In pixels. Only the low ten bits are used, or thirteen in Mode 7.");
    let tiles = |name, shift| Field::number(name, shift, 4, "In steps of $1000 words.");
    let mut registers = vec![
        byte("BG12NBA", 0x0B, "The tile addresses of BG1 and BG2.", &[tiles("BG1", 0), tiles("BG2", 4)]).with_role(Role::Memory(None)),
        byte("BG34NBA", 0x0C, "The tile addresses of BG3 and BG4.", &[tiles("BG3", 0), tiles("BG4", 4)]).with_role(Role::Memory(None)),
        byte("M7SEL", 0x1A, "Mode 7 flips, and what lies outside the plane.", &[
            Field::flag("flip X", 0, "Mirrors the screen left to right."),
            Field::flag("flip Y", 1, "Mirrors the screen top to bottom."),
            Field::choice("outside", 6, &["wrap", "wrap (1)", "transparent", "tile 0"], "What is drawn beyond the 1024x1024 plane.")])
            .with_role(Role::Matrix { layer: 0, term: Term::Settings }),
    ];
    for (layer, name) in (0..).zip(&LAYERS[..4]) {
        let scrolls = |vertical| Role::Scroll { layer: layer as usize, vertical };
        registers.extend([
            byte(format!("{name}SC"), 0x07 + layer, "The address and size of the layer's map.", &[
                Field::number("base", 2, 6, "The map's address, in steps of $400 words."),
                Field::flag("wide", 0, "Makes the map 64 tiles wide instead of 32."),
                Field::flag("tall", 1, "Makes the map 64 tiles tall instead of 32.")]).with_role(Role::Memory(Some(layer as usize))),
            word(format!("{name}HOFS"), 0x0D + 2 * layer, "Horizontal scroll. Higher values move the layer left.", scroll).twice()
                .with_role(scrolls(false)),
            word(format!("{name}VOFS"), 0x0E + 2 * layer, "Vertical scroll. -1 shows the map's first line on row 0.", scroll).twice()
                .with_role(scrolls(true)),
        ]);
    }
    let factor = Field::new("factor", 0, 16, FieldKind::Fixed, "Signed 8.8 fixed point.");
    let centre = Field::new("centre", 0, 13, FieldKind::Signed, "In pixels of the plane.");
    registers.extend([
        word("M7A", 0x1B, "Mode 7: the step in the plane's X for each pixel across.", factor),
        word("M7B", 0x1C, "Mode 7: the step in the plane's X for each line down.", factor),
        word("M7C", 0x1D, "Mode 7: the step in the plane's Y for each pixel across.", factor),
        word("M7D", 0x1E, "Mode 7: the step in the plane's Y for each line down.", factor),
        word("M7X", 0x1F, "Mode 7: the X of the centre of rotation and scaling.", centre),
        word("M7Y", 0x20, "Mode 7: the Y of the centre of rotation and scaling.", centre),
    ].into_iter().zip([Term::A, Term::B, Term::C, Term::D, Term::X, Term::Y])
        .map(|(register, term)| register.twice().with_role(Role::Matrix { layer: 0, term })));
    registers
}

#[rustfmt::skip]
fn ports() -> [Register; 7] {
    [
        byte("VMAIN", 0x15, "How the VRAM address increments.", &[
            Field::choice("step", 0, &["1", "32", "128", "128 (3)"], "In words."),
            Field::choice("remap", 2, &["none", "8 bits", "9 bits", "10 bits"], "Rotates the address's low bits left by three."),
            Field::flag("after high", 7, "Increments after $2119 instead of $2118.")]),
        word("VMADD", 0x16, "The VRAM word address.", data(16)),
        word("VMDATA", 0x18, "Writes VRAM. Works only in V-blank or forced blank, not in H-blank.", data(16)),
        byte("CGADD", 0x21, "Picks the palette entry that CGDATA writes next.", &[Field::number("entry", 0, 8, "0 is the backdrop.")]),
        word("CGDATA", 0x22, "Writes a colour, then moves to the next entry.", Probe::COLOUR_FIELD[0]).twice(),
        byte("WMDATA", 0x80, "Reads or writes WRAM, then increments the address.", &[data(8)]),
        Register::new("WMADD", 0x2181, 3, "The WRAM address that WMDATA reads or writes.", &[data(17)]),
    ].map(Register::port)
}

#[rustfmt::skip]
fn windows_and_colour() -> Vec<Register> {
    let select = |name, port, help, names: [&'static str; 4]| byte(name, port, help, &choices(&names, WINDOW_USE, "Whether the window applies inside or outside its edges."))
        .with_role(Role::WindowUse);
    let edge = |name, port, window, edges, help| byte(name, port, help, &[Field::number("x", 0, 8, "A window is empty when its left edge is past its right.")])
        .with_role(Role::WindowEdges { window, edges });
    let logic = |name, port, names: &[&'static str]| byte(name, port, "How the two windows combine.", &choices(names, LOGIC, "Used when both windows are on."))
        .with_role(Role::WindowUse);
    let layers = |name, port, help| byte(name, port, help, &Field::flags(&LAYERS[..5], 0, help));
    let fixed = word("FIXED_COLOUR", 0x32, "The fixed colour of colour math, as COLDATA has set it.", Probe::COLOUR_FIELD[0]);
    vec![
        select("W12SEL", 0x23, "The windows of BG1 and BG2.", ["BG1 W1", "BG1 W2", "BG2 W1", "BG2 W2"]),
        select("W34SEL", 0x24, "The windows of BG3 and BG4.", ["BG3 W1", "BG3 W2", "BG4 W1", "BG4 W2"]),
        select("WOBJSEL", 0x25, "The windows of sprites and of colour math.", ["OBJ W1", "OBJ W2", "Colour W1", "Colour W2"]),
        edge("WH0", 0x26, 0, Edges::Left, "Window 1's left edge."),
        edge("WH1", 0x27, 0, Edges::Right, "Window 1's right edge."),
        edge("WH2", 0x28, 1, Edges::Left, "Window 2's left edge."),
        edge("WH3", 0x29, 1, Edges::Right, "Window 2's right edge."),
        logic("WBGLOG", 0x2A, &LAYERS[..4]),
        logic("WOBJLOG", 0x2B, &["OBJ", "Colour"]),
        layers("TM", 0x2C, "The layers on the main screen.").with_role(Role::LayerSwitches),
        layers("TS", 0x2D, "The layers on the subscreen."),
        layers("TMW", 0x2E, "The layers that windows hide on the main screen.").with_role(Role::WindowUse),
        layers("TSW", 0x2F, "The layers that windows hide on the subscreen.").with_role(Role::WindowUse),
        byte("CGWSEL", 0x30, "Where colour math applies, and its second operand.", &[
            Field::flag("direct colour", 0, "Treats BG1's 8-bit pixels as colours, not palette entries."),
            Field::flag("subscreen", 1, "Uses the subscreen instead of the fixed colour."),
            Field::choice("no math", 4, REGIONS, "Where colour math is prevented."),
            Field::choice("black", 6, REGIONS, "Where the main screen is clipped to black.")]).with_role(Role::ColourMath),
        byte("CGADSUB", 0x31, "The layers that get colour math, and whether it adds or subtracts.", &[
            Field::flags(&LAYERS, 0, "Applies colour math where this layer is in front."),
            vec![Field::flag("halve", 6, "Halves the result."), Field::flag("subtract", 7, "Subtracts instead of adding.")]].concat())
            .with_role(Role::ColourMath),
        byte("COLDATA", 0x32, "Sets components of the fixed colour to one level.", &[
            Field::flags(&["R", "G", "B"], 5, "Sets this component."),
            vec![Field::number("level", 0, 5, "0 to 31.")]].concat()).port().with_role(Role::ColourMath),
        Register { access: Access::Components, role: Role::ColourMath, ..fixed },
    ]
}

pub static REGISTERS: LazyLock<Vec<Register>> = LazyLock::new(|| {
    let mut registers: Vec<_> =
        display().into_iter().chain(backgrounds()).chain(ports()).chain(windows_and_colour()).collect();
    registers.sort_by_key(|register| register.address);
    registers
});

const PATTERNS: &[&str] = &[
    "0: p",
    "1: p, p+1",
    "2: p, p",
    "3: p, p, p+1, p+1",
    "4: p to p+3",
    "5: p, p+1, p, p+1",
    "6: p, p",
    "7: p, p, p+1, p+1",
];

#[rustfmt::skip]
pub static DMA_REGISTERS: LazyLock<Vec<Register>> = LazyLock::new(|| {
    let channels = Field::flags(&["0", "1", "2", "3", "4", "5", "6", "7"], 0, "One bit for each channel.");
    let plain = |name, address, bytes, help| Register::new(name, address, bytes, help, &[data(8 * bytes)]);
    [
        Register::new("DMAPx", 0x4300, 1, "How channel x transfers.", &[
            Field::choice("pattern", 0, PATTERNS, "The ports that one unit goes to, where p is BBAD."),
            Field::choice("address", 3, &["rising", "fixed", "falling", "fixed (3)"], "General DMA only."),
            Field::flag("indirect", 6, "HDMA only: entries hold pointers to their data."),
            Field::flag("B to A", 7, "Reads the port and writes memory.")]),
        plain("BBADx", 0x4301, 1, "The B-bus port: the low byte of $21xx."),
        plain("A1Tx", 0x4302, 2, "General DMA's current address, and the start of HDMA's table."),
        plain("A1Bx", 0x4304, 1, "The bank of A1T and A2A."),
        plain("DASx", 0x4305, 2, "General DMA's byte count (0 is 65,536), and HDMA's indirect pointer."),
        plain("DASBx", 0x4307, 1, "The bank of indirect data."),
        plain("A2Ax", 0x4308, 2, "HDMA's current address in its table."),
        Register::new("NLTRx", 0x430A, 1, "HDMA's line counter.", &[
            Field::number("lines", 0, 7, "The lines left in this entry."),
            Field::flag("repeat", 7, "Sends new data on every line of the entry.")]),
        Register::new("MDMAEN", MDMAEN, 1, "Starts general DMA.", &channels),
        Register::new("HDMAEN", HDMAEN, 1, "Enables HDMA.", &channels),
    ].map(|register| Register { role: Role::Dma { per_channel: register.address > HDMAEN }, ..register }).into()
});

pub fn hdmaen() -> &'static Register {
    DMA_REGISTERS.iter().find(|register| register.address == HDMAEN).expect("HDMAEN is a DMA register")
}

/// Whether a store to this register counts as part of a game's V-blank work: a store to the PPU or the DMA unit. M7A
/// and M7B are left out, because games multiply with them at any time.
pub fn is_vblank_work(address: u32) -> bool {
    matches!(address, 0x2100..0x211B | 0x211D..0x2134 | MDMAEN | HDMAEN | 0x4300..0x4380)
}
