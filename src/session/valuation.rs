//! Evaluates the assertions in the living solver's model, which is the ground for its "satisfiable".
//!
//! The solver is asked only what a model may choose: the value of a free symbol, a wrong selector or a
//! zero divisor at one *point*. A point has one value, so the answers make functions whatever the solver
//! says. They are kept from query to query, and an assertion that was true is evaluated again only if
//! one of its points has changed. So the cost follows the change, and not all that is asserted.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::logic::{Bank, Head, IdMap, Op, Sort, Term, Universe, Value, deep};
use crate::syntax::smtlib::Assertion;

/// Points that no assertion needs any more are dropped when they may outnumber the others, and this.
const SPARE_POINTS: usize = 4096;

/// Sorted places of assertions. An entry too many only costs an evaluation.
type Users = SmallVec<[u32; 4]>;

struct Point {
    value: Value,
    /// An application at this point, from the round that last asked for it.
    term: Term,
    round: u64,
    users: Users,
}

#[derive(Default)]
pub struct Valuation {
    points: FxHashMap<(Head, Sort, Vec<Value>), Point>,
    /// By assertion: those that share a subterm with it, and took the value that it had found.
    dependents: Vec<Users>,
    /// So many of the first assertions are true at the points.
    verified: usize,
    round: u64,
    most_points: usize,
}

/// Gives the solver's value of a ground term.
pub type Oracle<'a> = &'a mut dyn FnMut(Term) -> Option<Value>;

struct Round<'a> {
    valuation: &'a mut Valuation,
    bank: &'a Bank,
    oracle: Oracle<'a>,
    /// With the assertion that found it.
    known: IdMap<Term, (Option<Value>, u32)>,
    current: u32,
    /// Assertions that used a point with another value.
    outdated: Vec<u32>,
}

fn add(users: &mut Users, user: u32) {
    if let Err(place) = users.binary_search(&user) {
        users.insert(place, user);
    }
}

impl Valuation {
    /// Only this many assertions are left.
    pub fn retract(&mut self, kept: usize) {
        self.verified = self.verified.min(kept);
    }

    /// Whether the assertions and assumptions are all true. A quantifier has no value here.
    pub fn confirms(
        &mut self,
        bank: &Bank,
        assertions: &[Assertion],
        assumptions: &[Term],
        oracle: Oracle,
    ) -> bool {
        if self.points.len() > self.most_points {
            *self = Valuation::default();
        }
        let verified = std::mem::take(&mut self.verified);
        let mut round = Round::new(self, bank, oracle);
        let new = assertions[verified..]
            .iter()
            .map(|assertion| assertion.formula)
            .chain(assumptions.iter().copied());
        let mut holds = (verified as u32..).zip(new).all(|(place, formula)| round.holds(place, formula));
        let mut done = rustc_hash::FxHashSet::default();
        while holds && let Some(place) = round.outdated.pop() {
            if done.insert(place) {
                let dependents = round.valuation.dependents.get(place as usize);
                round.outdated.extend(dependents.into_iter().flatten());
                holds = place as usize >= verified || round.holds(place, assertions[place as usize].formula);
            }
        }
        self.verified = if holds { assertions.len() } else { 0 };
        if verified == 0 && self.most_points == 0 {
            self.most_points = 2 * self.points.len() + SPARE_POINTS;
        }
        holds
    }

    /// Each point of the formulas, as an application with the values of its arguments and its own.
    pub fn points(bank: &Bank, formulas: &[Term], oracle: Oracle) -> Vec<(Term, Vec<Value>, Value)> {
        let mut valuation = Valuation::default();
        let mut round = Round::new(&mut valuation, bank, oracle);
        // The points that decide the formulas come first, so that they have the values that were confirmed.
        formulas.iter().for_each(|&formula| drop(round.value(formula)));
        bank.walk(formulas.iter().copied(), |term| {
            if bank.is_ground(term) && bank.top_symbol(term).is_some() {
                round.value(term);
            }
            true
        });
        let points =
            valuation.points.into_iter().map(|((.., arguments), point)| (point.term, arguments, point.value));
        let mut points: Vec<_> = points.collect();
        points.sort_unstable_by_key(|point| point.0);
        points
    }
}

impl<'a> Round<'a> {
    fn new(valuation: &'a mut Valuation, bank: &'a Bank, oracle: Oracle<'a>) -> Round<'a> {
        valuation.round += 1;
        Round { valuation, bank, oracle, known: IdMap::default(), current: 0, outdated: Vec::new() }
    }

    fn holds(&mut self, place: u32, formula: Term) -> bool {
        self.current = place;
        self.value(formula) == Some(Value::Bool(true))
    }

    fn value(&mut self, term: Term) -> Option<Value> {
        if let Some(number) = self.bank.value(term) {
            return Some(Value::Number(number.clone()));
        }
        // A constant is its own point, which is as cheap to look up.
        if self.bank.args(term).is_empty() {
            return self.evaluate(term);
        }
        if let Some(&(ref value, finder)) = self.known.get(&term) {
            if finder != self.current {
                let dependents = &mut self.valuation.dependents;
                dependents.resize(dependents.len().max(finder as usize + 1), Users::new());
                add(&mut dependents[finder as usize], self.current);
            }
            return value.clone();
        }
        let value = deep(|| self.evaluate(term));
        self.known.insert(term, (value.clone(), self.current));
        value
    }

    fn evaluate(&mut self, term: Term) -> Option<Value> {
        let (bank, head) = (self.bank, self.bank.head(term));
        let args = bank.args(term);
        match head {
            Head::Variable(..) | Head::Op(Op::Forall | Op::Exists) => return None,
            Head::Op(Op::Annotated) => return self.value(args[0]),
            Head::Op(Op::And) => {
                return self.any(args.iter().map(|&arg| (arg, false))).map(|any| Value::Bool(!any));
            }
            Head::Op(Op::Or) => return self.any(args.iter().map(|&arg| (arg, true))).map(Value::Bool),
            Head::Op(Op::Implies) => {
                return self.any([(args[0], false), (args[1], true)].into_iter()).map(Value::Bool);
            }
            Head::Op(Op::Ite) => {
                let holds = self.value(args[0])?.as_bool()?;
                return self.value(args[if holds { 1 } else { 2 }]);
            }
            _ => {}
        }
        let mut values = args.iter().map(|&arg| self.value(arg)).collect::<Option<SmallVec<[Value; 3]>>>()?;
        match (Universe::unbounded(&bank.signature).evaluate(head, &values), head) {
            (Some(value), _) => return Some(value),
            (None, Head::Op(op)) if op.is_division() && values[1].as_number()?.is_zero() => {
                values.truncate(1)
            }
            (None, Head::Symbol(_)) => {}
            (None, _) => return None,
        }
        self.choose(term, values.into_vec())
    }

    /// Whether any formula has the truth value beside it.
    fn any(&mut self, formulas: impl Iterator<Item = (Term, bool)>) -> Option<bool> {
        let mut result = Some(false);
        for (formula, wanted) in formulas {
            match self.value(formula) {
                Some(value) if value == Value::Bool(wanted) => return Some(true),
                Some(_) => {}
                None => result = None,
            }
        }
        result
    }

    fn choose(&mut self, term: Term, arguments: Vec<Value>) -> Option<Value> {
        use std::collections::hash_map::Entry;
        let (round, sort) = (self.valuation.round, self.bank.sort(term));
        let signature = &self.bank.signature;
        let mut ask = || (self.oracle)(term).filter(|value| is_written(signature, value, sort));
        let point = match self.valuation.points.entry((self.bank.head(term), sort, arguments)) {
            Entry::Vacant(entry) => entry.insert(Point { value: ask()?, term, round, users: Users::new() }),
            Entry::Occupied(entry) => entry.into_mut(),
        };
        if point.round != round {
            let value = ask()?;
            if value != point.value {
                self.outdated.extend(point.users.drain(..));
            }
            (point.value, point.term, point.round) = (value, term, round);
        }
        add(&mut point.users, self.current);
        Some(point.value.clone())
    }
}

/// Whether the value has the sort at its top, and a model can write it down.
fn is_written(signature: &crate::logic::Signature, value: &Value, sort: Sort) -> bool {
    match value {
        Value::Bool(_) => sort == Sort::BOOL,
        Value::Number(number) => sort == Sort::REAL || (sort == Sort::INT && number.is_integer()),
        Value::Element(_) => sort.is_free(),
        Value::Irrational(_) => sort == Sort::REAL,
        Value::Constructed(place, _) => (*place as usize) < signature.constructors(sort).len(),
        Value::Array(_) => signature.array(sort).is_some(),
        Value::Bits(_) => signature.bit_vector(sort).is_some(),
    }
}
