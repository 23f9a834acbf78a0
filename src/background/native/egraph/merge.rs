//! Merging classes, propagating what follows, and undoing both.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::{Cause, Change, Class, Egraph, EqualityId, Node, Undo, ordered};
use crate::background::native::meter::Meter;
use crate::background::native::sat::{Conflict, Lit, Sat};

/// A new disequality looks for the atoms that it makes false only in classes up to this weight.
const MAX_DISEQUALITY_SCAN: u32 = 200;

impl Egraph {
    pub fn open_level(&mut self) {
        debug_assert!(self.is_quiet());
        self.levels.push(self.undo.len());
    }

    pub fn backtrack(&mut self, level: usize) {
        let length = self.levels[level];
        self.levels.truncate(level);
        self.pending.clear();
        self.numeric_merges.clear();
        self.new_equalities.clear();
        self.changes.clear();
        while self.undo.len() > length
            && let Some(step) = self.undo.pop()
        {
            match step {
                Undo::Edge(a, b) => self.forest.cut(a, b),
                Undo::Union { absorbed, root, before } => {
                    self.classes[root.index()] = before;
                    self.next.swap(absorbed.index(), root.index());
                    set_roots(&mut self.roots, &self.next, absorbed, absorbed);
                }
                Undo::Signature(hash, node) => {
                    if let Ok(entry) = self.signatures.find_entry(hash, |&entry| entry == (hash, node)) {
                        entry.remove();
                    }
                }
                Undo::Disequality(roots) => drop(self.disequalities.remove(&roots)),
                Undo::Distinct(root) => self.classes[root.index()].distinct = None,
                Undo::Twin(node) => self.nodes[node.index()].twin = None,
                Undo::Attach(part) => self.detach(part),
                Undo::Relevant(node) => self.nodes[node.index()].is_relevant = false,
            }
        }
    }

    #[inline]
    pub(super) fn record(&mut self, step: Undo) {
        if !self.levels.is_empty() {
            self.undo.push(step);
        }
    }

    /// Takes in the truth value of a node's literal. [`Egraph::close`] draws the consequences.
    pub fn assert_predicate(&mut self, node: Node, literal: Lit) {
        if self.is_attached(node) {
            let value = if literal.is_positive() { Node::TRUE } else { Node::FALSE };
            self.pending.push((node, value, Cause::Literal(literal)));
            self.changes.push(Change::Decided(node, literal.is_positive()));
        }
    }

    /// Takes in that attached nodes differ pairwise, by a true literal.
    pub fn assert_distinct(&mut self, nodes: &[Node], literal: Lit, sat: &mut Sat) -> Result<(), Conflict> {
        for &node in nodes {
            let root = self.root(node);
            if self.is_attached(node) && self.classes[root.index()].distinct.is_none() {
                self.classes[root.index()].distinct = Some((node, literal));
                self.record(Undo::Distinct(root));
                self.revisit(root, false, sat)?;
            }
        }
        Ok(())
    }

    /// Takes in that two attached nodes are equal by a theory, given that the two of `because` are.
    pub fn imply_equal(&mut self, [a, b]: [Node; 2], because: [Node; 2]) {
        debug_assert!(
            self.is_attached(a) && self.is_attached(b) && self.root(because[0]) == self.root(because[1])
        );
        self.pending.push((a, b, Cause::Equal(because[0], because[1])));
    }

    /// Takes in the truth value of an equality atom.
    pub fn assert_equality(
        &mut self,
        id: EqualityId,
        literal: Lit,
        sat: &mut Sat,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        let [a, b] = self.equality(id).sides;
        if !self.equality(id).is_attached {
            return Ok(());
        } else if literal.is_positive() {
            self.pending.push((a, b, Cause::Literal(literal)));
            return Ok(());
        }
        let roots = ordered([self.root(a), self.root(b)]);
        meter.tick(4);
        if roots[0] == roots[1] {
            return Err(self.conflict([a, b], literal, sat));
        }
        let [first, second] = [self.classes[roots[0].index()], self.classes[roots[1].index()]];
        if (first.value.is_none() || second.value.is_none()) && self.note_disequality(roots, id) {
            let lighter = roots[usize::from(second.weight < first.weight)];
            let weight = first.weight.min(second.weight);
            if weight <= MAX_DISEQUALITY_SCAN {
                meter.tick(weight as usize);
                self.falsify_equalities(lighter, roots, id, sat);
            }
        }
        Ok(())
    }

    /// Says whether the two roots were not yet known to differ.
    fn note_disequality(&mut self, roots: [Node; 2], id: EqualityId) -> bool {
        let is_new = !self.disequalities.contains_key(&roots);
        if is_new {
            self.disequalities.insert(roots, id);
            self.record(Undo::Disequality(roots));
        }
        is_new
    }

    /// Implies the negation of each atom between two classes that `cause` keeps apart.
    fn falsify_equalities(&mut self, class: Node, roots: [Node; 2], cause: EqualityId, sat: &mut Sat) {
        let mut member = class;
        loop {
            for place in 0..self.nodes[member.index()].equalities.len() {
                let id = self.nodes[member.index()].equalities[place];
                let equality = self.equality(id);
                if sat.value(equality.literal).is_none()
                    && ordered([self.root(equality.sides[0]), self.root(equality.sides[1])]) == roots
                {
                    self.falsify(id, self.equality(cause).sides, !self.equality(cause).literal, sat);
                }
            }
            member = self.next[member.index()];
            if member == class {
                return;
            }
        }
    }

    /// Implies the negation of an atom whose sides equal two nodes that differ by `literal`.
    fn falsify(&mut self, id: EqualityId, mut different: [Node; 2], literal: Lit, sat: &mut Sat) {
        if self.root(different[0]) != self.root(self.equality(id).sides[0]) {
            different.reverse();
        }
        self.equalities[id as usize].witness = (different, literal);
        sat.imply_deferred(!self.equality(id).literal);
    }

    /// Makes the merges that are due, and those that follow by congruence.
    pub fn close(&mut self, sat: &mut Sat, meter: &mut Meter) -> Result<(), Conflict> {
        while let Some(id) = self.new_equalities.pop() {
            let literal = self.equality(id).literal;
            match sat.value(literal) {
                Some(value) => self.assert_equality(id, literal.signed(value), sat, meter)?,
                None => self.revisit_equality(id, sat)?,
            }
        }
        while let Some((a, b, cause)) = self.pending.pop() {
            meter.tick(2);
            if self.root(a) != self.root(b) {
                self.merge(a, b, cause, sat, meter)?;
            }
        }
        Ok(())
    }

    fn merge(
        &mut self,
        a: Node,
        b: Node,
        cause: Cause,
        sat: &mut Sat,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        let weight = |node| self.classes[self.root(node).index()].weight;
        let (a, b) = if weight(a) <= weight(b) { (a, b) } else { (b, a) };
        let (absorbed, root) = (self.root(a), self.root(b));
        let (light, heavy) = (self.classes[absorbed.index()], self.classes[root.index()]);
        self.forest.link(a, b, cause);
        self.record(Undo::Edge(a, b));
        if let (Some(first), Some(second)) = (light.value, heavy.value) {
            return Err(self.conflict([first, second], Lit::TRUE, sat));
        }
        if let (Some(first), Some(second)) = (light.numeric, heavy.numeric) {
            // The merged nodes themselves are more likely to have an atom already.
            let own = |node: Node, other| if self.nodes[node.index()].is_numeric { node } else { other };
            self.numeric_merges.push([own(a, first), own(b, second)]);
        }
        let numeral = light.value.filter(|value| self.nodes[value.index()].is_numeric);
        self.classes[root.index()] = Class {
            weight: light.weight + heavy.weight,
            value: heavy.value.or(light.value),
            numeric: numeral.or(heavy.numeric).or(light.numeric),
            distinct: heavy.distinct.or(light.distinct),
        };
        set_roots(&mut self.roots, &self.next, absorbed, root);
        self.record(Undo::Union { absorbed, root, before: heavy });
        self.changes.push(Change::Merged { absorbed, root });
        meter.tick(8 + 5 * light.weight as usize);
        let mut result = self.revisit(absorbed, true, sat);
        if (light.value.is_some() || light.distinct.is_some() && heavy.distinct.is_none()) && result.is_ok() {
            meter.tick(2 * heavy.weight as usize);
            result = self.revisit(root, false, sat);
        }
        self.next.swap(absorbed.index(), root.index());
        result
    }

    /// Propagates at the members of one ring, which have a new root or a new value.
    fn revisit(&mut self, ring: Node, has_new_root: bool, sat: &mut Sat) -> Result<(), Conflict> {
        let value = self.classes[self.root(ring).index()].value;
        let mut member = ring;
        loop {
            // A literal with the opposite value is on its way here, and will be the conflict.
            if let (Some(literal), Some(value)) = (self.nodes[member.index()].literal, value)
                && sat.value(literal).is_none()
            {
                sat.imply_deferred(literal.signed(value == Node::TRUE));
            }
            for place in 0..self.nodes[member.index()].equalities.len() {
                self.revisit_equality(self.nodes[member.index()].equalities[place], sat)?;
            }
            if has_new_root {
                for place in 0..self.nodes[member.index()].parents.len() {
                    self.find_congruent(self.nodes[member.index()].parents[place]);
                }
            }
            member = self.next[member.index()];
            if member == ring {
                return Ok(());
            }
        }
    }

    fn revisit_equality(&mut self, id: EqualityId, sat: &mut Sat) -> Result<(), Conflict> {
        let (sides, literal) = (self.equality(id).sides, self.equality(id).literal);
        let roots = ordered([self.root(sides[0]), self.root(sides[1])]);
        let [first, second] = [&self.classes[roots[0].index()], &self.classes[roots[1].index()]];
        let values = || [first.value, second.value];
        match (sat.value(literal), roots[0] == roots[1]) {
            (Some(true), _) => {}
            (None, true) => sat.imply_deferred(literal),
            (Some(false), true) => return Err(self.conflict(sides, !literal, sat)),
            (Some(false), false) if values().contains(&None) => drop(self.note_disequality(roots, id)),
            (Some(false), false) => {}
            (None, false) => {
                if let [Some(first), Some(second)] = values() {
                    self.falsify(id, [first, second], Lit::TRUE, sat);
                } else if let [Some((first, group)), Some((second, same))] = [first.distinct, second.distinct]
                    && group == same
                {
                    self.falsify(id, [first, second], group, sat);
                } else if let Some(&cause) = self.disequalities.get(&roots) {
                    self.falsify(id, self.equality(cause).sides, !self.equality(cause).literal, sat);
                }
            }
        }
        Ok(())
    }

    /// Schedules a merge with the application that has the same signature, or enters this one.
    pub(super) fn find_congruent(&mut self, node: Node) {
        let data = &self.nodes[node.index()];
        if data.twin.is_some() {
            return;
        }
        let mut hasher = FxHasher::default();
        data.function.hash(&mut hasher);
        data.args.iter().for_each(|&arg| hasher.write_u32(self.root(arg).0));
        let hash = hasher.finish();
        let is_congruent = |&(other_hash, other): &(u64, Node)| {
            other_hash == hash
                && self.function(other) == data.function
                && self.args(other).iter().zip(&data.args).all(|(&a, &b)| self.root(a) == self.root(b))
        };
        match self.signatures.find(hash, is_congruent) {
            Some(&(_, other)) => {
                if self.root(other) != self.root(node) {
                    self.pending.push((node, other, Cause::Congruence));
                }
                if other != node && self.nodes[other.index()].twin.is_none() {
                    self.nodes[node.index()].twin = Some(other);
                    self.record(Undo::Twin(node));
                }
            }
            None => {
                self.signatures.insert_unique(hash, (hash, node), |entry| entry.0);
                self.record(Undo::Signature(hash, node));
            }
        }
    }
}

fn set_roots(roots: &mut [Node], next: &[Node], ring: Node, root: Node) {
    let mut member = ring;
    loop {
        roots[member.index()] = root;
        member = next[member.index()];
        if member == ring {
            return;
        }
    }
}
