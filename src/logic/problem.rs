//! A problem as the readers deliver it: closed, well-sorted formulas with their roles.

use std::sync::Arc;

use super::{Bank, Definition, IdMap, Symbol, Term};

/// What a formula is there for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    Axiom,
    /// Assumed like an axiom, but particular to this problem and so likely to matter.
    Hypothesis,
    Conjecture,
    /// A conjecture whose witnesses are wanted.
    Question,
    NegatedConjecture,
}

impl Role {
    /// Whether the formula is to be proved rather than assumed.
    pub fn is_conjecture(self) -> bool {
        matches!(self, Role::Conjecture | Role::Question)
    }
}

/// A closed formula of the input.
#[derive(Clone, Debug)]
pub struct Statement {
    /// Not unique: real files repeat names.
    pub name: Arc<str>,
    /// The file that it stands in.
    pub file: Arc<str>,
    pub role: Role,
    pub formula: Term,
}

/// A function that the input defines by recursion. The definition means its equation, whether or not
/// that has a solution.
#[derive(Clone, Debug)]
pub struct RecursiveFunction {
    pub symbol: Symbol,
    /// Its body may use any symbol.
    pub definition: Definition,
    /// The formula of the statement that asserts the equation.
    pub equation: Term,
}

/// The question whether the conjectures all follow from the other statements.
#[derive(Clone, Default)]
pub struct Problem {
    pub bank: Bank,
    pub statements: Vec<Statement>,
    /// What the input calls its bound variables. Only output may look at this.
    pub variable_names: IdMap<Term, Arc<str>>,
    /// The input's instantiation patterns, each a list of terms over its quantifier's variables.
    pub triggers: Vec<Vec<Term>>,
    /// Statements have no annotations. This gives a statement's formula as written, if it had any.
    pub annotated: IdMap<Term, Term>,
    pub recursive_functions: Vec<RecursiveFunction>,
}

impl Problem {
    pub fn has_conjecture(&self) -> bool {
        self.statements.iter().any(|statement| statement.role.is_conjecture())
    }
}
