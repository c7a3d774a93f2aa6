use forew_logic::reasoning::check::{Certificate, Level, check_certificate};
use forew_logic::{Budget, Stop};
use forew_testing::omq;

use crate::{PATH, REACH, edited, read};

#[track_caller]
fn assert_says(rules: &str, text: &str, level: Level, words: &str) {
    let omq = omq(rules);
    let report = check_certificate(&omq, &read(&omq, text), &mut Budget::unlimited());
    assert!(report.level == level && report.sentences.join(" ").contains(words), "{report:#?}");
}

#[track_caller]
fn completed(rules: &str, text: &str) -> Option<Certificate> {
    let (omq, budget) = (omq(rules), &mut Budget::unlimited());
    let certificate = read(&omq, text).complete(&omq, budget).unwrap()?;
    assert_eq!(check_certificate(&omq, &certificate, budget).level, Level::Proved);
    Some(certificate)
}

#[test]
fn a_path_proves_that_reachability_is_not_rewritable() {
    assert_says(REACH, PATH, Level::Proved, "period 1 (3 facts) does not: its chase ends");
}

#[test]
fn each_step_of_the_induction_is_checked() {
    for (edit, words) in [
        (("  a(u).\n", "  a(c).\n"), "implication 1 of the invariant from the bottom"),
        (("r(u,l)", "r(l,u)"), "implication 1 of the invariant from the segment"),
        (("  a(u) :- .\n", ""), "the answer from the top"),
        (("a(u) :- .", "a(u) :- a(u)."), "the answer from the top"),
        (("a(u) :- .", "? :- ."), "implication 1 of the invariant from the bottom"),
        (("answer: (u)", "answer: (c)"), "the answer from the top"),
        (("a(u) :- .", "a(u) :- .\na(X) :- r(X,u)."), "Proved"),
        (("a(u) :- .", "a(u) :- .\na(X) :- r(u,X)."), "implication 2"),
    ] {
        let level = if words == "Proved" { Level::Proved } else { Level::Failed };
        assert_says(REACH, &edited(&[edit]), level, words);
    }
}

#[test]
fn a_certificate_of_the_wrong_form_fails() {
    let wide = [("upper: (u)", "upper: (u,v)"), ("lower: (l)", "lower: (l,m)")];
    for (edits, words) in [
        (&wide[..1], "different lengths"),
        (&[wide[0], ("lower: (l)", "lower: (l,l)")], "twice in one cut"),
        (&[("upper: (u)", "upper: (u,u)"), wide[1]], "twice in one cut"),
        (&[wide[0], ("lower: (l)", "lower: (l,u)")], "at another of the lower"),
        (&[("answer: (u)", "answer: ()")], "has 0 answer terms"),
    ] {
        assert_says(REACH, &edited(edits), Level::Failed, words);
    }
    assert_says(&format!("% @data r/2\n{REACH}"), PATH, Level::Failed, "not in the data schema");
}

#[test]
fn the_fold_catches_every_way_of_being_bounded() {
    let twelve: String = (0..12).map(|at| format!("r(X{at},X{}), ", at + 1)).collect();
    for shortcut in [
        "a(X) :- r(X,Y).".to_owned(),
        format!("a(X0) :- {twelve} r(X12,Y)."),
        // The two halves share nothing, and are still one database.
        "a(X) :- r(X,Y), a(Z).".to_owned(),
        "s(X,N) :- r(X,Y). s(N,M) :- s(X,N). a(X) :- s(X,Y), s(Y,Z), s(Z,W).".to_owned(),
    ] {
        let rules = format!("{shortcut} {REACH}");
        for fold in ["tail 0, period 1", "tail 20, period 30"] {
            let text = edited(&[("tail 0, period 1", fold)]);
            assert_says(&rules, &text, Level::Failed, "gives the answer.");
        }
        assert_eq!(completed(&rules, PATH), None);
    }
}

#[test]
fn kept_names_and_constants_join_the_halves_of_the_fold() {
    let rules = "a(X) :- t(X,Y,H), a(Y). a(X) :- b(X,H). [q] ?(X) :- a(X). c(k) :- .";
    let bounded = format!("a(X) :- t(X,Y,H), b(Z,H). {rules}");
    let hub = |hub: &str| {
        let (segment, bottom) = (format!("t(u,l,{hub})"), format!("b(u,{hub})."));
        let cuts = [("upper: (u)", "upper: (u,v)"), ("lower: (l)", "lower: (l,v)")];
        edited(&[cuts[0], cuts[1], ("r(u,l)", &segment), ("a(u).", &bottom)])
    };
    for shared in ["v", "k"] {
        assert_says(rules, &hub(shared), Level::Proved, "");
        assert_says(&bounded, &hub(shared), Level::Failed, "gives the answer.");
    }
    assert_says(&bounded, &hub("c"), Level::Proved, "");
}

#[test]
fn the_search_finds_a_fold_with_no_short_loop() {
    let rules = format!("a(X) :- r(X,Y), r(Y,Z), r(Z,Y). {REACH}");
    assert_says(&rules, PATH, Level::Failed, "tail 0 and period 1");
    let fold = completed(&rules, PATH).unwrap().fold;
    assert_eq!((fold.tail, fold.period), (0, 3));
}

#[test]
fn the_search_keeps_the_implications_that_hold_and_are_needed() {
    let rules = format!("a(X) :- b(X). c(X) :- a(X). {REACH}");
    let text = edited(&[("a(u) :- .", "? :- .\nb(u) :- .\nc(u) :- .\na(u) :- c(u).")]);
    let draft = read(&omq(&rules), &text);
    assert_eq!(completed(&rules, &text).unwrap().invariant, draft.invariant[2..]);
}

#[test]
fn a_segment_that_moves_names_is_repeated() {
    let rules = "p(X,Y) :- t(X,Y,Z), p(Y,Z). [q] ?(X) :- p(X,Y).";
    let text = edited(&[
        ("upper: (u)", "upper: (u,v)"),
        ("lower: (l)", "lower: (v,l)"),
        ("r(u,l)", "t(u,v,l)"),
        ("a(u).", "p(u,v)."),
        ("a(u) :-", "p(u,v) :-"),
    ]);
    assert_eq!(completed(rules, &text).unwrap().segment.len(), 2);
}

#[test]
fn transitivity_needs_no_guard() {
    let rules = "r(X,Z) :- r(X,Y), r(Y,Z). [q] ?(X) :- r(X,Y), a(Y).";
    let text = edited(&[("a(u).", "r(u,c).\na(c)."), ("a(u) :- .", "r(u,X), a(X) :- .")]);
    assert_says(rules, &text, Level::Proved, "");
}

#[test]
fn an_endless_chase_needs_a_finite_model() {
    let endless = format!("s(X,N) :- r(X,Y). s(Y,N) :- s(X,Y). {REACH}");
    assert_says(&format!("a(X) :- s(X,Y), b(Y). {endless}"), PATH, Level::Proved, "finite model");
    // An endless order has a loop in each of its finite models, and none in its chase.
    let order = format!("s(X,Z) :- s(X,Y), s(Y,Z). a(X) :- r(X,Z), s(Y,Y). {endless}");
    assert_says(&order, PATH, Level::Unfinished, "no finite model");
}

#[test]
fn a_finite_model_keeps_apart_the_nulls_that_would_complete_a_match() {
    let endless = "s(X,N) :- r(X,Y). s(X,N) :- a(X). s(Y,N) :- s(X,Y).";
    for through_nulls in [
        "c(Y) :- s(X,Y), a(X). c(Y) :- s(X,Y), c(X). c(X) :- s(X,Y), c(Y). a(X) :- c(X).",
        "a(X) :- r(X,Y), s(U,V), s(V,W), s(W,U).",
        "s(X,Z) :- s(X,Y), s(Y,Z). a(X) :- s(X,Z), s(Y,Z), a(Y), r(X,W).",
        "c(Y) :- s(X,Y), r(X,Z). d(Y) :- s(X,Y), c(X). e(Y) :- s(X,Y), d(X). f(Y) :- s(X,Y), e(X).
         g(Y) :- s(X,Y), f(X). a(X) :- r(X,Y), f(Z), g(Z).",
    ] {
        let rules = format!("{endless} {through_nulls} {REACH}");
        assert_says(&rules, PATH, Level::Proved, "finite model");
    }
}

#[test]
fn an_enormous_fold_is_not_built() {
    let omq = omq(REACH);
    let mut certificate = read(&omq, PATH);
    (certificate.fold.tail, certificate.fold.period) = (usize::MAX, usize::MAX);
    let report = check_certificate(&omq, &certificate, &mut Budget::unlimited().with_steps(1000));
    assert_eq!((report.level, report.stopped), (Level::Unfinished, None));
    certificate.fold.period = 0;
    assert_eq!(
        check_certificate(&omq, &certificate, &mut Budget::unlimited()).level,
        Level::Failed
    );
}

#[test]
fn a_limit_leaves_the_check_unfinished() {
    let omq = omq(REACH);
    let report =
        check_certificate(&omq, &read(&omq, PATH), &mut Budget::unlimited().with_steps(10));
    assert_eq!((report.level, report.stopped), (Level::Unfinished, Some(Stop::Steps)));
}
