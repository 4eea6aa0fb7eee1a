//! Typed settings for the SNES's two windows. They are numbered 0 and 1 here, and 1 and 2 in the manuals.

use strum::{EnumIter, IntoEnumIterator};

use crate::hardware::setting::two_bit_setting;
use crate::hardware::{Console, Register, RegisterValues, Setting};

/// A layer that a window can mask, or colour math.
#[derive(Debug, Clone, Copy, PartialEq, Eq, EnumIter)]
pub enum WindowLayer {
    Bg1,
    Bg2,
    Bg3,
    Bg4,
    Sprites,
    ColourMath,
}

/// Whether a window is enabled for a layer, and on which side of its edges it applies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Off,
    OffInverted,
    Inside,
    Outside,
}
two_bit_setting!(Side: Off, OffInverted, Inside, Outside);

/// How the two windows combine when both are enabled for a layer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Logic {
    Or,
    And,
    Xor,
    Xnor,
}
two_bit_setting!(Logic: Or, And, Xor, Xnor);

impl Side {
    pub fn is_on(self) -> bool {
        matches!(self, Self::Inside | Self::Outside)
    }
}

impl WindowLayer {
    /// The layers that a window can hide, in the order of their bits in TM.
    pub const LAYERS: [Self; 5] = [Self::Bg1, Self::Bg2, Self::Bg3, Self::Bg4, Self::Sprites];

    /// W12SEL, W34SEL or WOBJSEL. Each register is shared by two layers.
    pub fn select_register(self) -> &'static Register {
        Console::Snes.known_register(["W12SEL", "W34SEL", "WOBJSEL"][self as usize / 2])
    }

    /// This layer's bits in its select register, for both windows.
    pub fn select_mask(self) -> u32 {
        self.side(0).mask() | self.side(1).mask()
    }

    pub fn side(self, window: usize) -> Setting<Side> {
        Setting::new(self.select_register(), 4 * (self as usize % 2) + 2 * window)
    }

    pub fn logic(self) -> Setting<Logic> {
        Setting::new(Console::Snes.known_register(["WBGLOG", "WOBJLOG"][self as usize / 4]), 2 * (self as usize % 4))
    }

    /// The layer's bits in TMW and TSW, which let the windows hide it on each screen. Colour math has no such bits.
    pub fn mask_enables(self) -> [Setting<bool>; 2] {
        mask_enable_registers().map(|register| Setting::new(register, self as usize))
    }

    pub fn has_window(self, values: &impl RegisterValues, window: usize) -> bool {
        values.get(self.side(window)).is_on()
    }

    pub fn has_either_window(self, values: &impl RegisterValues) -> bool {
        (0..2).any(|window| self.has_window(values, window))
    }
}

/// TMW and TSW.
pub fn mask_enable_registers() -> [&'static Register; 2] {
    ["TMW", "TSW"].map(|name| Console::Snes.known_register(name))
}

/// The registers for a window's left and right edges.
pub fn edges(window: usize) -> [&'static Register; 2] {
    [["WH0", "WH1"], ["WH2", "WH3"]][window].map(|name| Console::Snes.known_register(name))
}

pub fn is_used(values: &impl RegisterValues, window: usize) -> bool {
    WindowLayer::iter().any(|user| user.has_window(values, window))
}
