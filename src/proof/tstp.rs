//! Refutations and clause sets in TSTP, in the forms that the verifier GDV expects.
//!
//! Each parent carries the substitution under which it was used, so that checking a step needs no
//! search. In `bind(X, $fot(t))`, `X` is named as in the parent and `t` is written in the
//! conclusion's names. A variable of the parent's outer quantifiers that is not bound keeps its name.

use petgraph::graph::NodeIndex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::declarations;
use super::derivation::{Derivation, rule_name};
use crate::logic::{Bank, Clause, Flags, Op, Problem, Role, Rule, Term, Terms};
use crate::syntax::tptp::{Names, PROOF_FORMAT, Printer, VariableNames, needs_types, quoted, word};

impl Derivation {
    /// The steps as annotated formulas. `found_by` names the background engine of the search.
    pub fn tstp(&self, bank: &mut Bank, problem: &Problem, found_by: &str) -> String {
        let derivation = self.with_single_skolem_steps(bank);
        let formulas: Vec<Term> =
            derivation.graph.node_weights().map(|clause| closure(bank, clause)).collect();
        let bound = derivation.graph.edge_weights().flatten().map(|binding| binding.1);
        let terms: Vec<Term> = formulas.iter().copied().chain(bound).collect();
        let (names, is_typed) = (Names::new(&bank.signature), needs_types(bank, &terms));
        let printer = Printer::new(bank, &names).typed(is_typed);
        let mut text = format!("% Harrier proof, format {PROOF_FORMAT}, background {found_by}\n");
        if is_typed {
            text += &declarations(bank, printer, &terms);
        }
        let language = if is_typed { "tff" } else { "fof" };
        let mut writer = Writer { bank, problem, printer, derivation: &derivation, written: Vec::new() };
        for (step, formula) in derivation.graph.node_indices().zip(formulas) {
            text += &format!("{language}({}, {}).\n", step_name(step), writer.step(step, formula));
        }
        text
    }
}

/// Clauses as a problem of their own, satisfiable exactly if they are.
pub fn clause_set(bank: &mut Bank, clauses: &[Clause]) -> String {
    if clauses.is_empty() {
        return "cnf(c1, axiom, $true).\n".to_owned();
    }
    let bodies: Vec<Term> = clauses.iter().map(|clause| clause.to_formula(bank)).collect();
    let is_typed = needs_types(bank, &bodies) || bodies.iter().any(|&b| bank.flags(b).any(Flags::QUANTIFIER));
    let formulas =
        if is_typed { clauses.iter().map(|clause| closure(bank, clause)).collect() } else { bodies };
    let names = Names::new(&bank.signature);
    let printer = Printer::new(bank, &names).typed(is_typed);
    let mut text = if is_typed { declarations(bank, printer, &formulas) } else { String::new() };
    let language = if is_typed { "tff" } else { "cnf" };
    for ((clause, formula), number) in clauses.iter().zip(formulas).zip(1..) {
        let role = if clause.is_from_goal() { "negated_conjecture" } else { "axiom" };
        let formula = printer.term(formula, &mut VariableNames::default());
        text += &format!("{language}(c{number}, {role}, {formula}).\n");
    }
    text
}

/// What a clause says, as a closed formula.
fn closure(bank: &mut Bank, clause: &Clause) -> Term {
    let body = clause.to_formula(bank);
    let mut variables = bank.free_variables([body]);
    variables.sort_unstable_by_key(|&variable| (bank.head(variable), variable));
    bank.quantify(Op::Forall, &variables, body)
}

fn step_name(step: NodeIndex) -> String {
    format!("f{}", step.index() + 1)
}

/// What later steps need to know of a formula's variables.
struct Written<'a> {
    names: VariableNames<'a>,
    /// Those of the universal quantifiers at its top.
    outer: Terms,
    /// Those of all its other quantifiers.
    inner: FxHashSet<Term>,
}

struct Writer<'a> {
    bank: &'a Bank,
    problem: &'a Problem,
    printer: Printer<'a>,
    derivation: &'a Derivation,
    written: Vec<Written<'a>>,
}

impl<'a> Writer<'a> {
    /// The role, formula and source.
    fn step(&mut self, step: NodeIndex, formula: Term) -> String {
        let rule = self.derivation.graph[step].rule();
        let mut own = self.variables_of(step, formula);
        let text = self.printer.term(formula, &mut own.names);
        let (role, source) = match *rule {
            Rule::Input(place) => {
                let statement = &self.problem.statements[place as usize];
                let source = format!("file({}, {})", quoted(&statement.file, '\''), word(&statement.name));
                (role_name(statement.role), source)
            }
            Rule::Define(symbol) => {
                let symbol = self.printer.symbol(symbol);
                ("definition", format!("introduced(definition, [new_symbols(definition, [{symbol}])], [])"))
            }
            Rule::Tautology(_) | Rule::DistinctObjects => {
                ("plain", format!("introduced(tautology, [], []), [kind({})]", word(rule_name(rule))))
            }
            Rule::NegateConjecture => ("negated_conjecture", self.inference(step, &mut own)),
            Rule::Skolemize | Rule::Inference(_) => ("plain", self.inference(step, &mut own)),
        };
        self.written.push(own);
        format!("{role}, {text}, {source}")
    }

    fn variables_of(&self, step: NodeIndex, formula: Term) -> Written<'a> {
        let (mut outer, mut inner, mut matrix) = (Terms::new(), FxHashSet::default(), formula);
        while let Some((Op::Forall, variables, body)) = self.bank.as_quantified(matrix) {
            outer.extend_from_slice(variables);
            matrix = body;
        }
        self.bank.walk([matrix], |term| {
            inner.extend(self.bank.as_quantified(term).iter().flat_map(|quantified| quantified.1));
            self.bank.flags(term).any(Flags::QUANTIFIER)
        });
        // While there are whole formulas, a variable keeps its name from step to step.
        let clause = &self.derivation.graph[step];
        let keeps_names = *clause.rule() == Rule::Skolemize || clause.flags(self.bank).any(Flags::QUANTIFIER);
        let names = match self.derivation.premises(step).first() {
            Some((parent, _)) if keeps_names => self.written[parent.index()].names.clone(),
            _ => VariableNames::preferring(&self.problem.variable_names),
        };
        Written { names, outer, inner }
    }

    fn inference(&self, step: NodeIndex, own: &mut Written) -> String {
        let (rule, premises) = (self.derivation.graph[step].rule(), self.derivation.premises(step));
        let mut values = Vec::new();
        let mut details =
            if *rule == Rule::NegateConjecture { "status(cth)" } else { "status(thm)" }.to_owned();
        let mut parents = Vec::new();
        for (parent, bindings) in premises {
            let mut text = step_name(parent);
            match (rule, &bindings[..]) {
                (Rule::NegateConjecture, _) => {}
                (Rule::Skolemize, &[(variable, witness)]) => {
                    details = self.skolem_details(variable, witness, &mut own.names);
                    values.push(witness);
                }
                _ => text += &self.bindings(&self.written[parent.index()], bindings, own, &mut values),
            }
            parents.push(text);
        }
        let mut seen = FxHashSet::default();
        parents.retain(|parent| seen.insert(parent.clone()));
        details += &self.other_variables(&values, own);
        format!("inference({}, [{details}], [{}])", word(rule_name(rule)), parents.join(", "))
    }

    fn skolem_details(&self, variable: Term, witness: Term, names: &mut VariableNames) -> String {
        let symbol =
            self.bank.top_symbol(witness).map(|symbol| self.printer.symbol(symbol)).unwrap_or_default();
        let [variable, witness] = [variable, witness].map(|term| self.printer.term(term, names));
        format!("status(esa), new_symbols(skolem, [{symbol}]), skolemize({variable}, {witness})")
    }

    /// `:[bind(X, $fot(t)), ...]`, or nothing. The terms shown are added to `values`.
    fn bindings(
        &self,
        parent: &Written,
        given: &[(Term, Term)],
        own: &mut Written,
        values: &mut Vec<Term>,
    ) -> String {
        let value_of: FxHashMap<Term, Term> = given.iter().copied().collect();
        let named_inside = given.iter().map(|binding| binding.0).chain(own.outer.iter().copied());
        let inner: Terms = named_inside.filter(|variable| parent.inner.contains(variable)).collect();
        let (mut shown, mut seen) = (Vec::new(), FxHashSet::default());
        for &variable in parent.outer.iter().chain(&inner).filter(|&&variable| seen.insert(variable)) {
            let Some(name) = parent.names.get(variable) else { continue };
            let value = value_of.get(&variable).copied().unwrap_or(variable);
            let text = self.printer.term(value, &mut own.names);
            if text != **name || parent.inner.contains(&variable) {
                shown.push(format!("bind({name},$fot({text}))"));
                values.push(value);
            }
        }
        if shown.is_empty() { String::new() } else { format!(":[{}]", shown.join(",")) }
    }

    /// States the sorts of the variables that only the substitutions have.
    fn other_variables(&self, values: &[Term], own: &mut Written) -> String {
        let outer: FxHashSet<Term> = own.outer.iter().copied().collect();
        let mut others = self.bank.free_variables(values.iter().copied());
        others.retain(|v| !outer.contains(v) && self.bank.sort(*v) != crate::logic::Sort::INDIVIDUAL);
        if others.is_empty() {
            return String::new();
        }
        let typed = |&v: &Term| format!("{}: {}", own.names.name(v), self.printer.sort(self.bank.sort(v)));
        format!(", variables($tff(! [{}] : $true))", others.iter().map(typed).collect::<Vec<_>>().join(", "))
    }
}

pub(super) fn role_name(role: Role) -> &'static str {
    match role {
        Role::Axiom => "axiom",
        Role::Hypothesis => "hypothesis",
        Role::Conjecture | Role::Question => "conjecture",
        Role::NegatedConjecture => "negated_conjecture",
    }
}
