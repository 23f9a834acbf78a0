//! The values of instantiation's options.

/// Which of a clause's terms that hold all its variables serve as triggers.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TriggerChoice {
    /// The innermost: they fire most often.
    Minimal,
    /// The outermost: they fire least often.
    Maximal,
    /// Both, the innermost at a higher cost.
    Graded,
}

/// Which ground terms of the quantified clauses may be matched from the start.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Seeds {
    Goal,
    All,
}
