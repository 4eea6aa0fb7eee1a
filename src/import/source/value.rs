//! The values that an expression can have.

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

/// A label's address. Only the linker knows its number, so it stays symbolic and is tracked byte by byte through shifts
/// and masks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Address {
    /// The number of the contiguous stretch of output that holds the label. A stretch becomes a run if it has any data.
    pub stretch: usize,
    pub offset: i64,
    /// The part of the address that each byte of the value holds, lowest byte first. `None` is a zero byte.
    pub lanes: [Option<AddressPart>; 4],
    /// For a C array, the size in bytes of one step of each index. Zero for indices that the array does not have.
    pub strides: [u32; 3],
}

impl Address {
    pub const WHOLE: [Option<AddressPart>; 4] =
        [Some(AddressPart::Low), Some(AddressPart::High), Some(AddressPart::Bank), None];
    pub const BYTEWISE: [u32; 3] = [1, 0, 0];

    pub fn at(place: Place) -> Self {
        Self { stretch: place.run, offset: place.offset as i64, lanes: Self::WHOLE, strides: Self::BYTEWISE }
    }

    /// Converts to a place whose `run` is still a stretch number, for the output to resolve.
    pub fn place(&self) -> Place {
        Place { run: self.stretch, offset: usize::try_from(self.offset).unwrap_or(usize::MAX) }
    }

    /// Whether the low two bytes are intact, so that adding to the value still moves along the data.
    pub fn is_pointer(&self) -> bool {
        self.lanes[..2] == Self::WHOLE[..2]
    }

    /// Extracts `count` bytes, starting at byte `first`. A negative `first` shifts left.
    pub fn bytes(self, first: i64, count: usize) -> Self {
        let lane = |index: usize| *self.lanes.get(usize::try_from(first + index as i64).ok()?)?;
        let lanes = std::array::from_fn(|index| lane(index).filter(|_| index < count));
        Self { lanes, strides: Self::BYTEWISE, ..self }
    }
}

/// Why a value cannot be computed: an existing error, or a new cause that has no line number yet.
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

    /// Extracts `count` bytes starting at byte `first`, as the low, high and bank operators do.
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
