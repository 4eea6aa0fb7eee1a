//! Registers and their fields as data, from which the editors, the exports' comments and the reference are generated.

use std::ops::{Range, RangeInclusive};

use super::{Colour, Console, Role, Write, arm, snes};

#[derive(Debug)]
pub struct Register {
    pub name: String,
    pub address: u32,
    pub bytes: u32,
    pub access: Access,
    pub role: Role,
    /// 1 for a register of the DS's lower screen, and otherwise 0.
    pub screen: usize,
    pub power_on: u32,
    /// False for a port, which passes data on to somewhere else instead of holding a setting.
    pub holds_state: bool,
    pub help: &'static str,
    pub fields: Vec<Field>,
}

/// How a register's value is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// Bytes at consecutive addresses.
    Direct,
    /// Low byte, then high byte, at one address.
    Twice,
    /// A colour that is written one component at a time, through COLDATA.
    Components,
}

#[derive(Debug, Clone, Copy)]
pub struct Field {
    pub name: &'static str,
    pub shift: u32,
    pub bits: u32,
    pub kind: FieldKind,
    pub help: &'static str,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FieldKind {
    Flag,
    Unsigned,
    Signed,
    /// Signed fixed point, with eight fractional bits.
    Fixed,
    Colour,
    Choice(&'static [&'static str]),
}

impl Field {
    pub const fn new(name: &'static str, shift: u32, bits: u32, kind: FieldKind, help: &'static str) -> Self {
        Self { name, shift, bits, kind, help }
    }

    pub const fn flag(name: &'static str, bit: u32, help: &'static str) -> Self {
        Self::new(name, bit, 1, FieldKind::Flag, help)
    }

    /// Flags on consecutive bits.
    pub fn flags(names: &[&'static str], first_bit: u32, help: &'static str) -> Vec<Self> {
        names.iter().zip(first_bit..).map(|(name, bit)| Self::flag(name, bit, help)).collect()
    }

    pub const fn number(name: &'static str, shift: u32, bits: u32, help: &'static str) -> Self {
        Self::new(name, shift, bits, FieldKind::Unsigned, help)
    }

    pub const fn choice(name: &'static str, shift: u32, options: &'static [&'static str], help: &'static str) -> Self {
        Self::new(name, shift, options.len().ilog2(), FieldKind::Choice(options), help)
    }

    pub fn mask(&self) -> u32 {
        (u32::MAX >> (32 - self.bits)) << self.shift
    }

    pub fn range(&self) -> RangeInclusive<i64> {
        match self.kind {
            FieldKind::Signed | FieldKind::Fixed => -(1 << (self.bits - 1))..=(1 << (self.bits - 1)) - 1,
            _ => 0..=(1 << self.bits) - 1,
        }
    }

    pub fn get(&self, register: u32) -> i64 {
        let raw = i64::from((register & self.mask()) >> self.shift);
        if raw > *self.range().end() { raw - (1 << self.bits) } else { raw }
    }

    /// Returns the register value with this field replaced by `value`.
    pub fn with(&self, register: u32, value: i64) -> u32 {
        register & !self.mask() | (value as u32) << self.shift & self.mask()
    }

    /// Whether the field is a quantity that can be interpolated, as opposed to a mode or a flag.
    pub fn is_quantity(&self) -> bool {
        matches!(self.kind, FieldKind::Signed | FieldKind::Fixed) || (self.kind == FieldKind::Unsigned && self.bits > 3)
    }

    /// The field's value as a number, with fixed point converted to a fraction.
    pub fn amount(&self, register: u32) -> f64 {
        self.get(register) as f64 / self.scale()
    }

    /// The raw value that represents 1.
    pub fn scale(&self) -> f64 {
        if self.kind == FieldKind::Fixed { 256.0 } else { 1.0 }
    }

    /// The raw value nearest to `number`. Signed fields are left to wrap, as scrolling does. Others are clamped.
    pub fn nearest_raw(&self, number: f64) -> i64 {
        let steps = (number * self.scale() + 0.5).floor() as i64;
        if self.kind == FieldKind::Signed { steps } else { steps.clamp(*self.range().start(), *self.range().end()) }
    }

    pub fn text(&self, register: u32) -> String {
        let value = self.get(register);
        match self.kind {
            FieldKind::Fixed => format!("{:.3}", value as f64 / self.scale()),
            FieldKind::Colour => Colour(value as u16).components().map(|level| level.to_string()).join(" "),
            FieldKind::Choice(options) => options[value as usize].to_owned(),
            FieldKind::Flag | FieldKind::Unsigned | FieldKind::Signed => value.to_string(),
        }
    }
}

impl Register {
    pub(super) fn new(name: impl Into<String>, address: u32, bytes: u32, help: &'static str, fields: &[Field]) -> Self {
        Self {
            name: name.into(),
            address,
            bytes,
            access: Access::Direct,
            role: Role::Screen,
            screen: 0,
            power_on: 0,
            holds_state: true,
            help,
            fields: fields.to_vec(),
        }
    }

    pub(super) fn with_role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    pub(super) fn twice(self) -> Self {
        Self { access: Access::Twice, ..self }
    }

    pub(super) fn port(self) -> Self {
        Self { holds_state: false, ..self }
    }

    pub fn addresses(&self) -> Range<u32> {
        self.address..self.address + if self.access == Access::Direct { self.bytes } else { 1 }
    }

    pub fn is_per_channel(&self) -> bool {
        self.role == Role::Dma { per_channel: true }
    }

    pub fn max(&self) -> u32 {
        u32::MAX >> (32 - 8 * self.bytes)
    }

    /// Looks up a field whose name is written in this program's source. Panics if there is no such field.
    pub fn known_field(&self, name: &str) -> &Field {
        self.fields
            .iter()
            .find(|field| field.name == name)
            .unwrap_or_else(|| unreachable!("{} has no {name}", self.name))
    }

    /// The CPU writes that set the register to `value`.
    pub fn writes(&self, value: u32) -> Vec<Write> {
        let bytes = &value.to_le_bytes()[..self.bytes as usize];
        let at_one_address = |bytes: &[u8]| bytes.iter().map(|&byte| Write::byte(self.address, byte)).collect();
        match (self.access, self.bytes) {
            (Access::Twice, _) => at_one_address(bytes),
            (Access::Components, _) => at_one_address(&snes::fixed_colour_bytes(Colour(value as u16))),
            (Access::Direct, _) if self.address < arm::IO => Write::run(self.address, bytes).collect(),
            (Access::Direct, 4) => vec![Write::word(self.address, value)],
            (Access::Direct, _) => vec![Write::halfword(self.address, value as u16)],
        }
    }

    /// Describes a value field by field, such as `brightness 15, blank`.
    pub fn text(&self, value: u32) -> String {
        if let [field] = &self.fields[..] {
            return field.text(value);
        }
        let parts = self.fields.iter().filter_map(|field| match field.kind {
            FieldKind::Flag => (field.get(value) != 0).then(|| field.name.to_owned()),
            _ => Some(format!("{} {}", field.name, field.text(value))),
        });
        let text = parts.collect::<Vec<_>>().join(", ");
        if text.is_empty() { "none".to_owned() } else { text }
    }
}

impl PartialEq for Register {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Register {}

/// A register or a palette entry: anything whose value can be read or changed on each line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Probe {
    Register(&'static Register),
    Colour(u16),
}

impl Probe {
    pub const COLOUR_FIELD: [Field; 1] =
        [Field::new("colour", 0, 15, FieldKind::Colour, "Five bits each of red, green and blue.")];

    const COMPONENTS: [Field; 3] = [
        Field::number("red", 0, 5, "0 to 31."),
        Field::number("green", 5, 5, "0 to 31."),
        Field::number("blue", 10, 5, "0 to 31."),
    ];

    /// The inverse of [`Self::name`].
    pub fn named(console: Console, name: &str) -> Option<Self> {
        console.register(name).map(Self::Register).or_else(|| {
            let index: u16 = name.to_ascii_lowercase().strip_prefix("colour")?.trim().parse().ok()?;
            (usize::from(index) < console.palette_size()).then_some(Self::Colour(index))
        })
    }

    pub fn screen(self, console: Console) -> usize {
        console.screen_at(self.address())
    }

    /// Returns the lower screen's copy of an upper screen register or colour if `screen` is 1, and otherwise `self`.
    pub fn on_screen(self, console: Console, screen: usize) -> Self {
        match self {
            Self::Register(register) => Self::Register(console.on_screen(register, screen)),
            Self::Colour(index) if screen > self.screen(console) => Self::Colour(index + console.backdrop(screen)),
            Self::Colour(_) => self,
        }
    }

    /// The upper screen's equivalent of this register or colour.
    pub fn on_upper_screen(self, console: Console) -> Self {
        match self {
            Self::Register(register) if register.screen > 0 => {
                Self::at(console, register.address - arm::ENGINE_B_IO).unwrap_or(self)
            }
            Self::Register(_) => self,
            Self::Colour(index) => Self::Colour(index - console.backdrop(self.screen(console))),
        }
    }

    /// Like [`Self::fields`], but with a colour split into red, green and blue.
    pub fn number_fields(self) -> &'static [Field] {
        if self.is_colour() { &Self::COMPONENTS } else { self.fields() }
    }

    /// The CPU writes that set the register or colour to `value`.
    pub fn writes(self, console: Console, value: u32) -> Vec<Write> {
        match self {
            Self::Register(register) => register.writes(value),
            Self::Colour(index) if console == Console::Snes => {
                [console.known_register("CGADD").writes(index.into()), console.known_register("CGDATA").writes(value)]
                    .concat()
            }
            Self::Colour(_) => vec![Write::halfword(self.address(), value as u16)],
        }
    }

    pub fn name(self) -> String {
        match self {
            Self::Register(register) => register.name.clone(),
            Self::Colour(index) => format!("Colour {index}"),
        }
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::Register(register) => register.help,
            Self::Colour(_) => "A palette entry. The first entry is the backdrop.",
        }
    }

    pub fn fields(self) -> &'static [Field] {
        match self {
            Self::Register(register) => &register.fields,
            Self::Colour(_) => &Self::COLOUR_FIELD,
        }
    }

    pub fn is_colour(self) -> bool {
        matches!(self.fields(), [Field { kind: FieldKind::Colour, .. }])
    }

    pub fn bytes(self) -> u32 {
        match self {
            Self::Register(register) => register.bytes,
            Self::Colour(_) => 2,
        }
    }

    /// The bus address. SNES colours are not on the bus, so they get the handhelds' address, which is used for sorting.
    pub fn address(self) -> u32 {
        match self {
            Self::Register(register) => register.address,
            Self::Colour(index) => arm::PALETTE + 2 * u32::from(index),
        }
    }

    /// The register or colour that contains `address`.
    pub fn at(console: Console, address: u32) -> Option<Self> {
        console.register_at(address).map(Self::Register).or_else(|| console.palette_index(address).map(Self::Colour))
    }

    pub fn text(self, value: u32) -> String {
        match self {
            Self::Register(register) => register.text(value),
            Self::Colour(_) => Self::COLOUR_FIELD[0].text(value),
        }
    }
}
