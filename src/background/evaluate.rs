//! The meaning of the built-in operators on values.

use rustc_hash::FxHashSet;

use super::Value;
use crate::logic::{Number, Op};

impl Value {
    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Value::Bool(truth) => Some(*truth),
            _ => None,
        }
    }

    pub fn as_number(&self) -> Option<&Number> {
        match self {
            Value::Number(number) => Some(number),
            _ => None,
        }
    }
}

/// `None` for a quantifier, a zero divisor, and arithmetic on an irrational.
pub fn apply(op: Op, arguments: &[Value]) -> Option<Value> {
    let is_true = |value: &Value| *value == Value::Bool(true);
    Some(Value::Bool(match (op, arguments) {
        (Op::True, _) => true,
        (Op::False, _) => false,
        (Op::Not, [a]) => !is_true(a),
        (Op::And, _) => arguments.iter().all(is_true),
        (Op::Or, _) => arguments.iter().any(is_true),
        (Op::Implies, [a, b]) => !is_true(a) || is_true(b),
        (Op::Eq, [a, b]) => a == b,
        (Op::Distinct, _) => arguments.iter().collect::<FxHashSet<_>>().len() == arguments.len(),
        (Op::Ite, [condition, a, b]) => return Some(if is_true(condition) { a } else { b }.clone()),
        (Op::IsInt | Op::IsRat, [Value::Irrational(_)]) => false,
        (Op::Less | Op::LessEq, [a, b]) => op.test(&[a.as_number()?, b.as_number()?])?,
        (Op::IsInt | Op::IsRat, [a]) => op.test(&[a.as_number()?])?,
        (_, [a]) => return op.apply(&[a.as_number()?]).map(Value::Number),
        (_, [a, b]) => return op.apply(&[a.as_number()?, b.as_number()?]).map(Value::Number),
        _ => return None,
    }))
}
