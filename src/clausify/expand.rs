//! Clausification from the top down, on clauses whose literals are still whole formulas (Reger, Suda
//! and Voronkov, "New Techniques in Clausal Form Generation").
//!
//! Such a clause is at every moment a formula that a proof can show, and no normal form of the whole
//! input is ever built. Steps are recorded only at Skolemisation and for finished clauses.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::measure::{Measures, cases};
use super::naming::DefinedNames;
use super::scope::{direct_disjuncts, disjuncts, strip_negations, substitute};
use super::{Clausified, ClausifyOptions};
use crate::background::{Effort, eliminate};
use crate::logic::{
    Bank, Bindings, Clause, Flags, FreeVariables, IdSet, Literal, Op, Origin, Premise, Rule, Sort, Term,
    Terms, VariableKind, deep,
};

/// A conjunction is named rather than multiplied into more literals than this.
const MAX_COPIED_LITERALS: usize = 8;
/// A formula above this weight is named when it is met a second time.
const MAX_REPEATED_WEIGHT: u32 = 64;
/// Up to this many variables of sort `$o` in a clause are replaced by both values.
const MAX_ENUMERATED_VARIABLES: usize = 4;
const MANY_VARIABLES: usize = 64;
const ELIMINATION_EFFORT: Effort = 5_000;

/// A clause whose literals may still be formulas, and what it follows from.
#[derive(Clone)]
pub struct GeneralisedClause {
    atoms: Vec<Literal>,
    conjunctions: Vec<Literal>,
    pending: Vec<Literal>,
    /// The last recorded step, then the definitions and lemmas used since.
    pub premises: Vec<Clause>,
    /// The variables that are free here, or were.
    variables: Vec<Term>,
}

impl GeneralisedClause {
    pub fn new(literals: Vec<Literal>, premise: Clause, variables: &[Term]) -> GeneralisedClause {
        GeneralisedClause {
            atoms: vec![],
            conjunctions: vec![],
            pending: literals,
            premises: vec![premise],
            variables: variables.to_vec(),
        }
    }

    /// A clause of one atom that needs no more naming.
    pub fn of_atom(atom: Literal, premise: Clause, variables: &[Term]) -> GeneralisedClause {
        GeneralisedClause { atoms: vec![atom], ..GeneralisedClause::new(Vec::new(), premise, variables) }
    }

    fn literals(&self) -> impl Iterator<Item = Literal> + '_ {
        self.atoms.iter().chain(&self.conjunctions).chain(self.pending.iter().rev()).copied()
    }

    /// The step to these literals, with the variables as they are.
    fn record(&self, literals: Vec<Literal>) -> Clause {
        self.derive(
            literals,
            &self.variables.iter().map(|&variable| (variable, variable)).collect::<Vec<_>>(),
        )
    }

    fn derive(&self, literals: Vec<Literal>, bindings: &[(Term, Term)]) -> Clause {
        let premise = |clause: &Clause| Premise { clause: clause.clone(), bindings: bindings.into() };
        Clause::new(
            literals,
            Rule::Inference("clausify"),
            self.premises.iter().map(premise).collect::<Vec<_>>(),
        )
    }
}

pub struct Expander<'a> {
    pub(super) bank: &'a mut Bank,
    pub(super) free: FreeVariables,
    pub(super) names: DefinedNames,
    /// Definitions that wait for their own expansion.
    pub(super) queue: Vec<GeneralisedClause>,
    pub(super) expanded: IdSet<Literal>,
    pub(super) output: Clausified,
    options: &'a ClausifyOptions,
    measures: Measures,
    has_boolean_terms: bool,
    has_boolean_variables: bool,
}

impl<'a> Expander<'a> {
    pub fn new(bank: &'a mut Bank, options: &'a ClausifyOptions, free: FreeVariables) -> Expander<'a> {
        Expander {
            bank,
            free,
            names: DefinedNames::default(),
            queue: Vec::new(),
            expanded: IdSet::default(),
            output: Clausified::default(),
            options,
            measures: Measures::default(),
            has_boolean_terms: false,
            has_boolean_variables: false,
        }
    }

    pub fn run(mut self, formulas: &[Clause]) -> Clausified {
        for formula in formulas {
            let variables = self.free.of_all(self.bank, formula.atoms());
            self.expand(GeneralisedClause::new(formula.literals().to_vec(), formula.clone(), &variables));
            while let Some(definition) = self.queue.pop() {
                definition.pending.iter().for_each(|body| _ = self.expanded.remove(body));
                self.expand(definition);
            }
        }
        self.add_boolean_axioms();
        self.output
    }

    fn expand(&mut self, mut draft: GeneralisedClause) {
        let mut seen: FxHashSet<Literal> = draft.atoms.iter().copied().collect();
        while let Some(literal) = draft.pending.pop() {
            let literal = strip_negations(self.bank, literal);
            if literal.atom() == Term::truth(literal.is_positive()) {
                return;
            }
            if literal.atom() != Term::truth(!literal.is_positive()) && seen.insert(literal) {
                self.take_apart(&mut draft, literal);
            }
        }
        if draft.atoms.iter().any(|&literal| seen.contains(&!literal)) {
            return;
        }
        match self.choose_conjunction(&mut draft) {
            Some(conjunction) => self.branch(draft, conjunction),
            None => self.finish(&draft),
        }
    }

    /// Takes one step on a literal that needs no branching, or files it.
    fn take_apart(&mut self, draft: &mut GeneralisedClause, literal: Literal) {
        let formula = literal.atom();
        if self.is_atom(formula) {
            return self.prepare_atom(draft, literal);
        }
        if self.bank.weight(formula) > MAX_REPEATED_WEIGHT && !self.expanded.insert(literal) {
            let name = self.name_formula(draft, literal);
            return draft.atoms.push(name);
        }
        if let Some(parts) = direct_disjuncts(self.bank, literal) {
            return draft.pending.extend(parts.rev());
        }
        match self.bank.top_op(formula) {
            Some(Op::Forall | Op::Exists) => self.open_quantifier(draft, literal),
            Some(Op::Distinct) => {
                let pairwise = self.unfold_distinct(draft, literal);
                draft.pending.push(literal.with_atom(pairwise));
            }
            _ => draft.conjunctions.push(literal),
        }
    }

    fn prepare_atom(&mut self, draft: &mut GeneralisedClause, literal: Literal) {
        match self.lift_condition(literal.atom()) {
            Some(lifted) => draft.pending.push(literal.with_atom(lifted)),
            None => {
                let plain = self.plain_atom(draft, literal.atom());
                draft.atoms.push(literal.with_atom(plain));
            }
        }
    }

    fn open_quantifier(&mut self, draft: &mut GeneralisedClause, literal: Literal) {
        let formula = literal.atom();
        let Some((quantifier, variables, body)) = self.bank.as_quantified(formula) else { return };
        let variables = Terms::from_slice(variables);
        let existential = (quantifier == Op::Exists) == literal.is_positive();
        if let Some(replacement) = self.keep_arithmetic_whole(draft, literal, existential) {
            draft.pending.push(replacement);
        } else if variables.iter().any(|variable| draft.variables.contains(variable)) {
            // Shared subformulas share their bound variables. Each use needs its own.
            let name = self.name_formula(draft, literal);
            draft.atoms.push(name);
        } else if existential {
            self.skolemize(draft, literal, &variables, body);
        } else {
            draft.variables.extend(variables);
            draft.pending.push(literal.with_atom(body));
        }
    }

    /// A Skolem function would turn decidable arithmetic into a foreground problem. So the quantifiers
    /// are eliminated or, failing that, a closed formula is left to the solver.
    fn keep_arithmetic_whole(
        &mut self,
        draft: &mut GeneralisedClause,
        literal: Literal,
        existential: bool,
    ) -> Option<Literal> {
        let (formula, flags) = (literal.atom(), self.bank.flags(literal.atom()));
        if !self.options.keep_arithmetic_whole || !flags.is_background() || !flags.any(Flags::NUMBER) {
            return None;
        }
        let is_closed = self.free.of(self.bank, formula).is_empty();
        if (is_closed && existential) || !self.measures.of(self.bank, literal).needs_skolem {
            return None;
        }
        match eliminate(self.bank, formula, ELIMINATION_EFFORT) {
            Some(eliminated) => {
                let equivalence = Literal::new(self.bank.op(Op::Eq, &[formula, eliminated]), true);
                draft.premises.push(Clause::new(
                    [equivalence],
                    Rule::Tautology("quantifier_elimination"),
                    [],
                ));
                Some(literal.with_atom(eliminated))
            }
            None => is_closed.then(|| self.name_arithmetic(draft, literal)),
        }
    }

    fn skolemize(&mut self, draft: &mut GeneralisedClause, literal: Literal, variables: &[Term], body: Term) {
        let arguments = Terms::from_slice(self.free.of(self.bank, literal.atom()));
        let sorts: Vec<Sort> = arguments.iter().map(|&argument| self.bank.sort(argument)).collect();
        let witness = |&variable: &Term| {
            let sort = self.bank.sort(variable);
            let symbol = self.bank.signature.fresh_symbol("sK", &sorts, sort, Origin::Skolem);
            (variable, self.bank.apply(symbol, &arguments))
        };
        let bindings: Bindings = variables.iter().map(witness).collect();
        let instance = literal.with_atom(substitute(self.bank, &mut self.free, body, &bindings));

        let before: Vec<Literal> = draft.literals().chain([literal]).collect();
        let parent = match &draft.premises[..] {
            [only] if only.literals() == before => only.clone(),
            _ => draft.record(before),
        };
        let after: Vec<Literal> = draft.literals().chain([instance]).collect();
        draft.premises = vec![Clause::new(after, Rule::Skolemize, [Premise { clause: parent, bindings }])];
        draft.pending.push(instance);
    }

    /// Picks the conjunction to multiply out next, and names those for which that costs too much.
    fn choose_conjunction(&mut self, draft: &mut GeneralisedClause) -> Option<Literal> {
        let measured =
            draft.conjunctions.drain(..).map(|literal| (literal, self.measures.of(self.bank, literal)));
        let mut candidates: Vec<_> = measured.collect();
        candidates.sort_by_key(|(_, measure)| Reverse((measure.needs_skolem, measure.clauses)));
        let (&(chosen, measure), others) = candidates.split_first()?;
        let mut clauses = measure.clauses;
        for &(other, cost) in others {
            // Each copy of an existential quantifier would get its own Skolem function.
            if cost.needs_skolem || clauses.saturating_mul(cost.clauses) > self.options.naming_threshold {
                let name = self.name_formula(draft, other);
                draft.atoms.push(name);
            } else {
                clauses *= cost.clauses;
                draft.conjunctions.push(other);
            }
        }
        if draft.atoms.len() > MAX_COPIED_LITERALS && measure.clauses > 3 {
            let name = self.name_formula(draft, chosen);
            draft.atoms.push(name);
            return self.choose_conjunction(draft);
        }
        Some(chosen)
    }

    fn branch(&mut self, mut draft: GeneralisedClause, conjunction: Literal) {
        self.forget_dead_variables(&mut draft, conjunction);
        let branches: Vec<Vec<Literal>> = match cases(self.bank, conjunction) {
            Some(clauses) => {
                let twice = |literal: &Literal| clauses.as_flattened().contains(&!*literal);
                let mut prepare = |literal| {
                    if twice(&literal) { self.name_if_nested(&mut draft, literal) } else { literal }
                };
                clauses.iter().map(|&[first, second]| vec![prepare(second), prepare(first)]).collect()
            }
            None => disjuncts(self.bank, !conjunction).into_iter().map(|part| vec![!part]).collect(),
        };
        for pending in branches {
            deep(|| self.expand(GeneralisedClause { pending, ..draft.clone() }));
        }
    }

    /// Under thousands of nested quantifiers, every clause would carry a binding for each of them.
    fn forget_dead_variables(&mut self, draft: &mut GeneralisedClause, conjunction: Literal) {
        if draft.variables.len() < MANY_VARIABLES {
            return;
        }
        let live = self.free.of_all(self.bank, draft.literals().chain([conjunction]).map(Literal::atom));
        if live.len() * 2 < draft.variables.len() {
            draft.premises = vec![draft.record(draft.literals().chain([conjunction]).collect())];
            draft.variables = live.to_vec();
        }
    }

    /// Equivalences inside equivalences double the result at each level unless they are named.
    fn name_if_nested(&mut self, draft: &mut GeneralisedClause, literal: Literal) -> Literal {
        let [one, other] = [literal, !literal].map(|signed| self.measures.of(self.bank, signed));
        let is_costly = one.clauses.saturating_add(other.clauses) > self.options.naming_threshold / 2;
        if one.has_equivalence && is_costly { self.name_formula(draft, literal) } else { literal }
    }

    /// Numbers the variables from 0 and puts out the clause, once for each value of its Boolean ones.
    fn finish(&mut self, draft: &GeneralisedClause) {
        let used = self.free.of_all(self.bank, draft.atoms.iter().map(|literal| literal.atom()));
        let (mut enumerated, mut kept): (Terms, Terms) =
            used.iter().copied().partition(|&v| self.bank.sort(v) == Sort::BOOL);
        if enumerated.len() > MAX_ENUMERATED_VARIABLES {
            self.has_boolean_variables = true;
            kept.append(&mut enumerated);
        }
        let unused = draft.variables.iter().filter(|variable| used.binary_search(variable).is_err());
        let mut bindings: Vec<(Term, Term)> = unused.map(|&variable| (variable, variable)).collect();
        for (index, &variable) in kept.iter().enumerate() {
            let sort = self.bank.sort(variable);
            bindings.push((variable, self.bank.variable(index as u32, VariableKind::Ordinary, sort)));
        }
        let fixed = bindings.len();
        for values in 0..1_u32 << enumerated.len() {
            bindings.truncate(fixed);
            bindings.extend(
                enumerated.iter().enumerate().map(|(bit, &v)| (v, Term::truth(values >> bit & 1 == 1))),
            );
            if let Some(literals) = self.instantiate(&draft.atoms, &bindings) {
                self.output.clauses.push(draft.derive(literals, &bindings));
            }
        }
    }

    /// The distinct literals of the instance, or `None` if one of them is plainly true.
    fn instantiate(&mut self, atoms: &[Literal], bindings: &[(Term, Term)]) -> Option<Vec<Literal>> {
        let whole: Terms = atoms.iter().map(|literal| literal.atom()).collect();
        let instances = self.bank.substitute_all(&whole, bindings);
        let (mut literals, mut seen) = (Vec::with_capacity(atoms.len()), FxHashSet::default());
        for (literal, mut atom) in atoms.iter().zip(instances) {
            if let Some((left, right)) = self.bank.as_equation(atom) {
                if left == right || left.max(right) == Term::FALSE {
                    if (left == right) == literal.is_positive() {
                        return None;
                    }
                    continue;
                }
                self.has_boolean_terms |= self.bank.sort(left) == Sort::BOOL;
                atom = self.bank.equation(left, right);
            }
            self.has_boolean_terms |= self.bank.flags(atom).any(Flags::NESTED_FORMULA);
            if seen.insert(literal.with_atom(atom)) {
                literals.push(literal.with_atom(atom));
            }
        }
        Some(literals)
    }

    fn add_boolean_axioms(&mut self) {
        let axiom = |literals: &[Literal]| Clause::new(literals, Rule::Tautology("two_truth_values"), []);
        if self.has_boolean_terms {
            let same = self.bank.equation(Term::TRUE, Term::FALSE);
            self.output.clauses.push(axiom(&[Literal::new(same, false)]));
        }
        if self.has_boolean_variables {
            let variable = self.bank.variable(0, VariableKind::Ordinary, Sort::BOOL);
            let values = [Term::TRUE, Term::FALSE]
                .map(|value| Literal::new(self.bank.equation(variable, value), true));
            self.output.clauses.push(axiom(&values));
        }
    }
}
