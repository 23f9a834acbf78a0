//! New equality atoms for steps of transitivity that conflicts keep using.
//!
//! A chain of `n` choices between two ways from `x[i]` to `x[i+1]` takes `2^n` conflicts over the
//! given atoms, and few once `x[i] = x[i+1]` can be learnt (Bjørner, Dutertre and de Moura,
//! *Accelerating Lemma Learning using Joins*).

use rustc_hash::FxHashMap;

use super::{Egraph, Node, ordered};
use crate::background::native::sat::{Conflict, Lit, Sat};

/// Only paths with this many nodes are shortened.
const MIN_PATH: usize = 7;
/// The conflicts that must pass two nodes, with one between them, before they get an atom.
const THRESHOLD: u32 = 16;

/// How often pairs of nodes were passed, and those that are due an atom.
#[derive(Default)]
pub struct Shortcuts {
    counts: FxHashMap<[Node; 2], u32>,
    due: Vec<[Node; 2]>,
}

impl Egraph {
    /// The conflict of two equal nodes with the literal by which they differ. Unlike the reason of an
    /// implied literal, it may use any true atom, however late.
    pub fn conflict(&mut self, nodes: [Node; 2], literal: Lit, sat: &Sat) -> Conflict {
        let path = self.forest.path(nodes);
        let is_long = path.len() >= MIN_PATH
            && self.root(nodes[0]) != self.root(Node::TRUE)
            && self.root(nodes[0]) != self.root(Node::FALSE);
        let (mut literals, mut steps, mut place) = (vec![literal], Vec::new(), 0);
        while place + 1 < path.len() {
            let ends = path.get(place + 2).filter(|_| is_long).map(|&end| [path[place], end]);
            if let Some(shortcut) = ends.and_then(|ends| self.shortcut(ends, sat)) {
                literals.push(shortcut);
                place += 2;
            } else {
                steps.push([path[place], path[place + 1]]);
                place += 1;
            }
        }
        self.explain(&steps, &mut literals);
        Conflict::of_theory(literals)
    }

    /// The true atom between two nodes. Its absence is counted.
    fn shortcut(&mut self, ends: [Node; 2], sat: &Sat) -> Option<Lit> {
        if let Some(id) = self.find_equality(ends) {
            return Some(self.equality(id).literal).filter(|&literal| sat.value(literal) == Some(true));
        }
        let count = self.shortcuts.counts.entry(ordered(ends)).or_default();
        *count += 1;
        if *count == THRESHOLD {
            self.shortcuts.due.push(ends);
        }
        None
    }

    /// Two nodes that should get an equality atom.
    pub fn next_shortcut(&mut self) -> Option<[Node; 2]> {
        self.shortcuts.due.pop()
    }
}
