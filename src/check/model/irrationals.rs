//! Arithmetic on a model's roots, by other means than those that found them.
//!
//! A root is located by Sturm's theorem, and an expression is enclosed in ever smaller intervals. It is
//! zero once it is smaller than any other number of its degree and size can be (Burnikel, Funke,
//! Mehlhorn, Schirra and Schmitt, *A Separation Bound for Real Algebraic Expressions*).

use std::cmp::Ordering;

use dashu_base::BitTest;
use dashu_int::IBig;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use crate::logic::{Bank, Flags, Number, Op, Sort, Term, deep};

const MAX_DEGREE: usize = 128;
/// In bits after the point.
const MAX_PRECISION: usize = 1 << 15;

/// Bounds on a number, in units of the last bit.
type Interval = [IBig; 2];

fn value_at(polynomial: &[RBig], point: &RBig) -> RBig {
    polynomial.iter().rev().fold(RBig::ZERO, |sum, coefficient| sum * point + coefficient)
}

/// Quotient and remainder, from degree 0 up.
fn divide(mut rest: Vec<RBig>, divisor: &[RBig]) -> (Vec<RBig>, Vec<RBig>) {
    let mut quotient = vec![RBig::ZERO; (rest.len() + 1).saturating_sub(divisor.len())];
    for (shift, factor) in quotient.iter_mut().enumerate().rev() {
        *factor = &rest[shift + divisor.len() - 1] / &divisor[divisor.len() - 1];
        rest[shift..].iter_mut().zip(divisor).for_each(|(target, source)| *target -= &*factor * source);
    }
    while rest.pop_if(|last| last.is_zero()).is_some() {}
    (quotient, rest)
}

fn sturm_chain(polynomial: Vec<RBig>) -> Vec<Vec<RBig>> {
    let mut next: Vec<RBig> =
        (1..polynomial.len()).map(|power| &polynomial[power] * RBig::from(power)).collect();
    let mut chain = vec![polynomial];
    while let Some(leading) = next.last() {
        let scale = if *leading < RBig::ZERO { leading.clone() } else { -leading };
        let remainder = divide(chain[chain.len() - 1].clone(), &next).1;
        chain.push(std::mem::replace(&mut next, remainder.into_iter().map(|c| c / &scale).collect()));
    }
    chain
}

/// The only root of a polynomial above `low` and up to `high`, both over `2^precision`. It is simple.
struct Root {
    polynomial: Vec<IBig>,
    ends: Interval,
    precision: usize,
}

impl Root {
    fn of(bank: &Bank, term: Term) -> Option<Root> {
        let numbers: Option<Vec<RBig>> =
            bank.args(term).iter().map(|&n| Some(bank.value(n)?.to_big())).collect();
        let (index, given) = numbers.as_deref()?.split_first()?;
        let index = usize::try_from(index.numerator()).ok()?;
        given.last().filter(|leading| !leading.is_zero() && given.len() <= MAX_DEGREE + 1)?;
        let simple = divide(given.to_vec(), &sturm_chain(given.to_vec()).pop()?).0;
        let scale: IBig = simple.iter().map(|c| IBig::from(c.denominator().clone())).product();
        let whole = simple.iter().map(|c| (c * &scale).into_parts().0).collect();
        let chain = sturm_chain(simple);
        let changes = |point: &IBig, precision: usize| {
            let point = RBig::from(point.clone()) / (IBig::ONE << precision);
            let mut signs: Vec<_> =
                chain.iter().map(|link| value_at(link, &point).cmp(&RBig::ZERO)).collect();
            signs.retain(|sign| sign.is_ne());
            signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
        };
        let bound = IBig::from(4) << given.iter().map(|c| c.numerator().bit_len()).max()?;
        let (mut ends, mut precision, all) = ([-&bound, bound.clone()], 0, changes(&-&bound, 0));
        // How many roots there are up to each end.
        let mut counts = [0, all - changes(&bound, 0)];
        (1..=counts[1]).contains(&index).then_some(())?;
        while counts[1] - counts[0] > 1 {
            let middle = &ends[0] + &ends[1];
            (ends, precision) = (ends.map(|end| end << 1), precision + 1);
            let count = all - changes(&middle, precision);
            let side = usize::from(count >= index);
            (ends[side], counts[side]) = (middle, count);
        }
        Some(Root { polynomial: whole, ends, precision })
    }

    fn sign_at(&self, point: &IBig) -> Ordering {
        let terms = self.polynomial.iter().rev().enumerate();
        terms
            .fold(IBig::ZERO, |sum, (place, c)| sum * point + (c << (place * self.precision)))
            .cmp(&IBig::ZERO)
    }

    fn enclose(&mut self, precision: usize) -> Interval {
        if self.precision < precision {
            let shift = precision - self.precision;
            (self.ends, self.precision) = (self.ends.each_ref().map(|end| end << shift), precision);
        }
        let above = self.sign_at(&self.ends[1]);
        while &self.ends[1] - &self.ends[0] > IBig::ONE {
            let middle = (&self.ends[0] + &self.ends[1]) >> 1;
            let sign = self.sign_at(&middle);
            self.ends[usize::from(above.is_ne() && sign != above.reverse())] = middle;
            if sign.is_eq() {
                self.ends[0] = &self.ends[1] - 1;
            }
        }
        let excess = self.precision - precision;
        [&self.ends[0] >> excess, (&self.ends[1] >> excess) + 1]
    }
}

/// Whether each root in the term exists.
pub fn are_defined(bank: &Bank, term: Term) -> bool {
    let mut are_defined = true;
    bank.walk([term], |part| {
        are_defined &= bank.top_op(part) != Some(Op::Root) || Root::of(bank, part).is_some();
        bank.flags(part).any(Flags::IRRATIONAL)
    });
    are_defined
}

#[derive(Default)]
pub struct Irrationals {
    roots: FxHashMap<Term, Root>,
    /// A term is a quotient of algebraic integers. These are bounds, in bits, on the conjugates of each.
    sizes: FxHashMap<Term, Option<[usize; 2]>>,
}

impl Irrationals {
    /// `None` unless the term is made of numerals and roots by the four basic operations.
    fn size(&mut self, bank: &Bank, term: Term) -> Option<[usize; 2]> {
        if let Some(number) = bank.value(term) {
            return Some([number.numerator().bits(), number.denominator().bits()]);
        } else if let Some(&known) = self.sizes.get(&term) {
            return known;
        }
        let size = deep(|| self.compound_size(bank, term));
        *self.sizes.entry(term).or_insert(size.filter(|size| size[0] + size[1] < MAX_PRECISION))
    }

    fn compound_size(&mut self, bank: &Bank, term: Term) -> Option<[usize; 2]> {
        let (op, args) = (bank.top_op(term)?, bank.args(term));
        if op == Op::Root {
            self.roots.insert(term, Root::of(bank, term)?);
            // Times the leading coefficient it is an algebraic integer, which Cauchy's bound limits.
            let bits = |numeral: &Term| bank.value(*numeral).map(Number::bits);
            return Some([args[1..].iter().filter_map(bits).max()? + 1, bits(args.last()?)?]);
        }
        let ([a, b], [c, d]) = (self.size(bank, *args.first()?)?, self.size(bank, *args.last()?)?);
        match op {
            Op::Neg | Op::ToReal => Some([a, b]),
            Op::Add | Op::Sub => Some([(a + d).max(b + c) + 1, b + d]),
            Op::Mul => Some([a + c, b + d]),
            Op::Quotient if self.sign(bank, args[1])?.is_ne() => Some([a + d, b + c]),
            _ => None,
        }
    }

    /// Of a term with a size. `None` if a divisor's interval holds zero.
    fn enclose(
        &mut self,
        bank: &Bank,
        term: Term,
        precision: usize,
        known: &mut FxHashMap<Term, Interval>,
    ) -> Option<Interval> {
        if let Some(number) = bank.value(term) {
            let scaled = number.to_big() * (IBig::ONE << precision);
            return Some([scaled.floor(), scaled.ceil()]);
        } else if let Some(interval) = known.get(&term) {
            return Some(interval.clone());
        } else if let Some(root) = self.roots.get_mut(&term) {
            return Some(known.entry(term).or_insert(root.enclose(precision)).clone());
        }
        let args = bank.args(term);
        let [a, b] = deep(|| self.enclose(bank, args[0], precision, known))?;
        let [c, d] = deep(|| self.enclose(bank, args[args.len() - 1], precision, known))?;
        let hull = |combine: &dyn Fn(&IBig, &IBig) -> IBig| {
            let corners = [(&a, &c), (&a, &d), (&b, &c), (&b, &d)].map(|(x, y)| combine(x, y));
            Some([corners.iter().min()? - 1, corners.iter().max()? + 1])
        };
        let interval = match bank.top_op(term)? {
            Op::ToReal => [a, b],
            Op::Neg => [-b, -a],
            Op::Add => [a + c, b + d],
            Op::Sub => [a - d, b - c],
            Op::Mul => hull(&|x, y| (x * y) >> precision)?,
            Op::Quotient if c > IBig::ZERO || d < IBig::ZERO => hull(&|x, y| (x << precision) / y)?,
            _ => return None,
        };
        Some(known.entry(term).or_insert(interval).clone())
    }

    fn sign(&mut self, bank: &Bank, term: Term) -> Option<Ordering> {
        let ([above, below], mut degree) = (self.size(bank, term)?, 1usize);
        bank.walk([term], |part| {
            degree = degree.saturating_mul(self.roots.get(&part).map_or(1, |root| root.polynomial.len() - 1));
            true
        });
        // A value other than zero is at least 2^-gap in size.
        let gap = above.saturating_mul(degree - 1).saturating_add(below);
        for precision in precisions() {
            let Some([low, high]) = self.enclose(bank, term, precision, &mut FxHashMap::default()) else {
                continue;
            };
            if low > IBig::ZERO || high < IBig::ZERO {
                return Some(low.cmp(&IBig::ZERO));
            } else if (high - low).bit_len().saturating_add(gap) < precision {
                return Some(Ordering::Equal);
            }
        }
        None
    }

    fn compare(&mut self, bank: &mut Bank, left: Term, right: Term) -> Option<Ordering> {
        let difference = bank.op(Op::Sub, &[left, right]);
        self.sign(bank, difference)
    }

    /// The floor, and whether the term equals it.
    fn floor(&mut self, bank: &mut Bank, term: Term) -> Option<(Number, bool)> {
        self.size(bank, term)?;
        let nearest = precisions().find_map(|precision| {
            let [low, high] = self.enclose(bank, term, precision, &mut FxHashMap::default())?;
            ((&high - low).bit_len() < precision).then(|| Number::from(high >> precision))
        })?;
        let numeral = bank.numeral(nearest.clone(), Sort::REAL);
        let side = self.compare(bank, term, numeral)?;
        Some((if side.is_lt() { nearest - Number::ONE } else { nearest }, side.is_eq()))
    }

    /// A rational that lies as the term does among the multiples of one half, and so rounds as it does.
    fn stand_in(&mut self, bank: &mut Bank, term: Term) -> Option<Number> {
        let double = bank.op(Op::Add, &[term, term]);
        let (floor, is_exact) = self.floor(bank, double)?;
        Some(if is_exact { floor } else { floor + Number::HALF } * Number::HALF)
    }

    /// The value of a test or a rounding of closed terms with roots. Sums and products stay as they are.
    pub fn operation(&mut self, bank: &mut Bank, op: Op, args: &[Term]) -> Option<Term> {
        args.iter().find(|&&arg| bank.flags(arg).any(Flags::IRRATIONAL))?;
        let (first, last, zero) = (args[0], args[args.len() - 1], bank.numeral(Number::ZERO, Sort::REAL));
        Some(match op {
            Op::Eq => Term::truth(self.compare(bank, first, last)?.is_eq()),
            Op::Less => Term::truth(self.compare(bank, first, last)?.is_lt()),
            Op::LessEq => Term::truth(self.compare(bank, first, last)?.is_le()),
            Op::IsInt => Term::truth(self.floor(bank, first)?.1),
            Op::Abs if self.sign(bank, first)?.is_lt() => bank.op(Op::Sub, &[zero, first]),
            Op::Abs => first,
            Op::Floor | Op::Ceiling | Op::Truncate | Op::Round | Op::ToInt => {
                let rounded = op.apply(&[&self.stand_in(bank, first)?])?;
                bank.numeral(rounded, if op == Op::ToInt { Sort::INT } else { Sort::REAL })
            }
            _ if op.is_division() && op != Op::Quotient && bank.sort(first) == Sort::REAL => {
                let (exact, unit) =
                    (bank.op(Op::Quotient, args), Number::from(self.sign(bank, last)? as i64));
                let scaled = self.stand_in(bank, exact)? * &unit;
                let result = bank.numeral(op.apply(&[&scaled, &unit])?, Sort::REAL);
                if matches!(op, Op::QuotientE | Op::QuotientF | Op::QuotientT) {
                    return Some(result);
                }
                let quotient = bank.numeral((&scaled - bank.value(result)?) * unit, Sort::REAL);
                let multiple = bank.op(Op::Mul, &[quotient, last]);
                bank.op(Op::Sub, &[first, multiple])
            }
            _ => return None,
        })
    }
}

fn precisions() -> impl Iterator<Item = usize> {
    std::iter::successors(Some(64), |precision| Some(2 * precision)).take_while(|&p| p <= MAX_PRECISION)
}
