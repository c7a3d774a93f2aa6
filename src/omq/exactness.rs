//! Whether a verdict about the rules also holds for all that the user wrote, and what causes a
//! "no".
//!
//! Two things can stand in the way. A statement that was left out may change the query's answers.
//! Or the witness of a "no" may break a constraint, so that it is no database that the user can
//! have.

use std::collections::BTreeSet;
use std::sync::Arc;

use forew_logic::dlgp::Loaded;
use forew_logic::reasoning::chase;
use forew_logic::{
    Atom, Budget, Constraint, Cq, LeftOut, Omq, Ontology, Query, Rule, RuleClass, Stop,
};
use forew_procedures::{Evidence, Procedure, Witness};
use forew_words::{counted, grouped};
use serde_json::{Value, json};

use super::{Answer, Task};
use crate::output::one_line;

/// How often the witness that is tested against the constraints takes its cycle.
const TURNS: usize = 3;

/// How deep the nulls of its chase may be nested.
const DEPTH: usize = 3;

/// The steps of the search for a witness.
const SEARCH_STEPS: u64 = 3_000_000;

/// The most steps that `explain` then gets for a witness that only names the cause of a verdict.
const STEPS_FOR_A_CAUSE: u64 = 300_000;

/// The most statements that are named for a query: when it is asked alone, and among others.
const NAMED_ALONE: usize = 50;
const NAMED_AMONG_OTHERS: usize = 3;

impl Task<'_> {
    /// Says in `answer` which of the statements that were left out may affect the query.
    pub(super) fn mark_left_out(&self, answer: &mut Answer) {
        let loaded = &self.session.loaded;
        let affecting = loaded.left_out.affecting(self.query);
        answer.set("exact", affecting.is_empty());
        answer.set("left_out", affecting.len());
        if affecting.is_empty() {
            return;
        }
        let most = if loaded.queries.len() == 1 { NAMED_ALONE } else { NAMED_AMONG_OTHERS };
        let named = &affecting[..affecting.len().min(most)];
        let as_json = |left: &&LeftOut| {
            let at = &left.location;
            json!({"file": *at.file, "line": at.line, "statement": *left.text})
        };
        answer.set("left_out_statements", named.iter().map(as_json).collect::<Value>());
        let count = counted(affecting.len(), "statement that is", "statements that are");
        let mut doubt = format!("{count} left out may affect it:");
        for LeftOut { location, text, .. } in named {
            doubt += &format!("\n    {location}: {}", one_line(text));
        }
        if let more @ 1.. = affecting.len() - named.len() {
            doubt += &format!("\n    and {} more", grouped(more));
        }
        answer.doubt = Some(doubt);
    }

    /// For a query that is not rewritable: tests a witness against the constraints, and notes the
    /// statements that drive its recursion.
    pub(super) fn examine_witness(&self, answer: &mut Answer) {
        let loaded = &self.session.loaded;
        let must_test = answer.doubt.is_none() && !loaded.constraints.is_empty();
        if !must_test && !self.session.groups_causes() {
            return;
        }
        let mut budget = self.budget.clone();
        let witness = self.find_witness(must_test, &mut budget);
        answer.cause =
            Some(witness.as_ref().map(|witness| cause(loaded, witness)).unwrap_or_default());
        let tested = witness
            .filter(|_| must_test)
            .map(|witness| broken(loaded, &witness.database.body, &mut budget));
        answer.doubt = match tested {
            _ if !must_test => return,
            Some(Ok(None)) => return,
            Some(Ok(Some(Constraint { location, text, .. }))) => {
                answer.set(
                    "broken_constraint",
                    json!({"file": *location.file, "line": location.line, "statement": **text}),
                );
                Some(format!(
                    "its witness breaks a constraint:\n    {location}: {}",
                    one_line(text)
                ))
            }
            _ => Some("no witness was tested against the constraints within the limits".into()),
        };
        answer.set("exact", false);
    }

    /// The search is quick on a large ontology, where `explain` starts with a reduction of its own.
    fn find_witness(&self, must_test: bool, budget: &mut Budget) -> Option<Witness> {
        let (reasoner, query) = (self.reasoner, self.query);
        let turns = if must_test { TURNS } else { 1 };
        if let Ok(Some(witness)) = reasoner.search_witness(query, turns, SEARCH_STEPS, budget) {
            return Some(witness);
        }
        if !must_test {
            *budget = budget.clone().with_steps(budget.steps() + STEPS_FOR_A_CAUSE);
        }
        match reasoner.explain(query, Procedure::Auto, &[turns], budget).result {
            Ok(Evidence::Found(mut witnesses)) => witnesses.pop(),
            _ => None,
        }
    }
}

/// The statements that drive the cycle of `witness`. Transitivity and chains alone, if it has any,
/// since the others then only pass their result on.
fn cause(loaded: &Loaded, witness: &Witness) -> BTreeSet<String> {
    let rules = || witness.rules.iter().map(|&index| &loaded.ontology.rules()[index]);
    let is_chain = |rule: &&Rule| rule.class() == RuleClass::Unguarded;
    let has_chain = rules().any(|rule| is_chain(&rule));
    let statements = rules().filter(|rule| !has_chain || is_chain(rule));
    statements
        .filter_map(|rule| super::witness::statement(&loaded.ontology, rule))
        .map(|(at, text)| format!("{at}: {text}"))
        .collect()
}

/// The first constraint that the chase of `facts` breaks.
fn broken<'a>(
    loaded: &'a Loaded,
    facts: &[Atom],
    budget: &mut Budget,
) -> Result<Option<&'a Constraint>, Stop> {
    let possible = derivable(&loaded.ontology, facts, budget)?;
    let tests = loaded.constraints.iter().map(|constraint| {
        (constraint, constraint.forbids.violations(|predicate| possible[predicate.index()]))
    });
    let tests: Vec<_> = tests.filter(|(_, cqs)| !cqs.is_empty()).collect();
    let mut any_is_broken = |tests: &[(&Constraint, Vec<Cq>)]| {
        for arity in [0, 2] {
            let cqs = tests.iter().flat_map(|(_, cqs)| cqs).filter(|cq| cq.answer.len() == arity);
            let query = Query::new("", arity, cqs.cloned().collect());
            let omq = Omq { ontology: Arc::clone(&loaded.ontology), query };
            let tuples = chase::answers(&omq, facts, DEPTH, budget)?.tuples;
            if tuples.iter().any(|tuple| arity == 0 || tuple[0] != tuple[1]) {
                return Ok(true);
            }
        }
        Ok::<_, Stop>(false)
    };
    let mut suspects = &tests[..];
    if !any_is_broken(suspects)? {
        return Ok(None);
    }
    while suspects.len() > 1 {
        let (first, second) = suspects.split_at(suspects.len() / 2);
        suspects = if any_is_broken(first)? { first } else { second };
    }
    Ok(Some(suspects[0].0))
}

/// Per predicate, whether it can hold in the chase of `facts`.
fn derivable(ontology: &Ontology, facts: &[Atom], budget: &mut Budget) -> Result<Vec<bool>, Stop> {
    let firing = ontology.firing(facts.iter().map(|fact| fact.predicate), budget)?;
    let heads = firing.iter().flat_map(|&index| &ontology.rules()[index].head);
    let mut holds = vec![false; ontology.symbols().predicates().len()];
    facts.iter().chain(heads).for_each(|atom| holds[atom.predicate.index()] = true);
    Ok(holds)
}
