use forew_logic::export::{ExportError, Literals, Sql, Tables, first_typed_literal, sql};
use forew_logic::{Atom, Omq, Term, Variable};
use forew_testing::engines::{
    DuckDb, Engine, Postgres, Sqlite, assert_sql_matches_chase, factored_answers, sql_answers,
};
use forew_testing::omq;

use crate::shapes::{Trial, factored, listed, trials};

fn text_of(omq: &Omq) -> Result<String, ExportError> {
    sql(omq.ontology.symbols(), &Tables::new(&omq.ontology), omq.query.arity, &omq.query.cqs)
}

/// Runs a query with no rules on the body of its last CQ, whole and without its last atom.
#[track_caller]
fn assert_finds_itself(engine: &impl Engine, text: &str) {
    let omq = omq(text);
    let facts: &[Atom] = &omq.query.cqs.last().unwrap().body;
    let count = |facts| assert_sql_matches_chase(engine, &omq, &omq.query.cqs, facts, "");
    assert_eq!([count(facts), count(&facts[..facts.len() - 1])], [1, 0]);
}

fn factored_text(omq: &Omq, tables: &Tables, literals: Literals) -> String {
    Sql::new(omq.ontology.symbols(), tables, literals).factored(&factored(omq)).unwrap()
}

fn runs_every_form(engine: &impl Engine) {
    assert_finds_itself(engine, "[q] ?() :- r(X,Y), z(). [q] ?() :- z(), r(X,X).");
    assert_finds_itself(engine, "[q] ?(k,X,X) :- a(X). [q] ?(X,k,X) :- r(X,k), r(k,X).");
    for arity in ["", "X,Y"] {
        let omq = omq(&format!("?({arity}) :- r(X,Y)."));
        assert!(sql_answers(engine, &omq, &[], &omq.query.cqs[0].body).is_empty());
    }
    for answer in ["", "k"] {
        let mut omq = omq(&format!("?({answer}) :- a(k)."));
        omq.query.cqs[0].body.clear();
        assert_eq!(sql_answers(engine, &omq, &omq.query.cqs, &[]).len(), 1);
    }
}

fn reads_shared_tables(engine: &impl Engine) {
    let classes = listed(3000, " ", |at| format!("[q] ?(X) :- c{at}(X)."));
    let omq = omq(&format!(
        "{classes} [q] ?(X) :- <it's>(X). [q] ?(X) :- own(X). [q] ?(k) :- other(X).
         [q] ?(X) :- r(X,Y), b(Y). [q] ?(X) :- s(X,X). [q] ?(Y) :- t(X,Y). [q] ?(X) :- u(X,Y)."
    ));
    let file = "* = member(id) by class\n* = edge(s,o) by p\nown = own(id)";
    let tables = Tables::parse(&omq.ontology, "tables", file).unwrap();
    let setup = "CREATE TABLE member (id TEXT, class TEXT); CREATE TABLE own (id TEXT);
        CREATE TABLE edge (s TEXT, o TEXT, p TEXT); INSERT INTO own VALUES ('own');
        INSERT INTO member VALUES ('first', 'c0'), ('last', 'c2999'), ('last', 'c7'),
            ('no', 'c3000'), ('quote', 'it''s'), (NULL, 'c1'), ('no', NULL), ('no', 'own'),
            ('b', 'b'), ('no', 'other');
        INSERT INTO edge VALUES ('r', 'b', 'r'), ('no', 'first', 'r'), ('no', 'b', 's'),
            ('s', 's', 's'), ('no', 't', 't'), ('u', 'no', 'u'), ('no', NULL, 'u');";
    let sql = Sql::new(omq.ontology.symbols(), &tables, Literals::Text);
    let gathered = sql.factored(&factored(&omq)).unwrap();
    assert!(gathered.matches("SELECT").count() < 12, "{gathered}");
    for statement in [gathered, sql.flat(1, &omq.query.cqs[2900..]).unwrap()] {
        let mut rows = engine.rows(setup, &statement).concat();
        rows.sort();
        let first = statement.contains("'c0'").then_some("first");
        let expected = first.into_iter().chain(["k", "last", "own", "quote", "r", "s", "t", "u"]);
        assert_eq!(rows, Vec::from_iter(expected));
    }
}

fn passes_the_limits_of_sqlite(engine: &impl Engine) {
    assert_finds_itself(engine, &listed(1200, "\n", |at| format!("[q] ?(X) :- r(X,k{at}).")));
    assert_finds_itself(
        engine,
        &format!("?(X0,X90) :- {}.", listed(200, ", ", |at| format!("r(X{at},X{})", at + 1))),
    );
    assert_finds_itself(
        engine,
        &format!("?() :- {}.", listed(130, ", ", |at| format!("r(X{at},k{at})"))),
    );
    assert_finds_itself(
        engine,
        &format!("?(X) :- {}.", listed(130, ", ", |at| format!("r(X,Y{at}), a{at}(Y{at})"))),
    );
}

/// This is not for DuckDB, whose process dies on a thousand columns that are all equal.
fn passes_the_limit_on_conditions(engine: &impl Engine) {
    assert_finds_itself(
        engine,
        &format!("?(X) :- {}.", listed(12, ", ", |at| format!("w({}k{at})", "X,".repeat(99)))),
    );
}

fn keeps_hostile_names_apart(engine: &impl Engine) {
    let long = "é".repeat(40);
    assert_finds_itself(
        engine,
        &format!(
            r#"?(X, "it's \\ \n--") :- select(X), t1(X), u(X), <sqlite_master>(X),
            <a\u0022;--\u000Ab>(X), <http://a/>(X),
            <http://a#p>(X), <http://b/p>(Y), <P>(Z), p(X,Y), p_1(W),
            <{long}a>(X), <{long}b>(Y), r(Z,W,"'); DROP TABLE u; --")."#
        ),
    );
}

fn reads_the_users_own_tables(engine: &impl Engine) {
    let omq = omq("[q] ?(X) :- boss(X,Y). [q] ?(X) :- grade(X,7).");
    let file = "boss = Staff(Id, \"Reports To\")\ngrade/2 = staff(id, grade)";
    let tables = Tables::parse(&omq.ontology, "tables", file).unwrap();
    let setup = "CREATE TABLE Staff (Id INTEGER, \"Reports To\" INTEGER, Grade INTEGER);
        INSERT INTO Staff VALUES (1, NULL, 9), (2, 1, 3), (3, NULL, 7), (NULL, 1, 7);";
    let mut rows =
        engine.rows(setup, &sql(omq.ontology.symbols(), &tables, 1, &omq.query.cqs).unwrap());
    rows.sort();
    assert_eq!(rows, [["2"], ["3"]]);
}

fn runs_factored_forms(engine: &impl Engine) {
    for (seed, Trial { omq, forms, facts, expected }) in trials().enumerate() {
        for form in forms {
            assert_eq!(factored_answers(engine, &omq, &form, &facts), expected, "shape {seed}");
        }
    }
}

/// More views than DuckDB lets a `WITH` clause name.
fn runs_a_thousand_views(engine: &impl Engine) {
    let cqs =
        |at| format!("[q] ?(X) :- r(X,k{at}), a(X,k{at}). [q] ?(X) :- r(X,k{at}), b(X,k{at}).");
    let omq = omq(&listed(1050, "\n", cqs));
    let facts = &omq.query.cqs.last().unwrap().body;
    assert_eq!(factored_answers(engine, &omq, &factored(&omq), facts).len(), 1);
}

fn reads_typed_columns(engine: &impl Engine) {
    let omq =
        omq("[q] ?(X,G) :- grade(X,G). [q] ?(X,1) :- top(X). [q] ?(X,-2) :- mark(X,true,1.5).");
    let setup = "CREATE TABLE grade (c1 INTEGER, c2 INTEGER); INSERT INTO grade VALUES (1, 1);
        CREATE TABLE top (c1 INTEGER); INSERT INTO top VALUES (1);
        CREATE TABLE mark (c1 INTEGER, c2 BOOLEAN, c3 DECIMAL(3,1));
        INSERT INTO mark VALUES (2, TRUE, 1.5), (3, FALSE, 1.5), (4, TRUE, 2);";
    let tables = Tables::new(&omq.ontology);
    let flat = Sql::new(omq.ontology.symbols(), &tables, Literals::Typed).flat(2, &omq.query.cqs);
    for statement in [flat.unwrap(), factored_text(&omq, &tables, Literals::Typed)] {
        let mut rows = engine.rows(setup, &statement);
        rows.sort();
        assert_eq!(rows, [["1", "1"], ["2", "-2"]], "{statement}");
    }
}

fn runs_everything(engine: &impl Engine) {
    reads_shared_tables(engine);
    runs_factored_forms(engine);
    runs_a_thousand_views(engine);
    reads_typed_columns(engine);
    runs_every_form(engine);
    passes_the_limits_of_sqlite(engine);
    keeps_hostile_names_apart(engine);
    reads_the_users_own_tables(engine);
}

#[test]
fn sqlite_runs_it() {
    runs_everything(&Sqlite);
    passes_the_limit_on_conditions(&Sqlite);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_runs_it() {
    let server = Postgres::start();
    runs_everything(&server);
    passes_the_limit_on_conditions(&server);
}

#[test]
#[ignore = "needs duckdb"]
fn duckdb_runs_it() {
    runs_everything(&DuckDb::start());
}

#[test]
fn a_shared_view_is_named_once_and_hides_no_table() {
    let pairs = listed(4, " ", |at| {
        format!("[q] ?(X,Y) :- r(X,Y), {}(X), {}(Y).", ["a", "b"][at / 2], ["a", "b"][at % 2])
    });
    let omq = omq(&pairs);
    let tables = Tables::parse(&omq.ontology, "tables", "b = \"U1\"(id)").unwrap();
    assert_eq!(
        factored_text(&omq, &tables, Literals::Text),
        concat!(
            r#"-- <b>/1 = "U1"
WITH ua1 AS (
  SELECT t1.c1 AS c1 FROM "a" AS t1
  UNION ALL
  SELECT t1."id" AS c1 FROM "U1" AS t1 WHERE t1."id" IS NOT NULL
)
SELECT DISTINCT t1.c1 AS c1, t1.c2 AS c2 FROM "r" AS t1, ua1 AS t2, ua1 AS t3"#,
            " WHERE t2.c1 = t1.c1 AND t3.c1 = t1.c2;\n"
        )
    );
}

#[test]
fn only_the_views_of_a_small_rewriting_keep_repeated_rows() {
    for (classes, keeps) in [(4, true), (5, false)] {
        let pair =
            |at| format!("[q] ?(X,Y) :- r(X,Y), a{}(X), b{}(Y).", at / classes, at % classes);
        let omq = omq(&listed(classes * classes, " ", pair));
        let text = factored_text(&omq, &Tables::new(&omq.ontology), Literals::Text);
        assert_eq!(text.contains("UNION ALL"), keeps, "{text}");
        let facts: Vec<Atom> = omq.query.cqs.iter().flat_map(|cq| cq.body.clone()).collect();
        assert_eq!(factored_answers(&Sqlite, &omq, &factored(&omq), &facts).len(), 1);
    }
}

#[test]
fn only_true_numbers_and_truth_values_are_typed() {
    for (constant, value) in [
        ("-07", "-07"),
        ("1.5e3", "1.5e3"),
        ("false", "FALSE"),
        (r#""1"^^xsd:boolean"#, "TRUE"),
        (r#"" 8 "^^xsd:unsignedByte"#, "8"),
        (r#""8""#, "'8'"),
        (r#""1.5"^^xsd:integer"#, "'1.5'"),
        (r#""1--1"^^xsd:integer"#, "'1--1'"),
        (r#""1 OR 1"^^xsd:decimal"#, "'1 OR 1'"),
        (r#""INF"^^xsd:double"#, "'INF'"),
        (r#""2020"^^xsd:gYear"#, "'2020'"),
    ] {
        let omq = omq(&format!("?(X) :- r(X,{constant})."));
        let text = factored_text(&omq, &Tables::new(&omq.ontology), Literals::Typed);
        assert!(text.ends_with(&format!("t1.c2 = {value};\n")), "{text}");
        let first = first_typed_literal(omq.ontology.symbols(), &factored(&omq));
        assert_eq!(first.is_none(), value.starts_with('\''), "{constant}");
    }
}

#[test]
fn typed_literals_that_an_engine_holds_equal_are_reported() {
    let warns = |terms: &str| {
        let omq = omq(&format!("?() :- r({terms})."));
        factored_text(&omq, &Tables::new(&omq.ontology), Literals::Typed).starts_with("-- Warning")
    };
    assert_eq!(["1,1.0", "true,01", "1,2", "1,\"1\""].map(warns), [true, true, false, false]);
}

#[test]
fn the_text_is_plain_and_lists_renamed_tables() {
    let omq = omq("[q] ?(X) :- <http://a#r>(X,Y), p(Y). [q] ?(k) :- p(X,X).");
    assert_eq!(
        text_of(&omq).unwrap(),
        r#"-- <p>/1 = "p_1"
-- <p>/2 = "p_2"
SELECT DISTINCT t1.c1 AS c1 FROM "r" AS t1, "p_1" AS t2 WHERE t2.c1 = t1.c2
UNION
SELECT DISTINCT 'k' AS c1 FROM "p_2" AS t1 WHERE t1.c2 = t1.c1;
"#
    );
}

#[test]
fn what_sql_cannot_say_is_reported() {
    assert!(
        text_of(&omq(r#"?() :- r("a"@en, "a"@fr)."#))
            .unwrap()
            .starts_with("-- Warning: 'a' stands for")
    );
    assert!(matches!(text_of(&omq(r#"?() :- a("\u0000")."#)), Err(ExportError::Nul(_))));
    assert!(matches!(
        text_of(&omq("% @data b/1\n?() :- a(X), b(X).")),
        Err(ExportError::NoTable { .. })
    ));
    let mut wide = omq("?() :- a(X).");
    wide.query.cqs[0].answer = vec![Term::Variable(Variable(0)); 2000];
    assert!(matches!(text_of(&wide), Err(ExportError::TooWide { .. })));
}
