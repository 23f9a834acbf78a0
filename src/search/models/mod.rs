//! The search for a model.
//!
//! `mbqi` extends the ground solver's model and repairs it by instances; `finite` tries ever larger
//! finite domains. For both, `verify` has the last word. `infinite` takes the reals for each sort.

mod array_elimination;
mod evaluate;
pub(super) mod finite;
pub(super) mod infinite;
mod instances;
mod macros;
mod mbqi;
mod quasi_macros;
mod questions;
mod rational_roots;
mod records;
mod reduction;
mod soft_constraints;
mod tables;
mod templates;
mod test_points;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod theory_tests;
mod verify;
mod witness;

pub(super) use tables::{ModelNames, Tables};
pub(super) use verify::{Judgement, verify_fully};
pub(super) use witness::conjuncts;

use std::rc::Rc;

use super::options::MbqiOptions;
use super::{Context, Finding, Obstacle, Stop};
use crate::background::Effort;
use crate::clausify::Clausified;
use crate::logic::{Clause, Sort};
use mbqi::Mbqi;
use reduction::Reduction;
use templates::TemplateKind;

/// The values of the option `template`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TemplateChoice {
    All,
    Constant,
    Nearest,
    Linear,
    Periodic,
}

/// Each kind of template, with the choice that asks for it and how many times less effort it gets than
/// the first.
const TEMPLATE_KINDS: [(TemplateChoice, TemplateKind, Effort); 5] = [
    (TemplateChoice::Constant, TemplateKind::Constant, 1),
    (TemplateChoice::Nearest, TemplateKind::Nearest, 3),
    (TemplateChoice::Linear, TemplateKind::Linear, 6),
    (TemplateChoice::Periodic, TemplateKind::Periodic(2), 12),
    (TemplateChoice::Periodic, TemplateKind::Periodic(6), 12),
];

/// A kind of template counts as having spent this much on each clause before it starts, so that the likelier
/// ones get some rounds first.
const HEAD_START: Effort = 250;

/// Where the reduced problem is essential, the original gets this many times less effort.
const UNREDUCED_WEIGHT: Effort = 3;

/// The search with one kind of template, begun at its first turn.
struct Attempt {
    template_kind: TemplateKind,
    weight: Effort,
    spent: Effort,
    /// What it works on, unless that is the problem's own clauses.
    reduction: Option<Rc<Reduction>>,
    search: Option<Mbqi>,
}

/// Searches for a model, or for instances that have none.
pub fn run(context: &mut Context, input: &Clausified, options: &MbqiOptions) -> Result<Finding, Stop> {
    let mut solver = context.background();
    let mut attempts = attempts(context, input, options);
    if let Some(reduction) = Reduction::of_problem(context, options.macros)?.map(Rc::new) {
        let mut reduced = if reduction.is_essential() {
            // The problem's own clauses are still the only ones to give a proof.
            attempts.truncate(1);
            attempts.iter_mut().for_each(|attempt| attempt.weight = UNREDUCED_WEIGHT);
            self::attempts(context, &reduction.clauses, options)
        } else {
            attempts.iter().take(1).map(|first| Attempt { reduction: None, search: None, ..*first }).collect()
        };
        reduced.iter_mut().for_each(|attempt| attempt.reduction = Some(reduction.clone()));
        reduced.iter_mut().take(1).for_each(|attempt| attempt.spent = 0);
        attempts.splice(..0, reduced);
    }
    let mut last_obstacle = Obstacle::new("no template suits the problem");
    while let Some(place) = (0..attempts.len()).min_by_key(|&i| attempts[i].spent * attempts[i].weight) {
        let (attempt, start) = (&mut attempts[place], context.spent());
        let search = match &mut attempt.search {
            Some(search) => search,
            empty => empty.insert(Mbqi::new(
                context,
                input,
                attempt.reduction.clone(),
                attempt.template_kind,
                options,
            )?),
        };
        match search.round(context, &mut solver)? {
            None => attempt.spent += context.spent() - start,
            Some(Finding::GaveUp(obstacle)) => {
                last_obstacle = obstacle;
                attempts.remove(place);
            }
            Some(Finding::Refuted(_)) if attempt.reduction.is_some() => {
                attempts.retain(|other| other.reduction.is_none())
            }
            Some(finding) => return Ok(finding),
        }
    }
    Ok(Finding::GaveUp(last_obstacle))
}

/// The kinds of template that were asked for, or else all that differ on these clauses.
fn attempts(context: &Context, input: &Clausified, options: &MbqiOptions) -> Vec<Attempt> {
    let bank = &context.bank;
    let (mut numbers, mut integers) = (false, false);
    bank.walk(input.clauses.iter().flat_map(Clause::atoms), |term| {
        let args =
            bank.args(term).iter().filter(|&&arg| bank.top_symbol(term).is_some() && !bank.is_ground(arg));
        for sort in args.map(|&arg| bank.sort(arg)) {
            numbers |= sort.is_number();
            integers |= sort == Sort::INT;
        }
        !bank.is_ground(term)
    });
    let suits = |&(choice, kind, _): &(TemplateChoice, TemplateKind, Effort)| match kind {
        _ if options.template != TemplateChoice::All => choice == options.template,
        TemplateKind::Constant => true,
        TemplateKind::Periodic(_) => integers,
        TemplateKind::Nearest | TemplateKind::Linear => numbers,
    };
    let spent = HEAD_START * (1 + input.clauses.len() as Effort);
    let attempt =
        |(_, template_kind, weight)| Attempt { template_kind, weight, spent, reduction: None, search: None };
    TEMPLATE_KINDS.into_iter().filter(suits).map(attempt).collect()
}
