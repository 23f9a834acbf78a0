//! Whether the values that a solver gives to terms are those of one model.

use rustc_hash::FxHashMap;

use crate::logic::{Bank, Op, Origin, SymbolKind, Term, Value, ValueTerms};
use crate::syntax::tptp::show;

/// The terms whose values arithmetic does not fix, if operators and functions respect all the values.
///
/// A solver does not say how large its free sorts are. Either they have the elements that occur, or
/// more, and two more are as good as any number.
pub fn chosen_values(bank: &mut Bank, values: &[(Term, Value)]) -> Result<Vec<(Term, Value)>, String> {
    with_spare_elements(bank, values, 2).or_else(|_| with_spare_elements(bank, values, 0))
}

fn with_spare_elements(
    bank: &mut Bank,
    given: &[(Term, Value)],
    spare: usize,
) -> Result<Vec<(Term, Value)>, String> {
    let sorted: Vec<_> = given.iter().map(|(term, value)| (value, bank.sort(*term))).collect();
    let (domains, mut writer) = ValueTerms::for_solver(bank, &sorted, spare, |bank, sort, _| {
        let symbol = bank.signature.fresh_symbol("e", &[], sort, Origin::Element);
        bank.apply(symbol, &[])
    });
    let mut reader = ValueTerms::new(&domains);
    let mut values = FxHashMap::default();
    for (term, value) in given {
        let rewritten = match writer.term(bank, value, bank.sort(*term)) {
            Some(written) => reader.value(bank, written),
            None => matches!(value, Value::Irrational(_)).then(|| value.clone()),
        };
        values.insert(*term, rewritten.ok_or_else(|| format!("{} is {value:?}", show(bank, *term)))?);
    }
    let (mut tables, mut chosen) = (FxHashMap::default(), Vec::new());
    for (term, _) in given.iter().filter(|pair| bank.value(pair.0).is_none()) {
        let (value, head) = (&values[term], bank.head(*term));
        let args: Vec<Value> = bank.args(*term).iter().map(|arg| values[arg].clone()).collect();
        if let (Some(SymbolKind::Difference), [Value::Array(a), Value::Array(b)]) =
            (bank.top_kind(*term), &args[..])
            && a != b
            && a.select(value) == b.select(value)
        {
            return Err(format!("the arrays agree at {}", show(bank, *term)));
        }
        let expected = reader.universe(&bank.signature).evaluate(head, &args).unwrap_or_else(|| {
            let sort = bank.args(*term).first().map(|&arg| bank.sort(arg));
            tables.entry((head, sort, args)).or_insert(value.clone()).clone()
        });
        if *value != expected {
            return Err(format!("{} is {value:?}, not {expected:?}", show(bank, *term)));
        }
        if bank.top_op(*term).is_none_or(|op| op.is_division() || op == Op::ToRat) {
            chosen.push((*term, value.clone()));
        }
    }
    Ok(chosen)
}
