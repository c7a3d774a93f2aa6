//! `--check`: the evidence for a verdict, verified by code that shares nothing with the procedures.

use forew_logic::reasoning::check::{Level, Report, check_rewriting, check_witnesses};
use forew_logic::{Cq, Stop};
use forew_procedures::{Evidence, Undecided, Verdict, Witness};
use serde_json::json;

use super::{Answer, Task};
use crate::exit::Exit;
use crate::output;

/// What a check found.
pub struct Check {
    level: Level,
    sentences: Vec<String>,
    stopped: Option<Stop>,
}

impl From<Report> for Check {
    fn from(report: Report) -> Self {
        Check { level: report.level, sentences: report.sentences, stopped: report.stopped }
    }
}

impl Check {
    pub fn of_rewriting(task: &mut Task, cqs: &[Cq]) -> Check {
        check_rewriting(&task.omq(), cqs, &mut task.budget).into()
    }

    pub fn of_witnesses(task: &mut Task, witnesses: &[Witness]) -> Check {
        let databases: Vec<Cq> = witnesses.iter().map(|witness| witness.database.clone()).collect();
        check_witnesses(&task.omq(), &databases, &mut task.budget).into()
    }

    /// Builds the evidence for `verdict`, and checks it.
    pub fn of_verdict(task: &mut Task, verdict: Verdict) -> Check {
        let (reasoner, query, procedure) = (task.reasoner, task.query, task.session.procedure);
        match verdict {
            Verdict::Rewritable => {
                match reasoner.rewrite(query, procedure, &mut task.budget).result {
                    Ok(Evidence::Found(cqs)) => Check::of_rewriting(task, &cqs),
                    other => Check::without("rewriting", other.err()),
                }
            }
            Verdict::NotRewritable => {
                match reasoner.explain(query, procedure, &[1, 2, 3], &mut task.budget).result {
                    Ok(Evidence::Found(witnesses)) => Check::of_witnesses(task, &witnesses),
                    other => Check::without("witness", other.err()),
                }
            }
        }
    }

    /// Without a reason, the search for the evidence came to the other verdict.
    fn without(evidence: &str, reason: Option<Undecided>) -> Check {
        let (level, sentence) = match reason {
            Some(reason) => {
                (Level::Unfinished, format!("Unfinished: no {evidence} was built, as {reason}."))
            }
            None => (
                Level::Failed,
                format!("Failed: the search for a {evidence} came to the other verdict."),
            ),
        };
        let stopped = if let Some(Undecided::Limit(stop)) = reason { Some(stop) } else { None };
        Check { level, sentences: vec![sentence], stopped }
    }

    /// Adds it below the text of `answer`.
    pub fn add_to_text(self, task: &Task, answer: &mut Answer) {
        answer.text += &self.lines("  ");
        answer.text.push('\n');
        self.record(task, answer);
    }

    /// Adds it to the notes of `answer`, whose text is meant for a program.
    pub fn add_to_notes(self, task: &Task, answer: &mut Answer) {
        if !task.session.json {
            answer.notes.push(format!("{}: {}", task.title(), self.lines("")));
        }
        self.record(task, answer);
    }

    fn lines(&self, indent: &str) -> String {
        let sentences = self
            .sentences
            .iter()
            .map(|sentence| format!("\n{indent}  {}", output::one_line(sentence)));
        format!("{indent}check: {}{}", self.level.name(), sentences.collect::<String>())
    }

    fn record(self, task: &Task, answer: &mut Answer) {
        if self.level == Level::Failed {
            answer.exit = answer.exit.max(Exit::Failed);
            answer.notes.push(format!(
                "error: the check of {} failed, so do not trust its result",
                task.title()
            ));
        } else if self.stopped.is_some() {
            answer.exit = answer.exit.max(Exit::Undecided);
            answer.stop = self.stopped;
        }
        answer.set("check", self.level.name());
        answer.set("check_details", json!(self.sentences));
    }
}
