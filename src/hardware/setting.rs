//! Typed access to register fields, for code that reads or changes a scene's settings.

use std::marker::PhantomData;

use bitflags::bitflags;

use super::{Colour, Register};

/// A value for some of a register's bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RegisterBits {
    pub register: &'static Register,
    pub mask: u32,
    /// May also have bits set outside `mask`, for use when the register can only be written whole.
    pub value: u32,
}

impl RegisterBits {
    pub fn whole(register: &'static Register, value: u32) -> Self {
        Self { register, mask: register.max(), value }
    }

    /// Returns the register value `old` with the masked bits replaced.
    pub fn over(self, old: u32) -> u32 {
        old & !self.mask | self.value & self.mask
    }
}

/// A source of register values, such as a scene or one line of a frame.
pub trait RegisterValues {
    fn value_of(&self, register: &'static Register) -> u32;

    fn get<T: SettingValue>(&self, setting: Setting<T>) -> T {
        setting.extract(self.value_of(setting.register))
    }
}

impl<F: Fn(&'static Register) -> u32> RegisterValues for F {
    fn value_of(&self, register: &'static Register) -> u32 {
        self(register)
    }
}

/// A field of a register, whose values are `T`s.
#[derive(Debug, Clone, Copy)]
pub struct Setting<T> {
    pub register: &'static Register,
    shift: u32,
    value: PhantomData<T>,
}

/// A type that is stored in `BITS` bits of a register.
pub trait SettingValue: Copy {
    const BITS: u32;
    fn from_bits(bits: u32) -> Self;
    fn to_bits(self) -> u32;
}

impl<T: SettingValue> Setting<T> {
    pub(super) fn new(register: &'static Register, shift: usize) -> Self {
        Self { register, shift: shift as u32, value: PhantomData }
    }

    pub fn mask(self) -> u32 {
        ((1 << T::BITS) - 1) << self.shift
    }

    /// Extracts the setting from a value of its register.
    pub fn extract(self, register_value: u32) -> T {
        T::from_bits((register_value & self.mask()) >> self.shift)
    }

    /// The register bits that set this setting to `value`.
    pub fn to(self, value: T) -> RegisterBits {
        RegisterBits { register: self.register, mask: self.mask(), value: value.to_bits() << self.shift & self.mask() }
    }
}

impl SettingValue for bool {
    const BITS: u32 = 1;

    fn from_bits(bits: u32) -> Self {
        bits != 0
    }

    fn to_bits(self) -> u32 {
        self.into()
    }
}

impl SettingValue for Colour {
    const BITS: u32 = 16;

    fn from_bits(bits: u32) -> Self {
        Self(bits as u16)
    }

    fn to_bits(self) -> u32 {
        self.0.into()
    }
}

/// Implements [`SettingValue`] for a two-bit enum. List the variants in the order of their values.
macro_rules! two_bit_setting {
    ($name:ident: $($variant:ident),*) => {
        impl $crate::hardware::setting::SettingValue for $name {
            const BITS: u32 = 2;

            fn from_bits(bits: u32) -> Self {
                [$(Self::$variant),*][bits as usize]
            }

            fn to_bits(self) -> u32 {
                self as u32
            }
        }
    };
}
pub(super) use two_bit_setting;

bitflags! {
    /// The layers that colour math or blending acts on. Every console has them in this order.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Layers: u8 {
        const BACKGROUNDS = 0x0F;
        const SPRITES = 0x10;
        const BACKDROP = 0x20;
    }
}

impl Layers {
    /// One background layer, counted from 0.
    pub fn background(index: usize) -> Self {
        Self::from_bits_truncate(1 << index)
    }
}

impl SettingValue for Layers {
    const BITS: u32 = 6;

    fn from_bits(bits: u32) -> Self {
        Self::from_bits_truncate(bits as u8)
    }

    fn to_bits(self) -> u32 {
        self.bits().into()
    }
}
