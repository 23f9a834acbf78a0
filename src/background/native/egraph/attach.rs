//! Bringing nodes and atoms into play on any level.
//!
//! What an instance brings is needed only on the branch where its pattern matched. Backtracking takes
//! it out of the lists of parents and atoms, so that it costs nothing until it is attached again. What
//! every branch needs is *pinned*, and attached anew after each backtrack.

use super::{Change, Egraph, EqualityId, Node, Undo};
use crate::background::native::sat::Sat;
use crate::logic::deep;

/// Something that can be attached.
#[derive(Clone, Copy)]
pub enum Part {
    /// A node, with its arguments.
    Node(Node),
    /// An atom, with its sides.
    Equality(EqualityId),
    /// That arithmetic knows a node which was attached before it did.
    Number(Node),
}

impl Egraph {
    /// Attaches the part until the current level is undone.
    #[inline]
    pub fn attach(&mut self, part: Part, sat: &Sat) {
        match part {
            Part::Node(node) if !self.is_attached(node) => self.attach_node(node, sat),
            Part::Equality(id) if !self.equality(id).is_attached => self.attach_equality(id, sat),
            Part::Number(node) if self.is_attached(node) => self.attach_number(node),
            _ => {}
        }
    }

    /// Attaches the part until the innermost scope is popped.
    pub fn pin(&mut self, part: Part, sat: &Sat) {
        self.attach(part, sat);
        if sat.level() > sat.base() {
            self.pinned.push((sat.level(), part));
        }
    }

    /// Attaches again what a backtrack has just detached, unless it was a `pop`.
    pub fn restore_pinned(&mut self, sat: &Sat) -> usize {
        let undone = self.pinned.split_off(self.pinned.partition_point(|pinned| pinned.0 <= sat.level()));
        if sat.level() >= sat.base() {
            undone.iter().for_each(|&(_, part)| self.pin(part, sat));
        }
        undone.len()
    }

    /// Tells the theories that an attached node matters to the current branch.
    #[inline]
    pub fn make_relevant(&mut self, node: Node) {
        debug_assert!(self.is_attached(node));
        if !std::mem::replace(&mut self.nodes[node.index()].is_relevant, true) {
            self.record(Undo::Relevant(node));
            self.changes.push(Change::Relevant(node));
        }
    }

    fn attach_node(&mut self, node: Node, sat: &Sat) {
        for place in 0..self.args(node).len() {
            let arg = self.args(node)[place];
            if !self.is_attached(arg) {
                deep(|| self.attach_node(arg, sat));
            }
        }
        for place in 0..self.args(node).len() {
            let arg = self.args(node)[place];
            self.nodes[arg.index()].parents.push(node);
            self.classes[self.roots[arg.index()].index()].weight += 1;
        }
        let data = &mut self.nodes[node.index()];
        data.is_attached = true;
        self.classes[node.index()].numeric = data.is_numeric.then_some(node);
        self.changes.extend(data.is_numeric.then_some(Change::Numeric(node)));
        self.record(Undo::Attach(Part::Node(node)));
        self.changes.push(Change::Attached(node));
        if self.is_all_relevant {
            self.make_relevant(node);
        }
        if !self.args(node).is_empty() {
            self.find_congruent(node);
        }
        if let Some(literal) = self.literal(node)
            && let Some(value) = sat.value(literal)
        {
            self.assert_predicate(node, literal.signed(value));
        }
    }

    fn attach_equality(&mut self, id: EqualityId, sat: &Sat) {
        let sides = self.equality(id).sides;
        sides.into_iter().for_each(|side| self.attach(Part::Node(side), sat));
        for side in sides {
            self.nodes[side.index()].equalities.push(id);
            self.classes[self.roots[side.index()].index()].weight += 1;
        }
        self.equalities[id as usize].is_attached = true;
        self.record(Undo::Attach(Part::Equality(id)));
        self.new_equalities.push(id);
    }

    fn attach_number(&mut self, node: Node) {
        self.changes.push(Change::Numeric(node));
        match self.numeric_member(node) {
            Some(other) if other == node => {}
            Some(other) => self.numeric_merges.push([node, other]),
            None => {
                self.classes[self.roots[node.index()].index()].numeric = Some(node);
                self.record(Undo::Attach(Part::Number(node)));
            }
        }
    }

    pub(super) fn detach(&mut self, part: Part) {
        match part {
            Part::Node(node) => {
                for place in 0..self.args(node).len() {
                    let arg = self.args(node)[place];
                    self.nodes[arg.index()].parents.pop();
                    self.classes[self.roots[arg.index()].index()].weight -= 1;
                }
                self.nodes[node.index()].is_attached = false;
                self.classes[node.index()].numeric = None;
            }
            Part::Equality(id) => {
                for side in self.equality(id).sides {
                    self.nodes[side.index()].equalities.pop();
                    self.classes[self.roots[side.index()].index()].weight -= 1;
                }
                self.equalities[id as usize].is_attached = false;
            }
            Part::Number(node) => self.classes[self.roots[node.index()].index()].numeric = None,
        }
    }
}
