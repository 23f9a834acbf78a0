//! Collections that can be cut back to an earlier state.

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::egraph::Node;
use crate::logic::Term;

/// A map in order of insertion, so that a `pop` can truncate it.
pub type IndexMap<K, V> = indexmap::IndexMap<K, V, FxBuildHasher>;
pub type IndexSet<K> = indexmap::IndexSet<K, FxBuildHasher>;

/// A list that remembers its length at each decision.
pub struct Trail<T> {
    items: Vec<T>,
    levels: Vec<usize>,
}

impl<T> Default for Trail<T> {
    fn default() -> Trail<T> {
        Trail { items: Vec::new(), levels: Vec::new() }
    }
}

impl<T> Trail<T> {
    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    /// Pushes an item that serves only to be undone, which on level 0 it never is.
    #[inline]
    pub fn log(&mut self, item: T) {
        if !self.levels.is_empty() {
            self.items.push(item);
        }
    }

    #[inline]
    pub fn open_level(&mut self) {
        self.levels.push(self.items.len());
    }

    /// Removes the items above `level`, and gives them from the last to the first.
    #[inline]
    pub fn backtrack(&mut self, level: usize) -> impl Iterator<Item = T> + '_ {
        let length = self.levels[level];
        self.levels.truncate(level);
        self.items.drain(length..).rev()
    }
}

impl<T> std::ops::Deref for Trail<T> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

/// A list of nodes for each class of the e-graph, kept at its root.
#[derive(Default)]
pub struct ClassLists {
    lists: Vec<SmallVec<[Node; 4]>>,
    /// Roots with the length that their list had.
    undo: Trail<(Node, usize)>,
}

impl ClassLists {
    #[inline]
    pub fn of(&self, root: Node) -> &[Node] {
        self.lists.get(root.index()).map_or(&[], |list| list)
    }

    pub fn push(&mut self, root: Node, node: Node) {
        self.undo.log((root, self.of(root).len()));
        grown(&mut self.lists, root.index()).push(node);
    }

    #[inline]
    pub fn merge(&mut self, absorbed: Node, root: Node) {
        if !self.of(absorbed).is_empty() {
            self.undo.log((root, self.of(root).len()));
            let added = self.lists[absorbed.index()].clone();
            grown(&mut self.lists, root.index()).extend(added);
        }
    }

    pub fn open_level(&mut self) {
        self.undo.open_level();
    }

    pub fn backtrack(&mut self, level: usize) {
        self.undo.backtrack(level).for_each(|(root, length)| self.lists[root.index()].truncate(length));
    }
}

/// The item at a place, after filling the list up to it.
#[inline]
pub fn grown<T: Default>(list: &mut Vec<T>, place: usize) -> &mut T {
    if list.len() <= place {
        list.resize_with(place + 1, T::default);
    }
    &mut list[place]
}

const PAGE: usize = 128;

/// A value for each term. It is paged, since a small solver may work in a large bank.
#[derive(Default)]
pub struct TermTable<T>(Vec<Option<Box<[T; PAGE]>>>);

impl<T: Copy + Default> TermTable<T> {
    #[inline]
    pub fn get(&self, term: Term) -> T {
        match self.0.get(term.index() / PAGE) {
            Some(Some(page)) => page[term.index() % PAGE],
            _ => T::default(),
        }
    }

    #[inline]
    pub fn entry(&mut self, term: Term) -> &mut T {
        let page = grown(&mut self.0, term.index() / PAGE);
        &mut page.get_or_insert_with(|| Box::new([T::default(); PAGE]))[term.index() % PAGE]
    }
}
