//! Replaces the outermost quantified subformulas by Boolean variables, their proxies.
//!
//! Where `exists x. F` is used positively, its proxy implies `F` for a new `x`. Where it is used
//! negatively, a false proxy is a claim that somebody has to check.

use rustc_hash::FxHashMap;

use super::normalize::is_compound;
use super::valuation::{Implicant, Truth};
use crate::logic::{Bank, Flags, Literal, Op, Sort, Term};

/// How a subformula is used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Polarity {
    Positive,
    Negative,
    /// Under an equivalence, or as a condition.
    Both,
    /// Inside an atom.
    Argument,
}

impl Polarity {
    fn flipped(self) -> Polarity {
        match self {
            Polarity::Positive => Polarity::Negative,
            Polarity::Negative => Polarity::Positive,
            other => other,
        }
    }

    /// The polarity of an argument of `term`, which has this one.
    pub fn of_argument(self, bank: &Bank, term: Term, place: usize) -> Polarity {
        if self == Polarity::Argument || !is_compound(bank, term) {
            return Polarity::Argument;
        }
        match (bank.top_op(term), place) {
            (Some(Op::Not | Op::Implies), 0) => self.flipped(),
            (Some(Op::Eq), _) | (Some(Op::Ite), 0) => Polarity::Both,
            _ => self,
        }
    }
}

/// Applies `change` to each argument with its polarity.
pub fn map_signed(
    bank: &mut Bank,
    term: Term,
    polarity: Polarity,
    mut change: impl FnMut(&mut Bank, Term, Polarity) -> Term,
) -> Term {
    let mut place = 0;
    bank.map_args(term, |bank, arg| {
        place += 1;
        let own = polarity.of_argument(bank, term, place - 1);
        change(bank, arg, own)
    })
}

/// The body of a quantified formula over new variables, and those variables.
pub fn open(bank: &mut Bank, quantified: Term) -> (Term, Vec<Term>) {
    let args = bank.args_owned(quantified);
    let (&body, bound) = args.split_last().unwrap_or((&quantified, &[]));
    let bindings: Vec<(Term, Term)> =
        bound.iter().map(|&old| (old, bank.fresh_variable(bank.sort(old)))).collect();
    (bank.substitute(body, &bindings), bindings.iter().map(|binding| binding.1).collect())
}

/// One proxy for each existential formula, wherever it occurs.
pub type Proxies = FxHashMap<Term, Term>;

struct Meaning {
    formula: Term,
    /// What the proxy implies, if it is used positively.
    witnessed: Option<Term>,
    is_deniable: bool,
}

/// A formula without its quantifiers.
pub struct Abstraction {
    /// To be asserted: the root, and what its proxies imply.
    pub formula: Term,
    root: Term,
    meanings: FxHashMap<Term, Meaning>,
    /// The proxies inside atoms. A model always depends on them.
    arguments: Vec<Term>,
    /// The variables that were brought in, proxies too.
    pub locals: Vec<Term>,
}

/// Why a model satisfies an abstraction.
#[derive(Default)]
pub struct Support {
    /// The true literals that it takes, proxies apart.
    pub literals: Vec<Literal>,
    /// The existential formulas that it takes to be false, each with its proxy.
    pub denials: Vec<(Term, Term)>,
}

struct Builder<'a> {
    abstraction: Abstraction,
    proxies: &'a mut Proxies,
    results: FxHashMap<(Term, Polarity), Term>,
    definitions: Vec<Term>,
}

impl Abstraction {
    pub fn new(bank: &mut Bank, proxies: &mut Proxies, formula: Term) -> Abstraction {
        let abstraction = Abstraction {
            formula,
            root: formula,
            meanings: FxHashMap::default(),
            arguments: Vec::new(),
            locals: Vec::new(),
        };
        let mut builder =
            Builder { abstraction, proxies, results: FxHashMap::default(), definitions: Vec::new() };
        let root = builder.replace(bank, formula, Polarity::Positive);
        builder.definitions.push(root);
        Abstraction { formula: bank.and(&builder.definitions), root, ..builder.abstraction }
    }

    /// The existential formula that a variable stands for.
    pub fn meaning(&self, proxy: Term) -> Option<Term> {
        self.meanings.get(&proxy).map(|meaning| meaning.formula)
    }

    /// `None` if the model does not satisfy the abstraction.
    pub fn support(&self, bank: &mut Bank, truth: &mut Truth<'_>) -> Option<Support> {
        let mut implicant = Implicant::default();
        implicant.explain(bank, Literal::new(self.root, true), truth)?;
        for &proxy in &self.arguments {
            let literal = Literal::new(proxy, truth(bank, proxy)?);
            implicant.explain(bank, literal, truth)?;
        }
        let (mut support, mut next) = (Support::default(), 0);
        while let Some(&literal) = implicant.literals.get(next) {
            next += 1;
            match (self.meanings.get(&literal.atom()), literal.is_positive()) {
                (None, _) => support.literals.push(literal),
                (Some(&Meaning { witnessed: Some(body), .. }), true) => {
                    implicant.explain(bank, Literal::new(body, true), truth)?
                }
                (Some(&Meaning { formula, is_deniable: true, .. }), false) => {
                    support.denials.push((formula, literal.atom()))
                }
                _ => return None,
            }
        }
        Some(support)
    }
}

impl Builder<'_> {
    fn replace(&mut self, bank: &mut Bank, term: Term, polarity: Polarity) -> Term {
        if !bank.flags(term).any(Flags::QUANTIFIER) {
            return term;
        }
        if let Some(&known) = self.results.get(&(term, polarity)) {
            return known;
        }
        let result = match bank.as_quantified(term) {
            Some((Op::Forall, variables, body)) => {
                let mut args = variables.to_vec();
                args.push(bank.not(body));
                let counterexample = bank.op(Op::Exists, &args);
                let proxy = self.replace(bank, counterexample, polarity.flipped());
                bank.not(proxy)
            }
            Some(_) => crate::logic::deep(|| self.proxy(bank, term, polarity)),
            None => map_signed(bank, term, polarity, |bank, arg, own| self.replace(bank, arg, own)),
        };
        self.results.insert((term, polarity), result);
        result
    }

    fn proxy(&mut self, bank: &mut Bank, formula: Term, polarity: Polarity) -> Term {
        let proxy = *self.proxies.entry(formula).or_insert_with(|| bank.fresh_variable(Sort::BOOL));
        let mut meaning = self.abstraction.meanings.remove(&proxy).unwrap_or_else(|| {
            self.abstraction.locals.push(proxy);
            Meaning { formula, witnessed: None, is_deniable: false }
        });
        meaning.is_deniable |= polarity != Polarity::Positive;
        if polarity != Polarity::Negative && meaning.witnessed.is_none() {
            let (body, variables) = open(bank, formula);
            self.abstraction.locals.extend(variables);
            let body = self.replace(bank, body, Polarity::Positive);
            self.definitions.push(bank.implies(proxy, body));
            meaning.witnessed = Some(body);
        }
        if polarity == Polarity::Argument {
            self.abstraction.arguments.push(proxy);
        }
        self.abstraction.meanings.insert(proxy, meaning);
        proxy
    }
}
