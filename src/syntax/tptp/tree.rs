//! One statement as it was written, before names and types mean anything.
//!
//! The nodes lie in a vector that each statement reuses, so parsing allocates next to nothing and
//! no deep tree has to be freed.

use std::borrow::Cow;

use super::lexer::Token;
use crate::syntax::{ErrorKind, InputError, Source};

/// What a node is. Terms, formulas, types and annotations share one form.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Variable,
    /// A name, with its arguments as children.
    Word,
    /// A `$name`, with its arguments as children.
    Builtin,
    Object,
    Number,
    /// `[a, b]`
    List,
    /// `a: b`
    Pair,
    /// A connective, `=`, `:=`, `*` or `>` over its operands, or a quantifier over its variables
    /// and then its body.
    Operator(Token),
}

#[derive(Clone, Copy)]
struct Node {
    kind: Kind,
    /// The bytes of the node's own token.
    start: u32,
    end: u32,
    first_child: u32,
    child_count: u32,
}

/// Built from the leaves up: a new node adopts the latest nodes that have no parent yet.
#[derive(Default)]
pub struct Tree {
    orphans: Vec<Node>,
    children: Vec<Node>,
}

impl Tree {
    pub fn clear(&mut self) {
        self.orphans.clear();
        self.children.clear();
    }

    /// Nodes added from now on become children of the node that is added with this mark.
    #[inline]
    pub fn mark(&self) -> usize {
        self.orphans.len()
    }

    #[inline]
    pub fn add(&mut self, kind: Kind, (start, end): (usize, usize), mark: usize) {
        let (first_child, child_count) = (self.children.len() as u32, (self.orphans.len() - mark) as u32);
        self.children.extend(self.orphans.drain(mark..));
        self.orphans.push(Node { kind, start: start as u32, end: end as u32, first_child, child_count });
    }
}

/// A tree with the text that it points into.
pub struct Parsed<'a> {
    pub source: &'a Source,
    pub tree: Tree,
}

impl Parsed<'_> {
    /// The node without a parent at this place.
    pub fn root(&self, place: usize) -> Option<Expr<'_>> {
        self.tree.orphans.get(place).map(|node| Expr { parsed: self, node })
    }
}

/// A node of the current statement.
#[derive(Clone, Copy)]
pub struct Expr<'a> {
    parsed: &'a Parsed<'a>,
    node: &'a Node,
}

impl<'a> Expr<'a> {
    #[inline]
    pub fn kind(self) -> Kind {
        self.node.kind
    }

    /// The node's own token as written.
    #[inline]
    pub fn text(self) -> &'a str {
        &self.parsed.source.text()[self.node.start as usize..self.node.end as usize]
    }

    /// The token without quotes and escapes.
    #[inline]
    pub fn name(self) -> Cow<'a, str> {
        let text = self.text();
        if text.starts_with(['\'', '"']) { unescape(&text[1..text.len() - 1]) } else { text.into() }
    }

    #[inline]
    pub fn arity(self) -> usize {
        self.node.child_count as usize
    }

    #[inline]
    pub fn children(self) -> impl ExactSizeIterator<Item = Expr<'a>> + DoubleEndedIterator + Clone {
        let nodes = &self.parsed.tree.children[self.node.first_child as usize..][..self.arity()];
        nodes.iter().map(move |node| Expr { parsed: self.parsed, node })
    }

    /// The child at a place below [`Expr::arity`].
    #[inline]
    pub fn child(self, place: usize) -> Expr<'a> {
        debug_assert!(place < self.arity());
        Expr { parsed: self.parsed, node: &self.parsed.tree.children[self.node.first_child as usize + place] }
    }

    /// The members of a list, or else the node itself.
    pub fn members(self) -> impl Iterator<Item = Expr<'a>> + Clone {
        let is_list = self.kind() == Kind::List;
        self.children().filter(move |_| is_list).chain((!is_list).then_some(self))
    }

    /// Whether this is the word `name` with so many arguments.
    pub fn is_call(self, name: &str, arity: usize) -> bool {
        matches!(self.kind(), Kind::Word | Kind::Builtin) && self.text() == name && self.arity() == arity
    }

    /// How a message refers to this term or formula.
    pub fn sketch(self) -> String {
        match self.kind() {
            Kind::List => "the tuple".to_owned(),
            Kind::Operator(_) | Kind::Pair => "the formula".to_owned(),
            _ if self.arity() > 0 => format!("`{}(...)`", self.text()),
            _ => format!("`{}`", self.text()),
        }
    }

    /// An error that points at this node.
    #[cold]
    pub fn error(self, kind: ErrorKind, message: impl AsRef<str>) -> InputError {
        self.parsed.source.error(kind, self.node.start as usize..self.node.end as usize, message)
    }
}

fn unescape(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let mut characters = text.chars().peekable();
    let mut plain = String::new();
    while let Some(character) = characters.next() {
        let escaped = characters.next_if(|next| character == '\\' && matches!(next, '\\' | '\'' | '"'));
        plain.push(escaped.unwrap_or(character));
    }
    plain.into()
}

/// What stands between two full stops.
pub enum Item<'a> {
    Include { file: Expr<'a>, selection: Option<Expr<'a>> },
    Annotated(Annotated<'a>),
}

/// `language(name, role, formula, source, ...)`.
#[derive(Clone, Copy)]
pub struct Annotated<'a> {
    /// Whether the language is `cnf`, which leaves its variables unquantified.
    pub is_clause: bool,
    /// Whether the language is `fof` or `cnf`.
    pub is_untyped: bool,
    /// From the language to the end of the formula.
    pub text: &'a str,
    pub name: Expr<'a>,
    pub role: Expr<'a>,
    /// For the role `type`, the pair of a name and its type.
    pub formula: Expr<'a>,
    pub source: Option<Expr<'a>>,
}
