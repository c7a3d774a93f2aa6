//! The words of every message, as snapshots.

use forew_logic::dlgp::{Options, not_frontier_guarded};

use crate::{options, read, read_with};

fn said(text: &str, options: &Options) -> String {
    let messages = match read_with(text, options) {
        Ok(loaded) => loaded
            .messages
            .iter()
            .map(|message| format!("{}: {message}\n", message.severity))
            .collect(),
        Err(error) => format!("error: {error}\n"),
    };
    assert!(!messages.is_empty(), "nothing is said about {text}");
    format!("> {}\n{messages}\n", text.escape_debug().to_string().replace("\\\"", "\""))
}

fn said_of_each(texts: &[&str]) -> String {
    texts.iter().map(|text| said(text, &Options::default())).collect()
}

#[test]
fn slips() {
    let said = said_of_each(&[
        "a(X) :- b(X)\nc(X) :- a(X).",
        "a(X) :- b(X)",
        "a(X) :- b(X,).",
        "a(X) :- b(X.",
        "a(X) :- b(X), .",
        "a(X) b(X).",
        "Person(X) :- b(X).",
        "a(X) :- <b(X), <c>(X).",
        "a(X) :- b(X, \"text).",
        "a(X) :- b(X, “text”).",
        "a(X) :- b(X, \"1\"^^).",
        "[r1 a(X) :- b(X).",
        "a(X) :- b(X\u{1b}).",
        "\u{1b}[32ma(X) :- b(X).",
        "a(X) :- ex:b(X).",
        "@prefix foaf: <f#>\na(X) :- fof:b(X).",
        "a(X) :- http://example.org/b(X).",
        "@prefix ex <e#>",
        "@prefix ex: http://e#",
        "@rule\na(X) :- b(X).",
        "@data b/1",
        "@top\n",
        "?(X,Y) :- b(X).",
        "?(X) b(X).",
        "[q] ?(X) :- a(X).\n[q] ?(X,Y) :- r(X,Y).",
        "% @data a/one\na(X) :- b(X).",
        "% @data c\na(X) :- b(X).",
    ]);
    insta::assert_snapshot!(said);
}

#[test]
fn what_is_not_supported() {
    let said = said_of_each(&[
        "a(X) :- b(X), not c(X).",
        "a(X) :- b(X), not(c(X)).",
        "a(X) :- b(X), NOT c(X).",
        "a(X) :- b(X), -c(X).",
        "a(X) :- b(X), \\+ c(X).",
        "a(X) :- b(X), !c(X).",
        "a(X) :- b(X), ~c(X).",
        "?(X) :- r(X,Y), X != Y.",
        "?(X) :- r(X,Y), X < 3.",
        "a(X) ; b(X) :- c(X).",
        "[a(X), b(X)] :- c(X).",
        "a(f(X)) :- b(X).",
        "b(X) -> a(X).",
        "a(X) :- b(X) & c(X).",
        "a(X) :- b(X). // note",
        ":- a(X), b(X).",
        "a(X) :- true.",
        "a(X) :- b(X).\nY = Z :- r(X,Y), r(X,Z).",
    ]);
    insta::assert_snapshot!(said);
}

#[test]
fn other_formats() {
    let said = said_of_each(&[
        "<?xml version=\"1.0\"?>\n<rdf:RDF xmlns=\"http://e/#\">\n</rdf:RDF>",
        "Prefix(:=<http://e/#>)\nOntology(SubClassOf(:A :B))",
        "Prefix: : <http://e/#>\nClass: A",
        "@prefix : <http://e/#> .\n@prefix owl: <http://www.w3.org/2002/07/owl#> .\n:A a \
         owl:Class .",
        "@prefix : <http://e/#> .\n\n### A\n:A rdfs:subClassOf :B .",
        "@prefix : <http://e/#> .\n[ a :A ] .",
        "# classes\n@prefix : <http://e/#> .\n:A :p :B .",
        "PREFIX : <http://e/#>\n:A :p :B .",
        "<http://e/A> <http://e/p> \"text\" .",
        "emp(?X) -> works(?X, ?Y), dept(?Y) .",
        "emp(?X),\n  boss(?X) ->\n  works(?X, ?Y) .",
        "q1(?X) <- works(?X, ?Y) .",
        "emp {\n  c0 : STRING\n}",
        "works(?X, !Y) :- emp(?X) .",
        "PREFIX : <http://e/#>\nSELECT ?x WHERE { ?x a :A }",
        "format-version: 1.2\n[Term]",
        "<!DOCTYPE html>\n<html></html>",
        "{\"text\": \"a(X) :- b(X).\"}",
        "name: arity\nsweeps:\n  - family: ring",
    ]);
    insta::assert_snapshot!(said);
}

#[test]
fn notes_and_warnings() {
    let said = said_of_each(&[
        "p(a), q(a,b).\np(X).",
        "a = b.",
        "@prefix owl: <http://www.w3.org/2002/07/owl#>\nowl:sameAs(Y,Z) :- r(X,Y), r(X,Z).",
        "! :- p(X), q(X).\n! :- r(X,X).",
        "p(X) :- q(X).\nr(X) :- p(X,Y).",
        "@prefix u: <http://u#>\nu:Professor(X) :- u:teaches(X,Y).\n[q] ?(X) :- u:Proffesor(X).",
        "% @data teachs/2\nprofessor(X) :- teaches(X,Y).",
        "% @data a/1\nX = Y :- r(X,Y).\n?(X) :- a(X).",
        "a(X) :- b(X).\nt(X,Z) :- t(X,Y), t(Y,Z).\n?(X) :- a(X).",
    ]);
    insta::assert_snapshot!(said);
}

#[test]
fn options_with_mistakes() {
    let text = "[first] ?(X) :- a(X). [second] ?(X) :- b(X).";
    let messages = [
        options(|asked| asked.labels.push("frist".into())),
        options(|asked| asked.queries.push("a(X)".into())),
        options(|asked| asked.queries.push("q(X) :- a(X)".into())),
        options(|asked| asked.queries.push("?(X) :- ex:a(X)".into())),
        options(|asked| asked.data = Some("a/1;b/1".into())),
    ];
    insta::assert_snapshot!(messages.iter().map(|options| said(text, options)).collect::<String>());
}

#[test]
fn a_rule_that_is_not_frontier_guarded() {
    let loaded = read("\nt(From,To) :- t(From,Via), t(Via,To).\n[q] ?() :- t(a,b).");
    insta::assert_snapshot!(not_frontier_guarded(&loaded.ontology.rules()[0], &loaded.queries[0]));
}

#[test]
fn many_warnings_of_one_kind_are_counted() {
    let text: String = (0..25).map(|index| format!("p{index}(X) :- p{index}(X,Y).\n")).collect();
    let messages = read(&text).messages;
    assert_eq!((messages.len(), messages[10].cause.as_str()), (11, "and 15 more of that kind"));
}
