//! A literal for each formula, by Tseitin's definitions.

use smallvec::SmallVec;

use crate::background::native::egraph::{Function, Node};
use crate::background::native::engine::Engine;
use crate::background::native::sat::Lit;
use crate::logic::{Bank, Head, Op, Sort, Term, deep};

/// Up to this many arguments, `distinct` is a conjunction of disequalities.
const MAX_PAIRWISE: usize = 16;

type Lits = SmallVec<[Lit; 8]>;

impl Engine {
    /// A literal that is equivalent to the formula.
    pub fn literal(&mut self, bank: &Bank, formula: Term) -> Lit {
        self.meter.tick(4);
        if let Some(&literal) = self.tables.literals.get(&formula) {
            return literal;
        }
        let literal = deep(|| self.define_formula(bank, formula));
        self.tables.literals.insert(formula, literal);
        literal
    }

    fn literals(&mut self, bank: &Bank, formulas: &[Term]) -> Lits {
        formulas.iter().map(|&formula| self.literal(bank, formula)).collect()
    }

    fn define_formula(&mut self, bank: &Bank, formula: Term) -> Lit {
        self.meter.tick(10);
        let args = bank.args(formula);
        match bank.head(formula) {
            Head::Op(op) => self.define_operator(bank, op, args),
            Head::Symbol(symbol) if !args.is_empty() => {
                let node = self.apply_symbol(bank, symbol, args);
                self.tables.nodes.insert(formula, node);
                self.name_predicate(node)
            }
            _ => self.new_literal(),
        }
    }

    fn define_operator(&mut self, bank: &Bank, op: Op, args: &[Term]) -> Lit {
        match (op, args) {
            (Op::True | Op::False, _) => Lit::TRUE.signed(op == Op::True),
            (Op::Not, &[part]) => !self.literal(bank, part),
            (Op::And, _) => {
                let parts = self.literals(bank, args);
                self.all(parts)
            }
            (Op::Or, _) => {
                let parts = self.literals(bank, args);
                self.any(parts)
            }
            (Op::Implies, &[premise, conclusion]) => {
                let parts = [!self.literal(bank, premise), self.literal(bank, conclusion)];
                self.any(parts)
            }
            (Op::Ite, _) => {
                let parts = self.literals(bank, args);
                self.choice(parts[0], parts[1], parts[2])
            }
            (Op::Eq, &[left, right]) => self.equation(bank, left, right),
            (Op::Distinct, _) => self.distinct(bank, args),
            (Op::Less | Op::LessEq, &[left, right]) => {
                let difference = self.form(bank, left) - &self.form(bank, right);
                if op == Op::Less { self.below_zero(&difference) } else { self.at_most_zero(&difference) }
            }
            (Op::IsInt, &[number]) => {
                let form = self.form(bank, number);
                let floor = self.floor(&form);
                self.at_most_zero(&(form - &floor))
            }
            (Op::IsRat, &[number]) => self.is_rational(bank, number),
            _ => {
                debug_assert!(op.is_quantifier());
                self.tables.quantifiers += 1;
                self.new_literal()
            }
        }
    }

    /// A literal for the conjunction.
    pub(super) fn all(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        let mut negated: Lits =
            parts.into_iter().filter(|&part| part != Lit::TRUE).map(|part| !part).collect();
        match negated[..] {
            [] => return Lit::TRUE,
            [only] => return !only,
            _ if negated.contains(&Lit::TRUE) => return Lit::FALSE,
            _ => {}
        }
        let whole = self.new_literal();
        negated.iter().for_each(|&part| self.define(&[!whole, !part]));
        negated.push(whole);
        self.define(&negated);
        whole
    }

    fn any(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(parts.into_iter().map(|part| !part))
    }

    fn choice(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (condition, then) {
            (Lit::TRUE, _) => return then,
            (Lit::FALSE, _) => return otherwise,
            _ if then == otherwise => return then,
            (_, Lit::TRUE) => return self.any([condition, otherwise]),
            (_, Lit::FALSE) => return self.all([!condition, otherwise]),
            _ => {}
        }
        let whole = self.new_literal();
        for (condition, branch) in [(condition, then), (!condition, otherwise)] {
            self.define(&[!condition, !branch, whole]);
            self.define(&[!condition, branch, !whole]);
        }
        whole
    }

    fn equation(&mut self, bank: &Bank, left: Term, right: Term) -> Lit {
        if bank.sort(left) == Sort::BOOL {
            let (left, right) = (self.literal(bank, left), self.literal(bank, right));
            return self.choice(left, right, !right);
        }
        let sides = [self.node(bank, left), self.node(bank, right)];
        self.equal(sides)
    }

    pub(super) fn equal(&mut self, sides: [Node; 2]) -> Lit {
        if sides[0] == sides[1] {
            return Lit::TRUE;
        }
        let forms = sides.map(|side| self.form_of(side));
        if matches!(forms, [Some(left), Some(right)] if left.terms == right.terms) {
            // There is one node for each form, so the constants differ.
            return Lit::FALSE;
        }
        let id = self.equality_atom(sides);
        // Beside functions, most equalities never concern arithmetic, and are linked when they do.
        if !self.tables.has_functions {
            self.link(id);
        }
        self.egraph.equality(id).literal
    }

    fn distinct(&mut self, bank: &Bank, args: &[Term]) -> Lit {
        let whole = self.implies_distinct(bank, args);
        if args.len() > MAX_PAIRWISE && whole != Lit::FALSE {
            // If it is false, two of the arguments equal a witness.
            let witness = self.leaf(bank.sort(args[0]));
            let (mut earlier, mut clause) = (Lit::FALSE, vec![whole]);
            for &arg in args {
                let node = self.node(bank, arg);
                let here = self.equal([node, witness]);
                clause.push(self.all([earlier, here]));
                earlier = self.any([earlier, here]);
            }
            self.define(&clause);
        }
        whole
    }

    /// A literal that makes the arguments differ, and is equivalent to that if they are few. Many
    /// are kept apart in linear size, by a function that sends each to a value of its own.
    pub(super) fn implies_distinct(&mut self, bank: &Bank, args: &[Term]) -> Lit {
        if args.len() > 2 && bank.sort(args[0]) == Sort::BOOL {
            return Lit::FALSE;
        }
        if args.len() <= MAX_PAIRWISE {
            let pairs = (0..args.len()).flat_map(|j| (0..j).map(move |i| (args[i], args[j])));
            let different: Lits = pairs.map(|(left, right)| !self.equation(bank, left, right)).collect();
            return self.all(different);
        }
        let whole = self.new_literal();
        for &arg in args {
            let node = self.node(bank, arg);
            let sides = [
                self.apply(Function::Tag(whole), &[node], Sort::INDIVIDUAL),
                self.value_node(Sort::INDIVIDUAL),
            ];
            let is_tagged = self.equal(sides);
            self.define(&[!whole, is_tagged]);
        }
        whole
    }
}
