//! A trigger compiled to a list of instructions over registers. The first registers are the clause's variables.
//!
//! Each literal is tested as soon as its variables are bound, so a multi-pattern is cut off
//! where the clause turns out to be satisfied.

use smallvec::SmallVec;

use super::egraph::{ModelEGraph, TableId};
use super::normal_form::solve;
use super::triggers::{GENERATION_COST, Trigger};
use crate::logic::{Bank, Clause, Head, Literal, Number, Op, Polynomial, Sort, Term, Terms, VariableKind};

pub type Register = usize;

/// What a column of a row must be.
#[derive(Clone, Copy, Debug)]
pub enum Column {
    Bind(Register),
    /// Equal to a register that an earlier step has bound.
    Key(Register),
    /// Equal to an earlier column of the same row.
    Same(Register),
    Any,
}

#[derive(Clone, Debug)]
pub enum Instruction {
    /// Goes through the rows that agree with the columns: the arguments, then the result.
    Scan {
        table: TableId,
        sort: Sort,
        columns: SmallVec<[Column; 6]>,
    },
    /// Binds a register to the value of a term over earlier ones.
    Let {
        register: Register,
        term: Term,
    },
    Compare {
        register: Register,
        term: Term,
    },
    /// Tries the values of `bounds`, then terms of the branch.
    Choose {
        register: Register,
        sort: Sort,
        bounds: Terms,
    },
    Test(Literal),
}

pub struct Program {
    pub instructions: Vec<Instruction>,
    pub registers: usize,
    pub cost: u32,
    /// Whether it can yield more instances than there are terms.
    pub is_join: bool,
    /// Whether it has a variable that nothing but enumeration can bind.
    pub enumerates: bool,
}

impl Program {
    /// Whether the branch has a row in each table that the program scans.
    pub fn can_match(&self, graph: &ModelEGraph) -> bool {
        self.instructions
            .iter()
            .all(|step| !matches!(step, Instruction::Scan { table, .. } if graph.rows(*table).is_empty()))
    }
}

/// A pattern that waits to be matched, against a register's class or against anything.
#[derive(Clone, Copy)]
struct PendingPattern {
    pattern: Term,
    target: Option<Register>,
}

struct Compiler<'a> {
    bank: &'a mut Bank,
    clause: &'a Clause,
    is_bound: Vec<bool>,
    goals: Vec<PendingPattern>,
    /// The sums that were solved for a summand. They wait among the goals only to be compared.
    inverted: Vec<(Term, Register)>,
    untested: Vec<Literal>,
    instructions: Vec<Instruction>,
}

/// `variables` are the clause's, by number.
pub fn compile(bank: &mut Bank, clause: &Clause, variables: &[Term], trigger: &Trigger) -> Program {
    let mut compiler = Compiler {
        bank,
        clause,
        is_bound: vec![false; variables.len()],
        goals: trigger.terms.iter().map(|&pattern| PendingPattern { pattern, target: None }).collect(),
        inverted: Vec::new(),
        untested: clause.literals().to_vec(),
        instructions: Vec::new(),
    };
    let mut chosen = 0;
    let mut enumerates = false;
    loop {
        compiler.test_bound_literals();
        if compiler.advance() {
            continue;
        }
        let unbound: Vec<Term> = variables.iter().copied().filter(|&v| !compiler.is_closed(v)).collect();
        let choices: Vec<(Term, Terms)> =
            unbound.into_iter().take(8).map(|v| (v, compiler.bounds(v))).collect();
        let Some((variable, bounds)) = choices.into_iter().min_by_key(|(_, bounds)| bounds.is_empty()) else {
            break;
        };
        (chosen, enumerates) = (chosen + 1, enumerates || bounds.is_empty());
        let register = compiler.bind(variable);
        compiler.instructions.push(Instruction::Choose {
            register,
            sort: compiler.bank.sort(variable),
            bounds,
        });
    }
    Program {
        registers: compiler.is_bound.len(),
        instructions: compiler.instructions,
        cost: trigger.cost + chosen * GENERATION_COST / 2,
        is_join: trigger.terms.len() > 1 || chosen > 0,
        enumerates,
    }
}

fn register_of(bank: &Bank, term: Term) -> Option<Register> {
    match bank.head(term) {
        Head::Variable(index, _) => Some(index as Register),
        _ => None,
    }
}

impl Compiler<'_> {
    fn is_closed(&self, term: Term) -> bool {
        match register_of(self.bank, term) {
            Some(register) => self.is_bound[register],
            None => self.bank.is_ground(term) || self.bank.args(term).iter().all(|&arg| self.is_closed(arg)),
        }
    }

    fn bind(&mut self, variable: Term) -> Register {
        let register = register_of(self.bank, variable).unwrap_or_default();
        self.is_bound[register] = true;
        register
    }

    fn new_register(&mut self) -> Register {
        self.is_bound.push(true);
        self.is_bound.len() - 1
    }

    fn test_bound_literals(&mut self) {
        let (ready, waiting): (Vec<Literal>, _) =
            self.untested.iter().partition(|literal| self.is_closed(literal.atom()));
        self.untested = waiting;
        self.instructions.extend(ready.into_iter().map(Instruction::Test));
    }

    /// Compiles the goal that narrows the search most, if any can be compiled yet.
    fn advance(&mut self) -> bool {
        let mut order: Vec<usize> = (0..self.goals.len()).collect();
        order.sort_by_cached_key(|&place| {
            let PendingPattern { pattern, target } = self.goals[place];
            let keys = self.bank.args(pattern).iter().filter(|&&arg| self.is_closed(arg)).count();
            let is_sum = TableId::of(self.bank, pattern).is_none();
            (
                !self.is_closed(pattern),
                is_sum,
                target.is_none(),
                keys == 0,
                std::cmp::Reverse(self.bank.weight(pattern)),
            )
        });
        order.into_iter().any(|place| {
            let goal = self.goals.remove(place);
            self.compile_goal(goal) || {
                self.goals.insert(place, goal);
                false
            }
        })
    }

    fn compile_goal(&mut self, PendingPattern { pattern, target }: PendingPattern) -> bool {
        match (target, TableId::of(self.bank, pattern)) {
            (Some(register), _) if self.is_closed(pattern) => {
                self.instructions.push(Instruction::Compare { register, term: pattern })
            }
            (_, Some(table)) => match (self.bank.top_op(pattern), self.bank.args(pattern)) {
                (Some(Op::Mul), &[root, other])
                    if root == other && self.bank.is_variable(root) && !self.is_closed(root) =>
                {
                    self.scan_squares(table, root, target)
                }
                _ => self.scan(table, pattern, target),
            },
            (Some(register), None) => return self.invert(pattern, register),
            (None, None) => {}
        }
        true
    }

    fn scan(&mut self, table: TableId, pattern: Term, target: Option<Register>) {
        let args = self.bank.args_owned(pattern);
        let known: SmallVec<[bool; 6]> = args.iter().map(|&arg| self.is_closed(arg)).collect();
        let mut columns = SmallVec::new();
        for (&arg, known) in args.iter().zip(known) {
            columns.push(match register_of(self.bank, arg) {
                Some(register) if known => Column::Key(register),
                Some(register) if self.is_bound[register] => Column::Same(register),
                Some(_) => Column::Bind(self.bind(arg)),
                None if known => Column::Key(self.load(arg)),
                None => {
                    let register = self.new_register();
                    self.goals.push(PendingPattern { pattern: arg, target: Some(register) });
                    Column::Bind(register)
                }
            });
        }
        // An atom of the clause matters only where it makes its literal false.
        let literal = self.clause.literals().iter().find(|literal| literal.atom() == pattern);
        let result = target.or_else(|| literal.map(|literal| self.load(Term::truth(!literal.is_positive()))));
        columns.push(result.map_or(Column::Any, Column::Key));
        self.instructions.push(Instruction::Scan { table, sort: self.bank.sort(args[0]), columns });
    }

    /// `X * X` matches `t * t` with `X = t`, and with `X = -t`.
    fn scan_squares(&mut self, table: TableId, variable: Term, target: Option<Register>) {
        let (sort, factor) = (self.bank.sort(variable), self.new_register());
        let columns = [Column::Bind(factor), Column::Same(factor), target.map_or(Column::Any, Column::Key)];
        self.instructions.push(Instruction::Scan { table, sort, columns: columns.into_iter().collect() });
        let root = self.bank.variable(factor as u32, VariableKind::Ordinary, sort);
        let opposite = Polynomial::atom(root).scaled(&Number::MINUS_ONE).to_term(self.bank, sort);
        let register = self.bind(variable);
        self.instructions.push(Instruction::Choose {
            register,
            sort,
            bounds: Terms::from_slice(&[root, opposite]),
        });
    }

    fn load(&mut self, term: Term) -> Register {
        let register = self.new_register();
        self.instructions.push(Instruction::Let { register, term });
        register
    }

    /// Matches a sum with one open summand by solving for it: `X + 1` matches `t` with `X = t - 1`.
    fn invert(&mut self, pattern: Term, target: Register) -> bool {
        if self.inverted.contains(&(pattern, target)) {
            return false;
        }
        let mut polynomial = Polynomial::of(self.bank, pattern);
        let open: Vec<&[Term]> = polynomial
            .monomials()
            .map(|(factors, _)| factors)
            .filter(|f| !f.iter().all(|&t| self.is_closed(t)))
            .collect();
        let [&[unknown]] = open[..] else { return false };
        let matched = self.bank.variable(target as u32, VariableKind::Ordinary, self.bank.sort(pattern));
        polynomial.add_scaled(&Polynomial::atom(matched), &Number::MINUS_ONE);
        let Some(term) = solve(self.bank, polynomial, unknown).filter(|_| unknown != pattern) else {
            return false;
        };
        if self.bank.is_variable(unknown) {
            let register = self.bind(unknown);
            self.instructions.push(Instruction::Let { register, term });
        } else {
            let register = self.load(term);
            self.goals.push(PendingPattern { pattern: unknown, target: Some(register) });
        }
        self.inverted.push((pattern, target));
        self.goals.push(PendingPattern { pattern, target: Some(target) });
        true
    }

    /// The values at which the variable just makes one of the clause's comparisons false, as in
    /// virtual substitution: the instances that the arithmetic part of the clause asks for.
    fn bounds(&mut self, variable: Term) -> Terms {
        let (sort, mut bounds) = (self.bank.sort(variable), Terms::new());
        for literal in self.untested.clone() {
            let (Some(op @ (Op::Eq | Op::LessEq)), &[left, right]) =
                (self.bank.top_op(literal.atom()), self.bank.args(literal.atom()))
            else {
                continue;
            };
            if !sort.is_number() || self.bank.sort(left) != sort {
                continue;
            }
            let mut difference = Polynomial::difference(self.bank, left, right);
            let divisor = take_cofactor(self.bank, &mut difference, variable);
            let rises = difference.coefficient(variable).is_some_and(Number::is_positive);
            let Some(root) = solve(self.bank, difference, variable).filter(|&root| self.is_closed(root))
            else {
                continue;
            };
            let root = divisor.map_or(root, |divisor| self.bank.op(Op::QuotientE, &[root, divisor]));
            let offsets: &[i64] = match (op, literal.is_positive()) {
                (Op::Eq, true) => &[1, -1],
                (_, true) if rises => &[1],
                (_, true) => &[-1, 0],
                _ if rises => &[0],
                _ => &[0, 1],
            };
            let is_rounded = self.bank.top_op(root) == Some(Op::QuotientE);
            for &offset in &offsets[..if is_rounded || op == Op::Eq { offsets.len() } else { 1 }] {
                let offset = self.bank.numeral(offset.into(), sort);
                bounds.push(self.bank.op(Op::Add, &[root, offset]));
            }
            if sort != Sort::INT {
                bounds.push(root);
            }
        }
        if sort != Sort::INT {
            self.add_midpoints(&mut bounds, sort);
        }
        bounds
    }

    /// In a dense order, strict bounds are met between them.
    fn add_midpoints(&mut self, bounds: &mut Terms, sort: Sort) {
        let roots: Terms = bounds.iter().skip(1).step_by(2).take(4).copied().collect();
        for (place, &first) in roots.iter().enumerate() {
            for &second in &roots[..place] {
                let sum = Polynomial::of(self.bank, first).plus(Polynomial::of(self.bank, second));
                bounds.push(sum.scaled(&Number::HALF).to_term(self.bank, sort));
            }
        }
    }
}

/// Where an integer variable occurs only in `d * X`, for a ground `d`: puts `X` there, and gives `d`.
fn take_cofactor(bank: &Bank, polynomial: &mut Polynomial, variable: Term) -> Option<Term> {
    let has_variable = |factors: &[Term]| factors.contains(&variable);
    let holders: Vec<_> = polynomial.monomials().filter(|monomial| has_variable(monomial.0)).collect();
    let [(&[first, second], coefficient)] = holders[..] else { return None };
    let cofactor =
        [first, second].into_iter().find(|&it| bank.is_ground(it) && bank.sort(it) == Sort::INT)?;
    let coefficient = coefficient.clone();
    polynomial.add_monomial([first, second][..].into(), -&coefficient);
    polynomial.add_scaled(&Polynomial::atom(variable), &coefficient);
    Some(cofactor)
}
