//! What the game's own code does: register writes and DMA jobs, each at a time.

use serde::{Deserialize, Serialize};

use super::layout::Layout;
use super::scene::Content;
use crate::files::defaults::{is_default, is_yes, yes};
use crate::files::hex::{self, Bytes, Hex};
use crate::files::library::Library;
use crate::files::text::quoted;
use crate::hardware::arm::{self, Control, Controller, Step};
use crate::hardware::{Block, Console, Probe, Target, Width, Write, snes};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Action {
    pub when: When,
    #[serde(default = "yes", skip_serializing_if = "is_yes")]
    pub enabled: bool,
    pub deed: Deed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum When {
    Once,
    Vblank,
    Line(u16),
}

impl When {
    pub fn text(self) -> String {
        match self {
            Self::Once => "once".to_owned(),
            Self::Vblank => "each V-blank".to_owned(),
            Self::Line(line) => format!("line {line}"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Deed {
    /// Gives a video register or a colour a value, with whatever stores that takes.
    Set {
        register: String,
        #[serde(with = "hex")]
        value: u32,
    },
    /// Stores to consecutive addresses.
    Write {
        #[serde(with = "hex")]
        address: u32,
        #[serde(default, skip_serializing_if = "is_default")]
        width: Width,
        values: Vec<Hex<u32>>,
    },
    Dma(Job),
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Job {
    pub name: String,
    pub channel: u8,
    /// Put in memory for the job to read. Empty if the data is already at `address`.
    pub source: Content,
    /// The memory side's address, if it matters.
    #[serde(default, skip_serializing_if = "is_default")]
    pub address: Option<Hex<u32>>,
    /// In bytes. Without it, all of the source.
    #[serde(default, skip_serializing_if = "is_default")]
    pub size: Option<u32>,
    /// On the GBA and DS its count is taken from the size.
    pub target: Target,
    /// SNES: first written to the address register of the target's port.
    #[serde(default, skip_serializing_if = "is_default")]
    pub port_address: Option<Hex<u32>>,
}

impl Action {
    pub fn new(when: When, deed: Deed) -> Self {
        Self { when, enabled: true, deed }
    }

    pub fn name(&self, console: Console) -> String {
        match &self.deed {
            Deed::Set { register, .. } => register.clone(),
            Deed::Write { address, .. } => console.name_at(*address),
            Deed::Dma(job) => job.name.clone(),
        }
    }

    /// The stores that it makes. A job's data is given a place and added to `memory`.
    pub(super) fn writes(
        &self,
        console: Console,
        library: &mut Library,
        layout: &mut Layout,
        memory: &mut Vec<Block>,
    ) -> Result<Vec<Write>, String> {
        let writes = match &self.deed {
            Deed::Set { register, value } => {
                let probe = Probe::named(console, register)
                    .ok_or_else(|| format!("the {} has no register {}", console.name(), quoted(register)))?;
                probe.writes(console, *value)
            }
            Deed::Write { address, width, values } => {
                let write = |(value, index): (&Hex<u32>, u32)| Write {
                    address: address.saturating_add(index * width.bytes()),
                    value: value.0,
                    width: *width,
                };
                values.iter().zip(0..).map(write).collect()
            }
            Deed::Dma(job) => {
                let data = job.source.load(library).map_err(|error| error.to_string())?;
                job.writes(console, data, layout, memory)?
            }
        };
        writes.iter().try_for_each(|write| write.check(console))?;
        Ok(writes)
    }
}

impl Job {
    /// An upload of 32 bytes to the start of the sprite palettes, where it hides nothing.
    pub fn starter(console: Console) -> Self {
        let (channel, target, port_address) = match console {
            Console::Snes => (0, Target::port(0, 0x22), Some(Hex(240))),
            _ => (
                3,
                Target::Memory { destination: arm::PALETTE + 0x200, control: Control::immediate(Width::Halfword, 0) },
                None,
            ),
        };
        Self {
            name: "Upload".to_owned(),
            channel,
            source: Content::Bytes([0; 32].into()),
            address: None,
            size: None,
            target,
            port_address,
        }
    }

    /// The register that says where the target's port reads or writes.
    pub fn address_register(&self) -> Option<&'static crate::hardware::Register> {
        let Target::Port { bbad, .. } = self.target else { return None };
        Some(Console::Snes.known(match bbad {
            0x04 | 0x38 => "OAMADD",
            0x18 | 0x19 | 0x39 | 0x3A => "VMADD",
            0x22 | 0x3B => "CGADD",
            0x80 => "WMADD",
            _ => return None,
        }))
    }

    fn writes(
        &self,
        console: Console,
        data: Bytes,
        layout: &mut Layout,
        memory: &mut Vec<Block>,
    ) -> Result<Vec<Write>, String> {
        let (size, length) = (self.size.unwrap_or(data.len() as u32), data.len() as u32);
        let (most, unit, falls) = match self.target {
            Target::Port { dmap, .. } => (0x1_0000, 1, dmap.address_step() < 0),
            Target::Memory { control, .. } => {
                let unit = control.width().bytes();
                (
                    Controller::of(console, self.channel).max_count() * unit,
                    unit,
                    control.source_step() == Step::Decrement,
                )
            }
        };
        if !(1..=most).contains(&size) || !size.is_multiple_of(unit) {
            return Err(format!("the job would move {size} bytes; it can move {unit} to {most}, in steps of {unit}"));
        }
        let source = match self.address {
            Some(address) if data.is_empty() => address.0,
            wish => {
                let data = if data.is_empty() { vec![0; size as usize].into() } else { data };
                let needs_ram = self.target.is_reversed() || (console == Console::Gba && self.channel == 0);
                layout.place_data(data, wish.map(|address| address.0), needs_ram, memory)?
                    + if falls { length.saturating_sub(unit) } else { 0 }
            }
        };
        Ok(match self.target {
            Target::Port { dmap, bbad } => {
                let ([low, high, bank, _], [size_low, size_high, ..]) = (source.to_le_bytes(), size.to_le_bytes());
                let start = Write::run(
                    snes::channel_address(self.channel),
                    &[dmap.0, bbad, low, high, bank, size_low, size_high],
                )
                .collect();
                [
                    self.port_writes(dmap.pattern().len() > 1 || matches!(bbad, 0x19 | 0x3A)),
                    start,
                    vec![Write::byte(snes::MDMAEN, 1 << self.channel)],
                ]
                .concat()
            }
            Target::Memory { destination, control } => {
                let (base, count) = (arm::channel_address(self.channel), size % most / unit);
                let words = [(8, 0), (0, source), (4, destination), (8, control.0 & !0x1F_FFFF | count)];
                words.map(|(offset, value)| Write::word(base + offset, value)).into()
            }
        })
    }

    fn port_writes(&self, steps_after_high_byte: bool) -> Vec<Write> {
        let (Some(register), Some(address)) = (self.address_register(), self.port_address) else { return Vec::new() };
        let stepping = (register.name == "VMADD").then(|| Write::byte(0x2115, u8::from(steps_after_high_byte) << 7));
        stepping.into_iter().chain(register.writes(address.0)).collect()
    }
}
