//! `auto` on rules that are not frontier-guarded, through the public API.

use forew_logic::dlgp::{self, Loaded, Options, Source};
use forew_logic::reasoning::check::{Level, check_certificate, check_rewriting, check_witnesses};
use forew_logic::{Budget, Stop};
use forew_procedures::{Evidence, Method, Outcome, Procedure, Reasoner, Undecided, Verdict};
use forew_testing::omq;

const TRANSITIVE: &str = "r(X,Z) :- r(X,Y), r(Y,Z).";
const SAME_GENERATION: &str = "sg(X,Y) :- up(X,A), sg(A,B), down(B,Y).";

fn decide(text: &str, procedure: Procedure, mut budget: Budget) -> Outcome {
    let omq = omq(text);
    Reasoner::new(omq.ontology).decide(&omq.query, procedure, &mut budget)
}

/// Asserts who decides, which rules drive the witnesses, and that all evidence passes its check.
#[track_caller]
fn assert_not_rewritable(text: &str, method: Method, rules: &[usize]) {
    let (omq, budget) = (omq(text), &mut Budget::unlimited());
    let reasoner = Reasoner::new(omq.ontology.clone());
    let outcome = reasoner.decide(&omq.query, Procedure::Auto, budget);
    assert_eq!((outcome.result, outcome.method), (Ok(Verdict::NotRewritable), method), "{text}");
    let rewriting = reasoner.rewrite(&omq.query, Procedure::Auto, budget).result;
    assert_eq!(rewriting, Ok(Evidence::OtherVerdict), "{text}");

    let certified = reasoner.certify(&omq.query, Procedure::Auto, budget).result;
    let Ok(Evidence::Found(Some(certificate))) = certified else { panic!("{certified:?}: {text}") };
    assert_eq!(check_certificate(&omq, &certificate, budget).level, Level::Proved, "{text}");

    let explained = reasoner.explain(&omq.query, Procedure::Auto, &[1, 2, 3], budget).result;
    let Ok(Evidence::Found(witnesses)) = explained else { panic!("{explained:?}: {text}") };
    assert_eq!(witnesses[0].rules, rules, "{text}");
    assert!(witnesses.iter().all(|witness| witness.turn.len() == witness.database.body.len()));
    let databases: Vec<_> = witnesses.into_iter().map(|witness| witness.database).collect();
    let report = check_witnesses(&omq, &databases, budget);
    assert!(report.level <= Level::Confirmed, "{report:?}: {text}");
}

#[test]
fn a_join_above_a_recursion_is_unfolded() {
    let rules = "may(X,D) :- ok(X), owns(X,F), holds(F,D). ok(X) :- boss(X,Y), ok(Y).";
    assert_not_rewritable(&format!("{rules} ?(X,D) :- may(X,D)."), Method::Unfolding, &[1]);
}

#[test]
fn a_join_is_unfolded_also_where_guarded_rules_lead_back_to_it() {
    let rules = "may(X,D) :- ok(D), owns(X,F), holds(F,D). ok(X) :- may(X,D).";
    assert_not_rewritable(&format!("{rules} ?(X) :- ok(X)."), Method::Unfolding, &[0, 1]);
}

#[test]
fn acyclic_queries_over_chains_are_compiled() {
    for (rules, query) in [
        (TRANSITIVE, "?(X,Y) :- r(X,Y)."),
        (TRANSITIVE, "?(X) :- r(k,X)."),
        (TRANSITIVE, "?() :- a(X), r(X,Y), b(Y)."),
        (TRANSITIVE, "?(X,Y,Z) :- e(Y,X), r(Y,Z)."),
        ("r(X,Z) :- r(X,Y), s(Y,Z).", "?(X) :- r(X,Y), b(Y)."),
        ("r(X,Z) :- s(Y,X), t(Y,W), r(W,Z).", "?(X) :- r(X,Y)."),
        ("r(X,Z) :- r(X,Y), open(Y), r(Y,Z).", "?(X,Y) :- r(X,Y)."),
    ] {
        assert_not_rewritable(&format!("{rules} {query}"), Method::Chains, &[0]);
    }
}

#[test]
fn a_path_may_end_in_a_null() {
    let rules = format!("% @data r/2 a/1\n{TRANSITIVE} r(X,N), b(N) :- a(X).");
    assert_not_rewritable(&format!("{rules} ?(X) :- r(X,Y), b(Y)."), Method::Chains, &[0]);
}

#[test]
fn other_recursion_is_decided_by_a_certificate() {
    for (text, rules) in [
        (format!("{TRANSITIVE} ?(X) :- r(X,X)."), &[0][..]),
        (format!("{TRANSITIVE} ?(X,Y,Z) :- e(X,Y), r(Y,Z), f(X,Z)."), &[0]),
        (format!("{SAME_GENERATION} ?(X,Y) :- sg(X,Y)."), &[0]),
        (format!("{SAME_GENERATION} ?(X) :- sg(X,k)."), &[0]),
        (format!("{SAME_GENERATION} ?() :- sg(k,l)."), &[0]),
        (
            format!("% @data up/2 down/2 a/1\n{SAME_GENERATION} sg(X,X) :- a(X). ?(X) :- sg(X,k)."),
            &[0],
        ),
        ("p(X,Y,Z) :- e(X,A), f(Y,B), p(A,B,Z). ?(X,Y) :- p(X,Y,k).".into(), &[0]),
        ("p(X,Y,Z) :- e(X,A), p(Y,Z,A). ?(X,Y,Z) :- p(X,Y,Z).".into(), &[0]),
        ("r(X,Z) :- a(X,Y), s(Y,Z). s(X,Z) :- r(X,Y), b(Y,Z). ?(X,Y) :- r(X,Y).".into(), &[0, 1]),
        ("t(X,Y,N), b(N) :- e(X,A), e(Y,B), t(A,B,C), b(C). ?(X,Y) :- t(X,Y,Z).".into(), &[0]),
    ] {
        assert_not_rewritable(&text, Method::Certificate, rules);
    }
}

fn atomic(text: &str) -> Loaded {
    let mut options = Options::default();
    options.atomic = true;
    dlgp::load(&[Source { name: "case", text }], &options, &mut Budget::unlimited()).unwrap()
}

/// No path of `r` over the data schema has two steps, since each step ends in a null.
#[test]
fn a_rewriting_that_only_the_data_schema_makes_finite_has_the_whole_answer() {
    let rules = format!("% @data a/1 e/2\n{TRANSITIVE} r(X,N), r(Y,N) :- e(X,Y). r(X,k) :- a(X).");
    let omq = omq(&format!("{rules} ?(X,Y) :- r(X,Z), r(Y,Z)."));
    let budget = &mut Budget::unlimited();
    let outcome = Reasoner::new(omq.ontology.clone()).rewrite(&omq.query, Procedure::Auto, budget);
    let Ok(Evidence::Found(cqs)) = outcome.result else { panic!("{outcome:?}") };
    assert_eq!(outcome.method, Method::Chains);
    assert!(cqs.len() >= 5 && cqs.iter().all(|cq| cq.answer.len() == 2), "{cqs:?}");
    let report = check_rewriting(&omq, &cqs, &mut Budget::unlimited().with_steps(1_000_000));
    assert_ne!(report.level, Level::Failed, "{report:?}");
}

#[test]
fn what_no_method_settles_is_refused_with_the_rule_that_has_no_guard() {
    let text = format!("s(X,Y) :- r(X,Y). {TRANSITIVE} ?() :- s(X,X).");
    let outcome = decide(&text, Procedure::Auto, Budget::unlimited());
    assert_eq!(outcome.result, Err(Undecided::NotFrontierGuarded { rule: 1 }));
    assert_eq!(outcome.method, Method::Procedure(Procedure::Auto));
}

#[test]
fn the_procedures_by_name_take_only_frontier_guarded_rules() {
    for &procedure in Procedure::ALL.iter().filter(|&&procedure| procedure != Procedure::Auto) {
        let text = format!("{TRANSITIVE} ?(X) :- r(X,Y), b(Y).");
        let result = decide(&text, procedure, Budget::unlimited()).result;
        assert_eq!(result, Err(Undecided::NotFrontierGuarded { rule: 0 }));
    }
}

#[test]
fn a_limit_on_a_query_that_compiles_is_neither_a_verdict_nor_a_refusal() {
    let (omq, mut whole) = (omq(&format!("{TRANSITIVE} ?(X,Y) :- r(X,Y).")), Budget::unlimited());
    let ask = |budget: &mut Budget| {
        Reasoner::new(omq.ontology.clone()).decide(&omq.query, Procedure::Auto, budget).result
    };
    assert_eq!(ask(&mut whole), Ok(Verdict::NotRewritable));
    for steps in (0..20).map(|part| whole.steps() * part / 20) {
        let result = ask(&mut Budget::unlimited().with_steps(steps));
        assert_eq!(result, Err(Undecided::Limit(Stop::Steps)), "at {steps}");
    }
}

#[test]
fn atomic_queries_share_one_compilation_and_keep_their_verdicts() {
    let class = |at: usize| {
        let target = if at.is_multiple_of(2) { format!(", b{at}(Y)") } else { String::new() };
        format!("a{at}(X) :- whole(Y,X){target}.\n")
    };
    let roles = "part(X,Z) :- part(X,Y), part(Y,Z). whole(Y,X) :- part(X,Y).";
    let Loaded { ontology, queries, .. } =
        atomic(&(0..10).map(class).chain([roles.into()]).collect::<String>());
    let (shared, alone) = (Reasoner::new(ontology.clone()), Reasoner::new(ontology));
    shared.share(&queries, &mut Budget::unlimited());
    let (mut shared_steps, mut own_steps, mut unbounded) =
        (Budget::unlimited(), Budget::unlimited(), 0);
    for query in &queries {
        let result = shared.decide(query, Procedure::Auto, &mut shared_steps).result;
        assert_eq!(result, alone.decide(query, Procedure::Auto, &mut own_steps).result);
        unbounded += usize::from(result == Ok(Verdict::NotRewritable));
    }
    assert_eq!(unbounded, 5 + 2);
    assert!(10 * shared_steps.steps() < own_steps.steps());
}
