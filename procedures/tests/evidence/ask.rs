//! Evidence from the procedures, and what has to hold of any witnesses.

use forew_logic::reasoning::check::{Level, check_witnesses};
use forew_logic::{Budget, Cq, Omq, Stop};
use forew_procedures::{Evidence, Outcome, Procedure, Reasoner, Undecided, Witness};

/// Enough for every labelled case. It keeps a fault from hanging the tests.
pub const AMPLE_STEPS: u64 = 2_000_000_000;

/// `None` where `steps` were too few.
pub fn ask<T>(
    omq: &Omq,
    steps: u64,
    work: impl FnOnce(&Reasoner, &mut Budget) -> Outcome<T>,
) -> Option<T> {
    match work(&Reasoner::new(omq.ontology.clone()), &mut Budget::unlimited().with_steps(steps))
        .result
    {
        Ok(found) => Some(found),
        Err(Undecided::Limit(Stop::Steps)) => None,
        Err(refusal) => panic!("{refusal}"),
    }
}

pub fn rewrite(omq: &Omq, procedure: Procedure, steps: u64) -> Option<Evidence<Vec<Cq>>> {
    ask(omq, steps, |reasoner, budget| reasoner.rewrite(&omq.query, procedure, budget))
}

pub fn explain(
    omq: &Omq,
    procedure: Procedure,
    turns: &[usize],
    steps: u64,
) -> Option<Evidence<Vec<Witness>>> {
    ask(omq, steps, |reasoner, budget| reasoner.explain(&omq.query, procedure, turns, budget))
}

#[track_caller]
pub fn found<T>(evidence: Option<Evidence<T>>, text: &str) -> T {
    match evidence {
        Some(Evidence::Found(found)) => found,
        Some(Evidence::OtherVerdict) => panic!("the verdict is the other one:\n{text}"),
        None => panic!("no end:\n{text}"),
    }
}

/// Asserts that the witnesses mark their turns and name rules, and that the chase does not refute
/// them.
pub fn checked_witnesses(omq: &Omq, witnesses: &[Witness], turns: &[usize], text: &str) -> Level {
    assert_eq!(witnesses.len(), turns.len(), "{text}");
    let slice = omq.ontology.slice(&omq.query.cqs);
    for (witness, &turns) in witnesses.iter().zip(turns) {
        assert_eq!(witness.turn.len(), witness.database.body.len(), "{text}");
        let mut marked: Vec<usize> = witness.turn.iter().flatten().copied().collect();
        marked.sort_unstable();
        marked.dedup();
        assert!(
            marked.into_iter().eq(0..turns),
            "the marks do not show {turns} turns: {witness:?}\n{text}"
        );
        let names_rules =
            !witness.rules.is_empty() && witness.rules.iter().all(|rule| slice.contains(rule));
        assert!(names_rules, "these are not the rules of a cycle: {witness:?}\n{text}");
    }
    let databases: Vec<Cq> = witnesses.iter().map(|witness| witness.database.clone()).collect();
    let report = check_witnesses(omq, &databases, &mut Budget::unlimited());
    assert_ne!(report.level, Level::Failed, "{report:?}\n{databases:?}\n{text}");
    report.level
}
