//! How each dialect spells its operators, and how tightly they bind.

use super::super::Dialect;
use super::super::pass::Pass;
use super::super::text::{split_name, strip_prefix_any_case};
use super::super::value::{Address, Outcome, Value};
use Operator::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
    Xor,
    Join,
    Repeat,
}

impl Operator {
    pub fn is_right_associative(self, dialect: Dialect) -> bool {
        self == Power && dialect == Dialect::Tass64
    }
}

/// Operators grouped by precedence, from the loosest to the tightest.
type Levels = &'static [&'static [Operator]];

const COMPARISONS: &[Operator] = &[Equal, Unequal, Less, AtMost, Greater, AtLeast];
const EQUALITY: &[Operator] = &[Equal, Unequal];
const ORDER: &[Operator] = &[Less, AtMost, Greater, AtLeast];
const SHIFTS: &[Operator] = &[ShiftLeft, ShiftRight];
const SUMS: &[Operator] = &[Add, Subtract];
const PRODUCTS: &[Operator] = &[Multiply, Divide, Remainder];

const ASAR_LEFT_TO_RIGHT: Levels = &[
    &[Or, And],
    COMPARISONS,
    &[Add, Subtract, Multiply, Divide, Remainder, Power, ShiftLeft, ShiftRight, BitAnd, BitOr, BitXor],
];
const ASAR: Levels = &[&[Or, And], COMPARISONS, &[BitAnd, BitOr, BitXor], SHIFTS, SUMS, PRODUCTS, &[Power]];
const CA65: Levels = &[
    &[Or],
    &[And, Xor],
    COMPARISONS,
    &[Add, Subtract, BitOr],
    &[Multiply, Divide, Remainder, BitAnd, BitXor, ShiftLeft, ShiftRight],
];
/// WLA-DX adds only a power operator, beside multiplication.
const C_AND_WLA: Levels = &[
    &[Or],
    &[And],
    &[BitOr],
    &[BitXor],
    &[BitAnd],
    EQUALITY,
    ORDER,
    SHIFTS,
    SUMS,
    &[Multiply, Divide, Remainder, Power],
];
const BASS: Levels = &[&[Or], &[And], EQUALITY, ORDER, &[BitOr], &[BitXor], &[BitAnd], SHIFTS, SUMS, PRODUCTS];
const TASS: Levels = &[
    &[Or],
    &[Xor],
    &[And],
    COMPARISONS,
    &[BitOr],
    &[BitXor],
    &[BitAnd],
    SHIFTS,
    SUMS,
    PRODUCTS,
    &[Power],
    &[Join],
    &[Repeat],
];

const CA65_WORDS: [(&str, Operator); 9] = [
    ("mod", Remainder),
    ("shl", ShiftLeft),
    ("shr", ShiftRight),
    ("bitand", BitAnd),
    ("bitor", BitOr),
    ("bitxor", BitXor),
    ("and", And),
    ("or", Or),
    ("xor", Xor),
];

/// Reads a binary operator. Returns it with its precedence level, counted from 1, and the text after it.
pub fn binary<'a>(text: &'a str, pass: &Pass) -> Option<(Operator, u8, &'a str)> {
    let (operator, length) = match (pass.dialect, text.as_bytes()) {
        (Dialect::Ca65, [b'.', ..]) => {
            let (word, _) = split_name(&text[1..], b"");
            (CA65_WORDS.iter().find(|(name, _)| word.eq_ignore_ascii_case(name))?.1, word.len() + 1)
        }
        (Dialect::Wla, [b'^', ..]) => (Power, 1),
        (Dialect::Wla, [b'#', ..]) => (Remainder, 1),
        (Dialect::Wla, [b'~', ..]) => (BitXor, 1),
        (Dialect::Wla, [b'%', ..]) => return None,
        (Dialect::Asar | Dialect::Tass64, [b'*', b'*', ..]) => (Power, 2),
        (Dialect::Tass64, [b'^', b'^', ..]) => (Xor, 2),
        (Dialect::Tass64, [b'.', b'.', ..]) => (Join, 2),
        (Dialect::Tass64, [b'x', b' ', ..]) => (Repeat, 1),
        (Dialect::Ca65 | Dialect::Tass64, [b'<', b'>', ..]) | (_, [b'!', b'=', ..]) => (Unequal, 2),
        (_, [b'=', b'=', ..]) => (Equal, 2),
        (Dialect::Asar | Dialect::Ca65 | Dialect::Tass64, [b'=', ..]) => (Equal, 1),
        (_, [b'<', b'<', ..]) => (ShiftLeft, 2),
        (_, [b'>', b'>', ..]) => (ShiftRight, 2),
        (_, [b'<', b'=', ..]) => (AtMost, 2),
        (_, [b'>', b'=', ..]) => (AtLeast, 2),
        (_, [b'&', b'&', ..]) => (And, 2),
        (_, [b'|', b'|', ..]) => (Or, 2),
        (_, [symbol, ..]) => {
            let singles = [Add, Subtract, Multiply, Divide, Remainder, BitAnd, BitOr, BitXor, Less, Greater];
            (singles[b"+-*/%&|^<>".iter().position(|single| single == symbol)?], 1)
        }
        (_, []) => return None,
    };
    let levels = match pass.dialect {
        Dialect::Asar if pass.asar_math.precedence => ASAR,
        Dialect::Asar => ASAR_LEFT_TO_RIGHT,
        Dialect::Ca65 => CA65,
        Dialect::Wla | Dialect::C => C_AND_WLA,
        Dialect::Tass64 => TASS,
        Dialect::Bass => BASS,
    };
    let level = levels.iter().position(|level| level.contains(&operator))?;
    Some((operator, level as u8 + 1, &text[length..]))
}

#[derive(Clone, Copy)]
pub enum Prefix {
    Plus,
    Negate,
    Complement,
    Not,
    /// Extracts bytes: the index of the first byte, and the byte count.
    Bytes(u8, u8),
    SwapBytes,
}

/// Binds more tightly than any binary operator.
pub const TIGHTEST: u8 = u8::MAX;
/// Takes the whole expression that follows.
const LOOSEST: u8 = 1;
/// The level of `**` in [`TASS`].
const TASS_POWER: u8 = 11;

/// Reads a prefix operator. Returns it with the precedence level of its operand, and the text after it.
pub fn prefix(text: &str, dialect: Dialect) -> Option<(Prefix, u8, &str)> {
    let own: &[(&str, Prefix, u8)] = match dialect {
        Dialect::Asar => &[("<:", Prefix::Bytes(2, 2), TIGHTEST)],
        Dialect::Ca65 => &[
            ("<", Prefix::Bytes(0, 1), TIGHTEST),
            (">", Prefix::Bytes(1, 1), TIGHTEST),
            ("^", Prefix::Bytes(2, 1), TIGHTEST),
            ("!", Prefix::Not, LOOSEST),
            (".not", Prefix::Not, LOOSEST),
            (".bitnot", Prefix::Complement, TIGHTEST),
        ],
        Dialect::Wla => &[
            ("<", Prefix::Bytes(0, 1), TIGHTEST),
            (">", Prefix::Bytes(1, 1), TIGHTEST),
            (":", Prefix::Bytes(2, 1), TIGHTEST),
            ("!", Prefix::Not, TIGHTEST),
        ],
        Dialect::Tass64 => &[
            ("<>", Prefix::Bytes(0, 2), LOOSEST),
            (">`", Prefix::Bytes(1, 2), LOOSEST),
            ("><", Prefix::SwapBytes, LOOSEST),
            ("<", Prefix::Bytes(0, 1), LOOSEST),
            (">", Prefix::Bytes(1, 1), LOOSEST),
            ("`", Prefix::Bytes(2, 1), LOOSEST),
            ("!", Prefix::Not, TASS_POWER),
        ],
        Dialect::Bass | Dialect::C => &[("!", Prefix::Not, TIGHTEST)],
    };
    let level = if dialect == Dialect::Tass64 { TASS_POWER } else { TIGHTEST };
    let shared = [("-", Prefix::Negate, level), ("+", Prefix::Plus, level), ("~", Prefix::Complement, level)];
    own.iter()
        .chain(&shared)
        .find_map(|&(spelling, prefix, level)| Some((prefix, level, strip_prefix_any_case(text, spelling)?)))
}

impl Prefix {
    pub fn apply(self, value: &Value, dialect: Dialect) -> Outcome {
        let same_kind = |number| super::arithmetic::integer_value(number, matches!(value, Value::Bits(_)), dialect);
        match (self, value) {
            (Self::Plus, _) => Ok(value.clone()),
            (Self::Negate, Value::Real(number)) => Ok(Value::Real(-number)),
            (Self::Negate, _) => Ok(same_kind(value.int()?.wrapping_neg())),
            (Self::Complement, _) => Ok(same_kind(!value.int()?)),
            (Self::Not, _) => Ok(Value::truth(value.float()? == 0.0)),
            (Self::Bytes(first, count), _) => value.bytes(first, count),
            (Self::SwapBytes, Value::Address(address)) => {
                Ok(Value::Address(Address { lanes: [address.lanes[1], address.lanes[0], None, None], ..*address }))
            }
            (Self::SwapBytes, _) => Ok(Value::Bits((value.int()? as u16).swap_bytes().into())),
        }
    }
}
