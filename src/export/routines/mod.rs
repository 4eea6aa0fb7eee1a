//! Turns a plan into 65816 code: the four routines that a game calls, and the subroutines that they share.
//!
//! - `init` sets up the channels and registers, builds the first frame's tables, and enables the channels.
//! - `update` reads the inputs, and builds the next frame's tables in RAM.
//! - `vblank` points the channels at the next frame's tables.
//! - `stop` disables the channels, and restores the game's registers.
//!
//! Each must work with any data bank, direct page and register widths. `update` and `vblank` do nothing unless the
//! state word says that the effect is running. The [`Host`] decides how registers and inputs are reached.
//!
//! `lists.rs` plays precomputed tables. Tables that follow the game are double-buffered by `buffers.rs`, and built by
//! `scroll.rs`, `slide.rs` and `shape.rs`. They must match `Source::run`, which the preview shows. `ram.rs` lays out
//! the variables.

mod arithmetic;
mod buffers;
mod channels;
mod lists;
mod ram;
mod scroll;
mod shape;
mod slide;

pub use arithmetic::{add, clamp};
pub use channels::{ChannelRegister, store_register};
pub use lists::list_lines;
pub use ram::{Ram, RamPlace};

use strum::EnumIter;

use super::bundle::Bundle;
use super::hosts::Host;
use super::{ExportError, addresses, header};
use crate::asm::{Code, Label, Line, Operand};
use crate::compile::Plan;
use crate::effects::Input;

/// The state word's value while the effect runs. Uninitialised or cleared RAM is unlikely to hold it by chance. `stop`
/// stores zero.
pub const RUNNING: u16 = 0x4C68;
/// As [`RUNNING`], with a buffer that `vblank` has yet to show. The two differ only in their low byte, so that a store
/// of that byte cannot undo a `stop` that an interrupt has called meanwhile.
const READY: u16 = RUNNING | 1;

/// Sets the zero flag if the state word is [`RUNNING`], or with `may_be_ready` if it is [`READY`]. The accumulator
/// must be 16 bits wide.
pub fn test_running<'a>(code: &'a mut Code, state: &Label, may_be_ready: bool) -> &'a mut Code {
    code.lda(state);
    if may_be_ready {
        code.and(Operand::immediate(!(RUNNING ^ READY)));
    }
    code.cmp(Operand::immediate(RUNNING))
}

/// A routine that the game calls.
#[derive(Debug, Clone, Copy, PartialEq, Eq, EnumIter)]
pub enum Entry {
    Init,
    Update,
    Vblank,
    Stop,
}

impl Entry {
    /// The routine's label, without the prefix.
    pub fn name(self) -> &'static str {
        match self {
            Self::Init => "init",
            Self::Update => "update",
            Self::Vblank => "vblank",
            Self::Stop => "stop",
        }
    }
}

pub struct Routines<'a> {
    pub bundle: &'a Bundle<'a>,
    pub plan: &'a Plan,
    pub ram: Ram,
    host: &'a dyn Host,
}

impl<'a> Routines<'a> {
    pub fn new(bundle: &'a Bundle<'a>, host: &'a dyn Host) -> Result<Self, ExportError> {
        let ram = Ram::new(bundle, host);
        addresses::check(bundle, ram.chosen_range(), &host.game_variables())?;
        Ok(Self { bundle, plan: &bundle.plan, ram, host })
    }

    pub fn label(&self, entry: Entry) -> Label {
        self.host.entry_label(entry).unwrap_or_else(|| self.bundle.labels.fixed(entry.name()))
    }

    /// A label for a place inside a routine, or for a subroutine of it.
    pub fn inner_label(&self, entry: Entry, name: &str) -> Label {
        self.bundle.labels.fixed(entry.name()).inner(name)
    }

    /// The header's lines on how to call the routines, and on the channels, registers and RAM that they use.
    pub fn usage(&self) -> Vec<String> {
        [self.host.usage(self), vec![String::new()], header::resources_used(self.bundle, &self.ram.describe())].concat()
    }

    pub fn code(&self) -> Vec<Line> {
        let mut code = Code::new();
        self.init(&mut code);
        self.update(&mut code);
        self.vblank(&mut code);
        self.stop(&mut code);
        if self.plan.sets_up_every_frame {
            code.enter_subroutine(
                &self.inner_label(Entry::Init, "set_up"),
                "Sets up the channels, and the registers that the effect needs.",
            );
            self.set_up(&mut code);
            code.leave_subroutine();
        }
        self.fill_subroutine(&mut code);
        [code.into_lines(), self.fixed_tables()].concat()
    }

    fn set_up(&self, code: &mut Code) {
        self.set_channels_up(code);
        self.host.set_registers(self, code);
    }

    fn init(&self, code: &mut Code) {
        let ram = &self.ram;
        code.enter(&self.label(Entry::Init), "Starts the effect from its first frame.");
        let zeroed = [&ram.state, &ram.frame, &ram.done, &ram.back];
        let further_counters = ram.counters.iter().skip(1).map(|(_, counter)| counter);
        for (index, variable) in zeroed.into_iter().flatten().chain(further_counters).enumerate() {
            if index == 0 {
                code.wide().lda(Operand::immediate(0_u16));
            }
            code.sta(variable);
        }
        for variable in self.host.declared_inputs(self.bundle) {
            if variable.is_fixed() {
                code.store_word(&variable.name, variable.design_value as u16);
                code.comment("the game was never seen to scroll here");
            } else if variable.has_default() && self.host.ram_place() == RamPlace::Chosen {
                code.store_word(&variable.name, variable.design_value as u16)
                    .comment("default, until the game stores a value");
            }
        }
        self.host.save_game_state(self, code);
        if self.plan.sets_up_every_frame {
            code.call_subroutine(&self.inner_label(Entry::Init, "set_up"));
        } else {
            self.set_up(code);
        }
        // A plan that follows the game has its first frame shown by `vblank`.
        for changing in self.plan.each_frame.iter().filter(|_| !self.plan.follows_game()) {
            store_register(code, changing.register, changing.values[0]);
        }
        if self.plan.follows_game() {
            code.call_subroutine(&self.inner_label(Entry::Update, "fill")).comment("build the first frame's tables");
        }
        if let Some(state) = &ram.state {
            code.store_word(state, if self.plan.follows_game() { READY } else { RUNNING })
                .comment("mark the effect as running");
        }
        self.host.finish_init(self, code);
        code.leave();
    }

    /// Emits an early return for when the effect has not been started, or has been stopped.
    fn leave_unless_running(&self, code: &mut Code, entry: Entry) {
        let Some(state) = &self.ram.state else { return };
        let running = self.inner_label(entry, "running");
        test_running(code.wide(), state, self.plan.follows_game()).beq(&running).leave().bind(&running);
    }

    fn update(&self, code: &mut Code) {
        let label = self.label(Entry::Update);
        if !self.plan.follows_game() && !self.host.has_update_work() {
            code.empty_routine(&label, "This effect has nothing to do outside V-blank.");
            return;
        }
        code.enter(&label, "Prepares the next frame.");
        self.leave_unless_running(code, Entry::Update);
        if self.plan.follows_game() {
            code.call_subroutine(&self.inner_label(Entry::Update, "fill"));
        }
        self.host.after_update(self, code);
        code.leave();
    }

    fn vblank(&self, code: &mut Code) {
        let (plan, label) = (self.plan, self.label(Entry::Vblank));
        if !plan.runs_each_frame() && !self.host.has_vblank_work() {
            code.empty_routine(&label, "This effect has nothing to do in V-blank.");
            return;
        }
        code.enter(&label, "Shows the next frame.");
        self.host.before_vblank(self, code);
        if plan.runs_each_frame() {
            self.leave_unless_running(code, Entry::Vblank);
        }
        if plan.sets_up_every_frame {
            code.call_subroutine(&self.inner_label(Entry::Init, "set_up"));
        }
        if plan.follows_game() {
            self.take_filled_buffer(code);
            self.show_buffer(code);
        } else if let Some(frames) = self.bundle.lists.first() {
            self.advance(code, 0);
            self.write_step(code, frames);
        }
        if plan.sets_up_every_frame {
            self.host.switch_on(self, code);
        }
        code.leave();
    }

    fn stop(&self, code: &mut Code) {
        code.enter(&self.label(Entry::Stop), "Ends the effect, and restores what it changed.");
        self.leave_unless_running(code, Entry::Stop);
        if let Some(state) = &self.ram.state {
            code.store_word(state, 0_u16).comment("mark the effect as stopped");
        }
        self.host.restore_game_state(self, code);
        code.leave();
    }

    /// Loads an input into the 16-bit accumulator.
    pub fn load(&self, code: &mut Code, input: Input) {
        self.host.load_input(code.wide(), self.bundle.variable(input));
    }
}
