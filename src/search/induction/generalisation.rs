//! Conjectures lemmas from a case that is stuck. Each has an instance that implies the case.
//!
//! | Step | From | To |
//! |---|---|---|
//! | Use an assumed equation and forget it | `rev(rev(t)) = t => f(rev(t)) = cons(h, t)` | `f(rev(t)) = cons(h, rev(rev(t)))` |
//! | Name a subterm | that | `f(u) = cons(h, rev(u))` |
//! | Drop a literal | `sorted(l) & ~le(x, y) => le(y, x)` | `~le(x, y) => le(y, x)` |
//! | Cancel a context | `f(a, s) = f(a, t)` | `s = t` |
//! | Name single occurrences | `x + (x + x) = (x + x) + x` | `y + (x + x) = (y + x) + x` |
//! | Weaken a bound | `n >= 100 => p(n)` | `n >= 0 => p(n)` |
//!
//! Any of them may make a true goal false, so each is kept only if tests pass.

use super::prover::Prover;
use super::terms::{
    Goal, Substitution, canonical, goal_variables, goal_weight, image, instantiate, is_call, next_number,
    occurrences, occurs, replace, replace_in_goal, subterms, variable,
};
use super::testing::TestResult;
use crate::logic::{Bank, Literal, Number, Op, Polynomial, Sort, Term};

const MAX_VARIANTS: usize = 7;
const MAX_LIMITS: usize = 4;
const MAX_WEIGHT: u32 = 90;
/// All subsets of so many occurrences are tried.
const MAX_OCCURRENCES: usize = 7;

#[derive(Clone)]
pub struct Conjecture {
    pub goal: Goal,
    /// Gives the instance that implies the case. Other variables stay.
    pub bindings: Substitution,
    next_variable: u32,
}

impl Conjecture {
    fn with_goal(&self, goal: Goal) -> Conjecture {
        Conjecture { goal, ..self.clone() }
    }

    /// With a new variable for the occurrences of a term that `is_chosen` picks by their place.
    fn naming(&self, bank: &mut Bank, term: Term, is_chosen: impl Fn(usize) -> bool) -> Conjecture {
        let (name, mut count) = (variable(bank, self.next_variable, bank.sort(term)), 0);
        let goal = replace_in_goal(bank, &self.goal, |part| {
            count += usize::from(part == term);
            (part == term).then(|| if is_chosen(count - 1) { name } else { term })
        });
        let binding = (name, instantiate(bank, term, &self.bindings));
        Conjecture {
            goal,
            bindings: [&self.bindings[..], &[binding]].concat(),
            next_variable: self.next_variable + 1,
        }
    }

    fn canonical(&self, bank: &mut Bank) -> Conjecture {
        let (goal, mut bindings) = canonical(bank, &self.goal);
        bindings.iter_mut().for_each(|binding| binding.1 = instantiate(bank, binding.1, &self.bindings));
        Conjecture { goal, next_variable: bindings.len() as u32, bindings }
    }
}

impl Prover<'_> {
    /// Canonical, and the easiest first.
    pub fn conjectures(&mut self, case: &[Literal]) -> Vec<Conjecture> {
        let bank = &mut self.context.bank;
        let next_variable = next_number(bank, &goal_variables(bank, case));
        let start = Conjecture { goal: case.to_vec(), bindings: Vec::new(), next_variable };
        let mut found = Vec::new();
        if goal_weight(bank, case) > 3 * MAX_WEIGHT {
            return found;
        }
        for variant in fertilisations(bank, case) {
            let variant = start.with_goal(variant);
            match self.test(&variant.goal) {
                TestResult::Failed => {}
                TestResult::Untested => found.extend([self.name_subterms(variant.clone(), 2, true), variant]),
                TestResult::Passed => {
                    let named = self.name_subterms(variant.clone(), 2, false);
                    let named = Some(named).filter(|named| named.goal != variant.goal);
                    for conjecture in named.into_iter().chain([variant]) {
                        let short = self.drop_literals(conjecture);
                        found.push(self.most_general(short.clone()));
                        found.push(self.name_subterms(short, 2, false));
                    }
                }
            }
        }
        let bank = &mut self.context.bank;
        found.retain(|one| !assumes_definition(bank, &one.goal));
        found.sort_by_cached_key(|one| difficulty(bank, &one.goal));
        let mut distinct: Vec<Conjecture> = Vec::new();
        for conjecture in found.iter().map(|one| one.canonical(bank)).collect::<Vec<_>>() {
            if goal_weight(bank, &conjecture.goal) <= MAX_WEIGHT
                && distinct.iter().all(|one| one.goal != conjecture.goal)
            {
                distinct.push(conjecture);
            }
        }
        distinct
    }

    fn holds(&mut self, conjecture: &Conjecture) -> bool {
        let (goal, _) = canonical(&mut self.context.bank, &conjecture.goal);
        self.unpaid += u64::from(goal_weight(&self.context.bank, &goal)) / 3;
        self.test(&goal) == TestResult::Passed
    }

    pub fn generalised(&mut self, goal: &[Literal]) -> Goal {
        let next_variable = next_number(&self.context.bank, &goal_variables(&self.context.bank, goal));
        let general =
            self.most_general(Conjecture { goal: goal.to_vec(), bindings: Vec::new(), next_variable });
        general.canonical(&mut self.context.bank).goal
    }

    fn most_general(&mut self, conjecture: Conjecture) -> Conjecture {
        let conjecture = self.cancel_contexts(conjecture);
        let conjecture = self.name_subterms(conjecture, 1, false);
        let conjecture = self.name_occurrences(conjecture);
        self.drop_literals(conjecture)
    }

    fn drop_literals(&mut self, mut conjecture: Conjecture) -> Conjecture {
        let mut order = conjecture.goal.clone();
        order.sort_by_key(|literal| std::cmp::Reverse(self.context.bank.weight(literal.atom())));
        for literal in order {
            let shorter =
                conjecture.with_goal(conjecture.goal.iter().copied().filter(|&l| l != literal).collect());
            if !shorter.goal.is_empty() && self.holds(&shorter) {
                conjecture = shorter;
            }
        }
        conjecture
    }

    fn cancel_contexts(&mut self, mut conjecture: Conjecture) -> Conjecture {
        for place in 0..conjecture.goal.len() {
            while let Some(inner) = only_difference(&mut self.context.bank, conjecture.goal[place]) {
                let mut cancelled = conjecture.clone();
                cancelled.goal[place] = inner;
                if !self.holds(&cancelled) {
                    break;
                }
                conjecture = cancelled;
            }
        }
        conjecture
    }

    /// Names the subterms that occur so often, largest first. Without tests, only calls are named.
    fn name_subterms(&mut self, mut conjecture: Conjecture, least: usize, is_blind: bool) -> Conjecture {
        let bank = &self.context.bank;
        let mut terms = subterms(bank, &conjecture.goal);
        terms.retain(|&term| {
            !bank.is_variable(term) && bank.sort(term) != Sort::BOOL && bank.value(term).is_none()
        });
        terms.sort_by_key(|&term| std::cmp::Reverse(bank.weight(term)));
        for term in terms {
            let bank = &mut self.context.bank;
            let count = occurrences(bank, &conjecture.goal).into_iter().filter(|&part| part == term).count();
            if count >= least
                && (!is_blind || is_call(bank, term) && !bank.is_ground(term) && !bank.sort(term).is_number())
            {
                let named = conjecture.naming(bank, term, |_| true);
                if is_blind || self.holds(&named) {
                    conjecture = named;
                }
            }
        }
        conjecture
    }

    fn name_occurrences(&mut self, mut conjecture: Conjecture) -> Conjecture {
        let mut pending = subterms(&self.context.bank, &conjecture.goal);
        while let Some(term) = pending.pop() {
            let bank = &self.context.bank;
            let count = occurrences(bank, &conjecture.goal).into_iter().filter(|&part| part == term).count();
            if !(3..=MAX_OCCURRENCES).contains(&count)
                || bank.sort(term) == Sort::BOOL
                || bank.is_ground(term)
            {
                continue;
            }
            // For a variable, a subset and its complement give the same goal.
            let subsets = 1..(1u32 << (count - usize::from(bank.is_variable(term))));
            for subset in
                subsets.filter(|subset| subset.count_ones() <= 3 || subset.count_ones() as usize + 2 >= count)
            {
                let named = conjecture.naming(&mut self.context.bank, term, |place| subset >> place & 1 == 1);
                if self.holds(&named) {
                    conjecture = named;
                    pending.push(term);
                    break;
                }
            }
        }
        conjecture
    }

    /// The goal with one bound on an integer variable dropped, or moved out to a number of the problem.
    pub fn weakened_bounds(&mut self, case: &[Literal]) -> Vec<Conjecture> {
        let start = Conjecture { goal: case.to_vec(), bindings: Vec::new(), next_variable: 0 };
        let mut found: Vec<Conjecture> = Vec::new();
        for (place, &literal) in case.iter().enumerate() {
            let bank = &mut self.context.bank;
            let (Some(op @ (Op::Less | Op::LessEq)), &[low, high]) =
                (bank.top_op(literal.atom()), bank.args(literal.atom()))
            else {
                continue;
            };
            let (term, bound) = if bank.is_variable(low) { (low, high) } else { (high, low) };
            let Some(old) = Polynomial::of(bank, bound).as_constant() else { continue };
            if !bank.is_variable(term) || bank.sort(term) != Sort::INT {
                continue;
            }
            // The literal is false from this limit on, upwards or downwards. That range is widened.
            let (is_upper, is_strict) =
                ((term == low) != literal.is_positive(), (op == Op::Less) != literal.is_positive());
            let limit = old + Number::from(i64::from(is_strict) * if is_upper { -1 } else { 1 });
            let mut limits: Vec<&Number> = self
                .numerals
                .iter()
                .filter(|&new| if is_upper { *new > limit } else { *new < limit })
                .collect();
            limits.sort_by_key(|&new| new.abs());
            let mut weaker = vec![[&case[..place], &case[place + 1..]].concat()];
            for new in limits.into_iter().take(MAX_LIMITS) {
                let new = bank.numeral(new.clone(), Sort::INT);
                let inside = bank.op(Op::LessEq, &if is_upper { [term, new] } else { [new, term] });
                weaker.push([&case[..place], &[Literal::new(inside, false)], &case[place + 1..]].concat());
            }
            for goal in weaker {
                let result = self.test(&goal);
                let conjecture = start.with_goal(goal);
                let shorter = (result == TestResult::Passed).then(|| self.drop_literals(conjecture.clone()));
                for one in shorter.into_iter().chain([conjecture]).filter(|_| result != TestResult::Failed) {
                    let one = one.canonical(&mut self.context.bank);
                    found.extend(found.iter().all(|known| known.goal != one.goal).then_some(one));
                }
            }
        }
        found
    }
}

/// An estimate. Induction copes badly with a call in place of a variable, and with a variable used twice.
pub fn difficulty(bank: &Bank, goal: &[Literal]) -> usize {
    let terms = occurrences(bank, goal);
    let calls = terms.iter().filter(|&&term| is_call(bank, term));
    let nested = calls.flat_map(|&call| bank.args(call)).filter(|&&arg| is_call(bank, arg)).count();
    2 * terms.len() + nested + 2 * goal.len() - goal_variables(bank, goal).len()
}

/// Whether a hypothesis only says what a variable stands for, so that naming has gained nothing.
fn assumes_definition(bank: &Bank, goal: &[Literal]) -> bool {
    let equations =
        goal.iter().filter(|literal| !literal.is_positive()).filter_map(|l| bank.as_equation(l.atom()));
    equations
        .flat_map(|(a, b)| [(a, b), (b, a)])
        .any(|(own, other)| bank.is_variable(own) && !occurs(bank, own, other))
}

/// For an equation whose sides differ in one argument, the equation of those.
fn only_difference(bank: &mut Bank, literal: Literal) -> Option<Literal> {
    let (left, right) = bank.as_equation(literal.atom()).filter(|_| literal.is_positive())?;
    let mut different = bank.args(left).iter().zip(bank.args(right)).filter(|pair| pair.0 != pair.1);
    let (&a, &b) = different
        .next()
        .filter(|_| bank.head(left) == bank.head(right) && bank.top_symbol(left).is_some())?;
    different.next().is_none().then_some(())?;
    Some(Literal::new(bank.equation(a, b), true))
}

/// The case, and its forms with assumed equations used in one direction and then forgotten.
fn fertilisations(bank: &mut Bank, case: &[Literal]) -> Vec<Goal> {
    let mut found = vec![case.to_vec()];
    let is_assumed = |literal: &Literal| !literal.is_positive() && bank.as_equation(literal.atom()).is_some();
    let equations: Goal = case.iter().rev().copied().filter(is_assumed).collect();
    let groups = (equations.len() > 1)
        .then(|| equations.clone())
        .into_iter()
        .chain(equations.iter().map(|&one| vec![one]));
    for group in groups {
        let rest: Goal = case.iter().copied().filter(|literal| !group.contains(literal)).collect();
        let present = subterms(bank, &rest);
        let sides: Vec<(Term, Term)> =
            group.iter().filter_map(|literal| bank.as_equation(literal.atom())).collect();
        for prefers_left in [true, false] {
            let direction = |&(left, right): &(Term, Term)| {
                let order = if prefers_left {
                    [(left, right), (right, left)]
                } else {
                    [(right, left), (left, right)]
                };
                order.into_iter().find(|pair| present.contains(&pair.0) && !bank.is_ground(pair.0))
            };
            let uses: Substitution = sides.iter().filter_map(direction).collect();
            let mut change = |part: Term| image(&uses, part);
            for side in [0, 1] {
                let mut variant = rest.clone();
                for literal in variant.iter_mut().filter(|literal| literal.is_positive()) {
                    if let Some(sides) = bank.as_equation(literal.atom()) {
                        let mut sides = <[Term; 2]>::from(sides);
                        sides[side] = replace(bank, sides[side], &mut change);
                        *literal = literal.with_atom(bank.op(Op::Eq, &sides));
                    }
                }
                found.extend((variant != rest && !found.contains(&variant)).then_some(variant));
            }
            if uses.iter().all(|&(from, to)| !occurs(bank, from, to)) {
                let variant = replace_in_goal(bank, &rest, change);
                found.extend((variant != rest && !found.contains(&variant)).then_some(variant));
            }
        }
    }
    found.truncate(MAX_VARIANTS);
    found
}
