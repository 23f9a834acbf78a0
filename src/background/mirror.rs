//! Carries terms from the foreground's bank to the worker's, each node once.
//!
//! A shared bank would put a lock on the prover's hottest path, and a clone would copy millions of
//! terms that the solver never sees. Both sides number the nodes in the order they were shipped.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Solver, Value};
use crate::logic::{Bank, Head, Number, Op, Origin, Sort, Symbol, Term, Terms, deep};

/// The number of a shipped node.
pub type Place = u32;

enum Top {
    Variable,
    Numeral(Number),
    Symbol(Symbol),
    Op(Op),
}

struct Node {
    original: Term,
    top: Top,
    sort: Sort,
    arity: u32,
}

/// What the worker has not seen yet. Arguments come before the terms that use them.
#[derive(Default)]
pub struct Shipment {
    sorts: Vec<Box<str>>,
    symbols: Vec<(Symbol, Arc<str>, Origin)>,
    nodes: Vec<Node>,
    arguments: Vec<Place>,
}

/// The foreground's side.
#[derive(Default)]
pub struct Packer {
    places: FxHashMap<Term, Place>,
    declared: Vec<bool>,
    sort_count: usize,
    shipment: Shipment,
}

impl Packer {
    pub fn pack(&mut self, bank: &Bank, term: Term) -> Place {
        if let Some(&place) = self.places.get(&term) {
            return place;
        }
        let args = bank.args(term);
        let places: smallvec::SmallVec<[Place; 4]> =
            deep(|| args.iter().map(|&arg| self.pack(bank, arg)).collect());
        let sort = bank.sort(term);
        if sort.index() >= self.sort_count {
            let new_sorts = bank.signature.sorts().skip(self.sort_count);
            self.shipment.sorts.extend(new_sorts.map(|sort| bank.signature.sort_name(sort).into()));
            self.sort_count = bank.signature.sorts().len();
        }
        let top = match bank.head(term) {
            Head::Variable(..) => Top::Variable,
            Head::Numeral(_) => Top::Numeral(bank.value(term).cloned().unwrap_or_default()),
            Head::Op(op) => Top::Op(op),
            Head::Symbol(symbol) => {
                self.declare(bank, symbol);
                Top::Symbol(symbol)
            }
        };
        self.shipment.arguments.extend_from_slice(&places);
        self.shipment.nodes.push(Node { original: term, top, sort, arity: args.len() as u32 });
        let place = self.places.len() as Place;
        self.places.insert(term, place);
        place
    }

    fn declare(&mut self, bank: &Bank, symbol: Symbol) {
        if self.declared.len() <= symbol.index() {
            self.declared.resize(symbol.index() + 1, false);
        }
        if !std::mem::replace(&mut self.declared[symbol.index()], true) {
            let declaration = &bank.signature[symbol];
            self.shipment.symbols.push((symbol, declaration.name.clone(), declaration.origin));
        }
    }

    pub fn take(&mut self) -> Shipment {
        std::mem::take(&mut self.shipment)
    }
}

/// The worker's side. Solvers add terms and symbols to its bank, but no sorts.
#[derive(Default)]
pub struct Mirror {
    pub bank: Bank,
    terms: Vec<Term>,
    /// By the foreground's terms. Assignments share it, so that making one hashes nothing.
    places: Arc<FxHashMap<Term, Place>>,
    symbols: FxHashMap<Symbol, Symbol>,
    sort_count: usize,
    /// The arguments of the node at place `p` end at `argument_ends[p]`.
    argument_ends: Vec<u32>,
    arguments: Vec<Place>,
    /// The subterms of what is in force, arguments first.
    live: Vec<Place>,
    is_live: Vec<bool>,
    scopes: Vec<usize>,
}

impl Mirror {
    pub fn unpack(&mut self, shipment: Shipment) {
        for name in shipment.sorts {
            self.sort_count += 1;
            if self.sort_count > self.bank.signature.sorts().len() {
                self.bank.signature.add_sort(&name);
            }
        }
        // Symbols were declared in the order of their first nodes.
        let mut declarations = shipment.symbols.into_iter().peekable();
        let mut start = self.arguments.len();
        self.arguments.extend(shipment.arguments);
        for node in shipment.nodes {
            let end = start + node.arity as usize;
            let args: Terms = self.arguments[start..end].iter().map(|&arg| self.term(arg)).collect();
            let term = match node.top {
                Top::Variable => self.bank.fresh_variable(node.sort),
                Top::Numeral(value) => self.bank.numeral(value, node.sort),
                Top::Op(op) => self.bank.make(Head::Op(op), node.sort, &args),
                Top::Symbol(symbol) => {
                    if let Some((_, name, origin)) = declarations.next_if(|next| next.0 == symbol) {
                        let sorts: Vec<Sort> = args.iter().map(|&arg| self.bank.sort(arg)).collect();
                        self.symbols
                            .insert(symbol, self.bank.signature.add_symbol(&name, &sorts, node.sort, origin));
                    }
                    self.bank.apply(self.symbols[&symbol], &args)
                }
            };
            Arc::make_mut(&mut self.places).insert(node.original, self.terms.len() as Place);
            self.terms.push(term);
            self.argument_ends.push(end as u32);
            start = end;
        }
        self.is_live.resize(self.terms.len(), false);
    }

    pub fn term(&self, place: Place) -> Term {
        self.terms[place as usize]
    }

    /// Has assignments cover the node and its subterms until the current scope ends.
    pub fn keep_live(&mut self, place: Place) {
        let index = place as usize;
        if std::mem::replace(&mut self.is_live[index], true) {
            return;
        }
        let start = index.checked_sub(1).map_or(0, |previous| self.argument_ends[previous]);
        deep(|| {
            (start..self.argument_ends[index]).for_each(|arg| self.keep_live(self.arguments[arg as usize]))
        });
        self.live.push(place);
    }

    pub fn live_count(&self) -> usize {
        self.live.len()
    }

    pub fn push(&mut self) {
        self.scopes.push(self.live.len());
    }

    pub fn pop(&mut self) {
        if let Some(kept) = self.scopes.pop() {
            self.live.drain(kept..).for_each(|place| self.is_live[place as usize] = false);
        }
    }

    pub fn read_values(&mut self, solver: &mut dyn Solver) -> Assignment {
        let mut values = vec![None; self.terms.len()];
        for &place in &self.live {
            let term = self.terms[place as usize];
            if self.bank.is_ground(term) {
                values[place as usize] = solver.value(&mut self.bank, term);
            }
        }
        Assignment { places: self.places.clone(), values }
    }
}

/// The values of the ground subterms of a query, by the foreground's terms.
#[derive(Clone, Debug)]
pub struct Assignment {
    places: Arc<FxHashMap<Term, Place>>,
    values: Vec<Option<Value>>,
}

impl Assignment {
    #[inline]
    pub fn value(&self, term: Term) -> Option<&Value> {
        self.values[*self.places.get(&term)? as usize].as_ref()
    }
}
