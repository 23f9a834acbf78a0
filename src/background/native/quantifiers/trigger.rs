//! A pattern compiled to a program that backtracks over the e-graph.
//!
//! A multi-pattern has one trigger for each of its terms. That term is matched with a node that is new
//! or has changed, and the others are then joined to it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::index::{FunctionId, Labels, MatchIndex, Position, function_id, label_of_function, label_of_node};
use super::patterns::is_fixed;
use crate::background::native::egraph::{Function, Node};
use crate::background::native::kernel::{Birth, Kernel};
use crate::logic::{Bank, Head, Sort, Term, deep};

/// Holds a node while a program runs. An application's arguments go into consecutive ones.
type Register = usize;

/// The way from an argument up to the top of a pattern's term.
pub type Path = SmallVec<[Position; 3]>;

/// Variables that are bound already and occur in a term to be joined, each with its way up.
type Anchors = Vec<(Register, Path)>;

enum Instruction {
    /// The register's class is that of this node.
    Check(Register, Node),
    /// The two registers are in one class.
    Compare(Register, Register),
    /// For each application of the function in the register's class, loads its arguments.
    Bind { class: Register, function: FunctionId, arguments: Register },
    /// For each application of the function that may fit the anchors, loads its arguments.
    Join { anchors: Anchors, function: FunctionId, arguments: Register },
}

/// What a class at some place of the trigger's own term must gain for a new match to arise.
pub enum Need {
    /// A member with this function.
    Application(FunctionId),
    Member(Node),
    /// A parent at this position, where the same variable stands again.
    Parent(Position),
}

pub struct Trigger {
    pub quantifier: usize,
    pub function: FunctionId,
    /// Whether it is the first of its pattern. That one alone suffices for terms that are there already.
    pub is_first: bool,
    pub needs: Vec<(Need, Path)>,
    /// An argument of the top, with a label that its class must have. Most candidates fail on this.
    pub filter: Option<(usize, Labels)>,
    program: Vec<Instruction>,
    /// For each built-in operator that is matched: the instruction that follows, and its arguments' sorts.
    operator_sorts: Vec<(usize, SmallVec<[Sort; 2]>)>,
    register_count: usize,
    /// For each of the quantifier's variables, unless the body does not use it.
    variables: SmallVec<[Option<Register>; 4]>,
}

fn function_of(bank: &Bank, term: Term) -> FunctionId {
    let function = match bank.head(term) {
        Head::Symbol(symbol) => Some(Function::Symbol(symbol)),
        Head::Op(op) => Some(Function::Operator(op)),
        Head::Variable(..) | Head::Numeral(_) => None,
    };
    function.and_then(function_id).unwrap_or_default()
}

/// Calls `visit` with each argument at any depth, and its way up, not descending below fixed ones.
/// A subterm that is shared is entered once.
fn places(bank: &Bank, term: Term, above: &Path, seen: &mut Vec<Term>, visit: &mut impl FnMut(Term, Path)) {
    for (argument, &arg) in bank.args(term).iter().enumerate() {
        let mut path = above.clone();
        path.insert(0, Position { function: function_of(bank, term), argument: argument as u32 });
        if !bank.args(arg).is_empty() && !is_fixed(bank, arg) && !seen.contains(&arg) {
            seen.push(arg);
            deep(|| places(bank, arg, &path, seen, visit));
        }
        visit(arg, path);
    }
}

struct Compiler<'a> {
    kernel: &'a Kernel,
    bank: &'a Bank,
    program: Vec<Instruction>,
    operator_sorts: Vec<(usize, SmallVec<[Sort; 2]>)>,
    /// The first register of each variable and of each other subterm that is not fixed.
    registers: FxHashMap<Term, Register>,
    register_count: usize,
    /// Applications whose class is in a register, and which are still to be bound.
    unbound: Vec<Term>,
}

impl Compiler<'_> {
    fn node(&self, fixed: Term) -> Node {
        self.kernel.encoding(fixed).node.expect("a pattern's fixed terms are attached before it is compiled")
    }

    /// Compiles a term whose arguments have just been loaded. Tests come before choices.
    fn arguments(&mut self, term: Term) {
        if self.bank.top_op(term).is_some() {
            let sorts = self.bank.args(term).iter().map(|&arg| self.bank.sort(arg));
            self.operator_sorts.push((self.program.len(), sorts.collect()));
        }
        for &arg in self.bank.args(term) {
            let register = self.register_count;
            self.register_count += 1;
            if is_fixed(self.bank, arg) {
                self.program.push(Instruction::Check(register, self.node(arg)));
            } else if let Some(&first) = self.registers.get(&arg) {
                self.program.push(Instruction::Compare(first, register));
            } else {
                self.registers.insert(arg, register);
                self.unbound.extend((!self.bank.is_variable(arg)).then_some(arg));
            }
        }
    }

    fn whole(&mut self, term: Term) {
        self.arguments(term);
        while let Some(inner) = self.unbound.pop() {
            let (class, function) = (self.registers[&inner], function_of(self.bank, inner));
            self.program.push(Instruction::Bind { class, function, arguments: self.register_count });
            self.arguments(inner);
        }
    }

    fn anchors(&self, term: Term) -> Anchors {
        let mut anchors = Anchors::new();
        places(self.bank, term, &Path::new(), &mut Vec::new(), &mut |arg, path| {
            anchors.extend(self.registers.get(&arg).map(|&register| (register, path)))
        });
        anchors
    }

    /// Joins the terms one by one, the most constrained first.
    fn join(&mut self, mut terms: Vec<Term>) {
        while let Some(place) = (0..terms.len()).rev().max_by_key(|&place| self.anchors(terms[place]).len()) {
            let term = terms.remove(place);
            let (anchors, function) = (self.anchors(term), function_of(self.bank, term));
            self.program.push(Instruction::Join { anchors, function, arguments: self.register_count });
            self.whole(term);
        }
    }
}

impl Trigger {
    pub fn new(
        kernel: &Kernel,
        bank: &Bank,
        quantifier: usize,
        variables: &[Term],
        pattern: &[Term],
        part: usize,
    ) -> Trigger {
        let (program, registers, unbound) = (Vec::new(), FxHashMap::default(), Vec::new());
        let mut compiler = Compiler {
            kernel,
            bank,
            program,
            operator_sorts: Vec::new(),
            registers,
            register_count: 0,
            unbound,
        };
        compiler.whole(pattern[part]);
        compiler.join([&pattern[..part], &pattern[part + 1..]].concat());
        let mut occurrences: Vec<(Term, Path, usize)> = Vec::new();
        for (owner, &term) in pattern.iter().enumerate() {
            places(bank, term, &Path::new(), &mut Vec::new(), &mut |arg, path| {
                occurrences.push((arg, path, owner))
            });
        }
        let (mut needs, mut filter) = (Vec::new(), None);
        for (place, (arg, path, _)) in occurrences.iter().enumerate().filter(|one| one.1.2 == part) {
            if is_fixed(bank, *arg) {
                needs.push((Need::Member(compiler.node(*arg)), path.clone()));
                filter = (path.len() == 1)
                    .then(|| (path[0].argument as usize, label_of_node(compiler.node(*arg))))
                    .or(filter);
                continue;
            } else if !bank.is_variable(*arg) {
                needs.push((Need::Application(function_of(bank, *arg)), path.clone()));
                filter = filter.or((path.len() == 1)
                    .then(|| (path[0].argument as usize, label_of_function(function_of(bank, *arg)))));
            }
            let others = occurrences.iter().enumerate().filter(|other| other.0 != place && other.1.0 == *arg);
            needs.extend(others.map(|other| (Need::Parent(other.1.1[0]), path.clone())));
        }
        Trigger {
            quantifier,
            function: function_of(bank, pattern[part]),
            is_first: part == 0,
            needs,
            filter,
            variables: variables.iter().map(|variable| compiler.registers.get(variable).copied()).collect(),
            program: compiler.program,
            operator_sorts: compiler.operator_sorts,
            register_count: compiler.register_count,
        }
    }

    /// A connective has any number of arguments, and one operator serves several sorts.
    #[inline]
    fn fits(&self, kernel: &Kernel, application: Node, next: usize) -> bool {
        let sorts = || kernel.egraph.args(application).iter().map(|&arg| kernel.sort(arg));
        self.operator_sorts.iter().all(|(at, wanted)| *at != next || wanted.iter().copied().eq(sorts()))
    }

    /// Gives `found` each match that has this node for the trigger's own term, with the birth of its
    /// youngest application. Returns the work done.
    pub fn run(
        &self,
        kernel: &Kernel,
        index: &MatchIndex,
        top: Node,
        registers: &mut Vec<Node>,
        found: &mut impl FnMut(&[Node], Birth),
    ) -> usize {
        registers.resize(registers.len().max(self.register_count), Node::TRUE);
        let mut machine = Machine { trigger: self, kernel, index, registers, found, steps: 4 };
        machine.enter(top, 0, 0, Birth::default());
        machine.steps
    }
}

struct Machine<'a, F> {
    trigger: &'a Trigger,
    kernel: &'a Kernel,
    index: &'a MatchIndex,
    registers: &'a mut [Node],
    found: &'a mut F,
    steps: usize,
}

/// One trigger stops after so many steps on one node. Only a join of large tables gets there.
const MAX_STEPS: usize = 20_000_000;

impl<F: FnMut(&[Node], Birth)> Machine<'_, F> {
    /// Loads an application's arguments, and goes on at an instruction.
    #[inline]
    fn enter(&mut self, application: Node, arguments: Register, next: usize, youngest: Birth) {
        let (args, birth) = (self.kernel.egraph.args(application), self.kernel.birth(application));
        if self.steps < MAX_STEPS && self.trigger.fits(self.kernel, application, next) {
            self.registers[arguments..arguments + args.len()].copy_from_slice(args);
            self.execute(next, if birth.generation > youngest.generation { birth } else { youngest });
        }
    }

    fn execute(&mut self, start: usize, youngest: Birth) {
        let (graph, index) = (&self.kernel.egraph, self.index);
        for (next, instruction) in (start + 1..).zip(&self.trigger.program[start..]) {
            self.steps += 2;
            match *instruction {
                Instruction::Check(register, node)
                    if graph.root(self.registers[register]) != graph.root(node) =>
                {
                    return;
                }
                Instruction::Compare(a, b)
                    if graph.root(self.registers[a]) != graph.root(self.registers[b]) =>
                {
                    return;
                }
                Instruction::Check(..) | Instruction::Compare(..) => {}
                Instruction::Bind { class, function, arguments } => {
                    let members = index.members(graph.root(self.registers[class]), function);
                    self.steps += members.len() / 2;
                    for &(member, _) in
                        members.iter().filter(|member| member.1 == function && !graph.is_duplicate(member.0))
                    {
                        deep(|| self.enter(member, arguments, next, youngest));
                    }
                    return;
                }
                Instruction::Join { ref anchors, function, arguments } => {
                    let all = index.applications(function);
                    let classes =
                        anchors.iter().map(|(register, path)| (graph.root(self.registers[*register]), path));
                    let narrowest =
                        classes.min_by_key(|(class, path)| (path.len(), index.parent_count(*class)));
                    let mut near = Vec::new();
                    let narrowest = narrowest.filter(|anchor| index.parent_count(anchor.0) < 4 * all.len());
                    self.steps += narrowest
                        .map_or(all.len(), |(class, path)| index.climb(graph, class, path, &mut near));
                    for &node in if narrowest.is_some() { &near } else { all }
                        .iter()
                        .filter(|&&node| !graph.is_duplicate(node))
                    {
                        deep(|| self.enter(node, arguments, next, youngest));
                    }
                    return;
                }
            }
        }
        self.steps += 20;
        let bound =
            |register: &Option<Register>| register.map_or(Node::TRUE, |register| self.registers[register]);
        (self.found)(&self.trigger.variables.iter().map(bound).collect::<SmallVec<[Node; 8]>>(), youngest);
    }
}
