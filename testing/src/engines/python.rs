//! Engines that come as Python packages. Each is a process that answers one JSON line with another.

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use forew_logic::{Atom, ConstantName, Omq, Term};
use serde_json::{Value, json};

use super::{Engine, Rows, value};

const SERVE: &str = "
import json, sys
for line in sys.stdin:
    print(json.dumps(rows(*json.loads(line))), flush=True)
";

const DUCKDB: &str = "
import duckdb
offline = {'autoinstall_known_extensions': False, 'autoload_known_extensions': False}
database = duckdb.connect(config={'threads': 1, **offline})
database.execute('SET enable_progress_bar = false')
def rows(setup, query):
    database.execute('BEGIN;' + setup)
    found = database.execute(query).fetchall()
    database.execute('ROLLBACK')
    return [[str(cell) for cell in row] for row in found]
";

const OXIGRAPH: &str = "
from pyoxigraph import Literal, NamedNode, Quad, QueryBoolean, Store
BASE = 'http://base.test/'
def node(at):
    if isinstance(at, list):
        return Literal(at[0], language=at[1])
    return NamedNode(at if ':' in at else BASE + at)
def rows(triples, query):
    store = Store()
    store.extend(Quad(*map(node, triple)) for triple in triples)
    found = store.query(query, base_iri=BASE)
    if isinstance(found, QueryBoolean):
        return [[]] * bool(found)
    return [[cell.value.removeprefix(BASE) for cell in row] for row in found]
";

const RDFLIB: &str = "
from rdflib import Graph, Literal, URIRef
def rows(triples, query):
    graph = Graph()
    for triple in triples:
        graph.add(tuple(Literal(*at) if isinstance(at, list) else URIRef(at) for at in triple))
    found = graph.query(query)
    return [[]] * found.askAnswer if found.type == 'ASK' else [list(row) for row in found]
";

const RDF_TYPE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";

struct Python(RefCell<(Child, BufReader<ChildStdout>)>);

impl Python {
    /// `script` defines the function `rows` of the data and the query.
    fn start(script: &str) -> Self {
        let mut child = Command::new("python3")
            .args(["-X", "utf8", "-c", &format!("{script}{SERVE}")])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("Python has to be installed");
        let output = BufReader::new(child.stdout.take().unwrap());
        Python(RefCell::new((child, output)))
    }

    fn rows(&self, data: Value, query: &str) -> Vec<Vec<String>> {
        let (child, output) = &mut *self.0.borrow_mut();
        let job = format!("{}\n", json!([data, query]));
        child.stdin.as_ref().unwrap().write_all(job.as_bytes()).unwrap();
        let mut line = String::new();
        output.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap_or_else(|_| panic!("the engine refused:\n{query}"))
    }
}

impl Drop for Python {
    fn drop(&mut self) {
        // Waiting closes its input first, which ends it.
        let _ = self.0.get_mut().0.wait();
    }
}

/// DuckDB, in memory. It needs the package `duckdb`.
pub struct DuckDb(Python);

impl DuckDb {
    /// Starts it. It stops when it is dropped.
    pub fn start() -> Self {
        DuckDb(Python::start(DUCKDB))
    }
}

impl Engine for DuckDb {
    fn rows(&self, setup: &str, query: &str) -> Vec<Vec<String>> {
        self.0.rows(setup.into(), query)
    }
}

/// A SPARQL engine, in memory.
pub struct TripleStore(Python);

impl TripleStore {
    /// Oxigraph, which needs the package `pyoxigraph`.
    pub fn oxigraph() -> Self {
        TripleStore(Python::start(OXIGRAPH))
    }

    /// RDFLib, which needs the package `rdflib`.
    pub fn rdflib() -> Self {
        TripleStore(Python::start(RDFLIB))
    }

    /// Is `fact` a triple: unary or binary, and with no literal as its subject?
    pub fn can_hold(omq: &Omq, fact: &Atom) -> bool {
        (1..=2).contains(&fact.terms.len()) && node(omq, fact.terms[0]).is_string()
    }

    /// What `query` returns on `facts`, each of which it [can hold](TripleStore::can_hold).
    pub fn answers(&self, omq: &Omq, query: &str, facts: &[Atom]) -> Rows {
        let triple = |fact: &Atom| {
            let subject = node(omq, fact.terms[0]);
            let name = omq.ontology.symbols().name(fact.predicate);
            match fact.terms.get(1) {
                Some(&object) => json!([subject, name, node(omq, object)]),
                None => json!([subject, RDF_TYPE, name]),
            }
        };
        let rows = self.0.rows(facts.iter().map(triple).collect(), query);
        let distinct: Rows = rows.iter().cloned().collect();
        assert_eq!(distinct.len(), rows.len(), "a row is repeated");
        distinct
    }
}

/// An IRI as a string, or a literal as its text and its language.
fn node(omq: &Omq, term: Term) -> Value {
    let symbols = omq.ontology.symbols();
    match term {
        Term::Constant(at)
            if let ConstantName::Literal { text, language, .. } = symbols.constant_name(at) =>
        {
            json!([text, language])
        }
        _ => json!(value(omq, term)),
    }
}
