//! Each kind of model, the gate's refusals, and the evaluator against the background solver.

use std::sync::Arc;

use super::evaluate::Evaluator;
use super::{Judgement, ModelNames, Tables, verify_fully};
use crate::background::Verdict;
use crate::logic::{Bank, Definition, Model, Op, Problem, Rule, Sort, Term};
use crate::search::{Context, Finding, Plan, SearchOutcome, Settings, solve};
use crate::syntax::tptp::{problem, show};

const TYPES: &str = "tff(t, type, thing: $tType). tff(t, type, a: $int). tff(t, type, b: $int).
    tff(t, type, f: $int > $int). tff(t, type, g: ($int * $int) > $int). tff(t, type, p: $int > $o).
    tff(t, type, r: $real > $o). tff(t, type, u: $real). tff(t, type, v: $real). tff(t, type, c: thing).
    tff(t, type, next: thing > thing). tff(t, type, size: thing > $int).";

/// Formulas separated by `;`. One that starts with `goal` is the conjecture.
fn read(formulas: &str) -> Problem {
    let statement = |formula: &str| match formula.trim().strip_prefix("goal ") {
        Some(goal) => format!("tff(g, conjecture, {goal})."),
        None => format!("tff(h, axiom, {formula})."),
    };
    problem(&formulas.split(';').map(statement).fold(TYPES.to_owned(), |text, next| text + &next))
}

fn search(strategy: &str, formulas: &str) -> Option<(Finding, Box<Bank>)> {
    let plan = Plan::new(strategy, &[]).unwrap();
    let settings = Settings { plan, proof: true, effort_limit: Some(400_000), ..Settings::default() };
    match solve(Arc::new(read(formulas)), settings).outcome {
        SearchOutcome::Found { finding, bank, .. } => Some((finding, bank)),
        SearchOutcome::Fault(message) => panic!("{formulas}: {message}"),
        _ => None,
    }
}

fn model_of(strategy: &str, formulas: &str) -> Option<(Model, Box<Bank>)> {
    let (finding, bank) = search(strategy, formulas)?;
    Some((finding.model()?.clone(), bank))
}

fn expect_models(strategy: &str, problems: &[&str]) {
    for formulas in problems {
        assert!(model_of(strategy, formulas).is_some(), "{formulas}");
    }
}

fn expect_refutations(strategy: &str, problems: &[&str]) {
    for formulas in problems {
        assert!(matches!(search(strategy, formulas), Some((Finding::Refuted(_), _))), "{formulas}");
    }
}

#[test]
fn ground_and_pure_problems_are_decided_directly() {
    expect_models(
        "direct",
        &[
            "f(a) != f(b); $less(size(next(c)), size(c))",
            "goal ! [X: $real]: $quotient(X, X) = 1.0",
            "$remainder_e(a, 0) = 5; $remainder_e(b, 0) = 6",
            "! [X: $int]: ($less(X, a) | $greater(X, b)); p(a)",
            "? [X: $i]: (X != \"one\" & X != \"two\")",
        ],
    );
    expect_refutations(
        "direct",
        &[
            "\"one\" = \"two\"",
            "goal ! [X: $int, Y: $int]: (X = Y => f(X) = f(Y))",
            "goal ? [X: $int]: $less(a, X)",
        ],
    );
    assert!(matches!(search("direct", "! [X: $int]: p(X)"), Some((Finding::GaveUp(_), _))));
}

#[test]
fn the_solver_s_verdict_never_stands_against_a_failed_evaluation() {
    // A table has no row for a division by zero under a quantifier, so the model says 0 there.
    let found = search("direct", "! [X: $int]: ($less(X, 0) | $less(0, X) | $quotient_e(7, X) = 3)");
    match found {
        Some((Finding::Satisfiable(found), _)) => assert!(found.model().is_some(), "{}", found.reason()),
        other => assert!(matches!(other, Some((Finding::GaveUp(_), _)))),
    }
}

#[test]
fn a_direct_refutation_names_only_its_core() {
    let Some((Finding::Refuted(empty), _)) = search("direct", "p(a); f(1) = 2; ~ p(b); a = b") else {
        panic!()
    };
    assert_eq!(empty.premises().len(), 3);
}

#[test]
fn a_false_conjecture_has_its_counterexample() {
    let goal = "goal ! [X: $int]: ! [Y: $int]: ($sum(X, Y) = 10 => $difference(X, Y) != 4)";
    for strategy in ["direct", "models"] {
        let (model, bank) = model_of(strategy, goal).expect(strategy);
        let values: Vec<String> = model.counterexample.iter().map(|pair| show(&bank, pair.1)).collect();
        assert_eq!(values, ["7", "3"]);
    }
}

#[test]
fn each_template_finds_its_kind_of_model() {
    let unique = "! [X: $int, Y: $int]: ((f(X) = 0 & f(Y) = 0) => X = Y); f(a) = 0";
    expect_models(
        "models,template=constant",
        &[unique, "! [X: $int]: (p(X) <=> ($less(2, X) & $less(X, 6)))"],
    );
    let monotone = "! [X: $int, Y: $int]: ($lesseq(X, Y) => $lesseq(f(X), f(Y))); $less(f(a), f(b))";
    expect_models("models,template=nearest", &[monotone]);
    let rising = "! [X: $int]: f($sum(X, 1)) = $sum(f(X), 3); f(2) = 7";
    expect_models("models,template=linear", &[rising]);
    let flipping = "! [X: $int]: (p(X) <~> p($sum(X, 1)))";
    expect_models("models,template=periodic", &[flipping]);
    expect_models("models", &[unique, monotone, rising, flipping]);
}

#[test]
fn axioms_lend_their_definitions() {
    expect_models(
        "models,template=constant",
        &[
            "! [X: $int, Y: $int]: g(X, Y) = $ite($less(X, Y), Y, X); g(a, b) = 3",
            "! [X: $int]: f(X) = $product(2, g(X, X)); ! [X: $int, Y: $int]: g(X, Y) = $sum(X, Y); f(a) = 8",
            "! [X: $int]: ? [Y: $int]: ($less(X, Y) & p(Y))",
        ],
    );
}

#[test]
fn unfolded_definitions_need_no_instances_and_give_no_refutation() {
    let layers = "! [X: $int]: f(X) = $sum(g(X, X), 1); ! [X: $int]: (p(X) <=> $less(f(X), f($sum(X, 1))))";
    let mut context = Context::for_test(read(&format!("{layers}; p(a); ~ p(b)")), 1_000_000);
    let unfolded = super::Reduction::of_problem(&mut context, true).unwrap().unwrap().clauses;
    assert!(unfolded.clauses.iter().all(|clause| clause.atoms().all(|atom| context.bank.is_ground(atom))));
    expect_models("models", &[&format!("{layers}; p(a); ~ p(b)")]);
    let contradiction = format!("{layers}; p(0); g(0, 0) = g(1, 1)");
    let Some((Finding::Refuted(empty), _)) = search("models", &contradiction) else { panic!() };
    assert!(
        empty.premises().iter().any(|premise| *premise.clause.rule() == Rule::Inference("instantiation"))
    );
}

#[test]
fn free_sorts_get_finite_domains() {
    expect_models("models", &["! [X: thing]: (size(next(X)) != size(X) & $less(0, size(X)))"]);
}

#[test]
fn the_finite_finder_gives_a_smallest_model() {
    let product =
        "! [X, Y, Z]: m(m(X, Y), Z) = m(X, m(Y, Z)); ! [X]: m(one, X) = X; ! [X]: m(inverse(X), X) = one";
    for (formulas, sizes) in [
        (format!("{product}; goal ! [X, Y]: m(X, Y) = m(Y, X)"), [6, 1]),
        ("! [X]: (s(X) != X & s(s(X)) != X); ! [X: thing]: X = c".to_owned(), [3, 1]),
        ("! [X, Y]: X = Y; next(c) != c; next(next(c)) = c".to_owned(), [1, 2]),
        ("q(k); ~ q(l); ! [X, Y, Z, W]: ((e(X, Y) & e(Y, Z) & e(Z, W)) => q(W)); e(k, l)".to_owned(), [2, 1]),
    ] {
        let (model, _) = model_of("finite", &formulas).expect(&formulas);
        assert_eq!(model.domains.values().map(Vec::len).collect::<Vec<_>>(), sizes, "{formulas}");
    }
    let endless = "! [X]: s(X) != z; ! [X, Y]: (s(X) = s(Y) => X = Y)";
    assert!(!matches!(search("finite", endless), Some((Finding::Satisfiable(_) | Finding::Refuted(_), _))));
}

#[test]
fn an_inferred_sort_grows_only_when_it_is_too_small() {
    // With as many elements in every column, the last clause would have 12^7 instances.
    let colours: Vec<String> = (0..12).map(|n| format!("c{n}")).collect();
    let facts = colours.iter().flat_map(|one| {
        colours.iter().map(move |other| {
            format!("cnf(a, axiom, {}same({one}, {other})).", if one == other { "" } else { "~" })
        })
    });
    let text = facts.collect::<String>() + "cnf(b, axiom, ~wide(A, B, C, D, E) | wide(f(A), f(B), C, D, E)).";
    let options = crate::Options::default().cores(1).effort_limit(200_000).strategy("finite").unwrap();
    assert_eq!(
        crate::prove(&crate::Problem::from_tptp(&text).unwrap(), &options).status(),
        crate::Status::Satisfiable
    );
}

#[test]
fn independent_sorts_grow_together() {
    let text: String =
        (0..300).map(|n| format!("cnf(a, axiom, p{n}(a{n})). cnf(b, axiom, ~p{n}(b{n})).")).collect();
    let options = crate::Options::default().cores(1).effort_limit(30_000).strategy("finite").unwrap();
    let outcome = crate::prove(&crate::Problem::from_tptp(&text).unwrap(), &options);
    assert_eq!(outcome.status(), crate::Status::Satisfiable);
}

#[test]
fn a_recursive_axiom_may_still_get_a_closed_form() {
    let text = "tff(f, type, f: $int > $int). tff(c, conjecture, f(1000000000) = 1).
        tff(b, axiom, ![N: $int]: (($lesseq(N, 0) => f(N) = 0) & (~$lesseq(N, 0) => f(N) = f($difference(N, 1))))).";
    let options = crate::Options::default().cores(1).effort_limit(30_000).strategy("models").unwrap();
    let outcome = crate::prove(&crate::Problem::from_tptp(text).unwrap(), &options);
    assert_eq!(outcome.status(), crate::Status::CounterSatisfiable);
}

#[test]
fn a_clause_with_too_many_instances_gets_those_that_a_model_falsifies() {
    let triangle = "cnf(a, axiom, e(a, b)). cnf(a, axiom, e(b, c)). cnf(a, axiom, e(c, a)).
        cnf(b, axiom, ~e(X, Y) | ~e(Y, X)).
        cnf(c, axiom, ~e(A, V) | ~e(B, W) | ~e(C, X) | ~e(D, Y) | ~e(E, Z) | e(t(A, B, C, D, E), t(V, W, X, Y, Z))).";
    let options = crate::Options::default().cores(1).effort_limit(200_000).strategy("finite").unwrap();
    let outcome = crate::prove(&crate::Problem::from_tptp(triangle).unwrap(), &options);
    assert_eq!(outcome.status(), crate::Status::Satisfiable);
    assert!(outcome.statistics().iter().any(|it| it.1 == "instances added lazily" && it.2 > 0));
}

#[test]
fn instances_refute_where_nothing_matches() {
    expect_refutations(
        "models",
        &[
            "! [X: $int]: p($sum(X, a)); ~ p(b)",
            "! [X: $real]: (($less(u, X) & $less(X, v)) => r(X)); ! [X: $real]: ~ r(X); $less(u, v)",
            "! [X: thing]: $greater(size(X), 4); ! [X: thing]: $less(size(X), 5)",
        ],
    );
}

#[test]
fn an_endless_descent_has_no_model() {
    let descent = "! [X: $int]: ($lesseq(0, f(X)) & $less(f($sum(X, 1)), f(X)))";
    assert!(!matches!(search("models", descent), Some((Finding::Satisfiable(_), _))));
}

/// The model in which all numbers are 0, all predicates false and all domains of one element.
fn blank_model(bank: &mut Bank) -> Model {
    let (mut tables, mut names) = (Tables::default(), ModelNames::default());
    tables.fill_domains(bank, &mut names);
    tables.to_model(bank, &mut names)
}

#[test]
fn the_gate_refuses_what_is_no_model() {
    for (formulas, is_model) in [
        ("a = 0; ! [X: $int]: ~ p(X); goal p(1); goal a = b", true),
        ("a = 0; goal a = b", false),
        ("! [X: $int]: ($less(X, 1000) | p(X))", false),
        ("! [X: $int]: ? [Y: $int]: $sum(Y, Y) = $sum(X, f(X))", false),
        ("! [X: $real]: ? [Y: $real]: ($sum(Y, Y) = X & ~ r(Y))", true),
        ("! [X: $int]: $quotient_e(X, 0) = 0", true),
        ("? [X: $int]: $quotient_e(X, a) = 1", false),
        ("! [X: $rat]: $product(X, X) != 3/1", true),
        ("! [X: $rat]: $product(X, $product(X, X)) != $product(4/9, X)", false),
        ("! [X: $rat]: ($product(X, X) = 4/9 => $less(0/1, X))", false),
        ("! [X: $real]: ($product(X, X) = 5.0 => ~ $is_rat(X))", true),
        ("? [X: thing]: X != c", false),
        ("q(\"one\") | ~ q(\"two\")", false),
    ] {
        let mut context = Context::for_test(read(formulas), 10_000_000);
        let model = blank_model(&mut context.bank);
        let judgement = verify_fully(&mut context, &model, &[]).unwrap();
        assert!(matches!(judgement, Judgement::Accepted(_) | Judgement::Rejected), "{formulas}");
        assert_eq!(matches!(judgement, Judgement::Accepted(_)), is_model, "{formulas}");
    }
}

/// Test points must decide exactly what the solver decides about the unfolded formula.
#[test]
fn test_points_agree_with_the_solver() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut context = Context::for_test(Problem::default(), u64::MAX);
    let mut arithmetic = context.background();
    let mut outcomes = [0; 2];
    for _ in 0..150 {
        let bank = &mut context.bank;
        let sort = if random.bool() { Sort::INT } else { Sort::REAL };
        let [parameter, x, y, z] = [(); 4].map(|()| bank.fresh_variable(sort));
        let mut compare = |bank: &mut Bank, left: Term, others: &[Term]| {
            let numeral = bank.numeral(random.i64(0..4).into(), sort);
            let right = others.get(random.usize(..=others.len())).copied().unwrap_or(numeral);
            let atom = bank.op([Op::Less, Op::LessEq, Op::Eq][random.usize(..3)], &[left, right]);
            if random.bool() { atom } else { bank.not(atom) }
        };
        let symbol = bank.signature.fresh_symbol("q", &[sort], Sort::BOOL, crate::logic::Origin::Input);
        let sides = [(); 2].map(|()| compare(bank, parameter, &[]));
        let body = bank.equation(sides[0], sides[1]);
        let mut parts = vec![compare(bank, x, &[y, z]), compare(bank, y, &[x, z]), compare(bank, z, &[x, y])];
        parts.push(compare(bank, x, &[]));
        let with = |bank: &mut Bank, member: &dyn Fn(&mut Bank, Term) -> Term| {
            let members = [x, y, z].map(|variable| member(bank, variable));
            let all = bank.and(&[&parts[..], &members].concat());
            bank.quantify(Op::Exists, &[x, y, z], all)
        };
        let formula = with(bank, &|bank, variable| bank.apply(symbol, &[variable]));
        let unfolded = with(bank, &|bank, variable| bank.substitute(body, &[(parameter, variable)]));
        arithmetic.push();
        arithmetic.assert(bank, unfolded);
        let expected = arithmetic.check(bank, &[], 10_000_000).unwrap().verdict == Verdict::Sat;
        arithmetic.pop();
        let definitions = [(symbol, Definition { parameters: vec![parameter], body })].into();
        let model = Model { definitions, ..Model::default() };
        let value = Evaluator::new(&mut context, &mut arithmetic, &model, u64::MAX).value(formula).ok();
        assert_eq!(value, Some(Term::truth(expected)), "{}", show(&context.bank, unfolded));
        outcomes[usize::from(expected)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 20), "{outcomes:?}");
    assert!(context.statistics.sorted().is_empty(), "the evaluator asked the solver");
}
