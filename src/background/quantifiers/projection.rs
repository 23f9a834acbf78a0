//! Projects variables out of a conjunction of literals.
//!
//! With a model the result is one case of the exact answer, the case that the model falls in
//! (model-based projection: Komuravelli, Gurfinkel and Chaki, "SMT-Based Model Checking for
//! Recursive Programs"). It always implies that the variables exist; the model only chooses. This
//! file makes the literals linear, and `elimination` does the rest.

use rustc_hash::FxHashMap;

use super::Normalizer;
use super::atoms::{Relation, signed, unsigned};
use super::elimination::{LinearAtom, System};
use super::terms::{as_division, factor_sort, floor, negated, shifted, to_term};
use super::valuation::Valuation;
use crate::logic::{Bank, Number, Op, Polynomial, Sort, Term, deep};

/// Literals equivalent to the existence of the sorted variables, if that needs no case split.
pub fn project_exactly(
    normalizer: &mut Normalizer,
    bank: &mut Bank,
    variables: &[Term],
    literals: &[Term],
) -> Option<Vec<Term>> {
    Reader::read(normalizer, bank, variables, literals, None).ok()?.eliminate(normalizer, bank, None)
}

/// A cube that is true in the model, and whether it is one of finitely many.
pub struct Projection {
    pub cube: Term,
    pub is_linear: bool,
}

/// Projects the sorted variables out of normal literals that are true in the model.
pub fn project(
    normalizer: &mut Normalizer,
    bank: &mut Bank,
    variables: &[Term],
    mut literals: Vec<Term>,
    model: &mut Valuation,
) -> Option<Projection> {
    let mut is_linear = true;
    let system = loop {
        match Reader::read(normalizer, bank, variables, &literals, Some(model)) {
            Ok(system) => break system,
            Err(variable) => {
                is_linear &= bank.sort(variable) == Sort::BOOL;
                let conjunction = bank.and(&literals);
                let value = witness(normalizer, bank, variable, &literals, model)?;
                let instance = normalizer.instance(bank, conjunction, &[(variable, value)]);
                let implicant = model.implicant(bank, instance)?;
                literals =
                    implicant.iter().map(|part| signed(bank, part.atom(), part.is_positive())).collect();
            }
        }
    };
    let literals = system.eliminate(normalizer, bank, Some(model))?;
    Some(Projection { cube: normalizer.junction(bank, Op::And, &literals), is_linear })
}

/// A term for a variable that cannot be projected, such that the literals stay true. A term solved
/// from a literal covers more models than the variable's value does.
fn witness(
    normalizer: &mut Normalizer,
    bank: &mut Bank,
    variable: Term,
    literals: &[Term],
    model: &mut Valuation,
) -> Option<Term> {
    let sort = bank.sort(variable);
    if sort == Sort::BOOL {
        return model.truth(bank, variable).map(Term::truth);
    }
    let value = model.number(bank, variable)?;
    let mut best: Option<((bool, Number), Polynomial)> = None;
    for &literal in literals {
        if let Some((polynomial, relation)) = normalizer.constraint(bank, literal)
            && let Some(solved) = normalizer.solve_for(bank, &polynomial, variable)
            && (relation == Relation::Zero || solved.as_constant().is_none())
            && let term = to_term(bank, &solved, sort)
            && let Some(own) = model.number(bank, term)
        {
            let gap = &value - own;
            let rank = (relation != Relation::Zero, gap.abs());
            if best.as_ref().is_none_or(|best| rank < best.0) {
                best = Some((rank, shifted(solved, gap)));
            }
        }
    }
    Some(to_term(bank, &best.map_or(Polynomial::constant(value), |best| best.1), sort))
}

/// Turns literals into linear constraints. A rounded term over the variables becomes one more
/// unknown, and the model decides conditions and disequations. The error is a variable that is in
/// the way.
struct Reader<'a> {
    normalizer: &'a mut Normalizer,
    variables: &'a [Term],
    model: Option<&'a mut Valuation>,
    pending: Vec<Term>,
    factors: FxHashMap<Term, Polynomial>,
    system: System,
}

impl<'a> Reader<'a> {
    fn read(
        normalizer: &'a mut Normalizer,
        bank: &mut Bank,
        variables: &'a [Term],
        literals: &[Term],
        model: Option<&'a mut Valuation>,
    ) -> Result<System, Term> {
        let (pending, factors) = (literals.to_vec(), FxHashMap::default());
        let mut reader = Reader { normalizer, variables, model, pending, factors, system: System::default() };
        while let Some(literal) = reader.pending.pop() {
            reader.literal(bank, literal)?;
        }
        // Between two reals there need be no rational: they may be equal.
        let rational = reader.system.unknowns.keys().find(|&&unknown| bank.sort(unknown) == Sort::RAT);
        let mut constraints = reader.system.constraints.iter();
        match rational {
            Some(&variable) if constraints.any(|c| factor_sort(bank, &c.polynomial) == Sort::REAL) => {
                Err(variable)
            }
            _ => Ok(reader.system),
        }
    }

    /// One of the variables that occur in the terms.
    fn variable_in(&mut self, bank: &Bank, terms: &[Term]) -> Option<Term> {
        let is_projected = |variable: &Term| self.variables.binary_search(variable).is_ok();
        terms.iter().find_map(|&term| self.normalizer.free.of(bank, term).iter().copied().find(is_projected))
    }

    fn literal(&mut self, bank: &mut Bank, literal: Term) -> Result<(), Term> {
        self.normalizer.effort += 1;
        let Some(variable) = self.variable_in(bank, &[literal]) else {
            self.system.results.push(literal);
            return Ok(());
        };
        if self.model.is_some() && unsigned(bank, literal).0 == variable {
            return Ok(());
        }
        let (mut polynomial, mut relation) = self.normalizer.constraint(bank, literal).ok_or(variable)?;
        if let (Some(model), Relation::NotZero) = (&mut self.model, relation) {
            let sides = bank.args(unsigned(bank, literal).0);
            if model.number(bank, sides[0]) > model.number(bank, sides[1]) {
                polynomial = negated(polynomial);
            }
            relation = Relation::Negative;
        }
        let polynomial = self.linear(bank, &polynomial)?;
        self.system.constraints.push(LinearAtom { polynomial, relation });
        Ok(())
    }

    fn linear(&mut self, bank: &mut Bank, polynomial: &Polynomial) -> Result<Polynomial, Term> {
        let mut result = Polynomial::constant(polynomial.constant_part());
        for (monomial, coefficient) in polynomial.monomials() {
            match (self.variable_in(bank, monomial), monomial) {
                (None, _) => result.add_monomial(monomial.into(), coefficient.clone()),
                (Some(variable), &[factor]) => {
                    if !self.factors.contains_key(&factor) {
                        let linear = deep(|| self.factor(bank, factor, variable))?;
                        self.factors.insert(factor, linear);
                    }
                    result.add_scaled(&self.factors[&factor], coefficient);
                }
                (Some(variable), _) => return Err(variable),
            }
        }
        Ok(result)
    }

    fn factor(&mut self, bank: &mut Bank, factor: Term, variable: Term) -> Result<Polynomial, Term> {
        let args = bank.args_owned(factor);
        if let Some((dividend, divisor)) = as_division(bank, Op::RemainderE, factor) {
            let mut remainder = self.normalizer.polynomial(bank, dividend);
            let quotient = floor(bank, remainder.clone().scaled(&(Number::ONE / &divisor)));
            remainder.add_scaled(&quotient, &-divisor);
            return self.linear(bank, &remainder);
        }
        if let (Some(Op::Ite), Some(model)) = (bank.top_op(factor), &mut self.model) {
            let holds = model.truth(bank, args[0]).ok_or(variable)?;
            let condition = signed(bank, args[0], holds);
            let reasons = model.implicant(bank, condition).ok_or(variable)?;
            self.pending
                .extend(reasons.iter().map(|reason| signed(bank, reason.atom(), reason.is_positive())));
            let branch = self.normalizer.polynomial(bank, args[if holds { 1 } else { 2 }]);
            return self.linear(bank, &branch);
        }
        if factor != variable {
            let divisor = match as_division(bank, Op::QuotientE, factor) {
                Some((_, divisor)) => divisor,
                None if bank.top_op(factor) == Some(Op::ToInt) => Number::ONE,
                None => return Err(variable),
            };
            let exact = self.normalizer.polynomial(bank, args[0]).scaled(&(Number::ONE / divisor));
            let fraction = self.linear(bank, &exact)?.plus(negated(Polynomial::atom(factor)));
            self.system.constraints.extend([
                LinearAtom { polynomial: negated(fraction.clone()), relation: Relation::NotPositive },
                LinearAtom { polynomial: shifted(fraction, Number::MINUS_ONE), relation: Relation::Negative },
            ]);
        }
        let value = self.model.as_mut().and_then(|model| model.number(bank, factor));
        self.system.unknowns.insert(factor, value.unwrap_or_default());
        Ok(Polynomial::atom(factor))
    }
}
