//! Quantified formulas as propositions, one for all that differ only in their bound variables.
//!
//! A solver that cannot look inside a formula can only prove less, so this is always sound.

use rustc_hash::FxHashMap;

use crate::logic::{Bank, Flags, Op, Origin, Sort, Term};

/// Which quantified subformulas a question keeps.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum VisibleQuantifiers {
    None,
    /// Those over arithmetic, parameters and propositions.
    PureArithmetic,
    All,
}

impl VisibleQuantifiers {
    /// The least that keeps this quantified formula.
    pub fn needed_for(bank: &Bank, formula: Term) -> VisibleQuantifiers {
        let has_foreground = bank.flags(formula).any(Flags::FOREGROUND);
        if has_foreground { VisibleQuantifiers::All } else { VisibleQuantifiers::PureArithmetic }
    }
}

#[derive(Default)]
pub struct Opaque {
    canonical: FxHashMap<Term, Term>,
    /// By the depth of the quantifier's body, the place in its list, and the sort. Depth grows
    /// outwards, so an inner quantifier never captures an outer one's variable.
    variables: FxHashMap<(u32, usize, Sort), Term>,
    propositions: FxHashMap<Term, Term>,
    hidden: FxHashMap<(Term, VisibleQuantifiers), Term>,
}

impl Opaque {
    pub fn canonical(&mut self, bank: &mut Bank, term: Term) -> Term {
        if bank.args(term).is_empty() {
            return term;
        }
        if let Some(&known) = self.canonical.get(&term) {
            return known;
        }
        let rebuilt = bank.map_args(term, |bank, arg| self.canonical(bank, arg));
        let result = match (bank.top_op(rebuilt), &bank.args_owned(rebuilt)[..]) {
            (Some(quantifier @ (Op::Forall | Op::Exists)), [variables @ .., body]) => {
                self.rename(bank, quantifier, variables, *body)
            }
            // The reader takes `$to_real(1/3)` for a numeral, and an instance may have made one.
            (Some(Op::ToReal), &[number]) => {
                bank.value(number).cloned().map_or(rebuilt, |value| bank.numeral(value, Sort::REAL))
            }
            _ => rebuilt,
        };
        self.canonical.insert(term, result);
        result
    }

    fn rename(&mut self, bank: &mut Bank, quantifier: Op, variables: &[Term], body: Term) -> Term {
        let depth = bank.depth(body);
        let standard = |(place, &variable): (usize, &Term)| {
            let sort = bank.sort(variable);
            (
                variable,
                *self.variables.entry((depth, place, sort)).or_insert_with(|| bank.fresh_variable(sort)),
            )
        };
        let renaming: Vec<(Term, Term)> = variables.iter().enumerate().map(standard).collect();
        let body = bank.substitute(body, &renaming);
        bank.quantify(quantifier, &renaming.iter().map(|pair| pair.1).collect::<Vec<_>>(), body)
    }

    /// The closed formula with a proposition for each quantified part that is not kept.
    pub fn hide(&mut self, bank: &mut Bank, term: Term, visible: VisibleQuantifiers) -> Term {
        if !bank.flags(term).any(Flags::QUANTIFIER) {
            return term;
        }
        if let Some(&known) = self.hidden.get(&(term, visible)) {
            return known;
        }
        let result = if bank.as_quantified(term).is_none() {
            bank.map_args(term, |bank, arg| self.hide(bank, arg, visible))
        } else {
            let canonical = self.canonical(bank, term);
            if bank.as_quantified(canonical).is_none()
                || visible >= VisibleQuantifiers::needed_for(bank, term)
            {
                canonical
            } else {
                *self.propositions.entry(canonical).or_insert_with(|| {
                    let symbol = bank.signature.fresh_symbol("formula!", &[], Sort::BOOL, Origin::Definition);
                    bank.apply(symbol, &[])
                })
            }
        };
        self.hidden.insert((term, visible), result);
        result
    }
}
