//! Whole saturations: the fragments, the limits, and random problems under random options.

use super::Progress;
use super::{SaturationOptions, Saturator, run};
use crate::check::{self, CheckReport};
use crate::clausify::{self, Clausified};
use crate::logic::Clause;
use crate::proof::{self, Derivation};
use crate::search::strategy::Strategy;
use crate::search::{Context, Finding, Stop};
use crate::syntax::{Source, tptp};

const TYPES: &str = "tff(t,type,m:$int). tff(t,type,n:$int). tff(t,type,r:$rat). tff(t,type,u:$int>$int). \
    tff(t,type,w:$i>$int). tff(t,type,pi:$int>$o). tff(t,type,qi:$int>$o). tff(t,type,pr:$rat>$o).";

/// A problem from clauses over `X`, `Y`, the integers `I`, `J` and the rationals `R`, `S`.
fn prepare<T: AsRef<str>>(clauses: &[T], effort: u64) -> (Context, Clausified) {
    let role = |place| if place + 1 == clauses.len() { "negated_conjecture" } else { "axiom" };
    let formulas = clauses.iter().enumerate().map(|(place, clause)| {
        format!(
            "tff(c{place},{},![X:$i,Y:$i,I:$int,J:$int,R:$rat,S:$rat]:({})).\n",
            role(place),
            clause.as_ref()
        )
    });
    let mut context =
        Context::for_test(tptp::problem(&(TYPES.to_owned() + &formulas.collect::<String>())), effort);
    let inputs = clausify::inputs(&context.problem, &mut context.bank);
    let clausified = clausify::clausify(&mut context.bank, &inputs, &clausify::ClausifyOptions::default());
    (context, clausified)
}

fn options(text: &str) -> SaturationOptions {
    Strategy::parse(text, &[]).expect("a strategy").options().saturation.clone()
}

fn assert_checks(context: &mut Context, refutation: &Clause) {
    let steps =
        Derivation::new(refutation).tstp(&mut context.bank, &context.problem, &Default::default(), "z3");
    let answer = format!("% SZS status Unsatisfiable for x\n{}", proof::block("CNFRefutation", "x", &steps));
    let source = Source::from_bytes("answer", answer.into_bytes()).expect("text");
    match check::check(&context.problem, &source, check::CheckOptions::default()) {
        CheckReport::Verified { .. } => {}
        other => panic!("{other:?}\n{steps}"),
    }
}

/// `refuted`, after the proof has been checked; a justification; an obstacle; or `stopped`.
fn answer<T: AsRef<str>>(strategy: &str, clauses: &[T], effort: u64) -> String {
    let (mut context, clausified) = prepare(clauses, effort);
    match run(&mut context, &clausified, &options(strategy)) {
        Ok(Finding::Refuted(refutation)) => {
            assert_checks(&mut context, &refutation);
            "refuted".to_owned()
        }
        Ok(Finding::Satisfiable(found)) => found.reason().replace("the clauses are ", ""),
        Ok(Finding::GaveUp(obstacle)) => {
            let term = obstacle.term.map(|term| tptp::show(&context.bank, term));
            format!("gave up: {} {}", obstacle.reason, term.unwrap_or_default())
        }
        Err(Stop::Interrupted) => "stopped".to_owned(),
        Ok(Finding::OnlyApproximated(_)) | Err(Stop::Fault(_)) => panic!("{strategy} failed"),
    }
}

#[track_caller]
fn ends(strategy: &str, clauses: &[&str], words: &str) {
    let answer = answer(strategy, clauses, 1_000_000);
    assert!(answer.contains(words), "{strategy} on {clauses:?}: {answer}");
}

#[test]
fn each_fragment_is_named() {
    ends("paper", &["p(a) | q(X)", "~p(f(X))"], "without arithmetic");
    ends("paper", &["p(X) | $less(w(a),w(b))", "~p(a)"], "GBT");
    ends("paper", &["pi(m)", "~pi(I) | ~$less(I,J) | pi(J)", "~pi(n)"], "linear integer");
    ends("paper", &["pr(r)", "~pr(R) | ~$less(R,S) | pr(S)", "~pr(1/2)"], "linear rational");
    ends("paper", &["pi($product(2,I))", "~pi(m)"], "no foreground term");
    ends("paper", &["$sum(I,1) != m | u(I) = n"], "locally sufficiently");
}

#[test]
fn a_saturation_outside_the_fragments_is_no_model() {
    ends("paper", &["$less(u(I),0)", "$less(0,u(J))"], "not known to equal a number u(");
    ends("paper,define=off", &["$less(w(a),0)", "$less(0,w(a))"], "not known to equal a number w(a)");
    ends("paper", &["pi($quotient_e(m,n))"], "may be unspecified");
    ends("saturate", &["pi(m)", "~pi(n)", "$lesseq(m,n)"], "modulo arithmetic");
    ends("saturate,inputs=support", &["p(X)", "~p(f(X)) | ~p(g(Y))", "q(a)"], "set of support");
    ends("saturate,select-positive=on", &["p(a)"], "positive literals");
    ends("saturate,from-variables=off", &["X = a", "p(b)", "~p(c)"], "from variables");
    ends("paper,unabstract", &["pi(m)", "~pi(n)"], "abstraction undone");
    ends("saturate,duplicates=drop", &["p(a)"], "duplicates");
}

#[test]
fn the_fragments_are_refuted_where_they_must_be() {
    for strategy in ["paper", "paper,avatar=off", "paper,abstraction=full", "paper,ordering=lpo", "saturate"]
    {
        ends(strategy, &["pi(m)", "~pi(I) | ~$less(I,J) | pi(J)", "~pi(n)", "$less(m,n)"], "refuted");
        ends(strategy, &["p(X) | $less(w(a),w(b))", "~p(a)", "a = b"], "refuted");
        ends(strategy, &["pi(1) | pi(2)", "~pi(I) | $less(2,I)"], "refuted");
    }
}

#[test]
fn with_abstraction_the_solver_sees_non_linear_clauses_whatever_avatar_shows_it() {
    for strategy in
        ["paper", "paper,avatar-theories=linear", "paper,avatar-theories=all", "saturate,abstraction=weak"]
    {
        for clauses in [["pi(m)", "$less($product(m,m),0)"], ["pi(I)", "~pi(I) | $less($product(I,I),m)"]] {
            assert!(
                !answer(strategy, &clauses, 100_000).starts_with("saturated"),
                "{strategy} on {clauses:?}"
            );
        }
    }
}

#[test]
fn reasoning_modulo_arithmetic_finds_what_abstraction_does_not() {
    ends("saturate", &["$less(u(I),0)", "$less(0,u(J))"], "refuted");
    ends("saturate", &["$lesseq(I,u(I))", "$lesseq(u(I),I)", "u(m) != m"], "refuted");
    ends("saturate", &["u($sum(I,1)) = $sum(u(I),2)", "u(0) = 0", "u(3) != 6"], "refuted");
    ends("saturate", &["u(I) = 1 | u(I) = 2", "$lesseq(u(I),0)"], "refuted");
}

#[test]
fn a_full_passive_set_is_trimmed_and_says_so() {
    let (mut context, clausified) = prepare(&["p(a)", "p(b)", "~p(X) | ~p(Y) | p(h(X,Y))", "~p(c)"], 10_000);
    assert!(matches!(
        run(&mut context, &clausified, &options("saturate,select=complex,capacity=1")),
        Err(Stop::Interrupted)
    ));
    assert!(context.sat_gate.has_loss());
}

#[test]
fn a_liberal_saturation_is_repeated_strictly_before_it_counts() {
    let (mut context, clausified) = prepare(&["f(X) = b", "f(c) = a", "p(a)"], 100_000);
    let mut saturator = Saturator::new(&mut context, &clausified, &options("saturate"));
    assert!(matches!(saturator.resume(&mut context, 50_000), Ok(Progress::Unconfirmed)));
    assert!(matches!(run(&mut context, &clausified, &options("saturate")), Ok(Finding::Satisfiable(_))));
    assert_eq!(context.statistics.sorted()[&("search", "saturations repeated strictly")], 1);
}

#[test]
fn a_conclusion_that_is_passive_already_is_dropped() {
    let clauses = ["p(a)", "q(a)", "~p(X) | s(f(f(X)))", "~q(X) | s(f(f(X)))", "~s(b)"];
    let (mut context, clausified) = prepare(&clauses, 100_000);
    let options = options("saturate,select=heavy,inputs=first,duplicates=drop");
    assert!(matches!(run(&mut context, &clausified, &options), Ok(Finding::GaveUp(_))));
    assert_eq!(context.statistics.sorted()[&("clauses deleted", "duplicate")], 1);
}

#[test]
fn an_engine_goes_on_with_further_clauses() {
    let (mut context, mut clausified) = prepare(&["p(a)", "~p(X) | p(f(X))", "~p(f(f(a)))"], 1_000_000);
    let goal = clausified.clauses.iter().position(Clause::is_from_goal).expect("a goal");
    let goal = clausified.clauses.remove(goal);
    let mut saturator = Saturator::new(&mut context, &clausified, &options("saturate,select=heavy"));
    assert!(matches!(saturator.resume(&mut context, 200), Ok(Progress::Unfinished)));
    assert!(saturator.lemmas().count() > 2);
    saturator.add(&mut context, &goal);
    assert!(matches!(saturator.resume(&mut context, 100_000), Ok(Progress::Ended(Finding::Refuted(_)))));
}

const CHOICES: &[(&str, &[&str])] = &[
    ("abstraction", &["weak", "weak", "full", "none", "none"]),
    ("variables", &["ordinary", "abstraction"]),
    ("simplify", &["cautious", "aggressive"]),
    ("unabstract", &["on", "off", "off"]),
    ("condense", &["on", "off"]),
    ("implied-literals", &["on", "off"]),
    ("literal-order", &["on", "on", "off"]),
    ("duplicates", &["keep", "keep", "keep", "drop"]),
    ("define", &["on", "on", "off"]),
    ("ordering", &["kbo", "lpo"]),
    ("precedence", &["rare", "frequent", "arity", "reverse-arity", "unary", "late", "early", "outside-goal"]),
    ("weights", &["uniform", "arity", "rare", "precedence", "precedence-all"]),
    ("predicates-first", &["on", "off"]),
    ("select", &["maximal", "heavy", "light", "complex", "unique", "quality", "specific", "lookahead"]),
    ("select-positive", &["off", "off", "off", "on"]),
    ("avatar", &["off", "given", "new"]),
    ("avatar-theories", &["off", "linear", "all"]),
    ("inputs", &["queued", "queued", "first", "support"]),
    ("eager-subsumption", &["on", "off"]),
    ("name-goal", &["on", "off"]),
    ("unification-with-abstraction", &["off", "interpreted", "parameters", "all"]),
    ("chain", &["off", "maximal", "mixed"]),
    ("axioms", &["on", "off"]),
    (
        "queues",
        &[
            "age",
            "depth+weight3",
            "age+symbols+goal",
            "distance+theory+length+assumptions",
            "shared+horn+ground",
        ],
    ),
];

fn pick<'a>(random: &mut fastrand::Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

/// A clause of the kind 0: without numbers, 1: in a complete fragment, 2: anything.
fn random_clause(random: &mut fastrand::Rng, kind: usize) -> String {
    let things = ["a", "b", "c", "X", "Y", "f(a)", "f(X)", "f(b)"];
    let numbers =
        ["m", "n", "0", "1", "I", "J", "w(a)", "$sum(m,1)", "u(I)", "w(X)", "$sum(I,1)", "$product(2,u(m))"];
    let literals = (0..random.usize(1..4)).map(|_| {
        let [s, t] = [(); 2].map(|()| pick(random, &things));
        let [i, j] = [(); 2].map(|()| pick(random, &numbers[..if kind == 1 { 8 } else { 12 }]));
        let atom = match if kind == 0 { random.usize(..3) } else { random.usize(1..8) } {
            0 => format!("q({s})"),
            1 => format!("p({s})"),
            2 => format!("{s} = {t}"),
            3 | 4 => format!("pi({i})"),
            5 => format!("{i} = {j}"),
            6 => format!("$less({i},{j})"),
            _ => format!("$lesseq({i},{j})"),
        };
        format!("{}({atom})", pick(random, &["", "~"]))
    });
    literals.collect::<Vec<_>>().join(" | ")
}

/// Every refutation passes the checker, and no setting saturates what another refutes.
/// `HARRIER_RANDOM_PROBLEMS` makes the test longer.
#[test]
fn random_options_agree_on_random_problems() {
    let count = std::env::var("HARRIER_RANDOM_PROBLEMS").map_or(30, |count| count.parse().expect("a number"));
    let (mut refuted, mut saturated) = (0, 0);
    for seed in 0..count {
        let random = &mut fastrand::Rng::with_seed(seed);
        let clauses: Vec<String> =
            (0..random.usize(4..10)).map(|_| random_clause(random, seed as usize % 3)).collect();
        let answers = [(); 6].map(|()| {
            let settings = CHOICES.iter().map(|(key, values)| format!(",{key}={}", pick(random, values)));
            let settings: String = settings.collect();
            let strategy = pick(random, &["paper", "saturate"]).to_owned() + &settings;
            (answer(&strategy, &clauses, 15_000), strategy)
        });
        let any = |word| answers.iter().any(|(answer, _)| answer.starts_with(word));
        assert!(!(any("refuted") && any("saturated")), "{clauses:#?} {answers:#?}");
        refuted += u64::from(any("refuted"));
        saturated += u64::from(any("saturated"));
    }
    assert!(refuted > count / 8 && saturated > count / 8, "{refuted} refuted, {saturated} saturated");
}
