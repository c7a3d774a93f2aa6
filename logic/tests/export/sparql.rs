use forew_logic::export::{ExportError, sparql};

use crate::support::omq;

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
    assert!(written("?() :- a(X).").unwrap().ends_with("add a BASE line.\nASK {\n  { ?v0 a <a> . }\n}\n"));
    assert_eq!(sparql(&Default::default(), 1, &[]).unwrap(), "SELECT DISTINCT ?c1 WHERE {\n  FILTER (1 = 0)\n}\n");
}

#[test]
fn other_arities_are_refused() {
    assert_eq!(written("?() :- t(X,Y,Z)."), Err(ExportError::Arity { name: "t".to_owned(), arity: 3 }));
    assert_eq!(written("?() :- z()."), Err(ExportError::Arity { name: "z".to_owned(), arity: 0 }));
}
