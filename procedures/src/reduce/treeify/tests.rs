use forew_logic::{Budget, Cq};
use forew_testing::random::seeded;
use forew_testing::{are_equivalent, member, omq};
use rand::RngExt;

use crate::program::{Atom, Program, QUERY, Role, Rule};
use crate::reduce::reduce;

/// The CQ that a rule stands for, with its head as the answer.
fn expanded(program: &Program, rule: &Rule) -> Cq {
    let terms = |atom: &Atom| atom.terms.iter().map(|term| term.to_user()).collect::<Vec<_>>();
    let user = |atom: &Atom| match program.predicates[atom.predicate].role {
        Role::User(predicate) => forew_logic::Atom::new(predicate, terms(atom)),
        role => panic!("an expansion holds an atom with the role {role:?}"),
    };
    let body = program.expand(&rule.body, &mut rule.variables.clone());
    Cq { answer: terms(&rule.head), body: body.iter().map(user).collect() }
}

/// A cycle with edges both ways and atoms on its variables, with some chords and branches.
fn random_query(seed: u64) -> String {
    let mut random = seeded(seed);
    let length = random.random_range(3..9);
    let mut edges: Vec<(usize, usize)> = (0..length).map(|at| (at, (at + 1) % length)).collect();
    for _ in 0..random.random_range(0..5) {
        edges.push((random.random_range(0..length + 3), random.random_range(0..length + 3)));
    }
    let atom = |(from, to)| match random.random_range(0..6) {
        0 => format!("r(X{to},X{from})"),
        1 => format!("s(X{from},X{to}), a(X{to})"),
        2 => format!("t(X{from},k,X{to}), r(X{from},X{from})"),
        _ => format!("r(X{from},X{to})"),
    };
    format!("?() :- {}.", edges.into_iter().map(atom).collect::<Vec<_>>().join(", "))
}

#[test]
fn all_rules_of_a_part_say_the_same_and_the_top_one_says_what_the_body_does() {
    let mut by_pivot = 0;
    for text in (0..200).map(random_query) {
        let omq = omq(&text);
        let program = reduce(&omq.ontology, &omq.query.cqs, &mut Budget::unlimited()).unwrap();
        for rule in &program.rules {
            let expected = match rule.head.predicate {
                QUERY => omq.query.cqs[0].clone(),
                part => expanded(&program, &program.definitions[&part]),
            };
            assert!(are_equivalent(&[expanded(&program, rule)], &[expected]), "{text}");
            by_pivot += usize::from(!rule.generates);
        }
    }
    assert!(by_pivot > 1000, "{by_pivot}");
}

#[test]
fn the_steps_per_rule_do_not_grow_with_the_body() {
    for family in ["ring rules", "path query_size", "cycle query_size", "strip query_size"] {
        let [small, large] = [16, 64].map(|size| {
            let (omq, mut budget) =
                (member(&format!("{family}={size}"), true), Budget::unlimited());
            let program = reduce(&omq.ontology, &omq.query.cqs, &mut budget).unwrap();
            budget.steps() / program.rules.len() as u64
        });
        assert!(2 * large <= 3 * small, "{family}: {small}, then {large}");
    }
}
