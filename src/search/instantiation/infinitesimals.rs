//! Instances for ε-δ arguments.
//!
//! In `∀ε > 0. ∃δ > 0. F`, no term of the problem need be the right ε: a proof about a sum takes half of
//! the goal's. But where one value serves, so usually does any smaller one. A variable with a strict
//! lower bound `b` is therefore set to `b + t/K`, for a large `K` and each term `t` that the branch calls
//! positive. That stands in for the infinitesimal test point of Loos and Weispfenning, "Applying Linear
//! Quantifier Elimination".

use rustc_hash::FxHashSet;

use crate::background::{Assignment, Value};
use crate::calculus::simplify::without_implied_literals;
use crate::calculus::{PolynomialLiteral, Sign};
use crate::logic::{Bank, Clause, Literal, Number, Polynomial, Premise, Rule, Sort, Term};

const DIVISOR: i64 = 1 << 12;

/// A clause that says something only of values above `bound`.
struct Guarded {
    clause: Clause,
    variable: Term,
    bound: Number,
    /// How many of the positive terms it has had.
    done: usize,
}

#[derive(Default)]
pub struct Infinitesimals {
    guarded: Vec<Guarded>,
    positive_terms: Vec<Term>,
    known: FxHashSet<Term>,
    stage: u32,
}

/// `p`, if the literal says `p > 0` of fractions.
fn positive_polynomial(bank: &Bank, literal: Literal) -> Option<Polynomial> {
    let comparison = PolynomialLiteral::of(bank, literal)?;
    (comparison.sign == Sign::Positive && comparison.sort != Sort::INT).then_some(comparison.polynomial)
}

/// A polynomial that is positive because of the atom's value.
fn positive_on_branch(bank: &Bank, atom: Term, branch: &Assignment) -> Option<Polynomial> {
    let holds = branch.value(atom).and_then(Value::as_bool)?;
    let Some((s, t)) = bank.as_equation(atom) else {
        return positive_polynomial(bank, Literal::new(atom, holds));
    };
    let number = |side| branch.value(side)?.as_number().filter(|_| !holds && bank.sort(side) != Sort::INT);
    let (greater, smaller) = if number(s)? > number(t)? { (s, t) } else { (t, s) };
    Some(Polynomial::difference(bank, greater, smaller))
}

impl Infinitesimals {
    pub fn is_empty(&self) -> bool {
        self.guarded.is_empty()
    }

    /// How often it has been asked for instances.
    pub fn stage(&self) -> u32 {
        self.stage
    }

    /// Takes the clause if one of its variables has a numeral as a strict lower bound.
    pub fn take(&mut self, bank: &Bank, clause: &Clause) -> bool {
        let guarded = clause.literals().iter().find_map(|&literal| {
            let &[variable] = &bank.free_variables([literal.atom()])[..] else { return None };
            let mut rest = positive_polynomial(bank, !literal)?;
            let coefficient = rest.remove(variable).filter(Number::is_positive)?;
            let bound = -rest.as_constant()? / coefficient;
            Some(Guarded { clause: clause.clone(), variable, bound, done: 0 })
        });
        let Some(guarded) = guarded else { return false };
        // Distances come as case distinctions, of which the solver would try every combination.
        self.guarded
            .extend(without_implied_literals(bank, clause).map(|clause| Guarded { clause, ..guarded }));
        true
    }

    /// Notes the branch's oldest positive terms that are new. `terms` has their generations.
    fn find_positive_terms(
        &mut self,
        bank: &mut Bank,
        terms: impl Iterator<Item = (Term, u32)>,
        branch: &Assignment,
    ) {
        let mut oldest = None;
        for (atom, generation) in terms {
            // Sums count only in the input, as its case distinctions give no end of them.
            if let Some(polynomial) = positive_on_branch(bank, atom, branch)
                && (generation == 0 || polynomial.monomials().count() == 1)
                && polynomial.constant_part().is_zero()
                && let term = polynomial.to_term(bank, bank.sort(bank.args(atom)[0]))
                && oldest.is_none_or(|oldest| oldest == generation)
                && self.known.insert(term)
            {
                oldest = Some(generation);
                self.positive_terms.push(term);
            }
        }
    }

    /// The next instances. Those of the goal come alone, since the δ that it asks for ends the argument,
    /// while those of the axioms only bring further terms.
    pub fn instances(
        &mut self,
        bank: &mut Bank,
        terms: impl Iterator<Item = (Term, u32)>,
        branch: &Assignment,
    ) -> Vec<Clause> {
        self.stage += 1;
        if self.guarded.iter().all(|it| it.done == self.positive_terms.len()) {
            self.find_positive_terms(bank, terms, branch);
        }
        let goal_waits =
            self.guarded.iter().any(|it| it.clause.is_from_goal() && it.done < self.positive_terms.len());
        let mut instances = Vec::new();
        for Guarded { clause, variable, bound, done } in
            self.guarded.iter_mut().filter(|it| !goal_waits || it.clause.is_from_goal())
        {
            let sort = bank.sort(*variable);
            for &term in &self.positive_terms[std::mem::replace(done, self.positive_terms.len())..] {
                if bank.sort(term) != sort {
                    continue;
                }
                let step = Polynomial::of(bank, term).scaled(&(Number::ONE / Number::from(DIVISOR)));
                let bindings =
                    [(*variable, step.plus(Polynomial::constant(bound.clone())).to_term(bank, sort))];
                let literals: Vec<Literal> = clause
                    .literals()
                    .iter()
                    .map(|it| it.with_atom(bank.substitute(it.atom(), &bindings)))
                    .collect();
                let premise = Premise { clause: clause.clone(), bindings: bindings.into() };
                instances.push(Clause::new(literals, Rule::Inference("instantiate"), [premise]));
            }
        }
        instances
    }
}
