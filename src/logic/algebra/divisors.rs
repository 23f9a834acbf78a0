//! Common divisors of polynomials, and the conditions under which there are some.

use dashu_base::{BitTest, Gcd, RemEuclid};
use dashu_int::IBig;

use super::{Exhausted, Fuel, Fueled, Poly};

const GCD_ATTEMPTS: usize = 8;

impl Poly {
    /// The quotient by a known divisor.
    pub fn over(&self, divisor: &Poly, fuel: &mut Fuel) -> Fueled<Poly> {
        self.divided(divisor, fuel)?.ok_or(Exhausted)
    }

    fn height_bits(&self) -> usize {
        let mut bits = 0;
        self.for_each_term(&mut |_, value| bits = bits.max(value.bit_len()));
        bits
    }

    /// The greatest common divisor up to sign, read from that of the values at a large integer (Char,
    /// Geddes and Gonnet, *GCDHEU: Heuristic Polynomial GCD Algorithm Based on Integer GCD Computation*).
    pub fn gcd(&self, other: &Poly, fuel: &mut Fuel) -> Fueled<Poly> {
        if self.is_zero() || other.is_zero() {
            return Ok(self.clone().plus(other));
        }
        let words = (self.height_bits() / 64 + 1) * (other.height_bits() / 64 + 1);
        fuel.burn(20 + words / 2 + self.size() + other.size())?;
        let content = Poly::Constant(self.integer_content().gcd(other.integer_content()).into());
        let (Some(own), Some(others)) = (self.main_variable(), other.main_variable()) else {
            return Ok(content);
        };
        let (variable, a, b) =
            (own.max(others), self.clone().primitive(fuel)?, other.clone().primitive(fuel)?);
        let mut base = (IBig::ONE << (a.height_bits().min(b.height_bits()) + 4)) + IBig::from(29);
        for _ in 0..GCD_ATTEMPTS {
            let mut value_of = |poly: &Poly| {
                let base = Poly::Constant(base.clone());
                let step = |sum: Poly, part| Ok(sum.times(&base, fuel)?.plus(part));
                poly.coefficients(variable).iter().rev().try_fold(Poly::ZERO, step)
            };
            let (mut rest, mut digits) = (value_of(&a)?.gcd(&value_of(&b)?, fuel)?, Vec::new());
            while !rest.is_zero() {
                let digit = rest.map(&|value| balanced_remainder(value, &base));
                rest = rest.plus(&digit.negated()).over(&Poly::Constant(base.clone()), fuel)?;
                digits.push(digit);
            }
            let guess = Poly::new(variable, digits).normalized(fuel)?;
            if guess == Poly::ONE || a.divided(&guess, fuel)?.is_some() && b.divided(&guess, fuel)?.is_some()
            {
                return guess.times(&content, fuel);
            }
            base = base * 1021 + 2;
        }
        Err(Exhausted)
    }

    /// Normalized polynomials that are zero exactly where this one is, unless it is constant. None has a
    /// repeated factor, or one without its main variable.
    pub fn square_free_factors(&self, fuel: &mut Fuel) -> Fueled<Vec<Poly>> {
        let Poly::In(variable, parts) = self else { return Ok(Vec::new()) };
        let mut smallest_first: Vec<&Poly> = parts.iter().collect();
        smallest_first.sort_by_key(|part| part.size());
        let content =
            smallest_first.into_iter().try_fold(Poly::ZERO, |content, part| content.gcd(part, fuel))?;
        let mut factors = content.square_free_factors(fuel)?;
        let zeros = parts.iter().take_while(|part| part.is_zero()).count();
        factors.extend((zeros > 0).then(|| Poly::variable(*variable)));
        let mut rest = Poly::new(*variable, parts[zeros..].to_vec()).over(&content, fuel)?;
        while rest.degree(*variable) > 0 {
            let repeated =
                if rest.degree(*variable) == 1 { Poly::ONE } else { rest.gcd(&rest.derivative(), fuel)? };
            let each_once = rest.over(&repeated, fuel)?;
            let simple = each_once.over(&each_once.gcd(&repeated, fuel)?, fuel)?;
            if simple.degree(*variable) > 0 {
                factors.push(simple.normalized(fuel)?);
            }
            rest = repeated;
        }
        Ok(factors)
    }

    /// The principal subresultant coefficients of two polynomials with one main variable, up to sign, from
    /// the lowest and without those that are zero. Wherever the leading coefficients do not vanish, the
    /// first of these that does not either tells the degree of the common divisor (Collins,
    /// *Subresultants and Reduced Polynomial Remainder Sequences*).
    pub fn subresultant_coefficients(&self, other: &Poly, fuel: &mut Fuel) -> Fueled<Vec<Poly>> {
        Ok(self.subresultants(other, fuel)?.0)
    }

    /// Up to sign, in the main variable of both.
    pub fn resultant(&self, other: &Poly, fuel: &mut Fuel) -> Fueled<Poly> {
        let (mut coefficients, are_coprime) = self.subresultants(other, fuel)?;
        Ok(if are_coprime { coefficients.swap_remove(0) } else { Poly::ZERO })
    }

    fn subresultants(&self, other: &Poly, fuel: &mut Fuel) -> Fueled<(Vec<Poly>, bool)> {
        let variable = self.main_variable().unwrap_or(0);
        let (mut a, mut b) = (self.clone(), other.clone());
        if a.degree(variable) < b.degree(variable) {
            std::mem::swap(&mut a, &mut b);
        }
        let (mut leading, mut principal, mut coefficients) = (Poly::ONE, Poly::ONE, Vec::new());
        while let Some(next_leading) = b.coefficients(variable).last().cloned() {
            let gap = a.degree(variable) - b.degree(variable);
            let previous = principal.clone();
            if gap > 0 {
                principal = next_leading.power(gap, fuel)?.over(&previous.power(gap - 1, fuel)?, fuel)?;
            }
            coefficients.push(principal.clone());
            if b.degree(variable) == 0 {
                break;
            }
            let excess = leading.times(&previous.power(gap, fuel)?, fuel)?;
            let remainder = a.pseudo_remainder(&b, fuel)?.over(&excess, fuel)?;
            (a, b, leading) = (b, remainder, next_leading);
        }
        coefficients.reverse();
        Ok((coefficients, !b.is_zero()))
    }
}

/// The remainder that is nearest to zero.
pub fn balanced_remainder(value: &IBig, modulus: &IBig) -> IBig {
    let remainder = IBig::from(value.rem_euclid(modulus));
    if &remainder * 2 > *modulus { remainder - modulus } else { remainder }
}
