//! The ground question behind a step that rewrites below quantifiers.
//!
//! Both formulas are brought to one arrangement of quantifiers (`scopes`), and quantifiers that bind
//! the same names are opened together with new constants `c`, by the lemma
//!
//! ```text
//! (A[c] <=> B[c]) => ((! [X]: A) <=> (! [X]: B))
//! ```
//!
//! It holds if `c` is chosen as a place where the bodies differ, should there be one. One lemma
//! serves both signs, so nested equivalences cost nothing extra. A quantifier without a partner gets
//! `(! [X]: A) <=> A[c]`, with `c` a counterexample if there is one.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::claim::Question;
use super::scopes::Normaliser;
use super::workspace::{Workspace, binder, outermost_quantified};
use crate::logic::{Op, Term};

pub fn question(work: &mut Workspace, premise: Term, conclusion: Term) -> Question {
    let mut normaliser = Normaliser::towards(work, conclusion);
    let [premise, conclusion] = [premise, conclusion].map(|formula| normaliser.normal(formula));
    let facts = vec![premise, work.bank_mut().not(conclusion)];
    let mut pairing =
        Pairing { work, facts, pending: vec![(premise, conclusion)], opened: FxHashSet::default() };
    while let Some((left, right)) = pairing.pending.pop().filter(|_| !pairing.work.stop.is_raised()) {
        pairing.match_up(left, right);
    }
    Question { facts: pairing.facts, wholes: Vec::new() }
}

struct Pairing<'a> {
    work: &'a mut Workspace,
    facts: Vec<Term>,
    /// Closed formulas that should be equivalent.
    pending: Vec<(Term, Term)>,
    opened: FxHashSet<(Term, Option<Term>)>,
}

impl Pairing<'_> {
    fn match_up(&mut self, left: Term, right: Term) {
        let [mut lefts, rights] = [left, right].map(|side| outermost_quantified(self.work.bank(), [side]));
        let identical: FxHashSet<Term> = rights.iter().map(|&right| self.work.canonical(right)).collect();
        // For each name, the partners that bind it: those not yet taken first.
        let mut binding: FxHashMap<Arc<str>, std::collections::VecDeque<Term>> = FxHashMap::default();
        for &right in &rights {
            self.names(right).for_each(|name| binding.entry(name).or_default().push_back(right));
        }
        let mut place = 0;
        while let Some(&left) = lefts.get(place) {
            place += 1;
            let canonical = self.work.canonical(left);
            let partner = self.names(left).find_map(|name| {
                let partners = binding.get_mut(&name)?;
                partners.rotate_left(1);
                partners.back().copied()
            });
            if identical.contains(&canonical) || !self.opened.insert((left, partner)) {
                continue;
            }
            match partner {
                Some(right) => self.open_together(left, right),
                None => lefts.extend(self.open_alone(left)),
            }
        }
    }

    fn names(&self, formula: Term) -> impl Iterator<Item = Arc<str>> {
        binder(self.work.bank(), formula)
            .0
            .into_iter()
            .filter_map(|variable| self.work.name(variable).cloned())
    }

    fn open_together(&mut self, left: Term, right: Term) {
        if [left, right].iter().any(|&side| self.work.bank().top_op(side) != Some(Op::Forall)) {
            return;
        }
        let (left_body, left_constants) = self.open(left, Vec::new());
        let (right_body, _) = self.open(right, left_constants);
        let bank = self.work.bank_mut();
        let (bodies, wholes) = (bank.equation(left_body, right_body), bank.equation(left, right));
        self.facts.push(bank.implies(bodies, wholes));
        self.pending.push((left_body, right_body));
    }

    /// Gives the quantified formulas that come to light.
    fn open_alone(&mut self, formula: Term) -> Vec<Term> {
        let (body, _) = self.open(formula, Vec::new());
        self.facts.push(self.work.bank_mut().equation(formula, body));
        outermost_quantified(self.work.bank(), [body])
    }

    /// The body over distinct constants: those that a partner has for the same names, else new ones.
    fn open(&mut self, formula: Term, partner: Vec<(Term, Term)>) -> (Term, Vec<(Term, Term)>) {
        let key = |work: &Workspace, variable| (work.name(variable).cloned(), work.bank().sort(variable));
        let mut offered: FxHashMap<_, Vec<Term>> = FxHashMap::default();
        for (variable, constant) in partner.into_iter().rev() {
            offered.entry(key(self.work, variable)).or_default().push(constant);
        }
        let (variables, body) = binder(self.work.bank(), formula);
        let bind = |variable: Term| {
            let (name, sort) = key(self.work, variable);
            let shared = offered.get_mut(&(name.clone(), sort)).and_then(Vec::pop);
            (
                variable,
                shared.unwrap_or_else(|| self.work.fresh_constant(name.as_deref().unwrap_or("X"), sort)),
            )
        };
        let bindings: Vec<(Term, Term)> = variables.into_iter().map(bind).collect();
        (self.work.bank_mut().substitute(body, &bindings), bindings)
    }
}
