//! For each rule of models with datatypes, arrays and recursion, texts that must pass and must fail.

use crate::check::CheckReport;
use crate::check::tests::{PASS, assert_outcome, framed, script_report};

const FALSIFIED: Option<&str> = Some("makes it false");
const LIST: &str = "(declare-datatype list ((nil) (cons (head Int) (tail list))))";

fn report(script: &str, formulas: &[&str]) -> CheckReport {
    let line = |formula: &&str| match formula.strip_prefix("type ") {
        Some(declaration) => format!("tff(t,type,{declaration}).\n"),
        None => format!("tff(m,interpretation,{formula}).\n"),
    };
    script_report(script, &framed("Model", &formulas.iter().map(line).collect::<String>()))
}

/// Checks one model against each assertion.
#[track_caller]
fn assert_all(declarations: &str, model: &[&str], cases: &[(&str, Option<&str>)]) {
    for &(assertion, expected) in cases {
        assert_outcome(&report(&format!("{declarations} (assert {assertion})"), model), expected, assertion);
    }
}

#[test]
fn constructor_terms_are_equal_only_if_they_are_built_alike() {
    let declarations = format!("{LIST} (declare-const xs list) (declare-fun f (Int) list)");
    let model = ["xs = cons(1,cons(2,nil))", "![X: $int]: f(X) = $ite($less(X,0),nil,cons(X,nil))"];
    let cases = [
        ("(and ((_ is cons) xs) (= (head (tail xs)) 2) (= (tail xs) (f 2)))", PASS),
        ("(distinct xs (tail xs) nil (f 1))", PASS),
        ("(distinct xs (f (- 1)) (tail (tail xs)))", FALSIFIED),
        ("((_ is nil) (tail xs))", FALSIFIED),
        ("(forall ((n Int)) (=> ((_ is cons) (f n)) (= (head (f n)) n)))", PASS),
        ("(forall ((n Int) (m Int)) (=> (= (f n) (f m)) (= n m)))", FALSIFIED),
    ];
    assert_all(&declarations, &model, &cases);
}

#[test]
fn a_free_sort_may_be_a_copy_of_the_reals() {
    let declarations = "(declare-sort U 0) (declare-fun lt (U U) Bool) (declare-const c U)";
    let [at, to] = ["type at: 'U' > $real", "type to: $real > 'U'"];
    let bijection = "(![X: 'U']: to(at(X)) = X) & (![R: $real]: at(to(R)) = R)";
    let [less, c] = ["![X: 'U', Y: 'U']: (lt(X,Y) <=> $less(at(X),at(Y)))", "c = to(1.0)"];
    let cases = [
        ("(forall ((x U)) (exists ((y U)) (and (lt x y) (not (lt y x)))))", PASS),
        ("(forall ((x U)) (or (lt x c) (= x c) (lt c x)))", PASS),
        ("(forall ((x U)) (or (lt x c) (lt c x)))", FALSIFIED),
        ("(exists ((x U) (y U)) (and (lt x y) (forall ((z U)) (not (and (lt x z) (lt z y))))))", FALSIFIED),
    ];
    assert_all(declarations, &[at, to, bijection, less, c], &cases);
    let finite = ["type e: 'U'", "![X: 'U']: X = e"];
    for (more, model, complaint) in [
        ("", &[at, to, bijection, finite[0], finite[1]][..], "has a domain already"),
        ("", &[at, to, finite[0], finite[1], bijection], "has a domain already"),
        ("", &[at, to, bijection, "![X: 'U']: at(X) = 0.0"], "defined already"),
        ("", &[at, to, "![X: 'U']: at(X) = 0.0", bijection], "new symbols"),
        ("", &[at, to, "(![X: 'U']: to(at(X)) = X) & (![X: 'U']: to(at(X)) = X)"], "neither a domain"),
        ("(declare-fun at (U) Real)", &[to, bijection], "new symbols"),
        ("(declare-const a (Array U Int))", &[at, to, bijection], "outside datatypes and arrays"),
    ] {
        assert_all(&format!("{declarations} {more}"), model, &[("true", Some(complaint))]);
    }
}

#[test]
fn a_selector_of_another_constructor_has_only_the_value_that_the_model_gives() {
    let wrong = "![X: list]: (~'is-cons'(X) => head(X) = 7)";
    let cases = [
        ("(= (head nil) 7)", PASS),
        ("(= (head (cons 1 nil)) 7)", FALSIFIED),
        ("(= (tail nil) nil)", FALSIFIED),
        ("(or (= (tail nil) nil) ((_ is cons) (tail nil)))", PASS),
        ("(forall ((n Int)) (< 6 (head (ite (< n 8) nil (cons n nil)))))", PASS),
    ];
    assert_all(LIST, &[wrong], &cases);
    assert_all(LIST, &[wrong, wrong], &[("true", Some("defined already"))]);
}

#[test]
fn a_selector_cannot_be_defined_by_itself() {
    let head = |body: &str| format!("![X: list]: (~'is-cons'(X) => head(X) = {body})");
    let tail = "![X: list]: (~'is-cons'(X) => tail(X) = cons(head(X),nil))";
    let (array, division) =
        ("![I: $int]: select(k,I) = head(nil)", "![N: $int]: $quotient_e(N,0) = head(nil)");
    let script = |assertion: &str| format!("{LIST} (declare-const a (Array Int Int)) (assert {assertion})");
    let (tail_of_head, after_division) =
        (head("$ite('is-nil'(tail(X)),0,1)"), head("$sum($quotient_e(1,0),1)"));
    for model in [
        &[&*head("$sum(head(X),1)")][..],
        &[tail, &tail_of_head],
        &[&tail_of_head, tail],
        &["type k: 'Array'", array, &head("$sum(select(k,0),1)")],
        &[division, &after_division],
        &[&after_division, division],
    ] {
        for assertion in ["(= (head nil) (+ (head nil) 1))", "(= (head nil) (head nil))"] {
            assert_outcome(
                &report(&script(assertion), model),
                Some("depends on what it defines"),
                &model.join(" "),
            );
        }
    }
    assert_all(LIST, &[&head("7"), tail], &[("((_ is cons) (tail nil))", PASS)]);
}

#[test]
fn a_model_cannot_give_a_theory_another_meaning() {
    let script = format!("{LIST} (declare-const a (Array Int Int)) (assert false)");
    for (formulas, cause) in [
        (&["![X: list]: head(X) = 7"][..], "operator of a theory"),
        (&["![X: list]: ('is-cons'(X) => head(X) = 7)"], "neither"),
        (&["![X: list]: (~'is-nil'(X) => head(X) = 7)"], "neither"),
        (&["![X: list]: ('is-nil'(X) <=> $true)"], "operator of a theory"),
        (&["![X: $int, Y: list]: cons(X,Y) = nil"], "operator of a theory"),
        (&["![X: 'Array', I: $int]: select(X,I) = 0"], "neither"),
        (&["![X: $int, I: $int]: select(const(X),I) = 0"], "operator of a theory"),
        (&["type k: $int > 'Array'", "![I: $int]: select(k(I),I) = 0"], "neither"),
        (&["![I: $int]: select(a,I) = select(a,I)"], "no element"),
        (&["a = const(difference(const(0),const(1)))"], "no element"),
        (&["type e: list", "![X: list]: X = e"], "domain already"),
        (&["type e: 'Array'", "![X: 'Array']: X = e"], "domain already"),
    ] {
        assert_outcome(&report(&script, formulas), Some(cause), formulas[formulas.len() - 1]);
    }
}

#[test]
fn arrays_are_equal_if_they_agree_at_every_index() {
    let declarations = "(declare-const a (Array Int Int)) (declare-const b (Array Int Int))
        (declare-const c (Array Int Int)) (declare-fun f (Int) (Array Int Int))";
    let model = [
        "a = store(store(store(const(0),1,9),2,6),1,5)",
        "![I: $int]: select(b,I) = $ite($less(0,I) & $less(I,3),$sum(I,4),0)",
        "type k: $int > 'Array'",
        "![X: $int, I: $int]: select(k(X),I) = $sum(I,X)",
        "c = store(k(0),0,1)",
        "![X: $int]: f(X) = $ite(X = 0,const(0),k(X))",
    ];
    let cases = [
        ("(and (= (select a 1) 5) (= (select b 2) 6) (= (select c 0) 1) (= (select (f 2) 3) 5))", PASS),
        ("(= (store (store a 2 0) 1 0) (f 0))", PASS),
        ("(= (store a 2 0) (f 0))", FALSIFIED),
        ("(= a b)", PASS),
        ("(= (store a 3 7) b)", FALSIFIED),
        ("(distinct a c (f 1))", PASS),
        ("(forall ((i Int) (j Int)) (=> (< 0 i j) (< (select c i) (select c j))))", PASS),
        ("(forall ((i Int) (j Int)) (=> (< i j) (< (select c i) (select c j))))", FALSIFIED),
        ("(forall ((i Int)) (= (store a i (select b i)) a))", PASS),
    ];
    assert_all(declarations, &model, &cases);
}

#[test]
fn a_long_chain_of_stores_is_read_like_a_short_one() {
    let chain =
        (0..40).chain([7]).zip(100..).fold("const(0)".to_owned(), |a, (i, v)| format!("store({a},{i},{v})"));
    let reads: String = (8..41).map(|i| format!("(<= 0 (select a {i}))")).collect();
    let [right, stale] =
        [140, 107].map(|v| format!("(and {reads} (= (select a 7) {v}) (= (select a 50) 0))"));
    assert_all(
        "(declare-const a (Array Int Int))",
        &[&format!("a = {chain}")],
        &[(&right, PASS), (&stale, FALSIFIED)],
    );
}

#[test]
fn a_domain_is_finite_inside_datatypes_and_arrays_too() {
    let declarations = "(declare-sort key 0) (declare-const k key) (declare-const m (Array key Int))
        (declare-datatype keys ((none) (more (first key) (rest keys))))";
    let model = [
        "type e1: key",
        "type e2: key",
        "![X: key]: (X = e1 | X = e2) & $distinct(e1,e2)",
        "k = e2",
        "m = store(store(const(0),e1,1),e2,1)",
    ];
    let cases = [
        ("(= m ((as const (Array key Int)) 1))", PASS),
        ("(= (store m k 0) ((as const (Array key Int)) 0))", FALSIFIED),
        ("(forall ((x keys)) (or (= x none) (= (select m (first x)) 1)))", PASS),
        ("(exists ((x keys)) (and ((_ is more) x) (distinct (first x) k)))", PASS),
        ("(exists ((x keys) (y key)) (and ((_ is more) x) (distinct (first x) k y)))", FALSIFIED),
    ];
    assert_all(declarations, &model, &cases);
}

#[test]
fn quantifiers_range_over_every_value_of_a_theory() {
    let declarations = format!("{LIST} (declare-datatype pair ((both (flag Bool) (size Int))))");
    let cases = [
        (
            "(forall ((p pair)) (exists ((q pair)) (and (distinct (flag p) (flag q)) (< (size p) (size q)))))",
            PASS,
        ),
        ("(forall ((p pair)) (or (flag p) (<= 0 (size p))))", FALSIFIED),
        ("(forall ((a (Array Bool Bool))) (= (select a (select a (select a true))) (select a true)))", PASS),
        ("(forall ((a (Array Bool Bool))) (= (select a true) (select a false)))", FALSIFIED),
        ("(forall ((x list)) (distinct x (cons 1 x)))", PASS),
        ("(forall ((x list)) (= x nil))", FALSIFIED),
        ("(exists ((x list)) (and ((_ is cons) x) (= (tail x) (cons 3 nil))))", PASS),
        ("(exists ((a (Array Int Int))) (< (select a 0) (select a 1)))", PASS),
        ("(exists ((a (Array Int Int))) (distinct a (store a 1 (select a 1))))", FALSIFIED),
    ];
    assert_all(&declarations, &[], &cases);
}

/// The report on a model that keeps the script's recursive definitions.
fn keeping(definitions: &str, assertion: &str) -> CheckReport {
    let script = format!("{LIST} {definitions} (assert {assertion})");
    let problem = crate::check::tests::script_problem(&script);
    let show = |function: &crate::logic::RecursiveFunction| {
        crate::syntax::tptp::show(&problem.bank, function.equation)
    };
    let equations: Vec<String> = problem.recursive_functions.iter().map(show).collect();
    report(&script, &equations.iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn a_recursion_that_ends_is_evaluated() {
    let length = "(define-fun-rec f ((x list)) Int (ite (= x nil) 0 (+ 1 (f (tail x)))))";
    let parity = "(define-funs-rec ((even ((n Int)) Bool) (odd ((n Int)) Bool))
        ((or (odd (- n 1)) (<= n 0)) (and (> n 0) (not (even (- n 1))) true)))";
    let upward = "(define-fun-rec f ((i Int) (n Int)) Int (ite (< i n) (+ i (f (+ i 1) n)) 0))";
    let ackermann = "(define-fun-rec f ((m Int) (n Int)) Int
        (ite (<= m 0) (+ n 1) (ite (<= n 0) (f (- m 1) 1) (f (- m 1) (f m (- n 1))))))";
    let swapping =
        "(define-fun-rec f ((x list) (y list)) list (ite ((_ is nil) x) y (cons (head x) (f y (tail x)))))";
    for (definition, assertion, expected) in [
        (length, "(= (f (cons 4 (cons 5 nil))) 2)", PASS),
        (length, "(= (f (cons 4 nil)) 2)", FALSIFIED),
        (length, "(forall ((n Int)) (= (f (cons n nil)) 1))", PASS),
        (parity, "(and (even 0) (not (even 1)) (not (odd 1)) (odd 2))", PASS),
        (upward, "(= (f 0 1000) 499500)", PASS),
        (ackermann, "(= (f 2 3) 9)", PASS),
        (ackermann, "(= (f 2 3) 8)", FALSIFIED),
        (swapping, "(= (f (cons 1 nil) (cons 2 nil)) (cons 1 (cons 2 nil)))", PASS),
    ] {
        assert_outcome(&keeping(definition, assertion), expected, assertion);
    }
    let needs_induction = keeping(length, "(forall ((x list)) (<= 0 (f x)))");
    assert!(matches!(needs_induction, CheckReport::Undecided(_)), "{needs_induction}");
}

#[test]
fn a_recursion_that_may_not_end_is_never_taken_for_a_definition() {
    for definition in [
        "(define-fun-rec f ((n Int)) Int (+ 1 (f n)))",
        "(define-fun-rec f () Bool (not f))",
        "(define-fun-rec f ((n Int)) Int (ite (= n 0) 0 (+ 1 (f (- n 1)))))",
        "(define-fun-rec f ((n Int)) Int (ite (< n 0) 0 (+ 1 (f (div n 2)))))",
        "(define-fun-rec f ((x list)) Int (+ 1 (f (tail x))))",
        "(define-fun-rec f ((x list)) Int (ite (= x nil) 0 (+ 1 (f (tail (tail x))))))",
        "(define-fun-rec f ((n Int)) Int (ite (= (f n) 0) 1 0))",
        "(define-fun-rec f ((m Int) (n Int)) Int (ite (< 0 m) (+ 1 (f (- m 1) (+ n 1))) (ite (< 0 n) (f (+ m 1) (- n 1)) 0)))",
        "(define-fun-rec f ((n Int)) Bool (and (> n 0) (forall ((m Int)) (=> (<= m n) (not (f m))))))",
        "(define-funs-rec ((f ((n Int)) Int) (g ((n Int)) Int)) ((ite (> n 0) (g (- n 1)) 0) (+ 1 (f (+ n 1)))))",
    ] {
        let report = keeping(definition, "true");
        assert!(report.to_string().contains("was not shown to end"), "{definition}: {report}");
    }
    let script = "(define-fun-rec f ((n Int)) Int (ite (< n 1) 0 (f (- n 1))))";
    let other_recursion = "![N: $int]: f(N) = $ite($less(N,1),1,f($difference(N,1)))";
    assert_outcome(&report(script, &[other_recursion]), Some("no element"), other_recursion);
    assert_outcome(&report(script, &["![N: $int]: f(N) = 0"]), PASS, script);
    assert_outcome(&report(script, &["![N: $int]: f(N) = 1"]), FALSIFIED, script);
}

#[test]
fn roots_are_compared_by_value_and_not_by_spelling() {
    let declarations = "(declare-const x Real) (declare-const y Real) (declare-const z Real)";
    // The square roots of 2 and of 8, the second from a square, and a rational.
    let model = ["x = $$root_obj(2,-2,0,1)", "y = $$root_obj(2,64,0,-16,0,1)", "z = $$root_obj(1,-1,3)"];
    let cases = [
        ("(and (= (* x y) 4.0) (= (+ x x) y) (= (/ y x) 2.0) (= (* 3.0 z) 1.0))", PASS),
        ("(and (< 1.41421356237309504880168872 x) (= (to_int (- y)) (- 3)) (is_int (* x x)))", PASS),
        ("(= (abs (- x y)) x)", PASS),
        ("(= x 1.41421356237309504880168872420969807856967187537694)", FALSIFIED),
        ("(distinct z (/ 1.0 3.0) x)", FALSIFIED),
        ("(< (* x x) 2.0)", FALSIFIED),
    ];
    assert_all(declarations, &model, &cases);
    assert_all(declarations, &["x = $$root_obj(1,2,0,1)"], &[("(= x x)", Some("does not have"))]);
}
