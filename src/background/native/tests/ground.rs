//! What the small random formulas of the background's tests do not reach: large and deep input, long
//! searches, and the integer and non-linear problems that need a particular technique.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::super::Native;
use crate::background::{Effort, Interrupt, Solver, Undecided, Value, Verdict};
use crate::logic::{Bank, Head, Literal, Number, Op, Origin, Sort, Term};
use crate::syntax::tptp::problem;

const LIMIT: Effort = 5_000_000;

pub fn holding(bank: &mut Bank, formulas: &[Term]) -> Native {
    let mut solver = Native::new(Interrupt::default());
    formulas.iter().for_each(|&formula| solver.assert(bank, formula));
    solver
}

/// Every operator and function respects the values of all subterms, and the formulas are true.
pub fn assert_is_model(solver: &mut Native, bank: &mut Bank, formulas: &[Term]) {
    let mut terms = Vec::new();
    bank.walk(formulas.iter().copied(), |term| {
        terms.push(term);
        true
    });
    let values: FxHashMap<Term, Value> = terms.iter().map(|&t| (t, solver.value(bank, t).unwrap())).collect();
    let mut graphs = FxHashMap::default();
    for term in terms {
        let args: Vec<Value> = bank.args(term).iter().map(|arg| values[arg].clone()).collect();
        let computed = if let Head::Op(op) = bank.head(term) { op.evaluate(&args) } else { None };
        let recorded = graphs.entry((bank.head(term), args)).or_insert(values[&term].clone());
        assert_eq!(computed.as_ref().unwrap_or(recorded), &values[&term]);
        assert!(bank.sort(term) != Sort::INT || values[&term].as_number().unwrap().is_integer());
    }
    assert!(formulas.iter().all(|formula| values[formula] == Value::Bool(true)));
}

fn decide(bank: &mut Bank, formulas: &[Term]) -> Verdict {
    let mut solver = holding(bank, formulas);
    let verdict = solver.check(bank, &[], LIMIT);
    if verdict == Verdict::Sat {
        assert_is_model(&mut solver, bank, formulas);
    }
    verdict
}

fn decide_text(formula: &str) -> Verdict {
    let declare = |(names, sort): (&str, &str)| -> String {
        names.chars().map(|name| format!("tff(t, type, {name}: {sort}).")).collect()
    };
    let declarations = [("abxyz", "$int"), ("rs", "$real"), ("f", "$int > $int")].map(declare).concat();
    let formula = formula.replace("+(", "$sum(").replace("-(", "$difference(").replace("*(", "$product(");
    let mut problem =
        problem(&format!("{declarations} tff(x, axiom, {}).", formula.replace("<=(", "$lesseq(")));
    decide(&mut problem.bank, &[problem.statements[0].formula])
}

pub fn constants(bank: &mut Bank, sort: Sort, count: usize) -> Vec<Term> {
    let constant = |_| {
        let symbol = bank.signature.fresh_symbol("c", &[], sort, Origin::Input);
        bank.apply(symbol, &[])
    };
    (0..count).map(constant).collect()
}

fn pigeonhole(bank: &mut Bank, holes: usize) -> Vec<Term> {
    let sits: Vec<Vec<Term>> = (0..=holes).map(|_| constants(bank, Sort::BOOL, holes)).collect();
    let mut clauses: Vec<Term> = sits.iter().map(|pigeon| bank.or(pigeon)).collect();
    for (place, pigeon) in sits.iter().enumerate() {
        for (&one, &other) in sits[..place].iter().flat_map(|earlier| earlier.iter().zip(pigeon)) {
            let both = bank.and(&[one, other]);
            clauses.push(bank.not(both));
        }
    }
    clauses
}

#[test]
fn unbounded_integer_problems_end() {
    let huge = "340282366920938463463374607431768211507";
    for formula in [
        "+(*(6, x), *(10, y)) = +(*(14, z), 1)".to_string(),
        "x = *(2, y) & x = +(*(2, z), 1)".into(),
        // Pugh's parallelogram, drawn out into a prism.
        "a = -(x, z) & b = +(y, *(3, z)) & <=(27, +(*(11, a), *(13, b))) & <=(+(*(11, a), *(13, b)), 45)
            & <=(-10, -(*(7, a), *(9, b))) & <=(-(*(7, a), *(9, b)), 4)"
            .into(),
        "<=(1, +(*(3, x), -(*(3, y), *(3, z)))) & <=(+(*(3, x), -(*(3, y), *(3, z))), 2)".into(),
        "r = $to_real(-(x, y)) & $less(0.0, s) & $less(s, 1.0) & $is_int(+(r, s))".into(),
        format!("a = *({huge}, x) & b = *({huge}, y) & $less(a, b) & $less(b, +(a, {huge}))"),
    ] {
        assert_eq!(decide_text(&formula), Verdict::Unsat, "{formula}");
    }
    assert_eq!(decide_text(&format!("*({huge}, x) = +(*(1000000007, y), 1)")), Verdict::Sat);
}

#[test]
fn products_are_refuted_by_lemmas_or_satisfied_exactly() {
    for (formula, expected) in [
        ("$less(*(x, x), 0)", Verdict::Unsat),
        ("*(x, x) = 50", Verdict::Unsat),
        ("<=(0, x) & $less(x, y) & <=(*(y, y), *(x, x))", Verdict::Unsat),
        ("$less(0, a) & <=(x, y) & $less(*(a, y), *(a, x))", Verdict::Unsat),
        (
            "a = *(9816, *(y, y)) & b = *(6472, *(x, y)) & *(*(41886784, a), *(x, x)) != *(9816, *(b, b))",
            Verdict::Unsat,
        ),
        ("f(a) = x & a = b & *(x, y) != *(y, f(b))", Verdict::Unsat),
        ("$less(0, y) & <=(y, $remainder_e(x, y))", Verdict::Unsat),
        ("s != 0.0 & *($quotient(r, s), s) != r", Verdict::Unsat),
        ("*(x, y) = 35 & $less(1, x) & $less(x, y)", Verdict::Sat),
        ("$less(2.0, *(r, r)) & $less(*(r, s), -1.0)", Verdict::Sat),
        ("*(r, r) = 2.0", Verdict::Sat),
        ("*(r, r) = 2.0 & ~ $is_rat(r)", Verdict::Sat),
        ("*(r, r) = 2.0 & $is_rat(r)", Verdict::Unsat),
        ("*(r, *(r, r)) = *(3.0, r) & $is_rat(+(r, 0.5)) & r != 0.0", Verdict::Unsat),
        ("*(r, *(r, r)) = *(3.0, r) & $is_rat(r)", Verdict::Sat),
        ("*(r, r) = 2.0 & *(s, s) = 8.0 & $less(0.0, *(r, s)) & *(r, s) != 4.0", Verdict::Unsat),
        ("~ $is_rat(r)", Verdict::Unknown(Undecided::Incomplete("an irrational number"))),
        ("~ $is_rat(+(r, 0.5)) & *(3.0, r) = $to_real(x)", Verdict::Unsat),
    ] {
        assert_eq!(decide_text(formula), expected, "{formula}");
    }
}

#[test]
fn a_long_search_resumes_and_its_core_leaves_out_what_is_unrelated() {
    let bank = &mut Bank::default();
    let unrelated = constants(bank, Sort::BOOL, 500);
    let mut formulas: Vec<Term> = unrelated.windows(2).map(|pair| bank.or(pair)).collect();
    let first_needed = formulas.len();
    formulas.extend(pigeonhole(bank, 7));
    let mut solver = holding(bank, &formulas);
    let mut stops = 0;
    while solver.check(bank, &[], 200) == Verdict::Unknown(Undecided::OutOfEffort) {
        stops += 1;
    }
    assert!(stops > 10);
    assert_eq!(solver.check(bank, &[], 200), Verdict::Unsat);
    assert!(solver.core(bank, LIMIT).assertions.into_iter().eq(first_needed..formulas.len()));
}

#[test]
fn an_interrupt_is_told_from_a_limit() {
    let (bank, interrupt) = (&mut Bank::default(), Interrupt::default());
    let mut solver = Native::new(interrupt.clone());
    pigeonhole(bank, 12).into_iter().for_each(|clause| solver.assert(bank, clause));
    assert_eq!(solver.check(bank, &[], 5000), Verdict::Unknown(Undecided::OutOfEffort));
    assert!((5000..5500).contains(&solver.effort()));
    interrupt.raise();
    assert_eq!(solver.check(bank, &[], Effort::MAX), Verdict::Unknown(Undecided::Interrupted));
}

/// Clauses over functions and arithmetic that one hidden interpretation satisfies, added in rounds.
#[test]
fn a_growing_satisfiable_problem_has_a_model_in_every_round() {
    for seed in 0..4 {
        let (bank, mut rng) = (&mut Bank::default(), Rng::with_seed(seed));
        let function = bank.signature.fresh_symbol("f", &[Sort::INT; 2], Sort::INT, Origin::Input);
        let mut terms: Vec<(Term, i64)> =
            constants(bank, Sort::INT, 20).into_iter().map(|c| (c, rng.i64(0..5))).collect();
        terms.extend((0..3).map(|value| (bank.numeral(value.into(), Sort::INT), value)));
        let (mut solver, mut formulas) = (holding(bank, &[]), Vec::new());
        for _ in 0..8 {
            for _ in 0..12 {
                let [(a, x), (b, y)] = [(); 2].map(|()| terms[rng.usize(..terms.len())]);
                let is_sum = rng.u8(..3) == 0;
                terms.push(if is_sum {
                    (bank.op(Op::Add, &[a, b]), x + y)
                } else {
                    (bank.apply(function, &[a, b]), (x + 2 * y) % 5)
                });
            }
            for _ in 0..60 {
                let literals = [(); 2].map(|()| {
                    let [(a, x), (b, y)] = [(); 2].map(|()| terms[rng.usize(..terms.len())]);
                    let (op, holds) = if rng.bool() { (Op::Eq, x == y) } else { (Op::LessEq, x <= y) };
                    let is_positive = rng.bool();
                    (Literal::new(bank.op(op, &[a, b]), is_positive).to_formula(bank), holds == is_positive)
                });
                if literals.iter().any(|literal| literal.1) {
                    formulas.push(bank.or(&literals.map(|literal| literal.0)));
                    solver.assert(bank, formulas[formulas.len() - 1]);
                }
            }
            assert_eq!(solver.check(bank, &[], LIMIT), Verdict::Sat, "seed {seed}");
            assert_is_model(&mut solver, bank, &formulas);
        }
    }
}

#[test]
fn a_chain_of_diamonds_is_not_refuted_path_by_path() {
    let bank = &mut Bank::default();
    let joints = constants(bank, Sort::INDIVIDUAL, 31);
    let ends = bank.equation(joints[0], joints[30]);
    let mut formulas = vec![bank.not(ends)];
    for pair in joints.windows(2) {
        let ways = [(); 2].map(|()| {
            let middle = constants(bank, Sort::INDIVIDUAL, 1)[0];
            let steps = [bank.equation(pair[0], middle), bank.equation(middle, pair[1])];
            bank.and(&steps)
        });
        formulas.push(bank.or(&ways));
    }
    assert_eq!(holding(bank, &formulas).check(bank, &[], 100_000), Verdict::Unsat);
}

#[test]
fn a_wide_distinct_is_decided_either_way() {
    for sort in [Sort::INDIVIDUAL, Sort::INT] {
        let bank = &mut Bank::default();
        let items = constants(bank, sort, 300);
        let [all, some] = [&items[..], &items[..20]].map(|items| bank.op(Op::Distinct, items));
        let (same, not_some) = (bank.equation(items[7], items[250]), bank.not(some));
        assert_eq!(decide(bank, &[all]), Verdict::Sat);
        assert_eq!(decide(bank, &[all, same]), Verdict::Unsat);
        assert_eq!(decide(bank, &[not_some]), Verdict::Sat);
        assert_eq!(decide(bank, &[all, not_some]), Verdict::Unsat);
    }
}

#[test]
fn arguments_with_room_between_them_get_different_values() {
    let bank = &mut Bank::default();
    let predicate = bank.signature.fresh_symbol("p", &[Sort::INT], Sort::BOOL, Origin::Input);
    let (items, zero) = (constants(bank, Sort::INT, 50), bank.numeral(Number::ZERO, Sort::INT));
    let mut formulas: Vec<Term> = items.iter().map(|&item| bank.op(Op::LessEq, &[item, zero])).collect();
    formulas.extend(items.iter().map(|&item| bank.apply(predicate, &[item])));
    let mut solver = holding(bank, &formulas);
    assert_eq!(solver.check(bank, &[], LIMIT), Verdict::Sat);
    let distinct = bank.op(Op::Distinct, &items);
    assert_eq!(solver.value(bank, distinct), Some(Value::Bool(true)));
}

#[test]
fn deep_and_shared_terms_take_little_effort() {
    let bank = &mut Bank::default();
    let function = bank.signature.fresh_symbol("f", &[Sort::INT; 2], Sort::INT, Origin::Input);
    let items = constants(bank, Sort::INT, 10_000);
    let [left, right] =
        [items[0], items[1]].map(|x| (0..10_000).fold(x, |t, _| bank.apply(function, &[t, t])));
    let [sum, reversed] = [items.clone(), items.iter().rev().copied().collect()]
        .map(|items| items.into_iter().reduce(|sum, item| bank.op(Op::Add, &[sum, item])).unwrap());
    let differences = [bank.op(Op::Less, &[left, right]), bank.op(Op::Less, &[sum, reversed])];
    let formulas = [bank.equation(items[0], items[1]), bank.or(&differences)];
    assert_eq!(holding(bank, &formulas).check(bank, &[], 200_000), Verdict::Unsat);
}

#[test]
fn popped_scopes_do_not_slow_later_checks() {
    let bank = &mut Bank::default();
    let items = constants(bank, Sort::INT, 50);
    let chain: Vec<Term> = items.windows(2).map(|pair| bank.op(Op::Less, pair)).collect();
    let mut solver = holding(bank, &chain);
    let efforts = [(); 4].map(|()| {
        let before = solver.effort();
        for &fresh in &constants(bank, Sort::INT, 200) {
            let bound = bank.op(Op::Less, &[fresh, items[9]]);
            solver.push();
            solver.assert(bank, bound);
            assert_eq!(solver.check(bank, &[], LIMIT), Verdict::Sat);
            solver.pop();
        }
        solver.effort() - before
    });
    assert!(2 * efforts[3] < 3 * efforts[0], "{efforts:?}");
}
