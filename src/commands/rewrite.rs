//! `forew rewrite`.

use std::path::{Path, PathBuf};

use forew_logic::dlgp::Writer;
use forew_logic::export::{self, ExportError, Tables};
use forew_logic::{Cq, Query};
use forew_procedures::{Evidence, Verdict};
use forew_words::counted;
use miette::{IntoDiagnostic, miette};

use crate::exit::Exit;
use crate::omq::check::Check;
use crate::omq::{self, Answer, Layout, Session, Task};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    omq: omq::Args,
    /// The language of the rewriting [default: dlgp, or sql with --tables]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    /// For SQL, a file that maps predicates to your own tables and columns
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    tables: Option<PathBuf>,
    /// Verify each rewriting with the chase
    #[arg(long)]
    check: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Dlgp,
    Sql,
    Sparql,
}

enum Language {
    Dlgp,
    Sql(Tables),
    Sparql,
}

pub fn run(Args { omq, format, tables, check }: Args) -> miette::Result<Exit> {
    let format = format.unwrap_or(if tables.is_some() { Format::Sql } else { Format::Dlgp });
    if tables.is_some() && format != Format::Sql {
        return Err(miette!(
            help = "use `--format sql`, or leave `--tables` out",
            "only SQL has tables"
        ));
    }
    let session = omq.open()?;
    let (language, preamble) = match format {
        Format::Dlgp => (Language::Dlgp, Writer::new(session.symbols()).prefixes()),
        Format::Sql => (Language::Sql(read_tables(session, tables.as_deref())?), String::new()),
        Format::Sparql => (Language::Sparql, String::new()),
    };
    let layout = Layout {
        preamble,
        separator: "\n",
        keys: &["cqs", "rewriting"],
        gives_verdicts: true,
        ..Layout::default()
    };
    session.answer_all(layout, move |task| rewrite(task, &language, check))
}

fn read_tables(session: &Session, path: Option<&Path>) -> miette::Result<Tables> {
    let Some(path) = path else { return Ok(Tables::new(&session.loaded.ontology)) };
    let (name, text) = omq::read_text(path)?;
    Tables::parse(&session.loaded.ontology, &name, &text).into_diagnostic()
}

fn rewrite(task: &mut Task, language: &Language, check: bool) -> Answer {
    let outcome = task.reasoner.rewrite(task.query, task.session.procedure, &mut task.budget);
    let mut answer = task.measured(&outcome, |evidence| match evidence {
        Evidence::Found(_) => Verdict::Rewritable,
        Evidence::OtherVerdict => Verdict::NotRewritable,
    });
    match outcome.result {
        Ok(Evidence::Found(cqs)) => {
            let rewriting = Query::new(&task.query.label, task.query.arity, cqs);
            answer.set("cqs", rewriting.cqs.len());
            match write(task, language, &rewriting) {
                Ok(text) if task.session.json => answer.set("rewriting", text),
                Ok(text) => answer.text = heading(task, language, &rewriting.cqs) + &text,
                Err(error) => answer.refuse(error),
            }
            if check {
                Check::of_rewriting(task, &rewriting.cqs).add_to_notes(task, &mut answer);
            }
        }
        Ok(Evidence::OtherVerdict) => {
            answer.exit = Exit::Failed;
            answer.notes.push(format!(
                "{}: not rewritable, so it has no rewriting; `forew explain` shows why",
                task.title()
            ));
            if check {
                Check::of_verdict(task, Verdict::NotRewritable).add_to_notes(task, &mut answer);
            }
        }
        Err(_) => {}
    }
    answer
}

fn write(task: &Task, language: &Language, rewriting: &Query) -> Result<String, ExportError> {
    let symbols = task.session.symbols();
    match language {
        Language::Dlgp if task.session.json => {
            Ok(forew_logic::dlgp::write_query(symbols, rewriting))
        }
        Language::Dlgp => Ok(Writer::new(symbols).query(rewriting)),
        Language::Sql(tables) => export::sql(symbols, tables, rewriting.arity, &rewriting.cqs),
        Language::Sparql => export::sparql(symbols, rewriting.arity, &rewriting.cqs),
    }
}

/// A comment that tells the rewritings of several queries apart.
fn heading(task: &Task, language: &Language, cqs: &[Cq]) -> String {
    if task.session.loaded.queries.len() == 1 {
        return String::new();
    }
    let comment = match language {
        Language::Dlgp => "%",
        Language::Sql(_) => "--",
        Language::Sparql => "#",
    };
    // SPARQL reads `\u000A` as a line end, even in a comment.
    let title = task.title().replace('\\', "\\ ");
    format!("{comment} The rewriting of {title}: {}\n", counted(cqs.len(), "CQ", "CQs"))
}
