//! Decides an existential formula at a point, and says why in terms of its free symbols.
//!
//! After Bjørner and Janota, "Playing with Quantified Satisfaction", but on the tree of quantifiers
//! and not on a prefix. Each `exists` is a player with a ground solver of its own. It proposes a
//! model, and the players below it test the formulas that the model denies. A win is generalised by
//! projection and becomes a lemma for the player above; a loss is generalised by the solver's core.
//! Every lemma is valid whatever model suggested it, so non-linear terms can cost termination but
//! not soundness.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Normalizer;
use super::abstraction::{Abstraction, Proxies};
use super::atoms::signed;
use super::normalize::is_compound;
use super::projection::{Projection, project};
use super::valuation::Valuation;
use crate::background::{Effort, Interrupt, Solver, Undecided, Value, Verdict};
use crate::logic::{Bank, Flags, Head, Literal, Op, Sort, Term};

const NEW_PLAYER: Effort = 20;

/// Projections that may be among infinitely many are given up on after this many in one check, and
/// one more for each `EFFORT_PER_GUESS` of its limit.
const GUESSES: u64 = 12;
const EFFORT_PER_GUESS: Effort = 10_000;

const NON_LINEAR: Undecided =
    Undecided::Incomplete("a quantified variable occurs in a non-linear or partial term");
const NOT_ARITHMETIC: Undecided = Undecided::Incomplete("a quantified formula is not pure arithmetic");

/// Makes a ground solver.
pub type NewSolver = fn(Interrupt) -> Box<dyn Solver>;

/// A formula's truth value, with a cube that is true at the point and implies that value.
pub enum Decision {
    Holds(Term),
    Fails(Term),
}

enum Play {
    Won(Projection),
    Lost(Vec<Literal>),
}

pub struct Game {
    new_solver: NewSolver,
    interrupt: Interrupt,
    normalizer: Normalizer,
    pub proxies: Proxies,
    players: FxHashMap<Term, Player>,
    inputs: FxHashMap<Term, Option<Vec<Term>>>,
    deadline: Effort,
    guesses_left: u64,
}

struct Player {
    solver: Box<dyn Solver>,
    /// Its locals are sorted, and include the player's own variables.
    body: Abstraction,
    /// The terms whose values make up a model.
    leaves: Vec<Term>,
    /// The atoms seen so far that have no local variable.
    outer_atoms: Vec<Term>,
    seen: FxHashSet<Term>,
    wins: Vec<Term>,
    losses: Vec<Term>,
    /// The last single point at which the formula failed.
    lost_point: Option<Term>,
}

/// Whether a term's value is not computed from those of its arguments.
fn is_leaf(bank: &Bank, term: Term) -> bool {
    let args = bank.args(term);
    match bank.head(term) {
        Head::Numeral(_) => false,
        Head::Variable(..) | Head::Symbol(_) => true,
        Head::Op(Op::Eq | Op::Distinct) => !bank.sort(args[0]).is_arithmetic(),
        Head::Op(Op::IsRat | Op::ToRat) => bank.sort(args[0]) == Sort::REAL,
        Head::Op(op) => op.is_division() && bank.value(args[1]).is_none_or(|divisor| divisor.is_zero()),
    }
}

impl Game {
    pub fn new(new_solver: NewSolver, interrupt: Interrupt) -> Game {
        Game {
            new_solver,
            interrupt,
            normalizer: Normalizer::default(),
            proxies: Proxies::default(),
            players: FxHashMap::default(),
            inputs: FxHashMap::default(),
            deadline: 0,
            guesses_left: 0,
        }
    }

    pub fn effort(&self) -> Effort {
        self.normalizer.effort
    }

    pub fn spend(&mut self, effort: Effort) {
        self.normalizer.effort += effort;
    }

    /// Sets the limit for what follows.
    pub fn allow(&mut self, limit: Effort) {
        self.deadline = self.effort().saturating_add(limit);
        self.guesses_left = GUESSES + limit.min(1 << 20) / EFFORT_PER_GUESS;
    }

    pub fn remaining(&self) -> Result<Effort, Undecided> {
        if self.interrupt.is_raised() {
            return Err(Undecided::Interrupted);
        }
        self.deadline.checked_sub(self.effort()).ok_or(Undecided::OutOfEffort)
    }

    /// The terms whose values a point must give. `None` if a bound variable meets a free symbol.
    pub fn inputs(&mut self, bank: &Bank, formula: Term) -> Option<&[Term]> {
        let free = &mut self.normalizer.free;
        let found = self.inputs.entry(formula).or_insert_with(|| {
            let outer = free.of(bank, formula).to_vec();
            let (mut inputs, mut is_arithmetic) = (Vec::new(), true);
            bank.walk([formula], |term| {
                let is_input = is_leaf(bank, term)
                    && !bank.flags(term).any(Flags::QUANTIFIER)
                    && free.of(bank, term).iter().all(|variable| outer.binary_search(variable).is_ok());
                inputs.extend(is_input.then_some(term));
                is_arithmetic &=
                    is_input || (bank.top_symbol(term).is_none() && bank.sort(term).is_arithmetic());
                // A quotient's arguments may turn up by themselves in a projection.
                !is_input || bank.top_op(term).is_some_and(Op::is_arithmetic)
            });
            is_arithmetic.then_some(inputs)
        });
        found.as_deref()
    }

    /// Decides `formula`, an `exists`, at the point. Without `generalize` a failure may be
    /// explained by the point alone.
    pub fn decide(
        &mut self,
        bank: &mut Bank,
        formula: Term,
        point: &mut Valuation,
        generalize: bool,
    ) -> Result<Decision, Undecided> {
        let mut player = self.take_player(bank, formula)?;
        let evaluated = point.size();
        let outcome = crate::logic::deep(|| self.decide_with(bank, formula, &mut player, point, generalize));
        self.spend(1 + (point.size() - evaluated) as Effort / 8);
        self.players.insert(formula, player);
        outcome
    }

    /// A formula without quantifiers that is equivalent to this `exists`: all the ways to win.
    pub fn eliminate(&mut self, bank: &mut Bank, formula: Term) -> Result<Term, Undecided> {
        // The player is not put back, since it is told never to repeat a win.
        let mut player = self.take_player(bank, formula)?;
        let mut cubes = Vec::new();
        while let Play::Won(Projection { cube, .. }) = self.play(bank, &mut player, &[], &[])? {
            cubes.push(cube);
            let elsewhere = bank.not(cube);
            self.tell(bank, &mut player, elsewhere);
        }
        Ok(self.normalizer.junction(bank, Op::Or, &cubes))
    }

    fn take_player(&mut self, bank: &mut Bank, formula: Term) -> Result<Player, Undecided> {
        if let Some(player) = self.players.remove(&formula) {
            return Ok(player);
        }
        self.inputs(bank, formula).ok_or(NOT_ARITHMETIC)?;
        let (_, variables, body) = bank.as_quantified(formula).ok_or(NOT_ARITHMETIC)?;
        let variables = variables.to_vec();
        let body = self.normalizer.formula(bank, body);
        let mut body = Abstraction::new(bank, &mut self.proxies, body);
        body.locals.extend(variables);
        body.locals.sort_unstable();
        let asserted = body.formula;
        let mut player = Player {
            solver: (self.new_solver)(self.interrupt.clone()),
            body,
            leaves: Vec::new(),
            outer_atoms: Vec::new(),
            seen: FxHashSet::default(),
            wins: Vec::new(),
            losses: Vec::new(),
            lost_point: None,
        };
        self.spend(NEW_PLAYER);
        self.tell(bank, &mut player, asserted);
        Ok(player)
    }

    fn tell(&mut self, bank: &mut Bank, player: &mut Player, formula: Term) {
        let before = player.solver.effort();
        player.solver.assert(bank, formula);
        self.spend(player.solver.effort() - before);
        self.watch(bank, player, formula);
    }

    /// Notes the formula's leaves, those of the formulas behind its proxies, and its outer atoms.
    fn watch(&mut self, bank: &Bank, player: &mut Player, formula: Term) {
        let mut pending = vec![formula];
        while let Some(term) = pending.pop() {
            if !player.seen.insert(term) {
                continue;
            }
            if let Some(inputs) = player.body.meaning(term).and_then(|hidden| self.inputs(bank, hidden)) {
                pending.extend_from_slice(inputs);
            }
            player.leaves.extend(is_leaf(bank, term).then_some(term));
            let is_atom = bank.sort(term) == Sort::BOOL && !is_compound(bank, term) && term > Term::FALSE;
            let is_local = |variable: &Term| player.body.locals.binary_search(variable).is_ok();
            if is_atom && !self.normalizer.free.of(bank, term).iter().any(is_local) {
                player.outer_atoms.push(term);
            }
            if !is_leaf(bank, term) || bank.top_op(term).is_some_and(Op::is_arithmetic) {
                pending.extend_from_slice(bank.args(term));
            }
        }
    }

    /// Plays with the outer atoms' truth values fixed, which generalises a loss. A win elsewhere in
    /// that region adds atoms that narrow it. Playing at the very point settles who wins at once.
    fn decide_with(
        &mut self,
        bank: &mut Bank,
        formula: Term,
        player: &mut Player,
        point: &mut Valuation,
        generalize: bool,
    ) -> Result<Decision, Undecided> {
        self.spend((player.wins.len() + player.losses.len()) as Effort / 16);
        if let Some(&cube) = player.losses.iter().rev().find(|&&cube| point.satisfies(bank, cube)) {
            return Ok(Decision::Fails(cube));
        }
        if let Some(&cube) = player.wins.iter().rev().find(|&&cube| point.satisfies(bank, cube)) {
            return Ok(Decision::Holds(cube));
        }
        let mut lost_point = player.lost_point.filter(|&cube| point.satisfies(bank, cube));
        let mut at_point = !generalize;
        loop {
            if let (Some(cube), true) = (lost_point, at_point) {
                return Ok(Decision::Fails(cube));
            }
            let (pins, assumptions) = match at_point {
                true => self.pins(bank, formula, point)?,
                false => {
                    let fixed = player
                        .outer_atoms
                        .iter()
                        .filter_map(|&atom| Some(Literal::new(atom, point.truth(bank, atom)?)));
                    (Vec::new(), fixed.collect())
                }
            };
            match self.play(bank, player, &pins, &assumptions) {
                Ok(Play::Lost(core)) => {
                    let parts: Vec<Term> =
                        core.iter().map(|part| signed(bank, part.atom(), part.is_positive())).collect();
                    let cube = bank.and(&[&parts[..], &pins].concat());
                    if pins.is_empty() {
                        player.losses.push(cube);
                        return Ok(Decision::Fails(cube));
                    }
                    (player.lost_point, lost_point, at_point) = (Some(cube), Some(cube), !generalize);
                }
                Ok(Play::Won(Projection { cube, is_linear })) => {
                    player.wins.push(cube);
                    self.watch(bank, player, cube);
                    match point.truth(bank, cube) {
                        Some(true) => return Ok(Decision::Holds(cube)),
                        // The win rests on a value for a zero divisor that the point does not share.
                        None | Some(false) if at_point => return Err(NON_LINEAR),
                        truth => at_point = lost_point.is_none() || truth.is_none() || !is_linear,
                    }
                }
                Err(Undecided::Incomplete(_)) if !at_point => at_point = true,
                Err(undecided) => return Err(undecided),
            }
        }
    }

    /// Equations for the point's numbers, and literals for its truth values.
    fn pins(
        &mut self,
        bank: &mut Bank,
        formula: Term,
        point: &mut Valuation,
    ) -> Result<(Vec<Term>, Vec<Literal>), Undecided> {
        let (mut equations, mut literals) = (Vec::new(), Vec::new());
        for &input in self.inputs(bank, formula).ok_or(NOT_ARITHMETIC)? {
            match point.of(bank, input) {
                Some(Value::Bool(truth)) => literals.push(Literal::new(input, truth)),
                Some(Value::Number(number)) => {
                    let numeral = bank.numeral(number, bank.sort(input));
                    equations.push(bank.op(Op::Eq, &[input, numeral]));
                }
                _ => return Err(NON_LINEAR),
            }
        }
        Ok((equations, literals))
    }

    /// Looks for a model of the player's formula that the players below cannot refute.
    fn play(
        &mut self,
        bank: &mut Bank,
        player: &mut Player,
        pins: &[Term],
        assumptions: &[Literal],
    ) -> Result<Play, Undecided> {
        loop {
            let mut model = match self.propose(bank, player, pins, assumptions)? {
                Ok(model) => model,
                Err(core) => return Ok(Play::Lost(core)),
            };
            let support =
                player.body.support(bank, &mut |bank, part| model.truth(bank, part)).ok_or(NON_LINEAR)?;
            self.spend(1 + model.size() as Effort / 8);
            let (mut reasons, mut is_refuted) = (support.literals, false);
            for (denied, proxy) in support.denials {
                match self.decide(bank, denied, &mut model, true)? {
                    Decision::Fails(cube) => reasons.extend(model.implicant(bank, cube).ok_or(NON_LINEAR)?),
                    Decision::Holds(cube) => {
                        let lemma = bank.implies(cube, proxy);
                        self.tell(bank, player, lemma);
                        is_refuted = true;
                        break;
                    }
                }
            }
            if !is_refuted {
                let literals =
                    reasons.iter().map(|reason| signed(bank, reason.atom(), reason.is_positive())).collect();
                let projection =
                    project(&mut self.normalizer, bank, &player.body.locals, literals, &mut model)
                        .ok_or(NON_LINEAR)?;
                if !projection.is_linear {
                    self.guesses_left = self.guesses_left.checked_sub(1).ok_or(NON_LINEAR)?;
                }
                return Ok(Play::Won(projection));
            }
        }
    }

    /// A model or a guess from the player's solver, or else the assumptions that fail. Pins have a
    /// scope to themselves, since as assumptions they would leave ever more atoms behind.
    fn propose(
        &mut self,
        bank: &mut Bank,
        player: &mut Player,
        pins: &[Term],
        assumptions: &[Literal],
    ) -> Result<Result<Valuation, Vec<Literal>>, Undecided> {
        let (limit, solver) = (self.remaining()?, player.solver.as_mut());
        let before = solver.effort();
        if !pins.is_empty() {
            solver.push();
            pins.iter().for_each(|&pin| solver.assert(bank, pin));
        }
        let result = match solver.check(bank, assumptions, limit) {
            Verdict::Unsat => Ok(Err(solver.failed_assumptions())),
            Verdict::Sat | Verdict::Unknown(Undecided::Incomplete(_)) => {
                Ok(Ok(Valuation::read(bank, solver, &player.leaves)))
            }
            Verdict::Unknown(undecided) => Err(undecided),
        };
        if !pins.is_empty() {
            solver.pop();
        }
        self.spend(1 + solver.effort() - before);
        result
    }
}
