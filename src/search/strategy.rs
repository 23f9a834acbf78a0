//! A strategy is a line of text: an engine and its options, as in `saturate,ordering=lpo,sine=2`.

use super::options::{OptionGroup, OptionRow, StrategyOptions};
use super::preparation::Preparations;
use super::{
    Context, Finding, Stop, direct, ematch, exchange, grounding, induction, instantiation, models, saturation,
};
use crate::clausify;

/// A strategy that cannot be read.
#[derive(Clone, Debug, thiserror::Error)]
pub enum StrategyError {
    #[error(
        "no strategy is called `{0}`; try auto, hierarchic, paper, paper-auto, saturate, instantiate, ematch, exchange, ground, induct, narrow, models, finite, infinite or direct"
    )]
    UnknownEngine(String),
    #[error("in the strategy, `{option}`: {cause}")]
    BadOption { option: String, cause: String },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Direct,
    Instantiation,
    Ematching,
    Saturation,
    Exchange,
    Grounding,
    Induction,
    Narrowing,
    Mbqi,
    FiniteModels,
    InfiniteModels,
}

/// What the first word of a strategy stands for.
pub(super) struct SearchEngine {
    pub name: &'static str,
    method: Method,
    /// Where its defaults differ from those of the table of options.
    overrides: &'static str,
    pub help: &'static str,
}

pub(super) const ENGINES: &[SearchEngine] = &[
    SearchEngine {
        name: "direct",
        method: Method::Direct,
        overrides: "",
        help: "Hand a ground or pure arithmetic problem to the background solver, unprepared",
    },
    SearchEngine {
        name: "instantiate",
        method: Method::Instantiation,
        overrides: "",
        help: "E-matching, conflict-based and enumerative instantiation, in rounds",
    },
    SearchEngine {
        name: "ematch",
        method: Method::Ematching,
        overrides: "",
        help: "Incremental E-matching with relevancy, on whole formulas and their own patterns",
    },
    SearchEngine {
        name: "saturate",
        method: Method::Saturation,
        overrides: "",
        help: "Superposition modulo arithmetic, with AVATAR modulo theories",
    },
    SearchEngine {
        name: "exchange",
        method: Method::Exchange,
        overrides: "",
        help: "Saturation and instantiation in turns, each feeding the other",
    },
    SearchEngine {
        name: "ground",
        method: Method::Grounding,
        overrides: "",
        help: "Bottom-up grounding of clauses without equations, over the atoms that may be true",
    },
    SearchEngine {
        name: "paper",
        method: Method::Saturation,
        overrides: "prune=off,abstraction=weak,select=complex,avatar-theories=off,ac=off,injectivity=off,\
            unification-with-abstraction=off,chain=off,trichotomy=off,range=0,queues=depth+weight3+goal,\
            variable-weight=3",
        help: "Hierarchic superposition as Baumgartner and Waldmann published it",
    },
    SearchEngine {
        name: "induct",
        method: Method::Induction,
        overrides: "",
        help: "Induction by rewriting, with lemmas from generalisation and theory exploration",
    },
    SearchEngine {
        name: "narrow",
        method: Method::Narrowing,
        overrides: "",
        help: "Counterexamples to claims about recursive functions, by narrowing and random tests",
    },
    SearchEngine {
        name: "models",
        method: Method::Mbqi,
        overrides: "prune=off",
        help: "Model-based quantifier instantiation (MBQI)",
    },
    SearchEngine {
        name: "finite",
        method: Method::FiniteModels,
        overrides: "prune=off",
        help: "MACE-style finite model finding",
    },
    SearchEngine {
        name: "infinite",
        method: Method::InfiniteModels,
        overrides: "",
        help: "Infinite models over a dense order, for formulas without function symbols",
    },
];

impl SearchEngine {
    pub fn takes(&self, group: OptionGroup) -> bool {
        match group {
            OptionGroup::Preparation => true,
            OptionGroup::Saturation => matches!(self.method, Method::Saturation | Method::Exchange),
            OptionGroup::Instantiation => matches!(self.method, Method::Instantiation | Method::Exchange),
            OptionGroup::Exchange => self.method == Method::Exchange,
            OptionGroup::Ematch => self.method == Method::Ematching,
            OptionGroup::Mbqi => self.method == Method::Mbqi,
        }
    }

    pub fn defaults(&self) -> StrategyOptions {
        let mut options = StrategyOptions::default();
        for (key, value) in self.overrides.split_terminator(',').map(key_and_value) {
            let result = self.set(&mut options, key, value);
            debug_assert!(result.is_ok(), "{result:?}");
        }
        options
    }

    fn set(&self, options: &mut StrategyOptions, key: &str, value: &str) -> Result<(), StrategyError> {
        let cause = match OptionRow::named(key) {
            None => "no such option; `harrier strategies` lists them".to_owned(),
            Some(row) if !self.takes(row.group) => {
                format!("{} has no such option; it belongs to {}", self.name, row.group.engines())
            }
            Some(row) => match (row.set)(options, value) {
                Some(()) => return Ok(()),
                None => format!("bad value; expected {}", (row.range)()),
            },
        };
        Err(StrategyError::BadOption { option: format!("{key}={value}"), cause })
    }
}

/// A key alone switches its option on.
fn key_and_value(option: &str) -> (&str, &str) {
    option.split_once('=').unwrap_or((option, "on"))
}

#[derive(Clone)]
pub(super) struct Strategy {
    text: String,
    method: Method,
    options: StrategyOptions,
}

impl Strategy {
    /// `calculus` has options that a saturating strategy takes over those in its text.
    pub fn parse(text: &str, calculus: &[(String, String)]) -> Result<Strategy, StrategyError> {
        let mut parts = text.split(',');
        let name = parts.next().unwrap_or_default();
        let Some(engine) = ENGINES.iter().find(|engine| engine.name == name) else {
            return Err(match name {
                "auto" | "hierarchic" | "paper-auto" => StrategyError::BadOption {
                    option: parts.next().unwrap_or_default().to_owned(),
                    cause: "a schedule takes no options".to_owned(),
                },
                _ => StrategyError::UnknownEngine(name.to_owned()),
            });
        };
        let calculus = calculus.iter().filter(|_| engine.method == Method::Saturation);
        let mut options = engine.defaults();
        for (key, value) in parts.map(key_and_value).chain(calculus.map(|(key, value)| (&**key, &**value))) {
            engine.set(&mut options, key, value)?;
        }
        Ok(Strategy { text: text.to_owned(), method: engine.method, options })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether another seed makes another search of it.
    pub fn has_variants(&self) -> bool {
        matches!(self.method, Method::Saturation | Method::Instantiation | Method::Exchange | Method::Mbqi)
    }

    /// A different search of the same kind, with another seed and another selection of axioms. Its text
    /// repeats it.
    pub fn variant(&self, number: u32) -> Strategy {
        let mut variant = self.clone();
        if number == 0 {
            return variant;
        }
        let preparation = &mut variant.options.preparation;
        preparation.seed = preparation.seed.wrapping_add(number);
        variant.text += &format!(",seed={}", preparation.seed);
        if preparation.axiom_count > 0 {
            preparation.axiom_count = preparation.axiom_count.saturating_mul(number + 1);
            variant.text += &format!(",axiom-count={}", preparation.axiom_count);
        } else if preparation.sine_depth > 0 {
            preparation.sine_tolerance = preparation.sine_tolerance.saturating_mul(number + 1);
            variant.text += &format!(",tolerance={}", preparation.sine_tolerance);
        }
        variant
    }

    #[cfg(test)]
    pub fn options(&self) -> &StrategyOptions {
        &self.options
    }

    pub fn builds_models(&self) -> bool {
        matches!(self.method, Method::FiniteModels | Method::Mbqi | Method::Narrowing)
    }

    pub fn run(&self, context: &mut Context, preparations: &Preparations) -> Result<Finding, Stop> {
        let options = &self.options;
        context.seed = context.settings.seed.wrapping_add(options.preparation.seed.into());
        let formulas = |context: &mut Context| {
            context.bank = context.problem.bank.clone();
            clausify::inputs(&context.problem, &mut context.bank)
        };
        let (inputs, clauses) = match self.method {
            Method::Direct
            | Method::Ematching
            | Method::Induction
            | Method::Narrowing
            | Method::InfiniteModels => (formulas(context), Default::default()),
            _ => (Vec::new(), preparations.prepare(context, &options.preparation)?),
        };
        match self.method {
            Method::Direct => direct::run(context, &inputs),
            Method::Ematching => ematch::run(context, &inputs, &options.ematch),
            Method::Induction => induction::run(context, &inputs),
            Method::Narrowing => induction::refute_goal(context, &inputs),
            Method::InfiniteModels => models::infinite::run(context, &inputs),
            Method::Instantiation => instantiation::run(context, &clauses, &options.instantiation),
            Method::Saturation => saturation::run(context, &clauses, &options.saturation),
            Method::Exchange => exchange::run(context, &clauses, options),
            Method::Grounding => grounding::run(context, &clauses),
            Method::Mbqi => models::run(context, &clauses, &options.mbqi),
            Method::FiniteModels => models::finite::run(context, &clauses),
        }
    }
}
