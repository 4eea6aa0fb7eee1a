//! The host for a game written in C with PVSnesLib. Its compiler calls a function with JSL and lets it change A, X and
//! Y, so the routines work as C functions. Their variables are declared in the C file, and the linker places them.

use super::{Host, plain};
use crate::asm::{Code, Operand};
use crate::export::routines::{Entry, RUNNING, RamPlace, Routines};

pub struct Pvsneslib {
    pub follows_game: bool,
}

impl Host for Pvsneslib {
    fn usage(&self, routines: &Routines<'_>) -> Vec<String> {
        let bundle = routines.bundle;
        let [init, update, vblank, stop] =
            [Entry::Init, Entry::Update, Entry::Vblank, Entry::Stop].map(|entry| routines.label(entry));
        let when = match routines.plan.sets_up_every_frame {
            true => "after every WaitForVBlank(), and after the game's own DMA such as oamVramQueueUpdate()",
            false => "right after every WaitForVBlank()",
        };
        let mut usage = vec![
            format!("Call {init}() right after WaitForVBlank() to start the effect. {}", plain::hdmaen_usage(bundle)),
            format!("Call {update}() before every WaitForVBlank(), after the camera has moved."),
            format!("Call {vblank}() {when}."),
            format!("Call {stop}() right after WaitForVBlank(), or with the screen off, to end the effect."),
        ];
        usage.extend(plain::rules(routines));
        for variable in self.declared_inputs(bundle) {
            usage.push(format!("On every frame, set s16 {} to {}.", variable.name, variable.meaning));
        }
        usage.extend(
            routines
                .ram
                .done
                .iter()
                .map(|done| format!("The effect plays once and holds its last frame. {done} is then 1.")),
        );
        usage
    }

    fn ram_place(&self) -> RamPlace {
        RamPlace::Linked
    }

    /// The word is non-zero once the game has called `update`. If the game never calls it, `vblank` builds the tables.
    fn own_words(&self) -> &'static [&'static str] {
        if self.follows_game { &["ram_is_updated"] } else { &[] }
    }

    fn save_game_state(&self, routines: &Routines<'_>, code: &mut Code) {
        if let Some(is_updated) = routines.ram.host_words.first() {
            code.store_word(is_updated, 0_u16);
        }
        plain::save_colours(routines, code);
    }

    fn after_update(&self, routines: &Routines<'_>, code: &mut Code) {
        if let Some(is_updated) = routines.ram.host_words.first() {
            code.store_word(is_updated, 1_u16);
        }
    }

    fn before_vblank(&self, routines: &Routines<'_>, code: &mut Code) {
        let (Some(is_updated), Some(state)) = (routines.ram.host_words.first(), &routines.ram.state) else { return };
        let filled = routines.inner_label(Entry::Vblank, "filled");
        code.wide().lda(is_updated).bne(&filled).lda(state).cmp(Operand::immediate(RUNNING)).bne(&filled);
        code.call_subroutine(&routines.inner_label(Entry::Update, "fill"))
            .comment("build the tables here, as the game does not call update");
        code.bind(&filled);
    }
}
