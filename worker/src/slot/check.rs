//! Inside a job's process: the check of a verdict, which is not timed.

use forew_logic::Omq;
use forew_logic::reasoning::check::Level;
use forew_procedures::{Procedure, Reasoner, Verdict};
use forew_proto::Job;
use forew_proto::v2::Outcome;

use super::limits::{self, CHECK_TIME, time_limit};

pub(super) fn check(job: &Job, omq: &Omq, procedure: Procedure, rewritable: bool) -> Outcome {
    let verdict = if rewritable { Verdict::Rewritable } else { Verdict::NotRewritable };
    let mut budget = limits::stage(time_limit(job).max(CHECK_TIME));
    let report =
        Reasoner::new(omq.ontology.clone()).check(&omq.query, procedure, verdict, &mut budget);
    let message = (report.level == Level::Failed).then(|| report.sentences.join(" "));
    Outcome { check: Some(report.level.name().into()), message, ..Outcome::default() }
}
