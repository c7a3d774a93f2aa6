//! SQL that SQLite, DuckDB and PostgreSQL all run.
//!
//! A statement is a union of selects. In the factored form, its views stand in a `WITH` clause.

mod literals;
mod select;
mod shared;
mod views;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

pub use self::literals::{Literals, first_typed_literal};
use self::select::{Distinct, Selects};
use super::tables::{Table, Tables};
use super::{ExportError, one_line};
use crate::reasoning::Factored;
use crate::reasoning::factored::view_of;
use crate::{Cq, Predicate, Symbols};

/// How often SQLite lets one statement name one table.
const MAX_SQLITE_REFERENCES: usize = 65_534;

/// The flat form with strings for all constants, as [`Sql::flat`] writes it.
pub fn sql(
    symbols: &Symbols,
    tables: &Tables,
    arity: usize,
    cqs: &[Cq],
) -> Result<String, ExportError> {
    Sql::new(symbols, tables, Literals::Text).flat(arity, cqs)
}

/// Writes a rewriting as one statement, which ends in `;` and a newline.
///
/// Its columns are `c1`…`cn`. A Boolean query gives one row or none.
#[derive(Clone, Copy, Debug)]
pub struct Sql<'a> {
    symbols: &'a Symbols,
    tables: &'a Tables,
    literals: Literals,
}

impl<'a> Sql<'a> {
    /// For data in `tables`, whose numbers and truth values are stored as `literals` says.
    pub fn new(symbols: &'a Symbols, tables: &'a Tables, literals: Literals) -> Self {
        Sql { symbols, tables, literals }
    }

    /// One select for each of `cqs`, which have `arity` answer terms.
    pub fn flat(&self, arity: usize, cqs: &[Cq]) -> Result<String, ExportError> {
        self.statement(&Factored::flat(arity, cqs), Distinct::EachSelect)
    }

    /// A join of unions, which gives the same rows as the flat form.
    pub fn factored(&self, factored: &Factored) -> Result<String, ExportError> {
        self.statement(factored, Distinct::ByUnion)
    }

    fn statement(&self, factored: &Factored, distinct: Distinct) -> Result<String, ExportError> {
        let mut selects = Selects { sql: *self, distinct, views: Vec::new() };
        let (mut definitions, keeps_repeats) = (Vec::new(), views::may_keep_repeats(factored));
        for (clauses, name) in factored.views.iter().zip(views::names(factored, self.tables)) {
            let union = selects.union(clauses[0].answer.len(), clauses)?;
            let indented = format!("(\n{}\n)", union.indented(keeps_repeats));
            selects.views.push(match name {
                Some(name) => {
                    definitions.push(format!("{name} AS {indented}"));
                    name
                }
                None => indented,
            });
        }
        let union = selects.union(factored.arity, &factored.clauses)?.text();
        let mut text = self.header(factored, distinct)?;
        if !definitions.is_empty() {
            text += &format!("WITH {}\n", definitions.join(",\n"));
        }
        Ok(text + &union + ";\n")
    }

    /// Comments on what a reader could not guess.
    fn header(&self, factored: &Factored, distinct: Distinct) -> Result<String, ExportError> {
        let mut by_predicate: BTreeMap<Predicate, usize> = BTreeMap::new();
        for (clauses, reads) in factored.unions().zip(views::reads(factored)) {
            let selects = shared::gather(clauses, self.tables, distinct);
            let atoms = selects.iter().flat_map(|alike| &alike.clause.body);
            for atom in atoms.filter(|at| view_of(at).is_none()) {
                let count = by_predicate.entry(atom.predicate).or_default();
                *count = count.saturating_add(reads);
            }
        }
        let mut lines = self.merged_constants(factored)?;
        let mut references: FxHashMap<String, usize> = FxHashMap::default();
        for (predicate, reads) in by_predicate {
            let table = self.table(predicate)?;
            let count = references.entry(table.quoted_name()).or_default();
            *count = count.saturating_add(reads);
            if !matches!(table, Table::Standard { renamed: false, .. }) && table.tag().is_none() {
                let (name, arity) = (self.symbols.name(predicate), self.symbols.arity(predicate));
                lines.insert(format!("<{name}>/{arity} = {}", table.quoted_name()));
            }
        }
        for (table, count) in references {
            if count > MAX_SQLITE_REFERENCES {
                lines.insert(format!(
                    "Warning: {table} is read {count} times, and SQLite allows \
                     {MAX_SQLITE_REFERENCES}."
                ));
            }
        }
        Ok(lines.iter().map(|line| format!("-- {}\n", one_line(line))).collect())
    }

    /// A warning for each value that SQL holds equal to that of another constant.
    fn merged_constants(&self, factored: &Factored) -> Result<BTreeSet<String>, ExportError> {
        let mut meanings = FxHashMap::default();
        let mut warnings = BTreeSet::new();
        for constant in factored.constants() {
            let value = self.literals.value(self.symbols.constant_name(constant))?;
            if *meanings.entry(literals::identity(&value)).or_insert(constant) != constant {
                warnings.insert(format!(
                    "Warning: {value} stands for constants that the rules tell apart."
                ));
            }
        }
        Ok(warnings)
    }

    fn table(&self, predicate: Predicate) -> Result<&'a Table, ExportError> {
        self.tables.get(predicate).ok_or_else(|| ExportError::NoTable {
            name: self.symbols.name(predicate).to_owned(),
            arity: self.symbols.arity(predicate),
        })
    }
}
