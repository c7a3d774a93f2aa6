use forew_logic::dlgp::{Options, Source, load};
use forew_logic::reasoning::check::{Level, Report, check_rewriting, check_witnesses};
use forew_logic::reasoning::{Rewriter, chase};
use forew_logic::{Budget, Cq, Omq, Stop};
use forew_testing::{cases, omq};

type Check = fn(&Omq, &[Cq], &mut Budget) -> Report;

/// `evidence` holds queries with no label, over the predicates of `text`.
fn report(check: Check, text: &str, evidence: &str) -> Report {
    let source = Source { name: "test", text: &format!("{text}\n{evidence}") };
    let loaded = load(&[source], &Options::default(), &mut Budget::unlimited()).unwrap();
    let cqs: Vec<Cq> = loaded.queries[1..].iter().flat_map(|query| query.cqs.clone()).collect();
    check(
        &Omq { ontology: loaded.ontology, query: loaded.queries[0].clone() },
        &cqs,
        &mut Budget::unlimited(),
    )
}

#[track_caller]
fn assert_says(report: Report, level: Level, words: &str) {
    assert!(report.level == level && report.sentences.join(" ").contains(words), "{report:#?}");
}

const PEOPLE: &str = "% @data person/1 parent/2 adult/1
    parent(X,N), person(N) :- person(X). child(X) :- parent(X,Y). [q] ?(X) :- child(X).";
const REACH: &str = "a(X) :- r(X,Y), a(Y). [q] ?(X) :- a(X).";
const CHAINS: &str = "?(X) :- r(X,Y), a(Y). ?(X) :- r(X,Y), r(Y,Z), a(Z).";

#[test]
fn a_right_rewriting_is_proved() {
    let report = report(check_rewriting, PEOPLE, "?(X) :- parent(X,Y). ?(X) :- person(X).");
    assert_eq!(
        report.sentences,
        [
            "Proved: the rewriting is sound, as each of its 2 CQs entails the query, by the \
             chase to depth 1.",
            "Proved: the rewriting is complete, as piece rewriting ends and finds no CQ beyond it."
        ]
    );
    assert_eq!((report.level.name(), report.stopped), ("proved", None));
}

#[test]
fn wrong_rewritings_fail() {
    for (cqs, words) in [
        (
            "?(X) :- parent(X,Y). ?(X) :- person(X). ?(X) :- adult(X).",
            "CQ 3 does not entail the query: its chase ends",
        ),
        ("?(X) :- adult(X), person(Y).", "CQ 1 does not entail the query: it has a finite model"),
        ("?(X) :- parent(X,Y).", "misses a CQ of 1 atom (person)"),
        ("", "misses a CQ"),
        ("?(X) :- child(X).", "CQ 1 uses child, which is not in the data schema"),
        ("?() :- person(X).", "CQ 1 has 0 answer terms, and the query has 1"),
    ] {
        assert_says(report(check_rewriting, PEOPLE, cqs), Level::Failed, words);
    }
    assert_says(
        report(check_rewriting, REACH, &format!("?(X) :- a(X). {CHAINS}")),
        Level::Failed,
        "4 atoms",
    );
}

#[test]
fn dropping_any_cq_of_a_labelled_rewriting_is_noticed() {
    for case in cases()
        .iter()
        .filter(|case| case.rewriter_ended && case.cqs.is_some_and(|cqs| cqs <= 6))
        .step_by(3)
    {
        let mut budget = Budget::unlimited();
        let cqs = Rewriter::new(case.omq.ontology.clone())
            .start(&case.omq.query)
            .finish(&mut budget)
            .unwrap();
        for dropped in 0..cqs.len() {
            let rest = [&cqs[..dropped], &cqs[dropped + 1..]].concat();
            assert_eq!(
                check_rewriting(&case.omq, &rest, &mut budget).level,
                Level::Failed,
                "{}",
                case.text
            );
        }
    }
}

#[test]
fn completeness_is_only_confirmed_where_piece_rewriting_goes_on() {
    let text = "% @data a/1 b/1 r/2\np(X) :- a(X). p(Y) :- r(X,Y), p(X). [q] ?() :- p(X), b(X). \
        [q] ?() :- a(X), r(X,Y).";
    let cqs = "?() :- a(X), b(X). ?() :- a(X), r(X,Y).";
    assert_says(report(check_rewriting, text, cqs), Level::Confirmed, "complete against the first");
}

#[test]
fn completeness_is_proved_without_trying_every_rule_or_every_set_of_atoms() {
    let prove = |text: &str| {
        let omq = omq(text);
        let mut budget = Budget::unlimited().with_steps(2_000_000);
        let cqs =
            Rewriter::new(omq.ontology.clone()).start(&omq.query).finish(&mut budget).unwrap();
        (cqs.len(), check_rewriting(&omq, &cqs, &mut budget).level)
    };
    let kinds: String =
        (0..1000).map(|at| format!("a(X) :- a{at}(X). r(X,N), a{at}(N) :- b{at}(X).\n")).collect();
    assert_eq!(prove(&format!("{kinds} ?(X) :- r(X,Y), a(Y).")), (2001, Level::Proved));
    let path: String = (0..40).map(|at| format!(", r(X{at},X{})", at + 1)).collect();
    assert_eq!(prove(&format!("r(X,N) :- a(X). ?(X0) :- b(X0){path}.")), (2, Level::Proved));
    let views = "% @data b/1 t/3\ne(X,Y) :- t(X,Y,Z). r(X,Y) :- e(X,Y).";
    assert_eq!(prove(&format!("{views} ?(X0) :- b(X0){path}.")), (1, Level::Proved));
    let no_base_case = "% @data r/2 b/1\na(X) :- r(X,Y), a(Y). b(X) :- a(X). ?(X) :- b(X).";
    assert_eq!(prove(no_base_case), (1, Level::Proved));
}

#[test]
fn the_depth_is_raised_as_far_as_it_has_to_be() {
    // Every null has three more below it, so the whole chase would never get this deep.
    let step = |at: usize| {
        let next = at + 1;
        format!(
            "e(X,N), down{next}(N), noise(N) :- down{at}(X). up{at}(X) :- e(X,Y), up{next}(Y).\n"
        )
    };
    let noise = "e(X,N), e(X,M), e(X,O), noise(N), noise(M), noise(O), mark(M) :- noise(X). \
        up0(X) :- mark(X), e(X,X).";
    let rules: String = (0..30).map(step).collect();
    let text =
        format!("% @data down0/1\n{rules} {noise} up30(X) :- down30(X). [q] ?(X) :- up0(X).");
    let report = report(check_witnesses, &text, "?(X) :- down0(X).");
    assert_says(
        report,
        Level::Unfinished,
        "Proved: each witness entails the query, by the chase to depth 3",
    );
}

#[test]
fn growing_minimal_witnesses_are_proved() {
    assert_says(
        report(check_witnesses, REACH, CHAINS),
        Level::Proved,
        "stops the entailment, as the chase ends",
    );
    let endless =
        format!("s(X,N), s(N,M) :- s(Y,X). s(X,N) :- r(X,Y). a(X) :- s(X,Y), b(Y). {REACH}");
    assert_says(report(check_witnesses, &endless, CHAINS), Level::Proved, "in a finite model");
}

#[test]
fn minimality_is_only_confirmed_where_no_finite_model_is_found() {
    // An endless order has a loop in each of its finite models, and none in its chase.
    let order = "s(X,N) :- s(Y,X). s(X,N) :- r(X,Y). s(X,Z) :- s(X,Y), s(Y,Z).";
    let endless = format!("{order} a(X) :- r(X,Z), s(Y,Y). {REACH}");
    assert_says(
        report(check_witnesses, &endless, CHAINS),
        Level::Confirmed,
        "to depth 5 of a chase that had not",
    );
}

#[test]
fn wrong_witnesses_fail() {
    for (databases, words) in [
        ("?(X) :- a(X). ?(X) :- r(X,Y), r(Y,Z).", "witness 2 does not entail the query"),
        ("?(X) :- a(X). ?(Y) :- r(X,Y), a(X).", "witness 2 does not entail the query"),
        (
            "?(X) :- a(X). ?(X) :- r(X,Y), a(Y), r(Y,Z).",
            "witness 2 is not minimal: it entails the query without fact 3",
        ),
        ("?(X) :- r(X,Y), a(Y). ?(Y) :- r(Y,X), a(X).", "do not grow (2, 2 facts)"),
    ] {
        assert_says(report(check_witnesses, REACH, databases), Level::Failed, words);
    }
    assert_says(
        report(check_witnesses, REACH, "?(X) :- a(X)."),
        Level::Unfinished,
        "growth cannot be seen",
    );
}

#[test]
fn a_limit_leaves_a_check_unfinished() {
    let omq = omq(REACH);
    let report = check_rewriting(&omq, &omq.query.cqs, &mut Budget::unlimited().with_steps(10));
    assert_eq!((report.level, report.stopped), (Level::Unfinished, Some(Stop::Steps)));
}

#[test]
fn the_chase_says_whether_it_ended_and_returns_no_nulls() {
    let omq = omq(
        "r(X,N) :- a(X). r(Y,N) :- r(X,Y). [q] ?(X) :- a(X), r(X,Y), r(Y,Z). [q] ?(X) :- r(X,Y), \
         r(Y,X).",
    );
    let [start, cycle] = [&omq.query.cqs[0].body[..1], &omq.query.cqs[1].body];
    let found = |facts, depth| {
        let answers = chase::answers(&omq, facts, depth, &mut Budget::unlimited()).unwrap();
        (answers.tuples.len(), answers.ended)
    };
    assert_eq!(
        [found(start, 1), found(start, 2), found(cycle, 0)],
        [(0, false), (1, false), (2, true)]
    );
}
