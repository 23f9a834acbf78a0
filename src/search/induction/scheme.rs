//! Well-founded induction, with the hypotheses chosen after the case splits.
//!
//! An attempt fixes only a *measure*. The proof then splits whatever the definitions ask for, and may
//! assume any instance of the goal whose measure is smaller, as in Sonnex, Drossopoulou and Eisenbach,
//! *Zeno: An Automated Prover for Properties of Recursive Data Structures*. The axiom is written
//! afterwards, from the instances that were taken. So it follows the recursion of the goal's functions,
//! and the variables outside the measure may take any value in a hypothesis.

use std::cmp::Ordering;

use super::terms::{
    Goal, Substitution, disjunction, goal_variables, image, instantiate, instantiate_goal, is_call, matches,
    occurs, reduce, subterms, variables,
};
use crate::logic::{
    Bank, Clause, InductionScheme, Literal, Op, Polynomial, Premise, Rule, Sort, SortKind, Term, Terms,
};

const MAX_HYPOTHESES: usize = 4;
const MAX_MATCHES: usize = 200;

#[derive(Clone)]
pub enum Measure {
    /// No induction: cases and lemmas only.
    None,
    /// The sizes of these terms, compared lexicographically. The first has the variable that is split first.
    Sizes(Terms),
    /// The distance of an integer variable from a base.
    Distance { variable: Term, base: Term },
}

/// That the goal holds for `values`, under a condition that makes them smaller.
#[derive(Clone, PartialEq, Eq)]
pub struct Hypothesis {
    pub condition: Term,
    pub values: Terms,
    /// The place of the measure's term that falls.
    level: usize,
}

/// A clause that has a case's literals, or implies them, and denies each hypothesis.
pub struct Proof {
    pub clause: Clause,
    pub hypotheses: Vec<Hypothesis>,
}

pub struct Scheme {
    pub goal: Goal,
    /// In the order of their numbers.
    pub variables: Terms,
    pub measure: Measure,
    /// The goal's calls, largest first.
    triggers: Vec<Term>,
}

impl Hypothesis {
    /// As the parent of a case sees it.
    pub fn lifted(&self, bank: &mut Bank, guard: Term, bindings: &[(Term, Term)]) -> Hypothesis {
        let own = instantiate(bank, self.condition, bindings);
        let mut parts = if bank.top_op(own) == Some(Op::And) { bank.args(own).to_vec() } else { vec![own] };
        parts.insert(0, guard);
        let values = self.values.iter().map(|&value| instantiate(bank, value, bindings)).collect();
        Hypothesis { condition: bank.and(&parts), values, level: self.level }
    }
}

impl Scheme {
    pub fn new(bank: &Bank, goal: &[Literal], measure: Measure) -> Scheme {
        let mut variables = goal_variables(bank, goal);
        variables.sort_unstable_by_key(|&variable| (bank.head(variable), variable));
        let mut triggers = subterms(bank, goal);
        triggers.retain(|&term| is_call(bank, term) && !bank.is_ground(term));
        triggers.sort_by_key(|&term| std::cmp::Reverse(bank.weight(term)));
        Scheme { goal: goal.to_vec(), variables, measure, triggers }
    }

    /// The variable that the measure starts with.
    fn subject(&self, bank: &Bank) -> Option<Term> {
        match self.measure {
            Measure::None => None,
            Measure::Sizes(ref terms) => variables(bank, [terms[0]]).first().copied(),
            Measure::Distance { variable, .. } => Some(variable),
        }
    }

    fn bindings(&self, values: &[Term]) -> Substitution {
        self.variables.iter().copied().zip(values.iter().copied()).collect()
    }

    /// The hypotheses that a case's terms call for, best first. `current` has the variables' values there.
    /// If `is_choosy`, the case must have an instance of a largest call that takes the measured variable itself.
    pub fn matching_hypotheses(
        &self,
        bank: &mut Bank,
        current: &[Term],
        case: &[Literal],
        is_choosy: bool,
    ) -> Vec<Hypothesis> {
        let mut calls = subterms(bank, case);
        calls.retain(|&term| is_call(bank, term));
        let mut found: Vec<Substitution> = Vec::new();
        for (place, &trigger) in self.triggers.iter().enumerate() {
            for &call in &calls {
                let mut first = Substitution::new();
                if matches(bank, trigger, call, &mut first) {
                    self.extend_match(bank, &calls, first, place + 1, &mut found);
                }
            }
        }
        let subject = self.subject(bank);
        let mut keys = self.triggers.clone();
        keys.retain(|&call| bank.args(call).iter().any(|&arg| Some(arg) == subject));
        let largest = keys.first().map(|&key| bank.weight(key));
        keys.retain(|&key| Some(bank.weight(key)) == largest);
        let mut scored: Vec<(u32, Hypothesis)> = Vec::new();
        for partial in found {
            let pairs = self.variables.iter().zip(current);
            let values: Terms = pairs
                .map(|(&variable, &own)| {
                    image(&partial, variable).filter(|&value| !is_rewritten(bank, value, own)).unwrap_or(own)
                })
                .collect();
            if scored.iter().all(|known| known.1.values != values)
                && let Some(hypothesis) = self.hypothesis(bank, current, values)
            {
                let bindings = self.bindings(&hypothesis.values);
                let mut present = self.triggers.clone();
                present.retain(|&trigger| calls.contains(&instantiate(bank, trigger, &bindings)));
                let has_key = keys.is_empty() || keys.iter().any(|key| present.contains(key));
                let weight: u32 = present.iter().map(|&trigger| bank.weight(trigger)).sum();
                scored.extend((has_key || !is_choosy).then_some((weight << u32::from(has_key), hypothesis)));
            }
        }
        scored.sort_by_key(|entry| std::cmp::Reverse(entry.0));
        let best = scored.first().map_or(0, |entry| entry.0);
        scored
            .into_iter()
            .filter(|entry| 3 * entry.0 > 2 * best)
            .take(MAX_HYPOTHESES)
            .map(|entry| entry.1)
            .collect()
    }

    /// Records the match, and its extensions by the triggers from `next` on that bind more variables.
    fn extend_match(
        &self,
        bank: &Bank,
        calls: &[Term],
        partial: Substitution,
        next: usize,
        found: &mut Vec<Substitution>,
    ) {
        found.push(partial.clone());
        for (place, &trigger) in self.triggers.iter().enumerate().skip(next) {
            if variables(bank, [trigger]).iter().all(|&variable| image(&partial, variable).is_some()) {
                continue;
            }
            for &call in calls.iter().filter(|&&call| bank.head(call) == bank.head(trigger)) {
                let mut longer = partial.clone();
                if found.len() < MAX_MATCHES && matches(bank, trigger, call, &mut longer) {
                    self.extend_match(bank, calls, longer, place + 1, found);
                }
            }
        }
    }

    /// Those of the textbook scheme: the nearest parts of the same sort, or the neighbours of an integer.
    pub fn plain_hypotheses(&self, bank: &mut Bank, current: &[Term]) -> Vec<Hypothesis> {
        let (subject, mut smaller) = (self.subject(bank), Vec::new());
        let Some(place) = self.variables.iter().position(|&own| Some(own) == subject) else {
            return Vec::new();
        };
        let whole = current[place];
        if bank.sort(whole) == Sort::INT {
            for step in [-1, 1] {
                smaller.push(
                    Polynomial::of(bank, whole)
                        .plus(Polynomial::constant(step.into()))
                        .to_term(bank, Sort::INT),
                );
            }
        } else {
            bank.walk([whole], |part| {
                let is_found = part != whole && bank.sort(part) == bank.sort(whole);
                smaller.extend(is_found.then_some(part));
                !is_found && bank.top_constructor(part).is_some()
            });
        }
        let hypothesis = |part: Term| {
            let mut values = Terms::from_slice(current);
            values[place] = part;
            self.hypothesis(bank, current, values)
        };
        smaller.into_iter().filter_map(hypothesis).collect()
    }

    /// `None` unless the values are smaller, or are so under a simple condition.
    fn hypothesis(&self, bank: &mut Bank, current: &[Term], values: Terms) -> Option<Hypothesis> {
        let (before, after) = (self.bindings(current), self.bindings(&values));
        let both = |bank: &mut Bank, term| {
            [&before, &after].map(|bindings| {
                let instance = instantiate(bank, term, bindings);
                reduce(bank, instance)
            })
        };
        match self.measure {
            Measure::None => None,
            Measure::Sizes(ref terms) => {
                for (level, &term) in terms.iter().enumerate() {
                    let [old, new] = both(bank, term);
                    match compare_sizes(bank, new, old)? {
                        Ordering::Less => return Some(Hypothesis { condition: Term::TRUE, values, level }),
                        Ordering::Equal => {}
                        Ordering::Greater => return None,
                    }
                }
                None
            }
            Measure::Distance { variable, base } => {
                let ([old, new], [base, new_base]) = (both(bank, variable), both(bank, base));
                let step =
                    Polynomial::difference(bank, new, old).as_constant().filter(|step| !step.is_zero())?;
                let sides = if step.is_negative() { [base, new] } else { [new, base] };
                (base == new_base).then(|| Hypothesis {
                    condition: bank.op(Op::LessEq, &sides),
                    values,
                    level: 0,
                })
            }
        }
    }

    /// The hypothesis as a case holds it: an implication of the goal's heaviest conclusion.
    pub fn assumption(&self, bank: &mut Bank, hypothesis: &Hypothesis) -> Literal {
        let mut instance = instantiate_goal(bank, &self.goal, &self.bindings(&hypothesis.values));
        instance.sort_by_key(|literal| (literal.is_positive(), bank.weight(literal.atom())));
        let conclusion = instance.pop().map_or(Term::FALSE, |literal| literal.to_formula(bank));
        let mut premises: Terms = instance.into_iter().map(|literal| (!literal).to_formula(bank)).collect();
        premises.insert(0, hypothesis.condition);
        let premise = bank.and(&premises);
        Literal::new(bank.implies(premise, conclusion), false)
    }

    /// The hypothesis as proofs state it.
    fn formula(&self, bank: &mut Bank, hypothesis: &Hypothesis) -> Term {
        let instance = instantiate_goal(bank, &self.goal, &self.bindings(&hypothesis.values));
        let instance = disjunction(bank, &instance);
        bank.implies(hypothesis.condition, instance)
    }

    /// A step that concludes a case under the hypotheses.
    pub fn conclude(
        &self,
        bank: &mut Bank,
        case: &[Literal],
        rule: &'static str,
        mut premises: Vec<Premise>,
        given: impl IntoIterator<Item = Hypothesis>,
    ) -> Proof {
        let mut hypotheses = Vec::new();
        for hypothesis in given {
            if !hypotheses.contains(&hypothesis) {
                hypotheses.push(hypothesis);
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        premises.retain(|premise| seen.insert((premise.clause.address(), premise.bindings.clone())));
        let denied = hypotheses.iter().map(|hypothesis| Literal::new(self.formula(bank, hypothesis), false));
        let literals: Goal = denied.chain(case.iter().copied()).collect();
        Proof { clause: Clause::new(literals, Rule::Inference(rule), premises), hypotheses }
    }

    /// The goal, from its proof under hypotheses and the induction axiom that has just those.
    pub fn discharge(&self, bank: &mut Bank, proof: Proof) -> Clause {
        let mut premises = vec![Premise::from(&proof.clause)];
        if let Some(last) = proof.hypotheses.iter().map(|hypothesis| hypothesis.level).max() {
            let measure = match self.measure {
                Measure::None => Vec::new(),
                Measure::Sizes(ref terms) => terms[..=last].to_vec(),
                Measure::Distance { variable, base } => vec![distance(bank, variable, base)],
            };
            let hypotheses: Terms = proof.hypotheses.iter().map(|one| self.formula(bank, one)).collect();
            let (hypotheses, claim) = (bank.and(&hypotheses), disjunction(bank, &self.goal));
            let instances = proof.hypotheses.iter().map(|hypothesis| hypothesis.values.to_vec()).collect();
            let scheme = InductionScheme { variables: self.variables.to_vec(), measure, instances };
            let (step, axiom) = induction_axiom(bank, scheme, hypotheses, claim);
            let step = Clause::new([Literal::new(step, true)], Rule::Inference("induction_step"), premises);
            premises = vec![Premise::from(&step), Premise::from(&axiom)];
        }
        Clause::new(&self.goal[..], Rule::Inference("lemma"), premises)
    }
}

/// The open formula `hypotheses => claim`, and the axiom that its closure implies that of the claim.
pub fn induction_axiom(
    bank: &mut Bank,
    scheme: InductionScheme,
    hypotheses: Term,
    claim: Term,
) -> (Term, Clause) {
    let step = bank.op(Op::Implies, &[hypotheses, claim]);
    let sides = [step, claim].map(|side| bank.quantify(Op::Forall, &scheme.variables, side));
    let axiom = Literal::new(bank.op(Op::Implies, &sides), true);
    (step, Clause::new([axiom], Rule::Induction(Box::new(scheme)), []))
}

pub fn distance(bank: &mut Bank, variable: Term, base: Term) -> Term {
    let is_zero = bank.value(base).is_some_and(|value| value.is_zero());
    let difference = if is_zero { variable } else { bank.op(Op::Sub, &[variable, base]) };
    bank.op(Op::Abs, &[difference])
}

/// Whether a value differs from a variable's own only in calls below constructors. The case's terms are
/// rewritten and the variables' values are not, so it probably is that value.
fn is_rewritten(bank: &Bank, value: Term, own: Term) -> bool {
    let agree = |(&new, &old): (&Term, &Term)| {
        new == old || is_call(bank, new) && is_call(bank, old) || is_rewritten(bank, new, old)
    };
    bank.top_constructor(own).is_some()
        && bank.head(value) == bank.head(own)
        && bank.args(value).iter().zip(bank.args(own)).all(agree)
}

/// How the numbers of constructors compare at worst, whatever the values of the other subterms.
fn compare_sizes(bank: &Bank, new: Term, old: Term) -> Option<Ordering> {
    let ((new_count, new_leaves), (old_count, mut spare)) = (size(bank, new), size(bank, old));
    for leaf in new_leaves {
        spare.swap_remove(spare.iter().position(|&other| other == leaf)?);
    }
    Some(new_count.cmp(&(old_count + spare.len())))
}

/// The number of constructors at the top, and the datatype terms below them, each of size 1 or more.
fn size(bank: &Bank, term: Term) -> (usize, Vec<Term>) {
    let (mut count, mut leaves, mut pending) = (0, Vec::new(), vec![term]);
    while let Some(part) = pending.pop() {
        if bank.top_constructor(part).is_some() {
            count += 1;
            pending.extend(bank.args(part));
        } else if bank.sort(part).kind() == SortKind::Datatype {
            leaves.push(part);
        }
    }
    (count, leaves)
}

/// The terms that an integer variable is compared with or stands in place of, likeliest base first.
pub fn bases(bank: &mut Bank, goal: &[Literal], variable: Term) -> Vec<Term> {
    let (terms, mut found) = (subterms(bank, goal), Vec::new());
    for &call in terms.iter().filter(|&&term| is_call(bank, term)) {
        if let Some(place) = bank.args(call).iter().position(|&arg| arg == variable) {
            let siblings = terms.iter().filter(|&&other| bank.head(other) == bank.head(call));
            found.extend(siblings.map(|&other| bank.args(other)[place]));
        }
    }
    for literal in goal {
        if let (Some(op @ (Op::Less | Op::LessEq)), &[low, high]) =
            (bank.top_op(literal.atom()), bank.args(literal.atom()))
        {
            let (low, high) = if literal.is_positive() { (high, low) } else { (low, high) };
            let gap = Polynomial::constant((-i64::from((op == Op::Less) != literal.is_positive())).into());
            let mut slack = Polynomial::difference(bank, high, low).plus(gap);
            if let Some(sign) =
                slack.remove(variable).filter(|sign| sign.abs().is_one() && bank.sort(low) == Sort::INT)
            {
                found.push(slack.scaled(&-&sign).to_term(bank, Sort::INT));
            }
        }
    }
    found.push(bank.numeral(0.into(), Sort::INT));
    let mut seen = rustc_hash::FxHashSet::default();
    found.retain(|&base| !occurs(bank, variable, base) && seen.insert(base));
    found
}
