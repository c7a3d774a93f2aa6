//! All the atomic queries of an ontology, by one reduction and one cost game.
//!
//! Each query has a mark of its own, which lies at the root. So the limit behaviours further down do not depend on
//! the query, and each verdict takes one more step.

use forew_logic::{Budget, Cq, Ontology, Predicate, Query, RuleClass, Stop, Term};
use rustc_hash::FxHashMap;

use super::probes::{Probes, atomic_cq};
use super::recursion::Recursions;
use crate::evaluation::{BehaviourId, ENTAILS, NOTHING};
use crate::grammar::{Child, ROOT};
use crate::preparation::{Record, Trees, prepare};
use crate::program::{Program, QUERY, Role};
use crate::reduce::{Marks, keep_relevant, reduce_slice};
use crate::{Method, Procedure, Verdict, cost};

/// The verdicts that are settled, and what settled each.
pub(super) type Survey = FxHashMap<Predicate, (Verdict, Method)>;

/// The predicate of a query that asks for all its tuples and no more.
pub(super) fn atomic_predicate(query: &Query) -> Option<Predicate> {
    let [cq] = &query.cqs[..] else { return None };
    let [atom] = &cq.body[..] else { return None };
    let is_fresh =
        |(at, term): (usize, &Term)| term.variable().is_some() && !atom.terms[..at].contains(term);
    (cq.answer[..] == atom.terms[..] && atom.terms.iter().enumerate().all(is_fresh))
        .then_some(atom.predicate)
}

/// Fills `survey` for those of `predicates` that depend on frontier-guarded rules alone, as far as the budget goes.
pub(super) fn run(
    ontology: &Ontology,
    predicates: &[Predicate],
    probes: &Probes,
    survey: &mut Survey,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let is_unguarded = depend_on_unguarded(ontology);
    let asked: Vec<Predicate> =
        predicates.iter().copied().filter(|predicate| !is_unguarded[predicate.index()]).collect();
    let cqs: Vec<Cq> = asked.iter().map(|&predicate| atomic_cq(ontology, predicate)).collect();
    let program = reduce_slice(ontology, &ontology.slice(&cqs), &cqs, Marks::ByCq, budget)?;
    probes.assist(
        &program,
        |recursions, budget| play(program.clone(), recursions, &asked, survey, budget),
        budget,
    )
}

/// The mark with index `i` asks for `asked[i]`.
fn play(
    mut program: Program,
    recursions: &Recursions,
    asked: &[Predicate],
    survey: &mut Survey,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let marked = |program: &Program, predicate: crate::program::Predicate| match program.predicates
        [predicate]
        .role
    {
        Role::Mark(index) => Some(asked[index]),
        _ => None,
    };
    for rule in std::mem::take(&mut program.rules).raw {
        let query = rule
            .body
            .first()
            .filter(|_| rule.head.predicate == QUERY)
            .and_then(|mark| marked(&program, mark.predicate));
        match query.zip(recursions.shortcut(rule.body.iter().map(|atom| atom.predicate))) {
            Some((predicate, method)) => {
                survey.extend([(predicate, (Verdict::Rewritable, method))])
            }
            None => {
                program.rules.push(rule);
            }
        }
    }

    keep_relevant(&mut program);

    let mut record = Record::start(Method::Procedure(Procedure::Cost));
    let trees = Trees::Proofs(&|rule| recursions.matters(&program, &program.rules[rule]));
    let (grammar, mut evaluation) = prepare(&program, trees, &mut record, budget)?;
    let won = cost::limit_behaviours(&grammar, &mut evaluation, &mut record.sizes, budget)?;
    let limits = |child: Option<&Child>| -> &[BehaviourId] {
        child.map_or(&[NOTHING], |child| &won[child.goal])
    };
    let mut unbounded = Vec::new();
    for &top in &grammar.goals[ROOT].productions {
        for &production in &grammar.goals[grammar.productions[top].children[0].goal].productions {
            let children = &grammar.productions[production].children;
            let facts = children.iter().filter_map(|child| grammar.goals[child.goal].fact.as_ref());
            let query = facts.filter_map(|fact| marked(&program, fact.predicate)).next();
            for (&first, &second) in limits(children.first())
                .iter()
                .flat_map(|first| limits(children.get(1)).iter().map(move |second| (first, second)))
            {
                let below = evaluation.step(production, [first, second], budget)?;
                if evaluation.step(top, [below, NOTHING], budget)? != ENTAILS {
                    unbounded.extend(query);
                    break;
                }
            }
        }
    }
    survey.extend(
        unbounded.into_iter().map(|predicate| (predicate, (Verdict::NotRewritable, record.method))),
    );
    for &predicate in asked {
        survey.entry(predicate).or_insert((Verdict::Rewritable, record.method));
    }
    Ok(())
}

/// Per predicate, whether it depends on a rule that is not frontier-guarded.
fn depend_on_unguarded(ontology: &Ontology) -> Vec<bool> {
    let mut readers = vec![Vec::new(); ontology.symbols().predicates().len()];
    for rule in ontology.rules() {
        rule.body.iter().for_each(|atom| readers[atom.predicate.index()].push(rule));
    }
    let mut depends = vec![false; readers.len()];
    let mut todo: Vec<_> =
        ontology.rules().iter().filter(|rule| rule.class() == RuleClass::Unguarded).collect();
    while let Some(rule) = todo.pop() {
        for atom in &rule.head {
            depends[atom.predicate.index()] = true;
            todo.append(&mut readers[atom.predicate.index()]);
        }
    }
    depends
}
