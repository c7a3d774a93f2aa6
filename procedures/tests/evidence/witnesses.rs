use forew_logic::reasoning::check::Level;
use forew_procedures::{Evidence, Procedure};

use crate::ask::{AMPLE_STEPS, checked_witnesses, explain, found, rewrite};
use forew_testing::{Case, cases};

fn other_cases() -> impl Iterator<Item = Case> {
    cases().into_iter().filter(|case| !case.is_rewritable)
}

#[test]
fn every_other_case_gets_minimal_witnesses_that_grow() {
    let turns = [1, 2, 4];
    for Case { omq, text, .. } in other_cases() {
        let witnesses = found(explain(&omq, Procedure::Auto, &turns, AMPLE_STEPS), &text);
        assert!(checked_witnesses(&omq, &witnesses, &turns, &text) <= Level::Confirmed, "{text}");
    }
}

#[test]
fn a_witness_depends_only_on_the_input_and_its_turns() {
    for Case { omq, text, .. } in other_cases().step_by(4) {
        let [alone, together] = [&[2][..], &[1, 2]]
            .map(|turns| found(explain(&omq, Procedure::Auto, turns, AMPLE_STEPS), &text));
        assert_eq!(alone[0], together[1], "{text}");
    }
}

#[test]
fn rewriting_ends_with_word_that_there_is_none() {
    for Case { omq, text, .. } in other_cases().step_by(4) {
        assert_eq!(
            rewrite(&omq, Procedure::Auto, AMPLE_STEPS),
            Some(Evidence::OtherVerdict),
            "{text}"
        );
    }
}

#[test]
fn the_recursive_rule_is_named_where_the_query_or_other_rules_match_the_first_turns() {
    let start = "% @data a/1 b/1 r/2\na(X) :- r(X,Y), a(Y). [q] ?() :- b(X), a(X).";
    let path: String = (0..12).map(|at| format!("r(X{at},X{}), ", at + 1)).collect();
    let chain: String =
        (0..12).map(|at| format!("p{at}(X) :- r(X,Y), p{}(Y).\n", at + 1)).collect();
    for rest in [
        format!("[q] ?() :- b(X0), {path}a(X12)."),
        format!("{chain}p12(X) :- a(X). [q] ?() :- b(X), p0(X)."),
    ] {
        let omq = forew_testing::omq(&format!("{start}\n{rest}"));
        assert_eq!(
            found(explain(&omq, Procedure::Auto, &[1], AMPLE_STEPS), &rest)[0].rules,
            [0],
            "{rest}"
        );
    }
}
