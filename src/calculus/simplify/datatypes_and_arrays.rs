//! Simplification by the theories of datatypes (Kovács, Robillard and Voronkov, "Coming to Terms with
//! Quantified Reasoning") and of arrays. These rules stand for axioms that would be quadratically many,
//! or, for acyclicity, infinitely many. `c` and `d` are different constructors.
//!
//! - **Distinctness.** `c(..) ≈ d(..)` is false.
//! - **Acyclicity.** `s ≈ t` is false if `t` is built from `s` by constructors, as `cons(x, s)` is.
//! - **Injectivity.** `c(s1, ..., sn) ≉ c(t1, ..., tn) ∨ C` becomes `s1 ≉ t1 ∨ ... ∨ sn ≉ tn ∨ C`, and
//!   `c(s1, ..., sn) ≈ c(t1, ..., tn) ∨ C` becomes the `n` clauses `si ≈ ti ∨ C`.
//! - Selectors and testers of constructors, and reads over writes, are rewritten by [`Bank::reduce_top`].

use super::ClauseDraft;
use crate::calculus::Calculus;
use crate::logic::{Bank, Clause, Literal, Rule, Term, Terms};

impl Calculus {
    pub(super) fn simplify_datatypes_and_arrays(&mut self, bank: &mut Bank, draft: &mut ClauseDraft) {
        let mut changed = false;
        for literal in &mut draft.literals {
            let reduced = literal.with_atom(self.reduce(bank, literal.atom()));
            changed |= std::mem::replace(literal, reduced) != reduced;
        }
        if changed {
            draft.commit("theory_rewriting");
        }
        let mut place = 0;
        while let Some(&literal) = draft.literals.get(place) {
            place += 1;
            let Some((s, t)) = bank.as_equation(literal.atom()) else { continue };
            if let Some(fields) = field_equations(bank, s, t) {
                if !literal.is_positive() || fields.len() == 1 {
                    self.work += 10;
                    place -= 1;
                    draft
                        .literals
                        .splice(place..=place, fields.into_iter().map(|field| literal.with_atom(field)));
                    draft.commit("constructor_injectivity");
                }
            } else if let [Some(_), other] | [other, Some(_)] = [s, t].map(|side| bank.top_constructor(side))
                && bank.plainly_differ(s, t)
            {
                draft.literals[place - 1] = literal.with_atom(Term::FALSE);
                draft.commit(if other.is_some() { "constructor_distinctness" } else { "acyclicity" });
            }
        }
    }

    fn reduce(&mut self, bank: &mut Bank, term: Term) -> Term {
        if !bank.has_structure(term) || bank.args(term).is_empty() {
            return term;
        }
        self.work += 2;
        let mut args = bank.args_owned(term);
        args.iter_mut().for_each(|arg| *arg = self.reduce(bank, *arg));
        let term = if args[..] == *bank.args(term) { term } else { bank.rebuild(term, &args) };
        bank.reduce_top(term).unwrap_or(term)
    }
}

/// Injectivity on a positive literal, where it gives several clauses.
pub(super) fn split_fields(bank: &mut Bank, clause: &Clause) -> Option<Vec<Clause>> {
    clause.literals().iter().enumerate().filter(|(_, it)| it.is_positive()).find_map(|(place, literal)| {
        let (s, t) = bank.as_equation(literal.atom())?;
        let for_field = |field| {
            let mut literals = clause.literals().to_vec();
            literals[place] = Literal::new(field, true);
            Clause::new(literals, Rule::Inference("constructor_injectivity"), [clause.into()])
        };
        Some(field_equations(bank, s, t)?.into_iter().map(for_field).collect())
    })
}

/// For two different applications of one constructor, the equations between the fields that differ.
fn field_equations(bank: &mut Bank, s: Term, t: Term) -> Option<Terms> {
    bank.top_constructor(s).filter(|_| s != t && bank.head(s) == bank.head(t))?;
    let pairs = bank.args_owned(s).into_iter().zip(bank.args_owned(t)).filter(|(a, b)| a != b);
    Some(pairs.map(|(a, b)| bank.equation(a, b)).collect())
}
