//! Converts a save state to a running system, and back.

use std::sync::Arc;

use super::System;
use super::board::Mainboard;
use crate::hardware::machine::Progress;
use crate::hardware::snes::cartridge::Cartridge;
use crate::hardware::snes::channel::{Channel, long_address};
use crate::hardware::snes::{
    CartridgeRam, Dmap, Milestone, SavedChannel, SavedProcessor, Snes, SnesState, WRAM, WRAM_BYTES, timing,
};
use crate::hardware::{Block, Console, Detail, FrameSetup, Phase, Region};

impl System {
    /// Resumes from a save state. `rom` must have no copier header. If the state was saved mid-picture, HDMA does not
    /// run again until the next frame.
    pub fn resume(state: &SnesState, rom: Arc<[u8]>) -> Self {
        let mut snes = Snes::new(Progress::new(Console::Snes, state.region));
        snes.bus.ppu.restore(state);
        snes.bus.load(&Block::on_bus(WRAM, &state.wram[..state.wram.len().min(WRAM_BYTES)]));
        snes.bus.cartridge = Some(Cartridge::new(rom, &state.cartridge.main));
        snes.bus.wram_port_address = state.wram_address % WRAM_BYTES as u32;
        snes.hdma_enabled = state.hdmaen;
        snes.channels = state.channels.map(|saved| Channel {
            dmap: Dmap(saved.dmap),
            port: saved.bbad,
            start: saved.table as u16,
            bank: (saved.table >> 16) as u8,
            count_or_pointer: saved.count,
            indirect_bank: saved.indirect_bank,
            table: saved.reached,
            line_counter: saved.line_counter,
            spare: saved.spare,
            finished: true,
            ..Channel::POWER_ON
        });
        snes.progress.detail = Detail::Costs;
        snes.begin_frame();
        let vblank = snes.progress.trace.vblank_lines.clone();
        let line = state.line.min(u32::from(vblank.end - 1)) as u16;
        snes.begin_line(if vblank.contains(&line) { Phase::VBlank } else { Phase::Picture }, line);
        snes.progress.clock = state.clock.min(timing::LINE - 1);
        if snes.progress.clock >= timing::HDMA_START {
            snes.milestone = Milestone::LineEnd;
        }

        let SavedProcessor { cpu, controls, results, nmi_flag, irq_flag, is_nmi_due, sound_ports } = state.processor;
        let mut board = Mainboard::new(snes, FrameSetup::default());
        (board.controls, board.results, board.sound_ports) = (controls, results, sound_ports);
        board.set_timer();
        board.timer.due.take_if(|due| *due <= state.clock);
        (board.timer.nmi_flag, board.timer.irq_flag, board.timer.is_nmi_due) = (nmi_flag, irq_flag, is_nmi_due);
        // Mesen2 saves at the very start of V-blank, before it has raised the NMI.
        if line == vblank.start && state.clock < 2 && !nmi_flag {
            board.timer.begin_vblank();
        }
        board.catch_up();
        Self { cpu, board }
    }

    /// Returns the system as a save state. Any general DMA in progress is left out.
    pub fn saved(&self) -> SnesState {
        let Mainboard { snes, controls, results, sound_ports, timer, .. } = &self.board;
        let channel = |channel: Channel| SavedChannel {
            dmap: channel.dmap.0,
            bbad: channel.port,
            table: long_address(channel.bank, channel.start),
            count: channel.count_or_pointer,
            indirect_bank: channel.indirect_bank,
            reached: channel.table,
            line_counter: channel.line_counter,
            spare: channel.spare,
        };
        let save_ram = snes.bus.cartridge.as_ref().map(|cartridge| cartridge.ram.clone());
        SnesState {
            region: if *self.timing() == timing::timing(Region::Pal) { Region::Pal } else { Region::Ntsc },
            wram_address: snes.bus.wram_port_address,
            hdmaen: snes.hdma_enabled,
            channels: snes.channels.map(channel),
            processor: SavedProcessor {
                cpu: self.cpu,
                controls: *controls,
                results: *results,
                nmi_flag: timer.nmi_flag,
                irq_flag: timer.irq_flag,
                is_nmi_due: timer.is_nmi_due,
                sound_ports: *sound_ports,
            },
            line: snes.progress.line.into(),
            clock: snes.progress.clock,
            wram: self.wram(),
            cartridge: CartridgeRam { main: save_ram.unwrap_or_default(), ..CartridgeRam::default() },
            ..snes.bus.ppu.saved()
        }
    }
}
