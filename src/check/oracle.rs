//! The engines that questions go to.
//!
//! An engine is kept between questions, each in a scope of its own, because starting one costs more
//! than a hundred small questions.

use super::opaque::VisibleQuantifiers;
use crate::background::{self, Backend, Config, Effort, Interrupt, Solver, Undecided, Verdict};
use crate::logic::{Bank, Term, Value};

/// An engine is started afresh after so many questions, since closed scopes leave traces in it.
const QUESTIONS_PER_START: usize = 2000;

pub struct Oracle {
    /// In the order in which they are asked.
    engines: Vec<EngineSlot>,
    /// Z3 with no restriction on quantifiers, unless another engine was demanded.
    last_resort: Option<EngineSlot>,
}

struct EngineSlot {
    name: &'static str,
    config: Config,
    start: fn(&Config) -> Option<Box<dyn Solver>>,
    solver: Option<Box<dyn Solver>>,
    asked: usize,
    settled: usize,
}

impl Oracle {
    pub fn new(demanded: Option<Backend>, found_by_z3: bool, stop: &Interrupt) -> Oracle {
        let slot = |engine| {
            let name = match engine {
                Backend::Z3 => "Z3",
                Backend::Native => "the native engine",
                Backend::Compare => "both engines",
                Backend::Auto => "either engine",
            };
            let config = Config { engine, interrupt: stop.clone(), ..Config::default() };
            let start = |config: &Config| Some(background::solver(config));
            EngineSlot { name, config, start, solver: None, asked: 0, settled: 0 }
        };
        let mut engines = match demanded.filter(|&engine| engine != Backend::Auto) {
            Some(engine) => vec![engine],
            None if found_by_z3 => vec![Backend::Native, Backend::Z3],
            None => vec![Backend::Z3, Backend::Native],
        };
        engines.retain(|engine| engine.ensure_available().is_ok());
        let last_resort = engines.iter().any(|&engine| engine != Backend::Native).then(|| EngineSlot {
            name: "Z3 with quantifiers",
            start: background::unrestricted_z3,
            ..slot(Backend::Z3)
        });
        Oracle { engines: engines.into_iter().map(slot).collect(), last_resort }
    }

    /// The first verdict that an engine gives. It is `OutOfEffort` if any engine ran out.
    pub fn ask(
        &mut self,
        bank: &mut Bank,
        assertions: &[Term],
        visible: VisibleQuantifiers,
        limit: Effort,
    ) -> Verdict {
        let slots = if visible == VisibleQuantifiers::All {
            self.last_resort.as_mut_slice()
        } else {
            &mut self.engines[..]
        };
        let mut why = Undecided::Incomplete("it needs Z3");
        for slot in slots {
            let (verdict, _) = slot.ask(bank, assertions, &[], limit);
            slot.settled += usize::from(verdict == Verdict::Unsat);
            match verdict {
                Verdict::Unknown(_) if why == Undecided::OutOfEffort => {}
                Verdict::Unknown(reason) => why = reason,
                verdict => return verdict,
            }
        }
        Verdict::Unknown(why)
    }

    /// The terms' values in the first model, or guess at one, that an engine finds.
    pub fn values(
        &mut self,
        bank: &mut Bank,
        assertions: &[Term],
        terms: &[Term],
        limit: Effort,
    ) -> Option<Vec<Option<Value>>> {
        let mut answers = self.engines.iter_mut().map(|slot| slot.ask(bank, assertions, terms, limit));
        let (verdict, values) =
            answers.find(|(verdict, _)| verdict.has_values() || *verdict == Verdict::Unsat)?;
        verdict.has_values().then_some(values)
    }

    /// How many questions each engine has shown to be unsatisfiable.
    pub fn tally(&self) -> Vec<(&'static str, usize)> {
        let slots = self.engines.iter().chain(&self.last_resort);
        slots.filter(|slot| slot.settled > 0).map(|slot| (slot.name, slot.settled)).collect()
    }
}

impl EngineSlot {
    /// The verdict, and the values of the terms if it leaves any.
    fn ask(
        &mut self,
        bank: &mut Bank,
        assertions: &[Term],
        terms: &[Term],
        limit: Effort,
    ) -> (Verdict, Vec<Option<Value>>) {
        if self.asked.is_multiple_of(QUESTIONS_PER_START) {
            self.solver = (self.start)(&self.config);
        }
        self.asked += 1;
        let Some(solver) = &mut self.solver else {
            return (Verdict::Unknown(Undecided::Incomplete("it needs Z3")), Vec::new());
        };
        solver.push();
        assertions.iter().for_each(|&formula| solver.assert(bank, formula));
        let verdict = solver.check(bank, &[], limit);
        let wanted = if verdict.has_values() { terms } else { &[] };
        let values = wanted.iter().map(|&term| solver.value(bank, term)).collect();
        solver.pop();
        (verdict, values)
    }
}
