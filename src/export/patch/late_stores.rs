//! Handles games that undo the effect's set-up after the hook has run.
//!
//! A game that does its V-blank work in its main loop may then store HDMAEN, or do DMA on our channels. If the trial
//! sees that, the last such store of the V-blank is replaced with a COP, whose handler makes the same store and then
//! sets the effect up again. A COP is two bytes long, so it fits in place of any store.

use super::hook::label;
use super::supervisor::Supervisor;
use crate::asm::{Code, Operand};
use crate::export::game_rom::GameRom;

const COP: u8 = 0x02;
const NOP: u8 = 0xEA;
/// The limit keeps the COP handler's branches in range.
const MOST_STORES: usize = 6;

pub struct LateStore {
    /// The store's offset in the ROM.
    pub offset: usize,
    /// The low 16 bits of the store's address.
    pc: u16,
    instruction: Vec<u8>,
}

impl LateStore {
    /// Decodes the stores at these bus addresses. Returns `None` unless there are 1 to [`MOST_STORES`] of them, all are
    /// plain stores in ROM, and the handler can tell them apart by `pc`.
    pub fn all(rom: &GameRom, addresses: impl IntoIterator<Item = u32>) -> Option<Vec<Self>> {
        let store = |address: u32| {
            let offset = rom.offset_of(address)?;
            // STA, STX, STY and STZ: in the direct page, absolute or long, and with or without an index.
            let length = match rom.bytes()[offset] {
                0x64 | 0x74 | 0x84..=0x86 | 0x94..=0x96 => 2,
                0x8C..=0x8E | 0x99 | 0x9C..=0x9E => 3,
                0x8F | 0x9F => 4,
                _ => return None,
            };
            Some(Self { offset, pc: address as u16, instruction: rom.bytes().get(offset..offset + length)?.to_vec() })
        };
        let stores: Vec<Self> = addresses.into_iter().map(store).collect::<Option<_>>()?;
        let is_told_apart =
            |store: &Self| stores.iter().all(|other| (other.pc == store.pc) == (other.offset == store.offset));
        ((1..=MOST_STORES).contains(&stores.len()) && stores.iter().all(is_told_apart)).then_some(stores)
    }

    /// The bytes that replace the store: a COP, padded with NOPs.
    pub fn replacement(&self) -> Vec<u8> {
        [COP, 0].into_iter().chain(std::iter::repeat(NOP)).take(self.instruction.len()).collect()
    }
}

/// Emits the COP handler. A COP that is not one of `stores` is the game's own, and is passed on to `game_handler`.
pub fn write_handler(code: &mut Code, stores: &[LateStore], game_handler: u16, supervisor: &Supervisor<'_>) {
    let [stored, done] = ["stored", "set_again"].map(label);
    let interrupted = code.enter_interrupt(&label("cop"), "Makes the store that a COP has replaced.");
    code.php().wide().pha();
    code.lda(interrupted.pc);
    for (index, store) in stores.iter().enumerate() {
        let next = stored.inner(&index.to_string());
        code.wide().cmp(Operand::immediate(store.pc.wrapping_add(2))).bne(&next);
        code.pla().plp().raw(&store.instruction).bra(&stored).bind(&next);
    }
    code.pla().plp().jml(game_handler.into());
    code.bind(&stored).keeping_registers(|code| {
        supervisor.branch_unless_started(code, &done);
        code.call_subroutine(&label("has_time")).bcc(&done);
        supervisor.show_again(code);
        code.bind(&done);
    });
    code.rti();
}
