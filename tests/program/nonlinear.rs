//! Products, remainders, powers and irrational models, by the native engine from end to end.

use super::harrier;

const INTEGERS: &str =
    "(declare-const a Int) (declare-const b Int) (declare-const c Int) (declare-const m Int)";
const REALS: &str = "(declare-const x Real) (declare-const y Real) (declare-fun f (Real) Real)";

fn output(flags: &[&str], text: &str) -> String {
    let common = ["--cores", "1", "--background", "native", "--effort-limit", "200000"];
    harrier(&[&common, flags, &["-"]].concat(), text).out
}

fn responses(script: &str) -> String {
    output(&[], script).split_whitespace().collect::<Vec<_>>().join(" ")
}

const LEMMAS: [&str; 8] = [
    "(= (mod (* (mod a m) (mod b m)) m) (mod (* a b) m))",
    "(= (mod (- (mod a m) (mod b m)) m) (mod (- a b) m))",
    "(= (mod (mod a m) m) (mod a m))",
    "(=> (= (mod a m) (mod b m)) (= (mod (* a c) m) (mod (* b c) m)))",
    "(=> (> b 0) (= (mod (mod a (* m b)) m) (mod a m)))",
    "(= (div (* a m) m) a)",
    "(= (div (+ a (* b m)) m) (+ (div a m) b))",
    "(=> (<= a b) (<= (div a m) (div b m)))",
];

#[test]
fn lemmas_about_remainders_are_proved_with_and_without_patterns() {
    let axiom = "(set-option :smt.mbqi false) (declare-fun g (Int) Int)
        (assert (forall ((n Int)) (! (= (g n) n) :pattern ((g n))))) (assert (> (g m) 0))";
    for lemma in LEMMAS {
        for context in ["(assert (> m 0))", axiom] {
            assert_eq!(
                responses(&format!("{INTEGERS} {context} (assert (not {lemma})) (check-sat)")),
                "unsat",
                "{lemma}"
            );
        }
    }
}

#[test]
fn a_congruence_is_not_divided_by_a_coefficient() {
    for claim in [
        "(=> (= (* 2 a) (* b m)) (= (mod a m) 0))",
        "(= (mod (* a m) (* 2 m)) 0)",
        "(= (mod (+ a b) m) (+ (mod a m) (mod b m)))",
    ] {
        assert_eq!(
            responses(&format!("{INTEGERS} (assert (> m 0)) (assert (not {claim})) (check-sat)")),
            "sat",
            "{claim}"
        );
    }
}

#[test]
fn equations_are_combined_by_their_critical_pairs() {
    let claim = "(=> (and (= (* a b) (* c c)) (= (* a m) (* b b))) (= (* c c m) (* b b b)))";
    assert_eq!(responses(&format!("{INTEGERS} (assert (not {claim})) (check-sat)")), "unsat");
}

#[test]
fn an_irrational_value_is_printed_and_computed_with() {
    let script = format!(
        "(set-option :produce-models true) {REALS} (assert (= (* x x) 2.0)) (assert (< x 0.0)) (assert (= (* x y) 1.0))
         (check-sat) (get-value (x y (* x x x x) (to_int x) (< x y)))"
    );
    let expected = "sat ((x (root-obj (+ (^ x 2) (- 2)) 1)) (y (root-obj (+ (* 2 (^ x 2)) (- 1)) 1)) \
        ((* x x x x) 4.0) ((to_int x) (- 2)) ((< x y) true))";
    assert_eq!(responses(&script), expected);
    assert_eq!(responses(&format!("{script} (reset) {script}")), format!("{expected} {expected}"));
}

#[test]
fn a_function_has_one_value_at_an_irrational() {
    let roots =
        format!("{REALS} (assert (= (* x x) 2.0)) (assert (= (* y y y y) 4.0)) (assert (< (f x) (f y)))");
    assert_eq!(responses(&format!("{roots} (check-sat) (assert (> (* x y) 0.0)) (check-sat)")), "sat unsat");
}

#[test]
fn a_root_is_a_model_for_a_real_and_none_for_a_rational() {
    let problem =
        |sort: &str, two: &str| format!("tff(t, type, x: {sort}). tff(a, axiom, $product(x, x) = {two}).");
    let real = output(&["--model"], &problem("$real", "2.0"));
    assert!(real.contains("SZS status Satisfiable") && real.contains("$$root_obj(2,-2,0,1)"), "{real}");
    let rational = output(&[], &problem("$rat", "2/1"));
    assert!(rational.contains("SZS status") && !rational.contains("status Satisfiable"), "{rational}");
}

#[test]
fn small_powers_are_computed_and_others_left_open() {
    for (assertion, expected) in [
        ("(distinct (^ 2 64) 18446744073709551616)", "unsat"),
        ("(distinct (^ x 3) (* x x x))", "unsat"),
        ("(distinct (^ 2.0 (- 2)) 0.25)", "unsat"),
        ("(and (<= 0 a 10) (= (^ 3 a) 10))", "unsat"),
        ("(and (<= 0 a 10) (= (^ 3 a) 81))", "sat"),
        ("(and (> a 100) (= (^ 3 a) 81))", "unknown"),
        ("(= (^ 0 0) 5)", "unknown"),
        ("(= (^ 2 1000000000000) 3)", "unknown"),
        ("(= (^ (^ (^ 9 9000) 9000) 9000) 3)", "unknown"),
    ] {
        assert_eq!(
            responses(&format!("{INTEGERS} {REALS} (assert {assertion}) (check-sat)")),
            expected,
            "{assertion}"
        );
    }
}

#[test]
fn z3_gives_no_rational_an_irrational_value() {
    let theorem = "tff(c, conjecture, ! [X: $rat] : $product(X, X) != 2/1).";
    let background = if cfg!(feature = "z3") { "z3" } else { "native" };
    let out = harrier(&["--background", background, "--effort-limit", "30000", "-"], theorem).out;
    assert!(["Theorem", "GaveUp", "Timeout"].iter().any(|status| out.contains(status)), "{out}");
}
