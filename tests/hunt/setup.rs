//! Random combinations of strategy, options and background engine.

use std::fmt;
use std::time::Duration;

use fastrand::Rng;
use harrier::{Background, Options};

use crate::generate::pick;

/// The effort limit ends every search long before this.
pub const WATCHDOG: Duration = Duration::from_secs(20);
const EFFORT: u64 = 15_000;

/// Each line is a key and its values.
const PREPARATION: &str = "sine 0 1 2
    tolerance 100 200
    axiom-count 0 2
    prune on off
    unfold on off
    naming 1 3 1000
    goal-induction on off
    induction-depth 1 3
    whole on off";
const CALCULUS: &str = "abstraction weak full
    variables ordinary abstraction
    simplify cautious aggressive
    define on off
    ordering kbo lpo";
const SATURATION: &str = "abstraction weak full none
    precedence rare frequent arity reverse-arity unary late early outside-goal random
    weights uniform arity rare precedence precedence-all
    literal-order on off
    unabstract on off
    condense on off
    implied-literals on
    duplicates keep drop
    queues age+shared depth+horn+ground
    predicates-first on off
    select maximal heavy light complex unique quality specific lookahead
    greedy on off
    from-variables on off
    name-goal on off
    split off given new
    meaning off arithmetic linear all
    inputs queued first support
    eager on off
    ac on off
    injectivity on off
    defer off interpreted parameters all
    chain off maximal mixed
    trichotomy on off
    axioms on off
    range 0 4
    variable-weight 1 2
    clause-induction on off
    capacity 1 100";
const INSTANTIATION: &str = "triggers min max graded
    covers 1 4
    always-cover on off
    relevance on off
    seeds goal all
    lazy on off
    infinitesimals on off off
    conflicts on off
    batch 1 100
    enumerate 0 1 3";
const MODELS: &str = "shape all constant nearest linear periodic
    definitions on off
    small-domains on off";

/// The last takes no arithmetic.
const STRATEGIES: [(&str, &[&str]); 21] = [
    ("auto", &[]),
    ("auto", &[]),
    ("hierarchic", &[]),
    ("paper", &[CALCULUS]),
    ("paper", &[CALCULUS]),
    ("saturate", &[PREPARATION, CALCULUS, SATURATION]),
    ("saturate", &[PREPARATION, CALCULUS, SATURATION]),
    ("saturate", &[PREPARATION, CALCULUS, SATURATION]),
    ("instantiate", &[PREPARATION, INSTANTIATION]),
    ("exchange", &[PREPARATION, SATURATION, INSTANTIATION]),
    ("ground", &[PREPARATION]),
    ("induct", &[]),
    ("narrow", &[]),
    ("models", &[MODELS]),
    ("models", &[PREPARATION, MODELS]),
    ("finite", &[PREPARATION]),
    ("infinite", &[]),
    ("direct", &[]),
    ("ematch", &[]),
    ("ematch", &[]),
    ("ematch,int-blasting", &[]),
];

/// Z3 takes milliseconds to start, so it is drawn less often.
const ENGINES: [&str; 8] = ["auto", "auto", "auto", "native", "native", "native", "z3", "compare"];

/// It displays as flags of the command line.
#[derive(Clone, Debug)]
pub struct Setup {
    strategy: String,
    engine: String,
    seed: u64,
}

impl Setup {
    pub fn random(random: &mut Rng, has_numbers: bool) -> Setup {
        let choices = if has_numbers { STRATEGIES.len() - 1 } else { STRATEGIES.len() };
        let (name, tables) = pick(random, &STRATEGIES[..choices]);
        let mut strategy = name.to_owned();
        for line in tables.iter().flat_map(|table| table.lines()) {
            let words: Vec<&str> = line.split_whitespace().collect();
            if random.u8(..3) == 0 {
                strategy += &format!(",{}={}", words[0], pick(random, &words[1..]));
            }
        }
        Setup { strategy, engine: pick(random, &ENGINES).to_owned(), seed: random.u64(..4) }
    }

    pub fn parse(flags: &str) -> Setup {
        let words: Vec<&str> = flags.split_whitespace().collect();
        let value = |flag: &str| words.chunks(2).find(|pair| pair[0] == flag).expect(flag)[1];
        Setup {
            strategy: value("--strategy").into(),
            engine: value("--background").into(),
            seed: value("--seed").parse().unwrap(),
        }
    }

    /// A build without Z3 keeps its default engine.
    pub fn options(&self) -> Options {
        let engine = match self.engine.as_str() {
            "z3" => Background::Z3,
            "native" => Background::Native,
            "compare" => Background::Compare,
            _ => Background::Auto,
        };
        let options = Options::default().time_limit(WATCHDOG).effort_limit(EFFORT).seed(self.seed);
        let options = options.strategy(&self.strategy).unwrap_or_else(|error| panic!("{error}"));
        options.clone().background(engine).unwrap_or(options)
    }
}

impl fmt::Display for Setup {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Setup { strategy, engine, seed } = self;
        write!(out, "--strategy {strategy} --background {engine} --seed {seed} --effort-limit {EFFORT}")
    }
}
