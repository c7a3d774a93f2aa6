//! The flags that say what to read, and the reading.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use forew_logic::{Stop, dlgp, text};
use forew_owl::{File, Options};
use miette::{Report, miette};

use super::limits::Limits;
use super::pool::{Lost, Pool};
use crate::output;

#[derive(clap::Args, Clone)]
pub struct Input {
    /// Rules, ontologies and queries in DLGP, OWL, OBO or SPARQL, read as one; `-` is standard
    /// input
    #[arg(value_name = "FILE", required = true, value_hint = clap::ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Ask this query in place of those in the files, such as '?(X) :- ex:p(X)' or
    /// 'SELECT ?x { ?x a ex:C }'; may be repeated
    #[arg(long, value_name = "QUERY")]
    query: Vec<String>,
    /// Ask only the query with this label; may be repeated
    #[arg(long, value_name = "L")]
    label: Vec<String>,
    /// Ask one query per predicate of the rules, or per class and property of an ontology
    #[arg(long, conflicts_with = "query")]
    pub atomic: bool,
    /// The data schema, such as 's/3,a/1' [default: the `% @data` comments, or else every
    /// predicate]
    #[arg(long, value_name = "LIST")]
    data: Vec<String>,
    /// Leave out DLGP rules with negation, disjunction or equality in their head, and mark the
    /// verdicts that they may affect as not exact
    #[arg(long)]
    skip_unsupported: bool,
    /// Refuse a query that a statement which is left out may affect
    #[arg(long)]
    strict: bool,
    /// An XML catalog that maps imports to files, besides any catalog-v001.xml beside them; may be
    /// repeated
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    catalog: Vec<PathBuf>,
    /// Go on without the imports that are not found; no verdict is then exact
    #[arg(long)]
    skip_missing_imports: bool,
}

/// A limit was reached before any query was known.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{0} while reading the input")]
#[diagnostic(help("raise {}", super::limits::flag(*.0)))]
pub struct ReadingStopped(pub Stop);

impl Input {
    /// Reads on a thread of its own, so that the limits also hold while a pipe stays silent.
    pub(super) fn load(self, limits: Limits) -> miette::Result<forew_owl::Input> {
        limits.set_ceiling(1);
        let mut pool = Pool::start(1, 1, limits.patience(), move |_| self.read(limits))?;
        match pool.wait()? {
            Ok(result) => result,
            Err(Lost::Overran) => Err(ReadingStopped(Stop::Time).into()),
            Err(Lost::AtCeiling | Lost::NotTried) => Err(ReadingStopped(Stop::Memory).into()),
            Err(Lost::Panicked) => Err(miette!("the reader failed, which is a bug in forew")),
        }
    }

    fn read(&self, limits: Limits) -> miette::Result<forew_owl::Input> {
        let mut budget = limits.budget();
        let files = self.files.iter().map(|path| read_file(path)).collect::<Result<Vec<_>, _>>()?;
        let input =
            forew_owl::load(&files, &self.options(), &mut budget).map_err(|error| match error {
                dlgp::Error::Limit(stop) => Report::new(ReadingStopped(stop)),
                error => miette!("{error}"),
            })?;
        if input.has_ontology() {
            output::note(&format!("note: {}", input.summary()));
        }
        for message in &input.loaded.messages {
            output::note(&format!("{}: {message}", message.severity));
        }
        Ok(input)
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.dlgp.queries = self.query.clone();
        options.dlgp.labels = self.label.clone();
        options.dlgp.data = (!self.data.is_empty()).then(|| self.data.join(","));
        options.dlgp.atomic = self.atomic;
        options.dlgp.skip_unsupported = self.skip_unsupported;
        options.dlgp.strict = self.strict;
        options.catalogs = self.catalog.clone();
        options.skip_missing_imports = self.skip_missing_imports;
        options
    }

    pub(super) fn no_query(&self) -> Report {
        let names = self.files.iter().map(|path| name_of(path)).collect::<Vec<_>>().join(", ");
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

fn name_of(path: &Path) -> String {
    if path == Path::new("-") {
        "<stdin>".to_owned()
    } else {
        output::one_line(&path.to_string_lossy())
    }
}

fn read_file(path: &Path) -> miette::Result<File> {
    let name = name_of(path);
    let file = if path == Path::new("-") {
        File::from_stream(&name, io::stdin().lock())
    } else {
        File::read(path)
    };
    file.map_err(|error| {
        let help = match error.kind() {
            ErrorKind::FileTooLarge => "leave out its facts, on which no verdict depends",
            ErrorKind::IsADirectory => "name the files in it, as in `folder/*.dlgp`",
            ErrorKind::NotFound if name.contains(":-") || name.contains('{') => {
                "a query on the command line goes after `--query`"
            }
            ErrorKind::NotFound if name.contains("://") => {
                "forew downloads nothing: save the file first"
            }
            _ => "check the path and its permissions; `-` stands for standard input",
        };
        miette!(help = help, "cannot read {name}: {error}")
    })
}

/// The name by which messages call a file or `-`, and its text in whichever encoding it was saved.
pub fn read_text(path: &Path) -> miette::Result<(String, String)> {
    let file = read_file(path)?;
    let name = file.name().to_owned();
    let decoded = text::decode(file.bytes()).map_err(|error| miette!("{name}: {error}"))?;
    if let Some(guess) = decoded.guess {
        output::note(&format!("warning: {name}:{}: {guess}", guess.line));
    }
    Ok((name, decoded.text.into_owned()))
}
