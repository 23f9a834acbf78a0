//! The choices of the saturation engine, in one table.

use super::clause_selection::{QUEUES, Queue};
use crate::calculus::{self, Abstraction, Chaining, LiteralSelection};
use crate::logic::{Deferral, OrderingKind, PrecedenceScheme, VariableKind, WeightScheme};
use crate::search::option_values::{choice, number, switch};

/// When a clause with several components is split.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Splitting {
    Off,
    /// When it is chosen from the passive set.
    Given,
    /// As soon as it is derived.
    New,
}

/// Which ground foreground literals the background solver sees as they are. The others it knows by name.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TheoryAtoms {
    Off,
    /// All of them in a problem with arithmetic, and otherwise none.
    Arithmetic,
    Linear,
    All,
}

/// How the input clauses enter the search.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Inputs {
    /// Through the passive set, like any other.
    Queued,
    /// Before any other.
    First,
    /// Set of support: those not from the goal are active at once, with no inferences among them.
    Support,
}

#[derive(Clone, Debug)]
pub struct SaturationOptions {
    pub calculus: CalculusSettings,
    /// What the input's numeric variables become, where there is abstraction.
    pub variables: VariableKind,
    pub define: bool,
    pub ordering: OrderingKind,
    pub precedence: PrecedenceScheme,
    pub weights: WeightScheme,
    pub split: Splitting,
    pub theory_atoms: TheoryAtoms,
    pub inputs: Inputs,
    /// Whether a clause is tried against all subsumers when it is derived, or against units only.
    pub eager: bool,
    pub axioms: bool,
    /// Whether the goal's ground terms get names.
    pub name_goal: bool,
    /// Integer ranges of up to so many values are expanded.
    pub range: u32,
    /// How often each queue is taken from in one round.
    pub shares: [u8; QUEUES],
    /// What a variable weighs in clause selection, where a symbol weighs 4.
    pub variable_weight: u8,
    /// What a positive literal weighs in clause selection, in percent of a negative one.
    pub positive_percent: u16,
    /// The most passive clauses, in thousands.
    pub capacity: u32,
}

impl Default for SaturationOptions {
    fn default() -> SaturationOptions {
        let paper = SaturationOptions::paper();
        let calculus = CalculusSettings {
            abstraction: Abstraction::None,
            selection: LiteralSelection::Quality,
            deferral: Deferral::Interpreted,
            chaining: Chaining::Maximal,
            trichotomy: true,
            ac: true,
            injectivity: true,
            ..paper.calculus
        };
        let shares =
            Queue::shares(&[(Queue::Depth, 1), (Queue::Weight, 2), (Queue::Distance, 2), (Queue::Goal, 1)]);
        SaturationOptions { calculus, theory_atoms: TheoryAtoms::Arithmetic, range: 8, shares, variable_weight: 4, ..paper }
    }
}

impl SaturationOptions {
    /// The calculus of Baumgartner and Waldmann alone, with splitting.
    pub fn paper() -> SaturationOptions {
        let calculus = CalculusSettings {
            abstraction: Abstraction::Weak,
            aggressive: false,
            selection: LiteralSelection::Complex,
            greedy: false,
            from_variables: true,
            predicates_first: true,
            deferral: Deferral::None,
            chaining: Chaining::Off,
            trichotomy: false,
            ac: false,
            injectivity: false,
        };
        SaturationOptions {
            calculus,
            variables: VariableKind::Ordinary,
            define: true,
            ordering: OrderingKind::Kbo,
            precedence: PrecedenceScheme::Rare,
            weights: WeightScheme::Uniform,
            split: Splitting::Given,
            theory_atoms: TheoryAtoms::Off,
            inputs: Inputs::Queued,
            eager: false,
            axioms: false,
            name_goal: false,
            range: 0,
            shares: Queue::shares(&[(Queue::Depth, 1), (Queue::Weight, 3), (Queue::Goal, 1)]),
            variable_weight: 3,
            positive_percent: 100,
            capacity: 400,
        }
    }

    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let calculus = &mut self.calculus;
        match key {
            "abstraction" => calculus.abstraction = choice(value, ABSTRACTIONS)?,
            "variables" => self.variables = choice(value, VARIABLES)?,
            "simplify" => calculus.aggressive = choice(value, &[("cautious", false), ("aggressive", true)])?,
            "define" => self.define = switch(value)?,
            "ordering" => {
                self.ordering = choice(value, &[("kbo", OrderingKind::Kbo), ("lpo", OrderingKind::Lpo)])?
            }
            "precedence" => self.precedence = choice(value, PRECEDENCES)?,
            "weights" => self.weights = choice(value, WEIGHTS)?,
            "predicates-first" => calculus.predicates_first = switch(value)?,
            "select" => calculus.selection = choice(value, SELECTIONS)?,
            "greedy" => calculus.greedy = switch(value)?,
            "from-variables" => calculus.from_variables = switch(value)?,
            "name-goal" => self.name_goal = switch(value)?,
            "split" => self.split = choice(value, SPLITTINGS)?,
            "meaning" => self.theory_atoms = choice(value, MEANINGS)?,
            "inputs" => self.inputs = choice(value, INPUTS)?,
            "eager" => self.eager = switch(value)?,
            "ac" => calculus.ac = switch(value)?,
            "injectivity" => calculus.injectivity = switch(value)?,
            "defer" => calculus.deferral = choice(value, DEFERRALS)?,
            "chain" => calculus.chaining = choice(value, CHAININGS)?,
            "trichotomy" => calculus.trichotomy = switch(value)?,
            "axioms" => self.axioms = switch(value)?,
            "range" => self.range = number::<u8>(value)?.into(),
            "queues" => self.shares = Queue::parse(value)?,
            "variable-weight" => self.variable_weight = number::<u8>(value)?.max(1),
            "positive" => self.positive_percent = number::<u16>(value)?.max(1),
            "capacity" => self.capacity = number::<u16>(value)?.max(1).into(),
            _ => return Err("no such option".to_owned()),
        }
        Ok(())
    }
}

type Choices<T> = &'static [(&'static str, T)];

const ABSTRACTIONS: Choices<Abstraction> =
    &[("weak", Abstraction::Weak), ("full", Abstraction::Full), ("none", Abstraction::None)];
const VARIABLES: Choices<VariableKind> =
    &[("ordinary", VariableKind::Ordinary), ("abstraction", VariableKind::Abstraction)];
const PRECEDENCES: Choices<PrecedenceScheme> = &[
    ("rare", PrecedenceScheme::Rare),
    ("frequent", PrecedenceScheme::Frequent),
    ("arity", PrecedenceScheme::Arity),
    ("reverse-arity", PrecedenceScheme::ReverseArity),
    ("unary", PrecedenceScheme::Unary),
    ("late", PrecedenceScheme::Late),
    ("early", PrecedenceScheme::Early),
    ("outside-goal", PrecedenceScheme::OutsideGoal),
];
const WEIGHTS: Choices<WeightScheme> = &[
    ("uniform", WeightScheme::Uniform),
    ("arity", WeightScheme::Arity),
    ("rare", WeightScheme::Rare),
    ("precedence", WeightScheme::Precedence),
];
const SELECTIONS: Choices<LiteralSelection> = &[
    ("maximal", LiteralSelection::Maximal),
    ("heavy", LiteralSelection::Heavy),
    ("light", LiteralSelection::Light),
    ("complex", LiteralSelection::Complex),
    ("unique", LiteralSelection::Unique),
    ("quality", LiteralSelection::Quality),
    ("specific", LiteralSelection::Specific),
    ("lookahead", LiteralSelection::Lookahead),
];
const SPLITTINGS: Choices<Splitting> =
    &[("off", Splitting::Off), ("given", Splitting::Given), ("new", Splitting::New)];
const MEANINGS: Choices<TheoryAtoms> = &[
    ("off", TheoryAtoms::Off),
    ("arithmetic", TheoryAtoms::Arithmetic),
    ("linear", TheoryAtoms::Linear),
    ("all", TheoryAtoms::All),
];
const INPUTS: Choices<Inputs> =
    &[("queued", Inputs::Queued), ("first", Inputs::First), ("support", Inputs::Support)];
const DEFERRALS: Choices<Deferral> = &[
    ("off", Deferral::None),
    ("interpreted", Deferral::Interpreted),
    ("parameters", Deferral::Parameters),
    ("all", Deferral::All),
];
const CHAININGS: Choices<Chaining> =
    &[("off", Chaining::Off), ("maximal", Chaining::Maximal), ("mixed", Chaining::Mixed)];
