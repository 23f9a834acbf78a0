//! Lemmas that let a ground engine settle quantifiers over datatypes and arrays.
//!
//! For each such `! [X]: F` there are two. `(! [X]: F) <=> F[c]` holds if the new constant `c` is
//! chosen as a counterexample, should there be one; it serves to show the formula true.
//! `(! [X]: F) => F[v]` holds for any value `v`, and serves to show it false. An engine is asked for a
//! `v` that makes `F` false, but nothing rests on its being right.

use rustc_hash::FxHashSet;

use crate::check::claim::Judge;
use crate::check::opaque::VisibleQuantifiers;
use crate::check::workspace::{Workspace, binder, outermost_quantified};
use crate::logic::{Term, Terms, ValueTerms};

/// Each opened quantifier may bring others to light, twice over.
const MAX_QUANTIFIERS: usize = 200;

/// A universal formula, opened with new constants.
struct Opening {
    quantified: Term,
    constants: Terms,
    instance: Term,
}

/// `formula` is closed, and all its quantifiers are universal.
pub fn lemmas(judge: &mut Judge, formula: Term) -> Vec<Term> {
    let (mut lemmas, mut pending, mut seen) = (Vec::new(), vec![formula], FxHashSet::default());
    while let Some(formula) = pending.pop().filter(|_| seen.len() < MAX_QUANTIFIERS) {
        for quantified in over_theories(&judge.work, formula).into_iter().filter(|&one| seen.insert(one)) {
            let opening = Opening::of(&mut judge.work, quantified);
            lemmas.push(opening.lemma(&mut judge.work));
            pending.push(opening.instance);
            if let Some(instance) = false_instance(judge, &opening) {
                lemmas.push(judge.work.bank_mut().implies(quantified, instance));
                pending.push(instance);
            }
        }
    }
    lemmas
}

fn over_theories(work: &Workspace, formula: Term) -> Vec<Term> {
    let mut found = outermost_quantified(work.bank(), [formula]);
    found.retain(|&one| VisibleQuantifiers::needed_for(work.bank(), one) == VisibleQuantifiers::All);
    found
}

impl Opening {
    fn of(work: &mut Workspace, quantified: Term) -> Opening {
        let (variables, _) = binder(work.bank(), quantified);
        let constants: Terms =
            variables.iter().map(|&v| work.fresh_constant("X", work.bank().sort(v))).collect();
        Opening { quantified, instance: instance(work, quantified, &constants), constants }
    }

    fn lemma(&self, work: &mut Workspace) -> Term {
        work.bank_mut().equation(self.quantified, self.instance)
    }
}

fn instance(work: &mut Workspace, quantified: Term, values: &[Term]) -> Term {
    let (variables, body) = binder(work.bank(), quantified);
    work.bank_mut().substitute(body, &variables.into_iter().zip(values.iter().copied()).collect::<Vec<_>>())
}

/// The body at values where it seems to be false.
fn false_instance(judge: &mut Judge, opening: &Opening) -> Option<Term> {
    let work = &mut judge.work;
    let mut facts = vec![work.bank_mut().not(opening.instance)];
    let mut pending = over_theories(work, opening.instance);
    while let Some(inner) = pending.pop().filter(|_| facts.len() < MAX_QUANTIFIERS) {
        let inner = Opening::of(work, inner);
        facts.push(inner.lemma(work));
        pending.extend(over_theories(work, inner.instance));
    }
    let values = judge.guess_values(&facts, &opening.constants)?;
    let (bank, mut converter) = (judge.work.bank_mut(), ValueTerms::default());
    let term = |(value, &constant): (&Option<_>, &Term)| match value {
        Some(value) => converter.term(bank, value, bank.sort(constant)),
        None => converter.first(bank, bank.sort(constant)),
    };
    let terms: Terms = values.iter().zip(&opening.constants).map(term).collect::<Option<_>>()?;
    Some(instance(&mut judge.work, opening.quantified, &terms))
}
