//! Seeded properties of the verdicts. Set `PROPTEST_CASES` and `PROPTEST_RNG_SEED` for a longer
//! search.

mod families;
mod random;
mod renaming;

use forew_logic::dlgp::parse_omq;
use forew_logic::{Budget, Omq, Stop};
use forew_procedures::{Procedure, Reasoner, Undecided, Verdict};

const PROCEDURES: [Procedure; 4] =
    [Procedure::TwoAta, Procedure::TwoAtaLazy, Procedure::Cost, Procedure::Auto];

/// The member of a family for parameters such as `arity=3 bounded=true`.
fn generate(family: &str, parameters: &str) -> Omq {
    let pairs: Vec<_> =
        parameters.split_whitespace().map(|pair| pair.split_once('=').unwrap()).collect();
    parse_omq(&forew_generators::generate(family, &pairs).unwrap()).unwrap()
}

/// `None` where it takes more than `steps`.
fn verdict(omq: &Omq, procedure: Procedure, steps: u64) -> Option<Verdict> {
    let budget = &mut Budget::unlimited().with_steps(steps);
    match Reasoner::new(omq.ontology.clone()).decide(&omq.query, procedure, budget).result {
        Err(Undecided::Limit(Stop::Steps)) => None,
        result => Some(result.unwrap()),
    }
}
