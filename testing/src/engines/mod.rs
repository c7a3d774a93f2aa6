//! Real SQL and SPARQL engines, and what the chase says that they should return.

mod postgres;
mod python;

use std::collections::BTreeSet;

use forew_logic::export::{Literals, Sql, Tables, sql};
use forew_logic::reasoning::{Factored, chase};
use forew_logic::{Atom, Budget, ConstantName, Cq, Omq, Term};

pub use self::postgres::Postgres;
pub use self::python::{DuckDb, TripleStore};

/// The answers of a query. The one row of a Boolean query that holds is the empty tuple.
pub type Rows = BTreeSet<Vec<String>>;

/// An SQL database.
pub trait Engine {
    /// Runs `query` on a database that holds only what `setup` makes.
    fn rows(&self, setup: &str, query: &str) -> Vec<Vec<String>>;
}

/// SQLite, in memory.
pub struct Sqlite;

impl Engine for Sqlite {
    fn rows(&self, setup: &str, query: &str) -> Vec<Vec<String>> {
        let connection = rusqlite::Connection::open_in_memory().unwrap();
        connection.execute_batch(setup).unwrap();
        let mut statement = connection.prepare(query).unwrap();
        let columns = statement.column_count();
        let text = |row: &rusqlite::Row, at| {
            row.get(at).or_else(|_| row.get(at).map(|number: i64| number.to_string()))
        };
        let rows =
            statement.query_map([], |row| (0..columns).map(|column| text(row, column)).collect());
        rows.unwrap().map(Result::unwrap).collect()
    }
}

/// The text that stands for `term` in a database. A variable is a constant that no rule names.
pub fn value(omq: &Omq, term: Term) -> String {
    match term {
        Term::Variable(variable) => format!("fresh{}", variable.0),
        Term::Constant(constant) => {
            let (ConstantName::Iri(text) | ConstantName::Literal { text, .. }) =
                omq.ontology.symbols().constant_name(constant);
            text.to_string()
        }
    }
}

/// What the flat SQL of `cqs` returns on `facts`.
pub fn sql_answers(engine: &impl Engine, omq: &Omq, cqs: &[Cq], facts: &[Atom]) -> Rows {
    let tables = Tables::new(&omq.ontology);
    answers(
        engine,
        omq,
        &sql(omq.ontology.symbols(), &tables, omq.query.arity, cqs).unwrap(),
        facts,
    )
}

/// What the SQL of `factored` returns on `facts`.
pub fn factored_answers(
    engine: &impl Engine,
    omq: &Omq,
    factored: &Factored,
    facts: &[Atom],
) -> Rows {
    let tables = Tables::new(&omq.ontology);
    let statement = Sql::new(omq.ontology.symbols(), &tables, Literals::Text).factored(factored);
    answers(engine, omq, &statement.unwrap(), facts)
}

fn answers(engine: &impl Engine, omq: &Omq, statement: &str, facts: &[Atom]) -> Rows {
    let symbols = omq.ontology.symbols();
    let tables = Tables::new(&omq.ontology);
    let mut setup = String::new();
    for predicate in omq.ontology.data() {
        let columns: Vec<String> =
            (1..=symbols.arity(predicate)).map(|number| format!("c{number} TEXT, ")).collect();
        setup += &format!(
            "CREATE TABLE {} ({}spare TEXT);\n",
            tables.quoted_name(predicate).unwrap(),
            columns.concat()
        );
    }
    for fact in facts {
        let values: Vec<_> = fact
            .terms
            .iter()
            .map(|&at| format!("'{}', ", value(omq, at).replace('\'', "''")))
            .collect();
        setup += &format!(
            "INSERT INTO {} VALUES ({}'');\n",
            tables.quoted_name(fact.predicate).unwrap(),
            values.concat()
        );
    }
    let rows = engine.rows(&setup, statement);
    assert!(rows.iter().all(|row| row.len() == omq.query.arity.max(1)));
    let distinct: Rows = rows.iter().map(|row| row[..omq.query.arity].to_vec()).collect();
    assert_eq!(distinct.len(), rows.len(), "a row is repeated");
    distinct
}

/// Asserts that the SQL gives the chase's answers, and returns how many there are.
///
/// An endless chase is deepened until it has found as many, and goes to depth 3 in any case.
pub fn assert_sql_matches_chase(
    engine: &impl Engine,
    omq: &Omq,
    cqs: &[Cq],
    facts: &[Atom],
    context: &str,
) -> usize {
    let returned = sql_answers(engine, omq, cqs, facts);
    let mut expected = Rows::new();
    for depth in 3..=32 {
        let answers = chase::answers(omq, facts, depth, &mut Budget::unlimited()).unwrap();
        expected = answers
            .tuples
            .iter()
            .map(|tuple| tuple.iter().map(|&term| value(omq, term)).collect())
            .collect();
        if answers.ended || expected.len() >= returned.len() {
            break;
        }
    }
    assert_eq!(returned, expected, "on {facts:?}\n{context}");
    expected.len()
}
