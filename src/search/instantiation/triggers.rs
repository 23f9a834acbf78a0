//! Trigger inference: choosing the terms of a clause whose presence on the branch calls for an instance (Detlefs, Nelson
//! and Saxe, "Simplify: A Theorem Prover for Program Checking").
//!
//! A doubtful trigger is not left out but given a cost, so a bad choice costs time and not the proof.

use std::cmp::Reverse;

use super::egraph::TableId;
use super::{InstantiationOptions, TriggerChoice};
use crate::logic::{Bank, Clause, Flags, Head, Op, Origin, Term, Terms};

/// The cost of one generation, on the scale of all costs.
pub const GENERATION_COST: u32 = 4;
/// No more of a clause's terms are considered than this.
const MAX_CANDIDATES: usize = 64;
const MAX_TRIGGER_WEIGHT: u32 = 60;
const MAX_SINGLE_TRIGGERS: usize = 8;

/// A pattern, or a multi-pattern whose terms are matched together. Variables that they leave out are enumerated.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Trigger {
    pub terms: Terms,
    pub cost: u32,
}

/// A set of a clause's variables. Those beyond the 64th share a bit, which only blurs the choice.
type VariableSet = u64;

pub fn variables_of(bank: &Bank, term: Term) -> VariableSet {
    match bank.head(term) {
        Head::Variable(index, _) => 1 << index.min(63),
        _ if bank.is_ground(term) => 0,
        _ => bank.args(term).iter().fold(0, |all, &arg| all | variables_of(bank, arg)),
    }
}

#[derive(Clone, Copy)]
struct TriggerCandidate {
    term: Term,
    variables: VariableSet,
    /// Has a Skolem function or a name over variables. Such a term appears only once some instance
    /// has brought it in, so it cannot be the only way to start.
    is_introduced: bool,
    /// Is the atom of a negative literal, so a condition of the clause.
    is_condition: bool,
}

pub fn infer(
    bank: &Bank,
    clause: &Clause,
    given: &[Vec<Term>],
    options: &InstantiationOptions,
) -> Vec<Trigger> {
    let mut candidates = collect_candidates(bank, clause, |term| bank.top_symbol(term).is_some());
    let mut base_cost = 0;
    if candidates.is_empty() {
        candidates = collect_candidates(bank, clause, |term| bank.top_op(term) != Some(Op::Eq));
        base_cost = 2 * GENERATION_COST;
    }
    let wanted = candidates.iter().fold(0, |all, candidate| all | candidate.variables);
    let from_input: Vec<TriggerCandidate> =
        candidates.iter().copied().filter(|candidate| !candidate.is_introduced).collect();

    let mut triggers = single_patterns(bank, &from_input, wanted, options.triggers);
    if triggers.is_empty() || options.always_multi_patterns {
        let extra = if triggers.is_empty() { 0 } else { GENERATION_COST };
        triggers.extend(multi_patterns(bank, &from_input, wanted, options.multi_patterns, extra));
    }
    let introduced = single_patterns(bank, &candidates, wanted, TriggerChoice::Minimal);
    if introduced.is_empty() {
        triggers.extend(multi_patterns(
            bank,
            &candidates,
            wanted,
            if triggers.is_empty() { options.multi_patterns } else { 1 },
            0,
        ));
    }
    let is_new = |trigger: &Trigger| candidates.iter().any(|c| c.is_introduced && c.term == trigger.terms[0]);
    triggers.extend(introduced.into_iter().filter(is_new));
    triggers.extend(disequation_triggers(bank, clause, wanted));

    let conditions: Terms = candidates.iter().filter(|c| c.is_condition).map(|c| c.term).collect();
    for trigger in &mut triggers {
        let is_forward =
            |&term: &Term| conditions.is_empty() || conditions.iter().any(|&c| bank.contains(c, term));
        trigger.cost += if options.backward_cost == 0 || trigger.terms.iter().all(is_forward) {
            0
        } else {
            options.backward_cost
        };
        trigger.cost += if trigger.terms.iter().any(|&term| has_open_arithmetic(bank, term)) {
            options.sum_cost
        } else {
            0
        };
        let loops = |&term: &Term| candidates.iter().any(|other| grows_into(bank, term, other.term));
        trigger.cost += base_cost + if trigger.terms.iter().all(loops) { GENERATION_COST } else { 0 };
    }
    if let Some(terms) = given.iter().find_map(|pattern| find_given(bank, pattern, &candidates, wanted)) {
        triggers.iter_mut().for_each(|trigger| trigger.cost += GENERATION_COST);
        triggers.push(Trigger { terms, cost: 0 });
    }
    triggers.iter_mut().for_each(|trigger| trigger.terms.sort_unstable());
    triggers.sort_by(|a, b| (&a.terms, a.cost).cmp(&(&b.terms, b.cost)));
    triggers.dedup_by(|later, first| later.terms == first.terms);
    triggers.sort_by_key(|trigger| trigger.cost);
    triggers
}

fn collect_candidates(
    bank: &Bank,
    clause: &Clause,
    is_wanted: impl Fn(Term) -> bool,
) -> Vec<TriggerCandidate> {
    let mut candidates = Vec::new();
    bank.walk(clause.atoms(), |term| {
        let is_matchable = bank.weight(term) <= MAX_TRIGGER_WEIGHT && TableId::of(bank, term).is_some();
        if !bank.is_ground(term) && is_matchable && is_wanted(term) {
            candidates.push(TriggerCandidate {
                term,
                variables: variables_of(bank, term),
                is_introduced: has_introduced_function(bank, term),
                is_condition: clause
                    .literals()
                    .iter()
                    .any(|literal| literal.atom() == term && !literal.is_positive()),
            });
        }
        !bank.is_ground(term) && candidates.len() < MAX_CANDIDATES
    });
    candidates
}

fn has_introduced_function(bank: &Bank, term: Term) -> bool {
    let is_introduced = |symbol| matches!(bank.signature[symbol].origin, Origin::Skolem | Origin::Definition);
    !bank.is_ground(term)
        && (bank.top_symbol(term).is_some_and(is_introduced)
            || bank.args(term).iter().any(|&arg| has_introduced_function(bank, arg)))
}

fn single_patterns(
    bank: &Bank,
    candidates: &[TriggerCandidate],
    wanted: VariableSet,
    choice: TriggerChoice,
) -> Vec<Trigger> {
    let covering: Vec<Term> = candidates.iter().filter(|c| c.variables == wanted).map(|c| c.term).collect();
    let trigger = |&term: &Term| {
        let is_minimal = !covering.iter().any(|&other| other != term && bank.contains(term, other));
        let is_maximal = !covering.iter().any(|&other| other != term && bank.contains(other, term));
        let cost = match choice {
            TriggerChoice::Minimal if is_minimal => 0,
            TriggerChoice::Maximal | TriggerChoice::Graded if is_maximal => 0,
            TriggerChoice::Graded if is_minimal => 2 * GENERATION_COST,
            _ => return None,
        };
        Some(Trigger { terms: Terms::from_slice(&[term]), cost })
    };
    covering.iter().filter_map(trigger).take(MAX_SINGLE_TRIGGERS).collect()
}

fn has_open_arithmetic(bank: &Bank, term: Term) -> bool {
    let is_open =
        |&arg: &Term| !bank.is_ground(arg) && (bank.top_op(arg).is_some() || has_open_arithmetic(bank, arg));
    bank.flags(term).any(Flags::NUMBER) && bank.args(term).iter().any(is_open)
}

/// Up to `count` multi-patterns: sets of terms that hold the wanted variables together, each grown greedily from
/// another first term.
fn multi_patterns(
    bank: &Bank,
    candidates: &[TriggerCandidate],
    wanted: VariableSet,
    count: usize,
    cost: u32,
) -> Vec<Trigger> {
    let mut parts: Vec<TriggerCandidate> =
        candidates.iter().copied().filter(|c| c.variables != wanted).collect();
    parts.sort_by_key(|c| (Reverse(c.variables.count_ones()), !c.is_condition, bank.weight(c.term)));
    let mut result: Vec<Trigger> = Vec::new();
    for first in &parts {
        let (mut terms, mut covered) = (Terms::from_slice(&[first.term]), first.variables);
        while let Some(next) = parts.iter().filter(|c| c.variables & !covered != 0).min_by_key(|c| {
            (Reverse((c.variables & !covered).count_ones()), c.variables & covered == 0, !c.is_condition)
        }) {
            terms.push(next.term);
            covered |= next.variables;
        }
        terms.sort_unstable();
        if result.len() == count || covered != wanted {
            break;
        }
        if result.iter().all(|known| known.terms != terms) {
            result.push(Trigger { cost: cost + terms.len() as u32 - 1, terms });
        }
    }
    result
}

/// A clause that concludes `X = Y`, as extensionality does, is called for by a disequation.
fn disequation_triggers(bank: &Bank, clause: &Clause, wanted: VariableSet) -> impl Iterator<Item = Trigger> {
    let joins_variables = move |&atom: &Term| {
        bank.as_equation(atom).is_some_and(|(left, right)| {
            !bank.sort(left).is_arithmetic() && bank.is_variable(left) && bank.is_variable(right)
        }) && variables_of(bank, atom) & wanted == wanted
    };
    let positive =
        clause.literals().iter().filter(|literal| literal.is_positive()).map(|literal| literal.atom());
    positive.filter(joins_variables).map(|atom| Trigger { terms: Terms::from_slice(&[atom]), cost: 1 })
}

/// Whether `other` is a larger term that `pattern` matches again, so that instances feed the trigger.
fn grows_into(bank: &Bank, pattern: Term, other: Term) -> bool {
    bank.weight(other) > bank.weight(pattern) && has_shape(bank, pattern, other)
}

/// Matching that does not compare the terms which one variable meets.
fn has_shape(bank: &Bank, pattern: Term, term: Term) -> bool {
    bank.is_variable(pattern)
        || (bank.head(pattern) == bank.head(term)
            && bank.args(pattern).iter().zip(bank.args(term)).all(|(&part, &arg)| has_shape(bank, part, arg)))
}

/// The clause's terms that a pattern of the input stands for. Its variables have other names by now.
fn find_given(
    bank: &Bank,
    pattern: &[Term],
    candidates: &[TriggerCandidate],
    wanted: VariableSet,
) -> Option<Terms> {
    let (mut terms, mut covered) = (Terms::new(), 0);
    for &part in pattern {
        let is_variant = |c: &&TriggerCandidate| {
            has_shape(bank, part, c.term) && has_shape(bank, c.term, part) && !terms.contains(&c.term)
        };
        let found = candidates
            .iter()
            .filter(is_variant)
            .min_by_key(|c| Reverse((c.variables & !covered).count_ones()))?;
        covered |= found.variables;
        terms.push(found.term);
    }
    (covered == wanted && !terms.is_empty()).then_some(terms)
}
