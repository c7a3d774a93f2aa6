//! The flags that say what to read, and the reading.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use forew_logic::dlgp::limits::FILE_BYTES;
use forew_logic::dlgp::{self, Loaded, Options, Source};
use forew_logic::{Stop, text};
use miette::{Report, miette};

use super::limits::Limits;
use super::pool::{Lost, Pool};
use crate::output;

#[derive(clap::Args, Clone)]
pub struct Input {
    /// DLGP files with rules and queries, read as one; `-` is standard input
    #[arg(value_name = "FILE", required = true, value_hint = clap::ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Ask this query, such as '?(X) :- ex:p(X)', in place of those in the files; may be repeated
    #[arg(long, value_name = "DLGP")]
    query: Vec<String>,
    /// Ask only the query with this label; may be repeated
    #[arg(long, value_name = "L")]
    label: Vec<String>,
    /// Ask one query per predicate of the rules, with every argument an answer variable
    #[arg(long, conflicts_with = "query")]
    pub atomic: bool,
    /// The data schema, such as 's/3,a/1' [default: the `% @data` comments, or else every predicate]
    #[arg(long, value_name = "LIST")]
    data: Vec<String>,
}

/// A limit was reached before any query was known.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{0} while reading the input")]
#[diagnostic(help("raise {}", super::limits::flag(*.0)))]
pub struct ReadingStopped(pub Stop);

impl Input {
    /// Reads on a thread of its own, so that the limits also hold while a pipe stays silent.
    pub(super) fn load(self, limits: Limits) -> miette::Result<Loaded> {
        limits.set_ceiling(1);
        let mut pool = Pool::start(1, 1, limits.patience(), move |_| self.read(limits))?;
        match pool.wait()? {
            Ok(result) => result,
            Err(Lost::Overran) => Err(ReadingStopped(Stop::Time).into()),
            Err(Lost::AtCeiling | Lost::NotTried) => Err(ReadingStopped(Stop::Memory).into()),
            Err(Lost::Panicked) => Err(miette!("the reader failed, which is a bug in forew")),
        }
    }

    fn read(&self, limits: Limits) -> miette::Result<Loaded> {
        let mut budget = limits.budget();
        let texts =
            self.files.iter().map(|path| read_text(path)).collect::<miette::Result<Vec<_>>>()?;
        let sources: Vec<Source> = texts.iter().map(|(name, text)| Source { name, text }).collect();
        let mut options = Options::default();
        options.queries = self.query.clone();
        options.labels = self.label.clone();
        options.data = (!self.data.is_empty()).then(|| self.data.join(","));
        options.atomic = self.atomic;
        let loaded = dlgp::load(&sources, &options, &mut budget).map_err(|error| match error {
            dlgp::Error::Limit(stop) => Report::new(ReadingStopped(stop)),
            error => miette!("{error}"),
        })?;
        for message in &loaded.messages {
            output::note(&format!("{}: {message}", message.severity));
        }
        if loaded.queries.is_empty() {
            return Err(self.no_query(&sources));
        }
        Ok(loaded)
    }

    fn no_query(&self, sources: &[Source]) -> Report {
        let names = sources.iter().map(|source| source.name).collect::<Vec<_>>().join(", ");
        if self.atomic {
            miette!(
                help = "give a file with rules, such as `h(X) :- b(X,Y).`",
                "there is no rule in {names}"
            )
        } else if !self.query.is_empty() {
            miette!(help = "write it as `--query '?(X) :- p(X)'`", "`--query` holds no query")
        } else {
            let help = "give one with `--query '?(X) :- p(X)'` or in a further file, \
                        or ask about every predicate with `--atomic`";
            miette!(help = help, "there is no query in {names}")
        }
    }
}

/// The name by which messages call a file or `-`, and its text in whichever encoding it was saved.
pub fn read_text(path: &Path) -> miette::Result<(String, String)> {
    let is_stdin = path == Path::new("-");
    let name =
        if is_stdin { "<stdin>".to_owned() } else { output::one_line(&path.to_string_lossy()) };
    let bytes = if is_stdin { read_bytes(io::stdin().lock(), 0) } else { read_file(path) };
    let bytes = bytes.map_err(|error| {
        let help = match error.kind() {
            ErrorKind::FileTooLarge => "leave out its facts, on which no verdict depends",
            ErrorKind::IsADirectory => "name the files in it, as in `folder/*.dlgp`",
            ErrorKind::NotFound if name.contains(":-") => {
                "a query on the command line goes after `--query`"
            }
            _ => "check the path and its permissions; `-` stands for standard input",
        };
        miette!(help = help, "cannot read {name}: {error}")
    })?;
    let (text, guess) = text::decode_owned(bytes).map_err(|error| miette!("{name}: {error}"))?;
    if let Some(guess) = guess {
        output::note(&format!("warning: {name}:{}: {guess}", guess.line));
    }
    Ok((name, text))
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    read_bytes(file, size)
}

fn read_bytes(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let limit = FILE_BYTES as u64;
    if expected <= limit {
        let mut bytes = Vec::with_capacity(expected as usize);
        if reader.take(limit + 1).read_to_end(&mut bytes)? <= FILE_BYTES {
            return Ok(bytes);
        }
    }
    Err(io::Error::new(
        ErrorKind::FileTooLarge,
        format!("it is larger than the limit of {} GiB", limit >> 30),
    ))
}
