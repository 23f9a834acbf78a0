//! Clause selection: how promising a clause looks to each queue. A lower score is better.
//!
//! No single measure is good for long, so the passive set takes turns among several (Schulz and
//! Möhrmann, "Performance of Clause Selection Heuristics for Saturation-Based Theorem Proving").

use super::SaturationOptions;
use crate::logic::{Bank, Clause, Head, Literal, Term};
use crate::search::option_values::{choice, number};

/// An order in which to take clauses.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Queue {
    /// The oldest.
    Age,
    /// That with the shallowest derivation, then the lightest.
    Depth,
    Weight,
    /// The lightest, with the goal's symbols counting little.
    Symbols,
    /// As `Symbols`, but descendants of the goal come first.
    Goal,
    /// The lightest, with symbols counting more the further they are from the goal.
    Distance,
    /// The lightest, with a penalty for the share of arithmetic in the derivation (Gleiss and Suda,
    /// "Layered Clause Selection for Theory Reasoning").
    Theory,
    /// That with the fewest literals, then the lightest.
    Length,
    /// The lightest, with a penalty for each assumption.
    Assumptions,
}

pub const QUEUES: usize = 9;

const NAMES: [(&str, Queue); QUEUES] = [
    ("age", Queue::Age),
    ("depth", Queue::Depth),
    ("weight", Queue::Weight),
    ("symbols", Queue::Symbols),
    ("goal", Queue::Goal),
    ("distance", Queue::Distance),
    ("theory", Queue::Theory),
    ("length", Queue::Length),
    ("trunk", Queue::Assumptions),
];

impl Queue {
    pub fn shares(listed: &[(Queue, u8)]) -> [u8; QUEUES] {
        let mut shares = [0; QUEUES];
        listed.iter().for_each(|&(queue, share)| shares[queue as usize] = share);
        shares
    }

    /// Reads text such as `age+weight5`.
    pub fn parse(text: &str) -> Result<[u8; QUEUES], String> {
        let read = |part: &str| {
            let (name, share) = part.split_at(part.trim_end_matches(|c: char| c.is_ascii_digit()).len());
            Ok((choice(name, &NAMES)?, if share.is_empty() { 1 } else { number::<u8>(share)?.max(1) }))
        };
        Ok(Queue::shares(&text.split('+').map(read).collect::<Result<Vec<_>, String>>()?))
    }
}

/// What clause selection knows of a clause's derivation.
#[derive(Clone, Copy, Default, Debug)]
pub struct Lineage {
    pub depth: u16,
    pub from_goal: bool,
    /// How much of the derivation is arithmetic, out of 255. Recent steps count most.
    pub theory: u8,
    /// Whether it is outside the set of support.
    pub is_outside_support: bool,
}

impl Lineage {
    pub fn of_input(clause: &Clause) -> Lineage {
        Lineage { from_goal: clause.is_from_goal(), ..Lineage::default() }
    }

    pub fn of_axiom() -> Lineage {
        Lineage { theory: u8::MAX, is_outside_support: true, ..Lineage::default() }
    }

    pub fn of_child([a, b]: [Lineage; 2], by_arithmetic: bool) -> Lineage {
        let inherited = a.theory / 2 + b.theory / 2;
        let theory = if by_arithmetic { inherited.saturating_add(64) } else { inherited };
        Lineage {
            depth: a.depth.max(b.depth).saturating_add(1),
            from_goal: a.from_goal || b.from_goal,
            theory,
            is_outside_support: false,
        }
    }
}

const SYMBOL: u32 = 4;
const MAX_DISTANCE: u8 = 4;

/// Scores clauses.
pub struct Scorer {
    /// By symbol: through how many input clauses it is linked to the goal.
    distances: Vec<u8>,
    variable: u32,
    positive_percent: u32,
}

/// The weights of a term: plain, with the goal's symbols light, and by distance.
type Weights = [u32; 3];

impl Scorer {
    pub fn new(bank: &Bank, clauses: &[Clause], options: &SaturationOptions) -> Scorer {
        let (variable, positive_percent) = (options.variable_weight.into(), options.positive_percent.into());
        Scorer { distances: distances(bank, clauses), variable, positive_percent }
    }

    pub fn scores(
        &self,
        bank: &Bank,
        literals: &[Literal],
        lineage: Lineage,
        assumptions: usize,
    ) -> [u32; QUEUES] {
        let mut total = [0_u64; 3];
        for literal in literals {
            let mut weights = [0; 3];
            self.add(bank, literal.atom(), &mut weights);
            let percent = if literal.is_positive() { self.positive_percent } else { 100 };
            (0..3).for_each(|kind| total[kind] += u64::from(weights[kind]) * u64::from(percent));
        }
        let [plain, symbols, distance] = total.map(|weight| (weight / 50).min(u16::MAX.into()) as u32);
        NAMES.map(|(_, queue)| match queue {
            Queue::Age => 0,
            Queue::Depth => u32::from(lineage.depth) << 16 | plain,
            Queue::Weight => plain,
            Queue::Symbols => symbols,
            Queue::Goal => u32::from(!lineage.from_goal) << 16 | symbols,
            Queue::Distance => distance * if lineage.from_goal { 2 } else { 3 },
            Queue::Theory => symbols * (32 + u32::from(lineage.theory)),
            Queue::Assumptions => plain * (2 + assumptions.min(64) as u32),
            Queue::Length => (literals.len() as u32) << 16 | plain,
        })
    }

    fn add(&self, bank: &Bank, term: Term, weights: &mut Weights) {
        let own = match bank.head(term) {
            Head::Variable(..) => [self.variable; 3],
            Head::Symbol(symbol) => {
                let distance = u32::from(self.distances.get(symbol.index()).copied().unwrap_or(0));
                [SYMBOL, if distance == 0 { SYMBOL / 2 } else { SYMBOL + 1 }, SYMBOL / 2 + 2 * distance]
            }
            // Counting up must not be free.
            Head::Numeral(_) => [1 + bank.value(term).map_or(0, |value| value.bits().min(256) as u32 / 2); 3],
            Head::Op(_) => [SYMBOL / 2; 3],
        };
        (0..3).for_each(|kind| weights[kind] += own[kind]);
        bank.args(term).iter().for_each(|&arg| self.add(bank, arg, weights));
    }
}

/// As in SInE, a clause links its symbols to those among them that are nearly the rarest.
fn distances(bank: &Bank, clauses: &[Clause]) -> Vec<u8> {
    let symbols_of = |clause: &Clause| {
        let mut symbols = Vec::new();
        bank.walk(clause.atoms(), |term| {
            symbols.extend(bank.top_symbol(term).map(|symbol| symbol.index()));
            true
        });
        symbols
    };
    let symbols: Vec<Vec<usize>> = clauses.iter().map(symbols_of).collect();
    let mut uses = vec![0_u32; bank.signature.symbols().len()];
    symbols.iter().flatten().for_each(|&symbol| uses[symbol] += 1);
    let mut distances = vec![MAX_DISTANCE; uses.len()];
    for distance in 0..MAX_DISTANCE {
        for (clause, symbols) in clauses.iter().zip(&symbols) {
            let rarest = symbols.iter().map(|&symbol| uses[symbol]).min().unwrap_or(0);
            let is_trigger = |&symbol: &usize| distances[symbol] < distance && uses[symbol] <= 3 * rarest;
            if clause.is_from_goal() || symbols.iter().any(is_trigger) {
                symbols.iter().for_each(|&symbol| distances[symbol] = distances[symbol].min(distance));
            }
        }
    }
    distances
}
