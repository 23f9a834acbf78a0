//! Arithmetic terms as sums of monomials with exact coefficients.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Bank, Number, Op, Sort, Term, deep};

/// A product of terms that are no sums or products, in order of id. Empty for the constant 1.
pub type Monomial = SmallVec<[Term; 2]>;

/// A product is multiplied out only up to this many monomials, this degree and this size of
/// coefficient. Beyond them it stays one factor, which is sound and keeps repeated squaring small.
const MAX_MONOMIALS: usize = 4096;
const MAX_DEGREE: usize = 64;
const MAX_BITS: usize = 1 << 20;

/// Terms up to this weight are read without a table of shared subterms.
const SMALL_TERM: u32 = 32;

/// A sum of distinct monomials with coefficients other than zero.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Polynomial(BTreeMap<Monomial, Number>);

impl Polynomial {
    pub fn constant(value: Number) -> Polynomial {
        let mut result = Polynomial::default();
        result.add_monomial(Monomial::new(), value);
        result
    }

    /// The term as a single factor, whatever its top.
    pub fn atom(term: Term) -> Polynomial {
        Polynomial([(Monomial::from_slice(&[term]), Number::ONE)].into())
    }

    /// Reads sums, differences, products and exact division by a numeral. Other terms are factors.
    pub fn of(bank: &Bank, term: Term) -> Polynomial {
        Polynomial::read(bank, term, &mut FxHashMap::default())
    }

    /// `left - right`.
    pub fn difference(bank: &Bank, left: Term, right: Term) -> Polynomial {
        let mut result = Polynomial::of(bank, left);
        result.add_scaled(&Polynomial::of(bank, right), &Number::MINUS_ONE);
        result
    }

    fn read(bank: &Bank, term: Term, known: &mut FxHashMap<Term, Polynomial>) -> Polynomial {
        if bank.weight(term) <= SMALL_TERM {
            return Polynomial::read_top(bank, term, known);
        }
        if let Some(result) = known.get(&term) {
            return result.clone();
        }
        let result = deep(|| Polynomial::read_top(bank, term, known));
        // Copying every partial sum of a long chain would be quadratic.
        if result.0.len() < 8 || result.0.len() * 16 < bank.weight(term) as usize {
            known.insert(term, result.clone());
        }
        result
    }

    fn read_top(bank: &Bank, term: Term, known: &mut FxHashMap<Term, Polynomial>) -> Polynomial {
        if let Some(value) = bank.value(term) {
            return Polynomial::constant(value.clone());
        }
        let mut read = |arg| Polynomial::read(bank, arg, known);
        match (bank.top_op(term), bank.args(term)) {
            (Some(Op::Add), &[a, b]) => read(a).plus(read(b)),
            (Some(Op::Sub), &[a, b]) => read(a).plus(read(b).scaled(&Number::MINUS_ONE)),
            (Some(Op::Neg), &[a]) => read(a).scaled(&Number::MINUS_ONE),
            (Some(Op::Mul), &[a, b]) => read(a).times(&read(b)).unwrap_or_else(|| Polynomial::atom(term)),
            (Some(Op::Quotient), &[a, b]) if bank.sort(a) != Sort::INT => match bank.value(b) {
                Some(divisor) if !divisor.is_zero() => read(a).scaled(&(Number::ONE / divisor)),
                _ => Polynomial::atom(term),
            },
            _ => Polynomial::atom(term),
        }
    }

    pub fn add_monomial(&mut self, monomial: Monomial, coefficient: Number) {
        use std::collections::btree_map::Entry;
        match self.0.entry(monomial) {
            Entry::Vacant(_) if coefficient.is_zero() => {}
            Entry::Vacant(entry) => drop(entry.insert(coefficient)),
            Entry::Occupied(mut entry) => {
                *entry.get_mut() += coefficient;
                if entry.get().is_zero() {
                    entry.remove();
                }
            }
        }
    }

    /// Adds `factor * other`.
    pub fn add_scaled(&mut self, other: &Polynomial, factor: &Number) {
        for (monomial, coefficient) in &other.0 {
            self.add_monomial(monomial.clone(), coefficient * factor);
        }
    }

    pub fn plus(self, other: Polynomial) -> Polynomial {
        let (mut longer, shorter) = if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        shorter.0.into_iter().for_each(|(monomial, coefficient)| longer.add_monomial(monomial, coefficient));
        longer
    }

    pub fn scaled(mut self, factor: &Number) -> Polynomial {
        if factor.is_zero() {
            return Polynomial::default();
        }
        self.0.values_mut().for_each(|coefficient| *coefficient *= factor);
        self
    }

    /// The product, unless it would be too large.
    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let by_constant = self.degree() == 0 || other.degree() == 0;
        if !by_constant && self.0.len() * other.0.len() > MAX_MONOMIALS {
            return None;
        }
        let mut product = Polynomial::default();
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                if left.len() + right.len() > MAX_DEGREE || a.bits() + b.bits() > MAX_BITS {
                    return None;
                }
                let mut monomial: Monomial = left.iter().chain(right).copied().collect();
                monomial.sort_unstable();
                product.add_monomial(monomial, a * b);
            }
        }
        Some(product)
    }

    pub fn degree(&self) -> usize {
        self.0.keys().map(Monomial::len).max().unwrap_or(0)
    }

    pub fn constant_part(&self) -> Number {
        self.0.get(&[][..]).cloned().unwrap_or_default()
    }

    pub fn as_constant(&self) -> Option<Number> {
        self.monomials().next().is_none().then(|| self.constant_part())
    }

    /// The monomials other than the constant, with their coefficients.
    pub fn monomials(&self) -> impl DoubleEndedIterator<Item = (&[Term], &Number)> {
        self.0.iter().filter(|(monomial, _)| !monomial.is_empty()).map(|(monomial, c)| (&monomial[..], c))
    }

    /// The coefficient of the monomial that is just `atom`.
    pub fn coefficient(&self, atom: Term) -> Option<&Number> {
        self.0.get(&[atom][..])
    }

    /// Takes out the monomial that is just `atom`, and gives its coefficient.
    pub fn remove(&mut self, atom: Term) -> Option<Number> {
        self.0.remove(&[atom][..])
    }

    /// The greatest common divisor of the coefficients, the constant apart.
    pub fn content(&self) -> Number {
        self.monomials().fold(Number::ZERO, |divisor, (_, coefficient)| divisor.gcd(coefficient))
    }

    /// The normal form as a term: `((c1 * m1 + c2 * m2) + ...) + constant`, without factors 1.
    pub fn to_term(&self, bank: &mut Bank, sort: Sort) -> Term {
        let mut sum = None;
        for (monomial, coefficient) in self.monomials().chain(self.0.get(&[][..]).map(|c| (&[][..], c))) {
            let product = monomial.iter().copied().reduce(|a, b| bank.op(Op::Mul, &[a, b]));
            let summand = match product {
                Some(product) if coefficient.is_one() => product,
                _ => {
                    let numeral = bank.numeral(coefficient.clone(), sort);
                    product.map_or(numeral, |product| bank.op(Op::Mul, &[numeral, product]))
                }
            };
            sum = Some(sum.map_or(summand, |sum| bank.op(Op::Add, &[sum, summand])));
        }
        sum.unwrap_or_else(|| bank.numeral(Number::ZERO, sort))
    }
}
