//! `forew worker`.

use std::num::NonZeroU16;
use std::path::PathBuf;
use std::time::Duration;

use forew_sweep::units::parse_duration;
use forew_worker::{Ending, Options, machine};
use miette::IntoDiagnostic;
use tracing::Level;

use crate::exit::Exit;
use crate::log;

#[derive(clap::Args)]
pub struct Args {
    /// The sweep's access file, DIR/access.json
    #[arg(long, value_name = "FILE")]
    access: PathBuf,
    /// How many runs to make at once [default: the cores]
    #[arg(long, value_name = "N")]
    slots: Option<NonZeroU16>,
    /// Pin each slot to a core of its own
    #[arg(long)]
    pin: bool,
    /// Dial this address in place of the one in the access file, such as the end of an SSH tunnel
    #[arg(long, value_name = "HOST:PORT")]
    connect: Option<String>,
    /// Give up after this long without a coordinator
    #[arg(long, value_name = "TIME", default_value = "5min", value_parser = parse_duration)]
    patience: Duration,
    /// Take no run that could last beyond this time from now [default: what remains of the Slurm
    /// job]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    lifetime: Option<Duration>,
    /// Also run the programs that the sweep names as tools, which its coordinator chooses
    #[arg(long)]
    allow_tools: bool,
    /// Report only errors
    #[arg(long)]
    quiet: bool,
}

pub fn run(args: Args) -> miette::Result<Exit> {
    log::start(if args.quiet { Level::ERROR } else { Level::INFO });
    let mut options = Options::default();
    options.access = args.access;
    options.connect = args.connect;
    options.slots = args.slots.map_or_else(machine::cores, |slots| slots.get().into());
    options.pin = args.pin;
    options.patience = args.patience;
    options.lifetime = args.lifetime;
    options.allow_tools = args.allow_tools;
    match forew_worker::work(&options).into_diagnostic()? {
        Ending::Dismissed(reason) => {
            tracing::info!("this worker ends: {reason}");
            Ok(Exit::Done)
        }
        Ending::Interrupted => Ok(Exit::Interrupted),
    }
}
