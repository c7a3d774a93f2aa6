//! `forew report`.

use std::path::PathBuf;

use miette::{IntoDiagnostic, miette};

use crate::exit::Exit;
use crate::output;

#[derive(clap::Args)]
pub struct Args {
    /// The results folder of a sweep, finished or not
    dir: PathBuf,
    /// Write nothing, and print the commands that reproduce the runs of this instance
    #[arg(long, value_name = "INSTANCE")]
    command: Option<String>,
}

pub fn run(args: Args) -> miette::Result<Exit> {
    let results = forew_store::open(&args.dir).into_diagnostic()?;
    if let Some(instance) = args.command {
        let commands = forew_report::commands(&results, &instance);
        if commands.is_empty() {
            let help = "give a value from the column `instance` of runs.csv";
            return Err(miette!(
                help = help,
                "{} has no run of the instance `{instance}`",
                args.dir.display()
            ));
        }
        output::print(&(commands.join("\n") + "\n"))?;
        return Ok(Exit::Done);
    }
    let summary = forew_report::write(&results, &args.dir).into_diagnostic()?;
    summary.warnings().iter().for_each(|warning| output::note(&format!("warning: {warning}")));
    output::print(&summary.to_string())?;
    Ok(Exit::Done)
}
