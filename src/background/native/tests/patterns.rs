//! What verifiers rely on in E-matching.

use super::super::{MatchingOptions, MatchingSolver};
use super::read;
use crate::background::{Config, Solver, Undecided, Verdict};
use crate::logic::Bank;

const SPENT: Verdict = Verdict::Unknown(Undecided::Incomplete("incomplete quantifiers"));
const PRELUDE: &str = "
    (declare-fun f (Int) Int) (declare-fun g (Int) Int) (declare-fun h (Int Int) Int) (declare-fun p (Int) Bool)
    (declare-const a Int) (declare-const b Int) (declare-const c Int)";

fn run(script: &str) -> (Verdict, MatchingSolver, Bank) {
    let (mut bank, formulas) = read(&format!("{PRELUDE} {script}"));
    let mut solver = MatchingSolver::new(&Config::default(), MatchingOptions::default());
    formulas.iter().for_each(|&formula| solver.assert(&mut bank, formula));
    (solver.check(&mut bank, &[], 5_000_000), solver, bank)
}

#[test]
fn a_quantifier_is_used_through_each_of_its_own_patterns_and_no_other() {
    let axiom = |attributes: &str| {
        format!("(assert (forall ((x Int)) (! (and (> (f x) 0) (> (g x) 0)) {attributes})))")
    };
    for (attributes, expected) in [
        (":pattern ((f x))", SPENT),
        (":pattern ((f x)) :pattern ((g x))", Verdict::Unsat),
        (":pattern ((f x) (g x))", SPENT),
        (":pattern ((g x)) :weight 500", SPENT),
        (":no-pattern (g x)", SPENT),
        (":qid inferred", Verdict::Unsat),
    ] {
        assert_eq!(run(&format!("{} (assert (< (g a) 0))", axiom(attributes))).0, expected, "{attributes}");
    }
}

#[test]
fn a_forbidden_term_is_the_pattern_where_no_other_is() {
    let script = "(assert (forall ((x Int)) (! (> (f x) 0) :no-pattern (f x)))) (assert (< (f a) 0))";
    assert_eq!(run(script).0, Verdict::Unsat);
}

#[test]
fn the_terms_of_a_disjunct_that_is_not_needed_are_not_matched() {
    let axiom =
        "(assert (forall ((x Int)) (! false :pattern ((f x)))))".replace("false", "(distinct (g x) (g x))");
    assert_eq!(run(&format!("{axiom} (assert (p a)) (assert (or (p a) (p (f b))))")).0, SPENT);
    assert_eq!(run(&format!("{axiom} (assert (not (p a))) (assert (or (p a) (p (f b))))")).0, Verdict::Unsat);
}

#[test]
fn inner_quantifiers_come_alive_with_their_outer_instance() {
    let script = "
        (assert (forall ((x Int)) (! (=> (p x) (forall ((y Int)) (! (< (h x y) y) :pattern ((h x y))))) :pattern ((p x)))))
        (assert (p a)) (assert (not (forall ((z Int)) (=> (= b a) (<= (h b z) z)))))";
    assert_eq!(run(script).0, Verdict::Unsat);
}

#[test]
fn matching_sees_what_arithmetic_implies() {
    let diagonal = "(assert (forall ((x Int)) (! (> (h x x) 0) :pattern ((h x x))))) (assert (< (h a b) 0))";
    assert_eq!(run(&format!("{diagonal} (assert (<= a c b a))")).0, Verdict::Unsat);
    assert_eq!(run(&format!("{diagonal} (assert (<= a c b))")).0, SPENT);
    let successor = "(assert (forall ((x Int)) (! (p x) :pattern ((f (+ x 1)))))) (assert (not (p a)))";
    assert_eq!(run(&format!("{successor} (assert (= b (+ a 1) (f b)))")).0, Verdict::Unsat);
}

#[test]
fn a_loop_over_sums_ends_when_they_are_equal() {
    let script = "
        (assert (forall ((s Int) (m Int) (n Int)) (! (= (h (h s m) n) (h s (+ m n))) :pattern ((h (h s m) n)))))
        (assert (= (h a b) a)) (assert (<= 0 b 0))";
    let (verdict, solver, bank) = run(script);
    assert_eq!((verdict, solver.profile(&bank).quantifiers[0].instances), (SPENT, 1));
}

#[test]
fn a_factor_behind_a_function_is_a_constant() {
    let script = "
        (assert (forall ((x Int)) (! (= (f x) x) :pattern ((f x)))))
        (assert (distinct (mod (+ a (* b (f 64))) (f 64)) (mod a 64)))";
    assert_eq!(run(script).0, Verdict::Unsat);
}

#[test]
fn a_matching_loop_is_named_with_its_cycle() {
    let (verdict, solver, bank) = run("
        (assert (forall ((x Int)) (! (< (f x) (g (f x))) :pattern ((f x)) :qid there)))
        (assert (forall ((x Int)) (! (< (g x) (f (g x))) :pattern ((g x)) :qid back)))
        (assert (forall ((x Int)) (! (p x) :pattern ((p x)) :qid harmless))) (assert (p (f a)))");
    let mut cycle = solver.profile(&bank).matching_loop;
    cycle.sort();
    assert_eq!((verdict, cycle), (SPENT, vec!["back".into(), "there".into()]));
}

#[test]
fn labels_name_the_assertion_that_fails() {
    let (verdict, solver, bank) =
        run("(assert (> a 0)) (assert (not (and (! (> a (- 1)) :lblneg holds) (! (> a 1) :lblneg fails))))");
    assert_eq!((verdict, solver.labels(&bank)), (Verdict::Sat, vec!["fails".into()]));
}

#[test]
fn a_number_is_bound_at_its_variable_s_sort() {
    let script = "
        (declare-fun real (Real) Bool) (declare-fun word (Int) (_ BitVec 4)) (assert (real 1.0))
        (assert (forall ((i Int)) (! (= (word i) ((_ int2bv 4) i)) :pattern ((word i))))) (assert (= (word 1) #x1))";
    assert_eq!(run(script).0, SPENT);
}
