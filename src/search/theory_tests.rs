//! Datatypes and arrays under each engine that reasons about variables. Every refutation is checked.

use crate::{Options, Problem, Status, Verification, prove};

const DECLARATIONS: &str = "(declare-sort U 0)
    (declare-datatypes ((List 0)) (((nil) (cons (head Int) (tail List)))))
    (declare-datatypes ((Colour 0)) (((red) (green))))
    (declare-datatypes ((Box 0)) (((empty) (box (content U)))))
    (declare-datatypes ((Switch 0)) (((switch (on Bool)))))
    (declare-const l List) (declare-const k List) (declare-const n Int) (declare-const m Int)
    (declare-const a (Array Int Int)) (declare-const b (Array Int Int)) (declare-const s (Array Int Bool))
    (declare-const heap (Array Int (Array Int Int)))
    (declare-fun p (List) Bool) (declare-fun q (List) Bool) (declare-fun f (List) List)
    (declare-fun len (List) Int) (declare-fun lit (Colour) Bool) (declare-fun sum ((Array Int Int)) Int)
    (declare-fun g (Int) Int) (declare-fun flip (Int) Switch)";

fn status(strategy: &str, assertions: &[&str]) -> Status {
    let assertions: String = assertions.iter().map(|formula| format!("(assert {formula})")).collect();
    let problem = Problem::from_smtlib(&format!("{DECLARATIONS}{assertions}(check-sat)")).unwrap();
    let options = Options::default().effort_limit(40_000).strategy(strategy).unwrap();
    let outcome = prove(&problem, &options);
    assert_ne!(outcome.status(), Status::Error, "{:?}", outcome.reason());
    if outcome.status() == Status::Unsatisfiable {
        let verification = outcome.verify(&Options::default());
        assert!(
            matches!(verification, Verification::Verified { .. }),
            "{strategy} {assertions}: {verification:?}"
        );
    }
    outcome.status()
}

#[track_caller]
fn refuted_by(strategies: &[&str], assertions: &[&str]) {
    for strategy in strategies {
        assert_eq!(status(strategy, assertions), Status::Unsatisfiable, "{strategy}: {assertions:?}");
    }
}

/// Without AVATAR's help, so that the rules themselves must do it, and with it.
const SATURATING: [&str; 3] = ["saturate,avatar=off,avatar-theories=off", "saturate", "paper"];
const ALL: [&str; 3] = ["instantiate", "saturate", "exchange"];

#[test]
fn constructors_are_distinct_injective_and_acyclic() {
    for assertions in [
        &["(forall ((x List)) (= (f x) nil))", "(forall ((x List)) (= (f (f x)) (cons 0 x)))"][..],
        &["(forall ((x List)) (= (cons 0 (f x)) (cons 0 x)))", "(p l)", "(not (p (f l)))"],
        &["(forall ((x List)) (= (cons (len x) (f x)) (cons 0 x)))", "(p l)", "(not (p (f l)))"],
        &["(forall ((x List)) (= (f x) (cons 0 (cons 1 (f x)))))"],
        &["(forall ((x List)) (p (tail (cons 0 x))))", "(not (p (f l)))"],
        &["(forall ((x List)) (=> (p x) ((_ is nil) x)))", "(forall ((x List)) (p (cons 0 (f x))))"],
    ] {
        refuted_by(&SATURATING, assertions);
        refuted_by(&["instantiate"], assertions);
    }
}

#[test]
fn constructors_are_exhaustive() {
    refuted_by(&ALL, &["(p nil)", "(forall ((h Int) (t List)) (p (cons h t)))", "(not (p (f l)))"]);
    refuted_by(&ALL, &["(forall ((c Colour)) (= (lit c) (= c red)))", "(lit green)"]);
    refuted_by(&ALL, &["(forall ((x List)) (= x nil))", "(p (cons n k))", "(not (p l))"]);
    refuted_by(&["instantiate"], &["(forall ((x List)) (= x nil))"]);
    refuted_by(&ALL, &["(forall ((i Int)) (on (flip i)))", "(= (flip n) (switch false))"]);
}

#[test]
fn matching_is_modulo_constructors_to_the_depth_of_the_patterns() {
    let two_or_more = "(forall ((x Int) (y Int) (t List)) (p (cons x (cons y t))))";
    refuted_by(
        &["instantiate"],
        &[two_or_more, "((_ is cons) l)", "(distinct l (cons (head l) nil))", "(not (p l))"],
    );
    let length = "(forall ((h Int) (t List)) (= (len (cons h t)) (+ 1 (len t))))";
    refuted_by(
        &["instantiate"],
        &[length, "(forall ((x List)) (<= 0 (len x)))", "(distinct l nil)", "(= (len l) 0)"],
    );
}

#[test]
fn reads_go_through_stores_and_arrays_are_extensional() {
    for assertions in [
        &[
            "(forall ((i Int)) (< (g i) (select a i)))",
            "(= b (store a n 0))",
            "(< n m)",
            "(= (select b m) (g m))",
        ][..],
        &["(forall ((i Int)) (< (g i) (select b i)))", "(= b (store a n (g n)))"],
        &["(forall ((i Int)) (= (select a i) (select b i)))", "(distinct a b)"],
        &["(forall ((i Int)) (select s i))", "(not (select (store s n true) m))"],
        &["(forall ((i Int)) (= (select a i) 0))", "(distinct a ((as const (Array Int Int)) 0))"],
    ] {
        refuted_by(&ALL, assertions);
    }
    refuted_by(
        &["instantiate"],
        &["(forall ((i Int)) (= (select a i) (select b i)))", "(< (sum a) (sum b))"],
    );
}

#[test]
fn array_variables_are_eliminated() {
    let unchanged = "(forall ((row (Array Int Int))) (= (select (select (store heap n row) m) 0) 7))";
    refuted_by(&ALL, &[unchanged, "(= n m)"]);
    let same_sets = "(forall ((set (Array Int Bool))) (=> (select set n) (select set m)))";
    refuted_by(&ALL, &[same_sets, "(< n m)"]);
    assert_eq!(status("paper", &[same_sets]), Status::Satisfiable);
    refuted_by(
        &ALL,
        &["(forall ((v Int)) (distinct b (store a n v)))", "(= b (store (store a n 1) n (g m)))"],
    );
}

#[test]
fn a_saturation_with_the_theories_in_the_foreground_is_no_model() {
    // The first two are unsatisfiable: by induction, and since a sort of one element has two boxes.
    let descent = ["(forall ((x List)) (=> (p x) (and ((_ is cons) x) (p (tail x)))))", "(p l)"];
    let boxes = ["(forall ((x U) (y U)) (= x y))", "(exists ((x Box) (y Box) (z Box)) (distinct x y z))"];
    let satisfiable_yet_uncovered = ["(forall ((x List)) (p (cons 0 x)))", "(not (p nil))"];
    for strategy in SATURATING {
        for assertions in [descent, boxes, satisfiable_yet_uncovered] {
            assert_ne!(status(strategy, &assertions), Status::Satisfiable, "{strategy}: {assertions:?}");
        }
    }
}

#[test]
fn the_paper_s_calculus_decides_problems_with_pure_terms() {
    let rule = "(forall ((x List)) (=> (p x) (q x)))";
    for (assertions, expected) in [
        (&[rule, "(p (cons n nil))", "(not (q l))", "(= (head l) n)"][..], Status::Satisfiable),
        (
            &[rule, "(p (cons n nil))", "(not (q l))", "(= l (cons m nil))", "(<= n m n)"],
            Status::Unsatisfiable,
        ),
        (&[rule, "(< (len l) (len k))", "(= (select a n) (head l))"], Status::Satisfiable),
        (&[rule, "(< (len l) (len k))", "(= (cons 0 l) (cons n k))"], Status::Unsatisfiable),
        (&["(lit red)", "(lit green)", "(exists ((c Colour)) (not (lit c)))"], Status::Unsatisfiable),
    ] {
        assert_eq!(status("paper", assertions), expected, "{assertions:?}");
    }
}

#[test]
fn testers_and_reads_are_no_pure_predicates_and_selectors_have_no_definition() {
    refuted_by(&ALL, &["((_ is nil) l)", "((_ is cons) l)"]);
    refuted_by(&ALL, &["(select (store s n false) n)"]);
    let always_zero = "(forall ((x List)) (= (head x) 0))";
    refuted_by(&["saturate,unfold=on"], &[always_zero]);
    refuted_by(&["instantiate,unfold=on"], &[always_zero, "(p (cons 1 k))", "(not (p l))"]);
}
