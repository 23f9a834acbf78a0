//! Finds generalisations with a perfect discrimination tree (McCune, "Experiments with
//! Discrimination-Tree Indexing and Path Indexing for Term Retrieval").
//!
//! Every new clause asks this of each subterm, so it is the hottest retrieval. A stored term is a
//! path of its heads in preorder. Variables are numbered along the path and bound during the walk,
//! so a repeated variable costs one comparison of ids; so does a ground subterm, which is one edge.
//! Only the sorts and kinds of variables are left for the caller to check.

use super::{Edges, head_code};
use crate::logic::{Bank, Term};

#[derive(Clone, Copy)]
enum EdgeLabel {
    Variable(u32),
    Ground(u32),
    Head(u32),
}

struct TreeNode<T> {
    variables: Edges,
    grounds: Edges,
    heads: Edges,
    entries: Vec<T>,
}

impl<T> TreeNode<T> {
    fn new() -> TreeNode<T> {
        TreeNode {
            variables: Edges::default(),
            grounds: Edges::default(),
            heads: Edges::default(),
            entries: Vec::new(),
        }
    }

    fn edges(&mut self, step: EdgeLabel) -> (&mut Edges, u32) {
        match step {
            EdgeLabel::Variable(key) => (&mut self.variables, key),
            EdgeLabel::Ground(key) => (&mut self.grounds, key),
            EdgeLabel::Head(key) => (&mut self.heads, key),
        }
    }

    fn is_empty(&self) -> bool {
        self.entries.is_empty()
            && [&self.variables, &self.grounds, &self.heads].iter().all(|e| e.0.is_empty())
    }
}

/// Entries filed under terms.
pub struct DiscriminationTree<T> {
    /// The root is first.
    nodes: Vec<TreeNode<T>>,
    free: Vec<u32>,
    walk: Walk,
}

/// The state of one retrieval.
#[derive(Default)]
struct Walk {
    /// The query's subterms that are still to be passed, the next one last.
    pending: Vec<Term>,
    bound: Vec<Term>,
    work: u64,
}

impl<T> Default for DiscriminationTree<T> {
    fn default() -> Self {
        DiscriminationTree { nodes: vec![TreeNode::new()], free: Vec::new(), walk: Walk::default() }
    }
}

impl<T> DiscriminationTree<T> {
    pub fn is_empty(&self) -> bool {
        self.nodes[0].is_empty()
    }

    /// Steps taken so far.
    pub fn work(&self) -> u64 {
        self.walk.work
    }

    pub fn insert(&mut self, bank: &Bank, term: Term, entry: T) {
        let mut node = 0;
        for step in self.path(bank, term) {
            let (edges, key) = self.nodes[node].edges(step);
            let child = edges.get(key).unwrap_or_else(|| {
                let child = self.free.pop().unwrap_or_else(|| {
                    self.nodes.push(TreeNode::new());
                    self.nodes.len() as u32 - 1
                });
                debug_assert!(self.nodes[child as usize].is_empty(), "a node was freed while in use");
                self.nodes[node].edges(step).0.insert(key, child);
                child
            });
            node = child as usize;
        }
        self.nodes[node].entries.push(entry);
    }

    /// Removes the entries under `term` and its variants that `unwanted` picks.
    pub fn remove(&mut self, bank: &Bank, term: Term, unwanted: impl Fn(&T) -> bool) {
        let mut node = 0;
        let mut parents = Vec::new();
        for step in self.path(bank, term) {
            let (edges, key) = self.nodes[node].edges(step);
            let Some(child) = edges.get(key) else { return };
            parents.push((node, step));
            node = child as usize;
        }
        self.walk.work += self.nodes[node].entries.len() as u64 / 8;
        self.nodes[node].entries.retain(|entry| !unwanted(entry));
        while self.nodes[node].is_empty()
            && let Some((parent, step)) = parents.pop()
        {
            let (edges, key) = self.nodes[parent].edges(step);
            edges.remove(key);
            self.free.push(node as u32);
            node = parent;
        }
    }

    fn path(&mut self, bank: &Bank, term: Term) -> Vec<EdgeLabel> {
        let (mut steps, mut pending, mut variables) = (Vec::new(), vec![term], Vec::new());
        while let Some(term) = pending.pop() {
            steps.push(if bank.is_ground(term) {
                EdgeLabel::Ground(term.index() as u32)
            } else if bank.is_variable(term) {
                EdgeLabel::Variable(variables.iter().position(|&seen| seen == term).unwrap_or_else(|| {
                    variables.push(term);
                    variables.len() - 1
                }) as u32)
            } else {
                pending.extend(bank.args(term).iter().rev());
                EdgeLabel::Head(head_code(bank, term))
            });
        }
        self.walk.work += 4 * steps.len() as u64;
        steps
    }

    /// Shows `visit` the entries under each term that generalises `query`, sorts and kinds apart.
    #[inline]
    pub fn generalisations(&mut self, bank: &Bank, query: Term, mut visit: impl FnMut(&[T])) {
        self.walk.pass(bank, &self.nodes, &self.nodes[0], query, &mut visit);
        debug_assert!(
            self.walk.pending.is_empty() && self.walk.bound.is_empty(),
            "the walk did not backtrack"
        );
    }
}

impl Walk {
    #[inline]
    fn enter<T>(&mut self, bank: &Bank, nodes: &[TreeNode<T>], node: u32, visit: &mut impl FnMut(&[T])) {
        let node = &nodes[node as usize];
        match self.pending.pop() {
            Some(term) => {
                self.pass(bank, nodes, node, term, visit);
                self.pending.push(term);
            }
            None => {
                self.work += node.entries.len() as u64 / 4;
                visit(&node.entries);
            }
        }
    }

    /// Follows each edge out of `node` that fits `term`.
    fn pass<T>(
        &mut self,
        bank: &Bank,
        nodes: &[TreeNode<T>],
        node: &TreeNode<T>,
        term: Term,
        visit: &mut impl FnMut(&[T]),
    ) {
        self.work += 1;
        if !node.grounds.0.is_empty()
            && bank.is_ground(term)
            && let Some(child) = node.grounds.get(term.index() as u32)
        {
            self.enter(bank, nodes, child, visit);
        }
        if !node.heads.0.is_empty()
            && !bank.args(term).is_empty()
            && let Some(child) = node.heads.get(head_code(bank, term))
        {
            let height = self.pending.len();
            self.pending.extend(bank.args(term).iter().rev());
            self.enter(bank, nodes, child, visit);
            self.pending.truncate(height);
        }
        for &(number, child) in &node.variables.0 {
            match self.bound.get(number as usize) {
                Some(&value) if value == term => self.enter(bank, nodes, child, visit),
                Some(_) => {}
                None => {
                    self.bound.push(term);
                    self.enter(bank, nodes, child, visit);
                    self.bound.pop();
                }
            }
        }
    }
}
