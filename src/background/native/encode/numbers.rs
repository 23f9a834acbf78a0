//! A linear form for each number. What is not linear becomes a variable with defining clauses.

use crate::background::native::egraph::Function;
use crate::background::native::engine::Engine;
use crate::background::native::linear::{Linear, Var};
use crate::background::native::sat::Lit;
use crate::logic::{Bank, Head, Number, Op, Polynomial, Sort, Term, deep};

/// Two forms are multiplied out only if that gives at most this many monomials.
const MAX_EXPANSION: usize = 64;

impl Engine {
    pub(super) fn form(&mut self, bank: &Bank, term: Term) -> Linear {
        if let Some(value) = bank.value(term) {
            return value.clone().into();
        }
        let form = self.tables.forms.get(&term).cloned().unwrap_or_else(|| {
            let form = deep(|| self.define_form(bank, term));
            self.tables.forms.insert(term, form.clone());
            form
        });
        self.meter.tick(12 + 4 * form.terms.len());
        form
    }

    fn define_form(&mut self, bank: &Bank, term: Term) -> Linear {
        let args = bank.args(term);
        let op = match bank.head(term) {
            Head::Op(op) if op != Op::Ite => op,
            _ => {
                let node = self.node(bank, term);
                return self.make_numeric(node);
            }
        };
        if self.needs_normal_form(bank, term, op) {
            let polynomial = Polynomial::of(bank, term);
            self.meter.tick(15 * bank.weight(term).min(1000) as usize);
            if polynomial.coefficient(term).is_none() {
                return self.polynomial_form(bank, &polynomial);
            }
        }
        let first = self.form(bank, args[0]);
        match op {
            Op::Add => first + &self.form(bank, args[1]),
            Op::Sub => first - &self.form(bank, args[1]),
            Op::Neg => -first,
            Op::Mul => {
                let second = self.form(bank, args[1]);
                self.multiply(first, second)
            }
            Op::Floor | Op::ToInt => self.floor(&first),
            Op::Ceiling => -self.floor(&-first),
            Op::Truncate => self.truncate(first),
            Op::Round => self.round(first),
            Op::Abs => self.absolute(first),
            Op::ToRat | Op::ToReal => self.convert(bank, op, args[0], first),
            _ => self.divide(bank, op, [args[0], args[1]], bank.sort(term)),
        }
    }

    /// A large sum is read at once, since a form for each partial sum would be quadratic.
    fn needs_normal_form(&self, bank: &Bank, term: Term, op: Op) -> bool {
        let is_easy = |&arg: &Term| bank.weight(arg) <= 16 || self.tables.forms.contains_key(&arg);
        matches!(op, Op::Add | Op::Sub | Op::Neg | Op::Mul) && !bank.args(term).iter().all(is_easy)
    }

    fn polynomial_form(&mut self, bank: &Bank, polynomial: &Polynomial) -> Linear {
        let (mut terms, mut constant) = (Vec::new(), polynomial.constant_part());
        for (factors, coefficient) in polynomial.monomials() {
            let mut product = Linear::from(coefficient.clone());
            for &factor in factors {
                let factor = self.form(bank, factor);
                product = self.multiply(product, factor);
            }
            terms.extend(product.terms);
            constant += product.constant;
        }
        Linear::collect(terms, constant)
    }

    pub(super) fn multiply(&mut self, mut left: Linear, mut right: Linear) -> Linear {
        match (left.as_constant(), right.as_constant()) {
            (Some(factor), _) => return right.scaled(factor),
            (_, Some(factor)) => return left.scaled(factor),
            _ => {}
        }
        if left.terms.len() * right.terms.len() > MAX_EXPANSION {
            (left, right) = (self.name(left).into(), self.name(right).into());
        }
        self.meter.tick(60 * left.terms.len() * right.terms.len());
        let expansion = self.products.expand(&left, &right);
        self.products.form(expansion, true, &mut self.bounds.simplex)
    }

    fn is_integral(&self, form: &Linear) -> bool {
        let is_whole =
            |(variable, c): &(Var, Number)| c.is_integer() && self.bounds.simplex.is_integer(*variable);
        form.constant.is_integer() && form.terms.iter().all(is_whole)
    }

    /// A new variable whose first value is that of a form, rounded down if need be.
    fn variable_near(&mut self, form: &Linear, is_integer: bool) -> Var {
        let value = self.bounds.simplex.evaluate(form);
        self.bounds.simplex.add_variable(is_integer, if is_integer { value.floor() } else { value })
    }

    /// A new variable that equals the form.
    fn name(&mut self, form: Linear) -> Var {
        let variable = self.variable_near(&form, self.is_integral(&form));
        self.zero_if(Lit::TRUE, &(form - &variable.into()));
        variable
    }

    pub(super) fn zero_if(&mut self, condition: Lit, form: &Linear) {
        for bound in self.zero_bounds(form) {
            self.define(&[!condition, bound]);
        }
    }

    fn choose(&mut self, condition: Lit, then: Linear, otherwise: Linear) -> Linear {
        if condition == Lit::TRUE || then == otherwise {
            return then;
        } else if condition == Lit::FALSE {
            return otherwise;
        }
        let result =
            Linear::from(self.variable_near(&then, self.is_integral(&then) && self.is_integral(&otherwise)));
        self.zero_if(condition, &(then - &result));
        self.zero_if(!condition, &(otherwise - &result));
        result
    }

    pub(super) fn floor(&mut self, form: &Linear) -> Linear {
        if let Some(value) = form.as_constant() {
            return value.floor().into();
        }
        // Whole multiples of integers move out, so the floors of x/2 and of x/2 + y share a variable.
        let is_whole =
            |(variable, c): &(Var, Number)| c.is_integer() && self.bounds.simplex.is_integer(*variable);
        let (outside, inside): (Vec<_>, Vec<_>) = form.terms.iter().cloned().partition(is_whole);
        let outside = Linear { terms: outside, constant: form.constant.floor() };
        let inside = Linear { terms: inside, constant: &form.constant - &outside.constant };
        if inside.terms.is_empty() {
            return outside;
        }
        let floor = self.tables.floors.get(&inside).copied().unwrap_or_else(|| {
            let floor = self.variable_near(&inside, true);
            let fraction = inside.clone() - &floor.into();
            for bound in [!self.below_zero(&fraction), self.below_zero(&fraction.shifted(&Number::MINUS_ONE))]
            {
                self.define(&[bound]);
            }
            self.tables.floors.insert(inside, floor);
            floor
        });
        outside + &floor.into()
    }

    pub(super) fn truncate(&mut self, form: Linear) -> Linear {
        let is_negative = self.below_zero(&form);
        let (floor, ceiling) = (self.floor(&form), -self.floor(&-form));
        self.choose(is_negative, ceiling, floor)
    }

    /// Rounds half up, and takes that back where a tie went to an odd number.
    fn round(&mut self, form: Linear) -> Linear {
        let raised = form.shifted(&Number::HALF);
        let nearest = self.floor(&raised);
        let is_tie = self.at_most_zero(&(raised - &nearest));
        if is_tie == Lit::FALSE {
            return nearest;
        }
        let half = nearest.clone().scaled(&Number::HALF);
        let lower_half = self.floor(&half);
        let is_odd = !self.at_most_zero(&(half - &lower_half));
        let goes_down = self.all([is_tie, is_odd]);
        self.choose(goes_down, nearest.clone().shifted(&Number::MINUS_ONE), nearest)
    }

    fn absolute(&mut self, form: Linear) -> Linear {
        let is_negative = self.below_zero(&form);
        let result = self.choose(is_negative, -form.clone(), form.clone());
        for signed in [form.clone(), -form] {
            let at_most = self.at_most_zero(&(signed - &result));
            self.define(&[at_most]);
        }
        result
    }

    /// `$to_rat` or `$to_real` of a number with this form.
    fn convert(&mut self, bank: &Bank, op: Op, number: Term, form: Linear) -> Linear {
        if bank.sort(number) != Sort::REAL {
            self.tables.rationality.note_rational(&form);
            return form;
        }
        let is_rational = if op == Op::ToRat { self.is_rational(bank, number) } else { Lit::TRUE };
        if is_rational == Lit::TRUE {
            return form;
        }
        let argument = self.node(bank, number);
        let node = self.apply(Function::Unspecified(op, Sort::REAL), &[argument], Sort::RAT);
        let result = self.make_numeric(node);
        self.zero_if(is_rational, &(form - &result));
        result
    }

    /// The literal of `$is_rat`.
    pub(super) fn is_rational(&mut self, bank: &Bank, number: Term) -> Lit {
        let form = self.form(bank, number);
        if bank.sort(number) != Sort::REAL {
            return Lit::TRUE;
        }
        let Some(essence) = self.tables.rationality.essence(&form, &self.bounds.simplex) else {
            return Lit::TRUE;
        };
        let argument = self.node_of_form(essence.clone(), Sort::REAL);
        let node = self.apply(Function::IsRational, &[argument], Sort::BOOL);
        self.egraph.literal(node).unwrap_or_else(|| {
            let literal = self.name_predicate(node);
            self.sat.prefer(literal);
            self.tables.rationality.add_atom(essence, literal);
            literal
        })
    }
}
