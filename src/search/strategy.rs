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
enum Method {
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
    engine: Method,
}

impl Strategy {
    /// `calculus` has options that a saturating strategy takes over those in its text.
    pub fn parse(text: &str, calculus: &[(String, String)]) -> Result<Strategy, StrategyError> {
        let mut parts = text.split(',');
        let (engine, preparation) = match parts.next().unwrap_or_default() {
            "instantiate" => (Method::Instantiate(instantiation::Options::default()), Preparation::default()),
            "exchange" => (Method::Exchange(Box::default()), Preparation::default()),
            "direct" => (Method::Direct, Preparation::plain()),
            "finite" => (Method::Finite, Preparation::plain()),
            "models" => (Method::Models(models::Options::default()), Preparation::plain()),
            "paper" => (Method::Saturate(saturation::Options::paper()), Preparation::plain()),
            "saturate" => (Method::Saturate(saturation::Options::default()), Preparation::default()),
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
        matches!(self.engine, Method::Finite | Method::Models(_))
    }

    fn saturates(&self) -> bool {
        matches!(self.engine, Method::Saturate(_))
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), StrategyError> {
        let result = self.preparation.set(key, value).unwrap_or_else(|| match &mut self.engine {
            Method::Instantiate(options) => options.set(key, value),
            Method::Exchange(options) => options.set(key, value),
            Method::Models(options) => options.set(key, value),
            Method::Direct | Method::Finite => Err("no such option".to_owned()),
            Method::Saturate(options) => options.set(key, value),
        });
        result.map_err(|cause| StrategyError::BadOption { option: format!("{key}={value}"), cause })
    }

    pub fn run(&self, context: &mut Context, preparations: &Preparations) -> Result<Finding, Stop> {
        let clauses = match self.engine {
            Method::Direct => Default::default(),
            _ => preparations.prepare(context, &self.preparation)?,
        };
        match &self.engine {
            Method::Direct => {
                context.bank = context.problem.bank.clone();
                let inputs = clausify::inputs(&context.problem, &mut context.bank);
                direct::run(context, &inputs)
            }
            Method::Finite => models::finite::run(context, &clauses),
            Method::Exchange(options) => exchange::run(context, &clauses, options),
            Method::Models(options) => models::run(context, &clauses, options),
            Method::Instantiate(options) => instantiation::run(context, &clauses, options),
            Method::Saturate(options) => saturation::run(context, &clauses, options),
        }
    }
}
