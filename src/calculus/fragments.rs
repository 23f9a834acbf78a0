//! The clause sets for which a saturation without the empty clause shows a model (sections 8 to 11).
//!
//! All rest on one fact. If numeric foreground terms stand only in ground definitions, the set is
//! locally sufficiently complete. A saturation that ends is finite, and the solver has judged its
//! background clauses in the standard model, so compactness plays no part in the answer. The narrower
//! fragments add that an unsatisfiable set is sure to be refuted.

use super::define::{is_definition, is_innermost};
use crate::logic::{Bank, Clause, Flags, Literal, Op, Sort, Term};

/// A class of clause sets on which the calculus is complete.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fragment {
    WithoutNumbers,
    /// Section 10: every term of a number sort is ground.
    GroundNumericTerms,
    /// Section 11: every such term is ground, a variable, or `ζ + k` in a positive `s < ζ + k`.
    LinearInteger,
    LinearRational,
    WithoutNumericFunctions,
    /// Sections 8 and 9: reckless Define reaches every numeric foreground term.
    LocallyComplete,
}

impl Fragment {
    /// The narrowest fragment of `input`, which `prepared` is after the pre-derivation; or else a
    /// numeric foreground term that may lack a background value.
    pub fn of(bank: &Bank, input: &[Clause], prepared: &[Clause]) -> Result<Fragment, Term> {
        let open = prepared.iter().filter(|clause| !is_definition(bank, clause));
        if let Some(term) = find(bank, open, Flags::NUMERIC_FUNCTION, |term| is_innermost(bank, term)) {
            return Err(term);
        }
        let flags = input.iter().fold(Flags::NONE, |flags, clause| flags | clause.flags(bank));
        let variable_of = |sorts: &[Sort]| {
            let is_such = |term| bank.is_variable(term) && sorts.contains(&bank.sort(term));
            find(bank, input, Flags::NUMBER, is_such).is_some()
        };
        let is_open_number = |term| bank.sort(term).is_number() && !bank.is_ground(term);
        let literals = || input.iter().flat_map(|clause| clause.literals());
        Ok(if !flags.any(Flags::NUMBER) {
            Fragment::WithoutNumbers
        } else if find(bank, input, Flags::NUMBER, is_open_number).is_none() {
            Fragment::GroundNumericTerms
        } else if !flags.any(Flags::NONLINEAR) && literals().all(|&literal| is_linear_literal(bank, literal))
        {
            if variable_of(&[Sort::INT]) { Fragment::LinearInteger } else { Fragment::LinearRational }
        } else if !flags.any(Flags::NUMERIC_FUNCTION) {
            Fragment::WithoutNumericFunctions
        } else {
            Fragment::LocallyComplete
        })
    }

    pub fn justification(self) -> &'static str {
        match self {
            Fragment::WithoutNumbers => "superposition is complete for clauses without arithmetic",
            Fragment::GroundNumericTerms => "every term of a number sort is ground (the GBT fragment)",
            Fragment::LinearInteger => "the clauses are in the linear integer fragment",
            Fragment::LinearRational => "the clauses are in the linear rational fragment",
            Fragment::WithoutNumericFunctions => "no foreground term has a number sort",
            Fragment::LocallyComplete => "Define makes the clauses locally sufficiently complete",
        }
    }
}

/// A subterm that passes the test, looking only inside terms with one of the flags.
fn find<'a>(
    bank: &Bank,
    clauses: impl IntoIterator<Item = &'a Clause>,
    flags: Flags,
    test: impl Fn(Term) -> bool,
) -> Option<Term> {
    let mut found = None;
    bank.walk(clauses.into_iter().flat_map(Clause::atoms), |term| {
        let is_worth_a_look = found.is_none() && bank.flags(term).any(flags);
        if is_worth_a_look && test(term) {
            found = Some(term);
        }
        is_worth_a_look
    });
    found
}

fn is_linear_literal(bank: &Bank, literal: Literal) -> bool {
    let atom = literal.atom();
    let is_offset = |term| match (bank.top_op(term), bank.args(term)) {
        (Some(Op::Add), &[x, k]) => bank.is_variable(x) && bank.value(k).is_some_and(|k| !k.is_negative()),
        _ => false,
    };
    let roots = match (bank.top_op(atom), bank.args(atom)) {
        (Some(Op::Less | Op::LessEq), &[s, t]) if literal.is_positive() && is_offset(t) => vec![s],
        (Some(Op::Less | Op::LessEq), &[t, s]) if !literal.is_positive() && is_offset(t) => vec![s],
        (Some(Op::IsInt | Op::IsRat), _) => return bank.is_ground(atom),
        _ => vec![atom],
    };
    let mut is_plain = true;
    bank.walk(roots, |term| {
        is_plain &= !bank.sort(term).is_number() || bank.is_ground(term) || bank.is_variable(term);
        is_plain && !bank.is_ground(term)
    });
    is_plain
}
