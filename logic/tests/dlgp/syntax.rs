//! Each form of the language, and its traps.

use forew_logic::dlgp::{Source, load};
use forew_logic::{Budget, ConstantName};

use crate::{data, options, read, read_with, statements};

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

#[test]
fn sections_are_optional_and_repeatable() {
    let loaded = read(
        "@queries ?(X) :- h(X,Y). @rules [a b] h(X,Z), k(Z) :- b(X,Y). @una @rules k(X) :- c(X).",
    );
    assert_eq!(
        statements(&loaded),
        ["[a b] h(X,Z), k(Z) :- b(X,Y).", "k(X) :- c(X).", "[query1] ?(X0) :- h(X0,X1)."]
    );
}

#[test]
fn queries_have_several_forms() {
    let loaded = read("[a] ? (X) :- p(X). [b] ? :- p(X). [c] ?() :- p(X). [d] ?(X,k,X) :- p(X).");
    let expected = [
        "[a] ?(X0) :- p(X0).",
        "[b] ?() :- p(X0).",
        "[c] ?() :- p(X0).",
        "[d] ?(X0,k,X0) :- p(X0).",
    ];
    assert_eq!(statements(&loaded), expected);
}

#[test]
fn one_label_makes_a_union_and_other_queries_stand_alone() {
    let loaded =
        read("?() :- a(X). [u] ?(X) :- b(X). ?() :- c(X). [u] ?(Y) :- d(Y). [query1] ?() :- e(X).");
    let found: Vec<_> =
        loaded.queries.iter().map(|query| (query.label.as_str(), query.cqs.len())).collect();
    assert_eq!(found, [("query2", 1), ("u", 2), ("query3", 1), ("query1", 1)]);
}

#[test]
fn spellings_of_one_name_are_one_predicate() {
    let loaded = read(
        "@prefix a: <http://e/x#> @prefix b: <http://e/> p(X) :- <p>(X), a:q(X), b:x\\#q(X), \
         <http://e/x#q>(X).",
    );
    assert_eq!(data(&loaded), ["p/1", "http://e/x#q/1"]);
}

#[test]
fn arity_tells_predicates_apart() {
    assert_eq!(data(&read("p(X) :- p(X,Y), p(), p.")), ["p/1", "p/2", "p/0"]);
}

#[test]
fn an_arrow_may_touch_an_empty_prefix() {
    let loaded = read("@prefix : <e#>\n:Military-Person(X):-:b(X).:c:-:d.");
    assert_eq!(statements(&loaded), [":Military-Person(X) :- :b(X).", ":c() :- :d()."]);
}

#[test]
fn iris_and_strings_hold_what_would_end_a_statement() {
    let loaded = read("<a%20b#c.d(e)[f]>(X) :- p(X, \"50% :- ).\"). % p(X) :- q(X).");
    assert_eq!(data(&loaded), ["a%20b#c.d(e)[f]/1", "p/2"]);
    assert_eq!(statements(&loaded), ["<a%20b#c.d(e)[f]>(X) :- p(X,\"50% :- ).\")."]);
}

#[test]
fn the_base_goes_before_relative_names_only() {
    let loaded = read("@base <http://e/> @prefix x: <sub/> p(X) :- <q>(X), <urn:r>(X), x:s(X).");
    assert_eq!(data(&loaded), ["http://e/p/1", "http://e/q/1", "urn:r/1", "http://e/sub/s/1"]);
}

#[test]
fn literals_are_constants() {
    let literal =
        |text: &str, datatype: Option<&str>, language: Option<&str>| ConstantName::Literal {
            text: text.into(),
            datatype: datatype.map(|name| format!("{XSD}{name}").into()),
            language: language.map(Box::from),
        };
    for (written, expected) in [
        (r#""text"@EN-gb"#, literal("text", None, Some("en-gb"))),
        (r#""1"^^xsd:int"#, literal("1", Some("int"), None)),
        (r#""a"^^xsd:string"#, literal("a", None, None)),
        ("42", literal("42", Some("integer"), None)),
        ("-4.2", literal("-4.2", Some("decimal"), None)),
        ("1e-3", literal("1e-3", Some("double"), None)),
        ("true", literal("true", Some("boolean"), None)),
        (r#""\t\"\\\u00e9\U0001F600\uD83D\uDE00""#, literal("\t\"\\é😀😀", None, None)),
        (r#""\N""#, literal("\\N", None, None)),
        ("'''a\r\n\"b'''", literal("a\n\"b", None, None)),
        ("<true>", ConstantName::Iri("true".into())),
    ] {
        let loaded = read(&format!("p({written})."));
        let symbols = loaded.ontology.symbols();
        let found: Vec<_> =
            symbols.constants().map(|constant| symbols.constant_name(constant)).collect();
        assert_eq!(found, [&expected], "{written}");
    }
}

#[test]
fn a_dot_after_a_number_or_a_name_ends_the_statement() {
    let loaded = read(
        "@prefix e: <e#> a(X) :- p(X), X = 1.\nb(X) :- p(X), X = e:v1.2.\nc(X) :- p(X), X = k.",
    );
    assert_eq!(statements(&loaded), ["a(1) :- p(1).", "b(e:v1.2) :- p(e:v1.2).", "c(k) :- p(k)."]);
}

#[test]
fn each_underscore_is_a_variable_of_its_own() {
    assert_eq!(
        statements(&read("?() :- r(_,_), r(_A,_A).")),
        ["[query1] ?() :- r(X0,X1), r(X2,X2)."]
    );
    assert_eq!(statements(&read("h :- _ = Y, p(Y), q(Y).")), ["h() :- p(Y), q(Y)."]);
}

#[test]
fn names_come_in_any_script_and_either_composition() {
    let loaded = read("человек(Икс) :- 人(Икс), café(Икс), cafe\u{301}(Икс), <cafe\u{301}>(Икс).");
    assert_eq!(data(&loaded), ["человек/1", "人/1", "café/1"]);
    assert_eq!(loaded.ontology.rules()[0].frontier().len(), 1);
}

#[test]
fn statements_know_their_line_with_any_line_end() {
    for end in ["\n", "\r\n", "\r"] {
        let loaded = read(&["% one", "a(X) :-", "  b(X).", "", "\tc(X) :- a(X)."].join(end));
        let places = loaded.ontology.rules().iter().filter_map(|rule| rule.location.as_ref());
        assert_eq!(
            places.map(|at| (at.line, at.column)).collect::<Vec<_>>(),
            [(2, 1), (5, 2)],
            "{end:?}"
        );
    }
}

#[test]
fn later_files_and_options_know_earlier_prefixes() {
    let sources = [
        Source { name: "rules", text: "@prefix ex: <http://e/> ex:a(X) :- ex:b(X)." },
        Source { name: "queries", text: "[q] ?(X) :- ex:a(X)." },
    ];
    let loaded = load(&sources, &options(|_| {}), &mut Budget::unlimited()).unwrap();
    assert_eq!(statements(&loaded)[1], "[q] ?(X0) :- ex:a(X0).");
    let asked = options(|asked| {
        (asked.queries, asked.data) = (vec!["? :- ex:b(X)".into()], Some("ex:b/1".into()))
    });
    let loaded = load(&sources, &asked, &mut Budget::unlimited()).unwrap();
    assert_eq!(statements(&loaded)[1..], ["[query1] ?() :- ex:b(X0)."]);
    assert_eq!(data(&loaded), ["http://e/b/1"]);
}

#[test]
fn the_data_schema_comes_from_comments_unless_an_option_gives_it() {
    let text = "% @data s/2, <a b>/1\n%% @data: t\n% @database u/1\nu(X) :- s(X,Y), <a b>(X), \
        t(X), t(X,Y).";
    assert_eq!(data(&read(text)), ["s/2", "a b/1", "t/1", "t/2"]);
    assert_eq!(
        data(&read_with(text, &options(|asked| asked.data = Some("u/1".into()))).unwrap()),
        ["u/1"]
    );
    assert!(data(&read("% @data\nu(X) :- s(X,Y).")).is_empty());
}

#[test]
fn atomic_queries_cover_the_predicates_of_the_rules() {
    let text = "@prefix e: <http://e/> fact(a). e:h(X) :- p(X,Y), p(Y). ?() :- other(X).";
    let loaded = read_with(text, &options(|asked| asked.atomic = true)).unwrap();
    let expected =
        ["[http://e/h] ?(X0) :- e:h(X0).", "[p/2] ?(X0,X1) :- p(X0,X1).", "[p/1] ?(X0) :- p(X0)."];
    assert_eq!(statements(&loaded)[1..], expected);
    for label in ["e:h", "<http://e/h>", "http://e/h"] {
        let loaded = read_with(
            text,
            &options(|asked| (asked.atomic, asked.labels) = (true, vec![label.into()])),
        );
        assert_eq!(statements(&loaded.unwrap())[1..], expected[..1]);
    }
}
