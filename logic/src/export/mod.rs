//! A union of conjunctive queries as SQL or SPARQL.

mod sparql;
mod sql;
mod tables;
mod tables_file;

pub use self::sparql::sparql;
pub use self::sql::sql;
pub use self::tables::Tables;
pub use self::tables_file::TablesError;

/// Why a query cannot be written in a format.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    #[error(
        "SPARQL has only unary and binary predicates, and the rewriting uses {name}/{arity}; \
         use `--format sql` or `--format dlgp`"
    )]
    Arity { name: String, arity: usize },
    #[error(
        "the rewriting uses {name}/{arity}, which is not in the data schema and so has no table"
    )]
    NoTable { name: String, arity: usize },
    #[error("the constant {0:?} holds a NUL character, which SQL text cannot; use `--format dlgp`")]
    Nul(String),
    #[error(
        "the rewriting needs {columns} columns in one select, and SQL engines allow {limit}; use `--format dlgp`"
    )]
    TooWide { columns: usize, limit: usize },
}

/// Text for a comment that lasts to the end of its line.
fn one_line(text: &str) -> String {
    let mut line = String::new();
    for character in text.chars() {
        if character.is_control() {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    line
}

/// Joins `parts` by `separator`, at most `limit` at a time, with `nest` around each run that is joined again.
///
/// Engines limit the length of such lists, or recurse along them.
fn join_nested(
    mut parts: Vec<String>,
    separator: &str,
    limit: usize,
    nest: impl Fn(String) -> String,
) -> String {
    while parts.len() > limit {
        parts = parts.chunks(limit).map(|run| nest(run.join(separator))).collect();
    }
    parts.join(separator)
}
