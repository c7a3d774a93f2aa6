//! `forew report`.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use forew_report::Summary;
use forew_store::{PlotSpec, Sweep};
use forew_sweep::Names;
use miette::{IntoDiagnostic, bail, miette};

use crate::exit::Exit;
use crate::output;

/// The most bytes in a file of plots, as in a sweep file.
const MOST_BYTES: u64 = 1 << 20;

/// Each with its folder.
type Sweeps = Vec<(PathBuf, Sweep)>;

#[derive(clap::Args)]
pub struct Args {
    /// The results folder of a sweep, finished or not. Several give one report
    #[arg(required = true, value_name = "DIR")]
    dirs: Vec<PathBuf>,
    /// Where to write the report, so that the results are only read [default: DIR]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A YAML file whose `plots:` block replaces that of the config
    #[arg(long, value_name = "FILE")]
    plots: Option<PathBuf>,
    /// Write nothing, and print the commands that reproduce the runs of this instance
    #[arg(long, value_name = "INSTANCE")]
    command: Option<String>,
}

pub fn run(args: Args) -> miette::Result<Exit> {
    let open = |dir: &PathBuf| Ok((dir.clone(), Sweep::open(dir).into_diagnostic()?));
    let mut sweeps = args.dirs.iter().map(open).collect::<miette::Result<Sweeps>>()?;
    if let Some(instance) = &args.command {
        return print_commands(&sweeps, instance);
    }
    let out = destination(&args)?;
    match &args.plots {
        Some(path) => take_plots_of(&mut sweeps, path)?,
        None => take_edited_plots(&mut sweeps, &args.dirs)?,
    }
    let summary = write(sweeps, out)?;
    summary.warnings().iter().for_each(|warning| output::note(&format!("warning: {warning}")));
    output::print(&summary.to_string())?;
    Ok(Exit::Done)
}

/// Writes a report, on as many threads as may be started.
pub fn write(sweeps: Sweeps, dir: &Path) -> miette::Result<Summary> {
    share_threads();
    forew_report::write_sweeps(sweeps, dir).into_diagnostic()
}

/// Polars starts a thread for each core unless its variable says otherwise, and a login node with
/// many cores may allow far fewer.
pub fn share_threads() {
    const VARIABLE: &str = "POLARS_MAX_THREADS";
    let wanted = 2 * std::thread::available_parallelism().map_or(1, usize::from);
    let spare = forew_report::spare_threads(wanted);
    if spare < wanted && std::env::var_os(VARIABLE).is_none() {
        // SAFETY: a report starts once the sweep's threads have ended, so no C code that reads the
        // environment is running, and Rust's own readers take the same lock.
        unsafe { std::env::set_var(VARIABLE, (spare / 2).max(1).to_string()) };
    }
}

fn print_commands(sweeps: &Sweeps, instance: &str) -> miette::Result<Exit> {
    let of_sweep = |(_, sweep): &(_, Sweep)| forew_report::sweep_commands(sweep, instance);
    let commands: BTreeSet<_> = sweeps.iter().flat_map(of_sweep).collect();
    if commands.is_empty() {
        let help = "give a value from the column `instance` of runs.csv";
        let dir = sweeps[0].0.display();
        return Err(miette!(help = help, "{dir} has no run of the instance `{instance}`"));
    }
    output::print(&commands.into_iter().map(|command| command + "\n").collect::<String>())?;
    Ok(Exit::Done)
}

/// A results folder only ever gets its own report.
fn destination(args: &Args) -> miette::Result<&Path> {
    let real = |path: &PathBuf| fs::canonicalize(path).ok();
    let dirs: Vec<_> = args.dirs.iter().map(real).collect();
    if let Some(again) = (1..dirs.len()).find(|&index| dirs[..index].contains(&dirs[index])) {
        bail!("{} is named twice; keep one", args.dirs[again].display());
    }
    match (&args.out, &args.dirs[..]) {
        (None, [dir]) => Ok(dir),
        (None, _) => bail!("a report of several folders needs one of its own; add --out DIR"),
        (Some(out), _) if out.join("journal").exists() && dirs != [real(out)] => {
            bail!(
                "{} holds a sweep, whose report would be lost; choose another --out",
                out.display()
            )
        }
        (Some(out), _) => Ok(out),
    }
}

fn take_plots_of(sweeps: &mut Sweeps, path: &Path) -> miette::Result<()> {
    let name = path.display();
    let bytes = read(path).map_err(|error| miette!("cannot read {name}: {error}"))?;
    let Some(plots) = plots_in(&bytes, path, sweeps)? else {
        bail!("{name} has no `plots:` block; write one like `plots: [{{x: arity, y: steps}}]`");
    };
    sweeps.iter_mut().for_each(|(_, sweep)| sweep.plots.clear());
    sweeps[0].1.plots = plots;
    Ok(())
}

/// Gives each sweep the plots of the `config.yaml` in its one of `dirs`, if that has been edited.
pub fn take_edited_plots(sweeps: &mut Sweeps, dirs: &[PathBuf]) -> miette::Result<()> {
    for (index, dir) in dirs.iter().enumerate() {
        let path = dir.join("config.yaml");
        match read(&path) {
            Ok(bytes) if bytes == sweeps[index].1.config.as_bytes() => {}
            Ok(bytes) => {
                sweeps[index].1.plots = plots_in(&bytes, &path, sweeps)?.unwrap_or_default()
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => bail!("cannot read {}: {error}", path.display()),
        }
    }
    Ok(())
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match File::open(path)?.take(MOST_BYTES + 1).read_to_end(&mut bytes)? as u64 {
        ..=MOST_BYTES => Ok(bytes),
        _ => Err(io::Error::other("it is larger than the limit of 1 MiB")),
    }
}

fn plots_in(bytes: &[u8], path: &Path, sweeps: &Sweeps) -> miette::Result<Option<Vec<PlotSpec>>> {
    forew_sweep::read_plots(bytes, path, &names(sweeps)).into_diagnostic()
}

/// What a plot can refer to. It comes from the results, so that no input has to be at hand.
fn names(sweeps: &Sweeps) -> Names {
    let (mut families, mut parameters) = (BTreeSet::new(), BTreeSet::new());
    let (mut procedures, mut measures) = (BTreeSet::new(), BTreeSet::new());
    for (dir, sweep) in sweeps {
        let mut own = BTreeSet::new();
        for run in &sweep.runs {
            families.insert(&*run.instance.family);
            parameters.extend(run.instance.parameters.iter().map(|(name, _)| &**name));
            own.insert(&*run.procedure);
        }
        // An unfinished sweep may have no run of a family yet.
        let is_unfinished = (sweep.runs.len() as u64) < sweep.planned;
        for family in forew_generators::FAMILIES.iter().filter(|_| is_unfinished) {
            families.insert(family.name);
            parameters.extend(family.parameters.iter().map(|parameter| parameter.name));
        }
        let folder = dir.file_name().filter(|_| sweeps.len() > 1).map(|name| name.display());
        for name in own {
            procedures.insert(name.to_owned());
            procedures.extend(folder.as_ref().map(|folder| format!("{name} ({folder})")));
        }
        measures.extend(sweep.measures().iter().map(|measure| measure.name));
    }
    let list = |set: BTreeSet<&str>| set.into_iter().map(String::from).collect();
    let mut names = Names::default();
    (names.families, names.parameters) = (list(families), list(parameters));
    (names.procedures, names.measures) = (procedures.into_iter().collect(), list(measures));
    names
}
