//! Selects and their unions, within the engines' limits on lists, joins and columns.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::shared::{Alike, gather};
use super::{Sql, literals};
use crate::export::tables::Table;
use crate::export::{ExportError, join_nested};
use crate::reasoning::factored::view_of;
use crate::{Atom, Constant, Cq, Predicate, Term, Variable};

/// SQLite allows 500 selects in a compound. It and DuckDB allow expressions 1000 deep.
const MAX_LIST: usize = 100;
/// SQLite joins 64 tables at most, and planners do badly well before that.
const MAX_JOIN: usize = 16;
/// A larger join is split into subqueries of this many tables.
const SUBQUERY_JOIN: usize = 6;
/// PostgreSQL's limit. SQLite's is 2000.
const MAX_COLUMNS: usize = 1664;

/// What removes repeated rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Distinct {
    EachSelect,
    /// Only a select that stands alone does so itself, which saves the others a pass each.
    ByUnion,
}

/// At least one select.
pub(super) struct Union(Vec<String>);

impl Union {
    pub fn text(self) -> String {
        self.at_margin("", "UNION")
    }

    pub fn indented(self, keeps_repeats: bool) -> String {
        format!("  {}", self.at_margin("  ", if keeps_repeats { "UNION ALL" } else { "UNION" }))
    }

    /// The margin is no matter of replacing line ends, since a string may hold one.
    fn at_margin(self, margin: &str, operator: &str) -> String {
        join_nested(self.0, &format!("\n{margin}{operator}\n{margin}"), MAX_LIST, |run| {
            format!("SELECT * FROM (\n{margin}{run}\n{margin}) AS u")
        })
    }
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
    /// For a shared table, the test of its tag, which starts with that column.
    tag_test: Option<String>,
}

impl Source {
    /// One of our own selects, whose columns are `c1`…`cn` and hold no NULL.
    fn of_select(from: String, terms: impl Iterator<Item = Term>) -> Self {
        let columns = (1..).zip(terms).map(|(number, term)| (format!("c{number}"), term)).collect();
        Source { from, columns, may_hold_null: false, tag_test: None }
    }

    fn variables(&self) -> impl Iterator<Item = Variable> {
        self.columns.iter().filter_map(|(_, term)| term.variable())
    }
}

/// ` FROM … WHERE …`, and a column for each variable.
struct Join {
    text: String,
    columns: FxHashMap<Variable, String>,
}

pub(super) struct Selects<'a> {
    pub sql: Sql<'a>,
    pub distinct: Distinct,
    /// For each view so far, its name or its subquery.
    pub views: Vec<String>,
}

impl Selects<'_> {
    /// The union of `clauses`, which are normalised and have `arity` answer terms.
    pub fn union(&self, arity: usize, clauses: &[Cq]) -> Result<Union, ExportError> {
        if clauses.is_empty() {
            let list = select_list(vec!["NULL".to_owned(); arity])?;
            return Ok(Union(vec![format!("SELECT {list} WHERE 1 = 0")]));
        }
        let clauses = gather(clauses, self.sql.tables, self.distinct);
        let is_distinct = self.distinct == Distinct::EachSelect || clauses.len() == 1;
        let keyword = if is_distinct { "SELECT DISTINCT" } else { "SELECT" };
        clauses
            .iter()
            .map(|clause| self.select(keyword, clause))
            .collect::<Result<_, _>>()
            .map(Union)
    }

    fn constant(&self, constant: Constant) -> Result<String, ExportError> {
        self.sql.literals.value(self.sql.symbols.constant_name(constant))
    }

    /// The rows of `atom` with any of `predicates`, which share its table.
    fn source(&self, atom: &Atom, predicates: &[Predicate]) -> Result<Source, ExportError> {
        let terms = atom.terms.iter().copied();
        if let Some(view) = view_of(atom) {
            return Ok(Source::of_select(self.views[view].clone(), terms));
        }
        let table = self.sql.table(atom.predicate)?;
        let test = |tag: String| {
            let names =
                predicates.iter().map(|&each| literals::string(self.sql.symbols.name(each)));
            Ok(match &names.collect::<Result<Vec<_>, _>>()?[..] {
                [name] => format!("{tag} = {name}"),
                names => format!("{tag} IN ({})", names.join(", ")),
            })
        };
        Ok(Source {
            tag_test: table.tag().map(test).transpose()?,
            from: table.quoted_name(),
            columns: terms.enumerate().map(|(at, term)| (table.column(at), term)).collect(),
            may_hold_null: matches!(table, Table::Own { .. }),
        })
    }

    fn select(&self, keyword: &str, alike: &Alike) -> Result<String, ExportError> {
        let cq = alike.clause;
        let source = |(position, atom): (usize, &Atom)| match position {
            0 => self.source(atom, &alike.predicates),
            _ => self.source(atom, &[atom.predicate]),
        };
        let mut sources = cq.body.iter().enumerate().map(source).collect::<Result<Vec<_>, _>>()?;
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
            format!("{keyword} {list}{text}")
        })
    }

    fn join(&self, sources: &[Source]) -> Result<Join, ExportError> {
        let mut columns = FxHashMap::default();
        let mut conditions = Vec::new();
        // A comparison fails on NULL by itself. A column that is in none needs a test.
        let mut untested = BTreeMap::new();
        for (number, source) in (1..).zip(sources) {
            conditions.extend(source.tag_test.iter().map(|test| format!("t{number}.{test}")));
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

    /// Turns runs of sources into subqueries. `DISTINCT` keeps SQLite from flattening them into one
    /// join again.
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
            let terms = inside.into_keys().map(Term::Variable);
            Ok(Source::of_select(format!("(SELECT DISTINCT {list}{text})"), terms))
        };
        // Runs that hang together avoid cross products, as long as they shorten the list enough.
        let mut runs = connected_runs(&sources);
        if 2 * runs.len() > sources.len() {
            runs = sources.chunks(SUBQUERY_JOIN).collect();
        }
        runs.into_iter().map(subquery).collect()
    }
}

/// Cuts `sources` into short runs, in which each shares a variable with an earlier one.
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
