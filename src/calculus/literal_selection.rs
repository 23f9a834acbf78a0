//! Literal selection: which literals of a clause take part in inferences.
//!
//! Selecting one negative foreground literal, or else using all maximal literals, keeps the calculus
//! complete. The choices follow E's selection functions (Schulz, "E - A Brainiac Theorem Prover") and
//! Hoder, Reger, Suda and Voronkov, "Selecting the Selection".

use smallvec::smallvec;

use super::literal_order::Places;
use super::{ActiveSet, Calculus, each_variable, is_arithmetic};
use crate::logic::{Bank, Literal, Term, Terms};

/// A selection function.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum LiteralSelection {
    /// Select nothing.
    Maximal,
    /// The heaviest negative literal.
    Heavy,
    /// The lightest negative literal.
    Light,
    /// A negative literal; at best maximal, of a predicate not used positively, ground, lopsided.
    Complex,
    /// As `Complex`, but nothing where just one literal is maximal.
    Unique,
    /// The best literal by: a disequation, heavy, negative. A positive one yields to the maximal ones.
    Quality,
    /// As `Quality`, by: few variables as arguments, few variables, many symbols.
    Specific,
    /// The choice that promises the fewest inferences with the active clauses.
    Lookahead,
}

/// The literals that may be used in inferences.
pub struct EligibleLiterals {
    pub places: Places,
    /// If not, they are the maximal ones.
    pub selected: bool,
}

/// Beyond this many literals, finding the maximal ones is not worth its quadratic cost.
const LONG_CLAUSE: usize = 48;

impl Calculus {
    pub(super) fn eligible(
        &mut self,
        bank: &mut Bank,
        active: &mut ActiveSet,
        literals: &[Literal],
    ) -> EligibleLiterals {
        let select = |place| EligibleLiterals { places: smallvec![place], selected: true };
        let foreground = (0..literals.len()).filter(|&place| !is_arithmetic(bank, literals[place].atom()));
        let negative: Places = foreground.clone().filter(|&place| !literals[place].is_positive()).collect();
        let allowed: Places =
            if self.settings.select_positive { foreground.collect() } else { negative.clone() };
        let weight = |&place: &usize| bank.weight(literals[place].atom());
        let selection =
            if literals.len() > LONG_CLAUSE { LiteralSelection::Heavy } else { self.settings.selection };
        let choice = match selection {
            LiteralSelection::Heavy => negative.iter().copied().max_by_key(weight),
            LiteralSelection::Light => negative
                .iter()
                .copied()
                .min_by_key(|place| (is_flat(bank, literals[*place].atom()), weight(place))),
            _ => None,
        };
        if let Some(place) = choice {
            return select(place);
        }
        let maximal = self.maximal_literals(bank, literals);
        let choice = match selection {
            _ if literals.len() == 1 => None,
            LiteralSelection::Maximal | LiteralSelection::Heavy | LiteralSelection::Light => None,
            LiteralSelection::Unique if maximal.len() == 1 => None,
            LiteralSelection::Complex | LiteralSelection::Unique => negative
                .iter()
                .copied()
                .max_by_key(|place| complexity(bank, literals, literals[*place], maximal.contains(place))),
            LiteralSelection::Quality | LiteralSelection::Specific => {
                let key = |&place: &usize| quality(bank, selection, literals[place]);
                let best = maximal.iter().chain(&allowed).copied().max_by_key(key);
                let best_maximal =
                    || maximal.iter().copied().filter(|place| negative.contains(place)).max_by_key(key);
                best.filter(|place| allowed.contains(place)).or_else(best_maximal)
            }
            LiteralSelection::Lookahead => self.look_ahead(bank, active, literals, &allowed, &maximal),
        };
        choice.map_or(EligibleLiterals { places: maximal, selected: false }, select)
    }

    fn look_ahead(
        &mut self,
        bank: &mut Bank,
        active: &mut ActiveSet,
        literals: &[Literal],
        allowed: &[usize],
        maximal: &[usize],
    ) -> Option<usize> {
        let mut costs = |places: &[usize], bank: &mut Bank| -> Vec<u32> {
            places.iter().map(|&place| active.estimate_partners(self, bank, literals[place])).collect()
        };
        let single = costs(allowed, bank).into_iter().zip(allowed).min_by_key(|&(cost, &place)| {
            let literal = literals[place];
            (
                is_flat(bank, literal.atom()),
                cost,
                std::cmp::Reverse(quality(bank, LiteralSelection::Specific, literal)),
            )
        });
        let (cost, &place) = single?;
        let may_stay = !is_any_negative(literals, maximal);
        let maximal_is_cheaper = may_stay && costs(maximal, bank).iter().sum::<u32>() < cost;
        (!maximal_is_cheaper).then_some(place)
    }
}

fn is_any_negative(literals: &[Literal], places: &[usize]) -> bool {
    places.iter().any(|&place| !literals[place].is_positive())
}

/// Whether the atom has arguments and all are variables, so that it unifies with anything.
fn is_flat(bank: &Bank, atom: Term) -> bool {
    !bank.is_ground(atom) && bank.args(atom).iter().all(|&arg| bank.is_variable(arg))
}

fn complexity(bank: &Bank, clause: &[Literal], literal: Literal, is_maximal: bool) -> impl Ord + use<> {
    let atom = literal.atom();
    let size = |term| 2 * i64::from(bank.weight(term)) - variables(bank, term).len() as i64;
    let imbalance = bank.as_equation(atom).map_or(size(atom), |(s, t)| (size(s) - size(t)).abs());
    let recurs = |other: &Literal| other.is_positive() && bank.head(other.atom()) == bank.head(atom);
    (is_maximal, bank.is_ground(atom), imbalance, !clause.iter().any(recurs))
}

fn quality(bank: &Bank, selection: LiteralSelection, literal: Literal) -> [i64; 4] {
    let atom = literal.atom();
    let (weight, negative) = (i64::from(bank.weight(atom)), i64::from(!literal.is_positive()));
    let is_equation = i64::from(bank.as_equation(atom).is_some());
    if selection == LiteralSelection::Quality {
        return [is_equation * negative, weight, negative, 0];
    }
    let mut variables = variables(bank, atom);
    let symbols = weight - variables.len() as i64;
    variables.sort_unstable();
    variables.dedup();
    let on_top = bank.args(atom).iter().filter(|&&arg| bank.is_variable(arg)).count() as i64;
    [-is_equation * (1 - negative), -on_top, symbols - variables.len() as i64, negative]
}

fn variables(bank: &Bank, term: Term) -> Terms {
    let mut occurrences = Terms::new();
    each_variable(bank, term, &mut |variable, _| occurrences.push(variable));
    occurrences
}
