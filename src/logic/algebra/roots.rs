//! Real roots, isolated by bisection and the rule of signs (Collins and Akritas, *Polynomial Real Root
//! Isolation Using Descartes' Rule of Signs*).

use std::cmp::Ordering;

use dashu_int::IBig;

use super::point::{Root, gcd, sign, sign_at, trim};
use super::{Coordinate, Fuel, Fueled, Poly};
use crate::logic::Number;

/// The different roots in the variable after the base, ascending. There are none if all numbers are.
pub fn roots(base: &mut [Coordinate], poly: &Poly, fuel: &mut Fuel) -> Fueled<Vec<Coordinate>> {
    let (variable, mut poly) = (base.len(), trim(base, poly, fuel)?);
    if poly.degree(variable) > 1 {
        let repeated = gcd(base, &poly, &poly.derivative(), fuel)?;
        if repeated.degree(variable) > 0 {
            poly = trim(base, &poly.pseudo_divided(&repeated, fuel)?.0, fuel)?;
        }
    }
    let parts = match poly.coefficients(variable) {
        [] | [_] => return Ok(Vec::new()),
        [Poly::Constant(constant), Poly::Constant(slope)] => {
            return Ok(vec![Coordinate::Rational(Number::from(-constant) / Number::from(slope.clone()))]);
        }
        parts => parts,
    };
    let mirror = |(power, part): (usize, &Poly)| if power % 2 == 1 { part.negated() } else { part.clone() };
    let mirrored = positive_roots(base, parts.iter().enumerate().map(mirror).collect(), fuel)?;
    let mut intervals: Vec<[Number; 2]> = mirrored.into_iter().map(|[low, high]| [-high, -low]).collect();
    intervals.extend(sign(base, &parts[0], fuel)?.is_eq().then_some([Number::ZERO; 2]));
    intervals.extend(positive_roots(base, parts.to_vec(), fuel)?);
    intervals.sort();
    let coordinate = |[low, high]: [Number; 2]| {
        if low == high {
            return Ok(Coordinate::Rational(low));
        }
        let sign_above = sign_at(base, &poly, &high, fuel)?;
        Ok(Coordinate::Root(Root { polynomial: poly.clone(), low, high, sign_above }))
    };
    intervals.into_iter().map(coordinate).collect()
}

/// Each positive root as a point, or in an interval whose ends are no roots.
fn positive_roots(base: &mut [Coordinate], parts: Vec<Poly>, fuel: &mut Fuel) -> Fueled<Vec<[Number; 2]>> {
    if variations(base, &parts, fuel)?.0 == 0 {
        return Ok(Vec::new());
    }
    let (degree, mut bits) = (parts.len() - 1, 1);
    let scaled = loop {
        let scaled = doubled(&parts, |power| bits * power);
        if variations(base, &shifted(scaled.clone(), fuel)?, fuel)? == (0, false) {
            break scaled;
        }
        bits *= 2;
    };
    // Each polynomial has between 0 and 1 the roots of its interval.
    let mut pending = vec![(scaled, Number::ZERO, Number::from(IBig::ONE << bits))];
    let mut found = Vec::new();
    while let Some((parts, low, high)) = pending.pop() {
        match variations(base, &shifted(parts.iter().rev().cloned().collect(), fuel)?, fuel)? {
            (0, _) => {}
            (1, false) if sign(base, &parts[0], fuel)?.is_ne() => found.push([low, high]),
            _ => {
                let (left, middle) = (doubled(&parts, |power| degree - power), (&low + &high) * Number::HALF);
                let right = shifted(left.clone(), fuel)?;
                found.extend(sign(base, &right[0], fuel)?.is_eq().then(|| [middle.clone(), middle.clone()]));
                pending.extend([(left, low, middle.clone()), (right, middle, high)]);
            }
        }
    }
    Ok(found)
}

/// With each coefficient doubled so often.
fn doubled(parts: &[Poly], times: impl Fn(usize) -> usize) -> Vec<Poly> {
    parts.iter().enumerate().map(|(power, part)| part.map(&|value| value << times(power))).collect()
}

/// With `x + 1` for `x`.
fn shifted(mut parts: Vec<Poly>, fuel: &mut Fuel) -> Fueled<Vec<Poly>> {
    fuel.burn(20 + parts.len() * (parts.len() + parts.iter().map(Poly::size).sum::<usize>() / 4))?;
    for start in 0..parts.len() {
        for place in (start + 1..parts.len()).rev() {
            let (lower, upper) = parts.split_at_mut(place);
            lower[place - 1].add(&upper[0]);
        }
    }
    Ok(parts)
}

/// The changes of sign, counted up to two, and whether the first coefficient is zero.
fn variations(base: &mut [Coordinate], parts: &[Poly], fuel: &mut Fuel) -> Fueled<(usize, bool)> {
    let mut last = sign(base, &parts[0], fuel)?;
    let (mut changes, starts_at_zero) = (0, last.is_eq());
    for part in &parts[1..] {
        let next = if changes < 2 { sign(base, part, fuel)? } else { Ordering::Equal };
        if next.is_ne() {
            changes += usize::from(last == next.reverse());
            last = next;
        }
    }
    Ok((changes, starts_at_zero))
}
