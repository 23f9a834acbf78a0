//! A linear form for each number. What is not linear becomes a variable with defining clauses.

use super::Arithmetic;
use super::linear::{Linear, Var};
use crate::background::native::egraph::Function;
use crate::background::native::kernel::{Gate, Kernel};
use crate::background::native::sat::Lit;
use crate::logic::{Bank, Head, Number, Op, Polynomial, Sort, Term, deep};

/// Two forms are multiplied out only if that gives at most this many monomials.
const MAX_EXPANSION: usize = 64;

impl Arithmetic {
    pub(super) fn form(&mut self, kernel: &mut Kernel, bank: &Bank, term: Term) -> Linear {
        if let Some(value) = bank.value(term) {
            return value.clone().into();
        }
        let form = self.forms.get(&term).cloned().unwrap_or_else(|| {
            let form = deep(|| self.define_form(kernel, bank, term));
            self.forms.insert(term, form.clone());
            form
        });
        kernel.meter.tick(12 + 4 * form.terms.len());
        form
    }

    fn define_form(&mut self, kernel: &mut Kernel, bank: &Bank, term: Term) -> Linear {
        let args = bank.args(term);
        let op = match bank.head(term) {
            Head::Op(op) if op != Op::Ite => op,
            _ => {
                let node = self.node(kernel, bank, term);
                return self.make_numeric(kernel, node);
            }
        };
        if self.needs_normal_form(bank, term, op) {
            let polynomial = Polynomial::of(bank, term);
            kernel.meter.tick(15 * bank.weight(term).min(1000) as usize);
            if polynomial.coefficient(term).is_none() {
                return self.polynomial_form(kernel, bank, &polynomial);
            }
        }
        let first = self.form(kernel, bank, args[0]);
        match op {
            Op::Add => first + &self.form(kernel, bank, args[1]),
            Op::Sub => first - &self.form(kernel, bank, args[1]),
            Op::Neg => -first,
            Op::Mul => {
                let second = self.form(kernel, bank, args[1]);
                self.multiply(kernel, first, second)
            }
            Op::Floor | Op::ToInt => self.floor(kernel, &first),
            Op::Ceiling => -self.floor(kernel, &-first),
            Op::Truncate => self.truncate(kernel, first),
            Op::Round => self.round(kernel, first),
            Op::Abs => self.absolute(kernel, first),
            Op::ToRat | Op::ToReal => self.convert(kernel, bank, op, args[0], first),
            _ => self.divide(kernel, bank, op, [args[0], args[1]], bank.sort(term)),
        }
    }

    /// A large sum is read at once, since a form for each partial sum would be quadratic.
    fn needs_normal_form(&self, bank: &Bank, term: Term, op: Op) -> bool {
        let is_easy = |&arg: &Term| bank.weight(arg) <= 16 || self.forms.contains_key(&arg);
        matches!(op, Op::Add | Op::Sub | Op::Neg | Op::Mul) && !bank.args(term).iter().all(is_easy)
    }

    fn polynomial_form(&mut self, kernel: &mut Kernel, bank: &Bank, polynomial: &Polynomial) -> Linear {
        let (mut terms, mut constant) = (Vec::new(), polynomial.constant_part());
        for (factors, coefficient) in polynomial.monomials() {
            let mut product = Linear::from(coefficient.clone());
            for &factor in factors {
                let factor = self.form(kernel, bank, factor);
                product = self.multiply(kernel, product, factor);
            }
            terms.extend(product.terms);
            constant += product.constant;
        }
        Linear::collect(terms, constant)
    }

    pub(super) fn multiply(&mut self, kernel: &mut Kernel, mut left: Linear, mut right: Linear) -> Linear {
        match (left.as_constant(), right.as_constant()) {
            (Some(factor), _) => return right.scaled(factor),
            (_, Some(factor)) => return left.scaled(factor),
            _ => {}
        }
        if left.terms.len() * right.terms.len() > MAX_EXPANSION {
            (left, right) = (self.name(kernel, left).into(), self.name(kernel, right).into());
        }
        kernel.meter.tick(60 * left.terms.len() * right.terms.len());
        let expansion = self.products.expand(&left, &right);
        self.products.form(expansion, true, &mut self.bounds.simplex)
    }

    pub(super) fn is_integral(&self, form: &Linear) -> bool {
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
    fn name(&mut self, kernel: &mut Kernel, form: Linear) -> Var {
        let variable = self.variable_near(&form, self.is_integral(&form));
        self.zero_if(kernel, Lit::TRUE, &(form - &variable.into()));
        variable
    }

    pub(super) fn zero_if(&mut self, kernel: &mut Kernel, condition: Lit, form: &Linear) {
        for bound in self.zero_bounds(kernel, form) {
            kernel.define(&[!condition, bound]);
        }
    }

    fn choose(&mut self, kernel: &mut Kernel, condition: Lit, then: Linear, otherwise: Linear) -> Linear {
        if condition == Lit::TRUE || then == otherwise {
            return then;
        } else if condition == Lit::FALSE {
            return otherwise;
        }
        let result =
            Linear::from(self.variable_near(&then, self.is_integral(&then) && self.is_integral(&otherwise)));
        self.zero_if(kernel, condition, &(then - &result));
        self.zero_if(kernel, !condition, &(otherwise - &result));
        result
    }

    pub(super) fn floor(&mut self, kernel: &mut Kernel, form: &Linear) -> Linear {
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
        let floor = self.floors.get(&inside).copied().unwrap_or_else(|| {
            let floor = self.variable_near(&inside, true);
            let fraction = inside.clone() - &floor.into();
            for bound in [
                !self.below_zero(kernel, &fraction),
                self.below_zero(kernel, &fraction.shifted(&Number::MINUS_ONE)),
            ] {
                kernel.define(&[bound]);
            }
            self.floors.insert(inside, floor);
            floor
        });
        outside + &floor.into()
    }

    pub(super) fn truncate(&mut self, kernel: &mut Kernel, form: Linear) -> Linear {
        let is_negative = self.below_zero(kernel, &form);
        let (floor, ceiling) = (self.floor(kernel, &form), -self.floor(kernel, &-form));
        self.choose(kernel, is_negative, ceiling, floor)
    }

    /// Rounds half up, and takes that back where a tie went to an odd number.
    fn round(&mut self, kernel: &mut Kernel, form: Linear) -> Linear {
        let raised = form.shifted(&Number::HALF);
        let nearest = self.floor(kernel, &raised);
        let is_tie = self.at_most_zero(kernel, &(raised - &nearest));
        if is_tie == Lit::FALSE {
            return nearest;
        }
        let half = nearest.clone().scaled(&Number::HALF);
        let lower_half = self.floor(kernel, &half);
        let is_odd = !self.at_most_zero(kernel, &(half - &lower_half));
        let goes_down = kernel.all([is_tie, is_odd], Gate::Definition);
        self.choose(kernel, goes_down, nearest.clone().shifted(&Number::MINUS_ONE), nearest)
    }

    fn absolute(&mut self, kernel: &mut Kernel, form: Linear) -> Linear {
        let is_negative = self.below_zero(kernel, &form);
        let result = self.choose(kernel, is_negative, -form.clone(), form.clone());
        for signed in [form.clone(), -form] {
            let at_most = self.at_most_zero(kernel, &(signed - &result));
            kernel.define(&[at_most]);
        }
        result
    }

    /// `$to_rat` or `$to_real` of a number with this form.
    fn convert(&mut self, kernel: &mut Kernel, bank: &Bank, op: Op, number: Term, form: Linear) -> Linear {
        if bank.sort(number) != Sort::REAL {
            self.rationality.note_rational(&form);
            return form;
        }
        let is_rational = if op == Op::ToRat { self.is_rational(kernel, bank, number) } else { Lit::TRUE };
        if is_rational == Lit::TRUE {
            return form;
        }
        let argument = self.node(kernel, bank, number);
        let node = kernel.apply(Function::Unspecified(op, Sort::REAL), &[argument], Sort::RAT);
        let result = self.make_numeric(kernel, node);
        self.zero_if(kernel, is_rational, &(form - &result));
        result
    }

    /// The literal of `$is_rat`.
    pub(super) fn is_rational(&mut self, kernel: &mut Kernel, bank: &Bank, number: Term) -> Lit {
        let form = self.form(kernel, bank, number);
        if bank.sort(number) != Sort::REAL {
            return Lit::TRUE;
        }
        let Some(essence) = self.rationality.essence(&form, &self.bounds.simplex) else {
            return Lit::TRUE;
        };
        let argument = self.node_of_form(kernel, essence.clone(), Sort::REAL);
        let node = kernel.apply(Function::IsRational, &[argument], Sort::BOOL);
        kernel.egraph.literal(node).unwrap_or_else(|| {
            let literal = kernel.name_predicate(node);
            kernel.require_value(literal);
            kernel.sat.prefer(literal);
            self.rationality.add_atom(essence, literal);
            literal
        })
    }
}
