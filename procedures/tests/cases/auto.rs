use crate::{decide, member, verdict};
use forew_logic::dlgp::{self, Loaded, Options, Source};
use forew_logic::reasoning::check::{Level, check_witnesses};
use forew_logic::{Budget, Omq};
use forew_procedures::{Evidence, Method, Procedure, Reasoner};
use forew_testing::{cases, omq};

#[test]
fn auto_says_what_decided() {
    let cost = Method::Procedure(Procedure::Cost);
    for (text, is_rewritable, method) in [
        ("p(X,Z) :- r(X,Y), r(Y,Z). ?(X) :- p(X,Y).", true, Method::NoRecursion),
        ("r(Y,Z) :- r(X,Y). a(X) :- r(X,Y), b(Y). ?(X) :- a(X).", true, Method::Linear),
        ("a(X) :- r(X,Y), a(Y). ?() :- a(X).", true, Method::Rewriting),
        ("r(X,Z) :- r(X,Y), r(Y,Z). ?(X) :- r(X,Y).", true, Method::Rewriting),
        ("a(X) :- r(X,Y), a(Y). ?(X) :- a(X).", false, cost),
    ] {
        let outcome = decide(&omq(text), Procedure::Auto, &mut Budget::unlimited());
        assert_eq!(
            (outcome.result, outcome.method),
            (Ok(verdict(is_rewritable)), method),
            "{text}"
        );
    }
}

fn atomic(text: &str) -> Loaded {
    let mut options = Options::default();
    options.atomic = true;
    dlgp::load(&[Source { name: "case", text }], &options, &mut Budget::unlimited()).unwrap()
}

/// Returns how many of the queries took no step of their own.
fn shared_verdicts_agree_with_cost(text: &str, every: usize) -> usize {
    let Loaded { ontology, queries, .. } = atomic(text);
    let reasoner = Reasoner::new(ontology);
    reasoner.share(&queries, &mut Budget::unlimited());
    let mut free = 0;
    for query in queries.iter().step_by(every) {
        let mut budget = Budget::unlimited();
        let shared = reasoner.decide(query, Procedure::Auto, &mut budget);
        let alone = reasoner.decide(query, Procedure::Cost, &mut Budget::unlimited());
        assert_eq!(shared.result, alone.result, "{} in {text}", query.label);
        free +=
            usize::from(budget.steps() == 0 && shared.method == Method::Procedure(Procedure::Cost));
    }
    free
}

#[test]
fn one_game_for_all_atomic_queries_gives_each_its_own_verdict() {
    let free: usize =
        cases().iter().map(|case| shared_verdicts_agree_with_cost(&case.text, 1)).sum();
    assert!(free > 600, "{free}");
}

/// A class hierarchy in which each class can be had by a recursive rule. It is of use to the last
/// class alone.
fn hierarchy(classes: usize) -> String {
    let class = |at: usize| {
        let escape =
            if at + 1 < classes { format!("c{at}(X) :- r{at}(X,Y). ") } else { String::new() };
        format!(
            "c{at}(X) :- r{at}(X,Y), c{at}(Y). {escape}c{}(X) :- c{at}(X), d{at}(X). \
             top(X) :- s(X,Y), c{at}(Y).\n",
            at / 2
        )
    };
    (0..classes).map(class).collect()
}

#[test]
fn large_ontologies_get_the_same_verdicts_and_a_witness() {
    let rules = hierarchy(1500);
    assert!(shared_verdicts_agree_with_cost(&rules, 499) > 0);
    let omq = omq(&format!("{rules} ?(X) :- top(X)."));
    let outcome = Reasoner::new(omq.ontology.clone()).explain(
        &omq.query,
        Procedure::Auto,
        &[1, 2],
        &mut Budget::unlimited(),
    );
    let Ok(Evidence::Found(witnesses)) = outcome.result else { panic!("{outcome:?}") };
    let databases: Vec<_> = witnesses.iter().map(|witness| witness.database.clone()).collect();
    assert_eq!(check_witnesses(&omq, &databases, &mut Budget::unlimited()).level, Level::Proved);
    assert_eq!(witnesses[0].rules, [4 * 1499]);
}

/// The steps that `procedure` takes, unless they are more than `limit`.
fn steps(omq: &Omq, procedure: Procedure, limit: u64) -> Option<u64> {
    let mut budget = Budget::unlimited().with_steps(limit);
    decide(omq, procedure, &mut budget).result.ok().map(|_| budget.steps())
}

#[test]
fn auto_takes_at_most_three_times_the_steps_of_the_best_procedure() {
    let mut compared = 0;
    for spec in [
        "counter bits=6",
        "pigeon holes=11",
        "ladder levels=2",
        "tower arity=6",
        "path query_size=256",
    ] {
        for omq in [true, false].map(|bounded| member(spec, bounded)) {
            let by_cost = steps(&omq, Procedure::Cost, u64::MAX).unwrap();
            let best = steps(&omq, Procedure::TwoAtaLazy, by_cost).unwrap_or(by_cost);
            if best > 100_000 {
                assert!(steps(&omq, Procedure::Auto, 3 * best).is_some(), "{spec}: {best}");
                compared += 1;
            }
        }
    }
    assert!(compared >= 3, "{compared}");
}
