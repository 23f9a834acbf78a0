use super::*;
use crate::clausify;
use crate::syntax::tptp::problem;

const DECLARATIONS: &str = "tff(f, type, f: $int > $int). tff(p, type, p: $int > $o). tff(n, type, n: $int).
    tff(m, type, m: $int). tff(w, type, w: $real > $o). tff(at, type, at: ($i * $int) > $int).";

/// Whether the problem is refuted, and how many instances enumeration made.
fn attempt(text: &str, options: &InstantiationOptions) -> (bool, u64) {
    let mut context = Context::for_test(problem(&format!("{DECLARATIONS} {text}")), 100_000);
    let formulas = clausify::inputs(&context.problem, &mut context.bank);
    let clausified = clausify::clausify(&mut context.bank, &formulas, &clausify::ClausifyOptions::default());
    let refuted = match run(&mut context, &clausified, options) {
        Ok(Finding::Refuted(_)) => true,
        Ok(Finding::GaveUp(_)) | Err(Stop::Interrupted) => false,
        Ok(Finding::Satisfiable(_) | Finding::OnlyApproximated(_)) => panic!("instantiation shows no model"),
        Err(Stop::Fault(message)) => panic!("the solver failed on {text}: {message}"),
    };
    (refuted, context.statistics.sorted().get(&("instances", "by enumeration")).copied().unwrap_or(0))
}

#[test]
fn matching_alone_finds_these_instances() {
    for (why, text) in [
        ("modulo equations", "tff(a, axiom, ![X]: g(h(X)) = X). tff(c, conjecture, a = h(b) => g(a) = b)."),
        (
            "modulo arithmetic",
            "tff(a, axiom, ![X: $int]: p($sum($product(2,X),1))). tff(c, conjecture, p($sum($product(4,n),3))).",
        ),
        (
            "by the other root of a square",
            "tff(a, axiom, ![X: $int]: ($lesseq(0,X) => p($product(X,X)))). tff(c, conjecture, p($product(n,n))).",
        ),
        (
            "by a join",
            "tff(a, axiom, ![X,Y,Z]: ((r(X,Y) & r(Y,Z)) => r(X,Z))). tff(c, conjecture, (r(a,b) & r(b,c) & r(c,d)) => r(a,d)).",
        ),
        (
            "from a disequation",
            "tff(a, axiom, ![A,B]: ((![I: $int]: at(A,I) = at(B,I)) => A = B)).
             tff(c, conjecture, (![I: $int]: at(a,I) = at(b,I)) => a = b).",
        ),
        (
            "along a loop",
            "tff(a, axiom, ![X: $int]: f($sum(X,1)) = $sum(f(X),2)). tff(c, conjecture, f($sum(n,6)) = $sum(f(n),12)).",
        ),
    ] {
        for lazy in [true, false] {
            let (refuted, enumerated) =
                attempt(text, &InstantiationOptions { lazy, ..InstantiationOptions::default() });
            assert!(refuted, "{why}");
            assert_eq!(enumerated, 0, "{why}");
        }
    }
}

#[test]
fn enumeration_starts_where_no_term_matches() {
    let text =
        "tff(a, axiom, ![X]: (q(X) => r(g(X)))). tff(b, axiom, ![X]: q(X)). tff(c, axiom, ![X]: ~r(X)).";
    let (refuted, enumerated) = attempt(text, &InstantiationOptions::default());
    assert!(refuted && enumerated > 0);
}

#[test]
fn satisfiable_problems_are_not_refuted() {
    for text in [
        "tff(a, axiom, ![X: $int]: p($product(2,X))). tff(c, conjecture, p(7)).",
        "tff(a, axiom, ![X: $int]: ($product(2,X) = n => p(X))). tff(c, conjecture, p($quotient_e(n,2))).",
        "tff(a, axiom, ![X]: g(h(X)) = X). tff(c, conjecture, h(g(a)) = a).",
    ] {
        assert!(!attempt(text, &InstantiationOptions::default()).0, "{text}");
    }
}

#[test]
fn a_clause_s_bounds_suggest_terms_that_the_problem_lacks() {
    for text in [
        "tff(a, axiom, ![X: $int]: p(X)). tff(c, conjecture, ?[X: $int]: (p(X) & $less($sum(n,40),$product(3,X)))).",
        "tff(a, axiom, ![X: $real]: w(X)). tff(c, conjecture, ?[X: $real]: (w(X) & $less(0.25,X) & $less(X,0.5))).",
        "tff(a, axiom, $less(0,m)). tff(c, conjecture, ?[Q: $int]: ($lesseq($product(m,Q),n) & $less(n,$sum($product(m,Q),m)))).",
    ] {
        assert!(attempt(text, &InstantiationOptions::default()).0, "{text}");
    }
}

#[test]
fn infinitesimals_prove_that_upper_limits_add_up() {
    let tends = |term: &str| {
        format!(
            "![E: $real]: ($less(0.0, E) => ?[D: $real]: ($less(0.0, D)
                & ![X: $real]: (($less(X, D) & $less($uminus(D), X)) => $less({term}, E))))"
        )
    };
    let text = |claim| {
        let (of_g, of_h) = (tends("g(X)"), tends("h(X)"));
        format!(
            "tff(g, type, g: $real > $real). tff(h, type, h: $real > $real).
             tff(a, axiom, {of_g}). tff(b, axiom, {of_h}). tff(c, conjecture, {}).",
            tends(claim)
        )
    };
    let options = InstantiationOptions { infinitesimals: true, ..InstantiationOptions::default() };
    assert!(attempt(&text("$sum($product(7.0, g(X)), h(X))"), &options).0);
    assert!(!attempt(&text("$difference(g(X), h(X))"), &options).0);
}
