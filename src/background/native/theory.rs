//! What the search asks of a theory.
//!
//! Theories never call each other. One that learns something tells the [`Kernel`], in one of these ways:
//!
//! | What follows | Call | Its explanation |
//! |---|---|---|
//! | a literal | `sat.imply` | the premises given |
//! | an equality of nodes | `egraph.imply_equal` | found when a conflict needs it |
//! | a contradiction | return a [`Conflict`] | its literals |
//! | a clause over existing atoms | `add_lemma`, `add_forgettable_lemma` | none: it is valid |
//! | a formula with new terms | `instantiate_axiom` | none: it is valid |
//!
//! All of them work on any level, without a restart.

use dashu_int::UBig;

use super::egraph::Node;
use super::kernel::Kernel;
use super::sat::{Conflict, Lit};
use crate::background::Undecided;
use crate::logic::Bank;
use crate::logic::algebra::Real;

/// Why propagation or a final check ended early.
pub enum Halt {
    Conflict(Conflict),
    Undecided(Undecided),
}

impl From<Conflict> for Halt {
    fn from(conflict: Conflict) -> Halt {
        Halt::Conflict(conflict)
    }
}

impl From<Undecided> for Halt {
    fn from(why: Undecided) -> Halt {
        Halt::Undecided(why)
    }
}

/// What a theory says of a complete assignment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FinalCheck {
    Passed,
    /// There are new clauses, atoms or values, and the search goes on.
    Revised,
}

impl FinalCheck {
    pub fn revised_if(has_changed: bool) -> FinalCheck {
        if has_changed { FinalCheck::Revised } else { FinalCheck::Passed }
    }
}

/// The value of a class, in terms of the values of others.
pub enum Shape {
    Number(Real),
    Bits(UBig),
    /// The word that has this node's number.
    BitsOf(Node),
    /// A constructor, by its place in the datatype, and its fields.
    Constructed(u32, Vec<Node>),
    /// An array, an index and an element.
    Stored([Node; 3]),
    /// An array with these elements at these indices.
    Table {
        entries: Vec<[Node; 2]>,
        elsewhere: Elsewhere,
    },
}

/// What an array holds where nothing reads it.
#[derive(Clone, Copy)]
pub enum Elsewhere {
    Element(Node),
    Anything,
    /// If possible something that nothing else holds, the same for all arrays that name this node.
    Fresh(Node),
}

/// A decision procedure that works beside the SAT solver and the e-graph.
///
/// All that it is told is undone by [`Theory::backtrack`], and told again if it holds again.
#[allow(unused_variables, reason = "the defaults do nothing")]
pub trait Theory {
    /// A node came into play. Its arguments have already.
    fn attached(&mut self, kernel: &mut Kernel, bank: &mut Bank, node: Node) -> Result<(), Conflict> {
        Ok(())
    }

    /// An attached node now matters to the branch, so a model must get it right.
    fn became_relevant(&mut self, kernel: &mut Kernel, bank: &mut Bank, node: Node) {}

    /// Two classes became one. The e-graph may have made further merges since.
    fn merged(
        &mut self,
        kernel: &mut Kernel,
        bank: &mut Bank,
        absorbed: Node,
        root: Node,
    ) -> Result<(), Conflict> {
        Ok(())
    }

    /// A node of sort `$o` got a truth value.
    fn decided(&mut self, kernel: &mut Kernel, bank: &mut Bank, node: Node, truth: bool) {}

    /// One of the theory's own atoms, by the number that it gave it, got a value.
    fn assigned(&mut self, kernel: &mut Kernel, atom: u32, literal: Lit) -> Result<(), Halt> {
        Ok(())
    }

    /// Draws consequences, once unit propagation and the theories before this one have none left.
    fn propagate(&mut self, kernel: &mut Kernel, bank: &mut Bank) -> Result<(), Halt> {
        Ok(())
    }

    /// Checks a complete assignment. After `Incomplete` the later theories are still asked.
    fn final_check(&mut self, kernel: &mut Kernel, bank: &mut Bank) -> Result<FinalCheck, Halt>;

    /// After a final check, the value of a class of the theory's sorts. `None` if any will do that no
    /// other class has.
    fn shape(&self, kernel: &Kernel, bank: &Bank, class: Node) -> Option<Shape> {
        None
    }

    fn open_level(&mut self);

    fn backtrack(&mut self, level: usize);

    /// Opens a scope, right after its level.
    fn push(&mut self) {}

    /// Deletes what was made in the innermost scope, whose level has just been undone.
    fn pop(&mut self, kernel: &mut Kernel) {}
}
