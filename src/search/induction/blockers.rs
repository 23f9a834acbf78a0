//! Why the calls of a goal do not unfold, and so what to split or to induct on.

use std::cmp::Reverse;

use super::rewriting::Rewriter;
use super::rules::Rules;
use super::scheme::{Measure, bases};
use super::terms::{Substitution, goal_variables, instantiate, is_call, matches, occurs, subterms};
use crate::logic::{Bank, Head, Literal, Sort, SortKind, SymbolKind, Term, Terms};

const MAX_MEASURES: usize = 4;

/// A term that stands where a defining equation has a constructor.
#[derive(Clone, Copy)]
pub struct Blocker {
    pub term: Term,
    /// Whether it blocks a call that has already met a constructor that it asks for.
    pub is_urgent: bool,
    calls: usize,
}

/// The most promising first: variables, urgent ones, those that block most, the older.
pub fn blockers(bank: &Bank, rules: &Rules, goal: &[Literal]) -> Vec<Blocker> {
    let mut found: Vec<Blocker> = Vec::new();
    let mut calls = subterms(bank, goal);
    calls.sort_by_key(|&call| Reverse(bank.weight(call)));
    for call in calls {
        // What blocks an urgent blocker is urgent too.
        let mut is_urgent = found.iter().any(|known| known.term == call && known.is_urgent);
        let mut own = Terms::new();
        if let Some(SymbolKind::Selector { .. } | SymbolKind::Tester(_)) = bank.top_kind(call) {
            own.extend(bank.args(call).iter().copied().filter(|&arg| bank.top_constructor(arg).is_none()));
            is_urgent = true;
        }
        for rule in rules.definitions(bank.head(call)) {
            let (mut open, mut met) = (Terms::new(), false);
            if may_match(bank, rule.left, call, &mut open, &mut met) && !open.is_empty() {
                is_urgent |= met;
                // A function looks at one argument first, and at the next only in some cases.
                if !own.contains(&open[0]) {
                    own.push(open[0]);
                }
            }
        }
        for term in own {
            match found.iter_mut().find(|known| known.term == term) {
                Some(known) => {
                    (known.calls, known.is_urgent) = (known.calls + 1, known.is_urgent || is_urgent)
                }
                None => found.push(Blocker { term, is_urgent, calls: 1 }),
            }
        }
    }
    found.sort_by_key(|one| {
        (!bank.is_variable(one.term), !one.is_urgent, Reverse(one.calls), bank.head(one.term))
    });
    found
}

fn may_match(bank: &Bank, pattern: Term, term: Term, open: &mut Terms, met: &mut bool) -> bool {
    bank.args(pattern).iter().zip(bank.args(term)).all(|(&pattern, &term)| {
        if bank.is_variable(pattern) {
            true
        } else if bank.head(pattern) == bank.head(term) {
            *met = true;
            may_match(bank, pattern, term, open, met)
        } else {
            open.push(term);
            bank.top_constructor(term).is_none() && term > Term::FALSE && !bank.sort(term).is_free()
        }
    })
}

/// An undecided condition of a defining equation that would otherwise apply.
pub fn open_condition(rewriter: &mut Rewriter, rules: &Rules, goal: &[Literal]) -> Option<Term> {
    let mut calls = subterms(rewriter.bank, goal);
    // Inner calls first, and those of the conclusion before those of the hypotheses added later.
    calls.sort_by_key(|&call| rewriter.bank.weight(call));
    rewriter.deny(goal);
    for call in calls {
        for rule in rules.definitions(rewriter.bank.head(call)).filter(|rule| !rule.conditions.is_empty()) {
            let mut bindings = Substitution::new();
            if !matches(rewriter.bank, rule.left, call, &mut bindings)
                || rule.has_counted(rewriter.bank, call)
            {
                continue;
            }
            let value = |condition: &Literal| {
                let formula = condition.to_formula(rewriter.bank);
                let instance = instantiate(rewriter.bank, formula, &bindings);
                rewriter.normalise(instance)
            };
            let values: Terms = rule.conditions.iter().map(value).collect();
            if !values.contains(&Term::FALSE)
                && let Some(&open) = values.iter().find(|&&value| value != Term::TRUE)
            {
                return Some(open);
            }
        }
    }
    None
}

/// The inductions that are worth trying on a goal, likeliest first.
pub fn measures(bank: &mut Bank, rules: &Rules, goal: &[Literal]) -> Vec<Measure> {
    let (all, terms) = (goal_variables(bank, goal), subterms(bank, goal));
    let is_inductive = |bank: &Bank, term: Term| {
        bank.is_variable(term) && bank.signature.datatype(bank.sort(term)).is_some_and(|one| one.is_recursive)
    };
    let mut blocking = blockers(bank, rules, goal);
    blocking.retain(|one| is_inductive(bank, one.term));
    // A variable that is also passed along unchanged is less likely to let a hypothesis fit.
    let uses =
        |variable| terms.iter().filter(|&&t| is_call(bank, t) && bank.args(t).contains(&variable)).count();
    blocking.sort_by_key(|one| (uses(one.term) > one.calls, Reverse(one.calls)));
    let mut subjects: Terms = blocking.iter().map(|one| one.term).collect();
    // Under a quantifier, or for a function that is given by other axioms, nothing is seen to block.
    if subjects.is_empty() {
        subjects.extend(all.iter().copied().filter(|&variable| is_inductive(bank, variable)));
    }
    let mut found = Vec::new();
    for &subject in subjects.iter().take(MAX_MEASURES - 1) {
        let others = subjects.iter().chain(all.iter().filter(|variable| !subjects.contains(variable)));
        let others = others.copied().filter(|&other| other != subject && is_inductive(bank, other));
        let order: Terms = [subject].into_iter().chain(others).collect();
        found.extend(
            shrinking_field(bank, rules, &terms, subject)
                .map(|field| Measure::Sizes([field].into_iter().collect())),
        );
        found.push(Measure::Sizes(order));
    }
    let is_structural = !found.is_empty();
    for &variable in all.iter().filter(|&&variable| bank.sort(variable) == Sort::INT).collect::<Vec<_>>() {
        if terms.iter().any(|&call| counts_with(bank, rules, call, variable)) {
            let bases = bases(bank, goal, variable).into_iter().take(if is_structural { 1 } else { 3 });
            found.extend(bases.map(|base| Measure::Distance { variable, base }));
        }
    }
    found.truncate(MAX_MEASURES + 1);
    found
}

/// Whether the variable is in an integer argument that the function's recursion changes, or may change.
fn counts_with(bank: &Bank, rules: &Rules, call: Term, variable: Term) -> bool {
    let Head::Symbol(symbol) = bank.head(call) else { return false };
    let changes = |place: usize| {
        rules.definitions(bank.head(call)).any(|rule| {
            let is_changed = |&inner: &Term| match bank.head(inner) == bank.head(call) {
                true => bank.top_op(bank.args(inner)[place]).is_some(),
                false => {
                    is_call(bank, inner)
                        && !rule.conditions.is_empty()
                        && bank.args(inner).iter().any(|&arg| {
                            bank.top_op(arg).is_some() && occurs(bank, bank.args(rule.left)[place], arg)
                        })
                }
            };
            rule.body(bank).iter().any(is_changed)
        })
    };
    let has_only_integers = bank.args(call).iter().all(|&arg| bank.sort(arg).is_number());
    let is_open = rules.axiomatised.contains(&symbol) && (has_only_integers || !rules.is_defined(symbol));
    let mut arguments = bank.args(call).iter().enumerate();
    is_call(bank, call)
        && arguments.any(|(place, &arg)| {
            bank.sort(arg) == Sort::INT && occurs(bank, variable, arg) && (is_open || changes(place))
        })
}

/// The field that gets smaller where a function's recursion only rearranges its argument, as a rotation does.
fn shrinking_field(bank: &mut Bank, rules: &Rules, terms: &[Term], subject: Term) -> Option<Term> {
    let selector = terms.iter().find_map(|&call| {
        let place = bank.args(call).iter().position(|&arg| arg == subject)?;
        rules.definitions(bank.head(call)).find_map(|rule| {
            let old = bank.args(rule.left)[place];
            let calls = rule.body(bank).into_iter().filter(|&inner| bank.head(inner) == bank.head(call));
            let new = calls.map(|inner| bank.args(inner)[place]).find(|&new| {
                new != old && bank.head(new) == bank.head(old) && bank.weight(new) >= bank.weight(old)
            })?;
            let constructor = bank.top_constructor(old)? as usize;
            let shrinks = |(&old, &new): (&Term, &Term)| {
                old != new && occurs(bank, new, old) && bank.sort(old).kind() == SortKind::Datatype
            };
            let field = bank.args(old).iter().zip(bank.args(new)).position(shrinks)?;
            Some(bank.signature.constructors(bank.sort(old))[constructor].selectors[field])
        })
    })?;
    Some(bank.apply(selector, &[subject]))
}
