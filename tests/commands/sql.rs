//! Rewritings as SQL, SPARQL and Datalog.

use forew_testing::engines::{Engine, Postgres, Sqlite};
use serde_json::json;

use crate::{CARTWHEEL, forew, forew_in};

const NUMBER_IN_ANSWER: &str = include_str!("../../cases/faults/sql-number-in-answer.dlgp");
const TRUE_IN_SQLITE: &str = include_str!("../../cases/faults/sql-true-in-sqlite.dlgp");
const RDF_TYPE: &str = include_str!("../../cases/faults/sparql-rdf-type.dlgp");

const STAFF: &str = "\
@prefix ex: <http://e/>
ex:employed(X) :- ex:worksFor(X,Y).
ex:person(X) :- ex:manager(X).
ex:firm(X) :- ex:bank(X).
[staff] ?(X) :- ex:person(X), ex:worksFor(X,Y), ex:firm(Y).
";

/// A query whose minimal rewriting has 10 to the power of `parts` CQs. With `answer` empty, its
/// parts share a variable that is not in the answer.
fn product(parts: usize, answer: &str) -> String {
    let rule = |at| format!("p{}(X) :- d{at}(X).\n", at / 9);
    let atoms: Vec<String> = (0..parts).map(|part| format!("p{part}(X)")).collect();
    (0..9 * parts).map(rule).collect::<String>() + &format!("?({answer}) :- {}.", atoms.join(", "))
}

#[test]
fn sql_and_sparql_are_factored_unless_flat_is_given() {
    for (format, table) in [("sql", "\"worksFor\""), ("sparql", "ex:worksFor")] {
        for procedure in ["auto", "2ata", "cost"] {
            let reads = |more: &[&str]| {
                let flags = [&["--format", format, "--procedure", procedure, "--json"], more];
                let ran = forew("rewrite", &flags.concat(), STAFF).exits(0);
                assert_eq!(ran.column("cqs"), json!([4]));
                ran.column("rewriting")[0].as_str().unwrap().matches(table).count()
            };
            assert_eq!([reads(&[]), reads(&["--flat"])], [1, 4], "{format} by {procedure}");
        }
    }
    assert_eq!(forew("rewrite", &["--flat"], STAFF).out, forew("rewrite", &[], STAFF).out);
}

#[test]
fn the_programs_of_several_queries_read_back_as_one_file() {
    let text = format!("{STAFF}[firms] ?(X,Y) :- ex:firm(X), ex:firm(Y). [none] ?() :- 0 = 1.");
    let program = forew("rewrite", &["--format", "datalog"], &text).exits(0).out;
    assert_eq!(program.matches("@prefix").count(), 1, "{program}");
    let again = forew("rewrite", &["--json"], &program).exits(0);
    assert_eq!(again.column("cqs"), json!([4, 4, 0]), "{program}");

    let alone = forew("rewrite", &["--format", "datalog", "--json"], &text).column("rewriting");
    assert_eq!(forew("rewrite", &["--json"], alone[1].as_str().unwrap()).column("cqs"), json!([4]));
}

#[test]
fn the_check_covers_the_factored_form() {
    for format in ["sql", "sparql", "datalog"] {
        forew("rewrite", &["--format", format, "--check"], STAFF)
            .exits(0)
            .says("check: proved")
            .says("the factored form unfolds into 4 CQs");
    }
}

#[test]
fn a_rewriting_that_is_too_large_to_list_is_factored_counted_and_checked() {
    let ran =
        forew("rewrite", &["--format", "sql", "--json", "--check"], &product(12, "X")).exits(0);
    assert_eq!(ran.column("cqs"), json!([1_000_000_000_000_u64]));
    assert_eq!(ran.column("check"), json!(["proved"]));
    assert!(ran.out.len() < 20_000, "{}", ran.out.len());
}

#[test]
fn what_was_neither_counted_nor_checked_is_not_claimed() {
    let ran =
        forew("rewrite", &["--format", "sql", "--json", "--check"], &product(12, "")).exits(0);
    assert_eq!((ran.column("cqs"), ran.column("check")), (json!([null]), json!(["unfinished"])));
    let mut setup: String = (0..108).map(|at| format!("CREATE TABLE d{at} (c1);")).collect();
    setup.extend(
        (0..12).map(|at| format!("CREATE TABLE p{at} (c1); INSERT INTO d{} VALUES (1);", 9 * at)),
    );
    assert_eq!(Sqlite.rows(&setup, ran.column("rewriting")[0].as_str().unwrap()), [["1"]]);
}

#[test]
fn a_flat_rewriting_that_reaches_a_limit_names_the_factored_formats() {
    forew("rewrite", &["--memory", "30MiB"], &product(12, "X")).exits(3).says("--format datalog");
}

#[test]
fn a_query_that_is_not_rewritable_has_no_factored_form() {
    let ran = forew("rewrite", &["--format", "datalog"], CARTWHEEL);
    assert_eq!(ran.exits(1).says("not rewritable").out, "");
}

fn typed_literals_fit_typed_columns(engine: &impl Engine) {
    let numbers = "CREATE TABLE grade (c1 int, c2 int); INSERT INTO grade VALUES (1, 1);
        CREATE TABLE top (c1 int); INSERT INTO top VALUES (1);";
    let flags =
        "CREATE TABLE flag (c1 int, c2 boolean); INSERT INTO flag VALUES (1, TRUE), (2, FALSE);";
    for (text, setup, row) in [(NUMBER_IN_ANSWER, numbers, "1 1"), (TRUE_IN_SQLITE, flags, "1")] {
        for form in [&["--literals", "typed"][..], &["--literals", "typed", "--flat"]] {
            let ran = forew("rewrite", form, text).exits(0);
            assert_eq!(engine.rows(setup, &ran.out), [row.split(' ').collect::<Vec<_>>()]);
            assert_eq!(ran.err, "");
        }
    }
}

#[test]
fn typed_literals_fit_the_typed_columns_of_sqlite() {
    typed_literals_fit_typed_columns(&Sqlite);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn typed_literals_fit_the_typed_columns_of_postgres() {
    typed_literals_fit_typed_columns(&Postgres::start());
}

#[test]
fn a_number_as_a_string_is_warned_of_unless_it_was_asked_for() {
    for text in [NUMBER_IN_ANSWER, TRUE_IN_SQLITE] {
        let unasked =
            forew("rewrite", &["--format", "sql"], text).exits(0).says("--literals typed");
        let asked = forew("rewrite", &["--literals", "text"], text).exits(0);
        assert_eq!((asked.out, asked.err), (unasked.out, String::new()));
    }
    assert_eq!(forew("rewrite", &["--format", "sql"], STAFF).err, "");
    forew("rewrite", &["--format", "sparql", "--literals", "typed"], STAFF)
        .exits(2)
        .says("leave `--literals` out");
}

#[test]
fn rdf_type_beside_classes_is_warned_of_in_sparql_alone() {
    for form in [&["--format", "sparql"][..], &["--format", "sparql", "--flat"]] {
        let ran =
            forew("rewrite", form, RDF_TYPE).exits(0).says("warning: the rules tell `rdf:type");
        assert!(ran.out.starts_with("# Warning: the rules tell `rdf:type"), "{}", ran.out);
    }
    assert_eq!(forew("rewrite", &["--format", "sql"], RDF_TYPE).err, "");
    assert_eq!(forew("rewrite", &["--format", "sparql"], STAFF).err, "");
}

#[test]
fn colour_codes_in_a_file_of_tables_are_named() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("tables"), "\x1b[32mex:bank\x1b[0m = banks(id)\n").unwrap();
    let ran = forew_in(folder.path(), &["rewrite", "-", "--tables", "tables"], STAFF);
    assert!(
        !ran.exits(2).says("tables:1: this line holds terminal colour codes").err.contains('\x1b')
    );
}
