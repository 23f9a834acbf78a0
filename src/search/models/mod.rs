//! The search for a model.
//!
//! `refine` extends the ground solver's model and repairs it by instances; `finite` tries ever larger
//! finite domains. Whatever finds a model, `verify` has the last word.

mod quasi_macros;
mod evaluate;
pub(super) mod finite;
mod ground;
mod instances;
mod macros;
mod test_points;
mod mbqi;
mod rational_roots;
mod templates;
mod tables;
#[cfg(test)]
mod tests;
mod verify;
mod soft_constraints;
mod witness;

pub(super) use ground::Ground;
pub(super) use tables::{ModelNames, Tables};
pub(super) use verify::{Judgement, verify_fully};
pub(super) use witness::conjuncts;

use super::option_values::switch;
use super::{Context, Finding, Obstacle, Stop};
use crate::background::Effort;
use crate::clausify::Clausified;
use crate::logic::{Clause, Sort};
use mbqi::Mbqi;
use templates::TemplateKind;

/// Each shape with its name and with how many times less effort it gets than the first.
const TEMPLATE_KINDS: [(&str, TemplateKind, Effort); 5] = [
    ("constant", TemplateKind::Constant, 1),
    ("nearest", TemplateKind::Nearest, 3),
    ("linear", TemplateKind::Linear, 6),
    ("periodic", TemplateKind::Periodic(2), 12),
    ("periodic", TemplateKind::Periodic(6), 12),
];

/// A shape counts as having spent this much on each clause before it starts, so that the likelier
/// ones get some rounds first.
const HEAD_START: Effort = 250;

/// How to search.
#[derive(Clone, Debug)]
pub struct MbqiOptions {
    /// The name of the one shape to try.
    template_kind: Option<&'static str>,
    definitions: bool,
    small_domains: bool,
}

impl Default for MbqiOptions {
    fn default() -> MbqiOptions {
        MbqiOptions { template_kind: None, definitions: true, small_domains: true }
    }
}

impl MbqiOptions {
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key {
            "shape" if value == "all" => self.template_kind = None,
            "shape" => {
                let name = TEMPLATE_KINDS.iter().map(|template_kind| template_kind.0).find(|&name| name == value);
                self.template_kind = Some(name.ok_or("expected all, constant, nearest, linear or periodic")?);
            }
            "definitions" => self.definitions = switch(value)?,
            "small-domains" => self.small_domains = switch(value)?,
            _ => return Err("no such option".to_owned()),
        }
        Ok(())
    }
}

/// One shape's search, begun at its first turn.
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
    let unfolded = if options.definitions { macros::unfold(context)? } else { None };
    if let (Some(_), Some(&Attempt { template_kind, weight, .. })) = (&unfolded, attempts.first()) {
        attempts.insert(0, Attempt { template_kind, weight, spent: 0, is_unfolded: true, search: None });
    }
    let mut last_obstacle = Obstacle::new("no shape of model suits the problem");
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

/// The shapes that were asked for, or else all that differ on these clauses.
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
    let suits = |&(name, template_kind, _): &(&str, TemplateKind, Effort)| match (options.template_kind, template_kind) {
        (Some(chosen), _) => name == chosen,
        (None, TemplateKind::Constant) => true,
        (None, TemplateKind::Periodic(_)) => integers,
        (None, TemplateKind::Nearest | TemplateKind::Linear) => numbers,
    };
    let spent = HEAD_START * (1 + input.clauses.len() as Effort);
    let attempt = |(_, template_kind, weight)| Attempt { template_kind, weight, spent, is_unfolded: false, search: None };
    TEMPLATE_KINDS.into_iter().filter(suits).map(attempt).collect()
}
