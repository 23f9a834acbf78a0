//! Making arithmetic and congruence closure agree on which numbers are equal, after de Moura and
//! Bjørner, *Model-based Theory Combination*.
//!
//! Merged nodes have equal values already. Here the converse is checked. Classes that share a value
//! by accident are first moved apart. Where that fails, an atom is made only if the shared value
//! would break a disequality, give a function two results for the same arguments, or be seen by a
//! theory that takes different classes for different values.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Arithmetic;
use super::linear::{Linear, Var};
use crate::background::native::egraph::{Egraph, Function, Node};
use crate::background::native::kernel::Kernel;
use crate::background::native::theory::FinalCheck;
use crate::logic::{Bank, Number, SymbolKind};

const SPREADING_PASSES: usize = 3;
/// The variables that are tried to move two classes apart.
const MAX_CANDIDATES: usize = 8;

/// Whether the parent's theory takes this argument to differ from those of other classes.
fn tells_apart(graph: &Egraph, bank: &Bank, parent: Node, argument: Node) -> bool {
    let Some(Function::Symbol(symbol)) = graph.function(parent) else { return false };
    match bank.signature[symbol].kind {
        SymbolKind::Constructor(_) => true,
        SymbolKind::Select | SymbolKind::Store => graph.args(parent)[1] == argument,
        SymbolKind::Free | SymbolKind::Foreign(_) | SymbolKind::Selector { .. } | SymbolKind::Tester(_) => {
            false
        }
        SymbolKind::ConstantArray | SymbolKind::Difference | SymbolKind::Bits(_) => false,
    }
}

impl Arithmetic {
    pub(super) fn check_shared_values(&mut self, kernel: &mut Kernel, bank: &Bank) -> FinalCheck {
        let mut collisions = self.collisions(kernel);
        for _ in 0..SPREADING_PASSES {
            let mut has_moved = false;
            for &pair in &collisions {
                // A check that stopped here would start over, and might never get further.
                if kernel.meter.proceed().is_ok() {
                    has_moved |= self.move_apart(kernel, pair);
                }
            }
            if !has_moved {
                break;
            }
            collisions = self.collisions(kernel);
        }
        self.settle_collisions(kernel, bank, &collisions)
    }

    /// Has the search decide the equalities that the shared values of these classes call for.
    pub(super) fn settle_collisions(
        &mut self,
        kernel: &mut Kernel,
        bank: &Bank,
        collisions: &[[Node; 2]],
    ) -> FinalCheck {
        let (unequal, ambiguous) = self.disagreements(kernel, bank, collisions);
        for &sides in &unequal {
            self.split_disequality(kernel, sides);
        }
        for &sides in &ambiguous {
            let id = kernel.equality_atom(sides);
            kernel.split_on(kernel.egraph.equality(id).literal);
            self.link(kernel, id);
        }
        if unequal.is_empty() && ambiguous.is_empty() { FinalCheck::Passed } else { FinalCheck::Revised }
    }

    /// The numeric member of each class whose value an earlier class has, with that of the first.
    fn collisions(&mut self, kernel: &mut Kernel) -> Vec<[Node; 2]> {
        let mut owners: FxHashMap<Number, Node> = FxHashMap::default();
        let mut collisions = Vec::new();
        kernel.meter.tick(self.forms_by_node.len());
        for &node in self.forms_by_node.keys() {
            let stands_for_class = kernel.egraph.numeric_member(node) == Some(node);
            if stands_for_class
                && !kernel.egraph.is_unobserved(node)
                && let Some(value) = self.number_of(kernel, node)
            {
                kernel.meter.tick(10);
                match owners.entry(value) {
                    Entry::Occupied(owner) => collisions.push([node, *owner.get()]),
                    Entry::Vacant(place) => drop(place.insert(node)),
                }
            }
        }
        collisions
    }

    /// The value that arithmetic gives the node's class, if it knows a member.
    pub fn number_of(&self, kernel: &Kernel, node: Node) -> Option<Number> {
        Some(self.bounds.simplex.evaluate(self.form_of(kernel.egraph.numeric_member(node)?)?))
    }

    /// Shifts, by a random amount, a non-basic variable on which the difference of two nodes depends.
    fn move_apart(&mut self, kernel: &mut Kernel, pair: [Node; 2]) -> bool {
        let simplex = &self.bounds.simplex;
        let Some(difference) = self.difference(pair).filter(|form| simplex.evaluate(form).is_zero()) else {
            return true;
        };
        let mut terms = Vec::new();
        for (variable, factor) in difference.terms {
            match simplex.row(variable) {
                Some(row) => {
                    terms.extend(row.iter().map(|entry| (entry.variable, &entry.coefficient * &factor)))
                }
                None => terms.push((variable, factor)),
            }
        }
        kernel.meter.tick(30 + 6 * terms.len());
        let expanded = Linear::collect(terms, Number::ZERO);
        let movable = expanded.terms.iter().rev().map(|term| term.0).filter(|&v| !simplex.is_fixed(v));
        let candidates: SmallVec<[Var; MAX_CANDIDATES]> = movable.take(MAX_CANDIDATES).collect();
        candidates.into_iter().any(|variable| self.move_at_random(kernel, variable))
    }

    fn move_at_random(&mut self, kernel: &mut Kernel, variable: Var) -> bool {
        let reach = self.spreading_range();
        let simplex = &mut self.bounds.simplex;
        let mut moved = simplex.column(variable).map(|cell| cell.0).chain([variable]);
        if !self.products.is_empty() && moved.any(|moved| self.products.involves(moved)) {
            return false;
        }
        drop(moved);
        let Some(freedom) = simplex.freedom(variable, reach, &mut kernel.meter) else { return false };
        let steps = self.random.i64(freedom.least..freedom.most);
        let step = Number::from(if steps < 0 { steps } else { steps + 1 }) * freedom.unit;
        simplex.try_shift(variable, &step.into(), &mut kernel.meter)
    }

    /// A range of numbers in which random values rarely meet.
    pub fn spreading_range(&self) -> i64 {
        let nodes = self.forms_by_node.len() as i64;
        8 + nodes * nodes.min(256)
    }

    /// Pairs of numeric nodes with one value that must differ, and pairs that must be decided.
    fn disagreements(
        &mut self,
        kernel: &mut Kernel,
        bank: &Bank,
        collisions: &[[Node; 2]],
    ) -> (Vec<[Node; 2]>, Vec<[Node; 2]>) {
        let graph = &kernel.egraph;
        let owners: FxHashMap<Node, Node> =
            collisions.iter().map(|&[a, b]| (graph.root(a), graph.root(b))).collect();
        let owner = |node: Node| owners.get(&graph.root(node)).copied().unwrap_or(graph.root(node));
        let numeric =
            |a, b| Some([graph.numeric_member(a)?, graph.numeric_member(b)?]).filter(|[a, b]| a != b);
        let mut applications: FxHashMap<(Option<Function>, SmallVec<[Node; 4]>), Node> = FxHashMap::default();
        let (mut unequal, mut ambiguous) = (Vec::new(), Vec::new());
        let (mut seen, mut exposed) = (FxHashSet::default(), FxHashMap::default());
        let classes = collisions.iter().flatten().filter(|&&class| seen.insert(class));
        for member in classes.flat_map(|&class| graph.members(class)) {
            for equality in graph.equalities_of(member) {
                let [a, b] = equality.sides;
                kernel.meter.tick(3);
                if kernel.sat.value(equality.literal) == Some(false) && owner(a) == owner(b) {
                    unequal.extend(numeric(a, b));
                }
            }
            for &parent in graph.parents(member) {
                kernel.meter.tick(15);
                if kernel.is_exposed_to_matching(parent) || tells_apart(graph, bank, parent, member) {
                    ambiguous.extend(numeric(*exposed.entry(owner(member)).or_insert(member), member));
                }
                let key =
                    (graph.function(parent), graph.args(parent).iter().map(|&arg| owner(arg)).collect());
                let other = *applications.entry(key).or_insert(parent);
                if owner(other) != owner(parent) {
                    let args = graph.args(parent).iter().zip(graph.args(other));
                    ambiguous.extend(args.filter_map(|(&a, &b)| numeric(a, b)));
                }
            }
        }
        for pairs in [&mut unequal, &mut ambiguous] {
            pairs.sort_unstable();
            pairs.dedup();
        }
        (unequal, ambiguous)
    }

    /// Has the search choose which of two unequal numbers is the greater.
    fn split_disequality(&mut self, kernel: &mut Kernel, sides: [Node; 2]) {
        let id = kernel.equality_atom(sides);
        self.link(kernel, id);
        if let Some(difference) = self.difference(sides) {
            let [at_most, at_least] = self.zero_bounds(kernel, &difference);
            for literal in [kernel.egraph.equality(id).literal, at_most, at_least] {
                kernel.ask_for_value(literal);
            }
        }
    }
}
