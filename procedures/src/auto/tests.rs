//! Small inputs are decided before the measures for large ones start. So these tests apply each of
//! those measures by itself, to every labelled case.

use forew_logic::Budget;
use forew_testing::{Case, cases, omq};

use super::lassos::Lassos;
use super::recursion::{Recursion, Recursions};
use super::shortest::{Analysis, Shortest};
use crate::evaluation::Evaluation;
use crate::grammar::{Grammar, proof_trees};
use crate::pausable::Pausable;
use crate::program::{Program, QUERY};
use crate::reduce::reduce;
use crate::{Procedure, Sizes, Verdict, cost, evidence};

fn shortest(program: &Program) -> Shortest<'_> {
    let analysis = Analysis::new(program, Recursions::of_program(program));
    analysis.finish(&mut Budget::unlimited()).unwrap()
}

/// How many of the labelled cases `test` says yes to.
fn count(mut test: impl FnMut(&Case, &Shortest, &mut Budget) -> bool) -> usize {
    let passes = |case: &&Case| {
        let budget = &mut Budget::unlimited();
        let program = reduce(&case.omq.ontology, &case.omq.query.cqs, budget).unwrap();
        test(case, &shortest(&program), budget)
    };
    cases().iter().filter(passes).count()
}

#[test]
fn the_kind_of_recursion_is_that_of_the_shortest_proofs() {
    for (rules, expected) in [
        ("a(X) :- r(X,Y), b(Y).", Recursion::None),
        ("r(Y,X) :- r(X,Y). a(X) :- r(X,Y), b(Y).", Recursion::Linear),
        ("a(X) :- b(X), c(X). b(X) :- a(X), d(X).", Recursion::Short),
        (
            "a(X) :- b(X). b(X) :- b(X), r(X,Y), a(Y). b(X) :- c(X), r(X,Y), a(Y). a(X) :- c(X).",
            Recursion::Short,
        ),
        ("a(X) :- r(X,Y), a(Y). a(X) :- r(X,Y).", Recursion::Short),
        ("a(X) :- r(X,Y), a(Y). a(X) :- r(X,X).", Recursion::Wild),
        ("a(X) :- r(X,Y), a(Y). a(Y) :- r(X,Y).", Recursion::Wild),
        // One edge is linear and the other stationary, and together they move.
        ("a(X) :- r(X,Y), r(X,X). r(X,Y) :- s(X,Y), a(Y).", Recursion::Wild),
        // The last rule applies to an instance of the head, and not to the head.
        ("r(X,Y) :- s(X,Y,Z), r(Z,Z). a(X) :- r(X,X).", Recursion::Wild),
    ] {
        let omq = omq(&format!("{rules} ?(X) :- a(X)."));
        let program = reduce(&omq.ontology, &omq.query.cqs, &mut Budget::unlimited()).unwrap();
        assert_eq!(shortest(&program).recursions.below([QUERY]), expected, "{rules}");
    }
}

#[test]
fn a_ground_atom_needs_no_recursion_that_presupposes_it() {
    let rules = "region(Y) :- in(X,Y). in(X,alsace) :- wine(X), near(X).
        near(X) :- in(X,Y), near(Y). ?(X) :- region(X).";
    for (more, data, is_tame) in [
        ("near(X) :- in(X,alsace).", "", true),
        ("near(X) :- in(X,alsace).", "near/1", false),
        ("near(X) :- in(X,loire).", "", false),
        ("near(X) :- in(alsace,X).", "", false),
    ] {
        let omq = omq(&format!("% @data in/2 wine/1 {data}\n{more} {rules}"));
        let budget = &mut Budget::unlimited();
        let program = reduce(&omq.ontology, &omq.query.cqs, budget).unwrap();
        assert_eq!(shortest(&program).recursions.is_tame(QUERY), is_tame, "{more} {data}");
        let verdict = crate::Reasoner::new(omq.ontology.clone())
            .decide(&omq.query, Procedure::Cost, budget)
            .result
            .unwrap();
        assert_eq!(verdict == Verdict::Rewritable, is_tame, "{more} {data}");
    }
}

#[test]
fn a_tame_query_is_rewritable() {
    let by_short_proofs = count(|case, shortest, _| {
        assert!(case.is_rewritable || !shortest.recursions.is_tame(QUERY), "{}", case.text);
        shortest.recursions.below([QUERY]) == Recursion::Short
    });
    assert!(by_short_proofs > 30, "{by_short_proofs}");
}

#[test]
fn the_rules_of_shortest_proofs_give_every_verdict() {
    let smaller = count(|case, shortest, budget| {
        let (program, needed) = (shortest.program, shortest.needed_rules(|_| true));
        let mut grammar = Grammar::default();
        proof_trees(program, |rule| needed[rule], &mut grammar, budget).unwrap();
        let evaluation = &mut Evaluation::new(program, &grammar, budget).unwrap();
        let verdict = cost::decide(&grammar, evaluation, &mut Sizes::default(), budget).unwrap();
        assert_eq!(verdict == Verdict::Rewritable, case.is_rewritable, "{}", case.text);
        let mut rules = program.rules.iter().zip(&needed);
        !case.is_rewritable && rules.any(|(rule, needed)| rule.generates && !needed)
    });
    assert!(smaller > 100, "{smaller}");
}

#[test]
fn lassos_are_found_in_most_unbounded_cases_and_in_no_other() {
    let found = count(|case, shortest, budget| {
        let sizes = &mut Sizes::default();
        let Some(grammar) =
            Lassos::new(shortest).search(|_| true, u64::MAX, sizes, budget).unwrap()
        else {
            return false;
        };
        assert!(!case.is_rewritable, "{}", case.text);
        let evaluation = Evaluation::new(shortest.program, &grammar, budget).unwrap();
        let cycle = evidence::search_cycle(shortest.program, &grammar, evaluation, sizes, budget);
        assert!(cycle.unwrap().is_some(), "{}", case.text);
        true
    });
    let unbounded = cases().iter().filter(|case| !case.is_rewritable).count();
    assert!(found > 100 && 4 * found > 3 * unbounded, "{found} of {unbounded}");
}
