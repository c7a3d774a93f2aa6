//! Unfolding and chains: from an OMQ with loose rules to a frontier-guarded one with the same
//! answers on every database.
//!
//! [`loose`] finds the rules that have to go, [`compiler`] removes the atoms that need them, and
//! this module carries the evidence back. The data schema stays the user's, apart from the *marks*:
//! unary data predicates, each of which holds the value of one answer position.

mod automaton;
mod compiler;
mod draft;
mod loose;
mod walks;

use std::sync::Arc;

use forew_logic::{Atom, Budget, Cq, Ontology, Predicate, Query, Stop};
use rustc_hash::FxHashMap;

use super::dependencies::inherited;
use super::terms::Renumbering;
use crate::auto::Auto;
use crate::{Method, Witness};
use compiler::{Compiler, Output};
pub(super) use loose::Looseness;

/// A frontier-guarded ontology, made for some queries.
pub(super) struct Compiled {
    pub auto: Auto,
    pub ontology: Arc<Ontology>,
    /// Per rule, the user's rules that went into it.
    origins: Vec<Vec<usize>>,
    pub marks: Vec<Predicate>,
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
        let Output { ontology, origins, marks, walks, stuck } = compiler.finish(budget)?;
        let causes = inherited(&ontology, stuck);
        let walked = inherited(&ontology, walks.into_iter().map(|helper| (helper, Method::Chains)));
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
        Ok(Compiled { auto: Auto::new(ontology.clone()), ontology, origins, marks, queries })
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
