//! The first claim: every D(n) gives the answer.
//!
//! Suppose that a model of D(n) and the rules does not give the answer. Then the invariant holds
//! there of each cut, by induction from the last cut to the first: [`Step::Bottom`] starts it, and
//! [`Step::Segment`] carries it upwards. [`Step::Top`] then gives the answer after all. Since the
//! proof is by contradiction, each step is also done once it has derived the answer.

use std::fmt;

use forew_words::counted;

use super::copies::{Copier, Cut};
use super::{Certificate, Implication};
use crate::entailment::{Entailment, Prover};
use crate::omq::rules_for;
use crate::{Atom, Budget, Cq, Level, Omq, Rule, Stop};

/// One entailment that the induction needs. The number is the place of an implication.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// The bottom entails the implication.
    Bottom(usize),
    /// The segment, with the invariant on its lower cut, entails the implication on its upper cut.
    Segment(usize),
    /// The top, with the invariant on its cut, gives the answer.
    Top,
}

impl fmt::Display for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (given, place) = match self {
            Step::Bottom(place) => ("the bottom", place),
            Step::Segment(place) => ("the segment and the invariant below it", place),
            Step::Top => return formatter.write_str("the answer from the top and the invariant"),
        };
        write!(formatter, "implication {} of the invariant from {given}", place + 1)
    }
}

pub(super) enum Finding {
    /// It needs nulls to this depth, and the assumed implications at these places.
    Holds {
        depth: usize,
        uses: Vec<usize>,
    },
    Fails,
    Open,
}

pub(super) fn check(
    omq: &Omq,
    certificate: &Certificate,
    budget: &mut Budget,
) -> Result<(Level, String), Stop> {
    let induction = Induction::new(omq, certificate);
    let all: Vec<usize> = (0..certificate.invariant.len()).collect();
    let steps = all.iter().flat_map(|&place| [Step::Bottom(place), Step::Segment(place)]);
    let mut deepest = 0;
    for step in steps.chain([Step::Top]) {
        match induction.examine(step, &all, budget)? {
            Finding::Holds { depth, .. } => deepest = deepest.max(depth),
            Finding::Fails => {
                return Ok((Level::Failed, format!("the rules do not derive {step}")));
            }
            Finding::Open => {
                let claim = format!("the chase grows too large before it derives {step}");
                return Ok((Level::Unfinished, claim));
            }
        }
    }
    let claim = format!(
        "the certificate's databases give the answer with any number of segments, by induction \
         with {} and the chase to depth {deepest}",
        counted(all.len(), "implication", "implications")
    );
    Ok((Level::Proved, claim))
}

pub(super) struct Induction<'a> {
    query: &'a [Cq],
    certificate: &'a Certificate,
    rules: Vec<Rule>,
}

impl<'a> Induction<'a> {
    pub fn new(omq: &'a Omq, certificate: &'a Certificate) -> Self {
        let in_invariant = certificate.invariant.iter().flat_map(|implication| {
            implication.premise.iter().chain(implication.conclusion.iter().flatten())
        });
        let in_query = omq.cqs.iter().flat_map(|cq| &cq.body);
        let rules = rules_for(omq.ontology, in_query.chain(in_invariant));
        Induction { query: &omq.cqs, certificate, rules }
    }

    /// Examines `step`, with the implications at the places `invariant` as the invariant.
    pub fn examine(
        &self,
        step: Step,
        invariant: &[usize],
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        let mut copier = Copier::new(self.certificate);
        let (database, goal, cut) = self.pose(step, &mut copier);
        let assumed = if matches!(step, Step::Bottom(_)) { &[] } else { invariant };

        // An assumed implication is one more rule, or one more way in which the query matches.
        // Both lists have the certificate's entries first, and `…_places` say which these are.
        let (mut rules, mut rule_places, mut cqs, mut cq_places): (Vec<_>, Vec<_>, Vec<_>, Vec<_>) =
            Default::default();
        let matching = |body| Cq { answer: database.answer.clone(), body };
        for &place in assumed {
            let Implication { premise, conclusion } =
                copier.stated(&self.certificate.invariant[place], &cut);
            budget.charge(8 + cut.len() + premise.len())?;
            if let Some(head) = conclusion {
                rules.push(Rule { body: premise, head });
                rule_places.push(place);
            } else {
                cqs.push(matching(premise));
                cq_places.push(place);
            }
        }
        cqs.extend(goal.map(matching).into_iter().chain(self.query.iter().cloned()));

        let prover = Prover::new(rules.iter().chain(&self.rules).collect(), &cqs, budget)?;
        Ok(match prover.ask(&database, usize::MAX, budget)? {
            Entailment::Holds(proof) => {
                let as_rules = proof.rules.iter().filter_map(|&rule| rule_places.get(rule));
                let uses = as_rules.chain(cq_places.get(proof.cq)).copied().collect();
                Finding::Holds { depth: proof.depth, uses }
            }
            Entailment::ChaseEnds | Entailment::CounterModel { .. } => Finding::Fails,
            Entailment::Open { .. } => Finding::Open,
        })
    }

    /// The facts that `step` starts from, the atoms that it may derive in place of the answer, and
    /// the cut below the facts.
    fn pose(&self, step: Step, copier: &mut Copier) -> (Cq, Option<Vec<Atom>>, Cut) {
        let [first, above, below] = [(); 3].map(|()| copier.cut());
        let top = copier.top(&first);
        let (mut facts, place) = match step {
            Step::Bottom(place) => (copier.bottom(&above), place),
            Step::Segment(place) => (copier.segment(&above, &below), place),
            Step::Top => return (top, None, first),
        };
        // The top may be far away, so only the kept names and the constants of its answer are here.
        let frozen = copier.frozen(&self.certificate.invariant[place], &above);
        facts.extend(frozen.premise);
        (Cq { answer: top.answer, body: facts }, frozen.conclusion, below)
    }
}
