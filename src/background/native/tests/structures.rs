//! Datatypes and arrays, with and without relevancy.

use super::super::{MatchingOptions, MatchingSolver, Native};
use super::read;
use crate::background::{Config, Interrupt, Solver, Verdict};

const PRELUDE: &str = "
    (declare-sort U 0) (declare-const u U) (declare-const v U)
    (declare-datatype List ((nil) (cons (head Int) (tail List))))
    (declare-datatype Light ((red) (amber) (green)))
    (declare-datatype Pair ((pair (first Bool) (second Bool))))
    (declare-datatype Tree ((leaf) (node (children (Array Int Tree)))))
    (declare-const xs List) (declare-const ys List) (declare-const t Tree) (declare-const i Int) (declare-const j Int)
    (declare-const a (Array Int Int)) (declare-const b (Array Int Int)) (declare-fun sum ((Array Int Int)) Int)
    (declare-fun light (Int) Light) (declare-fun bits (Int) Pair) (declare-fun flags (Int) (Array Bool Bool))";

fn expect(formula: &str, expected: Verdict) {
    let (mut bank, formulas) = read(&format!("{PRELUDE} (assert {formula})"));
    let matching = MatchingSolver::new(&Config::default(), MatchingOptions::default());
    for solver in [&mut Native::new(Interrupt::default()) as &mut dyn Solver, &mut { matching }] {
        formulas.iter().for_each(|&formula| solver.assert(&mut bank, formula));
        assert_eq!(solver.check(&mut bank, &[], 5_000_000), expected, "{formula}");
    }
}

fn distinct(function: &str, count: usize) -> String {
    format!(
        "(distinct {})",
        (0..count).map(|place| format!("({function} {place})")).collect::<Vec<_>>().join(" ")
    )
}

#[test]
fn constructors_are_distinct_injective_and_acyclic() {
    expect("(= (cons i xs) nil)", Verdict::Unsat);
    expect("(and (= (cons i xs) (cons j ys)) (< i j))", Verdict::Unsat);
    expect("(and (<= i j) (<= j i) (distinct (cons i xs) (cons j xs)))", Verdict::Unsat);
    expect("(and (= xs (cons 1 ys)) (= ys (cons 2 xs)))", Verdict::Unsat);
    expect("(and ((_ is cons) xs) (= (tail xs) xs))", Verdict::Unsat);
    expect("(and ((_ is node) t) (= t (select (children t) 3)))", Verdict::Unsat);
    expect("(= t (node (store (children t) 3 leaf)))", Verdict::Sat);
}

#[test]
fn a_selector_of_another_constructor_is_free_but_a_function() {
    expect("(and (= (tail xs) xs) (= (head nil) 7))", Verdict::Sat);
    expect("(and (not ((_ is cons) xs)) (distinct (head xs) (head nil)))", Verdict::Unsat);
}

#[test]
fn finite_sorts_are_counted() {
    for (function, size) in [("light", 3), ("bits", 4), ("flags", 4)] {
        expect(&distinct(function, size), Verdict::Sat);
        expect(&distinct(function, size + 1), Verdict::Unsat);
    }
}

#[test]
fn arrays_are_extensional_also_as_arguments() {
    expect("(distinct a (store a i (select a i)))", Verdict::Unsat);
    expect("(distinct (sum a) (sum (store a i (select a i))))", Verdict::Unsat);
    expect("(distinct (sum a) (sum (store a i (select a j))))", Verdict::Sat);
    expect(
        "(and (= (store a i 0) (store b i 0)) (< i j) (distinct (select a j) (select b j)))",
        Verdict::Unsat,
    );
}

#[test]
fn stores_can_cover_a_constant_array_only_if_its_index_sort_is_small() {
    let covered = |sort: &str, indices: &[&str]| {
        let constant = |element| format!("((as const (Array {sort} Int)) {element})");
        let stored = indices.iter().fold(constant(0), |array, index| format!("(store {array} {index} 1)"));
        format!("(= {stored} {})", constant(1))
    };
    expect(&covered("Int", &["i", "j"]), Verdict::Unsat);
    expect(&covered("Light", &["red", "(light 0)"]), Verdict::Unsat);
    expect(&covered("Light", &["red", "(light 0)", "(light 1)"]), Verdict::Sat);
    expect(&covered("U", &["u"]), Verdict::Sat);
    expect(&format!("(and (distinct u v) {})", covered("U", &["u"])), Verdict::Unsat);
}

#[test]
fn chains_of_stores_commute_without_quadratically_many_instances() {
    let chain = |indices: &mut dyn Iterator<Item = usize>| {
        indices.fold("a".to_owned(), |array, index| format!("(store {array} {index} {index})"))
    };
    let (mut bank, formulas) =
        read(&format!("{PRELUDE} (assert (distinct {} {}))", chain(&mut (0..60)), chain(&mut (0..60).rev())));
    let (mut solver, terms) = (Native::new(Interrupt::default()), bank.term_count());
    solver.assert(&mut bank, formulas[0]);
    assert_eq!(solver.check(&mut bank, &[], 5_000_000), Verdict::Unsat);
    assert!(bank.term_count() - terms < 1000);
}
