//! The search for a model.
//!
//! `mbqi` extends the ground solver's model and repairs it by instances; `finite` tries ever larger
//! finite domains. Whatever finds a model, `verify` has the last word.

mod evaluate;
pub(super) mod finite;
mod instances;
mod macros;
mod mbqi;
mod quasi_macros;
mod rational_roots;
mod soft_constraints;
mod tables;
mod templates;
mod test_points;
#[cfg(test)]
mod tests;
mod verify;
mod witness;

pub(super) use tables::{ModelNames, Tables};
pub(super) use verify::{Judgement, verify_fully};
pub(super) use witness::conjuncts;

use super::options::MbqiOptions;
use super::{Context, Finding, Obstacle, Stop};
use crate::background::Effort;
use crate::clausify::Clausified;
use crate::logic::{Clause, Sort};
use mbqi::Mbqi;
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

/// The search with one kind of template, begun at its first turn.
struct Attempt {
    template_kind: TemplateKind,
    weight: Effort,
    spent: Effort,
    /// Whether it works on clauses with the definitions unfolded, which have no derivation.
    is_unfolded: bool,
    search: Option<Mbqi>,
}

/// Searches for a model, or for instances that have none.
pub fn run(context: &mut Context, input: &Clausified, options: &MbqiOptions) -> Result<Finding, Stop> {
    let mut arithmetic = context.background();
    let mut attempts = attempts(context, input, options);
    let unfolded = if options.macros { macros::unfold(context)? } else { None };
    if let (Some(_), Some(&Attempt { template_kind, weight, .. })) = (&unfolded, attempts.first()) {
        attempts.insert(0, Attempt { template_kind, weight, spent: 0, is_unfolded: true, search: None });
    }
    let mut last_obstacle = Obstacle::new("no template suits the problem");
    while let Some(place) = (0..attempts.len()).min_by_key(|&i| attempts[i].spent * attempts[i].weight) {
        let (attempt, start) = (&mut attempts[place], context.spent());
        let input = unfolded.as_ref().filter(|_| attempt.is_unfolded).unwrap_or(input);
        let search = match &mut attempt.search {
            Some(search) => search,
            empty => empty.insert(Mbqi::new(context, input, attempt.template_kind, options)?),
        };
        match search.round(context, &mut arithmetic)? {
            None => attempt.spent += context.spent() - start,
            Some(Finding::GaveUp(obstacle)) => {
                last_obstacle = obstacle;
                attempts.remove(place);
            }
            Some(Finding::Refuted(_)) if attempt.is_unfolded => _ = attempts.remove(place),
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
    let attempt = |(_, template_kind, weight)| Attempt {
        template_kind,
        weight,
        spent,
        is_unfolded: false,
        search: None,
    };
    TEMPLATE_KINDS.into_iter().filter(suits).map(attempt).collect()
}
