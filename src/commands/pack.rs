//! `forew pack`.

use std::path::PathBuf;

use forew_store::Sweep;
use forew_words::counted;
use miette::IntoDiagnostic;

use super::report;
use crate::exit::Exit;
use crate::output;

#[derive(clap::Args)]
pub struct Args {
    /// The results folder of a sweep. It is only read
    dir: PathBuf,
    /// The new folder to write
    out: PathBuf,
}

pub fn run(Args { dir, out }: Args) -> miette::Result<Exit> {
    let mut sweeps = vec![(out.clone(), Sweep::open(&dir).into_diagnostic()?)];
    report::take_edited_plots(&mut sweeps, std::slice::from_ref(&dir))?;
    let inputs = forew_report::pack(&sweeps[0].1, &dir, &out).into_diagnostic()?;
    let summary = report::write(sweeps, &out)?;
    summary.warnings().iter().for_each(|warning| output::note(&format!("warning: {warning}")));

    let count = counted(inputs.len(), "input file", "input files");
    let mut text = format!("Packed the journal, the report and {count} into {}.\n", out.display());
    text.extend(inputs.iter().map(|path| format!("  {}\n", path.display())));
    output::print(&text)?;
    Ok(Exit::Done)
}
