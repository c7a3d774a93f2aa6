//! A union of conjunctive queries as SQL or SPARQL.
#![allow(unused)]
use crate::{Cq, Ontology, Symbols};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {}
/// A fault in a file of table names. Its text names the file, the line, the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("")]
pub struct TablesError;

/// The table of each data predicate.
pub struct Tables;
impl Tables {
    pub fn new(ontology: &Ontology) -> Self { todo!() }
    /// With the user's own tables from `text`, the decoded content of `file`.
    pub fn parse(ontology: &Ontology, file: &str, text: &str) -> Result<Self, TablesError> { todo!() }
}
/// One statement, which ends in `;` and a newline.
pub fn sql(symbols: &Symbols, tables: &Tables, arity: usize, cqs: &[Cq]) -> Result<String, ExportError> { todo!() }
pub fn sparql(symbols: &Symbols, arity: usize, cqs: &[Cq]) -> Result<String, ExportError> { todo!() }
