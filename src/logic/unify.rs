//! Simple most general unifiers of terms from two clauses.
//!
//! The clauses are never renamed apart: a variable is known by its number and its [`Side`]. Bindings
//! are triangular, so unifying builds no term; only [`Unifier::apply`] does.
//!
//! An abstraction variable is bound only to another one or to a numeral. By Proposition 6.2 of
//! Baumgartner and Waldmann, "Hierarchic Superposition Revisited", no inference needs more.

use rustc_hash::FxHashSet;

use super::{Bank, Bindings, Flags, Head, Literal, Op, Term, VariableKind};

/// Which of two clauses a term belongs to.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Side {
    Left,
    Right,
}

type Placed = (Term, Side);

/// Which pairs of numeric arguments become constraints instead of being unified (Reger, Suda and
/// Voronkov, "Unification with Abstraction and Theory Instantiation in Saturation-Based Reasoning").
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, Debug)]
pub enum Deferral {
    #[default]
    None,
    /// One of the two is a numeral or has an arithmetic operator on top.
    Interpreted,
    /// Also where one is a parameter.
    Parameters,
    /// Any two with different heads.
    All,
}

/// After this many steps, pairs are remembered, so that shared subterms are unified once.
const STEPS_WITHOUT_MEMORY: u64 = 256;

#[derive(Clone, Copy, Default)]
struct Slot {
    binding: Option<Placed>,
    /// What [`Unifier::apply`] has made of the variable.
    instance: Option<Term>,
    /// The last occurs check that came by.
    visited: u64,
}

/// A substitution under construction. Variables must have small numbers, one for each.
#[derive(Default)]
pub struct Unifier {
    deferral: Deferral,
    slots: Vec<Slot>,
    touched: Vec<Placed>,
    pending: Vec<(Placed, Placed)>,
    deferred: Vec<(Placed, Placed)>,
    arguments: Vec<Term>,
    used_slots: Vec<usize>,
    next_variable: u32,
    occurs_checks: u64,
    /// The pair that the bindings stem from, and how many variables they bind if it has a unifier.
    lasting: Option<((Placed, Placed), Option<usize>)>,
    /// Steps taken so far.
    pub work: u64,
}

#[inline]
fn slot_of(number: u32, side: Side) -> usize {
    number as usize * 2 + side as usize
}

impl Unifier {
    pub fn new(deferral: Deferral) -> Unifier {
        Unifier { deferral, ..Unifier::default() }
    }

    /// Becomes the substitution that only renames.
    pub fn reset(&mut self) {
        for place in self.used_slots.drain(..) {
            self.slots[place] = Slot::default();
        }
        self.forget_instances(0);
        self.deferred.clear();
        self.lasting = None;
    }

    /// Goes back to the first `bound` bindings, before any term was instantiated.
    fn forget_instances(&mut self, bound: usize) {
        self.used_slots.iter().for_each(|&place| self.slots[place].instance = None);
        self.used_slots.truncate(bound);
        self.touched.truncate(bound);
        self.next_variable = 0;
    }

    /// As [`Unifier::unify`], for terms that are never discarded. The same pair again costs nothing.
    pub fn unify_lasting(&mut self, bank: &Bank, left: Placed, right: Placed) -> bool {
        match self.lasting {
            Some((pair, None)) if pair == (left, right) => false,
            Some((pair, Some(bound))) if pair == (left, right) => {
                // Instances may have been discarded since.
                self.forget_instances(bound);
                true
            }
            _ => {
                let is_unified = self.unify(bank, left, right);
                self.lasting = Some(((left, right), is_unified.then_some(self.touched.len())));
                is_unified
            }
        }
    }

    /// Becomes a simple mgu of the two terms, up to [`Unifier::constraints`], if there is one.
    pub fn unify(&mut self, bank: &Bank, left: Placed, right: Placed) -> bool {
        self.reset();
        self.pending.clear();
        if bank.sort(left.0) != bank.sort(right.0) || !self.step(bank, left, right, Deferral::None) {
            return false;
        }
        let patience = self.work + STEPS_WITHOUT_MEMORY;
        let mut seen = FxHashSet::default();
        while let Some(pair) = self.pending.pop() {
            if (self.work < patience || seen.insert(pair)) && !self.step(bank, pair.0, pair.1, self.deferral)
            {
                return false;
            }
        }
        true
    }

    #[inline]
    fn step(&mut self, bank: &Bank, left: Placed, right: Placed, deferral: Deferral) -> bool {
        self.work += 1;
        let (left, right) = (self.resolve(bank, left), self.resolve(bank, right));
        let ((s, s_side), (t, t_side)) = (left, right);
        if s == t && (s_side == t_side || bank.is_ground(s)) {
            return true;
        }
        match (bank.head(s), bank.head(t)) {
            _ if bank.sort(s) != bank.sort(t) => false,
            (Head::Variable(number, VariableKind::Ordinary), _) => self.bind(bank, number, left, right),
            (_, Head::Variable(number, VariableKind::Ordinary)) => self.bind(bank, number, right, left),
            (Head::Variable(number, _), Head::Variable(..) | Head::Numeral(_)) => {
                self.bind(bank, number, left, right)
            }
            (Head::Numeral(_), Head::Variable(number, _)) => self.bind(bank, number, right, left),
            (Head::Numeral(_), Head::Numeral(_)) => false,
            _ if deferral != Deferral::None && defers(bank, deferral, s, t) => {
                self.deferred.push((left, right));
                true
            }
            (Head::Op(Op::Mul), Head::Op(Op::Mul))
                if self.deferral != Deferral::None && fit_crosswise(bank, s, t) =>
            {
                let pairs = bank.args(s).iter().zip(bank.args(t).iter().rev());
                self.pending.extend(pairs.map(|(&s, &t)| ((s, s_side), (t, t_side))));
                true
            }
            (f, g) if f == g => {
                let pairs = bank.args(s).iter().zip(bank.args(t)).rev();
                self.pending.extend(pairs.map(|(&s, &t)| ((s, s_side), (t, t_side))));
                true
            }
            _ => false,
        }
    }

    #[inline]
    fn resolve(&self, bank: &Bank, mut placed: Placed) -> Placed {
        while let Head::Variable(number, _) = bank.head(placed.0)
            && let Some(Slot { binding: Some(next), .. }) = self.slots.get(slot_of(number, placed.1))
        {
            placed = *next;
        }
        placed
    }

    fn bind(&mut self, bank: &Bank, number: u32, variable: Placed, value: Placed) -> bool {
        self.occurs_checks += 1;
        if !bank.is_variable(value.0) && self.occurs(bank, variable, value) {
            return false;
        }
        self.touch(number, variable).binding = Some(value);
        true
    }

    fn occurs(&mut self, bank: &Bank, variable: Placed, (term, side): Placed) -> bool {
        if bank.is_ground(term) {
            return false;
        }
        self.work += 1;
        let Head::Variable(number, _) = bank.head(term) else {
            return bank.args(term).iter().any(|&arg| self.occurs(bank, variable, (arg, side)));
        };
        match self.slots.get_mut(slot_of(number, side)) {
            Some(Slot { binding: Some(value), visited, .. }) => {
                let value = *value;
                std::mem::replace(visited, self.occurs_checks) != self.occurs_checks
                    && self.occurs(bank, variable, value)
            }
            _ => (term, side) == variable,
        }
    }

    /// The variable's slot, noted as one to be cleared.
    #[inline]
    fn touch(&mut self, number: u32, variable: Placed) -> &mut Slot {
        let place = slot_of(number, variable.1);
        if place >= self.slots.len() {
            self.slots.resize(place + 16, Slot::default());
        }
        let slot = &mut self.slots[place];
        if slot.binding.is_none() && slot.instance.is_none() {
            self.used_slots.push(place);
            self.touched.push(variable);
        }
        slot
    }

    /// The instance of a term. Variables that stay are numbered from 0 as they are met.
    pub fn apply(&mut self, bank: &mut Bank, term: Term, side: Side) -> Term {
        if bank.is_ground(term) {
            return term;
        }
        let Head::Variable(number, kind) = bank.head(term) else {
            return self.map_arguments(bank, term, |this, bank, arg| this.apply(bank, arg, side));
        };
        let instance = match self.slots.get(slot_of(number, side)) {
            Some(&Slot { instance: Some(instance), .. }) => return instance,
            Some(&Slot { binding: Some((value, side)), .. }) => self.apply(bank, value, side),
            _ => {
                self.next_variable += 1;
                bank.variable(self.next_variable - 1, kind, bank.sort(term))
            }
        };
        self.touch(number, (term, side)).instance = Some(instance);
        instance
    }

    /// The instance of `term`, with `new` as it stands wherever `term` has `old`.
    pub fn apply_replacing(&mut self, bank: &mut Bank, term: Term, side: Side, old: Term, new: Term) -> Term {
        match term.cmp(&old) {
            std::cmp::Ordering::Equal => new,
            std::cmp::Ordering::Greater if bank.weight(term) > bank.weight(old) => {
                self.map_arguments(bank, term, |this, bank, arg| {
                    this.apply_replacing(bank, arg, side, old, new)
                })
            }
            _ => self.apply(bank, term, side),
        }
    }

    #[inline]
    fn map_arguments(
        &mut self,
        bank: &mut Bank,
        term: Term,
        mut change: impl FnMut(&mut Unifier, &mut Bank, Term) -> Term,
    ) -> Term {
        self.work += 3;
        let start = self.arguments.len();
        for place in 0..bank.args(term).len() {
            let arg = bank.args(term)[place];
            let changed = change(self, bank, arg);
            self.arguments.push(changed);
        }
        let result = bank.rebuild(term, &self.arguments[start..]);
        self.arguments.truncate(start);
        result
    }

    #[inline]
    pub fn apply_to_literal(&mut self, bank: &mut Bank, literal: Literal, side: Side) -> Literal {
        literal.with_atom(self.apply(bank, literal.atom(), side))
    }

    /// Adds a disequation for each deferred pair.
    pub fn constraints(&mut self, bank: &mut Bank, literals: &mut Vec<Literal>) {
        for place in 0..self.deferred.len() {
            let ((s, s_side), (t, t_side)) = self.deferred[place];
            let (s, t) = (self.apply(bank, s, s_side), self.apply(bank, t, t_side));
            literals.push(Literal::new(bank.equation(s, t), false));
        }
    }

    /// The instance of each variable of one side that was unified or applied.
    pub fn bindings(&mut self, bank: &mut Bank, side: Side) -> Bindings {
        let mut bindings = Vec::new();
        let mut next = 0;
        // Applying a bound variable may touch further ones.
        while let Some(&(variable, its_side)) = self.touched.get(next) {
            next += 1;
            let instance = self.apply(bank, variable, its_side);
            if its_side == side && instance != variable {
                bindings.push((variable, instance));
            }
        }
        bindings.into()
    }
}

fn defers(bank: &Bank, deferral: Deferral, s: Term, t: Term) -> bool {
    let either = |test: fn(&Bank, Term) -> bool| test(bank, s) || test(bank, t);
    // Products and quotients with the same operator are more often equal for equal arguments than not.
    let is_linear = |bank: &Bank, term| match bank.top_op(term) {
        Some(Op::Mul) => bank.value(bank.args(term)[0]).is_some(),
        op => op == Some(Op::Add),
    };
    bank.sort(s).is_number()
        && (bank.head(s) != bank.head(t) || either(is_linear))
        && (either(|bank, term| matches!(bank.head(term), Head::Op(_) | Head::Numeral(_)))
            || deferral >= Deferral::Parameters
                && either(|bank, term| !bank.flags(term).any(Flags::FOREGROUND))
            || deferral == Deferral::All)
}

/// Whether the factors of two products look more alike if one is turned round. Their order in a
/// normal form is arbitrary, and one guess is cheaper than unification modulo commutativity.
fn fit_crosswise(bank: &Bank, s: Term, t: Term) -> bool {
    let likeness = |a, b| match bank.is_variable(a) || bank.is_variable(b) {
        true => 1,
        false => 3 * u32::from(bank.head(a) == bank.head(b)),
    };
    let (s, t) = (bank.args(s), bank.args(t));
    likeness(s[0], t[1]) + likeness(s[1], t[0]) > likeness(s[0], t[0]) + likeness(s[1], t[1])
}

impl Bank {
    /// As [`Bank::with_args`], but an equation gets its sides in the order of [`Bank::equation`].
    #[inline]
    pub fn rebuild(&mut self, term: Term, args: &[Term]) -> Term {
        match *args {
            [left, right] if left < right && self.head(term) == Head::Op(Op::Eq) => {
                self.equation(left, right)
            }
            _ => self.with_args(term, args),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::random::{RandomTerms, Stock};
    use crate::logic::{Matcher, Sort};

    #[test]
    fn unifiers_unify_and_are_simple() {
        let (mut terms, mut unifier, mut unified) = (RandomTerms::new(1), Unifier::default(), 0);
        for round in 0..20_000 {
            let (s, t) = (terms.any(Stock::Any), terms.any(Stock::Any));
            let (bank, side) = (&mut terms.bank, [Side::Left, Side::Right][round % 2]);
            if unifier.unify(bank, (s, Side::Left), (t, side)) {
                unified += 1;
                assert_eq!(unifier.apply(bank, s, Side::Left), unifier.apply(bank, t, side));
                let (left, right) = (unifier.bindings(bank, Side::Left), unifier.bindings(bank, side));
                assert_eq!(bank.substitute(s, &left), bank.substitute(t, &right));
                for _ in 0..2 {
                    assert!(unifier.unify_lasting(bank, (s, Side::Left), (t, side)));
                    assert_eq!(unifier.apply(bank, s, Side::Left), bank.substitute(s, &left));
                }
                for &(_, value) in left.iter().chain(&right).filter(|it| bank.flags(it.0).is_pure()) {
                    assert!(
                        bank.flags(value).is_pure()
                            && (bank.is_variable(value) || bank.value(value).is_some())
                    );
                }
            }
        }
        assert!(unified > 1000);
    }

    #[test]
    fn a_term_matches_and_unifies_with_its_instances() {
        let (mut terms, mut unifier, mut matcher) =
            (RandomTerms::new(2), Unifier::default(), Matcher::default());
        for _ in 0..2000 {
            let (term, grounding) = (terms.any(Stock::Any), terms.grounding());
            let bank = &mut terms.bank;
            let instance = bank.substitute(term, &grounding);
            assert!(matcher.matches(bank, term, instance));
            assert_eq!(matcher.apply(bank, term), instance);
            let partial = bank.substitute(term, &grounding[..3]);
            assert!(unifier.unify(bank, (term, Side::Left), (partial, Side::Right)));
            let common = unifier.apply(bank, term, Side::Left);
            assert!(matcher.matches(bank, common, partial), "the unifier is most general");
        }
    }

    #[test]
    fn terms_that_double_are_unified_in_linear_work() {
        let mut bank = Bank::default();
        let [x, y] = [0, 1].map(|number| bank.variable(number, VariableKind::Ordinary, Sort::INT));
        let [s, t] = [x, y].map(|leaf| (0..100).fold(leaf, |term, _| bank.op(Op::Add, &[term, term])));
        let mut unifier = Unifier::default();
        assert!(unifier.unify(&bank, (s, Side::Left), (t, Side::Right)));
        assert!(unifier.work < 1000);
    }
}
