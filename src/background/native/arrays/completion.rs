//! The instances that a complete assignment still needs, so that every class of arrays has a value.
//!
//! A class with one store is simply defined by it. One with several writes, or on a cycle of stores, is
//! *constrained*, and so is all below it. Among those, every read must travel upwards too. Each is then
//! the table of its reads, and those that stores connect share what they hold elsewhere.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arrays, array_term, kind, pass_through, read_over_write};
use crate::background::Undecided;
use crate::background::native::egraph::Node;
use crate::background::native::kernel::Kernel;
use crate::background::native::sat::Origin;
use crate::background::native::theory::{Elsewhere, FinalCheck, Halt};
use crate::background::native::trail::IndexMap;
use crate::logic::{Bank, Cardinality, Signature, Sort, SymbolKind, Term, ValueTerms};

/// What a final check found out for the model.
#[derive(Default)]
pub struct Completion {
    /// By constrained class.
    pub defaults: FxHashMap<Node, Elsewhere>,
    pub shared: Vec<Node>,
    pub closed_sorts: Vec<Sort>,
    /// How many classes of each sort are shared.
    shared_counts: FxHashMap<Sort, usize>,
}

impl Completion {
    /// Arrays that must differ do so without a lemma if each holds something of its own.
    pub fn unconstrained(&self, kernel: &Kernel, class: Node) -> Elsewhere {
        let may_collide = self.shared_counts.get(&kernel.sort(class)).is_some_and(|&count| count > 1);
        if may_collide { Elsewhere::Fresh(class) } else { Elsewhere::Anything }
    }
}

/// The constrained classes, each with the stores into it that are in such a class themselves.
type Constrained = IndexMap<Node, Vec<Node>>;

/// Whether an array of this sort can hold another of the same sort, by way of a datatype.
fn holds_itself(signature: &Signature, sort: Sort) -> bool {
    let mut element = sort;
    while let Some(array) = signature.array(element) {
        element = array.element;
    }
    // An array sort inside a datatype's definition is older than its constructors.
    let is_older = |constructor: &crate::logic::Constructor| {
        signature.array(sort).is_some_and(|array| array.select < constructor.symbol)
    };
    signature
        .datatype(element)
        .is_some_and(|datatype| datatype.is_recursive && datatype.constructors.iter().all(is_older))
}

impl Arrays {
    pub(super) fn complete(&mut self, kernel: &mut Kernel, bank: &mut Bank) -> Result<FinalCheck, Halt> {
        kernel.meter.tick(30 * self.nodes.len());
        let constrained = self.constrained_classes(kernel, bank);
        if self.read_upwards(kernel, bank, &constrained) {
            return Ok(FinalCheck::Revised);
        }
        let shared = self.nodes.iter().copied().filter(|&node| is_shared(kernel, bank, node));
        self.completion.shared = kernel.representatives(shared);
        for &node in &self.completion.shared {
            *self.completion.shared_counts.entry(kernel.sort(node)).or_default() += 1;
        }
        for &class in constrained.keys() {
            if !self.completion.defaults.contains_key(&class)
                && self.choose_default(kernel, bank, &constrained, class)?
            {
                return Ok(FinalCheck::Revised);
            }
        }
        Ok(FinalCheck::Passed)
    }

    /// The classes of the arrays that the stores of a class write into.
    fn bases(&self, kernel: &Kernel, class: Node) -> impl Iterator<Item = (Node, Node)> {
        let base = |&write: &Node| match *kernel.egraph.args(write) {
            [base, _, _] => Some((write, kernel.egraph.root(base))),
            _ => None,
        };
        self.writes.of(class).iter().filter_map(base)
    }

    fn constrained_classes(&self, kernel: &Kernel, bank: &Bank) -> Constrained {
        let (mut constrained, mut walks) = (Constrained::default(), FxHashMap::default());
        for (walk, &node) in self.nodes.iter().enumerate() {
            let mut next = Some(kernel.egraph.root(node));
            while let Some(class) = next {
                let earlier = walks.insert(class, walk);
                let is_cycle = earlier == Some(walk);
                if is_cycle
                    || self.writes.of(class).len() > 1
                    || holds_itself(&bank.signature, kernel.sort(class))
                {
                    constrained.entry(class).or_default();
                }
                next = self.bases(kernel, class).next().map(|base| base.1).filter(|_| earlier.is_none());
            }
        }
        let mut place = 0;
        while let Some((&class, _)) = constrained.get_index(place) {
            self.bases(kernel, class)
                .for_each(|(store, base)| constrained.entry(base).or_default().push(store));
            place += 1;
        }
        constrained
    }

    /// Takes each read up through all the stores above it that write elsewhere.
    fn read_upwards(&self, kernel: &mut Kernel, bank: &mut Bank, constrained: &Constrained) -> bool {
        let (mut is_revised, mut reached) = (false, FxHashSet::default());
        let mut pending: Vec<(Node, Node)> = constrained
            .keys()
            .flat_map(|&class| self.reads.of(class).iter().map(move |&read| (class, read)))
            .collect();
        while let Some((class, read)) = pending.pop() {
            kernel.meter.tick(10);
            if !reached.insert((class, kernel.egraph.root(kernel.egraph.args(read)[1]))) {
                continue;
            }
            for &store in &constrained[&class] {
                if pass_through(kernel, bank, store, read) {
                    is_revised = true;
                    pending.push((kernel.egraph.root(store), read));
                }
            }
        }
        is_revised
    }

    /// Finds the classes that stores connect with this one, and what they hold where nothing reads.
    /// Says whether two constant arrays among them called for more instances.
    fn choose_default(
        &mut self,
        kernel: &mut Kernel,
        bank: &mut Bank,
        constrained: &Constrained,
        start: Node,
    ) -> Result<bool, Halt> {
        let component = self.connected(kernel, constrained, start);
        let writes = component.keys().flat_map(|&class| self.writes.of(class));
        let constants: Vec<Node> =
            writes.copied().filter(|&write| kernel.egraph.args(write).len() == 1).collect();
        let element = |kernel: &Kernel, constant: Node| kernel.egraph.args(constant)[0];
        let elsewhere = match constants.first() {
            Some(&first) => Elsewhere::Element(element(kernel, first)),
            None => self.completion.unconstrained(kernel, start),
        };
        self.completion.defaults.extend(component.keys().map(|&class| (class, elsewhere)));
        for &other in constants.iter().skip(1) {
            let pair = [constants[0], other];
            let elements = pair.map(|constant| element(kernel, constant));
            if kernel.egraph.root(elements[0]) != kernel.egraph.root(elements[1])
                && self.reconcile(kernel, bank, constrained, pair)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The classes that stores connect with a node's, breadth first. All but its own have the store by
    /// which they were reached, as its end on their side and its end on the other.
    fn connected(
        &self,
        kernel: &Kernel,
        constrained: &Constrained,
        start: Node,
    ) -> IndexMap<Node, Option<[Node; 2]>> {
        let graph = &kernel.egraph;
        let mut component = IndexMap::from_iter([(graph.root(start), None)]);
        let mut place = 0;
        while let Some((&class, _)) = component.get_index(place) {
            let down = self.bases(kernel, class).map(|(store, _)| [graph.args(store)[0], store]);
            for ends in down.chain(constrained[&class].iter().map(|&store| [store, graph.args(store)[0]])) {
                component.entry(graph.root(ends[0])).or_insert(Some(ends));
            }
            place += 1;
        }
        component
    }

    /// Two constant arrays that stores connect agree wherever none of those writes. So their elements are
    /// equal, or the stores cover the whole index sort. Says whether anything new follows.
    fn reconcile(
        &mut self,
        kernel: &mut Kernel,
        bank: &mut Bank,
        constrained: &Constrained,
        pair: [Node; 2],
    ) -> Result<bool, Halt> {
        let component = self.connected(kernel, constrained, pair[0]);
        let (mut links, mut node) = (Vec::new(), pair[1]);
        while let Some([near, far]) = component[&kernel.egraph.root(node)] {
            links.push([node, near]);
            node = far;
        }
        let stores = links.len();
        links.push([node, pair[0]]);
        let Some(index) = bank.signature.array(kernel.sort(node)).map(|array| array.index) else {
            return Ok(false);
        };
        let indices = match bank.signature.cardinality(index) {
            Cardinality::Finite(count) if count <= stores as u64 => {
                ValueTerms::default().all(bank, index, stores)
            }
            Cardinality::Open if index.is_free() => {
                let mut elements = self.close(kernel, index);
                // No sort is empty, even if no term names an element.
                if let (true, [Some((left, array)), Some((right, _))]) =
                    (elements.is_empty(), pair.map(|constant| array_term(kernel, bank, constant)))
                {
                    elements.push(bank.apply(array.difference, &[left, right]));
                }
                Some(elements)
            }
            Cardinality::Open => None,
            Cardinality::Finite(_) | Cardinality::Infinite => {
                let mut clause = Vec::new();
                kernel.egraph.explain(&links, &mut clause);
                clause.iter_mut().for_each(|literal| *literal = !*literal);
                let id = kernel.equality_atom(pair.map(|constant| kernel.egraph.args(constant)[0]));
                clause.push(kernel.egraph.equality(id).literal);
                kernel.store_clause(&clause, Origin::NONE, true);
                return Ok(true);
            }
        };
        let indices = indices
            .ok_or(Undecided::Incomplete("constant arrays whose indices are built from a free sort"))?;
        let reads = indices.into_iter().flat_map(|index| pair.map(|constant| (constant, index)));
        Ok(reads.filter(|&(constant, index)| read_over_write(kernel, bank, constant, index)).count() > 0)
    }

    /// Takes the classes of a free sort for all its elements, and gives a term of each.
    fn close(&mut self, kernel: &mut Kernel, sort: Sort) -> Vec<Term> {
        if !self.completion.closed_sorts.contains(&sort) {
            self.completion.closed_sorts.push(sort);
        }
        kernel.meter.tick(kernel.egraph.nodes().len());
        let is_element = |&node: &Node| {
            kernel.sort(node) == sort && kernel.egraph.is_relevant(node) && kernel.term(node).is_some()
        };
        let elements = kernel.representatives(kernel.egraph.nodes().filter(is_element));
        elements.into_iter().filter_map(|node| kernel.term(node)).collect()
    }
}

fn is_shared(kernel: &Kernel, bank: &Bank, array: Node) -> bool {
    let observes = |&parent: &Node| match kind(kernel, bank, parent) {
        Some(SymbolKind::Select | SymbolKind::Store) => kernel.egraph.args(parent)[1] == array,
        Some(SymbolKind::ConstantArray) => false,
        _ => true,
    };
    kernel.egraph.parents(array).iter().any(observes)
}
