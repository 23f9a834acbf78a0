//! The proof of one case of an induction, in the manner of Boyer and Moore's *A Computational Logic*:
//! rewrite, take apart, assume hypotheses, ask the solver, and if it is still open seek a lemma or split.

use super::blockers::{Blocker, blockers, open_condition};
use super::prover::{Failure, Prover};
use super::rewriting::Rewriter;
use super::scheme::{Hypothesis, Measure, Proof, Scheme};
use super::terms::{
    Goal, add_disjuncts, constructor_pattern, goal_weight, instantiate, instantiate_goal, is_call,
    is_connective, next_number, occurs, subterms, variable, variables,
};
use super::testing::TestResult;
use crate::logic::{
    Bank, Flags, Literal, Number, Op, Polynomial, Premise, Sort, SortKind, SymbolKind, Term, Terms, deep,
};

const MAX_CONDITION_SPLITS: u32 = 5;
const MAX_UNROLLINGS: u32 = 2;
/// A branch ends after so many steps of any kind.
const MAX_STEPS: u32 = 120;
const MAX_LITERALS: usize = 40;

pub type Attempt = Result<Proof, Failure>;

#[derive(Clone)]
pub struct Case {
    pub goal: Goal,
    /// What the scheme's variables are in this case.
    values: Terms,
    /// The values of the hypotheses that were assumed.
    assumed: Vec<Terms>,
    /// The instances of quantified literals that were assumed.
    pub instances: Vec<Term>,
    pub next_variable: u32,
    /// How deep lemmas may nest below this case.
    pub depth: u32,
    splits_left: u32,
    /// How often a field of an earlier split may be split in turn.
    unrollings_left: u32,
    conditions_left: u32,
    /// How often hypotheses may be added before the next split.
    rounds_left: u32,
    steps_left: u32,
    /// Whether the variable of the induction has yet to be split.
    is_fresh: bool,
}

impl Case {
    pub fn root(bank: &Bank, scheme: &Scheme, depth: u32) -> Case {
        let datatypes = scheme.variables.iter().filter(|&&v| bank.signature.datatype(bank.sort(v)).is_some());
        Case {
            goal: scheme.goal.clone(),
            values: scheme.variables.clone(),
            assumed: Vec::new(),
            instances: Vec::new(),
            next_variable: next_number(bank, &scheme.variables),
            depth,
            splits_left: 2 + datatypes.count().min(3) as u32,
            unrollings_left: MAX_UNROLLINGS,
            conditions_left: MAX_CONDITION_SPLITS,
            rounds_left: 2,
            steps_left: MAX_STEPS,
            is_fresh: true,
        }
    }

    /// The case without one literal, and with the disjuncts of others.
    pub fn exchanging(&self, bank: &Bank, old: Option<Literal>, new: &[Literal]) -> Case {
        let mut case = self.clone();
        case.goal.retain(|&literal| Some(literal) != old);
        new.iter().for_each(|&literal| add_disjuncts(bank, literal, &mut case.goal));
        case
    }

    fn substitute(&mut self, bank: &mut Bank, variable: Term, value: Term) {
        // A formula may take the place of a Boolean variable.
        for literal in instantiate_goal(bank, &std::mem::take(&mut self.goal), &[(variable, value)]) {
            add_disjuncts(bank, literal, &mut self.goal);
        }
        for term in self.values.iter_mut().chain(self.assumed.iter_mut().flatten()) {
            *term = instantiate(bank, *term, &[(variable, value)]);
        }
    }
}

impl Prover<'_> {
    pub fn prove_case(&mut self, scheme: &Scheme, mut case: Case) -> Attempt {
        self.pay()?;
        case.steps_left = case.steps_left.checked_sub(1).ok_or(Failure::Stuck)?;
        let mut rewriter = Rewriter::new(&mut self.context.bank, &self.rules);
        let simplified = rewriter.simplify(&case.goal);
        let (has_diverged, mut premises) = (rewriter.has_diverged(), std::mem::take(&mut rewriter.premises));
        self.unpaid += 5 + rewriter.work / 10;
        let Some(simplified) = simplified else {
            return Ok(scheme.conclude(&mut self.context.bank, &case.goal, "rewriting", premises, []));
        };
        if has_diverged || simplified.len() > MAX_LITERALS {
            return Err(Failure::Stuck);
        }
        let original = std::mem::replace(&mut case.goal, simplified);
        let proof = deep(|| self.take_apart(scheme, case))?;
        if premises.is_empty() {
            return Ok(proof);
        }
        premises.push(Premise::from(&proof.clause));
        Ok(scheme.conclude(&mut self.context.bank, &original, "rewriting", premises, proof.hypotheses))
    }

    /// The steps that lose nothing.
    fn take_apart(&mut self, scheme: &Scheme, case: Case) -> Attempt {
        let bank = &mut self.context.bank;
        if let Some((literal, variable, value)) =
            solved_variable(bank, &case).or_else(|| pinned_variable(bank, &case))
        {
            let mut child = case.exchanging(bank, Some(literal), &[]);
            child.substitute(bank, variable, value);
            let proof = self.prove_case(scheme, child)?;
            let bank = &mut self.context.bank;
            let lifted: Vec<_> =
                proof.hypotheses.iter().map(|one| one.lifted(bank, literal.atom(), &[])).collect();
            return Ok(scheme.conclude(
                bank,
                &case.goal,
                "substitution",
                vec![(&proof.clause).into()],
                lifted,
            ));
        }
        if let Some(universal) = case.goal.iter().copied().find(|&literal| is_universal(bank, literal)) {
            return self.open_quantifier(scheme, case, universal);
        }
        let is_conjunction = |literal: &Literal| {
            bank.top_op(literal.atom()) == Some(if literal.is_positive() { Op::And } else { Op::Or })
        };
        if let Some(conjunction) = case.goal.iter().copied().find(is_conjunction) {
            let part =
                |&part: &Term| case.exchanging(bank, Some(conjunction), &[conjunction.with_atom(part)]);
            let children = bank.args(conjunction.atom()).iter().map(part).collect();
            return self.prove_all(scheme, &case, children);
        }
        let outside: Goal =
            case.goal.iter().copied().filter(|&literal| !is_implication(bank, literal)).collect();
        let terms = subterms(bank, &outside);
        let is_tester = |term: Term| matches!(bank.top_kind(term), Some(SymbolKind::Tester(_)));
        match terms.iter().find_map(|&term| inner_test(bank, term).or(is_tester(term).then_some(term))) {
            Some(test) if is_tester(test) => {
                let subject = bank.args(test)[0];
                self.split_term(scheme, subject, case)
            }
            Some(test) => self.split_formula(scheme, test, case),
            None => self.advance(scheme, case),
        }
    }

    /// The steps for a case in normal form.
    fn advance(&mut self, scheme: &Scheme, mut case: Case) -> Attempt {
        let bank = &mut self.context.bank;
        if let (true, Measure::Sizes(terms)) = (std::mem::take(&mut case.is_fresh), &scheme.measure) {
            let place = scheme.variables.iter().position(|&variable| occurs(bank, variable, terms[0]));
            if let Some(subject) =
                place.map(|place| case.values[place]).filter(|&term| bank.is_variable(term))
            {
                return match self.ask_solver(scheme, &case.goal)? {
                    Some(proof) => Ok(proof),
                    None => self.split_term(scheme, subject, case),
                };
            }
        }
        let blocking = blockers(bank, &self.rules, &case.goal);
        let may_split = |one: &Blocker| {
            !is_recursive(bank, one.term)
                || case.splits_left > 0
                    && (scheme.variables.contains(&one.term)
                        || (one.is_urgent || is_mutual(bank, one.term, scheme)) && case.unrollings_left > 0)
        };
        let blocker = blocking.into_iter().find(may_split);
        let is_urgent = blocker.is_some_and(|one| one.is_urgent && bank.is_variable(one.term));
        if case.rounds_left > 0 {
            case.rounds_left -= 1;
            let mut hypotheses = scheme.matching_hypotheses(
                bank,
                &case.values,
                &case.goal,
                is_urgent || !case.assumed.is_empty(),
            );
            let is_integer = matches!(scheme.measure, Measure::Distance { .. });
            if hypotheses.is_empty() && (!is_urgent || is_integer) && case.assumed.is_empty() {
                hypotheses = scheme.plain_hypotheses(bank, &case.values);
            }
            self.unpaid += 10 + u64::from(goal_weight(bank, &case.goal));
            hypotheses.retain(|hypothesis| !case.assumed.contains(&hypothesis.values));
            if !hypotheses.is_empty() {
                return self.assume(scheme, case, hypotheses);
            }
        }
        if let Some(attempt) = self.instantiate_quantifiers(scheme, &case) {
            return attempt;
        }

        if let Some(proof) = self.ask_solver(scheme, &case.goal)? {
            return Ok(proof);
        }
        let bank = &self.context.bank;
        if let Some(implication) = case.goal.iter().copied().find(|&literal| is_implication(bank, literal)) {
            let [premise, conclusion] =
                [0, 1].map(|side| Literal::new(bank.args(implication.atom())[side], false));
            let children = [&[premise, conclusion][..], &[!premise]];
            let children = children.map(|new| case.exchanging(bank, Some(implication), new));
            return self.prove_all(scheme, &case, children.into());
        }
        if case.depth > 0 && self.test(&case.goal) == TestResult::Failed {
            return Err(Failure::False);
        }
        let splits_first = is_urgent && case.assumed.is_empty();
        if !splits_first && let Some(proof) = self.by_lemma(scheme, &case)? {
            return Ok(proof);
        }
        let mut child = case.clone();
        // Lemmas about an unrolled case are seldom simpler.
        child.depth = if splits_first { case.depth } else { case.depth.min(1) };
        match self.split_further(scheme, child, blocker.map(|one| (one.term, is_urgent))) {
            Err(Failure::Stuck) if splits_first => self.by_lemma(scheme, &case)?.ok_or(Failure::Stuck),
            attempt => attempt,
        }
    }

    fn split_further(&mut self, scheme: &Scheme, mut case: Case, blocker: Option<(Term, bool)>) -> Attempt {
        let mut rewriter = Rewriter::new(&mut self.context.bank, &self.rules);
        let condition =
            open_condition(&mut rewriter, &self.rules, &case.goal).filter(|_| case.conditions_left > 0);
        self.unpaid += rewriter.work / 10;
        case.rounds_left = 2;
        match (blocker, condition) {
            (Some((term, true)), _) | (Some((term, _)), None) => {
                if is_recursive(&self.context.bank, term) {
                    case.splits_left -= 1;
                    case.unrollings_left -= u32::from(!scheme.variables.contains(&term));
                }
                self.split_term(scheme, term, case)
            }
            (_, Some(condition)) => {
                case.conditions_left -= 1;
                self.split_formula(scheme, first_atom(&self.context.bank, condition), case)
            }
            (None, None) => Err(Failure::Stuck),
        }
    }

    fn assume(&mut self, scheme: &Scheme, case: Case, hypotheses: Vec<Hypothesis>) -> Attempt {
        let bank = &mut self.context.bank;
        let assumptions: Goal =
            hypotheses.iter().map(|hypothesis| scheme.assumption(bank, hypothesis)).collect();
        let mut child = case.exchanging(bank, None, &assumptions);
        child.assumed.extend(hypotheses.iter().map(|hypothesis| hypothesis.values.clone()));
        let proof = self.prove_case(scheme, child)?;
        // The clause already denies them, in an equivalent form.
        Ok(Proof { clause: proof.clause, hypotheses: [hypotheses, proof.hypotheses].concat() })
    }

    fn split_formula(&mut self, scheme: &Scheme, test: Term, case: Case) -> Attempt {
        let child = |sign| case.exchanging(&self.context.bank, None, &[Literal::new(test, sign)]);
        self.prove_all(scheme, &case, [false, true].map(child).into())
    }

    fn prove_all(&mut self, scheme: &Scheme, case: &Case, children: Vec<Case>) -> Attempt {
        let (mut premises, mut hypotheses) = (Vec::new(), Vec::new());
        for child in children {
            let proof = self.prove_case(scheme, child)?;
            premises.push(Premise::from(&proof.clause));
            hypotheses.extend(proof.hypotheses);
        }
        Ok(scheme.conclude(&mut self.context.bank, &case.goal, "cases", premises, hypotheses))
    }

    /// One case for each constructor.
    fn split_term(&mut self, scheme: &Scheme, subject: Term, case: Case) -> Attempt {
        let constructors = self.context.bank.signature.constructors(self.context.bank.sort(subject)).to_vec();
        if self.context.bank.sort(subject) == Sort::BOOL {
            return self.split_formula(scheme, subject, case);
        } else if constructors.is_empty() {
            return Err(Failure::Stuck);
        }
        let (mut premises, mut hypotheses) = (Vec::new(), Vec::new());
        self.splits += 1;
        let mut places: Vec<usize> = (0..constructors.len()).collect();
        places.sort_by_key(|&place| constructors[place].selectors.len());
        for place in places {
            let (bank, mut child) = (&mut self.context.bank, case.clone());
            let (pattern, fields) = constructor_pattern(bank, subject, place, |bank, sort| {
                child.next_variable += 1;
                variable(bank, child.next_variable - 1, sort)
            });
            match bank.is_variable(subject) {
                true => child.substitute(bank, subject, pattern),
                false => child.goal.push(Literal::new(bank.equation(subject, pattern), false)),
            }
            let proof = self.prove_case(scheme, child)?;
            let bank = &mut self.context.bank;
            let guard = bank.apply(constructors[place].tester, &[subject]);
            hypotheses
                .extend(proof.hypotheses.iter().map(|hypothesis| hypothesis.lifted(bank, guard, &fields)));
            premises.push(Premise { clause: proof.clause, bindings: fields.into() });
        }
        Ok(scheme.conclude(&mut self.context.bank, &case.goal, "constructor_cases", premises, hypotheses))
    }
}

fn is_recursive(bank: &Bank, term: Term) -> bool {
    bank.signature.datatype(bank.sort(term)).is_some_and(|datatype| datatype.is_recursive)
}

/// Whether the term is of another datatype than the goal's variables, but may hold a value of theirs.
fn is_mutual(bank: &Bank, term: Term, scheme: &Scheme) -> bool {
    let (mut sorts, mut next) = (vec![bank.sort(term)], 0);
    while let Some(&sort) = sorts.get(next) {
        for constructor in bank.signature.constructors(sort) {
            for &field in bank.signature[constructor.symbol].arguments.iter() {
                sorts
                    .extend((field.kind() == SortKind::Datatype && !sorts.contains(&field)).then_some(field));
            }
        }
        next += 1;
    }
    let is_measured = |sort: &Sort| scheme.variables.iter().any(|&variable| bank.sort(variable) == *sort);
    sorts.iter().position(is_measured).is_some_and(|place| place > 0)
}

/// An assumed implication waits: often its premise is settled by rewriting, or it is not needed.
fn is_implication(bank: &Bank, literal: Literal) -> bool {
    !literal.is_positive() && bank.top_op(literal.atom()) == Some(Op::Implies)
}

fn is_universal(bank: &Bank, literal: Literal) -> bool {
    bank.as_quantified(literal.atom()).is_some_and(|(op, ..)| (op == Op::Forall) == literal.is_positive())
}

/// The atom to split on to get rid of an if-then-else, or of a formula in an equivalence or an argument.
fn inner_test(bank: &Bank, term: Term) -> Option<Term> {
    let args = bank.args(term);
    let formula = match bank.top_op(term) {
        Some(Op::Ite) => args[0],
        Some(Op::Eq) if bank.sort(args[0]) == Sort::BOOL => {
            *args.iter().find(|&&side| !is_call(bank, side))?
        }
        None => *args.iter().find(|&&arg| bank.sort(arg) == Sort::BOOL && is_connective(bank, arg))?,
        _ => return None,
    };
    Some(first_atom(bank, formula))
}

fn first_atom(bank: &Bank, mut formula: Term) -> Term {
    while is_connective(bank, formula) {
        formula = bank.args(formula)[0];
    }
    // A test inside the atom comes first, since it changes the atom.
    let inner =
        subterms(bank, &[Literal::new(formula, true)]).into_iter().find_map(|term| inner_test(bank, term));
    inner.unwrap_or(formula)
}

/// An integer variable whose two bounds meet, in the form of [`solved_variable`].
fn pinned_variable(bank: &mut Bank, case: &Case) -> Option<(Literal, Term, Term)> {
    let bound = |literal: &Literal| match (bank.top_op(literal.atom()), bank.args(literal.atom())) {
        (Some(Op::LessEq), &[low, term]) if bank.is_variable(term) && bank.sort(term) == Sort::INT => {
            Some((term, low, bank.value(low)?.clone(), literal.is_positive()))
        }
        _ => None,
    };
    let bounds: Vec<_> = case.goal.iter().filter_map(bound).collect();
    let &(variable, value, ..) = bounds.iter().find(|(variable, _, low, is_upper)| {
        !is_upper
            && bounds.iter().any(|upper| upper.3 && upper.0 == *variable && upper.2 == low + Number::ONE)
    })?;
    Some((Literal::new(bank.equation(variable, value), false), variable, value))
}

/// An assumed equation that gives a variable, with that variable and its value.
fn solved_variable(bank: &mut Bank, case: &Case) -> Option<(Literal, Term, Term)> {
    for &literal in case.goal.iter().filter(|literal| !literal.is_positive()) {
        let Some((left, right)) = bank.as_equation(literal.atom()) else { continue };
        let mut candidates = variables(bank, [left, right]);
        // The younger variables are parts of the older.
        candidates.sort_by_key(|&variable| std::cmp::Reverse(bank.head(variable)));
        for candidate in candidates {
            let value = if candidate == left || candidate == right {
                if candidate == left { right } else { left }
            } else if bank.sort(left) == Sort::INT && !bank.flags(literal.atom()).any(Flags::UNINTERPRETED) {
                let mut difference = Polynomial::difference(bank, left, right);
                let Some(sign) = difference.remove(candidate).filter(|sign| sign.abs().is_one()) else {
                    continue;
                };
                difference.scaled(&-&sign).to_term(bank, Sort::INT)
            } else {
                continue;
            };
            if !occurs(bank, candidate, value) {
                return Some((literal, candidate, value));
            }
        }
    }
    None
}
