//! From a counterexample's values to the terms of an instance.
//!
//! An instance at the bare number 17 is dodged by moving the model elsewhere, while one at `a + 1`
//! follows it. So a value is named by a term that makes some argument in the clause equal to an
//! argument in the ground part, or that meets one of the clause's bounds, or lies just beside these:
//! the relevant terms of Ge and de Moura.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::evaluate::{Evaluated, Evaluator};
use super::tables::Tables;
use crate::logic::{
    Bank, Clause, EvaluationHost, Literal, Number, Op, Origin, Polynomial, Premise, Rule, Sort, Symbol, Term,
    Terms,
};

/// A place where `coefficient * variable + rest` stands.
struct LinearOccurrence {
    variable: Term,
    coefficient: Number,
    rest: Term,
    /// The argument that it is. Otherwise it is compared with zero.
    position: Option<(Symbol, usize)>,
}

/// A clause with variables.
pub struct Quantified {
    pub clause: Clause,
    /// Those of free sorts first, since the terms for numbers may depend on them.
    pub variables: Terms,
    /// What a counterexample makes true.
    pub negation: Vec<Literal>,
    /// Read when first needed; most clauses never have an instance.
    slots: Option<Vec<LinearOccurrence>>,
}

/// The ground terms at hand in one candidate model, by value.
#[derive(Default)]
pub struct GroundTerms {
    /// The lightest term for each value.
    by_value: FxHashMap<Term, Term>,
    arguments: FxHashMap<(Symbol, usize), BTreeMap<Number, Term>>,
}

impl GroundTerms {
    pub fn new(bank: &Bank, terms: &[Term], tables: &Tables) -> GroundTerms {
        let mut ground_terms = GroundTerms::default();
        // A numeral stays behind when the model moves.
        let cost = |term: Term| (bank.value(term).is_some(), bank.weight(term));
        let improve =
            |best: &mut Term, term: Term| *best = if cost(term) < cost(*best) { term } else { *best };
        for &term in terms {
            let Some(&value) = tables.values.get(&term) else { continue };
            if bank.sort(term) != Sort::BOOL {
                improve(ground_terms.by_value.entry(value).or_insert(term), term);
            }
            let Some(symbol) = bank.top_symbol(term) else { continue };
            for (position, &arg) in bank.args(term).iter().enumerate() {
                if let Some(number) = tables.values.get(&arg).and_then(|&value| bank.value(value)) {
                    let arguments = ground_terms.arguments.entry((symbol, position)).or_default();
                    improve(arguments.entry(number.clone()).or_insert(arg), arg);
                }
            }
        }
        ground_terms
    }

    /// A term with this value and without domain elements, which mean nothing to the solver.
    fn name(&self, bank: &mut Bank, value: Term) -> Term {
        match self.term_for(value) {
            Some(term) => term,
            None if bank.sort(value).is_free() => {
                let symbol = bank.signature.fresh_symbol("sC", &[], bank.sort(value), Origin::Skolem);
                bank.apply(symbol, &[])
            }
            None => bank.map_args(value, |bank, part| self.name(bank, part)),
        }
    }

    pub fn term_for(&self, value: Term) -> Option<Term> {
        self.by_value.get(&value).copied()
    }
}

impl Quantified {
    pub fn new(bank: &Bank, clause: &Clause) -> Quantified {
        let mut variables = bank.free_variables(clause.atoms());
        variables.sort_by_key(|&variable| bank.sort(variable).is_number());
        let negation = clause.literals().iter().map(|&literal| !literal).collect();
        Quantified { clause: clause.clone(), variables, negation, slots: None }
    }

    fn slots(&mut self, bank: &mut Bank) -> &[LinearOccurrence] {
        self.slots.get_or_insert_with(|| read_slots(bank, &self.clause))
    }

    /// The values of a number variable at which the clause meets the ground part or a bound. For a
    /// datatype or an array, those of all ground terms.
    pub fn relevant_values(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        ground_terms: &GroundTerms,
        variable: Term,
    ) -> Evaluated<Vec<Term>> {
        let bank = evaluator.host.bank();
        if !bank.sort(variable).is_number() {
            let mut values: Vec<Term> = ground_terms.by_value.keys().copied().collect();
            values.retain(|&value| bank.sort(value) == bank.sort(variable));
            values.sort_unstable();
            evaluator.host.count(ground_terms.by_value.len())?;
            return Ok(values);
        }
        let mut numbers = Vec::new();
        for slot in
            self.slots(&mut evaluator.host.context.bank).iter().filter(|slot| slot.variable == variable)
        {
            if evaluator.host.context.bank.is_ground(slot.rest) {
                let rest = number(evaluator, slot.rest)?;
                match slot.position {
                    Some(position) => {
                        let targets =
                            ground_terms.arguments.get(&position).into_iter().flat_map(BTreeMap::keys);
                        numbers.extend(targets.map(|target| (target - &rest) / &slot.coefficient));
                    }
                    None => numbers.push(-rest / &slot.coefficient),
                }
            }
        }
        evaluator.host.count(4 * numbers.len())?;
        numbers.sort_unstable();
        numbers.dedup();
        let bank = &mut evaluator.host.context.bank;
        let sort = bank.sort(variable);
        numbers.retain(|number| sort != Sort::INT || number.is_integer());
        Ok(numbers.into_iter().map(|number| bank.numeral(number, sort)).collect())
    }

    /// The instance at terms with these values. A number that is no relevant term is written as an
    /// offset from one, else as any term that has it; `by_numerals` asks for bare numbers instead.
    pub fn instance(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        ground_terms: &GroundTerms,
        values: &[Term],
        by_numerals: bool,
    ) -> Evaluated<Clause> {
        let mut bindings: Vec<(Term, Term)> = Vec::new();
        for (variable, &value) in self.variables.clone().into_iter().zip(values) {
            let term = match evaluator.host.context.bank.value(value).cloned() {
                Some(_) if by_numerals => Some(value),
                Some(number) => self.name_number(evaluator, ground_terms, variable, &number, &bindings)?,
                None => None,
            };
            bindings.push((
                variable,
                term.unwrap_or_else(|| ground_terms.name(evaluator.host.bank_mut(), value)),
            ));
        }
        evaluator.host.count(4 * self.clause.weight(&evaluator.host.context.bank).min(1 << 16) as usize)?;
        let bank = &mut evaluator.host.context.bank;
        let literals =
            self.clause.literals().iter().map(|l| l.with_atom(bank.substitute(l.atom(), &bindings)));
        let literals: Vec<Literal> = literals.collect();
        let premise = Premise { clause: self.clause.clone(), bindings: bindings.into() };
        Ok(Clause::new(literals, Rule::Inference("instantiation"), [premise]))
    }

    fn name_number(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        ground_terms: &GroundTerms,
        variable: Term,
        wanted: &Number,
        bindings: &[(Term, Term)],
    ) -> Evaluated<Option<Term>> {
        let reach = Number::from(self.variables.len() as i64 + 1);
        // Terms for the variable, each with how far its value is from the wanted one.
        let mut anchors: Vec<(Number, Polynomial)> = Vec::new();
        for slot in
            self.slots(&mut evaluator.host.context.bank).iter().filter(|slot| slot.variable == variable)
        {
            evaluator.host.count(32)?;
            let rest = evaluator.host.context.bank.substitute(slot.rest, bindings);
            if !evaluator.host.context.bank.is_ground(rest) {
                continue;
            }
            let here = wanted * &slot.coefficient + number(evaluator, rest)?;
            let bank = &evaluator.host.context.bank;
            let targets: Vec<(Number, Polynomial)> =
                match slot.position.map(|p| ground_terms.arguments.get(&p)) {
                    None => vec![(Number::ZERO, Polynomial::default())],
                    Some(None) => continue,
                    Some(Some(arguments)) => {
                        let sides = [arguments.range(..=&here).next_back(), arguments.range(&here..).next()];
                        sides
                            .into_iter()
                            .flatten()
                            .map(|(at, &term)| (at.clone(), Polynomial::of(bank, term)))
                            .collect()
                    }
                };
            for (at, mut term) in targets {
                term.add_scaled(&Polynomial::of(bank, rest), &Number::MINUS_ONE);
                let scale = Number::ONE / &slot.coefficient;
                anchors.push(((&here - at) * &scale, term.scaled(&scale)));
            }
        }
        let bank = &mut evaluator.host.context.bank;
        let sort = bank.sort(variable);
        anchors.sort_by_key(|anchor| (anchor.0.abs(), anchor.1.degree() == 0));
        let Some((distance, nearest)) = anchors.first().cloned() else { return Ok(None) };
        let opposite = anchors.iter().find(|anchor| (&anchor.0 * &distance).is_negative());
        let term = match opposite {
            // Dense gaps can shrink, so the point keeps its place in proportion.
            Some((across, other)) if sort != Sort::INT => {
                let share = &distance / (&distance - across);
                nearest.scaled(&(Number::ONE - &share)).plus(other.clone().scaled(&share))
            }
            _ if distance.abs() <= reach => nearest.plus(Polynomial::constant(distance)),
            _ => return Ok(None),
        };
        Ok(Some(term.to_term(bank, sort)))
    }
}

fn number(evaluator: &mut Evaluator<'_>, ground: Term) -> Evaluated<Number> {
    let value = evaluator.value(ground)?;
    Ok(evaluator.host.context.bank.value(value).cloned().unwrap_or_default())
}

/// The places that can be solved for a variable, arguments before comparisons.
fn read_slots(bank: &mut Bank, clause: &Clause) -> Vec<LinearOccurrence> {
    let mut places = Vec::new();
    bank.walk(clause.atoms(), |term| {
        let args = bank.args(term);
        let is_open = |&arg: &Term| bank.sort(arg).is_number() && !bank.is_ground(arg);
        if let Some(symbol) = bank.top_symbol(term) {
            let open = args.iter().enumerate().filter(|(_, arg)| is_open(arg));
            places.extend(open.map(|(place, &arg)| (Some((symbol, place)), Polynomial::of(bank, arg))));
        } else if matches!(bank.top_op(term), Some(Op::Eq | Op::Less | Op::LessEq))
            && args.iter().any(is_open)
        {
            places.push((None, Polynomial::difference(bank, args[0], args[1])));
        }
        !bank.is_ground(term)
    });
    places.sort_by_key(|place| place.0.is_none());
    let mut slots = Vec::new();
    for (position, sum) in places {
        for (monomial, coefficient) in sum.monomials() {
            if let &[variable] = monomial
                && bank.is_variable(variable)
                && (bank.sort(variable) != Sort::INT || coefficient.abs().is_one())
            {
                let mut rest = sum.clone();
                rest.remove(variable);
                let rest = rest.to_term(bank, bank.sort(variable));
                slots.push(LinearOccurrence { variable, coefficient: coefficient.clone(), rest, position });
            }
        }
    }
    slots
}
