//! Building and taking apart formulas. The builders fold `$true` and `$false` away.

use super::{Bank, Op, Sort, Term, Terms};

impl Bank {
    pub fn not(&mut self, formula: Term) -> Term {
        match self.top_op(formula) {
            Some(Op::True) => Term::FALSE,
            Some(Op::False) => Term::TRUE,
            Some(Op::Not) => self.args(formula)[0],
            _ => self.op(Op::Not, &[formula]),
        }
    }

    pub fn and(&mut self, parts: &[Term]) -> Term {
        self.junction(Op::And, parts)
    }

    pub fn or(&mut self, parts: &[Term]) -> Term {
        self.junction(Op::Or, parts)
    }

    /// A conjunction or disjunction of any number of parts.
    pub fn junction(&mut self, op: Op, parts: &[Term]) -> Term {
        let (neutral, absorbing) = (Term::truth(op == Op::And), Term::truth(op != Op::And));
        if parts.contains(&absorbing) {
            return absorbing;
        }
        let kept: Terms = parts.iter().copied().filter(|&part| part != neutral).collect();
        match kept[..] {
            [] => neutral,
            [only] => only,
            _ => self.op(op, &kept),
        }
    }

    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        match (premise, conclusion) {
            (Term::TRUE, _) => conclusion,
            (Term::FALSE, _) | (_, Term::TRUE) => Term::TRUE,
            (_, Term::FALSE) => self.not(premise),
            _ => self.op(Op::Implies, &[premise, conclusion]),
        }
    }

    /// The equation with its sides in a fixed order, so that both spellings give one atom.
    #[inline]
    pub fn equation(&mut self, left: Term, right: Term) -> Term {
        self.op(Op::Eq, &[left.max(right), left.min(right)])
    }

    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match condition {
            Term::TRUE => then,
            Term::FALSE => otherwise,
            _ if then == otherwise => then,
            _ => self.op(Op::Ite, &[condition, then, otherwise]),
        }
    }

    /// Binds `variables`, if there are any and the body has any.
    pub fn quantify(&mut self, quantifier: Op, variables: &[Term], body: Term) -> Term {
        if variables.is_empty() || self.is_ground(body) {
            return body;
        }
        self.op(quantifier, &[variables, &[body]].concat())
    }

    /// The quantifier, its variables and its body.
    pub fn as_quantified(&self, formula: Term) -> Option<(Op, &[Term], Term)> {
        let quantifier = self.top_op(formula).filter(|op| op.is_quantifier())?;
        let (&body, variables) = self.args(formula).split_last()?;
        Some((quantifier, variables, body))
    }

    /// The variables and the body of a quantifier or a `lambda`.
    pub fn as_binder(&self, term: Term) -> Option<(&[Term], Term)> {
        self.top_op(term).filter(|&op| op.is_quantifier() || op == Op::Lambda)?;
        self.args(term).split_last().map(|(&body, variables)| (variables, body))
    }

    #[inline]
    pub fn as_equation(&self, atom: Term) -> Option<(Term, Term)> {
        match (self.top_op(atom), self.args(atom)) {
            (Some(Op::Eq), &[left, right]) => Some((left, right)),
            _ => None,
        }
    }

    /// The sides of an equation between formulas.
    pub fn as_equivalence(&self, formula: Term) -> Option<(Term, Term)> {
        self.as_equation(formula).filter(|&(left, _)| self.sort(left) == Sort::BOOL)
    }
}
