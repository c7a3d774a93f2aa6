//! `forew explain`.

use forew_logic::dlgp::Writer;
use forew_procedures::{Evidence, Verdict, Witness};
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
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(0..=MOST_TURNS))]
    turns: u32,
    /// How to show the witness
    #[arg(long, value_enum, ignore_case = true, default_value = "text")]
    format: Format,
    /// Verify with the chase that the witness is minimal, and that it grows with further turns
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
    let layout = Layout {
        preamble,
        separator: "\n",
        keys: &["answer", "facts", "turns", "rules"],
        gives_verdicts: true,
        ..Layout::default()
    };
    session.answer_all(layout, move |task| explain(task, turns as usize, format, check))
}

fn explain(task: &mut Task, turns: usize, format: Format, check: bool) -> Answer {
    let all_turns: Vec<usize> = (turns..=turns + if check { 2 } else { 0 }).collect();
    let outcome =
        task.reasoner.explain(task.query, task.session.procedure, &all_turns, &mut task.budget);
    let mut answer = task.measured(&outcome, |evidence| match evidence {
        Evidence::Found(_) => Verdict::NotRewritable,
        Evidence::OtherVerdict => Verdict::Rewritable,
    });
    match outcome.result {
        Ok(Evidence::Found(witnesses)) => {
            show(task, &witnesses[0], format, &mut answer);
            match check.then(|| Check::of_witnesses(task, &witnesses)) {
                Some(check) if format == Format::Text => {
                    answer.text.push('\n');
                    check.add_to_text(task, &mut answer);
                }
                Some(check) => check.add_to_notes(task, &mut answer),
                None => {}
            }
        }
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
    answer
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
    };
    match text {
        Ok(text) if json => answer.set("witness", text),
        Ok(text) => answer.text = text,
        Err(error) => answer.refuse(error),
    }
}
