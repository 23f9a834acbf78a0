//! Names for the goal's ground terms (Smallbone, "Twee: An Equational Theorem Prover").
//!
//! Each name is a light constant to which its term rewrites. So clauses about the goal's terms become
//! light, and the search turns towards them.

use rustc_hash::FxHashMap;

use crate::logic::{Bank, Clause, Flags, Literal, Origin, Rule, Sort, Term};

/// Goals with more terms than this give no direction.
const MAX_NAMES: usize = 64;

/// A definition for each compound ground term without numbers in the clauses from the goal.
pub fn name_goal_terms(bank: &mut Bank, clauses: &[Clause]) -> Vec<Clause> {
    let mut terms = Vec::new();
    bank.walk(clauses.iter().filter(|clause| clause.is_from_goal()).flat_map(Clause::atoms), |term| {
        let is_plain = !bank.flags(term).any(Flags::VARIABLE | Flags::NUMBER | Flags::NESTED_FORMULA);
        if is_plain && bank.sort(term) != Sort::BOOL && !bank.args(term).is_empty() {
            terms.push(term);
        }
        true
    });
    terms.sort_unstable_by_key(|&term| (bank.weight(term), term));
    terms.truncate(MAX_NAMES);
    let mut names: FxHashMap<Term, Term> = FxHashMap::default();
    let define = |term| {
        let body = bank.map_args(term, |_, arg| names.get(&arg).copied().unwrap_or(arg));
        let symbol = bank.signature.fresh_symbol("sD", &[], bank.sort(term), Origin::Definition);
        let name = bank.apply(symbol, &[]);
        names.insert(term, name);
        Clause::new([Literal::new(bank.equation(name, body), true)], Rule::Define(symbol), [])
    };
    terms.into_iter().map(define).collect()
}
