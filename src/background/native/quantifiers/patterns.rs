//! A quantifier's patterns: its own, or else inferred ones.
//!
//! Inference follows Detlefs, Nelson and Saxe, *Simplify: A Theorem Prover for Program Checking*: the
//! smallest terms that hold all variables, unless the body has a larger instance of one, which would
//! loop. Verifiers that leave patterns out count on about this choice.

use rustc_hash::FxHashMap;

use crate::background::native::meter::Meter;
use crate::background::native::trail::IndexMap;
use crate::logic::{Bank, Flags, Head, Op, Term, Terms, deep};

/// Inference looks at no more candidates than this, since it compares them in pairs.
const MAX_CANDIDATES: usize = 256;

/// A quantifier in the universal sense, with directly nested ones taken in where the patterns allow.
pub struct Universal {
    pub variables: Terms,
    /// With the sign that its instances have.
    pub body: (Term, bool),
    pub weight: u32,
    /// Alternatives, each of one or more terms that hold all the body's variables.
    pub patterns: Vec<Terms>,
    /// The largest subterms of the patterns that have no variable of this quantifier.
    pub ground_terms: Vec<Term>,
    /// The built-in operators above the patterns' variables.
    pub operators: Vec<Op>,
}

/// Whether a subterm of a pattern is matched by its class alone.
pub fn is_fixed(bank: &Bank, term: Term) -> bool {
    bank.is_ground(term) || bank.flags(term).any(Flags::QUANTIFIER) && bank.free_variables([term]).is_empty()
}

impl Universal {
    pub fn new(bank: &Bank, formula: Term, meter: &mut Meter) -> Universal {
        meter.tick(100);
        let (op, bound, mut body) = bank.as_quantified(formula).unwrap_or((Op::Forall, &[], formula));
        let mut variables = Terms::from_slice(bound);
        let has_patterns = |body: Term| bank.attributes(body, Op::Pattern).next().is_some();
        while !has_patterns(body)
            && let Some((_, bound, inner)) =
                bank.as_quantified(bank.unannotated(body)).filter(|inner| inner.0 == op)
            && !bound.iter().any(|variable| variables.contains(variable))
        {
            let all: Terms = variables.iter().chain(bound).copied().collect();
            if has_patterns(inner)
                && given_patterns(bank, &all, inner).len() < bank.attributes(inner, Op::Pattern).count()
            {
                break;
            }
            (variables, body) = (all, inner);
        }
        let patterns = if has_patterns(body) {
            given_patterns(bank, &variables, body)
        } else {
            infer(bank, &variables, body, meter)
        };
        let weight =
            bank.attributes(body, Op::Weight).find_map(|weight| bank.value(*weight.first()?)?.to_i64());
        let (mut ground_terms, mut operators) = (Vec::new(), Vec::new());
        bank.walk(
            patterns.iter().flat_map(|pattern| pattern.iter().flat_map(|&part| bank.args(part))).copied(),
            |term| {
                let is_fixed = is_fixed(bank, term);
                ground_terms.extend(is_fixed.then_some(term));
                operators.extend(bank.top_op(term).filter(|_| !is_fixed));
                !is_fixed
            },
        );
        operators.extend(patterns.iter().flatten().filter_map(|&part| bank.top_op(part)));
        let weight = weight.map_or(1, |weight| weight.clamp(0, 1 << 20) as u32);
        Universal {
            variables,
            body: (bank.unannotated(body), op == Op::Forall),
            weight,
            patterns,
            ground_terms,
            operators,
        }
    }
}

/// Those of the quantifier's own patterns that can be used.
fn given_patterns(bank: &Bank, variables: &[Term], body: Term) -> Vec<Terms> {
    let mut used: Option<Terms> = None;
    let usable = |pattern: &[Term]| {
        let parts: Terms = pattern.iter().copied().filter(|&part| !bank.args(part).is_empty()).collect();
        let (mut bound, mut is_matchable) = (Terms::new(), !parts.is_empty());
        bank.walk(parts.iter().copied(), |term| {
            let is_open = parts.contains(&term) || !is_fixed(bank, term);
            bound.extend(bank.is_variable(term).then_some(term));
            is_matchable &=
                !(is_open && matches!(bank.top_op(term), Some(Op::Forall | Op::Exists | Op::Annotated)));
            is_open && is_matchable
        });
        let mut covers_body = || {
            used.get_or_insert_with(|| bank.free_variables([bank.unannotated(body)]))
                .iter()
                .all(|v| bound.contains(v))
        };
        (is_matchable && (bound.len() == variables.len() || covers_body())).then_some(parts)
    };
    bank.attributes(body, Op::Pattern).filter_map(usable).collect()
}

/// A set of the quantifier's variables, by their places.
type Variables = u128;

/// Which built-in operators an inferred pattern may have above a variable. Each is tried if the one before fails.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Latitude {
    None,
    ArithmeticInside,
    NonLinearOnTop,
}

struct Inference<'a> {
    bank: &'a Bank,
    variables: &'a [Term],
    latitude: Latitude,
    /// Each subterm's variables, and whether it may be part of a pattern.
    subterms: FxHashMap<Term, (Variables, bool)>,
    candidates: IndexMap<Term, Variables>,
}

fn infer(bank: &Bank, variables: &[Term], body: Term, meter: &mut Meter) -> Vec<Terms> {
    if variables.len() > Variables::BITS as usize {
        return Vec::new();
    }
    for latitude in [Latitude::None, Latitude::ArithmeticInside, Latitude::NonLinearOnTop] {
        let mut inference = Inference {
            bank,
            variables,
            latitude,
            subterms: FxHashMap::default(),
            candidates: IndexMap::default(),
        };
        let (all, _) = inference.survey(body);
        meter.tick(20 * inference.subterms.len() + inference.candidates.len().pow(2));
        let mut allowed = inference.candidates.clone();
        bank.attributes(body, Op::NoPattern)
            .flatten()
            .for_each(|forbidden| _ = allowed.shift_remove(forbidden));
        // Boogie forbids terms by a rule of thumb, and counts on their use where nothing else will do.
        for candidates in [&allowed, &inference.candidates] {
            let mut loop_free = candidates.clone();
            loop_free.retain(|&term, _| !inference.loops(term));
            let mut choices =
                [&loop_free, candidates].into_iter().map(|candidates| choose(bank, candidates, all));
            if let Some(patterns) = choices.find(|patterns| !patterns.is_empty()) {
                return patterns;
            }
        }
    }
    Vec::new()
}

impl Inference<'_> {
    fn survey(&mut self, term: Term) -> (Variables, bool) {
        let bank = self.bank;
        if bank.is_ground(term) {
            return (0, true);
        } else if bank.is_variable(term) {
            return self
                .variables
                .iter()
                .position(|&variable| variable == term)
                .map_or((0, false), |place| (1 << place, true));
        } else if let Some(&known) = self.subterms.get(&term) {
            return known;
        }
        let args =
            if bank.top_op(term) == Some(Op::Annotated) { &bank.args(term)[..1] } else { bank.args(term) };
        let join = |all: (Variables, bool), one: (Variables, bool)| (all.0 | one.0, all.1 && one.1);
        let (variables, has_fit_args) =
            deep(|| args.iter().map(|&arg| self.survey(arg)).fold((0, true), join));
        let (fits, may_be_top) = match bank.head(term) {
            Head::Op(op) if op.is_function() => {
                let is_non_linear =
                    op.is_division() || op == Op::Mul && args.iter().all(|&arg| bank.value(arg).is_none());
                (self.latitude > Latitude::None, self.latitude == Latitude::NonLinearOnTop && is_non_linear)
            }
            Head::Op(_) => (false, false),
            _ => (true, true),
        };
        if has_fit_args && may_be_top && self.candidates.len() < MAX_CANDIDATES {
            self.candidates.insert(term, variables);
        }
        *self.subterms.entry(term).or_insert((variables, has_fit_args && fits))
    }

    /// Whether each instance would bring a larger term that matches again.
    fn loops(&self, pattern: Term) -> bool {
        let is_larger = |(&other, variables): (&Term, &Variables)| {
            *variables == self.candidates[&pattern]
                && self.bank.weight(other) > self.bank.weight(pattern)
                && self.matches(pattern, other, &mut FxHashMap::default())
        };
        self.candidates.iter().any(is_larger)
    }

    fn matches(&self, pattern: Term, term: Term, images: &mut FxHashMap<Term, Term>) -> bool {
        let bank = self.bank;
        if let Some(&image) = images.get(&pattern) {
            return image == term;
        }
        images.insert(pattern, term);
        let mut args = bank.args(pattern).iter().zip(bank.args(term));
        bank.is_variable(pattern)
            || bank.head(pattern) == bank.head(term)
                && deep(|| args.all(|(&a, &b)| self.matches(a, b, images)))
    }
}

/// The smallest candidates with all variables, or else one multi-pattern.
fn choose(bank: &Bank, candidates: &IndexMap<Term, Variables>, all: Variables) -> Vec<Terms> {
    let has_smaller = |term: Term, variables: Variables| {
        let mut is_found = false;
        bank.walk(bank.args(term).iter().copied(), |part| {
            is_found |= candidates.get(&part) == Some(&variables);
            !is_found && !bank.is_ground(part)
        });
        is_found
    };
    let mut minimal: Vec<(Term, Variables)> = candidates
        .iter()
        .map(|(&term, &variables)| (term, variables))
        .filter(|one| !has_smaller(one.0, one.1))
        .collect();
    let single: Vec<Terms> =
        minimal.iter().filter(|one| one.1 == all).map(|one| Terms::from_slice(&[one.0])).collect();
    if !single.is_empty() {
        return single;
    }
    minimal.sort_by_key(|&(term, variables)| (std::cmp::Reverse(variables.count_ones()), bank.weight(term)));
    let (mut parts, mut covered) = (Terms::new(), 0);
    for (term, variables) in minimal {
        parts.extend((variables & !covered != 0).then_some(term));
        covered |= variables;
    }
    if covered == all && !parts.is_empty() { vec![parts] } else { Vec::new() }
}
