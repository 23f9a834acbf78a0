//! Runs the defining equations on small values, some parts of which may not be chosen yet.
//!
//! Evaluation is strict, but "depends on this hole" is a value like any other and spreads only where it
//! is inspected. That gives the pruning of lazy evaluation, with conjunctions that fail in either
//! argument. Values are hash-consed and calls are remembered, so related tests share their work.
//!
//! Results steer the search and prove nothing. The model gate evaluates a counterexample again.

mod arbitrary;

use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use rustc_hash::{FxHashSet, FxHasher};
use smallvec::SmallVec;

use super::rules::Rules;
use crate::logic::{Bank, Head, Literal, Number, Op, Sort, Symbol, SymbolKind, Term, deep};

const MAX_NESTING: u32 = 300;
const MAX_APPLICATIONS: usize = 100_000;
/// How many values a quantified variable is tried with.
const QUANTIFIER_TRIALS: u64 = 12;
/// The size of each free sort.
pub const ELEMENTS: u32 = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Datum {
    Bool(bool),
    Int(i32),
    /// Of a free sort.
    Element(u32),
    /// A constructor's application, by its place in the evaluator.
    Built(u32),
    /// It depends on the hole with this number.
    Blocked(u32),
    /// The definitions do not give it, or took too long.
    Unknown,
}

pub type Data = SmallVec<[Datum; 4]>;

/// An application of a constructor, or of a function with its result.
struct Application {
    symbol: Symbol,
    arguments: Data,
    /// Whether no part is blocked or unknown.
    is_total: bool,
    result: Option<Datum>,
}

/// What there is to evaluate with.
#[derive(Clone, Copy)]
pub struct Program<'a> {
    pub bank: &'a Bank,
    pub rules: &'a Rules,
}

#[derive(Clone, Default)]
pub struct Interpretation {
    /// The symbols that get no arbitrary value where the equations give none, since axioms restrict them.
    pub restricted: FxHashSet<Symbol>,
    /// The symbols that get the simplest value there, which is more often what their author had in mind.
    pub defaulted: FxHashSet<Symbol>,
    /// The free symbols that patterns take apart.
    pub closures: FxHashSet<Symbol>,
}

#[derive(Default)]
pub struct Evaluator {
    pub interpretation: Interpretation,
    applications: Vec<Application>,
    table: HashTable<u32>,
    /// The values of variables. Those of the current equation start at `frame`.
    environment: Vec<(Term, Datum)>,
    frame: usize,
    nesting: u32,
    /// How many more calls may be unfolded.
    fuel: u32,
    /// In hundredths of a unit of effort.
    pub work: u64,
}

impl Evaluator {
    pub fn new(interpretation: Interpretation) -> Evaluator {
        Evaluator { interpretation, ..Evaluator::default() }
    }

    /// Forgets all values if there are too many, and says whether it did.
    pub fn bound_memory(&mut self) -> bool {
        let is_full = self.applications.len() > MAX_APPLICATIONS;
        if is_full {
            self.applications.clear();
            self.table.clear();
        }
        is_full
    }

    /// The calls of a function on complete values so far, with their results.
    pub fn results(&self, symbol: Symbol) -> impl Iterator<Item = (&[Datum], Datum)> {
        let own = self.applications.iter().filter(move |call| call.symbol == symbol && call.is_total);
        own.filter_map(|call| Some((&call.arguments[..], call.result?)))
    }

    /// The truth of a disjunction, within `fuel` calls.
    pub fn truth(
        &mut self,
        program: Program,
        goal: &[Literal],
        values: &[(Term, Datum)],
        fuel: u32,
    ) -> Datum {
        self.environment.clear();
        self.environment.extend_from_slice(values);
        self.fuel = fuel;
        self.junction(program, goal.iter().copied(), true)
    }

    /// Whether the last evaluation ran out of fuel.
    pub fn is_exhausted(&self) -> bool {
        self.fuel == 0
    }

    /// The value of a term's head on these arguments.
    pub fn apply_head(&mut self, program: Program, term: Term, arguments: &[Datum], fuel: u32) -> Datum {
        self.fuel = fuel;
        self.apply(program, term, arguments)
    }

    pub fn build(&mut self, constructor: Symbol, fields: &[Datum]) -> Datum {
        Datum::Built(self.intern(constructor, fields))
    }

    pub fn parts(&self, place: u32) -> (Symbol, &[Datum]) {
        let application = &self.applications[place as usize];
        (application.symbol, &application.arguments)
    }

    pub fn is_total(&self, datum: Datum) -> bool {
        match datum {
            Datum::Built(place) => self.applications[place as usize].is_total,
            Datum::Blocked(_) | Datum::Unknown => false,
            Datum::Bool(_) | Datum::Int(_) | Datum::Element(_) => true,
        }
    }

    fn intern(&mut self, symbol: Symbol, arguments: &[Datum]) -> u32 {
        self.work += 5;
        let (hash, all) = (hash_of(symbol, arguments), &self.applications);
        let is_same = |&place: &u32| {
            all[place as usize].symbol == symbol && *all[place as usize].arguments == *arguments
        };
        if let Some(&place) = self.table.find(hash, is_same) {
            return place;
        }
        self.work += 10;
        let (place, is_total) = (all.len() as u32, arguments.iter().all(|&argument| self.is_total(argument)));
        self.applications.push(Application { symbol, arguments: arguments.into(), is_total, result: None });
        let all = &self.applications;
        self.table.insert_unique(hash, place, |&old| {
            hash_of(all[old as usize].symbol, &all[old as usize].arguments)
        });
        place
    }

    fn value(&mut self, program: Program, term: Term) -> Datum {
        self.work += 2;
        let (bank, args) = (program.bank, program.bank.args(term));
        let signed = |sign| args.iter().map(move |&arg| Literal::new(arg, sign));
        match bank.head(term) {
            Head::Variable(..) => {
                let mut own = self.environment[self.frame..].iter().rev();
                own.find(|binding| binding.0 == term).map_or(Datum::Unknown, |binding| binding.1)
            }
            Head::Op(Op::Or) => self.junction(program, signed(true), true),
            Head::Op(Op::And) => self.junction(program, signed(true), false),
            Head::Op(Op::Implies) => {
                self.junction(program, [Literal::new(args[0], false), Literal::new(args[1], true)], true)
            }
            Head::Op(Op::Ite) if args[1].min(args[2]) <= Term::FALSE => {
                // As a connective, it can be settled by its branch while the test is blocked.
                let is_then = args[1] <= Term::FALSE;
                let (constant, other) = if is_then { (args[1], args[2]) } else { (args[2], args[1]) };
                let decisive = constant == Term::TRUE;
                self.junction(
                    program,
                    [Literal::new(args[0], is_then == decisive), Literal::new(other, true)],
                    decisive,
                )
            }
            Head::Op(Op::Ite) => match self.value(program, args[0]) {
                Datum::Bool(holds) => self.value(program, args[if holds { 1 } else { 2 }]),
                open => open,
            },
            Head::Op(op @ (Op::Forall | Op::Exists)) => self.quantified(program, args, op == Op::Exists),
            _ => {
                let arguments: Data = args.iter().map(|&arg| self.value(program, arg)).collect();
                self.apply(program, term, &arguments)
            }
        }
    }

    /// A disjunction if `decisive` is true, and else a conjunction.
    fn junction(
        &mut self,
        program: Program,
        parts: impl IntoIterator<Item = Literal>,
        decisive: bool,
    ) -> Datum {
        let mut result = Datum::Bool(!decisive);
        for part in parts {
            match self.value(program, part.atom()) {
                Datum::Bool(truth) if (truth == part.is_positive()) == decisive => {
                    return Datum::Bool(decisive);
                }
                Datum::Bool(_) => {}
                open if !matches!(result, Datum::Blocked(_)) => result = open,
                _ => {}
            }
        }
        result
    }

    /// A guess from a few small values.
    fn quantified(&mut self, program: Program, args: &[Term], is_existential: bool) -> Datum {
        let Some((&body, variables)) = args.split_last() else { return Datum::Unknown };
        let (before, mut result) = (self.environment.len(), Datum::Bool(!is_existential));
        let mut random = fastrand::Rng::with_seed(1);
        for trial in 0..QUANTIFIER_TRIALS {
            self.fuel = self.fuel.saturating_sub(1);
            for &variable in variables {
                let size = if variables.len() == 1 { trial as u32 } else { random.u32(..4) };
                let datum = match program.bank.sort(variable) {
                    Sort::INT => Datum::Int(size as i32 - 3),
                    sort if sort.is_free() => Datum::Element(size % ELEMENTS),
                    sort => self.random(program.bank, sort, size, &mut random),
                };
                self.environment.push((variable, datum));
            }
            let outcome = if self.fuel == 0 { Datum::Unknown } else { self.value(program, body) };
            self.environment.truncate(before);
            match outcome {
                Datum::Bool(truth) if truth == is_existential => return outcome,
                Datum::Bool(_) => {}
                open => result = open,
            }
        }
        result
    }

    fn apply(&mut self, program: Program, term: Term, arguments: &[Datum]) -> Datum {
        let bank = program.bank;
        let symbol = match (bank.head(term), arguments) {
            (Head::Symbol(symbol), _) => symbol,
            (Head::Numeral(_), _) if bank.sort(term) == Sort::INT => {
                return integer(bank.value(term).cloned());
            }
            (Head::Op(Op::True | Op::False), _) => return Datum::Bool(term == Term::TRUE),
            (Head::Op(Op::Eq), &[left, right]) => return self.equal(left, right),
            (Head::Op(Op::Distinct), &[left, right]) => return negation(self.equal(left, right)),
            (Head::Op(Op::Not), &[truth]) => return negation(truth),
            (Head::Op(op), _) if bank.sort(term) == Sort::INT || bank.sort(term) == Sort::BOOL => {
                return arithmetic(op, arguments);
            }
            _ => return Datum::Unknown,
        };
        match (bank.signature[symbol].kind, arguments) {
            (SymbolKind::Constructor(_), _) => self.build(symbol, arguments),
            (SymbolKind::Free, _) => self.call(program, symbol, arguments),
            (SymbolKind::Tester(wanted), &[Datum::Built(place)]) => {
                Datum::Bool(bank.signature[self.parts(place).0].kind == SymbolKind::Constructor(wanted))
            }
            (SymbolKind::Selector { constructor, field }, &[Datum::Built(place)]) => {
                let (own, fields) = self.parts(place);
                let fits = bank.signature[own].kind == SymbolKind::Constructor(constructor);
                if fits { fields[field as usize] } else { Datum::Unknown }
            }
            (SymbolKind::Tester(_) | SymbolKind::Selector { .. }, &[open]) => open,
            _ => Datum::Unknown,
        }
    }

    fn equal(&mut self, left: Datum, right: Datum) -> Datum {
        self.work += 1;
        match (left, right) {
            _ if self.is_total(left) && self.is_total(right) => Datum::Bool(left == right),
            (Datum::Built(left), Datum::Built(right)) if self.parts(left).0 == self.parts(right).0 => {
                let mut result = Datum::Bool(true);
                for place in 0..self.parts(left).1.len() {
                    // Shared parts could make this exponential.
                    let Some(fuel) = self.fuel.checked_sub(1) else { return Datum::Unknown };
                    self.fuel = fuel;
                    match deep(|| self.equal(self.parts(left).1[place], self.parts(right).1[place])) {
                        Datum::Bool(false) => return Datum::Bool(false),
                        other if !matches!(result, Datum::Blocked(_)) && other != Datum::Bool(true) => {
                            result = other
                        }
                        _ => {}
                    }
                }
                result
            }
            (open @ Datum::Blocked(_), _) | (_, open @ Datum::Blocked(_)) => open,
            (Datum::Unknown, _) | (_, Datum::Unknown) => Datum::Unknown,
            _ => Datum::Bool(false),
        }
    }

    fn call(&mut self, program: Program, symbol: Symbol, arguments: &[Datum]) -> Datum {
        let place = self.intern(symbol, arguments);
        if let Some(known) = self.applications[place as usize].result {
            return known;
        }
        self.fuel = if self.nesting < MAX_NESTING { self.fuel.saturating_sub(1) } else { 0 };
        if self.fuel == 0 {
            return Datum::Unknown;
        }
        let caller = std::mem::replace(&mut self.frame, self.environment.len());
        self.nesting += 1;
        let result = deep(|| self.unfold(program, symbol, arguments));
        self.nesting -= 1;
        self.environment.truncate(std::mem::replace(&mut self.frame, caller));
        let result = result.unwrap_or_else(|| self.unspecified(program.bank, place));
        if self.fuel > 0 {
            self.applications[place as usize].result = Some(result);
        }
        result
    }

    /// `None` if no equation applies.
    fn unfold(&mut self, program: Program, symbol: Symbol, arguments: &[Datum]) -> Option<Datum> {
        let mut open = None;
        for rule in program.rules.definitions(Head::Symbol(symbol)) {
            self.environment.truncate(self.frame);
            let mut fits = self.bind(program.bank, program.bank.args(rule.left), arguments);
            if fits == Datum::Bool(true) {
                fits = self.junction(program, rule.conditions.iter().copied(), false);
            }
            match fits {
                Datum::Bool(true) => return Some(self.value(program, rule.right)),
                Datum::Bool(false) => {}
                _ => open = open.or(Some(fits)),
            }
        }
        open
    }

    fn bind(&mut self, bank: &Bank, patterns: &[Term], arguments: &[Datum]) -> Datum {
        let mut result = Datum::Bool(true);
        for (&pattern, &argument) in patterns.iter().zip(arguments) {
            self.work += 2;
            let fits = match (bank.head(pattern), argument) {
                (Head::Variable(..), _) => {
                    self.environment.push((pattern, argument));
                    continue;
                }
                (_, Datum::Blocked(_) | Datum::Unknown) => argument,
                (Head::Symbol(symbol), Datum::Built(place)) if self.parts(place).0 == symbol => {
                    let fields = Data::from_slice(self.parts(place).1);
                    self.bind(bank, bank.args(pattern), &fields)
                }
                (_, Datum::Bool(truth)) => Datum::Bool(pattern == Term::truth(truth)),
                _ => Datum::Bool(false),
            };
            if fits == Datum::Bool(false) {
                return fits;
            } else if result == Datum::Bool(true) {
                result = fits;
            }
        }
        result
    }
}

fn hash_of(symbol: Symbol, arguments: &[Datum]) -> u64 {
    let mut hasher = FxHasher::default();
    symbol.hash(&mut hasher);
    arguments.iter().for_each(|argument| argument.hash(&mut hasher));
    hasher.finish()
}

fn negation(truth: Datum) -> Datum {
    if let Datum::Bool(truth) = truth { Datum::Bool(!truth) } else { truth }
}

fn integer(number: Option<Number>) -> Datum {
    number.and_then(|number| number.to_i64()?.try_into().ok()).map_or(Datum::Unknown, Datum::Int)
}

fn arithmetic(op: Op, arguments: &[Datum]) -> Datum {
    let mut numbers = SmallVec::<[Number; 2]>::new();
    for &argument in arguments {
        match argument {
            Datum::Int(number) => numbers.push(i64::from(number).into()),
            Datum::Blocked(_) => return argument,
            _ => return Datum::Unknown,
        }
    }
    let numbers: SmallVec<[&Number; 2]> = numbers.iter().collect();
    op.test(&numbers).map_or_else(|| integer(op.apply(&numbers)), Datum::Bool)
}
