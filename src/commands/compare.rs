//! `forew compare`.

use std::path::PathBuf;

use forew_report::Thresholds;
use forew_store::Sweep;
use miette::IntoDiagnostic;

use crate::exit::Exit;
use crate::output;

#[derive(clap::Args)]
pub struct Args {
    /// The results folder of the baseline
    a: PathBuf,
    /// The results folder to judge against it
    b: PathBuf,
    /// Exit with 1 on a changed verdict, a lost instance, or growth in time, steps or states
    /// beyond the tolerance
    #[arg(long)]
    fail_on_regression: bool,
    /// The growth that is no regression yet
    #[arg(long, value_name = "PERCENT", default_value = "20%", value_parser = share)]
    tolerance: f64,
    /// Count no slow-down or time-out as a regression, as for sweeps from different machines
    #[arg(long)]
    ignore_time: bool,
    /// Print one JSON object, with every change
    #[arg(long)]
    json: bool,
    /// Print the table of speed-ups as LaTeX
    #[arg(long, conflicts_with = "json")]
    latex: bool,
}

fn share(text: &str) -> Result<f64, &'static str> {
    // A bare 0.2 could mean a fifth or a five-hundredth.
    let percent = text.strip_suffix('%').and_then(|number| number.trim().parse::<f64>().ok());
    percent
        .filter(|percent| (0.0..f64::INFINITY).contains(percent))
        .map(|percent| percent / 100.0)
        .ok_or("give a percentage with its sign, such as 20%")
}

pub fn run(args: Args) -> miette::Result<Exit> {
    let [a, b] = [&args.a, &args.b].map(|dir| Sweep::open(dir).into_diagnostic());
    super::report::share_threads();
    let comparison =
        forew_report::compare_sweeps(&a?, &b?, Thresholds::new(args.tolerance, !args.ignore_time))
            .into_diagnostic()?;
    comparison.warnings().iter().for_each(|warning| output::note(&format!("warning: {warning}")));
    output::print(&match args {
        Args { json: true, .. } => serde_json::to_string(&comparison).into_diagnostic()? + "\n",
        Args { latex: true, .. } => comparison.latex(),
        _ => comparison.to_string(),
    })?;
    Ok(if args.fail_on_regression && comparison.has_regression() {
        Exit::Failed
    } else {
        Exit::Done
    })
}
