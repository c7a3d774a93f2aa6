//! A module per command.

mod automaton;
mod compare;
mod completions;
mod decide;
mod explain;
mod generate;
mod reduce;
mod report;
mod rewrite;
mod run;
mod schema;
mod status;
mod worker;

use crate::exit::Exit;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run a sweep, or resume it, then write its tables and plots
    Run(run::Args),
    /// Join a sweep as a worker
    Worker(worker::Args),
    /// Show the progress of a live or stopped sweep
    Status(status::Args),
    /// Write a sweep's tables, plots and page again
    Report(report::Args),
    /// Compare two sweeps on the instances that they share
    Compare(compare::Args),
    /// Print one OMQ of a family as DLGP, or list the families
    Generate(generate::Args),
    /// Decide whether each query is FO-rewritable
    Decide(decide::Args),
    /// Print the minimal UCQ rewriting of each query
    Rewrite(rewrite::Args),
    /// Show why a query is not rewritable: a minimal witness, pumped
    Explain(explain::Args),
    /// Print the Datalog program that the procedures work on
    Reduce(reduce::Args),
    /// Show the paper's automata and their sizes, or run them on a database
    Automaton(automaton::Args),
    /// Print the JSON Schema of sweep files
    Schema(schema::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

impl Command {
    pub fn run(self) -> miette::Result<Exit> {
        match self {
            Command::Run(args) => run::run(args),
            Command::Worker(args) => worker::run(args),
            Command::Status(args) => status::run(args),
            Command::Report(args) => report::run(args),
            Command::Compare(args) => compare::run(args),
            Command::Generate(args) => generate::run(args),
            Command::Decide(args) => decide::run(args),
            Command::Rewrite(args) => rewrite::run(args),
            Command::Explain(args) => explain::run(args),
            Command::Reduce(args) => reduce::run(args),
            Command::Automaton(args) => automaton::run(args),
            Command::Schema(args) => schema::run(args),
            Command::Completions(args) => completions::run(args),
        }
    }
}
