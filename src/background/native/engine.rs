//! The parts of the solver under one roof, and the atoms and clauses by which they talk.
//!
//! Theories never call each other. Whatever one tells another is a literal or a clause, so conflict
//! analysis, backtracking and cores treat all alike.

use super::bounds::{BoundId, Bounds, Lookup};
use super::egraph::{Egraph, EqualityId, Node};
use super::encode::Tables;
use super::integers::IntegerSearch;
use super::linear::Linear;
use super::meter::Meter;
use super::products::Products;
use super::sat::{Lit, Origin, Sat};
use super::search::Schedule;
use crate::logic::Sort;

/// What a propositional variable means to the theories.
#[derive(Clone, Copy)]
pub enum Atom {
    Plain,
    Predicate(Node),
    Equality(EqualityId),
    Bound(BoundId),
}

/// What the engine knows of a node beyond congruence.
pub struct NodeMeaning {
    pub sort: Sort,
    /// Only for nodes that arithmetic is applied to. Other numbers are left to congruence alone.
    pub form: Option<Linear>,
}

/// A solver that only grows: clauses and atoms are never taken back.
pub struct Engine {
    pub sat: Sat,
    pub egraph: Egraph,
    pub bounds: Bounds,
    pub meter: Meter,
    /// By propositional variable.
    pub atoms: Vec<Atom>,
    /// By node.
    pub meanings: Vec<NodeMeaning>,
    /// The nodes with a form.
    pub numeric_nodes: Vec<Node>,
    /// The part of the trail that the theories have seen.
    pub told: usize,
    pub tables: Tables,
    pub products: Products,
    pub integers: IntegerSearch,
    pub schedule: Schedule,
    pub random: fastrand::Rng,
    clause_buffer: Vec<Lit>,
}

impl Engine {
    pub fn new(meter: Meter) -> Engine {
        Engine {
            sat: Sat::new(),
            egraph: Egraph::new(),
            bounds: Bounds::default(),
            meter,
            atoms: vec![Atom::Plain],
            meanings: [(); 2].map(|()| NodeMeaning { sort: Sort::BOOL, form: None }).into(),
            numeric_nodes: Vec::new(),
            told: 0,
            tables: Tables::default(),
            products: Products::default(),
            integers: IntegerSearch::default(),
            schedule: Schedule::default(),
            random: fastrand::Rng::with_seed(0),
            clause_buffer: Vec::new(),
        }
    }

    pub fn new_literal(&mut self) -> Lit {
        self.meter.tick(20);
        self.atoms.push(Atom::Plain);
        self.sat.new_variable()
    }

    pub fn backtrack(&mut self, level: usize) {
        if level < self.sat.level() {
            let assigned = self.sat.trail().len();
            self.sat.backtrack(level);
            self.egraph.backtrack(level);
            self.bounds.backtrack(level);
            self.told = self.told.min(self.sat.trail().len());
            self.meter.tick(10 + 4 * (assigned - self.sat.trail().len()));
        }
    }

    /// Adds a clause that a complete assignment must satisfy.
    pub fn add_clause(&mut self, literals: &[Lit], origin: Origin) {
        if !literals.iter().any(|&literal| self.sat.is_fact(literal)) {
            literals.iter().for_each(|&literal| self.sat.require_value(literal));
            self.store_clause(literals, origin);
        }
    }

    /// Adds a clause that defines new literals or variables.
    pub fn define(&mut self, literals: &[Lit]) {
        self.add_clause(literals, Origin::NONE);
    }

    /// Adds a valid clause for its propagations only: its atoms need no values for its sake.
    pub fn add_lemma(&mut self, literals: &[Lit]) {
        self.store_clause(literals, Origin::NONE);
    }

    fn store_clause(&mut self, literals: &[Lit], origin: Origin) {
        self.meter.tick(20 + 4 * literals.len());
        if let Some(level) = self.sat.level_to_admit(literals) {
            self.backtrack(level);
        }
        self.clause_buffer.clear();
        self.clause_buffer.extend_from_slice(literals);
        self.sat.add_clause(&mut self.clause_buffer, origin);
    }

    /// The literal of `form <= 0`.
    pub fn at_most_zero(&mut self, form: &Linear) -> Lit {
        self.inequality(form, false, false)
    }

    /// The literal of `form < 0`.
    pub fn below_zero(&mut self, form: &Linear) -> Lit {
        self.inequality(form, true, false)
    }

    /// The literal of `form <= 0`, for a branch or a cut.
    pub fn auxiliary_inequality(&mut self, form: &Linear) -> Lit {
        self.inequality(form, false, true)
    }

    /// The literals of `form <= 0` and of `form >= 0`.
    pub fn zero_bounds(&mut self, form: &Linear) -> [Lit; 2] {
        [self.at_most_zero(form), !self.below_zero(form)]
    }

    fn inequality(&mut self, form: &Linear, is_strict: bool, is_auxiliary: bool) -> Lit {
        self.meter.tick(20 + 12 * form.terms.len());
        match self.bounds.look_up(form, is_strict, is_auxiliary) {
            Lookup::Known(literal) => literal,
            Lookup::Missing(variable, limit, is_positive) => {
                let literal = self.new_literal();
                let id = self.bounds.add_atom(variable, limit, literal, is_auxiliary);
                self.atoms[literal.variable()] = Atom::Bound(id);
                literal.signed(is_positive)
            }
        }
    }

    /// The atom that says that two different nodes are equal.
    pub fn equality_atom(&mut self, sides: [Node; 2]) -> EqualityId {
        self.meter.tick(8);
        self.egraph.find_equality(sides).unwrap_or_else(|| {
            let literal = self.new_literal();
            let id = self.egraph.add_equality(sides, literal);
            self.atoms[literal.variable()] = Atom::Equality(id);
            id
        })
    }

    /// The difference of two nodes, if arithmetic knows both.
    pub fn difference(&self, [left, right]: [Node; 2]) -> Option<Linear> {
        Some(self.form_of(right).and(self.form_of(left))?.clone() - self.form_of(right)?)
    }

    #[inline]
    pub fn form_of(&self, node: Node) -> Option<&Linear> {
        self.meanings[node.index()].form.as_ref()
    }

    /// Makes an equality between numeric nodes equivalent to two bounds.
    pub fn link(&mut self, id: EqualityId) {
        let equality = self.egraph.equality(id);
        if !equality.is_linked
            && let Some(difference) = self.difference(equality.sides)
        {
            let equal = equality.literal;
            self.egraph.set_linked(id);
            let [at_most, at_least] = self.zero_bounds(&difference);
            self.add_lemma(&[!equal, at_most]);
            self.add_lemma(&[!equal, at_least]);
            self.add_lemma(&[equal, !at_most, !at_least]);
        }
    }
}
