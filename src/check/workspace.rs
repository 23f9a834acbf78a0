//! The terms of one check: the problem's, the answer's, and the checker's own constants.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::opaque::{Opaque, VisibleQuantifiers};
use crate::background::Interrupt;
use crate::logic::{Bank, Flags, Literal, Op, Origin, Problem, Sort, Term, Terms};
use crate::syntax::tptp::{Names, Vocabulary};

/// Beyond this, a step that takes one conjunct is not put to an engine with all the others.
const MANY_CONJUNCTS: usize = 200;

pub struct Workspace {
    pub vocabulary: Vocabulary,
    opaque: Opaque,
    pub stop: Interrupt,
    /// The problem's quoted objects.
    pub objects: Terms,
    /// The constants that variables are read as. All steps use the same ones, so they share terms.
    stand_ins: FxHashMap<(Arc<str>, Sort), Term>,
    stand_in_set: FxHashSet<Term>,
    /// The canonical conjuncts of large formulas.
    conjuncts: FxHashMap<Term, FxHashSet<Literal>>,
}

impl Workspace {
    pub fn new(problem: &Problem, names: &Names, stop: Interrupt) -> Workspace {
        let mut vocabulary = Vocabulary::of(problem.clone(), names);
        let (signature, bank) = (&problem.bank.signature, &mut vocabulary.problem.bank);
        let objects =
            signature.symbols().filter(|&symbol| signature[symbol].origin == Origin::DistinctObject);
        let objects = objects.map(|object| bank.apply(object, &[])).collect();
        let (opaque, stand_ins, stand_in_set, conjuncts) = Default::default();
        Workspace { vocabulary, opaque, stop, objects, stand_ins, stand_in_set, conjuncts }
    }

    pub fn bank(&self) -> &Bank {
        &self.vocabulary.problem.bank
    }

    pub fn bank_mut(&mut self) -> &mut Bank {
        &mut self.vocabulary.problem.bank
    }

    /// What the text calls a variable.
    pub fn name(&self, variable: Term) -> Option<&Arc<str>> {
        self.vocabulary.problem.variable_names.get(&variable)
    }

    /// The names of all variables in a formula.
    pub fn variable_names(&self, formula: Term) -> FxHashSet<Arc<str>> {
        let mut names = FxHashSet::default();
        self.bank().walk([formula], |term| {
            names.extend(self.name(term).cloned());
            !self.bank().is_ground(term)
        });
        names
    }

    /// A constant that no text can name.
    pub fn fresh_constant(&mut self, prefix: &str, sort: Sort) -> Term {
        let symbol = self.bank_mut().signature.fresh_symbol(&format!("{prefix}!"), &[], sort, Origin::Skolem);
        self.bank_mut().apply(symbol, &[])
    }

    /// The constant for all variables with this one's name and sort.
    pub fn stand_in(&mut self, variable: Term) -> Term {
        let sort = self.bank().sort(variable);
        let name = self.name(variable).cloned().unwrap_or_else(|| format!("x{}", variable.index()).into());
        if let Some(&constant) = self.stand_ins.get(&(name.clone(), sort)) {
            return constant;
        }
        let constant = self.fresh_constant(&name, sort);
        self.stand_ins.insert((name, sort), constant);
        self.stand_in_set.insert(constant);
        constant
    }

    pub fn is_stand_in(&self, term: Term) -> bool {
        self.stand_in_set.contains(&term)
    }

    pub fn stand_ins_in(&self, term: Term) -> Terms {
        let mut found = Terms::new();
        self.bank().walk([term], |part| {
            found.extend(Some(part).filter(|&part| self.is_stand_in(part)));
            true
        });
        found
    }

    /// The term with its free variables read as constants.
    pub fn grounded(&mut self, term: Term) -> Term {
        let variables = self.bank().free_variables([term]);
        let bindings: Vec<(Term, Term)> = variables.into_iter().map(|v| (v, self.stand_in(v))).collect();
        self.bank_mut().substitute(term, &bindings)
    }

    /// One formula for all that differ only in their bound variables.
    pub fn canonical(&mut self, formula: Term) -> Term {
        self.opaque.canonical(&mut self.vocabulary.problem.bank, formula)
    }

    /// The closed formula with a proposition for each quantified part that is not visible.
    pub fn hide(&mut self, formula: Term, visible: VisibleQuantifiers) -> Term {
        self.opaque.hide(&mut self.vocabulary.problem.bank, formula, visible)
    }

    /// Whether `whole` is a long conjunction that has all the conjuncts of `part`.
    pub fn has_among_many_conjuncts(&mut self, whole: Term, part: Term) -> bool {
        if (self.bank().weight(whole) as usize) < MANY_CONJUNCTS {
            return false;
        }
        let [whole, part] = [whole, part].map(|formula| self.canonical(formula));
        let bank = &self.vocabulary.problem.bank;
        let conjuncts =
            |formula| disjuncts(bank, Literal::new(formula, false)).into_iter().map(|other| !other);
        let known = self.conjuncts.entry(whole).or_insert_with(|| conjuncts(whole).collect());
        known.len() > MANY_CONJUNCTS && conjuncts(part).all(|conjunct| known.contains(&conjunct))
    }
}

/// The variables of the universal quantifiers at the top of a formula, and what is below them.
pub fn strip_universals(bank: &Bank, mut formula: Term) -> (Terms, Term) {
    let mut outer = Terms::new();
    while let Some((Op::Forall, variables, body)) = bank.as_quantified(formula) {
        outer.extend_from_slice(variables);
        formula = body;
    }
    (outer, formula)
}

/// A quantified formula's variables and body. Any other formula is its own body.
pub fn binder(bank: &Bank, formula: Term) -> (Terms, Term) {
    bank.as_quantified(formula)
        .map_or((Terms::new(), formula), |(_, variables, body)| (variables.into(), body))
}

/// The quantified subformulas that no quantifier stands above.
pub fn outermost_quantified(bank: &Bank, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut found = Vec::new();
    bank.walk(roots, |term| {
        let is_quantified = bank.as_quantified(term).is_some();
        found.extend(is_quantified.then_some(term));
        !is_quantified && bank.flags(term).any(Flags::QUANTIFIER)
    });
    found
}

/// The parts of a signed formula, if its top connective makes it a disjunction or a negation.
pub fn alternatives(bank: &Bank, formula: Literal) -> Option<Vec<Literal>> {
    let args = bank.args(formula.atom());
    match (bank.top_op(formula.atom())?, formula.is_positive()) {
        (Op::Not, _) => Some(vec![!formula.with_atom(args[0])]),
        (Op::Or, true) | (Op::And, false) => Some(args.iter().map(|&arg| formula.with_atom(arg)).collect()),
        (Op::Implies, true) => Some(vec![Literal::new(args[0], false), Literal::new(args[1], true)]),
        _ => None,
    }
}

/// A signed formula as a disjunction of distinct parts that have no [`alternatives`].
pub fn disjuncts(bank: &Bank, formula: Literal) -> Vec<Literal> {
    let (mut pending, mut seen, mut parts) = (vec![formula], FxHashSet::default(), Vec::new());
    while let Some(part) = pending.pop() {
        if seen.insert(part) {
            match alternatives(bank, part) {
                Some(inner) => pending.extend(inner.into_iter().rev()),
                None => parts.push(part),
            }
        }
    }
    parts
}

/// Whether a signed quantified formula speaks of all values, and not of some.
pub fn is_universal(bank: &Bank, formula: Literal) -> bool {
    (bank.top_op(formula.atom()) == Some(Op::Forall)) == formula.is_positive()
}
