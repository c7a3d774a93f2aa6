use std::io::Write;
use std::process::{Command, Stdio};

use forew_logic::export::{ExportError, sparql};
use forew_logic::{Atom, ConstantName, Omq, Term};
use serde_json::{Value, json};

use forew_testing::engines::{Rows, Sqlite, sql_answers, value};
use forew_testing::omq;
use forew_testing::random::{Class, random_database, random_omq_text, seeded};

/// Reads a list of (triples, query), and prints the rows of each query.
const RDFLIB: &str = r#"
import json, sys
from rdflib import RDF, Graph, Literal, URIRef
def rows(triples, query):
    graph = Graph()
    for triple in triples:
        graph.add(tuple(RDF.type if at is None else Literal(*at) if isinstance(at, list) else URIRef(at) for at in triple))
    result = graph.query(query)
    return [[]] * result.askAnswer if result.type == "ASK" else [list(row) for row in result]
json.dump([rows(*job) for job in json.load(sys.stdin)], sys.stdout)
"#;

fn written(text: &str) -> Result<String, ExportError> {
    let omq = omq(text);
    sparql(omq.ontology.symbols(), omq.query.arity, &omq.query.cqs)
}

#[test]
fn a_union_uses_the_users_prefixes_and_binds_constant_and_repeated_answers() {
    let text = r#"@prefix ex: <http://example.org/> @prefix unused: <http://unused/>
        [q] ?(X,X) :- ex:Person(X), ex:knows(X,Y).
        [q] ?(ex:ann,X) :- <http://example.org/a b>(X,"say \"hi\"\n\\u"@en)."#;
    assert_eq!(
        written(text).unwrap(),
        r#"PREFIX ex: <http://example.org/>
SELECT DISTINCT ?c1 ?c2 WHERE {
  { ?c1 a ex:Person . ?c1 ex:knows ?v1 . BIND (?c1 AS ?c2) }
  UNION
  { ?c2 <http://example.org/a%20b> "say \"hi\"\n\\\U00000075"@en . BIND (ex:ann AS ?c1) }
}
"#
    );
}

#[test]
fn a_boolean_query_asks_and_an_empty_union_is_false() {
    assert!(
        written("?() :- a(X).")
            .unwrap()
            .ends_with("add a BASE line.\nASK {\n  { ?v0 a <a> . }\n}\n")
    );
    assert_eq!(
        sparql(&Default::default(), 1, &[]).unwrap(),
        "SELECT DISTINCT ?c1 WHERE {\n  FILTER (1 = 0)\n}\n"
    );
}

#[test]
fn other_arities_are_refused() {
    assert_eq!(
        written("?() :- t(X,Y,Z)."),
        Err(ExportError::Arity { name: "t".to_owned(), arity: 3 })
    );
    assert_eq!(written("?() :- z()."), Err(ExportError::Arity { name: "z".to_owned(), arity: 0 }));
}

fn triple(omq: &Omq, fact: &Atom) -> Value {
    let symbols = omq.ontology.symbols();
    let node = |term| match term {
        Term::Constant(at)
            if let ConstantName::Literal { text, language, .. } = symbols.constant_name(at) =>
        {
            json!([text, language])
        }
        _ => json!(value(omq, term)),
    };
    let (subject, name) = (node(fact.terms[0]), symbols.name(fact.predicate));
    fact.terms
        .get(1)
        .map_or(json!([subject, null, name]), |&object| json!([subject, name, node(object)]))
}

#[test]
#[ignore = "needs rdflib"]
fn rdflib_returns_the_same_rows_as_sqlite() {
    let long_union: String = (0..200).map(|at| format!("[q] ?(X) :- r(X,k{at}).\n")).collect();
    let odd_text = r#"?(X,"\\u0041 \" } # \n\t é") :- r(X,"\\"@en), r(X,"'\r")."#;
    let random = (0..400).map(|seed| random_omq_text(&mut seeded(seed), Class::Any));
    let (mut jobs, mut expected) = (Vec::new(), Vec::new());
    for (seed, text) in (0..).zip(random.chain([long_union, odd_text.to_owned()])) {
        let omq = omq(&text.replace("% @data", "%"));
        let cqs = &omq.query.cqs[..if seed % 20 == 7 { 0 } else { omq.query.cqs.len() }];
        let Ok(query) = sparql(omq.ontology.symbols(), omq.query.arity, cqs) else { continue };
        let mut facts = random_database(&omq, cqs, &mut seeded(seed));
        facts.extend(cqs.iter().filter(|_| seed >= 400).flat_map(|cq| cq.body.clone()));
        facts.retain(|fact| (1..=2).contains(&fact.terms.len()));
        jobs.push(json!([facts.iter().map(|fact| triple(&omq, fact)).collect::<Vec<_>>(), query]));
        expected.push(sql_answers(&Sqlite, &omq, cqs, &facts));
    }
    let mut python = Command::new("python3")
        .args(["-c", RDFLIB])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    python.stdin.take().unwrap().write_all(json!(jobs).to_string().as_bytes()).unwrap();
    let returned: Vec<Rows> =
        serde_json::from_slice(&python.wait_with_output().unwrap().stdout).unwrap();
    assert!(
        returned.len() == jobs.len()
            && returned.iter().filter(|rows| !rows.is_empty()).count() > 100
    );
    for ((returned, expected), job) in returned.iter().zip(&expected).zip(&jobs) {
        assert_eq!(returned, expected, "{job}");
    }
}
