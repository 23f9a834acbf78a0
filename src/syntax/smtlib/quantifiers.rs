//! Reads quantifiers and attributes. A quantifier keeps its patterns, its weight and a name.

use super::environment::Function;
use super::sexpr::{Fault, Kind, Sexpr};
use super::term::TermReader;
use crate::logic::{Op, Sort, Term, Terms, deep};
use crate::syntax::ErrorKind;

impl<'a> TermReader<'_, 'a> {
    pub fn quantified(
        &mut self,
        whole: &Sexpr,
        op: Op,
        variables: &Sexpr<'a>,
        body: &Sexpr<'a>,
    ) -> Result<Term, Fault> {
        let (variables, mut attributes) = (self.variables(variables)?, Terms::new());
        let formula = self.body(body, &mut attributes)?;
        let formula = self.convert(body, formula, Sort::BOOL)?;
        self.unbind(variables.len());
        Ok(self.quantifier(whole, op, &variables, formula, attributes))
    }

    /// A quantifier without a `:qid` is named for the line of `place`.
    pub fn quantifier(
        &mut self,
        place: &Sexpr,
        op: Op,
        variables: &[Term],
        body: Term,
        mut attributes: Terms,
    ) -> Term {
        let is_legacy = self.environment.is_legacy();
        let bank = self.bank();
        let has = |op| attributes.iter().any(|&attribute| bank.top_op(attribute) == Some(op));
        // Even a ground body waits for its pattern.
        let is_idle = bank.is_ground(body) && (!has(Op::Pattern) || body == Term::TRUE);
        if is_legacy || variables.is_empty() || is_idle {
            return bank.quantify(op, variables, body);
        }
        if !has(Op::Name) {
            attributes.push(bank.text_attribute(Op::Name, &format!("line {}", place.line)));
        }
        let body = bank.annotate(body, &attributes);
        bank.quantify(op, variables, body)
    }

    /// A quantifier's body. Its attributes may stand below `let`s and other attributes.
    fn body(&mut self, text: &Sexpr<'a>, attributes: &mut Terms) -> Result<Term, Fault> {
        match text.items {
            [head, inner, written @ ..] if head.text == "!" => {
                let term = deep(|| self.body(inner, attributes))?;
                self.attributes(term, written, attributes)
            }
            [head, bindings, inner] if head.text == "let" => {
                let bindings = self.let_bindings(bindings)?;
                self.with_bindings(&bindings, |reader| deep(|| reader.body(inner, attributes)))
            }
            _ => self.term(text),
        }
    }

    /// Gives the term its name and labels, and adds those attributes that are a quantifier's to `found`.
    pub fn attributes(
        &mut self,
        mut term: Term,
        written: &[Sexpr<'a>],
        found: &mut Terms,
    ) -> Result<Term, Fault> {
        let is_legacy = self.environment.is_legacy();
        for attribute in written.chunk_by(|_, next| next.kind != Kind::Keyword) {
            match (attribute[0].text, &attribute[1..]) {
                (":named", [name]) => {
                    if self.has_locals() && !self.bank().free_variables([term]).is_empty() {
                        return Err(name.fault(ErrorKind::TypeError, "a named term must be closed"));
                    }
                    self.environment.define(name, Function::Named(term))?;
                }
                (":pattern", [pattern]) => found.extend(self.multi_pattern(pattern)?),
                (":named" | ":pattern", _) => return Err(attribute[0].expected("one value after this")),
                (_, [] | [_]) if is_legacy && attribute[0].kind == Kind::Keyword => {}
                (":no-pattern", [text]) => {
                    let excluded = self.term(text)?;
                    found.push(self.bank().op(Op::NoPattern, &[excluded]));
                }
                (":weight", [weight]) if weight.kind == Kind::Numeral => {
                    let weight = self.numeral(weight, Sort::INT)?;
                    found.push(self.bank().op(Op::Weight, &[weight]));
                }
                (":qid", [name]) => found.push(self.text(Op::Name, name)?),
                (key @ (":lblpos" | ":lblneg"), [name]) if self.sort_of(term) == Sort::BOOL => {
                    let label = self
                        .text(if key == ":lblpos" { Op::PositiveLabel } else { Op::NegativeLabel }, name)?;
                    term = self.bank().annotate(term, &[label]);
                }
                (_, [] | [_]) if attribute[0].kind == Kind::Keyword => {}
                _ => return Err(attribute[0].expected("a keyword with at most one value")),
            }
        }
        Ok(term)
    }

    fn text(&mut self, attribute: Op, value: &Sexpr) -> Result<Term, Fault> {
        let text = value.printable()?.trim_matches('|');
        Ok(self.bank().text_attribute(attribute, text))
    }

    /// `None` for a pattern that binds nothing.
    fn multi_pattern(&mut self, pattern: &Sexpr<'a>) -> Result<Option<Term>, Fault> {
        let mut parts = pattern.list("a list of terms")?;
        // Z3 takes a single term without the list around it.
        if let [head, _, ..] = parts
            && head.kind == Kind::Symbol
            && !self.is_constant(head.symbol()?)
        {
            parts = std::slice::from_ref(pattern);
        }
        let terms = parts.iter().map(|part| self.term(part)).collect::<Result<Terms, _>>()?;
        let bank = self.bank();
        Ok(terms.iter().any(|&term| !bank.is_ground(term)).then(|| bank.op(Op::Pattern, &terms)))
    }
}
