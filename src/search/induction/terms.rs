//! Matching and replacement on the small terms of inductive goals.
//!
//! A *goal* is a list of literals, read as a disjunction with universal variables. A negative literal is
//! thus a hypothesis. The prover bounds the weight of its terms, so plain recursion is safe here.

use crate::logic::{Bank, Flags, Head, Literal, Op, Sort, SymbolKind, Term, Terms, VariableKind};

pub type Goal = Vec<Literal>;
pub type Substitution = Vec<(Term, Term)>;

pub fn image(substitution: &[(Term, Term)], variable: Term) -> Option<Term> {
    substitution.iter().find(|binding| binding.0 == variable).map(|binding| binding.1)
}

/// Adds the bindings that make `pattern` into `target`. After a failure some may remain.
pub fn matches(bank: &Bank, pattern: Term, target: Term, found: &mut Substitution) -> bool {
    if bank.is_ground(pattern) {
        return pattern == target;
    }
    if bank.is_variable(pattern) {
        if let Some(value) = image(found, pattern) {
            return value == target;
        }
        found.push((pattern, target));
        return bank.sort(pattern) == bank.sort(target);
    }
    let (patterns, targets) = (bank.args(pattern), bank.args(target));
    bank.head(pattern) == bank.head(target)
        && patterns.len() == targets.len()
        && bank.as_binder(pattern).is_none()
        && patterns.iter().zip(targets).all(|(&pattern, &target)| matches(bank, pattern, target, found))
}

/// [`Bank::substitute`] without its tables, which cost more than they save on small terms.
pub fn instantiate(bank: &mut Bank, term: Term, substitution: &[(Term, Term)]) -> Term {
    if bank.is_ground(term) {
        term
    } else if bank.is_variable(term) {
        image(substitution, term).unwrap_or(term)
    } else if bank.flags(term).any(Flags::QUANTIFIER) {
        bank.substitute(term, substitution)
    } else {
        bank.map_args(term, |bank, arg| instantiate(bank, arg, substitution))
    }
}

pub fn instantiate_goal(bank: &mut Bank, goal: &[Literal], substitution: &[(Term, Term)]) -> Goal {
    goal.iter().map(|literal| literal.with_atom(instantiate(bank, literal.atom(), substitution))).collect()
}

/// Replaces the outermost subterms for which `change` has another, outside quantifiers.
pub fn replace(bank: &mut Bank, term: Term, change: &mut impl FnMut(Term) -> Option<Term>) -> Term {
    match change(term) {
        Some(other) => other,
        None if bank.as_binder(term).is_some() => term,
        None => bank.map_args(term, |bank, arg| replace(bank, arg, change)),
    }
}

pub fn replace_in_goal(
    bank: &mut Bank,
    goal: &[Literal],
    mut change: impl FnMut(Term) -> Option<Term>,
) -> Goal {
    goal.iter().map(|literal| literal.with_atom(replace(bank, literal.atom(), &mut change))).collect()
}

/// Each occurrence of a subterm outside quantifiers, parents first.
pub fn occurrences(bank: &Bank, goal: &[Literal]) -> Vec<Term> {
    let (mut found, mut pending) = (Vec::new(), goal.iter().rev().map(|l| l.atom()).collect::<Vec<_>>());
    while let Some(term) = pending.pop() {
        found.push(term);
        if bank.as_binder(term).is_none() {
            pending.extend(bank.args(term).iter().rev());
        }
    }
    found
}

/// The distinct subterms outside quantifiers, parents first.
pub fn subterms(bank: &Bank, goal: &[Literal]) -> Vec<Term> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut all = occurrences(bank, goal);
    all.retain(|&term| seen.insert(term));
    all
}

pub fn occurs(bank: &Bank, part: Term, whole: Term) -> bool {
    part == whole || part < whole && bank.args(whole).iter().any(|&arg| occurs(bank, part, arg))
}

/// The free variables, in the order in which they first occur.
pub fn variables(bank: &Bank, roots: impl IntoIterator<Item = Term>) -> Terms {
    fn collect(bank: &Bank, term: Term, found: &mut Terms) {
        if bank.is_variable(term) {
            if !found.contains(&term) {
                found.push(term);
            }
        } else if bank.as_binder(term).is_some() {
            bank.free_variables([term]).into_iter().for_each(|variable| collect(bank, variable, found));
        } else if !bank.is_ground(term) {
            bank.args(term).iter().for_each(|&arg| collect(bank, arg, found));
        }
    }
    let mut found = Terms::new();
    roots.into_iter().for_each(|root| collect(bank, root, &mut found));
    found
}

pub fn goal_variables(bank: &Bank, goal: &[Literal]) -> Terms {
    variables(bank, goal.iter().map(|literal| literal.atom()))
}

pub fn goal_weight(bank: &Bank, goal: &[Literal]) -> u32 {
    goal.iter().fold(0, |weight, literal| weight.saturating_add(bank.weight(literal.atom())))
}

pub fn variable(bank: &mut Bank, number: u32, sort: Sort) -> Term {
    bank.variable(number, VariableKind::Ordinary, sort)
}

/// A number above those of all the variables.
pub fn next_number(bank: &Bank, variables: &[Term]) -> u32 {
    let above = |&term: &Term| if let Head::Variable(number, _) = bank.head(term) { number + 1 } else { 0 };
    variables.iter().map(above).max().unwrap_or(0)
}

/// The renaming that numbers these variables from 0.
pub fn numbering(bank: &mut Bank, variables: &[Term]) -> Substitution {
    (0..).zip(variables).map(|(number, &old)| (old, variable(bank, number, bank.sort(old)))).collect()
}

/// One goal for most that differ only in the names of variables and the order of literals and of
/// sides, with the substitution that leads back.
pub fn canonical(bank: &mut Bank, goal: &[Literal]) -> (Goal, Substitution) {
    let mut ordered = goal.to_vec();
    for literal in &mut ordered {
        if let Some((left, right)) = bank.as_equation(literal.atom())
            && shape(bank, left) < shape(bank, right)
        {
            *literal = literal.with_atom(bank.op(Op::Eq, &[right, left]));
        }
    }
    ordered.sort_by_key(|literal| (literal.is_positive(), shape(bank, literal.atom())));
    ordered.dedup();
    let variables = goal_variables(bank, &ordered);
    let renaming = numbering(bank, &variables);
    (instantiate_goal(bank, &ordered, &renaming), renaming.iter().map(|&(old, new)| (new, old)).collect())
}

/// A key that ignores the names of variables.
fn shape(bank: &Bank, term: Term) -> (u32, Option<Head>, u32) {
    let head = Some(bank.head(term)).filter(|_| !bank.is_variable(term));
    (bank.weight(term), head, bank.args(term).first().map_or(0, |&first| bank.weight(first)))
}

/// Adds the disjuncts of a signed formula. `$false` has none.
pub fn add_disjuncts(bank: &Bank, formula: Literal, goal: &mut Goal) {
    let args = bank.args(formula.atom());
    match (bank.top_op(formula.atom()), formula.is_positive()) {
        (Some(Op::False), true) | (Some(Op::True), false) => {}
        (Some(Op::False), false) => goal.push(Literal::new(Term::TRUE, true)),
        (Some(Op::Not), _) => add_disjuncts(bank, !formula.with_atom(args[0]), goal),
        (Some(Op::Or), true) | (Some(Op::And), false) => {
            args.iter().for_each(|&arg| add_disjuncts(bank, formula.with_atom(arg), goal));
        }
        (Some(Op::Implies), true) => {
            add_disjuncts(bank, Literal::new(args[0], false), goal);
            add_disjuncts(bank, Literal::new(args[1], true), goal);
        }
        _ if goal.contains(&formula) => {}
        _ => goal.push(formula),
    }
}

/// The goal as one formula, just as a clause with these literals is printed.
pub fn disjunction(bank: &mut Bank, goal: &[Literal]) -> Term {
    let parts: Terms = goal.iter().map(|literal| literal.to_formula(bank)).collect();
    match parts[..] {
        [] => Term::FALSE,
        [only] => only,
        _ => bank.op(Op::Or, &parts),
    }
}

/// Whether the top is a symbol that no theory interprets.
pub fn is_call(bank: &Bank, term: Term) -> bool {
    bank.top_kind(term).is_some_and(SymbolKind::is_free)
}

/// Whether matching the term would have to solve for a variable.
pub fn has_arithmetic(bank: &Bank, term: Term) -> bool {
    !bank.is_ground(term)
        && (bank.top_op(term).is_some() || bank.args(term).iter().any(|&arg| has_arithmetic(bank, arg)))
}

pub fn is_connective(bank: &Bank, formula: Term) -> bool {
    matches!(bank.top_op(formula), Some(Op::Not | Op::And | Op::Or | Op::Implies | Op::Ite))
}

/// The constructor over new variables, and the substitution that reads them off `subject` by selectors.
pub fn constructor_pattern(
    bank: &mut Bank,
    subject: Term,
    place: usize,
    mut new_variable: impl FnMut(&mut Bank, Sort) -> Term,
) -> (Term, Substitution) {
    let constructor = bank.signature.constructors(bank.sort(subject))[place].clone();
    let mut fields = Substitution::new();
    for &selector in &constructor.selectors {
        let field = bank.apply(selector, &[subject]);
        fields.push((new_variable(bank, bank.sort(field)), field));
    }
    (bank.apply(constructor.symbol, &fields.iter().map(|field| field.0).collect::<Terms>()), fields)
}

/// The term with selectors and testers of constructors evaluated, and the branches that this settles.
pub fn reduce(bank: &mut Bank, term: Term) -> Term {
    if bank.as_binder(term).is_some() {
        return term;
    }
    let term = bank.map_args(term, reduce);
    let args = bank.args_owned(term);
    match (bank.top_op(term), bank.top_kind(term)) {
        (Some(Op::Ite), _) => bank.ite(args[0], args[1], args[2]),
        (Some(Op::Not), _) => bank.not(args[0]),
        (_, Some(SymbolKind::Tester(_))) => bank.reduce_top(term).unwrap_or(term),
        (_, Some(SymbolKind::Selector { constructor, field }))
            if bank.top_constructor(args[0]) == Some(constructor) =>
        {
            bank.args(args[0])[field as usize]
        }
        _ => term,
    }
}
