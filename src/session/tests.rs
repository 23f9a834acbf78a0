use super::valuation::Valuation;
use super::*;
use crate::logic::{self, Number};

fn session(script: &str) -> Session {
    let mut session = Session::new(&Options::default());
    session.run(script).unwrap();
    session
}

#[test]
fn the_search_is_the_same_under_other_names_and_in_another_order() {
    let mut declarations =
        ["(declare-fun f (U) U)", "(declare-fun g (U) U)", "(declare-const a U)", "(declare-const b U)"];
    let mut assertions = [
        "(assert (forall ((x U)) (! (or (= (f x) (g x)) (= (f x) b)) :pattern ((f x)))))",
        "(assert (forall ((x U)) (! (= (g (g x)) x) :pattern ((g (g x))))))",
        "(assert (or (= a b) (= (f a) (f b))))",
        "(assert (not (= (f (f a)) b)))",
        "(assert (= (g a) (g (f b))))",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let shapes = ["f", "h", "zz", "e"].map(|name| {
        random.shuffle(&mut declarations);
        random.shuffle(&mut assertions);
        let script = format!("{}{}", declarations.concat(), assertions.concat());
        let script = script.replace("(f ", &format!("({name} ")).replace(" f ", &format!(" {name} "));
        let session =
            session(&format!("(set-option :smt.mbqi false) (declare-sort U 0) {script} (check-sat)"));
        let bank = session.living.as_ref().unwrap().bank();
        bank.terms_since(0).map(|term| (bank.head(term), bank.args_owned(term))).collect::<Vec<_>>()
    });
    assert!(shapes[0].len() > 30 && shapes.iter().all(|shape| *shape == shapes[0]));
}

#[test]
fn both_banks_stay_flat_over_pushes_and_pops() {
    let mut session = session(
        "(set-option :smt.mbqi false) (declare-fun f (Int) Int) (assert (forall ((x Int)) (! (> (f x) x) :pattern ((f x)))))",
    );
    let mut marks = Vec::new();
    for n in 0..50 {
        let level = format!("(push) (declare-const y{n} Int) (assert (< (f y{n}) (+ y{n} {n}))) (check-sat)");
        assert_eq!(session.run(&level).unwrap(), [if n < 2 { "unsat" } else { "unknown" }]);
        assert_eq!(session.value(&format!("(select ((as const (Array Int Int)) {n}) 0)")).is_ok(), n >= 2);
        session.pop().unwrap();
        marks.push((session.script.bank().mark(), session.living.as_ref().unwrap().bank().mark()));
    }
    assert!(marks.iter().all(|mark| *mark == marks[0]));
}

/// Whether the assertions hold where constants have these values, and the constants that were asked for.
fn confirm(valuation: &mut Valuation, session: &Session, values: [i64; 3]) -> (bool, String) {
    let (bank, mut asked) = (session.script.bank(), String::new());
    let holds = valuation.confirms(bank, session.script.assertions(), &[], &mut |term| {
        let symbol = bank.top_symbol(term)?;
        asked += &bank.signature[symbol].name;
        Some(logic::Value::Number(Number::from(values[symbol.index()])))
    });
    (holds, asked)
}

#[test]
fn only_assertions_whose_values_changed_are_evaluated_again() {
    let mut session = session(
        "(declare-const x Int) (declare-const y Int) (declare-const z Int)
        (assert (> z 0)) (assert (> (+ x 1) 0)) (assert (< (+ x 1) y))",
    );
    let valuation = &mut Valuation::default();
    assert_eq!(confirm(valuation, &session, [1, 5, 1]), (true, "zxy".into()));
    session.assert("(> x 0)").unwrap();
    assert_eq!(confirm(valuation, &session, [1, 5, 1]), (true, "x".into()));
    session.assert("(> x 1)").unwrap();
    assert_eq!(confirm(valuation, &session, [2, 5, 1]), (true, "xy".into()));
    // The last old assertion has `x` only through a sum that it shares with the one before.
    session.assert("(> x 2)").unwrap();
    assert!(!confirm(valuation, &session, [4, 5, 1]).0);
}

#[test]
fn a_solver_cannot_give_one_point_two_values() {
    let session = session("(declare-fun f (Int) Int) (assert (< (f (+ 1 1)) (f 2)))");
    let mut next = 0..;
    let oracle = &mut |_| Some(logic::Value::Number(Number::from(next.next()?)));
    assert!(!Valuation::default().confirms(session.script.bank(), session.script.assertions(), &[], oracle));
}

#[test]
fn values_have_structure() {
    let mut session =
        session("(declare-datatype P ((pair (left Real) (right (Array Int Bool))))) (declare-const p P)");
    session.assert("(= p (pair (/ -1 2) (store ((as const (Array Int Bool)) false) 3 true)))").unwrap();
    assert_eq!(session.check(), Status::Satisfiable);
    let number = |numerator: &str, denominator: &str| Value::Number {
        numerator: numerator.into(),
        denominator: denominator.into(),
    };
    let array = Value::Array {
        default: Box::new(Value::Bool(false)),
        entries: vec![(number("3", "1"), Value::Bool(true))],
    };
    let pair = Value::Constructed { constructor: "pair".into(), fields: vec![number("-1", "2"), array] };
    assert_eq!(session.value("p").unwrap(), pair);
}

#[test]
fn a_failed_call_changes_nothing() {
    let mut session = session("(declare-const p Bool) (push) (assert p)");
    for formula in ["q", "p) (pop", "(pop 1", "p p"] {
        session.assert(formula).unwrap_err();
    }
    assert_eq!(session.check(), Status::Satisfiable);
    assert_eq!(session.check_assuming(&["(not p)"]).unwrap(), Status::Unsatisfiable);
}
