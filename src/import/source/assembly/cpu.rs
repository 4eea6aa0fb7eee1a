//! Tracks constants through the 65816's registers, just far enough to see what set-up code stores.

use super::super::output::{DataStore, cell};
use super::super::text::{bracketed, is_among, split_outside};
use super::super::value::{Address, Value};
use super::super::{Cell, Dialect};
use super::Assembler;
use Effect::*;
use Register::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Register {
    A,
    X,
    Y,
    DirectPage,
    /// A word that the previous instruction pushed.
    Pushed,
}

/// The two width flags.
#[derive(Clone, Copy)]
pub enum Size {
    Accumulator,
    Index,
}

/// What an instruction does to the tracked registers.
#[derive(Clone, Copy)]
pub enum Effect {
    Nothing,
    Load(Register),
    /// `None` stores zero.
    Store(Option<Register>),
    Transfer(Register, Register),
    Changes(Register),
    /// Increments or decrements an index register.
    Step(Register),
    Branch,
    /// Changes the accumulator unless it has a memory operand.
    Modifies,
    SwapBytes,
    /// `REP` widens and `SEP` narrows.
    SetWide(bool),
    ChangesWidths,
    ChangesValues,
    BlockMove,
    /// An unconditional jump, so execution does not fall through to the next line.
    Jump,
    Return,
}

pub const MNEMONICS: &[(&str, Effect)] = &[
    (
        "bit clc cld cli clv sec sed sei cmp cpx cpy nop wdm wai stp pei per \
         pha phx phy phb phd phk php plb tcs tas txs trb",
        Nothing,
    ),
    ("bcc bcs beq bmi bne bpl bvc bvs bge blt", Branch),
    ("lda", Load(A)),
    ("ldx", Load(X)),
    ("ldy", Load(Y)),
    ("pea", Load(Pushed)),
    // Setting bits counts as a store, because that is how Super Mario World's channels are enabled.
    ("sta tsb", Store(Some(A))),
    ("stx", Store(Some(X))),
    ("sty", Store(Some(Y))),
    ("stz", Store(None)),
    ("tax", Transfer(A, X)),
    ("tay", Transfer(A, Y)),
    ("txa", Transfer(X, A)),
    ("tya", Transfer(Y, A)),
    ("txy", Transfer(X, Y)),
    ("tyx", Transfer(Y, X)),
    ("tcd tad", Transfer(A, DirectPage)),
    ("pld", Transfer(Pushed, DirectPage)),
    ("adc sbc and eor ora pla tdc tda tsc tsa ina dea", Changes(A)),
    ("plx tsx", Changes(X)),
    ("ply", Changes(Y)),
    ("inx dex", Step(X)),
    ("iny dey", Step(Y)),
    ("asl lsr rol ror inc dec", Modifies),
    ("xba swa", SwapBytes),
    ("rep", SetWide(true)),
    ("sep", SetWide(false)),
    ("plp xce", ChangesWidths),
    ("jsr jsl brk cop mvp", ChangesValues),
    ("mvn", BlockMove),
    ("jmp jml bra brl", Jump),
    ("rts rtl rti", Return),
];

/// Limits memory use. This is far more moves than one copy loop has.
const MAX_MOVES: usize = 64;

/// A register's low and high bytes. `None` is an unknown byte.
type Word = [Option<Cell>; 2];

#[derive(Default)]
pub struct Cpu {
    values: [Word; 5],
    /// Whether the accumulator and the index registers are 16 bits wide, if the source has said so.
    wide: [Option<bool>; 2],
    /// The fallback for `wide`: whether the last immediate load looked like a 16-bit value.
    looked_wide: [bool; 2],
    /// The data that the accumulator was just loaded from, and the index register used.
    loaded_from: Option<(Address, Register)>,
    /// Indexed loads that were then stored. They count as copies if a backward branch puts them in a loop.
    moves: Vec<Move>,
    /// How many times each register was stepped since the last label. `None` if it was overwritten.
    steps: [Option<usize>; 5],
}

struct Move {
    original: Address,
    destination: Value,
    /// The index registers of the load and of the store.
    indices: [Register; 2],
}

impl Register {
    fn size(self) -> usize {
        (if self == A { Size::Accumulator } else { Size::Index }) as usize
    }
}

impl Cpu {
    pub fn forget_values(&mut self) {
        self.values[..DirectPage as usize].fill(Word::default());
    }

    /// Forgets register values, since any label may be a branch target. Also restarts the step counts, unless the label
    /// is inside a loop that has already moved data.
    pub fn reach_label(&mut self) {
        self.forget_values();
        if self.moves.is_empty() {
            self.steps = [Some(0); 5];
        }
    }

    pub fn forget_all(&mut self) {
        *self = Self::default();
    }

    pub fn set_width(&mut self, size: Size, wide: Option<bool>) {
        self.wide[size as usize] = wide;
        if let (Size::Index, Some(false)) = (size, wide) {
            self.values[X as usize][1] = Some(Cell::Byte(0));
            self.values[Y as usize][1] = Some(Cell::Byte(0));
        }
    }

    fn is_wide(&self, register: Register) -> bool {
        matches!(register, DirectPage | Pushed)
            || self.wide[register.size()].unwrap_or(self.looked_wide[register.size()])
    }

    fn set(&mut self, register: Register, [low, high]: Word) {
        self.steps[register as usize] = None;
        let high = match register {
            _ if self.is_wide(register) => high,
            A => self.values[A as usize][1].clone(),
            _ => Some(Cell::Byte(0)),
        };
        self.values[register as usize] = [low, high];
    }

    fn number(&self, register: Register) -> Option<i64> {
        let [Some(Cell::Byte(low)), Some(Cell::Byte(high))] = self.values[register as usize] else { return None };
        Some(u16::from_le_bytes([low, high]).into())
    }
}

/// Strips size hints from an operand. Also returns whether the hint, if any, means more than one byte.
fn without_hints<'a>(mnemonic: &str, operand: &'a str) -> (&'a str, Option<bool>) {
    let is_size = |letter: &str| is_among(letter, "b w l");
    let (operand, hint) = match operand.split_at_checked(2) {
        Some((prefix, rest)) if is_among(prefix, "z: @b") => (rest, "b"),
        Some((prefix, rest)) if is_among(prefix, "a: f: @w @l") => (rest, "w"),
        _ => operand.rsplit_once('.').filter(|(_, hint)| is_size(hint)).unwrap_or((operand, "")),
    };
    let hint = mnemonic.split_once('.').map_or(hint, |(_, suffix)| suffix);
    (operand.trim(), is_size(hint).then(|| !hint.eq_ignore_ascii_case("b")))
}

impl Assembler<'_> {
    pub(super) fn instruction(&mut self, effect: Effect, mnemonic: &str, operand: &str) {
        if !self.in_routine {
            self.pass.registers.begin_routine(&self.last_label, self.pass.meter.line.get());
        }
        self.in_routine = !matches!(effect, Jump | Return);
        match self.pass.unknown_condition.clone() {
            Some(fault) => {
                self.pass.output.gap(fault, &self.pass.meter);
                self.cpu.forget_all();
            }
            None => self.follow(effect, mnemonic, operand),
        }
        self.pass.output.instruction();
    }

    fn follow(&mut self, effect: Effect, mnemonic: &str, operand: &str) {
        let (operand, index) = split_outside(operand, b',').unwrap_or((operand, ""));
        let (operand, hint) = without_hints(mnemonic, operand.trim());
        let indexed_by = if is_among(index.trim(), "y") { Y } else { X };
        let cpu = &mut self.cpu;
        let pushed = std::mem::take(&mut cpu.values[Pushed as usize]);
        let loaded_from = cpu.loaded_from.take();
        match effect {
            Nothing => cpu.loaded_from = loaded_from,
            Branch => {
                cpu.loaded_from = loaded_from;
                self.close_loop(operand);
            }
            Step(register) => {
                cpu.loaded_from = loaded_from;
                cpu.values[register as usize] = Word::default();
                // Asar's `inx #3` repeats the instruction three times.
                let count = operand.strip_prefix('#').and_then(|count| count.parse().ok()).unwrap_or(1);
                cpu.steps[register as usize] = cpu.steps[register as usize].map(|steps| steps.saturating_add(count));
            }
            Load(Pushed) => self.load(Pushed, operand.trim_start_matches('#'), None),
            Load(register) if let Some(immediate) = operand.strip_prefix('#') => self.load(register, immediate, hint),
            Load(A) if !index.is_empty() => {
                cpu.values[A as usize] = Word::default();
                if let Value::Address(data) = self.pass.evaluate_operand(operand) {
                    cpu.loaded_from = Some((data, indexed_by));
                }
            }
            Store(Some(A)) if let Some((original, load_index)) = loaded_from.filter(|_| !index.is_empty()) => {
                cpu.loaded_from = loaded_from;
                cpu.moves.truncate(MAX_MOVES);
                let destination = self.pass.evaluate_operand(operand);
                cpu.moves.push(Move { original, destination, indices: [load_index, indexed_by] });
            }
            Load(register) | Changes(register) => {
                cpu.values[register as usize] = Word::default();
                cpu.steps[register as usize] = None;
            }
            Store(source) => self.store(source, operand, index.trim(), hint),
            Transfer(Pushed, to) => cpu.set(to, pushed),
            Transfer(from, to) => cpu.set(to, cpu.values[from as usize].clone()),
            Modifies if operand.is_empty() || operand.starts_with('#') || is_among(operand, "a") => {
                cpu.values[A as usize] = Word::default();
            }
            Modifies => {}
            SwapBytes => cpu.values[A as usize].swap(0, 1),
            SetWide(wide) => {
                let mask = self.pass.evaluate(operand.trim_start_matches('#')).int().ok();
                for (size, bit) in [(Size::Accumulator, 0x20), (Size::Index, 0x10)] {
                    if mask.is_none_or(|mask| mask & bit != 0) {
                        cpu.set_width(size, mask.map(|_| wide));
                    }
                }
            }
            BlockMove => {
                let destination = match &cpu.values[Y as usize][0] {
                    Some(Cell::Address(place, _)) => Some(Value::Address(Address::at(*place))),
                    _ => cpu.number(Y).map(Value::Int),
                };
                if let (Some(Cell::Address(original, _)), Some(destination)) = (&cpu.values[X as usize][0], destination)
                {
                    self.pass.registers.copy(Address::at(*original), &destination);
                }
                cpu.forget_values();
            }
            ChangesValues => cpu.forget_values(),
            Jump => {
                cpu.forget_values();
                self.close_loop(operand);
            }
            // These assemblers keep the register widths until a directive changes them, and sources rely on that.
            ChangesWidths | Return if matches!(self.pass.dialect, Dialect::Ca65 | Dialect::Wla | Dialect::Tass64) => {
                *cpu = Cpu { wide: cpu.wide, ..Cpu::default() };
            }
            ChangesWidths | Return => cpu.forget_all(),
        }
    }

    /// Handles a branch. If it goes backwards, records as a copy each earlier move whose two indices step together.
    fn close_loop(&mut self, target: &str) {
        let goes_back = || {
            let sign = target.trim_start_matches([':', '?']);
            sign.starts_with(|first: char| first.is_ascii_digit() || "-$*".contains(first))
                || self.pass.is_defined(target)
        };
        if self.cpu.moves.is_empty() || !goes_back() {
            return;
        }
        for Move { original, destination, indices } in std::mem::take(&mut self.cpu.moves) {
            let [read, written] = indices.map(|index| self.cpu.steps[index as usize]);
            if read != Some(0) && (indices[0] == indices[1] || (read.is_some() && read == written)) {
                self.pass.registers.copy(original, &destination);
            }
        }
    }

    fn load(&mut self, register: Register, text: &str, hint: Option<bool>) {
        let value = self.anonymous_reference(text).unwrap_or_else(|| self.pass.evaluate_operand(text));
        let four_digits = text.len() == "$0000".len()
            && text.starts_with('$')
            && text[1..].bytes().all(|byte| byte.is_ascii_hexdigit());
        if register != Pushed {
            // Asar sizes an instruction by how its operand is written.
            let certain = hint.or((four_digits && self.pass.dialect == Dialect::Asar).then_some(true));
            self.cpu.wide[register.size()] = certain.or(self.cpu.wide[register.size()]);
            self.cpu.looked_wide[register.size()] = match &value {
                Value::Address(address) => address.lanes[1].is_some(),
                number => four_digits || number.int().is_ok_and(|number| number > 0xFF),
            };
        }
        self.cpu.set(register, [0, 1].map(|index| cell(&value, index).ok()));
    }

    fn store(&mut self, source: Option<Register>, operand: &str, index: &str, hint: Option<bool>) {
        let is_indirect = ['(', '['].iter().any(|&opening| matches!(bracketed(operand, opening), Some((_, ""))));
        let offset = match index {
            "" => Some(0),
            "x" | "X" => self.cpu.number(X),
            "y" | "Y" => self.cpu.number(Y),
            _ => None,
        };
        if is_indirect {
            return;
        }
        let word =
            source.map_or([0, 0].map(|zero| Some(Cell::Byte(zero))), |source| self.cpu.values[source as usize].clone());
        let width = 1 + usize::from(self.cpu.is_wide(source.unwrap_or(A)));
        let destination = self.pass.evaluate_operand(operand);
        if let Value::Address(data) = destination {
            for (byte, step) in word.into_iter().take(width).zip(0..) {
                let place = Address { offset: data.offset.saturating_add(offset.unwrap_or(0) + step), ..data }.place();
                let line = self.pass.meter.line.get();
                self.pass.registers.store_to_data(DataStore { place, value: offset.and(byte), line });
            }
            return;
        }
        let (Some(offset), Ok(address)) = (offset, destination.int()) else { return };
        let address = match hint.unwrap_or(address > 0xFF) {
            true => address,
            false => self.cpu.number(DirectPage).map_or(address, |page| page + (address & 0xFF)),
        };
        for (byte, step) in word.into_iter().take(width).zip(0..) {
            self.pass.registers.store(address.saturating_add(offset + step), byte);
        }
    }
}
