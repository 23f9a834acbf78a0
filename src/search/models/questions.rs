//! Asks the background solver for values of unknowns, in a formula that evaluation has freed of free
//! symbols.
//!
//! Over arithmetic the answer is exact. Beyond it the solver knows less than the model: its free sorts
//! may be larger, and recursive functions are free to it. So "none" still holds, but values must be
//! confirmed by evaluation.

use super::evaluate::{Evaluated, Halt, SearchHost};
use crate::background::{Undecided, Verdict};
use crate::logic::{Bank, Flags, Model, ModelEvaluator, Op, Term, Terms, ValueTerms};

/// Whether the solver's values for the question are only a guess.
pub fn needs_confirmation(bank: &Bank, question: Term) -> bool {
    bank.flags(question).any(Flags::FOREGROUND)
}

impl ModelEvaluator<'_, SearchHost<'_>> {
    /// Values of the unknowns that satisfy the question. One that cannot be written down, such as an
    /// irrational, stays unknown.
    pub(super) fn solve(&mut self, mut question: Term, unknowns: &[Term]) -> Evaluated<Option<Terms>> {
        let (mut assignment, mut elements) = (None, Vec::new());
        let SearchHost { context, solver, budget, .. } = &mut self.host;
        if question != Term::TRUE {
            let is_guess = needs_confirmation(&context.bank, question);
            if has_lambda(&context.bank, question) || context.bank.flags(question).any(Flags::IRRATIONAL) {
                return Err(Halt::Undecided);
            }
            question = within_domains(&mut context.bank, self.model, question, &mut elements);
            solver.push();
            solver.assert(&context.bank, question);
            let reply = solver.check(&context.bank, &[], (*budget).max(1))?;
            solver.pop();
            context.statistics.add("model search", "arithmetic questions", 1);
            self.host.pay(reply.effort + 20)?;
            match reply.verdict {
                Verdict::Sat => assignment = reply.values,
                Verdict::Unsat => return Ok(None),
                Verdict::Unknown(Undecided::Incomplete(_)) if is_guess => assignment = reply.values,
                Verdict::Unknown(Undecided::OutOfEffort) => return Err(Halt::OutOfEffort),
                Verdict::Unknown(_) => return Err(Halt::Undecided),
            }
        }
        let bank = &mut self.host.context.bank;
        let value_of = |term: Term| assignment.as_ref()?.value(term);
        let named = elements.into_iter().filter_map(|element| Some((element, value_of(element)?.clone())));
        let mut writer = ValueTerms::with_elements(bank, self.model, named);
        let value = |&unknown: &Term| {
            let sort = bank.sort(unknown);
            let term = match value_of(unknown) {
                Some(value) => writer.term(bank, value, sort),
                None => self.values.first(bank, sort),
            };
            term.map_or(unknown, |term| self.values.canonical(bank, term))
        };
        Ok(Some(unknowns.iter().map(value).collect()))
    }
}

pub fn has_lambda(bank: &Bank, formula: Term) -> bool {
    let mut found = false;
    bank.walk([formula], |term| {
        found |= bank.as_lambda(term).is_some();
        bank.flags(term).any(Flags::QUANTIFIER) && bank.flags(term).any(Flags::ARRAY)
    });
    found
}

/// Adds that the elements differ, and that each ground term of a free sort is one of them.
fn within_domains(bank: &mut Bank, model: &Model, question: Term, elements: &mut Vec<Term>) -> Term {
    let mut terms = Vec::new();
    bank.walk([question], |term| {
        terms.extend((bank.sort(term).is_free() && bank.is_ground(term)).then_some(term));
        bank.flags(term).any(Flags::UNINTERPRETED)
    });
    let mut parts = vec![question];
    for (&sort, domain) in &model.domains {
        let own: Vec<Term> = terms.iter().copied().filter(|&term| bank.sort(term) == sort).collect();
        if own.is_empty() {
            continue;
        }
        elements.extend_from_slice(domain);
        parts.extend((domain.len() > 1).then(|| bank.op(Op::Distinct, domain)));
        for term in own.into_iter().filter(|term| !domain.contains(term)) {
            let cases: Terms = domain.iter().map(|&element| bank.equation(term, element)).collect();
            parts.push(bank.or(&cases));
        }
    }
    bank.and(&parts)
}
