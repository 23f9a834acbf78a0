//! Recognises definitions by recursion, and writes each as equations over constructor patterns.
//!
//! ```text
//! take(n, l) = ite(n <= 0, nil, match l ...)      take(n, nil) = nil,  take(n, cons(x, r)) = ite(...)
//! n >= 0 => drop(n + 1, cons(x, r)) = drop(n, r)  drop(m, cons(x, r)) = drop(m - 1, r)  if m - 1 >= 0
//! ```
//!
//! Each equation is a consequence of its input, so a wrong guess at what is a definition costs only time.

use super::rules::{RewriteRule, RuleKind};
use super::terms::{
    Goal, Substitution, add_disjuncts, constructor_pattern, instantiate, instantiate_goal, is_call, matches,
    numbering, occurs, reduce, subterms, variables,
};
use crate::logic::{
    Bank, Clause, Flags, Literal, Op, Polynomial, Premise, Rule, Sort, SymbolKind, Term, Terms,
};

/// A definition is split into no more equations than this.
const MAX_EQUATIONS: usize = 200;

/// An input formula below its universal quantifiers.
pub struct Axiom {
    pub input: Clause,
    pub literals: Goal,
}

/// `left = right` if the conditions hold, as an instance of an axiom.
#[derive(Clone)]
struct Equation {
    left: Term,
    right: Term,
    conditions: Goal,
    bindings: Substitution,
}

impl Axiom {
    /// One for each conjunct of the formula.
    pub fn all_of(bank: &mut Bank, input: &Clause) -> Vec<Axiom> {
        let whole = input.to_formula(bank);
        let conjuncts =
            if bank.top_op(whole) == Some(Op::And) { bank.args(whole).to_vec() } else { vec![whole] };
        let mut axioms = Vec::new();
        for conjunct in conjuncts {
            let input = match conjunct == whole {
                true => input.clone(),
                false => {
                    Clause::new([Literal::new(conjunct, true)], Rule::Inference("conjunct"), [input.into()])
                }
            };
            let mut matrix = conjunct;
            while let Some((Op::Forall, _, body)) = bank.as_quantified(matrix) {
                matrix = body;
            }
            let is_conjunction = bank.top_op(matrix) == Some(Op::And);
            for part in if is_conjunction { bank.args(matrix).to_vec() } else { vec![matrix] } {
                let mut literals = Goal::new();
                add_disjuncts(bank, Literal::new(part, true), &mut literals);
                axioms.push(Axiom { input: input.clone(), literals });
            }
        }
        axioms
    }

    /// The axiom as a clause whose variables are numbered from 0.
    pub fn clause(&self, bank: &mut Bank) -> Clause {
        let own = variables(bank, self.literals.iter().map(|literal| literal.atom()));
        let renaming = numbering(bank, &own);
        let premise = Premise { clause: self.input.clone(), bindings: renaming.clone().into() };
        Clause::new(instantiate_goal(bank, &self.literals, &renaming), Rule::Inference("clausify"), [premise])
    }

    /// The ways to read the last literal as an equation for a call on patterns.
    fn readings(&self, bank: &mut Bank) -> Vec<Equation> {
        let Some((&last, others)) = self.literals.split_last() else { return Vec::new() };
        let sides = match bank.as_equation(last.atom()) {
            Some((left, right)) if last.is_positive() => vec![(left, right), (right, left)],
            _ => vec![(last.atom(), Term::truth(last.is_positive()))],
        };
        let all = variables(bank, self.literals.iter().map(|literal| literal.atom()));
        let equation = |(left, right)| Equation {
            left,
            right,
            conditions: others.iter().map(|&literal| !literal).collect(),
            bindings: all.iter().map(|&variable| (variable, variable)).collect(),
        };
        let defines = |&(left, _): &(Term, Term)| {
            is_call(bank, left)
                && bank.args(left).iter().all(|&arg| is_pattern(bank, arg))
                && all.iter().all(|&variable| occurs(bank, variable, left))
        };
        sides.into_iter().filter(defines).map(equation).collect()
    }
}

/// Gives the defining equations, and the axioms that are none. `is_declared` tells the calls that the
/// input itself defines by such an axiom.
pub fn recognise(
    bank: &mut Bank,
    axioms: Vec<Axiom>,
    is_declared: impl Fn(&Bank, &Axiom, Term) -> bool,
) -> (Vec<RewriteRule>, Vec<Axiom>) {
    let mut pending = Vec::new();
    for axiom in axioms {
        let mut readings = axiom.readings(bank);
        let declared = readings.iter().find(|reading| is_declared(bank, &axiom, reading.left)).cloned();
        readings.retain(|reading| !reading.loops(bank));
        pending.push((declared.is_some(), declared.map_or(readings, |only| vec![only]), axiom));
    }
    // The readers do not keep the order of an equation's sides. The clear cases settle the others.
    pending.sort_by_key(|(is_declared, readings, _)| (!is_declared, readings.len()));
    let (mut rules, mut facts) = (Vec::<RewriteRule>::new(), Vec::new());
    for (is_declared, readings, axiom) in pending {
        let overlaps = |equation: &Equation| rules.iter().any(|rule| overlap(bank, rule.left, equation.left));
        let rank = |one: &Equation| (!overlaps(one), bank.weight(one.left), bank.top_symbol(one.left));
        match readings.into_iter().max_by_key(rank) {
            Some(equation) if is_declared || !overlaps(&equation) || equation.may_overlap(bank) => {
                let limit = rules.len() + MAX_EQUATIONS;
                equation.compile(bank, &axiom.input, &mut rules, limit);
            }
            _ => facts.push(axiom),
        }
    }
    (rules, facts)
}

/// A free function into a free sort counts as a constructor: it is how closures are encoded.
fn is_pattern(bank: &Bank, term: Term) -> bool {
    let is_built = bank.top_constructor(term).is_some() || is_call(bank, term) && bank.sort(term).is_free();
    bank.is_variable(term)
        || term <= Term::FALSE
        || is_built && bank.args(term).iter().all(|&arg| is_pattern(bank, arg))
        || bank.sort(term) == Sort::INT && (bank.is_ground(term) || shifted_variable(bank, term).is_some())
}

/// The variable of `x + k`.
fn shifted_variable(bank: &Bank, term: Term) -> Option<Term> {
    let &[only] = &variables(bank, [term])[..] else { return None };
    Polynomial::difference(bank, term, only).as_constant().map(|_| only)
}

/// Whether two patterns may fit one call.
fn overlap(bank: &Bank, left: Term, right: Term) -> bool {
    let is_open = |term| bank.is_variable(term) || bank.sort(term) == Sort::INT;
    let mut pairs = bank.args(left).iter().zip(bank.args(right));
    bank.head(left) == bank.head(right)
        && pairs.all(|(&a, &b)| is_open(a) || is_open(b) || overlap(bank, a, b))
}

impl Equation {
    fn body(&self, bank: &Bank) -> Vec<Term> {
        subterms(bank, &[&self.conditions[..], &[Literal::new(self.right, true)]].concat())
    }

    /// An equation that overlaps an earlier one is a lemma, unless conditions or integers may tell them
    /// apart, or it calls nothing.
    fn may_overlap(&self, bank: &Bank) -> bool {
        let is_general = bank.args(self.left).iter().all(|&arg| bank.is_variable(arg));
        let has_integers = bank.args(self.left).iter().any(|&arg| bank.sort(arg) == Sort::INT);
        let calls = |term: &Term| is_call(bank, *term) && !bank.args(*term).is_empty();
        let is_recursive = bank.top_symbol(self.left).is_some_and(|own| bank.mentions(self.right, own));
        !self.body(bank).iter().any(calls)
            || !self.conditions.is_empty() && (!is_general || has_integers && is_recursive)
    }

    /// Whether it applies again to a call that it makes, and no bound in a condition comes nearer.
    fn loops(&self, bank: &mut Bank) -> bool {
        let mut equation = self.clone();
        equation.generalise_patterns(bank);
        let body = equation.body(bank);
        let has_branches = body.iter().any(|&term| bank.top_op(term) == Some(Op::Ite));
        body.into_iter().any(|call| {
            let mut step = Substitution::new();
            matches(bank, equation.left, call, &mut step)
                && !has_branches
                && !equation.conditions.iter().any(|&condition| comes_nearer(bank, condition, &step))
        })
    }

    fn substitute(&mut self, bank: &mut Bank, substitution: &[(Term, Term)]) {
        self.left = instantiate(bank, self.left, substitution);
        self.right = instantiate(bank, self.right, substitution);
        self.conditions = instantiate_goal(bank, &self.conditions, substitution);
        self.bindings.iter_mut().for_each(|binding| binding.1 = instantiate(bank, binding.1, substitution));
    }

    /// Turns integer patterns and repeated variables into variables with conditions.
    fn generalise_patterns(&mut self, bank: &mut Bank) {
        let (mut seen, mut shifts) = (Terms::new(), Substitution::new());
        self.left = bank.map_args(self.left, |bank, arg| self.linear(bank, arg, &mut seen, &mut shifts));
        self.substitute(bank, &shifts);
    }

    fn linear(
        &mut self,
        bank: &mut Bank,
        pattern: Term,
        seen: &mut Terms,
        shifts: &mut Substitution,
    ) -> Term {
        let is_variable = bank.is_variable(pattern);
        if is_variable && !seen.contains(&pattern) {
            seen.push(pattern);
            return pattern;
        } else if !is_variable && bank.sort(pattern) != Sort::INT {
            return bank.map_args(pattern, |bank, arg| self.linear(bank, arg, seen, shifts));
        }
        let new = bank.fresh_variable(bank.sort(pattern));
        match shifted_variable(bank, pattern).filter(|old| !seen.contains(old)) {
            Some(old) => {
                let shifted = Polynomial::difference(bank, old, pattern).plus(Polynomial::atom(new));
                shifts.push((old, shifted.to_term(bank, Sort::INT)));
                seen.push(old);
            }
            None => self.conditions.push(Literal::new(bank.equation(new, pattern), true)),
        }
        new
    }

    /// Splits on each parameter that is tested, and on the conditions that alone stop the recursion.
    fn compile(mut self, bank: &mut Bank, input: &Clause, rules: &mut Vec<RewriteRule>, limit: usize) {
        if rules.len() >= limit {
            return;
        }
        self.right = reduce(bank, self.right);
        let body = self.body(bank);
        let inspected = |&term: &Term| {
            let subject = *bank.args(term).first().filter(|&&subject| bank.is_variable(subject))?;
            let is_record = bank.signature.constructors(bank.sort(subject)).len() == 1;
            match bank.top_kind(term)? {
                SymbolKind::Tester(_) => Some(subject),
                SymbolKind::Selector { .. } if is_record => Some(subject),
                _ => None,
            }
        };
        if let Some((condition, branches)) = self.controlling_condition(bank) {
            for (right, holds) in branches.into_iter().zip([true, false]) {
                let mut case = Equation { right, ..self.clone() };
                case.conditions.push(Literal::new(condition, holds));
                case.compile(bank, input, rules, limit);
            }
        } else if let Some(subject) = body.iter().find_map(inspected) {
            for place in 0..bank.signature.constructors(bank.sort(subject)).len() {
                let (pattern, _) = constructor_pattern(bank, subject, place, Bank::fresh_variable);
                let mut case = self.clone();
                case.substitute(bank, &[(subject, pattern)]);
                case.compile(bank, input, rules, limit);
            }
        } else {
            rules.push(self.into_rule(bank, input));
        }
    }

    /// The test at the top of a body with calls, if no pattern limits the unfolding and it tests no parameter.
    /// A call then stays folded until the test is decided, so recursion ends and lemmas about it still match.
    fn controlling_condition(&self, bank: &Bank) -> Option<(Term, [Term; 2])> {
        let (Some(Op::Ite), &[condition, then, otherwise]) = (bank.top_op(self.right), bank.args(self.right))
        else {
            return None;
        };
        let tests_parameter = subterms(bank, &[Literal::new(condition, true)]).into_iter().any(|term| {
            matches!(bank.top_kind(term), Some(SymbolKind::Tester(_))) && bank.is_variable(bank.args(term)[0])
        });
        let has_calls = [then, otherwise].iter().any(|&branch| bank.flags(branch).any(Flags::UNINTERPRETED));
        let is_general = bank.args(self.left).iter().all(|&arg| bank.is_variable(arg));
        (is_general && has_calls && !tests_parameter).then_some((condition, [then, otherwise]))
    }

    fn into_rule(mut self, bank: &mut Bank, input: &Clause) -> RewriteRule {
        self.generalise_patterns(bank);
        let own = variables(bank, [self.left]);
        let renaming = numbering(bank, &own);
        self.substitute(bank, &renaming);
        let mut literals = Goal::new();
        self.conditions.iter().for_each(|&condition| add_disjuncts(bank, !condition, &mut literals));
        let conditions = literals.iter().map(|&literal| !literal).collect();
        literals.push(match self.right {
            Term::TRUE | Term::FALSE => Literal::new(self.left, self.right == Term::TRUE),
            _ => Literal::new(bank.op(Op::Eq, &[self.left, self.right]), true),
        });
        let counter = self.counter(bank);
        let premise = Premise { clause: input.clone(), bindings: self.bindings.into() };
        let source = Clause::new(literals, Rule::Inference("defining_equation"), [premise]);
        RewriteRule {
            left: self.left,
            right: self.right,
            conditions,
            source,
            kind: RuleKind::Definition,
            counter,
        }
    }

    fn counter(&self, bank: &Bank) -> Option<(usize, bool)> {
        let parameters = bank.args(self.left);
        parameters.iter().all(|&parameter| bank.is_variable(parameter)).then_some(())?;
        let call = self.body(bank).into_iter().find(|&call| bank.head(call) == bank.head(self.left))?;
        let tested = subterms(bank, &self.conditions);
        parameters.iter().zip(bank.args(call)).enumerate().find_map(|(place, (&old, &new))| {
            (bank.sort(old) == Sort::INT && tested.contains(&old)).then_some(())?;
            let step = Polynomial::difference(bank, new, old).as_constant().filter(|step| !step.is_zero())?;
            Some((place, step.is_negative()))
        })
    }
}

/// Whether the step takes a condition closer to failing. One that is no comparison may do so.
fn comes_nearer(bank: &mut Bank, condition: Literal, step: &[(Term, Term)]) -> bool {
    let mut parts = Goal::new();
    add_disjuncts(bank, !condition, &mut parts);
    parts.into_iter().any(|denied| match (bank.top_op(denied.atom()), &bank.args_owned(denied.atom())[..]) {
        (Some(Op::Less | Op::LessEq), &[low, high]) => {
            let sides = if denied.is_positive() { [low, high] } else { [high, low] };
            let before = bank.op(Op::Sub, &sides);
            let after = instantiate(bank, before, step);
            Polynomial::difference(bank, after, before)
                .as_constant()
                .is_none_or(|change| change.is_negative())
        }
        (Some(Op::Eq), _) => true,
        _ => false,
    })
}
