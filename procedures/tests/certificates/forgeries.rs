//! The oracle is `cost`, which shares nothing with the checker.

use std::sync::Arc;

use forew_logic::reasoning::check::{
    Certificate, Conclusion, Implication, Level, check_certificate,
};
use forew_logic::{Atom, Budget, Omq, Ontology, Term, Variable};
use forew_procedures::{Procedure, Reasoner, Verdict};
use forew_testing::random::{Class, Random, random_omq_text, seeded};
use forew_testing::{cases, member, omq};
use rand::RngExt;
use rand::seq::{IndexedMutRandom, IndexedRandom};

use crate::{AMPLE_STEPS, MEMBERS, certify, text_of, verify};

/// The steps for one verdict or one check.
const STEPS: u64 = 200_000;

#[test]
fn a_twins_certificate_is_rejected_by_its_bounded_twin() {
    let mut checked = 0;
    for spec in MEMBERS {
        let [unbounded, bounded] = [false, true].map(|bounded| member(spec, bounded));
        let text = text_of(&unbounded, &certify(&unbounded, Procedure::Auto, AMPLE_STEPS).unwrap());
        // A twin that lacks one of the predicates rejects it before any check.
        if let Some(level) = verify(&bounded, &text) {
            assert_eq!(level, Level::Failed, "{spec}");
            checked += 1;
        }
    }
    assert!(checked >= 20, "{checked}");
}

/// Each certificate meets small changes of its rules. Where one makes the query rewritable, a
/// forger changes the certificate too, and may use the search for an invariant and a fold.
#[test]
fn no_mutation_proves_that_a_rewritable_query_is_not() {
    let random = &mut seeded(1);
    let (mut accepted, mut rewritable, mut stopped_by_the_fold) = (0, 0, 0);
    for (original, certificate) in certified() {
        for _ in 0..6 {
            let omq = mutate_omq(&original, random);
            let verdict = Reasoner::new(omq.ontology.clone())
                .decide(&omq.query, Procedure::Cost, &mut budget())
                .result;
            let report = check_certificate(&omq, &certificate, &mut budget());
            accepted += usize::from(report.level == Level::Proved);
            if verdict != Ok(Verdict::Rewritable) {
                continue;
            }
            rewritable += 1;
            stopped_by_the_fold += usize::from(report.sentences[0].starts_with("Proved"));
            let mut forged = certificate.clone();
            for _ in 0..8 {
                assert_no_proof(&omq, &forged);
                mutate_certificate(&mut forged, &omq, random);
            }
        }
    }
    let counts = (accepted, rewritable, stopped_by_the_fold);
    assert!(counts.0 > 300 && counts.1 > 300 && counts.2 > 100, "{counts:?}");
}

fn budget() -> Budget {
    Budget::unlimited().with_steps(STEPS)
}

fn certified() -> impl Iterator<Item = (Omq, Certificate)> {
    let labelled = cases().into_iter().filter(|case| !case.is_rewritable).map(|case| case.omq);
    let with_constants =
        (0..600).map(|seed| omq(&random_omq_text(&mut seeded(seed), Class::FrontierGuarded)));
    labelled.step_by(2).chain(with_constants).filter_map(|omq| {
        let certificate = certify(&omq, Procedure::Cost, STEPS)?;
        Some((omq, certificate))
    })
}

#[track_caller]
fn assert_no_proof(omq: &Omq, forged: &Certificate) {
    let case = || forew_logic::dlgp::write_omq(omq) + &text_of(omq, forged);
    assert_ne!(check_certificate(omq, forged, &mut budget()).level, Level::Proved, "{}", case());
    let completed = forged.clone().complete(omq, &mut budget());
    assert!(!matches!(completed, Ok(Some(_))), "{}", case());
}

/// Most changes make the rules stronger, so that the induction still passes and the fold decides.
fn mutate_omq(omq: &Omq, random: &mut Random) -> Omq {
    let (mut rules, mut query) = (omq.ontology.rules().to_vec(), omq.query.clone());
    let mut data: Vec<_> = omq.ontology.data().collect();
    let place = random.random_range(0..rules.len());
    let mut copy = rules[place].clone();
    match random.random_range(0..8) {
        0 => drop(rules.remove(place)),
        1 => remove_one(&mut data, random),
        2 => change_term(&mut rules[place].body, omq, random),
        3 => {
            let mut cq = query.cqs.choose(random).unwrap().clone();
            remove_one(&mut cq.body, random);
            let is_bound = |term: &Term| cq.body.iter().any(|atom| atom.terms.contains(term));
            query.cqs.extend(cq.answer.iter().all(is_bound).then(|| cq.clone()));
        }
        4 => {
            change_term(&mut copy.body, omq, random);
            rules.push(copy);
        }
        _ => {
            remove_one(&mut copy.body, random);
            rules.push(copy);
        }
    }
    Omq { ontology: Arc::new(Ontology::new(omq.ontology.symbols().clone(), rules, data)), query }
}

fn mutate_certificate(certificate: &mut Certificate, omq: &Omq, random: &mut Random) {
    let Certificate { answer, top, segment, bottom, upper, lower, invariant, fold, .. } =
        certificate;
    let rule = omq.ontology.rules().choose(random);
    let any_atom = rule.and_then(|rule| rule.head.choose(random)).cloned();
    let part = [top, segment, bottom].into_iter().nth(random.random_range(0..3)).unwrap();
    match random.random_range(0..10) {
        0 => remove_one(part, random),
        1 => part.extend(any_atom),
        2 => change_term(part, omq, random),
        3 => remove_one(invariant, random),
        4 => invariant.push(Implication::new(Vec::new(), any_atom.into_iter().collect())),
        5 => invariant.push(Implication::of_query(any_atom.into_iter().collect())),
        6 => {
            if let Some(implication) = invariant.choose_mut(random) {
                remove_one(&mut implication.premise, random);
                if let Conclusion::Atoms(atoms) = &mut implication.conclusion {
                    change_term(atoms, omq, random);
                }
            }
        }
        7 => {
            let name = upper.choose(random).copied().filter(|_| random.random_bool(0.5));
            if let Some(place) = lower.choose_mut(random) {
                *place = name.unwrap_or(Variable(random.random_range(0..8)));
            }
        }
        8 => answer.choose_mut(random).into_iter().for_each(|term| *term = any_term(omq, random)),
        _ => (fold.tail, fold.period) = (random.random_range(0..4), random.random_range(0..5)),
    }
}

fn remove_one<T>(items: &mut Vec<T>, random: &mut Random) {
    if !items.is_empty() {
        items.remove(random.random_range(0..items.len()));
    }
}

fn change_term(atoms: &mut [Atom], omq: &Omq, random: &mut Random) {
    if let Some(term) = atoms.choose_mut(random).and_then(|atom| atom.terms.choose_mut(random)) {
        *term = any_term(omq, random);
    }
}

fn any_term(omq: &Omq, random: &mut Random) -> Term {
    let variables = (0..4).map(|number| Term::Variable(Variable(number)));
    let constants = omq.ontology.symbols().constants().map(Term::Constant);
    *variables.chain(constants).collect::<Vec<_>>().choose(random).unwrap()
}
