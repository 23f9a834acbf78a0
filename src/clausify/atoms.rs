//! Making atoms plain: no if-then-else, no formula as an argument, no term that only sharing keeps small.

use super::expand::{Expander, GeneralisedClause};
use crate::logic::{Bank, Clause, Flags, Literal, Op, Premise, Rule, Sort, Term, Terms, deep};

/// An atom up to this weight, with at most two conditions in it, is split by cases.
const MAX_LIFTED_WEIGHT: u32 = 40;
/// More terms than this are kept apart by numbering them rather than pair by pair.
const MAX_PAIRWISE_DISTINCT: usize = 200;

/// Whether the term as a tree is far larger than its depth explains, as when `let` doubles it.
fn is_bloated(bank: &Bank, term: Term) -> bool {
    bank.weight(term) > 1000 && bank.weight(term) / 16 > bank.depth(term) + bank.args(term).len() as u32
}

impl Expander<'_> {
    /// Whether this is a term of sort `$o` that clauses may have as an argument.
    fn is_truth_value(&self, term: Term) -> bool {
        let is_name = |symbol| self.names.truth_values.contains(&symbol);
        term <= Term::FALSE || self.bank.is_variable(term) || self.bank.top_symbol(term).is_some_and(is_name)
    }

    pub(super) fn is_atom(&self, formula: Term) -> bool {
        match self.bank.as_equivalence(formula) {
            Some((left, right)) => self.is_truth_value(left) && self.is_truth_value(right),
            None => self.bank.top_op(formula).is_none_or(|op| op == Op::Eq || op.is_arithmetic()),
        }
    }

    /// The condition that a subterm of an atom depends on, and the two values that it then has.
    fn as_conditional(&self, term: Term) -> Option<[Term; 3]> {
        match (self.bank.top_op(term), self.bank.args(term)) {
            _ if self.bank.sort(term) == Sort::BOOL => {
                (!self.is_truth_value(term)).then_some([term, Term::TRUE, Term::FALSE])
            }
            (Some(Op::Ite), &[condition, then, otherwise]) => Some([condition, then, otherwise]),
            _ => None,
        }
    }

    /// `A[ite(c, s, t)]` as `ite(c, A[s], A[t])`, if the atom is small.
    pub(super) fn lift_condition(&mut self, atom: Term) -> Option<Term> {
        if !self.bank.flags(atom).any(Flags::NESTED_FORMULA) || self.bank.weight(atom) > MAX_LIFTED_WEIGHT {
            return None;
        }
        let mut conditionals = Vec::new();
        self.bank.walk(self.bank.args(atom).iter().copied(), |term| {
            conditionals.extend(self.as_conditional(term).map(|parts| (term, parts)));
            self.bank.sort(term) != Sort::BOOL
        });
        let &(conditional, [condition, then, otherwise]) =
            conditionals.first().filter(|_| conditionals.len() <= 2)?;
        let [then, otherwise] =
            [then, otherwise].map(|value| replace_in_arguments(self.bank, atom, conditional, value));
        Some(self.bank.ite(condition, then, otherwise))
    }

    pub(super) fn plain_atom(&mut self, draft: &mut GeneralisedClause, atom: Term) -> Term {
        if self.bank.is_variable(atom) {
            return self.bank.op(Op::Eq, &[atom, Term::TRUE]);
        }
        self.plain_arguments(draft, atom)
    }

    /// Names the outermost subterms that are not plain.
    pub(super) fn plain_arguments(&mut self, draft: &mut GeneralisedClause, term: Term) -> Term {
        if !self.bank.flags(term).any(Flags::NESTED_FORMULA) && self.bank.weight(term) <= 1000 {
            return term;
        }
        let mut args = self.bank.args_owned(term);
        for arg in &mut args {
            let needs_name = self.as_conditional(*arg).is_some() || is_bloated(self.bank, *arg);
            *arg = deep(|| {
                if needs_name { self.name_term(draft, *arg) } else { self.plain_arguments(draft, *arg) }
            });
        }
        self.bank.with_args(term, &args)
    }

    /// A formula over equations that can take the place of `distinct(...)` with this sign.
    pub(super) fn unfold_distinct(&mut self, draft: &mut GeneralisedClause, literal: Literal) -> Term {
        let terms = self.bank.args_owned(literal.atom());
        if terms.len() > MAX_PAIRWISE_DISTINCT && literal.is_positive() && self.bank.is_ground(literal.atom())
        {
            return self.number_apart(draft, &terms);
        }
        let mut different = Terms::new();
        for (place, &left) in terms.iter().enumerate() {
            for &right in &terms[..place] {
                let same = self.bank.equation(left, right);
                different.push(self.bank.not(same));
            }
        }
        self.bank.and(&different)
    }

    /// `place(t0) = 0 & place(t1) = 1 & ...`, where the new function gives a term's place in the list.
    fn number_apart(&mut self, draft: &mut GeneralisedClause, terms: &[Term]) -> Term {
        let numerals: Terms =
            (0..terms.len() as i64).map(|place| self.bank.numeral(place.into(), Sort::INT)).collect();
        let variable = self.bank.fresh_variable(self.bank.sort(terms[0]));
        let place = place_among(self.bank, variable, terms, &numerals);
        let name = self.define("sF", &[variable], place);
        let mut equations = Terms::new();
        for (&term, &numeral) in terms.iter().zip(&numerals) {
            let applied = self.bank.with_args(name.term, &[term]);
            equations.push(self.bank.equation(applied, numeral));
        }
        let numbered = self.bank.and(&equations);
        let distinct = self.bank.op(Op::Distinct, terms);
        let instances = terms
            .iter()
            .map(|&term| Premise { clause: name.definition.clone(), bindings: [(variable, term)].into() });
        let literals = [Literal::new(distinct, false), Literal::new(numbered, true)];
        draft.premises.push(Clause::new(
            literals,
            Rule::Inference("clausify"),
            instances.collect::<Vec<_>>(),
        ));
        numbered
    }
}

/// The numeral beside the first of `terms` that `variable` equals, or else the last numeral.
fn place_among(bank: &mut Bank, variable: Term, terms: &[Term], numerals: &[Term]) -> Term {
    let cases = terms.iter().zip(numerals).rev();
    cases.fold(numerals[numerals.len() - 1], |rest, (&term, &numeral)| {
        let is_this = bank.equation(variable, term);
        bank.ite(is_this, numeral, rest)
    })
}

/// Replaces `old` below the top of `term`, but not inside formulas, whose quantifiers could capture.
fn replace_in_arguments(bank: &mut Bank, term: Term, old: Term, new: Term) -> Term {
    bank.map_args(term, |bank, arg| match arg {
        _ if arg == old => new,
        _ if bank.sort(arg) == Sort::BOOL => arg,
        _ => replace_in_arguments(bank, arg, old, new),
    })
}
