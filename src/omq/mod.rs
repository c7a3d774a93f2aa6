//! What the commands that read an OMQ share: their flags, the reading, and the run over all
//! queries.
//!
//! A command flattens [`Args`] into its own, calls [`Args::open`], and hands
//! [`Session::answer_all`] a function from one [`Task`] to its [`Answer`]. Limits, threads, order,
//! JSON and the exit code are taken care of here.

mod answer;
mod batch;
mod causes;
pub mod check;
mod exactness;
mod input;
mod limits;
mod pool;
mod printer;
pub mod witness;

use std::num::NonZeroUsize;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use forew_logic::dlgp::{Loaded, Refused, Writer};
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

/// The flags of a command that only reads.
#[derive(clap::Args)]
#[group(skip)]
pub struct Reading {
    #[command(flatten)]
    input: input::Input,
    #[command(flatten)]
    limits: limits::Limits,
}

impl Reading {
    /// Reads the input within the limits, and shows its warnings. It may have no query.
    pub fn read(self) -> miette::Result<forew_owl::Input> {
        crate::exit::exit_on_interrupt();
        self.input.load(self.limits)
    }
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
    has_ontology: bool,
    limits: limits::Limits,
    threads: usize,
}

impl Args {
    /// Reads the input within the limits, and shows its warnings.
    ///
    /// The session is never freed: a thread that overran its limit may still use it when the
    /// process ends.
    pub fn open(self) -> miette::Result<&'static Session> {
        crate::exit::exit_on_interrupt();
        let Args { input, procedure, limits, jobs, json } = self;
        let atomic = input.atomic;
        let read = input.clone().load(limits).inspect_err(|error| {
            if let Some(ReadingStopped(stop)) = error.downcast_ref().filter(|_| json) {
                let _ = output::print(&Answer::stopped(*stop).json(None, procedure, &[]));
            }
        })?;
        let (has_ontology, loaded) = (read.has_ontology(), read.loaded);
        if loaded.queries.is_empty() {
            return Err(
                all_refused(&loaded.refused, json, procedure).unwrap_or_else(|| input.no_query())
            );
        }
        let threads =
            jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        Ok(Box::leak(Box::new(Session {
            loaded,
            procedure,
            json,
            atomic,
            has_ontology,
            limits,
            threads,
        })))
    }
}

/// Reports each of `refused`, and returns the last report as the error that ends the command.
fn all_refused(refused: &[Refused], json: bool, procedure: Procedure) -> Option<miette::Report> {
    let mut messages: Vec<String> = Vec::new();
    for query in refused {
        if json {
            let _ =
                output::print(&Answer::of_refused(query).json(Some(&query.label), procedure, &[]));
        }
        let message = query.message.to_string();
        messages.extend((!messages.contains(&message)).then_some(message));
    }
    let last = messages.pop()?;
    messages.iter().for_each(|message| output::note(&format!("error: {message}")));
    Some(miette::miette!("{last}"))
}

impl Session {
    pub fn symbols(&self) -> &Symbols {
        self.loaded.ontology.symbols()
    }

    /// What text calls a query: its label on one line, and under `--atomic` its predicate with the
    /// user's prefixes and the ontology's label.
    pub fn title(&self, query: &Query) -> String {
        self.title_of(&query.label)
    }

    fn title_of(&self, label: &str) -> String {
        if !self.atomic {
            return output::one_line(label);
        }
        let (symbols, writer) = (self.symbols(), Writer::new(self.symbols()));
        let is_predicate = |(name, arity): &(&str, &str)| {
            arity.parse().is_ok_and(|arity| symbols.find_predicate(name, arity).is_some())
        };
        match label.rsplit_once('/').filter(is_predicate) {
            Some((name, arity)) => format!("{}/{arity}", writer.name(name)),
            None => writer.labelled(label),
        }
    }

    /// Is it worth saying of a verdict that it is exact?
    pub fn can_be_inexact(&self) -> bool {
        self.has_ontology || !self.loaded.left_out.statements().is_empty()
    }

    /// Does the run end with the causes of its "no" verdicts?
    fn groups_causes(&self) -> bool {
        self.atomic && self.has_ontology && !self.json
    }
}
