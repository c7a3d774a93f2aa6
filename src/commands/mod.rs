//! A module per command.

mod automaton;
#[cfg(feature = "harness")]
mod compare;
mod completions;
mod convert;
mod decide;
mod explain;
mod generate;
#[cfg(feature = "harness")]
mod pack;
mod reduce;
#[cfg(feature = "harness")]
mod report;
mod rewrite;
#[cfg(feature = "harness")]
mod run;
#[cfg(feature = "harness")]
mod schema;
#[cfg(feature = "harness")]
mod status;
mod verify;
#[cfg(feature = "harness")]
mod worker;

use crate::exit::Exit;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run a sweep, or resume it, then write its tables and plots
    #[cfg(feature = "harness")]
    Run(run::Args),
    /// Join a sweep as a worker
    #[cfg(feature = "harness")]
    Worker(worker::Args),
    /// Show the progress of a live or stopped sweep
    #[cfg(feature = "harness")]
    Status(status::Args),
    /// Write a sweep's tables, plots and page again
    #[cfg(feature = "harness")]
    Report(report::Args),
    /// Compare two sweeps on the instances that they share
    #[cfg(feature = "harness")]
    Compare(compare::Args),
    /// Copy a sweep to a folder that is safe to publish, with its inputs
    #[cfg(feature = "harness")]
    Pack(pack::Args),
    /// Print one OMQ of a family as DLGP, or list the families
    Generate(generate::Args),
    /// Decide whether each query is FO-rewritable
    Decide(decide::Args),
    /// Print the minimal UCQ rewriting of each query
    Rewrite(rewrite::Args),
    /// Show why a query is not rewritable: a minimal witness, pumped
    Explain(explain::Args),
    /// Check a certificate of "not rewritable" against the rules and the query
    Verify(verify::Args),
    /// Print the rules and queries that were read, as DLGP
    Convert(convert::Args),
    /// Print the Datalog program that the procedures work on
    Reduce(reduce::Args),
    /// Show the paper's automata and their sizes, or run them on a database
    Automaton(automaton::Args),
    /// Print the JSON Schema of sweep files
    #[cfg(feature = "harness")]
    Schema(schema::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

impl Command {
    pub fn run(self) -> miette::Result<Exit> {
        match self {
            #[cfg(feature = "harness")]
            Command::Run(args) => run::run(args),
            #[cfg(feature = "harness")]
            Command::Worker(args) => worker::run(args),
            #[cfg(feature = "harness")]
            Command::Status(args) => status::run(args),
            #[cfg(feature = "harness")]
            Command::Report(args) => report::run(args),
            #[cfg(feature = "harness")]
            Command::Compare(args) => compare::run(args),
            #[cfg(feature = "harness")]
            Command::Pack(args) => pack::run(args),
            Command::Generate(args) => generate::run(args),
            Command::Decide(args) => decide::run(args),
            Command::Rewrite(args) => rewrite::run(args),
            Command::Explain(args) => explain::run(args),
            Command::Verify(args) => verify::run(args),
            Command::Convert(args) => convert::run(args),
            Command::Reduce(args) => reduce::run(args),
            Command::Automaton(args) => automaton::run(args),
            #[cfg(feature = "harness")]
            Command::Schema(args) => schema::run(args),
            Command::Completions(args) => completions::run(args),
        }
    }
}
