//! The formula of each match. It is made once and kept, so a match that recurs on another branch finds
//! its clauses, and their activities, as it left them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::patterns::Universal;
use crate::background::native::egraph::Node;
use crate::background::native::kernel::{Birth, Kernel};
use crate::background::native::trail::IndexMap;
use crate::logic::{Bank, Op, Origin, Term, Terms, deep};

/// A body as a straight-line program over slots: first the variables, then one for each step.
pub struct Template {
    variables: Terms,
    body: (Term, bool),
    /// Each subterm with the slots of its arguments, or with none if it stays as it is. `None` if an inner
    /// quantifier binds one of the variables again.
    steps: Option<Vec<(Term, SmallVec<[u32; 4]>)>>,
    /// Which variables the patterns bind.
    is_bound: Vec<bool>,
}

struct TemplateBuilder<'a> {
    bank: &'a Bank,
    variables: &'a [Term],
    slots: FxHashMap<Term, u32>,
    steps: Vec<(Term, SmallVec<[u32; 4]>)>,
}

impl TemplateBuilder<'_> {
    fn slot(&mut self, term: Term) -> Option<u32> {
        if let Some(&slot) = self.slots.get(&term) {
            return Some(slot);
        }
        let bank = self.bank;
        if bank
            .as_quantified(term)
            .is_some_and(|(_, bound, _)| bound.iter().any(|variable| self.variables.contains(variable)))
        {
            return None;
        }
        let args = if bank.is_ground(term) { &[] } else { bank.args(term) };
        let slots = deep(|| args.iter().map(|&arg| self.slot(arg)).collect::<Option<_>>())?;
        let slot = (self.variables.len() + self.steps.len()) as u32;
        self.steps.push((term, slots));
        self.slots.insert(term, slot);
        Some(slot)
    }
}

impl Template {
    pub fn new(bank: &Bank, universal: &Universal) -> Template {
        let Universal { variables, body, .. } = universal;
        let slots = variables.iter().copied().zip(0..).collect();
        let mut builder = TemplateBuilder { bank, variables, slots, steps: Vec::new() };
        let is_straight = builder.slot(body.0).is_some() && !builder.steps.is_empty();
        let used = bank.free_variables([body.0]);
        let is_bound = variables.iter().map(|variable| used.contains(variable)).collect();
        Template {
            variables: variables.clone(),
            body: *body,
            steps: is_straight.then_some(builder.steps),
            is_bound,
        }
    }

    fn fill(&self, bank: &mut Bank, bindings: &[Term]) -> Term {
        let instance = match &self.steps {
            Some(steps) => {
                let mut slots: SmallVec<[Term; 64]> = SmallVec::from_slice(bindings);
                for (term, args) in steps {
                    let args: Terms = args.iter().map(|&slot| slots[slot as usize]).collect();
                    slots.push(if args.is_empty() { *term } else { bank.with_args(*term, &args) });
                }
                slots[slots.len() - 1]
            }
            None => bank.substitute(
                self.body.0,
                &self.variables.iter().copied().zip(bindings.iter().copied()).collect::<Vec<_>>(),
            ),
        };
        if self.body.1 { instance } else { bank.not(instance) }
    }
}

pub struct Instance {
    formula: Term,
    /// Its generation, and the instance that brought the youngest term of its match.
    pub birth: Birth,
    /// Only where it is one of Skolem constants.
    witnesses: Option<Box<[Term]>>,
}

/// A step of a refutation: the quantified formula, with its truth value, implies `formula`.
#[derive(Clone, Debug)]
pub struct UsedInstance {
    pub quantified: Term,
    pub is_true: bool,
    /// Whether the terms are new constants, as witnesses. Otherwise any terms would do.
    pub is_skolem: bool,
    /// For the formula's variables, and those of quantifiers directly inside it, if the body uses them.
    pub bindings: Vec<(Term, Term)>,
    pub formula: Term,
}

/// By quantified formula and bindings, which for Skolem constants are none.
pub type InstanceTable = IndexMap<(Term, Terms), Instance>;

#[derive(Default)]
pub struct Instances {
    table: InstanceTable,
    /// Also those of popped scopes.
    pub count: u64,
}

impl Instances {
    pub fn all(&self) -> &InstanceTable {
        &self.table
    }

    pub fn formula(&self, place: usize) -> Term {
        self.table[place].formula
    }

    pub fn truncate(&mut self, length: usize) {
        self.table.truncate(length);
    }

    /// The place of the instance at these nodes' terms.
    pub fn instantiate(
        &mut self,
        kernel: &mut Kernel,
        bank: &mut Bank,
        quantified: Term,
        template: &Template,
        nodes: &[Node],
        birth: Birth,
    ) -> usize {
        let binding = |place: usize| {
            let (variable, node) =
                (template.variables[place], template.is_bound[place].then_some(nodes[place]));
            node.and_then(|node| kernel.term_of_sort(bank, node, bank.sort(variable))).unwrap_or(variable)
        };
        let entry = self.table.entry((quantified, (0..nodes.len()).map(binding).collect()));
        let place = entry.index();
        kernel.meter.tick(30);
        entry.or_insert_with_key(|(_, bindings)| {
            kernel.meter.tick(50 + 12 * template.steps.as_ref().map_or(100, Vec::len));
            self.count += 1;
            Instance { formula: template.fill(bank, bindings), birth, witnesses: None }
        });
        place
    }

    /// The place of the instance that makes an existential formula true, or a universal one false.
    pub fn skolemize(
        &mut self,
        kernel: &mut Kernel,
        bank: &mut Bank,
        quantified: Term,
        birth: Birth,
    ) -> usize {
        let entry = self.table.entry((quantified, Terms::new()));
        let place = entry.index();
        entry.or_insert_with(|| {
            let (op, variables, body) =
                bank.as_quantified(quantified).unwrap_or((Op::Exists, &[], quantified));
            let (variables, body, size) = (variables.to_vec(), bank.unannotated(body), bank.term_count());
            let witness = |variable: Term| {
                let symbol = bank.signature.fresh_symbol("sK", &[], bank.sort(variable), Origin::Skolem);
                (variable, bank.apply(symbol, &[]))
            };
            let bindings: Vec<(Term, Term)> = variables.into_iter().map(witness).collect();
            let instance = bank.substitute(body, &bindings);
            kernel.meter.tick(200 + 20 * (bank.term_count() - size));
            let formula = if op == Op::Exists { instance } else { bank.not(instance) };
            Instance { formula, birth, witnesses: Some(bindings.iter().map(|binding| binding.1).collect()) }
        });
        place
    }

    pub fn used(&self, bank: &Bank, place: usize) -> UsedInstance {
        let ((quantified, terms), instance) =
            self.table.get_index(place).expect("origins name instances of open scopes");
        let nested = std::iter::successors(bank.as_quantified(*quantified), |outer| {
            bank.as_quantified(bank.unannotated(outer.2))
        });
        let terms = instance.witnesses.as_deref().unwrap_or(terms);
        let bindings = nested.flat_map(|quantifier| quantifier.1).copied().zip(terms.iter().copied());
        let is_skolem = instance.witnesses.is_some();
        UsedInstance {
            quantified: *quantified,
            is_true: is_skolem == (bank.top_op(*quantified) == Some(Op::Exists)),
            is_skolem,
            bindings: bindings.filter(|(variable, term)| variable != term).collect(),
            formula: instance.formula,
        }
    }
}
