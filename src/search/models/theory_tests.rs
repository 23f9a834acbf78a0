//! Models with datatypes, arrays and recursive functions, and what must not pass for one.

use std::sync::Arc;

use super::{Judgement, ModelNames, Tables, verify_fully};
use crate::logic::{Bank, Model, Problem};
use crate::search::recursion::terminating_functions;
use crate::search::{Context, Finding, Plan, SearchOutcome, Settings, solve};
use crate::syntax::{Source, smtlib};

const ARRAYS: &str =
    "(declare-const a (Array Int Int)) (declare-const b (Array Int Int)) (declare-const n Int)";
const LISTS: &str = "(declare-datatype List ((nil) (cons (head Int) (tail List)))) (declare-const xs List)";
const APPEND: &str = "(define-fun-rec append ((x List) (y List)) List
        (match x ((nil y) ((cons first rest) (cons first (append rest y))))))
    (define-fun-rec length ((x List)) Int (ite (= x nil) 0 (+ 1 (length (tail x)))))";
const FIBONACCI: &str = "(define-fun-rec fib ((k Int)) Int (ite (< k 2) k (+ (fib (- k 1)) (fib (- k 2)))))";

fn read(script: &str) -> Problem {
    let text = format!("{ARRAYS} {LISTS} (declare-sort U 0) (declare-const u U) {script}");
    smtlib::parse(&Source::from_text("test", text)).unwrap_or_else(|error| panic!("{script}: {error}")).0
}

fn search(strategy: &str, script: &str) -> Option<(Finding, Box<Bank>)> {
    let plan = Plan::new(strategy, &[]).unwrap();
    let settings = Settings { plan, proof: true, effort_limit: Some(200_000), ..Settings::default() };
    match solve(Arc::new(read(script)), settings).outcome {
        SearchOutcome::Found { finding, bank, .. } => Some((finding, bank)),
        SearchOutcome::Fault(message) => panic!("{script}: {message}"),
        _ => None,
    }
}

/// The value of the constant `name` in the model that the strategy finds, in TPTP's notation.
fn value_of(strategy: &str, script: &str, name: &str) -> String {
    let (finding, bank) = search(strategy, script).unwrap_or_else(|| panic!("no answer: {script}"));
    let model = finding.model().unwrap_or_else(|| panic!("no model: {script}"));
    let definition = model.definitions.iter().find(|entry| &*bank.signature[*entry.0].name == name);
    crate::syntax::tptp::show(&bank, definition.unwrap().1.body)
}

fn expect_models(strategy: &str, scripts: &[&str]) {
    scripts.iter().for_each(|script| _ = value_of(strategy, script, "n"));
}

#[test]
fn ground_problems_have_constructor_terms_and_arrays() {
    let single =
        "(assert (distinct xs nil)) (assert (= (tail xs) nil)) (assert (= (head xs) (+ 1 (head nil)) 8))";
    assert_eq!(value_of("direct", single, "xs"), "cons(8,nil)");
    let stores = "(assert (= a (store (store ((as const (Array Int Int)) 0) 1 0) 2 5)))";
    assert_eq!(value_of("direct", stores, "a"), "store(const(0),2,5)");
    for relation in ["=", "distinct"] {
        let [zeros, ones] = [0, 1].map(|element| format!("((as const (Array U Int)) {element})"));
        expect_models("direct", &[&format!("(assert ({relation} (store {zeros} u 1) {ones}))")]);
    }
}

#[test]
fn quantified_arrays_have_models() {
    expect_models(
        "models",
        &[
            "(assert (forall ((i Int) (j Int)) (=> (<= i j) (<= (select a i) (select a j)))))
             (assert (< (select a 0) (select a n)))",
            "(assert (forall ((i Int)) (= (select a i) (ite (< i n) 0 1)))) (assert (= b (store a 3 7)))",
            "(assert (= b (lambda ((i Int)) (+ i (select a i))))) (assert (= (select b 4) 9))",
            "(assert (forall ((c (Array Int Int))) (=> (= (select c 0) 1) (= (select (store c n 2) 0) 1))))",
            "(assert (exists ((c (Array Int Int))) (forall ((i Int)) (> (select c i) i))))",
            "(declare-datatype Vector ((vector (size Int) (data (Array Int Int))))) (declare-const v Vector)
             (declare-const w Vector) (assert (= w (vector (size v) (store (data v) 0 0))))
             (assert (forall ((i Int)) (> (select (data v) i) i)))",
            "(declare-fun hash ((Array Int Int)) Int) (assert (= (hash a) (select a 0) 9))
             (assert (forall ((i Int)) (> (select a i) 7)))",
            "(declare-fun size (List) Int) (assert (forall ((l List)) (>= (size l) 0))) (assert (> (size xs) (size nil)))",
        ],
    );
}

#[test]
fn the_gate_gives_theories_their_meaning() {
    for (formula, is_true) in [
        ("(forall ((l List)) (or (= l nil) (= l (cons (head l) (tail l)))))", true),
        ("(forall ((l List)) (= l (cons (head l) (tail l))))", false),
        ("(forall ((l List)) (=> (= l nil) (= (head l) 0)))", true),
        ("(exists ((l List)) (= l (cons 1 l)))", false),
        (
            "(forall ((k Int)) (exists ((c (Array Int Int))) (and (= (select c 0) k) (= (select c k) 0))))",
            true,
        ),
        (
            "(forall ((k Int)) (exists ((c (Array Int Int))) (and (= (select c 0) 1) (= (select c k) 2))))",
            false,
        ),
        (
            "(forall ((k Int)) (exists ((c (Array Int Int))) (forall ((m Int)) (=> (= m k) (> (select c k) m)))))",
            true,
        ),
        ("(forall ((c (Array Int Int))) (= (store c 0 (select c 0)) c))", true),
        ("(forall ((c (Array Int Int))) (= c a))", false),
        // The one element of the domain is all that an array or a field can hold.
        ("(forall ((c (Array Int U))) (= (select c 3) u))", true),
        ("(forall ((c (Array U Int))) (= (store c u 1) ((as const (Array U Int)) 1)))", true),
    ] {
        let mut context = Context::for_test(read(&format!("(assert {formula})")), 10_000_000);
        let (mut tables, mut names) = (Tables::default(), ModelNames::default());
        tables.fill_domains(&mut context.bank, &mut names);
        let model = tables.to_model(&mut context.bank, &mut names);
        let judgement = verify_fully(&mut context, &model, &[]).unwrap();
        assert!(matches!(judgement, Judgement::Accepted(_) | Judgement::Rejected), "{formula}");
        assert_eq!(matches!(judgement, Judgement::Accepted(_)), is_true, "{formula}");
    }
}

#[test]
fn no_engine_takes_a_theory_for_free() {
    for script in [
        "(assert (forall ((l List)) (= l nil)))",
        "(assert (forall ((k Int)) (= (cons k nil) xs)))",
        "(declare-datatype Two ((left) (right))) (assert (forall ((x Two) (y Two)) (= x y)))",
        "(declare-datatype Nat ((zero) (next (before Nat)))) (assert (forall ((x Nat)) (= (next (next x)) x)))",
        "(assert (forall ((c (Array U Bool))) (select c u)))",
        "(declare-datatype Box ((box (content U)))) (declare-const p Box) (declare-const q Box)
         (assert (distinct p q)) (assert (forall ((x U)) (= x u)))",
    ] {
        for strategy in ["finite", "models", "saturate,unfold=on", "paper", "instantiate,unfold=on"] {
            let plan = Plan::new(strategy, &[]).unwrap();
            let settings = Settings { plan, effort_limit: Some(5_000), ..Settings::default() };
            let outcome = solve(Arc::new(read(script)), settings).outcome;
            let is_wrong = matches!(
                outcome,
                SearchOutcome::Found { finding: Finding::Satisfiable(_), .. } | SearchOutcome::Fault(_)
            );
            assert!(!is_wrong, "{strategy}: {script}");
        }
    }
}

#[test]
fn recursive_functions_are_unfolded_and_evaluated() {
    assert_eq!(value_of("direct", &format!("{FIBONACCI} (assert (= (fib n) 144))"), "n"), "12");
    assert_eq!(value_of("direct", &format!("{FIBONACCI} (assert (= n (fib 80)))"), "n"), "23416728348467685");
    let prefix = format!("{APPEND} (assert (= (append xs (cons 3 nil)) (cons 1 (cons 2 (cons 3 nil)))))");
    assert_eq!(value_of("direct", &prefix, "xs"), "cons(1,cons(2,nil))");
    let bounded = "(assert (forall ((i Int)) (> (select a i) (length xs)))) (assert (> (length xs) 1))";
    expect_models("models", &[&format!("{APPEND} {bounded}")]);
    for script in [
        format!("{FIBONACCI} (assert (distinct (fib 20) 6765))"),
        format!("{APPEND} (assert (= (length (cons 1 (cons 2 xs))) (length xs)))"),
    ] {
        assert!(matches!(search("direct", &script), Some((Finding::Refuted(_), _))), "{script}");
    }
}

#[test]
fn termination_needs_a_measure() {
    for (definition, terminates) in [
        ("((k Int)) Int (ite (<= k 0) 0 (f (- k 1)))", true),
        ("((k Int)) Int (ite (= k 0) 0 (f (- k 1)))", false),
        ("((k Int)) Int (ite (= k 0) 0 (f (ite (< k 0) (+ k 1) (- k 1))))", true),
        ("((k Int)) Int (ite (< k 0) 0 (f (div k 2)))", false),
        ("((k Int)) Int (ite (< k 1) 0 (f (div k 2)))", true),
        ("((k Real)) Int (ite (<= k 0.0) 0 (f (/ k 2.0)))", false),
        ("((i Int) (m Int)) Int (ite (< i m) (f (+ i 1) m) 0)", true),
        ("((i Int) (m Int)) Int (ite (< i m) (f (+ i 1) (+ m 1)) 0)", false),
        (
            "((i Int) (j Int)) Int (ite (<= i 0) j (ite (<= j 0) (f (- i 1) 1) (f (- i 1) (f i (- j 1)))))",
            true,
        ),
        (
            "((i Int) (j Int)) Int (ite (or (<= i 0) (<= j 0)) 0 (+ (f (- i 1) (+ j 1)) (f (+ i 1) (- j 1))))",
            false,
        ),
        ("((k Int)) Bool (or (<= k 0) (f (- k 1)))", true),
        ("((k Int)) Bool (or (f (- k 1)) (<= k 0))", false),
        ("((l List)) Int (ite (= l nil) 0 (f (tail l)))", true),
        ("((l List)) Int (+ 1 (f (tail l)))", false),
        ("((l List)) Int (ite (= l nil) 0 (f (tail (tail l))))", false),
        ("((l List) (m List)) Int (ite (= l nil) 0 (f m (tail l)))", true),
        ("((l List)) Int (ite (= l nil) 0 (f (cons (head l) (tail l))))", false),
    ] {
        let mut context = Context::for_test(read(&format!("(define-fun-rec f {definition})")), 10_000_000);
        assert_eq!(!terminating_functions(&mut context).unwrap().is_empty(), terminates, "{definition}");
    }
    for (step, terminates) in [("(- k 1)", true), ("k", false)] {
        let mutual = format!(
            "(define-funs-rec ((f ((k Int)) Int) (g ((k Int)) Int)) ((g k) (ite (< k 1) 0 (f {step}))))"
        );
        let mut context = Context::for_test(read(&mutual), 10_000_000);
        assert_eq!(terminating_functions(&mut context).unwrap().len(), if terminates { 2 } else { 0 });
    }
}

#[test]
fn a_definition_without_a_solution_gets_no_model() {
    let script = "(define-fun-rec f ((k Int)) Int (ite (< k 5) 0 (+ 1 (f k)))) (assert (= (f 0) 0))";
    assert!(search("direct", script).is_none_or(|(finding, _)| finding.model().is_none()));
    // Nor does the gate take a candidate's word for it.
    let mut context = Context::for_test(read(script), 10_000_000);
    let function = context.problem.recursive_functions[0].clone();
    let model =
        Model { recursive_functions: [(function.symbol, function.definition)].into(), ..Model::default() };
    assert!(matches!(verify_fully(&mut context, &model, &[]).unwrap(), Judgement::Undecided));
}
