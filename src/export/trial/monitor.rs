//! Watches a running game, and logs how its code touches the RAM, channels and registers that an export uses.

use std::ops::Range;

use super::caller::Caller;
use crate::game::Follower;
use crate::hardware::snes::cpu::Interrupt;
use crate::hardware::snes::{
    self, BeamPosition, CGADD, HDMAEN, INIDISP, MDMAEN, Observer, SCROLLS, Stepped, System, WMDATA, is_vblank_work,
};

const RTI: u8 = 0x40;

/// The resources that an export uses. They are empty for the plain game.
#[derive(Debug, Clone, Default)]
pub struct Claims {
    /// The bus addresses of the export's code.
    pub code: Range<u32>,
    /// The export's RAM, as offsets in WRAM.
    pub ram: Range<usize>,
    /// A bit mask of the export's channels.
    pub channels: u8,
    /// A bit mask of the PPU ports that the export sets for the whole frame.
    pub ports: u64,
}

/// The game's first overwrite of each kind of claim, since our code last set that claim up.
#[derive(Debug, Clone, Copy, Default)]
pub struct Intrusions {
    pub channel: Option<(u8, BeamPosition)>,
    /// The flag says whether the write was the high byte of a 16-bit store to MDMAEN.
    pub hdmaen: Option<(BeamPosition, bool)>,
    pub port: Option<(u32, BeamPosition)>,
}

#[derive(Debug, Clone, Default)]
pub struct FrameLog {
    pub had_nmi: bool,
    /// Whether any of the picture was shown.
    pub is_lit: bool,
    /// Whether any of the picture was in forced blank.
    pub is_blanked: bool,
    /// The values that the game stored to each scroll register.
    pub scrolls: [Vec<u16>; 8],
    pub hdmaen_values: Vec<u8>,
    /// The address of the game's last store to HDMAEN or MDMAEN in V-blank, if the game had by then undone our set-up.
    pub late_store: Option<u32>,
    /// The game's first store to a scroll register during the picture.
    pub scroll_in_picture: Option<(u32, BeamPosition)>,
    /// The addresses of the game's instructions that turned the screen off, or stored CGADD outside V-blank.
    pub load_signs: Vec<u32>,
    /// The game's stores to the PPU and the DMA unit in V-blank: each one's register and line.
    pub vblank_stores: Vec<(u32, u16)>,
    /// Whether any of `vblank_stores` came after the NMI handler had returned.
    pub stores_after_nmi: bool,
    has_returned: bool,
    /// The first byte of our RAM that the game used, and whether it wrote there.
    pub ram_use: Option<(u32, bool)>,
    /// Whether our code wrote a channel's registers in V-blank.
    pub was_in_time: bool,
    /// Whether our code wrote a channel's registers outside V-blank.
    pub was_late: bool,
    /// The master cycles that our code took.
    pub own_cycles: u64,
}

#[derive(Clone, Default)]
pub struct Monitor {
    claims: Claims,
    pub caller: Option<Caller>,
    /// A pair of addresses in bank 0. The CPU is redirected from the first to the second, to skip a patch's hook.
    pub bypass: Option<(u16, u16)>,
    pub intrusions: Intrusions,
    pub log: FrameLog,
    /// The address of the current instruction.
    address: u32,
    /// Whether the current instruction is in the export's code.
    is_own: bool,
    cycles: u64,
    stores: Vec<(u32, u8)>,
    /// For each scroll register, a first byte that awaits its second.
    low_bytes: [Option<u8>; 8],
}

impl Observer for Monitor {
    #[inline]
    fn read(&mut self, address: u32) {
        self.touch(address, false);
    }

    #[inline]
    fn write(&mut self, address: u32, value: u8) {
        match snes::register_address(address) {
            Some(register) => self.stores.push((register, value)),
            None => self.touch(address, true),
        }
    }
}

impl Follower for Monitor {
    #[inline]
    fn before_step(&mut self, system: &mut System) {
        if let Some(caller) = &mut self.caller {
            caller.before_step(system, self.log.vblank_stores.len());
        }
        if let Some((_, to)) = self.bypass.filter(|&(from, _)| system.cpu.program_address() == u32::from(from)) {
            system.cpu.pc = to;
        }
        (self.address, self.cycles) = (system.cpu.program_address(), system.cpu_cycles());
        self.is_own = self.claims.code.contains(&self.address);
    }

    #[inline]
    fn stepped(&mut self, system: &System, stepped: Stepped) {
        self.log.had_nmi |= stepped == Stepped::Interrupt(Interrupt::Nmi);
        self.log.has_returned |= self.log.had_nmi && stepped == Stepped::Instruction(RTI);
        if !system.now().is_vblank {
            *(if system.is_forced_blank() { &mut self.log.is_blanked } else { &mut self.log.is_lit }) = true;
        }
        if self.is_own {
            self.log.own_cycles += system.cpu_cycles() - self.cycles;
        }
        for index in 0..self.stores.len() {
            let (register, value) = self.stores[index];
            if self.is_own { self.note_own_store(system, register) } else { self.note_store(system, register, value) }
        }
        self.stores.clear();
    }
}

impl Monitor {
    pub fn new(claims: Claims) -> Self {
        Self { claims, ..Self::default() }
    }

    pub fn begin_frame(&mut self) {
        (self.log, self.low_bytes) = Default::default();
    }

    #[inline]
    fn touch(&mut self, address: u32, is_write: bool) {
        if let Some(offset) =
            snes::wram_offset(address).filter(|offset| !self.is_own && self.claims.ram.contains(offset))
            && self.log.ram_use.is_none_or(|(_, was_write)| is_write && !was_write)
        {
            self.log.ram_use = Some((snes::WRAM + offset as u32, is_write));
        }
    }

    fn note_own_store(&mut self, system: &System, register: u32) {
        match (register, snes::channel_register(register)) {
            (HDMAEN, _) => self.intrusions.hdmaen = None,
            // The hook's marks in A2A do not count as setting a channel up.
            (_, Some((channel, offset @ 0x4300..0x4308))) => {
                self.intrusions.channel.take_if(|(taken, _)| *taken == channel && offset == 0x4300);
                *(if system.now().is_vblank { &mut self.log.was_in_time } else { &mut self.log.was_late }) = true;
            }
            _ => drop(self.intrusions.port.take_if(|(port, _)| *port == register)),
        }
    }

    fn note_store(&mut self, system: &System, register: u32, value: u8) {
        let now = system.now();
        if now.is_vblank && is_vblank_work(register) {
            self.log.vblank_stores.push((register, now.line));
            self.log.stores_after_nmi |= self.log.has_returned;
        }
        if (0x2100..0x2134).contains(&register) && self.claims.ports >> (register & 0x3F) & 1 != 0 {
            self.intrusions.port.get_or_insert((register, now));
        }
        match register {
            INIDISP if value & 0x80 != 0 => self.log.load_signs.push(self.address),
            CGADD if !now.is_vblank => self.log.load_signs.push(self.address),
            _ if SCROLLS.contains(&register) => {
                self.log.scroll_in_picture = self.log.scroll_in_picture.or((!now.is_vblank).then_some((register, now)));
                self.note_scroll(register, value);
            }
            WMDATA => self.touch(system.wram_port_address() - 1, true),
            MDMAEN => self.note_dma(system),
            HDMAEN => {
                self.log.hdmaen_values.push(value);
                let is_with_mdmaen = self.stores.iter().any(|&(other, _)| other == MDMAEN);
                let spares_us = !value & self.claims.channels == 0;
                self.intrusions.hdmaen = self.intrusions.hdmaen.or(Some((now, is_with_mdmaen))).filter(|_| !spares_us);
            }
            _ => {
                let channel = snes::channel_register(register).map(|(channel, _)| channel);
                channel.into_iter().for_each(|channel| self.note_channel_use(channel, now));
            }
        }
        let is_undone = self.intrusions.hdmaen.is_some() || self.intrusions.channel.is_some();
        if matches!(register, MDMAEN | HDMAEN) && now.is_vblank && self.log.was_in_time && is_undone {
            self.log.late_store = Some(self.address);
        }
    }

    fn note_channel_use(&mut self, channel: u8, now: BeamPosition) {
        if self.claims.channels >> channel & 1 != 0 {
            self.intrusions.channel.get_or_insert((channel, now));
        }
    }

    fn note_scroll(&mut self, register: u32, value: u8) {
        let index = (register - SCROLLS.start) as usize;
        match self.low_bytes[index].take() {
            Some(low) => self.log.scrolls[index].push(u16::from_le_bytes([low, value])),
            None => self.low_bytes[index] = Some(value),
        }
    }

    fn note_dma(&mut self, system: &System) {
        for dma in system.started_dma() {
            self.note_channel_use(dma.channel, system.now());
            for ((source, port), index) in dma.addresses().zip(dma.ports()).zip(0..) {
                self.touch(source, dma.dmap.is_reversed());
                match port {
                    WMDATA => self.touch(system.wram_port_address() + index, !dma.dmap.is_reversed()),
                    // Some games keep a block of registers' values, and send it by DMA.
                    _ if SCROLLS.contains(&port) => self.note_scroll(port, system.peek(source).unwrap_or_default()),
                    _ => {}
                }
            }
        }
    }
}

impl FrameLog {
    pub fn scrolls_of(&self, register: u32) -> &[u16] {
        self.scrolls.get(register.wrapping_sub(SCROLLS.start) as usize).map_or(&[], Vec::as_slice)
    }
}
