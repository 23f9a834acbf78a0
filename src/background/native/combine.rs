//! Making arithmetic and congruence closure agree on which numbers are equal, after de Moura and
//! Bjørner, *Model-based Theory Combination*.
//!
//! Merged nodes have equal values already. Here the converse is checked. Classes that share a value
//! by accident are first moved apart. Where that fails, an atom is made only if the shared value
//! would break a disequality or give a function two results for the same arguments.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::egraph::{Function, Node};
use super::engine::Engine;
use super::linear::{Linear, Var};
use super::search::Inspection;
use crate::logic::Number;

const SPREADING_PASSES: usize = 3;
/// The variables that are tried to move two classes apart.
const MAX_CANDIDATES: usize = 8;

impl Engine {
    pub(super) fn inspect_shared_values(&mut self) -> Inspection {
        let mut collisions = self.collisions();
        for _ in 0..SPREADING_PASSES {
            let mut has_moved = false;
            for &pair in &collisions {
                // A check that stopped here would start over, and might never get further.
                if self.meter.proceed().is_ok() {
                    has_moved |= self.move_apart(pair);
                }
            }
            if !has_moved {
                break;
            }
            collisions = self.collisions();
        }
        let (unequal, ambiguous) = self.disagreements(&collisions);
        for &sides in &unequal {
            self.split_disequality(sides);
        }
        for &sides in &ambiguous {
            let id = self.equality_atom(sides);
            let literal = self.egraph.equality(id).literal;
            self.sat.require_value(literal);
            self.sat.prefer(literal);
            self.link(id);
        }
        if unequal.is_empty() && ambiguous.is_empty() { Inspection::Passed } else { Inspection::Revised }
    }

    /// The numeric member of each class whose value an earlier class has, with that of the first.
    fn collisions(&mut self) -> Vec<[Node; 2]> {
        let mut owners: FxHashMap<Number, Node> = FxHashMap::default();
        let mut collisions = Vec::new();
        self.meter.tick(self.numeric_nodes.len());
        for &node in &self.numeric_nodes {
            let stands_for_class = self.egraph.numeric_member(node) == Some(node);
            if stands_for_class
                && !self.egraph.is_unobserved(node)
                && let Some(value) = self.number_of(node)
            {
                self.meter.tick(10);
                match owners.entry(value) {
                    Entry::Occupied(owner) => collisions.push([node, *owner.get()]),
                    Entry::Vacant(place) => drop(place.insert(node)),
                }
            }
        }
        collisions
    }

    /// The value that arithmetic gives the node's class, if it knows a member.
    pub fn number_of(&self, node: Node) -> Option<Number> {
        Some(self.bounds.simplex.evaluate(self.form_of(self.egraph.numeric_member(node)?)?))
    }

    /// Shifts, by a random amount, a non-basic variable on which the difference of two nodes depends.
    fn move_apart(&mut self, pair: [Node; 2]) -> bool {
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
        self.meter.tick(30 + 6 * terms.len());
        let expanded = Linear::collect(terms, Number::ZERO);
        let movable = expanded.terms.iter().rev().map(|term| term.0).filter(|&v| !simplex.is_fixed(v));
        let candidates: SmallVec<[Var; MAX_CANDIDATES]> = movable.take(MAX_CANDIDATES).collect();
        candidates.into_iter().any(|variable| self.move_at_random(variable))
    }

    fn move_at_random(&mut self, variable: Var) -> bool {
        let reach = self.spreading_range();
        let simplex = &mut self.bounds.simplex;
        let mut moved = simplex.column(variable).map(|cell| cell.0).chain([variable]);
        if !self.products.is_empty() && moved.any(|moved| self.products.involves(moved)) {
            return false;
        }
        drop(moved);
        let Some(freedom) = simplex.freedom(variable, reach, &mut self.meter) else { return false };
        let steps = self.random.i64(freedom.least..freedom.most);
        let step = Number::from(if steps < 0 { steps } else { steps + 1 }) * freedom.unit;
        simplex.try_shift(variable, &step.into(), &mut self.meter)
    }

    /// A range of numbers in which random values rarely meet.
    pub fn spreading_range(&self) -> i64 {
        let nodes = self.numeric_nodes.len() as i64;
        8 + nodes * nodes.min(256)
    }

    /// Pairs of numeric nodes with one value that must differ, and pairs that must be decided.
    fn disagreements(&mut self, collisions: &[[Node; 2]]) -> (Vec<[Node; 2]>, Vec<[Node; 2]>) {
        let graph = &self.egraph;
        let owners: FxHashMap<Node, Node> =
            collisions.iter().map(|&[a, b]| (graph.root(a), graph.root(b))).collect();
        let owner = |node: Node| owners.get(&graph.root(node)).copied().unwrap_or(graph.root(node));
        let numeric =
            |a, b| Some([graph.numeric_member(a)?, graph.numeric_member(b)?]).filter(|[a, b]| a != b);
        let mut applications: FxHashMap<(Option<Function>, SmallVec<[Node; 4]>), Node> = FxHashMap::default();
        let (mut unequal, mut ambiguous) = (Vec::new(), Vec::new());
        let mut seen = FxHashSet::default();
        let classes = collisions.iter().flatten().filter(|&&class| seen.insert(class));
        for member in classes.flat_map(|&class| graph.members(class)) {
            for equality in graph.equalities_of(member) {
                let [a, b] = equality.sides;
                self.meter.tick(3);
                if self.sat.value(equality.literal) == Some(false) && owner(a) == owner(b) {
                    unequal.extend(numeric(a, b));
                }
            }
            for &parent in graph.parents(member) {
                self.meter.tick(15);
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
    fn split_disequality(&mut self, sides: [Node; 2]) {
        let id = self.equality_atom(sides);
        self.link(id);
        if let Some(difference) = self.difference(sides) {
            let [at_most, at_least] = self.zero_bounds(&difference);
            for literal in [self.egraph.equality(id).literal, at_most, at_least] {
                self.sat.require_value(literal);
            }
        }
    }
}
