//! A strategy is a line of text: an engine and its options, as in `saturate,ordering=lpo,sine=2`.

use super::preparation::{Preparation, Preparations};
use super::{Context, Finding, Stop, direct, exchange, instantiation, models, saturation};
use crate::clausify;

/// A strategy that cannot be read.
#[derive(Clone, Debug, thiserror::Error)]
pub enum StrategyError {
    #[error(
        "no strategy is called `{0}`; try auto, paper, paper-auto, saturate, instantiate, exchange, models, finite or direct"
    )]
    UnknownEngine(String),
    #[error("in the strategy, `{option}`: {cause}")]
    BadOption { option: String, cause: String },
}

#[derive(Clone)]
enum Engine {
    Saturate(saturation::Options),
    Exchange(Box<exchange::Options>),
    Direct,
    Finite,
    Models(models::Options),
    Instantiate(instantiation::Options),
}

#[derive(Clone)]
pub(super) struct Strategy {
    text: String,
    preparation: Preparation,
    engine: Engine,
}

impl Strategy {
    /// `calculus` has options that a saturating strategy takes over those in its text.
    pub fn parse(text: &str, calculus: &[(String, String)]) -> Result<Strategy, StrategyError> {
        let mut parts = text.split(',');
        let (engine, preparation) = match parts.next().unwrap_or_default() {
            "instantiate" => (Engine::Instantiate(instantiation::Options::default()), Preparation::default()),
            "exchange" => (Engine::Exchange(Box::default()), Preparation::default()),
            "direct" => (Engine::Direct, Preparation::plain()),
            "finite" => (Engine::Finite, Preparation::plain()),
            "models" => (Engine::Models(models::Options::default()), Preparation::plain()),
            "paper" => (Engine::Saturate(saturation::Options::paper()), Preparation::plain()),
            "saturate" => (Engine::Saturate(saturation::Options::default()), Preparation::default()),
            "auto" | "paper-auto" => {
                let (option, cause) =
                    (parts.next().unwrap_or_default().to_owned(), "a schedule takes no options".to_owned());
                return Err(StrategyError::BadOption { option, cause });
            }
            other => return Err(StrategyError::UnknownEngine(other.to_owned())),
        };
        let mut strategy = Strategy { text: text.to_owned(), preparation, engine };
        for part in parts {
            let (key, value) = part.split_once('=').unwrap_or((part, "on"));
            strategy.set(key, value)?;
        }
        for (key, value) in calculus {
            if strategy.saturates() {
                strategy.set(key, value)?;
            }
        }
        Ok(strategy)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn builds_models(&self) -> bool {
        matches!(self.engine, Engine::Finite | Engine::Models(_))
    }

    fn saturates(&self) -> bool {
        matches!(self.engine, Engine::Saturate(_))
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), StrategyError> {
        let result = self.preparation.set(key, value).unwrap_or_else(|| match &mut self.engine {
            Engine::Instantiate(options) => options.set(key, value),
            Engine::Exchange(options) => options.set(key, value),
            Engine::Models(options) => options.set(key, value),
            Engine::Direct | Engine::Finite => Err("no such option".to_owned()),
            Engine::Saturate(options) => options.set(key, value),
        });
        result.map_err(|cause| StrategyError::BadOption { option: format!("{key}={value}"), cause })
    }

    pub fn run(&self, context: &mut Context, preparations: &Preparations) -> Result<Finding, Stop> {
        let clauses = match self.engine {
            Engine::Direct => Default::default(),
            _ => preparations.prepare(context, &self.preparation)?,
        };
        match &self.engine {
            Engine::Direct => {
                context.bank = context.problem.bank.clone();
                let inputs = clausify::inputs(&context.problem, &mut context.bank);
                direct::run(context, &inputs)
            }
            Engine::Finite => models::finite::run(context, &clauses),
            Engine::Exchange(options) => exchange::run(context, &clauses, options),
            Engine::Models(options) => models::run(context, &clauses, options),
            Engine::Instantiate(options) => instantiation::run(context, &clauses, options),
            Engine::Saturate(options) => saturation::run(context, &clauses, options),
        }
    }
}
