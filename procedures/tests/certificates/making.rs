use forew_logic::reasoning::check::Level;
use forew_logic::{Budget, Omq, Stop};
use forew_procedures::{Evidence, Procedure, Reasoner, Verdict};
use forew_testing::random::{Class, random_omq_text, seeded};
use forew_testing::{cases, member, omq};

use crate::{AMPLE_STEPS, MEMBERS, certify, text_of, verify};

#[track_caller]
fn assert_proved(omq: &Omq, procedure: Procedure, name: &str) {
    let certificate = certify(omq, procedure, AMPLE_STEPS);
    let text =
        text_of(omq, &certificate.unwrap_or_else(|| panic!("none by {procedure:?}: {name}")));
    assert_eq!(verify(omq, &text), Some(Level::Proved), "{name}\n{text}");
}

#[test]
fn every_labelled_case_that_is_not_rewritable_is_proved() {
    let others: Vec<_> = cases().into_iter().filter(|case| !case.is_rewritable).collect();
    assert!(others.len() > 200, "{}", others.len());
    others.iter().for_each(|case| assert_proved(&case.omq, Procedure::Auto, &case.text));
}

#[test]
fn every_unbounded_twin_is_proved_whichever_procedure_decides() {
    for spec in MEMBERS {
        for name in ["auto", "2ata", "2ata-lazy", "cost"] {
            assert_proved(&member(spec, false), Procedure::from_name(name).unwrap(), spec);
        }
    }
    for spec in ["ring rules=1", "path query_size=1"] {
        assert_proved(&member(spec, false), Procedure::from_name("2ata-full").unwrap(), spec);
    }
}

/// The query reads its answer again below the first cut, or from the far end.
#[test]
fn the_answer_may_be_anywhere() {
    for text in [
        "a(X) :- r(X,Y), a(Y). ?(X) :- a(X).",
        "a(Y) :- r(X,Y), a(X). ?(X) :- a(X).",
        "% @data r/2 b/1\na(X) :- b(X). a(X) :- r(X,Y), a(Y). ?(X) :- r(X,Y), a(Y), a(X).",
        "% @data r/2 b/1\na(X) :- b(X). a(X) :- r(X,Y), a(Y). ?(X,X,k) :- r(X,Y), r(Y,Z), a(Z).",
    ] {
        for name in ["auto", "2ata", "2ata-full"] {
            assert_proved(&omq(text), Procedure::from_name(name).unwrap(), text);
        }
    }
}

#[test]
fn random_queries_with_constants_and_nulls_are_proved() {
    let mut proved = 0;
    for seed in 0..1500 {
        let text = random_omq_text(&mut seeded(seed), Class::FrontierGuarded);
        let omq = omq(&text);
        let budget = &mut Budget::unlimited().with_steps(300_000);
        let outcome =
            Reasoner::new(omq.ontology.clone()).decide(&omq.query, Procedure::Cost, budget);
        if outcome.result == Ok(Verdict::NotRewritable) {
            assert_proved(&omq, Procedure::Auto, &text);
            proved += 1;
        }
    }
    assert!(proved > 150, "{proved}");
}

/// B_Q is huge here, since the constants can coincide with its names in many ways.
#[test]
fn a_short_certificate_is_found_without_the_automaton() {
    let omq = omq("% @data u/3 e/2
        o(X,k) :- u(X,Z,W), o(W,Z), o(U,W). o(X,Z) :- e(X,Z), o(X,U). o(k,l) :- .
        o(X,Z) :- o(Z,X), e(X,Y). [q] ?(Z) :- o(Y,Z).");
    let certificate = certify(&omq, Procedure::Cost, 4_000_000).unwrap();
    assert_eq!(verify(&omq, &text_of(&omq, &certificate)), Some(Level::Proved));
}

#[test]
fn a_rewritable_query_has_the_other_verdict() {
    let omq = member("ring rules=2", true);
    let (reasoner, budget) = (Reasoner::new(omq.ontology.clone()), &mut Budget::unlimited());
    let outcome = reasoner.certify(&omq.query, Procedure::Auto, budget);
    assert_eq!(outcome.result, Ok(Evidence::OtherVerdict));
    let mut level = |verdict| reasoner.check(&omq.query, Procedure::Auto, verdict, budget).level;
    assert_eq!(level(Verdict::Rewritable), Level::Proved);
    assert_eq!(level(Verdict::NotRewritable), Level::Failed);
}

/// The query asks for a cycle of nulls, of each length that the checker's finite models have.
#[test]
fn growing_witnesses_alone_only_confirm_the_verdict() {
    let cycle = |length: usize| {
        let edges = (0..length).map(|at| format!("s(Y{at},Y{})", (at + 1) % length));
        format!("[q] ?(X) :- r(X,Z), {}.", edges.collect::<Vec<_>>().join(", "))
    };
    let rules = "% @data a/1 r/2\na(X) :- r(X,Y), a(Y). s(X,N) :- r(X,Y). s(Y,N) :- s(X,Y).";
    let omq = omq(&format!("{rules} [q] ?(X) :- a(X). {} {}", cycle(5), cycle(11)));
    let (reasoner, budget) = (Reasoner::new(omq.ontology.clone()), &mut Budget::unlimited());
    let report = reasoner.check(&omq.query, Procedure::Cost, Verdict::NotRewritable, budget);
    assert_eq!(report.level, Level::Confirmed, "{report:#?}");
    assert!(report.sentences.join(" ").contains("no certificate was found"), "{report:#?}");
}

#[test]
fn a_limit_leaves_the_check_of_a_verdict_unfinished() {
    let omq = member("ring rules=2", false);
    let check = |steps| {
        let budget = &mut Budget::unlimited().with_steps(steps);
        let reasoner = Reasoner::new(omq.ontology.clone());
        let report = reasoner.check(&omq.query, Procedure::Cost, Verdict::NotRewritable, budget);
        (report.level, report.stopped, budget.steps())
    };
    let (level, _, needed) = check(u64::MAX);
    assert_eq!(level, Level::Proved);
    for steps in (0..needed).step_by(needed as usize / 100 + 1) {
        let (level, stopped, _) = check(steps);
        assert_eq!((level, stopped), (Level::Unfinished, Some(Stop::Steps)), "{steps}");
    }
}
