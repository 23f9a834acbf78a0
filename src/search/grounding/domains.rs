//! What a variable ranges over if no negative literal binds it.
//!
//! Argument places that share a variable or a term form a class, as in sort inference. A new predicate
//! holds of the known terms of a class, and guards its variables. This is range restriction (Baumgartner
//! and Schmidt, "Blocking and Other Enhancements for Bottom-Up Model Generation Methods").

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use crate::logic::{Bank, Clause, IdSet, Origin, Sort, Symbol, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    Argument(Symbol, usize),
    Result(Symbol),
    /// With the number of its clause.
    Variable(usize, Term),
}

pub struct Domains {
    slots: IndexSet<Slot, FxBuildHasher>,
    classes: UnionFind<usize>,
    /// The predicates of the classes that have a variable to guard.
    guards: BTreeMap<usize, Symbol>,
    inhabited: BTreeSet<Symbol>,
    known: IdSet<Term>,
}

impl Domains {
    pub fn infer(bank: &Bank, clauses: &[Clause]) -> Domains {
        let (mut slots, mut links) = (IndexSet::default(), Vec::new());
        for (number, clause) in clauses.iter().enumerate() {
            bank.walk(clause.atoms(), |term| {
                let Some(symbol) = bank.top_symbol(term) else { return false };
                for (place, &argument) in bank.args(term).iter().enumerate() {
                    let filler =
                        bank.top_symbol(argument).map_or(Slot::Variable(number, argument), Slot::Result);
                    links.push([Slot::Argument(symbol, place), filler].map(|slot| slots.insert_full(slot).0));
                }
                true
            });
        }
        let mut classes = UnionFind::new(slots.len());
        links.into_iter().for_each(|[one, other]| _ = classes.union(one, other));
        let (guards, inhabited, known) = Default::default();
        Domains { slots, classes, guards, inhabited, known }
    }

    fn class(&self, slot: Slot) -> Option<usize> {
        self.slots.get_index_of(&slot).map(|index| self.classes.find(index))
    }

    /// The atom that binds a variable of the clause with this number.
    pub fn guard(&mut self, bank: &mut Bank, clause: usize, variable: Term) -> Term {
        let class = self.class(Slot::Variable(clause, variable));
        debug_assert!(class.is_some(), "each variable is an argument");
        let sort = bank.sort(variable);
        let predicate = self.guards.entry(class.unwrap_or_default());
        let predicate = *predicate
            .or_insert_with(|| bank.signature.fresh_symbol("sD", &[sort], Sort::BOOL, Origin::Definition));
        bank.apply(predicate, &[variable])
    }

    /// The guards that hold of these atoms' ground subterms, as far as those are new.
    pub fn members(&mut self, bank: &mut Bank, atoms: impl Iterator<Item = Term>) -> Vec<Term> {
        let mut found = Vec::new();
        bank.walk(atoms.filter(|_| !self.guards.is_empty()), |term| {
            let is_new = !bank.is_ground(term) || self.known.insert(term);
            let class =
                bank.top_symbol(term).and_then(|symbol| self.slots.get_index_of(&Slot::Result(symbol)));
            let guard = class.and_then(|index| self.guards.get(&self.classes.find(index)));
            found.extend(guard.filter(|_| is_new && bank.is_ground(term)).map(|&guard| (guard, term)));
            is_new
        });
        self.inhabited.extend(found.iter().map(|it| it.0));
        found.into_iter().map(|(guard, term)| bank.apply(guard, &[term])).collect()
    }

    /// A new constant for each class that has no term, since no sort is empty.
    pub fn fill_empty(&self, bank: &mut Bank) -> Vec<Term> {
        let member = |&guard: &Symbol| {
            let sort = bank.signature[guard].arguments[0];
            let constant = bank.signature.fresh_symbol("sC", &[], sort, Origin::Skolem);
            let constant = bank.apply(constant, &[]);
            bank.apply(guard, &[constant])
        };
        self.guards.values().filter(|guard| !self.inhabited.contains(guard)).map(member).collect()
    }
}
