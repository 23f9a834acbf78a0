//! Define, which gives a numeric foreground term a background value (section 9 of the paper).
//!
//! ```text
//!      L[t] ∨ D
//! ───────────────────      the premise is deleted
//! t' ≈ α     L[α] ∨ D
//! ```
//!
//! 1. `t` is an innermost term of a number sort with a foreground symbol on top;
//! 2. `t'` is `t` with the clause's disequations `ζ ≉ q` undone,
//! 3. and is ground;
//! 4. `α` is a parameter that belongs to `t'` alone;
//! 5. the conclusions are smaller than the premise. They are unless `t` is a side of a positive
//!    equation whose other side is not greater, and there we do not apply the rule.
//!
//! *Reckless* Define, for use before the search, drops condition 5.

use rustc_hash::FxHashMap;

use super::Calculus;
use super::linear::{PolynomialLiteral, summands};
use crate::logic::{Bank, Clause, Flags, Literal, Origin, Premise, Rule, Term};

/// The definitions made so far, by the term that they define.
#[derive(Default)]
pub struct Definitions(FxHashMap<Term, (Term, Clause)>);

impl Definitions {
    /// The clause with Define applied exhaustively, if it applies. New definitions go to `made`.
    pub fn apply(
        &mut self,
        calculus: &mut Calculus,
        bank: &mut Bank,
        clause: &Clause,
        made: &mut Vec<Clause>,
    ) -> Option<Clause> {
        self.exhaust(Some(calculus), bank, clause, made)
    }

    /// As [`Definitions::apply`], for reckless Define. It spares clauses that are definitions already.
    pub fn apply_recklessly(
        &mut self,
        bank: &mut Bank,
        clause: &Clause,
        made: &mut Vec<Clause>,
    ) -> Option<Clause> {
        if is_definition(bank, clause) { None } else { self.exhaust(None, bank, clause, made) }
    }

    fn exhaust(
        &mut self,
        mut calculus: Option<&mut Calculus>,
        bank: &mut Bank,
        clause: &Clause,
        made: &mut Vec<Clause>,
    ) -> Option<Clause> {
        let mut latest = None;
        while let current = latest.as_ref().unwrap_or(clause)
            && current.flags(bank).any(Flags::NUMERIC_FUNCTION)
        {
            let values = ground_values(bank, current.literals());
            let premises = vec![current.into()];
            let mut pass = Pass { definitions: self, values, premises, made, done: FxHashMap::default() };
            let literals: Vec<Literal> = current
                .literals()
                .iter()
                .map(|&literal| pass.literal(calculus.as_deref_mut(), bank, literal))
                .collect();
            if pass.premises.len() == 1 {
                break;
            }
            latest = Some(Clause::new(literals, Rule::Inference("define"), pass.premises));
        }
        latest
    }
}

/// Whether the clause is `f(t1, ..., tn) ≈ t`, ground, with `f` its only numeric function.
pub fn is_definition(bank: &Bank, clause: &Clause) -> bool {
    let &[literal] = clause.literals() else { return false };
    let defines = |left, right| is_innermost(bank, left) && bank.flags(right).is_pure();
    let sides =
        bank.as_equation(literal.atom()).filter(|_| literal.is_positive() && bank.is_ground(literal.atom()));
    sides.is_some_and(|(s, t)| defines(s, t) || defines(t, s))
}

/// Condition 1.
pub fn is_innermost(bank: &Bank, term: Term) -> bool {
    let is_numeric = |term| bank.flags(term).any(Flags::NUMERIC_FUNCTION);
    is_numeric(term) && !bank.args(term).iter().any(|&arg| is_numeric(arg))
}

/// The ground terms that the clause's disequations give its variables.
fn ground_values(bank: &mut Bank, literals: &[Literal]) -> Vec<(Term, Term)> {
    let mut values = Vec::new();
    let mut open: Vec<Literal> = literals.iter().copied().filter(|literal| !literal.is_positive()).collect();
    open.retain(|literal| bank.as_equation(literal.atom()).is_some());
    loop {
        let known = values.len();
        open.retain(|literal| {
            let atom = bank.substitute(literal.atom(), &values);
            let solution = solve(bank, literal.with_atom(atom));
            values.extend(solution);
            solution.is_none() && !bank.is_ground(atom)
        });
        if values.len() == known {
            return values;
        }
    }
}

fn solve(bank: &mut Bank, disequation: Literal) -> Option<(Term, Term)> {
    let (s, t) = bank.as_equation(disequation.atom())?;
    let plain = [(s, t), (t, s)].into_iter().find(|&(x, value)| bank.is_variable(x) && bank.is_ground(value));
    plain.or_else(|| {
        let variable = summands(bank, &[s, t]).into_iter().find(|&summand| bank.is_variable(summand))?;
        let value =
            PolynomialLiteral::of(bank, disequation)?.solve_for(bank, variable)?.to_term(bank, bank.sort(s));
        bank.is_ground(value).then_some((variable, value))
    })
}

/// One walk over a clause, from the inside out.
struct Pass<'a> {
    definitions: &'a mut Definitions,
    values: Vec<(Term, Term)>,
    premises: Vec<Premise>,
    made: &'a mut Vec<Clause>,
    done: FxHashMap<Term, Term>,
}

impl Pass<'_> {
    fn literal(&mut self, calculus: Option<&mut Calculus>, bank: &mut Bank, literal: Literal) -> Literal {
        let (Some(calculus), Some((s, t)), true) =
            (calculus, bank.as_equation(literal.atom()), literal.is_positive())
        else {
            return literal.with_atom(self.term(bank, literal.atom()));
        };
        let [s, t] = [(s, t), (t, s)].map(|(side, other)| match calculus.is_greater(bank, other, side) {
            true => self.term(bank, side),
            false => bank.map_args(side, |bank, arg| self.term(bank, arg)), // 5
        });
        literal.with_atom(bank.equation(s, t))
    }

    fn term(&mut self, bank: &mut Bank, term: Term) -> Term {
        if !bank.flags(term).any(Flags::NUMERIC_FUNCTION) {
            return term;
        }
        if let Some(&result) = self.done.get(&term) {
            return result;
        }
        let mut result = bank.map_args(term, |bank, arg| self.term(bank, arg));
        if is_innermost(bank, result) {
            let unabstracted = bank.substitute(result, &self.values); // 2
            if bank.is_ground(unabstracted) && is_innermost(bank, unabstracted) {
                result = self.parameter(bank, unabstracted);
            }
        }
        self.done.insert(term, result);
        result
    }

    fn parameter(&mut self, bank: &mut Bank, term: Term) -> Term {
        let (parameter, definition) = self.definitions.0.entry(term).or_insert_with(|| {
            let symbol = bank.signature.fresh_symbol("sD", &[], bank.sort(term), Origin::Definition);
            let parameter = bank.apply(symbol, &[]);
            let equation = Literal::new(bank.equation(parameter, term), true);
            let definition = Clause::new([equation], Rule::Define(symbol), []);
            self.made.push(definition.clone());
            (parameter, definition)
        });
        self.premises.push((&*definition).into());
        *parameter
    }
}
