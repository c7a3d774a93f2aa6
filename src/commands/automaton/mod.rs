//! `forew automaton`.

mod database;
mod table;

use std::path::PathBuf;
use std::sync::OnceLock;

use forew_logic::{Budget, Stop};
use forew_procedures::Undecided;
use forew_procedures::automata::{Automaton, Construction, EncodeError, Tree};

use self::database::Database;
use self::table::Table;
use crate::exit::Exit;
use crate::omq::{self, Answer, Layout, Task};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    omq: omq::Args,
    /// Run the automata on the facts of this DLGP file, such as one from
    /// `forew explain --format dlgp`
    #[arg(long, value_name = "DATABASE", value_hint = clap::ValueHint::FilePath)]
    on: Option<PathBuf>,
    /// The answer to test, such as 'c0,c1' [default: the database's `% @answer` comment]
    #[arg(long, value_name = "TERMS", requires = "on")]
    answer: Option<String>,
}

/// Why the automata did not run to the end.
#[derive(Clone)]
enum Failure {
    Limit(Stop),
    /// The cause and the remedy.
    Refused(String),
}

/// What the automata make of one tree.
struct Run {
    nodes: usize,
    accepted_by: Vec<Automaton>,
    cost: Option<u64>,
}

pub fn run(Args { omq, on, answer }: Args) -> miette::Result<Exit> {
    let layout = Layout { separator: "\n", keys: table::KEYS, ..Layout::default() };
    let database = OnceLock::new();
    omq.open()?.answer_all(layout, move |task| {
        // The first query reads it, so that the limits hold for that too.
        let read = |path| database.get_or_init(|| Database::read(path, answer.as_deref(), task));
        let database = on.as_deref().map(read);
        show(task, database)
    })
}

fn show(task: &mut Task, database: Option<&Result<Database, Failure>>) -> Answer {
    let reduced = match task.reasoner.reduce(task.query, &mut task.budget) {
        Ok(reduced) => reduced,
        undecided => return task.answer(&undecided),
    };
    let construction = Construction::new(&reduced);
    let run = database.map(|database| {
        let database = database.as_ref().map_err(Failure::clone)?;
        let tree = construction.encode(&database.facts, &database.answer, &mut task.budget);
        let tree = tree.map_err(|error| match error {
            EncodeError::Limit(stop) => Failure::Limit(stop),
            error => Failure::Refused(database.explain(error)),
        })?;
        run_on(&construction, &tree, &mut task.budget).map_err(Failure::Limit)
    });
    let (run, failure) =
        run.transpose().map_or_else(|failure| (None, Some(failure)), |run| (run, None));
    let mut answer = match failure {
        Some(Failure::Limit(stop)) => task.answer::<()>(&Err(Undecided::Limit(stop))),
        _ => task.answer(&Ok(())),
    };
    if let Some(Failure::Refused(reason)) = failure {
        answer.refuse(reason);
    } else {
        let table = Table { construction: &construction, run: run.as_ref() };
        answer.text = table.text(&task.title());
        table.add_json(&mut answer);
    }
    answer
}

fn run_on(construction: &Construction, tree: &Tree, budget: &mut Budget) -> Result<Run, Stop> {
    let mut accepted_by = Vec::new();
    for &part in Automaton::WITNESS_PARTS {
        if construction.accepts(part, tree, budget)? {
            accepted_by.push(part);
        }
    }
    let cost = construction.cost(tree, budget)?;
    accepted_by
        .extend((accepted_by == Automaton::WITNESS_PARTS).then_some(Automaton::MinimalWitness));
    accepted_by.extend(cost.map(|_| Automaton::Height));
    Ok(Run { nodes: tree.node_count(), accepted_by, cost })
}
