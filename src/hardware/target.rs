//! A channel's destination, and how the bytes that it sends on one line (a unit) divide into register values.

use serde::{Deserialize, Serialize};

use super::arm::{Control, Controller};
use super::snes::Dmap;
use super::{Access, Console, Edges, Probe, Register, Role, RowState, Term, Width};
use crate::files::hex;

/// The register or registers that a channel writes on each line, and how it writes them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Target {
    /// On the SNES: a transfer pattern and a B-bus port.
    Port {
        dmap: Dmap,
        #[serde(with = "hex")]
        bbad: u8,
    },
    /// On the GBA and DS: an address, and the word that holds the count and the control bits.
    Memory {
        #[serde(with = "hex")]
        destination: u32,
        control: Control,
    },
}

/// The bytes of a unit that make up one value.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Column {
    pub address: u32,
    /// The register or colour that the bytes set, or `None` if they are only part of one or the address is unknown.
    pub probe: Option<Probe>,
    /// The bytes' offsets in the unit, low byte first.
    pub offsets: Vec<usize>,
}

impl Column {
    pub fn get(&self, unit: &[u8]) -> u32 {
        hex::little_endian(self.offsets.iter().map(|&offset| unit.get(offset).copied().unwrap_or_default()))
    }

    pub fn set(&self, unit: &mut [u8], value: u32) {
        for (&offset, byte) in self.offsets.iter().zip(value.to_le_bytes()) {
            unit[offset] = byte;
        }
    }

    pub fn name(&self, console: Console) -> String {
        console.name_at(self.address)
    }
}

impl Target {
    /// The most bytes that a table may send on one line: a whole GBA palette.
    pub const MAX_UNIT_BYTES: usize = 1024;

    pub fn port(dmap: u8, bbad: u8) -> Self {
        Self::Port { dmap: Dmap(dmap), bbad }
    }

    /// The usual H-blank transfer of `bytes` to `destination`, in words where they fit.
    pub fn hblank(console: Console, destination: u32, bytes: u32) -> Self {
        let width = if (destination | bytes).is_multiple_of(4) { Width::Word } else { Width::Halfword };
        Self::Memory { destination, control: Control::hblank(Controller::of(console, 0), width, bytes / width.bytes()) }
    }

    /// The standard target for sending one value to `probe` on each line.
    pub fn of(console: Console, probe: Probe) -> Self {
        let register = match (console, probe) {
            (Console::Snes, Probe::Register(register)) => register,
            (Console::Snes, Probe::Colour(_)) => return Self::port(3, 0x21),
            _ => return Self::hblank(console, probe.address(), probe.bytes()),
        };
        match (register.address as u8, register.access, register.bytes) {
            // Writing $21FF first puts the value on the bus before INIDISP is written, which avoids a glitch. It also
            // avoids BBAD = 0, which can make DMA fail on some consoles.
            (0, ..) => Self::port(1, 0xFF),
            (port, Access::Twice, _) => Self::port(2, port),
            (port, Access::Direct, 2..) => Self::port(1, port),
            (port, ..) => Self::port(0, port),
        }
    }

    /// The targets offered to the user, with their help: the backdrop colour, every register, and groups of registers
    /// that are often sent together.
    pub fn choices(console: Console) -> Vec<(Self, &'static str)> {
        let backdrops = (0..console.screens()).map(|screen| Probe::Colour(console.backdrop(screen)));
        let mut choices: Vec<_> = backdrops.map(|colour| (Self::of(console, colour), colour.help())).collect();
        for register in console.registers().iter().filter(|register| register.access != Access::Components) {
            choices.push((Self::of(console, Probe::Register(register)), register.help));
            let groups = Self::groups_from(console, register);
            choices.extend(
                groups.into_iter().map(|group| (group, "Sends several values on each line, using one channel.")),
            );
        }
        choices
    }

    /// The usual ways to send several values a line, starting at `register`.
    fn groups_from(console: Console, register: &Register) -> Vec<Self> {
        let patterns =
            |patterns: &[u8]| patterns.iter().map(|&dmap| Self::port(dmap, register.address as u8)).collect();
        let bytes = |bytes: u32| vec![Self::hblank(console, register.address, bytes)];
        match (console, register.role) {
            (Console::Snes, Role::Scroll { vertical: false, .. }) => patterns(&[3]),
            (Console::Snes, Role::Matrix { term: Term::A | Term::C | Term::X, .. }) => patterns(&[3]),
            (Console::Snes, Role::WindowEdges { window: 0, edges: Edges::Left }) => patterns(&[1, 4]),
            (Console::Snes, Role::WindowEdges { edges: Edges::Left, .. }) => patterns(&[1]),
            (Console::Snes, Role::ColourMath) if !register.holds_state => patterns(&[2]),
            (Console::Snes, _) => Vec::new(),
            (_, Role::Scroll { vertical: false, .. } | Role::WindowEdges { window: 0, .. }) => bytes(4),
            (_, Role::Matrix { term: Term::A, .. }) => bytes(16),
            _ => Vec::new(),
        }
    }

    /// On the SNES, the address register that goes with the target's data port, such as CGADD for CGDATA.
    pub fn address_register(self) -> Option<&'static Register> {
        let Self::Port { bbad, .. } = self else { return None };
        Some(Console::Snes.known_register(match bbad {
            0x04 | 0x38 => "OAMADD",
            0x18 | 0x19 | 0x39 | 0x3A => "VMADD",
            0x22 | 0x3B => "CGADD",
            0x80 => "WMADD",
            _ => return None,
        }))
    }

    /// A unit that leaves a scene in `state` unchanged, as far as the target allows.
    pub fn neutral_unit(self, console: Console, state: &RowState) -> Vec<u8> {
        let mut unit = vec![0; self.unit_bytes()];
        for column in self.columns(console) {
            let value = match column.probe {
                Some(port @ Probe::Register(register)) if port.is_colour() && !register.holds_state => {
                    state.value(console, Probe::Colour(0))
                }
                Some(Probe::Register(register)) if !register.holds_state => 0,
                probe => probe.map_or(0, |probe| state.value(console, probe)),
            };
            column.set(&mut unit, value);
        }
        self.fill_padding(&mut unit);
        unit
    }

    /// The target's name, with its DMAP and BBAD on the SNES or its unit size on the GBA and DS.
    pub fn describe(self, console: Console) -> String {
        match self {
            Self::Port { dmap, bbad } => format!("{} (DMAP ${:02X}, BBAD ${bbad:02X})", self.name(console), dmap.0),
            Self::Memory { .. } => format!("{} ({} bytes a row)", self.name(console), self.unit_bytes()),
        }
    }

    /// Whether this kind of target exists on `console`.
    pub fn suits(self, console: Console) -> bool {
        matches!(self, Self::Memory { .. }) == console.has_flat_tables()
    }

    pub fn is_indirect(self) -> bool {
        matches!(self, Self::Port { dmap, .. } if dmap.is_indirect())
    }

    pub fn with_indirect(self, indirect: bool) -> Self {
        match self {
            Self::Port { dmap, bbad } => Self::Port { dmap: dmap.with_indirect(indirect), bbad },
            Self::Memory { .. } => self,
        }
    }

    /// Whether the channel writes into its table instead of reading it.
    pub fn is_reversed(self) -> bool {
        matches!(self, Self::Port { dmap, .. } if dmap.is_reversed())
    }

    /// The bytes sent on one line.
    pub fn unit_bytes(self) -> usize {
        match self {
            Self::Port { dmap, .. } => dmap.pattern().len(),
            Self::Memory { control, .. } => usize::from(control.0 as u16).max(1) * control.width().bytes() as usize,
        }
    }

    /// The destination address of each byte of a unit.
    pub fn addresses(self) -> Vec<u32> {
        match self {
            Self::Port { dmap, bbad } => {
                dmap.pattern().iter().map(|&step| 0x2100 | u32::from(bbad.wrapping_add(step))).collect()
            }
            Self::Memory { destination, control } => {
                let width = control.width().bytes();
                let stride = control.destination_step().stride(control.width());
                let address =
                    |byte: u32| destination.wrapping_add(stride.wrapping_mul(byte / width)).wrapping_add(byte % width);
                (0..self.unit_bytes().min(Self::MAX_UNIT_BYTES) as u32).map(address).collect()
            }
        }
    }

    /// Splits a unit into the values that it carries.
    pub fn columns(self, console: Console) -> Vec<Column> {
        let addresses = self.addresses();
        let mut taken = vec![false; addresses.len()];
        let mut columns = Vec::new();
        for (first, &address) in addresses.iter().enumerate() {
            if taken[first] {
                continue;
            }
            let whole = Probe::at(console, address).filter(|probe| probe.address() == address).and_then(|probe| {
                let twice = matches!(probe, Probe::Register(register) if register.access == Access::Twice);
                let mut free = (first..addresses.len()).filter(|&offset| !taken[offset]);
                let wanted = (0..probe.bytes()).map(|byte| if twice { address } else { address + byte });
                let offsets = wanted.map(|wanted| free.find(|&offset| addresses[offset] == wanted));
                Some(Column { address, probe: Some(probe), offsets: offsets.collect::<Option<_>>()? })
            });
            let part = || Column {
                address,
                probe: None,
                offsets: (first..first + 1 + usize::from(console.has_flat_tables())).collect(),
            };
            let column = whole.unwrap_or_else(part);
            for &offset in column.offsets.iter() {
                taken[offset] = true;
            }
            columns.push(column);
        }
        columns
    }

    /// The columns that the user fills in. Padding is left out; see [`Self::fill_padding`].
    pub fn value_columns(self, console: Console) -> Vec<Column> {
        let mut columns = self.columns(console);
        if self.padding_offset().is_some() {
            columns.remove(0);
        }
        columns
    }

    /// The offset of a byte that only pads the transfer pattern: one sent to `$21FF` before INIDISP, or the first of
    /// two sent to CGADD.
    fn padding_offset(self) -> Option<usize> {
        matches!(self.addresses()[..], [0x21FF, 0x2100] | [0x2121, 0x2121, 0x2122, 0x2122]).then_some(0)
    }

    /// Sets a unit's padding byte, if it has one, to a copy of the byte after it.
    pub fn fill_padding(self, unit: &mut [u8]) {
        if let Some(padding) = self.padding_offset() {
            unit[padding] = unit[padding + 1];
        }
    }

    /// The registers' names, such as `WH0, WH1`.
    pub fn name(self, console: Console) -> String {
        let mut names: Vec<String> = self.value_columns(console).iter().map(|column| column.name(console)).collect();
        let count = names.len();
        names.dedup();
        match &names[..] {
            [only] if count == 2 => format!("{only} twice"),
            [first, _, _, .., last] => format!("{first} to {last}"),
            _ => names.join(", "),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layout(target: Target, console: Console) -> Vec<(String, Vec<usize>)> {
        target.columns(console).into_iter().map(|column| (column.name(console), column.offsets)).collect()
    }

    #[test]
    fn write_twice_registers_take_their_bytes_wherever_the_pattern_puts_them() {
        let pair = |low: &[usize], high: &[usize]| {
            [("BG1HOFS".to_owned(), low.to_vec()), ("BG1VOFS".to_owned(), high.to_vec())]
        };
        assert_eq!(layout(Target::port(3, 0x0D), Console::Snes), pair(&[0, 1], &[2, 3]));
        assert_eq!(layout(Target::port(5, 0x0D), Console::Snes), pair(&[0, 2], &[1, 3]));
        assert_eq!(layout(Target::port(1, 0x0D), Console::Snes), pair(&[0], &[1]));
    }

    #[test]
    fn a_register_picked_by_name_gets_its_pattern() {
        let of = |name| Target::of(Console::Snes, Probe::Register(Console::Snes.known_register(name)));
        assert_eq!(
            [of("TM"), of("BG2VOFS"), of("INIDISP")],
            [Target::port(0, 0x2C), Target::port(2, 0x10), Target::port(1, 0xFF)]
        );
    }

    #[test]
    fn an_affine_row_is_four_words() {
        let target = Target::hblank(Console::Gba, 0x0400_0020, 16);
        assert_eq!(target, Target::Memory { destination: 0x0400_0020, control: Control(0xA660_0004) });
        assert_eq!(target.name(Console::Gba), "BG2PA to BG2Y");
    }
}
