//! Answers in the order of their queries, with progress on the way and a count at the end.

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use forew_procedures::Verdict;
use forew_words::counted;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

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
    /// The command runs the procedure, so the queries share work, and each verdict is counted at the end.
    pub gives_verdicts: bool,
}

pub struct Printer {
    session: &'static Session,
    layout: Layout,
    /// Those that ended before an earlier one.
    early: BTreeMap<usize, Answer>,
    printed: usize,
    has_text: bool,
    exit: Exit,
    counts: BTreeMap<&'static str, usize>,
    refused_rules: HashSet<usize>,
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
            has_text: false,
            exit: Exit::Done,
            counts: BTreeMap::new(),
            refused_rules: HashSet::new(),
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
                self.print(answer)?;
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
                "note: still working on {title} after {seconds} s; `--timeout` sets a limit per query"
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

    fn print(&mut self, mut answer: Answer) -> miette::Result<()> {
        let query = &self.session.loaded.queries[self.printed];
        self.tally(&answer);
        let mut notes = std::mem::take(&mut answer.notes);
        if let Some(reason) = &answer.reason {
            let word = if answer.exit == Exit::Undecided { "undecided" } else { answer.status };
            let line = format!("{}: {word}: {reason}", self.session.title(query));
            let in_full =
                answer.refusal.take().filter(|(rule, _)| self.refused_rules.insert(*rule));
            if self.layout.lists_every_query {
                answer.text = line + "\n";
            } else if in_full.is_none() {
                notes.push(line);
            }
            notes.extend(in_full.map(|(_, message)| format!("error: {message}")));
        }
        if self.session.json {
            output::print(&answer.json(
                Some(&query.label),
                self.session.procedure,
                self.layout.keys,
            ))?;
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

    pub fn finish(self) -> miette::Result<Exit> {
        self.bar.finish_and_clear();
        if !self.limits_reached.is_empty() {
            output::note(&format!(
                "note: to get further, raise {}",
                self.limits_reached.join(" and ")
            ));
        }
        if self.printed > 1 || self.session.atomic {
            output::note(&self.summary());
        }
        Ok(self.exit)
    }

    fn summary(&self) -> String {
        const KINDS: [(&str, &str); 8] = [
            ("rewritable", "rewritable"),
            ("not-rewritable", "not rewritable"),
            ("ok", "done"),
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
        format!(
            "{}: {}",
            counted(self.printed, "query", "queries"),
            counts.collect::<Vec<_>>().join(", ")
        )
    }
}
