//! Contextual rewriting: each literal of a goal is brought to normal form with the others assumed false.
//!
//! Every rule instance is recorded. With those as premises, the goal and its normal form are equivalent
//! by equality, arithmetic and the laws of datatypes alone, which is all that a proof step asks.

use rustc_hash::FxHashMap;

use super::rules::{RewriteRule, RuleKind, Rules};
use super::terms::{Goal, Substitution, add_disjuncts, instantiate, is_connective, matches, occurs, reduce};
use crate::logic::{
    Bank, Clause, Flags, Literal, Number, Op, Polynomial, Premise, Rule, Sort, SymbolKind, Term, Terms, deep,
};

/// Definitions need not terminate, nor agree with the ordering of lemmas.
const MAX_STEPS: u32 = 1500;
const MAX_NESTING: u32 = 150;
pub const MAX_WEIGHT: u32 = 600;
const MAX_PASSES: usize = 5;
/// How deep the conditions of lemmas are pursued through other conditional lemmas.
const MAX_BACKCHAINING: u32 = 2;

pub struct Rewriter<'a> {
    pub bank: &'a mut Bank,
    rules: &'a Rules,
    /// What the assumptions make of atoms and terms.
    assumed: FxHashMap<Term, Term>,
    /// An integer term, a number, and whether the term is at least that number or else below it.
    bounds: Vec<(Term, Number, bool)>,
    normal_forms: FxHashMap<Term, Term>,
    pub premises: Vec<Premise>,
    steps: u32,
    nesting: u32,
    backchaining: u32,
    /// In tenths of a unit of effort.
    pub work: u64,
}

impl<'a> Rewriter<'a> {
    pub fn new(bank: &'a mut Bank, rules: &'a Rules) -> Rewriter<'a> {
        let (assumed, bounds, normal_forms, premises) = Default::default();
        let (steps, nesting, backchaining, work) = Default::default();
        Rewriter { bank, rules, assumed, bounds, normal_forms, premises, steps, nesting, backchaining, work }
    }

    /// Whether a limit was reached. The results are still right, but not normal.
    pub fn has_diverged(&self) -> bool {
        self.steps >= MAX_STEPS
    }

    /// An equivalent goal, or `None` if this one is true.
    pub fn simplify(&mut self, goal: &[Literal]) -> Option<Goal> {
        let mut goal = goal.to_vec();
        let (mut place, mut unchanged, mut turns) = (0, 0, 0);
        let mut longest = goal.len();
        while unchanged < goal.len() && turns < MAX_PASSES * longest && !self.has_diverged() {
            place %= goal.len();
            let literal = goal.remove(place);
            self.deny(&goal);
            let (normal, mut parts) = (self.normalise(literal.atom()), Goal::new());
            add_disjuncts(self.bank, literal.with_atom(normal), &mut parts);
            if parts.contains(&Literal::new(Term::TRUE, true)) {
                return None;
            }
            unchanged = if parts == [literal] { unchanged + 1 } else { 0 };
            goal.splice(place..place, parts.iter().copied());
            (place, turns, longest) = (place + parts.len(), turns + 1, longest.max(goal.len()));
        }
        Some(goal)
    }

    /// Assumes that these literals are false, and nothing else.
    pub fn deny(&mut self, literals: &[Literal]) {
        self.assumed.clear();
        self.bounds.clear();
        self.normal_forms.clear();
        for literal in literals {
            self.work += 3;
            let (atom, holds) = (literal.atom(), !literal.is_positive());
            self.assumed.insert(atom, Term::truth(holds));
            match (self.bank.top_op(atom), self.bank.args(atom)) {
                (Some(Op::Eq), &[left, right]) if holds => {
                    let directions = [(left, right), (right, left)];
                    self.assumed.extend(
                        directions
                            .into_iter()
                            .find(|&(from, to)| simplifies(self.bank, self.rules, from, to)),
                    );
                }
                (Some(Op::LessEq), &[low, term]) if self.bank.sort(term) == Sort::INT => {
                    self.bounds.extend(self.bank.value(low).map(|low| (term, low.clone(), holds)));
                }
                _ => {}
            }
        }
    }

    pub fn normalise(&mut self, term: Term) -> Term {
        self.work += 1;
        if let Some(&known) = self.normal_forms.get(&term) {
            return known;
        }
        if self.nesting >= MAX_NESTING || self.bank.weight(term) > MAX_WEIGHT {
            self.steps = MAX_STEPS;
        }
        if self.has_diverged() {
            return term;
        }
        self.nesting += 1;
        let result = deep(|| {
            let inner = self.normalise_arguments(term);
            match self.rewrite_top(inner) {
                Some(next) if next != inner => {
                    self.steps += 1;
                    self.normalise(next)
                }
                _ => inner,
            }
        });
        self.nesting -= 1;
        self.normal_forms.insert(term, result);
        self.normal_forms.insert(result, result);
        result
    }

    /// Whether a rule rewrites the term at its top, to one that is hardly larger.
    pub fn is_reducible(&mut self, term: Term) -> bool {
        let rules = self.rules;
        let result = rules.for_head(self.bank.head(term)).iter().find_map(|rule| self.apply_rule(rule, term));
        result.is_some_and(|result| self.bank.weight(result) <= self.bank.weight(term) + 1)
    }

    /// The branches of an open test are left alone, since only the test may stop their recursion.
    fn normalise_arguments(&mut self, term: Term) -> Term {
        self.work += 3;
        let mut args = self.bank.args_owned(term);
        match self.bank.top_op(term) {
            Some(Op::Forall | Op::Exists | Op::Lambda) => return term,
            Some(Op::Ite) => args[0] = self.normalise(args[0]),
            _ => args.iter_mut().for_each(|arg| *arg = self.normalise(*arg)),
        }
        self.bank.with_args(term, &args)
    }

    fn rewrite_top(&mut self, term: Term) -> Option<Term> {
        if let Some(other) = self.apply_theories(term).filter(|&other| other != term) {
            return Some(other);
        }
        if let Some(&value) = self.assumed.get(&term) {
            return Some(value);
        }
        let rules = self.rules;
        rules.for_head(self.bank.head(term)).iter().find_map(|rule| self.apply_rule(rule, term))
    }

    fn apply_rule(&mut self, rule: &RewriteRule, term: Term) -> Option<Term> {
        self.work += 1;
        let mut bindings = Substitution::new();
        let is_costly = rule.kind != RuleKind::Definition && !rule.conditions.is_empty();
        if is_costly && self.backchaining >= MAX_BACKCHAINING
            || !matches(self.bank, rule.left, term, &mut bindings)
        {
            return None;
        }
        if rule.has_counted(self.bank, term) {
            return None;
        }
        self.work += 5;
        let result = instantiate(self.bank, rule.right, &bindings);
        if rule.kind == RuleKind::Permutation && !self.rules.exceeds(self.bank, term, result, true) {
            return None;
        }
        if !rule.conditions.is_empty() {
            // A condition may lead back to the term.
            self.normal_forms.insert(term, term);
            self.backchaining += 1;
            let holds = rule.conditions.iter().all(|condition| {
                let instance = instantiate(self.bank, condition.atom(), &bindings);
                self.normalise(instance) == Term::truth(condition.is_positive())
            });
            self.backchaining -= 1;
            self.normal_forms.remove(&term);
            holds.then_some(())?;
        }
        self.premises.push(Premise { clause: rule.source.clone(), bindings: bindings.into() });
        Some(result)
    }

    fn apply_theories(&mut self, term: Term) -> Option<Term> {
        let bank = &mut *self.bank;
        let args = bank.args_owned(term);
        let is_integer = args.first().is_some_and(|&first| bank.sort(first) == Sort::INT);
        let Some(op) = bank.top_op(term) else {
            return match bank.top_kind(term)? {
                SymbolKind::Selector { .. } => Some(reduce(bank, term)),
                _ => bank.reduce_top(term),
            };
        };
        Some(match op {
            Op::Not => bank.not(args[0]),
            Op::And | Op::Or => {
                let is_first = |&(place, part): &(usize, Term)| !args[..place].contains(&part);
                let parts: Terms =
                    args.iter().copied().enumerate().filter(is_first).map(|part| part.1).collect();
                bank.junction(op, &parts)
            }
            Op::Implies => bank.implies(args[0], args[1]),
            Op::Ite => bank.ite(args[0], args[1], args[2]),
            Op::Distinct if args.len() == 2 => {
                let same = bank.equation(args[0], args[1]);
                bank.not(same)
            }
            Op::Eq if is_integer => self.integer_equation(args[0], args[1]),
            Op::Eq => equation(bank, args[0], args[1]),
            Op::Less | Op::LessEq if is_integer => {
                let gap = Polynomial::constant(Number::from(-i64::from(op == Op::Less)));
                let slack = Polynomial::difference(bank, args[1], args[0]).plus(gap);
                self.inequality(slack)
            }
            Op::Add | Op::Sub | Op::Neg | Op::Mul if is_integer => {
                let normal = Polynomial::of(bank, term).to_term(bank, Sort::INT);
                self.work += 4 * u64::from(bank.weight(normal).min(MAX_WEIGHT));
                // With each identity of products as a step of its own, the other steps are linear.
                if normal != term && bank.flags(term).any(Flags::NONLINEAR) {
                    let identity = Literal::new(bank.op(Op::Eq, &[term, normal]), true);
                    self.premises.push(Premise::from(&Clause::new([identity], Rule::Tautology("ring"), [])));
                }
                normal
            }
            _ => {
                let numbers = args.iter().map(|&arg| bank.value(arg)).collect::<Option<Vec<_>>>()?;
                match op.test(&numbers) {
                    Some(truth) => Term::truth(truth),
                    None => bank.numeral(op.apply(&numbers)?, bank.sort(term)),
                }
            }
        })
    }

    /// `slack >= 0` as `k <= p` or its negation, where `p` starts with a positive coefficient.
    fn inequality(&mut self, slack: Polynomial) -> Term {
        self.work += 15;
        let Some(first) = slack.monomials().next().map(|first| first.1.clone()) else {
            return Term::truth(!slack.constant_part().is_negative());
        };
        if first.is_negative() {
            let opposite = slack.scaled(&Number::MINUS_ONE).plus(Polynomial::constant(Number::MINUS_ONE));
            let opposite = self.inequality(opposite);
            return self.bank.not(opposite);
        }
        let (content, low) = (slack.content(), -&slack.constant_part());
        let sum = slack.plus(Polynomial::constant(low.clone())).scaled(&(Number::ONE / &content));
        let (sum, low) = (sum.to_term(self.bank, Sort::INT), (low / &content).ceil());
        for (_, bound, is_lower) in self.bounds.iter().filter(|bound| bound.0 == sum) {
            if *is_lower && *bound >= low || !is_lower && *bound <= low {
                return Term::truth(*is_lower);
            }
        }
        let low = self.bank.numeral(low, Sort::INT);
        self.bank.op(Op::LessEq, &[low, sum])
    }

    /// The equation solved for its greatest term, if that has a unit coefficient.
    fn integer_equation(&mut self, left: Term, right: Term) -> Term {
        let mut difference = Polynomial::difference(self.bank, left, right);
        let opposite = difference.clone().scaled(&Number::MINUS_ONE);
        let sides = [difference.clone(), opposite].map(|slack| self.inequality(slack));
        if sides.contains(&Term::FALSE) || sides == [Term::TRUE; 2] {
            return self.bank.and(&sides);
        }
        let units = difference.monomials().filter(|(factors, c)| factors.len() == 1 && c.abs().is_one());
        let greater = |a, b| if self.rules.exceeds(self.bank, b, a, true) { b } else { a };
        let pivot = units.map(|(factors, _)| factors[0]).reduce(greater);
        let Some((pivot, coefficient)) = pivot.and_then(|pivot| Some((pivot, difference.remove(pivot)?)))
        else {
            return self.bank.equation(left, right);
        };
        let rest = difference.scaled(&-&coefficient).to_term(self.bank, Sort::INT);
        self.bank.equation(pivot, rest)
    }
}

/// Whether an assumed equation is used from `from` to `to`. Variables are eliminated instead.
pub fn simplifies(bank: &Bank, rules: &Rules, from: Term, to: Term) -> bool {
    let is_built = |term| bank.top_constructor(term).is_some() || bank.top_op(term).is_some();
    !bank.is_variable(from)
        && !is_built(from)
        && bank.value(from).is_none()
        && !occurs(bank, from, to)
        && (is_built(to) || rules.exceeds(bank, from, to, true))
}

fn equation(bank: &mut Bank, left: Term, right: Term) -> Term {
    let (least, greatest) = (left.min(right), left.max(right));
    let constructor = bank.top_constructor(left);
    if left == right {
        Term::TRUE
    } else if least == Term::TRUE {
        greatest
    } else if least == Term::FALSE {
        bank.not(greatest)
    } else if constructor.is_some() && constructor == bank.top_constructor(right) {
        let pairs = bank.args_owned(left).into_iter().zip(bank.args_owned(right));
        let fields: Terms = pairs.map(|(left, right)| bank.equation(left, right)).collect();
        bank.and(&fields)
    } else if [left, right].iter().all(|&side| bank.top_op(side) == Some(Op::Not)) {
        bank.equation(bank.args(left)[0], bank.args(right)[0])
    } else if !is_connective(bank, left) && bank.plainly_differ(left, right) {
        Term::FALSE
    } else {
        bank.equation(left, right)
    }
}
