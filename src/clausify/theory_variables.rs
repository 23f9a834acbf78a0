//! Elimination of variables that stand under stores and constructors.
//!
//! No ground term matches `select(store(m, p, A), q)`, and no model search can try all arrays `A`. But
//! a clause sees an array only at the indices that it reads. So these rules, tried in this order,
//! replace a clause by an equivalent set whose variables range over elements and indices:
//!
//! 1. `x ≉ t ∨ C` becomes `C[x ↦ t]`.
//! 2. `x ≈ t ∨ C` becomes `C`, for a number `x` that occurs nowhere else.
//! 3. `c(s1, ..., sn) ≉ t`, with `t` ground, becomes `¬is-c(t) ∨ s1 ≉ c1(t) ∨ ... ∨ sn ≉ cn(t)`.
//! 4. If a variable `A` is only read, and once at `t`, then `C` becomes `C[A ↦ store(A, t, x)]`. That read
//!    is now `x`, and rule 5 compares the indices of the others with `t`: Ackermann's reduction.
//! 5. `C[select(store(a, i, v), j)]` becomes `i ≉ j ∨ C[v]` and `i ≈ j ∨ C[select(a, j)]`.
//! 6. `s ≉ t`, where `s` is a chain of stores, is asked separately of each written index and of the rest.
//!
//! Each result follows from one instance of its premise. The cases can be exponentially many, and
//! a clause that would give too many stays as it is.

use rustc_hash::{FxHashMap, FxHashSet};

use super::unfold::close_gaps;
use crate::logic::{
    Bank, Bindings, Clause, Flags, Literal, Number, Op, Premise, Rule, Sort, Term, Terms, deep,
};

/// The most clauses that one may become.
const MAX_RESULTS: usize = 400;
/// The total weight of the clauses that may be gone through, for one clause and for all.
const MAX_WORK_FOR_CLAUSE: u64 = 1_000_000;
const MAX_WORK: u64 = 4_000_000;

/// A conclusion, before it is simplified.
struct Case {
    rule: &'static str,
    literals: Vec<Literal>,
    /// To be applied to the literals. They give the instance of the premise too.
    bindings: Vec<(Term, Term)>,
}

pub fn eliminate_theory_variables(bank: &mut Bank, clauses: Vec<Clause>) -> Vec<Clause> {
    let (mut result, mut work) = (Vec::with_capacity(clauses.len()), 0);
    for clause in clauses {
        let is_candidate = clause.atoms().any(|atom| bank.has_structure(atom) && !bank.is_ground(atom));
        match is_candidate.then(|| eliminate(bank, &clause, &mut work)).flatten() {
            Some(replacements) => result.extend(replacements),
            None => result.push(clause),
        }
    }
    result
}

fn eliminate(bank: &mut Bank, clause: &Clause, work: &mut u64) -> Option<Vec<Clause>> {
    let limit = MAX_WORK.min(*work + MAX_WORK_FOR_CLAUSE);
    // Rules 1 and 2 only clear up after the others.
    if *work > limit || theory_cases(bank, clause.literals()).is_none() {
        return None;
    }
    let (mut pending, mut done, mut seen) = (vec![clause.clone()], Vec::new(), FxHashSet::default());
    while let Some(premise) = pending.pop() {
        *work += u64::from(premise.weight(bank));
        if *work > limit || done.len() > MAX_RESULTS {
            return None;
        }
        let literals = premise.literals();
        let cases =
            solve_equation(bank, literals).map(|case| vec![case]).or_else(|| theory_cases(bank, literals));
        let Some(cases) = cases else {
            done.push(close_gaps(bank, premise));
            continue;
        };
        for Case { rule, literals, bindings } in cases {
            if let Some(literals) =
                simplified(bank, &literals, &bindings).filter(|it| seen.insert(it.clone()))
            {
                let used = Premise { clause: premise.clone(), bindings: Bindings::from(bindings) };
                pending.push(Clause::new(literals, Rule::Inference(rule), [used]));
            }
        }
    }
    Some(done)
}

fn theory_cases(bank: &mut Bank, literals: &[Literal]) -> Option<Vec<Case>> {
    match_constructor(bank, literals)
        .map(|case| vec![case])
        .or_else(|| name_read(bank, literals))
        .or_else(|| read_over_write(bank, literals))
        .or_else(|| Some(vec![match_stores(bank, literals)?]))
}

/// Each equation of the clause in both directions, with its place.
fn equations(bank: &Bank, literals: &[Literal]) -> Vec<(usize, Term, Term)> {
    let sides =
        literals.iter().enumerate().filter_map(|(place, it)| Some((place, bank.as_equation(it.atom())?)));
    sides.flat_map(|(place, (s, t))| [(place, s, t), (place, t, s)]).collect()
}

fn without(literals: &[Literal], place: usize) -> Vec<Literal> {
    [&literals[..place], &literals[place + 1..]].concat()
}

fn differ(bank: &mut Bank, left: Term, right: Term) -> Literal {
    Literal::new(bank.equation(left, right), false)
}

/// Rules 1 and 2.
fn solve_equation(bank: &mut Bank, literals: &[Literal]) -> Option<Case> {
    equations(bank, literals).into_iter().find_map(|(place, x, t)| {
        if !bank.is_variable(x) || bank.contains(t, x) {
            return None;
        }
        let rest = without(literals, place);
        if !literals[place].is_positive() {
            return Some(Case { rule: "equality_resolution", literals: rest, bindings: vec![(x, t)] });
        }
        if !bank.sort(x).is_number() || rest.iter().any(|literal| bank.contains(literal.atom(), x)) {
            return None;
        }
        let one = bank.numeral(Number::ONE, bank.sort(x));
        let other = bank.op(Op::Add, &[t, one]);
        Some(Case { rule: "variable_elimination", literals: rest, bindings: vec![(x, other)] })
    })
}

/// Rule 3.
fn match_constructor(bank: &mut Bank, literals: &[Literal]) -> Option<Case> {
    let (place, pattern, t, constructor) =
        equations(bank, literals).into_iter().find_map(|(place, s, t)| {
            let fits = !literals[place].is_positive() && !bank.is_ground(s) && bank.is_ground(t);
            let has_formula = bank.args(s).iter().any(|&field| bank.sort(field) == Sort::BOOL);
            Some((place, s, t, bank.top_constructor(s).filter(|_| fits && !has_formula)?))
        })?;
    let constructor = bank.signature.constructors(bank.sort(t))[constructor as usize].clone();
    let mut literals = without(literals, place);
    literals.push(Literal::new(bank.apply(constructor.tester, &[t]), false));
    for (field, &selector) in bank.args_owned(pattern).into_iter().zip(&constructor.selectors) {
        let selected = bank.apply(selector, &[t]);
        literals.push(differ(bank, field, selected));
    }
    Some(Case { rule: "constructor_matching", literals, bindings: Vec::new() })
}

/// Rule 4. A clause has no variable for a truth value, so there it gives a case for each.
fn name_read(bank: &mut Bank, literals: &[Literal]) -> Option<Vec<Case>> {
    let (mut reads, mut used_whole) = (Vec::new(), FxHashSet::<Term>::default());
    bank.walk(literals.iter().map(|literal| literal.atom()), |term| {
        let is_read = bank.as_select(term).is_some_and(|[array, _]| bank.is_variable(array));
        reads.extend(is_read.then_some(term));
        used_whole.extend(bank.args(term).iter().skip(is_read.into()).filter(|&&arg| bank.is_variable(arg)));
        !bank.is_ground(term)
    });
    // Of the reads of one variable, the oldest has none in its index.
    let read = reads.into_iter().filter(|&read| !used_whole.contains(&bank.args(read)[0])).min()?;
    let [array, index] = bank.as_select(read)?;
    let store = bank.signature.array(bank.sort(array))?.store;
    let elements = match bank.sort(read) {
        Sort::BOOL => vec![Term::TRUE, Term::FALSE],
        sort => vec![bank.fresh_variable(sort)],
    };
    let case = |element| {
        let bindings = vec![(array, bank.apply(store, &[array, index, element]))];
        Case { rule: "array_elimination", literals: literals.to_vec(), bindings }
    };
    Some(elements.into_iter().map(case).collect())
}

/// Rule 5, on the youngest read. That is an outermost one, whose first case may do away with the others.
fn read_over_write(bank: &mut Bank, literals: &[Literal]) -> Option<Vec<Case>> {
    let mut youngest = None;
    bank.walk(literals.iter().map(|literal| literal.atom()), |term| {
        let is_open = !bank.is_ground(term) && bank.flags(term).any(Flags::ARRAY);
        if is_open && bank.as_select(term).is_some_and(|[array, _]| bank.as_store(array).is_some()) {
            youngest = youngest.max(Some(term));
        }
        is_open
    });
    let read = youngest?;
    let [array, index] = bank.as_select(read)?;
    let [below, written, element] = bank.as_store(array)?;
    let (hit, miss) = (bank.stored_value(element), bank.with_args(read, &[below, index]));
    let elsewhere = differ(bank, written, index);
    let cases = [(elsewhere, hit), (!elsewhere, miss)].map(|(escape, value)| {
        let mut known = FxHashMap::from_iter([(read, value)]);
        let replaced = literals.iter().map(|it| it.with_atom(rewrite(bank, it.atom(), &mut known)));
        Case { rule: "read_over_write", literals: replaced.chain([escape]).collect(), bindings: Vec::new() }
    });
    Some(cases.into())
}

/// Rule 6. Two arrays are equal if they agree at the written indices, and are equal once the chain
/// writes `t`'s own elements there. Where the chain starts at a variable, the latter defines it.
fn match_stores(bank: &mut Bank, literals: &[Literal]) -> Option<Case> {
    equations(bank, literals).into_iter().find_map(|(place, s, t)| {
        let array = bank.signature.array(bank.sort(s)).filter(|array| array.element != Sort::BOOL)?;
        if literals[place].is_positive() || bank.as_store(t).is_some() && !bank.is_ground(t) {
            return None;
        }
        let (mut base, mut indices, mut elements) = (s, Terms::new(), Terms::new());
        while let Some([below, index, element]) = bank.as_store(base) {
            indices.push(index);
            elements.push(element);
            base = below;
        }
        let staying = bank.free_variables(indices.iter().copied().chain([t]));
        let defines_base = !indices.is_empty() && bank.is_variable(base) && !staying.contains(&base);
        if !defines_base && bank.free_variables(elements).iter().all(|variable| staying.contains(variable)) {
            return None;
        }
        let (mut literals, mut chain) = (without(literals, place), if defines_base { t } else { base });
        for &index in indices.iter().rev() {
            let [own, wanted] = [s, t].map(|side| bank.apply(array.select, &[side, index]));
            literals.push(differ(bank, own, wanted));
            let element = if defines_base { bank.fresh_variable(array.element) } else { wanted };
            chain = bank.apply(array.store, &[chain, index, element]);
        }
        let bindings = if defines_base { vec![(base, chain)] } else { Vec::new() };
        literals.extend((!defines_base).then(|| differ(bank, chain, t)));
        Some(Case { rule: "store_matching", literals, bindings })
    })
}

/// The instance, reduced and without false or repeated literals. `None` if it is plainly true.
fn simplified(bank: &mut Bank, literals: &[Literal], bindings: &[(Term, Term)]) -> Option<Vec<Literal>> {
    let atoms = bank.substitute_all(&literals.iter().map(|it| it.atom()).collect::<Terms>(), bindings);
    let (mut result, mut known) = (Vec::new(), FxHashMap::default());
    for (literal, atom) in literals.iter().zip(atoms) {
        let atom = rewrite(bank, atom, &mut known);
        let (atom, truth) = match bank.as_equation(atom) {
            Some((s, t)) if s == t || bank.plainly_differ(s, t) => (atom, Some(s == t)),
            Some((s, t)) => (bank.equation(s, t), None),
            None => (atom, (atom <= Term::FALSE).then_some(atom == Term::TRUE)),
        };
        match truth {
            Some(truth) if truth == literal.is_positive() => return None,
            Some(_) => {}
            None => result.push(literal.with_atom(atom)),
        }
    }
    result.sort_unstable();
    result.dedup();
    result.windows(2).all(|pair| pair[0] != !pair[1]).then_some(result)
}

/// The term reduced from the inside out, with the replacements that `known` starts with.
fn rewrite(bank: &mut Bank, term: Term, known: &mut FxHashMap<Term, Term>) -> Term {
    if let Some(&result) = known.get(&term) {
        return result;
    }
    if !bank.has_structure(term) {
        return term;
    }
    let inner = deep(|| bank.map_args(term, |bank, arg| rewrite(bank, arg, known)));
    let result = bank.reduce_top(inner).unwrap_or(inner);
    known.insert(term, result);
    result
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Origin, Universe, Value, VariableKind};

    /// Terms over a sort of two values, pairs of them, arrays over it and arrays of those.
    struct RandomClauses {
        bank: Bank,
        random: fastrand::Rng,
        sorts: [Sort; 4],
        constants: Vec<Term>,
    }

    impl RandomClauses {
        fn new() -> RandomClauses {
            let mut bank = Bank::default();
            let signature = &mut bank.signature;
            let bit = signature.add_datatype_sort("bit");
            signature.define_for_test(bit, &[("low", &[]), ("high", &[])]).unwrap();
            let pair = signature.add_datatype_sort("pair");
            signature.define_for_test(pair, &[("pair", &[bit, bit])]).unwrap();
            let row = signature.add_array_sort("row", bit, bit);
            let sorts = [bit, pair, row, signature.add_array_sort("table", bit, row)];
            let constant = |&sort: &Sort| {
                let symbol = bank.signature.fresh_symbol("c", &[], sort, Origin::Input);
                bank.apply(symbol, &[])
            };
            let constants = sorts.iter().chain(&sorts).map(constant).collect();
            RandomClauses { bank, random: fastrand::Rng::with_seed(1), sorts, constants }
        }

        fn term(&mut self, kind: usize, depth: u32) -> Term {
            let sort = self.sorts[kind];
            let makes_it = |&symbol: &_| {
                let declaration = &self.bank.signature[symbol];
                declaration.result == sort
                    && !declaration.kind.is_free()
                    && &*declaration.name != "difference"
            };
            let symbol = self
                .random
                .choice(self.bank.signature.symbols().filter(makes_it).collect::<Vec<_>>())
                .unwrap();
            match self.random.u32(..if depth == 0 { 2 } else { 6 }) {
                0 if kind != 1 && kind != 3 => {
                    let number = kind as u32 + if kind == 0 { self.random.u32(..2) } else { 0 };
                    self.bank.variable(number, VariableKind::Ordinary, sort)
                }
                0 | 1 => self.constants[kind + 4 * self.random.usize(..2)],
                _ => {
                    let sorts = self.bank.signature[symbol].arguments.clone();
                    let kinds: Vec<_> =
                        sorts.iter().filter_map(|it| self.sorts.iter().position(|s| s == it)).collect();
                    let args: Terms = kinds.into_iter().map(|kind| self.term(kind, depth - 1)).collect();
                    self.bank.apply(symbol, &args)
                }
            }
        }

        fn clause(&mut self) -> Clause {
            let literal = |_| {
                let kind = self.random.usize(..4);
                let sides = [3, self.random.u32(..2)].map(|depth| self.term(kind, depth));
                Literal::new(self.bank.equation(sides[0], sides[1]), self.random.u8(..3) == 0)
            };
            Clause::new((0..2).map(literal).collect::<Vec<_>>(), Rule::Input(0), [])
        }
    }

    fn all_values(bank: &Bank, term: Term) -> Vec<Value> {
        Universe::unbounded(&bank.signature).values(bank.sort(term), 100).unwrap()
    }

    fn value(bank: &Bank, term: Term, given: &FxHashMap<Term, Value>) -> Value {
        given.get(&term).cloned().unwrap_or_else(|| {
            let args: Vec<Value> = bank.args(term).iter().map(|&arg| value(bank, arg, given)).collect();
            Universe::unbounded(&bank.signature).evaluate(bank.head(term), &args).unwrap()
        })
    }

    fn holds(bank: &Bank, clause: &Clause, given: &FxHashMap<Term, Value>) -> bool {
        match bank.free_variables(clause.atoms()).into_iter().find(|variable| !given.contains_key(variable)) {
            None => clause
                .literals()
                .iter()
                .any(|it| value(bank, it.atom(), given) == Value::Bool(it.is_positive())),
            Some(variable) => all_values(bank, variable).into_iter().all(|value| {
                let mut given = given.clone();
                given.insert(variable, value);
                holds(bank, clause, &given)
            }),
        }
    }

    #[test]
    fn the_results_say_what_the_clause_does() {
        let (mut clauses, mut outcomes, mut rules) = (RandomClauses::new(), [0; 2], FxHashSet::default());
        for _ in 0..400 {
            let clause = clauses.clause();
            let RandomClauses { bank, random, constants, .. } = &mut clauses;
            let Some(results) = eliminate(bank, &clause, &mut 0) else { continue };
            for result in &results {
                let ancestors =
                    std::iter::successors(Some(result), |it| Some(&it.premises().first()?.clause));
                rules.extend(ancestors.map(|it| format!("{:?}", it.rule())));
            }
            for _ in 0..4 {
                let given =
                    constants.iter().map(|&it| (it, random.choice(all_values(bank, it)).unwrap())).collect();
                let expected = holds(bank, &clause, &given);
                assert_eq!(results.iter().all(|result| holds(bank, result, &given)), expected, "{clause:?}");
                outcomes[usize::from(expected)] += 1;
            }
        }
        assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
        for rule in ["constructor_matching", "array_elimination", "read_over_write", "store_matching"] {
            assert!(rules.iter().any(|used| used.contains(rule)), "{rule}");
        }
    }
}
