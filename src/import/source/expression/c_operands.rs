//! The operands that only C has: casts, `&` and `sizeof`.

use super::super::pass::Pass;
use super::super::text::{is_among, split_name};
use super::super::value::{Address, Outcome, Value};
use super::operators::TIGHTEST;
use super::{Evaluator, arithmetic};

/// Returns the size and signedness of the integer type that the words name. Other words, such as attributes, are
/// ignored.
pub fn integer_type<'a>(words: impl Iterator<Item = &'a str>, pass: &Pass) -> Option<(u8, bool)> {
    let mut found = None;
    let mut sign = None;
    let mut longs = 0;
    for word in words {
        match word {
            "unsigned" | "signed" => sign = Some(word == "signed"),
            "int" => found = found.or(pass.types.get(word)),
            "double" => return None,
            _ => found = pass.types.get(word.trim_start_matches("std::")).or(found),
        }
        longs += usize::from(word == "long");
    }
    let (size, signed) = *found.or_else(|| sign.and(pass.types.get("int")))?;
    (longs < 2).then_some((size, sign.unwrap_or(signed)))
}

/// Converts a value to an integer type.
pub fn convert(value: &Value, (size, signed): (u8, bool)) -> Outcome {
    let unused_bits = 64 - 8 * u32::from(size);
    Ok(match value.bytes(0, size)? {
        Value::Int(number) if signed => Value::Int(number << unused_bits >> unused_bits),
        Value::Int(number) if size == 4 => Value::Bits(number),
        other => other,
    })
}

enum Type {
    Integer(u8, bool),
    Real,
    /// Holds the size of the type pointed to, or zero if that is unknown.
    Pointer(u8),
}

impl Evaluator<'_> {
    pub(super) fn c_operand(&mut self) -> Outcome<Option<Value>> {
        let (word, after) = split_name(self.rest, b"");
        let cast = match word {
            "sizeof" => {
                self.rest = after;
                return self.size_of().map(Some);
            }
            "static_cast" | "reinterpret_cast" => self.bracketed_type(after, "<", ">"),
            "" if self.take("&") => return self.address_of().map(Some),
            "" => self.bracketed_type(after, "(", ")"),
            _ if after.starts_with('(') => self.bracketed_type(self.rest, "", ""),
            _ => None,
        };
        let Some(cast) = cast else { return Ok(None) };
        let value = self.expression(TIGHTEST)?;
        Ok(Some(self.result(match (cast, value) {
            (Type::Integer(size, signed), value) => convert(&value, (size, signed)),
            (Type::Real, value) => value.float().map(Value::Real),
            (Type::Pointer(size), Value::Address(address)) => {
                Ok(Value::Address(Address { strides: [size.into(), 0, 0], ..address }))
            }
            (Type::Pointer(_), value) => Ok(value),
        })))
    }

    /// Consumes a type name between `opening` and `closing`, if `text` starts with one.
    fn bracketed_type(&mut self, text: &str, opening: &str, closing: &str) -> Option<Type> {
        let (inner, after) = split_name(text.trim_start().strip_prefix(opening)?, b" *:");
        let after = after.strip_prefix(closing)?;
        let name = inner.trim_end_matches([' ', '*']);
        let is_type_word = |word: &str| {
            is_among(word, "const volatile unsigned signed")
                || self.pass.types.contains_key(word.trim_start_matches("std::"))
        };
        let integer =
            integer_type(name.split_whitespace(), self.pass).filter(|_| name.split_whitespace().all(is_type_word));
        let found = match integer {
            _ if inner.trim_end().ends_with('*') => Type::Pointer(integer.map_or(0, |(size, _)| size)),
            Some((size, signed)) => Type::Integer(size, signed),
            None if matches!(name.trim(), "float" | "double") => Type::Real,
            None => return None,
        };
        self.rest = &self.rest[self.rest.len() - after.len()..];
        Some(found)
    }

    fn address_of(&mut self) -> Outcome {
        let name = self.name()?;
        let mut value = self.symbol(name);
        while self.take("[") {
            let index = self.expression(0)?;
            self.expect("]")?;
            value = self.result(match self.rest.trim_start().starts_with('[') {
                true => arithmetic::member(&value, &index, self.pass.dialect),
                false => arithmetic::element(&value, &index),
            });
        }
        Ok(match value {
            Value::Address(_) | Value::Unknown(_) => value,
            // The user has supplied the address of something that is not in this file.
            _ if self.pass.supplied(name).is_some() => value,
            _ => self.result(Err("the address of a variable is not known".into())),
        })
    }

    fn size_of(&mut self) -> Outcome {
        if let Some(Type::Integer(size, _)) = self.bracketed_type(self.rest, "(", ")") {
            return Ok(Value::Int(size.into()));
        }
        let in_brackets = self.take("(");
        let name = self.name()?;
        let size = match self.symbol(name) {
            Value::Address(array) if self.take("[0]") => Value::Int(array.strides[0].into()),
            _ => self.pass.symbol(&format!("{name}.sizeof")),
        };
        if in_brackets {
            self.expect(")")?;
        }
        Ok(size)
    }
}
