//! The factored form of a rewritable labelled case gives the rows of its flat form.

use std::path::Path;
use std::sync::LazyLock;

use forew_logic::export::{datalog, factored_sparql, sparql};
use forew_logic::reasoning::{Factored, Rewriter};
use forew_logic::{Atom, Budget, Cq, Omq};
use forew_procedures::{Evidence, Procedure, Reasoner};
use forew_testing::engines::{
    DuckDb, Engine, Postgres, Rows, Sqlite, TripleStore, factored_answers, sql_answers,
};
use forew_testing::random::{random_database, seeded};
use forew_testing::{are_equivalent, omq};

/// The few cases that need more are left out, to keep the tests quick. `FOREW_STEPS` raises it.
const STEPS: u64 = 500_000;

struct Rewritten {
    text: String,
    omq: Omq,
    cqs: Vec<Cq>,
    factored: Factored,
}

static REWRITTEN: LazyLock<Vec<Rewritten>> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../cases");
    let files = ["known", "random", "hard", "slow"]
        .map(|name| std::fs::read_to_string(folder.join(format!("{name}.jsonl"))).unwrap());
    let all: Vec<Rewritten> = (files.iter().flat_map(|file| file.lines()))
        .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap())
        .filter(|label| label["verdict"] == "rewritable")
        .filter_map(|label| rewritten(label["text"].as_str().unwrap()))
        .collect();
    assert!(all.len() > 580, "only {} cases", all.len());
    all
});

fn rewritten(text: &str) -> Option<Rewritten> {
    let omq = omq(text);
    let steps = std::env::var("FOREW_STEPS").map_or(STEPS, |steps| steps.parse().unwrap());
    let budget = &mut Budget::unlimited().with_steps(steps);
    let outcome = Reasoner::new(omq.ontology.clone()).rewrite(&omq.query, Procedure::Auto, budget);
    let Evidence::Found(cqs) = outcome.result.ok()? else { panic!("not rewritable:\n{text}") };
    let factored = Factored::new(omq.query.arity, &cqs, &mut Budget::unlimited()).unwrap();
    Some(Rewritten { text: text.to_owned(), omq, cqs, factored })
}

/// Compares what `run` returns on random databases with the flat form on SQLite. `run` may first
/// remove facts, and gives `None` for a case that it cannot run. Returns how many had answers.
fn compare(databases: usize, run: impl Fn(&Rewritten, &mut Vec<Atom>) -> Option<Rows>) -> usize {
    let mut with_answers = 0;
    for (seed, case) in (0..).zip(REWRITTEN.iter()) {
        let mut random = seeded(seed);
        for _ in 0..databases {
            let mut facts = random_database(&case.omq, &case.cqs, &mut random);
            let Some(rows) = run(case, &mut facts) else { continue };
            let expected = sql_answers(&Sqlite, &case.omq, &case.cqs, &facts);
            assert_eq!(rows, expected, "on {facts:?}\n{}", case.text);
            with_answers += usize::from(!rows.is_empty());
        }
    }
    with_answers
}

fn compare_sql(engine: &impl Engine, databases: usize) {
    let run = |case: &Rewritten, facts: &mut Vec<Atom>| {
        Some(factored_answers(engine, &case.omq, &case.factored, facts))
    };
    let with_answers = compare(databases, run);
    assert!(with_answers > 200 * databases, "{with_answers} databases have answers");
}

#[test]
fn each_unfolds_into_its_minimal_rewriting_and_so_does_its_printed_program() {
    let budget = &mut Budget::unlimited();
    let mut with_views = 0;
    for Rewritten { text, omq, cqs, factored } in REWRITTEN.iter() {
        let unfolded = factored.unfold(budget).unwrap();
        assert!(unfolded.len() == cqs.len() && are_equivalent(&unfolded, cqs), "{text}");
        let program = forew_testing::omq(&datalog(omq.ontology.symbols(), "q", 1, factored));
        with_views += usize::from(!program.ontology.rules().is_empty());
        let count = Rewriter::new(program.ontology).start(&program.query).count(budget);
        assert_eq!(count, Ok(Some(cqs.len())), "{text}");
    }
    assert!(with_views > 50, "{with_views} have views");
}

#[test]
fn sqlite_gives_the_same_rows() {
    compare_sql(&Sqlite, 3);
}

#[test]
#[ignore = "needs duckdb"]
fn duckdb_gives_the_same_rows() {
    compare_sql(&DuckDb::start(), 1);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_gives_the_same_rows() {
    compare_sql(&Postgres::start(), 1);
}

#[test]
#[ignore = "needs pyoxigraph"]
fn oxigraph_gives_the_same_rows() {
    let store = TripleStore::oxigraph();
    let with_answers = compare(2, |Rewritten { omq, cqs, factored, text }, facts| {
        let symbols = omq.ontology.symbols();
        let flat = sparql(symbols, omq.query.arity, cqs).ok()?;
        facts.retain(|fact| TripleStore::can_hold(omq, fact));
        let rows = store.answers(omq, &factored_sparql(symbols, factored).unwrap(), facts);
        assert_eq!(rows, store.answers(omq, &flat, facts), "{text}");
        Some(rows)
    });
    assert!(with_answers > 200, "{with_answers} databases have answers");
}
