//! Checks of rewritings and witnesses against the user's own rules.
//!
//! A check bounds its own effort, so it ends under any budget. It fails only with a proof.

mod cover;
mod entailment;
mod heads;
mod rewriting;
mod rounds;
mod unifiers;
mod witnesses;

pub use self::rewriting::check_rewriting;
pub use self::witnesses::check_witnesses;
use forew_words::counted;

use crate::{Budget, Cq, Omq, Stop};

/// The steps that one part of a check may take: some seconds.
const MAX_STEPS: u64 = 400_000_000;

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    /// Every claim about the evidence is proved.
    Proved,
    /// Some claim holds as far as a depth of nulls, or a number of rounds, can show.
    Confirmed,
    /// Some claim could not be examined within the limits.
    Unfinished,
    /// Some claim is proved wrong.
    Failed,
}

impl Level {
    pub fn name(self) -> &'static str {
        match self {
            Level::Proved => "proved",
            Level::Confirmed => "confirmed",
            Level::Unfinished => "unfinished",
            Level::Failed => "failed",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The worst level of any claim.
    pub level: Level,
    /// One sentence per claim, which starts with its level.
    pub sentences: Vec<String>,
    /// The limit of the caller's budget that cut the check short, if one did.
    pub stopped: Option<Stop>,
}

impl Report {
    fn of(check: impl FnOnce(&mut Report) -> Result<(), Stop>) -> Report {
        let mut report = Report { level: Level::Proved, sentences: Vec::new(), stopped: None };
        if let Err(stop) = check(&mut report) {
            report.stopped = Some(stop);
            report.say(Level::Unfinished, format!("{stop} before the check ended"));
        }
        report
    }

    fn say(&mut self, level: Level, claim: impl AsRef<str>) {
        let (initial, rest) = level.name().split_at(1);
        self.level = self.level.max(level);
        self.sentences.push(format!("{}{rest}: {}.", initial.to_uppercase(), claim.as_ref()));
    }

    /// Fails unless each of `cqs`, which are called `noun`, fits the query and the data schema.
    fn check_form(
        &mut self,
        omq: &Omq,
        cqs: &[Cq],
        noun: &str,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        for (number, cq) in (1..).zip(cqs) {
            budget.charge(1 + cq.body.len() / 4)?;
            let fault = if let Some(atom) =
                cq.body.iter().find(|atom| !omq.ontology.is_data(atom.predicate))
            {
                format!(
                    "uses {}, which is not in the data schema",
                    omq.ontology.symbols().name(atom.predicate)
                )
            } else if cq.answer.len() != omq.query.arity {
                format!(
                    "has {}, and the query has {}",
                    counted(cq.answer.len(), "answer term", "answer terms"),
                    omq.query.arity
                )
            } else {
                continue;
            };
            self.say(Level::Failed, format!("{noun} {number} {fault}"));
            return Ok(false);
        }
        Ok(true)
    }
}
