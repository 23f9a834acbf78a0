//! Which triggers to run on which nodes, so that only a new term or a merge starts work.
//!
//! A merge can complete a match in two ways: a parent in one class finds the application or ground term
//! that it needs in the other, or two parents that share a variable find their arguments equal. Each
//! class keeps approximate sets of what it has and of what its parents need, so most merges are dismissed
//! by a few bit operations. For the rest, the paths of the triggers lead from the parent up to the nodes
//! that may now match: the *inverted path index*.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::trigger::{Need, Trigger};
use crate::background::native::egraph::{Egraph, Function, Node};
use crate::background::native::kernel::Kernel;
use crate::background::native::trail::{Trail, grown};

/// A symbol or a built-in operator.
pub type FunctionId = u32;

/// A set of functions and ground terms, hashed to bits.
pub type Labels = u128;

/// One argument of a function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Position {
    pub function: FunctionId,
    pub argument: u32,
}

const FIRST_SYMBOL: FunctionId = u64::BITS;

pub fn function_id(function: Function) -> Option<FunctionId> {
    match function {
        Function::Symbol(symbol) => Some(FIRST_SYMBOL + symbol.index() as FunctionId),
        Function::Operator(op) => Some(op as FunctionId),
        Function::Unspecified(..) | Function::Quotient(_) | Function::IsRational | Function::Tag(_) => None,
    }
}

/// A number below 128.
fn scatter(number: u32) -> u32 {
    number.wrapping_mul(0x9E37_79B9) >> 25
}

pub fn label_of_function(function: FunctionId) -> Labels {
    1 << scatter(2 * function)
}

pub fn label_of_node(node: Node) -> Labels {
    1 << scatter(2 * node.index() as u32 + 1)
}

fn label_of_position(position: Position) -> u64 {
    1 << (scatter(position.function * 8 + position.argument) / 2)
}

/// Members, and positions of parents at which a pattern repeats a variable.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
struct Features {
    members: Labels,
    parents: u64,
}

impl Features {
    #[inline]
    fn meets(self, other: Features) -> bool {
        self.members & other.members != 0 || self.parents & other.parents != 0
    }

    #[inline]
    fn with(self, other: Features) -> Features {
        Features { members: self.members | other.members, parents: self.parents | other.parents }
    }
}

/// Of a class, or what a parent at some position adds to its argument's class.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
struct Summary {
    has: Features,
    needs: Features,
}

impl Summary {
    #[inline]
    fn with(self, other: Summary) -> Summary {
        Summary { has: self.has.with(other.has), needs: self.needs.with(other.needs) }
    }
}

#[derive(Default)]
struct Class {
    summary: Summary,
    /// Only those whose function some pattern has below its top.
    members: SmallVec<[(Node, FunctionId); 2]>,
    parents: SmallVec<[(Node, Position); 2]>,
}

#[derive(Default)]
struct Argument {
    summary: Summary,
    /// The needs of triggers at this position: each with its trigger and its place there.
    needs: Vec<(Features, u32, u32)>,
}

#[derive(Default)]
struct FunctionEntry {
    applications: Vec<Node>,
    /// Those with this function on top, each with its filter.
    triggers: Vec<(u32, Option<(usize, Labels)>)>,
    is_inner: bool,
    arguments: Vec<Argument>,
}

enum Undo {
    Class { root: Node, summary: Summary, members: u32, parents: u32 },
    Application(FunctionId),
    Trigger(FunctionId),
    Inner(FunctionId),
    Need(Position, Summary),
}

/// The relevant applications and the active triggers.
#[derive(Default)]
pub struct MatchIndex {
    /// By root.
    classes: Vec<Class>,
    functions: Vec<FunctionEntry>,
    undo: Trail<Undo>,
    /// Applications that no trigger has seen.
    new_terms: Vec<(Node, FunctionId)>,
    /// Parents whose argument's class has gained these features.
    stirred: Vec<(Node, Position, Features)>,
    /// Triggers to run on nodes, of which so many have been taken.
    candidates: Vec<(usize, Node)>,
    taken: usize,
}

/// What programs read.
impl MatchIndex {
    #[inline]
    fn summary(&self, root: Node) -> Summary {
        self.classes.get(root.index()).map(|class| class.summary).unwrap_or_default()
    }

    /// Members of a class, among them all with this function.
    #[inline]
    pub fn members(&self, root: Node, function: FunctionId) -> &[(Node, FunctionId)] {
        let class = self
            .classes
            .get(root.index())
            .filter(|class| class.summary.has.members & label_of_function(function) != 0);
        class.map_or(&[], |class| &class.members)
    }

    #[inline]
    fn parents(&self, root: Node) -> &[(Node, Position)] {
        self.classes.get(root.index()).map_or(&[], |class| &class.parents)
    }

    pub fn parent_count(&self, root: Node) -> usize {
        self.parents(root).len()
    }

    pub fn applications(&self, function: FunctionId) -> &[Node] {
        self.functions.get(function as usize).map_or(&[], |entry| &entry.applications)
    }

    /// Appends the nodes that the path leads to from a class, and returns the work done.
    pub fn climb(&self, graph: &Egraph, root: Node, path: &[Position], tops: &mut Vec<Node>) -> usize {
        let (start, mut steps) = (tops.len(), 0);
        let mut classes: SmallVec<[Node; 8]> = SmallVec::from_slice(&[root]);
        for (height, &position) in path.iter().enumerate() {
            if height > 0 {
                let mut seen = FxHashSet::default();
                classes = tops
                    .drain(start..)
                    .map(|node| graph.root(node))
                    .filter(|&class| seen.insert(class))
                    .collect();
            }
            for &class in &classes {
                steps += 2 + self.parent_count(class) / 2;
                let parents = self
                    .parents(class)
                    .iter()
                    .filter(|parent| parent.1 == position && !graph.is_duplicate(parent.0));
                tops.extend(parents.map(|parent| parent.0));
            }
        }
        steps
    }

    fn argument(&self, position: Position) -> Option<&Argument> {
        self.functions[position.function as usize].arguments.get(position.argument as usize)
    }
}

/// Changes.
impl MatchIndex {
    #[inline]
    fn change_class(&mut self, root: Node) -> &mut Class {
        let class = grown(&mut self.classes, root.index());
        let (members, parents) = (class.members.len() as u32, class.parents.len() as u32);
        self.undo.log(Undo::Class { root, summary: class.summary, members, parents });
        class
    }

    fn widen(&mut self, root: Node, added: Summary) {
        let widened = self.summary(root).with(added);
        if widened != self.summary(root) {
            self.change_class(root).summary = widened;
        }
    }

    fn add_member(&mut self, root: Node, member: Node, function: FunctionId) {
        let class = self.change_class(root);
        class.members.push((member, function));
        class.summary.has.members |= label_of_function(function);
    }

    /// Notes the parents of a class that need any of these features.
    fn stir(&mut self, kernel: &mut Kernel, root: Node, gained: Features) {
        if !self.summary(root).needs.meets(gained) {
            return;
        }
        kernel.meter.tick(self.parent_count(root));
        for &(parent, position) in &self.classes[root.index()].parents {
            if self.argument(position).is_some_and(|argument| argument.summary.needs.meets(gained)) {
                self.stirred.push((parent, position, gained));
            }
        }
    }

    pub fn add_term(&mut self, kernel: &mut Kernel, node: Node) {
        let Some(function) = kernel.egraph.function(node).and_then(function_id) else { return };
        if kernel.egraph.is_duplicate(node) {
            return;
        }
        kernel.meter.tick(10 + 6 * kernel.egraph.args(node).len());
        let entry = grown(&mut self.functions, function as usize);
        entry.applications.push(node);
        let is_inner = entry.is_inner;
        self.new_terms.extend((!entry.triggers.is_empty()).then_some((node, function)));
        self.undo.log(Undo::Application(function));
        for (argument, &arg) in (0..).zip(kernel.egraph.args(node)) {
            let position = Position { function, argument };
            let added = self.argument(position).map(|argument| argument.summary).unwrap_or_default();
            let class = self.change_class(kernel.egraph.root(arg));
            class.parents.push((node, position));
            class.summary = class.summary.with(added);
        }
        if is_inner {
            let root = kernel.egraph.root(node);
            self.add_member(root, node, function);
            self.stir(kernel, root, Features { members: label_of_function(function), parents: 0 });
        }
    }

    #[inline]
    pub fn merge(&mut self, kernel: &mut Kernel, absorbed: Node, root: Node) {
        let Some(light) = self.classes.get(absorbed.index()) else { return };
        if light.parents.is_empty() && light.summary.has.members == 0 {
            return;
        }
        let (summary, members, parents) = (light.summary, light.members.clone(), light.parents.clone());
        // Either parent of a repeated variable leads to the match, so the class with fewer will do.
        let has_fewer = parents.len() <= self.parent_count(root);
        let offered = |has: Features, offers_parents: bool| Features {
            parents: if offers_parents { has.parents } else { 0 },
            ..has
        };
        self.stir(kernel, absorbed, offered(self.summary(root).has, has_fewer));
        self.stir(kernel, root, offered(summary.has, !has_fewer));
        kernel.meter.tick(10 + members.len() + parents.len());
        let class = self.change_class(root);
        class.summary = class.summary.with(summary);
        class.members.extend(members);
        class.parents.extend(parents);
    }

    /// From now on the trigger sees every change. If it is its pattern's first, it also sees what is there.
    pub fn add_trigger(&mut self, kernel: &mut Kernel, id: usize, trigger: &Trigger) {
        kernel.meter.tick(20 + 20 * trigger.needs.len());
        grown(&mut self.functions, trigger.function as usize).triggers.push((id as u32, trigger.filter));
        self.undo.log(Undo::Trigger(trigger.function));
        for (place, (need, path)) in trigger.needs.iter().enumerate() {
            let mut added = Summary::default();
            match *need {
                Need::Application(function) => {
                    added.needs.members = label_of_function(function);
                    self.list_members(kernel, function);
                }
                Need::Member(node) => {
                    added.needs.members = label_of_node(node);
                    self.widen(
                        kernel.egraph.root(node),
                        Summary { has: added.needs, needs: Features::default() },
                    );
                }
                Need::Parent(other) => {
                    (added.needs.parents, added.has.parents) =
                        (label_of_position(other), label_of_position(path[0]))
                }
            }
            self.add_need(kernel, path[0], added, (id as u32, place as u32));
        }
        if trigger.is_first {
            self.candidates.extend(
                self.functions[trigger.function as usize].applications.iter().map(|&node| (id, node)),
            );
        }
    }

    fn list_members(&mut self, kernel: &mut Kernel, function: FunctionId) {
        if !std::mem::replace(&mut grown(&mut self.functions, function as usize).is_inner, true) {
            self.undo.log(Undo::Inner(function));
            for place in 0..self.applications(function).len() {
                let member = self.applications(function)[place];
                self.add_member(kernel.egraph.root(member), member, function);
                kernel.meter.tick(6);
            }
        }
    }

    fn add_need(
        &mut self,
        kernel: &mut Kernel,
        position: Position,
        added: Summary,
        (trigger, place): (u32, u32),
    ) {
        let arguments = &mut grown(&mut self.functions, position.function as usize).arguments;
        let argument = grown(arguments, position.argument as usize);
        let before = argument.summary;
        argument.summary = before.with(added);
        argument.needs.push((added.needs, trigger, place));
        self.undo.log(Undo::Need(position, before));
        if before.with(added) != before {
            for place in 0..self.applications(position.function).len() {
                let args = kernel.egraph.args(self.applications(position.function)[place]);
                args.get(position.argument as usize)
                    .into_iter()
                    .for_each(|&arg| self.widen(kernel.egraph.root(arg), added));
                kernel.meter.tick(4);
            }
        }
    }

    /// Turns the changes since the last call into candidates. The e-graph must have none left to tell.
    pub fn gather_candidates(&mut self, kernel: &mut Kernel, triggers: &[Trigger]) {
        let (graph, mut steps) = (&kernel.egraph, 0);
        for &(node, function) in self.new_terms.iter().filter(|new| !graph.is_duplicate(new.0)) {
            let passes = |(argument, label): (usize, Labels)| {
                graph
                    .args(node)
                    .get(argument)
                    .is_some_and(|&arg| self.summary(graph.root(arg)).has.members & label != 0)
            };
            let all = &self.functions[function as usize].triggers;
            let fitting: SmallVec<[_; 8]> =
                all.iter().filter(|one| one.1.is_none_or(passes)).map(|one| (one.0 as usize, node)).collect();
            steps += 4 + all.len();
            self.candidates.extend(fitting);
        }
        if !self.stirred.is_empty() {
            let new_terms: FxHashSet<Node> = self.new_terms.iter().map(|new| new.0).collect();
            let mut climbed = FxHashSet::default();
            let (mut seen, mut tops, mut candidates) = (FxHashSet::default(), Vec::new(), Vec::new());
            for &(parent, position, gained) in
                self.stirred.iter().filter(|stirred| !graph.is_duplicate(stirred.0))
            {
                let needs = self.argument(position).map_or(&[][..], |argument| &argument.needs);
                steps += 4 + needs.len() / 2;
                for &(_, id, place) in needs.iter().filter(|need| need.0.meets(gained)) {
                    match &triggers[id as usize].needs[place as usize].1[1..] {
                        [] => tops.push(parent),
                        _ if !climbed.insert((id, place, graph.root(parent))) => {}
                        above => steps += self.climb(graph, graph.root(parent), above, &mut tops),
                    }
                    steps += 4 * tops.len();
                    let unseen =
                        tops.drain(..).filter(|top| !new_terms.contains(top) && seen.insert((id, *top)));
                    candidates.extend(unseen.map(|top| (id as usize, top)));
                }
            }
            self.candidates.extend(candidates);
        }
        self.new_terms.clear();
        self.stirred.clear();
        kernel.meter.tick(steps);
    }

    pub fn next_candidate(&mut self) -> Option<(usize, Node)> {
        let next = self.candidates.get(self.taken).copied();
        self.taken += 1;
        if next.is_none() {
            self.candidates.clear();
            self.taken = 0;
        }
        next
    }

    pub fn open_level(&mut self) {
        debug_assert!(self.new_terms.is_empty() && self.stirred.is_empty() && self.candidates.is_empty());
        self.undo.open_level();
    }

    pub fn backtrack(&mut self, level: usize) {
        self.new_terms.clear();
        self.stirred.clear();
        self.candidates.clear();
        self.taken = 0;
        for step in self.undo.backtrack(level) {
            match step {
                Undo::Class { root, summary, members, parents } => {
                    let class = &mut self.classes[root.index()];
                    class.summary = summary;
                    class.members.truncate(members as usize);
                    class.parents.truncate(parents as usize);
                }
                Undo::Application(function) => drop(self.functions[function as usize].applications.pop()),
                Undo::Trigger(function) => drop(self.functions[function as usize].triggers.pop()),
                Undo::Inner(function) => self.functions[function as usize].is_inner = false,
                Undo::Need(position, summary) => {
                    let argument =
                        &mut self.functions[position.function as usize].arguments[position.argument as usize];
                    argument.summary = summary;
                    argument.needs.pop();
                }
            }
        }
    }
}
