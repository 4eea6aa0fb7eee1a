//! The SNES's two windows, as typed settings. They are counted from 0, though the manuals call them 1 and 2.

use strum::{EnumIter, IntoEnumIterator};

use crate::hardware::setting::two_bit_setting;
use crate::hardware::{Console, Register, RegisterValues, Setting};

/// What a window can be applied to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, EnumIter)]
pub enum User {
    Bg1,
    Bg2,
    Bg3,
    Bg4,
    Sprites,
    ColourMath,
}

/// The side of a window that counts for a user.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Off,
    OffInverted,
    Inside,
    Outside,
}
two_bit_setting!(Side: Off, OffInverted, Inside, Outside);

/// How the two windows combine, where a user has both.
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

impl User {
    /// Those that a window hides, in the order of their bits in TM.
    pub const LAYERS: [Self; 5] = [Self::Bg1, Self::Bg2, Self::Bg3, Self::Bg4, Self::Sprites];

    /// W12SEL, W34SEL or WOBJSEL. Two users share each.
    pub fn select_register(self) -> &'static Register {
        Console::Snes.known(["W12SEL", "W34SEL", "WOBJSEL"][self as usize / 2])
    }

    /// The bits of its select register that it has, for both windows.
    pub fn select_mask(self) -> u32 {
        self.side(0).mask() | self.side(1).mask()
    }

    pub fn side(self, window: usize) -> Setting<Side> {
        Setting::new(self.select_register(), 4 * (self as usize % 2) + 2 * window)
    }

    pub fn logic(self) -> Setting<Logic> {
        Setting::new(Console::Snes.known(["WBGLOG", "WOBJLOG"][self as usize / 4]), 2 * (self as usize % 4))
    }

    /// Whether the windows hide a layer on the main screen, and on the subscreen. Colour math has no such switch.
    pub fn hiding(self) -> [Setting<bool>; 2] {
        hiding_registers().map(|register| Setting::new(register, self as usize))
    }

    pub fn has_window(self, values: &impl RegisterValues, window: usize) -> bool {
        values.get(self.side(window)).is_on()
    }

    pub fn has_either_window(self, values: &impl RegisterValues) -> bool {
        (0..2).any(|window| self.has_window(values, window))
    }
}

/// TMW and TSW.
pub fn hiding_registers() -> [&'static Register; 2] {
    ["TMW", "TSW"].map(|name| Console::Snes.known(name))
}

/// The left edge's register and the right's.
pub fn edges(window: usize) -> [&'static Register; 2] {
    [["WH0", "WH1"], ["WH2", "WH3"]][window].map(|name| Console::Snes.known(name))
}

pub fn is_used(values: &impl RegisterValues, window: usize) -> bool {
    User::iter().any(|user| user.has_window(values, window))
}
