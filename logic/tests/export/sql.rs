use forew_logic::export::{ExportError, Tables, sql};
use forew_logic::{Atom, Omq, Term, Variable};
use forew_testing::engines::{Engine, Postgres, Sqlite, assert_sql_matches_chase, sql_answers};
use forew_testing::omq;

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

fn listed(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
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
            r#"?(X, "it's \\ \n--") :- select(X), t1(X), u(X), <sqlite_master>(X), <a\u0022;--\u000Ab>(X), <http://a/>(X),
            <http://a#p>(X), <http://b/p>(Y), <P>(Z), p(X,Y), p_1(W), <{long}a>(X), <{long}b>(Y), r(Z,W,"'); DROP TABLE u; --")."#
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

fn runs_everything(engine: &impl Engine) {
    runs_every_form(engine);
    passes_the_limits_of_sqlite(engine);
    keeps_hostile_names_apart(engine);
    reads_the_users_own_tables(engine);
}

#[test]
fn sqlite_runs_it() {
    runs_everything(&Sqlite);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_runs_it() {
    runs_everything(&Postgres::start());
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
