//! Removes an existential quantifier where that is exact and makes the formula little larger.
//!
//! Superposition sends quantified clauses by the thousand, and nearly all are of these kinds. None
//! of this calls a solver.

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Normalizer;
use super::atoms::{Relation, as_comparison, unsigned};
use super::normalize::{is_compound, parts};
use super::projection::project_exactly;
use super::terms::{least_sort, negated, to_term};
use crate::logic::{Bank, Flags, Number, Op, Polynomial, Sort, Term, deep};

/// A quantifier is expanded into at most this many cases, of at most this weight together.
const MAX_CASES: usize = 16;
const MAX_EXPANDED_WEIGHT: usize = 2_000;

/// The ways in which a variable cannot move without harm to some literal.
const UP: u8 = 1;
const DOWN: u8 = 2;

impl Normalizer {
    /// The normal form of `exists variables. body`, for a normal body.
    pub(super) fn exists(&mut self, bank: &mut Bank, variables: &[Term], body: Term) -> Term {
        let mut variables: Vec<Term> =
            variables.iter().copied().filter(|&v| self.free.has(bank, body, v)).collect();
        variables.sort_unstable();
        variables.dedup();
        if variables.is_empty() {
            return body;
        }
        self.effort += 2;
        let shortened =
            if self.effort < self.deadline { deep(|| self.shortcut(bank, &variables, body)) } else { None };
        let result = shortened.unwrap_or_else(|| bank.quantify(Op::Exists, &variables, body));
        self.note_normal(result)
    }

    fn shortcut(&mut self, bank: &mut Bank, variables: &[Term], body: Term) -> Option<Term> {
        if bank.top_op(body) == Some(Op::Or) {
            let cases = parts(bank, Op::Or, body);
            return Some(self.exists_in_any(bank, variables, &cases));
        }
        let conjuncts = parts(bank, Op::And, body);
        if let Some(split) = self.miniscope(bank, variables, &conjuncts) {
            return Some(split);
        }
        let definitions = self.definitions(bank, variables, &conjuncts);
        let simpler = match definitions[..] {
            [] => self.without_one_sided(bank, variables, body),
            _ => Some(self.instance(bank, body, &definitions)),
        };
        if let Some(simpler) = simpler {
            return Some(self.exists(bank, variables, simpler));
        }
        if let Some(literals) = project_exactly(self, bank, variables, &conjuncts) {
            return Some(self.junction(bank, Op::And, &literals));
        }
        self.by_values(bank, variables, body, &conjuncts)
            .or_else(|| self.by_cases(bank, variables, body, &conjuncts))
    }

    fn exists_in_any(&mut self, bank: &mut Bank, variables: &[Term], cases: &[Term]) -> Term {
        let cases: Vec<Term> = cases.iter().map(|&case| self.exists(bank, variables, case)).collect();
        self.junction(bank, Op::Or, &cases)
    }

    /// Splits conjuncts that share none of the variables.
    fn miniscope(&mut self, bank: &mut Bank, variables: &[Term], conjuncts: &[Term]) -> Option<Term> {
        let mut groups = UnionFind::<usize>::new(conjuncts.len() + variables.len());
        for (place, &conjunct) in conjuncts.iter().enumerate() {
            for variable in
                self.free.of(bank, conjunct).iter().filter_map(|v| variables.binary_search(v).ok())
            {
                groups.union(place, conjuncts.len() + variable);
            }
        }
        if (1..conjuncts.len()).all(|place| groups.equiv(0, place)) {
            return None;
        }
        let mut members = vec![Vec::new(); conjuncts.len() + variables.len()];
        conjuncts
            .iter()
            .enumerate()
            .for_each(|(place, &conjunct)| members[groups.find_mut(place)].push(conjunct));
        let mut results = Vec::new();
        for group in members.iter().filter(|group| !group.is_empty()) {
            let body = bank.and(group);
            let own: Vec<Term> = self
                .free
                .of(bank, body)
                .iter()
                .copied()
                .filter(|v| variables.binary_search(v).is_ok())
                .collect();
            let body = self.note_normal(body);
            results.push(self.exists(bank, &own, body));
        }
        Some(self.junction(bank, Op::And, &results))
    }

    /// Variables that conjuncts define, with values in which none of them occurs.
    fn definitions(&mut self, bank: &mut Bank, variables: &[Term], conjuncts: &[Term]) -> Vec<(Term, Term)> {
        let mut definitions = Vec::new();
        let [mut defined, mut used]: [FxHashSet<Term>; 2] = Default::default();
        for &conjunct in conjuncts {
            if self.free.of(bank, conjunct).iter().any(|variable| defined.contains(variable)) {
                continue;
            }
            let is_open = |term: Term| variables.binary_search(&term).is_ok() && !used.contains(&term);
            if let Some((variable, value)) = self.definition(bank, conjunct, is_open) {
                defined.insert(variable);
                used.extend(self.free.of(bank, value));
                definitions.push((variable, value));
            }
        }
        definitions
    }

    fn definition(
        &mut self,
        bank: &mut Bank,
        conjunct: Term,
        is_open: impl Fn(Term) -> bool,
    ) -> Option<(Term, Term)> {
        let (atom, positive) = unsigned(bank, conjunct);
        if is_open(atom) {
            return Some((atom, Term::truth(positive)));
        }
        let (left, right) = bank.as_equation(conjunct)?;
        if !bank.sort(left).is_number() {
            let mut sides = [(left, right), (right, left)].into_iter();
            return sides.find(|&(side, other)| is_open(side) && !self.free.has(bank, other, side));
        }
        let (polynomial, _) = self.constraint(bank, conjunct)?;
        let mut candidates =
            polynomial.monomials().map(|(monomial, _)| monomial[0]).filter(|&factor| is_open(factor));
        candidates.find_map(|variable| {
            let value = self.solve_for(bank, &polynomial, variable)?;
            Some((variable, to_term(bank, &value, bank.sort(variable))))
        })
    }

    /// The variable's value where the polynomial is zero, if that is of the variable's sort.
    pub(super) fn solve_for(
        &mut self,
        bank: &Bank,
        polynomial: &Polynomial,
        variable: Term,
    ) -> Option<Polynomial> {
        let mut rest = polynomial.clone();
        let coefficient = rest.remove(variable)?;
        let value = rest.scaled(&(Number::MINUS_ONE / coefficient));
        let recurs =
            value.monomials().flat_map(|(monomial, _)| monomial).any(|&f| self.free.has(bank, f, variable));
        (!recurs && least_sort(bank, &value) <= bank.sort(variable)).then_some(value)
    }

    /// Sends to infinity, or to a truth value, each variable that thereby satisfies all its literals.
    fn without_one_sided(&mut self, bank: &mut Bank, variables: &[Term], body: Term) -> Option<Term> {
        let mut literals = Vec::new();
        bank.walk([body], |part| {
            let is_junction = matches!(bank.top_op(part), Some(Op::And | Op::Or));
            literals.extend((!is_junction).then_some(part));
            is_junction
        });
        let mut blocked: FxHashMap<Term, u8> = FxHashMap::default();
        for &literal in &literals {
            self.block(bank, literal, &mut |variable, ways| *blocked.entry(variable).or_default() |= ways);
        }
        self.effort += 1 + literals.len() as u64 / 2;
        let is_loose = |v: &Term| variables.binary_search(v).is_ok() && blocked.get(v) != Some(&(UP | DOWN));
        literals.retain(|&literal| self.free.of(bank, literal).iter().any(is_loose));
        let mut results: FxHashMap<Term, Term> =
            literals.iter().map(|&literal| (literal, Term::TRUE)).collect();
        (!literals.is_empty()).then(|| self.with_literals_replaced(bank, body, &mut results))
    }

    fn block(&mut self, bank: &mut Bank, literal: Term, block: &mut impl FnMut(Term, u8)) {
        let (atom, positive) = unsigned(bank, literal);
        if bank.is_variable(atom) {
            return block(atom, if positive { DOWN } else { UP });
        }
        let constraint = if bank.is_ground(literal) { None } else { self.constraint(bank, literal) };
        let Some((polynomial, relation)) = constraint.filter(|pair| pair.1 != Relation::Zero) else {
            return self.free.of(bank, literal).iter().for_each(|&variable| block(variable, UP | DOWN));
        };
        // Normalising may have cancelled a variable that is still written.
        self.free
            .of(bank, literal)
            .iter()
            .filter(|&&v| polynomial.coefficient(v).is_none())
            .for_each(|&v| block(v, UP | DOWN));
        for (monomial, coefficient) in polynomial.monomials() {
            match *monomial {
                [variable] if bank.is_variable(variable) && relation == Relation::NotZero => {}
                [variable] if bank.is_variable(variable) => {
                    block(variable, if coefficient.is_positive() { UP } else { DOWN })
                }
                _ => {
                    self.free.of_all(bank, monomial.iter().copied()).iter().for_each(|&v| block(v, UP | DOWN))
                }
            }
        }
    }

    fn with_literals_replaced(
        &mut self,
        bank: &mut Bank,
        formula: Term,
        results: &mut FxHashMap<Term, Term>,
    ) -> Term {
        if let Some(&result) = results.get(&formula) {
            return result;
        }
        let Some(op @ (Op::And | Op::Or)) = bank.top_op(formula) else { return formula };
        let args = bank.args_owned(formula);
        let parts: Vec<Term> =
            deep(|| args.iter().map(|&arg| self.with_literals_replaced(bank, arg, results)).collect());
        let result = self.junction(bank, op, &parts);
        results.insert(formula, result);
        result
    }

    /// Tries each value of a Boolean variable or of an integer with a small range, if the cases
    /// that this leads to are few.
    fn by_values(
        &mut self,
        bank: &mut Bank,
        variables: &[Term],
        body: Term,
        conjuncts: &[Term],
    ) -> Option<Term> {
        let mut ends: FxHashMap<(Term, bool), &Number> = FxHashMap::default();
        for (atom, positive) in conjuncts.iter().map(|&conjunct| unsigned(bank, conjunct)) {
            if let Some((Op::LessEq, side, bound)) = as_comparison(bank, atom) {
                ends.extend(bank.value(bound).map(|value| ((side, positive), value)));
            }
        }
        // Each variable's values are the `count` integers above `below`.
        let range = |variable: Term| match bank.sort(variable) {
            Sort::BOOL => Some((2, variable, Number::ZERO)),
            Sort::INT => {
                let (&below, &top) = (ends.get(&(variable, false))?, ends.get(&(variable, true))?);
                Some((usize::try_from((top - below).to_i64()?).ok()?, variable, below.clone()))
            }
            _ => None,
        };
        let mut ranges: Vec<_> = variables.iter().filter_map(|&variable| range(variable)).collect();
        // Values are all that can remove a variable from a product, so more of them are worth trying.
        let factor = if bank.flags(body).any(Flags::NONLINEAR) { 8 } else { 1 };
        ranges.retain(|range| range.0 <= MAX_CASES * factor);
        let total = ranges.iter().fold(1, |total: usize, range| total.saturating_mul(range.0));
        let (count, variable, below) = ranges.into_iter().min()?;
        if total > MAX_CASES * factor || total * bank.weight(body) as usize > MAX_EXPANDED_WEIGHT * factor {
            return None;
        }
        let mut cases = Vec::new();
        for step in 1..=count as i64 {
            let value = match bank.sort(variable) {
                Sort::BOOL => Term::truth(step == 1),
                _ => bank.numeral(&below + Number::from(step), Sort::INT),
            };
            cases.push(self.instance(bank, body, &[(variable, value)]));
        }
        Some(self.exists_in_any(bank, variables, &cases))
    }

    /// Splits on a disjunction or a disequation, if that removes the quantifier in few cases.
    fn by_cases(
        &mut self,
        bank: &mut Bank,
        variables: &[Term],
        body: Term,
        conjuncts: &[Term],
    ) -> Option<Term> {
        let total = case_count(bank, body, &mut { MAX_EXPANDED_WEIGHT });
        if total > MAX_CASES || bank.flags(body).any(Flags::QUANTIFIER | Flags::NONLINEAR) {
            return None;
        }
        let place = conjuncts
            .iter()
            .position(|&conjunct| case_count(bank, conjunct, &mut { MAX_EXPANDED_WEIGHT }) > 1)?;
        let alternatives = match self.constraint(bank, conjuncts[place]) {
            Some((gap, _)) => {
                [negated(gap.clone()), gap].map(|side| self.atom(bank, side, Relation::Negative)).to_vec()
            }
            None => parts(bank, Op::Or, conjuncts[place]),
        };
        let mut results = Vec::new();
        for alternative in alternatives {
            let mut case = conjuncts.to_vec();
            case[place] = alternative;
            let case = self.junction(bank, Op::And, &case);
            let result = self.exists(bank, variables, case);
            if bank.flags(result).any(Flags::QUANTIFIER) {
                return None;
            }
            results.push(result);
        }
        Some(self.junction(bank, Op::Or, &results))
    }
}

/// The size of the disjunctive normal form with disequations split. It saturates, also when `steps`
/// run out or there is another connective.
fn case_count(bank: &Bank, formula: Term, steps: &mut usize) -> usize {
    let (atom, positive) = unsigned(bank, formula);
    if *steps == 0 {
        return usize::MAX;
    }
    *steps -= 1;
    let counts = bank.args(formula).iter().map(|&part| deep(|| case_count(bank, part, steps)));
    match bank.top_op(formula) {
        Some(Op::And) => counts.fold(1, usize::saturating_mul),
        Some(Op::Or) => counts.fold(0, usize::saturating_add),
        _ if is_compound(bank, atom) => usize::MAX,
        _ => 1 + usize::from(!positive && matches!(as_comparison(bank, atom), Some((Op::Eq, ..)))),
    }
}
