use std::sync::LazyLock;

use forew_logic::reasoning::check::{Level, check_rewriting};
use forew_logic::{Budget, Cq};
use forew_procedures::{Evidence, Procedure};

use crate::ask::{AMPLE_STEPS, explain, found, rewrite};
use forew_testing::engines::{Engine, Postgres, Sqlite, assert_sql_matches_chase};
use forew_testing::random::{random_database, seeded};
use forew_testing::{Case, are_equivalent, cases, is_minimal};

/// The rewritable cases, each with the rewriting by `auto`.
static REWRITTEN: LazyLock<Vec<(Case, Vec<Cq>)>> = LazyLock::new(|| {
    let rewritten = |case: Case| {
        let cqs = found(rewrite(&case.omq, Procedure::Auto, AMPLE_STEPS), &case.text);
        (case, cqs)
    };
    cases().into_iter().filter(|case| case.is_rewritable).map(rewritten).collect()
});

#[test]
fn every_rewritable_case_gets_the_same_minimal_rewriting_by_auto_and_from_the_2ata() {
    for (Case { omq, text, cqs: labelled, .. }, cqs) in REWRITTEN.iter() {
        let read_off = found(rewrite(omq, Procedure::TwoAta, AMPLE_STEPS), text);
        assert!(labelled.is_none_or(|count| count == cqs.len()), "{} CQs:\n{text}", cqs.len());
        assert!(
            is_minimal(cqs) && is_minimal(&read_off) && are_equivalent(cqs, &read_off),
            "{text}"
        );
    }
}

#[test]
fn the_check_proves_every_rewriting_sound_and_complete_where_piece_rewriting_ends() {
    for (Case { omq, text, rewriter_ended, .. }, cqs) in REWRITTEN.iter() {
        let steps = if *rewriter_ended { AMPLE_STEPS } else { 50_000 };
        let report = check_rewriting(omq, cqs, &mut Budget::unlimited().with_steps(steps));
        let worst = if *rewriter_ended { Level::Proved } else { Level::Unfinished };
        assert!(
            report.level <= worst && report.sentences[0].starts_with("Proved"),
            "{report:?}\n{text}"
        );
    }
}

#[test]
fn a_rewritable_case_has_no_witness() {
    for (Case { omq, text, .. }, _) in REWRITTEN.iter().step_by(4) {
        assert_eq!(
            explain(omq, Procedure::Auto, &[1], AMPLE_STEPS),
            Some(Evidence::OtherVerdict),
            "{text}"
        );
    }
}

fn assert_sql_is_right(engine: &impl Engine, every: usize, databases: usize) {
    let (mut runs, mut with_answers) = (0, 0);
    for (seed, (Case { omq, text, .. }, cqs)) in (0..).zip(REWRITTEN.iter()).step_by(every) {
        let mut random = seeded(seed);
        for _ in 0..databases {
            let facts = random_database(omq, cqs, &mut random);
            with_answers +=
                usize::from(assert_sql_matches_chase(engine, omq, cqs, &facts, text) > 0);
            runs += 1;
        }
    }
    assert!(
        runs / 4 < with_answers && with_answers < runs,
        "{with_answers} of {runs} databases have answers"
    );
}

#[test]
fn sqlite_returns_the_answers_of_the_chase() {
    assert_sql_is_right(&Sqlite, 1, 3);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_returns_the_answers_of_the_chase() {
    assert_sql_is_right(&Postgres::start(), 10, 2);
}

#[test]
fn pigeon_has_a_cq_for_each_way_to_repeat_a_label() {
    use forew_procedures::{Evidence, Procedure, Reasoner};

    for (holes, count) in [(1, 1), (2, 4), (3, 15), (4, 64)] {
        let omq = forew_testing::member(&format!("pigeon holes={holes}"), true);
        for procedure in
            [Procedure::TwoAta, Procedure::TwoAtaLazy, Procedure::Cost, Procedure::Auto]
        {
            let budget = &mut forew_logic::Budget::unlimited();
            let outcome =
                Reasoner::new(omq.ontology.clone()).rewrite(&omq.query, procedure, budget);
            let Ok(Evidence::Found(cqs)) = outcome.result else {
                panic!("{holes} by {procedure:?}")
            };
            assert_eq!(cqs.len(), count, "{holes} by {procedure:?}");
        }
    }
}
