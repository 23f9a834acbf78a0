//! Axiom selection by ranking (after Meng and Paulson, "Lightweight Relevance Filtering for
//! Machine-Generated Resolution Problems").
//!
//! An axiom scores the share of its symbols that are relevant already, a rare symbol counting more than
//! a common one. Each round takes the best axioms and makes their symbols relevant, but less so than
//! those before. Unlike SInE it can stop at any number of axioms, however densely they share symbols.

use super::sine::{seeds, symbols_of};
use crate::logic::{Bank, Clause, Problem, Symbol};

/// The relevance of the goal's symbols.
const FULL: u64 = 1000;
/// What a round's new symbols keep of the last round's relevance, in percent.
const DECAY: u64 = 85;
const FIRST_ROUND: usize = 4;

/// The goal, the hypotheses and about `count` axioms, in their order.
pub fn most_relevant(bank: &Bank, problem: &Problem, formulas: &[Clause], count: usize) -> Vec<Clause> {
    let symbols: Vec<Vec<Symbol>> = formulas.iter().map(|formula| symbols_of(bank, formula)).collect();
    let rarity = rarities(bank, &symbols);
    let mut relevance = vec![0; rarity.len()];
    let mut is_taken = vec![false; formulas.len()];
    let (mut round, mut level, mut taken) = (seeds(bank, problem, formulas), FULL, 0);
    while !round.is_empty() {
        for place in round {
            is_taken[place] = true;
            symbols[place].iter().for_each(|it| relevance[it.index()] = level.max(relevance[it.index()]));
        }
        level = (level * DECAY / 100).max(1);
        let score = |symbols: &[Symbol]| {
            let known: u64 = symbols.iter().map(|it| relevance[it.index()] * rarity[it.index()]).sum();
            // The addend keeps an axiom of common symbols alone from looking perfect.
            known / (symbols.iter().map(|it| rarity[it.index()]).sum::<u64>() + 16)
        };
        let open = (0..formulas.len()).filter(|&place| !is_taken[place]);
        let mut ranked: Vec<_> =
            open.map(|place| (std::cmp::Reverse(score(&symbols[place])), place)).collect();
        ranked.retain(|(score, _)| score.0 > 0);
        ranked.sort_unstable();
        ranked.truncate((FIRST_ROUND + taken / 2).min(count - taken));
        round = ranked.into_iter().map(|it| it.1).collect();
        taken += round.len();
    }
    // Facts and small rules about relevant symbols, such as those of types, cost little and are often needed.
    let is_free = |place: usize| {
        let unknown = symbols[place].iter().filter(|it| relevance[it.index()] == 0).count();
        unknown == 0 && formulas[place].weight(bank) <= 10
    };
    let selected = (0..formulas.len()).filter(|&place| is_taken[place] || is_free(place));
    selected.map(|place| formulas[place].clone()).collect()
}

/// By symbol: about four times the binary logarithm of one over the share of formulas that have it.
fn rarities(bank: &Bank, symbols: &[Vec<Symbol>]) -> Vec<u64> {
    let mut uses = vec![0_u128; bank.signature.symbols().len()];
    symbols.iter().flatten().for_each(|symbol| uses[symbol.index()] += 1);
    let rarity = |uses: u128| (symbols.len() as u128 * 2 / uses.max(1)).saturating_pow(4).max(1).ilog2();
    uses.into_iter().map(|uses| rarity(uses).into()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Rule;
    use crate::syntax::tptp;

    #[test]
    fn axioms_come_in_order_of_their_share_of_relevant_symbols() {
        let problem = tptp::problem(
            "fof(far, axiom, ![X]: (r(X) => s(f(X), g(X), h(X), k(X)))).
             fof(next, axiom, ![X]: (r(X) => q(f(X), f(X), f(X), f(X)))).
             fof(near, axiom, ![X]: (q(X, X, X, X) => p(X, X, X, X))).
             fof(unrelated, axiom, t(b)).
             fof(goal, conjecture, p(a, a, a, a)).",
        );
        let mut bank = problem.bank.clone();
        let formulas = crate::clausify::inputs(&problem, &mut bank);
        for (count, expected) in [(1, &[2][..]), (2, &[1, 2]), (9, &[0, 1, 2])] {
            let selected = most_relevant(&bank, &problem, &formulas, count);
            let axioms: Vec<u32> = selected
                .iter()
                .filter_map(|it| if let Rule::Input(n) = it.rule() { Some(*n) } else { None })
                .collect();
            assert_eq!((&axioms[..], selected.len()), (expected, expected.len() + 1));
        }
    }
}
