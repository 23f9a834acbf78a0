//! `$is_rat` on reals.
//!
//! The engine's values are all rational, so it has a model only where every such atom is true. A
//! false one is refuted if its argument must equal something rational, and else left open.

use rustc_hash::FxHashSet;

use super::engine::Engine;
use super::linear::{Linear, Var};
use super::sat::Lit;
use super::search::Inspection;
use super::simplex::Simplex;
use crate::background::Undecided;
use crate::logic::Number;

/// Rounds of lemmas in one check.
const MAX_ROUNDS: usize = 16;

/// The atoms, and what is rational by its sort.
#[derive(Default)]
pub struct Rationality {
    atoms: Vec<(Linear, Lit)>,
    rational_forms: Vec<Linear>,
    rational_variables: FxHashSet<Var>,
    pub rounds: usize,
}

impl Rationality {
    /// Notes the form of an integer or a rational that is used as a real.
    pub fn note_rational(&mut self, form: &Linear) {
        if let [(variable, _)] = form.terms[..] {
            self.rational_variables.insert(variable);
        }
        self.rational_forms.push(form.clone());
    }

    /// A simplest form that is rational exactly if this one is. `None` if it always is.
    pub fn essence(&self, form: &Linear, simplex: &Simplex) -> Option<Linear> {
        let is_open =
            |term: &&(Var, Number)| !simplex.is_integer(term.0) && !self.rational_variables.contains(&term.0);
        let terms: Vec<_> = form.terms.iter().filter(is_open).cloned().collect();
        let factor = Number::ONE / &terms.first()?.1;
        Some(Linear { terms, constant: Number::ZERO }.scaled(&factor))
    }

    pub fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    pub fn add_atom(&mut self, form: Linear, literal: Lit) {
        self.atoms.push((form, literal));
    }
}

impl Engine {
    pub(super) fn inspect_irrationals(&mut self) -> Result<Inspection, Undecided> {
        let (known, simplex) = (&self.tables.rationality, &self.bounds.simplex);
        let Some((form, literal)) = known.atoms.iter().find(|atom| self.sat.value(atom.1) == Some(false))
        else {
            return Ok(Inspection::Passed);
        };
        if known.rounds == MAX_ROUNDS {
            return Err(Undecided::Incomplete("an irrational number"));
        }
        // Each bound that pins a sum of the argument and rationals is a reason for it to be rational.
        let (form, literal, value) = (form.clone(), *literal, simplex.evaluate(form));
        let equal = known.rational_forms.iter().filter(|other| simplex.evaluate(other) == value);
        let mut zeros: Vec<Linear> = equal.map(|other| form.clone() - other).collect();
        zeros.push(form.clone().shifted(&-value));
        for fixed in simplex.bounded_variables().filter(|&variable| simplex.is_fixed(variable)) {
            let sum = simplex.form_of(fixed);
            self.meter.tick(30);
            if known.essence(&sum, simplex).as_ref() == Some(&form) {
                zeros.push(sum.shifted(&-&simplex.value(fixed).real));
            }
        }
        self.tables.rationality.rounds += 1;
        for zero in zeros {
            let [at_most, at_least] = self.zero_bounds(&zero);
            self.define(&[!at_most, !at_least, literal]);
        }
        Ok(Inspection::Revised)
    }
}
