//! The values of a script's terms in a model.
//!
//! A value is a term here, as in the [`Model`], so that an array may be a `lambda`. Such an array can be
//! read and written, and only a comparison with it may have no answer.

use rustc_hash::FxHashSet;

use super::environment::{Environment, Mark};
use crate::logic::{
    Bank, Definition, Head, IdMap, Model, Number, Op, Origin, Sort, Symbol, SymbolKind, Term, Terms, Value,
    ValueTerms, deep,
};

/// A recursive function ends, but may take any time to.
const MAX_CALLS: usize = 200_000;

pub struct Interpretation {
    /// The script's state before the model came into its bank.
    pub before: Mark,
    pub model: Model,
    converter: ValueTerms,
    known: IdMap<Term, Term>,
}

/// One evaluation. Each method gives `None` where a quantifier or a `lambda` is in the way.
pub struct Evaluation<'a> {
    pub environment: &'a mut Environment,
    pub interpretation: &'a mut Interpretation,
    calls: usize,
}

impl Interpretation {
    pub fn new(before: Mark, model: Model) -> Interpretation {
        let mut converter = ValueTerms::new(&model.domains);
        converter.new_elements = Some(Vec::new());
        Interpretation { before, model, converter, known: IdMap::default() }
    }

    pub fn evaluation<'a>(&'a mut self, environment: &'a mut Environment) -> Evaluation<'a> {
        Evaluation { environment, interpretation: self, calls: 0 }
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
        let value = self.value(term)?;
        Some(self.interpretation.converter.canonical(&mut self.environment.bank, value))
    }

    fn value(&mut self, term: Term) -> Option<Term> {
        if self.bank().is_value(term) {
            return Some(term);
        }
        // An attribute is the value of no term, so it marks those that have none.
        let nothing = self.bank().op(Op::Name, &[]);
        if let Some(&value) = self.interpretation.known.get(&term) {
            return Some(value).filter(|&value| value != nothing);
        }
        let args = self.bank().args_owned(term);
        let value = deep(|| match self.bank().head(term) {
            Head::Numeral(_) | Head::Op(Op::Lambda) => Some(term),
            Head::Variable(..) | Head::Op(Op::Forall | Op::Exists) => None,
            Head::Op(op) => self.operation(op, term, &args),
            Head::Symbol(symbol) => self.application(symbol, term, &args),
        });
        self.interpretation.known.insert(term, value.unwrap_or(nothing));
        value
    }

    fn operation(&mut self, op: Op, term: Term, args: &[Term]) -> Option<Term> {
        let values: Terms = match op {
            Op::Annotated => return self.value(args[0]),
            Op::Ite => {
                let holds = self.value(args[0])? == Term::TRUE;
                return self.value(args[if holds { 1 } else { 2 }]);
            }
            Op::And | Op::Or => return self.junction(op == Op::Or, args),
            Op::Implies => {
                let denied = self.bank().not(args[0]);
                return self.junction(true, &[denied, args[1]]);
            }
            _ => args.iter().map(|&arg| self.canonical_value(arg)).collect::<Option<_>>()?,
        };
        if matches!(op, Op::Eq | Op::Distinct) {
            let are_distinct = values.iter().collect::<FxHashSet<_>>().len() == values.len();
            let is_sure = !are_distinct || values.iter().all(|&value| self.bank().is_value(value));
            return is_sure.then(|| Term::truth(are_distinct == (op == Op::Distinct)));
        }
        let (bank, Interpretation { converter, model, .. }) =
            (&self.environment.bank, &mut *self.interpretation);
        let operands: Vec<Value> =
            values.iter().map(|&value| converter.value(bank, value)).collect::<Option<_>>()?;
        let sort = bank.sort(term);
        match (op.evaluate(&operands), model.zero_divisions.get(&(op, bank.sort(*values.first()?))).cloned())
        {
            (Some(value), _) => self.term_of(&value, sort),
            (None, Some(definition)) => self.call(&definition, &values[..1]),
            (None, None) => op.is_division().then(|| self.bank().numeral(Number::ZERO, sort)),
        }
    }

    /// One part with the deciding value settles it, whatever the others are.
    fn junction(&mut self, deciding: bool, parts: &[Term]) -> Option<Term> {
        let mut result = Some(Term::truth(!deciding));
        for &part in parts {
            match self.value(part) {
                Some(value) if value == Term::truth(deciding) => return Some(value),
                Some(_) => {}
                None => result = None,
            }
        }
        result
    }

    fn application(&mut self, symbol: Symbol, term: Term, args: &[Term]) -> Option<Term> {
        let declaration = &self.bank().signature[symbol];
        let (kind, origin, sort) = (declaration.kind, declaration.origin, declaration.result);
        // The array of a long chain of stores is not brought into its one spelling at each step.
        let is_access = matches!(kind, SymbolKind::Select | SymbolKind::Store);
        let evaluate =
            |(place, &arg)| if is_access && place == 0 { self.value(arg) } else { self.canonical_value(arg) };
        let values: Terms = args.iter().enumerate().map(evaluate).collect::<Option<_>>()?;
        let (applied, model) = (self.environment.bank.with_args(term, &values), &self.interpretation.model);
        let built_by =
            |place| self.environment.bank.top_kind(values[0]) == Some(SymbolKind::Constructor(place));
        let definition = match kind {
            SymbolKind::Constructor(_) | SymbolKind::Store | SymbolKind::ConstantArray => {
                return Some(applied);
            }
            SymbolKind::Tester(place) => return Some(Term::truth(built_by(place))),
            SymbolKind::Selector { constructor, field } if built_by(constructor) => {
                return Some(self.bank().args(values[0])[field as usize]);
            }
            SymbolKind::Selector { .. } => model.wrong_selectors.get(&symbol),
            SymbolKind::Select => return self.select(values[0], values[1]),
            SymbolKind::Difference => return None,
            SymbolKind::Free if origin == Origin::Element => return Some(term),
            SymbolKind::Free | SymbolKind::Foreign(_) if applied != term => return self.value(applied),
            SymbolKind::Free | SymbolKind::Foreign(_) => {
                model.definitions.get(&symbol).or_else(|| model.recursive_functions.get(&symbol))
            }
        };
        match (self.environment.lambdas.get(&symbol).cloned(), definition.cloned()) {
            (_, Some(definition)) => self.call(&definition, &values),
            (Some(lambda), None) => lambda.as_array(self.bank(), applied),
            // The symbol is in no assertion, so any value will do.
            (None, None) => self.first_value(sort),
        }
    }

    fn select(&mut self, mut array: Term, index: Term) -> Option<Term> {
        let bank = &self.environment.bank;
        loop {
            match (bank.as_lambda(array), bank.args(array)) {
                (Some((variable, body)), _) => {
                    return self.call(&Definition { parameters: vec![variable], body }, &[index]);
                }
                (_, &[_, written, element]) if written == index => return Some(element),
                (_, &[below, written, _]) if bank.is_value(written) && bank.is_value(index) => array = below,
                (_, &[element]) => return Some(element),
                _ => return None,
            }
        }
    }

    fn call(&mut self, definition: &Definition, values: &[Term]) -> Option<Term> {
        self.calls += 1;
        (self.calls <= MAX_CALLS).then_some(())?;
        let bindings: Vec<_> = definition.parameters.iter().copied().zip(values.iter().copied()).collect();
        let body = self.bank().substitute(definition.body, &bindings);
        self.value(body)
    }
}
