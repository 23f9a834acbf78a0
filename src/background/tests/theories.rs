//! Questions about datatypes and arrays whose answers are known, put to a worker.

use crate::background::{Backend, Background, Config, Verdict};
use crate::logic::{Bank, Op, Origin, Sort, Term, Value};

const LIMIT: u64 = 1_000_000;
const BACKENDS: &[Backend] = &[Backend::Native, Backend::Z3];

fn constant(bank: &mut Bank, sort: Sort) -> Term {
    let symbol = bank.signature.fresh_symbol("c", &[], sort, Origin::Input);
    bank.apply(symbol, &[])
}

/// Each backend's verdict, with the value of `shown`.
fn answers(bank: &Bank, formula: Term, shown: Term) -> Vec<(Verdict, Option<Value>)> {
    let answer = |&engine: &Backend| {
        let mut background = Background::new(&Config { engine, ..Config::default() });
        background.assert(bank, formula);
        let reply = background.check(bank, &[], LIMIT).unwrap();
        (reply.verdict, reply.values.and_then(|values| values.value(shown).cloned()))
    };
    BACKENDS.iter().filter(|backend| backend.ensure_available().is_ok()).map(answer).collect()
}

fn assert_refuted(bank: &Bank, formula: Term, expected: bool) {
    for (verdict, _) in answers(bank, formula, formula) {
        assert_eq!(verdict == Verdict::Unsat, expected, "{verdict:?}");
    }
}

#[test]
fn a_list_has_a_value_and_no_cycle() {
    let mut bank = Bank::default();
    let list = bank.signature.add_datatype_sort("list");
    bank.signature.define_for_test(list, &[("nil", &[]), ("cons", &[Sort::INT, list])]).unwrap();
    let [nil, cons] = [0, 1].map(|place| bank.signature.constructors(list)[place].symbol);
    let (xs, seven, nil) =
        (constant(&mut bank, list), bank.numeral(7.into(), Sort::INT), bank.apply(nil, &[]));
    let [single, cyclic] = [nil, xs].map(|tail| {
        let longer = bank.apply(cons, &[seven, tail]);
        bank.equation(xs, longer)
    });
    let expected =
        Value::Constructed(1, vec![Value::Number(7.into()), Value::Constructed(0, vec![].into())].into());
    answers(&bank, single, xs)
        .iter()
        .for_each(|answer| assert_eq!(*answer, (Verdict::Sat, Some(expected.clone()))));
    assert_refuted(&bank, cyclic, true);
}

#[test]
fn one_store_can_change_a_whole_array_only_over_a_single_index() {
    for (index, is_refuted) in [(Sort::INDIVIDUAL, false), (Sort::BOOL, true), (Sort::INT, true)] {
        let mut bank = Bank::default();
        let sort = bank.signature.add_array_sort("a", index, Sort::BOOL);
        let array = bank.signature.array(sort).unwrap();
        let [full, empty] = [Term::TRUE, Term::FALSE].map(|element| bank.apply(array.constant, &[element]));
        let place = constant(&mut bank, index);
        let filled = bank.apply(array.store, &[empty, place, Term::TRUE]);
        let formula = bank.equation(filled, full);
        assert_refuted(&bank, formula, is_refuted);
        if !is_refuted {
            let Some(Value::Array(value)) = answers(&bank, formula, empty).swap_remove(0).1 else { panic!() };
            assert_eq!((value.default_element(), value.entries().len()), (&Value::Bool(false), 0));
        }
    }
}

#[test]
fn constant_arrays_differ_over_a_sort_that_no_term_names() {
    let mut bank = Bank::default();
    let sort = bank.signature.add_array_sort("a", Sort::INDIVIDUAL, Sort::BOOL);
    let array = bank.signature.array(sort).unwrap();
    let constants = [Term::TRUE, Term::FALSE].map(|element| bank.apply(array.constant, &[element]));
    let formula = bank.op(Op::Eq, &constants);
    assert_refuted(&bank, formula, true);
}

#[test]
fn arrays_that_agree_at_their_difference_are_equal() {
    let mut bank = Bank::default();
    let sort = bank.signature.add_array_sort("a", Sort::INT, Sort::INT);
    let array = bank.signature.array(sort).unwrap();
    let arrays = [(); 2].map(|()| constant(&mut bank, sort));
    let index = bank.apply(array.difference, &arrays);
    let elements = arrays.map(|one| bank.apply(array.select, &[one, index]));
    let parts = [bank.op(Op::Eq, &elements), bank.op(Op::Distinct, &arrays)];
    let formula = bank.and(&parts);
    assert_refuted(&bank, formula, true);
}

#[test]
fn a_difference_that_no_assignment_needs_is_still_one() {
    let mut bank = Bank::default();
    let sort = bank.signature.add_array_sort("a", Sort::INT, Sort::BOOL);
    let (array, seven) = (bank.signature.array(sort).unwrap(), bank.numeral(7.into(), Sort::INT));
    let empty = bank.apply(array.constant, &[Term::FALSE]);
    let single = bank.apply(array.store, &[empty, seven, Term::TRUE]);
    let index = bank.apply(array.difference, &[empty, single]);
    let atom = bank.op(Op::Less, &[index, seven]);
    let formula = bank.op(Op::Or, &[Term::TRUE, atom]);
    assert_eq!(answers(&bank, formula, index)[0], (Verdict::Sat, Some(Value::Number(7.into()))));
}

#[test]
fn a_tree_that_is_its_own_child_in_an_array_has_no_model() {
    let mut bank = Bank::default();
    let tree = bank.signature.add_datatype_sort("tree");
    let children = bank.signature.add_array_sort("children", Sort::INT, tree);
    bank.signature.define_for_test(tree, &[("node", &[children]), ("leaf", &[])]).unwrap();
    let (node, array) =
        (bank.signature.constructors(tree)[0].symbol, bank.signature.array(children).unwrap());
    let root = constant(&mut bank, tree);
    let copies = bank.apply(array.constant, &[root]);
    let parent = bank.apply(node, &[copies]);
    let formula = bank.equation(root, parent);
    answers(&bank, formula, root).iter().for_each(|answer| assert_ne!(answer.0, Verdict::Sat));
}
