//! "There is a model with domains of at most this size" as a propositional problem.

use std::collections::BTreeMap;

use super::flatten::{Flat, FlatClause, Variables};
use super::subsorts::Subsorts;
use crate::background::{Effort, Lit, Propositional};
use crate::logic::{Sort, Term, Terms};
use crate::search::models::tables::{ModelNames, Tables};
use crate::search::{Context, Stop};

const LITERALS_PER_EFFORT: usize = 12;
/// Ordering the values of more terms than this gains little.
const MAX_ORDERED_TERMS: usize = 64;

pub struct Encoding<'a> {
    flat: &'a Flat,
    subsorts: &'a Subsorts,
    pub solver: Propositional,
    /// By subsort.
    sizes: Vec<usize>,
    /// By relation and row, the last column changing fastest.
    cells: Vec<Vec<Lit>>,
    /// Whether each element is in its sort's domain. Sorts may need different sizes.
    present: BTreeMap<Sort, Vec<Lit>>,
    unpaid: usize,
}

/// The size of each subsort when no domain has more than `size` elements.
fn sizes(subsorts: &Subsorts, size: usize) -> Vec<usize> {
    subsorts.all.iter().map(|subsort| subsort.bound.map_or(size, |bound| bound.clamp(1, size))).collect()
}

/// About how many literals the encoding has.
pub fn cost(flat: &Flat, subsorts: &Subsorts, size: usize) -> usize {
    let sizes = sizes(subsorts, size);
    let tuples = |of: &[usize], each: usize| of.iter().fold(each, |count, &s| count.saturating_mul(sizes[s]));
    let clauses =
        flat.clauses.iter().zip(&subsorts.of_variable).map(|(c, of)| tuples(of, c.literals.len() + 2));
    let relations = flat.relations.iter().zip(&subsorts.of_column);
    let cells =
        relations.map(|(relation, of)| tuples(of, if relation.is_function { 16 + 2 * size } else { 16 }));
    clauses.chain(cells).fold(0, usize::saturating_add)
}

/// Moves to the next tuple below `limits`, and says whether there was one.
fn advance(tuple: &mut [usize], limits: &[usize]) -> bool {
    for (digit, &limit) in tuple.iter_mut().zip(limits).rev() {
        *digit += 1;
        if *digit < limit {
            return true;
        }
        *digit = 0;
    }
    false
}

impl<'a> Encoding<'a> {
    pub fn new(
        context: &mut Context,
        flat: &'a Flat,
        subsorts: &'a Subsorts,
        size: usize,
    ) -> Result<Self, Stop> {
        let solver = Propositional::new(context.settings.background.interrupt.clone());
        let sizes = sizes(subsorts, size);
        let mut this = Encoding {
            flat,
            subsorts,
            solver,
            sizes,
            cells: Vec::new(),
            present: BTreeMap::new(),
            unpaid: 0,
        };
        this.present = subsorts.all.iter().map(|subsort| (subsort.sort, vec![Lit::TRUE; size])).collect();
        if this.present.len() > 1 {
            for elements in this.present.values_mut() {
                for element in 1..size {
                    elements[element] = this.solver.new_variable();
                    this.solver.add_clause(&[!elements[element], elements[element - 1]]);
                }
            }
        }
        for relation in 0..flat.relations.len() {
            let rows: usize = this.limits(&subsorts.of_column[relation]).iter().product();
            this.cells.push((0..rows).map(|_| this.solver.new_variable()).collect());
            context.spend(rows as Effort / 8)?;
            if flat.relations[relation].is_function {
                this.make_functional(context, relation)?;
            }
        }
        for subsort in 0..subsorts.all.len() {
            this.break_symmetries(context, subsort)?;
        }
        for (clause, of_variable) in flat.clauses.iter().zip(&subsorts.of_variable) {
            this.instantiate(context, clause, of_variable)?;
        }
        context.spend(1 + (this.unpaid / LITERALS_PER_EFFORT) as Effort)?;
        Ok(this)
    }

    fn limits(&self, subsorts: &[usize]) -> Variables {
        subsorts.iter().map(|&subsort| self.sizes[subsort]).collect()
    }

    fn add(&mut self, context: &mut Context, clause: &[Lit]) -> Result<(), Stop> {
        self.solver.add_clause(clause);
        self.count(context, clause.len() + 2)
    }

    fn count(&mut self, context: &mut Context, literals: usize) -> Result<(), Stop> {
        self.unpaid += literals;
        if self.unpaid < 1 << 12 {
            return Ok(());
        }
        context.spend((std::mem::take(&mut self.unpaid) / LITERALS_PER_EFFORT) as Effort)
    }

    fn cell(&self, relation: usize, row: impl IntoIterator<Item = usize>) -> Lit {
        let columns = self.subsorts.of_column[relation].iter().zip(row);
        self.cells[relation]
            [columns.fold(0, |place, (&subsort, element)| place * self.sizes[subsort] + element)]
    }

    /// Each tuple of arguments has exactly one value, and that is in the domain.
    fn make_functional(&mut self, context: &mut Context, relation: usize) -> Result<(), Stop> {
        let Some(&subsort) = self.subsorts.of_column[relation].last() else { return Ok(()) };
        let present = self.present[&self.subsorts.all[subsort].sort].clone();
        for values in self.cells[relation].clone().chunks(self.sizes[subsort]) {
            self.add(context, values)?;
            for (element, &value) in values.iter().enumerate() {
                if present[element] != Lit::TRUE {
                    self.add(context, &[!value, present[element]])?;
                }
                for &other in &values[..element] {
                    self.add(context, &[!value, !other])?;
                }
            }
        }
        Ok(())
    }

    /// Numbers the elements in the order in which a list of terms first takes them: the constants,
    /// and then each function at element 0, at element 1, and so on.
    fn break_symmetries(&mut self, context: &mut Context, subsort: usize) -> Result<(), Stop> {
        let (size, subsorts) = (self.sizes[subsort], self.subsorts);
        let functions = subsorts.all[subsort].functions.iter().copied();
        let (constants, functions): (Vec<usize>, Vec<usize>) =
            functions.partition(|&f| subsorts.of_column[f].len() == 1);
        for (place, &constant) in constants.iter().enumerate().take(MAX_ORDERED_TERMS) {
            for element in 1..size {
                let earlier = constants[..place].iter().map(|&other| self.cell(other, [element - 1]));
                let clause: Vec<Lit> = earlier.chain([!self.cell(constant, [element])]).collect();
                self.add(context, &clause)?;
            }
        }
        // The elements from here on are still interchangeable. Other subsorts use element 0.
        let mut unused = constants.len().max(1);
        for argument in 0..size {
            for &function in &functions {
                let columns = &subsorts.of_column[function];
                let columns = &columns[..columns.len() - 1];
                if argument > 0 && !columns.contains(&subsort) {
                    continue;
                }
                unused = unused.max(argument + 1) + 1;
                for element in unused..size {
                    let row = columns.iter().map(|&column| if column == subsort { argument } else { 0 });
                    let excluded = !self.cell(function, row.chain([element]));
                    self.add(context, &[excluded])?;
                }
            }
        }
        Ok(())
    }

    fn instantiate(
        &mut self,
        context: &mut Context,
        clause: &FlatClause,
        of_variable: &[usize],
    ) -> Result<(), Stop> {
        let limits = self.limits(of_variable);
        let mut tuple = vec![0; limits.len()];
        let mut instance = Vec::new();
        loop {
            instance.clear();
            let mut is_true = false;
            for literal in &clause.literals {
                let mut row = literal.variables.iter().map(|&variable| tuple[variable]);
                match literal.relation {
                    Some(relation) if literal.positive => instance.push(self.cell(relation, row)),
                    Some(relation) => instance.push(!self.cell(relation, row)),
                    None => is_true |= row.next() == row.next(),
                }
            }
            if self.present.len() > 1 {
                let elements = clause.sorts.iter().zip(&tuple).filter(|(_, element)| **element > 0);
                instance.extend(elements.map(|(sort, &element)| !self.present[sort][element]));
            }
            if is_true {
                self.count(context, instance.len())?
            } else {
                self.add(context, &instance)?
            }
            if !advance(&mut tuple, &limits) {
                return Ok(());
            }
        }
    }

    /// The solver's model. An element beyond a subsort behaves like that subsort's last.
    pub fn tables(&self, context: &mut Context, names: &mut ModelNames) -> Result<Tables, Stop> {
        let mut tables = Tables::default();
        for (&sort, present) in &self.present {
            let count = present
                .iter()
                .filter(|&&element| element == Lit::TRUE || self.solver.is_true(element))
                .count();
            tables.domains.insert(
                sort,
                (0..count).map(|index| names.element(&mut context.bank, sort, index)).collect(),
            );
        }
        for (index, relation) in self.flat.relations.iter().enumerate() {
            let Some(symbol) = relation.symbol else { continue };
            let arity = relation.columns.len() - usize::from(relation.is_function);
            let domains: Vec<&Vec<Term>> =
                relation.columns.iter().map(|sort| &tables.domains[sort]).collect();
            let limits: Variables = domains[..arity].iter().map(|domain| domain.len()).collect();
            let sizes = self.limits(&self.subsorts.of_column[index]);
            let (mut tuple, table) = (vec![0; arity], tables.symbols.entry(symbol).or_default());
            loop {
                let row = || tuple.iter().zip(&sizes).map(|(&element, &size)| element.min(size - 1));
                let value = match domains.get(arity) {
                    None => Term::truth(self.solver.is_true(self.cell(index, row()))),
                    Some(domain) => {
                        let is_value =
                            |&element: &usize| self.solver.is_true(self.cell(index, row().chain([element])));
                        domain[(0..sizes[arity]).find(is_value).unwrap_or(0)]
                    }
                };
                table.insert(
                    tuple.iter().zip(&domains).map(|(&element, domain)| domain[element]).collect::<Terms>(),
                    value,
                );
                context.spend(1)?;
                if !advance(&mut tuple, &limits) {
                    break;
                }
            }
        }
        tables.fill_domains(&mut context.bank, names);
        Ok(tables)
    }
}
