//! Terms that the branch lacks but whose values its theories imply, so that triggers match them.
//!
//! - **Reads through stores.** With `select(store(a, i, v), j)` on the branch and `i ≠ j`, the trigger
//!   `select(a, X)` should match at `j`; and likewise from `a` up to the store.
//! - **Matching modulo constructors.** With `length(l)` on the branch and a `cons` as the value of `l`, the
//!   trigger `length(cons(X, Y))` should match at `head(l)` and `tail(l)`. Selectors and testers match
//!   whatever has a value that they apply to.
//!
//! The solver hears of such a term only when an instance uses it.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::egraph::{BranchTerm, ValueClass, ValueClasses};
use crate::logic::{Bank, Clause, Sort, Symbol, Term, Terms, Value};

/// Values are taken apart as deep as the clauses nest constructors, but no deeper than this.
const MAX_DEPTH: u32 = 3;
/// Stores times indices can be many, so a round implies this many reads for each term of the branch.
const READS_PER_TERM: usize = 16;

/// The operators of datatypes and arrays that the clauses apply to variables.
#[derive(Default)]
pub struct TheoryPatterns {
    symbols: FxHashSet<Symbol>,
    constructor_depth: u32,
}

impl TheoryPatterns {
    pub fn add(&mut self, bank: &Bank, clause: &Clause) {
        bank.walk(clause.atoms(), |term| {
            let is_open = bank.has_structure(term) && !bank.is_ground(term);
            if is_open
                && let Some(symbol) = bank.top_symbol(term).filter(|&it| !bank.signature[it].kind.is_free())
            {
                self.symbols.insert(symbol);
                self.constructor_depth = self.constructor_depth.max(constructor_depth(bank, term, MAX_DEPTH));
            }
            is_open
        });
    }

    /// Adds the implied terms that a pattern could match, and keeps `terms` in order of generation.
    pub fn extend(&self, bank: &mut Bank, classes: &mut ValueClasses, terms: &mut Vec<BranchTerm>) {
        if self.symbols.is_empty() {
            return;
        }
        let known = terms.iter().map(|&it| (it.term, it)).collect();
        let mut implied = ImpliedTerms { bank, classes, wanted: &self.symbols, terms, known };
        implied.take_values_apart(self.constructor_depth.max(1));
        implied.read_through_stores();
        terms.sort_unstable_by_key(|it| (it.generation, it.term));
    }
}

fn constructor_depth(bank: &Bank, term: Term, most: u32) -> u32 {
    if most == 0 || bank.is_ground(term) || bank.top_constructor(term).is_none() {
        return 0;
    }
    1 + bank.args(term).iter().map(|&arg| constructor_depth(bank, arg, most - 1)).max().unwrap_or(0)
}

struct ImpliedTerms<'a> {
    bank: &'a mut Bank,
    classes: &'a mut ValueClasses,
    wanted: &'a FxHashSet<Symbol>,
    terms: &'a mut Vec<BranchTerm>,
    known: FxHashMap<Term, BranchTerm>,
}

/// From one side of a store to the other.
struct StoreEdge {
    to: Term,
    written: ValueClass,
    generation: u32,
}

impl ImpliedTerms<'_> {
    /// Adds the application with this value, unless it is there. It is no older than its arguments.
    fn add(&mut self, symbol: Symbol, args: &[Term], class: ValueClass, generation: u32) -> BranchTerm {
        let generation = args.iter().map(|arg| self.known[arg].generation).fold(generation, u32::max);
        let term = self.bank.apply(symbol, args);
        *self.known.entry(term).or_insert_with(|| {
            self.terms.push(BranchTerm { term, class, generation });
            BranchTerm { term, class, generation }
        })
    }

    fn take_values_apart(&mut self, depth: u32) {
        let mut level: Vec<BranchTerm> = self.terms.clone();
        let key = |bank: &Bank, it: &BranchTerm| (bank.sort(it.term), it.class);
        // A class that has a constructor term needs no other, so those come first.
        level.sort_by_key(|it| self.bank.top_constructor(it.term).is_none());
        let mut done = FxHashSet::default();
        for _ in 0..depth {
            level.retain(|it| done.insert(key(self.bank, it)));
            level = level.into_iter().flat_map(|whole| self.take_apart(whole)).collect();
        }
    }

    /// Gives the fields for which it had to make a term.
    fn take_apart(&mut self, whole: BranchTerm) -> Vec<BranchTerm> {
        let Value::Constructed(place, values) = self.classes.value(whole.class).clone() else {
            return Vec::new();
        };
        let Some(datatype) = self.bank.signature.datatype(self.bank.sort(whole.term)).cloned() else {
            return Vec::new();
        };
        for (other, constructor) in (0..).zip(&datatype.constructors) {
            if self.wanted.contains(&constructor.tester) {
                self.add(constructor.tester, &[whole.term], ValueClass::truth(other == place), 0);
            }
        }
        let constructor = &datatype.constructors[place as usize];
        let lacks_constructor =
            self.wanted.contains(&constructor.symbol) && self.bank.top_constructor(whole.term).is_none();
        let (mut fields, mut made) = (Terms::new(), Vec::new());
        for (&selector, value) in constructor.selectors.iter().zip(values.iter()) {
            if !lacks_constructor && !self.wanted.contains(&selector) {
                continue;
            }
            // The fields of an unknown value count as a generation younger, or unfolding would be free.
            let (class, generation) =
                (self.classes.class(value), whole.generation + u32::from(lacks_constructor));
            let field = self.add(selector, &[whole.term], class, generation);
            made.push(field);
            // Clauses have no formula as an argument.
            fields.push(value.as_bool().map_or(field.term, Term::truth));
        }
        if lacks_constructor {
            for truth in [false, true] {
                let term = Term::truth(truth);
                self.known.entry(term).or_insert_with(|| {
                    self.terms.push(BranchTerm { term, class: ValueClass::truth(truth), generation: 0 });
                    self.terms[self.terms.len() - 1]
                });
            }
            self.add(constructor.symbol, &fields, whole.class, whole.generation);
        }
        made
    }

    fn read_through_stores(&mut self) {
        let mut edges: FxHashMap<(Sort, ValueClass), Vec<StoreEdge>> = FxHashMap::default();
        let mut pending = VecDeque::new();
        for BranchTerm { term, class, generation } in self.terms.clone() {
            let Some(&array) = self.bank.args(term).first() else { continue };
            let sort = self.bank.sort(array);
            let Some(select) = self.bank.signature.array(sort).map(|it| it.select) else { continue };
            if !self.wanted.contains(&select)
                || !self.bank.args(term).iter().all(|arg| self.known.contains_key(arg))
            {
                continue;
            }
            if let Some([_, index, element]) = self.bank.as_store(term) {
                let written = self.known[&index].class;
                for (from, to) in [(class, array), (self.known[&array].class, term)] {
                    edges.entry((sort, from)).or_default().push(StoreEdge { to, written, generation });
                }
                pending.push_back(self.add(select, &[term, index], self.known[&element].class, generation));
            } else if self.bank.as_select(term).is_some() {
                pending.push_back(BranchTerm { term, class, generation });
            }
        }
        let cell = |this: &Self, [array, index]: [Term; 2]| {
            (this.bank.sort(array), this.known[&array].class, this.known[&index].class)
        };
        let mut seen: FxHashSet<_> = pending
            .iter()
            .filter_map(|read| self.bank.as_select(read.term))
            .map(|args| cell(self, args))
            .collect();
        let mut steps_left = self.terms.len() * READS_PER_TERM;
        while let Some(read) = pending.pop_front().filter(|_| steps_left > 0) {
            let (Some(select), Some(args)) =
                (self.bank.top_symbol(read.term), self.bank.as_select(read.term))
            else {
                continue;
            };
            let (sort, array, index) = cell(self, args);
            for edge in edges.get(&(sort, array)).into_iter().flatten().take(steps_left) {
                steps_left -= 1;
                if edge.written != index && seen.insert(cell(self, [edge.to, args[1]])) {
                    let generation = read.generation.max(edge.generation);
                    pending.push_back(self.add(select, &[edge.to, args[1]], read.class, generation));
                }
            }
        }
    }
}
