//! One query to work on, and what came of it.

use std::collections::BTreeSet;
use std::time::Instant;

use forew_logic::{Budget, Omq, Query, Stop, dlgp};
use forew_procedures::{Outcome, Procedure, Reasoner, Undecided, Verdict};
use serde_json::Value;

use super::Session;
use super::pool::Lost;
use crate::exit::Exit;

/// One query with what is needed to answer it.
pub struct Task<'a> {
    pub session: &'a Session,
    pub reasoner: &'a Reasoner,
    pub query: &'a Query,
    pub budget: Budget,
    started: Instant,
}

impl<'a> Task<'a> {
    pub(super) fn new(session: &'a Session, reasoner: &'a Reasoner, query: &'a Query) -> Self {
        Task { session, reasoner, query, budget: session.limits.budget(), started: Instant::now() }
    }

    pub fn omq(&self) -> Omq {
        Omq { ontology: self.session.loaded.ontology.clone(), query: self.query.clone() }
    }

    /// What text calls the query.
    pub fn title(&self) -> String {
        self.session.title(self.query)
    }

    /// An answer that holds the time and the steps so far, and the reason if `result` is none.
    pub fn answer<T>(&self, result: &Result<T, Undecided>) -> Answer {
        let mut answer = match *result {
            Ok(_) => Answer::new("ok", Exit::Done),
            Err(Undecided::Limit(stop)) => Answer::stopped(stop),
            Err(Undecided::NotFrontierGuarded { rule: index }) => {
                let rule = &self.session.loaded.ontology.rules()[index];
                let place = rule
                    .location
                    .as_ref()
                    .map(|location| format!(" at {location}"))
                    .unwrap_or_default();
                let mut answer =
                    Answer::refused(format!("the rule{place} is not frontier-guarded"));
                answer.refusal = Some((
                    index.to_string(),
                    dlgp::not_frontier_guarded(rule, self.query).to_string(),
                ));
                answer
            }
            Err(other) => Answer::refused(other.to_string()),
        };
        answer.set("seconds", self.started.elapsed().as_secs_f64());
        answer.set("steps", self.budget.steps());
        self.mark_left_out(&mut answer);
        answer
    }

    /// Like [`Task::answer`], with the method and the sizes of `outcome`, and the verdict that its
    /// result stands for.
    pub fn measured<T>(&self, outcome: &Outcome<T>, verdict: impl FnOnce(&T) -> Verdict) -> Answer {
        let mut answer = self.answer(&outcome.result);
        answer.verdict = outcome.result.as_ref().ok().map(verdict);
        answer.set("procedure", outcome.method.name());
        answer.set("states", outcome.sizes.states);
        answer.set("transitions", outcome.sizes.transitions);
        answer.set("behaviours", outcome.sizes.behaviours);
        answer.set("goals", outcome.sizes.goals);
        answer.set("productions", outcome.sizes.productions);
        answer.set("prepare_seconds", outcome.prepare.as_secs_f64());
        answer.set("solve_seconds", outcome.solve.map(|time| time.as_secs_f64()));
        if answer.verdict == Some(Verdict::NotRewritable) {
            self.examine_witness(&mut answer);
        }
        answer
    }
}

/// What to print for one query.
pub struct Answer {
    /// Whole lines for standard output, unless `--json` is given.
    pub text: String,
    /// Lines for standard error.
    pub notes: Vec<String>,
    pub exit: Exit,
    pub(super) status: &'static str,
    pub(super) verdict: Option<Verdict>,
    /// Why the status is not `ok`.
    pub(super) reason: Option<String>,
    /// The limit that ended some of the work.
    pub(super) stop: Option<Stop>,
    /// What it is refused for, and the full message, which is shown once for each such thing.
    pub(super) refusal: Option<(String, String)>,
    /// Why the result may not hold for all that the user wrote.
    pub(super) doubt: Option<String>,
    /// `text` says whether the result is exact.
    pub(super) states_exactness: bool,
    /// The statements that make the query not rewritable, if they were looked for.
    pub(super) cause: Option<BTreeSet<String>>,
    fields: Vec<(&'static str, Value)>,
}

impl Answer {
    fn new(status: &'static str, exit: Exit) -> Self {
        let (text, notes, fields) = Default::default();
        Answer {
            text,
            notes,
            exit,
            status,
            verdict: None,
            reason: None,
            stop: None,
            refusal: None,
            doubt: None,
            states_exactness: false,
            cause: None,
            fields,
        }
    }

    fn because(mut self, reason: impl Into<String>) -> Self {
        self.reason = Some(reason.into());
        self
    }

    fn refused(reason: String) -> Self {
        Answer::new("refused", Exit::BadInput).because(reason)
    }

    /// For a query that was refused as it was read.
    pub(super) fn of_refused(query: &dlgp::Refused) -> Self {
        let dlgp::Message { location, cause, .. } = &query.message;
        let place = location.as_ref().map(|location| format!("{location}: ")).unwrap_or_default();
        let mut answer = Answer::refused(crate::output::one_line(&format!("{place}{cause}")));
        answer.refusal = Some((place + cause, query.message.to_string()));
        answer
    }

    pub(super) fn stopped(stop: Stop) -> Self {
        let status = if stop == Stop::Memory { "memout" } else { "timeout" };
        Answer {
            stop: Some(stop),
            ..Answer::new(status, Exit::Undecided).because(stop.to_string())
        }
    }

    pub(super) fn lost(lost: Lost) -> Self {
        match lost {
            Lost::Overran => Answer::stopped(Stop::Time),
            Lost::AtCeiling => Answer::stopped(Stop::Memory),
            Lost::NotTried => Answer::new("skipped", Exit::Undecided)
                .because("another query took all the memory; ask this one alone with `--label`"),
            Lost::Panicked => Answer::new("crash", Exit::Failed)
                .because("the work failed, which is a bug in forew"),
        }
    }

    /// Ends the line of a verdict with whether it is exact, and if not, why.
    pub fn state_exactness(&mut self) {
        self.states_exactness = true;
        match &self.doubt {
            Some(doubt) => self.text += &format!(", not exact\n  {doubt}"),
            None => self.text += ", exact",
        }
    }

    /// Turns it into a refusal of what was asked for. A verdict stays.
    pub fn refuse(&mut self, reason: impl ToString) {
        (self.status, self.exit, self.reason) =
            ("refused", Exit::BadInput, Some(reason.to_string()));
    }

    /// Adds a key to the JSON object, or replaces its value.
    pub fn set(&mut self, key: &'static str, value: impl Into<Value>) {
        match self.fields.iter_mut().find(|field| field.0 == key) {
            Some(field) => field.1 = value.into(),
            None => self.fields.push((key, value.into())),
        }
    }

    /// One line. It has the keys that all commands share and `own_keys`, with null for what is
    /// unknown.
    pub(super) fn json(
        self,
        label: Option<&str>,
        procedure: Procedure,
        own_keys: &[&'static str],
    ) -> String {
        let mut object = Answer::new(self.status, self.exit);
        object.set("query", label);
        object.set("status", self.status);
        object.set("verdict", self.verdict.map(Verdict::name));
        object.set("procedure", procedure.name());
        for key in ["seconds", "steps", "states", "exact", "left_out"].iter().chain(own_keys) {
            object.set(key, Value::Null);
        }
        for (key, value) in
            self.fields.into_iter().chain(self.reason.map(|reason| ("message", reason.into())))
        {
            object.set(key, value);
        }
        let members: Vec<String> =
            object.fields.iter().map(|(key, value)| format!("\"{key}\": {value}")).collect();
        format!("{{{}}}\n", members.join(", "))
    }
}
