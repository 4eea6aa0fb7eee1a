//! `Code`, which builds a routine one instruction at a time.
//!
//! [`Code`] tracks the processor's state as instructions are added. A routine only says how wide it wants the
//! accumulator: REP and SEP are inserted just before an instruction needs them, and wherever two paths meet with
//! different widths. An immediate operand takes the accumulator's width, and a stack slot's offset is adjusted for the
//! pushes and pulls since the slot was created.

use std::collections::HashMap;

use super::{Instruction, Label, Line, Mnemonic, Mode, Value, Width};

/// The M and X flags in the status register.
const NARROW_ACCUMULATOR: u8 = 0x20;
const NARROW_INDEX: u8 = 0x10;

/// A value on the stack, identified by the stack's depth just after it was pushed.
#[derive(Debug, Clone, Copy)]
pub struct Slot(usize);

/// The stack slots of the status and program counter that an interrupt pushed.
#[derive(Debug, Clone, Copy)]
pub struct InterruptFrame {
    pub status: Slot,
    pub pc: Slot,
}

#[derive(Debug, Clone)]
pub enum Operand {
    Immediate(Value),
    Direct(u8),
    /// A 16-bit address in the data bank.
    Absolute(u16),
    /// `offset,y`: an offset from the address in Y, in the data bank.
    AtY(u16),
    Long(Value),
    LongX(Value),
    Stack(Slot),
    /// `(slot,s),y`: Y bytes after the address held in a stack slot, in the data bank.
    ViaStack(Slot),
}

impl Operand {
    pub fn immediate(value: impl Into<Value>) -> Self {
        Self::Immediate(value.into())
    }

    /// A 24-bit address, which works whatever the data bank is.
    pub fn long(address: u32) -> Self {
        Self::Long(Value::Number(address))
    }
}

impl From<Slot> for Operand {
    fn from(slot: Slot) -> Self {
        Self::Stack(slot)
    }
}

impl From<&Label> for Operand {
    fn from(variable: &Label) -> Self {
        variable.at(0)
    }
}

/// The processor state that is known at one point in a routine.
#[derive(Debug, Clone, Copy, Default)]
struct State {
    /// The accumulator's width, which is unknown just after a game has called a routine.
    accumulator: Option<Width>,
    has_wide_index: bool,
    /// The number of bytes that the routine has pushed.
    depth: usize,
}

pub struct Code {
    lines: Vec<Line>,
    size: usize,
    /// The accumulator width for the next instructions. No REP or SEP is emitted until one of them needs it.
    wanted: Width,
    /// `None` after a jump or a return, until a label.
    state: Option<State>,
    /// The state at each label that has been bound or branched to.
    labels: HashMap<Label, State>,
}

/// Defines a method for each instruction, grouped by the kind of operand.
macro_rules! instructions {
    (with_operand: $($name:ident $mnemonic:ident),*) => {$(
        pub fn $name(&mut self, operand: impl Into<Operand>) -> &mut Self {
            self.with_operand(Mnemonic::$mnemonic, operand.into())
        }
    )*};
    (branch: $($name:ident $mnemonic:ident),*) => {$(
        pub fn $name(&mut self, target: &Label) -> &mut Self {
            self.branch(Mnemonic::$mnemonic, target)
        }
    )*};
    (push: $($name:ident $mnemonic:ident),*) => {$(
        pub fn $name(&mut self) -> Slot {
            self.add(Mnemonic::$mnemonic, Mode::Implied, Value::Number(0));
            Slot(self.state().depth)
        }
    )*};
    ($mode:ident: $($name:ident $mnemonic:ident),*) => {$(
        pub fn $name(&mut self) -> &mut Self {
            self.add(Mnemonic::$mnemonic, Mode::$mode, Value::Number(0))
        }
    )*};
}

impl Code {
    instructions!(with_operand: adc Adc, and And, bit Bit, cmp Cmp, cpx Cpx, eor Eor, lda Lda, ldx Ldx, ldy Ldy);
    instructions!(with_operand: ora Ora, sbc Sbc, sta Sta);
    instructions!(branch: bcc Bcc, bcs Bcs, beq Beq, bmi Bmi, bne Bne, bpl Bpl, bra Bra, bvc Bvc);
    instructions!(push: pha Pha, phb Phb, phx Phx, phy Phy);
    instructions!(Accumulator: asl Asl, lsr Lsr, rol Rol);
    instructions!(Implied: clc Clc, dex Dex, inx Inx, iny Iny, pla Pla, plb Plb, plx Plx, ply Ply, rti Rti);
    instructions!(Implied: sec Sec, sei Sei, tax Tax, tay Tay, txa Txa, txs Txs, tya Tya, xba Xba, xce Xce);
    instructions!(Implied: cli Cli, nop Nop, php Php, plp Plp);

    /// Code that starts with registers of unknown width.
    pub fn new() -> Self {
        Self { lines: Vec::new(), size: 0, wanted: Width::Word, state: Some(State::default()), labels: HashMap::new() }
    }

    /// Code that starts with an accumulator of this width, and with 16-bit X and Y.
    pub fn continuing(accumulator: Width) -> Self {
        let state = State { accumulator: Some(accumulator), has_wide_index: true, depth: 0 };
        Self { wanted: accumulator, state: Some(state), ..Self::new() }
    }

    pub fn into_lines(self) -> Vec<Line> {
        self.lines
    }

    /// The size of the machine code so far, in bytes.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Selects a 16-bit accumulator for the following instructions.
    pub fn wide(&mut self) -> &mut Self {
        self.wanted = Width::Word;
        self
    }

    /// Selects an 8-bit accumulator for the following instructions.
    pub fn narrow(&mut self) -> &mut Self {
        self.wanted = Width::Byte;
        self
    }

    /// Emits any REP or SEP now, so that the accumulator has the selected width and X and Y have 16 bits.
    pub fn apply_widths(&mut self) -> &mut Self {
        self.set_widths(Some(self.wanted), true);
        self
    }

    /// Puts a comment on the last instruction.
    pub fn comment(&mut self, reason: impl Into<String>) -> &mut Self {
        if let Some(Line::Instruction(_, comment)) = self.lines.last_mut() {
            *comment = reason.into();
        }
        self
    }

    /// Adds a comment line, to introduce the following instructions.
    pub fn comment_line(&mut self, text: impl Into<String>) -> &mut Self {
        self.lines.push(Line::Comment(text.into()));
        self
    }

    pub fn store_byte(&mut self, place: impl Into<Operand>, value: impl Into<Value>) -> &mut Self {
        self.narrow().lda(Operand::immediate(value)).sta(place)
    }

    pub fn store_word(&mut self, place: impl Into<Operand>, value: impl Into<Value>) -> &mut Self {
        self.wide().lda(Operand::immediate(value)).sta(place)
    }

    /// Adds an instruction that is already encoded. It must not change the stack depth or any register width.
    pub fn raw(&mut self, instruction: &[u8]) -> &mut Self {
        self.size += instruction.len();
        self.lines.push(Line::Bytes(instruction.to_vec(), String::new()));
        self
    }

    /// Places a label here. Code that falls through to it switches to the widths that earlier branches to it had.
    pub fn bind(&mut self, label: &Label) -> &mut Self {
        match (self.labels.get(label).copied(), self.state) {
            (Some(branched), Some(_)) => self.join(branched),
            (Some(branched), None) => self.resume_at_label(branched),
            // No branch has used the label yet, so it starts a loop. Set the widths first, so that the loop does not
            // repeat that on every pass.
            (None, _) => self.set_widths(Some(self.wanted), true),
        }
        let known = self.labels.get(label).copied().unwrap_or(self.state());
        self.state = Some(known);
        self.labels.insert(label.clone(), known);
        self.lines.push(Line::Label(label.clone()));
        self
    }

    /// Starts a routine that a game calls with JSL, with registers of any width. It ends with [`Self::leave`].
    pub fn enter(&mut self, label: &Label, about: &str) -> &mut Self {
        self.begin_routine(label, about, State::default());
        self.add(Mnemonic::Php, Mode::Implied, Value::Number(0))
    }

    pub fn leave(&mut self) -> &mut Self {
        self.add(Mnemonic::Plp, Mode::Implied, Value::Number(0)).rtl()
    }

    /// Adds a routine that only returns, for an entry point that games call but this export does not need.
    pub fn empty_routine(&mut self, label: &Label, about: &str) -> &mut Self {
        self.begin_routine(label, about, State::default());
        self.rtl()
    }

    /// Calls a routine that [`Self::enter`] started.
    pub fn jsl(&mut self, routine: &Label) -> &mut Self {
        self.add(Mnemonic::Jsl, Mode::Long, Value::Address(routine.clone(), 0))
    }

    /// Starts a subroutine, which is called and returns with every register at 16 bits.
    pub fn enter_subroutine(&mut self, label: &Label, about: &str) -> &mut Self {
        self.begin_routine(label, about, State { accumulator: Some(Width::Word), has_wide_index: true, depth: 0 });
        self.lines.push(Line::Accumulator(Width::Word));
        self.wide()
    }

    pub fn leave_subroutine(&mut self) -> &mut Self {
        self.wide().apply_widths().rtl()
    }

    pub fn call_subroutine(&mut self, subroutine: &Label) -> &mut Self {
        self.wide().apply_widths().jsl(subroutine)
    }

    /// Starts a routine that is called with JSL and an 8-bit accumulator. It does not save the status register.
    pub fn enter_with_byte(&mut self, label: &Label, about: &str) -> &mut Self {
        self.begin_routine(label, about, State { accumulator: Some(Width::Byte), ..State::default() });
        self.narrow()
    }

    /// Starts the handler of an interrupt in native mode, with registers of any width.
    pub fn enter_interrupt(&mut self, label: &Label, about: &str) -> InterruptFrame {
        self.begin_routine(label, about, State { depth: 4, ..State::default() });
        InterruptFrame { status: Slot(4), pc: Slot(3) }
    }

    /// Pushes an interrupt's stack frame, so that an RTI continues at `target`, which must be in this bank.
    pub fn push_return(&mut self, target: &Label) -> &mut Self {
        self.add(Mnemonic::Phk, Mode::Implied, Value::Number(0)).add(Mnemonic::Pea, Mode::Absolute, target.low()).php()
    }

    /// Saves all 16 bits of A, X and Y on the stack around the code that `body` adds.
    pub fn keeping_registers(&mut self, body: impl FnOnce(&mut Self)) -> &mut Self {
        self.wide().pha();
        self.phx();
        self.phy();
        body(self);
        self.wide().ply().plx().pla()
    }

    /// Like [`Self::jsl`], for a routine at a known address.
    pub fn jsl_at(&mut self, address: u32) -> &mut Self {
        self.add(Mnemonic::Jsl, Mode::Long, Value::Number(address))
    }

    pub fn jml(&mut self, address: u32) -> &mut Self {
        self.add(Mnemonic::Jml, Mode::Long, Value::Number(address))
    }

    pub fn jml_to(&mut self, target: &Label) -> &mut Self {
        self.add(Mnemonic::Jml, Mode::Long, Value::Address(target.clone(), 0))
    }

    pub fn rtl(&mut self) -> &mut Self {
        debug_assert_eq!(self.state().depth, 0, "a routine returns with bytes left on the stack");
        self.add(Mnemonic::Rtl, Mode::Implied, Value::Number(0))
    }

    fn begin_routine(&mut self, label: &Label, about: &str, state: State) {
        self.lines.extend([Line::Blank, Line::Comment(about.to_owned()), Line::Label(label.clone())]);
        self.state = Some(state);
    }

    fn state(&self) -> State {
        debug_assert!(self.state.is_some(), "this instruction is unreachable");
        self.state.unwrap_or_default()
    }

    fn with_operand(&mut self, mnemonic: Mnemonic, operand: Operand) -> &mut Self {
        let offset = |Slot(depth)| Value::from(self.state().depth + 1 - depth);
        let (mode, value) = match operand {
            Operand::Immediate(value) if mnemonic.uses_index() || self.wanted == Width::Word => {
                (Mode::Immediate16, value)
            }
            Operand::Immediate(value) => (Mode::Immediate8, value),
            Operand::Direct(address) => (Mode::Direct, address.into()),
            Operand::Absolute(address) => (Mode::Absolute, address.into()),
            Operand::AtY(offset) => (Mode::AbsoluteY, offset.into()),
            Operand::Long(value) => (Mode::Long, value),
            Operand::LongX(value) => (Mode::LongX, value),
            Operand::Stack(slot) => (Mode::Stack, offset(slot)),
            Operand::ViaStack(slot) => (Mode::ViaStack, offset(slot)),
        };
        self.add(mnemonic, mode, value)
    }

    fn branch(&mut self, mnemonic: Mnemonic, target: &Label) -> &mut Self {
        match self.labels.get(target).copied() {
            Some(known) => self.join(known),
            None => drop(self.labels.insert(target.clone(), self.state())),
        }
        self.add(mnemonic, Mode::Relative, Value::Address(target.clone(), 0))
    }

    /// Switches this path to the widths of another path that it joins. This is safe before a branch, because REP and
    /// SEP do not change the condition flags here.
    fn join(&mut self, other: State) {
        debug_assert_eq!(self.state().depth, other.depth, "two paths meet with different stacks");
        self.set_widths(other.accumulator, other.has_wide_index);
    }

    /// Continues at a label that is reached only by branches, with the state that they had.
    fn resume_at_label(&mut self, state: State) {
        self.lines.extend(state.accumulator.map(Line::Accumulator));
        self.state = Some(state);
    }

    fn set_widths(&mut self, accumulator: Option<Width>, needs_wide_index: bool) {
        let mut state = self.state();
        let change = accumulator.filter(|&width| state.accumulator != Some(width));
        let widens = change == Some(Width::Word);
        // The first REP widens X and Y as well, which saves a second REP later.
        let widens_index = !state.has_wide_index && (needs_wide_index || widens);
        let cleared = if widens { NARROW_ACCUMULATOR } else { 0 } | if widens_index { NARROW_INDEX } else { 0 };
        if cleared != 0 {
            self.push(Mnemonic::Rep, Mode::Flags, cleared.into());
        }
        if change == Some(Width::Byte) {
            self.push(Mnemonic::Sep, Mode::Flags, NARROW_ACCUMULATOR.into());
        }
        self.lines.extend(change.map(Line::Accumulator));
        state.accumulator = change.or(state.accumulator);
        state.has_wide_index |= widens_index;
        self.state = Some(state);
    }

    fn add(&mut self, mnemonic: Mnemonic, mode: Mode, value: Value) -> &mut Self {
        use Mnemonic::*;
        let is_indexed = matches!(mode, Mode::AbsoluteY | Mode::LongX | Mode::ViaStack);
        self.set_widths(mnemonic.depends_on_accumulator().then_some(self.wanted), is_indexed || mnemonic.uses_index());
        // Parts of a routine are generated separately, so one may end with TAX and the next start with TXA. The TXA is
        // then redundant.
        let is_after_tax = matches!(self.lines.last(), Some(Line::Instruction(Instruction { mnemonic: Tax, .. }, _)));
        if mnemonic == Txa && is_after_tax && self.wanted == Width::Word {
            return self;
        }
        self.push(mnemonic, mode, value);
        let mut state = self.state();
        let accumulator_bytes = if self.wanted == Width::Word { 2 } else { 1 };
        match mnemonic {
            Pha => state.depth += accumulator_bytes,
            Pla => state.depth -= accumulator_bytes,
            Phx | Phy | Pea => state.depth += 2,
            Plx | Ply => state.depth -= 2,
            Phb | Phk | Php => state.depth += 1,
            Plb => state.depth -= 1,
            Plp => state = State { depth: state.depth - 1, ..State::default() },
            _ => {}
        }
        self.state = (!mnemonic.never_falls_through()).then_some(state);
        self
    }

    fn push(&mut self, mnemonic: Mnemonic, mode: Mode, value: Value) {
        debug_assert!(mnemonic.opcode(mode).is_some(), "there is no {mnemonic:?} in mode {mode:?}");
        self.size += 1 + mode.operand_bytes();
        self.lines.push(Line::Instruction(Instruction { mnemonic, mode, value }, String::new()));
    }
}
