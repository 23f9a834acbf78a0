//! Congruence closure that can be undone and explained (Nieuwenhuis and Oliveras, *Proof-Producing
//! Congruence Closure*).
//!
//! The lists of parents and of equality atoms belong to nodes, not to classes, and a merge walks the
//! members of the lighter class. So a merge copies nothing, and atoms can be added on any level.

mod explain;
mod merge;
mod shortcuts;

use hashbrown::HashTable;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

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
    Free(Symbol),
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
    /// Whether clauses tie the atom to bounds on the difference of its sides.
    pub is_linked: bool,
    /// If the graph implied the negation: nodes equal to the sides that differ by this literal.
    witness: ([Node; 2], Lit),
}

/// Why two nodes were merged.
#[derive(Clone, Copy)]
enum Cause {
    Literal(Lit),
    Congruence,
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
}

struct NodeData {
    function: Option<Function>,
    args: SmallVec<[Node; 4]>,
    parents: SmallVec<[Node; 4]>,
    equalities: SmallVec<[EqualityId; 4]>,
    /// The literal of a node of sort `$o`.
    literal: Option<Lit>,
    is_numeric: bool,
}

enum Undo {
    Edge(Node, Node),
    Union { absorbed: Node, root: Node, before: Class },
    Signature(u64, Node),
    Disequality([Node; 2]),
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
    pub fn new() -> Egraph {
        let mut graph = Egraph::default();
        graph.add_value();
        graph.add_value();
        graph
    }

    /// A new node without arguments.
    pub fn add_leaf(&mut self) -> Node {
        let node = Node(self.nodes.len() as u32);
        self.nodes.push(NodeData {
            function: None,
            args: SmallVec::new(),
            parents: SmallVec::new(),
            equalities: SmallVec::new(),
            literal: None,
            is_numeric: false,
        });
        self.roots.push(node);
        self.next.push(node);
        self.classes.push(Class { weight: 1, value: None, numeric: None });
        self.forest.add_node();
        node
    }

    /// A new node that differs from all others made this way.
    pub fn add_value(&mut self) -> Node {
        let node = self.add_leaf();
        self.classes[node.index()].value = Some(node);
        node
    }

    /// A new application. Only on level 0.
    pub fn add_application(&mut self, function: Function, args: &[Node]) -> Node {
        debug_assert!(self.levels.is_empty());
        let node = self.add_leaf();
        self.nodes[node.index()].function = Some(function);
        self.nodes[node.index()].args = args.into();
        for &arg in args {
            self.nodes[arg.index()].parents.push(node);
            self.classes[self.roots[arg.index()].index()].weight += 1;
        }
        self.find_congruent(node);
        node
    }

    /// Gives a new node of sort `$o` its literal.
    pub fn set_literal(&mut self, node: Node, literal: Lit) {
        self.nodes[node.index()].literal = Some(literal);
    }

    pub fn literal(&self, node: Node) -> Option<Lit> {
        self.nodes[node.index()].literal
    }

    /// Notes that arithmetic knows the node. Only on level 0, or for a node alone in its class.
    pub fn set_numeric(&mut self, node: Node) {
        debug_assert!(self.levels.is_empty() || self.is_alone(node));
        self.nodes[node.index()].is_numeric = true;
        match &mut self.classes[self.roots[node.index()].index()].numeric {
            Some(other) => self.numeric_merges.push([node, *other]),
            none => *none = Some(node),
        }
    }

    pub fn find_equality(&self, sides: [Node; 2]) -> Option<EqualityId> {
        self.equality_ids.get(&ordered(sides)).copied()
    }

    pub fn add_equality(&mut self, sides: [Node; 2], literal: Lit) -> EqualityId {
        let id = self.equalities.len() as EqualityId;
        self.equalities.push(Equality { sides, literal, is_linked: false, witness: (sides, Lit::TRUE) });
        self.equality_ids.insert(ordered(sides), id);
        for side in sides {
            self.nodes[side.index()].equalities.push(id);
            self.classes[self.roots[side.index()].index()].weight += 1;
        }
        id
    }

    #[inline]
    pub fn equality(&self, id: EqualityId) -> &Equality {
        &self.equalities[id as usize]
    }

    pub fn set_linked(&mut self, id: EqualityId) {
        self.equalities[id as usize].is_linked = true;
    }

    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node> + use<> {
        (0..self.nodes.len() as u32).map(Node)
    }

    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.roots[node.index()]
    }

    pub fn is_alone(&self, node: Node) -> bool {
        self.next[node.index()] == node
    }

    /// Whether no function and no equality can tell the node's value from another.
    pub fn is_unobserved(&self, node: Node) -> bool {
        // The weight cannot tell: an atom that is added during a merge leaves its share with the root.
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

    pub fn next_numeric_merge(&mut self) -> Option<[Node; 2]> {
        self.numeric_merges.pop()
    }
}
