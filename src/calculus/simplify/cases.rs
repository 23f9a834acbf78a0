//! Replacing a clause by several that together say the same.
//!
//! - `x < 1 ∨ 3 < x ∨ C` over the integers becomes `C[x ↦ 1]`, `C[x ↦ 2]` and `C[x ↦ 3]`.
//! - `x ≈ t ∨ C` with `x` unshielded becomes `x ≤ t ∨ C` and `t ≤ x ∨ C`, from which `x` can be
//!   eliminated (section 11 of the paper).
//! - An equation between two applications of a constructor becomes one for each field.

use super::datatypes_and_arrays::split_fields;
use super::replace;
use crate::calculus::linear::{Inequality, PolynomialLiteral, Sign};
use crate::calculus::{Calculus, is_arithmetic, occurs};
use crate::logic::{Bank, Clause, Literal, Number, Premise, Rule, Sort, Term};

impl Calculus {
    /// The clauses that replace this one, if any do. Ranges of up to `max_range` values are expanded.
    pub fn split_cases(&mut self, bank: &mut Bank, clause: &Clause, max_range: u32) -> Option<Vec<Clause>> {
        if clause.atoms().all(|atom| is_arithmetic(bank, atom)) {
            return None;
        }
        if let Some(by_field) = split_fields(bank, clause) {
            return Some(by_field);
        }
        self.bare_variables(bank, clause.literals()).into_iter().find_map(|x| {
            expand_range(bank, clause, x, max_range).or_else(|| {
                self.is_unshielded(bank, x, clause.literals()).then(|| open_equation(bank, clause, x))?
            })
        })
    }
}

fn expand_range(bank: &mut Bank, clause: &Clause, x: Term, max_range: u32) -> Option<Vec<Clause>> {
    let bound = |sides: (Term, Term)| {
        let mut conditions =
            clause.literals().iter().filter_map(|&it| Some(Inequality::of(bank, it)?.negated()));
        conditions.find(|it| (it.left, it.right) == sides && it.sort == Sort::INT).map(|it| it.bound)
    };
    let (low, high) = (-bound((Inequality::NOTHING, x))?, bound((x, Inequality::NOTHING))?);
    let last = (high - &low).to_i64().filter(|&last| last < i64::from(max_range))?;
    let instances = (0..=last).map(|offset| {
        let value = bank.numeral(&low + Number::from(offset), Sort::INT);
        let literals: Vec<Literal> =
            clause.literals().iter().map(|it| it.with_atom(replace(bank, it.atom(), x, value))).collect();
        let premise = Premise { clause: clause.clone(), bindings: [(x, value)].into() };
        Clause::new(literals, Rule::Inference("range_expansion"), [premise])
    });
    Some(instances.collect())
}

fn open_equation(bank: &mut Bank, clause: &Clause, x: Term) -> Option<Vec<Clause>> {
    let mut equation = None;
    for (place, &literal) in clause.literals().iter().enumerate().filter(|(_, it)| occurs(bank, x, it.atom()))
    {
        let constraint = PolynomialLiteral::of(bank, literal)?;
        constraint.solve_for(bank, x)?;
        equation = equation.or((constraint.sign == Sign::Zero).then_some((place, constraint)));
    }
    let (place, constraint) = equation?;
    let halves = [Number::ONE, Number::MINUS_ONE].map(|factor| {
        let polynomial = constraint.polynomial.clone().scaled(&factor);
        let mut literals = clause.literals().to_vec();
        literals[place] =
            PolynomialLiteral { polynomial, sign: Sign::NotNegative, ..constraint }.to_literal(bank);
        Clause::new(literals, Rule::Inference("antisymmetry"), [clause.into()])
    });
    Some(halves.into())
}
