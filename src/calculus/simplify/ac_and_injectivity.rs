//! Simplification by laws that the active clauses state of a function.
//!
//! - If `f` is associative and commutative, an equation whose sides differ only by that is deleted
//!   (Avenhaus, Hillenbrand and Löchner, "On Using Ground Joinable Equations in Equational Theorem
//!   Proving"). Equations over three operands are kept, since ordered rewriting needs them.
//! - If `f` is injective, `f(s) ≈ f(t)` becomes `s ≈ t`, under either sign.

use rustc_hash::FxHashMap;

use super::{ClauseDraft, Deleted};
use crate::calculus::Calculus;
use crate::logic::{Bank, Clause, Symbol, Term, Terms};

/// That of `f(x, f(y, z)) ≈ f(y, f(x, z))`.
const WEIGHT_OF_A_LAW: u32 = 11;

#[derive(Default)]
pub struct Laws {
    associative: Vec<Symbol>,
    commutative: Vec<Symbol>,
    /// The clause `f(x) ≉ f(y) ∨ x ≈ y`, with its `x` and `y`.
    injective: FxHashMap<Symbol, (Clause, Term, Term)>,
}

impl Laws {
    fn is_ac(&self, symbol: Symbol) -> bool {
        self.associative.contains(&symbol) && self.commutative.contains(&symbol)
    }

    /// The term with the operands of each such function in order.
    fn sorted(&self, bank: &mut Bank, term: Term) -> Term {
        let Some(symbol) = bank.top_symbol(term).filter(|&symbol| self.is_ac(symbol)) else {
            return bank.map_args(term, |bank, arg| self.sorted(bank, arg));
        };
        let mut operands = operands(bank, symbol, term);
        operands.iter_mut().for_each(|operand| *operand = self.sorted(bank, *operand));
        operands.sort_unstable();
        operands.into_iter().reduce(|left, right| bank.apply(symbol, &[left, right])).unwrap_or(term)
    }
}

/// The leaves of a nest of one function, from right to left.
fn operands(bank: &Bank, symbol: Symbol, term: Term) -> Terms {
    let (mut operands, mut pending) = (Terms::new(), Terms::from_slice(&[term]));
    while let Some(term) = pending.pop() {
        match bank.top_symbol(term) == Some(symbol) {
            true => pending.extend_from_slice(bank.args(term)),
            false => operands.push(term),
        }
    }
    operands
}

/// The function on top of both sides of an equation, and the sides.
fn common_top(bank: &Bank, atom: Term) -> Option<(Symbol, Term, Term)> {
    let (s, t) = bank.as_equation(atom)?;
    Some((bank.top_symbol(s).filter(|&symbol| bank.top_symbol(t) == Some(symbol))?, s, t))
}

fn are_distinct_variables(bank: &Bank, terms: &[Term]) -> bool {
    (0..terms.len()).all(|place| bank.is_variable(terms[place]) && !terms[..place].contains(&terms[place]))
}

impl Calculus {
    /// Takes note if the clause is one of the laws.
    pub(in crate::calculus) fn learn_laws(&mut self, bank: &Bank, clause: &Clause) {
        let laws = &mut self.cache.laws;
        match *clause.literals() {
            _ if !clause.assumptions().is_empty() => {}
            [law] if self.settings.ac && law.is_positive() => {
                let Some((symbol, s, t)) = common_top(bank, law.atom()) else { return };
                let (left, right) = (operands(bank, symbol, s), operands(bank, symbol, t));
                match left[..] {
                    _ if bank.args(s).len() != 2 || !are_distinct_variables(bank, &left) => {}
                    [x, y] if right[..] == [y, x] => laws.commutative.push(symbol),
                    [_, _, _] if right == left => laws.associative.push(symbol),
                    _ => {}
                }
            }
            [first, second] if self.settings.injectivity && first.is_positive() != second.is_positive() => {
                let (premise, conclusion) =
                    if first.is_positive() { (second, first) } else { (first, second) };
                if let Some((symbol, s, t)) = common_top(bank, premise.atom())
                    && let (&[x], &[y]) = (bank.args(s), bank.args(t))
                    && are_distinct_variables(bank, &[x, y])
                    && [Some((x, y)), Some((y, x))].contains(&bank.as_equation(conclusion.atom()))
                {
                    laws.injective.insert(symbol, (clause.clone(), x, y));
                }
            }
            _ => {}
        }
    }

    pub(super) fn delete_ac_tautology(
        &mut self,
        bank: &mut Bank,
        draft: &ClauseDraft,
    ) -> Result<(), Deleted> {
        let laws = &self.cache.laws;
        if laws.associative.is_empty() || laws.commutative.is_empty() {
            return Ok(());
        }
        for literal in draft.literals.iter().filter(|literal| literal.is_positive()) {
            if let Some((_, s, t)) = common_top(bank, literal.atom())
                && bank.weight(s) == bank.weight(t)
                && (bank.weight(literal.atom()) > WEIGHT_OF_A_LAW || draft.literals.len() > 1)
            {
                self.work += 8 * u64::from(bank.weight(s));
                if laws.sorted(bank, s) == laws.sorted(bank, t) {
                    self.lost_completeness =
                        Some("equations were deleted modulo associativity and commutativity");
                    return Err(Deleted("associativity and commutativity"));
                }
            }
        }
        Ok(())
    }

    pub(super) fn apply_injectivity(&mut self, bank: &mut Bank, draft: &mut ClauseDraft) {
        if self.cache.laws.injective.is_empty() {
            return;
        }
        for place in 0..draft.literals.len() {
            let literal = draft.literals[place];
            if let Some((symbol, s, t)) = common_top(bank, literal.atom())
                && let Some((law, x, y)) = self.cache.laws.injective.get(&symbol)
                && let (&[s], &[t]) = (bank.args(s), bank.args(t))
                && self.matcher.matches(bank, *x, s)
                && self.matcher.extend(bank, *y, t)
            {
                self.lost_completeness = Some("equations were simplified by injectivity");
                draft.literals[place] = literal.with_atom(bank.equation(s, t));
                draft.cite(law, &self.matcher);
                draft.commit("injectivity");
            }
        }
    }
}
