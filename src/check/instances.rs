//! The ground question behind an inference: its premises' instances, and its conclusion denied.
//!
//! The conclusion's variables are read as constants. A quantifier inside a premise is tied to its
//! instance by a lemma, `(! [Y]: F) => F[t]` or `F[t] => (? [Y]: F)`, which is valid for any `t`. The
//! converse holds if `t` is a constant about which nothing has been assumed yet, since it may then
//! be chosen as a witness. Splitting needs that.

use rustc_hash::{FxHashMap, FxHashSet};

use super::claim::{ParentInstance, Question};
use super::workspace::{Workspace, alternatives, binder, disjuncts, is_universal};
use crate::logic::{Bank, Flags, Literal, Op, Term, Terms};

/// `axioms` may be assumed for all values of the constants in them.
pub fn question(
    work: &mut Workspace,
    conclusion: Term,
    premises: &[ParentInstance],
    axioms: &[Term],
) -> Question {
    let mut builder =
        QuestionBuilder { work, question: Question::default(), spoken_for: FxHashSet::default() };
    builder.question.facts.extend(axioms);
    builder.deny(conclusion);
    premises.iter().for_each(|premise| builder.assume(premise));
    builder.question
}

struct QuestionBuilder<'a> {
    work: &'a mut Workspace,
    question: Question,
    /// The constants that are witnesses, or that the choice of a witness depends on.
    spoken_for: FxHashSet<Term>,
}

impl QuestionBuilder<'_> {
    fn deny(&mut self, mut formula: Term) {
        while let Some((Op::Forall, ..)) = self.work.bank().as_quantified(formula) {
            let bindings = self.bindings(formula, &FxHashMap::default());
            if !bindings.iter().all(|binding| self.spoken_for.insert(binding.1)) {
                break;
            }
            let denied = self.work.bank_mut().not(formula);
            self.question.wholes.push(denied);
            formula = self.instance(formula, &bindings);
        }
        let denied = self.work.bank_mut().not(formula);
        self.question.facts.push(denied);
    }

    fn assume(&mut self, premise: &ParentInstance) {
        let mut formula = premise.formula;
        while let Some((Op::Forall, ..)) = self.work.bank().as_quantified(formula) {
            self.question.wholes.push(formula);
            self.question.wholes.extend(ground_parts_outside(self.work.bank_mut(), formula));
            let bindings = self.bindings(formula, &premise.values);
            formula = self.instance(formula, &bindings);
        }
        self.question.facts.push(formula);

        let (mut pending, mut seen) = (vec![Literal::new(formula, true)], FxHashSet::default());
        while let Some(part) = pending.pop() {
            let bank = self.work.bank();
            if !bank.flags(part.atom()).any(Flags::QUANTIFIER) || !seen.insert(part) {
                continue;
            }
            match bank.as_quantified(part.atom()) {
                Some(_) => pending.extend(self.open(part, premise)),
                None => pending.extend(signed_parts(bank, part)),
            }
        }
    }

    /// Adds the lemma that a quantified part implies its instance, and gives that instance.
    fn open(&mut self, part: Literal, premise: &ParentInstance) -> Option<Literal> {
        let (variables, _) = binder(self.work.bank(), part.atom());
        variables
            .iter()
            .find(|&&v| self.work.name(v).is_some_and(|name| premise.values.contains_key(&**name)))?;
        let bindings = self.bindings(part.atom(), &premise.values);
        if !is_universal(self.work.bank(), part) && !self.choose_witnesses(part.atom(), &bindings) {
            return None;
        }
        let instance = part.with_atom(self.instance(part.atom(), &bindings));
        let bank = self.work.bank_mut();
        let sides = [!part, instance].map(|side| side.to_formula(bank));
        self.question.facts.push(bank.or(&sides));
        Some(instance)
    }

    fn choose_witnesses(&mut self, formula: Term, bindings: &[(Term, Term)]) -> bool {
        let mut witnesses = FxHashSet::default();
        let mut is_free = |value| {
            self.work.is_stand_in(value) && !self.spoken_for.contains(&value) && witnesses.insert(value)
        };
        if !bindings.iter().all(|binding| is_free(binding.1)) {
            return false;
        }
        let depended_on = self.work.stand_ins_in(formula);
        if depended_on.iter().any(|constant| witnesses.contains(constant)) {
            return false;
        }
        self.spoken_for.extend(witnesses.into_iter().chain(depended_on));
        true
    }

    /// Each of a quantifier's variables with the value given for its name, or else with its stand-in.
    fn bindings(&mut self, formula: Term, values: &FxHashMap<String, Term>) -> Vec<(Term, Term)> {
        let variables = binder(self.work.bank(), formula).0;
        let binding = |variable: Term| {
            let given = self.work.name(variable).and_then(|name| values.get(&**name)).copied();
            let given =
                given.filter(|&value| self.work.bank().sort(value) == self.work.bank().sort(variable));
            (variable, given.unwrap_or_else(|| self.work.stand_in(variable)))
        };
        variables.into_iter().map(binding).collect()
    }

    fn instance(&mut self, formula: Term, bindings: &[(Term, Term)]) -> Term {
        let (_, body) = binder(self.work.bank(), formula);
        self.work.bank_mut().substitute(body, bindings)
    }
}

/// The direct subterms with the signs under which they matter: both, unless a connective says which.
fn signed_parts(bank: &Bank, formula: Literal) -> Vec<Literal> {
    let negated = || Some(alternatives(bank, !formula)?.into_iter().map(|part| !part).collect());
    alternatives(bank, formula).or_else(negated).unwrap_or_else(|| {
        bank.args(formula.atom())
            .iter()
            .flat_map(|&arg| [true, false].map(|sign| Literal::new(arg, sign)))
            .collect()
    })
}

/// `! [X]: (A | G)` as `G | ! [X]: A`, if that sets pure arithmetic apart from a branch's assumptions.
fn ground_parts_outside(bank: &mut Bank, formula: Term) -> Option<Term> {
    if bank.flags(formula).is_background() || !bank.flags(formula).any(Flags::NUMBER) {
        return None;
    }
    let (variables, body) = binder(bank, formula);
    let (mut outside, inside): (Terms, Terms) = {
        let parts: Terms =
            disjuncts(bank, Literal::new(body, true)).iter().map(|part| part.to_formula(bank)).collect();
        parts.into_iter().partition(|&part| bank.is_ground(part))
    };
    if !inside.iter().all(|&part| bank.flags(part).is_background()) {
        return None;
    }
    let inside = bank.or(&inside);
    outside.push(bank.quantify(Op::Forall, &variables, inside));
    Some(bank.or(&outside))
}
