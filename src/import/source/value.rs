//! What an expression can be worth.

use super::{AddressPart, Place, SourceError};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Int(i64),
    /// A bit pattern rather than a quantity: 64tass's `$` and `%` numbers, C's unsigned ones.
    Bits(i64),
    /// Always finite.
    Real(f64),
    Address(Address),
    Text(Rc<str>),
    /// Never holds another list.
    List(Rc<[Value]>),
    Unknown(Arc<SourceError>),
}

/// A label's address, whose number only a linker knows, followed byte by byte through shifts and masks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Address {
    /// The stretch of output between two breaks, which becomes a run if it gets any data.
    pub stretch: usize,
    pub offset: i64,
    /// What each byte of the value holds, lowest first; `None` is zero.
    pub lanes: [Option<AddressPart>; 4],
    /// The bytes that a step of each C array index covers; zero beyond the last index.
    pub strides: [u32; 3],
}

impl Address {
    pub const WHOLE: [Option<AddressPart>; 4] =
        [Some(AddressPart::Low), Some(AddressPart::High), Some(AddressPart::Bank), None];
    pub const BYTEWISE: [u32; 3] = [1, 0, 0];

    pub fn at(place: Place) -> Self {
        Self { stretch: place.run, offset: place.offset as i64, lanes: Self::WHOLE, strides: Self::BYTEWISE }
    }

    /// Its `run` is the number of a stretch, until the output resolves it.
    pub fn place(&self) -> Place {
        Place { run: self.stretch, offset: usize::try_from(self.offset).unwrap_or(usize::MAX) }
    }

    /// Whether adding to the value still means moving along the data.
    pub fn is_pointer(&self) -> bool {
        self.lanes[..2] == Self::WHOLE[..2]
    }

    /// The `count` bytes from byte `first` up. A negative `first` shifts left.
    pub fn bytes(self, first: i64, count: usize) -> Self {
        let lane = |index: usize| *self.lanes.get(usize::try_from(first + index as i64).ok()?)?;
        let lanes = std::array::from_fn(|index| lane(index).filter(|_| index < count));
        Self { lanes, strides: Self::BYTEWISE, ..self }
    }
}

/// Why a value cannot be had: an earlier fault, or a new cause that still needs its line.
pub enum Problem {
    Earlier(Arc<SourceError>),
    New(String),
}

impl<Cause: Into<String>> From<Cause> for Problem {
    fn from(cause: Cause) -> Self {
        Self::New(cause.into())
    }
}

pub type Outcome<T = Value> = Result<T, Problem>;

impl Value {
    pub fn real(number: f64) -> Outcome {
        if number.is_finite() { Ok(Self::Real(number)) } else { Err("the result is not a finite number".into()) }
    }

    pub fn truth(condition: bool) -> Self {
        Self::Int(condition.into())
    }

    pub fn list(values: Vec<Self>) -> Outcome {
        if values.iter().any(|value| matches!(value, Self::List(_))) {
            return Err("lists inside lists are not supported".into());
        }
        Ok(Self::List(values.into()))
    }

    /// The value as a whole number, with any fraction dropped.
    pub fn int(&self) -> Outcome<i64> {
        match self {
            Self::Int(number) | Self::Bits(number) => Ok(*number),
            Self::Real(number) => Ok(*number as i64),
            Self::Text(text) if text.len() == 1 => Ok(text.as_bytes()[0].into()),
            Self::Text(_) => Err("a string is used as a number".into()),
            Self::List(_) => Err("a list is used as a number".into()),
            Self::Address(_) => Err("the value depends on the address at which a label is placed".into()),
            Self::Unknown(fault) => Err(Problem::Earlier(fault.clone())),
        }
    }

    pub fn float(&self) -> Outcome<f64> {
        match self {
            Self::Real(number) => Ok(*number),
            _ => Ok(self.int()? as f64),
        }
    }

    /// The `count` bytes from byte `first` up, as the low, high and bank operators give them.
    pub fn bytes(&self, first: u8, count: u8) -> Outcome {
        match self {
            Self::Address(address) => Ok(Self::Address(address.bytes(first.into(), count.into()))),
            _ => Ok(Self::Int((self.int()? >> (8 * first)) & ((1 << (8 * count)) - 1))),
        }
    }

    /// Applies `change` to each member of a list, or to a value that is not one.
    pub fn each(&self, change: impl Fn(&Self) -> Outcome) -> Outcome {
        match self {
            Self::List(values) => Self::list(values.iter().map(change).collect::<Outcome<_>>()?),
            _ => change(self),
        }
    }

    /// A list's members, or the value itself.
    pub fn members(&self) -> &[Self] {
        match self {
            Self::List(values) => values,
            _ => std::slice::from_ref(self),
        }
    }
}
