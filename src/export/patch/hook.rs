//! The code that a patched game runs on each NMI, before or after the game's own handler.
//!
//! To run after that handler, the hook pushes an interrupt's stack frame, so that the handler's RTI returns to the
//! hook. The hook never waits: work that does not fit in this V-blank is put off until the next.

use std::ops::RangeInclusive;

use super::image::Vector;
use super::late_stores::{self, LateStore};
use super::moved::MovedTable;
use super::supervisor::{Supervisor, WAITING_STEP};
use crate::asm::{Code, InterruptFrame, Label, Line, Operand};
use crate::export::routines::{Entry, add};
use crate::hardware::snes::HVBJOY;
use crate::hardware::snes::cpu::Flag;

/// Reading SLHV latches the beam's position. Reading STAT78 resets OPVCT to its low byte, and OPVCT gives the line.
const SLHV: u32 = 0x2137;
const STAT78: u32 = 0x213F;
const OPVCT: u32 = 0x213D;

/// Two addresses within this many bytes are taken to be in the same polling loop.
const LOOP_REACH: u16 = 6;
/// The length of V-blank with NTSC and no overscan.
const SHORTEST_VBLANK_LINES: u16 = 37;

/// When the hook builds a frame and when it shows one. The order that suits a game is found by trying each in turn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// After the game's handler, builds a frame and shows it in the same V-blank if there is time, or else in the next.
    After,
    /// After the handler, shows a frame and builds the next. This suits a game that moves its camera in the handler.
    AfterForNextFrame,
    /// Shows a frame before the handler, and builds the next after it. This suits a handler that outlasts V-blank.
    Around,
    /// Builds and shows a frame before the handler. This suits a handler that never returns.
    Before,
}

impl Order {
    /// The orders to try, the least intrusive first. An effect that reads no input builds no frames, so it has only
    /// two.
    pub fn all(follows_game: bool) -> &'static [Self] {
        if follows_game {
            &[Self::After, Self::AfterForNextFrame, Self::Around, Self::Before]
        } else {
            &[Self::After, Self::Before]
        }
    }

    /// Says when the hook runs, as the end of a sentence.
    pub fn describe(self) -> &'static str {
        match self {
            Self::After | Self::AfterForNextFrame => "after the game's NMI handler",
            Self::Around => "before and after the game's NMI handler",
            Self::Before => "before the game's NMI handler",
        }
    }
}

/// The dot keeps the hook's labels apart from any that the user's names can give.
pub fn label(name: &str) -> Label {
    Label::new(format!("hook.{name}"))
}

#[derive(Clone)]
pub struct Hook<'a> {
    pub order: Order,
    pub nmi: Vector,
    /// The COP vector, and the game's stores that are replaced with a COP.
    pub late_stores: Option<(Vector, &'a [LateStore])>,
    /// The addresses at which the game waits for V-blank, if it was seen to.
    pub waiting_loop: Option<RangeInclusive<u16>>,
    /// Whether the hook skips any NMI that comes during a load. In a game that uploads from its main loop, the hook
    /// runs before the upload, and a load may need all of V-blank. An NMI counts as part of a load if it finds the game
    /// neither in its usual waiting loop nor where the last NMI found it.
    pub skips_loads: bool,
    /// The scanlines in a frame.
    pub lines: u16,
    /// The most scanlines that `update` takes.
    pub update_lines: u16,
    pub moved_tables: &'a [MovedTable<'a>],
    pub supervisor: Option<Supervisor<'a>>,
}

impl Hook<'_> {
    pub fn code(&self) -> Vec<Line> {
        let mut code = Code::new();
        let interrupted = code.enter_interrupt(&label("nmi"), "The NMI comes here first.");
        if matches!(self.order, Order::Around | Order::Before) {
            code.php().keeping_registers(|code| {
                if self.order == Order::Before {
                    self.call_update(code, None);
                }
                self.call_show(code, interrupted);
            });
            code.plp();
        }
        if self.order != Order::Before {
            code.push_return(&label("after"));
        }
        code.jml(self.nmi.handler.into());
        if self.order != Order::Before {
            let interrupted = code.enter_interrupt(&label("after"), "The game's handler returns here.");
            code.keeping_registers(|code| {
                self.skip_if_loading(code, interrupted, &label("gave_way"));
                self.after_handler(code, interrupted);
                code.bind(&label("gave_way"));
            });
            code.rti();
        }
        self.show(&mut code);
        self.update(&mut code);
        self.has_lines(&mut code, &label("has_time"), self.show_lines());
        if let Some(lines) = self.lines_for_both() {
            self.has_lines(&mut code, &label("has_time_for_both"), lines);
        }
        if let Some(supervisor) = &self.supervisor {
            supervisor.write(&mut code);
            if let Some((cop, stores)) = self.late_stores {
                late_stores::write_handler(&mut code, stores, cop.handler, supervisor);
            }
        }
        code.into_lines()
    }

    /// The supervisor of an effect that reads inputs.
    fn follower(&self) -> Option<&Supervisor<'_>> {
        self.supervisor.as_ref().filter(|supervisor| supervisor.routines.plan.follows_game())
    }

    /// The scanlines that showing a frame needs. The estimate is generous, because a channel that is set up just as the
    /// picture starts sends junk.
    fn show_lines(&self) -> u16 {
        let channels = self.supervisor.map_or(0, |supervisor| supervisor.routines.plan.channels.len());
        2 + (channels + self.moved_tables.len()).div_ceil(2) as u16
    }

    /// The scanlines needed to build a frame and then show it, if this order does that and it can fit in V-blank.
    fn lines_for_both(&self) -> Option<u16> {
        let lines = self.update_lines.saturating_add(self.show_lines() + 1);
        (self.order == Order::After && self.follower().is_some() && lines < SHORTEST_VBLANK_LINES).then_some(lines)
    }

    /// Branches to `target` if the game seems to be loading. A load waits for V-blank at a new address each time.
    fn skip_if_loading(&self, code: &mut Code, interrupted: InterruptFrame, target: &Label) {
        let (Some(supervisor), Some(waiting), true) = (&self.supervisor, &self.waiting_loop, self.skips_loads) else {
            return;
        };
        let goes_on = label("goes_on");
        supervisor.branch_unless_started(code, &goes_on);
        code.lda(supervisor.last_address()).tax().lda(interrupted.pc).sta(supervisor.last_address());
        code.sec().sbc(Operand::immediate(*waiting.start())).cmp(Operand::immediate(waiting.len())).bcc(&goes_on);
        // A game that waits with WAI is always found at the same address, and its next WAI may be a byte further on.
        let reach = if waiting.len() == 1 { 0 } else { LOOP_REACH };
        add(code.txa().sec().sbc(interrupted.pc), reach.into());
        code.cmp(Operand::immediate(2 * reach + 1)).bcs(target).bind(&goes_on);
    }

    fn after_handler(&self, code: &mut Code, interrupted: InterruptFrame) {
        let [short_of_time, done] = ["short_of_time", "done"].map(label);
        if self.lines_for_both().is_some() {
            code.call_subroutine(&label("has_time_for_both")).bcc(&short_of_time);
            self.call_update(code, Some(interrupted));
            self.call_show(code, interrupted);
            code.bra(&done).bind(&short_of_time);
        }
        if self.order != Order::Around {
            self.call_show(code, interrupted);
        }
        self.call_update(code, Some(interrupted));
        // The previous frame was shown first, in case time ran out. Show the new one too if V-blank has not ended.
        if let Some(supervisor) = self.follower().filter(|_| self.order == Order::After) {
            supervisor.branch_unless_started(code, &done);
            code.call_subroutine(&label("has_time")).bcc(&done).jsl(&supervisor.routines.label(Entry::Vblank));
            code.bind(&done);
        }
    }

    fn call_show(&self, code: &mut Code, interrupted: InterruptFrame) {
        code.wide().lda(interrupted.pc).call_subroutine(&label("show"));
    }

    /// Calls `update`. That can run on into the picture, where the game's own IRQs must be on time. So after the game's
    /// handler, IRQs are enabled if the `interrupted` code had them enabled.
    fn call_update(&self, code: &mut Code, interrupted: Option<InterruptFrame>) {
        if self.follower().is_some() {
            let status = interrupted.map_or(Operand::immediate(Flag::NoIrq as u16), |own| own.status.into());
            code.wide().lda(status).call_subroutine(&label("update"));
        }
    }

    fn show(&self, code: &mut Code) {
        code.enter_subroutine(
            &label("show"),
            "Does the work that needs V-blank. A has the address that the NMI interrupted.",
        );
        code.ldx(Operand::immediate(WAITING_STEP));
        if let Some(waiting) = &self.waiting_loop {
            code.sec().sbc(Operand::immediate(*waiting.start()));
            code.cmp(Operand::immediate(waiting.len())).bcc(&label("is_calm"));
            code.ldx(Operand::immediate(1_u16)).comment("the game may be loading").bind(&label("is_calm"));
        }
        code.call_subroutine(&label("has_time")).bcs(&label("in_time")).leave_subroutine().bind(&label("in_time"));
        self.moved_tables.iter().for_each(|table| table.repoint(code));
        if self.supervisor.is_some() {
            code.call_subroutine(&label("supervise"));
        }
        code.leave_subroutine();
    }

    fn update(&self, code: &mut Code) {
        let Some(supervisor) = self.follower() else { return };
        let [masked, done] = ["masked", "updated"].map(label);
        code.enter_subroutine(
            &label("update"),
            "Builds a frame. A has the status flags that say whether to enable IRQs.",
        )
        .tax();
        supervisor.branch_unless_started(code, &done);
        code.lda(supervisor.is_updating()).bne(&done).comment("skip if this NMI interrupted the previous update");
        code.store_word(supervisor.is_updating(), 1_u16);
        code.txa().and(Operand::immediate(Flag::NoIrq as u16)).bne(&masked).cli().bind(&masked);
        code.jsl(&supervisor.routines.label(Entry::Update)).sei().store_word(supervisor.is_updating(), 0_u16);
        code.bind(&done).leave_subroutine();
    }

    fn has_lines(&self, code: &mut Code, name: &Label, lines: u16) {
        code.enter_subroutine(name, "Sets the carry if enough of V-blank is left. Preserves X and Y.");
        code.narrow().lda(Operand::long(HVBJOY)).asl().bcc(&name.inner("done"));
        code.lda(Operand::long(SLHV)).lda(Operand::long(STAT78));
        code.lda(Operand::long(OPVCT)).xba().lda(Operand::long(OPVCT)).xba().comment("the line's low byte");
        // An interlaced frame may have one more line.
        code.sec().sbc(Operand::immediate((self.lines - lines) as u8)).cmp(Operand::immediate(lines + 1));
        code.bind(&name.inner("done")).leave_subroutine();
    }
}
