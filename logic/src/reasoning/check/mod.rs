//! Checks of rewritings, certificates and witnesses against the user's own rules.
//!
//! The checks themselves are in the crate `forew_checker`, which cannot call the procedures or the
//! rewriter. A check bounds its own effort, so it ends under any budget. It fails only with a
//! proof.

mod certificate;
pub(super) mod translate;

use forew_checker as checker;

pub use self::certificate::{
    Certificate, Conclusion, Fold, Implication, ReadError, Unknown, Written, read_certificates,
    write_certificate,
};
use crate::{Budget, Cq, Omq, Stop};

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    /// Every claim about the evidence is proved.
    Proved,
    /// Some claim holds as far as a depth of nulls, a number of rounds or a few witnesses can show.
    Confirmed,
    /// Some claim could not be examined within the limits.
    Unfinished,
    /// Some claim is proved wrong.
    Failed,
}

impl Level {
    /// The word for it in output and in results.
    pub fn name(self) -> &'static str {
        match self {
            Level::Proved => "proved",
            Level::Confirmed => "confirmed",
            Level::Unfinished => "unfinished",
            Level::Failed => "failed",
        }
    }
}

/// What a check found.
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
    /// A report of one claim, which is a clause with no full stop.
    pub fn of_claim(level: Level, claim: &str) -> Report {
        let (initial, rest) = level.name().split_at(1);
        let sentence = format!("{}{rest}: {claim}.", initial.to_uppercase());
        Report { level, sentences: vec![sentence], stopped: None }
    }

    /// The claims of both reports.
    pub fn and(mut self, other: Report) -> Report {
        self.level = self.level.max(other.level);
        self.sentences.extend(other.sentences);
        self.stopped = self.stopped.or(other.stopped);
        self
    }
}

/// Checks each CQ by the chase, and the whole against piece rewriting.
pub fn check_rewriting(omq: &Omq, cqs: &[Cq], budget: &mut Budget) -> Report {
    report(omq, budget, |omq, report, budget| {
        checker::rewriting::check(omq, &translate::cqs(cqs), report, budget)
    })
}

/// Checks two or more witnesses, for growing numbers of turns. Their variables are fresh constants.
///
/// The level is that of the claims about these databases. Even [`Level::Proved`] does not prove the
/// verdict, since a rewritable query can have such witnesses too: [`check_certificate`] does.
pub fn check_witnesses(omq: &Omq, databases: &[Cq], budget: &mut Budget) -> Report {
    report(omq, budget, |omq, report, budget| {
        checker::witnesses::check(omq, &translate::cqs(databases), report, budget)
    })
}

/// [`Level::Proved`] proves that `omq` is not rewritable, for any existential rules.
/// [`Level::Failed`] says that `certificate` is no proof, and nothing about the verdict.
pub fn check_certificate(omq: &Omq, certificate: &Certificate, budget: &mut Budget) -> Report {
    report(omq, budget, |omq, report, budget| {
        checker::certificate::check(omq, &certificate.translated(), report, budget)
    })
}

fn report(
    omq: &Omq,
    budget: &mut Budget,
    check: impl FnOnce(
        &checker::Omq,
        &mut checker::Report,
        &mut checker::Budget,
    ) -> Result<(), checker::Stop>,
) -> Report {
    let mut found = checker::Report::default();
    let stopped = translate::run(omq, budget, |omq, budget| check(omq, &mut found, budget)).err();
    let examined = found.claims().iter().map(|(level, claim)| {
        let level = match level {
            checker::Level::Proved => Level::Proved,
            checker::Level::Confirmed => Level::Confirmed,
            checker::Level::Unfinished => Level::Unfinished,
            checker::Level::Failed => Level::Failed,
        };
        Report::of_claim(level, claim)
    });
    let cut_short = stopped.map(|stop| Report {
        stopped,
        ..Report::of_claim(Level::Unfinished, &format!("{stop} before the check ended"))
    });
    examined.chain(cut_short).reduce(Report::and).expect("every check examines a claim")
}
