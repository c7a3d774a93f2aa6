//! A rewriting as SQL, SPARQL or Datalog, either flat or [factored](crate::reasoning::Factored).

mod datalog;
mod sparql;
mod sql;
mod tables;
mod tables_file;

use rustc_hash::FxHashSet;

pub use self::datalog::datalog;
pub use self::sparql::{factored_sparql, mixes_types_and_classes, sparql};
pub use self::sql::{Literals, Sql, first_typed_literal, sql};
pub use self::tables::Tables;
pub use self::tables_file::TablesError;

/// Why a query cannot be written in a format.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// SPARQL has no triple for a predicate.
    #[error(
        "SPARQL has only unary and binary predicates, and the rewriting uses {name}/{arity}; \
         use `--format sql` or `--format dlgp`"
    )]
    Arity {
        /// The predicate's name.
        name: String,
        /// Its arity, which is neither 1 nor 2.
        arity: usize,
    },
    /// A predicate is outside the data schema.
    #[error(
        "the rewriting uses {name}/{arity}, which is not in the data schema and so has no table"
    )]
    NoTable {
        /// The predicate's name.
        name: String,
        /// Its arity.
        arity: usize,
    },
    /// This constant holds a NUL character.
    #[error("the constant {0:?} holds a NUL character, which SQL text cannot; use `--format dlgp`")]
    Nul(String),
    /// A select has more columns than the engines allow.
    #[error(
        "the rewriting needs {columns} columns in one select, and SQL engines allow {limit}; \
         use `--format dlgp`"
    )]
    TooWide {
        /// The columns that it needs.
        columns: usize,
        /// The most that every engine allows.
        limit: usize,
    },
}

/// The start of the names of views, which go on with a digit: `u`, or else the first of `ua`, `ub`
/// and so on with which none of `names` starts in that way, in any letter case.
fn unused_stem<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let stems = names.filter_map(|name| Some(&name[..name.find(|at: char| at.is_ascii_digit())?]));
    let taken: FxHashSet<String> = stems.map(str::to_ascii_lowercase).collect();
    let stem = |mut number: usize| {
        let mut stem = "u".to_owned();
        while let Some(rest) = number.checked_sub(1) {
            stem.push(char::from(b'a' + (rest % 26) as u8));
            number = rest / 26;
        }
        stem
    };
    (0..).map(stem).find(|stem| !taken.contains(stem)).expect("only finitely many are taken")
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

/// Joins `parts` by `separator`, at most `limit` at a time, with `nest` around each run that is
/// joined again.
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
