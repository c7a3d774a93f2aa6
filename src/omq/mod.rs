//! What the commands that read an OMQ share: their flags, the reading, and the run over all queries.
//!
//! A command flattens [`Args`] into its own, calls [`Args::open`], and hands [`Session::answer_all`] a function from
//! one [`Task`] to its [`Answer`]. Limits, threads, order, JSON and the exit code are taken care of here.

mod answer;
mod batch;
pub mod check;
mod input;
mod limits;
mod pool;
mod printer;
pub mod witness;

use std::num::NonZeroUsize;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use forew_logic::dlgp::{Loaded, Writer};
use forew_logic::{Query, Symbols};
use forew_procedures::Procedure;

pub use self::answer::{Answer, Task};
pub use self::input::{ReadingStopped, read_text};
pub use self::printer::Layout;
use crate::output;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    input: input::Input,
    /// The procedure; `auto` also takes exact shortcuts and tries piece rewriting
    #[arg(long, default_value = "auto", value_parser = procedure_parser())]
    procedure: Procedure,
    #[command(flatten)]
    limits: limits::Limits,
    /// How many queries to work on at once [default: the number of cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Print one JSON object a line, one per query
    #[arg(long)]
    json: bool,
}

fn procedure_parser() -> impl TypedValueParser<Value = Procedure> {
    PossibleValuesParser::new(Procedure::ALL.iter().map(|procedure| procedure.name()))
        .try_map(|name| Procedure::from_name(&name).ok_or("no such procedure"))
}

/// The input as read, with at least one query, and how to work on it.
pub struct Session {
    pub loaded: Loaded,
    pub procedure: Procedure,
    pub json: bool,
    atomic: bool,
    limits: limits::Limits,
    threads: usize,
}

impl Args {
    /// Reads the input within the limits, and shows its warnings.
    ///
    /// The session is never freed: a thread that overran its limit may still use it when the process ends.
    pub fn open(self) -> miette::Result<&'static Session> {
        crate::exit::exit_on_interrupt();
        let Args { input, procedure, limits, jobs, json } = self;
        let atomic = input.atomic;
        let loaded = input.load(limits).inspect_err(|error| {
            if let Some(ReadingStopped(stop)) = error.downcast_ref().filter(|_| json) {
                let _ = output::print(&Answer::stopped(*stop).json(None, procedure, &[]));
            }
        })?;
        let threads =
            jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        Ok(Box::leak(Box::new(Session { loaded, procedure, json, atomic, limits, threads })))
    }
}

impl Session {
    pub fn symbols(&self) -> &Symbols {
        self.loaded.ontology.symbols()
    }

    /// What text calls a query: its label on one line, and under `--atomic` with the user's prefixes.
    pub fn title(&self, query: &Query) -> String {
        let writer = Writer::new(self.symbols());
        match query.cqs.first().and_then(|cq| cq.body.first()).filter(|_| self.atomic) {
            Some(atom) => match query.label.strip_prefix(self.symbols().name(atom.predicate)) {
                Some(arity) => writer.predicate(atom.predicate) + arity,
                None => writer.name(&query.label),
            },
            None => output::one_line(&query.label),
        }
    }
}
