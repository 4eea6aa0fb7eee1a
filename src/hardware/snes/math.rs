//! The SNES's colour math, as typed settings of CGWSEL, CGADSUB and the fixed colour.

use crate::hardware::setting::two_bit_setting;
use crate::hardware::{Colour, Console, Layers, Register, RegisterBits, RegisterValues, Setting};

/// A region of the screen, relative to the colour window.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Area {
    Nowhere,
    OutsideWindow,
    InsideWindow,
    Everywhere,
}
two_bit_setting!(Area: Nowhere, OutsideWindow, InsideWindow, Everywhere);

impl Area {
    pub fn depends_on_window(self) -> bool {
        matches!(self, Self::OutsideWindow | Self::InsideWindow)
    }
}

/// CGWSEL: where colour math applies, and its second operand.
pub fn control() -> &'static Register {
    Console::Snes.known_register("CGWSEL")
}

/// CGADSUB: the layers that get colour math, and whether it adds, subtracts or halves.
pub fn operation() -> &'static Register {
    Console::Snes.known_register("CGADSUB")
}

/// COLDATA, the port through which a table sets the fixed colour.
pub fn colour_port() -> &'static Register {
    Console::Snes.known_register("COLDATA")
}

pub fn fixed_colour() -> Setting<Colour> {
    Setting::new(Console::Snes.known_register("FIXED_COLOUR"), 0)
}

/// Whether the second operand is the subscreen. Otherwise it is the fixed colour.
pub fn uses_subscreen() -> Setting<bool> {
    Setting::new(control(), 1)
}

/// Where colour math is prevented.
pub fn prevented() -> Setting<Area> {
    Setting::new(control(), 4)
}

/// Where the main screen is clipped to black.
pub fn black() -> Setting<Area> {
    Setting::new(control(), 6)
}

/// The bits of CGWSEL that hold [`prevented`] and [`black`].
pub fn areas_mask() -> u32 {
    prevented().mask() | black().mask()
}

pub fn layers() -> Setting<Layers> {
    Setting::new(operation(), 0)
}

pub fn halves() -> Setting<bool> {
    Setting::new(operation(), 6)
}

pub fn subtracts() -> Setting<bool> {
    Setting::new(operation(), 7)
}

/// The CGADSUB value that adds to these layers.
pub fn add(to: Layers) -> RegisterBits {
    RegisterBits::whole(operation(), layers().to(to).value)
}

pub fn subtract(from: Layers) -> RegisterBits {
    RegisterBits::whole(operation(), subtracts().to(true).over(add(from).value))
}

pub fn average(with: Layers) -> RegisterBits {
    RegisterBits::whole(operation(), halves().to(true).over(add(with).value))
}

/// Whether any pixel can get colour math.
pub fn is_on(values: &impl RegisterValues) -> bool {
    !values.get(layers()).is_empty() && values.get(prevented()) != Area::Everywhere
}

/// Whether the backdrop has something added to it, which is how games make a sky from the fixed colour.
pub fn adds_to_backdrop(values: &impl RegisterValues) -> bool {
    values.get(layers()).contains(Layers::BACKDROP) && !values.get(subtracts())
}
