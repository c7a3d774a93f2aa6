//! Which table holds which predicate.
//!
//! # Invariant
//! Every data predicate has a table. A name that the user did not give differs from all others,
//! also to an engine that ignores letter case or cuts names short.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Ontology, Predicate, Symbols};

/// PostgreSQL cuts longer names short.
const MAX_NAME_BYTES: usize = 63;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Table {
    /// Has columns `c1`…`cn`. `renamed` where the name is not the predicate's local name.
    Standard { name: String, renamed: bool },
    /// `path` has the parts of its name, such as schema and table. Its columns may hold NULL. A
    /// table that predicates share has a further column, its `tag`, with the full name of one.
    Own { path: Vec<String>, columns: Vec<String>, tag: Option<String> },
}

/// The table of each data predicate.
#[derive(Clone, Debug)]
pub struct Tables(FxHashMap<Predicate, Table>);

impl Tables {
    /// Each predicate gets its local name, with a suffix where an engine would confuse two.
    pub fn new(ontology: &Ontology) -> Self {
        Tables::around(ontology, FxHashMap::default())
    }

    /// Names the predicates that `tables` leaves out.
    pub(super) fn around(ontology: &Ontology, mut tables: FxHashMap<Predicate, Table>) -> Self {
        let symbols = ontology.symbols();
        let unnamed = ontology.data().filter(|predicate| !tables.contains_key(predicate));
        let mut wishes: Vec<(Predicate, String)> =
            unnamed.map(|at| (at, usable(local_name(symbols, at)))).collect();
        let own = tables.values().map(Table::own_name);
        let mut claims: FxHashMap<String, usize> = FxHashMap::default();
        for name in own.chain(wishes.iter().map(|(_, name)| name.as_str())) {
            *claims.entry(identity(name)).or_default() += 1;
        }
        let mut taken: FxHashSet<String> = claims.keys().cloned().collect();
        let mut last_suffix: FxHashMap<String, usize> = FxHashMap::default();
        // Suffixes go by name, so that the order of the rules does not change them.
        wishes.sort_unstable_by_key(|&(predicate, _)| {
            (symbols.name(predicate), symbols.arity(predicate))
        });
        for (predicate, wish) in wishes {
            let mut name = wish.clone();
            if claims[&identity(&wish)] > 1 {
                let number =
                    last_suffix.entry(identity(cut(&wish, MAX_NAME_BYTES - 8))).or_default();
                while !taken.insert(identity(&name)) {
                    *number += 1;
                    let suffix = format!("_{number}");
                    name = format!("{}{suffix}", cut(&wish, MAX_NAME_BYTES - suffix.len()));
                }
            }
            tables.insert(
                predicate,
                Table::Standard { renamed: name != local_name(symbols, predicate), name },
            );
        }
        Tables(tables)
    }

    /// The table of a data predicate as it stands in SQL, in quotes.
    pub fn quoted_name(&self, predicate: Predicate) -> Option<String> {
        self.get(predicate).map(Table::quoted_name)
    }

    pub(super) fn get(&self, predicate: Predicate) -> Option<&Table> {
        self.0.get(&predicate)
    }
}

impl Table {
    /// Its name without its schema.
    pub fn own_name(&self) -> &str {
        match self {
            Table::Standard { name, .. } => name,
            Table::Own { path, .. } => path.last().map_or("", String::as_str),
        }
    }

    pub fn quoted_name(&self) -> String {
        match self {
            Table::Standard { name, .. } => quoted(name),
            Table::Own { path, .. } => {
                path.iter().map(|part| quoted(part)).collect::<Vec<_>>().join(".")
            }
        }
    }

    /// The column that names the predicate, if the table is shared.
    pub fn tag(&self) -> Option<String> {
        match self {
            Table::Standard { .. } => None,
            Table::Own { tag, .. } => tag.as_deref().map(quoted),
        }
    }

    pub fn column(&self, position: usize) -> String {
        match self {
            Table::Standard { .. } => format!("c{}", position + 1),
            Table::Own { columns, .. } => quoted(&columns[position]),
        }
    }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// What follows the last `#`, `/` or `:` of an IRI, other than one at its end.
pub(super) fn local_name(symbols: &Symbols, predicate: Predicate) -> &str {
    let name = symbols.name(predicate);
    let stem = name.trim_end_matches(['#', '/', ':']);
    let after = |separator| stem.rsplit_once(separator).map(|(_, local)| local);
    after('#').or_else(|| after('/')).or_else(|| after(':')).unwrap_or(stem)
}

/// SQL has no empty names, and SQLite keeps those that start with `sqlite_` to itself.
fn usable(name: &str) -> String {
    let name = name.replace(char::is_control, "_");
    let is_reserved =
        name.is_empty() || name.get(..7).is_some_and(|start| start.eq_ignore_ascii_case("sqlite_"));
    if is_reserved { format!("t_{name}") } else { name }
}

/// Two names with the same identity are one table to some engine.
fn identity(name: &str) -> String {
    cut(name, MAX_NAME_BYTES).to_ascii_lowercase()
}

fn cut(name: &str, bytes: usize) -> &str {
    &name[..name.floor_char_boundary(bytes)]
}
