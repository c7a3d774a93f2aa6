//! `forew status`.

use std::fmt::Write;
use std::path::PathBuf;

use forew_coordinator::Progress;
use miette::IntoDiagnostic;

use crate::exit::Exit;
use crate::output;
use crate::sweep_progress::{counts, rounded};

#[derive(clap::Args)]
pub struct Args {
    /// The results folder of a sweep
    dir: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> miette::Result<Exit> {
    let progress = Progress::read(&args.dir).into_diagnostic()?;
    let text = match args.json {
        true => serde_json::to_string(&progress).into_diagnostic()? + "\n",
        false => describe(&progress).into_diagnostic()?,
    };
    output::print(&text)?;
    Ok(Exit::Done)
}

fn three_digits(number: f64) -> f64 {
    format!("{number:.2e}").parse().unwrap_or(number)
}

fn describe(progress: &Progress) -> Result<String, std::fmt::Error> {
    let state = match (progress.remaining(), progress.live) {
        (0, _) => "finished",
        (_, true) => "running",
        (_, false) => "stopped; the same `forew run` resumes it",
    };
    let mut text = format!("sweep      {} ({state})\n", progress.name);
    writeln!(
        text,
        "runs       {} of {} done{}",
        progress.done,
        progress.planned,
        counts(progress)
    )?;
    if progress.remaining() > 0 {
        let estimates =
            [("about", progress.seconds_left), ("at most", progress.seconds_left_at_most)];
        let known = estimates
            .into_iter()
            .filter_map(|(word, seconds)| Some(format!("{word} {}", rounded(seconds?))));
        match known.collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => writeln!(text, "time left  not known yet")?,
            times => writeln!(
                text,
                "time left  {times}{}",
                if progress.live { "" } else { ", on one core" }
            )?,
        }
    }
    if let Some(times) = progress.run_seconds {
        let [median, most, all] = [times.median, times.ninetieth, times.longest].map(three_digits);
        writeln!(
            text,
            "run times  half within {median} s, nine in ten within {most} s, all within {all} s"
        )?;
    }
    write!(text, "workers    {} connected", progress.workers.len())?;
    match progress.runs_by_worker.len() {
        0 => writeln!(text)?,
        count => writeln!(text, ", {count} with results")?,
    }
    for (worker, runs) in &progress.runs_by_worker {
        writeln!(text, "  {worker}  made {runs} of the runs")?;
    }
    for worker in &progress.workers {
        writeln!(
            text,
            "  {}  {} of {} slots busy  {}",
            worker.worker, worker.running, worker.slots, worker.cpu_model
        )?;
    }
    Ok(text)
}
