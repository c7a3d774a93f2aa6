//! `forew explain`.

use forew_logic::dlgp::Writer;
use forew_logic::reasoning::check::{
    Level, Report, check_certificate, check_witnesses, write_certificate,
};
use forew_procedures::{Evidence, Outcome, Verdict, Witness};
use miette::miette;

use crate::exit::Exit;
use crate::omq::check::Check;
use crate::omq::witness::Shown;
use crate::omq::{self, Answer, Layout, Task};

const MOST_TURNS: i64 = 100_000;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    omq: omq::Args,
    /// How often the witness takes its cycle
    #[arg(long, value_name = "N", default_value_t = 3)]
    #[arg(value_parser = clap::value_parser!(u32).range(0..=MOST_TURNS))]
    turns: u32,
    /// How to show the witness, or `certificate` for the proof
    #[arg(long, value_enum, ignore_case = true, default_value = "text")]
    format: Format,
    /// Verify with the chase that the witness is minimal, and prove the verdict by a certificate
    #[arg(long)]
    check: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// The facts turn by turn, and the rules that drive the recursion
    Text,
    /// The database
    Dlgp,
    /// A graph for Graphviz
    Dot,
    /// A picture
    Svg,
    /// The proof that no rewriting exists, for `forew verify`
    Certificate,
}

pub fn run(Args { omq, turns, format, check }: Args) -> miette::Result<Exit> {
    let session = omq.open()?;
    let queries = session.loaded.queries.len();
    if format == Format::Svg && queries > 1 && !session.json {
        return Err(miette!(
            help = "pick one with `--label`",
            "an SVG file shows one query, and there are {queries}"
        ));
    }
    let preamble = if format == Format::Dlgp {
        Writer::new(session.symbols()).prefixes()
    } else {
        String::new()
    };
    let keys: &[_] = match format {
        Format::Certificate => &["certificate"],
        _ => &["answer", "facts", "turns", "rules"],
    };
    let layout =
        Layout { preamble, separator: "\n", keys, gives_verdicts: true, ..Layout::default() };
    session.answer_all(layout, move |task| match format {
        Format::Certificate => certify(task, check),
        _ => explain(task, turns as usize, format, check),
    })
}

fn explain(task: &mut Task, turns: usize, format: Format, check: bool) -> Answer {
    let all_turns: Vec<usize> = (turns..=turns + if check { 2 } else { 0 }).collect();
    let outcome =
        task.reasoner.explain(task.query, task.session.procedure, &all_turns, &mut task.budget);
    let (mut answer, witnesses) = evidence(task, outcome, check);
    let Some(witnesses) = witnesses else { return answer };
    show(task, &witnesses[0], format, &mut answer);
    if check {
        let check = Check::from(check_with_verdict(task, witnesses));
        if format == Format::Text {
            answer.text.push('\n');
            check.add_to_text(task, &mut answer);
        } else {
            check.add_to_notes(task, &mut answer);
        }
    }
    answer
}

/// The claims about the witnesses, and then the proof of the verdict.
fn check_with_verdict(task: &mut Task, witnesses: Vec<Witness>) -> Report {
    let databases: Vec<_> = witnesses.into_iter().map(|witness| witness.database).collect();
    let mut report = check_witnesses(&task.omq(), &databases, &mut task.budget);
    if report.level == Level::Failed || report.stopped.is_some() {
        return report;
    }
    let (query, procedure) = (task.query, task.session.procedure);
    let verdict = task.reasoner.check(query, procedure, Verdict::NotRewritable, &mut task.budget);
    // Without a certificate, that check falls back on witnesses, and may repeat their claims.
    report.sentences.retain(|sentence| !verdict.sentences.contains(sentence));
    report.and(verdict)
}

fn certify(task: &mut Task, check: bool) -> Answer {
    let outcome = task.reasoner.certify(task.query, task.session.procedure, &mut task.budget);
    let (mut answer, found) = evidence(task, outcome, check);
    let Some(found) = found else { return answer };
    let checked = found.map(|certificate| {
        (check_certificate(&task.omq(), &certificate, &mut task.budget), certificate)
    });
    match checked {
        Some((report, certificate)) if report.level == Level::Proved => {
            let text = write_certificate(task.session.symbols(), &task.query.label, &certificate);
            if task.session.json {
                answer.set("certificate", text);
            } else {
                answer.text = text;
            }
            if check {
                Check::from(report).add_to_notes(task, &mut answer);
            }
        }
        Some((report, _)) if report.stopped.is_some() => {
            Check::from(report).add_to_notes(task, &mut answer);
        }
        _ => {
            answer.exit = Exit::Undecided;
            answer.notes.push(format!(
                "{}: not rewritable, but no certificate was found that the checker can finish; \
                 without `--format certificate`, this command shows a witness",
                task.title()
            ));
        }
    }
    answer
}

/// The evidence that was found, and an answer that is complete where there is none.
fn evidence<T>(task: &mut Task, outcome: Outcome<Evidence<T>>, check: bool) -> (Answer, Option<T>) {
    let mut answer = task.measured(&outcome, |evidence| match evidence {
        Evidence::Found(_) => Verdict::NotRewritable,
        Evidence::OtherVerdict => Verdict::Rewritable,
    });
    match outcome.result {
        Ok(Evidence::Found(found)) => return (answer, Some(found)),
        Ok(Evidence::OtherVerdict) => {
            answer.exit = Exit::Failed;
            answer.notes.push(format!(
                "{}: rewritable, so no witness grows; `forew rewrite` gives the rewriting",
                task.title()
            ));
            if check {
                Check::of_verdict(task, Verdict::Rewritable).add_to_notes(task, &mut answer);
            }
        }
        Err(_) => {}
    }
    (answer, None)
}

fn show(task: &Task, witness: &Witness, format: Format, answer: &mut Answer) {
    let shown = Shown::new(task.title(), &task.session.loaded.ontology, witness);
    let json = task.session.json;
    if json {
        shown.json().into_iter().for_each(|(key, value)| answer.set(key, value));
    }
    let text = match format {
        Format::Text if json => return,
        Format::Text => Ok(shown.text()),
        Format::Dlgp if json => Ok(Writer::new(task.session.symbols()).prefixes() + &shown.dlgp()),
        Format::Dlgp => Ok(shown.dlgp()),
        Format::Dot => Ok(shown.dot()),
        Format::Svg => shown.svg(),
        Format::Certificate => unreachable!("a certificate is no form of a witness"),
    };
    match text {
        Ok(text) if json => answer.set("witness", text),
        Ok(text) => answer.text = text,
        Err(error) => answer.refuse(error),
    }
}
