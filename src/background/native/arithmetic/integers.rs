//! The search for integer values, once the simplex has found rational ones.
//!
//! Cheap and incomplete means come first: patching, then branching in turn with Gomory cuts
//! (Dutertre and de Moura, *Integrating Simplex with DPLL(T)*). Branching may go on for ever on an
//! unbounded problem, so it takes turns with the Omega test, whose budget grows until it suffices.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Arithmetic;
use super::linear::{Linear, Var};
use super::omega::{self, Answer, LinearConstraint};
use super::simplex::{Delta, Side};
use crate::background::native::kernel::Kernel;
use crate::background::native::sat::Lit;
use crate::background::native::theory::FinalCheck;
use crate::background::{Effort, Undecided};
use crate::logic::Number;

const BRANCHES_BEFORE_OMEGA: u64 = 3;
const FIRST_OMEGA_BUDGET: Effort = 500;
const BRANCHES_PER_CUT: u64 = 2;
const MAX_CUT_ATTEMPTS: usize = 8;
/// Cuts with longer coefficients or more terms slow the simplex more than they help.
const MAX_CUT_BITS: usize = 40;
const MAX_CUT_TERMS: usize = 64;
/// Patching tries steps up to this size.
const MAX_PATCH_STEP: i64 = 64;

/// How the means have taken turns so far.
#[derive(Default)]
pub struct IntegerSearch {
    branches: u64,
    /// The Omega test waits for this many branches and for this effort.
    omega_due: Option<(u64, Effort)>,
    omega_failures: u32,
}

impl Arithmetic {
    pub(super) fn fractional_variables(&mut self, kernel: &mut Kernel) -> Vec<Var> {
        let simplex = &self.bounds.simplex;
        kernel.meter.tick(simplex.variables().len());
        let is_fractional = |&v: &Var| {
            simplex.is_integer(v) && simplex.definition(v).is_none() && !simplex.value(v).is_integer()
        };
        simplex.variables().filter(is_fractional).filter(|&v| !self.products.is_auxiliary(v)).collect()
    }

    pub(super) fn check_integers(&mut self, kernel: &mut Kernel) -> Result<FinalCheck, Undecided> {
        let mut fractional = self.fractional_variables(kernel);
        fractional.iter().for_each(|&variable| self.patch(kernel, variable));
        fractional.retain(|&variable| !self.bounds.simplex.value(variable).is_integer());
        if fractional.is_empty() {
            return Ok(FinalCheck::Passed);
        }
        let (branches, effort) = self.integers.omega_due.unwrap_or((BRANCHES_BEFORE_OMEGA, 0));
        if self.integers.branches >= branches
            && kernel.meter.effort() >= effort
            && self.run_omega(kernel, &fractional)
        {
            return Ok(FinalCheck::Revised);
        }
        self.integers.branches += 1;
        let variable = self.branching_variable(&fractional);
        if !(self.integers.branches.is_multiple_of(BRANCHES_PER_CUT) && self.cut_any(kernel, &fractional)) {
            self.branch(kernel, variable);
        }
        Ok(FinalCheck::Revised)
    }

    /// Tries to make a variable whole by moving one non-basic variable.
    fn patch(&mut self, kernel: &mut Kernel, variable: Var) {
        let simplex = &mut self.bounds.simplex;
        let value = simplex.value(variable).clone();
        if value.is_integer() {
            return;
        }
        let gaps = [value.floor(), value.ceil()].map(|whole| Delta::from(whole).minus(&value));
        let mut moves: Vec<(Var, Delta)> = Vec::new();
        match simplex.row(variable) {
            None => moves.extend(gaps.map(|gap| (variable, gap))),
            Some(row) => {
                for entry in row.iter().filter(|entry| !simplex.is_fixed(entry.variable)) {
                    kernel.meter.tick(10);
                    if !simplex.is_integer(entry.variable) {
                        moves
                            .extend(gaps.iter().map(|gap| (entry.variable, gap.divided(&entry.coefficient))));
                    } else if let Some(steps) = completing_steps(&value, &entry.coefficient) {
                        moves.extend(steps.map(|step| (entry.variable, Number::from(step).into())));
                    }
                }
            }
        }
        moves.iter().any(|(moved, step)| simplex.try_shift(*moved, step, &mut kernel.meter));
    }

    /// Mostly the variable with the narrowest range, and now and then any, so that none starves.
    fn branching_variable(&mut self, fractional: &[Var]) -> Var {
        let simplex = &self.bounds.simplex;
        let range = |variable| match Side::BOTH.map(|side| simplex.bound(variable, side)) {
            [Some(lower), Some(upper)] => Some((&upper.value.real - &lower.value.real, variable)),
            _ => None,
        };
        let narrowest =
            fractional.iter().copied().filter_map(range).min().filter(|_| self.random.u8(..8) != 0);
        narrowest.map_or_else(|| fractional[self.random.usize(..fractional.len())], |narrowest| narrowest.1)
    }

    /// Makes an atom that excludes the variable's value either way. Towards zero is tried first.
    fn branch(&mut self, kernel: &mut Kernel, variable: Var) {
        let floor = self.bounds.simplex.value(variable).floor();
        let at_most = self.auxiliary_inequality(kernel, &Linear::from(variable).shifted(&-&floor));
        kernel.split_on(at_most.signed(!floor.is_negative()));
    }

    /// Cuts by the shortest rows that allow it.
    fn cut_any(&mut self, kernel: &mut Kernel, fractional: &[Var]) -> bool {
        let simplex = &self.bounds.simplex;
        let mut rows: Vec<_> =
            fractional.iter().filter_map(|&v| Some((simplex.row(v)?.len(), self.random.u8(..), v))).collect();
        rows.sort_unstable();
        rows.iter().take(MAX_CUT_ATTEMPTS).any(|row| self.cut(kernel, row.2))
    }

    /// Adds Gomory's mixed-integer cut for a row, if the variables that matter are at their bounds.
    fn cut(&mut self, kernel: &mut Kernel, basic: Var) -> bool {
        let Some((cut, mut lemma)) = self.gomory_cut(basic) else { return false };
        kernel.meter.tick(100 * lemma.len());
        let content = cut.content();
        let is_short = |term: &(Var, Number)| (&term.1 / &content).bits() <= MAX_CUT_BITS;
        if cut.terms.len() > MAX_CUT_TERMS || !cut.terms.iter().all(is_short) {
            return false;
        }
        lemma.push(self.auxiliary_inequality(kernel, &cut));
        kernel.add_forgettable_lemma(&lemma);
        true
    }

    /// A form that is at most zero, and the negated bounds from which that follows.
    fn gomory_cut(&self, basic: Var) -> Option<(Linear, Vec<Lit>)> {
        let simplex = &self.bounds.simplex;
        let fraction = |number: &Number| number - number.floor();
        let value = Some(simplex.value(basic)).filter(|value| value.delta.is_zero())?;
        let (below, above) = (fraction(&value.real), Number::ONE - fraction(&value.real));
        let (mut terms, mut constant, mut lemma) = (Vec::new(), Number::ONE, Vec::new());
        for entry in simplex.row(basic)? {
            let (variable, at) = (entry.variable, simplex.value(entry.variable));
            if simplex.is_integer(variable) && entry.coefficient.is_integer() && at.is_integer() {
                continue;
            }
            let is_tight =
                |side: Side| Some((side, simplex.bound(variable, side).filter(|b| b.value == *at)?));
            let (side, bound) = Side::BOTH.into_iter().find_map(is_tight).filter(|_| at.delta.is_zero())?;
            // The distance from the bound is `direction * (variable - at)`, and never negative.
            let direction = if side == Side::Lower { Number::ONE } else { Number::MINUS_ONE };
            let slope = -(&entry.coefficient * &direction);
            let weight = match simplex.is_integer(variable) {
                true => (fraction(&slope) / &below).min((Number::ONE - fraction(&slope)) / &above),
                false if slope.is_positive() => slope / &below,
                false => -slope / &above,
            };
            let distance = simplex.form_of(variable).shifted(&-&at.real).scaled(&-(weight * direction));
            terms.extend(distance.terms);
            constant += distance.constant;
            lemma.push(!bound.reason);
        }
        Some((Linear::collect(terms, constant), lemma))
    }

    /// Says whether the Omega test decided, and sets its next turn.
    fn run_omega(&mut self, kernel: &mut Kernel, fractional: &[Var]) -> bool {
        let start = kernel.meter.effort();
        let bounded = self.bounded_near(kernel, fractional);
        // Without branches and cuts a conflict is stronger, and there are only finitely many of them.
        let first = self.omega_step(kernel, &bounded, fractional, false);
        let needs_branches = first == Some(false);
        let is_decided =
            if needs_branches { self.omega_step(kernel, &bounded, fractional, true) } else { first }
                .is_some();
        let (now, search) = (kernel.meter.effort(), &mut self.integers);
        search.omega_due = Some(match (is_decided, needs_branches) {
            // There is a solution. With no new branches, the search will come to one that has it.
            (true, true) => (0, 0),
            (true, false) => (search.branches + BRANCHES_BEFORE_OMEGA, now + (now - start) / 2),
            (false, _) => (search.branches + BRANCHES_BEFORE_OMEGA, now + 2 * (now - start)),
        });
        search.omega_failures += u32::from(!is_decided && kernel.meter.proceed().is_ok());
        is_decided
    }

    /// Adds a conflict or takes over a solution. Gives false if that breaks a bound that was left out.
    fn omega_step(
        &mut self,
        kernel: &mut Kernel,
        bounded: &[Var],
        fractional: &[Var],
        with_branches: bool,
    ) -> Option<bool> {
        let simplex = &self.bounds.simplex;
        let mut constraints = Vec::new();
        for (&variable, side) in bounded.iter().flat_map(|variable| Side::BOTH.map(|side| (variable, side))) {
            let bound = match with_branches {
                true => simplex.bound(variable, side).map(|bound| (bound.value.clone(), bound.reason)),
                false => self.bounds.given_bound(variable, side, &kernel.sat),
            };
            constraints.extend(bound.map(|(value, reason)| {
                let excess = simplex.form_of(variable).shifted(&-value.real);
                LinearConstraint::new(
                    if side == Side::Lower { excess } else { -excess },
                    !value.delta.is_zero(),
                    reason,
                )
            }));
        }
        let in_bounds =
            bounded.iter().flat_map(|&variable| simplex.form_of(variable).terms).map(|term| term.0);
        let variables = in_bounds.chain(fractional.iter().copied());
        let start = variables.map(|v| (v, simplex.is_integer(v), simplex.value(v).real.clone()));
        let budget = FIRST_OMEGA_BUDGET << self.integers.omega_failures.min(40);
        match kernel.meter.within(budget, |meter| omega::solve(constraints, start, meter)).ok()? {
            Answer::Solution(values) => {
                let is_taken = self.bounds.simplex.try_assign(values, &mut kernel.meter);
                debug_assert!(is_taken || !with_branches);
                Some(is_taken)
            }
            Answer::Conflict(reasons) => {
                kernel.add_lemma(&reasons.into_iter().map(|reason| !reason).collect::<Vec<_>>());
                Some(true)
            }
        }
    }

    /// The variables with bounds that are connected to the fractional ones other than by fixed ones.
    fn bounded_near(&mut self, kernel: &mut Kernel, fractional: &[Var]) -> Vec<Var> {
        let simplex = &self.bounds.simplex;
        let mut sums: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
        for slack in simplex.bounded_variables() {
            for (variable, _) in simplex.definition(slack).unwrap_or_default() {
                kernel.meter.tick(5);
                sums.entry(*variable).or_default().push(slack);
            }
        }
        let (mut pending, mut seen, mut bounded) = (fractional.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(variable) = pending.pop() {
            if !seen.insert(variable) {
                continue;
            }
            kernel.meter.tick(30);
            if Side::BOTH.into_iter().any(|side| simplex.bound(variable, side).is_some()) {
                bounded.push(variable);
            }
            match simplex.definition(variable) {
                Some(sum) => pending.extend(sum.iter().map(|term| term.0)),
                None if simplex.is_fixed(variable) => {}
                None => pending.extend(sums.get(&variable).into_iter().flatten()),
            }
        }
        bounded
    }
}

/// The least integers up and down whose multiples of `coefficient` make `value` whole.
fn completing_steps(value: &Delta, coefficient: &Number) -> Option<[i64; 2]> {
    let period =
        coefficient.denominator().to_i64().filter(|&p| p <= MAX_PATCH_STEP && value.delta.is_zero())?;
    let residue = |number: &Number| ((number - number.floor()) * Number::from(period)).to_i64();
    let (offset, stride) = (residue(&value.real)?, residue(coefficient)?);
    let up = (1..period).find(|step| (offset + step * stride) % period == 0)?;
    Some(if 2 * up <= period { [up, up - period] } else { [up - period, up] })
}
