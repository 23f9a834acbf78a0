//! Deciding what a step claims.
//!
//! A claim's question is first asked with every quantified subformula opaque, then with pure
//! arithmetic visible, and only if whole formulas are involved with everything visible. Hard claims
//! wait until all others are done, so that one of them cannot hide a bad step behind the time limit.

use rustc_hash::{FxHashMap, FxHashSet};

use super::opaque::VisibleQuantifiers;
use super::oracle::Oracle;
use super::workspace::{Workspace, outermost_quantified};
use super::{CheckReport, Export, Obligation, instances, pairing};
use crate::background::{Effort, Undecided, Verdict};
use crate::logic::{Bank, Flags, Op, SymbolKind, Term, Terms, Value};
use crate::syntax::one_line;

/// The effort that an engine gets for a question, round by round.
const EFFORTS: [Effort; 4] = [200_000, 2_000_000, 20_000_000, 200_000_000];

/// A closed formula with values for its variables, by name.
pub struct ParentInstance {
    pub formula: Term,
    pub values: FxHashMap<String, Term>,
}

pub enum Claim {
    /// The conclusion follows from the premises' instances and the axioms.
    Follows { conclusion: Term, premises: Vec<ParentInstance>, axioms: Vec<Term> },
    /// The conclusion follows from the premise by rewriting below quantifiers.
    Rewrites { conclusion: Term, premise: Term },
    /// What is left of a formula in a model is valid, given the lemmas. Unless it is exact, the formula
    /// may be true although that is not.
    Holds { formula: Term, lemmas: Vec<Term>, is_exact: bool },
}

/// Closed formulas that are unsatisfiable together only if a claim holds.
#[derive(Default)]
pub struct Question {
    pub facts: Vec<Term>,
    /// The quantified formulas that facts are instances of. Most steps do not need them.
    pub wholes: Vec<Term>,
}

/// A claim that has not been settled.
struct OpenClaim {
    step: String,
    /// What to say if it is false. `None` if it may hold although its question is satisfiable.
    complaint: Option<&'static str>,
    /// The forms of its question, cheapest first.
    attempts: Vec<(Vec<Term>, VisibleQuantifiers)>,
    why: Undecided,
}

pub struct Judge<'a> {
    pub work: Workspace,
    oracle: Oracle,
    export: Option<Export<'a>>,
    open: Vec<OpenClaim>,
    /// The steps that no engine can be asked about, each with its reason.
    unasked: Vec<(String, String)>,
}

type Findings = (Vec<(String, String)>, Vec<(&'static str, usize)>);

impl<'a> Judge<'a> {
    pub fn new(work: Workspace, oracle: Oracle, export: Option<Export<'a>>) -> Judge<'a> {
        Judge { work, oracle, export, open: Vec::new(), unasked: Vec::new() }
    }

    /// Settles a claim now or keeps it for later. The error is its refusal.
    pub fn submit(&mut self, step: &str, claim: &Claim, complaint: &'static str) -> Result<(), CheckReport> {
        let attempts = self.attempts(claim);
        let complaint = Some(complaint).filter(|_| !matches!(claim, Claim::Holds { is_exact: false, .. }));
        self.try_settle(
            OpenClaim { step: one_line(step), complaint, attempts, why: Undecided::Interrupted },
            EFFORTS[0],
        )
    }

    /// Whether a formula was shown to hold for all values of its free variables, with little effort.
    /// If so, the question is exported under the step that rests on it, if any does.
    pub fn is_valid(&mut self, step: Option<&str>, formula: Term) -> bool {
        let variables = self.work.bank().free_variables([formula]);
        let constant = |v: Term| (v, self.work.fresh_constant("X", self.work.bank().sort(v)));
        let bindings: Vec<(Term, Term)> = variables.into_iter().map(constant).collect();
        let instance = self.work.bank_mut().substitute(formula, &bindings);
        let denial = self.work.bank_mut().not(instance);
        let denial = self.work.hide(denial, VisibleQuantifiers::None);
        if denial <= Term::FALSE || self.work.stop.is_raised() {
            return denial == Term::FALSE;
        }
        let verdict = self.oracle.ask(self.work.bank_mut(), &[denial], VisibleQuantifiers::None, EFFORTS[0]);
        if let (Verdict::Unsat, Some(step)) = (verdict, step) {
            self.export(step, &[denial]);
        }
        verdict == Verdict::Unsat
    }

    /// Values of the constants with which the formulas seem to hold.
    pub fn guess_values(&mut self, formulas: &[Term], constants: &[Term]) -> Option<Vec<Option<Value>>> {
        let hide = |&formula| self.work.hide(formula, VisibleQuantifiers::PureArithmetic);
        let formulas: Vec<Term> = formulas.iter().map(hide).collect();
        self.oracle.values(self.work.bank_mut(), &formulas, constants, EFFORTS[1])
    }

    /// Notes a step as undecided.
    pub fn leave_open(&mut self, step: &str, reason: &str) {
        self.unasked.push((one_line(step), reason.to_owned()));
    }

    /// The report of a check that cannot go on from this step.
    pub fn left_open_at(&mut self, step: &str, reason: &str) -> CheckReport {
        self.leave_open(step, reason);
        CheckReport::Undecided(self.give_up())
    }

    /// The report of a check whose time is up before this step.
    pub fn stopped_at(&mut self, step: &str) -> CheckReport {
        self.left_open_at(step, "the check was stopped here, and what follows is unchecked")
    }

    /// Goes back to the hard claims. Gives those that stay open, and the engines' tally.
    pub fn finish(mut self) -> Result<Findings, CheckReport> {
        for &limit in &EFFORTS[1..] {
            for claim in std::mem::take(&mut self.open) {
                match claim.why {
                    Undecided::OutOfEffort => self.try_settle(claim, limit)?,
                    _ => self.open.push(claim),
                }
            }
        }
        Ok((self.give_up(), self.oracle.tally()))
    }

    fn give_up(&mut self) -> Vec<(String, String)> {
        let open = std::mem::take(&mut self.open);
        let report = |claim: OpenClaim| {
            claim.attempts.last().inspect(|(assertions, _)| self.export(&claim.step, assertions));
            let reason = match claim.why {
                Undecided::OutOfEffort => "no engine decided it within its effort".to_owned(),
                Undecided::Interrupted => "the check was stopped before it was decided".to_owned(),
                Undecided::Incomplete(cause) => format!("it is beyond the engines: {cause}"),
            };
            (claim.step, reason)
        };
        let asked: Vec<_> = open.into_iter().map(report).collect();
        [asked, std::mem::take(&mut self.unasked)].concat()
    }

    fn try_settle(&mut self, mut claim: OpenClaim, limit: Effort) -> Result<(), CheckReport> {
        let mut ran_out = false;
        for (place, (assertions, visible)) in claim.attempts.iter().enumerate() {
            let verdict = match self.work.stop.is_raised() {
                true => Verdict::Unknown(Undecided::Interrupted),
                false => self.oracle.ask(self.work.bank_mut(), assertions, *visible, limit),
            };
            match verdict {
                Verdict::Unsat => {
                    self.export(&claim.step, assertions);
                    return Ok(());
                }
                Verdict::Sat if place + 1 == claim.attempts.len() => {
                    if let Some(complaint) = claim.complaint {
                        self.export(&claim.step, assertions);
                        return Err(CheckReport::refused(&claim.step, complaint));
                    }
                    claim.why =
                        Undecided::Incomplete("it speaks of a recursive function on infinitely many values");
                }
                Verdict::Sat => {}
                Verdict::Unknown(why) => {
                    ran_out |= why == Undecided::OutOfEffort;
                    claim.why = if ran_out { Undecided::OutOfEffort } else { why };
                }
            }
        }
        self.open.push(claim);
        Ok(())
    }

    fn export(&mut self, step: &str, assertions: &[Term]) {
        if let Some(export) = &mut self.export {
            export(Obligation { step, bank: self.work.bank(), assertions });
        }
    }

    fn attempts(&mut self, claim: &Claim) -> Vec<(Vec<Term>, VisibleQuantifiers)> {
        let Question { mut facts, wholes } = match *claim {
            Claim::Follows { conclusion, ref premises, ref axioms } => {
                instances::question(&mut self.work, conclusion, premises, axioms)
            }
            Claim::Rewrites { conclusion, premise } => pairing::question(&mut self.work, premise, conclusion),
            Claim::Holds { formula, ref lemmas, .. } => Question {
                facts: [&[self.work.bank_mut().not(formula)], &lemmas[..]].concat(),
                wholes: Vec::new(),
            },
        };
        facts.extend(self.objects_differ(&facts));
        facts.extend(extensionality(self.work.bank_mut(), &facts));
        let bank = self.work.bank();
        let has_formulas = facts.iter().any(|&fact| bank.flags(fact).any(Flags::QUANTIFIER));
        let everything = [&facts[..], &wholes].concat();
        let quantified = outermost_quantified(bank, everything.iter().copied());
        let needed: FxHashSet<_> =
            quantified.iter().map(|&f| VisibleQuantifiers::needed_for(bank, f)).collect();

        let mut attempts =
            vec![(if has_formulas { everything.clone() } else { facts }, VisibleQuantifiers::None)];
        if needed.contains(&VisibleQuantifiers::PureArithmetic) {
            attempts.push((everything.clone(), VisibleQuantifiers::PureArithmetic));
        }
        if has_formulas && needed.contains(&VisibleQuantifiers::All) {
            // The lemmas would only distract a solver that sees through quantifiers.
            let plain = match *claim {
                Claim::Rewrites { conclusion, premise } => {
                    vec![premise, self.work.bank_mut().not(conclusion)]
                }
                Claim::Holds { formula, .. } => vec![self.work.bank_mut().not(formula)],
                Claim::Follows { .. } => everything,
            };
            attempts.push((plain, VisibleQuantifiers::All));
        }
        for (assertions, visible) in &mut attempts {
            assertions.iter_mut().for_each(|part| *part = self.work.hide(*part, *visible));
        }
        attempts
    }

    /// That the problem's quoted objects differ, as far as these formulas mention them.
    fn objects_differ(&mut self, formulas: &[Term]) -> Option<Term> {
        if self.work.objects.len() < 2 {
            return None;
        }
        let mut parts = FxHashSet::default();
        self.work.bank().walk(formulas.iter().copied(), |term| parts.insert(term));
        let mentioned: Terms =
            self.work.objects.iter().copied().filter(|object| parts.contains(object)).collect();
        (mentioned.len() > 1).then(|| self.work.bank_mut().op(Op::Distinct, &mentioned))
    }
}

/// For each ground `difference(a, b)` in the formulas: the arrays are equal if they agree there. The
/// symbol belongs to no standard theory, so a question has to say what it means.
fn extensionality(bank: &mut Bank, formulas: &[Term]) -> Vec<Term> {
    let mut indices = Vec::new();
    bank.walk(formulas.iter().copied(), |term| {
        indices.extend(
            (bank.top_kind(term) == Some(SymbolKind::Difference) && bank.is_ground(term)).then_some(term),
        );
        bank.flags(term).any(Flags::ARRAY)
    });
    let lemma = |index: Term| {
        let sides = [bank.args(index)[0], bank.args(index)[1]];
        let select = bank.signature.array(bank.sort(sides[0]))?.select;
        let [left, right] = sides.map(|side| bank.apply(select, &[side, index]));
        let (agree, equal) = (bank.equation(left, right), bank.equation(sides[0], sides[1]));
        Some(bank.implies(agree, equal))
    };
    indices.into_iter().filter_map(lemma).collect()
}
