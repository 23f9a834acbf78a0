//! A solution of the exact methods as the model.
//!
//! The simplex takes it over if it can. One that is irrational, or lies outside a branch, is laid over
//! the simplex's values until the assignment next changes.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Arithmetic;
use super::linear::{Linear, Var};
use super::products::MAX_BITS;
use super::systems::Solution;
use crate::background::native::egraph::Node;
use crate::background::native::kernel::Kernel;
use crate::background::native::theory::FinalCheck;
use crate::background::native::trail::{IndexMap, IndexSet};
use crate::logic::algebra::{Exhausted, Fuel, Fueled, Poly, Real};
use crate::logic::{Bank, Number, Sort};

const MODEL_FUEL: u64 = 20_000_000;

pub struct ExactModel {
    solution: Solution,
    variables: IndexSet<Var>,
    /// Of those variables and of all products. `None` where an irrational is involved.
    values: IndexMap<Var, Option<Number>>,
    nodes: FxHashMap<Node, Real>,
    /// No node's value is greater.
    pub greatest: Number,
}

impl Arithmetic {
    fn rational_value(&self, model: &ExactModel, variable: Var) -> Option<Number> {
        let present = || Some(self.bounds.simplex.value(variable).real.clone());
        model.values.get(&variable).cloned().unwrap_or_else(present)
    }

    fn exact_value(&self, model: &ExactModel, form: &Linear, fuel: &mut Fuel) -> Fueled<Real> {
        fuel.burn(10 + 6 * form.terms.len())?;
        let add = |sum: Number, (v, c): &(Var, Number)| Some(sum + c * self.rational_value(model, *v)?);
        if let Some(number) = form.terms.iter().try_fold(form.constant.clone(), add) {
            return Ok(Real::Rational(number));
        }
        let [poly, divisor] = self.polynomial(form, &model.variables, fuel)?;
        model.solution.clone().value(&poly, &divisor, fuel)
    }

    /// After a final check: the value of a node's class, if arithmetic knows a member.
    pub fn value_of_class(&self, kernel: &Kernel, node: Node) -> Option<Real> {
        let member = kernel.egraph.numeric_member(node)?;
        let exact = self.exact_model.as_ref().and_then(|model| model.nodes.get(&member));
        exact.cloned().or_else(|| self.number_of(kernel, node).map(Real::Rational))
    }

    /// After a final check. `None` if it is too dear to compute.
    pub(super) fn value_of_form(&self, form: &Linear) -> Option<Real> {
        match &self.exact_model {
            Some(model) => self.exact_value(model, form, &mut Fuel(MODEL_FUEL)).ok(),
            None => Some(Real::Rational(self.bounds.simplex.evaluate(form))),
        }
    }

    /// `None` if the solution is of no use.
    pub(super) fn adopt_solution(
        &mut self,
        kernel: &mut Kernel,
        bank: &Bank,
        solution: Solution,
        variables: IndexSet<Var>,
    ) -> Option<FinalCheck> {
        let (values, nodes, greatest) = Default::default();
        let mut fuel = Fuel(MODEL_FUEL);
        let result =
            self.adopt(kernel, bank, ExactModel { solution, variables, values, nodes, greatest }, &mut fuel);
        kernel.meter.tick((MODEL_FUEL - fuel.0) as usize);
        result.ok().flatten()
    }

    fn adopt(
        &mut self,
        kernel: &mut Kernel,
        bank: &Bank,
        mut model: ExactModel,
        fuel: &mut Fuel,
    ) -> Fueled<Option<FinalCheck>> {
        for (place, &variable) in model.variables.iter().enumerate() {
            let value = model.solution.value(&Poly::variable(place), &Poly::ONE, fuel)?;
            model
                .values
                .insert(variable, if let Real::Rational(number) = value { Some(number) } else { None });
        }
        for product in &self.products.all {
            fuel.burn(12)?;
            let factors =
                self.rational_value(&model, product.left).zip(self.rational_value(&model, product.right));
            if factors.as_ref().is_some_and(|(left, right)| left.bits().min(right.bits()) > MAX_BITS) {
                return Err(Exhausted);
            }
            model.values.insert(product.variable, factors.map(|(left, right)| left * right));
        }
        let rational: Option<Vec<_>> =
            model.values.iter().map(|(&v, value)| Some((v, value.clone()?))).collect();
        if rational.is_some_and(|values| self.bounds.simplex.try_assign(values, &mut kernel.meter)) {
            return Ok(Some(FinalCheck::Revised));
        }
        for (form, literal) in self.rationality.atoms().to_vec() {
            match (self.exact_value(&model, &form, fuel)?, kernel.sat.value(literal)) {
                (Real::Irrational(value), Some(true)) => {
                    return Ok(self.exclude_roots(kernel, &form, literal, &value));
                }
                (Real::Rational(_), Some(false)) => return Ok(None),
                _ => {}
            }
        }
        let (mut owners, mut collisions) = (FxHashMap::default(), Vec::new());
        for (&node, form) in &self.forms_by_node {
            let value = self.exact_value(&model, form, fuel)?;
            if kernel.sort(node) != Sort::REAL && matches!(value, Real::Irrational(_)) {
                return Ok(None);
            }
            model.greatest = model.greatest.max(value.floor(fuel)? + Number::ONE);
            if kernel.egraph.numeric_member(node) == Some(node) && !kernel.egraph.is_unobserved(node) {
                match owners.entry(value.clone()) {
                    Entry::Occupied(owner) => collisions.push([node, *owner.get()]),
                    Entry::Vacant(place) => drop(place.insert(node)),
                }
            }
            model.nodes.insert(node, value);
        }
        let result = self.settle_collisions(kernel, bank, &collisions);
        self.exact_model = (result == FinalCheck::Passed).then(|| Box::new(model));
        Ok(Some(result))
    }
}
