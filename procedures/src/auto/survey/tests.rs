use forew_logic::dlgp::{Loaded, Options, Source, load};
use forew_testing::cases;

use super::*;
use crate::Reasoner;

type Argument = fn(&mut Survey, u64, &mut Budget) -> Result<(), Stop>;

/// Probes come first in the last one, so that the game has their leaves.
const ARGUMENTS: [Argument; 4] = [
    |survey, allowance, budget| survey.probe(allowance, budget),
    |survey, allowance, budget| survey.search_lassos(allowance, budget),
    |survey, allowance, budget| survey.play(allowance, budget),
    |survey, allowance, budget| {
        survey.probe(allowance, budget).and_then(|()| survey.play(allowance, budget))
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
