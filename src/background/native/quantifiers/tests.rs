//! Incremental matching against a plain matcher that starts from nothing each time.

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::background::{Config, MatchingOptions, MatchingSolver, Solver, Value, Verdict};
use crate::logic::{Bank, Literal, Op, Origin, Sort, Symbol, Term};

const LIMIT: u64 = 10_000_000;
const SORT: Sort = Sort::INDIVIDUAL;

/// Terms with their classes, by congruence closure in its simplest form.
struct PlainGraph<'a> {
    bank: &'a Bank,
    terms: Vec<Term>,
    classes: FxHashMap<Term, Term>,
}

type Substitution = Vec<(Term, Term)>;

impl<'a> PlainGraph<'a> {
    /// `idle` terms are in the classes, but are not matched.
    fn new(bank: &'a Bank, equations: &[[Term; 2]], idle: &[Term]) -> PlainGraph<'a> {
        let subterms = |roots: Vec<Term>| {
            let mut terms = Vec::new();
            bank.walk(roots, |term| {
                terms.push(term);
                true
            });
            terms
        };
        let terms = subterms(equations.concat());
        let all = subterms([&terms, idle].concat());
        let mut graph = PlainGraph { bank, terms, classes: all.iter().map(|&term| (term, term)).collect() };
        equations.iter().for_each(|&pair| graph.merge(pair));
        let pairs = || all.iter().flat_map(|&a| all.iter().map(move |&b| [a, b]));
        while let Some(pair) =
            pairs().find(|&[a, b]| graph.classes[&a] != graph.classes[&b] && graph.is_congruent(a, b))
        {
            graph.merge(pair);
        }
        graph
    }

    fn merge(&mut self, pair: [Term; 2]) {
        let [from, to] = pair.map(|term| self.classes[&term]);
        self.classes.values_mut().filter(|class| **class == from).for_each(|class| *class = to);
    }

    fn is_congruent(&self, a: Term, b: Term) -> bool {
        let mut args = self.bank.args(a).iter().zip(self.bank.args(b));
        self.bank.head(a) == self.bank.head(b) && args.all(|(a, b)| self.classes[a] == self.classes[b])
    }

    /// The extensions of a substitution that put the pattern into a class, or into any.
    fn matches(&self, pattern: Term, class: Option<Term>, known: Substitution) -> Vec<Substitution> {
        let bound = known.iter().find(|binding| binding.0 == pattern).map(|binding| binding.1);
        if let Some(own) = bound.or(self.classes.get(&pattern).copied()) {
            return if class == Some(own) { vec![known] } else { Vec::new() };
        } else if self.bank.is_variable(pattern) {
            return vec![[known, vec![(pattern, class.unwrap())]].concat()];
        }
        let fits = |&&term: &&Term| {
            self.bank.head(term) == self.bank.head(pattern) && class.is_none_or(|c| self.classes[&term] == c)
        };
        let by_term = |&term: &Term| {
            self.bank.args(pattern).iter().zip(self.bank.args(term)).fold(
                vec![known.clone()],
                |found, (&part, arg)| {
                    found
                        .into_iter()
                        .flat_map(|one| self.matches(part, Some(self.classes[arg]), one))
                        .collect()
                },
            )
        };
        self.terms.iter().filter(fits).flat_map(by_term).collect()
    }
}

/// `forall x y. marker(x, y)`, whose instances show in the model and bring no term that a pattern matches.
#[derive(Clone)]
struct Probe {
    marker: Symbol,
    variables: [Term; 2],
    pattern: Vec<Term>,
}

struct Generator {
    bank: Bank,
    rng: Rng,
    symbols: Vec<Symbol>,
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let mut bank = Bank::default();
        let symbol = |arity| bank.signature.fresh_symbol("f", &vec![SORT; arity], SORT, Origin::Input);
        let symbols = [0, 0, 0, 0, 0, 1, 1, 2, 2].map(symbol).into();
        Generator { bank, rng: Rng::with_seed(seed), symbols }
    }

    fn term(&mut self, depth: usize, variables: &[Term]) -> Term {
        if !variables.is_empty() && (depth == 0 || self.rng.bool()) && self.rng.u8(..5) > 0 {
            return variables[self.rng.usize(..variables.len())];
        }
        let symbol = self.symbols[self.rng.usize(..if depth == 0 { 5 } else { 9 })];
        let arity = self.bank.signature[symbol].arguments.len();
        let args: Vec<Term> = (0..arity).map(|_| self.term(depth - 1, variables)).collect();
        self.bank.apply(symbol, &args)
    }

    fn equation(&mut self) -> ([Term; 2], Term) {
        let sides = [self.term(3, &[]), self.term(1, &[])];
        if sides[0] == sides[1] { self.equation() } else { (sides, self.bank.equation(sides[0], sides[1])) }
    }

    fn probe(&mut self) -> (Probe, Term) {
        let variables = [(); 2].map(|()| self.bank.fresh_variable(SORT));
        let pattern: Vec<Term> = (0..self.rng.usize(1..3)).map(|_| self.term(3, &variables)).collect();
        let is_open = |&part: &Term| !self.bank.is_ground(part) && !self.bank.is_variable(part);
        if !pattern.iter().all(is_open) || self.bank.free_variables(pattern.iter().copied()).len() < 2 {
            return self.probe();
        }
        let marker = self.bank.signature.fresh_symbol("marker", &[SORT; 2], Sort::BOOL, Origin::Input);
        let (body, attribute) = (self.bank.apply(marker, &variables), self.bank.op(Op::Pattern, &pattern));
        let body = self.bank.annotate(body, &[attribute]);
        (Probe { marker, variables, pattern }, self.bank.quantify(Op::Forall, &variables, body))
    }
}

/// Compares each marker at each pair of classes. Gives the number of matches.
fn compare(
    solver: &mut MatchingSolver,
    bank: &mut Bank,
    equations: &[[Term; 2]],
    probes: &[Probe],
    seed: u64,
) -> usize {
    let mut idle = Vec::new();
    bank.walk(probes.iter().flat_map(|probe| probe.pattern.clone()), |term| {
        idle.extend(bank.is_ground(term).then_some(term));
        true
    });
    let frozen = bank.clone();
    let graph = PlainGraph::new(&frozen, equations, &idle);
    let representatives: FxHashMap<Term, Term> =
        graph.terms.iter().map(|&term| (graph.classes[&term], term)).collect();
    let mut count = 0;
    for Probe { marker, variables, pattern } in probes {
        let extend = |found: Vec<Substitution>, &part: &Term| {
            found.into_iter().flat_map(|one| graph.matches(part, None, one)).collect()
        };
        let found = pattern.iter().fold(vec![Vec::new()], extend).into_iter();
        let image = |one: Substitution| {
            variables.map(|variable| one.iter().find(|binding| binding.0 == variable).unwrap().1)
        };
        let expected: FxHashSet<[Term; 2]> = found.map(image).collect();
        count += expected.len();
        for (a, b) in representatives.iter().flat_map(|a| representatives.iter().map(move |b| (a, b))) {
            let atom = bank.apply(*marker, &[*a.1, *b.1]);
            assert_eq!(
                solver.value(bank, atom),
                Some(Value::Bool(expected.contains(&[*a.0, *b.0]))),
                "seed {seed}"
            );
        }
    }
    count
}

#[test]
fn incremental_matching_finds_what_plain_matching_does() {
    let mut matches = 0;
    for seed in 0..150 {
        let mut generator = Generator::new(seed);
        let mut solver = MatchingSolver::new(&Config::default(), MatchingOptions::default());
        let (mut equations, mut probes, mut scopes) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..16 {
            let (sides, equation) = generator.equation();
            let (mut assumed, mut all) = (Vec::new(), Vec::new());
            match generator.rng.u8(..10) {
                0 => {
                    scopes.push((equations.len(), probes.len()));
                    solver.push();
                }
                1 if !scopes.is_empty() => {
                    let sizes = scopes.pop().unwrap();
                    equations.truncate(sizes.0);
                    probes.truncate(sizes.1);
                    solver.pop();
                }
                2..=4 => {
                    let (probe, formula) = generator.probe();
                    probes.push(probe);
                    solver.assert(&mut generator.bank, formula);
                }
                5 | 6 => {
                    let more = [(sides, equation), generator.equation()];
                    (all, assumed) = more.into_iter().map(|one| (one.0, Literal::new(one.1, true))).unzip();
                }
                _ => {
                    equations.push(sides);
                    solver.assert(&mut generator.bank, equation);
                }
            }
            let verdict = solver.check(&mut generator.bank, &assumed, LIMIT);
            assert!(verdict.has_values() && (verdict == Verdict::Sat) == probes.is_empty());
            all.extend(&equations);
            matches += compare(&mut solver, &mut generator.bank, &all, &probes, seed);
        }
    }
    assert!(matches > 1000, "only {matches} matches were compared");
}
