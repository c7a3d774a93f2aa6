//! Are these minimal witnesses, and do they grow?

use forew_words::counted;

use crate::budget::MAX_STEPS;
use crate::entailment::{Entailment, Proof, Prover};
use crate::{Budget, Cq, Level, Omq, Report, Stop};

/// A deletion is chased twice as deep as the whole witness needs, and this much deeper.
const EXTRA_DEPTH: usize = 5;

/// Checks two or more witnesses, for growing numbers of turns. Their variables are values.
pub fn check(
    omq: &Omq,
    databases: &[Cq],
    report: &mut Report,
    budget: &mut Budget,
) -> Result<(), Stop> {
    if !report.check_form(omq, databases, "witness", budget)? {
        return Ok(());
    }
    if !databases.is_empty() {
        let prover = Prover::of(omq, budget)?;
        if let Some(depth) = check_entailment(&prover, databases, report, budget)? {
            check_minimality(&prover, databases, 2 * depth + EXTRA_DEPTH, report, budget)?;
        }
    }
    check_growth(databases, report);
    Ok(())
}

/// The depth that proves all of them, if one does.
fn check_entailment(
    prover: &Prover,
    databases: &[Cq],
    report: &mut Report,
    budget: &mut Budget,
) -> Result<Option<usize>, Stop> {
    let mut deepest = 0;
    for (number, database) in (1..).zip(databases) {
        let (level, claim) = match prover.ask(database, usize::MAX, budget)? {
            Entailment::Holds(Proof { depth, .. }) => {
                deepest = deepest.max(depth);
                continue;
            }
            Entailment::Open { .. } => {
                (Level::Unfinished, "has a chase that grows too large before the query matches")
            }
            Entailment::ChaseEnds | Entailment::CounterModel { .. } => {
                (Level::Failed, "does not entail the query")
            }
        };
        report.say(level, format!("witness {number} {claim}"));
        return Ok(None);
    }
    report.say(
        Level::Proved,
        format!("each witness entails the query, by the chase to depth {deepest}"),
    );
    Ok(Some(deepest))
}

/// What became of the deletions of one fact.
#[derive(Default)]
struct Deletions {
    ended: usize,
    /// How many have a counter-model, and the greatest depth down to which that follows the chase.
    modelled: usize,
    model_depth: usize,
    /// The depths that the others reached.
    open: Vec<usize>,
}

fn check_minimality(
    prover: &Prover,
    databases: &[Cq],
    max_depth: usize,
    report: &mut Report,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let mut tally = Deletions::default();
    let needless = budget.within(MAX_STEPS, |budget| {
        for (number, database) in (1..).zip(databases) {
            for fact in 0..database.body.len() {
                let mut smaller = database.clone();
                smaller.body.remove(fact);
                match prover.ask(&smaller, max_depth, budget)? {
                    Entailment::Holds(_) => return Ok(Some((number, fact + 1))),
                    Entailment::ChaseEnds => tally.ended += 1,
                    Entailment::CounterModel { depth } => {
                        tally.modelled += 1;
                        tally.model_depth = tally.model_depth.max(depth);
                    }
                    Entailment::Open { depth } => tally.open.extend(depth),
                }
            }
        }
        Ok(None)
    })?;
    if let Some(Some((number, fact))) = needless {
        report.say(
            Level::Failed,
            format!("witness {number} is not minimal: it entails the query without fact {fact}"),
        );
    } else {
        tally.report(databases.iter().map(|database| database.body.len()).sum(), report);
    }
    Ok(())
}

impl Deletions {
    fn report(&self, all: usize, report: &mut Report) {
        let claim = |count| match count == all {
            true => {
                "each witness is minimal: deleting any one fact stops the entailment".to_owned()
            }
            false => {
                format!("{count} of the {all} deletions of one fact {} the entailment", stop(count))
            }
        };
        if self.ended > 0 {
            report.say(Level::Proved, format!("{}, as the chase ends", claim(self.ended)));
        }
        if self.modelled > 0 {
            let model = format!("the chase to depth {}, closed by reusing nulls", self.model_depth);
            let claim = claim(self.modelled);
            report.say(
                Level::Proved,
                format!("{claim}, as the query fails in a finite model of the rules ({model})"),
            );
        }
        if let Some(depth) = self.open.iter().min() {
            let claim = claim(self.open.len());
            report.say(
                Level::Confirmed,
                format!("{claim}, to depth {depth} of a chase that had not ended by then"),
            );
        }
        let left = all - self.ended - self.modelled - self.open.len();
        if left > 0 {
            report.say(
                Level::Unfinished,
                format!("the chase grew too large for {left} of the {all} deletions"),
            );
        }
    }
}

fn stop(count: usize) -> &'static str {
    if count == 1 { "stops" } else { "stop" }
}

fn check_growth(databases: &[Cq], report: &mut Report) {
    let sizes: Vec<usize> = databases.iter().map(|database| database.body.len()).collect();
    let listed = sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    if sizes.len() < 2 {
        report.say(
            Level::Unfinished,
            format!("growth cannot be seen in {}", counted(sizes.len(), "database", "databases")),
        );
    } else if sizes.is_sorted_by(|smaller, larger| smaller < larger) {
        let caveat = "that alone does not show that they grow without bound";
        report.say(Level::Proved, format!("these witnesses grow ({listed} facts); {caveat}"));
    } else {
        report.say(Level::Failed, format!("the witnesses do not grow ({listed} facts)"));
    }
}
