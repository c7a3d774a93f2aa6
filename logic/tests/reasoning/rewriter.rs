use forew_logic::dlgp::write_query;
use forew_logic::reasoning::check::{Level, check_rewriting};
use forew_logic::reasoning::{Rewriter, Rewriting};
use forew_logic::{Budget, Cq, Omq, Query, Stop};
use forew_testing::engines::{Sqlite, assert_sql_matches_chase};
use forew_testing::random::{Class, random_database, random_omq_text, seeded};
use forew_testing::{Case, cases, is_minimal, omq};

fn cases_where(test: impl Fn(&Case) -> bool) -> Vec<Case> {
    let found: Vec<Case> = cases().into_iter().filter(test).collect();
    assert!(found.len() > 300, "only {} cases", found.len());
    found
}

fn start(omq: &Omq) -> Rewriting {
    Rewriter::new(omq.ontology.clone()).start(&omq.query)
}

fn rewrite(omq: &Omq, steps: u64) -> Option<Vec<Cq>> {
    start(omq).resume(steps, &mut Budget::unlimited()).unwrap()
}

fn rewritten(text: &str) -> String {
    let omq = omq(text);
    let query = Query::new("q", omq.query.arity, rewrite(&omq, 1_000_000).unwrap());
    let text = write_query(omq.ontology.symbols(), &query);
    text.lines().filter_map(|line| line.strip_prefix("[q] ")).collect::<Vec<_>>().join(" ")
}

#[test]
fn labelled_cases_get_their_number_of_cqs() {
    for case in cases_where(|case| case.rewriter_ended) {
        let cqs =
            rewrite(&case.omq, 50_000_000).unwrap_or_else(|| panic!("no end:\n{}", case.text));
        assert_eq!(Some(cqs.len()), case.cqs, "{}", case.text);
    }
}

#[test]
fn it_never_ends_on_a_case_that_is_not_rewritable() {
    for case in cases_where(|case| !case.is_rewritable) {
        assert_eq!(
            start(&case.omq).resume_until_finite(10_000, &mut Budget::unlimited()),
            Ok(false),
            "{}",
            case.text
        );
    }
}

#[test]
fn random_rewritings_are_minimal_and_agree_with_the_chase_and_textbook_rewriting() {
    let rounds = std::env::var("FOREW_ROUNDS").map_or(800, |rounds| rounds.parse().unwrap());
    let (mut proved, mut answers) = (0, 0);
    for seed in 0..rounds {
        let mut random = seeded(seed);
        let text = random_omq_text(&mut random, Class::Any);
        let omq = omq(&text);
        let Some(cqs) = rewrite(&omq, 10_000) else { continue };
        assert!(is_minimal(&cqs), "{text}");
        let report = check_rewriting(&omq, &cqs, &mut Budget::unlimited().with_steps(100_000));
        assert_ne!(report.level, Level::Failed, "{report:?}\n{text}");
        proved += u64::from(report.level == Level::Proved);
        if report.level == Level::Proved && !cqs.is_empty() {
            let fewer = check_rewriting(&omq, &cqs[..cqs.len() - 1], &mut Budget::unlimited());
            assert_eq!(fewer.level, Level::Failed, "{fewer:?}\n{text}");
        }
        answers += assert_sql_matches_chase(
            &Sqlite,
            &omq,
            &cqs,
            &random_database(&omq, &cqs, &mut random),
            &text,
        );
    }
    assert!(
        proved > rounds * 2 / 3 && answers as u64 > rounds / 4,
        "{proved} proved, {answers} answers"
    );
}

#[test]
fn pauses_and_stops_change_nothing() {
    for case in cases_where(|case| case.rewriter_ended).iter().step_by(5) {
        let mut rewriting = start(&case.omq);
        let paused = (1..).find_map(|call| {
            let mut budget =
                Budget::unlimited().with_steps(if call % 7 == 0 { 20 } else { u64::MAX });
            rewriting.resume(30, &mut budget).ok().flatten()
        });
        assert_eq!(paused, rewrite(&case.omq, u64::MAX), "{}", case.text);
    }
}

#[test]
fn an_endless_rewriting_keeps_to_its_steps() {
    let mut rewriting = start(&omq("a(X) :- r(X,Y), a(Y). a(X) :- s(X,Y), a(Y). ?(X) :- a(X)."));
    let mut budget = Budget::unlimited();
    for call in 1..=100 {
        assert_eq!(rewriting.resume(1000, &mut budget), Ok(None));
        assert!(budget.steps() <= call * 1100);
    }
    assert_eq!(rewriting.finish(&mut Budget::unlimited().with_steps(1000)), Err(Stop::Steps));
}

#[test]
fn finiteness_is_known_without_unfolding() {
    let rules: String = (0..300).map(|at| format!("a(X) :- a{at}(X).\n")).collect();
    let mut rewriting = start(&omq(&format!("{rules} ?(X,Y,Z) :- a(X), a(Y), a(Z).")));
    assert_eq!(rewriting.resume_until_finite(1000, &mut Budget::unlimited()), Ok(true));
}

#[test]
fn a_deep_hierarchy_is_not_closed_once_for_each_of_its_predicates() {
    let rules: String = (0..20_000).map(|at| format!("a{at}(X) :- a{}(X).\n", at + 1)).collect();
    assert_eq!(
        rewrite(&omq(&format!("{rules} ?(X) :- a0(X), b(X).")), 2_000_000).map(|cqs| cqs.len()),
        Some(20_001)
    );
}

#[test]
fn macros_are_not_rewritten_in_every_order() {
    let sizes = |text: String| {
        rewrite(&omq(&text), 1_000_000).unwrap().iter().map(|cq| cq.body.len()).collect::<Vec<_>>()
    };
    let listed = |count, item: fn(usize, usize) -> String| {
        (0..count).map(|at| item(at, at + 1)).collect::<String>()
    };
    let path = listed(40, |at, next| format!(", r(X{at},X{next}), s(X{at},Y{at})"));
    let macros = "% @data t/3 a/1 b/1\nr(X,Y) :- t(X,Y,Z), a(Z). s(X,N) :- b(X).";
    assert_eq!(sizes(format!("{macros} ?(X0) :- b(X0){path}.")), [120]);
    let tree =
        listed(6, |at, next| format!("a{at}(X) :- l(X,Y), a{next}(Y), r(X,Z), a{next}(Z).\n"));
    assert_eq!(sizes(format!("% @data l/2 r/2 a6/1\n{tree} ?(X) :- a0(X).")), [190]);
    let diamonds =
        listed(40, |at, next| format!("a{at}(X), b{at}(X) :- a{next}(X), b{next}(X).\n"));
    assert_eq!(sizes(format!("% @data a40/1 b40/1\n{diamonds} ?(X) :- a0(X).")), [2]);
}

#[test]
fn a_macro_is_not_lost_where_the_query_covers_its_rewriting() {
    // Rewriting either atom alone leaves a CQ that the query maps to, with both on the other one.
    assert_eq!(rewritten("% @data a/1\nv(X,X) :- a(X). ?() :- v(A,B), v(B,A)."), "?() :- a(X0).");
}

#[test]
fn pieces_are_aggregated_where_pruning_would_lose_a_cq() {
    // Rewriting either atom alone gives a CQ that the query already covers.
    let text = "p(X,Y), p(Y,X) :- r(X,Y), p(X,W), p(Y,W). ?() :- p(A,B), p(B,A).";
    assert!(rewritten(text).contains("r("), "{}", rewritten(text));
    let text = "t(X,X) :- r(X,X), s(X). r(X,X) :- s(X), u(X). ?() :- r(A,B), r(B,A).";
    assert_eq!(rewritten(text), "?() :- r(X0,X1), r(X1,X0). ?() :- s(X0), u(X0).");
}

#[test]
fn nulls_are_neither_answers_nor_constants_nor_each_other() {
    let rule = "% @data a/1\nt(X,N,M) :- a(X).";
    assert_eq!(rewritten(&format!("{rule} ?(X) :- t(X,Y,Z), t(W,Y,V).")), "?(X0) :- a(X0).");
    for query in ["?(Y) :- t(X,Y,Z).", "?() :- t(X,k,Z).", "?() :- t(X,Y,Y).", "?() :- t(X,X,Z)."] {
        assert_eq!(rewrite(&omq(&format!("{rule} {query}")), 1000), Some(Vec::new()), "{query}");
    }
}

#[test]
fn answers_may_become_constants_or_equal() {
    let text = "% @data a/1\nr(X,X) :- a(X). r(k,X) :- a(X). ?(X,Y) :- r(X,Y).";
    assert_eq!(rewritten(text), "?(X0,X0) :- a(X0). ?(k,X0) :- a(X0).");
}

#[test]
fn permutations_compose_in_the_hierarchy() {
    let text = "% @data u/4\nr(Z,X) :- t(X,Y,Z). t(B,C,A) :- u(A,B,C,D). ?(X,Y) :- r(X,Y).";
    assert_eq!(rewritten(text), "?(X0,X1) :- u(X0,X1,X2,X3).");
}

/// The parts `p0(X)`…`p{parts - 1}(X)`, each with `choices` predicates of its own and the shared
/// `c`.
pub fn product(parts: usize, choices: usize) -> Omq {
    let mut text = "% @data c/2\n".to_owned();
    for part in 0..parts {
        text += &format!("p{part}(X,N) :- c(X,Y).\n");
        for choice in 0..choices {
            text += &format!("% @data d{part}_{choice}/1\np{part}(X,N) :- d{part}_{choice}(X).\n");
        }
    }
    let atoms: Vec<String> = (0..parts).map(|part| format!("p{part}(X,Y{part})")).collect();
    omq(&format!("{text}?(X) :- {}.", atoms.join(", ")))
}

#[test]
fn a_product_is_counted_without_listing_and_listed_without_comparing() {
    let mut budget = Budget::unlimited().with_steps(2_000_000);
    assert_eq!(start(&product(12, 10)).count(&mut budget), Ok(Some(1_000_000_000_001)));
    let mut budget = Budget::unlimited().with_steps(2_000_000);
    assert_eq!(start(&product(4, 12)).finish(&mut budget).map(|cqs| cqs.len()), Ok(20_737));
    assert_eq!(start(&product(20, 10)).count(&mut Budget::unlimited()), Ok(None));
}
