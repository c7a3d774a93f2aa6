//! `forew rewrite`.

mod language;
mod search;

use std::path::PathBuf;

use forew_logic::reasoning::Rewriter;
use forew_procedures::{Evidence, Verdict};

use self::language::{Format, Language, Literals};
use self::search::Rewriting;
use crate::exit::Exit;
use crate::omq::check::Check;
use crate::omq::{self, Answer, Layout, Task};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    omq: omq::Args,
    /// The language of the rewriting [default: dlgp, or sql with --tables or --literals]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    /// Write one union of CQs, without factoring it into a join of unions
    #[arg(long)]
    flat: bool,
    /// For SQL, a file that maps predicates to your own tables and columns
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    tables: Option<PathBuf>,
    /// For SQL, how to write numbers and truth values [default: text]
    #[arg(long, value_enum, ignore_case = true)]
    literals: Option<Literals>,
    /// Verify each rewriting, in the form in which it is printed
    #[arg(long)]
    check: bool,
}

pub fn run(Args { omq, format, flat, tables, literals, check }: Args) -> miette::Result<Exit> {
    let format = Format::choose(format, tables.is_some(), literals.is_some())?;
    let session = omq.open()?;
    let language = Language::new(format, session, tables.as_deref(), literals)?;
    let layout = Layout {
        preamble: language.preamble(session),
        separator: "\n",
        keys: &["cqs", "rewriting"],
        gives_verdicts: true,
        ..Layout::default()
    };
    let factoring =
        (!flat && format != Format::Dlgp).then(|| Rewriter::new(session.loaded.ontology.clone()));
    session.answer_all(layout, move |task| rewrite(task, &language, factoring.as_ref(), check))
}

fn rewrite(
    task: &mut Task,
    language: &Language,
    factoring: Option<&Rewriter>,
    check: bool,
) -> Answer {
    let (mut answer, evidence) = match factoring {
        Some(rewriter) => search::factored(task, rewriter),
        None => search::flat(task),
    };
    match evidence {
        Some(Evidence::Found(rewriting)) => {
            answer.set("cqs", rewriting.cqs());
            language.add(task, &rewriting, &mut answer);
            if check {
                check_rewriting(task, &rewriting).add_to_notes(task, &mut answer);
            }
        }
        Some(Evidence::OtherVerdict) => {
            answer.exit = Exit::Failed;
            answer.notes.push(format!(
                "{}: not rewritable, so it has no rewriting; `forew explain` shows why",
                task.title()
            ));
            if check {
                Check::of_verdict(task, Verdict::NotRewritable).add_to_notes(task, &mut answer);
            }
        }
        None => {}
    }
    answer
}

fn check_rewriting(task: &mut Task, rewriting: &Rewriting) -> Check {
    match rewriting {
        Rewriting::Flat(query) => Check::of_rewriting(task, &query.cqs),
        Rewriting::Factored { form, .. } => form.check(&task.omq(), &mut task.budget).into(),
    }
}
