//! Induction axioms, as instances of well-founded induction.
//!
//! ```text
//! (! [X]: (H => P)) => ! [X]: P        introduced(theory, [induction(Measure, Instances)], [])
//! ```
//!
//! `Measure` lists terms over `X`, which are compared lexicographically. A value of a datatype is smaller
//! if it has fewer constructors, and an integer is smaller than any greater one that is positive. No
//! other sort has an order. `Instances` lists values `t` for `X`. The claim is that `H` follows from
//! the formulas `t < X => P[t]`. Then the axiom holds: at a least `X` where `P` fails, those are all
//! true, so `H` is, and so is `P`.

use rustc_hash::FxHashMap;

use super::claim::Claim;
use super::refutation::StepError;
use super::workspace::Workspace;
use crate::logic::{Bank, Op, Origin, Sort, SortKind, Symbol, Term, Terms};
use crate::syntax::tptp::Expr;

pub fn claim(work: &mut Workspace, axiom: Term, source: Expr) -> Result<Claim, StepError> {
    let details = source.children().nth(1).into_iter().flat_map(Expr::members);
    let scheme = details.into_iter().find(|detail| detail.is_call("induction", 2));
    let scheme = scheme.ok_or("an axiom of a theory needs `induction(Measure, Instances)`")?;
    let (variables, hypotheses, property) =
        parts(work, axiom).ok_or("an induction axiom has the form `(! [X]: (H => P)) => ! [X]: P`")?;
    let measure = terms(work, scheme.child(0), &variables)?;
    let is_ordered =
        |&term: &Term| matches!(work.bank().sort(term).kind(), SortKind::Int | SortKind::Datatype);
    if !measure.iter().all(is_ordered) {
        return Err("its measure has a term that is neither an integer nor of a datatype".into());
    }
    let constant = |&variable: &Term| (variable, work.fresh_constant("X", work.bank().sort(variable)));
    let at_constants: Vec<(Term, Term)> = variables.iter().map(constant).collect();
    let (mut sizes, mut lemmas) = (Sizes::default(), Vec::new());
    let before = work.bank_mut().substitute_all(&measure, &at_constants);
    let mut measured = before.to_vec();
    for instance in scheme.child(1).members() {
        let (values, bank) = (terms(work, instance, &variables)?, work.bank_mut());
        if !values.iter().map(|&value| bank.sort(value)).eq(variables.iter().map(|&own| bank.sort(own))) {
            return Err("an instance does not give each variable a value of its sort".into());
        }
        let bindings: Vec<(Term, Term)> =
            variables.iter().copied().zip(bank.substitute_all(&values, &at_constants)).collect();
        let after = bank.substitute_all(&measure, &bindings);
        let (is_smaller, holds) =
            (sizes.precedes(bank, &after, &before), bank.substitute(property, &bindings));
        lemmas.push(bank.implies(is_smaller, holds));
        measured.extend(after);
    }
    let bank = work.bank_mut();
    let formula = bank.substitute(hypotheses, &at_constants);
    let conjuncts = if bank.top_op(formula) == Some(Op::And) { bank.args(formula) } else { &[formula] };
    let guarded = conjuncts.iter().filter(|&&conjunct| bank.top_op(conjunct) == Some(Op::Implies));
    measured.extend(guarded.map(|&conjunct| bank.args(conjunct)[0]));
    lemmas.extend(sizes.laws(bank, &measured));
    Ok(Claim::Holds { formula, lemmas, is_exact: true })
}

/// The variables, `H` and `P`, if the axiom has the right form.
fn parts(work: &mut Workspace, axiom: Term) -> Option<(Terms, Term, Term)> {
    let sides = |bank: &Bank, formula: Term| match (bank.top_op(formula), bank.args(formula)) {
        (Some(Op::Implies), &[premise, conclusion]) => Some((premise, conclusion)),
        _ => None,
    };
    let (step, conclusion) = sides(work.bank(), axiom)?;
    let (Op::Forall, variables, body) = work.bank().as_quantified(step)? else { return None };
    let (variables, (hypotheses, property)) = (Terms::from_slice(variables), sides(work.bank(), body)?);
    let is_repeated = (1..variables.len()).any(|place| variables[..place].contains(&variables[place]));
    let expected = work.bank_mut().quantify(Op::Forall, &variables, property);
    (!is_repeated && work.canonical(expected) == work.canonical(conclusion))
        .then_some((variables, hypotheses, property))
}

/// A list of `$fot(term)`, whose variables must be among these.
fn terms(work: &mut Workspace, list: Expr, variables: &[Term]) -> Result<Terms, StepError> {
    let mut scope: FxHashMap<String, Term> =
        variables.iter().filter_map(|&v| Some((work.name(v)?.to_string(), v))).collect();
    let mut found = Terms::new();
    for data in list.members() {
        if !data.is_call("$fot", 1) && !data.is_call("$tff", 1) {
            return Err("its measure and its instances must be lists of `$fot(term)`".into());
        }
        found.push(work.vocabulary.term(data.child(0), &mut scope)?);
    }
    match work.bank().free_variables(found.iter().copied()).iter().all(|free| variables.contains(free)) {
        true => Ok(found),
        false => Err("its measure or an instance has a variable that the axiom does not bind".into()),
    }
}

/// For each datatype, a function that counts the constructors of a value, outside its arrays.
#[derive(Default)]
struct Sizes(FxHashMap<Sort, Symbol>);

impl Sizes {
    /// An integer stands for itself.
    fn of(&mut self, bank: &mut Bank, term: Term) -> Term {
        let sort = bank.sort(term);
        if sort == Sort::INT {
            return term;
        }
        let fresh = || bank.signature.fresh_symbol("size!", &[sort], Sort::INT, Origin::Definition);
        let size = *self.0.entry(sort).or_insert_with(fresh);
        bank.apply(size, &[term])
    }

    fn precedes(&mut self, bank: &mut Bank, after: &[Term], before: &[Term]) -> Term {
        let zero = bank.numeral(0.into(), Sort::INT);
        after.iter().zip(before).rev().fold(Term::FALSE, |later_falls, (&new, &old)| {
            let [new, old] = [new, old].map(|term| self.of(bank, term));
            let falls = [bank.op(Op::Less, &[new, old]), bank.op(Op::Less, &[zero, old])];
            let stays = [bank.op(Op::LessEq, &[new, old]), later_falls];
            let cases = [bank.and(&falls), bank.and(&stays)];
            bank.or(&cases)
        })
    }

    /// What holds of the sizes of the closed subterms and of their fields.
    fn laws(&mut self, bank: &mut Bank, roots: &[Term]) -> Vec<Term> {
        let is_datatype = |bank: &Bank, term: Term| bank.sort(term).kind() == SortKind::Datatype;
        let (mut subjects, mut laws) = (Vec::new(), Vec::new());
        bank.walk(roots.iter().copied().filter(|_| !self.0.is_empty()), |term| {
            subjects.extend(is_datatype(bank, term).then_some(term));
            bank.as_binder(term).is_none()
        });
        let one = bank.numeral(1.into(), Sort::INT);
        for subject in subjects {
            let size = self.of(bank, subject);
            laws.push(bank.op(Op::LessEq, &[one, size]));
            for constructor in bank.signature.constructors(bank.sort(subject)).to_vec() {
                let mut sum = one;
                for selector in constructor.selectors {
                    let field = bank.apply(selector, &[subject]);
                    if is_datatype(bank, field) {
                        let own = self.of(bank, field);
                        laws.push(bank.op(Op::LessEq, &[one, own]));
                        sum = bank.op(Op::Add, &[sum, own]);
                    }
                }
                let (fits, counts) = (bank.apply(constructor.tester, &[subject]), bank.equation(size, sum));
                laws.push(bank.implies(fits, counts));
            }
        }
        laws
    }
}

#[cfg(test)]
mod tests {
    use crate::check::tests::{PASS, assert_outcome, framed, script_report};

    const NOT_SMALLER: Option<&str> = Some("not known to be smaller");

    #[track_caller]
    fn expect(variables: &str, hypotheses: &str, property: &str, scheme: &str, refusal: Option<&str>) {
        let axiom =
            format!("(![{variables}]: (({hypotheses}) => {property})) => (![{variables}]: {property})");
        expect_axiom(&axiom, scheme, refusal);
    }

    #[track_caller]
    fn expect_axiom(axiom: &str, scheme: &str, refusal: Option<&str>) {
        let script = "(declare-sort thing 0) (declare-datatype row ((end) (cell (item Int) (more row))))
            (declare-fun p (row) Bool) (declare-fun q (Int) Bool) (declare-fun r (thing) Bool)
            (declare-fun s (row row) Bool) (declare-fun u (Real) Bool) (declare-fun before (thing) thing)
            (assert (! false :named absurd)) (check-sat)";
        let steps = format!(
            "tff(f1,plain,{axiom},introduced(theory,[induction({scheme})],[])).
            tff(f2,axiom,$false,file('x',absurd))."
        );
        assert_outcome(&script_report(script, &framed("CNFRefutation", &steps)), refusal, axiom);
    }

    #[test]
    fn a_structural_step_needs_its_base_case() {
        let scheme = "[$fot(X)], [[$fot(more(X))]]";
        expect("X: row", "'is-cell'(X) => p(more(X))", "p(X)", scheme, PASS);
        expect("X: row", "p(more(X))", "p(X)", scheme, NOT_SMALLER);
        expect("X: row", "'is-end'(X) => p(more(X))", "p(X)", scheme, NOT_SMALLER);
        expect("X: row", "'is-cell'(X) => p(more(more(X)))", "p(X)", scheme, NOT_SMALLER);
    }

    #[test]
    fn only_integers_and_datatypes_have_an_order() {
        let no_order = Some("neither an integer nor of a datatype");
        expect("X: thing", "r(before(X))", "r(X)", "[$fot(X)], [[$fot(before(X))]]", no_order);
        let halved = "$less(0.0,X) => u($quotient(X,2.0))";
        expect("X: $real", halved, "u(X)", "[$fot(X)], [[$fot($quotient(X,2.0))]]", no_order);
        expect("X: thing", "r(before(X))", "r(X)", "[], [[$fot(before(X))]]", NOT_SMALLER);
    }

    #[test]
    fn integers_need_a_bound() {
        let scheme = "[$fot($sum(X,5))], [[$fot($sum(X,-1))]]";
        expect("X: $int", "$less(-5,X) => q($sum(X,-1))", "q(X)", scheme, PASS);
        expect("X: $int", "q($sum(X,-1))", "q(X)", scheme, NOT_SMALLER);
        expect("X: $int", "$less(X,5) => q($sum(X,-1))", "q(X)", scheme, NOT_SMALLER);
    }

    #[test]
    fn the_measure_must_fall() {
        expect("X: row", "p(X)", "p(X)", "[$fot(X)], [[$fot(X)]]", NOT_SMALLER);
        let same_size = "'is-cell'(X) => p(cell(0,more(X)))";
        expect("X: row", same_size, "p(X)", "[$fot(X)], [[$fot(cell(0,more(X)))]]", NOT_SMALLER);
        let (both, grows) = ("X: row, Y: row", "'is-cell'(Y) => s(cell(0,X),more(Y))");
        let values = "[[$fot(cell(0,X)),$fot(more(Y))]]";
        expect(both, grows, "s(X,Y)", &format!("[$fot(Y),$fot(X)], {values}"), PASS);
        expect(both, grows, "s(X,Y)", &format!("[$fot(X),$fot(Y)], {values}"), NOT_SMALLER);
    }

    #[test]
    fn the_axiom_and_its_scheme_must_be_well_formed() {
        let (step, scheme) =
            ("(![X: row]: (('is-cell'(X) => p(more(X))) => p(X)))", "[$fot(X)], [[$fot(more(X))]]");
        expect_axiom(&format!("{step} => (![Y: row]: p(Y))"), scheme, PASS);
        expect_axiom(&format!("{step} => (![X: row]: s(X,X))"), scheme, Some("has the form"));
        expect_axiom("![X: row]: p(X)", scheme, Some("has the form"));
        let axiom = format!("{step} => (![X: row]: p(X))");
        expect_axiom(&axiom, "[$fot(X)], [[$fot(1)]]", Some("a value of its sort"));
        expect_axiom(&axiom, "[$fot(X)], [[$fot(Z)]]", Some("does not bind"));
        expect_axiom(&axiom, "[X], []", Some("lists of"));
        expect_axiom(&axiom, "[$fot(X)]", Some("needs `induction"));
    }
}
