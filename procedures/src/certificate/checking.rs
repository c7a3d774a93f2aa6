//! Builds the evidence for a verdict, and hands it to the checker.

use forew_logic::reasoning::check::{
    Level, Report, check_certificate, check_rewriting, check_witnesses,
};
use forew_logic::{Budget, Omq, Query};

use crate::{Evidence, Outcome, Procedure, Reasoner, Undecided, Verdict};

/// The turns of the witnesses that stand in for a certificate.
const TURNS: [usize; 3] = [1, 2, 3];

impl Reasoner {
    /// Builds the evidence for `verdict` with `procedure`, and checks it against the user's rules.
    ///
    /// [`Level::Proved`] proves the verdict. For "not rewritable" it takes a certificate: where
    /// none is found, growing witnesses give [`Level::Confirmed`] at best.
    pub fn check(
        &self,
        query: &Query,
        procedure: Procedure,
        verdict: Verdict,
        budget: &mut Budget,
    ) -> Report {
        let omq = Omq { ontology: self.ontology.clone(), query: query.clone() };
        let checked = match verdict {
            Verdict::Rewritable => found("rewriting", self.rewrite(query, procedure, budget))
                .map(|cqs| check_rewriting(&omq, &cqs, budget)),
            Verdict::NotRewritable => self.check_not_rewritable(&omq, procedure, budget),
        };
        checked.unwrap_or_else(|without_evidence| without_evidence)
    }

    fn check_not_rewritable(
        &self,
        omq: &Omq,
        procedure: Procedure,
        budget: &mut Budget,
    ) -> Result<Report, Report> {
        let certificate = found("certificate", self.certify(&omq.query, procedure, budget))?;
        let report = certificate.map(|certificate| check_certificate(omq, &certificate, budget));
        // A certificate that does not pass says nothing against the verdict.
        if let Some(report) = report.filter(|it| it.level == Level::Proved || it.stopped.is_some())
        {
            return Ok(report);
        }
        let witnesses = found("witness", self.explain(&omq.query, procedure, &TURNS, budget))?;
        let databases: Vec<_> = witnesses.into_iter().map(|witness| witness.database).collect();
        let report = check_witnesses(omq, &databases, budget);
        let claim = "no certificate was found that the checker can finish, so the verdict rests on \
                     the procedure";
        let level = report.level.clamp(Level::Confirmed, Level::Unfinished);
        Ok(report.and(Report::of_claim(level, claim)))
    }
}

/// The evidence, which is called `noun`, or the report that there is none.
fn found<T>(noun: &str, outcome: Outcome<Evidence<T>>) -> Result<T, Report> {
    match outcome.result {
        Ok(Evidence::Found(evidence)) => Ok(evidence),
        Ok(Evidence::OtherVerdict) => {
            let claim = format!("the search for a {noun} came to the other verdict");
            Err(Report::of_claim(Level::Failed, &claim))
        }
        Err(reason) => {
            let claim = format!("no {noun} was built, as {reason}");
            let mut report = Report::of_claim(Level::Unfinished, &claim);
            report.stopped = if let Undecided::Limit(stop) = reason { Some(stop) } else { None };
            Err(report)
        }
    }
}
