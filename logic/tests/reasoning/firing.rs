use forew_logic::Budget;
use forew_testing::omq;

#[test]
fn a_rule_fires_once_when_all_its_predicates_follow() {
    let omq = omq("b(X), r(X,Y) :- a(X), a(Z). c(X) :- r(X,Y), b(Y). a(X) :- c(X).
         d(X) :- c(X), e(X). e(X) :- d(X). ?(X) :- a(X).");
    let rules = omq.ontology.rules();
    let firing = |given: &[usize]| {
        let given = given.iter().map(|&rule| rules[rule].head[0].predicate);
        let mut firing = omq.ontology.firing(given, &mut Budget::unlimited()).unwrap();
        firing.sort();
        firing
    };
    assert!(firing(&[]).is_empty() && firing(&[0]).is_empty());
    assert_eq!(firing(&[2]), [0, 1, 2]);
    assert_eq!(firing(&[4, 1]), [0, 1, 2, 3, 4]);
}
