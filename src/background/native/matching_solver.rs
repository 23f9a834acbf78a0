//! The solver for verifiers' queries: the engine with relevancy and E-matching switched on.

use std::sync::Arc;

use super::meter::Meter;
use super::quantifiers::{MatchingOptions, Profile, UsedInstance};
use super::sat::Lit;
use super::solver::Native;
use super::trail::IndexMap;
use crate::background::{Backend, Config, Core, Effort, Solver, Undecided, Value, Verdict, solver};
use crate::logic::{Bank, BankMark, Flags, Literal, Op, Term};

/// An incremental solver for any closed formulas, with their annotations. It instantiates a quantifier
/// through its patterns alone, which it infers where there are none.
///
/// `Sat` means that no universal quantifier was needed. When the patterns are spent the verdict is
/// `Incomplete`, and leaves a candidate model, in which any ground term has a value.
pub struct MatchingSolver {
    native: Native,
    /// How to start a solver for the products that the native engine gives up on, if there is one.
    second_opinion: Option<Config>,
}

/// The effort of one question to that solver.
const SECOND_OPINION_LIMIT: Effort = 200_000;

impl MatchingSolver {
    pub fn new(config: &Config, options: MatchingOptions) -> MatchingSolver {
        let has_z3 = cfg!(z3) && config.engine != Backend::Native;
        let second_opinion = has_z3.then(|| Config { engine: Backend::Z3, ..config.clone() });
        MatchingSolver {
            native: Native::with(Meter::new(config.interrupt.clone()), Some(options)),
            second_opinion,
        }
    }

    /// Shows Z3 the branch's literals about numbers, where the native engine has left a product wrong.
    /// Says whether Z3 refuted them, and the engine has learnt that.
    fn refutes_branch(&mut self, bank: &mut Bank) -> bool {
        let engine = &mut self.native.engine;
        let Some(config) = self.second_opinion.as_ref().filter(|_| engine.arithmetic().has_wrong_product())
        else {
            return false;
        };
        let signed = |atom: Term| {
            let is_about_numbers =
                matches!(bank.top_op(atom), Some(Op::Eq | Op::Less | Op::LessEq | Op::IsInt))
                    && bank.sort(bank.args(atom)[0]).is_number()
                    && !bank.flags(atom).any(Flags::QUANTIFIER | Flags::ANNOTATION);
            let literal = engine.kernel().encoding(atom).literal.filter(|_| is_about_numbers)?;
            let truth = engine.kernel().sat.value(literal)?;
            Some((Literal::new(atom, truth), literal.signed(truth)))
        };
        let branch: IndexMap<Literal, Lit> = engine.relevant_terms().filter_map(signed).collect();
        // Z3's layers make terms of their own, which nothing needs afterwards.
        let (mark, mut z3) = (bank.mark(), solver(config));
        let verdict = z3.check(bank, &branch.keys().copied().collect::<Vec<_>>(), SECOND_OPINION_LIMIT);
        engine.kernel_mut().meter.spend(z3.effort());
        if verdict == Verdict::Unsat {
            let clause: Vec<Lit> = z3.failed_assumptions().iter().map(|literal| !branch[literal]).collect();
            engine.kernel_mut().add_lemma(&clause);
        }
        drop(z3);
        bank.rewind(mark);
        verdict == Verdict::Unsat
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
        let end = self.effort().saturating_add(limit);
        loop {
            match self.native.check(bank, assumptions, end.saturating_sub(self.effort())) {
                Verdict::Unknown(Undecided::Incomplete(_)) if self.refutes_branch(bank) => {}
                verdict => return verdict,
            }
        }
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
