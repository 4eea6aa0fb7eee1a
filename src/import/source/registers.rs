//! Turns stores to the SNES's registers into channel set-ups and video writes.

use super::output::Output;
use super::text::strip_prefix_any_case;
use super::{AddressPart, Cell, ChannelSetup};

const CHANNELS: usize = 8;
const START_GENERAL_DMA: u16 = 0x420B;
const ENABLE_HDMA: u16 = 0x420C;
/// Super Mario World's copies of HDMAEN, without and with SA-1.
const ENABLE_HDMA_MIRRORS: [u16; 2] = [0x0D9F, 0x6D9F];
/// Bounds memory. A complete set-up that comes later than this is not the channel's first in any real source.
const MOST_SETUPS_KEPT: usize = 64;

/// From $2100 up.
const VIDEO_NAMES: &str = "INIDISP OBSEL OAMADDL OAMADDH OAMDATA BGMODE MOSAIC BG1SC BG2SC BG3SC BG4SC BG12NBA \
    BG34NBA BG1HOFS BG1VOFS BG2HOFS BG2VOFS BG3HOFS BG3VOFS BG4HOFS BG4VOFS VMAIN VMADDL VMADDH VMDATAL VMDATAH M7SEL \
    M7A M7B M7C M7D M7X M7Y CGADD CGDATA W12SEL W34SEL WOBJSEL WH0 WH1 WH2 WH3 WBGLOG WOBJLOG TM TS TMW TSW CGWSEL \
    CGADSUB COLDATA SETINI";

/// The address and width of a register with a conventional name, for code whose header file is not at hand.
pub fn conventional(name: &str) -> Option<(u16, u8)> {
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

/// What has been stored to $43x0-$43x7.
#[derive(Default)]
struct Stores {
    written: [bool; 8],
    values: [Option<Cell>; 8],
}

impl Stores {
    fn is_filled_in(&self) -> bool {
        self.written[..4] == [true; 4]
    }

    fn setup(&self, channel: u8, output: &Output) -> ChannelSetup {
        let number = |register: usize| as_number(self.values[register].as_ref());
        let table = match self.values[2..4] {
            [Some(Cell::Address(low, AddressPart::Low)), Some(Cell::Address(high, AddressPart::High))]
                if low == high =>
            {
                output.resolve(low)
            }
            _ => None,
        };
        ChannelSetup { channel, dmap: number(0), bbad: number(1), table, indirect_bank: number(7) }
    }
}

fn as_number(cell: Option<&Cell>) -> Option<u8> {
    if let Some(Cell::Byte(byte)) = cell { Some(*byte) } else { None }
}

#[derive(Default)]
pub struct Registers {
    /// Set-ups that may yet turn out to be general DMA.
    open: [Stores; CHANNELS],
    finished: [Vec<Stores>; CHANNELS],
    latest_channel: usize,
    /// The channels that the code may enable for HDMA.
    enabled: u8,
    video_writes: Vec<(u16, u8)>,
}

impl Registers {
    /// Notes a store of one byte, known or not, to a 24-bit address.
    pub fn store(&mut self, address: i64, value: Option<Cell>) {
        let is_system_bank = (0..1 << 24).contains(&address) && address & 0x40_0000 == 0;
        if !is_system_bank {
            return;
        }
        let number = as_number(value.as_ref());
        let channels_in = |mask: u8| (0..CHANNELS).filter(move |channel| mask >> channel & 1 == 1);
        match address as u16 {
            address @ 0x2100..=0x2133 => self.video_writes.extend(number.map(|byte| (address, byte))),
            START_GENERAL_DMA => {
                let mask = number.unwrap_or(1 << self.latest_channel);
                for channel in channels_in(mask) {
                    self.open[channel] = Stores::default();
                }
            }
            address if address == ENABLE_HDMA || ENABLE_HDMA_MIRRORS.contains(&address) => {
                let mask = number.unwrap_or(0xFF);
                self.enabled |= mask;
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
                self.latest_channel = channel;
            }
            _ => {}
        }
    }

    fn close_if_filled_in(&mut self, channel: usize) {
        if self.open[channel].is_filled_in() {
            self.finished[channel].push(std::mem::take(&mut self.open[channel]));
            self.finished[channel].truncate(MOST_SETUPS_KEPT);
        }
    }

    /// Each channel's first complete set-up, or else the first that tells the most; and the video writes.
    pub fn finish(self, output: &Output) -> (Vec<ChannelSetup>, Vec<(u16, u8)>) {
        let known = |setup: &ChannelSetup| {
            2 * u8::from(setup.table.is_some()) + u8::from(setup.dmap.is_some()) + u8::from(setup.bbad.is_some())
        };
        let channels = (0..CHANNELS).filter_map(|channel| {
            let all = self.finished[channel].iter().chain([&self.open[channel]]);
            // With no table here and no sign of HDMA, it is more likely general DMA that another routine starts.
            let is_hdma =
                |setup: &ChannelSetup| setup.table.is_some() || (known(setup) == 2 && self.enabled >> channel & 1 == 1);
            all.map(|stores| stores.setup(channel as u8, output)).filter(is_hdma).rev().max_by_key(known)
        });
        (channels.collect(), self.video_writes)
    }
}
