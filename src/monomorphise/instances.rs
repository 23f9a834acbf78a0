//! Makes the instances that were chosen, and puts them together as a problem.

use std::sync::Arc;

use crate::logic::{
    Bank, Definition, IdMap, Monomorphisation, Op, Problem, RecursiveFunction, Retyping, Signature, Sort,
    Sorts, Statement, Term, Terms, TypeBinder, TypeSubstitution, pairs,
};

pub struct Instances<'a> {
    input: &'a Problem,
    /// All of the new problem but its statements.
    output: Problem,
    /// For each statement of the input: values for its prefix, and its formula at those.
    made: Vec<Vec<(Sorts, Term)>>,
    /// The input's recursive functions, by their equations.
    recursive: IdMap<Term, &'a RecursiveFunction>,
    count: usize,
}

impl<'a> Instances<'a> {
    pub fn new(input: &'a Problem) -> Instances<'a> {
        let mut output = Problem { statements: Vec::new(), ..input.clone() };
        let bank = &input.bank;
        output.recursive_functions.retain(|function| !bank.signature.is_open_symbol(function.symbol));
        output.triggers.retain(|trigger| !bank.has_type_variables(trigger.iter().copied()));
        let recursive =
            input.recursive_functions.iter().map(|function| (function.equation, function)).collect();
        Instances { input, output, made: vec![Vec::new(); input.statements.len()], recursive, count: 0 }
    }

    pub fn bank(&self) -> &Bank {
        &self.output.bank
    }

    pub fn bank_mut(&mut self) -> &mut Bank {
        &mut self.output.bank
    }

    /// Of the instances of polymorphic statements.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Adds a statement at these values of the variables that have no Skolem type, and gives its
    /// formula. `None` if a type would be too large.
    pub fn add(&mut self, place: usize, chosen: &[Sort]) -> Option<Term> {
        let statement = &self.input.statements[place];
        let types = prefix_values(&mut self.output.bank.signature, &statement.type_prefix, chosen);
        let formula = if types.is_empty() { statement.formula } else { self.instantiate(statement, &types)? };
        self.count += usize::from(!types.is_empty());
        self.made[place].push((types, formula));
        Some(formula)
    }

    /// The instance keeps the statement's patterns, and defines a recursive function if that does.
    fn instantiate(&mut self, statement: &Statement, types: &[Sort]) -> Option<Term> {
        let variables: Sorts = statement.type_prefix.iter().map(|binder| binder.variable).collect();
        let (values, output) = (pairs(&variables, types), &mut self.output);
        let mut retyping = Retyping::new(TypeSubstitution { bank: &mut output.bank, values: &values });
        let formula = retyping.term(statement.formula)?;
        let written = match self.input.annotated.get(&statement.formula) {
            Some(&written) => Some(retyping.term(written)?),
            None => None,
        };
        if let Some(RecursiveFunction { symbol, definition, .. }) = self.recursive.get(&statement.formula) {
            let (parameters, body) =
                (retyping.terms(&definition.parameters)?, retyping.term(definition.body)?);
            let (symbol, definition) =
                (retyping.symbol(*symbol)?, Definition { parameters: parameters.to_vec(), body });
            output.recursive_functions.push(RecursiveFunction {
                symbol,
                definition,
                equation: formula,
                is_declared: true,
            });
        }
        retyping.pass_names_on(&mut output.variable_names);
        if let Some(written) = written {
            output.annotated.insert(formula, written);
            output.triggers.extend(output.bank.triggers(&[written], &mut IdMap::default()));
        }
        Some(formula)
    }

    /// Instances stand where their statement stood.
    pub fn problem(&self) -> Problem {
        let (mut problem, mut sources) = (self.output.clone(), Vec::new());
        for (place, (input, made)) in self.input.statements.iter().zip(&self.made).enumerate() {
            let mut state = |formula, types: Vec<Sorts>| {
                problem.statements.push(Statement::new(
                    input.name.clone(),
                    input.file.clone(),
                    input.role,
                    formula,
                ));
                sources.push((place, types));
            };
            if input.type_prefix.is_empty() {
                state(input.formula, Vec::new());
            } else if input.role.is_conjecture() {
                let (types, formulas): (Vec<Sorts>, Terms) = made.iter().cloned().unzip();
                match formulas[..] {
                    [] => state(Term::FALSE, types),
                    [only] => state(only, types),
                    _ => state(problem.bank.op(Op::Or, &formulas), types),
                }
            } else {
                made.iter().for_each(|(types, formula)| state(*formula, vec![types.clone()]));
            }
        }
        let inputs = self.input.statements.clone();
        Problem { monomorphisation: Some(Arc::new(Monomorphisation { inputs, sources })), ..problem }
    }
}

/// A value for each variable of a prefix: its Skolem type if it has one, and else the next of `chosen`.
pub fn prefix_values(signature: &mut Signature, prefix: &[TypeBinder], chosen: &[Sort]) -> Sorts {
    let (mut values, mut earlier) = (Sorts::new(), Sorts::new());
    for binder in prefix {
        if let Some(witness) = binder.witness {
            values.push(signature.sort_at(witness, &earlier));
        } else {
            values.push(chosen[earlier.len()]);
            earlier.push(chosen[earlier.len()]);
        }
    }
    values
}
