//! The laws of a reduction ordering, and the paper's three conditions.

use super::{Comparison, OrderingKind, Precedence, PrecedenceScheme, TermOrdering, WeightScheme};
use crate::logic::random::{RandomTerms, Stock};
use crate::logic::{Clause, Literal, Rule};

fn for_each_ordering(check: impl Fn(&mut RandomTerms, &mut TermOrdering)) {
    let choices = [
        (OrderingKind::Kbo, PrecedenceScheme::Rare, WeightScheme::Uniform),
        (OrderingKind::Kbo, PrecedenceScheme::ReverseArity, WeightScheme::Precedence),
        (OrderingKind::Kbo, PrecedenceScheme::Unary, WeightScheme::Rare),
        (OrderingKind::Lpo, PrecedenceScheme::Arity, WeightScheme::Uniform),
        (OrderingKind::Lpo, PrecedenceScheme::ReverseArity, WeightScheme::Uniform),
    ];
    for (seed, (kind, scheme, weights)) in (0..).zip(choices) {
        let mut terms = RandomTerms::new(seed);
        let sample =
            [(); 9].map(|()| Clause::new([Literal::new(terms.any(Stock::Any), true)], Rule::Input(0), []));
        let mut ordering = TermOrdering::new(kind, Precedence::new(&terms.bank, &sample, scheme, weights));
        (0..1500).for_each(|_| check(&mut terms, &mut ordering));
    }
}

#[test]
fn is_antisymmetric_and_transitive() {
    for_each_ordering(|terms, ordering| {
        let [s, t, u] = [(); 3].map(|()| terms.any(Stock::Any));
        let mut compare = |a, b| ordering.compare(&terms.bank, a, b);
        assert_eq!(compare(s, t) == Comparison::Greater, compare(t, s) == Comparison::Less);
        assert_eq!(compare(s, t) == Comparison::Equal, s == t);
        if compare(s, t) == Comparison::Greater && compare(t, u) == Comparison::Greater {
            assert_eq!(compare(s, u), Comparison::Greater);
        }
    });
}

#[test]
fn is_stable_under_simple_substitutions_and_contexts() {
    for_each_ordering(|terms, ordering| {
        let [s, t, context] = [(); 3].map(|()| terms.any(Stock::Any));
        let grounding = terms.grounding();
        let bank = &mut terms.bank;
        assert!(bank.args(s).iter().all(|&arg| ordering.is_greater(bank, s, arg)));
        if ordering.is_greater(bank, s, t) {
            let [s_instance, t_instance] = [s, t].map(|term| bank.substitute(term, &grounding));
            assert!(ordering.is_greater(bank, s_instance, t_instance));
            let mut holes = bank.free_variables([context]).into_iter();
            if let Some(hole) = holes.find(|&hole| [s, t].iter().all(|&it| bank.sort(it) == bank.sort(hole)))
            {
                let [around_s, around_t] = [s, t].map(|term| bank.substitute(context, &[(hole, term)]));
                assert!(ordering.is_greater(bank, around_s, around_t));
            }
        }
    });
}

#[test]
fn meets_the_three_conditions() {
    for_each_ordering(|terms, ordering| {
        let (s, t) = (terms.any(Stock::Ground), terms.any(Stock::Ground));
        let (open, bank) = (terms.any(Stock::Any), &terms.bank);
        let order = ordering.compare(bank, s, t);
        assert_ne!(order, Comparison::Incomparable);
        let is_foreground = |term| !bank.flags(term).is_background();
        if bank.value(s).is_none() && bank.value(t).is_some() || is_foreground(s) && !is_foreground(t) {
            assert_eq!(order, Comparison::Greater);
        }
        if is_foreground(open) && !bank.is_variable(open) {
            assert!(ordering.is_greater(bank, open, terms.variables[5]));
        }
    });
}
