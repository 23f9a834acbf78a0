//! The values of terms under a complete assignment, each computed once.
//!
//! A term that the engine has translated takes the engine's value. Any other, such as a partial sum
//! or a function application that cancelled out, is evaluated from its arguments.

use rustc_hash::FxHashMap;

use super::egraph::{Function, Node};
use super::engine::Engine;
use crate::background::Value;
use crate::logic::{Bank, Head, Number, Op, Sort, Term, deep};

/// What has been read from one assignment.
#[derive(Default)]
pub struct Model {
    values: FxHashMap<Term, Value>,
    /// A number above all that arithmetic has given to nodes.
    unused_number: Option<Number>,
    /// The graphs of all functions, made when first needed.
    graphs: Option<FxHashMap<(Function, Vec<Value>), Value>>,
}

impl Model {
    /// `None` for a term with a quantifier that the engine has not seen.
    pub fn value(&mut self, engine: &mut Engine, bank: &Bank, term: Term) -> Option<Value> {
        engine.meter.tick(6);
        let tables = &engine.tables;
        if bank.sort(term) == Sort::BOOL {
            if let Some(truth) = tables.literals.get(&term).and_then(|&literal| engine.sat.value(literal)) {
                return Some(Value::Bool(truth));
            }
        } else if let Some(number) = bank.value(term) {
            return Some(Value::Number(number.clone()));
        } else if let Some(&node) = tables.nodes.get(&term) {
            return Some(self.node_value(engine, node));
        } else if let Some(form) = tables.forms.get(&term) {
            return Some(Value::Number(engine.bounds.simplex.evaluate(form)));
        }
        if let Some(value) = self.values.get(&term) {
            return Some(value.clone());
        }
        let value = deep(|| self.evaluate(engine, bank, term))?;
        self.values.insert(term, value.clone());
        Some(value)
    }

    fn evaluate(&mut self, engine: &mut Engine, bank: &Bank, term: Term) -> Option<Value> {
        if bank.as_quantified(term).is_some() {
            return engine.tables.literals.contains_key(&term).then_some(Value::Bool(false));
        }
        engine.meter.tick(12);
        let mut args: Vec<Value> =
            bank.args(term).iter().map(|&arg| self.value(engine, bank, arg)).collect::<Option<_>>()?;
        let function = match bank.head(term) {
            Head::Op(op) => match op.evaluate(&args) {
                Some(value) => return Some(value),
                None => {
                    debug_assert!(op.is_division() || op == Op::ToRat);
                    args.truncate(1);
                    Function::Unspecified(op, bank.sort(bank.args(term)[0]))
                }
            },
            Head::Symbol(symbol) if !args.is_empty() => Function::Free(symbol),
            _ => return Some(arbitrary(engine, bank, term)),
        };
        let mut graphs = self.graphs.take().unwrap_or_else(|| self.read_graphs(engine));
        let value = graphs.entry((function, args)).or_insert_with(|| arbitrary(engine, bank, term)).clone();
        self.graphs = Some(graphs);
        Some(value)
    }

    fn read_graphs(&mut self, engine: &mut Engine) -> FxHashMap<(Function, Vec<Value>), Value> {
        engine.meter.tick(25 * engine.egraph.nodes().len());
        let entry = |node| {
            let function = engine.egraph.function(node)?;
            let args = engine.egraph.args(node).iter().map(|&arg| self.node_value(engine, arg)).collect();
            Some(((function, args), self.node_value(engine, node)))
        };
        engine.egraph.nodes().filter_map(entry).collect()
    }

    fn node_value(&mut self, engine: &Engine, node: Node) -> Value {
        let (root, sort) = (engine.egraph.root(node), engine.meanings[node.index()].sort);
        if sort == Sort::BOOL {
            return Value::Bool(root == engine.egraph.root(Node::TRUE));
        } else if sort.is_free() {
            return Value::Element(root.index() as u32);
        }
        // A class that arithmetic does not know gets a number that no other has.
        Value::Number(engine.number_of(node).unwrap_or_else(|| {
            let greatest = || engine.numeric_nodes.iter().filter_map(|&node| engine.number_of(node)).max();
            let unused = self
                .unused_number
                .get_or_insert_with(|| greatest().unwrap_or_default().floor() + Number::ONE);
            &*unused + Number::from(root.index() as i64)
        }))
    }
}

/// A value for a term that nothing constrains.
fn arbitrary(engine: &Engine, bank: &Bank, term: Term) -> Value {
    match bank.sort(term) {
        Sort::BOOL => Value::Bool(false),
        sort if sort.is_number() => Value::Number(Number::ZERO),
        _ => Value::Element((engine.egraph.nodes().len() + term.index()) as u32),
    }
}
