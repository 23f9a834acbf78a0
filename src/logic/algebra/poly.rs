//! Polynomials in numbered variables with integer coefficients, dense and recursive.

use std::cmp::Ordering;

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{Fuel, Fueled};
use crate::logic::Number;

/// Each polynomial has one representation. The greatest variable in it is its *main* one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Poly {
    Constant(IBig),
    /// The main variable, and two or more coefficients from degree 0 up. The last is not zero.
    In(usize, Vec<Poly>),
}
use Poly::{Constant, In};

fn product_cost(a: &IBig, b: &IBig) -> usize {
    let (a, b) = (a.bit_len() / 64, b.bit_len() / 64);
    4 + (a + b) / 2 + a * b / 12
}

impl Poly {
    pub const ZERO: Poly = Constant(IBig::ZERO);
    pub const ONE: Poly = Constant(IBig::ONE);

    pub fn variable(variable: usize) -> Poly {
        In(variable, vec![Poly::ZERO, Poly::ONE])
    }

    /// The coefficients may have only lesser variables.
    pub fn new(variable: usize, mut coefficients: Vec<Poly>) -> Poly {
        while coefficients.last().is_some_and(Poly::is_zero) {
            coefficients.pop();
        }
        if coefficients.len() > 1 {
            In(variable, coefficients)
        } else {
            coefficients.pop().unwrap_or(Poly::ZERO)
        }
    }

    pub fn univariate(variable: usize, coefficients: &[IBig]) -> Poly {
        Poly::new(variable, coefficients.iter().cloned().map(Constant).collect())
    }

    /// The linear polynomial with this root.
    pub fn with_root(variable: usize, root: &Number) -> Poly {
        let (numerator, denominator) = root.to_big().into_parts();
        Poly::univariate(variable, &[-numerator, denominator.into()])
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Constant(value) if value.is_zero())
    }

    pub fn as_constant(&self) -> Option<&IBig> {
        if let Constant(value) = self { Some(value) } else { None }
    }

    pub fn main_variable(&self) -> Option<usize> {
        if let In(variable, _) = self { Some(*variable) } else { None }
    }

    /// The coefficients, if there is exactly one variable.
    pub fn as_univariate(&self) -> Option<Vec<IBig>> {
        let In(_, parts) = self else { return None };
        parts.iter().map(|part| part.as_constant().cloned()).collect()
    }

    /// By powers of a variable that is at least the main one. Zero has none.
    pub fn coefficients(&self, variable: usize) -> &[Poly] {
        match self {
            In(main, parts) if *main == variable => parts,
            _ if self.is_zero() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The coefficient of the main variable's highest power.
    pub fn leading(&self) -> &Poly {
        if let In(_, parts) = self { &parts[parts.len() - 1] } else { self }
    }

    pub fn degree(&self, variable: usize) -> usize {
        match self {
            In(main, parts) if *main == variable => parts.len() - 1,
            In(main, parts) if *main > variable => {
                parts.iter().map(|p| p.degree(variable)).max().unwrap_or(0)
            }
            _ => 0,
        }
    }

    /// Shows each term: its variables with their positive exponents, and its coefficient.
    pub fn for_each_term(&self, visit: &mut impl FnMut(&[(usize, usize)], &IBig)) {
        self.visit_terms(&mut Vec::new(), visit);
    }

    fn visit_terms(
        &self,
        powers: &mut Vec<(usize, usize)>,
        visit: &mut impl FnMut(&[(usize, usize)], &IBig),
    ) {
        match self {
            Constant(value) if value.is_zero() => {}
            Constant(value) => visit(powers, value),
            In(variable, parts) => {
                let outer = powers.len();
                for (exponent, part) in parts.iter().enumerate() {
                    powers.extend((exponent > 0).then_some((*variable, exponent)));
                    part.visit_terms(powers, visit);
                    powers.truncate(outer);
                }
            }
        }
    }

    /// In ascending order.
    pub fn variables(&self) -> Vec<usize> {
        let mut variables = Vec::new();
        self.for_each_term(&mut |powers, _| variables.extend(powers.iter().map(|power| power.0)));
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// The room that it takes, in words.
    pub fn size(&self) -> usize {
        match self {
            Constant(value) => 1 + value.bit_len() / 64,
            In(_, parts) => 2 + parts.iter().map(Poly::size).sum::<usize>(),
        }
    }

    pub fn map(&self, change: &impl Fn(&IBig) -> IBig) -> Poly {
        match self {
            Constant(value) => Constant(change(value)),
            In(variable, parts) => Poly::new(*variable, parts.iter().map(|part| part.map(change)).collect()),
        }
    }

    pub fn negated(&self) -> Poly {
        self.map(&|value| -value)
    }

    pub fn plus(self, other: &Poly) -> Poly {
        match (self, other) {
            (own, _) if other.is_zero() => own,
            (Constant(a), Constant(b)) => Constant(a + b),
            (In(variable, mut parts), _) if Some(variable) >= other.main_variable() => {
                let others = other.coefficients(variable);
                parts.resize(parts.len().max(others.len()), Poly::ZERO);
                parts.iter_mut().zip(others).for_each(|(part, other)| part.add(other));
                Poly::new(variable, parts)
            }
            (own, _) => other.clone().plus(&own),
        }
    }

    pub fn add(&mut self, other: &Poly) {
        *self = std::mem::replace(self, Poly::ZERO).plus(other);
    }

    pub fn times(&self, other: &Poly, fuel: &mut Fuel) -> Fueled<Poly> {
        if self.is_zero() || other.is_zero() {
            return Ok(Poly::ZERO);
        } else if let (Constant(a), Constant(b)) = (self, other) {
            fuel.burn(product_cost(a, b))?;
            return Ok(Constant(a * b));
        }
        let variable = self.main_variable().max(other.main_variable()).unwrap_or(0);
        let (left, right) = (self.coefficients(variable), other.coefficients(variable));
        fuel.burn(4 + left.len() * right.len() / 2)?;
        let mut parts = vec![Poly::ZERO; left.len() + right.len() - 1];
        for (i, a) in left.iter().enumerate().filter(|part| !part.1.is_zero()) {
            for (j, b) in right.iter().enumerate() {
                parts[i + j] = a.times(b, fuel)?.plus(&parts[i + j]);
            }
        }
        Ok(In(variable, parts))
    }

    pub fn power(&self, exponent: usize, fuel: &mut Fuel) -> Fueled<Poly> {
        (0..exponent).try_fold(Poly::ONE, |power, _| power.times(self, fuel))
    }

    /// The quotient by a divisor other than zero, if there is no remainder.
    pub fn divided(&self, divisor: &Poly, fuel: &mut Fuel) -> Fueled<Option<Poly>> {
        if self.is_zero() {
            return Ok(Some(Poly::ZERO));
        } else if let (Constant(a), Constant(b)) = (self, divisor) {
            fuel.burn(2 * product_cost(a, b))?;
            let quotient = a / b;
            return Ok((&quotient * b == *a).then_some(Constant(quotient)));
        }
        let variable = self.main_variable().max(divisor.main_variable()).unwrap_or(0);
        let (mut rest, mut quotient) = (self.coefficients(variable).to_vec(), Vec::new());
        let Some((leading, lower)) = divisor.coefficients(variable).split_last() else { return Ok(None) };
        while rest.len() > lower.len() {
            let top = rest.pop().unwrap_or(Poly::ZERO);
            let Some(part) = top.divided(leading, fuel)? else { return Ok(None) };
            let negated = part.negated();
            for (target, source) in rest.iter_mut().rev().zip(lower.iter().rev()) {
                target.add(&negated.times(source, fuel)?);
            }
            quotient.push(part);
        }
        quotient.reverse();
        Ok(rest.iter().all(Poly::is_zero).then(|| Poly::new(variable, quotient)))
    }

    /// Quotient and remainder, in the divisor's main variable, of this times some power of the divisor's
    /// leading coefficient: one more than the difference of the degrees.
    pub fn pseudo_divided(&self, divisor: &Poly, fuel: &mut Fuel) -> Fueled<(Poly, Poly)> {
        let In(variable, parts) = divisor else { return Ok((self.clone(), Poly::ZERO)) };
        let remainder = self.pseudo_remainder(divisor, fuel)?;
        let scale =
            divisor.leading().power((self.degree(*variable) + 2).saturating_sub(parts.len()), fuel)?;
        let multiple = self.times(&scale, fuel)?.plus(&remainder.negated());
        Ok((multiple.divided(divisor, fuel)?.ok_or(super::Exhausted)?, remainder))
    }

    /// The remainder of [`Poly::pseudo_divided`].
    pub fn pseudo_remainder(&self, divisor: &Poly, fuel: &mut Fuel) -> Fueled<Poly> {
        let In(variable, parts) = divisor else { return Ok(Poly::ZERO) };
        self.eliminate_top(*variable, parts, (self.degree(*variable) + 2).saturating_sub(parts.len()), fuel)
    }

    fn eliminate_top(
        &self,
        variable: usize,
        divisor: &[Poly],
        steps: usize,
        fuel: &mut Fuel,
    ) -> Fueled<Poly> {
        match self {
            _ if steps == 0 || self.is_zero() => return Ok(self.clone()),
            In(main, parts) if *main > variable => {
                let parts = parts.iter().map(|part| part.eliminate_top(variable, divisor, steps, fuel));
                return Ok(Poly::new(*main, parts.collect::<Fueled<_>>()?));
            }
            _ => {}
        }
        let (leading, lower) = (&divisor[divisor.len() - 1], &divisor[..divisor.len() - 1]);
        let mut rest = self.coefficients(variable).to_vec();
        rest.resize(lower.len() + steps, Poly::ZERO);
        for _ in 0..steps {
            let top = rest.pop().unwrap_or(Poly::ZERO).negated();
            for part in rest.iter_mut().filter(|_| *leading != Poly::ONE) {
                *part = part.times(leading, fuel)?;
            }
            for (target, source) in rest.iter_mut().rev().zip(lower.iter().rev()) {
                target.add(&top.times(source, fuel)?);
            }
        }
        Ok(Poly::new(variable, rest))
    }

    /// By the main variable.
    pub fn derivative(&self) -> Poly {
        let In(variable, parts) = self else { return Poly::ZERO };
        let parts = parts.iter().enumerate().skip(1).map(|(power, part)| part.map(&|value| value * power));
        Poly::new(*variable, parts.collect())
    }

    /// A positive multiple of the polynomial with a number for one variable; itself, for an integer.
    pub fn at(&self, variable: usize, value: &Number, fuel: &mut Fuel) -> Fueled<Poly> {
        self.pseudo_remainder(&Poly::with_root(variable, value), fuel)
    }

    /// With other numbers for the variables.
    pub fn renamed(&self, name: &impl Fn(usize) -> usize, fuel: &mut Fuel) -> Fueled<Poly> {
        let In(variable, parts) = self else { return Ok(self.clone()) };
        let variable = Poly::variable(name(*variable));
        let step = |sum: Poly, part: &Poly| Ok(sum.times(&variable, fuel)?.plus(&part.renamed(name, fuel)?));
        parts.iter().rev().try_fold(Poly::ZERO, step)
    }

    /// The greatest common divisor of the integers in it.
    pub fn integer_content(&self) -> UBig {
        let mut content = UBig::ZERO;
        self.for_each_term(&mut |_, value| {
            if !content.is_one() {
                content = (&content).gcd(value.unsigned_abs());
            }
        });
        content
    }

    /// The least positive multiple with integer coefficients.
    pub fn primitive(self, fuel: &mut Fuel) -> Fueled<Poly> {
        fuel.burn(4 * self.size())?;
        let content = IBig::from(self.integer_content());
        Ok(if content <= IBig::ONE { self } else { self.map(&|value| value / &content) })
    }

    /// The sign of the highest term.
    pub fn leading_sign(&self) -> Ordering {
        self.as_constant().map_or_else(|| self.leading().leading_sign(), |value| value.cmp(&IBig::ZERO))
    }

    /// The one form that all multiples by numbers share.
    pub fn normalized(self, fuel: &mut Fuel) -> Fueled<Poly> {
        if self.leading_sign().is_lt() { self.negated() } else { self }.primitive(fuel)
    }
}
