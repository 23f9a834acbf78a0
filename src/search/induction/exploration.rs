//! Theory exploration, after Claessen, Johansson, Rosén and Smallbone, *Automating Inductive Proofs using
//! Theory Exploration*: terms are enumerated by size and grouped by their values on random inputs, and
//! two terms of one group are conjectured equal.
//!
//! Only the first term of a group is used to build larger ones, and none that the rules can rewrite. So
//! few conjectures follow from smaller ones.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::evaluation::{Data, Datum, Interpretation, Program};
use super::generalisation::difficulty;
use super::prover::Prover;
use super::rewriting::Rewriter;
use super::rules::Rules;
use super::terms::{Goal, canonical, subterms, variable};
use super::testing::{SAMPLES, Tester};
use crate::logic::{Bank, Flags, Head, Literal, Op, Sort, Term, Terms};
use crate::search::Stop;

const MAX_FUNCTIONS: usize = 14;
const MAX_ARITY: usize = 4;
const VARIABLES_PER_SORT: u32 = 3;
const MAX_TERMS_PER_SIZE: usize = 12_000;
const FUEL: u32 = 300;

struct Entry {
    term: Term,
    values: Box<[Datum]>,
}

struct Operator {
    head: Head,
    arguments: Vec<Sort>,
    result: Sort,
}

pub struct Explorer {
    tester: Tester,
    operators: Vec<Operator>,
    entries: Vec<Entry>,
    /// Places in `entries`.
    by_size: FxHashMap<(usize, Sort), Vec<usize>>,
    /// By sort and the hash of the values.
    groups: FxHashMap<(Sort, u64), Term>,
    /// How many of the samples are used.
    tests: usize,
    /// The greatest size so far.
    pub size: usize,
}

impl Explorer {
    /// Over the functions that the goal leads to, and the constructors of their sorts.
    pub fn new(prover: &mut Prover, goal: &[Literal], interpretation: Interpretation) -> Explorer {
        let (bank, rules) = (&mut prover.context.bank, &prover.rules);
        let mut symbols = rules.reachable(bank, goal);
        symbols.retain(|&symbol| bank.signature[symbol].arguments.len() <= MAX_ARITY);
        symbols.truncate(MAX_FUNCTIONS);
        let mut sorts: Vec<Sort> = symbols
            .iter()
            .flat_map(|&symbol| {
                bank.signature[symbol].arguments.iter().chain([&bank.signature[symbol].result])
            })
            .copied()
            .collect();
        sorts.sort_unstable();
        sorts.dedup();
        let bodies = symbols
            .iter()
            .flat_map(|&symbol| rules.definitions(Head::Symbol(symbol)))
            .flat_map(|rule| rule.body(bank));
        let has_sums = bodies
            .chain(subterms(bank, goal))
            .any(|term| bank.top_op(term) == Some(Op::Add) && bank.sort(term) == Sort::INT);
        symbols.extend(
            sorts
                .iter()
                .flat_map(|&sort| bank.signature.constructors(sort))
                .map(|one| one.symbol)
                .take(MAX_FUNCTIONS),
        );
        let operator = |symbol| {
            let declaration = &bank.signature[symbol];
            Operator {
                head: Head::Symbol(symbol),
                arguments: declaration.arguments.to_vec(),
                result: declaration.result,
            }
        };
        let mut operators: Vec<Operator> = symbols.into_iter().map(operator).collect();
        let mut constants = vec![Term::TRUE, Term::FALSE];
        if has_sums {
            constants.extend([0, 1].map(|number| bank.numeral(number.into(), Sort::INT)));
            operators.push(Operator {
                head: Head::Op(Op::Add),
                arguments: vec![Sort::INT; 2],
                result: Sort::INT,
            });
        }
        operators.extend(constants.iter().map(|&term| Operator {
            head: bank.head(term),
            arguments: Vec::new(),
            result: bank.sort(term),
        }));
        let (entries, by_size, groups) = Default::default();
        let mut explorer = Explorer {
            tester: Tester::new(interpretation),
            operators,
            entries,
            by_size,
            groups,
            tests: SAMPLES * 5 / 6,
            size: 0,
        };
        if explorer.has_fast_growth(bank, rules) {
            explorer.tests /= 2;
        }
        for sort in sorts.into_iter().filter(|&sort| sort != Sort::BOOL) {
            for number in 0..VARIABLES_PER_SORT {
                let term = variable(bank, number, sort);
                let values = explorer.tester.samples(bank, term)[..explorer.tests].into();
                explorer.classify(1, sort, Entry { term, values });
            }
        }
        explorer
    }

    /// Whether a single function is already slow on the larger samples, as the factorial is.
    fn has_fast_growth(&mut self, bank: &mut Bank, rules: &Rules) -> bool {
        self.operators.iter().any(|operator| {
            let variables: Terms =
                (0..).zip(&operator.arguments).map(|(number, &sort)| variable(bank, number, sort)).collect();
            let term = bank.make(operator.head, operator.result, &variables);
            (0..self.tests).any(|test| {
                let arguments: Data =
                    variables.iter().map(|&own| self.tester.samples(bank, own)[test]).collect();
                self.tester.evaluator.apply_head(Program { bank, rules }, term, &arguments, FUEL / 2);
                self.tester.evaluator.is_exhausted()
            })
        })
    }

    /// Keeps the entry, unless an earlier term has the same values. That is returned.
    fn classify(&mut self, size: usize, sort: Sort, entry: Entry) -> Option<Term> {
        let mut hasher = FxHasher::default();
        entry.values.hash(&mut hasher);
        let first = *self.groups.entry((sort, hasher.finish())).or_insert(entry.term);
        if first != entry.term {
            return Some(first);
        }
        self.by_size.entry((size, sort)).or_default().push(self.entries.len());
        self.entries.push(entry);
        None
    }

    /// The conjectures about terms of the next size, the easiest first.
    pub fn grow(&mut self, prover: &mut Prover) -> Result<Vec<Goal>, Stop> {
        self.size += 1;
        let mut found: Vec<Goal> = Vec::new();
        let share = MAX_TERMS_PER_SIZE / self.operators.len().max(4) * 2;
        for place in 0..self.operators.len() {
            let mut tuples = Vec::new();
            self.tuples(&self.operators[place].arguments, self.size - 1, &mut Vec::new(), share, &mut tuples);
            for tuple in tuples {
                let conjecture = self.consider(prover, place, &tuple);
                found.extend(conjecture.filter(|goal| !found.contains(goal)));
                prover.context.spend(2 + std::mem::take(&mut self.tester.evaluator.work) / 100)?;
            }
        }
        let bank = &prover.context.bank;
        found.sort_by_cached_key(|goal| difficulty(bank, goal));
        Ok(found)
    }

    /// The lists of entries with these sorts and this total size.
    fn tuples(
        &self,
        sorts: &[Sort],
        size: usize,
        chosen: &mut Vec<usize>,
        limit: usize,
        found: &mut Vec<Vec<usize>>,
    ) {
        let Some((&sort, rest)) = sorts.split_first() else {
            return found.extend((size == 0).then(|| chosen.clone()));
        };
        let least = if rest.is_empty() { size } else { 1 };
        for own in least.max(1)..=size.saturating_sub(rest.len()) {
            for &entry in self.by_size.get(&(own, sort)).into_iter().flatten() {
                if found.len() >= limit {
                    return;
                }
                chosen.push(entry);
                self.tuples(rest, size - own, chosen, limit, found);
                chosen.pop();
            }
        }
    }

    fn consider(&mut self, prover: &mut Prover, operator: usize, tuple: &[usize]) -> Option<Goal> {
        let (bank, rules, Operator { head, result, .. }) =
            (&mut prover.context.bank, &prover.rules, &self.operators[operator]);
        let arguments: Terms = tuple.iter().map(|&entry| self.entries[entry].term).collect();
        let (term, sort) = (bank.make(*head, *result, &arguments), *result);
        let mut rewriter = Rewriter::new(bank, rules);
        let is_reducible = rewriter.is_reducible(term);
        self.tester.evaluator.work += 10 * rewriter.work;
        if is_reducible {
            return None;
        }
        let (mut values, mut unknowns) = (Vec::with_capacity(SAMPLES), 0);
        for test in 0..self.tests {
            let arguments: Data = tuple.iter().map(|&entry| self.entries[entry].values[test]).collect();
            let value = self.tester.evaluator.apply_head(Program { bank, rules }, term, &arguments, FUEL);
            unknowns += usize::from(!self.tester.evaluator.is_total(value));
            (unknowns <= self.tests / 10).then_some(())?;
            values.push(value);
        }
        let first = self.classify(self.size, sort, Entry { term, values: values.into() })?;
        let literal = match first {
            _ if bank.top_op(term).is_some() && !bank.flags(term).any(Flags::UNINTERPRETED) => {
                return None;
            }
            Term::TRUE | Term::FALSE => Literal::new(term, first == Term::TRUE),
            _ => Literal::new(bank.op(Op::Eq, &[term, first]), true),
        };
        Some(canonical(bank, &[literal]).0)
    }
}
