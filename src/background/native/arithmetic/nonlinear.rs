//! Products, by incremental linearisation (Cimatti, Griggio, Irfan, Roveri and Sebastiani,
//! *Incremental Linearization for Satisfiability and Verification Modulo Nonlinear Arithmetic and
//! Transcendental Functions*).
//!
//! Every lemma is the rule of signs for two linear forms `F` and `G`, whose product is linear in the
//! monomials. The choice of forms gives the usual kinds:
//!
//! | `F` | `G` | Lemma |
//! |---|---|---|
//! | `x` | `y` | sign and zero |
//! | `x - a` | `y - b` | tangent planes at the present values, which cover neutral elements |
//! | a bound in force | `y`, or a bound on it | McCormick's envelope; an equation times a variable |
//! | `x - z`, for integers also `x - z ± 1` | `y` | monotonicity and congruence |
//! | `x` | its cofactor in a bounded sum | cancellation |
//!
//! These hold in every ordered field, so a refutation is valid for rationals too. Only lemmas that the
//! present assignment breaks are added, and only for a bounded number of rounds. The [exact
//! methods](super::exact) take turns with them, and have the last word.

use rustc_hash::FxHashMap;

use super::Arithmetic;
use super::linear::{Linear, Var};
use super::products::Product;
use super::simplex::{Delta, Side};
use crate::background::native::kernel::{Coverage, Kernel};
use crate::background::native::sat::Lit;
use crate::background::native::theory::FinalCheck;
use crate::background::{Effort, Undecided};
use crate::logic::{Bank, Number};

/// Rounds of lemmas in one check.
const MAX_ROUNDS: usize = 100;
/// Beside functions the caller is likely to have more instances to add, and is better served by a
/// quick guess. So the rounds beyond the first few must be cheap.
const ROUNDS_BESIDE_FUNCTIONS: std::ops::Range<usize> = 4..16;
const EFFORT_BESIDE_FUNCTIONS: Effort = 2000;
/// Without functions, the exact methods wait for only so many rounds.
const ROUNDS_BEFORE_EXACT: usize = 2;
/// The wrong products that one round attends to, and the lemmas for each.
const PRODUCTS_PER_ROUND: usize = 12;
const LEMMAS_PER_PRODUCT: usize = 6;
const MAX_SIGN_LEMMAS: usize = 256;
/// The bounds on one factor, and the products beside one, that are tried.
const MAX_PARTNERS: usize = 12;
/// Bounds on longer sums are not multiplied.
const MAX_TERMS: usize = 6;
/// Tangents are not taken at numbers longer than this.
const MAX_POINT_BITS: usize = 160;
const TRIAL_EFFORT: Effort = 2000;

/// Two forms to multiply, and how many new monomials that may bring.
type Candidate = (Linear, Linear, usize);

/// By variable: bounds in force on short sums that contain it, as forms that are zero at the bound,
/// and whether they are equations.
type Constraints = FxHashMap<Var, Vec<(Linear, bool)>>;

fn minus(variable: Var, value: &Number) -> Linear {
    Linear::from(variable).shifted(&-value)
}

impl Arithmetic {
    /// Gives wrong products the value that is due, where nothing else has to change for that.
    pub(super) fn patch_products(&mut self, kernel: &mut Kernel) {
        let simplex = &mut self.bounds.simplex;
        kernel.meter.tick(6 * self.products.all.len());
        for product in &self.products.all {
            let Some(due) = product.due(simplex) else { continue };
            let error = due - &simplex.value(product.variable).real;
            if !error.is_zero() && simplex.row(product.variable).is_none() {
                simplex.try_shift(product.variable, &error.into(), &mut kernel.meter);
            }
        }
    }

    pub(super) fn check_products(
        &mut self,
        kernel: &mut Kernel,
        bank: &Bank,
    ) -> Result<FinalCheck, Undecided> {
        let simplex = &self.bounds.simplex;
        let mut wrong: Vec<Product> =
            self.products.all.iter().copied().filter(|p| !p.holds(simplex)).collect();
        if !wrong.iter().any(|product| product.is_given) {
            return Ok(FinalCheck::Passed);
        }
        if self.products.rounds == 0 {
            self.products.first_round = kernel.meter.effort();
        }
        let is_cheap = kernel.meter.effort() - self.products.first_round < EFFORT_BESIDE_FUNCTIONS;
        let max_rounds = match (kernel.has_functions(), is_cheap) {
            _ if kernel.coverage() == Coverage::Relevant => MAX_ROUNDS,
            (false, _) => MAX_ROUNDS,
            (true, true) => ROUNDS_BESIDE_FUNCTIONS.end,
            (true, false) => ROUNDS_BESIDE_FUNCTIONS.start,
        };
        let is_last = self.products.rounds >= max_rounds;
        let waits = if kernel.has_functions() { ROUNDS_BESIDE_FUNCTIONS.end } else { ROUNDS_BEFORE_EXACT };
        if (is_last || self.products.rounds >= waits)
            && let Some(result) = self.search_exactly(kernel, bank, is_last)?
        {
            return Ok(result);
        } else if is_last {
            return Err(Undecided::Incomplete("non-linear arithmetic"));
        }
        self.products.rounds += 1;
        self.random.shuffle(&mut wrong);
        wrong.sort_by_key(|product| !product.is_given);
        let lemmas = self.product_lemmas(kernel, &wrong);
        if self.try_linearization(kernel) {
            return Ok(FinalCheck::Revised);
        }
        if lemmas.is_empty() && kernel.meter.proceed().is_ok() {
            self.products.rounds = usize::MAX / 2;
        }
        lemmas.iter().for_each(|lemma| kernel.define(lemma));
        Ok(FinalCheck::Revised)
    }

    fn product_lemmas(&mut self, kernel: &mut Kernel, wrong: &[Product]) -> Vec<Vec<Lit>> {
        let mut lemmas = Vec::new();
        for product in wrong.iter().take(MAX_SIGN_LEMMAS) {
            self.apply_rule_of_signs(kernel, (product.left.into(), product.right.into(), 0), &mut lemmas);
        }
        self.substitution_lemmas(kernel, wrong, &mut lemmas);
        self.modular_lemmas(kernel, &mut lemmas);
        if !lemmas.is_empty() {
            return lemmas;
        }
        let constraints = self.constraints_on_factors(kernel);
        for product in wrong.iter().take(PRODUCTS_PER_ROUND) {
            let enough = lemmas.len() + LEMMAS_PER_PRODUCT;
            let mut candidates = self.bound_candidates(product, &constraints);
            candidates.extend(self.order_candidates(kernel, product));
            candidates.extend(self.cofactor_candidates(product, &constraints));
            kernel.meter.tick(20 * candidates.len());
            self.random.shuffle(&mut candidates);
            candidates.sort_by_key(|(left, right, new)| (*new, left.terms.len() + right.terms.len()));
            for candidate in candidates {
                if lemmas.len() < enough && kernel.meter.proceed().is_ok() {
                    self.apply_rule_of_signs(kernel, candidate, &mut lemmas);
                }
            }
            let before = lemmas.len();
            for candidate in self.tangent_candidates(product) {
                if lemmas.len() == before {
                    self.apply_rule_of_signs(kernel, candidate, &mut lemmas);
                }
            }
        }
        lemmas
    }

    /// The literal of `form <= 0`, or of `form < 0` if strict. It is no part of the problem.
    pub(super) fn lemma_atom(&mut self, kernel: &mut Kernel, form: &Linear, is_strict: bool) -> Lit {
        self.inequality(kernel, form, is_strict, true)
    }

    /// Collects the instances of the rule of signs for two forms that the assignment breaks.
    fn apply_rule_of_signs(
        &mut self,
        kernel: &mut Kernel,
        (left, right, may_add): Candidate,
        lemmas: &mut Vec<Vec<Lit>>,
    ) {
        kernel.meter.tick(60 + 40 * left.terms.len() * right.terms.len());
        let expansion = self.products.expand(&left, &right);
        if self.products.missing(&expansion) > may_add {
            return;
        }
        let product = self.products.form(expansion, false, &mut self.bounds.simplex);
        let sign = |form: &Linear| self.bounds.simplex.evaluate(form).cmp(&Number::ZERO) as i64;
        let (left_sign, right_sign, product_sign) = (sign(&left), sign(&right), sign(&product));
        for (a, b) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
            let signed =
                || [(&left, a), (&right, b), (&product, a * b)].map(|(f, s)| f.clone().scaled(&s.into()));
            if a * left_sign >= 0 && b * right_sign >= 0 && a * b * product_sign < 0 {
                let [left, right, product] = signed().map(|form| self.lemma_atom(kernel, &form, true));
                lemmas.push(vec![left, right, !product]);
            } else if a == left_sign && b == right_sign && product_sign == 0 {
                let [left, right, product] = signed().map(|form| self.lemma_atom(kernel, &form, false));
                lemmas.push(vec![left, right, !product]);
            }
        }
    }

    fn constraints_on_factors(&mut self, kernel: &mut Kernel) -> Constraints {
        let simplex = &self.bounds.simplex;
        let mut constraints = Constraints::default();
        for bounded in simplex.bounded_variables() {
            kernel.meter.tick(12);
            let (form, is_fixed) = (simplex.form_of(bounded), simplex.is_fixed(bounded));
            let sides = Side::BOTH.into_iter().take(if is_fixed { 1 } else { 2 });
            for bound in sides.filter_map(|side| simplex.bound(bounded, side)) {
                if form.terms.len() <= MAX_TERMS && bound.value.real.bits() <= MAX_POINT_BITS {
                    for variable in form.variables().filter(|&variable| self.products.involves(variable)) {
                        let zero = form.clone().shifted(&-&bound.value.real);
                        constraints.entry(variable).or_default().push((zero, is_fixed));
                    }
                }
            }
        }
        // The tightest come first, and of those the equations.
        for list in constraints.values_mut() {
            kernel.meter.tick(20 * list.len());
            list.sort_by_cached_key(|(form, is_fixed)| (simplex.evaluate(form).abs(), !is_fixed));
            list.truncate(MAX_PARTNERS);
        }
        constraints
    }

    /// The ways to write a monomial as the product of two variables, in both orders.
    fn splits(&self, product: &Product) -> Vec<(Var, Var)> {
        let factors = self.products.factors_of(product.variable);
        let mut splits = Vec::new();
        for place in 0..factors.len() {
            let mut others = factors.clone();
            let factor = others.remove(place);
            splits.extend(
                self.products.find(&others).into_iter().flat_map(|rest| [(factor, rest), (rest, factor)]),
            );
        }
        splits.sort_unstable();
        splits.dedup();
        splits
    }

    fn bound_candidates(&self, product: &Product, constraints: &Constraints) -> Vec<Candidate> {
        let has_room = self.products.has_room();
        let of = |variable| constraints.get(&variable).into_iter().flatten();
        let mut candidates = Vec::new();
        for (x, y) in self.splits(product) {
            for (form, is_fixed) in of(x) {
                let may_add = if *is_fixed { MAX_TERMS } else { usize::from(self.products.rounds > 4) };
                candidates.push((
                    form.clone(),
                    y.into(),
                    if has_room && product.is_given { may_add } else { 0 },
                ));
                if x <= y && !is_fixed {
                    candidates.extend(of(y).take(4).map(|(other, _)| (form.clone(), other.clone(), 0)));
                }
            }
        }
        candidates
    }

    /// Takes a factor out of the bounded sums in which the product stands beside other multiples of it.
    fn cofactor_candidates(&self, product: &Product, constraints: &Constraints) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        for (form, _) in constraints.get(&product.variable).into_iter().flatten() {
            for factor in [product.left, product.right] {
                let quotient = |(variable, coefficient): &(Var, Number)| {
                    let mut factors = self.products.factors_of(*variable);
                    factors.remove(factors.iter().position(|&other| other == factor)?);
                    Some((self.products.find(&factors)?, coefficient.clone()))
                };
                let constant = form.coefficient(factor).cloned().unwrap_or_default();
                let cofactor = Linear::collect(form.terms.iter().filter_map(quotient).collect(), constant);
                if cofactor.terms.len() > 1 {
                    candidates.extend(self.with_neighbours(cofactor).map(|near| (factor.into(), near, 0)));
                }
            }
        }
        candidates
    }

    /// The form, and for an integer other than zero also the form moved one step towards zero.
    fn with_neighbours(&self, form: Linear) -> impl Iterator<Item = Linear> + use<> {
        let value = self.bounds.simplex.evaluate(&form);
        let step = if value.is_negative() { Number::ONE } else { Number::MINUS_ONE };
        let moved = (!value.is_zero() && self.is_integral(&form)).then(|| form.clone().shifted(&step));
        [form].into_iter().chain(moved)
    }

    fn order_candidates(&mut self, kernel: &mut Kernel, product: &Product) -> Vec<Candidate> {
        let difference = |x: Var, z: Var| Linear::from(x) - &z.into();
        let is_same = |x: Var, z: Var| self.bounds.simplex.value(x) == self.bounds.simplex.value(z);
        let mut candidates = Vec::new();
        for (x, y) in self.splits(product) {
            kernel.meter.tick(2 * self.products.all.len());
            let others = self.products.all.iter().filter(|other| other.variable != product.variable);
            let related = others.flat_map(|other| [(other.left, other.right), (other.right, other.left)]);
            let lemmas = related.filter(|&(z, _)| z != x).filter_map(|(z, w)| match () {
                () if w == y => Some((difference(x, z), y.into(), 0)),
                () if x == y && z == w => Some((difference(x, z), Linear::from(x) + &z.into(), 0)),
                () if is_same(x, z) && is_same(y, w) && product.is_given => {
                    Some((difference(x, z), y.into(), 1))
                }
                () => None,
            });
            for (left, right, new) in lemmas.take(MAX_PARTNERS) {
                let variants = self.with_neighbours(left).take(if self.quotients.is_empty() { 1 } else { 2 });
                candidates.extend(variants.map(|left| (left, Linear::clone(&right), new)));
            }
        }
        candidates
    }

    /// Points near the present values of the factors, the simplest first.
    fn tangent_candidates(&self, product: &Product) -> Vec<Candidate> {
        let [a, b] = [product.left, product.right].map(|factor| &self.bounds.simplex.value(factor).real);
        let mut points = Vec::new();
        for grid in [1, 8, 1 << 10, 1 << 20].map(Number::from) {
            let [a, b] = [a, b].map(|value| (value * &grid).floor() / &grid);
            let next = &b + Number::ONE / &grid;
            // For a square this is a secant, which bounds it from above on a whole interval.
            if product.left == product.right {
                points.push((a.clone(), next));
            }
            points.push((a, b));
        }
        points.push((a.clone(), b.clone()));
        points.retain(|(a, b)| a.bits().max(b.bits()) <= MAX_POINT_BITS);
        points.dedup();
        points.iter().map(|(a, b)| (minus(product.left, a), minus(product.right, b), 0)).collect()
    }

    /// Looks for a model in which one factor of each product keeps its value, which is a linear problem.
    fn try_linearization(&mut self, kernel: &mut Kernel) -> bool {
        let simplex = &mut self.bounds.simplex;
        let mut fixed: FxHashMap<Var, Number> = FxHashMap::default();
        let mut zeros = Vec::new();
        for product in self.products.all.iter().filter(|product| product.is_given) {
            let is_known = |factor: Var| fixed.contains_key(&factor) || simplex.is_fixed(factor);
            let keeps_left = is_known(product.left) || !is_known(product.right) && self.random.bool();
            let (kept, free) =
                if keeps_left { (product.left, product.right) } else { (product.right, product.left) };
            let value = fixed.entry(kept).or_insert_with(|| simplex.value(kept).real.clone()).clone();
            if value.bits() > MAX_POINT_BITS {
                return false;
            }
            if let Some(other) = fixed.get(&free) {
                fixed.insert(product.variable, &value * other);
            }
            zeros.push(minus(kept, &value));
            zeros.push(Linear::from(free).scaled(&value) - &product.variable.into());
        }
        let level = simplex.level();
        simplex.open_level();
        let is_feasible = kernel.meter.within(TRIAL_EFFORT, |meter| {
            meter.tick(40 * zeros.len());
            for zero in &zeros {
                let (variable, factor) = simplex.variable_for(zero);
                for side in Side::BOTH {
                    simplex.assert_bound(
                        variable,
                        side,
                        Delta::from(-&zero.constant / &factor),
                        Lit::TRUE,
                        meter,
                    )?;
                }
            }
            simplex.make_feasible(meter)
        });
        simplex.backtrack(level);
        is_feasible.is_ok() && self.fractional_variables(kernel).is_empty()
    }
}
