//! What a script sets with `set-option`.

use std::time::Duration;

use super::responses::Reply;
use crate::background::Effort;
use crate::syntax::smtlib::{Fault, Kind, Sexpr};

/// The options of Z3 and cvc5 that have no dot in their names, and only tune those solvers.
const TUNING: &str = "auto-config type-check well-sorted-check model-compress model-validate model-completion \
    smtlib2-compliant debug-ref-count dump-models memory-high-watermark memory-max-size memory-max-alloc-count \
    relevancy case-split delay-units phase-selection restart-strategy restart-factor mbqi verbose warning stats \
    trace trace-file-name unicode encoding ctrl-c user-pat incremental full-saturate-quant interactive-mode \
    produce-assertions verbosity";

#[derive(Clone, Default)]
pub struct ScriptOptions {
    pub print_success: bool,
    pub produce_models: bool,
    pub produce_proofs: bool,
    pub produce_unsat_cores: bool,
    pub produce_unsat_assumptions: bool,
    produce_assignments: bool,
    global_declarations: bool,
    pub seed: Option<u64>,
    /// These two hold for each query.
    pub timeout: Option<Duration>,
    pub effort_limit: Option<Effort>,
}

/// Z3 takes a name in either case of letters, and `_` for `-`.
fn normal_name(key: &str) -> String {
    let letters = key
        .bytes()
        .skip(1)
        .map(|byte| if byte == b'_' { '-' } else { char::from(byte.to_ascii_lowercase()) });
    letters.collect()
}

/// Z3 writes "no limit" as 0, and as the greatest number of 32 bits.
fn limit(value: &Sexpr) -> Result<Option<u64>, Fault> {
    Ok(Some(value.count()?).filter(|&count| count != 0 && count != u64::from(u32::MAX)))
}

impl ScriptOptions {
    fn switch(&mut self, name: &str) -> Option<&mut bool> {
        Some(match name {
            "print-success" => &mut self.print_success,
            "produce-models" | "model" => &mut self.produce_models,
            "produce-proofs" | "proof" => &mut self.produce_proofs,
            "produce-unsat-cores" | "unsat-core" => &mut self.produce_unsat_cores,
            "produce-unsat-assumptions" => &mut self.produce_unsat_assumptions,
            "produce-assignments" => &mut self.produce_assignments,
            "global-declarations" | "global-decls" => &mut self.global_declarations,
            _ => return None,
        })
    }

    pub fn set(&mut self, key: &str, value: &Sexpr) -> Result<Reply, Fault> {
        let name = normal_name(key);
        match (self.switch(&name), &*name) {
            (Some(switch), _) => *switch = value.truth()?,
            (_, "timeout" | "smt.timeout" | "soft-timeout" | "tlimit-per") => {
                self.timeout = limit(value)?.map(Duration::from_millis);
            }
            (_, "rlimit" | "rlimit-per" | "reproducible-resource-limit") => self.effort_limit = limit(value)?,
            (_, "random-seed" | "smt.random-seed" | "seed") => self.seed = Some(value.count()?),
            (_, "regular-output-channel" | "diagnostic-output-channel") => {
                if value.kind != Kind::String {
                    return Err(value.expected("a string"));
                }
                let target = value.printable()?[1..value.text.len() - 1].replace("\"\"", "\"");
                return Ok(Reply::Redirect { is_regular: name.starts_with("regular"), target });
            }
            _ if name.contains('.') || TUNING.split(' ').any(|known| known == name) => {}
            _ => return Ok(Reply::unsupported()),
        }
        Ok(Reply::Success)
    }

    pub fn get(&mut self, key: &str) -> Reply {
        let name = normal_name(key);
        Reply::Text(match (self.switch(&name).copied(), &*name) {
            (Some(switch), _) => switch.to_string(),
            (_, "timeout") => self.timeout.unwrap_or_default().as_millis().to_string(),
            (_, "rlimit" | "reproducible-resource-limit") => {
                self.effort_limit.unwrap_or_default().to_string()
            }
            (_, "random-seed") => self.seed.unwrap_or_default().to_string(),
            _ => return Reply::unsupported(),
        })
    }

    pub fn wants_cores(&self) -> bool {
        self.produce_unsat_cores || self.produce_unsat_assumptions
    }

    pub fn wants_models(&self) -> bool {
        self.produce_models || self.produce_assignments
    }
}
