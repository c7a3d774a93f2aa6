//! Faults that the users of other rule tools have reported.

use crate::{CARTWHEEL, assert_rewriting, forew, verdict};

#[test]
fn equality_is_never_an_ordinary_predicate() {
    assert_rewriting("% @data r/2\nh(X) :- r(X,Y), X = Y.\n?(X) :- h(X).", "[e] ?(X) :- r(X,X).");
    assert_eq!(verdict("a(X) :- r(X,Y), a(Z), Y = Z.\n?(X) :- a(X)."), "not-rewritable");
    assert_eq!(verdict("a(X) :- r(X,Y), a(Y), X = Y.\n?(X) :- a(X)."), "rewritable");
    let functional = "a(X) :- b(X).\nY = Z :- r(X,Y), r(X,Z).\n?(X) :- a(X).";
    assert_eq!(
        forew("decide", &[], functional)
            .exits(2)
            .says("<stdin>:2:1: equality in a rule's head")
            .out,
        ""
    );
}

#[test]
fn the_order_of_rules_changes_nothing() {
    let mut rules =
        ["r(X,Y), b(Y) :- a(X).", "c(X) :- r(X,Y), b(Y).", "a(X) :- d(X).", "b(X) :- e(X)."];
    let expected = "[e] ?(X) :- d(X). [e] ?(X) :- r(X,Y), e(Y).";
    for _ in 0..2 {
        for _ in 0..rules.len() {
            assert_rewriting(
                &format!("% @data d/1 e/1 r/2\n{}\n?(X) :- c(X).", rules.join("\n")),
                expected,
            );
            rules.rotate_left(1);
        }
        rules.reverse();
    }
    assert_eq!(verdict(&CARTWHEEL.lines().rev().collect::<Vec<_>>().join("\n")), "not-rewritable");
}

#[test]
fn the_atoms_of_a_head_share_their_null() {
    let query = "% @data a/1\n?(X) :- r(X,Y), b(Y).\n";
    assert_rewriting(&format!("{query}r(X,N), b(N) :- a(X)."), "[e] ?(X) :- a(X).");
    assert_rewriting(&format!("{query}r(X,N), b(M) :- a(X)."), "[e] ?(X) :- a(X), 0 = 1.");
    let recursive = "% @data a/1 e/2\na(X) :- e(X,Y), r(Y,Z), b(Z).\n?(X) :- a(X).\n";
    assert_eq!(verdict(&format!("{recursive}r(X,N), b(N) :- a(X).")), "not-rewritable");
    assert_eq!(verdict(&format!("{recursive}r(X,N), b(M) :- a(X).")), "rewritable");
}

#[test]
fn a_rule_may_have_no_frontier() {
    assert_rewriting(
        "% @data a/1 c/1\nb(N) :- a(X).\n?(X) :- c(X), b(Y).",
        "[e] ?(X) :- c(X), a(Y).",
    );
    let reach = "% @data a/1 c/1 r/2\na(X) :- r(X,Y), a(Y).\n?() :- b(N).\n";
    assert_eq!(verdict(&format!("{reach}b(N) :- a(X), c(X).")), "not-rewritable");
    assert_eq!(verdict(&format!("{reach}b(N) :- a(X), c(Y).")), "rewritable");
}

#[test]
fn negation_is_refused_by_name() {
    forew("decide", &[], "?(X) :- a(X).\na(X) :- b(X), not c(X).")
        .exits(2)
        .says("<stdin>:2:15: negation");
}

#[test]
fn a_rewriting_that_would_never_end_is_not_started_without_a_word() {
    assert_eq!(forew("rewrite", &[], CARTWHEEL).exits(1).says("q: not rewritable").out, "");
    forew("rewrite", &[], "t(X,Z) :- t(X,Y), t(Y,Z).\n? :- t(X,X).")
        .exits(2)
        .says("not frontier-guarded");
}

#[test]
fn top_and_constants_are_decided_exactly() {
    assert_rewriting(
        "@top t\n% @data r/2\nh(X) :- t(X).\n?(X) :- h(X).",
        "[e] ?(X) :- r(X,Y). [e] ?(X) :- r(Y,X).",
    );
    let text = "% @data r/2 b/1\na(X,k) :- r(X,Y), a(Y,k).\n?(X) :- a(X,Y).\n";
    assert_eq!(verdict(&format!("{text}a(X,k) :- b(X).")), "not-rewritable");
    assert_eq!(verdict(&format!("{text}a(X,other) :- b(X).")), "rewritable");
}
