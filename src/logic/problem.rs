//! A problem as the readers deliver it: closed, well-sorted formulas with their roles.

use std::sync::Arc;

use super::{Bank, Definition, IdMap, Sort, Sorts, Symbol, Term};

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
    /// The quantifiers over types that stand before the formula, outermost first.
    pub type_prefix: Box<[TypeBinder]>,
    pub formula: Term,
}

impl Statement {
    /// One without quantifiers over types.
    pub fn new(name: Arc<str>, file: Arc<str>, role: Role, formula: Term) -> Statement {
        Statement { name, file, role, type_prefix: Box::default(), formula }
    }
}

/// A quantifier over one type variable.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct TypeBinder {
    pub variable: Sort,
    pub is_universal: bool,
    /// For `?` in what is assumed and `!` in a conjecture: a Skolem type constructor, which no text
    /// mentions. It takes the earlier variables of the prefix that have no witness.
    pub witness: Option<Sort>,
}

/// What type variables range over, beside the other sorts of the signature and what its constructors
/// make of them.
#[derive(Clone, Copy, Default, Debug)]
pub struct TypeRange {
    pub has_bool: bool,
    /// Whether the language has types that the signature lacks, as SMT-LIB has arrays and bit-vectors.
    pub is_open_ended: bool,
}

/// How a problem's statements come from those of a polymorphic one.
pub struct Monomorphisation {
    pub inputs: Vec<Statement>,
    /// For each statement, a place among the inputs and values for that input's prefix. There are none
    /// if it has no prefix. A conjecture may have several, and is the disjunction of those instances.
    pub sources: Vec<(usize, Vec<Sorts>)>,
}

impl Monomorphisation {
    /// The input of the statement at this place, and the values of its prefix.
    pub fn source(&self, place: usize) -> (&Statement, &[Sorts]) {
        let (input, instances) = &self.sources[place];
        (&self.inputs[*input], instances)
    }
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
    /// Whether the input calls it a definition. If not, an axiom was found to be one.
    pub is_declared: bool,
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
    pub type_range: TypeRange,
    /// If the statements are instances of polymorphic ones, whose terms the bank holds too.
    pub monomorphisation: Option<Arc<Monomorphisation>>,
}

impl Problem {
    /// Whether some statement quantifies over types. No search can take such a problem as it is.
    pub fn is_polymorphic(&self) -> bool {
        self.statements.iter().any(|statement| !statement.type_prefix.is_empty())
    }

    /// The place in the input of the statement at this place.
    pub fn input_place(&self, place: usize) -> usize {
        self.monomorphisation.as_ref().map_or(place, |origin| origin.sources[place].0)
    }

    pub fn has_conjecture(&self) -> bool {
        self.statements.iter().any(|statement| statement.role.is_conjecture())
    }
}
