//! Tests goals on random values, and by narrowing (Runciman, Naylor and Lindblad, *SmallCheck and Lazy
//! SmallCheck*), which chooses only the parts of a value that evaluation asks for. Random values seldom
//! satisfy a hypothesis such as `sorted(l)`; narrowing finds those that do.

use rustc_hash::FxHashMap;

use super::evaluation::{Data, Datum, ELEMENTS, Evaluator, Interpretation, Program};
use super::terms::goal_variables;
use crate::logic::{Bank, Literal, Sort, SortKind, Symbol, Term, deep};

pub const SAMPLES: usize = 48;
const FUEL: u32 = 500;
/// The samples grow, so once so many have run out of fuel the rest would too.
const MAX_EXHAUSTED: usize = 3;
const QUICK_NARROWING: u32 = 200;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TestResult {
    Passed,
    Failed,
    /// Hardly any test could be evaluated.
    Untested,
}

pub struct Tester {
    pub evaluator: Evaluator,
    samples: FxHashMap<Term, Vec<Datum>>,
    results: FxHashMap<Vec<Literal>, TestResult>,
}

impl Tester {
    pub fn new(interpretation: Interpretation) -> Tester {
        Tester {
            evaluator: Evaluator::new(interpretation),
            samples: Default::default(),
            results: Default::default(),
        }
    }

    /// The variable's value in each test. They grow from test to test.
    pub fn samples(&mut self, bank: &Bank, variable: Term) -> &[Datum] {
        self.samples.entry(variable).or_insert_with(|| {
            let mut random = fastrand::Rng::with_seed(variable.index() as u64);
            let sample = |test: usize| {
                let size = random.u32(..=2 + test as u32 / 10);
                self.evaluator.random(bank, bank.sort(variable), size, &mut random)
            };
            (0..SAMPLES).map(sample).collect()
        })
    }

    pub fn test(&mut self, program: Program, goal: &[Literal]) -> TestResult {
        if let Some(&known) = self.results.get(goal) {
            return known;
        }
        if self.evaluator.bound_memory() {
            self.samples.clear();
        }
        self.evaluator.work += 200;
        let (mut result, is_conditional) = self.test_at_random(program, goal);
        if result == TestResult::Passed && is_conditional {
            let mut narrowing = Narrowing::new(program, &mut self.evaluator, goal, FUEL);
            if narrowing.by_size(QUICK_NARROWING).is_some() {
                result = TestResult::Failed;
            }
        }
        self.results.insert(goal.to_vec(), result);
        result
    }

    /// Also says whether the tests may have passed only since they missed a rare condition.
    fn test_at_random(&mut self, program: Program, goal: &[Literal]) -> (TestResult, bool) {
        let variables = goal_variables(program.bank, goal);
        let (mut passes, mut unspecified, mut exhausted, mut values) = (0, 0, 0, Vec::new());
        let (mut decisive, mut is_conditional) = (None, false);
        for test in 0..SAMPLES {
            values.clear();
            values.extend(
                variables.iter().map(|&variable| (variable, self.samples(program.bank, variable)[test])),
            );
            let mut outcome = Datum::Bool(false);
            for &literal in goal {
                match self.evaluator.truth(program, &[literal], &values, FUEL) {
                    Datum::Bool(false) => {}
                    Datum::Bool(true) => {
                        is_conditional |=
                            !literal.is_positive() || *decisive.get_or_insert(literal) != literal;
                        outcome = Datum::Bool(true);
                        break;
                    }
                    open => outcome = open,
                }
                if self.evaluator.is_exhausted() {
                    break;
                }
            }
            match outcome {
                Datum::Bool(false) => return (TestResult::Failed, false),
                Datum::Bool(true) => passes += 1,
                _ if self.evaluator.is_exhausted() => exhausted += 1,
                _ => unspecified += 1,
            }
            if exhausted >= MAX_EXHAUSTED || unspecified > SAMPLES / 2 {
                break;
            }
        }
        let is_tested = passes >= SAMPLES / 8 && unspecified <= SAMPLES / 2;
        (if is_tested { TestResult::Passed } else { TestResult::Untested }, is_conditional)
    }
}

#[derive(Clone, Copy)]
enum Choice {
    Open,
    Atomic(Datum),
    /// The holes of its fields start at this number.
    Constructor(Symbol, usize),
}

struct Hole {
    sort: Sort,
    depth: u32,
    choice: Choice,
}

#[derive(Clone, Copy)]
enum Bound {
    /// On the number of constructors with fields, plus the integers' absolute values.
    Size(u32),
    Depth(u32),
}

/// A search for values that make a goal false. The first holes are its variables.
pub struct Narrowing<'a> {
    program: Program<'a>,
    evaluator: &'a mut Evaluator,
    goal: Vec<Literal>,
    variables: Vec<Term>,
    holes: Vec<Hole>,
    fuel: u32,
    evaluations_left: u32,
    /// Whether the bound kept any choice from being tried.
    was_cut: bool,
    /// Shuffles the literals, and the integers that a search by depth tries.
    pub shuffle: Option<fastrand::Rng>,
    /// For a long search, which has an evaluator of its own. It is asked before each evaluation.
    pub may_go_on: Option<&'a mut dyn FnMut(&mut Evaluator) -> bool>,
}

/// Values for a goal's variables. A part that is blocked does not matter.
pub type Counterexample = Vec<(Term, Datum)>;

impl<'a> Narrowing<'a> {
    pub fn new(
        program: Program<'a>,
        evaluator: &'a mut Evaluator,
        goal: &[Literal],
        fuel: u32,
    ) -> Narrowing<'a> {
        let variables = goal_variables(program.bank, goal).to_vec();
        let hole =
            |&variable: &Term| Hole { sort: program.bank.sort(variable), depth: 0, choice: Choice::Open };
        let holes = variables.iter().map(hole).collect();
        Narrowing {
            program,
            evaluator,
            goal: goal.to_vec(),
            variables,
            holes,
            fuel,
            evaluations_left: 0,
            was_cut: true,
            shuffle: None,
            may_go_on: None,
        }
    }

    /// A smallest counterexample, if so many evaluations find one.
    pub fn by_size(&mut self, evaluations: u32) -> Option<Counterexample> {
        self.evaluations_left = evaluations;
        let mut size = 0;
        while self.evaluations_left > 0 && std::mem::take(&mut self.was_cut) {
            if let Some(found) = self.refine(Bound::Size(size)) {
                return Some(found);
            }
            size += 1;
        }
        None
    }

    /// Whether the search by size has ended for want of values.
    pub fn is_exhausted(&self) -> bool {
        self.evaluations_left > 0 && !self.was_cut
    }

    /// Depth first, which suits a large value under many constraints.
    pub fn by_depth(&mut self, depth: u32, evaluations: u32) -> Option<Counterexample> {
        self.evaluations_left = evaluations;
        self.shuffle.iter_mut().for_each(|random| random.shuffle(&mut self.goal));
        self.refine(Bound::Depth(depth))
    }

    fn datum(&mut self, hole: usize) -> Datum {
        match self.holes[hole].choice {
            Choice::Open => Datum::Blocked(hole as u32),
            Choice::Atomic(datum) => datum,
            Choice::Constructor(symbol, first) => {
                let count = self.program.bank.signature[symbol].arguments.len();
                let fields: Data = (first..first + count).map(|field| self.datum(field)).collect();
                self.evaluator.build(symbol, &fields)
            }
        }
    }

    fn refine(&mut self, bound: Bound) -> Option<Counterexample> {
        self.evaluations_left = self.evaluations_left.checked_sub(1)?;
        if let Some(may_go_on) = &mut self.may_go_on {
            self.evaluator.bound_memory();
            if !may_go_on(self.evaluator) {
                self.evaluations_left = 0;
                return None;
            }
        }
        let values: Counterexample =
            (0..self.variables.len()).map(|hole| (self.variables[hole], self.datum(hole))).collect();
        self.evaluator.work += 20;
        let hole = match self.evaluator.truth(self.program, &self.goal, &values, self.fuel) {
            Datum::Bool(false) => return Some(values),
            Datum::Blocked(hole) => hole as usize,
            _ => return None,
        };
        let (first, depth) = (self.holes.len(), self.holes[hole].depth + 1);
        for (choice, rest) in self.choices(hole, bound) {
            if let Choice::Constructor(symbol, _) = choice {
                let fields = self.program.bank.signature[symbol].arguments.iter();
                self.holes.extend(fields.map(|&sort| Hole { sort, depth, choice: Choice::Open }));
            }
            self.holes[hole].choice = choice;
            let found = deep(|| self.refine(rest));
            self.holes.truncate(first);
            self.holes[hole].choice = Choice::Open;
            if found.is_some() {
                return found;
            }
        }
        None
    }

    /// The ways to fill a hole, simplest first, each with the bound that remains.
    fn choices(&mut self, hole: usize, bound: Bound) -> Vec<(Choice, Bound)> {
        let (Hole { sort, depth, .. }, signature) = (&self.holes[hole], &self.program.bank.signature);
        let (Bound::Size(most) | Bound::Depth(most)) = bound;
        let mut priced: Vec<(Choice, u32)> = match sort.kind() {
            SortKind::Bool => [false, true].map(|truth| (Choice::Atomic(Datum::Bool(truth)), 0)).into(),
            SortKind::Free => (0..ELEMENTS).map(|n| (Choice::Atomic(Datum::Element(n)), n.min(1))).collect(),
            SortKind::Int => {
                let lowest = if let Bound::Size(_) = bound { most as i32 } else { 1 };
                let numbers = (0..=most as i32 + 1).chain((1..=lowest).map(|number| -number));
                numbers.map(|number| (Choice::Atomic(Datum::Int(number)), number.unsigned_abs())).collect()
            }
            _ => {
                let constructors = signature.constructors(*sort).iter();
                let first = self.holes.len();
                constructors
                    .map(|c| (Choice::Constructor(c.symbol, first), c.selectors.len().min(1) as u32))
                    .collect()
            }
        };
        if sort.kind() == SortKind::Datatype {
            priced.sort_by_key(|choice| choice.1);
        } else if let Some(random) = &mut self.shuffle {
            random.shuffle(&mut priced);
        }
        let afford = |&(choice, cost): &(Choice, u32)| match bound {
            Bound::Size(left) => Some((choice, Bound::Size(left.checked_sub(cost)?))),
            Bound::Depth(_) => {
                (cost == 0 || matches!(choice, Choice::Atomic(_)) || *depth < most).then_some((choice, bound))
            }
        };
        let choices: Vec<_> = priced.iter().filter_map(afford).collect();
        self.was_cut |= choices.len() < priced.len();
        choices
    }
}
