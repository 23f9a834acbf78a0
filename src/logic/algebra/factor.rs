//! The irreducible factors of a polynomial in one variable: found modulo a prime, lifted and recombined
//! (Zassenhaus, *On Hensel Factorization I*; Cantor and Zassenhaus, *A New Algorithm for Factoring
//! Polynomials over Finite Fields*).

use dashu_base::{BitTest, RemEuclid};
use dashu_int::{IBig, UBig};

use super::divisors::balanced_remainder;
use super::{Exhausted, Fuel, Fueled, Poly};

const PRIMES: std::ops::Range<u64> = 32_003..33_000;

/// Coefficients modulo a prime, from degree 0 up. The last is not zero.
type Residues = Vec<u64>;

/// Polynomials modulo a prime.
struct Field<'a> {
    prime: u64,
    fuel: &'a mut Fuel,
}

fn trimmed(mut residues: Residues) -> Residues {
    while residues.last() == Some(&0) {
        residues.pop();
    }
    residues
}

fn lifted(residues: &[u64]) -> Poly {
    Poly::new(0, residues.iter().map(|&residue| Poly::Constant(residue.into())).collect())
}

impl Field<'_> {
    fn image(&self, poly: &Poly) -> Residues {
        let residue = |value: &IBig| u64::try_from(value.rem_euclid(IBig::from(self.prime))).unwrap_or(0);
        trimmed(poly.coefficients(0).iter().filter_map(Poly::as_constant).map(residue).collect())
    }

    fn monic(&self, poly: &[u64]) -> Residues {
        let (leading, prime) = (poly.last().copied().unwrap_or(1), self.prime);
        let step = |power: u64, bit: u32| power * power * leading.pow((prime - 2) as u32 >> bit & 1) % prime;
        let inverse = (0..16).rev().fold(1, step);
        poly.iter().map(|residue| residue * inverse % prime).collect()
    }

    /// Quotient and remainder by a monic divisor.
    fn divide(&mut self, mut rest: Residues, divisor: &[u64]) -> Fueled<(Residues, Residues)> {
        self.fuel.burn(8 + rest.len() * divisor.len() / 6)?;
        let mut quotient = Vec::new();
        while rest.len() >= divisor.len() {
            let top = rest.pop().unwrap_or(0) % self.prime;
            for (target, source) in rest.iter_mut().rev().zip(divisor.iter().rev().skip(1)) {
                *target += (self.prime - top) * source;
            }
            quotient.push(top);
        }
        quotient.reverse();
        Ok((quotient, trimmed(rest.into_iter().map(|sum| sum % self.prime).collect())))
    }

    fn product(&mut self, left: &[u64], right: &[u64], modulus: &[u64]) -> Fueled<Residues> {
        let mut sums = vec![0; left.len() + right.len()];
        for (place, a) in left.iter().enumerate() {
            sums[place..].iter_mut().zip(right).for_each(|(sum, b)| *sum += a * b);
        }
        Ok(self.divide(sums, modulus)?.1)
    }

    fn power(&mut self, base: &[u64], exponent: &UBig, modulus: &[u64]) -> Fueled<Residues> {
        (0..exponent.bit_len()).rev().try_fold(vec![1], |power, bit| {
            let square = self.product(&power, &power, modulus)?;
            if exponent.bit(bit) { self.product(&square, base, modulus) } else { Ok(square) }
        })
    }

    /// Of a monic polynomial and any other.
    fn gcd(&mut self, mut a: Residues, mut b: Residues) -> Fueled<Residues> {
        while !b.is_empty() {
            let divisor = self.monic(&b);
            (b, a) = (self.divide(a, &divisor)?.1, divisor);
        }
        Ok(a)
    }

    fn minus_power(&self, mut poly: Residues, exponent: usize) -> Residues {
        poly.resize(poly.len().max(exponent + 1), 0);
        poly[exponent] = (poly[exponent] + self.prime - 1) % self.prime;
        trimmed(poly)
    }

    /// Of a monic polynomial without repeated factors.
    fn factors(&mut self, mut rest: Residues) -> Fueled<Vec<Residues>> {
        let (mut factors, mut frobenius, mut degree) = (Vec::new(), vec![0, 1], 1);
        let (prime, mut random) = (UBig::from(self.prime), fastrand::Rng::with_seed(0));
        while rest.len() > 2 * degree {
            frobenius = self.power(&frobenius, &prime, &rest)?;
            let of_this_degree = self.gcd(rest.clone(), self.minus_power(frobenius.clone(), 1))?;
            rest = self.divide(rest, &of_this_degree)?.0;
            let mut pending = vec![of_this_degree];
            while let Some(product) = pending.pop() {
                if product.len() == degree + 1 {
                    factors.push(product);
                } else if product.len() > 1 {
                    let trial: Residues = (1..product.len()).map(|_| random.u64(..self.prime)).collect();
                    let character = self.power(&trial, &(prime.pow(degree) >> 1), &product)?;
                    let part = self.gcd(product.clone(), self.minus_power(character, 0))?;
                    pending.extend([self.divide(product, &part)?.0, part]);
                }
            }
            degree += 1;
        }
        factors.extend((rest.len() > 1).then_some(rest));
        Ok(factors)
    }

    /// Monic factors modulo a power of the prime that exceeds twice any coefficient of a true factor.
    fn lift(&mut self, poly: &Poly, factors: &[Residues]) -> Fueled<(Vec<Poly>, IBig)> {
        let (image, mut inverses) = (self.image(poly), Vec::new());
        for factor in factors {
            let cofactor = self.divide(image.clone(), factor)?.0;
            let order = UBig::from(self.prime).pow(factor.len() - 1);
            inverses.push(self.power(&cofactor, &(order - 2u8), factor)?);
        }
        let mut height = 0;
        poly.for_each_term(&mut |_, value| height = height.max(value.bit_len()));
        let mut lifts: Vec<Poly> = factors.iter().map(|factor| lifted(factor)).collect();
        let mut modulus = IBig::from(self.prime);
        while modulus.bit_len() < 2 * height + 2 * image.len() + 4 {
            let product =
                lifts.iter().try_fold(poly.leading().negated(), |all, one| all.times(one, self.fuel))?;
            let error = self.image(&product.plus(poly).map(&|value| value / &modulus));
            for ((lift, factor), inverse) in lifts.iter_mut().zip(factors).zip(&inverses) {
                lift.add(&lifted(&self.product(&error, inverse, factor)?).map(&|value| value * &modulus));
            }
            modulus *= self.prime;
        }
        Ok((lifts, modulus))
    }
}

/// Of a normalized polynomial in variable 0 without repeated factors.
pub fn irreducible_factors(poly: &Poly, fuel: &mut Fuel) -> Fueled<Vec<Poly>> {
    for prime in PRIMES.filter(|n| (2..182).all(|divisor| n % divisor != 0)) {
        let mut field = Field { prime, fuel };
        let image = field.monic(&field.image(poly));
        if image.len() <= poly.degree(0)
            || field.gcd(image.clone(), field.image(&poly.derivative()))?.len() > 1
        {
            continue;
        }
        let factors = field.factors(image)?;
        if factors.len() == 1 {
            return Ok(vec![poly.clone()]);
        }
        let (lifts, modulus) = field.lift(poly, &factors)?;
        return recombine(poly.clone(), lifts, &modulus, fuel);
    }
    Err(Exhausted)
}

/// Tries the products of modular factors as true ones, the shortest first.
fn recombine(mut rest: Poly, mut lifts: Vec<Poly>, modulus: &IBig, fuel: &mut Fuel) -> Fueled<Vec<Poly>> {
    let (mut factors, mut chosen) = (Vec::new(), vec![0]);
    while 2 * chosen.len() <= lifts.len() {
        let product = |part: &dyn Fn(&Poly) -> &Poly, fuel: &mut Fuel| {
            chosen.iter().try_fold(rest.leading().clone(), |all, &place| {
                Ok(all.times(part(&lifts[place]), fuel)?.map(&|value| balanced_remainder(value, modulus)))
            })
        };
        // Most products fail by their constant term alone.
        let constant = product(&|lift| &lift.coefficients(0)[0], fuel)?;
        let multiple = rest.leading().times(&rest.coefficients(0)[0], fuel)?;
        if multiple.is_zero() || !constant.is_zero() && multiple.divided(&constant, fuel)?.is_some() {
            let factor = product(&|lift| lift, fuel)?.normalized(fuel)?;
            if let Some(quotient) = rest.divided(&factor, fuel)? {
                chosen.iter().rev().for_each(|&place| drop(lifts.remove(place)));
                (rest, chosen) = (quotient, (0..chosen.len()).collect());
                factors.push(factor);
                continue;
            }
        }
        let size = chosen.len();
        match (0..size).rfind(|&place| chosen[place] + size - place < lifts.len()) {
            Some(place) => {
                chosen = chosen[..place].iter().copied().chain(chosen[place] + 1..).take(size).collect()
            }
            None => chosen = (0..=size).collect(),
        }
    }
    factors.push(rest);
    Ok(factors)
}
