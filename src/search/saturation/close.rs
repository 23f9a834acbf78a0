//! The Close rule, and all other traffic with the background solver.
//!
//! ```text
//! C1  ...  Cn
//! ───────────      if the solver finds C1, ..., Cn unsatisfiable
//!      □
//! ```
//!
//! Clauses are told once and go out in batches. The foreground works on while a batch is checked, and
//! takes the verdict a fixed number of steps later, so that every run takes the same course. Checks
//! are spaced so that the solver gets about as much effort as the foreground.

use rustc_hash::FxHashSet;

use crate::background::{Assignment, Effort, Limit, Undecided, Verdict};
use crate::logic::{Clause, Literal, Op, Term, Terms};
use crate::search::ground_solver::GroundSolver;
use crate::search::{Context, Stop};

/// Steps of the foreground between a batch and its verdict.
const LAG: u32 = 4;
const FIRST_LIMIT: Effort = 20_000;
const EARNEST_LIMIT: Effort = 200_000;

/// What the solver has found.
pub enum SolverResult {
    Refuted(Clause),
    /// A model, or a guess at one.
    Values(Assignment),
}

pub struct Close {
    solver: GroundSolver,
    seen: FxHashSet<Vec<Literal>>,
    /// A count of the changes that call for a check: now, as of the last conclusive check, and as of
    /// the running one.
    questions: usize,
    checked: usize,
    submitted: usize,
    /// While a check runs, the steps until its verdict is taken.
    countdown: Option<u32>,
    /// The strategy's effort before which no further check is started without need.
    rest_until: Effort,
    limit: Effort,
    doubt: Option<&'static str>,
    /// How many clauses the solver had been told at the last call of [`Close::insist`].
    insisted_on: Option<usize>,
}

impl Close {
    pub fn new(solver: GroundSolver) -> Close {
        Close {
            solver,
            seen: FxHashSet::default(),
            questions: 0,
            checked: 0,
            submitted: 0,
            countdown: None,
            rest_until: 0,
            limit: FIRST_LIMIT,
            doubt: None,
            insisted_on: None,
        }
    }

    /// Tells the solver a clause that is ground or pure arithmetic.
    pub fn tell(&mut self, context: &mut Context, clause: &Clause) {
        let bank = &mut context.bank;
        let escapes = clause.assumptions().iter().map(|&assumption| !assumption);
        let mut literals: Vec<Literal> = clause.literals().iter().copied().chain(escapes.clone()).collect();
        literals.sort_unstable();
        literals.dedup();
        if literals.windows(2).any(|pair| pair[0] == !pair[1]) || !self.seen.insert(literals.clone()) {
            return;
        }
        let variables = bank.free_variables(clause.atoms());
        if variables.is_empty() {
            self.solver.assert_as_literals(bank, clause, &literals);
        } else {
            // Assumptions may have foreground symbols, and so must stay outside the quantifier.
            let parts: Terms = clause.literals().iter().map(|literal| literal.to_formula(bank)).collect();
            let bindings: Vec<(Term, Term)> =
                variables.iter().map(|&x| (x, bank.fresh_variable(bank.sort(x)))).collect();
            let bound: Terms = bindings.iter().map(|binding| binding.1).collect();
            let body = bank.or(&parts);
            let body = bank.substitute(body, &bindings);
            let mut parts: Terms = escapes.map(|escape| escape.to_formula(bank)).collect();
            parts.push(bank.quantify(Op::Forall, &bound, body));
            let formula = bank.or(&parts);
            self.solver.assert_as_formula(bank, clause, formula);
        }
        context.statistics.add("background", "clauses", 1);
        self.ask_again();
    }

    /// Asks for a fresh model, even if the solver has been told nothing new.
    pub fn ask_again(&mut self) {
        self.questions += 1;
    }

    /// Whether the solver has given a verdict on all that it was told.
    pub fn is_settled(&self) -> bool {
        self.checked == self.questions
    }

    /// After a mere guess, asks the solver to try harder on the same clauses.
    /// Says whether it did.
    pub fn insist(&mut self) -> bool {
        let is_worth_it = self.doubt.is_some() && self.insisted_on != Some(self.told().len());
        if is_worth_it {
            self.insisted_on = Some(self.told().len());
            self.limit = self.limit.max(EARNEST_LIMIT);
            self.ask_again();
        }
        is_worth_it
    }

    /// Why the last verdict was no model, if it was none.
    pub fn doubt(&self) -> Option<&'static str> {
        self.doubt
    }

    pub fn told(&self) -> &[Clause] {
        self.solver.clauses()
    }

    /// Called once a step. With `must_wait` the foreground has nothing useful to do without a verdict.
    pub fn poll(&mut self, context: &mut Context, must_wait: bool) -> Result<Option<SolverResult>, Stop> {
        if self.countdown.is_none() && !self.is_settled() && (must_wait || context.spent() >= self.rest_until)
        {
            let try_harder = self.insisted_on == Some(self.told().len());
            self.solver.submit(&context.bank, &[], Limit { effort: self.limit, try_harder });
            (self.submitted, self.countdown) = (self.questions, Some(LAG));
        }
        match &mut self.countdown {
            None => return Ok(None),
            Some(steps @ 1..) if !must_wait => {
                *steps -= 1;
                return Ok(None);
            }
            Some(_) => self.countdown = None,
        }
        let reply = self.solver.verdict()?;
        context.statistics.add("background", "checks", 1);
        context.statistics.add("background", "effort", reply.effort);
        match reply.verdict {
            Verdict::Unsat => {
                return self.solver.close(context).map(|clause| Some(SolverResult::Refuted(clause)));
            }
            Verdict::Sat => (self.checked, self.doubt) = (self.submitted, None),
            Verdict::Unknown(Undecided::Incomplete(why)) => {
                (self.checked, self.doubt) = (self.submitted, Some(why))
            }
            Verdict::Unknown(_) => self.limit = self.limit.saturating_add(self.limit / 2),
        }
        context.spend(reply.effort)?;
        self.rest_until = context.spent().saturating_add(reply.effort.saturating_mul(2));
        Ok(reply.values.map(SolverResult::Values))
    }
}
