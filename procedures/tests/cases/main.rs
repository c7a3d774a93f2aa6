//! The procedures on the labelled cases: their verdicts, their limits and their steps.

mod auto;
mod limits;
mod steps;
#[path = "../../../logic/tests/evidence_support/mod.rs"]
mod support;
mod verdicts;

use forew_logic::{Budget, Omq};
use forew_procedures::{Outcome, Procedure, Reasoner, Verdict};

fn decide(omq: &Omq, procedure: Procedure, budget: &mut Budget) -> Outcome {
    Reasoner::new(omq.ontology.clone()).decide(&omq.query, procedure, budget)
}

fn verdict(is_rewritable: bool) -> Verdict {
    if is_rewritable { Verdict::Rewritable } else { Verdict::NotRewritable }
}

/// A family's member, written like `ring rules=2`.
fn member(spec: &str, bounded: bool) -> Omq {
    let (family, sizes) = spec.split_once(' ').unwrap();
    let mut arguments: Vec<_> = sizes.split(' ').map(|size| size.split_once('=').unwrap()).collect();
    arguments.push(("bounded", if bounded { "true" } else { "false" }));
    support::omq(&forew_generators::generate(family, &arguments).unwrap())
}
