//! E-matching: runs a compiled trigger over the branch's tables, by backtracking.

use rustc_hash::FxHashSet;

use super::egraph::{Classes, ModelEGraph, TableId, TableRow, ValueClass, ValueClasses};
use super::program::{Column, Instruction, Program, Register};
use crate::logic::{Bank, Head, Literal, Op, Sort, Term, Terms};

/// A way to instantiate a clause.
pub struct Match {
    /// By variable.
    pub terms: Terms,
    /// That of the youngest term that it was made from.
    pub generation: u32,
    /// How many literals the model says nothing about. With none, the instance is false in it.
    pub open_literals: u32,
}

/// The limits of one run.
#[derive(Clone, Copy)]
pub struct MatchLimits {
    pub matches: usize,
    pub steps: u64,
    /// Younger terms are passed over.
    pub generation: u32,
    /// How many terms of the branch are tried for a variable that no pattern binds.
    pub width: usize,
    /// Whether instances that the model satisfies by its choice of values are left out too, and not
    /// only those that a literal of the branch satisfies.
    pub lazy: bool,
}

pub struct EMatcher<'a> {
    pub bank: &'a mut Bank,
    pub graph: &'a ModelEGraph,
    pub values: &'a mut ValueClasses,
    /// The values of the clause's variables in the instances that are made or found already.
    pub seen: &'a mut FxHashSet<Classes>,
    pub variables: usize,
    pub found: Vec<Match>,
    pub steps: u64,
    /// Whether a limit hid anything.
    pub was_cut: bool,
}

struct MatchRun<'a> {
    program: &'a Program,
    limits: MatchLimits,
    classes: Vec<ValueClass>,
    /// A term of the branch, or a term over earlier registers.
    terms: Vec<Term>,
}

#[derive(Clone, Copy, Default)]
struct MatchState {
    step: usize,
    generation: u32,
    open_literals: u32,
}

impl MatchState {
    fn next(self, generation: u32) -> MatchState {
        MatchState { step: self.step + 1, generation: self.generation.max(generation), ..self }
    }
}

impl EMatcher<'_> {
    pub fn run(&mut self, program: &Program, limits: MatchLimits) {
        let limits = MatchLimits {
            steps: self.steps + limits.steps,
            matches: self.found.len() + limits.matches,
            ..limits
        };
        let mut run = MatchRun {
            program,
            limits,
            classes: vec![ValueClass::NONE; program.registers],
            terms: vec![Term::TRUE; program.registers],
        };
        self.was_cut |= self.resume(&mut run, MatchState::default()).is_none();
    }

    /// `None` when a limit is reached.
    fn resume(&mut self, run: &mut MatchRun<'_>, state: MatchState) -> Option<()> {
        self.steps += 1;
        if self.steps > run.limits.steps || self.found.len() >= run.limits.matches {
            return None;
        }
        let program = run.program;
        match program.instructions.get(state.step) {
            None => self.accept(run, state),
            Some(Instruction::Scan { table, sort, columns }) => {
                self.scan(run, state, *table, *sort, columns)?
            }
            Some(&Instruction::Let { register, term }) => self.try_value(run, state, register, term)?,
            Some(&Instruction::Compare { register, term }) => {
                if self.evaluate(run, term) == Some(run.classes[register]) {
                    self.resume(run, state.next(0))?;
                }
            }
            Some(Instruction::Choose { register, sort, bounds }) => {
                self.choose(run, state, *register, *sort, bounds)?
            }
            Some(&Instruction::Test(literal)) => self.test(run, state, literal)?,
        }
        Some(())
    }

    fn evaluate(&mut self, run: &MatchRun<'_>, term: Term) -> Option<ValueClass> {
        self.steps += u64::from(self.bank.weight(term).min(16)) / 2;
        self.graph.evaluate(self.bank, self.values, term, &run.classes)
    }

    fn try_value(
        &mut self,
        run: &mut MatchRun<'_>,
        state: MatchState,
        register: Register,
        term: Term,
    ) -> Option<()> {
        let Some(class) = self.evaluate(run, term) else { return Some(()) };
        (run.classes[register], run.terms[register]) = (class, term);
        self.resume(run, state.next(0))
    }

    fn test(&mut self, run: &mut MatchRun<'_>, state: MatchState, literal: Literal) -> Option<()> {
        let value = self.evaluate(run, literal.atom());
        if value == Some(ValueClass::truth(!literal.is_positive())) {
            return self.resume(run, state.next(0));
        }
        let holds_by_choice_of_values = match self.bank.head(literal.atom()) {
            _ if self.bank.is_ground(literal.atom()) => false,
            Head::Op(Op::Eq) => {
                !literal.is_positive() || self.bank.sort(self.bank.args(literal.atom())[0]).is_number()
            }
            head => matches!(head, Head::Op(_)),
        };
        if value.is_none() || (holds_by_choice_of_values && !run.limits.lazy && !run.program.is_join) {
            self.resume(run, MatchState { open_literals: state.open_literals + 1, ..state.next(0) })?;
        }
        Some(())
    }

    fn choose(
        &mut self,
        run: &mut MatchRun<'_>,
        state: MatchState,
        register: Register,
        sort: Sort,
        bounds: &[Term],
    ) -> Option<()> {
        for &bound in bounds {
            self.try_value(run, state, register, bound)?;
        }
        let members = self.graph.members(sort);
        self.was_cut |= members.len() > run.limits.width;
        for member in members.iter().take(run.limits.width) {
            (run.classes[register], run.terms[register]) = (member.class, member.term);
            self.resume(run, state.next(member.generation))?;
        }
        Some(())
    }

    fn scan(
        &mut self,
        run: &mut MatchRun<'_>,
        state: MatchState,
        table: TableId,
        sort: Sort,
        columns: &[Column],
    ) -> Option<()> {
        let graph = self.graph;
        let rows = graph.rows(table);
        let keyed = columns.iter().enumerate().filter_map(|(place, column)| match column {
            Column::Key(register) => Some(graph.rows_with(table, place, run.classes[*register])),
            _ => None,
        });
        let narrowest = keyed.min_by_key(|places| places.len());
        for place in 0..narrowest.map_or(rows.len(), <[_]>::len) {
            let row = rows[narrowest.map_or(place, |places| places[place].1 as usize)];
            if row.generation > run.limits.generation {
                break;
            }
            self.steps += 1;
            if self.bank.sort(self.bank.args(row.term)[0]) == sort && self.read_row(run, row, columns) {
                self.resume(run, state.next(row.generation))?;
            }
        }
        Some(())
    }

    fn read_row(&self, run: &mut MatchRun<'_>, row: TableRow, columns: &[Column]) -> bool {
        columns.iter().enumerate().all(|(place, column)| match *column {
            Column::Bind(register) => {
                run.classes[register] = self.graph.column(row, place);
                run.terms[register] = self.bank.args(row.term)[place];
                true
            }
            Column::Key(register) | Column::Same(register) => {
                run.classes[register] == self.graph.column(row, place)
            }
            Column::Any => true,
        })
    }

    fn accept(&mut self, run: &MatchRun<'_>, state: MatchState) {
        debug_assert!(!run.classes[..self.variables].contains(&ValueClass::NONE), "a variable is unbound");
        if self.seen.insert(Classes::from_slice(&run.classes[..self.variables])) {
            let terms =
                run.terms[..self.variables].iter().map(|&term| fill(self.bank, &run.terms, term)).collect();
            self.found.push(Match {
                terms,
                generation: state.generation,
                open_literals: state.open_literals,
            });
        }
        self.steps += 2;
    }
}

/// The term with each variable replaced by the register of its number, until none is left.
pub fn fill(bank: &mut Bank, registers: &[Term], term: Term) -> Term {
    match bank.head(term) {
        _ if bank.is_ground(term) => term,
        Head::Variable(register, _) => fill(bank, registers, registers[register as usize]),
        _ => bank.map_args(term, |bank, arg| fill(bank, registers, arg)),
    }
}
