//! Valid clauses about the operators that polynomial normal forms treat as free symbols.
//!
//! The background solver knows these operators, but sees only ground terms. The axioms let the
//! foreground reason about terms with variables. Each is added only if its operator occurs.

use std::collections::BTreeSet;

use crate::logic::{Bank, Clause, Flags, Literal, Number, Op, Rule, Sort, Term, VariableKind};

pub fn arithmetic_axioms(bank: &mut Bank, clauses: &[Clause]) -> Vec<Clause> {
    let mut used = BTreeSet::new();
    bank.walk(clauses.iter().flat_map(Clause::atoms), |term| {
        match bank.top_op(term) {
            Some(Op::Mul) if !bank.flags(term).any(Flags::NONLINEAR) => {}
            Some(Op::RemainderE) => drop(used.insert((Op::QuotientE, bank.sort(term)))),
            op => used.extend(op.map(|op| (op, bank.sort(term)))),
        }
        bank.flags(term).any(Flags::NUMBER)
    });
    let axioms =
        used.into_iter().filter(|(_, sort)| sort.is_number()).flat_map(|(op, sort)| about(bank, op, sort));
    axioms.map(|literals| Clause::new(literals, Rule::Tautology("arithmetic"), [])).collect()
}

fn about(bank: &mut Bank, op: Op, sort: Sort) -> Vec<Vec<Literal>> {
    use Op::{Abs, Add, Eq, Floor, Less, LessEq, Mul, Neg, QuotientE, RemainderE};
    let [x, y, z] = [0, 1, 2].map(|number| bank.variable(number, VariableKind::Ordinary, sort));
    let [zero, one] = [Number::ZERO, Number::ONE].map(|value| bank.numeral(value, sort));
    let clauses: Vec<Vec<(Op, Term, Term)>> = match op {
        Mul => {
            let [xx, xy, xz, yz] = [[x, x], [x, y], [x, z], [y, z]].map(|factors| bank.op(Mul, &factors));
            vec![
                vec![(LessEq, zero, xx)],
                vec![(Less, x, zero), (Less, y, zero), (LessEq, zero, xy)],
                vec![(Less, y, x), (Less, z, zero), (LessEq, xz, yz)],
            ]
        }
        QuotientE => {
            let [quotient, remainder] = [QuotientE, RemainderE].map(|op| bank.op(op, &[x, y]));
            let product = bank.op(Mul, &[y, quotient]);
            let sum = bank.op(Add, &[product, remainder]);
            vec![
                vec![(Eq, y, zero), (Eq, x, sum)],
                vec![(Eq, y, zero), (LessEq, zero, remainder)],
                vec![(LessEq, y, zero), (Less, remainder, y)],
            ]
        }
        Abs => {
            let [size, opposite] = [Abs, Neg].map(|op| bank.op(op, &[x]));
            vec![vec![(Less, x, zero), (Eq, size, x)], vec![(Less, zero, x), (Eq, size, opposite)]]
        }
        Floor => {
            let floor = bank.op(Floor, &[x]);
            vec![vec![(LessEq, floor, x)], vec![(Less, x, bank.op(Add, &[floor, one]))]]
        }
        _ => Vec::new(),
    };
    let mut literal = |(op, s, t)| Literal::new(bank.op(op, &[s, t]), true);
    clauses.into_iter().map(|clause| clause.into_iter().map(&mut literal).collect()).collect()
}
