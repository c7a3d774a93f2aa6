//! The procedures specialise predicates to handle constants. Piece rewriting and the chase handle
//! them directly.

use forew_logic::reasoning::Rewriter;
use forew_logic::reasoning::check::{Level, check_rewriting};
use forew_logic::{Budget, Cq, Omq};
use forew_procedures::{Procedure, Verdict};

use crate::ask::{ask, checked_witnesses, explain, found, rewrite};
use forew_testing::engines::{Sqlite, assert_sql_matches_chase};
use forew_testing::random::{Class, random_database, random_omq_text, seeded};
use forew_testing::{are_equivalent, is_minimal, omq};

/// For each procedure. A few random OMQs need far more, and are passed over.
const STEPS: u64 = 150_000;
const REWRITER_STEPS: u64 = 10_000;

/// Asserts that all verdicts and all evidence agree. Gives the verdict if its evidence was
/// examined.
pub fn examine(text: &str) -> Option<Verdict> {
    let omq = omq(text);
    let rewriter = Rewriter::new(omq.ontology.clone());
    let by_pieces =
        rewriter.start(&omq.query).resume(REWRITER_STEPS, &mut Budget::unlimited()).unwrap();
    let verdicts = [Procedure::Cost, Procedure::TwoAta, Procedure::Auto].map(|procedure| {
        ask(&omq, STEPS, |reasoner, budget| reasoner.decide(&omq.query, procedure, budget))
    });
    let verdict = by_pieces
        .as_ref()
        .map(|_| Verdict::Rewritable)
        .or(verdicts.into_iter().flatten().next())?;
    assert!(
        verdicts.iter().flatten().all(|&other| other == verdict),
        "{verdicts:?} is not {verdict:?}:\n{text}"
    );
    match verdict {
        Verdict::Rewritable => examine_rewriting(&omq, by_pieces, text)?,
        Verdict::NotRewritable => {
            let turns = [1, 3];
            let witnesses = found(Some(explain(&omq, Procedure::Auto, &turns, STEPS)?), text);
            checked_witnesses(&omq, &witnesses, &turns, text);
        }
    }
    Some(verdict)
}

fn examine_rewriting(omq: &Omq, by_pieces: Option<Vec<Cq>>, text: &str) -> Option<()> {
    let cqs = found(Some(rewrite(omq, Procedure::TwoAta, STEPS)?), text);
    assert!(is_minimal(&cqs), "not minimal: {cqs:?}\n{text}");
    let others = [Procedure::Auto, Procedure::Cost]
        .into_iter()
        .filter_map(|procedure| rewrite(omq, procedure, STEPS));
    for other in others.map(|evidence| found(Some(evidence), text)).chain(by_pieces) {
        assert!(
            other.len() == cqs.len() && are_equivalent(&cqs, &other),
            "{cqs:?} is not\n{other:?}\n{text}"
        );
    }
    let report =
        check_rewriting(omq, &cqs, &mut Budget::unlimited().with_steps(REWRITER_STEPS * 2));
    assert_ne!(report.level, Level::Failed, "{report:?}\n{cqs:?}\n{text}");
    assert_sql_matches_chase(&Sqlite, omq, &cqs, &random_database(omq, &cqs, &mut seeded(0)), text);
    Some(())
}

#[test]
fn verdicts_and_evidence_agree_with_piece_rewriting_and_the_chase() {
    let rounds = std::env::var("FOREW_ROUNDS").map_or(400, |rounds| rounds.parse().unwrap());
    let texts = (0..rounds).map(|seed| random_omq_text(&mut seeded(seed), Class::FrontierGuarded));
    let examined: Vec<_> = texts.filter_map(|text| Some((examine(&text)?, omq(&text)))).collect();
    assert!(examined.len() as u64 > rounds * 3 / 4, "only {} were examined", examined.len());
    for verdict in [Verdict::Rewritable, Verdict::NotRewritable] {
        let with_constants = examined
            .iter()
            .filter(|(own, omq)| *own == verdict && omq.ontology.symbols().constants().len() > 0)
            .count();
        assert!(
            with_constants as u64 > rounds / 20,
            "only {with_constants} with constants are {}",
            verdict.name()
        );
    }
}
