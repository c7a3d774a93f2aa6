//! Steps against a brute-force twin, which applies every rule to all the facts of a tree at once.

use std::collections::BTreeSet;

use forew_logic::Budget;
use forew_testing::omq;
use forew_testing::random::{Class, Random, random_omq_text, seeded};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::basis::Basis;
use super::closure::Closure;
use super::*;
use crate::grammar::{Database, Node, ROOT, proof_trees};
use crate::reduce::reduce;
use crate::term::Bindings;

fn matches(body: &[Atom], facts: &BTreeSet<Atom>, values: Bindings) -> Vec<Bindings> {
    let Some((first, rest)) = body.split_first() else { return vec![values] };
    let extended =
        facts.iter().filter(|fact| fact.predicate == first.predicate).filter_map(|fact| {
            let mut values = values.clone();
            values.bind(&first.terms, &fact.terms).then_some(values)
        });
    extended.flat_map(|values| matches(rest, facts, values)).collect()
}

fn consequences(program: &Program, facts: impl IntoIterator<Item = Atom>) -> BTreeSet<Atom> {
    let mut facts: BTreeSet<Atom> = facts.into_iter().collect();
    loop {
        let before = facts.len();
        for rule in &program.rules {
            let found = matches(&rule.body, &facts, Bindings::unbound(rule.variables));
            facts.extend(found.iter().map(|values| rule.head.substitute(values)));
        }
        if facts.len() == before {
            return facts;
        }
    }
}

struct Tree {
    goal: GoalId,
    /// `None` for the goal's own fact.
    production: Option<ProductionId>,
    children: [Option<Box<Tree>>; 2],
}

impl Tree {
    /// `None` is the empty tree.
    fn random(
        grammar: &Grammar,
        goal: GoalId,
        depth: usize,
        random: &mut Random,
    ) -> Option<Box<Tree>> {
        let production = grammar.goals[goal].productions.choose(random).filter(|_| depth > 0);
        if grammar.goals[goal].fact.is_some() && (production.is_none() || random.random_bool(0.4)) {
            return random
                .random_bool(0.9)
                .then(|| Box::new(Tree { goal, production: None, children: [None, None] }));
        }
        let &production = production?;
        let children = Side::BOTH.map(|side| {
            Tree::random(
                grammar,
                grammar.productions[production].child(side)?.goal,
                depth - 1,
                random,
            )
        });
        Some(Box::new(Tree { goal, production: Some(production), children }))
    }

    /// The behaviour with only the subtrees that pass `keep`.
    fn behaviour(
        &self,
        evaluation: &mut Evaluation,
        keep: &mut impl FnMut() -> bool,
    ) -> BehaviourId {
        let budget = &mut Budget::unlimited();
        let Some(production) = self.production else {
            return evaluation.fact(self.goal, budget).unwrap().unwrap();
        };
        let children = self.children.each_ref().map(|child| match child {
            Some(child) if keep() => child.behaviour(evaluation, keep),
            _ => NOTHING,
        });
        evaluation.step(production, children, budget).unwrap()
    }

    fn facts(&self, grammar: &Grammar) -> Vec<Atom> {
        fn node(tree: &Tree) -> Node<&Tree> {
            tree.production.map_or(Node::Fact(tree.goal), |production| {
                Node::Inner(production, tree.children.each_ref().map(Option::as_deref))
            })
        }
        let mut database = Database::new(grammar);
        database.name_count = grammar.goals[self.goal].width;
        let names = crate::term::names(database.name_count).collect();
        database.add_tree(self, names, node, &mut Budget::unlimited()).unwrap();
        database.facts
    }
}

/// Calls `check` on the seeded random OMQs whose preparation is short.
fn for_random_omqs(mut check: impl FnMut(&Program, &Grammar, &mut Evaluation, &mut Random, &str)) {
    for seed in 0..250 {
        let random = &mut seeded(seed);
        let text = random_omq_text(random, Class::FrontierGuarded);
        let (omq, budget) = (omq(&text), &mut Budget::unlimited().with_steps(30_000));
        let mut grammar = Grammar::default();
        if let Ok(program) = reduce(&omq.ontology, &omq.query.cqs, budget)
            && proof_trees(&program, |_| true, &mut grammar, budget).is_ok()
            && let Ok(mut evaluation) = Evaluation::new(&program, &grammar, budget)
        {
            check(&program, &grammar, &mut evaluation, random, &text);
        }
    }
}

#[test]
fn a_whole_tree_entails_the_query_exactly_when_its_facts_do() {
    let mut seen = [0; 2];
    for_random_omqs(|program, grammar, evaluation, random, text| {
        for tree in (0..8).filter_map(|depth| Tree::random(grammar, ROOT, 2 + depth / 2, random)) {
            let entails = consequences(program, tree.facts(grammar)).contains(&Atom::query());
            assert_eq!(tree.behaviour(evaluation, &mut || true) == ENTAILS, entails, "{text}");
            seen[usize::from(entails)] += 1;
        }
    });
    assert!(seen.iter().all(|&count| count > 200), "{seen:?}");
}

#[test]
fn a_behaviour_says_only_what_follows_and_grows_with_its_tree() {
    let (mut conditional, mut lost) = (0, 0);
    for_random_omqs(|program, grammar, evaluation, random, text| {
        for goal in grammar.goals.indices().take(12) {
            let Some(tree) = Tree::random(grammar, goal, 3, random) else { continue };
            let behaviour = tree.behaviour(evaluation, &mut || true);
            for Implication { premise, conclusion } in evaluation.implications(goal, behaviour) {
                conditional += usize::from(!premise.is_empty());
                let follows = consequences(program, tree.facts(grammar).into_iter().chain(premise));
                assert!(
                    follows.contains(&Atom::query())
                        || conclusion.iter().all(|atom| follows.contains(atom)),
                    "{text}"
                );
            }
            let less = tree.behaviour(evaluation, &mut || random.random_bool(0.7));
            assert!(evaluation.weaker(less, behaviour), "{text}");
            assert_eq!(evaluation.weaker(behaviour, less), less == behaviour, "{text}");
            lost += usize::from(less != behaviour);
        }
    });
    assert!(conditional > 100 && lost > 100, "{conditional} {lost}");
}

#[test]
fn a_tape_gives_what_propagation_does() {
    let mut seen = [0; 2];
    for_random_omqs(|_, grammar, evaluation, random, text| {
        for (id, production) in grammar.productions.iter_enumerated() {
            let circuit = CircuitId::from(id);
            for _ in 0..4 {
                let Some(tape) = tape::Tape::new(&evaluation.circuits[circuit]) else { break };
                let children = Side::BOTH.map(|side| {
                    let Some(child) = production.child(side) else { return NOTHING };
                    let ports = evaluation.interfaces[child.goal].len().min(63);
                    // The lowest bit is the query.
                    let facts = random.random_range(0..1u64 << ports) & !1;
                    let facts = port::PortSet::from_words([facts].into_iter());
                    evaluation.behaviours.intern_facts(child.goal, facts)
                });
                let [by_tape, by_propagation] = [Some(Box::new(tape)), None].map(|tape| {
                    evaluation.histories[circuit].tape = tape;
                    evaluation.compute(circuit, children, &mut Budget::unlimited()).unwrap()
                });
                assert_eq!(by_tape, by_propagation, "{text}");
                seen[usize::from(by_tape == ENTAILS)] += usize::from(by_tape != NOTHING);
            }
        }
    });
    assert!(seen.iter().all(|&count| count > 100), "{seen:?}");
}

#[test]
fn two_theories_have_the_same_basis_exactly_when_they_have_the_same_models() {
    const PORTS: usize = 4;
    let ports = |set: u64| port::ports_in(set, 0);
    let (mut by_models, mut by_basis) = (FxHashMap::default(), FxHashMap::default());
    let random = &mut seeded(7);
    for _ in 0..2000 {
        // A premise never holds the query, which is the lowest bit, nor its own conclusion.
        let mut draw =
            || (random.random_range(1..1 << (PORTS - 1)) << 1, 1 << random.random_range(0..PORTS));
        let theory: Vec<(u64, u64)> = (0..4)
            .map(|_| draw())
            .filter(|(premise, conclusion)| premise & conclusion == 0)
            .collect();
        let is_model = |set: &u64| {
            theory.iter().all(|(premise, conclusion)| premise & !set != 0 || conclusion & set != 0)
        };
        let models: Vec<u64> = (0..1 << PORTS).step_by(2).filter(is_model).collect();
        let (mut room, mut basis) = (Basis::default(), Implications::default());
        for &(premise, conclusion) in &theory {
            room.given.push(ports(premise), ports(conclusion));
        }
        room.compute(PORTS, &mut Closure::new(PORTS), &mut basis, &mut Budget::unlimited())
            .unwrap();
        assert_eq!(*by_models.entry(models.clone()).or_insert(basis.clone()), basis, "{theory:?}");
        assert_eq!(*by_basis.entry(basis).or_insert(models.clone()), models, "{theory:?}");
    }
    assert!((50..1000).contains(&by_models.len()), "{}", by_models.len());
}
