//! Rewritings and witnesses in each format.

use serde_json::{Value, json};

use crate::{CARTWHEEL, assert_rewriting, forew, forew_in, variant};

const STAFF: &str = "\
@prefix ex: <http://e/>
ex:Person(X) :- ex:worksFor(X,Y).
ex:Person(X) :- ex:role(X,\"boss\").
[q] ?(X) :- ex:Person(X).
";

#[test]
fn the_variant_has_the_rewriting_that_the_paper_states() {
    assert_rewriting(&variant(), "[paper] ?() :- s(X,Y,Z), b(Y), a(Z).");
}

/// The paper's database is `a(a0), s(c,a1,a0), …, s(c,ak,ak-1), b(ak)`.
#[test]
fn the_witness_of_the_papers_example_is_a_cartwheel() {
    let mut sizes = Vec::new();
    for turns in ["1", "2", "7"] {
        let ran = forew("explain", &["--json", "--check", "--turns", turns], CARTWHEEL).exits(0);
        assert_eq!((ran.column("answer"), ran.column("check")), (json!([[]]), json!(["proved"])));
        let facts: Vec<Vec<String>> =
            serde_json::from_value(ran.column("facts")[0].clone()).unwrap();
        let named = |name: &'static str| facts.iter().filter(move |fact| fact[0] == name);
        let hub = &named("s").next().unwrap()[1];
        let mut rim = vec![&named("a").next().unwrap()[1]];
        while let Some(spoke) =
            named("s").find(|fact| fact[1] == *hub && fact[3] == *rim[rim.len() - 1])
        {
            assert!(!rim.contains(&&spoke[2]) && spoke[2] != *hub);
            rim.push(&spoke[2]);
        }
        assert_eq!(&named("b").next().unwrap()[1], rim[rim.len() - 1]);
        assert_eq!(facts.len(), rim.len() + 1, "{facts:?}");
        sizes.push(facts.len());
    }
    assert!(sizes[0] < sizes[1] && sizes[2] - sizes[1] == 5 * (sizes[1] - sizes[0]), "{sizes:?}");
}

#[test]
fn the_text_marks_what_repeats_and_names_the_rule() {
    let text = forew("explain", &["--turns", "2"], CARTWHEEL).exits(0).out;
    assert!(
        text.contains("turn 1 | s(") && text.contains("turn 2 | s(") && !text.contains("turn 3"),
        "{text}"
    );
    assert!(
        text.ends_with("drives the recursion:\n  <stdin>:4: r(X,Y) :- s(X,Y,Z), r(X,Z).\n"),
        "{text}"
    );
    assert_eq!(forew("explain", &["--turns", "2"], CARTWHEEL).out, text);
}

#[test]
fn a_witness_has_only_data_predicates_and_keeps_the_users_constants() {
    let text = "% @data a/2 r/2\ns(X,N), k(N) :- h(X).
        h(X) :- r(X,Y), s(Y,Z), k(Z).\nh(X) :- a(X,c1).\n?(X) :- h(X).";
    let ran = forew("explain", &["--json", "--check"], text).exits(0);
    let facts: Vec<Vec<String>> = serde_json::from_value(ran.column("facts")[0].clone()).unwrap();
    assert_eq!(ran.column("answer"), json!([["c0"]]));
    assert!(
        facts.iter().all(|fact| fact[0] == "r" || (fact[0] == "a" && fact[2] == "c1")),
        "{facts:?}"
    );
    assert_eq!(facts.concat().iter().filter(|name| *name == "c1").count(), 1, "{facts:?}");
    let lines: Vec<Value> = ran.column("rules")[0]
        .as_array()
        .unwrap()
        .iter()
        .map(|rule| rule["line"].clone())
        .collect();
    assert_eq!(lines, [2, 3]);
}

#[test]
fn the_witness_as_dlgp_is_a_database_that_entails_the_query() {
    use forew_logic::dlgp::{Options, Source, load};
    use forew_logic::{Budget, Omq, reasoning::chase};

    let text = "@prefix e: <http://e/>\ne:a(X) :- e:r(X,Y,\"k\"@en), e:a(Y).\n?(X) :- e:a(X).";
    let database = forew("explain", &["--format", "dlgp"], text).exits(0).out;
    assert!(
        database.starts_with("@prefix e: <http://e/>\n") && database.contains("% @answer c0\n"),
        "{database}"
    );
    let sources = [Source { name: "database", text: &database }, Source { name: "omq", text }];
    let loaded = load(&sources, &Options::default(), &mut Budget::unlimited()).unwrap();
    let omq = Omq { ontology: loaded.ontology, query: loaded.queries[0].clone() };
    let answers = chase::answers(&omq, &loaded.facts, 0, &mut Budget::unlimited()).unwrap();
    assert_eq!(answers.tuples.len(), loaded.facts.len(), "every term of the path is an answer");
}

#[test]
fn names_stay_text_in_pictures() {
    let text = "a(X) :- <r\"&\\u003Cb\\u003E>(X,Y), a(Y).\n[</title>] ?(X) :- a(X).";
    let svg = forew("explain", &["--format", "svg"], text).exits(0).out;
    assert!(
        svg.starts_with("<svg ") && svg.ends_with("</svg>\n") && svg.contains(">turn 3<"),
        "{svg}"
    );
    assert!(svg.contains("&lt;r\"&amp;") && svg.matches("</title>").count() == 1, "{svg}");
    assert_eq!(forew("explain", &["--format", "svg"], text).out, svg);
    let dot = forew("explain", &["--format", "dot"], text).exits(0).out;
    assert!(dot.starts_with("digraph ") && dot.contains(r#"label="<r\"&amp;\\u003Cb"#), "{dot}");
}

#[test]
fn a_picture_shortens_the_iris_that_it_can_still_tell_apart() {
    let text = "<http://e/x#a>(X) :- <http://e/x#r>(X,Y), <http://e/y#r>(X,Y), <http://e/x#a>(Y).
        ?(X) :- <http://e/x#a>(X).";
    let dot = forew("explain", &["--format", "dot"], text).exits(0).out;
    let labels = ["\"…#a\"", "\"<http://e/x#r>", "\"<http://e/y#r>"];
    assert!(labels.iter().all(|label| dot.contains(label)), "{dot}");
}

#[test]
fn a_picture_holds_one_query_of_a_size_that_can_be_read() {
    forew("explain", &["--format", "svg", "--atomic"], CARTWHEEL).exits(2).says("--label");
    forew("explain", &["--format", "svg", "--turns", "600"], CARTWHEEL)
        .exits(2)
        .says("--format dot");
}

#[test]
fn the_other_verdict_has_no_such_evidence() {
    assert_eq!(forew("explain", &[], &variant()).exits(1).says("q: rewritable").out, "");
    let ran = forew("explain", &["--json"], &variant()).exits(1);
    assert_eq!(
        (ran.column("verdict"), ran.column("facts")),
        (json!(["rewritable"]), json!([null]))
    );
    let ran = forew("rewrite", &["--json"], CARTWHEEL).exits(1);
    assert_eq!(
        (ran.column("verdict"), ran.column("cqs")),
        (json!(["not-rewritable"]), json!([null]))
    );
}

#[test]
fn a_rewriting_keeps_prefixes_and_constants_and_reads_back() {
    assert_rewriting(
        STAFF,
        "[e] ?(X) :- ex:Person(X). [e] ?(X) :- ex:worksFor(X,Y). [e] ?(X) :- ex:role(X,\"boss\").",
    );
    let text = forew("rewrite", &[], STAFF).exits(0).out;
    assert!(text.contains("[q] ?(X0) :- ex:role(X0,\"boss\").\n"), "{text}");
    let ran = forew("rewrite", &["--json"], STAFF).exits(0);
    assert_eq!((ran.column("cqs"), ran.column("rewriting")), (json!([3]), json!([text])));
    assert_eq!(forew("rewrite", &["--json"], &text).column("cqs"), json!([3]));
}

#[test]
fn an_empty_rewriting_reads_back() {
    let text = forew("rewrite", &["--data", ""], STAFF).exits(0).out;
    assert_eq!(forew("rewrite", &["--json"], &text).exits(0).column("cqs"), json!([0]));
}

#[test]
fn sql_runs_on_the_users_own_tables() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("tables"), "ex:worksFor = job(who, firm)\n").unwrap();
    let sql =
        forew_in(folder.path(), &["rewrite", "-", "--format", "sql", "--tables", "tables"], STAFF)
            .exits(0)
            .out;
    let database = rusqlite::Connection::open_in_memory().unwrap();
    let tables = "CREATE TABLE job(firm, who); CREATE TABLE role(c1, c2); CREATE TABLE Person(c1);
        INSERT INTO job VALUES ('mill', 'p1');
        INSERT INTO role VALUES ('p2', 'boss'), ('p3', 'guest');";
    database.execute_batch(tables).unwrap();
    let mut statement = database.prepare(&sql).unwrap();
    let mut found: Vec<String> =
        statement.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect();
    found.sort();
    assert_eq!(found, ["p1", "p2"]);

    std::fs::write(folder.path().join("tables"), "\nex:worksFor job\n").unwrap();
    forew_in(folder.path(), &["rewrite", "-", "--tables", "tables"], STAFF)
        .exits(2)
        .says("tables:2:");
}

#[test]
fn sparql_takes_unary_and_binary_predicates_only() {
    assert!(forew("rewrite", &["--format", "sparql"], STAFF).exits(0).out.contains("ex:worksFor"));
    assert_eq!(forew("rewrite", &["--format", "sparql"], &variant()).exits(2).says("s/3").out, "");
}

#[test]
fn a_check_says_what_it_proved_and_leaves_output_for_programs_alone() {
    let ran =
        forew("rewrite", &["--check"], &variant()).exits(0).says("Proved: the rewriting is sound");
    assert_eq!(ran.out, forew("rewrite", &[], &variant()).out);
    assert!(
        forew("explain", &["--check"], CARTWHEEL)
            .exits(0)
            .out
            .contains("Proved: each witness is minimal")
    );
}
