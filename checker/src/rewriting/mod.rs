//! Is a UCQ a sound and complete rewriting?

mod cover;
mod heads;
mod rounds;
mod unifiers;

use forew_words::counted;

use self::rounds::find_missing;
use crate::budget::MAX_STEPS;
use crate::entailment::{Entailment, Proof, Prover};
use crate::{Budget, Cq, Level, Omq, Report, Stop};

/// The steps for completeness: per atom of the rewriting, per rule, and in addition.
const STEPS_PER_ATOM: u64 = 20_000;
const STEPS_PER_RULE: u64 = 2_000;
const BASE_STEPS: u64 = 1_000_000;
/// Where those steps finish fewer rounds than this, a second attempt gets `MORE_STEPS` more.
const ENOUGH_ROUNDS: usize = 3;
const MORE_STEPS: u64 = 100_000_000;

/// Checks each CQ by the chase, and the whole against piece rewriting.
pub fn check(omq: &Omq, cqs: &[Cq], report: &mut Report, budget: &mut Budget) -> Result<(), Stop> {
    if report.check_form(omq, cqs, "CQ", budget)? {
        let prover = Prover::of(omq, budget)?;
        check_soundness(&prover, cqs, report, budget)?;
        if !report.has_failed() {
            check_completeness(omq, &prover, cqs, report, budget)?;
        }
    }
    Ok(())
}

fn check_soundness(
    prover: &Prover,
    cqs: &[Cq],
    report: &mut Report,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let (mut proved, mut deepest) = (0, 0);
    let unsound = budget.within(MAX_STEPS, |budget| {
        for (number, cq) in (1..).zip(cqs) {
            match prover.ask(cq, usize::MAX, budget)? {
                Entailment::Holds(Proof { depth, .. }) => {
                    (proved, deepest) = (proved + 1, deepest.max(depth))
                }
                Entailment::ChaseEnds => return Ok(Some((number, "its chase ends"))),
                Entailment::CounterModel { .. } => {
                    return Ok(Some((number, "it has a finite model of the rules")));
                }
                Entailment::Open { .. } => {}
            }
        }
        Ok(None)
    })?;
    if let Some(Some((number, reason))) = unsound {
        report.say(
            Level::Failed,
            format!("CQ {number} does not entail the query: {reason} with no match of the query"),
        );
        return Ok(());
    }
    let by = format!("the query, by the chase to depth {deepest}");
    match (proved, cqs.len()) {
        (_, 0) => report.say(Level::Proved, "the rewriting is sound, as it has no CQ"),
        (1, 1) => {
            report.say(Level::Proved, format!("the rewriting is sound, as its one CQ entails {by}"))
        }
        (proved, all) if proved == all => {
            report.say(
                Level::Proved,
                format!("the rewriting is sound, as each of its {all} CQs entails {by}"),
            );
        }
        (proved, all) => report.say(
            Level::Unfinished,
            format!(
                "the chase proves {proved} of {} sound, and grows too large on the rest",
                counted(all, "CQ", "CQs")
            ),
        ),
    }
    Ok(())
}

fn check_completeness(
    omq: &Omq,
    prover: &Prover,
    cqs: &[Cq],
    report: &mut Report,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let atoms: usize = cqs.iter().map(|cq| cq.body.len()).sum();
    let rules = omq.ontology.rule_count();
    let steps =
        MAX_STEPS.min(BASE_STEPS + STEPS_PER_ATOM * atoms as u64 + STEPS_PER_RULE * rules as u64);
    let mut rounds = 0;
    let mut ended = budget.within(steps, |budget| find_missing(omq, cqs, &mut rounds, budget))?;
    if ended.is_none() && rounds < ENOUGH_ROUNDS && steps < MORE_STEPS {
        ended = budget
            .within(steps + MORE_STEPS, |budget| find_missing(omq, cqs, &mut rounds, budget))?;
    }
    let (level, claim) = match ended {
        Some(None) => {
            let reason = "piece rewriting ends and finds no CQ beyond it";
            (Level::Proved, format!("the rewriting is complete, as {reason}"))
        }
        Some(Some(missing)) => examine_missing(omq, prover, &missing, budget)?,
        None if rounds == 0 => {
            let reason = "one round of piece rewriting is already too large";
            (Level::Unfinished, format!("completeness is open, as {reason}"))
        }
        None => {
            let claim = format!(
                "the rewriting is complete against the first {} of piece rewriting, which had not \
                 ended by then",
                counted(rounds, "round", "rounds")
            );
            (Level::Confirmed, claim)
        }
    };
    report.say(level, claim);
    Ok(())
}

/// A CQ that only piece rewriting has found refutes the rewriting once the chase agrees.
fn examine_missing(
    omq: &Omq,
    prover: &Prover,
    missing: &Cq,
    budget: &mut Budget,
) -> Result<(Level, String), Stop> {
    let names: Vec<&str> =
        missing.body.iter().take(8).map(|atom| omq.ontology.name(atom.predicate)).collect();
    let atoms = counted(missing.body.len(), "atom", "atoms");
    let cq = format!("a CQ of {atoms} ({})", names.join(", "));
    if let Entailment::Holds(_) = prover.ask(missing, usize::MAX, budget)? {
        return Ok((Level::Failed, format!("the rewriting misses {cq}, which entails the query")));
    }
    let claim = format!(
        "piece rewriting finds {cq}, which the rewriting misses, but the chase does not show that \
         it entails the query"
    );
    Ok((Level::Unfinished, claim))
}
