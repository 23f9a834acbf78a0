//! Sorts the input formulas into definitions, other axioms, and the goal.
//!
//! The goal is what the formulas say of their own constants, once the outermost existential quantifiers
//! are Skolemised. A constant that no quantified formula has becomes one of its variables.

use rustc_hash::FxHashSet;

use super::definitions::{Axiom, recognise};
use super::quantifiers::skolemize;
use super::rewriting::MAX_WEIGHT;
use super::rules::RewriteRule;
use super::terms::{Goal, Substitution, add_disjuncts, canonical, image, is_call};
use crate::logic::{Bank, Clause, Flags, Literal, Number, Op, Premise, Problem, Rule, Sort, Term};

/// Larger formulas are left to the other engines.
const MAX_AXIOM_WEIGHT: u32 = 8 * MAX_WEIGHT;
const MAX_AXIOM_DEPTH: u32 = 100;

pub struct Reading {
    pub definitions: Vec<RewriteRule>,
    pub facts: Vec<Clause>,
    /// Canonical. It denies the formulas in `denied`.
    pub goal: Goal,
    /// The constant that each of its variables stands for.
    pub constants: Substitution,
    pub denied: Vec<Clause>,
    /// The input's variable that each Skolem constant is a witness for.
    pub witnesses: Substitution,
    pub numerals: Vec<Number>,
}

impl Reading {
    pub fn new(bank: &mut Bank, problem: &Problem, inputs: &[Clause]) -> Reading {
        let (mut universal, mut others, mut witnesses) = (Vec::new(), Vec::new(), Vec::new());
        let is_small = |atom| bank.weight(atom) <= MAX_AXIOM_WEIGHT && bank.depth(atom) <= MAX_AXIOM_DEPTH;
        for input in inputs.iter().filter(|input| input.atoms().all(is_small)).collect::<Vec<_>>() {
            let mut clause = input.clone();
            while let Some(existential) = as_existential(bank, &clause) {
                let (next, own) = skolemize(bank, &clause, existential);
                clause = next;
                witnesses.extend(own);
            }
            let formula = clause.to_formula(bank);
            let is_closure = |part: Term| bank.top_op(part) == Some(Op::Forall);
            let is_axiom = is_closure(formula)
                || bank.top_op(formula) == Some(Op::And)
                    && bank.args(formula).iter().any(|&part| is_closure(part));
            if is_axiom && clause.address() == input.address() { &mut universal } else { &mut others }
                .push(clause);
        }
        let shared = constants(bank, &universal);
        let mut own = constants(bank, &others);
        own.retain(|constant| !shared.contains(constant));
        let (denied, ground): (Vec<Clause>, Vec<Clause>) = others.into_iter().partition(|clause| {
            let is_quantified = clause.flags(bank).any(Flags::QUANTIFIER);
            is_quantified
                || constants(bank, std::slice::from_ref(clause)).iter().any(|constant| own.contains(constant))
        });
        let (goal, constants) = goal_of(bank, &denied, &own);
        let all: Vec<Clause> = ground.into_iter().chain(universal).collect();
        let numerals = numerals(bank, all.iter().chain(&denied));
        let axioms = all.iter().flat_map(|input| Axiom::all_of(bank, input)).collect();
        let declared: FxHashSet<_> =
            problem.recursive_functions.iter().map(|one| (one.equation, Some(one.symbol))).collect();
        let (definitions, facts) = recognise(bank, axioms, |bank, axiom, left| {
            axiom.input.atoms().any(|equation| declared.contains(&(equation, bank.top_symbol(left))))
                && bank.args(left).iter().all(|&arg| bank.is_variable(arg))
        });
        let facts = facts.iter().map(|fact| fact.clause(bank)).collect();
        Reading { definitions, facts, goal, constants, denied, witnesses, numerals }
    }

    /// The empty clause, from a proof of the goal.
    pub fn refutation(&self, goal: Clause) -> Clause {
        let mut premises = vec![Premise { clause: goal, bindings: self.constants.clone().into() }];
        premises.extend(self.denied.iter().map(Premise::from));
        Clause::new([], Rule::Inference("contradiction"), premises)
    }
}

fn as_existential(bank: &Bank, clause: &Clause) -> Option<Literal> {
    let &[mut literal] = clause.literals() else { return None };
    while bank.top_op(literal.atom()) == Some(Op::Not) {
        literal = !literal.with_atom(bank.args(literal.atom())[0]);
    }
    let (quantifier, ..) = bank.as_quantified(literal.atom())?;
    ((quantifier == Op::Exists) == literal.is_positive()).then_some(literal)
}

fn constants(bank: &Bank, clauses: &[Clause]) -> indexmap::IndexSet<Term> {
    let mut found = indexmap::IndexSet::new();
    bank.walk(clauses.iter().flat_map(Clause::atoms), |term| {
        found.extend((is_call(bank, term) && bank.args(term).is_empty()).then_some(term));
        true
    });
    found
}

fn numerals<'a>(bank: &Bank, clauses: impl Iterator<Item = &'a Clause>) -> Vec<Number> {
    let mut found = vec![Number::ZERO];
    bank.walk(clauses.flat_map(Clause::atoms), |term| {
        found.extend(bank.value(term).filter(|_| bank.sort(term) == Sort::INT).cloned());
        // The reader may leave the sign of a number as an operator.
        if bank.top_op(term) == Some(Op::Neg) && bank.sort(term) == Sort::INT {
            found.extend(bank.value(bank.args(term)[0]).map(|value| -value));
        }
        true
    });
    found.sort_unstable();
    found.dedup();
    found
}

/// The negation of the formulas, with variables for the constants. It is empty if it would be too large.
fn goal_of(bank: &mut Bank, denied: &[Clause], constants: &indexmap::IndexSet<Term>) -> (Goal, Substitution) {
    if denied.iter().map(|clause| u64::from(clause.weight(bank))).sum::<u64>() > u64::from(MAX_AXIOM_WEIGHT) {
        return Default::default();
    }
    let names: Substitution =
        constants.iter().map(|&constant| (constant, bank.fresh_variable(bank.sort(constant)))).collect();
    let mut goal = Goal::new();
    for &literal in denied.iter().flat_map(Clause::literals) {
        let open = rename(bank, literal.atom(), &names);
        add_disjuncts(bank, !literal.with_atom(open), &mut goal);
    }
    let (goal, back) = canonical(bank, &goal);
    let constant = |name: Term| names.iter().find(|pair| pair.1 == name).map_or(name, |pair| pair.0);
    (goal, back.into_iter().map(|(variable, name)| (variable, constant(name))).collect())
}

fn rename(bank: &mut Bank, term: Term, names: &[(Term, Term)]) -> Term {
    image(names, term).unwrap_or_else(|| bank.map_args(term, |bank, arg| rename(bank, arg, names)))
}
