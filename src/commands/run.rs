//! `forew run`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use forew_coordinator::{Findings, Options, OtherBuilds, Progress};
use forew_sweep::units::parse_duration;
use forew_sweep::{Config, Tool};
use forew_worker::{Signals, machine};
use miette::IntoDiagnostic;
use tracing::Level;

use crate::exit::Exit;
use crate::sweep_progress::{Display, rounded};
use crate::{log, output};

/// Heartbeats come five times as often.
const SHORTEST_WORKER_TIMEOUT: Duration = Duration::from_millis(100);

#[derive(clap::Args)]
pub struct Args {
    /// The sweep file, in YAML
    config: PathBuf,
    /// The results folder. If it holds a sweep, that is resumed [default: results/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How many workers to start on this machine [default: the cores]
    #[arg(long, value_name = "N")]
    workers: Option<u16>,
    /// Check the config, and print the number of runs, the worst-case CPU time and the tools
    #[arg(long)]
    dry_run: bool,
    /// Pin each local worker, and each slot on Slurm, to a core of its own
    #[arg(long)]
    pin: bool,
    /// What to do with results of another build [default: stop rather than mix timings]
    #[arg(long, value_name = "WHAT")]
    other_builds: Option<Builds>,
    /// Make the runs that crashed again
    #[arg(long)]
    retry_crashes: bool,
    /// Make the runs again that match a filter as in the report's table, such as 'pigeon seconds>1'
    #[arg(long, value_name = "FILTER")]
    rerun: Option<String>,

    /// Accept remote workers on this address [default: loopback; with Slurm, that of the host name]
    #[arg(long, value_name = "HOST[:PORT]", help_heading = "Cluster")]
    listen: Option<String>,
    /// The address that remote workers dial [default: that of --listen]
    #[arg(long, value_name = "HOST[:PORT]", help_heading = "Cluster")]
    advertise: Option<String>,
    /// Keep this many workers in Slurm's queue [default: as the config says]
    #[arg(long, value_name = "N", help_heading = "Cluster")]
    slurm: Option<u16>,
    /// A worker that is silent for this long loses its jobs
    #[arg(long, value_name = "TIME", default_value = "15s", value_parser = parse_duration)]
    #[arg(help_heading = "Cluster")]
    worker_timeout: Duration,
    /// How long workers on Slurm wait for a coordinator that they cannot reach
    #[arg(long, value_name = "TIME", default_value = "5min", value_parser = parse_duration)]
    #[arg(help_heading = "Cluster")]
    patience: Duration,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Builds {
    /// Keep them beside those of this build
    Keep,
    /// Make those runs again
    Rerun,
}

impl Args {
    fn options(self, config: &Config) -> Options {
        let mut options = Options::default();
        options.dir = self.out.unwrap_or_else(|| Path::new("results").join(&config.name));
        options.local_workers = self.workers.map_or_else(machine::cores, usize::from);
        options.pin = self.pin;
        options.listen = self.listen;
        options.advertise = self.advertise;
        options.slurm = self.slurm.map(usize::from);
        options.worker_timeout = self.worker_timeout.max(SHORTEST_WORKER_TIMEOUT);
        options.patience = self.patience;
        options.retry_crashes = self.retry_crashes;
        options.rerun = self.rerun;
        options.other_builds = match self.other_builds {
            None => OtherBuilds::Refuse,
            Some(Builds::Keep) => OtherBuilds::Keep,
            Some(Builds::Rerun) => OtherBuilds::Rerun,
        };
        options
    }
}

pub fn run(args: Args) -> miette::Result<Exit> {
    log::start(Level::INFO);
    Signals::exit_at_once();
    forew_worker::capacity::raise_soft_limits();
    let config = Config::load(&args.config).into_diagnostic()?;
    config.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    let dry = args.dry_run;
    let options = args.options(&config);
    if dry { dry_run(&config, &options) } else { sweep(&config, &options) }
}

fn dry_run(config: &Config, options: &Options) -> miette::Result<Exit> {
    let instances = forew_coordinator::dry_run(config, options).into_diagnostic()?;
    let (procedures, repetitions) = (config.competitors().len(), config.repetitions as usize);
    let runs = instances * procedures * repetitions;
    let seconds = (runs as u128 * config.limits.time.as_nanos()) as f64 / 1e9;
    let in_words = if seconds < 120.0 { String::new() } else { format!(" ({})", rounded(seconds)) };
    output::print(&format!(
        "{runs} runs (instances: {instances}, procedures: {procedures}, repetitions: \
         {repetitions})\n\
         worst-case CPU time: {seconds} s{in_words}, if every run takes its whole time limit\n"
    ))?;
    if config.is_open_ended() {
        output::print(
            "that is for the first sizes; `until: limit` adds more while a procedure keeps up\n",
        )?;
    }
    for Tool { name, program, command, folder, .. } in &config.tools {
        let (program, arguments, folder) = (program.display(), &command[1..], folder.display());
        let line = format!(
            "the tool {name} starts {program} with the arguments {arguments:?} in {folder}"
        );
        output::print(&(output::one_line(&line) + "\n"))?;
    }
    Ok(Exit::Done)
}

fn sweep(config: &Config, options: &Options) -> miette::Result<Exit> {
    let mut display = Display::new();
    let ending = forew_coordinator::run(config, options, &mut |progress| display.show(progress));
    drop(display);
    let ending = ending.into_diagnostic()?;
    if ending.interrupted {
        let Progress { done, planned, .. } = ending.progress;
        tracing::info!(
            "interrupted after {done} of {planned} runs. The same command resumes, and `forew \
             report` shows these"
        );
        return Ok(Exit::Interrupted);
    }

    Signals::exit_at_once();
    let sweep = forew_store::Sweep::open(&options.dir).into_diagnostic()?;
    let summary = super::report::write(vec![(options.dir.clone(), sweep)], &options.dir)?;
    summary.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
    output::print(&format!("\n{summary}"))?;
    Ok(judge(ending.findings, &options.dir))
}

/// The last words of a sweep that must not be trusted as it is.
fn judge(findings: Findings, dir: &Path) -> Exit {
    let saved = format!("the OMQs are in {}", dir.join(Findings::FOLDER).display());
    let kinds = [
        (
            findings.contradictions,
            "instances with a verdict that CONTRADICTS another or the family's",
            saved.as_str(),
        ),
        (findings.failed_checks, "runs whose check failed", saved.as_str()),
        (
            findings.crashes,
            "runs that crashed",
            "runs.csv has each `message`, and --retry-crashes makes them again",
        ),
    ];
    let mut exit = Exit::Done;
    for (count, what, hint) in kinds.into_iter().filter(|(count, ..)| *count > 0) {
        tracing::error!("{what}: {count}; {hint}");
        exit = Exit::Failed;
    }
    exit
}
