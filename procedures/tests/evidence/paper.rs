//! Example 1 of the paper, and the variant that follows it.

use forew_logic::Omq;
use forew_procedures::Procedure;

use crate::ask::{AMPLE_STEPS, explain, found, rewrite};
use forew_testing::{are_equivalent, omq};

/// The predicates are numbered alike for every `body`.
fn with_query(body: &str) -> Omq {
    omq(&format!(
        "% @data s/3 a/1 b/1
        r(X,Z) :- s(X,Y,Z), a(Z).
        r(X,Y) :- s(X,Y,Z), r(X,Z).
        ?() :- {body}."
    ))
}

#[test]
fn example_1_gives_its_cartwheel() {
    let example = with_query("s(X,Y,Z), r(X,Z), b(Y)");
    for witness in found(explain(&example, Procedure::Auto, &[1, 2, 5], AMPLE_STEPS), "") {
        let spokes = witness.database.body.len() - 2;
        let rim: String = (0..spokes).map(|at| format!("s(Hub,A{},A{at}), ", at + 1)).collect();
        let cartwheel = with_query(&format!("a(A0), {rim}b(A{spokes})"));
        assert!(
            are_equivalent(std::slice::from_ref(&witness.database), &cartwheel.query.cqs),
            "{witness:?}"
        );
        assert_eq!(witness.rules, [1]);
    }
}

#[test]
fn the_variant_gives_the_rewriting_that_the_paper_states() {
    let variant = with_query("s(X,Y,Z), r(X,Z), b(Y), a(Z)");
    let stated = with_query("s(X,Y,Z), b(Y), a(Z)").query.cqs;
    for &procedure in Procedure::ALL.iter().filter(|&&procedure| procedure != Procedure::TwoAtaFull)
    {
        let cqs = found(rewrite(&variant, procedure, AMPLE_STEPS), procedure.name());
        assert!(
            cqs.len() == 1 && cqs[0].body.len() == 3 && are_equivalent(&cqs, &stated),
            "{cqs:?}"
        );
    }
}
