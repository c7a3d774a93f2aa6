use forew_logic::export::{ExportError, factored_sparql, mixes_types_and_classes, sparql};
use forew_testing::engines::{Sqlite, TripleStore, sql_answers};
use forew_testing::omq;
use forew_testing::random::{Class, random_database, random_omq_text, seeded};

use crate::shapes::{Trial, factored, trials};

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

#[test]
fn a_view_is_a_subquery_and_many_classes_are_a_list() {
    let classes = ["a", "b", "c", "d"].map(|class| format!("[q] ?(X) :- r(X,Y), {class}(Y)."));
    let omq = omq(&(classes.concat() + "[q] ?(X) :- r(X,Y), s(Y,Z)."));
    let text = factored_sparql(omq.ontology.symbols(), &factored(&omq)).unwrap();
    assert_eq!(
        text.split_once('\n').unwrap().1,
        "SELECT DISTINCT ?c1 WHERE {
  { ?c1 <r> ?v1 . { SELECT DISTINCT ?v1 WHERE {
    { VALUES ?v2 { <a> <b> <c> <d> } ?v1 a ?v2 . }
    UNION
    { ?v1 <s> ?v3 . }
  } } }
}
"
    );
}

#[test]
fn rdf_type_is_noticed_only_beside_classes() {
    let mixes = |body: &str| {
        let text =
            format!("@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> ?(X) :- {body}.");
        mixes_types_and_classes(omq(&text).ontology.symbols())
    };
    let bodies = ["rdf:type(X,k), a(X)", "rdf:type(X,k), r(X,Y)", "type(X,k), a(X)"];
    assert_eq!(bodies.map(mixes), [true, false, false]);
}

fn flat_form_returns_the_rows_of_sqlite(store: &TripleStore) {
    let long_union: String = (0..200).map(|at| format!("[q] ?(X) :- r(X,k{at}).\n")).collect();
    let odd_text = r#"?(X,"\\u0041 \" } # \n\t é") :- r(X,"\\"@en), r(X,"'\r")."#;
    let random = (0..400).map(|seed| random_omq_text(&mut seeded(seed), Class::Any));
    let mut with_answers = 0;
    for (seed, text) in (0..).zip(random.chain([long_union, odd_text.to_owned()])) {
        let omq = omq(&text.replace("% @data", "%"));
        let cqs = &omq.query.cqs[..if seed % 20 == 7 { 0 } else { omq.query.cqs.len() }];
        let Ok(query) = sparql(omq.ontology.symbols(), omq.query.arity, cqs) else { continue };
        let mut facts = random_database(&omq, cqs, &mut seeded(seed));
        facts.extend(cqs.iter().filter(|_| seed >= 400).flat_map(|cq| cq.body.clone()));
        facts.retain(|fact| TripleStore::can_hold(&omq, fact));
        let expected = sql_answers(&Sqlite, &omq, cqs, &facts);
        assert_eq!(store.answers(&omq, &query, &facts), expected, "{query}");
        with_answers += usize::from(!expected.is_empty());
    }
    assert!(with_answers > 100, "{with_answers}");
}

#[test]
#[ignore = "needs rdflib"]
fn rdflib_returns_the_same_rows_as_sqlite() {
    flat_form_returns_the_rows_of_sqlite(&TripleStore::rdflib());
}

#[test]
#[ignore = "needs pyoxigraph"]
fn oxigraph_returns_the_same_rows_as_sqlite_for_both_forms() {
    let store = TripleStore::oxigraph();
    flat_form_returns_the_rows_of_sqlite(&store);
    for Trial { omq, forms, facts, expected } in trials() {
        for form in forms {
            let query = factored_sparql(omq.ontology.symbols(), &form).unwrap();
            assert_eq!(store.answers(&omq, &query, &facts), expected, "{query}");
        }
    }
}
