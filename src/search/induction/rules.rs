//! Definitions and proved lemmas as rewrite rules, and the path ordering that orients the lemmas.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::{Goal, Substitution, has_arithmetic, is_call, matches, occurs, subterms, variables};
use crate::logic::{
    Bank, Clause, Flags, Head, Literal, Number, Op, Polynomial, SortKind, Symbol, Term, deep,
};

const MAX_COUNT: i64 = 24;
/// A call with variables grows as it unfolds, into polynomials that are hard to check.
const MAX_OPEN_COUNT: i64 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RuleKind {
    Definition,
    Lemma,
    /// A lemma such as commutativity, which applies only where it makes a term smaller.
    Permutation,
}

/// `left` may become `right` where the conditions hold. `source` says so, with the same variables.
pub struct RewriteRule {
    pub left: Term,
    pub right: Term,
    pub conditions: Goal,
    pub source: Clause,
    pub kind: RuleKind,
    /// If only conditions stop the recursion: the place of an integer argument, and whether it falls.
    pub counter: Option<(usize, bool)>,
}

/// A function's place in the precedence: the youngest datatype that it works on, and its height among
/// the definitions.
type Rank = (usize, usize);

#[derive(Default)]
pub struct Rules {
    /// Definitions come first.
    by_head: FxHashMap<Head, Vec<Rc<RewriteRule>>>,
    ranks: FxHashMap<Symbol, Rank>,
    /// The symbols of the axioms that are no definitions.
    pub axiomatised: FxHashSet<Symbol>,
}

impl Rules {
    pub fn new(bank: &Bank, mut definitions: Vec<RewriteRule>) -> Rules {
        let mut rules = Rules::default();
        // A closed form beats the recursion that it overlaps.
        definitions.sort_by_key(|rule| {
            !bank.args(rule.left).iter().all(|&arg| bank.is_variable(arg))
                || bank.flags(rule.right).any(Flags::UNINTERPRETED)
        });
        let mut symbols: Vec<Symbol> =
            definitions.iter().filter_map(|rule| bank.top_symbol(rule.left)).collect();
        definitions.into_iter().for_each(|rule| rules.add(bank, rule));
        symbols.sort_unstable();
        symbols.into_iter().for_each(|symbol| rules.assign_rank(bank, symbol));
        rules
    }

    fn add(&mut self, bank: &Bank, rule: RewriteRule) {
        self.by_head.entry(bank.head(rule.left)).or_default().push(Rc::new(rule));
    }

    pub fn for_head(&self, head: Head) -> &[Rc<RewriteRule>] {
        self.by_head.get(&head).map_or(&[], Vec::as_slice)
    }

    pub fn definitions(&self, head: Head) -> impl Iterator<Item = &Rc<RewriteRule>> + Clone {
        self.for_head(head).iter().take_while(|rule| rule.kind == RuleKind::Definition)
    }

    pub fn is_defined(&self, symbol: Symbol) -> bool {
        self.ranks.contains_key(&symbol)
    }

    /// The free symbols of the terms and of all definitions that those lead to, nearest first.
    pub fn reachable(&self, bank: &Bank, roots: &[Literal]) -> Vec<Symbol> {
        let mut found: Vec<Symbol> = Vec::new();
        let (mut terms, mut next) = (subterms(bank, roots), 0);
        loop {
            for symbol in terms.iter().filter(|&&t| is_call(bank, t)).filter_map(|&t| bank.top_symbol(t)) {
                if !found.contains(&symbol) {
                    found.push(symbol);
                }
            }
            let Some(&symbol) = found.get(next) else { return found };
            terms = self.definitions(Head::Symbol(symbol)).flat_map(|rule| rule.body(bank)).collect();
            next += 1;
        }
    }

    /// Callers rank above their callees. A function with an accumulator ranks higher still, so that
    /// lemmas rewrite it to the plain function that it computes.
    fn assign_rank(&mut self, bank: &Bank, symbol: Symbol) {
        let definitions: Vec<_> = self.definitions(Head::Symbol(symbol)).cloned().collect();
        if definitions.is_empty() || self.is_defined(symbol) {
            return;
        }
        let datatypes =
            bank.signature[symbol].arguments.iter().filter(|sort| sort.kind() == SortKind::Datatype);
        let mut rank = (datatypes.map(|sort| sort.index()).max().unwrap_or(0), 1);
        self.ranks.insert(symbol, rank);
        let mut accumulates = false;
        for rule in &definitions {
            for call in rule.body(bank) {
                match bank.top_symbol(call) {
                    Some(callee) if callee == symbol => {
                        let mut pairs = bank.args(rule.left).iter().zip(bank.args(call));
                        accumulates |= pairs.any(|(&old, &new)| {
                            bank.is_variable(old) && old != new && occurs(bank, old, new)
                        });
                    }
                    Some(callee) => {
                        deep(|| self.assign_rank(bank, callee));
                        let below = self.ranks.get(&callee).copied().unwrap_or_default();
                        rank = (rank.0.max(below.0), rank.1.max(below.1 + 1));
                    }
                    None => {}
                }
            }
        }
        self.ranks.insert(symbol, (rank.0, rank.1 + 2 * usize::from(accumulates)));
    }

    /// Adds the rules that a clause gives, and returns their left sides.
    pub fn add_lemma(&mut self, bank: &Bank, lemma: &Clause) -> Vec<Term> {
        let (all, mut lefts) = (variables(bank, lemma.atoms()), Vec::new());
        for &literal in lemma.literals() {
            let conditions: Goal = lemma.literals().iter().filter(|&&l| l != literal).map(|&l| !l).collect();
            let readings = match bank.as_equation(literal.atom()) {
                Some((left, right)) if literal.is_positive() => vec![(left, right), (right, left)],
                _ => vec![(literal.atom(), Term::truth(literal.is_positive()))],
            };
            for (left, right) in readings {
                let is_bound = bank.top_op(left) == Some(Op::LessEq) && conditions.is_empty();
                let is_dearer = |condition: &Literal| {
                    subterms(bank, &[*condition])
                        .into_iter()
                        .any(|part| self.exceeds(bank, part, left, false))
                };
                if !is_call(bank, left) && !is_bound
                    || !all.iter().all(|&variable| occurs(bank, variable, left))
                    || self.exceeds(bank, right, left, false)
                    || conditions.iter().any(is_dearer)
                {
                    continue;
                }
                let kind = match self.exceeds(bank, left, right, false) {
                    true => RuleKind::Lemma,
                    // Anything else could go on for ever, as `f(x) = f(x + 1)` does.
                    false if bank.weight(right) <= bank.weight(left) && !has_arithmetic(bank, left) => {
                        RuleKind::Permutation
                    }
                    false => continue,
                };
                let is_mirror =
                    lefts.iter().any(|&known| matches(bank, known, left, &mut Substitution::new()));
                if kind == RuleKind::Lemma || !is_mirror {
                    let (conditions, source) = (conditions.clone(), lemma.clone());
                    self.add(bank, RewriteRule { left, right, conditions, source, kind, counter: None });
                    lefts.push(left);
                }
            }
        }
        lefts
    }

    /// The lexicographic path ordering. If `is_total`, variables count as the least constants.
    pub fn exceeds(&self, bank: &Bank, big: Term, small: Term, is_total: bool) -> bool {
        if big == small {
            return false;
        } else if bank.is_variable(big) {
            return is_total && bank.is_variable(small) && bank.head(big) > bank.head(small);
        } else if bank.is_variable(small) {
            return is_total || occurs(bank, small, big);
        }
        let (bigs, smalls) = (bank.args(big), bank.args(small));
        let dominates =
            |from: usize| smalls[from..].iter().all(|&arg| self.exceeds(bank, big, arg, is_total));
        let has_above = |from: usize| {
            bigs[from..].iter().any(|&arg| arg == small || self.exceeds(bank, arg, small, is_total))
        };
        match self.precedence(bank, big).cmp(&self.precedence(bank, small)) {
            std::cmp::Ordering::Greater => dominates(0),
            std::cmp::Ordering::Less => has_above(0),
            std::cmp::Ordering::Equal => match bigs.iter().zip(smalls).position(|(a, b)| a != b) {
                Some(place) if self.exceeds(bank, bigs[place], smalls[place], is_total) => {
                    dominates(place + 1)
                }
                Some(place) => has_above(place + 1),
                None => bigs.len() > smalls.len(),
            },
        }
    }

    fn precedence(&self, bank: &Bank, term: Term) -> (u8, Rank, Head) {
        let head = bank.head(term);
        match head {
            Head::Symbol(symbol) if is_call(bank, term) => {
                (3, self.ranks.get(&symbol).copied().unwrap_or((0, 0)), head)
            }
            _ if bank.args(term).is_empty() => (0, (0, 0), head),
            _ if bank.top_constructor(term).is_some() => (1, (0, 0), head),
            _ => (2, (0, 0), head),
        }
    }
}

impl RewriteRule {
    /// Whether the call's counter has already made a step, or has many to go. Unfolding further would
    /// only lead away from the hypothesis.
    pub fn has_counted(&self, bank: &Bank, call: Term) -> bool {
        let Some((place, falls)) = self.counter else { return false };
        let argument = Polynomial::of(bank, bank.args(call)[place]);
        match argument.as_constant() {
            Some(number) => {
                number.abs() > Number::from(if bank.is_ground(call) { MAX_COUNT } else { MAX_OPEN_COUNT })
            }
            None if falls => argument.constant_part().is_negative(),
            None => argument.constant_part().is_positive(),
        }
    }

    /// The subterms of the conditions and of the right side.
    pub fn body(&self, bank: &Bank) -> Vec<Term> {
        subterms(bank, &[&self.conditions[..], &[Literal::new(self.right, true)]].concat())
    }
}
