//! `forew reduce`.

use forew_logic::dlgp::{Writer, write_omq};
use forew_procedures::Reduced;

use crate::exit::Exit;
use crate::omq::{self, Answer, Layout, Task};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    omq: omq::Args,
}

pub fn run(args: Args) -> miette::Result<Exit> {
    let layout = Layout { separator: "\n", keys: &["rules", "program"], ..Layout::default() };
    args.omq.open()?.answer_all(layout, reduce)
}

fn reduce(task: &mut Task) -> Answer {
    let result = task.reasoner.reduce(task.query, &mut task.budget);
    let mut answer = task.answer(&result);
    if let Ok(reduced) = result {
        let program = heading(task, &reduced) + &write_omq(&reduced.omq);
        if task.session.json {
            answer.set("rules", reduced.omq.ontology.rules().len());
            answer.set("program", program);
        } else {
            answer.text = program;
        }
    }
    answer
}

fn heading(task: &Task, reduced: &Reduced) -> String {
    let writer = Writer::new(reduced.omq.ontology.symbols());
    let mut text = format!(
        "% The Datalog program of {}, which is rewritable exactly when that is.\n",
        task.title()
    );
    for (position, &mark) in (1..).zip(&reduced.answer_marks) {
        text +=
            &format!("% The data predicate {} marks answer {position}.\n", writer.predicate(mark));
    }
    text
}
