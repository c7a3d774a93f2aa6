use forew_logic::dlgp::{Loaded, Options, Source, load};
use forew_testing::cases;

use super::*;
use crate::Reasoner;

type Argument = fn(&mut Survey, u64, &mut Budget) -> Result<(), Stop>;

/// Probes come first in the last one, so that the game has their leaves.
const ARGUMENTS: [Argument; 5] = [
    |survey, allowance, budget| survey.try_each([Try::Unfolding], allowance, budget),
    |survey, allowance, budget| survey.try_each([Try::Probe], allowance, budget),
    |survey, allowance, budget| survey.try_each([Try::Lasso], allowance, budget),
    |survey, allowance, budget| survey.play(allowance, budget),
    |survey, allowance, budget| {
        survey
            .try_each([Try::Probe], allowance, budget)
            .and_then(|()| survey.play(allowance, budget))
    },
];

#[test]
fn each_argument_of_the_survey_alone_agrees_with_cost() {
    let (mut options, budget) = (Options::default(), &mut Budget::unlimited());
    options.atomic = true;
    let mut settled = [0; ARGUMENTS.len()];
    for case in cases().iter().step_by(2) {
        let sources = [Source { name: "case", text: &case.text }];
        let Loaded { ontology, queries, .. } = load(&sources, &options, budget).unwrap();
        let predicates: Vec<_> = queries.iter().filter_map(atomic_predicate).collect();
        let program = reduce(&ontology, &predicates, budget).unwrap().unwrap();
        let (rewriter, reasoner) =
            (Rewriter::new(ontology.clone()), Reasoner::new(ontology.clone()));
        let by_cost = |query: &Query| {
            let outcome = reasoner.decide(query, Procedure::Cost, &mut Budget::unlimited());
            Some((atomic_predicate(query)?, outcome.result.ok()?))
        };
        let expected: FxHashMap<_, _> = queries.iter().filter_map(by_cost).collect();
        for (argument, settled) in ARGUMENTS.iter().zip(&mut settled) {
            let mut verdicts = Verdicts::default();
            let mut survey =
                Survey::new(&ontology, &rewriter, &program, &mut verdicts, budget).unwrap();
            let open = survey.open.len();
            argument(&mut survey, 5000, budget).unwrap();
            *settled += open - survey.open.len();
            for (predicate, (verdict, _)) in verdicts {
                assert_eq!(verdict, expected[&predicate], "{predicate:?} in {}", case.text);
            }
        }
    }
    assert!(settled.iter().all(|&count| count > 20), "{settled:?}");
}

/// The verdict on `q` after `tries` alone.
fn verdict_by<const N: usize>(text: &str, tries: [Try; N]) -> Option<Verdict> {
    let (omq, budget) = (forew_testing::omq(text), &mut Budget::unlimited());
    let asked = atomic_predicate(&omq.query).unwrap();
    let program = reduce(&omq.ontology, &[asked], budget).unwrap().unwrap();
    let (rewriter, mut verdicts) = (Rewriter::new(omq.ontology.clone()), Verdicts::default());
    let mut survey =
        Survey::new(&omq.ontology, &rewriter, &program, &mut verdicts, budget).unwrap();
    survey.try_each(tries, 100_000, budget).unwrap();
    verdicts.get(&asked).map(|&(verdict, _)| verdict)
}

#[test]
fn an_atom_that_another_implies_brings_no_recursion() {
    let rules = "q(X) :- r(X,Y), a(Y). a(X) :- s(X,Y), a(Y). ?(X) :- q(X).";
    let with = |more: &str| verdict_by(&format!("{rules} {more}"), []);
    assert_eq!(with("a(Y) :- r(X,Y)."), Some(Verdict::Rewritable));
    assert_eq!(with("a(X) :- r(X,Y)."), None);
}

#[test]
fn an_unfolding_ends_where_one_turn_of_the_recursion_is_enough() {
    let rules = "q(X) :- b(X), a(X). a(X) :- r(X,Y), a(Y). ?(X) :- q(X).";
    let with = |more: &str| format!("{rules} {more}");
    let enough = with("q(X) :- r(X,Y), b(X).");
    assert_eq!(verdict_by(&enough, []), None);
    assert_eq!(verdict_by(&enough, [Try::Unfolding]), Some(Verdict::Rewritable));
    assert_eq!(verdict_by(&with("q(X) :- r(X,Y), b(Y)."), [Try::Unfolding]), None);
}

#[test]
fn a_lasso_is_found_although_the_lowest_proof_beside_it_says_too_much() {
    let text = "% @data q/1 r/2 s/2 end/1
        q(X) :- a(X), b(X). a(X) :- end(X). a(X) :- r(X,Y), a(Y).
        b(X) :- q(X). b(X) :- s(X,Y), end(Y). ?(X) :- q(X).";
    assert_eq!(verdict_by(text, [Try::Lasso]), Some(Verdict::NotRewritable));
}
