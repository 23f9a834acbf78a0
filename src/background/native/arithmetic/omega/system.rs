//! A set of linear constraints, kept in a normal form that shows the easy conflicts and equations.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::background::native::arithmetic::linear::{Linear, Var};
use crate::background::native::arithmetic::simplex::cost;
use crate::background::native::meter::Meter;
use crate::background::native::sat::Lit;
use crate::logic::Number;

/// The literals from which something follows, in order.
pub type Reasons = Vec<Lit>;

pub fn union(left: &[Lit], right: &[Lit]) -> Reasons {
    let mut all = [left, right].concat();
    all.sort();
    all.dedup();
    all
}

/// How a form compares with zero, from the strongest claim to the weakest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relation {
    Zero,
    Positive,
    NotNegative,
}

/// A claim about a form, with its reasons.
#[derive(Clone)]
pub struct LinearConstraint {
    pub(super) form: Linear,
    pub(super) relation: Relation,
    pub(super) reasons: Reasons,
}

impl LinearConstraint {
    /// `form >= 0`, or `form > 0` if strict.
    pub fn new(form: Linear, is_strict: bool, reason: Lit) -> LinearConstraint {
        let relation = if is_strict { Relation::Positive } else { Relation::NotNegative };
        LinearConstraint { form, relation, reasons: vec![reason] }
    }

    pub(super) fn admits(&self, value: &Number) -> bool {
        match self.relation {
            Relation::Zero => value.is_zero(),
            Relation::Positive => value.is_positive(),
            Relation::NotNegative => !value.is_negative(),
        }
    }

    /// The coefficient of a variable, or zero.
    pub(super) fn at(&self, variable: Var) -> Number {
        self.form.coefficient(variable).cloned().unwrap_or_default()
    }
}

/// Constraints with coprime integer coefficients, and at most one inequality for each sum.
#[derive(Clone)]
pub struct System {
    reals: Rc<FxHashSet<Var>>,
    /// A place stays empty when its constraint is taken out.
    places: Vec<Option<Rc<LinearConstraint>>>,
    inequalities: FxHashMap<Vec<(Var, Number)>, usize>,
    equations: Vec<usize>,
    occurrences: BTreeMap<Var, Vec<usize>>,
}

impl System {
    pub fn new(reals: FxHashSet<Var>) -> System {
        System {
            reals: Rc::new(reals),
            places: Vec::new(),
            inequalities: FxHashMap::default(),
            equations: Vec::new(),
            occurrences: BTreeMap::new(),
        }
    }

    /// A copy, at its price.
    pub fn fork(&self, meter: &mut Meter) -> System {
        meter.tick(30 + self.places.len() + 12 * (self.inequalities.len() + self.occurrences.len()));
        self.clone()
    }

    pub fn is_real(&self, variable: Var) -> bool {
        self.reals.contains(&variable)
    }

    pub fn is_integral(&self, form: &Linear) -> bool {
        self.reals.is_empty() || !form.variables().any(|variable| self.is_real(variable))
    }

    pub fn constraints(&self) -> impl Iterator<Item = &Rc<LinearConstraint>> {
        self.places.iter().flatten()
    }

    /// Includes every variable that occurs.
    pub fn variables(&self) -> impl Iterator<Item = Var> + '_ {
        self.occurrences.keys().copied()
    }

    pub fn containing(&self, variable: Var) -> impl Iterator<Item = &Rc<LinearConstraint>> {
        self.occurrences.get(&variable).into_iter().flatten().filter_map(|&place| self.places[place].as_ref())
    }

    /// The inequality that bounds the same sum from the other side.
    pub fn opposite(&self, constraint: &LinearConstraint) -> Option<&Rc<LinearConstraint>> {
        self.places[*self.inequalities.get(&(-constraint.form.clone()).terms)?].as_ref()
    }

    fn take(&mut self, place: usize) -> Option<Rc<LinearConstraint>> {
        let constraint = self.places[place].take()?;
        if constraint.relation != Relation::Zero {
            self.inequalities.remove(&constraint.form.terms);
        }
        Some(constraint)
    }

    pub fn take_equation(&mut self) -> Option<Rc<LinearConstraint>> {
        loop {
            let place = self.equations.pop()?;
            if let Some(equation) = self.take(place) {
                return Some(equation);
            }
        }
    }

    pub fn take_containing(&mut self, variable: Var) -> Vec<Rc<LinearConstraint>> {
        self.occurrences
            .remove(&variable)
            .into_iter()
            .flatten()
            .filter_map(|place| self.take(place))
            .collect()
    }

    /// Fails with the reasons of a contradiction, if one is plain to see.
    pub fn add(&mut self, mut new: LinearConstraint, meter: &mut Meter) -> Result<(), Reasons> {
        let price: usize = new.form.terms.iter().map(|term| 8 + 4 * cost(&term.1)).sum();
        meter.tick(50 + price + new.reasons.len());
        if let Some(value) = new.form.as_constant() {
            return if new.admits(value) { Ok(()) } else { Err(new.reasons) };
        }
        self.normalize(&mut new)?;
        if new.relation == Relation::Zero {
            self.equations.push(self.places.len());
        } else {
            if let Some(&place) = self.inequalities.get(&new.form.terms) {
                let key =
                    |constraint: &LinearConstraint| (constraint.form.constant.clone(), constraint.relation);
                if self.places[place].as_ref().is_some_and(|old| key(old) <= key(&new)) {
                    return Ok(());
                }
                self.take(place);
            }
            if let Some(opposite) = self.opposite(&new) {
                let width = &new.form.constant + &opposite.form.constant;
                if !width.is_positive() {
                    new.reasons = union(&new.reasons, &opposite.reasons);
                    if !new.admits(&width) || !opposite.admits(&width) {
                        return Err(new.reasons);
                    }
                    return self.add(LinearConstraint { relation: Relation::Zero, ..new }, meter);
                }
            }
            self.inequalities.insert(new.form.terms.clone(), self.places.len());
        }
        new.form.variables().for_each(|v| self.occurrences.entry(v).or_default().push(self.places.len()));
        self.places.push(Some(Rc::new(new)));
        Ok(())
    }

    /// Divides by the content and, over integers, rounds the constant.
    fn normalize(&self, constraint: &mut LinearConstraint) -> Result<(), Reasons> {
        let content = constraint.form.content();
        if !content.is_one() {
            constraint.form = std::mem::take(&mut constraint.form).scaled(&(Number::ONE / content));
        }
        if self.is_integral(&constraint.form) {
            let constant = &mut constraint.form.constant;
            match constraint.relation {
                Relation::Zero if constant.is_integer() => {}
                Relation::Zero => return Err(constraint.reasons.clone()),
                Relation::Positive => {
                    (*constant, constraint.relation) = (constant.ceil() - Number::ONE, Relation::NotNegative)
                }
                Relation::NotNegative => *constant = constant.floor(),
            }
        }
        Ok(())
    }
}
