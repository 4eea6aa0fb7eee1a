//! Typed settings for the blending and window registers of the GBA, or of one DS screen.

use bitflags::bitflags;

use crate::hardware::setting::{SettingValue, two_bit_setting};
use crate::hardware::{Console, Layers, Register, RegisterBits, RegisterValues, Setting};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Blend {
    Off,
    Mix,
    Brighten,
    Darken,
}
two_bit_setting!(Blend: Off, Mix, Brighten, Darken);

bitflags! {
    /// The layers and effects that are enabled inside a window, or outside both windows.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Shown: u8 {
        const BACKGROUNDS = 0x0F;
        const SPRITES = 0x10;
        const BLENDING = 0x20;
    }
}

impl SettingValue for Shown {
    const BITS: u32 = 6;

    fn from_bits(bits: u32) -> Self {
        Self::from_bits_truncate(bits as u8)
    }

    fn to_bits(self) -> u32 {
        self.bits().into()
    }
}

/// Selects the screen whose blending and window registers the methods refer to.
#[derive(Debug, Clone, Copy)]
pub struct Blending {
    pub console: Console,
    pub screen: usize,
}

impl Blending {
    fn register(self, name: &str) -> &'static Register {
        self.console.known_register_on(self.screen, name)
    }

    /// BLDCNT.
    pub fn control(self) -> &'static Register {
        self.register("BLDCNT")
    }

    /// BLDALPHA: the weights of the two layers that are mixed.
    pub fn weights(self) -> &'static Register {
        self.register("BLDALPHA")
    }

    /// BLDY: how far to brighten or darken, in sixteenths.
    pub fn fade(self) -> &'static Register {
        self.register("BLDY")
    }

    pub fn kind(self) -> Setting<Blend> {
        Setting::new(self.control(), 6)
    }

    /// The first-target layers, which are faded or blended with the layer behind them.
    pub fn upper_layers(self) -> Setting<Layers> {
        Setting::new(self.control(), 0)
    }

    fn lower_layers(self) -> Setting<Layers> {
        Setting::new(self.control(), 8)
    }

    /// The BLDCNT value that darkens every layer.
    pub fn darken_all(self) -> RegisterBits {
        let layers = self.upper_layers().to(Layers::all()).value;
        RegisterBits::whole(self.control(), self.kind().to(Blend::Darken).over(layers))
    }

    /// The BLDCNT value that blends BG0 with whatever is behind it.
    pub fn mix_first_layer(self) -> RegisterBits {
        let first = Layers::background(0);
        let layers = self.upper_layers().to(first).value | self.lower_layers().to(Layers::all() - first).value;
        RegisterBits::whole(self.control(), self.kind().to(Blend::Mix).over(layers))
    }

    pub fn is_on(self, values: &impl RegisterValues) -> bool {
        values.get(self.kind()) != Blend::Off
    }

    /// A window's enable bit in DISPCNT.
    pub fn window_switch(self, window: usize) -> Setting<bool> {
        Setting::new(self.register("DISPCNT"), 13 + window)
    }

    /// The bits of DISPCNT that turn the two windows off.
    pub fn no_windows(self) -> RegisterBits {
        let [first, second] = [0, 1].map(|window| self.window_switch(window).to(false));
        RegisterBits { mask: first.mask | second.mask, ..first }
    }

    /// WIN0H or WIN1H, with the left edge in the high byte.
    pub fn window_columns(self, window: usize) -> &'static Register {
        self.register(["WIN0H", "WIN1H"][window])
    }

    /// WIN0V or WIN1V, with the top edge in the high byte.
    pub fn window_rows(self, window: usize) -> &'static Register {
        self.register(["WIN0V", "WIN1V"][window])
    }

    pub fn inside(self, window: usize) -> Setting<Shown> {
        Setting::new(self.register("WININ"), 8 * window)
    }

    pub fn outside(self) -> Setting<Shown> {
        Setting::new(self.register("WINOUT"), 0)
    }
}
