//! Finitely many numbers that stand for all.
//!
//! Suppose that some number variables are only compared with each other and with fixed numbers, the
//! *cuts*, also inside the definitions that they are passed to. Then the truth of a formula depends
//! only on how the variables and cuts are ordered, and with `n` variables, the cuts and `n` points
//! from each gap between them show every order that is possible.

use super::evaluate::{Evaluated, SearchHost};
use super::witness::Range;
use crate::logic::{Bank, EvaluationHost, Head, Literal, ModelEvaluator, Number, Op, Sort, Symbol, Term};

/// A place where a number variable stands.
enum Occurrence {
    Argument(Symbol, usize),
    ComparedWith(Term),
}

impl ModelEvaluator<'_, SearchHost<'_>> {
    /// The ranges with test points for each number variable, if there are such points.
    pub(super) fn test_points(
        &mut self,
        ranges: &[Range],
        goal: &[Literal],
    ) -> Evaluated<Option<Vec<Range>>> {
        let variables: Vec<Term> =
            ranges.iter().filter(|range| range.1.is_none()).map(|range| range.0).collect();
        if variables.iter().any(|&variable| !self.host.context.bank.sort(variable).is_number()) {
            return Ok(None);
        }
        let Some(uses) = uses(&self.host.context.bank, goal.iter().map(|literal| literal.atom()), &variables)
        else {
            return Ok(None);
        };
        let mut cuts = Vec::new();
        for place in uses {
            let bank = &self.host.context.bank;
            match place {
                Occurrence::ComparedWith(other) if variables.contains(&other) => {}
                Occurrence::ComparedWith(other) if bank.is_ground(other) || bank.is_variable(other) => {
                    cuts.push(self.value(other)?);
                }
                Occurrence::ComparedWith(_) => return Ok(None),
                Occurrence::Argument(symbol, position) => match self.cuts_of(symbol, position) {
                    Some(more) => cuts.extend_from_slice(more),
                    None => return Ok(None),
                },
            }
        }
        self.host.count(cuts.len() * variables.len() + 16 * goal.len())?;
        let bank = &mut self.host.context.bank;
        if cuts.iter().any(|&cut| bank.value(cut).is_none()) {
            return Ok(None);
        }
        let mut ranges = ranges.to_vec();
        for sort in [Sort::INT, Sort::RAT, Sort::REAL] {
            let count = variables.iter().filter(|&&variable| bank.sort(variable) == sort).count();
            if count > 0 {
                let points = points(bank, &cuts, sort, count as i64);
                let of_sort = ranges.iter_mut().filter(|range| bank.sort(range.0) == sort);
                of_sort.for_each(|range| range.1 = Some(points.clone()));
            }
        }
        Ok(Some(ranges))
    }

    /// The cuts of a definition, if it does nothing with this argument but compare it with numerals.
    fn cuts_of(&mut self, symbol: Symbol, position: usize) -> Option<&[Term]> {
        let (bank, model) = (&self.host.context.bank, self.model);
        let find = || {
            let definition = model.definitions.get(&symbol)?;
            let parameter = definition.parameters[position];
            let uses =
                uses(bank, [definition.body], &[parameter]).filter(|_| definition.body != parameter)?;
            let numeral = |place| match place {
                Occurrence::ComparedWith(other) => bank.value(other).map(|_| other),
                Occurrence::Argument(..) => None,
            };
            uses.into_iter().map(numeral).collect()
        };
        self.host.cuts.entry((symbol, position)).or_insert_with(find).as_deref()
    }
}

/// Where the variables stand. `None` if one is computed with, or if more numbers are quantified.
fn uses(bank: &Bank, roots: impl IntoIterator<Item = Term>, variables: &[Term]) -> Option<Vec<Occurrence>> {
    let (mut uses, mut only_ordered) = (Vec::new(), true);
    bank.walk(roots, |term| {
        if let Some((_, bound, _)) = bank.as_quantified(term) {
            only_ordered &= !bound.iter().any(|&variable| bank.sort(variable).is_number());
        }
        let args = bank.args(term);
        for position in (0..args.len()).filter(|&position| variables.contains(&args[position])) {
            match bank.head(term) {
                Head::Symbol(symbol) => uses.push(Occurrence::Argument(symbol, position)),
                Head::Op(Op::Eq | Op::Less | Op::LessEq) => {
                    uses.push(Occurrence::ComparedWith(args[1 - position]))
                }
                _ => only_ordered = false,
            }
        }
        only_ordered && !bank.is_ground(term)
    });
    only_ordered.then_some(uses)
}

/// The cuts of one sort, and then up to `count` points from each gap.
fn points(bank: &mut Bank, cuts: &[Term], sort: Sort, count: i64) -> Vec<Term> {
    let mut cuts: Vec<Term> = cuts.iter().copied().filter(|&cut| bank.sort(cut) == sort).collect();
    cuts.sort_unstable();
    cuts.dedup();
    let mut cuts: Vec<Number> = cuts.iter().filter_map(|&cut| bank.value(cut).cloned()).collect();
    cuts.sort_unstable();
    if cuts.is_empty() {
        cuts.push(Number::ZERO);
    }
    let mut points = cuts.clone();
    for step in (1..=count).map(Number::from) {
        points.push(&cuts[0] - &step);
        for (place, cut) in cuts.iter().enumerate() {
            match cuts.get(place + 1) {
                Some(next) if sort != Sort::INT => {
                    points.push(cut + (next - cut) * &step / Number::from(count + 1))
                }
                Some(next) if cut + &step >= *next => {}
                _ => points.push(cut + &step),
            }
        }
    }
    points.into_iter().map(|point| bank.numeral(point, sort)).collect()
}
