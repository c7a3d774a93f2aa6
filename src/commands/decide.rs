//! `forew decide`.

use forew_procedures::{Method, Verdict};

use crate::exit::Exit;
use crate::omq::check::Check;
use crate::omq::{self, Answer, Layout, Task};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    omq: omq::Args,
    /// Build the evidence for each verdict, and verify it with the chase
    #[arg(long)]
    check: bool,
}

pub fn run(Args { omq, check }: Args) -> miette::Result<Exit> {
    omq.open()?.answer_all(
        Layout { lists_every_query: true, gives_verdicts: true, ..Layout::default() },
        move |task| decide(task, check),
    )
}

fn decide(task: &mut Task, check: bool) -> Answer {
    let outcome = task.reasoner.decide(task.query, task.session.procedure, &mut task.budget);
    let mut answer = task.measured(&outcome, |&verdict| verdict);
    if let Ok(verdict) = outcome.result {
        let words = if verdict == Verdict::Rewritable { "rewritable" } else { "not rewritable" };
        let how = match outcome.method {
            Method::NoRecursion => "its rules are not recursive".to_owned(),
            Method::Linear => "its rules are linear".to_owned(),
            Method::Rewriting => "piece rewriting ends".to_owned(),
            Method::ShortProofs => "its shortest proofs have bounded height".to_owned(),
            Method::Unfolding => "by unfolding the rules that have no guard".to_owned(),
            Method::Chains => "by compiling transitivity and chains".to_owned(),
            Method::Certificate => "by a certificate".to_owned(),
            method => format!("by {}", method.name()),
        };
        answer.text = format!("{}: {words} ({how})", task.title());
        if task.session.can_be_inexact() {
            answer.state_exactness();
        }
        answer.text.push('\n');
        if check {
            Check::of_verdict(task, verdict).add_to_text(task, &mut answer);
        }
    }
    answer
}
