//! For each rule, premises on which it must fire and premises on which a side condition forbids it.

use crate::calculus::testing::{Bench, MODULO, PAPER};
use crate::calculus::{CalculusSettings, Chaining, LiteralSelection};
use crate::logic::{Clause, Deferral};

const SELECTING: CalculusSettings = CalculusSettings { selection: LiteralSelection::Heavy, ..PAPER };

/// Asserts that the rule gives exactly these conclusions, using all the premises.
#[track_caller]
fn gives(rule: &str, settings: CalculusSettings, premises: &[&str], conclusions: &[&str]) {
    let mut bench = Bench::new(settings, &[premises, conclusions].concat());
    let Bench { bank, clauses, calculus, active } = &mut bench;
    let mut derived: Vec<Clause> = Vec::new();
    for premise in &clauses[..premises.len()] {
        let id = active.insert(calculus, bank, premise.clone());
        for inference in calculus.inferences(bank, active, id) {
            let [first, second] = inference.parents();
            if inference.name() == rule && (premises.len() == 1 || first != second) {
                derived.extend(calculus.derive(bank, active, &inference));
            }
        }
    }
    assert_eq!(bench.show_all(&derived), bench.show_given(premises.len()), "{rule} on {premises:?}");
}

#[test]
fn equality_resolution() {
    let gives = |settings, premise, conclusions: &[&str]| {
        gives("equality_resolution", settings, &[premise], conclusions)
    };
    gives(PAPER, "h(X,a) != h(b,Y) | p(X)", &["p(b)"]);
    gives(PAPER, "$sum(1,w(c)) != $sum(1,I)", &["$false"]);
    gives(PAPER, "u(A) != u(3) | $less(A,m)", &["$less(3,m)"]);
    // 1: no unifier, or none that is simple.
    gives(PAPER, "f(X) != X", &[]);
    gives(PAPER, "u(A) != u(w(c))", &[]);
    // 2: pure.
    gives(PAPER, "$sum(1,m) != $sum(1,I)", &[]);
    // 3: not maximal before σ, not maximal after it, not selected.
    gives(PAPER, "f(X) != f(a) | p(f(f(X)))", &[]);
    gives(PAPER, "f(X) != f(Y) | p(f(f(Y)))", &[]);
    gives(SELECTING, "f(X) != f(a) | ~p(h(Y,h(Y,h(Y,Y))))", &[]);
    gives(SELECTING, "f(X) != f(a) | p(f(f(X)))", &["p(f(f(a)))"]);
}

#[test]
fn superposition() {
    let gives = |settings, premises: [&str; 2], conclusions: &[&str]| {
        gives("superposition", settings, &premises, conclusions)
    };
    gives(PAPER, ["f(X) = X", "g(f(b)) != a"], &["g(b) != a"]);
    gives(PAPER, ["f(X) = X | b = a", "g(f(c)) = a"], &["g(c) = a | b = a"]);
    gives(PAPER, ["u(A) = 1 | A != m", "pi($sum(u(1),1))"], &["pi($sum(1,1)) | 1 != m"]);
    gives(PAPER, ["f(a) = b", "p(h(f(a),f(a)))"], &["p(h(b,b))"]);
    // 1: not into a variable.
    gives(PAPER, ["f(a) = b", "p(X)"], &[]);
    // 2: not simple.
    gives(PAPER, ["u(A) = 1", "pi(u(w(c)))"], &[]);
    // 3: pure.
    gives(PAPER, ["$sum(I,1) = 0", "w(c) = $sum(m,1)"], &[]);
    // 4: from the smaller side, before σ and after it.
    gives(PAPER, ["f(a) = b", "p(b)"], &[]);
    gives(PAPER, ["h(X,Y) = h(Y,X)", "p(h(a,b))"], &[]);
    gives(PAPER, ["h(X,Y) = h(Y,X)", "p(h(b,a))"], &["p(h(a,b))"]);
    // 5: not maximal, not strictly so, beside a selected literal.
    gives(PAPER, ["f(a) = b | g(g(a)) = b", "p(f(a))"], &[]);
    gives(PAPER, ["h(X,Y) = a | h(Y,X) = a", "p(h(b,b))"], &[]);
    gives(SELECTING, ["f(a) = b | c != a", "p(f(a))"], &[]);
    // 6: into the smaller side.
    gives(PAPER, ["f(a) = b", "g(g(g(a))) != f(a)"], &[]);
    gives(PAPER, ["f(a) = b", "h(Y,Y) != h(f(X),X) | q(a)"], &["h(Y,Y) != h(b,a) | q(a)"]);
    gives(PAPER, ["f(a) = b", "g(g(g(a))) != f(X)"], &[]);
    // 7: not maximal, not selected.
    gives(PAPER, ["f(a) = b", "p(f(a)) | q(g(g(a)))"], &[]);
    gives(SELECTING, ["f(a) = b", "p(f(a)) | ~q(a)"], &[]);
    gives(SELECTING, ["f(a) = b", "~p(f(a)) | q(g(g(a)))"], &["~p(b) | q(g(g(a)))"]);
}

#[test]
fn equality_factoring() {
    let gives = |settings, premise, conclusions: &[&str]| {
        gives("equality_factoring", settings, &[premise], conclusions)
    };
    // The example at the end of section 7.
    gives(PAPER, "w(c) = m | w(c) = 0", &["w(c) = 0 | m != 0"]);
    // 1, 2, 3.
    gives(PAPER, "u(A) = 1 | u(w(c)) = 0", &[]);
    gives(PAPER, "$sum(I,1) = m | $sum(n,1) = 0", &[]);
    gives(PAPER, "f(a) = b | f(a) = a | p(g(g(a)))", &[]);
    gives(SELECTING, "f(a) = b | f(a) = a | c != a", &[]);
    // 4 and 5: the shared term is a smaller side.
    gives(PAPER, "g(g(b)) = f(a) | f(a) = a", &[]);
    gives(PAPER, "f(X) = a | g(g(b)) = f(b)", &[]);
}

#[test]
fn resolution_and_factoring() {
    gives("resolution", PAPER, &["p(f(X)) | q(X)", "~p(f(a)) | b = a"], &["q(a) | b = a"]);
    gives("resolution", PAPER, &["$less(I,J)", "~$less(w(a),1)"], &["$false"]);
    gives("resolution", PAPER, &["pi(A)", "~pi(w(a))"], &[]);
    gives("resolution", PAPER, &["$less(I,J)", "~$less(m,1)"], &[]);
    gives("resolution", PAPER, &["p(X) | q(f(X))", "~p(a)"], &[]);
    gives("resolution", PAPER, &["p(h(X,Y)) | p(h(Y,X))", "~p(h(a,a))"], &[]);
    gives("resolution", SELECTING, &["p(f(X)) | ~q(X)", "~p(f(a))"], &[]);
    gives("resolution", PAPER, &["p(a)", "~p(X) | q(f(X))"], &[]);
    gives("resolution", SELECTING, &["p(a)", "~p(X) | q(f(X))"], &["q(f(a))"]);
    gives("factoring", PAPER, &["p(h(X,a)) | p(h(b,Y))"], &["p(h(b,a))"]);
    gives("factoring", PAPER, &["p(X) | p(Y) | q(f(Y))"], &[]);
    gives("factoring", SELECTING, &["p(X) | p(Y) | b != a"], &[]);
    gives("factoring", PAPER, &["~p(X) | ~p(Y)"], &[]);
}

#[test]
fn unification_defers_arithmetic() {
    let with = |deferral| CalculusSettings { deferral, ..MODULO };
    gives("resolution", MODULO, &["pi($sum(I,1))", "~pi(m)"], &["$sum(I,1) != m"]);
    gives("resolution", with(Deferral::None), &["pi($sum(I,1))", "~pi(m)"], &[]);
    gives("resolution", MODULO, &["pi($product(I,m)) | $less(I,0)", "~pi($product(m,n))"], &["$less(n,0)"]);
    gives("resolution", MODULO, &["pi(1)", "~pi(2)"], &[]);
    gives("resolution", MODULO, &["pi(n)", "~pi(m)"], &[]);
    gives("resolution", with(Deferral::Parameters), &["pi(n)", "~pi(m)"], &["n != m"]);
    gives("resolution", with(Deferral::Parameters), &["pi(w(a))", "~pi(u(1))"], &[]);
    gives("resolution", with(Deferral::All), &["pi(w(a))", "~pi(u(1))"], &["w(a) != u(1)"]);
    gives("superposition", MODULO, &["$sum(v(I),u(I)) = 0", "pi(v(m))"], &["pi($product(-1,u(m)))"]);
}

#[test]
fn chaining() {
    let gives = |settings, premises: [&str; 2], conclusions: &[&str]| {
        gives("chaining", settings, &premises, conclusions)
    };
    gives(MODULO, ["$lesseq(I,u(I))", "$lesseq(u(m),n)"], &["$lesseq(m,n)"]);
    gives(MODULO, ["$less(R,$product(2.0,t(R)))", "$lesseq($product(3.0,t(r)),3.0)"], &["$less(r,2.0)"]);
    gives(MODULO, ["$lesseq(I,u(I))", "$lesseq(u(m),m)"], &["u(m) = m"]);
    gives(MODULO, ["$product(2,u(I)) = I", "$lesseq(u(m),3)"], &["$lesseq(m,6)"]);
    gives(MODULO, ["$lesseq(0,u($sum(I,1)))", "$lesseq(u(m),n)"], &["$lesseq(0,n) | $sum(I,1) != m"]);
    // The same direction; a summand that is not maximal; a literal that is not.
    gives(MODULO, ["$lesseq(I,u(I))", "$lesseq(n,u(m))"], &[]);
    gives(MODULO, ["$lesseq(0,u(I))", "$lesseq(u(m),v(m))"], &[]);
    gives(MODULO, ["$lesseq(0,u(I)) | pi(v(I))", "$lesseq(u(m),n)"], &[]);
    let mixed = CalculusSettings { chaining: Chaining::Mixed, ..MODULO };
    gives(mixed, ["$lesseq(0,u(I))", "$lesseq(u(m),v(m))"], &["$lesseq(0,v(m))"]);
    gives(mixed, ["$lesseq(0,u(m))", "$lesseq(u(m),n)"], &[]);
}

#[test]
fn term_factoring_and_trichotomy() {
    gives("term_factoring", MODULO, &["$lesseq(w(X),w(a))"], &["$lesseq(w(a),w(a))"]);
    gives("term_factoring", MODULO, &["$lesseq(w(b),w(a))"], &[]);
    let opening = CalculusSettings { trichotomy: true, ..MODULO };
    gives("trichotomy", opening, &["u(I) != I"], &["$less(u(I),I) | $less(I,u(I))"]);
    gives("trichotomy", opening, &["m != n"], &[]);
    gives("trichotomy", opening, &["u(I) != I | pi(v(I))"], &[]);
}
