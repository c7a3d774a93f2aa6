//! What a check found.

use forew_words::counted;

use crate::{Atom, Budget, Cq, Omq, Stop};

/// How well a claim is supported, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// It has a proof.
    Proved,
    /// It holds as far as a depth of nulls, or a number of rounds, can show.
    Confirmed,
    /// It could not be examined within the checker's effort.
    Unfinished,
    /// It is proved wrong.
    Failed,
}

/// The claims that have been examined so far, in order. A check that is stopped leaves them here.
#[derive(Clone, Debug, Default)]
pub struct Report {
    claims: Vec<(Level, String)>,
}

impl Report {
    /// Each claim, as a clause, with its level.
    pub fn claims(&self) -> &[(Level, String)] {
        &self.claims
    }

    pub(crate) fn say(&mut self, level: Level, claim: impl Into<String>) {
        self.claims.push((level, claim.into()));
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.claims.iter().any(|(level, _)| *level == Level::Failed)
    }

    /// Fails unless each of `cqs`, which are called `noun`, fits the query and the data schema.
    pub(crate) fn check_form(
        &mut self,
        omq: &Omq,
        cqs: &[Cq],
        noun: &str,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        for (number, cq) in (1..).zip(cqs) {
            budget.charge(1 + cq.body.len() / 4)?;
            if let Some(fault) = misfit(omq, &cq.body, cq.answer.len()) {
                self.say(Level::Failed, format!("{noun} {number} {fault}"));
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Why `facts`, with an answer of `arity` terms, are no database with an answer to the query.
pub(crate) fn misfit<'a>(
    omq: &Omq,
    facts: impl IntoIterator<Item = &'a Atom>,
    arity: usize,
) -> Option<String> {
    if let Some(fact) = facts.into_iter().find(|fact| !omq.ontology.is_data(fact.predicate)) {
        let name = omq.ontology.name(fact.predicate);
        return Some(format!("uses {name}, which is not in the data schema"));
    }
    (arity != omq.arity).then(|| {
        let terms = counted(arity, "answer term", "answer terms");
        format!("has {terms}, and the query has {}", omq.arity)
    })
}
