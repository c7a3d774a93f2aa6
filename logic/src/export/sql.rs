//! SQL that both SQLite and PostgreSQL run.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tables::{Table, Tables};
use super::{ExportError, join_nested, one_line};
use crate::reasoning::shape::normalise;
use crate::{Atom, Constant, ConstantName, Cq, Predicate, Symbols, Term, Variable};

/// SQLite allows 500 selects in a compound, and expressions 1000 deep.
const MAX_LIST: usize = 100;
/// SQLite joins 64 tables at most, and planners do badly well before that.
const MAX_JOIN: usize = 16;
/// A larger join is split into subqueries of this many tables.
const SUBQUERY_JOIN: usize = 6;
/// PostgreSQL's limit. SQLite's is 2000.
const MAX_COLUMNS: usize = 1664;
/// How often SQLite lets one statement name one table.
const MAX_SQLITE_REFERENCES: usize = 65_534;

/// One statement, which ends in `;` and a newline. Its columns are `c1`…`cn`. A Boolean query gives one row or none.
pub fn sql(
    symbols: &Symbols,
    tables: &Tables,
    arity: usize,
    cqs: &[Cq],
) -> Result<String, ExportError> {
    let writer = Writer { symbols, tables };
    let mut selects = cqs
        .iter()
        .map(|cq| writer.select(&normalise(cq.clone())))
        .collect::<Result<Vec<_>, _>>()?;
    if selects.is_empty() {
        selects
            .push(format!("SELECT {} WHERE 1 = 0", select_list(vec!["NULL".to_owned(); arity])?));
    }
    let union = join_nested(selects, "\nUNION\n", MAX_LIST, |run| {
        format!("SELECT * FROM (\n{run}\n) AS u")
    });
    Ok(format!("{}{union};\n", writer.header(cqs)?))
}

fn select_list(values: Vec<String>) -> Result<String, ExportError> {
    match values.len() {
        0 => Ok("1 AS holds".to_owned()),
        columns if columns > MAX_COLUMNS => {
            Err(ExportError::TooWide { columns, limit: MAX_COLUMNS })
        }
        _ => Ok((1..)
            .zip(values)
            .map(|(number, value)| format!("{value} AS c{number}"))
            .collect::<Vec<_>>()
            .join(", ")),
    }
}

/// A table or a subquery, with the term that each column has to equal.
struct Source {
    from: String,
    columns: Vec<(String, Term)>,
    may_hold_null: bool,
}

impl Source {
    fn variables(&self) -> impl Iterator<Item = Variable> {
        self.columns.iter().filter_map(|(_, term)| term.variable())
    }
}

/// ` FROM … WHERE …`, and a column for each variable.
struct Join {
    text: String,
    columns: FxHashMap<Variable, String>,
}

struct Writer<'a> {
    symbols: &'a Symbols,
    tables: &'a Tables,
}

impl Writer<'_> {
    /// Comments on what a reader could not guess.
    fn header(&self, cqs: &[Cq]) -> Result<String, ExportError> {
        let atoms = || cqs.iter().flat_map(|cq| &cq.body);
        let mut references: BTreeMap<Predicate, usize> = BTreeMap::new();
        atoms().for_each(|atom| *references.entry(atom.predicate).or_default() += 1);
        let mut lines = BTreeSet::new();
        for (predicate, count) in references {
            let table = self.table(predicate)?;
            if !matches!(table, Table::Standard { renamed: false, .. }) {
                let (name, arity) = (self.symbols.name(predicate), self.symbols.arity(predicate));
                lines.insert(format!("<{name}>/{arity} = {}", table.quoted_name()));
            }
            if count > MAX_SQLITE_REFERENCES {
                let name = table.quoted_name();
                lines.insert(format!(
                    "Warning: {name} is read {count} times, and SQLite allows {MAX_SQLITE_REFERENCES}."
                ));
            }
        }
        let mut meanings = FxHashMap::default();
        for &term in
            atoms().flat_map(|atom| &atom.terms).chain(cqs.iter().flat_map(|cq| &cq.answer))
        {
            if let Term::Constant(constant) = term {
                let value = self.constant(constant)?;
                if *meanings.entry(value.clone()).or_insert(constant) != constant {
                    lines.insert(format!(
                        "Warning: {value} stands for constants that the rules tell apart."
                    ));
                }
            }
        }
        Ok(lines.iter().map(|line| format!("-- {}\n", one_line(line))).collect())
    }

    fn table(&self, predicate: Predicate) -> Result<&Table, ExportError> {
        self.tables.get(predicate).ok_or_else(|| ExportError::NoTable {
            name: self.symbols.name(predicate).to_owned(),
            arity: self.symbols.arity(predicate),
        })
    }

    /// A string, which both engines convert to the type of the column that it is compared with.
    fn constant(&self, constant: Constant) -> Result<String, ExportError> {
        let (ConstantName::Iri(text) | ConstantName::Literal { text, .. }) =
            self.symbols.constant_name(constant);
        if text.contains('\0') {
            return Err(ExportError::Nul(text.to_string()));
        }
        Ok(format!("'{}'", text.replace('\'', "''")))
    }

    fn source(&self, atom: &Atom) -> Result<Source, ExportError> {
        let table = self.table(atom.predicate)?;
        Ok(Source {
            from: table.quoted_name(),
            columns: atom
                .terms
                .iter()
                .enumerate()
                .map(|(position, &term)| (table.column(position), term))
                .collect(),
            may_hold_null: matches!(table, Table::Own { .. }),
        })
    }

    fn select(&self, cq: &Cq) -> Result<String, ExportError> {
        let mut sources =
            cq.body.iter().map(|atom| self.source(atom)).collect::<Result<Vec<_>, _>>()?;
        while sources.len() > MAX_JOIN {
            sources = self.group(sources, &cq.answer)?;
        }
        let Join { text, columns } = self.join(&sources)?;
        let value = |&term: &Term| match term {
            Term::Variable(variable) => Ok(columns[&variable].clone()),
            Term::Constant(constant) => self.constant(constant),
        };
        let list = select_list(cq.answer.iter().map(value).collect::<Result<_, _>>()?)?;
        Ok(if cq.answer.is_empty() && !sources.is_empty() {
            format!("SELECT {list} WHERE EXISTS (SELECT 1{text})")
        } else {
            format!("SELECT DISTINCT {list}{text}")
        })
    }

    fn join(&self, sources: &[Source]) -> Result<Join, ExportError> {
        let mut columns = FxHashMap::default();
        let mut conditions = Vec::new();
        // A comparison fails on NULL by itself. A column that is in none needs a test.
        let mut untested = BTreeMap::new();
        for (number, source) in (1..).zip(sources) {
            for (column, term) in &source.columns {
                let column = format!("t{number}.{column}");
                match *term {
                    Term::Constant(constant) => {
                        conditions.push(format!("{column} = {}", self.constant(constant)?))
                    }
                    Term::Variable(variable) if let Some(first) = columns.get(&variable) => {
                        conditions.push(format!("{column} = {first}"));
                        untested.remove(&variable);
                    }
                    Term::Variable(variable) => {
                        untested.extend(
                            source
                                .may_hold_null
                                .then(|| (variable, format!("{column} IS NOT NULL"))),
                        );
                        columns.insert(variable, column);
                    }
                }
            }
        }
        conditions.extend(untested.into_values());
        let tables: Vec<String> =
            (1..).zip(sources).map(|(number, at)| format!("{} AS t{number}", at.from)).collect();
        let mut text =
            if tables.is_empty() { String::new() } else { format!(" FROM {}", tables.join(", ")) };
        if !conditions.is_empty() {
            text = format!(
                "{text} WHERE {}",
                join_nested(conditions, " AND ", MAX_LIST, |run| format!("({run})"))
            );
        }
        Ok(Join { text, columns })
    }

    /// Turns runs of sources into subqueries. `DISTINCT` keeps SQLite from flattening them into one join again.
    fn group(&self, sources: Vec<Source>, answer: &[Term]) -> Result<Vec<Source>, ExportError> {
        let mut uses: FxHashMap<Variable, usize> = FxHashMap::default();
        for variable in sources
            .iter()
            .flat_map(Source::variables)
            .chain(answer.iter().filter_map(|at| at.variable()))
        {
            *uses.entry(variable).or_default() += 1;
        }
        let subquery = |run: &[Source]| {
            let mut inside: IndexMap<Variable, usize> = IndexMap::new();
            run.iter()
                .flat_map(Source::variables)
                .for_each(|variable| *inside.entry(variable).or_default() += 1);
            inside.retain(|variable, count| *count < uses[variable]);
            let Join { text, columns } = self.join(run)?;
            let list =
                select_list(inside.keys().map(|variable| columns[variable].clone()).collect())?;
            let columns = (1..)
                .zip(inside.keys())
                .map(|(number, &at)| (format!("c{number}"), Term::Variable(at)));
            Ok(Source {
                from: format!("(SELECT DISTINCT {list}{text})"),
                columns: columns.collect(),
                may_hold_null: false,
            })
        };
        // Runs that hang together avoid cross products, as long as they shorten the list enough.
        let mut runs = connected_runs(&sources);
        if 2 * runs.len() > sources.len() {
            runs = sources.chunks(SUBQUERY_JOIN).collect();
        }
        runs.into_iter().map(subquery).collect()
    }
}

fn connected_runs(mut sources: &[Source]) -> Vec<&[Source]> {
    let mut runs = Vec::new();
    while let Some(first) = sources.first() {
        let mut seen: FxHashSet<Variable> = first.variables().collect();
        let joined = sources[1..].iter().take(SUBQUERY_JOIN - 1).take_while(|source| {
            let is_joined = source.variables().any(|variable| seen.contains(&variable));
            seen.extend(source.variables());
            is_joined
        });
        let (run, rest) = sources.split_at(1 + joined.count());
        runs.push(run);
        sources = rest;
    }
    runs
}
