//! Bit-vectors as callers see them.

use super::*;

#[test]
fn a_model_shows_words_and_passes_the_check() {
    let script = "(declare-const x (_ BitVec 8))
        (assert (= (bvmul x #x03) #x01)) (check-sat) (get-value (x ((_ extract 2 0) x)))";
    for background in ["native", "z3"].into_iter().take(if cfg!(feature = "z3") { 2 } else { 1 }) {
        let out = harrier(&["--background", background], script).out;
        assert_eq!(out, "sat\n((x #xab) (((_ extract 2 0) x) #b011))\n");
    }
}

#[test]
fn conversions_to_integers_are_exact() {
    let declared = "(declare-const x (_ BitVec 32))";
    for (claim, answer) in [("(> (bv2nat x) 4294967295)", "unsat\n"), ("(> (bv2nat x) 4294967294)", "sat\n")]
    {
        assert_eq!(harrier(&[], format!("{declared} (assert {claim}) (check-sat)")).out, answer);
    }
}

#[test]
fn saturation_does_not_take_words_for_a_free_sort() {
    let script = "(declare-const a (_ BitVec 1)) (assert (forall ((x (_ BitVec 1))) (= x a))) (check-sat)";
    for strategy in ["paper", "saturate"] {
        let run = harrier(&["--strategy", strategy, "--time-limit", "2"], script);
        assert!(["unsat\n", "unknown\n"].contains(&&*run.out), "{run:?}");
    }
}
