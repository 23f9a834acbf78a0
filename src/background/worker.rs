//! The thread that owns a solver, and the messages that it exchanges with the foreground.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use crossbeam::channel::{Receiver, Sender};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::translation::{Assignment, Importer, NodeId, TermBatch};
use super::{Config, Core, Effort, Limit, Solver, Undecided, Verdict, WorkerError};
use crate::logic::{Literal, Op, Term, Terms};

/// How many values are read for one unit of effort.
const VALUES_PER_EFFORT: usize = 16;

/// The outcome of one check.
#[derive(Clone, Debug)]
pub struct Reply {
    pub verdict: Verdict,
    /// The worker's effort since the previous reply.
    pub effort: Effort,
    /// After `Sat` a model, and after `Incomplete` a guess.
    pub values: Option<Assignment>,
    /// After `Unsat`, the assumptions that the refutation used.
    pub failed_assumptions: Vec<Literal>,
}

pub enum Command {
    Assert(NodeId),
    /// Atoms with their signs; free variables are universal.
    AssertClause(SmallVec<[(NodeId, bool); 3]>),
    Push,
    Pop,
}

pub enum Request {
    /// All that happened since the last check, and then a check.
    Batch {
        terms: TermBatch,
        commands: Vec<Command>,
        assumptions: Vec<(NodeId, Literal)>,
        limit: Limit,
    },
    Core(Effort),
}

pub enum Response {
    Reply(Reply),
    Core(Core),
}

pub type Responses = Result<Response, WorkerError>;

/// Makes the solver, on the worker's thread since Z3 cannot change threads.
pub type Factory = fn(&Config) -> Box<dyn Solver>;

/// Answers requests until the foreground hangs up or something goes wrong.
pub fn serve(config: Config, factory: Factory, requests: Receiver<Request>, responses: Sender<Responses>) {
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let mut worker = Worker::new(factory(&config));
        for request in &requests {
            let (start, is_batch) = (Instant::now(), matches!(request, Request::Batch { .. }));
            let response = worker.answer(request);
            let disagreements = config.totals.update(|tally| {
                tally.batches += u64::from(is_batch);
                tally.time += start.elapsed();
                tally.comparison.disagreements
            });
            if disagreements > 0 {
                return Err(WorkerError::Fault("Z3 and the native engine disagree on a query".into()));
            }
            if responses.send(Ok(response?)).is_err() {
                break;
            }
        }
        Ok(())
    }));
    let error = match outcome {
        Ok(Ok(())) => return,
        Ok(Err(error)) => error,
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            WorkerError::Fault(format!("the background solver panicked: {cause}"))
        }
    };
    // If the foreground has hung up, nobody is left to tell.
    let _ = responses.send(Err(error));
}

struct Worker {
    solver: Box<dyn Solver>,
    importer: Importer,
    /// The last check's assumptions, from the worker's literals to the foreground's.
    assumptions: FxHashMap<Literal, Literal>,
    reported_effort: Effort,
}

impl Worker {
    fn new(solver: Box<dyn Solver>) -> Worker {
        Worker {
            solver,
            importer: Importer::default(),
            assumptions: FxHashMap::default(),
            reported_effort: 0,
        }
    }

    fn answer(&mut self, request: Request) -> Responses {
        match request {
            Request::Batch { terms, commands, assumptions, limit } => {
                self.importer.import(terms);
                commands.into_iter().for_each(|command| self.obey(command));
                self.check(&assumptions, limit).map(Response::Reply)
            }
            Request::Core(limit) => {
                let core = self.solver.core(&mut self.importer.bank, limit);
                Ok(Response::Core(Core { assumptions: self.originals(core.assumptions), ..core }))
            }
        }
    }

    fn obey(&mut self, command: Command) {
        match command {
            Command::Assert(place) => {
                let formula = self.use_term(place);
                self.solver.assert(&mut self.importer.bank, formula);
            }
            Command::AssertClause(literals) => {
                let signed = |&(place, positive): &(NodeId, bool)| {
                    Literal::new(self.use_term(place), positive).to_formula(&mut self.importer.bank)
                };
                let parts: Terms = literals.iter().map(signed).collect();
                let bank = &mut self.importer.bank;
                // Folding `$true` away would hide the other atoms from the solver, and so their values.
                let body = if parts.len() < 2 { bank.or(&parts) } else { bank.op(Op::Or, &parts) };
                let formula = bank.quantify(Op::Forall, &bank.free_variables([body]), body);
                self.solver.assert(bank, formula);
            }
            Command::Push => {
                self.importer.push();
                self.solver.push();
            }
            Command::Pop => {
                self.importer.pop();
                self.solver.pop();
            }
        }
    }

    fn use_term(&mut self, place: NodeId) -> Term {
        self.importer.keep_live(place);
        self.importer.term(place)
    }

    fn check(&mut self, assumptions: &[(NodeId, Literal)], limit: Limit) -> Result<Reply, WorkerError> {
        self.importer.push();
        let imported: Vec<Literal> =
            assumptions.iter().map(|&(place, literal)| literal.with_atom(self.use_term(place))).collect();
        self.assumptions = imported.iter().copied().zip(assumptions.iter().map(|pair| pair.1)).collect();
        let verdict = self.solver.check_within(&mut self.importer.bank, &imported, limit);
        if verdict == Verdict::Unknown(Undecided::Interrupted) {
            return Err(WorkerError::Interrupted);
        }
        let values = verdict.has_values().then(|| self.importer.read_values(self.solver.as_mut()));
        let reading = if values.is_some() { self.importer.live_count() / VALUES_PER_EFFORT } else { 0 };
        self.importer.pop();
        let failed = if verdict == Verdict::Unsat { self.solver.failed_assumptions() } else { Vec::new() };
        let total = self.solver.effort();
        let effort = total - std::mem::replace(&mut self.reported_effort, total) + reading as Effort;
        Ok(Reply { verdict, effort, values, failed_assumptions: self.originals(failed) })
    }

    fn originals(&self, assumptions: Vec<Literal>) -> Vec<Literal> {
        assumptions.iter().map(|literal| self.assumptions[literal]).collect()
    }
}
