//! The theory of arrays, by instances of its axioms on demand (de Moura and Bjørner, *Generalized,
//! Efficient Array Decision Procedures*).
//!
//! | Axiom | Instantiated |
//! |---|---|
//! | `store(a, j, v)[j] = v` | for each store |
//! | `i = j` or `store(a, j, v)[i] = a[i]` | *downwards* at once, when the store's class is read at `i`; *upwards* from a read of `a` only where [a model needs it](completion) |
//! | `const(v)[i] = v` | when its class is read at `i` |
//! | `a = b`, or they differ at `difference(a, b)` | when an assignment needs them to differ |
//!
//! So a chain of `n` stores that is read at one index costs `n` instances and not `n * n`.

mod completion;

use super::egraph::{Function, Node};
use super::kernel::Kernel;
use super::sat::Conflict;
use super::theory::{Elsewhere, FinalCheck, Halt, Shape, Theory};
use super::trail::{ClassLists, Trail};
use crate::logic::{ArraySort, Bank, Sort, SortKind, SymbolKind, Term};
use completion::Completion;

#[derive(Default)]
pub struct Arrays {
    /// The selects from each class.
    reads: ClassLists,
    /// The stores and constant arrays in each class.
    writes: ClassLists,
    /// The relevant nodes of any array sort.
    nodes: Trail<Node>,
    /// Of the last final check.
    completion: Completion,
}

fn kind(kernel: &Kernel, bank: &Bank, node: Node) -> Option<SymbolKind> {
    match kernel.egraph.function(node)? {
        Function::Symbol(symbol) => Some(bank.signature[symbol].kind),
        _ => None,
    }
}

fn array_term(kernel: &Kernel, bank: &Bank, node: Node) -> Option<(Term, ArraySort)> {
    kernel.term(node).zip(bank.signature.array(kernel.sort(node)))
}

/// Asserts what a store or a constant array holds at an index. Says whether that is new.
fn read_over_write(kernel: &mut Kernel, bank: &mut Bank, write: Node, index: Term) -> bool {
    let Some((term, array)) = array_term(kernel, bank, write) else { return false };
    kernel.meter.tick(40);
    let read = bank.apply(array.select, &[term, index]);
    let axiom = match *bank.args(term) {
        [base, written, _] if written != index => {
            let below = bank.apply(array.select, &[base, index]);
            let cases = [bank.equation(read, below), bank.equation(index, written)];
            bank.or(&cases)
        }
        [.., element] => bank.equation(read, element),
        [] => return false,
    };
    kernel.instantiate_axiom(axiom, write)
}

/// [`read_over_write`] at the index of a read, unless the write is to that index.
fn pass_through(kernel: &mut Kernel, bank: &mut Bank, write: Node, read: Node) -> bool {
    let graph = &kernel.egraph;
    let index = graph.args(read)[1];
    let is_written =
        matches!(*graph.args(write), [_, written, _] if graph.root(written) == graph.root(index));
    let sort = bank.signature.array(kernel.sort(write)).filter(|_| !is_written).map(|array| array.index);
    sort.and_then(|sort| kernel.term_of_sort(bank, index, sort))
        .is_some_and(|index| read_over_write(kernel, bank, write, index))
}

fn extensionality(
    kernel: &mut Kernel,
    bank: &mut Bank,
    array: ArraySort,
    sides: [Term; 2],
    at: Node,
) -> bool {
    let index = bank.apply(array.difference, &sides);
    let [left, right] = sides.map(|side| bank.apply(array.select, &[side, index]));
    let is_same_there = bank.equation(left, right);
    let cases = [bank.equation(sides[0], sides[1]), bank.not(is_same_there)];
    kernel.instantiate_axiom(bank.or(&cases), at)
}

impl Arrays {
    /// Asserts that two arrays are equal or differ somewhere. Says whether that is new.
    pub fn tell_apart(kernel: &mut Kernel, bank: &mut Bank, mut pair: [Node; 2]) -> bool {
        pair.sort_unstable();
        let Some(((left, array), right)) = array_term(kernel, bank, pair[0]).zip(kernel.term(pair[1])) else {
            return false;
        };
        extensionality(kernel, bank, array, [left, right], pair[1])
    }

    /// After a final check: a node of each class that a function other than an array's own can tell
    /// from other classes. A model must give those different values.
    pub fn shared(&self) -> &[Node] {
        &self.completion.shared
    }

    /// After a final check: the free sorts that must have no element beyond their classes.
    pub fn closed_sorts(&self) -> &[Sort] {
        &self.completion.closed_sorts
    }

    fn witness_disequalities(&self, kernel: &mut Kernel, bank: &mut Bank) -> bool {
        let graph = &kernel.egraph;
        let atoms = self
            .nodes
            .iter()
            .flat_map(|&node| graph.equalities_of(node).filter(move |atom| atom.sides[0] == node));
        let unequal = atoms
            .filter(|atom| kernel.sat.value(atom.literal) == Some(false) && graph.is_relevant(atom.sides[1]));
        let pairs: Vec<[Node; 2]> = unequal.map(|atom| atom.sides).collect();
        kernel.meter.tick(40 * pairs.len());
        pairs.into_iter().filter(|&pair| Arrays::tell_apart(kernel, bank, pair)).count() > 0
    }
}

impl Theory for Arrays {
    fn became_relevant(&mut self, kernel: &mut Kernel, bank: &mut Bank, node: Node) {
        if kernel.sort(node).kind() == SortKind::Array {
            self.nodes.push(node);
        }
        if kernel.egraph.is_duplicate(node) {
            return;
        }
        match kind(kernel, bank, node) {
            Some(SymbolKind::Select) => {
                let class = kernel.egraph.root(kernel.egraph.args(node)[0]);
                self.reads.push(class, node);
                self.writes.of(class).iter().for_each(|&write| _ = pass_through(kernel, bank, write, node));
            }
            Some(SymbolKind::Store | SymbolKind::ConstantArray) => {
                let class = kernel.egraph.root(node);
                self.writes.push(class, node);
                if let Some(&[_, index, _]) = kernel.term(node).map(|term| bank.args(term)) {
                    read_over_write(kernel, bank, node, index);
                }
                self.reads.of(class).iter().for_each(|&read| _ = pass_through(kernel, bank, node, read));
            }
            Some(SymbolKind::Difference) => {
                let array = bank.signature.array(kernel.sort(kernel.egraph.args(node)[0]));
                if let Some((array, &[left, right])) =
                    array.zip(kernel.term(node).map(|term| bank.args(term)))
                {
                    extensionality(kernel, bank, array, [left, right], node);
                }
            }
            _ => {}
        }
    }

    fn merged(
        &mut self,
        kernel: &mut Kernel,
        bank: &mut Bank,
        absorbed: Node,
        root: Node,
    ) -> Result<(), Conflict> {
        if kernel.sort(root).kind() == SortKind::Array {
            for (written, read) in [(absorbed, root), (root, absorbed)] {
                for &write in self.writes.of(written) {
                    self.reads.of(read).iter().for_each(|&read| _ = pass_through(kernel, bank, write, read));
                }
            }
            self.reads.merge(absorbed, root);
            self.writes.merge(absorbed, root);
        }
        Ok(())
    }

    fn final_check(&mut self, kernel: &mut Kernel, bank: &mut Bank) -> Result<FinalCheck, Halt> {
        self.completion = Completion::default();
        if self.nodes.is_empty() {
            return Ok(FinalCheck::Passed);
        } else if self.witness_disequalities(kernel, bank) {
            return Ok(FinalCheck::Revised);
        }
        self.complete(kernel, bank)
    }

    fn shape(&self, kernel: &Kernel, _: &Bank, class: Node) -> Option<Shape> {
        let graph = &kernel.egraph;
        let elsewhere = match (
            self.completion.defaults.get(&class),
            self.writes.of(class).first().map(|&write| graph.args(write)),
        ) {
            (Some(&elsewhere), _) => elsewhere,
            (None, Some(&[base, index, element])) => return Some(Shape::Stored([base, index, element])),
            (None, Some(&[element])) => Elsewhere::Element(element),
            (None, _) => self.completion.unconstrained(kernel, class),
        };
        let entries = self.reads.of(class).iter().map(|&read| [graph.args(read)[1], read]).collect();
        Some(Shape::Table { entries, elsewhere })
    }

    fn open_level(&mut self) {
        self.reads.open_level();
        self.writes.open_level();
        self.nodes.open_level();
    }

    fn backtrack(&mut self, level: usize) {
        self.reads.backtrack(level);
        self.writes.backtrack(level);
        drop(self.nodes.backtrack(level));
    }
}
