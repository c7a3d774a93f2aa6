//! The languages in which a rewriting is printed, and what to warn of in each.

use std::borrow::Cow;
use std::path::Path;

use forew_logic::dlgp::Writer;
use forew_logic::export::{self, ExportError, Sql, Tables};
use forew_logic::reasoning::Factored;
use forew_words::counted;
use miette::{IntoDiagnostic, miette};

use super::search::Rewriting;
use crate::omq::{self, Answer, Session, Task};
use crate::output;

const TYPES_AND_CLASSES: &str = "the rules tell `rdf:type(X,c)` from the class atom `c(X)`, but in \
    RDF both are one triple, so this SPARQL can miss answers; write each `rdf:type(X,c)` as `c(X)`";

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// The minimal union of CQs
    Dlgp,
    /// One statement for SQLite, DuckDB and PostgreSQL
    Sql,
    /// One query, over classes and properties
    Sparql,
    /// A non-recursive program, as DLGP
    Datalog,
}

impl Format {
    /// Each flag that is only for SQL implies it.
    pub fn choose(
        given: Option<Format>,
        has_tables: bool,
        has_literals: bool,
    ) -> miette::Result<Format> {
        let (flag, cause) = match (has_tables, has_literals) {
            (true, _) => ("--tables", "only SQL has tables"),
            (false, true) => ("--literals", "only SQL has two ways to write a literal"),
            (false, false) => return Ok(given.unwrap_or(Format::Dlgp)),
        };
        match given {
            None | Some(Format::Sql) => Ok(Format::Sql),
            Some(_) => {
                Err(miette!(help = format!("use `--format sql`, or leave `{flag}` out"), "{cause}"))
            }
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Literals {
    /// As strings, such as '42', for columns of text
    Text,
    /// As such: 42, 1.5 and TRUE
    Typed,
}

pub enum Language {
    Dlgp,
    Datalog,
    /// `literals` is `None` where the user has not chosen.
    Sql {
        tables: Tables,
        literals: Option<Literals>,
    },
    Sparql {
        mixes_types_and_classes: bool,
    },
}

impl Language {
    /// Reads the file of tables, and shows the warnings that hold for all queries.
    pub fn new(
        format: Format,
        session: &Session,
        tables: Option<&Path>,
        literals: Option<Literals>,
    ) -> miette::Result<Self> {
        Ok(match format {
            Format::Dlgp => Language::Dlgp,
            Format::Datalog => Language::Datalog,
            Format::Sql => Language::Sql { tables: read_tables(session, tables)?, literals },
            Format::Sparql => {
                let mixes_types_and_classes = export::mixes_types_and_classes(session.symbols());
                if mixes_types_and_classes {
                    output::note(&format!("warning: {TYPES_AND_CLASSES}"));
                }
                Language::Sparql { mixes_types_and_classes }
            }
        })
    }

    /// What stands once before the rewritings of all queries.
    pub fn preamble(&self, session: &Session) -> String {
        match self {
            Language::Dlgp | Language::Datalog => Writer::new(session.symbols()).prefixes(),
            Language::Sql { .. } | Language::Sparql { .. } => String::new(),
        }
    }

    /// Adds the text of `rewriting` to `answer`, or the reason why it has none.
    pub fn add(&self, task: &Task, rewriting: &Rewriting, answer: &mut Answer) {
        let mut text = match self.write(task, rewriting) {
            Ok(text) => text,
            Err(error) => return answer.refuse(error),
        };
        answer.notes.extend(self.warning(task, rewriting));
        // In JSON, each rewriting has to stand on its own.
        if task.session.json {
            text.insert_str(0, &self.preamble(task.session));
            answer.set("rewriting", text);
        } else {
            text.insert_str(0, &self.heading(task, rewriting));
            answer.text = text;
        }
    }

    /// Without the preamble.
    fn write(&self, task: &Task, rewriting: &Rewriting) -> Result<String, ExportError> {
        let symbols = task.session.symbols();
        match (self, rewriting) {
            (Language::Dlgp, Rewriting::Flat(query)) => Ok(Writer::new(symbols).query(query)),
            (Language::Dlgp | Language::Datalog, _) => {
                let number =
                    1 + task.session.loaded.queries.element_offset(task.query).unwrap_or(0);
                let file = export::datalog(symbols, &task.query.label, number, &program(rewriting));
                Ok(file.strip_prefix(&self.preamble(task.session)).unwrap_or(&file).to_owned())
            }
            (Language::Sql { tables, literals }, _) => {
                let literals = match literals {
                    Some(Literals::Typed) => export::Literals::Typed,
                    Some(Literals::Text) | None => export::Literals::Text,
                };
                let sql = Sql::new(symbols, tables, literals);
                match rewriting {
                    Rewriting::Flat(query) => sql.flat(query.arity, &query.cqs),
                    Rewriting::Factored { form, .. } => sql.factored(form),
                }
            }
            (Language::Sparql { mixes_types_and_classes }, _) => {
                let query = match rewriting {
                    Rewriting::Flat(query) => export::sparql(symbols, query.arity, &query.cqs)?,
                    Rewriting::Factored { form, .. } => export::factored_sparql(symbols, form)?,
                };
                let warning = format!("# Warning: {TYPES_AND_CLASSES}.\n");
                Ok(if *mixes_types_and_classes { warning + &query } else { query })
            }
        }
    }

    /// Strings that stand for numbers give wrong rows or errors on columns that hold numbers.
    fn warning(&self, task: &Task, rewriting: &Rewriting) -> Option<String> {
        let Language::Sql { literals: None, .. } = self else { return None };
        let symbols = task.session.symbols();
        let literal = export::first_typed_literal(symbols, &program(rewriting))?;
        Some(format!(
            "warning: {}: the SQL has numbers or truth values, such as {}, as strings; \
             use `--literals typed` if your columns are typed, or else `--literals text`",
            task.title(),
            output::one_line(&Writer::new(symbols).constant(literal)),
        ))
    }

    /// A comment that tells the rewritings of several queries apart.
    fn heading(&self, task: &Task, rewriting: &Rewriting) -> String {
        if task.session.loaded.queries.len() == 1 {
            return String::new();
        }
        let comment = match self {
            Language::Dlgp | Language::Datalog => "%",
            Language::Sql { .. } => "--",
            Language::Sparql { .. } => "#",
        };
        // SPARQL reads `\u000A` as a line end, even in a comment.
        let title = task.title().replace('\\', "\\ ");
        let size = match rewriting.cqs() {
            Some(cqs) => counted(cqs, "CQ", "CQs"),
            None => "its CQs were not counted".to_owned(),
        };
        format!("{comment} The rewriting of {title}: {size}\n")
    }
}

fn program(rewriting: &Rewriting) -> Cow<'_, Factored> {
    match rewriting {
        Rewriting::Flat(query) => Cow::Owned(Factored::flat(query.arity, &query.cqs)),
        Rewriting::Factored { form, .. } => Cow::Borrowed(form),
    }
}

fn read_tables(session: &Session, path: Option<&Path>) -> miette::Result<Tables> {
    let Some(path) = path else { return Ok(Tables::new(&session.loaded.ontology)) };
    let (name, text) = omq::read_text(path)?;
    Tables::parse(&session.loaded.ontology, &name, &text).into_diagnostic()
}
