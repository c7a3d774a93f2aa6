use std::collections::{BTreeSet, HashSet};

use forew_logic::{Atom, Omq, Predicate, RuleClass};

use crate::{generate, omq};

/// The predicates that hold on some database.
fn derivable(omq: &Omq) -> HashSet<Predicate> {
    let mut known: HashSet<Predicate> = omq.ontology.data().collect();
    for _ in omq.ontology.rules() {
        for rule in omq.ontology.rules() {
            if rule.body.iter().all(|atom| known.contains(&atom.predicate)) {
                known.extend(rule.head.iter().map(|atom| atom.predicate));
            }
        }
    }
    known
}

fn assert_not_trivial(class: RuleClass, [arity, rules, query_size]: [usize; 3], others: &str) {
    let parameters = format!(
        "class={} arity={arity} rules={rules} query_size={query_size} {others}",
        class.name()
    );
    let omq = omq("random", &parameters);
    let (ontology, query) = (&omq.ontology, &omq.query.cqs[0].body);
    assert_eq!((ontology.rules().len(), query.len()), (rules, query_size), "{parameters}");
    assert_eq!(
        ontology.slice(&omq.query.cqs).len(),
        rules,
        "some rule is out of the query's reach: {parameters}"
    );

    let (known, bodies) = (derivable(&omq), ontology.rules().iter().flat_map(|rule| &rule.body));
    assert!(
        bodies.chain(query).all(|atom| known.contains(&atom.predicate)),
        "some atom never holds: {parameters}"
    );
    let shares_a_predicate =
        |head: &[Atom], body: &[Atom]| body.iter().any(|atom| atom.predicate == head[0].predicate);
    assert!(
        ontology.rules().iter().any(|rule| shares_a_predicate(&rule.head, &rule.body)),
        "{parameters}"
    );

    let atoms = ontology.rules().iter().flat_map(|rule| rule.head.iter().chain(&rule.body));
    assert_eq!(atoms.chain(query).map(|atom| atom.terms.len()).max(), Some(arity), "{parameters}");
    assert_eq!(ontology.class().max(RuleClass::Guarded), class, "{parameters}");
}

#[test]
fn no_instance_is_trivial() {
    let others =
        ["", "predicates=2", "predicates=40", "data=0", "data=1", "existential=0", "existential=1"];
    let sizes =
        [1, 2, 3, 6].into_iter().flat_map(|arity| [1, 2, 5, 20].map(|rules| (arity, rules)));
    let mut draws = 1..;
    for (arity, rules) in sizes {
        for class in [RuleClass::Guarded, RuleClass::FrontierGuarded] {
            for (other, query_size) in
                others.iter().flat_map(|other| [1, 2, 2, 2, 7].map(|size| (other, size)))
            {
                for draw in draws.by_ref().take(3) {
                    assert_not_trivial(
                        class,
                        [arity, rules, query_size],
                        &format!("{other} draw={draw}"),
                    );
                }
            }
        }
    }
}

#[test]
fn the_share_of_rules_with_a_null_is_as_stated() {
    for (share, expected) in [(0.0, 0), (0.2, 2), (0.5, 5), (1.0, 10)] {
        for draw in 1..=20 {
            let text =
                generate("random", &format!("rules=10 existential={share} draw={draw}")).unwrap();
            assert_eq!(text.lines().filter(|line| line.contains('N')).count(), expected, "{text}");
        }
    }
}

#[test]
fn draws_and_seeds_differ() {
    let pairs =
        (1..=10).flat_map(|seed| (1..=10).map(move |draw| format!("seed={seed} draw={draw}")));
    assert_eq!(
        pairs.map(|pair| generate("random", &pair).unwrap()).collect::<BTreeSet<_>>().len(),
        100
    );
}

/// Results of earlier releases name their instances by these parameters alone.
#[test]
fn the_text_never_changes() {
    let parameters = [
        "",
        "draw=2 seed=9223372036854775807",
        "class=frontier-guarded arity=3 rules=12 query_size=5 predicates=9 existential=0.5 \
         data=0.4 draw=7 seed=3",
    ];
    insta::assert_snapshot!(
        parameters.map(|parameters| generate("random", parameters).unwrap()).join("\n")
    );
}
