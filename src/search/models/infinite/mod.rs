//! Infinite models of formulas without function symbols, such as those of a strict order with no last
//! element. This is a simple case of Elad, Padon and Shoham, "An Infinite Needle in a Finite Haystack".
//!
//! Each sort is a copy of the reals, on which 1, 2, ... are *marks*. A predicate depends only on the
//! *order type* of its arguments: where each lies among the marks and the others. As the order is dense
//! and has no ends, a quantifier needs one point of each gap. So a formula becomes a propositional one
//! over finitely many cells.

mod continuum;
mod order_types;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::background::{Effort, Lit, Propositional, Undecided};
use crate::logic::{Clause, Flags, FreeVariables, Head, Op, Origin, Sort, SortKind, Symbol, Term, deep};
use crate::search::{Context, Finding, Obstacle, Stop};
use continuum::Continuum;
use order_types::{OrderType, Point};

/// Each constant takes a mark, and there are up to this many more.
const MAX_SPARE_MARKS: u32 = 4;
const MAX_CONSTANTS: usize = 12;
/// A quantifier is taken apart one variable at a time, which is quadratic.
const MAX_BOUND: usize = 64;
/// Of subformulas, each at an order type of its variables.
const MAX_ENCODED: usize = 500_000;
const SLICE: Effort = 20_000;

/// Searches for an infinite model. It never refutes.
pub fn run(context: &mut Context, inputs: &[Clause]) -> Result<Finding, Stop> {
    let give_up = |reason| Ok(Finding::GaveUp(Obstacle::new(reason)));
    let formulas: Vec<Term> = inputs.iter().map(|input| input.to_formula(&mut context.bank)).collect();
    let Some(constants) = constants(context, &formulas) else {
        return give_up("infinite models are sought only for predicates and a few constants over free sorts");
    };
    for spare in 0..=MAX_SPARE_MARKS {
        let mut encoder = OrderEncoder {
            solver: Propositional::new(context.settings.background.interrupt.clone()),
            constants: &constants,
            marks: constants.len() as u32 + spare,
            cells: BTreeMap::new(),
            encoded: FxHashMap::default(),
            free: FreeVariables::default(),
        };
        for &formula in &formulas {
            let Some(holds) = encoder.encode(context, formula, &[])? else {
                return give_up("the search for an infinite model would not fit in memory");
            };
            encoder.solver.add_clause(&[holds]);
        }
        if encoder.is_satisfiable(context)? {
            let mut truths: BTreeMap<Symbol, Vec<OrderType>> = BTreeMap::new();
            for ((predicate, order_type), &cell) in &encoder.cells {
                let holds = encoder.solver.is_true(cell);
                truths.entry(*predicate).or_default().extend(holds.then(|| order_type.clone()));
            }
            return Continuum::new(&mut context.bank, &constants, encoder.marks, truths)
                .judge(context, &formulas);
        }
    }
    give_up("no model over a dense order with a few marks exists")
}

/// `None` if the formulas have more than predicates over variables and constants.
fn constants(context: &Context, formulas: &[Term]) -> Option<IndexSet<Term>> {
    let (bank, mut constants) = (&context.bank, IndexSet::new());
    // The checker takes the elements in a datatype or an array to be finitely many.
    let has_containers =
        bank.signature.sorts().any(|it| matches!(it.kind(), SortKind::Datatype | SortKind::Array));
    let mut fits = context.problem.monomorphisation.is_none() && !has_containers;
    bank.walk(formulas.iter().copied(), |term| {
        let is_formula = bank.sort(term) == Sort::BOOL;
        fits &= !bank.flags(term).any(Flags::NUMBER | Flags::STRUCTURE | Flags::FOREIGN);
        fits &= match bank.head(term) {
            Head::Symbol(symbol) => {
                constants.extend((!is_formula).then_some(term));
                let is_element = |&arg: &Term| is_formula && bank.sort(arg) != Sort::BOOL;
                bank.signature[symbol].origin == Origin::Input && bank.args(term).iter().all(is_element)
            }
            Head::Op(op) => is_formula && !(op.is_quantifier() && bank.args(term).len() > MAX_BOUND),
            Head::Variable(..) | Head::Numeral(_) => !is_formula,
        };
        fits
    });
    (fits && constants.len() <= MAX_CONSTANTS).then_some(constants)
}

struct OrderEncoder<'a> {
    solver: Propositional,
    constants: &'a IndexSet<Term>,
    marks: u32,
    cells: BTreeMap<(Symbol, OrderType), Lit>,
    encoded: FxHashMap<(Term, OrderType), Lit>,
    free: FreeVariables,
}

impl OrderEncoder<'_> {
    /// A literal that is true if and only if the formula is, at these points. `None` if there are too many.
    fn encode(
        &mut self,
        context: &mut Context,
        formula: Term,
        values: &[(Term, Point)],
    ) -> Result<Option<Lit>, Stop> {
        let variables: SmallVec<[Term; 4]> = self.free.of(&context.bank, formula).into();
        let key = (formula, self.order_type(&variables, values));
        context.spend(1 + (values.len() * variables.len()) as Effort / 32)?;
        if let Some(&known) = self.encoded.get(&key) {
            return Ok(Some(known));
        } else if self.encoded.len() > MAX_ENCODED {
            return Ok(None);
        }
        let values: Vec<(Term, Point)> = variables.into_iter().zip(key.1.iter().copied()).collect();
        let literal = deep(|| self.encode_anew(context, formula, values))?;
        self.encoded.extend(literal.map(|literal| (key, literal)));
        Ok(literal)
    }

    fn encode_anew(
        &mut self,
        context: &mut Context,
        formula: Term,
        values: Vec<(Term, Point)>,
    ) -> Result<Option<Lit>, Stop> {
        let bank = &mut context.bank;
        let (op, args) = (bank.top_op(formula), bank.args_owned(formula));
        let parts: Vec<(Term, Option<(Term, Point)>)> = if let Some(predicate) = bank.top_symbol(formula) {
            let key = (predicate, self.order_type(&args, &values));
            return Ok(Some(*self.cells.entry(key).or_insert_with(|| self.solver.new_variable())));
        } else if let (Some(op @ (Op::Forall | Op::Exists)), [first, later @ .., body]) = (op, &args[..]) {
            let rest = bank.quantify(op, later, *body);
            let points = Point::representatives(self.marks, values.iter().map(|value| value.1));
            points.map(|point| (rest, Some((*first, point)))).collect()
        } else if args.iter().any(|&arg| bank.sort(arg) != Sort::BOOL) {
            let points: IndexSet<Point> = self.order_type(&args, &values).into_iter().collect();
            let holds = points.len() == if op == Some(Op::Eq) { 1 } else { args.len() };
            return Ok(Some(if holds { Lit::TRUE } else { !Lit::TRUE }));
        } else {
            args.iter().map(|&arg| (arg, None)).collect()
        };
        let mut literals = Vec::new();
        for (part, bound) in parts {
            let values: Vec<_> = bound.into_iter().chain(values.iter().copied()).collect();
            let Some(literal) = self.encode(context, part, &values)? else { return Ok(None) };
            literals.push(literal);
        }
        Ok(Some(match (op, &literals[..]) {
            (Some(Op::Not), &[part]) => !part,
            (Some(Op::Implies), &[premise, conclusion]) => !self.conjunction([premise, !conclusion]),
            (Some(Op::Eq), &[left, right]) => self.choice(left, right, !right),
            (Some(Op::Distinct), &[left, right]) => self.choice(left, !right, right),
            (Some(Op::Ite), &[condition, then, otherwise]) => self.choice(condition, then, otherwise),
            (Some(Op::And | Op::Forall | Op::True), _) => self.conjunction(literals),
            (Some(Op::Or | Op::Exists), _) => !self.conjunction(literals.into_iter().map(|it| !it)),
            _ => !Lit::TRUE,
        }))
    }

    /// Of variables and constants.
    fn order_type(&self, terms: &[Term], values: &[(Term, Point)]) -> OrderType {
        let point = |term: &Term| match values.iter().find(|value| value.0 == *term) {
            Some(value) => value.1,
            None => Point::mark(self.constants.get_index_of(term).unwrap_or_default()),
        };
        Point::order_type(terms.iter().map(point).collect())
    }

    fn conjunction(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        let whole = self.solver.new_variable();
        let mut converse = vec![whole];
        for part in parts {
            self.solver.add_clause(&[!whole, part]);
            converse.push(!part);
        }
        self.solver.add_clause(&converse);
        whole
    }

    fn choice(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let failures = [self.conjunction([condition, !then]), self.conjunction([!condition, !otherwise])];
        self.conjunction(failures.map(|it| !it))
    }

    fn is_satisfiable(&mut self, context: &mut Context) -> Result<bool, Stop> {
        loop {
            let before = self.solver.effort();
            let result = self.solver.solve(&[], SLICE);
            context.spend(self.solver.effort() - before)?;
            match result {
                Ok(core) => return Ok(core.is_none()),
                Err(Undecided::OutOfEffort) => {}
                Err(_) => return Err(Stop::Interrupted),
            }
        }
    }
}
