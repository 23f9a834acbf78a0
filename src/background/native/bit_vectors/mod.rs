//! The theory of bit-vectors, by one of two routes.
//!
//! | Route | Suits | Taken |
//! |---|---|---|
//! | [Bit-blasting](blasting) | masks, shifts and small words | at first |
//! | [Int-blasting](integers) | wide words that stand for numbers | once a conversion to or from integers is relevant, or on request |
//!
//! Either adds only valid lemmas, so the second can take over at any point. Congruence closure sees the
//! operators as functions throughout.

mod blasting;
mod circuits;
mod integers;
mod words;

use super::egraph::{Function, Node};
use super::kernel::Kernel;
use super::theory::{FinalCheck, Halt, Shape, Theory};
use super::trail::Trail;
use crate::logic::{Bank, BitOp, Number, SortKind, SymbolKind};
use blasting::Blaster;

pub struct BitVectors {
    /// The relevant words, and the relevant comparisons and conversions of words.
    nodes: Trail<Node>,
    /// Of those, the first so many have their axioms over integers.
    translated: Trail<()>,
    blaster: Blaster,
    /// Whether int-blasting has taken over, now and at each `push`.
    uses_integers: bool,
    scopes: Vec<bool>,
}

fn operator(kernel: &Kernel, bank: &Bank, node: Node) -> Option<BitOp> {
    let Function::Symbol(symbol) = kernel.egraph.function(node)? else { return None };
    if let SymbolKind::Bits(op) = bank.signature[symbol].kind { Some(op) } else { None }
}

fn is_word(kernel: &Kernel, node: Node) -> bool {
    kernel.sort(node).kind() == SortKind::BitVector
}

impl BitVectors {
    pub fn new(uses_integers: bool) -> BitVectors {
        BitVectors {
            nodes: Trail::default(),
            translated: Trail::default(),
            blaster: Blaster::default(),
            uses_integers,
            scopes: Vec::new(),
        }
    }

    /// After arithmetic's final check: adds lemmas for the operators that int-blasting has left open, where
    /// their integers are wrong.
    pub fn check_integers(
        &self,
        kernel: &mut Kernel,
        bank: &mut Bank,
        number: impl Fn(&Kernel, Node) -> Option<Number>,
    ) -> FinalCheck {
        let nodes = if self.uses_integers { &self.nodes[..] } else { &[] };
        FinalCheck::revised_if(
            nodes.iter().filter(|&&node| integers::refine(kernel, bank, node, &number) == Some(true)).count()
                > 0,
        )
    }
}

impl Theory for BitVectors {
    fn became_relevant(&mut self, kernel: &mut Kernel, bank: &mut Bank, node: Node) {
        if is_word(kernel, node) || kernel.egraph.args(node).first().is_some_and(|&arg| is_word(kernel, arg))
        {
            let op = operator(kernel, bank, node);
            self.uses_integers |= matches!(op, Some(BitOp::FromInt | BitOp::ToInt));
            if op.is_some() || is_word(kernel, node) {
                self.nodes.push(node);
            }
        }
    }

    fn propagate(&mut self, kernel: &mut Kernel, bank: &mut Bank) -> Result<(), Halt> {
        while let Some(&node) = self.nodes.get(self.translated.len()).filter(|_| self.uses_integers) {
            self.translated.push(());
            integers::translate(kernel, bank, node);
        }
        Ok(())
    }

    fn final_check(&mut self, kernel: &mut Kernel, bank: &mut Bank) -> Result<FinalCheck, Halt> {
        if self.uses_integers || self.nodes.is_empty() {
            return Ok(FinalCheck::Passed);
        }
        Ok(self.blaster.final_check(kernel, bank, &self.nodes)?)
    }

    fn shape(&self, kernel: &Kernel, bank: &Bank, class: Node) -> Option<Shape> {
        let mut members = kernel.egraph.members(class).filter(|&member| kernel.egraph.is_relevant(member));
        match self.uses_integers {
            true => {
                members.find_map(|member| integers::integer_node(kernel, bank, member)).map(Shape::BitsOf)
            }
            false => members.find_map(|member| self.blaster.value(kernel, member)).map(Shape::Bits),
        }
    }

    fn open_level(&mut self) {
        self.nodes.open_level();
        self.translated.open_level();
    }

    fn backtrack(&mut self, level: usize) {
        drop(self.nodes.backtrack(level));
        drop(self.translated.backtrack(level));
    }

    fn push(&mut self) {
        self.scopes.push(self.uses_integers);
        self.blaster.push();
    }

    fn pop(&mut self, _: &mut Kernel) {
        self.uses_integers = self.scopes.pop().unwrap_or(self.uses_integers);
        self.blaster.pop();
    }
}
