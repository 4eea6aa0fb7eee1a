//! The small part of C that the GBA's and DS's routines are written in, as typed data. It is printed as C for an
//! export, and compiled to ARM for the demo ROM.

use std::ops;

use crate::asm::Label;

/// The type that a pointer points to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Element {
    Halfword,
    /// A signed halfword.
    Signed,
    Word,
    /// The address of constant halfwords.
    Address,
}

/// The type of an expression: an `int`, or a pointer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Number,
    ReadOnly(Element),
    Writable(Element),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Less,
    AtLeast,
    Equal,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Expression {
    Number(i32),
    Hex(u32),
    Variable(Label, Kind),
    /// The address of an array.
    Array(Label, Kind),
    /// A register, or a variable of the game's.
    Volatile(u32, Element),
    /// An array and an index into it.
    Item(Box<[Expression; 2]>),
    /// As in C, a number that is added to a pointer counts elements, not bytes.
    Binary(Operator, Box<[Expression; 2]>),
    /// The first operand, clamped between 0 and the second.
    Clamp(Box<[Expression; 2]>),
    Cast(Kind, Box<Expression>),
}

#[derive(Debug, Clone)]
pub enum Statement {
    Comment(&'static str),
    Declare(Label, Expression),
    Assign(Expression, Expression),
    If(Expression, Vec<Statement>, Vec<Statement>),
    While(Expression, Vec<Statement>),
    /// Counts a new variable from the first bound up to, but not including, the second.
    For(Label, [Expression; 2], Vec<Statement>),
}

impl Element {
    pub fn bytes(self) -> usize {
        match self {
            Self::Halfword | Self::Signed => 2,
            Self::Word | Self::Address => 4,
        }
    }
}

impl Kind {
    pub fn element(self) -> Option<Element> {
        match self {
            Self::Number => None,
            Self::ReadOnly(element) | Self::Writable(element) => Some(element),
        }
    }
}

impl From<i32> for Expression {
    fn from(number: i32) -> Self {
        Self::Number(number)
    }
}

impl From<usize> for Expression {
    fn from(count: usize) -> Self {
        Self::Number(count as i32)
    }
}

impl From<&Expression> for Expression {
    fn from(other: &Expression) -> Self {
        other.clone()
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $operator:ident),*) => {$(
        impl<T: Into<Expression>> ops::$name<T> for Expression {
            type Output = Expression;

            fn $method(self, other: T) -> Expression {
                self.with(Operator::$operator, other)
            }
        }

        impl<T: Into<Expression>> ops::$name<T> for &Expression {
            type Output = Expression;

            fn $method(self, other: T) -> Expression {
                self.clone().with(Operator::$operator, other)
            }
        }
    )*};
}

operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Shl shl ShiftLeft, Shr shr ShiftRight, BitAnd bitand And, BitOr bitor Or);

impl Expression {
    pub fn number(name: &Label) -> Self {
        Self::Variable(name.clone(), Kind::Number)
    }

    /// Applies an operator. Constants are folded and no-ops dropped, so that the C reads as if written by hand.
    pub fn with(self, operator: Operator, other: impl Into<Self>) -> Self {
        use Operator::{Add, Multiply, ShiftLeft, ShiftRight, Subtract};
        match (self, operator, other.into()) {
            (Self::Number(first), Add, Self::Number(second)) => Self::Number(first + second),
            (Self::Number(first), Subtract, Self::Number(second)) => Self::Number(first - second),
            (Self::Number(first), Multiply, Self::Number(second)) => Self::Number(first * second),
            (value, Add | Subtract | ShiftLeft | ShiftRight, Self::Number(0))
            | (value, Multiply, Self::Number(1))
            | (Self::Number(0), Add, value) => value,
            (value, Add, Self::Number(number @ ..0)) => value.with(Subtract, -number),
            (value, Subtract, Self::Number(number @ ..0)) => value.with(Add, -number),
            (first, _, second) => Self::Binary(operator, Box::new([first, second])),
        }
    }

    pub fn less(&self, other: impl Into<Self>) -> Self {
        self.clone().with(Operator::Less, other)
    }

    pub fn at_least(&self, other: impl Into<Self>) -> Self {
        self.clone().with(Operator::AtLeast, other)
    }

    pub fn equals(&self, other: impl Into<Self>) -> Self {
        self.clone().with(Operator::Equal, other)
    }

    pub fn at(&self, index: impl Into<Self>) -> Self {
        Self::Item(Box::new([self.clone(), index.into()]))
    }

    pub fn clamped(self, most: impl Into<Self>) -> Self {
        Self::Clamp(Box::new([self, most.into()]))
    }

    pub fn set(&self, value: impl Into<Self>) -> Statement {
        Statement::Assign(self.clone(), value.into())
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Variable(_, kind) | Self::Array(_, kind) | Self::Cast(kind, _) => *kind,
            Self::Item(_) if self.element() == Some(Element::Address) => Kind::ReadOnly(Element::Halfword),
            Self::Binary(_, operands) => operands[0].kind(),
            Self::Number(_) | Self::Hex(_) | Self::Volatile(..) | Self::Item(_) | Self::Clamp(_) => Kind::Number,
        }
    }

    /// The element type, if the expression is an array item or a volatile access.
    pub fn element(&self) -> Option<Element> {
        match self {
            Self::Volatile(_, element) => Some(*element),
            Self::Item(operands) => operands[0].kind().element(),
            _ => None,
        }
    }
}

/// A list of statements under construction.
#[derive(Debug, Clone, Default)]
pub struct Block(pub Vec<Statement>);

impl Block {
    pub fn of(write: impl FnOnce(&mut Self)) -> Vec<Statement> {
        let mut block = Self::default();
        write(&mut block);
        block.0
    }

    pub fn push(&mut self, statement: Statement) {
        self.0.push(statement);
    }

    pub fn declare(&mut self, name: &str, value: impl Into<Expression>) -> Expression {
        let (name, value) = (Label::new(name), value.into());
        let variable = Expression::Variable(name.clone(), value.kind());
        self.push(Statement::Declare(name, value));
        variable
    }

    /// Declares a variable that is never changed. A literal is returned as it is, with no declaration.
    pub fn name(&mut self, name: &str, value: Expression) -> Expression {
        if let Expression::Number(_) = value { value } else { self.declare(name, value) }
    }

    pub fn when(&mut self, condition: Expression, write: impl FnOnce(&mut Self)) {
        self.push(Statement::If(condition, Self::of(write), Vec::new()));
    }

    pub fn repeat_while(&mut self, condition: Expression, write: impl FnOnce(&mut Self)) {
        self.push(Statement::While(condition, Self::of(write)));
    }

    pub fn count(&mut self, name: &str, range: [Expression; 2], write: impl FnOnce(&mut Self, &Expression)) {
        let name = Label::new(name);
        let body = Self::of(|body| write(body, &Expression::number(&name)));
        self.push(Statement::For(name, range, body));
    }
}
