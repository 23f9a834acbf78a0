//! The one place that may say "satisfiable".
//!
//! Running out of inferences proves nothing in an incomplete calculus, and a model of an approximation
//! is none of the problem. So an engine brings its [`SatGround`] to the [`SatGate`], to which every
//! step that drops or approximates something has reported, and only the gate makes a [`Satisfiable`].

use super::{Finding, Obstacle};
use crate::logic::{Clause, Model, Term};

/// Why the formulas, with the conjectures negated, have a model.
pub enum SatGround {
    /// Every input formula was evaluated true in this model.
    EvaluatedModel(Model),
    /// Likewise, in the model that these formulas describe. Its free sorts are copies of the reals.
    InfiniteModel { domains: Vec<Term>, mappings: Vec<Term> },
    /// No inference is left among these clauses, and the named completeness result covers the input.
    Saturation { clauses: Vec<Clause>, justification: &'static str },
    /// The background solver found these formulas satisfiable, and they are the whole problem. Its
    /// model could not be evaluated.
    SolverVerdict { formulas: Vec<Clause> },
}

/// A ground that has passed the gate.
pub struct Satisfiable(SatGround);

impl Satisfiable {
    pub fn ground(&self) -> &SatGround {
        &self.0
    }

    /// Says of a saturation that its clauses are those of a polymorphic problem without its types.
    pub fn note_erasure(&mut self) {
        if let SatGround::Saturation { justification, .. } = &mut self.0 {
            *justification =
                "they have the types erased, and each type can be a copy of their infinite domain";
        }
    }

    pub fn model(&self) -> Option<&Model> {
        match &self.0 {
            SatGround::EvaluatedModel(model) => Some(model),
            SatGround::InfiniteModel { .. }
            | SatGround::Saturation { .. }
            | SatGround::SolverVerdict { .. } => None,
        }
    }

    /// The ground in one line, for people.
    pub fn reason(&self) -> String {
        match &self.0 {
            SatGround::EvaluatedModel(_) => "every formula was evaluated in a model".to_owned(),
            SatGround::InfiniteModel { .. } => "every formula was evaluated in an infinite model".to_owned(),
            SatGround::Saturation { justification, .. } => {
                format!("the clauses are saturated: {justification}")
            }
            SatGround::SolverVerdict { .. } => "the background solver decided the whole problem".to_owned(),
        }
    }
}

/// What one strategy knows against "satisfiable": the first report of each kind.
#[derive(Clone, Default, Debug)]
pub struct SatGate {
    approximation: Option<Obstacle>,
    loss: Option<Obstacle>,
    failed_evaluation: Option<Obstacle>,
}

impl SatGate {
    /// The input formulas say less than the caller's problem, as when an assertion could not be read
    /// or a theory's symbol is treated as free. This rules out every ground.
    pub fn report_approximation(&mut self, obstacle: Obstacle) {
        self.approximation.get_or_insert(obstacle);
    }

    /// The search works on less than the input formulas, or leaves out inferences. This rules out
    /// every ground but an evaluated model, which is tested against the input itself.
    pub fn report_loss(&mut self, obstacle: Obstacle) {
        self.loss.get_or_insert(obstacle);
    }

    /// An input formula was false in a candidate model. This rules out the solver's verdict.
    pub fn report_failed_evaluation(&mut self) {
        self.failed_evaluation = Some(Obstacle::new("a formula is false in the model that the solver gave"));
    }

    pub fn has_loss(&self) -> bool {
        self.loss.is_some()
    }

    pub fn decide(&self, ground: SatGround) -> Finding {
        let obstacle = match ground {
            SatGround::EvaluatedModel(_) | SatGround::InfiniteModel { .. } => None,
            SatGround::Saturation { .. } => self.loss.as_ref(),
            SatGround::SolverVerdict { .. } => self.loss.as_ref().or(self.failed_evaluation.as_ref()),
        };
        match (obstacle, &self.approximation) {
            (Some(obstacle), _) => Finding::GaveUp(obstacle.clone()),
            (None, Some(approximation)) => Finding::OnlyApproximated(approximation.clone()),
            (None, None) => Finding::Satisfiable(Satisfiable(ground)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a model, a saturation and the solver's verdict pass after these reports.
    fn passes(report: impl FnOnce(&mut SatGate)) -> [bool; 3] {
        let mut gate = SatGate::default();
        report(&mut gate);
        let grounds = [
            SatGround::EvaluatedModel(Model::default()),
            SatGround::Saturation { clauses: Vec::new(), justification: "a theorem" },
            SatGround::SolverVerdict { formulas: Vec::new() },
        ];
        grounds.map(|ground| matches!(gate.decide(ground), Finding::Satisfiable(_)))
    }

    #[test]
    fn each_report_rules_out_its_grounds() {
        let obstacle = || Obstacle::new("on purpose");
        assert_eq!(passes(|_| {}), [true, true, true]);
        assert_eq!(passes(SatGate::report_failed_evaluation), [true, true, false]);
        assert_eq!(passes(|gate| gate.report_loss(obstacle())), [true, false, false]);
        assert_eq!(passes(|gate| gate.report_approximation(obstacle())), [false, false, false]);
    }
}
