//! The normal form of formulas: negation on atoms alone, `exists` as the only quantifier, and that
//! only where no shortcut removes it. Equivalences and if-then-else stay, so that the size is linear.

use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::{Relation, signed, unsigned};
use super::terms::{factor_sort, negated, to_term};
use crate::background::Effort;
use crate::logic::{Bank, FreeVariables, Number, Op, Polynomial, Sort, Term, deep};

/// A longer conjunction is not copied into the one around it, which would be quadratic on a chain.
const MAX_FLATTENED: usize = 64;
const MAX_DISTINCT: usize = 64;

/// Rewrites formulas to equivalent ones, and remembers the results.
#[derive(Default)]
pub struct Normalizer {
    formulas: FxHashMap<(Term, bool), Term>,
    pub(super) polynomials: FxHashMap<Term, Polynomial>,
    pub(super) free: FreeVariables,
    pub effort: Effort,
    /// The effort beyond which quantifiers are left as they are.
    pub(super) deadline: Effort,
}

/// Whether the formula is built from others by a connective.
pub fn is_compound(bank: &Bank, formula: Term) -> bool {
    match bank.top_op(formula) {
        Some(Op::Not | Op::And | Op::Or | Op::Implies | Op::Ite) => true,
        _ => bank.as_equivalence(formula).is_some(),
    }
}

/// The parts of nested conjunctions, or of nested disjunctions.
pub fn parts(bank: &Bank, op: Op, formula: Term) -> Vec<Term> {
    let mut parts = Vec::new();
    bank.walk([formula], |part| {
        let is_nested = bank.top_op(part) == Some(op);
        parts.extend((!is_nested).then_some(part));
        is_nested
    });
    parts
}

impl Normalizer {
    /// Allows this much more effort for removing quantifiers.
    pub fn allow(&mut self, limit: Effort) {
        self.deadline = self.effort.saturating_add(limit);
    }

    pub fn formula(&mut self, bank: &mut Bank, formula: Term) -> Term {
        self.signed(bank, formula, true)
    }

    pub fn negation(&mut self, bank: &mut Bank, formula: Term) -> Term {
        self.signed(bank, formula, false)
    }

    /// The normal form after a substitution.
    pub fn instance(&mut self, bank: &mut Bank, formula: Term, bindings: &[(Term, Term)]) -> Term {
        self.effort += u64::from(bank.weight(formula).min(bank.term_count() as u32) / 16);
        let instance = bank.substitute(formula, bindings);
        self.formula(bank, instance)
    }

    pub(super) fn note_normal(&mut self, formula: Term) -> Term {
        self.formulas.insert((formula, true), formula);
        formula
    }

    fn signed(&mut self, bank: &mut Bank, formula: Term, positive: bool) -> Term {
        if let Some(&known) = self.formulas.get(&(formula, positive)) {
            return known;
        }
        self.effort += 1;
        let result = deep(|| {
            if is_compound(bank, formula) {
                return self.compound(bank, formula, positive);
            }
            if positive {
                return self.simple(bank, formula);
            }
            let normal = self.formula(bank, formula);
            if is_compound(bank, normal) { self.negation(bank, normal) } else { bank.not(normal) }
        });
        self.formulas.insert((formula, positive), result);
        self.note_normal(result)
    }

    fn compound(&mut self, bank: &mut Bank, formula: Term, positive: bool) -> Term {
        let args = bank.args_owned(formula);
        match bank.top_op(formula) {
            Some(Op::Not) => self.signed(bank, args[0], !positive),
            Some(op @ (Op::And | Op::Or)) => {
                let parts: Vec<Term> = args.iter().map(|&arg| self.signed(bank, arg, positive)).collect();
                self.junction(bank, if (op == Op::And) == positive { Op::And } else { Op::Or }, &parts)
            }
            Some(Op::Implies) => {
                let parts = [self.signed(bank, args[0], !positive), self.signed(bank, args[1], positive)];
                self.junction(bank, if positive { Op::Or } else { Op::And }, &parts)
            }
            Some(Op::Ite) => {
                let condition = self.formula(bank, args[0]);
                let [then, otherwise] = [args[1], args[2]].map(|branch| self.signed(bank, branch, positive));
                bank.ite(condition, then, otherwise)
            }
            _ => match [self.formula(bank, args[0]), self.signed(bank, args[1], positive)] {
                [Term::TRUE, other] | [other, Term::TRUE] => other,
                [Term::FALSE, other] | [other, Term::FALSE] => self.negation(bank, other),
                [left, right] if left == right => Term::TRUE,
                [left, right] => bank.equation(left, right),
            },
        }
    }

    /// An atom or a quantified formula.
    fn simple(&mut self, bank: &mut Bank, formula: Term) -> Term {
        if let Some((polynomial, relation)) = self.constraint(bank, formula) {
            return self.atom(bank, polynomial, relation);
        }
        let args = bank.args_owned(formula);
        match bank.top_op(formula) {
            Some(op @ (Op::Forall | Op::Exists)) => {
                let (mut variables, mut body) = (Vec::new(), formula);
                while let Some((_, bound, inner)) = bank.as_quantified(body).filter(|parts| parts.0 == op) {
                    variables.extend_from_slice(bound);
                    body = inner;
                }
                let body = self.signed(bank, body, op == Op::Exists);
                let existential = self.exists(bank, &variables, body);
                if op == Op::Exists { existential } else { self.negation(bank, existential) }
            }
            Some(Op::IsInt) => {
                let value = self.polynomial(bank, args[0]);
                self.is_integer(bank, value)
            }
            Some(Op::IsRat) => self.is_rational(bank, args[0]),
            Some(Op::Distinct) if bank.sort(args[0]).is_number() && args.len() <= MAX_DISTINCT => {
                let values: Vec<Polynomial> = args.iter().map(|&arg| self.polynomial(bank, arg)).collect();
                let pairs =
                    (0..values.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
                let differences = pairs.map(|(a, b)| values[a].clone().plus(negated(values[b].clone())));
                let parts: Vec<Term> =
                    differences.map(|gap| self.atom(bank, gap, Relation::NotZero)).collect();
                self.junction(bank, Op::And, &parts)
            }
            Some(Op::Distinct) if bank.sort(args[0]) == Sort::BOOL => {
                let equivalence = bank.equation(args[0], args[1]);
                if args.len() == 2 { self.negation(bank, equivalence) } else { Term::FALSE }
            }
            _ => formula,
        }
    }

    /// Adding a rational, or multiplying by one other than zero, makes no difference.
    fn is_rational(&mut self, bank: &mut Bank, term: Term) -> Term {
        let mut doubtful = Polynomial::default();
        for (monomial, coefficient) in self.polynomial(bank, term).monomials() {
            if monomial.iter().any(|&factor| bank.sort(factor) == Sort::REAL) {
                doubtful.add_monomial(monomial.into(), coefficient.clone());
            }
        }
        let Some(scale) = doubtful.monomials().next().map(|(_, first)| Number::ONE / first) else {
            return Term::TRUE;
        };
        let sort = factor_sort(bank, &doubtful);
        let argument = to_term(bank, &doubtful.scaled(&scale), sort);
        bank.op(Op::IsRat, &[argument])
    }

    /// The conjunction or disjunction of normal formulas.
    pub fn junction(&mut self, bank: &mut Bank, op: Op, parts: &[Term]) -> Term {
        let absorbing = Term::truth(op == Op::Or);
        let (mut compounds, mut literals) = (Vec::new(), Vec::new());
        for part in parts {
            let is_flattened = bank.top_op(*part) == Some(op) && bank.args(*part).len() <= MAX_FLATTENED;
            for &part in if is_flattened { bank.args(*part) } else { std::slice::from_ref(part) } {
                if is_compound(bank, unsigned(bank, part).0) { &mut compounds } else { &mut literals }
                    .push(part);
            }
        }
        self.effort += 1 + (literals.len() + compounds.len()) as u64 / 4;
        if literals.len() > 1 {
            // A disjunction is merged as the conjunction of its negated literals.
            literals.iter_mut().for_each(|literal| *literal = signed(bank, *literal, op == Op::And));
            let Some(merged) = self.merge_bounds(bank, &literals) else { return absorbing };
            literals = merged.into_iter().map(|literal| signed(bank, literal, op == Op::And)).collect();
        }
        literals.append(&mut compounds);
        literals.sort_unstable();
        literals.dedup();
        let denied: FxHashSet<Term> = literals
            .iter()
            .map(|&part| unsigned(bank, part))
            .filter(|pair| !pair.1)
            .map(|pair| pair.0)
            .collect();
        if literals.iter().any(|part| denied.contains(part)) {
            return absorbing;
        }
        let result = bank.junction(op, &literals);
        self.note_normal(result)
    }
}
