//! Dropping what cannot take part in a refutation: unused definitions and pure predicates.
//!
//! Each model of what is left extends to one of the whole, so "satisfiable" stays true.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::{direct_disjuncts, strip_negations};
use super::sine::symbols_of;
use crate::logic::{Bank, Clause, Literal, Op, Origin, Premise, Rule, Sort, Symbol, Term};

/// `! [X1, ..., Xn]: head = body`, where the head is a symbol over just those variables and the
/// body is without that symbol.
struct DefiningFormula {
    symbol: Symbol,
    head: Term,
    body: Term,
}

/// Whether the term is a symbol that a model may choose, applied to distinct variables.
pub(super) fn is_definable(bank: &Bank, head: Term) -> bool {
    let args = bank.args(head);
    bank.top_symbol(head)
        .map(|symbol| &bank.signature[symbol])
        .is_some_and(|it| it.kind.is_free() && it.origin != Origin::DistinctObject)
        && args.iter().all(|&arg| bank.is_variable(arg))
        && args.iter().collect::<FxHashSet<_>>().len() == args.len()
}

fn as_definition(bank: &Bank, formula: &Clause) -> Option<DefiningFormula> {
    let &[literal] = formula.literals() else { return None };
    let (variables, matrix) = match bank.as_quantified(literal.atom()) {
        Some((Op::Forall, variables, matrix)) => (variables, matrix),
        _ => (&[][..], literal.atom()),
    };
    let (left, right) = bank.as_equation(matrix).filter(|_| literal.is_positive())?;
    [(left, right), (right, left)].into_iter().find_map(|(head, body)| {
        let symbol = bank
            .top_symbol(head)
            .filter(|_| is_definable(bank, head) && bank.args(head).len() == variables.len())?;
        (!bank.mentions(body, symbol)).then_some(DefiningFormula { symbol, head, body })
    })
}

/// Drops definitions of symbols that nothing else uses, and keeps only one direction of the
/// definition of a predicate that is used with one sign.
pub fn prune_definitions(bank: &mut Bank, formulas: &[Clause]) -> Vec<Clause> {
    let definitions: Vec<Option<DefiningFormula>> =
        formulas.iter().map(|formula| as_definition(bank, formula)).collect();
    let mut sole_definition: FxHashMap<Symbol, Option<usize>> = FxHashMap::default();
    for (place, definition) in definitions.iter().enumerate() {
        if let Some(definition) = definition {
            sole_definition.entry(definition.symbol).and_modify(|sole| *sole = None).or_insert(Some(place));
        }
    }
    let mut defined: FxHashMap<Symbol, usize> =
        sole_definition.into_iter().filter_map(|(s, p)| Some((s, p?))).collect();
    keep_cycles(bank, formulas, &mut defined);
    let definition_at =
        |place: usize| definitions[place].as_ref().filter(|d| defined.contains_key(&d.symbol));

    // For each definition, whether its symbol is needed with negative and with positive sign.
    let mut needed = vec![[false; 2]; formulas.len()];
    let roots = (0..formulas.len()).filter(|&place| definition_at(place).is_none());
    let mut pending: Vec<Literal> = roots.flat_map(|place| formulas[place].literals()).copied().collect();
    let mut seen = FxHashSet::default();
    while let Some(next) = pending.pop() {
        let next = strip_negations(bank, next);
        if !seen.insert(next) {
            continue;
        }
        push_signed_parts(bank, next, &mut pending);
        if let Some(&place) = bank.top_symbol(next.atom()).and_then(|symbol| defined.get(&symbol)) {
            needed[place][usize::from(next.is_positive())] = true;
            pending.extend(definition_at(place).map(|definition| next.with_atom(definition.body)));
        }
    }

    let prune = |(place, formula): (usize, &Clause)| match (definition_at(place), needed[place]) {
        (None, _) | (_, [true, true]) => Some(formula.clone()),
        (_, [false, false]) => None,
        (Some(definition), [_, positive]) => Some(one_direction(bank, formula, definition, positive)),
    };
    formulas.iter().enumerate().filter_map(prune).collect()
}

/// Definitions that depend on themselves through others constrain their symbols, so they stay.
fn keep_cycles(bank: &Bank, formulas: &[Clause], defined: &mut FxHashMap<Symbol, usize>) {
    let mut uses = petgraph::graph::DiGraph::<(), ()>::new();
    formulas.iter().for_each(|_| _ = uses.add_node(()));
    for &place in defined.values() {
        for used in symbols_of(bank, &formulas[place]).iter().filter_map(|symbol| defined.get(symbol)) {
            uses.add_edge((place as u32).into(), (*used as u32).into(), ());
        }
    }
    let components = petgraph::algo::kosaraju_scc(&uses);
    let cyclic: FxHashSet<usize> =
        components.iter().filter(|c| c.len() > 1).flatten().map(|node| node.index()).collect();
    defined.retain(|_, place| !cyclic.contains(place));
}

/// The direct subterms with the signs that they have. A term that is no formula counts with both.
fn push_signed_parts(bank: &Bank, literal: Literal, pending: &mut Vec<Literal>) {
    if let Some(parts) = direct_disjuncts(bank, literal) {
        pending.extend(parts);
    } else if let Some(negated) = direct_disjuncts(bank, !literal) {
        pending.extend(negated.map(|part| !part));
    } else if let Some((_, _, body)) = bank.as_quantified(literal.atom()) {
        pending.push(literal.with_atom(body));
    } else {
        pending.extend(
            bank.args(literal.atom())
                .iter()
                .flat_map(|&arg| [Literal::new(arg, true), Literal::new(arg, false)]),
        );
    }
}

fn one_direction(bank: &mut Bank, formula: &Clause, definition: &DefiningFormula, positive: bool) -> Clause {
    debug_assert_eq!(bank.sort(definition.head), Sort::BOOL);
    let sides =
        if positive { [definition.head, definition.body] } else { [definition.body, definition.head] };
    let implication = bank.op(Op::Implies, &sides);
    let variables = bank.args_owned(definition.head);
    let premise = Premise { clause: formula.clone(), bindings: variables.iter().map(|&v| (v, v)).collect() };
    Clause::new([Literal::new(implication, true)], Rule::Inference("weaken_definition"), [premise])
}

/// Drops the clauses with a free predicate that occurs with one sign only, until there are none.
pub fn drop_pure_predicates(bank: &Bank, clauses: &mut Vec<Clause>) {
    let slot = |literal: &Literal| {
        let predicate =
            bank.top_symbol(literal.atom()).filter(|&symbol| bank.signature[symbol].kind.is_free())?;
        Some(predicate.index() * 2 + usize::from(literal.is_positive()))
    };
    let mut occurrences = vec![Vec::new(); bank.signature.symbols().len() * 2];
    for (place, clause) in clauses.iter().enumerate() {
        clause.literals().iter().filter_map(slot).for_each(|slot| occurrences[slot].push(place));
    }
    let mut counts: Vec<usize> = occurrences.iter().map(Vec::len).collect();
    let mut absent: Vec<usize> = (0..counts.len()).filter(|&slot| counts[slot] == 0).collect();
    let mut kept = vec![true; clauses.len()];
    while let Some(missing) = absent.pop() {
        for &place in
            occurrences[missing ^ 1].iter().filter(|&&place| std::mem::replace(&mut kept[place], false))
        {
            for slot in clauses[place].literals().iter().filter_map(slot) {
                counts[slot] -= 1;
                absent.extend((counts[slot] == 0).then_some(slot));
            }
        }
    }
    let mut kept = kept.into_iter();
    clauses.retain(|_| kept.next().unwrap_or(true));
}
