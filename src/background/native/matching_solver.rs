//! The solver for verifiers' queries: the engine with relevancy and E-matching switched on.

use std::sync::Arc;

use super::meter::Meter;
use super::quantifiers::{MatchingOptions, Profile, UsedInstance};
use super::solver::Native;
use crate::background::{Config, Core, Effort, Solver, Value, Verdict};
use crate::logic::{Bank, BankMark, Literal, Op, Term};

/// An incremental solver for any closed formulas, with their annotations. It instantiates a quantifier
/// through its patterns alone, which it infers where there are none.
///
/// `Sat` means that no universal quantifier was needed. When the patterns are spent the verdict is
/// `Incomplete`, and leaves a candidate model, in which any ground term has a value.
pub struct MatchingSolver {
    native: Native,
}

impl MatchingSolver {
    pub fn new(config: &Config, options: MatchingOptions) -> MatchingSolver {
        MatchingSolver { native: Native::with(Meter::new(config.interrupt.clone()), Some(options)) }
    }

    /// The bank must not be rewound below this. It falls with each `pop`.
    pub fn bank_in_use(&self) -> BankMark {
        self.native.bank_in_use()
    }

    /// Right after a check that left values: the labels of the relevant formulas that have the truth
    /// value that their label asks for.
    pub fn labels(&self, bank: &Bank) -> Vec<Arc<str>> {
        let kernel = self.native.engine.kernel();
        let labels = |formula: Term| {
            let truth = kernel.sat.value(kernel.encoding(formula).literal?)?;
            Some(bank.attribute_texts(formula, if truth { Op::PositiveLabel } else { Op::NegativeLabel }))
        };
        self.native.engine.relevant_terms().filter_map(labels).flatten().cloned().collect()
    }

    /// Right after `Unsat`: the instances that refute the [core](Solver::core) as ground formulas, oldest
    /// first. `None` if they were not recorded.
    pub fn used_instances(&mut self, bank: &Bank) -> Option<Vec<UsedInstance>> {
        let sources = self.native.sources()?;
        Some(
            sources
                .instances
                .into_iter()
                .map(|place| self.native.engine.quantifiers().used_instance(bank, place))
                .collect(),
        )
    }

    /// Of the instances in the scopes that are open.
    pub fn profile(&self, bank: &Bank) -> Profile {
        self.native.engine.quantifiers().profile(bank)
    }

    /// Since the solver was made.
    pub fn counters(&self) -> [(&'static str, u64); 5] {
        let (cdcl, (matches, instances)) = (&self.native.cdcl, self.native.engine.quantifiers().counts());
        [
            ("conflicts", cdcl.conflicts),
            ("decisions", cdcl.decisions),
            ("final checks", cdcl.final_checks),
            ("matches", matches),
            ("instances", instances),
        ]
    }
}

impl Solver for MatchingSolver {
    fn assert(&mut self, bank: &mut Bank, formula: Term) {
        self.native.assert(bank, formula);
    }

    fn push(&mut self) {
        self.native.push();
    }

    fn pop(&mut self) {
        self.native.pop();
    }

    fn check(&mut self, bank: &mut Bank, assumptions: &[Literal], limit: Effort) -> Verdict {
        self.native.check(bank, assumptions, limit)
    }

    fn value(&mut self, bank: &mut Bank, term: Term) -> Option<Value> {
        self.native.value(bank, term)
    }

    fn failed_assumptions(&mut self) -> Vec<Literal> {
        self.native.failed_assumptions()
    }

    fn core(&mut self, bank: &mut Bank, limit: Effort) -> Core {
        self.native.core(bank, limit)
    }

    fn effort(&self) -> Effort {
        self.native.effort()
    }
}
