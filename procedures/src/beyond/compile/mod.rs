//! Unfolding and chains: from an OMQ with loose rules to a frontier-guarded one with the same
//! answers on every database.
//!
//! [`loose`] finds the rules that have to go, [`compiler`] removes the atoms that need them, and
//! this module carries the evidence back. The data schema stays the user's, apart from the *marks*:
//! unary data predicates, each of which holds the value of one answer position.

mod agenda;
mod automaton;
mod compiler;
mod loose;
mod meanings;
mod pending;
mod walks;

use std::sync::Arc;

use forew_logic::reasoning::check::Certificate;
use forew_logic::{Atom, Budget, Cq, Ontology, Predicate, Query, Stop};
use rustc_hash::FxHashMap;

use super::dependencies::inherited;
use super::terms::Renumbering;
use crate::auto::Auto;
use crate::evidence::Growth;
use crate::{Method, Witness, certificate};
use compiler::{Compiler, Output};
pub(super) use loose::Looseness;
use meanings::Meanings;

/// A frontier-guarded ontology, made for some queries.
pub(super) struct Compiled {
    pub auto: Auto,
    #[cfg(test)]
    pub ontology: Arc<Ontology>,
    /// Per rule, the user's rules that went into it.
    origins: Vec<Vec<usize>>,
    pub marks: Vec<Predicate>,
    meanings: Meanings,
    /// By the CQs of the user's query. An error is the rule that stands in the way.
    queries: FxHashMap<Vec<Cq>, Result<Translation, usize>>,
}

/// What a query has become.
pub(super) struct Translation {
    pub query: Query,
    pub method: Method,
}

impl Compiled {
    pub fn new(
        looseness: &Looseness,
        queries: &[&Query],
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let mut compiler = Compiler::new(looseness);
        let goals: Vec<Predicate> = queries.iter().map(|query| compiler.ask(query)).collect();
        let Output { ontology, origins, marks, meanings, stuck } = compiler.finish(budget)?;
        let causes = inherited(&ontology, stuck);
        let walked = inherited(&ontology, meanings.runs().map(|helper| (helper, Method::Chains)));
        let translate = |query: &Query, goal: Predicate| match causes[goal.index()] {
            Some(rule) => Err(rule),
            None => Ok(Translation {
                query: query_for(goal, &query.label, &ontology),
                method: walked[goal.index()].unwrap_or(Method::Unfolding),
            }),
        };
        let translated = queries.iter().zip(goals);
        let queries =
            translated.map(|(query, goal)| (query.cqs.clone(), translate(query, goal))).collect();
        let ontology = Arc::new(ontology);
        Ok(Compiled {
            auto: Auto::new(ontology.clone()),
            #[cfg(test)]
            ontology,
            origins,
            marks,
            meanings,
            queries,
        })
    }

    /// Was it made for `query`?
    pub fn has(&self, query: &Query) -> bool {
        self.queries.contains_key(&query.cqs)
    }

    /// What has become of a query that it was made for, or the rule that stands in the way.
    pub fn translation(&self, query: &Query) -> Result<&Translation, usize> {
        self.queries[&query.cqs].as_ref().map_err(|&rule| rule)
    }

    /// A minimal CQ holds each mark of its query once, and the marks give the rest of the answer.
    pub fn user_cq(&self, cq: &Cq) -> Cq {
        let marked = |&mark: &Predicate| cq.body.iter().find(|atom| atom.predicate == mark);
        let rest = self.marks.iter().filter_map(marked).map(|atom| atom.terms[0]);
        let answer: Vec<_> = cq.answer.iter().copied().chain(rest).collect();
        Renumbering::cq(&answer, cq.body.iter().filter(|atom| !self.is_mark(atom)))
    }

    pub fn user_witness(&self, witness: &Witness) -> Witness {
        let facts = witness.database.body.iter().zip(&witness.turn);
        let turn = facts.filter(|(fact, _)| !self.is_mark(fact)).map(|(_, &turn)| turn).collect();
        let mut rules: Vec<usize> =
            witness.rules.iter().flat_map(|&rule| &self.origins[rule]).copied().collect();
        rules.sort_unstable();
        rules.dedup();
        Witness { database: self.user_cq(&witness.database), turn, rules }
    }

    /// Unchecked drafts over the user's predicates. There are none for a query with marks.
    pub fn user_drafts(
        &self,
        growth: &Growth,
        budget: &mut Budget,
    ) -> Result<Vec<Certificate>, Stop> {
        let has_marks = |draft: &Certificate| {
            draft.top.iter().chain(&draft.bottom).any(|fact| self.is_mark(fact))
        };
        let drafts = certificate::drafts(growth, budget)?.into_iter();
        let drafts = drafts.filter(|draft| !has_marks(draft));
        drafts.map(|draft| self.meanings.translate(draft, budget)).collect()
    }

    fn is_mark(&self, atom: &Atom) -> bool {
        self.marks.contains(&atom.predicate)
    }
}

/// The query whose CQs are the rules for `goal`.
fn query_for(goal: Predicate, label: &str, ontology: &Ontology) -> Query {
    let rules = ontology.producers(goal).iter().map(|&index| &ontology.rules()[index]);
    let cqs = rules.map(|rule| Cq { answer: rule.head[0].terms.to_vec(), body: rule.body.clone() });
    Query::new(label, ontology.symbols().arity(goal), cqs.collect())
}
