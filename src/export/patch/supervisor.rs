//! The part of the hook that starts and stops the effect, as a game's own code would.
//!
//! One word of RAM, the phase, tracks start-up. Any value not listed below means that the effect is off, so the hook
//! starts afresh at power-on, after a save state has been loaded and after the game has cleared its RAM.
//!
//! | Phase | Meaning |
//! |---|---|
//! | `first` | The effect has just been stopped, or is about to be started |
//! | `first + 1` and on | Counting V-blanks: quickly if the game is waiting for them, and slowly if it is loading |
//! | `first + STARTED` | The effect is running |
//!
//! HDMAEN cannot be read. So the hook stores a mark in each channel's current table address (A2A), and a channel that
//! has lost its mark by the next V-blank is enabled. Nor can HDMAEN safely be written in mid-frame, so a channel is
//! stopped by parking it: it is pointed at an unused B-bus port, and is disabled once the game's own channels are
//! known.

use std::collections::BTreeSet;

use super::hook::label;
use super::loads::{LoadSign, LoadStart, PALETTE_STORE};
use crate::asm::{Code, Label, Operand};
use crate::export::channel::ExportedChannel;
use crate::export::routines::ChannelRegister::{CurrentAddress, Pattern, Port};
use crate::export::routines::{Entry, Routines, add, test_running};
use crate::hardware::snes::{HDMAEN, HVBJOY, INIDISP};
use crate::project::binding::Condition;
use crate::project::facts::{ChannelUse, GameFacts};

const STARTED: u16 = 64;
/// The amount that a V-blank adds to the phase if the game was waiting for it. Any other V-blank adds 1.
pub const WAITING_STEP: u16 = STARTED / 2;
/// The mark for a channel's A2A. This is also the value that A2A has at power-on.
const MARK: u16 = 0xFFFF;
const PARKED_PORT: u8 = 0xF0;

#[derive(Clone, Copy)]
pub struct Supervisor<'a> {
    pub routines: &'a Routines<'a>,
    pub facts: &'a GameFacts,
    /// The first phase. It differs between patches, so that a patch does not mistake another's RAM in a save state for
    /// its own.
    pub first: u16,
    pub conditions: &'a [Condition],
    /// The address of the game's copy of INIDISP. The effect is off while that hides the screen.
    pub brightness: Option<u32>,
    /// Whether the game writes HDMAEN so often that our channels must be added again in every V-blank.
    pub rewrites_hdmaen: bool,
    pub load_starts: &'a [LoadStart],
}

impl Supervisor<'_> {
    /// Derives the first phase from the patch's code. No phase is a value that RAM is commonly filled with.
    pub fn first_phase(program: &[u8]) -> u16 {
        0x4000 | crc32fast::hash(program) as u16 & 0x3F80
    }

    pub fn phase(&self) -> &Label {
        &self.routines.ram.host_words[0]
    }

    fn game_channels(&self) -> &Label {
        &self.routines.ram.host_words[1]
    }

    pub fn is_updating(&self) -> &Label {
        &self.routines.ram.host_words[2]
    }

    fn frame_shown(&self) -> &Label {
        &self.routines.ram.host_words[3]
    }

    pub fn last_address(&self) -> &Label {
        &self.routines.ram.host_words[4]
    }

    /// Whether the game leaves the effect alone, so that a frame stays on the screen if the hook misses a V-blank.
    pub fn lasts_without_vblank(&self) -> bool {
        let mut registers = self.routines.plan.start.iter().map(|bits| bits.register);
        !self.rewrites_hdmaen && !self.shares_a_channel() && !registers.any(|register| self.facts.rewrites(register))
    }

    pub fn started(&self) -> u16 {
        self.first + STARTED
    }

    fn channels(&self) -> &[ExportedChannel] {
        &self.routines.bundle.channels
    }

    fn hdmaen_copy(&self) -> Option<Operand> {
        self.routines.bundle.settings.hdmaen.map(|copy| Operand::long(copy.0))
    }

    /// Whether the game writes a channel's registers for its own DMA, which would undo parking it.
    fn is_shared(&self, channel: &ExportedChannel) -> bool {
        self.facts.use_of(channel.compiled.number) >= ChannelUse::Overwritten
    }

    fn shares_a_channel(&self) -> bool {
        self.channels().iter().any(|channel| self.is_shared(channel))
    }

    pub fn branch_unless_started(&self, code: &mut Code, target: &Label) {
        code.wide().lda(self.phase()).cmp(Operand::immediate(self.started())).bne(target);
    }

    fn load_game_channels(&self, code: &mut Code) {
        code.narrow().lda(self.hdmaen_copy().unwrap_or_else(|| self.game_channels().into()));
    }

    /// The routines' frame counter, if every call of `vblank` advances it.
    fn counter_of_vblank(&self) -> Option<&Label> {
        self.routines.ram.frame.as_ref().filter(|_| !self.routines.plan.follows_game())
    }

    fn show(&self, code: &mut Code) {
        code.jsl(&self.routines.label(Entry::Vblank)).call_subroutine(&label("switch_on"));
    }

    /// Sets the channels up again for the frame that this V-blank has already shown, without advancing the loop.
    pub fn show_again(&self, code: &mut Code) {
        if let Some(counter) = self.counter_of_vblank() {
            code.lda(self.frame_shown()).sta(counter);
        }
        self.show(code);
    }

    pub fn write(&self, code: &mut Code) {
        self.supervise(code);
        self.count(code);
        self.switch_on(code);
        self.halt(code);
        self.park(code);
        self.mark(code);
        self.read_channels(code);
        let signs: BTreeSet<LoadSign> = self.load_starts.iter().map(|start| start.sign).collect();
        signs.iter().for_each(|&sign| Self::load_start(code, sign));
        if !signs.is_empty() {
            self.pause(code);
        }
    }

    fn supervise(&self, code: &mut Code) {
        let [outside, waiting] = ["outside", "waiting"].map(label);
        code.enter_subroutine(&label("supervise"), "Starts, shows or stops the effect. X has this V-blank's step.");
        for &Condition { address, value, is_word } in self.conditions {
            if is_word {
                code.wide()
            } else {
                code.narrow()
            };
            code.lda(Operand::long(address.0)).cmp(Operand::immediate(value)).bne(&outside);
        }
        if let Some(copy) = self.brightness {
            code.narrow().lda(Operand::long(copy)).bmi(&outside).and(Operand::immediate(0x0F_u8)).beq(&outside);
        }
        self.branch_unless_started(code, &waiting);
        if let Some(state) = &self.routines.ram.state {
            test_running(code, state, true).bne(&waiting).comment("the game has cleared a part of our RAM");
        }
        if let Some(counter) = self.counter_of_vblank() {
            code.lda(counter).sta(self.frame_shown());
        }
        self.show(code);
        code.leave_subroutine();
        if !self.conditions.is_empty() || self.brightness.is_some() {
            code.bind(&outside);
            if self.shares_a_channel() {
                self.branch_unless_started(code, &label("was_off"));
                self.load_game_channels(code);
                code.and(Operand::immediate(!self.routines.plan.channel_mask())).sta(Operand::long(HDMAEN));
                code.bind(&label("was_off"));
            }
            code.call_subroutine(&label("halt")).ldx(Operand::immediate(0_u16));
        }
        code.bind(&waiting).call_subroutine(&label("count")).leave_subroutine();
    }

    /// Advances the phase, and calls `init` once it reaches `STARTED`. On a screen where the effect is not wanted, this
    /// runs only until our parked channels are off, and then leaves RAM alone.
    fn count(&self, code: &mut Code) {
        let [counting, marked, wanted, short, store, done] =
            ["counting", "marked", "wanted", "short", "store", "counted"].map(label);
        code.enter_subroutine(&label("count"), "Moves the phase on by X, which is 0 where the effect is not wanted.");
        add(code.lda(self.phase()), -i32::from(self.first));
        code.cmp(Operand::immediate(STARTED)).bcc(&counting).txa().beq(&done);
        code.call_subroutine(&label("park")).comment("the game may have cleared our RAM under running channels");
        code.lda(Operand::immediate(0_u16)).bind(&counting).tay().bne(&marked);
        code.call_subroutine(&label("mark")).txa().bne(&store).lda(Operand::immediate(1_u16)).bra(&store);

        code.bind(&marked).call_subroutine(&label("read_channels")).txa().bne(&wanted);
        code.sta(self.phase()).bra(&done);

        code.bind(&wanted).call_subroutine(&label("mark"));
        let step = code.phx();
        code.tya().clc().adc(step).plx().cmp(Operand::immediate(STARTED)).bcc(&store);
        code.lda(self.game_channels()).and(Operand::immediate(u16::from(self.routines.plan.channel_mask())));
        code.bne(&short).comment("on this screen the game has a table of its own on one of our channels");
        code.sta(self.is_updating()).sta(self.frame_shown()).jsl(&self.routines.label(Entry::Init));
        code.lda(Operand::immediate(STARTED)).bra(&store);

        code.bind(&short).lda(Operand::immediate(STARTED - 1)).bind(&store);
        add(code, self.first.into());
        code.sta(self.phase()).bind(&done).leave_subroutine();
    }

    fn switch_on(&self, code: &mut Code) {
        code.enter_subroutine(&label("switch_on"), "Adds our channels to the game's in HDMAEN.");
        let (own, is_on) = (self.routines.plan.enabled_mask(), label("is_on"));
        // Writing HDMAEN only when it is needed lets the game turn channels of its own on and off.
        let waits_for_loss = !self.rewrites_hdmaen && self.hdmaen_copy().is_none();
        if waits_for_loss {
            code.lda(CurrentAddress.of(own.trailing_zeros() as u8 % 8)).cmp(Operand::immediate(MARK)).bne(&is_on);
            code.call_subroutine(&label("read_channels"));
        }
        self.load_game_channels(code);
        code.ora(Operand::immediate(own)).sta(Operand::long(HDMAEN));
        if let Some(copy) = self.hdmaen_copy() {
            code.sta(copy);
        }
        if waits_for_loss {
            code.bind(&is_on).call_subroutine(&label("mark"));
        }
        code.leave_subroutine();
    }

    fn halt(&self, code: &mut Code) {
        code.enter_subroutine(&label("halt"), "Stops the effect if it runs, in V-blank or forced blank.");
        self.branch_unless_started(code, &label("halted"));
        code.store_word(self.phase(), self.first).call_subroutine(&label("park"));
        if let Some(copy) = self.hdmaen_copy() {
            code.narrow().lda(copy.clone()).and(Operand::immediate(!self.routines.plan.channel_mask())).sta(copy);
        }
        code.jsl(&self.routines.label(Entry::Stop)).bind(&label("halted")).leave_subroutine();
    }

    fn park(&self, code: &mut Code) {
        code.enter_subroutine(&label("park"), "Parks each channel that the game has not set up for itself since.");
        for channel in self.channels() {
            let next = label("parked").inner(&channel.compiled.number.to_string());
            code.wide().lda(channel.register(Pattern)).cmp(Operand::immediate(channel.pattern())).bne(&next);
            code.store_byte(channel.register(Port), PARKED_PORT).bind(&next);
        }
        code.leave_subroutine();
    }

    fn mark(&self, code: &mut Code) {
        code.enter_subroutine(&label("mark"), "Marks every channel, in V-blank.").lda(Operand::immediate(MARK));
        (0..8).for_each(|channel| _ = code.sta(CurrentAddress.of(channel)));
        code.leave_subroutine();
    }

    /// The subroutine preserves X and Y.
    fn read_channels(&self, code: &mut Code) {
        code.enter_subroutine(&label("read_channels"), "Finds the game's channels, and switches our parked ones off.");
        let running = code.pha();
        for channel in (0..8).rev() {
            code.lda(CurrentAddress.of(channel)).cmp(Operand::immediate(MARK)).lda(running).rol().sta(running);
        }
        code.eor(Operand::immediate(0xFFFF_u16))
            .and(Operand::immediate(0xFF_u16))
            .sta(running)
            .sta(self.game_channels());
        for channel in self.channels() {
            let next = label("read").inner(&channel.compiled.number.to_string());
            code.narrow();
            if !self.is_shared(channel) {
                code.lda(channel.register(Port)).cmp(Operand::immediate(PARKED_PORT)).bne(&next);
            }
            code.lda(self.game_channels()).and(Operand::immediate(!(1_u8 << channel.compiled.number)));
            code.sta(self.game_channels()).bind(&next);
        }
        code.wide().pla().cmp(self.game_channels()).beq(&label("read"));
        code.narrow().lda(self.game_channels()).sta(Operand::long(HDMAEN)).bind(&label("read")).leave_subroutine();
    }

    /// The label of the routine that is called in place of a [`LoadStart`].
    pub fn routine_for(sign: LoadSign) -> Label {
        label(&format!("{sign:?}"))
    }

    /// Emits the routine for one kind of load start. It leaves the registers and flags as the replaced instructions
    /// would.
    fn load_start(code: &mut Code, sign: LoadSign) {
        let (name, pause) = (Self::routine_for(sign), label("pause"));
        let [blanks, done] = ["blanks", "done"].map(|step| name.inner(step));
        let about = "Makes the game's store, and stops the effect if a load begins.";
        match sign {
            LoadSign::ForcedBlank(value) => code
                .enter_with_byte(&name, about)
                .lda(Operand::immediate(value))
                .sta(Operand::long(INIDISP))
                .jsl(&pause)
                .rtl(),
            LoadSign::Brightness => {
                code.enter_with_byte(&name, about).sta(Operand::long(INIDISP)).php();
                code.ora(Operand::immediate(0_u8)).bmi(&blanks).leave().bind(&blanks).jsl(&pause).leave()
            }
            // Stopping changes CGADD, so it must come before the game's store.
            LoadSign::PaletteAddress => {
                code.enter(&name, about).narrow().pha();
                code.lda(Operand::long(HVBJOY)).bmi(&done).jsl(&pause).bind(&done).pla().plp();
                // Raw bytes, because the store must use whichever accumulator width the game had.
                code.raw(&PALETTE_STORE).rtl()
            }
        };
    }

    /// Emits the routine that stops the effect for a load. The game may call it at any time, even in emulation mode.
    fn pause(&self, code: &mut Code) {
        let [is_off, stays_on, done] = ["is_off", "stays_on", "paused"].map(label);
        code.enter(&label("pause"), "Stops the effect for a load, and changes no register.").clc().xce().php();
        code.keeping_registers(|code| {
            self.branch_unless_started(code, &is_off);
            // Clear HDMAEN, since the load may want our channels for its DMA. That is harmless if the game has no
            // channel enabled, or writes HDMAEN on every frame.
            if !self.rewrites_hdmaen && !self.shares_a_channel() {
                self.load_game_channels(code);
                code.and(Operand::immediate(!self.routines.plan.channel_mask())).bne(&stays_on);
            }
            code.store_byte(Operand::long(HDMAEN), 0_u8).bind(&stays_on).call_subroutine(&label("halt")).bind(&is_off);
            add(code.wide().lda(self.phase()), -i32::from(self.first));
            code.cmp(Operand::immediate(STARTED)).bcs(&done).store_word(self.phase(), self.first).bind(&done);
        });
        code.plp().xce().leave();
    }
}
