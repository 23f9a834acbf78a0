//! Translates terms from the foreground's bank to the worker's, each node once.
//!
//! A shared bank would put a lock on the prover's hottest path, and a clone would copy millions of
//! terms that the solver never sees. Both sides number the nodes in the order they were sent.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Solver, Value};
use crate::logic::{
    Bank, ConstructorDeclaration, Declaration, Head, Number, Op, Signature, Sort, SortKind, Symbol,
    SymbolKind, Term, Terms, deep,
};

/// The number of a sent node.
pub type NodeId = u32;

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

/// What it takes to declare a sort again. Both sides have the same sorts in the same order.
enum SortDefinition {
    Free,
    Foreign(&'static str),
    Datatype(Vec<ConstructorDeclaration>),
    Array { index: Sort, element: Sort },
    BitVector(u32),
}

impl SortDefinition {
    /// `None` for a sort that every signature has.
    fn of(signature: &Signature, sort: Sort) -> Option<SortDefinition> {
        let field = |&selector: &Symbol| (signature[selector].name.clone(), signature[selector].result);
        Some(match sort.kind() {
            SortKind::Bool | SortKind::Int | SortKind::Rat | SortKind::Real => return None,
            SortKind::Free if sort == Sort::INDIVIDUAL => return None,
            SortKind::Free => SortDefinition::Free,
            SortKind::BitVector => SortDefinition::BitVector(signature.width(sort)),
            SortKind::Foreign => SortDefinition::Foreign(signature.foreign_theory(sort)?),
            SortKind::Datatype => {
                let constructors = signature.constructors(sort).iter().map(|one| ConstructorDeclaration {
                    name: signature[one.symbol].name.clone(),
                    fields: one.selectors.iter().map(field).collect(),
                });
                SortDefinition::Datatype(constructors.collect())
            }
            SortKind::Array => {
                let array = signature.array(sort)?;
                SortDefinition::Array { index: array.index, element: array.element }
            }
        })
    }
}

/// What the worker has not seen yet. Arguments come before the terms that use them.
#[derive(Default)]
pub struct TermBatch {
    sorts: Vec<(Box<str>, SortDefinition)>,
    symbols: Vec<(Symbol, Declaration)>,
    nodes: Vec<Node>,
    arguments: Vec<NodeId>,
}

/// The foreground's side.
#[derive(Default)]
pub struct Exporter {
    places: FxHashMap<Term, NodeId>,
    declared: Vec<bool>,
    sort_count: usize,
    batch: TermBatch,
}

impl Exporter {
    pub fn export(&mut self, bank: &Bank, term: Term) -> NodeId {
        if let Some(&place) = self.places.get(&term) {
            return place;
        }
        let args = bank.args(term);
        let places: smallvec::SmallVec<[NodeId; 4]> =
            deep(|| args.iter().map(|&arg| self.export(bank, arg)).collect());
        let sort = bank.sort(term);
        if sort.index() >= self.sort_count {
            let signature = &bank.signature;
            let define =
                |sort| Some((signature.sort_name(sort).into(), SortDefinition::of(signature, sort)?));
            self.batch.sorts.extend(signature.sorts().skip(self.sort_count).filter_map(define));
            self.sort_count = signature.sort_count();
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
        self.batch.arguments.extend_from_slice(&places);
        self.batch.nodes.push(Node { original: term, top, sort, arity: args.len() as u32 });
        let place = self.places.len() as NodeId;
        self.places.insert(term, place);
        place
    }

    fn declare(&mut self, bank: &Bank, symbol: Symbol) {
        if self.declared.len() <= symbol.index() {
            self.declared.resize(symbol.index() + 1, false);
        }
        if !std::mem::replace(&mut self.declared[symbol.index()], true) {
            self.batch.symbols.push((symbol, bank.signature[symbol].clone()));
        }
    }

    pub fn take(&mut self) -> TermBatch {
        std::mem::take(&mut self.batch)
    }
}

/// The worker's side. Solvers add terms and symbols to its bank, but no sorts.
#[derive(Default)]
pub struct Importer {
    pub bank: Bank,
    terms: Vec<Term>,
    /// By the foreground's terms. Assignments share it, so that making one hashes nothing.
    places: Arc<FxHashMap<Term, NodeId>>,
    symbols: FxHashMap<Symbol, Symbol>,
    /// The arguments of the node at place `p` end at `argument_ends[p]`.
    argument_ends: Vec<u32>,
    arguments: Vec<NodeId>,
    /// The subterms of what is in force, arguments first.
    live: Vec<NodeId>,
    is_live: Vec<bool>,
    scopes: Vec<usize>,
}

impl Importer {
    pub fn import(&mut self, batch: TermBatch) {
        let signature = &mut self.bank.signature;
        add_sorts(signature, batch.sorts);
        self.symbols.extend(batch.symbols.iter().map(|(symbol, one)| (*symbol, counterpart(signature, one))));
        let mut start = self.arguments.len();
        self.arguments.extend(batch.arguments);
        for node in batch.nodes {
            let end = start + node.arity as usize;
            let args: Terms = self.arguments[start..end].iter().map(|&arg| self.term(arg)).collect();
            let term = match node.top {
                Top::Variable => self.bank.fresh_variable(node.sort),
                Top::Numeral(value) => self.bank.numeral(value, node.sort),
                Top::Op(op) => self.bank.make(Head::Op(op), node.sort, &args),
                Top::Symbol(symbol) => self.bank.apply(self.symbols[&symbol], &args),
            };
            Arc::make_mut(&mut self.places).insert(node.original, self.terms.len() as NodeId);
            self.terms.push(term);
            self.argument_ends.push(end as u32);
            start = end;
        }
        self.is_live.resize(self.terms.len(), false);
    }

    pub fn term(&self, place: NodeId) -> Term {
        self.terms[place as usize]
    }

    /// Has assignments cover the node and its subterms until the current scope ends.
    pub fn keep_live(&mut self, place: NodeId) {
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

fn add_sorts(signature: &mut Signature, sorts: Vec<(Box<str>, SortDefinition)>) {
    let mut datatypes = Vec::new();
    for (name, definition) in sorts {
        match definition {
            SortDefinition::BitVector(width) => _ = signature.add_bit_vector_sort(&name, width),
            SortDefinition::Free => _ = signature.add_sort(&name),
            SortDefinition::Foreign(theory) => _ = signature.add_foreign_sort(&name, theory),
            SortDefinition::Array { index, element } => _ = signature.add_array_sort(&name, index, element),
            SortDefinition::Datatype(constructors) => {
                datatypes.push((signature.add_datatype_sort(&name), constructors));
            }
        }
    }
    signature.define_datatypes(&datatypes).expect("the foreground has defined the same datatypes");
}

/// A new free symbol, or the operator that came with its sort.
fn counterpart(signature: &mut Signature, declaration: &Declaration) -> Symbol {
    let Declaration { name, arguments, result, origin, kind } = declaration;
    let constructor = |sort: Sort, place: u32| &signature.constructors(sort)[place as usize];
    let array = |sort: Sort| signature.array(sort).expect("the operator belongs to an array sort");
    match *kind {
        SymbolKind::Constructor(place) => constructor(*result, place).symbol,
        SymbolKind::Tester(place) => constructor(arguments[0], place).tester,
        SymbolKind::Selector { constructor: place, field } => {
            constructor(arguments[0], place).selectors[field as usize]
        }
        SymbolKind::Select => array(arguments[0]).select,
        SymbolKind::Store => array(*result).store,
        SymbolKind::ConstantArray => array(*result).constant,
        SymbolKind::Difference => array(arguments[0]).difference,
        SymbolKind::Bits(op) => signature.bit_operator(name, op, arguments, *result),
        SymbolKind::Free => signature.add_symbol(name, arguments, *result, *origin),
        SymbolKind::Foreign(theory) => signature.add_foreign_symbol(name, arguments, *result, theory),
    }
}

/// The values of the ground subterms of a query, by the foreground's terms.
#[derive(Clone, Debug)]
pub struct Assignment {
    places: Arc<FxHashMap<Term, NodeId>>,
    values: Vec<Option<Value>>,
}

impl Assignment {
    #[inline]
    pub fn value(&self, term: Term) -> Option<&Value> {
        self.values[*self.places.get(&term)? as usize].as_ref()
    }
}
