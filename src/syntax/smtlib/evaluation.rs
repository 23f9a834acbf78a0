//! The values of a script's terms in a model.
//!
//! The model may lack symbols that the script declared since, or never used. They are defined here, and
//! the evaluator of `logic` does the rest.

use super::environment::{Environment, Mark};
use crate::logic::{
    Bank, Definition, EvaluationCache, Head, IdSet, Model, ModelEvaluator, Op, Sort, StepLimit, SymbolKind,
    Term, Terms, Value, ValueTerms,
};

/// A recursive function ends, but may take any time to.
const MAX_STEPS: u64 = 50_000_000;
/// Quantifiers over finite sorts are spelt out, which is exponential.
const MAX_STEPS_WITH_QUANTIFIERS: u64 = 200_000;

pub struct Interpretation {
    /// The script's state before the model came into its bank.
    pub before: Mark,
    pub model: Model,
    converter: ValueTerms,
    known: EvaluationCache,
    /// The terms whose symbols the model is known to define.
    completed: IdSet<Term>,
}

/// The model with the script. Each method gives `None` where a value cannot be found or written.
pub struct Evaluation<'a> {
    pub environment: &'a mut Environment,
    pub interpretation: &'a mut Interpretation,
}

impl Interpretation {
    pub fn new(before: Mark, model: Model) -> Interpretation {
        let mut converter = ValueTerms::new(&model.domains);
        converter.new_elements = Some(Vec::new());
        Interpretation {
            before,
            model,
            converter,
            known: EvaluationCache::default(),
            completed: IdSet::default(),
        }
    }

    pub fn evaluation<'a>(&'a mut self, environment: &'a mut Environment) -> Evaluation<'a> {
        Evaluation { environment, interpretation: self }
    }
}

impl Evaluation<'_> {
    pub fn bank(&mut self) -> &mut Bank {
        &mut self.environment.bank
    }

    /// An element that the model does not have yet joins its domain.
    pub fn term_of(&mut self, value: &Value, sort: Sort) -> Option<Term> {
        let (bank, Interpretation { converter, model, .. }) =
            (&mut self.environment.bank, &mut *self.interpretation);
        let term = converter.term(bank, value, sort);
        for element in converter.new_elements.iter_mut().flat_map(std::mem::take) {
            model.domains.entry(bank.sort(element)).or_default().push(element);
        }
        term
    }

    /// Each function becomes a table of its points. The value at its first point serves elsewhere.
    pub fn define_by_points(&mut self, points: &[(Term, Vec<Value>, Value)]) {
        self.interpretation.known.clear();
        for (term, arguments, value) in points {
            let bank = &self.environment.bank;
            let (head, kind, sort) = (bank.head(*term), bank.top_kind(*term), bank.sort(*term));
            let sorts: Vec<Sort> =
                bank.args(*term)[..arguments.len()].iter().map(|&arg| bank.sort(arg)).collect();
            let values = arguments.iter().zip(&sorts).map(|(argument, &sort)| self.term_of(argument, sort));
            let (Some(values), Some(value)) = (values.collect::<Option<Terms>>(), self.term_of(value, sort))
            else {
                continue;
            };
            let (bank, model) = (&mut self.environment.bank, &mut self.interpretation.model);
            let mut new = || Definition {
                parameters: sorts.iter().map(|&sort| bank.fresh_variable(sort)).collect(),
                body: value,
            };
            let Definition { parameters, body } = match (head, kind) {
                (Head::Op(op), _) => model.zero_divisions.entry((op, sorts[0])).or_insert_with(&mut new),
                (Head::Symbol(symbol), Some(SymbolKind::Selector { .. })) => {
                    model.wrong_selectors.entry(symbol).or_insert_with(&mut new)
                }
                (Head::Symbol(symbol), _) => model.definitions.entry(symbol).or_insert_with(&mut new),
                (Head::Variable(..) | Head::Numeral(_), _) => continue,
            };
            let tests: Terms = parameters
                .iter()
                .zip(values)
                .map(|(&parameter, value)| bank.op(Op::Eq, &[parameter, value]))
                .collect();
            let is_here = bank.and(&tests);
            *body = bank.ite(is_here, value, *body);
        }
    }

    pub fn first_value(&mut self, sort: Sort) -> Option<Term> {
        let value =
            self.interpretation.converter.universe(&self.environment.bank.signature).first_value(sort);
        self.term_of(&value, sort)
    }

    /// In the one spelling that equal values share.
    pub fn canonical_value(&mut self, term: Term) -> Option<Term> {
        self.complete_model(term);
        let (bank, Interpretation { model, known, .. }) =
            (&mut self.environment.bank, &mut *self.interpretation);
        let mut evaluator = ModelEvaluator::in_model(StepLimit { bank, steps_left: MAX_STEPS }, model);
        (evaluator.cache, evaluator.skips_quantifiers) = (std::mem::take(known), true);
        let value = evaluator.closed_value(term);
        *known = std::mem::take(&mut evaluator.cache);
        (evaluator.host.steps_left, evaluator.skips_quantifiers) = (MAX_STEPS_WITH_QUANTIFIERS, false);
        value.or_else(|()| evaluator.closed_value(term)).ok()
    }

    /// Defines what the term needs and the model lacks. That is in no assertion, so any value will do.
    fn complete_model(&mut self, term: Term) {
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            if !self.interpretation.completed.insert(term) {
                continue;
            }
            let (bank, model) = (&mut self.environment.bank, &self.interpretation.model);
            pending.extend_from_slice(bank.args(term));
            let Some(symbol) = bank.top_symbol(term) else { continue };
            let declaration = bank.signature[symbol].clone();
            if let Some(definition) = model.recursive_functions.get(&symbol) {
                pending.push(definition.body);
            } else if matches!(declaration.kind, SymbolKind::Selector { .. }) {
                // Its value on another constructor may need an element.
                self.first_value(declaration.result);
            } else if declaration.kind.is_free()
                && !bank.is_value(term)
                && !model.definitions.contains_key(&symbol)
            {
                let parameters: Vec<Term> =
                    declaration.arguments.iter().map(|&sort| bank.fresh_variable(sort)).collect();
                let application = bank.apply(symbol, &parameters);
                let lambda = self
                    .environment
                    .lambdas
                    .get(&symbol)
                    .and_then(|lambda| lambda.as_array(bank, application));
                pending.extend(lambda);
                let body = lambda.or_else(|| self.first_value(declaration.result));
                self.interpretation
                    .model
                    .definitions
                    .extend(body.map(|body| (symbol, Definition { parameters, body })));
            }
        }
    }
}
