//! The compiler against the chase of the user's rules, and the verdicts against the checker.

mod random;
mod regularity;

use std::collections::{BTreeMap, BTreeSet};

use forew_logic::reasoning::chase::{self, Answers};
use forew_logic::reasoning::check::{Level, check_certificate, check_rewriting, check_witnesses};
use forew_logic::{Atom, Budget, Omq, Term};
use forew_testing::random::{Class, Random, random_omq_text, seeded};
use forew_testing::{is_minimal, omq};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Beyond;
use super::compile::{Compiled, Looseness};
use super::search::Search;
use super::terms::variable;
use crate::preparation::Record;
use crate::{Evidence, Method, Procedure, Verdict};

/// Chains from most seeds, and any rules from the others. `None` if the query needs no unguarded
/// rule.
fn draw(seed: u64, random: &mut Random) -> Option<(String, Omq)> {
    let text = match seed % 3 {
        0 => random_omq_text(random, Class::Any),
        _ => random::omq_text(random),
    };
    let omq = omq(&text);
    Beyond::new(omq.ontology.clone()).concerns(&omq.query).then_some((text, omq))
}

fn values(omq: &Omq) -> Vec<Term> {
    (0..6).map(variable).chain(omq.ontology.symbols().constants().map(Term::Constant)).collect()
}

fn database(omq: &Omq, random: &mut Random) -> Vec<Atom> {
    let (values, mut facts) = (values(omq), Vec::new());
    for predicate in omq.ontology.data() {
        let arity = omq.ontology.symbols().arity(predicate);
        for _ in 0..random.random_range(0..=2 * arity.max(1)) {
            facts.push(Atom::new(predicate, (0..arity).map(|_| *values.choose(random).unwrap())));
        }
    }
    facts
}

fn answers(omq: &Omq, facts: &[Atom], depth: usize) -> Option<Answers> {
    chase::answers(omq, facts, depth, &mut Budget::unlimited().with_steps(300_000)).ok()
}

/// The answers of the compiled query, with each value in turn under the mark.
fn compiled_answers(
    user: &Omq,
    compiled: &Compiled,
    facts: &[Atom],
    depth: usize,
) -> Option<BTreeSet<Vec<Term>>> {
    let query = compiled.translation(&user.query).ok()?.query.clone();
    let omq = Omq { ontology: compiled.ontology.clone(), query };
    let [mark] = compiled.marks[..] else { return Some(answers(&omq, facts, depth)?.tuples) };
    let mut tuples = BTreeSet::new();
    for value in values(user) {
        let marked = [facts, &[Atom::new(mark, [value])]].concat();
        tuples.extend(answers(&omq, &marked, depth)?.tuples.iter().map(|one| vec![one[0], value]));
    }
    Some(tuples)
}

#[test]
fn the_compiled_rules_are_frontier_guarded_and_give_the_answers_of_the_plain_chase() {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in 0..4000 {
        let random = &mut seeded(seed);
        let Some((text, omq)) = draw(seed, random) else { continue };
        let (looseness, budget) = (Looseness::new(&omq.ontology), &mut Budget::unlimited());
        let compiled = Compiled::new(&looseness, &[&omq.query], budget).unwrap();
        let translation = match compiled.translation(&omq.query) {
            Ok(translation) => translation,
            Err(rule) => {
                assert_eq!(omq.ontology.rules()[rule].class().name(), "unguarded", "{text}");
                *counts.entry("stuck").or_default() += 1;
                continue;
            }
        };
        assert!(!Beyond::new(compiled.ontology.clone()).concerns(&translation.query), "{text}");
        let guarded = without_unguarded_rules(&omq);
        for _ in 0..4 {
            let facts = database(&omq, random);
            let plain = |depth| Some(answers(&omq, &facts, depth)?.tuples);
            let ours = |depth| compiled_answers(&omq, &compiled, &facts, depth);
            // Each chase skips the nulls that it does not need, so their depths differ.
            let ([Some(near), Some(far)], [Some(our_near), Some(our_far)]) =
                ([1, 4].map(plain), [1, 4].map(ours))
            else {
                continue;
            };
            assert!(near.is_subset(&our_far) && our_near.is_subset(&far), "{text}{facts:?}");
            if answers(&guarded, &facts, 4).is_some_and(|fewer| !near.is_subset(&fewer.tuples)) {
                *counts.entry(translation.method.name()).or_default() += 1;
            }
        }
    }
    assert!(
        counts["chains"] > 200 && counts["unfolding"] > 50 && counts["stuck"] > 50,
        "{counts:?}"
    );
}

fn without_unguarded_rules(omq: &Omq) -> Omq {
    let rules = omq.ontology.rules().iter().filter(|rule| rule.class().name() != "unguarded");
    let (symbols, data) = (omq.ontology.symbols().clone(), omq.ontology.data());
    let ontology = forew_logic::Ontology::new(symbols, rules.cloned().collect(), data);
    Omq { ontology: ontology.into(), query: omq.query.clone() }
}

fn budget() -> Budget {
    Budget::unlimited().with_steps(1_000_000)
}

fn record() -> Record {
    Record::start(Method::Procedure(Procedure::Auto))
}

/// Checks what the compiled OMQ gives, without the methods that could come first.
fn check_compiled(text: &str, omq: &Omq) -> Option<Verdict> {
    let compiled =
        Compiled::new(&Looseness::new(&omq.ontology), &[&omq.query], &mut budget()).ok()?;
    let query = &compiled.translation(&omq.query).ok()?.query;
    if let Evidence::Found(cqs) = compiled.auto.rewrite(query, &mut record(), &mut budget()).ok()? {
        let cqs: Vec<_> = cqs.iter().map(|cq| compiled.user_cq(cq)).collect();
        assert!(is_minimal(&cqs), "{text}");
        assert_ne!(check_rewriting(omq, &cqs, &mut budget()).level, Level::Failed, "{text}");
        return Some(Verdict::Rewritable);
    }
    let found = compiled.auto.explain(query, &[1, 2], &mut record(), &mut budget()).ok()?;
    let Evidence::Found(witnesses) = found else { panic!("neither verdict: {text}") };
    let witnesses: Vec<_> = witnesses.iter().map(|found| compiled.user_witness(found)).collect();
    assert!(witnesses.iter().all(|witness| !witness.rules.is_empty()), "{text}");
    let databases: Vec<_> = witnesses.into_iter().map(|witness| witness.database).collect();
    assert_ne!(check_witnesses(omq, &databases, &mut budget()).level, Level::Failed, "{text}");
    Some(Verdict::NotRewritable)
}

fn cycle_gives_certificate(omq: &Omq) -> bool {
    let budget = &mut Budget::unlimited();
    let compiled = Compiled::new(&Looseness::new(&omq.ontology), &[&omq.query], budget).unwrap();
    let query = &compiled.translation(&omq.query).unwrap().query;
    let growth = compiled.auto.growth(query, &mut record(), budget).unwrap().unwrap();
    let mut drafts = compiled.user_drafts(&growth, budget).unwrap().into_iter();
    drafts.any(|draft| matches!(draft.complete(omq, &mut self::budget()), Ok(Some(_))))
}

/// Whether the search finds a certificate. Its witnesses must pass their check too.
fn check_search(text: &str, omq: &Omq) -> bool {
    let mut search = Search::new(omq, &mut budget()).unwrap();
    let Ok(Some(proof)) = search.resume(200_000, &mut budget()) else { return false };
    let report = check_certificate(omq, &proof.certificate, &mut Budget::unlimited());
    assert_eq!(report.level, Level::Proved, "{text}");
    if let Ok(witnesses) = proof.witnesses(omq, &[1, 2], &mut budget()) {
        let databases: Vec<_> = witnesses.into_iter().map(|witness| witness.database).collect();
        assert_ne!(check_witnesses(omq, &databases, &mut budget()).level, Level::Failed, "{text}");
    }
    true
}

#[test]
fn the_compiler_and_the_search_agree_and_their_evidence_passes_the_checker() {
    let mut counts: BTreeMap<(&str, bool), usize> = BTreeMap::new();
    for seed in 0..600 {
        let Some((text, omq)) = draw(seed, &mut seeded(seed)) else { continue };
        let (verdict, has_certificate) = (check_compiled(&text, &omq), check_search(&text, &omq));
        assert!(!has_certificate || verdict != Some(Verdict::Rewritable), "{text}");
        if verdict == Some(Verdict::NotRewritable) {
            let by_cycle = cycle_gives_certificate(&omq);
            *counts.entry(("cycle", by_cycle)).or_default() += 1;
            assert!(has_certificate || by_cycle, "{text}");
        }
        *counts.entry((verdict.map_or("open", Verdict::name), has_certificate)).or_default() += 1;
    }
    let kinds = [("rewritable", false), ("not-rewritable", true), ("open", true), ("cycle", true)];
    assert!(kinds.iter().all(|kind| counts[kind] > 15), "{counts:?}");
}
