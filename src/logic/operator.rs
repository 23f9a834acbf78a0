//! The built-in operators and their meaning on numbers.

use super::Number;

/// A connective, quantifier or arithmetic symbol.
///
/// There is no `>`, `>=`, `xor` or reverse implication: the readers express them by these.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Op {
    True,
    False,
    Not,
    /// Two or more arguments.
    And,
    /// Two or more arguments.
    Or,
    Implies,
    /// Equality at any sort. On formulas it is equivalence.
    Eq,
    /// Two or more arguments.
    Distinct,
    /// If-then-else at any sort.
    Ite,
    /// The arguments are one or more variables and then the body.
    Forall,
    /// The arguments are one or more variables and then the body.
    Exists,
    /// The arguments are a variable and a body: an array, given at each index. Only models have it.
    Lambda,
    /// An irrational number. The arguments are integer numerals: its place among the real roots of a
    /// polynomial, counted from 1, and the coefficients from degree 0 up. Only models have it.
    Root,
    Less,
    LessEq,
    IsInt,
    IsRat,
    Add,
    Sub,
    Neg,
    Mul,
    /// Exact division; of two integers it is a rational.
    Quotient,
    QuotientE,
    QuotientT,
    QuotientF,
    RemainderE,
    RemainderT,
    RemainderF,
    Floor,
    Ceiling,
    Truncate,
    Round,
    Abs,
    ToInt,
    ToRat,
    ToReal,
    /// A formula and then its attributes, whose heads follow. It means what the formula does.
    Annotated,
    /// The arguments are the terms of one multi-pattern. Several such attributes are alternatives.
    Pattern,
    /// A term that must not be inferred as a pattern.
    NoPattern,
    /// A numeral that is added to the cost of each instance.
    Weight,
    /// What to call the quantifier: its `:qid`, or else its place in the input.
    Name,
    /// A name to report if the formula is true in a candidate model.
    PositiveLabel,
    /// A name to report if it is false.
    NegativeLabel,
}

impl Op {
    #[inline]
    pub fn is_quantifier(self) -> bool {
        matches!(self, Op::Forall | Op::Exists)
    }

    /// Whether this is an arithmetic predicate or function.
    #[inline]
    pub fn is_arithmetic(self) -> bool {
        self.is_function() || matches!(self, Op::Less | Op::LessEq | Op::IsInt | Op::IsRat)
    }

    /// Whether this is an arithmetic function.
    #[inline]
    pub fn is_function(self) -> bool {
        use Op::*;
        match self {
            True | False | Not | And | Or | Implies | Eq | Distinct | Ite | Forall | Exists => false,
            Lambda | Root | Less | LessEq | IsInt | IsRat => false,
            Annotated | Pattern | NoPattern | Weight | Name | PositiveLabel | NegativeLabel => false,
            Add | Sub | Neg | Mul | Floor | Ceiling | Truncate | Round | Abs | ToInt | ToRat | ToReal => true,
            Quotient | QuotientE | QuotientT | QuotientF | RemainderE | RemainderT | RemainderF => true,
        }
    }

    /// Whether a zero second argument leaves the value unspecified: it is then a free function of
    /// the dividend, one for each operator and sort.
    #[inline]
    pub fn is_division(self) -> bool {
        use Op::*;
        matches!(self, Quotient | QuotientE | QuotientT | QuotientF | RemainderE | RemainderT | RemainderF)
    }

    /// The value of an arithmetic function. `None` for other operators and for a zero divisor.
    pub fn apply(self, arguments: &[&Number]) -> Option<Number> {
        Some(match (self, arguments) {
            (_, [_, divisor]) if self.is_division() && divisor.is_zero() => return None,
            (Op::Add, &[a, b]) => a + b,
            (Op::Sub, &[a, b]) => a - b,
            (Op::Mul, &[a, b]) => a * b,
            (Op::Quotient, &[a, b]) => a / b,
            (Op::QuotientE, &[a, b]) if b.is_negative() => (a / b).ceil(),
            (Op::QuotientE | Op::QuotientF, &[a, b]) => (a / b).floor(),
            (Op::QuotientT, &[a, b]) => Op::Truncate.apply(&[&(a / b)])?,
            (Op::RemainderE, &[a, b]) => a - b * Op::QuotientE.apply(arguments)?,
            (Op::RemainderT, &[a, b]) => a - b * Op::QuotientT.apply(arguments)?,
            (Op::RemainderF, &[a, b]) => a - b * Op::QuotientF.apply(arguments)?,
            (Op::Neg, &[a]) => -a,
            (Op::Abs, &[a]) => a.abs(),
            (Op::Ceiling, &[a]) => a.ceil(),
            (Op::Truncate, &[a]) if a.is_negative() => a.ceil(),
            (Op::Floor | Op::ToInt | Op::Truncate, &[a]) => a.floor(),
            (Op::Round, &[a]) => round_half_even(a),
            (Op::ToRat | Op::ToReal, &[a]) => a.clone(),
            _ => return None,
        })
    }

    /// The truth value of equality or of an arithmetic predicate. `None` for other operators.
    pub fn test(self, arguments: &[&Number]) -> Option<bool> {
        match (self, arguments) {
            (Op::Eq, [a, b]) => Some(a == b),
            (Op::Less, [a, b]) => Some(a < b),
            (Op::LessEq, [a, b]) => Some(a <= b),
            (Op::IsInt, [a]) => Some(a.is_integer()),
            (Op::IsRat, [_]) => Some(true),
            _ => None,
        }
    }
}

fn round_half_even(value: &Number) -> Number {
    let raised = value + Number::HALF;
    let tie_to_odd = raised.is_integer() && !(&raised * Number::HALF).is_integer();
    if tie_to_odd { raised - Number::ONE } else { raised.floor() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_three_divisions_differ_by_sign() {
        use Op::*;
        let operators = [QuotientE, RemainderE, QuotientT, RemainderT, QuotientF, RemainderF];
        for (a, b, expected) in [
            (7, 2, [3, 1, 3, 1, 3, 1]),
            (-7, 2, [-4, 1, -3, -1, -4, 1]),
            (7, -2, [-3, 1, -3, 1, -4, -1]),
            (-7, -2, [4, 1, 3, -1, 3, -1]),
        ] {
            for (op, value) in operators.into_iter().zip(expected) {
                assert_eq!(op.apply(&[&a.into(), &b.into()]), Some(value.into()), "{op:?} {a} {b}");
                assert_eq!(op.apply(&[&a.into(), &Number::ZERO]), None);
            }
        }
    }

    #[test]
    fn ties_round_to_the_even_neighbour() {
        for (quarters, expected) in [(2, 0), (6, 2), (10, 2), (11, 3), (-6, -2), (-10, -2), (4, 1)] {
            let value = Number::from(quarters) / Number::from(4);
            assert_eq!(Op::Round.apply(&[&value]), Some(expected.into()));
        }
    }
}
