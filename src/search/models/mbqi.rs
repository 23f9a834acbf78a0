//! Model-based quantifier instantiation (MBQI), after Ge and de Moura, "Complete Instantiation for Quantified Formulas
//! in Satisfiability Modulo Theories".
//!
//! A round takes the ground solver's model, extends it to all symbols, and looks for counterexamples
//! to the quantified clauses. Each becomes an instance, so the next model is a different one. The
//! rounds end with no counterexample, and so a model, or with instances that have none.

use std::rc::Rc;

use super::MbqiOptions;
use super::evaluate::{Evaluated, Evaluator, Halt};
use super::instances::{GroundTerms, Quantified};
use super::quasi_macros::{QuasiMacros, assumed_formulas, symbols_of};
use super::reduction::Reduction;
use super::soft_constraints::GroundPart;
use super::tables::{ModelNames, Tables};
use super::templates::{TemplateKind, Templates};
use super::verify::{Judgement, verify};
use crate::background::{Background, Effort, Undecided, Verdict};
use crate::clausify::Clausified;
use crate::logic::{Cardinality, Clause, EvaluationHost, Flags, Model, Origin, Sort, Symbol, Term, Terms};
use crate::search::{Context, Finding, Obstacle, Stop};

const FIRST_BUDGET: Effort = 20_000;
/// The search among relevant values is only a preference, so it is cut short.
const STEPS_AMONG_RELEVANT: u64 = 50_000;
/// A round has done enough when it has this many instances, or has one and has spent its budget.
const INSTANCES_PER_ROUND: usize = 256;
const INSTANCES_PER_CLAUSE: usize = 8;

/// The search for a model with one kind of template.
pub struct Mbqi {
    /// Where the clauses come from, unless they are the problem's own.
    reduction: Option<Rc<Reduction>>,
    ground: GroundPart,
    quantified: Vec<Quantified>,
    /// Those of the clauses and of their definitions, each after those that its definition uses.
    symbols: Vec<Symbol>,
    definitions: QuasiMacros,
    templates: Templates,
    names: ModelNames,
    small_domains: bool,
    /// For one check, one clause or the input; it doubles whenever it stops a round.
    budget: Effort,
    rounds: u64,
    /// The clause that the next round begins with.
    next: usize,
}

/// What a round has learnt about its candidate.
#[derive(Default)]
struct Counterexamples {
    instances: Vec<Clause>,
    /// A clause of the input's own symbols is false, and so is an input formula.
    falsify_input: bool,
    out_of_effort: bool,
}

impl Mbqi {
    pub fn new(
        context: &mut Context,
        input: &Clausified,
        reduction: Option<Rc<Reduction>>,
        template_kind: TemplateKind,
        options: &MbqiOptions,
    ) -> Result<Mbqi, Stop> {
        let input = reduction.as_ref().map_or(input, |reduction| &reduction.clauses);
        let unfolding = reduction.as_ref().map(|reduction| reduction.unfolding.clone());
        let mut ground = GroundPart::new(context, unfolding.unwrap_or_default());
        let mut open = Vec::new();
        for clause in &input.clauses {
            let flags = clause.flags(&context.bank);
            if !flags.any(Flags::VARIABLE) || (flags.is_background() && !flags.any(Flags::NONLINEAR)) {
                ground.assert(&context.bank, clause);
            } else {
                open.push(clause.clone());
            }
            context.spend(2 + clause.literals().len() as Effort)?;
        }
        let bank = &mut context.bank;
        input.arithmetic.iter().for_each(|formula| _ = ground.assert(bank, formula));
        let mut inner = Vec::new();
        bank.walk(open.iter().flat_map(Clause::atoms), |term| {
            let is_named =
                bank.is_ground(term) && bank.sort(term) != Sort::BOOL && bank.value(term).is_none();
            inner.extend(is_named.then_some(term));
            !is_named
        });
        inner.into_iter().for_each(|term| ground.mention(bank, term));
        // Every element of a domain needs a name.
        let mut is_named = vec![false; bank.signature.sorts().len()];
        ground.terms.iter().for_each(|&term| is_named[bank.sort(term).index()] = true);
        let quantified: Vec<Quantified> = open.iter().map(|clause| Quantified::new(bank, clause)).collect();
        for sort in
            quantified.iter().flat_map(|clause| &clause.variables).map(|&v| bank.sort(v)).collect::<Vec<_>>()
        {
            if sort.is_free() && !std::mem::replace(&mut is_named[sort.index()], true) {
                let symbol = bank.signature.fresh_symbol("sC", &[], sort, Origin::Skolem);
                let constant = bank.apply(symbol, &[]);
                ground.mention(bank, constant);
            }
        }
        let mut names = ModelNames::default();
        // A clause that serves as a definition is never false, so its bounds would name no instance.
        let cases = if template_kind == TemplateKind::Nearest { &[] } else { &open[..] };
        let recursive = ground.unfolding.terminating();
        let definitions = if options.macros {
            let axioms = reduction
                .as_ref()
                .map_or_else(|| assumed_formulas(context), |reduction| reduction.axioms.clone());
            QuasiMacros::read(context, &mut names, &axioms, cases, recursive)?
        } else {
            QuasiMacros::default()
        };
        let bank = &mut context.bank;
        let bodies = recursive.values().map(|definition| definition.body);
        let mut symbols =
            definitions.in_order(symbols_of(bank, open.iter().flat_map(Clause::atoms).chain(bodies)));
        symbols.retain(|symbol| !recursive.contains_key(symbol));
        let templates = Templates::new(bank, &mut names, template_kind, &symbols);
        Ok(Mbqi {
            reduction,
            ground,
            quantified,
            symbols,
            definitions,
            templates,
            names,
            small_domains: options.small_domains,
            budget: FIRST_BUDGET,
            rounds: 0,
            next: 0,
        })
    }

    /// One round. It gives a finding if this search has ended.
    pub fn round(&mut self, context: &mut Context, solver: &mut Background) -> Result<Option<Finding>, Stop> {
        let give_up = |reason| Ok(Some(Finding::GaveUp(Obstacle::new(reason))));
        self.rounds += 1;
        context.statistics.add("model search", "rounds", 1);
        let reply = self.ground.check(context, self.budget)?;
        let values = match (reply.verdict, &reply.values) {
            (Verdict::Unsat, _) => return Ok(Some(Finding::Refuted(self.ground.solver.close(context)?))),
            (_, Some(values)) => values,
            (Verdict::Unknown(Undecided::Incomplete(reason)), _) => return give_up(reason),
            _ => return Ok(self.double_budget()),
        };
        context.spend(self.ground.terms.len() as Effort / 2)?;
        let Some(tables) =
            Tables::read(&mut context.bank, &mut self.names, &self.ground.terms, values, 0, false)
        else {
            return give_up("a model needs an irrational number");
        };
        let ground_terms = GroundTerms::new(&context.bank, &self.ground.terms, &tables);
        let mut model = tables.frame(&mut context.bank, &mut self.names);
        model.recursive_functions = self.ground.unfolding.terminating().clone();
        self.templates.define_unknowns(&mut context.bank, &tables, &mut model);
        self.extend(context, solver, &tables, &mut model, self.symbols.clone(), self.budget)?;
        let mut evaluator = Evaluator::new(context, solver, &model, self.budget);
        // The candidate defines only the symbols of quantified clauses.
        evaluator.assume(&tables.values);
        let counterexamples = self.find_counterexamples(&mut evaluator, &ground_terms)?;
        let mut progress = false;
        for instance in &counterexamples.instances {
            progress |= self.learn(&mut evaluator, &tables, &ground_terms, instance)?;
        }
        // Skolem functions and names may be wrong while the input's own symbols are right.
        let mut out_of_effort = counterexamples.out_of_effort;
        if !progress || (!counterexamples.falsify_input && (self.rounds < 8 || self.rounds.is_multiple_of(4)))
        {
            let budget = if progress { self.budget } else { self.budget.saturating_mul(16) };
            match self.judge(context, solver, &tables, model, budget)? {
                Judgement::Accepted(finding) => return Ok(Some(finding)),
                judgement => out_of_effort |= matches!(judgement, Judgement::OutOfEffort),
            }
        }
        progress |= self.ground.unfolding.is_guess();
        match (progress, out_of_effort) {
            (true, _) => Ok(None),
            (false, true) => Ok(self.double_budget()),
            (false, false) => give_up("a candidate model could be neither confirmed nor improved"),
        }
    }

    /// Completes the candidate, and evaluates the input in it.
    fn judge(
        &mut self,
        context: &mut Context,
        solver: &mut Background,
        tables: &Tables,
        mut model: Model,
        budget: Effort,
    ) -> Result<Judgement, Stop> {
        let mut unfolded_away = self.definitions.in_order(self.definitions.whole.keys().copied());
        unfolded_away.retain(|symbol| !model.definitions.contains_key(symbol));
        let sufficed = self.extend(context, solver, tables, &mut model, unfolded_away, budget)?;
        tables.complete(&mut context.bank, &mut self.names, &mut model);
        let hints = match &self.reduction {
            Some(reduction) => {
                reduction.restore((context, solver), &mut self.names, tables, &mut model, budget)
            }
            None => Ok(Vec::new()),
        };
        let judgement = match hints {
            Ok(hints) => verify(context, solver, model, &hints, budget)?,
            Err(halt) => Judgement::of_halt(halt)?,
        };
        Ok(if sufficed || matches!(judgement, Judgement::Accepted(_)) {
            judgement
        } else {
            Judgement::OutOfEffort
        })
    }

    fn double_budget(&mut self) -> Option<Finding> {
        self.budget = self.budget.saturating_mul(2);
        None
    }

    /// Extends the symbols' tables: by the axioms' definitions where they apply, and elsewhere by the
    /// template. Says whether the budget sufficed to unfold each definition.
    fn extend(
        &mut self,
        context: &mut Context,
        solver: &mut Background,
        tables: &Tables,
        model: &mut Model,
        symbols: Vec<Symbol>,
        budget: Effort,
    ) -> Result<bool, Stop> {
        let mut sufficed = true;
        for symbol in symbols {
            context.spend(4 + tables.symbols.get(&symbol).map_or(0, |table| table.len() as Effort / 2))?;
            let bank = &mut context.bank;
            let template = self.templates.body(symbol);
            let guess = template.unwrap_or_else(|| tables.define(bank, &mut self.names, symbol, None).body);
            let mut otherwise = None;
            if let Some(body) = self.definitions.body(bank, symbol, guess).or(template) {
                match Evaluator::new(context, solver, model, budget).value(body) {
                    Ok(unfolded) => otherwise = Some(unfolded),
                    Err(Halt::Stop(stop)) => return Err(stop),
                    Err(Halt::OutOfEffort) => sufficed = false,
                    Err(Halt::Undecided) => {}
                }
            }
            let definition = tables.define(&mut context.bank, &mut self.names, symbol, otherwise);
            model.definitions.insert(symbol, definition);
        }
        Ok(sufficed)
    }

    fn find_counterexamples(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        ground_terms: &GroundTerms,
    ) -> Result<Counterexamples, Stop> {
        let mut counterexamples = Counterexamples::default();
        let end = evaluator.host.context.spent().saturating_add(self.budget);
        for _ in 0..self.quantified.len() {
            let enough = if evaluator.host.context.spent() < end { INSTANCES_PER_ROUND } else { 1 };
            if counterexamples.instances.len() >= enough {
                break;
            }
            let place = self.next;
            self.next = (place + 1) % self.quantified.len();
            evaluator.host.budget = self.budget;
            let thorough =
                counterexamples.instances.len() < INSTANCES_PER_ROUND / 8 || self.rounds.is_multiple_of(4);
            match self.instances(evaluator, ground_terms, place, thorough) {
                Ok(instances) if instances.is_empty() => {}
                Ok(instances) => {
                    let bank = &evaluator.host.context.bank;
                    let symbols = symbols_of(bank, self.quantified[place].clause.atoms());
                    let is_given = |symbol| bank.signature[symbol].origin == Origin::Input;
                    counterexamples.falsify_input |= symbols.into_iter().all(is_given);
                    counterexamples.instances.extend(instances);
                }
                Err(Halt::Stop(stop)) => return Err(stop),
                Err(Halt::OutOfEffort) => counterexamples.out_of_effort = true,
                Err(Halt::Undecided) => {}
            }
        }
        Ok(counterexamples)
    }

    /// False instances of one clause: at relevant values if there are such, else at any if `thorough`.
    fn instances(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        ground_terms: &GroundTerms,
        place: usize,
        thorough: bool,
    ) -> Evaluated<Vec<Clause>> {
        let clause = &mut self.quantified[place];
        let variables = clause.variables.clone();
        let domains: Vec<_> = variables
            .iter()
            .map(|&variable| evaluator.domain(evaluator.host.bank().sort(variable)))
            .collect();
        let is_infinite = domains.contains(&None);
        let mut found: Vec<Terms> = Vec::new();
        if is_infinite {
            let mut ranges = Vec::new();
            for (&variable, domain) in variables.iter().zip(domains) {
                let values = match domain {
                    Some(values) => values,
                    None => clause.relevant_values(evaluator, ground_terms, variable)?,
                };
                ranges.push((variable, Some(values)));
            }
            let search = evaluator.witnesses_among(
                ranges,
                &clause.negation,
                INSTANCES_PER_CLAUSE,
                STEPS_AMONG_RELEVANT,
            );
            found = search?.unwrap_or_default();
        }
        let is_relevant = !found.is_empty();
        if !is_relevant && (thorough || !is_infinite) {
            let wanted = if is_infinite { 1 } else { INSTANCES_PER_CLAUSE };
            found = evaluator.witnesses(&variables, &clause.negation, wanted)?;
        }
        found.retain(|values| values.iter().all(|&value| evaluator.host.context.bank.is_value(value)));
        // These templates are fitted to numbers, not to terms.
        let by_numerals = !is_relevant
            && matches!(self.templates.template_kind, TemplateKind::Periodic(_) | TemplateKind::Linear);
        found.iter().map(|values| clause.instance(evaluator, ground_terms, values, by_numerals)).collect()
    }

    /// Asserts an instance with soft constraints on its new terms, and says whether it was new.
    fn learn(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        tables: &Tables,
        ground_terms: &GroundTerms,
        instance: &Clause,
    ) -> Result<bool, Stop> {
        let mut place = self.ground.terms.len();
        if !self.ground.assert(&evaluator.host.context.bank, instance) {
            return Ok(false);
        }
        evaluator.host.context.statistics.add("model search", "instances", 1);
        // Soft constraints bring in the templates' unknowns, which get their own in turn.
        while let Some(&term) = self.ground.terms.get(place) {
            place += 1;
            let bank = &mut evaluator.host.context.bank;
            let Some(symbol) = bank.top_symbol(term) else { continue };
            if self.small_domains && bank.sort(term).is_free() {
                let elements = tables.domains.get(&bank.sort(term)).into_iter().flatten();
                let named = elements.filter_map(|&element| ground_terms.term_for(element));
                let choices: Terms = named.map(|other| bank.equation(term, other)).collect();
                let stays = bank.or(&choices);
                self.ground.add_soft_constraint(bank, stays);
                evaluator.host.context.spend(choices.len() as Effort)?;
            }
            self.ground.suggest_default(&mut evaluator.host.context.bank, term);
            evaluator.host.budget = self.budget;
            match self.conformity(evaluator, symbol, term) {
                Ok(Some(conforms)) => {
                    self.ground.add_soft_constraint(&mut evaluator.host.context.bank, conforms)
                }
                Err(Halt::Stop(stop)) => return Err(stop),
                Ok(None) | Err(_) => {}
            }
        }
        Ok(true)
    }

    /// The claim that the term has its template's value at the present values of its arguments.
    /// Finite domains need no such constraint, since their tables fill up.
    fn conformity(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        symbol: Symbol,
        term: Term,
    ) -> Evaluated<Option<Term>> {
        let bank = &mut evaluator.host.context.bank;
        let args = bank.args_owned(term);
        let is_infinite =
            args.iter().any(|&arg| bank.signature.cardinality(bank.sort(arg)) == Cardinality::Infinite);
        let template =
            self.templates.body(symbol).filter(|_| is_infinite && !self.definitions.is_total(symbol));
        let Some(template) = template else { return Ok(None) };
        let mut bindings = Vec::new();
        for (parameter, arg) in self.names.parameters_of(bank, symbol).into_iter().zip(args) {
            bindings.push((parameter, evaluator.value(arg)?));
        }
        let value = evaluator.host.context.bank.substitute(template, &bindings);
        Ok(Some(evaluator.host.context.bank.equation(term, value)))
    }
}
