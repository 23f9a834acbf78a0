//! `$is_rat` on reals.
//!
//! The simplex's values are all rational, so they are a model only where every such atom is true. A
//! false one is refuted if its argument must equal something rational, and else left open, unless an
//! [exact model](super::exact_model) happens to agree with it. A true one rules out the irrational value that
//! such a model gives its argument.

use super::Arithmetic;
use super::linear::{Linear, Var};
use super::simplex::Simplex;
use crate::background::Undecided;
use crate::background::native::kernel::Kernel;
use crate::background::native::sat::Lit;
use crate::background::native::theory::FinalCheck;
use crate::background::native::trail::IndexSet;
use crate::logic::Number;
use crate::logic::algebra::Algebraic;

/// Rounds of lemmas in one check.
const MAX_ROUNDS: usize = 16;
/// Of a minimal polynomial in a lemma.
const MAX_DEGREE: usize = 8;

/// The atoms, and what is rational by its sort.
#[derive(Default)]
pub struct Rationality {
    atoms: Vec<(Linear, Lit)>,
    rational_forms: Vec<Linear>,
    rational_variables: IndexSet<Var>,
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

    /// The number of atoms, and of what else is known.
    pub fn size(&self) -> [usize; 3] {
        [self.atoms.len(), self.rational_forms.len(), self.rational_variables.len()]
    }

    pub fn truncate(&mut self, [atoms, forms, variables]: [usize; 3]) {
        self.atoms.truncate(atoms);
        self.rational_forms.truncate(forms);
        self.rational_variables.truncate(variables);
    }

    pub fn atoms(&self) -> &[(Linear, Lit)] {
        &self.atoms
    }

    pub fn add_atom(&mut self, form: Linear, literal: Lit) {
        self.atoms.push((form, literal));
    }
}

impl Arithmetic {
    /// Adds the lemma that a rational form is no root of this irrational's minimal polynomial, which is
    /// irreducible and not linear. `None` if that is too dear.
    pub(super) fn exclude_roots(
        &mut self,
        kernel: &mut Kernel,
        form: &Linear,
        is_rational: Lit,
        value: &Algebraic,
    ) -> Option<FinalCheck> {
        if self.rationality.rounds == MAX_ROUNDS || value.coefficients.len() > MAX_DEGREE + 1 {
            return None;
        }
        self.rationality.rounds += 1;
        let mut polynomial = Linear::from(Number::ZERO);
        for coefficient in value.coefficients.iter().rev() {
            polynomial = self.multiply(kernel, polynomial, form.clone()).shifted(&coefficient.clone().into());
        }
        let [at_most, at_least] = self.zero_bounds(kernel, &polynomial);
        kernel.define(&[!is_rational, !at_most, !at_least]);
        Some(FinalCheck::Revised)
    }

    pub(super) fn check_irrationals(&mut self, kernel: &mut Kernel) -> Result<FinalCheck, Undecided> {
        let (known, simplex) = (&self.rationality, &self.bounds.simplex);
        let Some((form, literal)) = known.atoms.iter().find(|atom| kernel.sat.value(atom.1) == Some(false))
        else {
            return Ok(FinalCheck::Passed);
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
            kernel.meter.tick(30);
            if known.essence(&sum, simplex).as_ref() == Some(&form) {
                zeros.push(sum.shifted(&-&simplex.value(fixed).real));
            }
        }
        self.rationality.rounds += 1;
        for zero in zeros {
            let [at_most, at_least] = self.zero_bounds(kernel, &zero);
            kernel.define(&[!at_most, !at_least, literal]);
        }
        Ok(FinalCheck::Revised)
    }
}
