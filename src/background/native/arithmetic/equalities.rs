//! Equalities between nodes that follow from the equations in force, found without waiting for a complete
//! assignment (after Shostak, *Deciding Combinations of Theories*).
//!
//! Patterns need them early. Given `k = 0`, a matching loop that makes `k + k`, `k + k + k` and so on ends
//! only if those are seen to be one number. So each equation is solved for a variable, each node is
//! brought to a normal form over the others, and nodes that share one are merged. Whatever is too large
//! for this is left to the final check.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Arithmetic;
use super::linear::{Linear, Var};
use super::simplex::Side;
use crate::background::native::egraph::Node;
use crate::background::native::kernel::Kernel;
use crate::background::native::sat::{Conflict, Lit};
use crate::background::native::trail::{Trail, grown};
use crate::logic::Number;

const MAX_TERMS: usize = 12;
const MAX_REASONS: usize = 96;
const MAX_BITS: usize = 256;

/// A form that equals something because of these literals.
#[derive(Clone)]
struct Justified {
    form: Linear,
    reasons: SmallVec<[Lit; 4]>,
}

struct NormalForm {
    node: Node,
    value: Justified,
}

#[derive(Default)]
pub struct SolvedForm {
    /// Each may mention variables that were solved for later.
    solutions: Trail<(Var, Justified)>,
    /// By variable.
    solution_places: Vec<Option<u32>>,
    /// One is outdated once a variable in it has been solved for.
    normal_forms: Trail<NormalForm>,
    places: FxHashMap<Linear, u32>,
    /// By variable: the normal forms that have it.
    uses: Vec<Vec<u32>>,
    /// The places of the products that were made linear, as a list and as a set.
    linearized: Trail<usize>,
    is_linear: Vec<bool>,
    /// How many products there were when they were last looked at.
    products_seen: usize,
    /// Variables whose bounds have met, and nodes that became numeric, since the last propagation.
    pub fixed: Vec<Var>,
    pub new_nodes: Vec<Node>,
}

impl SolvedForm {
    fn solution(&self, variable: Var) -> Option<u32> {
        self.solution_places.get(variable.index()).copied().flatten()
    }

    /// The oldest solution goes first, so that each is used at most once.
    fn normalize(&self, kernel: &mut Kernel, mut value: Justified) -> Option<Justified> {
        while let Some(place) = value.form.variables().filter_map(|variable| self.solution(variable)).min() {
            kernel.meter.tick(40);
            let (variable, solution) = &self.solutions[place as usize];
            let position = value.form.variables().position(|other| other == *variable)?;
            let (_, coefficient) = value.form.terms.remove(position);
            value.form = value.form.plus_scaled(&solution.form, &coefficient);
            value.reasons.extend_from_slice(&solution.reasons);
            value.reasons.sort_unstable();
            value.reasons.dedup();
            let is_long = value.form.terms.iter().any(|term| term.1.bits() > MAX_BITS);
            if is_long || value.form.terms.len() > MAX_TERMS || value.reasons.len() > MAX_REASONS {
                return None;
            }
        }
        Some(value)
    }

    pub fn open_level(&mut self) {
        debug_assert!(self.fixed.is_empty() && self.new_nodes.is_empty());
        self.solutions.open_level();
        self.normal_forms.open_level();
        self.linearized.open_level();
    }

    pub fn backtrack(&mut self, level: usize) {
        self.fixed.clear();
        self.new_nodes.clear();
        self.products_seen = 0;
        self.linearized.backtrack(level).for_each(|place| self.is_linear[place] = false);
        self.solutions
            .backtrack(level)
            .for_each(|(variable, _)| self.solution_places[variable.index()] = None);
        for NormalForm { value, .. } in self.normal_forms.backtrack(level) {
            self.places.remove(&value.form);
            value.form.variables().for_each(|variable| _ = self.uses[variable.index()].pop());
        }
    }
}

fn imply(kernel: &mut Kernel, literal: Lit, reasons: impl Iterator<Item = Lit>) -> Result<(), Conflict> {
    match kernel.sat.value(literal) {
        Some(false) => return Err(Conflict::of_theory(reasons.chain([!literal]).collect())),
        Some(true) => {}
        None => kernel.sat.imply(literal, reasons),
    }
    Ok(())
}

impl Arithmetic {
    pub(super) fn propagate_equalities(&mut self, kernel: &mut Kernel) -> Result<(), Conflict> {
        let before = self.solved.solutions.len();
        for variable in std::mem::take(&mut self.solved.fixed) {
            self.solve(kernel, variable)?;
        }
        for node in std::mem::take(&mut self.solved.new_nodes) {
            if let Some(form) = self.form_of(node).filter(|form| form.terms.len() <= MAX_TERMS) {
                self.enter(kernel, node, Justified { form: form.clone(), reasons: SmallVec::new() })?;
            }
        }
        if self.solved.solutions.len() > before || self.solved.products_seen != self.products.all.len() {
            self.linearize_products(kernel)?;
        }
        Ok(())
    }

    /// Takes in the equation of a variable whose bounds have met.
    fn solve(&mut self, kernel: &mut Kernel, fixed: Var) -> Result<(), Conflict> {
        let simplex = &self.bounds.simplex;
        let bounds = || Side::BOTH.into_iter().filter_map(|side| simplex.bound(fixed, side));
        let form = simplex
            .form_of(fixed)
            .shifted(&bounds().next().map(|bound| -&bound.value.real).unwrap_or_default());
        let zero = Justified { form, reasons: bounds().map(|bound| bound.reason).collect() };
        kernel.meter.tick(60);
        let Some(mut zero) =
            self.solved.normalize(kernel, zero).filter(|zero| zero.form.terms.len() <= MAX_TERMS)
        else {
            return Ok(());
        };
        // The variable with the fewest uses has the fewest normal forms to renew.
        let rank = |(variable, coefficient): &(Var, Number)| {
            (
                !coefficient.abs().is_one(),
                self.solved.uses.get(variable.index()).map_or(0, Vec::len),
                std::cmp::Reverse(*variable),
            )
        };
        let Some(position) =
            (0..zero.form.terms.len()).min_by_key(|&position| rank(&zero.form.terms[position]))
        else {
            return Ok(());
        };
        let (variable, coefficient) = zero.form.terms.remove(position);
        let outdated: Vec<u32> = (self.solved.uses.get(variable.index()).into_iter().flatten().copied())
            .filter(|&place| {
                self.solved.normal_forms[place as usize]
                    .value
                    .form
                    .variables()
                    .all(|v| self.solved.solution(v).is_none())
            })
            .collect();
        *grown(&mut self.solved.solution_places, variable.index()) = Some(self.solved.solutions.len() as u32);
        let form = zero.form.scaled(&(Number::MINUS_ONE / coefficient));
        self.solved.solutions.push((variable, Justified { form, ..zero }));
        for place in outdated {
            let NormalForm { node, value } = &self.solved.normal_forms[place as usize];
            self.enter(kernel, *node, value.clone())?;
        }
        Ok(())
    }

    /// Merges a node with the one that has the same normal form, or enters it.
    fn enter(&mut self, kernel: &mut Kernel, node: Node, value: Justified) -> Result<(), Conflict> {
        kernel.meter.tick(50);
        let Some(value) = self.solved.normalize(kernel, value) else { return Ok(()) };
        let solved = &mut self.solved;
        let Some(other) = solved.places.get(&value.form).map(|&place| &solved.normal_forms[place as usize])
        else {
            let place = solved.normal_forms.len() as u32;
            value.form.variables().for_each(|variable| grown(&mut solved.uses, variable.index()).push(place));
            solved.places.insert(value.form.clone(), place);
            solved.normal_forms.push(NormalForm { node, value });
            return Ok(());
        };
        if kernel.egraph.root(other.node) == kernel.egraph.root(node) {
            return Ok(());
        }
        let id = kernel.equality_atom([node, other.node]);
        imply(
            kernel,
            kernel.egraph.equality(id).literal,
            value.reasons.iter().chain(&other.value.reasons).copied(),
        )
    }

    /// Makes each product linear that has a factor whose value is known. Verifiers hide most constants
    /// behind functions, so `x mod 64` comes as `x mod f(64)`.
    fn linearize_products(&mut self, kernel: &mut Kernel) -> Result<(), Conflict> {
        self.solved.products_seen = self.products.all.len();
        for place in 0..self.products.all.len() {
            let product = self.products.all[place];
            kernel.meter.tick(3);
            if !product.is_given || self.solved.is_linear.get(place) == Some(&true) {
                continue;
            }
            for (factor, other) in [(product.right, product.left), (product.left, product.right)] {
                let unsolved = || Justified { form: factor.into(), reasons: SmallVec::new() };
                let value =
                    self.solved.solution(factor).and_then(|_| self.solved.normalize(kernel, unsolved()));
                let Some(Justified { form, reasons }) = value.filter(|value| value.form.terms.is_empty())
                else {
                    continue;
                };
                *grown(&mut self.solved.is_linear, place) = true;
                self.solved.linearized.push(place);
                let zero = Linear::from(other).scaled(&form.constant) - &product.variable.into();
                for bound in self.zero_bounds(kernel, &zero) {
                    imply(kernel, bound, reasons.iter().copied())?;
                }
                break;
            }
        }
        Ok(())
    }
}
