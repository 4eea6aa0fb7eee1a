//! Turns stores to the SNES's registers into channel set-ups and video writes.

use super::output::{DataStore, Output};
use super::text::{is_among, strip_prefix_any_case};
use super::value::{Address, Value};
use super::{AddressPart, Cell, ChannelSetup, Place, Routine};
use crate::hardware::snes::cartridge::may_be_ram;

const CHANNELS: usize = 8;
const START_GENERAL_DMA: u16 = 0x420B;
const ENABLE_HDMA: u16 = 0x420C;
/// Super Mario World's copies of HDMAEN, without and with SA-1.
const ENABLE_HDMA_MIRRORS: [u16; 2] = [0x0D9F, 0x6D9F];
/// Limits memory use. This is far more set-ups than a whole game has.
const MAX_SETUPS: usize = 4096;

/// The names of the video registers, in address order from $2100.
const VIDEO_NAMES: &str = "INIDISP OBSEL OAMADDL OAMADDH OAMDATA BGMODE MOSAIC BG1SC BG2SC BG3SC BG4SC BG12NBA \
    BG34NBA BG1HOFS BG1VOFS BG2HOFS BG2VOFS BG3HOFS BG3VOFS BG4HOFS BG4VOFS VMAIN VMADDL VMADDH VMDATAL VMDATAH M7SEL \
    M7A M7B M7C M7D M7X M7Y CGADD CGDATA W12SEL W34SEL WOBJSEL WH0 WH1 WH2 WH3 WBGLOG WOBJLOG TM TS TMW TSW CGWSEL \
    CGADSUB COLDATA SETINI";

/// Looks up a register's address and width by its standard name, for code whose header file is not available.
pub fn standard_register(name: &str) -> Option<(u16, u8)> {
    let name = strip_prefix_any_case(name, "REG_").unwrap_or(name).to_ascii_uppercase();
    for (prefix, register) in [("DMAP", 0), ("BBAD", 1), ("A1T", 2), ("A1B", 4), ("DASB", 7)] {
        let (channel, byte, width) = match name.strip_prefix(prefix).map(str::as_bytes) {
            Some([channel @ b'0'..=b'7'] | [channel @ b'0'..=b'7', b'L', b'H']) if register == 2 => (channel, 0, 2),
            Some([channel @ b'0'..=b'7'] | [channel @ b'0'..=b'7', b'L']) => (channel, 0, 1),
            Some([channel @ b'0'..=b'7', b'H']) => (channel, 1, 1),
            _ => continue,
        };
        return Some((0x4300 + 16 * u16::from(channel - b'0') + register + byte, width));
    }
    let address = match name.as_str() {
        "MDMAEN" => START_GENERAL_DMA,
        "HDMAEN" => ENABLE_HDMA,
        _ => 0x2100 + VIDEO_NAMES.split(' ').position(|video| video == name)? as u16,
    };
    Some((address, 1))
}

/// Whether `name` is one of the defines that Super Mario World tools add to addresses for SA-1. They are zero without
/// SA-1.
pub fn is_sa1_offset(name: &str) -> bool {
    is_among(name, "!addr !dp !bank !base1 !base2 !base3 !bankb")
}

/// If `address` is one of Super Mario World's shadow variables, with or without SA-1, returns the register that it is
/// copied to.
fn smw_shadowed_register(address: u16) -> Option<u16> {
    Some(match address {
        0x40 | 0x3040 => 0x2131,
        0x41..=0x43 | 0x3041..=0x3043 => 0x2123 + (address & 0xFF) - 0x41,
        0x44 | 0x3044 => 0x2130,
        0x0D9D | 0x6D9D => 0x212C,
        0x0D9E | 0x6D9E => 0x212D,
        _ => return None,
    })
}

/// A memory location that code copies to, or points a channel at.
#[derive(Clone, Copy)]
enum Location {
    /// A numeric address, without its bank.
    Address(u16),
    Data(Address),
}

impl Location {
    /// The distance in bytes from `start`, if the two locations can be compared.
    fn distance_from(self, start: Self) -> Option<i64> {
        match (self, start) {
            (Self::Address(address), Self::Address(start)) => Some(i64::from(address) - i64::from(start)),
            (Self::Data(own), Self::Data(start)) if own.stretch == start.stretch => {
                own.offset.checked_sub(start.offset)
            }
            _ => None,
        }
    }

    /// Finds the source data that was copied to this location. The length of a copy is not known, so a location past
    /// its start matches only if the original has a label at that offset.
    fn original(self, copies: &[(Self, Address)], output: &Output) -> Option<Place> {
        let within = copies.iter().filter_map(|&(start, original)| {
            let distance = self.distance_from(start).filter(|&distance| distance >= 0)?;
            let place = Address { offset: original.offset.saturating_add(distance), ..original }.place();
            (distance == 0 || output.has_label_at(place)).then_some((distance, place))
        });
        within.min_by_key(|found| found.0).map(|found| found.1)
    }
}

/// The values stored so far to one channel's registers, $43x0 to $43x7.
#[derive(Default)]
struct ChannelStores {
    written: [bool; 8],
    values: [Option<Cell>; 8],
    /// Data that a loop copies to the registers, from $43x0 on.
    block: Option<Place>,
    routine: usize,
}

impl ChannelStores {
    /// Whether DMAP, BBAD and both bytes of the table address have been written.
    fn is_filled_in(&self) -> bool {
        self.written[..4] == [true; 4]
    }

    fn setup(&self, channel: u8, output: &Output, copies: &[(Location, Address)]) -> ChannelSetup {
        let block = self.block.map_or(&[][..], |block| output.cells_at(block));
        let value = |register: usize| self.values[register].as_ref().or(block.get(register).filter(|_| register < 5));
        let source = match [value(2), value(3)] {
            [Some(Cell::Address(low, AddressPart::Low)), Some(Cell::Address(high, AddressPart::High))]
                if low == high =>
            {
                Some(Location::Data(Address::at(*low)))
            }
            [Some(Cell::Byte(low)), Some(Cell::Byte(high))] => {
                Some(Location::Address(u16::from_le_bytes([*low, *high])))
            }
            _ => None,
        };
        let original = source.and_then(|source| source.original(copies, output));
        let own = if let Some(Location::Data(address)) = source { Some(address.place()) } else { None };
        let is_ram_bank = as_number(value(4)).is_some_and(|bank| may_be_ram(u32::from(bank) << 16 | 0x8000));
        ChannelSetup {
            channel,
            dmap: as_number(value(0)),
            bbad: as_number(value(1)),
            table: original.or(own).and_then(|place| output.resolve(place)),
            is_copy: original.is_some(),
            is_in_ram: matches!(source, Some(Location::Address(address)) if address < 0x8000 || is_ram_bank),
            indirect_bank: as_number(value(7)),
            routine: self.routine,
        }
    }
}

fn as_number(cell: Option<&Cell>) -> Option<u8> {
    if let Some(Cell::Byte(byte)) = cell { Some(*byte) } else { None }
}

/// Tracks the register stores and memory copies that the source's code makes.
#[derive(Default)]
pub struct Registers {
    /// Each channel's set-up in progress, which may yet turn out to be for general DMA.
    open: [ChannelStores; CHANNELS],
    finished: Vec<(usize, ChannelStores)>,
    latest_channel: usize,
    /// The channels that the code may enable for HDMA.
    enabled: u8,
    is_super_mario_world: bool,
    /// Until `finish`, the routines' writes include stores to Super Mario World's shadow variables, which are dropped
    /// if the source is for another game.
    routines: Vec<Routine>,
    copies: Vec<(Location, Address)>,
    data_stores: Vec<DataStore>,
}

impl Registers {
    pub fn begin_routine(&mut self, name: &str, line: usize) {
        if self.routines.last().is_none_or(|last| last.name != name) {
            self.routines.push(Routine { name: name.to_owned(), line, ..Routine::default() });
        }
    }

    fn routine(&mut self) -> usize {
        if self.routines.is_empty() {
            self.begin_routine("", 1);
        }
        self.routines.len() - 1
    }

    pub fn store_to_data(&mut self, store: DataStore) {
        self.data_stores.push(store);
    }

    /// Notes that a loop or a block move copies the data at `original`.
    pub fn copy(&mut self, original: Address, destination: &Value) {
        let location = match destination {
            Value::Address(address) => Location::Data(*address),
            other => {
                let Ok(address) = other.int() else { return };
                if matches!(address & 0x40_FF8F, 0x4300) {
                    let channel = (address >> 4 & 7) as usize;
                    self.close_if_filled_in(channel);
                    let written = std::array::from_fn(|register| register < 5);
                    self.open[channel] = ChannelStores {
                        written,
                        block: Some(original.place()),
                        routine: self.routine(),
                        ..ChannelStores::default()
                    };
                    self.latest_channel = channel;
                    return;
                }
                Location::Address(address as u16)
            }
        };
        if self.copies.len() < MAX_SETUPS {
            self.copies.push((location, original));
        }
    }

    /// Notes a store of one byte, known or not, to a 24-bit address.
    pub fn store(&mut self, address: i64, value: Option<Cell>) {
        let is_system_bank = (0..1 << 24).contains(&address) && address & 0x40_0000 == 0;
        if !is_system_bank {
            return;
        }
        let number = as_number(value.as_ref());
        let channels_in = |mask: u8| (0..CHANNELS).filter(move |channel| mask >> channel & 1 == 1);
        match address as u16 {
            address if matches!(address, 0x2100..=0x2133) || smw_shadowed_register(address).is_some() => {
                let routine = self.routine();
                self.routines[routine].video_writes.push((address, number));
            }
            START_GENERAL_DMA => {
                let mask = number.unwrap_or(1 << self.latest_channel);
                for channel in channels_in(mask) {
                    self.open[channel] = ChannelStores::default();
                }
            }
            address if address == ENABLE_HDMA || ENABLE_HDMA_MIRRORS.contains(&address) => {
                let mask = number.unwrap_or(0xFF);
                self.enabled |= mask;
                self.is_super_mario_world |= address != ENABLE_HDMA;
                for channel in channels_in(mask) {
                    self.close_if_filled_in(channel);
                }
            }
            address @ 0x4300..=0x437F if matches!(address & 15, 0..=4 | 7) => {
                let channel = usize::from(address >> 4 & 7);
                let register = usize::from(address & 7);
                if register < 4 && self.open[channel].written[register] {
                    self.close_if_filled_in(channel);
                }
                self.open[channel].written[register] = true;
                self.open[channel].values[register] = value;
                if register == 2 || !self.open[channel].written[2] {
                    self.open[channel].routine = self.routine();
                }
                self.latest_channel = channel;
            }
            _ => {}
        }
    }

    fn close_if_filled_in(&mut self, channel: usize) {
        if self.open[channel].is_filled_in() {
            self.finished.push((channel, std::mem::take(&mut self.open[channel])));
            self.finished.truncate(MAX_SETUPS);
        }
    }

    pub fn finish(mut self, output: &mut Output) -> (Vec<ChannelSetup>, Vec<Routine>) {
        output.apply_stores(std::mem::take(&mut self.data_stores));
        let finished = self.finished.iter().map(|(channel, stores)| (*channel, stores));
        let all = finished.chain(self.open.iter().enumerate());
        // A set-up with no table in this source and no sign of HDMA is probably general DMA that another routine
        // starts.
        let is_hdma = |setup: &ChannelSetup| {
            let is_for_lines = matches!(setup.bbad, Some(0x05..=0x14 | 0x1A..=0x21 | 0x23..=0x33));
            let is_enabled = self.enabled >> setup.channel & 1 == 1;
            setup.table.is_some() || (setup.dmap.and(setup.bbad).is_some() && (is_enabled || is_for_lines))
        };
        let mut channels: Vec<_> =
            all.map(|(channel, stores)| stores.setup(channel as u8, output, &self.copies)).filter(is_hdma).collect();
        channels.sort_by_key(|setup| (setup.routine, setup.channel));
        for routine in &mut self.routines {
            routine.video_writes.retain_mut(|(address, _)| match smw_shadowed_register(*address) {
                Some(register) => {
                    *address = register;
                    self.is_super_mario_world
                }
                None => true,
            });
        }
        (channels, self.routines)
    }
}
