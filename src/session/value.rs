//! The values that a session's model gives to a program.

use crate::logic::{SymbolKind, Term, deep};
use crate::syntax::smtlib::Script;

/// The value of a term in a model.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Value {
    /// A truth value.
    Bool(bool),
    /// An integer or a real, in lowest terms and of any size, in decimal digits.
    Number {
        /// With its sign.
        numerator: String,
        /// Positive.
        denominator: String,
    },
    /// A real that is not rational.
    Algebraic {
        /// Of its minimal polynomial, from degree 0 up, in decimal digits with their signs.
        coefficients: Vec<String>,
        /// Its place among that polynomial's real roots, counted from 1 upwards.
        index: usize,
    },
    /// An element of a declared sort. Elements are equal exactly if their names are.
    Element {
        /// As SMT-LIB writes it, such as `(as @U_0 U)`. It may be used in [`Session::value`](super::Session::value).
        name: String,
    },
    /// A value of a datatype.
    Constructed {
        /// As it was declared. The indices of an array that has several are the fields of a `tuple`.
        constructor: String,
        /// In the order of the declaration.
        fields: Vec<Value>,
    },
    /// An array that is constant but for some indices.
    Array {
        /// The element at every other index.
        default: Box<Value>,
        /// Indices, all different, with their elements.
        entries: Vec<(Value, Value)>,
    },
    /// A bit-vector.
    Bits {
        /// From the highest bit to the lowest, as `0` and `1`.
        digits: String,
    },
    /// Any other array, as SMT-LIB writes it with `lambda`.
    Lambda(String),
}

impl Value {
    /// The value of a formula.
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(truth) = *self { Some(truth) } else { None }
    }

    /// The value of a number, if it is an integer that fits.
    pub fn as_i64(&self) -> Option<i64> {
        match self {
            Value::Number { numerator, denominator } if denominator == "1" => numerator.parse().ok(),
            _ => None,
        }
    }

    pub(super) fn of(script: &mut Script, value: Term) -> Value {
        let bank = script.bank();
        if let Some(number) = bank.value(value) {
            return Value::Number {
                numerator: number.numerator().to_string(),
                denominator: number.denominator().to_string(),
            };
        }
        if let Some(root) = bank.as_root(value) {
            let coefficients = root.coefficients.iter().map(ToString::to_string).collect();
            return Value::Algebraic { coefficients, index: root.index };
        }
        if let Some(bits) = bank.as_bits(value) {
            return Value::Bits {
                digits: format!("{bits:00$b}", bank.signature.width(bank.sort(value)) as usize),
            };
        }
        match bank.top_kind(value) {
            Some(SymbolKind::Constructor(_)) => {
                let (constructor, fields) =
                    (script.constructor_name(value).to_owned(), bank.args_owned(value));
                Value::Constructed {
                    constructor,
                    fields: fields.iter().map(|&field| deep(|| Value::of(script, field))).collect(),
                }
            }
            _ if bank.signature.array(bank.sort(value)).is_some() => Value::of_array(script, value),
            Some(_) => Value::Element { name: script.show(value) },
            None => Value::Bool(value == Term::TRUE),
        }
    }

    fn of_array(script: &mut Script, array: Term) -> Value {
        if !script.bank().is_value(array) {
            return Value::Lambda(script.show(array));
        }
        let (mut entries, mut rest) = (Vec::new(), array);
        while let &[below, index, element] = script.bank().args(rest) {
            entries.push(deep(|| (Value::of(script, index), Value::of(script, element))));
            rest = below;
        }
        entries.reverse();
        let default = script.bank().args(rest)[0];
        Value::Array { default: Box::new(deep(|| Value::of(script, default))), entries }
    }
}
