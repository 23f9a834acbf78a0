//! The reading of scripts that proofs and models of format 1 refer to. It serves only the checker,
//! and must not change: saved answers name its symbols, and its facts by their numbers.
//!
//! An array sort is a free sort there, and its theory is a list of first-order facts.
//! The axioms are McCarthy's, with extensionality through a function that gives an index at which
//! two unequal arrays differ. Where all terms over an array sort are ground, their instances at the
//! indices that occur are enough (Bradley and Manna, *The Calculus of Computation*, chapter 9), and
//! a model of those instances extends to real arrays: constant away from these indices. Constant
//! arrays over numbers need one more index, which differs from the others and stands for all the rest.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::environment::Environment;
use super::sexpr::{Fault, Sexpr};
use super::sorts::{Parameters, Template};
use crate::logic::{ArraySort as Array, Head, Op, Origin, Problem, Sort, Term};

/// Above this many instances for one sort, the quantified axioms are used.
const MAX_INSTANCES: usize = 50_000;

impl Environment {
    pub fn add_legacy_array(&mut self, name: &str, index: Sort, element: Sort) -> Sort {
        let sort = self.bank.signature.add_sort(name);
        let array = Array {
            index,
            element,
            select: self.new_symbol("select", &[sort, index], element),
            store: self.new_symbol("store", &[sort, index, element], sort),
            constant: self.new_symbol("constant_array", &[element], sort),
            difference: self.new_symbol("array_difference", &[sort, sort], index),
        };
        self.legacy_arrays.get_or_insert_default().insert(sort, array);
        sort
    }

    /// The parameters of a sort definition were sorts themselves, and used up names.
    pub fn read_with_placeholders(&mut self, parameters: &[Sexpr], body: &Sexpr) -> Result<(), Fault> {
        let mut local = Parameters::default();
        for parameter in parameters {
            let name = self.unique_name("parameter");
            local.insert(parameter.symbol()?, Template::Known(self.bank.signature.add_sort(&name)));
        }
        self.template(body, &local, 0).map(drop)
    }
}

/// How the formulas use one array sort.
#[derive(Clone, Default)]
struct Usage {
    indices: BTreeSet<Term>,
    /// Arguments of free symbols, and indices of other arrays: there it matters which are equal.
    shared: BTreeSet<Term>,
    stores: BTreeSet<Term>,
    compared: BTreeSet<(Term, Term)>,
    constants: BTreeSet<Term>,
    has_variable: bool,
}

/// What a query needs to know about its arrays.
#[derive(Clone, Default)]
pub struct Theory {
    pub facts: Vec<(&'static str, Term)>,
    usage: BTreeMap<Sort, Usage>,
    /// Whether a model of the facts may lack arrays that the formulas speak of.
    pub is_approximate: bool,
}

impl Theory {
    pub fn new(problem: &mut Problem, arrays: &BTreeMap<Sort, Array>, formulas: &[Term]) -> Theory {
        let mut builder = Builder { problem, arrays, seen: FxHashSet::default(), theory: Theory::default() };
        if arrays.is_empty() {
            return builder.theory;
        }
        builder.survey_assertions(formulas);
        let is_array_variable = |&term: &Term| {
            builder.problem.bank.is_variable(term) && arrays.contains_key(&builder.problem.bank.sort(term))
        };
        builder.theory.is_approximate = builder.seen.iter().any(is_array_variable);
        // A sort is younger than its parts, and its facts bring new terms of theirs.
        for (&sort, &array) in arrays.iter().rev() {
            let Some(usage) = builder.theory.usage.get(&sort).cloned() else { continue };
            let pairs = usage.compared.len() + usage.shared.len().pow(2) / 2;
            let instances =
                (usage.stores.len() + usage.constants.len() + 1).saturating_mul(usage.indices.len() + pairs);
            let may_lack_indices = !usage.constants.is_empty() && !array.index.is_number();
            if usage.has_variable || may_lack_indices || instances > MAX_INSTANCES {
                builder.axioms(sort, array, &usage);
            } else {
                builder.instances(sort, array, usage);
            }
        }
        builder.theory
    }
}

struct Builder<'a> {
    problem: &'a mut Problem,
    arrays: &'a BTreeMap<Sort, Array>,
    seen: FxHashSet<Term>,
    theory: Theory,
}

impl Builder<'_> {
    /// An asserted equation is never false, so it needs no index at which its sides differ.
    fn survey_assertions(&mut self, formulas: &[Term]) {
        let bank = &self.problem.bank;
        let mut roots = Vec::new();
        bank.walk(formulas.iter().copied(), |formula| {
            match bank.top_op(formula) {
                Some(Op::And) => return true,
                Some(Op::Eq) => roots.extend(bank.args(formula)),
                _ => roots.push(formula),
            }
            false
        });
        self.survey(roots);
    }

    fn survey(&mut self, mut pending: Vec<Term>) {
        while let Some(term) = pending.pop() {
            if self.seen.insert(term) {
                pending.extend(self.problem.bank.args(term));
                self.note(term);
            }
        }
    }

    fn note(&mut self, term: Term) {
        let (bank, arrays, usage) = (&self.problem.bank, self.arrays, &mut self.theory.usage);
        let args = bank.args(term);
        if let Some(array) = arrays.get(&bank.sort(term)) {
            let usage = usage.entry(bank.sort(term)).or_default();
            usage.has_variable |= !bank.is_ground(term);
            if bank.top_symbol(term) == Some(array.constant) {
                usage.constants.insert(term);
                return;
            }
        }
        let first = args.first().map(|&arg| bank.sort(arg));
        let on_array = first.and_then(|sort| Some((sort, arrays.get(&sort)?)));
        let shared = match (bank.head(term), on_array) {
            (Head::Symbol(symbol), Some((sort, array)))
                if symbol == array.select || symbol == array.store =>
            {
                let usage = usage.entry(sort).or_default();
                usage.has_variable |= !bank.is_ground(term);
                usage.indices.insert(args[1]);
                usage.stores.extend((symbol == array.store).then_some(term));
                &args[1..2]
            }
            (Head::Symbol(symbol), Some((_, array))) if symbol == array.difference => &[],
            (Head::Op(Op::Eq), Some((sort, _))) => {
                usage.entry(sort).or_default().compared.insert((args[0], args[1]));
                &[]
            }
            (Head::Symbol(_) | Head::Op(Op::Distinct), _) => args,
            _ => &[],
        };
        for &arg in shared.iter().filter(|&&arg| arrays.contains_key(&bank.sort(arg))) {
            usage.entry(bank.sort(arg)).or_default().shared.insert(arg);
        }
    }

    fn instances(&mut self, sort: Sort, array: Array, mut usage: Usage) {
        for &left in &usage.shared {
            usage.compared.extend(usage.shared.range(..left).map(|&right| (left, right)));
        }
        for &(left, right) in &usage.compared {
            let fact = self.extensionality(array, left, right);
            self.theory.facts.push(("array_extensionality", fact));
        }
        let mut indices = self.theory.usage[&sort].indices.clone();
        if !usage.constants.is_empty() {
            indices.insert(self.elsewhere(array, &indices));
        }
        for &constant in &usage.constants {
            for &index in &indices {
                let (read, value) =
                    (self.select(array, constant, index), self.problem.bank.args(constant)[0]);
                let fact = self.problem.bank.equation(read, value);
                self.theory.facts.push(("array_constant", fact));
            }
        }
        for &store in &usage.stores {
            let written = self.problem.bank.args(store)[1];
            for &index in &indices {
                let fact = self.read_over_write(array, store, index);
                self.theory.facts.push((if index == written { "array_write" } else { "array_frame" }, fact));
            }
        }
    }

    /// A new index that is none of these. There is one, since numbers do not run out.
    fn elsewhere(&mut self, array: Array, indices: &BTreeSet<Term>) -> Term {
        let bank = &mut self.problem.bank;
        let symbol = bank.signature.fresh_symbol("array_elsewhere", &[], array.index, Origin::Input);
        let elsewhere = bank.apply(symbol, &[]);
        for &index in indices {
            let same = bank.equation(elsewhere, index);
            self.theory.facts.push(("array_elsewhere", bank.not(same)));
        }
        elsewhere
    }

    fn axioms(&mut self, sort: Sort, array: Array, usage: &Usage) {
        self.theory.is_approximate |= self.arrays.contains_key(&array.index);
        if !usage.stores.is_empty() {
            let [a, i, v] = self.variables([sort, array.index, array.element]);
            let store = self.problem.bank.apply(array.store, &[a, i, v]);
            let body = self.read_over_write(array, store, i);
            self.axiom("array_write", &[a, i, v], body);

            let [a, i, v, j] = self.variables([sort, array.index, array.element, array.index]);
            let store = self.problem.bank.apply(array.store, &[a, i, v]);
            let body = self.read_over_write(array, store, j);
            self.axiom("array_frame", &[a, i, v, j], body);
        }
        if !usage.constants.is_empty() {
            let [v, i] = self.variables([array.element, array.index]);
            let constant = self.problem.bank.apply(array.constant, &[v]);
            let read = self.select(array, constant, i);
            let body = self.problem.bank.equation(read, v);
            self.axiom("array_constant", &[v, i], body);
        }
        if !usage.compared.is_empty() || !usage.shared.is_empty() {
            let [a, b] = self.variables([sort, sort]);
            let body = self.extensionality(array, a, b);
            self.axiom("array_extensionality", &[a, b], body);
        }
        // No term suggests these instances, so instantiation would find them late.
        for &(left, right) in &usage.compared {
            if self.problem.bank.is_ground(left) && self.problem.bank.is_ground(right) {
                let fact = self.extensionality(array, left, right);
                self.theory.facts.push(("array_extensionality", fact));
            }
        }
    }

    fn variables<const N: usize>(&mut self, sorts: [Sort; N]) -> [Term; N] {
        sorts.map(|sort| self.problem.bank.fresh_variable(sort))
    }

    fn axiom(&mut self, name: &'static str, variables: &[Term], body: Term) {
        self.theory.facts.push((name, self.problem.bank.quantify(Op::Forall, variables, body)));
    }

    fn select(&mut self, array: Array, from: Term, index: Term) -> Term {
        let read = self.problem.bank.apply(array.select, &[from, index]);
        self.survey(vec![read]);
        read
    }

    fn read_over_write(&mut self, array: Array, store: Term, index: Term) -> Term {
        let args = self.problem.bank.args_owned(store);
        let read = self.select(array, store, index);
        if index == args[1] {
            return self.problem.bank.equation(read, args[2]);
        }
        let before = self.select(array, args[0], index);
        let bank = &mut self.problem.bank;
        let both_numerals = bank.value(index).is_some() && bank.value(args[1]).is_some();
        let overwritten = if both_numerals { Term::FALSE } else { bank.equation(index, args[1]) };
        let kept = bank.equation(read, before);
        bank.or(&[overwritten, kept])
    }

    fn extensionality(&mut self, array: Array, left: Term, right: Term) -> Term {
        let index = self.problem.bank.apply(array.difference, &[left, right]);
        let reads = [left, right].map(|side| self.select(array, side, index));
        let agree = self.problem.bank.equation(reads[0], reads[1]);
        self.survey(vec![agree]);
        let equal = self.problem.bank.equation(left, right);
        self.problem.bank.implies(agree, equal)
    }
}
