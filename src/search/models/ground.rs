//! The background solver together with the clauses that it was given, so that `unsat` becomes a proof.

use crate::background::{Background, Effort, Reply, Undecided, Verdict};
use crate::logic::{Bank, Clause, Literal, Premise, Rule, Term};
use crate::search::{Context, Stop};

/// Limits start small, so that the portfolio's other strategies get their turn.
const FIRST_LIMIT: Effort = 50_000;

/// Formulas that the background solver takes as they are.
pub struct Ground {
    background: Background,
    /// The clause behind each assertion, unless it only steers the model.
    sources: Vec<Option<Clause>>,
    effort: Effort,
}

impl Ground {
    pub fn new(context: &Context) -> Ground {
        Ground { background: context.background(), sources: Vec::new(), effort: 0 }
    }

    /// Lets the solver guess at hard non-linear questions.
    pub fn accept_guesses(&mut self) {
        self.background.accept_guesses();
    }

    pub fn assert(&mut self, bank: &Bank, clause: &Clause) {
        self.background.assert_clause(bank, clause.literals());
        self.sources.push(Some(clause.clone()));
    }

    /// Asserts a formula that a symbol of its own can always make true, so no refutation needs it.
    pub fn steer(&mut self, bank: &Bank, formula: Term) {
        self.background.assert(bank, formula);
        self.sources.push(None);
    }

    /// One check, paid for.
    pub fn check(
        &mut self,
        context: &mut Context,
        assumed: &[Literal],
        limit: Effort,
    ) -> Result<Reply, Stop> {
        let reply = self.background.check(&context.bank, assumed, limit)?;
        self.effort += reply.effort;
        context.spend(reply.effort + assumed.len() as Effort)?;
        match reply.verdict {
            Verdict::Unknown(Undecided::Interrupted) => Err(Stop::Interrupted),
            _ => Ok(reply),
        }
    }

    /// Checks with growing limits, until more effort would not help.
    pub fn decide(&mut self, context: &mut Context) -> Result<Reply, Stop> {
        let mut limit = FIRST_LIMIT;
        loop {
            let reply = self.check(context, &[], limit)?;
            if reply.verdict != Verdict::Unknown(Undecided::OutOfEffort) {
                return Ok(reply);
            }
            limit = limit.saturating_mul(3);
        }
    }

    /// The empty clause, right after a check that was `unsat` without using an assumption.
    pub fn close(&mut self, context: &Context) -> Result<Clause, Stop> {
        let used: Vec<usize> = if context.settings.proof {
            self.background.core(4 * (self.effort + FIRST_LIMIT))?.assertions
        } else {
            (0..self.sources.len()).collect()
        };
        let clauses = used.into_iter().filter_map(|place| self.sources[place].as_ref());
        Ok(Clause::new([], Rule::Inference("close"), clauses.map(Premise::from).collect::<Vec<_>>()))
    }
}
