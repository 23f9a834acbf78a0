//! Axioms of datatypes and arrays, for what neither the background solver nor simplification reaches:
//! inferences that must instantiate a variable first, and constructor terms that an equation rewrites
//! to something else, as `cons(X, Y) ≈ f(X)` may.
//!
//! They are written as formulas and clausified, so that fields and elements of sort `$o` get the same
//! treatment as in the input.

use std::collections::BTreeSet;

use super::ClausifyOptions;
use super::expand::Expander;
use crate::logic::{
    ArraySort, Bank, Clause, Constructor, FreeVariables, Literal, Op, Rule, Sort, Symbol, SymbolKind, Term,
    Terms,
};

/// The axioms of distinctness and of testers are quadratic in the constructors, so only so many of a
/// sort get them.
const MAX_DISTINCT: usize = 12;

/// How a clause set uses the two theories.
#[derive(Default)]
pub struct TheoryUsage {
    sorts: BTreeSet<Sort>,
    symbols: BTreeSet<Symbol>,
    /// Array sorts of which it matters whether two arrays are equal.
    compared: BTreeSet<Sort>,
    ground_disequations: BTreeSet<(Term, Term)>,
}

impl TheoryUsage {
    pub fn of(bank: &Bank, clauses: &[Clause]) -> TheoryUsage {
        let mut usage = TheoryUsage::default();
        let is_array = |term| bank.signature.array(bank.sort(term)).is_some();
        bank.walk(clauses.iter().flat_map(Clause::atoms), |term| {
            if bank.has_structure(term) {
                usage.sorts.insert(bank.sort(term));
                usage.symbols.extend(bank.top_symbol(term));
                let whole = match bank.top_kind(term) {
                    Some(SymbolKind::Select | SymbolKind::Store) => &bank.args(term)[1..2],
                    _ => bank.args(term),
                };
                usage.compared.extend(whole.iter().filter(|&&arg| is_array(arg)).map(|&arg| bank.sort(arg)));
            }
            bank.has_structure(term)
        });
        let negative = clauses.iter().flat_map(Clause::literals).filter(|literal| !literal.is_positive());
        let ground = negative.map(|literal| literal.atom()).filter(|&atom| bank.is_ground(atom));
        usage.ground_disequations =
            ground.filter_map(|atom| bank.as_equation(atom)).filter(|it| is_array(it.0)).collect();
        // Extensionality compares the elements, which may be arrays again. A sort is younger than its parts.
        let mut next = usage.compared.last().copied();
        while let Some(sort) = next {
            let element = bank.signature.array(sort).map(|array| array.element);
            usage.compared.extend(element.filter(|&element| bank.signature.array(element).is_some()));
            next = usage.compared.range(..sort).next_back().copied();
        }
        usage
    }

    /// The axioms of datatypes but acyclicity, and McCarthy's axioms with extensionality.
    pub fn all_axioms(&self, bank: &mut Bank) -> Vec<Clause> {
        let mut axioms = Vec::new();
        for &sort in &self.sorts {
            self.datatype_axioms(bank, sort, &mut axioms);
            self.constructor_axioms(bank, sort, &mut axioms);
            self.array_axioms(bank, sort, &mut axioms);
        }
        // Nothing in the clauses unifies with these instances before they are there.
        for &(left, right) in &self.ground_disequations {
            axioms.extend(extensionality(bank, left, right));
        }
        [clausify(bank, axioms), self.extensionality_axioms(bank)].concat()
    }

    pub fn extensionality_axioms(&self, bank: &mut Bank) -> Vec<Clause> {
        let axiom = |&sort: &Sort| {
            let [left, right] = [sort; 2].map(|sort| bank.fresh_variable(sort));
            extensionality(bank, left, right)
        };
        let axioms = self.compared.iter().filter_map(axiom).collect();
        clausify(bank, axioms)
    }

    /// `x ≈ nil ∨ x ≈ cons(head(x), tail(x))`, and what each tester that occurs says of these cases.
    fn datatype_axioms(&self, bank: &mut Bank, sort: Sort, axioms: &mut Vec<Axiom>) {
        let constructors = bank.signature.constructors(sort).to_vec();
        if !constructors.iter().any(|it| self.uses(it)) {
            return;
        }
        let x = bank.fresh_variable(sort);
        let case = |constructor: &Constructor| {
            let fields: Terms =
                constructor.selectors.iter().map(|&selector| bank.apply(selector, &[x])).collect();
            let rebuilt = bank.apply(constructor.symbol, &fields);
            bank.equation(x, rebuilt)
        };
        let cases: Terms = constructors.iter().map(case).collect();
        axioms.push(("exhaustiveness", bank.or(&cases)));
        let tested = constructors.iter().enumerate().filter(|(_, it)| self.symbols.contains(&it.tester));
        for (place, constructor) in tested.take(MAX_DISTINCT) {
            let test = bank.apply(constructor.tester, &[x]);
            axioms.push(("tester", bank.implies(test, cases[place])));
            axioms.push(("tester", bank.or(&[&cases[..place], &[test], &cases[place + 1..]].concat())));
        }
    }

    /// What selectors and testers make of each constructor, and that different ones differ.
    fn constructor_axioms(&self, bank: &mut Bank, sort: Sort, axioms: &mut Vec<Axiom>) {
        let constructors = bank.signature.constructors(sort).to_vec();
        let mut built = Terms::new();
        for constructor in constructors.iter().filter(|it| self.uses(it)) {
            let sorts = bank.signature[constructor.symbol].arguments.clone();
            let fields: Terms = sorts.iter().map(|&field| bank.fresh_variable(field)).collect();
            let value = bank.apply(constructor.symbol, &fields);
            for (&selector, &field) in constructor.selectors.iter().zip(&fields) {
                let selected = bank.apply(selector, &[value]);
                axioms.push(("selector", bank.equation(selected, field)));
            }
            if built.len() < MAX_DISTINCT {
                for tester in constructors.iter().map(|it| it.tester).filter(|it| self.symbols.contains(it)) {
                    let test = Literal::new(bank.apply(tester, &[value]), tester == constructor.tester);
                    axioms.push(("tester", test.to_formula(bank)));
                }
                for &other in &built {
                    let same = bank.equation(value, other);
                    axioms.push(("distinctness", bank.not(same)));
                }
                built.push(value);
            }
        }
    }

    fn uses(&self, constructor: &Constructor) -> bool {
        [constructor.symbol, constructor.tester]
            .iter()
            .chain(&constructor.selectors)
            .any(|it| self.symbols.contains(it))
    }

    fn array_axioms(&self, bank: &mut Bank, sort: Sort, axioms: &mut Vec<Axiom>) {
        let Some(ArraySort { index, element, select, store, constant, .. }) = bank.signature.array(sort)
        else {
            return;
        };
        let [a, i, j, v] = [sort, index, index, element].map(|sort| bank.fresh_variable(sort));
        if self.symbols.contains(&store) {
            let written = bank.apply(store, &[a, i, v]);
            let [here, there, before] =
                [[written, i], [written, j], [a, j]].map(|args| bank.apply(select, &args));
            axioms.push(("read_over_write", bank.equation(here, v)));
            let cases = [bank.equation(i, j), bank.equation(there, before)];
            axioms.push(("read_over_write", bank.or(&cases)));
        }
        if self.symbols.contains(&constant) {
            let everywhere = bank.apply(constant, &[v]);
            let read = bank.apply(select, &[everywhere, i]);
            axioms.push(("constant_array", bank.equation(read, v)));
        }
    }
}

/// A name, and a valid formula whose free variables are universal.
type Axiom = (&'static str, Term);

fn extensionality(bank: &mut Bank, left: Term, right: Term) -> Option<Axiom> {
    let array = bank.signature.array(bank.sort(left))?;
    let index = bank.apply(array.difference, &[left, right]);
    let reads = [left, right].map(|side| bank.apply(array.select, &[side, index]));
    let sides = [bank.equation(reads[0], reads[1]), bank.equation(left, right)];
    Some(("extensionality", bank.op(Op::Implies, &sides)))
}

fn clausify(bank: &mut Bank, axioms: Vec<Axiom>) -> Vec<Clause> {
    let tautology = |(name, formula)| Clause::new([Literal::new(formula, true)], Rule::Tautology(name), []);
    let formulas: Vec<Clause> = axioms.into_iter().map(tautology).collect();
    Expander::new(bank, &ClausifyOptions::default(), FreeVariables::default()).run(&formulas).clauses
}
