//! Arithmetic literals in normal form, and ways to read them.
//!
//! The normal form is `left ⋈ right + constant` with `⋈` one of `≈`, `≤`, `<`. The sides are sums with
//! positive coefficients and no monomial in common, and an empty side is left out. Which side a
//! monomial stands on thus depends on its sign alone, and so matching works across clauses.
//! Inequalities are positive, and on integers never strict.

use smallvec::SmallVec;

use crate::logic::{Bank, Literal, Monomial, Number, Op, Polynomial, Sort, Term, Terms};

/// How a polynomial stands to zero.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Sign {
    Zero,
    NotZero,
    NotNegative,
    Positive,
}

/// A literal read as a statement about one polynomial.
#[derive(Clone, Debug)]
pub struct PolynomialLiteral {
    pub polynomial: Polynomial,
    pub sign: Sign,
    pub sort: Sort,
}

/// The operator and sides of an equation or inequality between numbers.
#[inline]
pub fn as_comparison(bank: &Bank, atom: Term) -> Option<(Op, Term, Term)> {
    match (bank.top_op(atom)?, bank.args(atom)) {
        (op @ (Op::Eq | Op::Less | Op::LessEq), &[left, right]) if bank.sort(left).is_number() => {
            Some((op, left, right))
        }
        _ => None,
    }
}

impl PolynomialLiteral {
    pub fn of(bank: &Bank, literal: Literal) -> Option<PolynomialLiteral> {
        let (op, left, right) = as_comparison(bank, literal.atom())?;
        let (sign, greater, smaller) = match (op, literal.is_positive()) {
            (Op::Eq, true) => (Sign::Zero, right, left),
            (Op::Eq, false) => (Sign::NotZero, right, left),
            (Op::Less, true) => (Sign::Positive, right, left),
            (Op::Less, false) => (Sign::NotNegative, left, right),
            (_, true) => (Sign::NotNegative, right, left),
            (_, false) => (Sign::Positive, left, right),
        };
        Some(PolynomialLiteral {
            polynomial: Polynomial::difference(bank, greater, smaller),
            sign,
            sort: bank.sort(left),
        })
    }

    pub fn is_inequality(&self) -> bool {
        matches!(self.sign, Sign::NotNegative | Sign::Positive)
    }

    /// The coefficient of a monomial given as a term.
    pub fn coefficient(&self, bank: &Bank, summand: Term) -> Option<Number> {
        let wanted = Polynomial::of(bank, summand);
        let (wanted, _) = wanted.monomials().next()?;
        self.polynomial.monomials().find(|(monomial, _)| *monomial == wanted).map(|(_, c)| c.clone())
    }

    /// The value of `summand` that makes the polynomial zero, if that can be said in the sort.
    pub fn solve_for(&self, bank: &Bank, summand: Term) -> Option<Polynomial> {
        let coefficient = self.coefficient(bank, summand)?;
        if self.sort == Sort::INT && !coefficient.abs().is_one() {
            return None;
        }
        let rest = self.polynomial.clone().scaled(&(Number::MINUS_ONE / coefficient));
        let value = rest.plus(Polynomial::of(bank, summand));
        // A multiple that was too large to multiply out is one factor, and may hold the summand again.
        let hides = |&factor: &Term| is_linear_combination(bank, factor) && bank.contains(factor, summand);
        let is_solved = !value.monomials().flat_map(|(factors, _)| factors).any(hides);
        is_solved.then_some(value)
    }

    /// The normal form; `$true` or `$false` if no monomial is left.
    pub fn to_literal(&self, bank: &mut Bank) -> Literal {
        let truth = |value| Literal::new(Term::truth(value), true);
        let mut constant = self.polynomial.constant_part();
        let content = self.polynomial.content();
        if content.is_zero() {
            return truth(match self.sign {
                Sign::Zero => constant.is_zero(),
                Sign::NotZero => !constant.is_zero(),
                Sign::NotNegative => !constant.is_negative(),
                Sign::Positive => constant.is_positive(),
            });
        }
        constant = constant / &content;
        let mut sign = self.sign;
        if self.sort == Sort::INT {
            match sign {
                Sign::Positive => (constant, sign) = (constant.ceil() - Number::ONE, Sign::NotNegative),
                Sign::NotNegative => constant = constant.floor(),
                _ if !constant.is_integer() => return truth(sign == Sign::NotZero),
                _ => {}
            }
        }
        let (mut left, mut right) = (Polynomial::default(), Polynomial::default());
        for (monomial, coefficient) in self.polynomial.monomials() {
            let side = if coefficient.is_negative() { &mut left } else { &mut right };
            side.add_monomial(Monomial::from_slice(monomial), coefficient.abs() / &content);
        }
        // The constant of an equation goes where it is positive.
        if right.degree() > 0 && (left.degree() == 0 || !self.is_inequality() && constant.is_negative()) {
            left.add_monomial(Monomial::new(), -constant);
        } else {
            right.add_monomial(Monomial::new(), constant);
        }
        let sides = [left.to_term(bank, self.sort), right.to_term(bank, self.sort)];
        match sign {
            Sign::NotNegative => Literal::new(bank.op(Op::LessEq, &sides), true),
            Sign::Positive => Literal::new(bank.op(Op::Less, &sides), true),
            _ => Literal::new(bank.equation(sides[0], sides[1]), sign == Sign::Zero),
        }
    }
}

/// `left ≤ right + bound`, or `<` if strict. This reading builds no polynomial.
#[derive(Clone, Debug)]
pub struct Inequality {
    pub left: Term,
    pub right: Term,
    pub bound: Number,
    pub strict: bool,
    pub sort: Sort,
}

impl Inequality {
    /// Stands for an empty side. No numeric pattern matches it.
    pub const NOTHING: Term = Term::TRUE;

    pub fn of(bank: &Bank, literal: Literal) -> Option<Inequality> {
        let (op, left, right) = as_comparison(bank, literal.atom())?;
        if op == Op::Eq || !literal.is_positive() {
            return None;
        }
        let split = |side| match (bank.value(side), bank.top_op(side), bank.args(side)) {
            (Some(value), ..) => (Inequality::NOTHING, value.clone()),
            (_, Some(Op::Add), &[sum, last]) => {
                bank.value(last).map_or((side, Number::ZERO), |v| (sum, v.clone()))
            }
            _ => (side, Number::ZERO),
        };
        let (sort, (left, below), (right, above)) = (bank.sort(left), split(left), split(right));
        Some(Inequality { left, right, bound: above - below, strict: op == Op::Less, sort })
    }

    pub fn negated(&self) -> Inequality {
        let tightens = self.sort == Sort::INT && !self.strict;
        let bound = if tightens { Number::MINUS_ONE - &self.bound } else { -&self.bound };
        Inequality {
            left: self.right,
            right: self.left,
            bound,
            strict: !self.strict && !tightens,
            sort: self.sort,
        }
    }

    /// Whether it implies `other`, given that their sides are the same.
    pub fn is_as_tight_as(&self, other: &Inequality) -> bool {
        (&self.bound, !self.strict) <= (&other.bound, !other.strict)
    }
}

/// Whether the term is a numeral, a sum, or a multiple of another by a numeral.
#[inline]
pub fn is_linear_combination(bank: &Bank, term: Term) -> bool {
    match bank.top_op(term) {
        Some(Op::Mul) => bank.value(bank.args(term)[0]).is_some(),
        Some(op) => op == Op::Add,
        None => bank.value(term).is_some(),
    }
}

/// The monomials of terms in normal form, without their coefficients.
pub fn summands(bank: &Bank, terms: &[Term]) -> Terms {
    leaves(bank, terms, is_linear_combination)
}

/// What the terms are made of by sums and products, numerals apart.
pub fn factors(bank: &Bank, terms: &[Term]) -> Terms {
    leaves(bank, terms, |bank, term| is_linear_combination(bank, term) || bank.top_op(term) == Some(Op::Mul))
}

fn leaves(bank: &Bank, terms: &[Term], is_inner: impl Fn(&Bank, Term) -> bool) -> Terms {
    let (mut leaves, mut pending) = (Terms::new(), SmallVec::<[Term; 8]>::from_slice(terms));
    while let Some(term) = pending.pop() {
        if is_inner(bank, term) { pending.extend_from_slice(bank.args(term)) } else { leaves.push(term) }
    }
    leaves
}
