use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Rewriter;
use crate::dlgp::parse_omq;
use crate::reasoning::maps_to;
use crate::{Budget, Cq};

/// Three parts on the answer variables `A` and `B`, whose choices overlap now and then.
fn random_product(random: &mut ChaCha8Rng) -> String {
    let predicates = random.random_range(2..12);
    let atom = |random: &mut ChaCha8Rng, first: &str| {
        let second = ["X", "Y", "Z", "Z", "W", "k"].choose(random).unwrap();
        let terms = if random.random_bool(0.7) { [first, second] } else { [second, first] };
        format!("d{}({})", random.random_range(0..predicates), terms.join(","))
    };
    let data: String = (0..predicates).map(|at| format!(" d{at}/2")).collect();
    let mut text = format!("% @data{data}\n?(A,B,A) :- p(A,U), q(A,B), r(B,V).\n");
    for (head, needed) in [("p(X,N)", &["X"][..]), ("q(X,Y)", &["X", "Y"]), ("r(X,N)", &["X"])] {
        for _ in 0..random.random_range(1..=4) {
            let firsts = needed.iter().chain(random.random_bool(0.3).then_some(&"Z"));
            let body: Vec<String> = firsts.map(|first| atom(random, first)).collect();
            text += &format!("{head} :- {}.\n", body.join(", "));
        }
    }
    text
}

#[test]
fn the_product_of_the_parts_is_the_minimal_rewriting_of_the_whole() {
    let budget = &mut Budget::unlimited();
    let mut total = 0;
    for seed in 0..500 {
        let text = random_product(&mut ChaCha8Rng::seed_from_u64(seed));
        let omq = parse_omq(&text).unwrap();
        let rewriter = Rewriter::new(omq.ontology);
        let expected = rewriter.start(&omq.query).resume(u64::MAX, budget).unwrap().unwrap();
        let product = rewriter.multiply(omq.query.cqs[0].clone(), u64::MAX, budget);
        let product = product.unwrap().expect("no rule equates answer variables");
        let listed = product.list(budget).unwrap();
        assert_eq!(
            (listed.len(), product.count()),
            (expected.len(), Some(expected.len())),
            "{text}"
        );
        let mut is_same = |one: &Cq, other: &Cq| {
            one.body.len() == other.body.len()
                && maps_to(one, other, budget).unwrap()
                && maps_to(other, one, budget).unwrap()
        };
        assert!(expected.iter().all(|cq| listed.iter().any(|other| is_same(cq, other))), "{text}");
        total += listed.len();
    }
    assert!(total > 3000, "{total}");
}

#[test]
fn parts_that_equate_answer_variables_are_not_multiplied() {
    let omq = parse_omq("r(X,X) :- a(X). ?(X,Y) :- r(X,Y), b(X), b(Y).").unwrap();
    let (rewriter, cq) = (Rewriter::new(omq.ontology), omq.query.cqs[0].clone());
    assert!(rewriter.multiply(cq, u64::MAX, &mut Budget::unlimited()).unwrap().is_none());
}
