//! Queries about colour math and windows that work on any console.
//!
//! The settings themselves are in [`math`], [`windows`] and [`Blending`].

use super::arm::Blending;
use super::snes::{math, windows};
use super::{Console, Register, RegisterValues, Role};

impl Console {
    /// The blending and window settings of a GBA or DS screen.
    pub(crate) fn blending(self, screen: usize) -> Blending {
        Blending { console: self, screen }
    }

    pub(crate) fn has_colour_math_on(self, values: &impl RegisterValues) -> bool {
        match self {
            Self::Snes => math::is_on(values),
            Self::Gba | Self::Nds => self.blending(0).is_on(values),
        }
    }

    pub(crate) fn has_window_on(self, values: &impl RegisterValues, window: usize) -> bool {
        match self {
            Self::Snes => windows::is_used(values, window),
            Self::Gba | Self::Nds => values.get(self.blending(0).window_switch(window)),
        }
    }

    /// Whether a program can read a video register's value back. The SNES has no such register.
    pub(crate) fn can_read(self, register: &'static Register) -> bool {
        if self == Self::Snes {
            return false;
        }
        let blending = self.blending(register.screen);
        let readable =
            [blending.control(), blending.weights(), blending.inside(0).register, blending.outside().register];
        matches!(register.role, Role::LayerSwitches | Role::Memory(Some(_)))
            || readable.contains(&register)
            || (self == Self::Nds && register == self.brightness(register.screen).0)
    }

    /// The bits of a register that control colour math or the windows. In DISPCNT, these are only the window enables.
    pub(crate) fn compositing_mask(self, register: &'static Register) -> u32 {
        match register.role {
            Role::ColourMath | Role::WindowUse | Role::WindowEdges { .. } => register.max(),
            Role::LayerSwitches if self != Self::Snes => self.blending(register.screen).no_windows().mask,
            _ => 0,
        }
    }
}
