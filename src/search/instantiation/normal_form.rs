//! Instances with their arithmetic in polynomial normal form, so that `f((a + 1) - 1)` is `f(a)`
//! and no new term. Selectors of constructors and reads over writes are reduced likewise.

use rustc_hash::FxHashMap;

use crate::logic::{Bank, Flags, Literal, Number, Op, Polynomial, Sort, SortKind, Term};

#[derive(Default)]
pub struct InstanceNormalizer(FxHashMap<Term, Term>);

impl InstanceNormalizer {
    /// The literals without false and repeated ones, or `None` if the clause is plainly true.
    pub fn clause(&mut self, bank: &mut Bank, literals: &[Literal]) -> Option<Vec<Literal>> {
        let mut result = Vec::with_capacity(literals.len());
        for &literal in literals {
            let literal = self.literal(bank, literal);
            if literal.atom() == Term::truth(literal.is_positive()) {
                return None;
            }
            if literal.atom() != Term::truth(!literal.is_positive()) {
                result.push(literal);
            }
        }
        result.sort_unstable();
        result.dedup();
        result.windows(2).all(|pair| pair[0] != !pair[1]).then_some(result)
    }

    fn literal(&mut self, bank: &mut Bank, literal: Literal) -> Literal {
        let atom = self.term(bank, literal.atom());
        match (bank.top_op(atom), bank.args(atom)) {
            (Some(Op::Less), &[left, right]) => !literal.with_atom(bank.op(Op::LessEq, &[right, left])),
            _ => literal.with_atom(atom),
        }
    }

    pub fn term(&mut self, bank: &mut Bank, term: Term) -> Term {
        if bank.args(term).is_empty()
            || (!bank.flags(term).any(Flags::NUMBER | Flags::STRUCTURE) && bank.top_op(term).is_none())
        {
            return term;
        }
        if let Some(&known) = self.0.get(&term) {
            return known;
        }
        let result = match bank.top_op(term) {
            Some(Op::Add | Op::Sub | Op::Neg | Op::Mul) => {
                let sum = self.factors(bank, term, &mut FxHashMap::default());
                Polynomial::of(bank, sum).to_term(bank, bank.sort(term))
            }
            _ => {
                let term = bank.map_args(term, |bank, arg| self.term(bank, arg));
                evaluate_top(bank, term)
            }
        };
        self.0.insert(term, result);
        result
    }

    /// Normalises just the factors of a polynomial. Doing so to each partial sum would be quadratic.
    fn factors(&mut self, bank: &mut Bank, term: Term, known: &mut FxHashMap<Term, Term>) -> Term {
        if !matches!(bank.top_op(term), Some(Op::Add | Op::Sub | Op::Neg | Op::Mul)) {
            return self.term(bank, term);
        }
        if let Some(&result) = known.get(&term) {
            return result;
        }
        let result = bank.map_args(term, |bank, arg| self.factors(bank, arg, known));
        known.insert(term, result);
        result
    }
}

fn evaluate_top(bank: &mut Bank, term: Term) -> Term {
    let Some(op) = bank.top_op(term) else { return bank.reduce_top(term).unwrap_or(term) };
    if let Some(values) = bank.args(term).iter().map(|&arg| bank.value(arg)).collect::<Option<Vec<&Number>>>()
    {
        let (truth, value) = (op.test(&values), op.apply(&values));
        let numeral = value.map(|value| bank.numeral(value, bank.sort(term)));
        return truth.map(Term::truth).or(numeral).unwrap_or(term);
    }
    match (op, bank.args(term)) {
        (Op::Eq | Op::LessEq | Op::Less, &[left, right]) if left == right => Term::truth(op != Op::Less),
        (Op::Eq, &[left, right]) if bank.sort(left) == Sort::BOOL && left.max(right) == Term::FALSE => {
            Term::FALSE
        }
        (Op::Eq, &[left, right])
            if bank.sort(left).kind() == SortKind::Datatype && bank.plainly_differ(left, right) =>
        {
            Term::FALSE
        }
        (Op::Eq, &[left, right]) => bank.equation(left, right),
        _ => term,
    }
}

/// The value of `variable` for which the polynomial is zero, if it is linear in it. Over the integers
/// the value is rounded, so it is a solution only if there is one.
pub fn solve(bank: &mut Bank, mut polynomial: Polynomial, variable: Term) -> Option<Term> {
    let coefficient = polynomial.remove(variable)?;
    if polynomial.monomials().flat_map(|(factors, _)| factors).any(|&factor| bank.contains(factor, variable))
    {
        return None;
    }
    let sort = bank.sort(variable);
    if sort != Sort::INT || coefficient.abs().is_one() {
        return Some(polynomial.scaled(&(Number::MINUS_ONE / coefficient)).to_term(bank, sort));
    }
    let sign = if coefficient.is_negative() { Number::ONE } else { Number::MINUS_ONE };
    let dividend = polynomial.scaled(&sign).to_term(bank, sort);
    let divisor = bank.numeral(coefficient.abs(), sort);
    Some(bank.op(Op::QuotientE, &[dividend, divisor]))
}
