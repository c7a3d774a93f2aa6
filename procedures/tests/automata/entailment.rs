use forew_logic::dlgp::parse_omq;
use forew_logic::reasoning::chase;
use forew_logic::{Atom, Budget, Omq, Term, Variable};
use forew_procedures::automata::{Automaton, Construction, EncodeError};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::{KNOWN, RANDOM, accepts, cases, reduce};

/// Runs A_Q on random databases, and counts how often the chase confirmed a no and a yes.
fn compare(omqs: impl Iterator<Item = Omq>, databases: usize) -> [usize; 2] {
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut confirmed = [0, 0];
    for omq in omqs {
        let (reduced, symbols) = (reduce(&omq), omq.ontology.symbols());
        let construction = Construction::new(&reduced);
        let schema: Vec<_> = omq.ontology.data().collect();
        let elements = (0..3).map(|number| Term::Variable(Variable(number)));
        let terms: Vec<Term> = elements.chain(symbols.constants().map(Term::Constant)).collect();
        for _ in 0..databases {
            let mut fact = |index: usize| {
                let predicate = schema[index % schema.len()];
                Atom::new(
                    predicate,
                    (0..symbols.arity(predicate))
                        .map(|_| terms[random.random_range(0..terms.len())]),
                )
            };
            let facts: Vec<Atom> = (0..schema.len() + 2).map(&mut fact).collect();
            let budget = &mut Budget::unlimited();
            let answers = chase::answers(&omq, &facts, 4, budget).unwrap();
            let present =
                facts.iter().flat_map(|fact| &fact.terms).next().copied().unwrap_or(terms[0]);
            let answer = vec![present; omq.query.arity];
            let tree = match construction.encode(&facts, &answer, budget) {
                Err(EncodeError::TooWide { .. }) => continue,
                tree => tree.unwrap(),
            };
            let holds = answers.tuples.contains(&answer);
            if holds || answers.ended {
                assert_eq!(
                    accepts(&construction, Automaton::Entails, &tree),
                    holds,
                    "{omq:?} on {facts:?}"
                );
                confirmed[usize::from(holds)] += 1;
            }
        }
    }
    confirmed
}

#[test]
fn a_q_agrees_with_the_chase() {
    let confirmed = compare(cases(KNOWN).chain(cases(RANDOM)).map(|case| case.omq), 2);
    assert!(confirmed.iter().all(|&count| count > 300), "{confirmed:?}");
}

#[test]
fn a_q_agrees_with_the_chase_where_the_rules_have_constants() {
    let texts = [
        "% @data r/2\n a(home) :- r(X,X). a(X) :- r(X,Y), a(Y). ?(X) :- a(X).",
        "% @data r/2 b/1\n s(X,home,N) :- b(X). a(Y) :- s(X,Y,Z). a(X) :- r(X,Y), a(Y). ?() :- \
         a(X), r(away,X).",
        "% @data r/2 b/1\n r(X,hub) :- b(X). ?() :- r(X,Y), r(Y,Z), r(Z,X).",
        "% @data r/2\n a(X) :- r(X,Y), a(Y). a(X) :- r(home,X). ?(home) :- a(home).",
    ];
    for text in texts {
        let confirmed = compare(parse_omq(text).into_iter(), 150);
        assert!(confirmed.iter().all(|&count| count >= 3), "{text}: {confirmed:?}");
    }
}
