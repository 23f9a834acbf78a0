//! Names for the components of split clauses: the ground literals by which the solver knows them.
//!
//! A literal that the solver may see is its own name. Another ground atom gets a proposition, which
//! serves both its signs. A component with variables gets a proposition that its variants share.

use rustc_hash::FxHashMap;

use super::options::TheoryAtoms;
use crate::calculus::{canonical_form, is_arithmetic};
use crate::logic::{Bank, Clause, Flags, Literal, Op, Origin, Premise, Rule, Sort, Term, Terms};

/// `proposition = ! [bound]: component`.
struct Naming {
    proposition: Term,
    definition: Clause,
    bound: Terms,
}

/// A component with its name.
pub struct Named {
    pub name: Literal,
    /// The name's definition, instantiated to the component as it was given.
    pub definition: Option<Premise>,
}

pub struct ComponentNames {
    theory_atoms: TheoryAtoms,
    /// Whether the solver must see all pure arithmetic, because no rule of the foreground touches it.
    owns_arithmetic: bool,
    /// By canonical form; a ground atom by its positive literal.
    namings: FxHashMap<Vec<Literal>, Naming>,
}

impl ComponentNames {
    pub fn new(theory_atoms: TheoryAtoms, owns_arithmetic: bool) -> ComponentNames {
        ComponentNames { theory_atoms, owns_arithmetic, namings: FxHashMap::default() }
    }

    /// Whether the solver may see this atom as it is.
    pub fn is_transparent(&self, bank: &Bank, atom: Term) -> bool {
        let is_allowed = match self.theory_atoms {
            _ if self.owns_arithmetic && is_arithmetic(bank, atom) => true,
            _ if bank.has_structure(atom) && !bank.flags(atom).any(Flags::UNINTERPRETED) => true,
            TheoryAtoms::Off => is_arithmetic(bank, atom) || bank.args(atom).is_empty(),
            TheoryAtoms::Linear => !bank.flags(atom).any(Flags::NONLINEAR),
            TheoryAtoms::Arithmetic | TheoryAtoms::All => true,
        };
        is_allowed && bank.is_ground(atom)
    }

    /// Whether the solver may see this clause, which has variables.
    pub fn may_quantify(&self, bank: &Bank, clause: &Clause) -> bool {
        clause.atoms().all(|atom| is_arithmetic(bank, atom))
            && (self.owns_arithmetic || !clause.flags(bank).any(Flags::NONLINEAR))
    }

    pub fn has_name(&self, atom: Term) -> bool {
        self.namings.contains_key(&[Literal::new(atom, true)][..])
    }

    pub fn name(&mut self, bank: &mut Bank, component: &[Literal]) -> Named {
        let (key, variables, sign) = match *component {
            [literal] if self.is_transparent(bank, literal.atom()) => {
                return Named { name: literal, definition: None };
            }
            [literal] if bank.is_ground(literal.atom()) => {
                (vec![Literal::new(literal.atom(), true)], Vec::new(), literal.is_positive())
            }
            _ => {
                let (key, variables) = canonical_form(bank, component);
                (key, variables, true)
            }
        };
        let naming = self.namings.entry(key).or_insert_with_key(|key| Naming::new(bank, key));
        let bindings = naming.bound.iter().copied().zip(variables).collect();
        let definition = Some(Premise { clause: naming.definition.clone(), bindings });
        Named { name: Literal::new(naming.proposition, sign), definition }
    }
}

impl Naming {
    fn new(bank: &mut Bank, canonical: &[Literal]) -> Naming {
        let parts: Terms = canonical.iter().map(|literal| literal.to_formula(bank)).collect();
        let body = bank.or(&parts);
        let mut variables = bank.free_variables([body]);
        variables.sort_unstable_by_key(|&variable| bank.head(variable));
        let bound: Terms =
            variables.iter().map(|&variable| bank.fresh_variable(bank.sort(variable))).collect();
        let renaming: Vec<(Term, Term)> = variables.into_iter().zip(bound.iter().copied()).collect();
        let body = bank.substitute(body, &renaming);
        let formula = bank.quantify(Op::Forall, &bound, body);
        let symbol = bank.signature.fresh_symbol("sP", &[], Sort::BOOL, Origin::Definition);
        let proposition = bank.apply(symbol, &[]);
        let equivalence = Literal::new(bank.op(Op::Eq, &[proposition, formula]), true);
        Naming { proposition, definition: Clause::new([equivalence], Rule::Define(symbol), []), bound }
    }
}
