//! Answers in the order of their queries, with progress on the way and a count at the end.

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use forew_procedures::Verdict;
use forew_words::counted;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::causes::Causes;
use super::{Answer, Session, limits};
use crate::exit::Exit;
use crate::output;

/// A run that ends sooner shows no progress bar.
const BAR_AFTER: Duration = Duration::from_millis(300);

/// Without a time limit, a query that takes longer than this is named.
const WORD_AFTER: Duration = Duration::from_secs(10);

/// How a command's answers make up its output.
#[derive(Default)]
pub struct Layout {
    /// Stands once before the first text.
    pub preamble: String,
    /// Stands between the texts of two queries.
    pub separator: &'static str,
    /// The command's own JSON keys, which are null where an answer does not set them.
    pub keys: &'static [&'static str],
    /// A query without a result gets its line on standard output, and not on standard error.
    pub lists_every_query: bool,
    /// The command runs the procedure, so the queries share work, and each verdict is counted at
    /// the end.
    pub gives_verdicts: bool,
}

pub struct Printer {
    session: &'static Session,
    layout: Layout,
    /// Those that ended before an earlier one.
    early: BTreeMap<usize, Answer>,
    printed: usize,
    /// How many of the queries that were refused as they were read are printed.
    printed_refused: usize,
    inexact: usize,
    causes: Causes,
    has_text: bool,
    exit: Exit,
    counts: BTreeMap<&'static str, usize>,
    explained_refusals: HashSet<String>,
    limits_reached: Vec<&'static str>,
    named_as_slow: HashSet<String>,
    bar: ProgressBar,
    shows_bar: bool,
}

impl Printer {
    pub fn new(session: &'static Session, layout: Layout) -> Self {
        let style =
            ProgressStyle::with_template("{bar:24} {pos}/{len} queries, {elapsed}  {wide_msg}");
        let bar = ProgressBar::with_draw_target(
            Some(session.loaded.queries.len() as u64),
            ProgressDrawTarget::hidden(),
        );
        Printer {
            session,
            layout,
            early: BTreeMap::new(),
            printed: 0,
            printed_refused: 0,
            inexact: 0,
            causes: Causes::default(),
            has_text: false,
            exit: Exit::Done,
            counts: BTreeMap::new(),
            explained_refusals: HashSet::new(),
            limits_reached: Vec::new(),
            named_as_slow: HashSet::new(),
            bar: bar.with_style(style.expect("the template is valid")),
            shows_bar: false,
        }
    }

    pub fn add(&mut self, index: usize, answer: Answer) -> miette::Result<()> {
        self.show_bar_if_slow();
        self.bar.inc(1);
        self.early.insert(index, answer);
        if index > self.printed {
            return Ok(());
        }
        self.bar.clone().suspend(|| {
            while let Some(answer) = self.early.remove(&self.printed) {
                self.print_refused()?;
                self.print(&self.session.loaded.queries[self.printed].label, answer)?;
                self.printed += 1;
            }
            Ok(())
        })
    }

    /// Shows the work that has been running for the longest.
    pub fn waiting_for(&mut self, slowest: Option<(String, Duration)>) {
        self.show_bar_if_slow();
        let Some((title, time)) = slowest else { return };
        if time > WORD_AFTER
            && self.session.limits.timeout.is_none()
            && self.named_as_slow.insert(title.clone())
        {
            let seconds = time.as_secs();
            let word = format!(
                "note: still working on {title} after {seconds} s; `--timeout` sets a limit per \
                 query"
            );
            self.bar.suspend(|| output::note(&word));
        }
        self.bar.set_message(title);
    }

    fn show_bar_if_slow(&mut self) {
        if !self.shows_bar && self.bar.elapsed() > BAR_AFTER {
            self.shows_bar = true;
            // This draws nothing unless standard error is a terminal.
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
    }

    /// Prints the refused queries that stand before the next one that was worked on.
    fn print_refused(&mut self) -> miette::Result<()> {
        let waiting = &self.session.loaded.refused[self.printed_refused..];
        for query in &waiting[..waiting.partition_point(|query| query.position <= self.printed)] {
            self.print(&query.label, Answer::of_refused(query))?;
            self.printed_refused += 1;
        }
        Ok(())
    }

    fn print(&mut self, label: &str, mut answer: Answer) -> miette::Result<()> {
        let session = self.session;
        self.tally(&answer);
        let mut notes = std::mem::take(&mut answer.notes);
        if let Some(doubt) = answer.doubt.as_ref().filter(|_| answer.reason.is_none()) {
            self.inexact += 1;
            if !answer.states_exactness && !session.json {
                notes.push(format!("warning: {}: not exact: {doubt}", session.title_of(label)));
            }
        }
        if let Some(cause) = answer.cause.take().filter(|_| session.groups_causes()) {
            self.causes.add(cause, session.title_of(label));
        }
        if let Some(reason) = &answer.reason {
            let word = if answer.exit == Exit::Undecided { "undecided" } else { answer.status };
            let line = format!("{}: {word}: {reason}", session.title_of(label));
            let in_full = answer
                .refusal
                .take()
                .filter(|(what, _)| self.explained_refusals.insert(what.clone()));
            if self.layout.lists_every_query {
                answer.text = line + "\n";
            } else if in_full.is_none() {
                notes.push(line);
            }
            notes.extend(in_full.map(|(_, message)| format!("error: {message}")));
        }
        if self.session.json {
            output::print(&answer.json(Some(label), self.session.procedure, self.layout.keys))?;
        } else if !answer.text.is_empty() {
            output::print(if self.has_text {
                self.layout.separator
            } else {
                &self.layout.preamble
            })?;
            output::print(&answer.text)?;
            self.has_text = true;
        }
        notes.iter().for_each(|line| output::note(line));
        if output::is_closed() {
            self.exit.now();
        }
        Ok(())
    }

    fn tally(&mut self, answer: &Answer) {
        self.exit = self.exit.max(answer.exit);
        let kind =
            answer.verdict.filter(|_| answer.reason.is_none()).map_or(answer.status, Verdict::name);
        *self.counts.entry(kind).or_default() += 1;
        if let Some(flag) =
            answer.stop.map(limits::flag).filter(|flag| !self.limits_reached.contains(flag))
        {
            self.limits_reached.push(flag);
        }
    }

    pub fn finish(mut self) -> miette::Result<Exit> {
        self.bar.finish_and_clear();
        self.print_refused()?;
        if !self.limits_reached.is_empty() {
            output::note(&format!(
                "note: to get further, raise {}",
                self.limits_reached.join(" and ")
            ));
        }
        if self.printed + self.printed_refused > 1 || self.session.atomic {
            output::note(&self.summary());
        }
        if let Some(causes) = self.causes.text() {
            output::note(&causes);
        }
        Ok(self.exit)
    }

    fn summary(&self) -> String {
        const KINDS: [(&str, &str); 10] = [
            ("rewritable", "rewritable"),
            ("not-rewritable", "not rewritable"),
            ("ok", "done"),
            ("rejected", "rejected"),
            ("unfinished", "unfinished"),
            ("timeout", "out of time"),
            ("memout", "out of memory"),
            ("skipped", "skipped"),
            ("refused", "refused"),
            ("crash", "crashed"),
        ];
        let counts = KINDS.iter().filter_map(|(kind, words)| {
            let count = self.counts.get(kind).copied().unwrap_or(0);
            (count > 0 || (self.layout.gives_verdicts && kind.ends_with("rewritable")))
                .then(|| format!("{count} {words}"))
        });
        let queries = counted(self.printed + self.printed_refused, "query", "queries");
        let summary = format!("{queries}: {}", counts.collect::<Vec<_>>().join(", "));
        match self.inexact {
            0 => summary,
            inexact => {
                format!("{summary}; {} not exact", counted(inexact, "result is", "results are"))
            }
        }
    }
}
