//! The procedures on the labelled cases: their verdicts, their limits and their steps.

mod auto;
mod limits;
mod steps;
mod verdicts;

use forew_logic::{Budget, Omq};
use forew_procedures::{Outcome, Procedure, Reasoner, Verdict};
use forew_testing::member;

fn decide(omq: &Omq, procedure: Procedure, budget: &mut Budget) -> Outcome {
    Reasoner::new(omq.ontology.clone()).decide(&omq.query, procedure, budget)
}

fn verdict(is_rewritable: bool) -> Verdict {
    if is_rewritable { Verdict::Rewritable } else { Verdict::NotRewritable }
}
