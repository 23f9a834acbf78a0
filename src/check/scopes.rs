//! A normal form that does not depend on where quantifiers stand.
//!
//! The prover moves quantifiers inward and removes those that an equation defines. This goes the
//! other way: every disjunction takes in the universal quantifiers of its parts, and a conjunction
//! is a negated disjunction. A formula and its miniscoped form so get the same quantifiers at the
//! same places. The one-point rule is applied only to the variables that the prover's result lacks,
//! which settles its choices. Each step is an equivalence.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::workspace::{Workspace, alternatives, binder, is_universal};
use crate::logic::{Bank, Flags, FreeVariables, Literal, Op, Sort, Term, Terms, deep};

pub struct Normaliser<'a> {
    work: &'a mut Workspace,
    /// The names of the variables that are not to be eliminated.
    lasting: FxHashSet<Arc<str>>,
    free: FreeVariables,
    results: FxHashMap<Term, Term>,
}

/// A universally quantified disjunction in the making.
#[derive(Default)]
struct Block {
    variables: Vec<Term>,
    /// Its variables, and those that are free in it.
    in_scope: FxHashSet<Term>,
    parts: Vec<Literal>,
}

impl<'a> Normaliser<'a> {
    pub fn towards(work: &'a mut Workspace, target: Term) -> Normaliser<'a> {
        let lasting = work.variable_names(target);
        Normaliser { work, lasting, free: FreeVariables::default(), results: FxHashMap::default() }
    }

    pub fn normal(&mut self, term: Term) -> Term {
        let bank = self.work.bank();
        let has_formulas = bank.sort(term) == Sort::BOOL || bank.flags(term).any(Flags::NESTED_FORMULA);
        if !has_formulas || self.work.stop.is_raised() {
            return term;
        }
        if let Some(&known) = self.results.get(&term) {
            return known;
        }
        let result = deep(|| match self.work.bank().top_op(term) {
            Some(Op::Or | Op::Implies | Op::Forall) => self.block(Literal::new(term, true)),
            Some(Op::And | Op::Exists) => {
                let negation = self.block(Literal::new(term, false));
                self.work.bank_mut().not(negation)
            }
            _ => {
                let args: Terms =
                    self.work.bank().args_owned(term).iter().map(|&arg| self.normal(arg)).collect();
                rebuild(self.work.bank_mut(), term, &args)
            }
        });
        self.results.extend([(term, result), (result, result)]);
        result
    }

    fn block(&mut self, formula: Literal) -> Term {
        let in_scope = self.free.of(self.work.bank(), formula.atom()).iter().copied().collect();
        let mut block = Block { in_scope, ..Block::default() };
        self.gather(&mut block, vec![formula]);
        self.eliminate(&mut block);
        loop {
            let parts = block.parts.iter().map(|part| part.with_atom(self.normal(part.atom()))).collect();
            self.gather(&mut block, parts);
            if !self.eliminate(&mut block) {
                break;
            }
        }
        let bank = self.work.bank_mut();
        let parts: Terms = block.parts.iter().map(|&part| signed(bank, part)).collect();
        let body = bank.or(&parts);
        block.variables.retain(|&variable| self.free.has(bank, body, variable));
        bank.quantify(Op::Forall, &block.variables, body)
    }

    /// Makes these the block's parts, with their disjunctions flattened and their quantifiers taken in.
    fn gather(&mut self, block: &mut Block, mut pending: Vec<Literal>) {
        block.parts.clear();
        pending.reverse();
        let mut seen = FxHashSet::default();
        while let Some(part) = pending.pop() {
            let bank = self.work.bank();
            if !seen.insert(part) {
                continue;
            }
            if let Some(inner) = alternatives(bank, part) {
                pending.extend(inner.into_iter().rev());
            } else if bank.as_quantified(part.atom()).is_some()
                && is_universal(bank, part)
                && !self.work.stop.is_raised()
            {
                pending.push(part.with_atom(self.take_in(block, part.atom())));
            } else {
                block.parts.push(part);
            }
        }
    }

    /// Moves a quantifier's variables to the block, renamed where they clash, and gives its body.
    fn take_in(&mut self, block: &mut Block, formula: Term) -> Term {
        let (variables, body) = binder(self.work.bank(), formula);
        let mut renaming = Vec::new();
        for mut variable in variables {
            if block.in_scope.contains(&variable) {
                let problem = &mut self.work.vocabulary.problem;
                let copy = problem.bank.fresh_variable(problem.bank.sort(variable));
                let name = problem.variable_names.get(&variable).cloned();
                problem.variable_names.extend(name.map(|name| (copy, name)));
                renaming.push((std::mem::replace(&mut variable, copy), copy));
            }
            block.in_scope.insert(variable);
            block.variables.push(variable);
        }
        self.work.bank_mut().substitute(body, &renaming)
    }

    /// The one-point rule, `! [X]: (X != t | F)` to `F[t]`, until it ends. Says whether it applied.
    fn eliminate(&mut self, block: &mut Block) -> bool {
        let mut applied = false;
        loop {
            let definitions = self.independent_definitions(block);
            if definitions.is_empty() || self.work.stop.is_raised() {
                return applied;
            }
            applied = true;
            let atoms: Terms = block.parts.iter().map(|part| part.atom()).collect();
            let instances = self.work.bank_mut().substitute_all(&atoms, &definitions);
            let parts = block.parts.iter().zip(instances).map(|(part, atom)| part.with_atom(atom)).collect();
            self.gather(block, parts);
        }
    }

    /// Definitions that do not mention each other's variables, and so can be applied at once.
    fn independent_definitions(&mut self, block: &Block) -> Vec<(Term, Term)> {
        let bank = self.work.bank();
        let may_go =
            |variable: &Term| self.work.name(*variable).is_none_or(|name| !self.lasting.contains(name));
        let mut open: FxHashSet<Term> = block.variables.iter().copied().filter(may_go).collect();
        let (mut defined, mut definitions) = (FxHashSet::default(), Vec::new());
        let equations =
            block.parts.iter().filter(|p| !p.is_positive()).filter_map(|p| bank.as_equation(p.atom()));
        for (variable, value) in equations.flat_map(|(left, right)| [(left, right), (right, left)]) {
            if !open.contains(&variable) {
                continue;
            }
            let mentioned = self.free.of(bank, value);
            if mentioned.iter().all(|other| *other != variable && !defined.contains(other)) {
                mentioned.iter().chain([&variable]).for_each(|settled| _ = open.remove(settled));
                defined.insert(variable);
                definitions.push((variable, value));
            }
        }
        definitions
    }
}

fn signed(bank: &mut Bank, part: Literal) -> Term {
    if part.is_positive() { part.atom() } else { bank.not(part.atom()) }
}

/// The term over new arguments, with truth values folded away.
fn rebuild(bank: &mut Bank, term: Term, args: &[Term]) -> Term {
    match (bank.top_op(term), args) {
        (Some(Op::Not), &[inner]) => bank.not(inner),
        (Some(Op::Ite), &[condition, then, otherwise]) => bank.ite(condition, then, otherwise),
        (Some(Op::Eq), &[left, right]) if left == right => Term::TRUE,
        (Some(Op::Eq), &[left, right]) if left.min(right) <= Term::FALSE => {
            signed(bank, Literal::new(left.max(right), left.min(right) == Term::TRUE))
        }
        _ => bank.with_args(term, args),
    }
}
