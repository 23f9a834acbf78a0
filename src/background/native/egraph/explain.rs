//! Why two nodes are equal.
//!
//! Each merge is an edge of a forest, and the path between two nodes is their proof. Later merges
//! leave that path as it is, so an explanation can wait until a conflict needs it.

use super::{Cause, Egraph, EqualityId, Node};
use crate::background::native::sat::Lit;

/// The merges in force, as edges towards the root of a tree for each class.
#[derive(Default)]
pub struct Forest {
    edges: Vec<Option<(Node, Cause)>>,
    /// By node: the last search for a common ancestor that passed it.
    visited: Vec<u64>,
    /// By node: the last explanation that used its edge.
    used: Vec<u64>,
    stamp: u64,
    /// Edges walked since [`Egraph::take_explanation_work`].
    work: usize,
}

impl Forest {
    pub(super) fn add_node(&mut self) {
        self.edges.push(None);
        self.visited.push(0);
        self.used.push(0);
    }

    pub(super) fn truncate(&mut self, nodes: usize) {
        self.edges.truncate(nodes);
        self.visited.truncate(nodes);
        self.used.truncate(nodes);
    }

    /// Turns the tree of `from` so that it is the root, and hangs it under `to`.
    pub(super) fn link(&mut self, from: Node, to: Node, cause: Cause) {
        let (mut node, mut edge) = (from, (to, cause));
        while let Some((parent, cause)) = self.edges[node.index()].replace(edge) {
            (node, edge) = (parent, (node, cause));
        }
    }

    /// Removes the edge between two nodes, whichever way it points by now.
    pub(super) fn cut(&mut self, a: Node, b: Node) {
        let points_to_b = self.edges[a.index()].is_some_and(|(parent, _)| parent == b);
        self.edges[if points_to_b { a } else { b }.index()] = None;
    }

    /// The nodes from one to the other.
    pub(super) fn path(&mut self, ends: [Node; 2]) -> Vec<Node> {
        let ancestor = self.common_ancestor(ends);
        let parent = |node: &Node| self.edges[node.index()].map(|edge| edge.0);
        let [mut path, back]: [Vec<Node>; 2] = ends.map(|end| {
            std::iter::successors(Some(end), parent).take_while(|&node| node != ancestor).collect()
        });
        path.push(ancestor);
        path.extend(back.iter().rev());
        path
    }

    /// Climbs from both nodes in turn, so the cost is that of the path and not of the tree's height.
    fn common_ancestor(&mut self, nodes: [Node; 2]) -> Node {
        self.stamp += 1;
        let mut climbers = nodes.map(Some);
        loop {
            debug_assert!(climbers != [None; 2], "the nodes are in one class");
            for climber in &mut climbers {
                let Some(node) = *climber else { continue };
                if std::mem::replace(&mut self.visited[node.index()], self.stamp) == self.stamp {
                    return node;
                }
                self.work += 1;
                *climber = self.edges[node.index()].map(|(parent, _)| parent);
            }
        }
    }
}

impl Egraph {
    /// Appends the literals that make each pair equal.
    pub fn explain(&mut self, pairs: &[[Node; 2]], literals: &mut Vec<Lit>) {
        self.forest.stamp += 1;
        let explanation = self.forest.stamp;
        let mut pending = pairs.to_vec();
        while let Some(pair) = pending.pop() {
            let ancestor = self.forest.common_ancestor(pair);
            for mut node in pair {
                while let Some((parent, cause)) = self.forest.edges[node.index()].filter(|_| node != ancestor)
                {
                    if std::mem::replace(&mut self.forest.used[node.index()], explanation) != explanation {
                        match cause {
                            Cause::Literal(literal) => literals.push(literal),
                            Cause::Equal(a, b) => pending.push([a, b]),
                            Cause::Congruence => {
                                let args = self.args(node).iter().zip(self.args(parent));
                                pending.extend(args.filter(|(a, b)| a != b).map(|(&a, &b)| [a, b]));
                            }
                        }
                    }
                    node = parent;
                }
            }
        }
    }

    /// Appends the premises of a literal that the graph implied for a node of sort `$o`.
    pub fn explain_predicate(&mut self, node: Node, literal: Lit, premises: &mut Vec<Lit>) {
        self.explain(&[[node, if literal.is_positive() { Node::TRUE } else { Node::FALSE }]], premises);
    }

    /// Appends the premises of a literal that the graph implied for an equality atom.
    pub fn explain_equality(&mut self, id: EqualityId, literal: Lit, premises: &mut Vec<Lit>) {
        let ([a, b], ([c, d], difference)) = (self.equality(id).sides, self.equality(id).witness);
        if literal.is_positive() {
            self.explain(&[[a, b]], premises);
        } else {
            premises.push(difference);
            self.explain(&[[a, c], [b, d]], premises);
        }
    }

    /// The ticks that explanations took since the last call.
    pub fn take_explanation_work(&mut self) -> usize {
        2 * std::mem::take(&mut self.forest.work)
    }
}
