//! A simpler problem with the same models, on which the search does better: without macros, without
//! the equations of recursive functions that terminate, and with functions in place of arrays.
//!
//! Its clauses record no derivation, so it gives no proof. Nothing here is trusted: its models are
//! turned back into the problem's, and evaluated there.

use std::collections::BTreeSet;

use super::array_elimination::{ArrayFunctions, eliminate_arrays};
use super::evaluate::{Evaluated, Evaluator};
use super::macros::expand_macros;
use super::quasi_macros::{QuasiMacros, assumed_formulas, symbols_of};
use super::questions::has_lambda;
use super::records::split_records;
use super::tables::{ModelNames, Tables};
use super::witness::conjuncts;
use crate::background::{Background, Effort};
use crate::clausify::{self, Clausified, ClausifyOptions};
use crate::logic::{Clause, Definition, Flags, Literal, Model, Rule, Symbol, Term};
use crate::search::direct::skolemize;
use crate::search::recursion::Unfolding;
use crate::search::{Context, Stop};

/// Reducing can be exponential, so it may make only this many terms more than the problem has.
const MAX_NEW_TERMS: usize = 100_000;
const MAX_SKOLEM_NESTING: usize = 256;

/// The reduced problem, and the way back from its models.
#[derive(Default)]
pub struct Reduction {
    pub clauses: Clausified,
    /// The formulas whose macros were expanded last. The search defines those symbols by them.
    pub axioms: Vec<Literal>,
    pub unfolding: Unfolding,
    arrays: ArrayFunctions,
    /// Those that were expanded before the arrays went, each after those that it uses.
    early_macros: Vec<(Symbol, Definition)>,
    /// Existential variables with their Skolem constants.
    witnesses: Vec<(Term, Term)>,
}

impl Reduction {
    /// `None` if nothing is gained.
    pub fn of_problem(context: &mut Context, expands_macros: bool) -> Result<Option<Reduction>, Stop> {
        let before = context.bank.term_count();
        let reduction = Reduction::within(context, expands_macros, 2 * before + MAX_NEW_TERMS)?;
        context.spend((context.bank.term_count() - before) as Effort)?;
        Ok(reduction)
    }

    /// Whether the problem's own clauses are unlikely to give a model.
    pub fn is_essential(&self) -> bool {
        !self.arrays.is_empty() || !self.early_macros.is_empty() || !self.unfolding.is_empty()
    }

    fn within(context: &mut Context, expands_macros: bool, limit: usize) -> Result<Option<Reduction>, Stop> {
        let mut inputs = clausify::inputs(&context.problem, &mut context.bank);
        let unfolding = Unfolding::take_equations(context, &mut inputs, false)?;
        let bodies: Vec<Term> = unfolding.terminating().values().map(|definition| definition.body).collect();
        let mut reduction =
            Reduction { unfolding, axioms: assumed_formulas(context), ..Reduction::default() };
        let bank = &mut context.bank;
        // Instances of the recursive equations will bring these in again.
        let kept: BTreeSet<Symbol> = symbols_of(bank, bodies.iter().copied());
        let has = |flags| inputs.iter().any(|input| input.flags(bank).any(flags));
        let (has_arrays, has_theories) = (has(Flags::ARRAY), has(Flags::STRUCTURE) || !bodies.is_empty());
        if has_theories {
            (inputs, reduction.witnesses) = skolemize(bank, &inputs, MAX_SKOLEM_NESTING);
        }
        let mut formulas =
            conjuncts(bank, &inputs.iter().flat_map(Clause::literals).copied().collect::<Vec<_>>());
        let (mut names, recursive) = (ModelNames::default(), reduction.unfolding.terminating());
        if has_arrays {
            let macros = QuasiMacros::of_arrays(context, &mut names, &formulas, recursive)?;
            reduction.early_macros =
                expand_macros(&mut context.bank, &mut names, &macros, &kept, &mut formulas, limit);
            let bank = &mut context.bank;
            reduction.early_macros.splice(..0, split_records(bank, &mut names, &kept, &mut formulas));
            let whole: Vec<Term> = formulas.iter().map(|formula| formula.to_formula(bank)).collect();
            let Some((whole, arrays)) = eliminate_arrays(bank, &whole, &bodies, limit) else {
                return Ok(None);
            };
            if whole.iter().any(|&formula| has_lambda(bank, formula)) {
                return Ok(None);
            }
            formulas = conjuncts(
                bank,
                &whole.into_iter().map(|formula| Literal::new(formula, true)).collect::<Vec<_>>(),
            );
            reduction.arrays = arrays;
        }
        if has_theories {
            reduction.axioms = formulas.clone();
        }
        let mut is_gain = reduction.is_essential() || !reduction.witnesses.is_empty();
        if expands_macros {
            let macros = QuasiMacros::read(context, &mut names, &reduction.axioms, &[], recursive)?;
            is_gain |= !expand_macros(&mut context.bank, &mut names, &macros, &kept, &mut formulas, limit)
                .is_empty();
        }
        if !is_gain || context.bank.term_count() > limit {
            return Ok(None);
        }
        let formulas: Vec<Clause> = formulas
            .into_iter()
            .map(|formula| Clause::new([formula], Rule::Inference("unfold"), []))
            .collect();
        reduction.clauses = clausify::clausify(&mut context.bank, &formulas, &ClausifyOptions::default());
        Ok(Some(reduction))
    }

    /// Defines the symbols that the reduced problem lacks. Gives values to try for existential variables.
    pub fn restore(
        &self,
        (context, solver): (&mut Context, &mut Background),
        names: &mut ModelNames,
        tables: &Tables,
        model: &mut Model,
        budget: Effort,
    ) -> Evaluated<Vec<(Term, Term)>> {
        let bank = &mut context.bank;
        self.arrays.restore(bank, names, tables, model);
        let bodies = self.early_macros.iter().map(|early| early.1.body);
        for symbol in symbols_of(bank, self.witnesses.iter().map(|witness| witness.1).chain(bodies)) {
            model.definitions.entry(symbol).or_insert_with(|| tables.define_plainly(bank, names, symbol));
        }
        for (symbol, Definition { parameters, body }) in &self.early_macros {
            let body = Evaluator::new(context, solver, model, budget).value(*body)?;
            model.definitions.insert(*symbol, Definition { parameters: parameters.clone(), body });
        }
        let mut evaluator = Evaluator::new(context, solver, model, budget);
        self.witnesses
            .iter()
            .map(|&(variable, constant)| Ok((variable, evaluator.value(constant)?)))
            .collect()
    }
}
