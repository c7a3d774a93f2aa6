//! Shows what the checker found, for `--check` and for `forew verify`.

use forew_logic::reasoning::check::{Level, Report, check_rewriting};
use forew_logic::{Budget, Cq};
use forew_procedures::Verdict;
use serde_json::json;

use super::{Answer, Session, Task};
use crate::exit::Exit;
use crate::output;

/// What `--check` found.
pub struct Check(Report);

impl From<Report> for Check {
    fn from(report: Report) -> Self {
        Check(report)
    }
}

impl Check {
    pub fn of_rewriting(task: &mut Task, cqs: &[Cq]) -> Check {
        Check(check_rewriting(&task.omq(), cqs, &mut task.budget))
    }

    /// Builds the evidence for `verdict`, and checks it.
    pub fn of_verdict(task: &mut Task, verdict: Verdict) -> Check {
        Check(task.reasoner.check(task.query, task.session.procedure, verdict, &mut task.budget))
    }

    /// Adds it below the text of `answer`.
    pub fn add_to_text(self, task: &Task, answer: &mut Answer) {
        answer.text += &format!("  check: {}{}\n", self.0.level.name(), rows(&self.0, "    "));
        self.record(task, answer);
    }

    /// Adds it to the notes of `answer`, whose text is meant for a program.
    pub fn add_to_notes(self, task: &Task, answer: &mut Answer) {
        if !task.session.json {
            let (title, level) = (task.title(), self.0.level.name());
            answer.notes.push(format!("{title}: check: {level}{}", rows(&self.0, "  ")));
        }
        self.record(task, answer);
    }

    fn record(self, task: &Task, answer: &mut Answer) {
        if self.0.level == Level::Failed {
            let title = task.title();
            answer
                .notes
                .push(format!("error: the check of {title} failed, so do not trust its result"));
        }
        record(&self.0, answer);
    }
}

/// The answer of `forew verify`. A query with no certificate has no report.
pub fn verified(task: &Task, report: Option<Report>) -> Answer {
    let mut answer = task.answer(&Ok(()));
    answer.set("procedure", "certificate");
    let Some(report) = report else {
        answer.status = "skipped";
        return answer;
    };
    let words = match report.level {
        Level::Proved => {
            answer.verdict = Some(Verdict::NotRewritable);
            "proved not rewritable"
        }
        Level::Failed => {
            answer.status = "rejected";
            "the certificate is rejected, which says nothing of the verdict"
        }
        Level::Confirmed | Level::Unfinished => {
            (answer.status, answer.exit) = ("unfinished", Exit::Undecided);
            "the check of the certificate is unfinished"
        }
    };
    answer.text = format!("{}: {words}{}\n", task.title(), rows(&report, "  "));
    record(&report, &mut answer);
    answer
}

impl Session {
    /// The limits for reading one more file.
    pub fn reading_budget(&self) -> Budget {
        self.limits.budget()
    }
}

/// Each sentence on a new line.
fn rows(report: &Report, indent: &str) -> String {
    report.sentences.iter().map(|it| format!("\n{indent}{}", output::one_line(it))).collect()
}

fn record(report: &Report, answer: &mut Answer) {
    if report.level == Level::Failed {
        answer.exit = answer.exit.max(Exit::Failed);
    } else if report.stopped.is_some() {
        answer.exit = answer.exit.max(Exit::Undecided);
        answer.stop = report.stopped;
    }
    answer.set("check", report.level.name());
    answer.set("check_details", json!(report.sentences));
}
