//! Type erasure, by which a polymorphic problem with no end of types can be shown satisfiable
//! (Blanchette, Böhme, Popescu and Smallbone, "Encoding Monomorphic and Polymorphic Types").
//!
//! All terms get the sort `$i`, which an axiom makes infinite. Types become terms of a sort of their
//! own, and stay as arguments of the polymorphic symbols. A model of the result gives one of the problem:
//! each type is a copy of `$i`. That suits `$int` and `$rat` too, as no arithmetic is said of them.
//!
//! `$real` is larger, so one of its elements must be copied uncountably often. No formula can tell the
//! copies apart unless it equates a variable that may be a real (Claessen, Lillieström and Smallbone,
//! "Sort It Out with Monotonicity"). A problem that does so is not erased.
//!
//! The converse fails, since `X = a ∨ X = b` now speaks of every type. **A refutation means nothing.**

use rustc_hash::FxHashMap;

use crate::logic::{
    Bank, Flags, Head, Op, Origin, Problem, Role, Sort, Statement, Symbol, Term, Terms, deep,
};

/// `None` if the problem has a theory, formulas as terms, or an equation that could bound `$real`.
pub fn erase_types(problem: &Problem) -> Option<Problem> {
    if problem.type_range.has_bool || problem.type_range.is_open_ended {
        return None;
    }
    let mut bank = problem.bank.clone();
    let types = bank.signature.add_sort("type");
    let (symbols, constructors, variables, terms) = Default::default();
    let mut eraser = Eraser { bank, types, symbols, constructors, variables, terms };
    let erased = problem.statements.iter().map(|statement| eraser.statement(statement));
    let mut statements = erased.collect::<Option<Vec<Statement>>>()?;
    let (mut bank, file) = (eraser.bank, statements.first()?.file.clone());
    statements.push(Statement::new("infinity".into(), file, Role::Axiom, infinity(&mut bank)));
    Some(Problem { bank, statements, ..Problem::default() })
}

/// Some function on `$i` is injective and misses a value.
fn infinity(bank: &mut Bank) -> Term {
    const I: Sort = Sort::INDIVIDUAL;
    let [next, back, first] =
        [&[I][..], &[I], &[]].map(|it| bank.signature.fresh_symbol("sI", it, I, Origin::Skolem));
    let (x, first) = (bank.fresh_variable(I), bank.apply(first, &[]));
    let next = bank.apply(next, &[x]);
    let back = bank.apply(back, &[next]);
    let (is_injective, is_first) = (bank.equation(back, x), bank.equation(next, first));
    let parts = [is_injective, bank.not(is_first)];
    let body = bank.and(&parts);
    bank.quantify(Op::Forall, &[x], body)
}

struct Eraser {
    bank: Bank,
    types: Sort,
    /// By generic symbol, and by generic sort.
    symbols: FxHashMap<Symbol, Symbol>,
    constructors: FxHashMap<Sort, Symbol>,
    /// Of the statement in hand: its type variables, and its terms.
    variables: FxHashMap<Sort, Term>,
    terms: FxHashMap<Term, Term>,
}

impl Eraser {
    fn statement(&mut self, statement: &Statement) -> Option<Statement> {
        let beyond = Flags::NUMBER | Flags::STRUCTURE | Flags::FOREIGN | Flags::NESTED_FORMULA;
        if self.bank.flags(statement.formula).any(beyond) {
            return None;
        }
        let prefix = &statement.type_prefix;
        self.terms = FxHashMap::default();
        self.variables =
            prefix.iter().map(|it| (it.variable, self.bank.fresh_variable(self.types))).collect();
        let body = self.term(statement.formula)?;
        let formula = prefix.iter().rev().fold(body, |body, binder| {
            let quantifier = if binder.is_universal { Op::Forall } else { Op::Exists };
            self.bank.quantify(quantifier, &[self.variables[&binder.variable]], body)
        });
        Some(Statement::new(statement.name.clone(), statement.file.clone(), statement.role, formula))
    }

    fn term(&mut self, term: Term) -> Option<Term> {
        if let Some(&erased) = self.terms.get(&term) {
            return Some(erased);
        }
        let is_formula = self.bank.sort(term) == Sort::BOOL;
        if self.compares_variable_of_any_type(term) {
            return None;
        }
        let args = self.bank.args_owned(term).into_iter().map(|arg| deep(|| self.term(arg)));
        let args: Terms = args.collect::<Option<_>>()?;
        let erased = match (self.bank.head(term), &args[..]) {
            (Head::Variable(..), _) if !is_formula => self.bank.fresh_variable(Sort::INDIVIDUAL),
            (Head::Variable(..) | Head::Numeral(_), _) => return None,
            (Head::Op(Op::Eq), &[left, right]) => self.bank.equation(left, right),
            (Head::Op(op), _) => self.bank.op(op, &args),
            (Head::Symbol(symbol), _) if self.bank.signature[symbol].origin == Origin::DistinctObject => term,
            (Head::Symbol(symbol), _) => self.application(symbol, &args, is_formula)?,
        };
        self.terms.insert(term, erased);
        Some(erased)
    }

    fn compares_variable_of_any_type(&self, term: Term) -> bool {
        let bank = &self.bank;
        let has_any_type = |&side: &Term| {
            bank.is_variable(side) && bank.signature.type_variable_place(bank.sort(side)).is_some()
        };
        matches!(bank.top_op(term), Some(Op::Eq | Op::Distinct)) && bank.args(term).iter().any(has_any_type)
    }

    fn application(&mut self, symbol: Symbol, args: &[Term], is_formula: bool) -> Option<Term> {
        let mut all = self.type_terms(self.bank.signature.type_arguments(symbol).to_vec())?;
        all.extend_from_slice(args);
        let sorts: Vec<Sort> = all.iter().map(|&arg| self.bank.sort(arg)).collect();
        let signature = &mut self.bank.signature;
        let generic = signature.generic_symbol(symbol);
        let erased = *self.symbols.entry(generic).or_insert_with(|| {
            let (name, result) =
                (signature[generic].name.clone(), if is_formula { Sort::BOOL } else { Sort::INDIVIDUAL });
            signature.add_symbol(&name, &sorts, result, Origin::Input)
        });
        Some(self.bank.apply(erased, &all))
    }

    fn type_terms(&mut self, sorts: Vec<Sort>) -> Option<Terms> {
        sorts.into_iter().map(|sort| deep(|| self.type_term(sort))).collect()
    }

    fn type_term(&mut self, sort: Sort) -> Option<Term> {
        if self.bank.signature.type_variable_place(sort).is_some() {
            return self.variables.get(&sort).copied();
        }
        let args = self.type_terms(self.bank.signature.sort_arguments(sort).to_vec())?;
        let (signature, types) = (&mut self.bank.signature, self.types);
        let constructor = *self
            .constructors
            .entry(signature.generic_sort(sort))
            .or_insert_with(|| signature.fresh_symbol("sT", &vec![types; args.len()], types, Origin::Skolem));
        Some(self.bank.apply(constructor, &args))
    }
}
