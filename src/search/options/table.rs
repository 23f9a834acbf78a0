//! The table of strategy options. A row reads
//!
//! ```text
//! "name" | "earlier name" => field: Type = default, range, "help";
//! ```
//!
//! An engine may override defaults; see `search/strategy.rs`.

use super::range::{Between, OneOf, OptionRange, SWITCH, Share, UNBOUNDED};
use super::{OptionGroup, OptionRow, option_table};
use crate::calculus::{Abstraction, Chaining, LiteralSelection};
use crate::clausify::{ClausifyOptions, Sine};
use crate::logic::{Deferral, OrderingKind, PrecedenceScheme, VariableKind, WeightScheme};
use crate::search::instantiation::{Seeds, TriggerChoice};
use crate::search::models::TemplateChoice;
use crate::search::saturation::{Inputs, Queue, QueueShares, Queues, Splitting, TheoryAtoms};

option_table! {
    /// What is done to the problem before the search.
    #[derive(Hash)]
    preparation: PreparationOptions, Preparation {
        "sine" => sine_depth: u32 = 0, Between(0, UNBOUNDED),
            "Rounds of SInE axiom selection; 0 keeps all axioms";
        "tolerance" => sine_tolerance: u32 = Sine::default().tolerance_percent, Between(0, UNBOUNDED),
            "SInE's tolerance, in percent";
        "axiom-count" => axiom_count: u32 = 0, Between(0, UNBOUNDED),
            "Keep only about so many axioms, the most relevant to the goal; 0 keeps all";
        "seed" => seed: u32 = 0, Between(0, UNBOUNDED),
            "Added to --seed for this strategy";
        "prune" => prune: bool = true, SWITCH,
            "Remove unused definitions and pure predicates";
        "unfold" => unfold: bool = false, SWITCH,
            "Replace defined functions by their bodies";
        "naming" => naming: u32 = ClausifyOptions::default().naming_threshold, Between(0, UNBOUNDED),
            "Name a subformula where multiplying out would give more clauses";
        "eliminate-quantifiers" | "whole" => eliminate_quantifiers: bool = true, SWITCH,
            "Eliminate or keep the quantifiers of pure arithmetic, instead of Skolemising them";
        "goal-induction" => goal_induction: bool = false, SWITCH,
            "Add an induction axiom for each variable of the goal, at the start";
        "induction-depth" => induction_depth: u32 = 1, Between(1, 16),
            "With goal-induction: how many integers before the variable have the property, as in k-induction";
    }

    /// The calculus, and the given-clause loop over it.
    saturation: SaturationOptions, Saturation {
        "abstraction" => abstraction: Abstraction = Abstraction::None, ABSTRACTIONS,
            "How background terms are abstracted out; with none the rules work modulo arithmetic";
        "variables" => variables: VariableKind = VariableKind::Ordinary, VARIABLES,
            "The kind of the input's numeric variables; with abstraction only";
        "simplify" => aggressive: bool = false, OneOf(&[("cautious", false), ("aggressive", true)]),
            "Arithmetic simplification; with abstraction only";
        "unabstract" => unabstraction: bool = false, SWITCH,
            "Simplify and split clauses with abstraction undone, which is incomplete; with abstraction only";
        "define" => define: bool = true, SWITCH,
            "The Define rule; with abstraction only";
        "ordering" => ordering: OrderingKind = OrderingKind::Kbo, ORDERINGS,
            "The term ordering";
        "precedence" => precedence: PrecedenceScheme = PrecedenceScheme::Rare, PRECEDENCES,
            "Which symbols are greater";
        "weights" => weights: WeightScheme = WeightScheme::Uniform, WEIGHTS,
            "Symbol weights for KBO";
        "predicates-first" => predicates_first: bool = true, SWITCH,
            "Atoms of free predicates are greater than all equations";
        "literal-order" => literal_order: bool = true, SWITCH,
            "Where no literal is selected, only the maximal ones enter inferences";
        "select" => selection: LiteralSelection = LiteralSelection::Quality, SELECTIONS,
            "The literal selection function";
        "select-positive" | "greedy" => select_positive: bool = false, SWITCH,
            "Let quality, specific and lookahead select a positive literal, which is incomplete";
        "from-variables" => from_variables: bool = true, SWITCH,
            "Superposition from a variable; off is incomplete";
        "avatar" | "split" => split: Splitting = Splitting::Given, SPLITTINGS,
            "Split a clause never, when it is chosen, or when it is derived";
        "avatar-theories" | "meaning" => theory_atoms: TheoryAtoms = TheoryAtoms::Arithmetic, THEORY_ATOMS,
            "Which ground atoms the solver sees as they are, and not as propositions";
        "inputs" => inputs: Inputs = Inputs::Queued, INPUTS,
            "Input clauses wait like others, go first, or have the goal as their set of support";
        "eager-subsumption" | "eager" => eager_subsumption: bool = false, SWITCH,
            "Try all subsumers on each derived clause, not only units";
        "ac" => ac: bool = true, SWITCH,
            "Delete equations that hold by associativity and commutativity";
        "injectivity" => injectivity: bool = true, SWITCH,
            "Simplify f(s) = f(t) to s = t where a clause says that f is injective";
        "condense" => condensation: bool = false, SWITCH,
            "Replace a clause by an instance that is a part of it";
        "implied-literals" => implied_literals: bool = false, SWITCH,
            "Drop a comparison that implies the rest of its clause in linear arithmetic";
        "name-goal" => name_goal: bool = false, SWITCH,
            "Name the goal's ground terms by light constants";
        "unification-with-abstraction" | "defer" => deferral: Deferral = Deferral::Interpreted, DEFERRALS,
            "Which mismatches of numeric arguments become constraints instead of failures";
        "chain" => chaining: Chaining = Chaining::Maximal, CHAININGS,
            "Chaining of inequalities; mixed leaves pairs of ground ones to the solver";
        "trichotomy" => trichotomy: bool = true, SWITCH,
            "Turn a disequation of numbers into two strict inequalities";
        "axioms" => arithmetic_axioms: bool = false, SWITCH,
            "Add axioms for products, Euclidean division, absolute values and floors";
        "range" => range: u32 = 8, Between(0, 255),
            "Expand an integer variable that ranges over up to this many values";
        "queues" => queues: QueueShares = DEFAULT_QUEUES, Queues,
            "The queues of clause selection, each with its number of turns";
        "variable-weight" => variable_weight: u8 = 4, Between(1, 255),
            "A variable's weight in clause selection, where a symbol weighs 4";
        "other-weight" => other_weight: u8 = 5, Between(1, 255),
            "The weight of a symbol outside the goal, in the queues where one of the goal weighs 2";
        "positive" => positive_percent: u16 = 100, Between(1, 65535),
            "A positive literal's weight in clause selection, in percent of a negative one's";
        "light-side" => light_side_percent: u16 = 100, Between(1, 65535),
            "The weight of an equation's lighter side in clause selection, in percent";
        "input-depth" => input_depth: u8 = 0, Between(0, 255),
            "The depth that an input clause starts with, for each step of SInE distance from the goal";
        "duplicates" => keeps_duplicates: bool = true, OneOf(&[("keep", true), ("drop", false)]),
            "Conclusions that are passive already; drop is incomplete, and holds once the set was full";
        "capacity" => capacity: u32 = 400, Between(1, 65535),
            "The most passive clauses, in thousands";
        "clause-induction" => clause_induction: bool = false, SWITCH,
            "Add induction axioms for ground unit clauses as they are activated";
    }

    /// Triggers, E-matching, and the costs by which instances are ranked. A generation costs 4.
    instantiation: InstantiationOptions, Instantiation {
        "triggers" => triggers: TriggerChoice = TriggerChoice::Minimal, TRIGGERS,
            "Of the terms that hold all variables: the innermost, the outermost, or both";
        "multi-patterns" | "covers" => multi_patterns: usize = 3, Between(0, UNBOUNDED),
            "How many multi-patterns a clause gets where no single term holds all variables";
        "always-multi-patterns" | "always-cover" => always_multi_patterns: bool = false, SWITCH,
            "Give multi-patterns to every clause";
        "relevance" => relevance: bool = true, SWITCH,
            "Match only the terms of one true literal of each ground clause";
        "seeds" => seeds: Seeds = Seeds::Goal, OneOf(&[("goal", Seeds::Goal), ("all", Seeds::All)]),
            "Which quantified clauses have their ground subterms matched from the start";
        "lazy" => lazy: bool = true, SWITCH,
            "Also leave out instances that the model satisfies only by its choice of values";
        "conflicts" => conflicts_first: bool = false, SWITCH,
            "A round that finds conflicting instances adds only those";
        "enumerate" => enumerate: u64 = 0, Between(0, UNBOUNDED),
            "Enumerate terms in every so many rounds; 0 for only when nothing matches";
        "infinitesimals" => infinitesimals: bool = false, SWITCH,
            "Give a real variable with a strict lower bound only values just above it";
        "batch" => batch: usize = 200, Between(1, 65535),
            "The most instances of a round, or an eighth of the ground clauses if that is more";
        "quota" => quota: usize = 30, Between(1, 65535),
            "The most instances of one clause in a round";
        "spread" => spread: u32 = 8, Between(0, 65535),
            "How much more than the cheapest a round's instances may cost";
        "joins" => joins: u64 = 100, Between(0, 65535),
            "The steps that a round may spend on multi-patterns, in thousands";
        "axiom-generation" => axiom_generation: u32 = 1, Between(0, 255),
            "The generation of ground terms that are not from the goal";
        "repeat-cost" | "fatigue" => repeat_cost: u32 = 1, Between(0, 255),
            "The cost of each doubling of a clause's number of instances";
        "open-literal-cost" | "novelty" => open_literal_cost: u32 = 1, Between(0, 255),
            "The cost of a literal that has no value in the model";
        "distance-cost" | "distance" => distance_cost: u32 = 1, Between(0, 255),
            "The cost of each step of SInE distance from the goal to the clause";
        "sum-cost" | "sums" => sum_cost: u32 = 2, Between(0, 255),
            "The cost of a trigger with a sum to solve, which matches every number";
        "backward-cost" | "backward" => backward_cost: u32 = 0, Between(0, 255),
            "The cost of a trigger outside the clause's negative literals, if it has any";
    }

    /// What passes between saturation and instantiation.
    exchange: ExchangeOptions, Exchange {
        "share" => share: u64 = 30, Share,
            "The percentage of the effort that goes to saturation";
        "lemma-weight" => lemma_weight: u32 = 24, Between(0, UNBOUNDED),
            "Heavier clauses are not passed on, in either direction";
    }

    /// Incremental E-matching.
    ematch: EmatchOptions, Ematch {
        "int-blasting" => int_blasting: bool = false, SWITCH,
            "Take bit-vectors for integers, even where none is converted to one";
    }

    /// Model-based quantifier instantiation.
    mbqi: MbqiOptions, Mbqi {
        "template" | "shape" => template: TemplateChoice = TemplateChoice::All, TEMPLATES,
            "What a function is outside its table; all tries each in turns";
        "macros" | "definitions" => macros: bool = true, SWITCH,
            "Take macros and quasi-macros from the axioms";
        "small-domains" => small_domains: bool = true, SWITCH,
            "Prefer models in which free sorts do not grow";
    }
}

const DEFAULT_QUEUES: QueueShares =
    QueueShares::of(&[(Queue::Depth, 1), (Queue::Weight, 2), (Queue::Distance, 2), (Queue::Goal, 1)]);

const ABSTRACTIONS: OneOf<Abstraction> =
    OneOf(&[("weak", Abstraction::Weak), ("full", Abstraction::Full), ("none", Abstraction::None)]);
const VARIABLES: OneOf<VariableKind> =
    OneOf(&[("ordinary", VariableKind::Ordinary), ("abstraction", VariableKind::Abstraction)]);
const ORDERINGS: OneOf<OrderingKind> = OneOf(&[("kbo", OrderingKind::Kbo), ("lpo", OrderingKind::Lpo)]);
const TRIGGERS: OneOf<TriggerChoice> = OneOf(&[
    ("min", TriggerChoice::Minimal),
    ("max", TriggerChoice::Maximal),
    ("graded", TriggerChoice::Graded),
]);
const TEMPLATES: OneOf<TemplateChoice> = OneOf(&[
    ("all", TemplateChoice::All),
    ("constant", TemplateChoice::Constant),
    ("nearest", TemplateChoice::Nearest),
    ("linear", TemplateChoice::Linear),
    ("periodic", TemplateChoice::Periodic),
]);
const PRECEDENCES: OneOf<PrecedenceScheme> = OneOf(&[
    ("rare", PrecedenceScheme::Rare),
    ("frequent", PrecedenceScheme::Frequent),
    ("arity", PrecedenceScheme::Arity),
    ("reverse-arity", PrecedenceScheme::ReverseArity),
    ("unary", PrecedenceScheme::Unary),
    ("late", PrecedenceScheme::Late),
    ("early", PrecedenceScheme::Early),
    ("outside-goal", PrecedenceScheme::OutsideGoal),
    ("random", PrecedenceScheme::Random(0)),
]);
const WEIGHTS: OneOf<WeightScheme> = OneOf(&[
    ("uniform", WeightScheme::Uniform),
    ("arity", WeightScheme::Arity),
    ("rare", WeightScheme::Rare),
    ("precedence", WeightScheme::Precedence),
    ("precedence-all", WeightScheme::PrecedenceWithConstants),
]);
const SELECTIONS: OneOf<LiteralSelection> = OneOf(&[
    ("maximal", LiteralSelection::Maximal),
    ("heavy", LiteralSelection::Heavy),
    ("light", LiteralSelection::Light),
    ("complex", LiteralSelection::Complex),
    ("unique", LiteralSelection::Unique),
    ("quality", LiteralSelection::Quality),
    ("specific", LiteralSelection::Specific),
    ("lookahead", LiteralSelection::Lookahead),
]);
const SPLITTINGS: OneOf<Splitting> =
    OneOf(&[("off", Splitting::Off), ("given", Splitting::Given), ("new", Splitting::New)]);
const THEORY_ATOMS: OneOf<TheoryAtoms> = OneOf(&[
    ("off", TheoryAtoms::Off),
    ("arithmetic", TheoryAtoms::Arithmetic),
    ("linear", TheoryAtoms::Linear),
    ("all", TheoryAtoms::All),
]);
const INPUTS: OneOf<Inputs> =
    OneOf(&[("queued", Inputs::Queued), ("first", Inputs::First), ("support", Inputs::Support)]);
const DEFERRALS: OneOf<Deferral> = OneOf(&[
    ("off", Deferral::None),
    ("interpreted", Deferral::Interpreted),
    ("parameters", Deferral::Parameters),
    ("all", Deferral::All),
]);
const CHAININGS: OneOf<Chaining> =
    OneOf(&[("off", Chaining::Off), ("maximal", Chaining::Maximal), ("mixed", Chaining::Mixed)]);
