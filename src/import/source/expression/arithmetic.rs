//! Computes the results of binary operators and indexing.

use super::super::Dialect;
use super::super::limits::Budget;
use super::super::pass::Pass;
use super::super::value::{Address, Outcome, Value};
use super::MEMBER_COST;
use super::operators::Operator::{self, *};
use std::cmp::Ordering;

const OVERFLOW: &str = "the result does not fit in 64 bits";
const DIVISION_BY_ZERO: &str = "division by zero";

/// Wraps an integer as a value. In C, a bit pattern is an unsigned 32-bit number.
pub fn integer_value(number: i64, is_bits: bool, dialect: Dialect) -> Value {
    match (is_bits, dialect) {
        (false, _) => Value::Int(number),
        (true, Dialect::C) => Value::Bits(number & 0xFFFF_FFFF),
        (true, _) => Value::Bits(number),
    }
}

pub fn apply(operator: Operator, left: &Value, right: &Value, pass: &Pass) -> Outcome {
    match (operator, left, right) {
        (And | Or, ..) => logical(operator, left, right, pass.dialect),
        (_, unknown @ Value::Unknown(_), _) | (_, _, unknown @ Value::Unknown(_)) => Ok(unknown.clone()),
        (Join, Value::List(first), Value::List(second)) => Value::list([&first[..], second].concat()),
        (Repeat, Value::List(members), _) => {
            let length = members.len().saturating_mul(usize::try_from(right.int()?).unwrap_or(0));
            let affordable = pass.meter.spend(Budget::Expansion, length.saturating_mul(MEMBER_COST));
            Value::list(members.iter().cycle().take(if affordable { length } else { 0 }).cloned().collect())
        }
        (Join | Repeat, ..) => Err("`..` and `x` are supported only on lists".into()),
        (_, Value::List(first), Value::List(second)) if first.len() == second.len() => {
            let pairs = first.iter().zip(second.iter());
            Value::list(pairs.map(|(left, right)| apply(operator, left, right, pass)).collect::<Outcome<_>>()?)
        }
        (_, Value::List(_), Value::List(_)) => Err("the lists differ in length".into()),
        (_, Value::List(_), _) => left.each(|member| apply(operator, member, right, pass)),
        (_, _, Value::List(_)) => right.each(|member| apply(operator, left, member, pass)),
        (Equal | Unequal, Value::Text(first), Value::Text(second)) => {
            Ok(Value::truth((first == second) == (operator == Equal)))
        }
        (_, Value::Address(address), _) => {
            on_address(operator, *address, right).map_or_else(|| address_as_number(left), Ok)
        }
        (Add | BitAnd | BitOr, _, Value::Address(_)) => apply(operator, right, left, pass),
        _ => on_numbers(operator, left, right, pass.dialect),
    }
}

/// Returns the error for using a symbolic address as a number.
fn address_as_number(address: &Value) -> Outcome {
    address.int().map(Value::Int)
}

fn logical(operator: Operator, left: &Value, right: &Value, dialect: Dialect) -> Outcome {
    let decided = (left.float()? != 0.0) == (operator == Or);
    let deciding = if decided { left } else { right };
    // 64tass returns the deciding operand itself rather than 0 or 1, and bass does so for the right operand.
    if dialect == Dialect::Tass64 || (dialect == Dialect::Bass && !decided) {
        return Ok(deciding.clone());
    }
    Ok(Value::truth(deciding.float()? != 0.0))
}

fn compare(operator: Operator, order: Ordering) -> Option<Value> {
    Some(Value::truth(match operator {
        Equal => order.is_eq(),
        Unequal => order.is_ne(),
        Less => order.is_lt(),
        AtMost => order.is_le(),
        Greater => order.is_gt(),
        AtLeast => order.is_ge(),
        _ => return None,
    }))
}

/// Applies an operator to a symbolic address. Returns `None` if the result would depend on where the linker puts the
/// data.
fn on_address(operator: Operator, address: Address, right: &Value) -> Option<Value> {
    let stride = i64::from(address.strides[0]);
    if let Value::Address(other) = right {
        let distance = address.offset.checked_sub(other.offset)?;
        let comparable = address.stretch == other.stretch && address.is_pointer() && address.lanes == other.lanes;
        let result = match operator {
            Subtract => distance.checked_div(stride).map(Value::Int),
            _ => compare(operator, distance.cmp(&0)),
        };
        return result.filter(|_| comparable);
    }
    let number = right.int().ok()?;
    let whole_bytes = |bits: i64| (bits % 8 == 0 && (0..32).contains(&bits)).then_some(bits / 8);
    let power_of_256 = || whole_bytes(number.trailing_zeros().into()).filter(|_| number.count_ones() == 1);
    Some(Value::Address(match operator {
        Add | Subtract if address.is_pointer() && stride > 0 => {
            let step = number.checked_mul(if operator == Add { stride } else { -stride })?;
            Address { offset: address.offset.checked_add(step)?, ..address }
        }
        ShiftRight => address.bytes(whole_bytes(number)?, 4),
        ShiftLeft => address.bytes(-whole_bytes(number)?, 4),
        Divide => address.bytes(power_of_256()?, 4),
        Remainder => address.bytes(0, power_of_256()? as usize),
        BitAnd => {
            let mut masked = address;
            for (lane, mask) in masked.lanes.iter_mut().zip(number.to_le_bytes()) {
                match mask {
                    0 => *lane = None,
                    0xFF => {}
                    _ => lane.is_none().then_some(())?,
                }
            }
            masked
        }
        // The FastROM mirror of the same data.
        BitOr if number == 0 || (number == 0x80_0000 && address.lanes == Address::WHOLE) => address,
        _ => return None,
    }))
}

fn on_numbers(operator: Operator, left: &Value, right: &Value, dialect: Dialect) -> Outcome {
    let has_fraction = matches!(left, Value::Real(_)) || matches!(right, Value::Real(_));
    let always_real = matches!(dialect, Dialect::Asar | Dialect::Wla) && matches!(operator, Divide | Power);
    let integral = matches!(operator, ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor)
        || (operator == Remainder && dialect == Dialect::Wla);
    if !integral && (has_fraction || always_real || (operator == Power && right.int()? < 0)) {
        return on_reals(operator, left.float()?, right.float()?, dialect);
    }
    let left_bits = matches!(left, Value::Bits(_));
    let right_bits = matches!(right, Value::Bits(_));
    let is_bits = match operator {
        ShiftLeft | ShiftRight => left_bits,
        _ if dialect == Dialect::C => left_bits || right_bits,
        _ => integral && left_bits && right_bits,
    };
    let left = integer_value(left.int()?, is_bits, dialect).int()?;
    let right = integer_value(right.int()?, is_bits, dialect).int()?;
    match compare(operator, left.cmp(&right)) {
        Some(truth) => Ok(truth),
        None => Ok(integer_value(on_integers(operator, left, right, dialect)?, is_bits, dialect)),
    }
}

fn on_integers(operator: Operator, left: i64, right: i64, dialect: Dialect) -> Outcome<i64> {
    let result = match operator {
        Add => left.checked_add(right),
        Subtract => left.checked_sub(right),
        Multiply => left.checked_mul(right),
        Divide | Remainder if right == 0 => return Err(DIVISION_BY_ZERO.into()),
        Divide | Remainder => left.checked_div(right).map(|quotient| {
            // 64tass rounds down; the others round towards zero.
            let rounds_down = dialect == Dialect::Tass64 && left % right != 0 && (left < 0) != (right < 0);
            let quotient = quotient - i64::from(rounds_down);
            if operator == Divide { quotient } else { left.wrapping_sub(quotient.wrapping_mul(right)) }
        }),
        Power => u32::try_from(right).ok().and_then(|exponent| left.checked_pow(exponent)),
        ShiftLeft | ShiftRight if !(0..64).contains(&right) => return Err(format!("cannot shift by {right}").into()),
        ShiftLeft => Some(left << right).filter(|shifted| shifted >> right == left),
        ShiftRight if dialect == Dialect::Ca65 => Some((left.cast_unsigned() >> right).cast_signed()),
        ShiftRight => Some(left >> right),
        BitAnd => Some(left & right),
        BitOr => Some(left | right),
        BitXor => Some(left ^ right),
        _ if dialect == Dialect::Tass64 && (left == 0 || right == 0) => Some(left | right),
        _ => Some(((left != 0) != (right != 0)).into()),
    };
    Ok(result.ok_or(OVERFLOW)?)
}

fn on_reals(operator: Operator, left: f64, right: f64, dialect: Dialect) -> Outcome {
    Value::real(match operator {
        Add => left + right,
        Subtract => left - right,
        Multiply => left * right,
        Divide | Remainder if right == 0.0 => return Err(DIVISION_BY_ZERO.into()),
        Divide => left / right,
        Remainder if dialect == Dialect::Tass64 => left - (left / right).floor() * right,
        Remainder => left % right,
        Power => left.powf(right),
        _ => {
            let truth = left.partial_cmp(&right).and_then(|order| compare(operator, order));
            return Ok(truth.unwrap_or(Value::truth((left != 0.0) != (right != 0.0))));
        }
    })
}

/// Evaluates `list[index]`, or selects a row of a C array.
pub fn member(value: &Value, index: &Value, dialect: Dialect) -> Outcome {
    match value {
        Value::List(members) => {
            let index = index.int()?;
            let from_start = if index < 0 && dialect == Dialect::Tass64 { index + members.len() as i64 } else { index };
            let member = usize::try_from(from_start).ok().and_then(|index| members.get(index));
            Ok(member.ok_or_else(|| format!("index {index} is outside the list"))?.clone())
        }
        Value::Address(address) if address.strides[1] > 0 => element(value, index).map(|row| match row {
            Value::Address(row) => Value::Address(Address { strides: [row.strides[1], row.strides[2], 0], ..row }),
            other => other,
        }),
        Value::Unknown(_) => Ok(value.clone()),
        _ => Err("reading an element of this value is not supported".into()),
    }
}

/// Evaluates `&array[index]`.
pub fn element(array: &Value, index: &Value) -> Outcome {
    index.int()?;
    match array {
        Value::Address(address) => on_address(Add, *address, index).map_or_else(|| address_as_number(array), Ok),
        _ => array.int().and(Err("only an array can be indexed".into())),
    }
}
