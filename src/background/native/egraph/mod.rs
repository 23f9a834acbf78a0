//! Congruence closure that can be undone and explained (Nieuwenhuis and Oliveras, *Proof-Producing
//! Congruence Closure*).
//!
//! The lists of parents and of equality atoms belong to nodes, not to classes, and a merge walks the
//! members of the lighter class. So a merge copies nothing.
//!
//! Making a node or an atom only names it. It takes part once it is [attached](attach), which can be
//! done on any level and is undone by backtracking.

mod attach;
mod explain;
mod merge;
mod shortcuts;

use hashbrown::HashTable;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use attach::Part;

use super::sat::Lit;
use crate::logic::{Op, Sort, Symbol};

/// A term of the graph.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Node(u32);

impl Node {
    pub const TRUE: Node = Node(0);
    pub const FALSE: Node = Node(1);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A function of which the graph knows only that equal arguments give equal results.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Function {
    Symbol(Symbol),
    /// A built-in operator that some pattern uses, so that it must be matched like a symbol.
    Operator(Op),
    /// What an operator gives where arithmetic leaves it open, by the sort of its first argument.
    Unspecified(Op, Sort),
    /// The quotient by a divisor that is not constant, where that is not zero.
    Quotient(Op),
    IsRational,
    /// Sends the arguments of the `distinct` with this literal to different values.
    Tag(Lit),
}

/// An equality atom, by its place in [`Egraph::equalities`].
pub type EqualityId = u32;

/// An atom that says that two nodes are equal.
pub struct Equality {
    pub sides: [Node; 2],
    pub literal: Lit,
    is_attached: bool,
    /// If the graph implied the negation: nodes equal to the sides that differ by this literal.
    witness: ([Node; 2], Lit),
}

/// Why two nodes were merged.
#[derive(Clone, Copy)]
enum Cause {
    Literal(Lit),
    Congruence,
    /// A theory derived it from the equality of these two.
    Equal(Node, Node),
}

/// A change that the theories have yet to be told of.
#[derive(Clone, Copy)]
pub enum Change {
    Attached(Node),
    Relevant(Node),
    /// An attached node is one that arithmetic knows.
    Numeric(Node),
    Merged {
        absorbed: Node,
        root: Node,
    },
    /// A node of sort `$o` got this truth value.
    Decided(Node, bool),
}

/// What is known of a class; valid at its root.
#[derive(Clone, Copy)]
struct Class {
    /// Members, parents and atoms: the cost of walking the class.
    weight: u32,
    /// A member that differs from every other value: a truth value, a numeral, a distinct object.
    value: Option<Node>,
    /// A member that arithmetic knows.
    numeric: Option<Node>,
    /// A member that is an argument of a true `distinct`, with that one's literal. A class remembers only
    /// one, so this serves propagation and not completeness.
    distinct: Option<(Node, Lit)>,
}

struct NodeData {
    function: Option<Function>,
    args: SmallVec<[Node; 4]>,
    parents: SmallVec<[Node; 4]>,
    equalities: SmallVec<[EqualityId; 4]>,
    /// The literal of a node of sort `$o`.
    literal: Option<Lit>,
    /// An application that is congruent to this one, and stands for it among the signatures.
    twin: Option<Node>,
    is_numeric: bool,
    is_attached: bool,
    is_relevant: bool,
}

enum Undo {
    Edge(Node, Node),
    Union { absorbed: Node, root: Node, before: Class },
    Signature(u64, Node),
    Disequality([Node; 2]),
    Twin(Node),
    Distinct(Node),
    Attach(Part),
    Relevant(Node),
}

/// Nodes, their classes, and equality atoms over them.
#[derive(Default)]
pub struct Egraph {
    nodes: Vec<NodeData>,
    roots: Vec<Node>,
    /// The members of each class as a ring.
    next: Vec<Node>,
    classes: Vec<Class>,
    /// Applications by function and roots of arguments. An entry stays when a merge outdates it: no
    /// search meets it then, and undoing the merge makes it right again.
    signatures: HashTable<(u64, Node)>,
    equalities: Vec<Equality>,
    equality_ids: FxHashMap<[Node; 2], EqualityId>,
    /// A false equality between each two roots that have one; outdated entries stay likewise.
    disequalities: FxHashMap<[Node; 2], EqualityId>,
    pending: Vec<(Node, Node, Cause)>,
    /// Atoms that were attached since the last closure.
    new_equalities: Vec<EqualityId>,
    /// What must be attached again if its level is undone.
    pinned: Vec<(usize, Part)>,
    /// Whether all that is attached is relevant.
    is_all_relevant: bool,
    changes: Vec<Change>,
    /// Numeric nodes that became equal, which arithmetic must be told.
    numeric_merges: Vec<[Node; 2]>,
    forest: explain::Forest,
    shortcuts: shortcuts::Shortcuts,
    undo: Vec<Undo>,
    /// The length of `undo` at each decision.
    levels: Vec<usize>,
}

#[inline]
fn ordered([a, b]: [Node; 2]) -> [Node; 2] {
    [a.min(b), a.max(b)]
}

impl Egraph {
    pub fn new(is_all_relevant: bool) -> Egraph {
        let mut graph = Egraph { is_all_relevant, ..Egraph::default() };
        for _ in [Node::TRUE, Node::FALSE] {
            let truth = graph.add_node(None, &[], true);
            graph.nodes[truth.index()].is_attached = true;
        }
        graph
    }

    /// A new node. One that is a *value* differs from all others that are.
    pub fn add_node(&mut self, function: Option<Function>, args: &[Node], is_value: bool) -> Node {
        let node = Node(self.nodes.len() as u32);
        self.nodes.push(NodeData {
            function,
            args: SmallVec::from_slice(args),
            parents: SmallVec::new(),
            equalities: SmallVec::new(),
            literal: None,
            twin: None,
            is_numeric: false,
            is_attached: false,
            is_relevant: false,
        });
        self.roots.push(node);
        self.next.push(node);
        self.classes.push(Class {
            weight: 1,
            value: is_value.then_some(node),
            numeric: None,
            distinct: None,
        });
        self.forest.add_node();
        node
    }

    /// How many nodes and equality atoms there are.
    pub fn size(&self) -> [usize; 2] {
        [self.nodes.len(), self.equalities.len()]
    }

    /// Deletes the nodes and atoms made since it had this size. None may be attached or pinned.
    pub fn truncate(&mut self, [nodes, equalities]: [usize; 2]) {
        for equality in self.equalities.drain(equalities..) {
            debug_assert!(!equality.is_attached);
            self.equality_ids.remove(&ordered(equality.sides));
        }
        debug_assert!(self.nodes[nodes..].iter().all(|node| !node.is_attached));
        self.nodes.truncate(nodes);
        self.roots.truncate(nodes);
        self.next.truncate(nodes);
        self.classes.truncate(nodes);
        self.forest.truncate(nodes);
        self.shortcuts = Default::default();
    }

    /// Gives a new node of sort `$o` its literal.
    pub fn set_literal(&mut self, node: Node, literal: Lit) {
        self.nodes[node.index()].literal = Some(literal);
    }

    pub fn literal(&self, node: Node) -> Option<Lit> {
        self.nodes[node.index()].literal
    }

    /// Says whether arithmetic knows the node. If it is attached, [`Part::Number`] must be pinned too.
    pub fn set_numeric(&mut self, node: Node, is_numeric: bool) {
        self.nodes[node.index()].is_numeric = is_numeric;
    }

    pub fn find_equality(&self, sides: [Node; 2]) -> Option<EqualityId> {
        self.equality_ids.get(&ordered(sides)).copied()
    }

    pub fn add_equality(&mut self, sides: [Node; 2], literal: Lit) -> EqualityId {
        let id = self.equalities.len() as EqualityId;
        self.equalities.push(Equality { sides, literal, is_attached: false, witness: (sides, Lit::TRUE) });
        self.equality_ids.insert(ordered(sides), id);
        id
    }

    #[inline]
    pub fn equality(&self, id: EqualityId) -> &Equality {
        &self.equalities[id as usize]
    }

    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node> + use<> {
        (0..self.nodes.len() as u32).map(Node)
    }

    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.roots[node.index()]
    }

    fn is_alone(&self, node: Node) -> bool {
        self.next[node.index()] == node
    }

    /// Whether no function and no equality can tell the node's value from another.
    pub fn is_unobserved(&self, node: Node) -> bool {
        let data = &self.nodes[node.index()];
        self.is_alone(node) && data.parents.is_empty() && data.equalities.is_empty()
    }

    /// The member that stands for the node's class in arithmetic.
    #[inline]
    pub fn numeric_member(&self, node: Node) -> Option<Node> {
        self.classes[self.root(node).index()].numeric
    }

    pub fn members(&self, node: Node) -> impl Iterator<Item = Node> + '_ {
        std::iter::successors(Some(node), move |member| {
            Some(self.next[member.index()]).filter(|&n| n != node)
        })
    }

    pub fn function(&self, node: Node) -> Option<Function> {
        self.nodes[node.index()].function
    }

    #[inline]
    pub fn args(&self, node: Node) -> &[Node] {
        &self.nodes[node.index()].args
    }

    pub fn parents(&self, node: Node) -> &[Node] {
        &self.nodes[node.index()].parents
    }

    pub fn equalities_of(&self, node: Node) -> impl Iterator<Item = &Equality> {
        self.nodes[node.index()].equalities.iter().map(|&id| self.equality(id))
    }

    #[inline]
    pub fn is_attached(&self, node: Node) -> bool {
        self.nodes[node.index()].is_attached
    }

    #[inline]
    pub fn is_relevant(&self, node: Node) -> bool {
        self.nodes[node.index()].is_relevant
    }

    /// Whether a relevant application with the same function and equal arguments stands for this one.
    #[inline]
    pub fn is_duplicate(&self, node: Node) -> bool {
        self.nodes[node.index()].twin.is_some_and(|twin| self.is_relevant(twin))
    }

    /// Swaps the changes since the last call for an empty list.
    pub fn take_changes(&mut self, empty: &mut Vec<Change>) {
        std::mem::swap(&mut self.changes, empty);
    }

    /// Whether nothing is left to merge or to tell.
    pub fn is_quiet(&self) -> bool {
        self.pending.is_empty()
            && self.new_equalities.is_empty()
            && self.changes.is_empty()
            && self.numeric_merges.is_empty()
    }

    pub fn next_numeric_merge(&mut self) -> Option<[Node; 2]> {
        self.numeric_merges.pop()
    }
}
