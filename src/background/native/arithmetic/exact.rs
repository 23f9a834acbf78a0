//! Puts the bounds around the wrong products to the [exact methods](super::systems), in turns.
//!
//! Only given bounds count, not branches, cuts or the atoms of lemmas. So a conflict is about the
//! problem's own atoms, and a solution may be one that the simplex cannot hold.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Arithmetic;
use super::linear::{Linear, Var};
use super::simplex::Side;
use super::systems::{Constraint, Outcome, Relation, System};
use crate::background::native::kernel::Kernel;
use crate::background::native::sat::Lit;
use crate::background::native::theory::FinalCheck;
use crate::background::native::trail::IndexSet;
use crate::background::{Effort, Undecided};
use crate::logic::algebra::{Exhausted, Fuel, Fueled, Poly};
use crate::logic::{Bank, Number};

/// Larger questions are cut off, and can then only be refuted.
const MAX_VARIABLES: usize = 48;
const MAX_CONSTRAINTS: usize = 400;
/// The factors of one monomial, with its inner products.
const MAX_FACTORS: usize = 160;
const SETUP_FUEL: u64 = 1_000_000;

/// What the exact methods may spend in a solver's life: this, and a share of all its work.
const BASIC_CREDIT: Effort = 10_000;
const SHARE_OF_ALL_WORK: Effort = 8;
/// Without functions there is this much more, which shrinks with each check: a caller who asks often is
/// better served by a guess. On reals alone a first check has no limit but the caller's.
const CREDIT_WITHOUT_FUNCTIONS: Effort = 4_000_000;
/// While there are rounds of lemmas, a question gets this, and so much for each unit that those take.
const FIRST_TURN: Effort = 2_000;
const TURN_RATIO: Effort = 3;

/// A bound in force as `form > 0`, `form >= 0` or `form = 0`.
struct Given {
    form: Linear,
    relation: Relation,
    reasons: Vec<Lit>,
}

struct Question {
    /// Those of all constraints. A constraint's sources are places here.
    literals: IndexSet<Lit>,
    /// The system's variables. None is a product.
    variables: IndexSet<Var>,
    is_cut_off: bool,
    /// `None` once nothing more can be learnt from it.
    system: Option<System>,
}

/// The question that is being worked on, and the accounts.
#[derive(Default)]
pub struct ExactSearch {
    question: Option<Question>,
    checks: u32,
    spent: Effort,
    /// In this check, since the last result.
    spent_in_vain: Effort,
    /// `spent` when this check began.
    spent_before: Effort,
}

impl ExactSearch {
    pub fn begin_check(&mut self) {
        self.checks = self.checks.saturating_add(1);
        (self.spent_in_vain, self.spent_before) = (0, self.spent);
    }

    /// Its literals and variables may be deleted.
    pub fn forget_question(&mut self) {
        self.question = None;
    }
}

impl Arithmetic {
    /// The variables, none of them a product, whose product this is.
    pub(super) fn plain_factors(&self, variable: Var) -> Fueled<Vec<Var>> {
        let (mut pending, mut plain) = (vec![variable], Vec::new());
        for _ in 0..MAX_FACTORS {
            match pending.pop().map(|next| self.products.factors_of(next)) {
                None => return Ok(plain),
                Some(factors) if factors.len() == 1 => plain.push(factors[0]),
                Some(factors) => pending.extend(factors),
            }
        }
        Err(Exhausted)
    }

    /// The form as a quotient by a positive constant. Other variables than these keep their present values.
    pub(super) fn polynomial(
        &self,
        form: &Linear,
        variables: &IndexSet<Var>,
        fuel: &mut Fuel,
    ) -> Fueled<[Poly; 2]> {
        let mut terms = vec![(form.constant.clone(), Poly::ONE)];
        for (variable, coefficient) in &form.terms {
            let (mut coefficient, mut monomial) = (coefficient.clone(), Poly::ONE);
            for factor in self.plain_factors(*variable)? {
                fuel.burn(4 + coefficient.bits() / 4)?;
                match variables.get_index_of(&factor) {
                    Some(place) => monomial = monomial.times(&Poly::variable(place), fuel)?,
                    None => coefficient *= &self.bounds.simplex.value(factor).real,
                }
            }
            terms.push((coefficient, monomial));
        }
        let divisor = terms.iter().fold(Number::ONE, |divisor, term| divisor.lcm(&term.0.denominator()));
        let whole = |number: &Number| Poly::Constant(number.to_big().into_parts().0);
        let mut sum = Poly::ZERO;
        for (coefficient, monomial) in terms {
            sum.add(&monomial.times(&whole(&(coefficient * &divisor)), fuel)?);
        }
        Ok([sum, whole(&divisor)])
    }

    fn given_bounds(&self, kernel: &mut Kernel) -> Vec<Given> {
        let mut all = Vec::new();
        for variable in self.bounds.simplex.bounded_variables() {
            kernel.meter.tick(40);
            let excess = |value: &Number| self.bounds.simplex.form_of(variable).shifted(&-value);
            let bounds = Side::BOTH.map(|side| self.bounds.given_bound(variable, side, &kernel.sat));
            if let [Some(lower), Some(upper)] = &bounds
                && lower.0 == upper.0
            {
                let reasons = vec![lower.1, upper.1];
                all.push(Given { form: excess(&lower.0.real), relation: Relation::Zero, reasons });
                continue;
            }
            for (side, bound) in Side::BOTH.into_iter().zip(bounds) {
                all.extend(bound.map(|(value, reason)| Given {
                    form: if side == Side::Lower { excess(&value.real) } else { -excess(&value.real) },
                    relation: if value.delta.is_zero() { Relation::NotNegative } else { Relation::Positive },
                    reasons: vec![reason],
                }));
            }
        }
        all
    }

    /// The bounds with a wrong product, and those that share with them a variable that is not fixed. The
    /// last question is kept if it is this one.
    fn pose_question(&mut self, kernel: &mut Kernel, fuel: &mut Fuel) -> Fueled<()> {
        let (simplex, given) = (&self.bounds.simplex, self.given_bounds(kernel));
        let mut wrong = FxHashSet::default();
        for product in self.products.all.iter().filter(|product| product.is_given) {
            if !product.holds(simplex) || wrong.contains(&product.left) || wrong.contains(&product.right) {
                wrong.insert(product.variable);
            }
        }
        let (mut fixed, mut uses) = (FxHashMap::default(), FxHashMap::<Var, Vec<usize>>::default());
        let (mut factors, mut chosen) = (Vec::new(), IndexSet::default());
        for (place, bound) in given.iter().enumerate() {
            let own: Fueled<Vec<_>> = bound.form.variables().map(|v| self.plain_factors(v)).collect();
            let own = own?.concat();
            fuel.burn(10 + 6 * own.len())?;
            if own.len() == 1 && bound.relation == Relation::Zero {
                fixed.insert(own[0], &bound.reasons);
            }
            own.iter().for_each(|&factor| uses.entry(factor).or_default().push(place));
            chosen.extend(bound.form.variables().any(|variable| wrong.contains(&variable)).then_some(place));
            factors.push(own);
        }
        let (mut variables, mut literals) = (IndexSet::default(), IndexSet::default());
        let (mut sources, mut next) = (Vec::new(), 0);
        while let Some(&place) = chosen.get_index(next) {
            next += 1;
            let is_new = |factor: &&Var| !fixed.contains_key(*factor) && !variables.contains(*factor);
            let new: IndexSet<Var> = factors[place].iter().filter(is_new).copied().collect();
            if variables.len() + new.len() <= MAX_VARIABLES && sources.len() < MAX_CONSTRAINTS {
                chosen.extend(new.iter().flat_map(|variable| &uses[variable]));
                variables.extend(new);
                let reasons = factors[place].iter().filter_map(|factor| fixed.get(factor).copied());
                let reasons = reasons.chain([&given[place].reasons]).flatten();
                sources.push((place, reasons.map(|&reason| literals.insert_full(reason).0).collect()));
            }
        }
        let is_cut_off = sources.len() < chosen.len();
        let is_same = |old: &Question| old.literals == literals && old.is_cut_off == is_cut_off;
        if !self.exact.question.as_ref().is_some_and(is_same) {
            let constraint = |(place, sources): (usize, Vec<usize>)| {
                let [poly, _] = self.polynomial(&given[place].form, &variables, fuel)?;
                Ok(Constraint { poly: poly.primitive(fuel)?, relation: given[place].relation, sources })
            };
            let constraints = sources.into_iter().map(constraint).collect::<Fueled<_>>();
            let is_integer = variables.iter().map(|&variable| simplex.is_integer(variable)).collect();
            let system = constraints.and_then(|constraints| System::new(constraints, is_integer, fuel)).ok();
            self.exact.question = Some(Question { literals, variables, is_cut_off, system });
        }
        Ok(())
    }

    /// Whether the exact methods may go on. `is_last` tells that no lemmas will follow.
    fn has_credit(&self, kernel: &Kernel, is_last: bool) -> bool {
        let (search, now) = (&self.exact, kernel.meter.effort());
        let on_lemmas = (now - self.products.first_round).saturating_sub(search.spent - search.spent_before);
        let is_its_turn = is_last || search.spent_in_vain < FIRST_TURN + TURN_RATIO * on_lemmas;
        let system = search.question.as_ref().and_then(|question| question.system.as_ref());
        let has_credit = match search.checks {
            _ if search.spent < BASIC_CREDIT + now / SHARE_OF_ALL_WORK => true,
            _ if kernel.has_functions() => false,
            0 if !system.is_some_and(System::has_integers) => true,
            checks => search.spent - search.spent_before < CREDIT_WITHOUT_FUNCTIONS >> (3 * checks.min(20)),
        };
        is_its_turn && has_credit
    }

    /// Does some work, and charges the exact methods for it.
    fn on_account<R>(
        &mut self,
        kernel: &mut Kernel,
        work: impl FnOnce(&mut Arithmetic, &mut Kernel) -> R,
    ) -> R {
        let start = kernel.meter.effort();
        let result = work(self, kernel);
        self.exact.spent += kernel.meter.effort() - start;
        self.exact.spent_in_vain += kernel.meter.effort() - start;
        result
    }

    /// One turn. `None` if it brought neither a conflict nor a model.
    pub(super) fn search_exactly(
        &mut self,
        kernel: &mut Kernel,
        bank: &Bank,
        is_last: bool,
    ) -> Result<Option<FinalCheck>, Undecided> {
        let pose = |this: &mut Arithmetic, kernel: &mut Kernel| {
            let mut fuel = Fuel(SETUP_FUEL);
            let posed = this.pose_question(kernel, &mut fuel);
            kernel.meter.tick((SETUP_FUEL - fuel.0) as usize);
            posed.is_ok()
        };
        if !self.has_credit(kernel, is_last) || !self.on_account(kernel, pose) {
            return Ok(None);
        }
        let is_open = |question: &Question| question.system.as_ref().is_some_and(|system| !system.is_stuck());
        while self.exact.question.as_ref().is_some_and(is_open) {
            if let Some(result) = self.on_account(kernel, |this, kernel| this.step_exactly(kernel, bank)) {
                self.exact.spent_in_vain = 0;
                return Ok(Some(result));
            } else if !self.has_credit(kernel, is_last) {
                break;
            }
            kernel.meter.proceed()?;
        }
        Ok(None)
    }

    fn step_exactly(&mut self, kernel: &mut Kernel, bank: &Bank) -> Option<FinalCheck> {
        let question = self.exact.question.as_mut()?;
        let (outcome, spent) = question.system.as_mut()?.step();
        kernel.meter.tick(spent as usize);
        let result = match outcome? {
            Outcome::Refuted(sources) => {
                let sources: IndexSet<usize> = sources.into_iter().collect();
                kernel.add_lemma(
                    &sources.into_iter().map(|place| !question.literals[place]).collect::<Vec<_>>(),
                );
                Some(FinalCheck::Revised)
            }
            Outcome::Solved(_) if question.is_cut_off => None,
            Outcome::Solved(solution) => {
                let variables = question.variables.clone();
                self.adopt_solution(kernel, bank, solution, variables)
            }
        };
        if result.is_none() {
            self.exact.question.as_mut()?.system = None;
        }
        result
    }
}
