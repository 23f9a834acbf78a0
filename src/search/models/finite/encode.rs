//! "There is a model with domains of at most these sizes" as a propositional problem.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::false_instances::{FalseInstances, Visit};
use super::flatten::{Flat, FlatLiteral, Variables};
use super::sizes::Sizes;
use super::subsorts::Subsorts;
use crate::background::{Effort, Lit, Propositional};
use crate::logic::{Bank, Definition, Model, Sort, Term, deep};
use crate::search::models::tables::{ModelNames, Tables, cases, commonest};
use crate::search::{Context, Stop};

const LITERALS_PER_EFFORT: usize = 12;
/// Ordering the values of more terms than this gains little.
const MAX_ORDERED_TERMS: usize = 64;
/// A clause whose instances have more literals gets only the instances that some model falsifies.
const MAX_EAGER_LITERALS: usize = 2_000_000;
/// The most instances that one model adds of one clause.
const MAX_FALSE_INSTANCES: usize = 50_000;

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
    /// By subsort: that its functions have a value at each tuple. It is assumed where the subsort could grow.
    totality: Vec<Lit>,
    lazy_clauses: Vec<usize>,
    /// How many literals have been added.
    pub literals: usize,
    unpaid: usize,
}

/// About how many literals all instances of a clause have.
fn cost_of_clause(flat: &Flat, subsorts: &Subsorts, sizes: &Sizes<'_>, clause: usize) -> usize {
    sizes.tuples(&subsorts.of_variable[clause]).saturating_mul(flat.clauses[clause].literals.len() + 2)
}

/// About how many literals the encoding starts with, where a lazy clause counts as the largest eager one.
pub fn cost(flat: &Flat, subsorts: &Subsorts, sizes: &Sizes<'_>) -> usize {
    let clauses = (0..flat.clauses.len())
        .map(|clause| cost_of_clause(flat, subsorts, sizes, clause).min(MAX_EAGER_LITERALS));
    let cells = flat.relations.iter().zip(&subsorts.of_column).map(|(relation, columns)| {
        let values = columns.last().filter(|_| relation.is_function).map_or(0, |&subsort| sizes.of(subsort));
        sizes.tuples(columns).saturating_mul(16 + 2 * values)
    });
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
        sizes: &Sizes<'_>,
    ) -> Result<Self, Stop> {
        let mut solver = Propositional::new(context.settings.background.interrupt.clone());
        let mut present = BTreeMap::new();
        for (&sort, &size) in sizes.of_sorts() {
            let mut elements = vec![Lit::TRUE; size];
            for element in (1..size).filter(|_| sizes.of_sorts().len() > 1) {
                elements[element] = solver.new_variable();
                solver.add_clause(&[!elements[element], elements[element - 1]]);
            }
            present.insert(sort, elements);
        }
        let all = 0..subsorts.all.len();
        // An assumption hides unit clauses from the solver, and a lone one tells nothing.
        let has_choice = sizes.growing().nth(1).is_some();
        let mut totality = vec![Lit::TRUE; all.len()];
        for subsort in sizes.growing().filter(|_| has_choice) {
            totality[subsort] = solver.new_variable();
        }
        let mut this = Encoding {
            flat,
            subsorts,
            solver,
            sizes: all.map(|subsort| sizes.of(subsort)).collect(),
            cells: Vec::new(),
            present,
            totality,
            lazy_clauses: Vec::new(),
            literals: 0,
            unpaid: 0,
        };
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
        for clause in 0..flat.clauses.len() {
            if cost_of_clause(flat, subsorts, sizes, clause) > MAX_EAGER_LITERALS {
                this.lazy_clauses.push(clause);
            } else {
                this.add_all_instances(context, clause)?;
            }
        }
        context.spend(1 + (this.unpaid / LITERALS_PER_EFFORT) as Effort)?;
        Ok(this)
    }

    pub fn assumptions(&self) -> Vec<Lit> {
        self.totality.iter().copied().filter(|&literal| literal != Lit::TRUE).collect()
    }

    /// The subsorts that may be to blame, given the assumptions that the solver has refuted.
    pub fn too_small(&self, sizes: &Sizes<'_>, failed: &FxHashSet<Lit>) -> Vec<usize> {
        let is_in_core = |literal: Lit| literal == Lit::TRUE || failed.contains(&literal);
        sizes.growing().filter(|&subsort| is_in_core(self.totality[subsort])).collect()
    }

    fn limits(&self, subsorts: &[usize]) -> Variables {
        subsorts.iter().map(|&subsort| self.sizes[subsort]).collect()
    }

    fn add(&mut self, context: &mut Context, clause: &[Lit]) -> Result<(), Stop> {
        self.solver.add_clause(clause);
        self.literals += clause.len() + 2;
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
            self.add(context, &[values, &[!self.totality[subsort]]].concat())?;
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
        // Constants that nothing equates may as well differ, once there is an element for each.
        if subsorts.all[subsort].bound == Some(size)
            && !subsorts.all[subsort].has_equations
            && self.present.len() == 1
        {
            for (element, &constant) in constants.iter().enumerate() {
                self.add(context, &[self.cell(constant, [element])])?;
            }
        }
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

    fn add_all_instances(&mut self, context: &mut Context, clause: usize) -> Result<(), Stop> {
        let limits = self.limits(&self.subsorts.of_variable[clause]);
        let (mut tuple, mut instance) = (vec![0; limits.len()], Vec::new());
        loop {
            self.write_instance(clause, &tuple, &mut instance);
            if instance.contains(&Lit::TRUE) {
                self.count(context, instance.len())?
            } else {
                self.add(context, &instance)?
            }
            if !advance(&mut tuple, &limits) {
                return Ok(());
            }
        }
    }

    /// Adds instances of the lazy clauses that the solver's model falsifies, and says whether there were any.
    pub fn add_false_instances(&mut self, context: &mut Context) -> Result<bool, Stop> {
        let (mut found, mut instance) = (Vec::new(), Vec::new());
        for clause in self.lazy_clauses.clone() {
            let limits = self.limits(&self.subsorts.of_variable[clause]);
            let mut walk = FalseInstances::new(&self.flat.clauses[clause], limits);
            let enough = found.len() + MAX_FALSE_INSTANCES;
            while found.len() < enough {
                self.count(context, 1)?;
                match walk.step(|literal, tuple| self.solver.is_true(self.encode(literal, tuple))) {
                    Visit::Passed => {}
                    Visit::False(tuple) => {
                        self.write_instance(clause, tuple, &mut instance);
                        if !instance.iter().any(|&literal| self.solver.is_true(literal)) {
                            found.push(instance.clone());
                        }
                    }
                    Visit::End => break,
                }
            }
        }
        context.statistics.add("model search", "instances added lazily", found.len() as u64);
        found.iter().try_for_each(|instance| self.add(context, instance))?;
        Ok(!found.is_empty())
    }

    fn write_instance(&self, clause: usize, tuple: &[usize], instance: &mut Vec<Lit>) {
        let clause = &self.flat.clauses[clause];
        instance.clear();
        instance.extend(clause.literals.iter().map(|literal| self.encode(literal, tuple)));
        if self.present.len() > 1 {
            let elements = clause.sorts.iter().zip(tuple);
            instance.extend(elements.map(|(sort, &element)| !self.present[sort][element]));
        }
        instance.retain(|&literal| literal != !Lit::TRUE);
    }

    fn encode(&self, literal: &FlatLiteral, tuple: &[usize]) -> Lit {
        let mut row = literal.variables.iter().map(|&variable| tuple[variable]);
        let atom = match literal.relation {
            Some(relation) => self.cell(relation, row),
            None if row.next() == row.next() => Lit::TRUE,
            None => !Lit::TRUE,
        };
        if literal.positive { atom } else { !atom }
    }

    /// The solver's model.
    pub fn model(&self, context: &mut Context) -> Result<Model, Stop> {
        let (mut tables, mut names) = (Tables::default(), ModelNames::default());
        for (&sort, present) in &self.present {
            let count = present.iter().filter(|&&element| self.solver.is_true(element)).count();
            let domain = (0..count).map(|index| names.element(&mut context.bank, sort, index));
            tables.domains.insert(sort, domain.collect());
        }
        tables.fill_domains(&mut context.bank, &mut names);
        let mut model = tables.frame(&mut context.bank, &mut names);
        for (index, relation) in self.flat.relations.iter().enumerate() {
            let Some(symbol) = relation.symbol else { continue };
            let parameters = names.parameters_of(&mut context.bank, symbol);
            let body = self.decision_tree(&mut context.bank, &tables, index, &parameters, &mut Vec::new());
            model.definitions.insert(symbol, Definition { parameters, body });
            context.spend(self.cells[index].len() as Effort / 4)?;
        }
        tables.complete(&mut context.bank, &mut names, &mut model);
        Ok(model)
    }

    /// The relation's value as a term over the parameters, of which the first have the elements in `row`.
    fn decision_tree(
        &self,
        bank: &mut Bank,
        tables: &Tables,
        relation: usize,
        parameters: &[Term],
        row: &mut Vec<usize>,
    ) -> Term {
        let Some(&subsort) = self.subsorts.of_column[relation].get(row.len()) else {
            return Term::truth(self.solver.is_true(self.cell(relation, row.iter().copied())));
        };
        let domain = &tables.domains[&self.subsorts.all[subsort].sort];
        let elements = 0..self.sizes[subsort].min(domain.len());
        let Some(&parameter) = parameters.get(row.len()) else {
            let cell = |element: usize| self.cell(relation, row.iter().copied().chain([element]));
            return domain
                [elements.into_iter().find(|&element| self.solver.is_true(cell(element))).unwrap_or(0)];
        };
        let mut branches = Vec::new();
        for element in elements {
            row.push(element);
            branches.push((
                domain[element],
                deep(|| self.decision_tree(bank, tables, relation, parameters, row)),
            ));
            row.pop();
        }
        // The elements beyond a subsort are copies of its last.
        let last = branches[branches.len() - 1].1;
        let values = branches.iter().map(|branch| branch.1);
        let otherwise = commonest(values).filter(|_| branches.len() == domain.len()).unwrap_or(last);
        branches.retain(|branch| branch.1 != otherwise);
        cases(bank, parameter, &branches, otherwise)
    }
}
