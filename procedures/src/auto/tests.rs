//! The measures that only large inputs call for, applied to every labelled case.

use forew_logic::Budget;
use forew_logic::dlgp::parse_omq;
use forew_logic::reasoning::Rewriter;

use super::both::{Finding, decide_with};
use super::probes::Probes;
use super::recursion::Recursions;
use crate::evaluation::Evaluation;
use crate::evidence::narrow;
use crate::preparation::Record;
use crate::reduce::reduce;
use crate::two_ata::Search;
use crate::{Method, Sizes};

#[test]
fn probes_and_narrowing_keep_every_verdict() {
    let budget = &mut Budget::unlimited();
    let (mut probed, mut narrowed) = (0, 0);
    for line in include_str!("../../../cases/known.jsonl")
        .lines()
        .chain(include_str!("../../../cases/random.jsonl").lines())
    {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let omq = parse_omq(case["text"].as_str().unwrap()).unwrap();
        let program = reduce(&omq.ontology, &omq.query.cqs, budget).unwrap();
        let probes = Probes::new(omq.ontology.clone(), Rewriter::new(omq.ontology.clone()));
        let bounded =
            probes.bounded(&program, &Recursions::of_program(&program, &[]), budget).unwrap();
        probed += usize::from(!bounded.is_empty());
        let recursions = Recursions::of_program(&program, &bounded);
        match decide_with(&program, &recursions, &mut Record::start(Method::Linear), budget)
            .unwrap()
        {
            Finding::Rewritable => assert_eq!(case["verdict"], "rewritable", "{line}"),
            Finding::NotRewritable(trees) => {
                assert_eq!(case["verdict"], "not-rewritable", "{line}");
                let part = narrow(&program, &trees.0, budget).unwrap();
                narrowed += usize::from(part.productions.len() < trees.0.productions.len());
                let evaluation = &mut Evaluation::new(&program, &part, budget).unwrap();
                let verdict =
                    Search::whole(&part).decide(evaluation, &mut Sizes::default(), budget);
                assert_eq!(verdict, Ok(crate::Verdict::NotRewritable), "{line}");
            }
        }
    }
    assert!(probed > 100 && narrowed > 100, "{probed} {narrowed}");
}
