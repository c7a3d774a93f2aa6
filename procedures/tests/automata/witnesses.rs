use forew_logic::{Atom, Budget, Cq, Omq, Term, Variable};
use forew_procedures::automata::Automaton::{Entails, Minimal, MinimalWitness};
use forew_procedures::automata::Construction;
use forew_procedures::{Evidence, Procedure, Reasoner};

use crate::{Case, KNOWN, RANDOM, accepts, cases, encode, reduce};

fn pumped(omq: &Omq, turns: &[usize]) -> Vec<Cq> {
    let reasoner = Reasoner::new(omq.ontology.clone());
    match reasoner.explain(&omq.query, Procedure::TwoAta, turns, &mut Budget::unlimited()).result {
        Ok(Evidence::Found(witnesses)) => {
            witnesses.into_iter().map(|witness| witness.database).collect()
        }
        other => panic!("no witness: {other:?}"),
    }
}

/// A fact apart from all others, and a new one on an element of the witness if there is one to be
/// had.
fn further_facts(omq: &Omq, witness: &Cq) -> impl Iterator<Item = Atom> {
    let all_on = |predicate, variable| {
        Atom::new(
            predicate,
            vec![Term::Variable(variable); omq.ontology.symbols().arity(predicate)],
        )
    };
    let elements = || witness.body.iter().flat_map(Atom::variables);
    let fresh = Variable(elements().map(|variable| variable.0 + 1).max().unwrap_or(0));
    let new_on = |variable| {
        omq.ontology.data().map(|it| all_on(it, variable)).find(|it| !witness.body.contains(it))
    };
    [new_on(fresh), elements().find_map(new_on)].into_iter().flatten()
}

/// Says whether the reduced program is guarded.
fn check(Case { name, omq, .. }: Case) -> bool {
    let reduced = reduce(&omq);
    let construction = Construction::new(&reduced);
    let witnesses = pumped(&omq, &[1, 4, 12]);
    let witness = &witnesses[0];
    let changed = |change: &dyn Fn(&mut Vec<Atom>)| {
        let mut database = witness.clone();
        change(&mut database.body);
        encode(&construction, &database)
    };
    assert!(accepts(&construction, MinimalWitness, &changed(&|_| ())), "{name}");
    for index in 0..witness.body.len() {
        let smaller = changed(&|facts| drop(facts.remove(index)));
        assert!(!accepts(&construction, MinimalWitness, &smaller), "{name} without fact {index}");
    }
    for fact in further_facts(&omq, witness) {
        let larger = changed(&|facts| facts.push(fact.clone()));
        assert!(!accepts(&construction, MinimalWitness, &larger), "{name} with {fact:?}");
        assert!(
            accepts(&construction, Entails, &larger) && !accepts(&construction, Minimal, &larger),
            "{name}"
        );
    }

    let cost = |witness| {
        construction
            .cost(&encode(&construction, witness), &mut Budget::unlimited())
            .unwrap()
            .unwrap()
    };
    let costs: Vec<u64> = witnesses.iter().map(cost).collect();
    // At first, a part outside the cycle may be the tallest.
    assert!(costs[0] <= costs[1] && costs[1] < costs[2], "{name}: {costs:?}");
    construction.is_guarded()
}

/// How many of the cases that are not rewritable have a guarded program, and how many have not.
fn check_all(lines: &str) -> (usize, usize) {
    let (guarded, others): (Vec<_>, Vec<_>) =
        cases(lines).filter(|it| !it.is_rewritable).map(check).partition(|&it| it);
    (guarded.len(), others.len())
}

#[test]
fn b_q_accepts_just_the_witness_and_its_cost_grows_for_the_known_cases() {
    let (guarded, others) = check_all(KNOWN);
    println!("{guarded} guarded, {others} not");
    assert!(guarded >= 30 && others >= 5);
}

#[test]
fn b_q_accepts_just_the_witness_and_its_cost_grows_for_the_random_cases() {
    let (guarded, others) = check_all(RANDOM);
    println!("{guarded} guarded, {others} not");
    assert!(guarded >= 100);
}
