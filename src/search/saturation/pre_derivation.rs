//! The pre-derivation (section 9 of the paper), which applies reckless Define to the input, and the
//! test of which completeness result covers what comes out.

use super::SaturationOptions;
use crate::calculus::{Abstraction, Definitions, Fragment, MAX_CLAUSE_WEIGHT, purify, with_variables};
use crate::clausify::{Clausified, TheoryUsage};
use crate::logic::{Bank, Clause, Flags, Op, Sort, VariableKind};
use crate::search::{Context, Obstacle};

/// The clauses to start from.
pub struct PreDerivation {
    pub clauses: Vec<Clause>,
    /// Of the datatypes and arrays that stay in the foreground.
    pub theory_axioms: Vec<Clause>,
    /// Definitions of the parameters that stand for pure terms of datatypes and arrays.
    pub for_solver: Vec<Clause>,
    /// Those too heavy for the foreground.
    pub oversized: Vec<Clause>,
    pub definitions: Definitions,
    /// What the numeric variables have become.
    pub variables: VariableKind,
    /// The completeness result that covers the clauses, or why none does.
    pub fragment: Result<&'static str, Obstacle>,
}

impl PreDerivation {
    pub fn new(context: &mut Context, input: &Clausified, options: &SaturationOptions) -> PreDerivation {
        let bank = &mut context.bank;
        let abstraction = options.abstraction;
        let (light, oversized): (Vec<Clause>, Vec<Clause>) =
            input.clauses.iter().cloned().partition(|clause| clause.weight(bank) <= MAX_CLAUSE_WEIGHT);
        let theory_term = light.iter().flat_map(Clause::atoms).find(|&atom| bank.has_structure(atom));
        let purified =
            theory_term.filter(|_| abstraction != Abstraction::None).and_then(|_| purify(bank, &light));
        let foreground_term = theory_term.filter(|_| purified.is_none());
        let (light, for_solver) = purified.map_or((light, Vec::new()), |it| (it.clauses, it.definitions));
        let theory_axioms =
            foreground_term.map_or(Vec::new(), |_| TheoryUsage::of(bank, &light).all_axioms(bank));
        let (mut definitions, mut clauses) = (Definitions::default(), Vec::new());
        for clause in &light {
            let defines = options.define && abstraction != Abstraction::None;
            let defined = defines.then(|| definitions.apply_recklessly(bank, clause, &mut clauses)).flatten();
            clauses.push(defined.unwrap_or_else(|| clause.clone()));
        }
        let fragment = Fragment::of(bank, &light, &clauses);
        let variables = match abstraction {
            Abstraction::None => VariableKind::Ordinary,
            // In these fragments an ordinary variable has no use for its further instances.
            _ if fragment.is_ok() && foreground_term.is_none() => VariableKind::Abstraction,
            _ => options.variables,
        };
        let fragment = match (fragment, abstraction) {
            _ if foreground_term.is_some() => Err(Obstacle {
                reason: "the axioms of datatypes and arrays are incomplete here",
                term: foreground_term,
            }),
            _ if !oversized.is_empty() => Err(Obstacle::new("a clause was too large to keep")),
            (Err(term), _) => Err(Obstacle::at("this term is not known to equal a number", term)),
            (Ok(Fragment::WithoutNumbers), _) => Ok(Fragment::WithoutNumbers),
            (_, Abstraction::None) => Err(Obstacle::new("reasoning modulo arithmetic is incomplete")),
            (Ok(fragment), _) => Ok(fragment),
        };
        let fragment =
            fragment.and_then(|it| uninterpreted(bank, &light).map_or(Ok(it.justification()), Err));
        let clauses = clauses.iter().map(|clause| with_variables(bank, clause, variables)).collect();
        PreDerivation { clauses, theory_axioms, for_solver, oversized, definitions, variables, fragment }
    }
}

/// A term to which the calculus does not give its full meaning.
fn uninterpreted(bank: &Bank, clauses: &[Clause]) -> Option<Obstacle> {
    let mut found = None;
    bank.walk(clauses.iter().flat_map(Clause::atoms), |term| {
        let is_partial = |term| bank.flags(term).any(Flags::PARTIAL);
        if is_partial(term) && !bank.args(term).iter().any(|&arg| is_partial(arg)) {
            found = Some(Obstacle::at("the value of this term may be unspecified", term));
        } else if bank.flags(term).any(Flags::FOREIGN) {
            found = Some(Obstacle::at("this belongs to a theory that Harrier lacks", term));
        } else if bank.top_op(term) == Some(Op::IsRat) {
            found = Some(Obstacle::at("the calculus does not know which reals are rational", term));
        } else if bank.args(term).iter().any(|&arg| bank.sort(arg) == Sort::BOOL) {
            found = Some(Obstacle::at("a formula is used as a term", term));
        }
        found.is_none()
    });
    found
}
