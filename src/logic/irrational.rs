//! Irrational numbers as values and as terms, and the operators on them.

use dashu_int::IBig;

use super::algebra::{Algebraic, Exhausted, Fuel, Fueled, Poly, Real};
use super::{Bank, Number, Op, Sort, Term, Terms, Value};

/// For one operation. Degrees multiply, so a few sums of roots can be beyond any means.
const FUEL: u64 = 20_000_000;

impl From<Real> for Value {
    fn from(number: Real) -> Value {
        match number {
            Real::Rational(number) => Value::Number(number),
            Real::Irrational(number) => Value::Irrational(number),
        }
    }
}

impl Value {
    /// As [`Real::root`].
    #[cfg(any(z3, test))]
    pub fn root(coefficients: &[IBig], index: usize) -> Option<Value> {
        Real::root(coefficients, index, &mut Fuel(FUEL)).ok()?.map(Value::from)
    }

    fn as_real(&self) -> Option<Real> {
        match self {
            Value::Number(number) => Some(Real::Rational(number.clone())),
            Value::Irrational(number) => Some(Real::Irrational(number.clone())),
            _ => None,
        }
    }
}

impl Bank {
    pub fn root(&mut self, number: &Algebraic) -> Term {
        let integers = [IBig::from(number.index)].into_iter().chain(number.coefficients.iter().cloned());
        let numerals: Terms = integers.map(|integer| self.numeral(integer.into(), Sort::INT)).collect();
        self.op(Op::Root, &numerals)
    }

    /// The inverse of [`Bank::root`].
    pub fn as_root(&self, term: Term) -> Option<Algebraic> {
        let (index, coefficients) =
            self.args(term).split_first().filter(|_| self.top_op(term) == Some(Op::Root))?;
        let coefficients =
            coefficients.iter().map(|&numeral| Some(self.value(numeral)?.to_big().into_parts().0));
        Some(Algebraic {
            coefficients: coefficients.collect::<Option<_>>()?,
            index: self.value(*index)?.to_i64()?.try_into().ok()?,
        })
    }
}

impl Op {
    /// An arithmetic operator on numbers of which some are irrational.
    pub(super) fn on_irrationals(self, arguments: &[Value]) -> Option<Value> {
        let numbers: Vec<Real> = arguments.iter().map(Value::as_real).collect::<Option<_>>()?;
        let fuel = &mut Fuel(FUEL);
        match (self, &numbers[..]) {
            (Op::IsInt | Op::IsRat, _) => Some(Value::Bool(false)),
            // They are not both rational, and an irrational has one representation.
            (Op::Less | Op::LessEq, [a, b]) if a == b => Some(Value::Bool(self == Op::LessEq)),
            (Op::Less | Op::LessEq, [a, b]) => Some(Value::Bool(a.compare(b, fuel).ok()?.is_lt())),
            (_, [number]) => self.unary(number, fuel).ok().map(Value::from),
            (_, [a, b]) => self.binary(a, b, fuel).ok().map(Value::from),
            _ => None,
        }
    }

    fn unary(self, number: &Real, fuel: &mut Fuel) -> Fueled<Real> {
        let floor = match number {
            Real::Rational(number) => return self.apply(&[number]).map(Real::Rational).ok_or(Exhausted),
            Real::Irrational(_) => number.floor(fuel)?,
        };
        let rounds_up = match self {
            Op::ToReal => return Ok(number.clone()),
            Op::Abs if !floor.is_negative() => return Ok(number.clone()),
            Op::Abs | Op::Neg => {
                return Real::quotient(&[number], &Poly::variable(0).negated(), &Poly::ONE, fuel);
            }
            Op::Floor | Op::ToInt => false,
            Op::Ceiling => true,
            Op::Truncate => floor.is_negative(),
            Op::Round => number.compare(&Real::Rational(&floor + Number::HALF), fuel)?.is_gt(),
            _ => return Err(Exhausted),
        };
        Ok(Real::Rational(if rounds_up { floor + Number::ONE } else { floor }))
    }

    fn binary(self, a: &Real, b: &Real, fuel: &mut Fuel) -> Fueled<Real> {
        let (x, y, zero) = (Poly::variable(0), Poly::variable(1), Real::Rational(Number::ZERO));
        let rounding = match self {
            _ if self.is_division() && *b == zero => return Err(Exhausted),
            Op::Add => return Real::quotient(&[a, b], &x.plus(&y), &Poly::ONE, fuel),
            Op::Sub => return Real::quotient(&[a, b], &x.plus(&y.negated()), &Poly::ONE, fuel),
            Op::Mul => return Real::quotient(&[a, b], &x.times(&y, fuel)?, &Poly::ONE, fuel),
            Op::Quotient => return Real::quotient(&[a, b], &x, &y, fuel),
            Op::QuotientT | Op::RemainderT => Op::Truncate,
            Op::QuotientE | Op::RemainderE if b.compare(&zero, fuel)?.is_lt() => Op::Ceiling,
            _ if self.is_division() => Op::Floor,
            _ => return Err(Exhausted),
        };
        let quotient = rounding.unary(&Op::Quotient.binary(a, b, fuel)?, fuel)?;
        match self {
            Op::QuotientE | Op::QuotientF | Op::QuotientT => Ok(quotient),
            _ => Op::Sub.binary(a, &Op::Mul.binary(&quotient, b, fuel)?, fuel),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_operators_are_exact_on_roots() {
        let root = |coefficients: [i64; 3], index| Value::root(&coefficients.map(IBig::from), index).unwrap();
        let (minus_root, number) = (root([-7, 0, 1], 1), |n: i64| Value::Number(n.into()));
        for (op, expected) in [(Op::Floor, -3), (Op::Ceiling, -2), (Op::Truncate, -2), (Op::Round, -3)] {
            assert_eq!(op.evaluate(std::slice::from_ref(&minus_root)), Some(number(expected)));
        }
        assert_eq!(Op::Abs.evaluate(std::slice::from_ref(&minus_root)), Some(root([-7, 0, 1], 2)));
        assert_eq!(Op::Mul.evaluate(&[minus_root.clone(), minus_root.clone()]), Some(number(7)));
        assert_eq!(Op::RemainderE.evaluate(&[number(3), minus_root.clone()]), Some(root([2, -6, 1], 1)));
        assert_eq!(Op::Less.evaluate(&[number(-3), minus_root.clone()]), Some(Value::Bool(true)));
        assert_eq!(Op::Quotient.evaluate(&[minus_root, number(0)]), None);
    }
}
